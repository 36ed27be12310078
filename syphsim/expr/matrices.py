"""Matrices of nodes, evaluated: dense for a small model, and sparse but for a few sums for a large one."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike

from syphsim.arrays import Array
from syphsim.expr import calculus
from syphsim.expr.calculus import Row, Sums
from syphsim.expr.graph import Graph
from syphsim.expr.program import Program

if TYPE_CHECKING:
    from syphsim.expr.coupled import Coupled

_LARGE = 200  # unknowns


def is_large(size: int) -> bool:
    """Whether sparse methods are quicker than dense ones."""
    return size > _LARGE


class MatrixProgram:
    """Rows may refer to `sums`, whose columns come after the matrix's own."""

    def __init__(self, graph: Graph, rows: Sequence[Row], columns: int, sums: Sequence[Row] = ()) -> None:
        self.shape, self._sums, every = (len(rows), columns), len(sums), [*rows, *sums]
        self.nodes = [node for row in every for node in row.values()]
        self._rows = np.repeat(np.arange(len(every)), list(map(len, every)))
        self._columns = np.array([column for row in every for column in row], int)
        self._program = Program(graph, self.nodes)

    def __call__(self, *point: ArrayLike) -> Array:
        """Dense, at the arguments that a `Program` takes. For several points, a stack."""
        entries = self._program(*point).T
        dense = np.zeros((*entries.shape[:-1], *self.shape))
        if not self._sums:
            dense[..., self._rows, self._columns] = entries
        for index in np.ndindex(entries.shape[:-1]) if self._sums else ():
            dense[index] = self._coupled(entries[index]).expanded().toarray()
        return dense

    def each(self, *point: ArrayLike) -> Iterator[Coupled]:
        return map(self._coupled, np.atleast_2d(self._program(*point).T))

    def coupled(self, *point: ArrayLike) -> Coupled:
        """At one point."""
        return next(self.each(*point))

    def _coupled(self, entries: Array) -> Coupled:
        from syphsim.expr.coupled import Coupled

        return Coupled.of(entries, self._rows, self._columns, self.shape, self._sums)


def jacobian(graph: Graph, outputs: Sequence[int], inputs: Sequence[int]) -> MatrixProgram:
    sums = Sums(graph, outputs, len(inputs)) if is_large(len(inputs)) else None
    rows = calculus.gradients(graph, outputs, inputs, sums)
    return MatrixProgram(graph, rows, len(inputs), sums.rows if sums else ())
