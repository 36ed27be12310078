"""The trajectory of one run: levels at each output time, totals between those times, peaks, costs and targets."""

from __future__ import annotations

from dataclasses import dataclass, field, replace

import numpy as np

from syphsim.analysis.targets import TargetProgress, progress_towards
from syphsim.arrays import Array
from syphsim.errors import listing, warn
from syphsim.expr.graph import ZERO
from syphsim.model.costs import Unpriced, ask_for_prices, discounted
from syphsim.model.economics import economics_start
from syphsim.model.measures import ECONOMIC, NEW_INFECTIONS, R0_END, Measure, totalled
from syphsim.solvers.ode.extremes import below_zero, peaks
from syphsim.solvers.ode.solution import Solution


@dataclass(frozen=True)
class Peak:
    """The largest value of a variable, and when it is reached."""

    value: float
    time: float


@dataclass(frozen=True)
class PlotPoints:
    """Levels at enough times to plot, however coarse the output step is."""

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
    smooth: PlotPoints
    memories: Array
    initial: Array
    error: float | None = None
    fired: dict[str, list[float]] = field(default_factory=dict)
    settings: dict[str, Array] = field(default_factory=dict)
    economics: dict[str, float] = field(default_factory=dict)
    uncounted: dict[str, float] = field(default_factory=dict)
    targets: list[TargetProgress] = field(default_factory=list)

    def measure(self, measure: Measure, r0: float | None, r0_end: float | None) -> float:
        """Return a measure's value, or NaN where it is not defined."""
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


def named_peaks(names: list[str], values: Array, times: Array) -> dict[str, Peak]:
    """Return the peak of each name, given a row of values and a row of times."""
    return {name: Peak(float(value), float(time)) for name, value, time in zip(names, values, times, strict=True)}


def deterministic_trajectory(solution: Solution, with_peaks: bool = True) -> Trajectory:
    """Read a trajectory from the solution of the equations. `with_planning` adds its costs and targets."""
    dynamics = solution.dynamics
    model, times = dynamics.model, dynamics.scenario.times
    variables = [dynamics.scope[name] for name in model.variables]
    levels = dict(zip(model.variables, solution.levels(variables, times), strict=True))
    summed = totalled(model)
    totals = solution.totals([dynamics.integrand(name) for name in summed])
    flows = list(model.flow_names)
    if NEW_INFECTIONS in summed and NEW_INFECTIONS not in (*flows, *model.variables):
        flows.append(NEW_INFECTIONS)
    entered = {name: node for name, node in zip(dynamics.names, dynamics.new_infections, strict=True) if node != ZERO}
    periods = solution.integrals([*map(dynamics.integrand, flows), *entered.values()], times)
    settings = solution.levels([dynamics.scope[name] for name in model.set_by_events], times)
    warn(*solution.warnings)
    _warn_of_negatives(solution)
    if broken := [name for name, row in levels.items() if not np.isfinite(row).all()]:
        warn(f"{listing(broken)} is not a finite number on some rows, which are left empty.")
    return Trajectory(
        levels=levels,
        periods=dict(zip(flows, periods[: len(flows)], strict=True)),
        incidence=dict(zip(entered, periods[len(flows) :], strict=True)),
        totals=dict(zip(summed, totals.tolist(), strict=True)),
        peaks=named_peaks(model.variables, *peaks(solution, variables)) if with_peaks else {},
        phases=solution.phases(times),
        method=solution.method,
        smooth=_plot_points(solution, variables),
        memories=solution.memories(times),
        initial=solution.initial_state,
        error=solution.error,
        fired=_firing_times(solution),
        settings=dict(zip(model.set_by_events, settings, strict=True)),
    )


def with_planning(trajectory: Trajectory, solution: Solution, unpriced: Unpriced) -> Trajectory:
    """Add the cost, the DALYs and the progress towards each target. What has an unknown price is NaN."""
    dynamics, scenario = solution.dynamics, solution.dynamics.scenario
    trajectory = replace(trajectory, targets=[progress_towards(target, solution) for target in scenario.targets])
    economics = scenario.economics
    if economics is None:
        return trajectory
    keys = [str(measure) for measure in ECONOMIC]
    totals = solution.totals([dynamics.observed(rate) for rate in discounted(scenario)])
    for index, missing in enumerate(unpriced):
        if missing:
            totals[index] = np.nan
            warn(ask_for_prices(scenario, missing))
    uncounted = {}
    if economics_start(scenario) > scenario.start:
        rates = [dynamics.observed(economics.cost), dynamics.observed(economics.dalys)]
        before = solution.integrals(rates, np.array([scenario.start, economics_start(scenario)]), closed=False)
        uncounted = dict(zip(keys, before[:, 0].tolist(), strict=True))
    return replace(trajectory, economics=dict(zip(keys, totals.tolist(), strict=True)), uncounted=uncounted)


def _plot_points(solution: Solution, variables: list[int]) -> PlotPoints:
    """An even grid, the solver's own steps, and both sides of every edge."""
    scenario, segments = solution.dynamics.scenario, solution.segments
    grid = np.linspace(scenario.start, scenario.end, 400)
    steps = np.concatenate([segment.start + segment.steps for segment in segments])
    just_before = [segment.end - 1e-7 * (segment.end - segment.start) for segment in segments]
    ends = [segment.end for segment in segments]
    times = np.unique([*grid, *steps[:: 1 + len(steps) // 600], *just_before, *ends])
    levels = dict(zip(scenario.model.variables, solution.levels(variables, times), strict=True))
    return PlotPoints(times, solution.phases(times), levels, solution.memories(times))


def _firing_times(solution: Solution) -> dict[str, list[float]]:
    times: dict[str, list[float]] = {event.name: [] for event in solution.dynamics.model.events}
    for firing in solution.firings:
        times[firing.jump.event.name].append(float(firing.time))
    return times


def _warn_of_negatives(solution: Solution) -> None:
    dynamics, model = solution.dynamics, solution.dynamics.model
    first_times = {dynamics.names[index]: time for index, time in below_zero(solution, dynamics.graph.states).items()}
    counts = [name for name in sorted(first_times, key=first_times.__getitem__) if not model.may_be_negative(name)]
    for name in counts[:3]:
        warn(
            f"{name} goes negative at t = {first_times[name]:.6g}, so the results after that are not meaningful. "
            "A flow out of it goes on when it is empty, or the solver's step is too coarse."
        )
    if len(counts) > 3:
        warn(f"{listing(counts[3:])} also go negative.")
    if not counts and (backwards := below_zero(solution, list(dynamics.rates.values()))):
        names = listing(model.flow_names[index] for index in backwards)
        warn(f"The rate of {names} is negative from t = {min(backwards.values()):.6g}, so it runs backwards.")
