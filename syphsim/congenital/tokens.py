"""Moving every token through the `congenital` model to its resting place.

Tokens in that net move independently and never return, so splitting a place's tokens among its transitions
in one multinomial draw gives exactly the final marking of an event-by-event run.
"""

from __future__ import annotations

import graphlib
from collections.abc import Sequence

import numpy as np

from syphsim.arrays import Array
from syphsim.expr.program import Program
from syphsim.model.dynamics import Dynamics
from syphsim.model.scenario import Scenario


def final_values(scenario: Scenario, variable: str, runs: int, seed: Sequence[int]) -> Array:
    """A compartment or definition at the end of each run. Run k depends only on the seed and k."""
    dynamics = Dynamics(scenario)
    rates = Program(dynamics.graph, list(dynamics.rates.values()))(np.ones(dynamics.size))
    exits: dict[int, dict[int, float]] = {}
    for flow, rate in zip(scenario.model.flows, rates, strict=True):
        (source,), (target,) = dynamics.ends(flow)
        exits.setdefault(source, {})[target] = rate
    order = [place for place in reversed([*graphlib.TopologicalSorter(exits).static_order()]) if place in exits]
    shares = {place: np.array([*exits[place].values()]) / sum(exits[place].values()) for place in order}
    markings = np.tile(dynamics.initial_state().astype(np.int64), (runs, 1))
    for number, marking in enumerate(markings):
        random = np.random.default_rng([*seed, number])
        for place in order:
            marking[list(exits[place])] += random.multinomial(marking[place], shares[place])
            marking[place] = 0
    return Program(dynamics.graph, [dynamics.scope[variable]])(markings.T)[0]
