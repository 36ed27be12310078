"""Draws from a scenario's `uncertainty`, and the intervals that summarise results over them."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence

import numpy as np

from syphsim.arrays import Array
from syphsim.errors import listing, warn
from syphsim.model.distributions import Truncated
from syphsim.model.scenario import Scenario
from syphsim.model.uncertainty import Distribution

PAIRED = ""  # the dimension that every list of draws shares


def dimensions(uncertainty: Mapping[str, Distribution]) -> list[str]:
    """Return the independent dimensions of the uncertainty: one for each distribution, and one for all paired draws."""
    return list(dict.fromkeys(PAIRED if spread.family == "draws" else name for name, spread in uncertainty.items()))


def latin_hypercube(axes: Sequence[str], count: int, seed: int) -> dict[str, Array]:
    """Return a Latin hypercube sample: `count` numbers between 0 and 1 for each axis.

    It is that of `scipy.stats.qmc.LatinHypercube`, whose import alone would take a sixth of a run.
    """
    rng = np.random.default_rng(seed).spawn(1)[0]
    offsets = rng.uniform(size=(count, len(axes))).T
    return {axis: (rng.permutation(count) + 1 - row) / count for axis, row in zip(axes, offsets, strict=True)}


def design(*scenarios: Scenario) -> dict[str, Array]:
    """Return the uniform numbers from which these scenarios all draw, with the first one's seed and number of runs."""
    axes = dict.fromkeys(axis for scenario in scenarios for axis in dimensions(scenario.uncertainty))
    return latin_hypercube(list(axes), scenarios[0].solver.runs, scenarios[0].solver.seed)


def draw(scenario: Scenario, uncertainty: Mapping[str, Distribution], uniform: Mapping[str, Array]) -> Array:
    """Return a row for each uncertain input, given a row of numbers between 0 and 1 for each dimension."""
    rows = []
    for name, spread in uncertainty.items():
        if spread.family == "draws":
            positions = (uniform[PAIRED] * len(spread.numbers)).astype(int)
            rows.append(np.array(spread.numbers).take(positions, mode="clip"))
        else:
            distribution = Truncated(spread, *scenario.range_of(name))
            rows.append(distribution.quantile(np.clip(uniform[name], 1e-15, 1 - 1e-15)))
    return np.array(rows)


def scenario_draws(scenario: Scenario) -> Array:
    """Return a scenario's own draws, with a row for each uncertain input."""
    return draw(scenario, scenario.uncertainty, design(scenario))


def warn_of_tails(scenario: Scenario, uncertainty: Mapping[str, Distribution], values: Array) -> None:
    """Warn of unbounded distributions that give negative draws, or that lose much to a parameter's limits."""
    unbounded = {name: each for name, each in uncertainty.items() if each.family in ("normal", "central", "cauchy")}
    rows = dict(zip(uncertainty, values, strict=True))
    negative = [name for name, spread in unbounded.items() if rows[name].min() < 0 < spread.numbers[0]]
    if negative:
        warn(f"Some draws of {listing(negative)} are negative. Give the parameter `min: 0`, or use lognormal.")
    for name, spread in unbounded.items():
        lost = 1 - Truncated(spread, *scenario.range_of(name)).mass
        if lost > 0.01:
            family = "" if spread.family == "central" else f"{spread.family} "
            warn(f"The {family}distribution of {name} is cut off at its limits, which removes {lost:.0%} of it.")


def warn_of_outlying_values(scenario: Scenario, names: Iterable[str], values: Array) -> None:
    """Warn of each input whose own value its distribution all but excludes."""
    for name, row in zip(names, values, strict=True):
        value = scenario.values[name]
        low, high = np.quantile(row, [0.001, 0.999])
        margin = (high - low) * max(0.01, 3 / len(row))
        if len(row) >= 20 and not within(value, (low - margin, high + margin)):
            warn(
                f"{name} is {value:.6g}, but its `uncertainty` draws it from {row.min():.4g} to {row.max():.4g}. "
                "The point estimates use the value, and the intervals use the draws. Give it a value in that range."
            )


def interval(values: Array) -> Array:
    """Return the median and the central 95% interval, over the last axis. A member with no finite value is left out."""
    usable = np.isfinite(values).any(axis=tuple(range(values.ndim - 1)))
    values = values if usable.all() else values[..., usable]
    if not values.size:
        return np.full((3, *values.shape[:-1]), np.nan)
    with np.errstate(invalid="ignore"):
        return np.quantile(values, [0.5, 0.025, 0.975], axis=-1)


def within(value: float, ends: Iterable[float], size: float = 0.0) -> bool:
    """Return whether a figure is inside its interval, to the ensemble's tolerance. One with no interval is.

    For a difference, `size` is that of the two numbers, which sets its error.
    """
    low, high = ends
    slack = 1e-5 * max(abs(low), abs(high), abs(size))
    return not (value < low - slack or value > high + slack)


def share_above_one(r0: Array | None) -> float | None:
    """Return the share of the draws of R0 that are above 1, among those in which it is defined."""
    if r0 is None or not np.isfinite(r0).any():
        return None
    return float((r0[np.isfinite(r0)] > 1).mean())
