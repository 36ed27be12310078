"""`fit`: maximum-likelihood or least-squares estimates, profile intervals, and a parametric bootstrap."""

from __future__ import annotations

import functools
import math
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from syphsim.analysis.reproduction.batch import BatchR0
from syphsim.analysis.reproduction.linearization import Linearization
from syphsim.analysis.reproduction.r0 import Reproduction, reproduction
from syphsim.arrays import Array, chunk_slices
from syphsim.errors import InputError, collect_warnings, warn
from syphsim.inference import diagnostics
from syphsim.inference.fitted import at_estimates, with_draws, with_reported
from syphsim.inference.noise import ObservationNoise, estimate_noise
from syphsim.inference.observations import Observations
from syphsim.inference.optimise import FiniteDifferences, Optimum, levenberg_marquardt
from syphsim.inference.predictive import Holdout, mape, prediction_interval, residual_table, score_holdout
from syphsim.inference.problem import Loss, ParameterTransform, Problem, set_up, without_impossible_rows
from syphsim.inference.profile import Profile, Profiler
from syphsim.model.fit import FitPlan
from syphsim.model.scenario import Scenario
from syphsim.reportable import Reportable
from syphsim.solvers.ode.integrate import integrate
from syphsim.solvers.workers import Workers

_MOST_RESTARTS = 2  # of the profiles, from a better optimum that one of them found
_REFITS_PER_TASK = 20


@dataclass(frozen=True)
class FittedSeries:
    """`read_as` says when its rows are compared. `dispersion` and `sd` are None unless its method has one."""

    name: str
    method: str
    kind: str
    points: int
    dispersion: float | None
    sd: float | None
    read_as: str


@dataclass(frozen=True)
class FitResult(Reportable, report="fit"):
    """`fitted` is the scenario at the estimates, with paired bootstrap draws as its uncertainty.

    `intervals` are 95% profile intervals, NaN where none can be given. In `profiles`, `excess` is 1 at their ends.
    """

    scenario: Scenario
    fitted: Scenario
    method: str
    estimates: dict[str, float]
    reproduction: Reproduction
    intervals: dict[str, tuple[float, float]]
    series: list[FittedSeries]
    data: Observations
    residuals: pd.DataFrame
    profiles: pd.DataFrame
    draws: pd.DataFrame
    mape: float
    aic: float
    holdout: Holdout | None
    starts: int
    agreeing: int
    warnings: tuple[str, ...] = ()

    @property
    def r0(self) -> float | None:
        """R0 at the estimates."""
        return self.reproduction.value

    @property
    def dispersion(self) -> float | None:
        """The dispersion of the first series that has one."""
        return next((series.dispersion for series in self.series if series.dispersion is not None), None)


@dataclass(frozen=True)
class _ProfiledFit:
    """The best fit, the noise about it, and a profile for each parameter if that noise is known."""

    best: Optimum
    noise: ObservationNoise
    profiler: Profiler
    profiles: list[Profile]


def fit(scenario: Scenario, holdout: int, starts: int, draws: int, seed: int, workers: Workers) -> FitResult:
    """Estimate the scenario's `fit` parameters from so many `starts`, with so many bootstrap `draws`.

    The last `holdout` times of each series are left out of the fit, and score its forecast.
    """
    if not (1 <= starts <= 1000 and 0 <= draws <= 10_000):
        remedy = "Use 1 to 1,000 starts and up to 10,000 samples."
        raise InputError("the number of starts or samples is out of range.", remedy)
    with collect_warnings() as warnings:
        warn(*scenario.warnings)
        result = _fit(scenario, holdout, starts, draws, seed, workers)
    return replace(result, warnings=tuple(warnings))


def _fit(scenario: Scenario, holdout: int, starts: int, draws: int, seed: int, workers: Workers) -> FitResult:
    problem, data, scenario = set_up(scenario, holdout)
    if problem.plan.priors:
        warn("The priors are not used, as this is a fit by the likelihood alone. --bayes uses them.")
    problem, data, trials = without_impossible_rows(problem, data, problem.trials(starts, seed))
    transform, training = problem.transform, ~data.held_out

    best, optima = problem.search(problem.starts(starts, trials), workers.part(0, 0.3))
    profiled = _profile_parameters(problem, best, optima, workers.part(0.3, 0.6))
    best, noise, loss = profiled.best, profiled.noise, problem.loss
    estimates = dict(zip(transform.names, transform.values(best.point[:, None])[:, 0].tolist(), strict=True))
    fitted = at_estimates(scenario, estimates)
    linearization = Linearization(fitted)
    r0 = reproduction(linearization)
    r0_profile = _profile_r0(fitted, transform, profiled.profiler) if profiled.profiles and r0.value else None
    intervals, profile_table = _intervals(transform, profiled.profiles, r0_profile)

    points = _bootstrap(problem, profiled, draws, seed, workers.part(0.6, 1))
    sampled = dict(zip(transform.names, transform.values(points), strict=True))
    curves = problem.predictor_for(data).with_fallback(transform.values(np.column_stack([best.point, points])))
    residuals = residual_table(scenario, data, curves, prediction_interval(data, curves, noise, seed))

    agreeing = _count_agreeing(profiled, optima, int(training.sum()))
    diagnostics.check_outliers(loss.data, curves[training, 0], trials.predicted)
    diagnostics.check_residuals(loss, noise, len(estimates))
    diagnostics.check_identifiability(transform, best.point, profiled.profiler.jacobian, profiled.profiles)
    diagnostics.check_search(len(optima), agreeing, problem.predictor.failures)
    warn(*integrate(linearization.for_a_run()).warnings, *r0.warnings)
    return FitResult(
        scenario=scenario,
        fitted=with_reported(with_draws(fitted, sampled), data, loss.scales),
        method=problem.plan.method,
        estimates=estimates,
        reproduction=r0,
        intervals=intervals,
        series=_fitted_series(loss),
        data=data,
        residuals=residuals,
        profiles=profile_table,
        draws=pd.DataFrame(sampled),
        mape=mape(residuals["fitted"].to_numpy()[training], residuals["observed"].to_numpy()[training]),
        aic=_aic(loss, curves[training, 0], len(estimates)) if noise.is_known else math.nan,
        holdout=score_holdout(data, curves[:, 0]),
        starts=len(optima),
        agreeing=agreeing,
    )


def _profile_parameters(problem: Problem, best: Optimum, optima: list[Optimum], workers: Workers) -> _ProfiledFit:
    """A profile can come upon a better optimum than the search did. Then they all start again from there."""
    size = len(best.point)
    for restarts in range(_MOST_RESTARTS + 1):
        predicted, jacobian = FiniteDifferences(problem.predict, size)(best.point)
        noise = estimate_noise(problem.loss, predicted, jacobian)
        profiler = Profiler(problem.residuals, best, noise, optima)
        profiles = []
        for index in range(size if noise.is_known else 0):
            workers.report("Profiling", index, size)
            profiles.append(profiler.parameter(index))
        lowest = min(profiles, key=lambda profile: profile.excess.min(), default=None)
        if restarts == _MOST_RESTARTS or lowest is None or lowest.excess.min() > -1e-3:
            break
        best = problem.polish(lowest.points[:, lowest.excess.argmin()])
    return _ProfiledFit(best, noise, profiler, profiles)


def _profile_r0(fitted: Scenario, transform: ParameterTransform, profiler: Profiler) -> Profile:
    """The profile of the logarithm of R0."""
    r0_at = BatchR0(fitted, transform.names)

    def log_r0(points: Array) -> Array:
        with np.errstate(divide="ignore"):
            return np.log(r0_at(transform.values(np.maximum(points, 1e-12))))

    return profiler.derived(log_r0)


def _intervals(
    transform: ParameterTransform, profiles: list[Profile], log_r0: Profile | None
) -> tuple[dict[str, tuple[float, float]], pd.DataFrame]:
    """The confidence intervals and the table of profiles, in each quantity's own units."""
    intervals = dict.fromkeys([*transform.names, "r0"], (math.nan, math.nan))
    rows = []
    for index, profile in enumerate(profiles):
        name = transform.names[index]
        low, high = transform.values(np.array([profile.ends]))[index]
        intervals[name] = (float(low), float(high))
        values = transform.values(profile.coordinates[None])[index]
        rows += [(name, value, excess) for value, excess in zip(values, profile.excess, strict=True)]
    if log_r0 and "r0" not in transform.names:
        intervals["r0"] = (math.exp(log_r0.ends[0]), math.exp(log_r0.ends[1]))
        rows += [("r0", math.exp(log), excess) for log, excess in zip(log_r0.coordinates, log_r0.excess, strict=True)]
    return intervals, pd.DataFrame(rows, columns=["parameter", "value", "excess"])


class _BootstrapRefits:
    """A worker's share of the parametric bootstrap: refits to data simulated from the best fit.

    Each starts somewhere within the intervals, so that a direction which the data do not identify is spread over its
    range, and not left at the estimate.
    """

    def __init__(
        self, scenario: Scenario, plan: FitPlan, loss: Loss, noise: ObservationNoise, starts: Array, seed: int
    ) -> None:
        self._problem = Problem(scenario, plan, loss)
        self._noise, self._starts, self._seed = noise, starts, seed

    def __call__(self, numbers: range) -> Array:
        return np.array([self._refit(np.random.default_rng([self._seed, number])) for number in numbers]).T

    def _refit(self, rng: np.random.Generator) -> Array:
        loss = replace(self._problem.loss, observed=self._noise.replicate(rng))
        start = self._starts[:, rng.integers(self._starts.shape[1])]
        return levenberg_marquardt(functools.partial(self._problem.residuals, loss=loss), start, 1e-6).point


def _bootstrap(problem: Problem, profiled: _ProfiledFit, draws: int, seed: int, workers: Workers) -> Array:
    """Points, as columns, that keep the joint uncertainty of the estimates."""
    if not (profiled.profiles and draws):
        return np.empty((len(problem.transform.names), 0))
    starts = np.hstack([profile.inside for profile in profiled.profiles])
    prepare = functools.partial(
        _BootstrapRefits, problem.scenario, problem.plan, problem.loss, profiled.noise, starts, seed
    )
    tasks = [range(piece.start, piece.stop) for piece in chunk_slices(draws, _REFITS_PER_TASK)]
    return np.hstack(list(workers.map(prepare, tasks, "Bootstrapping", compiled=False)))


def _count_agreeing(profiled: _ProfiledFit, optima: list[Optimum], rows: int) -> int:
    """How many starts ended as low as the best, to well within an interval's threshold."""
    residuals = len(profiled.profiler.jacobian)  # more than the rows, if a scale is stated
    all_rows_equally = (np.arange(residuals) < rows) * rows**-0.5
    slack = 0.05 * profiled.noise.threshold(all_rows_equally) if profiled.noise.is_known else 1e-10
    highest_cost = profiled.best.cost * (1.001 if rows == residuals else 1) + slack
    return max(1, sum(optimum.cost <= highest_cost for optimum in optima))


def _aic(loss: Loss, predicted: Array, parameters: int) -> float:
    """Akaike's information criterion. Each estimated dispersion or variance counts as a parameter."""
    terms = loss.data.terms
    scales = sum(term.has_free_scale for term in terms) if terms else len(loss.data.sources)
    return 2 * (parameters + scales) - 2 * loss.log_likelihood(predicted)


def _fitted_series(loss: Loss) -> list[FittedSeries]:
    data, found = loss.data, []
    for index, source in enumerate(data.sources):
        scale = {data.terms[index].likelihood.scale_name: loss.scales[index]} if data.terms else {}
        series = FittedSeries(
            name=source.name,
            method=source.method,
            kind=source.kind,
            points=len(data.rows(index)),
            dispersion=scale.get("dispersion"),
            sd=scale.get("sd"),
            read_as=data.readings[index],
        )
        found.append(series)
    return found
