"""Numbers and users' text, made fit to show."""

from __future__ import annotations

import math
import re
from collections.abc import Iterable, Mapping

TIE = "\u00a0"  # a space at which a line does not break


def number(value: float | None, digits: int = 5) -> str:
    if value is None or not math.isfinite(value):
        return "-"
    if 10 ** (digits - 1) <= abs(value) < 1e12:
        return f"{value:,.0f}"
    return f"{value + 0.0:.{digits}g}"


def percent(share: float) -> str:
    """To one decimal, but never as 0% or 100% unless it is."""
    if 0 < share < 0.0005:
        return "under 0.1%"
    return "over 99.9%" if 0.9995 <= share < 1 else f"{share:.1%}"


def against_one(r0: float | None) -> str:
    """R0, with as many digits as show which side of 1 it is on."""
    close = r0 is not None and 1e-9 < abs(r0 - 1) < 1e-4
    return number(r0, 11 if close else 5)


def span(ends: Iterable[float], digits: int = 4) -> str:
    low, high = ends
    while (
        digits < 9 and abs(high - low) > 1e-7 * abs(high) and number(low, digits - 1) == number(high, digits - 1) != "-"
    ):
        digits += 1
    return f"{number(low, digits)} to {number(high, digits)}" if math.isfinite(low + high) else "-"


def assignments(values: Mapping[str, float], most: int = 12) -> str:
    """`S = 9, I = 0.1`. In a large model the zeros are left out."""
    shown = {name: value for name, value in values.items() if value != 0 or len(values) <= most}
    text = ", ".join(f"{name} = {number(value)}".replace(" ", TIE) for name, value in list(shown.items())[:most])
    rest = " and the rest 0" if len(shown) < len(values) else ""
    if len(shown) > most:
        rest = f" and {len(shown) - most} more"
    return text + rest if shown else "all 0"


def eigenvalues(values: Iterable[complex], most: int = 6) -> str:
    parts = [
        f"{number(value.real, 4)}{TIE}+/-{TIE}{number(value.imag, 4)}i" if value.imag else number(value.real, 4)
        for value in values
        if value.imag >= 0
    ]
    return ", ".join(parts[:most]) + (", ..." if len(parts) > most else "")


def polynomial(terms: Mapping[str, float]) -> str:
    """A sum from its coefficients, keyed by what they multiply."""
    parts = [
        f"{'-' if value < 0 else '+'} {abs(value):.9g}*{name}".replace(" 1*", " ")
        for name, value in terms.items()
        if value
    ]
    return re.sub(r"^\+ |(?<=^-) ", "", " ".join(parts)) or "0"
