"""The data of a fit, checked against the scenario, and what the model predicts for them."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from syphsim.arrays import Array
from syphsim.errors import InputError, Place, counted
from syphsim.inputs.tables.grid import Reading, read_grid
from syphsim.inputs.tables.series import Series, read_series
from syphsim.inputs.tables.table import find_table
from syphsim.model.scenario import DataSource, FitPlan, Scenario
from syphsim.solve.request import Outcome, Request


@dataclass(frozen=True)
class Observations:
    """The rows of every series, one after another. `series` is each row's position in `sources`.

    A level has `ends` equal to `times`. Counts are by period, even where running sums are compared.
    """

    sources: tuple[DataSource, ...]
    series: Array
    times: Array
    ends: Array
    values: Array
    held_out: Array

    def only(self, rows: Array) -> Observations:
        parts = {name: getattr(self, name)[rows] for name in ("series", "times", "ends", "values", "held_out")}
        return replace(self, **parts)

    def rows(self, index: int) -> Array:
        return np.flatnonzero(self.series == index)

    def accumulated(self, values: Array) -> Array:
        """With each cumulative series as its running sum, down the first axis."""
        result = np.array(values, float)
        for index, source in enumerate(self.sources):
            if source.kind == "cumulative":
                result[self.rows(index)] = result[self.rows(index)].cumsum(axis=0)
        return result


def load_observations(scenario: Scenario, plan: FitPlan, holdout: int, warnings: list[str]) -> Observations:
    parts = []
    for index, source in enumerate(plan.data):
        reading = Reading(**source.reading)
        table = find_table(read_grid(source.file, reading, source.place), reading)
        series = read_series(table, source.time, source.value, source.where)
        warnings += [f"{source.file.name}: {warning}" for warning in series.warnings]
        ends = _ends(source, series, warnings)
        kept = _within_run(scenario, source, series, ends, warnings)
        if plan.method != "least-squares":
            _require_counts(source, series, kept, plan.method)
        if not 0 <= holdout < kept.sum():
            cause = f"a holdout of {holdout} does not suit the {counted(int(kept.sum()), 'point')} of '{source.name}'."
            raise InputError(cause, "Hold out fewer, so that some are left to fit.")
        times, ends = (np.clip(part[kept], scenario.start, scenario.end) for part in (series.times, ends))
        held = np.arange(len(times)) >= len(times) - holdout
        parts.append((np.full(len(times), index), times, ends, series.values[kept], held))
    return Observations(plan.data, *map(np.concatenate, zip(*parts, strict=True)))


def _ends(source: DataSource, series: Series, warnings: list[str]) -> Array:
    if source.kind == "level":
        return series.times
    if source.period:
        return series.times + source.period
    if np.isnan(series.lengths).any():
        cause = f"the spacing of the rows of '{source.file.name}' does not show how long each count's period is."
        raise InputError(cause, "Give it as `period`, in the model's time unit.", source.place)
    if series.unit == "year" and series.lengths[0] > 1:
        warnings.append(
            f"Each count of '{source.name}' is taken to cover {series.lengths[0]:g} years. If not, give `period`."
        )
    return series.times + series.lengths


def _within_run(scenario: Scenario, source: DataSource, series: Series, ends: Array, warnings: list[str]) -> Array:
    slack = 1e-9 * scenario.horizon
    kept, late = series.times >= scenario.start - slack, np.flatnonzero(ends > scenario.end + slack)
    unit = scenario.model.time_unit
    if series.unit and unit in ("hour", "day", "week", "month", "quarter"):
        cause = (
            f"the times in '{source.file.name}' are calendar times, read as years, but the model's unit is the {unit}."
        )
        raise InputError(
            cause, f"Number the rows in {unit}s from the start, or give the model's rates per year.", source.place
        )
    span = f"the run goes from {scenario.start:g} to {scenario.end:g}"
    if len(late) or not kept.any():
        row = late[0] if len(late) else 0
        remedy = f"Make `start` and `horizon` cover the data, which go from {series.times[0]:g} to {ends[-1]:g}."
        place = Place(str(source.file), series.lines[row])
        raise InputError(f"the row for {series.labels[row]} is outside the horizon: {span}.", remedy, place)
    if not kept.all():
        warnings.append(
            f"{source.file.name}: {counted(int((~kept).sum()), 'row')} before the start ({scenario.start:g}) left out."
        )
    return kept


def _require_counts(source: DataSource, series: Series, kept: Array, method: str) -> None:
    wrong = np.flatnonzero(kept & ((series.values < 0) | (series.values != series.values.round())))
    if len(wrong):
        value = series.values[wrong[0]]
        raise InputError(
            f"the value for {series.labels[wrong[0]]} is {value:g}, which is "
            f"{'negative' if value < 0 else 'fractional'}, "
            f"and a {method} fit needs whole counts of 0 or more.",
            "Correct it, or use `method: least-squares` for rates and averages.",
            Place(str(source.file), series.lines[wrong[0]]),
        )


class Predictor:
    """The request that the observations need, and their predictions from its outcome."""

    def __init__(self, data: Observations) -> None:
        grid = np.unique(np.append(data.times, data.ends))
        levels = [index for index, source in enumerate(data.sources) if source.kind == "level"]
        totals = [index for index in range(len(data.sources)) if index not in levels]
        seen, summed = (tuple(data.sources[index].observes for index in part) for part in (levels, totals))
        self.request = Request(seen, summed, times=grid)
        order, width = np.argsort(levels + totals), len(data.sources)
        first, last = np.searchsorted(grid, data.times), np.searchsorted(grid, data.ends)
        # A period is the pieces between the times that fall within it. A level is the one piece at its time.
        spans = [range(a + (b > a), b + 1) for a, b in zip(first, last, strict=True)]
        self._pieces = np.array(
            [k * width + order[s] for s, span in zip(data.series, spans, strict=True) for k in span]
        )
        self._starts = np.cumsum([0, *map(len, spans[:-1])])

    def __call__(self, outcome: Outcome) -> Array:
        """A row for each observation and a column for each member, NaN for one that has no result."""
        return np.where(outcome.pending, np.nan, np.add.reduceat(outcome.numbers[self._pieces], self._starts))
