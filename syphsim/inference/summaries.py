"""Summaries of posterior draws: marginals and credible intervals, how each compares with its prior, and the modes."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace

import numpy as np
from scipy import special

from syphsim.analysis.reproduction.batch import BatchR0
from syphsim.arrays import Array
from syphsim.errors import warn
from syphsim.inference.convergence import Convergence, diagnose
from syphsim.inference.posterior import LogDensity, Unknowns
from syphsim.model.distributions import Truncated
from syphsim.model.scenario import Scenario

# The verdicts, as the JSON gives them: well identified, weakly identified, and not identified by the data.
SET, MOVED, UNMOVED = "set by the data", "moved by the data", "still its prior"
_CONFLICT_Z = 2.33  # exceeded one time in fifty, by a prior that is right
_VALLEY_DEPTH = 4.0  # how many times less dense a valley between modes is than the peaks on both sides
_QUANTILE_GRID = np.linspace(0.0025, 0.9975, 200)
_STEPS_FOR_R0 = 12
_MOST_SLOW_R0 = 256  # draws whose R0 has to be worked out individually


@dataclass(frozen=True)
class Marginal:
    """One quantity's posterior. `lower` and `upper` are its central 95% credible interval.

    `prior` has the prior's `lower`, `median` and `upper`. `verdict` says how well the data identify it, and `conflict`
    whether they pull it `above` or `below` its prior.
    """

    mean: float
    sd: float
    lower: float
    median: float
    upper: float
    rhat: float
    ess: float
    tail_ess: float
    prior: dict[str, float] | None = None
    verdict: str | None = None
    conflict: str | None = None


@dataclass(frozen=True)
class Mode:
    """One mode's share of the draws, and the median of each unknown within it."""

    share: float
    medians: dict[str, float]


def marginals(unknowns: Unknowns, values: Array, convergence: list[Convergence]) -> dict[str, Marginal]:
    """The marginal posterior of each unknown, beside its prior."""
    prior_quantiles = np.array([prior.quantile([0.025, 0.5, 0.975]) for prior in unknowns.priors])
    prior_quantiles = np.sort(unknowns.natural(prior_quantiles))
    natural, found = unknowns.natural(values), {}
    for index, (name, prior) in enumerate(zip(unknowns.names, unknowns.priors, strict=True)):
        direction = prior_conflict(prior, natural[index]) if name in unknowns.fitted else ""
        found[name] = replace(
            _marginal(natural[index], convergence[index]),
            prior=dict(zip(("lower", "median", "upper"), prior_quantiles[index].tolist(), strict=True)),
            verdict=identifiability(prior, values[index]),
            conflict=direction or None,
        )
    return found


def r0_marginal(fitted: Scenario, unknowns: Unknowns, points: Array) -> tuple[Marginal | None, Array]:
    """The posterior of R0, and its draws. It is worked out for some of each particle's steps, or for a few if slow."""
    r0_at = BatchR0(fitted, unknowns.fitted)

    def inputs(some: Array) -> Array:
        return unknowns.values(some.reshape(-1, some.shape[3]))[: len(unknowns.fitted)]

    points = points[:, :, :: math.ceil(points.shape[2] / _STEPS_FOR_R0)]
    slow_share = np.isnan(r0_at.vectorized(inputs(points[:, :, :1]))).mean()
    if slow_share * points[..., 0].size > _MOST_SLOW_R0:
        particles = _MOST_SLOW_R0 // (2 * len(points))
        points = points[:, :particles, [0, -1]]  # their first and last steps
    draws = r0_at(inputs(points)).reshape(points.shape[:3])
    known = draws[np.isfinite(draws)]
    if len(known) < draws.size:
        warn(f"R0 is not defined in {1 - len(known) / draws.size:.1%} of the draws, which it leaves out.")
    if not len(known):
        return None, known
    return _marginal(known, diagnose(np.nan_to_num(draws, nan=np.median(known)))), known


def _marginal(draws: Array, convergence: Convergence) -> Marginal:
    lower, median, upper = np.quantile(draws, [0.025, 0.5, 0.975]).tolist()
    mean, sd = float(draws.mean()), float(draws.std())
    return Marginal(mean, sd, lower, median, upper, convergence.rhat, convergence.ess, convergence.tail_ess)


def point_estimate(points: Array, log_densities: Array, density: LogDensity) -> Array:
    """The medians of a mode's points. Together those may be no fit at all, and it is then the nearest likely draw."""
    lower_quartile, median, upper_quartile = np.quantile(points, [0.25, 0.5, 0.75], axis=0)
    typical_density = np.median(log_densities)
    if density(median[None]).sum() >= typical_density:
        return median
    likely = points[log_densities >= typical_density]
    offsets = (likely - median) / (upper_quartile - lower_quartile + 1e-300)
    return likely[(offsets**2).sum(axis=1).argmin()]


def identifiability(prior: Truncated, draws: Array) -> str:
    """`UNMOVED` if the prior and posterior CDFs differ by less than 0.1, and `SET` if the posterior is half as wide."""
    levels = np.sort(prior.cdf(draws))  # uniform, if the data taught nothing
    if np.abs(levels - np.linspace(0, 1, len(levels))).max() < 0.1:
        return UNMOVED
    return SET if _normal_scores(levels).std() < 0.5 else MOVED


def prior_conflict(prior: Truncated, draws: Array) -> str:
    """`above` or `below`, where the data pull further into a tail of the prior than it would lead one to expect."""
    scores = _normal_scores(prior.cdf(draws))
    z = scores.mean() / np.sqrt(max(1 - scores.var(), 0.1))
    if prior.distribution.family in ("uniform", "loguniform") or abs(z) < _CONFLICT_Z:
        return ""
    # An end at which the prior is still high, as 0 is for a half-normal, is no tail.
    far, near = prior.log_density(prior.quantile([0.999, 0.7] if z > 0 else [0.001, 0.3]))
    if far > near - 0.5:
        return ""
    return "above" if z > 0 else "below"


def _normal_scores(levels: Array) -> Array:
    return special.ndtri(np.clip(levels, 1e-15, 1 - 1e-15))


def binding_bound(prior: Truncated, draws: Array) -> float | None:
    """An end of the prior that the draws pile up against, more than the prior itself does."""
    for end, level in ((prior.low, 0.025), (prior.high, 0.975)):
        edge, median = np.quantile(draws, [level, 0.5])
        touches = abs(edge - end) < 0.08 * abs(median - end)
        if touches and abs(prior.cdf(median) - round(level)) < 0.25:
            return end
    return None


def split_modes(points: Array, values: Array) -> list[Array]:
    """The indices of the draws in each mode, the largest first. Both arguments have a row for each unknown.

    They are split at any deep valley in one unknown's density, which must show on its own scale and on the logit's.
    A mode with less than about 2% of the draws is not seen.
    """
    modes, waiting = [], [np.arange(values.shape[1])]
    while waiting:
        members = waiting.pop()
        valleys = [_deepest_valley(logits[members], row[members]) for logits, row in zip(points, values, strict=True)]
        unknown = max(range(len(valleys)), key=lambda index: valleys[index][0])
        depth, location = valleys[unknown]
        # A smaller part has fewer draws, and so a rougher density.
        if depth > _VALLEY_DEPTH ** np.sqrt(values.shape[1] / len(members)):
            below = values[unknown, members] < location
            waiting += [members[below], members[~below]]
        else:
            modes.append(members)
    return sorted(modes, key=len, reverse=True)


def describe_mode(names: list[str], values: Array, members: Array) -> Mode:
    """The summary of the mode that holds these draws."""
    medians = np.median(values[:, members], axis=1).tolist()
    return Mode(len(members) / values.shape[1], dict(zip(names, medians, strict=True)))


def _deepest_valley(logits: Array, values: Array) -> tuple[float, float]:
    """How many times less dense it is than the peaks about it, and the value at which it lies."""
    quantiles = np.quantile(values, _QUANTILE_GRID)
    depths = np.minimum(_valley_depths(np.quantile(logits, _QUANTILE_GRID)), _valley_depths(quantiles))
    deepest = int(depths.argmax())
    low, middle, high = quantiles[deepest + 3 : deepest + 6]
    across_the_gap = low if middle - low > high - middle else high
    return float(depths[deepest]), float(middle + across_the_gap) / 2


def _valley_depths(quantiles: Array) -> Array:
    """The spacing of quantiles is the inverse of the density. Each is divided by that at the lower of its two peaks."""
    spacings = (quantiles[2:] - quantiles[:-2]) / 2
    smoothed = (quantiles[3:] - quantiles[:-3]) / 3
    left_peaks = np.minimum.accumulate(smoothed)
    right_peaks = np.minimum.accumulate(smoothed[::-1])[::-1]
    lower_peaks = np.maximum(left_peaks[:-5], right_peaks[5:])
    return np.where(lower_peaks > 0, spacings[3:-3] / (lower_peaks + 1e-300), 0)
