"""The times at which a node that is constant in pieces jumps, by interval arithmetic, which misses no short piece."""

from __future__ import annotations

import itertools
import math

import numpy as np

from syphsim.arrays import Array
from syphsim.expr.graph import Graph
from syphsim.expr.operations import Op, operation
from syphsim.expr.program import Program

_PARTS = 8  # that an undecided span is cut into
_MOST_SPANS = 400_000  # beyond this the bounds are not closing, as for t - t, and the ends of each span must do
Bounds = tuple[Array, Array]


def jump_times(graph: Graph, node: int, values: Array, start: float, end: float, fine: float) -> tuple[Array, Array]:
    """The member and time of each jump of a function of the phase, to within `fine`. `values` has a column a member.

    A test that only touches its bound gets a time too, so that no segment has that instant for its middle.
    """
    members = np.arange(values.shape[1])
    low, high, width = np.full(len(members), start), np.full(len(members), end), end - start
    while width > fine and 0 < len(low) * _PARTS <= _MOST_SPANS + 400 * values.shape[1]:
        width /= _PARTS
        cuts = np.linspace(low, high, _PARTS + 1, axis=1)  # neighbours share an end, so no jump falls between them
        low, high, members = cuts[:, :-1].ravel(), cuts[:, 1:].ravel(), np.repeat(members, _PARTS)
        least, most = _bounds(graph, node, values[:, members], (low, high))
        is_open = ~(least == most)
        members, low, high = members[is_open], low[is_open], high[is_open]
    if not len(low):
        return members, low
    program = Program(graph, [node])

    def level(times: Array, among: Array) -> Array:
        return np.nan_to_num(program(0.0, values[:, among], times)[0])

    first = level(low, members)
    changes = first != level(high, members)
    cluster = np.cumsum(np.append(True, (np.diff(low) > 1.5 * width + fine) | (np.diff(members) != 0))) - 1
    touching = np.flatnonzero(np.bincount(cluster, changes) == 0)
    middles = (np.searchsorted(cluster, touching) + np.searchsorted(cluster, touching, "right")) // 2
    among, left, right = members[changes], low[changes], high[changes]
    for _ in range(math.ceil(math.log2(max(width / fine, 1))) + 5):
        middle = (left + right) / 2
        passed = level(middle, among) != first[changes]
        left, right = np.where(passed, left, middle), np.where(passed, middle, right)
    return np.append(among, members[middles]), np.append(right, low[middles])


def _bounds(graph: Graph, node: int, values: Array, phase: Bounds) -> Bounds:
    known: dict[int, Bounds] = {graph.phase: phase}
    known |= {value: (row, row) for value, row in zip(graph.values, values, strict=True)}
    with np.errstate(all="ignore"):
        for current in graph.needed([node]):
            op, a, b = graph.nodes[current]
            if op is Op.CONSTANT:
                known[current] = (np.array([graph.constants[current]]),) * 2
            elif op in (Op.SIN, Op.COS):
                known[current] = _of_wave(op, known[a])
            elif op is not Op.INPUT:
                known[current] = _at_corners(op, known[a], known[b], same=a == b)
    return known[node]


def _of_wave(op: Op, angle: Bounds) -> Bounds:
    ends = [operation(op).numpy(side, side) for side in angle]
    crest = math.pi / 2 if op is Op.SIN else 0.0

    def passes(point: float) -> Array:
        return np.floor((angle[0] - point) / math.tau) != np.floor((angle[1] - point) / math.tau)

    return np.where(passes(crest + math.pi), -1.0, np.minimum(*ends)), np.where(passes(crest), 1.0, np.maximum(*ends))


def _at_corners(op: Op, a: Bounds, b: Bounds, same: bool) -> Bounds:
    """Every other operation is monotone on each side of zero, so its extremes are at the ends or there."""
    left, right = ([*side, np.clip(0.0, *side)] for side in (a, b))
    pairs = zip(left, right, strict=True) if same else itertools.product(left, right)
    found = np.array(np.broadcast_arrays(*(operation(op).numpy(x, y) for x, y in pairs)))
    unknown = np.isnan(found).any(axis=0)
    if op in (Op.DIV, Op.POW):
        unknown |= np.isinf(found).any(axis=0)
    return np.where(unknown, -np.inf, found.min(axis=0)), np.where(unknown, np.inf, found.max(axis=0))
