"""Reading chosen fields of record files: DATASUS .dbc, dBase .dbf, or any table. No other field is kept."""

from __future__ import annotations

import os
import struct
import tempfile
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from itertools import islice
from pathlib import Path
from typing import Any

import numpy as np

from syphsim import limits
from syphsim.arrays import Array
from syphsim.errors import InputError, Place, collect_warnings, warn
from syphsim.io.tables.grid import stream_rows
from syphsim.io.tables.reading import Reading
from syphsim.io.text import match_key, read_bytes

_DESCRIPTOR = 32  # bytes, in a dBase header and for each of its fields
_END_OF_FILE, _DELETED = 0x1A, ord("*")
_HEADER_SEARCH_ROWS = 50


@dataclass(frozen=True)
class Records:
    """A column of text for each wanted field that the file has, and the number of records marked as deleted."""

    columns: dict[str, Array]
    deleted: int = 0
    encoding_hint: str = ""
    warnings: tuple[str, ...] = ()


def read_records(path: Path, fields: Sequence[str], reading: Reading) -> Records:
    """Read these fields of every record. A table that has none of them gives no columns."""
    suffix = path.suffix.lower()
    data = _decompress(path) if suffix == ".dbc" else read_bytes(path, limits.RECORD_BYTES)
    with collect_warnings() as warnings:
        if suffix in (".dbc", ".dbf"):
            records = _from_dbase(data, fields, path)
        else:
            records = _from_table(data, fields, path, reading)
    return replace(records, warnings=tuple(warnings))


def _from_table(data: bytes, fields: Sequence[str], path: Path, reading: Reading) -> Records:
    stream = stream_rows(data, str(path), reading)
    wanted = {match_key(name): name for name in fields}
    for _, header in islice(stream.rows, _HEADER_SEARCH_ROWS):
        # Spreadsheets write a dBase field's type after its name: DT_DIAG,D.
        names = [match_key(stream.clean(cell).split(",")[0]) for cell in header]
        positions = {wanted[name]: index for index, name in enumerate(names) if name in wanted}
        if positions:
            break
    else:
        return Records({}, encoding_hint=stream.grid.encoding_hint)
    kept = []
    for line, content in stream.rows:
        if any(map(str.strip, content[len(header) :])):
            cause = "a record has more cells than the header."
            raise InputError(cause, "Export it again, with quotes.", Place(str(path), line))
        if content != header and any(map(str.strip, content)):
            content += [""] * (len(header) - len(content))
            kept.append([content[index] for index in positions.values()])
    table = np.array(kept, object).reshape(len(kept), len(positions))
    columns = {name: _convert_each(table[:, index].tolist(), stream.clean) for index, name in enumerate(positions)}
    return Records(columns, encoding_hint=stream.grid.encoding_hint)


def _from_dbase(data: bytes, fields: Sequence[str], path: Path) -> Records:
    """Read fixed-width records. The dBase libraries are not used, as they silently skip a record with an odd flag."""
    count, header, width = _dbase_sizes(data, path)
    layout = _field_positions(data, header)
    present = (len(data) - header) // width
    if present < count or not layout or max(span.stop for span in layout.values()) > width:
        raise _damaged_file_error(path)
    if present > count and data[header + count * width] not in (_END_OF_FILE, 0):
        warn(f"Its header gives {count:,} records, but it is long enough for {present:,}. The rest are not read.")
    rows = np.frombuffer(data, np.uint8, count * width, header).reshape(count, width)
    live = rows[:, 0] != _DELETED
    columns = {}
    for name in fields:
        span = layout.get(name)
        if span and span.stop > span.start:
            block = np.ascontiguousarray(rows[live, span])
            columns[name] = _convert_each(block.view(f"S{block.shape[1]}")[:, 0].tolist(), _decode_cell)
    return Records(columns, deleted=int((~live).sum()))


def _decompress(path: Path) -> bytes:
    try:
        import datasus_dbc
    except ImportError:
        remedy = 'Install the extra, from the project folder: pip install ".[sinan]". Or export the records as CSV.'
        raise InputError("reading .dbc files needs the `sinan` extra.", remedy, Place(str(path))) from None
    _dbase_sizes(read_bytes(path, limits.RECORD_BYTES), path)
    with tempfile.TemporaryDirectory() as folder:
        plain = Path(folder) / "records.dbf"
        try:
            datasus_dbc.decompress(os.fspath(path), os.fspath(plain))
        except (ValueError, OSError):
            raise _damaged_file_error(path) from None
        return read_bytes(plain, limits.RECORD_BYTES)


def _dbase_sizes(data: bytes, path: Path) -> tuple[int, int, int]:
    """Return the number of records, the length of the header and the length of a record."""
    count, header, width = struct.unpack_from("<IHH", data, 4) if len(data) >= 2 * _DESCRIPTOR else (0, 0, 0)
    if not (_DESCRIPTOR < header <= len(data) and width) or header + count * width > limits.RECORD_BYTES:
        raise _damaged_file_error(path)
    return count, header, width


def _field_positions(data: bytes, header: int) -> dict[str, slice]:
    """Find where each field is in a record. The list should end in 0x0D, but some DATASUS files end it in 0x00."""
    found = {}
    offset = 1  # after the deletion flag
    for start in range(_DESCRIPTOR, header - _DESCRIPTOR + 1, _DESCRIPTOR):
        if data[start] in (0x0D, 0x00):
            break
        name = data[start : start + 11].partition(b"\0")[0].decode("latin-1")
        length = data[start + 16]
        found[name.strip().upper()] = slice(offset, offset + length)
        offset += length
    return found


def _convert_each(values: list[Any], convert: Callable[[Any], str]) -> Array:
    """Convert a column, doing the work once for each distinct value."""
    converted = {value: convert(value) for value in set(values)}
    return np.array([converted[value] for value in values], object)


def _decode_cell(cell: bytes) -> str:
    try:
        return cell.decode("utf-8").strip(" \x00")
    except UnicodeError:
        return cell.decode("latin-1").strip(" \x00")


def _damaged_file_error(path: Path) -> InputError:
    return InputError(
        f"this {path.suffix.lower()} file is incomplete or damaged.", "Download or export it again.", Place(str(path))
    )
