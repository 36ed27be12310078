"""Matrices of graph nodes, such as Jacobians: their evaluation, and the few eigenvalues that matter in a large one.

A small model's matrix is dense. A large model's is a `BorderedMatrix`, for which the methods here are iterative.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike

from syphsim.arrays import Array
from syphsim.expr import autodiff
from syphsim.expr.autodiff import Row, SharedSums
from syphsim.expr.graph import Graph
from syphsim.expr.program import Program

if TYPE_CHECKING:
    from syphsim.expr.bordered import BorderedMatrix

_LARGE = 200  # unknowns


def is_large(size: int) -> bool:
    """Return whether sparse methods are quicker than dense ones for this many unknowns."""
    return size > _LARGE


class MatrixProgram:
    """Evaluates a matrix of nodes. Its rows may refer to `sums`, whose columns come after the matrix's own."""

    def __init__(self, graph: Graph, rows: Sequence[Row], columns: int, sums: Sequence[Row] = ()) -> None:
        self.shape = (len(rows), columns)
        self._sums = len(sums)
        every = [*rows, *sums]
        self.nodes = [node for row in every for node in row.values()]
        self._rows = np.repeat(np.arange(len(every)), list(map(len, every)))
        self._columns = np.array([column for row in every for column in row], int)
        self._program = Program(graph, self.nodes)

    def __call__(self, *point: ArrayLike) -> Array:
        """Return the dense matrix at the arguments that a `Program` takes, or a stack for several points."""
        entries = self._program(*point).T
        dense = np.zeros((*entries.shape[:-1], *self.shape))
        if self._sums:
            for index in np.ndindex(entries.shape[:-1]):
                dense[index] = self._assemble(entries[index]).expanded().toarray()
        else:
            dense[..., self._rows, self._columns] = entries
        return dense

    def each(self, *point: ArrayLike) -> Iterator[BorderedMatrix]:
        """Return the bordered matrix at each of several points."""
        return map(self._assemble, np.atleast_2d(self._program(*point).T))

    def bordered(self, *point: ArrayLike) -> BorderedMatrix:
        """Return the bordered matrix at one point."""
        return next(self.each(*point))

    def _assemble(self, entries: Array) -> BorderedMatrix:
        from syphsim.expr.bordered import BorderedMatrix

        return BorderedMatrix.of(entries, self._rows, self._columns, self.shape, self._sums)


def jacobian(graph: Graph, outputs: Sequence[int], inputs: Sequence[int]) -> MatrixProgram:
    """Return the program for the Jacobian of the outputs with respect to the inputs."""
    sums = SharedSums(graph, outputs, len(inputs)) if is_large(len(inputs)) else None
    rows = autodiff.gradients(graph, outputs, inputs, sums)
    return MatrixProgram(graph, rows, len(inputs), sums.rows if sums else ())


_MAX_DENSE_SPECTRUM = 700  # up to this size, it is as quick to find every eigenvalue
_ARNOLDI_STEPS = 90
_SHIFT_RATIO = 5.0  # between one shift and the next
_EIGENVALUES_KEPT = 6
Operator = Callable[[Array], Array]


def rightmost(matrix: BorderedMatrix) -> Array | None:
    """Return the distinct eigenvalues with the largest real parts, by shift-and-invert Arnoldi iteration.

    Returns None if the matrix is small enough for a dense method, or if the result is in doubt.

    Inverting about a shift maps the stable half-plane into a disc. Arnoldi's method quickly finds an eigenvalue outside
    that disc or near its edge, if it is about as large as the shift. So the shifts cover every time scale of the
    matrix.
    """
    rates = np.abs(matrix.local.diagonal())
    if len(rates) <= _MAX_DENSE_SPECTRUM or not (matrix.is_finite and rates.any()):
        return None
    start = np.random.default_rng(0).uniform(0.5, 1, len(rates))
    slowest = 2e-3 * rates[rates > 0].min()
    fastest = max(rates.max(), _spectral_radius_estimate(matrix, start))
    found: list[complex] = []
    exponents = np.arange(np.log(fastest / slowest) / np.log(_SHIFT_RATIO) + 1.5)
    for shift in slowest * _SHIFT_RATIO**exponents:
        inverses, errors = _ritz_values(matrix.solver(shift), start)
        values = shift + 1 / inverses
        near = (np.abs(values) < _SHIFT_RATIO * shift) & ((np.abs(values) > shift / _SHIFT_RATIO) | (shift == slowest))
        converged = errors < 1e-10 * np.abs(inverses)
        unstable = values.real > 0
        in_doubt = near & unstable & (errors > 1e-6 * np.abs(inverses))
        if not np.isfinite(values).all() or in_doubt.any():
            return None
        for value in values[near & (converged | unstable)]:
            if all(abs(value - other) > 1e-5 * abs(value) for other in found):
                found.append(value)
    ordered = np.array(sorted(found, key=lambda value: (-value.real, -value.imag)), complex)
    if not found or (np.abs(ordered.real) < 1e-6 * slowest + 1e-11 * fastest).any():
        return None
    return ordered[ordered.real >= ordered.real[:_EIGENVALUES_KEPT].min()]


def _spectral_radius_estimate(matrix: BorderedMatrix, vector: Array) -> float:
    """Return a rough spectral radius, from a few steps of power iteration."""
    sizes = []
    for _ in range(12):
        vector = matrix @ vector
        sizes.append(np.abs(vector).max() or 1.0)
        vector = vector / sizes[-1]
    return float(np.exp(np.log(sizes[4:]).mean()))


def _ritz_values(apply: Operator, start: Array) -> tuple[Array, Array]:
    """Return Arnoldi's estimates of an operator's eigenvalues, and their residuals.

    scipy's `eigs` would restart until a set number had converged, which repeated eigenvalues, as in a chain of age
    groups, can prevent.
    """
    basis = np.zeros((_ARNOLDI_STEPS + 1, len(start)))
    hessenberg = np.zeros((_ARNOLDI_STEPS + 1, _ARNOLDI_STEPS))
    basis[0] = start / np.linalg.norm(start)
    for step in range(_ARNOLDI_STEPS):
        new = apply(basis[step])
        for _ in range(2):
            overlaps = basis[: step + 1] @ new
            hessenberg[: step + 1, step] += overlaps
            new = new - overlaps @ basis[: step + 1]
        hessenberg[step + 1, step] = residual = np.linalg.norm(new)
        if not np.isfinite(residual):
            return np.full(1, np.nan), np.zeros(1)
        if residual < 1e-13 * np.abs(hessenberg[:, step]).max():
            break
        basis[step + 1] = new / residual
    values, vectors = np.linalg.eig(hessenberg[: step + 1, : step + 1])
    return values, residual * np.abs(vectors[-1])


def perron_root(apply: Operator, vector: Array) -> float | None:
    """Return the spectral radius of a non-negative operator, by power iteration from a positive `vector`.

    The vector is updated in place. Returns None unless the Collatz-Wielandt bounds meet, which proves the result.
    """
    for _ in range(400):
        image = apply(vector)
        positive = image > 0
        if not positive.any():
            return 0.0 if np.isfinite(image).all() else None
        ratios = image[positive] / vector[positive]
        if np.ptp(ratios) <= 3e-13 * ratios[0]:
            return float(ratios.mean())
        mixed = image / image.sum() + 0.4 * positive * vector / vector.sum()  # damped, so that it cannot cycle
        vector[:] = np.maximum(mixed, 1e-100)
    return None


def left_null_space(matrix: BorderedMatrix) -> Array:
    """Return orthonormal columns that span the left null space and a few of the slowest modes, by inverse iteration."""
    size = matrix.shape[0]
    transposed = matrix.transposed()
    rate = np.abs(matrix.local.diagonal()).max() or 1.0
    solve = transposed.solver(1e-11 * rate)
    random = np.random.default_rng(0)
    count = 4
    while True:
        basis = random.standard_normal((size, min(count, size)))
        for _ in range(4):
            basis = np.linalg.qr(np.nan_to_num(solve(basis)))[0]
        if count >= size or np.linalg.norm(transposed @ basis, 2) > 1e-7 * rate:
            return basis
        count *= 4
