"""Event location in the compiled ODE solver: triggers, switches and peaks, for a block of members.

A step in which a switch crosses, whether of a trigger, a total or a level whose peak is wanted, is bisected until it is
too short to matter. A step that passes over a new peak is retaken so as to end on it. Ties between peaks are settled as
in `solvers/ode/extremes.py`.
"""

from __future__ import annotations

import math
import sys
from typing import Any

from syphsim.expr.jit.lanes import any_less, fill, if_less, if_zero, load, sqrt, store
from syphsim.expr.jit.tape import CHOSEN_GROUP, PHASE_ROW
from syphsim.expr.jit.translate import helper, inlined
from syphsim.model.events import AT_ONE_INSTANT
from syphsim.solvers.kernels.plan import (
    ABS_TOL,
    ADD_TO_TOTAL,
    BEST,
    BEST_TIME,
    DERIVATIVE,
    DUE,
    EARLIEST_ROW,
    FIRST_CHANGE,
    GAP,
    GAP_RATE,
    INITIAL,
    INITIAL_ATOL,
    LEVEL,
    LEVEL_ROW,
    NOW,
    PEAK_ROWS,
    RK4,
    SET_COUNT,
    SIDE,
    SINCE_BISECTION,
    SOLUTION_ROWS,
    STEP_CAP,
    STEP_MAX,
    STEP_MAX_AT,
    SWITCH_ROWS,
    VALID_ROW,
    VALUE,
    SolverPlan,
    Workspace,
    evaluate,
)
from syphsim.solvers.ode.extremes import PEAK_TIE, SOLVER_NOISE


@inlined
def arm_events(plan: SolverPlan, work: Workspace) -> None:
    """Set the initial memory, and arm each event at the level that it has just before the start."""
    events = plan.events
    for cell in range(len(events.memory)):
        store(work.rows, plan.first_given + plan.values + cell, events.memory[cell])
    store(work.rows, PHASE_ROW, plan.start - plan.rounding)
    evaluate(plan, work, fill(0.0), True)
    for row in range(len(work.queue)):
        store(work.queue, row, math.inf)
    for event in range(len(events.table) - 1):
        earliest = load(work.rows, events.table[event, EARLIEST_ROW])
        level = load(work.rows, events.table[event, LEVEL_ROW])
        store(work.armed, event, if_less(load(work.rows, PHASE_ROW), earliest, 0.0, level))
        _enqueue(plan, work, event)


@helper
def _enqueue(plan: SolverPlan, work: Workspace, event: int) -> None:
    """Enter the earliest time at which an event can next fire, which is never if its only time has passed."""
    earliest = load(work.rows, plan.events.table[event, EARLIEST_ROW])
    unless_spent = if_zero(load(work.armed, event), earliest, math.inf)
    row = (len(work.queue) >> 1) + event
    store(work.queue, row, if_less(earliest, -sys.float_info.max, earliest, unless_spent))
    while row > 1:
        row = row >> 1
        store(work.queue, row, min(load(work.queue, 2 * row), load(work.queue, 2 * row + 1)))


@inlined
def _may_fire(work: Workspace, row: int) -> Any:
    """Return non-zero in the lanes where an event beneath this row of the queue may fire now."""
    is_due = if_less(load(work.control, NOW), math.inf, load(work.control, DUE), 0.0)
    return if_less(load(work.rows, PHASE_ROW), load(work.queue, row), 0.0, is_due)


@helper
def _next_event(work: Workspace, first: int) -> int:
    """Return the next event that may fire in some lane, from `first` on in the order of the list, or else -1."""
    leaves = len(work.queue) >> 1
    if first == leaves:
        return -1
    row = leaves + first if first > 0 else 1
    while True:
        if any_less(0.0, _may_fire(work, row)):
            if row >= leaves:
                break
            row = 2 * row
        else:
            while row & 1:  # climb until there is a branch to the right
                row = row >> 1
            if row == 0:
                return -1
            row += 1
    return row - leaves


@inlined
def _apply(plan: SolverPlan, work: Workspace, event: int, fires: Any) -> None:
    table, changes, solution = plan.events.table, plan.events.changes, work.solution
    for change in range(table[event, FIRST_CHANGE], table[event + 1, FIRST_CHANGE]):
        kind = changes[change, 0]
        target = changes[change, 1]
        new = load(work.rows, changes[change, 2])
        base = target * SOLUTION_ROWS
        if kind == SET_COUNT:
            store(solution, base + VALUE, if_zero(fires, load(solution, base + VALUE), new))
            # An emptied compartment has not underflowed, so it starts again as one that was never filled.
            atol = load(solution, base + ABS_TOL)
            store(solution, base + ABS_TOL, if_zero(fires, atol, if_zero(new, load(work.control, INITIAL_ATOL), atol)))
        elif kind == ADD_TO_TOTAL:
            store(solution, base + VALUE, load(solution, base + VALUE) + if_zero(fires, 0.0, new))
        else:
            store(work.rows, target, if_zero(fires, load(work.rows, target), new))


@helper
def _rearm(plan: SolverPlan, work: Workspace) -> None:
    for trigger in range(len(plan.events.triggers)):
        event = plan.events.triggers[trigger]
        lowered = min(load(work.armed, event), load(work.rows, plan.events.table[event, LEVEL_ROW]))
        store(work.armed, event, if_zero(load(work.control, DUE), load(work.armed, event), lowered))


@helper
def fire_events(plan: SolverPlan, work: Workspace) -> None:
    """Fire the events of the lanes that are `DUE`. A lane gives up at an impossible value or an endless event."""
    table, control = plan.events.table, work.control
    evaluate(plan, work, load(control, NOW), True)
    for repeat in range(AT_ONE_INSTANT + 1):
        fired = False
        event = _next_event(work, 0)
        while event >= 0:
            now, level = load(control, NOW), load(work.rows, table[event, LEVEL_ROW])
            fires = if_less(load(work.armed, event), level, _may_fire(work, (len(work.queue) >> 1) + event), 0.0)
            store(work.armed, event, if_zero(fires, load(work.armed, event), level))
            if any_less(0.0, fires):
                _enqueue(plan, work, event)
                work.rows[plan.events.choice_row, CHOSEN_GROUP] = event
                plan.events.effects(work.rows)
                is_valid = load(work.rows, table[event, VALID_ROW]) * (repeat < AT_ONE_INSTANT)
                _apply(plan, work, event, fires)
                store(control, NOW, if_zero(fires, now, if_less(0.0, is_valid, now, math.inf)))
                evaluate(plan, work, now, True)
                _rearm(plan, work)
                fired = True
            event = _next_event(work, event + 1)
        _rearm(plan, work)
        if not fired:
            break


@helper
def save_switches(plan: SolverPlan, work: Workspace, accepted: Any) -> None:
    """Save each switch's side, gap and rate, in the lanes whose step is accepted."""
    events = plan.events
    for switch in range(len(events.switches)):
        for part in range(SWITCH_ROWS):
            row = len(events.table) + switch * SWITCH_ROWS + part
            saved = load(work.armed, row)
            store(work.armed, row, if_zero(accepted, saved, load(work.rows, events.switches[switch, part])))


@inlined
def check_switches(plan: SolverPlan, work: Workspace, within_tolerance: Any, h: Any) -> Any:
    """Reject a step that must be bisected. Return where the step is accepted, and where it ends on a crossing.

    A gap that closes and opens again within the step may have passed 0, if its tangent at either end reaches that far.
    """
    switches, rows, armed, control = plan.events.switches, work.rows, work.armed, work.control
    crossed, near = fill(0.0), fill(0.0)
    for switch in range(len(switches)):
        base = len(plan.events.table) + switch * SWITCH_ROWS
        crossed = if_less(0.0, abs(load(rows, switches[switch, SIDE]) - load(armed, base + SIDE)), 1.0, crossed)
        before, after = load(armed, base + GAP), load(rows, switches[switch, GAP])
        ahead = before + h * load(armed, base + GAP_RATE)
        behind = after - h * load(rows, switches[switch, GAP_RATE])
        near = if_less(max(before * ahead, after * behind), 0.0, 1.0, near)
    bisected = if_less(plan.events.resolution, h, if_zero(within_tolerance, 0.0, max(crossed, near)), 0.0)
    accepted = if_zero(bisected, within_tolerance, 0.0)
    crossed = if_zero(accepted, 0.0, crossed)
    # After a bisection the crossing is within two steps. If two pass without it, there was none.
    steps = load(control, SINCE_BISECTION) + if_zero(accepted, 0.0, 1.0) + 2.0 * crossed
    since_bisection = if_zero(bisected, steps, 0.0)
    store(control, SINCE_BISECTION, since_bisection)
    cap = if_less(since_bisection, 2.0, load(control, STEP_CAP), math.inf)
    store(control, STEP_CAP, if_zero(bisected, cap, h * 0.5))
    return accepted, crossed


@inlined
def find_step_maxima(plan: SolverPlan, work: Workspace, h: Any) -> Any:
    """Find each level's maximum in the step, on a cubic. Return the fraction of the step that ends on a new peak."""
    fraction, peaks = fill(1.0), work.peaks
    for peak in range(len(plan.peaks) // 2):
        base = peak * PEAK_ROWS
        before, after = load(peaks, base + LEVEL), load(work.rows, plan.peaks[2 * peak])
        rise = h * load(peaks, base + DERIVATIVE)
        fall = h * load(work.rows, plan.peaks[2 * peak + 1])
        has_maximum = min(rise, -fall)
        maximum = after
        at = fill(1.0)
        if any_less(0.0, has_maximum):
            b = 3.0 * (after - before) - 2.0 * rise - fall
            c = rise + fall - 2.0 * (after - before)
            vertex = min(rise / (sqrt(b * b - 3.0 * rise * c) - b), 1.0)
            height = if_less(0.0, has_maximum, before + vertex * (rise + vertex * (b + vertex * c)), after)
            maximum = max(after, height)
            at = if_less(after, height, vertex, at)
            margin = abs(maximum) * plan.rtol
            significance = min(maximum - max(before, after) - margin, maximum + 1e3 * margin - load(peaks, base + BEST))
            fraction = min(fraction, if_less(0.0, significance, at, 1.0))
        store(peaks, base + STEP_MAX, maximum)
        store(peaks, base + STEP_MAX_AT, at)
    return fraction


@inlined
def _noise(plan: SolverPlan, best: Any) -> Any:
    return abs(best) * (SOLVER_NOISE if plan.method == RK4 else 2 * plan.rtol) + 1e-300


@inlined
def _tie_tolerance(plan: SolverPlan, work: Workspace, base: int, best: Any) -> Any:
    """Return the most by which a value can fall short of the best and still tie with it."""
    rise = best - load(work.peaks, base + INITIAL)
    return max(PEAK_TIE * if_less(rise, abs(best), rise, abs(best)), _noise(plan, best))


@inlined
def _offer(plan: SolverPlan, work: Workspace, base: int, eligible: Any, value: Any, when: Any) -> None:
    """Offer a candidate for the peak in the `eligible` lanes. The last of those that tie gives the time."""
    peaks = work.peaks
    offered = if_zero(eligible, -math.inf, value)
    best = max(load(peaks, base + BEST), offered)
    store(peaks, base + BEST, best)
    shortfall = best - offered
    tolerance = _tie_tolerance(plan, work, base, best)
    store(peaks, base + BEST_TIME, if_less(shortfall, tolerance, when, load(peaks, base + BEST_TIME)))


@inlined
def update_peaks(plan: SolverPlan, work: Workspace, accepted: Any, crossed: Any, now: Any, h: Any) -> None:
    """Update the peaks after a step, which is tiny where a switch has `crossed`. A falling level is no candidate."""
    peaks = work.peaks
    for peak in range(len(plan.peaks) // 2):
        base = peak * PEAK_ROWS
        before, maximum = load(peaks, base + LEVEL), load(peaks, base + STEP_MAX)
        eligible = if_less(maximum, before, 0.0, accepted)
        if plan.events:
            eligible = eligible + crossed
            maximum = if_zero(crossed, maximum, max(before, maximum))
        _offer(plan, work, base, eligible, maximum, now + h * load(peaks, base + STEP_MAX_AT))
        store(peaks, base + LEVEL, if_zero(accepted, before, load(work.rows, plan.peaks[2 * peak])))
        derivative = load(peaks, base + DERIVATIVE)
        store(peaks, base + DERIVATIVE, if_zero(accepted, derivative, load(work.rows, plan.peaks[2 * peak + 1])))


@helper
def restart_peaks(plan: SolverPlan, work: Workspace, now: Any, eligible: Any) -> None:
    """Restart from the levels on the tape after an edge or an event. A lane that has had neither is unchanged."""
    peaks = work.peaks
    for peak in range(len(plan.peaks) // 2):
        base = peak * PEAK_ROWS
        level = load(work.rows, plan.peaks[2 * peak])
        store(peaks, base + INITIAL, if_zero(now, level, load(peaks, base + INITIAL)))
        has_risen = if_less(load(peaks, base + LEVEL), level, eligible, 0.0)
        _offer(plan, work, base, if_zero(now, eligible, has_risen), level, now)
        store(peaks, base + LEVEL, if_zero(eligible, load(peaks, base + LEVEL), level))
        store(peaks, base + DERIVATIVE, load(work.rows, plan.peaks[2 * peak + 1]))


@inlined
def offer_plateau(plan: SolverPlan, work: Workspace, moved: Any, edge: Any) -> None:
    """Offer a level that is held until an edge as a peak there, but not one that is falling from a broad maximum."""
    for peak in range(len(plan.peaks) // 2):
        base = peak * PEAK_ROWS
        level = load(work.peaks, base + LEVEL)
        fall = -load(work.peaks, base + DERIVATIVE) * plan.times[len(plan.times) - 1]  # at this rate, over the run
        _offer(plan, work, base, if_less(_noise(plan, level), fall, 0.0, moved), level, edge)


@inlined
def write_peaks(plan: SolverPlan, work: Workspace, results: Any, out: int) -> int:
    """Write each peak's value and time to the results, and return the next free row."""
    for peak in range(len(plan.peaks) // 2):
        base = peak * PEAK_ROWS
        best, when = load(work.peaks, base + BEST), load(work.peaks, base + BEST_TIME)
        never_rose = if_less(best - load(work.peaks, base + INITIAL), _noise(plan, best), 1.0, 0.0)
        store(results, out + 2 * peak, best)
        store(results, out + 2 * peak + 1, if_zero(never_rose, when, 0.0) + plan.start)
    return out + len(plan.peaks)
