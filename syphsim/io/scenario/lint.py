"""Warnings about input that is valid, but probably not what was meant."""

from __future__ import annotations

import itertools

from syphsim.errors import listing, shorten
from syphsim.expr.calculus import reach
from syphsim.expr.expression import TIME, Expression, operands, starts_of
from syphsim.expr.parser import stem
from syphsim.io.scenario import dates
from syphsim.io.scenario.planning_lint import about_planning
from syphsim.io.strata.reciprocity import unreciprocal
from syphsim.model.events import firing_times
from syphsim.model.model import Model
from syphsim.model.parameter_kinds import time_parameters, with_names
from syphsim.model.scenario import Intervention, Scenario
from syphsim.model.structure.ties import about_ties


def lint(scenario: Scenario) -> list[str]:
    if scenario.horizon_expression is None:
        return [*_bypassed(scenario), *unreciprocal(scenario), *about_ties(scenario)]
    checks = (
        _mistaken_span,
        _years_among_days,
        _dates_that_are_no_time,
        _outside_the_run,
        _restated,
        _bypassed,
        _surprising_reach,
        _events_outside_the_run,
        _series_outside_the_run,
        _equal_for_an_instant,
        unreciprocal,
        about_ties,
        about_planning,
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
    edges += [time for course in scenario.series.values() for time, _ in course.knots[:1]]
    edges += [*scenario.model.planning_times, scenario.end_expression]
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


def _outside_the_run(scenario: Scenario) -> list[str]:
    found = []
    for item in scenario.interventions:
        first, last = scenario.window(item)
        sets_burn_in = scenario.burn_in and first < scenario.start <= last + scenario.rounding
        is_over = last == first or (last <= scenario.start and not sets_burn_in)
        if first >= scenario.end or (is_over and not item.ramp):
            found.append(f"The intervention '{item.name}' has no effect: it holds for no part of {_the_run(scenario)}.")
    return found


def _restated(scenario: Scenario) -> list[str]:
    """An intervention that was probably meant to replace an earlier one, and adds to it."""
    found = {}
    windows = [scenario.window(item) for item in scenario.interventions]
    for (early, first), (late, second) in itertools.combinations(zip(scenario.interventions, windows, strict=True), 2):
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


def _bypassed(scenario: Scenario) -> list[str]:
    """A value that was just another parameter's, and is now changed without the others that follow that one."""
    model, found = scenario.model, []
    defaults = {name: parameter.value for name, parameter in model.parameters.items()} | {**model.initial_conditions}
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
    model = scenario.model
    found = [source.observes for source in scenario.fit.data] if scenario.fit else []
    found += [target.measure for target in model.targets]
    found += [model.economics.cost, model.economics.dalys] if model.economics else []
    return [*found, *(series.observes for series in scenario.reported)]


def _surprising_reach(scenario: Scenario) -> list[str]:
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
    for name, course in scenario.series.items():
        first, last = (scenario.number(course.knots[index][0]) for index in (0, -1))
        long_past = last < scenario.start - max(scenario.horizon, 100)
        if len(course.knots) > 1 and (first >= scenario.end or long_past):
            found.append(
                f"The series of {scenario.model.family_of.get(name, name)} goes from {first:g} to {last:g}, "
                f"so it is level throughout {_the_run(scenario)}. Check `start`."
            )
    return found


def _equal_for_an_instant(scenario: Scenario) -> list[str]:
    """What changes smoothly is never seen to equal anything, so such a test does nothing."""
    model, found = scenario.model.written or scenario.model, []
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


def _triggers(model: Model) -> list[Expression]:
    return [event.when for event in model.events if event.when]
