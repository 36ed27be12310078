"""One deterministic run: pick the method, and restart it at every edge of the schedule."""

from __future__ import annotations

import functools
from dataclasses import replace

import numpy as np

from syphsim.arrays import Array
from syphsim.model.dynamics import Dynamics
from syphsim.solvers.burn_in import starting_state
from syphsim.solvers.ode.adaptive import solve_adaptive
from syphsim.solvers.ode.field import Field
from syphsim.solvers.ode.rk4 import rk4_step, solve_rk4
from syphsim.solvers.ode.solution import Solution
from syphsim.solvers.request import Request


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
    from syphsim.solvers.kernels.members import Members

    members = Members(dynamics, Request(), rtol=None, from_given=True, few=True)
    return bool(members.turns_too_often(dynamics.nominal[:, None], initial[:, None])[0])
