"""The Bayesian model: what is unknown in a fit, its priors, the likelihood of the data, and the posterior density."""

from __future__ import annotations

from typing import Protocol

import numpy as np
from scipy import special

from syphsim.analysis.tables import free_name
from syphsim.arrays import Array
from syphsim.inference.observations import Observations, Predictor
from syphsim.model.distributions import Truncated
from syphsim.model.fit import FitPlan
from syphsim.model.scenario import Scenario
from syphsim.model.uncertainty import Distribution

_LARGEST_LOGIT = 200.0  # at a bound, the logit is infinite


class LogDensity(Protocol):
    """What the sampler needs of a posterior. Points are unbounded rows. If they are logits, `bounds` has their ends."""

    bounds: Array | None

    def sample_prior(self, count: int, rng: np.random.Generator) -> Array:
        """So many points from the prior."""

    def __call__(self, points: Array) -> Array:
        """Two columns: the log prior, and the log likelihood, which is NaN where the model could not be solved."""


class Unknowns:
    """The `fitted` inputs, and then the scale of each series that states none.

    `values` have a row for each, within its prior's ends. `points` are their logits, with a row for each draw.
    """

    def __init__(self, plan: FitPlan, data: Observations) -> None:
        self.fitted, self.names = tuple(plan.bounds), list(plan.bounds)
        self.priors = [
            Truncated(plan.priors.get(name, Distribution("uniform", bounds)), *bounds)
            for name, bounds in plan.bounds.items()
        ]
        is_inverse_root = [False] * len(self.fitted)
        for term in data.terms:
            if term.has_free_scale:
                suffix = f".{term.source.name}" if len(data.sources) > 1 else ""
                self.names.append(free_name(term.likelihood.scale_name + suffix, self.names))
                prior = term.likelihood.scale_prior(data.values[term.rows])
                self.priors.append(Truncated(Distribution(prior.family, prior.numbers), prior.low, prior.high))
                is_inverse_root.append(term.likelihood.samples_inverse_root)
        self._is_inverse_root = np.array(is_inverse_root)
        self.bounds = np.array([(prior.low, prior.high) for prior in self.priors]).T
        self._low, self._high = self.bounds[:, :, None]

    def values(self, points: Array) -> Array:
        """The inverse of the logit transform."""
        return np.minimum(self._low + (self._high - self._low) * special.expit(points.T), self._high)

    def natural(self, values: Array) -> Array:
        """The values as a user knows them: a dispersion is sampled as 1/sqrt(k), and is given as k."""
        natural = values.copy()
        natural[self._is_inverse_root] **= -2
        return natural

    def sample_prior(self, count: int, rng: np.random.Generator) -> Array:
        """So many points from the prior."""
        values = np.array([prior.quantile(rng.random(count)) for prior in self.priors])
        shares = np.clip((values - self._low) / (self._high - self._low), 1e-80, 1 - 1e-15)
        return np.ascontiguousarray(special.logit(shares).T)

    def log_prior(self, points: Array, values: Array) -> Array:
        """The log density of the points, which includes the Jacobian of the logit transform."""
        magnitudes = np.abs(points)
        total = -(magnitudes + 2 * np.log1p(np.exp(-magnitudes))).sum(axis=1)
        for prior, row in zip(self.priors, values, strict=True):
            total += prior.log_density(row)
        return np.where(np.isfinite(total) & (magnitudes.max(axis=1) < _LARGEST_LOGIT), total, -np.inf)


class ObservationModel:
    """The distribution of some observations, given columns of values of the unknowns."""

    def __init__(self, scenario: Scenario, unknowns: Unknowns, data: Observations) -> None:
        self.unknowns, self.data = unknowns, data
        self.predictor = Predictor(scenario, unknowns.fitted, data)
        self._inputs = len(unknowns.fitted)

    def predict(self, values: Array) -> Array:
        """A row for each observation, with NaN in a column that cannot be solved."""
        return self.predictor(values[: self._inputs])

    def scales(self, values: Array) -> list[Array]:
        """A row for each series, which is NaN where its likelihood has no scale, or where that is not above 0."""
        stated = iter(self.predictor.stated_scales(values[: self._inputs]))
        free = iter(self.unknowns.natural(values)[self._inputs :])
        scales = []
        for term in self.data.terms:
            scale = np.full(values.shape[1], np.nan)
            if term.likelihood.scale_name:
                scale = next(free if term.has_free_scale else stated)
            clipped = term.likelihood.clip_scale(scale, self.data.values[term.rows, None])
            scales.append(np.where(scale > 0, clipped, np.nan))
        return scales

    def log_likelihood(self, values: Array) -> Array:
        """One for each column, which is NaN where the model cannot be solved."""
        predicted = self.predict(values)
        total = np.zeros(values.shape[1])
        with np.errstate(all="ignore"):
            for term, scale in zip(self.data.terms, self.scales(values), strict=True):
                observed = self.data.values[term.rows, None]
                densities = term.likelihood.log_densities(observed, predicted[term.rows], scale)
                total += term.source.weight * densities.sum(axis=0)
        total = np.where(np.isfinite(total), total, -np.inf)
        return np.where(np.isfinite(predicted).all(axis=0), total, np.nan)

    def replicates(self, values: Array, predicted: Array, rng: np.random.Generator) -> Array:
        """Simulated data for each column of predictions, which must be finite."""
        by_series = [
            term.likelihood.sample(predicted[term.rows], np.nan_to_num(scale, nan=1.0), rng)
            for term, scale in zip(self.data.terms, self.scales(values), strict=True)
        ]
        return np.vstack(by_series)


class Posterior:
    """The `LogDensity` of a fit."""

    def __init__(self, scenario: Scenario, plan: FitPlan, data: Observations) -> None:
        self._unknowns = Unknowns(plan, data)
        self._model = ObservationModel(scenario, self._unknowns, data)
        self.bounds: Array | None = self._unknowns.bounds

    def sample_prior(self, count: int, rng: np.random.Generator) -> Array:
        """So many points from the prior."""
        return self._unknowns.sample_prior(count, rng)

    def __call__(self, points: Array) -> Array:
        values = self._unknowns.values(points)
        return np.column_stack([self._unknowns.log_prior(points, values), self._model.log_likelihood(values)])
