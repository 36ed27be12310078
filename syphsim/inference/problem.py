"""A fit as an optimisation problem: the parameters on the unit cube, the loss, and the search for its minimum."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from syphsim import limits
from syphsim.analysis import sampling
from syphsim.arrays import Array
from syphsim.errors import ComputationError, InputError, Place, listing, warn
from syphsim.expr.expression import constant
from syphsim.inference.loading import load_observations
from syphsim.inference.observations import Observations, Predictor
from syphsim.inference.optimise import UNSOLVED_COST, Optimum, choose_starts, levenberg_marquardt, trust_region
from syphsim.model.calendar import Calendar
from syphsim.model.dynamics import Dynamics
from syphsim.model.fit import FitPlan
from syphsim.model.scenario import Scenario, with_span
from syphsim.solvers.workers import Workers

RTOL = 1e-9  # tight enough for finite differences
_TRIAL_RTOL = 1e-5
_MOST_SCALE_UPDATES = 20
UNREACHABLE_REMEDY = "Check the row and what it `observes`, or fit the initial value that it depends on."


class ParameterTransform:
    """Maps each fitted input's bounds to 0 and 1 by an inverse hyperbolic sine.

    That is logarithmic over most of the range, and linear close to the lower bound. Points and values are columns.
    """

    def __init__(self, scenario: Scenario, plan: FitPlan) -> None:
        self.names = tuple(plan.bounds)
        self.low, self.high = np.array(list(plan.bounds.values())).T[:, :, None]
        guess = np.array([[scenario.values[name]] for name in self.names])
        width = self.high - self.low
        # The knee is the distance from the lower bound at which linear turns to logarithmic.
        knee = np.where(self.low > 0, self.low, np.where(self.low < 0, 10 * width, 1e-3 * width))
        # A first guess far below the upper bound shows that small values need resolving.
        self._knee = np.where((self.low == 0) & (guess > 0), np.clip(guess / 10, 1e-30 * width, knee), knee)
        self._span = np.arcsinh(width / self._knee)
        self.guess = np.clip(np.arcsinh((guess - self.low) / self._knee) / self._span, 0, 1)[:, 0]

    def values(self, points: Array) -> Array:
        """The inputs' values at these points of the unit cube."""
        return np.minimum(self.low + self._knee * np.sinh(points * self._span), self.high)


@dataclass(frozen=True)
class Loss:
    """What a fit minimises, as a sum of squares: of weighted errors, or of each likelihood's deviance residuals.

    `observed` are the data's values, or a bootstrap replicate of them. `scales` has each series' current dispersion
    or sd. Under least squares, `weighting` takes errors to residuals. It is one column where it is diagonal.
    """

    data: Observations
    observed: Array
    scales: tuple[float, ...]
    weighting: Array

    @classmethod
    def of(cls, data: Observations) -> Loss:
        """The loss for these data, with each scale at its starting value."""
        weighting = np.sqrt([data.sources[index].weight for index in data.series])[:, None]
        if not data.terms:
            largest = np.abs(weighting[:, 0] * data.accumulated(data.values)).max()
            weighting = weighting / (largest or 1.0)
            if any(source.is_summed for source in data.sources):
                weighting = weighting * data.accumulated(np.eye(len(weighting)))
        scales = tuple(term.likelihood.initial_scale(data.values[term.rows]) for term in data.terms)
        return cls(data, data.values, scales, weighting)

    @property
    def has_free_scales(self) -> bool:
        """Whether any series' dispersion or sd is estimated apart from the parameters."""
        return any(term.has_free_scale for term in self.data.terms)

    @property
    def is_diagonal(self) -> bool:
        """Whether each residual depends on its own row alone, as it does unless running sums are compared."""
        return self.weighting.shape[1] == 1

    def weighted(self, errors: Array) -> Array:
        """The least-squares residuals for these columns of errors."""
        return self.weighting * errors if self.is_diagonal else self.weighting @ errors

    def residuals(self, predicted: Array, stated_scales: Array) -> Array:
        """A column for each column of predictions.

        Each series that states its scale adds a last residual, for the term of its likelihood in that scale alone.
        """
        if not self.data.terms:
            return self.weighted(predicted - self.observed[:, None])
        by_row, offsets = [], []
        stated = iter(stated_scales)
        for term, current in zip(self.data.terms, self.scales, strict=True):
            observed, weight = self.observed[term.rows, None], term.source.weight
            scale = np.asarray(current)
            if term.source.scale is not None:
                scale = term.likelihood.clip_scale(next(stated), observed)
                offsets.append(np.sqrt(weight * np.maximum(term.likelihood.offset(observed, scale), 0)))
            by_row.append(math.sqrt(weight) * term.likelihood.residuals(observed, predicted[term.rows], scale))
        return np.vstack([*by_row, *offsets])

    def log_likelihood(self, predicted: Array) -> float:
        """Under least squares, it is that of independent normal errors by row, with one variance for each series."""
        by_series = []
        if self.data.terms:
            for term, scale in zip(self.data.terms, self.scales, strict=True):
                observed, mean = self.observed[term.rows, None], predicted[term.rows, None]
                by_series.append(float(term.likelihood.log_densities(observed, mean, scale).sum()))
        else:
            for index in range(len(self.data.sources)):
                errors = (predicted - self.observed)[self.data.rows(index)]
                with np.errstate(divide="ignore"):
                    by_series.append(-len(errors) / 2 * (np.log(2 * np.pi * np.mean(errors**2)) + 1))
        return float(sum(by_series))

    def with_best_scales(self, predicted: Array, stated_scales: Array) -> Loss:
        """With the maximum-likelihood free scales for one set of predictions, and the stated ones that go with it."""
        scales = []
        stated = iter(stated_scales)
        for term in self.data.terms:
            observed = self.observed[term.rows, None]
            if term.source.scale is None:
                scales.append(term.likelihood.best_scale(observed, predicted[term.rows, None]))
            else:
                scales.append(float(term.likelihood.clip_scale(next(stated), observed)))
        return replace(self, scales=tuple(scales))


class Trials(NamedTuple):
    """Points spread over the bounds, as columns, and a column of predictions for each."""

    points: Array
    predicted: Array


class Problem:
    """A scenario and a loss, as functions of points in the unit cube. A search updates the scales of `loss`."""

    def __init__(self, scenario: Scenario, plan: FitPlan, loss: Loss) -> None:
        self.scenario, self.plan, self.loss = scenario, plan, loss
        self.transform = ParameterTransform(scenario, plan)
        self.predictor = self.predictor_for(loss.data)

    def predictor_for(self, data: Observations) -> Predictor:
        """A predictor of these observations, as accurate as the search needs."""
        return Predictor(self.scenario, self.transform.names, data, RTOL, few=True)

    def predict(self, points: Array) -> Array:
        """A column of predictions for each point."""
        return self.predictor.with_fallback(self.transform.values(points))

    def residuals(self, points: Array, loss: Loss | None = None) -> Array:
        """A column of residuals for each point: of the problem's own loss, unless another is given."""
        values = self.transform.values(points)
        predicted = self.predictor.with_fallback(values)
        return (loss or self.loss).residuals(predicted, self.predictor.stated_scales(values))

    def _stated_scales(self, points: Array) -> Array:
        return self.predictor.stated_scales(self.transform.values(points))

    def trials(self, starts: int, seed: int) -> Trials:
        """A Latin hypercube over the bounds, large enough to pick so many starts from."""
        names = self.transform.names
        count = 32 * max(starts, 8 * len(names))
        points = np.array(list(sampling.latin_hypercube(names, count, seed).values()))
        rough = Predictor(self.scenario, names, self.loss.data, _TRIAL_RTOL)
        predicted = rough(self.transform.values(points))
        if np.isfinite(predicted).all(axis=0).mean() < 0.25:  # a stiff model: try fewer points, with the slower solver
            points = points[:, : 4 * starts]
            predicted = self.predict(points)
        return Trials(points, predicted)

    def starts(self, count: int, trials: Trials) -> list[Array]:
        """The scenario's own values, and the best of the trials."""
        with np.errstate(all="ignore"):
            residuals = self.loss.residuals(trials.predicted, self._stated_scales(trials.points))
            costs = (residuals**2).sum(axis=0)
        return [self.transform.guess, *choose_starts(costs, trials.points, max(count - 1, 1))][:count]

    def search(self, starts: list[Array], workers: Workers) -> tuple[Optimum, list[Optimum]]:
        """Multistart optimisation. Gives the best optimum, and the one reached from each start."""
        optima: list[Optimum] = []
        for start in starts:
            workers.report("Fitting", len(optima), len(starts))
            optima.append(levenberg_marquardt(self.residuals, start))
        best = min(optima, key=lambda optimum: optimum.cost)
        if best.cost >= UNSOLVED_COST:
            reason = next(iter(self.predictor.failures), "what the data observe is not finite.")
            raise ComputationError(f"the model could not be solved at any start: {reason}", "Narrow the bounds.")
        best = self.polish(best.point)
        if self.loss.has_free_scales:  # costs are comparable only at the same scales
            optima = [levenberg_marquardt(self.residuals, optimum.point) for optimum in optima]
            best = self.polish(min([best, *optima], key=lambda optimum: optimum.cost).point)
        return best, optima

    def polish(self, point: Array) -> Optimum:
        """Converge on the optimum near a point, updating the parameters and the series' scales in turn."""
        best = trust_region(self.residuals, point)
        if not self.loss.data.terms:
            return best
        for _ in range(_MOST_SCALE_UPDATES):
            previous_scales, column = self.loss.scales, best.point[:, None]
            self.loss = self.loss.with_best_scales(self.predict(column)[:, 0], self._stated_scales(column)[:, 0])
            if not self.loss.has_free_scales:
                break
            best = trust_region(self.residuals, best.point)
            if np.allclose(self.loss.scales, previous_scales, rtol=1e-4, atol=0, equal_nan=True):
                break
        return best


def set_up(scenario: Scenario, holdout: int) -> tuple[Problem, Observations, Scenario]:
    """Load a scenario's data, and give the problem, all the observations, and the scenario.

    That scenario is in years if it stated no unit and its data are on the calendar.
    """
    if scenario.fit is None:
        remedy = "Add a `fit` section with `parameters` and `data`. docs/fitting.md shows one."
        place = Place(str(scenario.files[0])) if scenario.files else None
        raise InputError("the scenario has nothing to fit.", remedy, place)
    plan = scenario.fit
    if Dynamics(scenario, list(plan.bounds)).span_varies:
        raise InputError("the start or horizon depends on a fitted parameter.", "Give them as numbers.")
    data, on_calendar = load_observations(scenario, plan, holdout)
    if len(data.values) > limits.FIT_POINTS:
        cause = f"the fit has {len(data.values):,} points, and the limit is {limits.FIT_POINTS:,}."
        raise InputError(cause, "Use longer periods.")
    if fixed := [name for name in scenario.uncertainty if name not in plan.bounds]:
        warn(f"The fit holds {listing(fixed)} fixed, so its intervals leave that uncertainty out.")
    if scenario.solver.stochastic:
        warn("The fit uses the model's equations (its mean field), not stochastic runs.")
    if on_calendar and not scenario.model.time_unit:
        scenario = replace(scenario, model=replace(scenario.model, time_unit="year"), calendar=Calendar("year"))
        data = replace(data, readings=(f"{data.readings[0]} Rates are taken to be per year.", *data.readings[1:]))
    covering = with_span(scenario, {"end": constant(data.ends.max())}) if data.ends.max() > scenario.end else scenario
    return Problem(covering, plan, Loss.of(data.training())), data, scenario


def without_impossible_rows(
    problem: Problem, data: Observations, trials: Trials
) -> tuple[Problem, Observations, Trials]:
    """Leave out, with a warning, rows whose likelihood is zero at every trial point. One can ruin a whole fit."""
    possible = _possible_rows(problem.loss.data, trials.predicted)
    if possible.all():
        return problem, data, trials
    kept = data.held_out.copy()
    kept[~data.held_out] = possible
    data = data.only(kept)
    problem = Problem(problem.scenario, problem.plan, Loss.of(data.training()))
    return problem, data, Trials(trials.points, trials.predicted[possible])


def _possible_rows(data: Observations, predicted: Array) -> Array:
    predicted = predicted[:, np.isfinite(predicted).all(axis=0)]
    possible = np.ones(len(data.values), bool)
    if not predicted.size:
        return possible
    for term in data.terms:
        impossible = term.likelihood.is_impossible(data.values[term.rows, None], predicted[term.rows]).all(axis=1)
        possible[term.rows] = ~impossible
        if 2 * impossible.sum() > len(term.rows):
            share = " It must be a share, from 0 to 1." if term.likelihood.needs_denominator else ""
            first = data.where(term.rows[impossible][0])
            cause = f"no values of the parameters let '{term.source.name}' give most of its data ({first})."
            raise InputError(cause, f"Check what the series `observes`.{share}", term.source.place)
    for row in np.flatnonzero(~possible).tolist():
        warn(
            f"{data.where(row)} has {data.values[row]:g}, but the model gives {predicted[row, 0]:g} there at any "
            f"values of the parameters. It cannot be fitted, and is left out. {UNREACHABLE_REMEDY}"
        )
    return possible
