"""The data of a fit, and what the model predicts for them."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from syphsim.arrays import Array, chunk_slices
from syphsim.expr.program import Program
from syphsim.model.dynamics import Dynamics
from syphsim.model.fit import DataSource
from syphsim.model.likelihoods import LIKELIHOODS, Likelihood
from syphsim.model.scenario import Scenario
from syphsim.solvers.engine import Engine
from syphsim.solvers.ensemble import solve_individually
from syphsim.solvers.request import Outcome, Request

_BY_ROW = ("times", "ends", "values", "tested", "held_out", "labels", "lines")
_BATCH_NUMBERS = 4_000_000  # the most output that one call of the engine holds


@dataclass(frozen=True)
class LikelihoodTerm:
    """One series' term in the log-likelihood, and its `rows` among the observations."""

    source: DataSource
    rows: Array
    likelihood: Likelihood

    @property
    def has_free_scale(self) -> bool:
        """Whether its dispersion or sd is a nuisance parameter: one that the scenario does not state."""
        return bool(self.likelihood.scale_name) and self.source.scale is None


@dataclass(frozen=True)
class Observations:
    """The rows of every series, one after another. `series` is each row's position in `sources`.

    A level has `ends` equal to `times`. Counts are by period, even where running sums are compared.
    `tested` is NaN but for a series of shares. `readings` says in words how each series was read.
    """

    sources: tuple[DataSource, ...]
    readings: tuple[str, ...]
    series: Array
    times: Array
    ends: Array
    values: Array
    tested: Array
    held_out: Array
    labels: Array
    lines: Array

    @classmethod
    def of_series(
        cls, source: DataSource, times: Array, ends: Array, values: Array, tested: Array, labels: Array, lines: Array
    ) -> Observations:
        """The rows of one series, with none held out."""
        series, held_out = np.zeros(len(times), int), np.zeros(len(times), bool)
        return cls((source,), ("",), series, times, ends, values, tested, held_out, labels, lines)

    @classmethod
    def joined(cls, parts: Sequence[Observations]) -> Observations:
        """From parts that hold one series each."""
        series = np.concatenate([part.series + index for index, part in enumerate(parts)])
        rows = {name: np.concatenate([getattr(part, name) for part in parts]) for name in _BY_ROW}
        return cls(tuple(part.sources[0] for part in parts), tuple(part.readings[0] for part in parts), series, **rows)

    def only(self, rows: Array) -> Observations:
        """These rows, given as positions or as a mask."""
        return replace(self, **{name: getattr(self, name)[rows] for name in ("series", *_BY_ROW)})

    def rows(self, index: int) -> Array:
        """The positions of one series' rows."""
        return np.flatnonzero(self.series == index)

    def training(self) -> Observations:
        """The rows that are fitted, and not held out."""
        return self.only(~self.held_out)

    @cached_property
    def terms(self) -> list[LikelihoodTerm]:
        """One for each series, or none under least squares."""
        terms = []
        for index, source in enumerate(self.sources):
            if source.method in LIKELIHOODS:
                rows = self.rows(index)
                terms.append(LikelihoodTerm(source, rows, LIKELIHOODS[source.method](self.tested[rows, None])))
        return terms

    def accumulated(self, values: Array) -> Array:
        """The values, with each cumulative series turned into running sums down the first axis."""
        result = np.array(values, float)
        for index, source in enumerate(self.sources):
            if source.is_summed:
                result[self.rows(index)] = result[self.rows(index)].cumsum(axis=0)
        return result

    def where(self, row: int) -> str:
        """A row's file, line and label, for a message."""
        return f"{self.sources[self.series[row]].file.name}, line {self.lines[row]}: the row for {self.labels[row]}"


class Predictor:
    """The model's predictions of some observations, for both kinds of fit.

    `values` have a row for each of the inputs `names`, and a column for each member of an ensemble. Predictions have
    a row for each observation and the same columns, with NaN for a member that was not solved. `rtol` and `few` are
    the engine's. `failures` has the reason for each member that `with_fallback` could not solve.
    """

    def __init__(
        self, scenario: Scenario, names: Sequence[str], data: Observations, rtol: float | None = None, few: bool = False
    ) -> None:
        self._scenario, self._names, self._sources = scenario, tuple(names), data.sources
        self.failures: list[str] = []

        grid = np.unique(np.append(data.times, data.ends))
        levels = [index for index, source in enumerate(data.sources) if source.kind == "level"]
        totals = [index for index in range(len(data.sources)) if index not in levels]
        self._request = Request(
            tuple(data.sources[index].observes for index in levels),
            tuple(data.sources[index].observes for index in totals),
            times=grid,
            closed=False,
        )
        self._engine = Engine(scenario, names, self._request, rtol, few)

        # A count sums the outputs of the grid's steps within its period. A level is the one output at its time.
        firsts, lasts = np.searchsorted(grid, data.times), np.searchsorted(grid, data.ends)
        spans = [range(first + (last > first), last + 1) for first, last in zip(firsts, lasts, strict=True)]
        position = np.argsort(levels + totals)  # of each series among the outputs at one time
        outputs = []
        for series, span in zip(data.series, spans, strict=True):
            outputs += [step * len(data.sources) + position[series] for step in span]
        self._outputs = np.array(outputs)
        self._row_starts = np.cumsum([0, *map(len, spans[:-1])])

        # A share that is observed over a period is its mean there.
        lengths = np.where(data.ends > data.times, data.ends - data.times, 1.0)
        self._factors = np.where(np.isnan(data.tested), 1.0, data.tested / lengths)[:, None]

    def __call__(self, values: Array) -> Array:
        """Predictions for many members, from the compiled engine alone."""
        batches = chunk_slices(values.shape[1], max(32, _BATCH_NUMBERS // self._request.size))
        return np.hstack([self._predictions(self._engine(values[:, batch])) for batch in batches])

    def with_fallback(self, values: Array) -> Array:
        """Predictions that are smooth enough to difference. What the engine cannot solve is solved individually."""
        outcome = self._engine(values, alike=True)
        if outcome.pending.any():
            members = np.flatnonzero(outcome.pending)
            outcome.take(members, self.solve_individually(values[:, members]))
            self.failures += outcome.failures.values()
        return self._predictions(outcome)

    def solve_individually(self, values: Array) -> Outcome:
        """Solve each member with the slower, general solver, which says why one fails."""
        return solve_individually(self._scenario, self._names, self._request, values)

    def stated_scales(self, values: Array) -> Array:
        """A row for each series that states its dispersion or sd, as that may depend on the fitted inputs."""
        return self._scale_program(values=values) if self._scale_program else values[:0]

    @cached_property
    def _scale_program(self) -> Program | None:
        scales = [source.scale for source in self._sources if source.scale]
        if not scales:
            return None
        dynamics = Dynamics(self._scenario, self._names, interventions=False)
        return Program(dynamics.graph, [dynamics.build(scale) for scale in scales])

    def _predictions(self, outcome: Outcome) -> Array:
        sums = np.add.reduceat(outcome.numbers[self._outputs], self._row_starts)
        return np.where(outcome.pending, np.nan, sums * self._factors)
