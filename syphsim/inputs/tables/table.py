"""A grid as named columns, with its titles, footnotes and Total rows set apart."""

from __future__ import annotations

import math
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from syphsim.arrays import Array
from syphsim.errors import InputError, Place, choices, listing, shorten
from syphsim.inputs.numbers import both_readings
from syphsim.inputs.tables import cells
from syphsim.inputs.tables.grid import Grid, Reading, option
from syphsim.inputs.tables.periods import is_total, parse_period
from syphsim.inputs.text import loose

Row = tuple[int, list[str]]
_NOTE = re.compile(
    r"[*†‡^#(]|(source|fonte|fuente|note|nota|obs|legend|footnote|data from|dados|generated|export|注|数据来源)", re.I
)


@dataclass(frozen=True)
class Table:
    """Every row has a cell for each column. `notes` gathers what a reader should tell the user."""

    grid: Grid
    reading: Reading
    titles: list[str]
    header_line: int
    columns: list[str]
    rows: list[Row]
    totals: list[Row]
    footnotes: int
    notes: list[str] = field(default_factory=list)

    def place(self, row: Row | None = None) -> Place:
        line, content = row or (self.header_line, self.columns)
        return Place(self.grid.file, line, (self.grid.delimiter or " | ").join(content)[:400])

    def fault(self, cause: str, remedy: str, row: Row | None = None) -> InputError:
        return InputError(cause, remedy, self.place(row))

    def column(self, index: int) -> list[str]:
        return [content[index] for _, content in self.rows]

    def matching(self, name: str) -> list[int]:
        exact = [index for index, column in enumerate(self.columns) if column == name]
        return exact or [index for index, column in enumerate(self.columns) if loose(column) == loose(name) != ""]

    def find(self, name: str) -> int:
        """A column by name, whatever its case, accents and spacing, or by the start of its name."""
        found = self.matching(name)
        if not found and len(loose(name)) >= 3:
            found = [index for index, column in enumerate(self.columns) if loose(column).startswith(loose(name))]
            self.notes.extend(f"'{name}' is taken to be the column '{self.columns[index]}'." for index in found[:1])
        if len(found) > 1:
            names = listing(self.columns[index] for index in found)
            raise self.fault(f"'{name}' matches several columns: {names}.", "Give the whole name, or rename one.")
        if not found:
            raise self.fault(f"the table has no column '{shorten(name)}'.", choices(name, self.columns, "columns"))
        return found[0]

    def where(self, wanted: Mapping[str, str]) -> Table:
        """The rows with these values. A place may be given without its code, or by its code alone."""
        table = self
        for name, value in wanted.items():
            index = self.find(name)
            rows = table.rows + table.totals
            present = list(dict.fromkeys(content[index] for _, content in rows))
            tests = (
                lambda label, value: label == value,
                lambda label, value: loose(label) == loose(value),
                lambda label, value: loose(value) in map(loose, re.split(r"(?<=\d)\s+", label, maxsplit=1)),
            )
            found = next((hits for test in tests if (hits := [label for label in present if test(label, value)])), [])
            if not found:
                raise self.fault(
                    f"no row has {self.columns[index]} = {shorten(value)}.", choices(value, present, "values")
                )
            if len({" ".join(label.casefold().split()) for label in found}) > 1:
                raise self.fault(f"'{value}' could be {listing(found)}.", "Give the value exactly as the file has it.")
            kept, totals = ([row for row in part if row[1][index] in found] for part in (table.rows, table.totals))
            table = replace(table, rows=kept or totals, totals=totals if kept else [])
        return table

    @cached_property
    def _marks_anywhere(self) -> set[str]:
        return cells.marks_shown(cell for _, content in self.grid.rows[:50_000] if len(content) > 1 for cell in content)

    def numbers(self, spots: Sequence[tuple[Row, int]], counts: bool = False) -> Array:
        """The cells at these rows and columns, NaN where missing. `counts` are whole, which settles 1.234."""
        texts = [content[index] for (_, content), index in spots]
        found = [cells.meanings(text) for text in texts]
        mark = self._decimal_mark(texts)
        for position, meaning in enumerate(found):
            if not meaning or (mark and mark not in meaning):
                row, index = spots[position]
                form = f" with a decimal {'point' if mark == '.' else 'comma'}" if meaning else ""
                cause = f"'{shorten(texts[position])}' in the column '{self.columns[index]}' is not a number{form}."
                raise self.fault(cause, "Correct it, or leave the cell empty if the value is missing.", row)
        unsure = next(
            (i for i, meaning in enumerate(found) if len(meaning) == 2 and abs(meaning["."] - meaning[","]) > 0), None
        )
        if unsure is not None and not mark:
            mark = self._guess_mark(texts[unsure], spots[unsure][0], counts)
        return np.array(
            [
                meaning.get(mark or ".", math.nan) if len(meaning) == 2 else next(iter(meaning.values()))
                for meaning in found
            ]
        )

    def _decimal_mark(self, texts: list[str]) -> str | None:
        if self.reading.decimal:
            return "." if self.reading.decimal.lower() in ("point", ".") else ","
        shown = cells.marks_shown(texts)
        return min(shown, key=lambda mark: sum(mark not in cells.meanings(text) for text in texts)) if shown else None

    def _guess_mark(self, text: str, row: Row, counts: bool) -> str:
        meaning = cells.meanings(text)
        if counts:
            return max(meaning, key=lambda mark: abs(meaning[mark]))
        if len(self._marks_anywhere) == 1:
            return next(iter(self._marks_anywhere))
        if self.grid.delimiter == ",":
            self.notes.append(
                f"'{text}' is read as {meaning['.']:.15g}, as commas separate the cells. If that is wrong, use "
                f"{option('decimal', 'comma')}."
            )
            return "."
        remedy = f"Say which mark is the decimal one, with {option('decimal', 'point or comma')}."
        raise self.fault(f"'{text}' could mean {both_readings(meaning)}.", remedy, row)

    def check_total(self, parts: Array, stated: float, what: str) -> None:
        if (
            np.isfinite(parts).all()
            and abs(parts.sum() - stated) > 1e-9 * abs(stated)
            and (parts == parts.round()).all()
        ):
            self.notes.append(
                f"The values of {what} add up to {parts.sum():,.15g}, but the table's Total is {stated:,.15g}. "
                "Check for missing or altered rows."
            )


def _holds_data(content: list[str]) -> bool:
    return len(content) > 1 and any(cells.is_number(cell) or parse_period(cell) for cell in content)


def time_columns(names: list[str]) -> list[int]:
    """The columns that are headed by times, if the table runs across."""
    found = {index: period for index, name in enumerate(names) if (period := parse_period(name))}
    if len(found) < 2 or len(set(found.values())) < len(found):
        return []
    return list(found)


def _could_head(content: list[str]) -> bool:
    across = time_columns(content)
    if sum(map(bool, content)) < 2 or any(
        cells.is_number(cell) and index not in across for index, cell in enumerate(content)
    ):
        return False
    years = [int(content[index]) for index in across if content[index].isdecimal()]
    in_order = years in (sorted(years), sorted(years, reverse=True))
    return in_order and not (0 in across and len(content) == 2) and (bool(across) or not _holds_data(content))


def _header(rows: list[Row]) -> int | None:
    """The position of the header: the fullest row of names just before the data."""
    for position, (_, content) in enumerate(rows[:500]):
        if not _could_head(content):
            continue
        filled = sum(map(bool, content))
        below = [later for _, later in rows[position + 1 : position + 8]]
        first = next((later for later in below if _holds_data(later) or sum(map(bool, later)) >= filled), None)
        if first is None or not _holds_data(first):
            continue
        outdone = _could_head(first) and sum(map(bool, first)) > filled
        if not outdone and len(content) >= min(len(later) for later in below if _holds_data(later)) - 1:
            return position
    return None


def _is_note(content: list[str], width: int, labels: set[str]) -> bool:
    """Whether a row is a footnote. One with commas can pass for data, and a row with its last cells empty for one.

    `labels` are the first cells of the rows that are full.
    """
    first = next(cell for cell in content if cell)
    numbers = sum(bool(cells.is_number(cell) or parse_period(cell)) for cell in content)
    if not numbers or parse_period(first):
        return not numbers
    if _NOTE.match(first) and ":" in first:
        return True
    wordy = bool(_NOTE.match(first)) or ":" in first or len(first.split()) > 3
    return wordy and numbers == 1 and len(content) != width and first not in labels


def find_table(grid: Grid, reading: Reading) -> Table:
    position, notes = _header(grid.rows), []
    first = next((index for index, (_, content) in enumerate(grid.rows) if _holds_data(content)), None)
    if first is None:
        remedy = "A table needs a row of column names, then rows with a time and a value."
        raise InputError("no table with numbers was found.", remedy, Place(grid.file))
    if position is None:
        line, names = grid.rows[first][0], [""] * len(grid.rows[first][1])
        notes.append("The table has no row of names, so its columns are called column 1, column 2 and so on.")
    else:
        (line, names), first = grid.rows[position], position + 1
    body = [row for row in grid.rows[first:] if row[1] != names]
    labels = {content[0] for _, content in body if len(content) == len(names)}
    kept = [row for row in body if not _is_note(row[1], len(names), labels)]
    titles = [" ".join(filter(None, content)) for number, content in grid.rows[:first] if number < line]
    columns = [name or f"column {index + 1}" for index, name in enumerate(names)]
    table = Table(grid, reading, titles, line, columns, [], [], len(body) - len(kept), notes)
    for number, content in kept:
        if len(content) > len(columns):
            remedy = "A comma in a number or a name needs quotes around the cell. Every column needs a name."
            raise table.fault(
                f"this row has {len(content)} cells, and the header has {len(columns)}.", remedy, (number, content)
            )
        label = next(cell for cell in content if cell)
        padded = content + [""] * (len(columns) - len(content))
        (table.totals if not label[:1].isdecimal() and is_total(label) else table.rows).append((number, padded))
    if not table.rows:
        table.rows.extend(table.totals)
        table.totals.clear()
    if not table.rows:
        raise table.fault("the table has no rows of data.", "Add rows with a time and a value below the header.")
    return table
