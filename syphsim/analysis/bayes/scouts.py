"""A search uphill from many draws of the prior, for modes that tempering loses.

While the likelihood is weak, a mode's share goes by its width alone. So a narrow one can lose all its walkers,
however much it matters in the end. What is found here is only proposed, so a false find costs nothing but time.
"""

from __future__ import annotations

import numpy as np

from syphsim.analysis.bayes.group import Group, Target
from syphsim.arrays import Array

_SCOUTS, _MOST_FOUND, _NUDGE = 32, 4, 1e-3
_LENGTHS = np.array([3, 1, 0.3, 0.05, 0.003])


class _Heights:
    def __init__(self, target: Target) -> None:
        self._target, self.runs = target, 0

    def __call__(self, points: Array) -> Array:
        flat = points.reshape(-1, points.shape[-1])
        self.runs += len(flat)
        return np.nan_to_num(self._target(flat).sum(axis=1), nan=-1e100, neginf=-1e100).reshape(points.shape[:-1])

    def slopes(self, points: Array) -> Array:
        nudges = _NUDGE * np.eye(points.shape[-1])
        up, down = self(points[:, None] + np.array([nudges, -nudges])[:, None])
        return (up - down) / (2 * _NUDGE)


def scout(group: Group, target: Target, seed: int) -> tuple[list[Array], int]:
    """Points about each peak that the group's proposal does not reach, and the runs that the search took."""
    assert group.proposal
    heights, size, random = _Heights(target), group.points.shape[1], np.random.default_rng([seed, _SCOUTS])
    with np.errstate(all="ignore"):
        peaks, tops = _climb(heights, target.from_prior(min(_SCOUTS, 4 + 100 // size), random))
    walkers = group.densities.sum(axis=1)
    usual = np.median(walkers - group.proposal.log_density(group.points))
    missed = (tops - group.proposal.log_density(peaks) > usual + 3) & (tops > np.median(walkers) - 10 - size)
    centres, roots = list[Array](), list[Array]()
    for peak in peaks[missed][np.argsort(-tops[missed])]:
        known = any(
            (np.linalg.solve(root, peak - at) ** 2).sum() < size for at, root in zip(centres, roots, strict=True)
        )
        if not known and len(centres) < _MOST_FOUND:
            centres.append(peak)
            roots.append(_spread(heights, peak))
    noise = random.standard_normal((40 * size, size))
    return [at + noise @ root.T for at, root in zip(centres, roots, strict=True)], heights.runs


def _climb(heights: _Heights, points: Array) -> tuple[Array, Array]:
    """BFGS for all the points together, so that each step is two calls of the engine."""
    (count, size), tops, slopes = points.shape, heights(points), heights.slopes(points)
    inverses = np.eye(size) / (np.linalg.norm(slopes, axis=1)[:, None, None] + 1)
    going = np.arange(count)
    for _ in range(20 + 3 * size):
        steps = np.einsum("kij,kj->ki", inverses[going], slopes[going])
        steps /= np.maximum(np.linalg.norm(steps, axis=1, keepdims=True), 1)
        tried = heights(points[going, None] + _LENGTHS[:, None] * steps[:, None])
        better = tried.max(axis=1) > tops[going] + 1e-3
        going, steps, tried = going[better], steps[better], tried[better]
        if not len(going):
            break
        steps *= _LENGTHS[tried.argmax(axis=1), None]
        points[going], tops[going], before = points[going] + steps, tried.max(axis=1), slopes[going]
        slopes[going] = heights.slopes(points[going])
        inverses[going] = _updated(inverses[going], steps, before - slopes[going])
    return points, tops


def _updated(inverses: Array, steps: Array, falls: Array) -> Array:
    """Where the slope did not fall along the step, the next is simply longer."""
    bends = np.einsum("ki,ki->k", steps, falls)[:, None, None]
    turns = np.eye(steps.shape[1]) - steps[:, :, None] * falls[:, None] / bends
    new = turns @ inverses @ turns.transpose(0, 2, 1) + steps[:, :, None] * steps[:, None] / bends
    return np.where((bends > 0) & np.isfinite(new).all(axis=(1, 2), keepdims=True), new, 3 * inverses)


def _spread(heights: _Heights, peak: Array) -> Array:
    """The Cholesky factor of the covariance that the curvature there implies."""
    nudges = _NUDGE * np.eye(len(peak))
    curvature = (heights.slopes(peak - nudges) - heights.slopes(peak + nudges)) / (2 * _NUDGE)
    sharpness, axes = np.linalg.eigh((curvature + curvature.T) / 2)
    return np.linalg.cholesky(axes / np.clip(np.abs(sharpness), 0.1, 1e12) @ axes.T)
