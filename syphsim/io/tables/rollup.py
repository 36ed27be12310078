"""Sums over nested groups, in which a total stands in for its parts and is never added to them."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from syphsim.arrays import Array
from syphsim.io.tables.groups import Groups
from syphsim.io.tables.periods import means_all

Levels = dict[str, Array]
"""Each label's sums at each time, in the table's order."""

TOLERANCE = 0.05  # by which a total and its parts may differ, through cases of unknown place or suppressed cells


class Comparison(NamedTuple):
    """A total, by its column and label, beside the sum of so many parts."""

    column: int
    label: str
    total: Array
    parts: Array
    size: int


class Rollup:
    """How the rows of `values` are to be added up.

    `columns` are those that are added over, `totals` has each column's labels that stand for all its groups, and
    `kept` marks the rows that take part. They start from what the labels say, and `subtotals` adds what they do not.
    """

    def __init__(self, groups: Groups, values: Array) -> None:
        self.groups, self.values = groups, values
        self.columns = list(groups.keys)
        self.totals = {index: set(filter(means_all, groups.levels(index))) for index in groups.labels}
        self.kept = np.ones(len(values), bool)

    def is_total(self, index: int) -> Array:
        """Marks the rows that are totals of one column."""
        return np.isin(self.groups.labels[index], list(self.totals[index]))

    def sums(self) -> tuple[Array, list[Comparison]]:
        """The sums by time, NaN where a part is missing and no total stands in, and each total beside its parts."""
        comparisons: list[Comparison] = []
        return self._by_time(self.values, np.flatnonzero(self.kept).tolist(), comparisons), comparisons

    def by_level(self, index: int, rows: Array, raw: bool = False) -> Levels:
        """Without the column's own totals, and with a missing value as 0. `raw` adds in other columns' totals."""
        is_flat = raw or not any(self.totals[other] for other in self.columns if other != index)
        known, levels = np.nan_to_num(self.values), {}
        for label, positions in self._by_label(index, np.flatnonzero(rows).tolist()).items():
            if label in self.totals[index]:
                continue
            if is_flat:
                sums = np.zeros((self.groups.times, known.shape[1]))
                np.add.at(sums, self.groups.moments[positions], known[positions])
            else:
                sums = np.nan_to_num(self._by_time(known, positions, []))
            levels[label] = sums.ravel()
        return levels

    def _by_label(self, index: int, positions: Iterable[int]) -> dict[str, list[int]]:
        labels, members = self.groups.labels[index], defaultdict(list)
        for position in positions:
            members[labels[position]].append(position)
        return members

    def _by_time(self, values: Array, positions: list[int], comparisons: list[Comparison]) -> Array:
        members: list[list[int]] = [[] for _ in range(self.groups.times)]
        for position, moment in zip(positions, self.groups.moments[positions].tolist(), strict=True):
            members[moment].append(position)
        # A column with no total of its own comes early, so that a state with only its total is still counted.
        columns = sorted(self.columns, key=lambda index: (index in self.groups.keys, bool(self.totals[index])))
        return np.array([self._sum(values, some, columns, comparisons) for some in members])

    def _sum(self, values: Array, positions: list[int], columns: list[int], comparisons: list[Comparison]) -> Array:
        """The larger of a total and its parts, over `columns` from the outermost in."""
        if not positions:
            return np.full(values.shape[1], np.nan)
        if not columns or len(positions) == 1:
            return values[positions].sum(axis=0)
        index, *inner = columns
        members = self._by_label(index, positions)
        sums = {label: self._sum(values, some, inner, comparisons) for label, some in members.items()}
        totals = {label: sums.pop(label) for label in members if label in self.totals[index]}
        if not sums:
            return np.fmax.reduce(list(totals.values()))
        parts = np.sum(list(sums.values()), axis=0)
        if totals:
            widest = max(totals, key=lambda label: np.nansum(totals[label]))
            comparisons.append(Comparison(index, widest, totals[widest], parts, len(sums)))
        return np.fmax.reduce([*totals.values(), parts])
