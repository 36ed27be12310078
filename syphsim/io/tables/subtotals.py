"""Totals that no label announces: a row with an empty label, a zone above its districts, a country among its states."""

from __future__ import annotations

import math
import re
from collections.abc import Iterable

import numpy as np

from syphsim.arrays import Array
from syphsim.errors import InputError, listing
from syphsim.io.tables import remedies
from syphsim.io.tables.groups import Groups
from syphsim.io.tables.overlaps import has_both_sexes, is_sex, surprise
from syphsim.io.tables.periods import is_unknown
from syphsim.io.tables.rollup import TOLERANCE, Levels, Rollup
from syphsim.io.text import loose, spelling

_WIDER_PLACE = re.compile(  # as the ECDC, WHO and the World Bank list them among countries, or a country among regions
    r"national|nacional|nationwide|statewide|whole country|(least developed|developing) (countries|regions).*|"
    r"(world|wld|global|eu|eea|european union|euro area|oecd members|sub-saharan africa|south asia|north america|"
    r"arab world|africa|americas|europe|south-east asia|eastern mediterranean|western pacific|afr|amr|emr|sear|wpr)"
    r"([ _/-]?(eea|\d+))*( ?\(.*\))?|.*\bincome( countries)?|.* & (pacific|central asia|caribbean|north africa).*"
)
_WORLD_BANK_GROUP = re.compile(  # no country has one of these as its ISO code
    "AFE|AFW|ARB|CEB|CSS|EAP|EAR|EAS|ECA|ECS|EMU|EUU|FCS|HIC|HPC|IBD|IBT|IDA|IDB|IDX|LAC|LCN|LDC|LIC|LMC|LMY|LTE|MEA|"
    "MIC|MNA|NAC|OED|OSS|PRE|PSS|PST|SAS|SSA|SSF|SST|TEA|TEC|TLA|TMN|TSA|TSS|UMC|WLD"
)
_FEWEST_CASES = 20  # below this, one group often equals the sum of the others by chance
_MOST_LEVELS = 300  # beyond this, only labels and the grand total are looked for


def find_subtotals(rollup: Rollup) -> None:
    """Marks them in `rollup` as totals, or leaves their rows out. One that may be a total is refused."""
    rollup.columns += [index for index in rollup.groups.labels if _bounds_a_total(rollup, index)]
    _drop_repeated_parents(rollup)
    _settle_blanks(rollup)
    for index in rollup.columns:
        if not rollup.groups.is_listed(index):
            _find_unlabelled(rollup, index)


def _bounds_a_total(rollup: Rollup, index: int) -> bool:
    """Whether a column that tells no more rows apart still shows what a total covers. A flag does not."""
    groups = rollup.groups
    if set(groups.twins(index)) & set(groups.keys) or index in groups.parents.values() or "" in groups.levels(index):
        return False
    if rollup.totals[index]:
        return True
    for key in (key for key in groups.keys if rollup.totals[key] and groups.determines(key, index)):
        is_total = rollup.is_total(key)
        total, parts = rollup.values[is_total, 0].sum(), rollup.values[~is_total, 0].sum()
        if groups.names_people_or_places(index) and abs(total - parts) > 0.25 * parts:
            groups.table.notes.append(
                f"A total under {groups.name(key)} is taken to cover only its own {groups.name(index)}, "
                "and the other rows are added to it."
            )
            return True
    return False


def _drop_repeated_parents(rollup: Rollup) -> None:
    """Fingertips gives England twice: with no parent, and as its own."""
    for child, parent in rollup.groups.parents.items():
        own, above = rollup.groups.labels[child], rollup.groups.labels[parent]
        rollup.kept &= ~((own == above) & np.isin(own, own[own != above]))


def _settle_blanks(rollup: Rollup) -> None:
    """An empty label stands for all groups if the sums bear that out, and otherwise for an unknown one."""
    groups, table = rollup.groups, rollup.groups.table
    suspects = [index for index in rollup.columns if _blank_is_largest(rollup, index)]
    for index in suspects:
        rollup.totals[index].add("")
    comparisons = rollup.sums()[1] if suspects else []
    for index in suspects:
        pairs = [(each.total, each.parts) for each in comparisons if (each.column, each.label) == (index, "")]
        if not pairs:  # it never stands beside other groups, or only beside suppressed ones
            continue
        total, parts = np.array(pairs).transpose(1, 0, 2)
        name, known = groups.name(index), np.isfinite(total + parts)
        total, parts = total[known], parts[known]
        is_large = total.sum() >= _FEWEST_CASES
        if np.allclose(total, parts, rtol=1e-9) and (is_large or not known.any()):
            table.notes.append(f"A row with no {name} is taken as the total of the others, and counted once.")
        elif (is_large and (total >= (1 - TOLERANCE) * parts).all()) or _is_blank_twice(groups, index):
            raise _total_or_group(groups, index, "")
        else:
            rollup.totals[index].discard("")
            table.notes.append(
                f"The rows with no {name} are the largest, and are added as one more group. "
                f"If they are totals, use {remedies.keeping(table, index, [''])}."
            )


def _blank_is_largest(rollup: Rollup, index: int) -> bool:
    if "" not in rollup.groups.levels(index) or rollup.groups.is_listed(index):
        return False
    levels = rollup.by_level(index, np.ones(len(rollup.values), bool), raw=True)
    blank = levels.pop("")
    return all((sums <= blank)[blank > 0].all() for sums in levels.values())


def _is_blank_twice(groups: Groups, index: int) -> bool:
    """Whether the rows with no group also have no kind of group, as a row for everybody would not."""
    rows, others = groups.labels[index] == "", set(groups.labels) - set(groups.twins(index))
    return any((groups.labels[other][rows] == "").all() for other in others)


def _find_unlabelled(rollup: Rollup, index: int) -> None:
    """Takes the largest level as the total if the others make it up, and leaves out the subtotals below it."""
    groups, notes = rollup.groups, rollup.groups.table.notes
    levels, name = rollup.by_level(index, rollup.kept), groups.name(index)
    has_parents = any(twin in groups.parents for twin in groups.twins(index))
    subtotals = set() if has_parents else (_parents_by_code(groups, index) | _parents_by_order(levels)) & levels.keys()
    aggregates = _aggregates(groups, index) & levels.keys()
    largest = max(levels, key=lambda label: levels[label].sum(), default="")
    excluded = {largest, *subtotals, *aggregates}
    rest = {label: sums for label, sums in levels.items() if label not in excluded}
    verdict = _is_the_total(rollup, largest, levels[largest], rest, largest in aggregates) if rest else False
    if verdict is None:
        raise _total_or_group(groups, index, largest)
    if verdict:
        rollup.totals[index].add(largest)
        subtotals = (subtotals | aggregates) - {largest}
        notes.append(f"{name} = {largest} is taken as the total of the other rows, and counted once.")
    elif has_parents and _parents_add_up(rollup, levels, aggregates):
        subtotals = aggregates
    elif aggregates - subtotals and len(levels) > 1:
        raise _wider_places(groups, index, [label for label in levels if label in aggregates], largest)
    if subtotals:
        rollup.kept &= ~np.isin(groups.labels[index], list(subtotals))
        notes.append(f"Left out as subtotals of {name}: {listing(label for label in levels if label in subtotals)}.")


def _is_the_total(rollup: Rollup, label: str, own: Array, rest: Levels, is_aggregate: bool) -> bool | None:
    """Whether the largest level is the total of the rest, or None if it may be."""
    parts = list(rest.values())
    verdict = _is_their_sum(own, parts)
    covers_them = ((own >= np.sum(parts, axis=0)) | (own == 0)).all()
    if verdict is False and covers_them:  # a suppressed part hides the equality, except at the other times
        complete = _without_missing(rollup)
        verdict = _is_their_sum(own[complete], [part[complete] for part in parts])
    is_a_group = not label or is_unknown(label) or is_sex(label)
    beside_both_sexes = not is_a_group and has_both_sexes(rest)
    if verdict or not (is_aggregate or beside_both_sexes):
        return verdict
    if verdict is None or _is_near(rollup, own, parts):
        return True
    return None if beside_both_sexes and covers_them else False


def _is_their_sum(own: Array, rest: list[Array]) -> bool | None:
    """None if it may be. A total can exceed its parts a little, by cases of unknown place or suppressed cells."""
    others = np.sum(rest, axis=0)
    if len(rest) < 2 or not own.any():
        return False
    if (own == others).all():
        if surprise(own) > math.log(1000):
            return True
        return None if own.sum() >= _FEWEST_CASES else False
    if len(rest) > 2 and (own >= others).all() and others.sum() > (1 - TOLERANCE) * own.sum():
        return True if np.count_nonzero(own) >= 3 else None
    return False


def _is_near(rollup: Rollup, total: Array, parts: list[Array]) -> bool:
    """Whether a likely total equals its parts, near enough, at the times when none of them is missing."""
    complete = _without_missing(rollup)
    gap = (total - np.sum(parts, axis=0))[complete]
    return bool(complete.any() and (np.abs(gap) <= TOLERANCE * total[complete]).all())


def _without_missing(rollup: Rollup) -> Array:
    """Marks the times at which every row has a value, laid out as a level's sums are."""
    complete = np.ones((rollup.groups.times, rollup.values.shape[1]), bool)
    np.logical_and.at(complete, rollup.groups.moments, np.isfinite(rollup.values))
    return complete.ravel()


def _parents_add_up(rollup: Rollup, levels: Levels, parents: set[str]) -> bool:
    """Whether regions with no country above them come to the sum of their districts."""
    regions = [sums for label, sums in levels.items() if label in parents]
    districts = [sums for label, sums in levels.items() if label not in parents]
    return bool(regions and districts) and _is_near(rollup, np.sum(regions, axis=0), districts)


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


def _same_rows(groups: Groups, index: int, twin: int, labels: Iterable[str]) -> set[str]:
    """The labels of a column, from those of its twin."""
    return set(groups.labels[index][np.isin(groups.labels[twin], list(labels))])


def _parents_by_code(groups: Groups, index: int) -> set[str]:
    """Z1 is the parent of Z1.1."""
    found: set[str] = set()
    for twin in groups.twins(index):
        codes = groups.levels(twin)
        prefixes = {code[: mark.start()] for code in codes for mark in re.finditer(r"(?<=\w)\.(?=\d)", code)}
        found |= _same_rows(groups, index, twin, prefixes & set(codes))
    return found


def _aggregates(groups: Groups, index: int) -> set[str]:
    """Places that contain others: those that a column of parents names, and the agencies' groups of countries."""
    found: set[str] = set()
    for twin in groups.twins(index):
        if twin in groups.parents:
            found |= _same_rows(groups, index, twin, groups.levels(groups.parents[twin]))
        if loose(groups.name(twin)) == "countrycode":
            found |= _same_rows(groups, index, twin, filter(_WORLD_BANK_GROUP.fullmatch, groups.levels(twin)))
    wide = {label for label in groups.levels(index) if _WIDER_PLACE.fullmatch(spelling(label))}
    all_nest = any(re.match(r"world|wld|global|eu\b|eu[_\d]", spelling(label)) for label in wide)
    if all_nest or (groups.names_places(index) and 2 * len(wide) <= len(groups.levels(index))):
        found |= wide
    return found


def _total_or_group(groups: Groups, index: int, label: str) -> InputError:
    table, name = groups.table, groups.name(index)
    subject = f"{name} = {label}" if label else f"a row with no {name}"
    return table.fault(
        f"{subject} may be the total of the other rows, or one more group.",
        f"Keep it alone with {remedies.keeping(table, index, [label])}, "
        f"or drop it with {remedies.dropping(table, index, [label])}. "
        f"To add it too, {remedies.listing_all(table, index, groups.levels(index))}.",
    )


def _wider_places(groups: Groups, index: int, wide: list[str], largest: str) -> InputError:
    table, levels = groups.table, groups.levels(index)
    dropping = f", or leave them out with {remedies.dropping(table, index, wide)}" if len(wide) < len(levels) else ""
    return table.fault(
        f"{groups.name(index)} = {listing(wide, 5)} may contain, and so overlap, other rows' places.",
        f"Read one alone with {remedies.keeping(table, index, [largest])}{dropping}. "
        f"If none overlap, {remedies.listing_all(table, index, levels)}.",
    )
