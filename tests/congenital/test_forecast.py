import numpy as np
import pandas as pd
import pytest
from pytest import approx
from scipy.special import expit

import syphsim
from syphsim import InputError
from syphsim.congenital.counts import FINAL_RECORDS, KINDS
from tests.support import command, json_of

BRAZIL = pd.read_csv(FINAL_RECORDS)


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
    errors = json_of("congenital", "forecast", "--diagnosed", 0.95)["backtest"]["mape"]
    assert (errors["carry_forward"], errors["paper"]) == approx((11.9, 6.5), abs=0.05)
    assert errors["forecast"] <= 5


@pytest.mark.parametrize("year", [2016, 2018, 2020])
def test_the_backtest_uses_past_years_only(year):
    (row,) = forecast(hidden_from(year)).table.to_dict("records")
    tested = forecast(BRAZIL).backtest.table.set_index("year").loc[year]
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


def test_one_bad_year_or_region_does_not_sink_a_forecast():
    spoiled = BRAZIL.assign(maternal=BRAZIL["maternal"].mask(BRAZIL["year"] == 2018, 6314))
    result, clean = forecast(spoiled), forecast(BRAZIL).table
    assert "more congenital than maternal cases in 2018" in result.warnings[0]
    assert result.table["expected"][0] == approx(clean["expected"][0], rel=0.05)
    empty, wrong = BRAZIL.assign(maternal=0, **dict.fromkeys(KINDS, 0)), BRAZIL.assign(maternal=1)
    regions = pd.concat(
        [part.assign(region=name) for name, part in (("good", BRAZIL), ("empty", empty), ("wrong", wrong))]
    )
    first = forecast(regions, diagnosed=0.9).table.query("year == 2021").set_index("region")
    assert first["expected"].tolist() == [
        approx(clean["expected"][0], rel=0.01),
        approx(0, abs=0.2),
        approx(0.5, abs=0.5),
    ]
    assert first[["share", "diagnosed", "treated"]].stack().between(0, 1).all()


def test_what_if_coverage_and_the_elimination_target():
    (row,) = forecast(hidden_from(2020), diagnosed=1, treated=0).table.to_dict("records")
    assert (row["what_if"], row["averted"]) == approx((0.8 * 65_443, row["expected"] - 0.8 * 65_443))
    assert (row["rate_per_1000"], row["times_target"]) == approx(np.array([1, 2]) * 1000 * row["expected"] / 2_730_145)
    (same,) = forecast(hidden_from(2020), diagnosed=row["diagnosed"]).table.to_dict("records")
    assert same["averted"] == approx(0, abs=1e-6)


def test_a_row_to_forecast_is_no_footnote_however_its_region_is_named():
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
        (BRAZIL.replace(2008, 2007), {}, "comes twice"),
        (BRAZIL.assign(maternal=1), {}, "no year"),
        (BRAZIL, {"treated": 95}, "0.95 for 95%"),
    ],
)
def test_bad_input(table, options, message):
    with pytest.raises(InputError, match=message):
        forecast(table, **options)
