"""Gillespie's direct method for a block of runs at once, where no rate depends on t.

One run's events wait on each other, and a block's do not. Each lane draws from its own generator.
"""

from __future__ import annotations

import math
from typing import Any, NamedTuple

from syphsim.arrays import Array
from syphsim.solve.compiled.compiling import Kernel, inlined
from syphsim.solve.compiled.interpret import run_lanes
from syphsim.solve.compiled.lanes import WIDTH, add_product, any_less, fill, if_less, larger, load, smaller, store
from syphsim.solve.compiled.net import CHANGES, NEEDS, ROUNDING, Net
from syphsim.solve.compiled.tape import EVERY_STEP, PHASE_ROW, WHEN_WATCHED

# Rows of `Block.status`.
NOW, NEXT_ROW, NEXT_TIME, WAIT, PICK, BAD_FLOW, STATUS_ROWS = range(7)


class Block(NamedTuple):
    """Inputs, working space and results. Arrays from `edges` to `peaks` have a column for each lane."""

    times: Array
    edges: Array
    status: Array
    rows: Array
    rates: Array
    counts: Array  # each flow's firings so far
    peaks: Array  # each variable's peak, then its time
    levels: Array  # by lane, time and variable
    firings: Array  # by time and flow: the counts so far, summed over the lanes


@inlined
def _rates(net: Net, block: Block) -> Any:
    """Set each flow's rate, and give their sum."""
    total = fill(0.0)
    for flow in range(len(net.rates)):
        rate = load(block.rows, net.rates[flow])
        for arc in range(net.spans[flow, NEEDS], net.spans[flow, CHANGES]):
            rate = if_less(load(block.rows, net.places[arc]), net.tokens[arc], 0.0, rate)
        sound = if_less(ROUNDING, rate, if_less(rate, math.inf, 1.0, 0.0), 0.0)
        if any_less(sound, 1.0):
            store(block.status, BAD_FLOW, if_less(sound, 1.0, flow, load(block.status, BAD_FLOW)))
        rate = larger(rate, 0.0)
        store(block.rates, flow, rate)
        total = total + rate
    return total


@inlined
def _record(net: Net, block: Block, lane: int) -> None:
    row = int(block.status[NEXT_ROW, lane])
    for variable in range(len(net.variables)):
        block.levels[lane, row, variable] = block.rows[net.variables[variable], lane]
    for flow in range(len(net.rates)):
        block.firings[row, flow] += block.counts[flow, lane]
    block.status[NEXT_ROW, lane] = row + 1
    block.status[NEXT_TIME, lane] = block.times[row + 1] if row + 1 < len(block.times) else math.inf


@inlined
def _fire(net: Net, block: Block, left: Any) -> None:
    """The flow whose rate takes `left` below zero fires."""
    for flow in range(len(net.rates)):
        after = left - load(block.rates, flow)
        fired, left = if_less(left, 0.0, 0.0, if_less(after, 0.0, 1.0, 0.0)), after
        store(block.counts, flow, load(block.counts, flow) + fired)
        for arc in range(net.spans[flow, CHANGES], net.spans[flow + 1, NEEDS]):
            store(block.rows, net.places[arc], add_product(load(block.rows, net.places[arc]), fired, net.tokens[arc]))


def _run_block(net: Net, block: Block, randoms: Any, events_left: float) -> None:
    status, rows = block.status, block.rows
    store(rows, PHASE_ROW, load(block.edges, 0))
    for edge in range(len(block.edges) - 1):
        begins, ends = load(block.edges, edge), load(block.edges, edge + 1)
        store(rows, PHASE_ROW, if_less(begins, ends, (begins + ends) * 0.5, load(rows, PHASE_ROW)))
        run_lanes(net.code, 0, net.marks[EVERY_STEP], rows)
        while True:
            run_lanes(net.code, net.marks[EVERY_STEP], net.marks[WHEN_WATCHED], rows)
            total, now = _rates(net, block), load(status, NOW)
            for variable in range(len(net.variables)):
                best, level = load(block.peaks, 2 * variable), load(rows, net.variables[variable])
                store(block.peaks, 2 * variable, larger(best, level))
                store(block.peaks, 2 * variable + 1, if_less(best, level, now, load(block.peaks, 2 * variable + 1)))
            events_left -= 1
            if events_left < 0 or any_less(-1.0, load(status, BAD_FLOW)):
                return
            if not any_less(now, ends):
                break
            for lane in range(WIDTH):
                if status[NOW, lane] < block.edges[edge + 1, lane]:
                    status[WAIT, lane], status[PICK, lane] = (
                        randoms[lane].standard_exponential(),
                        randoms[lane].random(),
                    )
            now = smaller(ends, now + load(status, WAIT) / total)
            store(status, NOW, now)
            if any_less(load(status, NEXT_TIME), now):
                for lane in range(WIDTH):
                    while status[NEXT_TIME, lane] < status[NOW, lane]:
                        _record(net, block, lane)
            _fire(net, block, if_less(now, ends, load(status, PICK) * total, -1.0))
    for lane in range(WIDTH):
        _record(net, block, lane)


run_block = Kernel(_run_block)
