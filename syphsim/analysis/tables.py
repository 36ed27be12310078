"""Results as pandas tables, in wide or long form. Fixed columns keep their names, whatever a user has called things."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np
import pandas as pd

from syphsim.arrays import Array
from syphsim.model.model import Model
from syphsim.model.scenario import Scenario
from syphsim.model.strata import Stratum
from syphsim.model.totals import leading_flows

StratumSeries = list[tuple[str, Stratum, Array]]
"""For each series: its name as it was written, its stratum, and its values over time."""


def free_name(name: str, taken: Iterable[str]) -> str:
    """Return the name, with as many underscores after it as make it unused."""
    used = set(taken)
    while name in used:
        name += "_"
    return name


def dated(scenario: Scenario, times: Iterable[float], column: str = "date") -> dict[str, list[str]]:
    """Return a column of dates if the scenario is written with dates, and otherwise no column."""
    return {column: [scenario.calendar.date(time) for time in times]} if scenario.dated else {}


def frame(first: Mapping[str, Any], own: Mapping[str, Any], last: Mapping[str, Any] | None = None) -> pd.DataFrame:
    """Return the user's `own` columns between fixed ones. One whose name is taken gets an underscore after it."""
    fixed = {*first, *(last or {})}
    renamed = {free_name(name, [*fixed, *own]) if name in fixed else name: column for name, column in own.items()}
    return pd.DataFrame({**first, **renamed, **(last or {})})


def long_levels(model: Model, times: Mapping[str, Any], levels: Mapping[str, Array]) -> pd.DataFrame:
    """Return a row for each time, variable and stratum. There are no totals, so rows can be added up in any way."""
    series: StratumSeries = []
    for name in model.spec.variables:
        members = model.families[name].members if name in model.families else {name: {}}
        series += [(name, stratum, levels[member]) for member, stratum in members.items() if member in levels]
    return _long_table(model, times, "variable", series)


def long_flows(model: Model, times: Mapping[str, Any], periods: Mapping[str, Array]) -> pd.DataFrame:
    """Return the same for flows. A move is that out of each stratum, of all compartments together."""
    sums: dict[tuple[str, tuple[tuple[str, str], ...]], Array] = {}
    for name in leading_flows(model):
        members = model.flow_families[name].members if name in model.flow_families else {name: {}}
        for member, stratum in members.items():
            key = name, tuple((axis, level) for axis, level in stratum.items() if axis in model.strata.levels)
            sums[key] = sums.get(key, 0) + periods[member]
    series: StratumSeries = [(name, dict(stratum), values) for (name, stratum), values in sums.items()]
    return _long_table(model, times, "flow", series)


def _long_table(model: Model, times: Mapping[str, Any], heading: str, series: StratumSeries) -> pd.DataFrame:
    """`times` has the columns that say when, and `heading` is that of the column of names."""
    count = len(next(iter(times.values())))

    def at_every_time(labels: list[str]) -> Array:
        return np.tile(np.array(labels, object), count)

    when = {column: np.repeat(values, len(series)) for column, values in times.items()}
    names = at_every_time([name for name, _, _ in series])
    levels = {axis: at_every_time([stratum.get(axis, "") for _, stratum, _ in series]) for axis in model.strata.levels}
    values = np.array([values for _, _, values in series]).T.ravel()
    return frame({**when, heading: names}, levels, {"value": values})
