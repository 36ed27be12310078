"""The keys that say when things happen: a run's time span and calendar, its interventions, and its events."""

from __future__ import annotations

from collections.abc import Collection, Mapping, Sequence
from dataclasses import replace
from typing import Any

from syphsim import limits
from syphsim.errors import InputError, Place, listing
from syphsim.expr.expression import Expression, compose, plain
from syphsim.expr.parser import TESTS, stem
from syphsim.io.scenario import dates, values
from syphsim.io.scenario.document import Node, keyword_form
from syphsim.io.scenario.inputs import DURATION, RATE, TIME_POINT, ValueReader, values_by_name, write_value
from syphsim.io.scenario.keys import NAME_KEY, NUMBER, TEXT, TEXTS, Key, KeyTable, ValueType, list_of, suggesting
from syphsim.io.scenario.values import Vocabulary
from syphsim.io.strata.stratify import expand_scalar
from syphsim.model.calendar import Calendar, unit_named
from syphsim.model.model import Event, Transfer
from syphsim.model.parameter_kinds import time_parameters, with_names
from syphsim.model.scenario import Intervention, Scenario
from syphsim.model.strata import Strata

# The time span. `with_span` applies these, since `horizon` and `end` replace each other.

SPAN_KEYS = KeyTable(
    Key("start", TIME_POINT, "The time or date of the first row", get=lambda spec: spec.start_expression),
    Key(
        "horizon",
        DURATION,
        "The length of the run",
        get=lambda spec: None if spec.end_expression else spec.horizon_expression,
    ),
    Key(
        "end",
        TIME_POINT,
        "The time or date at which the run stops, in place of horizon",
        get=lambda spec: spec.end_expression,
        format=2,
    ),
    Key(
        "output_step",
        DURATION,
        "The spacing of the rows. It changes no result",
        get=lambda spec: spec.output_step_expression,
    ),
    Key(
        "burn_in",
        ValueType(suggesting(["equilibrium", "none"]), lambda node, vocabulary: vocabulary.burn_in(node), write_value),
        "A run before the start: a length of time, or equilibrium",
        format=2,
    ),
)


def require_one_end(fields: Mapping[str, Node]) -> None:
    """Raise an InputError if the fields have both `end` and `horizon`."""
    if "horizon" in fields and "end" in fields:
        remedy = "Keep one: `end` is when the run stops, and `horizon` is how long it lasts."
        raise fields["end"].fault("both `end` and `horizon` are given.", remedy)


def pop_span(attributes: dict[str, Any]) -> dict[str, Expression]:
    """Remove the time span from what a table has read, and return it."""
    return {key: attributes.pop(key) for key in SPAN_KEYS.names if key in attributes}


def calendar_for(unit_text: str, start: Node | None) -> Calendar:
    """Return the calendar of a run. In any unit but years, times are counted from a `start` that is a date."""
    unit = unit_named(unit_text)
    if start is None or unit in (None, "year"):
        return Calendar(unit)
    text = dates.with_iso_date(plain(start.text()), start.place, is_time=True)
    return Calendar(unit, dates.read_date(text, start.place) if dates.ISO_DATE.fullmatch(text) else None)


def check_dates(scenario: Scenario) -> None:
    """Refuse dates in a run that is not on the calendar, and a time that may be a date in another form."""
    dated = next((expression for expression in scenario.expressions if expression.dated), None)
    if dated and not scenario.on_calendar:
        cause = f"{dated.text} is on the calendar, but the run starts in the year {scenario.start:g}."
        raise InputError(cause, "Give `start` as a date or a year, such as `start: 2010`.", dated.place)
    for name in scenario.model.parameters:
        written = dates.date_like(scenario.inputs[name].text)
        if written and name not in scenario.series and name in time_parameters(with_names(scenario)):
            raise dates.ambiguous_date(written, scenario.inputs[name].place)


def read_time(scenario: Scenario, text: str, option: str) -> float:
    """Return the time that a command-line option gives, written as it would be in a scenario."""
    node = Node(text, Place(f"{option} {text}"), option)
    expression = expand_scalar(scenario.model, Vocabulary.of(scenario).time(node), option)
    if expression.dated and not scenario.on_calendar:
        raise node.fault(f"the run starts in the year {scenario.start:g}, so it has no dates.", "Give a number.")
    return scenario.number(expression)


# Interventions.


def _read_changes(section: Node, vocabulary: Vocabulary) -> dict[str, Expression]:
    return ValueReader(vocabulary, vocabulary.fixed).by_name(section, vocabulary.parameters, "parameter")


INTERVENTION_KEYS = KeyTable(
    NAME_KEY,
    Key("from", TIME_POINT, "When it begins", attribute="start"),
    Key("until", TIME_POINT, "When it ends, or a ramp arrives"),
    Key("set", values_by_name(_read_changes), "Replaces these parameters"),
    Key("ramp", values_by_name(_read_changes), "Moves them in a straight line to these values"),
    Key("scale", values_by_name(_read_changes), "Multiplies them: 0.7 is a cut of 30%"),
)


def intervention_name(item: Node, position: int) -> str:
    """Return an intervention's name, which defaults to one made from its position in the list."""
    fields = INTERVENTION_KEYS.fields(item)
    return fields["name"].text() if "name" in fields else f"intervention {position + 1}"


def read_interventions(section: Node, vocabulary: Vocabulary) -> tuple[Intervention, ...]:
    """Read the `interventions` section."""
    found = []
    for position, item in enumerate(section.items()):
        if position == limits.INTERVENTIONS:
            raise item.fault(f"there are over {limits.INTERVENTIONS:,} interventions.", "Use `t` in a rate instead.")
        unchanged = Intervention(intervention_name(item, position), None, None, {}, {}, {}, item.place)
        intervention = replace(unchanged, **INTERVENTION_KEYS.read(INTERVENTION_KEYS.fields(item), vocabulary))
        if not intervention.changed:
            raise item.fault("this intervention changes nothing.", "Add `set`, `ramp` or `scale`.")
        if intervention.ramp and not intervention.until:
            raise item.fault("a ramp needs `until`.", "Give the time at which it reaches its target.")
        if both := intervention.set.keys() & intervention.ramp.keys():
            raise item.fault(f"{listing(both)} is both set and ramped.", "Use two interventions, with the `set` first.")
        found.append(intervention)
    return tuple(found)


# Events.

_TRANSFER_KEYS = KeyTable(
    Key(
        "from",
        ValueType(TEXTS.schema, write=TEXT.write),
        "The compartments that people leave",
        attribute="source",
        required=True,
    ),
    Key("to", TEXT, "Where they go. None is outside", attribute="target"),
    Key("share", RATE, "From 0 to 1", required=True),
)


def _write_transfers(transfers: Sequence[Transfer], strata: Strata) -> Any:
    data = _TRANSFER_KEYS.write_each(transfers, strata)
    return data[0] if len(data) == 1 else data


def _read_new_values(section: Node, vocabulary: Vocabulary) -> dict[str, Expression]:
    inputs = [*vocabulary.parameters, *vocabulary.compartments]
    return ValueReader(vocabulary, vocabulary.any).by_name(section, inputs, values.INPUT)


EVENT_KEYS = KeyTable(
    replace(NAME_KEY, get=lambda event: event.name if event.is_named else None),
    Key("at", ValueType(list_of(NUMBER.schema), write=write_value), "A time, or a list of them"),
    Key("every", DURATION, "The time between repeats"),
    Key("until", TIME_POINT, "Repeats come before this time"),
    Key("when", ValueType(TEXT.schema, write=write_value), "A test, such as I > 500. It fires when that turns true"),
    Key(
        "move",
        ValueType(list_of(_TRANSFER_KEYS.schema), write=_write_transfers),
        "A share of people to move",
        attribute="moves",
    ),
    Key("set", values_by_name(_read_new_values), "New values for compartments or parameters"),
)


def event_name(item: Node) -> str:
    """Return an event's name, or an empty string if it has none."""
    names = [node for key, node in item.entries().items() if keyword_form(key) == "name" and node.value is not None]
    return names[0].text() if names else ""


def read_events(
    items: Sequence[Node], vocabulary: Vocabulary, totals: Collection[str], flows: Collection[str]
) -> tuple[Event, ...]:
    """Read a list of events. One with several times becomes an event for each.

    An event that moves people cannot take a name from `totals`, which have a total already. A trigger may test `flows`.
    """
    found: list[Event] = []
    for position, item in enumerate(items):
        fields = EVENT_KEYS.fields(item)
        name = event_name(item)
        _require_time_or_trigger(item, fields)
        if name in totals and "move" in fields:
            raise fields["name"].fault(f"'{name}' already names something that has a total.", "Rename the event.")
        moves = tuple(move for node in _listed(fields, "move") for move in _read_transfers(node, vocabulary, name))
        given = EVENT_KEYS.read(fields, vocabulary)
        if not moves and not given.get("set"):
            raise item.fault("this event changes nothing.", "Add `move` or `set`.")
        trigger = _read_trigger(fields["when"], vocabulary, flows, given.get("until")) if "when" in fields else None
        event = Event(
            name=name or f"event {position + 1}",
            at=None,
            every=given.get("every"),
            until=None if trigger else given.get("until"),
            when=trigger,
            moves=moves,
            set=given.get("set", {}),
            is_named=bool(name),
            place=item.place,
        )
        found += [replace(event, at=vocabulary.time(node)) for node in _listed(fields, "at")] or [event]
        if len(found) > limits.EVENTS:
            raise item.fault(f"there are over {limits.EVENTS:,} events.", "Use `every` for those that repeat.")
    return tuple(found)


def _listed(fields: dict[str, Node], key: str) -> list[Node]:
    return fields[key].items() if key in fields else []


def _require_time_or_trigger(item: Node, fields: dict[str, Node]) -> None:
    if bool(_listed(fields, "at")) == ("when" in fields):
        cause = "this event has both `at` and `when`." if "when" in fields else "this event does not say when it fires."
        raise item.fault(cause, "Give `at` with a time, or `when` with a test such as `t >= 2026 and I > 500`.")
    if "every" in fields and "when" in fields:
        raise fields["every"].fault("`every` goes with `at`.", "`when` fires each time that its test turns true.")
    if "until" in fields and "at" in fields and "every" not in fields:
        remedy = "Add `every` to repeat it. For a change that lasts from one time to another, use `interventions`."
        raise fields["until"].fault("an event happens in an instant, so `until` alone means nothing.", remedy)


def _read_trigger(node: Node, vocabulary: Vocabulary, flows: Collection[str], until: Expression | None) -> Expression:
    test = vocabulary.read(node, dict.fromkeys([*vocabulary.everything, *flows]))
    if any(stem(name) in flows and stem(name) not in vocabulary.everything for name in test.names):
        test = replace(test, format=3)
    is_lone_name = len(test.code) == len(test.names) == 1 and test.names[0] not in vocabulary.compartments
    if test.code[-1][0] not in TESTS and not is_lone_name:
        remedy = "Write a test such as `I > 500`. For a time, use `at`."
        raise node.fault(f"`when` is '{test.text}', which is not a test.", remedy)
    if is_lone_name:
        test = compose("a != 0", a=test)
    return compose("a and t < b", a=test, b=until) if until else test


def _read_transfers(node: Node, vocabulary: Vocabulary, total: str) -> list[Transfer]:
    fields = _TRANSFER_KEYS.fields(node)
    sources = [vocabulary.compartment(item) for item in values.names(fields["from"])]
    target = vocabulary.compartment(fields["to"]) if "to" in fields else None
    if target in sources:
        raise fields["to"].fault(f"this moves people from {target} to {target}.", "Name another compartment.")
    share = ValueReader(vocabulary, vocabulary.any)(fields["share"])
    return [Transfer(source, target, share, total) for source in dict.fromkeys(sources)]
