"""A table's cells as numbers: the decimal mark, percentages and dashes, and the check against a Total."""

from __future__ import annotations

import math
from collections.abc import Sequence

import numpy as np

from syphsim.arrays import Array
from syphsim.errors import shorten
from syphsim.io.numbers import both_readings
from syphsim.io.tables import cells
from syphsim.io.tables.grid import Row
from syphsim.io.tables.reading import option
from syphsim.io.tables.table import Spot, Table
from syphsim.io.text import loose

_MARKS = ".,"


def read_numbers(table: Table, spots: Sequence[Spot], counts: bool = False, total: Spot | None = None) -> Array:
    """The cells at these rows and columns, NaN where missing.

    Two things can settle what 1.234 is: that `counts` are whole, and the cell that holds their `total`.
    """
    written = [_text(table, spot) for spot in spots]
    texts, scale = list(map(cells.without_percent, written)), _scale(table, spots, written)
    found = [cells.meanings(text) for text in texts]
    stated = cells.meanings(_text(table, total)) if total else {}
    mark = _decimal_mark(table, texts)
    for position, meaning in enumerate(found):
        if not meaning or (mark and mark not in meaning):
            row, index = spots[position]
            name = "point" if mark == "." else "comma"
            form = f" with a decimal {name}" if meaning else ""
            cause = f"'{shorten(texts[position])}' in the column '{table.columns[index]}' is not a number{form}."
            raise table.fault(cause, "Correct it, or leave the cell empty if the value is missing.", row)
    by_mark = {each: np.array([meaning.get(each, math.nan) for meaning in found]) for each in _MARKS}
    unsure = np.flatnonzero(np.abs(by_mark["."] - by_mark[","]) > 0)
    if len(unsure) and not mark:
        mark = _mark_that_adds_up(by_mark, stated) or (_mark_of_whole_numbers(by_mark) if counts else None)
        mark = mark or _guess_mark(table, texts[unsure[0]], spots[unsure[0]][0])
    if total and stated and (not mark or mark in stated):
        _check_total(table, by_mark[mark or "."], stated, mark, table.columns[total[1]])
    return by_mark[mark or "."] / scale


def _scale(table: Table, spots: Sequence[Spot], texts: list[str]) -> int:
    """100 for percentages. Among them, 20 could mean 20% and 0.2 could mean 0.2%, so only 0 may lack the sign."""
    percent = next(filter(cells.is_percent, texts), None)
    if percent is None:
        return 1
    for (row, index), text in zip(spots, texts, strict=True):
        if cells.is_number(text) and any(cells.meanings(text).values()):
            cause = f"'{text}' in the column '{table.columns[index]}' has no % sign, but '{percent}' has one."
            raise table.fault(cause, "Write every value with the sign, or every one as a fraction.", row)
    return 100


def _text(table: Table, spot: Spot) -> str:
    """A cell's text, with a dash or a mere bound replaced by what it stands for."""
    (_, content), index = spot
    cell, dash = content[index], (table.reading.dash or "").lower()
    if index and content[index - 1] in ("<", ">") and "prefix" in loose(table.names[index - 1]):
        return ""  # WHO gives the sign of a mere bound a column of its own
    if not cells.is_dash(cell):
        return cell
    if not dash and loose(table.names[index]) == "numvalue":
        table.notes.append(
            f"A cell with only '-' is read as missing, as the ECDC Atlas writes it. {option('dash', 'missing')} "
            f"confirms that. If it means 0, use {option('dash', 'zero')}."
        )
        return ""
    if not dash and cell == cells.DASH and table.grid.delimiter != ";":
        table.notes.append(
            f"A cell with only '-' is read as 0, as TabNet writes it. "
            f"If it means missing, use {option('dash', 'missing')}."
        )
    return {"zero": "0", "missing": ""}.get(dash, cell)


def _decimal_mark(table: Table, texts: list[str]) -> str | None:
    if table.reading.decimal:
        return "." if table.reading.decimal.lower() in ("point", ".") else ","
    shown = cells.marks_shown(texts)
    return min(shown, key=lambda mark: sum(mark not in cells.meanings(text) for text in texts)) if shown else None


def _guess_mark(table: Table, text: str, row: Row) -> str:
    """The decimal mark of a column that shows none: that of the rest of the file, or a point between commas."""
    meaning = cells.meanings(text)
    if len(table.decimal_marks) == 1:
        return next(iter(table.decimal_marks))
    if table.grid.delimiter == ",":
        table.notes.append(
            f"'{text}' is read as {meaning['.']:.15g}, as commas separate the cells. If that is wrong, use "
            f"{option('decimal', 'comma')}."
        )
        return "."
    remedy = f"Say which mark is the decimal one, with {option('decimal', 'point or comma')}."
    raise table.fault(f"'{text}' could mean {both_readings(meaning)}.", remedy, row)


def _check_total(table: Table, parts: Array, stated: dict[str, float], mark: str | None, name: str) -> None:
    totals = [stated[mark]] if mark else list(stated.values())
    whole = np.isfinite(parts).all() and (parts == parts.round()).all()
    if whole and np.isfinite(totals).all() and not np.isclose(parts.sum(), totals, rtol=1e-9, atol=0).any():
        table.notes.append(
            f"The values add up to {parts.sum():,.15g}, but the table's Total is {max(totals):,.15g}, "
            f"under '{name}'. Check for missing or altered rows."
        )


def _mark_that_adds_up(by_mark: dict[str, Array], stated: dict[str, float]) -> str | None:
    fitting = [mark for mark in stated if math.isclose(np.nansum(by_mark[mark]), stated[mark], rel_tol=1e-9)]
    return fitting[0] if len(fitting) == 1 else None


def _mark_of_whole_numbers(by_mark: dict[str, Array]) -> str | None:
    fitting = [mark for mark, numbers in by_mark.items() if not (numbers % 1 > 0).any()]
    return fitting[0] if len(fitting) == 1 else None
