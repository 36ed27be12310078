"""A scenario as SBML Level 3 Version 2, with its strata written out and its schedule as rules and events."""

from __future__ import annotations

import html
import re
import unicodedata
from collections.abc import Mapping

import numpy as np

from syphsim.arrays import Array
from syphsim.errors import listing
from syphsim.expr.expression import TIME, Code, Expression, fill_template, starts_of, substitute
from syphsim.expr.program import Program
from syphsim.expr.to_expression import code_of
from syphsim.io.sbml.library import libsbml
from syphsim.io.sbml.mathml import mathml
from syphsim.io.sbml.opening import Element
from syphsim.io.sbml.symbols import named
from syphsim.io.text import inert
from syphsim.model.calendar import DAYS
from syphsim.model.dynamics import Dynamics
from syphsim.model.events import Jump, firing_times, remembered
from syphsim.model.model import Flow
from syphsim.model.scenario import Scenario
from syphsim.version import MARKUP_WRITTEN_BY, __version__


def to_sbml(scenario: Scenario, counts: Array) -> str:
    """`counts` are those at the start, after any burn-in."""
    return _Export(scenario, counts).text()


def how_to_run(scenario: Scenario) -> list[str]:
    """What another tool's user must be told, since SBML has no place for it."""
    model, found = scenario.model, []
    if scenario.horizon_expression:
        found.append(f"Simulate it from time 0 to {scenario.horizon:.12g}.")
    if scenario.start:
        found.append(f"Its time 0 is {scenario.when(scenario.start)}.")
    if scenario.burn_in:
        found.append("Its initial amounts are those after the burn-in, and do not follow the parameters.")
    if model.infected:
        found.append(f"The infected are {listing((model.written or model).infected)}.")
    return found


def _plain(name: str) -> str:
    """An id has only unaccented letters, digits and underscores. A Greek letter is spelt out."""
    letters = (letter for letter in unicodedata.normalize("NFKD", name) if not unicodedata.combining(letter))
    spelt = (each if each.isascii() else unicodedata.name(each, "_").split()[-1].lower() for each in letters)
    return re.sub(r"^(?=\d|$)|\W", "_", "".join(spelt), flags=re.ASCII)


def _label(text: str) -> str:
    return re.sub("[\ufffe\uffff]", "?", inert(text))


class _Export:
    def __init__(self, scenario: Scenario, counts: Array) -> None:
        self._scenario, self._counts, model = scenario, counts, scenario.model
        free = [name for name in model.parameters if not scenario.inputs[name].names]
        dynamics = self._dynamics = Dynamics(scenario, free)
        self._changing = {
            name for name in model.parameters if name in scenario.series or dynamics.scope[name] != dynamics.base[name]
        }
        self._ids: dict[str, str] = {}
        self._taken = {"time"}  # which other tools keep for their own
        for name in sorted([*model.compartments, *model.parameters, *model.definitions], key=lambda n: n != _plain(n)):
            self._id(name)  # a name that is an id already keeps it
        graph = dynamics.graph
        self._leaves = {graph.time: TIME, graph.phase: TIME}
        self._leaves |= zip(graph.states, model.compartments, strict=True)
        self._leaves |= zip(graph.values, map(self._base, free), strict=True)
        self._leaves |= zip(graph.memory, dynamics.memory, strict=True)
        self._document = libsbml.SBMLDocument(3, 2)
        self._sbml = self._document.createModel()
        self._empty = self._empty_divisors()

    def text(self) -> str:
        scenario, sbml = self._scenario, self._sbml
        sbml.setId(self._id("the model", scenario.name))
        sbml.setName(_label(scenario.name))
        notes = [scenario.description or scenario.model.description, scenario.model.citation, *how_to_run(scenario)]
        paragraphs = "".join(f"<p>{html.escape(_label(note))}</p>" for note in (*notes, *scenario.cautions) if note)
        sbml.setNotes(f'<body xmlns="http://www.w3.org/1999/xhtml">{paragraphs}</body>')
        self._time_unit()
        self._species()
        self._parameters()
        for name, formula in scenario.model.definitions.items():
            self._assigned(name, self._guarded(formula))
        for name, formula in scenario.model.equations.items():
            self._rule(sbml.createRateRule(), name, self._guarded(formula))
        for flow in scenario.model.flows:
            self._reaction(flow)
        self._events()
        declaration, _, body = libsbml.writeSBMLToString(self._document).partition("\n")
        return f"{declaration}\n{MARKUP_WRITTEN_BY} {__version__} -->\n{body}"

    def _id(self, key: str, wanted: str = "") -> str:
        """A key that has a space is none of the model's names."""
        if key not in self._ids:
            found = _plain(wanted or key)
            while found in self._taken:
                found += "_"
            self._taken.add(found)
            self._ids[key] = found
        return self._ids[key]

    def _base(self, name: str) -> str:
        """The key of a parameter's value before anything changes it."""
        return f"{name} base" if name in self._changing else name

    def _math(self, element: Element, code: Code, as_test: bool = False) -> None:
        ids = {name: self._id(name) for kind, name in code if kind == "name" and name != TIME}
        element.setMath(libsbml.readMathMLFromString(mathml(code, ids, self._scenario.start, as_test)))

    def _rule(self, rule: Element, key: str, code: Code) -> None:
        rule.setVariable(self._id(key))
        self._math(rule, code)

    def _follow(self, key: str, formula: Expression) -> None:
        """So that a value which is written in terms of parameters still follows them."""
        if formula.names and all(name in self._scenario.model.parameters for name in formula.names):
            assignment = self._sbml.createInitialAssignment()
            assignment.setSymbol(self._id(key))
            code = tuple((kind, self._base(own) if kind == "name" else own) for kind, own in self._guarded(formula))
            self._math(assignment, code)

    def _at_start(self, nodes: list[int], phase: float) -> Array:
        dynamics, start = self._dynamics, self._scenario.start
        return Program(dynamics.graph, nodes)(self._counts, dynamics.nominal, start, phase, dynamics.blank_memory)

    def _empty_divisors(self) -> set[Code]:
        """Those that are 0 at the start, as the size of an empty group is."""
        found = dict[Code, None]()
        for formula in (*self._scenario.model.formulas, *self._scenario.inputs.values()):
            starts, code = starts_of(formula.code), formula.code
            found |= {code[starts[end - 1] : end]: None for end, step in enumerate(code) if step[0] == "div"}
        nodes = [self._dynamics.build(Expression("", code)) for code in found]
        values = self._at_start(nodes, self._scenario.start + self._scenario.rounding)
        return {code for code, value in zip(found, values, strict=True) if value == 0}

    def _guarded(self, formula: Expression) -> Code:
        """For us 0/0 is 0, and for other tools it is not."""
        starts, stack = starts_of(formula.code), list[tuple[int, Code]]()
        for end, step in enumerate(formula.code):
            parts: list[Code] = []
            while stack and stack[-1][0] >= starts[end]:
                parts.append(stack.pop()[1])
            code = (*(each for part in reversed(parts) for each in part), step)
            if step[0] == "div" and formula.code[starts[end - 1] : end] in self._empty:
                code = fill_template("if(a == 0, 0, b)", a=parts[1], b=code)
            stack.append((starts[end], code))
        return stack[0][1]

    def _time_unit(self) -> None:
        if unit := self._scenario.calendar.unit:
            definition = self._sbml.createUnitDefinition()
            definition.setId(f"one_{unit}")
            part = definition.createUnit()
            part.initDefaults()
            part.setKind(libsbml.UNIT_KIND_SECOND)
            part.setMultiplier(86400.0 * DAYS[unit])
            self._sbml.setTimeUnits(definition.getId())

    def _species(self) -> None:
        room = self._sbml.createCompartment()
        room.setId(self._id("the place", "place"))
        room.setSize(1)
        room.setConstant(True)
        for name, count in zip(self._scenario.model.compartments, self._counts.tolist(), strict=True):
            species = self._sbml.createSpecies()
            species.setId(self._id(name))
            species.setName(name)
            species.setCompartment(room.getId())
            species.setInitialAmount(count)
            species.setHasOnlySubstanceUnits(True)
            species.setBoundaryCondition(False)
            species.setConstant(False)
            if not self._scenario.burn_in:
                self._follow(name, self._scenario.inputs[name])

    def _parameter(self, key: str, value: float | None, constant: bool) -> None:
        parameter = self._sbml.createParameter()
        parameter.setId(self._id(key))
        parameter.setName(key)
        parameter.setConstant(constant)
        if value is not None:
            parameter.setValue(value)

    def _assigned(self, key: str, code: Code) -> str:
        """Add a parameter with an assignment rule, and return its key."""
        self._parameter(key, None, constant=False)
        self._rule(self._sbml.createAssignmentRule(), key, code)
        return key

    def _shared(self, code: Code) -> str:
        return self._assigned(f"shared term {self._sbml.getNumRules() + 1}", code)

    def _rules_for_changes(self) -> dict[str, Code]:
        """The formula of each parameter that changes. One that follows another, or a series, refers to it by name."""
        scenario, dynamics = self._scenario, self._dynamics
        names, rules = dict(self._leaves), dict[str, Code]()
        for name in (name for name in scenario.order if name in self._changing):
            node = dynamics.scope[name]
            if series := scenario.series.get(name):
                unchanged = dynamics.build(series)
                if unchanged == node:
                    rules[name] = self._guarded(series)
                elif unchanged not in names:
                    names[unchanged] = self._assigned(f"{name} series", self._guarded(series))
            if name not in rules:
                rules[name] = code_of(dynamics.graph, node, names, self._shared)
            names.setdefault(node, name)
        return rules

    def _parameters(self) -> None:
        scenario, dynamics, rules = self._scenario, self._dynamics, self._rules_for_changes()
        for name in scenario.model.parameters:
            self._parameter(self._base(name), scenario.values[name], constant=True)
            self._follow(self._base(name), scenario.inputs[name])
            if name in self._changing:
                self._assigned(name, rules[name])
        for key, value in zip(remembered(scenario.model), dynamics.blank_memory.tolist(), strict=False):
            self._parameter(key, value, constant=False)

    def _reaction(self, flow: Flow) -> None:
        reaction = self._sbml.createReaction()
        reaction.setId(self._id(f"flow {flow.name}", flow.name))
        reaction.setName(_label(flow.name))
        reaction.setReversible(False)
        for side, create in ((flow.sources, reaction.createReactant), (flow.targets, reaction.createProduct)):
            for name, weight in side.items():
                self._arc(create(), name, weight)
        for name in flow.rate.names:
            if name in self._dynamics.index and name not in flow.sources and name not in flow.targets:
                reaction.createModifier().setSpecies(self._id(name))
        self._math(reaction.createKineticLaw(), self._guarded(flow.rate))

    def _arc(self, arc: Element, name: str, weight: Expression) -> None:
        key, changes = f"weight {len(self._ids)}", not self._changing.isdisjoint(weight.names)
        arc.setSpecies(self._id(name))
        arc.setStoichiometry(self._scenario.number(weight))
        arc.setConstant(not changes)
        if weight.names:
            arc.setId(self._id(key))
        if changes:
            self._rule(self._sbml.createAssignmentRule(), key, self._guarded(weight))
        else:
            self._follow(key, weight)

    def _events(self) -> None:
        scenario, dynamics = self._scenario, self._dynamics
        jumps = [jump for jump in dynamics.jumps if not jump.is_timed or len(firing_times(scenario, jump.event))]
        moments = [np.round(firing_times(scenario, jump.event), 9) for jump in jumps if jump.is_timed]
        every = np.concatenate([[], *moments])
        ordered = len(jumps) > 1 and (len(moments) < len(jumps) or len(set(every)) < len(every))
        names = {dynamics.scope[name]: name for name in scenario.model.definitions} | self._leaves
        for position, jump in enumerate(jumps):
            event = self._sbml.createEvent()
            event.setId(self._id(f"event {position}", jump.event.name))
            event.setName(_label(jump.event.name))
            event.setUseValuesFromTriggerTime(False)
            new = {dynamics.names[index]: node for index, node in jump.after.items()}
            new |= {dynamics.memory[index]: node for index, node in jump.memory.items()}
            codes = {key: code_of(dynamics.graph, node, names, self._shared) for key, node in new.items()}
            for key, code in {**codes, **self._trigger(event.createTrigger(), jump, position)}.items():
                self._rule(event.createEventAssignment(), key, code)
            if ordered:  # those of one time fire in the order of the list
                self._math(event.createPriority(), (("number", -position),))

    def _with_rates(self, test: Expression) -> Expression:
        """With each flow that it names written out."""
        dynamics = self._dynamics
        flows = [name for name in test.names if name not in dynamics.scope]
        codes = {name: code_of(dynamics.graph, dynamics.integrand(name), self._leaves, self._shared) for name in flows}
        return substitute(test, {name: Expression(name, code) for name, code in codes.items()})

    def _trigger(self, trigger: Element, jump: Jump, position: int) -> Mapping[str, Code]:
        """Gives what else the event must set: one that repeats counts its rounds."""
        scenario, event = self._scenario, jump.event
        trigger.setPersistent(False)
        trigger.setInitialValue(
            bool(event.when and self._at_start([jump.level], scenario.start - scenario.rounding)[0])
        )
        if event.when:
            self._math(trigger, self._guarded(self._with_rates(event.when)), as_test=True)
            return {}
        times = firing_times(scenario, event)
        first: Code = (("number", max(float(times[0]), scenario.start)),)
        if not event.every:
            self._math(trigger, fill_template("a >= b", a=named(TIME), b=first), as_test=True)
            return {}
        rounds, step = f"rounds of event {position + 1}", scenario.number(event.every)
        self._parameter(rounds, 0, constant=False)
        test = f"a >= b + c*{step!r}" + f" and c < {len(times)}" * bool(event.until)
        if not np.allclose(np.diff(times), step, rtol=1e-9, atol=0):  # months differ in length, so list the times
            due = " + ".join(
                f"(c == {index})*{max(time, scenario.start)!r}" for index, time in enumerate(times.tolist())
            )
            test = f"a >= {due} and c < {len(times)}"
        self._math(trigger, fill_template(test, a=named(TIME), b=first, c=named(rounds)), as_test=True)
        return {rounds: fill_template("a + 1", a=named(rounds))}
