"""When a scenario meets its targets, and the probability that it does so in time."""

from __future__ import annotations

import functools
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from syphsim.analysis import sampling
from syphsim.arrays import Array, chunk_slices
from syphsim.errors import SyphsimError, warn
from syphsim.expr.program import Program
from syphsim.model.dynamics import Dynamics
from syphsim.model.scenario import Scenario
from syphsim.model.targets import Target
from syphsim.solvers.ensemble import Deferred, Ensemble, member_system
from syphsim.solvers.ode.integrate import integrate
from syphsim.solvers.ode.solution import Solution
from syphsim.solvers.request import Outcome, Request

_GRID_POINTS = 2001  # on which the time that a target comes to be met is sought


@dataclass(frozen=True)
class TargetProgress:
    """`value` and `bound` are at the time `by`. `met_at` is when it comes to be met for the rest of the run.

    `chance` is the share of draws that meet it at `by`. What the run does not reach is None.
    """

    name: str
    measure: str
    at_most: bool
    by: float
    bound: float | None
    value: float | None
    met: bool | None
    met_at: float | None
    chance: float | None = None
    interval: Array | None = None


def is_inside(scenario: Scenario, time: float) -> bool:
    """Return whether the run reaches this time."""
    return scenario.start - scenario.rounding <= time <= scenario.end + scenario.rounding


def schedule_targets(dynamics: Dynamics, targets: Sequence[Target]) -> None:
    """Add the switches in t of these targets' measures to the schedule. That must be done before the run."""
    for target in targets:
        dynamics.observed(target.measure)


def progress_towards(target: Target, solution: Solution) -> TargetProgress:
    """Return how a single run stands against a target."""
    scenario = solution.dynamics.scenario
    measure = solution.dynamics.observed(target.measure)
    since, by = target.window(scenario)
    times = np.append(np.linspace(since, scenario.end, _GRID_POINTS), by).clip(scenario.start, scenario.end)
    (values,) = solution.levels([measure], times)
    reference = float(solution.levels_before([measure], times[0])[0]) if target.is_cut else 1.0
    margins = _margin(target, values, target.bound * reference)
    has_bound, is_due = is_inside(scenario, since), is_inside(scenario, by)
    return TargetProgress(
        target.name,
        target.measure.text,
        target.at_most,
        by,
        bound=target.bound * reference if has_bound else None,
        value=float(values[-1]) if is_due else None,
        met=bool(margins[-1] >= 0) if has_bound and is_due else None,
        met_at=_met_for_good(times[:-1], margins[:-1]) if has_bound else None,
    )


def _margin(target: Target, values: Array, bound: Array | float) -> Array:
    """By how much the target is met. It is negative where it is missed."""
    return bound - values if target.at_most else values - bound


def _met_for_good(times: Array, margins: Array) -> float | None:
    missed = np.flatnonzero(~(margins >= 0))
    if not len(missed):
        return float(times[0])
    if missed[-1] == len(times) - 1:
        return None
    crossing = slice(missed[-1], missed[-1] + 2)
    return float(np.interp(0, np.nan_to_num(margins[crossing], nan=-1.0), times[crossing]))


def probability_met(margins: Array) -> float | None:
    """Return the share of members that meet a target, among those for which it can be judged."""
    judged = margins[np.isfinite(margins)]
    return float((judged >= 0).mean()) if len(judged) else None


def submit_chances(ensemble: Ensemble, progress: list[TargetProgress]) -> Deferred[list[TargetProgress]]:
    """Ask the ensemble of a scenario's draws for each target's `chance` and `interval`."""
    targets = ensemble.scenario.targets
    due = [index for index, own in enumerate(progress) if own.met is not None]
    if not due:
        return lambda: progress
    readings = submit_targets(ensemble, [targets[index] for index in due])

    def with_chances() -> list[TargetProgress]:
        result = list(progress)
        for index, (values, margins) in zip(due, readings(), strict=True):
            if unjudged := (~np.isfinite(margins)).sum():
                warn(
                    f"The target '{targets[index].name}' cannot be judged in {unjudged:,} of {len(margins):,} draws, "
                    "which fail or do not reach its times. Its chance is over the others."
                )
            interval = sampling.interval(values)[1:]
            result[index] = replace(progress[index], chance=probability_met(margins), interval=interval)
        return result

    return with_chances


def submit_targets(ensemble: Ensemble, targets: Sequence[Target]) -> Deferred[Array]:
    """Ask for each member's value and margin when each target is due, as an array by target, those two, and member.

    They are NaN for a member whose run does not reach the target.
    """
    scenario = ensemble.scenario
    if ensemble.span_varies or ensemble.varies(time for target in targets for time in target.times):
        return functools.partial(_solve_each_member, ensemble, targets)  # a request has times that all members share
    # A cut is from the level just before its `since`.
    times = np.array([target.window(scenario) for target in targets]) - [scenario.just_before, 0]
    distinct, positions = np.unique(times.clip(scenario.start, scenario.end), return_inverse=True)
    request = Request(tuple(target.measure for target in targets), times=distinct)
    cuts_from_start = any(
        target.is_cut and since < scenario.start for target, since in zip(targets, times[:, 0], strict=True)
    )

    def read(outcome: Outcome) -> Array:
        references = outcome.levels.copy()
        if cuts_from_start and _may_change_at_start(ensemble, targets):
            unchanged = replace(scenario.before_start(), burn_in=scenario.burn_in)
            before = Ensemble(unchanged, ensemble.names, ensemble.values, ensemble.workers)
            references[:, :1] = before.solve(replace(request, times=distinct[:1])).levels
        readings = []
        for row, (since, by) in enumerate(positions.reshape(-1, 2)):
            target, values = targets[row], outcome.levels[row, by]
            bound = target.bound * (references[row, since] if target.is_cut else 1.0)
            readings.append([values, _margin(target, values, bound)])
        return np.array(readings)

    return ensemble.submit(request, read)


def _may_change_at_start(ensemble: Ensemble, targets: Sequence[Target]) -> bool:
    dynamics, scenario = ensemble.dynamics, ensemble.scenario
    schedule_targets(dynamics, targets)
    edges = Program(dynamics.graph, dynamics.schedule.edges)(values=ensemble.values)
    has_edge_at_start = (np.abs(edges - scenario.start) <= scenario.rounding).any()
    return bool(dynamics.jumps or dynamics.schedule.recurs or has_edge_at_start)


def _solve_each_member(ensemble: Ensemble, targets: Sequence[Target]) -> Array:
    chunks = [ensemble.values[:, piece] for piece in chunk_slices(ensemble.count, 8)]
    prepare = functools.partial(functools.partial, _read_members, ensemble.typical, ensemble.names, tuple(targets))
    return np.concatenate(list(ensemble.workers.map(prepare, chunks, "Running", compiled=False)), axis=2)


def _read_members(scenario: Scenario, names: Sequence[str], targets: Sequence[Target], values: Array) -> Array:
    readings = np.full((len(targets), 2, values.shape[1]), np.nan)
    for member, column in enumerate(values.T):
        try:
            dynamics = member_system(scenario, names, column)
            schedule_targets(dynamics, targets)
            solution = integrate(dynamics)
        except SyphsimError:
            continue
        for reading, target in zip(readings, targets, strict=True):
            progress = progress_towards(target, solution)
            if progress.value is not None and progress.bound is not None:
                reading[:, member] = progress.value, _margin(target, np.array(progress.value), progress.bound)
    return readings
