"""Numbers, names and arithmetic from the nodes of a document, and the `Vocabulary` that says which names are valid."""

from __future__ import annotations

import math
import re
from collections.abc import Callable, Collection, Iterable, Mapping
from dataclasses import replace
from pathlib import Path

from syphsim.errors import InputError, Place, choices, shorten, warn
from syphsim.expr.expression import NAME, TIME, Expression, constant, parse, plain
from syphsim.expr.graph import Graph
from syphsim.expr.parser import NO_NAMES, REFERENCE, ModelNames, stem
from syphsim.io.numbers import describe_ambiguity, parse_number
from syphsim.io.scenario import dates
from syphsim.io.scenario.document import Node
from syphsim.model.calendar import Calendar, unit_named
from syphsim.model.model import UNKNOWN
from syphsim.model.scenario import EQUILIBRIUM, Scenario
from syphsim.model.strata import PRIME, Strata

INPUT = "parameter or compartment"
_PI = ("pi", "π")  # built in, unless the model has its own
_HOW_TO_ADD = "A scenario gives its model a new parameter with `add: {parameters: {name: value}}`."
_NOT_FIXED = (
    "It changes during a run, and this value is fixed. "
    "For a quantity that changes, use `definitions`, or give a parameter a `series`."
)


def arithmetic(text: str, label: str, place: Place | None, names: ModelNames = NO_NAMES) -> Expression:
    """Parse a formula, or a lone number in any national style. One point alone is always a decimal point."""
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
    """Parse arithmetic in which a date stands for its time, and a duration may have a unit. Both need a `calendar`."""
    # Dates come first, since 2015 quarter 3 is not a duration.
    text = dates.with_iso_date(plain(text), place, is_time, names.declared)
    converted = dates.in_model_units(text, calendar, place, names.declared)
    if converted != text:
        parsed = with_dates(converted, label, place, calendar, is_time, names)
        return replace(parsed, text=text, format=3, has_unit=True)
    numeric = dates.dates_as_times(text, calendar, place)
    if numeric == text:
        return arithmetic(text, label, place, names)
    parsed = parse(numeric, place, names)
    return replace(parsed, text=text, dated=True, format=max(2, parsed.format))


def _checked(parsed: Expression, known: Collection[str], misplaced: Mapping[str, str] | None = None) -> Expression:
    """Return the expression with pi as a number, or raise an InputError for a name that is not `known`."""
    for name in map(stem, parsed.names):
        if name in known:
            continue
        if misplaced and name in misplaced:
            raise InputError(f"'{name}' cannot be used here.", misplaced[name], parsed.place)
        if name in _PI and name in parsed.names:
            code = tuple(("number", math.pi) if step == ("name", name) else step for step in parsed.code)
            parsed = replace(parsed, code=code, format=max(2, parsed.format))
            continue
        if name == "e":
            remedy = "For a power of e, write exp(...)."
        elif known:
            remedy = f"{choices(name, known, 'names that can be used here')} {_HOW_TO_ADD}"
        else:
            remedy = "Write a number here."
        raise InputError(f"'{shorten(name)}' is not defined.", remedy, parsed.place)
    return parsed


def evaluate(parsed: Expression, label: str) -> float:
    """Return the value of arithmetic that uses no names. It must be finite."""
    graph = Graph()
    value = graph.constants[graph.build(_checked(parsed, ()), {})]
    if not math.isfinite(value):
        raise InputError(f"{label} is not a finite number.", "Check the arithmetic.", parsed.place)
    return value


def number(node: Node, calendar: Calendar | None = None) -> float:
    """Read a finite number. With a `calendar`, it may be a date or a duration."""
    return evaluate(with_dates(node.text(), node.label, node.place, calendar), node.label)


def positive(node: Node, calendar: Calendar | None = None) -> float:
    """Read a number that is above 0."""
    value = number(node, calendar)
    if value <= 0:
        raise node.fault(f"{node.label} is {value:g}.", "It must be above 0.")
    return value


def whole(node: Node, least: int, most: int) -> int:
    """Read a whole number from `least` to `most`."""
    value = number(node)
    if value != round(value) or not least <= value <= most:
        raise node.fault(f"{node.label} is {value:g}.", f"It must be a whole number from {least:,} to {most:,}.")
    return int(value)


def new_name(text: str, node: Node) -> str:
    """Return the text as a name that a model may declare, or raise an InputError."""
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
    """Return the items of a list of names, written as [S, I], as lines, or as S, I."""
    if isinstance(node.value, str):
        return [Node(part, node.place, node.key) for part in re.split(r"\s*,\s*", node.text()) if part]
    return node.items()


def known_name(text: str, node: Node, valid: Collection[str], kind: str, owner: str = "the model") -> str:
    """Return the text as one of the `valid` names, or raise an InputError that `owner` has no such `kind`."""
    name = plain(text)
    if name not in valid:
        remedy = choices(name, valid, f"{kind}s".replace(" or", "s and"))
        remedy += f" {_HOW_TO_ADD}" if kind.startswith("parameter") else ""
        raise node.fault(f"{owner} has no {kind} '{shorten(text)}'.", remedy)
    return name


def named(node: Node | None, valid: Collection[str], kind: str, owner: str = "the model") -> dict[str, Node]:
    """Return a mapping's entries, whose keys must each be one of the `valid` names."""
    return _keyed(node, lambda key, entry: known_name(key, entry, valid, kind, owner))


def _keyed(node: Node | None, name_of: Callable[[str, Node], str]) -> dict[str, Node]:
    """Return a mapping's entries by the names that their keys stand for."""
    found: dict[str, Node] = {}
    for key, entry in node.entries().items() if node else ():
        name = name_of(key, entry)
        if name in found:
            raise entry.fault(f"'{name}' is given twice.", "Keep one of them.")
        found[name] = entry
    return found


class Vocabulary:
    """A model's written names, with a reader for each kind of expression that may use them.

    With strata, it reads arithmetic as it is written. Levels and dimensions are checked in stratification.
    `owner` is what errors call the model, and `tables` lists the data files that values have been read from.
    """

    def __init__(
        self,
        parameters: Iterable[str],
        compartments: Iterable[str],
        definitions: Iterable[str],
        calendar: Calendar,
        strata: Strata,
        owner: str = "the model",
    ) -> None:
        self.calendar = calendar
        self.strata = strata
        self.owner = owner
        self.tables: list[Path] = []
        self.parameters = dict.fromkeys(parameters)
        self.compartments = dict.fromkeys(compartments)
        variables = dict.fromkeys([*self.compartments, *definitions])
        self.everything = dict.fromkeys([*self.parameters, *variables, TIME])
        self._changing = dict.fromkeys([*variables, TIME], _NOT_FIXED)
        self._names = ModelNames(self.everything, variables)
        self._labels = [name for name in (*strata.levels, *strata.dimension_of) if name not in self.everything]

    @classmethod
    def of(cls, scenario: Scenario) -> Vocabulary:
        """Return the vocabulary of a scenario that has been read."""
        model = scenario.model.spec
        return cls(model.parameters, model.compartments, model.definitions, scenario.calendar, model.strata)

    def record_table(self, path: Path, notes: Iterable[str]) -> None:
        """Record that a value was read from a table, and pass on the table reader's notes as warnings."""
        self.tables.append(path)
        warn(*(f"{path.name}: {note}" for note in notes))

    def read(
        self, node: Node, known: Collection[str], misplaced: Mapping[str, str] | None = None, is_time: bool = False
    ) -> Expression:
        """Read arithmetic over the `known` names. `misplaced` explains those that exist but may not be used here."""
        parsed = with_dates(node.text(), node.label, node.place, self.calendar, is_time, self._names)
        if not self.strata:
            _require_no_strata(parsed, known)
            return _checked(parsed, known, misplaced)
        compared = {level for level in self.strata.dimension_of if "==" in parsed.text or "!=" in parsed.text}
        used = [name for name in map(stem, parsed.names) if name in self._labels or name in compared]
        return _checked(parsed, [*known, *used] if used else known, misplaced)

    def fixed(self, node: Node) -> Expression:
        """Read a value that holds for the whole run: arithmetic over parameters."""
        return self.read(node, self.parameters, self._changing)

    def or_unknown(self, node: Node) -> Expression:
        """Read a parameter's value, which is fixed or is the word `unknown`."""
        if node.text() == UNKNOWN.text and UNKNOWN.text not in self.everything:
            return replace(UNKNOWN, place=node.place)
        return self.fixed(node)

    def any(self, node: Node) -> Expression:
        """Read arithmetic over any of the model's names, and t."""
        return self.read(node, self.everything)

    def time(self, node: Node) -> Expression:
        """Read a fixed value that is a time, so that anything like a date is one."""
        return self.read(node, self.parameters, self._changing, is_time=True)

    def count(self, node: Node) -> Expression:
        """Read a number of people. Here 2000-10-10 is a subtraction, since a count cannot be a date."""
        text = plain(node.text())
        if any(dates.is_padded(written) for written in dates.ISO_DATE.findall(text)):
            return self.any(node)
        spaced = dates.ISO_DATE.sub(lambda match: match[0].replace("-", " - "), text)
        return self.any(Node(spaced, node.place, node.key))

    def length(self, node: Node) -> Expression:
        """Read a fixed value that is a length of time, and so cannot be a date."""
        text = plain(node.text())
        looks_like_a_date = dates.date_like(text) == text and (dates.is_padded(text) or text.count("/") == 2)
        if (looks_like_a_date and len(text) > 6) or dates.ISO_DATE.fullmatch(text):
            is_horizon = node.key == "horizon"
            remedy = "To stop on a date, write `end` in place of `horizon`." if is_horizon else "Give a number."
            raise node.fault(f"{node.label} is a length of time, and {text} is a date.", remedy)
        unit = unit_named(text.removesuffix("ly")) if text.isalpha() else None
        if unit and text not in self.everything:
            raise node.fault(f"{node.label} is '{text}', with no number.", f"Write `1 {unit}`.")
        return self.fixed(node)

    def burn_in(self, node: Node) -> Expression:
        """Read a length of time, `equilibrium`, or a word such as `none`, which gives a length of 0."""
        word = "" if node.text() in self.parameters else node.text().lower()
        if word == EQUILIBRIUM.text:
            return EQUILIBRIUM
        if word in ("none", "false", "no", "off"):
            return constant(0, node.place)
        if word.replace("_", "").isalpha():
            raise node.fault(f"burn_in is '{word[:60]}'.", "Write `equilibrium`, or a length of time.")
        return self.length(node)

    def known_name(self, text: str, node: Node, valid: Collection[str], kind: str) -> str:
        """Return the text as one of the `valid` names, with any levels after it, or raise an InputError."""
        name = plain(text)
        if not (self.strata and REFERENCE.fullmatch(name)):
            return known_name(text, node, valid, kind, self.owner)
        first, *levels = name.split(".")
        known_name(first, node, valid, kind, self.owner)
        for level in levels:
            self.strata.require_level(level.removesuffix(PRIME), node.place)
        return name

    def compartment(self, node: Node) -> str:
        """Read the name of a compartment, with any levels after it."""
        return self.known_name(node.text(), node, self.compartments, "compartment")

    def named(self, node: Node | None, valid: Collection[str], kind: str) -> dict[str, Node]:
        """Return a mapping's entries, whose keys must each be one of the `valid` names, with any levels after it."""
        return _keyed(node, lambda key, entry: self.known_name(key, entry, valid, kind))

    def axes(self, node: Node, primed: bool = True) -> tuple[str, ...]:
        """Read a list of dimensions, in the order in which they are written. They may be `primed`, as age' is."""
        found: list[str] = []
        valid = self.strata.axes if primed else tuple(self.strata.levels)
        for item in names(node):
            for axis in plain(item.text()).split():
                if not self.strata:
                    raise item.fault(f"`{node.key}` names {shorten(axis)}, but the model has no `strata`.", "Add them.")
                if axis not in valid:
                    raise item.fault(f"'{shorten(axis)}' is not a dimension here.", choices(axis, valid, "dimensions"))
                if axis in found:
                    raise item.fault(f"{axis} is named twice.", f"For the other person's, write {axis}{PRIME}.")
                found.append(axis)
        return tuple(found)


def _require_no_strata(parsed: Expression, known: Collection[str]) -> None:
    marked = [name for name in parsed.names if name != stem(name) and stem(name) in known]
    if any(PRIME in name for name in marked) or ("prime", 1) in parsed.code:
        cause = "a prime means the other person's stratum, and the model has no `strata`."
        raise InputError(cause, "A derivative cannot be used in a rate. Write out its terms instead.", parsed.place)
    if marked:
        cause = f"'{marked[0]}' picks a level, and the model has no `strata`."
        raise InputError(cause, "For a product, write *.", parsed.place)
    if dimensions := [part[0] for step, part in parsed.code if step == "over" and part]:
        raise InputError(f"the sum is over {dimensions[0]}, and the model has no `strata`.", "Add them.", parsed.place)
