"""Counts that fall below the smallest number there is, and return."""

import numpy as np
import pytest
from pytest import approx

import syphsim
from syphsim.model.dynamics import Dynamics
from syphsim.solvers.ode.integrate import integrate
from tests.support import fault, model


def dip(depth, infected=("I",), **more):
    """I falls by so many e-folds and climbs back to where it began, while J stays."""
    flows, change = [" -> I: beta*I", "I -> : k*I", "J -> : 0.001*J"], {"from": 1, "set": {"beta": "2*k"}}
    return model(flows, {"I": 5, "J": 1}, infected, {"beta": 0, "k": depth}, 2, interventions=[change], **more)


@pytest.mark.slow
def test_waves_with_troughs_of_1e_minus_364():
    loaded = syphsim.load({"extends": str(fault("false-blow-up")), "solver": {"method": "lsoda", "rtol": 1e-9}})
    dynamics = Dynamics(loaded)
    assert integrate(dynamics).finals(dynamics.graph.states)[[0, 2]] == approx([0.102042, 0.150327], rel=2e-5)


@pytest.mark.parametrize(("depth", "infected"), [(800, ("I",)), (150, ("I", "J")), (150, ())])
@pytest.mark.slow
def test_a_count_that_underflows_returns_on_time(depth, infected):
    result = syphsim.run(dip(depth, infected), solver="dop853")
    assert (result.final["I"], result.warnings) == (approx(5, rel=1e-6), ())


def test_an_ensemble_leaves_such_members_to_an_individual_run():
    depths = np.append(np.linspace(1, 100, 99), 400)
    swept = syphsim.sweep(dip(1), {"k": depths}, measures=["final:I"], curves=False)
    assert swept.measures["final:I"] == approx(5, rel=1e-3)


@pytest.mark.parametrize("solver", [{"method": "rk4", "step": 5e-4}, {"method": "rk45", "atol": 1e-9}])
def test_a_solver_that_cannot_follow_says_so(solver):
    try:
        message = " ".join(syphsim.run(dip(800, solver=solver)).warnings)
    except syphsim.ComputationError as error:
        message = error.cause
    assert "I falls lower than this solver can follow" in message
