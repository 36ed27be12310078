"""The course of one run: levels at each row, totals between rows, and peaks."""

from __future__ import annotations

from dataclasses import dataclass, field

import numpy as np

from syphsim.analysis.planning.targets import Progress, progress_of
from syphsim.analysis.simulation.first_state import about_the_start
from syphsim.arrays import Array
from syphsim.errors import ComputationError, listing
from syphsim.expr.graph import ZERO
from syphsim.model.costs import asking_for, discounted, unpriced
from syphsim.model.dynamics import Dynamics
from syphsim.model.measures import ECONOMIC, NEW_INFECTIONS, R0_END, Measure, totalled
from syphsim.model.totals import summed_flows
from syphsim.solvers.ode.extremes import below_zero, peaks
from syphsim.solvers.ode.integrate import integrate
from syphsim.solvers.ode.solution import Solution


@dataclass(frozen=True)
class Peak:
    value: float
    time: float


@dataclass(frozen=True)
class Smooth:
    """Levels at enough times to draw, however coarse the rows are."""

    times: Array
    phases: Array
    levels: dict[str, Array]
    memories: Array


@dataclass(frozen=True)
class Trajectory:
    """`periods` has each flow and all new infections. `incidence` has those by the compartment that they enter.

    `memories` has what events had set by each row, `settings` the parameters that they set, and `fired` their times.
    `initial` is the state before any event, and `uncounted` the cost and DALYs from before `economics` starts.
    """

    levels: dict[str, Array]
    periods: dict[str, Array]
    incidence: dict[str, Array]
    totals: dict[str, float]
    peaks: dict[str, Peak]
    phases: Array
    method: str
    smooth: Smooth
    error: float | None = None
    warnings: tuple[str, ...] = ()
    memories: Array = field(default_factory=lambda: np.empty((0, 0)))
    fired: dict[str, list[float]] = field(default_factory=dict)
    economics: dict[str, float] = field(default_factory=dict)
    targets: list[Progress] = field(default_factory=list)
    settings: dict[str, Array] = field(default_factory=dict)
    initial: Array = field(default_factory=lambda: np.empty(0))
    uncounted: dict[str, float] = field(default_factory=dict)

    def measure(self, measure: Measure, r0: float | None, r0_end: float | None) -> float:
        if not measure.needs_run:
            value = r0_end if measure == R0_END else r0
            power = 2 if measure.kind == "r0_squared" else 1
            return np.nan if value is None else value**power
        if measure in ECONOMIC:
            return self.economics[measure.kind]
        if measure.kind == "total":
            return self.totals[measure.target]
        if measure.kind == "final":
            return float(self.levels[measure.target][-1])
        peak = self.peaks[measure.target]
        return peak.value if measure.kind == "peak" else peak.time


def _peaks(names: list[str], values: Array, times: Array) -> dict[str, Peak]:
    return {name: Peak(float(value), float(time)) for name, value, time in zip(names, values, times, strict=True)}


def deterministic_trajectory(dynamics: Dynamics) -> Trajectory:
    model, times = dynamics.model, dynamics.scenario.times
    solution = _solved_for_planning(dynamics)
    nodes = [dynamics.scope[name] for name in model.variables]
    summed = totalled(model)
    flows, variables = set(model.flow_names), set(model.variables)
    flowing = [name for name in summed if name in flows or name not in variables]
    entered = {name: node for name, node in zip(dynamics.names, dynamics.new_infections, strict=True) if node != ZERO}
    periods = solution.integrals([*map(dynamics.integrand, flowing), *entered.values()], times)
    levels = dict(zip(model.variables, solution.levels(nodes, times), strict=True))
    broken = [name for name, row in levels.items() if not np.isfinite(row).all()]
    warnings = [*solution.warnings, *_negatives(solution), *about_the_start(solution)]
    warnings += [f"{listing(broken)} is not a finite number on some rows, which are left empty."] if broken else []
    economics = _economics(solution, warnings)
    settings = solution.levels([dynamics.scope[name] for name in model.set_by_events], times)
    return Trajectory(
        levels=levels,
        periods=dict(zip(flowing, periods, strict=False)),
        incidence=dict(zip(entered, periods[len(flowing) :], strict=True)),
        totals=dict(zip(summed, solution.totals([*map(dynamics.integrand, summed)]).tolist(), strict=True)),
        peaks=_peaks(model.variables, *peaks(solution, nodes)),
        phases=solution.phases(times),
        method=solution.method,
        smooth=_smooth(solution, nodes),
        error=solution.error,
        warnings=tuple(warnings),
        memories=solution.memories(times),
        fired=_fired(solution),
        economics=economics,
        targets=progress_of(solution),
        initial=solution.initial_state,
        uncounted=_uncounted(solution),
        settings=dict(zip(model.set_by_events, settings, strict=True)),
    )


def _solved_for_planning(dynamics: Dynamics) -> Solution:
    """With the switches in t of costs and targets in the schedule, so that no step passes over one."""
    model = dynamics.model
    rates = discounted(dynamics.scenario) if model.economics else ()
    for expression in (*rates, *(target.measure for target in model.targets)):
        dynamics.observed(expression)
    return integrate(dynamics)


def _economics(solution: Solution, warnings: list[str]) -> dict[str, float]:
    """NaN for what has no known price."""
    dynamics, scenario = solution.dynamics, solution.dynamics.scenario
    if scenario.model.economics is None:
        return {}
    totals = solution.totals([*map(dynamics.observed, discounted(scenario))])
    missing = unpriced(scenario)
    warnings += [asking_for(scenario, names) for names in missing if names]
    return {str(key): np.nan if names else float(x) for key, x, names in zip(ECONOMIC, totals, missing, strict=True)}


def _uncounted(solution: Solution) -> dict[str, float]:
    dynamics, scenario, terms = solution.dynamics, solution.dynamics.scenario, solution.dynamics.model.economics
    if terms is None or scenario.economics_start <= scenario.start:
        return {}
    span = np.array([scenario.start, scenario.economics_start])
    totals = solution.integrals([dynamics.observed(terms.cost), dynamics.observed(terms.dalys)], span, closed=False)
    return dict(zip(map(str, ECONOMIC), totals[:, 0].tolist(), strict=True))


def _smooth(solution: Solution, nodes: list[int]) -> Smooth:
    scenario = solution.dynamics.scenario
    steps = np.concatenate([segment.start + segment.steps for segment in solution.segments])
    just_before = [segment.end - 1e-7 * (segment.end - segment.start) for segment in solution.segments]
    ends = [segment.end for segment in solution.segments]
    times = np.unique(
        [*np.linspace(scenario.start, scenario.end, 400), *steps[:: 1 + len(steps) // 600], *just_before, *ends]
    )
    levels = dict(zip(scenario.model.variables, solution.levels(nodes, times), strict=True))
    return Smooth(times, solution.phases(times), levels, solution.memories(times))


def _fired(solution: Solution) -> dict[str, list[float]]:
    found: dict[str, list[float]] = {event.name: [] for event in solution.dynamics.model.events}
    for firing in solution.firings:
        found[firing.jump.event.name].append(float(firing.time))
    return found


def _negatives(solution: Solution) -> list[str]:
    dynamics = solution.dynamics
    counts = sorted(below_zero(solution, dynamics.graph.states).items(), key=lambda item: item[1])
    counts = [(index, time) for index, time in counts if not dynamics.model.may_be_negative(dynamics.names[index])]
    found = [
        f"{dynamics.names[index]} goes negative at t = {time:.6g}, so the results after that are not meaningful. "
        "A flow out of it goes on when it is empty, or the solver's step is too coarse."
        for index, time in counts[:3]
    ]
    if len(counts) > 3:
        found.append(f"{listing(dynamics.names[index] for index, _ in counts[3:])} also go negative.")
    backwards = {} if counts else below_zero(solution, list(dynamics.rates.values()))
    if backwards:
        names = listing(dynamics.model.flow_names[index] for index in backwards)
        found.append(f"The rate of {names} is negative from t = {min(backwards.values()):.6g}, so it runs backwards.")
    return found


def infections_of(dynamics: Dynamics, firings: dict[str, Array]) -> dict[str, Array]:
    """New infections by the compartment that they enter, from how often each flow fired."""
    incidence: dict[str, Array] = {}
    infections = set(dynamics.infection_flows)
    for flow in (flow for flow in dynamics.model.flows if flow.name in infections):
        for index in sorted(set(dynamics.ends(flow)[1]).intersection(dynamics.infected)):
            gained = dynamics.graph.constants[dynamics.changes[flow.name][index]] * firings[flow.name]
            incidence[dynamics.names[index]] = incidence.get(dynamics.names[index], 0) + gained
    return incidence


def mean_trajectory(mean_field: Solution, levels: Array, firings: Array, tops: Array) -> Trajectory:
    """From means over stochastic runs. What events have set is taken from the equations."""
    dynamics = mean_field.dynamics
    model, scenario = dynamics.model, dynamics.scenario
    periods = dict(zip(model.flow_names, firings, strict=False))
    incidence = infections_of(dynamics, periods)
    periods |= summed_flows(model, periods, incidence, np.zeros(firings.shape[1]))
    if model.infected:
        periods.setdefault(NEW_INFECTIONS, sum(incidence.values(), np.zeros(firings.shape[1])))
    totals = dict(zip(model.variables, np.trapezoid(levels, scenario.times).tolist(), strict=True))
    totals |= {name: float(row.sum()) for name, row in periods.items()}
    phases = np.minimum(scenario.times + scenario.rounding, scenario.end - scenario.rounding)
    named = dict(zip(model.variables, levels, strict=True))
    memories, warnings = mean_field.memories(scenario.times), about_the_start(mean_field)
    if any(jump.memory and not jump.is_timed for jump in dynamics.jumps) and model.infected:
        warnings.append("Rt and R0 at the end use the parameters that events set in the equations, not in each run.")
    if model.economics or model.targets:
        warnings.append("Costs, DALYs and targets are from the model's equations, not from the stochastic runs.")
    if (model.economics or model.targets) and not mean_field.method:
        raise ComputationError(
            "the equations cannot be solved, and `economics` and `targets` need them.", "Leave those out."
        )
    planned = _solved_for_planning(Dynamics(scenario)) if model.economics or model.targets else mean_field
    economics = _economics(planned, warnings)
    return Trajectory(
        levels=named,
        periods=periods,
        incidence=incidence,
        totals=totals,
        peaks=_peaks(model.variables, *tops),
        phases=phases,
        method=scenario.solver.method,
        smooth=Smooth(scenario.times, phases, named, memories),
        warnings=tuple(warnings),
        memories=memories,
        economics=economics,
        targets=progress_of(planned),
        initial=mean_field.initial_state,
        uncounted=_uncounted(planned),
    )
