"""A fit from start to end: search, intervals, and draws that keep the estimates' joint uncertainty."""

from __future__ import annotations

import functools
import math
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from syphsim import limits
from syphsim.analysis import sampling
from syphsim.analysis.fit import diagnosis
from syphsim.analysis.fit.criterion import Criterion, Scatter
from syphsim.analysis.fit.objective import Differenced, Simulation, Space
from syphsim.analysis.fit.observations import Observations, load_observations
from syphsim.analysis.fit.optimise import Optimum, choose_starts, descend, polish
from syphsim.analysis.fit.profile import Profiler, Trace
from syphsim.analysis.fit.scores import Holdout, mape, residual_table, score_holdout
from syphsim.analysis.reproduction import Invasion
from syphsim.analysis.reproduction_many import ManyR0
from syphsim.arrays import Array, pieces
from syphsim.errors import ComputationError, InputError, Place, listing
from syphsim.model.dynamics import Dynamics
from syphsim.model.scenario import Distribution, FitPlan, Scenario
from syphsim.solve.integrate import integrate
from syphsim.solve.workers import COMPILING, Workers


@dataclass(frozen=True)
class FitResult:
    """`fitted` is the scenario at the estimates, with paired bootstrap draws as its uncertainty.

    `intervals` are 95% profile intervals, NaN where none can be given. In `profiles`, `excess` is 1 at their ends.
    """

    scenario: Scenario
    fitted: Scenario
    method: str
    estimates: dict[str, float]
    r0: float | None
    intervals: dict[str, tuple[float, float]]
    dispersion: float | None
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


class Problem:
    """A scenario, its data and a criterion."""

    def __init__(self, scenario: Scenario, plan: FitPlan, criterion: Criterion) -> None:
        self.scenario, self.plan, self.criterion = scenario, plan, criterion
        self.space = Space(scenario, plan)
        self.simulate = Simulation(scenario, self.space, criterion.data)

    def residuals(self, points: Array) -> Array:
        return self.criterion.residuals(self.simulate(points))

    def predicted(self, point: Array) -> Array:
        return self.simulate(point[:, None])[:, 0]

    def starts(self, count: int, seed: int) -> list[Array]:
        """The scenario's own values, and the best of a Latin hypercube over the bounds."""
        rough, size = Simulation(self.scenario, self.space, self.criterion.data, 1e-5), len(self.space.names)
        points = np.array(list(sampling.latin_hypercube(self.space.names, 32 * max(count, 8 * size), seed).values()))
        predicted = rough(points, careful=False)
        if np.isfinite(predicted).all(axis=0).mean() < 0.25:  # a stiff model: try fewer points, with care
            points = points[:, : 4 * count]
            predicted = self.simulate(points)
        with np.errstate(all="ignore"):
            costs = (self.criterion.residuals(predicted) ** 2).sum(axis=0)
        return [self.space.guess, *choose_starts(costs, points, count - 1)][:count]

    def search(self, starts: list[Array], workers: Workers) -> tuple[Optimum, list[Optimum]]:
        found: list[Optimum] = []
        for start in starts:
            workers.report("Fitting", len(found), len(starts))
            found.append(descend(self.residuals, start))
        best = min(found, key=lambda optimum: optimum.cost)
        if best.cost >= 1e200:
            reason = self.simulate.failures[0] if self.simulate.failures else "what the data observe is not finite."
            raise ComputationError(f"the model could not be solved at any start: {reason}", "Narrow the bounds.")
        best = self.settle(best.point)
        if math.isfinite(self.criterion.dispersion):  # costs are comparable only at one dispersion
            found = [descend(self.residuals, optimum.point) for optimum in found]
            best = self.settle(min([best, *found], key=lambda optimum: optimum.cost).point)
        return best, found

    def settle(self, point: Array) -> Optimum:
        """Polish an optimum, in turn with the dispersion if there is one."""
        best = polish(self.residuals, point)
        for _ in range(20 if math.isfinite(self.criterion.dispersion) else 0):
            before, self.criterion = (
                self.criterion.dispersion,
                self.criterion.with_best_dispersion(self.predicted(best.point)),
            )
            best = polish(self.residuals, best.point)
            if abs(math.log(self.criterion.dispersion / before)) < 1e-4:
                break
        return best


class _Bootstrap:
    """Refits to new data drawn from the fitted model. Each starts somewhere within the intervals, so that
    a direction which the data do not fix is spread over its range and not left at the estimate."""

    def __init__(
        self, scenario: Scenario, plan: FitPlan, criterion: Criterion, scatter: Scatter, starts: Array, seed: int
    ) -> None:
        self._simulate = Problem(scenario, plan, criterion).simulate
        self._criterion, self._scatter, self._starts, self._seed = criterion, scatter, starts, seed

    def __call__(self, numbers: range) -> Array:
        return np.array([self._refit(np.random.default_rng([self._seed, number])) for number in numbers]).T

    def _refit(self, random: np.random.Generator) -> Array:
        criterion = replace(self._criterion, values=self._scatter.replicate(random))
        start = self._starts[:, random.integers(self._starts.shape[1])]
        return descend(lambda points: criterion.residuals(self._simulate(points)), start, 1e-6).point


def set_up(scenario: Scenario, holdout: int, warnings: list[str]) -> tuple[Problem, Observations]:
    if scenario.fit is None:
        remedy = "Add a `fit` section with `parameters` and `data`. docs/fitting.md shows one."
        raise InputError(
            "the scenario has nothing to fit.", remedy, Place(str(scenario.files[0])) if scenario.files else None
        )
    plan = scenario.fit
    if Dynamics(scenario, list(plan.bounds)).span_varies:
        raise InputError("the start or horizon depends on a fitted parameter.", "Give them as numbers.")
    data = load_observations(scenario, plan, holdout, warnings)
    if len(data.values) > limits.FIT_POINTS:
        raise InputError(
            f"the fit has {len(data.values):,} points, and the limit is {limits.FIT_POINTS:,}.", "Use longer periods."
        )
    if fixed := [name for name in scenario.uncertainty if name not in plan.bounds]:
        warnings.append(f"The fit holds {listing(fixed)} fixed, so its intervals leave that uncertainty out.")
    if scenario.solver.stochastic:
        warnings.append("The fit uses the model's equations (its mean field), not stochastic runs.")
    return Problem(scenario, plan, Criterion.of(plan.method, data.only(~data.held_out))), data


def _profiles(
    problem: Problem, best: Optimum, found: list[Optimum], workers: Workers
) -> tuple[Optimum, Scatter, Profiler, list[Trace]]:
    """A profile can come upon a better optimum than the search did. Then it all starts again from there."""
    size = len(best.point)
    for last in (False, False, True):
        scatter = Scatter(problem.criterion, *Differenced(problem.simulate, size)(best.point))
        profiler, traces = Profiler(problem.residuals, best, scatter, found), list[Trace]()
        for index in range(size if scatter.known else 0):
            workers.report("Profiling", index, size)
            traces.append(profiler.parameter(index))
        lowest = min(traces, key=lambda trace: trace.excess.min(), default=None)
        if last or lowest is None or lowest.excess.min() > -1e-3:
            break
        best = problem.settle(lowest.points[:, lowest.excess.argmin()])
    return best, scatter, profiler, traces


def _r0_profile(fitted: Scenario, space: Space, profiler: Profiler) -> Trace:
    many = ManyR0(fitted, space.names)

    def log_r0(points: Array) -> Array:
        with np.errstate(divide="ignore"):
            return np.log(many(space.values(np.maximum(points, 1e-12))))

    return profiler.derived(log_r0)


def fit(scenario: Scenario, holdout: int, starts: int, draws: int, seed: int, workers: Workers) -> FitResult:
    if not (1 <= starts <= 1000 and 0 <= draws <= 10_000):
        raise InputError(
            "the number of starts or samples is out of range.", "Use 1 to 1,000 starts and up to 10,000 samples."
        )
    warnings = list(scenario.warnings)
    problem, data = set_up(scenario, holdout, warnings)
    space = problem.space
    workers.report(COMPILING, 0, starts)
    best, found = problem.search(problem.starts(starts, seed), workers)
    best, scatter, profiler, traces = _profiles(problem, best, found, workers)
    estimates = dict(zip(space.names, space.values(best.point[:, None])[:, 0].tolist(), strict=True))
    fitted = replace(
        scenario.with_values(estimates), name=f"{scenario.name}-fitted", fit=None, reference=(), warnings=()
    )
    reproduction = Invasion(fitted).result
    r0_trace = _r0_profile(fitted, space, profiler) if traces and reproduction.value else None
    intervals, profiles = _intervals(space, traces, r0_trace)

    points = np.empty((len(best.point), 0))
    if traces and draws:
        inside = np.hstack([trace.inside for trace in traces])
        prepare = functools.partial(_Bootstrap, scenario, problem.plan, problem.criterion, scatter, inside, seed)
        chunks = [range(piece.start, piece.stop) for piece in pieces(draws, 20)]
        points = np.hstack(list(workers.map(prepare, chunks, "Drawing", compiled=False)))
    values = dict(zip(space.names, space.values(points), strict=True))
    kept = {name: spread for name, spread in fitted.uncertainty.items() if spread.family != "draws"}
    joint = {
        name: Distribution("draws", tuple(float(f"{x:.9g}") for x in row)) for name, row in values.items() if len(row)
    }

    curves = Simulation(scenario, space, data)(np.column_stack([best.point, points]))
    table, training = residual_table(data, curves[:, 0], curves[:, 1:]), ~data.held_out
    criterion = problem.criterion
    extra = len(data.sources) if not criterion.counts else int(math.isfinite(criterion.dispersion))
    close = best.cost * 1.001 + (
        0.05 * scatter.allowance(np.full(training.sum(), training.sum() ** -0.5)) if scatter.known else 1e-10
    )
    agreeing = max(1, sum(optimum.cost <= close for optimum in found))
    warnings += diagnosis.about_errors(criterion, scatter, len(estimates))
    warnings += diagnosis.about_parameters(space, best.point, profiler.jacobian, traces)
    warnings += diagnosis.about_search(len(found), agreeing, problem.simulate.failures)
    warnings += [*integrate(Dynamics(fitted)).warnings, *reproduction.warnings]
    return FitResult(
        scenario=scenario,
        fitted=replace(fitted, uncertainty=kept | joint),
        method=problem.plan.method,
        estimates=estimates,
        r0=reproduction.value,
        intervals=intervals,
        dispersion=criterion.dispersion if math.isfinite(criterion.dispersion) else None,
        data=data,
        residuals=table,
        profiles=profiles,
        draws=pd.DataFrame(values),
        mape=mape(table["fitted"].to_numpy()[training], table["observed"].to_numpy()[training]),
        aic=2 * (len(estimates) + extra) - 2 * criterion.log_likelihood(curves[training, 0])
        if scatter.known
        else math.nan,
        holdout=score_holdout(data, curves[:, 0]),
        starts=len(found),
        agreeing=agreeing,
        warnings=tuple(warnings),
    )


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
