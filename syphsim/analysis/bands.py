"""Medians and 95% bands over time, read from the ensemble of a scenario's draws."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from syphsim import limits
from syphsim.analysis.reproduction.rt import effective_reproduction
from syphsim.analysis.sampling import interval
from syphsim.arrays import Array
from syphsim.expr.matrices import is_large
from syphsim.model.events import remembered
from syphsim.model.model import Model
from syphsim.solvers.ensemble import Deferred, Ensemble
from syphsim.solvers.request import Outcome, Request


@dataclass(frozen=True)
class Curves:
    """Each array has a row for the median, the lower end and the upper end. `periods` are totals between rows."""

    levels: dict[str, Array]
    periods: dict[str, Array]
    cumulative: dict[str, Array]


@dataclass(frozen=True)
class Bands(Curves):
    """A run's curves, with the median and 95% interval of each of its `measures`."""

    samples: int
    failed: int
    measures: dict[str, Array]
    share_above_one: float | None
    share_above_one_at_end: float | None


def banded_variables(model: Model) -> list[str]:
    """Return the variables that get intervals. In a large model, or one with a headline, single strata do not."""
    if model.headline or (model.strata and is_large(len(model.compartments))):
        return [name for name in model.variables if name not in model.family_of]
    return model.variables


def submit_curves(ensemble: Ensemble, levels: Sequence[str], totals: Sequence[str]) -> Deferred[Curves]:
    """Ask for bands at the scenario's output times. Each quantity is a request, so that memory can be bounded."""
    times = ensemble.scenario.times

    def read_level(outcome: Outcome) -> Array:
        return interval(outcome.levels[0])

    def read_total(outcome: Outcome) -> tuple[Array, Array]:
        (periods,) = outcome.totals
        return interval(periods[1:]), interval(periods.cumsum(axis=0))

    of_levels = {name: ensemble.submit(Request(levels=(name,), times=times), read_level) for name in levels}
    of_totals = {name: ensemble.submit(Request(totals=(name,), times=times), read_total) for name in totals}
    return lambda: Curves(
        levels={name: band() for name, band in of_levels.items()},
        periods={name: bands()[0] for name, bands in of_totals.items()},
        cumulative={name: bands()[1] for name, bands in of_totals.items()},
    )


def submit_rt(ensemble: Ensemble) -> Deferred[Array | None]:
    """Ask for the band of Rt.

    Each draw needs a matrix at every row, so a larger model uses only some of them. There is no band if even 100 are
    too many.
    """
    scenario = ensemble.scenario
    model, times = scenario.model, scenario.times
    levels = (*model.compartments, *remembered(model))
    count = min(ensemble.count, max(100, 1_500_000 // (len(times) * len(model.infected))))
    if is_large(len(model.compartments)) or count * len(times) * len(levels) > limits.STORED_VALUES / 5:
        return lambda: None

    def read(outcome: Outcome) -> Array:
        dynamics = ensemble.dynamics
        points = outcome.levels.reshape(len(levels), -1)
        states = points[: dynamics.size]
        memories = np.vstack([points[dynamics.size :], np.zeros((len(dynamics.pulses), points.shape[1]))])
        moments = np.repeat(times, count)
        phases = np.minimum(moments + scenario.rounding, scenario.end - scenario.rounding / 2)
        values = np.tile(ensemble.values[:, :count], len(times))
        rt = effective_reproduction(dynamics, states, moments, phases, memories, values)
        solved = np.isfinite(points).all(axis=0)
        return interval(np.where(solved, rt, np.nan).reshape(len(times), count))

    return ensemble.submit(Request(levels, times=times, most_members=count), read)
