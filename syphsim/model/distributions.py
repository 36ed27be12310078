"""The probability distributions that `uncertainty` and priors are written in, truncated at any bounds.

They are built on `scipy.special` because `scipy.stats` takes half a second to import, and about ten times as long for
each log density, which the sampler evaluates at every move.
"""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from syphsim.arrays import Array
from syphsim.model.uncertainty import Distribution

_Z_975 = 1.959963984540054  # the 97.5% point of a normal distribution


@dataclass(frozen=True)
class _Family:
    """A distribution before truncation. `log_density` omits its constant, and is only valid within the `support`."""

    support: tuple[float, float]
    cdf: Callable[[Array], Array]
    quantile: Callable[[Array], Array]
    log_density: Callable[[Array], Array]


def _uniform(low: float, high: float) -> _Family:
    return _Family((low, high), lambda x: (x - low) / (high - low), lambda p: low + (high - low) * p, np.zeros_like)


def _normal(mean: float, sd: float) -> _Family:
    return _Family(
        (-math.inf, math.inf),
        lambda x: special.ndtr((x - mean) / sd),
        lambda p: mean + sd * special.ndtri(p),
        lambda x: -(((x - mean) / sd) ** 2) / 2,
    )


def _exponentiated(log_family: _Family) -> _Family:
    return _Family(
        (math.exp(log_family.support[0]), math.exp(log_family.support[1])),
        lambda x: log_family.cdf(np.log(x)),
        lambda p: np.exp(log_family.quantile(p)),
        lambda x: log_family.log_density(np.log(x)) - np.log(x),
    )


def _triangular(low: float, mode: float, high: float) -> _Family:
    rise, fall = (high - low) * (mode - low), (high - low) * (high - mode)
    return _Family(
        (low, high),
        lambda x: np.where((x < mode) | (fall == 0), (x - low) ** 2 / rise, 1 - (high - x) ** 2 / fall),
        lambda p: np.where(p * (high - low) < mode - low, low + np.sqrt(p * rise), high - np.sqrt((1 - p) * fall)),
        lambda x: np.log(np.fmin((x - low) / rise, (high - x) / fall)),
    )


def _beta(a: float, b: float) -> _Family:
    return _Family(
        (0, 1),
        lambda x: special.betainc(a, b, x),
        lambda p: special.betaincinv(a, b, p),
        lambda x: special.xlogy(a - 1, x) + special.xlog1py(b - 1, -x),
    )


def _gamma(shape: float, rate: float) -> _Family:
    return _Family(
        (0, math.inf),
        lambda x: special.gammainc(shape, rate * x),
        lambda p: special.gammaincinv(shape, p) / rate,
        lambda x: special.xlogy(shape - 1, x) - rate * x,
    )


def _cauchy(centre: float, scale: float) -> _Family:
    return _Family(
        (-math.inf, math.inf),
        lambda x: 0.5 + np.arctan((x - centre) / scale) / math.pi,
        lambda p: centre + scale * np.tan(math.pi * (p - 0.5)),
        lambda x: -np.log1p(((x - centre) / scale) ** 2),
    )


def _central(median: float, low: float, high: float) -> _Family:
    """Return the shifted lognormal with exactly this median and 95% range, or the normal if the range is symmetric."""
    skew = math.log((high - median) / (median - low)) / _Z_975
    if abs(skew) < 1e-6:
        return _normal(median, (high - low) / (2 * _Z_975))
    scale = (high - median) / math.expm1(skew * _Z_975)

    def z_score(x: Array) -> Array:
        return np.log1p(np.maximum((x - median) / scale, -1)) / skew

    return _Family(
        (median - scale, math.inf) if skew > 0 else (-math.inf, median - scale),
        lambda x: special.ndtr(z_score(x)),
        lambda p: median + scale * np.expm1(skew * special.ndtri(p)),
        lambda x: -z_score(x) * (z_score(x) / 2 + skew),
    )


_FAMILIES: dict[str, Callable[..., _Family]] = {
    "uniform": _uniform,
    "loguniform": lambda low, high: _exponentiated(_uniform(math.log(low), math.log(high))),
    "normal": _normal,
    "lognormal": lambda mean, sd: _exponentiated(_normal(mean, sd)),
    "triangular": _triangular,
    "beta": _beta,
    "exponential": lambda rate: _gamma(1, rate),
    "gamma": _gamma,
    "cauchy": _cauchy,
    "central": _central,
}


def _without_warnings(function: Callable[[Array], Array], x: Any) -> Array:
    with np.errstate(all="ignore"):
        return function(np.asarray(x, float))


class Truncated:
    """A distribution restricted to the interval from `low` to `high`.

    Attributes:
        low, high: The given bounds, or the ends of the support where those are narrower.
        mass: The probability of that interval before truncation.
    """

    def __init__(self, distribution: Distribution, low: float = -math.inf, high: float = math.inf) -> None:
        self.distribution = distribution
        self._family = _FAMILIES[distribution.family](*distribution.numbers)
        self.low = max(low, self._family.support[0])
        self.high = min(high, self._family.support[1])
        ends = _without_warnings(self._family.cdf, [self.low, self.high]) if self.low < self.high else np.zeros(2)
        self._cdf_at_low = float(ends[0])
        self.mass = float(ends[1] - ends[0])

    def quantile(self, probabilities: ArrayLike) -> Array:
        """Return the quantiles of the truncated distribution."""
        found = _without_warnings(self._family.quantile, self._cdf_at_low + self.mass * np.asarray(probabilities))
        return np.clip(found, self.low, self.high)

    def cdf(self, x: ArrayLike) -> Array:
        """Return the cumulative distribution function of the truncated distribution."""
        return (_without_warnings(self._family.cdf, np.clip(x, self.low, self.high)) - self._cdf_at_low) / self.mass

    def log_density(self, x: ArrayLike) -> Array:
        """Return the log density up to a constant. `x` must lie between `low` and `high`."""
        return _without_warnings(self._family.log_density, x)
