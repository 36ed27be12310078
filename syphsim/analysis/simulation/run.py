"""One scenario, run and analysed."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from syphsim.analysis.equilibria.survey import Equilibria, Equilibrium
from syphsim.analysis.frames import dated, frame
from syphsim.analysis.planning.targets import with_chances
from syphsim.analysis.reproduction.counting import second_infections
from syphsim.analysis.reproduction.linearization import Linearization
from syphsim.analysis.reproduction.r0 import Reproduction, linearization_at_end, reproduction_at_end
from syphsim.analysis.reproduction.rt import effective_reproduction
from syphsim.analysis.simulation.long_form import flows_by_stratum, levels_by_stratum, long_table
from syphsim.analysis.simulation.outlook import Outlook, outlook
from syphsim.analysis.simulation.reported import project_reported
from syphsim.analysis.simulation.trajectory import Peak, Trajectory, deterministic_trajectory, mean_trajectory
from syphsim.analysis.uncertainty.bands import Bands, find_bands, rt_band, scenario_draws
from syphsim.arrays import Array
from syphsim.model.dynamics import Dynamics
from syphsim.model.measures import R0, R0_END, Measure, parse_measure
from syphsim.model.scenario import Reference, Scenario
from syphsim.model.totals import leading_flows, leading_variables
from syphsim.shown import Shown
from syphsim.solvers.burn_in import BurnIn
from syphsim.solvers.workers import Workers

if TYPE_CHECKING:
    from syphsim.analysis.simulation.stochastic import StochasticRuns

_BAND_SUFFIXES = ("median", "lower", "upper")


@dataclass(frozen=True)
class Checked:
    """A reference figure beside the computed one. `met` is None where it has no tolerance."""

    reference: Reference
    computed: float
    met: bool | None


@dataclass(frozen=True)
class PhasePlane:
    """A two-compartment model's derivatives on a grid, before any intervention."""

    axes: tuple[Array, Array]
    slopes: Array
    equilibria: list[Equilibrium]


@dataclass(frozen=True)
class RunResult(Shown):
    """What `syphsim run` reports. For stochastic runs, levels, totals and peaks are means over the runs.

    `reproduction` and `equilibria` are before any intervention, and `at_end` has them where the values then differ.
    `by` has the dimensions to split totals along, and `restarted` the counters that a burn-in set back.
    `rt_band` has the median and 95% ends of Rt by row, and `reported` the scenario's `reported` series, projected.
    """

    scenario: Scenario
    course: Trajectory
    rt: Array
    rt_curve: tuple[Array, Array]
    reproduction: Reproduction
    equilibria: Equilibria
    bands: Bands | None = None
    stochastic: StochasticRuns | None = None
    phase_plane: PhasePlane | None = None
    warnings: tuple[str, ...] = ()
    at_end: Outlook | None = None
    by: tuple[str, ...] = ()
    restarted: tuple[str, ...] = ()
    rt_band: Array | None = None
    reported: pd.DataFrame | None = None

    @property
    def r0(self) -> float | None:
        return self.reproduction.value

    @property
    def r0_end(self) -> float | None:
        return self.at_end.r0 if self.at_end else self.r0

    @property
    def final(self) -> dict[str, float]:
        return {name: float(levels[-1]) for name, levels in self.course.levels.items()}

    @property
    def peaks(self) -> dict[str, Peak]:
        return self.course.peaks

    @property
    def totals(self) -> dict[str, float]:
        return {name: self.course.totals[name] for name in self.scenario.model.flow_names}

    @cached_property
    def trajectory(self) -> pd.DataFrame:
        """`time`, any `date`, compartments, definitions, parameters that events set, `Rt` and any bands.

        With strata, totals come first.
        """
        levels = {
            name: self.course.levels[name] for name in (*leading_variables(self.scenario.model), *self.course.levels)
        }
        bands = _band_columns(self.bands.levels if self.bands else {})
        if self.rt_band is not None and "Rt" not in levels:
            bands |= _band_columns({"Rt": self.rt_band})
        times = self.scenario.times
        return frame(
            {"time": times, **dated(self.scenario, times)}, levels | self.course.settings, {"Rt": self.rt, **bands}
        )

    @cached_property
    def flows(self) -> pd.DataFrame:
        """`start`, `end`, and each flow integrated over that interval, then any bands."""
        model, periods, banded = self.scenario.model, self.course.periods, self.bands.periods if self.bands else {}
        names = dict.fromkeys([*leading_flows(model), *(model.flow_names if model.flows else periods)])
        bands = _band_columns({name: banded[name] for name in names if name in banded})
        return frame(self._periods, {name: periods[name] for name in names}, bands)

    @property
    def _periods(self) -> dict[str, Any]:
        times = self.scenario.times
        dates = dated(self.scenario, times[:-1]) | dated(self.scenario, times[1:], "end_date")
        return {"start": times[:-1], "end": times[1:], **dates}

    @cached_property
    def trajectory_long(self) -> pd.DataFrame:
        """`time`, any `date`, `variable`, a column for each dimension, and `value`."""
        model, times = self.scenario.model, self.scenario.times
        when = {"time": times, **dated(self.scenario, times)}
        return long_table(model, when, "variable", levels_by_stratum(model, self.course.levels))

    @cached_property
    def flows_long(self) -> pd.DataFrame:
        """`start`, `end`, `flow`, a column for each dimension, and `value`."""
        model = self.scenario.model
        return long_table(model, self._periods, "flow", flows_by_stratum(model, self.course.periods))

    def measure(self, measure: str | Measure) -> float:
        """A measure such as `peak:I`. NaN where it is not defined."""
        measure = parse_measure(measure, self.scenario.model) if isinstance(measure, str) else measure
        fuller = self.scenario.with_measures([measure])  # a total over strata that was not asked for needs a new run
        course = self.course if fuller is self.scenario else _course(Dynamics(fuller), Workers())[0]
        return course.measure(measure, self.r0, self.r0_end)

    @cached_property
    def references(self) -> list[Checked]:
        checked = []
        for reference in self.scenario.reference:
            computed, tolerance = self.measure(reference.measure), reference.tolerance
            met = (
                None
                if tolerance is None
                else abs(computed - reference.value) <= tolerance * (abs(reference.value) or 1)
            )
            checked.append(Checked(reference, computed, met))
        return checked


def _band_columns(bands: dict[str, Array]) -> dict[str, Array]:
    return {
        f"{name}_{suffix}": row
        for name, band in bands.items()
        for suffix, row in zip(_BAND_SUFFIXES, band, strict=True)
    }


def run_scenario(scenario: Scenario, workers: Workers, by: tuple[str, ...] = ()) -> RunResult:
    dynamics = Dynamics(scenario)
    course, stochastic = _course(dynamics, workers)
    linearization = Linearization(scenario, built=dynamics)
    # Means of stochastic runs start from rounded and drawn counts, so they cannot check a total.
    before, at_end = _outlooks(linearization, None if stochastic else course, course.memories[:, -1])
    rt, rt_curve = _rt(dynamics, course, before.reproduction.has_rt)
    bands = None if stochastic else _bands(scenario, before, at_end, workers)
    parts = (scenario, course, before.reproduction)
    warnings = [*(warning for part in parts for warning in part.warnings), *second_infections(linearization)]
    if many := bands or stochastic:
        warnings += many.warnings
    if scenario.uncertainty and course.targets:
        targets = with_chances(scenario, course.targets, scenario_draws(scenario), workers, warnings)
        course = replace(course, targets=targets)
    reported = project_reported(scenario, workers, warnings)
    return RunResult(
        scenario=scenario,
        course=course,
        rt=rt,
        rt_curve=rt_curve,
        reproduction=before.reproduction,
        equilibria=before.equilibria,
        bands=bands,
        stochastic=stochastic,
        phase_plane=_phase_plane(linearization, course, before.equilibria),
        warnings=(*warnings, *_renamed_columns(scenario, course)),
        at_end=at_end,
        by=by,
        restarted=_restarted(dynamics),
        rt_band=rt_band(scenario, workers) if bands and np.isfinite(rt).any() else None,
        reported=reported,
    )


def _course(dynamics: Dynamics, workers: Workers) -> tuple[Trajectory, StochasticRuns | None]:
    if not dynamics.scenario.solver.stochastic:
        return deterministic_trajectory(dynamics), None
    from syphsim.analysis.simulation.stochastic import simulate

    runs = simulate(dynamics, workers)
    return mean_trajectory(runs.mean_field, runs.levels, runs.firings, runs.peaks), runs


def _outlooks(linearization: Linearization, course: Trajectory | None, memory: Array) -> tuple[Outlook, Outlook | None]:
    """Before any intervention, and at the end if the values then differ. The `course` checks what is conserved."""
    states = np.array([course.levels[name] for name in linearization.counts.names]) if course else None
    before = outlook(linearization, states)
    if later := linearization_at_end(linearization, memory):
        return before, outlook(later, states, reproduction_at_end(before.reproduction, later))
    return before, None


def _bands(scenario: Scenario, before: Outlook, at_end: Outlook | None, workers: Workers) -> Bands | None:
    if not scenario.uncertainty:
        return None
    thresholds = [measure for measure, found in ((R0, before), (R0_END, at_end)) if found and found.r0 is not None]
    return find_bands(scenario, thresholds, workers)


def _rt(dynamics: Dynamics, course: Trajectory, defined: bool) -> tuple[Array, tuple[Array, Array]]:
    """Rt at each row, and as a finer curve to draw."""
    times = dynamics.scenario.times
    states = np.array([np.append(course.levels[name], course.smooth.levels[name]) for name in dynamics.names])
    moments, phases = np.append(times, course.smooth.times), np.append(course.phases, course.smooth.phases)
    used = slice(None if len(dynamics.infected) <= 30 else len(times))  # in a large model, the rows will do
    rt, memories = moments[used] * np.nan, np.hstack([course.memories, course.smooth.memories])
    if defined:
        rt = effective_reproduction(dynamics, states[:, used], moments[used], phases[used], memories[:, used])
    order = np.argsort(moments[used], kind="stable")
    return rt[: len(times)], (moments[order], rt[order])


def _restarted(dynamics: Dynamics) -> tuple[str, ...]:
    if dynamics.scenario.burn_in is None:
        return ()
    names = (dynamics.names[index] for index in BurnIn(dynamics.scenario).restarted)
    return tuple(dict.fromkeys(dynamics.model.family_of.get(name, name) for name in names))


def _renamed_columns(scenario: Scenario, course: Trajectory) -> list[str]:
    dates = ["date", "end_date"] if scenario.dated else []
    taken = [name for name in ("time", "Rt", *dates[:1]) if name in course.levels | course.settings]
    taken += [name for name in ("start", "end", *dates) if name in course.periods]
    return [f"The column `{name}` is syphsim's own, so the model's is written as `{name}_`." for name in taken]


def _phase_plane(linearization: Linearization, course: Trajectory, equilibria: Equilibria) -> PhasePlane | None:
    dynamics = linearization.counts
    if dynamics.size != 2 or dynamics.depends_on_time:
        return None
    states = np.array([course.smooth.levels[name] for name in dynamics.names])
    resting = [] if linearization.shares else equilibria.found  # steady shares are no points of the plane
    points = np.column_stack([states, *(list(item.state.values()) for item in resting)])
    first, second = (np.linspace(min(np.nanmin(row), 0), 1.2 * np.nanmax(np.abs(row)) or 1.0, 121) for row in points)
    grid = np.array(np.meshgrid(first, second))
    return PhasePlane((first, second), dynamics.field(grid.reshape(2, -1)).reshape(grid.shape), resting)
