"""Forward-mode automatic differentiation on the graph. Derivatives are exact and sparse, and are nodes themselves."""

from __future__ import annotations

import functools
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence

from syphsim.expr.expression import parse
from syphsim.expr.graph import ONE, ZERO, Graph
from syphsim.expr.operations import JUMPING, MathFunction, Op, operation, unknown

_MIN_ENTRIES_SAVED = 4  # entries of a Jacobian that a column for a shared sum must save
_parsed = functools.cache(parse)
Row = dict[int, int]
"""The non-zero entries of one matrix row: column to node."""


def combine(graph: Graph, op: Op, left: Row, right: Row) -> Row:
    """Return the sum or the difference of two rows, for `Op.ADD` or `Op.SUB`."""
    row = dict(left)
    for column, node in right.items():
        row[column] = graph.apply(op, row.get(column, ZERO), node)
        if row[column] == ZERO:
            del row[column]
    return row


def scaled(graph: Graph, row: Row, factor: int) -> Row:
    """Return a row multiplied by the node `factor`."""
    return {} if factor == ZERO else {column: graph.gate(node, factor) for column, node in row.items()}


class SharedSums:
    """The rows of widely shared sums, each of which gets its own column, numbered from `first`.

    Other rows refer to such a sum by its column and not by all its terms, so a force of infection stays sparse.
    """

    def __init__(self, graph: Graph, outputs: Sequence[int], first: int) -> None:
        self._uses = Counter(part for node in graph.operations(outputs) for part in set(graph.nodes[node][1:]))
        self._first, self.rows = first, list[Row]()

    def compress(self, node: int, row: Row) -> Row:
        """Return the node's row, or a reference to a new column for it if that saves enough entries."""
        if len(row) < 2 or (len(row) - 1) * (self._uses[node] - 1) < _MIN_ENTRIES_SAVED:
            return row
        self.rows.append(row)
        return {self._first + len(self.rows) - 1: ONE}


def gradients(
    graph: Graph,
    outputs: Sequence[int],
    inputs: Sequence[int],
    sums: SharedSums | None = None,
    empty: Iterable[int] = (),
) -> list[Row]:
    """Return the rows of the Jacobian of the outputs with respect to the inputs, where the `empty` inputs are 0.

    At a kink, the derivative is the one-sided one for an increasing input.
    """
    seeds = {node: {column: ONE} for column, node in enumerate(inputs)}
    return _forward(graph, outputs, seeds, sums, dict.fromkeys(empty, ZERO))


def directional_derivatives(graph: Graph, outputs: Sequence[int], direction: Mapping[int, int]) -> list[int]:
    """Return the rate of change of each output when each input in `direction` changes at the rate given."""
    seeds = {node: {0: rate} for node, rate in direction.items() if rate != ZERO}
    return [row.get(0, ZERO) for row in _forward(graph, outputs, seeds, None, {})]


def _forward(
    graph: Graph, outputs: Sequence[int], rows: dict[int, Row], sums: SharedSums | None, at: dict[int, int]
) -> list[Row]:
    """Propagate the seed `rows` to the outputs, with the nodes in `at` replaced by their given values."""
    nodes = graph.operations(outputs)
    if at:
        at = graph.rewritten(outputs, at)
        nodes = _relevant_nodes(graph, outputs, nodes, at)
    for node in nodes:
        op, a, b = graph.nodes[node]
        if a in rows or b in rows:
            row = _chain_rule(
                graph, op, at.get(node, node), at.get(a, a), at.get(b, b), rows.get(a, {}), rows.get(b, {})
            )
            if at:
                row = {column: derivative for column, derivative in row.items() if derivative != ZERO}
            if row:
                rows[node] = sums.compress(node, row) if sums else row
    return [rows.get(node, {}) for node in outputs]


def _relevant_nodes(graph: Graph, outputs: Sequence[int], nodes: list[int], at: Mapping[int, int]) -> list[int]:
    """Return the nodes whose derivatives matter. That of N in beta*S*I/N does not, where I is 0."""
    wanted = set(outputs)
    for node in reversed(nodes):
        if node not in wanted:
            continue
        op, a, b = graph.nodes[node]
        if op not in (Op.MUL, Op.GATE) or at.get(b) != ZERO:
            wanted.add(a)
        if op not in (Op.MUL, Op.GATE, Op.DIV) or at.get(a) != ZERO:
            wanted.add(b)
    return [node for node in nodes if node in wanted]


def _chain_rule(graph: Graph, op: Op, node: int, a: int, b: int, da: Row, db: Row) -> Row:
    """Return the derivatives of `node`, given its arguments `a` and `b` and their derivatives."""
    apply = graph.apply
    if op in (Op.ADD, Op.SUB):
        return combine(graph, op, da, db)
    if op in (Op.MUL, Op.GATE):
        return combine(graph, Op.ADD, scaled(graph, da, b), scaled(graph, db, a))
    if op is Op.DIV:
        numerator = combine(graph, Op.SUB, da, scaled(graph, db, node))
        return scaled(graph, numerator, apply(Op.INVERSE, b))
    if op is Op.NEG:
        return combine(graph, Op.SUB, {}, da)
    if op is Op.ABS:
        return _kink_rule(graph, Op.MAX, a, apply(Op.NEG, a), da, combine(graph, Op.SUB, {}, da))
    if op in (Op.MIN, Op.MAX):
        return _kink_rule(graph, op, a, b, da, db)
    if op is Op.POW:
        by_base = scaled(graph, da, graph.gate(b, apply(Op.POW, a, graph.sub(b, ONE))))
        by_exponent = scaled(graph, db, graph.gate(node, apply(Op.LOG, a))) if db else {}
        return combine(graph, Op.ADD, by_base, by_exponent)
    if op is Op.INVERSE:
        return scaled(graph, da, apply(Op.NEG, graph.mul(node, node)))
    if op in JUMPING:
        return {}
    if isinstance(function := operation(op), MathFunction):
        return scaled(graph, da, derivative_of(graph, function, a, node))
    raise unknown(op, "chain rule")


def derivative_of(graph: Graph, function: MathFunction, argument: int, value: int) -> int:
    """Return the node of a function's derivative, given the nodes of its argument and of its value."""
    return graph.build(_parsed(function.derivative or "0"), {"x": argument, "y": value})


def _kink_rule(graph: Graph, op: Op, a: int, b: int, da: Row, db: Row) -> Row:
    """Return the derivatives of a min or max. At a tie, they are the min or max of the two derivatives."""
    first, second = graph.apply(Op.ABOVE, a, b), graph.apply(Op.ABOVE, b, a)
    if op is Op.MIN:
        first, second = second, first
    row = {}
    for column in {**da, **db}:
        left, right = da.get(column, ZERO), db.get(column, ZERO)
        row[column] = graph.choose(first, left, graph.choose(second, right, graph.apply(op, left, right)))
    return row
