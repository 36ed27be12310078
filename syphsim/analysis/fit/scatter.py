"""How each row would vary if the data were gathered again. Rows are independent, and running sums are not."""

from __future__ import annotations

from abc import ABC, abstractmethod
from dataclasses import dataclass

import numpy as np
from scipy import special

from syphsim.analysis.fit.criterion import Criterion, parts_of
from syphsim.analysis.fit.observations import Observations
from syphsim.arrays import Array


class Scatter(ABC):
    """`slopes` is the Jacobian of the predictions. `standardised` has each row's error over its sd."""

    standardised: Array
    freedoms: list[float]  # of each series, under a likelihood
    estimated: bool  # whether the size of the scatter comes from the data

    def __init__(self, criterion: Criterion, predicted: Array, slopes: Array) -> None:
        self._criterion, self._mean = criterion, predicted
        self.freedom = len(predicted) - slopes.shape[1]

    @property
    def known(self) -> bool:
        return self.freedom > 0 or not self.estimated

    @abstractmethod
    def allowance(self, direction: Array) -> float:
        """How far the criterion may rise within a 95% interval, for an estimate that this unit combination of
        residuals moves. With independent, equal errors it is the usual profile-likelihood threshold."""

    @abstractmethod
    def draw(self, data: Observations, mean: Array, random: np.random.Generator) -> Array:
        """New data about one prediction. The size of the scatter is drawn too, where it is only estimated."""

    def replicate(self, random: np.random.Generator) -> Array:
        return self.draw(self._criterion.data, self._mean, random)


def scatter_about(criterion: Criterion, predicted: Array, slopes: Array) -> Scatter:
    return (_ByLikelihood if criterion.parts else _ByErrors)(criterion, predicted, slopes)


class _ByLikelihood(Scatter):
    def __init__(self, criterion: Criterion, predicted: Array, slopes: Array) -> None:
        super().__init__(criterion, predicted, slopes)
        self.estimated, self._parts = (
            criterion.has_free_scales,
            list(zip(criterion.parts, criterion.scales, strict=True)),
        )
        variance = np.concatenate([part.family.variance(predicted[part.rows, None], s) for part, s in self._parts])
        spread = np.sqrt(np.maximum(variance, 1e-300))
        self.standardised = (criterion.values - predicted) / spread[:, 0]
        # Each series gives up its share of the parameters' degrees of freedom, by how much it pulls on them.
        vectors, strengths, _ = np.linalg.svd(np.nan_to_num(slopes / spread), full_matrices=False)
        pull = (vectors[:, strengths > 1e-7 * strengths.max()] ** 2).sum(axis=1) + 1e-30
        used = [slopes.shape[1] * pull[part.rows].sum() / pull.sum() for part in criterion.parts]
        self.freedoms = [len(part.rows) - lost for part, lost in zip(criterion.parts, used, strict=True)]
        # The likeliest scale understates the scatter, as the likeliest variance does.
        self._excess = [
            len(part.rows) / max(freedom, 1) if part.is_free else 1.0
            for part, freedom in zip(criterion.parts, self.freedoms, strict=True)
        ]

    def allowance(self, direction: Array) -> float:
        """With several estimated scales, the degrees of freedom are those of Welch and Satterthwaite."""
        variance, doubt = float((direction[len(self._mean) :] ** 2).sum()), 0.0
        for part, excess, freedom in zip(self._criterion.parts, self._excess, self.freedoms, strict=True):
            share = excess * part.source.weight * float((direction[part.rows] ** 2).sum())
            variance += share
            doubt += share**2 / max(freedom, 1) if part.is_free else 0.0
        quantile = special.stdtrit(variance**2 / doubt, 0.975) if doubt > 1e-12 * variance**2 else special.ndtri(0.975)
        return max(float(quantile**2 * variance), 1e-18)

    def draw(self, data: Observations, mean: Array, random: np.random.Generator) -> Array:
        values = np.empty(len(mean))
        parts = self._criterion.parts if data is self._criterion.data else parts_of(data)
        for part, scale, excess, freedom in zip(
            parts, self._criterion.scales, self._excess, self.freedoms, strict=True
        ):
            if part.is_free:
                scale = part.family.widened(scale, excess * max(freedom, 1) / random.chisquare(max(freedom, 1)))
            values[part.rows] = part.family.draw(mean[part.rows, None], scale, random)[:, 0]
        return values


@dataclass(frozen=True)
class _Variance:
    """scale * ((|mean| + floor) / top)^power."""

    scale: float
    power: int
    floor: float
    top: float

    def __call__(self, mean: Array) -> Array:
        return self.scale * ((np.abs(mean) + self.floor) / self.top) ** self.power


class _ByErrors(Scatter):
    """Each series gets the variance that suits its errors: constant, or growing with the mean or with its square."""

    estimated = True

    def __init__(self, criterion: Criterion, predicted: Array, slopes: Array) -> None:
        super().__init__(criterion, predicted, slopes)
        errors, mixing, plain = criterion.values - predicted, criterion.mixing, criterion.mixing.shape[1] == 1
        inverse = np.linalg.pinv(mixing * slopes if plain else mixing @ slopes, 1e-7)
        pull = inverse * mixing.T if plain else inverse @ mixing  # of each row's error on each estimate
        series = map(criterion.data.rows, range(len(criterion.data.sources)))
        self._shapes = [_likeliest(errors[rows], predicted[rows], slopes[rows], pull[:, rows]) for rows in series]
        self._variance = self._variances(criterion.data, predicted)
        self.standardised = errors / np.sqrt(np.maximum(self._variance, 1e-300))

    def _variances(self, data: Observations, mean: Array) -> Array:
        return np.concatenate([shape(mean[data.rows(index)]) for index, shape in enumerate(self._shapes)])

    def allowance(self, direction: Array) -> float:
        mixing = self._criterion.mixing
        by_row = direction * mixing[:, 0] if mixing.shape[1] == 1 else direction @ mixing
        return max(float(special.stdtrit(self.freedom, 0.975) ** 2 * (by_row**2 @ self._variance)), 1e-18)

    def draw(self, data: Observations, mean: Array, random: np.random.Generator) -> Array:
        doubt = self.freedom / random.chisquare(self.freedom)
        return mean + np.sqrt(doubt * self._variances(data, mean)) * random.standard_normal(len(mean))


def _likeliest(errors: Array, mean: Array, slopes: Array, pull: Array) -> _Variance:
    """A fit shrinks the errors of the rows that weigh most, so each shape is judged by what it would leave."""
    floor = 0.01 * float(np.abs(mean).mean()) + 1e-300
    top, options = float(np.abs(mean).max()) + floor, []
    for power in range(3):
        shape = _Variance(1.0, power, floor, top)(mean)
        spread = np.einsum("ij,jk,ik->i", slopes, pull * shape @ pull.T, slopes)
        left = np.maximum(shape * (1 - 2 * np.einsum("ij,ji->i", slopes, pull)) + spread, 1e-3 * shape)
        scale = max((errors**2 / shape).sum() / (left / shape).sum(), 1e-250)
        misfit = (np.log(scale * left) + errors**2 / (scale * left)).sum()
        # Constant variance is kept unless another is clearly likelier.
        options.append((misfit - 2 * (power == 0), _Variance(float(scale), power, floor, top)))
    return min(options, key=lambda option: option[0])[1]
