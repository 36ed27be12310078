"""Tau-leaping: many firings at a time, with the step and the critical flows of Cao, Gillespie and Petzold (2006).

Each leap has two halves, as in the weak trapezoidal method of Anderson and Mattingly (2011), which makes its error
second order. Where a leap would hold few events, they are fired exactly.
"""

from __future__ import annotations

import math
from typing import Any

from syphsim.expr.jit.kernel import Kernel
from syphsim.expr.jit.tape import FIRST_STATE_ROW
from syphsim.expr.jit.translate import helper, inlined
from syphsim.solvers.kernels.net import CHANGES, EVENTS_LEFT, NEEDS, NEXT_ROW, NOW, Net, Run
from syphsim.solvers.kernels.rng import binomial, exponential, poisson, uniform
from syphsim.solvers.kernels.ssa import advance, enabled, enter, finish, move, record, refresh, respond
from syphsim.solvers.kernels.ssa_events import has_turned

_CHANGE = 0.015  # the share by which a leap may be expected to change a count
_TURNOVER = 0.1  # the share of a compartment that may leave in one leap
_CRITICAL = 10  # a flow that could exhaust its input in fewer firings fires singly


@helper
def _choose(net: Net, run: Run) -> float:
    """The longest safe leap. It marks critical flows by the sign of their rate in the last spare row."""
    drift, noise, leaving, rates = run.spare[0], run.spare[1], run.spare[2], run.spare[3]
    for row in range(FIRST_STATE_ROW, FIRST_STATE_ROW + net.states):
        drift[row], noise[row], leaving[row] = 0.0, 0.0, 0.0
    for flow in range(len(run.rates)):
        rates[flow] = run.rates[flow]
        for arc in range(net.spans[flow, NEEDS], net.spans[flow, CHANGES]):
            if run.rows[net.places[arc]] < _CRITICAL * net.tokens[arc]:
                rates[flow] = -run.rates[flow]
        for arc in range(net.spans[flow, CHANGES], net.spans[flow + 1, NEEDS]):
            row, change = net.places[arc], net.tokens[arc] * max(rates[flow], 0.0)
            drift[row] += change
            noise[row] += change * net.tokens[arc]
            leaving[row] -= min(change, 0.0)
    leap = math.inf
    for row in range(FIRST_STATE_ROW, FIRST_STATE_ROW + net.states):
        count = max(run.rows[row], 1.0)
        room = max(_CHANGE * count, 1.0)
        leap = min(leap, room / abs(drift[row]), room * room / noise[row], _TURNOVER * count / leaving[row])
    return leap


@helper
def _move_all(net: Net, run: Run, sign: float) -> None:
    for flow in range(len(run.rates)):
        move(net, run.rows, flow, sign * run.spare[0, flow])


@helper
def _draw(net: Net, run: Run, random: Any, leap: float) -> bool:
    """Put each flow's firings in the first spare row. False if together they would overdraw a compartment."""
    counts, taken, rates = run.spare[0], run.spare[1], run.spare[3]
    for flow in range(len(run.rates)):
        counts[flow] = poisson(random, max(rates[flow], 0.0) * leap / 2)
    _move_all(net, run, 1.0)
    refresh(net, run, run.status[NOW] + leap / 2, False)
    _move_all(net, run, -1.0)
    for row in range(FIRST_STATE_ROW, FIRST_STATE_ROW + net.states):
        taken[row] = 0.0
    enough = True
    for flow in range(len(run.rates)):
        if rates[flow] > 0:
            counts[flow] += poisson(random, max(2 * run.rates[flow] - rates[flow], 0.0) * leap / 2)
        for arc in range(net.spans[flow, CHANGES], net.spans[flow + 1, NEEDS]):
            taken[net.places[arc]] -= min(net.tokens[arc], 0.0) * counts[flow]
            enough = enough and taken[net.places[arc]] <= run.rows[net.places[arc]]
    return enough


@helper
def _commit(net: Net, run: Run, filler: Any, now: float, then: float) -> None:
    """Apply a leap. Rows within it get their share from a second stream, so output_step changes no result."""
    counts = run.spare[0]
    while True:
        row = int(run.status[NEXT_ROW])
        inside = run.times[row] < then
        for flow in range(len(run.rates)):
            part = counts[flow]
            if inside and part > 0:
                part = binomial(filler, part, (run.times[row] - now) / (then - now))
            move(net, run.rows, flow, part)
            run.firings[row, flow] += part
            counts[flow] -= part
        if not inside:
            return
        now = run.times[row]
        record(net, run)


@helper
def _turns(net: Net, run: Run, then: float) -> bool:
    """Whether the firings that have been drawn turn a trigger."""
    _move_all(net, run, 1.0)
    refresh(net, run, then, False)
    _move_all(net, run, -1.0)
    return has_turned(net, run)


@inlined
def _narrow_to_the_turn(net: Net, run: Run, random: Any, filler: Any, now: float, then: float) -> tuple[float, float]:
    """Share the firings between the halves of a leap, again and again. What comes after the turn is dropped."""
    counts, later = run.spare[0], run.spare[4]
    for _ in range(30):
        middle = (now + then) / 2
        for flow in range(len(run.rates)):
            later[flow] = binomial(random, counts[flow], 0.5)
            counts[flow] -= later[flow]
        if _turns(net, run, middle):
            then = middle
            continue
        _commit(net, run, filler, now, middle)
        now = middle
        for flow in range(len(run.rates)):
            counts[flow] = later[flow]
    return now, then


@helper
def _steady_over(net: Net, run: Run, leap: float) -> bool:
    """Whether time alone changes every rate little by the middle of this leap, or by less than an event."""
    refresh(net, run, run.status[NOW] + leap / 2, False)
    steady = True
    for flow in range(len(run.rates)):
        before = abs(run.spare[3, flow])
        steady = steady and abs(run.rates[flow] - before) <= _CHANGE * before + 0.2 / leap
    return steady


@helper
def _leap(net: Net, run: Run, random: Any, filler: Any, leap: float, until: float) -> None:
    now, rates, critical = run.status[NOW], run.spare[3], 0.0
    for flow in range(len(run.rates)):
        critical -= min(rates[flow], 0.0)
    while net.timed and not _steady_over(net, run, leap):
        leap /= 2
    wait = exponential(random) / critical
    leap = min(leap, wait)
    while not _draw(net, run, random, leap):
        leap /= 2
    then = until if leap >= until - now else now + leap
    cut_short = net.has_events and _turns(net, run, then)
    if cut_short:
        now, then = _narrow_to_the_turn(net, run, random, filler, now, then)
    _commit(net, run, filler, now, then)
    if leap == wait and not cut_short:
        left = uniform(random) * critical
        for flow in range(len(run.rates)):
            left += min(rates[flow], 0.0)
            if left < 0:
                if enabled(net, run.rows, flow):
                    move(net, run.rows, flow, 1.0)
                    run.firings[int(run.status[NEXT_ROW]), flow] += 1
                break
    run.status[NOW] = then
    run.status[EVENTS_LEFT] -= 10
    refresh(net, run, then, True)
    if then < until:
        respond(net, run, random, then)


@Kernel
def run_leaping(net: Net, run: Run, random: Any, filler: Any, longest: float) -> None:
    for edge in range(len(run.edges) - 1):
        if run.status[EVENTS_LEFT] <= 0:
            break
        until = enter(net, run, random, edge)
        while run.status[NOW] < until and run.status[EVENTS_LEFT] > 0:
            leap, total = min(_choose(net, run), longest, until - run.status[NOW]), 0.0
            for flow in range(len(run.rates)):
                total += run.rates[flow]
            if total * leap > 1e15:  # past the whole numbers that a double can count
                run.status[EVENTS_LEFT] = 0.0
            elif total * leap < 10:
                advance(net, run, random, until, 50.0)
            else:
                _leap(net, run, random, filler, leap, until)
    finish(net, run, random)
