"""Costs, their appraisal and targets, against closed forms and a published table."""

import math

import numpy as np
import pandas as pd
import pytest
from pytest import approx
from scipy import stats

import syphsim
from syphsim import InputError
from syphsim.analysis.cost_effectiveness import analyse, frontier
from tests.support import command, json_of, said, scenario, write

DECAY = """
model:
  time_unit: year
  compartments: [X]
  parameters: {k: {value: 0.1, min: 0, max: 2}, price: 5, drive: 0, fee: unknown}
  flows: [{name: cure, from: X, rate: k*X}]
initial_conditions: {X: 100}
start: 2020
end: 2040
economics: {from: 2025, discount: 0.03, cost: price*cure + fee*drive, dalys: 0.2*X}
targets:
  - {name: few, measure: X, at_most: 20, by: 2030}
  - {name: halved, measure: X, cut: 0.5, since: 2022, by: 2030}
"""


def person_years(k):
    pace = k + math.log(1.03)
    return 100 * np.exp(-5 * k) * (1 - np.exp(-15 * pace)) / pace


@pytest.mark.parametrize("solver", ["auto", "rk4", "ssa"])
def test_discounted_costs_and_the_year_that_a_target_is_met(solver):
    data = json_of("run", write("x.yaml", DECAY), "--solver", solver, "--samples", 5, "--no-plots", "--out", "out")
    assert data["economics"] == approx({"cost": 0.5 * person_years(0.1), "dalys": 0.2 * person_years(0.1)}, rel=1e-5)
    few, halved = data["targets"]
    assert (few["met"], few["value"], few["met_at"]) == (
        False,
        approx(100 / math.e, 1e-5),
        approx(2020 + 10 * math.log(5)),
    )
    assert (halved["met"], halved["met_at"]) == (True, approx(2022 + 10 * math.log(2)))
    assert ("from the model's equations" in " ".join(data["warnings"])) == (solver == "ssa")
    assert json_of("run", "out/scenario.yaml", "--no-plots")["economics"] == data["economics"]


def test_the_discount_is_by_year_whatever_the_unit_and_an_event_is_costed():
    text = """
        model: {time_unit: day, compartments: [X], events: [{name: round, at: 730.5, move: {from: X, share: 0.5}}]}
        initial_conditions: {X: 100}
        horizon: 1461
        economics: {discount: 0.05, cost: 3*round, dalys: 1/365.25}
    """
    result = syphsim.run(scenario(text))
    assert (result.measure("cost"), result.measure("total:dalys")) == approx(
        (150 / 1.05**2, (1 - 1.05**-4) / math.log(1.05))
    )


@pytest.mark.parametrize("count", [3, 60])
def test_cost_is_a_measure_of_ensembles(count):
    rates = np.linspace(0.05, 0.5, count)
    found = syphsim.sweep(scenario(DECAY), {"k": rates}, measures=["cost", "dalys"], curves=False).measures
    assert found["cost"] == approx(5 * rates * person_years(rates), rel=1e-5)


def test_the_table_of_rajasingham_et_al():
    """As the R package dampack prints it, with QALYs as the effect."""
    table = [
        (57336.00599, 12.93996392, "frontier", None),
        (57541.25264, 13.01406407, "frontier", 2769.85),
        (57642.25875, 13.03891163, "frontier", 4065.03),
        (57934.07434, 13.09662579, "frontier", 5056.22),
        (58072.11372, 13.11285767, "frontier", 8504.22),
        (58665.78230, 13.12833284, "frontier", 38362.65),
        (57814.64709, 13.04627902, "extendedly dominated", None),
        (57887.48155, 12.99706572, "dominated", None),
        (58018.62524, 13.06504124, "dominated", None),
        (58081.79480, 13.10297112, "dominated", None),
        (58634.20264, 13.11005689, "dominated", None),
    ]
    costs, effects, statuses, icers = zip(*table[::-1], strict=True)
    found = frontier(np.array(costs), -np.array(effects))
    assert found == [(status, icer and approx(icer, rel=1e-5)) for status, icer in zip(statuses, icers, strict=True)]


def test_evpi_of_a_normal_benefit():
    gain = stats.norm(3, 10).ppf((np.arange(4000) + 0.5) / 4000)
    found = analyse(np.array([[0.0], [100]]) + 0 * gain, np.array([0 * gain, -(gain + 100) / 50]), 50)
    assert found.evpi == approx(10 * stats.norm.pdf(0.3) - 3 * stats.norm.cdf(-0.3), rel=1e-3)
    assert (found.best, found.strategies[1].net_benefit) == (1, approx(3))
    assert found.strategies[1].chance_best == approx(stats.norm.cdf(0.3), abs=1e-3)


def test_a_costed_comparison_with_uncertainty():
    """The policy costs its fee, and takes away every DALY from 2025. The net benefit is uniform."""
    base = write("base.yaml", DECAY.replace("0.2*X}", "1 - drive}") + "uncertainty: {k: [0.1, 0.3]}")
    text = "{extends: base.yaml, interventions: [{from: 2025, set: {drive: 1}}]"
    unknown = write("unknown.yaml", text + "}")
    assert "cannot be costed without fee" in said("compare", base, unknown, "--no-plots", "--samples", 40)
    assert command("compare", base, unknown, "--wtp", 5).exit_code == 2
    assert json_of("run", unknown, "--no-plots", "--samples", 2)["economics"]["cost"] is None

    priced = write("priced.yaml", text + ", parameters: {fee: 40}, uncertainty: {fee: [0, 80]}}")
    data, years = json_of("compare", base, priced, "--wtp", 60, "--out", "out"), (1 - 1.03**-15) / math.log(1.03)
    own = data["scenarios"][1]["economics"]
    assert (data["best"], own["status"]) == ("priced", "frontier")
    assert (own["icer"], own["chance_best"], data["evpi"]) == approx((40, 0.75, 2.5 * years), rel=0.01)
    assert data["scenarios"][0]["targets"][0]["chance"] == approx((0.3 - math.log(5) / 10) / 0.2, abs=0.002)
    assert pd.read_csv("out/acceptability.csv").groupby("wtp")["chance_best"].sum().to_numpy() == approx(1)
    assert {"plane.png", "acceptability.png", "economics.csv"} <= set(data["files"])


def test_a_sign_that_is_in_doubt_and_structure_that_is_drawn():
    write(
        "model.yaml",
        """
        compartments: [I]
        parameters: {policy: 0, mixing: {value: -0.5, range: [-0.7, 0.3], structural: true}}
        flows: [{name: deaths, from: I, rate: 0.1*(1 + policy*mixing)*I}]
        initial_conditions: {I: 100}
        horizon: 5
        """,
    )
    policy = write("policy.yaml", "{model: model.yaml, interventions: [{from: 1, set: {policy: 1}}]}")
    summary = said("compare", "model.yaml", policy, "--no-plots")
    assert "The direction is uncertain: the probability of benefit is 70.0%" in summary
    assert "may turn on mixing" in summary
    assert "doubt" not in said("compare", "model.yaml", policy, "--no-plots", "--set", "mixing=-0.2")


def test_the_value_that_meets_a_target():
    """From 2025, when X is 100/e^0.5, to 20 in five years."""
    file = write("x.yaml", DECAY)
    data = json_of("threshold", "k", "--scenario", file, "--target", "few")
    assert (data["critical_value"], data["from"]) == (approx((math.log(5) - 0.5) / 5, rel=1e-4), 2025)
    assert syphsim.threshold(file, "k", target="few", at="start").value == approx(math.log(5) / 10, rel=1e-4)
    assert "already meets" in said("threshold", "k", "--scenario", file, "--target", "halved")
    late = syphsim.threshold(file, "k", target="few", at=2029.9)
    assert (late.value, late.closest) == (None, approx((2, 100 * math.exp(-0.99 - 0.2)), rel=1e-5))
    steered = scenario(DECAY + "add: {parameters: {plan: 0.1}}\ninterventions: [{from: 2028, set: {k: plan}}]")
    assert syphsim.threshold(steered, "plan", target="few").value == approx((math.log(5) - 0.8) / 2, rel=1e-4)


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("discount: 0.03", "discount: 3", "such as 0.03 for 3%"),
        ("from: 2025", "from: 2050", "outside the run"),
        (", dalys: 0.2*X", "", "has no `dalys`"),
        ("price*cure", "price*cures", "cures"),
        ("rate: k*X", "rate: fee*X", "fee is `unknown`, and the model needs it"),
        ("at_most: 20", "at_most: 20, at_least: 3", "needs one bound"),
        ("cut: 0.5", "cut: 50", "Give it as a share"),
        ("measure: X, at_most", "measure: 'peak:X', at_most", "Write it as X"),
        ("name: halved", "name: few", "the same name"),
        ("price: 5", "price: {value: 5, structural: true}", "needs a `range`"),
    ],
)
def test_what_is_refused(old, new, message):
    with pytest.raises(InputError, match=r"line \d+") as caught:
        scenario(DECAY.replace(old, new))
    assert message in str(caught.value)
