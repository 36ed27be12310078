"""Whether values may be added up at all. Rates may not, nor may different indicators, nor versions of one figure."""

from __future__ import annotations

import itertools
import re
from collections.abc import Sequence

import numpy as np

from syphsim.arrays import Array
from syphsim.errors import InputError, listing, shorten
from syphsim.io.tables import cells, remedies
from syphsim.io.tables.groups import Groups
from syphsim.io.tables.periods import is_unknown, means_all, names_a_stamp
from syphsim.io.tables.points import Point, names_a_code, names_a_count, names_a_rate
from syphsim.io.tables.reading import option
from syphsim.io.text import loose, spelling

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


def refuse_rates(groups: Groups, points: Sequence[Point], values: Array) -> None:
    """By the column's name, its cells, the labels of its rows, the title, or its being a quotient of two others."""
    table, column = groups.table, points[0].column
    name, known = table.columns[column], values[np.isfinite(values)]
    fractional = bool((known % 1 != 0).any())
    across = len({point.column for point in points}) > 1
    only_measure = not groups.measures and not names_a_count(name)
    unspecific = across or fractional or only_measure or bool(_ANY_VALUE.search(loose(name)))
    describing = [index for index in (*groups.constant, *groups.labels) if not groups.names_people_or_places(index)]
    for index in (index for index in describing if index in groups.labels):
        rates = list(filter(_says_rate, groups.levels(index)))
        counts = [label for label in groups.levels(index) if label not in rates]
        if rates and counts and (unspecific or not groups.is_listed(index)):
            cause = f"the rows with {groups.name(index)} = {listing(rates, 3)} are rates, which cannot be added up."
            raise table.fault(cause, f"Pick the counts, for example with {remedies.keeping(table, index, counts[:1])}.")
    if names_a_rate(name) or _says_rate(name) or any(cells.is_percent(p.row[1][p.column]) for p in points):
        raise _holds_rates(groups, column, across, "")
    texts = {content[index] for _, content in groups.rows for index in describing}
    said = [*(sorted(texts) if unspecific else ()), *(table.titles[:3] if fractional else ())]
    evidence = list(filter(_says_rate, said))
    in_counts = any(_UNIT_OF_COUNTS.fullmatch(loose(text)) for text in texts)
    hints = [] if in_counts else [text for text in (name, *said) if _RATE_IF_FRACTIONAL.search(spelling(text))]
    evidence += hints if fractional else []
    if evidence:
        raise _holds_rates(groups, column, across, f" ({shorten(evidence[0])})")
    if fractional and not across and (quotient := _quotient(groups, column, values)):
        raise _holds_rates(groups, column, across, f" ({quotient})")
    if hints or (fractional and not in_counts):
        sign = f"are of '{shorten(hints[0])}'" if hints else "are not whole numbers"
        table.notes.append(
            f"The values that were added up {sign}. If they are rates or averages, the sum has no meaning: "
            f"pick one series with {option('where')}."
        )


def _says_rate(text: str) -> bool:
    return bool(_RATE.search(spelling(text).replace("_", " ")))


def _counts_beside(groups: Groups, column: int) -> dict[int, Array]:
    """The other columns of whole numbers."""
    found = {}
    for index in range(len(groups.table.columns)):
        name = groups.name(index)
        if index != column and index in groups.measures and not names_a_code(name) and not names_a_rate(name):
            readings = (cells.meanings(content[index]).values() for _, content in groups.rows)
            numbers = np.array([max(each, default=np.nan) for each in readings])
            if not (numbers % 1 > 0).any():
                found[index] = numbers
    return found


def _quotient(groups: Groups, column: int, values: Array) -> str | None:
    """In words, the two columns of which the values are the quotient, times a power of ten."""
    counts = dict(itertools.islice(_counts_beside(groups, column).items(), 12))
    for top, bottom in itertools.permutations(counts, 2):
        usable = (values > 0) & (counts[top] > 0) & (counts[bottom] > counts[top])
        if usable.sum() > max(1, len(values) / 2):
            powers = np.log10(values[usable] * counts[bottom][usable] / counts[top][usable])
            if np.abs(powers - round(powers[0])).max() < 0.02:
                return f"{groups.name(top)} divided by {groups.name(bottom)}"
    return None


def _holds_rates(groups: Groups, column: int, across: bool, evidence: str) -> InputError:
    table = groups.table
    counts = [] if across else [index for index in _counts_beside(groups, column) if names_a_count(groups.name(index))]
    ways = [f"add up the counts, with {option('value', groups.name(index), quoted=True)}" for index in counts[:1]]
    if one := groups.one_series():
        ways.append(f"pick one series, for example with {remedies.picking(table, one)}")
    remedy = ", or ".join(ways) or "give a table of counts"
    subject = "the table" if across else f"'{table.columns[column]}'"
    return table.fault(
        f"{subject} holds rates{evidence}, which cannot be added up.", f"{remedy[0].upper()}{remedy[1:]}."
    )


def refuse_mixtures(groups: Groups, values: Array) -> None:
    """Rows of different indicators or versions. To list them in `where` says that they are to be added."""
    table = groups.table
    for index, labels in (groups.labels | groups.flags).items():
        levels = list(dict.fromkeys(labels))
        is_version = names_a_stamp(groups.name(index)) or any(_VERSION.search(spelling(label)) for label in levels)
        apart = is_version and not groups.adds_nothing(index, groups.labels)
        if apart and groups.name(index) not in table.listed:
            cause = f"some rows differ only in {groups.name(index)}, so they may be versions of one figure."
            raise table.fault(cause, remedies.one_or_all(table, index, levels))
    for index in sorted(groups.labels, key=lambda index: index not in groups.keys):
        name, levels = groups.name(index), groups.levels(index)
        if groups.is_listed(index):
            continue
        ratio = _ratio_of_levels(groups, index, values) if index in groups.keys else 1
        named = _INDICATOR.search(loose(name)) and groups.is_grouping(index)
        labelled = groups.is_grouping(index) and any(_NO_CASES.search(spelling(label)) for label in levels)
        if named or labelled or ratio >= _UNLIKE_RATIO:
            cause = f"the rows with {name} = {listing(levels, 4)} seem to measure different things."
            raise table.fault(cause, remedies.one_or_all(table, index, levels))
        if index in groups.keys and (_SUBJECT.search(spelling(name)) or ratio >= _SUSPECT_RATIO):
            remedy = remedies.one_or_all(table, index, levels)
            table.notes.append(f"The sum is also over each {name}: {listing(sorted(levels), 5)}. {remedy}")


def _ratio_of_levels(groups: Groups, index: int, values: Array) -> float:
    """The least factor by which the largest of a few levels outweighs the smallest. Places may differ by any."""
    levels = [label for label in groups.levels(index) if label and not means_all(label)]
    levels = [label for label in levels if not is_unknown(label) and not _REMAINDER.search(spelling(label))]
    if not 2 <= len(levels) <= 4 or any(map(groups.names_people_or_places, groups.twins(index))):
        return 1
    weights = np.nan_to_num(values[:, 0])
    sums = np.array([np.bincount(groups.moments, weights * (groups.labels[index] == label)) for label in levels])
    sums = sums[:, (sums > 0).all(axis=0)]
    if not sums.size:
        return 1
    order = np.argsort(sums.sum(axis=1))
    return float((sums[order[-1]] / sums[order[0]]).min())
