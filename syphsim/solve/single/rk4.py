"""Classical fixed-step Runge-Kutta, with cubic Hermite interpolation between steps.

Steps start afresh at each intervention edge, and the last one of a stretch is cut short to land on its end.
The error is estimated by running again at half the step (Richardson; Hairer, Nørsett and Wanner, section II.4).
"""

from __future__ import annotations

import itertools
import math

import numpy as np

from syphsim import limits
from syphsim.algebra.program import Program
from syphsim.arrays import Array, pieces
from syphsim.errors import ComputationError, InputError
from syphsim.model.scenario import Scenario
from syphsim.solve.single.field import Field
from syphsim.solve.single.solution import Stretch
from syphsim.solve.single.troughs import Lookout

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


class _Steps(Stretch):
    def __init__(self, field: Field, state: Array, start: float, end: float, steps: Array) -> None:
        super().__init__(start, end, steps)
        self._field = field
        field.enter(start, end)
        self.values = np.empty((len(state), len(steps)))
        self._stages = np.empty((3, len(state), len(steps)))
        with np.errstate(all="ignore"):
            for index, (now, h) in enumerate(zip(steps.tolist(), [*np.diff(steps).tolist(), 0.0], strict=True)):
                k1 = field(now, state)
                k2 = field(now + h / 2, state + h / 2 * k1)
                k3 = field(now + h / 2, state + h / 2 * k2)
                self.values[:, index] = state
                self._stages[:, :, index] = k1, k2, k3
                state = state + h / 6 * (k1 + 2 * (k2 + k3) + field(now + h, state + h * k3))
                if not math.isfinite(state @ state):
                    raise ComputationError(
                        f"the solution left the finite numbers at t = {start + now + h:g}. "
                        f"The likely cause is that the RK4 step of {steps[1]:g} is too large for this model.",
                        "Use a smaller step, or leave `solver` out for an adaptive method.",
                    )

    def states(self, elapsed: Array) -> Array:
        return self._field.full(_hermite(self.steps, self.values, self._stages[0], elapsed))

    def integrals(self, program: Program, bounds: Array) -> Array:
        """With RK4's own stages and weights, so that flows add up to the change in each compartment."""
        result = np.zeros((program.size, len(bounds) - 1))
        for piece in pieces(len(self.steps) - 1, 500_000 // (program.size + 20)):
            nodes = slice(piece.start, piece.stop + 1)
            now, state, (k1, k2, k3) = self.steps[nodes], self.values[:, nodes], self._stages[:, :, nodes]
            h = np.append(np.diff(now), 0.0)
            trials = ((0, state), (h / 2, state + h / 2 * k1), (h / 2, state + h / 2 * k2), (h, state + h * k3))
            r1, r2, r3, r4 = (
                program(self._field.full(x), 0.0, self.start + now + ahead, self.phase) for ahead, x in trials
            )
            with np.errstate(all="ignore"):
                gained = h / 6 * (r1 + 2 * (r2 + r3) + r4)
                running = np.cumsum(gained, axis=1) - gained
                result += np.diff(_hermite(now, running, r1, np.clip(bounds, now[0], now[-1])), axis=1)
        return result


def _march(field: Field, state: Array, edges: Array, step: float, halved: bool) -> list[_Steps]:
    stretches = []
    for start, end in itertools.pairwise(edges):
        steps = np.append(step * np.arange(max(1, math.ceil((end - start) / step - 1e-9))), end - start)
        if halved:
            steps = np.sort(np.append(steps, (steps[:-1] + steps[1:]) / 2))
        stretches.append(_Steps(field, state, start, end, steps))
        state = stretches[-1].values[:, -1]
    return stretches


def _troughs(field: Field, stretches: list[_Steps]) -> list[str]:
    """RK4 follows a count until the numbers run out."""
    lookout = Lookout(field)
    if any((np.abs(stretch.values[:, 1:]) < _LEAST).any() for stretch in stretches):
        for stretch in stretches:
            field.enter(stretch.start, stretch.end)
            for now, length, state in zip(stretch.steps[1:], np.diff(stretch.steps), stretch.values.T[1:], strict=True):
                lookout.step(now, length, state, _LEAST, last=now == stretch.steps[-1])
    return lookout.warnings()


def solve_rk4(field: Field, state: Array, edges: Array, step: float) -> tuple[list[Stretch], float, list[str]]:
    """The stretches, the estimated error relative to each compartment's largest size, and a warning if it is large."""
    coarse, fine = _march(field, state, edges, step, False), _march(field, state, edges, step, True)
    ours = np.hstack([stretch.values for stretch in coarse])
    better = np.hstack([stretch.values[:, ::2] for stretch in fine])
    errors = np.abs(ours - better).max(axis=1) * 16 / 15 / np.maximum(np.abs(better).max(axis=1), 1e-300)
    error = float(errors.max())
    troughs = _troughs(field, coarse)
    if error <= _COARSE:
        return list(coarse), error, troughs
    advice = min(step * (1e-6 / error) ** 0.25, step / 2)
    warning = (
        f"The RK4 step of {step:g} is too coarse: the estimated relative error in "
        f"{field.dynamics.names[field.live[errors.argmax()]]} is {error:.2g}. "
        f"Use a step of about {advice:.1g}, or leave `solver` out for an adaptive method."
    )
    return list(coarse), error, [warning, *troughs]
