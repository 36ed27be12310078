"""Exact derivatives on the graph, and what can be read from its structure."""

from __future__ import annotations

import functools
from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping, Sequence
from typing import TypeVar

from syphsim.expr.expression import parse
from syphsim.expr.graph import ONE, STATE, ZERO, Graph
from syphsim.expr.operations import FUNCTIONS, JUMPING, Function, Op, operation, unknown

_WORTH_A_COLUMN = 4  # entries of a Jacobian that a column for a shared sum must spare
_parsed = functools.cache(parse)
Item = TypeVar("Item")
Row = dict[int, int]
"""The non-zero entries of one matrix row: column to node."""


def combine(graph: Graph, op: Op, left: Row, right: Row) -> Row:
    """Add or subtract two rows."""
    row = dict(left)
    for column, node in right.items():
        row[column] = graph.apply(op, row.get(column, ZERO), node)
        if row[column] == ZERO:
            del row[column]
    return row


def scaled(graph: Graph, row: Row, factor: int) -> Row:
    return {} if factor == ZERO else {column: graph.gate(node, factor) for column, node in row.items()}


class Sums:
    """The rows of widely shared sums, each with a column of its own from the `first` that is free.

    Other rows refer to such a sum by its column, and not to all that it adds up, so a force of infection stays sparse.
    """

    def __init__(self, graph: Graph, outputs: Sequence[int], first: int) -> None:
        self._uses = Counter(part for node in graph.operations(outputs) for part in set(graph.nodes[node][1:]))
        self._first, self.rows = first, list[Row]()

    def shortened(self, node: int, row: Row) -> Row:
        if len(row) < 2 or (len(row) - 1) * (self._uses[node] - 1) < _WORTH_A_COLUMN:
            return row
        self.rows.append(row)
        return {self._first + len(self.rows) - 1: ONE}


def gradients(
    graph: Graph, outputs: Sequence[int], inputs: Sequence[int], sums: Sums | None = None, empty: Iterable[int] = ()
) -> list[Row]:
    """The Jacobian of the outputs, where the `empty` inputs are 0. At a kink, the slope for an input that rises."""
    seeds = {node: {column: ONE} for column, node in enumerate(inputs)}
    return _forward(graph, outputs, seeds, sums, dict.fromkeys(empty, ZERO))


def directional_derivatives(graph: Graph, outputs: Sequence[int], direction: Mapping[int, int]) -> list[int]:
    """Rates of change of the outputs when each input in `direction` changes at the rate given."""
    seeds = {node: {0: rate} for node, rate in direction.items() if rate != ZERO}
    return [row.get(0, ZERO) for row in _forward(graph, outputs, seeds, None, {})]


def _forward(
    graph: Graph, outputs: Sequence[int], rows: dict[int, Row], sums: Sums | None, at: dict[int, int]
) -> list[Row]:
    nodes = graph.operations(outputs)
    if at:
        at = graph.rewritten(outputs, at)
        nodes = _not_multiplied_away(graph, outputs, nodes, at)
    for node in nodes:
        op, a, b = graph.nodes[node]
        if a in rows or b in rows:
            row = _chain(graph, op, at.get(node, node), at.get(a, a), at.get(b, b), rows.get(a, {}), rows.get(b, {}))
            row = {column: slope for column, slope in row.items() if slope != ZERO} if at else row
            if row:
                rows[node] = sums.shortened(node, row) if sums else row
    return [rows.get(node, {}) for node in outputs]


def _not_multiplied_away(graph: Graph, outputs: Sequence[int], nodes: list[int], at: Mapping[int, int]) -> list[int]:
    """The nodes whose slopes matter. That of N in beta*S*I/N does not, where I is 0."""
    wanted = set(outputs)
    for node in filter(wanted.__contains__, reversed(nodes)):
        op, a, b = graph.nodes[node]
        if op not in (Op.MUL, Op.GATE) or at.get(b) != ZERO:
            wanted.add(a)
        if op not in (Op.MUL, Op.GATE, Op.DIV) or at.get(a) != ZERO:
            wanted.add(b)
    return [node for node in nodes if node in wanted]


def _chain(graph: Graph, op: Op, node: int, a: int, b: int, da: Row, db: Row) -> Row:
    apply = graph.apply
    if op in (Op.ADD, Op.SUB):
        return combine(graph, op, da, db)
    if op in (Op.MUL, Op.GATE):
        return combine(graph, Op.ADD, scaled(graph, da, b), scaled(graph, db, a))
    if op is Op.DIV:
        return scaled(graph, combine(graph, Op.SUB, da, scaled(graph, db, node)), apply(Op.INVERSE, b))
    if op is Op.NEG:
        return combine(graph, Op.SUB, {}, da)
    if op is Op.ABS:
        return _kink(graph, Op.MAX, a, apply(Op.NEG, a), da, combine(graph, Op.SUB, {}, da))
    if op in (Op.MIN, Op.MAX):
        return _kink(graph, op, a, b, da, db)
    if op is Op.POW:
        by_base = scaled(graph, da, graph.gate(b, apply(Op.POW, a, graph.sub(b, ONE))))
        return combine(graph, Op.ADD, by_base, scaled(graph, db, graph.gate(node, apply(Op.LOG, a))) if db else {})
    if op is Op.INVERSE:
        return scaled(graph, da, apply(Op.NEG, graph.mul(node, node)))
    if op in JUMPING:
        return {}
    if isinstance(function := operation(op), Function):
        return scaled(graph, da, derivative_of(graph, function, a, node))
    raise unknown(op, "chain rule")


def derivative_of(graph: Graph, function: Function, argument: int, value: int) -> int:
    """The node of a function's derivative, given the nodes of its argument and of its value."""
    return graph.build(_parsed(function.derivative or "0"), {"x": argument, "y": value})


def _kink(graph: Graph, op: Op, a: int, b: int, da: Row, db: Row) -> Row:
    first, second = graph.apply(Op.ABOVE, a, b), graph.apply(Op.ABOVE, b, a)
    if op is Op.MIN:
        first, second = second, first
    row = {}
    for column in {**da, **db}:
        left, right = da.get(column, ZERO), db.get(column, ZERO)
        row[column] = graph.choose(first, left, graph.choose(second, right, graph.apply(op, left, right)))
    return row


def terms(graph: Graph, node: int) -> list[int]:
    """What is added or subtracted at the top of an expression, without the signs."""
    found, waiting, seen = [], [node], set()
    while waiting:
        node = waiting.pop()
        op, a, b = graph.nodes[node]
        if op not in (Op.ADD, Op.SUB, Op.NEG):
            found.append(node)
        elif node not in seen:
            seen.add(node)
            waiting += {a, b}
    return found


def gross(graph: Graph, outputs: Sequence[int]) -> list[int]:
    """Each output with nothing allowed to cancel: the scale against which its value counts as zero."""
    sizes: dict[int, int] = {}
    for node in graph.needed(outputs):
        op, a, b = graph.nodes[node]
        if op in (Op.ADD, Op.SUB):
            sizes[node] = graph.add(sizes[a], sizes[b])
        elif op in (Op.MUL, Op.GATE):
            sizes[node] = graph.apply(op, sizes[a], sizes[b])
        elif op is Op.DIV:
            sizes[node] = graph.gate(sizes[a], graph.apply(Op.ABS, graph.apply(Op.INVERSE, b)))
        else:
            sizes[node] = sizes[a] if op is Op.NEG else graph.apply(Op.ABS, node)
    return [sizes[node] for node in outputs]


def is_affine(graph: Graph, outputs: Sequence[int]) -> bool:
    """Whether the outputs are linear in the compartments, give or take a constant."""
    for node in graph.operations(outputs):
        op, a, b = graph.nodes[node]
        left, right = graph.depends[a] & STATE, graph.depends[b] & STATE
        if op in (Op.ADD, Op.SUB, Op.NEG) or not (left or right):
            continue
        if not (op in (Op.MUL, Op.GATE) and not (left and right)) and not (op is Op.DIV and not right):
            return False
    return True


def ever_occupied(graph: Graph, derivatives: Sequence[int], occupied: Iterable[int]) -> list[int]:
    """The compartments that can become non-zero, given those that start so. The rest stay exactly 0."""
    users: dict[int, list[int]] = defaultdict(list)
    missing: dict[int, int] = {}
    live = set(occupied)
    waiting = [graph.states[index] for index in live]
    for node in graph.needed(derivatives):
        triggers, needs = _nonzero_when(graph, node)
        missing[node] = needs
        for trigger in triggers:
            users[trigger].append(node)
        if needs == 0:
            waiting.append(node)
    fills: dict[int, list[int]] = defaultdict(list)
    for index, node in enumerate(derivatives):
        fills[node].append(index)
    while waiting:
        node = waiting.pop()
        for index in fills[node]:
            if index not in live:
                live.add(index)
                waiting.append(graph.states[index])
        for user in users[node]:
            missing[user] -= 1
            if missing[user] == 0:
                waiting.append(user)
    return sorted(live)


def _nonzero_when(graph: Graph, node: int) -> tuple[set[int], int]:
    """The arguments that matter, and how many of them must be non-zero for the node to be."""
    op, a, b = graph.nodes[node]
    if node == ZERO or (op is Op.INPUT and graph.depends[node] == STATE):
        return set(), 1
    if op in (Op.MUL, Op.GATE):
        return {a, b}, len({a, b})
    if op in (Op.ADD, Op.SUB, Op.MIN, Op.MAX, Op.NEG, Op.ABS, Op.FLOOR) or (
        op in FUNCTIONS and FUNCTIONS[op].keeps_zero
    ):
        return {a, b}, 1
    if op is Op.DIV or (op is Op.POW and graph.constants.get(b, 0) > 0):
        return {a}, 1
    return set(), 0


def reach(starts: Iterable[Item], *links: Mapping[Item, set[Item]]) -> set[Item]:
    """The starts, and everything that the links lead to from them."""
    found = set(starts)
    waiting = list(found)
    while waiting:
        current = waiting.pop()
        new = {other for link in links for other in link.get(current, ())} - found
        found |= new
        waiting += new
    return found
