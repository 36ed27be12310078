"""The scenario that a fit hands on."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from syphsim import limits
from syphsim.algebra.expression import Expression, constant
from syphsim.analysis.fit.observations import Observations
from syphsim.analysis.frames import free_name
from syphsim.arrays import Array
from syphsim.model.calendar import DAYS
from syphsim.model.recurrence import repeated
from syphsim.model.scenario import Distribution, Reported, Scenario


def at_estimates(scenario: Scenario, estimates: Mapping[str, float]) -> Scenario:
    fitted = scenario.with_values(estimates)
    return replace(fitted, name=f"{scenario.name}-fitted", fit=None, reference=(), warnings=(), reported=())


def _as_draws(row: Array) -> Distribution:
    return Distribution("draws", tuple(float(f"{number:.9g}") for number in row))


def with_draws(fitted: Scenario, values: Mapping[str, Array]) -> Scenario:
    kept = {name: spread for name, spread in fitted.uncertainty.items() if spread.family != "draws"}
    return replace(fitted, uncertainty=kept | {name: _as_draws(row) for name, row in values.items() if len(row)})


def _on_the_calendar(fitted: Scenario, mean: float, anchor: float, starts: Array) -> float:
    """The whole number of months or days that the last rows are apart, if there is one, and else their mean length."""
    unit = fitted.calendar.unit
    if fitted.date_calendar is None or unit is None:
        return mean
    for name in ("month", "day"):
        length = DAYS[name] / DAYS[unit]
        if period := round(mean / length) * length:
            recent = starts[-3:]
            steps = ((recent - anchor) / period).round()
            if np.allclose(repeated(fitted.date_calendar, anchor, period, steps), recent, rtol=0, atol=1e-6 * mean):
                return period
    return mean


def with_reported(fitted: Scenario, data: Observations, scales: Sequence[Array | float]) -> Scenario:
    """Each series goes on as its last rows were. `scales` has its dispersion or sd, or draws, if none is stated."""
    found: dict[str, Reported] = {}
    for index, (source, own) in enumerate(zip(data.sources, scales, strict=False)):
        rows, is_level = data.rows(index), source.kind == "level"
        lengths = (np.diff(np.unique(data.times[rows])) if is_level else (data.ends - data.times)[rows])[-12:]
        # Months differ a little in length. Periods that differ more are not of one kind.
        period = lengths[np.abs(lengths / lengths[-1] - 1) < 0.15].mean() if len(lengths) else fitted.output_step
        scale: Expression | Distribution | None = source.scale
        if scale is None and np.isfinite(own).all():
            scale = _as_draws(own) if isinstance(own, np.ndarray) else constant(own)
        name, tested = free_name(source.name, found), data.tested[rows[-1]]
        anchor = float(data.times[rows[-1]] if is_level else data.ends[rows[-1]])
        period = _on_the_calendar(fitted, float(period), anchor, np.unique(data.times[rows]))
        out_of = max(1, round(tested)) if np.isfinite(tested) else None
        if fitted.horizon / period <= limits.REPORTED_PERIODS:
            kind = "level" if is_level else "count"
            found[name] = Reported(name, source.observes, kind, source.method, anchor, period, scale, out_of)
    return replace(fitted, reported=tuple(found.values()))
