"""Graph nodes as a list of instructions, which one precompiled kernel can run for any model."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from syphsim.arrays import Array
from syphsim.model.graph import PHASE, STATE, TIME, Graph

TIME_ROW, PHASE_ROW, FIRST_STATE_ROW = 0, 1, 2


class Tape:
    """Each instruction is (operation, result row, argument row, argument row).

    `marks` splits them by how often they must run: once for a member, once between intervention edges,
    at every evaluation of `outputs`, and when the `watched` nodes are wanted as well.
    With `reuse`, a row is given to another result once its own has been used, which keeps the work in cache.
    """

    def __init__(self, graph: Graph, outputs: Sequence[int], watched: Sequence[int] = (), reuse: bool = True) -> None:
        main = set(graph.operations(outputs))
        sections: list[list[int]] = [[], [], [], []]
        for node in graph.operations([*outputs, *watched]):
            moving = graph.depends[node] & (TIME | STATE)
            sections[(2 if node in main else 3) if moving else 1 if graph.depends[node] & PHASE else 0].append(node)
        self.order = [node for section in sections for node in section]
        self.marks = np.cumsum([0, *map(len, sections)])
        constants = [node for node in graph.needed([*outputs, *watched]) if node in graph.constants]
        self.row = {node: row for row, node in enumerate(graph.inputs + constants)}
        self.size = len(self.row)
        kept = {*self.row, *sections[0], *sections[1], *outputs, *watched}
        last_use = {argument: node for node in self.order for argument in graph.nodes[node][1:]}
        free: list[int] = []
        code = []
        for node in self.order:
            op, a, b = graph.nodes[node]
            free += [self.row[used] for used in {a, b} if reuse and used not in kept and last_use[used] == node]
            if free and node not in kept:
                self.row[node] = free.pop()
            else:
                self.row[node], self.size = self.size, self.size + 1
            code.append((op, self.row[node], self.row[a], self.row[b]))
        self.code = np.array(code, np.uint32).reshape(-1, 4)
        self.numbers = np.zeros(self.size)
        self.numbers[self.rows(constants)] = [graph.constants[node] for node in constants]

    def rows(self, nodes: Sequence[int]) -> Array:
        return np.array([self.row[node] for node in nodes], np.uint32)
