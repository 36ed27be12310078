"""The one schedule that every solver follows: the edges of interventions, switches in t, knots and timed events.

No solver steps over an edge. Between two of them, whatever switches is decided by the graph's phase and not by its
time, so that it holds to the very end of the segment.
"""

from __future__ import annotations

import math

import numpy as np

from syphsim import limits
from syphsim.arrays import Array
from syphsim.errors import InputError
from syphsim.expr import autodiff
from syphsim.expr.discontinuities import jump_times
from syphsim.expr.graph import MEMORY, ONE, PHASE, STATE, TIME, VALUE, ZERO, Graph
from syphsim.expr.operations import JUMPING, Op
from syphsim.expr.program import Program
from syphsim.model.calendar import Recurrence
from syphsim.model.scenario import Scenario


class Schedule:
    """`edges` are nodes of single times, and `recurrences` those of the times of repeated events.

    With a `frozen_at`, a switch that happens once is left as it is at that time, and the others stay functions of t.
    """

    def __init__(self, scenario: Scenario, graph: Graph, frozen_at: int | None = None) -> None:
        self.graph, self._scenario, self._frozen_at = graph, scenario, frozen_at
        self.edges: list[int] = []
        self.recurrences: list[tuple[int, int, int]] = []
        """The numbers of the first and last repeats in the run, and the time of the one whose number is the phase."""
        self.precedence: list[tuple[int, int]] = []
        """Pairs of times that are taken to be in order. Varying a parameter can swap them."""
        self._searched: list[int] = []  # switches whose times have no formula
        self._switches: dict[tuple[Op, int, int], int] = {}
        self._programs: dict[tuple[int, ...], Program] = {}

    def clear(self) -> None:
        """Remove every time, for a system in which time is held."""
        self.edges, self.recurrences, self._searched = [], [], []

    def repeat(self, recurrence: Recurrence, first: int, last: int) -> None:
        """Add the times of the repeats whose numbers are from the node `first` to the node `last`."""
        graph, scenario = self.graph, self._scenario
        if scenario.horizon_expression:
            first = graph.apply(Op.MAX, first, recurrence.latest(graph.number(scenario.start)))
            last = graph.apply(Op.MIN, last, recurrence.latest(graph.number(scenario.end)))
        self.recurrences.append((first, last, recurrence.time(graph.phase)))

    def reached(self, edge: int) -> int:
        """Return the node that is 1 from this time on, and 0 before it."""
        return self.graph.sub(ONE, self.graph.apply(Op.ABOVE, edge, self.graph.phase))

    def switch(self, op: Op, a: int, b: int) -> int:
        """Return the node of a comparison or a floor. One that the time alone decides joins the schedule."""
        depends = self.graph.depends[a] | self.graph.depends[b]
        if not depends & TIME or depends & (STATE | MEMORY):
            return self.graph.apply(op, a, b)
        if (op, a, b) not in self._switches:
            self._switches[op, a, b] = self._scheduled(op, a, b)
        return self._switches[op, a, b]

    def _scheduled(self, op: Op, a: int, b: int) -> int:
        graph = self.graph
        node = graph.apply(op, a, b)
        line = self._line(graph.sub(a, b) if op is Op.ABOVE else a)
        once = line is not None and op is Op.ABOVE
        if line and once:
            self.edges.append(line[0])
        if self._frozen_at is not None:
            return graph.substitute([node], {graph.time: self._frozen_at})[0] if once else node
        (node,) = graph.substitute([node], {graph.time: graph.phase})
        if line is None:
            self._searched.append(node)
        elif not once:
            step = graph.apply(Op.ABS, graph.div(ONE, line[1]))
            self.repeat(Recurrence(graph, None, line[0], step), graph.number(-math.inf), graph.number(math.inf))
        return node

    def _line(self, node: int) -> tuple[int, int] | None:
        """If the node is a straight line in t: the time at which it is 0, and its slope."""
        graph = self.graph
        (slope,) = autodiff.directional_derivatives(graph, [node], {graph.time: ONE})
        jumps = any(graph.nodes[part][0] in JUMPING and graph.depends[part] & TIME for part in graph.operations([node]))
        if jumps or graph.depends[node] & PHASE or graph.depends[slope] & TIME or slope == ZERO:
            return None
        (offset,) = graph.substitute([node], {graph.time: ZERO})
        falling = graph.constants.get(slope) == -1
        return offset if falling else graph.div(graph.apply(Op.NEG, offset), slope), slope

    @property
    def recurs(self) -> bool:
        """Whether it has more times than its single `edges`."""
        return bool(self.recurrences or self._searched)

    @property
    def varies(self) -> bool:
        """Whether members of an ensemble may have different edges."""
        return self.graph.uses(
            [*self.edges, *self._searched, *(node for row in self.recurrences for node in row)], VALUE
        )

    def times(self, values: Array) -> Array:
        """Return the start, each edge in order, and the end: a row each, and a column for each column of values.

        A member with fewer edges than another repeats some.
        """
        scenario, count = self._scenario, values.shape[1]
        start, end, rounding = scenario.start, scenario.end, scenario.rounding
        rows = [self._numbers(list(dict.fromkeys(self.edges)), values)]
        rows += [self._repeated(*row, values) for row in dict.fromkeys(self.recurrences)]
        rows += [self._found(node, values) for node in self._searched]
        inner = np.vstack(rows)
        inside = (inner > start + rounding) & (inner < end - rounding)
        inner = np.sort(np.where(inside, inner, end)[inside.any(axis=1)], axis=0)
        distinct = np.diff(inner, axis=0, prepend=start) > rounding
        inner = np.maximum.accumulate(np.where(distinct, inner, start), axis=0)[distinct.any(axis=1)]
        _require_few(len(inner))
        return np.vstack([np.full(count, start), inner, np.full(count, end)])

    def _numbers(self, nodes: list[int], values: Array, phase: Array | float = 0.0) -> Array:
        key = tuple(nodes)
        if key not in self._programs:
            self._programs[key] = Program(self.graph, nodes)
        return self._programs[key](values=values, phase=phase)

    def _repeated(self, first: int, last: int, time: int, values: Array) -> Array:
        lowest, highest = self._numbers([first, last], values)
        with np.errstate(all="ignore"):
            counts = np.nan_to_num(highest - lowest + 1, posinf=0)  # a step of 0 is left to the member's own checks
        _require_few(counts.max(initial=0) - 2)
        repeats = lowest + np.arange(int(max(counts.max(initial=0), 0)))[:, None]
        times = self._numbers([time], np.tile(values, len(repeats)), repeats.ravel()).reshape(repeats.shape)
        return np.where(repeats <= highest, times, self._scenario.end)

    def _found(self, node: int, values: Array) -> Array:
        scenario, count = self._scenario, values.shape[1]
        shared = not self.graph.depends[node] & VALUE
        span = scenario.start, scenario.end, scenario.rounding / 4
        members, times = jump_times(self.graph, node, values[:, :1] if shared else values, *span)
        if shared:
            _require_few(len(times) / 4)  # rounding may show one jump several times
            return np.repeat(times[:, None], count, axis=1)
        order = np.argsort(members, kind="stable")
        members, times = members[order], times[order]
        rank = np.arange(len(members)) - np.searchsorted(members, members)
        table = np.full((rank.max(initial=-1) + 1, count), scenario.end)
        table[rank, members] = times
        return table


def _require_few(edges: float) -> None:
    if edges > limits.EDGES:
        raise InputError(
            f"events, knots and switches in t come to over {limits.EDGES:,} times in the run, which is the limit.",
            "Shorten the run, or write what happens that often as a steady rate.",
        )
