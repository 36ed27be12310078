"""When a scenario meets its targets, and the chance that it does so in time."""

from __future__ import annotations

import functools
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from syphsim.analysis.uncertainty import sampling
from syphsim.analysis.uncertainty.ensemble import run_members
from syphsim.arrays import Array, pieces
from syphsim.errors import SyphsimError
from syphsim.expr.graph import VALUE
from syphsim.expr.program import Program
from syphsim.model.dynamics import Dynamics
from syphsim.model.model import Target
from syphsim.model.scenario import Scenario
from syphsim.model.validity import check_values
from syphsim.solvers.ode.integrate import integrate
from syphsim.solvers.ode.solution import Solution
from syphsim.solvers.request import Request
from syphsim.solvers.workers import Workers

_LOOKS = 2001


@dataclass(frozen=True)
class Progress:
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
    """Whether the run reaches this time."""
    return scenario.start - scenario.rounding <= time <= scenario.end + scenario.rounding


def _margin(target: Target, values: Array, bound: Array | float) -> Array:
    """Not below 0 where it is met."""
    return bound - values if target.at_most else values - bound


def progress_of(solution: Solution) -> list[Progress]:
    """Each target's measure must have joined the schedule before the run, as `Dynamics.observed` has it do."""
    return [_progress(solution, target) for target in solution.dynamics.model.targets]


def _progress(solution: Solution, target: Target) -> Progress:
    scenario, measure = solution.dynamics.scenario, solution.dynamics.observed(target.measure)
    since, by = scenario.target_times(target)
    times = np.append(np.linspace(since, scenario.end, _LOOKS), by).clip(scenario.start, scenario.end)
    (values,) = solution.levels([measure], times)
    reference = float(solution.levels_before([measure], times[0])[0]) if target.is_cut else 1.0
    margins = _margin(target, values, target.bound * reference)
    has_bound, is_due = is_inside(scenario, since), is_inside(scenario, by)
    return Progress(
        target.name,
        target.measure.text,
        target.at_most,
        by,
        bound=target.bound * reference if has_bound else None,
        value=float(values[-1]) if is_due else None,
        met=bool(margins[-1] >= 0) if has_bound and is_due else None,
        met_at=_for_good(times[:-1], margins[:-1]) if has_bound else None,
    )


def _for_good(times: Array, margins: Array) -> float | None:
    missed = np.flatnonzero(~(margins >= 0))
    if not len(missed) or missed[-1] == len(times) - 1:
        return None if len(missed) else float(times[0])
    around = slice(missed[-1], missed[-1] + 2)
    return float(np.interp(0, np.nan_to_num(margins[around], nan=-1.0), times[around]))


def when_due(
    scenario: Scenario, targets: Sequence[Target], names: Sequence[str], values: Array, workers: Workers
) -> Array:
    """By target: each member's value, and then its margin. NaN for a member whose run does not reach the target."""
    scenario = replace(scenario, uncertainty={}, fit=None)
    dynamics = Dynamics(scenario, names)
    times = [dynamics.graph.build(time, dynamics.base) for target in targets for time in target.times]
    if dynamics.span_varies or dynamics.graph.uses(times, VALUE):  # an ensemble is read at times that all share
        chunks = [values[:, piece] for piece in pieces(values.shape[1], 8)]
        job = functools.partial(_individual_job, scenario, tuple(targets), tuple(names))
        return np.concatenate(list(workers.map(job, chunks, "Running", compiled=False)), axis=2)

    moments = np.array([scenario.target_times(target) for target in targets]) - [scenario.just_before, 0]
    read_at, positions = np.unique(moments.clip(scenario.start, scenario.end), return_inverse=True)
    request = Request(tuple(target.measure for target in targets), times=read_at)
    levels = run_members(scenario, names, values, request, workers)[0].levels
    references = levels.copy()
    cuts_from_start = any(
        target.is_cut and since < scenario.start for target, (since, _) in zip(targets, moments, strict=True)
    )
    if cuts_from_start and _may_change_at_start(dynamics, targets, values):
        unchanged = replace(scenario.before_start(), burn_in=scenario.burn_in)
        references[:, :1] = run_members(unchanged, names, values, replace(request, times=read_at[:1]), workers)[
            0
        ].levels
    found = []
    for row, (target, (since, by)) in enumerate(zip(targets, positions.reshape(-1, 2), strict=True)):
        bound = target.bound * (references[row, since] if target.is_cut else 1.0)
        found.append([levels[row, by], _margin(target, levels[row, by], bound)])
    return np.array(found)


def _may_change_at_start(dynamics: Dynamics, targets: Sequence[Target], values: Array) -> bool:
    for target in targets:
        dynamics.observed(target.measure)
    schedule, scenario = dynamics.schedule, dynamics.scenario
    edges = Program(dynamics.graph, schedule.edges)(values=values)
    return bool(dynamics.jumps or schedule.recurs or (np.abs(edges - scenario.start) <= scenario.rounding).any())


def _individual_job(scenario: Scenario, targets: Sequence[Target], names: tuple[str, ...]) -> functools.partial[Array]:
    return functools.partial(_solve_individually, scenario, targets, names)


def _solve_individually(scenario: Scenario, targets: Sequence[Target], names: tuple[str, ...], values: Array) -> Array:
    found = np.full((len(targets), 2, values.shape[1]), np.nan)
    for member, column in enumerate(values.T):
        try:
            own = scenario.with_values(dict(zip(names, column, strict=True)))
            check_values(own)
            dynamics = Dynamics(own)
            for target in targets:
                dynamics.observed(target.measure)
            solution = integrate(dynamics)
        except SyphsimError:
            continue
        for row, target in zip(found, targets, strict=True):
            progress = _progress(solution, target)
            if progress.value is not None and progress.bound is not None:
                row[:, member] = progress.value, _margin(target, np.array(progress.value), progress.bound)
    return found


def with_chances(
    scenario: Scenario, progress: list[Progress], values: Array, workers: Workers, warnings: list[str]
) -> list[Progress]:
    """`values` are draws of the scenario's uncertainty."""
    due = [target for target, own in zip(scenario.model.targets, progress, strict=True) if own.met is not None]
    if not due:
        return progress
    found = {own.name: own for own in progress}
    for target, (levels, margins) in zip(
        due, when_due(scenario, due, list(scenario.uncertainty), values, workers), strict=True
    ):
        judged = np.isfinite(margins)
        if not judged.all():
            warnings.append(
                f"The target '{target.name}' cannot be judged in {(~judged).sum():,} of {len(judged):,} draws, which "
                "fail or do not reach its times. Its chance is over the others."
            )
        chance = float((margins[judged] >= 0).mean()) if judged.any() else None
        found[target.name] = replace(found[target.name], chance=chance, interval=sampling.interval(levels)[1:])
    return list(found.values())
