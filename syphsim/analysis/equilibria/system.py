"""The equations that an equilibrium must meet, with counters and conserved totals taken out."""

from __future__ import annotations

import contextlib
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np

from syphsim.analysis.reproduction.disease_free import Undefined
from syphsim.analysis.reproduction.linearization import Linearization
from syphsim.arrays import Array
from syphsim.expr import autodiff, inspection, matrices
from syphsim.expr.graph import ZERO
from syphsim.expr.matrices import MatrixProgram
from syphsim.expr.program import Program
from syphsim.model.structure.conservation import Laws, conserved

if TYPE_CHECKING:
    from syphsim.expr.bordered import BorderedMatrix


class Steady:
    """The `core` is what can hold anyone and affects some rate. Of those, the `free` ones are not fixed by a total.

    Vectors here run over the core, with a column for each of several points where there are several.
    """

    def __init__(self, linearization: Linearization, spread: bool = False) -> None:
        dynamics = self.dynamics = linearization.dynamics
        self.linearization, self._spread = linearization, spread
        self.live = sorted({*linearization.pathways.reachable(), *linearization.healthy.live})
        self.core = sorted(set(self.live) - set(dynamics.dead_ends))
        self.infected = np.isin(self.core, dynamics.infected)
        self.origin = dynamics.initial_state()
        self.healthy: Array | None = None
        with contextlib.suppress(Undefined):
            self.healthy = linearization.state
        known = [self.origin] if self.healthy is None else [self.origin, self.healthy]
        self.scale = max(float(np.abs(state[self.core]).sum()) for state in known) or 1.0
        self.laws = conserved(dynamics, self.live, self.core, self.scale, spread)
        self.free = [position for position in range(len(self.core)) if position not in self.laws.pivots]
        self.nodes = [dynamics.derivatives[index] for index in self.core]
        self.is_large = matrices.is_large(len(self.core))
        if not self.is_large:
            self._jacobian, self._turnover = self._slopes()

    def _slopes(self) -> tuple[MatrixProgram, Program]:
        dynamics, graph = self.dynamics, self.dynamics.graph
        parts = [[*inspection.terms(graph, dynamics.derivatives[i]), dynamics.new_infections[i]] for i in self.core]
        wanted = [*self.nodes, *(part for row in parts for part in row)]
        slopes = dict(zip(wanted, autodiff.gradients(graph, wanted, [graph.states[i] for i in self.core]), strict=True))
        own = [[slopes[part].get(column, ZERO) for part in row] for column, row in enumerate(parts)]
        sizes = iter(inspection.gross(graph, [slope for row in own for slope in row]))
        turnover = Program(graph, [graph.total([next(sizes) for _ in row]) for row in own])
        return MatrixProgram(graph, [slopes[node] for node in self.nodes], len(self.core)), turnover

    def full(self, x: Array) -> Array:
        states = np.zeros((self.dynamics.size, *x.shape[1:]))
        states[self.core] = x
        return states

    def _values(self, values: Array | None) -> Array:
        return self.dynamics.nominal if values is None else values

    def field(self, x: Array, values: Array | None = None) -> Array:
        return self.dynamics.field(self.full(x), self._values(values))[self.core]

    def gross(self, x: Array, values: Array | None = None) -> Array:
        return self.dynamics.gross(self.full(x), self._values(values))[self.core]

    def jacobian(self, x: Array, values: Array | None = None) -> Array:
        if self.is_large:
            return self.dynamics.jacobian(self.full(x), self._values(values))[..., self.core, :][..., self.core]
        return self._jacobian(self.full(x), self._values(values))

    def bordered(self, x: Array, values: Array | None = None) -> BorderedMatrix:
        """The Jacobian at one point, for a large model."""
        return self.dynamics.jacobian.bordered(self.full(x), self._values(values)).among(self.core)

    @cached_property
    def lift(self) -> Array:
        """The change in the core for a change in each free compartment."""
        lift = np.eye(len(self.core))[:, self.free]
        lift[self.laws.pivots] = -self.laws.weights[:, self.free]
        return lift

    def reduced(self, jacobian: Array) -> Array:
        return jacobian[self.free] @ self.lift if self.laws.pivots else jacobian

    def turnover(self, x: Array, values: Array | None = None) -> Array:
        """How fast each compartment is filled and emptied: the scale of its eigenvalue before any cancelling."""
        if self.is_large:
            return np.abs(self.bordered(x, values).finite().local.diagonal())
        return np.nan_to_num(self._turnover(self.full(x), self._values(values)), nan=0.0, posinf=0.0)

    @cached_property
    def all_laws(self) -> Laws:
        """The laws over every live compartment. A counter is in them if it holds people, as the dead are."""
        if len(self.live) == len(self.core):
            return self.laws
        among = [index for index in self.live if index in self.core or index not in self.linearization.pathways.apart]
        laws = conserved(self.dynamics, self.live, among, self.scale, self._spread)
        weights, positions = np.zeros((len(laws.weights), len(self.live))), np.searchsorted(self.live, among)
        weights[:, positions] = laws.weights
        return Laws(weights, positions[laws.pivots].tolist())

    @cached_property
    def fixed_counters(self) -> dict[int, Array]:
        """The counters that a conserved total fixes, each with that law's weights over the live compartments."""
        counters = ~np.isin(self.live, self.core)
        return {
            self.live[pivot]: weights
            for weights, pivot in zip(self.all_laws.weights, self.all_laws.pivots, strict=True)
            if counters[pivot] and np.count_nonzero(weights[counters]) == 1
        }

    def completed(self, x: Array, values: Array | None = None) -> Array:
        """Every compartment. A counter is NaN unless a conserved total fixes it."""
        state, origin = self.full(x), self.dynamics.initial_state(values)
        state[sorted(set(self.live) - set(self.core))] = np.nan
        for index, weights in self.fixed_counters.items():
            rest = weights @ (origin - np.nan_to_num(state))[self.live]
            state[index] = 0.0 if abs(rest) < 1e-12 * self.scale else rest
        return state
