"""Array types and helpers that every layer shares."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

Array = NDArray[Any]


def chunk_slices(count: int, size: int) -> list[slice]:
    """Return consecutive slices of at most `size` items that together cover `count` items."""
    size = max(1, size)
    return [slice(first, min(first + size, count)) for first in range(0, count, size)]


def solve_each(matrices: Array, right: Array) -> Array:
    """Solve a stack of linear systems. A singular system gives NaN and does not affect the others."""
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
    """Return the eigenvalues of each matrix in a stack, with NaN for a matrix that is not finite."""
    if matrices.shape[-1] == 1:
        return matrices[:, 0].astype(complex)
    if matrices.shape[-1] == 2:  # LAPACK's overhead for each matrix is many times this closed form
        (a, b), (c, d) = matrices.transpose(1, 2, 0)
        with np.errstate(all="ignore"):
            root = np.sqrt((((a - d) / 2) ** 2 + b * c).astype(complex))
            larger = (a + d) / 2 + np.where(a + d < 0, -root, root)
            return np.column_stack([larger, np.where(larger == 0, 0, (a * d - b * c) / larger)])
    result = np.full(matrices.shape[:2], np.nan, complex)
    finite = np.isfinite(matrices).all(axis=(1, 2))
    result[finite] = np.linalg.eigvals(matrices[finite])
    return result


def split_space(matrix: Array, tolerance: float = 1e-11) -> tuple[Array, Array]:
    """Return orthonormal bases, as columns, of a matrix's range and of its orthogonal complement.

    The columns are scaled before the singular value decomposition, so a small one counts as much as a large one.
    """
    sizes = np.abs(matrix).max(axis=0, initial=0.0)
    scaled = matrix[:, sizes > 0] / sizes[sizes > 0]
    if not scaled.size:
        return np.zeros((len(matrix), 0)), np.eye(len(matrix))
    vectors, singular_values, _ = np.linalg.svd(scaled, full_matrices=scaled.shape[0] > scaled.shape[1])
    rank = int((singular_values > tolerance * singular_values[0]).sum())
    return vectors[:, :rank], vectors[:, rank:]
