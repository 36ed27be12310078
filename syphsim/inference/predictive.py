"""Predictions beside the data: residuals, prediction intervals, predictive checks, and scores on held-out rows."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd
from scipy import special

from syphsim.analysis.sampling import interval
from syphsim.analysis.tables import dated
from syphsim.arrays import Array
from syphsim.errors import counted, warn
from syphsim.model.scenario import Scenario

if TYPE_CHECKING:  # scoring a forecast loads neither the solvers nor the optimiser
    from syphsim.inference.noise import ObservationNoise
    from syphsim.inference.observations import Observations
    from syphsim.inference.posterior import ObservationModel

_REPLICATES = 1000  # simulated data sets behind a prediction interval


@dataclass(frozen=True)
class Holdout:
    """Errors on the held-out rows, by period. The naive forecast repeats the last value that was fitted."""

    points: int
    mape: float
    naive_mape: float
    mae: float
    naive_mae: float


@dataclass(frozen=True)
class IntervalHoldout(Holdout):
    """Also the share of rows within each 95% prediction interval, and its interval score, of which less is better."""

    coverage: float
    naive_coverage: float
    interval_score: float
    naive_interval_score: float


@dataclass(frozen=True)
class PredictiveCheck:
    """Of one series: how many fitted points lie within the 95% prior and posterior predictive intervals.

    `p_value` is the posterior predictive p-value of its deviance: the chance that new data would fit as badly.
    """

    series: str
    points: int
    within_prior: int
    within_posterior: int
    p_value: float


@dataclass(frozen=True)
class PredictiveSample:
    """For the columns of `values` that could be solved: the model's `means`, and data simulated about them."""

    values: Array
    means: Array
    replicates: Array

    @classmethod
    def of(cls, model: ObservationModel, values: Array, rng: np.random.Generator) -> PredictiveSample:
        """The prior or posterior predictive distribution, as `values` are draws of the prior or of the posterior."""
        means = model.predict(values)
        solved = np.isfinite(means).all(axis=0)
        values, means = values[:, solved], means[:, solved]
        return cls(values, means, model.replicates(values, means, rng))

    def covers(self, observed: Array) -> Array:
        """Which rows lie within the 95% predictive interval."""
        _, lower, upper = interval(self.replicates)
        return (lower <= observed) & (observed <= upper)


def mape(predicted: Array, observed: Array) -> float:
    """The mean absolute percentage error, over the values that are not zero."""
    usable = observed != 0
    return float(100 * np.abs(predicted[usable] / observed[usable] - 1).mean()) if usable.any() else np.nan


def prediction_interval(data: Observations, curves: Array, noise: ObservationNoise, seed: int) -> Array:
    """Where 95% of new data would fall, from the uncertainty in the curves and the observation noise about them."""
    solved = curves[:, np.isfinite(curves).all(axis=0)]
    if not (noise.is_known and solved.size):
        return np.full((2, len(curves)), np.nan)
    rng = np.random.default_rng([seed, _REPLICATES])
    simulated = [noise.sample(data, solved[:, index % solved.shape[1]], rng) for index in range(_REPLICATES)]
    band = interval(data.accumulated(np.column_stack(simulated)))[1:]
    return np.maximum(band, 0) if (data.values >= 0).all() else band


def residual_table(scenario: Scenario, data: Observations, curves: Array, new_data: Array) -> pd.DataFrame:
    """Values as they are compared, so running sums for a cumulative series, and then by period.

    The first of `curves` is the fit, and the rest are its draws. `new_data` has the ends of the prediction interval.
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


def predictive_checks(
    model: ObservationModel, prior: PredictiveSample, posterior: PredictiveSample
) -> list[PredictiveCheck]:
    """One for each series, over its fitted rows."""
    data, checks = model.data, []
    within_prior, within_posterior = prior.covers(data.values), posterior.covers(data.values)
    for term, scale in zip(data.terms, model.scales(posterior.values), strict=True):
        fitted, means = ~data.held_out[term.rows], posterior.means[term.rows]
        with np.errstate(all="ignore"):
            observed = term.likelihood.residuals(data.values[term.rows, None], means, scale)
            simulated = term.likelihood.residuals(posterior.replicates[term.rows], means, scale)
            as_bad = (simulated[fitted] ** 2).sum(axis=0) >= (observed[fitted] ** 2).sum(axis=0)
        rows = term.rows[fitted]
        check = PredictiveCheck(
            series=term.source.name,
            points=len(rows),
            within_prior=int(within_prior[rows].sum()),
            within_posterior=int(within_posterior[rows].sum()),
            p_value=float(as_bad.mean()),
        )
        checks.append(check)
    return checks


def warn_of_failed_checks(checks: list[PredictiveCheck], data: Observations, prior: PredictiveSample) -> None:
    """Warn of series that fail a prior or a posterior predictive check."""
    # A series' points rise and fall together, so under vague priors many can be just outside the 95% interval.
    lowest, highest = np.quantile(prior.replicates, [0.002, 0.998], axis=1)
    extreme = ((data.values < lowest) | (data.values > highest)) & ~data.held_out
    for check, term in zip(checks, data.terms, strict=True):
        if 2 * extreme[term.rows].sum() > check.points:
            warn(
                f"The priors and '{check.series}' conflict: the 95% prior predictive interval holds only "
                f"{check.within_prior} of its {counted(check.points, 'point')}. Check the priors' units and centres."
            )
        if check.p_value < 0.005:
            alternative = term.likelihood.overdispersed_alternative
            remedy = f" Use `method: {alternative}`." if alternative else ""
            warn(
                f"'{check.series}' fails the posterior predictive check: it is further from the model than its "
                f"{term.source.method} likelihood allows, so the credible intervals are too narrow, or the model "
                f"misses a pattern.{remedy}"
            )


def score_holdout(data: Observations, predicted: Array) -> Holdout | None:
    """The errors of the model and of the naive forecast, or None if no row is held out."""
    held = data.held_out
    if not held.any():
        return None
    exposures = _exposures(data)
    rates = data.values / exposures
    last_rates = np.array([rates[(data.series == index) & ~held][-1] for index in range(len(data.sources))])
    naive = (last_rates[data.series] * exposures)[held]
    model, observed = predicted[held], data.values[held]
    return Holdout(
        points=int(held.sum()),
        mape=mape(model, observed),
        naive_mape=mape(naive, observed),
        mae=float(np.abs(model - observed).mean()),
        naive_mae=float(np.abs(naive - observed).mean()),
    )


def score_intervals(data: Observations, posterior: PredictiveSample) -> IntervalHoldout | None:
    """As `score_holdout` for the posterior median, with the scores of the prediction intervals too."""
    errors = score_holdout(data, np.median(posterior.means, axis=1))
    if errors is None:
        return None
    held, observed = data.held_out, data.values[data.held_out]
    coverage, score = _coverage_and_score(interval(posterior.replicates)[1:][:, held], observed)
    naive_coverage, naive_score = _coverage_and_score(_random_walk_interval(data)[:, held], observed)
    return IntervalHoldout(
        **vars(errors),
        coverage=coverage,
        naive_coverage=naive_coverage,
        interval_score=score,
        naive_interval_score=naive_score,
    )


def _exposures(data: Observations) -> Array:
    """Each row's number tested, or length of period, or 1. These may differ, so a naive forecast repeats a rate."""
    lengths = np.where(data.ends > data.times, data.ends - data.times, 1)
    return np.where(np.isfinite(data.tested), data.tested, lengths)


def _random_walk_interval(data: Observations) -> Array:
    """The 95% interval of a random walk from the last fitted value, with steps as large as those so far."""
    exposures = _exposures(data)
    ends = np.full((2, len(data.values)), np.nan)
    for rows in map(data.rows, range(len(data.sources))):
        past, future = rows[~data.held_out[rows]], rows[data.held_out[rows]]
        rates = data.values[past] / exposures[past]
        gaps = np.diff(data.times[past])
        steps = np.diff(rates)[gaps > 0] / np.sqrt(gaps[gaps > 0])
        if steps.size:
            ahead = data.times[future] - data.times[past[-1]]
            half_width = special.stdtrit(len(steps), 0.975) * np.sqrt((steps**2).mean() * ahead)
            least = 0 if (data.values[rows] >= 0).all() else -math.inf
            ends[:, future] = np.maximum(rates[-1] + np.outer([-1, 1], half_width), least) * exposures[future]
    return ends


def _coverage_and_score(ends: Array, observed: Array) -> tuple[float, float]:
    """Coverage, and the interval score of Gneiting and Raftery (2007): the width, and 40 times any miss."""
    lower, upper = ends
    misses = np.maximum(lower - observed, 0) + np.maximum(observed - upper, 0)
    coverage = float((misses == 0).mean()) if np.isfinite(misses).all() else math.nan
    return coverage, float((upper - lower + 40 * misses).mean())
