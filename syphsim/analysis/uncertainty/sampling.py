"""Draws from a scenario's `uncertainty`."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence

import numpy as np

from syphsim.arrays import Array
from syphsim.errors import listing
from syphsim.model.distributions import Truncated
from syphsim.model.scenario import Distribution, Scenario

_PAIRED = ""  # the dimension that every list of draws shares


def dimensions(uncertainty: Mapping[str, Distribution]) -> list[str]:
    return list(dict.fromkeys(_PAIRED if spread.family == "draws" else name for name, spread in uncertainty.items()))


def latin_hypercube(axes: Sequence[str], count: int, seed: int) -> dict[str, Array]:
    from scipy.stats import qmc

    return dict(zip(axes, qmc.LatinHypercube(len(axes), rng=seed).random(count).T, strict=True))


def draw(scenario: Scenario, uncertainty: Mapping[str, Distribution], uniform: Mapping[str, Array]) -> Array:
    """A row for each uncertain input, from a row of numbers between 0 and 1 for each of its dimensions."""
    rows = []
    for name, spread in uncertainty.items():
        if spread.family == "draws":
            positions = (uniform[_PAIRED] * len(spread.numbers)).astype(int)
            rows.append(np.array(spread.numbers).take(positions, mode="clip"))
        else:
            rows.append(Truncated(spread, *scenario.range_of(name)).quantile(np.clip(uniform[name], 1e-15, 1 - 1e-15)))
    return np.array(rows)


def sampling_warnings(scenario: Scenario, uncertainty: Mapping[str, Distribution], values: Array) -> list[str]:
    found = []
    normal = {name: spread for name, spread in uncertainty.items() if spread.family in ("normal", "central", "cauchy")}
    crossing = [
        name
        for name, row in zip(uncertainty, values, strict=True)
        if name in normal and row.min() < 0 < normal[name].numbers[0]
    ]
    if crossing:
        found.append(f"Some draws of {listing(crossing)} are negative. Give the parameter `min: 0`, or use lognormal.")
    for name, spread in normal.items():
        if (lost := 1 - Truncated(spread, *scenario.range_of(name)).mass) > 0.01:
            which = f"The {'' if spread.family == 'central' else spread.family + ' '}distribution of {name}"
            found.append(f"{which} is cut off at its limits, which removes {lost:.0%} of it.")
    return found


def interval(values: Array) -> Array:
    """The median and the ends of the central 95%, over the last axis. A member with no finite value is left out."""
    usable = np.isfinite(values).any(axis=tuple(range(values.ndim - 1)))
    values = values if usable.all() else values[..., usable]
    if not values.size:
        return np.full((3, *values.shape[:-1]), np.nan)
    with np.errstate(invalid="ignore"):
        return np.quantile(values, [0.5, 0.025, 0.975], axis=-1)


def off_range(scenario: Scenario, names: Iterable[str], values: Array) -> list[str]:
    """A warning for each input whose own value its distribution all but excludes."""
    found = []
    for name, row in zip(names, values, strict=True):
        value, ends = scenario.values[name], np.quantile(row, [0.001, 0.999])
        margin = np.ptp(ends) * max(0.01, 3 / len(row))
        if len(row) >= 20 and not within(value, (ends[0] - margin, ends[1] + margin)):
            found.append(
                f"{name} is {value:.6g}, but its `uncertainty` draws it from {row.min():.4g} to {row.max():.4g}. "
                "The plain figures use the value, and the intervals use the draws. Give it a value in that range."
            )
    return found


def within(value: float, ends: Iterable[float], size: float = 0.0) -> bool:
    """Whether a figure is inside its interval, to the ensemble's tolerance. One with no interval is.

    For a difference, `size` is that of the two numbers, which sets its error.
    """
    low, high = ends
    slack = 1e-5 * max(abs(low), abs(high), abs(size))
    return not (value < low - slack or value > high + slack)
