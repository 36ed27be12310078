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

from syphsim.arrays import Array, chunk_slices
from syphsim.expr.graph import PHASE, STATE, TIME, Graph
from syphsim.expr.lazy import LazyEvaluator, schedule_results
from syphsim.expr.operations import Op, operation

_WORKSPACE_SIZE = 400_000  # numbers held at once, few enough to stay in the processor's cache
# Beyond this many operations, compiled code repays the time that it takes to compile.
_MAX_UNROLLED = 2_000
_MAX_IN_NUMPY = 10_000
_LANES = 8


class _NumpyBackend:
    """Evaluates all operations of one kind and depth in a single numpy call."""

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
        self._constant_rows = slice(len(graph.inputs), len(row))
        self._constants = np.array([graph.constants[node] for node in constants])[:, None]
        self._steps = []
        for (_, kind), nodes in sorted(levels.items()):
            left, right = (np.array([row[graph.nodes[node][side]] for node in nodes]) for side in (1, 2))
            self._steps.append((operation(kind).numpy, slice(len(row), len(row) + len(nodes)), left, right))
            row.update(zip(nodes, range(len(row), len(row) + len(nodes)), strict=True))
        self._rows = len(row)
        self.results = np.array([row[node] for node in outputs], dtype=int)

    def workspace(self, count: int) -> Array:
        max_columns = max(8, _WORKSPACE_SIZE // self._rows)
        work = np.empty((self._rows, min(max(count, 1), max_columns)))
        work[self._constant_rows] = self._constants
        return work

    def run(self, work: Array, count: int) -> None:
        used = np.ascontiguousarray(work[:, :count])  # a copy only for a last, shorter chunk
        with np.errstate(all="ignore"):
            for function, target, left, right in self._steps:
                used[target] = function(used.take(left, 0), used.take(right, 0))
        work[:, :count] = used


class _CompiledBackend:
    """Evaluates a compiled tape, `width` points at a time."""

    def __init__(self, graph: Graph, outputs: Sequence[int], width: int) -> None:
        from syphsim.expr.jit.tape import Tape

        self._tape = Tape(graph, width, outputs)
        self.results = self._tape.rows(outputs).astype(int)

    def workspace(self, count: int) -> Array:
        return self._tape.workspace()

    def run(self, work: Array, count: int) -> None:
        for section in (self._tape.once, self._tape.at_edges, self._tape.main):
            section(work)


class _LazySchedule:
    """A long schedule, which is evaluated once for each phase, and a program for the `rest`.

    The schedule's results are the values of that program, which has a small graph of its own.
    """

    def __init__(self, graph: Graph, outputs: Sequence[int], operations: Sequence[int], results: list[int]) -> None:
        self._evaluate = LazyEvaluator(graph, results)
        self._value_count, self._memory_count = len(graph.values), len(graph.memory)
        inputs = [*results, *graph.values, *graph.memory]
        small = Graph(len(graph.states), len(inputs))
        copies = dict(zip([graph.time, graph.phase, *graph.states, *inputs], small.inputs, strict=True))

        def copy_of(node: int) -> int:
            return small.number(graph.constants[node]) if node in graph.constants else copies[node]

        for node in operations:
            if graph.depends[node] & (TIME | STATE) or not graph.depends[node] & PHASE:
                op, a, b = graph.nodes[node]
                copies[node] = small.apply(op, copy_of(a), copy_of(b))
        self.rest = Program(small, [copy_of(node) for node in outputs])

    def values(self, phase: float, values: Sequence[float], memory: Sequence[float]) -> list[float]:
        """Return the values for `rest`."""
        return [*self._evaluate(phase, *values, *memory), *values, *memory]

    def broadcast_values(self, phase: Array, values: Array, memory: Array) -> list[float]:
        """Return the same, where a single number may stand for all the values or all the memory."""
        all_values = np.broadcast_to(values, self._value_count).tolist()
        return self.values(float(phase), all_values, np.broadcast_to(memory, self._memory_count).tolist())


class Program:
    """Evaluates a list of nodes. Threads may share a program, except for its method `at`."""

    def __init__(self, graph: Graph, outputs: Sequence[int]) -> None:
        self._graph = graph
        self._outputs = list(outputs)
        self.size = len(outputs)
        needed = graph.needed(outputs)
        self._constants = [node for node in needed if node in graph.constants]
        self._operations = [node for node in needed if graph.nodes[node][0] < Op.CONSTANT]
        is_small = len(self._operations) <= _MAX_IN_NUMPY
        self._backend = _NumpyBackend(graph, needed, outputs) if is_small else _CompiledBackend(graph, outputs, _LANES)
        ends = itertools.accumulate([0, 1, 1, len(graph.states), len(graph.values), len(graph.memory)])
        self._input_rows = [slice(first, last) for first, last in itertools.pairwise(ends)]
        results = schedule_results(graph, self._operations, outputs)
        self._schedule = _LazySchedule(graph, outputs, self._operations, results) if results else None

    def __call__(
        self,
        states: ArrayLike = 0.0,
        values: ArrayLike = 0.0,
        time: ArrayLike = 0.0,
        phase: ArrayLike | None = None,
        memory: ArrayLike = 0.0,
    ) -> Array:
        """Return a row for each output. If an argument has a last axis of points, so does the result."""
        scalars = [np.asarray(part, float) for part in (time, time if phase is None else phase)]
        vectors = [np.asarray(part, float) for part in (states, values, memory)]
        if self._schedule and scalars[1].ndim == 0 and vectors[1].ndim < 2 and vectors[2].ndim < 2:
            return self._schedule.rest(states, self._schedule.broadcast_values(scalars[1], *vectors[1:]), time, phase)
        counts = [len(part) for part in scalars if part.ndim] + [part.shape[1] for part in vectors if part.ndim == 2]
        count = 0 if 0 in counts else max(counts, default=1)
        columns = [part.reshape(1, -1) for part in scalars]
        columns += [part if part.ndim == 2 else part.reshape(-1, 1) for part in vectors]
        result = np.empty((self.size, count))
        work = self._backend.workspace(count)
        for chunk in chunk_slices(count, work.shape[1]):
            used = chunk.stop - chunk.start
            for target, part in zip(self._input_rows, columns, strict=True):
                work[target, :used] = part if part.shape[1] == 1 else part[:, chunk]
            self._backend.run(work, used)
            result[:, chunk] = work.take(self._backend.results, 0)[:, :used]
        return result if counts else result[:, 0]

    def at(
        self, states: Array, time: float, phase: float, values: Sequence[float] = (), memory: Sequence[float] = ()
    ) -> Array:
        """Return the outputs at one point. This is the fast form, for a solver's inner loop."""
        if self._schedule:
            return self._schedule.rest.at(states, time, phase, self._schedule.values(phase, values, memory))
        if len(self._operations) > _MAX_UNROLLED:
            code, work = self._compiled_scalar
            work[: len(self._graph.inputs)] = np.concatenate([[time, phase], states, values, memory])
            code.run(work, 1)
            return work.take(code.results)
        try:
            return np.array(self._unrolled(float(time), float(phase), *states.tolist(), *values, *memory))
        except (ArithmeticError, ValueError):  # numpy gives the infinity or NaN that Python refuses
            return self(states, values, time, phase, memory)

    @cached_property
    def _compiled_scalar(self) -> tuple[_CompiledBackend, Array]:
        code = _CompiledBackend(self._graph, self._outputs, 1)
        return code, code.workspace(1)[:, 0]

    @cached_property
    def _unrolled(self) -> Callable[..., list[float]]:
        """Straight-line Python, made only of node numbers and the table of operations, never of a user's text."""
        graph = self._graph
        lines = [f"def evaluate({', '.join(f'n{node}' for node in graph.inputs)}):"]
        for node in self._operations:
            op, a, b = graph.nodes[node]
            lines.append(f" n{node} = " + operation(op).python.format(a=f"n{a}", b=f"n{b}"))
        lines.append(f" return [{', '.join(f'n{node}' for node in self._outputs)}]")
        namespace: dict[str, Any] = {"math": math, **{f"n{node}": graph.constants[node] for node in self._constants}}
        exec("\n".join(lines), namespace)
        return namespace["evaluate"]
