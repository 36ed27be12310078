"""Gillespie's direct method (1977), one run at a time.

Rates that depend on t are thinned against exact bounds (Lewis and Shedler 1979).
A transition fires only when its input places hold enough tokens.
"""

from __future__ import annotations

import math
from typing import Any

from syphsim.arrays import Array
from syphsim.expr.jit.evaluate import bound_all
from syphsim.expr.jit.kernel import Kernel
from syphsim.expr.jit.tape import PHASE_ROW, TIME_ROW
from syphsim.expr.jit.translate import helper, inlined
from syphsim.solvers.kernels.net import (
    BAD_FLOW,
    CHANGES,
    EVENTS_LEFT,
    LEVEL_ROW,
    NEEDS,
    NEXT_ROW,
    NOW,
    ROUNDING,
    WINDOW,
    Net,
    Run,
)
from syphsim.solvers.kernels.rng import exponential, uniform
from syphsim.solvers.kernels.ssa_events import LEVEL, fire, has_turned


@inlined
def enabled(net: Net, rows: Array, flow: int) -> bool:
    for arc in range(net.spans[flow, NEEDS], net.spans[flow, CHANGES]):
        if rows[net.places[arc]] < net.tokens[arc]:
            return False
    return True


@helper
def refresh(net: Net, run: Run, now: float, watch: bool) -> None:
    """Work out every rate, and with `watch` note any new peak."""
    run.rows[TIME_ROW] = now
    net.main(run.rows)
    for flow in range(len(run.rates)):
        rate = run.rows[net.rates[flow]] if enabled(net, run.rows, flow) else 0.0
        if not ROUNDING < rate < math.inf:
            run.status[BAD_FLOW], run.status[EVENTS_LEFT], rate = flow, -1, 0.0
        run.rates[flow] = max(rate, 0.0)
    for variable in range(len(net.variables) if watch else 0):
        if run.rows[net.variables[variable]] > run.peaks[variable, 0]:
            run.peaks[variable, 0], run.peaks[variable, 1] = run.rows[net.variables[variable]], now


@helper
def respond(net: Net, run: Run, random: Any, now: float) -> None:
    """Fire any event that is due, once the rates have been refreshed."""
    if net.has_events and has_turned(net, run) and run.status[EVENTS_LEFT] >= 0:
        fire(net, run, random, now)
        refresh(net, run, now, True)


@inlined
def move(net: Net, rows: Array, flow: int, count: float) -> None:
    for arc in range(net.spans[flow, CHANGES], net.spans[flow + 1, NEEDS]):
        rows[net.places[arc]] += count * net.tokens[arc]


@helper
def record(net: Net, run: Run) -> None:
    """Write the present state as the next row."""
    row = int(run.status[NEXT_ROW])
    run.rows[TIME_ROW] = run.times[row]
    net.main(run.rows)
    for variable in range(len(net.variables)):
        run.levels[row, variable] = run.rows[net.variables[variable]]
    run.status[NEXT_ROW] += 1


@helper
def _ceiling(net: Net, run: Run, now: float, until: float) -> float:
    """A bound on the total rate from now over a window, which is narrowed until few firings are expected in it and
    no trigger can turn."""
    low, high = run.spare[0], run.spare[1]
    for row in range(len(run.rows)):
        low[row], high[row] = run.rows[row], run.rows[row]
    window, least = min(2 * run.status[WINDOW], until - now), 1e-13 * max(abs(now), abs(until))
    while True:
        low[TIME_ROW], high[TIME_ROW] = now, now + window
        bound_all(net.instructions, low, high)
        total, worst = 0.0, 0
        for flow in range(len(run.rates)):
            if enabled(net, run.rows, flow):
                total += max(high[net.rates[flow]], 0.0)
                worst = flow if not high[net.rates[flow]] <= high[net.rates[worst]] else worst
        steady = True
        for event in range(len(net.events) - 1):
            steady = steady and low[net.events[event, LEVEL_ROW]] == high[net.events[event, LEVEL_ROW]]
        if (total * window <= 3 and steady) or window < least:
            if not total < math.inf:
                run.status[BAD_FLOW], run.status[EVENTS_LEFT] = worst, -1
            run.status[WINDOW] = window
            return total
        window /= 2


@helper
def advance(net: Net, run: Run, random: Any, until: float, most: float) -> None:
    """Fire events one at a time up to `until`, or until `most` have been tried."""
    status, rates, flows = run.status, run.rates, len(run.rates)
    now, row = status[NOW], int(status[NEXT_ROW])
    stop = max(status[EVENTS_LEFT] - most, 0.0)
    while now < until and status[EVENTS_LEFT] > stop:
        status[EVENTS_LEFT] -= 1
        total, limit = 0.0, until
        if net.timed:
            total = _ceiling(net, run, now, until)
            limit = until if status[WINDOW] >= until - now else now + status[WINDOW]
        else:
            for flow in range(flows):
                total += rates[flow]
        now = min(now + exponential(random) / total, limit)
        while run.times[row] < now:
            record(net, run)
            row += 1
        if net.timed:
            refresh(net, run, now, True)
        if now == limit:
            if now < until:
                respond(net, run, random, now)
            continue
        # Counting the sums that fall short, with no early exit, leaves the processor no branch to mispredict.
        left, fired = uniform(random) * total, 0
        for flow in range(flows):
            left -= rates[flow]
            fired += left >= 0
        if fired == flows:  # thinned away
            continue
        run.firings[row, fired] += 1
        move(net, run.rows, fired, 1.0)
        refresh(net, run, now, True)
        if net.has_events:
            respond(net, run, random, now)
    status[NOW] = now


@helper
def _switch_to(net: Net, run: Run, phase: float, now: float) -> None:
    run.rows[PHASE_ROW], run.rows[TIME_ROW] = phase, now
    net.at_edges(run.rows)
    net.main(run.rows)


@helper
def enter(net: Net, run: Run, random: Any, edge: int) -> float:
    """Start the segment that begins at this edge, and give its end."""
    begins, ends = run.edges[edge], run.edges[edge + 1]
    if edge == 0:
        net.once(run.rows)
        _switch_to(net, run, begins - net.rounding, begins)
        for event in range(len(net.events) - 1):
            run.armed[event, LEVEL] = run.rows[net.events[event, LEVEL_ROW]]
    run.status[WINDOW] = ends - begins
    _switch_to(net, run, (begins + ends) / 2, begins)
    if net.has_events:
        fire(net, run, random, begins)
    refresh(net, run, begins, True)
    return ends


@helper
def finish(net: Net, run: Run, random: Any) -> None:
    """The events of the very end, and the last row."""
    if net.has_events and run.status[EVENTS_LEFT] > 0:
        end, phase = run.edges[len(run.edges) - 1], run.rows[PHASE_ROW]
        _switch_to(net, run, end + net.rounding, end)
        fire(net, run, random, end)
        _switch_to(net, run, phase, end)
        refresh(net, run, end, True)
    record(net, run)


@Kernel
def run_exactly(net: Net, run: Run, random: Any) -> None:
    for edge in range(len(run.edges) - 1):
        if run.status[EVENTS_LEFT] > 0:
            advance(net, run, random, enter(net, run, random, edge), math.inf)
    finish(net, run, random)
