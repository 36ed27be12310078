"""Chosen fields of record files: DATASUS .dbc, dBase .dbf, or any table. No other field is kept."""

from __future__ import annotations

import os
import struct
import tempfile
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from itertools import islice
from pathlib import Path
from typing import Any

import numpy as np

from syphsim import limits
from syphsim.arrays import Array
from syphsim.errors import InputError, Place
from syphsim.io.tables.grid import read_lines
from syphsim.io.tables.reading import Reading
from syphsim.io.text import loose, read_bytes

_DESCRIPTOR = 32  # bytes, in a dBase header and for each of its fields
_END_OF_FILE, _DELETED = 0x1A, ord("*")


@dataclass(frozen=True)
class Records:
    """A column of text for each field that the file has. `deleted` counts the records that it marks as such."""

    columns: dict[str, Array]
    deleted: int = 0
    notes: list[str] = field(default_factory=list)
    doubt: str = ""


def read_records(path: Path, fields: Sequence[str], reading: Reading) -> Records:
    if path.suffix.lower() == ".dbc":
        return _from_dbase(_unpacked(path), fields, path)
    data = read_bytes(path, limits.RECORD_BYTES)
    return (
        _from_dbase(data, fields, path) if path.suffix.lower() == ".dbf" else _from_table(data, fields, path, reading)
    )


def _from_table(data: bytes, fields: Sequence[str], path: Path, reading: Reading) -> Records:
    lines, wanted = read_lines(data, str(path), reading), {loose(name): name for name in fields}
    for _, header in islice(lines.rows, 50):
        # Spreadsheets write a dBase field's type after its name: DT_DIAG,D.
        names = [loose(lines.tidy(cell).split(",")[0]) for cell in header]
        if found := {wanted[name]: index for index, name in enumerate(names) if name in wanted}:
            break
    else:
        return Records({}, doubt=lines.about.doubt)
    kept, positions = [], list(found.values())
    for line, cells in lines.rows:
        if any(map(str.strip, cells[len(header) :])):
            raise InputError(
                "a record has more cells than the header.", "Export it again, with quotes.", Place(str(path), line)
            )
        if cells != header and any(map(str.strip, cells)):
            cells += [""] * (len(header) - len(cells))
            kept.append([cells[index] for index in positions])
    table = np.array(kept, object).reshape(len(kept), len(found))
    columns = {name: _mapped(table[:, position].tolist(), lines.tidy) for position, name in enumerate(found)}
    return Records(columns, notes=list(lines.about.notes), doubt=lines.about.doubt)


def _mapped(values: list[Any], convert: Callable[[Any], str]) -> Array:
    converted = {value: convert(value) for value in set(values)}
    return np.array([converted[value] for value in values], object)


def _damaged(path: Path) -> InputError:
    return InputError(
        f"this is not a whole {path.suffix.lower()} file.", "Download or export it again.", Place(str(path))
    )


def _sizes(data: bytes, path: Path) -> tuple[int, int, int]:
    """The number of records, and the lengths of the header and of a record."""
    count, header, width = struct.unpack_from("<IHH", data, 4) if len(data) >= 2 * _DESCRIPTOR else (0, 0, 0)
    if not (_DESCRIPTOR < header <= len(data) and width) or header + count * width > limits.RECORD_BYTES:
        raise _damaged(path)
    return count, header, width


def _unpacked(path: Path) -> bytes:
    try:
        import datasus_dbc
    except ImportError:
        remedy = 'Install the extra, from the project folder: pip install ".[sinan]". Or export the records as CSV.'
        raise InputError("reading .dbc files needs the `sinan` extra.", remedy, Place(str(path))) from None
    _sizes(read_bytes(path, limits.RECORD_BYTES), path)
    with tempfile.TemporaryDirectory() as folder:
        plain = Path(folder) / "records.dbf"
        try:
            datasus_dbc.decompress(os.fspath(path), os.fspath(plain))
        except (ValueError, OSError):
            raise _damaged(path) from None
        return read_bytes(plain, limits.RECORD_BYTES)


def _layout(data: bytes, header: int) -> dict[str, slice]:
    """Where each field is in a record. The list should end in 0x0D, and some DATASUS files end it in 0x00."""
    found, offset = {}, 1
    for start in range(_DESCRIPTOR, header - _DESCRIPTOR + 1, _DESCRIPTOR):
        if data[start] in (0x0D, 0x00):
            break
        name, length = data[start : start + 11].partition(b"\0")[0].decode("latin-1"), data[start + 16]
        found[name.strip().upper()], offset = slice(offset, offset + length), offset + length
    return found


def _from_dbase(data: bytes, fields: Sequence[str], path: Path) -> Records:
    """Read here as fixed-width bytes, since the libraries pass over a record with an odd flag without a word."""
    count, header, width = _sizes(data, path)
    layout, present = _layout(data, header), (len(data) - header) // width
    if present < count or not layout or max(place.stop for place in layout.values()) > width:
        raise _damaged(path)
    rows = np.frombuffer(data, np.uint8, count * width, header).reshape(count, width)
    live, notes = rows[:, 0] != _DELETED, []
    if present > count and data[header + count * width] not in (_END_OF_FILE, 0):
        notes.append(
            f"Its header gives {count:,} records, but it is long enough for {present:,}. Only the first are read."
        )
    columns = {}
    for name in (name for name in fields if name in layout and layout[name].stop > layout[name].start):
        cells = np.ascontiguousarray(rows[live, layout[name]])
        columns[name] = _mapped(cells.view(f"S{cells.shape[1]}")[:, 0].tolist(), _text)
    return Records(columns, int((~live).sum()), notes)


def _text(cell: bytes) -> str:
    try:
        return cell.decode("utf-8").strip(" \x00")
    except UnicodeError:
        return cell.decode("latin-1").strip(" \x00")
