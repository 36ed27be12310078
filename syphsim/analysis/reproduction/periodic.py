"""R0 where transmission or recovery repeats in time (Bacaer and Guernaoui 2006; Wang and Zhao 2008).

It is the number by which new infections must be divided for a small outbreak to end a period as large as it began.
"""

from __future__ import annotations

import math
from dataclasses import dataclass
from fractions import Fraction

import numpy as np

from syphsim.analysis.reproduction.next_generation import NextGeneration
from syphsim.arrays import Array
from syphsim.expr.graph import ONE, TIME
from syphsim.model.dynamics import Dynamics
from syphsim.model.parameter_kinds import wave_speeds, waves

_MOST_SOURCES, _MOST_CYCLES = 40, 12
_STEPS = (64, 256, 1024)  # in a cycle of the fastest wave, until two in a row agree


@dataclass(frozen=True)
class Periodic:
    r0: float
    period: float


def common_period(dynamics: Dynamics, nodes: list[int]) -> tuple[float, int] | None:
    """The period of the nodes, and how many cycles of the fastest wave it holds. None unless t is only in waves."""
    graph = dynamics.graph
    speeds = wave_speeds(graph, nodes)
    steady = graph.substitute(nodes, dict.fromkeys(waves(graph, nodes), graph.add(graph.states[0], ONE)))
    if not speeds or graph.uses([*steady, *speeds], TIME):
        return None
    sizes = np.abs(dynamics.numbers(speeds))
    if not sizes.min() > 0:
        return None
    ratios = [Fraction(size / sizes.min()).limit_denominator(_MOST_CYCLES) for size in sizes]
    slow_cycles = math.lcm(*(ratio.denominator for ratio in ratios))
    cycles = int(slow_cycles * max(ratios))
    if cycles > _MOST_CYCLES or not np.allclose(list(map(float, ratios)), sizes / sizes.min(), rtol=1e-6):
        return None
    return float(slow_cycles * math.tau / sizes.min()), cycles


def periodic_r0(dynamics: Dynamics, generation: NextGeneration, state: Array) -> Periodic | None:
    """None where the rates do not repeat, or no answer can be trusted."""
    found = common_period(dynamics, generation.nodes)
    if found is None or not 0 < len(generation.sources) <= _MOST_SOURCES:
        return None
    period, cycles = found
    previous = math.nan
    for steps in _STEPS:
        value = _solve(dynamics, generation, state, period, steps * cycles)
        if math.isnan(value):
            return None
        if abs(value - previous) <= 1e-5 * value:
            return Periodic(value, period)
        previous = value
    return None


def _solve(dynamics: Dynamics, generation: NextGeneration, state: Array, period: float, steps: int) -> float:
    from scipy.optimize import brentq

    width = period / steps
    gauss_points = 0.5 + np.array([-1, 1]) * math.sqrt(3) / 6
    times = dynamics.scenario.start + width * (np.arange(steps)[:, None] + gauss_points).ravel()
    f, v = generation.matrices(state, dynamics.nominal, times)
    f, v = (matrix[:, generation.sources][:, :, generation.sources] for matrix in (f, v))
    off_diagonal = v * (1 - np.eye(v.shape[1]))
    if not (np.isfinite(f + v).all() and (f >= -1e-12 * f.max()).all() and (off_diagonal <= 0).all()):
        return math.nan

    def growth(log_r0: float) -> float:
        return _log_growth(f * math.exp(-log_r0) - v, width)

    with np.errstate(all="ignore"):
        try:
            averaged = math.log(np.abs(np.linalg.eigvals(np.linalg.solve(v.mean(axis=0), f.mean(axis=0)))).max())
            return math.exp(brentq(growth, averaged - 2, averaged + 2, xtol=1e-10))
        except (ValueError, np.linalg.LinAlgError):
            return math.nan


def _log_growth(matrices: Array, width: float) -> float:
    """Over one period of x' = A(t)x, by the fourth-order Magnus method. A is given at each step's Gauss points."""
    from scipy.linalg import expm

    first, second = matrices[::2], matrices[1::2]
    turn = second @ first - first @ second
    steps = expm(width / 2 * (first + second) + math.sqrt(3) / 12 * width**2 * turn)
    product, log_size = np.eye(matrices.shape[1]), 0.0
    for step in steps:
        product = step @ product
        size = np.abs(product).max()
        product, log_size = product / size, log_size + math.log(size)
    return log_size + math.log(np.abs(np.linalg.eigvals(product)).max())
