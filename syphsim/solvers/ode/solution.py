"""A continuous solution, from which rows, totals and peaks are all read."""

from __future__ import annotations

import functools
from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from syphsim.arrays import Array, pieces
from syphsim.expr.program import Program
from syphsim.model.dynamics import Dynamics
from syphsim.model.events import Jump
from syphsim.solvers.ode.quadrature import Rule, adaptive, gauss_legendre, unresolved


@dataclass(frozen=True)
class Firing:
    """An event, and how things stood just before it."""

    jump: Jump
    time: float
    phase: float
    state: Array
    memory: Array


class Segment(ABC):
    """The solution between two edges or events, and those that `fired` at its start.

    Its own clock starts at 0, which keeps tiny steps exact.
    """

    def __init__(self, start: float, end: float, steps: Array) -> None:
        self.start, self.end, self.steps = start, end, steps
        self.phase, self.memory, self.fired = (start + end) / 2, np.empty(0), list[Firing]()

    @abstractmethod
    def states(self, elapsed: Array) -> Array:
        """A row for each compartment, a column for each time."""

    def evaluate(self, program: Program, elapsed: Array) -> Array:
        return program(self.states(elapsed), 0.0, self.start + elapsed, self.phase, self.memory)

    def integrals(self, program: Program, bounds: Array, rule: Rule) -> Array:
        """Each output's integral between consecutive bounds, by a rule that is applied within every solver step."""
        cuts = np.union1d(bounds, self.steps[(self.steps > bounds[0]) & (self.steps < bounds[-1])])
        owners = np.searchsorted(bounds, cuts[:-1], side="right") - 1
        totals, integrand = np.zeros((len(bounds) - 1, program.size)), functools.partial(self.evaluate, program)
        for piece in pieces(len(cuts) - 1, 200_000 // (program.size + 20)):
            with np.errstate(all="ignore"):
                np.add.at(totals, owners[piece], rule(integrand, cuts[:-1][piece], cuts[1:][piece]).T)
        return totals.T


class Instant(Segment):
    """What events leave at the very end of a run."""

    def __init__(self, time: float, state: Array, phase: float, memory: Array, fired: list[Firing]) -> None:
        super().__init__(time, time, np.zeros(2))
        self._state, self.phase, self.memory, self.fired = state, phase, memory, fired

    def states(self, elapsed: Array) -> Array:
        return np.repeat(self._state[:, None], len(elapsed), axis=1)


@dataclass(frozen=True)
class Solution:
    """`error` is RK4's estimate of its own largest relative error."""

    dynamics: Dynamics
    segments: tuple[Segment, ...]
    method: str
    error: float | None = None
    warnings: tuple[str, ...] = ()

    def _owners(self, times: Array) -> Array:
        """The segment of each time. One within rounding of an edge belongs to what starts there."""
        starts = np.array([segment.start for segment in self.segments[1:]])
        return np.searchsorted(starts - self.dynamics.scenario.rounding, times, side="right")

    def phases(self, times: Array) -> Array:
        return np.array([segment.phase for segment in self.segments])[self._owners(times)]

    def memories(self, times: Array) -> Array:
        return np.array([segment.memory for segment in self.segments])[self._owners(times)].T

    @property
    def firings(self) -> list[Firing]:
        return [firing for segment in self.segments for firing in segment.fired]

    def states(self, times: Array) -> Array:
        result, owners = np.empty((self.dynamics.size, len(times))), self._owners(times)
        for owner in np.unique(owners):
            segment, mine = self.segments[owner], owners == owner
            result[:, mine] = segment.states(np.maximum(times[mine] - segment.start, 0))
        return result

    def levels(self, nodes: Sequence[int], times: Array) -> Array:
        """A row for each node, a column for each time."""
        return Program(self.dynamics.graph, nodes)(
            self.states(times), 0.0, times, self.phases(times), self.memories(times)
        )

    @property
    def initial_state(self) -> Array:
        """After any burn-in, and before any event at the start."""
        first = self.segments[0]
        return first.fired[0].state if first.fired else first.states(np.zeros(1))[:, 0]

    def levels_before(self, nodes: Sequence[int], time: float) -> Array:
        """Each node's value before the events, interventions and switches of a time."""
        dynamics, scenario = self.dynamics, self.dynamics.scenario
        if time - scenario.just_before > scenario.start:
            return self.levels(nodes, np.array([time - scenario.just_before]))[:, 0]
        phase = scenario.start - scenario.rounding
        return Program(dynamics.graph, nodes)(self.initial_state, 0.0, scenario.start, phase, dynamics.blank_memory)

    def integrals(self, nodes: Sequence[int], bounds: Array, closed: bool = True) -> Array:
        """A row for each node, a column for each interval between consecutive bounds.

        An event counts in the interval that starts with it. If they are `closed`, the last has its own end too.
        """
        graph, result = self.dynamics.graph, np.zeros((len(nodes), len(bounds) - 1))
        is_rough = np.isin(nodes, list(unresolved(graph, nodes, self.dynamics.derivatives)))
        kinds = [(np.flatnonzero(~is_rough), gauss_legendre), (np.flatnonzero(is_rough), adaptive)]
        rules = [
            (rows, Program(graph, [nodes[row] for row in rows.tolist()]), rule) for rows, rule in kinds if len(rows)
        ]
        for segment in self.segments:
            first = max(int(np.searchsorted(bounds, segment.start, side="right")) - 1, 0)
            last = min(int(np.searchsorted(bounds, segment.end)), len(bounds) - 1)
            if first < last and segment.start < segment.end:
                own = np.clip(bounds[first : last + 1], segment.start, segment.end) - segment.start
                for rows, program, rule in rules:
                    result[rows, first:last] += segment.integrals(program, own, rule)
        self._add_moves(result, nodes, bounds, closed)
        return result

    def _add_moves(self, result: Array, nodes: Sequence[int], bounds: Array, closed: bool) -> None:
        dynamics, programs = self.dynamics, dict[int, Program]()
        for firing in (firing for firing in self.firings if firing.jump.pulses):
            interval = int(np.searchsorted(bounds, firing.time + dynamics.scenario.rounding, side="right")) - 1
            interval -= closed and interval == len(bounds) - 1 and firing.time <= bounds[-1]
            if 0 <= interval < len(bounds) - 1:
                if id(firing.jump) not in programs:
                    programs[id(firing.jump)] = Program(dynamics.graph, dynamics.impulses(firing.jump, nodes))
                result[:, interval] += programs[id(firing.jump)](
                    firing.state, 0.0, firing.time, firing.phase, firing.memory
                )

    def totals(self, nodes: Sequence[int]) -> Array:
        return self.integrals(nodes, np.array([self.segments[0].start, self.segments[-1].end]))[:, 0]

    def finals(self, nodes: Sequence[int]) -> Array:
        return self.levels(nodes, np.array([self.segments[-1].end]))[:, 0]
