"""R0 for many sets of values at once, and its elasticities."""

from __future__ import annotations

import math
from collections.abc import Sequence

import numpy as np

from syphsim.analysis.reproduction.linearization import Linearization
from syphsim.arrays import Array, chunk_slices
from syphsim.expr.graph import ZERO
from syphsim.expr.program import Program
from syphsim.model.scenario import Scenario

_NUDGE = 1e-5
_MOST_BY_STRATUM = 100  # with more values than this, a parameter's levels only move together


class ManyR0:
    """All members are solved together. One for which that cannot be trusted is worked out alone, with every check.

    The scenario's own values should be typical of the members: its structure is taken as theirs.
    """

    def __init__(self, scenario: Scenario, names: Sequence[str], relative: bool = False) -> None:
        self._scenario, self._names = scenario, list(names)
        self._invasion = Linearization(scenario, names, relative)
        healthy = self._invasion.healthy
        self._together = self._invasion.r0 is not None and all(leak == ZERO for leak in healthy.leaks)
        dynamics, guess = self._invasion.dynamics, self._invasion.guess
        if guess and guess.weighed:  # a pair is two people at any values, but other weights may vary
            self._together &= np.allclose(2 * guess.totals, (2 * guess.totals).round())
        in_order = [dynamics.graph.sub(later, earlier) for earlier, later in dynamics.schedule.precedence]
        self._order = Program(dynamics.graph, in_order)
        if self._together:
            healthy.states(self._invasion.dynamics.nominal[:, None])  # finish the graph before threads share it

    def together(self, values: Array) -> Array:
        """R0 for the columns of values that can be solved together, and NaN for the rest."""
        result = np.full(values.shape[1], np.nan)
        if self._together:
            healthy = self._invasion.healthy
            for piece in chunk_slices(len(result), 500_000 // (len(healthy.core) ** 2 + 10)):
                states, trusted = healthy.states(values[:, piece])
                # A value of exactly 0 can cut a pathway, and so change who is put back where.
                trusted &= values[:, piece].all(axis=0)
                if self._order.size:
                    trusted &= (self._order(values=values[:, piece]) >= 0).all(axis=0)
                result[piece] = np.where(trusted, self._invasion.generation.radii(states, values[:, piece]), np.nan)
        return result

    def __call__(self, values: Array) -> Array:
        """R0 for each column of values, NaN where it is not defined."""
        result = self.together(values)
        if self._together and not self._invasion.healthy.affine and not self._agrees_at_the_extremes(values, result):
            result[:] = np.nan
        for member in np.flatnonzero(np.isnan(result)):
            result[member] = self._alone(values[:, member])
        return result

    def _agrees_at_the_extremes(self, values: Array, result: Array) -> bool:
        """A nonlinear population can have several stable states, and Newton's method may pick the wrong one."""
        if (np.abs(values.T - self._invasion.dynamics.nominal) <= 0.01 * np.abs(self._invasion.dynamics.nominal)).all():
            return True
        members = np.unique([values.argmin(axis=1), values.argmax(axis=1)])[:16]
        alone = np.array([self._alone(values[:, member]) for member in members])
        return bool((np.isclose(alone, result[members], rtol=1e-6) | np.isnan(result[members])).all())

    def _alone(self, values: Array) -> float:
        given = dict(zip(self._names, values.tolist(), strict=True))
        if self._invasion.dynamics.relative:
            changed = {name: factor for name, factor in given.items() if factor != 1}
            present, covered = self._scenario.values, self._scenario.covered
            given = {member: factor * present[member] for name, factor in changed.items() for member in covered(name)}
        value = Linearization(self._scenario.with_values(given)).r0
        return math.nan if value is None else value


def elasticities(scenario: Scenario, r0: float) -> dict[str, float]:
    """The per cent change in R0 for a 1% rise in each parameter, with all that depends on it following.
    One that is by stratum rises in all its levels together, and then in each alone.

    By central differences, good to about 1e-9. NaN where R0 has a corner, as with two equally fit strains.
    """
    model = scenario.model
    single = list(model.parameters) if len(model.parameters) <= _MOST_BY_STRATUM or not model.strata else []
    found = dict.fromkeys([*(model.written or model).parameters, *single], 0.0 if r0 else math.nan)
    names = [name for name in found if any(scenario.values[member] for member in scenario.covered(name))]
    if not names or not r0:
        return found
    many = ManyR0(scenario, names, relative=True)
    for piece in chunk_slices(len(names), 500):
        nudges = _NUDGE * (np.arange(len(names))[:, None] == np.arange(piece.start, piece.stop))
        with np.errstate(all="ignore"):
            up, down = (np.log(many(np.exp(sign * nudges)) / r0) * sign / _NUDGE for sign in (1, -1))
        smooth = np.abs(up - down) <= 1e-2 * np.maximum(np.abs(up), 1)
        found.update(
            zip(names[piece], (np.where(smooth, (up + down) / 2, np.nan).round(9) + 0.0).tolist(), strict=True)
        )
    return found
