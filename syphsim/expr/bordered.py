"""Bordered sparse matrices, for the Jacobian of a large model, which is sparse except for a few shared sums.

The matrix L + B (I - D)^-1 C is stored as [[L, B], [C, D]]: each sum is an extra unknown with a row that defines it.
This module imports `scipy.sparse`, so it is loaded only for a large model.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy import sparse
from scipy.sparse.linalg import splu

from syphsim.arrays import Array


@dataclass(frozen=True)
class BorderedMatrix:
    """A matrix of this `shape`. `whole` is the sparse array that holds it together with its border."""

    whole: Any
    shape: tuple[int, int]

    @classmethod
    def of(cls, entries: Array, rows: Array, columns: Array, shape: tuple[int, int], sums: int) -> BorderedMatrix:
        """Return the matrix with these entries, whose last `sums` rows and columns are the border."""
        return cls(sparse.csr_array((entries, (rows, columns)), (shape[0] + sums, shape[1] + sums)), shape)

    @property
    def _sums(self) -> int:
        return self.whole.shape[0] - self.shape[0]

    @cached_property
    def _blocks(self) -> list[Any]:
        """The blocks L, B, C and D."""
        rows, columns = self.shape
        top, bottom = self.whole[:rows], self.whole[rows:]
        return [top[:, :columns], top[:, columns:], bottom[:, :columns], bottom[:, columns:]]

    @property
    def local(self) -> Any:
        """The block L, which is the part that passes through no sum."""
        return self._blocks[0]

    @property
    def is_finite(self) -> bool:
        """Whether every entry is finite."""
        return bool(np.isfinite(self.whole.data).all())

    def finite(self) -> BorderedMatrix:
        """Return a copy with 0 in place of each entry that is not finite."""
        whole = self.whole.copy()
        whole.data[~np.isfinite(whole.data)] = 0
        return replace(self, whole=whole)

    def __matmul__(self, other: Any) -> Any:
        local, by_sums, of_sums, among_sums = self._blocks
        term = total = of_sums @ other
        for _ in range(self._depth):
            term = among_sums @ term
            total = total + term
        return local @ other + by_sums @ total

    @cached_property
    def _depth(self) -> int:
        """How deeply sums are nested in other sums. The Neumann series of (I - D)^-1 ends at this power."""
        links = self._blocks[3] != 0
        reached = np.ones(self._sums, bool)
        depth = 0
        while (reached := links @ reached).any():
            depth += 1
        return depth

    def expanded(self) -> Any:
        """Return the matrix as an ordinary sparse array, which may have very many entries."""
        return self @ sparse.eye_array(self.shape[1], format="csr")

    def transposed(self) -> BorderedMatrix:
        """Return the transpose."""
        return BorderedMatrix(self.whole.T.tocsr(), self.shape[::-1])

    def among(self, positions: ArrayLike, defined: ArrayLike = ()) -> BorderedMatrix:
        """Return the submatrix of these rows and columns.

        The `defined` positions move to the border, so their rows must give their values.
        """
        kept = np.concatenate([positions, defined, self.shape[0] + np.arange(self._sums)]).astype(int)
        return BorderedMatrix(self.whole[kept][:, kept], (np.size(positions),) * 2)

    def with_rows(self, positions: ArrayLike, rows: Any) -> BorderedMatrix:
        """Return a copy with the rows at these positions replaced."""
        count = self.whole.shape[0]
        places = np.asarray(positions, int)
        kept = sparse.diags_array(1.0 - np.isin(np.arange(count), places))
        new = sparse.coo_array(rows)
        inserted = sparse.csr_array((new.data, (places[new.row], new.col)), kept.shape)
        return replace(self, whole=kept @ self.whole + inserted)

    def with_local(self, local: Any) -> BorderedMatrix:
        """Return a copy with the block L replaced."""
        return replace(self, whole=sparse.block_array([[local, self._blocks[1]], self._blocks[2:]], format="csr"))

    def plus_product(self, column: Array, row: Array) -> BorderedMatrix:
        """Return the matrix plus the outer product of a column and a row, which is stored as one more sum."""
        down, across = (sparse.csr_array(np.append(part, np.zeros(self._sums))[None]) for part in (column, row))
        return replace(self, whole=sparse.block_array([[self.whole, down.T], [across, None]], format="csr"))

    def solver(self, shift: ArrayLike = 0.0) -> Callable[[Array], Array]:
        """Factorise the matrix minus `shift` on its diagonal, and return a function that solves with it.

        If it is singular, that function returns NaN.
        """
        size = self.shape[0]
        matrix = self.whole - sparse.diags_array(np.append(np.broadcast_to(shift, size), np.ones(self._sums)))
        try:
            # Pivots off the diagonal would cause fill-in from the rows of the sums, so they are a last resort.
            factors = splu(matrix.tocsc(), "MMD_AT_PLUS_A", diag_pivot_thresh=1e-7, options={"SymmetricMode": True})
        except RuntimeError:
            return lambda right: right * np.nan

        def solve(right: Array) -> Array:
            padding = np.zeros((self._sums, *right.shape[1:]))
            return factors.solve(np.concatenate([right, padding]))[:size]

        return solve
