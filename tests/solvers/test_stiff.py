"""Stiff members in the engine, and the engine on processors with narrower vectors."""

import numpy as np
import pytest
from pytest import approx
from scipy.integrate import solve_ivp

import syphsim
from syphsim.expr.jit import machine
from syphsim.solvers.engine import Engine
from syphsim.solvers.request import Request
from tests.support import DATA, SIR, RandomModel, model, scenario, write


def test_robertsons_problem():
    """At t = 40 as in Hairer and Wanner, and at 1e11 as in the Bari test set for initial value problems."""
    flows = ["A -> B: k*A", "B -> A: 1e4*B*C", "B -> C: 3e7*B^2"]
    loaded = model(flows, {"A": 1, "B": 0, "C": 0}, (), {"k": 0.04}, 1e11)
    outcome = Engine(loaded, ["k"], Request(("A", "B", "C"), times=np.array([40, 1e11])))(np.array([[0.04]]))
    assert not outcome.pending.any()
    assert outcome.levels[:, 0, 0] == approx([0.7158270687, 9.185534764e-6, 0.2841637457], rel=2e-6)
    assert outcome.levels[:, 1, 0] == approx(
        [2.083340149701255e-8, 8.333360770334713e-14, 0.9999999791665050], rel=1e-4
    )


@pytest.mark.parametrize("seed", [1, 2, 4, 5, 7])
def test_random_models_with_stiff_and_mild_members_together(seed):
    random = RandomModel(seed, closed=seed % 2, spread=4)
    names, request = ["beta", "gamma"], Request(tuple(random.scenario.model.compartments))
    values = np.array([np.full(9, 1.5), np.geomspace(1, 1e-4, 9)])
    values[0] *= values[1] ** 0.5
    engine = Engine(random.scenario, names, request)
    outcome = engine(values)
    assert not outcome.pending.any()
    assert np.array_equal(engine(values[:, ::-1]).numbers[:, ::-1], outcome.numbers)
    for member in (0, 8):
        options = {"args": values[:, member], "rtol": 1e-10, "atol": 1e-30, "first_step": 1e-12}
        solved = solve_ivp(random.slopes, (0, 10), random.initial, "LSODA", **options)
        assert outcome.numbers[:, member] == approx(solved.y[:, -1], rel=1e-4, abs=1e-20)


def test_a_stiff_member_with_time_totals_peaks_and_events():
    """X follows 2 + sin(t) with a lag of 1/k, and Y takes it in, but loses half at t = 3."""
    flows, event = [" -> X: k*(2 + sin(t))", "X -> : k*X", " -> Y: X"], {"at": 3, "set": {"Y": "Y/2"}}
    loaded = model(flows, {"X": 2, "Y": 0}, (), {"k": 1}, 5, events=[event])
    outcome = Engine(loaded, ["k"], Request(("X", "Y"), ("X",), ("X",)))(np.array([[1e8]]))
    whole, early = 11 - np.cos(5), 7 - np.cos(3)
    assert not outcome.pending.any()
    assert outcome.numbers[:4, 0] == approx([2 + np.sin(5), whole - early / 2, whole, 3], rel=3e-6)
    assert outcome.numbers[4, 0] == approx(np.pi / 2, abs=3e-3)


def test_a_stage_of_two_hours_needs_no_option():
    loaded = syphsim.load(DATA / "cases/strata/staged.yaml", {"onset": 5000, "horizon": 10})
    outcome = Engine(loaded, ["beta"], Request(("prevalence", "E")))(np.array([[0.6]]))
    final = syphsim.run(loaded).final
    assert not outcome.pending.any()
    assert outcome.numbers[:, 0] == approx([final["prevalence"], final["E"]], rel=1e-5)


def test_a_stiff_fit_and_its_bands():
    write("x.csv", "t,x\n" + "".join(f"{t},{100 * np.exp(-0.15 * t):.10g}\n" for t in range(1, 9)))
    flows = ["A -> B: 1e7*A", "B -> A: 1e7*B", "B -> : k*B"]
    fit = {"parameters": {"k": [0.01, 2]}, "data": [{"file": "x.csv", "observes": "A + B"}]}
    loaded = model(flows, {"A": 50, "B": 50}, (), {"k": 1}, fit=fit, uncertainty={"k": [0.2, 0.4]})
    assert syphsim.fit(loaded, starts=2, samples=0).estimates["k"] == approx(0.3, rel=1e-6)
    band = syphsim.run(loaded).bands.measures["final:A"]
    assert band == approx(50 * np.exp(-5 * np.array([0.3, 0.395, 0.205])), rel=2e-3)


@pytest.mark.skipif(machine.processor().doubles == 2, reason="this processor's own vectors are narrow")
def test_the_oldest_vectors_give_the_same_results(monkeypatch):
    loaded, values = scenario(SIR), np.array([[0.3, 0.5, 3e4], [0.1, 0.1, 1e4]])
    chance = scenario(SIR + "solver: {method: ssa, runs: 20}")

    def results():
        outcome = Engine(loaded, ["beta", "gamma"], Request(("S", "R")))(values)
        return outcome.numbers, syphsim.run(chance, workers=syphsim.Workers(1)).stochastic.runs

    wide = results()
    monkeypatch.setattr(machine, "processor", lambda: machine.Processor("", "", 2))
    monkeypatch.setattr("syphsim.solvers.workers._prepared", syphsim.solvers.workers._prepared.__wrapped__)
    narrow = results()
    assert narrow[0] == approx(wide[0], rel=1e-7)
    assert narrow[1].equals(wide[1])
