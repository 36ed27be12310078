import numpy as np
import pytest
from pytest import approx

import syphsim
from syphsim.expr.program import Program
from syphsim.model.dynamics import Dynamics
from syphsim.model.in_force import in_force
from tests.support import ROOT, json_of, model, said, write

SIS = ["S -> I: beta*S*I/1000", "I -> S: gamma*I"]


def policy(*changes, **values):
    parameters = {"beta": 3, "gamma": 1, "effect": 0.5, "t0": 5} | values
    return model(SIS, {"S": "1000 - I", "I": "10*gamma"}, ["I"], parameters, 20, interventions=changes)


def test_a_run_leads_with_what_holds_once_the_policy_is_in_force():
    data = json_of("run", ROOT / "scenario.yaml", "--no-plots")
    assert (data["r0"], data["r0_end"], data["at_end"]["r0"]) == approx((1.75, 7 / 9, 7 / 9))
    assert [(item["kind"], item["stability"]) for item in data["at_end"]["equilibria"]] == [("disease-free", "stable")]
    assert said("run", ROOT / "scenario.yaml", "--no-plots").startswith("R0 = 0.77778 with 'testing tripled' in force")


def test_a_campaign_that_is_over_leaves_nothing_at_the_end():
    assert syphsim.run(policy({"from": 5, "until": 10, "scale": {"beta": 0.1}})).at_end is None
    assert syphsim.run(policy({"from": 5, "until": 20, "scale": {"beta": 0.1}})).r0_end == approx(0.3)


@pytest.mark.parametrize(("at", "expected"), [(0, 3), (5, 1.5), ("t0 + 7", 1.5 / 1.4), (15, 0.75), ("end", 0.75)])
def test_r0_at_a_time(at, expected):
    loaded = policy(
        {"from": "t0", "scale": {"beta": "effect"}}, {"from": 10, "until": 15, "ramp": {"gamma": "2*gamma"}}
    )
    assert syphsim.r0(loaded, at=at).value == approx(expected)
    assert syphsim.r0(loaded, at=at).disease_free["S"] == approx(1000)


def test_a_threshold_at_a_time_can_move_the_policy_itself():
    loaded = policy({"from": 5, "scale": {"beta": "effect"}})
    assert syphsim.threshold(loaded, "effect", at=6).critical_value == approx(1 / 3)
    transmission = syphsim.threshold(loaded, "beta", at=6)
    assert (transmission.current_value, transmission.critical_value) == approx((1.5, 1))
    with pytest.raises(syphsim.ComputationError, match="--at end"):
        syphsim.threshold(loaded, "effect")


def test_at_takes_a_date_and_says_when_it_is_outside_the_run():
    write("s.yaml", "model: seirs\ninterventions: [{from: 2015-07-01, set: {c1: 10, c2: 10}}]")
    before, after = (json_of("r0", "s.yaml", "--at", day)["r0"] for day in ("2015-06-30", "2015-07-01"))
    assert after == approx(before / 2)
    assert "outside the run" in json_of("r0", "s.yaml", "--at", "5")["warnings"][0]


@pytest.mark.parametrize("count", [4, 100])
def test_r0_end_in_ensembles(count):
    loaded, times = policy({"from": "t0", "scale": {"beta": "effect"}}), np.linspace(1, 30, count)
    measures = syphsim.sweep(loaded, {"t0": times}, measures=["r0", "r0_end"], curves=False).measures
    assert (measures["r0"], measures["r0_end"]) == (approx(3), approx(np.where(times < 20, 1.5, 3)))
    assert syphsim.sensitivity(loaded, samples=count + 60, measures=["r0_end"]).idle == {"r0_end": []}


@pytest.mark.parametrize("seed", range(20))
def test_the_values_in_force_are_those_that_the_solver_uses(seed):
    random, changes = np.random.default_rng(seed), []
    for _ in range(4):
        first, name = int(random.integers(15)), random.choice(["beta", "gamma", "effect"])
        change = {random.choice(["set", "ramp", "scale"]): {name: random.choice(["0.7", "beta/2", "gamma + effect"])}}
        changes.append({"from": first, "until": first + int(random.integers(1, 9)), **change})
    loaded = policy(*changes, gamma="2*effect")
    dynamics, names = Dynamics(loaded), list(loaded.model.parameters)
    for time in (3, 7.5, 12, 19):
        held = in_force(loaded, time)
        used = Program(dynamics.graph, [dynamics.scope[name] for name in names])(time=time)
        assert [held.values[name] for name in [*names, "I"]] == approx([*used, 10])
