"""The sampler's proposal: a mixture of Student-t distributions, fitted to earlier draws in reparameterized coordinates.

A move is an independent draw from the mixture, or a preconditioned Crank-Nicolson (pCN) step (Cotter et al. 2013)
within one component. Both leave the mixture invariant, so they are accepted by how far the posterior departs from it.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from syphsim.arrays import Array
from syphsim.inference.reparameterization import Reparameterization, fit_reparameterization

_EM_ITERATIONS = 10
_DEFENSIVE_WEIGHT = 0.02  # of one more component, twice as wide as all the points, which lets a particle reach anywhere
_TAIL_WEIGHT = 0.25
_MODE_WEIGHT = 0.15


@dataclass(frozen=True)
class Mixture:
    """`factors` are the Cholesky factors of the components' scale matrices. Points are rows."""

    weights: Array
    centres: Array
    factors: Array

    @classmethod
    def joined(cls, mixtures: Sequence[Mixture], shares: Sequence[float]) -> Mixture:
        """One mixture with the components of all these, which get these shares of the weight."""
        weights = np.concatenate([share * each.weights for each, share in zip(mixtures, shares, strict=True)])
        centres = np.vstack([each.centres for each in mixtures])
        return cls(weights, centres, np.vstack([each.factors for each in mixtures]))

    @property
    def dof(self) -> float:
        """The degrees of freedom: more in more dimensions, where heavy tails waste more of the draws."""
        return 3.0 + self.centres.shape[1]

    def log_density(self, points: Array) -> Array:
        """The log density, up to a constant."""
        return _log_sum_and_shares(self._log_components(self._distances(points)))[0]

    def responsibilities(self, points: Array) -> Array:
        """Each component's share of each point, were the components normal: the expectation step of EM."""
        return _log_sum_and_shares(self._log_peaks - self._distances(points) / 2)[1]

    def propose(self, points: Array, step_sizes: Array, rng: np.random.Generator) -> tuple[Array, Array]:
        """New points, and the log Hastings ratio: of the mixture's density at the old point to that at the new.

        A step size of 1 is an independent draw. A smaller one is a pCN step within a component that holds the point.
        """
        count, size = points.shape
        independent = step_sizes >= 1
        distances = self._distances(points)
        log_density, shares = _log_sum_and_shares(self._log_components(distances))
        cumulative = np.where(independent, self.weights[:, None], shares).cumsum(axis=0)
        components = (cumulative[:-1] < rng.random(count)).sum(axis=0)

        # A Student-t is a normal with a random scale, which for a pCN step is sampled given the current point.
        distance = np.where(independent, 0.0, distances[components, np.arange(count)])
        scales = np.sqrt((self.dof + distance) / rng.chisquare(self.dof + size * ~independent))
        noise = np.einsum("nij,nj->ni", self.factors[components], rng.standard_normal(points.shape))
        centres = self.centres[components]
        contracted = np.sqrt(1 - step_sizes**2)[:, None] * (points - centres)
        proposed = centres + contracted + (step_sizes * scales)[:, None] * noise
        return proposed, log_density - self.log_density(proposed)

    @cached_property
    def _whitening(self) -> Array:
        return np.linalg.inv(self.factors).transpose(0, 2, 1)

    @cached_property
    def _log_peaks(self) -> Array:
        """A column with each component's weighted log density at its centre, up to a constant."""
        log_determinants = np.log(np.einsum("kii->ki", self.factors)).sum(axis=1)
        return (np.log(self.weights) - log_determinants)[:, None]

    def _distances(self, points: Array) -> Array:
        """Squared Mahalanobis distances, by component and point."""
        whitened = (points - self.centres[:, None]) @ self._whitening
        return np.einsum("kni,kni->kn", whitened, whitened)

    def _log_components(self, distances: Array) -> Array:
        return self._log_peaks - (self.dof + self.centres.shape[1]) / 2 * np.log1p(distances / self.dof)


@dataclass(frozen=True)
class Proposal:
    """A mixture, in the coordinates of a reparameterization. Its methods take and give the sampler's own points."""

    reparameterization: Reparameterization
    mixture: Mixture

    @classmethod
    def fitted(cls, points: Array, particles: Array, bounds: Array | None, rng: np.random.Generator) -> Proposal:
        """`particles` has the index of each point's particle.

        Neighbouring particles often share an ancestor, so a block of them is held out for validation. An overfitted
        proposal would draw the particles together.
        """
        validation = particles > np.quantile(particles, 0.7)
        validation[:2] = False, True  # neither set may be empty
        reparameterization = fit_reparameterization(points, bounds, validation)
        coordinates = reparameterization.forward(points)[0]
        return cls(reparameterization, _select_mixture(coordinates, validation, rng))

    def log_density(self, points: Array) -> Array:
        """The log density, up to a constant."""
        coordinates, log_jacobian = self.reparameterization.forward(points)
        return self.mixture.log_density(coordinates) + log_jacobian

    def with_tails(self, points: Array, log_posterior: Array, rng: np.random.Generator) -> Proposal:
        """With more components where it is thin beside the posterior.

        Particles would seldom arrive there and would then stick, so without these a long tail comes out too short.
        """
        log_posterior, size = log_posterior.clip(-1e100), points.shape[1]
        log_weights = 2 * (log_posterior - self.log_density(points)) - log_posterior / 2
        # The largest log weights plus Gumbel noise are a weighted sample without replacement.
        keys = log_weights + rng.gumbel(size=len(points))
        chosen = np.argsort(-keys)[: max(len(points) // 16, 30 * size)]
        coordinates = self.reparameterization.forward(points[chosen])[0]
        components = int(np.clip(20 // size, 1, 4))
        return self._mixed_with(_fit_mixture(coordinates, components, rng), _TAIL_WEIGHT)

    def with_modes(self, modes: list[Array], rng: np.random.Generator) -> Proposal:
        """With a component for each of these sets of points."""
        if not modes:
            return self
        mixtures = [_fit_mixture(self.reparameterization.forward(points)[0], 1, rng) for points in modes]
        return self._mixed_with(Mixture.joined(mixtures, [1 / len(modes)] * len(modes)), _MODE_WEIGHT)

    def propose(self, points: Array, step_sizes: Array, rng: np.random.Generator) -> tuple[Array, Array]:
        """New points, which are NaN beyond the bounds, and the log Hastings ratio."""
        coordinates, log_jacobian = self.reparameterization.forward(points)
        moved, log_hastings = self.mixture.propose(coordinates, step_sizes, rng)
        with np.errstate(all="ignore"):
            proposed = self.reparameterization.inverse(moved)
            proposed_log_jacobian = self.reparameterization.marginals.forward(proposed)[1].sum(axis=1)
            return proposed, log_hastings + log_jacobian - proposed_log_jacobian

    def _mixed_with(self, other: Mixture, share: float) -> Proposal:
        return Proposal(self.reparameterization, Mixture.joined([self.mixture, other], [1 - share, share]))


def _log_sum_and_shares(log_terms: Array) -> tuple[Array, Array]:
    """The log-sum-exp of each column, and its softmax."""
    largest = log_terms.max(axis=0)
    terms = np.exp(log_terms - largest)
    totals = terms.sum(axis=0)
    return largest + np.log(totals), terms / totals


def _select_mixture(points: Array, validation: Array, rng: np.random.Generator) -> Mixture:
    """With as many components as best suit the `validation` points, when it is fitted without them."""
    affordable = [count for count in (3, 8) if count * (4 * points.shape[1] + 12) < len(points) / 3]
    candidates = [_fit_mixture(points[~validation], count, rng) for count in (1, *affordable)]

    def score(mixture: Mixture) -> float:
        return mixture.log_density(points[validation]).mean() - 0.002 * len(mixture.weights)

    best = max(candidates, key=score)
    return _defensive_mixture(points, best.responsibilities(points)[:-1])  # its last component is the defensive one


def _fit_mixture(points: Array, components: int, rng: np.random.Generator) -> Mixture:
    """By expectation-maximisation (EM) for normal components."""
    responsibilities = _initial_clusters(points, components, rng)
    for _ in range(_EM_ITERATIONS if components > 1 else 0):
        responsibilities = _maximisation_step(points, responsibilities).responsibilities(points)
    return _defensive_mixture(points, responsibilities)


def _defensive_mixture(points: Array, responsibilities: Array) -> Mixture:
    mixture = _maximisation_step(points, responsibilities)
    whole = _maximisation_step(points, np.ones((1, len(points))))
    return Mixture(
        weights=np.append((1 - _DEFENSIVE_WEIGHT) * mixture.weights, _DEFENSIVE_WEIGHT),
        centres=np.vstack([mixture.centres, whole.centres]),
        factors=np.vstack([mixture.factors, 2 * whole.factors]),
    )


def _initial_clusters(points: Array, count: int, rng: np.random.Generator) -> Array:
    """Responsibilities of 0 or 1, about centres seeded as in k-means++ (Arthur and Vassilvitskii 2007)."""
    scaled = points / (points.std(axis=0) + 1e-300)

    def squared_distances_to(index: int | np.integer) -> Array:
        return ((scaled - scaled[index]) ** 2).sum(axis=1)

    distances = [squared_distances_to(rng.integers(len(points)))]
    for _ in range(count - 1):
        cumulative = np.min(distances, axis=0).cumsum()
        distances.append(squared_distances_to(np.searchsorted(cumulative, rng.random() * cumulative[-1])))
    return 1.0 * (np.argmin(distances, axis=0) == np.arange(count)[:, None])


def _maximisation_step(points: Array, responsibilities: Array) -> Mixture:
    """Each covariance is shrunk towards the pooled one, so that a component with few points does not collapse."""
    size = points.shape[1]
    responsibilities = responsibilities[responsibilities.sum(axis=1) > 0.5]
    counts = responsibilities.sum(axis=1)
    centres = responsibilities @ points / counts[:, None]
    offsets = points - centres[:, None]
    sums_of_squares = (offsets * responsibilities[:, :, None]).transpose(0, 2, 1) @ offsets
    pooled = sums_of_squares.sum(axis=0) / counts.sum()
    pooled += np.diag(1e-9 * points.var(axis=0) + 1e-24)
    pseudo_counts = ((size + 2) ** 2 / (counts + size + 2))[:, None, None]
    covariances = (sums_of_squares + pseudo_counts * pooled) / (counts[:, None, None] + pseudo_counts)
    return Mixture(counts / counts.sum(), centres, np.linalg.cholesky(covariances * (1 + 1e-10 * np.eye(size))))
