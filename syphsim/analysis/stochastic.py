"""Many stochastic runs of a scenario, summarised by their means and quantiles."""

from __future__ import annotations

import functools
import math
from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from syphsim import limits
from syphsim.analysis.tables import dated, frame
from syphsim.analysis.trajectory import PlotPoints, Trajectory, named_peaks
from syphsim.arrays import Array, chunk_slices
from syphsim.errors import ComputationError, InputError, listing, warn
from syphsim.expr.expression import SWITCHES
from syphsim.model.dynamics import Dynamics
from syphsim.model.measures import NEW_INFECTIONS
from syphsim.model.scenario import Scenario
from syphsim.model.totals import added_up, summed_flows
from syphsim.solvers.burn_in import starting_state
from syphsim.solvers.ensemble import Ensemble
from syphsim.solvers.kernels.net import whole_arcs
from syphsim.solvers.ode.integrate import integrate
from syphsim.solvers.ode.solution import FinalInstant, Solution
from syphsim.solvers.request import Request
from syphsim.solvers.stochastic import StochasticSimulator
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
    mean_field: Solution

    def band(self, name: str) -> Array:
        """Return a variable's median and 95% interval at each time."""
        rows = self.ensemble[self.ensemble["variable"] == name]
        return np.array(rows[["q50", "q025", "q975"]]).T


def _mean_field(dynamics: Dynamics) -> Solution:
    """A test of a count can stall the equations and be no trouble for whole people. The start must then do."""
    try:
        return integrate(dynamics, rtol=1e-7)
    except ComputationError:
        scenario, model = dynamics.scenario, dynamics.model
        if not any(step in SWITCHES for formula in model.formulas for step, _ in formula.code):
            raise
    still = FinalInstant(scenario.start, starting_state(dynamics), scenario.start, dynamics.blank_memory, [])
    return Solution(dynamics, (still,), "")


def _expected_events(scenario: Scenario, mean_field: Solution) -> float:
    """The events in one run, by the equations. A job that could not finish is refused."""
    runs = scenario.solver.runs
    events = float(np.abs(mean_field.totals(list(mean_field.dynamics.rates.values()))).sum())
    if scenario.solver.method == "ssa" and not events * runs <= limits.STOCHASTIC_EVENTS:
        raise InputError(
            f"{runs:,} exact runs would fire about {events * runs:.2g} events, "
            f"and the limit is {limits.STOCHASTIC_EVENTS:.0e}.",
            "Use tau-leaping, `solver: {method: tau-leap}`, or fewer runs.",
        )
    return events


def _check_rounding(dynamics: Dynamics, state: Array) -> None:
    """Counts are rounded, as a fit's estimates must be. Values that are shares, which that would ruin, are refused.

    Strata and a burn-in leave fractions of people as a matter of course, so there only their totals are judged.
    """
    scenario, model = dynamics.scenario, dynamics.model
    members = [member for name in scenario.uncertainty for member in scenario.covered(name)]
    sampled = {model.family_of.get(member, member) for member in members}
    counts = added_up(model, dict(zip(dynamics.names, state.tolist(), strict=True)))
    rounded = added_up(model, dict(zip(dynamics.names, state.round().tolist(), strict=True)))
    looks_like_shares = sum(counts.values()) < 5
    noticeable = []
    for name, count in counts.items():
        if name in sampled:
            continue
        is_changed = abs(count - rounded[name]) > 1e-9 * max(count, 1)
        is_emptied = rounded[name] == 0 and not scenario.burn_in
        if (is_changed and (is_emptied or looks_like_shares)) or count > 1e15:
            raise InputError(
                f"a stochastic run counts whole people, and {name} starts at {count:.10g}.",
                f"Give a number of people, from 1 to 1e15{' in each stratum' if model.strata else ''}.",
                scenario.inputs[scenario.covered(name)[0]].place,
            )
        if is_changed and abs(rounded[name] / count - 1) > 0.01:
            noticeable.append(f"{name} from {count:.4g} to {rounded[name]:.0f}")
    if noticeable:
        warn(f"A stochastic run counts whole people, so it rounds {listing(noticeable)}.")


def _initial_counts(ensemble: Ensemble, state: Array) -> Array:
    """Whole numbers of people, with a column for each run. `state` is the start at the scenario's own values."""
    scenario = ensemble.scenario
    if not ensemble.names:
        return np.repeat(state.round()[:, None], ensemble.count, axis=1)
    if scenario.burn_in is None:
        return ensemble.dynamics.initial_state(ensemble.values).round()
    uneventful = replace(scenario, model=replace(scenario.model, events=(), flow_totals={}))
    request = Request(tuple(scenario.model.compartments), times=np.array([scenario.start]))
    outcome = Ensemble(uneventful, ensemble.names, ensemble.values, ensemble.workers).solve(request)
    for run, reason in outcome.failures.items():
        raise ComputationError(f"in run {run + 1}, {reason}", "Narrow the uncertainty, or give `burn_in` a length.")
    return outcome.levels[:, 0].round()


def stochastic_runs(dynamics: Dynamics, workers: Workers, draws: Array | None = None) -> StochasticRuns:
    """Make a scenario's stochastic runs. If it has uncertainty, `draws` has a column of those inputs for each run."""
    scenario = dynamics.scenario
    model, runs, times = scenario.model, scenario.solver.runs, scenario.times
    ensemble = Ensemble(scenario, list(scenario.uncertainty), np.empty((0, runs)) if draws is None else draws, workers)
    scenario.require_counts("a stochastic run")
    whole_arcs(dynamics)
    state = starting_state(dynamics)
    _check_rounding(dynamics, state)
    levels_in_a_run = len(times) * len(model.variables)
    if runs * levels_in_a_run > 2 * limits.STORED_VALUES:
        raise InputError(
            f"{runs:,} runs of {len(times):,} rows are over the limit of {2 * limits.STORED_VALUES:,} numbers.",
            "Use a larger output_step, or fewer runs.",
        )
    if ensemble.span_varies:
        raise InputError("the start or horizon of stochastic runs cannot be uncertain.", "Give it as a number.")
    mean_field = _mean_field(dynamics)
    events = _expected_events(scenario, mean_field)
    most_events = max(1e8, 20 * events) if scenario.solver.method == "ssa" else 1e8
    blocks_in_a_job = int(np.clip(min(runs / 256, 3e5 / (events + 1), 5e4 / levels_in_a_run), 1, 16))
    parts = chunk_slices(runs, _BLOCK * blocks_in_a_job)
    initial = _initial_counts(ensemble, state)
    chunks = [(range(part.start, part.stop), ensemble.values[:, part], initial[:, part]) for part in parts]

    flow_count = len(model.flows) + len(model.event_totals)
    levels = np.empty((len(model.variables), len(times), runs))
    peaks = np.empty((runs, len(model.variables), 2))
    totals = np.empty((runs, flow_count))
    firings = np.zeros((len(times) - 1, flow_count))
    prepare = functools.partial(StochasticSimulator, scenario, ensemble.names, most_events)
    for index, paths in enumerate(workers.map(prepare, chunks, "Simulating")):
        levels[:, :, parts[index]] = paths.levels.T
        peaks[parts[index]] = paths.peaks
        totals[parts[index]] = paths.totals
        firings += paths.firings

    when = {"time": times, **dated(scenario, times)}
    finals = levels[: dynamics.size, -1]
    final_counts = dict(zip(dynamics.names, finals.astype(np.int64), strict=True))
    with np.errstate(invalid="ignore"):
        spread = [_spread(name, when, values) for name, values in zip(model.variables, levels, strict=True)]
        return StochasticRuns(
            ensemble=pd.concat(spread).sort_values("time", kind="stable", ignore_index=True),
            runs=frame({"run": np.arange(1, runs + 1)}, final_counts),
            extinction=float((finals[dynamics.infected].sum(axis=0) == 0).mean()) if model.infected else None,
            events=float(firings[:, : len(model.flows)].sum()),
            levels=levels.mean(axis=2),
            firings=firings.T / runs,
            peaks=peaks.mean(axis=0).T,
            mean_field=mean_field,
            by_run=_by_run(dynamics, levels, peaks, totals),
        )


def mean_trajectory(runs: StochasticRuns) -> Trajectory:
    """Return the mean over the runs as a trajectory. What events have set is taken from the equations."""
    dynamics = runs.mean_field.dynamics
    model, scenario = dynamics.model, dynamics.scenario
    periods = dict(zip(model.flow_names, runs.firings, strict=False))
    incidence, zero = _incidence(dynamics, periods), np.zeros(runs.firings.shape[1])
    periods |= summed_flows(model, periods, incidence, zero)
    if model.infected:
        periods.setdefault(NEW_INFECTIONS, sum(incidence.values(), zero))
    totals = dict(zip(model.variables, np.trapezoid(runs.levels, scenario.times).tolist(), strict=True))
    totals |= {name: float(row.sum()) for name, row in periods.items()}
    phases = np.minimum(scenario.times + scenario.rounding, scenario.end - scenario.rounding)
    levels = dict(zip(model.variables, runs.levels, strict=True))
    memories = runs.mean_field.memories(scenario.times)
    if model.infected and any(jump.memory and not jump.is_timed for jump in dynamics.jumps):
        warn("Rt and R0 at the end use the parameters that events set in the equations, not in each run.")
    return Trajectory(
        levels=levels,
        periods=periods,
        incidence=incidence,
        totals=totals,
        peaks=named_peaks(model.variables, *runs.peaks),
        phases=phases,
        method=scenario.solver.method,
        smooth=PlotPoints(scenario.times, phases, levels, memories),
        memories=memories,
        initial=runs.mean_field.initial_state,
    )


def _incidence(dynamics: Dynamics, firings: dict[str, Array]) -> dict[str, Array]:
    """New infections by the compartment that they enter, from how often each flow fired."""
    incidence: dict[str, Array] = {}
    infections = set(dynamics.infection_flows)
    for flow in (flow for flow in dynamics.model.flows if flow.name in infections):
        for index in sorted(set(dynamics.ends(flow)[1]).intersection(dynamics.infected)):
            gained = dynamics.graph.constants[dynamics.changes[flow.name][index]] * firings[flow.name]
            incidence[dynamics.names[index]] = incidence.get(dynamics.names[index], 0) + gained
    return incidence


def _by_run(dynamics: Dynamics, levels: Array, peaks: Array, totals: Array) -> dict[str, Array]:
    model, found = dynamics.model, {}
    for index, name in enumerate(model.variables):
        found[f"final:{name}"] = levels[index, -1].copy()
        found[f"peak:{name}"], found[f"peak_time:{name}"] = peaks[:, index].T
        found[f"total:{name}"] = np.trapezoid(levels[index], dynamics.scenario.times, axis=0)
    by_flow = dict(zip(model.flow_names, totals.T, strict=False))
    incidence, zero = _incidence(dynamics, by_flow), np.zeros(len(totals))
    by_flow |= summed_flows(model, by_flow, incidence, zero)
    if model.infected and NEW_INFECTIONS not in model.variables:
        found[f"total:{NEW_INFECTIONS}"] = sum(incidence.values(), zero)
    return found | {f"total:{name}": row for name, row in by_flow.items()}


def _spread(name: str, moments: Mapping[str, object], values: Array) -> pd.DataFrame:
    sd = values.std(axis=1, ddof=1) if values.shape[1] > 1 else math.nan
    quantiles = dict(zip(QUANTILES, np.quantile(values, list(QUANTILES.values()), axis=1), strict=True))
    return pd.DataFrame({**moments, "variable": name, "mean": values.mean(axis=1), "sd": sd, **quantiles})
