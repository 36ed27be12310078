"""The compiled solver for many members of a scenario, with any burn-in."""

from __future__ import annotations

import functools
from collections.abc import Sequence

import numpy as np

from syphsim.arrays import Array
from syphsim.expr.program import Program
from syphsim.model.dynamics import Dynamics
from syphsim.model.scenario import Scenario
from syphsim.model.validity import margins
from syphsim.solvers.burn_in import BurnIn
from syphsim.solvers.kernels.block_solver import BlockSolver
from syphsim.solvers.request import Outcome, Request

_RTOL_BEFORE_NEWTON = 1e-3  # enough for a burn-in that Newton's method will finish
_LONGER_RUNS = 12  # compiled runs are cheap, so a burn-in makes fewer and longer ones
_REMEMBERED = 2_000_000  # numbers, of the states after a burn-in
_LENGTH = "length of the burn-in"  # an input that no user can name


class Engine:
    """Call it with a column of values for each member. It is safe to share between threads.

    `few` is whether its calls bring only a handful of members, as those of a search do.
    """

    def __init__(
        self, scenario: Scenario, names: Sequence[str], request: Request, rtol: float | None = None, few: bool = False
    ) -> None:
        dynamics = Dynamics(scenario, names)
        self._request = request
        self._run = BlockSolver(dynamics, request, rtol, from_given=scenario.burn_in is not None, few=few)
        self._margins = Program(dynamics.graph, margins(dynamics))
        self._span_varies = dynamics.span_varies
        self._burn_in = _burn_in_for(scenario, names, rtol, few) if scenario.burn_in else None

    def __call__(self, values: Array, alike: bool = False) -> Outcome:
        """Solve the members. Those that are `alike` all get one method, so that differences between them are smooth."""
        if self._span_varies:
            return Outcome.blank(self._request, values.shape[1])
        states = self._burn_in(values, alike) if self._burn_in else None
        outcome = self._run(values, states, alike)
        if self._margins.size:
            outcome.pending |= ~(self._margins(values=values) >= 0).all(axis=0)
        return outcome


def _burn_in_for(scenario: Scenario, names: Sequence[str], rtol: float | None, few: bool) -> _CompiledBurnIn:
    held = Dynamics.before_the_start(scenario.with_values({_LENGTH: 1}), [*names, _LENGTH])
    return _shared(BurnIn(held, scenario.burn_in), rtol, few)


class _CompiledBurnIn:
    """Its rates are multiplied by a length of time and it runs for 1, so each member can have its own length.

    It remembers its latest results, since the scenarios of a comparison usually bring the same draws to it.
    """

    def __init__(self, burn_in: BurnIn, rtol: float | None, few: bool) -> None:
        self._burn_in = burn_in.prepared()
        dynamics, to_rest = burn_in.dynamics, burn_in.seeks_equilibrium
        length = dynamics.graph.values[-1]
        rescaled = dynamics.with_derivatives([dynamics.graph.mul(length, node) for node in dynamics.derivatives])
        rtol = _RTOL_BEFORE_NEWTON if to_rest else rtol
        request = Request(tuple(dynamics.names))
        self._run = BlockSolver(rescaled, request, rtol, from_given=True, few=few, to_rest=to_rest)
        self._known: dict[tuple[bytes, bool], Array] = {}
        self._stored = 0

    def __call__(self, values: Array, alike: bool) -> Array:
        with_length = np.vstack([values, np.ones(values.shape[1])])
        relevant = np.where(self._burn_in.uses_value[:, None], with_length, 1.0)
        distinct, positions = np.unique(relevant, axis=1, return_inverse=True)
        # The key is the whole batch, since a member's last digits depend on the others, and must not on the workers.
        key = distinct.tobytes(), alike
        states = self._known.get(key)
        if states is None:
            states = self._burn_in(distinct, functools.partial(self._advance, alike=alike), _LONGER_RUNS)
            self._stored += states.size
            if self._stored > _REMEMBERED:
                self._known, self._stored = {}, 0
            self._known[key] = states
        return states[:, positions.ravel()]

    def _advance(self, states: Array, values: Array, lengths: Array, alike: bool) -> Array:
        outcome = self._run(np.vstack([values[:-1], lengths]), states, alike)
        return np.where(outcome.pending, np.nan, outcome.numbers)


_shared = functools.lru_cache(maxsize=2)(_CompiledBurnIn)
