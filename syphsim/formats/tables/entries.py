"""The values of one series, each with its label, whether its times run down the rows or across the columns."""

from __future__ import annotations

import re
from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np

from syphsim.arrays import Array
from syphsim.errors import InputError, counted, listing
from syphsim.formats.tables import cells, time_column
from syphsim.formats.tables.across import read_across, runs_across
from syphsim.formats.tables.grid import Row
from syphsim.formats.tables.line_list import count_rows
from syphsim.formats.tables.periods import Period, is_total
from syphsim.formats.tables.points import Layout, Point, names_a_count, names_a_rate
from syphsim.formats.tables.reading import option
from syphsim.formats.tables.summing import COLUMNS, add_up, are_groups
from syphsim.formats.tables.table import Table
from syphsim.formats.tables.timeline import finest, read_timeline


@dataclass(frozen=True)
class Entries:
    """In the table's order. A value is NaN where it is missing, and a stamp is a calendar period or a plain number.

    Where a time comes more than once, `told_apart` has the positions of the columns in which its rows differ.
    The `layout` has the cells that were read, before any were added up.
    """

    table: Table
    stamps: list[Period | float]
    values: Array
    labels: list[str]
    rows: list[Row]
    layout: Layout
    told_apart: list[int]

    @property
    def time_header(self) -> str:
        return self.layout.time_header

    @property
    def value_header(self) -> str:
        return self.layout.value_header

    def beside(self, column: int) -> Array:
        """The counts in another column, for the same rows and added up in the same way."""
        points = [point._replace(column=column) for point in self.layout.points]
        numbers = self.table.numbers([(point.row, column) for point in points], counts=True)
        return (
            _summed(self.table, replace(self.layout, points=points), numbers)[1] if self.table.reading.sum else numbers
        )

    def several_series(self) -> InputError:
        return _several_series(self.table, _twins(self.layout.points), self.told_apart)


def read_entries(
    table: Table,
    time: str | None,
    value: str | None,
    where: Mapping[str, str],
    repeats: bool = False,
    counts: bool = False,
) -> Entries:
    """Without `repeats`, a time that comes twice is refused. `counts` says that the values are whole."""
    filters = {table.find(name.removesuffix("!").strip()) for name in where}
    if table.reading.count:
        return _counted(table, time, value, where, filters)
    table, value = _groups_as_rows(table.where(where), time, value, filters)
    table, layout = (
        read_across(table, time, value)
        if runs_across(table, time, value, filters)
        else (table, _down(table, time, value, filters))
    )
    points = _without_subtotals(table, layout.points)
    timed = [point for point in points if point.time is not None]
    twins = [] if table.reading.sum else _twins(timed)
    told_apart = _differing(table, twins, layout.timed)
    if twins and not repeats:
        raise _several_series(table, twins, told_apart)
    values, layout = _numbers(table, points, layout, counts), replace(layout, points=timed)
    if table.reading.sum:
        timed, values = _summed(table, layout, values)
    missing = [point.label for point, number in zip(timed, values, strict=True) if np.isnan(number)]
    if len(missing) == len(timed):
        raise table.fault(f"{layout.how['values']} holds no values.", "Choose another column, or other rows.")
    if missing:
        table.notes.append(f"{counted(len(missing), 'value')} missing or suppressed, and left out: {listing(missing)}.")
    stamps = [point.time for point in timed if point.time is not None]
    return Entries(table, stamps, values, [p.label for p in timed], [p.row for p in timed], layout, told_apart)


def _groups_as_rows(table: Table, time: str | None, value: str | None, filters: set[int]) -> tuple[Table, str | None]:
    """For a sum over columns: those that `value` lists as `A|B`, or else sexes or ages that have no total."""
    if not table.reading.sum or (value and ("|" not in value or table.matching(value))):
        return table, value
    if value:
        groups = [table.find(name.strip()) for name in value.split("|")]
    else:
        times = {item.index for item in time_column.time_like(table, filters)} | set(table.matching(time or ""))
        groups = [index for index in range(len(table.columns)) if index not in times and table.is_numeric(index)]
        if len(groups) < 2 or not are_groups([table.names[index] for index in groups]):
            return table, value
    rows = [
        (line, [*("" if i in groups else cell for i, cell in enumerate(content)), table.columns[group], content[group]])
        for line, content in table.rows
        for group in groups
    ]
    added = [COLUMNS, " + ".join(table.columns[index] for index in groups)]
    table.listed.add(added[0])
    return replace(table, names=table.names + added, columns=table.columns + added, rows=rows, totals=[]), added[1]


def _numbers(table: Table, points: list[Point], layout: Layout, counts: bool) -> Array:
    """Of the points that have a time. Those that have none still count towards the Total."""
    parts = [point for point in points if not is_total(point.label)]
    numbers = table.numbers([(point.row, point.column) for point in parts], counts, layout.total)
    untimed = [p.label or f"line {p.row[0]}" for p, n in zip(parts, numbers, strict=True) if p.time is None and n]
    if untimed:
        table.notes.append(f"Left out, as they have no time: {listing(dict.fromkeys(untimed))}.")
    return numbers[[point.time is not None for point in parts]]


def _summed(table: Table, layout: Layout, values: Array) -> tuple[list[Point], Array]:
    points = layout.points
    if points and len(_twins(points)) and names_a_rate(table.columns[points[0].column]):
        cause = f"'{table.columns[points[0].column]}' holds rates, which cannot be added up."
        raise table.fault(cause, f"Name a column of counts with {option('value', 'COLUMN')}.")
    if not points:
        return points, values
    firsts, sums, over = add_up(table, [p.time for p in points], [p.row for p in points], values[:, None], layout.timed)
    if over:
        layout.how["summed over"] = listing(over)
    return [points[position] for position in firsts], sums[:, 0]


def _counted(table: Table, time: str | None, value: str | None, where: Mapping[str, str], filters: set[int]) -> Entries:
    if value:
        raise table.fault(
            "a line list's rows are counted, so it has no column of values.", f"Leave out {option('value')}."
        )
    # A case with no date and no number looks like a footnote, but fills more than one cell.
    width = len(table.columns)
    undated = [row for row in table.footnotes if 1 < len(row[1]) <= width and not row[1][0].startswith("*")]
    cases = [*table.rows, *((line, content + [""] * (width - len(content))) for line, content in undated)]
    index = table.find(time) if time else time_column.choose(table, filters)
    table = replace(table, rows=cases).where(where)
    if index is not None:
        table.rows[:] = [
            (line, [*row[:index], "", *row[index + 1 :]]) if cells.is_missing(row[index]) else (line, row)
            for line, row in table.rows
        ]
    timeline = read_timeline(table, None if index is None else table.columns[index], filters)
    unit, header = str(table.reading.count).lower(), "" if index is None else table.columns[index]
    labels, periods, numbers, rows = map(list, zip(*count_rows(table, timeline, unit), strict=True))
    how = {"times": f"the column '{header}'", "values": f"the number of rows in each {unit}"}
    return Entries(table, periods, np.array(numbers, float), labels, rows, Layout([], None, set(), "", "", how), [])


def _without_subtotals(table: Table, points: list[Point]) -> list[Point]:
    """A year among its own quarters is their total. Years that are followed by quarters are all data."""
    periods = [point.time for point in points if isinstance(point.time, Period)]
    if len({period.unit for period in periods}) < 2:
        return points
    unit = finest(periods)
    starts = np.array([period.start for period in periods])
    lengths = np.array([period.length for period in periods])

    def is_subtotal(time: Period | float | None) -> bool:
        if not isinstance(time, Period) or time.unit == unit:
            return False
        inside = (starts > time.start - 1e-9) & (starts < time.start + time.length - 1e-9)
        return unit in ("week", "day") or bool((inside & (lengths < time.length)).any())

    subtotals = [point.label for point in points if is_subtotal(point.time)]
    if subtotals:
        table.notes.append(f"Left out as totals of the {unit}s: {listing(subtotals)}.")
    return [point for point in points if not is_subtotal(point.time)]


def _down(table: Table, time: str | None, value: str | None, filters: set[int]) -> Layout:
    column = table.find(value) if value else None
    timeline = read_timeline(table, time, {*filters, *([] if column is None else [column])})
    points = [Point(*entry, -1) for entry in zip(timeline.labels, timeline.times, table.rows, strict=True)]
    if column is None:
        column = _value_column(table, points, {*timeline.columns, *filters})
    header = table.columns[timeline.columns[0]] if timeline.columns else ""
    how = {
        "times": f"the column '{header}'" if header else "the title",
        "values": f"the column '{table.columns[column]}'",
    }
    totals = [(row, column) for row in table.totals if cells.is_number(row[1][column])]
    points = [point._replace(column=column) for point in points]
    total = totals[0] if len(totals) == 1 and not table.reading.sum else None
    return Layout(points, total, {column, *timeline.columns}, header, table.columns[column], how)


def _value_column(table: Table, points: list[Point], taken: set[int]) -> int:
    times = {item.index for item in time_column.time_like(table, set()) if item.named}
    numeric = [index for index in range(len(table.columns)) if index not in taken | times and table.is_numeric(index)]
    likely = numeric if len(numeric) == 1 else [index for index in numeric if names_a_count(table.names[index])]
    if likely and all(table.column(index) == table.column(likely[0]) for index in likely):
        if len(numeric) > 1:
            table.notes.append(
                f"The values are taken from '{table.columns[likely[0]]}'. {option('value')} chooses another column."
            )
        _note_likely_line_list(table, points, likely[0])
        return likely[0]
    counting = f"If each row is one case, count them with {option('count', 'month')}."
    if not numeric:
        raise table.fault("no column holds numbers, so this may be a line list.", counting)
    twins = _twins([point for point in points if point.time is not None])
    if twins and not table.reading.sum:
        raise _several_series(table, twins, _differing(table, twins, {*numeric, *taken}))
    cause = f"the values could be in any of {listing(table.columns[index] for index in numeric)}."
    several = ' To add several up, name them as "A|B".' * table.reading.sum
    raise table.fault(cause, f"Name the column with {option('value', 'COLUMN')}.{several}")


def _note_likely_line_list(table: Table, points: list[Point], column: int) -> None:
    daily = any(isinstance(point.time, Period) and point.time.unit == "day" for point in points)
    if daily and re.search(r"(?<![a-z])(age|id|idade|edad)(?![a-z])", table.columns[column], re.IGNORECASE):
        table.notes.append(
            f"The values are taken from '{table.columns[column]}', the only column of numbers. "
            f"If each row is one case, count them with {option('count', 'month')}."
        )


def _twins(points: list[Point]) -> list[tuple[Point, Point]]:
    """Each point whose time has come before, with the first of that time."""
    first: dict[object, Point] = {}
    return [(point, first[point.time]) for point in points if first.setdefault(point.time, point) is not point]


def _differing(table: Table, twins: list[tuple[Point, Point]], skip: set[int]) -> list[int]:
    """The columns of text in which twins differ, or else those of numbers."""
    others = [index for index in range(len(table.columns)) if index not in skip]
    differ = [index for index in others if any(a.row[1][index] != b.row[1][index] for a, b in twins)]
    return [index for index in differ if not table.is_numeric(index)] or differ


def _several_series(table: Table, twins: list[tuple[Point, Point]], differ: list[int]) -> InputError:
    later, earlier = twins[0]
    together = f"add them up with {option('sum')}."
    if isinstance(later.time, Period) and later.time.unit == "day":
        together += f" If each row is one case, count them with {option('count', 'month')}."
    if not differ:
        cause = f"the time {later.label} comes twice, on line {earlier.row[0]} and on line {later.row[0]}."
        return table.fault(cause, f"Keep one of the rows, or {together}", later.row)
    example = " ".join(f'--where "{table.columns[index]}={earlier.row[1][index]}"' for index in differ[:3])
    cause = f"the table holds several series, told apart by {listing(table.columns[index] for index in differ)}."
    return table.fault(cause, f"Pick one, for example with {example} (`where:` in a fit), or {together}")
