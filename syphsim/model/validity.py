"""Whether a scenario's numbers make sense. Checked on loading, and again for each member of an ensemble."""

from __future__ import annotations

import itertools
import math

from syphsim.errors import InputError, shorten
from syphsim.expr.expression import Expression, SeriesExpression
from syphsim.expr.graph import ONE, VALUE, ZERO, Graph
from syphsim.expr.operations import Op
from syphsim.model.dynamics import Dynamics
from syphsim.model.model import Event
from syphsim.model.scenario import EQUILIBRIUM, Intervention, Scenario


def check_values(scenario: Scenario) -> None:
    """Raise an InputError for the first value that is out of range."""
    for name in scenario.order:
        if name in scenario.inputs:
            check_range(scenario, name, scenario.values[name], scenario.inputs[name])
    _finite("start", scenario.start, scenario.start_expression)
    if (end := scenario.end_expression) and _finite("end", scenario.number(end), end) <= scenario.start:
        cause = f"the run ends at {scenario.when(scenario.end)}, and starts at {scenario.when(scenario.start)}."
        raise InputError(cause, "`end` is a time after `start`. For the length of the run, use `horizon`.", end.place)
    for key, span in (("horizon", scenario.horizon_expression), ("output_step", scenario.output_step_expression)):
        if span is not None:
            length = _finite(key, scenario.number(span), span)
            if length <= 0:
                raise InputError(f"{key} is {length:g}.", "It is a length of time, so it must be above 0.", span.place)
            if length < max(1e-100, 1e-11 * abs(scenario.start)) or length > 1e100:
                cause = f"{key} is {length:g}, which cannot be resolved from a start of {scenario.start:g}."
                raise InputError(cause, "Choose another time unit, or start at 0.", span.place)
    for intervention in scenario.interventions:
        _check_intervention(scenario, intervention)
    for name, series in scenario.series.items():
        _check_series(scenario, name, series)
    for event in scenario.model.events:
        _check_event(scenario, event)
    if scenario.burn_in and scenario.burn_in != EQUILIBRIUM:
        length = _finite("burn_in", scenario.number(scenario.burn_in), scenario.burn_in)
        if length < 0:
            raise InputError(
                f"burn_in is {length:g}.", "It is a length of time, or `equilibrium`.", scenario.burn_in.place
            )
    for flow in scenario.model.flows:
        for name, weight in (*flow.sources.items(), *flow.targets.items()):
            if _finite(f"the weight of {name}", scenario.number(weight), weight) < 0:
                raise InputError(f"the weight of {name} is negative.", "Swap `from` and `to` instead.", weight.place)
    check_planning(scenario)


def check_planning(scenario: Scenario) -> None:
    """Raise an InputError if the times of `economics` or `targets` are impossible."""
    when = scenario.when
    for time in scenario.planning_times:
        _finite("this time", scenario.number(time), time)
    first = scenario.economics.start if scenario.economics else None
    if first and scenario.horizon_expression and not scenario.start <= scenario.number(first) < scenario.end:
        cause = f"costs are counted from {when(scenario.number(first))}, outside the run."
        raise InputError(cause, f"Give a time from {when(scenario.start)} to {when(scenario.end)}.", first.place)
    for target in scenario.targets:
        since, by = target.window(scenario)
        if target.since and since >= by:
            cause = f"this cut is impossible: it is from the level at {when(since)}, and is due at {when(by)}."
            raise InputError(cause, "Give `since` a time before `by`.", target.since.place)


def check_range(scenario: Scenario, name: str, value: float, source: Expression) -> None:
    """Raise an InputError if a value is not finite, or is outside the limits of the input that it is for."""
    low, high = scenario.range_of(name)
    if not low <= _finite(name, value, source) <= high:
        allowed = f"at least {low:g}" if value < low else f"at most {high:g}"
        what = "the initial value of " if name in scenario.model.compartments else ""
        raise InputError(f"{what}{name} comes to {value:g}.", f"It must be {allowed}.", source.place)


def _finite(name: str, value: float, source: Expression) -> float:
    if not math.isfinite(value):
        raise InputError(
            f"{name} = {shorten(source.text)} is not a finite number.",
            "Look for a division by zero, the root or logarithm of a negative number, or too large a power.",
            source.place,
        )
    return value


def _check_intervention(scenario: Scenario, intervention: Intervention) -> None:
    start, until = intervention.start, intervention.until
    first = _finite("from", scenario.number(start), start) if start else scenario.start
    if until and _finite("until", scenario.number(until), until) < first:
        raise InputError(
            f"the intervention ends at {scenario.when(scenario.number(until))}, "
            f"before it starts at {scenario.when(first)}.",
            "`until` is a time, not a duration.",
            until.place,
        )
    for name, value in (*intervention.set.items(), *intervention.ramp.items()):
        check_range(scenario, name, scenario.number(value), value)
    for name, factor in intervention.scale.items():
        if _finite(f"the scale of {name}", scenario.number(factor), factor) < 0:
            cause = f"the scale of {name} is negative."
            raise InputError(cause, "A scale multiplies: 0.7 is a cut of 30%.", factor.place)
        check_range(scenario, name, scenario.number(factor) * scenario.values[name], factor)


def _check_series(scenario: Scenario, name: str, series: SeriesExpression) -> None:
    times = [_finite(f"a time in the series of {name}", scenario.number(time), time) for time, _ in series.knots]
    for (earlier, later), (time, _) in zip(itertools.pairwise(times), series.knots[1:], strict=True):
        if later <= earlier:
            cause = f"in the series of {name}, the time {time.text} is not after {scenario.when(earlier)}."
            raise InputError(cause, "Give each time once, in order. For a jump, use `between: step`.", time.place)
    for _, value in series.knots:
        check_range(scenario, name, scenario.number(value), value)


def _check_event(scenario: Scenario, event: Event) -> None:
    for time in event.times:
        _finite(f"a time of '{event.name}'", scenario.number(time), time)
    if event.every and scenario.number(event.every) <= 0:
        cause = f"`every` is {scenario.number(event.every):g}, so '{event.name}' would fire for ever at one instant."
        raise InputError(cause, "It is the time between repeats, and must be above 0.", event.every.place)
    if event.at and event.until and scenario.number(event.until) <= scenario.number(event.at):
        cause = f"'{event.name}' stops at {scenario.when(scenario.number(event.until))}, before it first fires."
        raise InputError(cause, "`until` is a time, not a duration. Repeats come before it.", event.until.place)
    for name in event.set.keys() & {end for move in event.moves for end in (move.source, move.target)}:
        cause = f"'{event.name}' both sets {name} and moves people to or from it."
        raise InputError(cause, "Write two events for the same time. They fire in the order of the list.", event.place)
    for move in event.moves:
        if all(name in scenario.model.parameters for name in move.share.names):
            share = _finite("the share", scenario.number(move.share), move.share)
            if not -1e-9 <= share <= 1 + 1e-9:
                cause = f"the share of {move.source} that '{event.name}' moves is {share:g}."
                raise InputError(cause, "It must be from 0 to 1: 0.6 is 60%.", move.share.place)


def margins(dynamics: Dynamics) -> list[int]:
    """Return nodes that are at least 0 for a member that passes `check_values` and keeps its interventions' order."""
    scenario, graph, base = dynamics.scenario, dynamics.graph, dynamics.base
    ranged = [(name, base[name]) for name in scenario.inputs]
    found = [graph.sub(later, earlier) for earlier, later in dynamics.schedule.precedence]
    for item in scenario.interventions:
        ranged += [(name, graph.build(value, base)) for name, value in (*item.set.items(), *item.ramp.items())]
        factors = {name: graph.build(factor, base) for name, factor in item.scale.items()}
        ranged += [(name, graph.mul(factor, base[name])) for name, factor in factors.items()]
        found += factors.values()
        if item.until:
            found.append(
                graph.sub(*(graph.build(edge, base) for edge in (item.until, item.start or scenario.start_expression)))
            )
    for name, series in scenario.series.items():
        ranged += [(name, graph.build(value, base)) for _, value in series.knots]
        times = [graph.build(time, base) for time, _ in series.knots]
        found += [_above(graph, later, earlier) for earlier, later in itertools.pairwise(times)]
    for event in scenario.model.events:
        found += [_above(graph, graph.build(event.every, base), ZERO)] if event.every else []
        if event.at and event.until:
            found.append(_above(graph, graph.build(event.until, base), graph.build(event.at, base)))
    if scenario.economics and scenario.economics.start:
        first = graph.build(scenario.economics.start, base)
        found += [graph.sub(first, graph.number(scenario.start)), _above(graph, graph.number(scenario.end), first)]
    for target in scenario.targets:
        found += [_above(graph, graph.build(target.by, base), graph.build(target.since, base))] if target.since else []
    found += [graph.build(scenario.burn_in, base)] if scenario.burn_in else []
    for name, node in ranged:
        low, high = scenario.range_of(name)
        found += [graph.sub(node, graph.number(low))] if low > -math.inf else []
        found += [graph.sub(graph.number(high), node)] if high < math.inf else []
    for flow in scenario.model.flows:
        found += [graph.build(weight, base) for weight in (*flow.sources.values(), *flow.targets.values())]
    return [node for node in dict.fromkeys(found) if graph.depends[node] & VALUE]


def _above(graph: Graph, a: int, b: int) -> int:
    """0 where a is above b, and otherwise negative."""
    return graph.sub(graph.apply(Op.ABOVE, a, b), ONE)
