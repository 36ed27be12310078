import pandas as pd
from pytest import approx

from tests.support import json_of, write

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
