"""R0 for any model, with the assumptions of the next-generation method checked."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from syphsim.analysis.disease_free import DiseaseFree, Undefined
from syphsim.analysis.next_generation import NextGeneration, alternates
from syphsim.arrays import Array
from syphsim.errors import listing
from syphsim.model import calculus
from syphsim.model.calculus import reach
from syphsim.model.dynamics import Dynamics
from syphsim.model.graph import TIME, ZERO
from syphsim.model.program import Program
from syphsim.model.scenario import Scenario

AT_THRESHOLD = 1e-9  # R0 this close to 1 is 1, to within the rounding of typed values


@dataclass(frozen=True)
class Reproduction:
    """R0 and what it rests on. Where it is not defined, `value` is None and `reason` says why.

    Entry [i, j] of `matrix` is the new infections in `infected[i]` that one person entering `infected[j]` causes.
    `squared` is given where infection alternates between two groups. `growth_rate` is that of a small outbreak.
    """

    value: float | None
    infected: tuple[str, ...]
    counted: tuple[str, ...]
    reason: str = ""
    disease_free: dict[str, float] | None = None
    matrix: Array | None = None
    squared: float | None = None
    growth_rate: float | None = None
    formula: str | None = None
    elasticities: dict[str, float] = field(default_factory=dict)
    has_rt: bool = True
    warnings: tuple[str, ...] = ()


class Invasion:
    """A scenario before any intervention, linearised at its disease-free state."""

    def __init__(self, scenario: Scenario, varied: Sequence[str] = (), relative: bool = False) -> None:
        self.dynamics = Dynamics(scenario, varied, interventions=False, relative=relative)
        self.healthy = DiseaseFree(self.dynamics)
        self._names = np.array(scenario.model.infected)

    @cached_property
    def generation(self) -> NextGeneration:
        return NextGeneration.without_infection(self.dynamics, self.healthy.live)

    @cached_property
    def state(self) -> Array:
        """The disease-free equilibrium. Raises Undefined where there is none."""
        state = self.healthy.state
        points = np.column_stack([self.healthy.start(), np.nan_to_num(state)])
        inflow = Program(self.dynamics.graph, self.healthy.leaks)(points, *self._point)
        if inflow.any() or self.dynamics.graph.uses(self.healthy.leaks, TIME):
            entered = self._names[[node != ZERO for node in self.healthy.leaks]]
            raise Undefined(
                f"{listing(entered)} gains or loses people even when nobody is infected, so there is no "
                "disease-free state. For R0, set any imported infection to 0."
            )
        return state

    @property
    def _point(self) -> tuple[Array, float]:
        return self.dynamics.nominal, self.dynamics.scenario.start

    @cached_property
    def result(self) -> Reproduction:
        model = self.dynamics.model
        counted = tuple(self.dynamics.infection_flows) or tuple(term.text for term in model.new_infections.values())
        state = None
        try:
            if not model.infected:
                raise _unclassified("the model lists no `infected` compartments.")
            state = dict(zip(self.dynamics.names, self.state.tolist(), strict=True))
            self._check_classification(counted)
            value, matrix, growth = self._linearise()
        except Undefined as error:
            reason = error.cause
            notes = (f"R0 is not defined: {reason}",) if model.infected else ()
            return Reproduction(None, model.infected, counted, reason, state, has_rt=error.rt_holds, warnings=notes)
        squared = value**2 if alternates(matrix) else None
        return Reproduction(
            value, model.infected, counted, "", state, matrix, squared, growth, warnings=self._doubts(value)
        )

    def _check_classification(self, counted: tuple[str, ...]) -> None:
        dynamics, graph = self.dynamics, self.dynamics.graph
        if not counted:
            remedy = "Add `new_infections`." if dynamics.model.equations else "Mark one with `new_infection: true`."
            raise _unclassified(f"no flow or term counts as a new infection. {remedy}")
        rows = calculus.gradients(graph, self.healthy.leaks, graph.states)
        columns = [column for row in rows for column in row]
        slopes = Program(graph, [node for row in rows for node in row.values()])(
            np.nan_to_num(self.state), *self._point
        )
        hidden = sorted({column for column, slope in zip(columns, slopes, strict=True) if slope != 0})
        if hidden:
            raise _unclassified(
                f"people in {listing(dynamics.names[index] for index in hidden)} can become infected, or infect "
                "others, with no infected person about. If they carry the infection, list them under `infected`."
            )

    def _linearise(self) -> tuple[float, Array, float]:
        generation, names, state = self.generation, self._names, np.nan_to_num(self.state)
        if self.dynamics.graph.uses(generation.nodes, TIME):
            raise Undefined("transmission or recovery depends on t, and the method needs constant rates. Read Rt.")
        if (state[self.healthy.core] < 0).any():
            raise Undefined("without infection the system settles at negative counts.")
        f, v = generation.matrices(state, *self._point)
        if not (np.isfinite(f).all() and np.isfinite(v).all()):
            raise Undefined("a rate has no finite slope at the disease-free state, as with a square root of I.")
        slack = 1e-12 * np.abs(np.diag(v))
        if (f < -slack).any():
            raise Undefined(f"new infections in {listing(names[(f < -slack).any(axis=1)])} have a negative rate.")
        drained = (v - np.diag(np.diag(v)) > slack).any(axis=1)
        if drained.any():
            raise _unclassified(
                f"{listing(names[drained])} loses people at a rate set by another infected compartment, even when "
                "empty. Check the signs, and that each new-infection term is exactly as in its equation."
            )
        value = self._radius(state)
        if np.isnan(value):
            raise Undefined(
                "some infectious people never stop being so, or multiply by flows that are not counted as new "
                f"infections, so one case has no finite number of successors. Check the exits of {listing(names)}."
            )
        self._check_linear(state, f, v)
        sources = generation.sources
        among = np.ix_(sources, sources)
        matrix = np.zeros_like(f)
        matrix[:, sources] = np.linalg.solve(v[among].T, f[:, sources].T).T
        matrix[matrix <= 1e-14 * matrix.max(axis=1, keepdims=True)] = 0.0
        growth = float(np.linalg.eigvals((f - v)[among] if sources else -v).real.max())
        if sources and abs(value - 1) > 1e-6 and (value > 1) != (growth > 0):
            raise Undefined(f"the matrix gives {value:g}, but the disease-free Jacobian contradicts it.")
        return value, matrix, growth

    def _radius(self, state: Array) -> float:
        return float(self.generation.radii(state[:, None], self.dynamics.nominal[:, None], self._point[1])[0])

    def _check_linear(self, state: Array, f: Array, v: Array) -> None:
        """Slopes taken at 0/0 or at a kink can mislead, so compare them with what a tiny outbreak really does."""
        infected, start = self.dynamics.infected, self.healthy.start()
        if ((start > 0) & (state == 0)).any():
            near = self._radius(state + 1e-12 * (start - state))
            if not abs(near - self._radius(state)) <= 1e-4 * max(near, 1):
                raise Undefined("without infection the population dies out, and transmission is 0/0 there. Read Rt.")
        seeds = np.flatnonzero(f.any(axis=1) | (self.dynamics.initial_state()[infected] > 0)).tolist()
        onward = {column: set(np.flatnonzero(v[:, column]).tolist()) for column in range(len(v))}
        direction = np.random.default_rng(0).uniform(0.5, 1, len(v)) * np.isin(
            range(len(v)), list(reach(seeds, onward))
        )
        sizes = np.array([1e-6, 1e-9, 1e-12, 1e-20, 1e-100]) * (state.max() or 1.0)
        trials = np.repeat(state[:, None], len(sizes), axis=1)
        trials[infected] = direction[:, None] * sizes
        with np.errstate(all="ignore"):
            gap = np.abs(self.dynamics.field(trials, *self._point)[infected].T / sizes[:, None] - (f - v) @ direction)
        scale = (np.abs(f) + np.abs(v)) @ direction
        if not (gap <= 1e-3 * scale + 1e-9 * scale.max(initial=0) + 1e-50).any(axis=0).all():
            raise Undefined("a rate is not smooth at the disease-free state, so a small outbreak is not linear there.")

    def _doubts(self, value: float) -> tuple[str, ...]:
        names, found = np.array(self.dynamics.names), []
        if (self.state < 0).any():
            found.append(f"The disease-free state needs a negative {listing(names[self.state < 0])}. Check the values.")
        if value == 0 and self._radius(self.healthy.start()) > 0:
            found.append("R0 is 0 only because no susceptibles remain at the disease-free state. Read Rt instead.")
        if self.healthy.shared and self.dynamics.graph.states_used(self.generation.nodes):
            found.append(
                f"People in {listing(names[self.healthy.shared])} could have been infected from several compartments, "
                "and were put back in proportion to their sizes. `disease_free` in the model can say otherwise."
            )
        if self.dynamics.model.equations:
            _, v = self.generation.matrices(np.nan_to_num(self.state), *self._point)
            growing = v.sum(axis=0) < -1e-9 * np.abs(v).sum(axis=0)
            if growing.any():
                found.append(
                    f"{listing(self._names[growing])} adds to the infected by terms that are not in `new_infections`. "
                    "If those are infections too, list them: they change the size of R0, though not its side of 1."
                )
        return tuple(found)


def _unclassified(reason: str) -> Undefined:
    error = Undefined(reason)
    error.rt_holds = False
    return error
