"""Forecasts of congenital cases that use past years only, with their own record beside them."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
import pandas as pd

from syphsim import limits
from syphsim.arrays import Array
from syphsim.congenital import rates
from syphsim.congenital.backtest import Backtest, Task, backtest
from syphsim.congenital.counts import Counts
from syphsim.congenital.coverage import Coverage, what_if
from syphsim.congenital.forecaster import Forecaster
from syphsim.congenital.trend import WINDOW
from syphsim.errors import InputError, Place, listing
from syphsim.reportable import Reportable

TARGET_PER_1000 = 0.5  # WHO: at most 50 cases per 100,000 live births
_FALL = 0.6  # a last year below this share of the one before may be only part of a year


@dataclass(frozen=True)
class Forecast(Reportable, report="congenital_forecast"):
    """`table` has a row for each region and year that is forecast."""

    counts: Counts
    table: pd.DataFrame
    backtest: Backtest
    coverage: Coverage | None
    warnings: tuple[str, ...]


def forecast(counts: Counts, years: int | None, coverage: Coverage, backtest_years: int) -> Forecast:
    if not 1 <= (3 if years is None else years) <= limits.FORECAST_YEARS:
        raise InputError(f"{years} years is out of range.", f"Forecast from 1 to {limits.FORECAST_YEARS} years ahead.")
    warnings = [*counts.warnings, *_doubts(counts, coverage)]
    _require_a_past(counts, coverage, warnings)
    counts, wanted = _wanted(counts, years)
    forecaster = Forecaster(counts)
    table, spots, tasks = _predict(counts, forecaster, wanted, warnings)
    if coverage.asked:
        table = table.assign(**what_if(counts, spots, table, coverage))
    births = pd.DataFrame(counts.births).ffill(axis=1).to_numpy()[spots]
    if np.isfinite(births).any():
        table = _with_rates(table, births)
    record = backtest(counts, forecaster, tasks, backtest_years, coverage.pumlc)
    return Forecast(counts, table, record, coverage if coverage.asked else None, tuple(warnings))


def _doubts(counts: Counts, coverage: Coverage) -> list[str]:
    found = [*rates.impossible(counts, "those maternal counts are not relied on"), *_sudden_falls(counts)]
    known = np.flatnonzero(np.isfinite(counts.congenital).any(axis=0))
    if coverage.asked and len(known):  # only the last year's mix of cases is used, and only by the what-if
        found += rates.unexplained(counts, coverage.pumlc, np.arange(len(counts.years)) == known[-1])
    if len(known) and (silent := np.flatnonzero(np.isnan(counts.congenital[:, known[-1]]))).size and counts.regions:
        names = listing((counts.regions[row] for row in silent), 6)
        found.append(f"There is no count in {counts.years[known[-1]]} for {names}. If that is an old name, replace it.")
    if 0 < len(known) <= WINDOW:
        found.append("With fewer than five years to learn from, the trend and its intervals rest partly on assumption.")
    return found


def _sudden_falls(counts: Counts) -> list[str]:
    found = []
    for name, values in (("maternal", counts.maternal), ("congenital", counts.congenital)):
        known = np.flatnonzero(np.isfinite(values).any(axis=0))[-2:]
        before, last = (
            values[np.isfinite(values[:, known]).all(axis=1)][:, known].sum(axis=0) if len(known) == 2 else (0, 0)
        )
        if last < _FALL * before and before - last > 4 * np.sqrt(before + last):
            found.append(
                f"The {name} count falls from {before:,.0f} to {last:,.0f} in {counts.years[known[1]]}, and is used as "
                "it is. If that year is incomplete, remove it, or mark it true in a column named `incomplete`."
            )
    return found


def _require_a_past(counts: Counts, coverage: Coverage, warnings: list[str]) -> None:
    cases, place = counts.congenital, Place(str(counts.file))
    paired = np.isfinite(cases + counts.maternal)
    if not np.isfinite(cases).any() or (paired.any() and (cases > counts.maternal)[paired].all()):
        remedy = "A year needs all three congenital counts, and no more of them than maternal cases."
        raise InputError("no year of the table can be learnt from.", " ".join([*warnings, remedy]), place)
    if coverage.asked and not paired.any():
        raise InputError("what-if coverage needs maternal counts.", "Fill in the `maternal` column.", place)


def _wanted(counts: Counts, years: int | None) -> tuple[Counts, Array]:
    """The table with room for the years ahead, and which regions and years to forecast."""
    last = int(counts.years[np.isfinite(counts.congenital).any(axis=0)][-1])
    awaited = np.isfinite(counts.maternal) & np.isnan(counts.kinds).all(axis=0)
    ahead = years or (0 if awaited[:, counts.years > last].any() else 3)
    counts = counts.until(last + ahead)
    awaited = np.isfinite(counts.maternal) & np.isnan(counts.kinds).all(axis=0) & ~counts.marked
    awaited |= np.isfinite(counts.maternal) & counts.marked & (counts.years > last)
    return counts, awaited | ((counts.years > last) & (counts.years <= last + ahead))


def _predict(
    counts: Counts, forecaster: Forecaster, wanted: Array, warnings: list[str]
) -> tuple[pd.DataFrame, tuple[Array, ...], list[Task]]:
    """Also gives where in the counts each row is, and the tasks that the rows are."""
    columns = {name: np.full(wanted.shape, np.nan) for name in ("expected", "lower", "upper", "maternal")}
    with_cases, with_mothers = (
        np.flatnonzero(np.isfinite(part).any(axis=0)) for part in (counts.congenital, counts.maternal)
    )
    tasks: dict[Task, None] = {}
    for year in np.flatnonzero(wanted.any(axis=0)).tolist():
        if len(earlier := with_cases[with_cases < year]):
            origin = int(earlier[-1])
            found = forecaster.predict(origin, year, int(with_mothers[with_mothers <= year].max(initial=origin)))
            for name, column in columns.items():
                column[:, year] = getattr(found, name)
            projected = found.projected[wanted[:, year] & np.isfinite(found.expected)]
            tasks |= {(year - origin, given): None for given in (True, False) if (projected != given).any()}
    if (lost := wanted & np.isnan(columns["expected"])).any():
        warnings.append(f"Nothing earlier to forecast from for {listing(counts.label(*s) for s in np.argwhere(lost))}.")
    spots = np.nonzero(wanted & ~lost)
    if not len(spots[0]):
        raise InputError("there is no year to forecast.", "Give --years, or add a row with a later maternal count.")
    table = pd.DataFrame({"year": counts.years[spots[1]], **{name: column[spots] for name, column in columns.items()}})
    table["maternal_projected"] = np.isnan(counts.maternal[spots])
    table["share"] = (table["expected"] / table["maternal"].clip(lower=1e-9)).clip(upper=1)
    if counts.regions:
        table.insert(0, "region", np.array(counts.regions)[spots[0]])
    if counts.names:
        table["region_name"] = table["region"].map(counts.names)
    return table, spots, sorted(tasks, key=lambda task: task[0])


def _with_rates(table: pd.DataFrame, births: Array) -> pd.DataFrame:
    per_1000 = 1000 / np.where(births > 0, births, np.nan)
    rate = table["expected"] * per_1000
    table = table.assign(live_births=births, rate_per_1000=rate, times_target=rate / TARGET_PER_1000)
    return table.assign(what_if_rate_per_1000=table["what_if"] * per_1000) if "what_if" in table else table
