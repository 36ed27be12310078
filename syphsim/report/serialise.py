"""The one CSV writer and the one JSON writer."""

from __future__ import annotations

import dataclasses
import json
import math
from collections.abc import Mapping
from typing import TYPE_CHECKING, Any, TextIO

import numpy as np

from syphsim.arrays import Array, chunk_slices
from syphsim.io.text import inert

if TYPE_CHECKING:
    import pandas as pd

_DIGITS = "%.12g"
_ONE_LINE, _LONG = json.JSONEncoder(allow_nan=False).encode, 1000
_BULK_ROWS, _BULK_CELLS = 50_000, 500_000  # a table this large is read by programs, not by eye


def plain_data(value: Any) -> Any:
    """Python's own types, with None for what is not finite and a pair for a complex number."""
    if value is None or type(value) in (str, int, bool):  # most cells of a long table
        return value
    if isinstance(value, np.ndarray | np.generic):
        value = value.tolist()
    if isinstance(value, float):
        return value + 0.0 if math.isfinite(value) else None
    if value is None or isinstance(value, str | int):
        return value
    if isinstance(value, complex):
        return [plain_data(value.real), plain_data(value.imag)]
    if isinstance(value, Mapping):
        return {str(key): plain_data(item) for key, item in value.items()}
    if dataclasses.is_dataclass(value):
        return {part.name: plain_data(getattr(value, part.name)) for part in dataclasses.fields(value)}
    if hasattr(value, "to_dict"):
        return plain_data(value.to_dict("records"))
    return [plain_data(item) for item in value]


def to_json(data: Any) -> str:
    return _indented(plain_data(data), "\n") + "\n"


def _indented(value: Any, margin: str) -> str:
    """A long table has a row on each line, which is several times quicker to write."""
    inner = margin + "  "
    if isinstance(value, dict) and value:
        lines = [f"{_ONE_LINE(key)}: {_indented(item, inner)}" for key, item in value.items()]
        return "{" + inner + f",{inner}".join(lines) + margin + "}"
    if isinstance(value, list) and len(value) >= _LONG:
        return "[" + inner + f",{inner}".join(map(_ONE_LINE, value)) + margin + "]"
    return json.dumps(value, indent=2, allow_nan=False).replace("\n", margin)


def _text_cell(value: object) -> str:
    """An apostrophe stops a spreadsheet from taking text as a formula."""
    text = " ".join(inert(value).split())
    text = f"'{text}" if text[:1] in ("=", "+", "-", "@", "＝", "＋", "－", "＠") else text
    return '"' + text.replace('"', '""') + '"' if any(mark in text for mark in ',";') else text


def _cells(column: pd.Series) -> tuple[str, list[Any]]:
    """A format and what to give it. Whole columns of finite numbers are left to one fast format call."""
    if column.dtype.kind in "fiu":
        numbers = column.to_numpy(float, na_value=np.nan) + 0.0
        if np.isfinite(numbers).all():
            return _DIGITS if column.dtype.kind == "f" else "%d", numbers.tolist()
        return "%s", [_DIGITS % number if math.isfinite(number) else "" for number in numbers.tolist()]
    texts = {
        value: str(value).lower() if column.dtype.kind == "b" else _text_cell(value)
        for value in column.dropna().unique()
    }
    return "%s", [texts.get(value, "") for value in column.tolist()]


def _scientific(numbers: Array) -> Array:
    """The bytes of each row, to the same 12 digits, several times faster than Python formats them. 0 is padding."""
    usual = ((np.abs(numbers) > 1e-98) & (np.abs(numbers) < 1e98)) | (numbers == 0)
    sizes = np.where(usual, np.abs(numbers), 0)
    powers = np.floor(np.log10(np.where(sizes == 0, 1, sizes)) + 2e-13).astype(int)
    digits = np.minimum((sizes * (10.0 ** np.arange(110, -89, -1))[powers + 99]).round(), 1e12 - 1).astype(np.int64)
    fours = (np.arange(10_000)[:, None] // [1000, 100, 10, 1] % 10 + ord("0")).astype(np.uint8).view(np.uint32)[:, 0]
    groups = np.stack([digits // 10**8, digits // 10**4 % 10**4, digits % 10**4, np.abs(powers)], axis=-1)
    figures = fours[groups].view(np.uint8)
    cells = np.empty((*numbers.shape, 20), np.uint8)
    cells[:] = np.frombuffer(b"-0.00000000000e+00\0,", np.uint8)
    cells[..., 1], cells[..., 3:14], cells[..., 16:18] = figures[..., 0], figures[..., 1:12], figures[..., 14:]
    cells[..., 0], cells[..., 15] = (numbers < 0) * ord("-"), np.where(powers < 0, ord("-"), ord("+"))
    others = [f"{number:.11e}" if math.isfinite(number) else "" for number in numbers[~usual].tolist()]
    cells[~usual, :19] = np.array(others, "S19").view(np.uint8).reshape(-1, 19)
    return cells.reshape(len(cells), -1)


def _by_value(column: pd.Series) -> Array:
    """The same for any other column, with each of its values formatted once."""
    codes, values = column.factorize(use_na_sentinel=False)
    form, cells = _cells(values.to_series())
    texts = np.array([(form % cell).encode() for cell in cells])
    return np.insert(texts.view(np.uint8).reshape(len(texts), -1), texts.itemsize, ord(","), axis=1)[codes]


def _write_in_bulk(table: pd.DataFrame, file: TextIO) -> None:
    floats = (table.dtypes == np.float64).to_numpy()
    runs = np.split(np.arange(len(floats)), np.flatnonzero(~(floats[1:] & floats[:-1])) + 1)
    parts = [table.iloc[:, run].to_numpy() if floats[run[0]] else table.iloc[:, run[0]] for run in runs]
    for piece in chunk_slices(len(table), 100_000 // len(floats)):
        blocks = [
            _scientific(np.ascontiguousarray(part[piece])) if part.ndim == 2 else _by_value(part.iloc[piece])
            for part in parts
        ]
        lines = np.hstack(blocks)
        lines[:, -1] = ord("\n")
        file.write(lines[lines != 0].tobytes().decode())


def write_csv(table: pd.DataFrame, file: TextIO) -> None:
    file.write(",".join(map(_text_cell, table.columns)) + "\n")
    if (len(table) >= _BULK_ROWS and (table.dtypes == np.float64).all()) or table.size >= _BULK_CELLS:
        _write_in_bulk(table, file)
        return
    for piece in chunk_slices(len(table), max(70, 50_000 // len(table.columns))):
        formats, columns = zip(*(_cells(column) for _, column in table.iloc[piece].items()), strict=True)
        file.write("".join(map((",".join(formats) + "\n").__mod__, zip(*columns, strict=True))))
