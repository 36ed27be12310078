"""The choice among several columns that hold times. It is refused or reported, unless they say the same."""

from __future__ import annotations

import datetime
import itertools
import re
from collections.abc import Callable

from syphsim.errors import listing
from syphsim.io.tables import time_column
from syphsim.io.tables.periods import (
    FINENESS,
    Period,
    day_comes_first,
    financial_year,
    names_a_stamp,
    parse_period,
)
from syphsim.io.tables.reading import option
from syphsim.io.tables.table import Table
from syphsim.io.tables.time_column import COUNTED, DATED, PART, SAMPLE, Candidate

_DAY = datetime.timedelta(1)


def choose(table: Table, skip: set[int]) -> int | None:
    """`skip` holds columns that are known not to be the time. One that `where` names needs clear signs to be it."""
    filters = {table.columns.index(name.removesuffix("!")) for name in table.conditions}
    contest = _Contest(table, skip, filters)
    if not contest.left:
        return 0 if not table.names[0] and 0 not in skip | filters and table.is_numeric(0) else None
    return contest.winner()


def how_to_name(table: Table) -> str:
    return f"Name it with {option('time', 'COLUMN')}. The columns are: {listing(table.columns, 40)}."


class _Contest:
    """`left` holds the columns that may still be the time, and `rivals` those whose loss the user must be told of."""

    def __init__(self, table: Table, skip: set[int], filters: set[int]) -> None:
        self._table, self._rows = table, [content for _, content in table.rows[:SAMPLE]]
        everything = time_column.candidates(table, skip, unproven=True)
        self.left = time_column.time_like(table, skip | filters) or time_column.short_runs(table, skip | filters)
        self._pinned = {index for index in filters if self._count(index) == 1}
        has_dates = any(item.unit == "day" for item in self.left)
        self.left += [item for item in everything if item not in self.left and self._is_rival(item, has_dates, filters)]
        self.left.sort(key=lambda item: item.index)
        self.rivals = [item for item in everything if item not in self.left and self._counts_steps(item, filters)]
        self._periods = {item.index: self._parsed(item) for item in self.left if item.kind == DATED}

    def _count(self, index: int) -> int:
        return len({content[index] for content in self._rows})

    def _is_rival(self, item: Candidate, has_dates: bool, filters: set[int]) -> bool:
        """A column of the calendar that was passed over, as years at uneven steps are. It must not be one of counts."""
        if item.kind != DATED:
            return item.index in filters and item.named and not self.left and self._count(item.index) > 1
        if item.index in filters:
            return item.named or (item.steady and self._count(item.index) > 1)
        if item.named or not self._table.is_numeric(item.index):
            return True
        return time_column.may_be_years(self._table, item) and (
            has_dates or (item.steady and self._count(item.index) > 2)
        )

    def _counts_steps(self, item: Candidate, filters: set[int]) -> bool:
        """A column of plain times, in order, that tells the rows apart as well as any other."""
        if item.kind != COUNTED or not (item.named and item.ordered) or item.index in filters:
            return False
        most = max((self._count(other.index) + (other.kind == DATED) for other in self.left), default=0)
        return self._count(item.index) >= most

    def _parsed(self, item: Candidate) -> list[Period | None]:
        labels = [content[item.index] for content in self._rows]
        unit = time_column.unit_of(self._table.names[item.index], labels)
        labels = time_column.spreadsheet_dates(labels, unit) or labels
        if len(set(labels)) > 1 and all(map(financial_year, labels)):
            return list(map(financial_year, labels))
        day_first = day_comes_first(labels, self._table.reading.dates) is not False
        return [parse_period(label, unit, day_first) for label in labels]

    def winner(self) -> int:
        table = self._table
        self._drop(self._repeats, quietly=True)
        self._drop_bounds()
        self._drop(self._is_stamp)
        self._drop(self._holds_with_room, quietly=True)
        self._drop(self._holds_roughly)
        self._drop(lambda item, other: item.index in self._pinned and other.index not in self._pinned)
        self._drop(lambda item, other: other.named and other.steady and not (item.steady or item.ordered))
        self._drop(lambda item, other: other.named and not item.named and item.kind != PART)
        if len(self.left) > 1:
            names = listing(table.columns[item.index] for item in self.left)
            raise table.fault(f"the time could be in any of {names}.", f"Name it with {option('time', 'COLUMN')}.")
        (chosen,) = self.left
        name = table.columns[chosen.index]
        confirm = f"{option('time', name, quoted=True)} confirms that."
        if rivals := [f"'{table.columns[item.index]}'" for item in self.rivals if not self._is_settled(item, chosen)]:
            table.notes.append(f"The times are taken from '{name}', and not from {listing(rivals)}. {confirm}")
        elif chosen.kind == COUNTED and not chosen.ordered:
            table.notes.append(
                f"'{name}' is taken as the time by its name, though its values are in no order. {confirm}"
            )
        elif names_a_stamp(name):
            table.notes.append(f"'{name}' is taken as the time, though it may say when a row was published. {confirm}")
        return chosen.index

    def _is_settled(self, rival: Candidate, chosen: Candidate) -> bool:
        """By `where`, as when one edition of the figures has been picked."""
        return rival.index in self._pinned and not self._is_finer(chosen, rival)

    def _drop(self, loses_to: Callable[[Candidate, Candidate], bool], quietly: bool = False) -> None:
        for item in self.left[::-1]:
            if any(loses_to(item, other) for other in self.left if other != item):
                self.left.remove(item)
                self.rivals += [] if quietly else [item]

    def _pairs(self, first: Candidate, second: Candidate) -> set[tuple[Period, Period]]:
        """The periods that the two columns give to the same rows."""
        both = zip(self._periods.get(first.index, ()), self._periods.get(second.index, ()), strict=False)
        return {(one, other) for one, other in both if one and other and one.year and other.year}

    def _is_finer(self, first: Candidate, second: Candidate) -> bool:
        return first.kind == second.kind == DATED and FINENESS.index(str(first.unit)) > FINENESS.index(str(second.unit))

    def _repeats(self, item: Candidate, other: Candidate) -> bool:
        """The same periods again, their length (`3m`), or a key to sort them by (20190000 for 2019)."""
        labels = {(content[item.index], content[other.index]) for content in self._rows}
        if other.kind != DATED:
            return all(own == theirs for own, theirs in labels) and (item.kind, item.unit) == (other.kind, other.unit)
        if item.kind == COUNTED:
            return all(re.fullmatch(r"\d{8}", own) and own[:4] in theirs for own, theirs in labels)
        if item.kind == PART:
            return all(re.fullmatch(r"\d+[mwq]", own) for own, _ in labels)
        same = self._periods[item.index] == self._periods[other.index]
        return same and other.named >= item.named

    def _drop_bounds(self) -> None:
        """The first and last days of each period, where a column names the periods themselves."""
        for whole, first, last in itertools.permutations(self.left[:8], 3):
            starts, ends = self._pairs(first, whole), self._pairs(last, whole)
            if not (starts and ends and self._is_finer(first, whole) and self._is_finer(last, whole)):
                continue
            opens = all(day.opens() == period.opens() for day, period in starts)
            if opens and all(day.opens(later=1) == period.opens(later=1) for day, period in ends):
                self.left = [item for item in self.left if item not in (first, last)]

    def _inside(self, finer: Candidate, coarser: Candidate, days: int) -> list[bool]:
        """For each pair of periods, whether one starts within the other, give or take so many days."""
        found = []
        for part, whole in self._pairs(finer, coarser):
            slack = _DAY * (days + (275 if whole.first_month > 1 else 0))  # a financial year may start in any month
            found.append(whole.opens() - slack <= part.opens() < whole.opens(later=1) + slack)
        return found

    def _is_stamp(self, item: Candidate, other: Candidate) -> bool:
        """Whether a column says when each row was recorded, and the other what period it is about."""
        names = self._table.names
        if item.kind != DATED or other.kind == PART or names_a_stamp(names[other.index]):
            return False
        own, theirs = self._count(item.index), self._count(other.index)
        if names_a_stamp(names[item.index]) and not (own > theirs and all(self._inside(item, other, 0))):
            return True
        if self._table.reading.count or not self._is_finer(item, other) or all(self._inside(item, other, 7)):
            return False
        if not other.named and self._table.is_numeric(other.index) and not (other.ordered and theirs > 1):
            return False  # they may be counts that happen to lie near 2000
        later = all(stamp.opens() >= period.opens() for stamp, period in self._pairs(item, other))
        alone = sum(rival.unit == item.unit for rival in self.left) == 1
        return own == 1 < theirs or (later and own <= theirs and (alone or other.named))

    def _holds_with_room(self, item: Candidate, other: Candidate) -> bool:
        """A year beside its months or weeks, or beside dates that divide it, or that all open or all close it."""
        if item.kind == DATED and other.kind == PART:
            return item.unit == "year" and not any(self._is_second_year(item, rival) for rival in self.left)
        pairs = self._pairs(other, item)
        if not (pairs and self._is_finer(other, item) and all(self._inside(other, item, 7))):
            return False
        bounds = (all(part.opens(later) == whole.opens(later) for part, whole in pairs) for later in (0, 1))
        return self._count(other.index) > self._count(item.index) or other.unit != "day" or any(bounds)

    def _is_second_year(self, item: Candidate, rival: Candidate) -> bool:
        return rival != item and (rival.kind, rival.unit) == (DATED, "year") and rival.named > item.named

    def _holds_roughly(self, item: Candidate, other: Candidate) -> bool:
        """A year with one date in it, or a season whose dates run on into the next year."""
        inside = self._inside(other, item, 7) if self._is_finer(other, item) else []
        return any(inside) and all(self._inside(other, item, 366))
