"""The next-generation matrix F V^-1 (Diekmann et al. 1990; van den Driessche and Watmough 2002).

F holds the rates of new infections and V every other change, among the infected compartments.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike

from syphsim.arrays import Array, chunk_slices, eigenvalues_each, solve_each
from syphsim.expr import autodiff
from syphsim.expr.autodiff import Row, SharedSums
from syphsim.expr.graph import Graph
from syphsim.expr.inspection import reach
from syphsim.expr.matrices import MatrixProgram, is_large, perron_root, rightmost
from syphsim.expr.operations import Op
from syphsim.model.dynamics import Dynamics

if TYPE_CHECKING:
    from syphsim.expr.bordered import BorderedMatrix


class NextGeneration:
    """F and V as rows of nodes. Only `sources`, from which infection can still be passed on, need V inverted.

    In a large model the rows may refer to `sums`.
    """

    def __init__(
        self, graph: Graph, new: Sequence[Row], changes: Sequence[Row], sums: SharedSums | None = None
    ) -> None:
        self.graph, self.f_rows, self._sums = graph, list(new), sums.rows if sums else []
        self.v_rows = [autodiff.combine(graph, Op.SUB, gain, change) for gain, change in zip(new, changes, strict=True)]
        fed_by = {index: set(row) for index, row in enumerate(self.v_rows + self._sums)}
        reached = sorted(reach({column for row in new for column in row}, fed_by))
        self.sources = [index for index in reached if index < len(new)]
        self.entries = [index for index in self.sources if new[index]]
        self._changes, self._is_large = changes, is_large(len(new))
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
        infected = [graph.states[index] for index in dynamics.infected]
        sums = SharedSums(graph, nodes, count) if is_large(count) else None
        rows = autodiff.gradients(graph, nodes, infected, sums, empty=[graph.states[index] for index in empty])
        return cls(graph, rows[:count], rows[count:], sums)

    def _among_sources(self, rows: list[Row]) -> MatrixProgram:
        first = len(self.f_rows)
        sums = dict(enumerate(self._sums, first))
        used = reach((column for row in rows for column in row), {column: set(row) for column, row in sums.items()})
        kept = sorted(column for column in used if column >= first)
        place = {index: position for position, index in enumerate(self.sources + kept)}
        placed = [{place[c]: node for c, node in row.items()} for row in (*rows, *map(sums.__getitem__, kept))]
        return MatrixProgram(self.graph, placed[: len(rows)], len(self.sources), placed[len(rows) :])

    def matrices(self, state: Array, values: Array, time: ArrayLike) -> tuple[Array, Array]:
        """F and V in full, at one state. For several times, a stack of each."""
        size, sides = len(self.f_rows), (self.f_rows, self.v_rows)
        f, v = (MatrixProgram(self.graph, rows, size, self._sums)(state, values, time) for rows in sides)
        return f, v

    def growth_rate(self, state: Array, values: Array, time: ArrayLike) -> float:
        """Of a small outbreak."""
        program = MatrixProgram(self.graph, self._changes, len(self._changes), self._sums)
        among = self.sources or list(range(len(self._changes)))
        found = rightmost(program.bordered(state, values, time).among(among)) if self._is_large else None
        if found is None:
            found = np.linalg.eigvals(program(state, values, time)[np.ix_(among, among)])
        return float(found.real.max())

    def radii(self, states: Array, *rest: ArrayLike) -> Array:
        """The spectral radius at each column of states, with the `rest` as a `Program` takes them.

        NaN where F or V breaks the method's sign conditions.
        """
        count, size = states.shape[1], len(self.sources)
        result, given = np.zeros(count), [np.asarray(part) for part in (states, *rest)]
        for piece in chunk_slices(count if size else 0, 32 if self._is_large else 500_000 // (size * size + 1)):
            point = [part[..., piece] if part.ndim and part.shape[-1] == count else part for part in given]
            with np.errstate(all="ignore"):
                if self._is_large:
                    result[piece] = list(self._sparse_radii(self._f.each(*point), self._v.each(*point)))
                else:
                    result[piece] = self._dense_radii(self._f(*point), self._v(*point))
        return result

    def _dense_radii(self, f: Array, v: Array) -> Array:
        size = len(self.sources)
        right = np.column_stack([np.eye(size)[:, np.searchsorted(self.sources, self.entries)], np.ones(size)])
        stays = solve_each(v, np.broadcast_to(right, (len(v), *right.shape)))
        slack = 1e-12 * np.abs(np.einsum("kii->ki", v))[:, None, :]
        sound = (f >= -slack).all(axis=(1, 2)) & ((v <= slack) | np.eye(size, dtype=bool)).all(axis=(1, 2))
        return np.where(sound & _all_leave(stays[:, :, -1], slack[:, 0]), _perron_roots(f @ stays[:, :, :-1]), np.nan)

    def _sparse_radii(self, gains: Iterator[BorderedMatrix], moves: Iterator[BorderedMatrix]) -> Iterator[float]:
        """Each point starts from the last one's eigenvector, and keeps its factors of V if that is the same."""
        entered, size = np.searchsorted(self.sources, self.entries), len(self.sources)
        vector, known = np.ones(len(entered)), np.empty(0)

        def next_generation(cases: Array) -> Array:
            spread = np.zeros((size, *cases.shape[1:]))
            spread[entered] = cases
            return f @ solve(spread)

        for f, v in zip(gains, moves, strict=True):
            if not np.array_equal(known, v.whole.data):
                known, (solve, slack, sound) = v.whole.data, _factorised(v)
            signed = f.expanded().tocoo() if (f.whole.data < 0).any() else None
            if not (sound and f.is_finite and (signed is None or (signed.data >= -slack[signed.col]).all())):
                yield np.nan
            elif (root := perron_root(next_generation, vector)) is not None:
                yield root
            else:
                yield _perron_roots(next_generation(np.eye(len(entered)))[None])[0]


def _factorised(v: BorderedMatrix) -> tuple[Callable[[Array], Array], Array, bool]:
    """How to solve with V, what is only rounding in each column, and whether it meets the method's conditions."""
    solve, moves = v.solver(), v.expanded().tocoo()
    slack = 1e-12 * np.abs(moves.diagonal())
    signs = ((moves.data <= slack[moves.col]) | (moves.row == moves.col)).all()
    return solve, slack, bool(signs and _all_leave(solve(np.ones(len(slack))), slack))


def _all_leave(stays: Array, slack: Array) -> Array:
    """A stay a trillion times the pace of the moves within it is no exit at all, only rounding."""
    return (stays > 0).all(axis=-1) & ((stays * slack).max(axis=-1) < 1)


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
