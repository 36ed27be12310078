"""When each row of a table is compared with the model."""

import pytest
from pytest import approx

import syphsim
from syphsim import InputError
from syphsim.errors import collect_warnings
from syphsim.inference.problem import set_up
from tests.support import fault, model, write


def fitted(name):
    return syphsim.fit(fault(name), samples=0, starts=3)


def test_weeks_against_a_model_in_days():
    result = fitted("weeks-read-as-days")
    assert (result.estimates, result.warnings) == (approx({"beta": 0.1996, "gamma": 0.0996}, abs=1e-4), ())


@pytest.mark.parametrize("name", ["year-end-level", "year-ending-march"])
def test_dates_that_close_a_year(name):
    result = fitted(name)
    assert (result.estimates, result.warnings) == (approx({"beta": 1.5, "I": 100}, rel=1e-3), ())


def test_periods_of_uneven_length():
    result = fitted("uneven-periods")
    assert (result.r0, result.estimates["I"]) == approx((2, 10), rel=5e-3)
    assert "period: between-rows" in result.warnings[0]


def test_a_running_total_is_not_summed_again():
    result = fitted("already-cumulative")
    assert result.r0 == approx(1.504, abs=1e-3)
    assert "kind: running-total" in result.warnings[0]


DAYS = {"time_unit": "day", "start": "2020-01-01", "horizon": 1500}
YEARS = {"time_unit": "year", "start": 2010, "horizon": 15}


def read(table, top, **keys):
    """From a table written as `header: label=value label=value`, each row's start, end and value, and the warnings."""
    header, _, rows = table.partition(": ")
    rows = [row.replace("_", " ").replace("=", ",") if "=" in row else f"{row},5" for row in rows.split()]
    write("data.csv", "\n".join([header if "," in header else f"{header},n", *rows]))
    plan = {"parameters": {"k": [0, 9]}, "data": [{"file": "data.csv", "observes": "outside_to_X", **keys}]}
    with collect_warnings() as warnings:
        data = set_up(model([" -> X: k"], {"X": 0}, (), {"k": 1}, **{"horizon": None} | top, fit=plan), 0)[1]
    return data, " ".join(warnings)


@pytest.mark.parametrize(
    ("table", "top", "keys", "starts", "ends"),
    [
        ("time (weeks): 0 1 2", DAYS, {}, [0, 7, 14], [7, 14, 21]),
        ("week: 1 2", DAYS, {"dated": "end"}, [0, 7], [7, 14]),
        ("week: 0 7", DAYS, {"time_unit": "day"}, [0, 7], [7, 14]),
        ("month: 0 6", YEARS, {}, [2010, 2010.5], [2010.5, 2011]),
        ("date: 2020-01-06 2020-01-13", DAYS, {}, [5, 12], [12, 19]),
        ("week_ending: 2020-01-11 2020-01-18", DAYS, {}, [4, 11], [11, 18]),
        ("month: 2020-01 2020-02", DAYS, {}, [0, 31], [31, 60]),
        ("date: 2020-01-31 2020-02-29", DAYS, {}, [0, 31], [31, 60]),
        ("year: 2020 2021", DAYS, {}, [0, 366], [366, 731]),
        ("week: 2020-W53 2021-W01", DAYS, {}, [362, 369], [369, 376]),
        ("epiweek: 2020-W02 2020-W03", DAYS, {}, [4, 11], [11, 18]),
        ("day: 0 3 7 10 14", DAYS, {}, [0, 3, 7, 10, 14], [3, 7, 10, 14, 17]),
        ("day: 0 14 21", DAYS, {"period": "between-rows"}, [0, 14, 21], [14, 21, 28]),
        ("day: 10 20", DAYS, {"period": 4, "dated": "middle"}, [8, 18], [12, 22]),
        ("date: 2010-12-31 2011-12-31", YEARS, {}, [2010, 2011], [2011, 2012]),
        ("date: 2011-06-30 2012-06-30", YEARS, {"dated": "end"}, [2010.5, 2011.5], [2011.5, 2012.5]),
        ("date: 2010-04-01 2011-04-01", YEARS, {}, [2010.25, 2011.25], [2011.25, 2012.25]),
        ("year: 2010-11 2011-12", YEARS, {"year_starts": "july"}, [2010.5, 2011.5], [2011.5, 2012.5]),
        ("period: 2010 2011Q1 2011Q2", YEARS, {}, [2010, 2011, 2011.25], [2011, 2011.25, 2011.5]),
        ("year: 2010 2011", YEARS, {"kind": "level", "dated": "middle"}, [2010.5, 2011.5], [2010.5, 2011.5]),
        ("day: 3 10 11 40", DAYS, {"kind": "level"}, [3, 10, 11, 40], [3, 10, 11, 40]),
        ("day: 0=0 7=5 21=9", DAYS, {"kind": "running-total"}, [0, 7], [7, 21]),
        ("year: 2009=90 2010=95 2011=99", YEARS, {"kind": "running-total"}, [2010, 2011], [2011, 2012]),
        ("year: 2010", {"time_unit": "year", "start": 2010, "end": "2010-12-31"}, {}, [2010], [2011]),
    ],
)
def test_each_rows_period(table, top, keys, starts, ends):
    data, warnings = read(table, top, **keys)
    assert (data.times, data.ends, warnings) == (approx(starts, abs=1e-9), approx(ends, abs=1e-9), "")


@pytest.mark.parametrize(
    ("table", "top", "keys", "key"),
    [
        ("day: 0 7 21 28", DAYS, {}, "period: between-rows"),
        ("week: 1 2 3", DAYS, {}, "dated: end"),
        ("year: 2010 2011", YEARS, {"dated": "end"}, "`dated` cannot move"),
        ("year: 2010/11 2011/12", YEARS, {}, "year_starts"),
        ("day: 0=1 1=3 2=4 3=8 4=9", DAYS, {"kind": "cumulative"}, "kind: running-total"),
        ("day: 0=3 1=4 2=8", DAYS, {"kind": "running-total"}, "dated: start"),
        ("year: 2010=900 2011=910 2012=925", YEARS, {"kind": "running-total"}, "move `start`"),
        ("day: 0 0 1", DAYS, {}, "replicates: true"),
    ],
)
def test_two_readings_get_a_warning_that_names_the_key(table, top, keys, key):
    assert key in read(table, top, **keys)[1]


@pytest.mark.parametrize(
    ("table", "top", "keys", "message"),
    [
        ("date: 2020-01-06 2020-01-13", {"time_unit": "day", "horizon": 50}, {}, "start: 2020-01-01"),
        ("week: 0 300", DAYS, {}, "read as weeks"),
        ("day,sex,n: 0=f=1 0=m=2 1=f=3 1=m=4", DAYS, {}, "told apart by sex(?s:.*)replicates: true"),
        ("day: 1=5 2=4", DAYS, {"kind": "running-total", "method": "poisson"}, "falls at 2"),
        ("day: 1=5 1=6", DAYS, {"kind": "running-total"}, "appears twice"),
        ("day: 1=5 2=0", DAYS, {"method": "lognormal"}, "for 2 is 0"),
        ("day,n,m: 1=5=9 2=7=6", DAYS, {"value": "n", "out_of": "m", "kind": "level"}, "more than were tested"),
        ("day: 1 2", DAYS, {"method": "binomial", "kind": "level"}, "out_of"),
        ("day: 1 2", DAYS, {"method": "poisson", "sd": 2}, "has no `sd`"),
    ],
)
def test_bad_input(table, top, keys, message):
    with pytest.raises(InputError, match=message):
        read(table, top, **keys)


def test_several_rows_at_one_time():
    data, warnings = read("day,replicate,n: 1=a=5 1=b=6 2=a=7", DAYS, kind="level", observes="X")
    assert (list(data.times), list(data.values), warnings) == ([1, 1, 2], [5, 6, 7], "")


def test_running_totals_become_counts_by_period():
    assert list(read("year: 2009=90 2010=95 2011=99", YEARS, kind="running-total")[0].values) == [5, 4]
