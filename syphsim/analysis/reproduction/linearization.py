"""A scenario linearised at its disease-free equilibrium, with the assumptions of the next-generation method checked.

The assumptions are those of van den Driessche and Watmough (2002). Where one fails, R0 is not defined, and the reason
is kept in place of a number.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from syphsim.analysis.reproduction.disease_free import (
    AT_TIME_HINT,
    DiseaseFreeGuess,
    DiseaseFreeSystem,
    Proportions,
    R0Undefined,
    declared_start,
    in_proportions,
)
from syphsim.analysis.reproduction.next_generation import NextGeneration
from syphsim.arrays import Array
from syphsim.errors import listing
from syphsim.expr import autodiff
from syphsim.expr.graph import TIME, ZERO
from syphsim.expr.inspection import reach
from syphsim.expr.program import Program
from syphsim.model.dynamics import Dynamics
from syphsim.model.scenario import Scenario
from syphsim.model.structure.pathways import Pathways

THRESHOLD_TOLERANCE = 1e-9  # an R0 this close to 1 is 1, to within the rounding of typed values


@dataclass(frozen=True)
class NextGenerationResult:
    """R0, the next-generation matrix, and the growth rate of a small outbreak."""

    r0: float
    matrix: Array
    growth_rate: float


class Linearization:
    """The linearisation of a scenario before any intervention, unless the scenario is held at a time.

    `counts` is the model as it was written. `dynamics` is the same, unless the population has no steady size and was
    restated in `shares` of it. A scenario with nothing scheduled has the same `Dynamics` here as for a run, so one that
    is already `built` is used.
    """

    def __init__(
        self, scenario: Scenario, varied: Sequence[str] = (), relative: bool = False, built: Dynamics | None = None
    ) -> None:
        if built is None or scenario.is_scheduled:
            built = Dynamics(scenario, varied, interventions=False, relative=relative)
        self.counts = self.dynamics = built
        self.pathways = Pathways(self.counts)
        self._infected_names = np.array(scenario.model.infected)
        self.guess: DiseaseFreeGuess | None = None
        start = self.counts.initial
        if scenario.model.disease_free is not None:
            start = declared_start(self.counts)
        elif scenario.model.infected:
            self.guess = DiseaseFreeGuess(self.pathways)
            start = self.guess.start()
        self.disease_free = DiseaseFreeSystem(self.counts, start)
        self.shares: Proportions | None = None
        if scenario.model.infected and not self._has_steady_size():
            self._restate_in_proportions()

    def for_a_run(self) -> Dynamics:
        """Return the dynamics for a run: these, unless it has a schedule, which costs and targets may give it."""
        scenario = self.counts.scenario
        has_schedule = scenario.is_scheduled or scenario.economics or scenario.targets
        return Dynamics(scenario) if has_schedule or self.counts.varied else self.counts

    def _has_steady_size(self) -> bool:
        core = self.disease_free.core
        try:
            return bool(self.disease_free.state[core].any() or not self.disease_free.start()[core].any())
        except R0Undefined:
            return False

    def _restate_in_proportions(self) -> None:
        """Change nothing unless the proportions have a disease-free equilibrium with people in it."""
        proportions = in_proportions(self.counts, self.pathways, self.disease_free.start_nodes)
        if proportions is None:
            return
        system = DiseaseFreeSystem(proportions.dynamics, proportions.start)
        try:
            is_populated = system.state[system.core].any()
        except R0Undefined:
            return
        if is_populated:
            self.shares = proportions
            self.dynamics = proportions.dynamics
            self.disease_free = system

    @cached_property
    def generation(self) -> NextGeneration:
        """F and V of `dynamics`."""
        return NextGeneration.without_infection(self.dynamics, self.disease_free.occupied)

    @cached_property
    def count_generation(self) -> NextGeneration:
        """F and V of `counts`, which differ only where the model was restated in proportions."""
        if self.shares is None:
            return self.generation
        return NextGeneration.without_infection(self.counts, self.disease_free.occupied)

    @cached_property
    def state(self) -> Array:
        """The disease-free equilibrium. Raises `R0Undefined` where there is none."""
        state, importation = self.disease_free.state, self.disease_free.importation
        states = np.column_stack([self.disease_free.start(), np.nan_to_num(state)])
        inflow = Program(self.dynamics.graph, importation)(states, *self.point)
        if inflow.any() or self.dynamics.graph.uses(importation, TIME):
            entered = self._infected_names[[node != ZERO for node in importation]]
            raise R0Undefined(
                f"{listing(entered)} gains or loses people even when nobody is infected, so there is no "
                "disease-free state. For R0, set any imported infection to 0."
            )
        return state

    @property
    def point(self) -> tuple[Array, float]:
        """The values and the time at which the model is linearised."""
        return self.dynamics.nominal, self.dynamics.scenario.start

    @cached_property
    def outcome(self) -> NextGenerationResult | R0Undefined:
        """R0 with its matrix, or else the reason why there is none."""
        try:
            if not self.dynamics.infected:
                raise R0Undefined(
                    "the model lists no `infected` compartments. Name them with --infected.", has_rt=False
                )
            state = np.nan_to_num(self.state)
            self._check_classification(state)
            return self._solve(state)
        except R0Undefined as error:
            return error

    @property
    def r0(self) -> float | None:
        """R0, or None where it is not defined."""
        return self.outcome.r0 if isinstance(self.outcome, NextGenerationResult) else None

    @property
    def reason(self) -> str:
        """Why R0 is not defined, or else an empty string."""
        return self.outcome.cause if isinstance(self.outcome, R0Undefined) else ""

    def spectral_radius(self, state: Array, generation: NextGeneration | None = None) -> float:
        """Return the spectral radius of F V^-1 at any uninfected state, or NaN where the sign conditions fail."""
        values, time = self.point
        return float((generation or self.generation).spectral_radii(state[:, None], values[:, None], time)[0])

    def _solve(self, state: Array) -> NextGenerationResult:
        generation = self.generation
        if self.dynamics.graph.uses(generation.nodes, TIME):
            cause = f"transmission or recovery depends on t, and the method needs constant rates. {AT_TIME_HINT}"
            raise R0Undefined(cause)
        if (state < self.dynamics.floors)[self.disease_free.core].any():
            raise R0Undefined("without infection the system settles at negative counts.")
        f, v = generation.matrices(state, *self.point)
        self._check_signs(f, v)
        r0 = self.spectral_radius(state)
        if np.isnan(r0):
            raise R0Undefined(
                "some infectious people never stop being infectious, or multiply by flows that are not counted as new "
                "infections, so the number of secondary cases is not finite. "
                f"Check the exits of {listing(self._infected_names)}."
            )
        self._check_smoothness(state, f, v)
        matrix = _next_generation_matrix(f, v, generation.sources)
        growth_rate = generation.growth_rate(state, *self.point)
        if generation.sources and abs(r0 - 1) > 1e-6 and (r0 > 1) != (growth_rate > 0):
            raise R0Undefined(f"the next-generation matrix gives {r0:g}, but the disease-free Jacobian contradicts it.")
        return NextGenerationResult(r0, matrix, growth_rate)

    def _check_classification(self, state: Array) -> None:
        """Require that something is a new infection, and that every compartment which carries infection is listed."""
        dynamics, graph = self.dynamics, self.dynamics.graph
        if not (dynamics.infection_flows or dynamics.model.new_infections):
            remedy = "Mark one with `new_infection: true`."
            if dynamics.model.equations:
                remedy = "The equations do not show clearly which terms do, so add `new_infections`."
            raise R0Undefined(f"no flow or term counts as a new infection. {remedy}", has_rt=False)
        rows = autodiff.gradients(graph, self.disease_free.importation, graph.states)
        columns = [column for row in rows for column in row]
        derivatives = Program(graph, [node for row in rows for node in row.values()])(state, *self.point)
        unlisted = sorted({column for column, derivative in zip(columns, derivatives, strict=True) if derivative != 0})
        if unlisted:
            raise R0Undefined(
                f"people in {listing(dynamics.names[index] for index in unlisted)} can become infected, or infect "
                "others, when nobody is infected. If they carry the infection, list them under `infected`.",
                has_rt=False,
            )

    def _check_signs(self, f: Array, v: Array) -> None:
        """Require that F is non-negative, and that V is non-positive off its diagonal."""
        if not (np.isfinite(f).all() and np.isfinite(v).all()):
            raise R0Undefined("a rate has no finite derivative at the disease-free state, as with a square root of I.")
        tolerance = 1e-12 * np.abs(np.diag(v))
        negative = (f < -tolerance).any(axis=1)
        if negative.any():
            raise R0Undefined(f"new infections in {listing(self._infected_names[negative])} have a negative rate.")
        drained = ((v > tolerance) & ~np.eye(len(v), dtype=bool)).any(axis=1)
        if drained.any():
            raise R0Undefined(
                f"{listing(self._infected_names[drained])} loses people at a rate set by another infected compartment, "
                "even when empty. Check the signs, and that each new-infection term is exactly as in its equation.",
                has_rt=False,
            )

    def _check_smoothness(self, state: Array, f: Array, v: Array) -> None:
        """Derivatives taken at 0/0 or at a kink can mislead, so compare them with what a tiny outbreak really does."""
        infected, start = self.dynamics.infected, self.disease_free.start()
        if ((start > 0) & (state == 0)).any():
            nearby = self.spectral_radius(state + 1e-12 * (start - state))
            if not abs(nearby - self.spectral_radius(state)) <= 1e-4 * max(nearby, 1):
                cause = "without infection the population dies out, and transmission is 0/0 there. Use Rt instead."
                raise R0Undefined(cause, is_smooth=False)
        size = len(v)
        seeds = np.flatnonzero(f.any(axis=1) | (self.dynamics.initial_state()[infected] > 0)).tolist()
        transitions = {column: set(np.flatnonzero(v[:, column]).tolist()) for column in range(size)}
        is_reached = np.isin(range(size), list(reach(seeds, transitions)))
        direction = np.random.default_rng(0).uniform(0.5, 1, size) * is_reached
        outbreaks = np.array([1e-6, 1e-9, 1e-12, 1e-20, 1e-100]) * (state.max() or 1.0)
        trials = np.repeat(state[:, None], len(outbreaks), axis=1)
        trials[infected] = direction[:, None] * outbreaks
        predicted = f @ direction - v @ direction
        with np.errstate(all="ignore"):
            error = np.abs(self.dynamics.field(trials, *self.point)[infected].T / outbreaks[:, None] - predicted)
        scale = np.abs(f) @ direction + np.abs(v) @ direction
        if not (error <= 1e-3 * scale + 1e-9 * scale.max(initial=0) + 1e-50).any(axis=0).all():
            cause = "a rate is not smooth at the disease-free state, so the model cannot be linearised there."
            raise R0Undefined(cause, is_smooth=False)


def _next_generation_matrix(f: Array, v: Array, sources: list[int]) -> Array:
    """Return F V^-1 over every infected compartment, with rounding errors set to zero."""
    block = np.ix_(np.flatnonzero(f.any(axis=1)), np.array(sources, int))
    matrix = np.zeros(f.shape)
    matrix[block] = np.linalg.solve(v[np.ix_(sources, sources)].T, f[block].T).T
    matrix[matrix <= 1e-14 * matrix.max(axis=1, keepdims=True)] = 0.0
    return matrix
