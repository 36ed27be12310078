"""The right-hand side as the one-run solvers call it."""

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
    from syphsim.expr.coupled import Coupled


class Field:
    """Derivatives of the occupied compartments within one segment, on that segment's clock.

    Compartments that stay empty are left out, so that a solver's rounding cannot seed them.
    `passes_trigger_limit` tells whether the whole run would, from an initial state.
    """

    def __init__(self, dynamics: Dynamics, passes_trigger_limit: Callable[[Array], bool] = lambda _: False) -> None:
        self.dynamics, self.passes_trigger_limit = dynamics, passes_trigger_limit
        self.live = np.array(dynamics.occupied or [0])
        self._whole = len(self.live) == dynamics.size
        self._program = Program(dynamics.graph, [dynamics.derivatives[index] for index in self.live])
        self.start = self.phase = 0.0
        self.memory: list[float] = []

    def enter(self, start: float, end: float) -> None:
        self.start, self.phase = start, (start + end) / 2

    def full(self, live: Array) -> Array:
        if self._whole:
            return live
        states = np.zeros((self.dynamics.size, *live.shape[1:]))
        states[self.live] = live
        return states

    def __call__(self, elapsed: float, live: Array) -> Array:
        states = self.full(live)
        slope = self._program.at(states, self.start + elapsed, self.phase, (), self.memory)
        if slope @ slope >= 0:
            return slope
        # A trial point just below zero must not turn a root or a power into NaN.
        return self._program.at(
            np.maximum(states, self.dynamics.floors), self.start + elapsed, self.phase, (), self.memory
        )

    def _point(self, elapsed: float, live: Array) -> tuple[ArrayLike, ...]:
        return self.full(live), 0.0, self.start + elapsed, self.phase, self.memory

    def jacobian(self, elapsed: float, live: Array) -> Array:
        matrix = self.dynamics.jacobian(*self._point(elapsed, live))
        return np.nan_to_num(matrix[np.ix_(self.live, self.live)], nan=0.0, posinf=0.0, neginf=0.0)

    def coupled(self, elapsed: float, live: Array) -> Coupled:
        return self.dynamics.jacobian.coupled(*self._point(elapsed, live)).finite().among(self.live)

    def jacobian_of_the_filled(self, elapsed: float, live: Array) -> Array:
        """Without those that wait empty for an event, which the rounding of a linear solve could otherwise seed."""
        filled = (live != 0) | (self(elapsed, live) != 0)
        return self.jacobian(elapsed, live) * np.outer(filled, filled)

    def undefined(self, elapsed: float, live: Array) -> str:
        """The flows, or the equations, that are not finite at this point. Empty if there are none."""
        dynamics = self.dynamics
        nodes = dynamics.rates or dict(zip(dynamics.names, dynamics.derivatives, strict=True))
        values = Program(dynamics.graph, list(nodes.values()))(*self._point(elapsed, live))
        broken = [name for name, value in zip(nodes, values, strict=True) if not np.isfinite(value)]
        return listing(broken) if broken else ""
