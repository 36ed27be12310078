import re

import pandas as pd
import pytest
from pytest import approx
from scipy import stats

import syphsim
from tests.support import SIR, fault, json_of, said, write

BASE = """
model:
  compartments: [X]
  parameters: {k: 10, m: 5}
  flows: [{name: cases, to: X, rate: k + m}]
horizon: 10
"""


def test_flows_averted():
    write("base.yaml", BASE)
    write("policy.yaml", "extends: base.yaml\ninterventions: [{from: 4, scale: {k: 0.5}}]")
    base, policy = json_of("compare", "base.yaml", "policy.yaml", "--out", "out")["scenarios"]
    assert (base["averted"], policy["averted"], policy["measures"]["final:X"]) == (
        {"cases": 0},
        {"cases": approx(30)},
        approx(120),
    )
    assert pd.read_csv("out/comparison.csv").query("scenario == 'policy'")["averted"].dropna().tolist() == approx([30])


def test_every_arm_uses_the_same_draws():
    write("base.yaml", BASE + "uncertainty: {k: [0, 20], m: [0, 1000]}")
    write("policy.yaml", "extends: base.yaml\ninterventions: [{from: 4, scale: {k: 0.5}}]")
    write("copy.yaml", BASE)  # it states no uncertainty, and takes the baseline's
    _, policy, copy = json_of("compare", "base.yaml", "policy.yaml", "copy.yaml", "--no-plots")["scenarios"]
    assert policy["intervals"]["averted"]["cases"] == approx([3 * 0.5, 3 * 19.5], abs=0.1)
    assert copy["intervals"]["averted"]["cases"] == [0, 0]


def test_different_spans_are_flagged():
    write("base.yaml", BASE)
    write("longer.yaml", "extends: base.yaml\nhorizon: 12")
    assert "not comparable" in json_of("compare", "base.yaml", "longer.yaml", "--no-plots")["warnings"][0]


def test_no_headline_is_outside_its_own_interval():
    files = fault("outside-interval-base"), fault("outside-interval-policy")
    summary = said("compare", *files, "--no-plots", "--out", "out")
    averted, low, high = (float(word.replace(",", "")) for word in re.findall(r"\d+,\d+", summary)[:3])
    assert low < averted == approx(9921, rel=2e-3) and averted < high
    assert "beta is 1.5, but its `uncertainty` draws it from 2 to 3" in summary
    assert said("run", files[0], "--no-plots").startswith("The median R0 = 2.5")


def test_each_policy_has_its_own_r0_and_harms_come_first():
    write("base.yaml", "model: testing\n")
    write("policy.yaml", "extends: base.yaml\ninterventions: [{from: 1, scale: {gamma: 3}}]")
    result = syphsim.compare(["base.yaml", "policy.yaml"])
    assert [arm.measures["r0_end"] for arm in result.arms] == approx([1.75, 7 / 9])
    assert result.headline[:4] == [
        "total:new_infections",
        "total:hidden_complication",
        "total:treatment_complication",
        "r0_end",
    ]


@pytest.mark.parametrize(
    ("name", "expected"),
    [
        ("seirs", ["total:new_infections", "total:syphilis_death"]),
        ("congenital", ["final:congenital_cases", "total:t4", "total:t6", "total:t8"]),
        ("acquired", ["total:new_infections", "total:complication_m", "total:complication_f", "total:syphilis_death"]),
    ],
)
def test_natural_deaths_and_treatments_are_no_harms(name, expected):
    assert syphsim.compare([name, name]).harms == expected


def test_with_no_harm_in_sight_nothing_is_said_to_be_averted():
    write("base.yaml", BASE.replace("cases", "recovery"))
    write("policy.yaml", "extends: base.yaml\ninterventions: [{from: 4, scale: {k: 0.5}}]")
    assert said("compare", "base.yaml", "policy.yaml", "--no-plots").startswith("policy changes total:recovery by -30")


@pytest.mark.parametrize("method", ["ssa", "tau-leap"])
def test_stochastic_runs_are_compared(method):
    write("base.yaml", BASE)
    write("policy.yaml", "extends: base.yaml\ninterventions: [{from: 4, scale: {k: 0.5}}]")
    result = syphsim.compare(["base.yaml", "policy.yaml", "base.yaml"], solver=method, samples=600)
    base, policy, same = result.arms
    assert base.measure_intervals["total:cases"] == approx(stats.poisson.interval(0.95, 150), abs=4)
    assert policy.averted["cases"] == approx(30, abs=4 * policy.standard_errors["total:cases"])
    assert policy.measure_intervals["total:cases"] == approx(policy.measure_intervals["final:X"])
    assert (list(same.averted_intervals["cases"]), result.warnings) == ([0, 0], ())


def test_the_chance_of_dying_out_is_compared():
    write("base.yaml", SIR.replace("I: 10", "I: 1").replace("horizon: 100", "horizon: 40") + "solver: ssa")
    write("policy.yaml", "extends: base.yaml\ninterventions: [{scale: {gamma: 1.5}}]")
    data = json_of("compare", "base.yaml", "policy.yaml")
    assert [arm["extinction_probability"] for arm in data["scenarios"]] == approx([1 / 3, 1 / 2], abs=0.05)
