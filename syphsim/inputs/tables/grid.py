"""A text file or workbook as rows of cells."""

from __future__ import annotations

import csv
import datetime
import io
import re
import warnings
import zipfile
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from itertools import groupby, islice
from pathlib import Path
from typing import Any

from syphsim import limits
from syphsim.errors import InputError, Place, choices, listing
from syphsim.inputs.tables.periods import month_number
from syphsim.inputs.text import decode, loose, read_bytes, tidy

_DELIMITERS = {"\t": "tabs", ";": "semicolons", ",": "commas", "|": "bars"}
_SPACES = " "


@dataclass(frozen=True)
class Reading:
    """The options that settle what a file leaves open. `decimal` is point or comma, and `dates` dmy or mdy.

    `year_starts` is the month in which a financial year such as 2012/13 begins.
    """

    decimal: str | None = None
    dates: str | None = None
    encoding: str | None = None
    sheet: str | None = None
    year: str | None = None
    year_starts: str | None = None

    def __post_init__(self) -> None:
        for option, allowed in (("decimal", ("point", "comma", ".", ",")), ("dates", ("dmy", "mdy"))):
            if (value := getattr(self, option)) and value.lower() not in allowed:
                raise InputError(f"{option} is '{value}'.", f"It must be {allowed[0]} or {allowed[1]}.")
        if self.year and not re.fullmatch(r"[12][0-9]{3}", str(self.year)):
            raise InputError(f"year is '{self.year}'.", "Give it in four digits.")
        if self.year_starts and not month_number(str(self.year_starts)):
            raise InputError(f"year_starts is '{self.year_starts}'.", "Give a month, such as july or 7.")


class Exact(str):
    """A workbook's number. Its decimal mark is a point, whatever the text cells use."""


@dataclass(frozen=True)
class Grid:
    """Rows that hold something, without their trailing empty cells, each with its line number."""

    file: str
    rows: list[tuple[int, list[str]]]
    form: str
    delimiter: str = ""


def read_grid(path: Path, reading: Reading, cited: Place | None = None, most: int = limits.TABLE_BYTES) -> Grid:
    return parse_grid(read_bytes(path, most, cited), str(path), reading)


def parse_grid(data: bytes, file: str, reading: Reading) -> Grid:
    if data.startswith(b"PK\x03\x04"):
        return _workbook(data, file, reading.sheet)
    if data.startswith(b"\xd0\xcf\x11\xe0"):
        raise InputError("this is an old or locked Excel file.", "Save it as .xlsx or as CSV.", Place(file))
    text, encoding = decode(data, file, reading.encoding)
    lines = text.split("\n")
    declared = re.fullmatch(r'"?sep=(.)"?\W*', lines[0], re.IGNORECASE)
    delimiter = declared[1] if declared and declared[1] in _DELIMITERS else _delimiter(lines)
    rows = _collect(islice(_split(lines, delimiter, file), 1 if declared else 0, None), file)
    return Grid(file, rows, f"{encoding} text, separated by {_DELIMITERS.get(delimiter, 'spaces')}", delimiter)


def _collect(rows: Iterable[tuple[int, list[str]]], file: str) -> list[tuple[int, list[str]]]:
    kept, count = [], 0
    for line, cells in rows:
        count += len(cells) + 1
        if count > limits.TABLE_CELLS:
            cause = f"the table has over {limits.TABLE_CELLS:,} cells."
            raise InputError(cause, "Export only the rows and columns that you need.", Place(file))
        while cells and not cells[-1]:
            cells.pop()
        if cells:
            kept.append((line, cells))
    return kept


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
        yield index + 1, [_unwrapped(cell.strip()) for cell in cells]
        index += used


def _unwrapped(cell: str) -> str:
    """Without the marks that spreadsheets use to keep a cell as text."""
    if cell[:1] == "'":
        return cell[1:-1] if len(cell) > 1 and cell.endswith("'") else cell[1:]
    return cell[2:-1] if cell[:2] == '="' and cell.endswith('"') else cell


def _delimiter(lines: list[str]) -> str:
    """The one that gives the longest run of split lines that hold a number. Decimal commas split lines too, so
    a tab or a semicolon wins unless it does clearly worse."""
    sample = [line[:20_000] for line in islice(filter(str.strip, lines), 300)]

    def longest_run(delimiter: str) -> int:
        split = (
            len(cells) > 1 and any(re.match(r"[-+]?[.,]?\d|-$", c) for c in cells)
            for _, cells in _split(sample, delimiter, "")
        )
        return max((len(list(run)) for good, run in groupby(split) if good), default=0)

    runs = {delimiter: longest_run(delimiter) for delimiter in _DELIMITERS}
    best = max(runs.values())
    return next(delimiter for delimiter, run in runs.items() if run >= 0.5 * best) if best else _SPACES


def _workbook(data: bytes, file: str, sheet: str | None) -> Grid:
    import openpyxl

    try:
        if sum(part.file_size for part in zipfile.ZipFile(io.BytesIO(data)).infolist()) > 5 * limits.TABLE_BYTES:
            raise InputError("the workbook unpacks to over 500 MB.", "Save the one table as CSV.", Place(file))
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # about styles and other parts that hold no data
            book = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True)
            names = [page.title for page in book.worksheets]
            wanted = [name for name in names if sheet is None or loose(name) == loose(sheet)]
            if not wanted:
                raise InputError(f"there is no sheet '{sheet}'.", choices(sheet or "", names, "sheets"), Place(file))
            sheets = {name: _collect(_sheet_rows(book[name]), file) for name in wanted}
    except InputError:
        raise
    except Exception as error:  # a damaged archive fails in many ways, in zipfile, the XML parser and openpyxl
        raise InputError(f"this is not a readable .xlsx workbook ({error}).", "Save it again.", Place(file)) from None
    tables = [
        name for name, rows in sheets.items() if any(len(cells) > 1 and Exact in map(type, cells) for _, cells in rows)
    ]
    tables = tables or [name for name, rows in sheets.items() if rows] or wanted[:1]
    if len(tables) > 1:
        raise InputError(
            f"several sheets hold a table: {listing(tables)}.", f"Choose one with {option('sheet')}.", Place(file)
        )
    return Grid(file, sheets[tables[0]], f"the sheet '{tables[0]}' of a workbook")


def _sheet_rows(sheet: Any) -> Iterator[tuple[int, list[str]]]:
    sheet.reset_dimensions()  # some writers state a wrong size
    for line, values in enumerate(sheet.iter_rows(values_only=True), 1):
        yield line, [_cell(value) for value in values]


def _cell(value: object) -> str:
    if isinstance(value, datetime.date):
        return value.isoformat()[:10]
    if isinstance(value, int | float) and not isinstance(value, bool):
        return Exact(repr(value).removesuffix(".0"))
    return "" if value is None else " ".join(tidy(str(value)).split())


def option(name: str, example: str = "") -> str:
    """How to give a reading option, for a message."""
    return f"--{name.replace('_', '-')}{' ' if example else ''}{example} (`{name}:` in a fit)"
