"""Events for a block of members. A step in which a trigger turns is halved until it is too short to matter."""

from __future__ import annotations

import math
from typing import Any

from syphsim.arrays import Array
from syphsim.model.events import AT_ONE_INSTANT
from syphsim.solve.compiled.compiling import helper, inlined
from syphsim.solve.compiled.lanes import any_less, fill, if_less, if_zero, larger, load, size, smaller, store
from syphsim.solve.compiled.rk_plan import (
    ADD_TO_TOTAL,
    ATOL,
    CALM,
    CAP,
    DUE,
    FIRST_CHANGE,
    FLOOR,
    GAP,
    IS_TIMED,
    LEVEL_ROW,
    NOW,
    PACE,
    SET_COUNT,
    SIDE,
    SOUND_ROW,
    SWITCH_ROWS,
    TRACK_ROWS,
    VALUE,
    Plan,
    evaluate,
)

# `armed` has each event's last level, and then the rows of each switch.


@helper
def arm(plan: Plan, rows: Array, armed: Array) -> None:
    for event in range(len(plan.events) - 1):
        store(armed, event, load(rows, plan.events[event, LEVEL_ROW]))


@inlined
def _apply(plan: Plan, rows: Array, track: Array, clock: Array, event: int, fires: Any) -> None:
    for change in range(plan.events[event, FIRST_CHANGE], plan.events[event + 1, FIRST_CHANGE]):
        kind, target, new = plan.changes[change, 0], plan.changes[change, 1], load(rows, plan.changes[change, 2])
        base = target * TRACK_ROWS
        if kind == SET_COUNT:
            store(track, base + VALUE, if_zero(fires, load(track, base + VALUE), new))
            # An emptied compartment has not sunk, so it starts again as one that was never filled.
            floor = load(track, base + FLOOR)
            store(track, base + FLOOR, if_zero(fires, floor, if_zero(new, load(clock, ATOL), floor)))
        elif kind == ADD_TO_TOTAL:
            store(track, base + VALUE, load(track, base + VALUE) + if_zero(fires, 0.0, new))
        else:
            store(rows, target, if_zero(fires, load(rows, target), new))


@helper
def fire(plan: Plan, rows: Array, track: Array, armed: Array, clock: Array) -> None:
    """In the lanes that are `DUE`. One with an impossible value, or with no end of firing, is left to a careful run."""
    evaluate(plan, rows, track, load(clock, NOW))
    for turn in range(AT_ONE_INSTANT + 1):
        fired = False
        for event in range(len(plan.events) - 1):
            due = if_less(load(clock, NOW), math.inf, load(clock, DUE), 0.0)
            level = load(rows, plan.events[event, LEVEL_ROW])
            fires = if_less(load(armed, event), level, due, 0.0)
            store(armed, event, if_zero(fires, load(armed, event), level))
            if any_less(0.0, fires):
                sound = load(rows, plan.events[event, SOUND_ROW]) * (1.0 if turn < AT_ONE_INSTANT else 0.0)
                _apply(plan, rows, track, clock, event, fires)
                now = load(clock, NOW)
                store(clock, NOW, if_zero(fires, now, if_less(0.0, sound, now, math.inf)))
                evaluate(plan, rows, track, now)
                _rearm(plan, rows, armed, clock)
                fired = True
        _rearm(plan, rows, armed, clock)
        if not fired:
            return


@helper
def _rearm(plan: Plan, rows: Array, armed: Array, clock: Array) -> None:
    for event in range(len(plan.events) - 1):
        if not plan.events[event, IS_TIMED]:
            lowered = smaller(load(armed, event), load(rows, plan.events[event, LEVEL_ROW]))
            store(armed, event, if_zero(load(clock, DUE), load(armed, event), lowered))


@inlined
def note_switches(plan: Plan, rows: Array, armed: Array, taken: Any) -> None:
    for switch in range(len(plan.switches)):
        for part in range(SWITCH_ROWS):
            row = len(plan.events) + switch * SWITCH_ROWS + part
            store(armed, row, if_zero(taken, load(armed, row), load(rows, plan.switches[switch, part])))


@inlined
def vet_step(plan: Plan, rows: Array, armed: Array, clock: Array, taken: Any, h: Any) -> Any:
    """Gives what is still taken, and in which lanes that ends on a turn.

    A gap that closes and opens again within the step may have passed 0, if its tangents at both ends reach that far.
    """
    turned, near = fill(0.0), fill(0.0)
    for switch in range(len(plan.switches)):
        base = len(plan.events) + switch * SWITCH_ROWS
        turned = if_less(0.0, size(load(rows, plan.switches[switch, SIDE]) - load(armed, base + SIDE)), 1.0, turned)
        before, after = load(armed, base + GAP), load(rows, plan.switches[switch, GAP])
        ahead = before + h * load(armed, base + PACE)
        behind = after - h * load(rows, plan.switches[switch, PACE])
        near = if_less(larger(before * ahead, after * behind), 0.0, 1.0, near)
    halved = if_less(plan.resolution, h, if_zero(taken, 0.0, larger(turned, near)), 0.0)
    taken = if_zero(halved, taken, 0.0)
    turned = if_zero(taken, 0.0, turned)
    # After a halving the turn is within two steps. If two pass without it, there was none.
    calm = if_zero(halved, load(clock, CALM) + if_zero(taken, 0.0, 1.0) + 2.0 * turned, 0.0)
    store(clock, CALM, calm)
    store(clock, CAP, if_zero(halved, if_less(calm, 2.0, load(clock, CAP), math.inf), h * 0.5))
    return taken, turned
