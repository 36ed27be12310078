"""What events have made of a scenario's parameters by some time, which only a run can tell."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from syphsim.arrays import Array
from syphsim.expr.expression import constant
from syphsim.io.scenario.span import with_span
from syphsim.model.dynamics import Dynamics
from syphsim.model.events import remembered
from syphsim.model.in_force import in_force
from syphsim.model.scenario import Scenario
from syphsim.solvers.ode.integrate import integrate


def as_it_stands(scenario: Scenario, time: float, ending: bool = False, memory: Array | None = None) -> Scenario:
    """As `in_force`, with what events have set. Without that `memory`, the scenario is run up to the time."""
    names = remembered(scenario.model)
    if not names or time < scenario.start:
        return in_force(scenario, time, ending)
    if memory is None:
        covering = scenario
        if scenario.horizon_expression is None or time > scenario.end:
            covering = with_span(scenario, {"end": constant(time if time > scenario.start else time + 1)})
        memory = integrate(Dynamics(covering)).memories(np.array([time]))[:, 0]
    known = {name: constant(value) for name, value in zip(names, memory, strict=False)}
    return in_force(replace(scenario, inputs={**scenario.inputs, **known}), time, ending)
