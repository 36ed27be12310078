"""The right-hand side of the differential equations and its Jacobian, in the form that a single run's solver calls."""

from __future__ import annotations

from collections.abc import Callable
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike

from syphsim.arrays import Array
from syphsim.errors import listing
from syphsim.expr.program import Program
from syphsim.model.dynamics import Dynamics

if TYPE_CHECKING:
    from syphsim.expr.bordered import BorderedMatrix


class RightHandSide:
    """The derivatives of the `live` compartments within one segment, as a function of the time since its start.

    Compartments that stay empty are left out, so that a solver's rounding error cannot seed them.
    `passes_trigger_limit` tells whether a whole run from a given initial state would exceed the limit on triggers.
    """

    def __init__(self, dynamics: Dynamics, passes_trigger_limit: Callable[[Array], bool] = lambda _: False) -> None:
        self.dynamics, self.passes_trigger_limit = dynamics, passes_trigger_limit
        self.live = np.array(dynamics.occupied or [0])
        self._all_live = len(self.live) == dynamics.size
        self._program = Program(dynamics.graph, [dynamics.derivatives[index] for index in self.live])
        self.start = self.phase = 0.0
        self.memory: list[float] = []

    def enter(self, start: float, end: float) -> None:
        """Begin the segment between these two times."""
        self.start = start
        self.phase = (start + end) / 2

    def full(self, live: Array) -> Array:
        """Return the state of every compartment, given that of the live ones."""
        if self._all_live:
            return live
        states = np.zeros((self.dynamics.size, *live.shape[1:]))
        states[self.live] = live
        return states

    def __call__(self, elapsed: float, live: Array) -> Array:
        states = self.full(live)
        time = self.start + elapsed
        derivatives = self._program.at(states, time, self.phase, (), self.memory)
        if derivatives @ derivatives >= 0:  # the quickest test for NaN
            return derivatives
        # A trial point just below zero must not turn a root or a power into NaN.
        clipped = np.maximum(states, self.dynamics.floors)
        return self._program.at(clipped, time, self.phase, (), self.memory)

    def _point(self, elapsed: float, live: Array) -> tuple[ArrayLike, ...]:
        return self.full(live), 0.0, self.start + elapsed, self.phase, self.memory

    def jacobian(self, elapsed: float, live: Array) -> Array:
        """Return the dense Jacobian, with 0 in place of any entry that is not finite."""
        matrix = self.dynamics.jacobian(*self._point(elapsed, live))
        return np.nan_to_num(matrix[np.ix_(self.live, self.live)], nan=0.0, posinf=0.0, neginf=0.0)

    def bordered(self, elapsed: float, live: Array) -> BorderedMatrix:
        """Return the same Jacobian in the sparse form of a large model."""
        return self.dynamics.jacobian.bordered(*self._point(elapsed, live)).finite().among(self.live)

    def jacobian_of_nonempty(self, elapsed: float, live: Array) -> Array:
        """Return the Jacobian without the compartments that are empty until an event, which rounding could seed."""
        nonempty = (live != 0) | (self(elapsed, live) != 0)
        return self.jacobian(elapsed, live) * np.outer(nonempty, nonempty)

    def undefined_rates(self, elapsed: float, live: Array) -> str:
        """Return a listing of the flows or equations that are not finite at this point, or an empty string."""
        dynamics = self.dynamics
        nodes = dynamics.rates or dict(zip(dynamics.names, dynamics.derivatives, strict=True))
        values = Program(dynamics.graph, list(nodes.values()))(*self._point(elapsed, live))
        undefined = [name for name, value in zip(nodes, values, strict=True) if not np.isfinite(value)]
        return listing(undefined) if undefined else ""
