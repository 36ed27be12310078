"""From a table to the entries of one series: a time, a label and a value for each, in the table's order.

The times may run down the rows (a long table) or across the columns (a wide one). In a line list each row is a case.
"""

from __future__ import annotations

import re
from collections.abc import Collection, Mapping
from dataclasses import dataclass, replace

import numpy as np

from syphsim import limits
from syphsim.arrays import Array
from syphsim.errors import InputError, collect_warnings, counted, listing, warn
from syphsim.io.tables import cells, time_column
from syphsim.io.tables.additivity import are_sexes_or_ages
from syphsim.io.tables.cells import is_total
from syphsim.io.tables.grid import Row, padded
from syphsim.io.tables.groups import Groups, factorize
from syphsim.io.tables.header import names_a_code, names_a_count
from syphsim.io.tables.layout import DataPoint, SeriesLayout, is_wide, wide_layout
from syphsim.io.tables.periods import UNITS_BY_FINENESS, Period, finest_unit
from syphsim.io.tables.reading import option
from syphsim.io.tables.selection import STACKED_COLUMNS, filter_columns, pick_rows_option, select_rows
from syphsim.io.tables.summing import sum_series
from syphsim.io.tables.table import CellRef, DataTable
from syphsim.io.tables.timeline import Timeline, read_timeline
from syphsim.io.tables.values import read_numbers
from syphsim.io.text import match_key

_UNROUNDED = ("factvaluenumeric", "numericvalue", "numeric")  # WHO's number, beside a `Value` that is for display
_PERIOD_LABELS = {"week": "{}-W{:02}", "month": "{}-{:02}", "quarter": "{}Q{}", "year": "{}"}


@dataclass(frozen=True)
class Entries:
    """One series in the table's order. A time is a calendar period or a plain number, and a missing value is NaN.

    If a time appears more than once, `group_columns` are the columns in which its rows differ.
    The `layout` has the cells that were read, before any were added up.
    """

    table: DataTable
    times: list[Period | float]
    values: Array
    labels: list[str]
    rows: list[Row]
    layout: SeriesLayout
    group_columns: list[int]

    @property
    def time_header(self) -> str:
        """The name of the column of times, or an empty string if there is none."""
        return self.layout.time_header

    @property
    def value_header(self) -> str:
        """The name of the column or measure that holds the values."""
        return self.layout.value_header

    def counts_in(self, column: int) -> Array:
        """Return the counts in another column, for the same rows and added up in the same way."""
        points = [point._replace(column=column) for point in self.layout.points]
        numbers = read_numbers(self.table, [point.cell_ref for point in points], counts=True)
        if self.table.reading.sum:
            _, numbers = sum_series(self.table, replace(self.layout, points=points), numbers)
        return numbers

    def several_series_error(self) -> InputError:
        """Return the error for times that appear more than once, with the ways to get one series."""
        return _several_series_error(self.table, self.layout.points, self.layout.series_columns)


def read_entries(
    table: DataTable,
    time: str | None,
    value: str | None,
    where: Mapping[str, str],
    repeats: bool = False,
    counts: bool = False,
) -> Entries:
    """Read one series from a table. `time` and `value` name its columns, and are worked out if they are None.

    A time that appears twice is refused, unless `repeats` allows it. `counts` says that the values are whole numbers.
    """
    filters = set(filter_columns(table, where))
    if table.reading.count:
        return _count_line_list(table, time, value, where)
    table = select_rows(table, where)
    if table.reading.sum:
        table, value = _stack_group_columns(table, time, value, filters)
    if is_wide(table, time, value, filters):
        table, layout = wide_layout(table, time, value)
    else:
        layout = _long_layout(table, time, value, filters)

    all_points = _without_period_totals(layout.points)
    points = [point for point in all_points if point.time is not None]
    repeated = [] if table.reading.sum else _repeated_times(points)
    if repeated and not repeats:
        raise _several_series_error(table, points, layout.series_columns)
    group_columns = _differing_columns(table, repeated, layout.series_columns)

    values = _read_values(table, all_points, layout.total, counts)
    layout = replace(layout, points=points)
    if any(cells.is_percent(point.cell) for point in points):
        layout.description["percentages"] = "read as fractions, so 10% is 0.1"
    if table.reading.sum:
        points, values = sum_series(table, layout, values)
    labels = [point.label for point in points]
    _check_missing(table, layout, labels, values)
    times = [point.time for point in points if point.time is not None]
    return Entries(table, times, values, labels, [point.row for point in points], layout, group_columns)


def _stack_group_columns(
    table: DataTable, time: str | None, value: str | None, filters: set[int]
) -> tuple[DataTable, str | None]:
    """Turn columns that are to be added up into rows, and return the table with the name of its column of values.

    They are the columns that `value` lists as `A|B`, or else sexes or ages that have no total.
    """
    if value:
        if "|" not in value or table.matching(value):
            return table, value
        groups = [table.find(name.strip()) for name in value.split("|")]
        table.listed.add(STACKED_COLUMNS)
    else:
        times = {item.index for item in time_column.likely_times(table, filters)} | set(table.matching(time or ""))
        groups = [index for index in range(len(table.columns)) if index not in times and table.is_numeric(index)]
        if len(groups) < 2 or not are_sexes_or_ages([table.names[index] for index in groups]):
            return table, value
    rows = []
    for line, content in table.rows:
        shared = ["" if index in groups else cell for index, cell in enumerate(content)]
        rows += [(line, [*shared, table.columns[group], content[group]]) for group in groups]
    value = " + ".join(table.columns[index] for index in groups)
    added = [STACKED_COLUMNS, value]
    return replace(table, names=table.names + added, columns=table.columns + added, rows=rows, totals=[]), value


def _without_period_totals(points: list[DataPoint]) -> list[DataPoint]:
    """Leave out a year among its own quarters, which is their total. Years that are followed by quarters are data."""
    periods = [point.time for point in points if isinstance(point.time, Period)]
    if len({period.unit for period in periods}) < 2:
        return points
    unit = finest_unit(periods)
    starts = np.array([period.start for period in periods])
    lengths = np.array([period.length for period in periods])

    def is_subtotal(time: Period | float | None) -> bool:
        if not isinstance(time, Period) or time.unit == unit:
            return False
        inside = (starts > time.start - 1e-9) & (starts < time.start + time.length - 1e-9)
        return unit in ("week", "day") or bool((inside & (lengths < time.length)).any())

    if subtotals := [point.label for point in points if is_subtotal(point.time)]:
        warn(f"Left out as totals of the {unit}s: {listing(subtotals)}.")
    return [point for point in points if not is_subtotal(point.time)]


def _read_values(table: DataTable, points: list[DataPoint], total: CellRef | None, counts: bool) -> Array:
    """Return the values of the points that have a time. Those that have none still count towards the Total."""
    parts = [point for point in points if not is_total(point.label)]
    numbers = read_numbers(table, [point.cell_ref for point in parts], counts, total)
    untimed = [point for point, number in zip(parts, numbers, strict=True) if point.time is None and number]
    if untimed:
        labels = dict.fromkeys(point.label or f"line {point.line}" for point in untimed)
        warn(f"These values are left out, because they have no time: {listing(labels)}.")
    return numbers[[point.time is not None for point in parts]]


def _check_missing(table: DataTable, layout: SeriesLayout, labels: list[str], values: Array) -> None:
    missing = [label for label, number in zip(labels, values, strict=True) if np.isnan(number)]
    if len(missing) == len(labels):
        cause = f"there are no values in {layout.description['values']}."
        raise table.fault(cause, "Choose another column, or other rows.")
    if missing:
        warn(f"Left out {counted(len(missing), 'missing or suppressed value')}: {listing(missing)}.")


# Long tables


def _long_layout(table: DataTable, time: str | None, value: str | None, filters: set[int]) -> SeriesLayout:
    column = table.find(value) if value else None
    timeline = read_timeline(table, time, set() if column is None else {column})
    # The column of values is filled in below, since choosing it needs the times.
    points = [DataPoint(*entry, -1) for entry in zip(timeline.labels, timeline.times, table.rows, strict=True)]
    if column is None:
        column = _choose_value_column(table, points, set(timeline.columns), filters)
    time_header = table.columns[timeline.columns[0]] if timeline.columns else ""
    totals = [(row, column) for row in table.totals if cells.is_number(row[1][column])]
    return SeriesLayout(
        [point._replace(column=column) for point in points],
        total=totals[0] if len(totals) == 1 and not table.reading.sum else None,
        series_columns={column, *timeline.columns},
        time_header=time_header,
        value_header=table.columns[column],
        description={
            "times": f"the column '{time_header}'" if time_header else "the title",
            "values": f"the column '{table.columns[column]}'",
        },
    )


def _choose_value_column(table: DataTable, points: list[DataPoint], time_columns: set[int], filters: set[int]) -> int:
    """Return the only column of numbers, or else the one that is named like a count. Otherwise refuse."""
    other_times = {item.index for item in time_column.likely_times(table, set()) if item.named}
    taken = time_columns | filters | other_times
    numeric = table.value_columns(index for index in range(len(table.columns)) if index not in taken)
    timed = [point for point in points if point.time is not None]
    if not numeric:
        raise _no_values_error(table, timed, time_columns)
    measures = [index for index in numeric if not names_a_code(table.names[index])]
    unrounded = [index for index in numeric if match_key(table.names[index]) in _UNROUNDED]
    counts = [index for index in numeric if names_a_count(table.names[index])]
    likely = numeric if len(numeric) == 1 else unrounded or counts
    if likely and all(table.column(index) == table.column(likely[0]) for index in likely):
        chosen = likely[0]
        if any(index != chosen for index in measures):
            warn(f"The values are taken from '{table.columns[chosen]}'. {option('value')} chooses another column.")
        _warn_if_line_list(table, points, chosen)
        return chosen
    measures = measures or numeric
    if _repeated_times(timed) and not table.reading.sum:
        trial = next((index for index in measures[::-1] if index in counts), measures[-1])
        trial_points = [point._replace(column=trial) for point in timed]
        raise _several_series_error(table, trial_points, {*measures, *time_columns})
    cause = f"the values could be in any of {listing(table.columns[index] for index in measures)}."
    remedy = f"Name the column with {option('value', 'COLUMN')}."
    if table.reading.sum:
        remedy += ' To add several up, name them as "A|B".'
    raise table.fault(cause, remedy)


def _no_values_error(table: DataTable, points: list[DataPoint], time_columns: set[int]) -> InputError:
    """Return the error for a table with no column of numbers: a line list, or cells that include their unit."""
    others = [table.column(index) for index in range(len(table.columns)) if index not in time_columns]
    nearly_numeric = [column for column in others if cells.mostly(lambda cell: bool(re.match(r"\W?\d", cell)), column)]
    advice = [f"Values must be plain numbers, which '{max(column, key=len)}' is not." for column in nearly_numeric[:1]]
    periods = [point.time for point in points if isinstance(point.time, Period) and point.time.first_month == 1]
    if periods:
        unit = finest_unit(periods).replace("day", "month")
        advice.append(f"If this is a line list, with a row for each case, count them with {option('count', unit)}.")
    return table.fault("no column holds numbers.", " ".join(advice) or "Add a column of values.")


def _warn_if_line_list(table: DataTable, points: list[DataPoint], column: int) -> None:
    daily = any(isinstance(point.time, Period) and point.time.unit == "day" for point in points)
    if daily and re.search(r"(?<![a-z])(age|id|idade|edad)(?![a-z])", table.columns[column], re.IGNORECASE):
        warn(
            f"The values are taken from '{table.columns[column]}', the only column of numbers. "
            f"If each row is one case, count them with {option('count', 'month')}."
        )


# Times that appear more than once


def _repeated_times(points: list[DataPoint]) -> list[tuple[DataPoint, DataPoint]]:
    """Pair each point whose time has already appeared with the first point of that time."""
    first: dict[object, DataPoint] = {}
    return [(point, first[point.time]) for point in points if first.setdefault(point.time, point) is not point]


def _differing_columns(table: DataTable, repeated: list[tuple[DataPoint, DataPoint]], skip: set[int]) -> list[int]:
    """Return the columns of text in which repeated rows differ, or else the columns of numbers."""
    others = [index for index in range(len(table.columns)) if index not in skip]
    differ = [index for index in others if any(a.row[1][index] != b.row[1][index] for a, b in repeated)]
    return [index for index in differ if not table.is_numeric(index)] or differ


def _several_series_error(table: DataTable, points: list[DataPoint], skip: set[int]) -> InputError:
    """Suggest only what would work: a choice of rows that leaves one series, and a sum that would not be refused."""
    later, earlier = _repeated_times(points)[0]
    groups = Groups(table, [point.row for point in points], factorize(point.time for point in points), skip)
    labels = groups.one_series(np.array([cells.is_quantity(point.cell) for point in points]))
    if labels:
        ways = [f"Pick one, for example with {pick_rows_option(table, labels)}."]
    else:
        ways = ["Keep one row for each time."]
    if _can_be_summed(table, points, skip):
        ways.append(f"Or add them up with {option('sum')}.")
    if isinstance(later.time, Period) and later.time.unit == "day":
        ways.append(f"If each row is one case, count them with {option('count', 'month')}.")
    for item in time_column.candidates(table, skip):
        if item.kind != time_column.PART_OF_YEAR and len(set(table.column(item.index))) == len(points):
            naming = option("time", table.columns[item.index], quoted=True)
            ways.append(f"If the time is in another column, name it: {naming}.")
            break
    if not (labels or groups.keys):
        cause = f"the time {later.label} appears twice, on line {earlier.line} and on line {later.line}."
        return table.fault(cause, " ".join(ways), later.row)
    columns = listing(table.columns[index] for index in labels or groups.keys)
    return table.fault(f"the table holds several series, told apart by {columns}.", " ".join(ways))


def _can_be_summed(table: DataTable, points: list[DataPoint], skip: set[int]) -> bool:
    trial = replace(table, used_options=set())
    time_header = "" if len({point.column for point in points}) > 1 else "the time"
    try:
        with collect_warnings():  # dropped, since this is only a trial
            values = read_numbers(trial, [point.cell_ref for point in points], counts=True)
            sum_series(trial, SeriesLayout(points, None, skip, time_header, ""), values)
    except InputError:
        return False
    return True


# Line lists


def _count_line_list(table: DataTable, time: str | None, value: str | None, where: Mapping[str, str]) -> Entries:
    """Count the rows in each period from the first case to the last."""
    if value:
        cause = "a line list's rows are counted, so it has no column of values."
        raise table.fault(cause, f"Leave out {option('value')}.")
    table, time_header = _select_cases(table, time, where)
    unit = str(table.reading.count).lower()
    cases = _cases_by_period(table, read_timeline(table, time_header, set()), unit)
    periods = _periods_spanning(cases.keys())
    description = {"times": f"the column '{time_header or ''}'", "values": f"the number of rows in each {unit}"}
    return Entries(
        table,
        times=[*periods],
        values=np.array([len(cases.get(period, ())) for period in periods], float),
        labels=[_PERIOD_LABELS[unit].format(period.year, period.index) for period in periods],
        rows=[cases.get(period, table.rows)[0] for period in periods],
        layout=SeriesLayout([], None, set(), "", "", description),
        group_columns=[],
    )


def _select_cases(table: DataTable, time: str | None, where: Mapping[str, str]) -> tuple[DataTable, str | None]:
    """Return a table with a row for each selected case and missing dates left empty, and its time column's name."""
    # A case with no date and no number looks like a footnote, but fills more than one cell.
    width = len(table.columns)
    undated = {
        line: padded(content, width)
        for line, content in table.footnotes
        if 1 < len(content) <= width and not content[0].startswith("*")
    }
    table = select_rows(replace(table, rows=[*table.rows, *undated.items()], footnotes=[]), where)
    dated = replace(table, rows=[row for row in table.rows if row[0] not in undated] or table.rows)
    index = table.find(time) if time else time_column.choose_time_column(dated, set())
    if index is None:
        return table, None
    rows = []
    for line, content in table.rows:
        date = "" if cells.is_missing(content[index]) else content[index]
        rows.append((line, [*content[:index], date, *content[index + 1 :]]))
    return replace(table, rows=rows), table.columns[index]


def _cases_by_period(table: DataTable, timeline: Timeline, unit: str) -> dict[Period, list[Row]]:
    remedy = f"Name a column of dates with {option('time', 'COLUMN')}."
    usable_units = ("day", unit, *_units_nested_in(unit))
    cases: dict[Period, list[Row]] = {}
    for label, time, row in zip(timeline.labels, timeline.times, table.rows, strict=True):
        if time is None:
            continue
        if not isinstance(time, Period) or time.unit not in usable_units or time.first_month > 1:
            raise table.fault(f"'{label}' does not fall in one {unit} of the calendar.", remedy, row)
        cases.setdefault(_containing_period(time, unit), []).append(row)
    if not cases:
        raise table.fault("no row has a date.", remedy)
    if undated := timeline.times.count(None):
        warn(f"Left out {counted(undated, 'row')} with no date.")
    counts = [name for index, name in enumerate(table.columns) if names_a_count(name) and table.is_numeric(index)]
    if counts:
        warn(f"Each row is counted as one case, and {listing(counts)} is ignored. To add it up, use {option('sum')}.")
    return cases


def _periods_spanning(present: Collection[Period]) -> list[Period]:
    """Return these periods in order, with those between them filled in."""
    last = max(map(Period.start_date, present))
    periods = [min(present, key=Period.start_date)]
    while periods[-1].start_date() < last and len(periods) < limits.OUTPUT_ROWS:
        periods.append(_next_period(periods[-1]))
    return sorted({*periods, *present}, key=Period.start_date)


def _units_nested_in(unit: str) -> list[str]:
    return [finer for finer in ("quarter", "month") if UNITS_BY_FINENESS.index(finer) > UNITS_BY_FINENESS.index(unit)]


def _containing_period(period: Period, unit: str) -> Period:
    if period.unit == unit:
        return period
    day = period.start_date()
    if unit == "week":
        return Period("week", *day.isocalendar()[:2])
    months = round(12 * Period(unit, day.year).length)
    return Period(unit, day.year, (day.month - 1) // months + 1)


def _next_period(period: Period) -> Period:
    start_date = period.start_date(later=1)
    return _containing_period(Period("day", start_date.year, start_date.timetuple().tm_yday), period.unit)
