"""Branches of equilibria in one parameter, by pseudo-arclength continuation (Keller 1977).

A point is the core compartments followed by the parameter. Steps are measured relative to each entry's size,
so that a branch is resolved as well at one case in a million as at one in two.
"""

from __future__ import annotations

from dataclasses import dataclass, field

import numpy as np

from syphsim.analysis.equilibria.stability import Spectrum, spectrum
from syphsim.analysis.equilibria.system import Steady
from syphsim.arrays import Array, solve_each
from syphsim.expr import matrices
from syphsim.expr.program import Program

_LONGEST, _SHORTEST, _MOST_POINTS = 0.2, 1e-7, 2000


@dataclass
class Branch:
    """`events` marks points by position: a `fold`, or a `hopf` where a pair of eigenvalues crosses."""

    points: list[Array] = field(default_factory=list)
    spectra: list[Spectrum] = field(default_factory=list)
    events: dict[int, str] = field(default_factory=dict)
    complete: bool = True


class Continuation:
    """For a Steady with one varied value, which stays within `limits`. Within `window` the points are closer."""

    def __init__(self, steady: Steady, limits: tuple[float, float], window: tuple[float, float]) -> None:
        self._steady, self._limits, self._window = steady, limits, window
        graph, start = steady.dynamics.graph, steady.linearization.healthy.start_nodes
        nodes = list(steady.nodes)
        for weights, pivot in zip(steady.laws.weights, steady.laws.pivots, strict=True):
            gaps = [graph.sub(graph.states[index], start[index]) for index in steady.core]
            nodes[pivot] = graph.total(graph.mul(graph.number(w), gap) for w, gap in zip(weights, gaps, strict=True))
        unknowns = [*(graph.states[index] for index in steady.core), *graph.values]
        self._residual = Program(graph, nodes)
        self._jacobian = matrices.jacobian(graph, nodes, unknowns)
        self.floor = np.append(
            np.full(len(nodes), 1e-6 * steady.scale), 0.02 * (abs(steady.dynamics.nominal[0]) or 1.0)
        )

    def _scale(self, point: Array) -> Array:
        return np.abs(point) + self.floor

    def _solve(self, point: Array, scale: Array, border: Array, right: Array) -> Array:
        matrix = np.vstack([self._jacobian(self._steady.full(point[:-1]), point[-1:]) * scale, border])
        rows = np.abs(matrix).max(axis=1)
        with np.errstate(all="ignore"):
            return solve_each((matrix / rows[:, None])[None], (right / rows)[None, :, None])[0, :, 0]

    def tangent(self, point: Array, heading: Array) -> Array:
        """The direction of the branch that goes on from `heading`, with its largest relative change at 1."""
        scale = self._scale(point)
        direction = self._solve(point, scale, heading / scale, np.eye(len(point))[-1])
        return direction / np.abs(direction).max() * scale

    def correct(self, origin: Array, heading: Array, length: float) -> Array | None:
        """The point of the branch that lies across from a step along `heading`."""
        scale, point = self._scale(origin), origin + length * heading
        for _ in range(8):
            residual = self._residual(self._steady.full(point[:-1]), point[-1:])
            step = self._solve(point, scale, heading / scale, np.append(residual, 0.0))
            if not np.abs(step).max() < 1:
                return None
            point = point - step * scale
            if np.abs(step).max() < 1e-8:
                return point
        return None

    def _spectrum(self, point: Array) -> Spectrum:
        return spectrum(self._steady, point[:-1], point[-1:])

    def follow(self, point: Array, heading: Array) -> Branch:
        """Until the branch leaves the limits or the non-negative counts, runs off, or closes on itself."""
        steady, (low, high) = self._steady, self._limits
        branch, heading, length = Branch([point], [self._spectrum(point)]), self.tangent(point, heading), 0.05
        while len(branch.points) < _MOST_POINTS and length > _SHORTEST and np.isfinite(heading).all():
            if self._window[0] <= point[-1] <= self._window[1] and heading[-1]:
                length = min(length, (self._window[1] - self._window[0]) / 60 / abs(heading[-1]))
            ahead = self.correct(point, heading, length)
            onward = heading if ahead is None else self.tangent(ahead, heading)
            if ahead is None or not np.abs((onward - heading) / self._scale(point)).max() < 0.5:
                length /= 2
                if length <= _SHORTEST and (turned := self._round_corner(branch, heading)):
                    (point, heading), length = turned, 0.01
                continue
            outside = not low <= ahead[-1] <= high or ahead[:-1].min() < -1e-10 * steady.scale
            if outside or ahead[:-1][steady.infected].sum() < 1e-9 * steady.scale:
                if length < 1e-3:
                    return branch
                length /= 4
                continue
            self._extend(branch, heading, onward, length, ahead)
            gap = np.abs((ahead - branch.points[0]) / self._scale(ahead)).max()
            closed = len(branch.events) >= 2 and len(branch.points) > 10 and gap < 0.6 * length
            if closed or ahead[:-1].max() > 1e6 * steady.scale:
                return branch
            point, heading, length = ahead, onward, min(1.5 * length, _LONGEST)
        # Equations often turn singular as a rate reaches 0, which is the end of the range and no failure.
        branch.complete = min(point[-1] - low, high - point[-1]) < self.floor[-1]
        return branch

    def _round_corner(self, branch: Branch, heading: Array) -> tuple[Array, Array] | None:
        """A min or max in a rate puts a corner in the branch. Past it, the number infected goes on as it was going."""
        corner, along = branch.points[-1], heading * np.append(self._steady.infected, False)
        size = np.abs(along / self._scale(corner)).max()
        beyond = self.correct(corner, along / size, 1e-4) if size else None
        if beyond is None or not self._limits[0] <= beyond[-1] <= self._limits[1]:
            return None
        onward = self.tangent(beyond, along)
        if heading[-1] * onward[-1] < 0:
            branch.events[len(branch.points) - 1] = "fold"
        branch.points.append(beyond)
        branch.spectra.append(self._spectrum(beyond))
        return beyond, onward

    def _extend(self, branch: Branch, heading: Array, onward: Array, length: float, ahead: Array) -> None:
        origin, before, after = branch.points[-1], branch.spectra[-1], self._spectrum(ahead)
        events = []
        noise = 1e-9 * self._scale(origin)[-1]
        if heading[-1] * onward[-1] < 0 and max(abs(heading[-1]), abs(onward[-1])) > noise:
            events.append((*self._locate(origin, heading, length, "fold"), "fold"))
        if abs(_growing(after) - _growing(before)) >= 2 and _growing(after, True) != _growing(before, True):
            events.append((*self._locate(origin, heading, length, "hopf"), "hopf"))
        for _, point, kind in sorted(events, key=lambda event: event[0]):
            branch.events[len(branch.points)] = kind
            branch.points.append(point)
            branch.spectra.append(self._spectrum(point))
        branch.points.append(ahead)
        branch.spectra.append(after)

    def _locate(self, origin: Array, heading: Array, length: float, kind: str) -> tuple[float, Array]:
        def side(point: Array) -> int:
            if kind == "fold":
                return int(self.tangent(point, heading)[-1] > 0)
            return _growing(self._spectrum(point), oscillating=True)

        near, far, point, first = 0.0, length, origin, side(origin)
        for _ in range(34):
            halfway = (near + far) / 2
            if (middle := self.correct(origin, heading, halfway)) is None:
                break
            near, far = (halfway, far) if side(middle) == first else (near, halfway)
            point = middle
        return near, point


def _growing(found: Spectrum, oscillating: bool = False) -> int:
    return int(((found.eigenvalues.real > 0) & ((found.eigenvalues.imag != 0) | (not oscillating))).sum())
