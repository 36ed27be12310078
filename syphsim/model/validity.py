"""Whether a scenario's numbers make sense. Checked on loading, and again for each member of an ensemble."""

from __future__ import annotations

import math

from syphsim.errors import InputError, listing, shorten
from syphsim.model.calculus import reach
from syphsim.model.dynamics import Dynamics
from syphsim.model.expression import Expression
from syphsim.model.graph import VALUE
from syphsim.model.scenario import Intervention, Scenario


def check_values(scenario: Scenario) -> None:
    """Raise an InputError for the first value that is out of range."""
    for name in scenario.order:
        if name in scenario.inputs:
            check_range(scenario, name, scenario.values[name], scenario.inputs[name])
    _finite("start", scenario.start, scenario.start_expression)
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
            f"the intervention ends at {scenario.number(until):g}, before it starts at {first:g}.",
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


def doubts(scenario: Scenario) -> list[str]:
    """Warnings about input that is valid but probably not what was meant."""
    if scenario.horizon_expression is None:
        return []
    found = []
    start, horizon = scenario.start, scenario.horizon
    yearly = scenario.model.time_unit.lower().startswith(("year", "ano", "año"))
    if (1800 <= start <= 2200 and start < horizon <= start + 500) or (yearly and 1950 < horizon <= 2200 and not start):
        length = f"write `horizon: {horizon - start:g}`" if start else "give `start` and the number of years"
        found.append(
            f"horizon {horizon:g} looks like an end year, but it is the length of the run, which ends at "
            f"{scenario.end:g}. To stop in {horizon:g}, {length}."
        )
    for intervention in scenario.interventions:
        first = scenario.number(intervention.start) if intervention.start else start
        last = scenario.number(intervention.until) if intervention.until else math.inf
        if first >= scenario.end or (not intervention.ramp and (last <= start or last == first)):
            found.append(
                f"The intervention '{intervention.name}' has no effect: it holds for no part of the run, "
                f"which goes from {start:g} to {scenario.end:g}."
            )
    return found + _surprising_reach(scenario)


def _surprising_reach(scenario: Scenario) -> list[str]:
    """Interventions that change no rate, or change one a second way through another parameter."""
    model, found = scenario.model, []
    changed = {name: None for item in scenario.interventions for name in (*item.set, *item.ramp, *item.scale)}
    arcs = [weight for flow in model.flows for weight in (*flow.sources.values(), *flow.targets.values())]
    formulas = [*model.definitions.values(), *model.equations.values(), *(flow.rate for flow in model.flows), *arcs]
    direct = {name for formula in formulas for name in formula.names}
    users: dict[str, set[str]] = {}
    for name in model.parameters:
        for used in scenario.inputs[name].names:
            users.setdefault(used, set()).add(name)
    for name in changed:
        followers = sorted((reach([name], users) - {name}) & direct)
        if name in direct and followers:
            found.append(
                f"{listing(followers)} is written in terms of {name}, so an intervention on {name} changes both."
            )
        elif name not in direct and not followers:
            found.append(f"No rate uses {name}, so an intervention on it has no effect.")
    return found
