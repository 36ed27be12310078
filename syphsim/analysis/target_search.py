"""`threshold --target`: the value of a parameter that meets a target."""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace

import numpy as np

from syphsim.analysis.sampling import scenario_draws
from syphsim.analysis.targets import is_inside, probability_met, submit_targets
from syphsim.arrays import Array
from syphsim.errors import ComputationError, InputError, choices, collect_warnings, warn
from syphsim.expr import autodiff
from syphsim.expr.expression import Expression, constant, named, series, substitute
from syphsim.expr.graph import ONE
from syphsim.expr.inspection import reach
from syphsim.model.dynamics import Dynamics
from syphsim.model.economics import economics_start
from syphsim.model.model import Parameter
from syphsim.model.parameter_kinds import time_parameters
from syphsim.model.scenario import Intervention, Scenario
from syphsim.model.targets import Target
from syphsim.reportable import Reportable
from syphsim.solvers.ensemble import Ensemble
from syphsim.solvers.workers import Workers

_TRIED, _REFINEMENTS = 32, 3
_LEVER = "value that is sought"  # an input that no user can name


@dataclass(frozen=True)
class TargetSearch(Reportable, report="target"):
    """`value` is the nearest to the `present` one that meets the target, if any does within the ends `tried`.

    It holds from the time `since`, or throughout if that is None. `closest` is the value tried that does best, with
    what it reaches. `chance` is that of meeting the target at `value`, over the scenario's uncertainty.
    """

    scenario: Scenario
    parameter: str
    target: Target
    since: float | None
    present: float
    tried: tuple[float, float]
    value: float | None
    closest: tuple[float, float]
    chance: float | None
    warnings: tuple[str, ...]
    is_time: bool = False

    @property
    def by(self) -> float:
        """The time at which the target is judged."""
        return self.target.window(self.scenario)[1]


def _chosen(scenario: Scenario, name: str) -> Target:
    targets = {target.name: target for target in scenario.targets}
    if name not in targets:
        remedy = choices(name, targets, "targets") if targets else "State it under `targets`."
        raise InputError(f"the scenario has no target '{name[:60]}'.", remedy)
    if not all(is_inside(scenario, time) for time in targets[name].window(scenario)):
        raise InputError(f"the run does not cover the times of the target '{name}'.", "Change `start` or `end`.")
    return targets[name]


def _acts_on_the_past(scenario: Scenario, parameter: str, target: Target) -> bool:
    """Not where only interventions use it, since those have their own times."""
    model = scenario.model
    uses = {name: set(scenario.inputs[name].names) for name in model.parameters}
    used = reach((name for formula in (*model.formulas, target.measure) for name in formula.names), uses)
    return not used.isdisjoint(scenario.covered(parameter))


def _with_lever(scenario: Scenario, parameter: str, since: float) -> Scenario:
    """The value is set by an intervention, since to change the parameter itself would rewrite the past too."""
    members, lever = scenario.covered(parameter), named(_LEVER)
    # Other interventions are written in the values from before any intervention, so they need telling.
    inputs, followers = {_LEVER: constant(scenario.values[parameter])}, dict[str, Expression]()
    for name in (name for name in scenario.order if name in scenario.model.parameters):
        if name in members and name not in scenario.series:
            steps = [(constant(since - scenario.horizon), named(name)), (constant(since), lever)]
            inputs[f"{name} as it is sought"] = series(steps, stepped=True, place=None)
            followers[name] = named(f"{name} as it is sought")
        elif followers.keys() & set(scenario.inputs[name].names):
            followers[name] = substitute(scenario.inputs[name], followers)

    def following(entries: Mapping[str, Expression]) -> dict[str, Expression]:
        return {name: substitute(value, followers) for name, value in entries.items()}

    others = [
        replace(item, set=following(item.set), ramp=following(item.ramp), scale=following(item.scale))
        for item in scenario.interventions
    ]
    used = {_LEVER, *(name for item in others for value in item.expressions for name in value.names)}
    inputs = {name: value for name, value in inputs.items() if name in used}
    policy = Intervention("the value that is sought", constant(since), None, dict.fromkeys(members, lever), {}, {})
    model = replace(scenario.model, parameters={**scenario.model.parameters, **dict.fromkeys(inputs, Parameter(None))})
    return replace(scenario, model=model, inputs={**scenario.inputs, **inputs}, interventions=(*others, policy))


def search(scenario: Scenario, parameter: str, name: str, at: float | None, workers: Workers) -> TargetSearch:
    """Find the value of a parameter that meets a target, changed `at` a time or when costs start to count."""
    target, is_series = _chosen(scenario, name), parameter in scenario.series
    if not is_series:
        scenario.require_input(parameter)
    if scenario.covered(parameter)[0] not in scenario.model.parameters:
        raise InputError(f"{parameter} is a compartment.", "Name a parameter.")
    present, by = scenario.values[parameter], target.window(scenario)[1]
    is_time = not is_series and parameter in time_parameters(Dynamics(scenario, [parameter], interventions=False))
    times = None if is_series else _times_to_try(scenario, parameter, scenario.start if at is None else at, is_time)
    since = economics_start(scenario) if at is None else at
    is_levered = times is None and _acts_on_the_past(scenario, parameter, target)
    if (is_levered or at is not None) and not scenario.start <= since < by:
        remedy = f"Give --at a time from {scenario.when(scenario.start)} to before {scenario.when(by)}."
        raise InputError(f"a change from {scenario.when(since)} cannot act on this target.", remedy)
    steered, lever = (_with_lever(scenario, parameter, since), _LEVER) if is_levered else (scenario, parameter)

    stages = iter(workers.split(_REFINEMENTS + 2))

    def readings_at(values: Array) -> Array:
        return submit_targets(Ensemble(steered, [lever], values[None], next(stages)), [target])()[0]

    tried = _grid(present, *scenario.range_of(parameter)) if times is None else times
    reached, margins = readings_at(tried)
    if np.isnan(margins).all():
        raise ComputationError(f"the model could not be solved at any value of {parameter}.", "Try `syphsim run`.")
    value = _refined(tried, margins, present, lambda values: readings_at(values)[1])
    best = int(np.nanargmax(margins))
    with collect_warnings() as warnings:
        warn(*scenario.warnings, *(() if is_series else scenario.pooling_warnings([parameter])))
        for item in scenario.interventions:
            if set(item.changed) & set(scenario.covered(parameter)):
                warn(f"The intervention '{item.name}' changes {parameter} too, and still applies.")
        if scenario.solver.stochastic:
            warn("This is from the model's equations, not from stochastic runs.")
    return TargetSearch(
        scenario=scenario,
        parameter=parameter,
        target=target,
        since=since if is_levered else None,
        present=present,
        tried=(float(tried[0]), float(tried[-1])),
        value=value,
        closest=(float(tried[best]), float(reached[best])),
        chance=None if value is None else _chance(steered.with_values({lever: value}), target, next(stages)),
        warnings=tuple(warnings),
        is_time=is_time,
    )


def _times_to_try(scenario: Scenario, parameter: str, earliest: float, is_time: bool) -> Array | None:
    """The values to try of a parameter that says when something happens. None if it is no such parameter."""
    dynamics = Dynamics(scenario, [parameter])
    graph, present, events = dynamics.graph, scenario.values[parameter], scenario.model.events
    (varied,) = graph.values

    def linear_in(nodes: list[int]) -> list[tuple[float, float]]:
        """The present value and the slope of each node that is a straight line in the parameter."""
        slopes = [graph.constants.get(slope) for slope in autodiff.directional_derivatives(graph, nodes, {varied: ONE})]
        lines = [(node, slope) for node, slope in zip(nodes, slopes, strict=True) if slope]
        return [(dynamics.numbers([node])[0], slope) for node, slope in lines]

    written = [*(time for event in events for time in (event.at, event.until) if time), *scenario.planning_times]
    edges = linear_in([*dynamics.schedule.edges, *(graph.build(time, dynamics.base) for time in written)])
    steps = linear_in([graph.build(event.every, dynamics.base) for event in events if event.every])
    ends = [present + (end - now) / slope for now, slope in edges for end in (earliest, scenario.end)]
    if not ends and is_time:
        ends = [earliest, scenario.end]  # such as the midpoint of a smooth scale-up
    spaced = np.linspace if ends else np.geomspace
    if not ends:  # it may be the time between an event's repeats
        ends = [present * length / now for now, _ in steps for length in (scenario.horizon / 1000, scenario.horizon)]
    if not ends:
        return None
    low, high = np.clip([min(ends), max(ends)], *scenario.range_of(parameter))
    return np.unique([*spaced(low, high, _TRIED), *([present] if low <= present <= high else [])])


def _grid(present: float, low: float, high: float) -> Array:
    """Without an upper limit, up to a thousand times the present value."""
    size = abs(present) or 1.0
    low = low if math.isfinite(low) else min(0.0, 2 * present)
    if math.isfinite(high):
        return np.unique([*np.linspace(low, high, _TRIED - 1), present])
    return np.unique([low, *(low + size * np.geomspace(1e-3, 1e3, _TRIED - 2)), present])


def _refined(grid: Array, margins: Array, present: float, margins_at: Callable[[Array], Array]) -> float | None:
    """The value nearest to the present one that meets the target, on ever finer grids about where it starts to."""
    value = _nearest_that_meets(grid, margins, present)
    for _ in range(_REFINEMENTS):
        if value is None or value == present:
            break
        towards_present = np.searchsorted(grid, value) + (1 if value < present else -1)
        if not 0 <= towards_present < len(grid):
            break
        grid = np.sort(np.linspace(value, grid[towards_present], _TRIED))
        finer = _nearest_that_meets(grid, margins_at(grid), present)
        value = value if finer is None else finer
    return value


def _nearest_that_meets(values: Array, margins: Array, present: float) -> float | None:
    meeting = values[margins >= 0]
    return float(meeting[np.abs(meeting - present).argmin()]) if len(meeting) else None


def _chance(scenario: Scenario, target: Target, workers: Workers) -> float | None:
    if not scenario.uncertainty:
        return None
    ensemble = Ensemble(scenario, list(scenario.uncertainty), scenario_draws(scenario), workers)
    return probability_met(submit_targets(ensemble, [target])()[0, 1])
