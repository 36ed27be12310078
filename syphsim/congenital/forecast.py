"""Forecasts of congenital cases that use past years only, with their own record beside them.

Cases are maternal cases times the share that is passed on. That share's logit goes on changing as it did over
the last four years. Intervals hold the error of that trend, as its own record shows it, the error of any projected
maternal count, and the chance in each birth.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy.special import expit, stdtrit

from syphsim import limits
from syphsim.arrays import Array, pieces
from syphsim.congenital import rates
from syphsim.congenital.backtest import Backtest, backtest
from syphsim.congenital.counts import Counts
from syphsim.congenital.coverage import Coverage, what_if
from syphsim.congenital.trend import Outlook, follow
from syphsim.errors import InputError, Place, listing

TARGET_PER_1000 = 0.5  # WHO: at most 50 cases per 100,000 live births
_SHARE_WINDOW, _MATERNAL_WINDOW, _MATERNAL_DAMPING = 4, 2, 0.8


@dataclass(frozen=True)
class Forecast:
    """`table` has a row for each region and year that is forecast."""

    counts: Counts
    table: pd.DataFrame
    backtest: Backtest
    coverage: Coverage | None
    warnings: tuple[str, ...]


def _extended(counts: Counts, last: int) -> Counts:
    extra = max(0, last - int(counts.years[-1]))
    maternal, kinds, births = (
        np.concatenate([part, np.full((*part.shape[:-1], extra), np.nan)], axis=-1)
        for part in (counts.maternal, counts.kinds, counts.births)
    )
    return Counts(counts.file, counts.regions, counts.years[0] + np.arange(maternal.shape[1]), maternal, kinds, births)


def forecast(counts: Counts, years: int | None, coverage: Coverage, backtest_years: int, seed: int) -> Forecast:
    if not 1 <= (3 if years is None else years) <= limits.FORECAST_YEARS:
        raise InputError(f"{years} years is out of range.", f"Forecast from 1 to {limits.FORECAST_YEARS} years ahead.")
    warnings = [*counts.warnings, *rates.impossible(counts)]
    warnings += [
        f"{text} The forecast itself does not use pumlc." for text in rates.unexplained(counts, coverage.pumlc)
    ]
    if not ((counts.congenital <= counts.maternal) & (counts.maternal > 0)).any():
        remedy = "A year needs all four counts, and no more congenital than maternal cases."
        raise InputError(
            "no year of the table can be learnt from.", " ".join([*warnings, remedy]), Place(str(counts.file))
        )
    last = int(counts.years[np.isfinite(counts.congenital).any(axis=0)][-1])
    awaited = np.isfinite(counts.maternal) & np.isnan(counts.kinds).all(axis=0)
    ahead = years or (0 if awaited[:, counts.years > last].any() else 3)
    counts = _extended(counts, last + ahead)
    maternal, cases = counts.maternal, counts.congenital
    learnt = np.where((cases <= maternal) & (maternal > 0), cases, np.nan)
    share = follow(learnt, maternal, _SHARE_WINDOW)
    mothers = follow(
        np.where(cases > maternal, np.where(maternal < 30, maternal, np.nan), maternal),
        None,
        _MATERNAL_WINDOW,
        _MATERNAL_DAMPING,
    )
    wanted = (np.isfinite(maternal) & np.isnan(counts.kinds).all(axis=0)) | (
        (counts.years > last) & (counts.years <= last + ahead)
    )
    possible = np.isfinite(share.centre) & (np.isfinite(maternal) | np.isfinite(mothers.centre))
    if (wanted & ~possible).any():
        warnings.append(
            "Nothing earlier to forecast from for "
            f"{listing(counts.label(*s) for s in np.argwhere(wanted & ~possible))}."
        )
    if np.isfinite(learnt).any(axis=0).sum() <= _SHARE_WINDOW:
        warnings.append(
            "With fewer than five years to learn from, the trend and its intervals rest partly on assumption."
        )

    def predict(spots: Array) -> pd.DataFrame:
        return _predict(counts, share, mothers, spots & possible, seed)

    table = predict(wanted)
    if not len(table):
        raise InputError("there is no year to forecast.", "Give --years, or add a row with a later maternal count.")
    spots = np.nonzero(wanted & possible)
    births = pd.DataFrame(counts.births).ffill(axis=1).to_numpy()[spots]
    if coverage.asked:
        table = table.assign(
            **what_if(counts, learnt, spots, table["share"].to_numpy(), table["maternal"].to_numpy(), coverage)
        )
    if np.isfinite(births).any():
        table = _with_rates(table, births)
    record = backtest(counts, learnt, predict, backtest_years, coverage.pumlc)
    return Forecast(counts, table, record, coverage if coverage.asked else None, tuple(warnings))


def _with_rates(table: pd.DataFrame, births: Array) -> pd.DataFrame:
    per_1000 = 1000 / np.where(births > 0, births, np.nan)
    rate = table["expected"] * per_1000
    table = table.assign(live_births=births, rate_per_1000=rate, times_target=rate / TARGET_PER_1000)
    return table.assign(what_if_rate_per_1000=table["what_if"] * per_1000) if "what_if" in table else table


def _predict(counts: Counts, share: Outlook, mothers: Outlook, spots: Array, seed: int) -> pd.DataFrame:
    regions, columns = np.nonzero(spots)
    given = counts.maternal[spots]
    maternal = np.where(np.isnan(given), np.exp(mothers.centre[spots]), given)
    # The filter's level already leans on all regions. Averaging over its spread would pull it towards a half again.
    passed_on = expit(share.centre[spots])
    ends, draws = np.empty((2, len(given))), 20_000 if len(counts.maternal) <= 30 else 1000
    for column in np.unique(columns):
        random, rows = np.random.default_rng([seed, counts.years[column]]), np.flatnonzero(columns == column)
        for piece in pieces(len(rows), 500):
            at = (regions[rows[piece]], column)
            trials = np.repeat(counts.maternal[at][:, None], draws, axis=1)
            open_ended = np.isnan(trials[:, 0])
            if open_ended.any():
                trials[open_ended] = random.poisson(
                    np.exp(np.minimum(_levels(mothers, at, draws, random)[open_ended], 30))
                )
            cases = random.binomial(trials.astype(np.int64), expit(_levels(share, at, draws, random)))
            ends[:, rows[piece]] = np.quantile(cases, [0.025, 0.975], axis=1, method="inverted_cdf")
    expected = maternal * passed_on
    table = {
        "year": counts.years[columns],
        "expected": expected,
        "lower": np.minimum(ends[0], np.floor(expected)),
        "upper": np.maximum(ends[1], np.ceil(expected)),
        "maternal": maternal,
        "maternal_projected": np.isnan(given),
        "share": passed_on,
    }
    return pd.DataFrame(({} if counts.regions is None else {"region": np.array(counts.regions)[regions]}) | table)


def _levels(outlook: Outlook, at: tuple[Array, int], draws: int, random: np.random.Generator) -> Array:
    """Evenly spaced quantiles in a random order, which vary less than random draws."""
    freedoms, which = np.unique(outlook.freedom[at].round(), return_inverse=True)
    quantiles = stdtrit(freedoms[:, None], (random.permutation(draws) + 0.5) / draws)
    return outlook.centre[at][:, None] + outlook.spread[at][:, None] * quantiles[which]
