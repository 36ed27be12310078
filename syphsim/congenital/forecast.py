"""The `congenital forecast` study: forecasts from past years only, a what-if at another coverage, and a backtest."""

from __future__ import annotations

import itertools
from dataclasses import dataclass

import numpy as np
import pandas as pd

from syphsim import limits
from syphsim.arrays import Array
from syphsim.congenital import rates
from syphsim.congenital.backtest import Backtest, ForecastTask, backtest, carry_forward
from syphsim.congenital.counts import Counts, is_sudden_fall, years_with_data
from syphsim.congenital.forecaster import TREND_WINDOW, Forecaster, count_interval
from syphsim.errors import InputError, Place, collect_warnings, listing, warn
from syphsim.reportable import Reportable

TARGET_PER_1000 = 0.5  # WHO: at most 50 cases per 100,000 live births
_DEFAULT_YEARS = 3
_BORROWED_CASES = 20.0  # a region's mix of cases is shrunk towards that of all regions, as if by this many cases

_Positions = tuple[Array, ...]
"""The region and the year of each row of the forecast, as positions in the counts."""


@dataclass(frozen=True)
class Coverage:
    """The shares diagnosed in prenatal care, and treated once diagnosed. One that is None stays as forecast."""

    diagnosed: float | None = None
    treated: float | None = None
    pumlc: float = 0.8

    def __post_init__(self) -> None:
        for name in ("diagnosed", "treated", "pumlc"):
            if getattr(self, name) is not None:
                rates.require_probability(name, getattr(self, name), above_zero=name == "pumlc")

    @property
    def asked(self) -> bool:
        """Whether the user asked for a what-if."""
        return self.diagnosed is not None or self.treated is not None


@dataclass(frozen=True)
class Forecast(Reportable, report="congenital_forecast"):
    """A forecast and its backtest. `table` has a row for each region and year that is forecast."""

    counts: Counts
    table: pd.DataFrame
    backtest: Backtest
    coverage: Coverage | None
    warnings: tuple[str, ...]


def forecast(counts: Counts, years: int | None, coverage: Coverage, backtest_years: int) -> Forecast:
    """Forecast so many `years` ahead. The default is the years that have only a maternal count, or else three."""
    if years is not None and not 1 <= years <= limits.FORECAST_YEARS:
        raise InputError(f"{years} years is out of range.", f"Forecast from 1 to {limits.FORECAST_YEARS} years ahead.")
    with collect_warnings() as warnings:
        warn(*counts.warnings)
        _warn_of_weak_data(counts, coverage)
        place = Place(str(counts.file))
        if not _has_a_usable_year(counts):
            remedy = "A year needs all three congenital counts, and no more of them than maternal cases."
            raise InputError("no year of the table can be used for training.", " ".join([*warnings, remedy]), place)
        if coverage.asked and not np.isfinite(counts.congenital + counts.maternal).any():
            raise InputError("what-if coverage needs maternal counts.", "Fill in the `maternal` column.", place)
        counts, wanted = _years_to_forecast(counts, years)
        forecaster = Forecaster(counts)
        table, positions, tasks = _predict(counts, forecaster, wanted)
    if coverage.asked:
        table = table.assign(**_what_if(counts, positions, table, coverage))
    births = carry_forward(counts.births)[positions]
    if np.isfinite(births).any():
        table = _with_rates(table, births)
    scored = backtest(counts, forecaster, tasks, backtest_years, coverage.pumlc)
    return Forecast(counts, table, scored, coverage if coverage.asked else None, tuple(warnings))


def _warn_of_weak_data(counts: Counts, coverage: Coverage) -> None:
    rates.warn_of_impossible_years(counts, "those maternal counts are not relied on")
    _warn_of_sudden_fall("maternal", counts.maternal, counts.years)
    _warn_of_sudden_fall("congenital", counts.congenital, counts.years)
    known = years_with_data(counts.congenital)
    if not len(known):
        return
    last = known[-1]
    if coverage.asked:  # only the last year's mix of cases is used, and only by the what-if
        rates.warn_of_unexplained_years(counts, coverage.pumlc, np.arange(len(counts.years)) == last)
    if absent := list(itertools.compress(counts.regions or (), np.isnan(counts.congenital[:, last]))):
        warn(f"There is no count in {counts.years[last]} for {listing(absent, 6)}. If that is an old name, replace it.")
    if len(known) <= TREND_WINDOW:
        warn("With fewer than five years of data, the trend and its intervals rest partly on assumption.")


def _warn_of_sudden_fall(name: str, values: Array, years: Array) -> None:
    last_two = years_with_data(values)[-2:]
    if len(last_two) < 2:
        return
    pairs = values[:, last_two]
    before, last = pairs[np.isfinite(pairs).all(axis=1)].sum(axis=0)
    if is_sudden_fall(before, last):
        warn(
            f"The {name} count falls from {before:,.0f} to {last:,.0f} in {years[last_two[1]]}, and is used as "
            "it is. If that year is incomplete, remove it, or mark it true in a column named `incomplete`."
        )


def _has_a_usable_year(counts: Counts) -> bool:
    cases = counts.congenital
    has_both = np.isfinite(cases + counts.maternal)
    all_impossible = has_both.any() and (cases > counts.maternal)[has_both].all()
    return bool(np.isfinite(cases).any() and not all_impossible)


def _years_to_forecast(counts: Counts, years: int | None) -> tuple[Counts, Array]:
    """Return the counts with room for the years ahead, and a mask of the regions and years to forecast."""
    last = int(counts.years[years_with_data(counts.congenital)[-1]])
    if years is None:
        has_later_mothers = _has_only_maternal(counts)[:, counts.years > last].any()
        years = 0 if has_later_mothers else _DEFAULT_YEARS
    counts = counts.until(last + years)
    is_later = counts.years > last
    wanted = _has_only_maternal(counts) & ~counts.marked
    wanted |= np.isfinite(counts.maternal) & counts.marked & is_later
    wanted |= is_later & (counts.years <= last + years)
    return counts, wanted


def _has_only_maternal(counts: Counts) -> Array:
    return np.isfinite(counts.maternal) & np.isnan(counts.kinds).all(axis=0)


def _predict(
    counts: Counts, forecaster: Forecaster, wanted: Array
) -> tuple[pd.DataFrame, _Positions, list[ForecastTask]]:
    """Return the table of forecasts, where each row is in the counts, and the tasks that the backtest should repeat."""
    columns = {name: np.full(wanted.shape, np.nan) for name in ("expected", "lower", "upper", "maternal")}
    with_cases = years_with_data(counts.congenital)
    with_mothers = years_with_data(counts.maternal)
    tasks = []
    for year in np.flatnonzero(wanted.any(axis=0)).tolist():
        earlier = with_cases[with_cases < year]
        if not len(earlier):
            continue
        origin = int(earlier[-1])
        maternal_year = int(with_mothers[with_mothers <= year].max(initial=origin))
        predicted = forecaster.predict(origin, year, maternal_year)
        for name, column in columns.items():
            column[:, year] = getattr(predicted, name)
        is_given = ~predicted.projected[wanted[:, year] & np.isfinite(predicted.expected)]
        tasks += [ForecastTask(year - origin, given) for given in (True, False) if given in is_given]
    failed = wanted & np.isnan(columns["expected"])
    if failed.any():
        labels = [counts.label(region, year) for region, year in np.argwhere(failed)]
        warn(f"There is no forecast for {listing(labels)}, because there is no earlier count.")
    positions = np.nonzero(wanted & ~failed)
    tasks = sorted(dict.fromkeys(tasks), key=lambda task: task.horizon)
    return _forecast_table(counts, columns, positions), positions, tasks


def _forecast_table(counts: Counts, columns: dict[str, Array], positions: _Positions) -> pd.DataFrame:
    regions, years = positions
    if not len(years):
        raise InputError("there is no year to forecast.", "Give --years, or add a row with a later maternal count.")
    table = pd.DataFrame({"year": counts.years[years], **{name: column[positions] for name, column in columns.items()}})
    table["maternal_projected"] = np.isnan(counts.maternal[positions])
    table["share"] = (table["expected"] / table["maternal"].clip(lower=1e-9)).clip(upper=1)
    if counts.regions:
        table.insert(0, "region", np.array(counts.regions)[regions])
    if counts.names:
        table["region_name"] = table["region"].map(counts.names)
    return table


def _with_rates(table: pd.DataFrame, births: Array) -> pd.DataFrame:
    """Add the rates per 1,000 live births."""
    per_1000 = 1000 / np.where(births > 0, births, np.nan)
    rate = table["expected"] * per_1000
    table = table.assign(live_births=births, rate_per_1000=rate, times_target=rate / TARGET_PER_1000)
    return table.assign(what_if_rate_per_1000=table["what_if"] * per_1000) if "what_if" in table else table


# What the net says would happen at another coverage of diagnosis and treatment


def _what_if(counts: Counts, positions: _Positions, table: pd.DataFrame, coverage: Coverage) -> dict[str, Array]:
    """Return the what-if columns. The lambdas come from splitting the forecast as in the last known year.

    The intervals follow the forecast to each end of its own, and add Poisson noise. They take pumlc as known.
    A projected maternal count may be what is wrong, so then both it and the share are tried at each end.
    """
    mix = _case_mix(counts, positions)
    expected, maternal, share = (table[name].to_numpy() for name in ("expected", "maternal", "share"))
    pumlc, lambdas, new_share = _at_coverage(share, mix, coverage)
    central = maternal * new_share
    cases = [central]
    averted = [expected - central]
    for end in (table["lower"].to_numpy(), table["upper"].to_numpy()):
        ratio = np.where(expected > 0, end / np.maximum(expected, 1e-12), 1.0)
        _, _, share_at_end = _at_coverage(np.minimum(share * ratio, 1), mix, coverage)
        if_share_differs = maternal * share_at_end
        if_mothers_differ = np.where(table["maternal_projected"], central * ratio, if_share_differs)
        cases += [if_share_differs, if_mothers_differ]
        averted += [end - if_share_differs, end - if_mothers_differ]
    with np.errstate(invalid="ignore"):
        lower, upper = count_interval(central, central - np.min(cases, axis=0), np.max(cases, axis=0) - central)
    return {
        "pumlc": pumlc,
        "diagnosed": lambdas[0],
        "treated": lambdas[1],
        "what_if": central,
        "averted": averted[0],
        "what_if_lower": lower,
        "what_if_upper": np.where(table["maternal_projected"], upper, np.minimum(upper, maternal)),
        "averted_lower": np.min(averted, axis=0),
        "averted_upper": np.max(averted, axis=0),
    }


def _case_mix(counts: Counts, positions: _Positions) -> Array:
    """Return the shares of the three kinds among the cases of each region's last known year."""
    regions, years = positions
    known = np.isfinite(counts.congenital)
    kinds = np.where(known, counts.kinds, 0.0)
    columns = np.arange(known.shape[1])
    latest_by_region = np.maximum.accumulate(np.where(known, columns, 0), axis=1)
    latest_overall = np.maximum.accumulate(np.where(known.any(axis=0), columns, 0))
    overall = kinds.sum(axis=1)[:, latest_overall] + 0.5
    overall_mix = overall / overall.sum(axis=0)
    mix = kinds[:, regions, latest_by_region[positions]] + _BORROWED_CASES * overall_mix[:, years]
    return mix / mix.sum(axis=0)


def _at_coverage(share: Array, mix: Array, coverage: Coverage) -> tuple[Array, Array, Array]:
    """Return the pumlc that is used, the present lambdas, and the share that would be transmitted at this coverage."""
    pumlc = np.clip(share, coverage.pumlc, 1.0)  # a share above pumlc would need treatment to do harm
    lambdas = rates.probabilities(np.ones_like(share), share * mix, pumlc)
    changed = lambdas.copy()
    if coverage.diagnosed is not None:
        changed[0] = coverage.diagnosed
    if coverage.treated is not None:
        changed[1] = coverage.treated
    return pumlc, lambdas, rates.transmitted_share(changed, pumlc)
