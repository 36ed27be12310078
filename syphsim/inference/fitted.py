"""The fitted scenario: the estimates, their joint draws, and each series as it would go on being reported."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from syphsim import limits
from syphsim.analysis.tables import free_name
from syphsim.arrays import Array
from syphsim.expr.expression import Expression, constant
from syphsim.inference.observations import Observations
from syphsim.model.calendar import DAYS, repeated
from syphsim.model.fit import Reported
from syphsim.model.scenario import Scenario
from syphsim.model.uncertainty import Distribution


def at_estimates(scenario: Scenario, estimates: Mapping[str, float]) -> Scenario:
    """The scenario at the estimates, without the sections that the fit has used up."""
    fitted = scenario.with_values(estimates)
    return replace(fitted, name=f"{scenario.name}-fitted", fit=None, reference=(), warnings=(), reported=())


def _as_draws(row: Array) -> Distribution:
    return Distribution("draws", tuple(float(f"{number:.9g}") for number in row))


def with_draws(fitted: Scenario, values: Mapping[str, Array]) -> Scenario:
    """With these paired draws as its uncertainty, in place of any earlier draws."""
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


def _reporting_period(fitted: Scenario, data: Observations, rows: Array, anchor: float, is_level: bool) -> float:
    """The length of a series' last periods, or for a level the time between its last rows."""
    times = np.unique(data.times[rows])
    lengths = np.diff(times) if is_level else (data.ends - data.times)[rows]
    recent = lengths[-12:]
    # Months differ a little in length. Periods that differ more are not of one kind.
    mean = recent[np.abs(recent / recent[-1] - 1) < 0.15].mean() if len(recent) else fitted.output_step
    return _on_the_calendar(fitted, float(mean), anchor, times)


def with_reported(fitted: Scenario, data: Observations, scales: Sequence[Array | float]) -> Scenario:
    """With a `reported` series that continues each fitted one.

    `scales` has each series' estimated dispersion or sd, or draws of it. It is empty under least squares.
    """
    reported: dict[str, Reported] = {}
    for index, (source, estimate) in enumerate(zip(data.sources, scales, strict=False)):
        rows, is_level = data.rows(index), source.kind == "level"
        last = rows[-1]
        anchor = float(data.times[last] if is_level else data.ends[last])
        period = _reporting_period(fitted, data, rows, anchor, is_level)
        scale: Expression | Distribution | None = source.scale
        if scale is None and np.isfinite(estimate).all():
            scale = _as_draws(estimate) if isinstance(estimate, np.ndarray) else constant(estimate)
        out_of = max(1, round(data.tested[last])) if np.isfinite(data.tested[last]) else None
        if fitted.horizon / period <= limits.REPORTED_PERIODS:
            name = free_name(source.name, reported)
            kind = "level" if is_level else "count"
            reported[name] = Reported(name, source.observes, kind, source.method, anchor, period, scale, out_of)
    return replace(fitted, reported=tuple(reported.values()))
