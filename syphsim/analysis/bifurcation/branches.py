"""The endemic branches in one parameter, their special points, and the table of a bifurcation diagram."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np
import pandas as pd

from syphsim.analysis.bifurcation.centre_manifold import CentreManifold
from syphsim.analysis.bifurcation.continuation import Branch, Continuation
from syphsim.analysis.equilibria.root_search import find_roots
from syphsim.analysis.equilibria.system import Steady
from syphsim.analysis.reproduction.critical import R0Along
from syphsim.analysis.reproduction.disease_free import Undefined
from syphsim.analysis.reproduction.linearization import AT_THRESHOLD, Linearization
from syphsim.analysis.tables import frame
from syphsim.arrays import Array


@dataclass(frozen=True)
class SpecialPoint:
    """A fold, or the onset of oscillation with its `period`."""

    value: float
    r0: float
    infected: float
    state: dict[str, float]
    period: float | None = None


def healthy_along(steady: Steady, values: Array) -> Array:
    """The disease-free core at each value, NaN where it is not found."""
    healthy, name = steady.linearization.healthy, steady.dynamics.varied[0]
    states, trusted = healthy.states(values[None])
    for index in np.flatnonzero(~trusted):
        try:
            states[:, index] = Linearization(steady.dynamics.scenario.with_values({name: values[index]})).state
        except Undefined:
            states[:, index] = np.nan
    return states[steady.core]


def born_at_threshold(tracer: Continuation, steady: Steady, manifold: CentreManifold) -> Branch:
    origin = np.append(manifold.path[:, 0], steady.dynamics.nominal)
    heading = np.append(manifold.path[:, 1], 0.0)
    heading /= np.abs(heading / (np.abs(origin) + tracer.floor)).max()
    for length in (0.3, 0.03, 1e-3):
        if (first := tracer.correct(origin, heading, length)) is not None:
            return tracer.follow(first, heading)
    return Branch(complete=False)


def add_those_through(branches: list[Branch], tracer: Continuation, steady: Steady, value: float) -> None:
    """Follow both ways any endemic state at this value that is on no branch yet."""
    there = Steady(Linearization(steady.dynamics.scenario.with_values({steady.dynamics.varied[0]: value})))
    for root in find_roots(there, True)[:8]:
        point = np.append(there.full(root)[steady.core], value)
        if not any(_passes(tracer, branch, point) for branch in branches):
            for sign in (1, -1):
                along = sign * np.eye(len(point))[-1] * (abs(value) + tracer.floor[-1])
                branches.append(tracer.follow(point, along))
                if _passes(tracer, Branch(branches[-1].points[10:]), point):
                    break  # a closed loop


def vanishing_values(steady: Steady, branches: list[Branch]) -> list[float]:
    """Where branches end because the infection runs out, whatever else stays."""
    ends = [branch.points[-1] for branch in branches if len(branch.points) > 1]
    return [float(end[-1]) for end in ends if end[:-1][steady.infected].sum() < 1e-7 * steady.scale]


def _passes(tracer: Continuation, branch: Branch, point: Array) -> bool:
    if not branch.points:
        return False
    return bool((np.abs(np.array(branch.points) - point) / (np.abs(point) + tracer.floor)).max(axis=1).min() < 0.15)


def special_points(steady: Steady, branches: list[Branch], kind: str, r0_at: R0Along) -> list[SpecialPoint]:
    found: list[SpecialPoint] = []
    for branch in branches:
        for index in (index for index, event in branch.events.items() if event == kind):
            x, value = branch.points[index][:-1], branch.points[index][-1:]
            if (steady.completed(x, value) < 0).any() or any(
                math.isclose(value[0], p.value, rel_tol=1e-7) for p in found
            ):
                continue
            pairs = branch.spectra[index].eigenvalues[branch.spectra[index].eigenvalues.imag > 0]
            period = (
                math.tau / float(pairs[np.abs(pairs.real).argmin()].imag) if kind == "hopf" and len(pairs) else None
            )
            state = dict(zip(steady.dynamics.names, steady.completed(x, value).tolist(), strict=True))
            found.append(
                SpecialPoint(
                    float(value[0]), float(r0_at.thorough(value)[0]), float(x[steady.infected].sum()), state, period
                )
            )
    return found


def branch_table(
    steady: Steady, branches: list[Branch], name: str, window: tuple[float, float], r0_at: R0Along
) -> pd.DataFrame:
    """A row for each point within the window. Branch 0 is disease-free."""
    grid = np.union1d(np.linspace(*window, 61), steady.dynamics.nominal)
    r0 = r0_at.thorough(grid)
    grid, r0 = grid[np.isfinite(r0)], r0[np.isfinite(r0)]
    sides = np.where(np.abs(r0 - 1) < AT_THRESHOLD, "critical", np.where(r0 < 1, "stable", "unstable"))
    rows = [
        (0, np.append(x, value), side)
        for x, value, side in zip(healthy_along(steady, grid).T, grid, sides, strict=True)
    ]
    for number, branch in enumerate(branches, 1):
        for index, (point, found) in enumerate(zip(branch.points, branch.spectra, strict=True)):
            if window[0] <= point[-1] <= window[1]:
                rows.append((number, point, "critical" if index in branch.events else found.stability))
    numbers, points, stability = (np.array(column) for column in zip(*rows, strict=True))
    points[:, :-1] = np.maximum(points[:, :-1], 0)
    states = np.array([steady.completed(point[:-1], point[-1:]) for point in points])
    fixed = {"branch": numbers, "kind": np.where(numbers, "endemic", "disease-free"), "value": points[:, -1]}
    last = {
        "infected": points[:, :-1][:, steady.infected].sum(axis=1),
        "r0": r0_at.thorough(points[:, -1]),
        "stability": stability,
    }
    own = {name: points[:, -1]} if name in steady.dynamics.model.parameters else {}
    table = frame(fixed, own | dict(zip(steady.dynamics.names, states.T, strict=True)), last)
    return table[~(states < 0).any(axis=1)].reset_index(drop=True)
