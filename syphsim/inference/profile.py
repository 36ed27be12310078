"""Profile-likelihood confidence intervals: fix one quantity at many values, refit the rest, and follow the loss.

The threshold is scaled by the sandwich variance of the estimate (Kent 1982), so it stays right where residuals
are correlated, as running sums are, or have unequal variances.
"""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from syphsim.arrays import Array
from syphsim.inference.noise import ObservationNoise
from syphsim.inference.optimise import FiniteDifferences, Optimum, Residuals, refine

_MOST_STEPS = 40


@dataclass(frozen=True)
class Profile:
    """Fits along a coordinate, in its order. `excess` is the rise in loss, scaled to be 1 at the interval's `ends`."""

    coordinates: Array
    excess: Array
    points: Array
    ends: tuple[float, float]

    @property
    def inside(self) -> Array:
        """The points that lie within the 95% interval."""
        return self.points[:, self.excess <= 1]


class _ConstrainedFit(NamedTuple):
    """The best fit with the profiled quantity at this `coordinate`."""

    coordinate: float
    point: Array
    cost: float


_Refit = Callable[[float, Array], _ConstrainedFit]
"""From a target for the coordinate, and a point to start at."""


class Profiler:
    """Profiles about the `best` optimum. `others` are the optima that the search reached from each start."""

    def __init__(self, residuals: Residuals, best: Optimum, noise: ObservationNoise, others: list[Optimum]) -> None:
        self._residuals, self._best, self._noise, self._others = residuals, best, noise, others
        self.jacobian = FiniteDifferences(residuals, len(best.point))(best.point)[1]

    def parameter(self, index: int) -> Profile:
        """The profile of one fitted parameter, on the unit interval."""

        def refit(target: float, start: Array) -> _ConstrainedFit:
            target = min(max(target, 0.0), 1.0)

            def residuals(others: Array) -> Array:
                return self._residuals(np.insert(others, index, target, axis=0))

            found = refine(residuals, np.delete(start, index))
            return _ConstrainedFit(target, np.insert(found.point, index, target), found.cost)

        threshold, half_width = self._wald_interval(np.eye(len(self._best.point))[index])
        return self._profile(refit, lambda point: float(point[index]), threshold, min(half_width, 0.3), 0.15)

    def derived(self, quantity: Callable[[Array], Array]) -> Profile:
        """The profile of a function of the parameters.

        A quadratic penalty pulls it towards each target. The fit that results is on the profile wherever it lands.
        """
        best = self._best.point
        value, gradient = FiniteDifferences(lambda points: quantity(points)[None], len(best))(best)
        if np.abs(gradient).max() < 1e-8:
            return Profile(value, np.zeros(1), best[:, None], (value[0], value[0]))
        threshold, half_width = self._wald_interval(gradient[0])
        half_width = min(half_width, 0.5)
        penalty = 10 * math.sqrt(threshold) / half_width

        def coordinate(point: Array) -> float:
            return float(quantity(point[:, None])[0])

        def refit(target: float, start: Array) -> _ConstrainedFit:
            def residuals(points: Array) -> Array:
                return np.vstack([self._residuals(points), penalty * (quantity(points) - target)])

            found = refine(residuals, start)
            reached = coordinate(found.point)
            return _ConstrainedFit(reached, found.point, found.cost - (penalty * (reached - target)) ** 2)

        return self._profile(refit, coordinate, threshold, half_width, 1.0)

    def _wald_interval(self, gradient: Array) -> tuple[float, float]:
        """For a quantity with this gradient: the threshold on the loss, and the half-width if that were quadratic."""
        left, singular_values, right = np.linalg.svd(self.jacobian, full_matrices=False)
        floored = np.maximum(singular_values, 1e-7 * singular_values.max() + 1e-100)
        direction = left @ (right @ gradient / floored)
        length = float(np.linalg.norm(direction))
        threshold = self._noise.threshold(direction / length if length else left[:, 0])
        return threshold, length * math.sqrt(threshold)

    def _profile(
        self, refit: _Refit, coordinate: Callable[[Array], float], threshold: float, half_width: float, max_step: float
    ) -> Profile:
        # Another optimum that fits nearly as well belongs to the interval, so each side sets out from the farthest.
        near = [found for found in (self._best, *self._others) if found.cost <= self._best.cost + 0.9 * threshold]
        fits = [_ConstrainedFit(coordinate(found.point), found.point, found.cost) for found in near]
        fits.sort(key=lambda fit: fit.coordinate)
        fits = [fit for fit in fits if math.isfinite(fit.coordinate)]
        lower, below = self._find_end(refit, fits[0], -half_width / 3, threshold, max_step)
        upper, above = self._find_end(refit, fits[-1], half_width / 3, threshold, max_step)
        fits = sorted([*fits, *below, *above], key=lambda fit: fit.coordinate)
        return Profile(
            coordinates=np.array([fit.coordinate for fit in fits]),
            excess=(np.array([fit.cost for fit in fits]) - self._best.cost) / threshold,
            points=np.array([fit.point for fit in fits]).T,
            ends=(lower, upper),
        )

    def _find_end(
        self, refit: _Refit, inner: _ConstrainedFit, step: float, threshold: float, max_step: float
    ) -> tuple[float, list[_ConstrainedFit]]:
        """One end of the interval, and the fits on the way: step out to bracket it, then close in by false position."""

        def height(fit: _ConstrainedFit) -> float:
            """The root of the excess, which is nearly linear in the coordinate."""
            return math.sqrt(max(fit.cost - self._best.cost, 0) / threshold)

        fits = []
        outer: _ConstrainedFit | None = None
        for _ in range(_MOST_STEPS):
            if outer is None:
                target = inner.coordinate + step
            else:
                fraction = (1 - height(inner)) / (height(outer) - height(inner))
                target = inner.coordinate + min(max(fraction, 0.1), 0.9) * (outer.coordinate - inner.coordinate)
            fit = refit(target, inner.point)
            if not math.isfinite(fit.coordinate):
                break
            if outer is None and (fit.coordinate - inner.coordinate) / step < 0.01:
                break  # the bounds allow no more
            fits.append(fit)
            if height(fit) > 1:
                outer = fit
            else:
                step *= min(0.35 / max(height(fit) - height(inner), 1e-9), 3.0, max_step / abs(step))
                inner = fit
            if outer and (abs(height(fit) - 1) < 2e-3 or abs(outer.coordinate - inner.coordinate) < 1e-3 * abs(step)):
                break
        if outer is None:
            return inner.coordinate, fits
        bracket = outer.coordinate - inner.coordinate
        return inner.coordinate + bracket * (1 - height(inner)) / (height(outer) - height(inner)), fits
