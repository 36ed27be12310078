"""Each region's underlying yearly count, and how far forecasts of it have missed.

The filter is the gamma-Poisson one of Harvey and Fernandes (1989). A large region's level is its last count, and a
small one's is an average over as many years as its own drift allows.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from syphsim.arrays import Array
from syphsim.congenital.trend import MEMORY, reliability

_PRIOR_TOTAL, _PRIOR_REGION = 0.1, 0.2  # a year's unforeseen change, in the total and in a region beside it
_PRIOR_YEARS, _BORROWED_YEARS = 1.0, 3.0  # how many years of record a prior counts for, and all regions' record
_SMALL, _CALMING = 100.0, 0.7  # above so many cases, a region's own variance falls as this power of its size
_JUMPINESS = 10.0
_OUTLIER = 3.0  # a miss counts as at most this many usual errors, so one freak year does not blur all later ones


@dataclass(frozen=True)
class Misses:
    """Squared errors of the logarithm a year ahead, less what chance explains. Recent years weigh most."""

    squares: Array
    weights: Array
    liveliness: Array
    total_squares: float = 0.0
    total_weight: float = 0.0
    several: bool = True

    @classmethod
    def none(cls, regions: int) -> Misses:
        return cls(np.zeros(regions), np.zeros(regions), np.ones(regions), several=regions > 1)

    @property
    def of_total(self) -> float:
        return (self.total_squares + _PRIOR_YEARS * _PRIOR_TOTAL**2) / (self.total_weight + _PRIOR_YEARS)

    @property
    def by_region(self) -> Array:
        """Beside the total's. A region with a short or noisy record leans on that of all."""
        prior = _PRIOR_REGION**2 * self.several
        pooled = (self.squares.sum() + _PRIOR_YEARS * prior) / (self.weights @ self.liveliness + _PRIOR_YEARS)
        usual = max(pooled, 0.0) * self.liveliness
        return np.maximum((self.squares + _BORROWED_YEARS * usual) / (self.weights + _BORROWED_YEARS), usual / 4)

    def after(self, counts: Array, expected: Array, doubt: Array) -> Misses:
        """With one more year. `doubt` is the variance of the logarithm of each level that was forecast from."""
        seen = np.isfinite(counts + expected)
        if not seen.any():
            return self
        observed, foreseen = counts[seen].sum() + 0.5, expected[seen].sum() + 0.5
        trust = reliability(2 / foreseen)
        shared = min(np.log(observed / foreseen) ** 2, _OUTLIER**2 * (self.of_total + 2 / foreseen))
        expected = expected * (observed / foreseen) ** trust
        chance, usual = doubt + 1 / (expected + 0.5), self.by_region + 0.05**2
        missed = np.minimum(np.log((counts + 0.5) / (expected + 0.5)) ** 2, _OUTLIER**2 * (chance + usual))
        weights = np.where(seen, (usual / (usual + chance)) ** 2, 0.0)
        fading = np.where(seen, MEMORY, 1.0)
        return Misses(
            fading * self.squares + weights * np.nan_to_num(missed - chance) * self.several,
            fading * self.weights + weights,
            np.where(seen, (1 + expected / _SMALL) ** -_CALMING, self.liveliness),
            MEMORY * self.total_squares + trust * max(shared - 2 / foreseen, 0.0),
            MEMORY * self.total_weight + trust,
            self.several,
        )


@dataclass(frozen=True)
class Levels:
    """By region: the `mean`, NaN before its first count, and the variance of its logarithm."""

    mean: Array
    doubt: Array

    @classmethod
    def unknown(cls, regions: int) -> Levels:
        return cls(np.full(regions, np.nan), np.full(regions, np.nan))

    def moved(self, change: float, variance: Array) -> Levels:
        """Where real change outweighs chance it comes in jumps, which averaging would blur, so less is kept."""
        jumps = 1 + _JUMPINESS * variance * self.mean
        return Levels(self.mean * np.exp(change), self.doubt + variance * jumps)

    def after(self, counts: Array) -> Levels:
        seen, new = np.isfinite(counts), np.isnan(self.mean)
        shape = np.where(new, 0.5, 1 / self.doubt) + counts
        mean = shape / (np.where(new, 0.0, 1 / (self.doubt * self.mean)) + 1)
        if seen.any():  # together, the regions know their total better than each knows its own part
            total = counts[seen].sum() + 0.5
            mean = mean * (total / (mean[seen].sum() + 0.5)) ** reliability(1 / total)
        return Levels(np.where(seen, mean, self.mean), np.where(seen, 1 / shape, self.doubt))


def drift_variance(misses: Misses, trust: float) -> Array:
    """Of a level in one year, beside the total's change, of which a share `trust` is already known."""
    return misses.by_region + (1 - trust) * misses.of_total + 0.02**2
