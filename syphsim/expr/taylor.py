"""Taylor-mode automatic differentiation: series of graph nodes in one or two variables, truncated at a total degree.

A series is an array with an axis for each variable, indexed by that variable's power.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from functools import partial

import numpy as np

from syphsim.arrays import Array
from syphsim.errors import ComputationError
from syphsim.expr.autodiff import derivative_of
from syphsim.expr.graph import Graph
from syphsim.expr.operations import JUMPING, MathFunction, Op, operation, unknown

_NO_SERIES = "it takes a root, a fractional power or a logarithm of 0, or divides by 0"


class NotSmooth(ComputationError):
    """A rate has no Taylor series at the point."""


def multiply(a: Array, b: Array) -> Array:
    """Return the truncated product of two series."""
    size = len(a)
    if a.ndim == 1:
        return np.convolve(a, b)[:size]
    result = np.zeros_like(a)
    for p, q in zip(*np.nonzero(a), strict=True):
        result[p:, q:] += a[p, q] * b[: size - p, : size - q]
    return np.where(np.add.outer(np.arange(size), np.arange(size)) < size, result, 0.0)


def derivative(a: Array, axis: int = 0) -> Array:
    """Return the derivative of a series with respect to the variable on this axis."""
    return np.roll(a * np.indices(a.shape)[axis], -1, axis)


def _constant(value: float, like: Array) -> Array:
    result = np.zeros_like(like)
    result.flat[0] = value
    return result


def _power_coefficients(power: float, at: float, count: int) -> list[float]:
    """Return the first `count` Taylor coefficients of x^power about a point."""
    is_integer = power == round(power)
    if at == 0 and is_integer and power >= 0:
        return [float(k == power) for k in range(count)]
    if not (at > 0 or (at < 0 and is_integer)):
        raise NotSmooth(_NO_SERIES)
    binomials = [math.prod((power - j) / (j + 1) for j in range(k)) for k in range(count)]
    return [binomial * np.float64(at) ** (power - k) for k, binomial in enumerate(binomials)]


def _function_coefficients(function: MathFunction, at: float, count: int) -> list[float]:
    """Return the first `count` Taylor coefficients of a function, by integrating the series of its derivative."""
    value = np.zeros(count)
    value[0] = function.numpy(np.array([at]), np.array([at]))[0]
    graph = Graph(2)
    derivative_node = derivative_of(graph, function, *graph.states)
    argument = np.array([at, 1, *np.zeros(count)])
    # Where the derivative uses the function's own value, each pass gives one more coefficient (Picard iteration).
    lengths = range(1, count) if 1 in graph.states_used([derivative_node]) else range(count - 1, count)
    for length in filter(None, lengths):
        (series,) = expand(graph, [derivative_node], np.array([argument[:length], value[:length]]), np.empty(0))
        value[1 : length + 1] = series / np.arange(1, length + 1)
    if not np.isfinite(value).all():
        raise NotSmooth(_NO_SERIES)
    return value.tolist()


class _TaylorArithmetic:
    """The operations on series. With `gross`, nothing cancels beyond the constant term."""

    def __init__(self, gross: bool) -> None:
        self._gross = gross

    def _magnitude(self, a: Array) -> Array:
        return np.abs(a) if self._gross else a

    def _compose(self, coefficients: Callable[[float, int], list[float]], a: Array) -> Array:
        """Return the series of a function of `a`, by Horner's rule on that function's coefficients."""
        rest = self._magnitude(a - _constant(a.flat[0], a))
        result = np.zeros_like(a)
        for coefficient in self._magnitude(np.array(coefficients(a.flat[0], len(a))))[::-1]:
            result = multiply(result, rest) + _constant(coefficient, a)
        return result

    def apply(self, op: Op, a: Array, b: Array) -> Array:
        start = float(operation(op).numpy(a.reshape(-1)[:1], b.reshape(-1)[:1])[0])
        varies = a.flat[1:].any() or b.flat[1:].any()
        result = self._apply(op, a, b).copy() if varies else np.zeros_like(a)
        result.flat[0] = start
        return result

    def _apply(self, op: Op, a: Array, b: Array) -> Array:
        magnitude = self._magnitude
        left = a.flat[0]
        right = b.flat[0]
        if op in (Op.ADD, Op.SUB):
            return magnitude(a) + magnitude(b if op is Op.ADD else -b)
        if op in (Op.MUL, Op.GATE):
            return multiply(magnitude(a), magnitude(b))
        if op is Op.DIV:
            return multiply(magnitude(a), self._compose(partial(_power_coefficients, -1.0), b)) if a.any() else a
        if op in (Op.MIN, Op.MAX, Op.ABS):
            if op is Op.ABS:
                b, right = -a, -left
            if abs(left - right) <= 1e-12 * abs(left) and (a != b).any():
                raise NotSmooth("it has a min, max or abs exactly at its corner")
            return magnitude(a if (left < right) == (op is Op.MIN) else b)
        if op is Op.POW and b.flat[1:].any():
            exponent = self.apply(Op.MUL, b, self.apply(Op.LOG, a, a))
            return self.apply(Op.EXP, exponent, exponent)
        if op is Op.POW:
            return self._compose(partial(_power_coefficients, right), a)
        if op is Op.NEG:
            return magnitude(-a)
        if op in JUMPING:
            return np.zeros_like(a)
        if op is Op.INVERSE:
            return self._compose(partial(_power_coefficients, -1.0), a)
        if isinstance(function := operation(op), MathFunction):
            return self._compose(partial(_function_coefficients, function), a)
        raise unknown(op, "Taylor series")


def expand(graph: Graph, outputs: Sequence[int], states: Array, values: Array, gross: bool = False) -> Array:
    """Return the series of each output, given a series for each compartment.

    With `gross`, nothing cancels, which gives the size against which each coefficient counts as 0.
    """
    like = states[0]
    arithmetic = _TaylorArithmetic(gross)
    known = {node: _constant(graph.constants.get(node, 0.0), like) for node in graph.needed(outputs)}
    known.update(zip(graph.states, states, strict=True))
    known.update({node: _constant(value, like) for node, value in zip(graph.values, values, strict=True)})
    with np.errstate(all="ignore"):
        for node in graph.operations(outputs):
            op, a, b = graph.nodes[node]
            known[node] = arithmetic.apply(op, known[a], known[b])
    return np.array([known[node] for node in outputs])
