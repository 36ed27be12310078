"""Chosen fields of record files: DATASUS .dbc, dBase .dbf, or any table. No other field is kept."""

from __future__ import annotations

import os
import struct
import tempfile
from collections.abc import Sequence
from pathlib import Path

from syphsim import limits
from syphsim.errors import InputError, Place
from syphsim.inputs.tables.grid import Reading, read_grid
from syphsim.inputs.text import loose, read_bytes

Columns = dict[str, list[str]]


def read_records(path: Path, fields: Sequence[str], reading: Reading) -> Columns:
    """A column of text for each of the fields that the file has."""
    if path.suffix.lower() in (".dbc", ".dbf"):
        return _from_dbase(path, fields)
    rows = [cells for _, cells in read_grid(path, reading).rows]
    wanted = {loose(field): field for field in fields}
    for position, header in enumerate(rows[:50]):
        # Spreadsheets write a dBase field's type after its name: DT_DIAG,D.
        found = {wanted[name]: i for i, cell in enumerate(header) if (name := loose(cell.split(",")[0])) in wanted}
        if found:
            body = [cells for cells in rows[position + 1 :] if cells != header]
            if any(len(cells) > len(header) for cells in body):
                raise InputError(
                    "a record has more cells than the header.", "Export it again, with quotes.", Place(str(path))
                )
            return {field: [cells[i] if i < len(cells) else "" for cells in body] for field, i in found.items()}
    return {}


def _from_dbase(path: Path, fields: Sequence[str]) -> Columns:
    packed = path.suffix.lower() == ".dbc"
    try:
        import dbfread

        if packed:
            import datasus_dbc
    except ImportError:
        remedy = 'Install the extra, from the project folder: pip install ".[sinan]". Or export the records as CSV.'
        raise InputError("reading .dbc and .dbf files needs the `sinan` extra.", remedy, Place(str(path))) from None
    data = read_bytes(path, limits.RECORD_BYTES)
    damaged = InputError(
        f"this is not a whole {path.suffix.lower()} file.", "Download or export it again.", Place(str(path))
    )
    if len(data) < 64:
        raise damaged
    count, header, width = struct.unpack_from("<IHH", data, 4)
    if not 32 < header <= len(data) or header + count * width > limits.RECORD_BYTES:
        raise damaged
    try:
        with tempfile.TemporaryDirectory() as folder:
            plain = path
            if packed:
                plain = Path(folder) / "records.dbf"
                datasus_dbc.decompress(os.fspath(path), os.fspath(plain))
            if plain.stat().st_size < header + count * width:
                raise damaged
            table = dbfread.DBF(
                plain, encoding="latin-1", raw=True, recfactory=list, ignorecase=False, ignore_missing_memofile=True
            )
            found = {name.upper(): index for index, name in enumerate(table.field_names) if name.upper() in fields}
            columns: Columns = {name: [] for name in found}
            for record in table:
                for name, index in found.items():
                    columns[name].append(record[index][1].decode("latin-1").strip(" \x00"))
            return columns
    except (ValueError, OSError, struct.error, IndexError):
        raise damaged from None
