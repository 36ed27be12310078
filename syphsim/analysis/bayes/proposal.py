"""Where a walker tries to go next: a mixture, in the coordinates of a chart."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from syphsim.analysis.bayes.chart import Chart, fit_chart
from syphsim.analysis.bayes.mixture import Mixture, best_mixture, fit_mixture
from syphsim.arrays import Array

_THIN, _SCOUTED = 0.25, 0.15  # the weights of what is added to a plain mixture


@dataclass(frozen=True)
class Proposal:
    chart: Chart
    mixture: Mixture

    @classmethod
    def fitted(cls, points: Array, walkers: Array, bounds: Array | None, random: np.random.Generator) -> Proposal:
        """`walkers` has the number of each point's walker. Neighbours are often kin, so a run of them is kept apart
        to judge by. A closer fit than that bears out would draw the walkers together."""
        apart = walkers > np.quantile(walkers, 0.7)
        apart[:2] = False, True
        chart = fit_chart(points, bounds, apart)
        return cls(chart, best_mixture(chart.of(points)[0], apart, random))

    def log_density(self, points: Array) -> Array:
        found, slopes = self.chart.of(points)
        return self.mixture.log_density(found) + slopes

    def with_tails(self, points: Array, log_densities: Array, random: np.random.Generator) -> Proposal:
        """With more parts where it is thin beside the posterior. That is where walkers would seldom arrive and then
        stick, and without them a long tail comes out too short."""
        heights, size = log_densities.clip(-1e100), points.shape[1]
        keys = 2 * (heights - self.log_density(points)) - heights / 2 + random.gumbel(size=len(points))
        thin = self.chart.of(points[np.argsort(-keys)[: max(len(points) // 16, 30 * size)]])[0]
        return self._with(fit_mixture(thin, int(np.clip(20 // size, 1, 4)), random), _THIN)

    def with_peaks(self, peaks: list[Array], random: np.random.Generator) -> Proposal:
        """With a part for each of these sets of points."""
        parts = [fit_mixture(self.chart.of(points)[0], 1, random) for points in peaks]
        return self._with(Mixture.joined(parts, [1 / len(parts)] * len(parts)), _SCOUTED) if parts else self

    def _with(self, other: Mixture, share: float) -> Proposal:
        return Proposal(self.chart, Mixture.joined([self.mixture, other], [1 - share, share]))

    def __call__(self, points: Array, strides: Array, random: np.random.Generator) -> tuple[Array, Array]:
        """New points, NaN beyond the bounds, and the logarithm of its density at the old over that at the new."""
        found, slopes = self.chart.of(points)
        moved, correction = self.mixture.propose(found, strides, random)
        with np.errstate(all="ignore"):
            new = self.chart.back(moved)
            return new, correction + slopes - self.chart.scales.of(new)[1].sum(axis=1)
