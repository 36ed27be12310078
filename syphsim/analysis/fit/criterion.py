"""How far predictions are from the data.

Every criterion is a sum of squared residuals: plain ones, or those of each series' likelihood.
"""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from syphsim.analysis.fit.likelihoods import LIKELIHOODS, Likelihood
from syphsim.analysis.fit.observations import Observations
from syphsim.arrays import Array
from syphsim.model.scenario import DataSource


@dataclass(frozen=True)
class Part:
    """One series under a likelihood. `is_free` where its scale is estimated apart from the parameters."""

    source: DataSource
    rows: Array
    family: Likelihood

    @property
    def is_free(self) -> bool:
        return bool(self.family.scale_name) and self.source.scale is None


def parts_of(data: Observations) -> list[Part]:
    """Empty under least squares."""
    return [
        Part(source, data.rows(index), LIKELIHOODS[source.method](data.tested[data.rows(index), None]))
        for index, source in enumerate(data.sources)
        if source.method in LIKELIHOODS
    ]


@dataclass(frozen=True)
class Criterion:
    """`scales` has each series' dispersion or sd. One that is stated as arithmetic comes with each prediction."""

    data: Observations
    values: Array
    scales: tuple[float, ...]
    mixing: Array
    """Takes errors by row to residuals: running sums, weights and scale. One column if diagonal."""

    @classmethod
    def of(cls, data: Observations) -> Criterion:
        parts, weights = parts_of(data), np.sqrt([data.sources[index].weight for index in data.series])[:, None]
        if not parts:
            weights = weights / (np.abs(weights[:, 0] * data.accumulated(data.values)).max() or 1.0)
            if any(source.is_summed for source in data.sources):
                weights = weights * data.accumulated(np.eye(len(weights)))
        return cls(data, data.values, tuple(part.family.first_scale(data.values[part.rows]) for part in parts), weights)

    @cached_property
    def parts(self) -> list[Part]:
        return parts_of(self.data)

    @property
    def has_free_scales(self) -> bool:
        return any(part.is_free for part in self.parts)

    def residuals(self, predicted: Array, stated: Array) -> Array:
        """A column for each column of predictions. `stated` has a row of scales for each series that states one.

        Each of those adds a last residual, for what a wider scatter costs.
        """
        observed = self.values[:, None]
        if not self.parts:
            errors = predicted - observed
            return self.mixing * errors if self.mixing.shape[1] == 1 else self.mixing @ errors
        by_row, offsets, given = [], [], iter(stated)
        for part, own in zip(self.parts, self.scales, strict=True):
            values, weight, scale = observed[part.rows], part.source.weight, np.asarray(own)
            if part.source.scale is not None:
                scale = part.family.bounded(next(given), values)
                offsets.append(np.sqrt(weight * np.maximum(part.family.offset(values, scale), 0)))
            by_row.append(math.sqrt(weight) * part.family.residuals(values, predicted[part.rows], scale))
        return np.vstack([*by_row, *offsets])

    def log_likelihood(self, predicted: Array) -> float:
        """For least squares, of independent normal errors by row, with one variance for each series."""
        if not self.parts:
            errors = [(predicted - self.values)[self.data.rows(index)] for index in range(len(self.data.sources))]
            with np.errstate(divide="ignore"):
                return float(sum(-len(e) / 2 * (np.log(2 * np.pi * np.mean(e**2)) + 1) for e in errors))
        return sum(
            float(part.family.log_densities(self.values[part.rows, None], predicted[part.rows, None], scale).sum())
            for part, scale in zip(self.parts, self.scales, strict=True)
        )

    def with_scales(self, predicted: Array, stated: Array) -> Criterion:
        """With the likeliest free scales for one set of predictions, and the stated ones that go with it."""
        scales, given = [], iter(stated)
        for part in self.parts:
            observed = self.values[part.rows, None]
            if part.source.scale is None:
                scales.append(part.family.best_scale(observed, predicted[part.rows, None]))
            else:
                scales.append(float(part.family.bounded(next(given), observed)))
        return replace(self, scales=tuple(scales))
