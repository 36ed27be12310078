"""How far the filled cells of each sheet reach in a zipped workbook, found without laying the sheet out."""

from __future__ import annotations

import re
import zipfile
from collections.abc import Iterator
from xml.parsers import expat

Extent = tuple[int, int]
"""The last row and the last column that hold a value, each counted from 1."""
_FILLED_CELL = re.compile(rb'<(?:\w+:)?c [^>]*?r="([A-Z]+)([0-9]+)"[^>]*(?<!/)>')
_ROW_RECORD, _VALUE_RECORDS = 0, range(2, 12)  # of MS-XLSB: BrtRowHdr, and BrtCellRk to BrtFmlaError


def extents(archive: zipfile.ZipFile) -> Iterator[Extent]:
    """One for each sheet of an .xlsx, .xlsb or .ods file."""
    for name in archive.namelist():
        if re.search(r"worksheets/[^/]*\.xml$", name):
            yield _of_xlsx(archive.read(name))
        elif re.search(r"worksheets/[^/]*\.bin$", name) and "binaryIndex" not in name:
            yield _of_xlsb(archive.read(name))
        elif name == "content.xml":
            yield from _OpenDocument(archive.read(name)).sheets


def cell_name(row: int, column: int) -> str:
    """Such as AB12."""
    letters = ""
    while column:
        column, letter = divmod(column - 1, 26)
        letters = chr(ord("A") + letter) + letters
    return f"{letters}{row}"


def _of_xlsx(sheet: bytes) -> Extent:
    rows, letters = 0, b"A"
    for cell in _FILLED_CELL.finditer(sheet):
        rows, letters = max(rows, int(cell[2])), max(letters, cell[1], key=lambda text: (len(text), text))
    return rows, sum((letter - 64) * 26**power for power, letter in enumerate(reversed(letters)))


def _of_xlsb(sheet: bytes) -> Extent:
    """Each record has a type, a length and a body. That of a row or a cell starts with its position, from 0."""
    at = row = rows = columns = 0
    while at < len(sheet):
        kind, at = _varint(sheet, at)
        length, at = _varint(sheet, at)
        position = int.from_bytes(sheet[at : at + 4], "little") + 1
        if kind == _ROW_RECORD:
            row = position
        elif kind in _VALUE_RECORDS:
            rows, columns = max(rows, row), max(columns, position)
        at += length
    return rows, columns


def _varint(data: bytes, at: int) -> tuple[int, int]:
    """A number of seven bits to a byte, and the position after it."""
    number = 0
    for count, byte in enumerate(data[at : at + 4], 1):
        number |= (byte & 0x7F) << 7 * (count - 1)
        if byte < 0x80:
            return number, at + count
    return number, at + 4


class _OpenDocument:
    """Its rows and cells have no positions, and each may stand for any number of like ones."""

    def __init__(self, content: bytes) -> None:
        self.sheets: list[Extent] = []
        self._row = self._column = 0
        parser = expat.ParserCreate()
        parser.StartElementHandler = self._opened
        parser.Parse(content, True)

    def _opened(self, tag: str, attributes: dict[str, str]) -> None:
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
