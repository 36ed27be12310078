"""Interventions as arithmetic: each parameter becomes a node that depends on time."""

from __future__ import annotations

import itertools
import math
from collections.abc import Mapping

from syphsim.algebra.graph import ONE, Graph
from syphsim.algebra.operations import Op
from syphsim.model.scenario import Scenario


class Schedule:
    """Where `set` and `ramp` overlap, the one that began last holds. Scales then multiply.

    Times and targets use the values before any intervention.
    """

    def __init__(self, scenario: Scenario, graph: Graph, base: Mapping[str, int]) -> None:
        self._graph, self._base = graph, base
        self._items = scenario.interventions
        starts = [item.start or scenario.start_expression for item in self._items]
        self._from = [graph.build(start, base) for start in starts]
        self._until = [graph.build(item.until, base) if item.until else graph.number(math.inf) for item in self._items]
        self._order = sorted(range(len(starts)), key=lambda index: scenario.number(starts[index]))
        self.edges = list(dict.fromkeys(self._from + self._until))
        self.precedence: list[tuple[int, int]] = []
        """Pairs of start times that are taken to be in order. Varying a parameter can swap them."""

    def _reached(self, edge: int, phase: int) -> int:
        return self._graph.sub(ONE, self._graph.apply(Op.ABOVE, edge, phase))

    def _during(self, index: int, phase: int) -> int:
        before_end = self._graph.apply(Op.ABOVE, self._until[index], phase)
        return self._graph.mul(self._reached(self._from[index], phase), before_end)

    def apply(self, name: str, untouched: int) -> int:
        """The parameter's value over time, given what it would be without its own interventions."""
        graph = self._graph
        changes: list[tuple[int, int]] = []  # an intervention, and the value from which it ramps
        for index in self._order:
            item, moment = self._items[index], self._from[index]
            if name in item.ramp:
                (before,) = graph.substitute([untouched], {graph.time: moment, graph.phase: moment})
                changes.append((index, self._changed(name, before, changes, moment, moment)))
            elif name in item.set:
                changes.append((index, untouched))
        starts = [self._from[index] for index, _ in changes]
        self.precedence += [pair for pair in itertools.pairwise(starts) if pair[0] != pair[1]]
        value = self._changed(name, untouched, changes, graph.time, graph.phase)
        for index, item in enumerate(self._items):
            if name in item.scale:
                factor = graph.build(item.scale[name], self._base)
                value = graph.mul(value, graph.choose(self._during(index, graph.phase), factor, ONE))
        return value

    def _changed(self, name: str, value: int, changes: list[tuple[int, int]], time: int, phase: int) -> int:
        graph = self._graph
        for index, origin in changes:
            item, begins, ends = self._items[index], self._from[index], self._until[index]
            if name in item.set:
                value = graph.choose(self._during(index, phase), graph.build(item.set[name], self._base), value)
                continue
            target = graph.build(item.ramp[name], self._base)
            progress = graph.div(graph.sub(time, begins), graph.sub(ends, begins))
            moving = graph.add(origin, graph.mul(graph.sub(target, origin), progress))
            ramped = graph.choose(self._reached(ends, phase), target, moving)
            value = graph.choose(self._reached(begins, phase), ramped, value)
        return value
