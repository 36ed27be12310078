"""The Jacobians of several members, as a burn-in needs them: for their paces, Newton's steps and stability."""

from __future__ import annotations

import itertools

import numpy as np

from syphsim.arrays import Array, eigenvalues_each, solve_each
from syphsim.expr.matrices import MatrixProgram
from syphsim.expr.spectra import rightmost
from syphsim.model.structure.conservation import Laws


class DenseJacobians:
    def __init__(self, jacobian: MatrixProgram, points: tuple[Array, Array], among: list[int], laws: Laws) -> None:
        self._stack, self._laws = jacobian(*points)[:, among][:, :, among], laws
        self._stack[~np.isfinite(self._stack)] = 0

    def paces(self) -> Array:
        return np.abs(np.einsum("kii->ki", self._stack))

    def solved(self, right: Array, shifts: Array) -> Array:
        stack = self._stack.copy()
        np.einsum("kii->ki", stack)[:] -= shifts[:, None]
        stack[:, self._laws.pivots] = self._laws.weights
        return solve_each(stack, right.T[:, :, None])[:, :, 0].T

    def stable(self, members: Array) -> Array:
        return _none_grows(self._stack[members])


class SparseJacobians:
    """For a large model."""

    def __init__(self, jacobian: MatrixProgram, points: tuple[Array, Array], among: list[int], laws: Laws) -> None:
        self._each, self._laws = [matrix.finite().among(among) for matrix in jacobian.each(*points)], laws

    def paces(self) -> Array:
        return np.abs([matrix.local.diagonal() for matrix in self._each])

    def solved(self, right: Array, shifts: Array) -> Array:
        laws, steps = self._laws, []
        for matrix, column, shift in zip(self._each, right.T, shifts, strict=True):
            free = ~np.isin(range(len(column)), laws.pivots)
            steps.append(matrix.with_rows(laws.pivots, laws.weights).solver(shift * free)(column))
        return np.column_stack(steps)

    def stable(self, members: Array) -> list[bool]:
        verdicts = []
        for matrix in itertools.compress(self._each, members):
            found = rightmost(self._laws.taken_out(matrix))
            verdicts.append(_none_grows(matrix.expanded().toarray()[None])[0] if found is None else found[0].real < 0)
        return verdicts


def _none_grows(stack: Array) -> Array:
    growth = eigenvalues_each(stack).real.max(axis=1, initial=-np.inf)
    return growth <= 1e-9 * np.abs(stack).max(axis=(1, 2), initial=0)
