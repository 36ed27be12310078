"""Peaks at jumps and corners, and ties between peaks, on every path. The answers are in closed form."""

import math
from dataclasses import replace

import numpy as np
import pytest
from pytest import approx

import syphsim
from syphsim.model.dynamics import Dynamics
from syphsim.model.scenario import Solver
from syphsim.solvers.ensemble import solve_individually
from syphsim.solvers.kernels.block_solver import BlockSolver
from syphsim.solvers.request import Request
from tests.support import fault, model

PATHS = ["auto", "rk45", "rk4", "compiled", "compiled-rk4", "compiled-implicit"]
BETAS = np.array([2, 2.001, 2.13, 2.39])
LOGISTIC = ["S -> I: beta*S*I/1000", "I -> S: I"]


def reaches(level, beta, first=10):
    """The time that logistic growth takes."""
    limit = 1000 * (1 - 1 / beta)
    return np.log(level * (limit - first) / (first * (limit - level))) / (beta - 1)


def logistic_at(time, beta):
    limit = 1000 * (1 - 1 / beta)
    return limit / (1 + (limit / 10 - 1) * np.exp((1 - beta) * time))


def peaks_by(path, loaded, names, betas=BETAS, times=None):
    """By name: values and times. A compiled path has no single run to fall back on."""
    method = path.removeprefix("compiled-") if path in ("auto", "rk45", "rk4", "compiled-rk4") else "auto"
    loaded, request = (
        replace(loaded, solver=Solver(method, 0.04 if method == "rk4" else None)),
        Request(peaks=tuple(names), times=times),
    )
    if path.startswith("compiled"):
        members = BlockSolver(
            Dynamics(loaded, ["beta"]), request, None, False, False, to_rest=path.endswith("implicit")
        )
        outcome = members(betas[None])
    else:
        outcome = solve_individually(loaded, ("beta",), request, betas[None])
    assert not outcome.pending.any() and not outcome.failures
    return dict(zip(names, outcome.peaks, strict=True))


# A level, its peak, and the value of I at the time of that.
SWITCHED = {
    "if(I < 200, I, 0)": (200, 200),
    "if(I > 200, 400 - I, 0)": (200, 200),
    "min(I, 300 - I/2)": (200, 200),
    "50 - abs(I - 200)": (50, 200),
    "max(0, 1 - abs(I - 200))": (1, 200),
    "if(abs(I - 200) < 0.001, I, 0)": (200.001, 200.001),
    "if(I < 100, 1.99*I, if(I < 150, 0, 200 - (I - 300)^2/1000))": (200, 300),  # the jump is only just lower
    "mod(I, 150)*(I < 400)": (150, 300),  # two equal peaks
    "min(I, 100, 400 - I)": (100, 300),  # held from I = 100
}


@pytest.mark.parametrize("path", PATHS)
def test_a_peak_at_a_jump_or_a_corner(path):
    levels = {f"level{index}": formula for index, formula in enumerate(SWITCHED)}
    loaded = model(LOGISTIC, {"S": 990, "I": 10}, (), {"beta": 2}, 10, levels)
    for name, (values, times) in peaks_by(path, loaded, levels).items():
        peak, infected = SWITCHED[levels[name]]
        assert values == approx(peak, rel=2e-6), levels[name]
        assert times == approx(reaches(infected, BETAS), abs=1e-3), levels[name]


@pytest.mark.parametrize("path", PATHS)
def test_a_peak_at_a_time_that_an_event_sets(path):
    events = [{"when": "I > 50", "set": {"stop": "t + 1"}}]
    definitions = {"treated": "if(t < stop, I, 0)"}
    loaded = model(LOGISTIC, {"S": 990, "I": 10}, (), {"beta": 2, "stop": 0}, 10, definitions, events=events)
    values, times = peaks_by(path, loaded, ["treated"])["treated"]
    stop = reaches(50, BETAS) + 1
    assert (values, times) == (approx(logistic_at(stop, BETAS), rel=1e-5), approx(stop, abs=1e-5))


@pytest.mark.parametrize("path", PATHS)
def test_the_last_of_the_equal_peaks_that_a_trigger_makes(path):
    values, times = peaks_by(path, syphsim.load(fault("peak-time-trigger")), ["I"])["I"]
    first, period = reaches(200, BETAS), reaches(200, BETAS, first=40)
    assert (values, times) == (approx(200), approx(first + period * np.floor((10 - first) / period), abs=1e-4))


@pytest.mark.parametrize("path", PATHS)
def test_ties_between_smooth_peaks(path):
    levels = {
        "equal": "sin(beta*t)",
        "fading": "sin(beta*t)*(1 - 1e-4*t)",
        "from_the_start": "cos(beta*t)",
        "settling": "1 - exp(-5*t)",
        "cut_off": "(1 - exp(-5*t))*(t < 7)",
    }
    found = peaks_by(path, model(LOGISTIC, {"S": 990, "I": 10}, (), {"beta": 2}, 10, levels), levels)
    first, period = math.pi / 2 / BETAS, math.tau / BETAS
    expected = [first + period * np.floor((10 - first) / period), first, 0, 10, 7]
    for name, time in zip(levels, expected, strict=True):
        assert found[name][1] == approx(time, abs=1e-3), name


def test_a_small_rise_in_a_large_level_is_no_tie():
    loaded = model(LOGISTIC, {"S": 990, "I": 10}, (), {"beta": 2}, 3, {"people": "1e6 + sin(t)"})
    assert syphsim.run(loaded).peaks["people"].time == approx(math.pi / 2, abs=1e-3)


def test_a_peak_does_not_depend_on_other_members_or_on_output_times():
    levels = {"routine": "if(I < 200, I, 0)", "hump": "I*(600 - I)"}
    loaded = model(LOGISTIC, {"S": 990, "I": 10}, (), {"beta": 2}, 10, levels)
    together, alone = (peaks_by("compiled", loaded, levels, betas) for betas in (BETAS, BETAS[2:3]))
    assert all(np.array_equal(together[name][:, 2:3], alone[name]) for name in levels)
    with_outputs = peaks_by("compiled", loaded, levels, times=np.linspace(0, 10, 10_001))
    assert with_outputs["hump"][1] == approx(reaches(300, BETAS), abs=1e-4)


def test_a_sweep_gives_one_peak_whatever_its_number_of_values():
    for count in (3, 40):
        swept = syphsim.sweep(
            fault("peak-at-a-switch"), {"beta": np.linspace(2, 2.39, count)}, measures=["peak:routine"], curves=False
        )
        assert swept.measures["peak:routine"] == approx(200, rel=1e-9)


def test_only_the_switches_of_a_watched_level_are_followed():
    dynamics = Dynamics(syphsim.load(fault("peak-at-a-switch")), ["beta"])
    plans = [BlockSolver(dynamics, Request(peaks=(name,)), None, False, False)._first[1] for name in ("I", "routine")]
    assert [plan.events is None for plan in plans] == [True, False]


def test_an_edge_just_after_a_broad_top_is_not_its_time():
    """Incidence peaks where half are infected, which the logistic curve gives. It is all but level there."""
    body = {
        "compartments": ["S", "I"],
        "parameters": {"beta": 2.01},
        "definitions": {"G": "beta*S*I/1000", "season": "mod(t, 1) < 0.1"},
        "flows": [{"from": "S", "to": "I", "rate": "G"}, {"from": "I", "to": "S", "rate": "I"}],
        "initial_conditions": {"S": 700, "I": 300},
        "horizon": 20,
    }
    limit = 1000 * 1.01 / 2.01
    when = np.log((limit / 300 - 1) / (limit / 500 - 1)) / 1.01
    found = syphsim.sweep(body, {"beta": [2.01] * 40}, measures=["peak_time:G"], curves=False)
    assert found.measures["peak_time:G"] == approx(when, abs=0.01)
