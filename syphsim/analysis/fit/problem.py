"""A scenario, its data and a criterion, and the search for the best fit."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from syphsim.algebra.program import Program
from syphsim.analysis.fit.criterion import Criterion
from syphsim.analysis.fit.objective import Simulation, Space
from syphsim.analysis.fit.optimise import Optimum, choose_starts, descend, polish
from syphsim.analysis.fit.scatter import Scatter
from syphsim.analysis.uncertainty import sampling
from syphsim.arrays import Array
from syphsim.errors import ComputationError
from syphsim.model.dynamics import Dynamics
from syphsim.model.scenario import FitPlan, Scenario
from syphsim.solve.workers import Workers

Trials = tuple[Array, Array]
"""Points as columns, and a column of predictions for each."""


class Problem:
    def __init__(self, scenario: Scenario, plan: FitPlan, criterion: Criterion) -> None:
        self.scenario, self.plan, self.criterion = scenario, plan, criterion
        self.space = Space(scenario, plan)
        self.simulate = Simulation(scenario, self.space, criterion.data)
        self._scales = None
        if stated := [source.scale for source in plan.data if source.scale]:
            dynamics = Dynamics(scenario, self.space.names, interventions=False)
            self._scales = Program(dynamics.graph, [dynamics.build(scale) for scale in stated])

    def stated_scales(self, points: Array) -> Array:
        """A row for each series that gives its dispersion or sd as arithmetic."""
        return self._scales(values=self.space.values(points)) if self._scales else points[:0]

    def residuals(self, points: Array) -> Array:
        return self.criterion.residuals(self.simulate(points), self.stated_scales(points))

    def trials(self, count: int, seed: int) -> Trials:
        """A Latin hypercube over the bounds, from which to pick so many starts."""
        rough, size = Simulation(self.scenario, self.space, self.criterion.data, 1e-5), len(self.space.names)
        points = np.array(list(sampling.latin_hypercube(self.space.names, 32 * max(count, 8 * size), seed).values()))
        predicted = rough(points, careful=False)
        if np.isfinite(predicted).all(axis=0).mean() < 0.25:  # a stiff model: try fewer points, with care
            points = points[:, : 4 * count]
            predicted = self.simulate(points)
        return points, predicted

    def starts(self, count: int, trials: Trials) -> list[Array]:
        """The scenario's own values, and the best of the trials."""
        points, predicted = trials
        with np.errstate(all="ignore"):
            costs = (self.criterion.residuals(predicted, self.stated_scales(points)) ** 2).sum(axis=0)
        return [self.space.guess, *choose_starts(costs, points, max(count - 1, 1))][:count]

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
        if self.criterion.has_free_scales:  # costs are comparable only at the same scales
            found = [descend(self.residuals, optimum.point) for optimum in found]
            best = self.settle(min([best, *found], key=lambda optimum: optimum.cost).point)
        return best, found

    def settle(self, point: Array) -> Optimum:
        """Polish an optimum, in turn with the series' dispersions and sds."""
        best = polish(self.residuals, point)
        for _ in range(20 if self.criterion.parts else 0):
            before, at = self.criterion.scales, best.point[:, None]
            self.criterion = self.criterion.with_scales(self.simulate(at)[:, 0], self.stated_scales(at)[:, 0])
            if not self.criterion.has_free_scales:
                break
            best = polish(self.residuals, best.point)
            if np.allclose(self.criterion.scales, before, rtol=1e-4, atol=0, equal_nan=True):
                break
        return best


class Bootstrap:
    """Refits to new data drawn from the fitted model. Each starts somewhere within the intervals, so that
    a direction which the data do not fix is spread over its range and not left at the estimate."""

    def __init__(
        self, scenario: Scenario, plan: FitPlan, criterion: Criterion, scatter: Scatter, starts: Array, seed: int
    ) -> None:
        self._problem = Problem(scenario, plan, criterion)
        self._criterion, self._scatter, self._starts, self._seed = criterion, scatter, starts, seed

    def __call__(self, numbers: range) -> Array:
        return np.array([self._refit(np.random.default_rng([self._seed, number])) for number in numbers]).T

    def _refit(self, random: np.random.Generator) -> Array:
        criterion = replace(self._criterion, values=self._scatter.replicate(random))
        start = self._starts[:, random.integers(self._starts.shape[1])]
        problem = self._problem
        return descend(
            lambda points: criterion.residuals(problem.simulate(points), problem.stated_scales(points)), start, 1e-6
        ).point
