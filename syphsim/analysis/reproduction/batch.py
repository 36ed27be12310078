"""R0 for many sets of parameter values at once, and its elasticities."""

from __future__ import annotations

import math
from collections.abc import Sequence

import numpy as np

from syphsim.analysis.reproduction.linearization import Linearization
from syphsim.arrays import Array, chunk_slices
from syphsim.expr.graph import ZERO
from syphsim.expr.program import Program
from syphsim.model.scenario import Scenario

_LOG_STEP = 1e-5  # of the central differences
_MAX_SEPARATE_PARAMETERS = 100  # with more values than this, a stratified parameter's levels only move together


class BatchR0:
    """R0 as a function of the inputs in `names`, which takes a column of values for each member of a batch.

    Members are solved together where that can be trusted, and the rest individually, with every check. The scenario's
    own values should be typical of the members, since its structure is taken as theirs. With `relative`, each value
    multiplies its input. A `linearization` that has already been made for these arguments is used.
    """

    def __init__(
        self,
        scenario: Scenario,
        names: Sequence[str],
        relative: bool = False,
        linearization: Linearization | None = None,
    ) -> None:
        self._scenario = scenario
        self._names = list(names)
        linearization = self._linearization = linearization or Linearization(scenario, names, relative)
        dynamics, disease_free, guess = linearization.dynamics, linearization.disease_free, linearization.guess
        self._can_vectorize = linearization.r0 is not None and all(node == ZERO for node in disease_free.importation)
        if guess and guess.weighted:  # a pair is two people at any values, but other weights may vary
            self._can_vectorize &= np.allclose(2 * guess.totals, (2 * guess.totals).round())
        gaps = [dynamics.graph.sub(later, earlier) for earlier, later in dynamics.schedule.precedence]
        self._schedule_gaps = Program(dynamics.graph, gaps)
        if self._can_vectorize:
            disease_free.states(dynamics.nominal[:, None])  # finish the graph before threads share it

    def __call__(self, values: Array) -> Array:
        """Return R0 for each column of values, with NaN where it is not defined."""
        r0 = self.vectorized(values)
        is_nonlinear = not self._linearization.disease_free.is_affine
        if self._can_vectorize and is_nonlinear and not self._agrees_at_extremes(values, r0):
            r0[:] = np.nan
        for member in np.flatnonzero(np.isnan(r0)):
            r0[member] = self._solve_individually(values[:, member])
        return r0

    def vectorized(self, values: Array) -> Array:
        """Return R0 for the columns of values that can be solved together, and NaN for the rest."""
        r0 = np.full(values.shape[1], np.nan)
        if not self._can_vectorize:
            return r0
        disease_free = self._linearization.disease_free
        for batch in chunk_slices(len(r0), 500_000 // (len(disease_free.core) ** 2 + 10)):
            members = values[:, batch]
            states, trusted = disease_free.states(members)
            # A value of exactly 0 can cut a pathway, and so change where the infected are returned to.
            trusted &= members.all(axis=0)
            if self._schedule_gaps.size:
                trusted &= (self._schedule_gaps(values=members) >= 0).all(axis=0)
            r0[batch] = np.where(trusted, self._linearization.generation.spectral_radii(states, members), np.nan)
        return r0

    def _agrees_at_extremes(self, values: Array, r0: Array) -> bool:
        """A nonlinear population can have several stable states, and Newton's method may pick the wrong one."""
        nominal = self._linearization.dynamics.nominal
        if (np.abs(values.T - nominal) <= 0.01 * np.abs(nominal)).all():
            return True
        extremes = np.unique([values.argmin(axis=1), values.argmax(axis=1)])[:16]
        checked = np.array([self._solve_individually(values[:, member]) for member in extremes])
        return bool((np.isclose(checked, r0[extremes], rtol=1e-6) | np.isnan(r0[extremes])).all())

    def _solve_individually(self, values: Array) -> float:
        scenario = self._scenario
        given = dict(zip(self._names, values.tolist(), strict=True))
        if self._linearization.dynamics.relative:
            factors = {name: factor for name, factor in given.items() if factor != 1}
            given = {}
            for name, factor in factors.items():
                given |= {member: factor * scenario.values[member] for member in scenario.covered(name)}
        r0 = Linearization(scenario.with_values(given)).r0
        return math.nan if r0 is None else r0


def elasticities(scenario: Scenario, r0: float) -> dict[str, float]:
    """Return the per cent change in R0 for a 1% rise in each parameter, with all that depends on it following.

    A stratified parameter rises in all its levels together, and then in each alone. The results are central
    differences, good to about 1e-9. One is NaN where R0 is not differentiable, as with two equally fit strains.
    """
    model = scenario.model
    separate = list(model.parameters) if len(model.parameters) <= _MAX_SEPARATE_PARAMETERS or not model.strata else []
    result = dict.fromkeys([*model.spec.parameters, *separate], 0.0 if r0 else math.nan)
    names = [name for name in result if any(scenario.values[member] for member in scenario.covered(name))]
    if not names or not r0:
        return result
    r0_at = BatchR0(scenario, names, relative=True)
    for batch in chunk_slices(len(names), 500):
        steps = _LOG_STEP * (np.arange(len(names))[:, None] == np.arange(batch.start, batch.stop))
        with np.errstate(all="ignore"):
            forward = np.log(r0_at(np.exp(steps)) / r0) / _LOG_STEP
            backward = -np.log(r0_at(np.exp(-steps)) / r0) / _LOG_STEP
        is_smooth = np.abs(forward - backward) <= 1e-2 * np.maximum(np.abs(forward), 1)
        central = np.where(is_smooth, (forward + backward) / 2, np.nan).round(9) + 0.0  # never -0.0
        result.update(zip(names[batch], central.tolist(), strict=True))
    return result
