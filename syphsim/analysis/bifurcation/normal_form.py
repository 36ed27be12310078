"""The critical case R0 = 1: the linear change of variables, the centre manifold, and the quasi-normal form.

For two dimensions this is Theorem 2 of Soto et al. (2019): x1 = y1 + h1(y1, y2) and x2 = y2 + h2(y1)
give y1' = Y1(y1) and y2' = lambda*y2 + Y2(y1, y2), where h1 and Y2 vanish at y2 = 0.
For small models, the leading coefficient of Y1 is also given as a formula.
"""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import Any

import numpy as np
import sympy

from syphsim import limits
from syphsim.analysis.equilibria.centre_manifold import (
    STABLE,
    UNSTABLE,
    CentreManifold,
    CentreManifoldError,
    centre_manifold,
    normalized_eigenvector,
)
from syphsim.analysis.equilibria.system import ReducedSystem
from syphsim.analysis.reproduction.closed_form import SymbolicState
from syphsim.analysis.reproduction.critical import critical_points
from syphsim.analysis.reproduction.disease_free import R0Undefined
from syphsim.analysis.reproduction.linearization import THRESHOLD_TOLERANCE, Linearization
from syphsim.arrays import Array, split_space
from syphsim.errors import InputError
from syphsim.expr import symbolic, taylor
from syphsim.model.scenario import Scenario
from syphsim.reportable import Reportable

# The limits within which formulas are given: the highest leading power for each dimension, and the size of the algebra.
_MAX_SYMBOLIC_POWER = {1: 7, 2: 3, 3: 2, 4: 2}
_MAX_NODES = 90
_MAX_OPERATIONS = 350

BivariateSeries = dict[tuple[int, int], float]
"""Coefficients by the powers of y1 and y2."""


@dataclass(frozen=True)
class NormalForm(Reportable, report="normal_form"):
    """Each compartment is its `state`, plus its row of `change` times (x1, x2, ...). x1 is the critical direction.

    `coefficients` are those of Y1 by power. `manifold` gives each compartment on the centre manifold, by power of y1.
    `decay` is the C of X - X0 ~ C*t^(-1/(s-1)), where s is the leading power. `symbols` holds formulas, for small
    models. `moved` has the value of any input that was moved to reach R0 = 1.
    """

    scenario: Scenario
    moved: dict[str, float]
    state: dict[str, float]
    eigenvalues: Array
    change: dict[str, list[float]]
    manifold: dict[str, dict[int, float]]
    coefficients: dict[int, float]
    leading_power: int
    verdict: str
    explanation: str
    lyapunov: str | None
    decay: dict[str, float]
    quasi_normal: dict[str, BivariateSeries] | None
    symbols: dict[str, str]
    warnings: tuple[str, ...]


def normal_form(scenario: Scenario, order: int, critical: str | None) -> NormalForm:
    """Expand a model about its disease-free state at R0 = 1, after moving any `critical` input to where that holds."""
    if not 2 <= order <= limits.SERIES_ORDER:
        raise InputError(f"an order of {order} is out of range.", f"Use one from 2 to {limits.SERIES_ORDER}.")
    if critical:
        value, linearization = critical_points(scenario, critical)[0]
        moved = {critical: value}
        scenario = scenario.with_values(moved)
    else:
        moved = {}
        linearization = Linearization(scenario)
    state = _critical_state(linearization)
    system = ReducedSystem(linearization)
    manifold = centre_manifold(system, state[system.core], order)
    eigenvalues, basis = _eigenbasis(system, manifold)
    names, from_core = _reported_compartments(system)
    series = from_core @ manifold.series
    decay = {}
    if manifold.verdict != UNSTABLE:
        exponent = manifold.leading_power - 1
        amplitude = (-exponent * manifold.leading) ** (-1 / exponent)
        decay = dict(zip(names, (series[:, 1] * amplitude + 0.0).tolist(), strict=True))
    return NormalForm(
        scenario=scenario,
        moved=moved,
        state=dict(zip(linearization.dynamics.names, state.tolist(), strict=True)),
        eigenvalues=eigenvalues,
        change=dict(zip(names, (from_core @ system.lift @ basis + 0.0).tolist(), strict=True)),
        manifold={name: dict(enumerate(row.tolist()[1:], 1)) for name, row in zip(names, series, strict=True)},
        coefficients=dict(enumerate(manifold.flow.tolist()[2:], 2)),
        leading_power=manifold.leading_power,
        verdict=manifold.verdict,
        explanation=manifold.explanation,
        lyapunov=_lyapunov_function(len(basis)) if manifold.verdict == STABLE else None,
        decay=decay,
        quasi_normal=_quasi_normal_form(system, manifold, basis, eigenvalues[1].real) if len(basis) == 2 else None,
        symbols=_formulas(system, manifold, critical),
        warnings=scenario.warnings,
    )


def _critical_state(linearization: Linearization) -> Array:
    """Return the disease-free state, unless there is none or R0 shows that it is not critical."""
    try:
        state = linearization.state
    except R0Undefined as error:
        raise CentreManifoldError(error.cause) from None
    r0 = linearization.r0
    if r0 is not None and r0 > 0 and abs(r0 - 1) > THRESHOLD_TOLERANCE:
        raise CentreManifoldError(
            f"R0 is {r0:.10g}, not 1, so linearisation already decides stability.",
            "Add --critical P to move a parameter P to where R0 = 1.",
        )
    return state


def _lyapunov_function(dimensions: int) -> str:
    if dimensions > 2:
        return "V = y1^2 + z'Pz, where z = (y2, ...) and P solves B'P + PB = -I for the stable block B"
    return "V = y1^2 + y2^2" if dimensions == 2 else "V = y1^2"


def _reported_compartments(system: ReducedSystem) -> tuple[list[str], Array]:
    """Return the core and the counters that a total fixes, with a row for how each changes when the core does."""
    rows = dict(zip(system.core, np.eye(len(system.core)), strict=True))
    in_core = np.isin(system.occupied, system.core)
    rows |= {index: -weights[in_core] for index, weights in system.fixed_counters.items()}
    return [system.dynamics.names[index] for index in sorted(rows)], np.array([rows[index] for index in sorted(rows)])


def _eigenbasis(system: ReducedSystem, manifold: CentreManifold) -> tuple[Array, Array]:
    """Return the eigenvalues, and the eigenvectors as columns, with a complex pair as its real and imaginary parts.

    Where the Jacobian is defective, any basis of the stable subspace is used.
    """
    eigenvalues, vectors = np.linalg.eig(system.reduce(system.jacobian(manifold.series[:, 0])))
    order = np.lexsort((-eigenvalues.imag, -eigenvalues.real))
    eigenvalues, vectors = eigenvalues[order].astype(complex), vectors[:, order]
    eigenvalues[0] = 0
    columns = [manifold.series[system.free, 1]]
    if np.linalg.cond(vectors) < 1e7:
        for eigenvalue, vector in zip(eigenvalues[1:], vectors.T[1:], strict=True):
            normalized = normalized_eigenvector(system, vector)
            columns.append(normalized.imag if eigenvalue.imag < 0 else normalized.real)
    else:
        stable_subspace = split_space(manifold.left[:, None])[1]
        columns += [normalized_eigenvector(system, vector) for vector in stable_subspace.T]
    return eigenvalues, np.column_stack(columns)


def _quasi_normal_form(
    system: ReducedSystem, manifold: CentreManifold, basis: Array, stable_eigenvalue: float
) -> dict[str, BivariateSeries]:
    """Solve the homological equations degree by degree. Entry [p, q] of each array is its coefficient of y1^p*y2^q."""
    dynamics, size = system.dynamics, len(manifold.flow)
    inverse = np.linalg.inv(basis)
    y1_power, y2_power = np.indices((size, size))
    y1, y2, h1, h2, flow1, flow2 = np.zeros((6, size, size))
    y1[1, 0] = y2[0, 1] = 1
    flow1[:, 0] = manifold.flow
    h2[2:, 0] = inverse[1] @ manifold.series[system.free, 2:]
    for degree in range(2, size):
        x = np.tensordot(system.lift @ basis, [y1 + h1, y2 + h2], 1)
        x[:, 0, 0] = manifold.series[:, 0]
        field = taylor.expand(dynamics.graph, system.nodes, system.full(x), dynamics.nominal)
        f1, f2 = np.tensordot(inverse, field[system.free], 1)
        f1 -= taylor.multiply(taylor.derivative(h1), flow1) + taylor.multiply(taylor.derivative(h1, 1), flow2)
        unknown = (y1_power + y2_power == degree) & (y2_power > 0)
        h1[unknown] = f1[unknown] / (y2_power[unknown] * stable_eigenvalue)
        flow2[unknown] = f2[unknown]
    by_degree = sorted(np.ndindex(size, size), key=lambda powers: (sum(powers), powers[1]))

    def nonzero_terms(series: Array) -> BivariateSeries:
        return {(p, q): float(series[p, q]) for p, q in by_degree if series[p, q]}

    return {"h1": nonzero_terms(h1), "h2": nonzero_terms(h2), "Y1": nonzero_terms(flow1), "Y2": nonzero_terms(flow2)}


def _formulas(system: ReducedSystem, manifold: CentreManifold, critical: str | None) -> dict[str, str]:
    """Return `leading`, and for two dimensions x1' and x2' to second order (Theorem 1 of Soto et al.).

    They hold where R0 = 1. None is given unless the leading coefficient reproduces its number.
    """
    size, is_infected = len(system.free), system.infected[system.free]
    if manifold.leading_power > _MAX_SYMBOLIC_POWER.get(size, 0):
        return {}
    anchors = np.flatnonzero(is_infected & (manifold.series[system.free, 1] == 1))
    field = _symbolic_field(system, manifold.series[:, 0]) if len(anchors) else None
    if field is None:
        return {}
    right = field.null_vector(field.jacobian, int(anchors[0]))
    left = field.null_vector(field.jacobian.T, int(np.abs(manifold.left).argmax()))
    leading = field.leading_coefficient(right, left, manifold.leading_power)
    if sympy.count_ops(leading) > _MAX_OPERATIONS:
        return {}
    substitution, shortest = field.shortest_form(leading, critical)
    if not math.isclose(symbolic.value_of(shortest, field.numbers), manifold.leading, rel_tol=1e-6):
        return {}
    formulas = {"leading": shortest}
    if size == 2 and is_infected.all():
        formulas |= field.in_eigenbasis(right, substitution)
    return {name: symbolic.written(formula) for name, formula in formulas.items()}


def _symbolic_field(system: ReducedSystem, x: Array) -> _SymbolicField | None:
    """Write the reduced system in sympy, about its disease-free state x. Return None if it is too large."""
    scenario = system.dynamics.scenario
    linearization = Linearization(scenario, [name for name in scenario.model.parameters if scenario.values[name]])
    dynamics, graph = linearization.dynamics, linearization.dynamics.graph
    nodes = [dynamics.derivatives[system.core[position]] for position in system.free]
    nodes = graph.emptied(nodes, set(range(dynamics.size)) - set(system.core))
    if len(graph.needed(nodes)) > _MAX_NODES:
        return None
    symbols = SymbolicState(linearization, system.full(x))
    deviations = sympy.Matrix([sympy.Dummy() for _ in system.free])
    lift = sympy.Matrix(system.lift).applyfunc(lambda entry: sympy.nsimplify(entry, rational=True))
    for index, deviation in zip(system.core, lift * deviations, strict=True):
        node = graph.states[index]
        at_rest = symbols.leaves[node] if index in linearization.disease_free.occupied else 0
        symbols.leaves[node] = at_rest + deviation
    return _SymbolicField(sympy.Matrix(symbols.of(nodes)), deviations, symbols.numbers)


class _SymbolicField:
    """A vector field in its `deviations` from an equilibrium. `numbers` has the value of each other symbol."""

    def __init__(self, field: Any, deviations: Any, numbers: dict[Any, float]) -> None:
        self._field = field
        self._deviations = deviations
        self._y = sympy.Dummy()
        self.numbers = numbers
        self.jacobian = field.jacobian(deviations).xreplace(dict.fromkeys(deviations, 0)).applyfunc(symbolic.tidy)

    def null_vector(self, matrix: Any, anchor: int) -> Any:
        """Return the null vector with 1 at the anchor. The one equation that R0 = 1 makes redundant is left out."""
        if matrix.rows == 1:
            return sympy.ones(1, 1)
        left_singular_vectors = np.linalg.svd(np.nan_to_num(symbolic.values_of(matrix, self.numbers)))[0]
        redundant = int(np.abs(left_singular_vectors[:, -1]).argmax())
        rows = [index for index in range(matrix.rows) if index != redundant]
        columns = [index for index in range(matrix.rows) if index != anchor]
        block = matrix.extract(rows, columns)
        rest = block.adjugate("berkowitz") * -matrix.extract(rows, [anchor]) / block.det("berkowitz")
        return rest.applyfunc(symbolic.tidy).row_insert(anchor, sympy.ones(1, 1))

    def _taylor_term(self, path: Any, power: int) -> Any:
        along_path = self._field.xreplace(dict(zip(self._deviations, path, strict=True)))
        return along_path.diff(self._y, power).xreplace({self._y: 0}) / math.factorial(power)

    def leading_coefficient(self, right: Any, left: Any, power: int) -> Any:
        path = right * self._y
        if power == 3 and right.rows == 2:
            # The quadratic term lies along the stable eigenvector, whose eigenvalue is the trace.
            path -= self._taylor_term(path, 2) / self.jacobian.trace() * self._y**2
        return left.dot(self._taylor_term(path, power)) / left.dot(right)

    def shortest_form(self, formula: Any, critical: str | None) -> tuple[dict[Any, Any], Any]:
        """R0 = 1 lets one parameter be eliminated. Return the best such substitution for a formula, and its result."""
        condition = sympy.numer(sympy.together(self.jacobian.det("berkowitz")))
        max_substitutions = 6 if self.jacobian.rows <= 2 else 2
        substitutions: list[dict[Any, Any]] = [{}]
        for symbol in sorted(condition.free_symbols, key=lambda symbol: (symbol.name != critical, symbol.name)):
            coefficient = condition.diff(symbol)
            if not coefficient.has(symbol) and len(substitutions) <= max_substitutions:
                solution = symbolic.tidy(-condition.xreplace({symbol: 0}) / coefficient)
                if math.isclose(symbolic.value_of(solution, self.numbers), self.numbers[symbol], rel_tol=1e-7):
                    substitutions.append({symbol: solution})
        forms = [(substitution, _simplify(formula.xreplace(substitution))) for substitution in substitutions]
        return min(forms, key=lambda form: sympy.count_ops(form[1]))

    def in_eigenbasis(self, right: Any, substitution: dict[Any, Any]) -> dict[str, Any]:
        """Return a two-dimensional field to second order, in the eigenvector coordinates x1 and x2."""
        jacobian = self.jacobian.xreplace(substitution)
        if jacobian[0, 1] == 0 or jacobian[1, 0] == 0 or {"x1", "x2"} & {symbol.name for symbol in self.numbers}:
            return {}
        second_row = [_simplify(right.xreplace(substitution)[1]), _simplify(jacobian[1, 1] / jacobian[0, 1])]
        basis = sympy.Matrix([[1, 1], second_row])
        x = sympy.Matrix(sympy.symbols("x1 x2"))
        quadratic = basis.adjugate() * self._taylor_term(basis * x * self._y, 2).xreplace(substitution) / basis.det()
        if sympy.count_ops(quadratic) > _MAX_OPERATIONS:
            return {}
        return {"x1'": _simplify(quadratic[0]), "x2'": _simplify(jacobian.trace()) * x[1] + _simplify(quadratic[1])}


def _simplify(formula: Any) -> Any:
    return symbolic.tidy(formula, most=_MAX_OPERATIONS // 2)
