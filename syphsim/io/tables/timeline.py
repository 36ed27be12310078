"""When each row of a table is: which column says so, and what its labels mean."""

from __future__ import annotations

import re
from dataclasses import dataclass

from syphsim.errors import listing, shorten
from syphsim.io.tables import cells, remedies, time_choice, time_column
from syphsim.io.tables.grid import Row
from syphsim.io.tables.periods import (
    FINENESS,
    FLAG,
    REMARK,
    USUAL_FIRST_MONTH,
    Period,
    day_comes_first,
    financial_year,
    is_total,
    is_unknown,
    month_number,
    parse_period,
    spans_years,
    split_financial,
)
from syphsim.io.tables.reading import option
from syphsim.io.tables.table import Table
from syphsim.io.tables.values import read_numbers


@dataclass(frozen=True)
class Timeline:
    """A time for each label: a Period, a plain number, or None for a total or an unknown time."""

    columns: list[int]
    labels: list[str]
    times: list[Period | float | None]


def title_year(table: Table) -> int:
    """The year of labels such as `Janeiro`: as given, or the only one that the titles state."""
    if table.reading.year:
        table.used.add("year")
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
    table.used.add("year_starts")
    if not stated:
        table.notes.append(
            f"Labels such as {label} are read as financial years that start in April. "
            f"For another month, use {option('year_starts', 'july')}."
        )
    return years


def in_financial_year(table: Table, part: Period, year: Period, label: str, row: Row) -> Period:
    found = part.within_financial(year)
    if not found:
        cause = f"'{label}' of a financial year has no place in the calendar that can be told."
        raise table.fault(cause, "Give calendar years, or the date on which each period starts.", row)
    return found


def with_financial_parts(table: Table, labels: list[str]) -> list[Period | None]:
    """Labels such as 2019/20 Q1, or nothing if none is so."""
    parts = [split_financial(label) for label in labels]
    years = financial_years(table, [part[0] if part else "" for part in parts])
    found: list[Period | None] = []
    for label, part, year in zip(labels, parts, years, strict=False):
        own = parse_period(part[1] if part else label)
        found.append(in_financial_year(table, own, year, label, table.rows[0]) if own and year else own)
    return found


def note_flags(table: Table, labels: list[str]) -> None:
    if flagged := [label for label in dict.fromkeys(labels) if _is_flagged(label)]:
        table.notes.append(
            f"Flagged, so perhaps provisional or no whole calendar period, but read like the rest: {listing(flagged)}."
        )


def _is_flagged(label: str) -> bool:
    if re.fullmatch(r"(\d{4}) \[YR\1\]", label):  # the World Bank's code for the year
        return False
    return bool((FLAG.search(label) or REMARK.search(label)) and parse_period(label))


def _in_the_title(table: Table) -> Timeline:
    """A report for one period may state it only above the table."""
    stated = [(title, period) for title in table.titles if (period := parse_period(title)) and period.year]
    if len(stated) != 1:
        raise table.fault("no column looks like a time.", time_choice.how_to_name(table))
    table.notes.append(f"No column holds a time, so that of the title is used: {stated[0][0]}.")
    return Timeline([], [stated[0][0]] * len(table.rows), [stated[0][1]] * len(table.rows))


def _year_columns(table: Table, skip: set[int]) -> list[int]:
    years = [item for item in time_column.time_like(table, skip) if item.kind == time_column.DATED]
    return [item.index for item in years if item.unit == "year" and (item.named or item.steady)]


def _are_plain_numbers(table: Table, labels: list[str], unit: str | None, has_year_column: bool) -> bool:
    known = [label for label in dict.fromkeys(labels) if label and not is_unknown(label)]
    if not all(map(cells.is_number, known)):
        return False
    periods = [parse_period(label, unit) for label in known]
    has_year = (
        has_year_column or table.reading.year or any(re.match("per[ií]od", t, re.IGNORECASE) for t in table.titles)
    )
    return not all(period and (period.year or has_year) for period in periods)


def _refuse_spans(table: Table, index: int) -> None:
    labels = table.column(index)
    if pooled := spans_years(labels):
        cause = f"'{pooled[0]}' in the column '{table.columns[index]}' pools several years."
        remedy = "Export single years, or write in its place the year that it stands for."
        if set(labels) - set(pooled):
            remedy = f"Leave such rows out with {remedies.dropping(table, index, pooled)}."
        raise table.fault(cause, remedy, table.rows[labels.index(pooled[0])])


def read_timeline(table: Table, name: str | None, skip: set[int]) -> Timeline:
    """`skip` holds columns that are known not to be the time."""
    index = table.find(name) if name else time_choice.choose(table, skip)
    if index is None:
        return _in_the_title(table)
    _refuse_spans(table, index)
    labels = table.column(index)
    unit, year_columns = time_column.unit_of(table.names[index], labels), _year_columns(table, {index})
    if dates := time_column.spreadsheet_dates(labels, unit):
        table.notes.append(f"The numbers in '{table.columns[index]}' are read as a spreadsheet's day numbers.")
        labels = dates
    note_flags(table, labels)
    if financial := financial_years(table, labels) or with_financial_parts(table, labels):
        return Timeline([index], labels, [*financial])
    if _are_plain_numbers(table, labels, unit, len(year_columns) == 1):
        usable = [bool(label) and not is_unknown(label) for label in labels]
        numbers = iter(read_numbers(table, [(row, index) for row, use in zip(table.rows, usable, strict=True) if use]))
        return Timeline([index], labels, [float(next(numbers)) if use else None for use in usable])
    if any(re.match(r"\d{1,2}\W\d{1,2}\W\d", label) for label in labels):
        table.used.add("dates")
    day_first = day_comes_first(labels, table.reading.dates)
    if day_first is None:
        cause = f"dates such as {labels[-1]} could have the day or the month first."
        raise table.fault(cause, f"Say which with {option('dates', 'dmy or mdy')}.")
    times: list[Period | float | None] = []
    used, year = [index], None
    spanning = financial_years(table, table.column(year_columns[0])) if len(year_columns) == 1 else []
    if unit == "month" and labels[0] == "1" and any(each and each.first_month > 1 for each in spanning):
        cause = "month 1 of a financial year could be January, or that year's first."
        raise table.fault(cause, "Write the months' names.", table.rows[0])
    if unit not in ("week", "month") and re.fullmatch(r"[0-9]{6}", labels[0]):
        table.notes.append(f"Labels such as {labels[0]} are read as months. If they are weeks, name the column `week`.")
    for position, (row, label) in enumerate(zip(table.rows, list(labels), strict=True)):
        period = parse_period(label, unit, day_first)
        if not period and label and not (is_unknown(label) or is_total(label)):
            remedy = "Write times as 2019, 2019Q1, 2019-03, 2019-W05 or 2019-03-25, or choose another column."
            raise table.fault(f"'{shorten(label)}' in the column '{table.columns[index]}' is not a time.", remedy, row)
        if period and not period.year and spanning and (whole := spanning[position]):
            labels[position], used = f"{label} {row[1][year_columns[0]]}", [index, year_columns[0]]
            period = in_financial_year(table, period, whole, labels[position], row)
        elif period and not period.year:
            _require_one_year(table, year_columns)
            year = _row_year(table, row, year_columns[0], year) if len(year_columns) == 1 else year or title_year(table)
            period, labels[position], used = period.within(year), f"{label} {year}", [index, *year_columns[:1]]
        times.append(period)
    return Timeline(used, labels, times)


def _require_one_year(table: Table, year_columns: list[int]) -> None:
    if len(year_columns) > 1 and not table.reading.year:
        cause = f"the year could be in any of {listing(table.columns[index] for index in year_columns)}."
        raise table.fault(cause, "Delete all but one of those columns.")


def _row_year(table: Table, row: Row, column: int, above: int | None) -> int:
    """An empty cell continues the year above it, as merged cells do."""
    period = parse_period(row[1][column])
    if not row[1][column] and above:
        return above
    year = period.year if period else None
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
