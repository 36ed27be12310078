"""Classical fixed-step Runge-Kutta, with cubic Hermite interpolation between steps.

Steps start afresh at each edge and event, and the last one of a segment is cut short to land on its end.
The error is estimated by running again at half the step (Richardson; Hairer, Nørsett and Wanner, section II.4).
"""

from __future__ import annotations

import itertools
import math
from functools import partial

import numpy as np

from syphsim import limits
from syphsim.arrays import Array, chunk_slices
from syphsim.errors import ComputationError, InputError
from syphsim.expr.program import Program
from syphsim.model.scenario import Scenario
from syphsim.solvers.ode.events import EventHandler, solve_segments
from syphsim.solvers.ode.rhs import RightHandSide
from syphsim.solvers.ode.solution import QuadratureRule, Segment, gauss_legendre
from syphsim.solvers.ode.troughs import TroughMonitor

_UNDERFLOW = 1e-305
_MAX_ERROR = 1e-4  # an estimated relative error above this is worth a warning


def rk4_step(scenario: Scenario) -> float:
    """Return the scenario's RK4 step size, and refuse one that would need too many steps."""
    step = scenario.solver.step or scenario.horizon / 1000
    max_steps = min(limits.RK4_STEPS, limits.STORED_VALUES // (10 * len(scenario.model.variables)))
    if scenario.horizon / step > max_steps:
        raise InputError(
            f"an RK4 step of {step:g} needs {scenario.horizon / step:,.0f} steps. The limit is {max_steps:,}.",
            "Use a larger step, or leave `solver` out for an adaptive method.",
        )
    return step


def _hermite(steps: Array, values: Array, derivatives: Array, elapsed: Array) -> Array:
    """Interpolate between steps by cubic Hermite polynomials."""
    index = np.clip(np.searchsorted(steps, elapsed, side="right") - 1, 0, len(steps) - 2)
    width = steps[index + 1] - steps[index]
    s = (elapsed - steps[index]) / width
    left, right = values[:, index], values[:, index + 1]
    correction = (
        (1 - 2 * s) * (right - left) + (s - 1) * width * derivatives[:, index] + s * width * derivatives[:, index + 1]
    )
    return (1 - s) * left + s * right + s * (s - 1) * correction


def _step(rhs: RightHandSide, now: float, state: Array, h: float) -> tuple[Array, tuple[Array, Array, Array]]:
    """Return the state after one step, and the first three stages."""
    k1 = rhs(now, state)
    k2 = rhs(now + h / 2, state + h / 2 * k1)
    k3 = rhs(now + h / 2, state + h / 2 * k2)
    k4 = rhs(now + h, state + h * k3)
    return state + h / 6 * (k1 + 2 * (k2 + k3) + k4), (k1, k2, k3)


def _steps_until_crossing(rhs: RightHandSide, events: EventHandler, state: Array, steps: Array) -> Array:
    """Return the steps, cut short at a trigger's crossing, which a cubic detects and partial steps locate."""
    for index, (now, then) in enumerate(itertools.pairwise(steps.tolist())):
        after, (derivative, _, _) = _step(rhs, now, state, then - now)
        if not math.isfinite(after @ after):
            break
        values = np.column_stack([state, after])
        derivatives = np.column_stack([derivative, rhs(then, after)])
        cubic = partial(_hermite, np.array([now, then]), values, derivatives)
        if events.crossing(cubic, now, then):
            crossing = events.crossing(partial(_partial_steps, rhs, now, state), now, then)
            if crossing:
                return np.append(steps[: index + 1], crossing[0])
        state = after
    return steps


def _partial_steps(rhs: RightHandSide, now: float, state: Array, ends: Array) -> Array:
    return np.column_stack([_step(rhs, now, state, end - now)[0] for end in ends.tolist()])


class _RK4Segment(Segment):
    def __init__(self, rhs: RightHandSide, state: Array, start: float, end: float, steps: Array) -> None:
        super().__init__(start, end, steps)
        self._rhs = rhs
        self.values = np.empty((len(state), len(steps)))
        self._stages = np.empty((3, len(state), len(steps)))
        for index, (now, h) in enumerate(zip(steps.tolist(), [*np.diff(steps).tolist(), 0.0], strict=True)):
            self.values[:, index] = state
            state, self._stages[:, :, index] = _step(rhs, now, state, h)
            if not math.isfinite(state @ state):
                raise ComputationError(
                    f"the solution became infinite or undefined at t = {start + now + h:g}. "
                    f"The likely cause is that the RK4 step of {steps[1]:g} is too large for this model.",
                    "Use a smaller step, or leave `solver` out for an adaptive method.",
                )

    def states(self, elapsed: Array) -> Array:
        return self._rhs.full(_hermite(self.steps, self.values, self._stages[0], elapsed))

    def integrals(self, program: Program, bounds: Array, rule: QuadratureRule) -> Array:
        """Integrate what is smooth by RK4's own stages, so that flows add up to each compartment's change."""
        if rule is not gauss_legendre:
            return super().integrals(program, bounds, rule)
        result = np.zeros((program.size, len(bounds) - 1))
        for chunk in chunk_slices(len(self.steps) - 1, 500_000 // (program.size + 20)):
            nodes = slice(chunk.start, chunk.stop + 1)
            now = self.steps[nodes]
            state = self.values[:, nodes]
            (k1, k2, k3) = self._stages[:, :, nodes]
            h = np.append(np.diff(now), 0.0)
            trials = ((0, state), (h / 2, state + h / 2 * k1), (h / 2, state + h / 2 * k2), (h, state + h * k3))
            r1, r2, r3, r4 = (
                program(self._rhs.full(x), 0.0, self.start + now + ahead, self.phase, self.memory)
                for ahead, x in trials
            )
            with np.errstate(all="ignore"):
                gained = h / 6 * (r1 + 2 * (r2 + r3) + r4)
                running = np.cumsum(gained, axis=1) - gained
                result += np.diff(_hermite(now, running, r1, np.clip(bounds, now[0], now[-1])), axis=1)
        return result


def _solve_fixed(rhs: RightHandSide, state: Array, edges: Array, step: float, halved: bool) -> list[Segment]:
    events = EventHandler(rhs, state, edges[0])

    def advance(origin: Array, start: float, end: float) -> tuple[Segment, Array]:
        count = max(1, math.ceil((end - start) / step - 1e-9))
        steps = np.append(step * np.arange(count), end - start)
        if halved:
            steps = np.sort(np.append(steps, (steps[:-1] + steps[1:]) / 2))
        if events.has_triggers:
            steps = _steps_until_crossing(rhs, events, origin, steps)
        reached = end if steps[-1] == end - start else start + steps[-1]
        segment = _RK4Segment(rhs, origin, start, reached, steps)
        return segment, segment.values[:, -1]

    with np.errstate(all="ignore"):
        return solve_segments(rhs, events, state, edges, advance)


def _trough_warnings(rhs: RightHandSide, segments: list[Segment]) -> list[str]:
    """Return a warning if a count underflowed and then grew again."""
    monitor = TroughMonitor(rhs)
    stepped = [segment for segment in segments if isinstance(segment, _RK4Segment)]
    if any((np.abs(segment.values[:, 1:]) < _UNDERFLOW).any() for segment in stepped):
        for segment in stepped:
            rhs.start = segment.start
            rhs.phase = segment.phase
            rhs.memory = segment.memory.tolist()
            monitor.forget((segment.values[:, 0] == 0) & bool(segment.fired))
            for now, length, state in zip(segment.steps[1:], np.diff(segment.steps), segment.values.T[1:], strict=True):
                monitor.step(now, length, state, _UNDERFLOW, last=now == segment.steps[-1])
    return monitor.warnings()


def _richardson_errors(coarse: list[Segment], fine: list[Segment]) -> Array:
    """Return each compartment's estimated relative error. Runs with different events are compared only at the end."""
    if len(coarse) == len(fine):
        estimate = np.hstack([segment.states(segment.steps) for segment in coarse])
        pairs = zip(coarse, fine, strict=True)
        reference = np.hstack([b.states(np.append(a.steps[:-1], b.steps[-1])) for a, b in pairs])
    else:
        estimate = coarse[-1].states(coarse[-1].steps[-1:])
        reference = fine[-1].states(fine[-1].steps[-1:])
    sizes = np.maximum(np.abs(reference).max(axis=1), 1e-300)
    return np.abs(estimate - reference).max(axis=1) * 16 / 15 / sizes


def solve_rk4(rhs: RightHandSide, state: Array, edges: Array, step: float) -> tuple[list[Segment], float, list[str]]:
    """Return the segments, the estimated error relative to each compartment's largest size, and any warnings."""
    coarse = _solve_fixed(rhs, state, edges, step, halved=False)
    fine = _solve_fixed(rhs, state, edges, step, halved=True)
    errors = _richardson_errors(coarse, fine)
    error = float(errors.max())
    troughs = _trough_warnings(rhs, coarse)
    if error <= _MAX_ERROR:
        return coarse, error, troughs
    suggested = min(step * (1e-6 / error) ** 0.25, step / 2)
    warning = (
        f"The RK4 step of {step:g} is too coarse: the estimated relative error in "
        f"{rhs.dynamics.names[errors.argmax()]} is {error:.2g}. "
        f"Use a step of about {suggested:.1g}, or leave `solver` out for an adaptive method."
    )
    return coarse, error, [warning, *troughs]
