"""The symbol table of an SBML model: what each id stands for, during a run and at its start."""

from __future__ import annotations

from collections import ChainMap
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import replace
from typing import Any

from syphsim.expr.expression import TIME, Code, Expression, fill_template
from syphsim.expr.graph import ZERO, Graph
from syphsim.io.sbml.mathml import CURRENT_TIME, MathReader, UnsupportedMath, number, variable
from syphsim.io.sbml.parsing import Element, SbmlDocument, has_math

STATE, EVENT = "state", "event"  # with TIME, the three things that can change a value


def species_references(model: Element) -> Iterator[Element]:
    """Yield the reactants and products of every reaction."""
    for reaction in model.getListOfReactions():
        yield from reaction.getListOfReactants()
        yield from reaction.getListOfProducts()


class SymbolTable:
    """Sorts a model's ids into `states`, `definitions` and `parameters`, and translates its formulas.

    A species, or whatever has a rate rule, is a state. What has an assignment rule is a definition, and comes after
    those that it uses. The rest are parameters, whose value may be None. Each is held by name, with its code and the
    element that it came from. `names` gives the name for each id, and `cautions` are stored with the imported model.
    """

    def __init__(self, document: SbmlDocument) -> None:
        self._document = document
        model = document.model
        self.cautions: list[str] = []
        self._species = self._by_id(model.getListOfSpecies())
        self._reactions = self._by_id(model.getListOfReactions())
        with_values = [
            *model.getListOfSpecies(),
            *model.getListOfParameters(),
            *model.getListOfCompartments(),
            *(reference for reference in species_references(model) if reference.isSetId()),
        ]
        self._elements = self._by_id([*with_values, *model.getListOfReactions()])
        self._taken = {TIME, *self._elements}
        self.names = {key: key for key in self._elements}
        if TIME in self.names:
            self.names[TIME] = self.unique_name("t_")
            self.cautions.append(f"In syphsim t is the time, so the SBML file's own t is called {self.names[TIME]}.")
        rules = self._by_id(filter(has_math, model.getListOfRules()), "getVariable")
        self._assignment_rules = {key: rule for key, rule in rules.items() if rule.isAssignment()}
        self.rate_rules = {key: rule for key, rule in rules.items() if rule.isRate()}
        self._initial_assignments = self._by_id(filter(has_math, model.getListOfInitialAssignments()), "getSymbol")
        assignments = (each for event in model.getListOfEvents() for each in event.getListOfEventAssignments())
        set_by_events = {assignment.getVariable(): assignment for assignment in filter(has_math, assignments)}
        for key, element in {**rules, **self._initial_assignments, **set_by_events}.items():
            if key not in self._elements or key in self._reactions:
                cause = f"'{key}' is not a species, parameter or compartment."
                raise document.error(element, cause, "Correct the id.")
        self._dependencies: dict[str, frozenset[str]] = {TIME: frozenset([TIME])}
        self._dependencies |= {self.names[key]: frozenset([EVENT]) for key in set_by_events}
        self._dependencies |= {self.names[key]: frozenset([STATE]) for key in (*self._species, *self.rate_rules)}
        self.states: dict[str, tuple[Code, Element]] = {}
        self.definitions: dict[str, tuple[Code, Element]] = {}
        self.parameters: dict[str, tuple[Code | None, Element]] = {}
        self._initial_names: dict[str, str] = {}
        self._locals: dict[str, dict[str, Code]] = {}
        self._resolving: set[tuple[str, str]] = set()
        functions = self._by_id(model.getListOfFunctionDefinitions())
        self._reader = MathReader(functions, self._resolve, CURRENT_TIME, self._at_time)
        self._initial_reader = replace(
            self._reader, resolve=self.initial_value, time=number(0), at_time=lambda *_: None
        )
        for element in with_values:
            with self.locating_errors(element):
                self._declare(element.getId())

    def _by_id(self, elements: Iterable[Element], getter: str = "getId") -> dict[str, Element]:
        found: dict[str, Element] = {}
        for element in elements:
            key = getattr(element, getter)()
            if found.setdefault(key, element) is not element:
                cause = f"'{key}' is given twice, on line {found[key].getLine()} and here."
                raise self._document.error(element, cause, "Keep one of them.")
        return found

    def label(self, key: str) -> str:
        """Return an element's name in words, if it has one."""
        return self._elements[key].getName() if key in self._elements else ""

    def unique_name(self, wanted: str) -> str:
        """Reserve a name that nothing else uses, adding underscores if need be."""
        while wanted in self._taken:
            wanted += "_"
        self._taken.add(wanted)
        return wanted

    @contextmanager
    def locating_errors(self, element: Element) -> Iterator[None]:
        """Turn a failure to translate a formula into an error that points at the element."""
        try:
            yield
        except UnsupportedMath as problem:
            raise self._document.error(element, f"{problem.args[0]}.", problem.args[1]) from None
        except RecursionError:
            remedy = "Put each rule after those that it uses, and check that no function calls itself."
            raise self._document.error(element, "rules or functions are nested too deeply.", remedy) from None

    def formula(self, element: Element) -> Code:
        """Return the code of an element's formula, as it holds during a run."""
        return self._read(element, self._reader)

    def initial_formula(self, element: Element) -> Code:
        """Return the code of an element's formula at the start, in terms of parameters alone."""
        return self._read(element, self._initial_reader)

    def _read(self, element: Element, reader: MathReader) -> Code:
        with self.locating_errors(element):
            return reader(element.getMath())

    def dependencies(self, code: Code) -> frozenset[str]:
        """Return which of `TIME`, `STATE` and `EVENT` can change the value of some code."""
        return frozenset().union(*(self._dependencies.get(name, ()) for kind, name in code if kind == "name"))

    def varies(self, key: str) -> bool:
        """Return whether the value of an id can change during a run."""
        return bool(self.dependencies(self._resolve(key)))

    def inputs(self, code: Code) -> set[str]:
        """Return the names that some code uses, directly or through definitions."""
        found: set[str] = set()
        pending = [code]
        while pending:
            new = {name for kind, name in pending.pop() if kind == "name"} - found
            found |= new
            pending += [self.definitions[name][0] for name in new if name in self.definitions]
        return found

    def is_negative(self, code: Code) -> bool:
        """Return whether some code is negative at the start, with the values that the file gives."""
        graph = Graph()
        nodes = {TIME: ZERO}
        known = ChainMap[str, Any](self.parameters, self.states, self.definitions)

        def build(expression: Code) -> int:
            for name in (name for kind, name in expression if kind == "name" and name not in nodes):
                nodes[name] = ZERO  # a circular definition is refused later
                nodes[name] = build(known[name][0] or number(0))
            return graph.build(Expression("", expression), nodes)

        return graph.constants[build(code)] < 0

    def _at_time(self, code: Code, time: Code) -> Code | None:
        dependencies = self.dependencies(code)
        return self._shifted(code, time) if TIME in dependencies and STATE not in dependencies else None

    def _shifted(self, code: Code, time: Code) -> Code:
        shifted: list[tuple[str, object]] = []
        for step in code:
            if step == CURRENT_TIME[0]:
                shifted += time
            elif step[0] == "name" and TIME in self._dependencies.get(step[1], ()):
                shifted += self._shifted(self.definitions[step[1]][0], time)
            else:
                shifted.append(step)
            self._reader.require_small(shifted)
        return tuple(shifted)

    def _size(self, key: str, resolve: Callable[[str], Code]) -> Code | None:
        """Return the size of a species' compartment, if its id stands for a concentration."""
        species = self._species.get(key)
        if species is None or species.getHasOnlySubstanceUnits():
            return None
        compartment = self._document.model.getCompartment(species.getCompartment())
        if compartment and compartment.getSpatialDimensionsAsDouble() == 0:
            return None
        return resolve(species.getCompartment())

    def as_amount(self, key: str, code: Code, at_start: bool = False) -> Code:
        """Convert a value of an id to an amount, if the id stands for a concentration."""
        size = self._size(key, self.initial_value if at_start else self._resolve)
        return fill_template("a*b", a=code, b=size) if size else code

    def _as_in_formulas(self, key: str, name: str, resolve: Callable[[str], Code]) -> Code:
        """Return a named amount as SBML's formulas mean it, which may be as a concentration."""
        size = self._size(key, resolve)
        return fill_template("a/b", a=variable(name), b=size) if size else variable(name)

    @contextmanager
    def _guard_resolution(self, key: str, when: str) -> Iterator[None]:
        """Refuse an id that is not defined, or that is already being resolved."""
        if key not in self._elements:
            raise UnsupportedMath(f"'{key}' is not defined", "Declare it, or correct the id.")
        if (key, when) in self._resolving:
            raise UnsupportedMath(f"'{key}' is defined in terms of itself", "Remove the circular reference.")
        self._resolving.add((key, when))
        yield
        self._resolving.remove((key, when))

    def _resolve(self, key: str) -> Code:
        """Return the code of an id during a run."""
        with self._guard_resolution(key, "now"):
            if key in self._reactions:
                return self.rate(self._reactions[key])
            name = self.names[key]
            if key in self._assignment_rules and name not in self.definitions:
                code = self.as_amount(key, self.formula(self._assignment_rules[key]))
                self.definitions[name] = code, self._assignment_rules[key]
                self._dependencies[name] = self.dependencies(code)
            return self._as_in_formulas(key, name, self._resolve)

    def initial_value(self, key: str) -> Code:
        """Return the code of an id at the start.

        A parameter cannot use what changes, so the initial value of such an id becomes a parameter too.
        """
        with self._guard_resolution(key, "start"):
            if key in self._reactions:
                return self.rate(self._reactions[key], at_start=True)
            if key not in self._assignment_rules and self.names[key] not in self._dependencies:
                return variable(self.names[key])
            if key not in self._initial_names:
                value, origin = self._declared_value(key, at_start=True)
                name = self._initial_names[key] = self.unique_name(f"{self.names[key]}_0")
                self.parameters[name] = value, origin
                for table in (self.states, self.parameters):
                    if self.names[key] in table:
                        table[self.names[key]] = variable(name), origin
            return self._as_in_formulas(key, self._initial_names[key], self.initial_value)

    def _declared_value(self, key: str, at_start: bool) -> tuple[Code | None, Element]:
        """Return the initial value as an amount, and the element that gives it."""
        element = self._elements[key]
        assignment = self._assignment_rules.get(key) or self._initial_assignments.get(key)
        if assignment:
            code = self.initial_formula(assignment) if at_start else self.formula(assignment)
            return self.as_amount(key, code, at_start), assignment
        kind = element.getElementName()
        if kind == "compartment":
            return number(element.getVolume() if element.isSetVolume() else self._default_size(element)), element
        if kind == "parameter":
            return number(element.getValue()) if element.isSetValue() else None, element
        if key not in self._species:
            return self.stoichiometry(element), element
        if element.isSetInitialConcentration():
            size = self.initial_value(element.getCompartment())
            return fill_template("a*b", a=number(element.getInitialConcentration()), b=size), element
        if not element.isSetInitialAmount():
            self.cautions.append(f"The SBML file gives {key} no initial amount, so its default is 0.")
        return number(element.getInitialAmount() if element.isSetInitialAmount() else 0), element

    def _default_size(self, compartment: Element) -> float:
        inside = [key for key, species in self._species.items() if species.getCompartment() == compartment.getId()]
        if any(self._size(key, variable) or self._species[key].isSetInitialConcentration() for key in inside):
            self.cautions.append(
                f"The SBML file gives the compartment {compartment.getId()} no size, so its default is 1."
            )
        return 1.0

    def _declare(self, key: str) -> None:
        name = self.names[key]
        if key in self._assignment_rules:
            self._resolve(key)
            return
        is_state = key in self._species or key in self.rate_rules
        value, origin = self._declared_value(key, at_start=not is_state)
        if key in self._initial_names:
            value = variable(self._initial_names[key])
        if not is_state:
            self.parameters[name] = value, origin
        elif value is None:
            raise UnsupportedMath(f"{key} has a rate rule, but no initial value", "Give it one.")
        else:
            self.states[name] = value, origin

    def stoichiometry(self, reference: Element) -> Code:
        """Return the stoichiometry that a species reference states, apart from any rule on its id."""
        if reference.isSetStoichiometryMath() and reference.getStoichiometryMath().isSetMath():
            return self.initial_formula(reference.getStoichiometryMath())
        if reference.getLevel() > 2 and not reference.isSetStoichiometry():
            raise UnsupportedMath(f"the stoichiometry of {reference.getSpecies()} is not given", "Give it one.")
        return number(reference.getStoichiometry() / reference.getDenominator())

    def rate(self, reaction: Element, at_start: bool = False) -> Code:
        """Return the code of a reaction's kinetic law."""
        law = reaction.getKineticLaw()
        if law is None or not law.isSetMath():
            self.cautions.append(f"The reaction {reaction.getId()} has no kinetic law, so it never happens.")
            return number(0)
        return self._read(
            law, replace(self._initial_reader if at_start else self._reader, bound=self._local_parameters(reaction))
        )

    def _local_parameters(self, reaction: Element) -> Mapping[str, Code]:
        """Return a reaction's local parameters, each of which becomes a parameter named after both."""
        if reaction.getId() not in self._locals:
            law = reaction.getKineticLaw()
            local_codes = self._locals.setdefault(reaction.getId(), {})
            for local in law.getListOfLocalParameters() if law.getLevel() > 2 else law.getListOfParameters():
                name = self.unique_name(f"{reaction.getId()}_{local.getId()}")
                with self.locating_errors(local):
                    self.parameters[name] = number(local.getValue()) if local.isSetValue() else None, local
                local_codes[local.getId()] = variable(name)
        return self._locals[reaction.getId()]
