"""How the forecast would have done, one year ahead and given the maternal count, beside two other methods."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
import pandas as pd

from syphsim.analysis.fit.scores import mape
from syphsim.arrays import Array
from syphsim.congenital import rates
from syphsim.congenital.counts import Counts
from syphsim.congenital.regressions import LEAST_YEARS, regress
from syphsim.errors import InputError

METHODS = ("forecast", "carry_forward", "paper")
_PAPER_FROM = 2010  # the paper's first year


@dataclass(frozen=True)
class Backtest:
    """`carry_forward` repeats the last share passed on. `paper` refits the cubic to each lambda on the years from 2010.

    The MAPEs are over the rows that have cases, and that every method with any result could forecast.
    `coverage` is the share of rows within the forecast's 95% interval.
    """

    table: pd.DataFrame
    mape: dict[str, float]
    coverage: float


def backtest(
    counts: Counts, learnt: Array, predict: Callable[[Array], pd.DataFrame], years: int, pumlc: float
) -> Backtest:
    if years < 0:
        raise InputError(f"a backtest of {years} years is impossible.", "Give 0 or more.")
    usable = np.isfinite(learnt)
    columns = np.flatnonzero(usable.any(axis=0))[2:][::-1][:years]
    spots = usable & np.isin(np.arange(len(counts.years)), columns) & (usable.cumsum(axis=1) > 1)
    lambdas = rates.probabilities(counts.maternal, counts.kinds, pumlc)
    paper = np.full(learnt.shape, np.nan)
    for column in columns:
        earlier = counts.years < counts.years[column]
        recent = earlier & (counts.years >= _PAPER_FROM)
        used = recent if recent.sum() >= LEAST_YEARS else earlier
        trend = regress("poly3", counts.years[used], lambdas[..., used], counts.years[[column]])[..., 0]
        paper[:, column] = rates.transmitted_share(np.clip(trend, 0, 1), pumlc)
    carried = pd.DataFrame(learnt / np.maximum(counts.maternal, 1)).ffill(axis=1).shift(axis=1).to_numpy()
    ours, maternal, observed = predict(spots), counts.maternal[spots], learnt[spots]
    table = ours[[name for name in ("region", "year") if name in ours]].assign(
        observed=observed,
        forecast=ours["expected"],
        lower=ours["lower"],
        upper=ours["upper"],
        carry_forward=carried[spots] * maternal,
        paper=paper[spots] * maternal,
    )
    scored = table.dropna(subset=[method for method in METHODS if table[method].notna().any()])
    errors = {method: mape(scored[method].to_numpy(), scored["observed"].to_numpy()) for method in METHODS}
    return Backtest(table, errors, float(table["observed"].between(table["lower"], table["upper"]).mean()))
