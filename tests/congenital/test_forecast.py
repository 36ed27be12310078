import numpy as np
import pandas as pd
import pytest
from pytest import approx
from scipy.special import expit
from scipy.stats import poisson

import syphsim
from syphsim import InputError
from syphsim.congenital.counts import FINAL_RECORDS, KINDS
from tests.support import ROOT, command, json_of

BRAZIL = pd.read_csv(FINAL_RECORDS)
STATES = ROOT / "scenarios/congenital/brazil-states-2010-2020.csv"


def forecast(table, **options):
    table.to_csv("counts.csv", index=False)
    return syphsim.congenital_forecast("counts.csv", **options)


def hidden_from(year):
    table = BRAZIL[BRAZIL["year"] <= year].astype(float)
    table.loc[table["year"] == year, list(KINDS)] = np.nan
    return table


def test_the_coverage_is_repeated_as_it_was_given():
    shown = command("congenital", "forecast", "--diagnosed", 0.996, "--treated", 0.955, "--no-plots").stdout
    assert "With 99.6% diagnosed and 95.5% treated" in shown


def test_the_backtest_beside_the_other_methods():
    errors = forecast(hidden_from(2021), backtest=5).backtest.mape
    assert (errors["carry_forward"], errors["paper"]) == approx((11.9, 6.5), abs=0.05)


def test_the_default_forecast_is_scored_at_its_own_task_and_beats_the_last_count():
    scores = json_of("congenital", "forecast", "--diagnosed", 0.95)["backtest"]["horizons"]
    assert [(score["horizon"], score["maternal_given"]) for score in scores] == [(1, False), (2, False), (3, False)]
    assert [score["mape"]["last_count"] for score in scores] == approx([8.4, 12.3, 11.0], abs=0.05)
    assert all(score["mape"]["forecast"] < score["mape"]["last_count"] for score in scores)


@pytest.mark.parametrize("given", [False, True])
def test_the_states_beat_both_naive_forecasts_with_calibrated_intervals(given):
    table = pd.read_csv(STATES)
    awaited = table.query("year == 2020").assign(year=2021, **dict.fromkeys(KINDS, np.nan))
    first = forecast(pd.concat([table, awaited]) if given else table).backtest.scores[0]
    assert (first.counts, first.maternal_given, first.best) == (8 * 27, given, "forecast")
    assert 0.92 <= first.coverage <= 0.98


def test_the_interval_score_and_a_naive_winner():
    cases = [100, 200, 300, 400, 400, 400, 400]
    table = pd.DataFrame({"year": range(2010, 2017), "maternal": 1000, KINDS[0]: 0, KINDS[1]: cases, KINDS[2]: 0})
    record = forecast(table, years=1, backtest=3).backtest
    assert (record.scores[0].best, record.mape["last_count"], record.coverage) == ("last_count", 0, 1)
    assert record.scores[0].interval_score == approx((record.table["upper"] - record.table["lower"]).mean() / 4)
    shown = command("congenital", "forecast", "counts.csv", "--backtest", 3, "--no-plots").stdout
    assert "Repeating the last count did better" in shown


def test_the_backtest_names_the_regions_that_it_leaves_out():
    late = BRAZIL.query("year == 2023").assign(region="late")
    assert forecast(pd.concat([BRAZIL.assign(region="all"), late])).backtest.left_out == ["late"]


def test_a_renamed_region_gives_a_warning():
    renamed = BRAZIL.assign(region=np.where(BRAZIL["year"] < 2015, "old", "new"))
    assert "no count in 2023 for old" in forecast(renamed).warnings[0]


def test_a_year_that_is_marked_incomplete_is_not_used_for_training():
    part = BRAZIL.assign(incomplete=BRAZIL["year"] == 2023)
    part.loc[part["incomplete"], ["maternal", *KINDS]] //= 3
    result, without = forecast(part, years=1), forecast(BRAZIL[:-1], years=1)
    assert result.table[["year", "expected", "upper"]].equals(without.table[["year", "expected", "upper"]])
    assert "2023" in result.warnings[0]
    assert "The maternal count falls" in forecast(part.drop(columns="incomplete")).warnings[0]


@pytest.mark.parametrize("year", [2016, 2018, 2020])
def test_the_backtest_uses_past_years_only(year):
    ahead = forecast(BRAZIL[BRAZIL["year"] < year]).table
    later = forecast(BRAZIL).backtest.all_rows.query("year - horizon == @year - 1")
    assert later["forecast"].tolist() == approx(ahead["expected"].tolist())
    (row,) = forecast(hidden_from(year)).table.to_dict("records")
    tested = forecast(hidden_from(2023)).backtest.table.set_index("year").loc[year]
    assert (row["year"], row["maternal_projected"]) == (year, False)
    assert (row["expected"], row["lower"], row["upper"]) == approx(tested[["forecast", "lower", "upper"]].tolist())
    assert row["lower"] < tested["observed"] < row["upper"]
    assert row["upper"] - row["lower"] > 10 * np.sqrt(row["expected"])  # far more than token noise


def _regions(count, size, seed):
    random, years = np.random.default_rng(seed), 15
    maternal = random.poisson(size, (count, years))
    drift = random.normal(-0.1, 0.03, (count, 1))
    cases = random.binomial(maternal, expit(0.5 + random.normal(drift, 0.08, (count, years)).cumsum(axis=1)))
    rows = {
        "region": np.repeat(np.arange(count), years),
        "year": np.tile(np.arange(2000, 2000 + years), count),
        "maternal": maternal.ravel(),
    }
    return pd.DataFrame(rows | dict(zip(KINDS, random.multinomial(cases.ravel(), [0.05, 0.5, 0.45]).T, strict=True)))


@pytest.mark.parametrize(("count", "size", "most"), [(1500, 0.7, 1), (200, 30, 0.99), (200, 20_000, 0.99)])
def test_intervals_cover_simulated_regions_of_any_size(count, size, most):
    result = forecast(_regions(count, size, 1), backtest=3)
    assert 0.92 <= result.backtest.coverage <= most
    assert result.backtest.table["forecast"].sum() == approx(result.backtest.table["observed"].sum(), rel=0.1)
    table = result.table
    assert len(table) == 3 * count
    assert ((table["lower"] >= 0) & (table["lower"] <= table["expected"]) & (table["expected"] <= table["upper"])).all()


def test_a_steady_trend_is_continued_and_stays_a_probability():
    cases = (1e7 * expit(1 - 0.5 * np.arange(12))).round()
    table = pd.DataFrame({"year": 2000 + np.arange(12), "maternal": 1e7, KINDS[0]: 0, KINDS[1]: cases, KINDS[2]: 0})
    ahead = forecast(table[:9], years=30).table
    assert ahead["expected"][:3].tolist() == approx(cases[9:], rel=0.03)
    assert ahead["share"].between(0, 1).all()


def test_a_forecast_is_robust_to_one_bad_year_or_region():
    spoiled = BRAZIL.assign(maternal=BRAZIL["maternal"].mask(BRAZIL["year"] == 2018, 6314))
    result, clean = forecast(spoiled), forecast(BRAZIL).table
    assert "more congenital than maternal cases in 2018" in result.warnings[0]
    assert result.table["expected"][0] == approx(clean["expected"][0], rel=0.05)
    empty, wrong = BRAZIL.assign(maternal=0, **dict.fromkeys(KINDS, 0)), BRAZIL.assign(maternal=1)
    regions = pd.concat(
        [part.assign(region=name) for name, part in (("good", BRAZIL), ("empty", empty), ("wrong", wrong))]
    )
    first = forecast(regions, diagnosed=0.9).table.query("year == 2024").set_index("region")
    assert first["expected"].tolist() == [
        approx(clean["expected"][0], rel=0.01),
        approx(0, abs=0.2),
        approx(clean["expected"][0], rel=0.01),  # its cases are right, whatever its maternal count
    ]
    assert first[["share", "diagnosed", "treated"]].stack().dropna().between(0, 1).all()


def test_what_if_coverage_and_the_elimination_target():
    (row,) = forecast(hidden_from(2020), diagnosed=1, treated=0).table.to_dict("records")
    assert (row["what_if"], row["averted"]) == approx((0.8 * 65_443, row["expected"] - 0.8 * 65_443))
    assert (row["rate_per_1000"], row["times_target"]) == approx(np.array([1, 2]) * 1000 * row["expected"] / 2_730_145)
    (same,) = forecast(hidden_from(2020), diagnosed=row["diagnosed"]).table.to_dict("records")
    assert same["averted"] == approx(0, abs=1e-6)
    assert same["lower"] <= same["what_if_lower"] < same["what_if"] < same["what_if_upper"] <= same["upper"]


def test_the_what_if_interval_includes_only_the_remaining_uncertainty():
    (known,) = forecast(hidden_from(2020), diagnosed=1, treated=0).table.to_dict("records")
    ends = (known["what_if_lower"], known["what_if_upper"])
    assert ends == approx(poisson.interval(0.95, 0.8 * 65_443), abs=2)
    ahead = forecast(BRAZIL, diagnosed=1, treated=0, years=1).table.iloc[0]
    assert ahead["what_if_upper"] / ahead["what_if"] == approx(ahead["upper"] / ahead["expected"], rel=0.01)


def test_a_row_to_forecast_is_not_taken_for_a_footnote():
    names = ["Rio Grande do Sul", "Fonte Boa"]
    rows = forecast(
        pd.concat([hidden_from(2020).drop(columns="live_births").assign(region=name) for name in names])
        .set_index("region")
        .reset_index()
    ).table
    assert rows[["region", "year", "maternal"]].values.tolist() == [[name, 2020, 65_443] for name in names]


def test_a_table_as_a_spreadsheet_saves_it():
    text = (
        BRAZIL.rename(columns=lambda name: name.replace("_", " ").title())
        .rename(columns={"Year": "Ano"})
        .set_index("Ano")
    )
    text = text.map(lambda count: f"{count:,}".replace(",", "."))
    for layout in (text, text.T):
        layout.to_csv("saved.csv", sep=";", encoding="utf-16")
        assert syphsim.congenital_forecast("saved.csv").table.equals(syphsim.congenital_forecast().table)


@pytest.mark.parametrize(
    ("table", "options", "message"),
    [
        (BRAZIL.drop(columns="maternal"), {}, "no column 'maternal'"),
        (BRAZIL.replace(5722, -1), {}, "not a count"),
        (BRAZIL.replace(2008, 2007), {}, "appears twice"),
        (BRAZIL.assign(maternal=1), {}, "no year"),
        (BRAZIL, {"treated": 95}, "0.95 for 95%"),
    ],
)
def test_bad_input(table, options, message):
    with pytest.raises(InputError, match=message):
        forecast(table, **options)
