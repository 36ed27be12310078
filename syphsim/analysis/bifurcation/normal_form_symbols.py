"""The leading coefficient of the reduced equation as a formula, for small models. It holds where R0 = 1."""

from __future__ import annotations

import math
from typing import Any

import numpy as np
import sympy

from syphsim.analysis.bifurcation.centre_manifold import CentreManifold
from syphsim.analysis.equilibria.system import Steady
from syphsim.analysis.reproduction.closed_form import Symbols
from syphsim.analysis.reproduction.linearization import Linearization
from syphsim.expr import symbolic

_MOST_DIMENSIONS, _MOST_NODES, _MOST_OPERATIONS = 4, 90, 350


def symbolic_terms(steady: Steady, found: CentreManifold, critical: str | None) -> dict[str, str]:
    """`leading`, and for two dimensions the quadratic terms of x1' and x2' (Theorem 1 of Soto et al.)."""
    scenario, size = steady.dynamics.scenario, len(steady.free)
    if size > _MOST_DIMENSIONS or found.leading_power > (3 if size <= 2 else 2) + 4 * (size == 1):
        return {}
    linearization = Linearization(scenario, [name for name in scenario.model.parameters if scenario.values[name]])
    graph = linearization.dynamics.graph
    nodes = [linearization.dynamics.derivatives[steady.core[position]] for position in steady.free]
    nodes = graph.emptied(nodes, set(range(linearization.dynamics.size)) - set(steady.core))
    if len(graph.needed(nodes)) > _MOST_NODES:
        return {}
    symbols = Symbols(linearization, steady.full(found.path[:, 0]))
    symbols.solve_disease_free()
    shifts = sympy.Matrix([sympy.Dummy() for _ in range(size)])
    lifted = sympy.Matrix(steady.lift).applyfunc(lambda entry: sympy.nsimplify(entry, rational=True)) * shifts
    for index, shift in zip(steady.core, lifted, strict=True):
        rest = symbols.leaves[graph.states[index]] if index in linearization.healthy.live else 0
        symbols.leaves[graph.states[index]] = rest + shift
    field = sympy.Matrix(symbols.of(nodes))
    matrix = field.jacobian(shifts).xreplace(dict.fromkeys(shifts, 0)).applyfunc(symbolic.tidy)
    algebra = _Algebra(field, shifts, matrix, symbols.numbers)
    anchor = next(
        (i for i, entry in enumerate(found.path[steady.free, 1]) if entry == 1 and steady.infected[steady.free[i]]),
        None,
    )
    if anchor is None:
        return {}
    right, left = algebra.null_vector(matrix, anchor), algebra.null_vector(matrix.T, int(np.abs(found.left).argmax()))
    leading = algebra.leading(right, left, found.leading_power)
    if sympy.count_ops(leading) > _MOST_OPERATIONS:
        return {}
    substitution, shortest = algebra.shortest(leading, critical)
    if not math.isclose(symbolic.value_of(shortest, symbols.numbers), found.leading, rel_tol=1e-6):
        return {}
    formulas = {"leading": shortest}
    if size == 2 and steady.infected[steady.free].all():
        formulas |= algebra.transformed(right, substitution)
    return {name: symbolic.written(formula) for name, formula in formulas.items()}


class _Algebra:
    def __init__(self, field: Any, shifts: Any, matrix: Any, numbers: dict[Any, float]) -> None:
        self._field, self._shifts, self._matrix, self._numbers = field, shifts, matrix, numbers
        self._y = sympy.Dummy()

    def null_vector(self, matrix: Any, anchor: int) -> Any:
        """With 1 at the anchor. The one equation that R0 = 1 makes redundant is left out."""
        if matrix.rows == 1:
            return sympy.ones(1, 1)
        numeric = symbolic.values_of(matrix, self._numbers)
        redundant = int(np.abs(np.linalg.svd(np.nan_to_num(numeric))[0][:, -1]).argmax())
        rows, columns = ([index for index in range(matrix.rows) if index != skip] for skip in (redundant, anchor))
        block = matrix.extract(rows, columns)
        rest = block.adjugate("berkowitz") * -matrix.extract(rows, [anchor]) / block.det("berkowitz")
        return rest.applyfunc(symbolic.tidy).row_insert(anchor, sympy.ones(1, 1))

    def _term(self, path: Any, power: int) -> Any:
        along = self._field.xreplace(dict(zip(self._shifts, path, strict=True)))
        return along.diff(self._y, power).xreplace({self._y: 0}) / math.factorial(power)

    def leading(self, right: Any, left: Any, power: int) -> Any:
        path = right * self._y
        if power == 3 and right.rows == 2:  # the quadratic term lies along the stable eigenvector, of eigenvalue trace
            path -= self._term(path, 2) / self._matrix.trace() * self._y**2
        return left.dot(self._term(path, power)) / left.dot(right)

    def shortest(self, formula: Any, critical: str | None) -> tuple[dict[Any, Any], Any]:
        """R0 = 1 lets one parameter be written by the others. Gives the choice that reads best, and its result."""
        condition = sympy.numer(sympy.together(self._matrix.det("berkowitz")))
        options: list[dict[Any, Any]] = [{}]
        for name in sorted(condition.free_symbols, key=lambda name: (name.name != critical, name.name)):
            slope = condition.diff(name)
            if not slope.has(name) and len(options) <= (6 if self._matrix.rows <= 2 else 2):
                value = symbolic.tidy(-condition.xreplace({name: 0}) / slope)
                if math.isclose(symbolic.value_of(value, self._numbers), self._numbers[name], rel_tol=1e-7):
                    options.append({name: value})
        results = [(option, _simplest(formula.xreplace(option))) for option in options]
        return min(results, key=lambda result: sympy.count_ops(result[1]))

    def transformed(self, right: Any, substitution: dict[Any, Any]) -> dict[str, Any]:
        """The quadratic terms in the eigenvector coordinates x1 and x2."""
        matrix = self._matrix.xreplace(substitution)
        if matrix[0, 1] == 0 or matrix[1, 0] == 0 or {"x1", "x2"} & {name.name for name in self._numbers}:
            return {}
        basis = sympy.Matrix(
            [[1, 1], [_simplest(right.xreplace(substitution)[1]), _simplest(matrix[1, 1] / matrix[0, 1])]]
        )
        x = sympy.Matrix(sympy.symbols("x1 x2"))
        quadratic = basis.adjugate() * self._term(basis * x * self._y, 2).xreplace(substitution) / basis.det()
        if sympy.count_ops(quadratic) > _MOST_OPERATIONS:
            return {}
        return {"x1'": _simplest(quadratic[0]), "x2'": _simplest(matrix.trace()) * x[1] + _simplest(quadratic[1])}


def _simplest(formula: Any) -> Any:
    return symbolic.tidy(formula, most=_MOST_OPERATIONS // 2)
