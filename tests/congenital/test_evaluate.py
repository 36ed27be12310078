import numpy as np
import pandas as pd
import pytest
from pytest import approx
from scipy import stats

import syphsim
from syphsim import InputError
from syphsim.congenital.counts import FINAL_RECORDS, PAPER_TABLE
from syphsim.congenital.evaluate import final_values
from tests.support import command, json_of

# pumlc, arrangement, cases in 2019 and 2020, MAPE from the equations, and the MAPE that the paper prints.
TABLE_4 = [
    (0.75, "logistic linear linear", 24811, 14997, 1.4031, 1.3987),
    (0.80, "poly3 poly3 poly3", 23587, 15013, 1.1856, 1.1801),
    (0.85, "poly3 poly2 logistic", 23174, 13974, 5.4430, 5.4303),
    (0.90, "poly3 poly2 poly2", 23472, 14397, 3.4171, 3.4481),
    (0.95, "poly3 poly2 poly2", 23720, 14744, 1.7463, 1.7553),
]


def test_all_five_rows_of_table_4():
    data = json_of("congenital", "evaluate", "--out", "out")
    for found, (pumlc, arrangement, first, second, mape, printed) in zip(data["results"], TABLE_4, strict=True):
        assert (found["pumlc"], found["arrangement"]) == (pumlc, arrangement.split())
        assert found["predicted"] == approx({"2019": first, "2020": second}, abs=0.5)
        assert found["mape"] == approx(mape, abs=5e-5) == approx(printed, abs=0.04)
    assert len(pd.read_csv("out/arrangements.csv")) == 5 * 64
    assert pd.read_csv("out/probabilities.csv")[["observed", "fitted"]].stack().dropna().between(0, 1).all()
    runs = pd.read_csv("out/runs.csv").query("pumlc == 0.8 and year == 2019")["congenital_cases"]
    tests = data["results"][1]["tests"]["2019"]
    assert (tests["shapiro_p"], tests["t_p"]) == approx(
        (stats.shapiro(runs).pvalue, stats.ttest_1samp(runs, 23587.266).pvalue), abs=1e-4
    )


def test_it_says_that_the_arrangement_was_chosen_on_the_test_years():
    assert (
        "chosen on the test years"
        in command("congenital", "evaluate", "--no-plots", "--pumlc", "0.8", "--runs", 5).stdout
    )


def test_splitting_tokens_has_the_distribution_of_event_by_event_runs():
    net, share = syphsim.load("congenital", {"p0": 300, "output_step": 20}), 26_452 / 60_830
    split = final_values(net, "congenital_cases", 3000, [1])
    events = syphsim.run(net, solver="ssa", samples=3000).stochastic.runs[["p5", "p7", "p9"]].sum(axis=1)
    assert stats.ks_2samp(split, events).pvalue > 0.01
    for cases in (split, events):
        assert (cases.mean(), cases.var()) == (
            approx(300 * share, abs=0.5),
            approx(300 * share * (1 - share), rel=0.08),
        )
    assert np.array_equal(final_values(net, "congenital_cases", 7, [1]), split[:7])


def test_the_nets_mean_is_the_count_of_2018():
    assert syphsim.run("congenital").final["congenital_cases"] == approx(26_452)


def test_a_year_that_a_pumlc_cannot_explain_is_named_with_one_that_would():
    result = syphsim.congenital_evaluate(FINAL_RECORDS, pumlc=[0.8], runs=3)
    assert "2007 (needs 0.943)" in result.warnings[0]
    assert np.isnan(result.results[0].observed[:, 0]).all()
    with pytest.raises(InputError, match=r"2011 \(needs 0.735\)"):
        syphsim.congenital_evaluate(PAPER_TABLE, pumlc=[0.3])


def test_training_years_are_an_option():
    assert list(syphsim.congenital_evaluate(train=(2011, 2017), pumlc=[0.8], runs=3).results[0].years) == [
        2018,
        2019,
        2020,
    ]
    with pytest.raises(InputError, match="needs 4 training years"):
        syphsim.congenital_evaluate(train=(2017, 2018))
