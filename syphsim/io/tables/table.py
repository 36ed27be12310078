"""From a grid to named columns, with the titles, footnotes and Total rows set apart."""

from __future__ import annotations

import itertools
import re
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field, replace
from functools import cached_property
from pathlib import Path

from syphsim.errors import InputError, Place, choices, listing, shorten, warn
from syphsim.io.tables import cells
from syphsim.io.tables.cells import is_total
from syphsim.io.tables.grid import Grid, Row, padded, read_grid
from syphsim.io.tables.header import (
    Header,
    find_header,
    holds_data,
    unique_names,
    without_side_block,
    without_side_notes,
)
from syphsim.io.tables.periods import counted_unit, named_unit, parse_period
from syphsim.io.tables.reading import Reading, option
from syphsim.io.text import match_key

CellRef = tuple[Row, int]
"""A row, and the position of a cell in it."""
_NOTE = re.compile(
    r"[*†‡^#(]|(source|fonte|fuente|note|nota|obs|legend|footnote|data from|dados|generated|export|注|数据来源)", re.I
)
_TWO_NUMBERS = re.compile(r"\d[\d ,.]*\([\d ,.]+%?\)")  # as a paper writes n (%)
_GROUPED_YEAR = re.compile(r"1[ .,]9\d\d|2[ .,]0\d\d")


@dataclass(frozen=True)
class DataTable:
    """A table in which every row has a cell for each column. `names` are as written, and `columns` are made unique.

    The last three fields record what later steps have done. Copies made with `replace` share the two sets.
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
    used_options: set[str] = field(default_factory=set)  # those of `reading` that had an effect
    listed: set[str] = field(default_factory=set)  # the columns for which `where` named each group
    conditions: dict[str, str] = field(default_factory=dict)  # those of `where` so far, by each column's full name

    def warn_of_unused_options(self) -> None:
        """Warn of each reading option that had no effect. Call this last, once the table has been read."""
        for name in ("year", "year_starts", "dates", "sum"):
            if getattr(self.reading, name) and name not in self.used_options:
                warn(f"{option(name)} has no effect on this table.")

    def place(self, row: Row | None = None) -> Place:
        """Return where a row is in the file, or else where the header is."""
        line, content = row or (self.header_line, self.columns)
        return Place(self.grid.file, line, (self.grid.delimiter or " | ").join(content)[:400])

    def fault(self, cause: str, remedy: str, row: Row | None = None) -> InputError:
        """Return an error that points at a row, or else at the header."""
        return InputError(cause, f"{remedy} {self.grid.encoding_hint}".strip(), self.place(row))

    def column(self, index: int) -> list[str]:
        """Return the cells of one column."""
        return [content[index] for _, content in self.rows]

    def is_numeric(self, index: int) -> bool:
        """Return whether a column holds mostly numbers."""
        return cells.mostly(cells.is_number, [content[index] for _, content in self.rows[:2000]])

    def is_percent(self, index: int) -> bool:
        """Return whether a column holds quantities, too many of which have a percent sign for it to be numeric."""
        sample = [content[index] for _, content in self.rows[:2000]]
        has_percentages = any(map(cells.is_percent, sample))
        return has_percentages and cells.mostly(cells.is_quantity, sample) and not self.is_numeric(index)

    def value_columns(self, among: Iterable[int]) -> list[int]:
        """Return those of the columns that hold numbers, or else those that hold percentages."""
        among = list(among)
        return list(filter(self.is_numeric, among)) or list(filter(self.is_percent, among))

    def matching(self, name: str) -> list[int]:
        """Return the columns with this name, exactly or else loosely, or the one that `column 3` numbers."""
        for form in (str, match_key):
            for names in (self.columns, self.names):
                if found := [index for index, column in enumerate(names) if form(column) == form(name) != ""]:
                    return found
        position = re.fullmatch(r"column ?([0-9]{1,5})", name.strip().lower())
        return [int(position[1]) - 1] if position and 0 < int(position[1]) <= len(self.columns) else []

    def find(self, name: str) -> int:
        """Return the one column that a name, or the start of a name, stands for. Refuse if there is no such column."""
        found = self.matching(name)
        prefix = match_key(name)
        if not found and len(prefix) >= 3:
            found = [index for index, column in enumerate(self.columns) if match_key(column).startswith(prefix)]
            if found:
                warn(f"'{name}' is taken to be the column '{self.columns[found[0]]}'.")
        if not found:
            raise self.fault(f"the table has no column '{shorten(name)}'.", choices(name, self.columns, "columns"))
        if any(self.column(index) != self.column(found[0]) for index in found[1:]):
            names = listing(f"'{self.columns[index]}'" for index in found)
            raise self.fault(f"'{name}' matches several columns: {names}.", "Give one of those names in full.")
        return found[0]

    @cached_property
    def decimal_marks(self) -> set[str]:
        """The decimal marks that a cell anywhere in the file shows."""
        return cells.evident_decimal_marks(
            cell for _, content in self.grid.rows[:50_000] if len(content) > 1 for cell in content
        )


def read_table(path: Path, reading: Reading, cited: Place | None = None) -> DataTable:
    """Read the table in a text file or workbook. `cited` is where another file named it."""
    return find_table(read_grid(path, reading, cited), reading)


def find_table(grid: Grid, reading: Reading) -> DataTable:
    """Find the header of a grid, and sort the other rows into titles, data, totals and footnotes."""
    rows = without_side_block(without_side_notes(grid.rows))
    header = _require_header(grid, rows)
    titles = [" ".join(filter(None, content)) for _, content in rows[: header.first]]
    header_line = rows[header.first][0]
    table = DataTable(grid, reading, titles, header_line, header.names, unique_names(header.names), [], [], [])
    header_rows = [content for _, content in rows[header.first : header.body]]
    _add_body(table, [(line, content) for line, content in rows[header.body :] if content not in header_rows])
    if not table.rows:
        table.rows.extend(table.totals)
        table.totals.clear()
    if not table.rows:
        raise table.fault("the table has no rows of data.", "Add rows with a time and a value below the header.")
    _ungroup_years(table)
    if not reading.count:  # in a line list, an empty cell is a missing one
        _fill_merged_cells(table)
    return table


def _require_header(grid: Grid, rows: list[Row]) -> Header:
    first = next((index for index, (_, content) in enumerate(rows) if holds_data(content)), None)
    if first is None:
        remedy = f"A table needs a row of column names, then rows with a time and a value. {grid.encoding_hint}"
        pairs = [cell for _, content in rows for cell in content if _TWO_NUMBERS.fullmatch(cell)]
        if pairs:
            remedy = f"A cell such as '{shorten(pairs[0])}' holds two numbers. Give each a column of its own."
        raise InputError("no table with numbers was found.", remedy.strip(), Place(grid.file))
    header = find_header(rows)
    if header is None:
        warn("The table has no header row, so its columns are called column 1, column 2 and so on.")
        header = Header([""] * len(rows[first][1]), first, first)
    # Cells under no name are columns if the header has empty cells for them. Otherwise a comma has split something.
    widest = max((len(content) for _, content in rows[header.body :] if holds_data(content)), default=0)
    last_header_line = rows[max(header.body - 1, header.first)][0]
    header_width = grid.widths.get(last_header_line, 0)
    return replace(header, names=padded(header.names, min(widest, header_width)))


def _add_body(table: DataTable, body: list[Row]) -> None:
    """Add each row below the header to the table's rows, totals or footnotes."""
    width = len(table.columns)
    labels = {content[0] for _, content in body if len(content) == width}
    without_numbers = [content for _, content in body if not any(map(cells.is_number, content))]
    in_percent = 2 * sum(any(map(cells.is_percent, content)) for content in without_numbers) > len(body)
    is_value = cells.is_quantity if in_percent else cells.is_number
    for line, content in body:
        if _is_footnote(content, width, labels, is_value):
            table.footnotes.append((line, content))
            continue
        if extra := content[width:]:
            if not (_is_remark(extra) and cells.is_number(content[width - 1])):
                cause = f"this row has {len(content)} cells, and the header has {width}."
                remedy = "A comma in a number or a name needs quotes around the cell. Every column needs a name."
                raise table.fault(cause, remedy, (line, content))
            warn(f"Left out as a note beside line {line}: {listing(filter(None, extra))}.")
        row = (line, padded(content[:width], width))
        label = next(cell for cell in content if cell)
        if is_total(label) and not label[:1].isdecimal():
            table.totals.append(row)
        else:
            table.rows.append(row)


def _is_footnote(content: list[str], width: int, labels: set[str], is_value: Callable[[str], bool]) -> bool:
    """Return whether a row is a footnote. One with commas can pass for data, and a short row for a footnote.

    `labels` are the first cells of the rows that are full.
    """
    first = next(cell for cell in content if cell)
    numbers = sum(bool(is_value(cell) or parse_period(cell)) for cell in content)
    if not numbers:
        return True
    if parse_period(first):
        return False
    if _NOTE.match(first) and ":" in first:
        return True
    wordy = bool(_NOTE.match(first)) or ":" in first or len(first.split()) > 3
    return wordy and numbers == 1 and len(content) != width and first not in labels


def _is_remark(extra: list[str]) -> bool:
    """Return whether the cells after a row's last column are words, which a split number could not leave there."""
    return not any(cell[:1].isdecimal() or cells.is_number(cell) for cell in extra)


def _ungroup_years(table: DataTable) -> None:
    """Remove the thousands separator that a spreadsheet's number format puts in a column of years."""
    for index, name in enumerate(table.names):
        grouped = all(_GROUPED_YEAR.fullmatch(content[index]) for _, content in table.rows)
        if grouped and named_unit(name) in ("year", "time") and counted_unit(name) in (None, "year"):
            warn(f"Times such as {table.rows[0][1][index]} in '{name}' are read as years.")
            for _, content in table.rows:
                content[index] = content[index][0] + content[index][2:]


def _fill_merged_cells(table: DataTable) -> None:
    """In the leading columns, repeat a label that is written once for a block of rows."""
    filled = []
    for index in range(len(table.columns) - 2):
        labels = table.column(index)
        if any(cells.is_number(label) and not parse_period(label) for label in dict.fromkeys(labels)):
            break
        if _heads_blocks(labels, [content[index + 1 : -1] for _, content in table.rows]):
            for (_, above), (_, content) in itertools.pairwise(table.rows):
                content[index] = content[index] or above[index]
            filled.append(table.columns[index])
    if filled:
        warn(f"An empty cell under {listing(filled)} is taken to repeat the one above it.")


def _heads_blocks(labels: list[str], beside: list[list[str]]) -> bool:
    """Return whether most labels have empty cells below, with groups beside them. One missing cell is not a block."""
    if not labels[0] or all(labels):
        return False
    below_labels = [later for label, later in itertools.pairwise([*labels, "end"]) if label]
    has_groups = all(any(map(_is_label, row)) for row in beside)
    return has_groups and 2 * below_labels.count("") > len(below_labels)


def _is_label(cell: str) -> bool:
    return bool(cell) and (not cells.is_number(cell) or parse_period(cell) is not None)
