"""Rows that share a time, added up over sex, age or place, with every check that such a sum must pass."""

from __future__ import annotations

from collections import Counter
from collections.abc import Hashable, Sequence

import numpy as np

from syphsim.arrays import Array
from syphsim.errors import InputError, listing
from syphsim.io.tables import additive, overlaps, remedies
from syphsim.io.tables.grid import Row
from syphsim.io.tables.groups import Groups, numbered
from syphsim.io.tables.points import Point
from syphsim.io.tables.reading import option
from syphsim.io.tables.rollup import TOLERANCE, Comparison, Rollup
from syphsim.io.tables.subtotals import find_subtotals
from syphsim.io.tables.table import Table


def add_up(
    table: Table,
    keys: Sequence[Hashable],
    rows: Sequence[Row],
    values: Array,
    skip: set[int],
    points: Sequence[Point] = (),
) -> tuple[Array, Array, list[str]]:
    """Adds the rows of `values` that share a key. `skip` holds the columns of times and values.

    `points` are the cells of the values, unless these are known to be counts.
    Gives the position of each key's first row, the sums, and the names of the columns that were summed over.
    """
    moments = numbered(keys)
    firsts = np.unique(moments, return_index=True)[1]
    if len(firsts) == len(keys):
        return firsts, values, []
    table.used.add("sum")
    groups = Groups(table, rows, moments, skip)
    if points:
        additive.refuse_rates(groups, points, values[:, 0])
    overlaps.refuse_named_breakdowns(groups)
    additive.refuse_mixtures(groups, values)
    rollup = Rollup(groups, values)
    find_subtotals(rollup)
    overlaps.refuse_overlaps(rollup)
    sums, comparisons = rollup.sums()
    _check_totals(table, comparisons)
    _note_absent(rollup)
    _note_hidden_total(rollup, sums)
    _note_duplicates(groups)
    return firsts, sums, [groups.name(index) for index in sorted(rollup.columns)]


def note_several_columns(table: Table, columns: Sequence[str]) -> None:
    """For a result whose summary does not name the `columns` summed over. A sum over one is what was asked for."""
    if len(set(columns) - table.listed) > 1:
        table.notes.append(
            f"The rows are added up over {listing(columns)}. With {option('where')}, pick one group of a column, "
            "or list its groups with | between them to confirm the sum."
        )


def exceeds(parts: Array, total: Array, count: int) -> bool:
    """Whether so many parts come to more than their total, beyond what rounding or a late correction could explain."""
    rounding = count / 2 if (total % 1 == 0).all() else 0
    return bool((parts > (1 + TOLERANCE) * total + rounding).any())


def overlap_of_parts(table: Table, index: int, total: str, parts: float, stated: float) -> InputError:
    """The refusal of groups that come to more than the row of their `total`."""
    cause = (
        f"the rows for each {table.columns[index]} add up to {parts:,.10g}, but the row "
        f"{repr(total) if total else 'with none'} has {stated:,.10g}. They overlap, or are not counts."
    )
    alone = remedies.keeping(table, index, [total])
    return table.fault(cause, f"Read that row alone with {alone}, or list the groups to add, with | between them.")


def _check_totals(table: Table, comparisons: list[Comparison]) -> None:
    for index, label, total, parts, size in comparisons:
        if exceeds(parts, total, size):
            worst = np.nanargmax(parts - total)
            raise overlap_of_parts(table, index, label, parts[worst], total[worst])
        if (np.abs(parts - total) > 1e-9 * np.abs(total)).any():
            name = table.columns[index]
            table.notes.append(f"The rows for each {name} do not add up to their total. The larger is used.")


def _note_absent(rollup: Rollup) -> None:
    """A group that has no row at some times, unless a total covers every time."""
    groups = rollup.groups
    for index in rollup.columns:
        present = set(zip(groups.labels[index], groups.moments.tolist(), strict=True))
        times = Counter(label for label, _ in present)
        absent = sorted(label or "(empty)" for label, count in times.items() if count < groups.times)
        if absent and not any(times[label] == groups.times for label in rollup.totals[index]):
            name = groups.name(index)
            groups.table.notes.append(f"At some times there is no row to add for {name} = {listing(absent, 5)}.")


def _note_hidden_total(rollup: Rollup, sums: Array) -> None:
    """Rows with no labels may still have their total among them."""
    groups = rollup.groups
    if rollup.columns or np.bincount(groups.moments).min() <= 2:
        return
    largest = np.full(sums.shape, np.nan)
    np.fmax.at(largest, groups.moments, rollup.values)
    known = np.isfinite(sums)
    if sums[known].sum() >= 40 and (2 * largest == sums)[known].all():
        groups.table.notes.append(
            "At each time, one row equals the sum of the others, and is added to them. If it is their total, "
            f"leave it out of the table, or with {option('where')}."
        )


def _note_duplicates(groups: Groups) -> None:
    distinct = {(moment, *content) for moment, (_, content) in zip(groups.moments, groups.rows, strict=True)}
    if len(distinct) < len(groups.rows):
        groups.table.notes.append("Some rows are the same in every cell, and each is counted.")
