import math
from dataclasses import replace

import numpy as np
import pytest
from pytest import approx
from scipy.integrate import solve_ivp

import syphsim
from syphsim.expr.expression import constant
from tests.support import REFERENCE, SIR, RandomModel, case, model, scenario

METHODS = ["auto", "rk4", "lsoda", "rk45", "dop853", "radau", "bdf"]


def _logistic(size=1.0, **more):
    return model([f" -> X: X*(1 - X/{size})"], {"X": size / 100}, horizon=5, **more)


def test_rk4_is_fourth_order_and_estimates_its_own_error():
    exact = 1 / (1 + 99 * math.exp(-5))
    results = [syphsim.run(_logistic(solver={"method": "rk4", "step": step})) for step in (0.1, 0.05, 0.025)]
    errors = np.array([abs(result.final["X"] / exact - 1) for result in results])
    assert np.log2(errors[:-1] / errors[1:]) == approx([4, 4], abs=0.06)
    assert [result.time_course.error for result in results] == approx(errors, rel=0.1)


def test_rk4_is_the_classical_method_and_warns_when_coarse():
    result = syphsim.run(model(["X -> : X"], {"X": 1}, horizon=2, solver={"method": "rk4", "step": 1}, output_step=0.3))
    assert result.final["X"] == approx((1 - 1 + 1 / 2 - 1 / 6 + 1 / 24) ** 2, rel=1e-14)
    assert result.totals["X_to_outside"] == approx(1 - result.final["X"], rel=1e-14)
    assert "too coarse" in result.warnings[0]


@pytest.mark.parametrize("size", [1e-6, 1, 1e9])
def test_the_default_is_accurate_at_any_scale(size):
    result = syphsim.run(_logistic(size))
    assert result.trajectory["X"].to_numpy() == approx(
        size / (1 + 99 * np.exp(-result.scenario.times)), rel=1e-8, abs=0
    )


def test_the_default_solves_robertsons_stiff_problem():
    flows = ["A -> B: 0.04*A", "B -> C: 3e7*B^2", "B -> A: 1e4*B*C"]
    final = syphsim.run(model(flows, {"A": 1, "B": 0, "C": 0}, horizon=1e11)).final
    # The values of the Test Set for IVP Solvers (Mazzia and Magherini).
    assert final == approx(
        {"A": 0.2083340149701255e-7, "B": 0.8333360770334713e-13, "C": 0.9999999791665050}, rel=1e-6, abs=0
    )


def test_an_infection_that_all_but_vanishes_returns_on_time():
    changes = [{"from": 50, "set": {"beta": 2}}]
    loaded = model([" -> I: beta*I", "I -> : I"], {"I": 1000, "S": 1e9}, ["I"], {"beta": 0}, 100, interventions=changes)
    assert syphsim.run(loaded).final["I"] == approx(1000, rel=1e-6)
    swept = syphsim.sweep(loaded, {"I": np.arange(1.0, 100)}, measures=["final:I"], curves=False)
    assert swept.measures["final:I"] == approx(np.arange(1, 100), rel=1e-4)


@pytest.mark.parametrize("method", ["auto", "dop853", "bdf"])
@pytest.mark.slow
def test_even_after_a_fall_by_a_hundred_orders_of_magnitude(method):
    flows, changes = [" -> E: beta*I", "E -> I: 5*E", "I -> : I"], [{"from": 250, "set": {"beta": 2.4}}]
    loaded = model(flows, {"E": 0, "I": 1}, ["E", "I"], {"beta": 0}, 500, interventions=changes)
    # From t = 250 the eigenvalues are 1 and -7, and I holds three quarters of the growing mode.
    assert syphsim.run(loaded, solver=method).final["I"] == approx(0.75, rel=1e-5)


def test_fast_waves_that_die_down_early_in_a_long_run(monkeypatch):
    monkeypatch.setattr("syphsim.limits.SOLVER_STEPS", 50_000)  # far fewer than the early pace would need
    flows = [" -> X: Y - 1", " -> Y: 1 - X - 0.02*(Y - 1)"]
    assert syphsim.run(model(flows, {"X": 1.5, "Y": 1}, horizon=1.5e4)).final["X"] == approx(1)


def test_a_count_that_is_a_small_difference_of_large_ones_does_not_stall():
    equations = {"S": "-S", "I": "S - I", "R": "(1e6 - S - I - R) - 1e6*(1 - exp(-t)*(1 + t))"}
    loaded = syphsim.load(
        {"compartments": list("SIR"), "equations": equations, "initial_conditions": {"S": 1e6}, "horizon": 20}
    )
    assert syphsim.run(loaded).final["I"] == approx(2e7 * math.exp(-20), rel=1e-5)


@pytest.mark.parametrize("method", METHODS)
def test_every_method_counts_a_short_campaign(method):
    result = syphsim.run(case("short-campaign"), solver=method)
    lowest = 1 / ((1 / 50_000 + 2e-5 / 9) * math.exp(9 / 12) - 2e-5 / 9)  # I' = -9 I - 2e-5 I^2 for a month
    tolerance = 1e-4 if method == "rk4" else 1e-7
    assert result.peaks["S"].value == approx(100_000 - lowest, rel=tolerance)
    assert result.totals["screening"] == approx(
        REFERENCE["cases"]["short-campaign"]["totals"]["screening"], rel=tolerance
    )
    assert result.flows.set_index("start")["screening"][2030] == approx(result.totals["screening"])


def test_a_narrow_pulse_in_t_is_not_stepped_over():
    result = syphsim.run(model([" -> X: exp(-((t - 61.3)/0.1)^2)"], {"X": 1}, horizon=100))
    assert result.final["X"] == approx(1 + 0.1 * math.sqrt(math.pi), rel=1e-7)


@pytest.mark.parametrize("method", ["auto", "rk4"])
def test_output_step_changes_no_result(method):
    fine, coarse = (
        syphsim.run(replace(scenario(SIR), output_step_expression=constant(step)), solver=method) for step in (0.5, 37)
    )
    assert (coarse.final, coarse.totals, coarse.peaks) == (fine.final, fine.totals, fine.peaks)
    assert coarse.trajectory["time"].tolist() == [0, 37, 74, 100]
    assert coarse.flows["infection"].to_numpy() == approx(-np.diff(coarse.trajectory["S"]), rel=1e-7)
    assert coarse.peaks["I"].value == approx(1000 - 1000 / 3 * (1 + math.log(3 * 0.99)), rel=1e-8)


def test_the_highest_of_many_nearly_equal_peaks_is_found():
    peak = syphsim.run(
        model([" -> X: 0"], {"X": 1}, definitions={"wave": "sin(t)*(1 - 1e-6*(t - 40)^2)"}, horizon=100)
    ).peaks["wave"]
    assert peak.time == approx(12.5 * math.pi, abs=1e-4)


@pytest.mark.parametrize("seed", range(6))
def test_random_closed_models_conserve_people_and_agree_with_scipy(seed):
    random = RandomModel(seed, closed=True)
    result = syphsim.run(random.scenario)
    levels = result.trajectory[list(random.scenario.model.compartments)].to_numpy()
    assert levels.sum(axis=1) == approx(random.sizes.sum(), rel=1e-11)
    assert sorted(result.equilibria.conserved.values()) == approx(sorted(random.sizes))
    assert levels[-1] == approx(
        solve_ivp(random.slopes, (0, 10), random.initial, "DOP853", rtol=1e-12, atol=1e-14).y[:, -1], rel=1e-7
    )


def test_arc_weights():
    flows = [{"from": {"P": 2}, "to": "D", "rate": "P^2"}, {"from": "X", "to": {"A": "p", "B": "1 - p"}, "rate": "X"}]
    source = {
        "compartments": list("PDXAB"),
        "parameters": {"p": 0.2},
        "flows": flows,
        "initial_conditions": {"P": 1, "X": 1},
        "horizon": 1,
    }
    gone = 1 - 1 / math.e
    assert syphsim.run(source).final == approx(
        {"P": 1 / 3, "D": 1 / 3, "X": 1 - gone, "A": 0.2 * gone, "B": 0.8 * gone}
    )


def test_an_empty_group_stays_exactly_empty_under_an_implicit_method():
    final = syphsim.run(case("empty-group"), solver="radau").final
    assert (final["S2"], final["I2"], final["I1"]) == (0, 0, approx(500))
