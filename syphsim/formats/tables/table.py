"""A grid as named columns, with its titles, footnotes and Total rows set apart."""

from __future__ import annotations

import math
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from pathlib import Path

import numpy as np

from syphsim.arrays import Array
from syphsim.errors import InputError, Place, choices, listing, shorten
from syphsim.formats.numbers import both_readings
from syphsim.formats.tables import cells
from syphsim.formats.tables.grid import Grid, Row, read_grid
from syphsim.formats.tables.header import Header, distinct, find_header, holds_data, without_side_notes
from syphsim.formats.tables.merged import fill_down
from syphsim.formats.tables.periods import is_total, parse_period
from syphsim.formats.tables.reading import Reading, option
from syphsim.formats.text import loose, spelling

Spot = tuple[Row, int]
_NOTE = re.compile(
    r"[*†‡^#(]|(source|fonte|fuente|note|nota|obs|legend|footnote|data from|dados|generated|export|注|数据来源)", re.I
)
_MARKS = ".,"


@dataclass(frozen=True)
class Table:
    """Every row has a cell for each column. `names` are as written, and `columns` are those made distinct.

    `notes` gathers what a reader should tell the user, and `used` the options of `reading` that had a part.
    """

    grid: Grid
    reading: Reading
    titles: list[str]
    header_line: int
    names: list[str]
    columns: list[str]
    rows: list[Row]
    totals: list[Row]
    footnotes: list[Row]
    notes: list[str] = field(default_factory=list)
    used: set[str] = field(default_factory=set)
    listed: set[str] = field(default_factory=set)  # the columns for which `where` named each group

    @property
    def warnings(self) -> list[str]:
        """The notes, once the table has been read."""
        idle = [name for name in ("year", "year_starts", "dates", "sum") if getattr(self.reading, name)]
        unused = [f"{option(name)} has no effect on this table." for name in idle if name not in self.used]
        return list(dict.fromkeys([*self.grid.notes, *self.notes, *unused]))

    def place(self, row: Row | None = None) -> Place:
        line, content = row or (self.header_line, self.columns)
        return Place(self.grid.file, line, (self.grid.delimiter or " | ").join(content)[:400])

    def fault(self, cause: str, remedy: str, row: Row | None = None) -> InputError:
        return InputError(cause, f"{remedy} {self.grid.doubt}".strip(), self.place(row))

    def column(self, index: int) -> list[str]:
        return [content[index] for _, content in self.rows]

    def is_numeric(self, index: int) -> bool:
        return cells.mostly_numbers([content[index] for _, content in self.rows[:2000]])

    def matching(self, name: str) -> list[int]:
        for form in (str, loose):
            for names in (self.columns, self.names):
                if found := [index for index, column in enumerate(names) if form(column) == form(name) != ""]:
                    return found
        position = re.fullmatch(r"column ?([0-9]{1,5})", name.strip().lower())
        return [int(position[1]) - 1] if position and 0 < int(position[1]) <= len(self.columns) else []

    def find(self, name: str) -> int:
        """A column by name, whatever its case, accents and spacing, or by the start of its name."""
        found = self.matching(name)
        if not found and len(loose(name)) >= 3:
            found = [index for index, column in enumerate(self.columns) if loose(column).startswith(loose(name))]
            self.notes.extend(f"'{name}' is taken to be the column '{self.columns[index]}'." for index in found[:1])
        if any(self.column(index) != self.column(found[0]) for index in found[1:]):
            names = listing(f"'{self.columns[index]}'" for index in found)
            raise self.fault(f"'{name}' matches several columns: {names}.", "Give one of those names in full.")
        if not found:
            raise self.fault(f"the table has no column '{shorten(name)}'.", choices(name, self.columns, "columns"))
        return found[0]

    def where(self, wanted: Mapping[str, str]) -> Table:
        """The rows with these values, of which `a|b` gives several. A name that ends in ! drops them instead."""
        table = self
        for name, value in wanted.items():
            index, keep = self.find(name.removesuffix("!").strip()), not name.endswith("!")
            present = list(dict.fromkeys(content[index] for _, content in table.rows + table.totals))
            values = [value] if value in present else value.split("|")
            if keep and len(values) > 1:
                self.listed.add(self.columns[index])
            found = {label for each in values for label in self._labels(index, each.strip(), present)}
            kept, totals = (
                [row for row in part if (row[1][index] in found) == keep] for part in (table.rows, table.totals)
            )
            if not kept and not totals:
                raise self.fault(f"every row has {self.columns[index]} = {shorten(value)}.", "Leave some in.")
            # A Total row is that of all the rows, and no check on some of them.
            table = replace(table, rows=kept or totals, totals=totals if kept and keep else [])
        return table

    def _labels(self, index: int, value: str, present: list[str]) -> list[str]:
        """The ways in which one value is spelt. A place may be given without its code, or by its code alone."""
        tests = (
            lambda label: spelling(label) == spelling(value),
            lambda label: loose(label) == loose(value),
            lambda label: loose(value) in map(loose, re.split(r"(?<=\d)\s+", label, maxsplit=1)),
        )
        found = next(filter(None, (list(filter(test, present)) for test in tests)), [])
        if not found:
            raise self.fault(f"no row has {self.columns[index]} = {shorten(value)}.", choices(value, present, "values"))
        if len(set(map(spelling, found))) > 1:
            raise self.fault(f"'{value}' could be {listing(found)}.", "Give the value exactly as the file has it.")
        if len(found) > 1:
            self.notes.append(f"{listing(found)} are taken to be one {self.columns[index]}.")
        return found

    @cached_property
    def _marks_anywhere(self) -> set[str]:
        return cells.marks_shown(cell for _, content in self.grid.rows[:50_000] if len(content) > 1 for cell in content)

    def numbers(self, spots: Sequence[Spot], counts: bool = False, total: Spot | None = None) -> Array:
        """The cells at these rows and columns, NaN where missing.

        Two things can settle what 1.234 is: that `counts` are whole, and the cell that holds their `total`.
        """
        texts = [self._text(spot) for spot in spots]
        found = [cells.meanings(text) for text in texts]
        stated = cells.meanings(self._text(total)) if total else {}
        mark = self._decimal_mark(texts)
        for position, meaning in enumerate(found):
            if not meaning or (mark and mark not in meaning):
                row, index = spots[position]
                name = "point" if mark == "." else "comma"
                form = f" with a decimal {name}" if meaning else ""
                cause = f"'{shorten(texts[position])}' in the column '{self.columns[index]}' is not a number{form}."
                raise self.fault(cause, "Correct it, or leave the cell empty if the value is missing.", row)
        by_mark = {each: np.array([meaning.get(each, math.nan) for meaning in found]) for each in _MARKS}
        unsure = np.flatnonzero(np.abs(by_mark["."] - by_mark[","]) > 0)
        if len(unsure) and not mark:
            mark = _mark_that_adds_up(by_mark, stated) or (_mark_of_whole_numbers(by_mark) if counts else None)
            mark = mark or self._guess_mark(texts[unsure[0]], spots[unsure[0]][0])
        if total and stated and (not mark or mark in stated):
            self._check_total(by_mark[mark or "."], stated, mark, self.columns[total[1]])
        return by_mark[mark or "."]

    def _text(self, spot: Spot) -> str:
        (_, content), index = spot
        cell, dash = content[index], (self.reading.dash or "").lower()
        if not cells.is_dash(cell):
            return cell
        if not dash and cell == cells.DASH and self.grid.delimiter != ";":
            self.notes.append(
                f"A cell with only '-' is read as 0, as TabNet writes it. "
                f"If it means missing, use {option('dash', 'missing')}."
            )
        return {"zero": "0", "missing": ""}.get(dash, cell)

    def _decimal_mark(self, texts: list[str]) -> str | None:
        if self.reading.decimal:
            return "." if self.reading.decimal.lower() in ("point", ".") else ","
        shown = cells.marks_shown(texts)
        return min(shown, key=lambda mark: sum(mark not in cells.meanings(text) for text in texts)) if shown else None

    def _guess_mark(self, text: str, row: Row) -> str:
        meaning = cells.meanings(text)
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

    def _check_total(self, parts: Array, stated: dict[str, float], mark: str | None, name: str) -> None:
        totals = [stated[mark]] if mark else list(stated.values())
        whole = np.isfinite(parts).all() and (parts == parts.round()).all()
        if whole and np.isfinite(totals).all() and not np.isclose(parts.sum(), totals, rtol=1e-9, atol=0).any():
            self.notes.append(
                f"The values add up to {parts.sum():,.15g}, but the table's Total is {max(totals):,.15g}, "
                f"under '{name}'. Check for missing or altered rows."
            )


def _mark_that_adds_up(by_mark: dict[str, Array], stated: dict[str, float]) -> str | None:
    fitting = [mark for mark in stated if math.isclose(np.nansum(by_mark[mark]), stated[mark], rel_tol=1e-9)]
    return fitting[0] if len(fitting) == 1 else None


def _mark_of_whole_numbers(by_mark: dict[str, Array]) -> str | None:
    fitting = [mark for mark, numbers in by_mark.items() if not (numbers % 1 > 0).any()]
    return fitting[0] if len(fitting) == 1 else None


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


def read_table(path: Path, reading: Reading, cited: Place | None = None) -> Table:
    return find_table(read_grid(path, reading, cited), reading)


def _header(grid: Grid, rows: list[Row], notes: list[str]) -> Header:
    first = next((index for index, (_, content) in enumerate(rows) if holds_data(content)), None)
    if first is None:
        remedy = f"A table needs a row of column names, then rows with a time and a value. {grid.doubt}"
        raise InputError("no table with numbers was found.", remedy.strip(), Place(grid.file))
    header = find_header(rows)
    if header is None:
        notes.append("The table has no row of names, so its columns are called column 1, column 2 and so on.")
        header = Header([""] * len(rows[first][1]), first, first)
    # Cells under no name are columns if the header has empty cells for them. Otherwise a comma has split something.
    widest = max((len(content) for _, content in rows[header.body :] if holds_data(content)), default=0)
    room = grid.widths.get(rows[max(header.body - 1, header.first)][0], 0)
    return replace(header, names=header.names + [""] * (min(widest, room) - len(header.names)))


def _is_remark(extra: list[str]) -> bool:
    """Words after a row's last column, which no split number or name could have left there."""
    return not any(cell[:1].isdecimal() or cells.is_number(cell) for cell in extra)


def find_table(grid: Grid, reading: Reading) -> Table:
    notes: list[str] = []
    rows = without_side_notes(grid.rows, notes)
    header = _header(grid, rows, notes)
    names, repeated = header.names, [content for _, content in rows[header.first : header.body]]
    body = [row for row in rows[header.body :] if row[1] not in repeated]
    labels = {content[0] for _, content in body if len(content) == len(names)}
    titles = [" ".join(filter(None, content)) for _, content in rows[: header.first]]
    table = Table(grid, reading, titles, rows[header.first][0], names, distinct(names), [], [], [], notes)
    columns = table.columns
    for number, content in body:
        if _is_note(content, len(names), labels):
            table.footnotes.append((number, content))
            continue
        if (
            len(content) > len(columns)
            and _is_remark(content[len(columns) :])
            and cells.is_number(content[len(columns) - 1])
        ):
            notes.append(f"Left out as a note beside line {number}: {listing(filter(None, content[len(columns) :]))}.")
            content = content[: len(columns)]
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
    if not reading.count:  # in a line list, an empty cell is a missing one
        fill_down(table.rows, columns, notes)
    return table
