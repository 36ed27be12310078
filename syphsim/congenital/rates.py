"""The net's probabilities from a year's counts, and back (Valentim et al. 2022).

pumlc, the chance that an untreated maternal case is passed on, is assumed. Then lambda0 is the chance of diagnosis
in prenatal care, lambda2 that of adequate treatment once diagnosed, and lambda6 that a treated case is passed on.
"""

from __future__ import annotations

import math

import numpy as np
from numpy.typing import ArrayLike

from syphsim.arrays import Array
from syphsim.congenital.counts import Counts
from syphsim.errors import InputError, listing

NAMES = ("lambda0", "lambda2", "lambda6")


def require_probability(name: str, value: float, above_zero: bool = False) -> None:
    if not 0 <= value <= 1 or (above_zero and value == 0):
        raise InputError(f"{name} is {value:g}.", "It is a probability, from 0 to 1: write 0.95 for 95%.")


def least_pumlc(maternal: Array, kinds: Array) -> Array:
    """The smallest pumlc that explains the counts. Above 1, there are more congenital than maternal cases."""
    treated, untreated, undiagnosed = kinds
    with np.errstate(all="ignore"):
        least = np.where(untreated + undiagnosed == 0, 0.0, (untreated + undiagnosed) / (maternal - treated))
    return np.where(kinds.sum(axis=0) > maternal, np.inf, np.where(np.isnan(maternal + treated), np.nan, least))


def probabilities(maternal: Array, kinds: Array, pumlc: ArrayLike) -> Array:
    """The three lambdas on the first axis. NaN where pumlc cannot explain the counts, or there are no mothers."""
    treated, untreated, undiagnosed = kinds
    with np.errstate(all="ignore"):
        diagnosed = maternal - undiagnosed / pumlc
        cured = diagnosed - untreated / pumlc
        found = np.nan_to_num(np.array([diagnosed / maternal, cured / diagnosed, treated / cured]), nan=0.0)
    return np.where(
        (least_pumlc(maternal, kinds) <= np.add(pumlc, 1e-12)) & (maternal > 0), np.clip(found, 0, 1), np.nan
    )


def transmitted_share(lambdas: Array, pumlc: ArrayLike) -> Array:
    """The net's mean number of congenital cases for each maternal case."""
    covered = lambdas[0] * lambdas[1]
    return (1 - covered) * pumlc + covered * lambdas[2]


def unexplained(counts: Counts, pumlc: float, among: ArrayLike = True) -> list[str]:
    """Sentences that name the years which this pumlc cannot explain, each with the pumlc that would."""
    least = np.where(among, least_pumlc(counts.maternal, counts.kinds), np.nan)
    needs = [
        f"{counts.label(*spot)} (needs {math.ceil(least[tuple(spot)] * 1000 - 1e-9) / 1000:g})"
        for spot in np.argwhere((least > pumlc + 1e-12) & (least <= 1))
    ]
    return [f"A pumlc of {pumlc:g} cannot explain {listing(needs, 8)}."] if needs else []


def impossible(counts: Counts, outcome: str = "that is not learnt from") -> list[str]:
    years = [counts.label(*spot) for spot in np.argwhere(counts.congenital > counts.maternal)]
    text = f"There are more congenital than maternal cases in {listing(years, 8)}. No pumlc up to 1 would fit"
    return [f"{text}, so {outcome}. Maternal cases may be under-reported."] if years else []
