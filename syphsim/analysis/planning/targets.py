"""When a scenario meets its targets, and the chance that it does so in time."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from syphsim.analysis.uncertainty import sampling
from syphsim.analysis.uncertainty.ensemble import run_members
from syphsim.arrays import Array
from syphsim.model.model import Target
from syphsim.model.scenario import Scenario
from syphsim.solve.request import Request
from syphsim.solve.single.solution import Solution
from syphsim.solve.workers import Workers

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


def is_inside(scenario: Scenario, time: float | None) -> bool:
    return time is None or scenario.start - scenario.rounding <= time <= scenario.end + scenario.rounding


def _margin(target: Target, values: Array, bound: Array | float) -> Array:
    """Not below 0 where it is met."""
    return bound - values if target.at_most else values - bound


def progress_of(solution: Solution) -> list[Progress]:
    dynamics, scenario, found = solution.dynamics, solution.dynamics.scenario, []
    for target in scenario.model.targets:
        first = target.since if target.since is not None else scenario.start
        times = np.append(np.linspace(first, scenario.end, _LOOKS), target.by).clip(scenario.start, scenario.end)
        (values,) = solution.levels([dynamics.observed(target.measure)], times)
        bound = target.bound * (1.0 if target.since is None else float(values[0]))
        margins, known, due = (
            _margin(target, values, bound),
            is_inside(scenario, target.since),
            is_inside(scenario, target.by),
        )
        found.append(
            Progress(
                target.name,
                target.measure.text,
                target.at_most,
                target.by,
                bound=bound if known else None,
                value=float(values[-1]) if due else None,
                met=bool(margins[-1] >= 0) if known and due else None,
                met_at=_for_good(times[:-1], margins[:-1]) if known else None,
            )
        )
    return found


def _for_good(times: Array, margins: Array) -> float | None:
    missed = np.flatnonzero(~(margins >= 0))
    if not len(missed) or missed[-1] == len(times) - 1:
        return None if len(missed) else float(times[0])
    around = slice(missed[-1], missed[-1] + 2)
    return float(np.interp(0, np.nan_to_num(margins[around], nan=-1.0), times[around]))


def when_due(
    scenario: Scenario, targets: Sequence[Target], names: Sequence[str], values: Array, workers: Workers
) -> Array:
    """By target: each member's value, and then its margin."""
    moments = [time for target in targets for time in (target.by, target.since) if time is not None]
    times = np.unique(np.clip(moments, scenario.start, scenario.end))
    request = Request(tuple(target.measure for target in targets), times=times)
    found = []
    for target, levels in zip(targets, run_members(scenario, names, values, request, workers)[0].levels, strict=True):
        due, first = (levels[np.abs(times - time).argmin()] for time in (target.by, target.since or 0))
        found.append([due, _margin(target, due, target.bound * (1.0 if target.since is None else first))])
    return np.array(found)


def with_chances(scenario: Scenario, progress: list[Progress], values: Array, workers: Workers) -> list[Progress]:
    """`values` are draws of the scenario's uncertainty."""
    due = {
        target.name: target for target, own in zip(scenario.model.targets, progress, strict=True) if own.met is not None
    }
    if not due:
        return progress
    found = dict(
        zip(due, when_due(scenario, list(due.values()), list(scenario.uncertainty), values, workers), strict=True)
    )

    def with_chance(own: Progress) -> Progress:
        levels, margins = found[own.name]
        solved = np.isfinite(margins)
        chance = float((margins[solved] >= 0).mean()) if solved.any() else None
        return replace(own, chance=chance, interval=sampling.interval(levels)[1:])

    return [with_chance(own) if own.name in due else own for own in progress]
