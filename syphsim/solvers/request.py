"""What to take from each member of an ensemble, and what was taken."""

from __future__ import annotations

from dataclasses import dataclass, field

import numpy as np

from syphsim.arrays import Array
from syphsim.expr.expression import Expression
from syphsim.model.dynamics import Dynamics

ENSEMBLE_RTOL = 1e-6
Target = str | Expression
"""A name as a measure uses it, or an expression as data observe it."""


@dataclass(frozen=True)
class Request:
    """`levels` at each time, and `totals` since the time before. With no `times`, the end of the run.

    An event counts in the period that starts with it. If they are `closed`, the last period has its own end too.
    """

    levels: tuple[Target, ...] = ()
    totals: tuple[Target, ...] = ()
    peaks: tuple[str, ...] = ()
    times: Array | None = None
    closed: bool = True

    def nodes(self, dynamics: Dynamics) -> tuple[list[int], list[int], list[int]]:
        levels = [dynamics.scope[item] if isinstance(item, str) else dynamics.observed(item) for item in self.levels]
        totals = [
            dynamics.integrand(item) if isinstance(item, str) else dynamics.observed(item) for item in self.totals
        ]
        return levels, totals, [dynamics.scope[name] for name in self.peaks]

    @property
    def moments(self) -> int:
        return 1 if self.times is None else len(self.times)

    @property
    def size(self) -> int:
        """The numbers for one member: levels and totals time by time, then each peak's value and time."""
        return self.moments * (len(self.levels) + len(self.totals)) + 2 * len(self.peaks)


@dataclass
class Outcome:
    """A column of `numbers` for each member. Those `pending` still need an individual run, and a failed one is NaN."""

    request: Request
    numbers: Array
    pending: Array
    negative: Array
    coarse: Array
    failures: dict[int, str] = field(default_factory=dict)

    @classmethod
    def blank(cls, request: Request, count: int) -> Outcome:
        return cls(request, np.full((request.size, count), np.nan), np.ones(count, bool), *np.zeros((2, count), bool))

    def take(self, members: Array, part: Outcome) -> None:
        """Fill in these members from an outcome that holds them alone."""
        self.numbers[:, members], self.pending[members] = part.numbers, part.pending
        self.negative[members], self.coarse[members] = part.negative, part.coarse
        self.failures.update({int(members[index]): reason for index, reason in part.failures.items()})

    @property
    def _series(self) -> Array:
        request, count = self.request, self.numbers.shape[1]
        width = len(request.levels) + len(request.totals)
        return self.numbers[: request.moments * width].reshape(request.moments, width, count).transpose(1, 0, 2)

    @property
    def levels(self) -> Array:
        """By target, time and member."""
        return self._series[: len(self.request.levels)]

    @property
    def totals(self) -> Array:
        return self._series[len(self.request.levels) :]

    @property
    def peaks(self) -> Array:
        """By target, value or time, and member."""
        count = len(self.request.peaks)
        return self.numbers[len(self.numbers) - 2 * count :].reshape(count, 2, self.numbers.shape[1])
