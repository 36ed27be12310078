"""A stratified run's tables with a row for each time and stratum, and a column for each dimension.

They hold no totals, so their rows can be added up in any way.
"""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from syphsim.analysis.frames import frame
from syphsim.arrays import Array
from syphsim.model.model import Model
from syphsim.model.strata import Stratum
from syphsim.model.totals import leading_flows

Rows = list[tuple[str, Stratum, Array]]
"""A name as it was written, a stratum, and the values over time."""


def levels_by_stratum(model: Model, levels: Mapping[str, Array]) -> Rows:
    found: Rows = []
    for name in (model.written or model).variables:
        members = model.families[name].members if name in model.families else {name: {}}
        found += [(name, stratum, levels[member]) for member, stratum in members.items() if member in levels]
    return found


def flows_by_stratum(model: Model, periods: Mapping[str, Array]) -> Rows:
    """A move is that out of each stratum, of all compartments together."""
    sums: dict[tuple[str, tuple[tuple[str, str], ...]], Array] = {}
    for name in leading_flows(model):
        members = model.flow_families[name].members if name in model.flow_families else {name: {}}
        for member, stratum in members.items():
            key = name, tuple(pair for pair in stratum.items() if pair[0] in model.strata.levels)
            sums[key] = sums.get(key, 0) + periods[member]
    return [(name, dict(stratum), values) for (name, stratum), values in sums.items()]


def long_table(model: Model, times: Mapping[str, Any], kind: str, rows: Rows) -> pd.DataFrame:
    """`times` has the columns that say when, and `kind` heads that of the names."""
    count = len(next(iter(times.values())))

    def labels(of_each_row: list[str]) -> Array:
        return np.tile(np.array(of_each_row, object), count)

    when = {column: np.repeat(values, len(rows)) for column, values in times.items()}
    levels = {axis: labels([stratum.get(axis, "") for _, stratum, _ in rows]) for axis in model.strata.levels}
    values = np.array([values for _, _, values in rows]).T.ravel()
    return frame({**when, kind: labels([name for name, _, _ in rows])}, levels, {"value": values})
