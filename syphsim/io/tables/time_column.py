"""Finding the column that holds the time. What a column holds decides, and its name only breaks ties.

Each column that could be the time is a `TimeCandidate`. Where there are several, `_TimeColumnChooser` eliminates them
rule by rule. Its choice is reported or refused, unless the columns say the same.
"""

from __future__ import annotations

import datetime
import itertools
import re
from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from syphsim.errors import listing, warn
from syphsim.io.tables import cells
from syphsim.io.tables.cells import is_total, is_unknown
from syphsim.io.tables.header import names_a_count, names_a_revision
from syphsim.io.tables.periods import (
    UNITS_BY_FINENESS,
    Period,
    day_comes_first,
    financial_year,
    multi_year_labels,
    named_unit,
    parse_period,
)
from syphsim.io.tables.reading import option
from syphsim.io.tables.table import DataTable
from syphsim.io.text import match_key

_SPREADSHEET_EPOCH = datetime.date(1899, 12, 30)
_SAMPLE_ROWS = 5000
_DAY = datetime.timedelta(1)
_MEASURE_NAME = re.compile(  # `3-year average` and `Cases this week` name a unit of time, and hold something else
    r"\d[- ]|%|\b(average|mean|median|rate|cases|casos|total|current|previous|last|this|to|per|ago|old|age|stay)\b",
    re.IGNORECASE,
)
DATED = "dated"  # a period with its year, such as 2019 or 2019-03
PART_OF_YEAR = "part of a year"  # a month, quarter or week with no year
ELAPSED = "elapsed"  # plain numbers, such as days since the start


@dataclass(frozen=True)
class TimeCandidate:
    """A column that could be the time. Its `kind` is DATED, PART_OF_YEAR or ELAPSED."""

    index: int
    kind: str
    unit: str | None
    named: bool  # its name is that of a time
    steady: bool  # its values advance by a regular step, as counts do not
    ordered: bool = True


def choose_time_column(table: DataTable, skip: set[int]) -> int | None:
    """Return the column of times, or None if there is none. `skip` holds columns that are known not to be it.

    A column that `where` names needs clear signs to be the time.
    """
    filters = {table.columns.index(name.removesuffix("!")) for name in table.conditions}
    chooser = _TimeColumnChooser(table, skip, filters)
    if chooser.remaining:
        return chooser.choose()
    is_unnamed_index = not table.names[0] and 0 not in skip | filters and table.is_numeric(0)
    return 0 if is_unnamed_index else None


def likely_times(table: DataTable, skip: set[int]) -> list[TimeCandidate]:
    """Return the columns that hold times, without those that only sound like one."""
    found = candidates(table, skip)
    dated = [item for item in found if item.kind == DATED]
    dated = _prefer(dated, lambda item: item.steady)
    dated = _prefer(dated, lambda item: item.named or not table.is_numeric(item.index))
    undated = [item for item in found if item.kind != DATED]
    if not dated:
        undated = _prefer(undated, lambda item: item.ordered)
        undated = _prefer(undated, lambda item: item.named)
        return _prefer(undated, lambda item: item.steady)
    years = [item for item in dated if item.unit == "year"]
    parts = [item for item in undated if item.kind == PART_OF_YEAR]
    if years:
        parts = [item for item in parts if _subdivides(table, item, years[0])]
    elapsed = [item for item in undated if item.kind == ELAPSED and item.named and item.steady]
    return dated + parts + elapsed


def _prefer(items: list[TimeCandidate], test: Callable[[TimeCandidate], bool]) -> list[TimeCandidate]:
    """Keep the candidates that pass a test, unless none does."""
    return list(filter(test, items)) or items


def candidates(table: DataTable, skip: set[int], unproven: bool = False) -> list[TimeCandidate]:
    """Return the columns with the name or the steady step of a time. `unproven` adds those that have neither."""
    found = (_candidate(table, index) for index in range(len(table.columns)) if index not in skip)
    return [item for item in found if item and (item.named or item.steady or unproven)]


def _short_runs(table: DataTable, skip: set[int]) -> list[TimeCandidate]:
    """Return columns that are named like both a time and a measure. With no rival, two steady values will do."""
    others = (_candidate(table, index, min_steady=2) for index in range(len(table.columns)) if index not in skip)
    return [item for item in others if item and item.named and item.steady]


def _candidate(table: DataTable, index: int, min_steady: int = 5) -> TimeCandidate | None:
    """Describe a column that could be the time. One named like a measure needs `min_steady` evenly spaced values."""
    name = table.names[index]
    column = [content[index] for _, content in table.rows[:_SAMPLE_ROWS]]
    labels = list(dict.fromkeys(filter(_may_be_a_time, column)))
    unit = unit_of(name, labels)
    labels = spreadsheet_dates(labels, unit) or labels
    # SE is Sergipe as well as the epidemiological week, and T is a compartment.
    named = bool(named_unit(name)) and match_key(name) not in ("se", "sem", "data") and name != "T"
    are_financial_years = len(labels) > 1 and all(map(financial_year, labels))
    if are_financial_years or (named and 2 * len(multi_year_labels(labels)) >= len(labels) > 0):
        return TimeCandidate(index, DATED, "year", named, steady=True)
    parsed = (parse_period(label, unit) or parse_period(label, unit, False) for label in labels)
    periods = [period for period in parsed if period]
    numbers = [min(cells.interpretations(label).values()) for label in labels if cells.is_number(label)]
    is_numeric = len(numbers) > 0.6 * len(labels)
    has_years = any(period.year for period in periods)
    is_proven = has_years or (len(numbers) >= min_steady and _is_steady(numbers))
    if is_numeric and not is_proven and _MEASURE_NAME.search(name.replace("_", " ")):
        return None
    ordered = numbers in (sorted(numbers), sorted(numbers, reverse=True))
    if len(periods) > 0.6 * len(labels):
        only_look_like_years = is_numeric and periods[0].unit == "year" and unit in ("week", "month")
        if not only_look_like_years:
            steady = not is_numeric or periods[0].unit == "day" or _is_steady(numbers)
            return TimeCandidate(index, DATED if has_years else PART_OF_YEAR, periods[0].unit, named, steady, ordered)
    if is_numeric and named_unit(name):
        return TimeCandidate(index, ELAPSED, unit, named, ordered and _is_steady(numbers), ordered)
    return None


def _may_be_a_time(label: str) -> bool:
    return bool(label) and not is_unknown(label) and not is_total(label)


def _is_steady(values: list[float]) -> bool:
    """Return whether at least half of the steps between the sorted values equal the smallest one."""
    steps = Counter(np.diff(sorted(values)).round(6).tolist())
    if not steps:
        return True
    smallest = min(steps)
    has_evidence = steps.total() > 2 or steps[smallest] > 1 or smallest <= 1
    return has_evidence and steps[smallest] >= 0.5 * steps.total()


def _subdivides(table: DataTable, part: TimeCandidate, years: TimeCandidate) -> bool:
    """Return whether a column of months, quarters or weeks belongs with this column of years."""
    pairs = {(content[years.index], content[part.index]) for _, content in table.rows[:_SAMPLE_ROWS]}
    if not table.is_numeric(part.index) or "" in {year for year, _ in pairs}:
        return True
    if len(pairs) == len({year for year, _ in pairs}):  # one to a year, as a count would be
        return part.named and len(pairs) < 3
    numbered = sorted((year, int(label)) for year, label in pairs if label.isdecimal())
    steps = [second[1] - first[1] for first, second in itertools.pairwise(numbered) if first[0] == second[0]]
    return part.named or 2 * steps.count(1) > len(steps)


def _may_be_years(table: DataTable, item: TimeCandidate) -> bool:
    """Return whether numbers under an unfamiliar name could be years, with the values in another column."""
    name = table.names[item.index]
    if names_a_count(name) or _MEASURE_NAME.search(name):
        return False
    labels = filter(None, table.column(item.index)[:_SAMPLE_ROWS])
    if not all(re.fullmatch(r"(19|20)\d\d", label) for label in labels):
        return False
    return any(table.is_numeric(index) for index in range(len(table.columns)) if index != item.index)


def unit_of(header: str, labels: list[str]) -> str | None:
    """Return the unit that a column's name announces, unless labels such as 201951 can only be weeks."""
    unit = named_unit(header)
    known = list(filter(_may_be_a_time, labels))
    are_packed = all(re.fullmatch(r"(19|20)[0-9]{2}(0[1-9]|[1-4][0-9]|5[0-3])", label) for label in known)
    if are_packed and unit != "month" and any(int(label[4:]) > 12 for label in known):
        return "week"
    return unit


def spreadsheet_dates(labels: list[str], unit: str | None) -> list[str] | None:
    """Convert a spreadsheet's day numbers to dates, or return None if the labels are not day numbers.

    Outside a column of dates, they must be spaced as the column's name says.
    """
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


class _TimeColumnChooser:
    """Eliminates candidates until one is left.

    `remaining` may still be the time. `rivals` have lost, but were plausible enough for the user to be told.
    """

    def __init__(self, table: DataTable, skip: set[int], filters: set[int]) -> None:
        self._table = table
        self._rows = [content for _, content in table.rows[:_SAMPLE_ROWS]]
        self._pinned = {index for index in filters if self._count_labels(index) == 1}  # to one value, by `where`
        everything = candidates(table, skip, unproven=True)
        self.remaining = likely_times(table, skip | filters) or _short_runs(table, skip | filters)
        has_dates = any(item.unit == "day" for item in self.remaining)
        passed_over = [item for item in everything if item not in self.remaining]
        self.remaining += [item for item in passed_over if self._is_still_plausible(item, has_dates, filters)]
        self.remaining.sort(key=lambda item: item.index)
        self.rivals = [item for item in passed_over if item not in self.remaining and self._counts_steps(item, filters)]
        self._periods = {item.index: self._parse_column(item) for item in self.remaining if item.kind == DATED}

    def choose(self) -> int:
        """Apply the rules in order, and return the column that is left. Refuse the table if several are."""
        self._eliminate(self._repeats, quietly=True)
        self._eliminate_bounds()
        self._eliminate(self._is_revision_date)
        self._eliminate(self._is_subdivided_by, quietly=True)
        self._eliminate(self._roughly_contains)
        self._eliminate(lambda item, other: item.index in self._pinned and other.index not in self._pinned)
        self._eliminate(lambda item, other: other.named and other.steady and not (item.steady or item.ordered))
        self._eliminate(lambda item, other: other.named and not item.named and item.kind != PART_OF_YEAR)
        if len(self.remaining) > 1:
            names = listing(self._table.columns[item.index] for item in self.remaining)
            remedy = f"Name it with {option('time', 'COLUMN')}."
            raise self._table.fault(f"the time could be in any of {names}.", remedy)
        (chosen,) = self.remaining
        self._warn_if_uncertain(chosen)
        return chosen.index

    def _eliminate(self, loses_to: Callable[[TimeCandidate, TimeCandidate], bool], quietly: bool = False) -> None:
        for item in self.remaining[::-1]:
            if any(loses_to(item, other) for other in self.remaining if other != item):
                self.remaining.remove(item)
                if not quietly:
                    self.rivals.append(item)

    def _warn_if_uncertain(self, chosen: TimeCandidate) -> None:
        columns = self._table.columns
        name = columns[chosen.index]
        confirm = f"{option('time', name, quoted=True)} confirms that."
        rivals = [f"'{columns[item.index]}'" for item in self.rivals if not self._is_settled(item, chosen)]
        if rivals:
            warn(f"The times are taken from '{name}', and not from {listing(rivals)}. {confirm}")
        elif chosen.kind == ELAPSED and not chosen.ordered:
            warn(f"'{name}' is taken as the time because of its name, although its values are not in order. {confirm}")
        elif names_a_revision(name):
            warn(f"'{name}' is taken as the time, though it may say when a row was published. {confirm}")

    def _is_settled(self, rival: TimeCandidate, chosen: TimeCandidate) -> bool:
        """Return whether `where` has settled a rival, as when it picks one edition of the data."""
        return rival.index in self._pinned and not self._is_finer(chosen, rival)

    # Which candidates take part

    def _is_still_plausible(self, item: TimeCandidate, has_dates: bool, filters: set[int]) -> bool:
        """Return whether a column that was passed over, as years at uneven steps are, could still be the time."""
        if item.kind != DATED:
            return item.index in filters and item.named and not self.remaining and self._count_labels(item.index) > 1
        if item.index in filters:
            return item.named or (item.steady and self._count_labels(item.index) > 1)
        if item.named or not self._table.is_numeric(item.index):
            return True
        is_a_run = item.steady and self._count_labels(item.index) > 2
        return (has_dates or is_a_run) and _may_be_years(self._table, item)

    def _counts_steps(self, item: TimeCandidate, filters: set[int]) -> bool:
        """Return whether a column has plain times in order, and tells the rows apart as well as any other."""
        if item.kind != ELAPSED or not (item.named and item.ordered) or item.index in filters:
            return False
        most = max((self._count_labels(other.index) + (other.kind == DATED) for other in self.remaining), default=0)
        return self._count_labels(item.index) >= most

    # The rules. Each returns whether `item` loses to `other`.

    def _repeats(self, item: TimeCandidate, other: TimeCandidate) -> bool:
        """It gives the same periods again, their length (`3m`), or a key to sort them by (20190000 for 2019)."""
        labels = {(content[item.index], content[other.index]) for content in self._rows}
        if other.kind != DATED:
            is_same_kind = (item.kind, item.unit) == (other.kind, other.unit)
            return is_same_kind and all(label == other_label for label, other_label in labels)
        if item.kind == ELAPSED:
            return all(re.fullmatch(r"\d{8}", label) and label[:4] in other_label for label, other_label in labels)
        if item.kind == PART_OF_YEAR:
            return all(re.fullmatch(r"\d+[mwq]", label) for label, _ in labels)
        same = self._periods[item.index] == self._periods[other.index]
        return same and other.named >= item.named

    def _eliminate_bounds(self) -> None:
        """Drop the first and last days of each period, where another column names the periods themselves."""
        for whole, first, last in itertools.permutations(self.remaining[:8], 3):
            starts, ends = self._pairs(first, whole), self._pairs(last, whole)
            if not (starts and ends and self._is_finer(first, whole) and self._is_finer(last, whole)):
                continue
            if _start_together(starts) and _end_together(ends):
                self.remaining = [item for item in self.remaining if item not in (first, last)]

    def _is_revision_date(self, item: TimeCandidate, other: TimeCandidate) -> bool:
        """It says when each row was recorded, and the other says what period the row is about."""
        names = self._table.names
        if item.kind != DATED or other.kind == PART_OF_YEAR or names_a_revision(names[other.index]):
            return False
        count, other_count = self._count_labels(item.index), self._count_labels(other.index)
        if names_a_revision(names[item.index]):
            subdivides_other = count > other_count and all(self._starts_within(item, other, 0))
            if not subdivides_other:
                return True
        if self._table.reading.count or not self._is_finer(item, other) or all(self._starts_within(item, other, 7)):
            return False
        if not other.named and self._table.is_numeric(other.index) and not (other.ordered and other_count > 1):
            return False  # they may be counts that happen to lie near 2000
        is_later = all(date.start_date() >= period.start_date() for date, period in self._pairs(item, other))
        is_alone = sum(rival.unit == item.unit for rival in self.remaining) == 1
        return count == 1 < other_count or (is_later and count <= other_count and (is_alone or other.named))

    def _is_subdivided_by(self, item: TimeCandidate, other: TimeCandidate) -> bool:
        """It is a year beside its months or weeks, or beside dates that divide it, or that all start or all end it."""
        if item.kind == DATED and other.kind == PART_OF_YEAR:
            return item.unit == "year" and not any(self._is_second_year(item, rival) for rival in self.remaining)
        pairs = self._pairs(other, item)
        if not (pairs and self._is_finer(other, item) and all(self._starts_within(other, item, 7))):
            return False
        has_more_labels = self._count_labels(other.index) > self._count_labels(item.index)
        return has_more_labels or other.unit != "day" or _start_together(pairs) or _end_together(pairs)

    def _is_second_year(self, item: TimeCandidate, rival: TimeCandidate) -> bool:
        return rival != item and (rival.kind, rival.unit) == (DATED, "year") and rival.named > item.named

    def _roughly_contains(self, item: TimeCandidate, other: TimeCandidate) -> bool:
        """It is a year with one date in it, or a season whose dates run on into the next year."""
        inside = self._starts_within(other, item, 7) if self._is_finer(other, item) else []
        return any(inside) and all(self._starts_within(other, item, 366))

    # What the columns hold

    def _count_labels(self, index: int) -> int:
        return len({content[index] for content in self._rows})

    def _parse_column(self, item: TimeCandidate) -> list[Period | None]:
        labels = [content[item.index] for content in self._rows]
        unit = unit_of(self._table.names[item.index], labels)
        labels = spreadsheet_dates(labels, unit) or labels
        if len(set(labels)) > 1 and all(map(financial_year, labels)):
            return list(map(financial_year, labels))
        day_first = day_comes_first(labels, self._table.reading.dates) is not False
        return [parse_period(label, unit, day_first) for label in labels]

    def _pairs(self, first: TimeCandidate, second: TimeCandidate) -> set[tuple[Period, Period]]:
        """Return the periods that two columns give to the same rows."""
        both = zip(self._periods.get(first.index, ()), self._periods.get(second.index, ()), strict=False)
        return {(one, other) for one, other in both if one and other and one.year and other.year}

    def _is_finer(self, first: TimeCandidate, second: TimeCandidate) -> bool:
        if not first.kind == second.kind == DATED:
            return False
        return UNITS_BY_FINENESS.index(str(first.unit)) > UNITS_BY_FINENESS.index(str(second.unit))

    def _starts_within(self, finer: TimeCandidate, coarser: TimeCandidate, days: int) -> list[bool]:
        """Return whether each finer period starts within its coarser one, give or take so many days."""
        found = []
        for part, whole in self._pairs(finer, coarser):
            slack = _DAY * (days + (275 if whole.first_month > 1 else 0))  # a financial year may start in any month
            found.append(whole.start_date() - slack <= part.start_date() < whole.start_date(later=1) + slack)
        return found


def _start_together(pairs: set[tuple[Period, Period]]) -> bool:
    return all(first.start_date() == second.start_date() for first, second in pairs)


def _end_together(pairs: set[tuple[Period, Period]]) -> bool:
    return all(first.start_date(later=1) == second.start_date(later=1) for first, second in pairs)
