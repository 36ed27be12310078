"""Observation noise about the best fit: how each row would vary if the data were gathered again.

It sets the threshold of a profile interval, and simulates data for the bootstrap. Rows are taken to be independent,
so their running sums are not.
"""

from __future__ import annotations

from abc import ABC, abstractmethod
from dataclasses import dataclass

import numpy as np
from scipy import special

from syphsim.arrays import Array
from syphsim.inference.observations import Observations
from syphsim.inference.problem import Loss


class ObservationNoise(ABC):
    """`predicted` is the best fit, and `jacobian` has the derivatives of those predictions by the parameters."""

    pearson_residuals: Array  # each row's error over its sd
    dof_by_series: list[float]  # residual degrees of freedom, under a likelihood
    is_estimated: bool  # whether the size of the noise comes from the data

    def __init__(self, loss: Loss, predicted: Array, jacobian: Array) -> None:
        self._loss, self._predicted = loss, predicted
        self.dof = len(predicted) - jacobian.shape[1]

    @property
    def is_known(self) -> bool:
        """Whether its size is stated, or there are degrees of freedom left to estimate it."""
        return self.dof > 0 or not self.is_estimated

    @abstractmethod
    def threshold(self, direction: Array) -> float:
        """How far the loss may rise within a 95% interval, for an estimate moved by this unit vector of residuals.

        With independent errors of equal variance, it is the usual profile-likelihood threshold.
        """

    @abstractmethod
    def sample(self, data: Observations, mean: Array, rng: np.random.Generator) -> Array:
        """Simulated data about one prediction. The size of the noise is sampled too, where it is only estimated."""

    def replicate(self, rng: np.random.Generator) -> Array:
        """Simulated data about the best fit."""
        return self.sample(self._loss.data, self._predicted, rng)


def estimate_noise(loss: Loss, predicted: Array, jacobian: Array) -> ObservationNoise:
    """The noise that the likelihoods state, or under least squares the noise that the errors show."""
    kind = _LikelihoodNoise if loss.data.terms else _EmpiricalNoise
    return kind(loss, predicted, jacobian)


class _LikelihoodNoise(ObservationNoise):
    def __init__(self, loss: Loss, predicted: Array, jacobian: Array) -> None:
        super().__init__(loss, predicted, jacobian)
        terms = loss.data.terms
        self.is_estimated = loss.has_free_scales
        variances = [
            term.likelihood.variance(predicted[term.rows, None], scale)
            for term, scale in zip(terms, loss.scales, strict=True)
        ]
        sds = np.sqrt(np.maximum(np.concatenate(variances), 1e-300))
        self.pearson_residuals = (loss.observed - predicted) / sds[:, 0]

        # The parameters' degrees of freedom are shared among the series by their leverage.
        vectors, singular_values, _ = np.linalg.svd(np.nan_to_num(jacobian / sds), full_matrices=False)
        identified = singular_values > 1e-7 * singular_values.max()
        leverage = (vectors[:, identified] ** 2).sum(axis=1) + 1e-30
        self.dof_by_series = [
            len(term.rows) - jacobian.shape[1] * leverage[term.rows].sum() / leverage.sum() for term in terms
        ]
        # A maximum-likelihood scale understates the noise, as a maximum-likelihood variance does.
        self._bias_corrections = [
            len(term.rows) / max(dof, 1) if term.has_free_scale else 1.0
            for term, dof in zip(terms, self.dof_by_series, strict=True)
        ]

    def threshold(self, direction: Array) -> float:
        """With several estimated scales, the degrees of freedom are those of Welch and Satterthwaite."""
        variance = float((direction[len(self._predicted) :] ** 2).sum())  # from the residuals of stated scales
        denominator = 0.0
        for term, correction, dof in zip(
            self._loss.data.terms, self._bias_corrections, self.dof_by_series, strict=True
        ):
            contribution = correction * term.source.weight * float((direction[term.rows] ** 2).sum())
            variance += contribution
            if term.has_free_scale:
                denominator += contribution**2 / max(dof, 1)
        if denominator > 1e-12 * variance**2:
            quantile = special.stdtrit(variance**2 / denominator, 0.975)
        else:
            quantile = special.ndtri(0.975)
        return max(float(quantile**2 * variance), 1e-18)

    def sample(self, data: Observations, mean: Array, rng: np.random.Generator) -> Array:
        values = np.empty(len(mean))
        for index, term in enumerate(data.terms):
            scale = self._loss.scales[index]
            if term.has_free_scale:
                dof = max(self.dof_by_series[index], 1)
                scale = term.likelihood.inflate_scale(scale, self._bias_corrections[index] * dof / rng.chisquare(dof))
            values[term.rows] = term.likelihood.sample(mean[term.rows, None], scale, rng)[:, 0]
        return values


@dataclass(frozen=True)
class _VarianceFunction:
    """scale * ((|mean| + floor) / top)^power."""

    scale: float
    power: int
    floor: float
    top: float

    def __call__(self, mean: Array) -> Array:
        return self.scale * ((np.abs(mean) + self.floor) / self.top) ** self.power


class _EmpiricalNoise(ObservationNoise):
    """Each series gets the variance that suits its errors: constant, or growing with the mean or with its square."""

    is_estimated = True

    def __init__(self, loss: Loss, predicted: Array, jacobian: Array) -> None:
        super().__init__(loss, predicted, jacobian)
        errors = loss.observed - predicted
        inverse = np.linalg.pinv(loss.weighted(jacobian), 1e-7)
        # The influence of each row's error on each estimate.
        influence = inverse * loss.weighting.T if loss.is_diagonal else inverse @ loss.weighting
        self._variance_functions = [
            _fit_variance_function(errors[rows], predicted[rows], jacobian[rows], influence[:, rows])
            for rows in map(loss.data.rows, range(len(loss.data.sources)))
        ]
        self._variance = self._variances(loss.data, predicted)
        self.pearson_residuals = errors / np.sqrt(np.maximum(self._variance, 1e-300))

    def _variances(self, data: Observations, mean: Array) -> Array:
        functions = enumerate(self._variance_functions)
        return np.concatenate([function(mean[data.rows(index)]) for index, function in functions])

    def threshold(self, direction: Array) -> float:
        weighting = self._loss.weighting
        by_row = direction * weighting[:, 0] if self._loss.is_diagonal else direction @ weighting
        quantile = special.stdtrit(self.dof, 0.975)
        return max(float(quantile**2 * (by_row**2 @ self._variance)), 1e-18)

    def sample(self, data: Observations, mean: Array, rng: np.random.Generator) -> Array:
        inflation = self.dof / rng.chisquare(self.dof)
        return mean + np.sqrt(inflation * self._variances(data, mean)) * rng.standard_normal(len(mean))


def _fit_variance_function(errors: Array, mean: Array, jacobian: Array, influence: Array) -> _VarianceFunction:
    """A fit shrinks the errors of rows with high leverage, so each power is judged by the residuals it would leave."""
    floor = 0.01 * float(np.abs(mean).mean()) + 1e-300
    top = float(np.abs(mean).max()) + floor
    leverage = np.einsum("ij,ji->i", jacobian, influence)
    candidates = []
    for power in range(3):
        shape = _VarianceFunction(1.0, power, floor, top)(mean)
        fitted_variance = np.einsum("ij,jk,ik->i", jacobian, influence * shape @ influence.T, jacobian)
        residual_variance = np.maximum(shape * (1 - 2 * leverage) + fitted_variance, 1e-3 * shape)
        scale = max((errors**2 / shape).sum() / (residual_variance / shape).sum(), 1e-250)
        deviance = (np.log(scale * residual_variance) + errors**2 / (scale * residual_variance)).sum()
        if power == 0:
            deviance -= 2  # constant variance is kept unless another is clearly likelier
        candidates.append((deviance, _VarianceFunction(float(scale), power, floor, top)))
    return min(candidates, key=lambda candidate: candidate[0])[1]
