"""Parsing time labels in several languages: years, financial years, quarters, months, weeks and dates."""

from __future__ import annotations

import calendar
import datetime
import functools
import re
from dataclasses import dataclass, replace

from syphsim.io.text import match_key, normalize_label
from syphsim.model.calendar import DAYS, unit_named

_MONTH_NAMES = (
    "january janeiro enero janvier|february fevereiro febrero fevrier|march marco marzo mars|april abril avril|"
    "may maio mayo mai|june junho junio juin|july julho julio juillet|august agosto aout|"
    "september setembro septiembre septembre|october outubro octubre octobre|"
    "november novembro noviembre novembre|december dezembro diciembre decembre"
)
_MONTHS = {
    form: number
    for number, names in enumerate(_MONTH_NAMES.split("|"), 1)
    for name in names.split()
    for form in (name, name[:3], name[:4])
    if form != "jui"
}
_UNIT_WORDS = {
    "year": "year years yr ano anos anio annee jahr 年 年份 年度",
    "quarter": "quarter qtr q trimestre trim t 季度",
    "month": "month months mes meses mois yyyymm m 月 月份",
    "week": "week weeks wk w woche meldewoche epiweek semana sem se semaine yyyyww 周 週",
    "date": "date data fecha dt 日期",
    "time": "time t day days dia dias period periodo tempo 时间",
}
_PER_YEAR = {"year": 1.0, "quarter": 4.0, "month": 12.0, "week": 365.25 / 7}
_LAST_INDEX = {"quarter": 4, "month": 12, "week": 53}
_WORD_JOIN = re.compile(r"(?<=[a-z])(?=[A-Z])|(?i:(?<=year)(?=week|month|quarter)|(?<=ano)(?=mes|sem))")
FLAG = re.compile(r"(?<=\d{4}) ?(?:[a-fpr]|prov\.?|provisional|provis[oó]rio|prelim\w*|est\.?|revised|ytd)$", re.I)
REMARK = re.compile(r"\s*[(\[].*[)\]]$|[*†‡¹²³]+$|^FY ?(?=\d{4}$)")
DEFAULT_FIRST_MONTH = 4  # of a financial year in Britain, Canada, India, Japan and South Africa
UNITS_BY_FINENESS = ("year", "quarter", "month", "week", "day")


@dataclass(frozen=True)
class Period:
    """A calendar period: the `index`th `unit` of a year, counted from 1. The year is None if the label omits it.

    A financial year has a `first_month` other than January.
    """

    unit: str
    year: int | None
    index: int = 1
    first_month: int = 1

    def within(self, year: int) -> Period:
        """Return this period in the given year, unless it already has one."""
        return self if self.year else replace(self, year=year)

    def within_financial(self, year: Period) -> Period | None:
        """Place a month or quarter of a financial year on the calendar. Return None if it has no place there."""
        first_year = year.year or 0
        if self.unit == "month":
            return replace(self, year=first_year + (self.index < year.first_month))
        if self.unit == "quarter" and year.first_month % 3 == 1:
            quarters = self.index - 1 + year.first_month // 3
            return Period("quarter", first_year + quarters // 4, quarters % 4 + 1)
        return self.within(first_year) if year.first_month == 1 else None

    @property
    def length(self) -> float:
        """The length in years."""
        return 1 / _PER_YEAR.get(self.unit, 366 if calendar.isleap(self.year or 1) else 365)

    @property
    def start(self) -> float:
        """The start as a decimal year."""
        return (self.year or 0) + (self.first_month - 1) / 12 + (self.index - 1) * self.length

    @property
    def date(self) -> datetime.date:
        """The date of a period that is one day."""
        return datetime.date(self.year or 1, 1, 1) + datetime.timedelta(self.index - 1)

    def start_date(self, later: int = 0, sunday: bool = False) -> datetime.datetime:
        """Return the first moment of this period, or of the one that is `later` periods after it.

        Week 1 is the first with four days in its year. It starts on a Monday (ISO), or else on a `sunday`.
        """
        year = self.year or 1
        elapsed = self.index - 1 + later
        if self.unit == "day":
            return datetime.datetime(year, 1, 1) + datetime.timedelta(elapsed)
        if self.unit == "week":
            fourth = datetime.datetime(year, 1, 4)
            return fourth + datetime.timedelta(7 * elapsed - (fourth.weekday() + sunday) % 7)
        months = elapsed * round(12 * self.length) + self.first_month - 1
        return datetime.datetime(year + months // 12, months % 12 + 1, 1)


@functools.lru_cache(maxsize=100_000)
def parse_period(text: str, unit: str | None = None, day_first: bool = True) -> Period | None:
    """Parse a calendar label, or return None if the text is not one. `unit` is what the column's name announces."""
    text = REMARK.sub("", text.strip()[:80])
    text = re.sub(r"[T ]\d\d?:\d\d.*$|(?<=^\d{4})[.,]0+$", "", text)  # a time of day, or the decimals of 2019.0
    text = FLAG.sub("", text)
    if re.match(r"[<>≤≥]|-\d", text) or re.fullmatch(r"\d+[.,]\d+", text):
        return None
    financial = financial_year(text)
    if financial and not re.search(r"[-/–]\s*(0[1-9]|1[0-2])$", text):
        return financial  # 2010-11 could be November, which only the rest of its column can settle
    if halves := split_financial(text):
        year, part = financial_year(halves[0]), parse_period(halves[1])
        return part.within_financial(year) if part and year else None
    without_ordinals = re.sub(r"(?<=\d)(?:[ºª°]|st|nd|rd|th)", " ", text)
    words = [word for word in _words(without_ordinals) if word not in ("de", "of", "第", "日")]
    numbers = [word for word in words if word.isdecimal()]
    names = [word for word in words if not word.isdecimal()]
    if len(numbers) == 1 and not names and len(numbers[0]) in (6, 8) and _is_year(numbers[0][:4]) and unit:
        packed = numbers[0]  # such as 201903 or 20190325
        numbers = [digits for digits in (packed[:4], packed[4:6], packed[6:]) if digits]
    return _period_from_words(numbers, names, unit, day_first)


def _period_from_words(numbers: list[str], names: list[str], unit: str | None, day_first: bool) -> Period | None:
    years = [word for word in numbers if _is_year(word)]
    rest = [word for word in numbers if not _is_year(word)]
    if len(years) > 1 or any(len(word) > 2 for word in rest):
        return None
    year = int(years[0]) if years else None
    if len(names) == 1 and names[0] in _MONTHS:
        month = _MONTHS[names[0]]
        if not year and rest:
            year = _full_year(rest.pop())
        return _day(year, month, int(rest[0])) if year and rest else Period("month", year, month)
    units = [_unit_of_word(name) for name in names]
    if "" in units or "time" in units or "date" in units:
        return None
    if len(numbers) == 3:
        return _numeric_date(numbers, day_first)
    if not rest:
        return Period("year", year) if year and set(units) <= {"year"} else None
    if unit not in _LAST_INDEX:
        unit = "month" if year else None
    unit = next((name for name in units if name != "year"), unit)
    return _part_of_year(unit, year, int(rest[0])) if unit and len(rest) == 1 else None


def _unit_of_word(word: str) -> str:
    return next((unit for unit, known in _UNIT_WORDS.items() if word in known.split()), "")


def _numeric_date(numbers: list[str], day_first: bool) -> Period | None:
    first, second, third = numbers
    if _is_year(first):
        return _day(int(first), int(second), int(third))
    if len(third) not in (2, 4) or _is_year(second):
        return None
    day, month = (first, second) if day_first else (second, first)
    return _day(_full_year(third), int(month), int(day))


def _words(text: str) -> list[str]:
    return re.findall(r"[0-9]+|[^\W\d_]+", normalize_label(text))


def _day(year: int, month: int, day: int) -> Period | None:
    try:
        return Period("day", year, datetime.date(year, month, day).timetuple().tm_yday)
    except ValueError:
        return None


def _part_of_year(unit: str, year: int | None, index: int) -> Period | None:
    return Period(unit, year, index) if 1 <= index <= _LAST_INDEX[unit] else None


def _is_year(word: str) -> bool:
    return len(word) == 4 and word.isdecimal() and 1500 <= int(word) <= 2200


def _full_year(word: str) -> int:
    century = 2000 if int(word) < 50 else 1900
    return int(word) if len(word) == 4 else century + int(word)


def month_number(text: str) -> int | None:
    """Return a month's number from its name or number, or None if the text is neither."""
    word = match_key(text)
    return int(word) if re.fullmatch(r"0?[1-9]|1[0-2]", word) else _MONTHS.get(word)


@functools.lru_cache(maxsize=10_000)
def financial_year(text: str, first_month: int = DEFAULT_FIRST_MONTH) -> Period | None:
    """Parse a label such as 2012-13, 2012/2013 or FY 2012/13, which is placed by its first year."""
    found = re.fullmatch(r"(?:fy|ano|year)?\s*(\d{4})\s*[-/–]\s*(\d{2}|\d{4})\s*[a-z*†‡]?", text.strip().lower()[:40])
    if not found or not _is_year(found[1]) or not str(int(found[1]) + 1).endswith(found[2]):
        return None
    return Period("year", int(found[1]), first_month=first_month)


def split_financial(text: str) -> tuple[str, str] | None:
    """Split a label such as `2019/20 Q1` into its financial year and its quarter or month."""
    found = re.search(r"(?:FY ?)?\d{4}(?:/\d\d(?:\d\d)?|[-–](?:\d{4}|1[3-9]|[2-9]\d))(?!\d|[-/]\d)", text[:40])
    part = text.replace(found[0], "").strip(" ,-") if found and financial_year(found[0]) else ""
    named = re.fullmatch(r"(?:Q|Quarter )[1-4]", part, re.IGNORECASE) or match_key(part) in _MONTHS
    return (found[0], part) if found and named else None


def day_comes_first(labels: list[str], stated: str | None) -> bool | None:
    """Return whether dates put the day first, as stated or as they show. Return None if it matters and is unclear."""
    if stated:
        return stated.lower() == "dmy"
    pairs = [(parse_period(label, "date", True), parse_period(label, "date", False)) for label in set(labels)]
    votes = [dmy is not None for dmy, mdy in pairs if (dmy is None) != (mdy is None)]
    if votes:
        return 2 * sum(votes) >= len(votes)
    return True if all(dmy == mdy for dmy, mdy in pairs) else None


def multi_year_labels(labels: list[str]) -> list[str]:
    """Return the labels such as 2015-2019 or 2017 - 19, which pool several years. A month can look alike: 2010-12."""
    lengths = {}
    for label in dict.fromkeys(labels):
        found = re.fullmatch(r"(\d{4})(?:/\d\d)? ?[-–] ?(\d{4}|\d\d)(?:/\d\d)?", label)
        if found and _is_year(found[1]) and label.count("/") != 1:
            lengths[label] = (int(found[2]) - int(found[1])) % 100
    pooled = [label for label, length in lengths.items() if 1 < length <= 30]
    equally_long = len(pooled) == len(lengths) > 1 and len(set(lengths.values())) == 1
    if equally_long and all(" " in label for label in lengths):
        return pooled
    not_months = [label for label in pooled if not parse_period(label)]
    return pooled if not_months and all(" " in label or len(label) > 7 for label in not_months) else []


def named_unit(header: str) -> str | None:
    """Return the kind of time that a column's name announces, if any."""
    words = _words(_WORD_JOIN.sub(" ", header))
    if words == ["t"] or words[:1] == ["time"]:
        return "time"
    words = [word for word in words if len(word) > 1 or not word.isascii()]
    if {"per", "por", "rate", "taxa", "cases", "casos", "age", "idade", "count", "total"}.intersection(words):
        return None
    found = [unit for unit, names in _UNIT_WORDS.items() if any(word in names.split() for word in words)]
    return next((unit for unit in ("date", "week", "month", "quarter", "year", "time") if unit in found), None)


def counted_unit(header: str) -> str | None:
    """Return the unit that a column of plain numbers counts in, if its name says: `week`, or `time (days)`."""
    announced = named_unit(header)
    if not announced:
        return None
    mentioned = [unit_named(word) for word in _words(header)]
    units = {announced, *mentioned} & DAYS.keys()
    if len(units) > 1:  # `day of year`, or `days since week 1`
        return next(filter(None, mentioned))
    return units.pop() if units else None


def finest_unit(periods: list[Period]) -> str:
    """Return the shortest unit among these periods."""
    return max((period.unit for period in periods), key=UNITS_BY_FINENESS.index)


def dates_as_periods(periods: list[Period]) -> list[Period]:
    """Convert dates that all start (or all end) a month, quarter or year to those periods."""
    if len(periods) < 2 or any(period.unit != "day" for period in periods):
        return periods
    dates = [period.date for period in periods]
    are_first_days = all(date.day == 1 for date in dates)
    are_last_days = all((date + datetime.timedelta(1)).day == 1 for date in dates)
    if not (are_first_days or are_last_days):
        return periods
    months_elapsed = [date.month - 1 if are_first_days else date.month for date in dates]
    for unit, months in (("year", 12), ("quarter", 3), ("month", 1)):
        if all(elapsed % months == 0 for elapsed in months_elapsed):
            return [Period(unit, date.year, (date.month - 1) // months + 1) for date in dates]
    return periods
