"""An adaptive solver's steps as one continuous solution."""

from __future__ import annotations

from typing import Any

import numpy as np

from syphsim.arrays import Array
from syphsim.solvers.ode.field import Field
from syphsim.solvers.ode.solution import Segment


class Dense(Segment):
    """`curves` are scipy's dense outputs, one for each step. With lifted counts, `factors` has a row for each too."""

    def __init__(
        self,
        field: Field,
        span: tuple[float, float],
        steps: list[float],
        curves: list[Any],
        first: Array,
        factors: list[Array],
    ) -> None:
        super().__init__(*span, np.array(steps))
        self._field, self._first, self._factors = field, first, np.array(factors)
        is_polynomial = all(hasattr(curves[0], name) for name in ("yh", "h", "t"))
        self._evaluate = _Polynomials(curves) if is_polynomial else _OneByOne(curves, len(first))

    def states(self, elapsed: Array) -> Array:
        owners = np.clip(np.searchsorted(self.steps, elapsed) - 1, 0, len(self.steps) - 2)
        result = self._evaluate(owners, elapsed)
        if len(self._factors):
            result *= self._factors[owners].T
        result[:, elapsed == 0] = self._first[:, None]
        return self._field.full(result)


class _OneByOne:
    def __init__(self, curves: list[Any], size: int) -> None:
        self._curves, self._size = curves, size

    def __call__(self, owners: Array, elapsed: Array) -> Array:
        order, result = np.argsort(owners, kind="stable"), np.empty((self._size, len(elapsed)))
        for group in np.split(order, np.flatnonzero(np.diff(owners[order])) + 1):
            if len(group):
                result[:, group] = self._curves[owners[group[0]]](elapsed[group])
        return result


class _Polynomials:
    """LSODA's curves are polynomials about each step's end, which Horner's rule evaluates for all steps at once."""

    def __init__(self, curves: list[Any]) -> None:
        self._ends, self._widths = np.array([(curve.t, curve.h) for curve in curves]).T
        self._coefficients = np.zeros((max(curve.yh.shape[1] for curve in curves), len(curves), len(curves[0].yh)))
        for step, curve in enumerate(curves):
            self._coefficients[: curve.yh.shape[1], step] = curve.yh.T

    def __call__(self, owners: Array, elapsed: Array) -> Array:
        along = ((elapsed - self._ends[owners]) / self._widths[owners])[:, None]
        result = self._coefficients[-1][owners]
        for row in self._coefficients[-2::-1]:
            result *= along
            result += row[owners]
        return result.T
