"""What is unknown in a fit, with its priors, and the posterior density over it."""

from __future__ import annotations

from dataclasses import replace

import numpy as np
from scipy import special

from syphsim.algebra.program import Program
from syphsim.analysis.fit.criterion import Part, parts_of
from syphsim.analysis.fit.observations import Observations, Predictor
from syphsim.analysis.frames import free_name
from syphsim.arrays import Array, pieces
from syphsim.model.distributions import Truncated
from syphsim.model.dynamics import Dynamics
from syphsim.model.scenario import Distribution, FitPlan, Scenario
from syphsim.solve.engine import Engine

_FARTHEST = 200.0  # of a point from the origin. At a bound, the logit is infinite


def with_likelihoods(plan: FitPlan) -> FitPlan:
    """Least squares is the fit of normal errors."""
    methods = {"least-squares": "normal"}
    return replace(plan, data=tuple(replace(each, method=methods.get(each.method, each.method)) for each in plan.data))


def _scale_prior(part: Part, observed: Array) -> Truncated:
    """Weak, and in the data's own units. For a dispersion k it is that of 1/sqrt(k), which is 0 for Poisson counts."""
    if part.source.method != "normal":
        return Truncated(Distribution("normal", (0, 1)), 1e-4 if part.family.counts else 1e-6, 10)
    size = float(observed.std() or np.abs(observed).max() or 1.0)
    return Truncated(Distribution("cauchy", (0, size)), 1e-6 * size, 100 * size)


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
        self.free = [part for part in parts_of(data) if part.is_free]
        for part in self.free:
            name = part.family.scale_name + f".{part.source.name}" * (len(data.sources) > 1)
            self.names.append(free_name(name, self.names))
            self.priors.append(_scale_prior(part, data.values[part.rows]))
        self.bounds = np.array([(prior.low, prior.high) for prior in self.priors]).T
        self._low, self._high = self.bounds[:, :, None]
        self._is_root = np.array([False] * len(self.fitted) + [part.family.counts for part in self.free])

    def values(self, points: Array) -> Array:
        return np.minimum(self._low + (self._high - self._low) * special.expit(points.T), self._high)

    def shown(self, values: Array) -> Array:
        """With each dispersion as k."""
        found = values.copy()
        found[self._is_root] **= -2
        return found

    def from_prior(self, count: int, random: np.random.Generator) -> Array:
        values = np.array([prior.quantile(random.random(count)) for prior in self.priors])
        shares = np.clip((values - self._low) / (self._high - self._low), 1e-80, 1 - 1e-15)
        return np.ascontiguousarray(special.logit(shares).T)

    def log_prior(self, points: Array, values: Array) -> Array:
        """The density of the points, so with the slope of their transformation."""
        sizes = np.abs(points)
        total = -(sizes + 2 * np.log1p(np.exp(-sizes))).sum(axis=1)
        for prior, row in zip(self.priors, values, strict=True):
            total += prior.log_density(row)
        return np.where(np.isfinite(total) & (sizes.max(axis=1) < _FARTHEST), total, -np.inf)


class Model:
    """Predictions for some observations, and the scale of each series, for columns of values."""

    def __init__(self, scenario: Scenario, unknowns: Unknowns, data: Observations) -> None:
        self._unknowns, self._predictor, self.parts = unknowns, Predictor(data), parts_of(data)
        self.request = self._predictor.request
        self._engine = Engine(scenario, unknowns.fitted, self.request)
        dynamics = Dynamics(scenario, unknowns.fitted, interventions=False)
        self._stated = Program(dynamics.graph, [dynamics.build(each.scale) for each in data.sources if each.scale])
        self._observed = data.values[:, None]

    def predicted(self, values: Array) -> Array:
        """NaN for a member that cannot be solved."""
        inputs = values[: len(self._unknowns.fitted)]
        some = pieces(inputs.shape[1], max(32, 4_000_000 // self.request.size))
        return np.hstack([self._predictor(self._engine(inputs[:, piece])) for piece in some])

    def scales(self, values: Array) -> list[Array]:
        """A row for each series, which is NaN where its method has none, or where it is not above 0."""
        count = len(self._unknowns.fitted)
        stated = iter(self._stated(values=values[:count]) if self._stated.size else ())
        free, found = iter(self._unknowns.shown(values)[count:]), []
        for part in self.parts:
            scale = np.full(values.shape[1], np.nan)
            if part.family.scale_name:
                scale = next(free if part.is_free else stated)
            found.append(np.where(scale > 0, part.family.bounded(scale, self._observed[part.rows]), np.nan))
        return found

    def log_likelihood(self, values: Array) -> Array:
        predicted, total = self.predicted(values), np.zeros(values.shape[1])
        with np.errstate(all="ignore"):
            for part, scale in zip(self.parts, self.scales(values), strict=True):
                densities = part.family.log_densities(self._observed[part.rows], predicted[part.rows], scale)
                total += part.source.weight * densities.sum(axis=0)
        return np.where(np.isfinite(predicted).all(axis=0), np.where(np.isfinite(total), total, -np.inf), np.nan)

    def replicates(self, values: Array, predicted: Array, random: np.random.Generator) -> Array:
        """New data for each column of predictions, which must be finite."""
        pairs = zip(self.parts, self.scales(values), strict=True)
        return np.vstack(
            [part.family.draw(predicted[part.rows], np.nan_to_num(k, nan=1.0), random) for part, k in pairs]
        )


class Posterior:
    """The sampler's target."""

    def __init__(self, scenario: Scenario, plan: FitPlan, data: Observations) -> None:
        self._unknowns = Unknowns(plan, data)
        self._model = Model(scenario, self._unknowns, data)
        self.bounds: Array | None = self._unknowns.bounds

    def from_prior(self, count: int, random: np.random.Generator) -> Array:
        return self._unknowns.from_prior(count, random)

    def __call__(self, points: Array) -> Array:
        values = self._unknowns.values(points)
        return np.column_stack([self._unknowns.log_prior(points, values), self._model.log_likelihood(values)])
