import subprocess
import sys

import numpy as np
import pytest
from pytest import approx
from scipy.integrate import solve_ivp

import syphsim
from syphsim.analysis.evaluate import evaluate
from syphsim.errors import collect_warnings
from syphsim.solvers.engine import Engine
from syphsim.solvers.ensemble import solve_individually
from syphsim.solvers.request import Request
from tests.support import SIR, RandomModel, case, model, scenario


@pytest.mark.parametrize("seed", range(8))
def test_the_kernel_agrees_with_solve_ivp_on_random_models(seed):
    random = RandomModel(seed, closed=seed % 2)
    values = np.random.default_rng(seed).uniform(0.5, 2, (2, 35))
    outcome = Engine(random.scenario, ["beta", "gamma"], Request(tuple(random.scenario.model.compartments)))(values)
    assert not outcome.pending.any()
    for member in (0, 17, 34):
        solved = solve_ivp(
            random.slopes, (0, 10), random.initial, "DOP853", args=values[:, member], rtol=1e-11, atol=1e-20
        )
        assert outcome.numbers[:, member] == approx(solved.y[:, -1], rel=1e-5, abs=0)


EVERY_OPERATION = """
model:
  compartments: [A, B, C]
  parameters: {k: 1, when: 2}
  definitions: {mix: A*B/(A + B), wave: k*cos(t)*A}
  flows:
    - {name: ab, from: A, to: B, rate: "k*min(A, 2)*max(B, 0.1)^1.5*abs(sin(t/2))"}
    - {name: bc, from: B, rate: sqrt(B)*log(1 + B)*exp(-C) + mix}
    - {name: count, to: C, rate: A}
initial_conditions: {A: 3*k, B: 0.5}
horizon: 6
interventions: [{from: when, until: when + 1, ramp: {k: 0.3}}, {from: 4, until: 4.01, scale: {k: 40}}]
"""


@pytest.mark.parametrize("solver", ["{rtol: 1e-8}", "{method: rk4, step: 0.007}"])
@pytest.mark.parametrize("times", [None, np.array([0, 1.5, 4, 6])])
def test_levels_totals_and_peaks_match_single_runs(solver, times):
    loaded, names = scenario(f"{EVERY_OPERATION}solver: {solver}"), ("k", "when")
    request = Request(("A", "C", "wave"), ("ab", "A", "mix"), ("B", "mix", "A") if times is None else (), times)
    values = np.array([[0.6, 1, 1.4], [0.5, 2, 3.7]])
    outcome = Engine(loaded, names, request)(values)
    assert not outcome.pending.any()
    assert outcome.numbers == approx(
        solve_individually(loaded, names, request, values).numbers, rel=3e-4 if times is None else 3e-5, abs=1e-9
    )


def test_peaks_match_the_closed_form():
    betas = np.linspace(0.15, 1, 100)
    found = syphsim.sweep(scenario(SIR, horizon=300), {"beta": betas}, measures=["peak:I", "r0"], curves=False).measures
    assert found["r0"] == approx(10 * betas, rel=1e-12)
    assert found["peak:I"] == approx(1000 - 100 / betas * (1 + np.log(9.9 * betas)), rel=2e-6)


def test_initial_conditions_follow_a_swept_parameter():
    table = syphsim.sweep(
        case("overlapping-interventions"), {"I0": np.arange(1.0, 101)}, measures=["peak:S", "r0"]
    ).table
    assert table["peak:S"].to_numpy() == approx(5000 - table["I0"])
    assert table["r0"].to_numpy() == approx(4)


def test_a_horizon_follows_a_swept_parameter():
    loaded, rates = model(["X -> : k*X"], {"X": 1}, (), {"k": 1}, "2/k"), np.linspace(1, 3, 80)
    assert syphsim.sweep(loaded, {"k": rates}, measures=["final:X"]).measures["final:X"] == approx(np.exp(-2))


def test_stiff_members_are_solved_and_failures_are_counted():
    loaded = model(["A -> B: k*A", "B -> A: k*B", " -> X: g*X^2"], {"A": 2, "B": 0, "X": 1}, (), {"k": 1, "g": 0.01})
    values = np.array([[1e7, 1e8, *[1] * 98], [0.01, 0.01, 1, *[0.01] * 97]])
    assert np.flatnonzero(Engine(loaded, ["k", "g"], Request(("A",)))(values).pending).tolist() == [2]
    with collect_warnings() as warnings:
        found = evaluate(loaded, ["k", "g"], values, [loaded.read_measure("final:A")], syphsim.Workers())
    assert np.flatnonzero(found.failed).tolist() == [2]
    assert np.delete(found.measures["final:A"], 2) == approx(1)
    assert "1 of 100 runs failed" in warnings[0]


def test_members_that_are_impossible_negative_or_coarse_are_reported():
    swept = syphsim.sweep(
        case("overlapping-interventions"), {"I0": np.linspace(1, 6000, 100)}, measures=["r0", "final:I"]
    )
    assert swept.failed == np.isnan(swept.measures["r0"]).sum() == 17
    assert "negative in 90 of 100" in syphsim.sweep(case("overdrawn"), {"doses": np.arange(5.0, 1000, 10)}).warnings[0]
    coarse = scenario(SIR + "solver: {method: rk4, step: 4}")
    assert any(
        "too coarse" in warning for warning in syphsim.sweep(coarse, {"beta": np.linspace(0.2, 0.7, 99)}).warnings
    )


def test_a_small_job_never_loads_the_compiler():
    script = "import sys, syphsim; syphsim.sweep('testing', {'gamma': [0.2, 0.7]}); sys.exit('llvmlite' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", script]).returncode == 0


@pytest.mark.parametrize(("test", "firings"), [("sin(X) > 0.999", 3), ("sin(X)/cos(X) > 20", 6)])
def test_a_brief_trigger_on_a_smooth_count_is_not_stepped_over(test, firings):
    events = [{"when": test, "set": {"Y": "Y + 1"}}]
    loaded = model([" -> X: a"], {"X": 0, "Y": 0}, (), {"a": 1}, horizon=20, events=events)
    assert Engine(loaded, ["a"], Request(("Y",)))(np.ones((1, 1))).levels.item() == firings
    assert syphsim.run(loaded).final["Y"] == firings


@pytest.mark.parametrize("clock", ["t", "x"])
def test_a_narrow_pulse_in_time_or_in_a_series_is_not_stepped_over(clock):
    parameters = {"a": 1, "x": {"series": {0: 0, 20: 20}}}
    loaded = model([f" -> X: a*exp(-(({clock} - 13)/0.05)^2)"], {"X": 1}, (), parameters, horizon=20)
    added = Engine(loaded, ["a"], Request(("X",)))(np.ones((1, 1))).levels.item() - 1
    assert added == approx(0.05 * np.sqrt(np.pi), rel=1e-4)


@pytest.mark.parametrize(
    ("rate", "area"),
    [("max(0, min(x - 12.9, 13.1 - x))", 0.01), ("1/(1 + 160000*(x - 13)*(x - 13)*(x - 13)*(x - 13))", 0.11107)],
)
def test_nor_is_one_made_of_corners_or_a_divisor(rate, area):
    loaded = model([f" -> X: a*{rate}"], {"X": 1}, (), {"a": 1, "x": {"series": {0: 0, 20: 20}}}, horizon=20)
    assert Engine(loaded, ["a"], Request(("X",)))(np.ones((1, 1))).levels.item() - 1 == approx(area, rel=2e-3)
