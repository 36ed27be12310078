"""Multistart optimisation from draws of the prior, to find modes that tempering loses.

While the likelihood is weak, a mode's share goes by its width alone. So a narrow one can lose all its particles,
however much it matters in the end. What is found here is only proposed, so a false find costs nothing but time.
"""

from __future__ import annotations

import numpy as np

from syphsim.arrays import Array
from syphsim.inference.posterior import LogDensity
from syphsim.inference.proposal import Proposal

_MOST_STARTS = 32
_MOST_MODES = 4
_DIFFERENCE_STEP = 1e-3
_LINE_SEARCH = np.array([3, 1, 0.3, 0.05, 0.003])  # the multiples of a step that are tried


class _Objective:
    """The log posterior, for points along the last axis of any array. `runs` counts the points evaluated."""

    def __init__(self, density: LogDensity) -> None:
        self._density, self.runs = density, 0

    def __call__(self, points: Array) -> Array:
        flat = points.reshape(-1, points.shape[-1])
        self.runs += len(flat)
        return np.nan_to_num(self._density(flat).sum(axis=1), nan=-1e100, neginf=-1e100).reshape(points.shape[:-1])

    def gradients(self, points: Array) -> Array:
        """A row for each point, by central differences."""
        offsets = _DIFFERENCE_STEP * np.eye(points.shape[-1])
        forward, backward = self(points[:, None] + np.array([offsets, -offsets])[:, None])
        return (forward - backward) / (2 * _DIFFERENCE_STEP)


def find_missed_modes(
    density: LogDensity, proposal: Proposal, particles: Array, log_posterior: Array, seed: int
) -> tuple[list[Array], int]:
    """Points about each mode that the proposal does not reach, and the model runs that the search took.

    The current `particles`, and their `log_posterior`, show what counts as reached and as high enough to matter.
    """
    objective, size = _Objective(density), particles.shape[1]
    rng = np.random.default_rng([seed, _MOST_STARTS])
    with np.errstate(all="ignore"):
        maxima, heights = _bfgs(objective, density.sample_prior(min(_MOST_STARTS, 4 + 100 // size), rng))

    usual_log_weight = np.median(log_posterior - proposal.log_density(particles))
    is_unreached = heights - proposal.log_density(maxima) > usual_log_weight + 3
    is_high = heights > np.median(log_posterior) - 10 - size
    missed = is_unreached & is_high

    modes: list[tuple[Array, Array]] = []  # the centre and Cholesky factor of each
    for maximum in maxima[missed][np.argsort(-heights[missed])]:
        is_known = any((np.linalg.solve(factor, maximum - centre) ** 2).sum() < size for centre, factor in modes)
        if not is_known and len(modes) < _MOST_MODES:
            modes.append((maximum, _laplace_factor(objective, maximum)))
    noise = rng.standard_normal((40 * size, size))
    return [centre + noise @ factor.T for centre, factor in modes], objective.runs


def _bfgs(objective: _Objective, points: Array) -> tuple[Array, Array]:
    """Local maxima and their heights. All the points climb together, so each step is two calls of the engine."""
    count, size = points.shape
    heights, gradients = objective(points), objective.gradients(points)
    inverse_hessians = np.eye(size) / (np.linalg.norm(gradients, axis=1)[:, None, None] + 1)
    active = np.arange(count)
    for _ in range(20 + 3 * size):
        steps = np.einsum("kij,kj->ki", inverse_hessians[active], gradients[active])
        steps /= np.maximum(np.linalg.norm(steps, axis=1, keepdims=True), 1)
        tried = objective(points[active, None] + _LINE_SEARCH[:, None] * steps[:, None])
        improved = tried.max(axis=1) > heights[active] + 1e-3
        active, steps, tried = active[improved], steps[improved], tried[improved]
        if not len(active):
            break
        steps *= _LINE_SEARCH[tried.argmax(axis=1), None]
        points[active] += steps
        heights[active] = tried.max(axis=1)
        previous = gradients[active]
        gradients[active] = objective.gradients(points[active])
        inverse_hessians[active] = _bfgs_update(inverse_hessians[active], steps, previous - gradients[active])
    return points, heights


def _bfgs_update(inverse_hessians: Array, steps: Array, gradient_falls: Array) -> Array:
    """Where the curvature condition fails, the next step is simply longer."""
    curvatures = np.einsum("ki,ki->k", steps, gradient_falls)[:, None, None]
    projections = np.eye(steps.shape[1]) - steps[:, :, None] * gradient_falls[:, None] / curvatures
    rank_one = steps[:, :, None] * steps[:, None] / curvatures
    updated = projections @ inverse_hessians @ projections.transpose(0, 2, 1) + rank_one
    is_sound = (curvatures > 0) & np.isfinite(updated).all(axis=(1, 2), keepdims=True)
    return np.where(is_sound, updated, 3 * inverse_hessians)


def _laplace_factor(objective: _Objective, maximum: Array) -> Array:
    """The Cholesky factor of the covariance in the Laplace approximation at a maximum."""
    offsets = _DIFFERENCE_STEP * np.eye(len(maximum))
    gradient_falls = objective.gradients(maximum - offsets) - objective.gradients(maximum + offsets)
    precision = gradient_falls / (2 * _DIFFERENCE_STEP)
    eigenvalues, axes = np.linalg.eigh((precision + precision.T) / 2)
    return np.linalg.cholesky(axes / np.clip(np.abs(eigenvalues), 0.1, 1e12) @ axes.T)
