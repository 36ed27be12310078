"""How the forecast would have done at the same task in past years, beside two naive forecasts and the paper's."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
import pandas as pd

from syphsim.arrays import Array
from syphsim.congenital import rates
from syphsim.congenital.counts import Counts
from syphsim.congenital.forecaster import Forecaster
from syphsim.congenital.regressions import LEAST_YEARS, regress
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

Task = tuple[int, bool]
"""How many years ahead, and whether that year's maternal count is given."""


@dataclass(frozen=True)
class Score:
    """Of one task. The MAPEs are over the rows that have cases. `coverage` is the share within the 95% interval.

    `interval_score` is the mean of its width plus 40 times any miss (Gneiting and Raftery 2007), as a per cent of
    the mean count. `best` is the method with the lowest MAPE, of ours and the naive two.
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
    """`last_count` repeats the last cases. `carry_forward` repeats the last share passed on, and `paper` refits the
    cubic to each lambda on the years from 2010. Both use the maternal count that the forecast had or projected.

    `table`, `mape` and `coverage` are of the first task. `left_out` are the regions that are in no MAPE.
    """

    all_rows: pd.DataFrame
    scores: list[Score]
    left_out: list[str]

    @property
    def table(self) -> pd.DataFrame:
        if not self.scores:
            return self.all_rows
        rows, first = self.all_rows, self.scores[0]
        return rows[(rows["horizon"] == first.horizon) & (rows["maternal_given"] == first.maternal_given)]

    @property
    def mape(self) -> dict[str, float]:
        return self.scores[0].mape if self.scores else dict.fromkeys(METHODS, np.nan)

    @property
    def coverage(self) -> float:
        return self.scores[0].coverage if self.scores else np.nan


def backtest(counts: Counts, forecaster: Forecaster, tasks: list[Task], years: int, pumlc: float) -> Backtest:
    """From each of the last so many `years` that has a year after it."""
    if years < 0:
        raise InputError(f"a backtest of {years} years is impossible.", "Give 0 or more.")
    known = np.flatnonzero(np.isfinite(counts.congenital).any(axis=0)).tolist()
    origins, rivals = known[1:-1][::-1][:years][::-1], _Rivals(counts, pumlc)
    tables, scores = [], []
    for horizon, given in tasks:
        parts = [
            _rows(counts, forecaster, rivals, origin, horizon, given) for origin in origins if origin + horizon in known
        ]
        if parts and len(table := pd.concat(parts, ignore_index=True)):
            tables.append(table)
            scores.append(_score(table, horizon, given))
    rows = (
        pd.concat(tables, ignore_index=True)
        if tables
        else pd.DataFrame(columns=["region"] * bool(counts.regions) + _COLUMNS)
    )
    scored = set(rows.loc[rows["observed"] > 0, "region"]) if counts.regions and tables else None
    return Backtest(
        rows, scores, [] if scored is None else [name for name in counts.regions or () if name not in scored]
    )


class _Rivals:
    def __init__(self, counts: Counts, pumlc: float) -> None:
        self._years, self._pumlc = counts.years, pumlc
        self._lambdas = rates.probabilities(counts.maternal, counts.kinds, pumlc)
        shares = counts.congenital / np.where(counts.maternal > 0, counts.maternal, np.nan)
        self.counts, self.shares = (pd.DataFrame(part).ffill(axis=1).to_numpy() for part in (counts.congenital, shares))

    def paper(self, origin: int, year: int) -> Array:
        earlier = self._years <= self._years[origin]
        recent = earlier & (self._years >= _PAPER_FROM)
        used = recent if recent.sum() >= LEAST_YEARS else earlier
        trend = regress("poly3", self._years[used], self._lambdas[..., used], self._years[[year]])[..., 0]
        return rates.transmitted_share(np.clip(trend, 0, 1), self._pumlc)


def _rows(
    counts: Counts, forecaster: Forecaster, rivals: _Rivals, origin: int, horizon: int, given: bool
) -> pd.DataFrame:
    year = origin + horizon
    ours, last = forecaster.predict(origin, year, year if given else origin), rivals.counts[:, origin]
    carried = rivals.shares[:, origin] * ours.maternal
    table = pd.DataFrame(
        {
            **({"region": counts.regions} if counts.regions else {}),
            "year": counts.years[year],
            "observed": counts.congenital[:, year],
            "forecast": ours.expected,
            "lower": ours.lower,
            "upper": ours.upper,
            "carry_forward": np.where(np.isnan(carried), last, carried),  # with no share yet, it is the last count
            "paper": rivals.paper(origin, year) * ours.maternal,
            "last_count": last,
            "horizon": horizon,
            "maternal_given": given,
        }
    )
    return table[np.isfinite(table["observed"] + last) & ~(given & ours.projected)]


def _score(table: pd.DataFrame, horizon: int, given: bool) -> Score:
    observed, lower, upper = (table[name].to_numpy() for name in ("observed", "lower", "upper"))
    made = {method: table[method].notna().to_numpy() for method in METHODS}  # the paper's needs four usable years
    errors = {method: mape(table[method].to_numpy()[rows], observed[rows]) for method, rows in made.items()}
    missed = np.maximum(lower - observed, 0) + np.maximum(observed - upper, 0)
    score = 100 * (upper - lower + 40 * missed).sum() / observed.sum() if observed.any() else np.nan
    best = min(("forecast", *NAIVE), key=lambda method: round(errors[method], 2)) if observed.any() else None
    return Score(horizon, given, len(table), errors, float((missed == 0).mean()), float(score), best)
