"""Profile intervals: hold one quantity at each of many values, fit the rest, and see how far the fit worsens.

The threshold is scaled by the sandwich variance of the estimate (Kent 1982), so it stays right where residuals
are correlated, as running sums are, or have unequal variances.
"""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from syphsim.analysis.fit.objective import Differenced, Residuals
from syphsim.analysis.fit.optimise import Optimum, refine
from syphsim.analysis.fit.scatter import Scatter
from syphsim.arrays import Array

_MOST_STEPS = 40


@dataclass(frozen=True)
class Trace:
    """Fits along a coordinate, in its order. `excess` is 1 at the ends of the 95% interval."""

    coordinates: Array
    excess: Array
    points: Array
    ends: tuple[float, float]

    @property
    def inside(self) -> Array:
        return self.points[:, self.excess <= 1]


class Profiler:
    def __init__(self, residuals: Residuals, best: Optimum, scatter: Scatter, others: list[Optimum]) -> None:
        self._residuals, self._best, self._scatter, self._others = residuals, best, scatter, others
        self.jacobian = Differenced(residuals, len(best.point))(best.point)[1]

    def _reach(self, gradient: Array) -> tuple[float, float]:
        """The rise in cost that the interval allows, and the half-width that a quadratic would give."""
        left, strengths, right = np.linalg.svd(self.jacobian, full_matrices=False)
        direction = left @ (right @ gradient / np.maximum(strengths, 1e-7 * strengths.max() + 1e-100))
        size = float(np.linalg.norm(direction))
        allowance = self._scatter.allowance(direction / size if size else left[:, 0])
        return allowance, size * math.sqrt(allowance)

    def parameter(self, index: int) -> Trace:
        def held(target: float, start: Array) -> tuple[float, Optimum]:
            target = min(max(target, 0.0), 1.0)
            found = refine(
                lambda rest: self._residuals(np.insert(rest, index, target, axis=0)), np.delete(start, index)
            )
            return target, Optimum(np.insert(found.point, index, target), found.cost)

        allowance, width = self._reach(np.eye(len(self._best.point))[index])
        return self._trace(held, lambda point: float(point[index]), allowance, min(width, 0.3), 0.15)

    def derived(self, quantity: Callable[[Array], Array]) -> Trace:
        """For a function of points. A penalty pulls it towards each target, and the fit that results lies on the
        profile wherever it lands."""
        value, gradient = Differenced(lambda points: quantity(points)[None], len(self._best.point))(self._best.point)
        if np.abs(gradient).max() < 1e-8:
            return Trace(value, np.zeros(1), self._best.point[:, None], (value[0], value[0]))
        allowance, width = self._reach(gradient[0])
        width = min(width, 0.5)
        pull = 10 * math.sqrt(allowance) / width

        def pulled(target: float, start: Array) -> tuple[float, Optimum]:
            found = refine(
                lambda points: np.vstack([self._residuals(points), pull * (quantity(points) - target)]), start
            )
            reached = float(quantity(found.point[:, None])[0])
            return reached, Optimum(found.point, found.cost - (pull * (reached - target)) ** 2)

        return self._trace(pulled, lambda point: float(quantity(point[:, None])[0]), allowance, width, 1.0)

    def _trace(
        self,
        solve: Callable[[float, Array], tuple[float, Optimum]],
        coordinate: Callable[[Array], float],
        allowance: float,
        width: float,
        longest: float,
    ) -> Trace:
        # Another optimum that fits nearly as well belongs to the interval, so each side sets out from the farthest.
        near = [found for found in (self._best, *self._others) if found.cost <= self._best.cost + 0.9 * allowance]
        fits = sorted(((coordinate(found.point), found) for found in near), key=lambda fit: fit[0])
        fits = [fit for fit in fits if math.isfinite(fit[0])]
        ends = []
        for sign, origin in ((-1, fits[0]), (1, fits[-1])):
            end, found = self._side(solve, origin, sign * width / 3, allowance, longest)
            ends.append(end)
            fits += found
        fits.sort(key=lambda fit: fit[0])
        costs, points = np.array([found.cost for _, found in fits]), np.array([found.point for _, found in fits]).T
        return Trace(
            np.array([at for at, _ in fits]), (costs - self._best.cost) / allowance, points, (ends[0], ends[1])
        )

    def _side(
        self,
        solve: Callable[[float, Array], tuple[float, Optimum]],
        inner: tuple[float, Optimum],
        step: float,
        allowance: float,
        longest: float,
    ) -> tuple[float, list[tuple[float, Optimum]]]:
        def height(fit: tuple[float, Optimum]) -> float:
            return math.sqrt(max(fit[1].cost - self._best.cost, 0) / allowance)

        fits, outer = [], None
        for _ in range(_MOST_STEPS):
            share = 0.0 if outer is None else (1 - height(inner)) / (height(outer) - height(inner))
            target = inner[0] + (step if outer is None else min(max(share, 0.1), 0.9) * (outer[0] - inner[0]))
            fit = solve(target, inner[1].point)
            if not math.isfinite(fit[0]) or (outer is None and (fit[0] - inner[0]) / step < 0.01):
                break  # the bounds allow no more
            fits.append(fit)
            if height(fit) > 1:
                outer = fit
            else:
                step *= min(0.35 / max(height(fit) - height(inner), 1e-9), 3.0, longest / abs(step))
                inner = fit
            if outer and (abs(height(fit) - 1) < 2e-3 or abs(outer[0] - inner[0]) < 1e-3 * abs(step)):
                break
        if outer is None:
            return inner[0], fits
        return inner[0] + (outer[0] - inner[0]) * (1 - height(inner)) / (height(outer) - height(inner)), fits
