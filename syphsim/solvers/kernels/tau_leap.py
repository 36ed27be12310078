"""Tau-leaping: many firings at a time, with the step size and critical flows of Cao, Gillespie and Petzold (2006).

Each leap has two halves, as in the weak trapezoidal method of Anderson and Mattingly (2011), which makes its error
second order. Where a leap would hold few firings, they are simulated exactly.
"""

from __future__ import annotations

import math
from typing import Any

from syphsim.expr.jit.tape import FIRST_STATE_ROW
from syphsim.expr.jit.translate import Kernel, helper, inlined
from syphsim.solvers.kernels.net import CHANGES, EVENTS_LEFT, NEEDS, NEXT_ROW, NOW, PetriNet, RunState
from syphsim.solvers.kernels.rng import binomial, exponential, poisson, uniform
from syphsim.solvers.kernels.ssa import (
    advance,
    apply_flow,
    finish_run,
    handle_events,
    has_crossed,
    is_enabled,
    record_output,
    start_segment,
    update_propensities,
)

_MAX_CHANGE = 0.015  # the share by which a leap may be expected to change a count
_MAX_TURNOVER = 0.1  # the share of a compartment that may leave in one leap
_CRITICAL_FIRINGS = 10  # a flow that could exhaust its input in fewer firings fires singly


@helper
def _select_tau(net: PetriNet, run: RunState) -> float:
    """Return the longest safe leap. The propensities are copied to a scratch row, with the critical ones negated."""
    drift = run.scratch[0]
    variance = run.scratch[1]
    leaving = run.scratch[2]
    rates = run.scratch[3]
    for row in range(FIRST_STATE_ROW, FIRST_STATE_ROW + net.states):
        drift[row], variance[row], leaving[row] = 0.0, 0.0, 0.0
    for flow in range(len(run.rates)):
        rates[flow] = run.rates[flow]
        for arc in range(net.spans[flow, NEEDS], net.spans[flow, CHANGES]):
            if run.rows[net.places[arc]] < _CRITICAL_FIRINGS * net.tokens[arc]:
                rates[flow] = -run.rates[flow]
        for arc in range(net.spans[flow, CHANGES], net.spans[flow + 1, NEEDS]):
            row = net.places[arc]
            change = net.tokens[arc] * max(rates[flow], 0.0)
            drift[row] += change
            variance[row] += change * net.tokens[arc]
            leaving[row] -= min(change, 0.0)
    tau = math.inf
    for row in range(FIRST_STATE_ROW, FIRST_STATE_ROW + net.states):
        count = max(run.rows[row], 1.0)
        allowed_change = max(_MAX_CHANGE * count, 1.0)
        tau = min(
            tau,
            allowed_change / abs(drift[row]),
            allowed_change * allowed_change / variance[row],
            _MAX_TURNOVER * count / leaving[row],
        )
    return tau


@helper
def _apply_firings(net: PetriNet, run: RunState, sign: float) -> None:
    for flow in range(len(run.rates)):
        apply_flow(net, run.rows, flow, sign * run.scratch[0, flow])


@helper
def _draw_firings(net: PetriNet, run: RunState, random: Any, tau: float) -> bool:
    """Draw each flow's firings into the first scratch row. Return False if they would overdraw a compartment."""
    counts, removed, rates = run.scratch[0], run.scratch[1], run.scratch[3]
    for flow in range(len(run.rates)):
        counts[flow] = poisson(random, max(rates[flow], 0.0) * tau / 2)
    _apply_firings(net, run, 1.0)
    update_propensities(net, run, run.status[NOW] + tau / 2, False)
    _apply_firings(net, run, -1.0)
    for row in range(FIRST_STATE_ROW, FIRST_STATE_ROW + net.states):
        removed[row] = 0.0
    enough = True
    for flow in range(len(run.rates)):
        if rates[flow] > 0:
            counts[flow] += poisson(random, max(2 * run.rates[flow] - rates[flow], 0.0) * tau / 2)
        for arc in range(net.spans[flow, CHANGES], net.spans[flow + 1, NEEDS]):
            removed[net.places[arc]] -= min(net.tokens[arc], 0.0) * counts[flow]
            enough = enough and removed[net.places[arc]] <= run.rows[net.places[arc]]
    return enough


@helper
def _commit(net: PetriNet, run: RunState, output_random: Any, now: float, then: float) -> None:
    """Apply a leap. Output rows within it get their share from a second stream, so output_step changes no result."""
    counts = run.scratch[0]
    while True:
        row = int(run.status[NEXT_ROW])
        inside = run.times[row] < then
        for flow in range(len(run.rates)):
            part = counts[flow]
            if inside and part > 0:
                part = binomial(output_random, part, (run.times[row] - now) / (then - now))
            apply_flow(net, run.rows, flow, part)
            run.firings[row, flow] += part
            counts[flow] -= part
        if not inside:
            return
        now = run.times[row]
        record_output(net, run)


@helper
def _crosses_trigger(net: PetriNet, run: RunState, then: float) -> bool:
    """Return whether the firings that have been drawn make a trigger cross."""
    _apply_firings(net, run, 1.0)
    update_propensities(net, run, then, False)
    _apply_firings(net, run, -1.0)
    return has_crossed(net, run)


@inlined
def _bisect_to_crossing(
    net: PetriNet, run: RunState, random: Any, output_random: Any, now: float, then: float
) -> tuple[float, float]:
    """Split the firings binomially between the halves of a leap, repeatedly. Those after the crossing are dropped."""
    counts, later = run.scratch[0], run.scratch[4]
    for _ in range(30):
        middle = (now + then) / 2
        for flow in range(len(run.rates)):
            later[flow] = binomial(random, counts[flow], 0.5)
            counts[flow] -= later[flow]
        if _crosses_trigger(net, run, middle):
            then = middle
            continue
        _commit(net, run, output_random, now, middle)
        now = middle
        for flow in range(len(run.rates)):
            counts[flow] = later[flow]
    return now, then


@helper
def _is_steady(net: PetriNet, run: RunState, tau: float) -> bool:
    """Return whether time alone changes each propensity little by the middle of the leap, or by less than a firing."""
    update_propensities(net, run, run.status[NOW] + tau / 2, False)
    steady = True
    for flow in range(len(run.rates)):
        before = abs(run.scratch[3, flow])
        steady = steady and abs(run.rates[flow] - before) <= _MAX_CHANGE * before + 0.2 / tau
    return steady


@helper
def _leap(net: PetriNet, run: RunState, random: Any, output_random: Any, tau: float, until: float) -> None:
    """Take one leap of at most `tau`, which ends early if a critical flow fires or a trigger crosses."""
    now = run.status[NOW]
    rates = run.scratch[3]
    critical = 0.0
    for flow in range(len(run.rates)):
        critical -= min(rates[flow], 0.0)
    while net.timed and not _is_steady(net, run, tau):
        tau /= 2
    wait = exponential(random) / critical
    tau = min(tau, wait)
    while not _draw_firings(net, run, random, tau):
        tau /= 2
    then = until if tau >= until - now else now + tau
    cut_short = net.has_events and _crosses_trigger(net, run, then)
    if cut_short:
        now, then = _bisect_to_crossing(net, run, random, output_random, now, then)
    _commit(net, run, output_random, now, then)
    if tau == wait and not cut_short:
        remaining = uniform(random) * critical
        for flow in range(len(run.rates)):
            remaining += min(rates[flow], 0.0)
            if remaining < 0:
                if is_enabled(net, run.rows, flow):
                    apply_flow(net, run.rows, flow, 1.0)
                    run.firings[int(run.status[NEXT_ROW]), flow] += 1
                break
    run.status[NOW] = then
    run.status[EVENTS_LEFT] -= 10
    update_propensities(net, run, then, True)
    if then < until:
        handle_events(net, run, random, then)


@Kernel
def run_leaping(net: PetriNet, run: RunState, random: Any, output_random: Any, max_step: float) -> None:
    """Simulate one run by tau-leaping, with leaps of at most `max_step`."""
    for edge in range(len(run.edges) - 1):
        if run.status[EVENTS_LEFT] <= 0:
            break
        until = start_segment(net, run, random, edge)
        while run.status[NOW] < until and run.status[EVENTS_LEFT] > 0:
            tau = min(_select_tau(net, run), max_step, until - run.status[NOW])
            total = 0.0
            for flow in range(len(run.rates)):
                total += run.rates[flow]
            if total * tau > 1e15:  # past the whole numbers that a double can count
                run.status[EVENTS_LEFT] = 0.0
            elif total * tau < 10:
                advance(net, run, random, until, 50.0)
            else:
                _leap(net, run, random, output_random, tau, until)
    finish_run(net, run, random)
