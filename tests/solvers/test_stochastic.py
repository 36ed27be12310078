import math

import numpy as np
import pandas as pd
import pytest
from pytest import approx
from scipy import stats

import syphsim
from syphsim import ComputationError, InputError, Workers
from tests.support import SIR, case, json_of, model, sample, scenario, write

METHODS = ["ssa", "tau-leap"]


def _moments(result, name):
    rows = result.stochastic.ensemble.query("variable == @name")
    return rows["mean"].to_numpy()[1:], rows["sd"].to_numpy()[1:]


def _assert_within_the_suites_ranges(result, name, mean, sd):
    """The Discrete Stochastic Models Test Suite allows the odd point outside."""
    (ours, spread), runs = _moments(result, name), len(result.stochastic.runs)
    assert (np.abs(math.sqrt(runs) * (ours - mean) / sd) > 3).sum() <= 2
    assert (np.abs(math.sqrt(runs / 2) * (spread**2 / sd**2 - 1)) > 5).sum() <= 2


def _birth_and_death(method, start=100, runs=10_000):
    return model(
        [" -> X: 0.1*X", "X -> : 0.11*X"],
        {"X": start},
        horizon=50,
        output_step=1,
        solver={"method": method, "runs": runs},
    )


@pytest.mark.slow
@pytest.mark.parametrize(
    ("method", "start", "runs"), [("ssa", 100, 10_000), ("tau-leap", 100, 3000), ("tau-leap", 10**6, 3000)]
)
def test_birth_and_death_has_its_exact_moments(method, start, runs):
    survival = np.exp(-0.01 * np.arange(1, 51))
    result = syphsim.run(_birth_and_death(method, start, runs))
    _assert_within_the_suites_ranges(result, "X", start * survival, np.sqrt(start * 21 * survival * (1 - survival)))


@pytest.mark.parametrize("number", ["001-01", "003-01"])
def test_dsmts(number):
    mean, sd = (pd.read_csv(sample(f"dsmts/dsmts-{number}-{kind}.csv")).iloc[1:, 1:] for kind in ("mean", "sd"))
    flows = [
        {"from": {"P": 2}, "to": "P2", "rate": "0.001*P*(P-1)/2"},
        {"from": "P2", "to": {"P": 2}, "rate": "0.01*P2"},
    ]
    dimers = {
        "compartments": ["P", "P2"],
        "flows": flows,
        "initial_conditions": {"P": 100},
        "horizon": 50,
        "output_step": 1,
    }
    result = syphsim.run(_birth_and_death("ssa") if number == "001-01" else dimers, solver="ssa", samples=10_000)
    for name in mean:
        _assert_within_the_suites_ranges(result, name, mean[name].to_numpy(), sd[name].to_numpy())


@pytest.mark.parametrize(("method", "size"), [("ssa", 5), ("tau-leap", 5), ("tau-leap", 50_000)])
@pytest.mark.slow
def test_rates_that_depend_on_t_and_interventions_are_honoured(method, size):
    changes = [{"from": 2, "until": 4, "ramp": {"k": 2 * size}}, {"from": 7, "until": 7.1, "scale": {"k": 30}}]
    flows = [" -> A: k", f" -> B: {size}*(max(0, sin(2*t))^2 + 20*exp(-((t - 5.5)/0.1)^2))"]
    loaded = model(flows, {"A": 0, "B": 0}, (), {"k": 0}, interventions=changes, output_step=0.5)
    expected, result = syphsim.run(loaded).trajectory, syphsim.run(loaded, solver=method, samples=1500)
    for name in "AB":
        mean = expected[name].to_numpy()[1:]
        _assert_within_the_suites_ranges(
            result,
            name,
            mean,
            np.sqrt(np.maximum(mean, 1e-9)) if name == "B" else np.where(mean, np.sqrt(mean), np.nan),
        )


def test_a_short_campaign_is_counted_when_nothing_else_happens():
    loaded = model([" -> A: k"], {"A": 0}, (), {"k": 0}, interventions=[{"from": 3, "until": 3.01, "set": {"k": 400}}])
    counts = syphsim.run(loaded, solver="ssa", samples=4000).stochastic.runs["A"]
    assert (counts.mean(), counts.var()) == (approx(4, abs=0.12), approx(4, abs=0.35))


@pytest.mark.parametrize("method", METHODS)
def test_no_count_goes_negative(method):
    result = syphsim.run(case("overdrawn"), solver=method, samples=50)
    assert result.final == {"waiting": 0, "treated": 100}
    pairs = {
        "compartments": ["P"],
        "flows": [{"from": {"P": 2}, "rate": 1e6}],
        "initial_conditions": {"P": 100_001},
        "horizon": 1,
    }
    assert set(syphsim.run(pairs, solver=method, samples=20).stochastic.runs["P"]) == {1}


@pytest.mark.parametrize("method", METHODS)
def test_the_chance_of_dying_out_is_that_of_a_branching_process(method):
    loaded = model([" -> I: 2*I", "I -> : I"], {"I": 2}, ["I"], horizon=5, solver={"method": method, "runs": 3000})
    assert syphsim.run(loaded).stochastic.extinction == approx(
        ((math.exp(5) - 1) / (2 * math.exp(5) - 1)) ** 2, abs=0.025
    )


def test_tau_leaping_has_the_distribution_of_exact_runs():
    loaded = scenario(SIR, S=49_950, I=50, horizon=40)
    exact, leaping = (syphsim.run(loaded, solver=method, samples=600).stochastic.runs for method in METHODS)
    assert min(stats.ks_2samp(exact[name], leaping[name]).pvalue for name in "SIR") > 0.01


@pytest.mark.parametrize("method", METHODS)
def test_run_k_depends_only_on_the_seed_and_k(method):
    def runs(count, workers, step, seed=5):
        loaded = scenario(SIR, S=20_000, output_step=step, horizon=50)
        return syphsim.run(loaded, solver=method, samples=count, seed=seed, workers=Workers(workers)).stochastic.runs

    assert runs(100, 3, 0.7).head(37).equals(runs(37, 1, 25))
    assert not runs(37, 1, 25).equals(runs(37, 1, 25, seed=6))


def test_each_run_draws_its_own_uncertain_values():
    loaded = model(
        [" -> A: k"], {"A": 0}, (), {"k": 1}, uncertainty={"k": [0, 20]}, solver={"method": "ssa", "runs": 3000}
    )
    counts = syphsim.run(loaded).stochastic.runs["A"]
    assert (counts.mean(), counts.var()) == (approx(100, rel=0.01), approx(100 + 200**2 / 12, rel=0.03))


def test_files_of_a_stochastic_run(tmp_path):
    data = json_of("run", write("s.yaml", SIR + "solver: {method: ssa, runs: 40, seed: 2}"), "--out", "out")
    runs, ensemble = (pd.read_csv(f"out/{name}.csv") for name in ("runs", "ensemble"))
    assert (list(runs), list(ensemble)[:4]) == (["run", "S", "I", "R"], ["time", "variable", "mean", "sd"])
    assert data["final"]["R"] == approx(runs["R"].mean()) == approx(data["totals"]["recovery"])
    assert json_of("run", "out/scenario.yaml", "--no-plots")["final"] == data["final"]


def test_what_cannot_be_run_is_explained():
    with pytest.raises(InputError, match="needs flows"):
        syphsim.run(case("equations"), solver="ssa")
    with pytest.raises(InputError, match=r"I starts at 0\.1"):
        syphsim.run("testing", solver="ssa")
    for method in METHODS:
        with pytest.raises(ComputationError, match="outside_to_X is negative"):
            syphsim.run(model([" -> X: 2.5 - X"], {"X": 0}), solver=method)
