"""One group of walkers, with random numbers of its own: tempered from the prior, and then walked on the posterior."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import Protocol

import numpy as np

from syphsim.analysis.bayes.proposal import Proposal
from syphsim.arrays import Array

WALKERS = 256


class Target(Protocol):
    """A posterior over points that are unbounded, as rows. If they are logits, `bounds` has the ends of each."""

    bounds: Array | None

    def from_prior(self, count: int, random: np.random.Generator) -> Array: ...

    def __call__(self, points: Array) -> Array:
        """Two columns: the log prior, and the log likelihood, which is NaN where the model could not be solved."""


@dataclass
class Group:
    """`heat` is the power of the likelihood. `stride` is that of its short moves, and `fresh` the share of the others.

    `trail` has what the last walk passed through, by step and walker: the point, and then its two `densities`.
    """

    random: np.random.Generator
    points: Array
    densities: Array
    runs: int
    failed: int
    trail: Array
    heat: float = 0.0
    stride: float = 0.6
    fresh: float = 0.6
    proposal: Proposal | None = None


def start(key: tuple[int, int], target: Target) -> Group:
    """Several times as many draws as there will be walkers, to make a narrow mode less likely to be missed."""
    random = np.random.default_rng(key)
    points = target.from_prior(4 * WALKERS, random)
    densities = target(points)
    return Group(
        random,
        points,
        densities,
        len(points),
        int(np.isnan(densities[:, 1]).sum()),
        np.hstack([points, densities])[None],
    )


def temper(group: Group, target: Target) -> Group:
    """One stage of sequential Monte Carlo: more heat, a resampling, and moves until the walkers have spread again."""
    size, random = group.points.shape[1], group.random
    seen, walkers = _by_walker(group.trail)
    likelihoods = np.nan_to_num(seen[:, -1], nan=-1e300, neginf=-1e300)
    likelihoods -= likelihoods.max()
    share = 0.4 if group.heat else 0.15  # the first draws are many, and independent
    rise = _rise(likelihoods, share * (likelihoods > -1e299).sum(), 1 - group.heat)
    group.heat = 1.0 if rise == 1 - group.heat else group.heat + rise
    weights = np.exp(rise * likelihoods)
    kept, fitted = (_resampled(weights, count, random) for count in (WALKERS, 150 * size + 150))
    group.points, group.densities = seen[kept, :-2], seen[kept, -2:]
    group.proposal = Proposal.fitted(seen[fitted, :-2], walkers[fitted], target.bounds, random)
    first, trail = _standardised(group.points), list[Array]()
    while len(trail) < 8 + size and (len(trail) < 2 or (first * _standardised(group.points)).mean(axis=0).max() > 0.45):
        _move(group, target, tune=True)
        trail.append(np.hstack([group.points, group.densities]))
    group.trail = np.array(trail)
    return group


def _by_walker(trail: Array) -> tuple[Array, Array]:
    """Its rows, a walker at a time, and each one's walker."""
    return trail.transpose(1, 0, 2).reshape(-1, trail.shape[2]), np.repeat(np.arange(trail.shape[1]), len(trail))


def _resampled(weights: Array, count: int, random: np.random.Generator) -> Array:
    sums = weights.cumsum()
    return np.searchsorted(sums, (random.random() + np.arange(count)) / count * sums[-1]).clip(0, len(sums) - 1)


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


def refit(group: Group, target: Target, peaks: list[Array], trail: Array | None = None) -> Group:
    """A closer proposal, from the walk before or else from this `trail`, which also tries the `peaks` of scouts."""
    size, random = group.points.shape[1], group.random
    seen, walkers = _by_walker(group.trail if trail is None else trail)
    order = random.permutation(len(seen))[: 1000 * size + 1000]
    few = order[: max(300, 40 * size) * size]  # a bend has more terms in more dimensions
    plain = Proposal.fitted(seen[few, :-2], walkers[few], target.bounds, random)
    log_densities = np.nan_to_num(seen[order, -2:].sum(axis=1), nan=-np.inf)
    group.proposal = plain.with_tails(seen[order, :-2], log_densities, random).with_peaks(peaks, random)
    return group


def walk(group: Group, target: Target, steps: int, every: int = 1, tune: bool = False) -> Group:
    """Unless it is to `tune`, nothing adapts, so each walker is a Markov chain that owes nothing to the others."""
    trail = []
    for step in range(1, steps + 1):
        _move(group, target, tune)
        if step % every == 0:
            trail.append(np.hstack([group.points, group.densities]))
    group.trail = np.array(trail)
    return group


def _move(group: Group, target: Target, tune: bool) -> None:
    assert group.proposal
    random, count = group.random, len(group.points)
    fresh = random.random(count) < group.fresh
    strides = np.where(fresh, 1.0, np.minimum(group.stride * np.exp(random.uniform(-0.9, 0.5, count)), 0.99))
    points, correction = group.proposal(group.points, strides, random)
    inside, densities = np.isfinite(points).all(axis=1), np.full((count, 2), -np.inf)
    if inside.any():
        densities[inside] = target(points[inside])
    with np.errstate(invalid="ignore"):
        gains = densities - group.densities
        accepted = gains[:, 0] + group.heat * gains[:, 1] + correction > -random.standard_exponential(count)
    group.points = np.where(accepted[:, None], points, group.points)
    group.densities = np.where(accepted[:, None], densities, group.densities)
    group.runs, group.failed = group.runs + count, group.failed + int(np.isnan(densities[:, 1]).sum())
    if tune and 0 < fresh.sum() < count:
        group.stride = float(np.clip(group.stride * math.exp(1.5 * (accepted[~fresh].mean() - 0.3)), 1e-3, 0.9))
        group.fresh = float(np.clip(2.2 * accepted[fresh].mean(), 0.15, 0.85))
