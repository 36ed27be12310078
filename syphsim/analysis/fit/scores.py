"""How well a fit matches the data that it saw, and those that were held out."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
import pandas as pd

from syphsim.analysis.fit.observations import Observations
from syphsim.analysis.sampling import interval
from syphsim.arrays import Array


@dataclass(frozen=True)
class Holdout:
    """Errors on the held-out rows, by period. The naive forecast repeats the last value that was fitted."""

    points: int
    mape: float
    naive_mape: float
    mae: float
    naive_mae: float


def mape(predicted: Array, observed: Array) -> float:
    """The mean absolute percentage error, over the values that are not zero."""
    usable = observed != 0
    return float(100 * np.abs(predicted[usable] / observed[usable] - 1).mean()) if usable.any() else np.nan


def score_holdout(data: Observations, predicted: Array) -> Holdout | None:
    held = data.held_out
    if not held.any():
        return None
    last = np.array([data.values[(data.series == index) & ~held][-1] for index in range(len(data.sources))])
    model, naive, observed = predicted[held], last[data.series[held]], data.values[held]
    misses = (float(np.abs(forecast - observed).mean()) for forecast in (model, naive))
    return Holdout(int(held.sum()), mape(model, observed), mape(naive, observed), *misses)


def residual_table(data: Observations, predicted: Array, drawn: Array) -> pd.DataFrame:
    """Values as they are compared, so running sums for a cumulative series, and then by period."""
    observed, fitted = data.accumulated(data.values), data.accumulated(predicted)
    _, lower, upper = interval(data.accumulated(drawn))
    return pd.DataFrame(
        {
            "series": [data.sources[index].name for index in data.series],
            "time": data.times,
            "observed": observed,
            "fitted": fitted,
            "residual": observed - fitted,
            "lower": lower,
            "upper": upper,
            "period_observed": data.values,
            "period_fitted": predicted,
            "held_out": data.held_out,
        }
    )
