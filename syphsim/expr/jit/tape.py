"""Graph nodes laid out in rows of lanes, with a routine for each section that is worked out at its own pace."""

from __future__ import annotations

from collections.abc import Iterable, Sequence

import numpy as np

from syphsim.arrays import Array
from syphsim.expr.graph import PHASE, STATE, TIME, Graph
from syphsim.expr.jit.arguments import WORK, Routine
from syphsim.expr.jit.evaluate import Instructions, from_table, written_out
from syphsim.expr.jit.lanes import workspace
from syphsim.expr.operations import Op, operation

TIME_ROW, PHASE_ROW, FIRST_STATE_ROW = 0, 1, 2
MOVING = TIME | STATE
_MOST_WRITTEN_OUT = 3_000  # operations. LLVM takes about a second for so many


class Tape:
    """The graph's inputs have the first rows, in order.

    `once` works out what is fixed for a member, `at_edges` what is fixed between two edges, and `main` the rest of the
    `outputs`. Each of the `extras` has a routine too, which needs `main` to have run. Only if it is `hot`, and is small
    enough, is a section written out.
    """

    def __init__(
        self, graph: Graph, width: int, outputs: Sequence[int], extras: Sequence[Sequence[int]] = (), hot: bool = False
    ) -> None:
        self.width, self._graph, self._hot = width, graph, hot
        self._ops, self._lefts, self._rights, self._depths, depends = graph.columns()
        groups = [np.array(graph.needed(group), int) for group in (outputs, *extras)]
        needed = np.unique(np.concatenate(groups))
        constants, work = needed[self._ops[needed] == Op.CONSTANT], needed[self._ops[needed] < Op.CONSTANT]
        for op in np.unique(self._ops[work]):
            operation(Op(op))  # a kernel cannot raise, so an unknown one is refused here
        wanted = np.array([node for group in (outputs, *extras) for node in group], int)
        order = np.concatenate([graph.inputs, constants, self._in_runs(work)])
        self._row = np.zeros(len(self._ops), np.uint32)
        self._row[order] = np.arange(len(order))
        self.size = len(order)
        self._constants = self._row[constants], np.array([graph.constants[node] for node in constants.tolist()])
        still, moving = work[depends[work] & MOVING == 0], work[depends[work] & MOVING != 0]
        self._main = np.intersect1d(moving, groups[0])
        self._extras = [np.setdiff1d(np.intersect1d(moving, group), self._main) for group in groups[1:]]
        self._kept = np.concatenate(
            [wanted, *(side[nodes] for nodes in self._extras for side in (self._lefts, self._rights))]
        )
        self._wanted = wanted
        self.once = self._routine(still[depends[still] & PHASE == 0])
        self.at_edges = self._routine(still[depends[still] & PHASE != 0])
        self.main = self._routine(self._main, self._kept if hot else None)

    def extra(self, index: int, hot: bool = False) -> Routine:
        return self._routine(self._extras[index], self._wanted if hot and self._hot else None)

    def rows(self, nodes: Iterable[int]) -> Array:
        return self._row[np.array(list(nodes), int)]

    def row(self, node: int) -> int:
        return int(self._row[node])

    def workspace(self) -> Array:
        """With the constants in their rows."""
        rows = workspace(self.size, self.width)
        rows[self._constants[0]] = self._constants[1][:, None]
        return rows

    def _in_runs(self, nodes: Array) -> Array:
        return nodes[np.lexsort((nodes, self._ops[nodes], self._depths[nodes]))]

    def instructions(self, nodes: Array | None = None) -> Instructions:
        """Those of `main`, unless others are given."""
        nodes = self._in_runs(self._main if nodes is None else nodes)
        firsts = np.flatnonzero(np.diff(self._ops[nodes], prepend=-1))
        runs = np.column_stack([self._ops[nodes[firsts]], firsts, np.append(firsts, len(nodes))[1:]])
        lines = np.column_stack([self._row[nodes], self._row[self._lefts[nodes]], self._row[self._rights[nodes]]])
        return Instructions(np.ascontiguousarray(runs, np.uint32), np.ascontiguousarray(lines))

    def _routine(self, nodes: Array, kept: Array | None = None) -> Routine:
        if not len(nodes):
            return Routine(None)
        if kept is None or len(nodes) > _MOST_WRITTEN_OUT:
            return from_table.bound(self.width, self.instructions(nodes), WORK)
        used = np.concatenate([nodes, self._lefts[nodes], self._rights[nodes]])
        row = dict(zip(used.tolist(), self._row[used].tolist(), strict=True))
        return written_out(self._graph, nodes.tolist(), row, set(kept.tolist()), self.width)
