"""Strata, events, dated series, a burn-in, costs and targets in one scenario, whose answers have closed forms."""

import math

import pytest
import yaml
from pytest import approx

import syphsim
from tests.support import json_of, write

ALL = """
model:
  time_unit: year
  strata: {sex: [f, m]}
  compartments: [S, I]
  infected: [I]
  parameters:
    beta: 2
    gamma: {by: sex, value: 1}
    share: 0.5
    price: {series: {2020-01-01: 10, 2021-01-01: 30}, between: step}
  flows:
    - {name: infection, from: S, to: I, rate: beta*S*I/(S + I)}
    - {name: cure, from: I, to: S, rate: gamma*I}
initial_conditions: {S: {each: 9000}, I: {each: 1000}}
start: 2020-01-01
end: 2022-01-01
burn_in: equilibrium
events: [{name: drive, at: 2021-01-01, move: {from: I.f, to: S.f, share: share}}]
economics: {discount: 0, cost: price*drive, dalys: I}
targets: [{name: few, measure: I.f, at_most: 4000, by: 2022-01-01}]
"""
# Each sex rests at 5,000. The drive halves the women's, who then grow back as a logistic curve.
FINAL, DALYS = 5000 / (1 + math.exp(-1)), 15_000 + 5000 * math.log((math.e + 1) / 2)


@pytest.mark.parametrize(("solver", "within"), [("auto", 1e-7), ("rk4", 1e-7), ("ssa", 0.01), ("tau-leap", 0.01)])
def test_combined_features_in_every_solver(solver, within):
    found = json_of("run", write("a.yaml", ALL), "--solver", solver, "--samples", 50, "--no-plots", "--out", "out")
    assert (found["final"]["I.f"], found["totals"]["drive"]) == approx((FINAL, 2500), rel=within)
    assert (found["economics"], found["targets"][0]["met"]) == (approx({"cost": 75_000, "dalys": DALYS}), True)
    assert json_of("run", "out/scenario.yaml", "--no-plots")["final"] == approx(found["final"])


def test_combined_features_in_the_ensemble_engine_and_a_comparison():
    source = yaml.safe_load(ALL)
    table = syphsim.sweep(source, {"share": [0, 0.5]}, measures=["cost", "dalys", "final:I.f"]).table
    assert table.iloc[:, 1:].to_numpy().ravel() == approx([0, 20_000, 5000, 75_000, DALYS, FINAL], rel=1e-5)
    for solver in ("auto", "ssa"):
        result = syphsim.compare([syphsim.load(source, {"share": 0}), source], solver=solver, samples=20, wtp=100)
        assert result.cost_effectiveness.strategies[1].icer == approx(75_000 / (20_000 - DALYS), rel=1e-5)
        assert "drive" in result._repr_html_()


@pytest.mark.slow
def test_combined_features_in_a_target_search_and_a_bayesian_fit():
    source = yaml.safe_load(ALL)
    left = 1 / (1 + math.e / 4)  # of the women's 5,000, from which they reach 4,000
    assert syphsim.threshold(syphsim.load(source, {"share": 0.1}), "share", target="few").value == approx(
        1 - left, rel=1e-3
    )
    data = {"observes": "I.f", "values": {"2022-01-01": FINAL}, "sd": 5}
    fitted = syphsim.fit(source | {"fit": {"parameters": {"share": [0, 1]}, "data": [data]}}, bayes=True, samples=20)
    assert (fitted.converged, fitted.estimates["share"]) == (True, approx(0.5, abs=0.001))
    assert syphsim.run(fitted.fitted).final["I.f"] == approx(FINAL, rel=0.001)
