"""R0 as a formula, where that is cheap. A formula is given only after it reproduces the number."""

from __future__ import annotations

import math
from typing import Any

import numpy as np
import sympy

from syphsim.analysis.reproduction.linearization import Linearization
from syphsim.analysis.reproduction.next_generation import classes
from syphsim.arrays import Array
from syphsim.expr import autodiff, symbolic
from syphsim.expr.graph import TIME
from syphsim.model.scenario import Scenario

_MOST_SOURCES, _MOST_ENTRIES, _MOST_NODES, _LONGEST = 10, 22, 400, 700


def r0_formula(scenario: Scenario, state: Array, r0: float) -> str | None:
    """In parameters. A compartment's name stands for its disease-free value, where parameters do not fix that."""
    parameters = list(scenario.model.parameters)
    if len(scenario.model.infected) > 4 * _MOST_SOURCES or (scenario.model.strata and len(parameters) > _MOST_ENTRIES):
        return None
    # A parameter that is 0 today belongs in the formula, unless it would make the formula impossible.
    for names in dict.fromkeys([tuple(parameters), tuple(name for name in parameters if scenario.values[name])]):
        formula = _formula(Linearization(scenario, names), np.nan_to_num(state), r0)
        if formula and len(formula) <= _LONGEST:
            return formula
    return None


class Symbols:
    """A scenario's parameters and disease-free state as sympy symbols, with the numbers that they have."""

    def __init__(self, linearization: Linearization, state: Array) -> None:
        dynamics = self._dynamics = linearization.dynamics
        self._healthy, self._state, graph = linearization.healthy, state, dynamics.graph
        points = zip([*dynamics.names, *dynamics.varied], [*state, *dynamics.nominal], strict=True)
        self.numbers = {symbolic.symbol(name, value): value for name, value in points}
        self.leaves = dict(zip([*graph.states, *graph.values], self.numbers, strict=True))

    def of(self, nodes: list[int]) -> list[Any]:
        return symbolic.to_sympy(self._dynamics.graph, nodes, self.leaves, self._state, self._dynamics.nominal)

    def solve_disease_free(self) -> None:
        """Put formulas in place of the compartments, if a small linear system fixes them."""
        graph, core = self._dynamics.graph, self._healthy.core
        nodes = [self._healthy.derivatives[index] for index in core]
        if not (self._healthy.affine and 0 < len(core) <= 4) or graph.uses(nodes, TIME):
            return
        if len(graph.needed(nodes)) > _MOST_NODES / 5:
            return
        rows = autodiff.gradients(graph, nodes, [graph.states[index] for index in core])
        matrix = sympy.Matrix([self.of([row.get(column, 0) for column in range(len(core))]) for row in rows])
        numeric = symbolic.values_of(matrix, self.numbers)
        if np.linalg.cond(numeric) < 1e12:
            solved = matrix.LUsolve(-sympy.Matrix(self.of(graph.emptied(nodes, core))))
            self.leaves.update({graph.states[i]: symbolic.tidy(value) for i, value in zip(core, solved, strict=True)})


def _formula(linearization: Linearization, state: Array, r0: float) -> str | None:
    generation, graph = linearization.generation, linearization.dynamics.graph
    sources, entries = generation.sources, generation.entries
    if len(sources) > _MOST_SOURCES or sum(len(generation.v_rows[index]) for index in sources) > _MOST_ENTRIES:
        return None
    if len(graph.needed(generation.nodes)) > _MOST_NODES or graph.uses(generation.nodes, TIME):
        return None
    if not entries:
        return "0"
    symbols = Symbols(linearization, state)
    symbols.solve_disease_free()
    f, v = (
        sympy.Matrix([[symbolic.tidy(e) for e in symbols.of([rows[i].get(j, 0) for j in sources])] for i in chosen])
        for rows, chosen in ((generation.f_rows, entries), (generation.v_rows, sources))
    )
    # Each entry of V stands as one symbol while it is inverted. That keeps the algebra small and the sums whole.
    stand_ins = {entry: sympy.Dummy() for entry in v if entry != 0}
    starts = sympy.eye(len(sources))[:, [sources.index(index) for index in entries]]
    try:
        stays = v.applyfunc(lambda entry: stand_ins.get(entry, 0)).LUsolve(starts)
    except ValueError:  # V is singular
        return None
    if sympy.count_ops(stays) > 5 * _MOST_NODES:
        return None
    stays = stays.applyfunc(symbolic.tidy).xreplace({dummy: entry for entry, dummy in stand_ins.items()})
    matrix = f * stays
    links = np.array([entry != 0 for entry in matrix]).reshape(matrix.shape)
    roots = [_radius(matrix.extract(group, group), symbols.numbers) for group in classes(links)]
    if not roots or any(root is None for root in roots):
        return None if roots else "0"
    sizes = [symbolic.value_of(root, symbols.numbers) for root in roots]
    if not math.isclose(np.max(sizes), r0, rel_tol=1e-8):
        return None
    texts = list(dict.fromkeys(map(symbolic.written, roots)))
    return texts[0] if len(texts) == 1 else f"max({', '.join(texts)})"


def _radius(block: Any, numbers: dict[Any, float]) -> Any | None:
    """The largest eigenvalue of a block that has rank one, is a single cycle, or is two by two."""
    size = block.rows
    rng = np.random.default_rng(0)
    generic = {name: (value or 1.0) * rng.uniform(0.9, 1.1) for name, value in numbers.items()}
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
