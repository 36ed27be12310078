"""Which terms of a model's equations are new infections, where that is plain.

A term is one if it adds to an infected compartment and needs someone uninfected, as beta*S*I/N does. All else must be
a loss, or a move from another infected compartment. Vertical transmission and shedding are neither: whether they count
is a convention that changes R0, so nothing is inferred for a model that has them.
"""

from __future__ import annotations

from dataclasses import replace

from syphsim.expr import autodiff
from syphsim.expr.expression import TIME, Code, Expression, operands, text_of, total
from syphsim.expr.graph import STATE, ZERO, Graph
from syphsim.expr.inspection import reach
from syphsim.model.dynamics import Dynamics
from syphsim.model.scenario import Scenario
from syphsim.model.structure.processes import find_processes

Term = tuple[int, Code]
"""A sign, and what it is the sign of."""
_MOST_TERMS = 5_000


class _NotPlain(Exception):
    pass


def with_inferred_infections(scenario: Scenario) -> Scenario:
    """Unchanged, unless it is a model of equations that leaves out `new_infections` and has plain terms."""
    model = scenario.model
    if not model.equations or not model.infected or (model.new_infections and not model.infections_inferred):
        return scenario
    try:
        found = _Reading(scenario).new_infections()
    except (_NotPlain, RecursionError):
        found = {}
    return replace(scenario, model=replace(model, new_infections=found, infections_inferred=bool(found)))


class _Reading:
    """Parameters are left as names, and taken to be positive."""

    def __init__(self, scenario: Scenario) -> None:
        model = self._model = scenario.model
        self._scenario, self._names = scenario, list(model.compartments)
        graph = self._graph = Graph(len(model.compartments), len(model.parameters))
        self._scope = dict(zip([*model.compartments, *model.parameters], [*graph.states, *graph.values], strict=True))
        self._scope[TIME] = graph.time
        for name, formula in model.definitions.items():
            self._scope[name] = graph.build(formula, self._scope)
        self._infected = {self._names.index(name) for name in model.infected}
        self._healthy = set(range(len(self._names))) - self._infected
        self._defined: dict[str, list[Term]] = {}
        self._uses = {name: set(formula.names) for name, formula in {**scenario.inputs, **model.definitions}.items()}
        self._uses = {name: used for name, used in self._uses.items() if name not in model.compartments}

    def new_infections(self) -> dict[str, Expression]:
        terms = {name: self._split(self._model.equations[name].code) for name in self._model.infected}
        losses = {name: [code for sign, code in own if sign < 0] for name, own in terms.items()}
        if any(self._needs_the_healthy(code) for own in losses.values() for code in own):
            raise _NotPlain
        found = {}
        for name, own in terms.items():
            gains = [code for sign, code in own if sign > 0]
            new = [code for code in gains if self._infects(code)]
            for code in (code for code in gains if code not in new):
                self._require_a_move(name, code, losses, is_entry=bool(new))
            if new:
                place = self._model.equations[name].place
                found[name] = total([Expression(text_of(code), code, place) for code in new])
        return found

    def _node(self, code: Code) -> int:
        return self._graph.build(Expression("", code), self._scope)

    def _vanishes(self, code: Code, without: set[int]) -> bool:
        return self._graph.emptied([self._node(code)], without) == [ZERO]

    def _needs_the_healthy(self, code: Code) -> bool:
        return self._node(code) != ZERO and self._vanishes(code, self._healthy)

    def _has_people(self, code: Code) -> bool:
        return self._graph.uses([self._node(code)], STATE)

    def _split(self, code: Code) -> list[Term]:
        """Its terms, with a product multiplied out only where one of its sums mixes gains and losses."""
        kind, argument = code[-1]
        if kind == "name" and argument in self._model.definitions:
            if argument not in self._defined:
                self._defined[argument] = self._split(self._model.definitions[argument].code)
            inner = self._defined[argument]
            return inner if len(inner) > 1 else [(inner[0][0], code if inner[0][0] > 0 else inner[0][1])]
        if kind == "sum":
            return [term for part in operands(code) for term in self._split(part)]
        if kind == "neg":
            return [(-sign, part) for sign, part in self._split(code[:-1])]
        if kind not in ("mul", "div"):
            return [(1, code)]
        left, right = operands(code)
        firsts, seconds = self._as_factor(left), self._as_factor(right) if kind == "mul" else [(1, right)]
        if len(firsts) * len(seconds) > _MOST_TERMS:
            raise _NotPlain
        return [(a * b, (*first, *second, code[-1])) for a, first in firsts for b, second in seconds]

    def _as_factor(self, code: Code) -> list[Term]:
        """Whole, as 1 - p, I + eta*A and N - I are, or in its terms, as beta*S - gamma is."""
        terms = self._split(code)
        gains, losses = ([part for sign, part in terms if sign == side] for side in (1, -1))
        if len(terms) == 1:
            return terms
        if not gains:
            return [(-1, total([Expression("", part) for part in losses]).code)]
        if not self._has_people(code):
            return [(1, code)]
        mixed = len(set(map(self._needs_the_healthy, gains))) > 1
        if self._vanishes(code, self._infected):
            return terms if losses or mixed else [(1, code)]
        fixed_part = not all(map(self._has_people, losses)) or len(set(map(self._has_people, gains))) > 1
        return terms if fixed_part else [(1, code)]

    def _infects(self, code: Code) -> bool:
        if self._vanishes(code, self._infected) or self._needs_the_healthy(code):
            return self._needs_the_healthy(code) or self._leaves_room(code)
        if self._has_people(code):
            raise _NotPlain
        return True  # imported cases

    def _leaves_room(self, code: Code) -> bool:
        """Whether it has a factor such as N - I, which stands for the uninfected in a model with no S."""
        kind, argument = code[-1]
        if kind in ("mul", "div"):
            return any(map(self._leaves_room, operands(code)[: 2 if kind == "mul" else 1]))
        if kind == "name" and argument in self._model.definitions:
            return self._leaves_room(self._model.definitions[argument].code)
        return kind == "sum" and any(sign < 0 and self._has_people(part) for sign, part in self._split(code))

    def _parameters(self, code: Code) -> set[str]:
        names = (argument for step, argument in code if step == "name")
        return reach(names, self._uses) & self._model.parameters.keys()

    def _require_a_move(self, name: str, code: Code, losses: dict[str, list[Code]], is_entry: bool) -> None:
        graph, node, own = self._graph, self._node(code), self._parameters(code)
        infected = [graph.states[index] for index in sorted(self._infected)]
        (row,) = autodiff.gradients(graph, [node], infected)
        slopes = graph.emptied(list(row.values()), self._infected)
        sources = [
            self._names[sorted(self._infected)[column]] for column, slope in zip(row, slopes, strict=True) if slope
        ]
        for source in sources:  # there is none for a second infection, which has no part in R0
            shared = any(own & self._parameters(loss) for loss in losses[source])
            if source == name or not (shared or self._is_moved(source, name, typed=not own, is_entry=is_entry)):
                raise _NotPlain

    def _is_moved(self, source: str, target: str, typed: bool, is_entry: bool) -> bool:
        """By the sizes of the terms, where they have no parameter in common."""
        if is_entry and not typed:
            return False
        first, second = self._names.index(source), self._names.index(target)
        processes = find_processes(Dynamics(self._scenario, interventions=False))
        return any(first in process.takes and second in process.gives for process in processes)
