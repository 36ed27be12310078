"""How far predictions are from the data, and how the data scatter about a model.

Every criterion is a sum of squared residuals: plain ones, or the deviance residuals of a count likelihood.
"""

from __future__ import annotations

import math
from dataclasses import dataclass, replace

import numpy as np
from scipy import special

from syphsim.analysis.fit.observations import Observations
from syphsim.arrays import Array

_LEAST_MEAN = 1e-10
LARGEST_DISPERSION = 1e8


@dataclass(frozen=True)
class Criterion:
    """`dispersion` is the negative binomial's k, in variance = mean + mean^2/k. For Poisson it is infinite."""

    data: Observations
    values: Array
    counts: bool
    dispersion: float
    mixing: Array
    """Takes errors by row to least-squares residuals: running sums, weights and scale. One column if diagonal."""

    @classmethod
    def of(cls, method: str, data: Observations) -> Criterion:
        counts = method != "least-squares"
        weights = np.sqrt([data.sources[index].weight for index in data.series])[:, None]
        if not counts:
            weights = weights / (np.abs(weights[:, 0] * data.accumulated(data.values)).max() or 1.0)
            if any(source.kind == "cumulative" for source in data.sources):
                weights = weights * data.accumulated(np.eye(len(weights)))
        return cls(data, data.values, counts, 10.0 if method == "negative-binomial" else math.inf, weights)

    def residuals(self, predicted: Array) -> Array:
        """A column for each column of predictions."""
        observed = self.values[:, None]
        if not self.counts:
            return (
                self.mixing * (predicted - observed)
                if self.mixing.shape[1] == 1
                else self.mixing @ (predicted - observed)
            )
        mean, k = np.maximum(predicted, _LEAST_MEAN), self.dispersion
        half = _divergence(observed, mean) - (0 if math.isinf(k) else _divergence(observed + k, mean + k))
        return self.mixing * np.sign(mean - observed) * np.sqrt(2 * np.maximum(half, 0))

    def log_likelihood(self, predicted: Array) -> float:
        """For least squares, of independent normal errors by row, with one variance for each series."""
        y, mean, k = self.values, np.maximum(predicted, _LEAST_MEAN), self.dispersion
        if not self.counts:
            errors = [(predicted - y)[self.data.rows(index)] for index in range(len(self.data.sources))]
            with np.errstate(divide="ignore"):
                return float(sum(-len(e) / 2 * (np.log(2 * np.pi * np.mean(e**2)) + 1) for e in errors))
        if math.isinf(k):
            return float((special.xlogy(y, mean) - mean - special.gammaln(y + 1)).sum())
        ways = -special.betaln(k, y + 1) - np.log(y + k)
        return float((ways - k * np.log1p(mean / k) + special.xlogy(y, mean / (mean + k))).sum())

    def with_best_dispersion(self, predicted: Array) -> Criterion:
        from scipy.optimize import minimize_scalar

        def misfit(log_k: float) -> float:
            return -replace(self, dispersion=math.exp(log_k)).log_likelihood(predicted)

        best = minimize_scalar(misfit, bounds=(math.log(1e-3), math.log(LARGEST_DISPERSION)), options={"xatol": 1e-7})
        return replace(self, dispersion=math.exp(best.x))


def _divergence(observed: Array, mean: Array) -> Array:
    """y log(y/m) - y + m, kept accurate where y and m are close."""
    gap = (mean - observed) / np.maximum(observed, _LEAST_MEAN)
    near = observed * (gap - np.log1p(np.maximum(gap, -0.5)))
    return np.where(np.abs(gap) < 0.5, near, special.kl_div(observed, mean))


class Scatter:
    """How each row would vary if the data were gathered again. Rows are independent, and running sums are not.

    Under least squares each series gets the variance that suits its errors: constant, or growing with the mean
    or with its square. `slopes` is the Jacobian of the predictions.
    """

    def __init__(self, criterion: Criterion, predicted: Array, slopes: Array) -> None:
        self._criterion, self._mean = criterion, np.maximum(predicted, _LEAST_MEAN) if criterion.counts else predicted
        self.freedom = len(predicted) - slopes.shape[1]
        self.estimated = not (criterion.counts and math.isinf(criterion.dispersion))
        errors, inflation = criterion.values - self._mean, len(predicted) / max(self.freedom, 1)
        if criterion.counts:
            self.variance = self._mean + self._mean**2 / criterion.dispersion
        else:
            self.variance = np.empty(len(errors))
            mixing, plain = criterion.mixing, criterion.mixing.shape[1] == 1
            inverse = np.linalg.pinv(mixing * slopes if plain else mixing @ slopes, 1e-7)
            pull = inverse * mixing.T if plain else inverse @ mixing  # of each row's error on each estimate
            for rows in map(criterion.data.rows, range(len(criterion.data.sources))):
                self.variance[rows] = _variance(errors[rows], predicted[rows], slopes[rows], pull[:, rows])
        self.standardised = errors / np.sqrt(np.maximum(self.variance, 1e-300))
        self.pearson = float((self.standardised**2).sum())
        # The likeliest dispersion understates the scatter, as the likeliest variance does.
        self._excess = max(inflation, 1.0) if criterion.counts and self.estimated else 1.0

    @property
    def known(self) -> bool:
        return self.freedom > 0 or not self.estimated

    def allowance(self, direction: Array) -> float:
        """How far the criterion may rise within a 95% interval, for an estimate that this unit combination of
        residuals moves. With independent, equal errors it is the usual profile-likelihood threshold."""
        mixing = self._criterion.mixing
        quantile = special.stdtrit(self.freedom, 0.975) if self.estimated else special.ndtri(0.975)
        by_row = direction * mixing[:, 0] if mixing.shape[1] == 1 else direction @ mixing
        variance = self._excess * (by_row @ by_row) if self._criterion.counts else by_row**2 @ self.variance
        return max(float(quantile**2 * variance), 1e-18)

    def replicate(self, random: np.random.Generator) -> Array:
        """New data from the fitted model. The size of the scatter is drawn too, since it is only estimated."""
        doubt = self.freedom / random.chisquare(self.freedom) if self.estimated else 1.0
        if not self._criterion.counts:
            return self._mean + np.sqrt(doubt * self.variance) * random.standard_normal(len(self._mean))
        k = self._criterion.dispersion / (doubt * self._excess)
        return random.poisson(self._mean if math.isinf(k) else random.gamma(k, self._mean / k)).astype(float)


def _variance(errors: Array, mean: Array, slopes: Array, pull: Array) -> Array:
    """A fit shrinks the errors of the rows that weigh most, so each shape is judged by what it would leave."""
    size = np.abs(mean) + 0.01 * np.abs(mean).mean() + 1e-300
    options = []
    for power in range(3):
        shape = (size / size.max()) ** power
        spread = np.einsum("ij,jk,ik->i", slopes, pull * shape @ pull.T, slopes)
        left = np.maximum(shape * (1 - 2 * np.einsum("ij,ji->i", slopes, pull)) + spread, 1e-3 * shape)
        scale = max((errors**2 / shape).sum() / (left / shape).sum(), 1e-250)
        # Constant variance is kept unless another is clearly likelier.
        options.append(((np.log(scale * left) + errors**2 / (scale * left)).sum() - 2 * (power == 0), scale * shape))
    return min(options, key=lambda option: option[0])[1]
