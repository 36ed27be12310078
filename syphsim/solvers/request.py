"""What to record from each member of an ensemble, and what was recorded."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from syphsim.arrays import Array
from syphsim.expr.expression import Expression
from syphsim.model.dynamics import Dynamics
from syphsim.model.scenario import Scenario

ENSEMBLE_RTOL = 1e-6
Quantity = str | Expression
"""A name as a measure uses it, or an expression as data observe it."""


@dataclass(frozen=True)
class Request:
    """`levels` at each of the `times`, and `totals` since the time before. With no `times`, at the end of the run.

    An event counts in the period that starts with it. If the periods are `closed`, the last includes its own end too.
    `finals` are levels at the last time alone. With `most_members`, only the first so many members are kept.
    """

    levels: tuple[Quantity, ...] = ()
    totals: tuple[Quantity, ...] = ()
    peaks: tuple[str, ...] = ()
    times: Array | None = None
    closed: bool = True
    finals: tuple[Quantity, ...] = ()
    most_members: int | None = None

    def nodes(self, dynamics: Dynamics) -> tuple[list[int], list[int], list[int], list[int]]:
        """Return the graph nodes of the levels, totals, finals and peaks."""

        def level(quantity: Quantity) -> int:
            return dynamics.scope[quantity] if isinstance(quantity, str) else dynamics.observed(quantity)

        def rate(quantity: Quantity) -> int:
            return dynamics.integrand(quantity) if isinstance(quantity, str) else dynamics.observed(quantity)

        levels, totals = list(map(level, self.levels)), list(map(rate, self.totals))
        return levels, totals, list(map(level, self.finals)), list(map(level, self.peaks))

    @property
    def time_count(self) -> int:
        """The number of times at which values are recorded."""
        return 1 if self.times is None else len(self.times)

    @property
    def series_size(self) -> int:
        """The number of levels and totals that one member records, over all times."""
        return self.time_count * (len(self.levels) + len(self.totals))

    @property
    def size(self) -> int:
        """The numbers for one member: levels and totals time by time, then finals, then each peak's value and time."""
        return self.series_size + len(self.finals) + 2 * len(self.peaks)


@dataclass
class Outcome:
    """A column of `numbers` for each member. Those `pending` still need an individual run, and a failed one is NaN.

    `negative` marks members in which a count goes below 0, and `coarse` those that the solver could not resolve.
    """

    request: Request
    numbers: Array
    pending: Array
    negative: Array
    coarse: Array
    failures: dict[int, str] = field(default_factory=dict)

    @classmethod
    def blank(cls, request: Request, count: int) -> Outcome:
        """Return an outcome in which every member is pending."""
        numbers = np.full((request.size, count), np.nan)
        return cls(request, numbers, np.ones(count, bool), np.zeros(count, bool), np.zeros(count, bool))

    def take(self, members: Array, part: Outcome) -> None:
        """Fill in these members, in rising order, from an outcome of them alone. Any beyond ours are dropped."""
        kept = int(np.searchsorted(members, len(self.pending)))
        members = members[:kept]
        self.numbers[:, members] = part.numbers[:, :kept]
        self.pending[members] = part.pending[:kept]
        self.negative[members] = part.negative[:kept]
        self.coarse[members] = part.coarse[:kept]
        self.failures.update({int(members[index]): reason for index, reason in part.failures.items() if index < kept})

    @property
    def _series(self) -> Array:
        request = self.request
        shape = request.time_count, len(request.levels) + len(request.totals), len(self.pending)
        return self.numbers[: request.series_size].reshape(shape).transpose(1, 0, 2)

    @property
    def levels(self) -> Array:
        """The levels by quantity, time and member."""
        return self._series[: len(self.request.levels)]

    @property
    def totals(self) -> Array:
        """The totals by quantity, period and member."""
        return self._series[len(self.request.levels) :]

    @property
    def finals(self) -> Array:
        """The final levels by quantity and member."""
        return self.numbers[self.request.series_size :][: len(self.request.finals)]

    @property
    def peaks(self) -> Array:
        """The peaks by quantity, value or time, and member."""
        count = len(self.request.peaks)
        return self.numbers[len(self.numbers) - 2 * count :].reshape(count, 2, len(self.pending))


class MergedRequest:
    """Several requests as one, so that one integration answers them all.

    A closed request with totals must last to the end of the run.
    """

    def __init__(self, scenario: Scenario, parts: Sequence[Request]) -> None:
        self._parts, self._rounding = parts, scenario.rounding
        timed = [part for part in parts if part.times is not None]
        at_end = [part for part in parts if part.times is None]
        times = np.unique(np.concatenate([[scenario.end] if part.times is None else part.times for part in parts]))
        # Times that differ by rounding alone are one time, or an event could fall between them.
        times = times[np.diff(times, append=np.inf) > self._rounding]
        closed = any(part.closed for part in parts)
        if closed and not all(part.closed for part in parts):
            times = np.append(times, times[-1])  # a period of no length, which holds the events of the last time
        self.request = Request(
            levels=tuple(dict.fromkeys(level for part in timed for level in part.levels)),
            totals=tuple(dict.fromkeys(total for part in parts for total in part.totals)),
            peaks=tuple(dict.fromkeys(peak for part in parts for peak in part.peaks)),
            times=times,
            closed=closed,
            finals=tuple(dict.fromkeys(level for part in at_end for level in part.levels)),
        )

    def split(self, outcome: Outcome) -> list[Outcome]:
        """Return what each part asked for, given the outcome of the merged request."""
        flags = outcome.pending, outcome.negative, outcome.coarse, outcome.failures
        return [Outcome(part, self._numbers(part, outcome), *flags) for part in self._parts]

    def _numbers(self, part: Request, outcome: Outcome) -> Array:
        merged, count = self.request, len(outcome.pending)
        assert merged.times is not None
        last = len(merged.times) - 1
        if part.times is None:
            positions = np.array([last])
            levels = outcome.finals[_rows(merged.finals, part.levels), None]
        else:
            positions = np.searchsorted(merged.times, part.times).clip(max=last)
            levels = outcome.levels[np.ix_(_rows(merged.levels, part.levels), positions)]
        if part.closed and part.totals:
            positions[-1] = last
        totals = _summed_periods(outcome.totals[_rows(merged.totals, part.totals)], positions)
        series = np.concatenate([levels, totals]).transpose(1, 0, 2).reshape(-1, count)
        peaks = outcome.peaks[_rows(merged.peaks, part.peaks)].reshape(-1, count)
        return np.vstack([series, peaks])


def _rows(quantities: Sequence[Quantity], wanted: Sequence[Quantity]) -> Array:
    position = {quantity: row for row, quantity in enumerate(quantities)}
    return np.array([position[quantity] for quantity in wanted], int)


def _summed_periods(totals: Array, ends: Array) -> Array:
    """Add up short periods into longer ones, given the position of the last short period in each."""
    starts = np.append(0, ends[:-1] + 1)
    sums = np.add.reduceat(totals[:, : ends[-1] + 1], np.minimum(starts, ends), axis=1)
    sums[:, starts > ends] = 0.0
    return sums
