"""The one sheet of a workbook that holds a table: .xlsx, .xls, .xlsb or .ods."""

from __future__ import annotations

import datetime
import io
import zipfile
from collections.abc import Iterator
from typing import Any

from syphsim import limits
from syphsim.errors import InputError, Place, choices, listing
from syphsim.io.tables.cells import Exact
from syphsim.io.tables.extents import cell_name, extents
from syphsim.io.tables.reading import option
from syphsim.io.text import loose, tidy

_ZIPPED, _OLD_EXCEL = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"


def is_workbook(data: bytes) -> bool:
    return data.startswith((_ZIPPED, _OLD_EXCEL))


def read_sheet(data: bytes, file: str, sheet: str | None) -> tuple[str, Iterator[tuple[int, list[str]]]]:
    """The sheet's name, and its rows with their numbers."""
    from python_calamine import CalamineWorkbook, SheetTypeEnum

    try:
        _require_modest(data, file)
        book = CalamineWorkbook.from_filelike(io.BytesIO(data))
        names = [page.name for page in book.sheets_metadata if page.typ == SheetTypeEnum.WorkSheet]
        wanted = [name for name in names if sheet is None or name == sheet]
        wanted = wanted or [name for name in names if loose(name) == loose(sheet or "")]
        if not wanted:
            raise InputError(f"there is no sheet '{sheet}'.", choices(sheet or "", names, "sheets"), Place(file))
        sheets = {name: book.get_sheet_by_name(name).to_python(skip_empty_area=False) for name in wanted}
    except (InputError, KeyboardInterrupt, MemoryError):
        raise
    except BaseException as error:  # a damaged file fails in many ways, one of them a panic, which is no Exception
        remedy = "Remove any password, and save it again, or as CSV."
        raise InputError(f"this is not a readable workbook ({error}).", remedy, Place(file)) from None
    tables = [name for name, rows in sheets.items() if any(map(_holds_a_number, rows))]
    tables = tables or [name for name, rows in sheets.items() if rows] or wanted[:1]
    if len(tables) > 1:
        cause = f"several sheets hold a table: {listing(tables)}."
        raise InputError(cause, f"Choose one with {option('sheet')}.", Place(file))
    return tables[0], ((line, [_cell(value) for value in row]) for line, row in enumerate(sheets[tables[0]], 1))


def _require_modest(data: bytes, file: str) -> None:
    """The reader lays each sheet out in full, so one far cell could take all the memory there is."""
    if not data.startswith(_ZIPPED):
        return
    archive = zipfile.ZipFile(io.BytesIO(data))
    if sum(part.file_size for part in archive.infolist()) > limits.RECORD_BYTES:
        cause = f"the workbook unpacks to over {limits.RECORD_BYTES // 10**6:,} MB."
        raise InputError(cause, "Save the one table as CSV.", Place(file))
    for rows, columns in extents(archive):
        if rows * columns > limits.SHEET_CELLS:
            cause = (
                f"a sheet reaches to the cell {cell_name(rows, columns)}, which is over {limits.SHEET_CELLS:,} cells."
            )
            raise InputError(cause, "Delete any stray cell far from the table, or save the table as CSV.", Place(file))


def _holds_a_number(row: list[Any]) -> bool:
    filled = [value for value in row if value != ""]
    return len(filled) > 1 and any(type(value) in (int, float) for value in filled)


def _cell(value: object) -> str:
    if isinstance(value, datetime.date):
        return value.isoformat()[:10]
    if isinstance(value, int | float) and not isinstance(value, bool):
        return Exact(repr(value).removesuffix(".0"))
    return " ".join(tidy(str(value)).split()) if value != "" else ""
