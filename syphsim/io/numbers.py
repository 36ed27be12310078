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


def parse_number(text: str) -> dict[str, float]:
    """Return the value of `text` under each decimal mark that fits it. `1,970` has two, and a word has none."""
    text = text.replace("−", "-")
    found = {}
    for decimal, form in _FORMS.items():
        if match := form.fullmatch(text):
            number = float(text.replace(match["gap"] or " ", "").replace(",", "."))
            if math.isfinite(number):
                found[decimal] = number
    return found


def describe_ambiguity(found: dict[str, float]) -> str:
    """Describe the two values that `parse_number` found, as in "1970 or 1.97"."""
    return " or ".join(f"{number:.15g}" for number in sorted(found.values(), key=abs, reverse=True))
