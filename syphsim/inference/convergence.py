"""MCMC convergence diagnostics: rank-normalised R-hat and effective sample size (Vehtari et al. 2021).

Draws are indexed by group, particle and step.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy import special

from syphsim.arrays import Array

MOST_RHAT = 1.01
LEAST_ESS = 4000  # in the bulk and in each tail. With 1,000, particles that never move would pass


@dataclass(frozen=True)
class Convergence:
    """The diagnostics of one quantity. `ess` is the effective sample size of its bulk."""

    rhat: float
    ess: float
    tail_ess: float
    groups_differ: bool = False  # by more than their particles do

    @property
    def progress(self) -> float:
        """The share of the required effective sample size that has been reached."""
        return min(self.ess, self.tail_ess) / LEAST_ESS

    @property
    def passes(self) -> bool:
        """Whether R-hat and both effective sample sizes meet their limits."""
        return self.rhat < MOST_RHAT and self.progress >= 1


def diagnose(draws: Array) -> Convergence:
    """R-hat compares the groups, each split into its first and second half. It is the worse of bulk and spread."""
    low, middle, high = np.quantile(draws, [0.025, 0.5, 0.975])
    if not np.ptp(draws) > 1e-12 * abs(middle):  # as of an R0 that no unknown affects
        return Convergence(1.0, draws.size, draws.size)
    scores = _normal_scores(draws)
    rhat = max(_rhat(scores), _rhat(_normal_scores(np.abs(draws - middle))))
    in_lower_tail, in_upper_tail = 1.0 * (draws <= low), 1.0 * (draws >= high)
    sizes = np.array([_ess(scores), _ess(in_lower_tail), _ess(in_upper_tail)])
    bulk, *tails = sizes.min(axis=1).tolist()
    by_particle, by_group = sizes.T
    return Convergence(rhat, bulk, min(tails), groups_differ=bool((by_group < by_particle).any()))


def interval_error(draws: Array, tail_ess: float) -> float:
    """Return the Monte Carlo standard error of the worse end of the 95% interval, as a share of its width."""
    margin = min(0.025, np.sqrt(0.025 * 0.975 / tail_ess))
    below, ends, above = np.quantile(draws, np.add.outer([-margin, 0, margin], [0.025, 0.975]).clip(0, 1))
    return float((above - below).max() / 2 / (np.ptp(ends) or np.inf))


def _normal_scores(draws: Array) -> Array:
    _, positions, counts = np.unique(draws.ravel(), return_inverse=True, return_counts=True)
    ranks = counts.cumsum() - (counts - 1) / 2
    return special.ndtri((ranks - 3 / 8) / (draws.size + 1 / 4))[positions].reshape(draws.shape)


def _rhat(draws: Array) -> float:
    half = draws.shape[2] // 2
    chains = np.vstack([part.reshape(len(draws), -1) for part in (draws[:, :, :half], draws[:, :, -half:])])
    within = chains.var(axis=1, ddof=1).mean() + 1e-300
    between = chains.mean(axis=1).var(ddof=1)
    return float(np.sqrt(1 - 1 / chains.shape[1] + between / within))


def _ess(draws: Array) -> tuple[float, float]:
    """Two estimates, which need no model of autocorrelation: from the variance of the particles' means, and of the
    groups' means. The second discounts what chance could explain in a chi-squared test at 0.1%."""
    groups, particles, _ = draws.shape
    by_chance = special.chdtri(groups - 1, 0.001) / (groups - 1)

    def effective_size(variance_of_mean: float) -> float:
        return float(min(draws.var() / (variance_of_mean + 1e-300), draws.size))

    by_particle = effective_size(draws.mean(axis=2).var(ddof=1) / (groups * particles))
    by_group = effective_size(draws.mean(axis=(1, 2)).var(ddof=1) / groups / by_chance)
    return by_particle, by_group
