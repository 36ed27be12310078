"""Nonlinear least squares within the unit cube."""

from __future__ import annotations

import warnings
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy import optimize

from syphsim.arrays import Array

_DIFFERENCE_STEP = 1e-6
_UNSOLVED = 1e100  # the residual at a point where the model cannot be solved
UNSOLVED_COST = 1e200

Residuals = Callable[[Array], Array]
"""From points, as columns, to a column of residuals for each."""


@dataclass(frozen=True)
class Optimum:
    """Where a search ended, and the sum of squared residuals there."""

    point: Array
    cost: float


class FiniteDifferences:
    """Gives the residuals and their Jacobian at a point, by central differences, and remembers the last.

    The point and its neighbours are solved in one call, where they fill the engine's spare lanes at no cost.
    """

    def __init__(self, residuals: Residuals, size: int) -> None:
        self._residuals = residuals
        self._offsets = _DIFFERENCE_STEP * np.hstack([np.zeros((size, 1)), np.eye(size), -np.eye(size)])
        self._key = b""
        self._value = self._jacobian = np.empty(0)

    def __call__(self, point: Array) -> tuple[Array, Array]:
        if point.tobytes() != self._key:
            with np.errstate(all="ignore"):
                self._value, self._jacobian = self._evaluate(point)
            self._key = point.tobytes()
        return self._value, self._jacobian

    def _evaluate(self, point: Array) -> tuple[Array, Array]:
        points = np.clip(point[:, None] + self._offsets, 0, 1)
        table = self._residuals(points)
        value = table[:, 0]
        if not np.abs(table).max() < _UNSOLVED:  # use one-sided differences beside what could not be solved
            unsolved = ~(np.abs(table).max(axis=0) < _UNSOLVED)
            if unsolved[0]:
                value = np.full(len(table), _UNSOLVED)
            table[:, unsolved] = value[:, None]
            points[:, unsolved] = point[:, None]
        forward, backward = slice(1, len(point) + 1), slice(len(point) + 1, None)
        widths = np.diagonal(points[:, forward] - points[:, backward])
        return value, (table[:, forward] - table[:, backward]) / np.maximum(widths, 1e-300)


def levenberg_marquardt(residuals: Residuals, start: Array, tolerance: float = 1e-9) -> Optimum:
    """MINPACK's Levenberg-Marquardt, which has little overhead. It searches over angles, to stay within the bounds."""
    size = len(start)
    differences = FiniteDifferences(residuals, size)

    def point_at(angles: Array) -> Array:
        return (1 - np.cos(angles)) / 2

    # MINPACK needs at least as many residuals as unknowns, so too few are padded with zeros.
    def value(angles: Array) -> Array:
        found = differences(point_at(angles))[0]
        return found if len(found) >= size else np.append(found, np.zeros(size - len(found)))

    def jacobian(angles: Array) -> Array:
        found = differences(point_at(angles))[1] * (np.sin(angles) / 2)
        return found if len(found) >= size else np.vstack([found, np.zeros((size - len(found), size))])

    first = np.arccos(1 - 2 * np.clip(start, 1e-4, 1 - 1e-4))
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", RuntimeWarning)  # one that stops early is judged by its cost, like any other
        options = {"ftol": tolerance, "xtol": tolerance, "maxfev": 60 + 20 * size, "factor": 0.2, "diag": np.ones(size)}
        angles, _ = optimize.leastsq(value, first, Dfun=jacobian, **options)
    return Optimum(point_at(angles), float((value(angles) ** 2).sum()))


def trust_region(residuals: Residuals, start: Array, tolerance: float = 1e-12) -> Optimum:
    """The trust-region reflective method, which is slower, and exact where an estimate rests on a bound."""
    differences = FiniteDifferences(residuals, len(start))
    size = float(np.linalg.norm(differences(start)[0])) or 1.0
    with np.errstate(all="ignore"):
        found = optimize.least_squares(
            lambda point: differences(point)[0] / size,
            start,
            lambda point: differences(point)[1] / size,
            bounds=(0, 1),
            ftol=tolerance,
            xtol=tolerance,
            gtol=1e-14,
            max_nfev=100 + 30 * len(start),
        )
    return Optimum(found.x, 2 * found.cost * size**2)


def refine(residuals: Residuals, start: Array, tolerance: float = 1e-8) -> Optimum:
    """The optimum near a start that is already close to it."""
    if not len(start):
        return Optimum(start, float(np.nan_to_num((residuals(start[:, None]) ** 2).sum(), nan=UNSOLVED_COST)))
    found = levenberg_marquardt(residuals, start, tolerance)
    at_bound = np.minimum(found.point, 1 - found.point).min() < 1e-3
    return trust_region(residuals, found.point, tolerance) if at_bound else found


def choose_starts(costs: Array, points: Array, count: int) -> list[Array]:
    """The best of many tried points, passing over those close to one already chosen."""
    chosen: list[Array] = []
    separation = 0.5 / count ** (1 / len(points))
    solved = int(np.isfinite(costs).sum())
    for index in np.argsort(costs)[:solved]:
        if all(np.abs(points[:, index] - other).max() > separation for other in chosen):
            chosen.append(points[:, index])
            if len(chosen) == count:
                break
    return chosen
