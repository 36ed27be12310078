"""The reduced system, which has no counters or conserved totals, and the linear stability of its equilibria.

Counters and conserved totals only add zero eigenvalues, which say nothing about stability.
"""

from __future__ import annotations

import contextlib
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np

from syphsim.analysis.reproduction.disease_free import R0Undefined
from syphsim.analysis.reproduction.linearization import Linearization
from syphsim.arrays import Array, split_space
from syphsim.expr import autodiff, inspection, matrices
from syphsim.expr.graph import ZERO
from syphsim.expr.matrices import MatrixProgram, rightmost
from syphsim.expr.program import Program
from syphsim.model.structure.conservation import ConservationLaws, conservation_laws

if TYPE_CHECKING:
    from syphsim.expr.bordered import BorderedMatrix

_ZERO_EIGENVALUE = 1e-9  # one this small, beside the rates that it is a difference of, cannot be told from 0


class ReducedSystem:
    """The equations that an equilibrium must satisfy.

    Of the compartments that can be `occupied`, the `core` is those on which some rate depends. A vector `x` runs over
    the core, with a column for each point where there are several. `free` lists the positions in it that no conserved
    total fixes, and `infected` is a mask over it. `values` default to the scenario's own. With `spread`, only the
    totals that are conserved at all values of the varied inputs are taken out.
    """

    def __init__(self, linearization: Linearization, spread: bool = False) -> None:
        dynamics = self.dynamics = linearization.dynamics
        self.linearization = linearization
        self._spread = spread
        self.occupied = sorted({*linearization.pathways.reachable(), *linearization.disease_free.occupied})
        self.core = sorted(set(self.occupied) - set(dynamics.dead_ends))
        self.infected = np.isin(self.core, dynamics.infected)
        self.initial_state = dynamics.initial_state()
        self.disease_free_state: Array | None = None
        with contextlib.suppress(R0Undefined):
            self.disease_free_state = linearization.state
        known = [state for state in (self.initial_state, self.disease_free_state) if state is not None]
        self.scale = max(float(np.abs(state[self.core]).sum()) for state in known) or 1.0
        self.laws = conservation_laws(dynamics, self.occupied, self.core, self.scale, spread)
        self.free = [position for position in range(len(self.core)) if position not in self.laws.pivots]
        self.nodes = [dynamics.derivatives[index] for index in self.core]
        self.is_large = matrices.is_large(len(self.core))
        if not self.is_large:
            self._jacobian, self._turnover = self._differentiate()

    def _differentiate(self) -> tuple[MatrixProgram, Program]:
        """Compile the Jacobian, and its diagonal with every term taken without its sign."""
        dynamics, graph = self.dynamics, self.dynamics.graph
        terms = [[*inspection.terms(graph, dynamics.derivatives[i]), dynamics.new_infections[i]] for i in self.core]
        nodes = [*self.nodes, *(term for row in terms for term in row)]
        variables = [graph.states[index] for index in self.core]
        gradients = dict(zip(nodes, autodiff.gradients(graph, nodes, variables), strict=True))
        diagonal_terms = [gradients[term].get(column, ZERO) for column, row in enumerate(terms) for term in row]
        magnitudes = iter(inspection.gross(graph, diagonal_terms))
        turnover = Program(graph, [graph.total([next(magnitudes) for _ in row]) for row in terms])
        return MatrixProgram(graph, [gradients[node] for node in self.nodes], len(self.core)), turnover

    def full(self, x: Array) -> Array:
        """Return a state of every compartment, with zeros outside the core."""
        states = np.zeros((self.dynamics.size, *x.shape[1:]))
        states[self.core] = x
        return states

    def _point(self, x: Array, values: Array | None) -> tuple[Array, Array]:
        return self.full(x), self.dynamics.nominal if values is None else values

    def field(self, x: Array, values: Array | None = None) -> Array:
        """Return the net rate of change of each core compartment."""
        return self.dynamics.field(*self._point(x, values))[self.core]

    def gross(self, x: Array, values: Array | None = None) -> Array:
        """Return all that enters and leaves each core compartment, without the signs."""
        return self.dynamics.gross(*self._point(x, values))[self.core]

    def jacobian(self, x: Array, values: Array | None = None) -> Array:
        """Return the dense Jacobian over the core, or a stack of them for several points."""
        if self.is_large:
            return self.dynamics.jacobian(*self._point(x, values))[..., self.core, :][..., self.core]
        return self._jacobian(*self._point(x, values))

    def sparse_jacobian(self, x: Array, values: Array | None = None) -> BorderedMatrix:
        """Return the Jacobian at one point, for a large model."""
        return self.dynamics.jacobian.bordered(*self._point(x, values)).among(self.core)

    @cached_property
    def lift(self) -> Array:
        """The matrix that takes a change in the free compartments to the change in the whole core."""
        lift = np.eye(len(self.core))[:, self.free]
        lift[self.laws.pivots] = -self.laws.weights[:, self.free]
        return lift

    def reduce(self, jacobian: Array) -> Array:
        """Return a dense Jacobian over the free compartments alone."""
        return jacobian[self.free] @ self.lift if self.laws.pivots else jacobian

    def turnover(self, x: Array, values: Array | None = None) -> Array:
        """Return how fast each compartment is filled and emptied: the scale of its eigenvalue before any cancelling."""
        if self.is_large:
            return np.abs(self.sparse_jacobian(x, values).finite().local.diagonal())
        return np.nan_to_num(self._turnover(*self._point(x, values)), nan=0.0, posinf=0.0)

    @cached_property
    def all_laws(self) -> ConservationLaws:
        """The laws over every occupied compartment. A counter is in them if it holds people, as the dead are."""
        if len(self.occupied) == len(self.core):
            return self.laws
        non_population = self.linearization.pathways.non_population
        among = [index for index in self.occupied if index in self.core or index not in non_population]
        laws = conservation_laws(self.dynamics, self.occupied, among, self.scale, self._spread)
        positions = np.searchsorted(self.occupied, among)
        weights = np.zeros((len(laws.weights), len(self.occupied)))
        weights[:, positions] = laws.weights
        return ConservationLaws(weights, positions[laws.pivots].tolist())

    @cached_property
    def fixed_counters(self) -> dict[int, Array]:
        """The counters that a conserved total fixes, each with that law's weights over the occupied compartments."""
        is_counter = ~np.isin(self.occupied, self.core)
        return {
            self.occupied[pivot]: weights
            for weights, pivot in zip(self.all_laws.weights, self.all_laws.pivots, strict=True)
            if is_counter[pivot] and np.count_nonzero(weights[is_counter]) == 1
        }

    def with_counters(self, x: Array, values: Array | None = None) -> Array:
        """Return a state of every compartment, in which a counter is NaN unless a conserved total fixes it."""
        state, initial = self.full(x), self.dynamics.initial_state(values)
        state[sorted(set(self.occupied) - set(self.core))] = np.nan
        for index, weights in self.fixed_counters.items():
            remainder = weights @ (initial - np.nan_to_num(state))[self.occupied]
            state[index] = 0.0 if abs(remainder) < 1e-12 * self.scale else remainder
        return state


@dataclass(frozen=True)
class Spectrum:
    """Eigenvalues, with the largest real part first. Unless it `is_complete`, it has only the first few.

    `stability` is stable, unstable or critical (non-hyperbolic). `continuum` counts the zeros that were left out, since
    they lie along a continuum of disease-free equilibria.
    """

    eigenvalues: Array
    stability: str
    continuum: int = 0
    is_complete: bool = True


def spectrum(system: ReducedSystem, x: Array, values: Array | None = None, disease_free: bool = False) -> Spectrum:
    """Return the eigenvalues of the reduced Jacobian at an equilibrium, and the stability that they imply."""
    if system.is_large:
        leading = rightmost(system.laws.reduce(system.sparse_jacobian(x, values)))
        if leading is not None:
            return Spectrum(leading, "unstable" if leading[0].real > 0 else "stable", is_complete=False)
    jacobian = system.jacobian(x, values)
    if not np.isfinite(jacobian).all():
        return Spectrum(np.array([], complex), "critical")
    turnover = system.turnover(x, values)
    matrix, rates = system.reduce(jacobian), np.diag(turnover[system.free])
    tangents = _continuum_tangents(system, x, values, jacobian, turnover) if disease_free else np.zeros((len(x), 0))
    if tangents.size:
        normals = split_space(tangents[system.free])[1]
        matrix = normals.T @ matrix @ normals
        rates = np.abs(normals.T) @ rates @ np.abs(normals)
    eigenvalues = _eigenvalues_with_exact_zeros(matrix, np.abs(matrix) + rates)
    # Rounding splits a repeated real eigenvalue into a complex pair, which is not an oscillation.
    eigenvalues.imag[np.abs(eigenvalues.imag) < 1e-7 * np.abs(eigenvalues.real)] = 0
    spectral_bound = eigenvalues.real.max(initial=-np.inf)
    stability = "stable"
    if spectral_bound >= 0:
        stability = "unstable" if spectral_bound > 0 else "critical"
    order = np.lexsort((-eigenvalues.imag, -eigenvalues.real))
    return Spectrum(eigenvalues[order], stability, tangents.shape[1])


def _eigenvalues_with_exact_zeros(matrix: Array, gross: Array) -> Array:
    """Set to zero any part that is rounding error. `gross` is the size of each entry before its terms cancel."""
    eigenvalues = np.linalg.eigvals(matrix).astype(complex)
    gross_eigenvalues = np.linalg.eigvals(gross) if len(gross) < 30 else np.diag(gross)
    widest = _ZERO_EIGENVALUE * np.abs(gross_eigenvalues).max(initial=0.0)
    if (np.abs(eigenvalues.real) > widest).all():
        return eigenvalues
    # In a stiff model a slow mode is small beside the fastest rate, and yet real. So judge each by its own rates.
    from scipy.linalg import eig

    eigenvalues, left, right = eig(matrix, left=True)
    with np.errstate(all="ignore"):
        overlap = np.abs((left.conj() * right).sum(axis=0))
        mode_rates = np.einsum("ik,ik->k", np.abs(left), gross @ np.abs(right)) / overlap
    tolerance = np.fmin(widest, _ZERO_EIGENVALUE * mode_rates + 1e-6 * widest)
    real = np.where(np.abs(eigenvalues.real) <= tolerance, 0.0, eigenvalues.real)
    imaginary = np.where(np.abs(eigenvalues.imag) <= tolerance, 0.0, eigenvalues.imag)
    return real + 1j * imaginary


def _continuum_tangents(
    system: ReducedSystem, x: Array, values: Array | None, jacobian: Array, turnover: Array
) -> Array:
    """Return the directions, as columns, in which neighbouring states are disease-free equilibria too."""
    uninfected = np.flatnonzero(~system.infected)
    cleaned = np.where(np.abs(jacobian) < 1e-13 * turnover[:, None], 0.0, jacobian)
    kernel = split_space(np.vstack([cleaned, system.laws.weights])[:, uninfected].T)[1]
    tangents = np.zeros((len(x), kernel.shape[1]))
    tangents[uninfected] = kernel
    if system.linearization.disease_free.is_affine or not tangents.size:
        return tangents
    # A zero eigenvalue may also be a fold of a nonlinear population. Only a continuum has an equilibrium nearby.
    offset = 1e-2 * system.scale * tangents @ np.random.default_rng(0).uniform(0.5, 1, tangents.shape[1])
    for trial in (x + offset, x - offset):
        for _ in range(6):
            matrix = np.vstack([system.jacobian(trial, values), system.laws.weights, tangents.T])[:, uninfected]
            residual = np.append(system.field(trial, values), np.zeros(len(matrix) - len(x)))
            if np.isfinite(matrix).all() and np.isfinite(residual).all():
                trial[uninfected] -= np.linalg.lstsq(matrix, residual, rcond=None)[0]
        if (np.abs(system.field(trial, values)) <= 1e-10 * system.gross(trial, values).max()).all():
            return tangents
    return tangents[:, :0]


@dataclass(frozen=True)
class HurwitzCondition:
    """A Routh-Hurwitz quantity, which is positive at a stable equilibrium."""

    name: str
    value: float
    holds: bool


def routh_hurwitz(eigenvalues: Array) -> list[HurwitzCondition]:
    """Return the conditions on the characteristic polynomial x^n + a1 x^(n-1) + ... + an, where n is from 1 to 4."""
    order = len(eigenvalues)
    if not 1 <= order <= 4:
        return []
    a = np.poly(eigenvalues).real
    differences = {f"a{power}": (a[power], 0.0) for power in range(1, order + 1)}
    if order == 3:
        differences["a1*a2 - a3"] = (a[1] * a[2], a[3])
    if order == 4:
        differences["a1*a2*a3 - a3^2 - a1^2*a4"] = (a[1] * a[2] * a[3], a[3] ** 2 + a[1] ** 2 * a[4])
    conditions = []
    for name, (first, second) in differences.items():
        value = 0.0 if abs(first - second) < 1e-14 * abs(second) else float(first - second)
        conditions.append(HurwitzCondition(name, value + 0.0, value > 0))
    return conditions
