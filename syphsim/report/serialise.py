"""The JSON writer and the CSV writer."""

from __future__ import annotations

import dataclasses
import json
import math
from collections.abc import Mapping
from typing import TYPE_CHECKING, Any, TextIO

import numpy as np

from syphsim.arrays import Array, chunk_slices
from syphsim.io.text import sanitize

if TYPE_CHECKING:
    import pandas as pd

_FLOAT_FORMAT = "%.12g"
_encode_on_one_line = json.JSONEncoder(allow_nan=False).encode
_LONG_LIST = 1000
# A table this large is read by programs and not by eye, so it gets the faster scientific notation.
_BULK_ROWS = 50_000
_BULK_CELLS = 500_000


def to_json(data: Any) -> str:
    """Return the data as indented JSON."""
    return _indented(_plain_data(data), "\n") + "\n"


def _plain_data(value: Any) -> Any:
    """Convert to Python's own types, with None for what is not finite and a pair for a complex number."""
    if value is None or type(value) in (str, int, bool):  # most cells of a long table
        return value
    if isinstance(value, np.ndarray | np.generic):
        value = value.tolist()
    if isinstance(value, float):
        return value + 0.0 if math.isfinite(value) else None
    if value is None or isinstance(value, str | int):
        return value
    if isinstance(value, complex):
        return [_plain_data(value.real), _plain_data(value.imag)]
    if isinstance(value, Mapping):
        return {str(key): _plain_data(item) for key, item in value.items()}
    if dataclasses.is_dataclass(value):
        return {part.name: _plain_data(getattr(value, part.name)) for part in dataclasses.fields(value)}
    if hasattr(value, "to_dict"):
        return _plain_data(value.to_dict("records"))
    return [_plain_data(item) for item in value]


def _indented(value: Any, margin: str) -> str:
    """Indent JSON, but keep each row of a long table on one line, which is several times faster to write."""
    inner = margin + "  "
    if isinstance(value, dict) and value:
        lines = [f"{_encode_on_one_line(key)}: {_indented(item, inner)}" for key, item in value.items()]
        return "{" + inner + f",{inner}".join(lines) + margin + "}"
    if isinstance(value, list) and len(value) >= _LONG_LIST:
        return "[" + inner + f",{inner}".join(map(_encode_on_one_line, value)) + margin + "]"
    return json.dumps(value, indent=2, allow_nan=False).replace("\n", margin)


def write_csv(table: pd.DataFrame, file: TextIO) -> None:
    """Write a table with 12 significant digits, and an empty cell for what is not finite."""
    file.write(",".join(map(_text_cell, table.columns)) + "\n")
    if (len(table) >= _BULK_ROWS and (table.dtypes == np.float64).all()) or table.size >= _BULK_CELLS:
        _write_in_bulk(table, file)
        return
    for piece in chunk_slices(len(table), max(70, 50_000 // len(table.columns))):
        formats, columns = zip(*(_cells(column) for _, column in table.iloc[piece].items()), strict=True)
        row_format = ",".join(formats) + "\n"
        file.write("".join(map(row_format.__mod__, zip(*columns, strict=True))))


def _text_cell(value: object) -> str:
    """Quote text for CSV. A leading apostrophe stops a spreadsheet from reading it as a formula."""
    text = " ".join(sanitize(value).split())
    text = f"'{text}" if text[:1] in ("=", "+", "-", "@", "＝", "＋", "－", "＠") else text
    return '"' + text.replace('"', '""') + '"' if any(mark in text for mark in ',";') else text


def _cells(column: pd.Series) -> tuple[str, list[Any]]:
    """Return a column's %-format and its values. Finite numbers are left as they are, to be formatted by row."""
    if column.dtype.kind in "fiu":
        numbers = column.to_numpy(float, na_value=np.nan) + 0.0
        if np.isfinite(numbers).all():
            return _FLOAT_FORMAT if column.dtype.kind == "f" else "%d", numbers.tolist()
        return "%s", [_FLOAT_FORMAT % number if math.isfinite(number) else "" for number in numbers.tolist()]
    texts = {
        value: str(value).lower() if column.dtype.kind == "b" else _text_cell(value)
        for value in column.dropna().unique()
    }
    return "%s", [texts.get(value, "") for value in column.tolist()]


def _write_in_bulk(table: pd.DataFrame, file: TextIO) -> None:
    """Write the rows as arrays of bytes, in which 0 is padding."""
    is_float = (table.dtypes == np.float64).to_numpy()
    # Adjacent float columns form one group, and every other column is a group of its own.
    group_starts = np.flatnonzero(~(is_float[1:] & is_float[:-1])) + 1
    groups = np.split(np.arange(len(is_float)), group_starts)
    parts = [table.iloc[:, group].to_numpy() if is_float[group[0]] else table.iloc[:, group[0]] for group in groups]
    for piece in chunk_slices(len(table), 100_000 // len(is_float)):
        blocks = [
            _float_bytes(np.ascontiguousarray(part[piece])) if part.ndim == 2 else _column_bytes(part.iloc[piece])
            for part in parts
        ]
        lines = np.hstack(blocks)
        lines[:, -1] = ord("\n")
        file.write(lines[lines != 0].tobytes().decode())


def _float_bytes(numbers: Array) -> Array:
    """Return each row's bytes in scientific notation to 12 digits, several times faster than Python formats them."""
    in_range = ((np.abs(numbers) > 1e-98) & (np.abs(numbers) < 1e98)) | (numbers == 0)  # a two-digit exponent
    sizes = np.where(in_range, np.abs(numbers), 0)
    exponents = np.floor(np.log10(np.where(sizes == 0, 1, sizes)) + 2e-13).astype(int)
    scales = (10.0 ** np.arange(110, -89, -1))[exponents + 99]
    mantissas = np.minimum((sizes * scales).round(), 1e12 - 1).astype(np.int64)

    # Digits are looked up four at a time, in a table of "0000" to "9999".
    table = (np.arange(10_000)[:, None] // [1000, 100, 10, 1] % 10 + ord("0")).astype(np.uint8).view(np.uint32)[:, 0]
    groups = np.stack([mantissas // 10**8, mantissas // 10**4 % 10**4, mantissas % 10**4, np.abs(exponents)], axis=-1)
    digits = table[groups].view(np.uint8)

    cells = np.empty((*numbers.shape, 20), np.uint8)
    cells[:] = np.frombuffer(b"-0.00000000000e+00\0,", np.uint8)
    cells[..., 0] = (numbers < 0) * ord("-")
    cells[..., 1] = digits[..., 0]
    cells[..., 3:14] = digits[..., 1:12]
    cells[..., 15] = np.where(exponents < 0, ord("-"), ord("+"))
    cells[..., 16:18] = digits[..., 14:]
    others = [f"{number:.11e}" if math.isfinite(number) else "" for number in numbers[~in_range].tolist()]
    cells[~in_range, :19] = np.array(others, "S19").view(np.uint8).reshape(-1, 19)
    return cells.reshape(len(cells), -1)


def _column_bytes(column: pd.Series) -> Array:
    """Return the bytes of each cell of any other column, formatting each distinct value once."""
    codes, values = column.factorize(use_na_sentinel=False)
    form, cells = _cells(values.to_series())
    texts = np.array([(form % cell).encode() for cell in cells])
    return np.insert(texts.view(np.uint8).reshape(len(texts), -1), texts.itemsize, ord(","), axis=1)[codes]
