"""Coordinates in which a posterior is closer to normal, learnt from its own draws.

Where the data fix only a product or a sum of some unknowns, the posterior is a thin ridge, which the logit bends. On
the right scale for each unknown it is nearly straight, and a polynomial takes out most of what is left.
"""

from __future__ import annotations

import itertools
from dataclasses import dataclass, replace

import numpy as np
from scipy import special

from syphsim.arrays import Array

LOGIT, LOG, ROOT, PLAIN = range(4)
_MOST_LOOSE = (20, 5)  # the directions that go into terms of the second degree, and of the third


@dataclass(frozen=True)
class Scales:
    """One of the four kinds for each unknown. Points are rows of logits, between `low` and `high`."""

    kinds: Array
    low: Array
    high: Array

    def of(self, points: Array) -> tuple[Array, Array]:
        """The coordinates, and the logarithm of each one's slope."""
        if not self.kinds.any():
            return points, np.zeros(points.shape)
        width, sizes = self.high - self.low, np.abs(points)
        values, slopes = self.low + width * special.expit(points), np.log(width) - sizes - 2 * np.log1p(np.exp(-sizes))
        with np.errstate(all="ignore"):
            logs = np.log(values)
            found = np.choose(self.kinds, [points, logs, 2 * np.sqrt(values), values])
        return found, np.choose(self.kinds, [0.0, slopes - logs, slopes - logs / 2, slopes])

    def back(self, found: Array) -> Array:
        """NaN beyond the bounds."""
        if not self.kinds.any():
            return found
        with np.errstate(all="ignore"):
            values = np.choose(self.kinds, [found, np.exp(found), found * np.abs(found) / 4, found])
            return np.where(self.kinds == LOGIT, found, np.log((values - self.low) / (self.high - values)))


def _best_scales(points: Array, low: Array, high: Array) -> Scales:
    """Those under which one normal distribution fits best. A ridge needs two to change at once, so each kind is tried
    as a start."""
    size, allowed = len(low), np.array([low == low, low >= 0, low >= 0, low == low])
    each = [Scales(np.where(allowed[kind], kind, LOGIT), low, high).of(points) for kind in range(4)]
    columns = np.hstack([found for found, _ in each])
    spreads = columns.std(axis=0) + 1e-300
    ties = np.cov((columns / spreads).T) + 1e-12 * np.eye(4 * size)
    alone = np.log(spreads) - np.concatenate([slopes.mean(axis=0) for _, slopes in each])
    alone[:size] -= 0.01  # for all else equal, the logit, which never steps out of bounds

    def misfits(kinds: Array) -> Array:
        used = kinds * size + np.arange(size)
        return np.linalg.slogdet(ties[used[:, :, None], used[:, None]])[1] / 2 + alone[used].sum(axis=1)

    best = np.repeat(np.arange(4)[:, None], size, axis=1)
    for unknown in [*range(size)] * 2:
        options = np.repeat(best, 4, axis=0)
        options[:, unknown] = np.tile(np.arange(4), 4)
        best[:, unknown] = misfits(options).reshape(4, 4).argmin(axis=1)
    kinds = best[misfits(best).argmin()]
    return Scales(np.where(allowed[kinds, np.arange(size)], kinds, LOGIT), low, high)


@dataclass(frozen=True)
class Chart:
    """After the `scales` come the principal `axes`, loosest first. Each of `bends` then takes from one of them a
    polynomial in those before it, with their values held within the `reach` of the draws."""

    scales: Scales
    centre: Array
    axes: Array
    reach: Array
    bends: tuple[tuple[int, Array], ...] = ()

    def of(self, points: Array) -> tuple[Array, Array]:
        """The coordinates, and the logarithm of their density over that of the points, but for a constant."""
        found, slopes = self.scales.of(points)
        turned = (found - self.centre) @ self.axes
        straight = turned.copy()
        for axis, weights in self.bends:
            straight[:, axis] -= self.terms(turned, axis) @ weights
        return straight, slopes.sum(axis=1)

    def back(self, straight: Array) -> Array:
        turned = straight.copy()
        for axis, weights in self.bends:
            turned[:, axis] += self.terms(turned, axis) @ weights
        return self.scales.back(np.linalg.solve(self.axes.T, turned.T).T + self.centre)

    def terms(self, turned: Array, axis: int) -> Array:
        loose = np.clip(turned[:, :axis], *self.reach[:, :axis])
        columns = [np.ones((len(loose), 1)), loose]
        for degree, most in enumerate(_MOST_LOOSE, 2):
            factors = list(itertools.combinations_with_replacement(range(min(axis, most)), degree))
            columns.append(loose[:, factors].prod(axis=2))
        return np.hstack(columns)


def fit_chart(points: Array, bounds: Array | None, apart: Array) -> Chart:
    """A bend is kept only if it also suits the points that are `apart`, when it is fitted without them."""
    size = points.shape[1]
    scales = Scales(np.zeros(size, int), *np.zeros((2, size))) if bounds is None else _best_scales(points, *bounds)
    found = scales.of(points)[0]
    centre, spreads = found.mean(axis=0), found.std(axis=0) + 1e-12 * np.abs(found).max(axis=0) + 1e-300
    variances, axes = np.linalg.eigh(np.atleast_2d(np.cov(((found - centre) / spreads).T)))
    axes = (axes / spreads[:, None] / np.sqrt(np.maximum(variances, 1e-14)))[:, ::-1]
    turned = (found - centre) @ axes
    chart, bends = Chart(scales, centre, axes, np.array([turned.min(axis=0), turned.max(axis=0)])), []
    for axis in range(1, size):
        terms, values = chart.terms(turned, axis), turned[:, axis]
        errors = values[apart] - terms[apart] @ _ridge(terms[~apart], values[~apart])
        if np.abs(errors).mean() < 0.93 * np.abs(values[apart]).mean():
            bends.append((axis, _ridge(terms, values)))
    return replace(chart, bends=tuple(bends))


def _ridge(terms: Array, values: Array) -> Array:
    return np.linalg.solve(terms.T @ terms + 0.5 * np.eye(terms.shape[1]), terms.T @ values)
