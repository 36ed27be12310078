"""Names, numbers and arithmetic from the nodes of a document."""

from __future__ import annotations

import math
import re
from collections.abc import Callable, Collection, Mapping
from dataclasses import replace

from syphsim.errors import InputError, Place, choices, shorten
from syphsim.expr.expression import NAME, TIME, Expression, constant, parse, plain
from syphsim.expr.graph import Graph
from syphsim.expr.parser import NO_NAMES, ModelNames, stem
from syphsim.io.numbers import describe_ambiguity, parse_number
from syphsim.io.scenario import dates
from syphsim.io.scenario.document import Node
from syphsim.io.scenario.durations import in_model_units
from syphsim.model.calendar import Calendar

INPUT = "parameter or compartment"
PI = ("pi", "π")  # built in, unless the model has its own
TO_ADD = "A scenario gives its model a new parameter with `add: {parameters: {name: value}}`."


def arithmetic(text: str, label: str, place: Place | None, names: ModelNames = NO_NAMES) -> Expression:
    """A formula, or a lone number in any national style. One point alone is always a decimal point."""
    text = plain(text)
    found = parse_number(text)
    if found and ("," in text or " " in text or "'" in text or text.count(".") > 1):
        if len(set(found.values())) > 1:
            raise InputError(
                f"{label} is '{text}', which could mean {describe_ambiguity(found)}.",
                "Write the one you mean, with no comma.",
                place,
            )
        return constant(next(iter(found.values())), place)
    return parse(text, place, names)


def with_dates(
    text: str,
    label: str,
    place: Place | None,
    calendar: Calendar | None,
    is_time: bool = False,
    names: ModelNames = NO_NAMES,
) -> Expression:
    """Arithmetic in which a date stands for its time, and a duration may have a unit. Both need a `calendar`."""
    text = dates.standardised(plain(text), place, is_time, names.declared)  # first, since 2015 quarter 3 is no duration
    converted = in_model_units(text, calendar, place, names.declared)
    if converted != text:
        parsed = with_dates(converted, label, place, calendar, is_time, names)
        return replace(parsed, text=text, format=3, has_unit=True)
    numeric = dates.as_numbers(text, calendar, place)
    if numeric == text:
        return arithmetic(text, label, place, names)
    parsed = parse(numeric, place, names)
    return replace(parsed, text=text, dated=True, format=max(2, parsed.format))


def checked(parsed: Expression, known: Collection[str], misplaced: Mapping[str, str] | None = None) -> Expression:
    for name in map(stem, parsed.names):
        if name in known:
            continue
        if misplaced and name in misplaced:
            raise InputError(f"'{name}' cannot be used here.", misplaced[name], parsed.place)
        if name in PI and name in parsed.names:
            code = tuple(("number", math.pi) if step == ("name", name) else step for step in parsed.code)
            parsed = replace(parsed, code=code, format=max(2, parsed.format))
            continue
        remedy = f"{choices(name, known, 'names that can be used here')} {TO_ADD}" if known else "Write a number here."
        if name == "e":
            remedy = "For a power of e, write exp(...)."
        raise InputError(f"'{shorten(name)}' is not defined.", remedy, parsed.place)
    return parsed


def evaluate(parsed: Expression, label: str) -> float:
    """The value of arithmetic that uses no names."""
    graph = Graph()
    value = graph.constants[graph.build(checked(parsed, ()), {})]
    if not math.isfinite(value):
        raise InputError(f"{label} is not a finite number.", "Check the arithmetic.", parsed.place)
    return value


def number(node: Node, calendar: Calendar | None = None) -> float:
    return evaluate(with_dates(node.text(), node.label, node.place, calendar), node.label)


def positive(node: Node, calendar: Calendar | None = None) -> float:
    value = number(node, calendar)
    if value <= 0:
        raise node.fault(f"{node.label} is {value:g}.", "It must be above 0.")
    return value


def whole(node: Node, least: int, most: int) -> int:
    value = number(node)
    if value != round(value) or not least <= value <= most:
        raise node.fault(f"{node.label} is {value:g}.", f"It must be a whole number from {least:,} to {most:,}.")
    return int(value)


def new_name(text: str, node: Node) -> str:
    name = plain(text)
    if name == TIME:
        raise node.fault("'t' is the time, and cannot name anything else.", "Choose another name.")
    if not NAME.fullmatch(name):
        raise node.fault(
            f"'{shorten(text)}' cannot be a name.",
            "A name has letters, digits and underscores, and does not start with a digit.",
        )
    return name


def names(node: Node) -> list[Node]:
    """A list of names, written as [S, I], as lines, or as S, I."""
    if isinstance(node.value, str):
        return [Node(part, node.place, node.key) for part in re.split(r"\s*,\s*", node.text()) if part]
    return node.items()


def known_name(text: str, node: Node, valid: Collection[str], kind: str, owner: str = "the model") -> str:
    name = plain(text)
    if name not in valid:
        remedy = choices(name, valid, f"{kind}s".replace(" or", "s and"))
        remedy += f" {TO_ADD}" if kind.startswith("parameter") else ""
        raise node.fault(f"{owner} has no {kind} '{shorten(text)}'.", remedy)
    return name


def named(node: Node | None, valid: Collection[str], kind: str, owner: str = "the model") -> dict[str, Node]:
    """Entries whose keys must each be one of the model's names."""
    return keyed(node, lambda key, entry: known_name(key, entry, valid, kind, owner))


def keyed(node: Node | None, name_of: Callable[[str, Node], str]) -> dict[str, Node]:
    """Entries by the names that their keys stand for."""
    found: dict[str, Node] = {}
    for key, entry in node.entries().items() if node else ():
        name = name_of(key, entry)
        if name in found:
            raise entry.fault(f"'{name}' is given twice.", "Keep one of them.")
        found[name] = entry
    return found
