"""Detects counts that fall below the solver's tolerance and then recover, and rescales them to keep them accurate.

Between waves, an infection can fall below the tolerance, or even underflow. What returns is then the solver's error, at
the wrong time and of either sign. At such sizes the equations are linear, so the counts can be multiplied by a large
factor and solved all the same.
"""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from syphsim.arrays import Array
from syphsim.errors import listing
from syphsim.expr.program import Program
from syphsim.solvers.ode.rhs import RightHandSide
from syphsim.solvers.ode.solution import Firing

_MAX_GROWTH = 10.0  # e-folds of growth from below the tolerance, after which the return is no longer the model's
_CHECK_INTERVAL = 8  # steps between checks of the growth rate
_SCALE = 1e50
_LOW, _HIGH = 1e-100, 1e-40  # the sizes between which a rescaled group is held
RESCALED_ATOL = 1e-150

Group = tuple[int, ...]
"""Positions of live compartments that rise and fall together."""


class TroughMonitor:
    """Watches a run step by step. `found` lists the groups that grew again from below the tolerance."""

    def __init__(self, rhs: RightHandSide) -> None:
        self._rhs = rhs
        self._seen = np.zeros(len(rhs.live), bool)
        self._growth: dict[Group, float] = {}
        self._steps, self._time_since_check = 0, 0.0
        self.found: list[Group] = []

    def step(self, elapsed: float, length: float, state: Array, low: Array | float, last: bool = False) -> None:
        """Record a step of this `length`. A count below `low` is not resolved by the solver."""
        above = np.abs(state) > low
        self._seen |= above
        unresolved = self._seen & ~above
        if not unresolved.any():
            self._growth, self._time_since_check = {}, 0.0
            return
        self._steps += 1
        self._time_since_check += length
        if last or not self._steps % _CHECK_INTERVAL or length > 0.3 * elapsed:
            rates = self._growth_rates(elapsed, state, unresolved)
            before, self._growth = self._growth, {}
            for group, rate in rates:
                self._growth[group] = max(0.0, before.get(group, 0.0) + rate * self._time_since_check)
                if self._growth[group] > _MAX_GROWTH and group not in self.found:
                    self.found.append(group)
            self._time_since_check = 0.0

    def forget(self, emptied: Array) -> None:
        """Stop watching the compartments that an event has emptied, since they have not underflowed."""
        self._seen &= ~emptied

    def _growth_rates(self, elapsed: float, state: Array, unresolved: Array) -> list[tuple[Group, float]]:
        """Return the leading eigenvalue of each strongly connected group of unresolved counts that has no inflow."""
        from scipy.sparse.csgraph import connected_components

        emptied = np.where(unresolved, 0.0, state)
        members = np.flatnonzero(unresolved)
        block = self._rhs.jacobian(elapsed, emptied)[np.ix_(members, members)]
        if (block.sum(axis=0) <= 0).all() and (np.diag(block) <= 0).all():
            return []
        fed = self._rhs(elapsed, emptied)[members] != 0  # a group with an inflow does not depend on its own past
        count, labels = connected_components(block != 0, connection="strong")
        components = [labels == label for label in range(count)]
        groups = [inside for inside in components if not fed[inside].any()]
        rates = [np.linalg.eigvals(block[np.ix_(inside, inside)]).real.max() for inside in groups]
        return [(tuple(members[inside].tolist()), float(rate)) for inside, rate in zip(groups, rates, strict=True)]

    def describe(self) -> str:
        """Return a clause that names the compartments that were found."""
        rhs = self._rhs
        names = listing(rhs.dynamics.names[rhs.live[position]] for group in self.found for position in group)
        return f"{names} falls lower than this solver can follow, and then grows again"

    def warnings(self) -> list[str]:
        """Return the warning about the troughs that were found, if any."""
        remedy = "Leave `solver` out, as the default follows it, or add a trickle of imported infection."
        return [f"{self.describe()}, so the time of its return is not reliable. {remedy}"] if self.found else []


class Rescaling:
    """Holds each group between two tiny sizes, and counts how many times it was scaled up to stay there."""

    def __init__(self, rhs: RightHandSide, groups: Sequence[Group]) -> None:
        self._rhs = rhs
        self._groups = [list(group) for group in groups]
        self._exponents = np.zeros(len(rhs.live))

    @property
    def factors(self) -> Array:
        """The factors that turn the solver's numbers into counts."""
        return _SCALE**-self._exponents

    def rescale(self, elapsed: float, state: Array) -> Array | None:
        """Return the state to continue from, or None if no group has to be rescaled."""
        result, before = state.copy(), self._exponents.copy()
        for group in self._groups:
            size = np.abs(state[group]).max()
            exponent = self._exponents[group[0]]
            too_small = 0 < size < _LOW
            too_large = exponent and size > _HIGH
            if (too_small or too_large) and not self._is_fed(elapsed, state, group):
                result[group] *= _SCALE if too_small else 1 / _SCALE
                self._exponents[group] += 1 if too_small else -1
            elif too_large:  # by imported cases, which were never rescaled
                self._exponents[group] = 0
        return None if (self._exponents == before).all() else result

    def after_events(self, before: Array, counts: Array, fired: Sequence[Firing]) -> Array:
        """Return the state to continue from, given the `counts` that events have left.

        Counts that are still tiny go through the events again in their scaled form, which linearity allows.
        """
        rhs, rescaled = self._rhs, self._exponents > 0
        scaled = rhs.full(np.where(rescaled, before, fired[0].state[rhs.live])).copy()
        for firing in fired:
            after = Program(rhs.dynamics.graph, list(firing.jump.after.values()))
            scaled[list(firing.jump.after)] = after(scaled, 0.0, firing.time, firing.phase, firing.memory)
        for group in self._groups:
            if np.abs(counts[group]).max() > _HIGH:
                self._exponents[group] = 0
        return np.where(self._exponents > 0, scaled[rhs.live], counts)

    def _is_fed(self, elapsed: float, state: Array, group: list[int]) -> bool:
        emptied = state.copy()
        emptied[group] = 0
        return bool(self._rhs(elapsed, emptied)[group].any())
