"""The values of one series, each with its label, whether its times run down the rows or across the columns."""

from __future__ import annotations

import re
from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np

from syphsim.arrays import Array
from syphsim.errors import InputError, counted, listing
from syphsim.io.tables import cells, margins, remedies, time_choice, time_column
from syphsim.io.tables.across import read_across, runs_across
from syphsim.io.tables.grid import Row
from syphsim.io.tables.groups import Groups, numbered
from syphsim.io.tables.line_list import count_rows
from syphsim.io.tables.overlaps import are_groups
from syphsim.io.tables.periods import Period, is_total
from syphsim.io.tables.points import Layout, Point, names_a_code, names_a_count
from syphsim.io.tables.reading import option
from syphsim.io.tables.selection import select_rows
from syphsim.io.tables.summing import add_up
from syphsim.io.tables.table import Table
from syphsim.io.tables.timeline import finest, read_timeline
from syphsim.io.tables.values import read_numbers
from syphsim.io.text import loose

_UNROUNDED = ("factvaluenumeric", "numericvalue", "numeric")  # WHO's number, beside a `Value` that is for display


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
        numbers = read_numbers(self.table, [(point.row, column) for point in points], counts=True)
        return (
            _summed(self.table, replace(self.layout, points=points), numbers)[1] if self.table.reading.sum else numbers
        )

    def several_series(self) -> InputError:
        return _several_series(self.table, self.layout.points, self.layout.timed)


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
        return _counted(table, time, value, where)
    table, value = _groups_as_rows(select_rows(table, where), time, value, filters)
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
        raise _several_series(table, timed, layout.timed)
    values, layout = _numbers(table, points, layout, counts), replace(layout, points=timed)
    if any(cells.is_percent(point.row[1][point.column]) for point in timed):
        layout.how["percentages"] = "read as fractions, so 10% is 0.1"
    if table.reading.sum:
        timed, values = _summed(table, layout, values)
    missing = [point.label for point, number in zip(timed, values, strict=True) if np.isnan(number)]
    if len(missing) == len(timed):
        raise table.fault(f"there are no values in {layout.how['values']}.", "Choose another column, or other rows.")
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
    added = [remedies.COLUMNS, " + ".join(table.columns[index] for index in groups)]
    if value:
        table.listed.add(added[0])
    return replace(table, names=table.names + added, columns=table.columns + added, rows=rows, totals=[]), added[1]


def _numbers(table: Table, points: list[Point], layout: Layout, counts: bool) -> Array:
    """Of the points that have a time. Those that have none still count towards the Total."""
    parts = [point for point in points if not is_total(point.label)]
    numbers = read_numbers(table, [(point.row, point.column) for point in parts], counts, layout.total)
    untimed = [p.label or f"line {p.row[0]}" for p, n in zip(parts, numbers, strict=True) if p.time is None and n]
    if untimed:
        table.notes.append(f"Left out, as they have no time: {listing(dict.fromkeys(untimed))}.")
    return numbers[[point.time is not None for point in parts]]


def _summed(table: Table, layout: Layout, values: Array) -> tuple[list[Point], Array]:
    points = layout.points
    if not _twins(points):
        return points, values
    values = margins.with_implied_zeros(table, layout, values)
    times, rows = [point.time for point in points], [point.row for point in points]
    firsts, sums, over = add_up(table, times, rows, values[:, None], layout.timed, points)
    layout.summed_over[:] = over
    layout.how["summed over"] = listing(over) if over else "the rows that share a time"
    summed = [points[position] for position in firsts]
    sums = margins.with_total_rows(table, layout, summed, sums[:, 0])
    if np.isnan(sums).all() and not np.isnan(values).all():
        raise margins.nothing_complete(table, layout, values)
    return summed, sums


def _counted(table: Table, time: str | None, value: str | None, where: Mapping[str, str]) -> Entries:
    if value:
        raise table.fault(
            "a line list's rows are counted, so it has no column of values.", f"Leave out {option('value')}."
        )
    # A case with no date and no number looks like a footnote, but fills more than one cell.
    width = len(table.columns)
    undated = [row for row in table.footnotes if 1 < len(row[1]) <= width and not row[1][0].startswith("*")]
    cases = [*table.rows, *((line, content + [""] * (width - len(content))) for line, content in undated)]
    table = select_rows(replace(table, rows=cases, footnotes=[]), where)
    dated = replace(table, rows=[row for row in table.rows if row[0] not in dict(undated)] or table.rows)
    index = table.find(time) if time else time_choice.choose(dated, set())
    if index is not None:
        table.rows[:] = [
            (line, [*row[:index], "", *row[index + 1 :]]) if cells.is_missing(row[index]) else (line, row)
            for line, row in table.rows
        ]
    timeline = read_timeline(table, None if index is None else table.columns[index], set())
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
    timeline = read_timeline(table, time, set() if column is None else {column})
    points = [Point(*entry, -1) for entry in zip(timeline.labels, timeline.times, table.rows, strict=True)]
    if column is None:
        column = _value_column(table, points, set(timeline.columns), filters)
    header = table.columns[timeline.columns[0]] if timeline.columns else ""
    how = {
        "times": f"the column '{header}'" if header else "the title",
        "values": f"the column '{table.columns[column]}'",
    }
    totals = [(row, column) for row in table.totals if cells.is_number(row[1][column])]
    points = [point._replace(column=column) for point in points]
    total = totals[0] if len(totals) == 1 and not table.reading.sum else None
    return Layout(points, total, {column, *timeline.columns}, header, table.columns[column], how)


def _value_column(table: Table, points: list[Point], timing: set[int], filters: set[int]) -> int:
    times = {item.index for item in time_column.time_like(table, set()) if item.named}
    numeric = table.value_columns(index for index in range(len(table.columns)) if index not in timing | filters | times)
    likely = numeric if len(numeric) == 1 else [index for index in numeric if loose(table.names[index]) in _UNROUNDED]
    likely = likely or [index for index in numeric if names_a_count(table.names[index])]
    if likely and all(table.column(index) == table.column(likely[0]) for index in likely):
        if any(index != likely[0] and not names_a_code(table.names[index]) for index in numeric):
            table.notes.append(
                f"The values are taken from '{table.columns[likely[0]]}'. {option('value')} chooses another column."
            )
        _note_likely_line_list(table, points, likely[0])
        return likely[0]
    timed = [point for point in points if point.time is not None]
    if not numeric:
        raise _no_values(table, timed, timing)
    measures = [index for index in numeric if not names_a_code(table.names[index])] or numeric
    if _twins(timed) and not table.reading.sum:
        trial = next((index for index in measures[::-1] if names_a_count(table.names[index])), measures[-1])
        raise _several_series(table, [point._replace(column=trial) for point in timed], {*measures, *timing})
    cause = f"the values could be in any of {listing(table.columns[index] for index in measures)}."
    several = ' To add several up, name them as "A|B".' * table.reading.sum
    raise table.fault(cause, f"Name the column with {option('value', 'COLUMN')}.{several}")


def _no_values(table: Table, points: list[Point], timing: set[int]) -> InputError:
    """A line list has no numbers. Nor, it seems, has a table whose cells add a unit to them."""
    others = [table.column(index) for index in range(len(table.columns)) if index not in timing]
    nearly = [column for column in others if cells.mostly(lambda cell: bool(re.match(r"\W?\d", cell)), column)]
    advice = [f"Values must be plain numbers, which '{max(column, key=len)}' is not." for column in nearly[:1]]
    periods = [point.time for point in points if isinstance(point.time, Period) and point.time.first_month == 1]
    if periods:
        unit = finest(periods).replace("day", "month")
        advice.append(f"If this is a line list, with a row for each case, count them with {option('count', unit)}.")
    return table.fault("no column holds numbers.", " ".join(advice) or "Add a column of values.")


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


def _several_series(table: Table, points: list[Point], skip: set[int]) -> InputError:
    """Suggests only what would work: a choice of rows that leaves one series, and a sum that would not be refused."""
    later, earlier = _twins(points)[0]
    groups = Groups(table, [point.row for point in points], numbered(point.time for point in points), skip)
    one = groups.one_series(np.array([cells.is_figure(point.row[1][point.column]) for point in points]))
    ways = [f"Pick one, for example with {remedies.picking(table, one)}." if one else "Keep one row for each time."]
    if _can_be_summed(table, points, skip):
        ways.append(f"Or add them up with {option('sum')}.")
    if isinstance(later.time, Period) and later.time.unit == "day":
        ways.append(f"If each row is one case, count them with {option('count', 'month')}.")
    for item in time_column.candidates(table, skip):
        if item.kind != time_column.PART and len(set(table.column(item.index))) == len(points):
            ways.append(
                f"If the time is in another column, name it: {option('time', table.columns[item.index], True)}."
            )
            break
    if not (one or groups.keys):
        cause = f"the time {later.label} comes twice, on line {earlier.row[0]} and on line {later.row[0]}."
        return table.fault(cause, " ".join(ways), later.row)
    apart = listing(table.columns[index] for index in one or groups.keys)
    return table.fault(f"the table holds several series, told apart by {apart}.", " ".join(ways))


def _can_be_summed(table: Table, points: list[Point], skip: set[int]) -> bool:
    scratch = replace(table, notes=[], used=set())
    header = "" if len({point.column for point in points}) > 1 else "the time"
    try:
        values = read_numbers(scratch, [(point.row, point.column) for point in points], counts=True)
        _summed(scratch, Layout(points, None, skip, header, ""), values)
    except InputError:
        return False
    return True
