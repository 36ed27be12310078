"""Warnings about costs, DALYs and targets that are valid arithmetic, but probably not what was meant."""

from __future__ import annotations

import functools
import math
from collections.abc import Iterable
from dataclasses import replace

from syphsim.errors import listing, shorten
from syphsim.expr import calculus
from syphsim.expr.calculus import reach
from syphsim.expr.expression import Code, Expression, operands
from syphsim.expr.graph import ZERO
from syphsim.expr.parser import TESTS, stem
from syphsim.expr.printing import text_of
from syphsim.expr.program import Program
from syphsim.io.scenario.durations import is_duration
from syphsim.model.calendar import DAYS
from syphsim.model.dynamics import Dynamics
from syphsim.model.model import NEW_INFECTIONS, Model, Role
from syphsim.model.scenario import Scenario
from syphsim.model.structure.counters import Hint, name_hint
from syphsim.model.structure.pathways import Pathways

_EXAMPLES = {"cost": "40*diagnosis", "dalys": "30*dying"}


def about_planning(scenario: Scenario) -> list[str]:
    """For `economics` and `targets`."""
    found, terms = _targets_on_events(scenario.model), scenario.model.economics
    if terms is None:
        return found
    for key, rate in (("cost", terms.cost), ("dalys", terms.dalys)):
        found += [*_counters_integrated(scenario, key, rate), *_charged_between_events(scenario, key, rate)]
    return found + _dalys_not_in_years(scenario, terms.dalys)


def _names(code: Code) -> set[str]:
    return {argument for step, argument in code if step == "name"}


def _reached(model: Model, names: Iterable[str]) -> set[str]:
    """These names, and all in the definitions that they lead to."""
    return reach(names, {name: set(formula.names) for name, formula in model.definitions.items()})


def _targets_on_events(model: Model) -> list[str]:
    return [
        f"The target '{target.name}' names the event {listing(sorted(events))}, which has no rate at a time and so "
        "counts as 0. Set the target on a compartment that the event fills."
        for target in model.targets
        if (events := set(map(stem, set(target.measure.names).intersection(model.event_totals))))
    ]


def _counters_integrated(scenario: Scenario, key: str, rate: Expression) -> list[str]:
    model = scenario.model
    rates = [*(flow.rate for flow in model.flows), *model.equations.values()]
    acting = _reached(model, (name for formula in rates for name in formula.names))
    used = [name for name in _reached(model, rate.names) if name in model.compartments]
    if not any(name not in acting or model.roles.get(stem(name)) is Role.COUNTER for name in used):
        return []
    dynamics = Dynamics(scenario, interventions=False)
    pathways = Pathways(dynamics)
    counters = set(pathways.counters)
    # Any other dead end could be a count too, unless it is infected or is named as people are.
    filled = {index for process in pathways.processes for index in process.gives}
    for index in filled.intersection(dynamics.dead_ends) - dynamics.declared(*Role) - set(dynamics.infected):
        if name_hint(dynamics.names[index], model.compartments[dynamics.names[index]]) is not Hint.PEOPLE:
            counters.add(index)
    running = Dynamics(scenario)
    # A counter that is only tested, as for a price that falls after 500 cases, has no slope.
    (slopes,) = calculus.gradients(running.graph, [running.observed(rate)], running.graph.states)
    charged = dict.fromkeys(stem(dynamics.names[i]) for i in sorted(counters) if slopes.get(i, ZERO) != ZERO)
    if not charged:
        return []
    return [
        f"`{key}` is a rate, and {listing(charged)} looks like a running count, so each one counted is charged again "
        f"in every {model.time_unit or 'unit of time'}. To charge each once, use the flow that fills the counter, as "
        f"in {_EXAMPLES[key]}. If it holds people who are charged all the time, give it `role: population`."
    ]


def _charged_between_events(scenario: Scenario, key: str, rate: Expression) -> list[str]:
    """A minimum charge such as max(10*campaign, 1000) is not 0 while no event fires, and is then read as a rate."""
    model = scenario.model
    parts = _nonlinear_parts(rate.code, {*model.event_totals, *model.costed_events})
    if not parts:
        return []
    dynamics = Dynamics(scenario)
    nodes = [dynamics.observed(replace(rate, code=part)) for part in parts]
    point = dynamics.initial_state() + 1, 0.0, scenario.start, scenario.start, dynamics.blank_memory
    return [
        f"In `{key}`, {shorten(text_of(part))} is not 0 between events, so it is also charged as a rate all through "
        "the run. To charge it only when an event fires, multiply it by a test such as (campaign > 0)."
        for part, between in zip(parts, Program(dynamics.graph, nodes)(*point), strict=True)
        if between
    ]


def _nonlinear_parts(code: Code, events: set[str]) -> list[Code]:
    """The largest that are not just an event's total times a price."""
    if not _names(code) & events or len(code) == 1:
        return []
    kind, parts = code[-1][0], operands(code)
    with_events = [part for part in parts if _names(part) & events]
    is_first = with_events[0] is parts[0]
    is_scaled = len(with_events) == 1 and {"mul": True, "div": is_first, "if": not is_first}.get(kind, False)
    if kind in ("sum", "neg") or is_scaled:
        return [found for part in with_events for found in _nonlinear_parts(part, events)]
    return [code]


def _dalys_not_in_years(scenario: Scenario, dalys: Expression) -> list[str]:
    """A weight times people is years lost in a year. DALYs for each event times a flow is right in any unit."""
    unit = scenario.calendar.unit
    if unit in (None, "year"):
        return []
    terms = [text_of(term) for term in _terms(scenario.model, dalys.code) if not _is_per_unit(scenario, term)]
    if not terms:
        return []
    return [
        f"`dalys` is a rate per {unit}, so {shorten(terms[0])} adds up to {unit}s of healthy life, and not to years. "
        f"Divide by a year, as in `dalys: 0.2*I/(1 year)` for a disability weight. If it is DALYs per {unit} already, "
        f"divide it by (1 {unit})."
    ]


def _terms(model: Model, code: Code) -> list[Code]:
    kind, argument = code[-1]
    if kind in ("sum", "neg"):
        return [term for part in operands(code) for term in _terms(model, part)]
    if kind == "name" and argument in model.definitions:
        return _terms(model, model.definitions[argument].code)
    return [] if code == (("number", 0.0),) else [code]


def _is_per_unit(scenario: Scenario, term: Code) -> bool:
    """By dimensional analysis, as far as the flows, durations and conversions in it show."""
    model, unit = scenario.model, str(scenario.calendar.unit)
    known = {**model.definitions, **{name: scenario.inputs[name] for name in model.parameters}}
    flows = {*model.flow_names, *model.costed_events, NEW_INFECTIONS} - known.keys() - model.compartments.keys()
    in_a_year = DAYS["year"] / DAYS[unit]

    @functools.cache
    def power_of_time(code: Code) -> int:
        kind, argument = code[-1]
        if kind == "name":
            return power_of_time(known[argument].code) if argument in known else -(argument in flows)
        if kind == "number":  # the 365 in I/365 is a year, but 0.25 or 0.083 may be a disability weight
            return int(math.isclose(argument, in_a_year, rel_tol=0.004))
        if is_duration(code, unit):
            return 1
        powers = [power_of_time(part) for part in operands(code) if part != (("number", 0.0),)]
        if kind in ("mul", "div"):
            return sum(powers[:1]) + sum(powers[1:]) * (1 if kind == "mul" else -1)
        return 0 if kind in TESTS else min(powers[kind == "if" :], default=0)

    names = _reached(model, _names(term))
    rates = [flow.rate.code for flow in model.flows]
    rates += [part for equation in model.equations.values() for part in _terms(model, equation.code)]
    # A rate that is written out, as in 30*alpha*I, counts as its flow does.
    is_a_rate = any(
        used <= names and used & model.parameters.keys() and used & model.compartments.keys()
        for used in map(_names, rates)
    )
    return power_of_time(term) - (is_a_rate and names.isdisjoint(flows)) < 0
