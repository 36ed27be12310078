"""The compiled route for many members of a scenario, with any burn-in."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from syphsim.arrays import Array
from syphsim.expr.program import Program
from syphsim.model.dynamics import Dynamics
from syphsim.model.scenario import Scenario
from syphsim.model.validity import margins
from syphsim.solvers.burn_in import BurnIn
from syphsim.solvers.kernels.members import Members
from syphsim.solvers.request import Outcome, Request

_BEFORE_NEWTON = 1e-4  # the tolerance of a burn-in that Newton's method will finish
_LENGTH = "length of the burn-in"  # an input that no user can name


class Engine:
    """Call it with a column of values for each member. It is safe to share between threads.

    `few` is whether its calls bring only a handful of members, as those of a search do.
    """

    def __init__(
        self, scenario: Scenario, names: Sequence[str], request: Request, rtol: float | None = None, few: bool = False
    ) -> None:
        dynamics, self._request = Dynamics(scenario, names), request
        self._run = Members(dynamics, request, rtol, scenario.burn_in is not None, few)
        self._margins = Program(dynamics.graph, margins(dynamics))
        self._usable = not dynamics.span_varies
        self._burn_in = BurnIn(scenario, names).prepared() if scenario.burn_in else None
        if self._burn_in:
            # Its rates are multiplied by a length of time and it runs for 1, so each member can have its own length.
            before = Dynamics(self._burn_in.scenario.with_values({_LENGTH: 1}), [*names, _LENGTH])
            before = self._burn_in.not_counting(before)
            slopes = [before.graph.mul(before.graph.values[-1], slope) for slope in before.derivatives]
            polished = self._burn_in.is_polished
            self._before = Members(
                before.with_derivatives(slopes),
                Request(tuple(before.names)),
                _BEFORE_NEWTON if polished else rtol,
                True,
                few,
                polished,
            )

    def __call__(self, values: Array, alike: bool = False) -> Outcome:
        """Members that are `alike` all get one method, so that differences between them are smooth."""
        if not self._usable:
            return Outcome.blank(self._request, values.shape[1])

        def advance(states: Array, own: Array, lengths: Array) -> Array:
            outcome = self._before(np.vstack([own, lengths]), states, alike)
            return np.where(outcome.pending, np.nan, outcome.numbers)

        outcome = self._run(values, self._burn_in(values, advance, stride=12) if self._burn_in else None, alike)
        if self._margins.size:
            outcome.pending |= ~(self._margins(values=values) >= 0).all(axis=0)
        return outcome
