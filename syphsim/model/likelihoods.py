"""The likelihoods: how the values of one series vary about the model, and all that other code needs to know of each.

To add one, subclass `Likelihood` and list it in `LIKELIHOODS`. Other modules ask for a trait, and never test a name.
A `scale` is a likelihood's dispersion or standard deviation, if it has one.
"""

from __future__ import annotations

import math
from abc import ABC, abstractmethod
from collections.abc import Collection
from typing import NamedTuple

import numpy as np
import scipy  # its subpackages load on first use, so reading a scenario does not pay for them
from numpy.typing import ArrayLike

from syphsim.arrays import Array

LEAST_MEAN = 1e-10
LARGEST_DISPERSION = 1e8


class ValueRule(NamedTuple):
    """The rows that break a rule on a series' values, what is wrong with such a value, and the remedy."""

    broken: Array
    fault: str
    remedy: str


class ScalePrior(NamedTuple):
    """A distribution's family and numbers, and the bounds to which it is truncated."""

    family: str
    numbers: tuple[float, float]
    low: float
    high: float


class FitMethod:
    """The traits of a series' `method`, which is least squares or a likelihood."""

    name: str
    is_likelihood = False
    is_discrete = False  # its values are whole counts
    needs_denominator = False  # its values are positives, `out_of` a number tested
    is_multiplicative = False  # its errors are proportional to the prediction
    scale_name = ""  # the key that states its scale, if it has one
    scale_label = ""  # what a summary calls that scale
    overdispersed_alternative = ""  # the method to use for data that vary more than this one allows

    @classmethod
    def value_rules(cls, values: Array, tested: Array) -> list[ValueRule]:
        """What the observed values must satisfy."""
        if not cls.is_discrete:
            return []
        need = f"a {cls.name} fit needs whole counts of 0 or more."
        remedy = f"Correct it, or use `method: {LeastSquares.name}` for rates and averages."
        return [
            ValueRule(values < 0, f"negative, and {need}", remedy),
            ValueRule(values % 1 != 0, f"fractional, and {need}", remedy),
        ]


class LeastSquares(FitMethod):
    """A plain sum of squared errors, which states no distribution for them."""

    name = "least-squares"


class Likelihood(FitMethod, ABC):
    """Arrays have a row for each observation and a column for each set of predictions. `tested` is one column."""

    is_likelihood = True
    samples_inverse_root = False  # a Bayesian fit samples 1/sqrt(scale), and `scale_prior` is the prior of that

    def __init__(self, tested: Array) -> None:
        self.tested = tested

    @abstractmethod
    def residuals(self, observed: Array, mean: Array, scale: ArrayLike) -> Array:
        """Deviance residuals. Their squares and the `offset` sum to -2 log-likelihood, up to a constant."""

    @abstractmethod
    def log_densities(self, observed: Array, mean: Array, scale: ArrayLike) -> Array:
        """The log-likelihood of each observation."""

    @abstractmethod
    def variance(self, mean: Array, scale: float) -> Array:
        """The variance of an observation about this prediction."""

    @abstractmethod
    def sample(self, mean: Array, scale: ArrayLike, rng: np.random.Generator) -> Array:
        """Simulated observations about these predictions."""

    def is_impossible(self, observed: Array, mean: Array) -> Array:
        """Where the likelihood is zero."""
        return (mean <= 0) & (observed > 0)

    def initial_scale(self, observed: Array) -> float:
        """The scale from which a search starts."""
        return math.nan

    def best_scale(self, observed: Array, mean: Array) -> float:
        """The maximum-likelihood scale for these predictions."""
        return math.nan

    def clip_scale(self, scale: Array, observed: Array) -> Array:
        """The scale, held within the range where the arithmetic is accurate."""
        return np.maximum(scale, 1e-6)

    def inflate_scale(self, scale: float, factor: float) -> float:
        """The scale at which the variance that it governs is `factor` times as large."""
        return scale

    def scale_prior(self, observed: Array) -> ScalePrior:
        """A weakly informative prior for a scale that is not stated. This half-normal suits one with no unit."""
        return ScalePrior("normal", (0, 1), 1e-6, 10)

    def scale_warning(self, scale: float) -> str | None:
        """What to tell the user about an estimated scale, if anything."""
        return None

    def offset(self, observed: Array, scale: Array) -> Array:
        """The term of -2 log-likelihood that depends on the scale alone. It is never negative."""
        log_densities = self.log_densities(observed, observed, scale)
        if not self.is_discrete:  # a density can pass 1, so it is counted from its height at the least scale
            least = self.clip_scale(np.zeros(1), observed)
            log_densities = log_densities - self.log_densities(observed, observed, least)
        return -2 * log_densities.sum(axis=0)


def _divergence(observed: Array, mean: Array) -> Array:
    """y log(y/m) - y + m, kept accurate where y and m are close."""
    gap = (mean - observed) / np.maximum(observed, LEAST_MEAN)
    near = observed * (gap - np.log1p(np.maximum(gap, -0.5)))
    return np.where(np.abs(gap) < 0.5, near, scipy.special.kl_div(observed, mean))


def _deviance_residuals(half_deviance: Array, observed: Array, mean: Array) -> Array:
    return np.sign(mean - observed) * np.sqrt(2 * np.maximum(half_deviance, 0))


class Poisson(Likelihood):
    """Counts whose variance equals their mean."""

    name = "poisson"
    is_discrete = True
    overdispersed_alternative = "negative-binomial"

    def residuals(self, observed: Array, mean: Array, scale: ArrayLike) -> Array:
        mean = np.maximum(mean, LEAST_MEAN)
        return _deviance_residuals(_divergence(observed, mean), observed, mean)

    def log_densities(self, observed: Array, mean: Array, scale: ArrayLike) -> Array:
        mean = np.maximum(mean, LEAST_MEAN)
        return scipy.special.xlogy(observed, mean) - mean - scipy.special.gammaln(observed + 1)

    def variance(self, mean: Array, scale: float) -> Array:
        return np.maximum(mean, LEAST_MEAN)

    def sample(self, mean: Array, scale: ArrayLike, rng: np.random.Generator) -> Array:
        return rng.poisson(np.clip(mean, LEAST_MEAN, 1e18)).astype(float)


class NegativeBinomial(Poisson):
    """Overdispersed counts. The scale is k, in variance = mean + mean^2/k."""

    name = "negative-binomial"
    scale_name = scale_label = "dispersion"
    overdispersed_alternative = ""
    samples_inverse_root = True  # which is 0 for Poisson counts

    def residuals(self, observed: Array, mean: Array, scale: ArrayLike) -> Array:
        mean = np.maximum(mean, LEAST_MEAN)
        half_deviance = _divergence(observed, mean) - _divergence(observed + scale, mean + scale)
        return _deviance_residuals(half_deviance, observed, mean)

    def log_densities(self, observed: Array, mean: Array, scale: ArrayLike) -> Array:
        mean, k = np.maximum(mean, LEAST_MEAN), np.asarray(scale)
        log_coefficient = -scipy.special.betaln(k, observed + 1) - np.log(observed + k)
        return log_coefficient - k * np.log1p(mean / k) + scipy.special.xlogy(observed, mean / (mean + k))

    def variance(self, mean: Array, scale: float) -> Array:
        mean = np.maximum(mean, LEAST_MEAN)
        return mean + mean**2 / scale

    def sample(self, mean: Array, scale: ArrayLike, rng: np.random.Generator) -> Array:
        k = np.asarray(scale)
        return super().sample(rng.gamma(k, np.maximum(mean, LEAST_MEAN) / k), k, rng)

    def initial_scale(self, observed: Array) -> float:
        return 10.0

    def best_scale(self, observed: Array, mean: Array) -> float:
        def negative_log_likelihood(log_k: float) -> float:
            return -float(self.log_densities(observed, mean, math.exp(log_k)).sum())

        bounds = (math.log(1e-3), math.log(LARGEST_DISPERSION))
        best = scipy.optimize.minimize_scalar(negative_log_likelihood, bounds=bounds, options={"xatol": 1e-7})
        return math.exp(best.x)

    def clip_scale(self, scale: Array, observed: Array) -> Array:
        return np.clip(scale, 1e-6, LARGEST_DISPERSION)

    def inflate_scale(self, scale: float, factor: float) -> float:
        return scale / factor

    def scale_prior(self, observed: Array) -> ScalePrior:
        return ScalePrior("normal", (0, 1), 1e-4, 10)

    def scale_warning(self, scale: float) -> str | None:
        if scale > LARGEST_DISPERSION / 10:
            return "The counts vary no more than Poisson counts do, so the dispersion is at its upper limit."
        return None


class Binomial(Likelihood):
    """Positives out of a number tested."""

    name = "binomial"
    is_discrete = True
    needs_denominator = True

    @classmethod
    def value_rules(cls, values: Array, tested: Array) -> list[ValueRule]:
        whole_denominator = ValueRule(tested % 1 != 0, "out of a number that is not whole.", "Check `out_of`.")
        return [*super().value_rules(values, tested), whole_denominator]

    def _expected(self, mean: Array) -> Array:
        return np.clip(mean, LEAST_MEAN, self.tested * (1 - 1e-12))

    def residuals(self, observed: Array, mean: Array, scale: ArrayLike) -> Array:
        mean = self._expected(mean)
        half_deviance = _divergence(observed, mean) + _divergence(self.tested - observed, self.tested - mean)
        return _deviance_residuals(half_deviance, observed, mean)

    def log_densities(self, observed: Array, mean: Array, scale: ArrayLike) -> Array:
        share, negative = self._expected(mean) / self.tested, self.tested - observed
        log_coefficient = -scipy.special.betaln(observed + 1, negative + 1) - np.log(self.tested + 1)
        return log_coefficient + scipy.special.xlogy(observed, share) + scipy.special.xlog1py(negative, -share)

    def variance(self, mean: Array, scale: float) -> Array:
        mean = self._expected(mean)
        return mean * (1 - mean / self.tested)

    def sample(self, mean: Array, scale: ArrayLike, rng: np.random.Generator) -> Array:
        return rng.binomial(self.tested.astype(np.int64), self._expected(mean) / self.tested).astype(float)

    def is_impossible(self, observed: Array, mean: Array) -> Array:
        return super().is_impossible(observed, mean) | ((mean >= self.tested) & (observed < self.tested))


class Normal(Likelihood):
    """Additive errors with one standard deviation."""

    name = "normal"
    scale_name = scale_label = "sd"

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

    def sample(self, mean: Array, scale: ArrayLike, rng: np.random.Generator) -> Array:
        return mean + np.asarray(scale) * rng.standard_normal(mean.shape)

    def is_impossible(self, observed: Array, mean: Array) -> Array:
        return np.zeros(mean.shape, bool)

    def initial_scale(self, observed: Array) -> float:
        return 0.1 * self._size(observed)

    def best_scale(self, observed: Array, mean: Array) -> float:
        return float(self.clip_scale(np.sqrt(np.mean(self.residuals(observed, mean, 1.0) ** 2)), observed))

    def clip_scale(self, scale: Array, observed: Array) -> Array:
        return np.maximum(scale, 1e-7 * self._size(observed))

    def inflate_scale(self, scale: float, factor: float) -> float:
        return scale * math.sqrt(factor)

    def scale_prior(self, observed: Array) -> ScalePrior:
        """A half-Cauchy, in the data's own units."""
        size = float(observed.std() or np.abs(observed).max() or 1.0)
        return ScalePrior("cauchy", (0, size), 1e-6 * size, 100 * size)


class Lognormal(Normal):
    """The model gives the median, and the scale is the sd of the logarithm."""

    name = "lognormal"
    scale_label = "sd of the logarithm"
    is_multiplicative = True

    @classmethod
    def value_rules(cls, values: Array, tested: Array) -> list[ValueRule]:
        remedy = f"Leave the cell empty, or use `method: {Normal.name}`, or `{NegativeBinomial.name}` for counts."
        return [ValueRule(values <= 0, "not above 0, as lognormal errors need.", remedy)]

    def scale_prior(self, observed: Array) -> ScalePrior:
        return Likelihood.scale_prior(self, observed)  # the sd of a logarithm has no unit

    def _transformed(self, values: Array) -> Array:
        return np.log(np.maximum(values, 1e-300))

    def _size(self, observed: Array) -> float:
        return 3.0

    def log_densities(self, observed: Array, mean: Array, scale: ArrayLike) -> Array:
        return super().log_densities(observed, mean, scale) - np.log(observed)

    def variance(self, mean: Array, scale: float) -> Array:
        return (mean * scale) ** 2

    def sample(self, mean: Array, scale: ArrayLike, rng: np.random.Generator) -> Array:
        return np.exp(np.minimum(super().sample(self._transformed(mean), scale, rng), 300))

    def is_impossible(self, observed: Array, mean: Array) -> Array:
        return mean <= 0


LIKELIHOODS: dict[str, type[Likelihood]] = {
    likelihood.name: likelihood for likelihood in (Poisson, NegativeBinomial, Binomial, Normal, Lognormal)
}
FIT_METHODS: dict[str, type[FitMethod]] = {LeastSquares.name: LeastSquares, **LIKELIHOODS}
SCALE_KEYS = tuple(dict.fromkeys(method.scale_name for method in LIKELIHOODS.values() if method.scale_name))


def as_likelihood(method: str) -> str:
    """The method itself, or for least squares the likelihood that it maximises: that of normal errors."""
    return method if method in LIKELIHOODS else Normal.name


def implied_method(stated: str | None, keys: Collection[str], needs_likelihood: bool = False) -> str:
    """A series' method: the one that is `stated`, or else the one that its other `keys` imply."""
    if Normal.scale_name in keys:
        return as_likelihood(stated or LeastSquares.name)
    if stated:
        return stated
    if NegativeBinomial.scale_name in keys:
        return NegativeBinomial.name
    if "out_of" in keys:
        return Binomial.name
    return Poisson.name if needs_likelihood else LeastSquares.name
