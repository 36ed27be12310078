"""What one cell holds: a number under either decimal mark, a percentage, a missing value, or a well-known label."""

from __future__ import annotations

import functools
import math
import re
from collections.abc import Callable, Iterable

from syphsim.io.numbers import parse_number
from syphsim.io.text import match_key, normalize_label

DASH = "-"  # TabNet's zero
_MISSING = re.compile(
    r"|na|nan|nd|ni|nr|x|null|none|missing|masked|(data)?(suppressed|notavailable|notapplicable|notreported)|"
    r"nodata|seminformacao|semdados|suprimido|unreliable|<\d+"
)
_TOTAL = re.compile(r"(grand|sub)?(totals?|totais|soma|sum)(geral|general|\d{4})?|allyears|合计|总计|合計")
_UNKNOWN = re.compile(r"branco|ignorad|^ign|unknown|notstated|naoinformad|不详")
_INTERVAL = re.compile(r"(?<=\d) ?\[[<>]?[\d ,.]+[-–][<> ]*[\d ,.]+\]$")  # as WHO writes 1.2 [0.9-1.5]


class WorkbookNumber(str):
    """A cell that a workbook stores as a number. Its decimal mark is a point, whatever the text cells use."""


def interpretations(cell: str) -> dict[str, float]:
    """Return the cell's number under each decimal mark that fits it. A missing value is NaN, and text has none."""
    if isinstance(cell, WorkbookNumber):
        return dict.fromkeys(".,", float(cell))
    return _interpret_text(cell)


@functools.lru_cache(maxsize=200_000)
def _interpret_text(cell: str) -> dict[str, float]:
    if cell == DASH or is_missing(cell):
        return dict.fromkeys(".,", 0.0 if cell == DASH else math.nan)
    return parse_number(_INTERVAL.sub("", cell).rstrip("*†‡ ")) if len(cell) < 60 else {}


def is_dash(cell: str) -> bool:
    """Return whether the cell holds only a dash, of any length."""
    return cell in (DASH, "–", "—", "−")


def is_missing(cell: str) -> bool:
    """Return whether the cell is empty, or says that its value is missing or suppressed."""
    return cell != DASH and len(cell) < 30 and bool(_MISSING.fullmatch(match_key(cell)))


def is_number(cell: str) -> bool:
    """Return whether the cell holds a number with no percent sign."""
    return any(not math.isnan(number) for number in interpretations(cell).values())


def is_percent(cell: str) -> bool:
    """Return whether the cell is a percentage. `is_number` excludes these, since a column may be named 97.5%."""
    return without_percent(cell) is not cell and is_number(without_percent(cell))


def is_quantity(cell: str) -> bool:
    """Return whether the cell holds a number, with or without a percent sign."""
    return is_number(cell) or is_percent(cell)


def without_percent(cell: str) -> str:
    """Return `12.5%` as `12.5`. Any other cell is returned as the same object."""
    if "%" not in cell and "％" not in cell:
        return cell
    number = cell.rstrip("*†‡ ").removesuffix("%").removesuffix("％").strip()
    return number if number != DASH and interpretations(number) else cell


def mostly(test: Callable[[str], bool], column: list[str]) -> bool:
    """Return whether most of the cells that are not missing pass a test."""
    filled = [cell for cell in column[:2000] if not is_missing(cell)]
    return 2 * sum(map(test, filled)) > len(filled)


def evident_decimal_marks(cells: Iterable[str]) -> set[str]:
    """Return each decimal mark that is the only possible one for some cell."""
    marks: set[str] = set()
    for cell in set(cells):
        found = interpretations(without_percent(cell))
        if len(found) == 1:
            marks.update(found)
    return marks


@functools.lru_cache(maxsize=10_000)
def is_total(text: str) -> bool:
    """Return whether a label is a word for a total, such as `Total` or `Subtotal`."""
    return bool(_TOTAL.fullmatch(match_key(text[:40])))


@functools.lru_cache(maxsize=10_000)
def means_all(text: str) -> bool:
    """Return whether a label of a sex, age or place stands for all of them together."""
    label = normalize_label(text[:60]).strip(". *")
    words = r"(all|both|todos|todas|ambos|ambas|tous|total|subtotal|overall)\b(?!.*(other|outr|otr))"
    alone = r"persons|(sex_)?btsx|_t|(ins)?gesamt|zusammen|totaa?le?|ensemble|男女计|総数|全国"
    return is_total(text) or bool(re.match(words, label) or re.search(rf"\btotal$|^({alone})$", label))


@functools.lru_cache(maxsize=10_000)
def is_unknown(text: str) -> bool:
    """Return whether a label stands for cases whose time is unknown, or lies before or after the table."""
    return bool(re.match(r"[<>≤≥]", text) or _UNKNOWN.search(match_key(text[:40])))
