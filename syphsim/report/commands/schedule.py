"""What a summary says of a scenario's burn-in, series and events."""

from __future__ import annotations

from collections.abc import Mapping

from syphsim.errors import counted, listing
from syphsim.expr.expression import Expression
from syphsim.model.model import Event
from syphsim.model.scenario import EQUILIBRIUM, Intervention, Scenario
from syphsim.model.strata import ByStratum
from syphsim.report.blocks import Page
from syphsim.report.words import number

_MOST_SERIES = 6


def first_conditions(scenario: Scenario) -> str:
    """Those of an R0 that is for no stated time. Empty where the rates never change."""
    model = scenario.model
    moving = scenario.series or model.has_switches or model.set_by_events
    return ", ".join(["at the start"] * bool(moving) + ["before any intervention"] * bool(scenario.interventions))


def about_moving_events(page: Page, scenario: Scenario) -> None:
    """Say that R0 ignores the events that move or add people, if there are any."""
    model = scenario.model
    names = {f"'{e.name}'": None for e in model.events if e.moves or model.compartments.keys() & e.set.keys()}
    if names and model.infected:
        page.say(f"R0 and equilibria leave out the people whom {listing(names, 3)} moves or adds. Rt includes them.")


def show_burn_in(page: Page, scenario: Scenario, restarted: tuple[str, ...]) -> None:
    """Describe any burn-in, and the counters that were `restarted` after it."""
    if scenario.burn_in is None:
        return
    length = "to equilibrium" if scenario.burn_in == EQUILIBRIUM else f"of {number(scenario.number(scenario.burn_in))}"
    how = " of the equations" if scenario.solver.stochastic else ""
    counters = f" The count in {listing(restarted)} is reset after it." if restarted else ""
    page.note(f"After a burn-in{how} {length}, at the values just before the start.{counters}", indent=2)


def show_series(page: Page, scenario: Scenario) -> None:
    for name, course in list(scenario.series.items())[:_MOST_SERIES]:
        first, last = (
            f"{number(scenario.number(value))} at {scenario.when(scenario.number(time))}"
            for time, value in (course.knots[0], course.knots[-1])
        )
        shape = "steps" if course.stepped else "straight lines"
        page.note(f"{name} goes from {first} to {last}, in {shape} through {counted(len(course.knots), 'value')}.", 2)


def event_in_words(scenario: Scenario, event: Event) -> str:
    """Of an event as it was written, such as: response: sets gamma, when I > 500."""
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


def events_in_words(scenario: Scenario) -> list[str]:
    return [event_in_words(scenario, event) for event in (scenario.model.written or scenario.model).events]


def show_events(page: Page, scenario: Scenario, fired: dict[str, list[float]]) -> None:
    """`fired` is empty for stochastic runs, whose times differ."""
    if not scenario.model.events:
        return
    page.heading("Events")
    for text in events_in_words(scenario)[:8]:
        page.say(text, indent=2)
    if fired:
        rows = [
            [name, f"{len(times):,}", *((scenario.when(times[0]), scenario.when(times[-1])) if times else "--")]
            for name, times in fired.items()
        ]
        page.table(["event", "times fired", "first", "last"], rows)


def _by_family(scenario: Scenario, entries: Mapping[str, Expression]) -> dict[str, str]:
    """Each value in words, once for a parameter whose strata all have it."""
    values = {name: number(scenario.number(value)) for name, value in entries.items()}
    found = {}
    for name, value in values.items():
        whole = scenario.model.family_of.get(name, name)
        alike = whole in found or all(values.get(member) == value for member in scenario.covered(whole))
        found[whole if alike else name] = value
    return found


def intervention_in_words(scenario: Scenario, item: Intervention) -> str:
    """Such as: screening: gamma x 1.3, from 2020."""
    changes = [
        f"{name} {sign} {value}"
        for sign, entries in (("=", item.set), ("ramped to", item.ramp), ("x", item.scale))
        for name, value in _by_family(scenario, entries).items()
    ]
    first, last = scenario.window(item)
    until = f" until {scenario.when(last)}" if item.until else ""
    return f"{item.name}: {listing(changes, 4)}, from {scenario.when(first)}{until}"
