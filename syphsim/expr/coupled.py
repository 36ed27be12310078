"""A matrix that is sparse but for a few sums, as the Jacobian of a large model is.

It is L + B (I - D)^-1 C, and is kept as [[L, B], [C, D]]: each sum is an unknown with a row that defines it.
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
class Coupled:
    whole: Any
    shape: tuple[int, int]

    @classmethod
    def of(cls, entries: Array, rows: Array, columns: Array, shape: tuple[int, int], sums: int) -> Coupled:
        return cls(sparse.csr_array((entries, (rows, columns)), (shape[0] + sums, shape[1] + sums)), shape)

    @property
    def _sums(self) -> int:
        return self.whole.shape[0] - self.shape[0]

    @cached_property
    def _blocks(self) -> list[Any]:
        rows, columns = self.shape
        halves = self.whole[:rows], self.whole[rows:]
        return [part for half in halves for part in (half[:, :columns], half[:, columns:])]

    @property
    def local(self) -> Any:
        """L, the part that goes through no sum."""
        return self._blocks[0]

    @property
    def is_finite(self) -> bool:
        return bool(np.isfinite(self.whole.data).all())

    def finite(self) -> Coupled:
        """With 0 for what is not."""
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
        """How far sums are made of other sums."""
        links, reached, depth = self._blocks[3] != 0, np.ones(self._sums, bool), 0
        while (reached := links @ reached).any():
            depth += 1
        return depth

    def expanded(self) -> Any:
        """As a plain sparse matrix, which may be far from sparse."""
        return self @ sparse.eye_array(self.shape[1], format="csr")

    def transposed(self) -> Coupled:
        return Coupled(self.whole.T.tocsr(), self.shape[::-1])

    def among(self, positions: ArrayLike, defined: ArrayLike = ()) -> Coupled:
        """Only these rows and columns. Those that are `defined` become sums, so their rows must give their values."""
        kept = np.concatenate([positions, defined, self.shape[0] + np.arange(self._sums)]).astype(int)
        return Coupled(self.whole[kept][:, kept], (np.size(positions),) * 2)

    def with_rows(self, positions: ArrayLike, rows: Any) -> Coupled:
        count, places = self.whole.shape[0], np.asarray(positions, int)
        kept = sparse.diags_array(1.0 - np.isin(np.arange(count), places))
        new = sparse.coo_array(rows)
        return replace(
            self, whole=kept @ self.whole + sparse.csr_array((new.data, (places[new.row], new.col)), kept.shape)
        )

    def with_local(self, local: Any) -> Coupled:
        return replace(self, whole=sparse.block_array([[local, self._blocks[1]], self._blocks[2:]], format="csr"))

    def plus_product(self, column: Array, row: Array) -> Coupled:
        down, across = (sparse.csr_array(np.append(part, np.zeros(self._sums))[None]) for part in (column, row))
        return replace(self, whole=sparse.block_array([[self.whole, down.T], [across, None]], format="csr"))

    def solver(self, shift: ArrayLike = 0.0) -> Callable[[Array], Array]:
        """Solves with the matrix less `shift` on its diagonal. If that is singular, it gives NaN."""
        size = self.shape[0]
        matrix = self.whole - sparse.diags_array(np.append(np.broadcast_to(shift, size), np.ones(self._sums)))
        try:
            # Pivots off the diagonal would spread the rows of the sums, so they are a last resort.
            factors = splu(matrix.tocsc(), "MMD_AT_PLUS_A", diag_pivot_thresh=1e-7, options={"SymmetricMode": True})
        except RuntimeError:
            return lambda right: right * np.nan
        return lambda right: factors.solve(np.concatenate([right, np.zeros((self._sums, *right.shape[1:]))]))[:size]
