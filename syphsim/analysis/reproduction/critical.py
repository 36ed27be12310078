"""Critical values: those of one input at which R0 = 1. They are bracketed on a grid, and refined by Brent's method."""

from __future__ import annotations

import functools
import math
from collections.abc import Callable

import numpy as np

from syphsim.analysis.reproduction.batch import BatchR0
from syphsim.analysis.reproduction.linearization import THRESHOLD_TOLERANCE, Linearization
from syphsim.analysis.reproduction.r0 import initial_immunity
from syphsim.arrays import Array
from syphsim.errors import ComputationError
from syphsim.model.scenario import Scenario

_MAX_ROOTS = 10


class NoCriticalValue(ComputationError):
    """R0 is defined, but no value of the input brings it to 1."""


class R0Curve:
    """R0 as a function of one input. `grid` shows which of its values are typical.

    A `linearization` of this scenario, with that input varied, is used if one has already been made.
    """

    def __init__(self, scenario: Scenario, name: str, grid: Array, linearization: Linearization | None = None) -> None:
        nonzero = grid[grid != 0]
        current = scenario.values[name]
        from_the_middle = np.roll(nonzero, len(nonzero) // 2)[:: max(1, len(nonzero) // 4)]
        candidates = [value for value in (current, *from_the_middle) if value] or [1.0]
        self._can_vectorize = False
        for typical in candidates:
            known = linearization if typical == current else None
            self._batch = BatchR0(scenario.with_values({name: typical}), [name], linearization=known)
            # Try its neighbour too: where births happen to equal deaths, the model is unlike that at any other value.
            if np.isfinite(self._batch.vectorized(typical * np.array([[1, 1 - 1e-3]]))).all():
                self._can_vectorize = True
                break

    def __call__(self, values: Array) -> Array:
        """Return R0 quickly, for a search. It may be NaN far from the typical value."""
        if not self._can_vectorize:
            return self._batch(values[None])
        r0 = self._batch.vectorized(values[None])
        if (values == 0).any():
            r0[values == 0] = self._batch(np.zeros((1, 1)))[0]
        return r0

    def checked(self, values: Array) -> Array:
        """Return R0 at each value, with NaN only where it is not defined."""
        distinct, positions = np.unique(values, return_inverse=True)
        return self._batch(distinct[None])[positions]


def critical_values_within(scenario: Scenario, name: str, grid: Array) -> list[float]:
    """Return the values at which R0 = 1 within a rising grid, each confirmed with every check of the method."""
    at_most_200 = np.unique(np.linspace(0, len(grid) - 1, 200).round().astype(int))
    confirmed, _ = _scan(scenario, name, grid[at_most_200])
    return [value for value, _ in confirmed]


def critical_points(
    scenario: Scenario, name: str, linearization: Linearization | None = None
) -> list[tuple[float, Linearization]]:
    """Return each critical value of an input with the linearisation there, the nearest to the current value first.

    Where there is none, the error says why. That uses the scenario's own `linearization`, if one has been made.
    """
    scenario.require_input(name)
    if not scenario.model.infected:
        raise ComputationError("the model has no R0.", "List its infected compartments under `infected`.")
    grid = _search_grid(scenario, name, np.union1d(np.arange(-12, 12.1, 0.5), np.arange(-2, 2.01, 0.0625)))
    confirmed, r0 = _scan(scenario, name, grid)
    if not confirmed:
        raise _no_critical_value(scenario, name, linearization or Linearization(scenario), grid, r0)
    return sorted(confirmed, key=lambda point: abs(point[0] - scenario.values[name]))


def _no_critical_value(
    scenario: Scenario, name: str, current: Linearization, grid: Array, r0: Array
) -> ComputationError:
    if np.isfinite(r0).sum() <= 1 or current.r0 is None:  # it may be defined at just 0, which removes the cause
        return ComputationError(f"R0 is not defined: {current.reason}".replace("syphsim r0 --at", "--at"))
    lowest, highest = np.nanmin(r0), np.nanmax(r0)
    already_below = "It is already below 1. " if current.r0 < 1 else ""
    if highest - lowest <= 1e-6 * highest:
        remedy = f"{already_below}`syphsim r0` shows the parameters that it does depend on."
        if any(name in part.names for item in scenario.interventions for part in item.expressions):
            remedy = f"{name} acts through an intervention, so add `--at end` to put that in force."
        return NoCriticalValue(f"{name} cannot bring R0 to 1: R0 is {highest:.6g} whatever its value.", remedy)
    if lowest > 1:
        behaviour = f"is never below {lowest:.6g}"
    elif highest < 1:
        behaviour = f"is never above {highest:.6g}"
    else:
        behaviour = "jumps past 1"
    cause = f"{name} cannot bring R0 to 1: from {grid[0]:g} to {grid[-1]:g}, R0 {behaviour}."
    return NoCriticalValue(cause, f"{already_below}Try another parameter, or change a second one with --set.")


def r0_with_immunity(scenario: Scenario, name: str, values: Array) -> Array:
    """Return R0 with the initial immunity at each value of an input. It is NaN where a count would be negative."""
    r0 = np.full(len(values), np.nan)
    for index, value in enumerate(values):
        moved = scenario.with_values({name: value})
        if min(moved.values[compartment] for compartment in scenario.model.compartments) >= 0:
            linearization = Linearization(moved)
            immunity = initial_immunity(linearization)
            r0[index] = immunity.value if immunity else linearization.r0
    return r0


def critical_with_immunity(scenario: Scenario, name: str) -> float | None:
    """Return the value, nearest to the current one, at which R0 with the initial immunity is 1."""
    r0_at = functools.partial(r0_with_immunity, scenario, name)
    roots, _ = _roots(r0_at, _search_grid(scenario, name, np.array([-6, -3, -2, -1, -0.5, 0, 0.5, 1, 2, 3, 6.0])))
    confirmed = [value for value in roots if abs(r0_at(np.array([value]))[0] - 1) < THRESHOLD_TOLERANCE]
    return min(confirmed, key=lambda value: abs(value - scenario.values[name]), default=None)


def _search_grid(scenario: Scenario, name: str, exponents: Array) -> Array:
    """Return the current value times these powers of ten, with 0 and the bounds, within the input's range."""
    current = scenario.values[name]
    low, high = scenario.range_of(name)
    values = abs(current) * 10**exponents if current else 10 ** np.linspace(-15, 15, len(exponents) + 16)
    if current < 0 or -math.inf < low < 0:
        values = np.append(values, -values)
    grid = np.unique(np.append(values, [0.0, low, high]))
    return grid[np.isfinite(grid) & (grid >= low) & (grid <= high)]


def _scan(scenario: Scenario, name: str, grid: Array) -> tuple[list[tuple[float, Linearization]], Array]:
    """Return the roots that a full linearisation confirms, each with that linearisation, and the values of R0 seen."""
    roots, r0 = _roots(R0Curve(scenario, name, grid), grid)
    confirmed = []
    for value in roots:
        linearization = Linearization(scenario.with_values({name: value}))
        if linearization.r0 is not None and abs(linearization.r0 - 1) < THRESHOLD_TOLERANCE:
            confirmed.append((value, linearization))
    return confirmed, r0


def _roots(r0_at: Callable[[Array], Array], grid: Array) -> tuple[list[float], Array]:
    """Return where R0 - 1 changes sign or has an isolated zero, and the values of R0 on the refined grid."""
    from scipy.optimize import brentq

    def excess_at(value: float) -> float:
        return np.nan_to_num(r0_at(np.array([value]))[0] - 1)

    r0 = r0_at(grid)
    for _ in range(8):  # R0 may cross 1 just short of where it stops being defined, as an efficacy nears 1
        edges = np.flatnonzero(np.isnan(r0[:-1]) != np.isnan(r0[1:]))[:4]
        if len(edges):
            extra = np.linspace(grid[edges], grid[edges + 1], 6)[1:-1].ravel()
            grid, order = np.unique(np.append(grid, extra), return_index=True)
            r0 = np.append(r0, r0_at(extra))[order]
    excess = np.where(np.abs(r0 - 1) < 1e-13, 0.0, r0 - 1)
    has_zero_neighbour = np.append(False, excess[:-1] == 0) | np.append(excess[1:] == 0, False)
    roots = grid[(excess == 0) & ~has_zero_neighbour].tolist()
    for left in np.flatnonzero(np.sign(excess[:-1]) * np.sign(excess[1:]) < 0):
        roots.append(brentq(excess_at, grid[left], grid[left + 1], xtol=1e-300, disp=False))
    return sorted(map(float, roots))[:_MAX_ROOTS], r0
