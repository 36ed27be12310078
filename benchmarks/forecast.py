"""A congenital forecast for as many regions as Brazil has municipalities, on simulated counts."""

import tempfile
from pathlib import Path

import numpy as np
import pandas as pd
from scipy.special import expit

import syphsim
from benchmarks.measure import command, show

REGIONS, YEARS = 5570, 14


def simulated(regions: int) -> pd.DataFrame:
    random, years = np.random.default_rng(1), np.arange(YEARS)
    size = random.lognormal(0, 1.6, (regions, 1)) * np.exp(0.12 * years)
    wander = random.normal(-0.12, 0.1, (regions, YEARS)).cumsum(axis=1)
    maternal = random.poisson(size)
    cases = random.binomial(maternal, expit(random.normal(0.6, 0.6, (regions, 1)) + wander))
    treated, untreated, undiagnosed = random.multinomial(cases.ravel(), [0.05, 0.5, 0.45]).T
    return pd.DataFrame(
        {
            "region": np.repeat([f"place {number}" for number in range(regions)], YEARS),
            "year": np.tile(2007 + years, regions),
            "maternal": maternal.ravel(),
            "congenital_treated": treated,
            "congenital_untreated": untreated,
            "congenital_undiagnosed": undiagnosed,
            "live_births": (200 * size + 10).astype(int).ravel(),
        }
    )


def records(count: int) -> pd.DataFrame:
    """As wide as the Ministry's files."""
    random = np.random.default_rng(1)
    days = pd.Timestamp("2014-01-01") + pd.to_timedelta(random.integers(0, 7 * 365, count), unit="D")
    places = 350_000 + random.integers(0, REGIONS, count)
    fields = {"DT_NOTIFIC": days, "DT_NASC": days, "SG_UF": 35, "ID_MN_RESI": places}
    fields |= {name: random.integers(1, 4, count) for name in ("ANTSIFIL_N", "TRA_ESQUEM")}
    return pd.DataFrame(fields | {f"FIELD_{number}": random.integers(0, 99_999, count) for number in range(58)})


def imports() -> None:
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "records.csv"
        records(160_000).to_csv(path, index=False)
        by_state, by_municipality = (
            command("congenital", "import", "--congenital", path, "--by", level) for level in ("state", "municipality")
        )
    ratio, detail = by_municipality.seconds / by_state.seconds, f"{by_state.megabytes:.0f} MB"
    show("160,000 records by municipality, against by state", ratio, most=1.5, detail=detail)


def main() -> None:
    imports()
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "regions.csv"
        simulated(REGIONS).to_csv(path, index=False)
        cost = command("congenital", "forecast", path, "--diagnosed", 0.95, "--treated", 0.95, repeats=1)
        record = syphsim.congenital_forecast(path).backtest
    show(f"{REGIONS:,} regions of {YEARS} years, in seconds", cost.seconds, most=60, detail=f"{cost.megabytes:.0f} MB")
    show("  share of counts within the 95% interval", record.coverage, least=0.9)
    naive = min(record.mape["carry_forward"], record.mape["last_count"])
    show("  MAPE against the better naive forecast's", record.mape["forecast"] / naive, most=1)
    show(
        "  forecast over observed, all regions together",
        record.table["forecast"].sum() / record.table["observed"].sum(),
    )
