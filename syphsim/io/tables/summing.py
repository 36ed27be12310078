"""Adding up the rows that share a time, over sex, age or place, and checking the sums against the table's totals."""

from __future__ import annotations

import itertools
from collections import Counter, defaultdict
from collections.abc import Hashable, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from syphsim.arrays import Array
from syphsim.errors import InputError, collect_warnings, listing, warn
from syphsim.io.tables import cells
from syphsim.io.tables.additivity import refuse_mixtures, refuse_named_breakdowns, refuse_overlaps, refuse_rates
from syphsim.io.tables.grid import Row
from syphsim.io.tables.groups import TOLERANCE, Groups, Rollup, TotalCheck, factorize
from syphsim.io.tables.layout import DataPoint, SeriesLayout
from syphsim.io.tables.reading import option
from syphsim.io.tables.selection import drop_option, keep_option
from syphsim.io.tables.subtotals import find_subtotals
from syphsim.io.tables.table import DataTable
from syphsim.io.tables.values import read_numbers
from syphsim.io.text import match_key

_NO_ENTRY = ("", "na", "n/a", "#n/a", "nan", "null", ".")  # what a pivot table leaves where no record fell


class GroupSums(NamedTuple):
    """For each time, the position of its first row and its sums, with the names of the columns summed over."""

    first_rows: Array
    sums: Array
    columns: list[str]


def sum_series(table: DataTable, layout: SeriesLayout, values: Array) -> tuple[list[DataPoint], Array]:
    """Add up the `values` of the layout's points by time, and return the first point and the sum for each time.

    It records in `layout` what was summed over.
    """
    points = layout.points
    if len({point.time for point in points}) == len(points):
        return points, values
    values = _with_implied_zeros(table, layout, values)
    times = [point.time for point in points]
    rows = [point.row for point in points]
    added = add_up(table, times, rows, values[:, None], layout.series_columns, points)
    layout.summed_over[:] = added.columns
    layout.description["summed over"] = listing(added.columns) if added.columns else "the rows that share a time"
    first_points = [points[position] for position in added.first_rows]
    sums = _check_against_total_rows(table, layout, first_points, added.sums[:, 0])
    if np.isnan(sums).all() and not np.isnan(values).all():
        raise _no_complete_sum_error(table, layout, values)
    return first_points, sums


def add_up(
    table: DataTable,
    times: Sequence[Hashable],
    rows: Sequence[Row],
    values: Array,
    skip: set[int],
    points: Sequence[DataPoint] = (),
) -> GroupSums:
    """Add the rows of `values` that share a time, counting no total twice. Refuse rows that cannot be added.

    `skip` holds the columns of times and values. `points` are the values' cells, which are checked for being rates.
    Leave them out if the values are known to be counts.
    """
    time_numbers = factorize(times)
    first_rows = np.unique(time_numbers, return_index=True)[1]
    if len(first_rows) == len(times):
        return GroupSums(first_rows, values, [])
    table.used_options.add("sum")
    groups = Groups(table, rows, time_numbers, skip)
    if points:
        refuse_rates(groups, points, values[:, 0])
    refuse_named_breakdowns(groups)
    refuse_mixtures(groups, values)
    rollup = Rollup(groups, values)
    find_subtotals(rollup)
    refuse_overlaps(rollup)
    sums, checks = rollup.sums()
    _check_totals(table, checks)
    _warn_of_absent_groups(rollup)
    _warn_of_hidden_total(rollup, sums)
    _warn_of_duplicates(groups)
    return GroupSums(first_rows, sums, [groups.name(index) for index in sorted(rollup.columns)])


def warn_of_several_columns(table: DataTable, columns: Sequence[str]) -> None:
    """Warn of a sum over several `columns`, for a result whose summary does not name them."""
    if len(set(columns) - table.listed) > 1:
        warn(
            f"The rows are added up over {listing(columns)}. With {option('where')}, pick one group of a column, "
            "or list its groups with | between them to confirm the sum."
        )


def _check_totals(table: DataTable, checks: list[TotalCheck]) -> None:
    for index, label, total, parts, size in checks:
        if _exceeds(parts, total, size):
            worst = np.nanargmax(parts - total)
            raise _parts_exceed_total_error(table, index, label, parts[worst], total[worst])
        if (np.abs(parts - total) > 1e-9 * np.abs(total)).any():
            name = table.columns[index]
            warn(f"The rows for each {name} do not add up to their total. The larger is used.")


def _exceeds(parts: Array, total: Array, count: int) -> bool:
    """Return whether `count` parts exceed their total by more than rounding or a late correction could explain."""
    rounding = count / 2 if (total % 1 == 0).all() else 0
    return bool((parts > (1 + TOLERANCE) * total + rounding).any())


def _parts_exceed_total_error(table: DataTable, index: int, total: str, parts: float, stated: float) -> InputError:
    """Return the error for groups that add up to more than the row labelled `total`."""
    cause = (
        f"the rows for each {table.columns[index]} add up to {parts:,.10g}, but the row "
        f"{repr(total) if total else 'with no label'} has {stated:,.10g}. They overlap, or are not counts."
    )
    alone = keep_option(table, index, [total])
    return table.fault(cause, f"Read that row alone with {alone}, or list the groups to add, with | between them.")


def _warn_of_absent_groups(rollup: Rollup) -> None:
    """Warn of a group that has no row at some times, unless a total covers every time."""
    groups = rollup.groups
    for index in rollup.columns:
        present = set(zip(groups.labels[index], groups.time_numbers.tolist(), strict=True))
        times = Counter(label for label, _ in present)
        absent = sorted(label or "(empty)" for label, count in times.items() if count < groups.time_count)
        if absent and not any(times[label] == groups.time_count for label in rollup.totals[index]):
            name = groups.name(index)
            warn(f"At some times there is no row to add for {name} = {listing(absent, 5)}.")


def _warn_of_hidden_total(rollup: Rollup, sums: Array) -> None:
    """Warn if rows with no labels seem to have their total among them."""
    groups = rollup.groups
    if rollup.columns or np.bincount(groups.time_numbers).min() <= 2:
        return
    largest = np.full(sums.shape, np.nan)
    np.fmax.at(largest, groups.time_numbers, rollup.values)
    known = np.isfinite(sums)
    if sums[known].sum() >= 40 and (2 * largest == sums)[known].all():
        warn(
            "At each time, one row equals the sum of the others, and is added to them. If it is their total, "
            f"leave it out of the table, or with {option('where')}."
        )


def _warn_of_duplicates(groups: Groups) -> None:
    distinct = {(time, *content) for time, (_, content) in zip(groups.time_numbers, groups.rows, strict=True)}
    if len(distinct) < len(groups.rows):
        warn("Some rows are the same in every cell, and each is counted.")


# The table's Total rows and Total column, which stand in for missing parts and check the rest


def _with_implied_zeros(table: DataTable, layout: SeriesLayout, values: Array) -> Array:
    """Read an empty or NA cell as 0 if the rest of its row makes up the row's total, and the table never writes a 0."""
    points = layout.points
    if layout.row_totals is None or not np.isnan(values).any() or (values == 0).any():
        return values
    by_line: dict[int, list[int]] = defaultdict(list)
    for position, point in enumerate(points):
        by_line[point.line].append(position)
    reported = {point.column for point, value in zip(points, values, strict=True) if np.isfinite(value)}
    zeros: list[int] = []
    for positions in by_line.values():
        _, content = points[positions[0]].row
        if np.nansum(values[positions]) in cells.interpretations(content[layout.row_totals]).values():
            zeros += [position for position in positions if points[position].cell.lower() in _NO_ENTRY]
    zeros = [position for position in zeros if np.isnan(values[position]) and points[position].column in reported]
    if zeros:
        warn(
            f"The empty or NA cells {_list_cells([points[position] for position in zeros])} are read as 0, since the "
            "rest of each row makes up its total. If they are missing, write `suppressed` in them."
        )
    return np.where(np.isin(np.arange(len(values)), zeros), 0, values)


def _check_against_total_rows(table: DataTable, layout: SeriesLayout, summed: list[DataPoint], sums: Array) -> Array:
    """Check the sums against the rows that begin with Total, and return them with any missing one filled in."""
    points = _total_points(table, layout)
    trial = replace(table, used_options=set())
    times = [point.time for point in points]
    rows = [point.row for point in points]
    try:
        with collect_warnings():  # dropped, since these rows are only a check
            values = read_numbers(trial, [point.cell_ref for point in points])
            totals = add_up(trial, times, rows, values[:, None], layout.series_columns)
    except InputError:
        return sums  # rows that cannot be read cannot be a check
    one_per_time = len(totals.first_rows) == len(points)
    if not points or not (one_per_time or totals.columns):
        return sums  # each block has a Total of its own
    by_time = {times[first]: total for first, total in zip(totals.first_rows, totals.sums[:, 0], strict=True)}
    stated = np.array([by_time.get(point.time, np.nan) for point in summed])
    index, label = next((index, cell) for index, cell in enumerate(rows[0][1]) if cell)
    if one_per_time and _exceeds(sums, stated, len(layout.points) // len(summed)):
        worst = np.nanargmax(sums - stated)
        raise _parts_exceed_total_error(table, index, label, sums[worst], stated[worst])
    differs = np.abs(sums - stated) > 1e-9 * sums
    if differs.any():
        unequal = [point.label for point in itertools.compress(summed, differs)]
        warn(
            f"The rows do not add up to the row '{label}' for {listing(unequal, 5)}, and their own sum is used. "
            f"For that row instead, use {keep_option(table, index, [label])}."
        )
    return np.where(np.isnan(sums), stated, sums)


def _total_points(table: DataTable, layout: SeriesLayout) -> list[DataPoint]:
    """Return the cells of the Total rows, each with the time of the points that share its column and time labels."""
    value_columns = sorted({point.column for point in layout.points})
    time_columns = sorted(layout.series_columns.difference(value_columns)) if layout.time_header else []

    def key(row: Row, column: int) -> tuple[int, tuple[str, ...]]:
        return column, tuple(row[1][index] for index in time_columns)

    first: dict[tuple[int, tuple[str, ...]], DataPoint] = {}
    for point in layout.points:
        if first.setdefault(key(point.row, point.column), point).time != point.time:
            return []  # the rows hold half of the time, as months do against years
    found = []
    for row in table.totals:
        if match_key("".join(row[1])).startswith("sub"):
            continue
        for column in value_columns:
            if point_above := first.get(key(row, column)):
                found.append(point_above._replace(row=row))
    return found


def _no_complete_sum_error(table: DataTable, layout: SeriesLayout, values: Array) -> InputError:
    """Return the error for a sum that lacks a part at every time."""
    gaps = list(itertools.compress(layout.points, np.isnan(values)))
    cause = f"no sum is complete, because the values {_list_cells(gaps)} are missing."
    remedy = "If those cells mean that there were no cases, write 0 in them."
    for index in range(len(table.columns)):
        if index in layout.series_columns or table.is_numeric(index):
            continue
        lacking = list(dict.fromkeys(point.row[1][index] for point in gaps))
        if set(table.column(index)) - set(lacking) and len(lacking) <= 12:
            return table.fault(cause, f"{remedy} Or leave their rows out with {drop_option(table, index, lacking)}.")
    return table.fault(cause, f"{remedy} Otherwise read one group at a time.")


def _list_cells(points: list[DataPoint]) -> str:
    return listing((f"for {point.label} on line {point.line}" for point in points), 4)
