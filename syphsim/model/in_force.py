"""A scenario as it stands at one time, with the interventions of that time written into its parameters."""

from __future__ import annotations

import math
from dataclasses import replace

from syphsim.algebra.expression import Expression, compose, constant, substitute
from syphsim.model.dynamics import Dynamics
from syphsim.model.scenario import Intervention, Moment, Scenario


def in_force(scenario: Scenario, time: float, ending: bool = False) -> Scenario:
    """It has no interventions, and t is held. The people at the start are those of the scenario itself.

    Values stay arithmetic, so that an intervention's size can still be varied. `ending` is as for a `Moment`.
    """
    held = replace(scenario, held=Moment(constant(time), ending))
    phase = time - scenario.instant if ending else time
    begun = [item for item in scenario.interventions if scenario.window(item)[0] <= phase]
    begun.sort(key=lambda item: scenario.window(item)[0])
    changed = {name for item in begun for name in item.changed}
    before = _before_interventions(scenario, changed)
    inputs = dict(scenario.inputs)
    for name in scenario.model.compartments:
        inputs[name] = substitute(inputs[name], before)
    for name in changed:
        inputs[name] = _value(held, name, begun, phase, before)
    return replace(held, inputs=inputs, interventions=(), uncertainty={}, fit=None)


def _before_interventions(scenario: Scenario, changed: set[str]) -> dict[str, Expression]:
    """Each value that the changes reach, written so that they no longer do."""
    known = {**scenario.model.definitions, **scenario.inputs}
    before: dict[str, Expression] = {}
    for name in [*scenario.order, *changed]:
        if name not in known or name in scenario.model.compartments:
            continue
        if name in changed or before.keys() & set(known[name].names):
            before[name] = substitute(known[name], before)
    return before


def _value(
    held: Scenario, name: str, begun: list[Intervention], phase: float, before: dict[str, Expression]
) -> Expression:
    value = held.inputs[name]
    for item in begun:
        lasting = phase < held.window(item)[1]
        if name in item.ramp and lasting:
            return _part_way(held, name)
        if name in item.ramp or (name in item.set and lasting):
            value = substitute({**item.ramp, **item.set}[name], before)
    for item in begun:
        if name in item.scale and phase < held.window(item)[1]:
            value = compose("a*b", a=value, b=substitute(item.scale[name], before))
    return value


def _part_way(held: Scenario, name: str) -> Expression:
    """In the middle of a ramp, the schedule's own number."""
    dynamics = Dynamics(held)
    return constant(dynamics.graph.constants[dynamics.scope[name]], held.inputs[name].place)


def differs(scenario: Scenario, later: Scenario) -> bool:
    """Whether any rate is other than it was before the interventions."""
    used = {name for formula in scenario.model.formulas for name in formula.names}
    values = ((scenario.values[name], later.values[name]) for name in used & scenario.model.parameters.keys())
    return not all(math.isclose(first, second, rel_tol=1e-12) for first, second in values)
