"""The next-generation matrix F V^-1 (Diekmann et al. 1990; van den Driessche and Watmough 2002).

F holds the rates of new infections and V every other change, among the infected compartments.
"""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike

from syphsim.algebra import calculus
from syphsim.algebra.calculus import Row, reach
from syphsim.algebra.graph import Graph
from syphsim.algebra.operations import Op
from syphsim.algebra.program import MatrixProgram
from syphsim.arrays import Array, eigenvalues_each, pieces, solve_each
from syphsim.model.dynamics import Dynamics


class NextGeneration:
    """F and V as rows of nodes. Only `sources`, from which infection can still be passed on, need V inverted."""

    def __init__(self, graph: Graph, new: Sequence[Row], changes: Sequence[Row]) -> None:
        self.graph, self.f_rows = graph, list(new)
        self.v_rows = [calculus.combine(graph, Op.SUB, gain, change) for gain, change in zip(new, changes, strict=True)]
        fed_by = {index: set(row) for index, row in enumerate(self.v_rows)}
        self.sources = sorted(reach({column for row in new for column in row}, fed_by))
        self.entries = [index for index in self.sources if new[index]]
        self._f = self._among_sources([new[index] for index in self.entries])
        self._v = self._among_sources([self.v_rows[index] for index in self.sources])
        self.nodes = self._f.nodes + self._v.nodes

    @classmethod
    def without_infection(cls, dynamics: Dynamics, live: Sequence[int]) -> NextGeneration:
        """The linearisation at states in which only the `live` compartments hold anyone."""
        graph, count = dynamics.graph, len(dynamics.infected)
        nodes = [source[i] for source in (dynamics.new_infections, dynamics.derivatives) for i in dynamics.infected]
        empty = set(range(dynamics.size)) - set(live)
        # Emptying the others first folds an empty group's terms away before they are differentiated.
        nodes = graph.emptied(nodes, empty - set(dynamics.infected))
        rows = calculus.gradients(graph, nodes, [graph.states[index] for index in dynamics.infected])
        flat = iter(graph.emptied([node for row in rows for node in row.values()], empty))
        rows = [{column: node for column, node in zip(row, flat, strict=False) if node} for row in rows]
        return cls(graph, rows[:count], rows[count:])

    def _among_sources(self, rows: list[Row]) -> MatrixProgram:
        place = {index: position for position, index in enumerate(self.sources)}
        return MatrixProgram(self.graph, [{place[c]: node for c, node in row.items()} for row in rows], len(place))

    def matrices(self, state: Array, values: Array, time: ArrayLike) -> tuple[Array, Array]:
        """F and V in full, at one state. For several times, a stack of each."""
        size = len(self.f_rows)
        f, v = (MatrixProgram(self.graph, rows, size)(state, values, time) for rows in (self.f_rows, self.v_rows))
        return f, v

    def radii(self, states: Array, *rest: ArrayLike) -> Array:
        """The spectral radius at each column of states, with the `rest` as a `Program` takes them.

        NaN where F or V breaks the method's sign conditions.
        """
        count, size = states.shape[1], len(self.sources)
        result = np.zeros(count)
        right = np.column_stack([np.eye(size)[:, np.searchsorted(self.sources, self.entries)], np.ones(size)])
        for piece in pieces(count if size else 0, 500_000 // (size * size + 1)):
            given = [np.asarray(part) for part in (states, *rest)]
            point = [part[..., piece] if part.ndim and part.shape[-1] == count else part for part in given]
            f, v = self._f(*point), self._v(*point)
            with np.errstate(all="ignore"):
                stays = solve_each(v, np.broadcast_to(right, (len(v), *right.shape)))
                slack = 1e-12 * np.abs(np.einsum("kii->ki", v))[:, None, :]
                sound = (f >= -slack).all(axis=(1, 2)) & ((v <= slack) | np.eye(size, dtype=bool)).all(axis=(1, 2))
                # A stay a trillion times the pace of the moves within it is no exit at all, only rounding.
                lengths = stays[:, :, -1]
                sound &= (lengths > 0).all(axis=1) & ((lengths * slack[:, 0]).max(axis=1) < 1)
                radius = _perron_roots(f @ stays[:, :, :-1])
            result[piece] = np.where(sound, radius, np.nan)
        return result


def _perron_roots(matrices: Array) -> Array:
    """Spectral radii of non-negative matrices. Where squaring finds the leading eigenvector, which is far quicker
    than solving for every eigenvalue, the Collatz-Wielandt bounds meet and prove the answer."""
    result, size = np.full(len(matrices), np.nan), matrices.shape[-1]
    if size > 4:
        power = matrices / matrices.sum(axis=(1, 2), keepdims=True) * size + 0.25 * np.eye(size)
        for _ in range(3):
            power = np.linalg.matrix_power(power / power.max(axis=(1, 2), keepdims=True), 8)
        vector = power.sum(axis=2, keepdims=True)
        ratios = (matrices @ vector / vector)[:, :, 0]
        result = np.where(np.ptp(ratios, axis=1) <= 1e-13 * ratios[:, 0], ratios.mean(axis=1), np.nan)
    unsure = np.isnan(result)
    result[unsure] = np.abs(eigenvalues_each(matrices[unsure])).max(axis=1, initial=0.0)
    return result


def classes(matrix: Array) -> list[list[int]]:
    """The groups within which infection can go round, for a matrix of who infects whom."""
    from scipy.sparse.csgraph import connected_components

    count, labels = connected_components(matrix != 0, connection="strong")
    groups = [np.flatnonzero(labels == label).tolist() for label in range(count)]
    return [group for group in groups if matrix[np.ix_(group, group)].any()]


def radius(matrix: Array) -> float:
    return float(np.abs(np.linalg.eigvals(matrix)).max(initial=0.0))


def alternates(matrix: Array) -> bool:
    """Whether, in the group that sets R0, infection always passes from one side to the other."""
    blocks = [matrix[np.ix_(group, group)] for group in classes(matrix)]
    if not blocks:
        return False
    links = (max(blocks, key=radius) != 0) * 1.0
    return len(classes(links @ links)) > 1
