import math

import numpy as np
import pytest
from pytest import approx
from scipy.optimize import brentq, minimize_scalar

import syphsim
from syphsim import ComputationError
from tests.support import case, command, fault, json_of, model, said


def test_testing_is_forward_at_gamma_1_1():
    result = syphsim.threshold("testing", "gamma")
    assert (result.critical_value, result.direction, result.folds, result.safe_side) == (
        approx(1.1),
        "forward",
        [],
        "above",
    )
    assert result.elimination_value == result.critical_value
    endemic = result.branches.query("kind == 'endemic'")
    assert endemic["S"].to_numpy() == approx((0.3 + endemic["gamma"]) / 0.7)
    assert (set(endemic["stability"]), endemic["gamma"].min()) == ({"stable"}, approx(0, abs=1e-3))


def test_an_imperfect_vaccine_is_backward_with_its_fold():
    result = syphsim.threshold(case("backward-bifurcation"), "beta")
    assert (result.critical_value, result.direction) == (approx(8.5), "backward")
    assert [fold.value for fold in result.folds] == [result.elimination_value] == approx([5.8], rel=1e-9)
    assert (result.a > 0, result.b) == (True, approx(1 / 8.5))
    endemic = result.branches.query("kind == 'endemic' and stability != 'critical'")
    assert ((endemic["stability"] == "stable") == (endemic["I"] > 9 / 29)).all()


def test_the_summary_says_that_r0_below_one_is_not_enough():
    text = command("threshold", "beta", "--scenario", case("backward-bifurcation").files[0], "--no-plots").stdout
    assert "R0 < 1 is not enough" in text
    assert "beta must be below 5.8, a fall of 17.1%" in text


@pytest.mark.parametrize(("p", "direction"), [(0.4, "backward"), (0.05, "forward")])
def test_exogenous_reinfection(p, direction):
    """The tuberculosis model of Feng, Castillo-Chavez and Capurro, whose endemic states solve one equation."""
    mu, k, r = 0.016, 0.005, 2
    flows = [" -> S: mu*25000", "S -> E: beta*S*I/25000", "E -> I: p*beta*E*I/25000 + k*E", "I -> S: r*I"]
    flows += [f"{name} -> : mu*{name}" for name in "SEI"]
    result = syphsim.threshold(
        model(flows, {"S": 24_990, "E": 0, "I": 10}, ["E", "I"], {"beta": 5, "mu": mu, "k": k, "r": r, "p": p}),
        "beta",
    )

    def beta_at(force):
        e = (mu + r) / (p * force + k)
        return force * (1 + e + (mu + r + mu * e) / force)

    assert (result.critical_value, result.direction) == (approx((mu + r) * (mu + k) / k), direction)
    lowest = minimize_scalar(beta_at, bounds=(1e-9, 5), options={"xatol": 1e-12}).fun
    assert result.elimination_value == approx(lowest, rel=1e-5)


def test_a_forward_bifurcation_can_still_fold_below_the_threshold():
    scenario = model([" -> I: beta*I*(1 - I + 12*I^2 - 14*I^3)", "I -> : I"], {"I": 0.01}, ["I"], {"beta": 0.5})
    turns = np.roots([-42, 24, -1])
    result = syphsim.threshold(scenario, "beta")
    assert result.direction == "forward"
    assert sorted(fold.value for fold in result.folds) == approx(sorted(1 / np.polyval([-14, 12, -1, 1], turns)))
    assert result.elimination_value == min(fold.value for fold in result.folds)


def test_treatment_of_limited_capacity_folds_at_its_corner():
    """The SIS form of Wang (2006). Above the capacity, beta*(1 - I) = 0.5 + 0.1/I."""
    scenario = model(["S -> I: beta*S*I", "I -> S: 0.5*I + 2*min(I, 0.05)"], {"S": 0.9, "I": 0.1}, ["I"], {"beta": 1})
    result = syphsim.threshold(scenario, "beta")
    assert [fold.value for fold in result.folds] == approx([2.5 / 0.95, 0.7 + math.sqrt(0.24)])
    assert (result.direction, result.elimination_value, result.warnings) == ("forward", result.folds[1].value, ())


def test_a_parameter_that_cannot_remove_the_endemic_state():
    scenario = model(["S -> I: S*I*(beta + 8*I)", "I -> S: I"], {"S": 0.9, "I": 0.1}, ["I"], {"beta": 2})
    result = syphsim.threshold(scenario, "beta")
    assert (result.direction, result.elimination_value) == ("backward", None)


def test_a_hopf_bifurcation():
    """With a logistic host and saturating incidence, it is where the equilibrium meets the top of the nullcline."""
    scenario = model([" -> S: S*(1 - S/K)", "S -> I: 2*S*I/(1 + S)", "I -> : I"], {"S": 1, "I": 0.1}, ["I"], {"K": 2})
    result = syphsim.threshold(scenario, "K")
    (hopf,) = result.hopf
    assert (result.critical_value, hopf.value, hopf.period) == approx((1, 3, 2 * math.pi * math.sqrt(3)), rel=1e-6)


@pytest.mark.parametrize(
    ("parameter", "expected"),
    [("efficacy", 0.98), ("screening", 49), ("size", 20), ("S", 19)],
)
def test_parameters_at_zero_near_a_limit_or_in_the_totals(parameter, expected):
    flows = ["S -> I: 0.05*(1 - efficacy)*S*I", "I -> S: (1 + screening)*I"]
    scenario = model(flows, {"S": "size - 1", "I": 1}, ["I"], {"efficacy": 0, "screening": 0, "size": 1000})
    result = syphsim.threshold(scenario, parameter)
    assert (result.critical_value, result.direction, result.warnings) == (approx(expected), "forward", ())
    assert result.elimination_value == result.critical_value


def test_a_continuum_still_gets_its_critical_value():
    result = syphsim.threshold("vertical", "alpha1")
    assert (result.critical_value, result.direction) == (approx(1.0115e-6 / 1.112738072**2), None)
    assert "continuum" in result.warnings[0]


def test_counts_of_a_billion_and_rates_of_1e_11():
    expected = brentq(
        lambda beta: syphsim.r0(syphsim.load("seirs", {"beta1": beta * 1e-11})).value - 1, 2, 4, xtol=1e-9
    )
    result = syphsim.threshold("seirs", "beta1")
    assert (result.critical_value * 1e11, result.direction, result.warnings) == (approx(expected), "forward", ())


@pytest.mark.parametrize(
    ("name", "parameter", "message"),
    [("testing", "psi", "whatever its value"), ("testing", "S", "whatever"), ("congenital", "pumlc", "no R0")],
)
def test_a_parameter_that_cannot_bring_r0_to_one(name, parameter, message):
    with pytest.raises(ComputationError, match=message):
        syphsim.threshold(name, parameter)


def test_branches_are_followed_in_a_parameter_that_does_not_affect_r0():
    data = json_of("threshold", "nu", "--scenario", fault("hopf-parameter-refused"))
    assert (data["critical_value"], data["elimination_value"]) == (None, None)
    assert sorted(point["value"] for point in data["hopf"]) == approx([2.063624, 13.61693], rel=1e-6)


@pytest.mark.parametrize("today", [0, 2, 9])
def test_a_fold_in_a_parameter_that_does_not_affect_r0(today):
    """Endemic states solve (1 - I)(0.5 + a*I) = 1, which has roots from a = 3/2 + sqrt(2)."""
    scenario = model(["S -> I: S*I*(0.5 + a*I)", "I -> S: I"], {"S": 0.9, "I": 0.1}, ["I"], {"a": today})
    result = syphsim.threshold(scenario, "a")
    assert (result.critical_value, result.elimination_value) == (None, approx(1.5 + math.sqrt(2)))
    assert (result.safe_side, result.is_safe(result.elimination_value)) == ("below", today < 3)


def test_a_branch_ends_where_the_named_infection_does():
    result = syphsim.threshold(fault("coinfection-never-eliminated"), "tau")
    assert (result.critical_value, result.elimination_value) == approx((1.45093, 1.48), rel=1e-5)


def test_a_value_that_is_already_safe_gets_no_advice_to_raise_it():
    summary = said("threshold", "bc", "--scenario", fault("already-eliminated-wording"), "--no-plots")
    assert summary.startswith(
        "The current bc of 7.5 is already past the threshold: no endemic state was found below 7.85845"
    )
    assert "a rise" not in summary and "must be" not in summary


@pytest.mark.slow
def test_every_bifurcation_point_has_its_r0():
    result = syphsim.threshold(fault("hopf-row-lacks-r0"), "K")
    assert [point.r0 for point in result.hopf] == approx([8.6115], rel=1e-5)
    assert result.branches["r0"].to_numpy() == approx(result.branches["K"] / (14 * 74 / 1040), rel=1e-6)
