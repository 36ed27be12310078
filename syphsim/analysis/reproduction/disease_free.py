"""The disease-free state: where the system settles with no infection."""

from __future__ import annotations

from functools import cached_property

import numpy as np

from syphsim.arrays import Array, eigenvalues_each, solve_each, split_space
from syphsim.errors import ComputationError, listing
from syphsim.expr import inspection, matrices
from syphsim.expr.graph import TIME, ZERO
from syphsim.expr.matrices import MatrixProgram
from syphsim.expr.program import Program
from syphsim.model.dynamics import Dynamics
from syphsim.solvers.ode.adaptive import lsoda_lock

_BALANCED = 1e-12  # net change, as a share of the gross, that is only rounding
_EVALUATIONS = 20_000
AT_A_TIME = "`syphsim r0 --at TIME` gives R0 with the rates of one time."


class Undefined(ComputationError):
    """The model breaks an assumption of the method.

    `rt_holds` where Rt still means something, and `linear` where slopes at the disease-free state do.
    """

    def __init__(self, cause: str, rt_holds: bool = True, linear: bool = True) -> None:
        super().__init__(cause)
        self.rt_holds, self.linear = rt_holds, linear


def declared_start(dynamics: Dynamics) -> list[int]:
    """The model's own `disease_free`, which is in terms of the initial values."""
    graph, declared = dynamics.graph, dynamics.model.disease_free or {}
    scope = {**dynamics.base, "t": graph.number(dynamics.scenario.start)}
    for name, definition in dynamics.model.definitions.items():
        scope[name] = graph.build(definition, scope)
    return [graph.build(declared[name], scope) if name in declared else ZERO for name in dynamics.names]


class DiseaseFree:
    """The model with its infected compartments held empty, from a `start`. A counter that never stops is NaN."""

    def __init__(self, dynamics: Dynamics, start: list[int]) -> None:
        self.dynamics, graph = dynamics, dynamics.graph
        infected = set(dynamics.infected)
        start = [ZERO if index in infected else node for index, node in enumerate(start)]
        self.start_nodes, self._start = start, Program(graph, start)
        healthy = graph.emptied(dynamics.derivatives, dynamics.infected)
        self.leaks = [healthy[index] for index in dynamics.infected]
        """What enters each infected compartment when all of them are empty."""
        healthy = [ZERO if index in infected else node for index, node in enumerate(healthy)]
        self.live = inspection.ever_occupied(graph, healthy, [i for i, node in enumerate(start) if node != ZERO])
        self.derivatives = graph.emptied(healthy, set(range(dynamics.size)) - set(self.live))
        self.core = [index for index in self.live if index not in dynamics.dead_ends]
        self.affine = inspection.is_affine(graph, self.derivatives)
        self._field = Program(graph, self.derivatives)
        self._gross = Program(graph, inspection.gross(graph, self.derivatives))

    def start(self, values: Array | None = None) -> Array:
        return self._start(values=self.dynamics.nominal if values is None else values)

    def _jacobian(self, among: list[int]) -> MatrixProgram:
        graph = self.dynamics.graph
        return matrices.jacobian(graph, [self.derivatives[i] for i in among], [graph.states[i] for i in among])

    @cached_property
    def _core_jacobian(self) -> MatrixProgram:
        return self._jacobian(self.core)

    def _moving(self, state: Array, values: Array, share: float = _BALANCED) -> Array:
        return ~(np.abs(self._field(state, values)) <= share * self._gross(state, values))

    @cached_property
    def state(self) -> Array:
        dynamics, values = self.dynamics, self.dynamics.nominal
        if dynamics.graph.uses([self.derivatives[index] for index in self.core], TIME):
            raise Undefined(f"rates depend on t, so there is no fixed disease-free state. {AT_A_TIME}")
        start = self.start()
        if not (np.isfinite(start).all() and (start >= dynamics.floors).all()):
            raise Undefined("`disease_free` gives a value that is negative or not finite.")
        state = self._settle(start, self.core)
        if len(self.live) > len(self.core):
            timed = [dynamics.graph.uses([node], TIME) for node in self.derivatives]
            moving = self._moving(state, values, 1e-9) | timed
            resting = [index for index in self.live if index in self.core or not moving[index]]
            state = self._settle(start, resting) if len(resting) > len(self.core) else state
            state[sorted(set(self.live) - set(resting))] = np.nan
        return state

    def _settle(self, start: Array, among: list[int]) -> Array:
        values, state = self.dynamics.nominal, start.copy()
        if not self._moving(state, values)[among].any():
            return state
        if not self.affine:
            state = self._run_until_still(state, among)
        jacobian = self._jacobian(among)
        basis = self._directions(jacobian, among, state)
        reduced = basis.T @ jacobian(state, values) @ basis
        if self.affine and not (np.linalg.eigvals(reduced).real < 0).all():
            raise self._restless(among, state)
        # Within the Jacobian's range, Newton's step is the exact limit of a linear system, and keeps its totals.
        for _ in range(2 if basis.size else 0):
            step = basis @ np.linalg.lstsq(reduced, basis.T @ self._field(state, values)[among], rcond=None)[0]
            if self.affine or np.abs(step).max() < 1e-5 * np.abs(state).max():
                state[among] -= step
        state = _without_dust(state, start)
        if self._moving(state, values, 1e-7)[among].any():
            raise self._restless(among, state)
        return state

    def _directions(self, jacobian: MatrixProgram, among: list[int], state: Array) -> Array:
        """The directions in which the disease-free system can move."""
        values = self.dynamics.nominal
        matrix = jacobian(state, values)
        if not np.isfinite(matrix).all():
            raise Undefined("a rate has no finite slope in the absence of infection.")
        turnover = self._gross(state, values)[among] / (np.abs(state).max() or 1.0)
        return split_space(np.where(np.abs(matrix) < 1e-14 * turnover[:, None], 0.0, matrix))[0]

    def _restless(self, among: list[int], state: Array) -> Undefined:
        moving = self._moving(state, self.dynamics.nominal, 1e-7)
        names = listing(self.dynamics.names[index] for index in among if moving[index] or not moving[among].any())
        return Undefined(
            f"without infection the population does not settle ({names} would keep changing), "
            "so there is no disease-free state."
        )

    @lsoda_lock()
    def _run_until_still(self, start: Array, among: list[int]) -> Array:
        from scipy.integrate import LSODA

        values, state, scale = self.dynamics.nominal, start.copy(), np.abs(start).max() or 1.0

        def slope(_: float, moving: Array) -> Array:
            state[among] = moving
            return self._field.at(state, 0.0, 0.0, values.tolist())[among]

        with np.errstate(all="ignore"):
            pace = np.abs(slope(0.0, start[among])).max() / scale
            stepper = LSODA(slope, 0.0, start[among], 1e18 / pace, rtol=1e-11, atol=1e-16 * scale)
            now, checked = start.copy(), 0.0
            while stepper.status == "running" and stepper.nfev < _EVALUATIONS and np.abs(now).max() < 1e30 * scale:
                stepper.step()
                now[among] = stepper.y
                if stepper.t > 1.5 * checked:
                    checked = stepper.t
                    if not self._moving(_without_dust(now, start), values, 1e-9)[among].any():
                        return now
        raise self._restless(among, now)

    def states(self, values: Array) -> tuple[Array, Array]:
        """The state for each column of values, by Newton's method, and which of them can be trusted.

        A member is trusted where it reaches a stable state that is alone in its plane of conserved totals.
        Counters are left at their starting values.
        """
        core, start = self.core, self.start(values)
        states, count = start.copy(), values.shape[1]
        trusted = np.asarray((np.isfinite(start) & (start >= 0)).all(axis=0))
        if all(self.derivatives[index] == ZERO for index in core):
            return states, trusted
        basis = self._basis
        if not self.affine:
            states[core] += basis @ (basis.T @ (self.state[core, None] - start[core]))
        full = basis.shape[1] == len(core)
        with np.errstate(all="ignore"):
            for _ in range((1 if self.affine else 10) if basis.size else 0):
                jacobian = self._core_jacobian(states, values)
                reduced = jacobian if full else basis.T @ jacobian @ basis
                right = self._field(states, values)[core]
                step = solve_each(reduced, (right if full else basis.T @ right).T[:, :, None])[:, :, 0].T
                states[core] -= step if full else basis @ step
            if basis.size:
                trusted &= _stable(reduced)
            states = _without_dust(states, start)
            trusted &= ~self._moving(states, values, 1e-10)[core].any(axis=0) & (states[core] >= 0).all(axis=0)
            # The population dying out, or the totals that are conserved changing, needs the careful route.
            trusted &= ((states[core] > 0) == (self.state[core, None] > 0)).all(axis=0)
            if basis.size and not full:
                outside = np.abs(jacobian - basis @ (basis.T @ jacobian)).reshape(count, -1).max(axis=1)
                trusted &= outside <= 1e-10 * np.abs(jacobian).reshape(count, -1).max(axis=1)
        return states, trusted

    @cached_property
    def _basis(self) -> Array:
        return self._directions(self._core_jacobian, self.core, np.nan_to_num(self.state))


def _without_dust(state: Array, start: Array) -> Array:
    """Rounding left over from emptying a compartment is set to zero."""
    scale = np.maximum(np.abs(start).max(axis=0), np.abs(state).max(axis=0))
    return np.where((np.abs(state) < 1e-13 * scale) & (state != start), 0.0, state)


def _stable(stack: Array) -> Array:
    # Dominant negative diagonals settle it (Gershgorin), and spare most eigenvalue problems.
    diagonal = np.einsum("kii->ki", stack)
    stable = (np.abs(stack).sum(axis=1) + 2 * diagonal < 1e-9 * diagonal).all(axis=1)
    unsure = ~stable
    parts = eigenvalues_each(stack[unsure])
    stable[unsure] = parts.real.max(axis=1) < -1e-10 * np.abs(parts).max(axis=1)
    return stable
