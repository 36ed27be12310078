"""Labels of time to decimal years: years, quarters, months, weeks and dates, in several languages."""

from __future__ import annotations

import calendar
import datetime
import functools
import re
from dataclasses import dataclass, replace

from syphsim.io.text import loose, spelling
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
_WORDS = {
    "year": "year years yr ano anos anio annee jahr 年 年份 年度",
    "quarter": "quarter qtr q trimestre trim t 季度",
    "month": "month months mes meses mois yyyymm m 月 月份",
    "week": "week weeks wk w woche meldewoche epiweek semana sem se semaine yyyyww 周 週",
    "date": "date data fecha dt 日期",
    "time": "time t day days dia dias period periodo tempo 时间",
}
_PER_YEAR = {"year": 1.0, "quarter": 4.0, "month": 12.0, "week": 365.25 / 7}
_MOST = {"quarter": 4, "month": 12, "week": 53}
_JOINED = re.compile(r"(?<=[a-z])(?=[A-Z])|(?i:(?<=year)(?=week|month|quarter)|(?<=ano)(?=mes|sem))")
FLAG = re.compile(r"(?<=\d{4}) ?(?:[a-fpr]|prov\.?|provisional|provis[oó]rio|prelim\w*|est\.?|revised|ytd)$", re.I)
REMARK = re.compile(r"\s*[(\[].*[)\]]$|[*†‡¹²³]+$|^FY ?(?=\d{4}$)")
_STAMP = re.compile(
    r"modif|updat|publi(sh|ca)|extract|extra[cç]|download|revis|releas|export|print|ac?tuali[sz]|miseajour|"
    r"(daten)?stand$|created|refresh|vintage|edition|^versi?[oa][no]|更新"
)
USUAL_FIRST_MONTH = 4  # of a financial year in Britain, Canada, India, Japan and South Africa
FINENESS = ("year", "quarter", "month", "week", "day")


@dataclass(frozen=True)
class Period:
    """Number `index`, from 1, of its `unit` within a year. The year is None where the label leaves it out.

    A financial year has a `first_month` other than January.
    """

    unit: str
    year: int | None
    index: int = 1
    first_month: int = 1

    def within(self, year: int) -> Period:
        return self if self.year else replace(self, year=year)

    def within_financial(self, year: Period) -> Period | None:
        """A month by its name, or a quarter by its place in that year. None for what the calendar cannot hold."""
        passed, first = self.index - 1, year.year or 0
        if self.unit == "month":
            return replace(self, year=first + (self.index < year.first_month))
        if self.unit == "quarter" and year.first_month % 3 == 1:
            passed += year.first_month // 3
            return Period("quarter", first + passed // 4, passed % 4 + 1)
        return self.within(first) if year.first_month == 1 else None

    @property
    def length(self) -> float:
        return 1 / _PER_YEAR.get(self.unit, 366 if calendar.isleap(self.year or 1) else 365)

    @property
    def start(self) -> float:
        return (self.year or 0) + (self.first_month - 1) / 12 + (self.index - 1) * self.length

    @property
    def date(self) -> datetime.date:
        return datetime.date(self.year or 1, 1, 1) + datetime.timedelta(self.index - 1)

    def opens(self, later: int = 0, sunday: bool = False) -> datetime.datetime:
        """The first moment of this period, or of the one so many `later`.

        Week 1 is the first with four days in its year. It opens on a Monday (ISO), or else on a `sunday`.
        """
        year, passed = self.year or 1, self.index - 1 + later
        if self.unit == "day":
            return datetime.datetime(year, 1, 1) + datetime.timedelta(passed)
        if self.unit == "week":
            fourth = datetime.datetime(year, 1, 4)
            return fourth + datetime.timedelta(7 * passed - (fourth.weekday() + sunday) % 7)
        months = passed * round(12 * self.length) + self.first_month - 1
        return datetime.datetime(year + months // 12, months % 12 + 1, 1)


def _words(text: str) -> list[str]:
    return re.findall(r"[0-9]+|[^\W\d_]+", spelling(text))


def named_unit(header: str) -> str | None:
    """The kind of time that a column's name announces, if any."""
    words = _words(_JOINED.sub(" ", header))
    if words == ["t"] or words[:1] == ["time"]:
        return "time"
    words = [word for word in words if len(word) > 1 or not word.isascii()]
    if {"per", "por", "rate", "taxa", "cases", "casos", "age", "idade", "count", "total"}.intersection(words):
        return None
    found = [unit for unit, names in _WORDS.items() if any(word in names.split() for word in words)]
    return next((unit for unit in ("date", "week", "month", "quarter", "year", "time") if unit in found), None)


def names_a_stamp(header: str) -> bool:
    """Whether a column's name says that it holds when a row was published or changed."""
    return bool(_STAMP.search(loose(header)))


def spans_years(labels: list[str]) -> list[str]:
    """The labels such as 2015-2019 or 2017 - 19, which pool several years. A month may look the same: 2010-12."""
    spans = {}
    for label in dict.fromkeys(labels):
        found = re.fullmatch(r"(\d{4})(?:/\d\d)? ?[-–] ?(\d{4}|\d\d)(?:/\d\d)?", label)
        if found and _is_year(found[1]) and label.count("/") != 1:
            spans[label] = (int(found[2]) - int(found[1])) % 100
    pooled = [label for label, length in spans.items() if 1 < length <= 30]
    equally_long = (
        len(pooled) == len(spans) > 1 and len(set(spans.values())) == 1 and all(" " in span for span in spans)
    )
    no_months = [label for label in pooled if not parse_period(label)]
    return pooled if equally_long or (no_months and all(" " in span or len(span) > 7 for span in no_months)) else []


def counted_unit(header: str) -> str | None:
    """The unit that a column of plain numbers counts in, where its name says: `week`, or `time (days)`."""
    units = {unit_named(word) for word in _words(header)} | {named_unit(header)} if named_unit(header) else set()
    units &= DAYS.keys()
    if len(units) > 1:  # `day of year`, or `days since week 1`
        return next(filter(None, map(unit_named, _words(header))))
    return units.pop() if units else None


def _day(year: int, month: int, day: int) -> Period | None:
    try:
        return Period("day", year, datetime.date(year, month, day).timetuple().tm_yday)
    except ValueError:
        return None


def _part(unit: str, year: int | None, index: int) -> Period | None:
    return Period(unit, year, index) if 1 <= index <= _MOST[unit] else None


def _is_year(word: str) -> bool:
    return len(word) == 4 and word.isdecimal() and 1500 <= int(word) <= 2200


def _full_year(word: str) -> int:
    century = 2000 if int(word) < 50 else 1900
    return int(word) if len(word) == 4 else century + int(word)


@functools.lru_cache(maxsize=10_000)
def financial_year(text: str, first_month: int = USUAL_FIRST_MONTH) -> Period | None:
    """A label such as 2012-13, 2012/2013 or FY 2012/13, which is placed by its first year."""
    found = re.fullmatch(r"(?:fy|ano|year)?\s*(\d{4})\s*[-/–]\s*(\d{2}|\d{4})\s*[a-z*†‡]?", text.strip().lower()[:40])
    if not found or not _is_year(found[1]) or not str(int(found[1]) + 1).endswith(found[2]):
        return None
    return Period("year", int(found[1]), first_month=first_month)


def split_financial(text: str) -> tuple[str, str] | None:
    """`2019/20 Q1` as its financial year and its quarter or month."""
    found = re.search(r"(?:FY ?)?\d{4}(?:/\d\d(?:\d\d)?|[-–](?:\d{4}|1[3-9]|[2-9]\d))(?!\d|[-/]\d)", text[:40])
    part = text.replace(found[0], "").strip(" ,-") if found and financial_year(found[0]) else ""
    named = re.fullmatch(r"(?:Q|Quarter )[1-4]", part, re.IGNORECASE) or loose(part) in _MONTHS
    return (found[0], part) if found and named else None


def month_number(text: str) -> int | None:
    """From a month's name or number."""
    word = loose(text)
    return int(word) if re.fullmatch(r"0?[1-9]|1[0-2]", word) else _MONTHS.get(word)


@functools.lru_cache(maxsize=100_000)
def parse_period(text: str, unit: str | None = None, day_first: bool = True) -> Period | None:
    """None if the text is no calendar label. `unit` is what the column's name announces."""
    text = re.sub(r"[T ]\d\d?:\d\d.*$|(?<=^\d{4})[.,]0+$", "", REMARK.sub("", text.strip()[:80]))
    text = FLAG.sub("", text)
    if re.match(r"[<>≤≥]|-\d", text) or re.fullmatch(r"\d+[.,]\d+", text):
        return None
    if (financial := financial_year(text)) and not re.search(r"[-/–]\s*(0[1-9]|1[0-2])$", text):
        return financial  # 2010-11 could be November, which only the rest of its column can settle
    if parts := split_financial(text):
        year_of, part = financial_year(parts[0]), parse_period(parts[1])
        return part.within_financial(year_of) if part and year_of else None
    words = [
        word
        for word in _words(re.sub(r"(?<=\d)(?:[ºª°]|st|nd|rd|th)", " ", text))
        if word not in ("de", "of", "第", "日")
    ]
    numbers, names = [word for word in words if word.isdecimal()], [word for word in words if not word.isdecimal()]
    if len(numbers) == 1 and not names and len(numbers[0]) in (6, 8) and _is_year(numbers[0][:4]) and unit:
        numbers = [part for part in (numbers[0][:4], numbers[0][4:6], numbers[0][6:]) if part]
    years = [word for word in numbers if _is_year(word)]
    rest = [word for word in numbers if not _is_year(word)]
    if len(years) > 1 or any(len(word) > 2 for word in rest):
        return None
    year = int(years[0]) if years else None
    if len(names) == 1 and names[0] in _MONTHS:
        if not year and rest:
            year = _full_year(rest.pop())
        return (
            _day(year, _MONTHS[names[0]], int(rest[0])) if year and rest else Period("month", year, _MONTHS[names[0]])
        )
    units = [next((unit for unit, known in _WORDS.items() if name in known.split()), "") for name in names]
    if "" in units or "time" in units or "date" in units:
        return None
    if len(numbers) == 3:
        if year and numbers[0] == years[0]:
            return _day(year, int(numbers[1]), int(numbers[2]))
        day, month = map(int, numbers[:2] if day_first else numbers[1::-1])
        return (
            _day(_full_year(numbers[2]), month, day) if len(numbers[2]) in (2, 4) and not _is_year(numbers[1]) else None
        )
    if not rest:
        return Period("year", year) if year and set(units) <= {"year"} else None
    if unit not in _MOST:
        unit = "month" if year else None
    unit = next((name for name in units if name != "year"), unit)
    return _part(unit, year, int(rest[0])) if unit and len(rest) == 1 else None


def day_comes_first(labels: list[str], stated: str | None) -> bool | None:
    """As stated, or as the dates show. None if it matters and they do not."""
    if stated:
        return stated.lower() == "dmy"
    pairs = [(parse_period(label, "date", True), parse_period(label, "date", False)) for label in set(labels)]
    forced = [first is not None for first, second in pairs if (first is None) != (second is None)]
    if forced:
        return 2 * sum(forced) >= len(forced)
    return True if all(first == second for first, second in pairs) else None


@functools.lru_cache(maxsize=10_000)
def is_total(text: str) -> bool:
    return bool(
        re.fullmatch(
            r"(grand|sub)?(totals?|totais|soma|sum)(geral|general|\d{4})?|allyears|合计|总计|合計", loose(text[:40])
        )
    )


@functools.lru_cache(maxsize=10_000)
def means_all(text: str) -> bool:
    """Whether a label of a sex, age or place stands for all of them together."""
    label = spelling(text[:60]).strip(". *")
    words = r"(all|both|todos|todas|ambos|ambas|tous|total|subtotal|overall)\b(?!.*(other|outr|otr))"
    alone = r"persons|(sex_)?btsx|_t|(ins)?gesamt|zusammen|totaa?le?|ensemble|男女计|総数|全国"
    return is_total(text) or bool(re.match(words, label) or re.search(rf"\btotal$|^({alone})$", label))


@functools.lru_cache(maxsize=10_000)
def is_unknown(text: str) -> bool:
    """Whether a label stands for cases whose time is unknown, or lies before or after the table."""
    return bool(
        re.match(r"[<>≤≥]", text)
        or re.search(r"branco|ignorad|^ign|unknown|notstated|naoinformad|不详", loose(text[:40]))
    )
