"""The times of targets, and the search for a value that meets one, against the logistic closed form."""

import math

import numpy as np
import pytest
import yaml
from pytest import approx
from scipy.optimize import brentq

import syphsim
from tests.support import fault, scenario


def infected(beta, gamma, years, start=5000):
    """In the SIS model of 10,000 people."""
    growth, capacity = beta - gamma, 10000 * (1 - gamma / beta)
    return capacity / (1 + (capacity / start - 1) * math.exp(-growth * years))


def incidence(beta, years):
    count = infected(beta, 1, years)
    return beta * count * (1 - count / 10000)


def changed(name, **sections):
    return yaml.safe_load(fault(name).read_text()) | sections


@pytest.mark.parametrize(("solver", "draws"), [("auto", 3), ("rk4", 40)])
@pytest.mark.parametrize("since", [2020, 2026])
@pytest.mark.parametrize("change", ["intervention", "event", "series"])
def test_a_reference_is_read_before_that_moments_changes(solver, draws, since, change):
    sections = {
        "intervention": {"interventions": [{"from": since, "scale": {"beta": 0.6}}]},
        "event": {"events": [{"at": since, "set": {"beta": 1.2}}]},
        "series": {"parameters": {"beta": {"series": {2000: 2, since: 1.2}, "between": "step"}}},
    }
    body = changed("cut-since-policy-start", **{"interventions": None} | sections[change])
    body |= {"uncertainty": {"gamma": [0.9999, 1.0001]}}
    body["targets"][0] |= {"since": since, "by": since + 4}
    (target,) = syphsim.run(body, solver=solver, samples=draws).time_course.targets
    assert (target.bound, target.value, target.met, target.chance) == (approx(2500), approx(incidence(1.2, 4)), True, 1)


@pytest.mark.parametrize("since", [2020, 2026])
def test_a_level_is_read_before_an_event_moves_people(since):
    body = changed("cut-since-policy-start", interventions=None, burn_in="equilibrium")
    body["events"] = [{"at": since, "move": {"from": "I", "to": "S", "share": 0.9}}]
    body["targets"] = [{"measure": "I", "cut": 0.5, "since": since, "by": since + 1}]
    (target,) = syphsim.run(body | {"uncertainty": {"gamma": [0.99, 1.01]}}, samples=40).time_course.targets
    assert (target.bound, target.value, target.chance) == (approx(2500), approx(infected(2, 1, 1, 500)), 1)


@pytest.mark.slow
def test_the_times_of_a_target_follow_their_parameters():
    body = changed("cut-since-policy-start", add={"parameters": {"t0": 2026, "wait": 4}})
    body["interventions"][0]["from"] = "t0"
    body["targets"][0] |= {"since": "t0", "by": "t0 + wait"}
    (moved,) = syphsim.run(syphsim.load(syphsim.load(body), {"t0": 2022, "wait": 1})).time_course.targets
    assert (moved.by, moved.value) == (2023, approx(incidence(1.2, 1)))
    needed = brentq(lambda years: incidence(1.2, years) - 2500, 0.1, 9)
    result = syphsim.run(body | {"uncertainty": {"t0": [2022, 2028], "wait": [1, 5]}}, samples=40)
    assert result.time_course.targets[0].chance == approx((5 - needed) / 4, abs=1 / 40)
    assert syphsim.threshold(syphsim.load(body, {"wait": 0.5}), "wait", target="halve").value == approx(
        needed, rel=1e-4
    )
    late = syphsim.run(body | {"uncertainty": {"wait": [4, 14]}}, samples=10)
    assert any("cannot be judged in 5 of 10 draws" in warning for warning in late.warnings)
    assert yaml.safe_load(syphsim.export(body, "yaml").text)["targets"][0]["by"] == "t0 + wait"


@pytest.mark.parametrize("since", [2020, 2026])
def test_the_search_reads_its_reference_before_its_own_change(since):
    text = fault("cut-since-threshold").read_text().replace("2026", str(since)).replace("2030", str(since + 4))
    found = syphsim.threshold(scenario(text), "beta", target="halve")
    assert found.value == approx(brentq(lambda beta: incidence(beta, 4) - 2500, 1.1, 2), rel=1e-4)


@pytest.mark.parametrize(
    ("change", "offset"),
    [
        ({}, 0),
        ({"events": None, "interventions": [{"from": "t0", "set": {"gamma": 1.8}}]}, 0),
        (
            {"events": None, "interventions": [{"from": "2000 + t0", "set": {"gamma": 1.8}}], "parameters": {"t0": 29}},
            2000,
        ),
        ({"economics": {"from": "t0", "discount": 0, "cost": 1, "dalys": 0}}, 0),
    ],
)
def test_a_search_over_a_time_stays_within_the_run(change, offset):
    found = syphsim.threshold(changed("target-event-year-not-found", **change), "t0", target="few")
    latest = 2030.5 - brentq(lambda years: infected(2, 1.8, years) - 2000, 0, 10)
    assert (found.value + offset, np.add(found.tried, offset)) == (approx(latest, abs=1e-4), approx([2020, 2035]))


def test_a_search_over_a_switch_in_a_rate_and_over_the_step_of_a_repeat():
    text = fault("target-event-year-not-found").read_text()
    switched = text.replace("events:", "#").replace("rate: gamma*I", 'rate: "if(t < t0, 1, 1.8)*I"')
    assert syphsim.threshold(scenario(switched), "t0", target="few").value == approx(2028.15, abs=0.005)
    rounds = text.replace("t0: 2029", "gap: 7").replace(
        "at: t0, set: {gamma: 1.8}", "at: 2020, every: gap, set: {I: I/9}"
    )
    assert (
        syphsim.threshold(
            scenario(rounds.replace("2030.5", "2028").replace("I/9", "I/9, S: S + 8*I/9")), "gap", target="few"
        ).value
        == 7
    )


@pytest.mark.parametrize("through", ["boost", "factor"])
def test_the_value_that_is_sought_reaches_interventions_too(through):
    text = fault("target-lever-misses-intervention").read_text().replace("{gamma: boost}", f"{{gamma: {through}}}")
    found = syphsim.threshold(scenario(text.replace("max: 5}}", "max: 5}, factor: boost}")), "boost", target="few")
    assert found.value == approx(brentq(lambda boost: infected(2, boost, 4.5) - 2000, 1.1, 1.9), rel=1e-4)


def test_a_target_on_an_event_is_pointed_out():
    body = changed("event-cost-not-linear", targets=[{"measure": "campaign", "at_most": 5, "by": 1}])
    assert "counts as 0" in syphsim.load(body).warnings[0]
