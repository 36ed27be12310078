"""Whether a scenario's numbers make sense. Checked on loading, and again for each member of an ensemble."""

from __future__ import annotations

import math

from syphsim.algebra.expression import Expression
from syphsim.algebra.graph import VALUE
from syphsim.errors import InputError, shorten
from syphsim.model.dynamics import Dynamics
from syphsim.model.scenario import Intervention, Scenario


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
    for flow in scenario.model.flows:
        for name, weight in (*flow.sources.items(), *flow.targets.items()):
            if _finite(f"the weight of {name}", scenario.number(weight), weight) < 0:
                raise InputError(f"the weight of {name} is negative.", "Swap `from` and `to` instead.", weight.place)


def check_range(scenario: Scenario, name: str, value: float, source: Expression) -> None:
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


def margins(dynamics: Dynamics) -> list[int]:
    """Nodes that are at least 0 for a member that passes `check_values` and keeps its interventions' order."""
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
    for name, node in ranged:
        low, high = scenario.range_of(name)
        found += [graph.sub(node, graph.number(low))] if low > -math.inf else []
        found += [graph.sub(graph.number(high), node)] if high < math.inf else []
    for flow in scenario.model.flows:
        found += [graph.build(weight, base) for weight in (*flow.sources.values(), *flow.targets.values())]
    return [node for node in dict.fromkeys(found) if graph.depends[node] & VALUE]
