"""Array types and helpers that every layer shares."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

Array = NDArray[Any]


def pieces(count: int, size: int) -> list[slice]:
    """Consecutive slices of at most `size` that cover `count` items."""
    size = max(1, size)
    return [slice(first, min(first + size, count)) for first in range(0, count, size)]


def solve_each(matrices: Array, right: Array) -> Array:
    """Solve a stack of linear systems. A singular one gives NaN and leaves the others whole."""
    if matrices.shape[-1] == 1:
        with np.errstate(all="ignore"):
            return np.where(matrices == 0, np.nan, right / matrices)
    try:
        return np.linalg.solve(matrices, right)
    except np.linalg.LinAlgError:
        if len(matrices) == 1:
            return np.full(right.shape, np.nan)
        half = len(matrices) // 2
        return np.concatenate([solve_each(matrices[:half], right[:half]), solve_each(matrices[half:], right[half:])])


def eigenvalues_each(matrices: Array) -> Array:
    """Eigenvalues of a stack of matrices, NaN for a matrix that is not finite."""
    if matrices.shape[-1] == 1:
        return matrices[:, 0].astype(complex)
    if matrices.shape[-1] == 2:  # LAPACK's overhead for each matrix is many times this closed form
        (a, b), (c, d) = matrices.transpose(1, 2, 0)
        with np.errstate(all="ignore"):
            spread = np.sqrt((((a - d) / 2) ** 2 + b * c).astype(complex))
            larger = (a + d) / 2 + np.where(a + d < 0, -spread, spread)
            return np.column_stack([larger, np.where(larger == 0, 0, (a * d - b * c) / larger)])
    result = np.full(matrices.shape[:2], np.nan, complex)
    finite = np.isfinite(matrices).all(axis=(1, 2))
    result[finite] = np.linalg.eigvals(matrices[finite])
    return result


def split_space(matrix: Array, tolerance: float = 1e-11) -> tuple[Array, Array]:
    """Orthonormal bases, as columns, of a matrix's range and of the rest. Small columns count as much as large."""
    sizes = np.abs(matrix).max(axis=0, initial=0.0)
    used = matrix[:, sizes > 0] / sizes[sizes > 0]
    if not used.size:
        return np.zeros((len(matrix), 0)), np.eye(len(matrix))
    vectors, values, _ = np.linalg.svd(used, full_matrices=used.shape[0] > used.shape[1])
    rank = int((values > tolerance * values[0]).sum())
    return vectors[:, :rank], vectors[:, rank:]
