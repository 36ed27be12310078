"""A level that drifts, followed through the years for every region at once, from past years only.

The level is the logit of a share, or the logarithm of a count. Its drift is its mean yearly change over a recent
window. The level is tracked by a Kalman filter, so a large region's is its last value and a small one's is smoothed.
A small region's drift and error lean on those of all regions together, as far as its own counts are noisy.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy.special import expit

from syphsim.arrays import Array

_PRIOR_ERROR = 0.12  # a year's unforeseen change in the level, before there is a record to go by
_PRIOR_YEARS = 2.0  # and how many years of record that counts for
_MEMORY = 0.75  # the weight of an error, against that of a year later
_OUTLIER = 3.0  # a miss counts as at most this many usual errors, so one freak year does not blur all later ones
_DRIFT_SPREAD = 0.06  # how far regions' true drifts differ
_LEVEL_SPREAD = 1.0  # and their levels


@dataclass(frozen=True)
class Outlook:
    """By region and year, from the years before: the level is `centre` plus `spread` times Student's t."""

    centre: Array
    spread: Array
    freedom: Array
    drift: Array
    correction: Array  # what that year's own count then added to the level


def _measured(cases: Array, trials: Array | None) -> tuple[Array, Array]:
    """The level that counts show, and its sampling variance. Half a case keeps both finite at zero."""
    with np.errstate(invalid="ignore", divide="ignore"):
        if trials is None:
            return np.log(cases + 0.5), 1 / (cases + 0.5)
        return np.log((cases + 0.5) / (trials - cases + 0.5)), 1 / (cases + 0.5) + 1 / (trials - cases + 0.5)


def _update(prior: Array, variance: Array, cases: Array, trials: Array | None, start: Array) -> tuple[Array, Array]:
    """The likeliest level given a year's count, by Newton's method on the binomial or Poisson likelihood."""
    level = start
    for _ in range(25):
        mean = np.exp(level) if trials is None else trials * expit(level)
        precision = 1 / variance + (mean if trials is None else mean * expit(-level))
        level = level + np.clip((cases - mean - (level - prior) / variance) / precision, -1, 1)
    return level, 1 / precision


def follow(cases: Array, trials: Array | None, window: int, damping: float = 1.0) -> Outlook:
    """`cases` is by region and year, NaN where there is nothing to learn from. With `trials` it is a share of them."""
    pooled = None
    if len(cases) > 1:
        known = np.isfinite(cases)
        sums = [
            None if part is None else np.where(known, part, 0).sum(axis=0, keepdims=True) for part in (cases, trials)
        ]
        # Where regions are missing, a sum of counts falls for that reason alone. A share does not.
        steady = (
            known.any(axis=0)
            if trials is not None
            else known.sum(axis=0) >= 0.98 * np.maximum.accumulate(known.sum(axis=0))
        )
        total = np.where(steady & known.any(axis=0), sums[0], np.nan)  # type: ignore[arg-type]
        pooled = _follow(total, sums[1], window, damping, None)
    return _follow(cases, trials, window, damping, pooled)


def _follow(cases: Array, trials: Array | None, window: int, damping: float, pooled: Outlook | None) -> Outlook:
    regions, years = cases.shape
    measured, noise = _measured(cases, trials)
    level, variance = np.full(regions, np.nan), np.zeros(regions)
    drift, doubt, since = np.zeros((3, regions))
    squares, weights = np.zeros((2, regions))
    common = np.zeros(2)
    out = np.empty((5, regions, years))
    for year in range(years):
        usual = (common[0] + _PRIOR_YEARS * _PRIOR_ERROR**2) / (common[1] + _PRIOR_YEARS) if pooled else _PRIOR_ERROR**2
        error = np.maximum((squares + _PRIOR_YEARS * usual) / (weights + _PRIOR_YEARS), 0.02**2)
        since += 1
        travel = since if damping == 1 else damping * (1 - damping**since) / (1 - damping)
        # Unforeseen changes add up, and an error in the drift grows with every year ahead.
        unsure = variance + doubt * travel**2
        spread = unsure + error * since * (window + since) / (window + 1)
        centre = level + drift * travel
        if pooled and trials is not None:
            unseen = np.isnan(level)
            centre, spread = (
                np.where(unseen, pooled.centre[0, year], centre),
                np.where(unseen, _LEVEL_SPREAD**2, spread),
            )
        out[:, :, year] = (
            centre,
            np.sqrt(spread),
            1.5 * (weights + _PRIOR_YEARS) + (20 if pooled else 0),
            drift,
            np.zeros(regions),
        )

        seen = np.isfinite(measured[:, year])
        scored = seen & np.isfinite(level)
        luck = np.where(scored, unsure + noise[:, year], 0)
        weight = np.where(scored, (usual / (usual + luck)) ** 2, 0)
        missed = np.minimum((measured[:, year] - centre) ** 2, _OUTLIER**2 * (luck + usual * since))
        surprise = np.where(scored, (missed - luck) / since, 0) * weight
        squares, weights = np.where(seen, _MEMORY, 1) * np.array([squares, weights]) + [surprise, weight]
        common = _MEMORY * common + [max(surprise.sum(), 0), weight.sum()]
        if pooled:  # what surprised all regions together holds for one too small to show it
            level, centre = level + pooled.correction[0, year], centre + pooled.correction[0, year]
        prior, wide = np.where(np.isnan(centre), measured[:, year], centre), np.where(np.isnan(centre), 4.0, spread)
        shown = None if trials is None else trials[seen, year]
        level[seen], variance[seen] = _update(prior[seen], wide[seen], cases[seen, year], shown, measured[seen, year])
        since[seen], out[4, scored, year] = 0, (level - centre)[scored]
        shared = pooled.drift[0, min(year + 1, years - 1)] if pooled else 0.0
        own, own_doubt = _drift(
            measured[:, max(0, year - window) : year + 1], noise[:, max(0, year - window) : year + 1], shared
        )
        drift[seen], doubt[seen] = own[seen], own_doubt[seen]
    return Outlook(*out)


def _drift(measured: Array, noise: Array, shared: float) -> tuple[Array, Array]:
    """The change from the window's first known year to its last, drawn towards `shared`, and its variance."""
    rows, first = np.arange(len(measured)), np.isfinite(measured).argmax(axis=1)
    span = measured.shape[1] - 1 - first
    with np.errstate(all="ignore"):
        own, luck = (measured[:, -1] - measured[rows, first]) / span, (noise[:, -1] + noise[rows, first]) / span**2
        trust = np.where(span > 0, _DRIFT_SPREAD**2 / (_DRIFT_SPREAD**2 + luck), 0.0)
    return shared + trust * np.where(span > 0, own - shared, 0.0), (1 - trust) * _DRIFT_SPREAD**2
