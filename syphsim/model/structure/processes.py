"""A model as a list of processes, each with inputs and outputs, like the transitions of a Petri net.

Flows state their inputs and outputs. For equations they are inferred, by grouping the terms that depend on the
compartments in the same way. So -beta*S*I in one equation and beta*S*I in another are one process, from S to I.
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
from syphsim.model.scenario import Scenario

_MAX_PRODUCT_TERMS = 5_000  # a product of sums with more terms than this is not multiplied out

Amounts = dict[int, float]
"""An amount for each of some compartments."""
Monomial = tuple[tuple[int, int], ...]
"""The factors of a term that depend on compartments, as nodes with their powers."""
Polynomial = dict[Monomial, int]
"""A sum of terms: the node of each monomial's coefficient."""


@dataclass(frozen=True)
class Process:
    """What one flow, or one group of terms, removes (`inputs`) and adds (`outputs`).

    One that `needs_infection` stops when nobody is infected. A term of equations has `factors` if it is a product of
    compartments, and is `per_capita` if it is proportional to its one input.
    """

    inputs: Amounts
    outputs: Amounts
    needs_infection: bool
    factors: frozenset[int] = field(default_factory=frozenset)
    per_capita: bool = False

    @property
    def partners(self) -> frozenset[int]:
        """The factors of a product that matches no loss, as where singles form pairs."""
        return frozenset() if self.inputs else self.factors


def flow_processes(dynamics: Dynamics) -> list[Process]:
    """Return the processes of a model that is written as flows."""
    disease_free_rates = dynamics.graph.emptied(list(dynamics.rates.values()), dynamics.infected)
    weights = iter(dynamics.numbers([node for change in dynamics.changes.values() for node in change.values()]))
    by_rate: list[tuple[int, Process]] = []
    for flow, disease_free_rate in zip(dynamics.model.flows, disease_free_rates, strict=True):
        amounts = {index: abs(next(weights)) for index in dynamics.changes[flow.name]}
        sources, targets = dynamics.ends(flow)
        inputs = {index: amounts[index] for index in sources}
        outputs = {index: amounts[index] for index in targets}
        rate = dynamics.rates[flow.name]
        # A flow whose rate is 0 at these values still shows where the infected came from, and where they go.
        if rate != ZERO or amounts.keys() & set(dynamics.infected):
            by_rate.append((rate, Process(inputs, outputs, disease_free_rate == ZERO)))
    counters = set(dynamics.dead_ends) - set(dynamics.infected) - dynamics.declared(Role.POPULATION)
    return _join_split_flows(by_rate, counters | dynamics.declared(Role.COUNTER, Role.RESERVOIR))


def _join_split_flows(by_rate: list[tuple[int, Process]], counters: set[int]) -> list[Process]:
    """An outflow and an inflow with the very same rate are one transfer, written as two flows."""
    outflows = {rate: process for rate, process in by_rate if rate != ZERO and not process.outputs}
    processes = []
    for rate, process in by_rate:
        if not process.inputs and rate in outflows and counters.isdisjoint(process.outputs):
            process = replace(process, inputs=outflows[rate].inputs)
        processes.append(process)
    return processes


class EquationTerms:
    """The terms of a model's equations, grouped by monomial.

    Parameters are kept as symbols, since a shared parameter is what shows two terms to be the same process.
    """

    def __init__(self, scenario: Scenario) -> None:
        dynamics = self._dynamics = with_names(scenario)
        graph = self._graph = dynamics.graph
        expansion = _PolynomialExpansion(graph, dynamics.derivatives)
        # For each monomial, its coefficient in each compartment's equation.
        self._coefficients: dict[Monomial, dict[int, int]] = defaultdict(dict)
        for index, derivative in enumerate(dynamics.derivatives):
            for monomial, coefficient in expansion.of(derivative).items():
                self._coefficients[monomial][index] = coefficient
        coefficients = {node for row in self._coefficients.values() for node in row.values()}
        nodes = list(coefficients.union(*(inspection.terms(graph, node) for node in coefficients)))
        # They are evaluated a little after the start, since a rate such as sin(t) may be 0 at it.
        self._values = dict(zip(nodes, dynamics.numbers(nodes, scenario.start + 0.37), strict=True))
        factors = list({factor for monomial in self._coefficients for factor, power in monomial if power > 0})
        self._compartments_in = {factor: frozenset(graph.states_used([factor])) for factor in factors}
        disease_free = graph.emptied(factors, dynamics.infected)
        self._need_infection = {factor for factor, node in zip(factors, disease_free, strict=True) if node == ZERO}

    def processes(self, use_names: bool = True) -> list[Process]:
        """Return the processes. With `use_names`, the usual letter of a stage (E, I or R) breaks a tie."""
        processes = []
        for monomial, row in self._coefficients.items():
            processes += self._processes_of(monomial, row, use_names)
        return processes

    def _processes_of(self, monomial: Monomial, row: dict[int, int], use_names: bool) -> list[Process]:
        factors = [factor for factor, power in monomial for _ in range(power)]
        involved = frozenset[int]().union(*(self._compartments_in[factor] for factor in factors))
        infected = set(self._dynamics.infected)
        amounts = {index: self._values[node] for index, node in row.items()}
        losses = {index: -amount for index, amount in amounts.items() if amount < 0 and index in involved}
        gains = {index: amount for index, amount in amounts.items() if amount > 0}
        if losses.keys() & infected:  # the second half of beta*S*I*(1 - x) is less infection, and not recovery
            gains = {index: amount for index, amount in gains.items() if index in infected or index not in involved}
        process = Process(losses, gains, needs_infection=not self._need_infection.isdisjoint(factors))
        if len(factors) > 1:
            return [replace(process, factors=involved)]
        if len(losses) != 1:
            return [process]
        (source,) = losses
        transferred, loss = self._transfers(row, source, gains, use_names)
        processes = [replace(process, inputs={source: loss}, outputs=transferred, per_capita=True)]
        produced = {index: amount for index, amount in gains.items() if index not in transferred}
        if produced:
            processes.append(replace(process, inputs={}, outputs=produced))
        return processes

    def _transfers(self, row: dict[int, int], source: int, gains: Amounts, use_names: bool) -> tuple[Amounts, float]:
        """Of the gains proportional to one compartment, return those that come out of it, and its loss to them.

        In I' = -gamma*I, R' = gamma*I and W' = xi*I, people move to R, and W is only shed.
        """
        total_loss = -self._values[row[source]]
        transferred, matched_loss = self._sharing_a_parameter(row, source, gains)
        unmatched = {index: amount for index, amount in gains.items() if index not in transferred}
        unmatched_loss = total_loss - matched_loss
        exit_rates = [abs(self._values[term]) for term in inspection.terms(self._graph, row[source])]
        all_balance = math.isclose(sum(unmatched.values()), unmatched_loss)
        # With no parameter in common, as where k1 stands for all of a stage's exits, numbers and roles must decide.
        for index, amount in unmatched.items():
            is_literal = not self._parameters(row[index])
            balances = all_balance or (is_literal and np.isclose(amount, exit_rates).any())
            if balances or (amount <= unmatched_loss and self._holds_people(index, use_names)):
                transferred[index] = amount
        return transferred, total_loss if transferred.keys() & unmatched.keys() else matched_loss

    def _sharing_a_parameter(self, row: dict[int, int], source: int, gains: Amounts) -> tuple[Amounts, float]:
        """Return the gains that share a parameter with the source's loss, and the part of that loss they match."""
        loss_terms = {term: self._parameters(term) for term in inspection.terms(self._graph, row[source])}
        transferred: Amounts = {}
        matched: set[int] = set()
        for index, amount in gains.items():
            parameters = self._parameters(row[index])
            related = {term for term, used in loss_terms.items() if used & parameters}
            if related:
                transferred[index] = amount
                matched |= related
        return transferred, min(-self._values[row[source]], sum(abs(self._values[term]) for term in matched))

    def _holds_people(self, index: int, use_names: bool) -> bool:
        """Whether it is declared to, or what leaves it arrives elsewhere, or it has the usual letter of a stage."""
        name = self._dynamics.names[index]
        if role := self._dynamics.model.roles.get(stem(name)):
            return role is Role.POPULATION
        row = self._coefficients.get(((self._graph.states[index], 1),), {})
        gains = {other: self._values[node] for other, node in row.items() if self._values[node] > 0}
        if index in row and index not in gains:
            balances = any(math.isclose(amount, -self._values[row[index]]) for amount in gains.values())
            if balances or self._sharing_a_parameter(row, index, gains)[0]:
                return True
        return use_names and name[0] in "EIR"

    def _parameters(self, node: int) -> set[int]:
        graph = self._graph
        inputs = (part for part in graph.needed([node]) if graph.nodes[part][0] is Op.INPUT)
        return {part for part in inputs if graph.depends[part] == VALUE}


class _PolynomialExpansion:
    """Writes nodes as sums of terms, with products of sums multiplied out."""

    def __init__(self, graph: Graph, outputs: list[int]) -> None:
        self._graph = graph
        self._expanded: dict[int, Polynomial] = {}
        self._denominators: dict[frozenset[tuple[Monomial, int]], int] = {}
        for node in graph.needed(outputs):
            if graph.depends[node] & STATE:
                self._expanded[node] = self._expand(node)

    def of(self, node: int) -> Polynomial:
        return self._expanded.get(node, {} if node == ZERO else {(): node})

    def _expand(self, node: int) -> Polynomial:
        op, a, b = self._graph.nodes[node]
        if op is Op.NEG:
            return self._sum(Op.SUB, {}, self.of(a))
        if op in (Op.ADD, Op.SUB):
            return self._sum(op, self.of(a), self.of(b))
        if op in (Op.MUL, Op.GATE) and len(self.of(a)) * len(self.of(b)) <= _MAX_PRODUCT_TERMS:
            return self._product(self.of(a), self.of(b))
        if op is Op.DIV:
            return self._product(self.of(a), self._reciprocal(b))
        return {((node, 1),): ONE}

    def _sum(self, op: Op, left: Polynomial, right: Polynomial) -> Polynomial:
        total = dict(left)
        for monomial, coefficient in right.items():
            total[monomial] = self._graph.apply(op, total.get(monomial, ZERO), coefficient)
        return total

    def _product(self, left: Polynomial, right: Polynomial) -> Polynomial:
        graph = self._graph
        product: Polynomial = {}
        for first, a in left.items():
            for second, b in right.items():
                powers = Counter(dict(first))
                powers.update(dict(second))
                monomial = tuple(sorted((factor, power) for factor, power in powers.items() if power))
                product[monomial] = graph.add(product.get(monomial, ZERO), graph.mul(a, b))
        return product

    def _reciprocal(self, node: int) -> Polynomial:
        terms = self.of(node)
        if len(terms) == 1:
            ((monomial, coefficient),) = terms.items()
            return {tuple((factor, -power) for factor, power in monomial): self._graph.div(ONE, coefficient)}
        # S + I + R and R + I + S are one denominator.
        denominator = self._denominators.setdefault(frozenset(terms.items()), node)
        return {((denominator, -1),): ONE}
