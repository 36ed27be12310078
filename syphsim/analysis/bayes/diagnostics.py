"""Rank-normalised R-hat and effective sample size (Vehtari et al. 2021), for draws by group, walker and step."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy import special

from syphsim.arrays import Array

MOST_RHAT, LEAST_ESS, LEAST_TAIL_ESS = 1.01, 4000, 4000


@dataclass(frozen=True)
class Mixing:
    rhat: float
    ess: float
    tail_ess: float
    groups_differ: bool = False  # by more than their walkers do

    @property
    def progress(self) -> float:
        """The share of the effective draws that are needed."""
        return min(self.ess / LEAST_ESS, self.tail_ess / LEAST_TAIL_ESS)

    @property
    def passes(self) -> bool:
        return self.rhat < MOST_RHAT and self.progress >= 1


def mixing(draws: Array) -> Mixing:
    """R-hat compares the groups, each split into its first and second half. It is the worse of bulk and spread."""
    low, middle, high = np.quantile(draws, [0.025, 0.5, 0.975])
    if not np.ptp(draws) > 1e-12 * abs(middle):  # as of an R0 that no unknown affects
        return Mixing(1.0, draws.size, draws.size)
    scores = _normal_scores(draws)
    rhat = max(_rhat(scores), _rhat(_normal_scores(np.abs(draws - middle))))
    sizes = np.array([_ess(each) for each in (scores, 1.0 * (draws <= low), 1.0 * (draws >= high))])
    bulk, *tails = sizes.min(axis=1).tolist()
    return Mixing(rhat, bulk, min(tails), bool((sizes[:, 1] < sizes[:, 0]).any()))


def _normal_scores(draws: Array) -> Array:
    _, positions, counts = np.unique(draws.ravel(), return_inverse=True, return_counts=True)
    ranks = counts.cumsum() - (counts - 1) / 2
    return special.ndtri((ranks - 3 / 8) / (draws.size + 1 / 4))[positions].reshape(draws.shape)


def _rhat(draws: Array) -> float:
    half = draws.shape[2] // 2
    chains = np.vstack([part.reshape(len(draws), -1) for part in (draws[:, :, :half], draws[:, :, -half:])])
    within = chains.var(axis=1, ddof=1).mean() + 1e-300
    return float(np.sqrt(1 - 1 / chains.shape[1] + chains.mean(axis=1).var(ddof=1) / within))


def _ess(draws: Array) -> tuple[float, float]:
    """From the scatter of the walkers' means, which needs no model of autocorrelation. And from that of the groups'
    means, less what chance could explain in a test at 0.1%."""
    groups, walkers, _ = draws.shape
    allowance = special.chdtri(groups - 1, 0.001) / (groups - 1)
    by_walker = draws.mean(axis=2).var(ddof=1) / (groups * walkers)
    by_group = draws.mean(axis=(1, 2)).var(ddof=1) / groups / allowance
    first, second = (float(min(draws.var() / (error + 1e-300), draws.size)) for error in (by_walker, by_group))
    return first, second
