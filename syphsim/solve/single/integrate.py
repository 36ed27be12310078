"""One deterministic run: pick the method, and restart it at every edge of the schedule."""

from __future__ import annotations

import functools
from dataclasses import replace

import numpy as np

from syphsim.arrays import Array
from syphsim.model.dynamics import Dynamics
from syphsim.solve.burn_in import starting_state
from syphsim.solve.request import Request
from syphsim.solve.single.adaptive import solve_adaptive
from syphsim.solve.single.field import Field
from syphsim.solve.single.rk4 import rk4_step, solve_rk4
from syphsim.solve.single.solution import Solution


def integrate(dynamics: Dynamics, rtol: float | None = None) -> Solution:
    """The solution of the equations. For a stochastic scenario that is the mean field, to `rtol`."""
    solver = dynamics.scenario.solver
    field = Field(dynamics, functools.partial(_passes_trigger_limit, dynamics))
    state, edges = starting_state(dynamics)[field.live], np.unique(dynamics.edges())
    if solver.method == "rk4":
        segments, error, warnings = solve_rk4(field, state, edges, rk4_step(dynamics.scenario))
        return Solution(dynamics, tuple(segments), "rk4", error, tuple(warnings))
    segments, method, warnings = solve_adaptive(
        field, state, edges, replace(solver, method="auto", rtol=rtol) if solver.stochastic else solver
    )
    return Solution(dynamics, tuple(segments), method, warnings=tuple(warnings))


def _passes_trigger_limit(dynamics: Dynamics, initial: Array) -> bool:
    """By one run of the compiled solver, which is far quicker at triggers."""
    from syphsim.solve.compiled.members import Members

    members = Members(dynamics, Request(), rtol=None, from_given=True, few=True)
    return bool(members.turns_too_often(dynamics.nominal[:, None], initial[:, None])[0])
