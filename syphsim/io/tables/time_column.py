"""Which columns hold times. What a column holds decides, and its name only breaks ties."""

from __future__ import annotations

import datetime
import itertools
import re
from collections import Counter
from dataclasses import dataclass

import numpy as np

from syphsim.io.tables import cells
from syphsim.io.tables.periods import financial_year, is_total, is_unknown, named_unit, parse_period, spans_years
from syphsim.io.tables.points import names_a_count
from syphsim.io.tables.table import Table
from syphsim.io.text import loose

_SPREADSHEET_EPOCH = datetime.date(1899, 12, 30)
SAMPLE = 5000
_A_MEASURE = re.compile(  # `3-year average` and `Cases this week` name a unit of time, and hold something else
    r"\d[- ]|%|\b(average|mean|median|rate|cases|casos|total|current|previous|last|this|to|per|ago|old|age|stay)\b",
    re.IGNORECASE,
)
DATED, PART, COUNTED = "dated", "part of a year", "counted"


def spreadsheet_dates(labels: list[str], unit: str | None) -> list[str] | None:
    """Day numbers as dates. Outside a column of dates, they must be spaced as its name says."""
    numbers = [int(label) for label in labels if re.fullmatch(r"[2-6][0-9]{4}", label)]
    if not unit or not numbers or len(numbers) < sum(bool(label) and not is_unknown(label) for label in labels):
        return None
    days = {number: _SPREADSHEET_EPOCH + datetime.timedelta(number) for number in numbers}
    after = [day + datetime.timedelta(1) for day in days.values()]
    monthly = len({day.day for day in days.values()}) == 1 or all(day.day == 1 for day in after)
    weekly = len({number % 7 for number in numbers}) == 1
    if unit == "date" or (unit == "week" and weekly) or (unit != "week" and monthly and len(days) > 1):
        return [str(days[int(label)]) if label.isdecimal() else label for label in labels]
    return None


def unit_of(header: str, labels: list[str]) -> str | None:
    """What the name announces, unless labels such as 201951 can only be weeks."""
    unit = named_unit(header)
    packed = [label for label in labels if label and not is_unknown(label) and not is_total(label)]
    if packed and all(re.fullmatch(r"(19|20)[0-9]{2}(0[1-9]|[1-4][0-9]|5[0-3])", label) for label in packed):
        return "week" if any(int(label[4:]) > 12 for label in packed) and unit != "month" else unit
    return unit


@dataclass(frozen=True)
class Candidate:
    """A column that could be the time. It is `steady` if its values advance by a usual step, as counts do not."""

    index: int
    kind: str
    unit: str | None
    named: bool
    steady: bool
    ordered: bool = True


def _is_steady(values: list[float]) -> bool:
    steps = Counter(np.diff(sorted(values)).round(6).tolist())
    return not steps or (
        steps[min(steps)] >= 0.5 * steps.total() and (steps.total() > 2 or steps[min(steps)] > 1 or min(steps) <= 1)
    )


def _candidate(table: Table, index: int, proof: int = 5) -> Candidate | None:
    """A column that is named like a measure needs `proof` values at a steady step."""
    name, column = table.names[index], [content[index] for _, content in table.rows[:SAMPLE]]
    labels = list(dict.fromkeys(label for label in column if label and not is_unknown(label) and not is_total(label)))
    unit = unit_of(name, labels)
    labels = spreadsheet_dates(labels, unit) or labels
    # SE is Sergipe as well as the epidemiological week, and T is a compartment.
    named = bool(named_unit(name)) and loose(name) not in ("se", "sem", "data") and name != "T"
    periods = [period for label in labels if (period := parse_period(label, unit) or parse_period(label, unit, False))]
    if len(labels) > 1 and all(map(financial_year, labels)):
        return Candidate(index, DATED, "year", named, steady=True)
    if 2 * len(spans_years(labels)) >= len(labels) > 0 and named:
        return Candidate(index, DATED, "year", named, steady=True)
    numbers = [min(cells.meanings(label).values()) for label in labels if cells.is_number(label)]
    is_numeric = len(numbers) > 0.6 * len(labels)
    proven = any(period.year for period in periods) or (len(numbers) >= proof and _is_steady(numbers))
    if is_numeric and not proven and _A_MEASURE.search(name.replace("_", " ")):
        return None
    ordered = numbers in (sorted(numbers), sorted(numbers, reverse=True))
    if len(periods) > 0.6 * len(labels) and not (
        is_numeric and periods[0].unit == "year" and unit in ("week", "month")
    ):
        kind = DATED if any(period.year for period in periods) else PART
        steady = not is_numeric or periods[0].unit == "day" or _is_steady(numbers)
        return Candidate(index, kind, periods[0].unit, named, steady, ordered)
    if is_numeric and named_unit(name):
        return Candidate(index, COUNTED, unit, named, ordered and _is_steady(numbers), ordered)
    return None


def candidates(table: Table, skip: set[int], unproven: bool = False) -> list[Candidate]:
    """With `unproven`, also the columns that have neither the name of a time nor its steady step."""
    found = (_candidate(table, index) for index in range(len(table.columns)) if index not in skip)
    return [item for item in found if item and (item.named or item.steady or unproven)]


def may_be_years(table: Table, item: Candidate) -> bool:
    """Whether numbers under a name that is not known could be years, with the values in another column."""
    name, column = table.names[item.index], [label for label in table.column(item.index)[:SAMPLE] if label]
    if names_a_count(name) or _A_MEASURE.search(name) or not all(re.fullmatch(r"(19|20)\d\d", cell) for cell in column):
        return False
    return any(table.is_numeric(index) for index in range(len(table.columns)) if index != item.index)


def _subdivides(table: Table, part: Candidate, years: Candidate) -> bool:
    """Whether a column of months, quarters or weeks belongs with this column of years."""
    pairs = {(content[years.index], content[part.index]) for _, content in table.rows[:SAMPLE]}
    if not table.is_numeric(part.index) or "" in {year for year, _ in pairs}:
        return True
    if len(pairs) == len({year for year, _ in pairs}):  # one to a year, as a count would be
        return part.named and len(pairs) < 3
    numbered = sorted((year, int(label)) for year, label in pairs if label.isdecimal())
    steps = [second[1] - first[1] for first, second in itertools.pairwise(numbered) if first[0] == second[0]]
    return part.named or 2 * steps.count(1) > len(steps)


def time_like(table: Table, skip: set[int]) -> list[Candidate]:
    """The columns that hold times, without those that only sound like one."""
    found = candidates(table, skip)
    dated = [item for item in found if item.kind == DATED]
    for better in (lambda item: item.steady, lambda item: item.named or not table.is_numeric(item.index)):
        dated = list(filter(better, dated)) or dated
    years = [item for item in dated if item.unit == "year"]
    others = [item for item in found if item.kind != DATED]
    if not dated:
        for better in (lambda item: item.ordered, lambda item: item.named, lambda item: item.steady):
            others = list(filter(better, others)) or others
        return others
    parts = [item for item in others if item.kind == PART and (not years or _subdivides(table, item, years[0]))]
    return dated + parts + [item for item in others if item.kind == COUNTED and item.named and item.steady]


def short_runs(table: Table, skip: set[int]) -> list[Candidate]:
    """Columns that are named like both a time and a measure. With no rival, two values at a steady step will do."""
    others = (_candidate(table, index, proof=2) for index in range(len(table.columns)) if index not in skip)
    return [item for item in others if item and item.named and item.steady]
