"""Events in one stochastic run. Each person is moved or not by chance, so a move is a binomial draw."""

from __future__ import annotations

from typing import Any

from syphsim.expr.jit.lanes import nearest_whole
from syphsim.expr.jit.tape import FIRST_STATE_ROW, TIME_ROW
from syphsim.expr.jit.translate import helper
from syphsim.model.events import AT_ONE_INSTANT
from syphsim.solvers.kernels.net import (
    BAD_FLOW,
    EVENTS_LEFT,
    FIRST_MOVE,
    FIRST_SET,
    IS_TIMED,
    LEVEL_ROW,
    NEXT_ROW,
    SOUND_ROW,
    Net,
    Run,
)
from syphsim.solvers.kernels.rng import binomial

# Columns of `Run.armed`.
LEVEL, LAST_FIRED, STREAK = range(3)


@helper
def has_turned(net: Net, run: Run) -> bool:
    for event in range(len(net.events) - 1):
        level, armed = run.rows[net.events[event, LEVEL_ROW]], run.armed[event, LEVEL]
        if level > armed or (level < armed and not net.events[event, IS_TIMED]):
            return True
    return False


@helper
def _rearm(net: Net, run: Run) -> None:
    for event in range(len(net.events) - 1):
        if not net.events[event, IS_TIMED]:
            run.armed[event, LEVEL] = min(run.armed[event, LEVEL], run.rows[net.events[event, LEVEL_ROW]])


@helper
def _apply(net: Net, run: Run, random: Any, event: int, now: float) -> None:
    rows, moved = run.rows, run.spare[4]
    period = int(run.status[NEXT_ROW])
    period += period + 1 < len(run.times) and run.times[period] <= now  # it counts in the period that starts with it
    first, last = net.events[event, FIRST_MOVE], net.events[event + 1, FIRST_MOVE]
    for move in range(first, last):  # all leave before any arrives, so nobody is moved twice
        source, share = net.moves[move, 0], min(max(rows[net.moves[move, 2]], 0.0), 1.0)
        moved[move - first] = binomial(random, rows[source], share)
        rows[source] -= moved[move - first]
    for move in range(first, last):
        if net.moves[move, 1]:
            rows[net.moves[move, 1]] += moved[move - first]
        if net.moves[move, 3]:
            run.firings[period, net.moves[move, 3] - 1] += moved[move - first]
    for change in range(net.events[event, FIRST_SET], net.events[event + 1, FIRST_SET]):
        target, new = net.sets[change, 0], rows[net.sets[change, 1]]
        rows[target] = nearest_whole(new) if target < FIRST_STATE_ROW + net.states else new


@helper
def fire(net: Net, run: Run, random: Any, now: float) -> None:
    """All that are due. A fault is reported as a flow past the last: one for each event, and then again for each."""
    count, fired = len(net.events) - 1, True
    run.rows[TIME_ROW] = now
    while fired:
        fired = False
        for event in range(count):
            level = run.rows[net.events[event, LEVEL_ROW]]
            if level > run.armed[event, LEVEL]:
                at_once = now - run.armed[event, LAST_FIRED] <= net.instant
                run.armed[event, STREAK] = run.armed[event, STREAK] + 1 if at_once else 0
                run.armed[event, LEVEL], run.armed[event, LAST_FIRED] = level, now
                net.of_events(run.rows)
                endless = run.armed[event, STREAK] >= AT_ONE_INSTANT
                if endless or not run.rows[net.events[event, SOUND_ROW]] > 0:
                    run.status[BAD_FLOW], run.status[EVENTS_LEFT] = len(run.rates) + event + count * endless, -1
                    return
                _apply(net, run, random, event, now)
                net.at_edges(run.rows)
                net.main(run.rows)
                _rearm(net, run)
                fired = True
    _rearm(net, run)
