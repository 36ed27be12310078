"""Where an expression jumps or has a kink.

A jump that depends only on the time is found before the run, by interval arithmetic, which misses no short piece. Any
other jump or kink is a switch, which a solver must locate as it goes.
"""

from __future__ import annotations

import itertools
import math
from collections.abc import Iterable

import numpy as np

from syphsim.arrays import Array
from syphsim.expr.graph import ONE, STATE, TIME, ZERO, Graph
from syphsim.expr.operations import JUMPING, Op, operation
from syphsim.expr.program import Program

_KINKS = (Op.MIN, Op.MAX, Op.ABS)


def _is_switch(graph: Graph, node: int) -> bool:
    """Return whether a solver must locate this node. One that only the time decides depends on the phase instead."""
    return graph.nodes[node][0] in (*JUMPING, *_KINKS) and bool(graph.depends[node] & (STATE | TIME))


def switches(graph: Graph, outputs: Iterable[int]) -> list[tuple[int, int]]:
    """Return two nodes for each switch: one that is constant on either side of it, and one that crosses 0 there.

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
    """Return the nodes that depend on a switch, among the outputs and all that they are made of."""
    found: set[int] = set()
    for node in graph.operations(outputs):
        if _is_switch(graph, node) or not found.isdisjoint(graph.nodes[node][1:]):
            found.add(node)
    return found


_SUBDIVISIONS = 8  # of an interval that may hold a jump
_MAX_INTERVALS = 400_000  # beyond this the bounds are not converging, as for t - t, so only the ends are compared
Bounds = tuple[Array, Array]


def jump_times(
    graph: Graph, node: int, values: Array, start: float, end: float, resolution: float
) -> tuple[Array, Array]:
    """Return the member and the time of each jump of a piecewise constant function of the phase.

    `values` has a column for each member. A test that only touches its bound gets a time too, so that no segment has
    that instant for its midpoint.
    """
    members = np.arange(values.shape[1])
    low, high = np.full(len(members), start), np.full(len(members), end)
    width = end - start
    # Subdivide, and keep only the intervals in which the node may not be constant.
    while width > resolution and 0 < len(low) * _SUBDIVISIONS <= _MAX_INTERVALS + 400 * values.shape[1]:
        width /= _SUBDIVISIONS
        cuts = np.linspace(low, high, _SUBDIVISIONS + 1, axis=1)  # neighbours share an end, so no jump falls between
        low, high = cuts[:, :-1].ravel(), cuts[:, 1:].ravel()
        members = np.repeat(members, _SUBDIVISIONS)
        lower, upper = _interval_bounds(graph, node, values[:, members], (low, high))
        undecided = ~(lower == upper)
        members, low, high = members[undecided], low[undecided], high[undecided]
    if not len(low):
        return members, low
    program = Program(graph, [node])

    def value_at(times: Array, of_members: Array) -> Array:
        return np.nan_to_num(program(0.0, values[:, of_members], times)[0])

    before = value_at(low, members)
    changes = before != value_at(high, members)
    # A cluster of adjacent intervals with no change in it is where a test touches its bound.
    starts_cluster = (np.diff(low) > 1.5 * width + resolution) | (np.diff(members) != 0)
    cluster = np.cumsum(np.append(True, starts_cluster)) - 1
    touching = np.flatnonzero(np.bincount(cluster, changes) == 0)
    middles = (np.searchsorted(cluster, touching) + np.searchsorted(cluster, touching, "right")) // 2
    # Bisect each interval whose ends differ.
    jumping, left, right = members[changes], low[changes], high[changes]
    for _ in range(math.ceil(math.log2(max(width / resolution, 1))) + 5):
        middle = (left + right) / 2
        passed = value_at(middle, jumping) != before[changes]
        left, right = np.where(passed, left, middle), np.where(passed, middle, right)
    return np.append(jumping, members[middles]), np.append(right, low[middles])


def _interval_bounds(graph: Graph, node: int, values: Array, phase: Bounds) -> Bounds:
    """Return lower and upper bounds on a node for each interval of the phase."""
    known: dict[int, Bounds] = {graph.phase: phase}
    known |= {value: (row, row) for value, row in zip(graph.values, values, strict=True)}
    with np.errstate(all="ignore"):
        for current in graph.needed([node]):
            op, a, b = graph.nodes[current]
            if op is Op.CONSTANT:
                known[current] = (np.array([graph.constants[current]]),) * 2
            elif op in (Op.SIN, Op.COS):
                known[current] = _sinusoid_bounds(op, known[a])
            elif op is not Op.INPUT:
                known[current] = _monotone_bounds(op, known[a], known[b], same=a == b)
    return known[node]


def _sinusoid_bounds(op: Op, angle: Bounds) -> Bounds:
    ends = [operation(op).numpy(side, side) for side in angle]
    crest = math.pi / 2 if op is Op.SIN else 0.0

    def passes(point: float) -> Array:
        return np.floor((angle[0] - point) / math.tau) != np.floor((angle[1] - point) / math.tau)

    lower = np.where(passes(crest + math.pi), -1.0, np.minimum(*ends))
    upper = np.where(passes(crest), 1.0, np.maximum(*ends))
    return lower, upper


def _monotone_bounds(op: Op, a: Bounds, b: Bounds, same: bool) -> Bounds:
    """Bound an operation that is monotone on each side of zero, whose extremes are at the ends or at zero."""
    left, right = ([*side, np.clip(0.0, *side)] for side in (a, b))
    pairs = zip(left, right, strict=True) if same else itertools.product(left, right)
    corners = np.array(np.broadcast_arrays(*(operation(op).numpy(x, y) for x, y in pairs)))
    unknown = np.isnan(corners).any(axis=0)
    if op in (Op.DIV, Op.POW):
        unknown |= np.isinf(corners).any(axis=0)
    return np.where(unknown, -np.inf, corners.min(axis=0)), np.where(unknown, np.inf, corners.max(axis=0))
