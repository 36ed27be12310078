"""A scenario linearised at its disease-free state, with the assumptions of the next-generation method checked."""

from __future__ import annotations

import contextlib
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from syphsim.analysis.reproduction.disease_free import AT_A_TIME, DiseaseFree, Undefined, declared_start
from syphsim.analysis.reproduction.disease_free_guess import DiseaseFreeGuess
from syphsim.analysis.reproduction.next_generation import NextGeneration
from syphsim.analysis.reproduction.shares import Shares, in_shares
from syphsim.arrays import Array
from syphsim.errors import listing
from syphsim.expr import autodiff
from syphsim.expr.graph import TIME, ZERO
from syphsim.expr.inspection import reach
from syphsim.expr.program import Program
from syphsim.model.dynamics import Dynamics
from syphsim.model.scenario import Scenario
from syphsim.model.structure.pathways import Pathways

AT_THRESHOLD = 1e-9  # R0 this close to 1 is 1, to within the rounding of typed values


@dataclass(frozen=True)
class NextGenerationResult:
    r0: float
    matrix: Array
    growth_rate: float


class Linearization:
    """Before any intervention, unless the scenario is held at a time.

    `counts` is the model as it was written. `dynamics` is the same, or its `shares` where it has no fixed size.
    A scenario in which nothing is scheduled has the same `Dynamics` here as for a run, so one that is `built` is used.
    """

    def __init__(
        self, scenario: Scenario, varied: Sequence[str] = (), relative: bool = False, built: Dynamics | None = None
    ) -> None:
        if built is None or scenario.is_scheduled:
            built = Dynamics(scenario, varied, interventions=False, relative=relative)
        self.counts = self.dynamics = built
        self.pathways = Pathways(self.counts)
        self._names = np.array(scenario.model.infected)
        self.guess: DiseaseFreeGuess | None = None
        start = self.counts.initial
        if scenario.model.disease_free is not None:
            start = declared_start(self.counts)
        elif scenario.model.infected:
            self.guess = DiseaseFreeGuess(self.pathways)
            start = self.guess.start()
        self.healthy = DiseaseFree(self.counts, start)
        self.shares: Shares | None = None
        if scenario.model.infected and not self._has_a_size():
            self._turn_to_shares()

    def for_a_run(self) -> Dynamics:
        """The one that is built will do, unless the run has a schedule, which costs and targets may give it."""
        scenario = self.counts.scenario
        has_schedule = scenario.is_scheduled or scenario.model.economics or scenario.model.targets
        return Dynamics(scenario) if has_schedule or self.counts.varied else self.counts

    def _has_a_size(self) -> bool:
        core = self.healthy.core
        try:
            return bool(self.healthy.state[core].any() or not self.healthy.start()[core].any())
        except Undefined:
            return False

    def _turn_to_shares(self) -> None:
        shares = in_shares(self.counts, self.pathways, self.healthy.start_nodes)
        with contextlib.suppress(Undefined):
            if shares and (healthy := DiseaseFree(shares.dynamics, shares.start)).state[healthy.core].any():
                self.shares, self.dynamics, self.healthy = shares, shares.dynamics, healthy

    @cached_property
    def generation(self) -> NextGeneration:
        return NextGeneration.without_infection(self.dynamics, self.healthy.live)

    @cached_property
    def state(self) -> Array:
        """The disease-free equilibrium. Raises Undefined where there is none."""
        state = self.healthy.state
        points = np.column_stack([self.healthy.start(), np.nan_to_num(state)])
        inflow = Program(self.dynamics.graph, self.healthy.leaks)(points, *self.point)
        if inflow.any() or self.dynamics.graph.uses(self.healthy.leaks, TIME):
            entered = self._names[[node != ZERO for node in self.healthy.leaks]]
            raise Undefined(
                f"{listing(entered)} gains or loses people even when nobody is infected, so there is no "
                "disease-free state. For R0, set any imported infection to 0."
            )
        return state

    @property
    def point(self) -> tuple[Array, float]:
        return self.dynamics.nominal, self.dynamics.scenario.start

    @cached_property
    def outcome(self) -> NextGenerationResult | Undefined:
        """R0 with its matrix, or else why there is none."""
        try:
            if not self.dynamics.infected:
                raise Undefined("the model lists no `infected` compartments. --infected names them.", rt_holds=False)
            self._check_classification(np.nan_to_num(self.state))
            return self._linearise()
        except Undefined as error:
            return error

    @property
    def r0(self) -> float | None:
        return self.outcome.r0 if isinstance(self.outcome, NextGenerationResult) else None

    @property
    def reason(self) -> str:
        return self.outcome.cause if isinstance(self.outcome, Undefined) else ""

    def _check_classification(self, state: Array) -> None:
        dynamics, graph = self.dynamics, self.dynamics.graph
        if not (dynamics.infection_flows or dynamics.model.new_infections):
            remedy = "Mark one with `new_infection: true`."
            if dynamics.model.equations:
                remedy = "The equations do not show plainly which do, so add `new_infections`."
            raise Undefined(f"no flow or term counts as a new infection. {remedy}", rt_holds=False)
        rows = autodiff.gradients(graph, self.healthy.leaks, graph.states)
        columns = [column for row in rows for column in row]
        slopes = Program(graph, [node for row in rows for node in row.values()])(state, *self.point)
        hidden = sorted({column for column, slope in zip(columns, slopes, strict=True) if slope != 0})
        if hidden:
            raise Undefined(
                f"people in {listing(dynamics.names[index] for index in hidden)} can become infected, or infect "
                "others, with no infected person about. If they carry the infection, list them under `infected`.",
                rt_holds=False,
            )

    def _linearise(self) -> NextGenerationResult:
        generation, names, state = self.generation, self._names, np.nan_to_num(self.state)
        if self.dynamics.graph.uses(generation.nodes, TIME):
            raise Undefined(f"transmission or recovery depends on t, and the method needs constant rates. {AT_A_TIME}")
        if (state < self.dynamics.floors)[self.healthy.core].any():
            raise Undefined("without infection the system settles at negative counts.")
        f, v = generation.matrices(state, *self.point)
        if not (np.isfinite(f).all() and np.isfinite(v).all()):
            raise Undefined("a rate has no finite slope at the disease-free state, as with a square root of I.")
        slack = 1e-12 * np.abs(np.diag(v))
        if (f < -slack).any():
            raise Undefined(f"new infections in {listing(names[(f < -slack).any(axis=1)])} have a negative rate.")
        drained = ((v > slack) & ~np.eye(len(v), dtype=bool)).any(axis=1)
        if drained.any():
            raise Undefined(
                f"{listing(names[drained])} loses people at a rate set by another infected compartment, even when "
                "empty. Check the signs, and that each new-infection term is exactly as in its equation.",
                rt_holds=False,
            )
        value = self.radius(state)
        if np.isnan(value):
            raise Undefined(
                "some infectious people never stop being so, or multiply by flows that are not counted as new "
                f"infections, so one case has no finite number of successors. Check the exits of {listing(names)}."
            )
        self._check_linear(state, f, v)
        sources = generation.sources
        among = np.ix_(sources, sources)
        matrix, entered = np.zeros(f.shape), np.ix_(np.flatnonzero(f.any(axis=1)), np.array(sources, int))
        matrix[entered] = np.linalg.solve(v[among].T, f[entered].T).T
        matrix[matrix <= 1e-14 * matrix.max(axis=1, keepdims=True)] = 0.0
        growth = generation.growth_rate(state, *self.point)
        if sources and abs(value - 1) > 1e-6 and (value > 1) != (growth > 0):
            raise Undefined(f"the matrix gives {value:g}, but the disease-free Jacobian contradicts it.")
        return NextGenerationResult(value, matrix, growth)

    def radius(self, state: Array, generation: NextGeneration | None = None) -> float:
        return float(
            (generation or self.generation).radii(state[:, None], self.dynamics.nominal[:, None], self.point[1])[0]
        )

    def _check_linear(self, state: Array, f: Array, v: Array) -> None:
        """Slopes taken at 0/0 or at a kink can mislead, so compare them with what a tiny outbreak really does."""
        infected, start = self.dynamics.infected, self.healthy.start()
        if ((start > 0) & (state == 0)).any():
            near = self.radius(state + 1e-12 * (start - state))
            if not abs(near - self.radius(state)) <= 1e-4 * max(near, 1):
                cause = "without infection the population dies out, and transmission is 0/0 there. Read Rt."
                raise Undefined(cause, linear=False)
        seeds = np.flatnonzero(f.any(axis=1) | (self.dynamics.initial_state()[infected] > 0)).tolist()
        onward = {column: set(np.flatnonzero(v[:, column]).tolist()) for column in range(len(v))}
        direction = np.random.default_rng(0).uniform(0.5, 1, len(v)) * np.isin(
            range(len(v)), list(reach(seeds, onward))
        )
        sizes = np.array([1e-6, 1e-9, 1e-12, 1e-20, 1e-100]) * (state.max() or 1.0)
        trials = np.repeat(state[:, None], len(sizes), axis=1)
        trials[infected] = direction[:, None] * sizes
        slopes = f @ direction - v @ direction
        with np.errstate(all="ignore"):
            gap = np.abs(self.dynamics.field(trials, *self.point)[infected].T / sizes[:, None] - slopes)
        scale = np.abs(f) @ direction + np.abs(v) @ direction
        if not (gap <= 1e-3 * scale + 1e-9 * scale.max(initial=0) + 1e-50).any(axis=0).all():
            cause = "a rate is not smooth at the disease-free state, so a small outbreak is not linear there."
            raise Undefined(cause, linear=False)
