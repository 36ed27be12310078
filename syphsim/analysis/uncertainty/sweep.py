"""Measures along one parameter, or over a grid of two."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from syphsim import limits
from syphsim.analysis.frames import frame
from syphsim.analysis.reproduction.counting import counting_warnings
from syphsim.analysis.reproduction.critical import crossings
from syphsim.analysis.reproduction.linearization import Linearization
from syphsim.analysis.uncertainty.ensemble import evaluate, run_members
from syphsim.arrays import Array
from syphsim.errors import ComputationError, InputError
from syphsim.expr.expression import constant
from syphsim.model.measures import R0, Measure
from syphsim.model.scenario import Scenario
from syphsim.model.totals import leading_infected, leading_variables
from syphsim.model.validity import check_range
from syphsim.shown import Shown
from syphsim.solvers.request import Request
from syphsim.solvers.workers import Workers

_MOST_CURVES, _MOST_PANELS = 11, 6


@dataclass(frozen=True)
class SweepResult(Shown):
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
    grids = {name: np.array(values, float) for name, values in axes.items()}
    if not 1 <= len(grids) <= 2 or not 0 < math.prod(map(len, grids.values())) <= limits.SWEEP_RUNS:
        raise InputError(f"a sweep takes one or two parameters, and from 1 to {limits.SWEEP_RUNS:,} runs.")
    for name, grid in grids.items():
        scenario.require_input(name)
        for end in (grid.min(), grid.max()):
            check_range(scenario, name, end, constant(end))
    covering = scenario.about_covering(grids)
    names, values = list(grids), np.array([axis.ravel() for axis in np.meshgrid(*grids.values(), indexing="ij")])
    ensemble = evaluate(scenario, names, values, measures, workers)
    if ensemble.failed.all():
        raise ComputationError("no run of the sweep could be solved.", ensemble.warnings[0])
    shown, drawn, critical = np.empty(0), {}, []
    if len(names) == 1:
        ordered = np.unique(values[0])
        critical = crossings(scenario, names[0], ordered) if scenario.model.infected else []
        if curves and scenario.horizon_expression:
            shown = ordered[np.unique(np.linspace(0, len(ordered) - 1, _MOST_CURVES).round().astype(int))]
            targets = _drawn(scenario, measures)
            outcome, _ = run_members(scenario, names, shown[None], Request(targets, times=scenario.times), workers)
            drawn = dict(zip(targets, outcome.levels, strict=True))
    r0 = ensemble.measures.get("r0")
    if r0 is None and curves and len(names) == 2 and Linearization(scenario).r0 is not None:
        r0 = evaluate(scenario, names, values, [R0], workers).measures["r0"]
    table = frame({}, dict(zip(names, values, strict=True)), ensemble.measures)
    warnings = (*scenario.warnings, *covering, *ensemble.warnings, *counting_warnings(scenario, measures))
    if scenario.uncertainty:
        warnings += ("A sweep uses the scenario's values, and leaves its `uncertainty` out.",)
    return SweepResult(
        scenario, grids, ensemble.measures, table, critical, r0, shown, drawn, int(ensemble.failed.sum()), warnings
    )


def _drawn(scenario: Scenario, measures: Sequence[Measure]) -> tuple[str, ...]:
    model = scenario.model
    named = [measure.target for measure in measures if measure.target in model.variables]
    return tuple(dict.fromkeys([*named, *leading_infected(model), *leading_variables(model)]))[:_MOST_PANELS]
