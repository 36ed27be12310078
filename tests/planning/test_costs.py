"""The cost of events, the times and units of costs, and what a comparison must point out."""

import math

import numpy as np
import pytest
import yaml
from pytest import approx

import syphsim
from tests.support import fault, json_of, said, scenario, write


def changed(name, **sections):
    return yaml.safe_load(fault(name).read_text()) | sections


def costs(body, parameter="gamma"):
    """By a single run, by RK4, and by a compiled ensemble."""
    loaded = syphsim.load(body)
    many = syphsim.sweep(loaded, {parameter: [loaded.values[parameter]] * 40}, measures=["cost"], curves=False)
    return [
        *(syphsim.run(loaded, solver=solver).measure("cost") for solver in ("auto", "rk4")),
        many.measures["cost"][7],
    ]


def priced(cost, **more):
    return changed("event-cost-not-linear", economics={"discount": 0, "cost": cost, "dalys": 0}, **more)


@pytest.mark.parametrize(
    ("cost", "total"),
    [
        ("10*campaign + 1000*(campaign > 0)", 26_000),
        ("10*max(campaign - 100, 0)", 24_000),
        ("10*min(campaign, 500)", 5_000),
        ("if(campaign > 0, 1000, 0) + 7", 1_014),
        ("if(campaign >= 2000, 8, 10)*campaign", 20_000),
        ("300*ceil(campaign/1000)", 900),
        ("sqrt(campaign)", 50),
    ],
)
def test_the_cost_of_an_event_is_evaluated(cost, total):
    assert (costs(priced(cost)), syphsim.load(priced(cost)).warnings) == (approx([total] * 3, rel=1e-6), ())


@pytest.mark.parametrize("cost", ["max(10*campaign, 1000)", "2*if(campaign > 9, 5, 3)", "min(cure + campaign, 500)"])
def test_a_price_that_is_not_0_between_events_is_pointed_out(cost):
    assert "is not 0 between events" in syphsim.load(priced(cost)).warnings[0]


def test_an_event_that_moves_nobody_is_charged_each_time():
    events = [{"name": "law", "at": 0.5, "every": 0.5, "set": {"beta": "0.9*beta"}}]
    body = priced("1000*law", events=events)
    assert costs(body) == approx([4000] * 3)
    assert syphsim.run(body, solver="ssa", samples=2).measure("cost") == approx(4000)
    assert syphsim.run(body | {"uncertainty": {"gamma": [0.9, 1.1]}}, samples=40).bands.measures["cost"] == approx(4000)
    assert yaml.safe_load(syphsim.export(body, "yaml").text)["format"] == 3
    assert "== holds for an instant" in syphsim.load(priced("1000*(t == 1)")).warnings[0]


@pytest.mark.parametrize(
    ("cost", "total"),
    [("if(t < 7.3, 10, 0)", 73), ("10*(mod(t, 1) < 0.01)", 2), ("1 + sin(2*pi*t)^2", 30), ("max(t - 15, 0)", 12.5)],
)
def test_a_cost_that_changes_while_nothing_else_does(cost, total):
    assert costs(priced(cost, events=None, horizon=20)) == approx([total] * 3, rel=1e-4)


def test_sobol_indices_of_a_single_input():
    body = changed("sensitivity-cost-crash", uncertainty={"beta": [1.5, 2.5]})
    (row,) = syphsim.sensitivity(body, method="sobol", measures=["cost"], samples=128).indices.itertuples()
    assert (row.first, row.total) == approx((1, 1), abs=0.05)


def test_the_start_of_costs_follows_its_parameter():
    loaded = syphsim.load(fault("economics-from-frozen"))
    for count in (2, 40):
        starts = np.linspace(2020, 2029, count)
        assert syphsim.sweep(loaded, {"t0": starts}, measures=["cost"], curves=False).measures["cost"] == approx(
            2030 - starts
        )
        outside = syphsim.sweep(loaded, {"t0": starts + 1.5}, measures=["cost"], curves=False)
        assert outside.failed == (starts + 1.5 >= 2030).sum() and "outside the run" in outside.warnings[0]
    assert syphsim.run(syphsim.load(loaded, {"t0": 2026})).measure("cost") == approx(4)
    assert yaml.safe_load(syphsim.export(loaded, "yaml").text)["economics"]["from"] == "t0"
    assert syphsim.sensitivity(loaded, measures=["cost"], samples=20).held == {"t0": "a time"}


@pytest.mark.parametrize("method", ["prcc", "sobol"])
def test_sensitivity_of_costs(method):
    body = changed("sensitivity-cost-crash", add={"parameters": {"price": 10}})
    body["economics"]["cost"] = "price*cure"
    result = syphsim.sensitivity(body, method=method, measures=["cost", "dalys"], samples=64)
    assert ("price" in result.drivers["cost"], result.idle) == (True, {"cost": [], "dalys": ["price"]})


@pytest.mark.parametrize("kind", ["scenario", "model", "strata", "set"])
def test_a_dropped_event_costs_nothing(kind):
    body = changed("costed-event-dropped/with.yaml")
    if kind == "model":
        body["model"]["events"] = body.pop("events")
    if kind == "strata":
        body["model"] |= {
            "strata": {"sex": ["f", "m"]},
            "initial_conditions": {"S": {"each": 2500}, "I": {"each": 2500}},
        }
        body["economics"]["cost"] = "2*cure + sum(10*campaign over sex) + campaign.f"
    if kind == "set":
        body["events"] = [{"name": "campaign", "at": 1, "set": {"beta": 1}}]
    write("with.yaml", yaml.safe_dump(body, sort_keys=False))
    write("none.yaml", "{extends: with.yaml, without: [campaign]}")
    data = json_of("compare", "none.yaml", "with.yaml", "--wtp", 100, "--no-plots")
    assert (data["scenarios"][0]["economics"]["cost"], data["warnings"]) == (approx(100_000), [])
    json_of("run", "none.yaml", "--out", "out", "--no-plots", "--solver", "ssa", "--samples", 2)
    assert costs("out/scenario.yaml") == approx([100_000] * 3)


@pytest.mark.parametrize("more", [{}, {"uncertainty": {"beta": [1.9999, 2.0001]}}, {"solver": "ssa"}])
def test_a_total_that_only_the_policy_has_is_0_in_the_baseline(more):
    policy = changed("costed-event-dropped/with.yaml", economics=None, horizon=1.5, **more)
    arms = syphsim.compare([policy | {"events": None}, policy], measures=["total:campaign"], samples=40).arms
    assert (arms[0].measures["total:campaign"], arms[1].differences["total:campaign"]) == (0, approx(2500, rel=0.02))
    with pytest.raises(syphsim.InputError, match="names no flow"):
        syphsim.compare([policy | {"events": None}, policy], measures=["total:campain"])


@pytest.mark.parametrize(
    ("dalys", "warned"),
    [
        ("0.2*I", True),
        ("0.002*I + 30*dying", True),
        ("burden", True),
        ("0.00274*I", True),
        ("dying*(30 years)", True),
        ("0.2*I/(1 year) + 0.1*I", True),
        ("0.2*dying*(2 weeks)/(1 year)", False),
        ("0.2*I/(1 year)", False),
        ("0.2*I/365", False),
        ("0.2*I/days_a_year", False),
        ("(0.0005*I)/(1 day)", False),
        ("30*dying", False),
        ("30*a*I", False),
        ("0", False),
    ],
)
def test_dalys_are_in_years_or_the_user_is_told(dalys, warned):
    text = (
        fault("convention-dalys-in-days")
        .read_text()
        .replace("0.2*I", dalys)
        .replace("{from: I", "{name: dying, from: I")
    )
    result = syphsim.run(scenario(text.replace("{a: 0}", "{a: 0, days_a_year: 365.25}\ndefinitions: {burden: 0.2*I}")))
    assert ["not to years" in warning for warning in result.warnings] == [True] * warned
    if dalys == "0.2*I/(1 year)":
        assert result.measure("dalys") == approx(20 * (1 - 1.03**-10) / math.log(1.03))


@pytest.mark.slow
@pytest.mark.parametrize("more", ["", "solver: rk4", "solver: {method: rk23, rtol: 1e-4}"])
@pytest.mark.parametrize("uncertainty", ["", "uncertainty: {beta: [1.5, 2.5]}"])
@pytest.mark.parametrize("year", ["2028", "2031"])
def test_solver_noise_makes_no_icer(more, uncertainty, year):
    folder = fault("icer-from-rounding/base.yaml").parent
    files = [
        write(name, (folder / name).read_text().replace("2031", year))
        for name in ("base.yaml", "policy.yaml", "dearer.yaml")
    ]
    write("base.yaml", f"{files[0].read_text()}\n{more}\n{uncertainty}")
    appraisal = syphsim.compare(files, samples=32).cost_effectiveness
    assert [own.status for own in appraisal.strategies] == ["frontier", "frontier", "dominated"]
    assert not uncertainty or appraisal.curves[-1, 0] < 1000


def test_a_small_true_difference_is_kept():
    base = changed("icer-from-rounding/base.yaml")
    pilot = base | {"interventions": [{"from": 2025, "scale": {"gamma": 1.000001, "price": 1.00001}}]}
    assert syphsim.compare([base, pilot]).cost_effectiveness.strategies[1].status == "frontier"


def test_arms_that_start_from_different_states():
    base = fault("policy-rewrites-burn-in/base.yaml")
    summary = said("compare", base, base.with_name("policy.yaml"), "--no-plots")
    assert "starts from another state than the baseline, with I at 1,000 against 5,000" in summary
    body = changed("policy-rewrites-burn-in/base.yaml", interventions=[{"set": {"gamma": 1.8}}])
    result = syphsim.compare([base, body])
    assert (result.arms[1].averted["new_infections"], result.warnings) == (approx(8235, abs=0.5), ())


COVERAGE = """
model:
  time_unit: year
  strata: {group: [most, few]}
  compartments: [S, I]
  infected: [I]
  parameters:
    beta: {value: 0.9, min: 0, max: 1}
    tested: {by: group, value: 0.6, min: 0, max: 1}
    treated: {value: 0.5, min: 0, max: 1}
  flows:
    - {name: infection, from: S, to: I, rate: beta*S*sum(I)/1000}
    - {name: cure, from: I, to: S, rate: tested*treated*I}
initial_conditions: {S.most: 900, I.most: 100}
start: 2020
end: 2030
economics: {from: 2025, discount: 0, cost: cure, dalys: I}
"""


@pytest.mark.parametrize(
    ("policy", "expected"),
    [
        ("interventions: [{from: 2025, set: {treated: 0.9, beta: 0.5}}]", []),
        ("events: [{at: 2025, move: {from: I, to: S, share: 0.5}}]", []),
        ("interventions: [{from: 2025, scale: {treated: 0.5}}]", []),
        ("interventions: [{from: 2024, set: {treated: 0.9}}]", ["more than the baseline before 2025"]),
        ("interventions: [{from: 2025, set: {tested.few: 0.9}}]", ["Nobody is in the stratum few"]),
        ("interventions: [{from: 2025, set: {treated: 0.5}}]", ["changes nothing"]),
        ("interventions: [{from: 2025, until: 2027, ramp: {treated: 1, tested: 0.55}}]", ["to 0.55, from 0.6"]),
        ("events: [{at: 2026, set: {treated: 0.4}}]", ["lowers treated to 0.4, from 0.5"]),
        ("parameters: {treated: 0.4}", ["before 2025", "lowers treated to 0.4"]),
    ],
)
def test_what_a_comparison_points_out(policy, expected):
    files = [write("base.yaml", COVERAGE), write("policy.yaml", f"extends: base.yaml\n{policy}")]
    warnings = syphsim.compare(files).warnings
    assert len(warnings) == len(expected)
    assert all(words in warning for words, warning in zip(expected, warnings, strict=True))
