"""The compiled ODE solver: step-size control for a block of members, in which each lane has its own time and step size.

The error norm is the maximum over compartments and totals. A lane that gives up is parked at an infinite time. A
per-lane condition, such as `accepted`, is a number that is non-zero where the condition holds.
"""

from __future__ import annotations

import math
from typing import Any

from syphsim.arrays import Array
from syphsim.expr.jit.lanes import any_less, bitcast, fill, if_less, if_zero, load, store
from syphsim.expr.jit.tape import PHASE_ROW
from syphsim.expr.jit.translate import Kernel, inlined
from syphsim.solvers.kernels.ode_events import (
    arm_events,
    check_switches,
    find_step_maxima,
    fire_events,
    offer_plateau,
    restart_peaks,
    save_switches,
    update_peaks,
    write_peaks,
)
from syphsim.solvers.kernels.plan import (
    ABS_TOL,
    BEST,
    CONTROL_ROWS,
    CROSSINGS,
    DUE,
    FLAG_ROWS,
    GAVE_UP,
    INITIAL_ATOL,
    LARGEST,
    LAST_ERROR,
    MAX_ERROR,
    MIN_VALUE,
    NEGATIVE_LIMIT,
    NOW,
    PEAK_ROWS,
    RETAKING,
    RK4,
    RODAS,
    SOLUTION_ROWS,
    STEP_CAP,
    STEP_COUNT,
    STEP_SIZE,
    STIFFNESS,
    TOO_COARSE,
    TOO_MANY_CROSSINGS,
    TRIAL,
    TSITOURAS,
    UNDERFLOW,
    UNDERFLOWED,
    VALUE,
    WENT_NEGATIVE,
    SolverPlan,
    Workspace,
    evaluate,
)
from syphsim.solvers.kernels.rosenbrock import implicit_step
from syphsim.solvers.kernels.runge_kutta import explicit_step, is_stability_limited
from syphsim.solvers.ode.events import MAX_CROSSINGS

_STIFFNESS_LIMIT = 12.0
_BITS_OF_ONE = 0x3FF << 52


@inlined
def _clamp_underflow(value: Any, atol: Any, lowest: Any, underflow: Any) -> Any:
    """Hold a count that falls to `underflow` there, and mark it by an absolute tolerance below that.

    If it then grows again, it does so too early. The lowest value is then set to minus infinity, which leaves the
    member to an individual run.
    """
    size = if_less(underflow, atol, math.inf, abs(value) * 1e-3)
    marked = if_less(size, underflow, underflow * 0.5, atol)
    held = if_less(size, underflow, max(value, underflow), value)
    returned = if_less(marked, underflow, abs(held), 0.0)
    return held, marked, if_less(underflow * 1e30, returned, -math.inf, lowest)


@inlined
def _accept(plan: SolverPlan, work: Workspace, accepted: Any) -> None:
    """Advance the solution in the lanes whose step is accepted."""
    solution = work.solution
    underflow = load(work.control, UNDERFLOW)
    lowest = load(work.control, MIN_VALUE)
    for i in range(len(plan.derivatives)):
        base = i * SOLUTION_ROWS
        value = if_zero(accepted, load(solution, base + VALUE), load(solution, base + TRIAL))
        atol = load(solution, base + ABS_TOL)
        # Once a count has mattered, it is followed to relative accuracy down to `underflow`, since it may return.
        atol = if_less(atol, value * plan.rtol, min(underflow, atol), atol)
        if i < len(plan.initial):
            if any_less(min(abs(value) * 1e-3, atol), underflow) and not plan.atol:
                value, atol, lowest = _clamp_underflow(value, atol, lowest, underflow)
            lowest = min(lowest, value)
        store(solution, base + VALUE, value)
        store(solution, base + ABS_TOL, atol)
        if plan.method != RODAS:
            store(solution, base, if_zero(accepted, load(solution, base), load(work.rows, plan.derivatives[i])))
        if plan.method == RK4:
            store(solution, base + LARGEST, max(load(solution, base + LARGEST), value))
    store(work.control, MIN_VALUE, lowest)


@inlined
def _is_stiff(plan: SolverPlan, work: Workspace, now: Any, h: Any, accepted: Any) -> Any:
    """Return non-zero where stability keeps the step size so small that an implicit method would be quicker."""
    control = work.control
    slow = if_less(load(control, STEP_SIZE) * plan.implicit_cost, plan.times[len(plan.times) - 1] - now, accepted, 0.0)
    if any_less(0.0, slow):
        score = max(load(control, STIFFNESS) + 1.5 * is_stability_limited(plan, work) - 0.5, 0.0)
        store(control, STIFFNESS, if_zero(slow, load(control, STIFFNESS), score))
    return if_less(load(control, STIFFNESS), _STIFFNESS_LIMIT, 0.0, h)


@inlined
def _step_factor(plan: SolverPlan, error: Any, last: Any) -> Any:
    """Return the factor by which to change the step size.

    For an explicit method this is the PI controller error^(-3/16) * last^(1/16), which stays steady where stability
    limits the step. For RODAS it is error^(-1/4). The bits of a double are near enough to its logarithm for this, and
    far quicker than roots.
    """
    eighth = bitcast(error + 1e-30) >> 3
    if plan.method == RODAS:
        bits = _BITS_OF_ONE + (_BITS_OF_ONE >> 2) - (eighth << 1)
    else:
        bits = _BITS_OF_ONE + (_BITS_OF_ONE >> 3) - eighth - (eighth >> 1) + (bitcast(last) >> 4)
    return 0.84 * bitcast(bits)


@inlined
def _adapt_step_size(
    plan: SolverPlan, work: Workspace, h: Any, remaining: Any, error: Any, accepted: Any, fraction: Any, capped: Any
) -> Any:
    """Set the next step size, and return where the step is still accepted, since one that passes a peak is retaken."""
    control = work.control
    step = load(work.control, STEP_SIZE)
    retake = if_zero(load(control, RETAKING), if_less(fraction, 0.99, accepted, 0.0), 0.0)
    kept = if_zero(retake, accepted, 0.0)
    factor = _step_factor(plan, error, load(control, LAST_ERROR))
    proposed = min(h * min(max(factor, 0.2), 8.0), plan.max_step)
    store(control, LAST_ERROR, if_zero(accepted, 1.0, max(error, 1e-4)))
    # A step that was cut short, to land on its target or to find a trigger, says little about the next.
    proposed = if_less(kept, remaining, proposed, max(proposed, step))
    proposed = if_zero(capped, proposed, step)
    store(control, STEP_SIZE, if_zero(h, step, if_zero(retake, proposed, h * fraction)))
    store(control, RETAKING, retake)
    return kept


@inlined
def _advance(plan: SolverPlan, work: Workspace, target: Any) -> None:
    """Step every lane to its target, or until a switch crosses in one of them."""
    control = work.control
    watched = len(plan.peaks) + (len(plan.events.switches) if plan.events else 0)
    while any_less(load(control, NOW), target):
        now = load(control, NOW)
        remaining = max(target - now, 0.0)
        uncapped = if_less(remaining, load(control, STEP_SIZE) * (1 + 1e-9), remaining, load(control, STEP_SIZE))
        h = min(uncapped, load(control, STEP_CAP)) if plan.events else uncapped
        error = implicit_step(plan, work, now, h) if plan.method == RODAS else explicit_step(plan, work, now, h)
        fraction = fill(1.0)
        if watched:
            if plan.method == RODAS:
                plan.code.derivatives(work.rows)
            plan.code.watched(work.rows)
            fraction = find_step_maxima(plan, work, h)
        within_tolerance = if_less(error, math.inf if plan.method == RK4 else 1.0, h, 0.0)
        accepted = within_tolerance
        crossed = fill(0.0)
        capped = fill(0.0)
        if plan.events:
            cap = load(control, STEP_CAP)
            accepted, crossed = check_switches(plan, work, within_tolerance, h)
            capped = if_less(min(cap, load(control, STEP_CAP)), math.inf, within_tolerance, 0.0)
            fraction = if_zero(capped + crossed, fraction, 1.0)
        # A lane gives up by setting its count of steps to infinity.
        count = load(control, STEP_COUNT) + if_zero(h, 0.0, 1.0)
        if plan.events:
            store(control, CROSSINGS, load(control, CROSSINGS) + crossed)
            count = if_less(MAX_CROSSINGS, load(control, CROSSINGS), math.inf, count)
        if plan.method == TSITOURAS:
            count = if_zero(_is_stiff(plan, work, now, h, within_tolerance), count, math.inf)
        if plan.method == RK4:
            store(control, MAX_ERROR, max(load(control, MAX_ERROR), if_zero(h, 0.0, error)))
            count = if_less(within_tolerance, h, math.inf, count)
        else:
            accepted = _adapt_step_size(plan, work, h, remaining, error, accepted, fraction, capped)
            count = if_less(load(control, STEP_SIZE), 1e-15 * now + 1e-40 * plan.max_step, math.inf, count)
        store(control, STEP_COUNT, count)
        reached = if_zero(accepted, now, if_less(h, remaining, now + h, target))
        store(control, NOW, if_less(count, plan.max_steps, reached, math.inf))
        _accept(plan, work, accepted)
        update_peaks(plan, work, accepted, crossed, now, h)
        if plan.events:
            save_switches(plan, work, accepted)
            if any_less(0.0, crossed):
                break


@inlined
def _initialise(plan: SolverPlan, work: Workspace) -> None:
    """Set a block's initial state and tolerances."""
    rows, solution, control = work.rows, work.solution, work.control
    plan.code.once(rows)
    smallest = fill(math.inf)
    for i in range(len(plan.initial)):
        smallest = min(smallest, if_zero(load(rows, plan.initial[i]), math.inf, load(rows, plan.initial[i])))
    smallest = if_less(smallest, math.inf, smallest, 1.0)
    initial_atol = fill(plan.atol) if plan.atol else smallest * (1e-3 * plan.rtol)
    for i in range(len(plan.derivatives)):
        value = fill(0.0)
        if i < len(plan.initial):
            value = load(rows, plan.initial[i])
        store(solution, i * SOLUTION_ROWS + VALUE, value)
        store(solution, i * SOLUTION_ROWS + LARGEST, value)
        store(solution, i * SOLUTION_ROWS + ABS_TOL, initial_atol)
    for peak in range(len(plan.peaks) // 2):
        store(work.peaks, peak * PEAK_ROWS + BEST, -math.inf)
    for row in range(CONTROL_ROWS):
        store(control, row, 0.0)
    store(control, NEGATIVE_LIMIT, smallest * -1e-5 - 10 * plan.atol)
    first = min(plan.max_step, 2e-3 * plan.times[len(plan.times) - 1])
    store(control, STEP_SIZE, plan.max_step if plan.method == RK4 else first)
    store(control, INITIAL_ATOL, initial_atol)
    store(control, UNDERFLOW, initial_atol if plan.atol else initial_atol * plan.depth)
    store(control, STEP_CAP, math.inf)
    store(control, LAST_ERROR, 1.0)
    if plan.events:
        arm_events(plan, work)


@inlined
def _segment(plan: SolverPlan, work: Workspace, target: Any, edge: Any) -> None:
    """Solve to the target, which is the next `edge` or an output time, with the events at the start and on the way."""
    control = work.control
    moved = if_less(load(control, NOW), target, 1.0, 0.0)
    while any_less(load(control, NOW), target):
        if plan.events:  # an event within rounding of the target waits for it, to count in the right period
            store(control, DUE, if_less(load(control, NOW) + plan.rounding, target, 1.0, 0.0))
            fire_events(plan, work)
        now = load(control, NOW)
        evaluate(plan, work, now, False)
        for i in range(len(plan.derivatives)):
            store(work.solution, i * SOLUTION_ROWS, load(work.rows, plan.derivatives[i]))
        restart_peaks(plan, work, now, if_less(now, target, 1.0, 0.0))
        if plan.events:
            save_switches(plan, work, fill(1.0))
        _advance(plan, work, target)
    offer_plateau(plan, work, if_less(target + plan.rounding, edge, 0.0, moved), target)


@inlined
def _fire_at(plan: SolverPlan, work: Workspace, output: int) -> None:
    store(work.rows, PHASE_ROW, plan.times[output] + plan.start + plan.rounding)
    store(work.control, DUE, 1.0)
    fire_events(plan, work)


@inlined
def _record(plan: SolverPlan, work: Workspace, results: Array, out: int, output: int) -> int:
    """Write the levels after any event at this output time, and the totals before it. Return the next free row."""
    states = len(plan.initial)
    last = output == len(plan.times) - 1
    if plan.events and plan.events.closed and last:
        _fire_at(plan, work, output)
    for i in range(states, len(plan.derivatives)):
        store(results, out + len(plan.levels) + i - states, load(work.solution, i * SOLUTION_ROWS + VALUE))
        store(work.solution, i * SOLUTION_ROWS + VALUE, 0.0)
        store(work.solution, i * SOLUTION_ROWS + ABS_TOL, load(work.control, INITIAL_ATOL))
    if plan.events:
        _fire_at(plan, work, output)
    if len(plan.levels) or last:
        store(work.rows, PHASE_ROW, plan.phases[output])
        evaluate(plan, work, fill(plan.times[output]), True)
    for level in range(len(plan.levels)):
        store(results, out + level, load(work.rows, plan.levels[level]))
    free = out + len(plan.levels) + len(plan.derivatives) - states
    if last:
        plan.code.finals(work.rows)
        for final in range(len(plan.finals)):
            store(results, free + final, load(work.rows, plan.finals[final]))
        free += len(plan.finals)
    if plan.events and last:
        restart_peaks(plan, work, fill(plan.times[output]), fill(1.0))
    return free


@inlined
def _write_flags(work: Workspace, results: Array, out: int) -> None:
    lowest = load(work.control, MIN_VALUE)
    store(results, out + GAVE_UP, if_less(load(work.control, NOW), math.inf, 0.0, 1.0))
    store(results, out + UNDERFLOWED, if_less(-math.inf, lowest, 0.0, 1.0))
    store(results, out + WENT_NEGATIVE, if_less(lowest, load(work.control, NEGATIVE_LIMIT), 1.0, 0.0))
    store(results, out + TOO_MANY_CROSSINGS, if_less(MAX_CROSSINGS, load(work.control, CROSSINGS), 1.0, 0.0))
    store(results, out + TOO_COARSE, if_less(1.0, load(work.control, MAX_ERROR), 1.0, 0.0))


@Kernel
def solve_blocks(plan: SolverPlan, work: Workspace, given: Array, results: Array) -> None:
    """Solve each block of members from start to end.

    `given` has each block's values, and then its edges. For each block, `results` gets the levels and totals at each
    time, then the finals, then each peak's value and time, and then the flags.
    """
    out = 0
    for first in range(0, len(given), plan.values + plan.edges):
        for value_index in range(plan.values):
            store(work.rows, plan.first_given + value_index, load(given, first + value_index))
        _initialise(plan, work)
        edges = first + plan.values
        done = edges  # every lane is past the segments before this one
        for output in range(len(plan.times)):
            for edge in range(done, edges + plan.edges - 1):
                begins, ends = load(given, edge), load(given, edge + 1)
                if not any_less(begins, plan.times[output]):
                    break
                target = min(ends, plan.times[output])
                if any_less(load(work.control, NOW), target):
                    store(work.rows, PHASE_ROW, (begins + ends) * 0.5 + plan.start)
                    _segment(plan, work, target, ends)
                if not any_less(plan.times[output], ends):
                    done = edge + 1
            out = _record(plan, work, results, out, output)
        out = write_peaks(plan, work, results, out)
        _write_flags(work, results, out)
        out += FLAG_ROWS
