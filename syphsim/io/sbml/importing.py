"""Importing SBML, as the tree of a model file in which each value keeps its line of the XML.

Species become compartments, reactions become flows, assignment rules become definitions, and events become events.
A model with any rate rule becomes one of equations.
"""

from __future__ import annotations

import re
from collections import defaultdict
from dataclasses import dataclass
from typing import Any

from syphsim.errors import Place, counted
from syphsim.expr.expression import Code, fill_template, text_of
from syphsim.expr.parser import FUNCTIONS
from syphsim.io.sbml.mathml import CURRENT_TIME, constant_value, number, sum_of, variable
from syphsim.io.sbml.parsing import Element, SbmlDocument, has_math, require_supported
from syphsim.io.sbml.symbols import SymbolTable, species_references
from syphsim.io.scenario.document import Node
from syphsim.model.calendar import DAYS


def read_sbml(text: str, file: str) -> Node:
    """Convert the text of an SBML file into the tree that a YAML model file would give."""
    document = SbmlDocument(text, file)
    require_supported(document)
    symbols = SymbolTable(document)
    _require_constant_structure(document, symbols)
    with symbols.locating_errors(document.model):
        return _SbmlImport(document, symbols).tree()


def _require_constant_structure(document: SbmlDocument, symbols: SymbolTable) -> None:
    """Refuse event delays, and volumes or stoichiometries that vary. These show only once the formulas are read."""
    model = document.model
    for event in model.getListOfEvents():
        if has_math(event.getDelay()) and constant_value(symbols.formula(event.getDelay())) != 0:
            remedy = "For an event at a set time, add the delay to the time in its trigger."
            raise document.error(event.getDelay(), "an event delay is not supported, unless it is 0.", remedy)
    for compartment in model.getListOfCompartments():
        if symbols.varies(compartment.getId()):
            cause = f"{compartment.getId()} is a varying compartment, and a changing volume is not supported."
            raise document.error(compartment, cause, "Keep its size constant, and divide by a parameter in the rates.")
    for reference in species_references(model):
        math = reference.getStoichiometryMath()
        varies_by_id = reference.isSetId() and symbols.varies(reference.getId())
        if varies_by_id or (has_math(math) and symbols.dependencies(symbols.formula(math))):
            cause = f"{reference.getSpecies()} has a varying stoichiometry, which is not supported."
            raise document.error(reference, cause, "Give it a reaction of its own, with that factor in the rate.")


@dataclass(frozen=True)
class _SbmlReaction:
    """The `reactants` and `products` that a reaction changes, each with its stoichiometry."""

    element: Element
    rate: Code
    reactants: dict[str, Code]
    products: dict[str, Code]

    @property
    def changes_species(self) -> bool:
        return bool(self.reactants or self.products)


class _SbmlImport:
    """Builds the fields of a model file from an SBML model."""

    def __init__(self, document: SbmlDocument, symbols: SymbolTable) -> None:
        self._document = document
        self._symbols = symbols
        self._model = document.model
        self._used: set[str] = set()

    def tree(self) -> Node:
        model, symbols = self._model, self._symbols
        reactions = [self._reaction(element) for element in model.getListOfReactions()]
        events = _read_events(self._document, symbols)
        if not symbols.states:  # a model must have a compartment
            symbols.states[symbols.unique_name("nothing")] = number(0), model
        has_flows = any(reaction.changes_species for reaction in reactions)
        fields: dict[str, Any] = {
            "description": model.getName() or None,
            "time_unit": self._time_unit(),
            "compartments": {name: self._compartment(name) for name in symbols.states},
            **(self._flows(reactions) if has_flows and not symbols.rate_rules else self._equations(reactions)),
            "definitions": {name: self._text(*given) for name, given in symbols.definitions.items()},
            "initial_conditions": {name: self._text(*given) for name, given in symbols.states.items()},
            "events": [
                {
                    "name": event.name,
                    "when": self._text(event.trigger, event.element),
                    "set": {name: self._text(code, event.element) for name, code in event.assignments.items()},
                }
                for event in events
            ],
        }
        self._used.update(name for event in events for name in event.assignments)
        fields["parameters"] = self._parameters()
        if constraints := model.getNumConstraints():
            symbols.cautions.append(f"syphsim does not check the SBML file's {counted(constraints, 'constraint')}.")
        fields["cautions"] = list(dict.fromkeys(symbols.cautions))
        return _node(fields, self._document.place(model), "")

    def _text(self, code: Code, element: Element) -> Node:
        self._used.update(name for kind, name in code if kind == "name")
        # An id hides the function of the same name, but not that function in capitals.
        hidden = FUNCTIONS.keys() & self._symbols.names.keys()
        text = text_of([(kind.upper() if kind in hidden and kind != "sum" else kind, value) for kind, value in code])
        return Node(
            re.sub(r"(?<=\d)/(?=\d)", " / ", text), self._document.place(element)
        )  # 1/2 could be read as a date

    def _description(self, name: str) -> str | None:
        label = self._symbols.label(name)
        return label if label != name and any(map(str.isalpha, label)) else None

    def _compartment(self, name: str) -> dict[str, Any]:
        """A species is a count, unless it starts below 0. Anything else with a rate rule may have either sign."""
        is_count = self._model.getSpecies(name) is not None and not self._symbols.is_negative(variable(name))
        return {"description": self._description(name), "signed": None if is_count else "true"}

    def _parameters(self) -> dict[str, Node]:
        """A parameter with no value is left for a scenario to give, if anything uses it."""
        given = self._symbols.parameters
        values = {name: self._text(code, element) for name, (code, element) in given.items() if code}
        return {
            name: _node(
                {"value": values.get(name), "description": self._description(name)}, self._document.place(origin), name
            )
            for name, (_, origin) in given.items()
            if name in values or name in self._used
        }

    def _time_unit(self) -> str | None:
        """Return a unit from days to years. Seconds are SBML's default, and so say nothing."""
        definition = self._model.getUnitDefinition(self._model.getTimeUnits() or "time")
        if definition is None or definition.getNumUnits() != 1:
            return None
        unit = definition.getUnit(0)
        if not unit.isSecond() or unit.getExponentAsDouble() != 1:
            return None
        days = unit.getMultiplier() * 10.0 ** min(unit.getScale(), 99) / 86400
        return next((name for name, length in DAYS.items() if length >= 1 and abs(days / length - 1) < 0.02), None)

    def _reaction(self, reaction: Element) -> _SbmlReaction:
        """A negative stoichiometry puts a species on the other side."""
        reactants: dict[str, list[Code]] = defaultdict(list)
        products: dict[str, list[Code]] = defaultdict(list)
        for side, other_side, references in (
            (reactants, products, reaction.getListOfReactants()),
            (products, reactants, reaction.getListOfProducts()),
        ):
            for reference in references:
                with self._symbols.locating_errors(reference):
                    weight = self._weight(reference)
                if weight is None:
                    continue
                name = self._symbols.names[reference.getSpecies()]
                if self._symbols.is_negative(weight):
                    other_side[name].append(fill_template("-a", a=weight))
                else:
                    side[name].append(weight)
        return _SbmlReaction(
            element=reaction,
            rate=self._symbols.rate(reaction),
            reactants={name: sum_of(weights) for name, weights in reactants.items()},
            products={name: sum_of(weights) for name, weights in products.items()},
        )

    def _weight(self, reference: Element) -> Code | None:
        """Return the stoichiometry with any conversion factor, or None for a boundary species."""
        symbols, key = self._symbols, reference.getSpecies()
        species = self._model.getSpecies(key)
        if species is None:
            raise self._document.error(reference, f"there is no species '{key}'.", "Declare it, or correct the id.")
        if species.getBoundaryCondition():
            return None
        if species.getConstant() or key in symbols.rate_rules or symbols.names[key] in symbols.definitions:
            cause = f"a reaction changes {key}, which is constant or has a rule."
            raise self._document.error(reference, cause, 'Give that species boundaryCondition="true".')
        weight = symbols.initial_value(reference.getId()) if reference.isSetId() else symbols.stoichiometry(reference)
        factor = species.getConversionFactor() or self._model.getConversionFactor()
        return fill_template("a*b", a=weight, b=symbols.initial_value(factor)) if factor else weight

    def _flows(self, reactions: list[_SbmlReaction]) -> dict[str, Any]:
        flows = []
        for reaction in reactions:
            element, name = reaction.element, self._symbols.names[reaction.element.getId()]
            if not reaction.changes_species:
                self._symbols.definitions[name] = reaction.rate, element
                continue
            sources = {key: self._text(code, element) for key, code in reaction.reactants.items()}
            targets = {key: self._text(code, element) for key, code in reaction.products.items()}
            rate = self._text(reaction.rate, element.getKineticLaw() or element)
            flow = {"name": name, "from": sources, "to": targets, "rate": rate, "description": self._description(name)}
            flows.append(_node(flow, self._document.place(element), "flows"))
        return {"flows": flows}

    def _equations(self, reactions: list[_SbmlReaction]) -> dict[str, Any]:
        """A rate rule is not a flow, so in a model that has one the reactions' rates become definitions."""
        symbols = self._symbols
        terms: dict[str, list[Code]] = defaultdict(list)
        for reaction in reactions:
            rate = symbols.names[reaction.element.getId()]
            symbols.definitions[rate] = reaction.rate, reaction.element
            for template, side in (("-a", reaction.reactants), ("a", reaction.products)):
                for name, weight in side.items():
                    term = variable(rate) if weight == number(1) else fill_template("a*b", a=weight, b=variable(rate))
                    terms[name].append(fill_template(template, a=term))
        equations = {name: self._text(sum_of(terms[name]), origin) for name, (_, origin) in symbols.states.items()}
        for key, rule in symbols.rate_rules.items():
            equations[symbols.names[key]] = self._text(symbols.as_amount(key, symbols.formula(rule)), rule)
        return {"equations": equations}


def _node(value: Any, place: Place, key: str) -> Node:
    """Wrap plain values as document nodes. One that is already a node keeps its own place."""
    if isinstance(value, Node):
        return Node(value.value, value.place, key)
    if isinstance(value, dict):
        return Node({name: _node(item, place, name) for name, item in value.items()}, place, key)
    if isinstance(value, list):
        return Node([_node(item, place, key) for item in value], place, key)
    return Node(value, place, key)


@dataclass(frozen=True)
class _ImportedEvent:
    """One of syphsim's events, with the SBML element that it came from."""

    name: str
    trigger: Code
    assignments: dict[str, Code]
    element: Element


def _read_events(document: SbmlDocument, symbols: SymbolTable) -> list[_ImportedEvent]:
    """Return SBML's events as syphsim's, in the order in which they must fire.

    syphsim's events fire one after another, each on what the last one left. SBML's are all triggered first, and by
    default take their values then. Where that can matter, an event is split in two: one records that it was triggered,
    and a later one executes it.
    """
    events = []
    for position, element in enumerate(document.model.getListOfEvents(), 1):
        assignments = {}
        for assignment in filter(has_math, element.getListOfEventAssignments()):
            key = assignment.getVariable()
            assignments[symbols.names[key]] = symbols.as_amount(key, symbols.formula(assignment))
        if has_math(element.getTrigger()) and assignments:
            name = element.getId() or f"event_{position}"
            events.append(_ImportedEvent(name, _trigger(element.getTrigger(), symbols), assignments, element))
    triggers, independent, executions = [], [], []
    for event in events:
        used = symbols.inputs(sum(event.assignments.values(), event.trigger))
        if all(used.isdisjoint(other.assignments) for other in events if other is not event):
            independent.append(event)
        else:
            trigger, execution = _split_event(event, symbols)
            triggers.append(trigger)
            executions.append(execution)
    return [*triggers, *independent, *executions]


def _trigger(trigger: Element, symbols: SymbolTable) -> Code:
    code = symbols.formula(trigger)
    if trigger.getLevel() > 2 and not trigger.getInitialValue():
        return fill_template(
            "a and b >= 0", a=code, b=CURRENT_TIME
        )  # false until the start, so that it can turn true there
    return fill_template("a != 0", a=code)


def _split_event(event: _ImportedEvent, symbols: SymbolTable) -> tuple[_ImportedEvent, _ImportedEvent]:
    """Return an event that records the trigger and its values in new parameters, and one that executes from those."""
    element, assignments = event.element, dict(event.assignments)
    recorded: dict[str, Code] = {}

    def record(suffix: str, value: Code) -> str:
        name = symbols.unique_name(f"{event.name}_{suffix}")
        symbols.parameters[name] = number(0), element
        recorded[name] = value
        return name

    is_due = record("is_due", number(1))
    if element.getUseValuesFromTriggerTime():
        assignments = {name: variable(record(name, value)) for name, value in assignments.items()}
    if element.getLevel() > 2 and not element.getTrigger().getPersistent():
        for name, value in assignments.items():
            assignments[name] = fill_template("if(a, b, c)", a=event.trigger, b=value, c=variable(name))
    assignments[is_due] = number(0)
    return (
        _ImportedEvent(f"{event.name} is due", event.trigger, recorded, element),
        _ImportedEvent(event.name, fill_template("a > 0", a=variable(is_due)), assignments, element),
    )
