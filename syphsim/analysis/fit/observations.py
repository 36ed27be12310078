"""The data of a fit, and what the model predicts for them."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from syphsim.arrays import Array
from syphsim.model.scenario import DataSource
from syphsim.solve.request import Outcome, Request

_BY_ROW = ("times", "ends", "values", "tested", "held_out", "labels", "lines")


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
    def joined(cls, parts: Sequence[Observations]) -> Observations:
        """From parts that hold one series each."""
        series = np.concatenate([part.series + index for index, part in enumerate(parts)])
        rows = {name: np.concatenate([getattr(part, name) for part in parts]) for name in _BY_ROW}
        return cls(tuple(part.sources[0] for part in parts), tuple(part.readings[0] for part in parts), series, **rows)

    def only(self, rows: Array) -> Observations:
        return replace(self, **{name: getattr(self, name)[rows] for name in ("series", *_BY_ROW)})

    def rows(self, index: int) -> Array:
        return np.flatnonzero(self.series == index)

    def accumulated(self, values: Array) -> Array:
        """With each series of running sums as those, down the first axis."""
        result = np.array(values, float)
        for index, source in enumerate(self.sources):
            if source.is_summed:
                result[self.rows(index)] = result[self.rows(index)].cumsum(axis=0)
        return result

    def where(self, row: int) -> str:
        return f"{self.sources[self.series[row]].file.name}, line {self.lines[row]}: the row for {self.labels[row]}"


class Predictor:
    """The request that the observations need, and their predictions from its outcome."""

    def __init__(self, data: Observations) -> None:
        grid = np.unique(np.append(data.times, data.ends))
        levels = [index for index, source in enumerate(data.sources) if source.kind == "level"]
        totals = [index for index in range(len(data.sources)) if index not in levels]
        seen, summed = (tuple(data.sources[index].observes for index in part) for part in (levels, totals))
        self.request = Request(seen, summed, times=grid, closed=False)
        order, width = np.argsort(levels + totals), len(data.sources)
        first, last = np.searchsorted(grid, data.times), np.searchsorted(grid, data.ends)
        # A period is the pieces between the times that fall within it. A level is the one piece at its time.
        spans = [range(a + (b > a), b + 1) for a, b in zip(first, last, strict=True)]
        self._pieces = np.array(
            [k * width + order[s] for s, span in zip(data.series, spans, strict=True) for k in span]
        )
        self._starts = np.cumsum([0, *map(len, spans[:-1])])
        # A share that is observed over a period is its mean there.
        lengths = np.where(data.ends > data.times, data.ends - data.times, 1.0)
        self._factors = np.where(np.isnan(data.tested), 1.0, data.tested / lengths)[:, None]

    def __call__(self, outcome: Outcome) -> Array:
        """A row for each observation and a column for each member, NaN for one that has no result."""
        sums = np.add.reduceat(outcome.numbers[self._pieces], self._starts)
        return np.where(outcome.pending, np.nan, sums * self._factors)
