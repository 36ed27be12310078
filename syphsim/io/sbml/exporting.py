"""Exporting a scenario as SBML Level 3 Version 2, with its strata expanded and its schedule as rules and events."""

from __future__ import annotations

import html
import math
import re
import unicodedata
from collections.abc import Mapping

import numpy as np

from syphsim.arrays import Array
from syphsim.errors import listing
from syphsim.expr.expression import TIME, Code, Expression, fill_template, starts_of, substitute
from syphsim.expr.program import Program
from syphsim.expr.to_expression import code_of
from syphsim.io.sbml.mathml import to_mathml, variable
from syphsim.io.sbml.parsing import Element, libsbml
from syphsim.io.text import sanitize
from syphsim.model.calendar import DAYS
from syphsim.model.dynamics import Dynamics
from syphsim.model.events import Jump, firing_times, remembered
from syphsim.model.model import Flow
from syphsim.model.scenario import Scenario
from syphsim.version import MARKUP_WRITTEN_BY, __version__


def to_sbml(scenario: Scenario, counts: Array) -> str:
    """Return a scenario as the text of an SBML file. `counts` are those at the start, after any burn-in."""
    return _SbmlExport(scenario, counts).text()


def simulation_notes(scenario: Scenario) -> list[str]:
    """Return what the user of another tool must be told, since SBML has no place for it."""
    model = scenario.model
    notes = []
    if scenario.horizon_expression:
        notes.append(f"Simulate it from time 0 to {scenario.horizon:.12g}.")
    if scenario.start:
        notes.append(f"Its time 0 is {scenario.when(scenario.start)}.")
    if scenario.burn_in:
        notes.append("Its initial amounts are those after the burn-in, and do not follow the parameters.")
    if model.infected:
        notes.append(f"The infected are {listing(model.spec.infected)}.")
    return notes


def _as_sid(name: str) -> str:
    """Return a name as an SId, which has only ASCII letters, digits and underscores. A Greek letter is spelt out."""
    letters = (letter for letter in unicodedata.normalize("NFKD", name) if not unicodedata.combining(letter))
    spelt = (each if each.isascii() else unicodedata.name(each, "_").split()[-1].lower() for each in letters)
    return re.sub(r"^(?=\d|$)|\W", "_", "".join(spelt), flags=re.ASCII)


def _xml_text(text: str) -> str:
    """Return text without the characters that XML forbids."""
    return re.sub("[\ufffe\uffff]", "?", sanitize(text))


class _FlatDynamics(Dynamics):
    """Its interventions stay a chain of choices however many they are, which is written as one flat `piecewise`."""

    longest_chain = math.inf


class _SbmlExport:
    """Builds an SBML document. Each thing in it has a key: its name in the model, or a phrase if it has none."""

    def __init__(self, scenario: Scenario, counts: Array) -> None:
        self._scenario = scenario
        self._counts = counts
        model = scenario.model
        free = [name for name in model.parameters if not scenario.inputs[name].names]
        dynamics = self._dynamics = _FlatDynamics(scenario, free)
        self._changing = {
            name for name in model.parameters if name in scenario.series or dynamics.scope[name] != dynamics.base[name]
        }
        self._ids: dict[str, str] = {}
        self._taken = {"time"}  # other tools reserve it
        for name in sorted([*model.compartments, *model.parameters, *model.definitions], key=lambda n: n != _as_sid(n)):
            self._id(name)  # a name that is an id already keeps it
        graph = dynamics.graph
        self._leaves = {graph.time: TIME, graph.phase: TIME}
        self._leaves |= zip(graph.states, model.compartments, strict=True)
        self._leaves |= zip(graph.values, map(self._base_key, free), strict=True)
        self._leaves |= zip(graph.memory, dynamics.memory, strict=True)
        self._document = libsbml.SBMLDocument(3, 2)
        self._sbml = self._document.createModel()
        self._zero_divisors = self._find_zero_divisors()

    def text(self) -> str:
        scenario, sbml = self._scenario, self._sbml
        sbml.setId(self._id("the model", scenario.name))
        sbml.setName(_xml_text(scenario.name))
        notes = [
            scenario.description or scenario.model.description,
            scenario.model.citation,
            *simulation_notes(scenario),
        ]
        paragraphs = "".join(f"<p>{html.escape(_xml_text(note))}</p>" for note in (*notes, *scenario.cautions) if note)
        sbml.setNotes(f'<body xmlns="http://www.w3.org/1999/xhtml">{paragraphs}</body>')
        self._add_time_unit()
        self._add_species()
        self._add_parameters()
        for name, formula in scenario.model.definitions.items():
            self._add_assignment_rule(name, self._guarded(formula))
        for name, formula in scenario.model.equations.items():
            self._set_rule(sbml.createRateRule(), name, self._guarded(formula))
        for flow in scenario.model.flows:
            self._add_reaction(flow)
        self._add_events()
        declaration, _, body = libsbml.writeSBMLToString(self._document).partition("\n")
        return f"{declaration}\n{MARKUP_WRITTEN_BY} {__version__} -->\n{body}"

    def _id(self, key: str, wanted: str = "") -> str:
        """Return the unique SId for a key. A key that has a space cannot be one of the model's names."""
        if key not in self._ids:
            sid = _as_sid(wanted or key)
            while sid in self._taken:
                sid += "_"
            self._taken.add(sid)
            self._ids[key] = sid
        return self._ids[key]

    def _base_key(self, name: str) -> str:
        """Return the key of a parameter's value before anything changes it."""
        return f"{name} base" if name in self._changing else name

    def _set_math(self, element: Element, code: Code, as_test: bool = False) -> None:
        ids = {name: self._id(name) for kind, name in code if kind == "name" and name != TIME}
        element.setMath(libsbml.readMathMLFromString(to_mathml(code, ids, self._scenario.start, as_test)))

    def _set_rule(self, rule: Element, key: str, code: Code) -> None:
        rule.setVariable(self._id(key))
        self._set_math(rule, code)

    def _add_initial_assignment(self, key: str, formula: Expression) -> None:
        """Keep a value that is written in terms of parameters tied to them."""
        if formula.names and all(name in self._scenario.model.parameters for name in formula.names):
            assignment = self._sbml.createInitialAssignment()
            assignment.setSymbol(self._id(key))
            steps = self._guarded(formula)
            self._set_math(
                assignment, tuple((kind, self._base_key(arg) if kind == "name" else arg) for kind, arg in steps)
            )

    def _at_start(self, nodes: list[int], phase: float) -> Array:
        dynamics, start = self._dynamics, self._scenario.start
        return Program(dynamics.graph, nodes)(self._counts, dynamics.nominal, start, phase, dynamics.blank_memory)

    def _find_zero_divisors(self) -> set[Code]:
        """Return the divisors that are 0 at the start, as the size of an empty group is."""
        divisors: dict[Code, None] = {}
        for formula in (*self._scenario.model.formulas, *self._scenario.inputs.values()):
            starts, code = starts_of(formula.code), formula.code
            divisors |= {code[starts[end - 1] : end]: None for end, step in enumerate(code) if step[0] == "div"}
        nodes = [self._dynamics.build(Expression("", code)) for code in divisors]
        values = self._at_start(nodes, self._scenario.start + self._scenario.rounding)
        return {code for code, value in zip(divisors, values, strict=True) if value == 0}

    def _guarded(self, formula: Expression) -> Code:
        """Guard each division by one of those, since 0/0 is 0 in syphsim and not in other tools."""
        starts = starts_of(formula.code)
        stack: list[tuple[int, Code]] = []
        for end, step in enumerate(formula.code):
            parts: list[Code] = []
            while stack and stack[-1][0] >= starts[end]:
                parts.append(stack.pop()[1])
            code = (*(each for part in reversed(parts) for each in part), step)
            if step[0] == "div" and formula.code[starts[end - 1] : end] in self._zero_divisors:
                code = fill_template("if(a == 0, 0, b)", a=parts[1], b=code)
            stack.append((starts[end], code))
        return stack[0][1]

    def _add_time_unit(self) -> None:
        if unit := self._scenario.calendar.unit:
            definition = self._sbml.createUnitDefinition()
            definition.setId(f"one_{unit}")
            seconds = definition.createUnit()
            seconds.initDefaults()
            seconds.setKind(libsbml.UNIT_KIND_SECOND)
            seconds.setMultiplier(86400.0 * DAYS[unit])
            self._sbml.setTimeUnits(definition.getId())

    def _add_species(self) -> None:
        compartment = self._sbml.createCompartment()
        compartment.setId(self._id("the place", "place"))
        compartment.setSize(1)
        compartment.setConstant(True)
        for name, count in zip(self._scenario.model.compartments, self._counts.tolist(), strict=True):
            species = self._sbml.createSpecies()
            species.setId(self._id(name))
            species.setName(name)
            species.setCompartment(compartment.getId())
            species.setInitialAmount(count)
            species.setHasOnlySubstanceUnits(True)
            species.setBoundaryCondition(False)
            species.setConstant(False)
            if not self._scenario.burn_in:
                self._add_initial_assignment(name, self._scenario.inputs[name])

    def _add_parameter(self, key: str, value: float | None, constant: bool) -> None:
        parameter = self._sbml.createParameter()
        parameter.setId(self._id(key))
        parameter.setName(key)
        parameter.setConstant(constant)
        if value is not None:
            parameter.setValue(value)

    def _add_assignment_rule(self, key: str, code: Code) -> str:
        """Add a parameter with an assignment rule, and return its key."""
        self._add_parameter(key, None, constant=False)
        self._set_rule(self._sbml.createAssignmentRule(), key, code)
        return key

    def _add_shared_term(self, code: Code) -> str:
        """Give a repeated subexpression a rule of its own, and return its key."""
        return self._add_assignment_rule(f"shared term {self._sbml.getNumRules() + 1}", code)

    def _rules_for_changes(self) -> dict[str, Code]:
        """Return the formula of each parameter that changes. One that follows another, or a series, names it."""
        scenario, dynamics = self._scenario, self._dynamics
        names = dict(self._leaves)
        rules: dict[str, Code] = {}
        for name in (name for name in scenario.order if name in self._changing):
            node = dynamics.scope[name]
            if series := scenario.series.get(name):
                unchanged = dynamics.build(series)
                if unchanged == node:
                    rules[name] = self._guarded(series)
                elif unchanged not in names:
                    names[unchanged] = self._add_assignment_rule(f"{name} series", self._guarded(series))
            if name not in rules:
                rules[name] = code_of(dynamics.graph, node, names, self._add_shared_term)
            names.setdefault(node, name)
        return rules

    def _add_parameters(self) -> None:
        scenario, dynamics = self._scenario, self._dynamics
        rules = self._rules_for_changes()
        for name in scenario.model.parameters:
            self._add_parameter(self._base_key(name), scenario.values[name], constant=True)
            self._add_initial_assignment(self._base_key(name), scenario.inputs[name])
            if name in self._changing:
                self._add_assignment_rule(name, rules[name])
        for key, value in zip(remembered(scenario.model), dynamics.blank_memory.tolist(), strict=False):
            self._add_parameter(key, value, constant=False)

    def _add_reaction(self, flow: Flow) -> None:
        reaction = self._sbml.createReaction()
        reaction.setId(self._id(f"flow {flow.name}", flow.name))
        reaction.setName(_xml_text(flow.name))
        reaction.setReversible(False)
        for side, create in ((flow.sources, reaction.createReactant), (flow.targets, reaction.createProduct)):
            for name, weight in side.items():
                self._add_species_reference(create(), name, weight)
        for name in flow.rate.names:
            if name in self._dynamics.index and name not in flow.sources and name not in flow.targets:
                reaction.createModifier().setSpecies(self._id(name))
        self._set_math(reaction.createKineticLaw(), self._guarded(flow.rate))

    def _add_species_reference(self, reference: Element, name: str, weight: Expression) -> None:
        key = f"weight {len(self._ids)}"
        changes = not self._changing.isdisjoint(weight.names)
        reference.setSpecies(self._id(name))
        reference.setStoichiometry(self._scenario.number(weight))
        reference.setConstant(not changes)
        if weight.names:
            reference.setId(self._id(key))
        if changes:
            self._set_rule(self._sbml.createAssignmentRule(), key, self._guarded(weight))
        else:
            self._add_initial_assignment(key, weight)

    def _add_events(self) -> None:
        scenario, dynamics = self._scenario, self._dynamics
        jumps = [jump for jump in dynamics.jumps if not jump.is_timed or len(firing_times(scenario, jump.event))]
        schedules = [np.round(firing_times(scenario, jump.event), 9) for jump in jumps if jump.is_timed]
        times = np.concatenate([[], *schedules])
        may_coincide = len(schedules) < len(jumps) or len(set(times)) < len(times)
        names = {dynamics.scope[name]: name for name in scenario.model.definitions} | self._leaves
        for position, jump in enumerate(jumps):
            event = self._sbml.createEvent()
            event.setId(self._id(f"event {position}", jump.event.name))
            event.setName(_xml_text(jump.event.name))
            event.setUseValuesFromTriggerTime(False)
            new = {dynamics.names[index]: node for index, node in jump.after.items()}
            new |= {dynamics.memory[index]: node for index, node in jump.memory.items()}
            codes = {key: code_of(dynamics.graph, node, names, self._add_shared_term) for key, node in new.items()}
            for key, code in {**codes, **self._set_trigger(event.createTrigger(), jump, position)}.items():
                self._set_rule(event.createEventAssignment(), key, code)
            if len(jumps) > 1 and may_coincide:  # simultaneous events fire in the order of the list
                self._set_math(event.createPriority(), (("number", -position),))

    def _with_rates(self, test: Expression) -> Expression:
        """Return a test with the rate of each flow that it names written out."""
        dynamics = self._dynamics
        flows = [name for name in test.names if name not in dynamics.scope]
        codes = {
            name: code_of(dynamics.graph, dynamics.integrand(name), self._leaves, self._add_shared_term)
            for name in flows
        }
        return substitute(test, {name: Expression(name, code) for name, code in codes.items()})

    def _set_trigger(self, trigger: Element, jump: Jump, position: int) -> Mapping[str, Code]:
        """Fill in a trigger, and return what else its event must assign: one that repeats counts its rounds."""
        scenario, event = self._scenario, jump.event
        trigger.setPersistent(False)
        just_before_start = scenario.start - scenario.rounding
        trigger.setInitialValue(bool(event.when and self._at_start([jump.level], just_before_start)[0]))
        if event.when:
            self._set_math(trigger, self._guarded(self._with_rates(event.when)), as_test=True)
            return {}
        times = firing_times(scenario, event)
        first: Code = (("number", max(float(times[0]), scenario.start)),)
        if not event.every:
            self._set_math(trigger, fill_template("a >= b", a=variable(TIME), b=first), as_test=True)
            return {}
        rounds = f"rounds of event {position + 1}"
        step = scenario.number(event.every)
        self._add_parameter(rounds, 0, constant=False)
        test = f"a >= b + c*{step!r}"
        if event.until:
            test += f" and c < {len(times)}"
        if not np.allclose(np.diff(times), step, rtol=1e-9, atol=0):  # months differ in length, so list the times
            due = " + ".join(
                f"(c == {index})*{max(time, scenario.start)!r}" for index, time in enumerate(times.tolist())
            )
            test = f"a >= {due} and c < {len(times)}"
        self._set_math(trigger, fill_template(test, a=variable(TIME), b=first, c=variable(rounds)), as_test=True)
        return {rounds: fill_template("a + 1", a=variable(rounds))}
