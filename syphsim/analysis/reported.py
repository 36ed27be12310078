"""A scenario's `reported` series: what would be counted in each period, with observation noise."""

from __future__ import annotations

import functools
import math
from collections.abc import Mapping

import numpy as np
import pandas as pd

from syphsim import limits
from syphsim.analysis import sampling
from syphsim.analysis.tables import dated
from syphsim.arrays import Array, chunk_slices
from syphsim.errors import InputError, warn
from syphsim.expr.program import Program
from syphsim.model.calendar import repeats_within
from syphsim.model.fit import Reported
from syphsim.model.likelihoods import LIKELIHOODS
from syphsim.model.uncertainty import Distribution
from syphsim.solvers.ensemble import Deferred, Ensemble
from syphsim.solvers.request import Outcome, Request

_REPLICATES = 4000


def submit_reported(ensemble: Ensemble, design: Mapping[str, Array]) -> Deferred[pd.DataFrame | None]:
    """Ask for the predictive interval of each series. `design` holds the uniform numbers behind the ensemble's draws.

    `expected` is the median of the model's own value, and `median`, `lower` and `upper` are of what is reported.
    """
    scenario, tables = ensemble.scenario, []
    for number, series in enumerate(scenario.reported):
        times = repeats_within(scenario.date_calendar, series.anchor, series.period, scenario.start, scenario.end)
        is_count = series.kind == "count"
        if len(times) < (2 if is_count else 1):
            warn(f"The run holds no whole period of the reported series '{series.name}'.")
            continue
        request = Request(
            levels=() if is_count else (series.observes,),
            totals=(series.observes,) if is_count else (),
            times=times,
            closed=False,
            most_members=limits.STORED_VALUES // (4 * len(times)),
        )
        rng = np.random.default_rng([scenario.solver.seed, number])
        scales = _noise_scales(ensemble, series, design)
        tables.append(ensemble.submit(request, functools.partial(_table, ensemble, series, scales, rng)))
    if tables and scenario.solver.stochastic:
        warn("What would be reported is from the model's equations, with observation noise added.")
    return lambda: pd.concat([table() for table in tables], ignore_index=True) if tables else None


def _noise_scales(ensemble: Ensemble, series: Reported, design: Mapping[str, Array]) -> Array:
    """The series' dispersion or sd for each member. Where nothing else is uncertain, there may be more of them."""
    scenario = ensemble.scenario
    if series.scale is None:
        return np.ones(ensemble.count)
    if isinstance(series.scale, Distribution):
        if sampling.PAIRED not in design:  # another seed keeps it independent of the parameters
            design = sampling.latin_hypercube([sampling.PAIRED], scenario.solver.runs, scenario.solver.seed + 1)
        return sampling.draw(scenario, {series.name: series.scale}, design)[0]
    dynamics = ensemble.dynamics
    (scales,) = Program(dynamics.graph, [dynamics.graph.build(series.scale, dynamics.base)])(values=ensemble.values)
    if not (scales > 0).all():
        raise InputError(f"the scale of '{series.name}' is not above 0.", "Check its arithmetic.", series.scale.place)
    return scales


def _table(
    ensemble: Ensemble, series: Reported, scales: Array, rng: np.random.Generator, outcome: Outcome
) -> pd.DataFrame:
    times, is_count = outcome.request.times, series.kind == "count"
    assert times is not None
    means = outcome.totals[0, 1:] if is_count else outcome.levels[0]
    if series.out_of:
        means = means * series.out_of / (np.diff(times)[:, None] if is_count else 1)
    if ensemble.count == 1:
        means = np.broadcast_to(means, (len(means), len(scales)))
    is_known = np.isfinite(means)
    if not is_known.all():
        warn(
            f"The reported series '{series.name}' has no value in some or all periods of "
            f"{(~is_known.all(axis=0)).sum():,} of {means.shape[1]:,} draws. Each period's figures are over the others."
        )
    solved = np.flatnonzero(is_known.any(axis=0))
    members = np.tile(solved, math.ceil(_REPLICATES / max(len(solved), 1)))
    bands = []
    for rows in chunk_slices(len(means), 2_000_000 // (len(members) + 1)):
        trials = np.full((rows.stop - rows.start, 1), series.out_of or np.nan)
        known = is_known[rows][:, members]
        stand_ins = np.where(known, means[rows][:, members], 1.0)
        replicates = LIKELIHOODS[series.method](trials).sample(stand_ins, scales[members], rng)
        bands.append(_intervals(replicates, known))
    starts, ends = (times[:-1], times[1:]) if is_count else (times, times)
    when = {"series": series.name, "start": starts, "end": ends, **dated(ensemble.scenario, starts)}
    spread = dict(zip(("median", "lower", "upper"), np.hstack(bands), strict=True))
    return pd.DataFrame({**when, "expected": _intervals(means, is_known)[0], **spread})


def _intervals(values: Array, is_known: Array) -> Array:
    """The median and 95% interval of each row, over the values that are known in that row."""
    if is_known.size and is_known.all():
        return sampling.interval(values)
    return np.column_stack([sampling.interval(row[known]) for row, known in zip(values, is_known, strict=True)])
