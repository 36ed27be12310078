"""From a file to rows of cells: delimited text, or one sheet of an .xlsx, .xls, .xlsb or .ods workbook."""

from __future__ import annotations

import csv
import datetime
import io
import re
import zipfile
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from itertools import groupby, islice
from pathlib import Path
from typing import Any
from xml.parsers import expat

from syphsim import limits
from syphsim.errors import InputError, Place, choices, listing, warn
from syphsim.io.tables.cells import WorkbookNumber
from syphsim.io.tables.reading import Reading, option
from syphsim.io.text import decode, match_key, normalize_text, read_bytes

_DELIMITERS = {"\t": "tabs", ";": "semicolons", ",": "commas", "|": "bars"}
_SPACES = " "
_GARBLED = re.compile("[ÃÂ][\u0080-\u00bf\u0152-\u2122]|\ufffd")
_ZIPPED, _OLD_EXCEL = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
_FILLED_CELL = re.compile(rb'<(?:\w+:)?c [^>]*?r="([A-Z]+)([0-9]+)"[^>]*(?<!/)>')
_ROW_RECORD, _VALUE_RECORDS = 0, range(2, 12)  # of MS-XLSB: BrtRowHdr, and BrtCellRk to BrtFmlaError

Row = tuple[int, list[str]]
"""A line number, and the cells on that line."""
_Extent = tuple[int, int]
"""The last row and the last column of a sheet that hold a value, each counted from 1."""


@dataclass(frozen=True)
class Grid:
    """The rows of a file that are not empty, without their trailing empty cells.

    `form` describes the file's format. `widths` has each line's number of cells, empty ones included.
    `encoding_hint` is a sentence to add to an error if the text may be garbled.
    """

    file: str
    rows: list[Row]
    form: str
    delimiter: str = ""
    widths: dict[int, int] = field(default_factory=dict)
    encoding_hint: str = ""


@dataclass(frozen=True)
class RowStream:
    """A file's raw rows, one at a time. `clean` is for the cells that are kept, and `grid` has no rows yet."""

    rows: Iterator[Row]
    clean: Callable[[str], str]
    grid: Grid


def read_grid(path: Path, reading: Reading, cited: Place | None = None) -> Grid:
    """Read every cell of a text file or workbook. `cited` is where another file named it."""
    stream = stream_rows(read_bytes(path, limits.TABLE_BYTES, cited), str(path), reading)
    grid = stream.grid
    cell_count = 0
    for line, raw in stream.rows:
        grid.widths[line] = len(raw)
        content = without_trailing_blanks([stream.clean(cell) for cell in raw])
        cell_count += len(content) + 1
        if cell_count > limits.TABLE_CELLS:
            cause = f"the table has over {limits.TABLE_CELLS:,} cells."
            raise InputError(cause, "Export only the rows and columns that you need.", Place(grid.file))
        if content:
            grid.rows.append((line, content))
    return grid


def stream_rows(data: bytes, file: str, reading: Reading) -> RowStream:
    """Detect a file's format, and return its rows without holding them all."""
    if not data.startswith((_ZIPPED, _OLD_EXCEL)):
        return _stream_text(data, file, reading)
    name, rows = _read_sheet(data, file, reading.sheet)
    if reading.encoding:
        warn(f"{option('encoding')} has no effect on a workbook.")
    return RowStream(rows, lambda cell: cell, Grid(file, [], f"the sheet '{name}' of a workbook"))


def without_trailing_blanks(content: list[str]) -> list[str]:
    """Return a row's cells up to the last one that is not empty."""
    end = len(content)
    while end and not content[end - 1]:
        end -= 1
    return content[:end]


def padded(content: list[str], width: int) -> list[str]:
    """Return a row's cells, with empty ones added up to this width."""
    return content + [""] * (width - len(content))


# Delimited text


def _stream_text(data: bytes, file: str, reading: Reading) -> RowStream:
    text, encoding = decode(data, file, reading.encoding)
    if re.match(r"\s*<(\?xml|!doctype|html|table|meta)", text[:200], re.IGNORECASE):
        remedy = "Open it in a spreadsheet, and save it as .xlsx or CSV."
        raise InputError("this is a web page or XML, whatever its name.", remedy, Place(file))
    lines = text.split("\n")
    declared = re.fullmatch(r'"?sep=(.)"?\W*', lines[0], re.IGNORECASE)
    delimiter = declared[1] if declared and declared[1] in _DELIMITERS else _detect_delimiter(lines)
    is_guessed = not (reading.encoding or encoding.startswith("utf") or text.isascii())
    hint = ""
    if is_guessed or _GARBLED.search(text[:100_000]):
        hint = f"The text was read as {encoding}. If it looks garbled, use {option('encoding', 'NAME')}."
    if reading.sheet:
        warn(f"{option('sheet')} has no effect, because this file is not a workbook.")
    form = f"{encoding} text, separated by {_DELIMITERS.get(delimiter, 'spaces')}"
    rows = islice(_split_lines(lines, delimiter, file), 1 if declared else 0, None)
    return RowStream(rows, _unquote, Grid(file, [], form, delimiter, encoding_hint=hint))


def _detect_delimiter(lines: list[str]) -> str:
    """Choose the delimiter that gives the longest run of split lines that hold a number.

    Decimal commas split lines too, so a tab or a semicolon wins unless it does clearly worse.
    """
    sample = [line[:20_000] for line in islice(filter(str.strip, lines), 300)]

    def is_data(row: Row) -> bool:
        content = row[1]
        return len(content) > 1 and any(re.match(r"[-+]?[.,]?\d|-$", _unquote(cell)) for cell in content)

    def longest_run(delimiter: str) -> int:
        runs = groupby(_split_lines(sample, delimiter, ""), is_data)
        return max((len(list(run)) for of_data, run in runs if of_data), default=0)

    lengths = {delimiter: longest_run(delimiter) for delimiter in _DELIMITERS}
    best = max(lengths.values())
    if not best:
        return _SPACES
    return next(delimiter for delimiter, length in lengths.items() if length >= 0.5 * best)


def _split_lines(lines: list[str], delimiter: str, file: str) -> Iterator[Row]:
    """Split each line by itself, so that a stray quote in a title cannot swallow the table."""
    index = 0
    while index < len(lines):
        length = _lines_in_row(lines, index, delimiter)
        line = " ".join(lines[index : index + length])
        if '"' not in line:
            content = line.split() if delimiter == _SPACES else line.split(delimiter)
        else:
            try:
                content = next(csv.reader([line], delimiter=delimiter, skipinitialspace=True))
            except csv.Error as error:
                cause = f"cannot split this line: {error}."
                raise InputError(cause, "Check its quotes.", Place(file, index + 1)) from None
        yield index + 1, content
        index += length


def _lines_in_row(lines: list[str], index: int, delimiter: str) -> int:
    """Return how many lines the row at `index` takes up. A quoted cell may continue over the next five."""
    line = lines[index]
    if line.count('"') % 2 and re.search(rf'(^|{re.escape(delimiter)})\s*"[^"]*$', line.replace('""', "")):
        for length, later in enumerate(lines[index + 1 : index + 6], 2):
            if '"' in later:
                return length if later.count('"') % 2 else 1
    return 1


def _unquote(cell: str) -> str:
    """Remove the marks that spreadsheets use to keep a cell as text."""
    cell = cell.strip()
    if cell[:1] == "'":
        return cell[1:-1] if len(cell) > 1 and cell.endswith("'") else cell[1:]
    return cell[2:-1] if cell[:2] == '="' and cell.endswith('"') else cell


# Workbooks


def _read_sheet(data: bytes, file: str, sheet: str | None) -> tuple[str, Iterator[tuple[int, list[str]]]]:
    """Return the name and the rows of the sheet that is asked for, or else of the only one that holds a table."""
    from python_calamine import CalamineWorkbook, SheetTypeEnum

    try:
        _require_small_sheets(data, file)
        book = CalamineWorkbook.from_filelike(io.BytesIO(data))
        names = [page.name for page in book.sheets_metadata if page.typ == SheetTypeEnum.WorkSheet]
        wanted = [name for name in names if sheet is None or name == sheet]
        wanted = wanted or [name for name in names if match_key(name) == match_key(sheet or "")]
        if not wanted:
            raise InputError(f"there is no sheet '{sheet}'.", choices(sheet or "", names, "sheets"), Place(file))
        sheets = {name: book.get_sheet_by_name(name).to_python(skip_empty_area=False) for name in wanted}
    except (InputError, KeyboardInterrupt, MemoryError):
        raise
    except BaseException as error:  # a damaged file fails in many ways, one of them a panic, which is not an Exception
        remedy = "Remove any password, and save it again, or as CSV."
        raise InputError(f"this is not a readable workbook ({error}).", remedy, Place(file)) from None
    tables = [name for name, rows in sheets.items() if any(map(_holds_a_number, rows))]
    tables = tables or [name for name, rows in sheets.items() if rows] or wanted[:1]
    if len(tables) > 1:
        cause = f"several sheets hold a table: {listing(tables)}."
        raise InputError(cause, f"Choose one with {option('sheet')}.", Place(file))
    return tables[0], ((line, [_cell_text(value) for value in row]) for line, row in enumerate(sheets[tables[0]], 1))


def _holds_a_number(row: list[Any]) -> bool:
    filled = [value for value in row if value != ""]
    return len(filled) > 1 and any(type(value) in (int, float) for value in filled)


def _cell_text(value: object) -> str:
    if isinstance(value, datetime.date):
        return value.isoformat()[:10]
    if isinstance(value, int | float) and not isinstance(value, bool):
        return WorkbookNumber(repr(value).removesuffix(".0"))
    return " ".join(normalize_text(str(value)).split()) if value != "" else ""


def _require_small_sheets(data: bytes, file: str) -> None:
    """Refuse a huge sheet before it is read. It is laid out in full, so one far cell could use all the memory."""
    if not data.startswith(_ZIPPED):
        return
    archive = zipfile.ZipFile(io.BytesIO(data))
    if sum(part.file_size for part in archive.infolist()) > limits.RECORD_BYTES:
        cause = f"the workbook unpacks to over {limits.RECORD_BYTES // 10**6:,} MB."
        raise InputError(cause, "Save the one table as CSV.", Place(file))
    for rows, columns in _sheet_extents(archive):
        if rows * columns > limits.SHEET_CELLS:
            last_cell = _cell_name(rows, columns)
            cause = f"a sheet extends to the cell {last_cell}, so it has over {limits.SHEET_CELLS:,} cells."
            raise InputError(cause, "Delete any stray cell far from the table, or save the table as CSV.", Place(file))


def _cell_name(row: int, column: int) -> str:
    """Return a spreadsheet's name for a cell, such as AB12."""
    letters = ""
    while column:
        column, letter = divmod(column - 1, 26)
        letters = chr(ord("A") + letter) + letters
    return f"{letters}{row}"


def _sheet_extents(archive: zipfile.ZipFile) -> Iterator[_Extent]:
    """Find how far each sheet of an .xlsx, .xlsb or .ods file reaches, without laying it out."""
    for name in archive.namelist():
        if re.search(r"worksheets/[^/]*\.xml$", name):
            yield _xlsx_extent(archive.read(name))
        elif re.search(r"worksheets/[^/]*\.bin$", name) and "binaryIndex" not in name:
            yield _xlsb_extent(archive.read(name))
        elif name == "content.xml":
            yield from _OdsExtents(archive.read(name)).sheets


def _xlsx_extent(sheet: bytes) -> _Extent:
    last_row = 0
    last_letters = b"A"
    for cell in _FILLED_CELL.finditer(sheet):
        last_row = max(last_row, int(cell[2]))
        last_letters = max(last_letters, cell[1], key=lambda letters: (len(letters), letters))
    last_column = sum((letter - 64) * 26**power for power, letter in enumerate(reversed(last_letters)))
    return last_row, last_column


def _xlsb_extent(sheet: bytes) -> _Extent:
    """Each record has a type, a length and a body. That of a row or a cell starts with its position, from 0."""
    offset = row = rows = columns = 0
    while offset < len(sheet):
        kind, offset = _varint(sheet, offset)
        length, offset = _varint(sheet, offset)
        position = int.from_bytes(sheet[offset : offset + 4], "little") + 1
        if kind == _ROW_RECORD:
            row = position
        elif kind in _VALUE_RECORDS:
            rows, columns = max(rows, row), max(columns, position)
        offset += length
    return rows, columns


def _varint(data: bytes, offset: int) -> tuple[int, int]:
    """Read a number that has seven bits to a byte, and return it with the offset after it."""
    number = 0
    for count, byte in enumerate(data[offset : offset + 4], 1):
        number |= (byte & 0x7F) << 7 * (count - 1)
        if byte < 0x80:
            return number, offset + count
    return number, offset + 4


class _OdsExtents:
    """The extents of an OpenDocument file's sheets. Its rows and cells have no positions, and each may be repeated."""

    def __init__(self, content: bytes) -> None:
        self.sheets: list[_Extent] = []
        self._row = self._column = 0
        parser = expat.ParserCreate()
        parser.StartElementHandler = self._start_element
        parser.Parse(content, True)

    def _start_element(self, tag: str, attributes: dict[str, str]) -> None:
        if tag == "table:table":
            self.sheets.append((0, 0))
            self._row = 0
        elif tag == "table:table-row":
            self._row += int(attributes.get("table:number-rows-repeated", 1))
            self._column = 0
        elif tag in ("table:table-cell", "table:covered-table-cell"):
            self._column += int(attributes.get("table:number-columns-repeated", 1))
            if any(name.startswith("office:") or name == "table:formula" for name in attributes):
                self.sheets[-1] = (self._row, max(self.sheets[-1][1], self._column))
