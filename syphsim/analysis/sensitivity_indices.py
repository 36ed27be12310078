"""How much an input matters to an output: PRCC, Sobol indices, and whether it can matter at all."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
from scipy import stats

from syphsim.analysis.evaluate import evaluate
from syphsim.arrays import Array
from syphsim.errors import collect_warnings
from syphsim.model.costs import discounted
from syphsim.model.dynamics import Dynamics
from syphsim.model.measures import ECONOMIC, Measure
from syphsim.model.scenario import Scenario
from syphsim.solvers.workers import Workers

_BINS, _ENOUGH = 10, 20_000  # for the test of monotonicity: bins along an input, and the samples that it uses
_TRIALS = 6


def standard_ranks(values: Array) -> Array:
    """Return ranks, with ties averaged, centred and of unit length."""
    order = np.argsort(values)
    ranks = np.empty(len(values))
    ranks[order] = np.arange(len(values))
    ordered = values[order]
    if (ordered[1:] == ordered[:-1]).any():
        ranks = stats.rankdata(values)
    ranks -= ranks.mean()
    return ranks / (np.linalg.norm(ranks) or 1.0)


def prcc(inputs: Array, output: Array, samples: Array) -> tuple[Array, Array, Array]:
    """Return partial rank correlations, their p-values, and which inputs act non-monotonically (Marino et al. 2008).

    `inputs` and `output` are standard ranks, with a row for each input. `samples` counts each input's independent ones.
    """
    inverse = np.linalg.pinv(inputs @ inputs.T, hermitian=True)
    correlations = inputs @ output
    weights = inverse @ correlations
    unexcorrelationsed = max(1 - correlations @ weights, 1e-13)
    coefficients = weights / np.sqrt(weights**2 + unexcorrelationsed * np.maximum(np.diag(inverse), 1.0))
    freedom = np.maximum(samples - len(inputs) - 1, 1)
    t = coefficients * np.sqrt(freedom / np.maximum(1 - coefficients**2, 1e-300))
    sample = inputs[:, :_ENOUGH]
    residual = output[:_ENOUGH] - weights @ sample
    turning = [_turns(row, residual + weight * row, output.std()) for row, weight in zip(sample, weights, strict=True)]
    return coefficients, 2 * stats.t.sf(np.abs(t), freedom), np.array(turning)


def _turns(ranks: Array, effect: Array, scale: float) -> bool:
    """Whether an input's own effect clearly both rises and falls along its range."""
    if len(ranks) < 4 * _BINS:
        return False
    groups = np.array_split(effect[np.argsort(ranks)], _BINS)
    means = np.array([group.mean() for group in groups])
    noise = np.sqrt(np.mean([group.var(ddof=1) / len(group) for group in groups]))
    rise, fall = (means - np.minimum.accumulate(means)).max(), (np.maximum.accumulate(means) - means).max()
    return bool(min(rise, fall) > max(5.5 * noise, 0.1 * scale))


def sobol(a: Array, b: Array, mixed: Array) -> dict[str, Array]:
    """Return first-order and total indices with 95% intervals (Saltelli et al. 2010).

    Row i of `mixed` is the output at A's inputs with the i-th taken from B. The intervals are by the delta method
    for independent points, so for a Sobol sequence they are on the wide side.
    """
    centre, scale = np.mean([a, b]), np.std([a, b])
    a, b, mixed = ((part - centre) / scale for part in (a, b, mixed))
    padded = np.vstack([mixed, a])  # with an input that does nothing, since scipy fails on a single one
    found = stats.sobol_indices(func={"f_A": a[None].copy(), "f_B": b[None].copy(), "f_AB": padded[:, None]}, n=len(a))
    result: dict[str, Array] = {}
    for key, index, terms in (
        ("first", found.first_order, b * (mixed - a)),
        ("total", found.total_order, (a - mixed) ** 2 / 2),
    ):
        index = np.ravel(index)[:-1]
        margin = 1.96 * (terms - index[:, None] * (a**2 + b**2) / 2).std(axis=1) / np.sqrt(len(a))
        result |= {key: index, f"{key}_lower": index - margin, f"{key}_upper": index + margin}
    return result


def influential_inputs(dynamics: Dynamics, values: Array, measure: Measure) -> set[str]:
    """Return the varied inputs that can change a measure at all. By chance, one that cannot may still rank high.

    The rows of `values` are their samples.
    """
    if measure.needs_run:
        return _by_structure(dynamics, measure)
    return _by_trial(dynamics.scenario, dynamics.varied, values, measure)


def _by_structure(dynamics: Dynamics, measure: Measure) -> set[str]:
    """The inputs from which the graph has a path to the measure."""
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
    with collect_warnings():  # these are not the user's samples
        evaluation = evaluate(scenario, names, trials.reshape(len(names), -1), [measure], Workers(1))
    lowest, highest = evaluation.measures[str(measure)].reshape(len(names), 2, -1).transpose(1, 0, 2)
    still = np.asarray(np.isclose(lowest, highest, rtol=1e-9, atol=0).all(axis=1))
    return {name for name, idle in zip(names, still, strict=True) if not idle}
