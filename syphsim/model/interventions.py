"""Interventions as arithmetic: each parameter becomes a node that depends on time."""

from __future__ import annotations

import itertools
import math
from collections.abc import Mapping
from typing import NamedTuple

from syphsim.expr.expression import Expression
from syphsim.expr.graph import ONE
from syphsim.expr.operations import Op
from syphsim.model.scenario import Scenario
from syphsim.model.schedule import Schedule


class Remembered(NamedTuple):
    """The nodes of the value that an event last gave a parameter, and of when it did."""

    value: int
    since: int


NEVER = -1e300


class Interventions:
    """Where `set`, `ramp` and an event's `set` overlap, the one that began last holds. Scales then multiply.

    Times are arithmetic over the `base` values, and targets over those that are `untouched` by any intervention.
    """

    def __init__(
        self, scenario: Scenario, schedule: Schedule, base: Mapping[str, int], untouched: Mapping[str, int]
    ) -> None:
        graph = self._graph = schedule.graph
        self._schedule, self._untouched, self._items = schedule, untouched, scenario.interventions
        starts = [item.start or scenario.start_expression for item in self._items]
        self._from = [graph.build(start, base) for start in starts]
        self._until = [graph.build(item.until, base) if item.until else graph.number(math.inf) for item in self._items]
        self._order = sorted(range(len(starts)), key=lambda index: scenario.number(starts[index]))
        schedule.edges += self._from + self._until

    def _target(self, expression: Expression) -> int:
        return self._graph.build(expression, self._untouched, self._schedule.switch)

    def _during(self, index: int) -> int:
        before_end = self._graph.apply(Op.ABOVE, self._until[index], self._graph.phase)
        return self._graph.mul(self._schedule.reached(self._from[index]), before_end)

    def replaced(self, name: str, value: int, event: Remembered | None) -> int:
        """Return a parameter's value over time before any scale, given what it would be with nothing set."""
        graph = self._graph
        if event:
            value = graph.choose(graph.apply(Op.ABOVE, event.since, graph.number(NEVER)), event.value, value)
        changes: list[tuple[int, int]] = []  # an intervention, and the value from which it ramps
        for index in self._order:
            item, moment = self._items[index], self._from[index]
            if name in item.ramp:
                until_then = self._changed(name, value, changes, event)
                (origin,) = graph.substitute([until_then], {graph.time: moment, graph.phase: moment})
                changes.append((index, origin))
            elif name in item.set:
                changes.append((index, value))
        starts = [self._from[index] for index, _ in changes]
        self._schedule.precedence += [pair for pair in itertools.pairwise(starts) if pair[0] != pair[1]]
        return self._changed(name, value, changes, event)

    def scaled(self, name: str, value: int) -> int:
        """Return that value multiplied by each scale that is in force."""
        graph = self._graph
        for index, item in enumerate(self._items):
            if name in item.scale:
                value = graph.mul(value, graph.choose(self._during(index), self._target(item.scale[name]), ONE))
        return value

    def _changed(self, name: str, value: int, changes: list[tuple[int, int]], event: Remembered | None) -> int:
        graph = self._graph
        for index, origin in changes:
            item, begins, ends = self._items[index], self._from[index], self._until[index]
            latest = graph.apply(Op.ABOVE, begins, event.since) if event else ONE
            if name in item.set:
                value = graph.choose(graph.mul(self._during(index), latest), self._target(item.set[name]), value)
                continue
            target = self._target(item.ramp[name])
            progress = graph.div(graph.sub(graph.time, begins), graph.sub(ends, begins))
            moving = graph.add(origin, graph.mul(graph.sub(target, origin), progress))
            ramped = graph.choose(self._schedule.reached(ends), target, moving)
            value = graph.choose(graph.mul(self._schedule.reached(begins), latest), ramped, value)
        return value
