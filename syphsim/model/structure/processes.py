"""What a model's terms do: whom each takes, and where it puts them. Flows say so, and equations are read for it.

The terms of equations are grouped by how they depend on the compartments. So -beta*S*I in one equation and
beta*S*I in another are one process, which takes from S and gives to I.
"""

from __future__ import annotations

import math
from collections import Counter, defaultdict
from dataclasses import dataclass, field, replace

import numpy as np

from syphsim.expr import inspection
from syphsim.expr.graph import ONE, STATE, VALUE, ZERO, Graph
from syphsim.expr.operations import Op
from syphsim.expr.parser import stem
from syphsim.model.dynamics import Dynamics
from syphsim.model.model import Role
from syphsim.model.parameter_kinds import with_names

_MOST_PRODUCTS = 5_000  # a product of sums with more terms than this is left whole

Shape = tuple[tuple[int, int], ...]
"""The factors of a term that depend on compartments, as nodes with their powers."""
Terms = dict[Shape, int]
"""A sum of terms: the node of each shape's coefficient."""


@dataclass(frozen=True)
class Process:
    """`takes` and `gives` are amounts by compartment. One that `needs_infection` stops when nobody is infected.

    A term of equations has `drivers` if it is a product of compartments, and is `per_head` if it is in proportion
    to the one that it takes from.
    """

    takes: dict[int, float]
    gives: dict[int, float]
    needs_infection: bool
    drivers: frozenset[int] = field(default_factory=frozenset)
    per_head: bool = False

    @property
    def meeting(self) -> frozenset[int]:
        """The drivers of a product that was matched with no loss, as where singles form pairs."""
        return frozenset() if self.takes else self.drivers


def find_processes(dynamics: Dynamics, use_names: bool = True) -> list[Process]:
    """With `use_names`, the usual letter of a stage breaks a tie in reading equations."""
    return _Equations(dynamics, use_names).processes() if dynamics.model.equations else _from_flows(dynamics)


def _from_flows(dynamics: Dynamics) -> list[Process]:
    healthy_rates = dynamics.graph.emptied(list(dynamics.rates.values()), dynamics.infected)
    amounts = iter(dynamics.numbers([node for change in dynamics.changes.values() for node in change.values()]))
    found: list[tuple[int, Process]] = []
    for flow, healthy in zip(dynamics.model.flows, healthy_rates, strict=True):
        change = {index: abs(next(amounts)) for index in dynamics.changes[flow.name]}
        takes, gives = ({index: change[index] for index in side} for side in dynamics.ends(flow))
        # A flow whose rate is 0 today still shows where the infected came from, and where they went.
        if dynamics.rates[flow.name] != ZERO or change.keys() & set(dynamics.infected):
            found.append((dynamics.rates[flow.name], Process(takes, gives, healthy == ZERO)))
    counters = set(dynamics.dead_ends) - set(dynamics.infected) - dynamics.declared(Role.POPULATION)
    return _halves_joined(found, counters | dynamics.declared(Role.COUNTER, Role.RESERVOIR))


def _halves_joined(by_rate: list[tuple[int, Process]], counters: set[int]) -> list[Process]:
    """A flow out of the system and one into it, at the very same rate, are one move written as two."""
    exits = {rate: process for rate, process in by_rate if rate != ZERO and not process.gives}
    found = []
    for rate, process in by_rate:
        if not process.takes and rate in exits and not process.gives.keys() & counters:
            process = replace(process, takes=exits[rate].takes)
        found.append(process)
    return found


class _Expansion:
    """Nodes as sums of terms, with products of sums multiplied out."""

    def __init__(self, graph: Graph, outputs: list[int]) -> None:
        self._graph, self._terms = graph, dict[int, Terms]()
        self._same: dict[frozenset[tuple[Shape, int]], int] = {}
        for node in graph.needed(outputs):
            if graph.depends[node] & STATE:
                self._terms[node] = self._expand(node)

    def of(self, node: int) -> Terms:
        return self._terms.get(node, {} if node == ZERO else {(): node})

    def _expand(self, node: int) -> Terms:
        graph = self._graph
        op, a, b = graph.nodes[node]
        if op is Op.NEG:
            return self._sum(Op.SUB, {}, self.of(a))
        if op in (Op.ADD, Op.SUB):
            return self._sum(op, self.of(a), self.of(b))
        if op in (Op.MUL, Op.GATE) and len(self.of(a)) * len(self.of(b)) <= _MOST_PRODUCTS:
            return self._product(self.of(a), self.of(b))
        if op is Op.DIV:
            return self._product(self.of(a), self._inverse(b))
        return {((node, 1),): ONE}

    def _sum(self, op: Op, left: Terms, right: Terms) -> Terms:
        total = dict(left)
        for shape, coefficient in right.items():
            total[shape] = self._graph.apply(op, total.get(shape, ZERO), coefficient)
        return total

    def _product(self, left: Terms, right: Terms) -> Terms:
        graph, product = self._graph, dict[Shape, int]()
        for first, a in left.items():
            for second, b in right.items():
                powers = Counter(dict(first))
                powers.update(dict(second))
                shape = tuple(sorted(factor for factor in powers.items() if factor[1]))
                product[shape] = graph.add(product.get(shape, ZERO), graph.mul(a, b))
        return product

    def _inverse(self, node: int) -> Terms:
        terms = self.of(node)
        if len(terms) == 1:
            ((shape, coefficient),) = terms.items()
            return {tuple((factor, -power) for factor, power in shape): self._graph.div(ONE, coefficient)}
        # S + I + R and R + I + S are one denominator.
        return {((self._same.setdefault(frozenset(terms.items()), node), -1),): ONE}


class _Equations:
    """Parameters are left as names here, since a shared one is what shows two terms to be the same process."""

    def __init__(self, dynamics: Dynamics, use_names: bool) -> None:
        scenario, self._use_names = dynamics.scenario, use_names
        named = self._named = with_names(scenario)
        graph = self._graph = named.graph
        expansion = _Expansion(graph, named.derivatives)
        self._shapes: dict[Shape, dict[int, int]] = defaultdict(dict)
        for index, derivative in enumerate(named.derivatives):
            for shape, coefficient in expansion.of(derivative).items():
                self._shapes[shape][index] = coefficient
        coefficients = {node for row in self._shapes.values() for node in row.values()}
        nodes = list(coefficients.union(*(inspection.terms(graph, node) for node in coefficients)))
        # Just after the start, since a rate such as sin(t) may be 0 at it.
        self._values = dict(zip(nodes, named.numbers(nodes, scenario.start + 0.37), strict=True))
        factors = list({factor for shape in self._shapes for factor, power in shape if power > 0})
        self._users = {factor: frozenset(graph.states_used([factor])) for factor in factors}
        healthy = graph.emptied(factors, named.infected)
        self._vanishing = {factor for factor, node in zip(factors, healthy, strict=True) if node == ZERO}

    def processes(self) -> list[Process]:
        return [process for shape, row in self._shapes.items() for process in self._read(shape, row)]

    def _read(self, shape: Shape, row: dict[int, int]) -> list[Process]:
        factors = [factor for factor, power in shape for _ in range(power)]
        drivers = frozenset[int]().union(*(self._users[factor] for factor in factors))
        infected = set(self._named.infected)
        amounts = {index: self._values[node] for index, node in row.items()}
        takes = {index: -amount for index, amount in amounts.items() if amount < 0 and index in drivers}
        gives = {index: amount for index, amount in amounts.items() if amount > 0}
        if takes.keys() & infected:  # the second half of beta*S*I*(1 - x) is less infection, and no recovery
            gives = {index: amount for index, amount in gives.items() if index in infected or index not in drivers}
        whole = Process(takes, gives, bool(self._vanishing.intersection(factors)))
        if len(factors) > 1:
            return [replace(whole, drivers=drivers)]
        if len(takes) != 1:
            return [whole]
        (source,) = takes
        moved, budget = self._moved(row, source, gives)
        made = {index: amount for index, amount in gives.items() if index not in moved}
        parts = [replace(whole, takes={source: budget}, gives=moved, per_head=True)]
        return parts + [replace(whole, takes={}, gives=made)] * bool(made)

    def _moved(self, row: dict[int, int], source: int, gives: dict[int, float]) -> tuple[dict[int, float], float]:
        """Of the gains in proportion to one compartment, those that it loses, and how much it loses to them.

        In I' = -gamma*I, R' = gamma*I and W' = xi*I, people go to R, and W is only shed.
        """
        loss = -self._values[row[source]]
        moved, budget = self._named_alike(row, source, gives)
        rest = {index: amount for index, amount in gives.items() if index not in moved}
        exits = [abs(self._values[part]) for part in inspection.terms(self._graph, row[source])]
        for index, amount in rest.items():
            # With no name in common, as where k1 stands for all of a stage's exits, numbers and roles must tell.
            typed = not self._parameters(row[index])
            balanced = math.isclose(sum(rest.values()), loss - budget) or (typed and np.isclose(amount, exits).any())
            if balanced or (amount <= loss - budget and self._holds_people(index)):
                moved[index] = amount
        return moved, loss if moved.keys() & rest.keys() else budget

    def _named_alike(self, row: dict[int, int], source: int, gives: dict[int, float]) -> tuple[dict[int, float], float]:
        """The gains that share a parameter with the source's loss, and the part of that loss which they share."""
        parts = {part: self._parameters(part) for part in inspection.terms(self._graph, row[source])}
        moved, used = {}, set[int]()
        for index, amount in gives.items():
            own = self._parameters(row[index])
            if related := {part for part, names in parts.items() if names & own}:
                moved[index] = amount
                used |= related
        return moved, min(-self._values[row[source]], sum(abs(self._values[part]) for part in used))

    def _holds_people(self, index: int) -> bool:
        """Whether it is declared to, or what leaves it arrives elsewhere, or it has the usual letter of a stage."""
        name = self._named.names[index]
        if role := self._named.model.roles.get(stem(name)):
            return role is Role.POPULATION
        row = self._shapes.get(((self._graph.states[index], 1),), {})
        gives = {other: self._values[node] for other, node in row.items() if self._values[node] > 0}
        if index in row and index not in gives:
            exact = any(math.isclose(amount, -self._values[row[index]]) for amount in gives.values())
            if exact or self._named_alike(row, index, gives)[0]:
                return True
        return self._use_names and name[0] in "EIR"

    def _parameters(self, node: int) -> set[int]:
        graph = self._graph
        return {
            part for part in graph.needed([node]) if graph.nodes[part][0] is Op.INPUT and graph.depends[part] == VALUE
        }
