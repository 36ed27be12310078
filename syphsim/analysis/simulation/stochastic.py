"""Many stochastic runs of a scenario, and what they come to."""

from __future__ import annotations

import functools
import math
from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from syphsim import limits
from syphsim.analysis.frames import dated, frame
from syphsim.analysis.simulation.trajectory import infections_of
from syphsim.analysis.uncertainty.bands import scenario_draws
from syphsim.analysis.uncertainty.ensemble import run_members
from syphsim.arrays import Array, pieces
from syphsim.errors import ComputationError, InputError, listing
from syphsim.expr.expression import SWITCHES
from syphsim.model.dynamics import Dynamics
from syphsim.model.measures import NEW_INFECTIONS
from syphsim.model.scenario import Scenario
from syphsim.model.totals import added_up, summed_flows
from syphsim.solvers.burn_in import starting_state
from syphsim.solvers.kernels.net import whole_arcs
from syphsim.solvers.ode.integrate import integrate
from syphsim.solvers.ode.solution import Instant, Solution
from syphsim.solvers.request import Request
from syphsim.solvers.stochastic import Simulator
from syphsim.solvers.workers import Workers

_BLOCK = 16  # runs, which fill a whole number of blocks on any processor
QUANTILES = {"q025": 0.025, "q25": 0.25, "q50": 0.5, "q75": 0.75, "q975": 0.975}


@dataclass(frozen=True)
class StochasticRuns:
    """`ensemble` has each variable's spread over time, and `runs` each run's final counts.

    `extinction` is the share of runs that end with nobody infected. The arrays are means over the runs,
    and `by_run` has each run's final values, peaks and totals, by measure.
    """

    ensemble: pd.DataFrame
    runs: pd.DataFrame
    extinction: float | None
    events: float
    levels: Array
    firings: Array
    peaks: Array
    by_run: dict[str, Array]
    warnings: tuple[str, ...]
    mean_field: Solution


def _mean_field(dynamics: Dynamics) -> Solution:
    """A test of a count can stall the equations and be no trouble for whole people. The start must then do."""
    try:
        return integrate(dynamics, rtol=1e-7)
    except ComputationError:
        scenario, model = dynamics.scenario, dynamics.model
        if not any(step in SWITCHES for formula in model.formulas for step, _ in formula.code):
            raise
    still = Instant(scenario.start, starting_state(dynamics), scenario.start, dynamics.blank_memory, [])
    return Solution(dynamics, (still,), "")


def _expected_events(scenario: Scenario, mean_field: Solution) -> float:
    """Refuses a job that could not finish."""
    runs = scenario.solver.runs
    events = float(np.abs(mean_field.totals(list(mean_field.dynamics.rates.values()))).sum())
    if scenario.solver.method == "ssa" and not events * runs <= limits.STOCHASTIC_EVENTS:
        raise InputError(
            f"{runs:,} exact runs would fire about {events * runs:.2g} events, "
            f"and the limit is {limits.STOCHASTIC_EVENTS:.0e}.",
            "Use tau-leaping, `solver: {method: tau-leap}`, or fewer runs.",
        )
    return events


def _rounding(dynamics: Dynamics) -> list[str]:
    """Counts are rounded, as a fit's estimates must be. Refuses values that are shares, which rounding would ruin.

    Strata and a burn-in leave fractions of people as a matter of course, so there only their totals are judged.
    """
    scenario, model, state = dynamics.scenario, dynamics.model, starting_state(dynamics)
    drawn = {model.family_of.get(member, member) for name in scenario.uncertainty for member in scenario.covered(name)}
    counts, rounded = (
        added_up(model, dict(zip(dynamics.names, row.tolist(), strict=True))) for row in (state, state.round())
    )
    changed = {name: count for name, count in counts.items() if abs(count - rounded[name]) > 1e-9 * max(count, 1)}
    for name, count in counts.items():
        lost = name in changed and ((rounded[name] == 0 and not scenario.burn_in) or sum(counts.values()) < 5)
        if name not in drawn and (lost or count > 1e15):
            cause = f"a stochastic run counts whole people, and {name} starts at {count:.10g}."
            place = scenario.inputs[scenario.covered(name)[0]].place
            raise InputError(
                cause, f"Give a number of people, from 1 to 1e15{' in each stratum' * bool(model.strata)}.", place
            )
    felt = [
        f"{name} from {count:.4g} to {rounded[name]:.0f}"
        for name, count in changed.items()
        if name not in drawn and abs(rounded[name] / count - 1) > 0.01
    ]
    return [f"A stochastic run counts whole people, so it rounds {listing(felt)}."] if felt else []


def _starts(dynamics: Dynamics, values: Array, workers: Workers) -> Array:
    """Whole numbers of people, with a column for each run."""
    scenario, names = dynamics.scenario, tuple(dynamics.scenario.uncertainty)
    if not names:
        return np.repeat(starting_state(dynamics).round()[:, None], values.shape[1], axis=1)
    if scenario.burn_in is None:
        return Dynamics(scenario, names).initial_state(values).round()
    uneventful = replace(scenario, model=replace(scenario.model, events=(), flow_totals={}))
    request = Request(tuple(dynamics.names), times=np.array([scenario.start]))
    outcome, _ = run_members(uneventful, names, values, request, workers)
    for run, reason in outcome.failures.items():
        raise ComputationError(f"in run {run + 1}, {reason}", "Narrow the uncertainty, or give `burn_in` a length.")
    return outcome.levels[:, 0].round()


def simulate(dynamics: Dynamics, workers: Workers, values: Array | None = None) -> StochasticRuns:
    """`values` has a column for each run, in place of new draws of the scenario's uncertainty."""
    scenario = dynamics.scenario
    model, runs, times = scenario.model, scenario.solver.runs, scenario.times
    names = tuple(scenario.uncertainty)
    scenario.require_counts("a stochastic run")
    whole_arcs(dynamics)
    warnings = _rounding(dynamics)
    levels_each = len(times) * len(model.variables)
    if runs * levels_each > 2 * limits.STORED_VALUES:
        raise InputError(
            f"{runs:,} runs of {len(times):,} rows are over the limit of {2 * limits.STORED_VALUES:,} numbers.",
            "Use a larger output_step, or fewer runs.",
        )
    if names and Dynamics(scenario, names).span_varies:
        raise InputError("the start or horizon of stochastic runs cannot be uncertain.", "Give it as a number.")
    mean_field = _mean_field(dynamics)
    events = _expected_events(scenario, mean_field)
    most_events = max(1e8, 20 * events) if scenario.solver.method == "ssa" else 1e8
    if values is None:
        values = scenario_draws(scenario) if names else np.empty((0, runs))
    parts = pieces(runs, _BLOCK * int(np.clip(min(runs / 256, 3e5 / (events + 1), 5e4 / levels_each), 1, 16)))
    starts, counted = _starts(dynamics, values, workers), len(model.flows) + len(model.event_totals)
    chunks = [(range(part.start, part.stop), values[:, part], starts[:, part]) for part in parts]
    levels = np.empty((len(model.variables), len(times), runs))
    peaks, firings = np.empty((runs, len(model.variables), 2)), np.zeros((len(times) - 1, counted))
    totals = np.empty((runs, counted))
    prepare = functools.partial(Simulator, scenario, names, most_events)
    for index, paths in enumerate(workers.map(prepare, chunks, "Simulating")):
        levels[:, :, parts[index]], peaks[parts[index]] = paths.levels.T, paths.peaks
        totals[parts[index]] = paths.totals
        firings += paths.firings
    moments = {"time": times, **dated(scenario, times)}
    finals = levels[: dynamics.size, -1]
    with np.errstate(invalid="ignore"):
        spread = [_spread(name, moments, values) for name, values in zip(model.variables, levels, strict=True)]
        return StochasticRuns(
            ensemble=pd.concat(spread).sort_values("time", kind="stable", ignore_index=True),
            runs=frame(
                {"run": np.arange(1, runs + 1)}, dict(zip(dynamics.names, finals.astype(np.int64), strict=True))
            ),
            extinction=float((finals[dynamics.infected].sum(axis=0) == 0).mean()) if model.infected else None,
            events=float(firings[:, : len(model.flows)].sum()),
            levels=levels.mean(axis=2),
            firings=firings.T / runs,
            peaks=peaks.mean(axis=0).T,
            mean_field=mean_field,
            by_run=_by_run(dynamics, levels, peaks, totals),
            warnings=tuple(warnings),
        )


def _by_run(dynamics: Dynamics, levels: Array, peaks: Array, totals: Array) -> dict[str, Array]:
    model, found = dynamics.model, {}
    for index, name in enumerate(model.variables):
        found[f"final:{name}"] = levels[index, -1].copy()
        found[f"peak:{name}"], found[f"peak_time:{name}"] = peaks[:, index].T
        found[f"total:{name}"] = np.trapezoid(levels[index], dynamics.scenario.times, axis=0)
    by_flow = dict(zip(model.flow_names, totals.T, strict=False))
    incidence, zero = infections_of(dynamics, by_flow), np.zeros(len(totals))
    by_flow |= summed_flows(model, by_flow, incidence, zero)
    if model.infected and NEW_INFECTIONS not in model.variables:
        found[f"total:{NEW_INFECTIONS}"] = sum(incidence.values(), zero)
    return found | {f"total:{name}": row for name, row in by_flow.items()}


def _spread(name: str, moments: Mapping[str, object], values: Array) -> pd.DataFrame:
    sd = values.std(axis=1, ddof=1) if values.shape[1] > 1 else math.nan
    quantiles = dict(zip(QUANTILES, np.quantile(values, list(QUANTILES.values()), axis=1), strict=True))
    return pd.DataFrame({**moments, "variable": name, "mean": values.mean(axis=1), "sd": sd, **quantiles})
