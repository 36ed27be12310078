"""Times that repeat, for events, reported periods and output rows.

In a scenario with dates, a step of whole months keeps its day of the month, and one of whole days counts days.
Any other step is simply added. The arithmetic is on the graph, so that the first time and the step can vary.
"""

from __future__ import annotations

from datetime import datetime, timedelta

import numpy as np
from numpy.typing import ArrayLike

from syphsim.arrays import Array
from syphsim.expr.expression import parse
from syphsim.expr.graph import ZERO, Graph
from syphsim.expr.program import Program
from syphsim.model.calendar import DAYS, Calendar

_MONTHS_IN = {"year": 12, "quarter": 3, "month": 1}
_DAY_OF_ORDINAL_ZERO = 305  # days count from 1 March of the year 0, which puts each leap day last in its year


class Recurrence:
    """The times of repeats 0, 1, 2 and so on. With no `calendar`, the scenario has no dates."""

    def __init__(self, graph: Graph, calendar: Calendar | None, first: int, step: int) -> None:
        self._graph, self._first, self._step = graph, first, step
        self._by_month = self._on_calendar = ZERO
        if calendar is None or calendar.unit is None or (calendar.unit != "year" and calendar.origin is None):
            return
        self._unit, self._origin = calendar.unit, calendar.origin
        self._days = self._formula("step*days", step=step, days=graph.number(DAYS[calendar.unit]))
        self._months = self._formula("days/month", days=self._days, month=graph.number(DAYS["month"]))
        self._by_month = self._is_whole(self._months)
        # Days are all of one length, unless the model's unit is one that is not.
        by_day = self._is_whole(self._days) if calendar.unit in _MONTHS_IN else ZERO
        self._on_calendar = self._formula("max(a, b)", a=self._by_month, b=by_day)

    def time(self, repeat: int) -> int:
        """The node of the time of a repeat, given that of its number."""
        added = self._formula("first + repeat*step", first=self._first, repeat=repeat, step=self._step)
        if self._on_calendar == ZERO:
            return added
        rounding = self._graph.sub(self._first, self._dated_time(ZERO))
        return self._graph.choose(self._on_calendar, self._graph.add(self._dated_time(repeat), rounding), added)

    def latest(self, time: int) -> int:
        """The node of the number of the last repeat at or before a time. It is negative before the first."""
        added = self._formula("floor((time - first)/step)", time=time, first=self._first, step=self._step)
        if self._on_calendar == ZERO:
            return added
        elapsed = self._graph.sub(self._day(time), self._day(self._first))
        nearest = self._formula("floor(elapsed/days + 0.5)", elapsed=elapsed, days=self._days)
        dated = self._formula("nearest - (due > time)", nearest=nearest, due=self.time(nearest), time=time)
        return self._graph.choose(self._on_calendar, dated, added)

    def last_before(self, until: int) -> int:
        """The same for the last that is strictly before a time."""
        steps = self._formula("(until - first)/step", until=until, first=self._first, step=self._step)
        added = self._formula("floor(steps - 1e-9)", steps=steps)
        if self._on_calendar == ZERO:
            return added
        dated = self.latest(self._formula("until - 1e-9*step", until=until, step=self._step))
        # In `until: t0 + 3`, three steps are meant, though a leap day may put the fourth repeat just before it.
        return self._graph.choose(
            self._formula("a and not b", a=self._on_calendar, b=self._is_whole(steps)), dated, added
        )

    def _formula(self, text: str, **nodes: int) -> int:
        return self._graph.build(parse(text), nodes)

    def _is_whole(self, number: int) -> int:
        return self._formula("x > 0.5 and abs(x - floor(x + 0.5)) < 1e-6", x=number)

    def _dated_time(self, repeat: int) -> int:
        first = self._day(self._first)
        first = self._formula("if(abs(day - floor(day + 0.5)) < 1e-6, floor(day + 0.5), day)", day=first)
        months = self._formula("repeat*floor(months + 0.5)", repeat=repeat, months=self._months)
        days_later = self._formula("first + repeat*floor(days + 0.5)", first=first, repeat=repeat, days=self._days)
        return self._time(self._graph.choose(self._by_month, self._months_later(first, months), days_later))

    def _months_later(self, day: int, months: int) -> int:
        """The same day of the month, or the last of a month that is too short for it."""
        month = self._month(day)
        into_month = self._graph.sub(day, self._opening(month))
        opens, closes = self._bounds(self._graph.add(month, months), 1)
        return self._formula("opens + min(x, closes - opens - 1 + mod(x, 1))", opens=opens, closes=closes, x=into_month)

    def _opening(self, month: int) -> int:
        """The first day of a month, counted from January of the year 0, by the Gregorian rule for leap years."""
        year = self._formula("floor((month - 1.5)/12)", month=month)  # the halves keep rounding from mattering
        since_march = self._formula("month - 2 - 12*year", month=month, year=year)
        leap_days = self._formula("floor((y + 0.5)/4) - floor((y + 0.5)/100) + floor((y + 0.5)/400)", y=year)
        return self._formula("365*year + leap + floor((153*m + 2.5)/5)", year=year, leap=leap_days, m=since_march)

    def _bounds(self, month: int, months: int) -> tuple[int, int]:
        return self._opening(month), self._opening(self._graph.add(month, self._graph.number(months)))

    def _month(self, day: int) -> int:
        nearest = self._formula("floor(day/30.436875 + 2.5)", day=day)
        return self._formula("nearest - (opens > day)", nearest=nearest, opens=self._opening(nearest), day=day)

    @property
    def _origin_day(self) -> int:
        assert self._origin
        days = (self._origin - datetime.min) / timedelta(1) + 1
        return self._graph.number(days + _DAY_OF_ORDINAL_ZERO)

    def _day(self, time: int) -> int:
        graph = self._graph
        if self._unit not in _MONTHS_IN:
            return graph.add(self._origin_day, graph.mul(time, graph.number(DAYS[self._unit])))
        months = 12 if self._unit == "year" else 1
        if self._unit != "year":
            time = graph.add(self._periods(self._origin_day, 1), graph.mul(time, graph.number(_MONTHS_IN[self._unit])))
        opens, closes = self._bounds(self._formula("n*floor(x)", n=graph.number(months), x=time), months)
        return self._formula("opens + mod(x, 1)*(closes - opens)", opens=opens, closes=closes, x=time)

    def _time(self, day: int) -> int:
        """Step for step as in `Calendar.time`, so that a repeat and a date that a user wrote are the same number."""
        graph = self._graph
        if self._unit == "year":
            return self._periods(day, 12)
        if self._unit in _MONTHS_IN:
            months = graph.sub(self._periods(day, 1), self._periods(self._origin_day, 1))
            return graph.div(months, graph.number(_MONTHS_IN[self._unit]))
        return graph.div(graph.sub(day, self._origin_day), graph.number(DAYS[self._unit]))

    def _periods(self, day: int, months: int) -> int:
        """How many periods of so many months have passed since the year 0."""
        whole = self._formula("floor((month + 0.5)/n)", month=self._month(day), n=self._graph.number(months))
        opens, closes = self._bounds(self._graph.mul(whole, self._graph.number(months)), months)
        return self._formula("whole + (day - opens)/(closes - opens)", whole=whole, day=day, opens=opens, closes=closes)


def repeated(calendar: Calendar | None, first: ArrayLike, step: float, repeats: ArrayLike) -> Array:
    """The times that are so many whole steps after, or before, the first."""
    graph = Graph(values=2)
    recurrence = Recurrence(graph, calendar, graph.values[0], graph.number(step))
    values = np.array(np.broadcast_arrays(np.atleast_1d(first), repeats), float)
    return Program(graph, [recurrence.time(graph.values[1])])(values=values)[0]


def repeats_within(calendar: Calendar | None, anchor: float, step: float, start: float, end: float) -> Array:
    """The times from start to end that are whole steps from the anchor, either way."""
    graph = Graph()
    recurrence = Recurrence(graph, calendar, graph.number(anchor), graph.number(step))
    before, last = (recurrence.latest(graph.number(time)) for time in (start - 1e-6 * step, end + 1e-6 * step))
    repeats = np.arange(graph.constants[before], graph.constants[last]) + 1
    return np.clip(repeated(calendar, anchor, step, repeats), start, end)
