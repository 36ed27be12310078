"""Measures, such as R0, peaks and totals, evaluated for each member of an ensemble."""

from __future__ import annotations

import functools
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from syphsim.analysis.reproduction.batch import BatchR0
from syphsim.arrays import Array
from syphsim.errors import warn
from syphsim.expr.expression import TIME
from syphsim.model.costs import discounted, require_prices, unpriced
from syphsim.model.events import remembered
from syphsim.model.measures import ECONOMIC, R0_END, Measure
from syphsim.model.scenario import Scenario
from syphsim.solvers.ensemble import INTEGRATING, Deferred, Ensemble, describe_failures, warn_of_members
from syphsim.solvers.request import Outcome, Request
from syphsim.solvers.workers import Workers


@dataclass(frozen=True)
class MeasureValues:
    """`measures` has each member's value by measure, NaN where there is none. `failure` says why any `failed`."""

    measures: dict[str, Array]
    failed: Array
    failure: str


def evaluate(
    scenario: Scenario, names: Sequence[str], values: Array, measures: Sequence[Measure], workers: Workers
) -> MeasureValues:
    """Return each measure for each column of values."""
    ensemble = Ensemble(scenario, names, values, workers)
    if set(measures) & set(ECONOMIC):
        require_prices(scenario, unpriced(ensemble.typical))
    evaluation = submit_measures(ensemble, measures)()
    if scenario.solver.stochastic and any(measure.needs_run for measure in measures):
        warn("These results are from the model's equations (its mean field), not from stochastic runs.")
    return evaluation


def submit_measures(ensemble: Ensemble, measures: Sequence[Measure]) -> Deferred[MeasureValues]:
    """Ask an ensemble for these measures. If cost or DALYs are among them, every price must be known."""
    scenario = ensemble.scenario

    def targets(*kinds: str) -> tuple[str, ...]:
        return tuple(dict.fromkeys(measure.target for measure in measures if measure.kind in kinds))

    memory = remembered(scenario.model) if R0_END in measures else []
    economic_rates = discounted(scenario) if set(measures) & set(ECONOMIC) else ()
    request = Request(
        levels=(*targets("final"), *memory),
        totals=(*targets("total"), *economic_rates),
        peaks=targets("peak", "peak_time"),
    )
    return ensemble.submit(request, functools.partial(_read, ensemble, measures))


def _read(ensemble: Ensemble, measures: Sequence[Measure], outcome: Outcome) -> MeasureValues:
    request = outcome.request
    finals = dict(zip(request.levels, outcome.levels[:, 0], strict=True))
    totals = dict(zip(request.totals, outcome.totals[:, 0], strict=True))
    peaks = dict(zip(request.peaks, outcome.peaks, strict=True))
    failed = np.isin(np.arange(ensemble.count), list(outcome.failures))
    r0 = functools.cache(functools.partial(_r0, ensemble, (INTEGRATING if request.size else 0.0, 1.0)))

    def row_of(measure: Measure) -> Array:
        if measure in ECONOMIC:
            return outcome.totals[ECONOMIC.index(measure) - len(ECONOMIC), 0]
        if measure == R0_END and _changes_over_time(ensemble.scenario):
            return _r0_at_end(ensemble, [finals[name] for name in remembered(ensemble.scenario.model)])
        if not measure.needs_run:
            return r0() ** 2 if measure.kind == "r0_squared" else r0()
        if measure.kind == "final":
            return finals[measure.target]
        if measure.kind == "total":
            return totals[measure.target]
        value, time = peaks[measure.target]
        return time if measure.kind == "peak_time" else value

    warn_of_members(ensemble.scenario, outcome)
    rows = {}
    for measure in measures:
        row = row_of(measure)
        undefined = ~np.isfinite(row) & ~failed
        rows[str(measure)] = np.where(undefined | failed, np.nan, row)
        if undefined.any():
            command = "r0 --at end" if measure == R0_END else "r0"
            hint = "" if measure.needs_run else f" `syphsim {command}` with those values says why."
            warn(f"{measure} is not defined in {undefined.sum():,} of {len(row):,} runs.{hint}")
    return MeasureValues(rows, failed, describe_failures(outcome))


def _changes_over_time(scenario: Scenario) -> bool:
    return scenario.is_scheduled or any(TIME in formula.names for formula in scenario.model.formulas)


def _r0(ensemble: Ensemble, share: tuple[float, float]) -> Array:
    prepare = functools.partial(BatchR0, ensemble.typical, ensemble.names)
    chunks = [ensemble.values[:, chunk] for chunk in ensemble.chunks]
    return np.concatenate(list(ensemble.workers.part(*share).map(prepare, chunks, "Computing R0")))


def _r0_at_end(ensemble: Ensemble, memory: list[Array]) -> Array:
    """`memory` has what events had set by the end of each member's run."""
    scenario = ensemble.scenario
    names = [*ensemble.names, *remembered(scenario.model)]
    values = np.vstack([ensemble.values, *(np.nan_to_num(row, nan=1.0) for row in memory)])
    return _r0(Ensemble(scenario.at_end(), names, values, ensemble.workers), (1.0, 1.0))
