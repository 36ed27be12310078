"""Rows that share a time, added up over sex, age or place, with no subtotal counted twice."""

from __future__ import annotations

import itertools
import math
import re
from collections import Counter, defaultdict
from collections.abc import Hashable, Sequence

import numpy as np

from syphsim.arrays import Array
from syphsim.errors import listing
from syphsim.formats.tables.grid import Row
from syphsim.formats.tables.periods import is_unknown, means_all
from syphsim.formats.tables.points import names_a_rate
from syphsim.formats.tables.table import Table
from syphsim.formats.text import spelling

_BAND = re.compile(
    r"\D{0,10}?(?:(?P<under><|under )\s*)?(?P<low>\d{1,3})\s*(?:(?:-|–|to|a)\s*(?P<high>\d{1,3})|(?P<open>\+))?\D*"
)
_AGE = re.compile(r"\bage|idade|edad|faixa|et[aá]ri", re.IGNORECASE)
_SEX = re.compile(
    r"[mf]|(fe)?males?|(wo)?men|masc(ulino)?|fem(inino|enino)?|hom(ens|bres|mes)|mu(lh|j)eres|femmes|other"
)
_GROUPING = re.compile(r"age|idade|edad|sex|cod|fips|ibge|district|zone|region|ward|group|(?<![a-z])id(?![a-z])", re.I)
_SUBJECT = re.compile(r"disease|indicator|measure|metric|condition|pathogen|infection|agravo|doen|source|type", re.I)
COLUMNS = "the columns"  # the name for groups that stood side by side
_MOST_LEVELS = 300  # beyond this, only labels and the grand total are looked for


def add_up(
    table: Table, keys: Sequence[Hashable], rows: Sequence[Row], values: Array, skip: set[int]
) -> tuple[Array, Array, list[str]]:
    """Adds the rows of `values` that share a key. `skip` holds the columns of times and values.

    Gives the position of each key's first row, the sums, and the names of the columns that were summed over.
    """
    distinct: dict[Hashable, int] = {}
    moments = np.array([distinct.setdefault(key, len(distinct)) for key in keys])
    firsts = np.unique(moments, return_index=True)[1]
    if len(firsts) == len(keys):
        return firsts, values, []
    table.used.add("sum")
    summer = _Summer(table, rows, values, moments, skip)
    return firsts, summer.sums(), [table.columns[index] for index in summer.dimensions]


class _Summer:
    def __init__(self, table: Table, rows: Sequence[Row], values: Array, moments: Array, skip: set[int]) -> None:
        self._table, self._rows, self._values, self._moments = table, rows, values, moments
        self._labels = {index: self._column(index) for index in range(len(table.columns)) if self._groups(index, skip)}
        self._labels = {index: labels for index, labels in self._labels.items() if self._varies(labels)}
        self._drop_twins()
        self._totals = {
            index: {label for label in set(labels) if means_all(label)} for index, labels in self._labels.items()
        }
        self._kept = np.ones(len(rows), bool)
        self._unequal: set[str] = set()
        for index in self._labels:
            self._refuse_rates(index)
            self._find_unlabelled(index)
            self._refuse_overlaps(index)
        # A column with no total of its own comes first, so that a state with only its total is still counted.
        self.dimensions = sorted(self._labels, key=lambda index: bool(self._totals[index]))

    def _groups(self, index: int, skip: set[int]) -> bool:
        """Whether a column names groups. One of numbers is another measure, unless its name says otherwise."""
        name = self._table.columns[index]
        return index not in skip and (
            not self._table.is_numeric(index) or bool(_GROUPING.search(name) and not names_a_rate(name))
        )

    def _column(self, index: int) -> Array:
        first: dict[str, str] = {}
        return np.array(
            [first.setdefault(spelling(content[index]), content[index]) for _, content in self._rows], object
        )

    def _varies(self, labels: Array) -> bool:
        return len(set(zip(self._moments.tolist(), labels, strict=True))) > self._moments.max() + 1

    def _drop_twins(self) -> None:
        """A column of codes says the same as its column of names, which shows the totals."""
        for first, second in itertools.combinations(list(self._labels), 2):
            if first in self._labels and second in self._labels:
                a, b = self._labels[first], self._labels[second]
                if len(set(zip(a, b, strict=True))) == len(set(a)) == len(set(b)):
                    del self._labels[second if any(map(means_all, set(a))) or self._table.is_numeric(second) else first]

    def _refuse_rates(self, index: int) -> None:
        rates = [label for label in dict.fromkeys(self._labels[index]) if names_a_rate(label)]
        if rates:
            name = self._table.columns[index]
            cause = f"the rows with {name} = {listing(rates, 3)} are rates, which cannot be added up."
            raise self._table.fault(cause, f'Pick the counts first, with --where "{name}=..." (`where:` in a fit).')

    def _by_level(self, index: int) -> dict[str, Array]:
        """Each level's sums at each time, in the table's order."""
        found: dict[str, Array] = defaultdict(lambda: np.zeros((self._moments.max() + 1, self._values.shape[1])))
        for label, moment, row in zip(self._labels[index], self._moments, self._values, strict=True):
            if label not in self._totals[index]:
                found[label][moment] += np.nan_to_num(row)
        return {label: sums.ravel() for label, sums in found.items()}

    def _find_unlabelled(self, index: int) -> None:
        """Subtotals that do not say so: a zone above its districts, or a country among its states."""
        levels, name = self._by_level(index), self._table.columns[index]
        parents = set() if name in self._table.listed else _parents_by_code(list(levels)) | _parents_by_order(levels)
        leaves = {label: sums for label, sums in levels.items() if label not in parents}
        largest = max(levels, key=lambda label: levels[label].sum(), default="")
        rest = [sums for label, sums in leaves.items() if label != largest]
        verdict = _is_their_total(levels[largest], rest) if rest and name not in self._table.listed else False
        if verdict is None:
            cause = f"{name} = {largest} may be the total of the other rows, or one more group."
            remedy = f'Keep it alone with --where "{name}={largest}", or drop it with --where "{name}!={largest}".'
            raise self._table.fault(cause, f'{remedy} To add it too, list every group, as in "{name}=A|B|C".')
        if verdict:
            self._totals[index].add(largest)
            parents.discard(largest)
            self._table.notes.append(f"{name} = {largest} is taken as the total of the other rows, and counted once.")
        if parents:
            self._kept &= ~np.isin(self._labels[index], list(parents))
            self._table.notes.append(
                f"Left out as subtotals of {name}: {listing(label for label in levels if label in parents)}."
            )

    def _refuse_overlaps(self, index: int) -> None:
        name = self._table.columns[index]
        labels = dict.fromkeys(self._labels[index][self._kept]) if _AGE.search(name) or name == COLUMNS else {}
        bands = sorted((band, label) for label in labels if label not in self._totals[index] and (band := _band(label)))
        for ((_, high), first), ((low, _), second) in itertools.pairwise(bands):
            if low < high and self._meet(index, first, second):
                remedy = f'Drop one, with --where "{name}!={first}" (`where:` in a fit).'
                raise self._table.fault(f"the ages {first} and {second} overlap, so cannot be added up.", remedy)

    def _meet(self, index: int, first: str, second: str) -> bool:
        """Whether two levels ever stand at one time. Bands that changed over the years do not."""
        return bool(
            set(self._moments[self._labels[index] == first]) & set(self._moments[self._labels[index] == second])
        )

    def sums(self) -> Array:
        by_moment: dict[int, list[int]] = defaultdict(list)
        for position in np.flatnonzero(self._kept).tolist():
            by_moment[self._moments[position]].append(position)
        sums = np.array([self._sum(by_moment[moment], 0) for moment in range(self._moments.max() + 1)])
        self._note_doubts(len(sums))
        for name in sorted(self._unequal):
            self._table.notes.append(f"The rows for each {name} do not add up to their total. The larger is used.")
        return sums

    def _note_doubts(self, moments: int) -> None:
        for index, labels in self._labels.items():
            name, present = self._table.columns[index], set(zip(labels, self._moments.tolist(), strict=True))
            times = Counter(label for label, _ in present)
            if _SUBJECT.search(name) and name not in self._table.listed:
                self._table.notes.append(f"The sum is also over each {name}: {listing(sorted(times), 5)}.")
            absent = sorted(label for label, count in times.items() if count < moments)
            if absent and not any(times[label] == moments for label in self._totals[index]):
                self._table.notes.append(f"At some times there is no row to add for {name} = {listing(absent, 5)}.")

    def _sum(self, positions: list[int], depth: int) -> Array:
        """NaN where a part is missing and no total stands in for it."""
        if not positions:
            return np.full(self._values.shape[1], np.nan)
        if depth == len(self.dimensions) or len(positions) == 1:
            if len({tuple(self._rows[position][1]) for position in positions}) < len(positions):
                self._table.notes.append("Some rows are the same in every cell, and each is counted.")
            return self._values[positions].sum(axis=0)
        index = self.dimensions[depth]
        groups: dict[str, list[int]] = defaultdict(list)
        for position in positions:
            groups[self._labels[index][position]].append(position)
        sums = {label: self._sum(members, depth + 1) for label, members in groups.items()}
        totals = [row for label, row in sums.items() if label in self._totals[index]]
        parts = [row for label, row in sums.items() if label not in self._totals[index]]
        ways = np.array([*totals, *([np.sum(parts, axis=0)] if parts else [])])
        best = np.fmax.reduce(ways)
        if (np.abs(ways - best) > 1e-9 * np.abs(best)).any():
            self._unequal.add(self._table.columns[index])
        return best


def _parents_by_code(labels: list[str]) -> set[str]:
    """Z1 is the parent of Z1.1."""
    prefixes = {label[: mark.start()] for label in labels for mark in re.finditer(r"(?<=\w)\.(?=\d)", label)}
    return prefixes & set(labels)


def _parents_by_order(levels: dict[str, Array]) -> set[str]:
    """Levels that equal, at every time, the sum of a run of those next to them, too exactly for chance."""
    parents: set[str] = set()
    order = list(levels) if len(levels) <= _MOST_LEVELS else []
    for label in sorted(order, key=lambda label: levels[label].sum()):
        own, position = levels[label], order.index(label)
        for side in (order[position + 1 :], order[:position][::-1]):
            run = np.cumsum([levels[other] for other in side if other not in parents] or [own * 0], axis=0)
            matches = np.flatnonzero((run == own).all(axis=1))
            if len(matches) and matches[0] > 0 and _surprise(own) > math.log(1000 * len(order)):
                parents.add(label)
    return parents


def _surprise(sums: Array) -> float:
    """Minus the logarithm of the chance that two unrelated counts of these sizes would be equal at every time."""
    return float(np.log1p(3 * np.sqrt(np.abs(sums))).sum() + np.log1p(np.abs(sums).max()) / 2)


def _is_their_total(own: Array, rest: list[Array]) -> bool | None:
    """None if it may be. A total can exceed its parts a little, by cases of unknown place or suppressed cells."""
    others = np.sum(rest, axis=0)
    if len(rest) < 2 or not own.any():
        return False
    if (own == others).all():
        if _surprise(own) > math.log(1000):
            return True
        return None if own.sum() >= 20 else False
    if len(rest) > 2 and (own >= others).all() and others.sum() > 0.95 * own.sum():
        return True if np.count_nonzero(own) >= 3 else None
    return False


def _band(label: str) -> tuple[float, float] | None:
    found = _BAND.fullmatch(label.lower())
    if not found or re.search("month|day|mes|dia|week", label, re.IGNORECASE):
        return None
    low = float(found["low"])
    if found["under"] or re.search("menor|less", label, re.IGNORECASE):
        return 0.0, low
    if found["high"]:
        return low, float(found["high"])
    return low, math.inf if found["open"] or re.search("over|older|mais", label) else low


def are_groups(names: list[str]) -> bool:
    """Whether these column names are sexes, or bands of age."""
    names = [name for name in names if not is_unknown(name) or _band(name)]
    return bool(names) and (all(_SEX.fullmatch(spelling(name)) for name in names) or all(map(_is_band, names)))


def _is_band(name: str) -> bool:
    return bool(_band(name) and re.search(r"[-–<+]|\d (a|to) \d|under|over|mais|menor", name, re.IGNORECASE))
