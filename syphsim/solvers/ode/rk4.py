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
from syphsim.arrays import Array, pieces
from syphsim.errors import ComputationError, InputError
from syphsim.expr.program import Program
from syphsim.model.scenario import Scenario
from syphsim.solvers.ode.field import Field
from syphsim.solvers.ode.firing import Events, follow
from syphsim.solvers.ode.quadrature import Rule, gauss_legendre
from syphsim.solvers.ode.solution import Segment
from syphsim.solvers.ode.troughs import TroughMonitor

_LEAST = 1e-305
_COARSE = 1e-4  # an estimated relative error above this is worth a warning


def rk4_step(scenario: Scenario) -> float:
    step = scenario.solver.step or scenario.horizon / 1000
    most = min(limits.RK4_STEPS, limits.STORED_VALUES // (10 * len(scenario.model.variables)))
    if scenario.horizon / step > most:
        raise InputError(
            f"an RK4 step of {step:g} needs {scenario.horizon / step:,.0f} steps. The limit is {most:,}.",
            "Use a larger step, or leave `solver` out for an adaptive method.",
        )
    return step


def _hermite(steps: Array, values: Array, slopes: Array, elapsed: Array) -> Array:
    index = np.clip(np.searchsorted(steps, elapsed, side="right") - 1, 0, len(steps) - 2)
    width = steps[index + 1] - steps[index]
    s = (elapsed - steps[index]) / width
    left, right = values[:, index], values[:, index + 1]
    bend = (1 - 2 * s) * (right - left) + (s - 1) * width * slopes[:, index] + s * width * slopes[:, index + 1]
    return (1 - s) * left + s * right + s * (s - 1) * bend


def _step(field: Field, now: float, state: Array, h: float) -> tuple[Array, tuple[Array, Array, Array]]:
    """The state after it, and its first three slopes."""
    k1 = field(now, state)
    k2 = field(now + h / 2, state + h / 2 * k1)
    k3 = field(now + h / 2, state + h / 2 * k2)
    return state + h / 6 * (k1 + 2 * (k2 + k3) + field(now + h, state + h * k3)), (k1, k2, k3)


def _until_a_turn(field: Field, events: Events, state: Array, steps: Array) -> Array:
    """The steps, cut short where a trigger turns. That is sought on a cubic, and then located by shorter steps."""
    for index, (now, then) in enumerate(itertools.pairwise(steps.tolist())):
        after, (slope, _, _) = _step(field, now, state, then - now)
        if not math.isfinite(after @ after):
            break
        ends = np.array([now, then]), np.column_stack([state, after]), np.column_stack([slope, field(then, after)])
        if events.crossing(partial(_hermite, *ends), now, then):
            turn = events.crossing(partial(_shorter_steps, field, now, state), now, then)
            if turn:
                return np.append(steps[: index + 1], turn[0])
        state = after
    return steps


def _shorter_steps(field: Field, now: float, state: Array, ends: Array) -> Array:
    return np.column_stack([_step(field, now, state, end - now)[0] for end in ends.tolist()])


class _Steps(Segment):
    def __init__(self, field: Field, state: Array, start: float, end: float, steps: Array) -> None:
        super().__init__(start, end, steps)
        self._field = field
        self.values = np.empty((len(state), len(steps)))
        self._stages = np.empty((3, len(state), len(steps)))
        for index, (now, h) in enumerate(zip(steps.tolist(), [*np.diff(steps).tolist(), 0.0], strict=True)):
            self.values[:, index] = state
            state, self._stages[:, :, index] = _step(field, now, state, h)
            if not math.isfinite(state @ state):
                raise ComputationError(
                    f"the solution left the finite numbers at t = {start + now + h:g}. "
                    f"The likely cause is that the RK4 step of {steps[1]:g} is too large for this model.",
                    "Use a smaller step, or leave `solver` out for an adaptive method.",
                )

    def states(self, elapsed: Array) -> Array:
        return self._field.full(_hermite(self.steps, self.values, self._stages[0], elapsed))

    def integrals(self, program: Program, bounds: Array, rule: Rule) -> Array:
        """What is smooth takes RK4's own stages and weights, so that flows add up to the change in each compartment."""
        if rule is not gauss_legendre:
            return super().integrals(program, bounds, rule)
        result = np.zeros((program.size, len(bounds) - 1))
        for piece in pieces(len(self.steps) - 1, 500_000 // (program.size + 20)):
            nodes = slice(piece.start, piece.stop + 1)
            now, state, (k1, k2, k3) = self.steps[nodes], self.values[:, nodes], self._stages[:, :, nodes]
            h = np.append(np.diff(now), 0.0)
            trials = ((0, state), (h / 2, state + h / 2 * k1), (h / 2, state + h / 2 * k2), (h, state + h * k3))
            r1, r2, r3, r4 = (
                program(self._field.full(x), 0.0, self.start + now + ahead, self.phase, self.memory)
                for ahead, x in trials
            )
            with np.errstate(all="ignore"):
                gained = h / 6 * (r1 + 2 * (r2 + r3) + r4)
                running = np.cumsum(gained, axis=1) - gained
                result += np.diff(_hermite(now, running, r1, np.clip(bounds, now[0], now[-1])), axis=1)
        return result


def _march(field: Field, state: Array, edges: Array, step: float, halved: bool) -> list[Segment]:
    events = Events(field, state, edges[0])

    def advance(origin: Array, start: float, end: float) -> tuple[Segment, Array]:
        steps = np.append(step * np.arange(max(1, math.ceil((end - start) / step - 1e-9))), end - start)
        if halved:
            steps = np.sort(np.append(steps, (steps[:-1] + steps[1:]) / 2))
        if events.has_triggers:
            steps = _until_a_turn(field, events, origin, steps)
        segment = _Steps(field, origin, start, end if steps[-1] == end - start else start + steps[-1], steps)
        return segment, segment.values[:, -1]

    with np.errstate(all="ignore"):
        return follow(field, events, state, edges, advance)


def _troughs(field: Field, segments: list[Segment]) -> list[str]:
    """RK4 follows a count until the numbers run out."""
    monitor, stepped = TroughMonitor(field), [segment for segment in segments if isinstance(segment, _Steps)]
    if any((np.abs(segment.values[:, 1:]) < _LEAST).any() for segment in stepped):
        for segment in stepped:
            field.start, field.phase, field.memory = segment.start, segment.phase, segment.memory.tolist()
            monitor.forget((segment.values[:, 0] == 0) & bool(segment.fired))
            for now, length, state in zip(segment.steps[1:], np.diff(segment.steps), segment.values.T[1:], strict=True):
                monitor.step(now, length, state, _LEAST, last=now == segment.steps[-1])
    return monitor.warnings()


def _errors(coarse: list[Segment], fine: list[Segment]) -> Array:
    """By compartment. Where the two runs have different events, only their ends can be compared."""
    if len(coarse) == len(fine):
        pairs = [
            (a.states(a.steps), b.states(np.append(a.steps[:-1], b.steps[-1])))
            for a, b in zip(coarse, fine, strict=True)
        ]
    else:
        pairs = [tuple(run[-1].states(run[-1].steps[-1:]) for run in (coarse, fine))]  # type: ignore[list-item]
    ours, better = (np.hstack(side) for side in zip(*pairs, strict=True))
    return np.abs(ours - better).max(axis=1) * 16 / 15 / np.maximum(np.abs(better).max(axis=1), 1e-300)


def solve_rk4(field: Field, state: Array, edges: Array, step: float) -> tuple[list[Segment], float, list[str]]:
    """The segments, the estimated error relative to each compartment's largest size, and a warning if it is large."""
    coarse, fine = _march(field, state, edges, step, False), _march(field, state, edges, step, True)
    errors = _errors(coarse, fine)
    error = float(errors.max())
    troughs = _troughs(field, coarse)
    if error <= _COARSE:
        return coarse, error, troughs
    advice = min(step * (1e-6 / error) ** 0.25, step / 2)
    warning = (
        f"The RK4 step of {step:g} is too coarse: the estimated relative error in "
        f"{field.dynamics.names[errors.argmax()]} is {error:.2g}. "
        f"Use a step of about {advice:.1g}, or leave `solver` out for an adaptive method."
    )
    return coarse, error, [warning, *troughs]
