"""One explicit Runge-Kutta step for a block of members: the 5(4) pair of Tsitouras (2011), or the classical RK4."""

from __future__ import annotations

import math
from typing import Any

from syphsim.expr.jit.lanes import fill, if_less, load, multiply_add, store
from syphsim.expr.jit.tape import FIRST_STATE_ROW, TIME_ROW
from syphsim.expr.jit.translate import inlined
from syphsim.solvers.kernels.plan import (
    ABS_TOL,
    LARGEST,
    RK4,
    SOLUTION_ROWS,
    TRIAL,
    TSITOURAS,
    VALUE,
    SolverPlan,
    Workspace,
)

# The Butcher tableau, after the first stage: each one's time and its weights on earlier stages. The last ends the step.
# fmt: off
_STAGES = {
    TSITOURAS: (
        (0.161, (0.161,)),
        (0.327, (-0.008480655492356989, 0.335480655492357)),
        (0.9, (2.8971530571054935, -6.359448489975075, 4.3622954328695815)),
        (0.9800255409045097, (5.325864828439257, -11.748883564062828, 7.4955393428898365, -0.09249506636175525)),
        (1.0, (5.86145544294642, -12.92096931784711, 8.159367898576159, -0.071584973281401, -0.028269050394068383)),
        (1.0, (0.09646076681806523, 0.01, 0.4798896504144996, 1.379008574103742, -3.290069515436081,
               2.324710524099774)),
    ),
    RK4: ((0.5, (0.5,)), (0.5, (0.0, 0.5)), (1.0, (0.0, 0.0, 1.0)), (1.0, (1 / 6, 1 / 3, 1 / 3, 1 / 6))),
}
_ERROR_WEIGHTS = {
    TSITOURAS: (-0.001780011052225777, -0.0008164344596567469, 0.007880878010261995, -0.1447110071732629,
                0.5823571654525552, -0.45808210592918697, 1 / 66),
    RK4: (0.0, 0.0, 0.0, 1 / 6, -1 / 6),
}
# fmt: on
_LAST_STAGE_DIFFERENCE = tuple(
    b - a for a, b in zip((*_STAGES[TSITOURAS][4][1], 0.0), _STAGES[TSITOURAS][5][1], strict=True)
)


@inlined
def _stage_sum(solution: Any, base: int, weights: tuple[float, ...], newest: Any) -> Any:
    """Return the weighted sum of a component's stages. The `newest` stage is not in its row yet."""
    total = newest * weights[-1]
    for stage, weight in enumerate(weights):
        if weight and stage < len(weights) - 1:
            total = multiply_add(total, load(solution, base + stage), weight)
    return total


@inlined
def _stage(plan: SolverPlan, work: Workspace, h: Any, weights: tuple[float, ...], is_last: bool) -> None:
    """Save the derivatives that the tape has just given, and set the state at which the next stage is evaluated."""
    newest_stage = len(weights) - 1
    for i in range(len(plan.derivatives)):
        base = i * SOLUTION_ROWS
        newest = load(work.rows, plan.derivatives[i]) if newest_stage else load(work.solution, base)
        if newest_stage:
            store(work.solution, base + newest_stage, newest)
        if is_last or i < len(plan.initial):
            stage_value = multiply_add(
                load(work.solution, base + VALUE), h, _stage_sum(work.solution, base, weights, newest)
            )
            if is_last:
                store(work.solution, base + TRIAL, stage_value)
            if i < len(plan.initial):
                store(work.rows, FIRST_STATE_ROW + i, stage_value)


@inlined
def explicit_step(plan: SolverPlan, work: Workspace, now: Any, h: Any) -> Any:
    """Try a step and return its error norm. The result is left in TRIAL, and its derivatives on the tape."""
    for stage, (time, weights) in enumerate(_STAGES[plan.method]):
        _stage(plan, work, h, weights, stage == len(_STAGES[plan.method]) - 1)
        store(work.rows, TIME_ROW, now + h * time + plan.start)
        plan.code.derivatives(work.rows)
    worst, tolerance, magnitude = fill(0.0), fill(1.0), fill(0.0)
    for i in range(len(plan.derivatives)):
        error = _stage_sum(
            work.solution, i * SOLUTION_ROWS, _ERROR_WEIGHTS[plan.method], load(work.rows, plan.derivatives[i])
        )
        worst, tolerance, magnitude = update_error_norm(plan, work, i, error, worst, tolerance, magnitude)
    return if_less(magnitude, 1e150, h * worst / tolerance, math.inf)


@inlined
def update_error_norm(
    plan: SolverPlan, work: Workspace, i: int, error: Any, worst: Any, tolerance: Any, magnitude: Any
) -> Any:
    """Include component `i` in the maximum norm of the scaled error, which is `worst` over `tolerance`.

    The ratios are compared by cross-multiplying, to save a division. `magnitude` is a running sum that reveals any
    overflow or NaN.
    """
    base, size = i * SOLUTION_ROWS, abs(error)
    previous = load(work.solution, base + LARGEST) if plan.method == RK4 else abs(load(work.solution, base + VALUE))
    scale = multiply_add(
        load(work.solution, base + ABS_TOL), max(previous, abs(load(work.solution, base + TRIAL))), plan.rtol
    )
    new_product, old_product = size * tolerance, worst * scale
    new_worst = if_less(old_product, new_product, size, worst)
    new_tolerance = if_less(old_product, new_product, scale, tolerance)
    return new_worst, new_tolerance, magnitude + (size + scale)


@inlined
def is_stability_limited(plan: SolverPlan, work: Workspace) -> Any:
    """Return 1 where stability limits the step size, and not accuracy (Hairer and Wanner, section IV.2).

    The last two stages are at the same time, so their derivatives and states estimate the dominant eigenvalue.
    """
    derivative_norm, state_norm = fill(0.0), fill(0.0)
    for i in range(len(plan.initial)):
        base = i * SOLUTION_ROWS
        weight = 1.0 / (abs(load(work.solution, base + VALUE)) + load(work.solution, base + ABS_TOL))
        sixth = load(work.solution, base + 5)
        derivative = (load(work.rows, plan.derivatives[i]) - sixth) * weight
        state = _stage_sum(work.solution, base, _LAST_STAGE_DIFFERENCE, sixth) * weight
        derivative_norm = multiply_add(derivative_norm, derivative, derivative)
        state_norm = multiply_add(state_norm, state, state)
    return if_less(4.0 * state_norm, derivative_norm, 1.0, 0.0)
