"""How the values of one series scatter about the model. `scale` is a family's dispersion or sd, if it has one.

Squared residuals add up to minus twice the log-likelihood, but for a term in the scale alone, which is `offset`.
"""

from __future__ import annotations

import math
from abc import ABC, abstractmethod

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from syphsim.arrays import Array

LEAST_MEAN = 1e-10
LARGEST_DISPERSION = 1e8


def _divergence(observed: Array, mean: Array) -> Array:
    """y log(y/m) - y + m, kept accurate where y and m are close."""
    gap = (mean - observed) / np.maximum(observed, LEAST_MEAN)
    near = observed * (gap - np.log1p(np.maximum(gap, -0.5)))
    return np.where(np.abs(gap) < 0.5, near, special.kl_div(observed, mean))


def _deviance_residuals(half: Array, observed: Array, mean: Array) -> Array:
    return np.sign(mean - observed) * np.sqrt(2 * np.maximum(half, 0))


class Likelihood(ABC):
    """Arrays have a row for each observation and a column for each set of predictions. `tested` is one column."""

    scale_name = ""
    counts = False

    def __init__(self, tested: Array) -> None:
        self.tested = tested

    @abstractmethod
    def residuals(self, observed: Array, mean: Array, scale: ArrayLike) -> Array: ...

    @abstractmethod
    def log_densities(self, observed: Array, mean: Array, scale: ArrayLike) -> Array: ...

    @abstractmethod
    def variance(self, mean: Array, scale: float) -> Array: ...

    @abstractmethod
    def draw(self, mean: Array, scale: ArrayLike, random: np.random.Generator) -> Array: ...

    def is_impossible(self, observed: Array, mean: Array) -> Array:
        return (mean <= 0) & (observed > 0)

    def first_scale(self, observed: Array) -> float:
        return math.nan

    def best_scale(self, observed: Array, mean: Array) -> float:
        return math.nan

    def bounded(self, scale: Array, observed: Array) -> Array:
        return scale

    def widened(self, scale: float, factor: float) -> float:
        """The scale at which the variance that it governs is so many times as large."""
        return scale

    def offset(self, observed: Array, scale: Array) -> Array:
        return -2 * self.log_densities(observed, observed, scale).sum(axis=0)


class Poisson(Likelihood):
    counts = True

    def residuals(self, observed: Array, mean: Array, scale: ArrayLike) -> Array:
        mean = np.maximum(mean, LEAST_MEAN)
        return _deviance_residuals(_divergence(observed, mean), observed, mean)

    def log_densities(self, observed: Array, mean: Array, scale: ArrayLike) -> Array:
        mean = np.maximum(mean, LEAST_MEAN)
        return special.xlogy(observed, mean) - mean - special.gammaln(observed + 1)

    def variance(self, mean: Array, scale: float) -> Array:
        return np.maximum(mean, LEAST_MEAN)

    def draw(self, mean: Array, scale: ArrayLike, random: np.random.Generator) -> Array:
        return random.poisson(np.clip(mean, LEAST_MEAN, 1e18)).astype(float)


class NegativeBinomial(Poisson):
    """The scale is k, in variance = mean + mean^2/k."""

    scale_name = "dispersion"

    def residuals(self, observed: Array, mean: Array, scale: ArrayLike) -> Array:
        mean = np.maximum(mean, LEAST_MEAN)
        half = _divergence(observed, mean) - _divergence(observed + scale, mean + scale)
        return _deviance_residuals(half, observed, mean)

    def log_densities(self, observed: Array, mean: Array, scale: ArrayLike) -> Array:
        mean, k = np.maximum(mean, LEAST_MEAN), np.asarray(scale)
        ways = -special.betaln(k, observed + 1) - np.log(observed + k)
        return ways - k * np.log1p(mean / k) + special.xlogy(observed, mean / (mean + k))

    def variance(self, mean: Array, scale: float) -> Array:
        mean = np.maximum(mean, LEAST_MEAN)
        return mean + mean**2 / scale

    def draw(self, mean: Array, scale: ArrayLike, random: np.random.Generator) -> Array:
        k = np.asarray(scale)
        return super().draw(random.gamma(k, np.maximum(mean, LEAST_MEAN) / k), k, random)

    def first_scale(self, observed: Array) -> float:
        return 10.0

    def best_scale(self, observed: Array, mean: Array) -> float:
        from scipy.optimize import minimize_scalar

        def misfit(log_k: float) -> float:
            return -float(self.log_densities(observed, mean, math.exp(log_k)).sum())

        best = minimize_scalar(misfit, bounds=(math.log(1e-3), math.log(LARGEST_DISPERSION)), options={"xatol": 1e-7})
        return math.exp(best.x)

    def bounded(self, scale: Array, observed: Array) -> Array:
        return np.clip(scale, 1e-6, LARGEST_DISPERSION)

    def widened(self, scale: float, factor: float) -> float:
        return scale / factor


class Binomial(Likelihood):
    counts = True

    def _expected(self, mean: Array) -> Array:
        return np.clip(mean, LEAST_MEAN, self.tested * (1 - 1e-12))

    def residuals(self, observed: Array, mean: Array, scale: ArrayLike) -> Array:
        mean = self._expected(mean)
        half = _divergence(observed, mean) + _divergence(self.tested - observed, self.tested - mean)
        return _deviance_residuals(half, observed, mean)

    def log_densities(self, observed: Array, mean: Array, scale: ArrayLike) -> Array:
        share, negative = self._expected(mean) / self.tested, self.tested - observed
        ways = -special.betaln(observed + 1, negative + 1) - np.log(self.tested + 1)
        return ways + special.xlogy(observed, share) + special.xlog1py(negative, -share)

    def variance(self, mean: Array, scale: float) -> Array:
        mean = self._expected(mean)
        return mean * (1 - mean / self.tested)

    def draw(self, mean: Array, scale: ArrayLike, random: np.random.Generator) -> Array:
        return random.binomial(self.tested.astype(np.int64), self._expected(mean) / self.tested).astype(float)

    def is_impossible(self, observed: Array, mean: Array) -> Array:
        return super().is_impossible(observed, mean) | ((mean >= self.tested) & (observed < self.tested))


class Normal(Likelihood):
    scale_name = "sd"

    def _transformed(self, values: Array) -> Array:
        return values

    def _size(self, observed: Array) -> float:
        return float(np.abs(observed).max()) or 1.0

    def residuals(self, observed: Array, mean: Array, scale: ArrayLike) -> Array:
        return (self._transformed(mean) - self._transformed(observed)) / scale

    def log_densities(self, observed: Array, mean: Array, scale: ArrayLike) -> Array:
        return -(self.residuals(observed, mean, scale) ** 2) / 2 - np.log(np.asarray(scale) * math.sqrt(math.tau))

    def variance(self, mean: Array, scale: float) -> Array:
        return np.full(mean.shape, scale**2)

    def draw(self, mean: Array, scale: ArrayLike, random: np.random.Generator) -> Array:
        return mean + np.asarray(scale) * random.standard_normal(mean.shape)

    def is_impossible(self, observed: Array, mean: Array) -> Array:
        return np.zeros(mean.shape, bool)

    def first_scale(self, observed: Array) -> float:
        return 0.1 * self._size(observed)

    def best_scale(self, observed: Array, mean: Array) -> float:
        return float(self.bounded(np.sqrt(np.mean(self.residuals(observed, mean, 1.0) ** 2)), observed))

    def bounded(self, scale: Array, observed: Array) -> Array:
        return np.maximum(scale, 1e-7 * self._size(observed))

    def widened(self, scale: float, factor: float) -> float:
        return scale * math.sqrt(factor)

    def offset(self, observed: Array, scale: Array) -> Array:
        """Counted from the least scale, so that it is never negative."""
        return 2 * len(observed) * np.log(scale / self.bounded(np.zeros(1), observed))


class Lognormal(Normal):
    """The model gives the median, and the scale is the sd of the logarithm."""

    def _transformed(self, values: Array) -> Array:
        return np.log(np.maximum(values, 1e-300))

    def _size(self, observed: Array) -> float:
        return 3.0

    def log_densities(self, observed: Array, mean: Array, scale: ArrayLike) -> Array:
        return super().log_densities(observed, mean, scale) - np.log(observed)

    def variance(self, mean: Array, scale: float) -> Array:
        return (mean * scale) ** 2

    def draw(self, mean: Array, scale: ArrayLike, random: np.random.Generator) -> Array:
        return np.exp(np.minimum(super().draw(self._transformed(mean), scale, random), 300))

    def is_impossible(self, observed: Array, mean: Array) -> Array:
        return mean <= 0


LIKELIHOODS: dict[str, type[Likelihood]] = {
    "poisson": Poisson,
    "negative-binomial": NegativeBinomial,
    "binomial": Binomial,
    "normal": Normal,
    "lognormal": Lognormal,
}
