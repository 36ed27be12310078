"""Events for a block of members.

A step in which a switch turns, of a trigger, a total or a level whose peak is wanted, is halved until it is too short
to matter.
"""

from __future__ import annotations

import math
from typing import Any

from syphsim.expr.jit.lanes import any_less, fill, if_less, if_zero, load, store
from syphsim.expr.jit.tape import PHASE_ROW
from syphsim.expr.jit.translate import helper, inlined
from syphsim.model.events import AT_ONE_INSTANT
from syphsim.solvers.kernels.plan import (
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
    Work,
    evaluate,
)


@inlined
def arm(plan: Plan, work: Work) -> None:
    """As things are just before the start."""
    events = plan.events
    for cell in range(len(events.memory)):
        store(work.rows, plan.first_given + plan.values + cell, events.memory[cell])
    store(work.rows, PHASE_ROW, plan.start - plan.rounding)
    evaluate(plan, work, fill(0.0), True)
    for event in range(len(events.table) - 1):
        store(work.armed, event, load(work.rows, events.table[event, LEVEL_ROW]))


@inlined
def _apply(plan: Plan, work: Work, event: int, fires: Any) -> None:
    table, changes, track = plan.events.table, plan.events.changes, work.track
    for change in range(table[event, FIRST_CHANGE], table[event + 1, FIRST_CHANGE]):
        kind, target, new = changes[change, 0], changes[change, 1], load(work.rows, changes[change, 2])
        base = target * TRACK_ROWS
        if kind == SET_COUNT:
            store(track, base + VALUE, if_zero(fires, load(track, base + VALUE), new))
            # An emptied compartment has not sunk, so it starts again as one that was never filled.
            floor = load(track, base + FLOOR)
            store(track, base + FLOOR, if_zero(fires, floor, if_zero(new, load(work.clock, ATOL), floor)))
        elif kind == ADD_TO_TOTAL:
            store(track, base + VALUE, load(track, base + VALUE) + if_zero(fires, 0.0, new))
        else:
            store(work.rows, target, if_zero(fires, load(work.rows, target), new))


@helper
def _rearm(plan: Plan, work: Work) -> None:
    table = plan.events.table
    for event in range(len(table) - 1):
        if not table[event, IS_TIMED]:
            lowered = min(load(work.armed, event), load(work.rows, table[event, LEVEL_ROW]))
            store(work.armed, event, if_zero(load(work.clock, DUE), load(work.armed, event), lowered))


@helper
def fire(plan: Plan, work: Work) -> None:
    """In the lanes that are `DUE`. One with an impossible value, or that never stops, is solved individually."""
    table, clock = plan.events.table, work.clock
    evaluate(plan, work, load(clock, NOW), True)
    for turn in range(AT_ONE_INSTANT + 1):
        fired = False
        for event in range(len(table) - 1):
            now, level = load(clock, NOW), load(work.rows, table[event, LEVEL_ROW])
            fires = if_less(load(work.armed, event), level, if_less(now, math.inf, load(clock, DUE), 0.0), 0.0)
            store(work.armed, event, if_zero(fires, load(work.armed, event), level))
            if any_less(0.0, fires):
                sound = load(work.rows, table[event, SOUND_ROW]) * (turn < AT_ONE_INSTANT)
                _apply(plan, work, event, fires)
                store(clock, NOW, if_zero(fires, now, if_less(0.0, sound, now, math.inf)))
                evaluate(plan, work, now, True)
                _rearm(plan, work)
                fired = True
        _rearm(plan, work)
        if not fired:
            break


@helper
def note_switches(plan: Plan, work: Work, taken: Any) -> None:
    events = plan.events
    for switch in range(len(events.switches)):
        for part in range(SWITCH_ROWS):
            row = len(events.table) + switch * SWITCH_ROWS + part
            store(
                work.armed, row, if_zero(taken, load(work.armed, row), load(work.rows, events.switches[switch, part]))
            )


@inlined
def vet_step(plan: Plan, work: Work, sound: Any, h: Any) -> Any:
    """Gives what is still taken of a sound step, and in which lanes that ends on a turn.

    A gap that closes and opens again within the step may have passed 0, if its tangents at both ends reach that far.
    """
    switches, rows, armed, clock = plan.events.switches, work.rows, work.armed, work.clock
    turned, near = fill(0.0), fill(0.0)
    for switch in range(len(switches)):
        base = len(plan.events.table) + switch * SWITCH_ROWS
        turned = if_less(0.0, abs(load(rows, switches[switch, SIDE]) - load(armed, base + SIDE)), 1.0, turned)
        before, after = load(armed, base + GAP), load(rows, switches[switch, GAP])
        ahead = before + h * load(armed, base + PACE)
        behind = after - h * load(rows, switches[switch, PACE])
        near = if_less(max(before * ahead, after * behind), 0.0, 1.0, near)
    halved = if_less(plan.events.resolution, h, if_zero(sound, 0.0, max(turned, near)), 0.0)
    taken = if_zero(halved, sound, 0.0)
    turned = if_zero(taken, 0.0, turned)
    # After a halving the turn is within two steps. If two pass without it, there was none.
    calm = if_zero(halved, load(clock, CALM) + if_zero(taken, 0.0, 1.0) + 2.0 * turned, 0.0)
    store(clock, CALM, calm)
    store(clock, CAP, if_zero(halved, if_less(calm, 2.0, load(clock, CAP), math.inf), h * 0.5))
    return taken, turned
