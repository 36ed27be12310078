"""Reading a yearly table of maternal cases or live births as TabNet exports it, for one place or for several."""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from syphsim.congenital.sinan import CODE_DIGITS, code_at_level, place_code
from syphsim.errors import collect_warnings, counted, listing, warn
from syphsim.io.tables.cells import is_unknown
from syphsim.io.tables.entries import Entries, read_entries
from syphsim.io.tables.grid import Row
from syphsim.io.tables.layout import is_wide
from syphsim.io.tables.periods import Period
from syphsim.io.tables.reading import Reading
from syphsim.io.tables.selection import select_rows
from syphsim.io.tables.table import DataTable, read_table
from syphsim.io.text import match_key

_GREAT_REGION = re.compile(r"\d?(regiao)?(norte|nordeste|sudeste|sul|centrooeste)|brasil|brazil")
_WRONG_TITLE = {"maternal": "adquirida|congenita|nascidosvivos", "live_births": "sifilis"}
_PLACE_NAME = re.compile("uf|estado|state|munic|regi|ibge")
_MOST_WARNINGS = 6

_PlaceCount = tuple[str, int, float]
"""A place as the table labels it, a year, and their count."""


@dataclass(frozen=True)
class YearlyCounts:
    """`counts` is by region and year, with an empty region for the whole. `names` holds those of municipalities."""

    counts: dict[tuple[str, int], float]
    names: dict[str, str]


def read_yearly(path: Path, what: str, level: str | None, reading: Reading, where: Mapping[str, str]) -> YearlyCounts:
    """Read a table of `maternal` cases or `live_births`, added up to the `level` of states or municipalities."""
    if what != "maternal":
        reading = replace(reading, count=None)
    with collect_warnings() as warnings:
        table = read_table(path, reading)
        _require_subject(table, what)
        table = select_rows(table, where)
        found = _place_counts(table, level)
        table.warn_of_unused_options()
    if len(warnings) > _MOST_WARNINGS:
        kept = warnings[: _MOST_WARNINGS - 1]
        warnings = [*kept, f"There are {counted(len(warnings) - len(kept), 'more warning')}."]
    warn(*(f"{path.name}: {warning}" for warning in warnings))

    codes = {label: place_code(label) for label in {label for label, _, _ in found}}
    if level and any(code and len(code) < CODE_DIGITS[level] for code in codes.values()):
        raise table.fault(f"the table is by state, and the counts are wanted by {level}.", "Export it by municipality.")
    counts: dict[tuple[str, int], float] = defaultdict(float)
    for label, year, value in found:
        region = code_at_level(codes[label], level) if level else ""
        counts[region, year] += value
    names = {code: re.sub(r"^\W*[0-9]+\W*", "", label) for label, code in codes.items() if code and len(code) > 2}
    return YearlyCounts(dict(counts), names)


def _require_subject(table: DataTable, what: str) -> None:
    title = match_key(" ".join(table.titles[:1]))
    if re.search(_WRONG_TITLE[what], title) and not (what == "maternal" and "gestante" in title):
        remedy = "Give syphilis in pregnancy (sífilis em gestante) to --maternal, and live births to --births."
        raise table.fault(f"this table is about '{listing(table.titles[:1])}'.", remedy)


def _place_counts(table: DataTable, level: str | None) -> list[_PlaceCount]:
    """Read a table with a row for each place, a column for each place, or no places."""
    column = _place_column(table)
    if column is not None:
        return _read_place_rows(table, column)
    place_columns = [name for name in table.columns if place_code(name)]
    if len(place_columns) > 1:
        found = []
        for name in place_columns:
            found += _by_year(read_entries(table, None, name, {}, counts=True), name)
        return found
    if level:
        remedy = "Export it with a row for each, or leave out --by."
        raise table.fault(f"the table has no {level} codes or names.", remedy)
    return _by_year(read_entries(table, None, None, {}, counts=True), "")


def _place_column(table: DataTable) -> int | None:
    for index in range(len(table.columns)):
        labels = [label for label in dict.fromkeys(table.column(index)) if not _is_great_region(label)]
        if table.is_numeric(index) and not _PLACE_NAME.search(match_key(table.names[index])):
            continue
        if labels and sum(bool(place_code(label)) for label in labels) >= 0.6 * len(labels):
            return index
    return None


def _is_great_region(label: str) -> bool:
    return bool(_GREAT_REGION.fullmatch(match_key(label)))


def _read_place_rows(table: DataTable, column: int) -> list[_PlaceCount]:
    """Read the rows of each place, leaving out the great regions and any state that comes with its municipalities."""
    rows_by_place: dict[str, list[Row]] = {}
    for row in table.rows:
        label = row[1][column]
        if not _is_great_region(label):
            rows_by_place.setdefault(label, []).append(row)
    codes = {label: place_code(label) for label in rows_by_place}
    if unrecognized := [label for label, code in codes.items() if not code and not is_unknown(label)]:
        warn(f"These places are not recognized, and are counted as unknown: {listing(unrecognized, 5)}.")
    divided_states = {code[:2] for code in codes.values() if code and len(code) > 2}
    kept = [rows for label, rows in rows_by_place.items() if codes[label] not in divided_states]
    value = None if is_wide(table, None, None, {column}) or table.reading.count else _count_column(table, column)

    def read(rows: list[Row], repeats: bool) -> list[_PlaceCount]:
        part = replace(table, rows=rows, totals=[], footnotes=[])
        return _by_year(read_entries(part, None, value, {}, repeats, counts=True), column)

    if not (table.reading.sum or table.reading.count):  # one pass is enough if each place has one row for each year
        found = read([row for rows in kept for row in rows], repeats=True)
        if len({(label, year) for label, year, _ in found}) == len(found):
            return found
    return [count for rows in kept for count in read(rows, repeats=False)]


def _count_column(table: DataTable, place: int) -> str:
    """Name the column of counts once for the whole table, since a few rows may not show which columns are numbers."""
    unsummed = replace(table, reading=replace(table.reading, sum=False))
    first_place = {table.columns[place]: table.column(place)[0]}
    return read_entries(unsummed, None, None, first_place, repeats=True, counts=True).value_header


def _by_year(entries: Entries, place: str | int) -> list[_PlaceCount]:
    """Check that the entries are yearly counts. `place` labels them all, or is the column with each row's place."""
    found = []
    for time, value, label, row in zip(entries.times, entries.values, entries.labels, entries.rows, strict=True):
        if not isinstance(time, Period) or time.unit != "year" or time.year is None or time.first_month > 1:
            raise entries.table.fault(f"'{label}' is not a calendar year.", "Export the table by year.", row)
        if value < 0 or value > 1e12 or (np.isfinite(value) and value % 1):
            raise entries.table.fault(f"{value:g} is not a count.", "Export counts, and not rates.", row)
        found.append((place if isinstance(place, str) else row[1][place], time.year, value))
    return found
