"""The one table of operations. To add one, give it a row here and a case in `native/evaluate.py`.

`tests/algebra/test_operations.py` puts every row through every evaluator.
"""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass
from enum import IntEnum
from typing import TYPE_CHECKING

import numpy as np

from syphsim.arrays import Array
from syphsim.errors import ComputationError

if TYPE_CHECKING:
    from syphsim.algebra.graph import Graph


class Op(IntEnum):
    ADD = 0
    SUB = 1
    MUL = 2
    DIV = 3  # 0/0 is 0
    NEG = 4
    GATE = 5  # a product in which zero beats infinity, for derivatives and switches
    MIN = 6
    MAX = 7
    ABS = 8
    ABOVE = 9  # 1 where a > b, else 0
    INVERSE = 10  # 1/a, and 0 at 0: the slope of a 0/0 counts as 0 too
    SQRT = 11
    POW = 12
    EXP = 13
    LOG = 14
    SIN = 15
    COS = 16
    TANH = 17
    LOG10 = 18
    FLOOR = 19
    CONSTANT = 20  # this and the next are leaves, with nothing to work out
    INPUT = 21


ZERO, ONE = 0, 1
"""The nodes of those numbers, in every graph."""
JUMPING = (Op.ABOVE, Op.FLOOR)
"""Constant in pieces, so their slope is 0."""


class NotSmooth(ComputationError):
    """A rate has no Taylor series at the point."""


@dataclass(frozen=True)
class Smooth:
    """A function of one argument, which the chain rule and series then handle with no case of their own.

    `slope` builds its derivative from the graph, the argument's node and its own. `taylor` gives so many
    coefficients about a point.
    """

    slope: Callable[[Graph, int, int], int]
    taylor: Callable[[float, int], list[float]]


@dataclass(frozen=True)
class Operation:
    """An operation of one argument is given that argument twice."""

    numpy: Callable[[Array, Array], Array]
    python: str
    function: str | None = None  # its name in sympy
    commutes: bool = False
    smooth: Smooth | None = None


def _zero_where(result: Array, a: Array, b: Array) -> Array:
    broken = np.isnan(result)
    return np.where(broken & ((a == 0) | (b == 0)), 0.0, result) if broken.any() else result


def _require_smooth(smooth: bool) -> None:
    if not smooth:
        raise NotSmooth("it takes a root, a fractional power or a logarithm of 0, or divides by 0")


def taylor_of_power(power: float, at: float, count: int) -> list[float]:
    whole = power == round(power)
    if at == 0 and whole and power >= 0:
        return [float(k == power) for k in range(count)]
    _require_smooth(at > 0 or (at < 0 and whole))
    binomials = [math.prod((power - j) / (j + 1) for j in range(k)) for k in range(count)]
    return [binomial * np.float64(at) ** (power - k) for k, binomial in enumerate(binomials)]


def _taylor_of_log(at: float, count: int) -> list[float]:
    _require_smooth(at > 0)
    return [math.log(at), *(-((-1 / np.float64(at)) ** k) / k for k in range(1, count))]


def _taylor_of_wave(quarter_turns: int, at: float, count: int) -> list[float]:
    cycle = [math.sin(at), math.cos(at), -math.sin(at), -math.cos(at)]
    return [cycle[(k + quarter_turns) % 4] / math.factorial(k) for k in range(count)]


def _taylor_of_tanh(at: float, count: int) -> list[float]:
    """From y' = 1 - y^2, a power at a time."""
    found = [math.tanh(at)]
    for k in range(count - 1):
        square = sum(found[j] * found[k - j] for j in range(k + 1))
        found.append(((k == 0) - square) / (k + 1))
    return found


_TANH = Smooth(lambda graph, a, own: graph.sub(ONE, graph.mul(own, own)), _taylor_of_tanh)
_LOG10 = Smooth(
    lambda graph, a, own: graph.div(graph.number(1 / math.log(10)), a),
    lambda at, count: [coefficient / math.log(10) for coefficient in _taylor_of_log(at, count)],
)
_INVERSE = Smooth(
    lambda graph, a, own: graph.apply(Op.NEG, graph.mul(own, own)), lambda at, count: taylor_of_power(-1.0, at, count)
)
_SQRT = Smooth(
    lambda graph, a, own: graph.div(graph.number(0.5), own), lambda at, count: taylor_of_power(0.5, at, count)
)
_EXP = Smooth(lambda graph, a, own: own, lambda at, count: [np.exp(at) / math.factorial(k) for k in range(count)])
_LOG = Smooth(lambda graph, a, own: graph.div(graph.number(1), a), _taylor_of_log)
_SIN = Smooth(lambda graph, a, own: graph.apply(Op.COS, a), lambda at, count: _taylor_of_wave(0, at, count))
_COS = Smooth(
    lambda graph, a, own: graph.apply(Op.NEG, graph.apply(Op.SIN, a)), lambda at, count: _taylor_of_wave(1, at, count)
)

OPERATIONS = {
    Op.ADD: Operation(np.add, "{a} + {b}", commutes=True),
    Op.SUB: Operation(np.subtract, "{a} - {b}"),
    Op.MUL: Operation(np.multiply, "{a} * {b}", commutes=True),
    Op.DIV: Operation(lambda a, b: _zero_where(a / b, a, a), "{a} / {b} if {a} else 0.0"),
    Op.NEG: Operation(lambda a, _: -a, "-{a}"),
    Op.GATE: Operation(lambda a, b: _zero_where(a * b, a, b), "{a} * {b} if {a} and {b} else 0.0", commutes=True),
    Op.ABOVE: Operation(lambda a, b: (a > b) * 1.0, "1.0 if {a} > {b} else 0.0"),
    Op.INVERSE: Operation(lambda a, _: np.where(a == 0, 0.0, 1 / a), "1.0 / {a} if {a} else 0.0", smooth=_INVERSE),
    Op.POW: Operation(np.power, "math.pow({a}, {b})"),
    Op.EXP: Operation(lambda a, _: np.exp(a), "math.exp({a})", "exp", smooth=_EXP),
    Op.LOG: Operation(lambda a, _: np.log(a), "math.log({a})", "log", smooth=_LOG),
    Op.SQRT: Operation(lambda a, _: np.sqrt(a), "math.sqrt({a})", "sqrt", smooth=_SQRT),
    Op.SIN: Operation(lambda a, _: np.sin(a), "math.sin({a})", "sin", smooth=_SIN),
    Op.COS: Operation(lambda a, _: np.cos(a), "math.cos({a})", "cos", smooth=_COS),
    Op.TANH: Operation(lambda a, _: np.tanh(a), "math.tanh({a})", "tanh", smooth=_TANH),
    Op.LOG10: Operation(lambda a, _: np.log10(a), "math.log10({a})", smooth=_LOG10),
    Op.FLOOR: Operation(lambda a, _: np.floor(a), "float(math.floor({a}))"),
    Op.MIN: Operation(np.minimum, "min({a}, {b})", commutes=True),
    Op.MAX: Operation(np.maximum, "max({a}, {b})", commutes=True),
    Op.ABS: Operation(lambda a, _: np.abs(a), "abs({a})"),
}


def unknown(op: int, evaluator: str) -> NotImplementedError:
    return NotImplementedError(f"the {evaluator} has no rule for the operation {op!r}")


def operation(op: Op) -> Operation:
    if op not in OPERATIONS:
        raise unknown(op, "table of operations")
    return OPERATIONS[op]
