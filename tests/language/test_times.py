"""Durations with units, repeats on the calendar, and triggers. The dates are checked against pandas."""

import math

import numpy as np
import pandas as pd
import pytest
import yaml
from pytest import approx

import syphsim
from syphsim import InputError
from syphsim.model.dynamics import Dynamics
from syphsim.solvers.ode.integrate import integrate
from tests.support import fault, json_of, scenario, write

ROUNDS = """
model: {{time_unit: {unit}, compartments: [X], parameters: {{first: {at}, gap: {every}}}, flows: [{{to: X, rate: 0}}]}}
start: 2019-11-20
end: {end}
events: [{{name: round, at: first, every: gap, {until} set: {{X: X + 1}}}}]
"""
OFFSETS = {
    "1 year": {"years": 1},
    "6 months": {"months": 6},
    "1 month": {"months": 1},
    "1 quarter": {"months": 3},
    "2 weeks": {"days": 14},
}


def rounds(unit="year", at="2020-01-31", every="1 month", until="", end="2025-03-01"):
    return ROUNDS.format(unit=unit, at=at, every=every, until=until and f"until: {until},", end=end)


def by_pandas(at, every, end="2025-03-01"):
    days = (pd.Timestamp(at) + pd.DateOffset(**{key: k * n for key, n in OFFSETS[every].items()}) for k in range(200))
    return [str(day.date()) for day in days if pd.Timestamp("2019-11-20") <= day <= pd.Timestamp(end)]


@pytest.mark.parametrize("unit", ["year", "quarter", "month", "week", "day"])
@pytest.mark.parametrize(
    ("at", "every"),
    [("2020-01-31", "1 month"), ("2020-02-29", "1 year"), ("2019-03-01", "6 months"), ("2023-12-18", "2 weeks")],
)
def test_repeats_follow_the_calendar(unit, at, every):
    loaded = scenario(rounds(unit, at, every))
    assert [loaded.when(firing.time) for firing in integrate(Dynamics(loaded)).firings] == by_pandas(at, every)


@pytest.mark.parametrize("solver", ["auto", "rk4", "ssa", "tau-leap"])
def test_until_is_exclusive_in_every_solver(solver):
    data = json_of("run", fault("yearly-event-extra-round"), "--solver", solver, "--samples", 400, "--no-plots")
    assert data["final"]["I"] == approx(625, abs=4 if solver in ("ssa", "tau-leap") else 1e-9)


@pytest.mark.parametrize(
    ("unit", "at", "every", "until", "count"),
    [
        ("month", "2021-01-15", "1", "2021-06-15", 5),
        ("year", "2021-03-01", "1/12", "2022-03-01", 12),
        ("year", "2020-03-01", "1", "first + 3", 3),
        ("day", "2020-03-01", "1 month", "first + 6 months", 6),
        ("day", "2020-03-01", "30", "2020-05-31", 4),
    ],
)
def test_how_often_an_event_repeats(unit, at, every, until, count):
    assert syphsim.run(scenario(rounds(unit, at, every, until))).final["X"] == count


@pytest.mark.slow
@pytest.mark.parametrize("unit", ["year", "month", "day"])
def test_an_ensemble_follows_the_calendar_when_the_first_time_or_the_step_varies(unit):
    loaded = scenario(rounds(unit, end="2021-03-01"))
    days = pd.date_range("2019-12-15", periods=48)
    firsts = [loaded.calendar.time(day.to_pydatetime()) for day in days]
    gaps = [syphsim.load(loaded, {"gap": every}).values["gap"] for every in OFFSETS]
    found = syphsim.sweep(loaded, {"first": firsts, "gap": gaps}, measures=["final:X"], curves=False)
    assert found.measures["final:X"].tolist() == [
        len(by_pandas(day, every, "2021-03-01")) for day in days for every in OFFSETS
    ]


def test_with_no_date_a_month_is_a_twelfth_of_a_year():
    text = rounds(at="2021", every="6 months", end="2022").replace("2019-11-20", "2020")
    assert syphsim.run(scenario(text)).time_course.fired["round"] == [2021, 2021.5, 2022]


def test_an_export_keeps_the_calendar_and_a_trigger_on_a_flow():
    pytest.importorskip("libsbml")
    for loaded, name in (
        (scenario(rounds("day", end="2020-07-31")), "X"),
        (syphsim.load(fault("trigger-on-incidence")), "I"),
    ):
        exported = write("model.xml", syphsim.export(loaded, "sbml").text)
        there, here = syphsim.run(syphsim.load(exported, {"horizon": loaded.horizon})), syphsim.run(loaded)
        assert there.final[name] == approx(here.final[name])
        assert next(iter(there.time_course.fired.values())) == approx(next(iter(here.time_course.fired.values())))


def test_every_length_of_time_takes_a_unit():
    loaded = scenario("""
        model:
          time_unit: day
          compartments: [X]
          parameters: {n: 2, stay: n weeks, rate: 1/(2 weeks)}
          flows: [{name: out, from: X, rate: X/stay}]
        initial_conditions: {X: 1}
        start: 2020-01-01
        horizon: 1 year
        output_step: 1 month
        burn_in: 1week
        solver: {method: rk4, step: 6 hours}
        interventions: [{from: 2020-03-01, until: 2020-03-01 + 10 days, scale: {stay: 2}}]
    """)
    result = syphsim.run(loaded)
    assert (loaded.values["rate"], loaded.solver.step, loaded.horizon) == (approx(1 / 14), 0.25, 366)
    assert result.trajectory["date"].tolist() == [str(day.date()) for day in pd.date_range("2020", "2021", freq="MS")]
    assert result.final["X"] == approx(math.exp(-(7 + 366 - 5) / 14), rel=1e-6, abs=0)
    written = yaml.safe_load(syphsim.export(loaded, "yaml").text)
    assert (written["format"], syphsim.run(written).trajectory.equals(result.trajectory)) == (3, True)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (rounds(every="1/2 year"), "can be read in two ways"),
        (rounds().replace("every: gap", "every: monthly"), "Write `1 month`"),
        (rounds(at="1 March 2021"), "write it as 2021-03-01"),
        (rounds(every="3 fortnights"), "an operator is missing"),
        ("{model: testing, horizon: 6 months}", "no `time_unit`"),
        (
            "{model: {time_unit: day, compartments: [X], parameters: {days: 3}, flows: [{to: X, rate: 2 days}]}}",
            "with \\*",
        ),
    ],
)
def test_a_duration_that_is_ambiguous_is_refused(text, message):
    with pytest.raises(InputError, match=message):
        scenario(text)


@pytest.mark.parametrize("unit", ["year", "day"])
def test_a_monthly_fit_is_projected_by_calendar_months(unit):
    source = fault("monthly-projection-drifts/fit.yaml")
    text = source.read_text().replace("treated.csv", str(source.with_name("treated.csv")))
    text = text.replace("time_unit: year", f"time_unit: {unit}").replace("rate: r*U", "rate: r*U/(1 year)")
    fit = syphsim.fit(scenario(text), starts=2, samples=0)
    written = yaml.safe_load(syphsim.export(fit.fitted, "yaml").text)
    for period in (written["reported"][0]["period"], 365 / 12 if unit == "day" else 0.0834):  # as format 2 had it
        written["reported"][0]["period"] = period
        reported = syphsim.run(written).reported
        assert reported["date"].tolist() == [f"2021-{month:02}-01" for month in range(1, 13)]
        assert reported["expected"][:3].tolist() == approx([101, 91, 3612], rel=0.01)


@pytest.mark.parametrize(
    ("written", "day"), [("2020年", 42), ("1 trimestre 2020", 42), ("2000 days", 2000), ("1600 hours", 66.667)]
)
def test_a_named_period_is_not_a_duration(written, day):
    loaded = scenario(rounds("day").replace("at: first", f"at: {written}"))
    assert loaded.number(loaded.model.events[0].at) == approx(day, abs=1e-3)


def test_a_period_of_whole_days_is_not_a_month():
    text = rounds("day").replace("2019-11-20", "2020-01-01") + "reported: [{observes: X, period: 30, kind: level}]"
    assert np.diff(syphsim.run(scenario(text)).reported["start"]) == approx(30)


def test_years_among_days_get_a_warning_in_economics_and_targets():
    text = fault("planning-years-read-as-days").read_text()
    for slipped in (text.replace("by: 2028", "by: 2028-01-01"), text.replace("from: 2022", "from: 2022-01-01")):
        assert "counts days from the start" in scenario(slipped).warnings[0]
    result = syphsim.run(scenario(text.replace("2028", "2028-01-01").replace("2022", "2022-01-01")))
    assert (result.measure("cost"), result.time_course.targets[0].value, result.warnings) == (
        approx(2922),
        approx(2922),
        (),
    )


@pytest.mark.slow
@pytest.mark.parametrize("test", ["infection > 180", "new_infections > 180"])
@pytest.mark.parametrize("strata", [False, True])
def test_a_trigger_on_incidence(test, strata):
    body = yaml.safe_load(fault("trigger-on-incidence").read_text().replace("infection > 180", test))
    if strata:
        body["model"] |= {"strata": {"sex": ["f", "m"]}, "initial_conditions": None}
        body["initial_conditions"] = {"S": {"each": 4995}, "I": {"each": 5}}
    infected = 5000 - math.sqrt(5000**2 - 90 * 10000)
    when = math.log(infected / (5000 - infected) * 4990 / 10)
    result = syphsim.run(body)
    assert result.time_course.fired["response"][0] == approx(when)
    many = syphsim.sweep(body, {"gamma": [1] * 40}, measures=["final:I"], curves=False)
    assert many.measures["final:I"] == approx(result.final["I"], rel=1e-4)
    assert syphsim.run(body, solver="ssa", samples=200).final["I"] == approx(result.final["I"], rel=0.15)


def test_an_intervention_that_only_sets_the_burn_in_gets_no_warning():
    result = syphsim.run(fault("warning-burn-in-intervention"))
    assert (result.trajectory["I"][0], result.warnings) == (approx(2500), ())
    text = fault("warning-burn-in-intervention").read_text()
    assert "has no effect" in scenario(text.replace("until: 2020", "until: 2019")).warnings[0]


@pytest.mark.parametrize(
    ("changes", "warned"),
    [
        ({}, []),
        ({"{beta: 0.5}": "{beta: beta/4}", "set: {beta: 2}": "set: {beta: 4*beta}"}, []),
        ({"S: 9990, I: 10": "S: 9500, I: 500"}, ["lock"]),
        ({"set: {beta: 2}": "set: {beta: 1.5}"}, []),
        ({"when: I > 300, set: {beta: 0.5}": "when: I > 5, set: {gamma: 1.1}"}, ["lock"]),
    ],
)
def test_of_a_pair_of_triggers_only_one_that_misses_its_start_gets_a_warning(changes, warned):
    text = fault("warning-on-off-triggers").read_text()
    for old, new in changes.items():
        text = text.replace(old, new)
    assert [warning.split("'")[1] for warning in syphsim.run(scenario(text)).warnings] == warned


@pytest.mark.parametrize("start", [0, 2020])
@pytest.mark.parametrize("width", [0.01, 0.1, 0.37])
def test_no_window_of_a_repeating_switch_is_missed(start, width):
    body = {"compartments": ["X"], "flows": [{"to": "X", "rate": f"mod(t, 1) < {width}"}], "start": start}
    for years in (7, 20, 33, 50):
        edges = np.unique(Dynamics(syphsim.load(body | {"horizon": years})).edges()) - start
        assert edges[1::2] == approx(np.arange(years) + width)
