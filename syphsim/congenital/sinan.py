"""SINAN notification records, each given its kind, year and place. Nothing about one record leaves this package.

The fields and codes are those of the Ministry of Health's data dictionary, version 5, and the places are coded as by
IBGE. Each distinct value of a field is read once, so the work hardly grows with the number of records.
"""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from syphsim.congenital.counts import KINDS
from syphsim.errors import InputError, Place, counted, listing, shorten, warn
from syphsim.io.records import Records
from syphsim.io.tables.periods import day_comes_first, parse_period
from syphsim.io.tables.reading import Reading
from syphsim.io.text import match_key

_CONGENITAL, _MATERNAL = "A50", "O981"  # the start of each disease's ICD-10 code
_DISEASES = {"congenital": (_CONGENITAL, "A509"), "maternal": (_MATERNAL, "O981")}
_UNKNOWN_LABEL = "ign|branco|unknown|missing|seminforma|naoinformad|^(na|nan|null|none)$"
# Each coded field's labels, in Portuguese and English, without accents or spaces. The first that matches holds.
_LABELS = {
    "ANTSIFIL_N": {
        "4": "naorealiz|nottested|notdone",
        "3": "apos|after",
        "1": "prenatal|antenatal",
        "2": "parto|curetagem|delivery",
    },
    "TRA_ESQUEM": {
        "2": "inadequa|naoadequa|notadequa",
        "1": "adequa",
        "3": "naorealiz|naotrat|nenhum|nottreated|untreated|notdone",
    },
    "EVO_DIAG_N": {
        "5": "descart|discard",
        "1": "recente|precoce|early",
        "2": "tardia|late",
        "3": "abort",
        "4": "natimort|stillb",
    },
    "CS_GESTANT": {
        "6": "naoseaplica|notapplic",
        "1": "^(1|primeiro|first).{0,2}trim",
        "2": "^(2|segundo|second).{0,2}trim",
        "3": "^(3|terceiro|third).{0,2}trim",
        "5": "^(nao|no|naogestante|notpregnant)$",
    },
    "NDUPLIC_N": {"1": "naoeduplic|notdup|^(nao|no)$", "0": "naoidentific", "2": "duplic|naocontar|^(sim|yes)$"},
}
_DATES = ("DT_NASC", "DT_DIAG", "DT_NOTIFIC")
_IDENTITY = ("NU_NOTIFIC", "DT_NOTIFIC", "ID_MUNICIP")  # what SINAN itself tells notifications apart by
FIELDS = (*_DATES, *_LABELS, "NU_ANO", "NU_IDADE_N", "SG_UF", "ID_MN_RESI", "ID_AGRAVO", "NU_NOTIFIC", "ID_MUNICIP")
_AGE_DAYS = {"1": 1 / 24, "2": 1.0, "3": 365.25 / 12, "4": 365.25}
_WEEKS_LEFT = {"1": 33.0, "2": 19.5, "3": 6.0}  # of 40, from the middle of each trimester

UNKNOWN_PLACE = "unknown"
CODE_DIGITS = {"state": 2, "municipality": 6}
"""The length of each level's code. A municipality's code starts with its state's."""
_STATES = (
    "11 RO Rondônia|12 AC Acre|13 AM Amazonas|14 RR Roraima|15 PA Pará|16 AP Amapá|17 TO Tocantins|21 MA Maranhão|"
    "22 PI Piauí|23 CE Ceará|24 RN Rio Grande do Norte|25 PB Paraíba|26 PE Pernambuco|27 AL Alagoas|28 SE Sergipe|"
    "29 BA Bahia|31 MG Minas Gerais|32 ES Espírito Santo|33 RJ Rio de Janeiro|35 SP São Paulo|41 PR Paraná|"
    "42 SC Santa Catarina|43 RS Rio Grande do Sul|50 MS Mato Grosso do Sul|51 MT Mato Grosso|52 GO Goiás|"
    "53 DF Distrito Federal"
)
_STATE_ROWS = [row.split(" ", 2) for row in _STATES.split("|")]
STATE_NAMES = {code: name for code, _, name in _STATE_ROWS}
_STATE_CODES = {match_key(form): row[0] for row in _STATE_ROWS for form in row}


class RecordFile:
    """One file of `congenital` or `maternal` records. `report` counts what was unknown, assumed or left out."""

    def __init__(self, path: Path, records: Records, group: str, reading: Reading, report: Counter[str]) -> None:
        self._path = path
        self._records = records
        self._group = group
        self._report = report
        self._table = pd.DataFrame(records.columns, dtype=object)
        dates = [label for field in _DATES if field in self._table for label in self._table[field].unique()]
        self._day_first = day_comes_first(dates, reading.dates) is not False  # SINAN itself puts the day first
        warn(*(f"{path.name}: {warning}" for warning in records.warnings))
        report["read"] += len(self._table) + records.deleted
        report["left out: marked as deleted in the file"] += records.deleted

    def cases(self, by_birth: bool, level: str | None, seen: set[str]) -> pd.DataFrame:
        """Return a row for each case: its `kind`, `year` and `region`, and the `date` and year it was `notified`.

        `place` is its region, or its state if there is no `level`. `seen` holds the notifications of earlier files, and
        gains those of this one.
        """
        self._require_fields(by_birth, level)
        self._drop_other_diseases()
        self._drop(self._code("NDUPLIC_N") == "2", "marked as a duplicate")
        self._drop_repeats(seen)
        is_congenital = self._group == "congenital"
        if is_congenital:
            self._drop(self._code("EVO_DIAG_N") == "5", "discarded, not a case")
        else:
            self._drop(self._code("CS_GESTANT").isin(["5", "6"]), "not pregnant")
        if not by_birth:
            years = self._notification_years()
        else:
            years = self._birth_years() if is_congenital else self._due_years()
        self._drop(years.isna(), "no usable date")
        self._report["counted"] += len(self._table)
        places = self._places(level)
        columns = {
            "kind": self._kinds() if is_congenital else "maternal",
            "year": years.dropna().astype(int),
            "date": self._date("DT_NOTIFIC"),
            "notified": self._notification_years(),
            "place": places,
        }
        return pd.DataFrame(columns).assign(region=places if level else "")

    def _require_fields(self, by_birth: bool, level: str | None) -> None:
        present = set(self._table.columns)
        needed = []
        if self._group == "congenital":
            needed += ["ANTSIFIL_N", "TRA_ESQUEM"]
        elif by_birth:
            needed.append("CS_GESTANT")
        if level == "municipality":
            needed.append("ID_MN_RESI")
        if not present & {*_DATES, "NU_ANO"}:
            needed.append("DT_NOTIFIC")
        if level == "state" and "ID_MN_RESI" not in present:
            needed.append("SG_UF")
        absent = [field for field in needed if field not in present]
        if absent or (self._group == "maternal" and "ANTSIFIL_N" in present):
            cause = f"it has no field {listing(absent)}" if absent else "it has the fields of a congenital file"
            remedy = "Give SIFC files to --congenital and SIFG files to --maternal, with SINAN's field names."
            raise self._error(f"this file cannot be counted as {self._group} records: {cause}.", remedy)

    def _error(self, cause: str, remedy: str) -> InputError:
        return InputError(cause, f"{remedy} {self._records.encoding_hint}".strip(), Place(str(self._path)))

    # Records that are left out

    def _drop(self, unwanted: pd.Series, why: str) -> None:
        self._report[f"left out: {why}"] += int(unwanted.sum())
        self._table = self._table[~unwanted.astype(bool)]

    def _drop_other_diseases(self) -> None:
        wanted, full_code = _DISEASES[self._group]
        diseases = self._read("ID_AGRAVO", _disease_of)
        is_other = ~diseases.isin([wanted, ""])
        if not is_other.any():
            return
        found = listing(self._table.loc[is_other, "ID_AGRAVO"].unique(), 4)
        if not (diseases == wanted).any():
            remedy = "Give SIFC files to --congenital and SIFG files to --maternal. SIFA holds acquired syphilis."
            raise self._error(f"ID_AGRAVO is {found}, but the code for {self._group} syphilis is {full_code}.", remedy)
        warn(f"{self._path.name}: left out {counted(int(is_other.sum()), 'record')} with ID_AGRAVO {found}.")
        self._drop(is_other, "another disease")

    def _drop_repeats(self, seen: set[str]) -> None:
        if not set(_IDENTITY) <= set(self._table.columns) or self._table.empty:
            return
        numbers = self._read("NU_NOTIFIC", _bare_code)
        dates = self._date("DT_NOTIFIC").astype("int64").astype(str).astype(object)
        municipalities = self._read("ID_MUNICIP", _bare_code)
        keys = (numbers + " " + dates + " " + municipalities)[numbers != ""]
        repeated = keys.isin(seen).reindex(self._table.index, fill_value=False)
        seen.update(keys)
        if repeated.any():
            count = counted(int(repeated.sum()), "notification")
            warn(f"{self._path.name} overlaps an earlier file: {count} in both, counted once.")
        self._drop(repeated, "already in an earlier file")

    # Each case's kind, year and place

    def _kinds(self) -> pd.Series:
        diagnosed, treated = self._code("ANTSIFIL_N"), self._code("TRA_ESQUEM")
        in_care = diagnosed == "1"
        self._tally("unknown: mother's diagnosis, counted as undiagnosed", ~diagnosed.isin(list("1234")))
        self._tally("unknown: mother's treatment, counted as untreated", in_care & ~treated.isin(list("123")))
        return pd.Series(np.select([in_care & (treated == "1"), in_care], KINDS[:2], KINDS[2]), diagnosed.index)

    def _notification_years(self) -> pd.Series:
        stated = pd.to_numeric(self._read("NU_ANO", _four_digit_year))
        return self._date("DT_NOTIFIC").dt.year.fillna(stated)

    def _birth_years(self) -> pd.Series:
        """Use the date of birth, or else the date of diagnosis less the age, or else the year of diagnosis."""
        born = self._date("DT_NASC").dt.year
        diagnosis_date = self._date("DT_DIAG").fillna(self._date("DT_NOTIFIC"))
        from_age = (diagnosis_date - _as_timedelta(self._read("NU_IDADE_N", _age_in_days))).dt.year
        diagnosed = diagnosis_date.dt.year.fillna(self._notification_years())
        self._tally("assumed: birth date derived from the age", born.isna() & from_age.notna())
        lacks_age = born.isna() & from_age.isna()
        self._tally("assumed: born when diagnosed, as the age is unknown", lacks_age & diagnosed.notna())
        return born.fillna(from_age).fillna(diagnosed)

    def _due_years(self) -> pd.Series:
        """Use the date of notification plus the weeks of pregnancy that are left, or else the year of notification."""
        date = self._date("DT_NOTIFIC").fillna(self._date("DT_DIAG"))
        notified = self._notification_years()
        weeks = self._code("CS_GESTANT").map(_WEEKS_LEFT).astype(float)
        self._tally("assumed: due in the year of notification, as there is no date", date.isna() & notified.notna())
        self._tally("assumed: second trimester, as it is unknown", date.notna() & weeks.isna())
        return (date + _as_timedelta(7 * weeks.fillna(_WEEKS_LEFT["2"]))).dt.year.fillna(notified)

    def _places(self, level: str | None) -> pd.Series:
        residence = self._read("ID_MN_RESI", place_code)
        if level != "municipality":
            residence = self._read("SG_UF", place_code).fillna(residence)
        residence = residence.fillna("")
        places = residence.map({code: code_at_level(code, level or "state") for code in residence.unique()})
        if level:
            self._tally("unknown: place of residence", places == UNKNOWN_PLACE)
        return places

    def _tally(self, what: str, among: pd.Series) -> None:
        self._report[what] += int(among.sum())

    # Reading a field

    def _read(self, field: str, convert: Callable[[str], Any]) -> pd.Series:
        """Convert each value of a field. A field that the file lacks is read as empty."""
        column = self._table[field] if field in self._table else pd.Series("", self._table.index, object)
        positions, distinct = pd.factorize(column)
        return pd.Series(np.array([convert(text) for text in distinct], object)[positions], column.index, object)

    def _code(self, field: str) -> pd.Series:
        def code(text: str) -> str:
            found = _code_of(field, text)
            if found is None:
                cause = f"the field {field} has the value '{shorten(text)}', which is not a known code or label."
                raise self._error(cause, "Export the records with SINAN's numeric codes.")
            return found

        return self._read(field, code)

    def _date(self, field: str) -> pd.Series:
        def day(text: str) -> str | None:
            if re.fullmatch(r"[2-6][0-9]{4}", text):  # a spreadsheet's day number
                return str(np.datetime64("1899-12-30") + int(text))
            period = parse_period(text, "date", self._day_first)
            return str(period.date) if period and period.unit == "day" and (period.year or 0) > 1900 else None

        return pd.to_datetime(self._read(field, day), format="%Y-%m-%d").astype("datetime64[s]")


def _code_of(field: str, text: str) -> str | None:
    """Return a field's code from a code or a label: empty if unknown, and None if the label is not recognized."""
    if numbered := re.fullmatch(r"([0-9]+)(\s*[-–.:)]\s*\D.*)?", _bare_code(text)):
        return numbered[1]
    label = match_key(text)
    if not label or re.search(_UNKNOWN_LABEL, label):
        return ""
    return next((code for code, pattern in _LABELS[field].items() if re.search(pattern, label)), None)


def _bare_code(text: str) -> str:
    """Remove the decimals or leading zeros that a spreadsheet adds to a code."""
    return re.sub(r"^0+(?=\d)|[.,]0*$", "", text)


def _disease_of(text: str) -> str:
    """Return the code of congenital or maternal syphilis if the text names one, or else the text itself."""
    label = match_key(text)
    if label.startswith("a50") or "congenit" in label:
        return _CONGENITAL
    return _MATERNAL if label.startswith(("o981", "0981")) or re.search("gesta|gravid|pregnan", label) else text


def _four_digit_year(text: str) -> str | None:
    year = _bare_code(text)
    return year if re.fullmatch(r"(19|20)\d\d", year) else None


def _age_in_days(text: str) -> float | None:
    """Decode an age whose first digit is its unit: hours, days, months or years."""
    age = _bare_code(text)
    days = int(age[1:]) * _AGE_DAYS[age[0]] if re.fullmatch(r"[1-4][0-9]{3}", age) else None
    return days if days is not None and days < 40_000 else None


def _as_timedelta(counts: pd.Series) -> pd.Series:
    return pd.to_timedelta(np.floor(counts.astype(float)), unit="D").astype("timedelta64[s]")


def place_code(label: str) -> str | None:
    """Return the IBGE code in `35`, `SP`, `São Paulo`, `35 São Paulo` or `355030 SAO PAULO`, if there is one.

    A seventh digit is a check digit, and is dropped.
    """
    number = re.match(r"\W*([0-9]+)", label)
    if not number:
        return _STATE_CODES.get(match_key(label))
    return number[1][:6] if len(number[1]) in (2, 6, 7) and number[1][:2] in STATE_NAMES else None


def code_at_level(code: str | None, level: str) -> str:
    """Return the code of the state or municipality that contains a place, or UNKNOWN_PLACE."""
    digits = CODE_DIGITS[level]
    return code[:digits] if code and len(code) >= digits else UNKNOWN_PLACE
