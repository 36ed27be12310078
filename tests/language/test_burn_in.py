import math

import numpy as np
import pytest
from pytest import approx

import syphsim
from syphsim.model.dynamics import Dynamics
from syphsim.solvers.burn_in import BurnIn, starting_state
from syphsim.solvers.engine import Engine
from syphsim.solvers.request import Request
from tests.support import DATA, SIR, model, said, scenario, write


def sis(burn_in="equilibrium", beta=2, **more):
    flows = ["S -> I: beta*S*I/(S + I)", "I -> S: I", " -> cases: I"]
    return model(flows, {"S": 999, "I": 1, "cases": 0}, ["I"], {"beta": beta, "L": 3}, 2, burn_in=burn_in, **more)


def logistic(time, beta=2.0, start=1.0):
    level = 1000 * (1 - 1 / beta)
    return level / (1 + (level / start - 1) * np.exp(-(beta - 1) * time))


@pytest.mark.parametrize("solver", ["auto", "rk4"])
def test_a_run_starts_where_the_burn_in_ends_and_counts_from_there(solver):
    result = syphsim.run(sis(), solver=solver)
    assert result.trajectory.iloc[0][["S", "I", "cases"]].tolist() == approx([500, 500, 0], rel=1e-12)
    assert (result.final["cases"], result.r0, result.restarted, result.warnings) == (
        approx(1000),
        approx(2),
        ("cases",),
        (),
    )
    assert syphsim.run(sis("L"), solver=solver).trajectory["I"].iloc[[0, -1]].tolist() == approx(
        logistic(np.array([3, 5]))
    )


def test_a_burn_in_follows_the_parameters_of_each_member():
    betas, request = np.linspace(0.5, 3, 40), Request(("I",), times=np.array([0.0, 2.0]))
    outcome = Engine(sis(), ["beta"], request)(betas[None])
    assert not outcome.pending.any()
    assert outcome.levels[0, 0] == approx(np.maximum(1000 * (1 - 1 / betas), 0), rel=1e-10, abs=1e-9)
    lengths = np.linspace(0, 9, 40)
    assert Engine(sis("L"), ["beta", "L"], request)(np.array([betas, lengths])).levels[0, 1] == approx(
        logistic(lengths + 2, betas), rel=1e-4
    )


def test_a_fit_and_stochastic_runs():
    write("a.csv", "t,I\n0,600\n1,600\n2,600\n")
    plan = {"parameters": {"beta": [0.5, 5]}, "data": [{"file": "a.csv", "observes": "I"}]}
    assert syphsim.fit(sis(fit=plan), starts=2, samples=0).estimates["beta"] == approx(2.5, rel=1e-7)
    runs = syphsim.run(sis(uncertainty={"beta": {"draws": [2, 4]}}), solver="ssa", samples=100).stochastic
    assert runs.ensemble.query("time == 0 and variable == 'I'")[["q025", "q975"]].to_numpy().tolist() == [[500, 750]]


def test_only_what_began_before_the_start_is_in_force():
    changes = [{"from": -5, "scale": {"beta": 2}}, {"from": 0, "scale": {"beta": 0.5}}, {"scale": {"beta": 0.75}}]
    infected = syphsim.run(sis(beta={"series": {-1: 1, 1: 3, 1.0001: 3}}, interventions=changes)).trajectory["I"]
    assert infected[0] == approx(750)


def test_the_staged_model_reaches_the_independent_equilibrium():
    loaded = syphsim.load(DATA / "cases/strata/staged.yaml", {"burn_in": "equilibrium"})
    outcome = Engine(loaded, ["partner_scale"], Request(("prevalence",), times=np.zeros(1)))(np.array([[1, 0.75]]))
    assert outcome.levels[0, 0] == approx([0.0251085, 0.0110545], abs=6e-8)


def test_those_in_a_dead_end_of_a_closed_population_stay():
    result = syphsim.run(scenario(SIR.replace("S*I/N", "S*I/1000") + "burn_in: equilibrium"))
    left = result.trajectory["S"][0]
    assert (math.log(990 / left), result.trajectory["R"][0]) == approx((3 * (1000 - left) / 1000, 1000 - left))
    assert "dies out in the burn-in" in result.warnings[0]


def test_an_unstable_state_that_is_near_is_not_taken():
    flows = ["S -> I: 6*S*I^2/1e6", "I -> S: I"]  # at rest where I is 500*(1 +- 1/sqrt(3))
    for start, end in ((212, 500 * (1 + 3**-0.5)), (211, 0)):
        loaded = model(flows, {"S": 1000 - start, "I": start}, ["I"], {"z": 1}, burn_in="equilibrium")
        assert Engine(loaded, ["z"], Request(("I",)))(np.ones((1, 1))).levels.item() == approx(end, abs=1e-6)


def test_a_missing_equilibrium_and_a_frozen_time_are_reported():
    with pytest.raises(syphsim.ComputationError, match="no equilibrium: S would keep changing"):
        syphsim.run(model([" -> S: 0.1*S"], {"S": 1}, burn_in="equilibrium"))
    text = said("run", write("a.yaml", SIR.replace("beta*S", "beta*(1 + 0.1*cos(t))*S") + "burn_in: 5"), "--no-plots")
    assert "After a burn-in of 5" in text and "burn-in holds at the start" in text


@pytest.mark.parametrize(
    ("change", "shared"),
    [
        ({"interventions": [{"from": 1, "scale": {"beta": 0.5}}]}, True),
        ({"parameters": {"price": 7}}, True),
        ({"parameters": {"gamma": 0.25}}, False),
        ({"initial_conditions": {"S": 1990}}, False),
        ({"interventions": [{"from": -1, "scale": {"beta": 0.8}}]}, False),
    ],
)
def test_scenarios_share_a_burn_in_only_if_their_past_is_the_same(change, shared, monkeypatch):
    written = {
        "compartments": ["S", "I"],
        "parameters": {"beta": 1, "gamma": 0.2, "price": 1},
        "flows": [{"from": "S", "to": "I", "rate": "beta*S*I/(S + I)"}, {"from": "I", "to": "S", "rate": "gamma*I"}],
        "initial_conditions": {"S": 990, "I": 10},
    }
    baseline = {"model": written, "horizon": 2, "burn_in": "equilibrium"}
    betas, request = np.linspace(1, 2, 8)[None], Request(("I",), times=np.zeros(1))
    Engine(syphsim.load(baseline), ["beta"], request)(betas)
    solved, original = [], BurnIn.__call__
    monkeypatch.setattr(BurnIn, "__call__", lambda *arguments: solved.append(1) or original(*arguments))
    other = syphsim.load(baseline | change)
    factor = 0.8 if change.get("interventions", [{}])[0].get("from") == -1 else 1
    people, gamma = other.values["S"] + 10, other.values["gamma"]
    assert Engine(other, ["beta"], request)(betas).levels[0, 0] == approx(people * (1 - gamma / (factor * betas[0])))
    assert starting_state(Dynamics(other))[1] == approx(people * (1 - gamma / factor))
    assert len(solved) <= 1 if shared else len(solved) == 2


@pytest.mark.parametrize(("b", "settles"), [(1.9, True), (2.02, False), (2.2, False)])
def test_a_weakly_unstable_focus_is_no_equilibrium(b, settles):
    """The Brusselator rests at X = 1, Y = b, until a Hopf bifurcation at b = 2."""
    flows = [" -> X: 1", "X -> Y: b*X", "Y -> X: X^2*Y", "X -> : X"]
    loaded = model(flows, {"X": 3, "Y": 1}, (), {"b": b}, burn_in="equilibrium")
    outcome = Engine(loaded, ["b"], Request(("X", "Y"), times=np.zeros(1)))(np.array([[b]]))
    assert outcome.pending.tolist() == [not settles]
    assert not settles or outcome.levels.ravel() == approx([1, b], rel=1e-9)


def test_members_that_differ_only_in_a_policy_share_one_burn_in(monkeypatch):
    policy = [{"from": 0, "set": {"beta": "lowered"}}]
    flows, rates = ["S -> I: beta*S*I/1000", "I -> S: 0.25*I"], {"beta": 1, "lowered": 0.5}
    loaded = model(flows, {"S": 990, "I": 10}, (), rates, horizon=400, burn_in="equilibrium", interventions=policy)
    solved, original = [], BurnIn.__call__
    monkeypatch.setattr(BurnIn, "__call__", lambda *given: solved.append(given[1].shape[1]) or original(*given))
    values = np.array([[1, 0.5] * 10, np.linspace(0.4, 0.9, 20)])
    first, last = Engine(loaded, list(rates), Request(("I",), times=np.array([0, 400])))(values).levels[0]
    assert (solved, first, last) == ([2], approx(1000 - 250 / values[0]), approx(1000 - 250 / values[1], rel=1e-5))
