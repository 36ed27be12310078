"""Counts that fall too low to follow, and then come back.

Between waves, an infection can fall below the solver's tolerance, or below the smallest number there is. What
returns is then the solver's noise, at the wrong time and of either sign. Down there the equations are linear, so
the counts can be multiplied up and followed all the same.
"""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from syphsim.arrays import Array
from syphsim.errors import listing
from syphsim.expr.program import Program
from syphsim.solvers.ode.field import Field
from syphsim.solvers.ode.solution import Firing

_RISE = 10.0  # e-folds of growth from below the tolerance, after which the return is no longer the model's
_EVERY = 8  # steps between looks at the growth rate
_LIFT, _LOW, _HIGH = 1e50, 1e-100, 1e-40
LIFTED_TOLERANCE = 1e-150

Group = tuple[int, ...]
"""Positions among the field's live compartments, which rise and fall together."""


class TroughMonitor:
    """Watches a run step by step. `found` has the groups that grew again from below what could be followed."""

    def __init__(self, field: Field) -> None:
        self._field, self._seen = field, np.zeros(len(field.live), bool)
        self._rises: dict[Group, float] = {}
        self._steps, self._since = 0, 0.0
        self.found: list[Group] = []

    def step(self, elapsed: float, length: float, state: Array, low: Array | float, last: bool = False) -> None:
        """After a step of this `length`. Below `low`, a count is not followed."""
        above = np.abs(state) > low
        self._seen |= above
        sunk = self._seen & ~above
        if not sunk.any():
            self._rises, self._since = {}, 0.0
            return
        self._steps, self._since = self._steps + 1, self._since + length
        if last or not self._steps % _EVERY or length > 0.3 * elapsed:
            rates = self._growth_rates(elapsed, state, sunk)
            self._rises = {group: max(0.0, self._rises.get(group, 0.0) + rate * self._since) for group, rate in rates}
            self.found += [group for group, rise in self._rises.items() if rise > _RISE and group not in self.found]
            self._since = 0.0

    def forget(self, emptied: Array) -> None:
        """What an event has emptied has not sunk."""
        self._seen &= ~emptied

    def _growth_rates(self, elapsed: float, state: Array, sunk: Array) -> list[tuple[Group, float]]:
        from scipy.sparse.csgraph import connected_components

        emptied, members = np.where(sunk, 0.0, state), np.flatnonzero(sunk)
        block = self._field.jacobian(elapsed, emptied)[np.ix_(members, members)]
        if (block.sum(axis=0) <= 0).all() and (np.diag(block) <= 0).all():
            return []
        fed = self._field(elapsed, emptied)[members] != 0  # what is fed from elsewhere owes nothing to its own past
        count, labels = connected_components(block != 0, connection="strong")
        groups = [inside for inside in (labels == label for label in range(count)) if not fed[inside].any()]
        rates = [np.linalg.eigvals(block[np.ix_(inside, inside)]).real.max() for inside in groups]
        return [(tuple(members[inside].tolist()), float(rate)) for inside, rate in zip(groups, rates, strict=True)]

    def in_words(self) -> str:
        field = self._field
        names = listing(field.dynamics.names[field.live[position]] for group in self.found for position in group)
        return f"{names} falls lower than this solver can follow, and then grows again"

    def warnings(self) -> list[str]:
        remedy = "Leave `solver` out, as the default follows it, or add a trickle of imported infection."
        return [f"{self.in_words()}, so the time of its return is not reliable. {remedy}"] if self.found else []


class Lift:
    """Holds each group between two tiny sizes, and counts how many times it was multiplied up to stay there."""

    def __init__(self, field: Field, groups: Sequence[Group]) -> None:
        self._field, self._groups = field, [list(group) for group in groups]
        self._depths = np.zeros(len(field.live))

    @property
    def factors(self) -> Array:
        """What the solver's numbers must be multiplied by to give the counts."""
        return _LIFT**-self._depths

    def moved(self, elapsed: float, state: Array) -> Array | None:
        """The state to go on from, if any group has to be moved."""
        moved, before = state.copy(), self._depths.copy()
        for group in self._groups:
            size, depth = np.abs(state[group]).max(), self._depths[group[0]]
            sinking, rising = 0 < size < _LOW, depth and size > _HIGH
            if (sinking or rising) and not self._is_fed(elapsed, state, group):
                moved[group] *= _LIFT if sinking else 1 / _LIFT
                self._depths[group] += 1 if sinking else -1
            elif rising:  # by imported cases, which were never multiplied up
                self._depths[group] = 0
        return None if (self._depths == before).all() else moved

    def after_events(self, before: Array, counts: Array, fired: Sequence[Firing]) -> Array:
        """The state to go on from, given the `counts` that events have left. Those that are still tiny are put through
        the events again as they are held, which is right for the same reason that lifting them is."""
        field, lifted = self._field, self._depths > 0
        held = field.full(np.where(lifted, before, fired[0].state[field.live])).copy()
        for firing in fired:
            after = Program(field.dynamics.graph, list(firing.jump.after.values()))
            held[list(firing.jump.after)] = after(held, 0.0, firing.time, firing.phase, firing.memory)
        for group in self._groups:
            if np.abs(counts[group]).max() > _HIGH:
                self._depths[group] = 0
        return np.where(self._depths > 0, held[field.live], counts)

    def _is_fed(self, elapsed: float, state: Array, group: list[int]) -> bool:
        emptied = state.copy()
        emptied[group] = 0
        return bool(self._field(elapsed, emptied)[group].any())
