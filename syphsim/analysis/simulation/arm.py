"""One scenario of a comparison, run at its own values and at the draws that all of them share."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from syphsim.analysis.planning.targets import with_chances
from syphsim.analysis.reproduction.counting import second_infections
from syphsim.analysis.reproduction.linearization import Linearization
from syphsim.analysis.reproduction.r0 import Reproduction, linearization_at_end, reproduction, reproduction_at_end
from syphsim.analysis.simulation.trajectory import Trajectory, deterministic_trajectory, mean_trajectory
from syphsim.analysis.uncertainty import sampling
from syphsim.analysis.uncertainty.bands import curves, every_measure
from syphsim.analysis.uncertainty.ensemble import evaluate
from syphsim.arrays import Array
from syphsim.model.measures import ECONOMIC, R0, R0_END, Measure
from syphsim.model.scenario import Scenario
from syphsim.solvers.ode.adaptive import RTOL
from syphsim.solvers.request import ENSEMBLE_RTOL
from syphsim.solvers.workers import Workers

_LEAST_NOISE = 1e-8


@dataclass(frozen=True)
class Results:
    """`draws` has each measure for each draw or stochastic run. `in_force` is R0 as the run ends.

    `noise` is the share of a total within which the solver cannot tell it from another.
    """

    course: Trajectory
    measures: dict[str, float]
    in_force: Reproduction
    warnings: list[str]
    draws: dict[str, Array] = field(default_factory=dict)
    level_bands: dict[str, Array] = field(default_factory=dict)
    cumulative_bands: dict[str, Array] = field(default_factory=dict)
    extinction: float | None = None
    noise: float = 0.0


class ArmRun:
    """`uniform` holds the numbers from which every arm draws, and `drawn` the variables that get bands."""

    def __init__(
        self,
        linearization: Linearization,
        asked: Sequence[Measure],
        uniform: Mapping[str, Array],
        drawn: list[str],
        workers: Workers,
    ) -> None:
        scenario: Scenario = linearization.dynamics.scenario
        self._scenario, self._drawn, self._workers = scenario, drawn, workers
        self._dynamics = linearization.for_a_run()
        self._before, later = reproduction(linearization), linearization_at_end(linearization)
        self._after = reproduction_at_end(self._before, later) if later else self._before
        defined = [measure for measure, r0 in ((R0, self._before), (R0_END, self._after)) if r0.value is not None]
        self._wanted = list(dict.fromkeys([*every_measure(scenario, defined), *asked]))
        self._names = list(scenario.uncertainty)
        self._sample = sampling.draw(scenario, scenario.uncertainty, uniform) if self._names else None
        self._warnings = [*self._before.warnings, *second_infections(linearization)]
        if self._sample is not None:
            self._warnings += sampling.sampling_warnings(scenario, scenario.uncertainty, self._sample)

    def _results(self, course: Trajectory) -> Results:
        if self._sample is not None and course.targets:
            targets = with_chances(self._scenario, course.targets, self._sample, self._workers, self._warnings)
            course = replace(course, targets=targets)
        values = {str(item): course.measure(item, self._before.value, self._after.value) for item in self._wanted}
        tolerance = self._scenario.solver.rtol or (RTOL if self._sample is None else ENSEMBLE_RTOL)
        noise = max(_LEAST_NOISE, 10 * tolerance if course.error is None else 2 * course.error)
        return Results(course, values, self._after, [*course.warnings, *self._warnings], noise=noise)

    def deterministic(self) -> Results:
        scenario, sample = self._scenario, self._sample
        results = self._results(deterministic_trajectory(self._dynamics))
        if sample is None:
            return results
        ensemble = evaluate(scenario, self._names, sample, self._wanted, self._workers)
        totals = [measure.target for measure in self._wanted if measure.kind == "total"][:1]
        levels, _, running = curves(scenario, self._names, sample, self._drawn, totals, self._workers)
        warnings = [*results.warnings, *sampling.off_range(scenario, self._names, sample), *ensemble.warnings]
        return replace(
            results, draws=ensemble.measures, level_bands=levels, cumulative_bands=running, warnings=warnings
        )

    def stochastic(self) -> Results:
        from syphsim.analysis.simulation.stochastic import simulate

        runs = simulate(self._dynamics, self._workers, self._sample)
        results = self._results(mean_trajectory(runs.mean_field, runs.levels, runs.firings, runs.peaks))
        draws = {key: runs.by_run[key] for key in results.measures if key in runs.by_run}
        thresholds = [measure for measure in self._wanted if not measure.needs_run or measure in ECONOMIC]
        if self._sample is not None and thresholds:
            draws |= evaluate(self._scenario, self._names, self._sample, thresholds, self._workers).measures
        groups = runs.ensemble.groupby("variable")
        bands = {name: np.array(groups.get_group(name)[["q50", "q025", "q975"]]).T for name in self._drawn}
        warnings = [*results.warnings, *runs.warnings]
        return replace(results, draws=draws, level_bands=bands, extinction=runs.extinction, warnings=warnings)
