"""A fit from start to end: search, intervals, and draws that keep the estimates' joint uncertainty."""

from __future__ import annotations

import functools
import math
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from syphsim import limits
from syphsim.algebra.expression import constant
from syphsim.analysis.fit import diagnosis
from syphsim.analysis.fit.criterion import Criterion
from syphsim.analysis.fit.fitted import at_estimates, with_draws, with_reported
from syphsim.analysis.fit.loading import load_observations
from syphsim.analysis.fit.objective import Differenced, Simulation, Space
from syphsim.analysis.fit.observations import Observations
from syphsim.analysis.fit.optimise import Optimum
from syphsim.analysis.fit.problem import Bootstrap, Problem, Trials
from syphsim.analysis.fit.profile import Profiler, Trace
from syphsim.analysis.fit.reach import beyond_reach, possible_rows
from syphsim.analysis.fit.scatter import Scatter, scatter_about
from syphsim.analysis.fit.scores import Holdout, mape, new_data_band, residual_table, score_holdout
from syphsim.analysis.reproduction.batch import ManyR0
from syphsim.analysis.reproduction.invasion import Invasion
from syphsim.analysis.reproduction.r0 import Reproduction, reproduction
from syphsim.arrays import Array, pieces
from syphsim.errors import InputError, Place, listing
from syphsim.formats.scenario.span import with_span
from syphsim.model.calendar import Calendar
from syphsim.model.dynamics import Dynamics
from syphsim.model.scenario import Scenario
from syphsim.shown import Shown
from syphsim.solve.single.integrate import integrate
from syphsim.solve.workers import Workers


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
class FitResult(Shown):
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
    warnings: tuple[str, ...]

    @property
    def r0(self) -> float | None:
        return self.reproduction.value

    @property
    def dispersion(self) -> float | None:
        """Of the first negative-binomial series."""
        return next((series.dispersion for series in self.series if series.dispersion is not None), None)


def set_up(scenario: Scenario, holdout: int, warnings: list[str]) -> tuple[Problem, Observations, Scenario]:
    """Also gives the scenario back, in years if it stated no unit and its data are on the calendar."""
    if scenario.fit is None:
        remedy = "Add a `fit` section with `parameters` and `data`. docs/fitting.md shows one."
        raise InputError(
            "the scenario has nothing to fit.", remedy, Place(str(scenario.files[0])) if scenario.files else None
        )
    plan = scenario.fit
    if Dynamics(scenario, list(plan.bounds)).span_varies:
        raise InputError("the start or horizon depends on a fitted parameter.", "Give them as numbers.")
    data, on_calendar = load_observations(scenario, plan, holdout, warnings)
    if len(data.values) > limits.FIT_POINTS:
        raise InputError(
            f"the fit has {len(data.values):,} points, and the limit is {limits.FIT_POINTS:,}.", "Use longer periods."
        )
    if fixed := [name for name in scenario.uncertainty if name not in plan.bounds]:
        warnings.append(f"The fit holds {listing(fixed)} fixed, so its intervals leave that uncertainty out.")
    if scenario.solver.stochastic:
        warnings.append("The fit uses the model's equations (its mean field), not stochastic runs.")
    if on_calendar and not scenario.model.time_unit:
        scenario = replace(scenario, model=replace(scenario.model, time_unit="year"), calendar=Calendar("year"))
        data = replace(data, readings=(f"{data.readings[0]} Rates are taken to be per year.", *data.readings[1:]))
    covering = with_span(scenario, {"end": constant(data.ends.max())}) if data.ends.max() > scenario.end else scenario
    return Problem(covering, plan, Criterion.of(data.only(~data.held_out))), data, scenario


def without_impossible_rows(
    problem: Problem, data: Observations, trials: Trials, warnings: list[str]
) -> tuple[Problem, Observations, Trials]:
    possible = possible_rows(problem.criterion, trials[1], warnings)
    if possible.all():
        return problem, data, trials
    kept = data.held_out.copy()
    kept[~data.held_out] = possible
    data = data.only(kept)
    problem = Problem(problem.scenario, problem.plan, Criterion.of(data.only(~data.held_out)))
    return problem, data, (trials[0], trials[1][possible])


@dataclass(frozen=True)
class _Profiled:
    """The best fit, how the data scatter about it, and a profile for each parameter if that scatter is known."""

    best: Optimum
    scatter: Scatter
    profiler: Profiler
    traces: list[Trace]


def _profiles(problem: Problem, best: Optimum, found: list[Optimum], workers: Workers) -> _Profiled:
    """A profile can come upon a better optimum than the search did. Then it all starts again from there."""
    size = len(best.point)
    for last in (False, False, True):
        scatter = scatter_about(problem.criterion, *Differenced(problem.simulate, size)(best.point))
        profiler, traces = Profiler(problem.residuals, best, scatter, found), list[Trace]()
        for index in range(size if scatter.known else 0):
            workers.report("Profiling", index, size)
            traces.append(profiler.parameter(index))
        lowest = min(traces, key=lambda trace: trace.excess.min(), default=None)
        if last or lowest is None or lowest.excess.min() > -1e-3:
            break
        best = problem.settle(lowest.points[:, lowest.excess.argmin()])
    return _Profiled(best, scatter, profiler, traces)


def _r0_profile(fitted: Scenario, r0: Reproduction, space: Space, profiled: _Profiled) -> Trace | None:
    if not (profiled.traces and r0.value):
        return None
    many = ManyR0(fitted, space.names)

    def log_r0(points: Array) -> Array:
        with np.errstate(divide="ignore"):
            return np.log(many(space.values(np.maximum(points, 1e-12))))

    return profiled.profiler.derived(log_r0)


def fit(scenario: Scenario, holdout: int, starts: int, draws: int, seed: int, workers: Workers) -> FitResult:
    if not (1 <= starts <= 1000 and 0 <= draws <= 10_000):
        raise InputError(
            "the number of starts or samples is out of range.", "Use 1 to 1,000 starts and up to 10,000 samples."
        )
    warnings = list(scenario.warnings)
    problem, data, scenario = set_up(scenario, holdout, warnings)
    if problem.plan.priors:
        warnings.append("The priors are not used, as this is a fit by the likelihood alone. --bayes uses them.")
    trials = problem.trials(starts, seed)
    problem, data, trials = without_impossible_rows(problem, data, trials, warnings)
    best, found = problem.search(problem.starts(starts, trials), workers)
    profiled = _profiles(problem, best, found, workers)
    estimates, fitted = _at_the_estimates(scenario, problem.space, profiled.best)
    invasion = Invasion(fitted)
    r0 = reproduction(invasion)
    intervals, profiles = _intervals(problem.space, profiled.traces, _r0_profile(fitted, r0, problem.space, profiled))
    points = _joint_draws(problem, profiled.scatter, profiled.traces, draws, seed, workers)
    values = dict(zip(problem.space.names, problem.space.values(points), strict=True))
    curves = Simulation(problem.scenario, problem.space, data)(np.column_stack([profiled.best.point, points]))
    table = residual_table(scenario, data, curves, new_data_band(data, curves, profiled.scatter, seed))
    criterion, training = problem.criterion, ~data.held_out
    agreeing = _agreeing(profiled, found, int(training.sum()))
    warnings += beyond_reach(criterion, curves[training, 0], trials[1])
    warnings += _diagnosis(problem, profiled, len(found), agreeing)
    warnings += [*integrate(invasion.for_a_run()).warnings, *r0.warnings]
    return FitResult(
        scenario=scenario,
        fitted=with_reported(with_draws(fitted, values), data, criterion.scales),
        method=problem.plan.method,
        estimates=estimates,
        reproduction=r0,
        intervals=intervals,
        series=_series(criterion),
        data=data,
        residuals=table,
        profiles=profiles,
        draws=pd.DataFrame(values),
        mape=mape(table["fitted"].to_numpy()[training], table["observed"].to_numpy()[training]),
        aic=_aic(criterion, curves[training, 0], len(estimates)) if profiled.scatter.known else math.nan,
        holdout=score_holdout(data, curves[:, 0]),
        starts=len(found),
        agreeing=agreeing,
        warnings=tuple(dict.fromkeys(warnings)),
    )


def _at_the_estimates(scenario: Scenario, space: Space, best: Optimum) -> tuple[dict[str, float], Scenario]:
    estimates = dict(zip(space.names, space.values(best.point[:, None])[:, 0].tolist(), strict=True))
    return estimates, at_estimates(scenario, estimates)


def _diagnosis(problem: Problem, profiled: _Profiled, starts: int, agreeing: int) -> list[str]:
    return [
        *diagnosis.about_errors(problem.criterion, profiled.scatter, len(problem.space.names)),
        *diagnosis.about_parameters(problem.space, profiled.best.point, profiled.profiler.jacobian, profiled.traces),
        *diagnosis.about_search(starts, agreeing, problem.simulate.failures),
    ]


def _joint_draws(
    problem: Problem, scatter: Scatter, traces: list[Trace], draws: int, seed: int, workers: Workers
) -> Array:
    if not (traces and draws):
        return np.empty((len(problem.space.names), 0))
    inside = np.hstack([trace.inside for trace in traces])
    prepare = functools.partial(Bootstrap, problem.scenario, problem.plan, problem.criterion, scatter, inside, seed)
    chunks = [range(piece.start, piece.stop) for piece in pieces(draws, 20)]
    return np.hstack(list(workers.map(prepare, chunks, "Drawing", compiled=False)))


def _agreeing(profiled: _Profiled, found: list[Optimum], rows: int) -> int:
    """How many starts ended as good as the best, to well within what an interval allows."""
    scatter, residuals = profiled.scatter, len(profiled.profiler.jacobian)
    evenly = (np.arange(residuals) < rows) * rows**-0.5
    slack = 0.05 * scatter.allowance(evenly) if scatter.known else 1e-10
    close = profiled.best.cost * (1.001 if rows == residuals else 1) + slack
    return max(1, sum(optimum.cost <= close for optimum in found))


def _aic(criterion: Criterion, predicted: Array, parameters: int) -> float:
    scales = sum(part.is_free for part in criterion.parts) if criterion.parts else len(criterion.data.sources)
    return 2 * (parameters + scales) - 2 * criterion.log_likelihood(predicted)


def _series(criterion: Criterion) -> list[FittedSeries]:
    data, found = criterion.data, []
    for index, (source, reading) in enumerate(zip(data.sources, data.readings, strict=True)):
        scale = {criterion.parts[index].family.scale_name: criterion.scales[index]} if criterion.parts else {}
        points = len(data.rows(index))
        found.append(
            FittedSeries(
                source.name, source.method, source.kind, points, scale.get("dispersion"), scale.get("sd"), reading
            )
        )
    return found


def _intervals(
    space: Space, traces: list[Trace], r0: Trace | None
) -> tuple[dict[str, tuple[float, float]], pd.DataFrame]:
    intervals = dict.fromkeys([*space.names, "r0"], (math.nan, math.nan))
    rows = []
    for index, (name, trace) in enumerate(zip(space.names, traces, strict=False)):
        low, high = space.values(np.array([trace.ends]))[index]
        intervals[name] = (float(low), float(high))
        rows += [(name, *row) for row in zip(space.values(trace.coordinates[None])[index], trace.excess, strict=True)]
    if r0 and "r0" not in space.names:
        intervals["r0"] = (math.exp(r0.ends[0]), math.exp(r0.ends[1]))
        rows += [("r0", math.exp(at), excess) for at, excess in zip(r0.coordinates, r0.excess, strict=True)]
    return intervals, pd.DataFrame(rows, columns=["parameter", "value", "excess"])
