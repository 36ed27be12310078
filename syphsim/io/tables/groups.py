"""The columns that tell apart the rows of one time, as distinct from the flags and codes that come with them."""

from __future__ import annotations

import itertools
import re
from collections import defaultdict
from collections.abc import Hashable, Iterable, Sequence

import numpy as np

from syphsim.arrays import Array
from syphsim.io.tables.grid import Row
from syphsim.io.tables.periods import means_all, names_a_stamp
from syphsim.io.tables.points import names_a_code, names_a_rate
from syphsim.io.tables.table import Table
from syphsim.io.text import spelling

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


def numbered(keys: Iterable[Hashable]) -> Array:
    """Each key as a number from 0, in the order in which they first come."""
    seen: dict[Hashable, int] = {}
    return np.array([seen.setdefault(key, len(seen)) for key in keys], int)


class Groups:
    """Rows, with the number of each one's time in `moments`. `skip` holds the columns of times and values.

    `labels` has each column of labels that differ within a time, and `flags` those that annotate the values.
    `keys` are the fewest columns that tell the rows apart, and `parents` maps a column of places to that of the
    places which contain them.
    """

    def __init__(self, table: Table, rows: Sequence[Row], moments: Array, skip: set[int]) -> None:
        self.table, self.rows, self.moments = table, rows, moments
        self.times = int(moments.max()) + 1
        columns = {index: self._column(index) for index in range(len(table.columns)) if self._has_labels(index, skip)}
        columns |= self._numbered_groups(columns, skip)
        columns = dict(sorted(columns.items()))
        self._codes = {index: numbered(labels) for index, labels in columns.items()}
        self.measures = [index for index in range(len(table.columns)) if index not in {*skip, *columns}]
        varying = [index for index in columns if self._combinations([index]) > self.times]
        self.constant = [index for index in columns if index not in varying]
        self.flags = {index: columns[index] for index in varying if self._is_flag(index, columns[index])}
        self.labels = {index: columns[index] for index in varying if index not in self.flags}
        self.parents = {
            child: parent for child, parent in itertools.permutations(self.labels, 2) if self._contains(parent, child)
        }
        self.keys = self._fewest([index for index in self.labels if index not in self.parents.values()])

    def name(self, index: int) -> str:
        return self.table.columns[index]

    def levels(self, index: int) -> list[str]:
        """The labels of a column, in the table's order."""
        return list(dict.fromkeys(self.labels[index]))

    def determines(self, finer: int, coarser: int) -> bool:
        """Whether each label of one column always comes with the same label of another, as a district's region does."""
        return self._combinations([finer, coarser], timed=False) == self._combinations([finer], timed=False)

    def twins(self, index: int) -> list[int]:
        """The column itself, and those that say the same in other words, as a code does of a name."""
        return [other for other in self.labels if self.determines(index, other) and self.determines(other, index)]

    def adds_nothing(self, index: int, others: Iterable[int]) -> bool:
        """Whether the time and the other columns tell the rows apart as well without this one."""
        rest = [other for other in others if other != index]
        return self._combinations(rest) == self._combinations([*rest, index])

    def is_listed(self, index: int) -> bool:
        """Whether `where` named each group of this column, or of a finer one."""
        return any(self.name(other) in self.table.listed and self.determines(other, index) for other in self.labels)

    def is_grouping(self, index: int) -> bool:
        """Whether a column is a key, or classifies one in words."""
        worded = all(len(label) > 3 for label in self.levels(index))
        return index in self.keys or any(
            index in self.twins(key) or (worded and self.determines(key, index)) for key in self.keys
        )

    def one_series(self, known: Array | None = None) -> dict[int, str]:
        """The labels that leave one row for each time: those of the longest series, and of a total if there is one.

        `known` marks the rows that have a value. Gives nothing where no labels can do that.
        """
        members: dict[tuple[str, ...], list[int]] = defaultdict(list)
        for position in range(len(self.rows)):
            members[tuple(self.labels[index][position] for index in self.keys)].append(position)

        def merit(labels: tuple[str, ...]) -> tuple[int, int]:
            positions = [position for position in members[labels] if known is None or known[position]]
            return len(set(self.moments[positions])), sum(not label or means_all(label) for label in labels)

        best = max(members, key=merit)
        found, positions = dict(zip(self.keys, best, strict=True)), members[best]
        for index in (*self.parents.values(), *self.flags, *self.measures):
            cells = [self.rows[position][1][index] for position in positions]
            times = self.moments[positions].tolist()
            recurs = self.times == 1 or index not in self.measures or cells.count(cells[0]) > 1
            if recurs and len(set(zip(times, cells, strict=True))) > len(set(times)):
                found[index] = cells[0]
                positions = [position for position, cell in zip(positions, cells, strict=True) if cell == cells[0]]
        return found if len(set(self.moments[positions])) == len(positions) else {}

    def names_places(self, index: int) -> bool:
        return bool(_PLACE.search(spelling(self.name(index))))

    def names_people_or_places(self, index: int) -> bool:
        return self.names_places(index) or bool(_PERSON.search(spelling(self.name(index))))

    def _has_labels(self, index: int, skip: set[int]) -> bool:
        """A column of numbers is another measure, unless its name says otherwise."""
        name = self.name(index)
        if index in skip or self.table.is_percent(index):
            return False
        return not self.table.is_numeric(index) or bool(_NUMBERED_GROUP.search(name.lower()) and not names_a_rate(name))

    def _numbered_groups(self, labels: dict[int, Array], skip: set[int]) -> dict[int, Array]:
        """Columns of numbers that tell apart rows which no labels do: editions, or codes that recur at every time."""

        def tell_apart(columns: Iterable[Array]) -> bool:
            return len(set(zip(self.moments.tolist(), *columns, strict=True))) == len(self.rows)

        if tell_apart(labels.values()):
            return {}
        found = {}
        for index in set(range(len(self.table.columns))) - skip - labels.keys():
            column = self._column(index)
            pairs = set(zip(self.moments.tolist(), column, strict=True))
            recurs = self.times > 1 and len(pairs) == self.times * len(set(column))
            if recurs or names_a_stamp(self.name(index)):
                found[index] = column
        return found if tell_apart([*labels.values(), *found.values()]) else {}

    def _column(self, index: int) -> Array:
        written = [content[index] for _, content in self.rows]
        first: dict[str, str] = {}
        usual = {label: first.setdefault(spelling(label), label) for label in dict.fromkeys(written)}
        return np.array([usual[label] for label in written], object)

    def _combinations(self, columns: Iterable[int], timed: bool = True) -> int:
        joint = self.moments if timed else np.zeros(len(self.rows), int)
        for index in columns:
            joint = np.unique(joint * len(self.rows) + self._codes[index], return_inverse=True)[1]
        return int(joint.max()) + 1

    def _is_flag(self, index: int, labels: Array) -> bool:
        marks_only = not any(character.isalnum() for label in set(labels) for character in label)
        return (marks_only and "" in set(labels)) or bool(_FLAG.search(spelling(self.name(index))))

    def _contains(self, parent: int, child: int) -> bool:
        """Whether the labels of `parent` have rows of their own under `child`, beside those of their parts."""
        above, own = self.labels[parent], self.labels[child]
        named, with_a_row = set(above) - {""}, set(own[own != above])
        if _PARENT.search(spelling(self.name(parent))):
            return bool(named & with_a_row) and not _PARENT.search(spelling(self.name(child)))
        return bool(named) and named <= with_a_row and not any(map(means_all, named)) and self.determines(child, parent)

    def _fewest(self, columns: list[int]) -> list[int]:
        """Drops each column that adds nothing, beginning with those that are least like a grouping."""

        def claim(index: int) -> tuple[bool, bool, bool, int, float]:
            levels = self.levels(index)
            is_code = self.table.is_numeric(index) or names_a_code(self.name(index))
            is_usual = self.names_people_or_places(index) and "" not in levels
            wordiness = sum(map(len, levels)) / len(levels)
            return any(map(means_all, levels)), not is_code, is_usual, -len(levels), wordiness

        kept = list(columns)
        for index in sorted(columns, key=claim):
            if self.adds_nothing(index, kept):
                kept.remove(index)
        return kept
