"""A distribution as a file states it, for a scenario's `uncertainty` and a fit's priors.

`distributions.py` computes with these. It is apart because it needs scipy.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import NamedTuple

from syphsim.errors import Place


@dataclass(frozen=True)
class Distribution:
    """A named family and its numbers. For `draws` they are values, paired by position with other draws."""

    family: str
    numbers: tuple[float, ...]
    place: Place | None = field(default=None, compare=False)


class FamilySignature(NamedTuple):
    """The names of a distribution's numbers, a test that they must pass, and that test in words."""

    numbers: tuple[str, ...]
    is_valid: Callable[..., bool]
    requirement: str


SIGNATURES = {
    "uniform": FamilySignature(("low", "high"), lambda low, high: low < high, "low below high"),
    "loguniform": FamilySignature(("low", "high"), lambda low, high: 0 < low < high, "low above 0 and below high"),
    "normal": FamilySignature(("mean", "sd"), lambda _, sd: sd > 0, "sd above 0"),
    "lognormal": FamilySignature(
        ("mean of the log", "sd of the log"), lambda mean, sd: 0 < sd < 30 and abs(mean) < 300, "sd from 0 to 30"
    ),
    "triangular": FamilySignature(
        ("low", "mode", "high"),
        lambda low, mode, high: low <= mode <= high and low < high,
        "those three in rising order",
    ),
    "beta": FamilySignature(("a", "b"), lambda a, b: a > 0 and b > 0, "both above 0"),
    "exponential": FamilySignature(("rate",), lambda rate: rate > 0, "the rate above 0"),
    "gamma": FamilySignature(("shape", "rate"), lambda shape, rate: shape > 0 and rate > 0, "both above 0"),
    "cauchy": FamilySignature(("centre", "scale"), lambda _, scale: scale > 0, "the scale above 0"),
}
