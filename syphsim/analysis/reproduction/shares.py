"""A population that grows or shrinks for ever, restated in shares of its size (Busenberg and van den Driessche 1990).

Where doubling every compartment doubles every rate, the shares follow equations of their own: x' = f(x) - g*x,
with g the growth rate of the whole. Those can have a disease-free state though the counts have none.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from syphsim.expr.graph import ZERO
from syphsim.model.dynamics import Dynamics
from syphsim.model.structure.pathways import Pathways


@dataclass(frozen=True)
class Shares:
    """`dynamics` keeps the population at its initial size, and `growth` is the node of its growth rate.

    With `arrivals`, a fixed number also enters, which in the end is nothing beside the population.
    """

    dynamics: Dynamics
    start: list[int]
    growth: int
    arrivals: bool


def in_shares(dynamics: Dynamics, pathways: Pathways, start: list[int]) -> Shares | None:
    """None if some rate depends on the size of the population."""
    graph = dynamics.graph
    core = [index for index in pathways.reachable() if index not in dynamics.dead_ends]
    people = [index for index in core if index not in pathways.apart]
    fixed = graph.emptied(dynamics.derivatives, range(dynamics.size))
    scaling = [graph.sub(whole, part) for whole, part in zip(dynamics.derivatives, fixed, strict=True)]
    if not people or not _doubles(dynamics.with_derivatives(scaling), core):
        return None
    size = graph.total(graph.states[index] for index in people)
    growth = graph.div(graph.total(scaling[index] for index in people), size)
    for index in core:
        scaling[index] = graph.sub(scaling[index], graph.mul(growth, graph.states[index]))
    arriving = graph.total(fixed[index] for index in people)
    if arriving != ZERO:  # in the end, the population is made of those who arrived
        per_arrival = graph.div(graph.total(start[index] for index in people), arriving)
        start = [graph.mul(fixed[index], per_arrival) if index in people else ZERO for index in range(dynamics.size)]
    return Shares(dynamics.with_derivatives(scaling), start, growth, arriving != ZERO)


def _doubles(dynamics: Dynamics, core: list[int]) -> bool:
    states = np.zeros((dynamics.size, 3))
    states[core] = np.random.default_rng(0).uniform(0.1, 1, (len(core), 3)) * (dynamics.initial_state().max() or 1.0)
    point = dynamics.nominal, dynamics.scenario.start
    for factor in (2.0**-10, 2.0**20):
        with np.errstate(all="ignore"):
            gap = dynamics.field(factor * states, *point) - factor * dynamics.field(states, *point)
            rounding = dynamics.gross(factor * states, *point) + factor * dynamics.gross(states, *point)
        if not (np.abs(gap[core]) <= 1e-12 * rounding[core]).all():
            return False
    return True
