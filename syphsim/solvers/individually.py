"""Members of an ensemble as runs of their own: for a small job, and for those that the compiled solver gave up on."""

from __future__ import annotations

import numpy as np

from syphsim.arrays import Array
from syphsim.errors import SyphsimError
from syphsim.model.dynamics import Dynamics
from syphsim.model.scenario import Scenario
from syphsim.model.validity import check_values
from syphsim.solvers.ode.extremes import below_zero, peaks
from syphsim.solvers.ode.integrate import integrate
from syphsim.solvers.request import Outcome, Request


def solve_individually(scenario: Scenario, names: tuple[str, ...], request: Request, values: Array) -> Outcome:
    """Each member as a run of its own, which copes with stiffness and explains a failure."""
    outcome = Outcome.blank(request, values.shape[1])
    outcome.pending[:] = False
    for member, column in enumerate(values.T):
        try:
            own = scenario.with_values(dict(zip(names, column, strict=True)))
            check_values(own)
            dynamics = Dynamics(own)
            levels, totals, tops = request.nodes(dynamics)
            solution = integrate(dynamics)
        except SyphsimError as error:
            outcome.failures[member] = error.cause
            continue
        times = np.array([own.end]) if request.times is None else request.times
        inside = np.clip(times, own.start, own.end)
        periods = solution.integrals(totals, np.append(own.start, inside), request.closed)
        series = np.vstack([solution.levels(levels, inside), periods])
        series[:, ~np.isclose(times, inside, rtol=1e-14, atol=0)] = np.nan
        found = np.column_stack(peaks(solution, tops)) if tops else np.empty(0)
        outcome.numbers[:, member] = np.append(series.T, found)
        outcome.negative[member] = bool(below_zero(solution, dynamics.graph.states))
        outcome.coarse[member] = bool(solution.warnings)
    return outcome
