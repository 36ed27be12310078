"""A continuous solution, from which rows, totals and peaks are all read."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from syphsim.algebra.program import Program
from syphsim.arrays import Array, pieces
from syphsim.model.dynamics import Dynamics

_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(6)


class Stretch(ABC):
    """The solution between two intervention edges. Its own clock starts at 0, which keeps tiny steps exact."""

    def __init__(self, start: float, end: float, steps: Array) -> None:
        self.start, self.end, self.steps = start, end, steps
        self.phase = (start + end) / 2

    @abstractmethod
    def states(self, elapsed: Array) -> Array:
        """A row for each compartment, a column for each time."""

    def evaluate(self, program: Program, elapsed: Array) -> Array:
        return program(self.states(elapsed), 0.0, self.start + elapsed, self.phase)

    def integrals(self, program: Program, bounds: Array) -> Array:
        """Each output's integral between consecutive bounds, by Gauss-Legendre within every solver step."""
        cuts = np.union1d(bounds, self.steps[(self.steps > bounds[0]) & (self.steps < bounds[-1])])
        owners = np.searchsorted(bounds, cuts[:-1], side="right") - 1
        totals = np.zeros((len(bounds) - 1, program.size))
        for piece in pieces(len(cuts) - 1, 200_000 // (program.size + 20)):
            left, half = cuts[piece], np.diff(cuts[piece.start : piece.stop + 1]) / 2
            points = left[:, None] + half[:, None] * (1 + _NODES)
            values = self.evaluate(program, points.ravel()).reshape(program.size, *points.shape)
            with np.errstate(all="ignore"):
                np.add.at(totals, owners[piece], (values @ _WEIGHTS * half).T)
        return totals.T


@dataclass(frozen=True)
class Solution:
    """`error` is RK4's estimate of its own largest relative error."""

    dynamics: Dynamics
    stretches: tuple[Stretch, ...]
    method: str
    error: float | None = None
    warnings: tuple[str, ...] = ()

    def _owners(self, times: Array) -> Array:
        """The stretch of each time. One within rounding of an edge belongs to what starts there."""
        starts = np.array([stretch.start for stretch in self.stretches[1:]])
        return np.searchsorted(starts - 4 * np.spacing(np.abs(starts)), times, side="right")

    def phases(self, times: Array) -> Array:
        return np.array([stretch.phase for stretch in self.stretches])[self._owners(times)]

    def states(self, times: Array) -> Array:
        result, owners = np.empty((self.dynamics.size, len(times))), self._owners(times)
        for owner in np.unique(owners):
            stretch, mine = self.stretches[owner], owners == owner
            result[:, mine] = stretch.states(np.maximum(times[mine] - stretch.start, 0))
        return result

    def levels(self, nodes: Sequence[int], times: Array) -> Array:
        """A row for each node, a column for each time."""
        return Program(self.dynamics.graph, nodes)(self.states(times), 0.0, times, self.phases(times))

    def integrals(self, nodes: Sequence[int], bounds: Array) -> Array:
        """A row for each node, a column for each interval between consecutive bounds."""
        program = Program(self.dynamics.graph, nodes)
        result = np.zeros((len(nodes), len(bounds) - 1))
        for stretch in self.stretches:
            first = max(int(np.searchsorted(bounds, stretch.start, side="right")) - 1, 0)
            last = min(int(np.searchsorted(bounds, stretch.end)), len(bounds) - 1)
            if first < last:
                own = np.clip(bounds[first : last + 1], stretch.start, stretch.end) - stretch.start
                result[:, first:last] += stretch.integrals(program, own)
        return result

    def totals(self, nodes: Sequence[int]) -> Array:
        return self.integrals(nodes, np.array([self.stretches[0].start, self.stretches[-1].end]))[:, 0]

    def finals(self, nodes: Sequence[int]) -> Array:
        return self.levels(nodes, np.array([self.stretches[-1].end]))[:, 0]
