"""When each row of a table is: which column says so, and what its labels mean."""

from __future__ import annotations

import datetime
import re
from dataclasses import dataclass

import numpy as np

from syphsim.errors import listing, shorten
from syphsim.inputs.tables import cells
from syphsim.inputs.tables.grid import option
from syphsim.inputs.tables.periods import (
    FINENESS,
    USUAL_FIRST_MONTH,
    Period,
    day_comes_first,
    financial_year,
    is_total,
    is_unknown,
    month_number,
    named_unit,
    parse_period,
)
from syphsim.inputs.tables.table import Row, Table

_SPREADSHEET_EPOCH = datetime.date(1899, 12, 30)


@dataclass(frozen=True)
class Timeline:
    """A time for each label: a Period, a plain number, or None for a total or an unknown time."""

    columns: list[int]
    labels: list[str]
    times: list[Period | float | None]


def _share(table: Table, index: int, unit: str | None) -> float:
    """How much of a column reads as calendar labels."""
    labels = list(dict.fromkeys(label for label in table.column(index)[:5000] if label and not is_unknown(label)))
    readable = [parse_period(label, unit) or parse_period(label, unit, False) for label in labels]
    return sum(map(bool, readable)) / max(len(labels), 1)


def _lacks_years(table: Table, index: int) -> bool:
    unit = named_unit(table.columns[index])
    return any((period := parse_period(label, unit)) and not period.year for label in set(table.column(index)))


def _time_column(table: Table, skip: set[int]) -> int:
    units = {index: named_unit(name) for index, name in enumerate(table.columns) if index not in skip}
    dated = [index for index, unit in units.items() if _share(table, index, unit) > 0.6]
    counted = [
        i for i, unit in units.items() if unit and np.mean([cells.is_number(c) for c in table.column(i)[:200]]) > 0.6
    ]
    named = [index for index in units if units[index] and (index in dated or index in counted)]
    found = named or [index for index in dated if not all(map(cells.is_number, table.column(index)))] or dated
    if not found and table.columns[0] == "column 1":
        return 0
    years = [index for index in found if units[index] == "year" and index in dated]
    if len(years) == 1 and len(found) == 2:  # a year beside a month, week or date
        return next(index for index in found if index not in years)
    if len(found) != 1:
        cause = (
            f"the time could be in any of {listing(table.columns[index] for index in found)}."
            if found
            else "no column looks like a time."
        )
        raise table.fault(
            cause, f"Name it with {option('time', 'COLUMN')}. The columns are: {listing(table.columns, 20)}."
        )
    return found[0]


def title_year(table: Table) -> int:
    """The year of labels such as `Janeiro`: as given, or the only one that the titles state."""
    if table.reading.year:
        return int(table.reading.year)
    stated = [title for title in table.titles if re.match(r"per[ií]od", title, re.IGNORECASE)] or table.titles
    years = set(re.findall(r"(?<!\d)(?:19|20)\d\d(?!\d)", " ".join(stated)))
    if len(years) != 1:
        titles = f"the titles name {listing(sorted(years))}" if years else "no title gives one"
        raise table.fault(f"the times have no year, and {titles}.", f"Give it with {option('year', 'YYYY')}.")
    return int(years.pop())


def financial_years(table: Table, labels: list[str]) -> list[Period | None]:
    """The labels as financial years, or nothing unless every one of them spans two years in a row."""
    stated = table.reading.year_starts
    first_month = month_number(str(stated or "")) or USUAL_FIRST_MONTH
    years = [financial_year(label, first_month) for label in labels]
    timed = {label: year for label, year in zip(labels, years, strict=True) if label}
    timed = {label: year for label, year in timed.items() if not (is_unknown(label) or is_total(label))}
    if not timed or not all(timed.values()):
        return []
    label = next(iter(timed))
    if len(timed) == 1 and not stated and parse_period(label) != timed[label]:
        return []  # 2010-11 alone is November
    if not stated:
        table.notes.append(
            f"Labels such as {label} are read as financial years that start in April. "
            f"For another month, use {option('year_starts', 'july')}."
        )
    return years


def read_timeline(table: Table, name: str | None, skip: set[int]) -> Timeline:
    """`skip` holds columns that are known not to be the time."""
    index = table.find(name) if name else _time_column(table, skip)
    labels, unit = table.column(index), named_unit(table.columns[index])
    year_columns = [
        i
        for i, column in enumerate(table.columns)
        if i != index and named_unit(column) == "year" and _share(table, i, None) > 0.6
    ]
    if unit == "date" and all(re.fullmatch(r"[2-6][0-9]{4}|", label) for label in labels):
        table.notes.append(f"The numbers in '{table.columns[index]}' are read as a spreadsheet's day numbers.")
        labels = [label and str(_SPREADSHEET_EPOCH + datetime.timedelta(int(label))) for label in labels]
    if financial := financial_years(table, labels):
        return Timeline([index], labels, [*financial])
    numeric = all(cells.is_number(label) for label in labels if label and not is_unknown(label))
    has_year = (
        len(year_columns) == 1
        or table.reading.year
        or any(re.match("per[ií]od", t, re.IGNORECASE) for t in table.titles)
    )
    if numeric and (_share(table, index, unit) < 1 or (_lacks_years(table, index) and not has_year)):
        usable = [bool(label) and not is_unknown(label) for label in labels]
        numbers = iter(table.numbers([(row, index) for row, use in zip(table.rows, usable, strict=True) if use]))
        return Timeline([index], labels, [float(next(numbers)) if use else None for use in usable])
    day_first = day_comes_first(labels, table.reading.dates)
    if day_first is None:
        cause = f"dates such as {labels[-1]} could have the day or the month first."
        raise table.fault(cause, f"Say which with {option('dates', 'dmy or mdy')}.")
    times: list[Period | float | None] = []
    used, year = [index], None
    for position, (row, label) in enumerate(zip(table.rows, list(labels), strict=True)):
        period = parse_period(label, unit, day_first)
        if not period and label and not (is_unknown(label) or is_total(label)):
            remedy = "Write times as 2019, 2019Q1, 2019-03, 2019-W05 or 2019-03-25, or choose another column."
            raise table.fault(f"'{shorten(label)}' in the column '{table.columns[index]}' is not a time.", remedy, row)
        if period and not period.year:
            year = _row_year(table, row, year_columns[0], year) if len(year_columns) == 1 else year or title_year(table)
            period, labels[position], used = period.within(year), f"{label} {year}", [index, *year_columns[:1]]
        times.append(period)
    return Timeline(used, labels, times)


def _row_year(table: Table, row: Row, column: int, above: int | None) -> int:
    """An empty cell continues the year above it, as merged cells do."""
    period = parse_period(row[1][column])
    year = period.year if period else above if not row[1][column] else None
    if not year:
        raise table.fault(f"'{shorten(row[1][column])}' is not a year.", "Write it in four digits.", row)
    return year


def finest(periods: list[Period]) -> str:
    return max((period.unit for period in periods), key=FINENESS.index)


def regular(periods: list[Period]) -> list[Period]:
    """Dates that all open (or all close) a month, quarter or year, as those periods."""
    if len(periods) < 2 or any(period.unit != "day" for period in periods):
        return periods
    dates = [period.date for period in periods]
    opening = all(date.day == 1 for date in dates)
    if not opening and not all(Period("day", p.year, p.index + 1).date.day == 1 for p in periods):
        return periods
    for unit, months in (("year", 12), ("quarter", 3), ("month", 1)):
        if all((date.month - opening) % months == 0 for date in dates):
            return [Period(unit, date.year, (date.month - 1) // months + 1) for date in dates]
    return periods
