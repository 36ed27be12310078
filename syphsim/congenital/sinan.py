"""SINAN notification records, each given its kind, year and place. Nothing about one record leaves this package.

The fields are those of the Ministry of Health's data dictionary, version 5. Each distinct value of a field is
read once, so the work hardly grows with the number of records.
"""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from syphsim.congenital import codes, places
from syphsim.congenital.counts import KINDS
from syphsim.errors import InputError, Place, counted, listing, shorten
from syphsim.io.records import Records
from syphsim.io.tables.periods import day_comes_first, parse_period
from syphsim.io.tables.reading import Reading

_DATES = ("DT_NASC", "DT_DIAG", "DT_NOTIFIC")
_IDENTITY = ("NU_NOTIFIC", "DT_NOTIFIC", "ID_MUNICIP")  # what SINAN itself tells notifications apart by
FIELDS = (*_DATES, *codes.CODED, "NU_ANO", "NU_IDADE_N", "SG_UF", "ID_MN_RESI", "ID_AGRAVO", "NU_NOTIFIC", "ID_MUNICIP")
_AGE_DAYS = {"1": 1 / 24, "2": 1.0, "3": 365.25 / 12, "4": 365.25}
_WEEKS_LEFT = {"1": 33.0, "2": 19.5, "3": 6.0}  # of 40, from the middle of each trimester
_DISEASES = {"congenital": (codes.CONGENITAL, "A509"), "maternal": (codes.MATERNAL, "O981")}


class RecordFile:
    """One file of `congenital` or `maternal` records. `report` counts what was unknown, assumed or left out."""

    def __init__(self, path: Path, records: Records, group: str, reading: Reading, report: Counter[str]) -> None:
        self._path, self._records, self._group, self._report = path, records, group, report
        self._table = pd.DataFrame(records.columns, dtype=object)
        dates = [label for field in _DATES if field in self._table for label in self._table[field].unique()]
        self._day_first = day_comes_first(dates, reading.dates) is not False  # SINAN itself puts the day first
        self.warnings = [f"{path.name}: {note}" for note in records.notes]
        report["read"] += len(self._table) + records.deleted
        report["left out: marked as deleted in the file"] += records.deleted

    def cases(self, by_birth: bool, level: str | None, seen: set[str]) -> pd.DataFrame:
        """A row for each case: its `kind`, `year` and `region`, and the `date` and year on which it was `notified`.

        `seen` holds the notifications of earlier files, and gains those of this one.
        """
        self._require_fields(by_birth, level)
        self._keep_the_disease()
        self._drop(self._code("NDUPLIC_N") == "2", "marked as a duplicate")
        self._drop_repeats(seen)
        is_congenital = self._group == "congenital"
        if is_congenital:
            self._drop(self._code("EVO_DIAG_N") == "5", "discarded, not a case")
        else:
            self._drop(self._code("CS_GESTANT").isin(["5", "6"]), "not pregnant")
        years = self._notified()
        if by_birth:
            years = self._birth_years() if is_congenital else self._due_years()
        self._drop(years.isna(), "no usable date")
        self._report["counted"] += len(self._table)
        residence = self._read("ID_MN_RESI", places.place_code)
        if level != "municipality":
            residence = self._read("SG_UF", places.place_code).fillna(residence)
        regions = residence.fillna("").map(
            {code: places.at_level(code, level or "state") for code in residence.fillna("").unique()}
        )
        self._report["unknown: place of residence"] += int((regions == places.UNKNOWN).sum()) if level else 0
        columns = {"kind": self._kinds() if is_congenital else "maternal", "year": years.dropna().astype(int)}
        columns |= {"date": self._date("DT_NOTIFIC"), "notified": self._notified(), "place": regions}
        return pd.DataFrame(columns).assign(region=regions if level else "")

    def _fault(self, cause: str, remedy: str) -> InputError:
        return InputError(cause, f"{remedy} {self._records.doubt}".strip(), Place(str(self._path)))

    def _require_fields(self, by_birth: bool, level: str | None) -> None:
        present, is_congenital = set(self._table.columns), self._group == "congenital"
        needed = ["ANTSIFIL_N", "TRA_ESQUEM"] if is_congenital else ["CS_GESTANT"] * by_birth
        absent = [field for field in needed + ["ID_MN_RESI"] * (level == "municipality") if field not in present]
        absent += [] if present & {*_DATES, "NU_ANO"} else ["DT_NOTIFIC"]
        absent += ["SG_UF"] if level == "state" and not present & {"SG_UF", "ID_MN_RESI"} else []
        if absent or (not is_congenital and "ANTSIFIL_N" in present):
            cause = f"it has no field {listing(absent)}" if absent else "it has the fields of a congenital one"
            remedy = "Give SIFC files to --congenital and SIFG files to --maternal, with SINAN's field names."
            raise self._fault(f"this is not a file of {self._group} records that can be counted so: {cause}.", remedy)

    def _read(self, field: str, convert: Callable[[str], Any]) -> pd.Series:
        """A field that the file lacks is read as empty."""
        column = self._table[field] if field in self._table else pd.Series("", self._table.index, object)
        positions, distinct = pd.factorize(column)
        return pd.Series(np.array([convert(text) for text in distinct], object)[positions], column.index, object)

    def _code(self, field: str) -> pd.Series:
        def code(text: str) -> str:
            found = codes.code_of(field, text)
            if found is None:
                cause = f"the field {field} has the value '{shorten(text)}', which is no code or label that is known."
                raise self._fault(cause, "Export the records with SINAN's numeric codes.")
            return found

        return self._read(field, code)

    def _date(self, field: str) -> pd.Series:
        def day(text: str) -> str | None:
            if re.fullmatch(r"[2-6][0-9]{4}", text):  # a spreadsheet's day number
                return str(np.datetime64("1899-12-30") + int(text))
            period = parse_period(text, "date", self._day_first)
            return str(period.date) if period and period.unit == "day" and (period.year or 0) > 1900 else None

        return pd.to_datetime(self._read(field, day), format="%Y-%m-%d").astype("datetime64[s]")

    def _drop(self, unwanted: pd.Series, why: str) -> None:
        self._report[f"left out: {why}"] += int(unwanted.sum())
        self._table = self._table[~unwanted.astype(bool)]

    def _keep_the_disease(self) -> None:
        (wanted, code), diseases = _DISEASES[self._group], self._read("ID_AGRAVO", codes.disease_of)
        other = ~diseases.isin([wanted, ""])
        if not other.any():
            return
        found = listing(self._table.loc[other, "ID_AGRAVO"].unique(), 4)
        if not (diseases == wanted).any():
            remedy = "Give SIFC files to --congenital and SIFG files to --maternal. SIFA holds acquired syphilis."
            raise self._fault(f"ID_AGRAVO is {found}, where that of {self._group} syphilis is {code}.", remedy)
        self.warnings.append(
            f"{self._path.name}: left out {counted(int(other.sum()), 'record')} with ID_AGRAVO {found}."
        )
        self._drop(other, "another disease")

    def _drop_repeats(self, seen: set[str]) -> None:
        if not set(_IDENTITY) <= set(self._table.columns) or self._table.empty:
            return
        numbers, dates = self._read("NU_NOTIFIC", codes.bare), self._date("DT_NOTIFIC").astype("int64")
        keys = (numbers + " " + dates.astype(str).astype(object) + " " + self._read("ID_MUNICIP", codes.bare))[
            numbers != ""
        ]
        repeated = keys.isin(seen).reindex(self._table.index, fill_value=False)
        seen.update(keys)
        if repeated.any():
            count = counted(int(repeated.sum()), "notification")
            self.warnings.append(f"{self._path.name} overlaps an earlier file: {count} in both, counted once.")
        self._drop(repeated, "already in an earlier file")

    def _notified(self) -> pd.Series:
        stated = self._read(
            "NU_ANO", lambda text: codes.bare(text) if re.fullmatch(r"(19|20)\d\d", codes.bare(text)) else None
        )
        return self._date("DT_NOTIFIC").dt.year.fillna(pd.to_numeric(stated))

    def _note(self, what: str, among: pd.Series) -> None:
        self._report[what] += int(among.sum())

    def _birth_years(self) -> pd.Series:
        born, seen = self._date("DT_NASC").dt.year, self._date("DT_DIAG").fillna(self._date("DT_NOTIFIC"))
        derived = (seen - _days(self._read("NU_IDADE_N", _age_in_days))).dt.year
        diagnosed = seen.dt.year.fillna(self._notified())
        self._note("assumed: birth date derived from the age", born.isna() & derived.notna())
        self._note(
            "assumed: born when diagnosed, as the age is unknown", born.isna() & derived.isna() & diagnosed.notna()
        )
        return born.fillna(derived).fillna(diagnosed)

    def _due_years(self) -> pd.Series:
        seen, notified = self._date("DT_NOTIFIC").fillna(self._date("DT_DIAG")), self._notified()
        weeks = self._code("CS_GESTANT").map(_WEEKS_LEFT).astype(float)
        self._note("assumed: due in the year of notification, as there is no date", seen.isna() & notified.notna())
        self._note("assumed: second trimester, as it is unknown", seen.notna() & weeks.isna())
        return (seen + _days(7 * weeks.fillna(_WEEKS_LEFT["2"]))).dt.year.fillna(notified)

    def _kinds(self) -> pd.Series:
        diagnosed, treated = self._code("ANTSIFIL_N"), self._code("TRA_ESQUEM")
        in_care = diagnosed == "1"
        self._note("unknown: mother's diagnosis, counted as undiagnosed", ~diagnosed.isin(list("1234")))
        self._note("unknown: mother's treatment, counted as untreated", in_care & ~treated.isin(list("123")))
        return pd.Series(np.select([in_care & (treated == "1"), in_care], KINDS[:2], KINDS[2]), diagnosed.index)


def _age_in_days(text: str) -> float | None:
    age = codes.bare(text)
    days = int(age[1:]) * _AGE_DAYS[age[0]] if re.fullmatch(r"[1-4][0-9]{3}", age) else None
    return days if days is not None and days < 40_000 else None


def _days(counts: pd.Series) -> pd.Series:
    return pd.to_timedelta(np.floor(counts.astype(float)), unit="D").astype("timedelta64[s]")
