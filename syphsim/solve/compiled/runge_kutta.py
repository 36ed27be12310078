"""Explicit Runge-Kutta for a block of members, each lane with its own time and step size.

The adaptive method is the 5(4) pair of Tsitouras (2011), with the error taken as the worst over compartments
and totals. A step that passes over a new peak is retaken so as to end on it.
"""

from __future__ import annotations

import math
from typing import Any

from syphsim.arrays import Array
from syphsim.solve.compiled.compiling import Kernel, inlined
from syphsim.solve.compiled.interpret import run_lanes
from syphsim.solve.compiled.lanes import (
    add_product,
    any_less,
    fill,
    if_less,
    if_zero,
    larger,
    load,
    root,
    size,
    smaller,
    store,
)
from syphsim.solve.compiled.rk_events import arm, fire, note_switches, vet_step
from syphsim.solve.compiled.rk_plan import (
    ATOL,
    BEST,
    CAP,
    CLOCK_ROWS,
    DUE,
    FIRST,
    FLAG_ROWS,
    FLOOR,
    GAVE_UP,
    LARGEST,
    LEVEL,
    LOWEST,
    NOISE,
    NOW,
    RETAKEN,
    ROUGHEST,
    SLOPE,
    STEP,
    TOO_COARSE,
    TOP,
    TOP_AT,
    TRACK_ROWS,
    TRIAL,
    TRIES,
    VALUE,
    WATCH_ROWS,
    WENT_NEGATIVE,
    WHEN,
    Plan,
    evaluate,
)
from syphsim.solve.compiled.tape import AT_EDGES, END, EVERY_STEP, FIRST_STATE_ROW, PHASE_ROW, TIME_ROW, WHEN_WATCHED


@inlined
def _combine(plan: Plan, rows: Array, track: Array, h: Any, stage: int) -> None:
    """Keep the slopes that the tape has just given, and set the state at which this stage is evaluated."""
    states, weights = len(plan.initial), plan.tableau[stage]
    for i in range(len(plan.slopes)):
        base = i * TRACK_ROWS
        if stage == 1:
            newest = load(track, base)
        else:
            newest = load(rows, plan.slopes[i])
            store(track, base + stage - 1, newest)
        change = newest * weights[stage - 1]
        for earlier in range(stage - 1):
            change = add_product(change, load(track, base + earlier), weights[earlier])
        moved = add_product(load(track, base + VALUE), h, change)
        if i < states:
            store(rows, FIRST_STATE_ROW + i, moved)
        if stage == len(plan.tableau) - 2:
            store(track, base + TRIAL, moved)


@inlined
def _stages(plan: Plan, rows: Array, track: Array, now: Any, h: Any) -> None:
    """Leaves the step's result in TRIAL, and the slopes there on the tape."""
    for stage in range(1, len(plan.tableau) - 1):
        _combine(plan, rows, track, h, stage)
        store(rows, TIME_ROW, now + h * plan.tableau[stage, 7] + plan.start)
        run_lanes(plan.code, plan.marks[EVERY_STEP], plan.marks[WHEN_WATCHED], rows)


@inlined
def _error(plan: Plan, rows: Array, track: Array, h: Any) -> Any:
    """The worst error over its tolerance, or infinity. Fractions are compared crosswise to spare divisions."""
    stages = len(plan.tableau) - 1
    worst, allowed, poison = fill(0.0), fill(1.0), fill(0.0)
    for i in range(len(plan.slopes)):
        base = i * TRACK_ROWS
        error = load(rows, plan.slopes[i]) * plan.tableau[stages, stages - 1]
        for stage in range(stages - 1):
            error = add_product(error, load(track, base + stage), plan.tableau[stages, stage])
        error = size(error)
        held = size(load(track, base + VALUE)) if plan.adaptive else load(track, base + LARGEST)
        scale = larger(held, size(load(track, base + TRIAL))) * plan.rtol + load(track, base + FLOOR)
        mine, theirs = error * allowed, worst * scale
        worst, allowed = if_less(theirs, mine, error, worst), if_less(theirs, mine, scale, allowed)
        poison = poison + (error + scale)
    return if_less(poison, 1e150, h * worst / allowed, math.inf)


@inlined
def _find_tops(plan: Plan, rows: Array, watch: Array, h: Any) -> Any:
    """Each peak's highest point in the step, on a cubic. Gives the share of the step that ends on a new peak."""
    share = fill(1.0)
    for p in range(len(plan.peaks) // 2):
        base = p * WATCH_ROWS
        before, after = load(watch, base + LEVEL), load(rows, plan.peaks[2 * p])
        rise, fall = h * load(watch, base + SLOPE), h * load(rows, plan.peaks[2 * p + 1])
        turning, top, at = smaller(rise, fill(0.0) - fall), after, fill(1.0)
        if any_less(0.0, turning):
            b, c = 3.0 * (after - before) - 2.0 * rise - fall, rise + fall - 2.0 * (after - before)
            turn = rise / (root(b * b - 3.0 * rise * c) - b)
            height = if_less(0.0, turning, before + turn * (rise + turn * (b + turn * c)), after)
            top, at = larger(after, height), if_less(after, height, turn, at)
            margin = size(top) * plan.rtol
            matters = smaller(top - larger(before, after) - margin, top + 1e3 * margin - load(watch, base + BEST))
            share = smaller(share, if_less(0.0, matters, at, 1.0))
        store(watch, base + TOP, top)
        store(watch, base + TOP_AT, at)
    return share


@inlined
def _raise_peak(watch: Array, base: int, counts: Any, value: Any, when: Any) -> None:
    best = load(watch, base + BEST)
    value = if_zero(counts, best, value)
    store(watch, base + WHEN, if_less(best, value, when, load(watch, base + WHEN)))
    store(watch, base + BEST, larger(best, value))


@inlined
def _hold_sunk(value: Any, floor: Any, lowest: Any, tiny: Any) -> Any:
    """A count that sinks to `tiny` is held there, and marked by a floor below it. If it then returns, it does so too
    early, and a lowest count of minus infinity leaves its lane to a careful run."""
    sinking = if_less(tiny, floor, math.inf, size(value) * 1e-3)
    floor = if_less(sinking, tiny, tiny * 0.5, floor)
    value = if_less(sinking, tiny, larger(value, tiny), value)
    returned = if_less(floor, tiny, size(value), 0.0)
    return value, floor, if_less(tiny * 1e30, returned, -math.inf, lowest)


@inlined
def _accept(plan: Plan, rows: Array, track: Array, watch: Array, taken: Any, now: Any, h: Any, tiny: Any) -> Any:
    """Move the lanes whose step is taken, and give each lane's lowest count."""
    lowest = fill(0.0)
    for i in range(len(plan.slopes)):
        base = i * TRACK_ROWS
        value = if_zero(taken, load(track, base + VALUE), load(track, base + TRIAL))
        floor = load(track, base + FLOOR)
        # Once a count has mattered, it is followed to relative accuracy as far down as `tiny`: it may return.
        floor = if_less(floor, value * plan.rtol, smaller(tiny, floor), floor)
        if i < len(plan.initial):
            if not plan.atol and any_less(smaller(size(value) * 1e-3, floor), tiny):
                value, floor, lowest = _hold_sunk(value, floor, lowest, tiny)
            lowest = smaller(lowest, value)
        store(track, base + VALUE, value)
        store(track, base + FLOOR, floor)
        store(track, base, if_zero(taken, load(track, base), load(rows, plan.slopes[i])))
        if not plan.adaptive:
            store(track, base + LARGEST, larger(load(track, base + LARGEST), value))
    for p in range(len(plan.peaks) // 2):
        base = p * WATCH_ROWS
        _raise_peak(watch, base, taken, load(watch, base + TOP), now + h * load(watch, base + TOP_AT))
        store(watch, base + LEVEL, if_zero(taken, load(watch, base + LEVEL), load(rows, plan.peaks[2 * p])))
        store(watch, base + SLOPE, if_zero(taken, load(watch, base + SLOPE), load(rows, plan.peaks[2 * p + 1])))
    return lowest


@inlined
def _advance(
    plan: Plan, rows: Array, track: Array, watch: Array, armed: Array, clock: Array, target: Any, tiny: Any
) -> None:
    """Step every lane to its target, or until a trigger turns in one. One that gives up is parked at infinity."""
    while any_less(load(clock, NOW), target):
        now = load(clock, NOW)
        left = larger(target - now, 0.0)
        h = if_less(left, load(clock, STEP) * (1 + 1e-9), left, load(clock, STEP))
        h = smaller(h, load(clock, CAP))
        _stages(plan, rows, track, now, h)
        error = _error(plan, rows, track, h)
        if len(plan.peaks) + len(plan.switches):
            run_lanes(plan.code, plan.marks[WHEN_WATCHED], plan.marks[END], rows)
        share = _find_tops(plan, rows, watch, h) if len(plan.peaks) else fill(1.0)
        now, step = load(clock, NOW), load(clock, STEP)
        taken = if_less(error, 1.0 if plan.adaptive else math.inf, h, 0.0)
        tries = load(clock, TRIES) + if_zero(h, 0.0, 1.0)
        sound, turned, capped = taken, fill(0.0), fill(0.0)
        if len(plan.switches):
            capped = load(clock, CAP)
            taken, turned = vet_step(plan, rows, armed, clock, taken, h)
            capped = if_less(smaller(capped, load(clock, CAP)), math.inf, sound, 0.0)
            share = if_zero(capped, if_zero(turned, share, 1.0), 1.0)
        if plan.adaptive:
            retake = if_zero(load(clock, RETAKEN), if_less(share, 0.99, taken, 0.0), 0.0)
            taken = if_zero(retake, taken, 0.0)
            proposed = smaller(h * smaller(larger(0.84 / root(root(error)), 0.2), 8.0), plan.largest_step)
            # A step that was cut short to land on its target says little about the next.
            proposed = if_less(taken, left, proposed, larger(proposed, step))
            proposed = if_zero(capped, proposed, step)
            step = if_zero(h, step, if_zero(retake, proposed, h * share))
            store(clock, STEP, step)
            store(clock, RETAKEN, retake)
            tries = if_less(step, 1e-14 * plan.times[-1], math.inf, tries)
        else:
            store(clock, ROUGHEST, larger(load(clock, ROUGHEST), if_zero(h, 0.0, error)))
            tries = if_less(sound, h, math.inf, tries)
        store(clock, TRIES, tries)
        store(clock, NOW, if_less(tries, plan.tries, if_zero(taken, now, if_less(h, left, now + h, target)), math.inf))
        lowest = _accept(plan, rows, track, watch, taken, now, h, tiny)
        store(clock, LOWEST, smaller(load(clock, LOWEST), lowest))
        note_switches(plan, rows, armed, taken)
        if any_less(0.0, turned):
            return


@inlined
def _begin(plan: Plan, rows: Array, track: Array, watch: Array, armed: Array, clock: Array) -> Any:
    """Set a block's initial state, and give its absolute tolerance."""
    for cell in range(len(plan.memory)):
        store(rows, plan.first_given + plan.values + cell, fill(plan.memory[cell]))
    run_lanes(plan.code, 0, plan.marks[AT_EDGES], rows)
    least = fill(math.inf)
    for i in range(len(plan.initial)):
        value = load(rows, plan.initial[i])
        least = smaller(least, if_zero(value, math.inf, value))
    least = if_less(least, math.inf, least, 1.0)
    atol = fill(plan.atol) if plan.atol else least * (1e-3 * plan.rtol)
    for i in range(len(plan.slopes)):
        value = load(rows, plan.initial[i]) if i < len(plan.initial) else fill(0.0)
        for row in (VALUE, LARGEST):
            store(track, i * TRACK_ROWS + row, value)
        store(track, i * TRACK_ROWS + FLOOR, atol)
    for p in range(len(plan.peaks) // 2):
        store(watch, p * WATCH_ROWS + BEST, fill(-math.inf))
    for row in range(CLOCK_ROWS):
        store(clock, row, fill(0.0))
    store(clock, NOISE, least * -1e-5 - 10 * plan.atol)  # how far below zero is only the solver's error
    store(clock, STEP, fill(min(plan.largest_step, 2e-3 * plan.times[-1]) if plan.adaptive else plan.largest_step))
    store(clock, ATOL, atol)
    store(clock, CAP, fill(math.inf))
    if len(plan.events) > 1:
        store(rows, PHASE_ROW, fill(plan.start - plan.rounding))
        evaluate(plan, rows, track, fill(0.0))
        arm(plan, rows, armed)
    return atol


@inlined
def _restart(plan: Plan, rows: Array, track: Array, watch: Array, now: Any, moving: Any) -> None:
    """From the slopes that hold now."""
    evaluate(plan, rows, track, now)
    for i in range(len(plan.slopes)):
        store(track, i * TRACK_ROWS, load(rows, plan.slopes[i]))
    for p in range(len(plan.peaks) // 2):
        base, level = p * WATCH_ROWS, load(rows, plan.peaks[2 * p])
        store(watch, base + LEVEL, level)
        store(watch, base + SLOPE, load(rows, plan.peaks[2 * p + 1]))
        store(watch, base + FIRST, if_zero(now, level, load(watch, base + FIRST)))
        _raise_peak(watch, base, moving, level, now)


@inlined
def _stretch(
    plan: Plan, rows: Array, track: Array, watch: Array, armed: Array, clock: Array, target: Any, tiny: Any
) -> None:
    """Go to the target, with the events of the stretch's start and any that are triggered on the way."""
    moving = if_less(load(clock, NOW), target, 1.0, 0.0)
    while any_less(load(clock, NOW), target):
        if len(plan.events) > 1:  # one within rounding of the target waits for it, to count in the right period
            store(clock, DUE, if_less(load(clock, NOW) + plan.rounding, target, 1.0, 0.0))
            fire(plan, rows, track, armed, clock)
        now = load(clock, NOW)
        _restart(plan, rows, track, watch, now, if_less(now, target, 1.0, 0.0))
        note_switches(plan, rows, armed, fill(1.0))
        _advance(plan, rows, track, watch, armed, clock, target, tiny)
    for p in range(len(plan.peaks) // 2):  # a level held to an edge peaks there, as in a single run
        base = p * WATCH_ROWS
        held = if_zero(moving, -math.inf, load(watch, base + LEVEL))
        store(watch, base + WHEN, if_less(_tie(plan, watch, base), held, target, load(watch, base + WHEN)))


@inlined
def _tie(plan: Plan, watch: Array, base: int) -> Any:
    best = load(watch, base + BEST)
    return best - size(best) * (2 * plan.rtol if plan.adaptive else 2e-9) - 1e-300


@inlined
def _finish(plan: Plan, watch: Array, clock: Array, results: Array, out: int) -> int:
    for p in range(len(plan.peaks) // 2):
        base = p * WATCH_ROWS
        when = if_less(_tie(plan, watch, base), load(watch, base + FIRST), 0.0, load(watch, base + WHEN))
        store(results, out, load(watch, base + BEST))
        store(results, out + 1, when + plan.start)
        out += 2
    gave_up = if_less(load(clock, NOW), math.inf, 0.0, 1.0)
    store(results, out + GAVE_UP, if_less(-math.inf, load(clock, LOWEST), gave_up, 1.0))
    store(results, out + WENT_NEGATIVE, if_less(load(clock, LOWEST), load(clock, NOISE), 1.0, 0.0))
    store(results, out + TOO_COARSE, if_less(1.0, load(clock, ROUGHEST), 1.0, 0.0))
    return out + FLAG_ROWS


@inlined
def _fire_at(plan: Plan, rows: Array, track: Array, armed: Array, clock: Array, moment: int) -> None:
    if len(plan.events) > 1:
        store(rows, PHASE_ROW, fill(plan.times[moment] + plan.start + plan.rounding))
        store(clock, DUE, fill(1.0))
        fire(plan, rows, track, armed, clock)


@inlined
def _record(
    plan: Plan,
    rows: Array,
    track: Array,
    watch: Array,
    armed: Array,
    clock: Array,
    results: Array,
    out: int,
    moment: int,
) -> int:
    """The levels after any event of this moment, and the totals before it."""
    states, last = len(plan.initial), moment == len(plan.times) - 1
    if last and plan.closed:
        _fire_at(plan, rows, track, armed, clock, moment)
    for i in range(states, len(plan.slopes)):
        store(results, out + len(plan.levels) + i - states, load(track, i * TRACK_ROWS + VALUE))
        store(track, i * TRACK_ROWS + VALUE, fill(0.0))
        store(track, i * TRACK_ROWS + FLOOR, load(clock, ATOL))
    _fire_at(plan, rows, track, armed, clock, moment)
    store(rows, PHASE_ROW, fill(plan.phases[moment]))
    evaluate(plan, rows, track, fill(plan.times[moment]))
    for level in range(len(plan.levels)):
        store(results, out + level, load(rows, plan.levels[level]))
    for p in range(len(plan.peaks) // 2 if last and len(plan.events) > 1 else 0):
        _raise_peak(watch, p * WATCH_ROWS, fill(1.0), load(rows, plan.peaks[2 * p]), fill(plan.times[moment]))
    return out + len(plan.levels) + len(plan.slopes) - states


def _solve_blocks(
    plan: Plan, given: Array, results: Array, rows: Array, track: Array, watch: Array, armed: Array, clock: Array
) -> None:
    """`given` has each block's values, then its edges. `results` gets, for each block, the levels and totals
    at each time, then each peak's value and time, then the flags."""
    out = 0
    for first in range(0, len(given), plan.values + plan.edges):
        for v in range(plan.values):
            store(rows, plan.first_given + v, load(given, first + v))
        atol = _begin(plan, rows, track, watch, armed, clock)
        tiny, edges = atol if plan.atol else atol * 1e-100, first + plan.values
        done = edges  # every lane is past the stretches before this one
        for moment in range(len(plan.times)):
            for edge in range(done, edges + plan.edges - 1):
                begins, ends = load(given, edge), load(given, edge + 1)
                if not any_less(begins, plan.times[moment]):
                    break
                target = smaller(ends, plan.times[moment])
                if any_less(load(clock, NOW), target):
                    store(rows, PHASE_ROW, (begins + ends) * 0.5 + plan.start)
                    _stretch(plan, rows, track, watch, armed, clock, target, tiny)
                if not any_less(plan.times[moment], ends):
                    done = edge + 1
            out = _record(plan, rows, track, watch, armed, clock, results, out, moment)
        out = _finish(plan, watch, clock, results, out)


solve_blocks = Kernel(_solve_blocks)
