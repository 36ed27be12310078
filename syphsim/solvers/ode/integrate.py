"""The entry point for one deterministic run: it chooses the method, and restarts it at every edge of the schedule."""

from __future__ import annotations

import functools
from dataclasses import replace

import numpy as np

from syphsim.arrays import Array
from syphsim.model.dynamics import Dynamics
from syphsim.solvers.burn_in import starting_state
from syphsim.solvers.ode.adaptive import solve_adaptive
from syphsim.solvers.ode.rhs import RightHandSide
from syphsim.solvers.ode.rk4 import rk4_step, solve_rk4
from syphsim.solvers.ode.solution import Solution
from syphsim.solvers.request import Request


def integrate(dynamics: Dynamics, rtol: float | None = None) -> Solution:
    """Solve the model's equations over the scenario's horizon.

    For a stochastic scenario this is the mean-field solution, to the relative tolerance `rtol`.
    """
    solver = dynamics.scenario.solver
    rhs = RightHandSide(dynamics, functools.partial(_passes_trigger_limit, dynamics))
    state = starting_state(dynamics)[rhs.live]
    edges = np.unique(dynamics.edges())
    if solver.method == "rk4":
        segments, error, warnings = solve_rk4(rhs, state, edges, rk4_step(dynamics.scenario))
        return Solution(dynamics, tuple(segments), "rk4", error, tuple(warnings))
    if solver.stochastic:
        solver = replace(solver, method="auto", rtol=rtol)
    segments, method, warnings = solve_adaptive(rhs, state, edges, solver)
    return Solution(dynamics, tuple(segments), method, warnings=tuple(warnings))


def _passes_trigger_limit(dynamics: Dynamics, initial: Array) -> bool:
    """Return whether a run would exceed the limit on triggers, by the compiled solver, which is far quicker."""
    from syphsim.solvers.kernels.block_solver import BlockSolver

    solver = BlockSolver(dynamics, Request(), rtol=None, from_given=True, few=True)
    return bool(solver.crosses_too_often(dynamics.nominal[:, None], initial[:, None])[0])
