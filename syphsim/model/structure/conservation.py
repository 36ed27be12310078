"""Totals that never change, found from the derivatives themselves.

Sampling finds those that rest on rates, such as births that equal deaths, as well as those that rest on the arrows.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from syphsim.arrays import Array, split_space
from syphsim.expr.matrices import is_large, left_null_space
from syphsim.model.dynamics import Dynamics

if TYPE_CHECKING:
    from syphsim.expr.bordered import BorderedMatrix


@dataclass(frozen=True)
class Laws:
    """Each row of `weights` is a conserved total. It fixes the compartment at its pivot, which no other row uses."""

    weights: Array
    pivots: list[int]

    def taken_out(self, jacobian: BorderedMatrix) -> BorderedMatrix:
        """Over the compartments that no total fixes."""
        others = -self.weights
        others[:, self.pivots] = 0
        free = np.setdiff1d(np.arange(jacobian.shape[0]), self.pivots)
        return jacobian.with_rows(self.pivots, others).among(free, defined=self.pivots)


def conserved(
    dynamics: Dynamics, live: Sequence[int], among: Sequence[int], scale: float, spread: bool = False
) -> Laws:
    """The laws over the compartments `among`. With `spread`, only those that hold whatever the varied values."""
    samples = _Samples(dynamics, live, scale, spread)
    if is_large(len(among)):
        # A conserved total is in the Jacobian's left null space at any state, so only that need be sampled.
        candidates = left_null_space(dynamics.jacobian.bordered(*samples.typical()).finite().among(among)).T
        net, gross = samples.changes(among, 3 * len(candidates) + 60)
        sizes = np.abs(candidates).max(axis=0)
        weights = _left_kernel(candidates @ net / (sizes @ gross + 1e-300), 1e-10).T @ candidates
    else:
        net, gross = samples.changes(among, 3 * len(among) + 60)
        rows = (gross / gross.max(axis=0, initial=0)).max(axis=1, initial=0)[:, None]
        rows[rows == 0] = 1
        weights = (_left_kernel(net / rows / (gross / rows).max(axis=0, initial=0), 1e-12) / rows).T
    # Counters, then the uninfected, are the ones eliminated: the rest are those that a paper keeps.
    counters, infected = set(dynamics.dead_ends), set(dynamics.infected)
    rank = {index: (index not in counters, index in infected, -index) for index in among}
    return _echelon(weights, sorted(range(len(among)), key=lambda column: rank[among[column]]))


class _Samples:
    def __init__(self, dynamics: Dynamics, live: Sequence[int], scale: float, spread: bool) -> None:
        self._dynamics, self._live, self._scale, self._spread = dynamics, list(live), scale, spread
        self._random = np.random.default_rng(0)

    def _points(self, sizes: Array) -> tuple[Array, Array, Array]:
        dynamics, scenario, random, count = self._dynamics, self._dynamics.scenario, self._random, sizes.shape[1]
        states = np.zeros((dynamics.size, count))
        states[self._live] = sizes * self._scale
        factors = random.uniform(0.5, 1, (len(dynamics.nominal), count)) if self._spread else 1
        times = scenario.start + random.random((count,)) * (scenario.horizon if scenario.horizon_expression else 1.0)
        return states, dynamics.nominal[:, None] * factors, times

    def typical(self) -> tuple[Array, Array, Array]:
        return self._points(self._random.uniform(0.5, 1.5, (len(self._live), 1)) / len(self._live))

    def changes(self, among: Sequence[int], count: int) -> tuple[Array, Array]:
        """Net and gross. Each sample has a few large compartments among tiny ones, so that a slow leak is not lost
        beside fast flows."""
        random, shape = self._random, (len(self._live), count)
        sizes = np.where(random.random(shape) < random.random(count) ** 2, 1, 1e-6) * random.random(shape)
        points = self._points(sizes * 10 ** random.uniform(-3, 1, count))
        net, gross = (part(*points)[list(among)] for part in (self._dynamics.field, self._dynamics.gross))
        usable = np.isfinite(net).all(axis=0) & np.isfinite(gross).all(axis=0) & gross.any(axis=0)
        return net[:, usable], gross[:, usable]


def _left_kernel(matrix: Array, tolerance: float) -> Array:
    vectors, strengths, _ = np.linalg.svd(matrix, full_matrices=matrix.shape[0] > matrix.shape[1])
    return vectors[:, int((strengths > tolerance).sum()) :]


def _echelon(weights: Array, preference: list[int]) -> Laws:
    weights = split_space(weights.T, 0.0)[0].T.copy() if len(weights) else weights
    pivots: list[int] = []
    for column in preference:
        row = len(pivots)
        if row == len(weights):
            break
        best = row + int(np.abs(weights[row:, column]).argmax())
        if abs(weights[best, column]) > 1e-5:
            weights[[row, best]] = weights[[best, row]]
            weights[row] /= weights[row, column]
            others = np.arange(len(weights)) != row
            weights[others] -= np.outer(weights[others, column], weights[row])
            pivots.append(column)
    whole = weights.round()
    return Laws(np.where(np.abs(weights - whole) < 1e-9, whole + 0.0, weights), pivots)
