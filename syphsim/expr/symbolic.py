"""Graph nodes as sympy expressions, for the formulas that are printed. No numerical result depends on them."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from fractions import Fraction
from typing import Any

import numpy as np
import sympy
from sympy.printing.str import StrPrinter

from syphsim.arrays import Array
from syphsim.expr.graph import Graph
from syphsim.expr.operations import JUMPING, MathFunction, Op, operation, unknown
from syphsim.expr.program import Program


def symbol(name: str, value: float) -> Any:
    """Return the symbol for a name, which is assumed positive unless its value is negative."""
    return sympy.Symbol(name, positive=True) if value >= 0 else sympy.Symbol(name, real=True)


def to_sympy(graph: Graph, nodes: Sequence[int], leaves: Mapping[int, Any], state: Array, values: Array) -> list[Any]:
    """Return the sympy expression of each node, given those of the inputs in `leaves`.

    At a min, max, abs or 0/0, the branch that holds at `state` and `values` is taken.
    """
    needed = graph.needed(nodes)
    at = dict(zip(needed, Program(graph, needed)(state, values), strict=True))
    formulas = {
        node: _number(graph.constants[node]) if node in graph.constants else leaves.get(node) for node in needed
    }
    for node in graph.operations(nodes):
        op, left, right = graph.nodes[node]
        a, b = formulas[left], formulas[right]
        if isinstance(function := operation(op), MathFunction):
            name, *more = function.sympy
            formulas[node] = getattr(sympy, name)(a, *more)
        elif op in (Op.MIN, Op.MAX):
            formulas[node] = a if at[node] == at[left] else b
        elif op in JUMPING or (op in (Op.DIV, Op.INVERSE) and at[right] == 0):
            formulas[node] = _number(at[node])
        else:
            formulas[node] = _arithmetic(op, a, b, at[left] < 0)
    return [formulas[node] for node in nodes]


def _arithmetic(op: Op, a: Any, b: Any, negative: bool) -> Any:
    match op:
        case Op.ADD:
            return a + b
        case Op.SUB:
            return a - b
        case Op.MUL | Op.GATE:
            return a * b
        case Op.DIV:
            return a / b
        case Op.INVERSE:
            return 1 / a
        case Op.NEG:
            return -a
        case Op.ABS:
            return -a if negative else a
        case Op.POW:
            return a ** (sympy.Float(b) if b.is_Number and abs(b) > 20 else b)  # exact huge powers take for ever
    raise unknown(op, "writer of formulas")


def _number(value: float) -> Any:
    if not abs(value) < 1e15:
        return sympy.Float(value)
    fraction = Fraction(value).limit_denominator(1000)
    return sympy.Rational(fraction.numerator, fraction.denominator) if float(fraction) == value else sympy.Float(value)


def tidy(expression: Any, most: int = 60) -> Any:
    """Return the shortest of a few cheap simplifications. Only an expression of up to `most` operations is factored."""
    forms = [expression, sympy.factor_terms(expression)]
    high_power = any(power.exp.is_Number and abs(power.exp) > 4 for power in expression.atoms(sympy.Pow))
    if sympy.count_ops(expression) <= most and not expression.has(sympy.Float) and not high_power:
        forms.insert(0, sympy.factor(expression))
    return min(forms, key=sympy.count_ops)


def values_of(matrix: Any, numbers: Mapping[Any, float]) -> Array:
    """Evaluate a sympy matrix, given a number for each symbol."""
    return np.array([value_of(entry, numbers) for entry in matrix]).reshape(matrix.shape)


def value_of(expression: Any, numbers: Mapping[Any, float]) -> float:
    """Evaluate a sympy expression, given a number for each symbol. The result is NaN if it is not a real number."""
    try:
        return float(expression.xreplace({name: sympy.Float(value, 30) for name, value in numbers.items()}))
    except (TypeError, ZeroDivisionError):
        return float("nan")


class _ModelFilePrinter(StrPrinter):
    def _print_Exp1(self, _: Any) -> str:
        return "exp(1)"


def written(expression: Any) -> str:
    """Return the expression as text that a model file would accept."""
    return str(_ModelFilePrinter({"full_prec": False}).doprint(expression))
