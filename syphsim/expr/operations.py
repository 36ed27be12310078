"""The one table of operations.

A function of one argument is one row of `Op`, from which the parser, every evaluator, the compiler and SBML read it.
`tests/expr/test_operations.py` puts every row through every evaluator.
"""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass
from enum import IntEnum
from typing import Any

import numpy as np

from syphsim.arrays import Array

ZERO, ONE = 0, 1
"""The nodes of those numbers, in every graph."""


@dataclass(frozen=True)
class Operation:
    """How to evaluate an operation with numpy and in plain Python. A unary one is given its argument twice."""

    numpy: Callable[[Array, Array], Array]
    python: str
    commutes: bool = False


@dataclass(frozen=True, kw_only=True)
class MathFunction(Operation):
    """A function of one argument, which users call by its row's name in lower case.

    Interval arithmetic takes it to be monotone on each side of zero, unless it is sin or cos.

    Attributes:
        derivative: In terms of the argument `x` and the function's own value `y`. Taylor series are integrated from it.
            If it is None, the function takes an integer, and its argument is rounded down.
        compiled: Its name in the C library or in LLVM, which is called at the argument plus `shift`.
        sympy: Its name in sympy, and then any further arguments.
        mathml: Its element in SBML.
        format: The first file format that has it.
        keeps_zero: Whether it is 0 at 0, so that an empty compartment stays empty.
    """

    derivative: str | None
    compiled: str
    sympy: tuple[Any, ...]
    mathml: str
    format: int
    shift: float = 0.0
    keeps_zero: bool = False


def _function(name: str, numpy: Callable[[Array], Array], derivative: str | None, **traits: Any) -> MathFunction:
    """Return a row. `name` is the function's in Python's math module, and by default in C, sympy and MathML."""
    defaults: dict[str, Any] = {"compiled": name, "sympy": (name,), "mathml": name, "format": 1}
    defaults["python"] = f"math.{name}({{a}})"
    return MathFunction(numpy=lambda a, _: numpy(a), derivative=derivative, **defaults | traits)


def _zero_where(result: Array, a: Array, b: Array) -> Array:
    """Replace NaN by 0 wherever `a` or `b` is 0."""
    is_nan = np.isnan(result)
    return np.where(is_nan & ((a == 0) | (b == 0)), 0.0, result) if is_nan.any() else result


def _factorial(a: Array) -> Array:
    from scipy.special import gamma

    return gamma(a + 1)


class Op(IntEnum):
    """The operations of a graph. Each member is numbered in order, and holds its `row` of the table."""

    row: Operation | None

    def __new__(cls, row: Any) -> Op:
        member = int.__new__(cls, len(cls.__members__))
        member._value_ = len(cls.__members__)
        member.row = row
        return member

    ADD = Operation(np.add, "{a} + {b}", commutes=True)
    SUB = Operation(np.subtract, "{a} - {b}")
    MUL = Operation(np.multiply, "{a} * {b}", commutes=True)
    DIV = Operation(lambda a, b: _zero_where(a / b, a, a), "{a} / {b} if {a} else 0.0")  # 0/0 is 0
    NEG = Operation(lambda a, _: -a, "-{a}")
    # A product in which 0 times infinity or NaN is 0, for derivatives and switches.
    GATE = Operation(lambda a, b: _zero_where(a * b, a, b), "{a} * {b} if {a} and {b} else 0.0", commutes=True)
    MIN = Operation(np.minimum, "min({a}, {b})", commutes=True)
    MAX = Operation(np.maximum, "max({a}, {b})", commutes=True)
    ABS = Operation(lambda a, _: np.abs(a), "abs({a})")
    ABOVE = Operation(lambda a, b: (a > b) * 1.0, "1.0 if {a} > {b} else 0.0")
    # It is 0 at 0, so that the derivative of a 0/0 counts as 0 too.
    INVERSE = Operation(lambda a, _: np.where(a == 0, 0.0, 1 / a), "1.0 / {a} if {a} else 0.0")
    POW = Operation(np.power, "math.pow({a}, {b})")
    FLOOR = Operation(lambda a, _: np.floor(a), "float(math.floor({a}))")

    SQRT = _function("sqrt", np.sqrt, "0.5/y", compiled="llvm.sqrt", mathml="root", keeps_zero=True)
    EXP = _function("exp", np.exp, "y")
    LOG = _function("log", np.log, "1/x", mathml="ln")
    SIN = _function("sin", np.sin, "cos(x)", keeps_zero=True)
    COS = _function("cos", np.cos, "-sin(x)")
    TANH = _function("tanh", np.tanh, "1 - y*y", format=2, keeps_zero=True)
    LOG10 = _function("log10", np.log10, f"{1 / math.log(10)!r}/x", sympy=("log", 10), mathml="log", format=2)
    ASIN = _function("asin", np.arcsin, "1/sqrt(1 - x*x)", mathml="arcsin", format=3, keeps_zero=True)
    ACOS = _function("acos", np.arccos, "-1/sqrt(1 - x*x)", mathml="arccos", format=3)
    ATAN = _function("atan", np.arctan, "1/(1 + x*x)", mathml="arctan", format=3, keeps_zero=True)
    FACTORIAL = _function(
        "factorial", _factorial, None, python="math.gamma({a} + 1)", compiled="tgamma", shift=1.0, format=3
    )

    # The leaves come last, and have nothing to evaluate.
    CONSTANT = None
    INPUT = None


OPERATIONS = {op: op.row for op in Op if op.row}
FUNCTIONS = {op: row for op, row in OPERATIONS.items() if isinstance(row, MathFunction)}
JUMPING = (Op.ABOVE, Op.FLOOR)
"""The piecewise constant operations, whose derivative is 0."""


def unknown(op: int, evaluator: str) -> NotImplementedError:
    """Return the error for an operation that an evaluator has no rule for."""
    return NotImplementedError(f"the {evaluator} has no rule for the operation {op!r}")


def operation(op: Op) -> Operation:
    """Return an operation's row of the table."""
    if op not in OPERATIONS:
        raise unknown(op, "table of operations")
    return OPERATIONS[op]
