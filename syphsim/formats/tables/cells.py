"""A column of cells as numbers. The table as a whole shows which mark is the decimal one."""

from __future__ import annotations

import functools
import math
import re
from collections.abc import Iterable

from syphsim.formats.numbers import readings
from syphsim.formats.text import loose

DASH = "-"  # TabNet's zero
_MISSING = re.compile(
    r"|na|nan|nd|ni|nr|x|null|none|missing|masked|(data)?(suppressed|notavailable|notapplicable|notreported)|"
    r"nodata|seminformacao|semdados|suprimido|unreliable|<\d+"
)


class Exact(str):
    """A workbook's number. Its decimal mark is a point, whatever the text cells use."""


def is_dash(cell: str) -> bool:
    return cell in (DASH, "–", "—", "−")


def is_missing(cell: str) -> bool:
    return cell != DASH and len(cell) < 30 and bool(_MISSING.fullmatch(loose(cell)))


@functools.lru_cache(maxsize=200_000)
def _meanings(cell: str) -> dict[str, float]:
    if cell == DASH or is_missing(cell):
        return dict.fromkeys(".,", 0.0 if cell == DASH else math.nan)
    return readings(cell.rstrip("*†‡ ")) if len(cell) < 60 else {}


def meanings(cell: str) -> dict[str, float]:
    """The cell's number under each decimal mark that can explain it. NaN is missing, and text has none."""
    if isinstance(cell, Exact):
        return dict.fromkeys(".,", float(cell))
    return _meanings(cell)


def is_number(cell: str) -> bool:
    return any(not math.isnan(number) for number in meanings(cell).values())


def mostly_numbers(column: list[str]) -> bool:
    filled = [cell for cell in column[:2000] if not is_missing(cell)]
    return 2 * sum(map(is_number, filled)) > len(filled)


def marks_shown(cells: Iterable[str]) -> set[str]:
    """The decimal marks that some cell can only be read with."""
    return {next(iter(found)) for cell in set(cells) if len(found := meanings(cell)) == 1}
