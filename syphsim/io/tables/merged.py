"""Labels that are written once for a block of rows, as a spreadsheet's merged cells are."""

from __future__ import annotations

import itertools

from syphsim.errors import listing
from syphsim.io.tables import cells
from syphsim.io.tables.grid import Row
from syphsim.io.tables.periods import parse_period


def fill_down(rows: list[Row], columns: list[str], notes: list[str]) -> None:
    """Gives each row of a block its label, in the leading columns."""
    filled = []
    for index in range(len(columns) - 2):
        labels = [content[index] for _, content in rows]
        if any(cells.is_number(label) and not parse_period(label) for label in dict.fromkeys(labels)):
            break
        if _heads_blocks(labels, [tuple(content[index + 1 : -1]) for _, content in rows]):
            for (_, above), (_, content) in itertools.pairwise(rows):
                content[index] = content[index] or above[index]
            filled.append(columns[index])
    if filled:
        notes.append(f"An empty cell under {listing(filled)} is taken to repeat the one above it.")


def _heads_blocks(labels: list[str], beside: list[tuple[str, ...]]) -> bool:
    """One cell that is merely missing is no block: most labels must have empty cells below, with groups beside them."""
    if not labels[0] or all(labels):
        return False
    below = [later for label, later in itertools.pairwise([*labels, "end"]) if label]
    grouped = all(any(map(_is_label, row)) for row in beside)
    return grouped and 2 * below.count("") > len(below)


def _is_label(cell: str) -> bool:
    return bool(cell) and (not cells.is_number(cell) or parse_period(cell) is not None)
