"""Coordinates in which a posterior is closer to normal, learnt from its own draws.

Where the data fix only a product or a sum of some unknowns, the posterior is a thin ridge, which the logit bends. With
the right transform of each unknown it is nearly straight, and a polynomial takes out most of what is left.
"""

from __future__ import annotations

import itertools
from dataclasses import dataclass, replace

import numpy as np
from scipy import special

from syphsim.arrays import Array

_KINDS = 4
LOGIT, LOG, SQRT, IDENTITY = range(_KINDS)
_MOST_AXES = {2: 20, 3: 5}  # how many of the widest axes go into the terms of each degree


@dataclass(frozen=True)
class MarginalTransforms:
    """One of the four `kinds` for each unknown. Points are rows of logits, of values between `low` and `high`."""

    kinds: Array
    low: Array
    high: Array

    def forward(self, points: Array) -> tuple[Array, Array]:
        """The transformed values, and the logarithm of each one's derivative by its logit."""
        if not self.kinds.any():
            return points, np.zeros(points.shape)
        width, magnitudes = self.high - self.low, np.abs(points)
        values = self.low + width * special.expit(points)
        log_derivatives = np.log(width) - magnitudes - 2 * np.log1p(np.exp(-magnitudes))
        with np.errstate(all="ignore"):
            logs = np.log(values)
            transformed = np.choose(self.kinds, [points, logs, 2 * np.sqrt(values), values])
        by_kind = [0.0, log_derivatives - logs, log_derivatives - logs / 2, log_derivatives]
        return transformed, np.choose(self.kinds, by_kind)

    def inverse(self, transformed: Array) -> Array:
        """The logits, which are NaN beyond the bounds."""
        if not self.kinds.any():
            return transformed
        with np.errstate(all="ignore"):
            signed_square = transformed * np.abs(transformed) / 4
            values = np.choose(self.kinds, [transformed, np.exp(transformed), signed_square, transformed])
            return np.where(self.kinds == LOGIT, transformed, np.log((values - self.low) / (self.high - values)))


@dataclass(frozen=True)
class Reparameterization:
    """Three steps: the `marginals`, whitening onto the principal `axes` (widest first), and polynomial `shears`.

    A shear is an axis and coefficients. It subtracts from that axis a polynomial in those before it, so it keeps
    volume. Their values are held within the `limits` of the draws, so that the polynomial is never extrapolated.
    """

    marginals: MarginalTransforms
    centre: Array
    axes: Array
    limits: Array
    shears: tuple[tuple[int, Array], ...] = ()

    def forward(self, points: Array) -> tuple[Array, Array]:
        """The new coordinates, and the log determinant of their Jacobian, up to a constant."""
        transformed, log_derivatives = self.marginals.forward(points)
        whitened = (transformed - self.centre) @ self.axes
        coordinates = whitened.copy()
        for axis, coefficients in self.shears:
            coordinates[:, axis] -= self.monomials(whitened, axis) @ coefficients
        return coordinates, log_derivatives.sum(axis=1)

    def inverse(self, coordinates: Array) -> Array:
        """The points at these coordinates, which are NaN beyond the bounds."""
        whitened = coordinates.copy()
        for axis, coefficients in self.shears:
            whitened[:, axis] += self.monomials(whitened, axis) @ coefficients
        return self.marginals.inverse(np.linalg.solve(self.axes.T, whitened.T).T + self.centre)

    def monomials(self, whitened: Array, axis: int) -> Array:
        """A column for each term of a cubic in the axes before this one."""
        earlier = np.clip(whitened[:, :axis], *self.limits[:, :axis])
        columns = [np.ones((len(earlier), 1)), earlier]
        for degree, most in _MOST_AXES.items():
            factors = list(itertools.combinations_with_replacement(range(min(axis, most)), degree))
            columns.append(earlier[:, factors].prod(axis=2))
        return np.hstack(columns)


def fit_reparameterization(points: Array, bounds: Array | None, validation: Array) -> Reparameterization:
    """A shear is kept only if it also suits the points in the `validation` mask, when it is fitted without them."""
    size = points.shape[1]
    if bounds is None:
        marginals = MarginalTransforms(np.full(size, LOGIT), np.zeros(size), np.zeros(size))
    else:
        marginals = _best_marginals(points, *bounds)
    transformed = marginals.forward(points)[0]

    centre = transformed.mean(axis=0)
    sds = transformed.std(axis=0) + 1e-12 * np.abs(transformed).max(axis=0) + 1e-300
    correlations = np.atleast_2d(np.cov(((transformed - centre) / sds).T))
    variances, axes = np.linalg.eigh(correlations)
    axes = (axes / sds[:, None] / np.sqrt(np.maximum(variances, 1e-14)))[:, ::-1]
    whitened = (transformed - centre) @ axes
    linear = Reparameterization(marginals, centre, axes, np.array([whitened.min(axis=0), whitened.max(axis=0)]))

    shears = []
    for axis in range(1, size):
        monomials, values = linear.monomials(whitened, axis), whitened[:, axis]
        coefficients = _ridge_regression(monomials[~validation], values[~validation])
        errors = values[validation] - monomials[validation] @ coefficients
        if np.abs(errors).mean() < 0.93 * np.abs(values[validation]).mean():
            shears.append((axis, _ridge_regression(monomials, values)))
    return replace(linear, shears=tuple(shears))


def _best_marginals(points: Array, low: Array, high: Array) -> MarginalTransforms:
    """The transforms under which one normal distribution fits best, by coordinate descent.

    A ridge needs two to change at once, so the descent starts from each kind in turn.
    """
    size = len(low)
    always = np.ones(size, bool)
    allowed = np.array([always, low >= 0, low >= 0, always])  # by kind and unknown
    by_kind = [
        MarginalTransforms(np.where(allowed[kind], kind, LOGIT), low, high).forward(points) for kind in range(_KINDS)
    ]
    columns = np.hstack([transformed for transformed, _ in by_kind])
    sds = columns.std(axis=0) + 1e-300
    correlations = np.cov((columns / sds).T) + 1e-12 * np.eye(_KINDS * size)
    marginal_costs = np.log(sds) - np.concatenate([log_derivatives.mean(axis=0) for _, log_derivatives in by_kind])
    marginal_costs[:size] -= 0.01  # all else equal, prefer the logit, which never steps out of bounds

    def negative_log_likelihoods(candidates: Array) -> Array:
        used = candidates * size + np.arange(size)
        log_determinants = np.linalg.slogdet(correlations[used[:, :, None], used[:, None]])[1]
        return log_determinants / 2 + marginal_costs[used].sum(axis=1)

    best = np.repeat(np.arange(_KINDS)[:, None], size, axis=1)  # a row for each start
    for unknown in [*range(size)] * 2:
        candidates = np.repeat(best, _KINDS, axis=0)
        candidates[:, unknown] = np.tile(np.arange(_KINDS), _KINDS)
        best[:, unknown] = negative_log_likelihoods(candidates).reshape(_KINDS, _KINDS).argmin(axis=1)
    kinds = best[negative_log_likelihoods(best).argmin()]
    return MarginalTransforms(np.where(allowed[kinds, np.arange(size)], kinds, LOGIT), low, high)


def _ridge_regression(design: Array, values: Array) -> Array:
    return np.linalg.solve(design.T @ design + 0.5 * np.eye(design.shape[1]), design.T @ values)
