"""Numerical evaluation of graph nodes, at one point or at many, without a compiler."""

from __future__ import annotations

import itertools
import math
from collections import defaultdict
from collections.abc import Callable, Sequence
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from syphsim.algebra.calculus import Row
from syphsim.algebra.graph import Graph
from syphsim.algebra.operations import Op, operation
from syphsim.arrays import Array, pieces

_WORKSPACE = 400_000  # numbers held at once, few enough to stay in the processor's cache
_LARGEST_UNROLLED = 2_000  # beyond this, numpy over whole levels beats plain Python


class Program:
    """Evaluates a list of nodes. Operations of one kind and depth run as a single numpy call."""

    def __init__(self, graph: Graph, outputs: Sequence[int]) -> None:
        self._graph, self._outputs = graph, list(outputs)
        self.size = len(outputs)
        needed = graph.needed(outputs)
        self._constants = [node for node in needed if node in graph.constants]
        self._operations = [node for node in needed if graph.nodes[node][0] < Op.CONSTANT]
        depth: dict[int, int] = defaultdict(int)
        levels: dict[tuple[int, Op], list[int]] = defaultdict(list)
        for node in self._operations:
            op, a, b = graph.nodes[node]
            depth[node] = 1 + max(depth[a], depth[b])
            levels[depth[node], op].append(node)
        row = {node: index for index, node in enumerate(graph.inputs + self._constants)}
        self._steps = []
        for (_, kind), nodes in sorted(levels.items()):
            left, right = (np.array([row[graph.nodes[node][side]] for node in nodes]) for side in (1, 2))
            self._steps.append((operation(kind).numpy, slice(len(row), len(row) + len(nodes)), left, right))
            row.update(zip(nodes, range(len(row), len(row) + len(nodes)), strict=True))
        self._rows = len(row)
        ends = itertools.accumulate([0, 1, 1, len(graph.states), len(graph.values), len(graph.memory)])
        self._input_rows = [slice(first, last) for first, last in itertools.pairwise(ends)]
        self._numbers = np.array([graph.constants[node] for node in self._constants])[:, None]
        self._results = np.array([row[node] for node in outputs], dtype=int)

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
        end = len(self._graph.inputs)
        result = np.empty((len(self._results), count))
        with np.errstate(all="ignore"):
            for piece in pieces(count, max(8, _WORKSPACE // self._rows)):
                work = np.empty((self._rows, piece.stop - piece.start))
                for target, part in zip(self._input_rows, columns, strict=True):
                    work[target] = part if part.shape[1] == 1 else part[:, piece]
                work[end : end + len(self._numbers)] = self._numbers
                for function, target, left, right in self._steps:
                    work[target] = function(work.take(left, 0), work.take(right, 0))
                result[:, piece] = work.take(self._results, 0)
        return result if counts else result[:, 0]

    def at(
        self, states: Array, time: float, phase: float, values: Sequence[float] = (), memory: Sequence[float] = ()
    ) -> Array:
        """The quick form for one point, for a solver's inner loop."""
        if self._unrolled:
            try:
                return np.array(self._unrolled(float(time), float(phase), *states.tolist(), *values, *memory))
            except (ArithmeticError, ValueError):
                pass  # numpy gives the infinity or NaN that Python refuses
        return self(states, values, time, phase, memory)

    @cached_property
    def _unrolled(self) -> Callable[..., list[float]] | None:
        """Straight-line Python. It is made of node numbers and our table alone, never of a user's text."""
        if len(self._operations) > _LARGEST_UNROLLED:
            return None
        graph = self._graph
        lines = [f"def evaluate({', '.join(f'n{node}' for node in graph.inputs)}):"]
        for node in self._operations:
            op, a, b = graph.nodes[node]
            lines.append(f" n{node} = " + operation(op).python.format(a=f"n{a}", b=f"n{b}"))
        lines.append(f" return [{', '.join(f'n{node}' for node in self._outputs)}]")
        space: dict[str, Any] = {"math": math, **{f"n{node}": graph.constants[node] for node in self._constants}}
        exec("\n".join(lines), space)
        return space["evaluate"]


class MatrixProgram:
    """Evaluates sparse rows of nodes to a dense matrix, or to a stack with the points first."""

    def __init__(self, graph: Graph, rows: Sequence[Row], columns: int) -> None:
        self.shape = (len(rows), columns)
        self.nodes = [node for row in rows for node in row.values()]
        self._where = np.array([index * columns + column for index, row in enumerate(rows) for column in row], int)
        self._program = Program(graph, self.nodes)

    def __call__(self, *point: ArrayLike) -> Array:
        """At the arguments that a `Program` takes."""
        entries = self._program(*point).T
        dense = np.zeros((*entries.shape[:-1], self.shape[0] * self.shape[1]))
        dense[..., self._where] = entries
        return dense.reshape(*entries.shape[:-1], *self.shape)
