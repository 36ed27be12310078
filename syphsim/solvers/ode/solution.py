"""The continuous solution of one run (its dense output), from which levels, totals and peaks are all read.

Totals are integrated within each solver step, by Gauss-Legendre quadrature.
"""

from __future__ import annotations

import functools
from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from syphsim.arrays import Array, chunk_slices
from syphsim.expr.graph import STATE, TIME, Graph
from syphsim.expr.operations import JUMPING, Op
from syphsim.expr.program import Program
from syphsim.model.dynamics import Dynamics
from syphsim.model.events import Jump

Integrand = Callable[[Array], Array]
"""Maps times to a row of values for each output."""
QuadratureRule = Callable[[Integrand, Array, Array], Array]
"""Maps the left and right ends of intervals to a row of integrals for each output."""

_GAUSS = np.polynomial.legendre.leggauss(6)
_LEGENDRE_6 = np.polynomial.Legendre.basis(6)
_LOBATTO_POINTS = np.array([-1, *_LEGENDRE_6.deriv().roots(), 1])
_LOBATTO = _LOBATTO_POINTS, 2 / (42 * _LEGENDRE_6(_LOBATTO_POINTS) ** 2)
_NOT_SMOOTH = (*JUMPING, Op.MIN, Op.MAX, Op.ABS)
_TOLERANCE = 1e-10
_MAX_BISECTIONS = 40
_MAX_INTERVALS = 50_000


@dataclass(frozen=True)
class Firing:
    """One occurrence of an event, with the state and memory just before it."""

    jump: Jump
    time: float
    phase: float
    state: Array
    memory: Array


class Segment(ABC):
    """The solution between two edges or events, with the events that `fired` at its start.

    Its `steps` are times since its start, which keeps tiny steps exact.
    """

    def __init__(self, start: float, end: float, steps: Array) -> None:
        self.start, self.end, self.steps = start, end, steps
        self.phase = (start + end) / 2
        self.memory = np.empty(0)
        self.fired = list[Firing]()

    @abstractmethod
    def states(self, elapsed: Array) -> Array:
        """Return a row for each compartment, and a column for each time since the segment's start."""

    def evaluate(self, program: Program, elapsed: Array) -> Array:
        """Return a program's outputs at these times since the segment's start."""
        return program(self.states(elapsed), 0.0, self.start + elapsed, self.phase, self.memory)

    def integrals(self, program: Program, bounds: Array, rule: QuadratureRule) -> Array:
        """Return each output's integral between consecutive bounds, by applying a rule within every solver step."""
        cuts = np.union1d(bounds, self.steps[(self.steps > bounds[0]) & (self.steps < bounds[-1])])
        intervals = np.searchsorted(bounds, cuts[:-1], side="right") - 1
        totals = np.zeros((len(bounds) - 1, program.size))
        integrand = functools.partial(self.evaluate, program)
        for chunk in chunk_slices(len(cuts) - 1, 200_000 // (program.size + 20)):
            with np.errstate(all="ignore"):
                np.add.at(totals, intervals[chunk], rule(integrand, cuts[:-1][chunk], cuts[1:][chunk]).T)
        return totals.T


class FinalInstant(Segment):
    """The state that events leave at the very end of a run."""

    def __init__(self, time: float, state: Array, phase: float, memory: Array, fired: list[Firing]) -> None:
        super().__init__(time, time, np.zeros(2))
        self._state, self.phase, self.memory, self.fired = state, phase, memory, fired

    def states(self, elapsed: Array) -> Array:
        return np.repeat(self._state[:, None], len(elapsed), axis=1)


@dataclass(frozen=True)
class Solution:
    """A whole run, as consecutive segments. `error` is RK4's estimate of its own largest relative error."""

    dynamics: Dynamics
    segments: tuple[Segment, ...]
    method: str
    error: float | None = None
    warnings: tuple[str, ...] = ()

    def _segment_indices(self, times: Array) -> Array:
        """Return the segment of each time. One within rounding of an edge belongs to the segment that starts there."""
        starts = np.array([segment.start for segment in self.segments[1:]])
        return np.searchsorted(starts - self.dynamics.scenario.rounding, times, side="right")

    def phases(self, times: Array) -> Array:
        """Return the phase at each time, which decides what the schedule has switched on."""
        return np.array([segment.phase for segment in self.segments])[self._segment_indices(times)]

    def memories(self, times: Array) -> Array:
        """Return what events have set, with a column for each time."""
        return np.array([segment.memory for segment in self.segments])[self._segment_indices(times)].T

    @property
    def firings(self) -> list[Firing]:
        """Every occurrence of an event, in order."""
        return [firing for segment in self.segments for firing in segment.fired]

    def states(self, times: Array) -> Array:
        """Return a row for each compartment, and a column for each time."""
        result = np.empty((self.dynamics.size, len(times)))
        indices = self._segment_indices(times)
        for index in np.unique(indices):
            segment = self.segments[index]
            inside = indices == index
            result[:, inside] = segment.states(np.maximum(times[inside] - segment.start, 0))
        return result

    def levels(self, nodes: Sequence[int], times: Array) -> Array:
        """Return a row for each node, and a column for each time."""
        program = Program(self.dynamics.graph, nodes)
        return program(self.states(times), 0.0, times, self.phases(times), self.memories(times))

    @property
    def initial_state(self) -> Array:
        """The state after any burn-in, and before any event at the start."""
        first = self.segments[0]
        return first.fired[0].state if first.fired else first.states(np.zeros(1))[:, 0]

    def levels_before(self, nodes: Sequence[int], time: float) -> Array:
        """Return each node's value just before the events, interventions and switches of a time."""
        dynamics, scenario = self.dynamics, self.dynamics.scenario
        if time - scenario.just_before > scenario.start:
            return self.levels(nodes, np.array([time - scenario.just_before]))[:, 0]
        phase = scenario.start - scenario.rounding
        return Program(dynamics.graph, nodes)(self.initial_state, 0.0, scenario.start, phase, dynamics.blank_memory)

    def integrals(self, nodes: Sequence[int], bounds: Array, closed: bool = True) -> Array:
        """Return each node's integral, with a column for each interval between consecutive bounds.

        An event counts in the interval that starts with it. If `closed`, the last interval includes its end too.
        """
        graph = self.dynamics.graph
        result = np.zeros((len(nodes), len(bounds) - 1))
        is_unresolved = np.isin(nodes, list(_unresolved_nodes(graph, nodes, self.dynamics.derivatives)))
        kinds = [
            (np.flatnonzero(~is_unresolved), gauss_legendre),
            (np.flatnonzero(is_unresolved), _adaptive_quadrature),
        ]
        rules = [
            (rows, Program(graph, [nodes[row] for row in rows.tolist()]), rule) for rows, rule in kinds if len(rows)
        ]
        for segment in self.segments:
            first = max(int(np.searchsorted(bounds, segment.start, side="right")) - 1, 0)
            last = min(int(np.searchsorted(bounds, segment.end)), len(bounds) - 1)
            if first < last and segment.start < segment.end:
                local_bounds = np.clip(bounds[first : last + 1], segment.start, segment.end) - segment.start
                for rows, program, rule in rules:
                    result[rows, first:last] += segment.integrals(program, local_bounds, rule)
        self._add_impulses(result, nodes, bounds, closed)
        return result

    def _add_impulses(self, result: Array, nodes: Sequence[int], bounds: Array, closed: bool) -> None:
        """Add what each event contributes at once to the integrals in `result`."""
        dynamics = self.dynamics
        count = len(bounds) - 1
        programs: dict[int, Program] = {}
        for firing in self.firings:
            if not firing.jump.pulses:
                continue
            interval = int(np.searchsorted(bounds, firing.time + dynamics.scenario.rounding, side="right")) - 1
            if closed and interval == count and firing.time <= bounds[-1]:
                interval -= 1
            if 0 <= interval < count:
                key = id(firing.jump)
                if key not in programs:
                    programs[key] = Program(dynamics.graph, dynamics.impulses(firing.jump, nodes))
                result[:, interval] += programs[key](firing.state, 0.0, firing.time, firing.phase, firing.memory)

    def totals(self, nodes: Sequence[int]) -> Array:
        """Return each node's integral over the whole run."""
        return self.integrals(nodes, np.array([self.segments[0].start, self.segments[-1].end]))[:, 0]

    def finals(self, nodes: Sequence[int]) -> Array:
        """Return each node's value at the end of the run."""
        return self.levels(nodes, np.array([self.segments[-1].end]))[:, 0]


def _unresolved_nodes(graph: Graph, outputs: Sequence[int], derivatives: Sequence[int]) -> set[int]:
    """Return the nodes with a jump, a kink or a dependence on t that the solver may have stepped over unseen."""
    seen = set(graph.needed(derivatives))
    found = set[int]()
    for node in graph.operations(outputs):
        op, a, b = graph.nodes[node]
        is_unresolved = graph.depends[node] & TIME or (op in _NOT_SMOOTH and graph.depends[node] & STATE)
        if a in found or b in found or (is_unresolved and node not in seen):
            found.add(node)
    return found


def _apply_rule(rule: tuple[Array, Array], integrand: Integrand, left: Array, right: Array) -> Array:
    points, weights = rule
    half = (right - left) / 2
    times = left[:, None] + half[:, None] * (1 + points)
    return integrand(times.ravel()).reshape(-1, *times.shape) @ weights * half


def gauss_legendre(integrand: Integrand, left: Array, right: Array) -> Array:
    """Integrate by the six-point Gauss-Legendre rule, for an integrand that is as smooth as the solution."""
    return _apply_rule(_GAUSS, integrand, left, right)


def _adaptive_quadrature(integrand: Integrand, left: Array, right: Array) -> Array:
    """Bisect each interval until Gauss's rule agrees with Lobatto's, which sees a jump next to either end."""
    estimates = gauss_legendre(integrand, left, right)
    tolerance = _TOLERANCE * np.nansum(np.abs(estimates), axis=1, keepdims=True)
    totals = np.zeros(estimates.shape[::-1])
    intervals = np.arange(len(left))
    for _ in range(_MAX_BISECTIONS):
        unconverged = (np.abs(estimates - _apply_rule(_LOBATTO, integrand, left, right)) > tolerance).any(axis=0)
        if not 0 < unconverged.sum() <= _MAX_INTERVALS:
            break
        np.add.at(totals, intervals[~unconverged], estimates[:, ~unconverged].T)
        middle = (left + right)[unconverged] / 2
        left = np.append(left[unconverged], middle)
        right = np.append(middle, right[unconverged])
        intervals = np.tile(intervals[unconverged], 2)
        estimates = gauss_legendre(integrand, left, right)
    np.add.at(totals, intervals, estimates.T)
    return totals.T
