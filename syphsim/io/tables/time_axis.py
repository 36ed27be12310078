"""A series' time labels as positions along one scale, and those positions as the model's times."""

from __future__ import annotations

import re
from collections.abc import Callable
from dataclasses import dataclass
from datetime import datetime, timedelta
from pathlib import Path

import numpy as np

from syphsim.arrays import Array
from syphsim.errors import InputError, Place
from syphsim.io.tables.entries import Entries
from syphsim.io.tables.periods import Period, counted_unit
from syphsim.model.calendar import DAYS, Calendar

SHARES = {"start": 0.0, "middle": 0.5, "end": 1.0}
"""How far into its period a row's time is, by what `dated` says."""
_SUNDAY_WEEKS = re.compile(r"epi|mmwr|semana|(?<![a-z])sem?(?![a-z])", re.IGNORECASE)


@dataclass(frozen=True)
class TimeAxis:
    """Each label covers `widths` from its position: 0 for a plain number, a day for a date, or its named period.

    `to_time` takes a position for each row. `kind` is number, date or period. `closing` is whether the labels are
    dates that all end a month. `note` tells the reader how they were brought to the model's unit.
    """

    positions: Array
    widths: Array
    to_time: Callable[[Array], Array]
    kind: str
    closing: bool = False
    note: str = ""
    converted: bool = False
    in_months: bool = False


@dataclass(frozen=True)
class Clock:
    """The model's calendar. Unless it is `exact`, a month is a twelfth of a year, so that 2019.25 is April's start.

    Times that are counted in another unit than the model's start from its `origin`.
    """

    calendar: Calendar
    exact: bool
    origin: float = 0.0


def time_axis_for(
    entries: Entries, time_unit: str | None, place: Place | None, clock: Clock, by_month: bool
) -> TimeAxis:
    """With `by_month`, dates that all open or all close a month stand for months, whose spacing is then even."""
    name = Path(entries.table.grid.file).name
    periods = [stamp for stamp in entries.stamps if isinstance(stamp, Period)]
    if not periods:
        return _numbers(entries, time_unit, place, clock)
    if time_unit:
        cause = f"the times in '{name}' are on the calendar, so the series' `time_unit` has no use."
        raise InputError(cause, "Leave it out. The model's unit goes at the top of the scenario.", place)
    calendar = clock.calendar if clock.calendar.unit else Calendar("year")
    calendar.require(f"the times in '{name}' are on the calendar", place)
    exact = clock.exact or calendar.unit != "year"
    if periods[0].unit == "week":
        return _weeks(
            periods, calendar, exact, bool(_SUNDAY_WEEKS.search(f"{entries.time_header} {entries.labels[0]}"))
        )
    if periods[0].unit != "day":
        widths = np.array([round(12 * period.length) for period in periods])
        return _months([period.opens() for period in periods], widths, calendar, exact, "period")
    days = [period.opens() for period in periods]
    opening = all(day.day == 1 for day in days)
    closing = all((day + timedelta(1)).day == 1 for day in days)
    if (opening and len(set(days)) > 1) or (closing and by_month):
        return _months(days, np.ones(len(days)), calendar, exact, "date", closing)
    return TimeAxis(_ordinals(days), np.ones(len(days)), _by_day(calendar), "date", closing)


def _numbers(entries: Entries, time_unit: str | None, place: Place | None, clock: Clock) -> TimeAxis:
    positions, unit = np.array(entries.stamps, float), clock.calendar.unit
    own = time_unit or counted_unit(entries.time_header)
    if time_unit and unit is None:
        cause = f"the series is in {own}s, and the model has no `time_unit` to bring it to."
        raise InputError(cause, "Add the unit that its rates are per to the scenario, as `time_unit: day`.", place)
    if own is None or unit in (None, own):
        return TimeAxis(positions, np.zeros(len(positions)), lambda at: at, "number")
    factor, origin = DAYS[own] / DAYS[str(unit)], clock.origin
    note = f"Its {own}s are brought to the model's {unit}s."
    return TimeAxis(
        positions, np.zeros(len(positions)), lambda at: origin + factor * at, "number", note=note, converted=True
    )


def _ordinals(days: list[datetime]) -> Array:
    return np.array([day.toordinal() for day in days], float)


def _by_day(calendar: Calendar) -> Callable[[Array], Array]:
    return lambda ordinals: np.array([calendar.time(datetime.min + timedelta(day - 1)) for day in ordinals.tolist()])


def _weeks(periods: list[Period], calendar: Calendar, exact: bool, sunday: bool) -> TimeAxis:
    widths = np.full(len(periods), 7.0)
    if exact:
        rule = "Sunday, as epidemiological weeks do" if sunday else "Monday, as ISO weeks do"
        positions = _ordinals([period.opens(sunday=sunday) for period in periods])
        return TimeAxis(positions, widths, _by_day(calendar), "period", note=f"Its weeks start on {rule}.")
    starts = np.array([period.start for period in periods])
    distinct, rows = np.unique(starts, return_inverse=True)
    steps = np.maximum((np.diff(distinct) / periods[0].length).round(), 1)  # a year is no whole number of weeks
    positions = 7 * np.append(0, steps.cumsum())[rows]
    return TimeAxis(positions, widths, lambda at: starts + (at - positions) / DAYS["year"], "period")


def _months(
    days: list[datetime], widths: Array, calendar: Calendar, exact: bool, kind: str, closing: bool = False
) -> TimeAxis:
    def to_time(months: Array) -> Array:
        if not exact:
            return months / 12
        by_month = Calendar("month", datetime(1, 1, 1))
        return np.array([calendar.time(by_month.moment(month - 12) or datetime.min) for month in months.tolist()])

    positions = np.array([12 * day.year + day.month - 1 for day in days], float)
    return TimeAxis(positions, widths, to_time, kind, closing, in_months=True)
