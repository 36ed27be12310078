"""A series' entries placed in time: in decimal years for `syphsim data`, or on a model's time axis."""

from __future__ import annotations

import itertools
import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from datetime import datetime, timedelta
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from syphsim.arrays import Array
from syphsim.errors import InputError, Place, collect_warnings, counted, listing, warn
from syphsim.io.tables.entries import Entries, read_entries
from syphsim.io.tables.periods import Period, counted_unit, dates_as_periods, finest_unit
from syphsim.io.tables.reading import Reading
from syphsim.io.tables.table import read_table
from syphsim.model.calendar import DAYS, Calendar

if TYPE_CHECKING:
    import pandas as pd

SHARES = {"start": 0.0, "middle": 0.5, "end": 1.0}
"""How far into its period a row's time is, by what `dated` says."""
_SUNDAY_WEEKS = re.compile(r"epi|mmwr|semana|(?<![a-z])sem?(?![a-z])", re.IGNORECASE)


@dataclass(frozen=True)
class TimeSeries:
    """The known values in time order. Calendar times are decimal years, and `unit` is None for plain numbers.

    `lengths` is the time from each row to where the next would be, or NaN if the spacing does not show it.
    """

    times: Array
    values: Array
    lengths: Array
    labels: list[str]
    lines: list[int]
    unit: str | None
    missing: list[str]
    description: dict[str, str]
    warnings: tuple[str, ...] = ()

    @property
    def table(self) -> pd.DataFrame:
        """The series as a data frame of `time`, `value` and `label`."""
        import pandas as pd

        return pd.DataFrame({"time": self.times, "value": self.values, "label": self.labels})


def load_series(
    path: Path, reading: Reading, time: str | None, value: str | None, where: Mapping[str, str]
) -> TimeSeries:
    """Read one series from a file, in time order and with its gaps reported."""
    with collect_warnings() as warnings:
        entries = read_entries(read_table(path, reading), time, value, where)
        series = _in_time_order(entries)
        entries.table.warn_of_unused_options()
    return replace(series, warnings=tuple(warnings))


def _in_time_order(entries: Entries) -> TimeSeries:
    periods = dates_as_periods([time for time in entries.times if isinstance(time, Period)])
    times = np.array([period.start for period in periods] if periods else entries.times, float)
    order = np.argsort(times, kind="stable")
    times = times[order]
    values = entries.values[order]
    labels = [entries.labels[index] for index in order]
    lengths, before_gaps = _spacing(times, [periods[index] for index in order] if periods else [])
    if gaps := [f"between {labels[index]} and {labels[index + 1]}" for index in before_gaps]:
        warn(f"There is a gap, with no row, {listing(gaps, 5)}. It is treated as missing, not as zero.")
    known = np.isfinite(values)
    return TimeSeries(
        times=times[known],
        values=values[known],
        lengths=lengths[known],
        labels=list(itertools.compress(labels, known)),
        lines=[entries.rows[index][0] for index in order[known]],
        unit=finest_unit(periods) if periods else None,
        missing=list(itertools.compress(labels, ~known)),
        description=_describe(entries),
    )


def _spacing(times: Array, periods: list[Period]) -> tuple[Array, Array]:
    """Return each row's length of time, and the positions of the rows that a gap follows."""
    sizes = np.array([period.length for period in periods]) if periods else np.ones(len(times))
    steps = np.diff(times) / sizes[:-1]
    if periods and periods[0].unit == "day":
        steps = np.diff([period.date.toordinal() for period in periods]).astype(float)
    elif periods:
        steps = np.maximum(steps.round(), 1)  # a year is not a whole number of weeks
    default = 1.0 if periods else np.nan
    step = steps.min() if len(steps) else default
    multiples = steps / step
    is_regular = np.abs(multiples - multiples.round()).max(initial=0) < 0.02
    if not is_regular:
        return sizes * np.nan, np.empty(0, int)
    return sizes * step, np.flatnonzero(steps > 1.5 * step)


def _describe(entries: Entries) -> dict[str, str]:
    table = entries.table
    set_apart = [
        counted(len(table.titles), "title row"),
        counted(len(table.totals), "total row"),
        counted(len(table.footnotes), "footnote"),
    ]
    return {
        "file": table.grid.form,
        "header": f"line {table.header_line}",
        **entries.layout.description,
        "set apart": ", ".join(set_apart),
    }


# On a model's time axis


@dataclass(frozen=True)
class TimeAxis:
    """A series' time labels as positions along one scale, with the map from that scale to the model's time.

    Each label covers `widths` from its position: 0 for a plain number, a day for a date, or its named period.
    `to_time` takes a position for each row. `kind` is number, date or period. `closing` is whether the labels are
    dates that all end a month. `note` tells the user how they were converted to the model's unit.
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

    Times that are counted in a different unit from the model's start at its `origin`.
    """

    calendar: Calendar
    exact: bool
    origin: float = 0.0


def time_axis_for(
    entries: Entries, time_unit: str | None, place: Place | None, clock: Clock, by_month: bool
) -> TimeAxis:
    """Place the entries' times on the model's clock. `time_unit` is the unit of plain numbers, if it was given.

    With `by_month`, dates that all start or all end a month stand for months, whose spacing is then even.
    """
    name = Path(entries.table.grid.file).name
    periods = [time for time in entries.times if isinstance(time, Period)]
    if not periods:
        return _numeric_axis(entries, time_unit, place, clock)
    if time_unit:
        cause = f"the times in '{name}' are on the calendar, so the series' `time_unit` does not apply."
        raise InputError(cause, "Leave it out. The model's unit goes at the top of the scenario.", place)
    calendar = clock.calendar if clock.calendar.unit else Calendar("year")
    calendar.require(f"the times in '{name}' are on the calendar", place)
    exact = clock.exact or calendar.unit != "year"
    if periods[0].unit == "week":
        sunday = bool(_SUNDAY_WEEKS.search(f"{entries.time_header} {entries.labels[0]}"))
        return _weekly_axis(periods, calendar, exact, sunday)
    if periods[0].unit != "day":
        widths = np.array([round(12 * period.length) for period in periods])
        return _monthly_axis([period.start_date() for period in periods], widths, calendar, exact, "period")
    days = [period.start_date() for period in periods]
    all_first_days = all(day.day == 1 for day in days)
    closing = all((day + timedelta(1)).day == 1 for day in days)
    if (all_first_days and len(set(days)) > 1) or (closing and by_month):
        return _monthly_axis(days, np.ones(len(days)), calendar, exact, "date", closing)
    return TimeAxis(_ordinals(days), np.ones(len(days)), _ordinals_to_time(calendar), "date", closing)


def _numeric_axis(entries: Entries, time_unit: str | None, place: Place | None, clock: Clock) -> TimeAxis:
    positions = np.array(entries.times, float)
    widths = np.zeros(len(positions))
    model_unit = clock.calendar.unit
    series_unit = time_unit or counted_unit(entries.time_header)
    if time_unit and model_unit is None:
        cause = f"the series is in {series_unit}s, and the model has no `time_unit` to convert it to."
        raise InputError(cause, "Add the time unit of its rates to the scenario, as `time_unit: day`.", place)
    if series_unit is None or model_unit is None or series_unit == model_unit:
        return TimeAxis(positions, widths, lambda at: at, "number")
    factor = DAYS[series_unit] / DAYS[model_unit]
    note = f"Its {series_unit}s are converted to the model's {model_unit}s."
    return TimeAxis(positions, widths, lambda at: clock.origin + factor * at, "number", note=note, converted=True)


def _weekly_axis(periods: list[Period], calendar: Calendar, exact: bool, sunday: bool) -> TimeAxis:
    widths = np.full(len(periods), 7.0)
    if exact:
        rule = "Sunday, as epidemiological weeks do" if sunday else "Monday, as ISO weeks do"
        positions = _ordinals([period.start_date(sunday=sunday) for period in periods])
        return TimeAxis(positions, widths, _ordinals_to_time(calendar), "period", note=f"Its weeks start on {rule}.")
    starts = np.array([period.start for period in periods])
    distinct, rows = np.unique(starts, return_inverse=True)
    steps = np.maximum((np.diff(distinct) / periods[0].length).round(), 1)  # a year is not a whole number of weeks
    positions = 7 * np.append(0, steps.cumsum())[rows]
    return TimeAxis(positions, widths, lambda position: starts + (position - positions) / DAYS["year"], "period")


def _monthly_axis(
    days: list[datetime], widths: Array, calendar: Calendar, exact: bool, kind: str, closing: bool = False
) -> TimeAxis:
    def to_time(months: Array) -> Array:
        if not exact:
            return months / 12
        by_month = Calendar("month", datetime(1, 1, 1))
        moments = [by_month.moment(month - 12) or datetime.min for month in months.tolist()]
        return np.array([calendar.time(moment) for moment in moments])

    positions = np.array([12 * day.year + day.month - 1 for day in days], float)
    return TimeAxis(positions, widths, to_time, kind, closing, in_months=True)


def _ordinals(days: list[datetime]) -> Array:
    return np.array([day.toordinal() for day in days], float)


def _ordinals_to_time(calendar: Calendar) -> Callable[[Array], Array]:
    return lambda ordinals: np.array([calendar.time(datetime.min + timedelta(day - 1)) for day in ordinals.tolist()])
