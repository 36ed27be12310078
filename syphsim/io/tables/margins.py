"""What a table's Total rows and Total column add to a sum: they stand in for missing parts, and check the rest."""

from __future__ import annotations

from collections import defaultdict
from dataclasses import replace

import numpy as np

from syphsim.arrays import Array
from syphsim.errors import InputError, listing
from syphsim.io.tables import cells, remedies
from syphsim.io.tables.points import Layout, Point
from syphsim.io.tables.summing import add_up, exceeds, overlap_of_parts
from syphsim.io.tables.table import Table
from syphsim.io.tables.values import read_numbers
from syphsim.io.text import loose

_NO_ENTRY = ("", "na", "n/a", "#n/a", "nan", "null", ".")  # what a pivot table leaves where no record fell


def with_implied_zeros(table: Table, layout: Layout, values: Array) -> Array:
    """An empty or NA cell is 0 if the rest of its row make up the row's total, in a table that never writes a 0."""
    points = layout.points
    if layout.row_totals is None or not np.isnan(values).any() or (values == 0).any():
        return values
    by_line: dict[int, list[int]] = defaultdict(list)
    for position, point in enumerate(points):
        by_line[point.row[0]].append(position)
    reported = {point.column for point, value in zip(points, values, strict=True) if np.isfinite(value)}
    zeros: list[int] = []
    for positions in by_line.values():
        content = points[positions[0]].row[1]
        if np.nansum(values[positions]) in cells.meanings(content[layout.row_totals]).values():
            zeros += [position for position in positions if content[points[position].column].lower() in _NO_ENTRY]
    zeros = [position for position in zeros if np.isnan(values[position]) and points[position].column in reported]
    if zeros:
        table.notes.append(
            f"The empty or NA cells {_cells([points[position] for position in zeros])} are read as 0, since the rest "
            "of each row make up its total. If they are missing, write `suppressed` in them."
        )
    return np.where(np.isin(np.arange(len(values)), zeros), 0, values)


def _cells(points: list[Point]) -> str:
    return listing((f"for {point.label} on line {point.row[0]}" for point in points), 4)


def nothing_complete(table: Table, layout: Layout, values: Array) -> InputError:
    """The refusal of a sum that lacks a part at every time."""
    gaps = [point for point, value in zip(layout.points, values, strict=True) if np.isnan(value)]
    cause = f"every sum lacks a part, as the values {_cells(gaps)} are missing."
    remedy = "If those cells mean that there were no cases, write 0 in them."
    for index in (index for index in range(len(table.columns)) if index not in layout.timed):
        lacking = list(dict.fromkeys(point.row[1][index] for point in gaps))
        if not table.is_numeric(index) and set(table.column(index)) - set(lacking) and len(lacking) <= 12:
            return table.fault(
                cause, f"{remedy} Or leave their rows out with {remedies.dropping(table, index, lacking)}."
            )
    return table.fault(cause, f"{remedy} Otherwise read one group at a time.")


def with_total_rows(table: Table, layout: Layout, summed: list[Point], sums: Array) -> Array:
    """Checks the sums against the rows that begin with Total, which also stand in for a sum that is missing."""
    points = _total_points(table, layout)
    scratch = replace(table, notes=[], used=set())
    try:
        values = read_numbers(scratch, [(point.row, point.column) for point in points])
        times, rows = [point.time for point in points], [point.row for point in points]
        firsts, totals, over = add_up(scratch, times, rows, values[:, None], layout.timed)
    except InputError:
        return sums  # rows that cannot be read are no check
    if not points or (len(firsts) < len(points) and not over):
        return sums  # each block has a Total of its own
    by_time = {points[first].time: total for first, total in zip(firsts, totals[:, 0], strict=True)}
    stated = np.array([by_time.get(point.time, np.nan) for point in summed])
    index, label = next((index, cell) for index, cell in enumerate(points[0].row[1]) if cell)
    if len(firsts) == len(points) and exceeds(sums, stated, len(layout.points) // len(summed)):
        worst = np.nanargmax(sums - stated)
        raise overlap_of_parts(table, index, label, sums[worst], stated[worst])
    if unequal := [point.label for point, gap in zip(summed, np.abs(sums - stated) > 1e-9 * sums, strict=True) if gap]:
        table.notes.append(
            f"The rows do not add up to the row '{label}' for {listing(unequal, 5)}, and their own sum is used. "
            f"For that row instead, use {remedies.keeping(table, index, [label])}."
        )
    return np.where(np.isnan(sums), stated, sums)


def _total_points(table: Table, layout: Layout) -> list[Point]:
    """The cells of the Total rows, each with the time of the points that have its column and its labels of time."""
    columns = {point.column for point in layout.points}
    timing = sorted(layout.timed - columns) if layout.time_header else []
    found: dict[tuple[int, tuple[str, ...]], Point] = {}
    for point in layout.points:
        if found.setdefault((point.column, tuple(point.row[1][i] for i in timing)), point).time != point.time:
            return []  # the rows hold half of the time, as months do against years
    rows = [row for row in table.totals if not loose("".join(row[1])).startswith("sub")]
    keys = ((row, (column, tuple(row[1][index] for index in timing))) for row in rows for column in sorted(columns))
    return [found[key]._replace(row=row) for row, key in keys if key in found]
