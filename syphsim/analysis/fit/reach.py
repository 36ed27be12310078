"""Rows that the model cannot produce, whatever its parameters. One of them can ruin a whole fit."""

from __future__ import annotations

import numpy as np

from syphsim.analysis.fit.criterion import Criterion
from syphsim.arrays import Array
from syphsim.errors import InputError

_MOST_NAMED = 3
_REMEDY = "Check the row and what it `observes`, or fit the initial value that it depends on."


def possible_rows(criterion: Criterion, tried: Array, warnings: list[str]) -> Array:
    """Which rows have any likelihood at some trial point. `tried` has a column of predictions for each."""
    data, tried = criterion.data, tried[:, np.isfinite(tried).all(axis=0)]
    possible = np.ones(len(data.values), bool)
    for part in criterion.parts if tried.size else ():
        possible[part.rows] = ~part.family.is_impossible(data.values[part.rows, None], tried[part.rows]).all(axis=1)
        if 2 * possible[part.rows].sum() < len(part.rows):
            share = " It must be a share, from 0 to 1." if part.source.method == "binomial" else ""
            first = data.where(part.rows[~possible[part.rows]][0])
            cause = f"no values of the parameters let '{part.source.name}' give most of its data ({first})."
            raise InputError(cause, f"Check what the series `observes`.{share}", part.source.place)
    for row in np.flatnonzero(~possible).tolist():
        warnings.append(
            f"{data.where(row)} has {data.values[row]:g}, but the model gives {tried[row, 0]:g} there at any values of "
            f"the parameters. It cannot be fitted, and is left out. {_REMEDY}"
        )
    return possible


def beyond_reach(criterion: Criterion, fitted: Array, tried: Array) -> list[str]:
    """Warnings for rows that are far outside all that was tried, beside how the rest of their series scatters."""
    data, observed = criterion.data, criterion.data.values
    tried = np.column_stack([fitted, tried[:, np.isfinite(tried).all(axis=0)]])
    nearest = np.clip(observed, tried.min(axis=1), tried.max(axis=1))
    noise = np.empty(len(observed))
    for index, source in enumerate(data.sources):
        rows = data.rows(index)
        errors, size = np.abs(observed - fitted)[rows], np.abs(nearest[rows])
        relative = np.median(errors / np.maximum(np.abs(fitted[rows]), 1e-300)) if fitted[rows].all() else 0.0
        counts = bool(criterion.parts) and criterion.parts[index].family.counts
        least = np.sqrt(size + 1) if counts else np.median(errors) * (source.method != "lognormal")
        noise[rows] = np.maximum(least, relative * size)
    far = np.flatnonzero(np.abs(observed - nearest) > 0.5 * np.abs(nearest) + 8 * noise)
    return [
        f"{data.where(row)} has {observed[row]:g}, and no values within the bounds bring the model nearer than "
        f"{nearest[row]:.4g}. It may be pulling the fit, or widening its intervals. {_REMEDY}"
        for row in far[:_MOST_NAMED]
    ]
