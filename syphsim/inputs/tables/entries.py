"""The values of one series, each with its label, whether its times run down the rows or across the columns."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from syphsim.arrays import Array
from syphsim.errors import counted, listing
from syphsim.inputs.tables import cells
from syphsim.inputs.tables.grid import option
from syphsim.inputs.tables.periods import Period, is_total, is_unknown, named_unit, parse_period
from syphsim.inputs.tables.table import Row, Table, time_columns
from syphsim.inputs.tables.timeline import financial_years, finest, read_timeline, title_year
from syphsim.inputs.text import loose

_COUNT_NAMES = {
    "total",
    "cases",
    "casos",
    "casecounts",
    "casecount",
    "count",
    "counts",
    "value",
    "valor",
    "发病数",
    "病例数",
}


@dataclass(frozen=True)
class Entries:
    """In the table's order. A value is NaN where it is missing, and a stamp is a calendar period or a plain number.

    Where a time comes more than once, `told_apart` has the positions of the columns in which its rows differ.
    """

    table: Table
    stamps: list[Period | float]
    values: Array
    labels: list[str]
    rows: list[Row]
    time_header: str
    value_header: str
    how: dict[str, str]
    told_apart: list[int]


class _Point(NamedTuple):
    label: str
    time: Period | float | None
    row: Row
    column: int


def read_entries(
    table: Table, time: str | None, value: str | None, where: Mapping[str, str], repeats: bool = False
) -> Entries:
    """Without `repeats`, a time that comes twice is refused."""
    whole, table = table, table.where(where)
    across = time_columns(table.columns)
    if value and set(table.matching(value)) & set(across):  # T1 and T2 may be compartments, not quarters
        across = []
    if across:
        points, totals, how = _across(table, across, value)
    else:
        points, totals, how = _down(table, time, value, {whole.find(name) for name in where})
    points = _without_subtotals(table, points)
    timed = [point for point in points if point.time is not None]
    if not repeats:
        _require_one_series(table, timed, set(across))
    numbers = table.numbers([(point.row, point.column) for point in points] + totals)
    if len(totals) == 1:
        table.check_total(numbers[:-1][[not is_total(point.label) for point in points]], numbers[-1], how["values"])
    untimed = [
        p.label or f"line {p.row[0]}"
        for p, n in zip(points, numbers, strict=False)
        if p.time is None and n and not is_total(p.label)
    ]
    if untimed:
        table.notes.append(f"Left out, as they have no time: {listing(untimed)}.")
    values = numbers[: len(points)][[point.time is not None for point in points]]
    if not np.isfinite(values).any():
        raise table.fault(f"{how['values']} holds no values.", "Choose another column, or other rows.")
    if table.grid.delimiter != ";" and any(point.row[1][point.column] == cells.DASH for point in timed):
        table.notes.append("A cell with only '-' is read as 0, as TabNet writes it. Leave a missing value empty.")
    missing = [point.label for point, number in zip(timed, values, strict=True) if np.isnan(number)]
    if missing:
        table.notes.append(f"{counted(len(missing), 'value')} missing or suppressed, and left out: {listing(missing)}.")
    return Entries(
        table=table,
        stamps=[point.time for point in timed if point.time is not None],
        values=values,
        labels=[point.label for point in timed],
        rows=[point.row for point in timed],
        time_header=how.pop("time header", ""),
        value_header=table.titles[0] if across and table.titles else "" if across else table.columns[timed[0].column],
        how=how,
        told_apart=_differing(table, _twins(timed), {*across, timed[0].column}),
    )


def _without_subtotals(table: Table, points: list[_Point]) -> list[_Point]:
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


def _across(
    table: Table, across: list[int], value: str | None
) -> tuple[list[_Point], list[tuple[Row, int]], dict[str, str]]:
    names = table.columns
    unknown = [index for index, name in enumerate(names) if is_unknown(name)]
    sums = [index for index, name in enumerate(names) if is_total(name)]
    labels = [index for index in range(len(names)) if index not in (*across, *unknown, *sums)]
    if value and labels and any(loose(value) in loose(row[1][labels[0]]) for row in table.rows + table.totals):
        table = table.where({names[labels[0]]: value})
    elif value and len(table.rows) > 1:
        table.where({names[labels[0] if labels else 0]: value})  # refuses, and lists the rows
    headers = [names[index] for index in across]
    periods = dict(zip(across, financial_years(table, headers) or map(parse_period, headers), strict=True))
    points = []
    for row in table.rows:
        own = parse_period(row[1][labels[0]], named_unit(names[labels[0]])) if labels else None
        for index in sorted(across + unknown):
            period, label = periods.get(index), names[index]
            if period and own and (period.year is None) != (own.year is None):  # months against years
                part, year = (period, own.year) if own.year else (own, period.year)
                period, label = part.within(year or 0), f"{row[1][labels[0]]} {label}"
            elif period and not period.year:
                period = period.within(title_year(table))
            points.append(_Point(label, period, row, index))
    one = len(table.rows) == 1
    what = f"the row '{listing(table.rows[0][1][index] for index in labels)}'" if one and labels else "the rows"
    return points, [(table.rows[0], index) for index in sums if one], {"times": "across the columns", "values": what}


def _down(
    table: Table, time: str | None, value: str | None, filters: set[int]
) -> tuple[list[_Point], list[tuple[Row, int]], dict[str, str]]:
    column = table.find(value) if value else None
    timeline = read_timeline(table, time, {*filters, *([] if column is None else [column])})
    points = [_Point(*entry, -1) for entry in zip(timeline.labels, timeline.times, table.rows, strict=True)]
    if column is None:
        numeric = [
            index
            for index, name in enumerate(table.columns)
            if index not in (*timeline.columns, *filters)
            and not named_unit(name)
            and mostly_numbers(table.column(index))
        ]
        likely = numeric if len(numeric) == 1 else [i for i in numeric if loose(table.columns[i]) in _COUNT_NAMES]
        if len(likely) != 1:
            _require_one_series(
                table, [point for point in points if point.time is not None], {*numeric, *timeline.columns}
            )
            cause = (
                f"the values could be in any of {listing(table.columns[i] for i in numeric)}."
                if numeric
                else "no column holds numbers."
            )
            raise table.fault(cause, f"Name the column with {option('value', 'COLUMN')}.")
        column = likely[0]
        if len(numeric) > 1:
            table.notes.append(
                f"The values are taken from '{table.columns[column]}'. {option('value')} chooses another column."
            )
    how = {
        "times": f"the column '{table.columns[timeline.columns[0]]}'",
        "values": f"the column '{table.columns[column]}'",
        "time header": table.columns[timeline.columns[0]],
    }
    totals = [(row, column) for row in table.totals if cells.is_number(row[1][column])]
    return [point._replace(column=column) for point in points], totals, how


def mostly_numbers(column: list[str]) -> bool:
    filled = [cell for cell in column[:2000] if not cells.is_missing(cell)]
    return 2 * sum(map(cells.is_number, filled)) > len(filled)


def _twins(points: list[_Point]) -> list[tuple[_Point, _Point]]:
    """Each point whose time has come before, with the first of that time."""
    first: dict[object, _Point] = {}
    return [(point, first[point.time]) for point in points if first.setdefault(point.time, point) is not point]


def _differing(table: Table, twins: list[tuple[_Point, _Point]], skip: set[int]) -> list[int]:
    """The columns of text in which twins differ, or else those of numbers."""
    others = [index for index in range(len(table.columns)) if index not in skip]
    differ = [index for index in others if any(a.row[1][index] != b.row[1][index] for a, b in twins)]
    return [index for index in differ if not mostly_numbers(table.column(index))] or differ


def _require_one_series(table: Table, points: list[_Point], numeric: set[int]) -> None:
    twins = _twins(points)
    if not twins:
        return
    (later, earlier), differ = twins[0], _differing(table, twins, {*numeric, points[0].column})
    if not differ:
        cause = f"the time {later.label} comes twice, on line {earlier.row[0]} and on line {later.row[0]}."
        raise table.fault(cause, "Keep one of the rows, or add them up.", later.row)
    example = " ".join(f'--where "{table.columns[index]}={earlier.row[1][index]}"' for index in differ[:3])
    cause = f"the table holds several series, told apart by {listing(table.columns[index] for index in differ)}."
    raise table.fault(cause, f"Pick one, for example with {example} (`where:` in a fit).")
