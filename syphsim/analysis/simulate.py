"""One simulation of a scenario, from which both `run` and `compare` read.

`simulate` solves it at its own values, or makes its stochastic runs. `propagate` then solves its draws, in one pass.
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from syphsim.analysis import sampling
from syphsim.analysis.bands import Curves, banded_variables, submit_curves, submit_rt
from syphsim.analysis.evaluate import MeasureValues, submit_measures
from syphsim.analysis.reported import submit_reported
from syphsim.analysis.reproduction.linearization import Linearization
from syphsim.analysis.reproduction.r0 import (
    Reproduction,
    linearization_at_end,
    reproduction,
    reproduction_at_end,
    superinfection_warnings,
)
from syphsim.analysis.targets import schedule_targets, submit_chances
from syphsim.analysis.trajectory import Trajectory, deterministic_trajectory, with_planning
from syphsim.arrays import Array
from syphsim.errors import ComputationError, warn
from syphsim.io.strata.reciprocity import reciprocity_warnings
from syphsim.model.costs import Unpriced, discounted, require_prices, unpriced
from syphsim.model.dynamics import Dynamics
from syphsim.model.events import Jump, memory_names
from syphsim.model.measures import ECONOMIC, NEW_INFECTIONS, R0, R0_END, Measure, headline
from syphsim.model.scenario import Scenario
from syphsim.model.totals import leading_flows
from syphsim.solvers.ensemble import Ensemble
from syphsim.solvers.ode.adaptive import RTOL
from syphsim.solvers.ode.integrate import integrate
from syphsim.solvers.ode.solution import Solution
from syphsim.solvers.request import ENSEMBLE_RTOL
from syphsim.solvers.workers import Workers

if TYPE_CHECKING:
    from syphsim.analysis.stochastic import StochasticRuns


@dataclass(frozen=True)
class Simulation:
    """A scenario's trajectory, with R0 before any intervention and as the run ends.

    `linearization_at_end` is None where the values are then those that it began with. `draws` has a row for each
    uncertain input, made from the uniform numbers in `design`. With no uncertainty it has one empty column.
    """

    dynamics: Dynamics
    trajectory: Trajectory
    stochastic: StochasticRuns | None
    linearization: Linearization
    linearization_at_end: Linearization | None
    reproduction: Reproduction
    reproduction_at_end: Reproduction
    unpriced: Unpriced
    design: Mapping[str, Array]
    draws: Array

    @property
    def scenario(self) -> Scenario:
        """The scenario that was simulated."""
        return self.dynamics.scenario

    def measure(self, measure: Measure) -> float:
        """Return a measure at the scenario's own values, or its mean over the stochastic runs."""
        return self.trajectory.measure(measure, self.reproduction.value, self.reproduction_at_end.value)

    def usual_measures(self, r0_end: bool) -> list[Measure]:
        """Return the measures that get intervals unasked, with R0 at the end among them if that is wanted."""
        model = self.scenario.model
        thresholds = [R0] if self.reproduction.value is not None else []
        if r0_end and self.reproduction_at_end.value is not None:
            thresholds.append(R0_END)
        flows = [*([NEW_INFECTIONS] if model.infected else []), *leading_flows(model), *model.flow_totals]
        totals = [Measure("total", name) for name in flows]
        if model.headline:
            levels = [measure for measure in headline(model) if measure.needs_run]
            levels += [Measure("final", name) for name in banded_variables(model)]
        else:
            levels = [Measure(kind, name) for kind in ("final", "peak") for name in model.variables]
        economic = ECONOMIC if self.scenario.economics and not any(self.unpriced) else ()
        return list(dict.fromkeys([*thresholds, *totals, *levels, *economic]))


def simulate(
    scenario: Scenario, workers: Workers, design: Mapping[str, Array] | None = None, with_peaks: bool = True
) -> Simulation:
    """Simulate a scenario. Scenarios that are given the same `design` get paired draws."""
    dynamics = Dynamics(scenario)
    _schedule_planning(dynamics)
    design = sampling.design(scenario) if design is None else design
    draws = sampling.draw(scenario, scenario.uncertainty, design) if scenario.uncertainty else np.empty((0, 1))
    if scenario.solver.stochastic:
        from syphsim.analysis.stochastic import mean_trajectory, stochastic_runs

        runs = stochastic_runs(dynamics, workers, draws if scenario.uncertainty else None)
        trajectory, solution = mean_trajectory(runs), _mean_field_for_planning(runs.mean_field)
    else:
        runs, solution = None, integrate(dynamics)
        trajectory = deterministic_trajectory(solution, with_peaks)
    linearization = Linearization(scenario, built=dynamics)
    _warn_of_the_start(solution, linearization)
    missing_prices = unpriced(scenario)
    trajectory = with_planning(trajectory, solution, missing_prices)
    before = reproduction(linearization)
    later = linearization_at_end(linearization, trajectory.memories[:, -1])
    warn(*before.warnings, *superinfection_warnings(linearization))
    if scenario.uncertainty:
        sampling.warn_of_tails(scenario, scenario.uncertainty, draws)
    return Simulation(
        dynamics=dynamics,
        trajectory=trajectory,
        stochastic=runs,
        linearization=linearization,
        linearization_at_end=later,
        reproduction=before,
        reproduction_at_end=reproduction_at_end(before, later) if later else before,
        unpriced=missing_prices,
        design=design,
        draws=draws,
    )


@dataclass(frozen=True)
class Propagation:
    """What was read from a simulation's draws. Its `trajectory` has the chance of meeting each target."""

    trajectory: Trajectory
    evaluation: MeasureValues | None
    curves: Curves
    rt: Array | None
    reported: pd.DataFrame | None


def propagate(
    simulation: Simulation,
    workers: Workers,
    measures: Sequence[Measure] = (),
    levels: Sequence[str] = (),
    totals: Sequence[str] = (),
    rt: bool = False,
    reported: bool = False,
) -> Propagation:
    """Solve the draws once, for these measures, bands of these levels and totals, the targets, Rt and reported series.

    With no uncertainty there are no draws, and only the reported series are given.
    """
    scenario, trajectory = simulation.scenario, simulation.trajectory
    ensemble = Ensemble(scenario, list(scenario.uncertainty), simulation.draws, workers)
    if not scenario.uncertainty:
        table = submit_reported(ensemble, simulation.design)() if reported else None
        return Propagation(trajectory, None, Curves({}, {}, {}), None, table)
    if set(measures) & set(ECONOMIC):
        require_prices(scenario, simulation.unpriced)
    if not simulation.stochastic:
        sampling.warn_of_outlying_values(scenario, ensemble.names, ensemble.values)
    evaluation = submit_measures(ensemble, measures) if measures else None
    targets = submit_chances(ensemble, trajectory.targets)
    table_later = submit_reported(ensemble, simulation.design) if reported else None
    curves = submit_curves(ensemble, levels, totals)
    rt_band = submit_rt(ensemble) if rt else None
    return Propagation(
        evaluation=evaluation() if evaluation else None,
        trajectory=replace(trajectory, targets=targets()),
        curves=curves(),
        rt=rt_band() if rt_band else None,
        reported=table_later() if table_later else None,
    )


@dataclass(frozen=True)
class ArmResults:
    """One scenario of a comparison. `draws` has each of its `measures` in each draw or stochastic run."""

    simulation: Simulation
    measures: dict[str, float]
    draws: dict[str, Array]
    level_bands: dict[str, Array]
    cumulative_bands: dict[str, Array]

    @property
    def resolution(self) -> float:
        """The share of a total within which the solver cannot tell it from another."""
        scenario, error = self.simulation.scenario, self.simulation.trajectory.error
        tolerance = scenario.solver.rtol or (ENSEMBLE_RTOL if scenario.uncertainty else RTOL)
        return max(1e-8, 10 * tolerance if error is None else 2 * error)


def _schedule_planning(dynamics: Dynamics) -> None:
    """Put the switches in t of costs and targets in the schedule, so that no step passes over one."""
    for rate in discounted(dynamics.scenario) if dynamics.scenario.economics else ():
        dynamics.observed(rate)
    schedule_targets(dynamics, dynamics.scenario.targets)


def _mean_field_for_planning(mean_field: Solution) -> Solution:
    """Stochastic runs need the equations only roughly. Costs and targets need them at the usual tolerance."""
    scenario = mean_field.dynamics.scenario
    if not (scenario.economics or scenario.targets):
        return mean_field
    if not mean_field.method:
        cause = "the equations cannot be solved, and `economics` and `targets` need them."
        raise ComputationError(cause, "Leave those out.")
    warn("Costs, DALYs and targets are from the model's equations, not from the stochastic runs.")
    return integrate(mean_field.dynamics)


def _warn_of_the_start(solution: Solution, linearization: Linearization) -> None:
    """Warn of a trigger that is true already, and of a burn-in that leaves no infection or stops the clock."""
    dynamics, scenario, state = solution.dynamics, solution.dynamics.scenario, solution.initial_state
    for jump in dynamics.jumps:
        if not jump.is_timed and _misses_its_start(solution, jump):
            warn(
                f"The test of '{jump.event.name}' is true from the start, so it fires only if that turns false and "
                f"then true again. To fire at once, add `and t >= {scenario.when(scenario.start)}` to it."
            )
    if scenario.burn_in is None:
        return
    if dynamics.infected and state[dynamics.infected].sum() <= 1e-12 * state.sum():
        seeded = dynamics.initial_state()[dynamics.infected].any()
        cause = "Infection dies out in the burn-in" if seeded else "Nobody is infected before the burn-in"
        warn(f"{cause}, so the run starts with none. To bring it in at a later time, use an event.")
    if linearization.counts.depends_on_time:
        warn(
            "Rates depend on t, which the burn-in holds at the start. To run through its seasons or trend, "
            "start earlier instead."
        )
    warn(*reciprocity_warnings(scenario, dict(zip(dynamics.names, state.tolist(), strict=True))))


def _misses_its_start(solution: Solution, jump: Jump) -> bool:
    """Not for the event of a pair that switches something off, which has nothing to do until the other has fired."""
    if not solution.levels_before([jump.level], solution.dynamics.scenario.start)[0]:
        return False
    setters = [firing.jump for firing in solution.firings if jump.event.set.keys() & firing.jump.event.set.keys()]
    if setters and setters[0] is not jump and not setters[0].is_timed and _acts_at_the_start(solution, setters[0]):
        return False
    return _acts_at_the_start(solution, jump)


def _acts_at_the_start(solution: Solution, jump: Jump) -> bool:
    """Whether firing it then would change any count or parameter."""
    dynamics, start = solution.dynamics, solution.dynamics.scenario.start
    after = list(jump.after.values())
    before = [dynamics.graph.states[index] for index in jump.after]
    for name in jump.event.set.keys() & dynamics.model.parameters.keys():
        after.append(jump.memory[dynamics.memory.index(memory_names(name)[0])])
        before.append(dynamics.unscaled[name])
    new, old = solution.levels_before(after, start), solution.levels_before(before, start)
    return not np.allclose(new, old, rtol=1e-12, atol=0)
