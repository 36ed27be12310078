"""Totals that never change, found from the derivatives themselves.

Sampling finds those that rest on rates, such as births that equal deaths, as well as those that rest on the arrows.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from syphsim.arrays import Array, split_space
from syphsim.model.dynamics import Dynamics


@dataclass(frozen=True)
class Laws:
    """Each row of `weights` is a conserved total. It fixes the compartment at its pivot, which no other row uses."""

    weights: Array
    pivots: list[int]


def conserved(
    dynamics: Dynamics, live: Sequence[int], among: Sequence[int], scale: float, spread: bool = False
) -> Laws:
    """The laws over the compartments `among`. With `spread`, only those that hold whatever the varied values."""
    rng = np.random.default_rng(0)
    count = 3 * len(among) + 60
    # Each sample has a few large compartments among tiny ones, so that a slow leak is not lost beside fast flows.
    sizes = np.where(rng.random((len(live), count)) < rng.random(count) ** 2, 1, 1e-6) * rng.random((len(live), count))
    states = np.zeros((dynamics.size, count))
    states[list(live)] = sizes * scale * 10 ** rng.uniform(-3, 1, count)
    values = dynamics.nominal[:, None] * (rng.uniform(0.5, 1, (len(dynamics.nominal), count)) if spread else 1)
    scenario = dynamics.scenario
    times = scenario.start + rng.random(count) * (scenario.horizon if scenario.horizon_expression else 1.0)
    net, gross = (part(states, values, times)[list(among)] for part in (dynamics.field, dynamics.gross))
    usable = np.isfinite(net).all(axis=0) & np.isfinite(gross).all(axis=0) & gross.any(axis=0)
    net, gross = net[:, usable], gross[:, usable]
    rows = (gross / gross.max(axis=0, initial=0)).max(axis=1, initial=0)
    rows[rows == 0] = 1
    net, gross = net / rows[:, None], gross / rows[:, None]
    net = net / gross.max(axis=0, initial=0)
    vectors, strengths, _ = np.linalg.svd(net, full_matrices=net.shape[0] > net.shape[1])
    weights = (vectors[:, int((strengths > 1e-12).sum()) :] / rows[:, None]).T
    # Counters, then the uninfected, are the ones eliminated: the rest are those that a paper keeps.
    rank = {index: (index not in dynamics.counters, index in dynamics.infected, -index) for index in among}
    return _echelon(weights, sorted(range(len(among)), key=lambda column: rank[among[column]]))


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
