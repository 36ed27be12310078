"""Scenarios side by side, on paired draws, and what each averts against the first."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import TypeVar

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from syphsim.analysis import sampling
from syphsim.analysis.comparability import warn_if_incomparable, warn_of_unlike_spans
from syphsim.analysis.cost_effectiveness import CostEffectiveness, analyse_scenarios, can_be_costed
from syphsim.analysis.headline import harms, headline_measures, plotted_variables, with_plotted_parts
from syphsim.analysis.reproduction.r0 import Reproduction
from syphsim.analysis.simulate import ArmResults, Simulation, propagate, simulate
from syphsim.analysis.trajectory import Trajectory
from syphsim.arrays import Array
from syphsim.errors import InputError, collect_warnings, listing, warn
from syphsim.expr.parser import stem
from syphsim.model.measures import ECONOMIC, Measure, headline
from syphsim.model.model import Parameter
from syphsim.model.scenario import Scenario
from syphsim.model.uncertainty import Distribution
from syphsim.reportable import Reportable
from syphsim.solvers.workers import Workers

T = TypeVar("T")
_TOTAL = "total:"


@dataclass(frozen=True)
class Arm:
    """`differences` are this arm less the baseline, and `averted` the baseline's totals less this arm's.

    With uncertainty, the medians and 95% intervals are over draws that every arm shares. With stochastic runs
    they are over the runs, the point estimates are means, and `standard_errors` are those of the mean differences.
    `probabilities_lower` has the share of draws in which each measure is below the baseline's.
    """

    name: str
    scenario: Scenario
    time_course: Trajectory
    measures: dict[str, float]
    differences: dict[str, float]
    measure_intervals: dict[str, Array]
    difference_intervals: dict[str, Array]
    level_bands: dict[str, Array]
    cumulative_bands: dict[str, Array]
    measure_medians: dict[str, float]
    difference_medians: dict[str, float]
    standard_errors: dict[str, float]
    in_force: Reproduction
    extinction: float | None
    probabilities_lower: dict[str, float]

    def is_within_intervals(self, key: str) -> bool:
        """Return whether a measure's point estimate, and that of its difference, lie within their intervals."""
        if key not in self.difference_intervals:
            return True
        value = self.measures[key]
        is_inside = sampling.within(value, self.measure_intervals[key])
        return is_inside and sampling.within(self.differences[key], self.difference_intervals[key], value)

    @property
    def averted(self) -> dict[str, float]:
        """What is averted of each total."""
        return {name: 0.0 - change for name, change in _of_totals(self.differences).items()}

    @property
    def averted_medians(self) -> dict[str, float]:
        """The median of what is averted of each total."""
        return {name: 0.0 - change for name, change in _of_totals(self.difference_medians).items()}

    @property
    def averted_intervals(self) -> dict[str, Array]:
        """The 95% interval of what is averted of each total."""
        return {name: 0.0 - ends[::-1] for name, ends in _of_totals(self.difference_intervals).items()}


def _of_totals(by_measure: dict[str, T]) -> dict[str, T]:
    return {key.removeprefix(_TOTAL): value for key, value in by_measure.items() if key.startswith(_TOTAL)}


@dataclass(frozen=True)
class Comparison(Reportable, report="compare"):
    """`plotted` are the variables that the plots show, and `headline` the measures that the summary shows.

    `harms` are those that it leads with. It is `by_medians` where a point estimate is outside its own interval.
    """

    arms: list[Arm]
    plotted: list[str]
    headline: list[str]
    samples: int
    warnings: tuple[str, ...]
    harms: list[str]
    stochastic: bool
    by_medians: bool
    cost_effectiveness: CostEffectiveness | None = None

    def shown(self, arm: Arm) -> tuple[dict[str, float], dict[str, float]]:
        """Return the measures and differences to show."""
        return (arm.measure_medians, arm.difference_medians) if self.by_medians else (arm.measures, arm.differences)

    @property
    def table(self) -> pd.DataFrame:
        """A row for each scenario and measure."""
        rows, blank = [], np.full(2, np.nan)
        for arm in self.arms:
            for key, value in arm.measures.items():
                change, ends = arm.differences.get(key, np.nan), arm.difference_intervals.get(key, blank)
                averted = (0.0 - change, *(0.0 - ends[::-1])) if key.startswith(_TOTAL) else (np.nan, *blank)
                rows.append((arm.name, key, value, *arm.measure_intervals.get(key, blank), change, *ends, *averted))
        columns = ["scenario", "measure", "value", "lower", "upper"]
        columns += [f"{name}{suffix}" for name in ("difference", "averted") for suffix in ("", "_lower", "_upper")]
        return pd.DataFrame(rows, columns=columns)


def compare(
    scenarios: Sequence[Scenario],
    measures: Sequence[Sequence[Measure]],
    workers: Workers,
    by: Sequence[str] = (),
    wtp: float | None = None,
) -> Comparison:
    """Compare scenarios with the first.

    `measures` holds, for each scenario, any that were asked for beyond the usual ones. Each is split `by` these
    dimensions. `wtp` is the willingness to pay for a DALY averted.
    """
    if len(scenarios) < 2:
        raise InputError("a comparison needs two scenarios or more.", "Give the baseline first, then the others.")
    with collect_warnings() as warnings:
        warn(*(warning for scenario in scenarios for warning in scenario.warnings))
        warn_of_unlike_spans(scenarios)
        stochastic = _all_stochastic(scenarios)
        scenarios = [_with_structural_uncertainty(scenarios), *scenarios[1:]]
        paired = [_paired(scenario, scenarios, stochastic) for scenario in scenarios]
        design = sampling.design(*paired)
        samples = scenarios[0].solver.runs if design or stochastic else 0
        names = _distinct_names(scenarios)
        whole = plotted_variables(scenarios, measures[0])
        plotted = with_plotted_parts(scenarios, whole, by)

        simulations, of_each_arm = [], []
        share_simulating = 0.9 if stochastic else 0.2 if design else 1.0
        simulating, propagating = workers.part(0, share_simulating), workers.part(share_simulating, 1)
        for scenario, asked, part in zip(paired, measures, simulating.split(len(paired)), strict=True):
            part.report("Running", 0, 1)
            with collect_warnings() as own:
                simulations.append(simulate(scenario, part, design, _needs_peaks(scenario, asked)))
            of_each_arm.append(own)
        is_costed = can_be_costed(simulations, wtp)
        results = []
        for index, part in enumerate(propagating.split(len(paired))):
            with collect_warnings() as own:
                results.append(_results(simulations[index], measures[index], plotted, part))
            of_each_arm[index] += own
        _warn_by_arm(names, of_each_arm)
        warn_if_incomparable(names, results)

        arms = [_arm(*each, results[0], samples) for each in zip(names, scenarios, results, strict=True)]
        differences = {key: [arm.differences[key] for arm in arms] for key in _shared_measures(arms)}
        harmful = [key for key in harms(simulations[0].linearization.pathways) if key in differences]
        shown = headline_measures(simulations, differences, measures[0], harmful, whole, by)
        by_medians = _needs_medians(arms, harmful + shown, stochastic)
        cost_effectiveness = analyse_scenarios(results, wtp) if is_costed else None
    return Comparison(
        arms, plotted, shown, samples, tuple(warnings), harmful, stochastic, by_medians, cost_effectiveness
    )


def _all_stochastic(scenarios: Sequence[Scenario]) -> bool:
    kinds = {scenario.solver.stochastic for scenario in scenarios}
    if len(kinds) > 1:
        warn(
            "Only some of the scenarios have a stochastic solver, so all use their equations (the mean field). "
            "`--solver ssa` compares stochastic runs."
        )
    return kinds == {True}


def _with_structural_uncertainty(scenarios: Sequence[Scenario]) -> Scenario:
    """The baseline, sampling each structural parameter that no scenario samples or gives a value of its own."""
    baseline, added = scenarios[0], dict[str, Distribution]()
    for name, parameter in baseline.model.spec.parameters.items():
        if parameter.structural and not any(_is_settled(each, name, parameter) for each in scenarios):
            added[name] = Distribution("uniform", parameter.plausible)
    if added:
        warn(
            f"The answer may turn on {listing(added)}, so the intervals draw each from its plausible range, with no "
            "new fit. To keep the draws true to your data, fit them with --bayes."
        )
    return replace(baseline, uncertainty={**baseline.uncertainty, **added})


def _is_settled(scenario: Scenario, name: str, parameter: Parameter) -> bool:
    given = [value for key, value in scenario.spec.inputs.items() if stem(key) == name]
    return name in map(stem, scenario.uncertainty) or given != [parameter.value]


def _paired(scenario: Scenario, scenarios: Sequence[Scenario], stochastic: bool) -> Scenario:
    """The scenario with the uncertainty that it shares, and the baseline's seed and number of runs."""
    solver = replace(scenario.solver, runs=scenarios[0].solver.runs, seed=scenarios[0].solver.seed)
    if solver.stochastic and not stochastic:
        solver = replace(solver, method="auto", step=None)
    return replace(scenario, solver=solver, uncertainty=_shared_uncertainty(scenario, scenarios))


def _shared_uncertainty(scenario: Scenario, scenarios: Sequence[Scenario]) -> dict[str, Distribution]:
    """An arm takes another's distribution for any input to which both give the same value."""
    shared = dict(scenario.uncertainty)
    for other in scenarios:
        for name, spread in other.uncertainty.items():
            if name not in shared and _covered_values(scenario, name) == _covered_values(other, name):
                shared[name] = spread
    sampled = dict.fromkeys(name for other in scenarios for name in other.uncertainty)
    if fixed := [name for name in sampled if name not in shared and _covered_values(scenario, name)]:
        warn(f"'{scenario.name}' fixes {listing(fixed)}, which another scenario draws at random.")
    return shared


def _covered_values(scenario: Scenario, name: str) -> list[float]:
    """The values that a name covers. A series has none that could be sampled."""
    try:
        return [scenario.values[member] for member in scenario.covered(name) if member not in scenario.series]
    except InputError:  # it names a level that this model lacks
        return []


def _distinct_names(scenarios: Sequence[Scenario]) -> list[str]:
    names: list[str] = []
    for scenario in scenarios:
        name = scenario.name
        while name in names:
            name += f" ({len(names) + 1})"
        names.append(name)
    return names


def _needs_peaks(scenario: Scenario, asked: Sequence[Measure]) -> bool:
    """A model with a headline has peaks among its measures only if they are named."""
    named = [*asked, *headline(scenario.model)]
    return not scenario.model.headline or any(measure.kind in ("peak", "peak_time") for measure in named)


def _results(simulation: Simulation, asked: Sequence[Measure], plotted: list[str], workers: Workers) -> ArmResults:
    """Each measure at the scenario's own values and in each draw, with bands of the plotted variables."""
    wanted = list(dict.fromkeys([*simulation.usual_measures(r0_end=True), *asked]))
    estimates = {str(measure): simulation.measure(measure) for measure in wanted}
    runs = simulation.stochastic
    if runs:
        from_equations = [measure for measure in wanted if not measure.needs_run or measure in ECONOMIC]
        propagation = propagate(simulation, workers, from_equations)
        draws = {key: runs.by_run[key] for key in estimates if key in runs.by_run}
        level_bands = {name: runs.band(name) for name in plotted}
    else:
        first_total = [measure.target for measure in wanted if measure.kind == "total"][:1]
        propagation = propagate(simulation, workers, wanted, plotted, first_total)
        draws, level_bands = {}, propagation.curves.levels
    if propagation.evaluation:
        draws |= propagation.evaluation.measures
    simulation = replace(simulation, trajectory=propagation.trajectory)
    return ArmResults(simulation, estimates, draws, level_bands, propagation.curves.cumulative)


def _warn_by_arm(names: list[str], of_each_arm: list[list[str]]) -> None:
    """Give each arm's warnings under its name, and once only those that all of them have."""
    common = [warning for warning in of_each_arm[0] if all(warning in other for other in of_each_arm)]
    warn(*common)
    for name, own in zip(names, of_each_arm, strict=True):
        warn(*(f"{name}: {warning}" for warning in own if warning not in common))


def _difference(value: ArrayLike, baseline: ArrayLike, noise: float) -> Array:
    """A difference below `noise`, a tenth of the solver's relative tolerance, is given as 0."""
    return np.where(np.isclose(value, baseline, rtol=noise, atol=0), 0.0, np.subtract(value, baseline))


def _arm(name: str, scenario: Scenario, own: ArmResults, baseline: ArmResults, samples: int) -> Arm:
    def draws(results: ArmResults, key: str) -> Array:
        return results.draws[key] if key in results.draws else np.full(samples, results.measures[key])

    runs = own.simulation.stochastic
    shared = [key for key in own.measures if key in baseline.measures]
    changes = {key: _difference(draws(own, key), draws(baseline, key), 1e-7) for key in shared if samples}
    measure_bands = {key: sampling.interval(draws(own, key)) for key in own.measures if samples}
    change_bands = {key: sampling.interval(row) for key, row in changes.items()}
    errors = {key: float(row.std(ddof=1) / samples**0.5) for key, row in changes.items() if runs and samples > 1}
    finite = {key: row[np.isfinite(row)] for key, row in changes.items()}
    return Arm(
        name=name,
        scenario=scenario,
        time_course=own.simulation.trajectory,
        measures=own.measures,
        differences={key: float(_difference(own.measures[key], baseline.measures[key], 1e-11)) for key in shared},
        measure_intervals={key: band[1:] for key, band in measure_bands.items()},
        difference_intervals={key: band[1:] for key, band in change_bands.items()},
        level_bands=own.level_bands,
        cumulative_bands=own.cumulative_bands,
        measure_medians={key: float(band[0]) for key, band in measure_bands.items()},
        difference_medians={key: float(band[0]) for key, band in change_bands.items()},
        standard_errors=errors,
        in_force=own.simulation.reproduction_at_end,
        extinction=runs.extinction if runs else None,
        probabilities_lower={key: float((row < 0).mean()) for key, row in finite.items() if len(row)},
    )


def _shared_measures(arms: list[Arm]) -> list[str]:
    return [key for key in arms[0].measures if all(key in arm.differences for arm in arms)]


def _needs_medians(arms: list[Arm], shown: list[str], stochastic: bool) -> bool:
    outside = [key for key in dict.fromkeys(shown) if not all(arm.is_within_intervals(key) for arm in arms)]
    if outside:
        estimate = "The mean" if stochastic else "At the scenarios' own values, the figure"
        warn(
            f"{estimate} for {listing(outside, 3)} is outside its own 95% interval, so the summary shows medians. "
            "The JSON has them under `medians`."
        )
    return bool(outside)
