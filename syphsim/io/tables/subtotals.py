"""Finding totals that no label announces: an empty label, a zone above its districts, a country among its states."""

from __future__ import annotations

import math
import re
from collections.abc import Iterable

import numpy as np

from syphsim.arrays import Array
from syphsim.errors import InputError, listing, warn
from syphsim.io.tables.additivity import has_both_sexes, is_sex, surprisal
from syphsim.io.tables.cells import is_unknown
from syphsim.io.tables.groups import TOLERANCE, Groups, LevelSums, Rollup
from syphsim.io.tables.selection import drop_option, keep_option, list_all_advice
from syphsim.io.text import match_key, normalize_label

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
    """Mark unlabelled totals in `rollup`, or leave their rows out. Refuse a row that may or may not be one."""
    rollup.columns += [index for index in rollup.groups.labels if _bounds_a_total(rollup, index)]
    _drop_repeated_parents(rollup)
    _settle_blanks(rollup)
    for index in rollup.columns:
        if not rollup.groups.is_listed(index):
            _find_unlabelled(rollup, index)


def _bounds_a_total(rollup: Rollup, index: int) -> bool:
    """Return whether a column that tells no more rows apart still shows what a total covers. A flag does not."""
    groups = rollup.groups
    is_key = set(groups.synonyms(index)) & set(groups.keys)
    if is_key or index in groups.parents.values() or "" in groups.levels(index):
        return False
    if rollup.totals[index]:
        return True
    for key in groups.keys:
        if not (rollup.totals[key] and groups.determines(key, index)):
            continue
        is_total = rollup.is_total(key)
        total = rollup.values[is_total, 0].sum()
        parts = rollup.values[~is_total, 0].sum()
        if groups.names_people_or_places(index) and abs(total - parts) > 0.25 * parts:
            warn(
                f"A total under {groups.name(key)} is taken to cover only its own {groups.name(index)}, "
                "and the other rows are added to it."
            )
            return True
    return False


def _drop_repeated_parents(rollup: Rollup) -> None:
    """Drop a place's second row. Fingertips gives England twice: with no parent, and as its own parent."""
    for child, parent in rollup.groups.parents.items():
        places = rollup.groups.labels[child]
        is_own_parent = places == rollup.groups.labels[parent]
        rollup.kept &= ~(is_own_parent & np.isin(places, places[~is_own_parent]))


# Empty labels


def _settle_blanks(rollup: Rollup) -> None:
    """Take an empty label for all groups if the sums bear that out, and otherwise for an unknown group."""
    groups = rollup.groups
    suspects = [index for index in rollup.columns if _blank_is_largest(rollup, index)]
    if not suspects:
        return
    for index in suspects:
        rollup.totals[index].add("")
    _, checks = rollup.sums()
    for index in suspects:
        pairs = [(check.total, check.parts) for check in checks if (check.column, check.label) == (index, "")]
        if not pairs:  # it never stands beside other groups, or only beside suppressed ones
            continue
        total, parts = np.array(pairs).transpose(1, 0, 2)
        known = np.isfinite(total + parts)
        total, parts = total[known], parts[known]
        is_large = total.sum() >= _FEWEST_CASES
        name = groups.name(index)
        if np.allclose(total, parts, rtol=1e-9) and (is_large or not known.any()):
            warn(f"A row with no {name} is taken as the total of the others, and counted once.")
        elif (is_large and (total >= (1 - TOLERANCE) * parts).all()) or _is_blank_twice(groups, index):
            raise _total_or_group_error(groups, index, "")
        else:
            rollup.totals[index].discard("")
            warn(
                f"The rows with no {name} are the largest, and are added as one more group. "
                f"If they are totals, use {keep_option(groups.table, index, [''])}."
            )


def _blank_is_largest(rollup: Rollup, index: int) -> bool:
    if "" not in rollup.groups.levels(index) or rollup.groups.is_listed(index):
        return False
    levels = rollup.by_level(index, np.ones(len(rollup.values), bool), raw=True)
    blank = levels.pop("")
    return all((sums <= blank)[blank > 0].all() for sums in levels.values())


def _is_blank_twice(groups: Groups, index: int) -> bool:
    """Return whether the rows with no group are also empty in another column, as a row for everybody would be."""
    is_blank = groups.labels[index] == ""
    others = set(groups.labels) - set(groups.synonyms(index))
    return any((groups.labels[other][is_blank] == "").all() for other in others)


# Totals that look like any other group


def _find_unlabelled(rollup: Rollup, index: int) -> None:
    """Take the largest level as the total if the others make it up, and leave out the subtotals below it."""
    groups = rollup.groups
    name = groups.name(index)
    levels = rollup.by_level(index, rollup.kept)
    has_parents = any(synonym in groups.parents for synonym in groups.synonyms(index))
    subtotals = set() if has_parents else (_parents_by_code(groups, index) | _parents_by_order(levels)) & levels.keys()
    aggregates = _aggregates(groups, index) & levels.keys()
    largest = max(levels, key=lambda label: levels[label].sum(), default="")
    excluded = {largest, *subtotals, *aggregates}
    rest = {label: sums for label, sums in levels.items() if label not in excluded}
    verdict = _is_the_total(rollup, largest, levels[largest], rest, largest in aggregates) if rest else False
    if verdict is None:
        raise _total_or_group_error(groups, index, largest)
    if verdict:
        rollup.totals[index].add(largest)
        subtotals = (subtotals | aggregates) - {largest}
        warn(f"{name} = {largest} is taken as the total of the other rows, and counted once.")
    elif has_parents and _parents_add_up(rollup, levels, aggregates):
        subtotals = aggregates
    elif aggregates - subtotals and len(levels) > 1:
        raise _wider_places_error(groups, index, [label for label in levels if label in aggregates], largest)
    if subtotals:
        rollup.kept &= ~np.isin(groups.labels[index], list(subtotals))
        warn(f"Left out as subtotals of {name}: {listing(label for label in levels if label in subtotals)}.")


def _is_the_total(rollup: Rollup, label: str, total: Array, rest: LevelSums, is_aggregate: bool) -> bool | None:
    """Return whether the largest level is the total of the rest, or None if that is unclear."""
    parts = list(rest.values())
    verdict = _is_their_sum(total, parts)
    covers_them = ((total >= np.sum(parts, axis=0)) | (total == 0)).all()
    if verdict is False and covers_them:  # a suppressed part hides the equality, except at the other times
        complete = _complete_times(rollup)
        verdict = _is_their_sum(total[complete], [part[complete] for part in parts])
    is_a_group = not label or is_unknown(label) or is_sex(label)
    beside_both_sexes = not is_a_group and has_both_sexes(rest)
    if verdict or not (is_aggregate or beside_both_sexes):
        return verdict
    if verdict is None or _is_near(rollup, total, parts):
        return True
    return None if beside_both_sexes and covers_them else False


def _is_their_sum(total: Array, rest: list[Array]) -> bool | None:
    """Return whether one level is the sum of the rest, or None if that is unclear.

    A total can exceed its parts a little, through cases of unknown place or suppressed cells.
    """
    others = np.sum(rest, axis=0)
    if len(rest) < 2 or not total.any():
        return False
    if (total == others).all():
        if surprisal(total) > math.log(1000):
            return True
        return None if total.sum() >= _FEWEST_CASES else False
    if len(rest) > 2 and (total >= others).all() and others.sum() > (1 - TOLERANCE) * total.sum():
        return True if np.count_nonzero(total) >= 3 else None
    return False


def _is_near(rollup: Rollup, total: Array, parts: list[Array]) -> bool:
    """Return whether a likely total nearly equals its parts, at the times when none of them is missing."""
    complete = _complete_times(rollup)
    gap = (total - np.sum(parts, axis=0))[complete]
    return bool(complete.any() and (np.abs(gap) <= TOLERANCE * total[complete]).all())


def _complete_times(rollup: Rollup) -> Array:
    """Mark the times at which every row has a value, in the shape of a level's sums."""
    complete = np.ones((rollup.groups.time_count, rollup.values.shape[1]), bool)
    np.logical_and.at(complete, rollup.groups.time_numbers, np.isfinite(rollup.values))
    return complete.ravel()


def _parents_add_up(rollup: Rollup, levels: LevelSums, parents: set[str]) -> bool:
    """Return whether regions with no country above them come to the sum of their districts."""
    regions = [sums for label, sums in levels.items() if label in parents]
    districts = [sums for label, sums in levels.items() if label not in parents]
    return bool(regions and districts) and _is_near(rollup, np.sum(regions, axis=0), districts)


def _parents_by_order(levels: LevelSums) -> set[str]:
    """Find levels that equal, at every time, the sum of a run of their neighbours, too exactly for chance."""
    parents: set[str] = set()
    order = list(levels) if len(levels) <= _MOST_LEVELS else []
    for label in sorted(order, key=lambda label: levels[label].sum()):
        total = levels[label]
        position = order.index(label)
        for side in (order[position + 1 :], order[:position][::-1]):
            neighbours = [levels[other] for other in side if other not in parents]
            running = np.cumsum(neighbours or [total * 0], axis=0)
            matches = np.flatnonzero((running == total).all(axis=1))
            if len(matches) and matches[0] > 0 and surprisal(total) > math.log(1000 * len(order)):
                parents.add(label)
    return parents


def _parents_by_code(groups: Groups, index: int) -> set[str]:
    """Find levels whose code starts another's, as Z1 starts Z1.1."""
    found: set[str] = set()
    for synonym in groups.synonyms(index):
        codes = groups.levels(synonym)
        prefixes = {code[: mark.start()] for code in codes for mark in re.finditer(r"(?<=\w)\.(?=\d)", code)}
        found |= _translate_labels(groups, index, synonym, prefixes & set(codes))
    return found


def _aggregates(groups: Groups, index: int) -> set[str]:
    """Find places that contain others: those in a column of parents, and the agencies' groups of countries."""
    found: set[str] = set()
    for synonym in groups.synonyms(index):
        if synonym in groups.parents:
            found |= _translate_labels(groups, index, synonym, groups.levels(groups.parents[synonym]))
        if match_key(groups.name(synonym)) == "countrycode":
            codes = filter(_WORLD_BANK_GROUP.fullmatch, groups.levels(synonym))
            found |= _translate_labels(groups, index, synonym, codes)
    wide = {label for label in groups.levels(index) if _WIDER_PLACE.fullmatch(normalize_label(label))}
    all_nest = any(re.match(r"world|wld|global|eu\b|eu[_\d]", normalize_label(label)) for label in wide)
    if all_nest or (groups.names_places(index) and 2 * len(wide) <= len(groups.levels(index))):
        found |= wide
    return found


def _translate_labels(groups: Groups, index: int, synonym: int, labels: Iterable[str]) -> set[str]:
    """Return the labels of a column that correspond to these labels of its synonym."""
    return set(groups.labels[index][np.isin(groups.labels[synonym], list(labels))])


def _total_or_group_error(groups: Groups, index: int, label: str) -> InputError:
    table = groups.table
    name = groups.name(index)
    subject = f"{name} = {label}" if label else f"a row with no {name}"
    return table.fault(
        f"{subject} may be the total of the other rows, or one more group.",
        f"Keep it alone with {keep_option(table, index, [label])}, "
        f"or drop it with {drop_option(table, index, [label])}. "
        f"To add it too, {list_all_advice(table, index, groups.levels(index))}.",
    )


def _wider_places_error(groups: Groups, index: int, wider: list[str], largest: str) -> InputError:
    table = groups.table
    levels = groups.levels(index)
    cause = f"{groups.name(index)} = {listing(wider, 5)} may contain the places in other rows, and so overlap them."
    remedy = f"Read one alone with {keep_option(table, index, [largest])}"
    if len(wider) < len(levels):
        remedy += f", or leave them out with {drop_option(table, index, wider)}"
    return table.fault(cause, f"{remedy}. If none overlap, {list_all_advice(table, index, levels)}.")
