"""What the data did to each prior, and whether the posterior has separate modes."""

from __future__ import annotations

import numpy as np
from scipy import special

from syphsim.arrays import Array
from syphsim.model.distributions import Truncated

SET, MOVED, UNMOVED = "set by the data", "moved by the data", "still its prior"
_CONFLICT = 2.33  # sds: one time in fifty, for a prior that is right
_VALLEY = 4.0  # how many times less dense than the peaks on both sides
_GRID = np.linspace(0.0025, 0.9975, 200)


def verdict(prior: Truncated, draws: Array) -> str:
    """By where the draws fall among the prior's own quantiles, which would be evenly if nothing were learnt."""
    shares = np.sort(prior.cdf(draws))
    if np.abs(shares - np.linspace(0, 1, len(shares))).max() < 0.1:
        return UNMOVED
    return SET if special.ndtri(np.clip(shares, 1e-15, 1 - 1e-15)).std() < 0.5 else MOVED


def conflict(prior: Truncated, draws: Array) -> str:
    """`above` or `below`, where the data pull further into a tail of the prior than it would lead one to expect."""
    scores = special.ndtri(np.clip(prior.cdf(draws), 1e-15, 1 - 1e-15))
    pull = scores.mean() / np.sqrt(max(1 - scores.var(), 0.1))
    if prior.spread.family in ("uniform", "loguniform") or abs(pull) < _CONFLICT:
        return ""
    # An end at which the prior is still high, as 0 is for a half-normal, is no tail.
    far, near = prior.log_density(prior.quantile([0.999, 0.7] if pull > 0 else [0.001, 0.3]))
    return "" if far > near - 0.5 else "above" if pull > 0 else "below"


def pressed_bound(prior: Truncated, draws: Array) -> float | None:
    """An end of the prior that the draws pile up against, more than the prior itself does."""
    for end, share in ((prior.low, 0.025), (prior.high, 0.975)):
        edge, middle = np.quantile(draws, [share, 0.5])
        if abs(edge - end) < 0.08 * abs(middle - end) and abs(prior.cdf(middle) - round(share)) < 0.25:
            return end
    return None


def modes(points: Array, values: Array) -> list[Array]:
    """The draws in each mode, the largest first. Both arguments have a row for each unknown.

    They are parted at any deep valley in one unknown's density, which must show on its own scale and on the logit's.
    A mode with less than about 2% of the draws is not seen.
    """
    found, waiting = [], [np.arange(values.shape[1])]
    while waiting:
        members = waiting.pop()
        valleys = [_valley(logits[members], row[members]) for logits, row in zip(points, values, strict=True)]
        unknown = max(range(len(valleys)), key=lambda index: valleys[index][0])
        depth, where = valleys[unknown]
        # A smaller part has fewer draws, and so a rougher density.
        if depth > _VALLEY ** np.sqrt(values.shape[1] / len(members)):
            below = values[unknown, members] < where
            waiting += [members[below], members[~below]]
        else:
            found.append(members)
    return sorted(found, key=len, reverse=True)


def _valley(logits: Array, values: Array) -> tuple[float, float]:
    """How many times less dense the deepest is than the peaks about it, and where it is."""
    depths = []
    for row in (logits, values):
        quantiles = np.quantile(row, _GRID)
        gaps, spans = (quantiles[2:] - quantiles[:-2]) / 2, (quantiles[3:] - quantiles[:-3]) / 3
        left, right = np.minimum.accumulate(spans), np.minimum.accumulate(spans[::-1])[::-1]
        peaks = np.maximum(left[:-5], right[5:])
        depths.append(np.where(peaks > 0, gaps[3:-3] / (peaks + 1e-300), 0))
    deepest = int(np.minimum(*depths).argmax())
    low, middle, high = quantiles[deepest + 3 : deepest + 6]
    return float(np.minimum(*depths)[deepest]), float(middle + (low if middle - low > high - middle else high)) / 2
