"""A scenario's `targets` section: bounds that a level or a rate should meet by a time."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Protocol

from syphsim.expr.expression import Expression


class _TimedScenario(Protocol):
    """What this module needs of `Scenario`, which imports it."""

    @property
    def start(self) -> float: ...

    def number(self, expression: Expression) -> float: ...


@dataclass(frozen=True)
class Target:
    """A `measure` that should be `at_most`, or else at least, the `bound` at the time `by`.

    For a cut, the bound is a share of the level just before `since`, or just before the run starts.
    """

    name: str
    measure: Expression
    at_most: bool
    bound: float
    by: Expression
    is_cut: bool = False
    since: Expression | None = None

    @property
    def times(self) -> list[Expression]:
        """Those of `since` and `by` that are given."""
        return [time for time in (self.since, self.by) if time]

    def window(self, scenario: _TimedScenario) -> tuple[float, float]:
        """Return the time of its reference value in a scenario, and the time at which it is judged."""
        since = scenario.number(self.since) if self.since else scenario.start
        return since, scenario.number(self.by)
