"""Groups that count the same people: bands of age that overlap, and two breakdowns of one whole."""

from __future__ import annotations

import itertools
import math
import re
from collections import Counter
from collections.abc import Iterable

import numpy as np

from syphsim.arrays import Array
from syphsim.errors import InputError, listing
from syphsim.io.tables import remedies
from syphsim.io.tables.groups import Groups
from syphsim.io.tables.periods import is_unknown, means_all
from syphsim.io.tables.rollup import Levels, Rollup
from syphsim.io.text import spelling

_BAND = re.compile(r"\D{0,10}?(?P<low>\d{1,3})(?:\s*(?:[-–~]|to|a|à|bis|tot)\s*(?P<high>\d{1,3}))?\D*")
_UNDER = re.compile(r"<|≤|under|unter|menor|menos|less|moins|y_lt|未満")
_OVER = re.compile(r"[+>≥]|over|older|above|mais|m[aá]s\b|plus|[aä]lter$|mehr|y_ge|以上")
_AGE = re.compile(r"\b(age|idade|edad)|faixa|etari|\balter|leeftijd|年龄|年齢")
_LOWEST_CODE = 77  # for an unknown age, as 77, 88, 99 and 999 are
_MALE = re.compile(r"m|males?|m[ae]n|masc(ulino?)?|hom(ens|bres?|mes)|mannlich|manner|男性?")
_FEMALE = re.compile(r"f|females?|women|fem(inino?|enino)?|mu(lh|j)er(es)?|femmes|weiblich|frauen|女性?")
_BREAKDOWN = re.compile(r"category.?type|dim\d.?type|stratification.?category")  # as the agencies call it
_MAY_BE_BREAKDOWN = re.compile(r"breakdown|stratif|disaggreg|desagreg|dimension|characteristic")
_KIND = re.compile(r"typ|tipo|level|nivel|niveau|categor|variab")


def surprise(sums: Array) -> float:
    """Minus the logarithm of the chance that two unrelated counts of these sizes would be equal at every time."""
    return float(np.log1p(3 * np.sqrt(np.abs(sums))).sum() + np.log1p(np.abs(sums).max()) / 2)


def _beyond_chance(sums: Array, levels: int) -> bool:
    """Whether it is unlikely that any pair among so many levels shares these sums. One that recurs counts once."""
    return surprise(np.unique(sums)) > math.log(10 * levels**2)


def refuse_named_breakdowns(groups: Groups) -> None:
    """A column that says by what each row is broken down, beside one of the groups themselves."""
    for index in groups.labels:
        kinds = [label for label in groups.levels(index) if label and not means_all(label)]
        name = spelling(groups.name(index))
        named = _BREAKDOWN.search(name) or (_MAY_BE_BREAKDOWN.search(name) and _has_groups_of_its_own(groups, index))
        if named and len(kinds) > 1 and not groups.is_listed(index):
            raise _breakdowns(groups, index, kinds)


def refuse_overlaps(rollup: Rollup) -> None:
    """Those that remain once the totals and subtotals are known."""
    groups = rollup.groups
    for index in groups.labels:
        if index not in rollup.columns and any(twin in rollup.columns for twin in groups.twins(index)):
            continue
        rows = rollup.kept.copy()
        for key in rollup.columns:  # a finer column's totals are known already, whatever this one calls them
            if key != index and groups.determines(key, index):
                rows &= ~rollup.is_total(key)
        levels = rollup.by_level(index, rows)
        _refuse_equal_breakdowns(groups, index, levels)
        if index in rollup.columns:
            _refuse_stacked_breakdowns(groups, index, levels)
            _refuse_overlapping_ages(groups, index, list(levels))


def _refuse_equal_breakdowns(groups: Groups, index: int, levels: Levels) -> None:
    """Levels that are each divided into groups, and come to the same sum at every time, are each the whole."""
    if not 2 <= len(levels) <= 50 or groups.is_listed(index) or not set(groups.keys) - set(groups.twins(index)):
        return
    nested = _has_groups_of_its_own(groups, index)
    if not nested and (groups.names_people_or_places(index) or are_groups(list(levels))):
        return
    named = bool(_KIND.search(spelling(groups.name(index))))
    for (first, one), (second, other) in itertools.combinations(levels.items(), 2):
        shared = (one > 0) & (other > 0)
        if not shared.any():
            continue
        gap = (np.abs(one - other)[shared] / np.maximum(one, other)[shared]).max()
        exact = gap == 0 and _beyond_chance(one[shared], len(levels))
        # Cases of unknown age or place keep two breakdowns a little apart, but so may chance.
        close = gap < (0.1 if named else 0.02) and len(levels) <= 5 and (named or shared.sum() > 2)
        if exact or (close and (nested or "" in (first, second))):
            raise _breakdowns(groups, index, [first, second])


def _has_groups_of_its_own(groups: Groups, index: int) -> bool:
    """Whether another column's labels mostly belong to one level each, and are not crossed with them."""
    for other in set(groups.keys) - set(groups.twins(index)):
        pairs = set(zip(groups.labels[other], groups.labels[index], strict=True))
        owners = Counter(label for label, _ in pairs)
        if len(pairs) > len(groups.levels(index)) and 2 * list(owners.values()).count(1) > len(owners):
            return True
    return False


def _breakdowns(groups: Groups, index: int, kinds: list[str]) -> InputError:
    wholes = [label for label in groups.levels(index) if not label or means_all(label)]
    parts = [label for label in groups.levels(index) if label not in wholes]
    shown = listing((kind or "(empty)" for kind in kinds), 4)
    cause = f"the rows with {groups.name(index)} = {shown} seem to be breakdowns of one whole, which overlap."
    return groups.table.fault(cause, remedies.one_or_all(groups.table, index, parts, next(iter(wholes), None)))


def _refuse_stacked_breakdowns(groups: Groups, index: int, levels: Levels) -> None:
    """One column that lists the sexes and then the ages, or any run of groups and then another with the same sum."""
    if groups.is_listed(index) or not 3 <= len(levels) <= 300:
        return
    labels = list(levels)
    first = [label for label in labels if is_sex(label) and spelling(label) != "other"]
    if len(first) < 2 or sum(map(_is_band, labels)) < 2:
        first = labels[: _length_of_repeated_run(levels)]
    if first:
        name, others = groups.name(index), [label for label in labels if label not in first]
        cause = f"under {name}, {listing(first, 4)} and {listing(others, 4)} seem to be breakdowns that overlap."
        raise groups.table.fault(
            cause, f"Keep one breakdown, for example with {remedies.keeping(groups.table, index, first)}."
        )


def _length_of_repeated_run(levels: Levels) -> int:
    """How many of the first levels have a sum that the next few repeat, too exactly for chance. 0 if none do."""
    running = np.cumsum(list(levels.values()), axis=0)
    for last in range(1, len(levels) - 2):
        repeated = (running[last + 2 :] == 2 * running[last]).all(axis=1).any()
        if repeated and _beyond_chance(running[last], len(levels)):
            return last + 1
    return 0


def _refuse_overlapping_ages(groups: Groups, index: int, labels: list[str]) -> None:
    """Bands that changed over the years, and so never stand at one time, do not overlap."""
    name = groups.name(index)
    in_years = sum(bool(_is_band(label) and re.search(r"y(ea)?rs|a[nñ]os", label, re.IGNORECASE)) for label in labels)
    if not (_AGE.search(spelling(name).replace("_", " ")) or name == remedies.COLUMNS or in_years > 1):
        return
    bands = _without_codes({label: band for label in labels if (band := _band(label))})
    times = {label: set(groups.moments[groups.labels[index] == label]) for label in bands}
    clashes = [
        (first, second)
        for first, second in itertools.combinations(sorted(bands, key=bands.__getitem__), 2)
        if _overlap(bands[first], bands[second]) and times[first] & times[second]
    ]
    if not clashes:
        return
    cause, dropped = f"the ages {clashes[0][0]} and {clashes[0][1]} overlap, so cannot be added up.", []
    while clashes:  # the band that overlaps most others is their subtotal, and a lone narrow one is part of the wider
        counts = Counter(itertools.chain(*clashes))
        dropped.append(max(counts, key=lambda label: (counts[label], bands[label][0] - bands[label][1])))
        clashes = [pair for pair in clashes if dropped[-1] not in pair]
    raise groups.table.fault(
        cause, f"Leave bands out, for example with {remedies.dropping(groups.table, index, dropped)}."
    )


def _overlap(lower: tuple[float, float], upper: tuple[float, float]) -> bool:
    """Bands such as 15-20 and 20-25 only meet."""
    return upper[0] < lower[1]


def _without_codes(bands: dict[str, tuple[float, float]]) -> dict[str, tuple[float, float]]:
    """A lone high number among wider bands is the code for an unknown age."""
    single = {low for low, high in bands.values() if low == high}
    codes = {age for age in single if age >= _LOWEST_CODE and (age > 120 or _LOWEST_CODE - 1 not in single)}
    return {label: (low, high) for label, (low, high) in bands.items() if low != high or low not in codes}


def _band(label: str) -> tuple[float, float] | None:
    found = _BAND.fullmatch(label.lower())
    if not found or re.search("month|day|mes|dia|week", label, re.IGNORECASE):
        return None
    low = float(found["low"])
    if found["high"]:
        return low, float(found["high"])
    if _UNDER.search(label.lower()):
        return 0.0, low
    return low, math.inf if _OVER.search(label.lower()) else low


def is_sex(label: str) -> bool:
    """Whether a label is male, female or other."""
    word = spelling(label)
    return bool(_MALE.fullmatch(word) or _FEMALE.fullmatch(word)) or word == "other"


def has_both_sexes(labels: Iterable[str]) -> bool:
    """Whether these labels include a male and a female one."""
    words = list(map(spelling, labels))
    return any(map(_MALE.fullmatch, words)) and any(map(_FEMALE.fullmatch, words))


def are_groups(names: list[str]) -> bool:
    """Whether these column names are sexes, or bands of age."""
    names = [name for name in names if not is_unknown(name) or _band(name)]
    return bool(names) and (all(map(is_sex, names)) or all(map(_is_band, names)))


def _is_band(name: str) -> bool:
    """Whether a name is that of a range of ages, and no single number."""
    band = _band(name)
    return band is not None and band[0] < band[1]
