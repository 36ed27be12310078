"""Linear conservation laws: weighted totals of compartments that never change.

They are found by sampling the derivatives at random states. Unlike the stoichiometry alone, that also finds the laws
which depend on the rates, as when births equal deaths.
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
class ConservationLaws:
    """Each row of `weights` is a conserved total. It fixes the compartment at its pivot, which no other row uses."""

    weights: Array
    pivots: list[int]

    def reduce(self, jacobian: BorderedMatrix) -> BorderedMatrix:
        """Return the Jacobian over the compartments that no total fixes."""
        others = -self.weights
        others[:, self.pivots] = 0
        free = np.setdiff1d(np.arange(jacobian.shape[0]), self.pivots)
        return jacobian.with_rows(self.pivots, others).among(free, defined=self.pivots)


def conservation_laws(
    dynamics: Dynamics, occupied: Sequence[int], among: Sequence[int], scale: float, spread: bool = False
) -> ConservationLaws:
    """Find the conservation laws over the compartments `among`.

    The sampled states fill only the `occupied` compartments, with counts of about `scale`. With `spread`, the varied
    inputs are sampled too, so that only the laws which hold at all their values are found.
    """
    sampler = _StateSampler(dynamics, occupied, scale, spread)
    if is_large(len(among)):
        # A conserved total is in the Jacobian's left null space at any state, so only that space need be sampled.
        jacobian = dynamics.jacobian.bordered(*sampler.typical_point()).finite().among(among)
        candidates = left_null_space(jacobian).T
        net, gross = sampler.derivatives(among, 3 * len(candidates) + 60)
        sample_scale = np.abs(candidates).max(axis=0) @ gross + 1e-300
        weights = _left_kernel(candidates @ net / sample_scale, 1e-10).T @ candidates
    else:
        net, gross = sampler.derivatives(among, 3 * len(among) + 60)
        row_scale = (gross / gross.max(axis=0, initial=0)).max(axis=1, initial=0)[:, None]
        row_scale[row_scale == 0] = 1
        sample_scale = (gross / row_scale).max(axis=0, initial=0)
        weights = (_left_kernel(net / row_scale / sample_scale, 1e-12) / row_scale).T
    # Counters, then the uninfected, are eliminated first: the rest are those that a paper would keep.
    counters, infected = set(dynamics.dead_ends), set(dynamics.infected)
    rank = [(index not in counters, index in infected, -index) for index in among]
    return _echelon_form(weights, sorted(range(len(among)), key=rank.__getitem__))


class _StateSampler:
    """Draws random points (states, values and times) from a fixed seed."""

    def __init__(self, dynamics: Dynamics, occupied: Sequence[int], scale: float, spread: bool) -> None:
        self._dynamics = dynamics
        self._occupied = list(occupied)
        self._scale = scale
        self._spread = spread
        self._rng = np.random.default_rng(0)

    def typical_point(self) -> tuple[Array, Array, Array]:
        count = len(self._occupied)
        return self._points(self._rng.uniform(0.5, 1.5, (count, 1)) / count)

    def derivatives(self, among: Sequence[int], count: int) -> tuple[Array, Array]:
        """Return the net and gross rates of change, with a column for each sample.

        Each sample has a few large compartments among tiny ones, so that a slow leak is not lost beside fast flows.
        """
        rng = self._rng
        shape = (len(self._occupied), count)
        is_large_count = rng.random(shape) < rng.random(count) ** 2
        sizes = np.where(is_large_count, 1, 1e-6) * rng.random(shape)
        points = self._points(sizes * 10 ** rng.uniform(-3, 1, count))
        net = self._dynamics.field(*points)[list(among)]
        gross = self._dynamics.gross(*points)[list(among)]
        usable = np.isfinite(net).all(axis=0) & np.isfinite(gross).all(axis=0) & gross.any(axis=0)
        return net[:, usable], gross[:, usable]

    def _points(self, sizes: Array) -> tuple[Array, Array, Array]:
        dynamics, scenario = self._dynamics, self._dynamics.scenario
        count = sizes.shape[1]
        states = np.zeros((dynamics.size, count))
        states[self._occupied] = sizes * self._scale
        factors = self._rng.uniform(0.5, 1, (len(dynamics.nominal), count)) if self._spread else 1
        duration = scenario.horizon if scenario.horizon_expression else 1.0
        times = scenario.start + self._rng.random((count,)) * duration
        return states, dynamics.nominal[:, None] * factors, times


def _left_kernel(matrix: Array, tolerance: float) -> Array:
    vectors, singular_values, _ = np.linalg.svd(matrix, full_matrices=matrix.shape[0] > matrix.shape[1])
    rank = int((singular_values > tolerance).sum())
    return vectors[:, rank:]


def _echelon_form(weights: Array, preference: list[int]) -> ConservationLaws:
    """Reduce the rows by Gauss-Jordan elimination, trying pivot columns in the order of `preference`."""
    if len(weights):
        weights = split_space(weights.T, 0.0)[0].T.copy()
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
    integers = weights.round() + 0.0  # adding 0.0 turns -0.0 into 0.0
    return ConservationLaws(np.where(np.abs(weights - integers) < 1e-9, integers, weights), pivots)
