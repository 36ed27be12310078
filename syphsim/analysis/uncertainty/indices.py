"""Sensitivity indices from inputs and outputs that have already been computed."""

from __future__ import annotations

import numpy as np
from scipy import stats

from syphsim.arrays import Array

_BINS, _ENOUGH = 10, 20_000


def standard_ranks(values: Array) -> Array:
    """Ranks, with ties averaged, centred and of unit length."""
    order = np.argsort(values)
    ranks = np.empty(len(values))
    ranks[order] = np.arange(len(values))
    ordered = values[order]
    if (ordered[1:] == ordered[:-1]).any():
        ranks = stats.rankdata(values)
    ranks -= ranks.mean()
    return ranks / (np.linalg.norm(ranks) or 1.0)


def prcc(inputs: Array, output: Array, samples: Array) -> tuple[Array, Array, Array]:
    """Partial rank correlations, their p-values, and which inputs act non-monotonically (Marino et al. 2008).

    `inputs` and `output` are standard ranks, with a row for each input. `samples` counts each input's independent ones.
    """
    inverse = np.linalg.pinv(inputs @ inputs.T, hermitian=True)
    plain = inputs @ output
    slopes = inverse @ plain
    unexplained = max(1 - plain @ slopes, 1e-13)
    coefficients = slopes / np.sqrt(slopes**2 + unexplained * np.maximum(np.diag(inverse), 1.0))
    freedom = np.maximum(samples - len(inputs) - 1, 1)
    t = coefficients * np.sqrt(freedom / np.maximum(1 - coefficients**2, 1e-300))
    sample = inputs[:, :_ENOUGH]
    residual = output[:_ENOUGH] - slopes @ sample
    turning = [_turns(row, residual + slope * row, output.std()) for row, slope in zip(sample, slopes, strict=True)]
    return coefficients, 2 * stats.t.sf(np.abs(t), freedom), np.array(turning)


def _turns(ranks: Array, effect: Array, scale: float) -> bool:
    """Whether an input's own effect clearly both rises and falls along its range."""
    if len(ranks) < 4 * _BINS:
        return False
    groups = np.array_split(effect[np.argsort(ranks)], _BINS)
    means = np.array([group.mean() for group in groups])
    noise = np.sqrt(np.mean([group.var(ddof=1) / len(group) for group in groups]))
    rise, fall = (means - np.minimum.accumulate(means)).max(), (np.maximum.accumulate(means) - means).max()
    return bool(min(rise, fall) > max(5.5 * noise, 0.1 * scale))


def sobol(a: Array, b: Array, mixed: Array) -> dict[str, Array]:
    """First-order and total indices with 95% intervals (Saltelli et al. 2010).

    Row i of `mixed` is the output at A's inputs with the i-th taken from B. The intervals are by the delta method
    for independent points, so for a Sobol sequence they are on the wide side.
    """
    centre, scale = np.mean([a, b]), np.std([a, b])
    a, b, mixed = ((part - centre) / scale for part in (a, b, mixed))
    padded = np.vstack([mixed, a])  # with an input that does nothing, since scipy fails on a single one
    found = stats.sobol_indices(func={"f_A": a[None].copy(), "f_B": b[None].copy(), "f_AB": padded[:, None]}, n=len(a))
    result: dict[str, Array] = {}
    for key, index, terms in (
        ("first", found.first_order, b * (mixed - a)),
        ("total", found.total_order, (a - mixed) ** 2 / 2),
    ):
        index = np.ravel(index)[:-1]
        margin = 1.96 * (terms - index[:, None] * (a**2 + b**2) / 2).std(axis=1) / np.sqrt(len(a))
        result |= {key: index, f"{key}_lower": index - margin, f"{key}_upper": index + margin}
    return result
