"""Warnings about input that is valid, but probably not what was meant."""

from __future__ import annotations

import functools
import math
from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import replace

from syphsim.errors import listing, shorten
from syphsim.expr import autodiff
from syphsim.expr.expression import TIME, Code, Expression, operands, starts_of, text_of
from syphsim.expr.graph import ZERO
from syphsim.expr.inspection import reach
from syphsim.expr.parser import TESTS, stem
from syphsim.expr.program import Program
from syphsim.io.scenario import dates
from syphsim.io.scenario.dates import is_duration
from syphsim.io.strata.reciprocity import reciprocity_warnings
from syphsim.model.calendar import DAYS
from syphsim.model.dynamics import Dynamics
from syphsim.model.events import firing_times
from syphsim.model.model import NEW_INFECTIONS, Model, ModelSpec, Role
from syphsim.model.parameter_kinds import time_parameters, with_names
from syphsim.model.scenario import Intervention, Scenario
from syphsim.model.structure.counters import NameHint, name_hint
from syphsim.model.structure.pathways import Pathways, ambiguous_role_warnings

_EXAMPLES = {"cost": "40*diagnosis", "dalys": "30*dying"}


def lint(scenario: Scenario) -> list[str]:
    """Return a warning for each thing in the scenario that is valid, but probably a mistake."""
    if scenario.horizon_expression is None:
        return [*_bypassed_default(scenario), *reciprocity_warnings(scenario), *ambiguous_role_warnings(scenario)]
    checks = (
        _mistaken_span,
        _years_among_days,
        _dates_that_are_no_time,
        _interventions_outside_the_run,
        _restated_intervention,
        _bypassed_default,
        _indirect_or_no_effect,
        _events_outside_the_run,
        _series_outside_the_run,
        _equal_for_an_instant,
        reciprocity_warnings,
        ambiguous_role_warnings,
        _economics_and_targets,
    )
    return [warning for check in checks for warning in check(scenario)]


def _mistaken_span(scenario: Scenario) -> list[str]:
    start, horizon = scenario.start, scenario.horizon
    from_year_zero = scenario.calendar.unit == "year" and not start and 1950 < horizon <= 2200
    if scenario.end_expression:
        return [f"The run goes from the year 0 to {horizon:g}. Give `start` too."] if from_year_zero else []
    if from_year_zero or (1800 <= start <= 2200 and start < horizon <= start + 500):
        length = f"write `end: {horizon:g}` or `horizon: {horizon - start:g}`" if start else "give `start` and `end`"
        return [
            f"horizon {horizon:g} looks like an end year, but it is the length of the run, which ends at "
            f"{scenario.end:g}. To stop in {horizon:g}, {length}."
        ]
    return []


def _years_among_days(scenario: Scenario) -> list[str]:
    origin = scenario.calendar.origin
    edges = [edge for item in scenario.interventions for edge in (item.start, item.until)]
    edges += [edge for event in scenario.model.events for edge in (event.at, event.until)]
    edges += [time for series in scenario.series.values() for time, _ in series.knots[:1]]
    edges += [*scenario.planning_times, scenario.end_expression]
    numbers = [scenario.number(edge) for edge in edges if origin and edge and not edge.dated and not edge.has_unit]
    years = [time for time in numbers if origin and origin.year - 10 <= time <= origin.year + 50]
    if years:
        return [
            f"The time {years[0]:g} counts {scenario.calendar.unit}s from the start, so it is "
            f"{scenario.when(years[0])}. For the year, write {years[0]:.0f}-01-01."
        ]
    return []


def _dates_that_are_no_time(scenario: Scenario) -> list[str]:
    inputs = scenario.inputs
    unsure = [n for n in scenario.model.parameters if inputs[n].dated and not dates.is_padded(inputs[n].text)]
    return [
        f"{name} = {inputs[name].text} is read as a date. For a subtraction, put spaces around the signs."
        for name in unsure
        if not inputs[name].names and name not in time_parameters(with_names(scenario))
    ]


def _interventions_outside_the_run(scenario: Scenario) -> list[str]:
    found = []
    for item in scenario.interventions:
        first, last = scenario.window(item)
        sets_burn_in = scenario.burn_in and first < scenario.start <= last + scenario.rounding
        is_over = last == first or (last <= scenario.start and not sets_burn_in)
        if first >= scenario.end or (is_over and not item.ramp):
            found.append(f"The intervention '{item.name}' has no effect: it holds for no part of {_the_run(scenario)}.")
    return found


def _restated_intervention(scenario: Scenario) -> list[str]:
    """An intervention that was probably meant to replace an earlier one, and adds to it."""
    found = {}
    files = {item.place and item.place.file for item in scenario.interventions}
    items = [item for item in scenario.interventions if item.scale or len(files) > 1]
    windows = [scenario.window(item) for item in items]
    for i, j in _candidate_restatements(items, windows):
        early, late, first, second = items[i], items[j], windows[i], windows[j]
        inherited = early.place and late.place and early.place.file != late.place.file
        scaled = [name for name in late.scale if name in early.scale]
        same = early.name == late.name and (inherited or scaled)
        alike = inherited and scaled and first[0] == second[0] and not (_is_named(early) and _is_named(late))
        if (same or alike) and max(first[0], second[0]) < min(first[1], second[1]):
            factors = {name: scenario.number(early.scale[name]) * scenario.number(late.scale[name]) for name in scaled}
            together = "".join(f", so {name} is multiplied by {factor:.6g}" for name, factor in factors.items())
            remedy = f"To replace it, add `without: [{early.name}]`" if inherited else "Delete one to replace it"
            found[early.name] = (
                f"The intervention '{early.name}' is stated twice, and both apply{together}. "
                f"{remedy}. To keep both, give each a name of its own."
            )
    return list(found.values())


def _candidate_restatements(
    items: Sequence[Intervention], windows: Sequence[tuple[float, float]]
) -> list[tuple[int, int]]:
    """The positions of each pair that overlaps in time, and shares a name or else a start but not a file."""
    pairs = set[tuple[int, int]]()
    by_name: dict[str, list[int]] = defaultdict(list)
    by_start: dict[float, dict[object, list[int]]] = defaultdict(lambda: defaultdict(list))
    for index in sorted(range(len(items)), key=windows.__getitem__):
        item, (start, _) = items[index], windows[index]
        file = item.place and item.place.file
        namesakes = [other for other in by_name[item.name] if windows[other][1] > start]
        elsewhere = [other for source, group in by_start[start].items() if source != file for other in group]
        pairs.update((min(other, index), max(other, index)) for other in (*namesakes, *elsewhere))
        by_name[item.name] = [*namesakes, index]
        by_start[start][file].append(index)
    return sorted(pairs)


def _bypassed_default(scenario: Scenario) -> list[str]:
    """A value that was just another parameter's, and is now changed without the others that follow that one."""
    model, found = scenario.model, []
    defaults = {name: parameter.value for name, parameter in model.parameters.items()}
    if not model.strata:
        defaults |= model.spec.initial_conditions
    for name, default in defaults.items():
        if default and default.text == f"{name}_0" and name in scenario.inputs and scenario.inputs[name] != default:
            followers = [other for other in model.parameters if default.text in scenario.inputs[other].names]
            if followers:
                found.append(f"{listing(followers)} follows {default.text}, and not {name}. Set that to change both.")
    return found


def _is_named(item: Intervention) -> bool:
    return not item.name.removeprefix("intervention ").isdecimal()


def _observed(scenario: Scenario) -> list[Expression]:
    """The arithmetic that is read from a run, and does not act on it."""
    found = [source.observes for source in scenario.fit.data] if scenario.fit else []
    found += [target.measure for target in scenario.targets]
    found += [scenario.economics.cost, scenario.economics.dalys] if scenario.economics else []
    return [*found, *(series.observes for series in scenario.reported)]


def _indirect_or_no_effect(scenario: Scenario) -> list[str]:
    """Interventions that change no rate, or change one a second way through another parameter."""
    model, found = scenario.model, []
    changed = {name: None for item in scenario.interventions for name in item.changed}
    changed |= dict.fromkeys(model.set_by_events)
    direct = {name for formula in (*model.formulas, *_observed(scenario)) for name in formula.names}
    users: dict[str, set[str]] = {}
    for name in model.parameters:
        for used in scenario.inputs[name].names:
            users.setdefault(used, set()).add(name)
    for name in changed:
        followers = sorted({model.family_of.get(other, other) for other in (reach([name], users) - {name}) & direct})
        whole, how = model.family_of.get(name, name), "an event" if name in model.set_by_events else "an intervention"
        if name in direct and followers:
            found.append(f"{listing(followers)} is written in terms of {whole}, so {how} on {whole} changes both.")
        elif not followers and not any(used in direct for used in scenario.covered(whole) if used in changed):
            found.append(f"No rate uses {name}, so {how} on it has no effect.")
    return found


def _the_run(scenario: Scenario) -> str:
    return f"the run, which goes from {scenario.when(scenario.start)} to {scenario.when(scenario.end)}"


def _events_outside_the_run(scenario: Scenario) -> list[str]:
    idle = [event for event in scenario.model.events if event.at and not len(firing_times(scenario, event))]
    return [
        f"The event '{event.name}' at {event.times[0].text} never fires within {_the_run(scenario)}." for event in idle
    ]


def _series_outside_the_run(scenario: Scenario) -> list[str]:
    found = []
    for name, series in scenario.series.items():
        first, last = (scenario.number(series.knots[index][0]) for index in (0, -1))
        long_past = last < scenario.start - max(scenario.horizon, 100)
        if len(series.knots) > 1 and (first >= scenario.end or long_past):
            found.append(
                f"The series of {scenario.model.family_of.get(name, name)} goes from {first:g} to {last:g}, "
                f"so it is level throughout {_the_run(scenario)}. Check `start`."
            )
    return found


def _equal_for_an_instant(scenario: Scenario) -> list[str]:
    """What changes smoothly is never seen to equal anything, so such a test does nothing."""
    model, found = scenario.model.spec, []
    smooth = {TIME, *([] if scenario.solver.stochastic else model.compartments)}
    smooth |= {flow.name for flow in model.flows} - {*model.parameters, *model.variables}
    for formula in (*model.formulas, *_observed(scenario)):
        for end in (end for end, step in enumerate(formula.code) if step == ("compare", ("==",))):
            sides = operands(formula.code[starts_of(formula.code)[end] : end + 1])
            names = {stem(argument) for side in sides for step, argument in side if step == "name"}
            stepped = any(step in ("floor", "ceil", "compare") for side in sides for step, _ in side)
            guard = (("number", 0.0),) in sides and TIME not in names and formula not in _triggers(model)
            if names & smooth and not stepped and not guard:
                found.append(
                    f"In '{shorten(formula.text)}', == holds for an instant at most, and so has no effect. "
                    "Use >= or <=. For what happens at one time, use an event with `at`."
                )
    return found


def _triggers(model: ModelSpec) -> list[Expression]:
    return [event.when for event in model.events if event.when]


def _economics_and_targets(scenario: Scenario) -> list[str]:
    found, terms = _targets_on_events(scenario), scenario.economics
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


def _targets_on_events(scenario: Scenario) -> list[str]:
    model = scenario.model
    return [
        f"The target '{target.name}' names the event {listing(sorted(events))}, which has no rate at a time and so "
        "counts as 0. Set the target on a compartment that the event fills."
        for target in scenario.targets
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
    filled = {index for process in pathways.processes for index in process.outputs}
    for index in filled.intersection(dynamics.dead_ends) - dynamics.declared(*Role) - set(dynamics.infected):
        if name_hint(dynamics.names[index], model.compartments[dynamics.names[index]]) is not NameHint.PEOPLE:
            counters.add(index)
    running = Dynamics(scenario)
    # A counter that is only tested, as for a price that falls after 500 cases, has no gradient.
    (gradient,) = autodiff.gradients(running.graph, [running.observed(rate)], running.graph.states)
    charged = dict.fromkeys(stem(dynamics.names[i]) for i in sorted(counters) if gradient.get(i, ZERO) != ZERO)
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
    parts = _nonlinear_parts(rate.code, {*model.event_totals, *scenario.costed_events})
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
    flows = {*model.flow_names, *scenario.costed_events, NEW_INFECTIONS} - known.keys() - model.compartments.keys()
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
