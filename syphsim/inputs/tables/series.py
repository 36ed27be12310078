"""One time series from a table, whether its times run down the rows or across the columns."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from syphsim.arrays import Array
from syphsim.errors import counted, listing
from syphsim.inputs.tables import cells
from syphsim.inputs.tables.grid import option
from syphsim.inputs.tables.periods import Period, is_total, is_unknown, named_unit, parse_period
from syphsim.inputs.tables.table import Row, Table, time_columns
from syphsim.inputs.tables.timeline import finest, read_timeline, regular, title_year
from syphsim.inputs.text import loose

if TYPE_CHECKING:
    import pandas as pd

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
class Series:
    """Known values in time order. Calendar times are decimal years, and `unit` is None for plain numbers.

    `lengths` is the time from each row to where the next would be, or NaN where the spacing does not tell.
    """

    times: Array
    values: Array
    lengths: Array
    labels: list[str]
    lines: list[int]
    unit: str | None
    missing: list[str]
    description: dict[str, str]
    warnings: tuple[str, ...]

    @property
    def table(self) -> pd.DataFrame:
        import pandas as pd

        return pd.DataFrame({"time": self.times, "value": self.values, "label": self.labels})


class _Point(NamedTuple):
    label: str
    time: Period | float | None
    row: Row
    column: int


def read_series(table: Table, time: str | None, value: str | None, where: Mapping[str, str]) -> Series:
    whole, table = table, table.where(where)
    across = time_columns(table.columns)
    if value and set(table.matching(value)) & set(across):  # T1 and T2 may be compartments, not quarters
        across = []
    if across:
        points, totals, how = _across(table, across, value)
    else:
        points, totals, how = _down(table, time, value, {whole.find(name) for name in where})
    timed = [point for point in points if point.time is not None]
    periods = [point.time for point in timed if isinstance(point.time, Period)]
    if periods:
        unit = finest(periods)
        subtotals = [point for point in timed if isinstance(point.time, Period) and point.time.unit != unit]
        if subtotals:
            table.notes.append(f"Left out as totals of the {unit}s: {listing(point.label for point in subtotals)}.")
            points, timed = ([point for point in part if point not in subtotals] for part in (points, timed))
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
    return _in_order(table, timed, values, how)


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
    periods = {index: parse_period(names[index]) for index in across}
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
            and _mostly_numbers(table.column(index))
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
    }
    totals = [(row, column) for row in table.totals if cells.is_number(row[1][column])]
    return [point._replace(column=column) for point in points], totals, how


def _mostly_numbers(column: list[str]) -> bool:
    filled = [cell for cell in column[:2000] if not cells.is_missing(cell)]
    return 2 * sum(map(cells.is_number, filled)) > len(filled)


def _require_one_series(table: Table, points: list[_Point], numeric: set[int]) -> None:
    first: dict[object, _Point] = {}
    twins = [(point, first[point.time]) for point in points if first.setdefault(point.time, point) is not point]
    if not twins:
        return
    (later, earlier), skip = twins[0], {*numeric, points[0].column}
    differ = [
        i for i in range(len(table.columns)) if i not in skip and any(a.row[1][i] != b.row[1][i] for a, b in twins)
    ]
    differ = [index for index in differ if not _mostly_numbers(table.column(index))] or differ
    if not differ:
        cause = f"the time {later.label} comes twice, on line {earlier.row[0]} and on line {later.row[0]}."
        raise table.fault(cause, "Keep one of the rows, or add them up.", later.row)
    example = " ".join(f'--where "{table.columns[index]}={earlier.row[1][index]}"' for index in differ[:3])
    cause = f"the table holds several series, told apart by {listing(table.columns[index] for index in differ)}."
    raise table.fault(cause, f"Pick one, for example with {example} (`where:` in a fit).")


def _in_order(table: Table, points: list[_Point], values: Array, how: dict[str, str]) -> Series:
    periods = regular([point.time for point in points if isinstance(point.time, Period)])
    times = np.array([period.start for period in periods]) if periods else np.array([p.time for p in points], float)
    order = np.argsort(times, kind="stable")
    times, values, points = times[order], values[order], [points[index] for index in order]
    unit = periods[0].unit if periods else None
    sizes = np.array([period.length for period in periods])[order] if periods else np.ones(len(times))
    steps = np.diff(times) / sizes[:-1]
    if unit == "day":
        steps = np.diff([periods[index].date.toordinal() for index in order]).astype(float)
    elif unit:
        steps = np.maximum(steps.round(), 1)  # a year is no whole number of weeks
    usual = steps.min() if len(steps) else 1.0 if unit else np.nan
    even = np.abs(steps / usual - (steps / usual).round()).max(initial=0) < 0.02
    gaps = (
        [f"between {points[i].label} and {points[i + 1].label}" for i in np.flatnonzero(steps > 1.5 * usual)]
        if even
        else []
    )
    known = np.isfinite(values)
    missing = [point.label for point, present in zip(points, known, strict=True) if not present]
    if missing:
        table.notes.append(f"{counted(len(missing), 'value')} missing or suppressed, and left out: {listing(missing)}.")
    if gaps:
        table.notes.append(f"There is a gap, with no row, {listing(gaps, 5)}. It is treated as missing, not as zero.")
    kept = [point for point, present in zip(points, known, strict=True) if present]
    description = {
        "file": table.grid.form,
        "header": f"line {table.header_line}",
        **how,
        "set apart": ", ".join(
            counted(*part)
            for part in (
                (len(table.titles), "title row"),
                (len(table.totals), "total row"),
                (table.footnotes, "footnote"),
            )
        ),
    }
    lengths = (sizes * (usual if even else np.nan))[known]
    labels, lines = [point.label for point in kept], [point.row[0] for point in kept]
    return Series(
        times[known],
        values[known],
        lengths,
        labels,
        lines,
        unit,
        missing,
        description,
        tuple(dict.fromkeys(table.notes)),
    )
