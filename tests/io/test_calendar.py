import datetime

import numpy as np
import pandas as pd
import pytest
import yaml
from pytest import approx

import syphsim
from syphsim import InputError
from syphsim.model.calendar import DAYS, Calendar
from syphsim.report.commands import run_plots
from tests.support import SCENARIOS, fault, json_of, model, scenario, write

CLOCK = """
model:
  compartments: [X]
  parameters: {k: 1, t0: 0, delay: 0}
  flows: [{name: ticks, to: X, rate: k}]
"""
YEARLY = CLOCK + "time_unit: year\nstart: 2010\nhorizon: 20\n"


def begins(text, **values):
    loaded = scenario(text, **values)
    return loaded.window(loaded.interventions[0])[0]


def test_a_date_is_not_a_subtraction():
    result = syphsim.run(fault("date-as-subtraction"))
    assert (result.totals["infection"], result.warnings) == (approx(6959.9, abs=0.05), ())


def test_the_alberta_policy_from_july():
    policy = {"extends": str(SCENARIOS / "alberta" / "fitted.yaml")}
    policy["interventions"] = [{"from": datetime.date(2022, 7, 1), "scale": {"gamma": 1.5}}]
    result = syphsim.compare([SCENARIOS / "alberta" / "fitted.yaml", policy], samples=2)
    assert result.arms[1].averted["new_infections"] == approx(96_771, rel=1e-3)


@pytest.mark.parametrize(
    ("written", "day"),
    [
        *((text, 181) for text in ("2015-07-01", "2015-07", "2015/07/01", "2015-7-1", "07/2015", "July 2015")),
        *((text, 181) for text in ("1 Jul 2015", "2015Q3", "2015-07-01T00:00", "2015–07–01")),
        *((text, 205) for text in ("25/07/2015", "07/25/2015", "25.07.2015", "2015-07-01 + 24/365")),
    ],
)
def test_dates_as_people_write_them(written, day):
    assert begins(YEARLY + f"interventions: [{{from: '{written}', scale: {{k: 2}}}}]") == approx(
        2015 + day / 365, abs=1e-9
    )


@pytest.mark.parametrize(
    ("written", "message"),
    [
        ("01/07/2015", "2015-07-01 or 2015-01-07"),
        ("2015-02-30", "no such date"),
        ("2015-13-01", "no such date"),
        *(
            (text, "looks like a date")
            for text in ("2010-11", "2015/16", "2015-2016", "2020-5", "01/07/15", "2015-07 + 1")
        ),
    ],
)
def test_a_date_with_two_readings_or_none_is_refused(written, message):
    with pytest.raises(InputError, match=message) as caught:
        scenario(YEARLY + f"interventions: [{{from: '{written}', scale: {{k: 2}}}}]")
    assert caught.value.place.line == 9


def test_arithmetic_that_resembles_a_date_stays_arithmetic():
    loaded = scenario(YEARLY + "parameters: {k: 3/10/2000, delay: 2000-10}\ninitial_conditions: {X: 2000-10-10}")
    assert (loaded.values["k"], loaded.values["delay"], loaded.values["X"]) == approx((1.5e-4, 1990, 1980))
    assert begins(YEARLY + "interventions: [{from: 2020 - 5, scale: {k: 2}}]") == 2015
    assert scenario(CLOCK + "horizon: 2030-2010").horizon == 20
    assert "read as a date" in scenario(YEARLY + "parameters: {k: 2000-10-10}").warnings[0]


def test_a_parameter_can_be_a_date_everywhere():
    text = YEARLY + "interventions: [{from: t0 + delay, scale: {k: 2}}]\n"
    assert begins(text, t0="2016-07-02") == approx(2016.5)
    with pytest.raises(InputError, match="looks like a date"):
        scenario(text, t0="25/12/2016")
    spread = scenario(text + "uncertainty: {t0: [2015-01-01, 2016-07-02]}").uncertainty["t0"]
    assert spread.numbers == approx((2015, 2016.5))
    rows = json_of(
        "sweep", "t0", "2015-01-01,2016-07-02", "--scenario", "scenario.yaml", "--measure", "final:X", "--no-plots"
    )
    assert [row["final:X"] for row in rows["rows"]] == approx([35, 33.5])
    in_a_rate = model([" -> X: max(0, t - 2012-01-01)"], {"X": 0}, start=2010, horizon=4, time_unit="year")
    assert syphsim.run(in_a_rate).final["X"] == approx(2)


@pytest.mark.parametrize(
    ("unit", "expected"), [("day", 60), ("weeks", 60 / 7), ("month", 2), ("quarter", 2 / 3), ("hour", 1440)]
)
def test_other_units_count_from_the_start(unit, expected):
    loaded = scenario(CLOCK + f"time_unit: {unit}\nstart: 2020-01-01\nend: 2020-03-01")
    assert (loaded.start, loaded.end) == (0, approx(expected))
    assert scenario(CLOCK + f"time_unit: {unit}\nend: 2020-03-01", start="2020-01-01").end == approx(expected)


@pytest.mark.parametrize("unit", DAYS)
def test_a_date_survives_a_round_trip(unit):
    origin = datetime.datetime(2019, 1, 31)
    calendar = Calendar(unit, None if unit == "year" else origin)
    for days in np.random.default_rng(0).integers(-4000, 9000, 200).tolist():
        moment = origin + datetime.timedelta(days)
        assert calendar.moment(calendar.time(moment)) == moment


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("start: 2010-01-01\nhorizon: 5", "time_unit"),
        ("horizon: 5\nparameters: {t0: 2015-07-01}", "time_unit"),
        ("time_unit: day\nend: 2020-03-01", "`start` is not a date"),
        ("time_unit: year\nend: 2020-03-01", "starts in the year 0"),
        ("time_unit: year\nstart: 2010\nhorizon: 2030-12-31", "write `end`"),
        ("start: 2010\nend: 2020\nhorizon: 10", "both `end` and `horizon`"),
        ("start: 2010\nend: 10", "ends at 10, and starts at 2010"),
        ("horizon: 5\nsolver: {runs: 2020-01-01}", "not a time"),
    ],
)
def test_dates_that_cannot_be_placed(text, message):
    with pytest.raises(InputError, match=message):
        scenario(CLOCK + text)


def test_a_scenario_cannot_contradict_its_models_unit():
    with pytest.raises(InputError, match="per day"):
        syphsim.load({"model": "vertical", "time_unit": "year"})
    assert syphsim.load({"model": "vertical", "time_unit": "Days"}).model.time_unit == "day"


def test_a_year_among_days_gets_a_warning():
    text = CLOCK + "time_unit: day\nstart: 2015-01-01\nend: 2025-01-01\ninterventions: [{from: 2020, scale: {k: 2}}]"
    assert "write 2020-01-01" in scenario(text).warnings[0]


def test_end_and_horizon_replace_each_other():
    write("base.yaml", CLOCK + "start: 2010\nend: 2030")
    assert scenario("extends: base.yaml\nstart: 2020").horizon == 10
    assert scenario("extends: base.yaml\nhorizon: 5").end == 2015
    assert syphsim.load("seirs", {"end": "2030-01-01"}).horizon == 19


def test_tables_gain_dates_and_the_resolved_scenario_keeps_them():
    write("s.yaml", CLOCK + "time_unit: day\nstart: 2020-02-27\nend: 2020-03-02\noutput_step: 2")
    data = json_of("run", "s.yaml", "--out", "out", "--no-plots")
    assert list(pd.read_csv("out/trajectory.csv")["date"]) == ["2020-02-27", "2020-02-29", "2020-03-02"]
    assert list(pd.read_csv("out/flows.csv")["end_date"]) == ["2020-02-29", "2020-03-02"]
    with open("out/scenario.yaml") as file:
        stored = yaml.safe_load(file)
    assert (stored["format"], stored["end"], data["end_date"]) == (2, "2020-03-02", "2020-03-02")
    assert syphsim.run("out/scenario.yaml").final == data["final"] == {"X": approx(4)}


def test_a_scenario_without_dates_keeps_its_columns_and_its_format():
    json_of("run", write("s.yaml", YEARLY + "add: {parameters: {rho: 1}}"), "--out", "out", "--no-plots")
    assert list(pd.read_csv("out/trajectory.csv")) == ["time", "X", "Rt"]
    with open("out/scenario.yaml") as file:
        assert yaml.safe_load(file)["format"] == 1


@pytest.mark.parametrize(
    ("text", "label", "tick"),
    [(YEARLY, "Year", "2020"), (CLOCK + "time_unit: week\nstart: 2019-10-07\nhorizon: 30", "Date", "Jan\n2020")],
)
def test_calendar_axes(text, label, tick):
    figure = next(run_plots.plots(syphsim.run(scenario(text)))).figure
    figure.draw_without_rendering()
    assert figure.axes[0].get_xlabel() == label
    assert tick in [mark.get_text() for mark in figure.axes[0].get_xticklabels()]


def test_pi_is_built_in_unless_the_model_has_its_own():
    assert syphsim.run(model([" -> X: sin(pi*t)"], {"X": 0}, horizon=1)).final["X"] == approx(2 / np.pi)
    assert syphsim.run(model([" -> X: pi"], {"X": 0}, (), {"pi": 5}, horizon=1)).final["X"] == approx(5)
