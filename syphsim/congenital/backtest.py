"""How the forecast would have done at the same task in past years, beside two naive forecasts and the paper's."""

from __future__ import annotations

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import pandas as pd

from syphsim.arrays import Array
from syphsim.congenital import rates
from syphsim.congenital.counts import Counts, years_with_data
from syphsim.congenital.forecaster import Forecaster
from syphsim.errors import InputError
from syphsim.inference.predictive import mape

NAIVE = ("last_count", "carry_forward")
METHODS = ("forecast", *NAIVE, "paper")
_PAPER_FROM = 2010  # the paper's first year
_COLUMNS = [
    "year",
    "observed",
    "forecast",
    "lower",
    "upper",
    "carry_forward",
    "paper",
    "last_count",
    "horizon",
    "maternal_given",
]


class ForecastTask(NamedTuple):
    """How many years ahead a forecast is, and whether that year's maternal count is given."""

    horizon: int
    maternal_given: bool


@dataclass(frozen=True)
class Score:
    """The accuracy at one task. The MAPEs are over the rows that have cases.

    `coverage` is the share of counts within the 95% interval. `interval_score` is the mean of its width plus 40
    times any miss (Gneiting and Raftery 2007), as a percentage of the mean count. `best` is the method with the
    lowest MAPE, among the forecast and the two naive ones.
    """

    horizon: int
    maternal_given: bool
    counts: int
    mape: dict[str, float]
    coverage: float
    interval_score: float
    best: str | None


@dataclass(frozen=True)
class Backtest:
    """Past forecasts and their scores. `left_out` are the regions that are in no MAPE.

    Of the other methods, `last_count` repeats the last count. `carry_forward` repeats the last share transmitted, and
    `paper` refits the cubic to each lambda on the years from 2010. Both use the forecast's maternal count.
    """

    all_rows: pd.DataFrame
    scores: list[Score]
    left_out: list[str]

    @property
    def table(self) -> pd.DataFrame:
        """The rows of the first task."""
        if not self.scores:
            return self.all_rows
        rows = self.all_rows
        first = self.scores[0]
        return rows[(rows["horizon"] == first.horizon) & (rows["maternal_given"] == first.maternal_given)]

    @property
    def mape(self) -> dict[str, float]:
        """Each method's mean absolute percentage error at the first task."""
        return self.scores[0].mape if self.scores else dict.fromkeys(METHODS, np.nan)

    @property
    def coverage(self) -> float:
        """The share of counts within the 95% interval at the first task."""
        return self.scores[0].coverage if self.scores else np.nan


def backtest(counts: Counts, forecaster: Forecaster, tasks: list[ForecastTask], years: int, pumlc: float) -> Backtest:
    """Repeat each task from each of the last so many `years` that has a later year to score it."""
    if years < 0:
        raise InputError(f"a backtest of {years} years is impossible.", "Give 0 or more.")
    known = years_with_data(counts.congenital).tolist()
    origins = known[1:-1][-years:] if years else []
    baselines = _Baselines(counts, pumlc)
    tables, scores = [], []
    for task in tasks:
        scorable = [origin for origin in origins if origin + task.horizon in known]
        if not scorable:
            continue
        parts = [_forecast_rows(counts, forecaster, baselines, origin, task) for origin in scorable]
        table = pd.concat(parts, ignore_index=True)
        if len(table):
            tables.append(table)
            scores.append(_score(table, task))
    if not tables:
        return Backtest(pd.DataFrame(columns=["region", *_COLUMNS] if counts.regions else _COLUMNS), [], [])
    rows = pd.concat(tables, ignore_index=True)
    if not counts.regions:
        return Backtest(rows, scores, [])
    scored = set(rows.loc[rows["observed"] > 0, "region"])
    return Backtest(rows, scores, [name for name in counts.regions if name not in scored])


class _Baselines:
    """What the other methods need: the latest count and share as of each year, and the lambdas."""

    def __init__(self, counts: Counts, pumlc: float) -> None:
        self._years = counts.years
        self._pumlc = pumlc
        self._lambdas = rates.probabilities(counts.maternal, counts.kinds, pumlc)
        self.last_counts = carry_forward(counts.congenital)
        self.last_shares = carry_forward(counts.congenital / np.where(counts.maternal > 0, counts.maternal, np.nan))

    def paper_share(self, origin: int, year: int) -> Array:
        """Return the share transmitted in `year`, by the paper's cubic fitted up to `origin`."""
        earlier = self._years <= self._years[origin]
        recent = earlier & (self._years >= _PAPER_FROM)
        used = recent if recent.sum() >= rates.MIN_YEARS else earlier
        trend = rates.regress("poly3", self._years[used], self._lambdas[..., used], self._years[[year]])[..., 0]
        return rates.transmitted_share(np.clip(trend, 0, 1), self._pumlc)


def carry_forward(values: Array) -> Array:
    """Fill each missing value with the region's latest known one."""
    return pd.DataFrame(values).ffill(axis=1).to_numpy()


def _forecast_rows(
    counts: Counts, forecaster: Forecaster, baselines: _Baselines, origin: int, task: ForecastTask
) -> pd.DataFrame:
    """Return every method's forecast from one origin, for the regions in which they can be compared."""
    year = origin + task.horizon
    predicted = forecaster.predict(origin, year, year if task.maternal_given else origin)
    last_count = baselines.last_counts[:, origin]
    same_share = baselines.last_shares[:, origin] * predicted.maternal
    table = pd.DataFrame(
        {
            **({"region": counts.regions} if counts.regions else {}),
            "year": counts.years[year],
            "observed": counts.congenital[:, year],
            "forecast": predicted.expected,
            "lower": predicted.lower,
            "upper": predicted.upper,
            "carry_forward": np.where(np.isnan(same_share), last_count, same_share),  # there may be no share yet
            "paper": baselines.paper_share(origin, year) * predicted.maternal,
            "last_count": last_count,
            "horizon": task.horizon,
            "maternal_given": task.maternal_given,
        }
    )
    return table[np.isfinite(table["observed"] + last_count) & ~(task.maternal_given & predicted.projected)]


def _score(table: pd.DataFrame, task: ForecastTask) -> Score:
    observed, lower, upper = (table[name].to_numpy() for name in ("observed", "lower", "upper"))
    errors = {}
    for method in METHODS:
        made = table[method].notna().to_numpy()  # the paper's method needs four usable years
        errors[method] = mape(table[method].to_numpy()[made], observed[made])
    missed_by = np.maximum(lower - observed, 0) + np.maximum(observed - upper, 0)
    coverage = float((missed_by == 0).mean())
    interval_score, best = np.nan, None
    if observed.any():
        interval_score = float(100 * (upper - lower + 40 * missed_by).sum() / observed.sum())
        best = min(("forecast", *NAIVE), key=lambda method: round(errors[method], 2))
    return Score(task.horizon, task.maternal_given, len(table), errors, coverage, interval_score, best)
