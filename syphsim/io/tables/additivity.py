"""Checks that the rows of one time may be added up at all.

Rates may not be added. Nor may different indicators, versions of one figure, or groups that count the same people.
"""

from __future__ import annotations

import itertools
import math
import re
from collections import Counter
from collections.abc import Iterable, Sequence

import numpy as np

from syphsim.arrays import Array
from syphsim.errors import InputError, listing, shorten, warn
from syphsim.io.tables import cells
from syphsim.io.tables.cells import is_unknown, means_all
from syphsim.io.tables.groups import Groups, LevelSums, Rollup
from syphsim.io.tables.header import names_a_code, names_a_count, names_a_rate, names_a_revision
from syphsim.io.tables.layout import DataPoint
from syphsim.io.tables.reading import option
from syphsim.io.tables.selection import STACKED_COLUMNS, drop_option, keep_option, pick_or_list_advice, pick_rows_option
from syphsim.io.text import match_key, normalize_label

_RATE = re.compile(
    r"(?<![\d\s])\s*[%‰]|^[%‰]|"
    r"(\b(per|por|pour|pro|je|par|na|op|x)|/)\s*(10+\b|1[ ,.]000|100k|cap|mil|cent|thous|hund)|"
    r"\b(rates?|taxas?|tasas?|taux|tass[oi] d[ie]|ratio|razao|razon|pct|proportion|proporc\w+|coeficiente|anteil)\b|"
    r"\b(percent(?!ile)|porcent|pourcent|prozent)|率|10万"
)
_RATE_IF_FRACTIONAL = re.compile(r"in[cz]iden|pra?evalen|pravalen|\b(mean|average|median?|share|coverage|index)\b")
_UNIT_OF_COUNTS = re.compile(r"n|nr|number|numero|counts?")
_ANY_VALUE = re.compile(r"val(ue|or|eur|$)|wert|waarde|numeric|estimate|amount|result|^dat[ao]$|值|値")

_INDICATOR = re.compile(
    r"indi[ck]a[td]|measure|metri|medida|mesure|statistic|kennzahl|^series(name|code)?$|^gho|^ind(name|code|id)$|"
    r"^(scenario|quantile|bound)$|^(units?|uom|unite|unidade?|einheit)(ofmeasure)?$|指标|指標"
)
_NO_CASES = re.compile(  # labels of what a count is divided by, or of its bounds
    r"\b(numera[td]\w+|denomina[td]\w+|zahler|nenner|person.?years|(lower|upper) (ci|bound|limit))\b|分[子母]|"
    r"^((total|number( of)?|people|women) )?(population|populacao|poblacion|bevolkerung|tests|tested|screened|"
    r"samples|einwohner|habitantes|getestete?|untersuchte?|muestras|amostras|examinados|"
    r"testes|testados|pruebas|examined|(live )?births|nascidos vivos|deaths|obitos|muertes)$"
)
_VERSION = re.compile(r"provis|prelim|revis|\bfinal|definitiv|vorlaufig")
_SUBJECT = re.compile(
    r"disease|condition|pathogen|infection|agravo|doen|enfermedad|maladie|topic|source|type|tipo|variab"
)
_REMAINDER = re.compile(r"other|outr|otr[oa]|autre|missing|unspec|desconoc|inconnu|unbekannt")
_SUSPECT_RATIO, _UNLIKE_RATIO = 10, 100  # between two levels, as between positives and tests, or cases and people

_BREAKDOWN = re.compile(r"category.?type|dim\d.?type|stratification.?category")  # as the agencies call it
_MAY_BE_BREAKDOWN = re.compile(r"breakdown|stratif|disaggreg|desagreg|dimension|characteristic")
_KIND = re.compile(r"typ|tipo|level|nivel|niveau|categor|variab")

_BAND = re.compile(r"\D{0,10}?(?P<low>\d{1,3})(?:\s*(?:[-–~]|to|a|à|bis|tot)\s*(?P<high>\d{1,3}))?\D*")
_UNDER = re.compile(r"<|≤|under|unter|menor|menos|less|moins|y_lt|未満")
_OVER = re.compile(r"[+>≥]|over|older|above|mais|m[aá]s\b|plus|[aä]lter$|mehr|y_ge|以上")
_AGE = re.compile(r"\b(age|idade|edad)|faixa|etari|\balter|leeftijd|年龄|年齢")
_LOWEST_CODE = 77  # for an unknown age, as 77, 88, 99 and 999 are
_MALE = re.compile(r"m|males?|m[ae]n|masc(ulino?)?|hom(ens|bres?|mes)|mannlich|manner|男性?")
_FEMALE = re.compile(r"f|females?|women|fem(inino?|enino)?|mu(lh|j)er(es)?|femmes|weiblich|frauen|女性?")

_AgeBand = tuple[float, float]


# Rates


def refuse_rates(groups: Groups, points: Sequence[DataPoint], values: Array) -> None:
    """Refuse values that are rates, and warn of those that may be.

    The evidence is the column's name, its cells, the labels of its rows, the title, or being a quotient of two columns.
    """
    table = groups.table
    column = points[0].column
    name = table.columns[column]
    is_fractional = bool((values[np.isfinite(values)] % 1 != 0).any())
    is_wide = len({point.column for point in points}) > 1
    is_only_measure = not groups.measures and not names_a_count(name)
    # Unless the column's name says what it holds, the labels of the rows do.
    trust_labels = is_wide or is_fractional or is_only_measure or bool(_ANY_VALUE.search(match_key(name)))
    describing = [index for index in (*groups.constant, *groups.labels) if not groups.names_people_or_places(index)]
    for index in describing:
        if index in groups.labels and (trust_labels or not groups.is_listed(index)):
            _refuse_rates_among_counts(groups, index)
    if names_a_rate(name) or _says_rate(name) or any(cells.is_percent(point.cell) for point in points):
        raise _rates_error(groups, column, is_wide)

    labels = {content[index] for _, content in groups.rows for index in describing}
    descriptions = sorted(labels) if trust_labels else []
    if is_fractional:
        descriptions += table.titles[:3]
    unit_is_count = any(_UNIT_OF_COUNTS.fullmatch(match_key(label)) for label in labels)
    hints = []
    if not unit_is_count:
        hints = [text for text in (name, *descriptions) if _RATE_IF_FRACTIONAL.search(normalize_label(text))]
    evidence = list(filter(_says_rate, descriptions))
    if is_fractional:
        evidence += hints
    if evidence:
        raise _rates_error(groups, column, is_wide, shorten(evidence[0]))
    if is_fractional and not is_wide and (quotient := _describe_quotient(groups, column, values)):
        raise _rates_error(groups, column, is_wide, quotient)
    if hints or (is_fractional and not unit_is_count):
        sign = f"are described as '{shorten(hints[0])}'" if hints else "are not whole numbers"
        warn(
            f"The values that were added up {sign}. If they are rates or averages, the sum has no meaning: "
            f"pick one series with {option('where')}."
        )


def _refuse_rates_among_counts(groups: Groups, index: int) -> None:
    rates = list(filter(_says_rate, groups.levels(index)))
    counts = [label for label in groups.levels(index) if label not in rates]
    if rates and counts:
        cause = f"the rows with {groups.name(index)} = {listing(rates, 3)} are rates, which cannot be added up."
        remedy = f"Pick the counts, for example with {keep_option(groups.table, index, counts[:1])}."
        raise groups.table.fault(cause, remedy)


def _says_rate(text: str) -> bool:
    return bool(_RATE.search(normalize_label(text).replace("_", " ")))


def _other_counts(groups: Groups, column: int) -> dict[int, Array]:
    """Return the other columns of whole numbers."""
    found = {}
    for index in groups.measures:
        name = groups.name(index)
        if index == column or names_a_code(name) or names_a_rate(name):
            continue
        possible = (cells.interpretations(content[index]).values() for _, content in groups.rows)
        numbers = np.array([max(each, default=np.nan) for each in possible])
        if not (numbers % 1 > 0).any():
            found[index] = numbers
    return found


def _describe_quotient(groups: Groups, column: int, values: Array) -> str | None:
    """Name the two columns whose quotient, times a power of ten, gives the values. Return None if none do."""
    counts = dict(itertools.islice(_other_counts(groups, column).items(), 12))
    for numerator, denominator in itertools.permutations(counts, 2):
        usable = (values > 0) & (counts[numerator] > 0) & (counts[denominator] > counts[numerator])
        if usable.sum() > max(1, len(values) / 2):
            powers = np.log10(values[usable] * counts[denominator][usable] / counts[numerator][usable])
            if np.abs(powers - round(powers[0])).max() < 0.02:
                return f"{groups.name(numerator)} divided by {groups.name(denominator)}"
    return None


def _rates_error(groups: Groups, column: int, is_wide: bool, evidence: str = "") -> InputError:
    table = groups.table
    counts = [] if is_wide else [index for index in _other_counts(groups, column) if names_a_count(groups.name(index))]
    ways = []
    if counts:
        ways.append(f"add up the counts, with {option('value', groups.name(counts[0]), quoted=True)}")
    if labels := groups.one_series():
        ways.append(f"pick one series, for example with {pick_rows_option(table, labels)}")
    remedy = ", or ".join(ways) or "give a table of counts"
    subject = "the table" if is_wide else f"'{table.columns[column]}'"
    reason = f" ({evidence})" if evidence else ""
    cause = f"{subject} holds rates{reason}, which cannot be added up."
    return table.fault(cause, f"{remedy[0].upper()}{remedy[1:]}.")


# Different indicators, and versions of one figure


def refuse_mixtures(groups: Groups, values: Array) -> None:
    """Refuse rows of different indicators or versions, unless the user has listed them in `where`."""
    table = groups.table
    _refuse_versions(groups)
    for index in sorted(groups.labels, key=lambda index: index not in groups.keys):
        if groups.is_listed(index):
            continue
        name = groups.name(index)
        levels = groups.levels(index)
        ratio = _ratio_of_levels(groups, index, values) if index in groups.keys else 1
        names_indicators = _INDICATOR.search(match_key(name))
        has_denominators = any(_NO_CASES.search(normalize_label(label)) for label in levels)
        if ratio >= _UNLIKE_RATIO or ((names_indicators or has_denominators) and groups.is_grouping(index)):
            cause = f"the rows with {name} = {listing(levels, 4)} seem to measure different things."
            raise table.fault(cause, pick_or_list_advice(table, index, levels))
        if index in groups.keys and (_SUBJECT.search(normalize_label(name)) or ratio >= _SUSPECT_RATIO):
            remedy = pick_or_list_advice(table, index, levels)
            warn(f"The sum is also over each {name}: {listing(sorted(levels), 5)}. {remedy}")


def _refuse_versions(groups: Groups) -> None:
    for index, labels in (groups.labels | groups.flags).items():
        name = groups.name(index)
        levels = list(dict.fromkeys(labels))
        is_version = names_a_revision(name) or any(_VERSION.search(normalize_label(label)) for label in levels)
        if is_version and not groups.is_redundant(index, groups.labels) and name not in groups.table.listed:
            cause = f"some rows differ only in {name}, so they may be versions of one figure."
            raise groups.table.fault(cause, pick_or_list_advice(groups.table, index, levels))


def _ratio_of_levels(groups: Groups, index: int, values: Array) -> float:
    """Return the least factor by which the largest of a few levels exceeds the smallest.

    It is 1 for people and places, whose sizes may differ by any factor.
    """
    levels = [label for label in groups.levels(index) if label and not means_all(label)]
    levels = [label for label in levels if not is_unknown(label) and not _REMAINDER.search(normalize_label(label))]
    if not 2 <= len(levels) <= 4 or any(map(groups.names_people_or_places, groups.synonyms(index))):
        return 1
    weights = np.nan_to_num(values[:, 0])
    sums = np.array([np.bincount(groups.time_numbers, weights * (groups.labels[index] == label)) for label in levels])
    sums = sums[:, (sums > 0).all(axis=0)]
    if not sums.size:
        return 1
    order = np.argsort(sums.sum(axis=1))
    return float((sums[order[-1]] / sums[order[0]]).min())


# Groups that count the same people


def refuse_named_breakdowns(groups: Groups) -> None:
    """Refuse a column that says how each row is broken down, such as `Category Type`, if it has several kinds."""
    for index in groups.labels:
        kinds = [label for label in groups.levels(index) if label and not means_all(label)]
        name = normalize_label(groups.name(index))
        named = _BREAKDOWN.search(name) or (_MAY_BE_BREAKDOWN.search(name) and _has_groups_of_its_own(groups, index))
        if named and len(kinds) > 1 and not groups.is_listed(index):
            raise _breakdowns_error(groups, index, kinds)


def refuse_overlaps(rollup: Rollup) -> None:
    """Refuse groups that still overlap once the totals and subtotals are known."""
    groups = rollup.groups
    for index in groups.labels:
        if index not in rollup.columns and any(synonym in rollup.columns for synonym in groups.synonyms(index)):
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


def _refuse_equal_breakdowns(groups: Groups, index: int, levels: LevelSums) -> None:
    """Refuse levels that are each divided into groups and have the same sum at every time, since each is the whole."""
    other_keys = set(groups.keys) - set(groups.synonyms(index))
    if not 2 <= len(levels) <= 50 or groups.is_listed(index) or not other_keys:
        return
    is_nested = _has_groups_of_its_own(groups, index)
    if not is_nested and (groups.names_people_or_places(index) or are_sexes_or_ages(list(levels))):
        return
    names_a_kind = bool(_KIND.search(normalize_label(groups.name(index))))
    tolerance = 0.1 if names_a_kind else 0.02
    for (first, first_sums), (second, second_sums) in itertools.combinations(levels.items(), 2):
        shared = (first_sums > 0) & (second_sums > 0)
        if not shared.any():
            continue
        gap = (np.abs(first_sums - second_sums)[shared] / np.maximum(first_sums, second_sums)[shared]).max()
        is_exact = gap == 0 and _beyond_chance(first_sums[shared], len(levels))
        # Cases of unknown age or place keep two breakdowns a little apart, but so may chance.
        is_close = gap < tolerance and len(levels) <= 5 and (names_a_kind or shared.sum() > 2)
        if is_exact or (is_close and (is_nested or "" in (first, second))):
            raise _breakdowns_error(groups, index, [first, second])


def _has_groups_of_its_own(groups: Groups, index: int) -> bool:
    """Return whether another column's labels mostly belong to one level each, and are not crossed with them."""
    for other in set(groups.keys) - set(groups.synonyms(index)):
        pairs = set(zip(groups.labels[other], groups.labels[index], strict=True))
        owners = Counter(label for label, _ in pairs)
        if len(pairs) > len(groups.levels(index)) and 2 * list(owners.values()).count(1) > len(owners):
            return True
    return False


def _breakdowns_error(groups: Groups, index: int, kinds: list[str]) -> InputError:
    wholes = [label for label in groups.levels(index) if not label or means_all(label)]
    parts = [label for label in groups.levels(index) if label not in wholes]
    names = listing((kind or "(empty)" for kind in kinds), 4)
    cause = f"the rows with {groups.name(index)} = {names} seem to be breakdowns of one whole, which overlap."
    return groups.table.fault(cause, pick_or_list_advice(groups.table, index, parts, next(iter(wholes), None)))


def _refuse_stacked_breakdowns(groups: Groups, index: int, levels: LevelSums) -> None:
    """Refuse a column that lists the sexes and then the ages, or any two runs of groups with the same sum."""
    if groups.is_listed(index) or not 3 <= len(levels) <= 300:
        return
    labels = list(levels)
    first = [label for label in labels if is_sex(label) and normalize_label(label) != "other"]
    if len(first) < 2 or sum(map(_is_band, labels)) < 2:
        first = labels[: _length_of_repeated_run(levels)]
    if first:
        name = groups.name(index)
        others = [label for label in labels if label not in first]
        cause = f"under {name}, {listing(first, 4)} and {listing(others, 4)} seem to be breakdowns that overlap."
        remedy = f"Keep one breakdown, for example with {keep_option(groups.table, index, first)}."
        raise groups.table.fault(cause, remedy)


def _length_of_repeated_run(levels: LevelSums) -> int:
    """Return how many of the first levels have a sum that the next few repeat, too exactly for chance, or 0."""
    running = np.cumsum(list(levels.values()), axis=0)
    for last in range(1, len(levels) - 2):
        repeated = (running[last + 2 :] == 2 * running[last]).all(axis=1).any()
        if repeated and _beyond_chance(running[last], len(levels)):
            return last + 1
    return 0


def surprisal(sums: Array) -> float:
    """Return minus the log of the chance that two unrelated counts of these sizes are equal at every time."""
    return float(np.log1p(3 * np.sqrt(np.abs(sums))).sum() + np.log1p(np.abs(sums).max()) / 2)


def _beyond_chance(sums: Array, levels: int) -> bool:
    """Return whether two of so many levels are unlikely to share these sums. A sum that recurs counts once."""
    return surprisal(np.unique(sums)) > math.log(10 * levels**2)


def _refuse_overlapping_ages(groups: Groups, index: int, labels: list[str]) -> None:
    """Refuse age bands that overlap. Bands that changed over the years never stand at one time, so they are allowed."""
    name = groups.name(index)
    in_years = [label for label in labels if _is_band(label) and re.search(r"y(ea)?rs|a[nñ]os", label, re.IGNORECASE)]
    if not (_AGE.search(normalize_label(name).replace("_", " ")) or name == STACKED_COLUMNS or len(in_years) > 1):
        return
    bands = _without_codes({label: band for label in labels if (band := _parse_band(label))})
    times = {label: set(groups.time_numbers[groups.labels[index] == label]) for label in bands}
    clashes = [
        (younger, older)
        for younger, older in itertools.combinations(sorted(bands, key=bands.__getitem__), 2)
        if bands[older][0] < bands[younger][1] and times[younger] & times[older]  # 15-20 and 20-25 only meet
    ]
    if clashes:
        cause = f"the ages {clashes[0][0]} and {clashes[0][1]} overlap, so they cannot be added up."
        dropping = drop_option(groups.table, index, _bands_to_drop(bands, clashes))
        raise groups.table.fault(cause, f"Leave bands out, for example with {dropping}.")


def _bands_to_drop(bands: dict[str, _AgeBand], clashes: list[tuple[str, str]]) -> list[str]:
    """Choose bands until none overlap. The one that overlaps most is a subtotal, and a tie goes to the narrower."""
    dropped = []
    while clashes:
        counts = Counter(itertools.chain(*clashes))
        dropped.append(max(counts, key=lambda label: (counts[label], bands[label][0] - bands[label][1])))
        clashes = [pair for pair in clashes if dropped[-1] not in pair]
    return dropped


def _without_codes(bands: dict[str, _AgeBand]) -> dict[str, _AgeBand]:
    """Drop a lone high number among wider bands, which is the code for an unknown age."""
    single = {low for low, high in bands.values() if low == high}
    codes = {age for age in single if age >= _LOWEST_CODE and (age > 120 or _LOWEST_CODE - 1 not in single)}
    return {label: (low, high) for label, (low, high) in bands.items() if low != high or low not in codes}


# Labels of sex and age


def is_sex(label: str) -> bool:
    """Return whether a label is male, female or other."""
    word = normalize_label(label)
    return bool(_MALE.fullmatch(word) or _FEMALE.fullmatch(word)) or word == "other"


def has_both_sexes(labels: Iterable[str]) -> bool:
    """Return whether these labels include a male and a female one."""
    words = list(map(normalize_label, labels))
    return any(map(_MALE.fullmatch, words)) and any(map(_FEMALE.fullmatch, words))


def are_sexes_or_ages(names: list[str]) -> bool:
    """Return whether these names are all sexes or all age bands, apart from any for unknown cases."""
    names = [name for name in names if not is_unknown(name) or _parse_band(name)]
    return bool(names) and (all(map(is_sex, names)) or all(map(_is_band, names)))


def _is_band(name: str) -> bool:
    """Return whether a name is that of a range of ages, as opposed to a single age."""
    band = _parse_band(name)
    return band is not None and band[0] < band[1]


def _parse_band(label: str) -> _AgeBand | None:
    found = _BAND.fullmatch(label.lower())
    if not found or re.search("month|day|mes|dia|week", label, re.IGNORECASE):
        return None
    low = float(found["low"])
    if found["high"]:
        return low, float(found["high"])
    if _UNDER.search(label.lower()):
        return 0.0, low
    return low, math.inf if _OVER.search(label.lower()) else low
