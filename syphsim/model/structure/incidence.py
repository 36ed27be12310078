"""Inferring which terms of a model's equations are new infections, where that is unambiguous.

A term is one if it adds to an infected compartment and needs someone uninfected, as beta*S*I/N does. Every other term
must be a loss, or a transfer from another infected compartment. Vertical transmission and shedding are neither. Whether
they count is a convention that changes R0, so nothing is inferred for a model that has them.
"""

from __future__ import annotations

from dataclasses import replace
from functools import cached_property

from syphsim.expr import autodiff
from syphsim.expr.expression import TIME, Code, Expression, operands, text_of, total
from syphsim.expr.graph import STATE, ZERO, Graph
from syphsim.expr.inspection import reach
from syphsim.model.scenario import Scenario
from syphsim.model.structure.processes import EquationTerms, Process

SignedTerm = tuple[int, Code]
"""A sign, 1 or -1, and the term that it applies to."""
_MAX_TERMS = 5_000


class _AmbiguousIncidence(Exception):
    """The equations do not show which terms are new infections."""


def with_inferred_infections(scenario: Scenario) -> Scenario:
    """Return the scenario with `new_infections` inferred, if its model is of equations and leaves them out."""
    model = scenario.model
    if not model.equations or not model.infected or (model.new_infections and not model.infections_inferred):
        return scenario
    try:
        inferred = _IncidenceInference(scenario).new_infections()
    except (_AmbiguousIncidence, RecursionError):
        inferred = {}
    return replace(scenario, model=replace(model, new_infections=inferred, infections_inferred=bool(inferred)))


def _gains(terms: list[SignedTerm]) -> list[Code]:
    return [code for sign, code in terms if sign > 0]


def _losses(terms: list[SignedTerm]) -> list[Code]:
    return [code for sign, code in terms if sign < 0]


class _IncidenceInference:
    """Classifies the terms of the infected equations. Parameters are kept as symbols, and taken to be positive."""

    def __init__(self, scenario: Scenario) -> None:
        self._scenario = scenario
        model = self._model = scenario.model
        self._names = list(model.compartments)
        graph = self._graph = Graph(len(model.compartments), len(model.parameters))
        self._scope = dict(zip([*model.compartments, *model.parameters], [*graph.states, *graph.values], strict=True))
        self._scope[TIME] = graph.time
        for name, formula in model.definitions.items():
            self._scope[name] = graph.build(formula, self._scope)
        self._infected = {self._names.index(name) for name in model.infected}
        self._uninfected = set(range(len(self._names))) - self._infected
        self._definition_terms: dict[str, list[SignedTerm]] = {}
        formulas = {**scenario.inputs, **model.definitions}
        self._uses = {name: set(formula.names) for name, formula in formulas.items() if name not in model.compartments}

    def new_infections(self) -> dict[str, Expression]:
        """Return the new infections in each infected compartment that has any."""
        terms = {name: self._terms(self._model.equations[name].code) for name in self._model.infected}
        losses = {name: _losses(terms[name]) for name in terms}
        if any(self._needs_uninfected(code) for name in terms for code in losses[name]):
            raise _AmbiguousIncidence
        incidence = {}
        for name in terms:
            gains = _gains(terms[name])
            infections = [code for code in gains if self._is_infection(code)]
            for code in gains:
                if code not in infections:
                    self._require_transfer(name, code, losses, is_entry=bool(infections))
            if infections:
                place = self._model.equations[name].place
                incidence[name] = total([Expression(text_of(code), code, place) for code in infections])
        return incidence

    def _terms(self, code: Code) -> list[SignedTerm]:
        """Split code into terms. A product is multiplied out only where one of its sums mixes gains and losses."""
        kind, argument = code[-1]
        if kind == "name" and argument in self._model.definitions:
            if argument not in self._definition_terms:
                self._definition_terms[argument] = self._terms(self._model.definitions[argument].code)
            terms = self._definition_terms[argument]
            is_one_gain = len(terms) == 1 and terms[0][0] > 0
            return [(1, code)] if is_one_gain else terms  # a single gain keeps the definition's name
        if kind == "sum":
            return [term for part in operands(code) for term in self._terms(part)]
        if kind == "neg":
            return [(-sign, part) for sign, part in self._terms(code[:-1])]
        if kind not in ("mul", "div"):
            return [(1, code)]
        left, right = operands(code)
        firsts = self._factor_terms(left)
        seconds = self._factor_terms(right) if kind == "mul" else [(1, right)]
        if len(firsts) * len(seconds) > _MAX_TERMS:
            raise _AmbiguousIncidence
        return [(a * b, (*first, *second, code[-1])) for a, first in firsts for b, second in seconds]

    def _factor_terms(self, code: Code) -> list[SignedTerm]:
        """Keep a factor whole, as for 1 - p, I + eta*A and N - I, or split it, as for beta*S - gamma."""
        terms = self._terms(code)
        if len(terms) == 1:
            return terms
        gains, losses = _gains(terms), _losses(terms)
        if not gains:
            return [(-1, total([Expression("", part) for part in losses]).code)]
        if not self._uses_compartments(code):
            return [(1, code)]
        if self._vanishes(code, self._infected):
            is_mixed = bool(losses) or len(set(map(self._needs_uninfected, gains))) > 1
        else:  # it is mixed if it has a constant part
            has_constant_loss = not all(map(self._uses_compartments, losses))
            is_mixed = has_constant_loss or len(set(map(self._uses_compartments, gains))) > 1
        return terms if is_mixed else [(1, code)]

    def _is_infection(self, code: Code) -> bool:
        if self._needs_uninfected(code):
            return True
        if self._vanishes(code, self._infected):
            return self._has_implicit_susceptibles(code)
        if self._uses_compartments(code):
            raise _AmbiguousIncidence
        return True  # imported cases

    def _has_implicit_susceptibles(self, code: Code) -> bool:
        """Whether it has a factor such as N - I, which stands for the uninfected in a model with no S."""
        kind, argument = code[-1]
        if kind == "mul":
            return any(map(self._has_implicit_susceptibles, operands(code)))
        if kind == "div":
            return self._has_implicit_susceptibles(operands(code)[0])
        if kind == "name" and argument in self._model.definitions:
            return self._has_implicit_susceptibles(self._model.definitions[argument].code)
        return kind == "sum" and any(map(self._uses_compartments, _losses(self._terms(code))))

    def _require_transfer(self, target: str, code: Code, losses: dict[str, list[Code]], is_entry: bool) -> None:
        """Raise unless this gain comes out of other infected compartments. An entry also receives new infections."""
        graph = self._graph
        infected = sorted(self._infected)
        parameters = self._parameters(code)
        (gradient,) = autodiff.gradients(graph, [self._node(code)], [graph.states[index] for index in infected])
        at_disease_free = graph.emptied(list(gradient.values()), self._infected)
        for column, derivative in zip(gradient, at_disease_free, strict=True):
            if derivative == ZERO:  # as for a superinfection, which has no part in R0
                continue
            source = self._names[infected[column]]
            if source == target:
                raise _AmbiguousIncidence
            if any(parameters & self._parameters(loss) for loss in losses[source]):
                continue
            if (is_entry and parameters) or not self._amounts_show_transfer(source, target):
                raise _AmbiguousIncidence

    def _amounts_show_transfer(self, source: str, target: str) -> bool:
        first, second = self._names.index(source), self._names.index(target)
        return any(first in process.inputs and second in process.outputs for process in self._processes)

    @cached_property
    def _processes(self) -> list[Process]:
        return EquationTerms(self._scenario).processes()

    def _node(self, code: Code) -> int:
        return self._graph.build(Expression("", code), self._scope)

    def _vanishes(self, code: Code, without: set[int]) -> bool:
        return self._graph.emptied([self._node(code)], without) == [ZERO]

    def _needs_uninfected(self, code: Code) -> bool:
        return self._node(code) != ZERO and self._vanishes(code, self._uninfected)

    def _uses_compartments(self, code: Code) -> bool:
        return self._graph.uses([self._node(code)], STATE)

    def _parameters(self, code: Code) -> set[str]:
        names = (argument for step, argument in code if step == "name")
        return reach(names, self._uses) & self._model.parameters.keys()
