"""A grid as named columns, with its titles, footnotes and Total rows set apart."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field, replace
from functools import cached_property
from pathlib import Path

from syphsim.errors import InputError, Place, choices, listing, shorten
from syphsim.io.tables import cells
from syphsim.io.tables.grid import Grid, Row, read_grid
from syphsim.io.tables.header import (
    Header,
    distinct,
    find_header,
    holds_data,
    without_side_block,
    without_side_notes,
)
from syphsim.io.tables.merged import fill_down
from syphsim.io.tables.periods import counted_unit, is_total, named_unit, parse_period
from syphsim.io.tables.reading import Reading, option
from syphsim.io.text import loose

Spot = tuple[Row, int]
_NOTE = re.compile(
    r"[*†‡^#(]|(source|fonte|fuente|note|nota|obs|legend|footnote|data from|dados|generated|export|注|数据来源)", re.I
)
_TWO_NUMBERS = re.compile(r"\d[\d ,.]*\([\d ,.]+%?\)")  # as a paper writes n (%)
_GROUPED_YEAR = re.compile(r"1[ .,]9\d\d|2[ .,]0\d\d")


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
    conditions: dict[str, str] = field(default_factory=dict)  # those of `where` so far, by each column's full name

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
        return cells.mostly(cells.is_number, [content[index] for _, content in self.rows[:2000]])

    def is_percent(self, index: int) -> bool:
        """Whether a column holds figures, of which too many have a percent sign for it to be numeric."""
        column = [content[index] for _, content in self.rows[:2000]]
        return (
            any(map(cells.is_percent, column)) and cells.mostly(cells.is_figure, column) and not self.is_numeric(index)
        )

    def value_columns(self, among: Iterable[int]) -> list[int]:
        """Those of numbers, or else those of percentages."""
        among = list(among)
        return list(filter(self.is_numeric, among)) or list(filter(self.is_percent, among))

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

    @cached_property
    def decimal_marks(self) -> set[str]:
        """The decimal marks that a cell anywhere in the file shows."""
        return cells.marks_shown(cell for _, content in self.grid.rows[:50_000] if len(content) > 1 for cell in content)


def _is_note(content: list[str], width: int, labels: set[str], is_value: Callable[[str], bool]) -> bool:
    """Whether a row is a footnote. One with commas can pass for data, and a row with its last cells empty for one.

    `labels` are the first cells of the rows that are full.
    """
    first = next(cell for cell in content if cell)
    numbers = sum(bool(is_value(cell) or parse_period(cell)) for cell in content)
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
        if pair := next((cell for _, content in rows for cell in content if _TWO_NUMBERS.fullmatch(cell)), None):
            remedy = f"A cell such as '{shorten(pair)}' holds two numbers. Give each a column of its own."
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


def _ungroup_years(table: Table) -> None:
    """Takes out the thousands separator that a spreadsheet's number format puts in a column of years."""
    for index, name in enumerate(table.names):
        grouped = all(_GROUPED_YEAR.fullmatch(content[index]) for _, content in table.rows)
        if grouped and named_unit(name) in ("year", "time") and counted_unit(name) in (None, "year"):
            table.notes.append(f"Times such as {table.rows[0][1][index]} in '{name}' are read as years.")
            for _, content in table.rows:
                content[index] = content[index][0] + content[index][2:]


def find_table(grid: Grid, reading: Reading) -> Table:
    notes: list[str] = []
    rows = without_side_notes(grid.rows, notes)
    rows = without_side_block(rows, notes)
    header = _header(grid, rows, notes)
    names, repeated = header.names, [content for _, content in rows[header.first : header.body]]
    body = [row for row in rows[header.body :] if row[1] not in repeated]
    labels = {content[0] for _, content in body if len(content) == len(names)}
    titles = [" ".join(filter(None, content)) for _, content in rows[: header.first]]
    table = Table(grid, reading, titles, rows[header.first][0], names, distinct(names), [], [], [], notes)
    columns = table.columns
    wordy = [content for _, content in body if not any(map(cells.is_number, content))]
    in_percent = 2 * sum(any(map(cells.is_percent, content)) for content in wordy) > len(body)
    for number, content in body:
        if _is_note(content, len(names), labels, cells.is_figure if in_percent else cells.is_number):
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
    _ungroup_years(table)
    if not reading.count:  # in a line list, an empty cell is a missing one
        fill_down(table.rows, columns, notes)
    return table
