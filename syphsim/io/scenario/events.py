"""The `events` section of a model or a scenario."""

from __future__ import annotations

from collections.abc import Collection
from dataclasses import replace

from syphsim import limits
from syphsim.expr.expression import Expression, compose
from syphsim.expr.parser import TESTS, stem
from syphsim.io.scenario import values
from syphsim.io.scenario.document import Node, keyword_form
from syphsim.io.scenario.inputs import ValueReader, read_entries
from syphsim.io.scenario.vocabulary import Vocabulary
from syphsim.model.model import Event, Transfer

EVENT_KEYS = ("name", "at", "every", "until", "when", "move", "set")
TRANSFER_KEYS = ("from", "to", "share")


def event_name(item: Node) -> str:
    """Empty where it has none."""
    names = [node for key, node in item.entries().items() if keyword_form(key) == "name" and node.value is not None]
    return names[0].text() if names else ""


def read_events(
    section: Node | None, words: Vocabulary, totals: Collection[str], flows: Collection[str]
) -> tuple[Event, ...]:
    """`totals` are the names that a move cannot have, since they have a total already. A trigger may test `flows`."""
    found: list[Event] = []
    for position, item in enumerate(section.items() if section else ()):
        fields, name = item.fields(EVENT_KEYS), event_name(item)
        _require_one_cause(item, fields)
        if name in totals and "move" in fields:
            raise fields["name"].fault(f"'{name}' already names something that has a total.", "Rename the event.")
        moves = tuple(move for node in _listed(fields, "move") for move in _transfers(node, words, name))
        changed = words.named(fields.get("set"), [*words.parameters, *words.compartments], values.INPUT)
        if not moves and not changed:
            raise item.fault("this event changes nothing.", "Add `move` or `set`.")
        every = words.length(fields["every"]) if "every" in fields else None
        until = words.time(fields["until"]) if "until" in fields else None
        when = _trigger(fields["when"], words, flows, until) if "when" in fields else None
        new = read_entries(changed, ValueReader(words, words.any), words.strata)
        label = name or f"event {position + 1}"
        times: list[Expression | None] = [words.time(node) for node in _listed(fields, "at")]
        for at in times or [None]:
            found.append(Event(label, at, every, None if when else until, when, moves, new, bool(name), item.place))
        if len(found) > limits.EVENTS:
            raise item.fault(f"there are over {limits.EVENTS:,} events.", "Use `every` for those that repeat.")
    return tuple(found)


def _listed(fields: dict[str, Node], key: str) -> list[Node]:
    return fields[key].items() if key in fields else []


def _require_one_cause(item: Node, fields: dict[str, Node]) -> None:
    if bool(_listed(fields, "at")) == ("when" in fields):
        cause = "this event has both `at` and `when`." if "when" in fields else "this event does not say when it fires."
        raise item.fault(cause, "Give `at` with a time, or `when` with a test such as `t >= 2026 and I > 500`.")
    if "every" in fields and "when" in fields:
        raise fields["every"].fault("`every` goes with `at`.", "`when` fires each time that its test turns true.")
    if "until" in fields and "at" in fields and "every" not in fields:
        remedy = "Add `every` to repeat it. For a change that lasts from one time to another, use `interventions`."
        raise fields["until"].fault("an event happens in an instant, so `until` alone means nothing.", remedy)


def _trigger(node: Node, words: Vocabulary, flows: Collection[str], until: Expression | None) -> Expression:
    test = words.read(node, dict.fromkeys([*words.everything, *flows]))
    if any(stem(name) in flows and stem(name) not in words.everything for name in test.names):
        test = replace(test, format=3)
    lone_name = len(test.code) == len(test.names) == 1 and test.names[0] not in words.compartments
    if test.code[-1][0] not in TESTS and not lone_name:
        remedy = "Write a test such as `I > 500`. For a time, use `at`."
        raise node.fault(f"`when` is '{test.text}', which is no test.", remedy)
    if lone_name:
        test = compose("a != 0", a=test)
    return compose("a and t < b", a=test, b=until) if until else test


def _transfers(node: Node, words: Vocabulary, total: str) -> list[Transfer]:
    fields = node.fields(TRANSFER_KEYS, required=["from", "share"])
    sources = [
        words.known_name(item.text(), item, words.compartments, "compartment") for item in values.names(fields["from"])
    ]
    target = (
        words.known_name(fields["to"].text(), fields["to"], words.compartments, "compartment")
        if "to" in fields
        else None
    )
    if target in sources:
        raise fields["to"].fault(f"this moves people from {target} to {target}.", "Name another compartment.")
    share = ValueReader(words, words.any)(fields["share"])
    return [Transfer(source, target, share, total) for source in dict.fromkeys(sources)]
