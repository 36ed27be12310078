"""The effective reproduction number Rt: the next-generation matrix with the state and parameters of time t.

Each rate is written exactly as a sum of coefficients times infected compartments, and F and V are made of those
coefficients. In beta*S*I/N the coefficient of I is beta*S/N, with N as it is at time t. So Rt is R0*S/N in an SIR
model, and 1 at an endemic equilibrium.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from syphsim.analysis.reproduction.next_generation import NextGeneration
from syphsim.arrays import Array
from syphsim.expr import autodiff
from syphsim.expr.autodiff import Row
from syphsim.expr.graph import ONE, ZERO
from syphsim.expr.matrices import is_large
from syphsim.expr.operations import Op
from syphsim.model.dynamics import Dynamics


def effective_reproduction(
    dynamics: Dynamics, states: Array, times: Array, phases: Array, memories: Array, values: Array | float = 0.0
) -> Array:
    """Return Rt at each column of states, with NaN where the method does not apply."""
    form = _QuasilinearForm(dynamics)
    f_rows, net_rows = _equation_rows(dynamics, form) if dynamics.model.equations else _flow_rows(dynamics, form)
    counts = np.maximum(states, dynamics.floors[:, None])
    generation = NextGeneration(dynamics.graph, f_rows, net_rows, form.sums)
    return generation.spectral_radii(counts, values, times, phases, memories)


def _equation_rows(dynamics: Dynamics, form: _QuasilinearForm) -> tuple[list[Row], list[Row]]:
    """Return the rows of F and of F - V for a model of equations."""
    graph = dynamics.graph
    f_rows, net_rows = [], []
    for index in dynamics.infected:
        f_row = form.row(dynamics.new_infections[index], index, is_source=False)
        whole = form.row(dynamics.derivatives[index], index, is_source=True)
        infections = form.row(dynamics.new_infections[index], index, is_source=True)
        transitions = autodiff.combine(graph, Op.SUB, whole, infections)
        f_rows.append(f_row)
        net_rows.append(autodiff.combine(graph, Op.ADD, f_row, transitions))
    return f_rows, net_rows


def _flow_rows(dynamics: Dynamics, form: _QuasilinearForm) -> tuple[list[Row], list[Row]]:
    """Return the rows of F and of F - V for a model of flows."""
    graph, infection_flows = dynamics.graph, set(dynamics.infection_flows)
    f_rows: dict[int, Row] = {index: {} for index in dynamics.infected}
    net_rows: dict[int, Row] = {index: {} for index in dynamics.infected}
    for flow in dynamics.model.flows:
        sources, targets = dynamics.ends(flow)
        emptied = [index for index in sources if index in f_rows]
        filled = [index for index in targets if index in f_rows]
        if not (emptied or filled):
            continue
        rate = form.row(dynamics.rates[flow.name], (emptied or filled)[0], is_source=bool(emptied))
        for index in emptied + filled:
            change = autodiff.scaled(graph, rate, dynamics.changes[flow.name][index])
            net_rows[index] = autodiff.combine(graph, Op.ADD, net_rows[index], change)
            if index in filled and flow.name in infection_flows:
                f_rows[index] = autodiff.combine(graph, Op.ADD, f_rows[index], change)
    return list(f_rows.values()), list(net_rows.values())


class _Decomposition(NamedTuple):
    """A node as a sum of its children times factors, or None where it is not one.

    It `is_a_choice` if the node is a product of two infected counts, of which either could be the variable.
    """

    terms: list[tuple[int, int]] | None
    is_a_choice: bool = False


class _QuasilinearForm:
    """Writes a node, less its disease-free value, as state-dependent coefficients times the infected compartments."""

    def __init__(self, dynamics: Dynamics) -> None:
        graph = self._graph = dynamics.graph
        self._infected = [graph.states[index] for index in dynamics.infected]
        roots = [*dynamics.rates.values(), *dynamics.derivatives, *dynamics.new_infections]
        self.sums = autodiff.SharedSums(graph, roots, len(self._infected)) if is_large(len(self._infected)) else None
        # This has only the nodes that depend on an infected compartment.
        self._disease_free = graph.rewritten(roots, dict.fromkeys(self._infected, ZERO))
        self._rows: dict[int, Row] = {node: {column: ONE} for column, node in enumerate(self._infected)}

    def row(self, root: int, compartment: int, is_source: bool) -> Row:
        """Return the coefficients of a rate that changes a compartment.

        In a product of two infected counts, the variable is that compartment if it `is_source`, or else the other.
        """
        graph = self._graph
        decompositions: dict[int, _Decomposition] = {}
        pending = [root]
        while pending:
            node = pending.pop()
            if node in self._disease_free and node not in self._rows and node not in decompositions:
                decompositions[node] = self._decompose(node, compartment, is_source)
                pending += [child for child, _ in decompositions[node].terms or ()]
        local_rows: dict[int, Row] = {}  # these rest on that choice, and so serve this root alone
        for node, (terms, is_local) in sorted(decompositions.items()):
            row = self._secant_row(node) if terms is None else {}
            for child, factor in terms or ():
                term = autodiff.scaled(graph, local_rows.get(child) or self._rows.get(child, {}), factor)
                row = autodiff.combine(graph, Op.ADD, row, term) if row else term
                is_local = is_local or child in local_rows
            store = local_rows if is_local else self._rows
            store[node] = self.sums.compress(node, row) if self.sums else row
        return local_rows.get(root) or self._rows.get(root, {})

    def _decompose(self, node: int, compartment: int, is_source: bool) -> _Decomposition:
        graph, minus_one = self._graph, self._graph.number(-1)
        op, a, b = graph.nodes[node]
        a0, b0 = self._disease_free.get(a, a), self._disease_free.get(b, b)
        if op in (Op.ADD, Op.SUB):
            return _Decomposition([(a, ONE), (b, ONE if op is Op.ADD else minus_one)])
        if op is Op.NEG:
            return _Decomposition([(a, minus_one)])
        if op in (Op.MUL, Op.GATE):
            if a0 == ZERO and b0 == ZERO:
                a_is_variable = (compartment in graph.states_used([a])) == is_source
                return _Decomposition([(a, b) if a_is_variable else (b, a)], is_a_choice=True)
            if b0 == ZERO:
                return _Decomposition([(b, a)])
            if a0 == ZERO:
                return _Decomposition([(a, b)])
            return _Decomposition([(a, b), (b, a0)])  # a*b - a0*b0 = (a - a0)*b + (b - b0)*a0
        if op is Op.DIV and (a0 == ZERO or b not in self._disease_free):
            return _Decomposition([(a, graph.apply(Op.INVERSE, b))])
        if op is Op.POW and a0 == ZERO:
            return _Decomposition([(a, graph.apply(Op.POW, a, graph.sub(b, ONE)))])
        return _Decomposition(None)

    def _secant_row(self, node: int) -> Row:
        """For any other function, return its disease-free gradient, scaled to match its present value."""
        graph, disease_free = self._graph, self._disease_free[node]
        (gradient,) = autodiff.gradients(graph, [node], self._infected)
        derivatives = graph.substitute(list(gradient.values()), dict.fromkeys(self._infected, ZERO))
        row = dict(zip(gradient, derivatives, strict=True))
        linear = graph.total(graph.mul(derivative, self._infected[column]) for column, derivative in row.items())
        # Once the change is lost in rounding beside the disease-free value, the gradient itself is the answer.
        rounding = graph.mul(graph.number(1e-8), graph.apply(Op.ABS, disease_free))
        ratio = graph.div(graph.sub(node, disease_free), linear)
        is_resolved = graph.apply(Op.ABOVE, graph.apply(Op.ABS, linear), rounding)
        return autodiff.scaled(graph, row, graph.choose(is_resolved, ratio, ONE))
