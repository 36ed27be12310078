"""Which inputs can change a measure at all. By chance alone, one that cannot may still rank high in a sample."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from syphsim.analysis.uncertainty.ensemble import evaluate
from syphsim.arrays import Array
from syphsim.model.costs import discounted
from syphsim.model.dynamics import Dynamics
from syphsim.model.measures import ECONOMIC, Measure
from syphsim.model.scenario import Scenario
from syphsim.solvers.workers import Workers

_TRIALS = 6


def influential(dynamics: Dynamics, values: Array, measure: Measure) -> set[str]:
    """Of the inputs that it varies, whose samples are the rows of `values`."""
    if measure.needs_run:
        return _by_structure(dynamics, measure)
    return _by_trial(dynamics.scenario, dynamics.varied, values, measure)


def _by_structure(dynamics: Dynamics, measure: Measure) -> set[str]:
    scenario, names, graph = dynamics.scenario, dynamics.varied, dynamics.graph
    spans = [graph.build(span, dynamics.base) for span in (scenario.start_expression, scenario.require_horizon())]
    if measure in ECONOMIC:
        target = dynamics.observed(discounted(scenario)[ECONOMIC.index(measure)])
    else:
        target = dynamics.integrand(measure.target) if measure.kind == "total" else dynamics.scope[measure.target]
    nodes, seen = [target, *spans], set[int]()
    nodes += [graph.build(scenario.burn_in, dynamics.base)] if scenario.burn_in else []
    for jump in dynamics.jumps:
        nodes += [jump.level, *jump.after.values(), *jump.memory.values()]
    while new := set(graph.states_used(nodes)) - seen:
        seen |= new
        nodes += [source[index] for index in new for source in (dynamics.derivatives, dynamics.initial)]
    used = set(graph.needed(nodes))
    return {name for name, node in zip(names, graph.values, strict=True) if node in used}


def _by_trial(scenario: Scenario, names: Sequence[str], values: Array, measure: Measure) -> set[str]:
    """Much cancels in R0, which is cheap and exact. So each input is moved to its extremes, from a few samples."""
    bases = values[:, :_TRIALS]
    trials = np.tile(bases[:, None, None, :], (1, len(names), 2, 1))
    for index, row in enumerate(values):
        trials[index, index] = [[row.min()], [row.max()]]
    found = evaluate(scenario, names, trials.reshape(len(names), -1), [measure], Workers(1)).measures[str(measure)]
    lowest, highest = found.reshape(len(names), 2, -1).transpose(1, 0, 2)
    still = np.asarray(np.isclose(lowest, highest, rtol=1e-9, atol=0).all(axis=1))
    return {name for name, idle in zip(names, still, strict=True) if not idle}
