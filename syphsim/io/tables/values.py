"""From cells to numbers: the decimal mark, percentages and dashes, and the check against a Total."""

from __future__ import annotations

import math
from collections.abc import Sequence

import numpy as np

from syphsim.arrays import Array
from syphsim.errors import shorten, warn
from syphsim.io.numbers import describe_ambiguity
from syphsim.io.tables import cells
from syphsim.io.tables.grid import Row
from syphsim.io.tables.reading import option
from syphsim.io.tables.table import CellRef, DataTable
from syphsim.io.text import match_key

_DECIMAL_MARKS = ".,"


def read_numbers(
    table: DataTable, cell_refs: Sequence[CellRef], counts: bool = False, total: CellRef | None = None
) -> Array:
    """Read these cells as numbers, with NaN for a missing value.

    Two things can settle what 1.234 is: that `counts` are whole numbers, and the cell that holds their `total`.
    """
    written = [_cell_text(table, cell_ref) for cell_ref in cell_refs]
    scale = _percent_scale(table, cell_refs, written)
    texts = [cells.without_percent(text) for text in written]
    stated_total = cells.interpretations(_cell_text(table, total)) if total else {}
    mark = _known_decimal_mark(table, texts)
    by_mark = _numbers_by_mark(table, cell_refs, texts, mark)
    ambiguous = np.flatnonzero(np.abs(by_mark["."] - by_mark[","]) > 0)
    if len(ambiguous) and not mark:
        mark = _mark_that_adds_up(by_mark, stated_total)
        if not mark and counts:
            mark = _mark_of_whole_numbers(by_mark)
        if not mark:
            mark = _guess_mark(table, texts[ambiguous[0]], cell_refs[ambiguous[0]][0])
    numbers = by_mark[mark or "."]
    if total and stated_total and (not mark or mark in stated_total):
        _check_total(table, numbers, stated_total, mark, table.columns[total[1]])
    return numbers / scale


def _cell_text(table: DataTable, cell_ref: CellRef) -> str:
    """Return a cell's text, with a dash or a mere bound replaced by what it stands for."""
    (_, content), index = cell_ref
    cell = content[index]
    if index and content[index - 1] in ("<", ">") and "prefix" in match_key(table.names[index - 1]):
        return ""  # WHO gives the sign of a mere bound a column of its own
    if not cells.is_dash(cell):
        return cell
    if table.reading.dash:
        return "0" if table.reading.dash.lower() == "zero" else ""
    if match_key(table.names[index]) == "numvalue":
        warn(
            f"A cell with only '-' is read as missing, as the ECDC Atlas writes it. {option('dash', 'missing')} "
            f"confirms that. If it means 0, use {option('dash', 'zero')}."
        )
        return ""
    if cell == cells.DASH and table.grid.delimiter != ";":
        warn(
            f"A cell with only '-' is read as 0, as TabNet writes it. "
            f"If it means missing, use {option('dash', 'missing')}."
        )
    return cell


def _percent_scale(table: DataTable, cell_refs: Sequence[CellRef], texts: list[str]) -> int:
    """Return 100 for percentages, or else 1. Among percentages only 0 may lack the sign, as 0.2 is ambiguous."""
    percent = next(filter(cells.is_percent, texts), None)
    if percent is None:
        return 1
    for (row, index), text in zip(cell_refs, texts, strict=True):
        if cells.is_number(text) and any(cells.interpretations(text).values()):
            cause = f"'{text}' in the column '{table.columns[index]}' has no % sign, but '{percent}' has one."
            raise table.fault(cause, "Write every value with the sign, or every one as a fraction.", row)
    return 100


def _known_decimal_mark(table: DataTable, texts: list[str]) -> str | None:
    """Return the decimal mark that the user gave or that these cells show, if any."""
    if table.reading.decimal:
        return "." if table.reading.decimal.lower() in ("point", ".") else ","
    evident = cells.evident_decimal_marks(texts)
    if not evident:
        return None
    return min(evident, key=lambda mark: sum(mark not in cells.interpretations(text) for text in texts))


def _numbers_by_mark(
    table: DataTable, cell_refs: Sequence[CellRef], texts: list[str], mark: str | None
) -> dict[str, Array]:
    """Return the numbers under each decimal mark. Refuse a cell that is text, or that does not fit the known mark."""
    found = [cells.interpretations(text) for text in texts]
    for (row, index), text, numbers in zip(cell_refs, texts, found, strict=True):
        if not numbers or (mark and mark not in numbers):
            mark_name = "point" if mark == "." else "comma"
            form = f" with a decimal {mark_name}" if numbers else ""
            cause = f"'{shorten(text)}' in the column '{table.columns[index]}' is not a number{form}."
            raise table.fault(cause, "Correct it, or leave the cell empty if the value is missing.", row)
    return {each: np.array([numbers.get(each, math.nan) for numbers in found]) for each in _DECIMAL_MARKS}


def _mark_that_adds_up(by_mark: dict[str, Array], stated: dict[str, float]) -> str | None:
    fitting = [mark for mark in stated if math.isclose(np.nansum(by_mark[mark]), stated[mark], rel_tol=1e-9)]
    return fitting[0] if len(fitting) == 1 else None


def _mark_of_whole_numbers(by_mark: dict[str, Array]) -> str | None:
    fitting = [mark for mark, numbers in by_mark.items() if not (numbers % 1 > 0).any()]
    return fitting[0] if len(fitting) == 1 else None


def _guess_mark(table: DataTable, text: str, row: Row) -> str:
    """Use the decimal mark of the rest of the file, or a point if commas separate the cells. Otherwise refuse."""
    numbers = cells.interpretations(text)
    if len(table.decimal_marks) == 1:
        return next(iter(table.decimal_marks))
    if table.grid.delimiter == ",":
        warn(
            f"'{text}' is read as {numbers['.']:.15g}, as commas separate the cells. If that is wrong, use "
            f"{option('decimal', 'comma')}."
        )
        return "."
    remedy = f"Say which mark is the decimal one, with {option('decimal', 'point or comma')}."
    raise table.fault(f"'{text}' could mean {describe_ambiguity(numbers)}.", remedy, row)


def _check_total(table: DataTable, parts: Array, stated: dict[str, float], mark: str | None, name: str) -> None:
    totals = [stated[mark]] if mark else list(stated.values())
    whole = np.isfinite(parts).all() and (parts == parts.round()).all()
    if whole and np.isfinite(totals).all() and not np.isclose(parts.sum(), totals, rtol=1e-9, atol=0).any():
        warn(
            f"The values add up to {parts.sum():,.15g}, but the table's Total is {max(totals):,.15g}, "
            f"under '{name}'. Check for missing or altered rows."
        )
