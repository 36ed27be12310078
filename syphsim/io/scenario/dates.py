"""Dates and durations in a scenario's arithmetic.

2015-07-01 must never be evaluated as 2015 - 7 - 1, and `6 months` is converted to the model's time unit.
"""

from __future__ import annotations

import re
from collections.abc import Collection
from datetime import datetime

from syphsim.errors import InputError, Place, shorten
from syphsim.expr.expression import NAME, Code
from syphsim.io.tables.periods import parse_period
from syphsim.model.calendar import DAYS, Calendar, iso, unit_named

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
_NUMBER = r"(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][-+]?[0-9]+)?"
# The unit is only looked ahead at, since a word that is none may be the amount of the next.
_AMOUNT = re.compile(rf"(?<![\w.,])(?:{_NUMBER}(?![0-9.]) ?|{NAME.pattern} )(?=(?P<unit>[^\W\d]+)(?![\w.(']))")
_DATE_REMEDY = "Write a date as 2015-07-01, with the year first. For arithmetic, put spaces around the signs."


def date_like(text: str) -> str | None:
    """Return the first part of the text that looks like a date, but is not in the form 2015-07-01."""
    found = _DATE_LIKE.search(ISO_DATE.sub("0", text))
    return found[0] if found else None


def is_padded(text: str) -> bool:
    """Return whether the text has a number with a leading zero, which marks it as a date."""
    return bool(_PADDED.search(text))


def ambiguous_date(written: str, place: Place | None) -> InputError:
    """Return the error for text that looks like a date but has no single reading."""
    cause = f"'{shorten(written)}' looks like a date, but does not name one day for certain."
    return InputError(cause, _DATE_REMEDY, place)


def with_iso_date(text: str, place: Place | None, is_time: bool, names: Collection[str] = ()) -> str:
    """Return the text with its date in the form 2015-07-01. One that has two readings is refused.

    Where the text need not be a time, 3/10/2000 is arithmetic, and only a leading zero marks a date.
    """
    written = date_like(text)
    if written and (is_time or is_padded(written)):
        if written != text:
            raise ambiguous_date(written, place)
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
        raise ambiguous_date(written, place)
    year = years[0]
    year_first = len(parts[0]) == 4
    if len(rest) == 1:
        financial = year_first and int(rest[0]) == (year + 1) % 100
        if financial or len(rest[0]) == 1:
            raise ambiguous_date(written, place)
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
    return InputError(f"there is no such date as {written}.", _DATE_REMEDY, place)


def read_date(written: str, place: Place | None) -> datetime:
    """Parse text that `ISO_DATE` matches, or raise an InputError if there is no such day."""
    try:
        return datetime.fromisoformat(written)
    except ValueError:
        raise _no_such_date(written, place) from None


def dates_as_times(text: str, calendar: Calendar | None, place: Place | None) -> str:
    """Return the text with each date replaced by its time. With no calendar, a date is an error."""

    def time(match: re.Match[str]) -> str:
        if calendar is None:
            raise InputError(f"{match[0]} is a date, and this value is not a time.", "Give a number.", place)
        return f"({calendar.time(read_date(match[0], place), place)!r})"

    return ISO_DATE.sub(time, text)


def in_model_units(text: str, calendar: Calendar | None, place: Place | None, names: Collection[str]) -> str:
    """Return the text with each duration as a number. The amount may be one of the `names`."""
    pieces, done = [], 0
    for match in _AMOUNT.finditer(text):
        amount = match[0].strip()
        unit = unit_named(match["unit"])
        is_name = bool(NAME.fullmatch(amount))
        # With a parameter called `days`, "2 days" is more likely a product that lacks its sign.
        if unit is None or match["unit"] in names or (is_name and amount not in names) or match.start() < done:
            continue
        written = text[match.start() : match.end("unit")]
        before = text[done : match.start()]
        if calendar is None:
            raise InputError(f"'{written}' is a length of time, and this value is not.", "Give a number.", place)
        if calendar.unit is None:
            remedy = "Add `time_unit: year` (or month, week, day) to the scenario: the unit that its rates are per."
            raise InputError(f"there is no `time_unit` to bring '{written}' to.", remedy, place)
        if before.rstrip().endswith(("/", "^", "**")):
            remedy = f"To divide by that time, write 1/({written}). For part of a {unit}, write 0.5 {unit}s."
            raise InputError(f"'{text[:60]}' can be read in two ways.", remedy, place)
        pieces += [before, f"({amount}*{DAYS[unit]!r}/{DAYS[calendar.unit]!r})"]
        done = match.end("unit")
    return "".join([*pieces, text[done:]])


def is_duration(code: Code, model_unit: str) -> bool:
    """Return whether this code is what `in_model_units` makes of a duration."""
    conversion = (("mul", 2), ("number", DAYS[model_unit]), ("div", 2))
    return len(code) == 5 and code[2:] == conversion and code[1] in [("number", days) for days in DAYS.values()]
