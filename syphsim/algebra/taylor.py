"""Taylor series of graph nodes, in one variable or two, cut off at a total degree.

A series is an array with an axis for each variable, indexed by its power.
"""

from __future__ import annotations

import math
from collections.abc import Sequence

import numpy as np

from syphsim.algebra.graph import NUMERIC, Graph, Op
from syphsim.arrays import Array
from syphsim.errors import ComputationError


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


def _taylor(op: Op, at: float, power: float, count: int) -> list[float]:
    """The coefficients of a function of one argument about `at`."""
    if op is Op.EXP:
        return [np.exp(at) / math.factorial(k) for k in range(count)]
    if op in (Op.SIN, Op.COS):
        cycle = [math.sin(at), math.cos(at), -math.sin(at), -math.cos(at)]
        return [cycle[(k + (op is Op.COS)) % 4] / math.factorial(k) for k in range(count)]
    if at == 0 and op is Op.POW and power >= 0 and power == round(power):
        return [float(k == power) for k in range(count)]
    if at == 0 or (at < 0 and (op is Op.LOG or power != round(power))):
        raise NotSmooth("it takes a root, a fractional power or a logarithm of 0, or divides by 0")
    base = np.float64(at)
    if op is Op.LOG:
        return [math.log(at), *(-((-1 / base) ** k) / k for k in range(1, count))]
    return [math.prod((power - j) / (j + 1) for j in range(k)) * base ** (power - k) for k in range(count)]


class _Expander:
    """With `gross`, nothing cancels past the constant term. That gives the size against which a term counts as 0."""

    def __init__(self, gross: bool) -> None:
        self._gross = gross

    def _size(self, a: Array) -> Array:
        return np.abs(a) if self._gross else a

    def _compose(self, op: Op, a: Array, power: float = 0.0) -> Array:
        rest, result = self._size(a - _constant(a.flat[0], a)), np.zeros_like(a)
        for coefficient in self._size(np.array(_taylor(op, a.flat[0], power, len(a))))[::-1]:
            result = multiply(result, rest) + _constant(coefficient, a)
        return result

    def apply(self, op: Op, a: Array, b: Array) -> Array:
        start = float(NUMERIC[op](a.reshape(-1)[:1], b.reshape(-1)[:1])[0])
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
            return multiply(size(a), self._compose(Op.POW, b, -1.0)) if a.any() else a
        if op in (Op.MIN, Op.MAX, Op.ABS):
            b, right = (-a, -left) if op is Op.ABS else (b, right)
            if abs(left - right) <= 1e-12 * abs(left) and (a != b).any():
                raise NotSmooth("it has a min, max or abs exactly at its corner")
            return size(a if (left < right) == (op is Op.MIN) else b)
        if op is Op.POW and b.flat[1:].any():
            return self.apply(Op.EXP, *[self.apply(Op.MUL, b, self.apply(Op.LOG, a, a))] * 2)
        if op in (Op.POW, Op.SQRT):
            return self._compose(Op.POW, a, right if op is Op.POW else 0.5)
        return size(-a) if op is Op.NEG else self._compose(op, a)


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
