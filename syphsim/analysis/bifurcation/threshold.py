"""How far one parameter must move to end transmission, and the bifurcation diagram in that parameter.

The direction of the transcritical bifurcation at R0 = 1 is the sign of Castillo-Chavez and Song's (2004) coefficient a,
which is twice the quadratic term on the centre manifold.
"""

from __future__ import annotations

import math
from dataclasses import dataclass, field, replace

import numpy as np
import pandas as pd

from syphsim.analysis.bifurcation.continuation import FOLD, HOPF, Continuation, EquilibriumBranch
from syphsim.analysis.equilibria.centre_manifold import CentreManifold, CentreManifoldError, centre_manifold
from syphsim.analysis.equilibria.system import ReducedSystem
from syphsim.analysis.reproduction.critical import (
    NoCriticalValue,
    R0Curve,
    critical_points,
    critical_with_immunity,
    r0_with_immunity,
)
from syphsim.analysis.reproduction.disease_free import R0Undefined
from syphsim.analysis.reproduction.linearization import THRESHOLD_TOLERANCE, Linearization
from syphsim.analysis.reproduction.r0 import Reproduction, reproduction
from syphsim.analysis.tables import frame
from syphsim.arrays import Array
from syphsim.errors import ComputationError, collect_warnings, warn
from syphsim.expr.graph import VALUE
from syphsim.model.scenario import Scenario
from syphsim.reportable import Reportable

# How far branches are followed and plotted, in multiples of the larger of the critical and the current value.
_FOLLOWED_RANGE = 200
_PLOTTED_RANGE = 1.6

Bounds = tuple[float, float]


@dataclass(frozen=True)
class BifurcationPoint:
    """A fold, or a Hopf point with the `period` of the oscillation that begins there."""

    value: float
    r0: float
    infected: float
    state: dict[str, float]
    period: float | None = None


@dataclass(frozen=True)
class ThresholdResult(Reportable, report="threshold"):
    """R0 is below 1 on the `safe_side` (above or below) of `critical_value`, which is None if R0 is never 1.

    Beyond `elimination_value` on that side no endemic state was found. It is None where one always remains.
    `direction` is None where the centre manifold does not apply, and a warning says why.
    `with_immunity` is the critical value when those who start immune stay so. Where R0 itself has none, the
    result is `by_immunity`, and that is its `critical_value`.
    """

    scenario: Scenario
    parameter: str
    current_value: float
    reproduction: Reproduction
    critical_value: float | None = None
    safe_side: str | None = None
    elimination_value: float | None = None
    window: Bounds = (0.0, 1.0)
    branches: pd.DataFrame = field(default_factory=pd.DataFrame)
    direction: str | None = None
    a: float | None = None
    b: float | None = None
    folds: list[BifurcationPoint] = field(default_factory=list)
    hopf: list[BifurcationPoint] = field(default_factory=list)
    complete: bool = False  # whether every branch was followed to its end
    warnings: tuple[str, ...] = ()
    with_immunity: float | None = None
    by_immunity: bool = False
    stable_below_one: bool = False  # whether a stable endemic state remains with R0 below 1

    @property
    def r0(self) -> float | None:
        """R0 at the current value."""
        return self.reproduction.value

    def is_safe(self, limit: float | None) -> bool:
        """Return whether the current value is on the safe side of a limit."""
        if limit is None or math.isclose(self.current_value, limit, rel_tol=1e-9):
            return False
        return (self.current_value > limit) == (self.safe_side == "above")


def threshold(scenario: Scenario, name: str) -> ThresholdResult:
    """Find the critical value of an input, and follow the endemic equilibria as it changes."""
    scenario.require_input(name)
    linearization = Linearization(scenario)
    current = reproduction(linearization)
    result = ThresholdResult(scenario, name, scenario.values[name], current)
    with collect_warnings() as warnings:
        warn(*scenario.warnings, *scenario.pooling_warnings([name]))
        if current.value is not None:
            warn(*current.warnings)
        try:
            critical, *others = [value for value, _ in critical_points(scenario, name, linearization)]
        except NoCriticalValue as error:
            result = _critical_coverage(result) or _without_critical_value(result, error)
        else:
            if current.immunity and current.immunity.lasts:
                result = replace(result, with_immunity=critical_with_immunity(scenario, name))
            result = _with_critical_value(result, critical, others)
    return replace(result, warnings=tuple(warnings))


def _ranges(result: ThresholdResult, critical: float) -> tuple[Bounds, Bounds]:
    """Return the limits within which branches are followed, and the window in which they are plotted."""
    current = result.current_value
    low, high = result.scenario.range_of(result.parameter)
    size = max(abs(critical), abs(current)) or 1.0
    low = max(low, 0.0 if min(critical, current) >= 0 else -_FOLLOWED_RANGE * size)
    high = min(high, _FOLLOWED_RANGE * size)
    return (low, high), (max(low, -_PLOTTED_RANGE * size), min(high, _PLOTTED_RANGE * size))


def _with_critical_value(result: ThresholdResult, critical: float, others: list[float]) -> ThresholdResult:
    name = result.parameter
    warn(*(f"R0 is also 1 at {name} = {value:.6g}." for value in others))
    limits, window = _ranges(result, critical)
    size = max(abs(critical), abs(result.current_value)) or 1.0
    step = 1e-5 * (abs(critical) or size)
    at_critical = result.scenario.with_values({name: critical})
    linearization = Linearization(at_critical, [name])
    r0_at = R0Curve(at_critical, name, np.array([critical, size]), linearization)
    below, above = np.nan_to_num(r0_at(np.array([critical - step, critical + step])), nan=1.0)
    result = replace(result, critical_value=critical, safe_side="above" if above < below else "below", window=window)
    system = ReducedSystem(linearization, spread=True)
    branches: list[EquilibriumBranch] = []
    try:
        manifold = centre_manifold(system, linearization.state[system.core], order=2)
    except CentreManifoldError as error:
        warn(f"No direction is given for the bifurcation: {error.cause} {error.remedy}".strip())
    else:
        direction = "backward" if manifold.leading > 0 else "forward"
        b = _transversality(system, manifold, step)
        result = replace(result, direction=direction, a=2 * float(manifold.flow[2]), b=b)
        continuation = Continuation(system, limits, window)
        continuation.add_branch_from_threshold(manifold)
        continuation.add_branches_through(result.current_value)
        branches = continuation.branches
    result = _with_diagram(result, system, branches, limits, r0_at)
    return _with_elimination(result, critical, others, system, branches)


def _transversality(system: ReducedSystem, manifold: CentreManifold, step: float) -> float:
    """Return the coefficient b: the critical eigenvalue's derivative in the parameter, as the state moves with it."""
    values = system.dynamics.nominal[0] + np.array([-step, step])
    before, after = map(system.reduce, system.jacobian(_disease_free_branch(system, values), values[None]))
    return float(manifold.left @ (after - before) @ manifold.series[system.free, 1] / (2 * step))


def _with_elimination(
    result: ThresholdResult,
    critical: float,
    others: list[float],
    system: ReducedSystem,
    branches: list[EquilibriumBranch],
) -> ThresholdResult:
    """Infection is gone past the deepest point that a branch reaches on the safe side, if it folds or ends there."""

    def depth(value: float) -> float:
        return value - critical if result.safe_side == "above" else critical - value

    # The safe side ends where R0 is 1 again.
    max_depth = min((depth(other) for other in others if depth(other) > 0), default=math.inf) * (1 - 1e-6)
    subcritical = [
        (depth(point[-1]), linear.stability)
        for branch in branches
        for point, linear in zip(branch.points, branch.spectra, strict=True)
        if 1e-7 * abs(critical) < depth(point[-1]) < max_depth
    ]
    if not subcritical:
        return replace(result, elimination_value=critical)
    depths, stabilities = zip(*subcritical, strict=True)
    last_points = [branch.points[-1] for branch in branches if len(branch.points) > 1]
    extinctions = [float(end[-1]) for end in last_points if end[:-1][system.infected].sum() < 1e-7 * system.scale]
    ends = [*(fold.value for fold in result.folds), *extinctions]
    elimination = next((end for end in ends if max(depths) * (1 - 1e-6) <= depth(end) < max_depth), None)
    return replace(result, elimination_value=elimination, stable_below_one="stable" in stabilities)


def _critical_coverage(result: ThresholdResult) -> ThresholdResult | None:
    """Return the result for an input that sets how many start immune, or None if it cannot stop an outbreak so."""
    scenario, name = result.scenario, result.parameter
    linearization = Linearization(scenario, [name])
    dynamics = linearization.dynamics
    immune = linearization.guess.immune if linearization.guess else []
    if not dynamics.graph.uses([dynamics.initial[index] for index in immune], VALUE):
        return None
    critical = critical_with_immunity(scenario, name)
    if critical is None:
        return None
    _, window = _ranges(result, critical)
    values = np.union1d(np.linspace(*window, 31), critical)
    r0 = r0_with_immunity(scenario, name, values)
    values, r0 = values[np.isfinite(r0)], r0[np.isfinite(r0)]
    stability = np.where(values == critical, "critical", np.where(r0 < 1, "stable", "unstable"))
    columns = {"value": values, "infected": 0.0, "r0": result.r0, "r0_with_immunity": r0, "stability": stability}
    is_falling = np.interp(critical, values, np.gradient(r0, values)) < 0
    return replace(
        result,
        critical_value=critical,
        with_immunity=critical,
        by_immunity=True,
        safe_side="above" if is_falling else "below",
        window=window,
        branches=pd.DataFrame({"branch": 0, "kind": "disease-free", **columns}),
    )


def _without_critical_value(result: ThresholdResult, error: NoCriticalValue) -> ThresholdResult:
    """Waning or reinfection leave R0 alone, but can still create endemic states, or make them oscillate."""
    name, current = result.parameter, result.current_value
    limits, window = _ranges(result, current)
    size = abs(current) or min(1.0, limits[1] / 2)
    typical = result.scenario.with_values({name: current or size})
    linearization = Linearization(typical, [name])
    system = ReducedSystem(linearization, spread=True)
    continuation = Continuation(system, limits, window)
    for value in (current, *np.clip(size * np.array([0.01, 0.1, 10, 100]), *limits)):
        continuation.add_branches_through(float(value))
        if continuation.branches:
            break
    branches = continuation.branches
    if not any(branch.bifurcations for branch in branches):
        finding = " No fold, and no onset of oscillation, was found among its endemic states." if branches else ""
        raise ComputationError(error.cause + finding, error.remedy)
    r0_at = R0Curve(typical, name, np.array([size]), linearization)
    result = _with_diagram(replace(result, window=window), system, branches, limits, r0_at)
    if (result.r0 or 0) >= 1:
        return result
    reached = [point[-1] for branch in branches for point in branch.points]
    for fold in result.folds:
        for side, end in (("below", min(reached)), ("above", max(reached))):
            if math.isclose(fold.value, end, rel_tol=1e-6):
                return replace(result, safe_side=side, elimination_value=fold.value)
    return result


def _with_diagram(
    result: ThresholdResult, system: ReducedSystem, branches: list[EquilibriumBranch], limits: Bounds, r0_at: R0Curve
) -> ThresholdResult:
    """Add the bifurcation points, and the table of branches over a window that is widened to show them."""
    complete = bool(branches) and all(branch.complete for branch in branches)
    if branches and not complete:
        warn("A branch could not be followed to its end, so there may be folds that are not shown.")
    folds = _bifurcation_points(system, branches, FOLD, r0_at)
    hopf = _bifurcation_points(system, branches, HOPF, r0_at)
    farthest = max([result.window[1], *(1.2 * point.value for point in folds + hopf)])
    window = (result.window[0], min(limits[1], farthest))
    table = _branch_table(system, branches, result.parameter, window, r0_at)
    return replace(result, window=window, branches=table, folds=folds, hopf=hopf, complete=complete)


def _bifurcation_points(
    system: ReducedSystem, branches: list[EquilibriumBranch], kind: str, r0_at: R0Curve
) -> list[BifurcationPoint]:
    """Return the distinct bifurcations of one kind at which no count is negative."""
    found: list[BifurcationPoint] = []
    for branch in branches:
        for index in (index for index, marked in branch.bifurcations.items() if marked == kind):
            x, values = branch.points[index][:-1], branch.points[index][-1:]
            value, state = float(values[0]), system.with_counters(x, values)
            if (state < 0).any() or any(math.isclose(value, known.value, rel_tol=1e-7) for known in found):
                continue
            point = BifurcationPoint(
                value=value,
                r0=float(r0_at.checked(values)[0]),
                infected=float(x[system.infected].sum()),
                state=dict(zip(system.dynamics.names, state.tolist(), strict=True)),
                period=_hopf_period(branch.spectra[index].eigenvalues) if kind == HOPF else None,
            )
            found.append(point)
    return found


def _hopf_period(eigenvalues: Array) -> float | None:
    """Return the period of the complex pair that is nearest to the imaginary axis."""
    pairs = eigenvalues[eigenvalues.imag > 0]
    return math.tau / float(pairs[np.abs(pairs.real).argmin()].imag) if len(pairs) else None


def _branch_table(
    system: ReducedSystem, branches: list[EquilibriumBranch], name: str, window: Bounds, r0_at: R0Curve
) -> pd.DataFrame:
    """Return a row for each point within the window. Branch 0 is disease-free."""
    grid = np.union1d(np.linspace(*window, 61), system.dynamics.nominal)
    r0 = r0_at.checked(grid)
    grid, r0 = grid[np.isfinite(r0)], r0[np.isfinite(r0)]
    by_r0 = np.where(np.abs(r0 - 1) < THRESHOLD_TOLERANCE, "critical", np.where(r0 < 1, "stable", "unstable"))
    disease_free = np.vstack([_disease_free_branch(system, grid), grid]).T
    rows = [(0, point, stability) for point, stability in zip(disease_free, by_r0, strict=True)]
    for number, branch in enumerate(branches, 1):
        for index, (point, linear) in enumerate(zip(branch.points, branch.spectra, strict=True)):
            if window[0] <= point[-1] <= window[1]:
                rows.append((number, point, "critical" if index in branch.bifurcations else linear.stability))
    numbers, points, stabilities = (np.array(column) for column in zip(*rows, strict=True))
    cores, values = np.maximum(points[:, :-1], 0), points[:, -1]
    states = np.array([system.with_counters(x, value) for x, value in zip(cores, values[:, None], strict=True)])
    first = {"branch": numbers, "kind": np.where(numbers, "endemic", "disease-free"), "value": values}
    named = {name: values} if name in system.dynamics.model.parameters else {}
    named |= dict(zip(system.dynamics.names, states.T, strict=True))
    last = {"infected": cores[:, system.infected].sum(axis=1), "r0": r0_at.checked(values), "stability": stabilities}
    return frame(first, named, last)[~(states < 0).any(axis=1)].reset_index(drop=True)


def _disease_free_branch(system: ReducedSystem, values: Array) -> Array:
    """Return the disease-free core at each value of the parameter, with NaN where it is not found."""
    scenario, name = system.dynamics.scenario, system.dynamics.varied[0]
    states, trusted = system.linearization.disease_free.states(values[None])
    for index in np.flatnonzero(~trusted):
        try:
            states[:, index] = Linearization(scenario.with_values({name: values[index]})).state
        except R0Undefined:
            states[:, index] = np.nan
    return states[system.core]
