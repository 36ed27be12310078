"""Gillespie's direct method for a block of runs at once, where there are no events and no rate depends on t.

One run's firings wait on each other, and a block's do not. Each lane draws from its own generator.
"""

from __future__ import annotations

import math
from typing import Any, NamedTuple

from syphsim.arrays import Array
from syphsim.expr.jit.kernel import Kernel
from syphsim.expr.jit.lanes import add_product, any_less, fill, if_less, lane_count, load, store
from syphsim.expr.jit.tape import PHASE_ROW
from syphsim.expr.jit.translate import helper, inlined
from syphsim.solvers.kernels.net import CHANGES, NEEDS, ROUNDING, Net
from syphsim.solvers.kernels.rng import wait_and_pick

# Rows of `Block.status`.
NOW, NEXT_ROW, NEXT_TIME, BAD_FLOW, STATUS_ROWS = range(5)


class Block(NamedTuple):
    """Inputs, working space and results. Arrays from `edges` to `peaks` have a column for each lane."""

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
def _rate(net: Net, block: Block, flow: int) -> Any:
    rate = load(block.rows, net.rates[flow])
    for arc in range(net.spans[flow, NEEDS], net.spans[flow, CHANGES]):
        rate = if_less(load(block.rows, net.places[arc]), net.tokens[arc], 0.0, rate)
    return rate


@helper
def _mark_the_faulty(net: Net, block: Block) -> None:
    for flow in range(len(net.rates)):
        rate, marked = _rate(net, block, flow), load(block.status, BAD_FLOW)
        store(block.status, BAD_FLOW, if_less(ROUNDING, rate, if_less(rate, math.inf, marked, flow), flow))


@helper
def _record(net: Net, block: Block, every: bool) -> None:
    """The rows that each lane has passed, or with `every` its last."""
    status = block.status
    for lane in range(lane_count()):
        while status[NEXT_TIME, lane] < (math.inf if every else status[NOW, lane]):
            row = int(status[NEXT_ROW, lane])
            for variable in range(len(net.variables)):
                block.levels[lane, row, variable] = block.rows[net.variables[variable], lane]
            for flow in range(len(net.rates)):
                block.firings[row, flow] += block.counts[flow, lane]
            status[NEXT_ROW, lane], status[NEXT_TIME, lane] = row + 1, math.inf
            if row + 1 < len(block.times):
                status[NEXT_TIME, lane] = block.times[row + 1]


@inlined
def _fire(net: Net, block: Block, left: Any) -> None:
    """The flow whose rate takes `left` below zero fires."""
    for flow in range(len(net.rates)):
        after = left - load(block.rates, flow)
        fired, left = if_less(left, 0.0, 0.0, if_less(after, 0.0, 1.0, 0.0)), after
        store(block.counts, flow, load(block.counts, flow) + fired)
        for arc in range(net.spans[flow, CHANGES], net.spans[flow + 1, NEEDS]):
            store(block.rows, net.places[arc], add_product(load(block.rows, net.places[arc]), fired, net.tokens[arc]))


@inlined
def _note_peaks(net: Net, block: Block, now: Any) -> None:
    for variable in range(len(net.variables)):
        best, level = load(block.peaks, 2 * variable), load(block.rows, net.variables[variable])
        store(block.peaks, 2 * variable, max(best, level))
        store(block.peaks, 2 * variable + 1, if_less(best, level, now, load(block.peaks, 2 * variable + 1)))


@Kernel
def run_block(net: Net, block: Block, events_left: float) -> None:
    status, rows, now = block.status, block.rows, load(block.status, NOW)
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
                rate = _rate(net, block, flow)
                store(block.rates, flow, max(rate, 0.0))
                total, lowest = total + max(rate, 0.0), min(lowest, rate)
            _note_peaks(net, block, now)
            events_left -= 1.0
            if any_less(if_less(total, math.inf, lowest, -1.0), ROUNDING) or events_left < 0:
                _mark_the_faulty(net, block)
                return
            if not any_less(now, ends):
                break
            now = min(ends, now + wait / total)
            store(status, NOW, now)
            if any_less(load(status, NEXT_TIME), now):
                _record(net, block, False)
            _fire(net, block, if_less(now, ends, pick * total, -1.0))
    _record(net, block, True)
