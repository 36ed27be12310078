"""R0 as a formula, for models that are small enough. A formula is given only after it reproduces the number."""

from __future__ import annotations

import math
from typing import Any

import numpy as np
import sympy

from syphsim.analysis.reproduction.linearization import Linearization
from syphsim.analysis.reproduction.next_generation import irreducible_blocks
from syphsim.arrays import Array
from syphsim.expr import autodiff, symbolic
from syphsim.expr.autodiff import Row
from syphsim.expr.graph import TIME, ZERO
from syphsim.model.scenario import Scenario

_MAX_SOURCES = 10
_MAX_ENTRIES = 22
_MAX_NODES = 400
_MAX_CHARACTERS = 700


def r0_formula(scenario: Scenario, state: Array, r0: float) -> str | None:
    """Return R0 in terms of the parameters, or None where there is no short formula.

    A compartment's name stands for its value in the disease-free `state`, where the parameters do not fix that.
    """
    model, parameters = scenario.model, tuple(scenario.model.parameters)
    if len(model.infected) > 4 * _MAX_SOURCES or (model.strata and len(parameters) > _MAX_ENTRIES):
        return None
    # A parameter that is now 0 belongs in the formula, unless it would make the formula impossible.
    nonzero = tuple(name for name in parameters if scenario.values[name])
    for names in dict.fromkeys([parameters, nonzero]):
        formula = _formula(Linearization(scenario, names), np.nan_to_num(state), r0)
        if formula and len(formula) <= _MAX_CHARACTERS:
            return formula
    return None


class SymbolicState:
    """A scenario's varied parameters and its disease-free state, in sympy.

    `numbers` has the value of each symbol. `leaves` has the formula that stands for each input node: its symbol, or for
    a compartment its disease-free value in terms of the parameters, if a small linear system gives that.
    """

    def __init__(self, linearization: Linearization, state: Array) -> None:
        dynamics = self._dynamics = linearization.dynamics
        self._disease_free = linearization.disease_free
        self._state = state
        inputs = zip([*dynamics.names, *dynamics.varied], [*state, *dynamics.nominal], strict=True)
        self.numbers = {symbolic.symbol(name, value): value for name, value in inputs}
        self.leaves = dict(zip([*dynamics.graph.states, *dynamics.graph.values], self.numbers, strict=True))
        self._solve_disease_free()

    def of(self, nodes: list[int]) -> list[Any]:
        """Return the formulas of some graph nodes."""
        return symbolic.to_sympy(self._dynamics.graph, nodes, self.leaves, self._state, self._dynamics.nominal)

    def _solve_disease_free(self) -> None:
        graph, core = self._dynamics.graph, self._disease_free.core
        nodes = [self._disease_free.derivatives[index] for index in core]
        if not (self._disease_free.is_affine and 0 < len(core) <= 4) or graph.uses(nodes, TIME):
            return
        if len(graph.needed(nodes)) > _MAX_NODES / 5:
            return
        rows = autodiff.gradients(graph, nodes, [graph.states[index] for index in core])
        matrix = sympy.Matrix([self.of([row.get(column, ZERO) for column in range(len(core))]) for row in rows])
        if np.linalg.cond(symbolic.values_of(matrix, self.numbers)) < 1e12:
            solution = matrix.LUsolve(-sympy.Matrix(self.of(graph.emptied(nodes, core))))
            for index, formula in zip(core, solution, strict=True):
                self.leaves[graph.states[index]] = symbolic.tidy(formula)


def _formula(linearization: Linearization, state: Array, r0: float) -> str | None:
    generation, graph = linearization.generation, linearization.dynamics.graph
    sources, entries = generation.sources, generation.states_at_infection
    if len(sources) > _MAX_SOURCES or sum(len(generation.v_rows[index]) for index in sources) > _MAX_ENTRIES:
        return None
    if len(graph.needed(generation.nodes)) > _MAX_NODES or graph.uses(generation.nodes, TIME):
        return None
    if not entries:
        return "0"
    symbols = SymbolicState(linearization, state)

    def over_sources(row: Row) -> list[Any]:
        return [symbolic.tidy(entry) for entry in symbols.of([row.get(column, ZERO) for column in sources])]

    f = sympy.Matrix([over_sources(generation.f_rows[index]) for index in entries])
    v = sympy.Matrix([over_sources(generation.v_rows[index]) for index in sources])
    sojourns = _inverse_columns(v, [sources.index(index) for index in entries])
    if sojourns is None:
        return None
    matrix = f * sojourns
    links = np.array([entry != 0 for entry in matrix]).reshape(matrix.shape)
    radii = [_spectral_radius(matrix.extract(block, block), symbols.numbers) for block in irreducible_blocks(links)]
    if not radii:
        return "0"
    if any(radius is None for radius in radii):
        return None
    if not math.isclose(np.max([symbolic.value_of(radius, symbols.numbers) for radius in radii]), r0, rel_tol=1e-8):
        return None
    texts = list(dict.fromkeys(map(symbolic.written, radii)))
    return texts[0] if len(texts) == 1 else f"max({', '.join(texts)})"


def _inverse_columns(v: Any, columns: list[int]) -> Any | None:
    """Return some columns of V^-1, or None if V is singular or they are too long."""
    # Each entry of V stands as one symbol while it is inverted. That keeps the algebra small and the sums whole.
    placeholders = {entry: sympy.Dummy() for entry in v if entry != 0}
    try:
        inverse = v.applyfunc(lambda entry: placeholders.get(entry, 0)).LUsolve(sympy.eye(v.rows)[:, columns])
    except ValueError:
        return None
    if sympy.count_ops(inverse) > 5 * _MAX_NODES:
        return None
    return inverse.applyfunc(symbolic.tidy).xreplace({dummy: entry for entry, dummy in placeholders.items()})


def _spectral_radius(block: Any, numbers: dict[Any, float]) -> Any | None:
    """Return the largest eigenvalue of a block that has rank one, is a single cycle, or is two by two."""
    size = block.rows
    rng = np.random.default_rng(0)
    generic = {symbol: (value or 1.0) * rng.uniform(0.9, 1.1) for symbol, value in numbers.items()}
    sample = symbolic.values_of(block, generic)
    if not np.isfinite(sample).all():
        return None
    if sample.all() and np.allclose(sample * sample[0, 0], np.outer(sample[:, 0], sample[0]), rtol=1e-10, atol=0):
        return symbolic.tidy(block.trace())
    if np.count_nonzero(sample) == size:
        cycle = symbolic.tidy(sympy.Mul(*(entry for entry in block if entry != 0)))
        return sympy.Pow(cycle, sympy.Rational(1, size), evaluate=False)
    if size > 2:
        return None
    a, b, c, d = map(symbolic.tidy, block)
    return sympy.Mul(sympy.S.Half, a + d + sympy.sqrt((a - d) ** 2 + 4 * symbolic.tidy(b * c)), evaluate=False)
