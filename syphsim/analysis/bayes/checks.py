"""Predictive checks: the data beside what the prior and the posterior expect of them."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np
from scipy import special

from syphsim.analysis.bayes.posterior import Model
from syphsim.analysis.fit.observations import Observations
from syphsim.analysis.fit.scores import Holdout, row_sizes, score_holdout
from syphsim.analysis.uncertainty.sampling import interval
from syphsim.arrays import Array
from syphsim.errors import counted


@dataclass(frozen=True)
class Predictive:
    """For the columns of `values` that could be solved: the model's `means`, and new data drawn about them."""

    values: Array
    means: Array
    data: Array

    @classmethod
    def of(cls, model: Model, values: Array, random: np.random.Generator) -> Predictive:
        means = model.predicted(values)
        solved = np.isfinite(means).all(axis=0)
        return cls(values[:, solved], means[:, solved], model.replicates(values[:, solved], means[:, solved], random))

    def covers(self, observed: Array) -> Array:
        _, lower, upper = interval(self.data)
        return (lower <= observed) & (observed <= upper)


@dataclass(frozen=True)
class Check:
    """Of one series: the fitted points within each 95% interval, and the chance that new data would fit as badly."""

    series: str
    points: int
    within_prior: int
    within_posterior: int
    p_value: float


@dataclass(frozen=True)
class IntervalHoldout(Holdout):
    """Also the share within each 95% interval, and its interval score, of which less is better."""

    coverage: float
    naive_coverage: float
    interval_score: float
    naive_interval_score: float


def check_series(model: Model, data: Observations, prior: Predictive, posterior: Predictive) -> list[Check]:
    found, inside = [], [each.covers(data.values) for each in (prior, posterior)]
    for part, scale in zip(model.parts, model.scales(posterior.values), strict=True):
        seen, means = ~data.held_out[part.rows], posterior.means[part.rows]
        with np.errstate(all="ignore"):
            real, simulated = (
                (part.family.residuals(values[part.rows], means, scale)[seen] ** 2).sum(axis=0)
                for values in (data.values[:, None], posterior.data)
            )
        before, after = (int(covered[part.rows][seen].sum()) for covered in inside)
        found.append(Check(part.source.name, int(seen.sum()), before, after, float((simulated >= real).mean())))
    return found


def about_checks(checks: list[Check], data: Observations, prior: Predictive) -> list[str]:
    """A series' points rise and fall together, so under vague priors many can be just outside the 95%."""
    lowest, highest = np.quantile(prior.data, [0.002, 0.998], axis=1)
    found, far = [], ((data.values < lowest) | (data.values > highest)) & ~data.held_out
    for index, (check, source) in enumerate(zip(checks, data.sources, strict=True)):
        if 2 * far[data.rows(index)].sum() > check.points:
            found.append(
                f"The priors and '{check.series}' conflict: only {check.within_prior} of its "
                f"{counted(check.points, 'point')} fall where the priors expect 95%. Check their units and centres."
            )
        if check.p_value < 0.005:
            remedy = " Use `method: negative-binomial`." * (source.method == "poisson")
            found.append(
                f"'{check.series}' is further from the model than its {source.method} scatter allows, so the intervals "
                f"are too narrow, or the model misses a pattern.{remedy}"
            )
    return found


def score_intervals(data: Observations, posterior: Predictive) -> IntervalHoldout | None:
    held, points = data.held_out, score_holdout(data, np.median(posterior.means, axis=1))
    if points is None:
        return None
    model, naive = (_scores(ends[:, held], data.values[held]) for ends in (interval(posterior.data)[1:], _naive(data)))
    return IntervalHoldout(
        **vars(points),
        coverage=model[0],
        naive_coverage=naive[0],
        interval_score=model[1],
        naive_interval_score=naive[1],
    )


def _naive(data: Observations) -> Array:
    """The 95% interval of a random walk from the last fitted value, with steps as large as those so far."""
    sizes, ends = row_sizes(data), np.full((2, len(data.values)), np.nan)
    for rows in map(data.rows, range(len(data.sources))):
        past, future = rows[~data.held_out[rows]], rows[data.held_out[rows]]
        rates, gaps = data.values[past] / sizes[past], np.diff(data.times[past])
        if (steps := np.diff(rates)[gaps > 0] / np.sqrt(gaps[gaps > 0])).size:
            ahead = data.times[future] - data.times[past[-1]]
            reach = special.stdtrit(len(steps), 0.975) * np.sqrt((steps**2).mean() * ahead)
            least = 0 if (data.values[rows] >= 0).all() else -math.inf
            ends[:, future] = np.maximum(rates[-1] + np.outer([-1, 1], reach), least) * sizes[future]
    return ends


def _scores(ends: Array, observed: Array) -> tuple[float, float]:
    """Coverage, and the interval score of Gneiting and Raftery (2007): the width, and 40 times any miss."""
    misses = np.maximum(ends[0] - observed, 0) + np.maximum(observed - ends[1], 0)
    coverage = float((misses == 0).mean()) if np.isfinite(misses).all() else math.nan
    return coverage, float((ends[1] - ends[0] + 40 * misses).mean())
