"""Medians and 95% bands of a run, over the scenario's uncertainty."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from syphsim import limits
from syphsim.analysis.reproduction.rt import effective_reproduction
from syphsim.analysis.uncertainty import sampling
from syphsim.analysis.uncertainty.ensemble import evaluate, run_members
from syphsim.arrays import Array, pieces
from syphsim.expr.matrices import is_large
from syphsim.model.costs import unpriced
from syphsim.model.dynamics import Dynamics
from syphsim.model.events import remembered
from syphsim.model.measures import ECONOMIC, NEW_INFECTIONS, Measure, headline
from syphsim.model.model import Model
from syphsim.model.scenario import Scenario
from syphsim.model.totals import leading_flows, leading_variables
from syphsim.solvers.request import Request
from syphsim.solvers.workers import Workers


@dataclass(frozen=True)
class Bands:
    """Each array has the median, lower and upper values first. `periods` are totals between rows."""

    samples: int
    failed: int
    levels: dict[str, Array]
    periods: dict[str, Array]
    cumulative: dict[str, Array]
    measures: dict[str, Array]
    share_above_one: float | None
    share_above_one_at_end: float | None
    warnings: tuple[str, ...]


def every_measure(scenario: Scenario, thresholds: Sequence[Measure]) -> list[Measure]:
    """`thresholds` are the kinds of R0 that the scenario has."""
    model = scenario.model
    totals = dict.fromkeys([*([NEW_INFECTIONS] if model.infected else []), *leading_flows(model), *model.flow_totals])
    priced = ECONOMIC if model.economics and not any(unpriced(scenario)) else ()
    if model.headline:
        finals = (Measure("final", name) for name in _banded(model))
        usual = [*thresholds, *(Measure("total", name) for name in totals), *headline(model), *finals, *priced]
        return [measure for measure in dict.fromkeys(usual) if measure.needs_run or measure in thresholds]
    levels = [Measure(kind, name) for kind in ("final", "peak") for name in model.variables]
    return [*thresholds, *(Measure("total", name) for name in totals), *levels, *priced]


def _banded(model: Model) -> list[str]:
    """In a large model, or one with a headline, those of single strata would cost much and say little."""
    if not (model.headline or (model.strata and is_large(len(model.compartments)))):
        return model.variables
    return [name for name in model.variables if name not in model.family_of]


def scenario_draws(scenario: Scenario) -> Array:
    uniform = sampling.latin_hypercube(
        sampling.dimensions(scenario.uncertainty), scenario.solver.runs, scenario.solver.seed
    )
    return sampling.draw(scenario, scenario.uncertainty, uniform)


def curves(
    scenario: Scenario,
    names: Sequence[str],
    values: Array,
    levels: Sequence[str],
    totals: Sequence[str],
    workers: Workers,
) -> tuple[dict[str, Array], dict[str, Array], dict[str, Array]]:
    """Bands of levels, of totals between rows, and of running totals. A few targets at a time, to bound memory."""
    found: tuple[dict[str, Array], dict[str, Array], dict[str, Array]] = ({}, {}, {})
    targets = [(name, True) for name in levels] + [(name, False) for name in totals]
    for piece in pieces(len(targets), limits.STORED_VALUES // (4 * values.shape[1] * len(scenario.times))):
        some_levels, some_totals = (tuple(n for n, level in targets[piece] if level == kind) for kind in (True, False))
        outcome, _ = run_members(
            scenario, names, values, Request(some_levels, some_totals, (), scenario.times), workers
        )
        found[0].update(zip(some_levels, map(sampling.interval, outcome.levels), strict=True))
        for name, periods in zip(some_totals, outcome.totals, strict=True):
            found[1][name], found[2][name] = sampling.interval(periods[1:]), sampling.interval(periods.cumsum(axis=0))
    return found


def find_bands(scenario: Scenario, thresholds: Sequence[Measure], workers: Workers) -> Bands:
    names, values, measures = list(scenario.uncertainty), scenario_draws(scenario), every_measure(scenario, thresholds)
    ensemble = evaluate(scenario, names, values, measures, workers)
    totals = [measure.target for measure in measures if measure.kind == "total"]
    r0 = ensemble.measures.get("r0", np.empty(0))
    doubts = sampling.sampling_warnings(scenario, scenario.uncertainty, values)
    model, banded = scenario.model, _banded(scenario.model)
    if model.headline:
        banded = [name for name in banded if name.partition(".")[0] in leading_variables(model)]
    if model.strata and is_large(len(model.compartments)):
        doubts.append("The model is large, so only totals have bands over time. --by gives those of a dimension.")
    return Bands(
        values.shape[1],
        int(ensemble.failed.sum()),
        *curves(scenario, names, values, banded, totals, workers),
        measures={name: sampling.interval(row) for name, row in ensemble.measures.items()},
        share_above_one=share_above_one(r0),
        share_above_one_at_end=share_above_one(ensemble.measures.get("r0_end", np.empty(0))),
        warnings=(*doubts, *sampling.off_range(scenario, names, values), *ensemble.warnings),
    )


def share_above_one(r0: Array) -> float | None:
    known = r0[np.isfinite(r0)]
    return float((known > 1).mean()) if len(known) else None


def rt_band(scenario: Scenario, workers: Workers) -> Array | None:
    """Each draw needs a matrix at every row, so in a larger model only some are used. None if even 100 are too many."""
    names, times, model = list(scenario.uncertainty), scenario.times, scenario.model
    dynamics, levels = Dynamics(scenario, names), (*model.compartments, *remembered(model))
    count = min(scenario.solver.runs, max(100, 1_500_000 // (len(times) * len(model.infected))))
    if is_large(dynamics.size) or count * len(times) * len(levels) > limits.STORED_VALUES / 5:
        return None
    uniform = sampling.latin_hypercube(sampling.dimensions(scenario.uncertainty), count, scenario.solver.seed)
    values = sampling.draw(scenario, scenario.uncertainty, uniform)
    found = run_members(scenario, names, values, Request(levels, times=times), workers)[0].levels.reshape(
        len(levels), -1
    )
    memories = np.vstack([found[dynamics.size :], np.zeros((len(dynamics.pulses), found.shape[1]))])
    moments = np.repeat(times, count)
    phases = np.minimum(moments + scenario.rounding, scenario.end - scenario.rounding / 2)
    rt = effective_reproduction(
        dynamics, found[: dynamics.size], moments, phases, memories, np.tile(values, len(times))
    )
    return sampling.interval(np.where(np.isfinite(found).all(axis=0), rt, np.nan).reshape(len(times), count))
