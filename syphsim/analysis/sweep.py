"""`sweep`: measures along one parameter, or over a grid of two."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from syphsim import limits
from syphsim.analysis.evaluate import evaluate
from syphsim.analysis.reproduction.critical import critical_values_within
from syphsim.analysis.reproduction.linearization import Linearization
from syphsim.analysis.reproduction.r0 import incidence_warnings
from syphsim.analysis.tables import frame
from syphsim.arrays import Array
from syphsim.errors import ComputationError, InputError, collect_warnings, warn
from syphsim.expr.expression import constant
from syphsim.model.measures import R0, Measure
from syphsim.model.scenario import Scenario
from syphsim.model.totals import leading_infected, leading_variables
from syphsim.model.validity import check_range
from syphsim.reportable import Reportable
from syphsim.solvers.ensemble import Ensemble
from syphsim.solvers.request import Request
from syphsim.solvers.workers import Workers

_MOST_CURVES, _MOST_PANELS = 11, 6


@dataclass(frozen=True)
class SweepResult(Reportable, report="sweep"):
    """`table` has a row for each run. `critical_values` are where R0 = 1 within the range of a single parameter.

    `curves` holds, by variable, a column over time for each of `curve_values`.
    """

    scenario: Scenario
    axes: dict[str, Array]
    measures: dict[str, Array]
    table: pd.DataFrame
    critical_values: list[float]
    r0: Array | None
    curve_values: Array
    curves: dict[str, Array]
    failed: int
    warnings: tuple[str, ...]


def sweep(
    scenario: Scenario, axes: Mapping[str, Sequence[float]], measures: Sequence[Measure], workers: Workers, curves: bool
) -> SweepResult:
    """Evaluate the measures at every point of the axes. With `curves`, also find what the plots need."""
    grids = {name: np.array(values, float) for name, values in axes.items()}
    _check_grids(scenario, grids)
    names = list(grids)
    values = np.array([axis.ravel() for axis in np.meshgrid(*grids.values(), indexing="ij")])
    with collect_warnings() as warnings:
        warn(*scenario.warnings, *scenario.pooling_warnings(grids))
        evaluation = evaluate(scenario, names, values, measures, workers)
        if evaluation.failed.all():
            raise ComputationError("no run of the sweep could be solved.", evaluation.failure)
        warn(*incidence_warnings(scenario, measures))
        if scenario.uncertainty:
            warn("A sweep uses the scenario's values, and leaves its `uncertainty` out.")
    critical, curve_values, levels = [], np.empty(0), {}
    if len(names) == 1:
        ordered = np.unique(values[0])
        if scenario.model.infected:
            critical = critical_values_within(scenario, names[0], ordered)
        if curves and scenario.horizon_expression:
            curve_values = ordered[np.unique(np.linspace(0, len(ordered) - 1, _MOST_CURVES).round().astype(int))]
            levels = _curves(Ensemble(scenario, names, curve_values[None], workers), measures)
    r0 = evaluation.measures.get("r0")
    if r0 is None and curves and len(names) == 2 and Linearization(scenario).r0 is not None:
        with collect_warnings():  # R0 only marks a contour here, which has a gap where it is not defined
            r0 = evaluate(scenario, names, values, [R0], workers).measures["r0"]
    return SweepResult(
        scenario=scenario,
        axes=grids,
        measures=evaluation.measures,
        table=frame({}, dict(zip(names, values, strict=True)), evaluation.measures),
        critical_values=critical,
        r0=r0,
        curve_values=curve_values,
        curves=levels,
        failed=int(evaluation.failed.sum()),
        warnings=tuple(warnings),
    )


def _check_grids(scenario: Scenario, grids: Mapping[str, Array]) -> None:
    if not 1 <= len(grids) <= 2 or not 0 < math.prod(map(len, grids.values())) <= limits.SWEEP_RUNS:
        raise InputError(f"a sweep takes one or two parameters, and from 1 to {limits.SWEEP_RUNS:,} runs.")
    for name, grid in grids.items():
        scenario.require_input(name)
        for end in (grid.min(), grid.max()):
            check_range(scenario, name, end, constant(end))


def _curves(ensemble: Ensemble, measures: Sequence[Measure]) -> dict[str, Array]:
    """The variables that were asked for, and then the infected, over time."""
    model = ensemble.scenario.model
    named = [measure.target for measure in measures if measure.target in model.variables]
    plotted = tuple(dict.fromkeys([*named, *leading_infected(model), *leading_variables(model)]))[:_MOST_PANELS]
    outcome = ensemble.solve(Request(plotted, times=ensemble.scenario.times))
    return dict(zip(plotted, outcome.levels, strict=True))
