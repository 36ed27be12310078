"""Branches of endemic equilibria in one parameter, by pseudo-arclength continuation (Keller 1977).

A point is the core compartments followed by the parameter. Steps are measured relative to each entry's size, so that a
branch is resolved as well at one case in a million as at one in two. Fold and Hopf points are located by bisection.
"""

from __future__ import annotations

from dataclasses import dataclass, field

import numpy as np

from syphsim.analysis.equilibria.centre_manifold import CentreManifold
from syphsim.analysis.equilibria.search import find_roots
from syphsim.analysis.equilibria.system import ReducedSystem, Spectrum, spectrum
from syphsim.analysis.reproduction.linearization import Linearization
from syphsim.arrays import Array, solve_each
from syphsim.expr import matrices
from syphsim.expr.program import Program

FOLD = "fold"
HOPF = "hopf"
_MAX_STEP = 0.2
_MIN_STEP = 1e-7
_MAX_POINTS = 2000


@dataclass
class EquilibriumBranch:
    """Points along a branch, with the spectrum at each. It is `complete` if it was followed to its end.

    `bifurcations` marks points by position, as a `FOLD`, or a `HOPF` where a pair of eigenvalues crosses the axis.
    """

    points: list[Array] = field(default_factory=list)
    spectra: list[Spectrum] = field(default_factory=list)
    bifurcations: dict[int, str] = field(default_factory=dict)
    complete: bool = True


class Continuation:
    """Traces the `branches` of a system with one varied input, which stays within `limits`.

    Within `window` the points are close enough together to plot.
    """

    def __init__(self, system: ReducedSystem, limits: tuple[float, float], window: tuple[float, float]) -> None:
        self.branches: list[EquilibriumBranch] = []
        self._system = system
        self._limits = limits
        self._window = window
        graph, start = system.dynamics.graph, system.linearization.disease_free.start_nodes
        equations = list(system.nodes)
        # Each conservation law takes the place of the equation that it makes redundant.
        for weights, pivot in zip(system.laws.weights, system.laws.pivots, strict=True):
            changes = [graph.sub(graph.states[index], start[index]) for index in system.core]
            terms = (graph.mul(graph.number(weight), change) for weight, change in zip(weights, changes, strict=True))
            equations[pivot] = graph.total(terms)
        unknowns = [*(graph.states[index] for index in system.core), *graph.values]
        self._residual = Program(graph, equations)
        self._jacobian = matrices.jacobian(graph, equations, unknowns)
        parameter_scale = abs(system.dynamics.nominal[0]) or 1.0
        self._min_scale = np.append(np.full(len(equations), 1e-6 * system.scale), 0.02 * parameter_scale)

    def add_branch_from_threshold(self, manifold: CentreManifold) -> None:
        """Follow the branch that leaves the disease-free state at R0 = 1, starting along the centre manifold."""
        origin = np.append(manifold.series[:, 0], self._system.dynamics.nominal)
        tangent = np.append(manifold.series[:, 1], 0.0)
        tangent /= np.abs(tangent / self._scale(origin)).max()
        for step in (0.3, 0.03, 1e-3):
            first = self._correct(origin, tangent, step)
            if first is not None:
                self.branches.append(self._follow(first, tangent))
                return
        self.branches.append(EquilibriumBranch(complete=False))

    def add_branches_through(self, value: float) -> None:
        """Follow, in both directions, each endemic equilibrium at this value that is not yet on a branch."""
        dynamics = self._system.dynamics
        there = ReducedSystem(Linearization(dynamics.scenario.with_values({dynamics.varied[0]: value})))
        for root in find_roots(there, endemic=True)[:8]:
            point = np.append(there.full(root)[self._system.core], value)
            if any(self._passes_through(branch.points, point) for branch in self.branches):
                continue
            for sign in (1, -1):
                direction = sign * np.eye(len(point))[-1] * self._scale(point)[-1]
                branch = self._follow(point, direction)
                self.branches.append(branch)
                if self._passes_through(branch.points[10:], point):
                    break  # it is a closed loop

    def _passes_through(self, points: list[Array], point: Array) -> bool:
        if not points:
            return False
        distances = (np.abs(np.array(points) - point) / self._scale(point)).max(axis=1)
        return bool(distances.min() < 0.15)

    def _follow(self, point: Array, direction: Array) -> EquilibriumBranch:
        """Continue until the branch leaves the limits or the endemic states, runs off, or closes on itself."""
        branch = EquilibriumBranch([point], [self._spectrum(point)])
        tangent, step = self._tangent(point, direction), 0.05
        left, right = self._window
        while len(branch.points) < _MAX_POINTS and step > _MIN_STEP and np.isfinite(tangent).all():
            if left <= point[-1] <= right and tangent[-1]:
                step = min(step, (right - left) / 60 / abs(tangent[-1]))
            next_point = self._correct(point, tangent, step)
            next_tangent = tangent if next_point is None else self._tangent(next_point, tangent)
            turn = np.abs((next_tangent - tangent) / self._scale(point)).max()
            if next_point is None or not turn < 0.5:
                step /= 2
                if step <= _MIN_STEP and (beyond := self._pass_corner(branch, tangent)):
                    point, tangent = beyond
                    step = 0.01
                continue
            if self._is_outside(next_point):
                if step < 1e-3:
                    return branch
                step /= 4
                continue
            self._extend(branch, tangent, step, next_point, next_tangent)
            distance_to_start = np.abs((next_point - branch.points[0]) / self._scale(next_point)).max()
            is_closed = len(branch.bifurcations) >= 2 and len(branch.points) > 10 and distance_to_start < 0.6 * step
            if is_closed or next_point[:-1].max() > 1e6 * self._system.scale:
                return branch
            point, tangent = next_point, next_tangent
            step = min(1.5 * step, _MAX_STEP)
        # Equations often turn singular as a rate reaches 0, which is the end of the range and not a failure.
        low, high = self._limits
        branch.complete = min(point[-1] - low, high - point[-1]) < self._min_scale[-1]
        return branch

    def _is_outside(self, point: Array) -> bool:
        """Whether the parameter is beyond its limits, a count is negative, or the infection has gone."""
        system, x = self._system, point[:-1]
        if not self._limits[0] <= point[-1] <= self._limits[1]:
            return True
        return x.min() < -1e-10 * system.scale or x[system.infected].sum() < 1e-9 * system.scale

    def _tangent(self, point: Array, direction: Array) -> Array:
        """Return the tangent that points the same way as `direction`, with its largest relative change at 1."""
        scale = self._scale(point)
        tangent = self._solve_bordered(point, scale, direction / scale, np.eye(len(point))[-1])
        return tangent / np.abs(tangent).max() * scale

    def _correct(self, origin: Array, tangent: Array, step: float) -> Array | None:
        """Predict along the tangent, and correct at right angles to it by Newton's method. None if that fails."""
        scale, point = self._scale(origin), origin + step * tangent
        for _ in range(8):
            residual = self._residual(self._system.full(point[:-1]), point[-1:])
            correction = self._solve_bordered(point, scale, tangent / scale, np.append(residual, 0.0))
            if not np.abs(correction).max() < 1:
                return None
            point = point - correction * scale
            if np.abs(correction).max() < 1e-8:
                return point
        return None

    def _solve_bordered(self, point: Array, scale: Array, border: Array, right: Array) -> Array:
        matrix = np.vstack([self._jacobian(self._system.full(point[:-1]), point[-1:]) * scale, border])
        row_scale = np.abs(matrix).max(axis=1)
        with np.errstate(all="ignore"):
            return solve_each((matrix / row_scale[:, None])[None], (right / row_scale)[None, :, None])[0, :, 0]

    def _pass_corner(self, branch: EquilibriumBranch, tangent: Array) -> tuple[Array, Array] | None:
        """Step past a corner, which a min or max in a rate makes. The number infected goes on as it was going."""
        corner = branch.points[-1]
        direction = tangent * np.append(self._system.infected, False)
        size = np.abs(direction / self._scale(corner)).max()
        beyond = self._correct(corner, direction / size, 1e-4) if size else None
        if beyond is None or not self._limits[0] <= beyond[-1] <= self._limits[1]:
            return None
        next_tangent = self._tangent(beyond, direction)
        if tangent[-1] * next_tangent[-1] < 0:
            branch.bifurcations[len(branch.points) - 1] = FOLD
        branch.points.append(beyond)
        branch.spectra.append(self._spectrum(beyond))
        return beyond, next_tangent

    def _extend(
        self, branch: EquilibriumBranch, tangent: Array, step: float, next_point: Array, next_tangent: Array
    ) -> None:
        """Add the next point, after any bifurcation that lies within the step."""
        origin = branch.points[-1]
        before, after = branch.spectra[-1], self._spectrum(next_point)
        kinds = []
        rounding = 1e-9 * self._scale(origin)[-1]
        if tangent[-1] * next_tangent[-1] < 0 and max(abs(tangent[-1]), abs(next_tangent[-1])) > rounding:
            kinds.append(FOLD)
        pair_crossed = abs(_unstable_count(after) - _unstable_count(before)) >= 2
        if pair_crossed and _unstable_complex_count(after) != _unstable_complex_count(before):
            kinds.append(HOPF)
        located = [(*self._locate(origin, tangent, step, kind), kind) for kind in kinds]
        for _, point, kind in sorted(located, key=lambda bifurcation: bifurcation[0]):
            branch.bifurcations[len(branch.points)] = kind
            branch.points.append(point)
            branch.spectra.append(self._spectrum(point))
        branch.points.append(next_point)
        branch.spectra.append(after)

    def _locate(self, origin: Array, tangent: Array, step: float, kind: str) -> tuple[float, Array]:
        """Return how far along the step a bifurcation lies, and its point."""

        def test_function(point: Array) -> int:
            if kind == FOLD:
                return int(self._tangent(point, tangent)[-1] > 0)
            return _unstable_complex_count(self._spectrum(point))

        near, far = 0.0, step
        point, at_origin = origin, test_function(origin)
        for _ in range(34):
            halfway = (near + far) / 2
            middle = self._correct(origin, tangent, halfway)
            if middle is None:
                break
            point = middle
            if test_function(middle) == at_origin:
                near = halfway
            else:
                far = halfway
        return near, point

    def _scale(self, point: Array) -> Array:
        return np.abs(point) + self._min_scale

    def _spectrum(self, point: Array) -> Spectrum:
        return spectrum(self._system, point[:-1], point[-1:])


def _unstable_count(linear: Spectrum) -> int:
    return int((linear.eigenvalues.real > 0).sum())


def _unstable_complex_count(linear: Spectrum) -> int:
    return int(((linear.eigenvalues.real > 0) & (linear.eigenvalues.imag != 0)).sum())
