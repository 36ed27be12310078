"""Peaks in a block of members. A step that passes over a new one is retaken so as to end on it."""

from __future__ import annotations

import math
from typing import Any

from syphsim.algebra.native.lanes import any_less, fill, if_less, if_zero, load, root, store
from syphsim.algebra.native.translate import helper, inlined
from syphsim.solve.compiled.plan import BEST, FIRST, LEVEL, RK4, SLOPE, TOP, TOP_AT, WATCH_ROWS, WHEN, Plan, Work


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
            turn = rise / (root(b * b - 3.0 * rise * c) - b)
            height = if_less(0.0, turning, before + turn * (rise + turn * (b + turn * c)), after)
            top, at = max(after, height), if_less(after, height, turn, at)
            margin = abs(top) * plan.rtol
            matters = min(top - max(before, after) - margin, top + 1e3 * margin - load(watch, base + BEST))
            share = min(share, if_less(0.0, matters, at, 1.0))
        store(watch, base + TOP, top)
        store(watch, base + TOP_AT, at)
    return share


@inlined
def _raise(work: Work, base: int, counts: Any, value: Any, when: Any) -> None:
    best = load(work.watch, base + BEST)
    offered = if_zero(counts, best, value)
    store(work.watch, base + WHEN, if_less(best, offered, when, load(work.watch, base + WHEN)))
    store(work.watch, base + BEST, max(best, offered))


@inlined
def keep_tops(plan: Plan, work: Work, taken: Any, now: Any, h: Any) -> None:
    watch = work.watch
    for p in range(len(plan.peaks) // 2):
        base = p * WATCH_ROWS
        _raise(work, base, taken, load(watch, base + TOP), now + h * load(watch, base + TOP_AT))
        store(watch, base + LEVEL, if_zero(taken, load(watch, base + LEVEL), load(work.rows, plan.peaks[2 * p])))
        store(watch, base + SLOPE, if_zero(taken, load(watch, base + SLOPE), load(work.rows, plan.peaks[2 * p + 1])))


@helper
def watch_afresh(plan: Plan, work: Work, now: Any, counts: Any) -> None:
    """From the levels on the tape, after an edge or an event."""
    for p in range(len(plan.peaks) // 2):
        base, level = p * WATCH_ROWS, load(work.rows, plan.peaks[2 * p])
        store(work.watch, base + LEVEL, level)
        store(work.watch, base + SLOPE, load(work.rows, plan.peaks[2 * p + 1]))
        store(work.watch, base + FIRST, if_zero(now, level, load(work.watch, base + FIRST)))
        _raise(work, base, counts, level, now)


@inlined
def _tie(plan: Plan, work: Work, base: int) -> Any:
    best = load(work.watch, base + BEST)
    return best - abs(best) * (2e-9 if plan.method == RK4 else 2 * plan.rtol) - 1e-300


@inlined
def hold_to_the_edge(plan: Plan, work: Work, moved: Any, edge: Any) -> None:
    """A level that is held to an edge peaks there, as in a single run."""
    for p in range(len(plan.peaks) // 2):
        base = p * WATCH_ROWS
        held = if_zero(moved, -math.inf, load(work.watch, base + LEVEL))
        store(work.watch, base + WHEN, if_less(_tie(plan, work, base), held, edge, load(work.watch, base + WHEN)))


@inlined
def write_peaks(plan: Plan, work: Work, results: Any, out: int) -> int:
    for p in range(len(plan.peaks) // 2):
        base = p * WATCH_ROWS
        when = if_less(_tie(plan, work, base), load(work.watch, base + FIRST), 0.0, load(work.watch, base + WHEN))
        store(results, out + 2 * p, load(work.watch, base + BEST))
        store(results, out + 2 * p + 1, when + plan.start)
    return out + len(plan.peaks)
