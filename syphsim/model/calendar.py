"""Dates as times of a model, and times that repeat.

In years a date is a decimal year. In any other unit it counts from the run's start. A date is the start of its day.
"""

from __future__ import annotations

import math
from dataclasses import dataclass
from datetime import datetime, timedelta

import numpy as np
from numpy.typing import ArrayLike

from syphsim.arrays import Array
from syphsim.errors import InputError, Place
from syphsim.expr.expression import parse
from syphsim.expr.graph import ZERO, Graph
from syphsim.expr.program import Program

DAYS = {
    "second": 1 / 86400,
    "minute": 1 / 1440,
    "hour": 1 / 24,
    "day": 1.0,
    "week": 7.0,
    "month": 365.25 / 12,
    "quarter": 365.25 / 4,
    "year": 365.25,
}
"""The mean length of each unit."""
FIRST_YEAR, LAST_YEAR = 1500, 2500  # a time in years outside these is a count of years, and no calendar year
_MONTHS_IN = {"year": 12, "quarter": 3, "month": 1}
_DAY_OF_ORDINAL_ZERO = 305  # days count from 1 March of the year 0, which puts each leap day last in its year
_OTHER_NAMES = {
    "hour": "hr hora heure",
    "day": "dia día jour 天 日",
    "week": "wk semana semaine 周",
    "month": "mes mês mese moi 月",
    "quarter": "qtr trimestre",
    "year": "yr ano año année annee 年",
}


def unit_named(text: str) -> str | None:
    """Return the unit of `DAYS` that a word names, in the singular or plural."""
    word = text.strip().lower()
    forms = {word, word.removesuffix("s")}
    return next((unit for unit in DAYS if forms & {unit, *_OTHER_NAMES.get(unit, "").split()}), None)


def iso(moment: datetime) -> str:
    """Return a moment in ISO form, without the time of day if that is midnight."""
    return moment.isoformat(" ", "seconds").removesuffix(" 00:00:00")


def _month_start(months: int) -> datetime:
    return datetime(months // 12, months % 12 + 1, 1)


def _periods(moment: datetime, months: int) -> float:
    """How many periods of so many calendar months have passed since the year 0."""
    whole = (12 * moment.year + moment.month - 1) // months
    opens, closes = _month_start(whole * months), _month_start((whole + 1) * months)
    return whole + (moment - opens) / (closes - opens)


def _moment(periods: float, months: int) -> datetime:
    whole = math.floor(periods)
    opens, closes = _month_start(whole * months), _month_start((whole + 1) * months)
    return opens + (periods - whole) * (closes - opens)


@dataclass(frozen=True)
class Calendar:
    """`unit` is one of `DAYS`, or None. `origin` is the date of t = 0, which years do not need."""

    unit: str | None = None
    origin: datetime | None = None

    def require(self, what: str, place: Place | None) -> str:
        """Return the unit, or refuse if dates cannot be placed by it. `what` opens the error's sentence."""
        if self.unit is None:
            remedy = "Add `time_unit: year` (or month, week, day) to the scenario: the unit that its rates are per."
            raise InputError(f"{what}, and there is no `time_unit` to place dates by.", remedy, place)
        if self.unit != "year" and self.origin is None:
            cause = f"{what}, but the `time_unit` is the {self.unit} and `start` is not a date to count from."
            raise InputError(cause, "Write the start as a date, such as `start: 2020-01-01`.", place)
        return self.unit

    def time(self, moment: datetime, place: Place | None = None) -> float:
        """Return the model's time at a date."""
        unit = self.require(f"{iso(moment)} is a date", place)
        if self.origin is None:
            return _periods(moment, 12)
        if unit in _MONTHS_IN:
            return (_periods(moment, 1) - _periods(self.origin, 1)) / _MONTHS_IN[unit]
        return (moment - self.origin) / timedelta(DAYS[unit])

    def moment(self, time: float) -> datetime | None:
        """Return a time's date, or None. It is to the second, so that rounding cannot put it on the day before."""
        try:
            if self.unit == "year":
                exact = _moment(time, 12)
            elif self.unit is None or self.origin is None:
                return None
            elif self.unit in _MONTHS_IN:
                exact = _moment(_periods(self.origin, 1) + time * _MONTHS_IN[self.unit], 1)
            else:
                exact = self.origin + timedelta(time * DAYS[self.unit])
            return (exact + timedelta(seconds=0.5)).replace(microsecond=0)
        except (OverflowError, ValueError):
            return None

    def date(self, time: float) -> str:
        """Return the day on which a time falls, with the time of day where the unit is shorter than one."""
        moment = self.moment(float(time))
        if moment is None:
            return ""
        return moment.isoformat(" ") if DAYS[str(self.unit)] < 1 else moment.date().isoformat()


class Recurrence:
    """The times of repeats 0, 1, 2 and so on. With no `calendar`, the scenario has no dates.

    With dates, a step of whole months keeps its day of the month, and one of whole days counts days. Any other step is
    simply added. The arithmetic is on the graph, so that the first time and the step can vary.
    """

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
    """Return the times that are so many whole steps after, or before, the first."""
    graph = Graph(values=2)
    recurrence = Recurrence(graph, calendar, graph.values[0], graph.number(step))
    values = np.array(np.broadcast_arrays(np.atleast_1d(first), repeats), float)
    return Program(graph, [recurrence.time(graph.values[1])])(values=values)[0]


def repeats_within(calendar: Calendar | None, anchor: float, step: float, start: float, end: float) -> Array:
    """Return the times from start to end that are whole steps from the anchor, either way."""
    graph = Graph()
    recurrence = Recurrence(graph, calendar, graph.number(anchor), graph.number(step))
    before, last = (recurrence.latest(graph.number(time)) for time in (start - 1e-6 * step, end + 1e-6 * step))
    repeats = np.arange(graph.constants[before], graph.constants[last]) + 1
    return np.clip(repeated(calendar, anchor, step, repeats), start, end)
