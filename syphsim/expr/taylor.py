"""Taylor series of graph nodes, in one variable or two, cut off at a total degree.

A series is an array with an axis for each variable, indexed by its power.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from functools import partial

import numpy as np

from syphsim.arrays import Array
from syphsim.errors import ComputationError
from syphsim.expr.calculus import derivative_of
from syphsim.expr.graph import Graph
from syphsim.expr.operations import JUMPING, Function, Op, operation, unknown

_NO_SERIES = "it takes a root, a fractional power or a logarithm of 0, or divides by 0"


class NotSmooth(ComputationError):
    """A rate has no Taylor series at the point."""


def multiply(a: Array, b: Array) -> Array:
    size = len(a)
    if a.ndim == 1:
        return np.convolve(a, b)[:size]
    result = np.zeros_like(a)
    for p, q in zip(*np.nonzero(a), strict=True):
        result[p:, q:] += a[p, q] * b[: size - p, : size - q]
    return np.where(np.add.outer(np.arange(size), np.arange(size)) < size, result, 0.0)


def derivative(a: Array, axis: int = 0) -> Array:
    return np.roll(a * np.indices(a.shape)[axis], -1, axis)


def _constant(value: float, like: Array) -> Array:
    result = np.zeros_like(like)
    result.flat[0] = value
    return result


def _of_power(power: float, at: float, count: int) -> list[float]:
    """So many Taylor coefficients of x^power about a point."""
    is_whole = power == round(power)
    if at == 0 and is_whole and power >= 0:
        return [float(k == power) for k in range(count)]
    if not (at > 0 or (at < 0 and is_whole)):
        raise NotSmooth(_NO_SERIES)
    binomials = [math.prod((power - j) / (j + 1) for j in range(k)) for k in range(count)]
    return [binomial * np.float64(at) ** (power - k) for k, binomial in enumerate(binomials)]


def _of_function(function: Function, at: float, count: int) -> list[float]:
    """The same for a function, by integrating the series of its derivative."""
    value = np.zeros(count)
    value[0] = function.numpy(np.array([at]), np.array([at]))[0]
    graph = Graph(2)
    slope = derivative_of(graph, function, *graph.states)
    argument = np.array([at, 1, *np.zeros(count)])
    # Where the derivative uses the function's own value, each pass gives one more coefficient (Picard iteration).
    lengths = range(1, count) if 1 in graph.states_used([slope]) else range(count - 1, count)
    for length in filter(None, lengths):
        (series,) = expand(graph, [slope], np.array([argument[:length], value[:length]]), np.empty(0))
        value[1 : length + 1] = series / np.arange(1, length + 1)
    if not np.isfinite(value).all():
        raise NotSmooth(_NO_SERIES)
    return value.tolist()


class _Expander:
    """With `gross`, nothing cancels past the constant term. That gives the size against which a term counts as 0."""

    def __init__(self, gross: bool) -> None:
        self._gross = gross

    def _size(self, a: Array) -> Array:
        return np.abs(a) if self._gross else a

    def _compose(self, coefficients: Callable[[float, int], list[float]], a: Array) -> Array:
        rest, result = self._size(a - _constant(a.flat[0], a)), np.zeros_like(a)
        for coefficient in self._size(np.array(coefficients(a.flat[0], len(a))))[::-1]:
            result = multiply(result, rest) + _constant(coefficient, a)
        return result

    def apply(self, op: Op, a: Array, b: Array) -> Array:
        start = float(operation(op).numpy(a.reshape(-1)[:1], b.reshape(-1)[:1])[0])
        result = self._apply(op, a, b).copy() if a.flat[1:].any() or b.flat[1:].any() else np.zeros_like(a)
        result.flat[0] = start
        return result

    def _apply(self, op: Op, a: Array, b: Array) -> Array:
        size, left, right = self._size, a.flat[0], b.flat[0]
        if op in (Op.ADD, Op.SUB):
            return size(a) + size(b if op is Op.ADD else -b)
        if op in (Op.MUL, Op.GATE):
            return multiply(size(a), size(b))
        if op is Op.DIV:
            return multiply(size(a), self._compose(partial(_of_power, -1.0), b)) if a.any() else a
        if op in (Op.MIN, Op.MAX, Op.ABS):
            b, right = (-a, -left) if op is Op.ABS else (b, right)
            if abs(left - right) <= 1e-12 * abs(left) and (a != b).any():
                raise NotSmooth("it has a min, max or abs exactly at its corner")
            return size(a if (left < right) == (op is Op.MIN) else b)
        if op is Op.POW and b.flat[1:].any():
            return self.apply(Op.EXP, *[self.apply(Op.MUL, b, self.apply(Op.LOG, a, a))] * 2)
        if op is Op.POW:
            return self._compose(partial(_of_power, right), a)
        if op is Op.NEG:
            return size(-a)
        if op in JUMPING:
            return np.zeros_like(a)
        if op is Op.INVERSE:
            return self._compose(partial(_of_power, -1.0), a)
        if isinstance(function := operation(op), Function):
            return self._compose(partial(_of_function, function), a)
        raise unknown(op, "Taylor series")


def expand(graph: Graph, outputs: Sequence[int], states: Array, values: Array, gross: bool = False) -> Array:
    """The series of each output, given a series for each compartment."""
    like, expander = states[0], _Expander(gross)
    known = {node: _constant(graph.constants.get(node, 0.0), like) for node in graph.needed(outputs)}
    known.update(zip(graph.states, states, strict=True))
    known.update({node: _constant(value, like) for node, value in zip(graph.values, values, strict=True)})
    with np.errstate(all="ignore"):
        for node in graph.operations(outputs):
            op, a, b = graph.nodes[node]
            known[node] = expander.apply(op, known[a], known[b])
    return np.array([known[node] for node in outputs])
