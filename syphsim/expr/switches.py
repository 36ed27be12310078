"""Where a formula jumps or has a corner as a run goes on."""

from __future__ import annotations

from collections.abc import Iterable

from syphsim.expr.graph import ONE, STATE, TIME, ZERO, Graph
from syphsim.expr.operations import JUMPING, Op

_CORNERS = (Op.MIN, Op.MAX, Op.ABS)


def _is_switch(graph: Graph, node: int) -> bool:
    """Those that the time alone decides depend on the phase instead, and turn only at the schedule's edges."""
    return graph.nodes[node][0] in (*JUMPING, *_CORNERS) and bool(graph.depends[node] & (STATE | TIME))


def switches(graph: Graph, outputs: Iterable[int]) -> list[tuple[int, int]]:
    """For each jump or corner: a node that is constant on either side of it, and one that passes through 0 there.

    A floor has many jumps, so its second node is always 1.
    """
    found = {}
    for node in graph.operations(outputs):
        if _is_switch(graph, node):
            op, a, b = graph.nodes[node]
            if op is Op.FLOOR:
                found[node] = ONE
            else:
                other = ZERO if op is Op.ABS else b
                found[graph.apply(Op.ABOVE, a, other)] = graph.sub(a, other)
    return list(found.items())


def switching_nodes(graph: Graph, outputs: Iterable[int]) -> set[int]:
    """The nodes that use a switch, among the outputs and all that they are made of."""
    found: set[int] = set()
    for node in graph.operations(outputs):
        if _is_switch(graph, node) or not found.isdisjoint(graph.nodes[node][1:]):
            found.add(node)
    return found
