"""A mixture of Student-t distributions that is fitted to some points, and the moves that it proposes.

Every move leaves the mixture itself unchanged. So one is accepted by how far the posterior departs from the mixture.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from syphsim.arrays import Array

_ROUNDS = 10
_WIDE = 0.02  # the weight of one more part, twice as wide as all the points, which lets a walker reach anywhere


@dataclass(frozen=True)
class Mixture:
    """`roots` are the Cholesky factors of the parts' covariances. Points are rows."""

    weights: Array
    centres: Array
    roots: Array

    @classmethod
    def joined(cls, mixtures: Sequence[Mixture], shares: Sequence[float]) -> Mixture:
        weights = np.concatenate([share * each.weights for each, share in zip(mixtures, shares, strict=True)])
        return cls(
            weights, np.vstack([each.centres for each in mixtures]), np.vstack([each.roots for each in mixtures])
        )

    @property
    def freedom(self) -> float:
        """More in more dimensions, where heavy tails waste more of the draws."""
        return 3.0 + self.centres.shape[1]

    @cached_property
    def _whitening(self) -> Array:
        return np.linalg.inv(self.roots).transpose(0, 2, 1)

    @cached_property
    def heights(self) -> Array:
        """The logarithm of each part's weighted density at its centre, but for a constant. One column."""
        return (np.log(self.weights) - np.log(np.einsum("kii->ki", self.roots)).sum(axis=1))[:, None]

    def distances(self, points: Array) -> Array:
        """Squared and standardised, by part and point."""
        whitened = (points - self.centres[:, None]) @ self._whitening
        return np.einsum("kni,kni->kn", whitened, whitened)

    def _log_parts(self, distances: Array) -> Array:
        return self.heights - (self.freedom + self.centres.shape[1]) / 2 * np.log1p(distances / self.freedom)

    def log_density(self, points: Array) -> Array:
        """But for a constant."""
        return _normalised(self._log_parts(self.distances(points)))[0]

    def propose(self, points: Array, strides: Array, random: np.random.Generator) -> tuple[Array, Array]:
        """New points, and the logarithm of the mixture's density at the old over that at the new.

        A stride of 1 is a fresh draw. A shorter one is a Crank-Nicolson step within a part that the point belongs to.
        """
        (count, size), distances, fresh = points.shape, self.distances(points), strides >= 1
        before, shares = _normalised(self._log_parts(distances))
        chances = np.where(fresh, self.weights[:, None], shares).cumsum(axis=0)
        parts = (chances[:-1] < random.random(count)).sum(axis=0)
        own = np.where(fresh, 0.0, distances[parts, np.arange(count)])
        widths = np.sqrt((self.freedom + own) / random.chisquare(self.freedom + size * ~fresh))
        noise = np.einsum("nij,nj->ni", self.roots[parts], random.standard_normal(points.shape))
        centres = self.centres[parts]
        new = centres + np.sqrt(1 - strides**2)[:, None] * (points - centres) + (strides * widths)[:, None] * noise
        return new, before - self.log_density(new)


def _normalised(log_parts: Array) -> tuple[Array, Array]:
    """The logarithm of each column's sum, and its shares."""
    top = log_parts.max(axis=0)
    parts = np.exp(log_parts - top)
    totals = parts.sum(axis=0)
    return top + np.log(totals), parts / totals


def fit_mixture(points: Array, parts: int, random: np.random.Generator) -> Mixture:
    """By expectation-maximisation for normal parts, from clusters about far-flung points."""
    shares = _clusters(points, parts, random)
    for _ in range(_ROUNDS if parts > 1 else 0):
        mixture = _of_shares(points, shares)
        shares = _normalised(mixture.heights - mixture.distances(points) / 2)[1]
    return _widened(points, shares)


def _widened(points: Array, shares: Array) -> Mixture:
    mixture, whole = _of_shares(points, shares), _of_shares(points, np.ones((1, len(points))))
    weights = np.append((1 - _WIDE) * mixture.weights, _WIDE)
    return Mixture(weights, np.vstack([mixture.centres, whole.centres]), np.vstack([mixture.roots, 2 * whole.roots]))


def best_mixture(points: Array, apart: Array, random: np.random.Generator) -> Mixture:
    """With as many parts as best suit the points that are `apart`, when it is fitted without them."""
    sizes = [parts for parts in (3, 8) if parts * (4 * points.shape[1] + 12) < len(points) / 3]
    tried = [fit_mixture(points[~apart], parts, random) for parts in (1, *sizes)]
    best = max(tried, key=lambda mixture: mixture.log_density(points[apart]).mean() - 0.002 * len(mixture.weights))
    return _widened(points, _normalised(best.heights - best.distances(points) / 2)[1][:-1])


def _clusters(points: Array, parts: int, random: np.random.Generator) -> Array:
    scaled = points / (points.std(axis=0) + 1e-300)
    distances = [((scaled - scaled[random.integers(len(points))]) ** 2).sum(axis=1)]
    for _ in range(parts - 1):
        far = np.min(distances, axis=0).cumsum()
        distances.append(((scaled - scaled[np.searchsorted(far, random.random() * far[-1])]) ** 2).sum(axis=1))
    return 1.0 * (np.argmin(distances, axis=0) == np.arange(parts)[:, None])


def _of_shares(points: Array, shares: Array) -> Mixture:
    """Each covariance is drawn towards their mean, so that a part with few points does not collapse onto them."""
    shares, size = shares[shares.sum(axis=1) > 0.5], points.shape[1]
    counts = shares.sum(axis=1)
    centres = shares @ points / counts[:, None]
    offsets = points - centres[:, None]
    scatters = (offsets * shares[:, :, None]).transpose(0, 2, 1) @ offsets
    pooled = scatters.sum(axis=0) / counts.sum()
    pooled += np.diag(1e-9 * points.var(axis=0) + 1e-24)
    borrowed = ((size + 2) ** 2 / (counts + size + 2))[:, None, None]
    covariances = (scatters + borrowed * pooled) / (counts[:, None, None] + borrowed)
    return Mixture(counts / counts.sum(), centres, np.linalg.cholesky(covariances * (1 + 1e-10 * np.eye(size))))
