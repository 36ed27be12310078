"""A text file or workbook as rows of cells."""

from __future__ import annotations

import csv
import re
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, field
from itertools import groupby, islice
from pathlib import Path

from syphsim import limits
from syphsim.errors import InputError, Place
from syphsim.io.tables.reading import Reading, option
from syphsim.io.tables.workbook import is_workbook, read_sheet
from syphsim.io.text import decode, read_bytes

_DELIMITERS = {"\t": "tabs", ";": "semicolons", ",": "commas", "|": "bars"}
_SPACES = " "
_GARBLED = re.compile("[ÃÂ][\u0080-\u00bf\u0152-\u2122]|\ufffd")

Row = tuple[int, list[str]]


@dataclass(frozen=True)
class Grid:
    """Rows that hold something, without their trailing empty cells, each with its line number.

    `widths` has each line's number of cells, empty ones included. `doubt` is what to add to an error, if the text
    may be garbled.
    """

    file: str
    rows: list[Row]
    form: str
    delimiter: str = ""
    widths: dict[int, int] = field(default_factory=dict)
    doubt: str = ""
    notes: tuple[str, ...] = ()


@dataclass(frozen=True)
class Lines:
    """A file's rows as they come. `tidy` makes a cell fit to read, which only the cells that are kept need."""

    rows: Iterator[Row]
    tidy: Callable[[str], str]
    about: Grid


def read_grid(path: Path, reading: Reading, cited: Place | None = None) -> Grid:
    lines = read_lines(read_bytes(path, limits.TABLE_BYTES, cited), str(path), reading)
    lines.about.rows.extend(_collect(lines))
    return lines.about


def read_lines(data: bytes, file: str, reading: Reading) -> Lines:
    if is_workbook(data):
        name, rows = read_sheet(data, file, reading.sheet)
        unused = (f"{option('encoding')} has no effect on a workbook.",) if reading.encoding else ()
        return Lines(rows, lambda cell: cell, Grid(file, [], f"the sheet '{name}' of a workbook", notes=unused))
    text, encoding = decode(data, file, reading.encoding)
    if re.match(r"\s*<(\?xml|!doctype|html|table|meta)", text[:200], re.IGNORECASE):
        remedy = "Open it in a spreadsheet, and save it as .xlsx or CSV."
        raise InputError("this is a web page or XML, whatever its name.", remedy, Place(file))
    lines = text.split("\n")
    declared = re.fullmatch(r'"?sep=(.)"?\W*', lines[0], re.IGNORECASE)
    delimiter = declared[1] if declared and declared[1] in _DELIMITERS else _delimiter(lines)
    guessed = not (reading.encoding or encoding.startswith("utf") or text.isascii())
    doubt = f"The text was read as {encoding}. If it looks garbled, use {option('encoding', 'NAME')}."
    about = Grid(
        file,
        [],
        f"{encoding} text, separated by {_DELIMITERS.get(delimiter, 'spaces')}",
        delimiter,
        doubt=doubt if guessed or _GARBLED.search(text[:100_000]) else "",
        notes=(f"{option('sheet')} has no effect, as this is no workbook.",) if reading.sheet else (),
    )
    return Lines(islice(_split(lines, delimiter, file), 1 if declared else 0, None), _unwrapped, about)


def _collect(lines: Lines) -> Iterable[Row]:
    count = 0
    for line, cells in lines.rows:
        lines.about.widths[line] = len(cells)
        cells = [lines.tidy(cell) for cell in cells]
        while cells and not cells[-1]:
            cells.pop()
        count += len(cells) + 1
        if count > limits.TABLE_CELLS:
            cause = f"the table has over {limits.TABLE_CELLS:,} cells."
            raise InputError(cause, "Export only the rows and columns that you need.", Place(lines.about.file))
        if cells:
            yield line, cells


def _split(lines: list[str], delimiter: str, file: str) -> Iterator[tuple[int, list[str]]]:
    """Line by line, so that a stray quote in a title cannot swallow the table."""
    index = 0
    while index < len(lines):
        line, used = lines[index], 1
        if line.count('"') % 2 and re.search(rf'(^|{re.escape(delimiter)})\s*"[^"]*$', line.replace('""', "")):
            closing = next((n for n, later in enumerate(lines[index + 1 : index + 6], 2) if '"' in later), 1)
            if lines[index + closing - 1].count('"') % 2:
                line, used = " ".join(lines[index : index + closing]), closing
        if '"' not in line:
            cells = line.split() if delimiter == _SPACES else line.split(delimiter)
        else:
            try:
                cells = next(csv.reader([line], delimiter=delimiter, skipinitialspace=True))
            except csv.Error as error:
                raise InputError(
                    f"cannot split this line: {error}.", "Check its quotes.", Place(file, index + 1)
                ) from None
        yield index + 1, cells
        index += used


def _unwrapped(cell: str) -> str:
    """Without the marks that spreadsheets use to keep a cell as text."""
    cell = cell.strip()
    if cell[:1] == "'":
        return cell[1:-1] if len(cell) > 1 and cell.endswith("'") else cell[1:]
    return cell[2:-1] if cell[:2] == '="' and cell.endswith('"') else cell


def _delimiter(lines: list[str]) -> str:
    """The one that gives the longest run of split lines that hold a number. Decimal commas split lines too, so
    a tab or a semicolon wins unless it does clearly worse."""
    sample = [line[:20_000] for line in islice(filter(str.strip, lines), 300)]

    def longest_run(delimiter: str) -> int:
        split = (
            len(cells) > 1 and any(re.match(r"[-+]?[.,]?\d|-$", _unwrapped(c)) for c in cells)
            for _, cells in _split(sample, delimiter, "")
        )
        return max((len(list(run)) for good, run in groupby(split) if good), default=0)

    runs = {delimiter: longest_run(delimiter) for delimiter in _DELIMITERS}
    best = max(runs.values())
    return next(delimiter for delimiter, run in runs.items() if run >= 0.5 * best) if best else _SPACES
