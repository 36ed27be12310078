"""`run`: one scenario's simulation, with its equilibria, Rt and bands, as tables."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from syphsim.analysis import sampling
from syphsim.analysis.bands import Bands, banded_variables
from syphsim.analysis.equilibria.centre_manifold import with_nonlinear_stability
from syphsim.analysis.equilibria.search import Equilibria, Equilibrium, find_equilibria
from syphsim.analysis.equilibria.system import ReducedSystem
from syphsim.analysis.reproduction.linearization import Linearization
from syphsim.analysis.reproduction.r0 import Reproduction
from syphsim.analysis.reproduction.rt import effective_reproduction
from syphsim.analysis.simulate import Propagation, Simulation, propagate, simulate
from syphsim.analysis.tables import dated, frame, long_flows, long_levels
from syphsim.analysis.trajectory import Peak, Trajectory
from syphsim.arrays import Array
from syphsim.errors import collect_warnings, warn
from syphsim.expr.matrices import is_large
from syphsim.model.dynamics import Dynamics
from syphsim.model.measures import Measure
from syphsim.model.scenario import Reference, Scenario
from syphsim.model.structure.pathways import Pathways
from syphsim.model.totals import leading_flows, leading_variables
from syphsim.reportable import Reportable
from syphsim.solvers.workers import Workers

if TYPE_CHECKING:
    from syphsim.analysis.stochastic import StochasticRuns

_BAND_SUFFIXES = ("median", "lower", "upper")
_FINE_RT = 30  # with more infected compartments than this, Rt is plotted from the output rows alone


@dataclass(frozen=True)
class ReferenceCheck:
    """A reference figure beside the computed one. `met` is None where it has no tolerance."""

    reference: Reference
    computed: float
    met: bool | None


@dataclass(frozen=True)
class LongRun:
    """What the values of one time imply in the long run."""

    reproduction: Reproduction
    equilibria: Equilibria

    @property
    def r0(self) -> float | None:
        """The reproduction number at those values."""
        return self.reproduction.value


@dataclass(frozen=True)
class PhasePlane:
    """A two-compartment model's derivatives on a grid, before any intervention."""

    axes: tuple[Array, Array]
    derivatives: Array
    equilibria: list[Equilibrium]


@dataclass(frozen=True)
class RunResult(Reportable, report="run"):
    """What `syphsim run` reports. For stochastic runs, levels, totals and peaks are means over the runs.

    `reproduction` and `equilibria` are before any intervention, and `at_end` has them where the values then differ.
    `by` has the dimensions to split totals along, and `restarted` the counters that a burn-in set back.
    `rt_band` has the median and 95% ends of Rt by row, and `reported` the scenario's `reported` series, projected.
    """

    scenario: Scenario
    time_course: Trajectory
    rt: Array
    rt_curve: tuple[Array, Array]
    reproduction: Reproduction
    equilibria: Equilibria
    bands: Bands | None = None
    stochastic: StochasticRuns | None = None
    phase_plane: PhasePlane | None = None
    warnings: tuple[str, ...] = ()
    at_end: LongRun | None = None
    by: tuple[str, ...] = ()
    restarted: tuple[str, ...] = ()
    rt_band: Array | None = None
    reported: pd.DataFrame | None = None

    @property
    def r0(self) -> float | None:
        """The basic reproduction number before any intervention, or None where it is not defined."""
        return self.reproduction.value

    @property
    def r0_end(self) -> float | None:
        """The reproduction number with the values in force as the run ends."""
        return self.at_end.r0 if self.at_end else self.r0

    @property
    def final(self) -> dict[str, float]:
        """Each variable's value at the end."""
        return {name: float(levels[-1]) for name, levels in self.time_course.levels.items()}

    @property
    def peaks(self) -> dict[str, Peak]:
        """Each variable's largest value, and its time."""
        return self.time_course.peaks

    @property
    def totals(self) -> dict[str, float]:
        """Each flow's total over the run."""
        return {name: self.time_course.totals[name] for name in self.scenario.model.flow_names}

    @cached_property
    def trajectory(self) -> pd.DataFrame:
        """`time`, any `date`, compartments, definitions, parameters that events set, `Rt` and any bands.

        With strata, totals come first.
        """
        every_level = self.time_course.levels
        levels = {name: every_level[name] for name in (*leading_variables(self.scenario.model), *every_level)}
        bands = _band_columns(self.bands.levels if self.bands else {})
        if self.rt_band is not None and "Rt" not in levels:
            bands |= _band_columns({"Rt": self.rt_band})
        times = self.scenario.times
        when = {"time": times, **dated(self.scenario, times)}
        return frame(when, levels | self.time_course.settings, {"Rt": self.rt, **bands})

    @cached_property
    def flows(self) -> pd.DataFrame:
        """`start`, `end`, and each flow integrated over that interval, then any bands."""
        model, periods = self.scenario.model, self.time_course.periods
        banded = self.bands.periods if self.bands else {}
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
        times = self.scenario.times
        return long_levels(self.scenario.model, {"time": times, **dated(self.scenario, times)}, self.time_course.levels)

    @cached_property
    def flows_long(self) -> pd.DataFrame:
        """`start`, `end`, `flow`, a column for each dimension, and `value`."""
        return long_flows(self.scenario.model, self._periods, self.time_course.periods)

    def measure(self, measure: str | Measure) -> float:
        """Return a measure such as `peak:I`, or NaN where it is not defined."""
        measure = self.scenario.read_measure(measure) if isinstance(measure, str) else measure
        fuller = self.scenario.with_measures([measure])
        if fuller is self.scenario:
            return self.time_course.measure(measure, self.r0, self.r0_end)
        # A total over strata that was not asked for needs a new run, whose warnings are those that we have already.
        with collect_warnings():
            return simulate(fuller, Workers()).measure(measure)

    @cached_property
    def references(self) -> list[ReferenceCheck]:
        """Each of the scenario's reference figures, beside what the run gives."""
        checks = []
        for reference in self.scenario.reference:
            computed, met = self.measure(reference.measure), None
            if reference.tolerance is not None:
                met = abs(computed - reference.value) <= reference.tolerance * (abs(reference.value) or 1)
            checks.append(ReferenceCheck(reference, computed, met))
        return checks


def _band_columns(bands: dict[str, Array]) -> dict[str, Array]:
    return {
        f"{name}_{suffix}": row
        for name, band in bands.items()
        for suffix, row in zip(_BAND_SUFFIXES, band, strict=True)
    }


def run_scenario(scenario: Scenario, workers: Workers, by: tuple[str, ...] = ()) -> RunResult:
    """Simulate a scenario, and find its equilibria, its Rt and the bands from any uncertainty."""
    with collect_warnings() as warnings:
        warn(*scenario.warnings)
        share_simulating = 0.9 if scenario.solver.stochastic else 0.2
        simulation = simulate(scenario, workers.part(0, share_simulating))
        first, later = simulation.linearization, simulation.linearization_at_end
        equilibria = _equilibria(simulation, first)
        at_end = LongRun(simulation.reproduction_at_end, _equilibria(simulation, later)) if later else None
        rt, rt_curve = _rt(simulation)
        propagation = _propagate(simulation, workers.part(share_simulating, 1), has_rt=bool(np.isfinite(rt).any()))
        _warn_of_renamed_columns(scenario, simulation.trajectory)
    return RunResult(
        scenario=scenario,
        time_course=propagation.trajectory,
        rt=rt,
        rt_curve=rt_curve,
        reproduction=simulation.reproduction,
        equilibria=equilibria,
        bands=_bands(propagation),
        stochastic=simulation.stochastic,
        phase_plane=_phase_plane(simulation, equilibria),
        warnings=tuple(warnings),
        at_end=at_end,
        by=by,
        restarted=_restarted(simulation.dynamics),
        rt_band=propagation.rt,
        reported=propagation.reported,
    )


def _equilibria(simulation: Simulation, linearization: Linearization) -> Equilibria:
    # The trajectory checks what is conserved. Means of stochastic runs start from rounded counts, so they cannot.
    levels = simulation.trajectory.levels
    states = None if simulation.stochastic else np.array([levels[name] for name in simulation.dynamics.names])
    steady = ReducedSystem(linearization)
    equilibria = find_equilibria(steady, states)
    return replace(equilibria, found=with_nonlinear_stability(steady, equilibria.found))


def _propagate(simulation: Simulation, workers: Workers, has_rt: bool) -> Propagation:
    scenario, model = simulation.scenario, simulation.scenario.model
    if simulation.stochastic or not scenario.uncertainty:  # stochastic runs give their own spread
        return propagate(simulation, workers, reported=True)
    measures = simulation.usual_measures(r0_end=simulation.linearization_at_end is not None)
    totals = [measure.target for measure in measures if measure.kind == "total"]
    levels = banded_variables(model)
    if model.headline:
        leading = leading_variables(model)
        levels = [name for name in levels if name.partition(".")[0] in leading]
    if model.strata and is_large(len(model.compartments)):
        warn("The model is large, so only totals have bands over time. --by gives those of a dimension.")
    return propagate(simulation, workers, measures, levels, totals, rt=has_rt, reported=True)


def _bands(propagation: Propagation) -> Bands | None:
    evaluation, curves = propagation.evaluation, propagation.curves
    if evaluation is None:
        return None
    return Bands(
        levels=curves.levels,
        periods=curves.periods,
        cumulative=curves.cumulative,
        samples=len(evaluation.failed),
        failed=int(evaluation.failed.sum()),
        measures={name: sampling.interval(row) for name, row in evaluation.measures.items()},
        share_above_one=sampling.share_above_one(evaluation.measures.get("r0")),
        share_above_one_at_end=sampling.share_above_one(evaluation.measures.get("r0_end")),
    )


def _rt(simulation: Simulation) -> tuple[Array, tuple[Array, Array]]:
    """Rt at each row, and the times and values of a finer curve to plot."""
    dynamics, rows, fine = simulation.dynamics, simulation.trajectory, simulation.trajectory.smooth
    row_count = len(simulation.scenario.times)
    used = slice(None if len(dynamics.infected) <= _FINE_RT else row_count)
    times = np.append(simulation.scenario.times, fine.times)[used]
    rt = np.full(len(times), np.nan)
    if simulation.reproduction.has_rt:
        states = np.array([np.append(rows.levels[name], fine.levels[name]) for name in dynamics.names])
        phases = np.append(rows.phases, fine.phases)
        memories = np.hstack([rows.memories, fine.memories])
        rt = effective_reproduction(dynamics, states[:, used], times, phases[used], memories[:, used])
    order = np.argsort(times, kind="stable")
    return rt[:row_count], (times[order], rt[order])


def _restarted(dynamics: Dynamics) -> tuple[str, ...]:
    if dynamics.scenario.burn_in is None:
        return ()
    names = (dynamics.names[index] for index in sorted(Pathways(dynamics.burn_in_system).counters))
    return tuple(dict.fromkeys(dynamics.model.family_of.get(name, name) for name in names))


def _warn_of_renamed_columns(scenario: Scenario, trajectory: Trajectory) -> None:
    dates = ["date", "end_date"] if scenario.dated else []
    taken = [name for name in ("time", "Rt", *dates[:1]) if name in trajectory.levels | trajectory.settings]
    taken += [name for name in ("start", "end", *dates) if name in trajectory.periods]
    warn(*(f"The column `{name}` is syphsim's own, so the model's is written as `{name}_`." for name in taken))


def _phase_plane(simulation: Simulation, equilibria: Equilibria) -> PhasePlane | None:
    dynamics = simulation.linearization.counts
    if dynamics.size != 2 or dynamics.depends_on_time:
        return None
    states = np.array([simulation.trajectory.smooth.levels[name] for name in dynamics.names])
    marked = [] if simulation.linearization.shares else equilibria.found  # steady shares are no points of the plane
    points = np.column_stack([states, *(list(item.state.values()) for item in marked)])
    first, second = (np.linspace(min(np.nanmin(row), 0), 1.2 * np.nanmax(np.abs(row)) or 1.0, 121) for row in points)
    grid = np.array(np.meshgrid(first, second))
    return PhasePlane((first, second), dynamics.field(grid.reshape(2, -1)).reshape(grid.shape), marked)
