"""Lazy evaluation of a long schedule.

A series or a list of interventions is a balanced tree of choices, and at one phase nearly all of its gates are shut. An
evaluator that works out a gate's test first, and skips the other argument where that is 0, visits only a few paths.
"""

from __future__ import annotations

import operator
from collections.abc import Callable, Iterable, Sequence

import numpy as np

from syphsim.expr.graph import LONG_SCHEDULE, ONE, PHASE, STATE, TIME, Graph
from syphsim.expr.operations import Op, operation

_MIN_NODES_PER_RESULT = 50  # with fewer, it is many short schedules, of which little can be skipped
# What a tree of choices is made of. These are many times quicker than numpy on single numbers.
_SCALAR_OPERATORS: dict[Op, Callable[[float, float], float]] = {
    Op.ADD: operator.add,
    Op.SUB: operator.sub,
    Op.MUL: operator.mul,
    Op.GATE: lambda a, b: a * b if a and b else 0.0,
    Op.ABOVE: lambda a, b: float(a > b),
}

Step = tuple[Op, int, int]
"""An operation and its arguments, in the order in which to evaluate them."""


def steps_of(graph: Graph, operations: Iterable[int]) -> dict[int, Step]:
    """Return the step of each of these nodes, which are in evaluation order.

    A gate has its test first. Of two tests, the shallower comes first.
    """
    steps: dict[int, Step] = {}
    depths: dict[int, int] = {}
    tests: set[int] = set()
    for node in operations:
        op, a, b = graph.nodes[node]
        depths[node] = 1 + max(depths.get(a, 0), depths.get(b, 0))
        negates_test = op is Op.SUB and a == ONE and b in tests
        joins_tests = op in (Op.MUL, Op.GATE) and a in tests and b in tests
        if op is Op.ABOVE or negates_test or joins_tests:
            tests.add(node)
        if op is Op.GATE:
            a, b = sorted((a, b), key=lambda part: (part not in tests, depths.get(part, 0)))
        steps[node] = op, a, b
    return steps


def schedule_results(graph: Graph, operations: Sequence[int], outputs: Iterable[int]) -> list[int]:
    """Return the nodes through which a long schedule reaches the outputs, or none if laziness would not pay.

    They are fixed between two edges, and are outputs themselves or arguments of what does vary there.
    """
    scheduled = {node for node in operations if graph.depends[node] & (PHASE | TIME | STATE) == PHASE}
    if sum(graph.nodes[node][0] is Op.ABOVE for node in scheduled) <= LONG_SCHEDULE:
        return []
    varying = (node for node in operations if graph.depends[node] & (TIME | STATE))
    results = scheduled & {*outputs, *(part for node in varying for part in graph.nodes[node][1:])}
    return sorted(results) if len(results) * _MIN_NODES_PER_RESULT <= len(scheduled) else []


class LazyEvaluator:
    """Evaluates nodes that use neither the time nor a compartment. It remembers its last result."""

    def __init__(self, graph: Graph, outputs: Sequence[int]) -> None:
        self._outputs, self._constants = outputs, graph.constants
        self._inputs = [graph.phase, *graph.values, *graph.memory]
        self._steps = steps_of(graph, graph.operations(outputs))
        self._last: tuple[tuple[float, ...], list[float]] = (), []

    def __call__(self, *inputs: float) -> list[float]:
        """Return the outputs, given the phase, then the values, and then the memory."""
        last_inputs, results = self._last
        if inputs != last_inputs:
            known = self.visit(inputs)
            results = [known[node] for node in self._outputs]
            self._last = inputs, results
        return results

    def visit(self, inputs: Sequence[float]) -> dict[int, float]:
        """Return the value of every node that has to be visited for these inputs."""
        known = dict(zip(self._inputs, map(float, inputs), strict=True))
        constants = self._constants
        pending = list(self._outputs)
        while pending:
            op, first, second = self._steps[pending[-1]]
            a = known.get(first, constants.get(first))
            b = 0.0 if op is Op.GATE and a == 0 else known.get(second, constants.get(second))
            if a is None:
                pending.append(first)
            elif b is None:
                pending.append(second)
            else:
                known[pending.pop()] = _apply(op, a, b)
        return known


def _apply(op: Op, a: float, b: float) -> float:
    if op in _SCALAR_OPERATORS:
        return _SCALAR_OPERATORS[op](a, b)
    with np.errstate(all="ignore"):
        return float(operation(op).numpy(np.array([a]), np.array([b]))[0])
