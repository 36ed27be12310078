"""One explicit step for a block of members: the 5(4) pair of Tsitouras (2011), or the classical RK4."""

from __future__ import annotations

import math
from typing import Any

from syphsim.expr.jit.lanes import add_product, fill, if_less, load, store
from syphsim.expr.jit.tape import FIRST_STATE_ROW, TIME_ROW
from syphsim.expr.jit.translate import inlined
from syphsim.solvers.kernels.plan import FLOOR, LARGEST, RK4, TRACK_ROWS, TRIAL, TSITOURAS, VALUE, Plan, Work

# Each stage after the first: its time within the step, and its weights on the earlier stages. The last ends the step.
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
_ERRORS = {
    TSITOURAS: (-0.001780011052225777, -0.0008164344596567469, 0.007880878010261995, -0.1447110071732629,
                0.5823571654525552, -0.45808210592918697, 1 / 66),
    RK4: (0.0, 0.0, 0.0, 1 / 6, -1 / 6),
}
# fmt: on
_LAST_TWO = tuple(b - a for a, b in zip((*_STAGES[TSITOURAS][4][1], 0.0), _STAGES[TSITOURAS][5][1], strict=True))


@inlined
def weighed(track: Any, base: int, weights: tuple[float, ...], newest: Any) -> Any:
    """The sum of a quantity's stages by these weights. The `newest` is not in its row yet."""
    total = newest * weights[-1]
    for stage, weight in enumerate(weights):
        if weight and stage < len(weights) - 1:
            total = add_product(total, load(track, base + stage), weight)
    return total


@inlined
def _stage(plan: Plan, work: Work, h: Any, weights: tuple[float, ...], is_last: bool) -> None:
    """Keep the slopes that the tape has just given, and set the state at which this stage is evaluated."""
    newest_stage = len(weights) - 1
    for i in range(len(plan.slopes)):
        base = i * TRACK_ROWS
        newest = load(work.rows, plan.slopes[i]) if newest_stage else load(work.track, base)
        if newest_stage:
            store(work.track, base + newest_stage, newest)
        if is_last or i < len(plan.initial):
            moved = add_product(load(work.track, base + VALUE), h, weighed(work.track, base, weights, newest))
            if is_last:
                store(work.track, base + TRIAL, moved)
            if i < len(plan.initial):
                store(work.rows, FIRST_STATE_ROW + i, moved)


@inlined
def explicit_step(plan: Plan, work: Work, now: Any, h: Any) -> Any:
    """Leaves the result in TRIAL and its slopes on the tape, and gives the worst error over its tolerance."""
    for stage, (time, weights) in enumerate(_STAGES[plan.method]):
        _stage(plan, work, h, weights, stage == len(_STAGES[plan.method]) - 1)
        store(work.rows, TIME_ROW, now + h * time + plan.start)
        plan.code.slopes(work.rows)
    worst, allowed, poison = fill(0.0), fill(1.0), fill(0.0)
    for i in range(len(plan.slopes)):
        error = weighed(work.track, i * TRACK_ROWS, _ERRORS[plan.method], load(work.rows, plan.slopes[i]))
        worst, allowed, poison = the_worse(plan, work, i, error, worst, allowed, poison)
    return if_less(poison, 1e150, h * worst / allowed, math.inf)


@inlined
def the_worse(plan: Plan, work: Work, i: int, error: Any, worst: Any, allowed: Any, poison: Any) -> Any:
    """Of two errors with their tolerances. They are compared crosswise, to spare a division."""
    base, size = i * TRACK_ROWS, abs(error)
    held = load(work.track, base + LARGEST) if plan.method == RK4 else abs(load(work.track, base + VALUE))
    scale = add_product(load(work.track, base + FLOOR), max(held, abs(load(work.track, base + TRIAL))), plan.rtol)
    mine, theirs = size * allowed, worst * scale
    return if_less(theirs, mine, size, worst), if_less(theirs, mine, scale, allowed), poison + (size + scale)


@inlined
def is_held_by_stability(plan: Plan, work: Work) -> Any:
    """1 where it is the fastest decay that keeps the step short, and not accuracy (Hairer and Wanner, section IV.2).

    The last two stages are at one time, so their slopes and states show how fast that decay is.
    """
    slopes, states = fill(0.0), fill(0.0)
    for i in range(len(plan.initial)):
        base = i * TRACK_ROWS
        weight, sixth = (
            1.0 / (abs(load(work.track, base + VALUE)) + load(work.track, base + FLOOR)),
            load(work.track, base + 5),
        )
        slope = (load(work.rows, plan.slopes[i]) - sixth) * weight
        state = weighed(work.track, base, _LAST_TWO, sixth) * weight
        slopes, states = add_product(slopes, slope, slope), add_product(states, state, state)
    return if_less(4.0 * states, slopes, 1.0, 0.0)
