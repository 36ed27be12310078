"""Peaks in a block of members. A step that passes over a new one is retaken so as to end on it.

A jump or corner in a watched level is located as a trigger is. Ties are settled as in `solvers/ode/extremes.py`.
"""

from __future__ import annotations

import math
from typing import Any

from syphsim.expr.jit.lanes import any_less, fill, if_less, if_zero, load, root, store
from syphsim.expr.jit.translate import helper, inlined
from syphsim.solvers.kernels.plan import BEST, FIRST, LEVEL, RK4, SLOPE, TOP, TOP_AT, WATCH_ROWS, WHEN, Plan, Work
from syphsim.solvers.ode.extremes import SOLVER_NOISE, TIE


@inlined
def find_tops(plan: Plan, work: Work, h: Any) -> Any:
    """Each peak's highest point in the step, on a cubic. Gives the share of the step that ends on a new peak."""
    share, watch = fill(1.0), work.watch
    for p in range(len(plan.peaks) // 2):
        base = p * WATCH_ROWS
        before, after = load(watch, base + LEVEL), load(work.rows, plan.peaks[2 * p])
        rise, fall = h * load(watch, base + SLOPE), h * load(work.rows, plan.peaks[2 * p + 1])
        turning, top, at = min(rise, -fall), after, fill(1.0)
        if any_less(0.0, turning):
            b, c = 3.0 * (after - before) - 2.0 * rise - fall, rise + fall - 2.0 * (after - before)
            turn = min(rise / (root(b * b - 3.0 * rise * c) - b), 1.0)
            height = if_less(0.0, turning, before + turn * (rise + turn * (b + turn * c)), after)
            top, at = max(after, height), if_less(after, height, turn, at)
            margin = abs(top) * plan.rtol
            matters = min(top - max(before, after) - margin, top + 1e3 * margin - load(watch, base + BEST))
            share = min(share, if_less(0.0, matters, at, 1.0))
        store(watch, base + TOP, top)
        store(watch, base + TOP_AT, at)
    return share


@inlined
def _noise(plan: Plan, best: Any) -> Any:
    return abs(best) * (SOLVER_NOISE if plan.method == RK4 else 2 * plan.rtol) + 1e-300


@inlined
def _tie(plan: Plan, work: Work, base: int, best: Any) -> Any:
    """The most by which a value can fall short of the best, and still be equal to it."""
    rise = best - load(work.watch, base + FIRST)
    return max(TIE * if_less(rise, abs(best), rise, abs(best)), _noise(plan, best))


@inlined
def _offer(plan: Plan, work: Work, base: int, counts: Any, value: Any, when: Any) -> None:
    """A candidate for the peak, in the lanes where it `counts`. The last of those that tie gives the time."""
    watch = work.watch
    offered = if_zero(counts, -math.inf, value)
    best = max(load(watch, base + BEST), offered)
    store(watch, base + BEST, best)
    store(watch, base + WHEN, if_less(best - offered, _tie(plan, work, base, best), when, load(watch, base + WHEN)))


@inlined
def keep_tops(plan: Plan, work: Work, taken: Any, turned: Any, now: Any, h: Any) -> None:
    """After a step, which is very short in the lanes where a switch has `turned`. A falling level is no candidate."""
    watch = work.watch
    for p in range(len(plan.peaks) // 2):
        base = p * WATCH_ROWS
        before, top = load(watch, base + LEVEL), load(watch, base + TOP)
        counts = if_less(top, before, 0.0, taken)
        if plan.events:
            counts, top = counts + turned, if_zero(turned, top, max(before, top))
        _offer(plan, work, base, counts, top, now + h * load(watch, base + TOP_AT))
        store(watch, base + LEVEL, if_zero(taken, before, load(work.rows, plan.peaks[2 * p])))
        store(watch, base + SLOPE, if_zero(taken, load(watch, base + SLOPE), load(work.rows, plan.peaks[2 * p + 1])))


@helper
def watch_afresh(plan: Plan, work: Work, now: Any, counts: Any) -> None:
    """From the levels on the tape, after an edge or an event. It changes nothing in a lane that has had neither."""
    watch = work.watch
    for p in range(len(plan.peaks) // 2):
        base, level = p * WATCH_ROWS, load(work.rows, plan.peaks[2 * p])
        store(watch, base + FIRST, if_zero(now, level, load(watch, base + FIRST)))
        has_risen = if_less(load(watch, base + LEVEL), level, counts, 0.0)
        _offer(plan, work, base, if_zero(now, counts, has_risen), level, now)
        store(watch, base + LEVEL, if_zero(counts, load(watch, base + LEVEL), level))
        store(watch, base + SLOPE, load(work.rows, plan.peaks[2 * p + 1]))


@inlined
def hold_to_the_edge(plan: Plan, work: Work, moved: Any, edge: Any) -> None:
    """A level that is held to an edge peaks there. One that has just passed a broad top, and is falling, does not."""
    for p in range(len(plan.peaks) // 2):
        base = p * WATCH_ROWS
        level = load(work.watch, base + LEVEL)
        fall = -load(work.watch, base + SLOPE) * plan.times[len(plan.times) - 1]  # at this pace, over the run
        _offer(plan, work, base, if_less(_noise(plan, level), fall, 0.0, moved), level, edge)


@inlined
def write_peaks(plan: Plan, work: Work, results: Any, out: int) -> int:
    for p in range(len(plan.peaks) // 2):
        base = p * WATCH_ROWS
        best, when = load(work.watch, base + BEST), load(work.watch, base + WHEN)
        never_rose = if_less(best - load(work.watch, base + FIRST), _noise(plan, best), 1.0, 0.0)
        store(results, out + 2 * p, best)
        store(results, out + 2 * p + 1, if_zero(never_rose, when, 0.0) + plan.start)
    return out + len(plan.peaks)
