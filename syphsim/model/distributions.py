"""The families of distribution that `uncertainty` and priors are written in, cut off at any limits."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from syphsim.arrays import Array
from syphsim.model.scenario import Distribution

_Z = 1.959963984540054  # the 97.5% point of a normal distribution


@dataclass(frozen=True)
class Shape:
    """`log_density` is but for a constant, and is only asked within the `support`."""

    support: tuple[float, float]
    cdf: Callable[[Array], Array]
    quantile: Callable[[Array], Array]
    log_density: Callable[[Array], Array]


def _uniform(low: float, high: float) -> Shape:
    return Shape((low, high), lambda x: (x - low) / (high - low), lambda p: low + (high - low) * p, np.zeros_like)


def _normal(mean: float, sd: float) -> Shape:
    return Shape(
        (-math.inf, math.inf),
        lambda x: special.ndtr((x - mean) / sd),
        lambda p: mean + sd * special.ndtri(p),
        lambda x: -(((x - mean) / sd) ** 2) / 2,
    )


def _exponentiated(of_log: Shape) -> Shape:
    return Shape(
        (math.exp(of_log.support[0]), math.exp(of_log.support[1])),
        lambda x: of_log.cdf(np.log(x)),
        lambda p: np.exp(of_log.quantile(p)),
        lambda x: of_log.log_density(np.log(x)) - np.log(x),
    )


def _triangular(low: float, mode: float, high: float) -> Shape:
    rise, fall = (high - low) * (mode - low), (high - low) * (high - mode)
    return Shape(
        (low, high),
        lambda x: np.where((x < mode) | (fall == 0), (x - low) ** 2 / rise, 1 - (high - x) ** 2 / fall),
        lambda p: np.where(p * (high - low) < mode - low, low + np.sqrt(p * rise), high - np.sqrt((1 - p) * fall)),
        lambda x: np.log(np.fmin((x - low) / rise, (high - x) / fall)),
    )


def _beta(a: float, b: float) -> Shape:
    return Shape(
        (0, 1),
        lambda x: special.betainc(a, b, x),
        lambda p: special.betaincinv(a, b, p),
        lambda x: special.xlogy(a - 1, x) + special.xlog1py(b - 1, -x),
    )


def _gamma(shape: float, rate: float) -> Shape:
    return Shape(
        (0, math.inf),
        lambda x: special.gammainc(shape, rate * x),
        lambda p: special.gammaincinv(shape, p) / rate,
        lambda x: special.xlogy(shape - 1, x) - rate * x,
    )


def _cauchy(centre: float, scale: float) -> Shape:
    return Shape(
        (-math.inf, math.inf),
        lambda x: 0.5 + np.arctan((x - centre) / scale) / math.pi,
        lambda p: centre + scale * np.tan(math.pi * (p - 0.5)),
        lambda x: -np.log1p(((x - centre) / scale) ** 2),
    )


def _central(median: float, low: float, high: float) -> Shape:
    """The shifted lognormal with exactly this median and 95% range. It is normal if the range is even about it."""
    skew = math.log((high - median) / (median - low)) / _Z
    if abs(skew) < 1e-6:
        return _normal(median, (high - low) / (2 * _Z))
    reach = (high - median) / math.expm1(skew * _Z)

    def score(x: Array) -> Array:
        return np.log1p(np.maximum((x - median) / reach, -1)) / skew

    return Shape(
        (median - reach, math.inf) if skew > 0 else (-math.inf, median - reach),
        lambda x: special.ndtr(score(x)),
        lambda p: median + reach * np.expm1(skew * special.ndtri(p)),
        lambda x: -score(x) * (score(x) / 2 + skew),
    )


_SHAPES: dict[str, Callable[..., Shape]] = {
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


def _quietly(function: Callable[[Array], Array], x: Any) -> Array:
    with np.errstate(all="ignore"):
        return function(np.asarray(x, float))


class Truncated:
    """A distribution from `low` to `high`, which are the limits or its own ends. `mass` is how much of it is left."""

    def __init__(self, spread: Distribution, low: float = -math.inf, high: float = math.inf) -> None:
        self.spread, self._shape = spread, _SHAPES[spread.family](*spread.numbers)
        self.low, self.high = max(low, self._shape.support[0]), min(high, self._shape.support[1])
        ends = _quietly(self._shape.cdf, [self.low, self.high]) if self.low < self.high else np.zeros(2)
        self._first, self.mass = float(ends[0]), float(ends[1] - ends[0])

    def quantile(self, shares: ArrayLike) -> Array:
        found = _quietly(self._shape.quantile, self._first + self.mass * np.asarray(shares))
        return np.clip(found, self.low, self.high)

    def cdf(self, x: ArrayLike) -> Array:
        return (_quietly(self._shape.cdf, np.clip(x, self.low, self.high)) - self._first) / self.mass

    def log_density(self, x: ArrayLike) -> Array:
        return _quietly(self._shape.log_density, x)
