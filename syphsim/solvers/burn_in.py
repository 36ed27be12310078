"""The state from which a run with a burn-in starts, for one member or for many.

A length of time is simply run. For an equilibrium, runs of doubling length bring each member close to rest. Newton's
method then finds the state exactly, so that it changes smoothly with the parameters, as a fit needs. It is accepted
only where it is stable and the run has come close to it.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import cached_property

import numpy as np

from syphsim.arrays import Array, pieces
from syphsim.errors import ComputationError, listing
from syphsim.expr.expression import constant
from syphsim.expr.graph import ZERO
from syphsim.expr.matrices import is_large
from syphsim.expr.program import Program
from syphsim.model.dynamics import Dynamics
from syphsim.model.scenario import EQUILIBRIUM, Scenario, Solver
from syphsim.model.structure.conservation import Laws, conserved
from syphsim.model.structure.pathways import Pathways
from syphsim.solvers.member_jacobians import DenseJacobians, SparseJacobians
from syphsim.solvers.ode.adaptive import solve_adaptive
from syphsim.solvers.ode.field import Field

Advance = Callable[[Array, Array, Array], Array]
"""From columns of states and of values, and a length of time for each, to the states after it. NaN if it fails."""
_ROUNDS, _MOST_STEPS = 50, 40_000
_CLOSE = 0.02  # the share by which a count may still be from its rest
_GONE = 1e-7  # the share of everyone below which a count that is dying out has done so


class BurnIn:
    """`restarted` are the counters, which keep their initial values so as to count the run alone.

    One that `is_polished` ends on Newton's method, so its runs need no great accuracy.
    """

    def __init__(self, scenario: Scenario, names: Sequence[str] = ()) -> None:
        self._length = scenario.burn_in or constant(0)
        self.scenario = replace(
            scenario.before_start(), horizon_expression=constant(1), end_expression=None, solver=Solver()
        )
        counting = Dynamics(self.scenario, names)
        self.restarted = sorted(Pathways(counting).counters)
        dynamics = self.dynamics = self.not_counting(counting)
        self._among = [index for index in dynamics.occupied if index not in self.restarted]
        self._lengths = Program(dynamics.graph, [dynamics.graph.build(self._length, dynamics.base)])
        self.is_polished = self._length == EQUILIBRIUM

    def not_counting(self, dynamics: Dynamics) -> Dynamics:
        """With the counters held still, since a rate may depend on one that is declared."""
        held = set(self.restarted)
        return dynamics.with_derivatives([ZERO if i in held else node for i, node in enumerate(dynamics.derivatives)])

    def prepared(self) -> BurnIn:
        """With its graph finished, so that threads can share it."""
        if self.is_polished:
            _ = self._laws, self.dynamics.jacobian, self.dynamics.field
        return self

    def __call__(self, values: Array, advance: Advance, stride: float = 1) -> Array:
        """A column for each member, NaN where there is none. Where long runs are cheap, `stride` lengthens them."""
        initial = self.dynamics.initial_state(values)
        if self.is_polished:
            states = self._at_rest(initial.copy(), values, advance, stride)
        else:
            states = advance(initial, values, np.maximum(self._lengths(values=values)[0], 0))
        return np.where(np.isfinite(states).all(axis=0), states, np.nan)

    @cached_property
    def _laws(self) -> Laws:
        dynamics = self.dynamics
        scale = float(dynamics.initial_state().sum()) or 1.0
        return conserved(dynamics, dynamics.occupied, self._among, scale, spread=True)

    def _at_rest(self, states: Array, values: Array, advance: Advance, stride: float) -> Array:
        if not self._among:
            return states
        result, members = np.full(states.shape, np.nan), np.arange(states.shape[1])
        lengths = stride * self._first_lengths(states, values)
        for _ in range(_ROUNDS):
            states = advance(states, values[:, members], lengths)
            going = np.asarray(np.isfinite(states).all(axis=0))
            for piece in pieces(len(members), 2_000_000 // self.dynamics.size**2):
                some = np.flatnonzero(going[piece]) + piece.start
                rest, found = self._nearby_rest(states[:, some], values[:, members[some]], lengths[some])
                result[:, members[some[found]]], going[some[found]] = rest[:, found], False
            states, members, lengths = states[:, going], members[going], 2 * lengths[going]
            if not len(members):
                break
        return result

    def _first_lengths(self, states: Array, values: Array) -> Array:
        """About as long as the slowest compartment takes to turn over, within reason."""
        found = []
        for piece in pieces(states.shape[1], 2_000_000 // self.dynamics.size**2):
            paces = self._slopes(states[:, piece], values[:, piece]).paces()
            fastest = np.where(paces.any(axis=1), paces.max(axis=1), 1.0)
            slowest = np.where(paces > 0, paces, fastest[:, None]).min(axis=1)
            found.append(np.minimum(2 / slowest, 2000 / fastest))
        return np.concatenate(found)

    def _slopes(self, states: Array, values: Array) -> DenseJacobians | SparseJacobians:
        kind = SparseJacobians if is_large(len(self._among)) else DenseJacobians
        return kind(self.dynamics.jacobian, (states, values), self._among, self._laws)

    def _nearby_rest(self, states: Array, values: Array, lengths: Array) -> tuple[Array, Array]:
        """Where Newton's method leads from each column, and whether the run is bound for there."""
        among, laws, rest = self._among, self._laws, states.copy()
        if not len(lengths):
            return rest, np.zeros(0, bool)
        now, initial = states[among], self.dynamics.initial_state(values)[among]
        scale = np.maximum(np.abs(now).sum(axis=0), initial.sum(axis=0))
        with np.errstate(all="ignore"):
            for _ in range(8):
                slopes, right = self._slopes(rest, values), self.dynamics.field(rest, values)[among]
                right[laws.pivots] = laws.weights @ (rest[among] - now)
                step = slopes.solved(right, 1e-6 / lengths)  # the shift is for a continuum of states at rest
                rest[among] -= step
                still = (np.abs(step) <= 1e-10 * np.abs(rest[among]) + 1e-15 * scale).all(axis=0)
                near = (np.abs(rest[among] - now) <= _CLOSE * rest[among] + _GONE * scale).all(axis=0)
                if (still | ~near).all():
                    break
        found = still & near & (rest[among] > -1e-13 * scale).all(axis=0)
        # A run that came from afar, and has all but arrived with nothing dying out, has shown it to be stable.
        with np.errstate(all="ignore"):
            left, come = (np.abs(each / rest[among] - 1).max(axis=0) for each in (now, initial))
        doubtful = found & ~((left < 1e-4) & (come > 0.1))
        found[doubtful] = slopes.stable(doubtful)
        rest[among] = np.where(rest[among] < 1e-14 * scale, 0.0, rest[among])
        return rest, found


def starting_state(dynamics: Dynamics) -> Array:
    """For a single run."""
    if dynamics.scenario.burn_in is None:
        return dynamics.initial_state()
    burn_in = BurnIn(dynamics.scenario)
    field, steps, last = Field(burn_in.dynamics), 0, burn_in.dynamics.initial_state()

    solver = Solver(rtol=1e-7 if burn_in.is_polished else None)

    def advance(states: Array, _: Array, lengths: Array) -> Array:
        nonlocal steps, last
        if steps > _MOST_STEPS or np.abs(states).max() > 1e30 * (dynamics.initial_state().max() or 1.0):
            return states * np.nan
        if lengths[0] > 0:
            (segment,) = solve_adaptive(field, states[field.live, 0], np.array([0.0, lengths[0]]), solver)[0]
            steps, last = steps + len(segment.steps), segment.states(segment.steps[-1:])[:, 0]
        return last[:, None].copy()

    try:
        state = burn_in(np.empty((0, 1)), advance)[:, 0]
    except ComputationError as error:
        raise ComputationError(f"in the burn-in, {error.cause}", error.remedy) from None
    if np.isnan(state).any():
        raise _restless(burn_in, last)
    return state


def _restless(burn_in: BurnIn, state: Array) -> ComputationError:
    dynamics = burn_in.dynamics
    moving = np.abs(dynamics.field(state)) > 1e-6 * dynamics.gross(state)
    names = [dynamics.names[index] for index in np.flatnonzero(moving) if index not in burn_in.restarted]
    which = (
        f": {listing(dict.fromkeys(dynamics.model.family_of.get(n, n) for n in names), 6)} would keep changing"
        * bool(names)
    )
    return ComputationError(
        f"the burn-in reaches no equilibrium{which}.",
        "The population may grow without end, or infection may come in waves. Give `burn_in` a length of time instead.",
    )
