"""Numerical evaluation of graph nodes, at one point or at many. Only a large model waits for the compiler."""

from __future__ import annotations

import itertools
import math
from collections import defaultdict
from collections.abc import Callable, Sequence
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from syphsim.arrays import Array, pieces
from syphsim.expr.graph import Graph
from syphsim.expr.operations import Op, operation

_WORKSPACE = 400_000  # numbers held at once, few enough to stay in the processor's cache
_LARGEST_UNROLLED, _LARGEST_IN_NUMPY = 2_000, 10_000  # operations. Beyond these, compiled code repays its wait
_LANES = 8


class _ByLevels:
    """Operations of one kind and depth run as a single numpy call."""

    def __init__(self, graph: Graph, needed: list[int], outputs: Sequence[int]) -> None:
        constants = [node for node in needed if node in graph.constants]
        depth: dict[int, int] = defaultdict(int)
        levels: dict[tuple[int, Op], list[int]] = defaultdict(list)
        for node in needed:
            op, a, b = graph.nodes[node]
            if op < Op.CONSTANT:
                depth[node] = 1 + max(depth[a], depth[b])
                levels[depth[node], op].append(node)
        row = {node: index for index, node in enumerate(graph.inputs + constants)}
        self._constants = slice(len(graph.inputs), len(row)), np.array([graph.constants[n] for n in constants])[:, None]
        self._steps = []
        for (_, kind), nodes in sorted(levels.items()):
            left, right = (np.array([row[graph.nodes[node][side]] for node in nodes]) for side in (1, 2))
            self._steps.append((operation(kind).numpy, slice(len(row), len(row) + len(nodes)), left, right))
            row.update(zip(nodes, range(len(row), len(row) + len(nodes)), strict=True))
        self._rows, self.results = len(row), np.array([row[node] for node in outputs], dtype=int)

    def workspace(self, count: int) -> Array:
        work = np.empty((self._rows, min(max(count, 1), max(8, _WORKSPACE // self._rows))))
        work[self._constants[0]] = self._constants[1]
        return work

    def run(self, work: Array, count: int) -> None:
        used = np.ascontiguousarray(work[:, :count])  # a copy only for a last, shorter piece
        with np.errstate(all="ignore"):
            for function, target, left, right in self._steps:
                used[target] = function(used.take(left, 0), used.take(right, 0))
        work[:, :count] = used


class _Compiled:
    def __init__(self, graph: Graph, outputs: Sequence[int], width: int) -> None:
        from syphsim.expr.jit.tape import Tape

        self._tape = Tape(graph, width, outputs)
        self.results = self._tape.rows(outputs).astype(int)

    def workspace(self, count: int) -> Array:
        return self._tape.workspace()

    def run(self, work: Array, count: int) -> None:
        for section in (self._tape.once, self._tape.at_edges, self._tape.main):
            section(work)


class Program:
    """Evaluates a list of nodes. Threads may share one, but for `at`."""

    def __init__(self, graph: Graph, outputs: Sequence[int]) -> None:
        self._graph, self._outputs = graph, list(outputs)
        self.size = len(outputs)
        needed = graph.needed(outputs)
        self._constants = [node for node in needed if node in graph.constants]
        self._operations = [node for node in needed if graph.nodes[node][0] < Op.CONSTANT]
        is_small = len(self._operations) <= _LARGEST_IN_NUMPY
        self._many = _ByLevels(graph, needed, outputs) if is_small else _Compiled(graph, outputs, _LANES)
        ends = itertools.accumulate([0, 1, 1, len(graph.states), len(graph.values), len(graph.memory)])
        self._input_rows = [slice(first, last) for first, last in itertools.pairwise(ends)]

    def __call__(
        self,
        states: ArrayLike = 0.0,
        values: ArrayLike = 0.0,
        time: ArrayLike = 0.0,
        phase: ArrayLike | None = None,
        memory: ArrayLike = 0.0,
    ) -> Array:
        """One row for each output. Where an argument has a last axis of points, so has the result."""
        clocks = [np.asarray(part, float) for part in (time, time if phase is None else phase)]
        vectors = [np.asarray(part, float) for part in (states, values, memory)]
        counts = [len(part) for part in clocks if part.ndim] + [part.shape[1] for part in vectors if part.ndim == 2]
        count = min(counts) and max(counts) if counts else 1
        columns = [part.reshape(1, -1) for part in clocks]
        columns += [part if part.ndim == 2 else part.reshape(-1, 1) for part in vectors]
        result, work = np.empty((self.size, count)), self._many.workspace(count)
        for piece in pieces(count, work.shape[1]):
            used = piece.stop - piece.start
            for target, part in zip(self._input_rows, columns, strict=True):
                work[target, :used] = part if part.shape[1] == 1 else part[:, piece]
            self._many.run(work, used)
            result[:, piece] = work.take(self._many.results, 0)[:, :used]
        return result if counts else result[:, 0]

    def at(
        self, states: Array, time: float, phase: float, values: Sequence[float] = (), memory: Sequence[float] = ()
    ) -> Array:
        """The quick form for one point, for a solver's inner loop."""
        if len(self._operations) > _LARGEST_UNROLLED:
            code, work = self._one
            work[: len(self._graph.inputs)] = np.concatenate([[time, phase], states, values, memory])
            code.run(work, 1)
            return work.take(code.results)
        try:
            return np.array(self._unrolled(float(time), float(phase), *states.tolist(), *values, *memory))
        except (ArithmeticError, ValueError):  # numpy gives the infinity or NaN that Python refuses
            return self(states, values, time, phase, memory)

    @cached_property
    def _one(self) -> tuple[_Compiled, Array]:
        code = _Compiled(self._graph, self._outputs, 1)
        return code, code.workspace(1)[:, 0]

    @cached_property
    def _unrolled(self) -> Callable[..., list[float]]:
        """Straight-line Python. It is made of node numbers and our table alone, never of a user's text."""
        graph = self._graph
        lines = [f"def evaluate({', '.join(f'n{node}' for node in graph.inputs)}):"]
        for node in self._operations:
            op, a, b = graph.nodes[node]
            lines.append(f" n{node} = " + operation(op).python.format(a=f"n{a}", b=f"n{b}"))
        lines.append(f" return [{', '.join(f'n{node}' for node in self._outputs)}]")
        space: dict[str, Any] = {"math": math, **{f"n{node}": graph.constants[node] for node in self._constants}}
        exec("\n".join(lines), space)
        return space["evaluate"]
