"""How far one parameter must move to end transmission.

The direction of the bifurcation at R0 = 1 is the sign of Castillo-Chavez and Song's (2004) coefficient a,
which is twice the quadratic term on the centre manifold.
"""

from __future__ import annotations

import math
from dataclasses import dataclass, field, replace

import numpy as np
import pandas as pd

from syphsim.analysis.bifurcation import branches as endemic
from syphsim.analysis.bifurcation.branches import SpecialPoint
from syphsim.analysis.bifurcation.centre_manifold import CentreManifold, OutOfScope, centre_manifold
from syphsim.analysis.bifurcation.continuation import Branch, Continuation
from syphsim.analysis.equilibria.system import Steady
from syphsim.analysis.reproduction.critical import (
    NeverOne,
    R0Along,
    critical_values,
    critical_with_immunity,
    with_immunity_along,
)
from syphsim.analysis.reproduction.linearization import Linearization
from syphsim.analysis.reproduction.r0 import Reproduction, reproduction
from syphsim.errors import ComputationError
from syphsim.expr.graph import VALUE
from syphsim.model.scenario import Scenario
from syphsim.reportable import Reportable

_FARTHEST, _SHOWN = 200, 1.6  # how far branches are followed and drawn, in multiples of the values that matter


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
    window: tuple[float, float] = (0.0, 1.0)
    branches: pd.DataFrame = field(default_factory=pd.DataFrame)
    direction: str | None = None
    a: float | None = None
    b: float | None = None
    folds: list[SpecialPoint] = field(default_factory=list)
    hopf: list[SpecialPoint] = field(default_factory=list)
    complete: bool = False  # whether every branch was followed to its end
    warnings: tuple[str, ...] = ()
    with_immunity: float | None = None
    by_immunity: bool = False
    stable_below_one: bool = False  # whether an endemic state that remains with R0 below 1 can hold

    @property
    def r0(self) -> float | None:
        return self.reproduction.value

    def is_safe(self, limit: float | None) -> bool:
        """Whether today's value is on the safe side of a limit."""
        if limit is None or math.isclose(self.current_value, limit, rel_tol=1e-9):
            return False
        return (self.current_value > limit) == (self.safe_side == "above")


def threshold(scenario: Scenario, name: str) -> ThresholdResult:
    scenario.require_input(name)
    present = reproduction(Linearization(scenario))
    warnings = (
        *scenario.warnings,
        *scenario.about_covering([name]),
        *(present.warnings if present.value is not None else ()),
    )
    result = ThresholdResult(scenario, name, scenario.values[name], present, warnings=warnings)
    try:
        critical, *others = critical_values(scenario, name)
    except NeverOne as never:
        return _by_immunity(result) or _without_a_crossing(result, never)
    if present.immunity and present.immunity.lasts:
        result = replace(result, with_immunity=critical_with_immunity(scenario, name))
    return _through_the_crossing(result, critical, others)


def _reach(result: ThresholdResult, critical: float) -> tuple[tuple[float, float], tuple[float, float]]:
    """The limits within which branches are followed, and the window in which they are shown."""
    today, (low, high) = result.current_value, result.scenario.range_of(result.parameter)
    size = max(abs(critical), abs(today)) or 1.0
    limits = (max(low, 0.0 if min(critical, today) >= 0 else -_FARTHEST * size), min(high, _FARTHEST * size))
    return limits, (max(limits[0], -_SHOWN * size), min(limits[1], _SHOWN * size))


def _through_the_crossing(result: ThresholdResult, critical: float, others: list[float]) -> ThresholdResult:
    name, (limits, window) = result.parameter, _reach(result, critical)
    size = max(abs(critical), abs(result.current_value)) or 1.0
    at_critical = result.scenario.with_values({name: critical})
    r0_at, nudge = R0Along(at_critical, name, np.array([critical, size])), 1e-5 * (abs(critical) or size)
    below, above = np.nan_to_num(r0_at(np.array([critical - nudge, critical + nudge])), nan=1.0)
    warnings = [*result.warnings, *(f"R0 is also 1 at {name} = {value:.6g}." for value in others)]
    result = replace(result, critical_value=critical, safe_side="above" if above < below else "below", window=window)
    steady, branches = Steady(Linearization(at_critical, [name]), spread=True), list[Branch]()
    try:
        manifold = centre_manifold(steady, steady.linearization.state[steady.core], 2)
    except OutOfScope as error:
        warnings.append(f"No direction is given: {error.cause} {error.remedy}".strip())
    else:
        direction = "backward" if manifold.leading > 0 else "forward"
        slope = _eigenvalue_slope(steady, manifold, nudge)
        result = replace(result, direction=direction, a=2 * float(manifold.flow[2]), b=slope)
        tracer = Continuation(steady, limits, window)
        branches.append(endemic.born_at_threshold(tracer, steady, manifold))
        endemic.add_those_through(branches, tracer, steady, result.current_value)
    result = _with_branches(replace(result, warnings=tuple(warnings)), steady, branches, limits, r0_at)
    return _with_elimination(result, critical, others, steady, branches)


def _eigenvalue_slope(steady: Steady, manifold: CentreManifold, nudge: float) -> float:
    """The coefficient b: how fast the critical eigenvalue grows with the parameter, as the state moves with it."""
    values = steady.dynamics.nominal[0] + np.array([-nudge, nudge])
    jacobians = steady.jacobian(endemic.healthy_along(steady, values), values[None])
    before, after = map(steady.reduced, jacobians)
    return float(manifold.left @ (after - before) @ manifold.path[steady.free, 1] / (2 * nudge))


def _with_branches(
    result: ThresholdResult, steady: Steady, branches: list[Branch], limits: tuple[float, float], r0_at: R0Along
) -> ThresholdResult:
    complete, warnings = bool(branches) and all(branch.complete for branch in branches), result.warnings
    if branches and not complete:
        warnings += ("A branch could not be followed to its end, so there may be folds that are not shown.",)
    folds, hopf = (endemic.special_points(steady, branches, kind, r0_at) for kind in ("fold", "hopf"))
    farthest = max([result.window[1], *(1.2 * point.value for point in folds + hopf)])
    window = (result.window[0], min(limits[1], farthest))
    table = endemic.branch_table(steady, branches, result.parameter, window, r0_at)
    return replace(result, window=window, branches=table, folds=folds, hopf=hopf, complete=complete, warnings=warnings)


def _with_elimination(
    result: ThresholdResult, critical: float, others: list[float], steady: Steady, branches: list[Branch]
) -> ThresholdResult:
    """Infection is gone past the deepest point that a branch reaches on the safe side, if it turns or ends there."""
    sign = 1 if result.safe_side == "above" else -1
    room = min((sign * (other - critical) for other in others if sign * (other - critical) > 0), default=math.inf)
    points = [pair for branch in branches for pair in zip(branch.points, branch.spectra, strict=True)]
    depths = [(sign * (point[-1] - critical), found.stability) for point, found in points]
    beyond = [(depth, stability) for depth, stability in depths if 1e-7 * abs(critical) < depth < room * (1 - 1e-6)]
    if not beyond:
        return replace(result, elimination_value=critical)
    deepest = max(depth for depth, _ in beyond)
    ends = [*(fold.value for fold in result.folds), *endemic.vanishing_values(steady, branches)]
    last = next((end for end in ends if deepest * (1 - 1e-6) <= sign * (end - critical) < room * (1 - 1e-6)), None)
    stable = any(stability == "stable" for _, stability in beyond)
    return replace(result, elimination_value=last, stable_below_one=stable)


def _by_immunity(result: ThresholdResult) -> ThresholdResult | None:
    """The critical coverage, for an input that sets how many start immune."""
    scenario, name = result.scenario, result.parameter
    linearization = Linearization(scenario, [name])
    immune = (
        [linearization.dynamics.initial[index] for index in linearization.guess.immune] if linearization.guess else []
    )
    critical = critical_with_immunity(scenario, name) if linearization.dynamics.graph.uses(immune, VALUE) else None
    if critical is None:
        return None
    window = _reach(result, critical)[1]
    values = np.union1d(np.linspace(*window, 31), critical)
    figures = with_immunity_along(scenario, name, values)
    values, figures = values[np.isfinite(figures)], figures[np.isfinite(figures)]
    stability = np.where(values == critical, "critical", np.where(figures < 1, "stable", "unstable"))
    columns = {"value": values, "infected": 0.0, "r0": result.r0, "r0_with_immunity": figures, "stability": stability}
    return replace(
        result,
        critical_value=critical,
        with_immunity=critical,
        by_immunity=True,
        safe_side="above" if np.interp(critical, values, np.gradient(figures, values)) < 0 else "below",
        window=window,
        branches=pd.DataFrame({"branch": 0, "kind": "disease-free", **columns}),
    )


def _without_a_crossing(result: ThresholdResult, never: NeverOne) -> ThresholdResult:
    """Waning or reinfection leave R0 alone, and can still make endemic states appear, or turn them into waves."""
    name, today = result.parameter, result.current_value
    limits, window = _reach(result, today)
    size = abs(today) or min(1.0, limits[1] / 2)
    typical = result.scenario.with_values({name: today or size})
    steady, branches = Steady(Linearization(typical, [name]), spread=True), list[Branch]()
    tracer = Continuation(steady, limits, window)
    for value in (today, *np.clip(size * np.array([0.01, 0.1, 10, 100]), *limits)):
        if not branches:
            endemic.add_those_through(branches, tracer, steady, float(value))
    if not any(branch.events for branch in branches):
        seen = " Its endemic states have no fold, and no onset of oscillation, that could be found." if branches else ""
        raise ComputationError(never.cause + seen, never.remedy)
    r0_at = R0Along(typical, name, np.array([size]))
    result = _with_branches(replace(result, window=window), steady, branches, limits, r0_at)
    reached = [point[-1] for branch in branches for point in branch.points]
    for fold in result.folds if (result.r0 or 0) < 1 else ():
        for side, end in (("below", min(reached)), ("above", max(reached))):
            if math.isclose(fold.value, end, rel_tol=1e-6):
                return replace(result, safe_side=side, elimination_value=fold.value)
    return result
