"""One scenario, run and analysed."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from syphsim.analysis.bands import Bands, find_bands
from syphsim.analysis.centre_manifold import with_verdicts
from syphsim.analysis.course import Course, Peak, deterministic_course, mean_course
from syphsim.analysis.effective import effective_reproduction
from syphsim.analysis.equilibria import Equilibria, find_equilibria
from syphsim.analysis.frames import frame
from syphsim.analysis.reproduction import Invasion, Reproduction
from syphsim.analysis.steady import Steady
from syphsim.arrays import Array
from syphsim.model.dynamics import Dynamics
from syphsim.model.measures import Measure, parse_measure
from syphsim.model.scenario import Reference, Scenario
from syphsim.solve.workers import Workers

if TYPE_CHECKING:
    from syphsim.analysis.chance import StochasticRuns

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


@dataclass(frozen=True)
class RunResult:
    """What `syphsim run` reports. For stochastic runs, levels, totals and peaks are means over the runs."""

    scenario: Scenario
    course: Course
    rt: Array
    rt_curve: tuple[Array, Array]
    reproduction: Reproduction
    equilibria: Equilibria
    bands: Bands | None = None
    stochastic: StochasticRuns | None = None
    phase_plane: PhasePlane | None = None
    warnings: tuple[str, ...] = ()

    @property
    def r0(self) -> float | None:
        return self.reproduction.value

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
        """`time`, compartments, definitions and `Rt`, then any bands."""
        bands = _band_columns(self.bands.levels if self.bands else {})
        return frame({"time": self.scenario.times}, self.course.levels, {"Rt": self.rt, **bands})

    @cached_property
    def flows(self) -> pd.DataFrame:
        """`start`, `end`, and each flow integrated over that interval, then any bands."""
        times, names = self.scenario.times, self.scenario.model.flow_names or list(self.course.periods)
        bands = _band_columns({name: self.bands.periods[name] for name in names} if self.bands else {})
        return frame(
            {"start": times[:-1], "end": times[1:]}, {name: self.course.periods[name] for name in names}, bands
        )

    def measure(self, measure: str | Measure) -> float:
        """A measure such as `peak:I`. NaN where it is not defined."""
        measure = parse_measure(measure, self.scenario.model) if isinstance(measure, str) else measure
        return self.course.measure(measure, self.r0)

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


def run_scenario(scenario: Scenario, workers: Workers) -> RunResult:
    dynamics, times, stochastic = Dynamics(scenario), scenario.times, None
    if scenario.solver.stochastic:
        from syphsim.analysis.chance import simulate

        stochastic = simulate(scenario, workers)
        course = mean_course(dynamics, stochastic.levels, stochastic.firings, stochastic.peaks)
    else:
        course = deterministic_course(dynamics)
    invasion = Invasion(scenario)
    reproduction, steady = invasion.result, Steady(invasion)
    states = np.array([np.append(course.levels[name], course.smooth.levels[name]) for name in dynamics.names])
    moments, phases = np.append(times, course.smooth.times), np.append(course.phases, course.smooth.phases)
    used = slice(None if len(dynamics.infected) <= 30 else len(times))  # in a large model, Rt at the rows will do
    rt = moments[used] * np.nan
    if reproduction.has_rt:
        rt = effective_reproduction(dynamics, states[:, used], moments[used], phases[used])
    order = np.argsort(moments[used], kind="stable")
    equilibria = find_equilibria(steady)
    equilibria = replace(equilibria, found=with_verdicts(steady, equilibria.found))
    bands = (
        find_bands(scenario, reproduction.value is not None, workers)
        if scenario.uncertainty and not stochastic
        else None
    )
    warnings = (*scenario.warnings, *course.warnings, *reproduction.warnings, *(bands.warnings if bands else ()))
    taken = [n for n in ("time", "Rt") if n in course.levels] + [n for n in ("start", "end") if n in course.periods]
    warnings += tuple(
        f"The column `{name}` is syphsim's own, so the model's is written as `{name}_`." for name in taken
    )
    plane = _phase_plane(invasion.dynamics, states, equilibria)
    return RunResult(
        scenario,
        course,
        rt[: len(times)],
        (moments[order], rt[order]),
        reproduction,
        equilibria,
        bands,
        stochastic,
        plane,
        warnings,
    )


def _phase_plane(dynamics: Dynamics, states: Array, equilibria: Equilibria) -> PhasePlane | None:
    if dynamics.size != 2 or dynamics.depends_on_time:
        return None
    points = np.column_stack([states, *(list(item.state.values()) for item in equilibria.found)])
    first, second = (np.linspace(min(np.nanmin(row), 0), 1.2 * np.nanmax(np.abs(row)) or 1.0, 121) for row in points)
    grid = np.array(np.meshgrid(first, second))
    return PhasePlane((first, second), dynamics.field(grid.reshape(2, -1)).reshape(grid.shape))
