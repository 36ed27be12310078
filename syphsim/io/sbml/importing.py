"""An SBML file as the document of a model, in which each value keeps its line of the XML."""

from __future__ import annotations

import re
from collections import defaultdict
from dataclasses import dataclass
from typing import Any

from syphsim.errors import Place, counted
from syphsim.expr.expression import Code, fill_template, text_of
from syphsim.expr.parser import FUNCTIONS
from syphsim.io.sbml import scope
from syphsim.io.sbml.events import read_events
from syphsim.io.sbml.formulas import added, number
from syphsim.io.sbml.opening import Element, Source
from syphsim.io.sbml.symbols import Symbols, named
from syphsim.io.scenario.document import Node
from syphsim.model.calendar import DAYS


@dataclass(frozen=True)
class _Reaction:
    """`sides` are what it takes and what it gives, each with its weight."""

    element: Element
    rate: Code
    sides: tuple[dict[str, Code], dict[str, Code]]


def read_sbml(text: str, file: str) -> Node:
    source = Source(text, file)
    scope.require_supported(source)
    symbols = Symbols(source)
    scope.require_steady(source, symbols)
    with symbols.reading(source.model):
        return _Import(source, symbols).document()


class _Import:
    def __init__(self, source: Source, symbols: Symbols) -> None:
        self._source, self._symbols, self._model = source, symbols, source.model
        self._used: set[str] = set()

    def document(self) -> Node:
        model, symbols = self._model, self._symbols
        reactions = [self._reaction(element) for element in model.getListOfReactions()]
        events = read_events(self._source, symbols)
        if not symbols.states:  # a model must have a compartment
            symbols.states[symbols.fresh("nothing")] = number(0), model
        moves_any = any(any(reaction.sides) for reaction in reactions)
        fields: dict[str, Any] = {
            "description": model.getName() or None,
            "time_unit": self._time_unit(),
            "compartments": {name: self._compartment(name) for name in symbols.states},
            **(self._flows(reactions) if moves_any and not symbols.rate_rules else self._equations(reactions)),
            "definitions": {name: self._text(*given) for name, given in symbols.definitions.items()},
            "initial_conditions": {name: self._text(*given) for name, given in symbols.states.items()},
            "events": [
                {
                    "name": event.name,
                    "when": self._text(event.when, event.element),
                    "set": {name: self._text(code, event.element) for name, code in event.set.items()},
                }
                for event in events
            ],
        }
        self._used.update(name for event in events for name in event.set)
        fields["parameters"] = self._parameters()
        if constraints := model.getNumConstraints():
            symbols.cautions.append(f"syphsim does not check the SBML file's {counted(constraints, 'constraint')}.")
        fields["cautions"] = list(dict.fromkeys(symbols.cautions))
        return _node(fields, self._source.place(model), "")

    def _text(self, code: Code, element: Element) -> Node:
        self._used.update(name for kind, name in code if kind == "name")
        # An id hides the function of the same name, but not that function in capitals.
        hidden = FUNCTIONS.keys() & self._symbols.names.keys()
        text = text_of([(kind.upper() if kind in hidden and kind != "sum" else kind, value) for kind, value in code])
        return Node(re.sub(r"(?<=\d)/(?=\d)", " / ", text), self._source.place(element))  # or it could be a date

    def _about(self, name: str) -> str | None:
        about = self._symbols.label(name)
        return about if about != name and any(map(str.isalpha, about)) else None

    def _compartment(self, name: str) -> dict[str, Any]:
        """A species is a count, unless it starts below 0. What else has a rate rule may have either sign."""
        is_count = self._model.getSpecies(name) is not None and not self._symbols.is_negative(named(name))
        return {"description": self._about(name), "signed": None if is_count else "true"}

    def _parameters(self) -> dict[str, Node]:
        """One with no value is left for a scenario to give, if anything uses it."""
        given = self._symbols.parameters
        values = {name: self._text(code, element) for name, (code, element) in given.items() if code}
        return {
            name: _node({"value": values.get(name), "description": self._about(name)}, self._source.place(origin), name)
            for name, (_, origin) in given.items()
            if name in values or name in self._used
        }

    def _time_unit(self) -> str | None:
        """Seconds are SBML's default, and so say nothing."""
        unit = self._model.getUnitDefinition(self._model.getTimeUnits() or "time")
        if unit is None or unit.getNumUnits() != 1:
            return None
        part = unit.getUnit(0)
        days = part.getMultiplier() * 10.0 ** min(part.getScale(), 99) / 86400
        close = (name for name, length in DAYS.items() if length >= 1 and abs(days / length - 1) < 0.02)
        return next(close, None) if part.isSecond() and part.getExponentAsDouble() == 1 else None

    def _reaction(self, reaction: Element) -> _Reaction:
        terms: tuple[dict[str, list[Code]], ...] = defaultdict(list), defaultdict(list)
        for side, arcs in enumerate((reaction.getListOfReactants(), reaction.getListOfProducts())):
            for arc in arcs:
                with self._symbols.reading(arc):
                    weight = self._weight(arc)
                if weight is not None:
                    name, turned = self._symbols.names[arc.getSpecies()], self._symbols.is_negative(weight)
                    terms[side ^ turned][name].append(fill_template("-a", a=weight) if turned else weight)
        takes, gives = ({name: added(weights) for name, weights in side.items()} for side in terms)
        return _Reaction(reaction, self._symbols.rate(reaction), (takes, gives))

    def _weight(self, arc: Element) -> Code | None:
        """None for a species that reactions do not change."""
        symbols, key = self._symbols, arc.getSpecies()
        species = self._model.getSpecies(key)
        if species is None:
            raise self._source.fault(arc, f"there is no species '{key}'.", "Declare it, or correct the id.")
        if species.getBoundaryCondition():
            return None
        if species.getConstant() or key in symbols.rate_rules or symbols.names[key] in symbols.definitions:
            cause = f"a reaction changes {key}, which is constant or has a rule."
            raise self._source.fault(arc, cause, 'Give that species boundaryCondition="true".')
        weight = symbols.at_start(arc.getId()) if arc.isSetId() else symbols.stoichiometry(arc)
        factor = species.getConversionFactor() or self._model.getConversionFactor()
        return fill_template("a*b", a=weight, b=symbols.at_start(factor)) if factor else weight

    def _flows(self, reactions: list[_Reaction]) -> dict[str, Any]:
        flows = []
        for reaction in reactions:
            element, name = reaction.element, self._symbols.names[reaction.element.getId()]
            if not any(reaction.sides):
                self._symbols.definitions[name] = reaction.rate, element
                continue
            takes, gives = ({key: self._text(code, element) for key, code in side.items()} for side in reaction.sides)
            rate = self._text(reaction.rate, element.getKineticLaw() or element)
            flow = {"name": name, "from": takes, "to": gives, "rate": rate, "description": self._about(name)}
            flows.append(_node(flow, self._source.place(element), "flows"))
        return {"flows": flows}

    def _equations(self, reactions: list[_Reaction]) -> dict[str, Any]:
        """A rate rule is no flow, so with one the reactions' rates are definitions."""
        symbols, terms = self._symbols, defaultdict[str, list[Code]](list)
        for reaction in reactions:
            rate = symbols.names[reaction.element.getId()]
            symbols.definitions[rate] = reaction.rate, reaction.element
            for template, side in zip(("-a", "a"), reaction.sides, strict=True):
                for name, weight in side.items():
                    term = named(rate) if weight == number(1) else fill_template("a*b", a=weight, b=named(rate))
                    terms[name].append(fill_template(template, a=term))
        equations = {name: self._text(added(terms[name]), origin) for name, (_, origin) in symbols.states.items()}
        for key, rule in symbols.rate_rules.items():
            equations[symbols.names[key]] = self._text(symbols.as_amount(key, symbols.now(rule)), rule)
        return {"equations": equations}


def _node(value: Any, place: Place, key: str) -> Node:
    if isinstance(value, Node):
        return Node(value.value, value.place, key)
    if isinstance(value, dict):
        return Node({name: _node(item, place, name) for name, item in value.items()}, place, key)
    return Node([_node(item, place, key) for item in value] if isinstance(value, list) else value, place, key)
