"""Minimising a sum of squares within the unit cube, from one start or from many."""

from __future__ import annotations

import warnings
from dataclasses import dataclass

import numpy as np
from scipy import optimize

from syphsim.analysis.fit.objective import Differenced, Residuals
from syphsim.arrays import Array


@dataclass(frozen=True)
class Optimum:
    point: Array
    cost: float


def descend(residuals: Residuals, start: Array, tolerance: float = 1e-9) -> Optimum:
    """MINPACK's Levenberg-Marquardt, which has little overhead. A cosine keeps it within the bounds."""
    differenced, size = Differenced(residuals, len(start)), len(start)

    def value(angles: Array) -> Array:
        found = differenced((1 - np.cos(angles)) / 2)[0]
        return found if len(found) >= size else np.append(found, np.zeros(size - len(found)))

    def slopes(angles: Array) -> Array:
        found = differenced((1 - np.cos(angles)) / 2)[1] * (np.sin(angles) / 2)
        return found if len(found) >= size else np.vstack([found, np.zeros((size - len(found), size))])

    first = np.arccos(1 - 2 * np.clip(start, 1e-4, 1 - 1e-4))
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", RuntimeWarning)  # one that stops early is judged by its cost, like any other
        options = {"ftol": tolerance, "xtol": tolerance, "maxfev": 60 + 20 * size, "factor": 0.2, "diag": np.ones(size)}
        angles, _ = optimize.leastsq(value, first, Dfun=slopes, **options)
    return Optimum((1 - np.cos(angles)) / 2, float((value(angles) ** 2).sum()))


def polish(residuals: Residuals, start: Array, tolerance: float = 1e-12) -> Optimum:
    """The trust-region reflective method, which is slower, and exact where an estimate rests on a bound."""
    differenced = Differenced(residuals, len(start))
    size = float(np.linalg.norm(differenced(start)[0])) or 1.0
    with np.errstate(all="ignore"):
        found = optimize.least_squares(
            lambda point: differenced(point)[0] / size,
            start,
            lambda point: differenced(point)[1] / size,
            bounds=(0, 1),
            ftol=tolerance,
            xtol=tolerance,
            gtol=1e-14,
            max_nfev=100 + 30 * len(start),
        )
    return Optimum(found.x, 2 * found.cost * size**2)


def refine(residuals: Residuals, start: Array, tolerance: float = 1e-8) -> Optimum:
    """From a start that is already close."""
    if not len(start):
        return Optimum(start, float(np.nan_to_num((residuals(start[:, None]) ** 2).sum(), nan=1e200)))
    found = descend(residuals, start, tolerance)
    at_bound = np.minimum(found.point, 1 - found.point).min() < 1e-3
    return polish(residuals, found.point, tolerance) if at_bound else found


def choose_starts(costs: Array, points: Array, count: int) -> list[Array]:
    """The best of many tried points, passing over those close to one already chosen."""
    chosen: list[Array] = []
    for index in np.argsort(costs)[: int(np.isfinite(costs).sum())]:
        if all(np.abs(points[:, index] - other).max() > 0.5 / count ** (1 / len(points)) for other in chosen):
            chosen.append(points[:, index])
            if len(chosen) == count:
                break
    return chosen
