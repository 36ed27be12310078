"""What can be read from the structure of a graph without evaluating it: terms, linearity and what stays zero."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from typing import TypeVar

from syphsim.expr.graph import STATE, ZERO, Graph
from syphsim.expr.operations import FUNCTIONS, Op

Item = TypeVar("Item")


def terms(graph: Graph, node: int) -> list[int]:
    """Return the terms that are added or subtracted at the top of an expression, without their signs."""
    found, pending, seen = [], [node], set()
    while pending:
        node = pending.pop()
        op, a, b = graph.nodes[node]
        if op not in (Op.ADD, Op.SUB, Op.NEG):
            found.append(node)
        elif node not in seen:
            seen.add(node)
            pending += {a, b}
    return found


def gross(graph: Graph, outputs: Sequence[int]) -> list[int]:
    """Return each output with no cancellation allowed, which is the scale against which its value counts as zero."""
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
    """Return whether the outputs are linear in the compartments, apart from a constant."""
    for node in graph.operations(outputs):
        op, a, b = graph.nodes[node]
        left, right = graph.depends[a] & STATE, graph.depends[b] & STATE
        if op in (Op.ADD, Op.SUB, Op.NEG) or not (left or right):
            continue
        is_scaled = op in (Op.MUL, Op.GATE) and not (left and right)
        is_divided = op is Op.DIV and not right
        if not (is_scaled or is_divided):
            return False
    return True


def ever_occupied(graph: Graph, derivatives: Sequence[int], occupied: Iterable[int]) -> list[int]:
    """Return the compartments that can become non-zero, given those that start so. The rest stay exactly 0."""
    users: dict[int, list[int]] = defaultdict(list)
    missing: dict[int, int] = {}
    live = set(occupied)
    pending = [graph.states[index] for index in live]
    for node in graph.needed(derivatives):
        arguments, required = _nonzero_when(graph, node)
        missing[node] = required
        for argument in arguments:
            users[argument].append(node)
        if required == 0:
            pending.append(node)
    compartments_of: dict[int, list[int]] = defaultdict(list)
    for index, node in enumerate(derivatives):
        compartments_of[node].append(index)
    while pending:
        node = pending.pop()
        for index in compartments_of[node]:
            if index not in live:
                live.add(index)
                pending.append(graph.states[index])
        for user in users[node]:
            missing[user] -= 1
            if missing[user] == 0:
                pending.append(user)
    return sorted(live)


def _nonzero_when(graph: Graph, node: int) -> tuple[set[int], int]:
    """Return the arguments that matter, and how many of them must be non-zero for the node to be."""
    op, a, b = graph.nodes[node]
    if node == ZERO or (op is Op.INPUT and graph.depends[node] == STATE):
        return set(), 1
    if op in (Op.MUL, Op.GATE):
        return {a, b}, len({a, b})
    keeps_zero = op in FUNCTIONS and FUNCTIONS[op].keeps_zero
    if keeps_zero or op in (Op.ADD, Op.SUB, Op.MIN, Op.MAX, Op.NEG, Op.ABS, Op.FLOOR):
        return {a, b}, 1
    if op is Op.DIV or (op is Op.POW and graph.constants.get(b, 0) > 0):
        return {a}, 1
    return set(), 0


def reach(starts: Iterable[Item], *links: Mapping[Item, set[Item]]) -> set[Item]:
    """Return the starting items and all that can be reached from them through the links."""
    found = set(starts)
    pending = list(found)
    while pending:
        current = pending.pop()
        new = {other for link in links for other in link.get(current, ())} - found
        found |= new
        pending += new
    return found
