"""The time of each row, from the column of times and, where its labels need one, a column of years or the title."""

from __future__ import annotations

import re
from dataclasses import dataclass

from syphsim.errors import listing, shorten, warn
from syphsim.io.tables import cells, time_column
from syphsim.io.tables.cells import is_total, is_unknown
from syphsim.io.tables.grid import Row
from syphsim.io.tables.periods import (
    DEFAULT_FIRST_MONTH,
    FLAG,
    REMARK,
    Period,
    day_comes_first,
    financial_year,
    month_number,
    multi_year_labels,
    parse_period,
    split_financial,
)
from syphsim.io.tables.reading import option
from syphsim.io.tables.selection import drop_option
from syphsim.io.tables.table import DataTable
from syphsim.io.tables.values import read_numbers


@dataclass(frozen=True)
class Timeline:
    """The `columns` that give the time, and each row's label and time.

    A time is a Period, a plain number, or None for a total or an unknown time.
    """

    columns: list[int]
    labels: list[str]
    times: list[Period | float | None]


def read_timeline(table: DataTable, name: str | None, skip: set[int]) -> Timeline:
    """Read the times in the named column, or else in the likeliest. `skip` holds columns that are not the time."""
    index = table.find(name) if name else time_column.choose_time_column(table, skip)
    if index is None:
        return _timeline_from_title(table)
    _refuse_multi_year_labels(table, index)
    labels = table.column(index)
    unit = time_column.unit_of(table.names[index], labels)
    year_columns = _year_columns(table, {index})
    if dates := time_column.spreadsheet_dates(labels, unit):
        warn(f"The numbers in '{table.columns[index]}' are read as a spreadsheet's day numbers.")
        labels = dates
    warn_of_flags(labels)
    if financial := financial_years(table, labels) or with_financial_parts(table, labels):
        return Timeline([index], labels, [*financial])
    if _are_plain_numbers(table, labels, unit, len(year_columns) == 1):
        return _numeric_timeline(table, index, labels)
    return _calendar_timeline(table, index, labels, unit, year_columns)


def _timeline_from_title(table: DataTable) -> Timeline:
    """Use the period in the title, since a report for one period may state it only there."""
    stated = [(title, period) for title in table.titles if (period := parse_period(title)) and period.year]
    if len(stated) != 1:
        remedy = f"Name it with {option('time', 'COLUMN')}. The columns are: {listing(table.columns, 40)}."
        raise table.fault("no column looks like a time.", remedy)
    title, period = stated[0]
    warn(f"No column holds a time, so the period in the title is used: {title}.")
    return Timeline([], [title] * len(table.rows), [period] * len(table.rows))


def _numeric_timeline(table: DataTable, index: int, labels: list[str]) -> Timeline:
    known = [position for position, label in enumerate(labels) if label and not is_unknown(label)]
    numbers = read_numbers(table, [(table.rows[position], index) for position in known])
    by_position = dict(zip(known, numbers.tolist(), strict=True))
    return Timeline([index], labels, [by_position.get(position) for position in range(len(labels))])


def _calendar_timeline(
    table: DataTable, index: int, labels: list[str], unit: str | None, year_columns: list[int]
) -> Timeline:
    """Parse calendar labels, and give a year to each month, quarter or week that has none."""
    day_first = _require_date_order(table, labels)
    financial = financial_years(table, table.column(year_columns[0])) if len(year_columns) == 1 else []
    if unit == "month" and labels[0] == "1" and any(each and each.first_month > 1 for each in financial):
        cause = "month 1 of a financial year could be January, or the month in which that year starts."
        raise table.fault(cause, "Write the months' names.", table.rows[0])
    if unit not in ("week", "month") and re.fullmatch(r"[0-9]{6}", labels[0]):
        warn(f"Labels such as {labels[0]} are read as months. If they are weeks, name the column `week`.")
    full_labels = list(labels)
    times: list[Period | float | None] = []
    columns = [index]
    year = None
    for position, (row, label) in enumerate(zip(table.rows, labels, strict=True)):
        period = parse_period(label, unit, day_first)
        if not period and label and not (is_unknown(label) or is_total(label)):
            remedy = "Write times as 2019, 2019Q1, 2019-03, 2019-W05 or 2019-03-25, or choose another column."
            raise table.fault(f"'{shorten(label)}' in the column '{table.columns[index]}' is not a time.", remedy, row)
        if period and not period.year:
            columns = [index, *year_columns[:1]]
            whole_year = financial[position] if financial else None
            if whole_year:
                full_labels[position] = f"{label} {row[1][year_columns[0]]}"
                period = in_financial_year(table, period, whole_year, full_labels[position], row)
            else:
                year = _year_of_row(table, row, year_columns, year)
                full_labels[position] = f"{label} {year}"
                period = period.within(year)
        times.append(period)
    return Timeline(columns, full_labels, times)


def _require_date_order(table: DataTable, labels: list[str]) -> bool:
    """Return whether the day comes first, and refuse dates that could be read either way."""
    if any(re.match(r"\d{1,2}\W\d{1,2}\W\d", label) for label in labels):
        table.used_options.add("dates")
    day_first = day_comes_first(labels, table.reading.dates)
    if day_first is None:
        cause = f"dates such as {labels[-1]} could have the day or the month first."
        raise table.fault(cause, f"Say which with {option('dates', 'dmy or mdy')}.")
    return day_first


def _are_plain_numbers(table: DataTable, labels: list[str], unit: str | None, has_year_column: bool) -> bool:
    known = [label for label in dict.fromkeys(labels) if label and not is_unknown(label)]
    if not all(map(cells.is_number, known)):
        return False
    has_year = has_year_column or table.reading.year or _period_titles(table)
    periods = [parse_period(label, unit) for label in known]
    return not all(period and (period.year or has_year) for period in periods)


def _refuse_multi_year_labels(table: DataTable, index: int) -> None:
    labels = table.column(index)
    if pooled := multi_year_labels(labels):
        cause = f"'{pooled[0]}' in the column '{table.columns[index]}' pools several years."
        remedy = "Export single years, or replace it with the year that it stands for."
        if set(labels) - set(pooled):
            remedy = f"Leave such rows out with {drop_option(table, index, pooled)}."
        raise table.fault(cause, remedy, table.rows[labels.index(pooled[0])])


def warn_of_flags(labels: list[str]) -> None:
    """Warn of time labels that carry a flag, such as 2022p or `2020 (provisional)`."""
    if flagged := [label for label in dict.fromkeys(labels) if _is_flagged(label)]:
        warn(
            "These times are flagged, so they may be provisional or cover only part of a calendar period, "
            f"but they are read like the rest: {listing(flagged)}."
        )


def _is_flagged(label: str) -> bool:
    if re.fullmatch(r"(\d{4}) \[YR\1\]", label):  # the World Bank's code for the year
        return False
    return bool((FLAG.search(label) or REMARK.search(label)) and parse_period(label))


# Years for labels that have none


def _year_columns(table: DataTable, skip: set[int]) -> list[int]:
    years = [item for item in time_column.likely_times(table, skip) if item.kind == time_column.DATED]
    return [item.index for item in years if item.unit == "year" and (item.named or item.steady)]


def _year_of_row(table: DataTable, row: Row, year_columns: list[int], above: int | None) -> int:
    """Return the year from its column, or else from the title. An empty cell continues the year `above` it."""
    if len(year_columns) > 1 and not table.reading.year:
        cause = f"the year could be in any of {listing(table.columns[index] for index in year_columns)}."
        raise table.fault(cause, "Delete all but one of those columns.")
    if len(year_columns) != 1:
        return above or title_year(table)
    cell = row[1][year_columns[0]]
    if not cell and above:
        return above
    period = parse_period(cell)
    if not (period and period.year):
        raise table.fault(f"'{shorten(cell)}' is not a year.", "Write it in four digits.", row)
    return period.year


def title_year(table: DataTable) -> int:
    """Return the year of labels such as `Janeiro`: the one that the user gave, or the only one in the titles."""
    if table.reading.year:
        table.used_options.add("year")
        return int(table.reading.year)
    titles = _period_titles(table) or table.titles
    years = set(re.findall(r"(?<!\d)(?:19|20)\d\d(?!\d)", " ".join(titles)))
    if len(years) != 1:
        reason = f"the titles name {listing(sorted(years))}" if years else "no title gives one"
        raise table.fault(f"the times have no year, and {reason}.", f"Give it with {option('year', 'YYYY')}.")
    return int(years.pop())


def _period_titles(table: DataTable) -> list[str]:
    """Return the titles that state the period, as TabNet's `Período: 2020` does."""
    return [title for title in table.titles if re.match(r"per[ií]od", title, re.IGNORECASE)]


# Financial years


def financial_years(table: DataTable, labels: list[str]) -> list[Period | None]:
    """Parse the labels as financial years. Return an empty list unless every one spans two years in a row."""
    stated = table.reading.year_starts
    first_month = month_number(str(stated or "")) or DEFAULT_FIRST_MONTH
    years = [financial_year(label, first_month) for label in labels]
    timed = {label: year for label, year in zip(labels, years, strict=True) if label}
    timed = {label: year for label, year in timed.items() if not (is_unknown(label) or is_total(label))}
    if not timed or not all(timed.values()):
        return []
    label = next(iter(timed))
    if len(timed) == 1 and not stated and parse_period(label) != timed[label]:
        return []  # 2010-11 alone is November
    table.used_options.add("year_starts")
    if not stated:
        warn(
            f"Labels such as {label} are read as financial years that start in April. "
            f"For another month, use {option('year_starts', 'july')}."
        )
    return years


def with_financial_parts(table: DataTable, labels: list[str]) -> list[Period | None]:
    """Parse labels such as `2019/20 Q1`. Return an empty list if none has that form."""
    parts = [split_financial(label) for label in labels]
    years = financial_years(table, [part[0] if part else "" for part in parts])
    found: list[Period | None] = []
    for label, part, year in zip(labels, parts, years, strict=False):
        period = parse_period(part[1] if part else label)
        found.append(in_financial_year(table, period, year, label, table.rows[0]) if period and year else period)
    return found


def in_financial_year(table: DataTable, part: Period, year: Period, label: str, row: Row) -> Period:
    """Place a month or quarter of a financial year on the calendar, or refuse it."""
    found = part.within_financial(year)
    if not found:
        cause = f"'{label}' of a financial year cannot be placed on the calendar."
        raise table.fault(cause, "Give calendar years, or the date on which each period starts.", row)
    return found
