"""Warnings about input that is valid, but probably not what was meant."""

from __future__ import annotations

import itertools

from syphsim.algebra.calculus import reach
from syphsim.errors import listing
from syphsim.formats.scenario import dates
from syphsim.model.roles import time_parameters, with_names
from syphsim.model.scenario import Intervention, Scenario


def doubts(scenario: Scenario) -> list[str]:
    if scenario.horizon_expression is None:
        return []
    checks = (
        _mistaken_span,
        _years_among_days,
        _dates_that_are_no_time,
        _outside_the_run,
        _restated,
        _surprising_reach,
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
    edges = [edge for item in scenario.interventions for edge in (item.start, item.until) if edge and not edge.dated]
    years = [time for time in map(scenario.number, edges) if origin and origin.year <= time <= origin.year + 30]
    if years and years[0] < scenario.end:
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
        if first >= scenario.end or (not item.ramp and (last <= scenario.start or last == first)):
            found.append(
                f"The intervention '{item.name}' has no effect: it holds for no part of the run, "
                f"which goes from {scenario.when(scenario.start)} to {scenario.when(scenario.end)}."
            )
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


def _is_named(item: Intervention) -> bool:
    return not item.name.removeprefix("intervention ").isdecimal()


def _surprising_reach(scenario: Scenario) -> list[str]:
    """Interventions that change no rate, or change one a second way through another parameter."""
    model, found = scenario.model, []
    changed = {name: None for item in scenario.interventions for name in item.changed}
    observed = [source.observes for source in scenario.fit.data] if scenario.fit else []
    direct = {name for formula in (*model.formulas, *observed) for name in formula.names}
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
