"""How well a fit matches the data that it saw, and those that were held out."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
import pandas as pd

from syphsim.analysis.fit.observations import Observations
from syphsim.analysis.fit.scatter import Scatter
from syphsim.analysis.frames import dated
from syphsim.analysis.uncertainty.sampling import interval
from syphsim.arrays import Array
from syphsim.model.scenario import Scenario

_NEW_DATA = 1000  # simulated sets of data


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


def row_sizes(data: Observations) -> Array:
    """A count is repeated as a rate, and positives as a share, since periods and numbers tested may differ."""
    return np.where(np.isfinite(data.tested), data.tested, np.where(data.ends > data.times, data.ends - data.times, 1))


def score_holdout(data: Observations, predicted: Array) -> Holdout | None:
    held = data.held_out
    if not held.any():
        return None
    sizes = row_sizes(data)
    last = np.array([(data.values / sizes)[(data.series == index) & ~held][-1] for index in range(len(data.sources))])
    model, naive, observed = predicted[held], (last[data.series] * sizes)[held], data.values[held]
    misses = (float(np.abs(forecast - observed).mean()) for forecast in (model, naive))
    return Holdout(int(held.sum()), mape(model, observed), mape(naive, observed), *misses)


def new_data_band(data: Observations, curves: Array, scatter: Scatter, seed: int) -> Array:
    """Where 95% of new data would fall, from the doubt in the curves and the scatter about them."""
    usable = curves[:, np.isfinite(curves).all(axis=0)]
    if not (scatter.known and usable.size):
        return np.full((2, len(curves)), np.nan)
    random = np.random.default_rng([seed, _NEW_DATA])
    simulated = [scatter.draw(data, usable[:, index % usable.shape[1]], random) for index in range(_NEW_DATA)]
    band = interval(data.accumulated(np.column_stack(simulated)))[1:]
    return np.maximum(band, 0) if (data.values >= 0).all() else band


def residual_table(scenario: Scenario, data: Observations, curves: Array, new_data: Array) -> pd.DataFrame:
    """Values as they are compared, so running sums for a cumulative series, and then by period.

    The first of `curves` is the fit, and the rest are its draws.
    """
    predicted = curves[:, 0]
    observed, fitted = data.accumulated(data.values), data.accumulated(predicted)
    _, lower, upper = interval(data.accumulated(curves[:, 1:]))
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
            "predicted_lower": new_data[0],
            "predicted_upper": new_data[1],
            "end": data.ends,
            **({"out_of": data.tested} if np.isfinite(data.tested).any() else {}),
            **dated(scenario, data.times),
        }
    )
