"""A yearly table of maternal cases or live births, as TabNet gives it: for one place, or with a row for each."""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from syphsim.congenital import places
from syphsim.errors import counted, listing
from syphsim.io.tables.across import runs_across
from syphsim.io.tables.entries import Entries, read_entries
from syphsim.io.tables.grid import Row
from syphsim.io.tables.periods import Period, is_unknown
from syphsim.io.tables.reading import Reading
from syphsim.io.tables.selection import select_rows
from syphsim.io.tables.table import Table, read_table
from syphsim.io.text import loose

_GREAT_REGION = re.compile(r"\d?(regiao)?(norte|nordeste|sudeste|sul|centrooeste)|brasil|brazil")
_WRONG_TITLE = {"maternal": "adquirida|congenita|nascidosvivos", "live_births": "sifilis"}
Cell = tuple[str, int, float]
"""A place as the table labels it, a year, and their count."""


@dataclass(frozen=True)
class Yearly:
    """`counts` is by region and year, with an empty region for the whole. `names` holds those of municipalities."""

    counts: dict[tuple[str, int], float]
    names: dict[str, str]
    warnings: list[str]


def read_yearly(path: Path, what: str, level: str | None, reading: Reading, where: Mapping[str, str]) -> Yearly:
    """`what` is maternal or live_births."""
    table = read_table(path, replace(reading, count=reading.count if what == "maternal" else None))
    _require_subject(table, what)
    table = select_rows(table, where)
    found = _cells(table, level)
    codes = {label: places.place_code(label) for label in {label for label, _, _ in found}}
    if level and any(code and len(code) < places.LEVELS[level] for code in codes.values()):
        raise table.fault(f"the table is by state, and the counts are wanted by {level}.", "Export it by municipality.")
    counts: dict[tuple[str, int], float] = defaultdict(float)
    for label, year, value in found:
        counts[places.at_level(codes[label], level) if level else "", year] += value
    names = {code: re.sub(r"^\W*[0-9]+\W*", "", label) for label, code in codes.items() if code and len(code) > 2}
    warnings = table.warnings
    warnings = (
        warnings if len(warnings) <= 6 else [*warnings[:5], f"There are {counted(len(warnings) - 5, 'more note')}."]
    )
    return Yearly(dict(counts), names, [f"{path.name}: {warning}" for warning in warnings])


def _cells(table: Table, level: str | None) -> list[Cell]:
    if (column := _place_column(table)) is not None:
        return _by_row(table, column)
    across = [name for name in table.columns if places.place_code(name)]
    if len(across) > 1:
        return [cell for name in across for cell in _by_year(read_entries(table, None, name, {}, counts=True), name)]
    if level:
        remedy = "Export it with a row for each, or leave out --by."
        raise table.fault(f"the table has no {level} codes or names.", remedy)
    return _by_year(read_entries(table, None, None, {}, counts=True), "")


def _require_subject(table: Table, what: str) -> None:
    title = loose(" ".join(table.titles[:1]))
    if re.search(_WRONG_TITLE[what], title) and not (what == "maternal" and "gestante" in title):
        remedy = "Give syphilis in pregnancy (sífilis em gestante) to --maternal, and live births to --births."
        raise table.fault(f"this table is of '{listing(table.titles[:1])}'.", remedy)


def _place_column(table: Table) -> int | None:
    for index in range(len(table.columns)):
        labels = [label for label in dict.fromkeys(table.column(index)) if not _is_subtotal(label)]
        named = not table.is_numeric(index) or re.search("uf|estado|state|munic|regi|ibge", loose(table.names[index]))
        if named and labels and sum(bool(places.place_code(label)) for label in labels) >= 0.6 * len(labels):
            return index
    return None


def _is_subtotal(label: str) -> bool:
    return bool(_GREAT_REGION.fullmatch(loose(label)))


def _by_row(table: Table, column: int) -> list[Cell]:
    """Great regions are left out, and so is a state that is given with its municipalities."""
    rows: dict[str, list[Row]] = {}
    for row in table.rows:
        if not _is_subtotal(row[1][column]):
            rows.setdefault(row[1][column], []).append(row)
    codes = {label: places.place_code(label) for label in rows}
    if strange := [label for label, code in codes.items() if not code and not is_unknown(label)]:
        table.notes.append(f"Counted under an unknown place: {listing(strange, 5)}.")
    divided = {code[:2] for code in codes.values() if code and len(code) > 2}
    value = None if runs_across(table, None, None, {column}) or table.reading.count else _count_column(table, column)
    kept = {label: rows[label] for label, code in codes.items() if code not in divided}

    def read(some: list[Row], repeats: bool) -> list[Cell]:
        part = replace(table, rows=some, totals=[], footnotes=[])
        return _by_year(read_entries(part, None, value, {}, repeats, counts=True), column)

    if not (table.reading.sum or table.reading.count):
        found = read([row for some in kept.values() for row in some], repeats=True)
        if len({(label, year) for label, year, _ in found}) == len(found):
            return found
    return [cell for some in kept.values() for cell in read(some, repeats=False)]


def _count_column(table: Table, place: int) -> str | None:
    """Chosen on the whole table, since a few rows may not show which columns are numbers."""
    whole = replace(table, reading=replace(table.reading, sum=False))
    return read_entries(whole, None, None, {table.columns[place]: table.rows[0][1][place]}, True, True).value_header


def _by_year(entries: Entries, place: str | int) -> list[Cell]:
    """`place` is the label of them all, or the column that holds each row's."""
    found = []
    for stamp, value, label, row in zip(entries.stamps, entries.values, entries.labels, entries.rows, strict=True):
        if not isinstance(stamp, Period) or stamp.unit != "year" or stamp.year is None or stamp.first_month > 1:
            raise entries.table.fault(f"'{label}' is not a calendar year.", "Export the table by year.", row)
        if value < 0 or value > 1e12 or (np.isfinite(value) and value % 1):
            raise entries.table.fault(f"{value:g} is not a count.", "Export counts, and not rates.", row)
        found.append((place if isinstance(place, str) else row[1][place], stamp.year, value))
    return found
