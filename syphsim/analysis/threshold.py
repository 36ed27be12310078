"""How far one parameter must move to end transmission.

The direction of the bifurcation at R0 = 1 is the sign of Castillo-Chavez and Song's (2004) coefficient a,
which is twice the quadratic term on the centre manifold.
"""

from __future__ import annotations

import math
from dataclasses import dataclass, field, replace

import numpy as np
import pandas as pd

from syphsim.analysis.centre_manifold import CentreManifold, OutOfScope, centre_manifold
from syphsim.analysis.continuation import Branch, Continuation
from syphsim.analysis.critical import R0Along, critical_values
from syphsim.analysis.frames import frame
from syphsim.analysis.reproduction import Invasion
from syphsim.analysis.root_search import find_roots
from syphsim.analysis.steady import Steady
from syphsim.arrays import Array
from syphsim.model.scenario import Scenario


@dataclass(frozen=True)
class SpecialPoint:
    """A fold, or the onset of oscillation with its `period`."""

    value: float
    r0: float
    infected: float
    state: dict[str, float]
    period: float | None = None


@dataclass(frozen=True)
class ThresholdResult:
    """R0 is below 1 on the `safe_side` (above or below) of `critical_value`.

    Beyond `elimination_value` on that side no endemic state was found. It is None where one always remains.
    `direction` is None where the centre manifold does not apply, and a warning says why.
    """

    scenario: Scenario
    parameter: str
    current_value: float
    r0: float | None
    critical_value: float
    safe_side: str
    elimination_value: float | None
    window: tuple[float, float]
    branches: pd.DataFrame
    direction: str | None = None
    a: float | None = None
    b: float | None = None
    folds: list[SpecialPoint] = field(default_factory=list)
    hopf: list[SpecialPoint] = field(default_factory=list)
    complete: bool = False  # whether every branch was followed to its end
    warnings: tuple[str, ...] = ()


def threshold(scenario: Scenario, name: str) -> ThresholdResult:
    critical, *others = critical_values(scenario, name)
    today, (low, high) = scenario.values[name], scenario.range_of(name)
    size = max(abs(critical), abs(today)) or 1.0
    limits = (max(low, 0.0 if min(critical, today) >= 0 else -200 * size), min(high, 200 * size))
    window = (max(limits[0], -1.6 * size), min(limits[1], 1.6 * size))
    at_critical = scenario.with_values({name: critical})
    r0_at, nudge = R0Along(at_critical, name, np.array([critical, size])), 1e-5 * (abs(critical) or size)
    below, above = np.nan_to_num(r0_at(np.array([critical - nudge, critical + nudge])), nan=1.0)
    warnings = [*scenario.warnings, *(f"R0 is also 1 at {name} = {value:.6g}." for value in others)]
    present, steady = Invasion(scenario), Steady(Invasion(at_critical, [name]), spread=True)
    safe_side = "above" if above < below else "below"
    result = ThresholdResult(
        scenario, name, today, present.result.value, critical, safe_side, critical, window, pd.DataFrame()
    )
    branches: list[Branch] = []
    try:
        manifold = centre_manifold(steady, steady.invasion.state[steady.core], 2)
    except OutOfScope as error:
        warnings.append(f"No direction is given: {error.cause} {error.remedy}".strip())
    else:
        direction = "backward" if manifold.leading > 0 else "forward"
        slope = _eigenvalue_slope(steady, manifold, nudge)
        result = replace(result, direction=direction, a=2 * float(manifold.flow[2]), b=slope)
        branches = _branches(Continuation(steady, limits, window), steady, manifold, Steady(present), today)
    complete = bool(branches) and all(branch.complete for branch in branches)
    if branches and not complete:
        warnings.append("A branch could not be followed to its end, so there may be folds that are not shown.")
    folds, hopf = (_special(steady, branches, kind, r0_at) for kind in ("fold", "hopf"))
    marked = [point.value for point in folds + hopf]
    window = (window[0], min(limits[1], max([window[1], *(1.2 * value for value in marked)])))
    return replace(
        result,
        elimination_value=_elimination(result, branches, folds, others),
        window=window,
        branches=_table(steady, branches, name, window, r0_at),
        folds=folds,
        hopf=hopf,
        complete=complete,
        warnings=tuple(warnings),
    )


def _healthy(steady: Steady, values: Array) -> Array:
    """The disease-free core at each value, NaN where it is not found."""
    healthy, name = steady.invasion.healthy, steady.dynamics.varied[0]
    states, trusted = healthy.states(values[None])
    for index in np.flatnonzero(~trusted):
        state = Invasion(steady.dynamics.scenario.with_values({name: values[index]})).result.disease_free
        states[:, index] = list(state.values()) if state else np.nan
    return states[steady.core]


def _eigenvalue_slope(steady: Steady, manifold: CentreManifold, nudge: float) -> float:
    """The coefficient b: how fast the critical eigenvalue grows with the parameter, as the state moves with it."""
    values = steady.dynamics.nominal[0] + np.array([-nudge, nudge])
    before, after = (steady.reduced(matrix) for matrix in steady.jacobian(_healthy(steady, values), values[None]))
    return float(manifold.left @ (after - before) @ manifold.path[steady.free, 1] / (2 * nudge))


def _branches(
    tracer: Continuation, steady: Steady, manifold: CentreManifold, present: Steady, today: float
) -> list[Branch]:
    """The branch that is born at R0 = 1, and any other that holds an endemic state today."""
    origin = np.append(manifold.path[:, 0], steady.dynamics.nominal)
    heading = np.append(manifold.path[:, 1], 0.0)
    heading /= np.abs(heading / (np.abs(origin) + tracer.floor)).max()
    first = next(
        (p for length in (0.3, 0.03, 1e-3) if (p := tracer.correct(origin, heading, length)) is not None), None
    )
    branches = [Branch(complete=False) if first is None else tracer.follow(first, heading)]
    for root in find_roots(present, True)[:8]:
        point = np.append(present.full(root)[steady.core], today)
        if not any(_passes(tracer, branch, point) for branch in branches):
            for sign in (1, -1):
                along = sign * np.eye(len(point))[-1] * (abs(today) + tracer.floor[-1])
                branches.append(tracer.follow(point, along))
                if _passes(tracer, Branch(branches[-1].points[10:]), point):
                    break  # a closed loop
    return branches


def _passes(tracer: Continuation, branch: Branch, point: Array) -> bool:
    if not branch.points:
        return False
    return bool((np.abs(np.array(branch.points) - point) / (np.abs(point) + tracer.floor)).max(axis=1).min() < 0.15)


def _special(steady: Steady, branches: list[Branch], kind: str, r0_at: R0Along) -> list[SpecialPoint]:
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
                SpecialPoint(float(value[0]), float(r0_at(value)[0]), float(x[steady.infected].sum()), state, period)
            )
    return found


def _elimination(
    result: ThresholdResult, branches: list[Branch], folds: list[SpecialPoint], others: list[float]
) -> float | None:
    sign, critical = 1 if result.safe_side == "above" else -1, result.critical_value
    room = min((sign * (other - critical) for other in others if sign * (other - critical) > 0), default=math.inf)
    depths = [sign * (point[-1] - critical) for branch in branches for point in branch.points]
    deepest = max((depth for depth in depths if depth < room * (1 - 1e-6)), default=0.0)
    if deepest <= 1e-9 * abs(critical):
        return critical
    return next((fold.value for fold in folds if sign * (fold.value - critical) >= deepest * (1 - 1e-6)), None)


def _table(
    steady: Steady, branches: list[Branch], name: str, window: tuple[float, float], r0_at: R0Along
) -> pd.DataFrame:
    """A row for each point within the window. Branch 0 is disease-free."""
    critical = steady.dynamics.nominal[0]
    grid = np.union1d(np.linspace(*window, 61), critical)
    r0 = r0_at(grid)
    grid, r0 = grid[np.isfinite(r0)], r0[np.isfinite(r0)]
    sides = np.where(grid == critical, "critical", np.where(r0 < 1, "stable", "unstable"))
    rows = [
        (0, np.append(x, value), side) for x, value, side in zip(_healthy(steady, grid).T, grid, sides, strict=True)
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
        "r0": r0_at(points[:, -1]),
        "stability": stability,
    }
    own = {name: points[:, -1]} if name in steady.dynamics.model.parameters else {}
    table = frame(fixed, own | dict(zip(steady.dynamics.names, states.T, strict=True)), last)
    return table[~(states < 0).any(axis=1)].reset_index(drop=True)
