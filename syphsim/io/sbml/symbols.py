"""What each SBML id stands for, during a run and at its start."""

from __future__ import annotations

from collections import ChainMap
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import replace
from typing import Any

from syphsim.expr.expression import TIME, Code, Expression, fill_template
from syphsim.expr.graph import ZERO, Graph
from syphsim.io.sbml.formulas import NOW, Translator, Unreadable, number
from syphsim.io.sbml.opening import Element, Source

STATE, EVENT = "state", "event"  # with TIME, the three things that can change a value


def named(name: str) -> Code:
    return (("name", name),)


def references(reaction: Element) -> list[Element]:
    return [*reaction.getListOfReactants(), *reaction.getListOfProducts()]


class Symbols:
    """A species, or whatever has a rate rule, is one of the `states`. What has an assignment rule is one of the
    `definitions`, each after those that it uses. The rest are `parameters`, whose value may be None.
    All three are by name, with the code and the element that it came from.
    """

    def __init__(self, source: Source) -> None:
        model, self._source = source.model, source
        self.cautions: list[str] = []
        self._species = self._by_id(model.getListOfSpecies())
        self._reactions = self._by_id(model.getListOfReactions())
        arcs = [arc for reaction in model.getListOfReactions() for arc in references(reaction) if arc.isSetId()]
        valued = [*model.getListOfSpecies(), *model.getListOfParameters(), *model.getListOfCompartments(), *arcs]
        self._elements = self._by_id([*valued, *model.getListOfReactions()])
        self._taken = {TIME, *self._elements}
        self.names = {key: key for key in self._elements}
        if TIME in self.names:
            self.names[TIME] = self.fresh("t_")
            self.cautions.append(f"In syphsim t is the time, so the SBML file's own t is called {self.names[TIME]}.")
        rules = self._by_id((rule for rule in model.getListOfRules() if rule.isSetMath()), "getVariable")
        self._rules = {key: rule for key, rule in rules.items() if rule.isAssignment()}
        self.rate_rules = {key: rule for key, rule in rules.items() if rule.isRate()}
        self._initial = self._by_id((a for a in model.getListOfInitialAssignments() if a.isSetMath()), "getSymbol")
        settings = (a for event in model.getListOfEvents() for a in event.getListOfEventAssignments() if a.isSetMath())
        set_by_events = {setting.getVariable(): setting for setting in settings}
        for key, element in {**rules, **self._initial, **set_by_events}.items():
            if key not in self._elements or key in self._reactions:
                raise source.fault(element, f"'{key}' is no species, parameter or compartment.", "Correct the id.")
        self._changes: dict[str, frozenset[str]] = {TIME: frozenset([TIME])}
        self._changes |= {self.names[key]: frozenset([EVENT]) for key in set_by_events}
        self._changes |= {self.names[key]: frozenset([STATE]) for key in (*self._species, *self.rate_rules)}
        self.states: dict[str, tuple[Code, Element]] = {}
        self.definitions: dict[str, tuple[Code, Element]] = {}
        self.parameters: dict[str, tuple[Code | None, Element]] = {}
        self._starts: dict[str, str] = {}
        self._locals: dict[str, dict[str, Code]] = {}
        self._open: set[tuple[str, str]] = set()
        functions = self._by_id(model.getListOfFunctionDefinitions())
        self._now = Translator(functions, self._meaning, NOW, self._at_time)
        self._at_start = replace(self._now, meaning=self.at_start, time=number(0), at_time=lambda *_: None)
        for element in valued:
            with self.reading(element):
                self._declare(element.getId())

    def _by_id(self, elements: Iterable[Element], getter: str = "getId") -> dict[str, Element]:
        found: dict[str, Element] = {}
        for element in elements:
            key = getattr(element, getter)()
            if found.setdefault(key, element) is not element:
                cause = f"'{key}' is given twice, on line {found[key].getLine()} and here."
                raise self._source.fault(element, cause, "Keep one of them.")
        return found

    def label(self, key: str) -> str:
        """Its name in words, if it has one."""
        return self._elements[key].getName() if key in self._elements else ""

    def fresh(self, wanted: str) -> str:
        while wanted in self._taken:
            wanted += "_"
        self._taken.add(wanted)
        return wanted

    @contextmanager
    def reading(self, element: Element) -> Iterator[None]:
        try:
            yield
        except Unreadable as problem:
            raise self._source.fault(element, f"{problem.args[0]}.", problem.args[1]) from None
        except RecursionError:
            remedy = "Put each rule after those that it uses, and see that no function calls itself."
            raise self._source.fault(element, "rules or functions use each other too deeply.", remedy) from None

    def now(self, element: Element) -> Code:
        """The element's formula, during a run."""
        return self._read(element, self._now)

    def fixed(self, element: Element) -> Code:
        """The same at the start, in terms of parameters alone."""
        return self._read(element, self._at_start)

    def _read(self, element: Element, translator: Translator) -> Code:
        with self.reading(element):
            return translator(element.getMath())

    def changes(self, code: Code) -> frozenset[str]:
        return frozenset().union(*(self._changes.get(name, ()) for kind, name in code if kind == "name"))

    def varies(self, key: str) -> bool:
        return bool(self.changes(self._meaning(key)))

    def inputs(self, code: Code) -> set[str]:
        """The names that it uses, through any definitions."""
        found, waiting = set[str](), [code]
        while waiting:
            new = {name for kind, name in waiting.pop() if kind == "name"} - found
            found |= new
            waiting += [self.definitions[name][0] for name in new if name in self.definitions]
        return found

    def is_negative(self, code: Code) -> bool:
        """At the start, with the values that the file gives."""
        graph, nodes = Graph(), {TIME: ZERO}
        known = ChainMap[str, Any](self.parameters, self.states, self.definitions)

        def build(formula: Code) -> int:
            for name in (name for kind, name in formula if kind == "name" and name not in nodes):
                nodes[name] = ZERO  # a circle is refused later
                nodes[name] = build(known[name][0] or number(0))
            return graph.build(Expression("", formula), nodes)

        return graph.constants[build(code)] < 0

    def _at_time(self, code: Code, time: Code) -> Code | None:
        changes = self.changes(code)
        return self._shifted(code, time) if TIME in changes and STATE not in changes else None

    def _shifted(self, code: Code, time: Code) -> Code:
        shifted: list[tuple[str, object]] = []
        for step in code:
            if step == NOW[0]:
                shifted += time
            elif step[0] == "name" and TIME in self._changes.get(step[1], ()):
                shifted += self._shifted(self.definitions[step[1]][0], time)
            else:
                shifted.append(step)
            self._now.require_small(shifted)
        return tuple(shifted)

    def _size(self, key: str, meaning: Callable[[str], Code]) -> Code | None:
        """That of its compartment, if the id stands for a concentration."""
        species = self._species.get(key)
        if species is None or species.getHasOnlySubstanceUnits():
            return None
        room = self._source.model.getCompartment(species.getCompartment())
        return None if room and room.getSpatialDimensionsAsDouble() == 0 else meaning(species.getCompartment())

    def as_amount(self, key: str, code: Code, at_start: bool = False) -> Code:
        size = self._size(key, self.at_start if at_start else self._meaning)
        return fill_template("a*b", a=code, b=size) if size else code

    def _as_in_formulas(self, key: str, name: str, meaning: Callable[[str], Code]) -> Code:
        size = self._size(key, meaning)
        return fill_template("a/b", a=named(name), b=size) if size else named(name)

    @contextmanager
    def _following(self, key: str, when: str) -> Iterator[None]:
        if key not in self._elements:
            raise Unreadable(f"'{key}' is not defined", "Declare it, or correct the id.")
        if (key, when) in self._open:
            raise Unreadable(f"'{key}' is defined in terms of itself", "Break the circle of rules.")
        self._open.add((key, when))
        yield
        self._open.remove((key, when))

    def _meaning(self, key: str) -> Code:
        with self._following(key, "now"):
            if key in self._reactions:
                return self.rate(self._reactions[key])
            name = self.names[key]
            if key in self._rules and name not in self.definitions:
                code = self.as_amount(key, self.now(self._rules[key]))
                self.definitions[name], self._changes[name] = (code, self._rules[key]), self.changes(code)
            return self._as_in_formulas(key, name, self._meaning)

    def at_start(self, key: str) -> Code:
        """A parameter cannot use what changes, so the first value of that becomes a parameter too."""
        with self._following(key, "start"):
            if key in self._reactions:
                return self.rate(self._reactions[key], at_start=True)
            if key not in self._rules and self.names[key] not in self._changes:
                return named(self.names[key])
            if key not in self._starts:
                value, origin = self._first_value(key, at_start=True)
                name = self._starts[key] = self.fresh(f"{self.names[key]}_0")
                self.parameters[name] = value, origin
                for table in (table for table in (self.states, self.parameters) if self.names[key] in table):
                    table[self.names[key]] = named(name), origin
            return self._as_in_formulas(key, self._starts[key], self.at_start)

    def _first_value(self, key: str, at_start: bool) -> tuple[Code | None, Element]:
        """As an amount, and where it is given."""
        element, formula = self._elements[key], self._rules.get(key) or self._initial.get(key)
        if formula:
            return self.as_amount(key, (self.fixed if at_start else self.now)(formula), at_start), formula
        kind = element.getElementName()
        if kind == "compartment":
            return number(element.getVolume() if element.isSetVolume() else self._unit_size(element)), element
        if kind == "parameter":
            return number(element.getValue()) if element.isSetValue() else None, element
        if key not in self._species:
            return self.stoichiometry(element), element
        if element.isSetInitialConcentration():
            size = self.at_start(element.getCompartment())
            return fill_template("a*b", a=number(element.getInitialConcentration()), b=size), element
        if not element.isSetInitialAmount():
            self.cautions.append(f"The SBML file gives {key} no initial amount, so its default is 0.")
        return number(element.getInitialAmount() if element.isSetInitialAmount() else 0), element

    def _unit_size(self, room: Element) -> float:
        inside = [key for key, species in self._species.items() if species.getCompartment() == room.getId()]
        if any(self._size(key, named) or self._species[key].isSetInitialConcentration() for key in inside):
            self.cautions.append(f"The SBML file gives the compartment {room.getId()} no size, so its default is 1.")
        return 1.0

    def _declare(self, key: str) -> None:
        name = self.names[key]
        if key in self._rules:
            self._meaning(key)
            return
        is_state = key in self._species or key in self.rate_rules
        value, origin = self._first_value(key, at_start=not is_state)
        value = named(self._starts[key]) if key in self._starts else value
        if not is_state:
            self.parameters[name] = value, origin
        elif value is None:
            raise Unreadable(f"{key} has a rate rule, and no value to start from", "Give it one.")
        else:
            self.states[name] = value, origin

    def stoichiometry(self, arc: Element) -> Code:
        """What the element itself states, apart from any rule on its id."""
        if arc.isSetStoichiometryMath() and arc.getStoichiometryMath().isSetMath():
            return self.fixed(arc.getStoichiometryMath())
        if arc.getLevel() > 2 and not arc.isSetStoichiometry():
            raise Unreadable(f"the stoichiometry of {arc.getSpecies()} is not given", "Give it one.")
        return number(arc.getStoichiometry() / arc.getDenominator())

    def rate(self, reaction: Element, at_start: bool = False) -> Code:
        law = reaction.getKineticLaw()
        if law is None or not law.isSetMath():
            self.cautions.append(f"The reaction {reaction.getId()} has no kinetic law, so it never happens.")
            return number(0)
        return self._read(law, replace(self._at_start if at_start else self._now, bound=self._own(reaction)))

    def _own(self, reaction: Element) -> Mapping[str, Code]:
        """Its local parameters, each under the reaction's id and its own."""
        if reaction.getId() not in self._locals:
            law, own = reaction.getKineticLaw(), self._locals.setdefault(reaction.getId(), {})
            for local in law.getListOfLocalParameters() if law.getLevel() > 2 else law.getListOfParameters():
                name = self.fresh(f"{reaction.getId()}_{local.getId()}")
                with self.reading(local):
                    self.parameters[name] = number(local.getValue()) if local.isSetValue() else None, local
                own[local.getId()] = named(name)
        return self._locals[reaction.getId()]
