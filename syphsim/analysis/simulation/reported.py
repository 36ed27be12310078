"""A scenario's `reported` series: what would be counted in each period, with observation noise."""

from __future__ import annotations

import math

import numpy as np
import pandas as pd

from syphsim import limits
from syphsim.analysis.frames import dated
from syphsim.analysis.uncertainty import sampling
from syphsim.analysis.uncertainty.ensemble import run_members
from syphsim.arrays import Array, pieces
from syphsim.errors import InputError
from syphsim.expr.program import Program
from syphsim.model.dynamics import Dynamics
from syphsim.model.likelihoods import LIKELIHOODS
from syphsim.model.recurrence import repeats_within
from syphsim.model.scenario import Distribution, Reported, Scenario
from syphsim.solvers.request import Request
from syphsim.solvers.workers import Workers

_REPLICATES = 4000
_SCALE = "scale of the observation noise"  # an input that no user can name


def project_reported(scenario: Scenario, workers: Workers, warnings: list[str]) -> pd.DataFrame | None:
    """`expected` is the median of the model's own value, and `median`, `lower` and `upper` are of what is reported."""
    tables = []
    for number, series in enumerate(scenario.reported):
        times = repeats_within(scenario.date_calendar, series.anchor, series.period, scenario.start, scenario.end)
        if len(times) > (series.kind == "count"):
            rng = np.random.default_rng([scenario.solver.seed, number])
            tables.append(_table(scenario, series, times, workers, rng))
        else:
            warnings.append(f"The run holds no whole period of the reported series '{series.name}'.")
    if tables and scenario.solver.stochastic:
        warnings.append("What would be reported is from the model's equations, with observation noise added.")
    return pd.concat(tables, ignore_index=True) if tables else None


def _sample_inputs(scenario: Scenario, series: Reported, most: int) -> tuple[Array, Array]:
    """Columns of the uncertain inputs, and the series' scale for each."""
    sampled = {**scenario.uncertainty, **({_SCALE: series.scale} if isinstance(series.scale, Distribution) else {})}
    values, names = np.empty((0, 1)), list(scenario.uncertainty)
    if sampled:
        uniform = sampling.latin_hypercube(
            sampling.dimensions(sampled), min(scenario.solver.runs, most), scenario.solver.seed
        )
        values = sampling.draw(scenario, sampled, uniform)
    if series.scale is None or isinstance(series.scale, Distribution):
        return values[: len(names)], values[-1] if series.scale else np.ones(values.shape[1])
    dynamics = Dynamics(scenario, names, interventions=False)
    (scales,) = Program(dynamics.graph, [dynamics.build(series.scale)])(values=values)
    if not (scales > 0).all():
        raise InputError(f"the scale of '{series.name}' is not above 0.", "Check its arithmetic.", series.scale.place)
    return values, scales


def _table(
    scenario: Scenario, series: Reported, times: Array, workers: Workers, rng: np.random.Generator
) -> pd.DataFrame:
    is_count, observed = series.kind == "count", (series.observes,)
    values, scales = _sample_inputs(scenario, series, limits.STORED_VALUES // (4 * len(times)))
    request = Request(() if is_count else observed, observed if is_count else (), (), times, closed=False)
    outcome, _ = run_members(scenario, list(scenario.uncertainty), values, request, workers)
    means = outcome.totals[0, 1:] if is_count else outcome.levels[0]
    if series.out_of:
        means = means * series.out_of / (np.diff(times)[:, None] if is_count else 1)
    solved = np.flatnonzero(np.isfinite(means).all(axis=0))
    repeats = np.tile(solved, math.ceil(_REPLICATES / max(len(solved), 1)))
    bands = []
    for piece in pieces(len(means), 2_000_000 // (len(repeats) + 1)):
        likelihood = LIKELIHOODS[series.method](np.full((piece.stop - piece.start, 1), series.out_of or np.nan))
        bands.append(sampling.interval(likelihood.sample(means[piece][:, repeats], scales[repeats], rng)))
    starts, ends = (times[:-1], times[1:]) if is_count else (times, times)
    when = {"series": series.name, "start": starts, "end": ends, **dated(scenario, starts)}
    spread = dict(zip(("median", "lower", "upper"), np.hstack(bands), strict=True))
    return pd.DataFrame({**when, "expected": sampling.interval(means)[0], **spread})
