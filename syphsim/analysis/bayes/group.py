"""One group of walkers, with random numbers of its own: tempered from the prior, and then walked on the posterior."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import Protocol

import numpy as np

from syphsim.analysis.bayes.mixture import Mixture, fit_mixture
from syphsim.arrays import Array

WALKERS = 256


class Target(Protocol):
    """A posterior over points that are unbounded, as rows."""

    def from_prior(self, count: int, random: np.random.Generator) -> Array: ...

    def __call__(self, points: Array) -> Array:
        """Two columns: the log prior, and the log likelihood, which is NaN where the model could not be solved."""


@dataclass
class Group:
    """`heat` is the power of the likelihood. `stride` is that of its short moves, and `fresh` the share of the others.

    `trail` has what the last walk passed through, by step and walker: the point, and then its log density.
    """

    random: np.random.Generator
    points: Array
    densities: Array
    runs: int
    failed: int
    heat: float = 0.0
    stride: float = 0.6
    fresh: float = 0.6
    mixture: Mixture | None = None
    trail: Array | None = None


def start(key: tuple[int, int], target: Target) -> Group:
    """Several times as many draws as there will be walkers, to make a narrow mode less likely to be missed."""
    random = np.random.default_rng(key)
    points = target.from_prior(4 * WALKERS, random)
    densities = target(points)
    return Group(random, points, densities, len(points), int(np.isnan(densities[:, 1]).sum()))


def temper(group: Group, target: Target) -> Group:
    """One stage of sequential Monte Carlo: more heat, a resampling, and moves until the walkers have spread again."""
    size, random = group.points.shape[1], group.random
    count, likelihoods = max(WALKERS, 32 * size), np.nan_to_num(group.densities[:, 1], nan=-1e300, neginf=-1e300)
    likelihoods = likelihoods - likelihoods.max()
    rise = _rise(likelihoods, min(count, (likelihoods > -1e299).sum()) / 2, 1 - group.heat)
    weights = np.exp(rise * likelihoods).cumsum()
    kept = np.searchsorted(weights, (random.random() + np.arange(count)) / count * weights[-1]).clip(
        0, len(weights) - 1
    )
    group.heat = 1.0 if rise == 1 - group.heat else group.heat + rise
    group.points, group.densities = group.points[kept], group.densities[kept]
    group.mixture = fit_mixture(group.points, int(np.clip(count // (8 * size + 24), 2, 5)), random)
    first = _standardised(group.points)
    for _ in range(8 + size):
        _move(group, target, tune=True)
        if (first * _standardised(group.points)).mean(axis=0).max() < 0.45:
            break
    return group


def _standardised(points: Array) -> Array:
    return (points - points.mean(axis=0)) / (points.std(axis=0) + 1e-300)


def _rise(likelihoods: Array, wanted: float, most: float) -> float:
    """The largest rise in heat after which the weights are still worth so many equal ones."""

    def keeps_enough(rise: float) -> bool:
        weights = np.exp(rise * likelihoods)
        return weights.sum() ** 2 >= wanted * (weights @ weights)

    if keeps_enough(most):
        return most
    low, high = math.log(1e-200), math.log(most)
    for _ in range(16):
        middle = (low + high) / 2
        low, high = (middle, high) if keeps_enough(math.exp(middle)) else (low, middle)
    return math.exp(low)


def refit(group: Group, target: Target) -> Group:
    """A closer mixture, from the walk before. The walkers are cut to their usual number.

    A second one is fitted to where the first is thin beside the posterior. That is where walkers would seldom arrive
    and then stick, and without it a long tail comes out too short.
    """
    assert group.trail is not None
    size, random = group.points.shape[1], group.random
    seen = random.permutation(group.trail.reshape(-1, size + 1))[: 1000 * size + 1000]
    points, parts = seen[:, :-1], int(np.clip(len(seen) // (25 * size + 150), 2, 10))
    plain = fit_mixture(points[: 250 * size + 250], parts, random)
    excess = np.nan_to_num(seen[:, -1] - plain.log_density(points), neginf=-1e300)
    keys = np.minimum(2 * excess - 0.5 * seen[:, -1].clip(-1e300), 1e300) + random.gumbel(size=len(seen))
    thin = points[np.argsort(-keys)[: max(len(seen) // 16, 20 * size)]]
    group.mixture = Mixture.joined([plain, fit_mixture(thin, max(2, parts // 2), random)], [0.72, 0.28])
    kept = random.permutation(len(group.points))[:WALKERS]
    group.points, group.densities = group.points[kept], group.densities[kept]
    return group


def walk(group: Group, target: Target, steps: int, every: int = 1, tune: bool = False) -> Group:
    """Unless it is to `tune`, nothing adapts, so each walker is a Markov chain that owes nothing to the others."""
    trail = []
    for step in range(1, steps + 1):
        _move(group, target, tune)
        if step % every == 0:
            trail.append(np.column_stack([group.points, group.densities.sum(axis=1)]))
    group.trail = np.array(trail)
    return group


def _move(group: Group, target: Target, tune: bool) -> None:
    assert group.mixture
    random, count = group.random, len(group.points)
    fresh = random.random(count) < group.fresh
    strides = np.where(fresh, 1.0, np.minimum(group.stride * np.exp(random.uniform(-0.9, 0.5, count)), 0.99))
    points, correction = group.mixture.propose(group.points, strides, random)
    densities = target(points)
    with np.errstate(invalid="ignore"):
        gains = densities - group.densities
        accepted = gains[:, 0] + group.heat * gains[:, 1] + correction > -random.standard_exponential(count)
    group.points = np.where(accepted[:, None], points, group.points)
    group.densities = np.where(accepted[:, None], densities, group.densities)
    group.runs, group.failed = group.runs + count, group.failed + int(np.isnan(densities[:, 1]).sum())
    if tune and 0 < fresh.sum() < count:
        group.stride = float(np.clip(group.stride * math.exp(1.5 * (accepted[~fresh].mean() - 0.3)), 1e-3, 0.9))
        group.fresh = float(np.clip(2.2 * accepted[fresh].mean(), 0.15, 0.85))
