"""Sums of products rewritten so that a solver's inner loop has as little to do as it can.

Fixed factors are multiplied out, and terms with the same moving factor become one. The coefficients that result do not
move, so they are worked out ahead of the run. The value is the same but for rounding.
"""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Sequence

from syphsim.expr.graph import ONE, STATE, TIME, ZERO, Graph
from syphsim.expr.operations import Op

_MOVING = TIME | STATE
_SUMS = (Op.ADD, Op.SUB, Op.NEG)
_CHAIN = 6  # terms that are added one after another, so that each product joins its sum in one instruction


def fused(graph: Graph, roots: Sequence[int]) -> list[int]:
    nodes = [node for node in graph.operations(roots) if graph.depends[node] & _MOVING]
    uses = Counter(roots)
    for op, a, b in map(graph.nodes.__getitem__, nodes):
        uses.update([a] if op is Op.NEG else [a, b])
    recipes: dict[int, dict[int, int]] = {}
    wanted = set(roots)
    for node in reversed(nodes):
        if node in wanted:
            op, a, b = graph.nodes[node]
            if op in _SUMS or (op is Op.MUL and _has_fixed(graph, a, b)):
                recipes[node] = _terms(graph, node, uses)
            wanted.update(recipes.get(node, (a, b)))
    new: dict[int, int] = {}
    for node in (node for node in nodes if node in wanted):
        op, a, b = graph.nodes[node]
        if node in recipes:
            new[node] = _sum(graph, [(new.get(term, term), factor) for term, factor in recipes[node].items()])
        else:
            new[node] = graph.apply(op, new.get(a, a), new.get(b, b))
    return [new.get(root, root) for root in roots]


def _has_fixed(graph: Graph, a: int, b: int) -> bool:
    return not (graph.depends[a] & _MOVING and graph.depends[b] & _MOVING)


def _terms(graph: Graph, root: int, uses: Counter[int]) -> dict[int, int]:
    """The coefficient of each moving factor, and of 1. A sum that something else needs is left whole."""
    found: dict[int, list[int]] = defaultdict(list)
    waiting = [(root, ONE)]
    while waiting:
        node, factor = waiting.pop()
        op, a, b = graph.nodes[node]
        opened = node == root or uses[node] == 1
        if not graph.depends[node] & _MOVING:
            found[ONE].append(graph.mul(factor, node))
        elif op in _SUMS and opened:
            opposite = graph.apply(Op.NEG, factor)
            waiting += [(a, opposite)] if op is Op.NEG else [(b, factor if op is Op.ADD else opposite), (a, factor)]
        elif op is Op.MUL and _has_fixed(graph, a, b):
            moving, fixed = (a, b) if graph.depends[a] & _MOVING else (b, a)
            if opened:
                waiting.append((moving, graph.mul(factor, fixed)))
            else:
                found[moving].append(graph.mul(factor, fixed))
        else:
            found[node].append(factor)
    return {term: graph.total(factors) for term, factors in found.items()}


def _sum(graph: Graph, terms: list[tuple[int, int]]) -> int:
    minus, chains = graph.number(-1), []
    terms = sorted(terms, key=lambda pair: (pair[1] != ONE and pair[0] != ONE, pair[1] == minus))
    for first in range(0, len(terms), _CHAIN):
        total = ZERO
        for term, factor in terms[first : first + _CHAIN]:
            total = graph.sub(total, term) if factor == minus else graph.add(total, graph.mul(factor, term))
        chains.append(total)
    return graph.total(chains)
