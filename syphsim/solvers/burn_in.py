"""The state from which a run with a burn-in starts, for one member or for many.

A length of time is simply run. For an equilibrium, runs of doubling length bring each member close to it. Newton's
method then finds the state exactly, so that it changes smoothly with the parameters, as a fit needs. It is accepted
only where it is stable and the run has come close to it.
"""

from __future__ import annotations

import functools
import hashlib
import itertools
from collections.abc import Callable
from functools import cached_property

import numpy as np

from syphsim.arrays import Array, chunk_slices, eigenvalues_each, solve_each
from syphsim.errors import ComputationError, listing
from syphsim.expr import autodiff
from syphsim.expr.expression import Expression, constant
from syphsim.expr.graph import ZERO, Graph
from syphsim.expr.matrices import MatrixProgram, is_large, rightmost
from syphsim.expr.operations import Op
from syphsim.expr.program import Program
from syphsim.model.dynamics import Dynamics
from syphsim.model.scenario import EQUILIBRIUM, Solver
from syphsim.model.structure.conservation import ConservationLaws, conservation_laws
from syphsim.model.structure.pathways import Pathways
from syphsim.solvers.ode.adaptive import solve_adaptive
from syphsim.solvers.ode.rhs import RightHandSide

Advance = Callable[[Array, Array, Array], Array]
"""From columns of states and of values, and a length of time for each, to the states after it. NaN if it fails."""
_DOUBLINGS, _NEWTON_STEPS, _MOST_STEPS = 50, 8, 40_000
_CLOSE = 0.02  # the share by which a count may still be from its equilibrium
_GONE = 1e-7  # the share of everyone below which a count that is dying out has done so


class BurnIn:
    """The burn-in of a system that is `held` as it is before the start, for a `length` of time or to equilibrium.

    `restarted` are the counters, which keep their initial values so as to count the run alone. Two burn-ins are equal
    if they have the same equations, start and length. So scenarios that differ only later share the work, as do
    members that differ only in varied inputs for which `uses_value` is false.
    """

    def __init__(self, held: Dynamics, length: Expression | None) -> None:
        counters = Pathways(held).counters
        self.restarted = sorted(counters)
        # Counters are held still, and not reset afterwards, since a rate may depend on one that is declared.
        derivatives = [ZERO if index in counters else node for index, node in enumerate(held.derivatives)]
        self.dynamics = held.with_derivatives(derivatives)
        self.seeks_equilibrium = length == EQUILIBRIUM
        self._moving = [index for index in self.dynamics.occupied if index not in counters]
        length_node = held.graph.build(length or constant(0), held.base)
        self._lengths = Program(held.graph, [length_node])
        formulas = [*derivatives, *held.initial, length_node]
        used = set(held.graph.needed(formulas))
        self.uses_value = np.array([node in used for node in held.graph.values], bool)
        self._identity = _digest(held.graph, formulas), tuple(held.names), held.varied, held.model.signed

    def __eq__(self, other: object) -> bool:
        return isinstance(other, BurnIn) and self._identity == other._identity

    def __hash__(self) -> int:
        return hash(self._identity)

    def prepared(self) -> BurnIn:
        """Finish the graph, so that threads can share it."""
        if self.seeks_equilibrium:
            _ = self._laws, self._jacobian, self._diagonal, self.dynamics.field
        return self

    def __call__(self, values: Array, advance: Advance, lengthen: float = 1) -> Array:
        """Return a state for each member, NaN where there is none. Where long runs are cheap, `lengthen` them."""
        initial = self.dynamics.initial_state(values)
        if self.seeks_equilibrium:
            states = self._equilibria(initial.copy(), values, advance, lengthen)
        else:
            states = advance(initial, values, np.maximum(self._lengths(values=values)[0], 0))
        return np.where(np.isfinite(states).all(axis=0), states, np.nan)

    @cached_property
    def _laws(self) -> ConservationLaws:
        dynamics = self.dynamics
        scale = float(dynamics.initial_state().sum()) or 1.0
        return conservation_laws(dynamics, dynamics.occupied, self._moving, scale, spread=True)

    @cached_property
    def _gradients(self) -> list[autodiff.Row]:
        """The rows of the Jacobian, among the compartments that move."""
        dynamics, graph = self.dynamics, self.dynamics.graph
        derivatives = [dynamics.derivatives[index] for index in self._moving]
        return autodiff.gradients(graph, derivatives, [graph.states[index] for index in self._moving])

    @cached_property
    def _jacobian(self) -> MatrixProgram:
        """A large model's is that of the whole system, in sparse form."""
        if is_large(len(self._moving)):
            return self.dynamics.jacobian
        return MatrixProgram(self.dynamics.graph, self._gradients, len(self._moving))

    @cached_property
    def _diagonal(self) -> Program | None:
        if is_large(len(self._moving)):
            return None
        return Program(self.dynamics.graph, [row.get(index, ZERO) for index, row in enumerate(self._gradients)])

    def _batches(self, count: int) -> list[slice]:
        """Groups of members whose Jacobians fit in memory together."""
        return chunk_slices(count, 250_000 // len(self._moving) ** 2)

    def _equilibria(self, states: Array, values: Array, advance: Advance, lengthen: float) -> Array:
        if not self._moving:
            return states
        result = np.full(states.shape, np.nan)
        members = np.arange(states.shape[1])
        lengths = lengthen * self._first_lengths(states, values)
        for _ in range(_DOUBLINGS):
            states = advance(states, values[:, members], lengths)
            unsettled = np.asarray(np.isfinite(states).all(axis=0))
            for batch in self._batches(len(members)):
                columns = np.flatnonzero(unsettled[batch]) + batch.start
                equilibria, found = self._newton(states[:, columns], values[:, members[columns]], lengths[columns])
                result[:, members[columns[found]]] = equilibria[:, found]
                unsettled[columns[found]] = False
            states, members, lengths = states[:, unsettled], members[unsettled], 2 * lengths[unsettled]
            if not len(members):
                break
        return result

    def _first_lengths(self, states: Array, values: Array) -> Array:
        """About as long as the slowest compartment takes to turn over, within reason."""
        if self._diagonal:
            rates = np.abs(np.nan_to_num(self._diagonal(states, values).T, posinf=0, neginf=0))
        else:
            matrices = (matrix.finite().among(self._moving) for matrix in self._jacobian.each(states, values))
            rates = np.abs([matrix.local.diagonal() for matrix in matrices])
        fastest = np.where(rates.any(axis=1), rates.max(axis=1), 1.0)
        slowest = np.where(rates > 0, rates, fastest[:, None]).min(axis=1)
        return np.minimum(2 / slowest, 2000 / fastest)

    def _jacobians(self, states: Array, values: Array) -> _DenseJacobians | _SparseJacobians:
        if is_large(len(self._moving)):
            return _SparseJacobians(self._jacobian, (states, values), self._moving, self._laws)
        return _DenseJacobians(self._jacobian(states, values), self._laws)

    def _newton(self, states: Array, values: Array, lengths: Array) -> tuple[Array, Array]:
        """Return where Newton's method leads from each column, and whether the run is bound for there."""
        moving, laws, root = self._moving, self._laws, states.copy()
        if not len(lengths):
            return root, np.zeros(0, bool)
        current = states[moving]
        initial = self.dynamics.initial_state(values)[moving]
        scale = np.maximum(np.abs(current).sum(axis=0), initial.sum(axis=0))
        with np.errstate(all="ignore"):
            for _ in range(_NEWTON_STEPS):
                jacobians = self._jacobians(root, values)
                residual = self.dynamics.field(root, values)[moving]
                residual[laws.pivots] = laws.weights @ (root[moving] - current)
                step = jacobians.solve(residual, 1e-6 / lengths)  # the shift is for a continuum of equilibria
                root[moving] -= step
                # Convergence is quadratic, so what is left after such a step is of the order of its square.
                converged = (np.abs(step) <= 1e-6 * np.abs(root[moving]) + 1e-15 * scale).all(axis=0)
                near = (np.abs(root[moving] - current) <= _CLOSE * root[moving] + _GONE * scale).all(axis=0)
                if (converged | ~near).all():
                    break
            distance_left = np.abs(current / root[moving] - 1).max(axis=0)
            distance_at_first = np.abs(initial / root[moving] - 1).max(axis=0)
        found = converged & near & (root[moving] > -1e-13 * scale).all(axis=0)
        # A run that came from afar, and has all but arrived with nothing dying out, has shown it to be stable.
        unproven = found & ~((distance_left < 1e-4) & (distance_at_first > 0.1))
        found[unproven] = jacobians.stable(unproven)
        root[moving] = np.where(root[moving] < 1e-14 * scale, 0.0, root[moving])
        return root, found


def _digest(graph: Graph, outputs: list[int]) -> bytes:
    """A hash of these formulas, which is the same in any graph, however its nodes are numbered."""
    digests: dict[int, bytes] = {}
    for node in graph.needed(outputs):
        op, a, b = graph.nodes[node]
        if op >= Op.CONSTANT:
            content = repr(graph.constants.get(node, f"input {node}")).encode()
        else:
            arguments = [digests[a], digests[b]]
            content = b"".join([op.name.encode(), *(sorted(arguments) if op in (Op.ADD, Op.MUL) else arguments)])
        digests[node] = hashlib.blake2b(content, digest_size=16).digest()
    return hashlib.blake2b(b"".join(digests[node] for node in outputs)).digest()


class _DenseJacobians:
    """The Jacobians of several members, among the compartments that move."""

    def __init__(self, stack: Array, laws: ConservationLaws) -> None:
        self._stack, self._laws = stack, laws
        if not np.isfinite(stack.sum()):
            stack[~np.isfinite(stack)] = 0

    def solve(self, residuals: Array, shifts: Array) -> Array:
        """Newton's step for each member. The conservation laws take the place of the rows that they make redundant."""
        stack = self._stack.copy()
        np.einsum("kii->ki", stack)[:] -= shifts[:, None]
        stack[:, self._laws.pivots] = self._laws.weights
        return solve_each(stack, residuals.T[:, :, None])[:, :, 0].T

    def stable(self, members: Array) -> Array:
        return _none_grows(self._stack[members])


class _SparseJacobians:
    """The same for a large model."""

    def __init__(
        self, jacobian: MatrixProgram, points: tuple[Array, Array], moving: list[int], laws: ConservationLaws
    ) -> None:
        self._matrices = [matrix.finite().among(moving) for matrix in jacobian.each(*points)]
        self._laws = laws

    def solve(self, residuals: Array, shifts: Array) -> Array:
        laws, steps = self._laws, []
        for matrix, residual, shift in zip(self._matrices, residuals.T, shifts, strict=True):
            free = ~np.isin(range(len(residual)), laws.pivots)
            steps.append(matrix.with_rows(laws.pivots, laws.weights).solver(shift * free)(residual))
        return np.column_stack(steps)

    def stable(self, members: Array) -> list[bool]:
        verdicts = []
        for matrix in itertools.compress(self._matrices, members):
            eigenvalues = rightmost(self._laws.reduce(matrix))
            if eigenvalues is None:
                verdicts.append(_none_grows(matrix.expanded().toarray()[None])[0])
            else:
                verdicts.append(eigenvalues[0].real < 0)
        return verdicts


def _none_grows(stack: Array) -> Array:
    growth = eigenvalues_each(stack).real.max(axis=1, initial=-np.inf)
    return growth <= 1e-9 * np.abs(stack).max(axis=(1, 2), initial=0)


def starting_state(dynamics: Dynamics) -> Array:
    """Return the state from which a single run starts, after any burn-in."""
    if dynamics.scenario.burn_in is None:
        return dynamics.initial_state()
    return _after_burn_in(BurnIn(dynamics.burn_in_system, dynamics.scenario.burn_in)).copy()


@functools.lru_cache(maxsize=2)
def _after_burn_in(burn_in: BurnIn) -> Array:
    field = RightHandSide(burn_in.dynamics)
    solver = Solver(rtol=1e-7 if burn_in.seeks_equilibrium else None)
    explosion = 1e30 * (burn_in.dynamics.initial_state().max() or 1.0)
    steps, latest = 0, burn_in.dynamics.initial_state()

    def advance(states: Array, _: Array, lengths: Array) -> Array:
        nonlocal steps, latest
        if steps > _MOST_STEPS or np.abs(states).max() > explosion:
            return states * np.nan
        if lengths[0] > 0:
            (segment,) = solve_adaptive(field, states[field.live, 0], np.array([0.0, lengths[0]]), solver)[0]
            steps += len(segment.steps)
            latest = segment.states(segment.steps[-1:])[:, 0]
        return latest[:, None].copy()

    try:
        state = burn_in(np.empty((0, 1)), advance)[:, 0]
    except ComputationError as error:
        raise ComputationError(f"in the burn-in, {error.cause}", error.remedy) from None
    if np.isnan(state).any():
        raise _no_equilibrium(burn_in, latest)
    return state


def _no_equilibrium(burn_in: BurnIn, state: Array) -> ComputationError:
    dynamics = burn_in.dynamics
    changing = np.abs(dynamics.field(state)) > 1e-6 * dynamics.gross(state)
    names = [dynamics.names[index] for index in np.flatnonzero(changing) if index not in burn_in.restarted]
    families = dict.fromkeys(dynamics.model.family_of.get(name, name) for name in names)
    detail = f": {listing(families, 6)} would keep changing" if families else ""
    return ComputationError(
        f"the burn-in reaches no equilibrium{detail}.",
        "The population may grow without end, or infection may come in waves. Give `burn_in` a length of time instead.",
    )
