"""The disease-free equilibrium: where the system settles when nobody is infected.

`DiseaseFreeSystem` finds it from a starting state. That is the model's own `disease_free`, or else a
`DiseaseFreeGuess`, which undoes the infection in the initial conditions. A population that grows or shrinks for ever
has no such equilibrium in counts, but may have one in `Proportions`.
"""

from __future__ import annotations

import itertools
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from syphsim.arrays import Array, eigenvalues_each, solve_each, split_space
from syphsim.errors import ComputationError, listing
from syphsim.expr import inspection, matrices
from syphsim.expr.graph import ONE, TIME, ZERO
from syphsim.expr.inspection import reach
from syphsim.expr.matrices import MatrixProgram
from syphsim.expr.operations import Op
from syphsim.expr.program import Program
from syphsim.model.dynamics import Dynamics
from syphsim.model.structure.conservation import conservation_laws
from syphsim.model.structure.pathways import Pathways
from syphsim.solvers.ode.adaptive import lsoda_lock

_ROUNDING = 1e-12  # a net rate of change below this share of the gross rate is only rounding
_MAX_EVALUATIONS = 20_000
AT_TIME_HINT = "`syphsim r0 --at TIME` gives R0 with the rates at one time."


class R0Undefined(ComputationError):
    """The model breaks an assumption of the next-generation method.

    `has_rt` says whether Rt is still meaningful, and `is_smooth` whether the Jacobian at the disease-free state is.
    """

    def __init__(self, cause: str, has_rt: bool = True, is_smooth: bool = True) -> None:
        super().__init__(cause)
        self.has_rt = has_rt
        self.is_smooth = is_smooth


class DiseaseFreeSystem:
    """The model with its infected compartments held empty, starting from the nodes in `start`.

    `occupied` lists the compartments that can then hold anyone, and `core` those of them on which some rate depends.
    `importation` is the rate of change of each infected compartment when all of them are empty, which should be 0.
    """

    def __init__(self, dynamics: Dynamics, start: list[int]) -> None:
        self.dynamics = dynamics
        graph, infected = dynamics.graph, set(dynamics.infected)
        self.start_nodes = [ZERO if index in infected else node for index, node in enumerate(start)]
        self._start = Program(graph, self.start_nodes)
        derivatives = graph.emptied(dynamics.derivatives, dynamics.infected)
        self.importation = [derivatives[index] for index in dynamics.infected]
        derivatives = [ZERO if index in infected else node for index, node in enumerate(derivatives)]
        filled = [index for index, node in enumerate(self.start_nodes) if node != ZERO]
        self.occupied = inspection.ever_occupied(graph, derivatives, filled)
        self.derivatives = graph.emptied(derivatives, set(range(dynamics.size)) - set(self.occupied))
        self.core = [index for index in self.occupied if index not in dynamics.dead_ends]
        self.is_affine = inspection.is_affine(graph, self.derivatives)
        self._field = Program(graph, self.derivatives)
        self._gross = Program(graph, inspection.gross(graph, self.derivatives))

    def start(self, values: Array | None = None) -> Array:
        """Return the starting state, at the scenario's own values or at each column of `values`."""
        return self._start(values=self.dynamics.nominal if values is None else values)

    @cached_property
    def state(self) -> Array:
        """The equilibrium, with NaN for a counter that never stops. Raises `R0Undefined` where there is none."""
        dynamics = self.dynamics
        if dynamics.graph.uses([self.derivatives[index] for index in self.core], TIME):
            raise R0Undefined(f"rates depend on t, so there is no fixed disease-free state. {AT_TIME_HINT}")
        start = self.start()
        if not (np.isfinite(start).all() and (start >= dynamics.floors).all()):
            raise R0Undefined("`disease_free` gives a value that is negative or not finite.")
        state = self._equilibrate(start, self.core)
        if len(self.occupied) > len(self.core):
            uses_time = [dynamics.graph.uses([node], TIME) for node in self.derivatives]
            changing = self._is_changing(state, dynamics.nominal, 1e-9) | uses_time
            steady = [index for index in self.occupied if index in self.core or not changing[index]]
            if len(steady) > len(self.core):
                state = self._equilibrate(start, steady)
            state[sorted(set(self.occupied) - set(steady))] = np.nan
        return state

    def _equilibrate(self, start: Array, among: list[int]) -> Array:
        """Return the state at which the compartments `among` settle."""
        values, state = self.dynamics.nominal, start.copy()
        if not self._is_changing(state, values)[among].any():
            return state
        if not self.is_affine:
            state = self._integrate_to_equilibrium(state, among)
        jacobian = self._jacobian(among)
        basis = self._range_basis(jacobian, among, state)
        reduced = basis.T @ jacobian(state, values) @ basis
        if self.is_affine and not (np.linalg.eigvals(reduced).real < 0).all():
            raise self._no_equilibrium(among, state)
        # Within the Jacobian's range, Newton's step is the exact limit of a linear system, and keeps its totals.
        for _ in range(2 if basis.size else 0):
            step = basis @ np.linalg.lstsq(reduced, basis.T @ self._field(state, values)[among], rcond=None)[0]
            if self.is_affine or np.abs(step).max() < 1e-5 * np.abs(state).max():
                state[among] -= step
        state = _without_roundoff(state, start)
        if self._is_changing(state, values, 1e-7)[among].any():
            raise self._no_equilibrium(among, state)
        return state

    @lsoda_lock()
    def _integrate_to_equilibrium(self, start: Array, among: list[int]) -> Array:
        from scipy.integrate import LSODA

        values, workspace = self.dynamics.nominal, start.copy()
        scale = np.abs(start).max() or 1.0

        def derivatives(_: float, y: Array) -> Array:
            workspace[among] = y
            return self._field.at(workspace, 0.0, 0.0, values.tolist())[among]

        with np.errstate(all="ignore"):
            rate = np.abs(derivatives(0.0, start[among])).max() / scale
            solver = LSODA(derivatives, 0.0, start[among], 1e18 / rate, rtol=1e-11, atol=1e-16 * scale)
            state, last_check = start.copy(), 0.0
            while solver.status == "running" and solver.nfev < _MAX_EVALUATIONS and np.abs(state).max() < 1e30 * scale:
                solver.step()
                state[among] = solver.y
                if solver.t > 1.5 * last_check:
                    last_check = solver.t
                    if not self._is_changing(_without_roundoff(state, start), values, 1e-9)[among].any():
                        return state
        raise self._no_equilibrium(among, state)

    def states(self, values: Array) -> tuple[Array, Array]:
        """Return the equilibrium for each column of values, by Newton's method, and which of them can be trusted.

        One is trusted if it is stable, and is isolated among the states with the same conserved totals. Counters are
        left at their starting values.
        """
        core, start = self.core, self.start(values)
        states = start.copy()
        trusted = np.asarray((np.isfinite(start) & (start >= 0)).all(axis=0))
        if all(self.derivatives[index] == ZERO for index in core):
            return states, trusted
        basis = self._core_basis
        if not self.is_affine:
            states[core] += basis @ (basis.T @ (self.state[core, None] - start[core]))
        with np.errstate(all="ignore"):
            if basis.size:
                trusted &= self._newton(states, values)
            states = _without_roundoff(states, start)
            trusted &= ~self._is_changing(states, values, 1e-10)[core].any(axis=0) & (states[core] >= 0).all(axis=0)
            # A population that dies out needs every check of `state`.
            trusted &= ((states[core] > 0) == (self.state[core, None] > 0)).all(axis=0)
        return states, trusted

    def _newton(self, states: Array, values: Array) -> Array:
        """Move the columns of `states` to equilibria. Return which are stable, with the usual conserved totals."""
        core, basis = self.core, self._core_basis
        is_full_rank = basis.shape[1] == len(core)
        for _ in range(1 if self.is_affine else 10):
            jacobian = self._core_jacobian(states, values)
            reduced, residual = jacobian, self._field(states, values)[core]
            if not is_full_rank:
                reduced, residual = basis.T @ jacobian @ basis, basis.T @ residual
            step = solve_each(reduced, residual.T[:, :, None])[:, :, 0].T
            states[core] -= step if is_full_rank else basis @ step
        trusted = _is_stable(reduced)
        if not is_full_rank:
            outside_range = np.abs(jacobian - basis @ (basis.T @ jacobian)).max(axis=(1, 2))
            trusted &= outside_range <= 1e-10 * np.abs(jacobian).max(axis=(1, 2))
        return trusted

    def _is_changing(self, state: Array, values: Array, tolerance: float = _ROUNDING) -> Array:
        return ~(np.abs(self._field(state, values)) <= tolerance * self._gross(state, values))

    def _jacobian(self, among: list[int]) -> MatrixProgram:
        graph = self.dynamics.graph
        return matrices.jacobian(graph, [self.derivatives[i] for i in among], [graph.states[i] for i in among])

    @cached_property
    def _core_jacobian(self) -> MatrixProgram:
        return self._jacobian(self.core)

    @cached_property
    def _core_basis(self) -> Array:
        return self._range_basis(self._core_jacobian, self.core, np.nan_to_num(self.state))

    def _range_basis(self, jacobian: MatrixProgram, among: list[int], state: Array) -> Array:
        """Return the directions, as columns, in which the disease-free system can move."""
        values = self.dynamics.nominal
        matrix = jacobian(state, values)
        if not np.isfinite(matrix).all():
            raise R0Undefined("a rate has no finite derivative in the absence of infection.")
        turnover = self._gross(state, values)[among] / (np.abs(state).max() or 1.0)
        return split_space(np.where(np.abs(matrix) < 1e-14 * turnover[:, None], 0.0, matrix))[0]

    def _no_equilibrium(self, among: list[int], state: Array) -> R0Undefined:
        is_changing = self._is_changing(state, self.dynamics.nominal, 1e-7)
        changing = [index for index in among if is_changing[index]] or among
        names = listing(self.dynamics.names[index] for index in changing)
        return R0Undefined(
            f"without infection the population does not settle ({names} would keep changing), "
            "so there is no disease-free state."
        )


def _without_roundoff(state: Array, start: Array) -> Array:
    """Set to zero the rounding error that is left when a compartment empties."""
    scale = np.maximum(np.abs(start).max(axis=0), np.abs(state).max(axis=0))
    return np.where((np.abs(state) < 1e-13 * scale) & (state != start), 0.0, state)


def _is_stable(jacobians: Array) -> Array:
    # A dominant negative diagonal proves it (Gershgorin), which spares most eigenvalue problems.
    diagonal = np.einsum("kii->ki", jacobians)
    stable = (np.abs(jacobians).sum(axis=1) + 2 * diagonal < 1e-9 * diagonal).all(axis=1)
    undecided = ~stable
    eigenvalues = eigenvalues_each(jacobians[undecided])
    stable[undecided] = eigenvalues.real.max(axis=1) < -1e-10 * np.abs(eigenvalues).max(axis=1)
    return stable


def declared_start(dynamics: Dynamics) -> list[int]:
    """Return the nodes of the model's own `disease_free`, which is written in terms of the initial values."""
    graph, declared = dynamics.graph, dynamics.model.disease_free or {}
    scope = {**dynamics.base, "t": graph.number(dynamics.scenario.start)}
    for name, definition in dynamics.model.definitions.items():
        scope[name] = graph.build(definition, scope)
    return [graph.build(declared[name], scope) if name in declared else ZERO for name in dynamics.names]


class DiseaseFreeGuess:
    """The initial conditions with the infection undone: each person is returned to where they were infected from.

    `ambiguous` lists the compartments that had several possible origins. `weighted` lists those that were shared out
    by the conserved totals, as pairs are.
    """

    def __init__(self, pathways: Pathways) -> None:
        self._pathways = pathways
        self._dynamics = pathways.dynamics
        self.ambiguous: list[int] = []
        self.weighted: list[int] = []
        # For each compartment that is emptied, the node of what one of its units adds to each origin.
        self._returned: dict[int, dict[int, int]] = {}
        for index, people in enumerate(self._dynamics.initial):
            if people == ZERO or index in pathways.never_infected or index in pathways.non_population:
                continue
            if shares := self._origin_shares(index):
                self._returned[index] = shares

    @property
    def immune(self) -> list[int]:
        """The compartments whose people are returned although they are not infected."""
        return [index for index in self._returned if index not in self._pathways.infected]

    def start(self, keep_immune: bool = False) -> list[int]:
        """Return the node of each compartment's starting value. With `keep_immune`, the immune stay where they are."""
        graph, initial = self._dynamics.graph, self._dynamics.initial
        kept = self._pathways.never_infected.union(self.immune if keep_immune else ())
        terms = [[node] if index in kept else [] for index, node in enumerate(initial)]
        for index, shares in self._returned.items():
            if index not in kept:
                for origin, share in shares.items():
                    terms[origin].append(graph.mul(initial[index], share))
        return [graph.total(row) for row in terms]

    @cached_property
    def totals(self) -> Array:
        """A row of weights for each conserved total of people. None is sought where the flows already keep them."""
        dynamics, pathways = self._dynamics, self._pathways
        if pathways.is_one_for_one:
            return np.zeros((0, dynamics.size))
        occupied = pathways.reachable()
        people = [index for index in occupied if index not in pathways.non_population]
        laws = conservation_laws(dynamics, occupied, people, float(dynamics.initial_state()[people].sum()) or 1.0)
        weights = np.zeros((len(laws.weights), dynamics.size))
        weights[:, people] = laws.weights
        return self._head_counts(weights)

    def _head_counts(self, weights: Array) -> Array:
        """Keep the totals in which a person has the same weight before and after a transfer.

        If one case in six dies, S + I + 1.2*R is conserved, but that is not a count of people.
        """
        pathways = self._pathways
        has_exit = {source for process in pathways.processes for source in process.inputs}
        links: list[tuple[int, int]] = []
        for process in pathways.processes:
            targets = list(process.outputs.keys() - pathways.non_population)
            if not process.per_capita:
                targets = [index for index in targets if index not in has_exit and not pathways.pairings.get(index)]
            links += itertools.product(process.inputs.keys() - pathways.splitting, targets)
        links += itertools.product(pathways.infected - pathways.non_population, pathways.formerly_infected)
        gaps = np.array([weights[:, source] - weights[:, target] for source, target in links]).T
        if not gaps.size or np.abs(gaps).max() < 1e-8:
            return weights
        kept = split_space(np.where(np.abs(gaps) < 1e-8, 0.0, gaps))[1].T @ weights
        kept[np.abs(kept) < 1e-10] = 0
        return kept * np.sign(kept.sum(axis=1, keepdims=True))

    def _origin_shares(self, index: int) -> dict[int, int]:
        origins, weights = self._pathways.origins(index), self.totals[:, index]
        if origins:
            keeps_totals = all(np.allclose(self.totals[:, origin], weights) for origin in origins)
        else:
            keeps_totals = not weights.any()
        if not keeps_totals and (amounts := self._amounts_keeping_totals(weights, origins)):
            self.weighted.append(index)
            return {origin: self._dynamics.graph.number(amount) for origin, amount in amounts.items()}
        return self._shares_by_size(index, origins)

    def _shares_by_size(self, index: int, origins: list[int]) -> dict[int, int]:
        """Share in proportion to the origins' initial sizes, or equally if all of them are empty."""
        if len(origins) < 2:
            return dict.fromkeys(origins, ONE)
        if not all(origins[0] in reach([origin], self._pathways.transfers) for origin in origins):
            self.ambiguous.append(index)
        graph = self._dynamics.graph
        sizes = [self._dynamics.initial[origin] for origin in origins]
        all_empty = graph.sub(ONE, graph.apply(Op.ABOVE, graph.total(sizes), ZERO))
        weights = [graph.add(size, all_empty) for size in sizes]
        total = graph.total(weights)
        return {origin: graph.div(weight, total) for origin, weight in zip(origins, weights, strict=True)}

    def _amounts_keeping_totals(self, weights: Array, origins: list[int]) -> dict[int, float]:
        """Return amounts of never-infected compartments that add these `weights` to the conserved totals."""
        from scipy.optimize import nnls

        never_infected = sorted(self._pathways.never_infected)
        susceptible = [index for index in never_infected if index in self._pathways.infections]
        for candidates in filter(None, (origins, susceptible, never_infected)):
            amounts, residual = nnls(self.totals[:, candidates], weights)
            if residual <= 1e-8 * np.abs(weights).max():
                return {index: float(amount) for index, amount in zip(candidates, amounts, strict=True) if amount > 0}
        return {}


@dataclass(frozen=True)
class Proportions:
    """A population that grows or shrinks for ever, restated in proportions (Busenberg and van den Driessche 1990).

    Where the rates are homogeneous of degree one, the proportions follow x' = f(x) - g*x, where g is the node
    `growth_rate`. `dynamics` has those equations, which keep the population at its initial size. With
    `has_recruitment`, people also arrive at a constant rate, which in the end is negligible beside the population.
    """

    dynamics: Dynamics
    start: list[int]
    growth_rate: int
    has_recruitment: bool


def in_proportions(dynamics: Dynamics, pathways: Pathways, start: list[int]) -> Proportions | None:
    """Restate a model in proportions, or return None if some per-capita rate depends on the population's size."""
    graph = dynamics.graph
    core = [index for index in pathways.reachable() if index not in dynamics.dead_ends]
    people = [index for index in core if index not in pathways.non_population]
    constants = graph.emptied(dynamics.derivatives, range(dynamics.size))
    derivatives = [graph.sub(node, constant) for node, constant in zip(dynamics.derivatives, constants, strict=True)]
    if not people or not _is_homogeneous(dynamics.with_derivatives(derivatives), core):
        return None
    size = graph.total(graph.states[index] for index in people)
    growth_rate = graph.div(graph.total(derivatives[index] for index in people), size)
    for index in core:
        derivatives[index] = graph.sub(derivatives[index], graph.mul(growth_rate, graph.states[index]))
    recruitment = graph.total(constants[index] for index in people)
    if recruitment != ZERO:  # in the end, the population is made up of those who were recruited
        scale = graph.div(graph.total(start[index] for index in people), recruitment)
        start = [graph.mul(constants[index], scale) if index in people else ZERO for index in range(dynamics.size)]
    return Proportions(dynamics.with_derivatives(derivatives), start, growth_rate, recruitment != ZERO)


def _is_homogeneous(dynamics: Dynamics, core: list[int]) -> bool:
    """Whether scaling every compartment scales every derivative by the same factor, at a few random states."""
    states = np.zeros((dynamics.size, 3))
    states[core] = np.random.default_rng(0).uniform(0.1, 1, (len(core), 3)) * (dynamics.initial_state().max() or 1.0)
    point = dynamics.nominal, dynamics.scenario.start
    for factor in (2.0**-10, 2.0**20):
        with np.errstate(all="ignore"):
            gap = dynamics.field(factor * states, *point) - factor * dynamics.field(states, *point)
            gross = dynamics.gross(factor * states, *point) + factor * dynamics.gross(states, *point)
        if not (np.abs(gap[core]) <= _ROUNDING * gross[core]).all():
            return False
    return True
