"""One integration of the draws answers every reader, and gives each what it would have got alone."""

import collections
import math

import numpy as np
import pytest
from pytest import approx

import syphsim
from syphsim.expr.expression import parse
from syphsim.model.dynamics import Dynamics
from syphsim.solvers import ensemble as ensemble_module
from syphsim.solvers.engine import Engine
from syphsim.solvers.ensemble import Ensemble
from syphsim.solvers.request import Request
from tests.support import SCENARIOS, scenario

# A decays at the rate k, and half of it is removed at t = 1, 2 and 3, which is the end of the run.
HALVING = """
model:
  compartments: [A]
  parameters: {k: 0.3}
  flows: [{name: decay, from: A, rate: k*A}]
initial_conditions: {A: 1000}
horizon: 3
events: [{name: cull, at: 1, every: 1, move: {from: A, share: 0.5}}]
"""
ALONE = syphsim.Workers(1)


@pytest.fixture
def counts(monkeypatch):
    """How many systems and engines are built, and how many members are integrated."""
    seen = collections.Counter()

    def count(owner, method, key, amount):
        original = getattr(owner, method)

        def counting(self, *args, **more):
            seen[key] += amount(*args)
            return original(self, *args, **more)

        monkeypatch.setattr(owner, method, counting)

    count(Dynamics, "__init__", "systems", lambda *_: 1)
    count(Engine, "__call__", "members", lambda values, *_: values.shape[1])
    return seen


def after_halving(rates, time):
    return 1000 * np.exp(-rates * time) * 0.5 ** math.floor(time + 1e-9)


@pytest.mark.parametrize("members", [3, 40], ids=["individually", "compiled"])
def test_merged_requests_keep_their_own_times_and_periods(members, counts):
    rates = np.linspace(0.1, 0.5, members)
    ensemble = Ensemble(scenario(HALVING), ["k"], rates[None], ALONE)
    years, almost_years = np.arange(4.0), np.array([0, 1 - 2e-16, 2 + 5e-16, 3])
    requests = [
        Request(("A",), ("cull",), ("A",)),
        Request(("A",), ("cull",), times=years),
        Request(totals=("cull",), times=almost_years, closed=False),
        Request((parse("2*A"),), times=np.array([0.5, 2.5]), most_members=2),
    ]
    whole, closed, opened, early = [
        result() for result in [ensemble.submit(request, lambda outcome: outcome) for request in requests]
    ]
    culled = np.array([after_halving(rates, year) for year in (1, 2, 3)])
    assert whole.levels[0, 0] == approx(culled[2], rel=1e-5)
    assert whole.totals[0, 0] == approx(culled.sum(axis=0), rel=1e-5)
    assert approx(np.tile([1000, 0], (members, 1))) == whole.peaks[0].T
    assert closed.levels[0, 1:] == approx(culled, rel=1e-5)
    assert closed.totals[0, 1:] == approx(np.array([0 * rates, culled[0], culled[1] + culled[2]]), rel=1e-5)
    assert opened.totals[0, 1:] == approx(np.array([0 * rates, culled[0], culled[1]]), rel=1e-5)
    assert early.levels[0] == approx(np.array([2 * after_halving(rates[:2], time) for time in (0.5, 2.5)]), rel=1e-5)
    assert counts["members"] == (members if members > 3 else 0)


def test_output_times_do_not_shorten_the_rk4_steps_behind_a_measure():
    loaded = scenario(HALVING.partition("events")[0] + "solver: {method: rk4, step: 1}")
    rates = np.linspace(0.1, 0.5, 40)
    ensemble = Ensemble(loaded, ["k"], rates[None], ALONE)
    final = ensemble.submit(Request(("A",)), lambda outcome: outcome.levels[0, 0])
    ensemble.submit(Request(("A",), times=loaded.times), lambda outcome: outcome)
    one_step = sum((-rates) ** power / math.factorial(power) for power in range(5))
    assert final() == approx(1000 * one_step**3, rel=1e-12)


def test_members_with_their_own_horizon_are_measured_at_their_own_end():
    loaded = scenario(
        HALVING.partition("events")[0].replace("k: 0.3", "k: 0.3, T: 3").replace("horizon: 3", "horizon: T")
    )
    horizons = np.array([1.0, 2.0, 5.0])
    ensemble = Ensemble(loaded, ["T"], horizons[None], ALONE)
    final = ensemble.submit(Request(("A",)), lambda outcome: outcome.levels[0, 0])
    ensemble.submit(Request(("A",), times=loaded.times), lambda outcome: outcome)
    assert final() == approx(1000 * np.exp(-0.3 * horizons), rel=1e-7)


def test_output_that_would_not_fit_in_memory_takes_more_passes(monkeypatch, counts):
    loaded = scenario(HALVING + "uncertainty: {k: {uniform: [0.2, 0.4]}}\nsolver: {runs: 40}")
    at_once = syphsim.run(loaded, workers=ALONE)
    assert counts["members"] == 40
    monkeypatch.setattr(ensemble_module, "_STORED_IN_A_PASS", 40 * len(loaded.times))
    in_turn = syphsim.run(loaded, workers=ALONE)
    assert counts["members"] > 3 * 40
    assert in_turn.trajectory.to_numpy() == approx(at_once.trajectory.to_numpy(), rel=1e-5, nan_ok=True)
    assert in_turn.flows.to_numpy() == approx(at_once.flows.to_numpy(), rel=1e-5)


@pytest.mark.slow
def test_a_fit_with_costs_targets_and_reported_series_is_integrated_once(counts):
    fitted, policy = (syphsim.load(SCENARIOS / "programme" / f"{name}.yaml") for name in ("fitted", "antenatal"))
    counts.clear()
    result = syphsim.run(fitted, samples=40, workers=ALONE)
    assert all(part is not None for part in (result.bands, result.rt_band, result.reported))
    assert result.time_course.targets[0].chance is not None
    assert (counts["members"], counts["systems"] <= 7) == (40, True)
    counts.clear()
    assert syphsim.compare([fitted, policy], samples=40, workers=ALONE).cost_effectiveness
    assert (counts["members"], counts["systems"] <= 18) == (2 * 40, True)


DECAY = """
model:
  compartments: [I]
  parameters: {g: 0.1, k: 0.5}
  flows: [{name: recovery, from: I, rate: g*I}]
initial_conditions: {I: 1000}
"""


@pytest.mark.parametrize("runs", [6, 60])
def test_a_draw_that_fails_late_still_counts_towards_an_earlier_target(runs):
    """A share above 1 fails at t = 9.5. At t = 2, k*I is 818.7 k, so the target is met where k is up to 1."""
    result = syphsim.run(
        scenario(
            DECAY + "horizon: 10\nuncertainty: {k: [0, 2]}\nevents: [{at: 9.5, move: {from: I, share: k}}]\n"
            "targets: [{name: early, measure: k*I, at_most: 818.73, by: 2}]\n"
            "reported: [{name: cases, observes: k*recovery, kind: count, period: 4}]"
        ),
        samples=runs,
    )
    assert (result.bands.failed, result.time_course.targets[0].chance) == (runs / 2, 0.5)
    assert result.reported["expected"][0] == approx(1000 * (1 - math.exp(-0.4)), rel=1 / runs)
    assert not any("cannot be judged" in warning for warning in result.warnings)


def test_draws_that_end_early_count_in_the_periods_that_they_reach():
    more = "horizon: 1/g\nuncertainty: {g: [0.05, 0.15]}\nreported: [{name: cases, observes: recovery, period: 1}]"
    result = syphsim.run(scenario(DECAY + more), samples=30)
    first_year = 1000 * (1 - math.exp(-0.1))
    assert result.reported.loc[0, ["expected", "median"]].tolist() == approx([first_year] * 2, rel=0.04)
    assert "has no value in some or all periods of 15 of 30 draws" in " ".join(result.warnings)
