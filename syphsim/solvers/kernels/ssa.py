"""The stochastic simulation algorithm (SSA): the direct method of Gillespie (1977).

A flow's rate is its propensity, and it fires only when its input places hold enough tokens. Propensities that depend on
t are thinned against exact bounds (Lewis and Shedler 1979). An event moves each person or not by chance, so a move is a
binomial draw.

`run_direct` simulates one run. Where there are no events and no propensity depends on t, `run_block` simulates a block
of runs at once, which is quicker because their firings do not wait on each other.
"""

from __future__ import annotations

import math
from typing import Any, NamedTuple

from syphsim.arrays import Array
from syphsim.expr.jit.lanes import any_less, fill, if_less, lane_count, load, multiply_add, round_nearest, store
from syphsim.expr.jit.tape import FIRST_STATE_ROW, PHASE_ROW, TIME_ROW, interval_bounds
from syphsim.expr.jit.translate import Kernel, helper, inlined
from syphsim.model.events import AT_ONE_INSTANT
from syphsim.solvers.kernels.net import (
    BAD_FLOW,
    CHANGES,
    EVENTS_LEFT,
    FIRST_MOVE,
    FIRST_SET,
    IS_TIMED,
    LEVEL_ROW,
    NEEDS,
    NEXT_ROW,
    NOW,
    ROUNDING,
    VALID_ROW,
    WINDOW,
    PetriNet,
    RunState,
)
from syphsim.solvers.kernels.rng import binomial, exponential, uniform, wait_and_pick

# Columns of `RunState.armed`.
LEVEL, LAST_FIRED, STREAK = range(3)
# `BlockState.status` has the rows NOW, NEXT_ROW and BAD_FLOW of a single run's status, and the time of the next output.
NEXT_TIME, STATUS_ROWS = 2, 4


@inlined
def is_enabled(net: PetriNet, rows: Array, flow: int) -> bool:
    """Return whether each of a flow's input places holds enough tokens."""
    for arc in range(net.spans[flow, NEEDS], net.spans[flow, CHANGES]):
        if rows[net.places[arc]] < net.tokens[arc]:
            return False
    return True


@helper
def update_propensities(net: PetriNet, run: RunState, now: float, update_peaks: bool) -> None:
    """Evaluate every propensity, flag one that is negative or not finite, and optionally record any new peak."""
    run.rows[TIME_ROW] = now
    net.main(run.rows)
    for flow in range(len(run.rates)):
        rate = run.rows[net.rates[flow]] if is_enabled(net, run.rows, flow) else 0.0
        if not ROUNDING < rate < math.inf:
            run.status[BAD_FLOW] = flow
            run.status[EVENTS_LEFT] = -1
            rate = 0.0
        run.rates[flow] = max(rate, 0.0)
    for variable in range(len(net.variables) if update_peaks else 0):
        if run.rows[net.variables[variable]] > run.peaks[variable, 0]:
            run.peaks[variable, 0] = run.rows[net.variables[variable]]
            run.peaks[variable, 1] = now


@helper
def handle_events(net: PetriNet, run: RunState, random: Any, now: float) -> None:
    """Fire any event that is due. The propensities must be up to date."""
    if net.has_events and has_crossed(net, run) and run.status[EVENTS_LEFT] >= 0:
        _fire_events(net, run, random, now)
        update_propensities(net, run, now, True)


@inlined
def apply_flow(net: PetriNet, rows: Array, flow: int, count: float) -> None:
    """Change the counts by `count` firings of a flow."""
    for arc in range(net.spans[flow, CHANGES], net.spans[flow + 1, NEEDS]):
        rows[net.places[arc]] += count * net.tokens[arc]


@helper
def record_output(net: PetriNet, run: RunState) -> None:
    """Write the current state as the next row of output."""
    row = int(run.status[NEXT_ROW])
    run.rows[TIME_ROW] = run.times[row]
    net.main(run.rows)
    for variable in range(len(net.variables)):
        run.levels[row, variable] = run.rows[net.variables[variable]]
    run.status[NEXT_ROW] += 1


@helper
def _propensity_bound(net: PetriNet, run: RunState, now: float, until: float) -> float:
    """Return a bound on the total propensity over a window from now.

    The window is narrowed until few firings are expected in it and no trigger can cross.
    """
    low, high = run.scratch[0], run.scratch[1]
    for position in range(len(net.given_rows)):
        row = net.given_rows[position]
        low[row], high[row] = run.rows[row], run.rows[row]
    window = min(2 * run.status[WINDOW], until - now)
    min_window = 1e-13 * max(abs(now), abs(until))
    while True:
        low[TIME_ROW] = now
        high[TIME_ROW] = now + window
        interval_bounds(net.instructions, low, high)
        total, worst = 0.0, 0
        for flow in range(len(run.rates)):
            if is_enabled(net, run.rows, flow):
                total += max(high[net.rates[flow]], 0.0)
                worst = flow if not high[net.rates[flow]] <= high[net.rates[worst]] else worst
        steady = True
        for event in range(len(net.events) - 1):
            steady = steady and low[net.events[event, LEVEL_ROW]] == high[net.events[event, LEVEL_ROW]]
        if (total * window <= 3 and steady) or window < min_window:
            if not total < math.inf:
                run.status[BAD_FLOW] = worst
                run.status[EVENTS_LEFT] = -1
            run.status[WINDOW] = window
            return total
        window /= 2


@helper
def advance(net: PetriNet, run: RunState, random: Any, until: float, max_firings: float) -> None:
    """Fire flows one at a time up to `until`, or until `max_firings` have been tried."""
    status = run.status
    rates = run.rates
    flows = len(run.rates)
    now, row = status[NOW], int(status[NEXT_ROW])
    stop = max(status[EVENTS_LEFT] - max_firings, 0.0)
    while now < until and status[EVENTS_LEFT] > stop:
        status[EVENTS_LEFT] -= 1
        total, limit = 0.0, until
        if net.timed:
            total = _propensity_bound(net, run, now, until)
            limit = until if status[WINDOW] >= until - now else now + status[WINDOW]
        else:
            for flow in range(flows):
                total += rates[flow]
        now = min(now + exponential(random) / total, limit)
        while run.times[row] < now:
            record_output(net, run)
            row += 1
        if net.timed:
            update_propensities(net, run, now, True)
        if now == limit:
            if now < until:
                handle_events(net, run, random, now)
            continue
        # Counting the sums that fall short, with no early exit, leaves the processor no branch to mispredict.
        remaining, fired = uniform(random) * total, 0
        for flow in range(flows):
            remaining -= rates[flow]
            fired += remaining >= 0
        if fired == flows:  # rejected by thinning
            continue
        run.firings[row, fired] += 1
        apply_flow(net, run.rows, fired, 1.0)
        update_propensities(net, run, now, True)
        if net.has_events:
            handle_events(net, run, random, now)
    status[NOW] = now


@helper
def _set_phase(net: PetriNet, run: RunState, phase: float, now: float) -> None:
    run.rows[PHASE_ROW], run.rows[TIME_ROW] = phase, now
    net.at_edges(run.rows)
    net.main(run.rows)


@helper
def start_segment(net: PetriNet, run: RunState, random: Any, edge: int) -> float:
    """Start the segment that begins at this edge, and return its end."""
    begins, ends = run.edges[edge], run.edges[edge + 1]
    if edge == 0:
        net.once(run.rows)
        _set_phase(net, run, begins - net.rounding, begins)
        for event in range(len(net.events) - 1):
            run.armed[event, LEVEL] = run.rows[net.events[event, LEVEL_ROW]]
    run.status[WINDOW] = ends - begins
    _set_phase(net, run, (begins + ends) / 2, begins)
    if net.has_events:
        _fire_events(net, run, random, begins)
    update_propensities(net, run, begins, True)
    return ends


@helper
def finish_run(net: PetriNet, run: RunState, random: Any) -> None:
    """Fire the events at the very end, and write the last row."""
    if net.has_events and run.status[EVENTS_LEFT] > 0:
        end, phase = run.edges[len(run.edges) - 1], run.rows[PHASE_ROW]
        _set_phase(net, run, end + net.rounding, end)
        _fire_events(net, run, random, end)
        _set_phase(net, run, phase, end)
        update_propensities(net, run, end, True)
    record_output(net, run)


@Kernel
def run_direct(net: PetriNet, run: RunState, random: Any) -> None:
    """Simulate one run exactly."""
    for edge in range(len(run.edges) - 1):
        if run.status[EVENTS_LEFT] > 0:
            advance(net, run, random, start_segment(net, run, random, edge), math.inf)
    finish_run(net, run, random)


@helper
def has_crossed(net: PetriNet, run: RunState) -> bool:
    """Return whether any event's level has changed since it was armed."""
    for event in range(len(net.events) - 1):
        level, armed = run.rows[net.events[event, LEVEL_ROW]], run.armed[event, LEVEL]
        if level > armed or (level < armed and not net.events[event, IS_TIMED]):
            return True
    return False


@helper
def _rearm(net: PetriNet, run: RunState) -> None:
    for event in range(len(net.events) - 1):
        if not net.events[event, IS_TIMED]:
            run.armed[event, LEVEL] = min(run.armed[event, LEVEL], run.rows[net.events[event, LEVEL_ROW]])


@helper
def _apply_event(net: PetriNet, run: RunState, random: Any, event: int, now: float) -> None:
    rows, moved = run.rows, run.scratch[4]
    period = int(run.status[NEXT_ROW])
    # An event counts in the period that starts with it.
    period += period + 1 < len(run.times) and run.times[period] <= now
    first, last = net.events[event, FIRST_MOVE], net.events[event + 1, FIRST_MOVE]
    for transfer in range(first, last):  # all leave before any arrives, so nobody is moved twice
        source = net.moves[transfer, 0]
        share = min(max(rows[net.moves[transfer, 2]], 0.0), 1.0)
        moved[transfer - first] = binomial(random, rows[source], share)
        rows[source] -= moved[transfer - first]
    for transfer in range(first, last):
        if net.moves[transfer, 1]:
            rows[net.moves[transfer, 1]] += moved[transfer - first]
        if net.moves[transfer, 3]:
            run.firings[period, net.moves[transfer, 3] - 1] += moved[transfer - first]
    for change in range(net.events[event, FIRST_SET], net.events[event + 1, FIRST_SET]):
        target, new = net.sets[change, 0], rows[net.sets[change, 1]]
        rows[target] = round_nearest(new) if target < FIRST_STATE_ROW + net.states else new


@helper
def _fire_events(net: PetriNet, run: RunState, random: Any, now: float) -> None:
    """Fire all events that are due.

    A fault is reported in BAD_FLOW by a number past the last flow: first one for each event's impossible value, and
    then one for each event that never stops.
    """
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
                is_endless = run.armed[event, STREAK] >= AT_ONE_INSTANT
                if is_endless or not run.rows[net.events[event, VALID_ROW]] > 0:
                    run.status[BAD_FLOW] = len(run.rates) + event + count * is_endless
                    run.status[EVENTS_LEFT] = -1
                    return
                _apply_event(net, run, random, event, now)
                net.at_edges(run.rows)
                net.main(run.rows)
                _rearm(net, run)
                fired = True
    _rearm(net, run)


class BlockState(NamedTuple):
    """The inputs, workspace and results of a block. The arrays from `edges` to `peaks` have a column for each lane."""

    times: Array
    edges: Array
    random: Array
    status: Array
    rows: Array
    rates: Array
    counts: Array  # each flow's firings so far
    peaks: Array  # each variable's peak, then its time
    levels: Array  # by lane, time and variable
    firings: Array  # by time and flow: the counts so far, summed over the lanes


@inlined
def _block_propensity(net: PetriNet, block: BlockState, flow: int) -> Any:
    rate = load(block.rows, net.rates[flow])
    for arc in range(net.spans[flow, NEEDS], net.spans[flow, CHANGES]):
        rate = if_less(load(block.rows, net.places[arc]), net.tokens[arc], 0.0, rate)
    return rate


@helper
def _flag_invalid_flows(net: PetriNet, block: BlockState) -> None:
    for flow in range(len(net.rates)):
        rate = _block_propensity(net, block, flow)
        marked = load(block.status, BAD_FLOW)
        store(block.status, BAD_FLOW, if_less(ROUNDING, rate, if_less(rate, math.inf, marked, flow), flow))


@helper
def _record_block(net: PetriNet, block: BlockState, at_end: bool) -> None:
    """Write the rows of output that each lane has passed, or `at_end` all that remain."""
    status = block.status
    for lane in range(lane_count()):
        while status[NEXT_TIME, lane] < (math.inf if at_end else status[NOW, lane]):
            row = int(status[NEXT_ROW, lane])
            for variable in range(len(net.variables)):
                block.levels[lane, row, variable] = block.rows[net.variables[variable], lane]
            for flow in range(len(net.rates)):
                block.firings[row, flow] += block.counts[flow, lane]
            status[NEXT_ROW, lane] = row + 1
            status[NEXT_TIME, lane] = math.inf
            if row + 1 < len(block.times):
                status[NEXT_TIME, lane] = block.times[row + 1]


@inlined
def _fire_block(net: PetriNet, block: BlockState, remaining: Any) -> None:
    """In each lane, fire the flow whose propensity takes `remaining` below zero."""
    for flow in range(len(net.rates)):
        after = remaining - load(block.rates, flow)
        fired = if_less(remaining, 0.0, 0.0, if_less(after, 0.0, 1.0, 0.0))
        remaining = after
        store(block.counts, flow, load(block.counts, flow) + fired)
        for arc in range(net.spans[flow, CHANGES], net.spans[flow + 1, NEEDS]):
            store(block.rows, net.places[arc], multiply_add(load(block.rows, net.places[arc]), fired, net.tokens[arc]))


@inlined
def _update_block_peaks(net: PetriNet, block: BlockState, now: Any) -> None:
    for variable in range(len(net.variables)):
        best = load(block.peaks, 2 * variable)
        level = load(block.rows, net.variables[variable])
        store(block.peaks, 2 * variable, max(best, level))
        store(block.peaks, 2 * variable + 1, if_less(best, level, now, load(block.peaks, 2 * variable + 1)))


@Kernel
def run_block(net: PetriNet, block: BlockState, events_left: float) -> None:
    """Simulate a block of runs exactly. Each lane draws from its own generator."""
    status = block.status
    rows = block.rows
    now = load(block.status, NOW)
    store(rows, PHASE_ROW, load(block.edges, 0))
    net.once(rows)
    for edge in range(len(block.edges) - 1):
        begins, ends = load(block.edges, edge), load(block.edges, edge + 1)
        store(rows, PHASE_ROW, if_less(begins, ends, (begins + ends) * 0.5, load(rows, PHASE_ROW)))
        net.at_edges(rows)
        while True:
            wait, pick = wait_and_pick(block.random, now, ends)
            net.main(rows)
            total, lowest = fill(0.0), fill(0.0)
            for flow in range(len(net.rates)):
                rate = _block_propensity(net, block, flow)
                store(block.rates, flow, max(rate, 0.0))
                total = total + max(rate, 0.0)
                lowest = min(lowest, rate)
            _update_block_peaks(net, block, now)
            events_left -= 1.0
            if any_less(if_less(total, math.inf, lowest, -1.0), ROUNDING) or events_left < 0:
                _flag_invalid_flows(net, block)
                return
            if not any_less(now, ends):
                break
            now = min(ends, now + wait / total)
            store(status, NOW, now)
            if any_less(load(status, NEXT_TIME), now):
                _record_block(net, block, False)
            _fire_block(net, block, if_less(now, ends, pick * total, -1.0))
    _record_block(net, block, True)
