"""The Petri net's probabilities from a year's counts, and their regressions on the year (Valentim et al. 2022).

pumlc, the probability that an untreated maternal case is transmitted, is assumed. Then lambda0 is the probability of
diagnosis in prenatal care, lambda2 that of adequate treatment once diagnosed, and lambda6 that of transmission despite
treatment.
"""

from __future__ import annotations

import math

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import expit, logit

from syphsim.arrays import Array
from syphsim.congenital.counts import Counts
from syphsim.errors import InputError, listing, warn

NAMES = ("lambda0", "lambda2", "lambda6")
DEGREES = {"linear": 1, "poly2": 2, "poly3": 3, "logistic": 1}
"""The paper's four regressions, each with the degree of its polynomial."""
MIN_YEARS = 4  # for the cubic


def require_probability(name: str, value: float, above_zero: bool = False) -> None:
    """Refuse a value outside 0 to 1, and also 0 itself if it must be `above_zero`."""
    if not 0 <= value <= 1 or (above_zero and value == 0):
        raise InputError(f"{name} is {value:g}.", "It is a probability, from 0 to 1: write 0.95 for 95%.")


def probabilities(maternal: Array, kinds: Array, pumlc: ArrayLike) -> Array:
    """Return the three lambdas on the first axis: NaN if pumlc cannot explain the counts, or there are no mothers."""
    treated, untreated, undiagnosed = kinds
    with np.errstate(all="ignore"):
        diagnosed_mothers = maternal - undiagnosed / pumlc
        treated_mothers = diagnosed_mothers - untreated / pumlc
        lambda0 = diagnosed_mothers / maternal
        lambda2 = treated_mothers / diagnosed_mothers
        lambda6 = treated / treated_mothers
    lambdas = np.nan_to_num(np.array([lambda0, lambda2, lambda6]), nan=0.0)
    is_explained = (_least_pumlc(maternal, kinds) <= np.add(pumlc, 1e-12)) & (maternal > 0)
    return np.where(is_explained, np.clip(lambdas, 0, 1), np.nan)


def transmitted_share(lambdas: Array, pumlc: ArrayLike) -> Array:
    """Return the net's mean number of congenital cases per maternal case."""
    covered = lambdas[0] * lambdas[1]
    return (1 - covered) * pumlc + covered * lambdas[2]


def _least_pumlc(maternal: Array, kinds: Array) -> Array:
    """Return the smallest pumlc that explains the counts. It is infinite if congenital cases outnumber maternal."""
    treated, untreated, undiagnosed = kinds
    with np.errstate(all="ignore"):
        least = np.where(untreated + undiagnosed == 0, 0.0, (untreated + undiagnosed) / (maternal - treated))
    least = np.where(np.isnan(maternal + treated), np.nan, least)
    return np.where(kinds.sum(axis=0) > maternal, np.inf, least)


def warn_of_unexplained_years(counts: Counts, pumlc: float, among: ArrayLike, outcome: str = "") -> None:
    """Warn of the years `among` these that pumlc cannot explain, each with the pumlc that would."""
    least = np.where(among, _least_pumlc(counts.maternal, counts.kinds), np.nan)
    years = []
    for region, year in np.argwhere((least > pumlc + 1e-12) & (least <= 1)):
        needed = math.ceil(least[region, year] * 1000 - 1e-9) / 1000
        years.append(f"{counts.label(region, year)} (needs {needed:g})")
    if years:
        warn(f"A pumlc of {pumlc:g} cannot explain {listing(years, 8)}. {outcome}".strip())


def warn_of_impossible_years(counts: Counts, outcome: str) -> None:
    """Warn of years with more congenital than maternal cases. `outcome` says what is done about them."""
    years = [counts.label(region, year) for region, year in np.argwhere(counts.congenital > counts.maternal)]
    if years:
        warn(
            f"There are more congenital than maternal cases in {listing(years, 8)}. No pumlc up to 1 would fit, "
            f"so {outcome}. Maternal cases may be under-reported."
        )


def regress(kind: str, years: Array, observed: Array, wanted: Array) -> Array:
    """Fit one of the DEGREES by least squares along the last axis, and predict it for the `wanted` years.

    NaN is skipped, and too few years give NaN. `logistic` is a straight line through the logits. The other predictions
    may lie outside 0 to 1.
    """
    degree = DEGREES[kind]
    centre = years.mean()
    half_range = max(np.ptp(years) / 2, 1)
    design = np.vander((years - centre) / half_range, degree + 1)
    wanted_design = np.vander((wanted - centre) / half_range, degree + 1)
    known = np.isfinite(observed)
    response = logit(np.clip(observed, 1e-4, 1 - 1e-4)) if kind == "logistic" else observed
    response = np.where(known, response, 0.0)
    has_enough = known.sum(axis=-1) > degree
    normal_matrix = np.einsum("...y,yi,yj->...ij", known * 1.0, design, design)
    normal_matrix[~has_enough] = np.eye(degree + 1)
    coefficients = np.linalg.solve(normal_matrix, (response @ design)[..., None])[..., 0]
    fitted = coefficients @ wanted_design.T
    return np.where(has_enough[..., None], expit(fitted) if kind == "logistic" else fitted, np.nan)
