"""Describing what changes during a scenario: its burn-in, interventions, time series and events."""

from __future__ import annotations

from collections.abc import Mapping

from syphsim.errors import counted, listing
from syphsim.expr.expression import TIME, Expression
from syphsim.model.model import Event
from syphsim.model.scenario import EQUILIBRIUM, Intervention, Scenario
from syphsim.model.strata import ByStratum
from syphsim.report.formatting import number
from syphsim.report.report import Summary

_MAX_SERIES = 6


def starting_conditions(scenario: Scenario) -> str:
    """Say when an R0 with no stated time holds, such as "before any intervention", or "" if the rates never change."""
    model = scenario.model
    conditions = []
    if scenario.series or model.has_switches or model.set_by_events:
        conditions.append("at the start")
    if scenario.interventions:
        conditions.append("before any intervention")
    return ", ".join(conditions)


def conditions_at(scenario: Scenario, time: float, ending: bool) -> str:
    """Say what holds at a time, such as "with 'screening' in force". With `ending`, it is the instant before."""
    moment = time - scenario.instant if ending else time
    active = []
    for item in scenario.interventions:
        first, last = scenario.window(item)
        if first <= moment and (item.ramp or moment < last):
            active.append(f"'{item.name}'")
    when = f"on {scenario.when(time)}" if scenario.dated else f"at t = {scenario.when(time)}"
    if not active:
        return f"with the rates as they are {when}"
    model = scenario.model
    varies = scenario.series or model.set_by_events or any(TIME in formula.names for formula in model.formulas)
    return f"with {listing(dict.fromkeys(active), 3)} in force" + (f" {when}" if varies or not ending else "")


def describe_intervention(scenario: Scenario, item: Intervention) -> str:
    """Describe an intervention, as in "screening: gamma x 1.3, from 2020"."""
    changes = [
        f"{name} {sign} {value}"
        for sign, entries in (("=", item.set), ("ramped to", item.ramp), ("x", item.scale))
        for name, value in _by_family(scenario, entries).items()
    ]
    first, last = scenario.window(item)
    until = f" until {scenario.when(last)}" if item.until else ""
    return f"{item.name}: {listing(changes, 4)}, from {scenario.when(first)}{until}"


def _by_family(scenario: Scenario, entries: Mapping[str, Expression]) -> dict[str, str]:
    """Format each value, once only for a parameter whose strata all have the same one."""
    values = {name: number(scenario.number(value)) for name, value in entries.items()}
    found = {}
    for name, value in values.items():
        whole = scenario.model.family_of.get(name, name)
        alike = whole in found or all(values.get(member) == value for member in scenario.covered(whole))
        found[whole if alike else name] = value
    return found


def describe_events(scenario: Scenario) -> list[str]:
    """Describe each of a scenario's events as it was written."""
    return [_describe_event(scenario, event) for event in scenario.model.spec.events]


def _describe_event(scenario: Scenario, event: Event) -> str:
    """Describe an event, as in "response: sets gamma to 2, when I > 500"."""
    sources: dict[tuple[str, str], list[str]] = {}
    for move in event.moves:
        share = f"a share {move.share.text}" if isinstance(move.share, ByStratum) else move.share.text
        sources.setdefault((share, move.target or "outside"), []).append(move.source)
    moves = [f"moves {share} of {listing(names)} to {target}" for (share, target), names in sources.items()]
    sets = [f"sets {name} to {value.text}" for name, value in event.set.items()]
    when = f"when {event.when.text}" if event.when else f"at {event.times[0].text}"
    when += f", every {event.every.text}" if event.every else ""
    when += f" until {event.until.text}" if event.until else ""
    totals = " (in totals over strata)" if event.when and scenario.model.strata else ""
    return f"{event.name}: {'; '.join([*moves, *sets])}, {when}{totals}"


def add_events(summary: Summary, scenario: Scenario, fired: dict[str, list[float]]) -> None:
    """List the events, and the times at which they `fired`. That is empty for stochastic runs, whose times differ."""
    if not scenario.model.events:
        return
    summary.heading("Events")
    for text in describe_events(scenario)[:8]:
        summary.say(text, indent=2)
    if fired:
        rows = [
            [name, f"{len(times):,}", *((scenario.when(times[0]), scenario.when(times[-1])) if times else "--")]
            for name, times in fired.items()
        ]
        summary.table(["event", "times fired", "first", "last"], rows)


def add_moving_events_note(summary: Summary, scenario: Scenario) -> None:
    """Say that R0 ignores the events that move or add people, if there are any."""
    model = scenario.model
    names = {f"'{e.name}'": None for e in model.events if e.moves or model.compartments.keys() & e.set.keys()}
    if names and model.infected:
        summary.say(f"R0 and equilibria leave out the people whom {listing(names, 3)} moves or adds. Rt includes them.")


def add_burn_in(summary: Summary, scenario: Scenario, restarted: tuple[str, ...]) -> None:
    """Describe any burn-in, and the counters that were `restarted` after it."""
    if scenario.burn_in is None:
        return
    length = "to equilibrium" if scenario.burn_in == EQUILIBRIUM else f"of {number(scenario.number(scenario.burn_in))}"
    how = " of the equations" if scenario.solver.stochastic else ""
    counters = f" The count in {listing(restarted)} is reset after it." if restarted else ""
    summary.note(f"After a burn-in{how} {length}, at the values just before the start.{counters}", indent=2)


def add_series(summary: Summary, scenario: Scenario) -> None:
    """Describe each parameter that follows a time series."""
    for name, series in list(scenario.series.items())[:_MAX_SERIES]:
        first, last = (
            f"{number(scenario.number(value))} at {scenario.when(scenario.number(time))}"
            for time, value in (series.knots[0], series.knots[-1])
        )
        shape = "steps" if series.stepped else "straight lines"
        count = counted(len(series.knots), "value")
        summary.note(f"{name} goes from {first} to {last}, in {shape} through {count}.", indent=2)
