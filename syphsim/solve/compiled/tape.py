"""Graph nodes as a list of instructions, which one precompiled kernel can run for any model."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from syphsim.algebra.graph import ONE, PHASE, STATE, TIME, Graph
from syphsim.algebra.operations import Op, operation
from syphsim.arrays import Array

TIME_ROW, PHASE_ROW, FIRST_STATE_ROW = 0, 1, 2
# Positions in a tape's `marks`: where each section after the first starts, and where the last ends.
AT_EDGES, EVERY_STEP, WHEN_WATCHED, END = range(1, 5)
# Three more operations build a running sum: add a product, take one away, or add the second argument alone.
# A result row other than 0 ends the sum.
GAIN, LOSS, PLUS = range(len(Op), len(Op) + 3)
_MOVING = TIME | STATE
_SUMS = (Op.ADD, Op.SUB, Op.NEG)

Line = tuple[int, int, int]
"""An operation and its two argument nodes."""


class _Sections(NamedTuple):
    """Nodes by how often they must be worked out."""

    once: list[int]
    at_edges: list[int]
    every_step: list[int]
    when_watched: list[int]

    @classmethod
    def of(cls, graph: Graph, nodes: list[int], for_outputs: set[int]) -> _Sections:
        sections = cls([], [], [], [])
        for node in nodes:
            if graph.depends[node] & _MOVING:
                section = sections.every_step if node in for_outputs else sections.when_watched
            else:
                section = sections.at_edges if graph.depends[node] & PHASE else sections.once
            section.append(node)
        return sections


class Tape:
    """Each instruction is (operation, result row, argument row, argument row).

    `marks` splits them by how often they must run: once for a member, once between intervention edges,
    at every evaluation of `outputs`, and when the `watched` nodes are wanted as well.
    A `compact` tape keeps sums of products in registers, and reuses rows so as to stay in cache.
    Otherwise each node of `order` is one instruction with a row of its own.
    """

    def __init__(self, graph: Graph, outputs: Sequence[int], watched: Sequence[int] = (), compact: bool = True) -> None:
        recipes = _Recipes(graph, [*outputs, *watched], compact)
        main = recipes.reached(outputs)
        needed = sorted(main | recipes.reached(watched))
        sections = _Sections.of(graph, [node for node in needed if recipes[node]], main)
        self.order = [node for section in sections for node in section]
        self.marks = np.cumsum([0, *(sum(len(recipes[node]) for node in section) for section in sections)])
        constants = [node for node in needed if node in graph.constants]
        self.row = {node: row for row, node in enumerate(graph.inputs + constants)}
        self.size = len(self.row)
        kept = {*self.row, *sections.once, *sections.at_edges, *outputs, *watched}
        last_use = {used: node for node in self.order for used in recipes.arguments(node)}
        free: list[int] = []
        code = []
        for node in self.order:
            spent = (used for used in recipes.arguments(node) if used not in kept and last_use[used] == node)
            free += [self.row[used] for used in spent] if compact else []
            if free and graph.depends[node] & _MOVING:
                self.row[node] = free.pop()
            else:
                self.row[node], self.size = self.size, self.size + 1
            code += [[op, 0, self.row[a], self.row[b]] for op, a, b in recipes[node]]
            code[-1][1] = self.row[node]
        self.code = np.array(code, np.uint32).reshape(-1, 4)
        self.numbers = np.zeros(self.size)
        self.numbers[self.rows(constants)] = [graph.constants[node] for node in constants]

    def rows(self, nodes: Sequence[int]) -> Array:
        return np.array([self.row[node] for node in nodes], np.uint32)


class _Recipes(dict[int, list[Line]]):
    """The instructions for each node, worked out when first asked for."""

    def __init__(self, graph: Graph, roots: Sequence[int], fuse: bool) -> None:
        self._graph, self._fuse = graph, fuse
        self._uses = Counter(roots)
        for op, a, b in map(graph.nodes.__getitem__, graph.operations(roots)):
            self._uses.update([a] if op is Op.NEG else [a, b])

    def __missing__(self, node: int) -> list[Line]:
        op, a, b = self._graph.nodes[node]
        if op in (Op.CONSTANT, Op.INPUT):
            self[node] = []
        elif self._fuse and op in (*_SUMS, Op.MUL) and self._graph.depends[node] & _MOVING:
            self[node] = self._sum(node)
        else:
            operation(op)  # the kernel cannot raise, so an unknown one is refused here
            self[node] = [(op, a, b)]
        return self[node]

    def arguments(self, node: int) -> list[int]:
        return list(dict.fromkeys(used for _, *pair in self[node] for used in pair))

    def reached(self, roots: Sequence[int]) -> set[int]:
        found, waiting = set(roots), list(roots)
        while waiting:
            new = [used for used in self.arguments(waiting.pop()) if used not in found]
            found.update(new)
            waiting += new
        return found

    def _sum(self, root: int) -> list[Line]:
        """Fixed factors are multiplied out, and terms with the same moving factor become one.

        The coefficients that result are worked out ahead of the run.
        """
        graph, lines, waiting = self._graph, [], [(root, ONE)]
        signs = {ONE: GAIN, graph.number(-1): LOSS}
        coefficients: dict[int, list[int]] = defaultdict(list)
        while waiting:
            node, factor = waiting.pop()
            op, a, b = graph.nodes[node]
            moving = [part for part in (a, b) if graph.depends[part] & _MOVING]
            opened = node == root or self._uses[node] == 1
            if op in _SUMS and moving and opened:
                opposite = graph.apply(Op.NEG, factor)
                of_second = factor if op is Op.ADD else opposite
                waiting += [(a, opposite)] if op is Op.NEG else [(a, factor), (b, of_second)]
            elif op is Op.MUL and len(moving) == 2 and factor in signs:
                lines.append((signs[factor], a, b))
            elif op is Op.MUL and len(moving) == 1:
                scaled = graph.mul(factor, b if a in moving else a)
                if opened:
                    waiting.append((moving[0], scaled))
                else:
                    coefficients[moving[0]].append(scaled)
            elif graph.depends[node] & _MOVING:
                coefficients[node].append(factor)
            else:
                coefficients[ONE].append(graph.mul(factor, node))
        for node, parts in coefficients.items():
            total = graph.total(parts)
            lines.append((PLUS, ONE, graph.mul(total, node)) if ONE in (total, node) else (GAIN, total, node))
        return lines
