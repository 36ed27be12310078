"""A block of members from start to end, each lane with its own time and step size.

The error of a step is the worst over compartments and totals. A lane that gives up is parked at an infinite time.
"""

from __future__ import annotations

import math
from typing import Any

from syphsim.arrays import Array
from syphsim.expr.jit.kernel import Kernel
from syphsim.expr.jit.lanes import any_less, fill, if_less, if_zero, load, reinterpreted, store
from syphsim.expr.jit.tape import PHASE_ROW
from syphsim.expr.jit.translate import inlined
from syphsim.solvers.kernels.block_events import arm, fire, note_switches, vet_step
from syphsim.solvers.kernels.peaks import find_tops, hold_to_the_edge, keep_tops, watch_afresh, write_peaks
from syphsim.solvers.kernels.plan import (
    ATOL,
    BEST,
    CAP,
    CLOCK_ROWS,
    DUE,
    FLAG_ROWS,
    FLOOR,
    GAVE_UP,
    LARGEST,
    LAST_ERROR,
    LOWEST,
    NOISE,
    NOW,
    RETAKEN,
    RETURNED,
    RK4,
    RODAS,
    ROUGHEST,
    STEP,
    STIFF,
    TINY,
    TOO_COARSE,
    TRACK_ROWS,
    TRIAL,
    TRIES,
    TSITOURAS,
    TURNED_TOO_OFTEN,
    TURNS,
    VALUE,
    WATCH_ROWS,
    WENT_NEGATIVE,
    Plan,
    Work,
    evaluate,
)
from syphsim.solvers.kernels.rosenbrock import implicit_step
from syphsim.solvers.kernels.runge_kutta import explicit_step, is_held_by_stability
from syphsim.solvers.ode.firing import MOST_TURNS

_SIGNS_OF_STIFFNESS = 12.0
_BITS_OF_ONE = 0x3FF << 52


@inlined
def _hold_sunk(value: Any, floor: Any, lowest: Any, tiny: Any) -> Any:
    """A count that sinks to `tiny` is held there, and marked by a floor below it. If it then returns, it does so too
    early, and a lowest count of minus infinity leaves its lane to an individual run."""
    sinking = if_less(tiny, floor, math.inf, abs(value) * 1e-3)
    marked = if_less(sinking, tiny, tiny * 0.5, floor)
    held = if_less(sinking, tiny, max(value, tiny), value)
    returned = if_less(marked, tiny, abs(held), 0.0)
    return held, marked, if_less(tiny * 1e30, returned, -math.inf, lowest)


@inlined
def _accept(plan: Plan, work: Work, taken: Any) -> None:
    """Move the lanes whose step is taken."""
    track, tiny, lowest = work.track, load(work.clock, TINY), load(work.clock, LOWEST)
    for i in range(len(plan.slopes)):
        base = i * TRACK_ROWS
        value = if_zero(taken, load(track, base + VALUE), load(track, base + TRIAL))
        floor = load(track, base + FLOOR)
        # Once a count has mattered, it is followed to relative accuracy as far down as `tiny`: it may return.
        floor = if_less(floor, value * plan.rtol, min(tiny, floor), floor)
        if i < len(plan.initial):
            if any_less(min(abs(value) * 1e-3, floor), tiny) and not plan.atol:
                value, floor, lowest = _hold_sunk(value, floor, lowest, tiny)
            lowest = min(lowest, value)
        store(track, base + VALUE, value)
        store(track, base + FLOOR, floor)
        if plan.method != RODAS:
            store(track, base, if_zero(taken, load(track, base), load(work.rows, plan.slopes[i])))
        if plan.method == RK4:
            store(track, base + LARGEST, max(load(track, base + LARGEST), value))
    store(work.clock, LOWEST, lowest)


@inlined
def _is_stiff(plan: Plan, work: Work, now: Any, h: Any, taken: Any) -> Any:
    """1 where stability keeps holding the step so short that an implicit method would be quicker."""
    clock = work.clock
    slow = if_less(load(clock, STEP) * plan.worth_implicit, plan.times[len(plan.times) - 1] - now, taken, 0.0)
    if any_less(0.0, slow):
        signs = max(load(clock, STIFF) + 1.5 * is_held_by_stability(plan, work) - 0.5, 0.0)
        store(clock, STIFF, if_zero(slow, load(clock, STIFF), signs))
    return if_less(load(clock, STIFF), _SIGNS_OF_STIFFNESS, 0.0, h)


@inlined
def _growth(plan: Plan, error: Any, last: Any) -> Any:
    """For an explicit step, error^(-3/16) * last^(1/16), which keeps it steady where stability sets its length.

    The bits of a double are near enough to its logarithm for this, and far quicker than roots.
    """
    eighth = reinterpreted(error + 1e-30) >> 3
    if plan.method == RODAS:
        bits = _BITS_OF_ONE + (_BITS_OF_ONE >> 2) - (eighth << 1)
    else:
        bits = _BITS_OF_ONE + (_BITS_OF_ONE >> 3) - eighth - (eighth >> 1) + (reinterpreted(last) >> 4)
    return 0.84 * reinterpreted(bits)


@inlined
def _next_step(plan: Plan, work: Work, h: Any, left: Any, error: Any, taken: Any, share: Any, capped: Any) -> Any:
    """Sets the next step's length. Gives what is still taken, since a step over a peak is retaken."""
    clock, step = work.clock, load(work.clock, STEP)
    retake = if_zero(load(clock, RETAKEN), if_less(share, 0.99, taken, 0.0), 0.0)
    kept = if_zero(retake, taken, 0.0)
    proposed = min(h * min(max(_growth(plan, error, load(clock, LAST_ERROR)), 0.2), 8.0), plan.largest_step)
    store(clock, LAST_ERROR, if_zero(taken, 1.0, max(error, 1e-4)))
    # A step that was cut short, to land on its target or to find a trigger, says little about the next.
    proposed = if_less(kept, left, proposed, max(proposed, step))
    proposed = if_zero(capped, proposed, step)
    store(clock, STEP, if_zero(h, step, if_zero(retake, proposed, h * share)))
    store(clock, RETAKEN, retake)
    return kept


@inlined
def _advance(plan: Plan, work: Work, target: Any) -> None:
    """Step every lane to its target, or until a switch turns in one."""
    clock, watched = work.clock, len(plan.peaks) + (len(plan.events.switches) if plan.events else 0)
    while any_less(load(clock, NOW), target):
        now = load(clock, NOW)
        left = max(target - now, 0.0)
        whole = if_less(left, load(clock, STEP) * (1 + 1e-9), left, load(clock, STEP))
        h = min(whole, load(clock, CAP)) if plan.events else whole
        error = implicit_step(plan, work, now, h) if plan.method == RODAS else explicit_step(plan, work, now, h)
        share = fill(1.0)
        if watched:
            if plan.method == RODAS:
                plan.code.slopes(work.rows)
            plan.code.watched(work.rows)
            share = find_tops(plan, work, h)
        sound = if_less(error, math.inf if plan.method == RK4 else 1.0, h, 0.0)
        taken, turned, capped = sound, fill(0.0), fill(0.0)
        if plan.events:
            cap = load(clock, CAP)
            taken, turned = vet_step(plan, work, sound, h)
            capped = if_less(min(cap, load(clock, CAP)), math.inf, sound, 0.0)
            share = if_zero(capped + turned, share, 1.0)
        tries = load(clock, TRIES) + if_zero(h, 0.0, 1.0)
        if plan.events:
            store(clock, TURNS, load(clock, TURNS) + turned)
            tries = if_less(MOST_TURNS, load(clock, TURNS), math.inf, tries)
        if plan.method == TSITOURAS:
            tries = if_zero(_is_stiff(plan, work, now, h, sound), tries, math.inf)
        if plan.method == RK4:
            store(clock, ROUGHEST, max(load(clock, ROUGHEST), if_zero(h, 0.0, error)))
            tries = if_less(sound, h, math.inf, tries)
        else:
            taken = _next_step(plan, work, h, left, error, taken, share, capped)
            tries = if_less(load(clock, STEP), 1e-15 * now + 1e-40 * plan.largest_step, math.inf, tries)
        store(clock, TRIES, tries)
        store(clock, NOW, if_less(tries, plan.tries, if_zero(taken, now, if_less(h, left, now + h, target)), math.inf))
        _accept(plan, work, taken)
        keep_tops(plan, work, taken, turned, now, h)
        if plan.events:
            note_switches(plan, work, taken)
            if any_less(0.0, turned):
                break


@inlined
def _begin(plan: Plan, work: Work) -> None:
    """Set a block's initial state and tolerances."""
    rows, track, clock = work.rows, work.track, work.clock
    plan.code.once(rows)
    least = fill(math.inf)
    for i in range(len(plan.initial)):
        least = min(least, if_zero(load(rows, plan.initial[i]), math.inf, load(rows, plan.initial[i])))
    least = if_less(least, math.inf, least, 1.0)
    atol = fill(plan.atol) if plan.atol else least * (1e-3 * plan.rtol)
    for i in range(len(plan.slopes)):
        value = fill(0.0)
        if i < len(plan.initial):
            value = load(rows, plan.initial[i])
        store(track, i * TRACK_ROWS + VALUE, value)
        store(track, i * TRACK_ROWS + LARGEST, value)
        store(track, i * TRACK_ROWS + FLOOR, atol)
    for p in range(len(plan.peaks) // 2):
        store(work.watch, p * WATCH_ROWS + BEST, -math.inf)
    for row in range(CLOCK_ROWS):
        store(clock, row, 0.0)
    store(clock, NOISE, least * -1e-5 - 10 * plan.atol)  # how far below zero is only the solver's error
    first = min(plan.largest_step, 2e-3 * plan.times[len(plan.times) - 1])
    store(clock, STEP, plan.largest_step if plan.method == RK4 else first)
    store(clock, ATOL, atol)
    store(clock, TINY, atol if plan.atol else atol * plan.depth)
    store(clock, CAP, math.inf)
    store(clock, LAST_ERROR, 1.0)
    if plan.events:
        arm(plan, work)


@inlined
def _segment(plan: Plan, work: Work, target: Any, edge: Any) -> None:
    """Go to the target, which is the next `edge` or an output time, with the events at the start and on the way."""
    clock = work.clock
    moved = if_less(load(clock, NOW), target, 1.0, 0.0)
    while any_less(load(clock, NOW), target):
        if plan.events:  # one within rounding of the target waits for it, to count in the right period
            store(clock, DUE, if_less(load(clock, NOW) + plan.rounding, target, 1.0, 0.0))
            fire(plan, work)
        now = load(clock, NOW)
        evaluate(plan, work, now, False)
        for i in range(len(plan.slopes)):
            store(work.track, i * TRACK_ROWS, load(work.rows, plan.slopes[i]))
        watch_afresh(plan, work, now, if_less(now, target, 1.0, 0.0))
        if plan.events:
            note_switches(plan, work, fill(1.0))
        _advance(plan, work, target)
    hold_to_the_edge(plan, work, if_less(target + plan.rounding, edge, 0.0, moved), target)


@inlined
def _fire_at(plan: Plan, work: Work, moment: int) -> None:
    store(work.rows, PHASE_ROW, plan.times[moment] + plan.start + plan.rounding)
    store(work.clock, DUE, 1.0)
    fire(plan, work)


@inlined
def _record(plan: Plan, work: Work, results: Array, out: int, moment: int) -> int:
    """The levels after any event of this moment, and the totals before it."""
    states, last = len(plan.initial), moment == len(plan.times) - 1
    if plan.events and plan.events.closed and last:
        _fire_at(plan, work, moment)
    for i in range(states, len(plan.slopes)):
        store(results, out + len(plan.levels) + i - states, load(work.track, i * TRACK_ROWS + VALUE))
        store(work.track, i * TRACK_ROWS + VALUE, 0.0)
        store(work.track, i * TRACK_ROWS + FLOOR, load(work.clock, ATOL))
    if plan.events:
        _fire_at(plan, work, moment)
    if len(plan.levels) or last:
        store(work.rows, PHASE_ROW, plan.phases[moment])
        evaluate(plan, work, fill(plan.times[moment]), True)
    for level in range(len(plan.levels)):
        store(results, out + level, load(work.rows, plan.levels[level]))
    after = out + len(plan.levels) + len(plan.slopes) - states
    if last:
        for final in range(len(plan.finals)):
            store(results, after + final, load(work.rows, plan.finals[final]))
        after += len(plan.finals)
    if plan.events and last:
        watch_afresh(plan, work, fill(plan.times[moment]), fill(1.0))
    return after


@inlined
def _write_flags(work: Work, results: Array, out: int) -> None:
    lowest = load(work.clock, LOWEST)
    store(results, out + GAVE_UP, if_less(load(work.clock, NOW), math.inf, 0.0, 1.0))
    store(results, out + RETURNED, if_less(-math.inf, lowest, 0.0, 1.0))
    store(results, out + WENT_NEGATIVE, if_less(lowest, load(work.clock, NOISE), 1.0, 0.0))
    store(results, out + TURNED_TOO_OFTEN, if_less(MOST_TURNS, load(work.clock, TURNS), 1.0, 0.0))
    store(results, out + TOO_COARSE, if_less(1.0, load(work.clock, ROUGHEST), 1.0, 0.0))


@Kernel
def solve_blocks(plan: Plan, work: Work, given: Array, results: Array) -> None:
    """`given` has each block's values, then its edges. `results` gets, for each block, the levels and totals
    at each time, then the finals, then each peak's value and time, then the flags."""
    out = 0
    for first in range(0, len(given), plan.values + plan.edges):
        for v in range(plan.values):
            store(work.rows, plan.first_given + v, load(given, first + v))
        _begin(plan, work)
        edges = first + plan.values
        done = edges  # every lane is past the segments before this one
        for moment in range(len(plan.times)):
            for edge in range(done, edges + plan.edges - 1):
                begins, ends = load(given, edge), load(given, edge + 1)
                if not any_less(begins, plan.times[moment]):
                    break
                target = min(ends, plan.times[moment])
                if any_less(load(work.clock, NOW), target):
                    store(work.rows, PHASE_ROW, (begins + ends) * 0.5 + plan.start)
                    _segment(plan, work, target, ends)
                if not any_less(plan.times[moment], ends):
                    done = edge + 1
            out = _record(plan, work, results, out, moment)
        out = write_peaks(plan, work, results, out)
        _write_flags(work, results, out)
        out += FLAG_ROWS
