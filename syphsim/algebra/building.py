"""The steps of an expression as graph nodes. Tests, choices and series are all made of the graph's few operations."""

from __future__ import annotations

import functools
import itertools
from collections.abc import Callable, Mapping, Sequence
from typing import TYPE_CHECKING

from syphsim.algebra.expression import Expression, arguments_of
from syphsim.algebra.operations import FUNCTIONS, ONE, Op

if TYPE_CHECKING:
    from syphsim.algebra.graph import Graph

Switch = Callable[[Op, int, int], int]
"""Makes the node of an operation whose result jumps. A schedule's own notes when it does."""


class Builder:
    def __init__(self, graph: Graph, switch: Switch) -> None:
        self._graph, self._switch = graph, switch

    def build(self, expression: Expression, scope: Mapping[str, int]) -> int:
        stack: list[int] = []
        for step in expression.code:
            kind, argument = step
            if kind == "number":
                stack.append(self._graph.number(argument))
            elif kind == "name":
                stack.append(scope[argument])
            else:
                first = len(stack) - arguments_of(step)
                values = stack[first:]
                stack[first:] = [self._chain(argument, values) if kind == "compare" else self._apply(kind, values)]
        return stack[0]

    def _apply(self, kind: str, values: list[int]) -> int:
        graph, first = self._graph, values[0]
        match kind:
            case "sum":
                return graph.total(values)
            case "mul" | "and":
                return graph.mul(*values)
            case "or":
                return graph.apply(Op.MAX, *values)
            case "not":
                return graph.sub(ONE, first)
            case "if":
                return graph.choose(*values)
            case "floor":
                return self._floor(first)
            case "ceil":
                return graph.apply(Op.NEG, self._floor(graph.apply(Op.NEG, first)))
            case "mod":
                return graph.sub(first, graph.mul(values[1], self._floor(graph.div(*values))))
            case "steps" | "lines":
                return self._series(first, values[1::2], values[2::2], stepped=kind == "steps")
            case "over" | "prime":  # strata are gone by now, so this is a model with none
                return first
        op = Op[kind.upper()]
        if op in FUNCTIONS and FUNCTIONS[op].derivative is None:
            first = self._floor(first)
        return (
            graph.apply(op, first) if len(values) == 1 else functools.reduce(lambda a, b: graph.apply(op, a, b), values)
        )

    def _floor(self, value: int) -> int:
        return self._switch(Op.FLOOR, value, value)

    def _chain(self, signs: Sequence[str], values: Sequence[int]) -> int:
        tests = [self._compare(sign, a, b) for sign, (a, b) in zip(signs, itertools.pairwise(values), strict=True)]
        return functools.reduce(self._graph.mul, tests)

    def _compare(self, sign: str, a: int, b: int) -> int:
        if opposite := {">=": "<", "<=": ">", "==": "!="}.get(sign):
            return self._graph.sub(ONE, self._compare(opposite, a, b))
        if sign == "!=":
            return self._graph.add(self._compare(">", a, b), self._compare("<", a, b))
        return self._switch(Op.ABOVE, a, b) if sign == ">" else self._switch(Op.ABOVE, b, a)

    def _series(self, now: int, times: Sequence[int], values: Sequence[int], stepped: bool) -> int:
        """The piece that holds is picked first, so that only one line is worked out at each step of a solver."""
        graph = self._graph
        reached = [self._compare(">=", now, time) for time in times]
        within = [graph.sub(this, following) for this, following in itertools.pairwise(reached)]

        def picked(by_piece: Sequence[int]) -> int:
            return graph.total(map(graph.gate, within, by_piece))

        outside = graph.add(graph.gate(graph.sub(ONE, reached[0]), values[0]), graph.gate(reached[-1], values[-1]))
        level = graph.add(outside, picked(values))
        if stepped:
            return level
        rises, lengths = ([graph.sub(b, a) for a, b in itertools.pairwise(part)] for part in (values, times))
        slope = picked([graph.div(rise, length) for rise, length in zip(rises, lengths, strict=True)])
        return graph.add(level, graph.mul(slope, graph.sub(now, picked(times))))
