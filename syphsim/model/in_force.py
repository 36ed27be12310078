"""A scenario as it stands at one time, with the interventions of that time written into its parameters."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from syphsim.expr.expression import TIME, Expression, compose, constant, substitute
from syphsim.model.dynamics import Dynamics
from syphsim.model.events import memory_names
from syphsim.model.interventions import NEVER
from syphsim.model.scenario import Intervention, Moment, Scenario


def in_force(scenario: Scenario, time: float, ending: bool = False) -> Scenario:
    """Return the scenario with no interventions and with t held. Its initial conditions are unchanged.

    Values stay arithmetic, so that an intervention's size can still be varied. `ending` is as for a `Moment`.
    What events have set is taken from the scenario's inputs, if a run has put it there.
    """
    held = replace(scenario, held=Moment(constant(time), ending))
    phase = time - scenario.instant if ending else time
    begun = [item for item in scenario.interventions if scenario.window(item)[0] <= phase]
    begun.sort(key=lambda item: scenario.window(item)[0])
    model = scenario.model
    by_events = {name for name in model.set_by_events if scenario.values.get(memory_names(name)[1], NEVER) > NEVER}
    changed = {name for item in begun for name in item.changed} | by_events
    at_start = _before_interventions(scenario, scenario.inputs, changed | scenario.series.keys())
    inputs = {name: scenario.inputs[name] for name in (*model.parameters, *model.compartments)}
    for name, series in scenario.series.items():
        inputs[name] = substitute(series, {TIME: constant(phase if series.stepped else time)})
    before = _before_interventions(scenario, inputs, changed)
    for name in model.compartments:
        inputs[name] = substitute(inputs[name], at_start)
    for name in changed:
        arithmetic = None if name in by_events else _value(held, name, inputs[name], begun, phase, before)
        inputs[name] = arithmetic or _as_number(held, name)
    return replace(held, inputs=inputs, interventions=(), uncertainty={}, fit=None)


def _before_interventions(
    scenario: Scenario, inputs: Mapping[str, Expression], changed: set[str]
) -> dict[str, Expression]:
    """Each value that the changes reach, written so that they no longer do."""
    known = {**scenario.model.definitions, **inputs}
    before: dict[str, Expression] = {}
    for name in [*scenario.order, *changed]:
        if name not in known or name in scenario.model.compartments:
            continue
        if name in changed or before.keys() & set(known[name].names):
            before[name] = substitute(known[name], before)
    return before


def _value(
    held: Scenario, name: str, value: Expression, begun: list[Intervention], phase: float, before: dict[str, Expression]
) -> Expression | None:
    """None in the middle of a ramp."""
    for item in begun:
        lasting = phase < held.window(item)[1]
        if name in item.ramp and lasting:
            return None
        if name in item.ramp or (name in item.set and lasting):
            value = substitute({**item.ramp, **item.set}[name], before)
    scales = [item.scale[name] for item in begun if name in item.scale and phase < held.window(item)[1]]
    return _product([value, *(substitute(scale, before) for scale in scales)])


def _product(factors: Sequence[Expression]) -> Expression:
    """Multiplied pairwise, so that a long product is not copied once for each factor."""
    if len(factors) == 1:
        return factors[0]
    half = (len(factors) + 1) // 2
    return compose("a*b", a=_product(factors[:half]), b=_product(factors[half:]))


def _as_number(held: Scenario, name: str) -> Expression:
    dynamics = Dynamics(held)
    return constant(dynamics.graph.constants[dynamics.scope[name]], held.inputs[name].place)


def differs(first: Dynamics, later: Scenario) -> bool:
    """Return whether any rate of the `later` scenario is other than it was before the interventions."""
    scenario = first.scenario
    if scenario.model.has_switches:
        state = np.random.default_rng(0).uniform(0.1, 1, first.size) * (first.initial_state().max() or 1.0)
        if not np.allclose(first.field(state, first.nominal), Dynamics(later).field(state), rtol=1e-12, atol=0):
            return True
    used = {name for formula in scenario.model.formulas for name in formula.names}
    values = ((scenario.values[name], later.values[name]) for name in used & scenario.model.parameters.keys())
    return not all(math.isclose(*pair, rel_tol=1e-12) for pair in values)
