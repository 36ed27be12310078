"""The linear system of an implicit step, with its order of elimination fixed once for a model.

A force of infection couples everyone through a few sums, which would make the Jacobian dense. So each such sum is an
unknown of its own, with an equation that defines it, and the system stays sparse.
"""

from __future__ import annotations

import heapq
from collections.abc import Sequence
from dataclasses import dataclass

from syphsim.expr import calculus
from syphsim.expr.calculus import Row
from syphsim.expr.graph import ZERO, Graph
from syphsim.expr.jit.tape import Tape
from syphsim.expr.operations import Op
from syphsim.solvers.kernels.jump_tables import table
from syphsim.solvers.kernels.rosenbrock import System

_MOST_PRODUCTS = 20_000_000  # in one factorisation. Beyond this, single runs are as quick
_MOST_OPERATIONS = 300_000  # in the rates. The Jacobian has several times as many


@dataclass(frozen=True)
class Elimination:
    """`rows` and `by_time` have the Jacobian's nodes: for the slopes, and then for the sums.

    `order` is that of the unknowns, `filled` has each one's columns once it is factorised, and `products` is the cost.
    """

    rows: list[Row]
    by_time: list[int]
    tracked: int
    order: list[int]
    filled: list[set[int]]
    products: int

    @property
    def nodes(self) -> list[int]:
        return [ZERO, *self.by_time, *(node for row in self.rows for node in row.values())]

    def system(self, tape: Tape, section: int) -> System:
        place = {unknown: position for position, unknown in enumerate(self.order)}
        unknowns, entries = [], list[tuple[int, int]]()
        for unknown in self.order:
            columns = sorted(self.filled[unknown], key=place.__getitem__)
            diagonal = len(entries) + columns.index(unknown)
            unknowns.append((len(entries), diagonal, unknown < self.tracked, tape.row(self.by_time[unknown])))
            entries += [(place[column], tape.row(self.rows[unknown].get(column, ZERO))) for column in columns]
        places = table([[place[unknown]] for unknown in range(self.tracked)], 1).ravel()
        return System(
            tape.extra(section, hot=True), table([*unknowns, (len(entries), 0, 0, 0)], 4), table(entries, 2), places
        )


def plan_elimination(graph: Graph, slopes: Sequence[int]) -> Elimination | None:
    """`slopes` are those of the compartments, and then of any totals. None where it would cost too much."""
    if len(graph.operations(slopes)) > _MOST_OPERATIONS:
        return None
    sums = calculus.Sums(graph, slopes, first=1 + len(slopes))
    rows = calculus.gradients(graph, slopes, [graph.time, *graph.states], sums) + sums.rows
    by_time = [_outlasting(graph, row.get(0, ZERO)) for row in rows]
    rows = [{column - 1: node for column, node in row.items() if column} for row in rows]
    found = _markowitz([{unknown, *row} for unknown, row in enumerate(rows)])
    return found and Elimination(rows, by_time, len(slopes), *found)


def _outlasting(graph: Graph, node: int) -> int:
    """A slope in t is used at every stage, but belongs to the first. So it needs a row that the rates do not write."""
    return node if node in graph.constants else graph.apply(Op.MIN, node, graph.number(1e300))


def _markowitz(rows: list[set[int]]) -> tuple[list[int], list[set[int]], int] | None:
    """Each time, the diagonal whose row and column have the least product of lengths."""
    columns: list[set[int]] = [set() for _ in rows]
    for unknown, row in enumerate(rows):
        for column in row:
            columns[column].add(unknown)
    filled, order, products = [set(row) for row in rows], dict[int, None](), 0

    def cost(unknown: int) -> int:
        return (len(rows[unknown]) - 1) * (len(columns[unknown]) - 1)

    waiting = [(cost(unknown), unknown) for unknown in range(len(rows))]
    heapq.heapify(waiting)
    while waiting:
        then, pivot = heapq.heappop(waiting)
        if pivot in order or then != cost(pivot):
            continue
        order[pivot], products = None, products + then
        if products > _MOST_PRODUCTS:
            return None
        right, below = rows[pivot] - {pivot}, columns[pivot] - {pivot}
        for unknown in below:
            rows[unknown] |= right
            rows[unknown].discard(pivot)
            filled[unknown] |= right
        for unknown in right:
            columns[unknown] |= below
            columns[unknown].discard(pivot)
        for unknown in right | below:
            heapq.heappush(waiting, (cost(unknown), unknown))
    return list(order), filled, products
