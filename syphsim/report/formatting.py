"""Formatting numbers, intervals and formulas for summaries."""

from __future__ import annotations

import math
import re
from collections.abc import Iterable, Mapping

NO_BREAK_SPACE = "\u00a0"


def number(value: float | None, digits: int = 5) -> str:
    """Format a number to so many significant digits, or as a dash if it is missing or not finite."""
    if value is None or not math.isfinite(value):
        return "-"
    if 10 ** (digits - 1) <= abs(value) < 1e12:
        return f"{value:,.0f}"
    return f"{value + 0.0:.{digits}g}"


def percent(share: float) -> str:
    """Format a share as a percentage to one decimal, but never as 0% or 100% unless it is exactly that."""
    if 0 < share < 0.0005:
        return "under 0.1%"
    return "over 99.9%" if 0.9995 <= share < 1 else f"{share:.1%}"


def format_r0(r0: float | None) -> str:
    """Format R0 with enough digits to show which side of 1 it is on."""
    close = r0 is not None and 1e-9 < abs(r0 - 1) < 1e-4
    return number(r0, 11 if close else 5)


def interval(ends: Iterable[float], digits: int = 4) -> str:
    """Format an interval as "low to high", with more digits if its ends would otherwise look alike."""
    low, high = ends
    if not math.isfinite(low + high):
        return "-"
    distinct = abs(high - low) > 1e-7 * abs(high)
    while distinct and digits < 9 and number(low, digits - 1) == number(high, digits - 1):
        digits += 1
    return f"{number(low, digits)} to {number(high, digits)}"


def assignments(values: Mapping[str, float], limit: int = 12) -> str:
    """Format values as `S = 9, I = 0.1`. If there are more than `limit`, the zeros are left out."""
    listed = [(name, value) for name, value in values.items() if value != 0 or len(values) <= limit]
    if not listed:
        return "all 0"
    text = ", ".join(f"{name} = {number(value)}".replace(" ", NO_BREAK_SPACE) for name, value in listed[:limit])
    if len(listed) > limit:
        return f"{text} and {len(listed) - limit} more"
    return f"{text} and the rest 0" if len(listed) < len(values) else text


def format_eigenvalues(values: Iterable[complex], limit: int = 6) -> str:
    """Format the first eigenvalues, with each conjugate pair as one entry."""
    parts = []
    for value in values:
        if value.imag == 0:
            parts.append(number(value.real, 4))
        elif value.imag > 0:
            parts.append(NO_BREAK_SPACE.join([number(value.real, 4), "+/-", f"{number(value.imag, 4)}i"]))
    return ", ".join(parts[:limit]) + (", ..." if len(parts) > limit else "")


def polynomial(terms: Mapping[str, float]) -> str:
    """Format a polynomial from its coefficients, which are keyed by the monomials that they multiply."""
    parts = [
        f"{'-' if value < 0 else '+'} {abs(value):.9g}*{name}".replace(" 1*", " ")
        for name, value in terms.items()
        if value
    ]
    return re.sub(r"^\+ |(?<=^-) ", "", " ".join(parts)) or "0"
