"""The groups (sex, age, place and so on) that tell apart the rows of one time, and sums over them.

`Groups` sorts a table's columns by their role. `Rollup` adds the rows up, with a total standing in for its parts.
"""

from __future__ import annotations

import itertools
import re
from collections import defaultdict
from collections.abc import Hashable, Iterable, Sequence
from typing import NamedTuple

import numpy as np

from syphsim.arrays import Array
from syphsim.io.tables.cells import means_all
from syphsim.io.tables.grid import Row
from syphsim.io.tables.header import names_a_code, names_a_rate, names_a_revision
from syphsim.io.tables.table import DataTable
from syphsim.io.text import normalize_label

_NUMBERED_GROUP = re.compile(r"age|idade|edad|sex|cod|fips|ibge|district|zone|region|ward|group|(?<![a-z])id(?![a-z])")
_PLACE = re.compile(
    r"countr|pais|pays|\bland|\bstate|estado|provinc|regi[oa]|distri|zon[ae]|\barea|count(y|ies)|munic|city|cidade|ciudad|"
    r"\buf\b|locat|place|geo|spatial|entity|iso ?3|省|地"
)
_PERSON = re.compile(r"(?<![a-z])(age|idade|edad|faixa|alter|sex|gender|genero|geschlecht|race|raca|ethnic)|年龄|性别")
_FLAG = re.compile(
    r"flag|annot|footnote|(?<![a-z])not[ea]s?(?![a-z])|comment|coment|remark|caveat|latest|备注|備考|"
    r"^compared to |^recent trend$"  # Fingertips' verdicts on a value
)
_PARENT = re.compile(r"parent|\bpai\b|padre")
TOLERANCE = 0.05  # by which a total and its parts may differ, through cases of unknown place or suppressed cells

LevelSums = dict[str, Array]
"""For each label of a column, in the table's order, its sum at each time."""


def factorize(keys: Iterable[Hashable]) -> Array:
    """Number the distinct keys from 0, in the order in which they first appear, and return each key's number."""
    seen: dict[Hashable, int] = {}
    return np.array([seen.setdefault(key, len(seen)) for key in keys], int)


class Groups:
    """The roles of a table's columns, for rows that may share a time.

    `time_numbers` numbers each row's time, and `skip` holds the columns of times and values. Each other column is in:

    - `labels`, if its labels differ within a time, or `flags` if they only annotate the values;
    - `constant`, if it has one label at each time;
    - `measures`, if it holds other numbers.

    `keys` are the fewest columns of labels that tell the rows apart. `parents` maps a column of places to the column of
    the places that contain them.
    """

    def __init__(self, table: DataTable, rows: Sequence[Row], time_numbers: Array, skip: set[int]) -> None:
        self.table = table
        self.rows = rows
        self.time_numbers = time_numbers
        self.time_count = int(time_numbers.max()) + 1
        others = [index for index in range(len(table.columns)) if index not in skip]
        columns = {index: self._column(index) for index in others if self._has_labels(index)}
        columns |= self._numbered_groups(columns, others)
        columns = dict(sorted(columns.items()))
        self._codes = {index: factorize(labels) for index, labels in columns.items()}
        varying = [index for index in columns if self._combinations([index]) > self.time_count]
        self.measures = [index for index in others if index not in columns]
        self.constant = [index for index in columns if index not in varying]
        self.flags = {index: columns[index] for index in varying if self._is_flag(index, columns[index])}
        self.labels = {index: columns[index] for index in varying if index not in self.flags}
        self.parents = {
            child: parent for child, parent in itertools.permutations(self.labels, 2) if self._contains(parent, child)
        }
        self.keys = self._fewest_keys([index for index in self.labels if index not in self.parents.values()])

    def name(self, index: int) -> str:
        """Return a column's name."""
        return self.table.columns[index]

    def levels(self, index: int) -> list[str]:
        """Return the distinct labels of a column, in the table's order."""
        return list(dict.fromkeys(self.labels[index]))

    def determines(self, finer: int, coarser: int) -> bool:
        """Return whether each label of one column comes with one label of another, as a district has one region."""
        return self._combinations([finer, coarser], timed=False) == self._combinations([finer], timed=False)

    def synonyms(self, index: int) -> list[int]:
        """Return the column itself, and those that say the same in other words, as a code does for a name."""
        return [other for other in self.labels if self.determines(index, other) and self.determines(other, index)]

    def is_redundant(self, index: int, others: Iterable[int]) -> bool:
        """Return whether the time and the other columns tell the rows apart just as well without this one."""
        rest = [other for other in others if other != index]
        return self._combinations(rest) == self._combinations([*rest, index])

    def is_listed(self, index: int) -> bool:
        """Return whether `where` named each group of this column, or of a finer one."""
        return any(self.name(other) in self.table.listed and self.determines(other, index) for other in self.labels)

    def is_grouping(self, index: int) -> bool:
        """Return whether a column is a key, or classifies a key in words."""
        worded = all(len(label) > 3 for label in self.levels(index))
        return index in self.keys or any(
            index in self.synonyms(key) or (worded and self.determines(key, index)) for key in self.keys
        )

    def names_places(self, index: int) -> bool:
        """Return whether a column's name is that of a kind of place."""
        return bool(_PLACE.search(normalize_label(self.name(index))))

    def names_people_or_places(self, index: int) -> bool:
        """Return whether a column's name is that of a kind of place, or of age, sex or ethnicity."""
        return self.names_places(index) or bool(_PERSON.search(normalize_label(self.name(index))))

    def one_series(self, known: Array | None = None) -> dict[int, str]:
        """Return labels, by column, that leave one row for each time, or nothing if no labels can.

        It prefers the longest series, and then a total. `known` marks the rows that have a value.
        """
        members: dict[tuple[str, ...], list[int]] = defaultdict(list)
        for position in range(len(self.rows)):
            members[tuple(self.labels[index][position] for index in self.keys)].append(position)

        def preference(labels: tuple[str, ...]) -> tuple[int, int]:
            positions = [position for position in members[labels] if known is None or known[position]]
            length = len(set(self.time_numbers[positions]))
            totals = sum(not label or means_all(label) for label in labels)
            return length, totals

        best = max(members, key=preference)
        chosen = dict(zip(self.keys, best, strict=True))
        positions = members[best]
        for index in (*self.parents.values(), *self.flags, *self.measures):
            column = [self.rows[position][1][index] for position in positions]
            times = self.time_numbers[positions].tolist()
            recurs = self.time_count == 1 or index not in self.measures or column.count(column[0]) > 1
            separates_rows = len(set(zip(times, column, strict=True))) > len(set(times))
            if recurs and separates_rows:
                chosen[index] = column[0]
                positions = [position for position, cell in zip(positions, column, strict=True) if cell == column[0]]
        return chosen if len(set(self.time_numbers[positions])) == len(positions) else {}

    def _has_labels(self, index: int) -> bool:
        """Return whether a column holds labels. Numbers are another measure, unless the name says otherwise."""
        if self.table.is_percent(index):
            return False
        name = self.name(index)
        return not self.table.is_numeric(index) or bool(_NUMBERED_GROUP.search(name.lower()) and not names_a_rate(name))

    def _numbered_groups(self, labels: dict[int, Array], among: list[int]) -> dict[int, Array]:
        """Find columns of numbers that tell apart rows which no labels do: editions, or codes that always recur."""
        times = self.time_numbers.tolist()

        def tell_apart(columns: Iterable[Array]) -> bool:
            return len(set(zip(times, *columns, strict=True))) == len(self.rows)

        if tell_apart(labels.values()):
            return {}
        found = {}
        for index in set(among) - labels.keys():
            column = self._column(index)
            pairs = set(zip(times, column, strict=True))
            recurs = self.time_count > 1 and len(pairs) == self.time_count * len(set(column))
            if recurs or names_a_revision(self.name(index)):
                found[index] = column
        return found if tell_apart([*labels.values(), *found.values()]) else {}

    def _column(self, index: int) -> Array:
        """Return a column's labels, each spelt as it first appears."""
        written = [content[index] for _, content in self.rows]
        first: dict[str, str] = {}
        canonical = {label: first.setdefault(normalize_label(label), label) for label in dict.fromkeys(written)}
        return np.array([canonical[label] for label in written], object)

    def _combinations(self, columns: Iterable[int], timed: bool = True) -> int:
        """Count the distinct combinations of labels in these columns, together with the time if `timed`."""
        joint = self.time_numbers if timed else np.zeros(len(self.rows), int)
        for index in columns:
            joint = np.unique(joint * len(self.rows) + self._codes[index], return_inverse=True)[1]
        return int(joint.max()) + 1

    def _is_flag(self, index: int, labels: Array) -> bool:
        marks_only = not any(character.isalnum() for label in set(labels) for character in label)
        return (marks_only and "" in set(labels)) or bool(_FLAG.search(normalize_label(self.name(index))))

    def _contains(self, parent: int, child: int) -> bool:
        """Return whether the labels of `parent` have rows of their own under `child`, beside those of their parts."""
        parents, children = self.labels[parent], self.labels[child]
        named = set(parents) - {""}
        with_a_row = set(children[children != parents])
        if _PARENT.search(normalize_label(self.name(parent))):
            return bool(named & with_a_row) and not _PARENT.search(normalize_label(self.name(child)))
        return bool(named) and named <= with_a_row and not any(map(means_all, named)) and self.determines(child, parent)

    def _fewest_keys(self, columns: list[int]) -> list[int]:
        """Drop each redundant column, beginning with those that look least like a grouping."""

        def priority(index: int) -> tuple[bool, bool, bool, int, float]:
            levels = self.levels(index)
            is_code = self.table.is_numeric(index) or names_a_code(self.name(index))
            is_usual = self.names_people_or_places(index) and "" not in levels
            wordiness = sum(map(len, levels)) / len(levels)
            return any(map(means_all, levels)), not is_code, is_usual, -len(levels), wordiness

        kept = list(columns)
        for index in sorted(columns, key=priority):
            if self.is_redundant(index, kept):
                kept.remove(index)
        return kept


class TotalCheck(NamedTuple):
    """A total, identified by its column and label, beside the sum of its `size` parts."""

    column: int
    label: str
    total: Array
    parts: Array
    size: int


class Rollup:
    """A plan for adding up the rows of `values`, in which a total stands in for its parts and is never added to them.

    `columns` are summed over, `totals` has each column's labels that stand for all its groups, and `kept` marks the
    rows that take part. These start from what the labels say, and `subtotals.find_subtotals` adds what they do not.
    """

    def __init__(self, groups: Groups, values: Array) -> None:
        self.groups = groups
        self.values = values
        self.columns = list(groups.keys)
        self.totals = {index: set(filter(means_all, groups.levels(index))) for index in groups.labels}
        self.kept = np.ones(len(values), bool)

    def is_total(self, index: int) -> Array:
        """Mark the rows that are totals over one column."""
        return np.isin(self.groups.labels[index], list(self.totals[index]))

    def sums(self) -> tuple[Array, list[TotalCheck]]:
        """Return the sums by time, and each total beside its parts. A sum is NaN if it lacks a part and a total."""
        checks: list[TotalCheck] = []
        return self._by_time(self.values, np.flatnonzero(self.kept).tolist(), checks), checks

    def by_level(self, index: int, rows: Array, raw: bool = False) -> LevelSums:
        """Sum these rows for each label of a column, without the column's own totals and with a missing value as 0.

        With `raw`, the totals of other columns are added in like any other row.
        """
        is_flat = raw or not any(self.totals[other] for other in self.columns if other != index)
        known = np.nan_to_num(self.values)
        levels = {}
        for label, positions in self._by_label(index, np.flatnonzero(rows).tolist()).items():
            if label in self.totals[index]:
                continue
            if is_flat:
                sums = np.zeros((self.groups.time_count, known.shape[1]))
                np.add.at(sums, self.groups.time_numbers[positions], known[positions])
            else:
                sums = np.nan_to_num(self._by_time(known, positions, []))
            levels[label] = sums.ravel()
        return levels

    def _by_label(self, index: int, positions: Iterable[int]) -> dict[str, list[int]]:
        labels = self.groups.labels[index]
        members = defaultdict(list)
        for position in positions:
            members[labels[position]].append(position)
        return members

    def _by_time(self, values: Array, positions: list[int], checks: list[TotalCheck]) -> Array:
        members: list[list[int]] = [[] for _ in range(self.groups.time_count)]
        for position, time in zip(positions, self.groups.time_numbers[positions].tolist(), strict=True):
            members[time].append(position)
        # A column with no total of its own comes early, so that a state with only its total is still counted.
        columns = sorted(self.columns, key=lambda index: (index in self.groups.keys, bool(self.totals[index])))
        return np.array([self._sum(values, subset, columns, checks) for subset in members])

    def _sum(self, values: Array, positions: list[int], columns: list[int], checks: list[TotalCheck]) -> Array:
        """Sum over `columns` from the outermost in, taking the larger of each total and its parts."""
        if not positions:
            return np.full(values.shape[1], np.nan)
        if not columns or len(positions) == 1:
            return values[positions].sum(axis=0)
        index, *inner = columns
        members = self._by_label(index, positions)
        sums = {label: self._sum(values, subset, inner, checks) for label, subset in members.items()}
        totals = {label: sums.pop(label) for label in members if label in self.totals[index]}
        if not sums:
            return np.fmax.reduce(list(totals.values()))
        parts = np.sum(list(sums.values()), axis=0)
        if totals:
            widest = max(totals, key=lambda label: np.nansum(totals[label]))
            checks.append(TotalCheck(index, widest, totals[widest], parts, len(sums)))
        return np.fmax.reduce([*totals.values(), parts])
