"""Numbers as people write them: decimal commas, and points, commas or spaces between thousands."""

from __future__ import annotations

import math
import re

_EXPONENT = r"(?:[eE][-+]?[0-9]{1,4})?"


def _pattern(decimal: str, grouping: str) -> re.Pattern[str]:
    grouped = rf"[1-9][0-9]{{0,2}}(?P<gap>[{grouping} '’])[0-9]{{3}}(?:(?P=gap)[0-9]{{3}})*"
    fraction = rf"(?:[{decimal}][0-9]*)?"
    # A number with an exponent has no thousands, so 1.200E+03 has one reading.
    return re.compile(rf"[-+]?(?:{grouped}{fraction}|(?:[0-9]+{fraction}|[{decimal}][0-9]+){_EXPONENT})")


_FORMS = {".": _pattern(".", ","), ",": _pattern(",", ".")}


def readings(text: str) -> dict[str, float]:
    """The number that `text` is under each decimal mark that can explain it. `1,970` has two readings."""
    text = text.replace("−", "-")
    found = {}
    for decimal, form in _FORMS.items():
        if match := form.fullmatch(text):
            number = float(text.replace(match["gap"] or " ", "").replace(",", "."))
            if math.isfinite(number):
                found[decimal] = number
    return found


def both_readings(found: dict[str, float]) -> str:
    return " or ".join(f"{number:.15g}" for number in sorted(found.values(), key=abs, reverse=True))
