"""The few eigenvalues that matter, of a matrix that is too large to solve for them all."""

from __future__ import annotations

from collections.abc import Callable
from typing import TYPE_CHECKING

import numpy as np

from syphsim.arrays import Array

if TYPE_CHECKING:
    from syphsim.expr.coupled import Coupled

_LARGEST_IN_FULL = 700
_STEPS, _SPACING, _KEPT = 90, 5.0, 6
Operator = Callable[[Array], Array]


def rightmost(matrix: Coupled) -> Array | None:
    """The eigenvalues with the largest real parts, each once. None where all are as quick to find, or it is in doubt.

    About a shift, inverting maps the stable half of the plane into a disc. Arnoldi's method quickly finds what lies
    outside it or near its rim, if that is about as large as the shift. So the shifts run through every pace there is.
    """
    paces = np.abs(matrix.local.diagonal())
    if len(paces) <= _LARGEST_IN_FULL or not (matrix.is_finite and paces.any()):
        return None
    start = np.random.default_rng(0).uniform(0.5, 1, len(paces))
    slowest, fastest = 2e-3 * paces[paces > 0].min(), max(paces.max(), _magnification(matrix, start))
    found: list[complex] = []
    for shift in slowest * _SPACING ** np.arange(np.log(fastest / slowest) / np.log(_SPACING) + 1.5):
        inverses, errors = _ritz(matrix.solver(shift), start)
        values = shift + 1 / inverses
        near = (np.abs(values) < _SPACING * shift) & ((np.abs(values) > shift / _SPACING) | (shift == slowest))
        sure = errors < 1e-10 * np.abs(inverses)
        if not np.isfinite(values).all() or (near & (values.real > 0) & (errors > 1e-6 * np.abs(inverses))).any():
            return None
        for value in values[near & (sure | (values.real > 0))]:
            found += [value] if all(abs(value - other) > 1e-5 * abs(value) for other in found) else []
    ordered = np.array(sorted(found, key=lambda value: (-value.real, -value.imag)), complex)
    if not found or (np.abs(ordered.real) < 1e-6 * slowest + 1e-11 * fastest).any():
        return None
    return ordered[ordered.real >= ordered.real[:_KEPT].min()]


def _magnification(matrix: Coupled, vector: Array) -> float:
    """About the size of the largest eigenvalue."""
    sizes = []
    for _ in range(12):
        vector = matrix @ vector
        sizes.append(np.abs(vector).max() or 1.0)
        vector = vector / sizes[-1]
    return float(np.exp(np.log(sizes[4:]).mean()))


def _ritz(apply: Operator, start: Array) -> tuple[Array, Array]:
    """Estimates of an operator's eigenvalues, and their residuals. scipy's `eigs` would restart until a set number
    had converged, which repeated eigenvalues, as of a chain of ages, can prevent."""
    basis, small = np.zeros((_STEPS + 1, len(start))), np.zeros((_STEPS + 1, _STEPS))
    basis[0] = start / np.linalg.norm(start)
    for step in range(_STEPS):
        new = apply(basis[step])
        for _ in range(2):
            overlaps = basis[: step + 1] @ new
            small[: step + 1, step] += overlaps
            new = new - overlaps @ basis[: step + 1]
        small[step + 1, step] = left = np.linalg.norm(new)
        if not np.isfinite(left):
            return np.full(1, np.nan), np.zeros(1)
        if left < 1e-13 * np.abs(small[:, step]).max():
            break
        basis[step + 1] = new / left
    values, vectors = np.linalg.eig(small[: step + 1, : step + 1])
    return values, left * np.abs(vectors[-1])


def perron_root(apply: Operator, vector: Array) -> float | None:
    """The spectral radius of a non-negative operator, by powers of it from a positive `vector`, which is improved.

    None unless the Collatz-Wielandt bounds meet, and so prove it.
    """
    for _ in range(400):
        image = apply(vector)
        fed = image > 0
        if not fed.any():
            return 0.0 if np.isfinite(image).all() else None
        ratios = image[fed] / vector[fed]
        if np.ptp(ratios) <= 3e-13 * ratios[0]:
            return float(ratios.mean())
        mixed = image / image.sum() + 0.4 * fed * vector / vector.sum()  # so that it does not alternate
        vector[:] = np.maximum(mixed, 1e-100)
    return None


def left_null_space(matrix: Coupled) -> Array:
    """Orthonormal columns that span it, along with a few more of the slowest modes. By inverse iteration."""
    size, turned = matrix.shape[0], matrix.transposed()
    pace = np.abs(matrix.local.diagonal()).max() or 1.0
    solve, random, count = turned.solver(1e-11 * pace), np.random.default_rng(0), 4
    while True:
        basis = random.standard_normal((size, min(count, size)))
        for _ in range(4):
            basis = np.linalg.qr(np.nan_to_num(solve(basis)))[0]
        if count >= size or np.linalg.norm(turned @ basis, 2) > 1e-7 * pace:
            return basis
        count *= 4
