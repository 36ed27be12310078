"""What one cell holds: a number under either decimal mark, a percentage, or a missing value."""

from __future__ import annotations

import functools
import math
import re
from collections.abc import Callable, Iterable

from syphsim.io.numbers import readings
from syphsim.io.text import loose

DASH = "-"  # TabNet's zero
_MISSING = re.compile(
    r"|na|nan|nd|ni|nr|x|null|none|missing|masked|(data)?(suppressed|notavailable|notapplicable|notreported)|"
    r"nodata|seminformacao|semdados|suprimido|unreliable|<\d+"
)
_INTERVAL = re.compile(r"(?<=\d) ?\[[<>]?[\d ,.]+[-–][<> ]*[\d ,.]+\]$")  # as WHO writes 1.2 [0.9-1.5]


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
    return readings(_INTERVAL.sub("", cell).rstrip("*†‡ ")) if len(cell) < 60 else {}


def meanings(cell: str) -> dict[str, float]:
    """The cell's number under each decimal mark that can explain it. NaN is missing, and text has none."""
    if isinstance(cell, Exact):
        return dict.fromkeys(".,", float(cell))
    return _meanings(cell)


def is_number(cell: str) -> bool:
    return any(not math.isnan(number) for number in meanings(cell).values())


def without_percent(cell: str) -> str:
    """`12.5%` as `12.5`. Any other cell is given back as it is."""
    number = cell.rstrip("*†‡ ").removesuffix("%").removesuffix("％").strip() if "%" in cell or "％" in cell else cell
    return number if number is not cell and number != DASH and meanings(number) else cell


def is_percent(cell: str) -> bool:
    """A number with a percent sign. `is_number` leaves these out, since a column's name may be 97.5%."""
    return without_percent(cell) is not cell and is_number(without_percent(cell))


def is_figure(cell: str) -> bool:
    """A number, with or without a percent sign."""
    return is_number(cell) or is_percent(cell)


def mostly(test: Callable[[str], bool], column: list[str]) -> bool:
    """Whether most of the cells that are not missing pass a test."""
    filled = [cell for cell in column[:2000] if not is_missing(cell)]
    return 2 * sum(map(test, filled)) > len(filled)


def marks_shown(cells: Iterable[str]) -> set[str]:
    """The decimal marks that some cell can only be read with."""
    return {next(iter(found)) for cell in set(cells) if len(found := meanings(without_percent(cell))) == 1}
