"""Rt: the next-generation matrix with the susceptibles and the parameters of time t.

Each rate is written exactly as a sum of coefficients times infected compartments, and F and V are made of those
coefficients. In beta*S*I/N the coefficient of I is beta*S/N, with N as it is at time t. So Rt is R0*S/N in an SIR
model, and 1 at an endemic equilibrium.
"""

from __future__ import annotations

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
    """Rt at each column of states. NaN where the method does not apply."""
    graph, split = dynamics.graph, _Split(dynamics)
    column = {index: position for position, index in enumerate(dynamics.infected)}
    new: list[Row] = [{} for _ in column]
    changes: list[Row] = [{} for _ in column]
    if dynamics.model.equations:
        for index, position in column.items():
            new[position] = split.row(dynamics.new_infections[index], index, carries=False)
            rest = (split.row(nodes[index], index, True) for nodes in (dynamics.derivatives, dynamics.new_infections))
            changes[position] = autodiff.combine(graph, Op.ADD, new[position], autodiff.combine(graph, Op.SUB, *rest))
    infections = set(dynamics.infection_flows)
    for flow in dynamics.model.flows:
        emptied, filled = ([index for index in side if index in column] for side in dynamics.ends(flow))
        if emptied or filled:
            row = split.row(dynamics.rates[flow.name], (emptied or filled)[0], carries=bool(emptied))
            for index in emptied + filled:
                part = autodiff.scaled(graph, row, dynamics.changes[flow.name][index])
                changes[column[index]] = autodiff.combine(graph, Op.ADD, changes[column[index]], part)
                if index in filled and flow.name in infections:
                    new[column[index]] = autodiff.combine(graph, Op.ADD, new[column[index]], part)
    counts = np.maximum(states, dynamics.floors[:, None])
    return NextGeneration(graph, new, changes, split.sums).radii(counts, values, times, phases, memories)


class _Split:
    """Writes a node, less its value without infection, as coefficients times the infected compartments."""

    def __init__(self, dynamics: Dynamics) -> None:
        graph = self._graph = dynamics.graph
        self._infected = [graph.states[index] for index in dynamics.infected]
        roots = [*dynamics.rates.values(), *dynamics.derivatives, *dynamics.new_infections]
        self.sums = autodiff.SharedSums(graph, roots, len(self._infected)) if is_large(len(self._infected)) else None
        self._healthy = graph.rewritten(roots, dict.fromkeys(self._infected, ZERO))
        self._settled: dict[int, Row] = {node: {column: ONE} for column, node in enumerate(self._infected)}

    def row(self, root: int, own: int, carries: bool) -> Row:
        """In a product of two infected counts, the one that is `own` carries the rate, or else the other does."""
        graph = self._graph
        plans: dict[int, tuple[list[tuple[int, int]] | None, bool]] = {}
        waiting = [root]
        while waiting:
            node = waiting.pop()
            if node in self._healthy and node not in self._settled and node not in plans:
                plans[node] = self._parts(node, own, carries)
                waiting += [child for child, _ in plans[node][0] or ()]
        chosen: dict[int, Row] = {}  # rows that rest on that choice, and so serve this root alone
        for node, (parts, by_choice) in sorted(plans.items()):
            row = self._by_slopes(node) if parts is None else {}
            for child, factor in parts or ():
                part = autodiff.scaled(graph, chosen.get(child) or self._settled.get(child, {}), factor)
                row = autodiff.combine(graph, Op.ADD, row, part) if row else part
                by_choice = by_choice or child in chosen
            (chosen if by_choice else self._settled)[node] = self.sums.compress(node, row) if self.sums else row
        return chosen.get(root) or self._settled.get(root, {})

    def _parts(self, node: int, own: int, carries: bool) -> tuple[list[tuple[int, int]] | None, bool]:
        graph, minus = self._graph, self._graph.number(-1)
        op, a, b = graph.nodes[node]
        a0, b0 = self._healthy.get(a, a), self._healthy.get(b, b)
        if op in (Op.ADD, Op.SUB):
            return [(a, ONE), (b, ONE if op is Op.ADD else minus)], False
        if op is Op.NEG:
            return [(a, minus)], False
        if op in (Op.MUL, Op.GATE):
            if a0 == ZERO and b0 == ZERO:
                return [(a, b) if (own in graph.states_used([a])) == carries else (b, a)], True
            if b0 == ZERO:
                return [(b, a)], False
            return [(a, b)] if a0 == ZERO else [(a, b), (b, a0)], False
        if op is Op.DIV and (a0 == ZERO or b not in self._healthy):
            return [(a, graph.apply(Op.INVERSE, b))], False
        if op is Op.POW and a0 == ZERO:
            return [(a, graph.apply(Op.POW, a, graph.sub(b, ONE)))], False
        return None, False

    def _by_slopes(self, node: int) -> Row:
        """For any other function: its slopes without infection, stretched to match its present value."""
        graph = self._graph
        (row,) = autodiff.gradients(graph, [node], self._infected)
        row = dict(zip(row, graph.substitute(list(row.values()), dict.fromkeys(self._infected, ZERO)), strict=True))
        linear = graph.total(graph.mul(slope, self._infected[column]) for column, slope in row.items())
        # Once the change is lost in rounding beside the healthy value, the slopes themselves are the answer.
        noise = graph.mul(graph.number(1e-8), graph.apply(Op.ABS, self._healthy[node]))
        segment = graph.div(graph.sub(node, self._healthy[node]), linear)
        felt = graph.apply(Op.ABOVE, graph.apply(Op.ABS, linear), noise)
        return autodiff.scaled(graph, row, graph.choose(felt, segment, ONE))
