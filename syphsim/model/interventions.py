"""Interventions as arithmetic: each parameter becomes a node that depends on time.

A few changes to a parameter make a chain of choices. Many make a balanced tree, in which each branch is gated by the
span of its times, so that `expr/lazy.py` can skip it.
"""

from __future__ import annotations

import itertools
import math
from collections.abc import Mapping, Sequence
from typing import NamedTuple

from syphsim.expr.expression import Expression
from syphsim.expr.graph import ONE, PHASE, TIME, ZERO
from syphsim.expr.operations import Op
from syphsim.model.scenario import Scenario
from syphsim.model.schedule import Schedule


class Remembered(NamedTuple):
    """The nodes of the value that an event last gave a parameter, and of when it did."""

    value: int
    since: int


NEVER = -1e300


class _Span(NamedTuple):
    """The nodes of two times. The first is inside the span, and the second is not."""

    begins: int
    ends: int


class _Change(NamedTuple):
    """A `set`, or a `ramp`, which moves from its `origin` and `arrives` at the target."""

    span: _Span
    target: int
    arrives: int | None = None
    origin: int = ZERO


class _Line(NamedTuple):
    """What one change or several come to at a phase: where that `holds`, level + slope*(t - since)."""

    span: _Span
    holds: int
    level: int
    slope: int
    since: int


class _Product(NamedTuple):
    """Some scales: the `span` of them all, the part that they have in `common`, their product there, and at a phase."""

    span: _Span
    common: _Span
    whole: int
    value: int


class Interventions:
    """Where `set`, `ramp` and an event's `set` overlap, the one that began last holds. Scales then multiply.

    Times are arithmetic over the `base` values, and targets over those that are `untouched` by any intervention.
    """

    def __init__(
        self,
        scenario: Scenario,
        schedule: Schedule,
        base: Mapping[str, int],
        untouched: Mapping[str, int],
        longest_chain: float,
    ) -> None:
        self._longest_chain = longest_chain
        graph = self._graph = schedule.graph
        self._schedule, self._untouched, self._items = schedule, untouched, scenario.interventions
        starts = [item.start or scenario.start_expression for item in self._items]
        ends = [graph.build(item.until, base) if item.until else graph.number(math.inf) for item in self._items]
        self._spans = [_Span(graph.build(start, base), end) for start, end in zip(starts, ends, strict=True)]
        self._order = sorted(range(len(starts)), key=lambda index: scenario.number(starts[index]))
        schedule.edges += [span.begins for span in self._spans] + ends

    def _target(self, expression: Expression) -> int:
        return self._graph.build(expression, self._untouched, self._schedule.switch)

    def _within(self, span: _Span, phase: int) -> int:
        graph = self._graph
        has_begun = graph.sub(ONE, graph.apply(Op.ABOVE, span.begins, phase))
        is_endless = graph.constants.get(span.ends) == math.inf
        return has_begun if is_endless else graph.mul(has_begun, graph.apply(Op.ABOVE, span.ends, phase))

    def _covering(self, a: _Span, b: _Span) -> _Span:
        return _Span(self._graph.apply(Op.MIN, a.begins, b.begins), self._graph.apply(Op.MAX, a.ends, b.ends))

    def replaced(self, name: str, value: int, event: Remembered | None) -> int:
        """Return a parameter's value over time before any scale, given what it would be with nothing set."""
        graph = self._graph
        changes: list[_Change] = []
        last_ramp = None
        for index in self._order:
            item, span = self._items[index], self._spans[index]
            if name in item.ramp:
                if last_ramp is None:
                    beneath, recent = self._held(value, span.begins), changes
                else:  # a ramp holds for ever, so it hides all that began before it
                    beneath, recent = changes[last_ramp].origin, changes[last_ramp:]
                held = [change._replace(target=self._held(change.target, span.begins)) for change in recent]
                origin = self._changed(beneath, held, event, span.begins, span.begins)
                last_ramp = len(changes)
                endless = _Span(span.begins, graph.number(math.inf))
                changes.append(_Change(endless, self._target(item.ramp[name]), span.ends, origin))
            elif name in item.set:
                changes.append(_Change(span, self._target(item.set[name])))
        starts = [change.span.begins for change in changes]
        self._schedule.precedence += [pair for pair in itertools.pairwise(starts) if pair[0] != pair[1]]
        return self._changed(value, changes, event, graph.time, graph.phase)

    def _held(self, node: int, moment: int) -> int:
        graph = self._graph
        if not graph.depends[node] & (TIME | PHASE):
            return node
        return graph.substitute([node], {graph.time: moment, graph.phase: moment})[0]

    def _changed(self, value: int, changes: Sequence[_Change], event: Remembered | None, time: int, phase: int) -> int:
        graph = self._graph
        if event:
            value = graph.choose(graph.apply(Op.ABOVE, event.since, graph.number(NEVER)), event.value, value)
        lines = [self._line(change, phase) for change in changes]
        if len(lines) > self._longest_chain:
            lines = [self._latest(lines, phase)]
        for line in lines:
            after_event = graph.apply(Op.ABOVE, line.since, event.since) if event else ONE
            new = graph.add(line.level, graph.mul(line.slope, graph.sub(time, line.since)))
            value = graph.choose(graph.mul(line.holds, after_event), new, value)
        return value

    def _line(self, change: _Change, phase: int) -> _Line:
        graph, level, slope = self._graph, change.target, ZERO
        if change.arrives is not None:
            is_moving = graph.apply(Op.ABOVE, change.arrives, phase)
            level = graph.choose(is_moving, change.origin, change.target)
            rise, length = graph.sub(change.target, change.origin), graph.sub(change.arrives, change.span.begins)
            slope = graph.gate(is_moving, graph.div(rise, length))
        return _Line(change.span, self._within(change.span, phase), level, slope, change.span.begins)

    def _latest(self, lines: Sequence[_Line], phase: int) -> _Line:
        """One line that stands for the last of these that holds."""
        if len(lines) == 1:
            return lines[0]
        graph, half = self._graph, len(lines) // 2
        earlier, later = self._latest(lines[:half], phase), self._latest(lines[half:], phase)
        span = self._covering(earlier.span, later.span)
        neither = graph.gate(graph.sub(ONE, earlier.holds), graph.sub(ONE, later.holds))
        return _Line(
            span,
            holds=graph.gate(self._within(span, phase), graph.sub(ONE, neither)),
            level=graph.choose(later.holds, later.level, earlier.level),
            slope=graph.choose(later.holds, later.slope, earlier.slope),
            since=graph.choose(later.holds, later.since, earlier.since),
        )

    def scaled(self, name: str, value: int) -> int:
        """Return that value multiplied by each scale that is in force."""
        graph = self._graph
        scales = []
        for index in self._order:
            if name in self._items[index].scale:
                span, factor = self._spans[index], self._target(self._items[index].scale[name])
                scales.append(_Product(span, span, factor, graph.choose(self._within(span, graph.phase), factor, ONE)))
        if len(scales) > self._longest_chain:
            scales = [self._product(scales)]
        for scale in scales:
            value = graph.mul(value, scale.value)
        return value

    def _product(self, scales: Sequence[_Product]) -> _Product:
        """One scale that stands for these. Its two halves matter only where some are in force and others are not."""
        if len(scales) == 1:
            return scales[0]
        graph, half = self._graph, len(scales) // 2
        a, b = self._product(scales[:half]), self._product(scales[half:])
        span = self._covering(a.span, b.span)
        common = _Span(
            graph.apply(Op.MAX, a.common.begins, b.common.begins), graph.apply(Op.MIN, a.common.ends, b.common.ends)
        )
        whole = graph.mul(a.whole, b.whole)
        partial = graph.choose(self._within(span, graph.phase), graph.mul(a.value, b.value), ONE)
        return _Product(span, common, whole, graph.choose(self._within(common, graph.phase), whole, partial))
