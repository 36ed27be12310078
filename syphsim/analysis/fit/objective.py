"""The fit as a function of a point in the unit cube, with slopes taken in the same pass of the ensemble engine."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from syphsim.analysis.fit.observations import Observations, Predictor
from syphsim.arrays import Array
from syphsim.model.scenario import FitPlan, Scenario
from syphsim.solve.engine import Engine
from syphsim.solve.request import run_carefully

RTOL = 1e-9
_NUDGE = 1e-6

Residuals = Callable[[Array], Array]
"""From points, as columns, to a column of residuals for each."""


class Space:
    """Each fitted input's range as 0 to 1: logarithmic over most of it, and linear close to the lower bound."""

    def __init__(self, scenario: Scenario, plan: FitPlan) -> None:
        self.names = tuple(plan.bounds)
        self.low, self.high = np.array(list(plan.bounds.values())).T[:, :, None]
        guess, width = np.array([[scenario.values[name]] for name in self.names]), self.high - self.low
        knee = np.where(self.low > 0, self.low, np.where(self.low < 0, 10 * width, 1e-3 * width))
        # A first guess far below the upper bound shows that small values need resolving.
        self._knee = np.where((self.low == 0) & (guess > 0), np.clip(guess / 10, 1e-30 * width, knee), knee)
        self._span = np.arcsinh(width / self._knee)
        self.guess = self.point(guess)[:, 0]

    def values(self, points: Array) -> Array:
        return np.minimum(self.low + self._knee * np.sinh(points * self._span), self.high)

    def point(self, values: Array) -> Array:
        return np.clip(np.arcsinh((values - self.low) / self._knee) / self._span, 0, 1)


class Simulation:
    """Predictions for the observations. `failures` counts the trial points at which the model could not be solved."""

    def __init__(self, scenario: Scenario, space: Space, data: Observations, rtol: float = RTOL) -> None:
        self._scenario, self._space, self._predictor = scenario, space, Predictor(data)
        self._engine = Engine(scenario, space.names, self._predictor.request, rtol, few=rtol == RTOL)
        self.failures: list[str] = []

    def __call__(self, points: Array, careful: bool = True) -> Array:
        values = self._space.values(points)
        outcome = self._engine(values, alike=careful)
        if careful and outcome.pending.any():
            members = np.flatnonzero(outcome.pending)
            outcome.take(
                members, run_carefully(self._scenario, self._space.names, self._predictor.request, values[:, members])
            )
            self.failures += outcome.failures.values()
        return self._predictor(outcome)


class Differenced:
    """Residuals and their Jacobian at one point. The neighbours ride in the engine's spare lanes, at no cost."""

    def __init__(self, residuals: Residuals, size: int) -> None:
        self._residuals = residuals
        self._offsets = _NUDGE * np.hstack([np.zeros((size, 1)), np.eye(size), -np.eye(size)])
        self._key = b""
        self._value = self._slopes = np.empty(0)

    def __call__(self, point: Array) -> tuple[Array, Array]:
        if point.tobytes() != self._key:
            size, points = len(point), np.clip(point[:, None] + self._offsets, 0, 1)
            with np.errstate(all="ignore"):
                table = self._residuals(points)
                self._key, self._value = point.tobytes(), table[:, 0]
                if not np.abs(table).max() < 1e100:  # step back from what could not be solved
                    broken = ~(np.abs(table).max(axis=0) < 1e100)
                    self._value = np.full(len(table), 1e100) if broken[0] else self._value
                    table[:, broken], points[:, broken] = self._value[:, None], point[:, None]
                widths = np.diagonal(points[:, 1 : size + 1] - points[:, size + 1 :])
                self._slopes = (table[:, 1 : size + 1] - table[:, size + 1 :]) / np.maximum(widths, 1e-300)
        return self._value, self._slopes
