"""Rows that share a time, added up over sex, age or place, with no subtotal counted twice."""

from __future__ import annotations

import math
import re
from collections import Counter, defaultdict
from collections.abc import Hashable, Iterable, Sequence

import numpy as np

from syphsim.arrays import Array
from syphsim.errors import InputError, listing
from syphsim.formats.tables import additive, overlaps, remedies
from syphsim.formats.tables.grid import Row
from syphsim.formats.tables.groups import Groups, numbered
from syphsim.formats.tables.overlaps import Levels, surprise
from syphsim.formats.tables.periods import means_all
from syphsim.formats.tables.points import Point
from syphsim.formats.tables.reading import option
from syphsim.formats.tables.table import Table
from syphsim.formats.text import spelling

_OF_COUNTRIES = re.compile(  # as the ECDC, WHO and the World Bank list them among the countries
    r"(world|wld|global|eu|eea|european union|euro area|oecd members|sub-saharan africa|south asia|north america|"
    r"arab world|africa|americas|europe|south-east asia|eastern mediterranean|western pacific|afr|amr|emr|sear|wpr)"
    r"([ _/-]?(eea|\d+))*( ?\(.*\))?|.*\bincome( countries)?|.* & (pacific|central asia|caribbean|north africa).*"
)
_MOST_LEVELS = 300  # beyond this, only labels and the grand total are looked for
_SLACK = 0.05  # by which a total and its parts may differ, through cases of unknown place or suppressed cells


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
    summer = _Summer(groups, values)
    return firsts, summer.sums(), [groups.name(index) for index in sorted(summer.dimensions)]


def exceeds(parts: Array, total: Array, count: int) -> bool:
    """Whether so many parts come to more than their total, beyond what rounding or a late correction could explain."""
    rounding = count / 2 if (total % 1 == 0).all() else 0
    return bool((parts > (1 + _SLACK) * total + rounding).any())


def overlap_of_parts(table: Table, index: int, total: str, parts: float, stated: float) -> InputError:
    """The refusal of groups that come to more than the row of their `total`."""
    cause = (
        f"the rows for each {table.columns[index]} add up to {parts:,.10g}, but the row "
        f"{repr(total) if total else 'with none'} has {stated:,.10g}. They overlap, or are not counts."
    )
    alone = remedies.keeping(table, index, [total])
    return table.fault(cause, f"Read that row alone with {alone}, or list the groups to add, with | between them.")


class _Summer:
    """`dimensions` are the columns that are added over, outermost first, and `_totals` their labels for all groups."""

    def __init__(self, groups: Groups, values: Array) -> None:
        self._groups, self._table, self._values = groups, groups.table, values
        self._labels, self._moments = groups.labels, groups.moments
        self._totals = {index: set(filter(means_all, groups.levels(index))) for index in self._labels}
        self._kept = np.ones(len(values), bool)
        self._compared: list[tuple[int, str, Array, Array, int]] = []  # column, total's label and value, parts, count
        self._columns = groups.keys + [index for index in self._labels if self._is_needed_besides(index)]
        self._drop_repeated_parents()
        self._settle_blanks()
        for index in self._columns:
            self._find_unlabelled(index)
        for index in self._labels:
            if index in self._columns or not any(twin in self._columns for twin in groups.twins(index)):
                self._refuse_overlaps(index)

    @property
    def dimensions(self) -> list[int]:
        """A column with no total of its own comes early, so that a state with only its total is still counted."""
        return sorted(self._columns, key=lambda index: (index in self._groups.keys, bool(self._totals[index])))

    def _is_needed_besides(self, index: int) -> bool:
        """Whether a column that tells no more rows apart still shows what a total covers. A flag does not."""
        groups = self._groups
        if (
            set(groups.twins(index)) & set(groups.keys)
            or index in groups.parents.values()
            or "" in groups.levels(index)
        ):
            return False
        if self._totals[index]:
            return True
        for key in (key for key in groups.keys if self._totals[key] and groups.determines(key, index)):
            is_total = np.isin(self._labels[key], list(self._totals[key]))
            total, parts = self._values[is_total, 0].sum(), self._values[~is_total, 0].sum()
            if groups.names_people_or_places(index) and abs(total - parts) > 0.25 * parts:
                self._table.notes.append(
                    f"A total under {groups.name(key)} is taken to cover only its own {groups.name(index)}, "
                    "and the other rows are added to it."
                )
                return True
        return False

    def _drop_repeated_parents(self) -> None:
        """Fingertips gives England twice: with no parent, and as its own."""
        for child, parent in self._groups.parents.items():
            own, above = self._labels[child], self._labels[parent]
            self._kept &= ~((own == above) & np.isin(own, own[own != above]))

    def _settle_blanks(self) -> None:
        """An empty label stands for all groups if the sums bear that out, and otherwise for an unknown one."""
        suspects = [index for index in self._columns if self._blank_may_be_total(index)]
        for index in suspects:
            self._totals[index].add("")
        if suspects:
            self._by_moment(np.flatnonzero(self._kept))
        compared, self._compared = self._compared, []
        for index in suspects:
            pairs = [(total, parts) for column, label, total, parts, _ in compared if (column, label) == (index, "")]
            if not pairs:  # it never stands beside other groups, or only beside suppressed ones
                continue
            total, parts = np.array(pairs).transpose(1, 0, 2)
            name, known = self._groups.name(index), np.isfinite(total + parts)
            total, parts = total[known], parts[known]
            if np.allclose(total, parts, rtol=1e-9) and (not known.any() or total.sum() >= 20):
                self._table.notes.append(f"A row with no {name} is taken as the total of the others, and counted once.")
            elif ((total >= (1 - _SLACK) * parts).all() and total.sum() >= 20) or self._is_blank_twice(index):
                raise self._total_or_group(index, "")
            else:
                self._totals[index].discard("")
                self._table.notes.append(
                    f"The rows with no {name} are the largest, and are added as one more group. "
                    f"If they are totals, use {remedies.keeping(self._table, index, [''])}."
                )

    def _is_blank_twice(self, index: int) -> bool:
        """Whether the rows with no group also have no kind of group, as a row for everybody would not."""
        rows, others = self._labels[index] == "", set(self._labels) - set(self._groups.twins(index))
        return any((self._labels[other][rows] == "").all() for other in others)

    def _blank_may_be_total(self, index: int) -> bool:
        if "" not in self._groups.levels(index) or self._groups.is_listed(index):
            return False
        levels = self._by_level(index, np.ones(len(self._values), bool), raw=True)
        blank = levels.pop("")
        return all((sums <= blank)[blank > 0].all() for sums in levels.values())

    def _by_level(self, index: int, rows: Array, raw: bool = False) -> Levels:
        """Without the column's own totals, and with a missing value as 0. `raw` adds in other columns' totals."""
        members: dict[str, list[int]] = defaultdict(list)
        for position in np.flatnonzero(rows).tolist():
            members[self._labels[index][position]].append(position)
        plain = raw or not any(self._totals[other] for other in self._columns if other != index)
        known, found = np.nan_to_num(self._values), {}
        for label in (label for label in members if label not in self._totals[index]):
            positions = np.array(members[label])
            if plain:
                sums = np.zeros((self._groups.times, known.shape[1]))
                np.add.at(sums, self._moments[positions], known[positions])
            else:
                sums = np.nan_to_num(self._by_moment(positions, known))
            found[label] = sums.ravel()
        self._compared.clear()
        return found

    def _find_unlabelled(self, index: int) -> None:
        """Subtotals that do not say so: a zone above its districts, or a country among its states."""
        if self._groups.is_listed(index):
            return
        levels, name = self._by_level(index, self._kept), self._groups.name(index)
        is_stated = any(twin in self._groups.parents for twin in self._groups.twins(index))
        parents = set() if is_stated else self._parents_by_code(index) | _parents_by_order(levels)
        aggregates = self._aggregates(index) & levels.keys()
        largest = max(levels, key=lambda label: levels[label].sum(), default="")
        rest = [sums for label, sums in levels.items() if label != largest and label not in parents | aggregates]
        verdict = _is_their_total(levels[largest], rest) if rest else False
        if largest in aggregates and rest and (verdict is None or self._is_near(levels[largest], rest)):
            verdict = True
        if verdict is None:
            raise self._total_or_group(index, largest)
        if verdict:
            self._totals[index].add(largest)
            parents = (parents | aggregates) - {largest}
            self._table.notes.append(f"{name} = {largest} is taken as the total of the other rows, and counted once.")
        elif is_stated and self._parents_add_up(levels, aggregates):
            parents = aggregates
        elif aggregates - parents and len(levels) > 1:
            raise self._wider_places(index, [label for label in levels if label in aggregates], largest)
        if parents:
            self._kept &= ~np.isin(self._labels[index], list(parents))
            self._table.notes.append(
                f"Left out as subtotals of {name}: {listing(label for label in levels if label in parents)}."
            )

    def _parents_add_up(self, levels: Levels, parents: set[str]) -> bool:
        """Whether regions with no country above them come to the sum of their districts."""
        regions = [sums for label, sums in levels.items() if label in parents]
        districts = [sums for label, sums in levels.items() if label not in parents]
        return bool(regions and districts) and self._is_near(np.sum(regions, axis=0), districts)

    def _is_near(self, total: Array, parts: list[Array]) -> bool:
        """Whether a known aggregate equals its parts, near enough, at the times when none of them is missing."""
        complete = np.ones((self._groups.times, self._values.shape[1]), bool)
        np.logical_and.at(complete, self._moments, np.isfinite(self._values))
        gap = (total - np.sum(parts, axis=0))[complete.ravel()]
        return bool(complete.any() and (np.abs(gap) <= _SLACK * total[complete.ravel()]).all())

    def _same_rows(self, index: int, twin: int, labels: Iterable[str]) -> set[str]:
        """The labels of a column, from those of its twin."""
        return set(self._labels[index][np.isin(self._labels[twin], list(labels))])

    def _parents_by_code(self, index: int) -> set[str]:
        """Z1 is the parent of Z1.1."""
        found: set[str] = set()
        for twin in self._groups.twins(index):
            codes = self._groups.levels(twin)
            prefixes = {code[: mark.start()] for code in codes for mark in re.finditer(r"(?<=\w)\.(?=\d)", code)}
            found |= self._same_rows(index, twin, prefixes & set(codes))
        return found - self._totals[index]

    def _aggregates(self, index: int) -> set[str]:
        """Places that contain others: those that a column of parents names, and the agencies' groups of countries."""
        groups, found = self._groups, set()
        for twin in groups.twins(index):
            if twin in groups.parents:
                found |= self._same_rows(index, twin, groups.levels(groups.parents[twin]))
        wide = {label for label in groups.levels(index) if _OF_COUNTRIES.fullmatch(spelling(label))}
        all_nest = any(re.match(r"world|wld|global|eu\b|eu[_\d]", spelling(label)) for label in wide)
        if all_nest or (groups.names_places(index) and 2 * len(wide) <= len(groups.levels(index))):
            found |= wide
        return found

    def _total_or_group(self, index: int, label: str) -> InputError:
        table, name = self._table, self._groups.name(index)
        subject = f"{name} = {label}" if label else f"a row with no {name}"
        return table.fault(
            f"{subject} may be the total of the other rows, or one more group.",
            f"Keep it alone with {remedies.keeping(table, index, [label])}, "
            f"or drop it with {remedies.dropping(table, index, [label])}. "
            f"To add it too, {remedies.listing_all(table, index, self._groups.levels(index))}.",
        )

    def _wider_places(self, index: int, wide: list[str], largest: str) -> InputError:
        table, levels = self._table, self._groups.levels(index)
        dropping = (
            f", or leave them out with {remedies.dropping(table, index, wide)}" if len(wide) < len(levels) else ""
        )
        return table.fault(
            f"{self._groups.name(index)} = {listing(wide, 5)} may contain, and so overlap, other rows' places.",
            f"Read one alone with {remedies.keeping(table, index, [largest])}{dropping}. "
            f"If none overlap, {remedies.listing_all(table, index, levels)}.",
        )

    def _refuse_overlaps(self, index: int) -> None:
        rows = self._kept.copy()
        for key in self._columns:  # a finer column's totals are known already, whatever this one calls them
            if key != index and self._groups.determines(key, index):
                rows &= ~np.isin(self._labels[key], list(self._totals[key]))
        levels = self._by_level(index, rows)
        overlaps.refuse_equal_breakdowns(self._groups, index, levels)
        if index in self._columns:
            overlaps.refuse_stacked_breakdowns(self._groups, index, levels)
            overlaps.refuse_overlapping_ages(self._groups, index, list(levels))

    def sums(self) -> Array:
        """A row for each time, with NaN where a part is missing and no total stands in for it."""
        sums = self._by_moment(np.flatnonzero(self._kept))
        for index, label, total, parts, count in self._compared:
            if exceeds(parts, total, count):
                worst = np.nanargmax(parts - total)
                raise overlap_of_parts(self._table, index, label, parts[worst], total[worst])
            if (np.abs(parts - total) > 1e-9 * np.abs(total)).any():
                name = self._groups.name(index)
                self._table.notes.append(f"The rows for each {name} do not add up to their total. The larger is used.")
        self._note_absent()
        self._note_hidden_total(sums)
        if len({(moment, *row[1]) for moment, row in zip(self._moments, self._groups.rows, strict=True)}) < len(
            self._kept
        ):
            self._table.notes.append("Some rows are the same in every cell, and each is counted.")
        return sums

    def _note_hidden_total(self, sums: Array) -> None:
        """Rows with no labels, or only numbers for labels, may still have their total among them."""
        largest = np.full(sums.shape, np.nan)
        np.fmax.at(largest, self._moments, self._values)
        known = np.isfinite(sums)
        several = np.bincount(self._moments).min() > 2
        if not self._columns and several and sums[known].sum() >= 40 and (2 * largest == sums)[known].all():
            self._table.notes.append(
                "At each time, one row equals the sum of the others, and is added to them. If it is their total, "
                f"leave it out of the table, or with {option('where')}."
            )

    def _note_absent(self) -> None:
        for index in self._columns:
            present = set(zip(self._labels[index], self._moments.tolist(), strict=True))
            times = Counter(label for label, _ in present)
            absent = sorted(label or "(empty)" for label, count in times.items() if count < self._groups.times)
            if absent and not any(times[label] == self._groups.times for label in self._totals[index]):
                name = self._groups.name(index)
                self._table.notes.append(f"At some times there is no row to add for {name} = {listing(absent, 5)}.")

    def _by_moment(self, positions: Array, values: Array | None = None) -> Array:
        members: dict[int, list[int]] = defaultdict(list)
        for position, moment in zip(positions.tolist(), self._moments[positions].tolist(), strict=True):
            members[moment].append(position)
        values, dimensions = self._values if values is None else values, self.dimensions
        return np.array([self._sum(values, members[moment], dimensions) for moment in range(self._groups.times)])

    def _sum(self, values: Array, positions: list[int], dimensions: list[int]) -> Array:
        """The larger of a total and its parts. Each such comparison is kept in `_compared`."""
        if not positions:
            return np.full(values.shape[1], np.nan)
        if not dimensions or len(positions) == 1:
            return values[positions].sum(axis=0)
        index = dimensions[0]
        members: dict[str, list[int]] = defaultdict(list)
        for position in positions:
            members[self._labels[index][position]].append(position)
        sums = {label: self._sum(values, some, dimensions[1:]) for label, some in members.items()}
        totals = {label: sums.pop(label) for label in list(sums) if label in self._totals[index]}
        if not sums:
            return np.fmax.reduce(list(totals.values()))
        parts = np.sum(list(sums.values()), axis=0)
        widest = sorted(totals, key=lambda label: np.nansum(totals[label]))[-1:]
        self._compared += [(index, label, totals[label], parts, len(sums)) for label in widest]
        return np.fmax.reduce([*totals.values(), parts])


def _parents_by_order(levels: Levels) -> set[str]:
    """Levels that equal, at every time, the sum of a run of those next to them, too exactly for chance."""
    parents: set[str] = set()
    order = list(levels) if len(levels) <= _MOST_LEVELS else []
    for label in sorted(order, key=lambda label: levels[label].sum()):
        own, position = levels[label], order.index(label)
        for side in (order[position + 1 :], order[:position][::-1]):
            run = np.cumsum([levels[other] for other in side if other not in parents] or [own * 0], axis=0)
            matches = np.flatnonzero((run == own).all(axis=1))
            if len(matches) and matches[0] > 0 and surprise(own) > math.log(1000 * len(order)):
                parents.add(label)
    return parents


def _is_their_total(own: Array, rest: list[Array]) -> bool | None:
    """None if it may be. A total can exceed its parts a little, by cases of unknown place or suppressed cells."""
    others = np.sum(rest, axis=0)
    if len(rest) < 2 or not own.any():
        return False
    if (own == others).all():
        if surprise(own) > math.log(1000):
            return True
        return None if own.sum() >= 20 else False
    if len(rest) > 2 and (own >= others).all() and others.sum() > (1 - _SLACK) * own.sum():
        return True if np.count_nonzero(own) >= 3 else None
    return False
