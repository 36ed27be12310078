"""SINAN notification records, counted into a congenital table. Nothing about a single record leaves this module.

The fields are those of the Ministry of Health's data dictionary, version 5.
"""

from __future__ import annotations

import datetime
import re
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path

import pandas as pd

from syphsim.congenital.counts import KINDS
from syphsim.errors import InputError, Place, listing
from syphsim.inputs.records import read_records
from syphsim.inputs.tables.grid import Reading
from syphsim.inputs.tables.periods import day_comes_first, parse_period

YEARS, LEVELS = ("birth", "notification"), {"state": ("SG_UF", 2), "municipality": ("ID_MN_RESI", 6)}
_DATES = ("DT_NASC", "DT_DIAG", "DT_NOTIFIC")
_FIELDS = (
    *_DATES,
    "NU_ANO",
    "NU_IDADE_N",
    "ANTSIFIL_N",
    "TRA_ESQUEM",
    "EVO_DIAG_N",
    "CS_GESTANT",
    "SG_UF",
    "ID_MN_RESI",
)
_AGE_DAYS = {"1": 1 / 24, "2": 1.0, "3": 365.25 / 12, "4": 365.25}
_WEEKS_LEFT = {"1": 33.0, "2": 19.5, "3": 6.0}  # of 40, from the middle of each trimester


@dataclass(frozen=True)
class Imported:
    """`report` counts, for each kind of record, those read and counted, and what was unknown, assumed or left out."""

    counts: pd.DataFrame
    report: dict[str, dict[str, int]]
    incomplete_years: list[int]
    files: list[Path]
    warnings: tuple[str, ...]


class _Record:
    def __init__(self, fields: dict[str, str], day_first: bool) -> None:
        self._fields, self._day_first = fields, day_first

    def code(self, field: str) -> str:
        """Without the decimals or leading zeros that a spreadsheet adds."""
        return re.sub(r"^0+(?=\d)|[.,]0*$", "", self._fields.get(field, ""))

    def date(self, field: str) -> datetime.date | None:
        period = parse_period(self._fields.get(field, ""), "date", self._day_first)
        return period.date if period and period.unit == "day" and (period.year or 0) > 1900 else None

    @property
    def notified(self) -> int | None:
        date, year = self.date("DT_NOTIFIC"), self.code("NU_ANO")
        return date.year if date else int(year) if re.fullmatch(r"(19|20)[0-9]{2}", year) else None


def _records(paths: Sequence[Path], needed: Sequence[str], kind: str, reading: Reading) -> Iterator[_Record]:
    for path in paths:
        columns = read_records(path, _FIELDS, reading)
        absent = [field for field in needed if field not in columns]
        absent += [] if columns.keys() & {*_DATES, "NU_ANO"} else ["DT_NOTIFIC"]
        if absent or (kind == "maternal" and "ANTSIFIL_N" in columns):
            cause = f"it has no field {listing(absent)}" if absent else "it has the fields of a congenital one"
            remedy = "Give SIFC files to --congenital and SIFG files to --maternal, with SINAN's field names."
            raise InputError(f"this is not a file of {kind} records: {cause}.", remedy, Place(str(path)))
        dates = [label for field in _DATES for label in columns.get(field, ())]
        day_first = day_comes_first(dates, reading.dates) is not False  # SINAN itself puts the day first
        for values in zip(*columns.values(), strict=True):
            yield _Record(dict(zip(columns, values, strict=True)), day_first)


def _birth_year(record: _Record, report: Counter[str]) -> int | None:
    if born := record.date("DT_NASC"):
        return born.year
    seen, age = record.date("DT_DIAG") or record.date("DT_NOTIFIC"), record.code("NU_IDADE_N")
    if seen and re.fullmatch(r"[1-4][0-9]{3}", age) and (days := int(age[1:]) * _AGE_DAYS[age[0]]) < 40_000:
        report["assumed: birth date derived from the age"] += 1
        return (seen - datetime.timedelta(days=int(days))).year
    year = seen.year if seen else record.notified
    report["assumed: born when diagnosed, as the age is unknown"] += year is not None
    return year


def _due_year(record: _Record, report: Counter[str]) -> int | None:
    seen, trimester = record.date("DT_NOTIFIC") or record.date("DT_DIAG"), record.code("CS_GESTANT")
    if not seen:
        report["assumed: due in the year of notification, as there is no date"] += record.notified is not None
        return record.notified
    report["assumed: second trimester, as it is unknown"] += trimester not in _WEEKS_LEFT
    return (seen + datetime.timedelta(weeks=_WEEKS_LEFT.get(trimester, _WEEKS_LEFT["2"]))).year


def _congenital_kind(record: _Record, report: Counter[str]) -> str | None:
    if record.code("EVO_DIAG_N") == "5":
        report["left out: discarded, not a case"] += 1
        return None
    diagnosed, treated = record.code("ANTSIFIL_N"), record.code("TRA_ESQUEM")
    if diagnosed != "1":
        report["unknown: mother's diagnosis, counted as undiagnosed"] += diagnosed not in ("2", "3", "4")
        return KINDS[2]
    report["unknown: mother's treatment, counted as untreated"] += treated not in ("1", "2", "3")
    return KINDS[0] if treated == "1" else KINDS[1]


def _maternal_kind(record: _Record, report: Counter[str]) -> str | None:
    excluded = record.code("CS_GESTANT") in ("5", "6")
    report["left out: not pregnant"] += excluded
    return None if excluded else "maternal"


class _Tally:
    def __init__(self, by_birth: bool, level: str | None) -> None:
        self._by_birth, self._level = by_birth, level
        self.counts: Counter[tuple[str, int, str]] = Counter()

    def add(
        self, records: Iterator[_Record], kind_of: Callable[..., str | None], year_of: Callable[..., int | None]
    ) -> tuple[dict[str, int], dict[int, set[int]]]:
        """The report, and the months in which each year has notifications."""
        report: Counter[str] = Counter(read=0, counted=0)
        months: dict[int, set[int]] = {}
        for record in records:
            report["read"] += 1
            if (kind := kind_of(record, report)) is None:
                continue
            if (year := year_of(record, report) if self._by_birth else record.notified) is None:
                report["left out: no usable date"] += 1
                continue
            report["counted"] += 1
            self.counts[self._region(record, report), year, kind] += 1
            date = record.date("DT_NOTIFIC")
            months.setdefault(record.notified or year, set()).update([date.month] if date else range(1, 13))
        return {key: count for key, count in report.items() if count or key in ("read", "counted")}, months

    def _region(self, record: _Record, report: Counter[str]) -> str:
        if not self._level:
            return ""
        field, digits = LEVELS[self._level]
        code = (record.code(field) or record.code("ID_MN_RESI"))[:digits]
        known = re.fullmatch(rf"[0-9]{{{digits}}}|[A-Z]{{2}}", code)
        report["unknown: place of residence"] += not known
        return code if known else "unknown"


def import_records(
    congenital: Sequence[Path], maternal: Sequence[Path], year: str, by: str | None, reading: Reading
) -> Imported:
    for option, given, allowed in (("year", year, YEARS), ("by", by, LEVELS)):
        if given is not None and given not in allowed:
            raise InputError(f"--{option} is '{given}'.", f"Use {' or '.join(allowed)}.")
    files = [path.resolve() for path in (*congenital, *maternal)]
    if twice := [path.name for path in dict.fromkeys(files) if files.count(path) > 1]:
        raise InputError(f"{listing(twice)} is given twice, and would be counted twice.", "Give each file once.")
    tally, by_birth = _Tally(year == "birth", by), year == "birth"
    place = ["ID_MN_RESI"] if by == "municipality" else []
    report, covered = {}, {}
    sources = (
        ("congenital", congenital, ["ANTSIFIL_N", "TRA_ESQUEM", *place], _congenital_kind, _birth_year),
        ("maternal", maternal, [*(["CS_GESTANT"] if by_birth else []), *place], _maternal_kind, _due_year),
    )
    for name, paths, needed, kind_of, year_of in sources:
        if paths:
            report[name], covered[name] = tally.add(_records(paths, needed, name, reading), kind_of, year_of)
    if not report.get("congenital", {}).get("counted"):
        raise InputError("no congenital record could be counted.", "Check that the files hold cases, with dates.")
    table = _table(tally.counts, covered, by is not None)
    incomplete = _incomplete(sorted(set(table["year"])), covered, by_birth)
    warnings = [
        f"The counts for {listing(incomplete)} are incomplete, or may be: the files start or end there, and cases "
        "can be notified in a neighbouring year. Remove those rows before forecasting."
    ]
    warnings += (
        [] if maternal else ["There are no maternal records, so that column is empty. Fill it in, or use --maternal."]
    )
    return Imported(table, report, incomplete, files, tuple(warnings))


def _table(
    counts: Counter[tuple[str, int, str]], covered: dict[str, dict[int, set[int]]], regions: bool
) -> pd.DataFrame:
    """No record is zero in a year that the files cover, and missing in one that they do not."""
    groups = {"maternal": "maternal", **dict.fromkeys(KINDS, "congenital")}
    reached = {(groups[kind], year) for _, year, kind in counts} | {
        (name, y) for name, ys in covered.items() for y in ys
    }
    rows = [
        (
            region,
            year,
            *(counts[region, year, kind] if (group, year) in reached else None for kind, group in groups.items()),
        )
        for region in sorted({region for region, _, _ in counts})
        for year in sorted({year for _, year, _ in counts})
    ]
    table = pd.DataFrame(rows, columns=["region", "year", *groups]).astype(dict.fromkeys(groups, "Int64"))
    return table if regions else table.drop(columns="region")


def _incomplete(years: list[int], covered: dict[str, dict[int, set[int]]], by_birth: bool) -> list[int]:
    flagged = {years[0], years[-1]}
    for name, months in covered.items():
        flagged |= {year for year in years if year not in months}
        if months and 1 not in months[min(months)]:
            flagged.add(min(months))
        if months and 12 not in months[max(months)]:
            flagged.add(max(months))
        if by_birth:  # a year also needs the notifications of the year before (mothers) or after (babies)
            flagged |= {year for year in years if year + (1 if name == "congenital" else -1) not in months}
    return sorted(flagged.intersection(years))
