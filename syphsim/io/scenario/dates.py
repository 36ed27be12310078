"""Dates in scenario text, where 2015-07-01 must never be worked out as 2015 - 7 - 1."""

from __future__ import annotations

import re
from collections.abc import Collection
from datetime import datetime

from syphsim.errors import InputError, Place, shorten
from syphsim.expr.expression import NAME
from syphsim.io.tables.periods import parse_period
from syphsim.model.calendar import Calendar, iso

_YEAR = "(?:1[5-9]|2[0-4])[0-9]{2}"
_ALONE = r"(?<![\w.])(?:{})(?![\w.])"
_CLOCK = r"(?:[T ][0-9]{2}:[0-9]{2}(?::[0-9]{2})?)?"
ISO_DATE = re.compile(_ALONE.format(rf"{_YEAR}-(?:0[0-9]|1[0-2])-[0-3][0-9]{_CLOCK}"))
_PART = "[0-9]{1,2}"
_YEAR_FIRST = rf"{_YEAR}(?:-{_PART}-|/{_PART}/|\.{_PART}\.){_PART}"
_YEAR_LAST = rf"{_PART}(?:-{_PART}-|/{_PART}/|\.{_PART}\.){_YEAR}"
_SHORT_YEAR = rf"{_PART}/{_PART}/[0-9]{{2}}|[0-9]{{2}}-[0-9]{{2}}-[0-9]{{2}}"
_TWO_PARTS = rf"{_YEAR}[-/]{_YEAR}|{_YEAR}-{_PART}|{_YEAR}/[0-9]{{2}}|{_PART}[-/]{_YEAR}"
_DATE_LIKE = re.compile(_ALONE.format("|".join([_YEAR_FIRST, _YEAR_LAST, _SHORT_YEAR, _TWO_PARTS])))
_PADDED = re.compile(r"(?<![0-9])0[0-9]")  # nobody writes arithmetic with a leading zero
_WRITE = "Write a date as 2015-07-01, with the year first. For arithmetic, put spaces around the signs."


def date_like(text: str) -> str | None:
    """The first part of the text that looks like a date, and is not in the form 2015-07-01."""
    found = _DATE_LIKE.search(ISO_DATE.sub("0", text))
    return found[0] if found else None


def is_padded(text: str) -> bool:
    return bool(_PADDED.search(text))


def unclear(written: str, place: Place | None) -> InputError:
    return InputError(f"'{shorten(written)}' looks like a date, but does not name one day for certain.", _WRITE, place)


def standardised(text: str, place: Place | None, is_time: bool, names: Collection[str] = ()) -> str:
    """The text with its date in the form 2015-07-01. One that has two readings is refused.

    Where the text need not be a time, 3/10/2000 is arithmetic, and only a leading zero marks a date.
    """
    written = date_like(text)
    if written and (is_time or is_padded(written)):
        if written != text:
            raise unclear(written, place)
        return iso(_from_numbers(written, place))
    words = NAME.findall(text)
    if words and re.search(_YEAR, text) and not ISO_DATE.search(text) and not any(word in names for word in words):
        period = parse_period(text)  # such as July 2015, or 2015Q3
        if period and is_time:
            return iso(period.start_date())
        if period and period.unit in ("day", "month"):
            raise InputError(f"'{shorten(text)}' is a date.", f"Here, write it as {iso(period.start_date())}.", place)
    return text


def _from_numbers(written: str, place: Place | None) -> datetime:
    parts = re.split("[-/.]", written)
    years = [int(part) for part in parts if len(part) == 4]
    rest = [part for part in parts if len(part) != 4]
    if len(years) != 1:
        raise unclear(written, place)
    year, year_first = years[0], len(parts[0]) == 4
    if len(rest) == 1:
        financial = year_first and int(rest[0]) == (year + 1) % 100
        if financial or len(rest[0]) == 1:
            raise unclear(written, place)
        return _existing(written, place, (year, int(rest[0]), 1))
    first, second = map(int, rest)
    if year_first:
        return _existing(written, place, (year, first, second))
    if first != second and max(first, second) <= 12:
        either = f"{year}-{second:02}-{first:02} or {year}-{first:02}-{second:02}"
        raise InputError(f"the date {written} could have the day or the month first.", f"Write {either}.", place)
    return _existing(written, place, (year, min(first, second), max(first, second)))


def _existing(written: str, place: Place | None, parts: tuple[int, int, int]) -> datetime:
    try:
        return datetime(*parts)
    except ValueError:
        raise _no_such_date(written, place) from None


def _no_such_date(written: str, place: Place | None) -> InputError:
    return InputError(f"there is no such date as {written}.", _WRITE, place)


def read_date(written: str, place: Place | None) -> datetime:
    """From text that `ISO_DATE` matches."""
    try:
        return datetime.fromisoformat(written)
    except ValueError:
        raise _no_such_date(written, place) from None


def as_numbers(text: str, calendar: Calendar | None, place: Place | None) -> str:
    """The text with each date replaced by its time. With no calendar, the text is no place for a date."""

    def time(match: re.Match[str]) -> str:
        if calendar is None:
            raise InputError(f"{match[0]} is a date, and this value is not a time.", "Give a number.", place)
        return f"({calendar.time(read_date(match[0], place), place)!r})"

    return ISO_DATE.sub(time, text)
