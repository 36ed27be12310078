"""The value of a parameter that meets a target."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace

import numpy as np

from syphsim.algebra.calculus import reach
from syphsim.algebra.expression import constant, named
from syphsim.analysis.planning.targets import is_inside, when_due
from syphsim.analysis.uncertainty.bands import scenario_draws
from syphsim.arrays import Array
from syphsim.errors import ComputationError, InputError, choices
from syphsim.model.model import Parameter, Target
from syphsim.model.scenario import Intervention, Scenario
from syphsim.shown import Shown
from syphsim.solve.workers import Workers

_TRIED = 32
_LEVER = "value that is sought"  # an input that no user can name


@dataclass(frozen=True)
class TargetSearch(Shown):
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


def _chosen(scenario: Scenario, name: str) -> Target:
    targets = {target.name: target for target in scenario.model.targets}
    if name not in targets:
        remedy = choices(name, targets, "targets") if targets else "State it under `targets`."
        raise InputError(f"the scenario has no target '{name[:60]}'.", remedy)
    if not (is_inside(scenario, targets[name].by) and is_inside(scenario, targets[name].since)):
        raise InputError(f"the run does not cover the times of the target '{name}'.", "Change `start` or `end`.")
    return targets[name]


def _with_lever(scenario: Scenario, parameter: str, since: float) -> tuple[Scenario, str]:
    """The value is set by an intervention, since to change the parameter itself would rewrite the past too."""
    model, members = scenario.model, scenario.covered(parameter)
    uses = {name: set(scenario.inputs[name].names) for name in model.parameters}
    if reach((name for formula in model.formulas for name in formula.names), uses).isdisjoint(members):
        return scenario, parameter  # only interventions use it, and they have their own times
    policy = Intervention(
        "the value that is sought", constant(since), None, dict.fromkeys(members, named(_LEVER)), {}, {}
    )
    model = replace(model, parameters={**model.parameters, _LEVER: Parameter(None)})
    return replace(
        scenario.with_values({_LEVER: 1}), model=model, interventions=(*scenario.interventions, policy)
    ), _LEVER


def search(scenario: Scenario, parameter: str, name: str, since: float | None, workers: Workers) -> TargetSearch:
    target, model = _chosen(scenario, name), scenario.model
    if parameter not in scenario.series:
        scenario.require_input(parameter)
    if scenario.covered(parameter)[0] not in model.parameters:
        raise InputError(f"{parameter} is a compartment.", "Name a parameter.")
    since = since if since is not None else model.economics.start if model.economics else scenario.start
    if not scenario.start <= since < target.by:
        raise InputError(f"a change from {scenario.when(since)} cannot act on this target.", "Give an earlier --at.")
    steered, lever = _with_lever(scenario, parameter, since)
    present, (low, high) = scenario.values[parameter], scenario.range_of(parameter)
    grid = _grid(present, low, high)
    ((reached, margins),) = when_due(steered, [target], [lever], grid[None], workers)
    if np.isnan(margins).all():
        raise ComputationError(f"the model could not be solved at any value of {parameter}.", "Try `syphsim run`.")

    def margins_at(values: Array) -> Array:
        return when_due(steered, [target], [lever], values[None], workers)[0, 1]

    value, best = _nearest_that_meets(grid, margins, present), int(np.nanargmax(margins))
    for _ in range(3 if value is not None and value != present else 0):
        assert value is not None
        missing = grid[np.searchsorted(grid, value) + (1 if value < present else -1)]
        finer = np.linspace(min(value, missing), max(value, missing), _TRIED)
        grid, value = finer, _nearest_that_meets(finer, margins_at(finer), present) or value
    warnings = [*scenario.warnings, *(scenario.about_covering([parameter]) if parameter not in scenario.series else ())]
    later = [item.name for item in scenario.interventions if set(item.changed) & set(scenario.covered(parameter))]
    warnings += [f"The intervention '{each}' changes {parameter} too, and still applies." for each in later]
    warnings += ["This is from the model's equations, not from stochastic runs."] * scenario.solver.stochastic
    chance = None if value is None else _chance(steered.with_values({lever: value}), target, workers)
    tried = _grid(present, low, high)
    closest = float(tried[best]), float(reached[best])
    ends, start = (float(tried[0]), float(tried[-1])), since if lever == _LEVER else None
    return TargetSearch(scenario, parameter, target, start, present, ends, value, closest, chance, tuple(warnings))


def _grid(present: float, low: float, high: float) -> Array:
    """Without an upper limit, up to a thousand times the present value."""
    size = abs(present) or 1.0
    low = low if math.isfinite(low) else min(0.0, 2 * present)
    spread = (
        np.linspace(low, high, _TRIED - 1) if math.isfinite(high) else low + size * np.geomspace(1e-3, 1e3, _TRIED - 2)
    )
    return np.unique([low, *spread, present])


def _nearest_that_meets(values: Array, margins: Array, present: float) -> float | None:
    meeting = values[margins >= 0]
    return float(meeting[np.abs(meeting - present).argmin()]) if len(meeting) else None


def _chance(scenario: Scenario, target: Target, workers: Workers) -> float | None:
    if not scenario.uncertainty:
        return None
    margins = when_due(scenario, [target], list(scenario.uncertainty), scenario_draws(scenario), workers)[0, 1]
    return float((margins[np.isfinite(margins)] >= 0).mean()) if np.isfinite(margins).any() else None
