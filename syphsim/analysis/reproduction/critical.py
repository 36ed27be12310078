"""The values of one parameter at which R0 = 1."""

from __future__ import annotations

import functools
import math
from collections.abc import Callable

import numpy as np

from syphsim.analysis.reproduction.batch import ManyR0
from syphsim.analysis.reproduction.immunity import with_immunity
from syphsim.analysis.reproduction.linearization import AT_THRESHOLD, Linearization
from syphsim.arrays import Array
from syphsim.errors import ComputationError
from syphsim.model.scenario import Scenario


class R0Along:
    """R0 as a function of one input, NaN where it is not defined. `grid` shows which values are typical."""

    def __init__(self, scenario: Scenario, name: str, grid: Array) -> None:
        nonzero = grid[grid != 0]
        tried = [scenario.values[name], *np.roll(nonzero, len(nonzero) // 2)[:: max(1, len(nonzero) // 4)]]
        self._quick = False
        for typical in [value for value in tried if value] or [1.0]:
            self._many = ManyR0(scenario.with_values({name: typical}), [name])
            # Its neighbour too: where births happen to equal deaths, the model is unlike that at any other value.
            if np.isfinite(self._many.together(typical * np.array([[1, 1 - 1e-3]]))).all():
                self._quick = True
                break

    def __call__(self, values: Array) -> Array:
        """Quick, for a search: it may give NaN far from the typical value."""
        if not self._quick:
            return self._many(values[None])
        result = self._many.together(values[None])
        result[values == 0] = self._many(np.zeros((1, 1)))[0] if (values == 0).any() else np.nan
        return result

    def thorough(self, values: Array) -> Array:
        """NaN only where R0 is not defined."""
        distinct, positions = np.unique(values, return_inverse=True)
        return self._many(distinct[None])[positions]


class NeverOne(ComputationError):
    """R0 is defined, and no value of the input brings it to 1."""


def crossings(scenario: Scenario, name: str, grid: Array) -> list[float]:
    """Where R0 is 1 within a rising grid, each confirmed with every check of the method."""
    grid = grid[np.unique(np.linspace(0, len(grid) - 1, 200).round().astype(int))]
    return _scan(scenario, name, grid)[0]


def _scan(scenario: Scenario, name: str, grid: Array) -> tuple[list[float], Array]:
    found, r0 = _roots(R0Along(scenario, name, grid), grid)
    checked = ((value, Linearization(scenario.with_values({name: value})).r0) for value in found)
    return [value for value, at in checked if at is not None and abs(at - 1) < AT_THRESHOLD], r0


def _roots(r0_at: Callable[[Array], Array], grid: Array) -> tuple[list[float], Array]:
    from scipy.optimize import brentq

    r0 = r0_at(grid)
    for _ in range(8):  # R0 may cross 1 just short of where it stops being defined, as an efficacy nears 1
        edges = np.flatnonzero(np.isnan(r0[:-1]) != np.isnan(r0[1:]))[:4]
        if len(edges):
            extra = np.linspace(grid[edges], grid[edges + 1], 6)[1:-1].ravel()
            grid, order = np.unique(np.append(grid, extra), return_index=True)
            r0 = np.append(r0, r0_at(extra))[order]
    gap = np.where(np.abs(r0 - 1) < 1e-13, 0.0, r0 - 1)
    flat = np.append(False, gap[:-1] == 0) | np.append(gap[1:] == 0, False)
    found = grid[(gap == 0) & ~flat].tolist()
    for left in np.flatnonzero(np.sign(gap[:-1]) * np.sign(gap[1:]) < 0):
        bracket = grid[left], grid[left + 1]
        found.append(
            brentq(lambda value: np.nan_to_num(r0_at(np.array([value]))[0] - 1), *bracket, xtol=1e-300, disp=False)
        )
    return sorted(map(float, found))[:10], r0


def _grid(scenario: Scenario, name: str, powers: Array) -> Array:
    today, (low, high) = scenario.values[name], scenario.range_of(name)
    sizes = abs(today) * 10**powers if today else 10 ** np.linspace(-15, 15, len(powers) + 16)
    signed = np.append(sizes, -sizes) if today < 0 or -math.inf < low < 0 else sizes
    grid = np.unique(np.append(signed, [0.0, low, high]))
    return grid[np.isfinite(grid) & (grid >= low) & (grid <= high)]


def critical_values(scenario: Scenario, name: str) -> list[float]:
    """All that are found, the nearest to the present value first."""
    scenario.require_input(name)
    if not scenario.model.infected:
        raise ComputationError("the model has no R0.", "List its infected compartments under `infected`.")
    grid = _grid(scenario, name, np.union1d(np.arange(-12, 12.1, 0.5), np.arange(-2, 2.01, 0.0625)))
    found, r0 = _scan(scenario, name, grid)
    if found:
        return sorted(found, key=lambda value: abs(value - scenario.values[name]))
    today = Linearization(scenario)
    if np.isfinite(r0).sum() <= 1 or today.r0 is None:  # one value at most, where a 0 removes the cause
        raise ComputationError(f"R0 is not defined: {today.reason}".replace("syphsim r0 --at", "--at"))
    least, most = np.nanmin(r0), np.nanmax(r0)
    safe = "It is already below 1. " if today.r0 < 1 else ""
    if most - least <= 1e-6 * most:
        remedy = f"{safe}`syphsim r0` shows the parameters that it does depend on."
        if any(name in part.names for item in scenario.interventions for part in item.expressions):
            remedy = f"{name} acts through an intervention, so add `--at end` to put that in force."
        raise NeverOne(f"{name} cannot bring R0 to 1: R0 is {most:.6g} whatever its value.", remedy)
    side = "jumps past 1"
    if least > 1:
        side = f"is never below {least:.6g}"
    elif most < 1:
        side = f"is never above {most:.6g}"
    cause = f"{name} cannot bring R0 to 1: from {grid[0]:g} to {grid[-1]:g}, R0 {side}."
    raise NeverOne(cause, f"{safe}Try another parameter, or move a second one with --set.")


def with_immunity_along(scenario: Scenario, name: str, values: Array) -> Array:
    """R0 with those who start immune left so, at each value of one input. NaN where a count would be negative."""
    result = np.full(len(values), np.nan)
    for index, value in enumerate(values):
        moved = scenario.with_values({name: value})
        if min(moved.values[compartment] for compartment in scenario.model.compartments) >= 0:
            linearization = Linearization(moved)
            immunity = with_immunity(linearization)
            result[index] = immunity.value if immunity else linearization.r0
    return result


def critical_with_immunity(scenario: Scenario, name: str) -> float | None:
    """The value nearest the present one at which that is 1."""
    along = functools.partial(with_immunity_along, scenario, name)
    found = _roots(along, _grid(scenario, name, np.array([-6, -3, -2, -1, -0.5, 0, 0.5, 1, 2, 3, 6.0])))[0]
    found = [value for value in found if abs(along(np.array([value]))[0] - 1) < AT_THRESHOLD]
    return min(found, key=lambda value: abs(value - scenario.values[name]), default=None)
