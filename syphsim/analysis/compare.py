"""Scenarios side by side, and what each averts against the first."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from syphsim.analysis import sampling
from syphsim.analysis.bands import curves, every_measure
from syphsim.analysis.course import Course, deterministic_course
from syphsim.analysis.ensemble import evaluate
from syphsim.analysis.reproduction import Invasion
from syphsim.arrays import Array
from syphsim.errors import InputError, listing
from syphsim.model.dynamics import Dynamics
from syphsim.model.measures import Measure
from syphsim.model.scenario import Distribution, Scenario
from syphsim.solve.workers import Workers

_MOST_PANELS = 5


@dataclass(frozen=True)
class Arm:
    """`differences` are this arm less the baseline, and `averted` the baseline's totals less this arm's.

    With uncertainty, the intervals are 95% over draws that every arm shares.
    """

    name: str
    scenario: Scenario
    course: Course
    measures: dict[str, float]
    differences: dict[str, float]
    measure_intervals: dict[str, Array]
    difference_intervals: dict[str, Array]
    level_bands: dict[str, Array]
    cumulative_bands: dict[str, Array]

    @property
    def averted(self) -> dict[str, float]:
        return {key[6:]: 0.0 - change for key, change in self.differences.items() if key.startswith("total:")}

    @property
    def averted_intervals(self) -> dict[str, Array]:
        return {
            key[6:]: 0.0 - ends[::-1] for key, ends in self.difference_intervals.items() if key.startswith("total:")
        }


@dataclass(frozen=True)
class Comparison:
    """`drawn` are the variables that the plots show, and `headline` the measures that the summary shows."""

    arms: list[Arm]
    drawn: list[str]
    headline: list[str]
    samples: int
    warnings: tuple[str, ...]

    @property
    def table(self) -> pd.DataFrame:
        """A row for each scenario and measure."""
        rows, blank = [], np.full(2, np.nan)
        for arm in self.arms:
            for key, value in arm.measures.items():
                change, ends = arm.differences.get(key, np.nan), arm.difference_intervals.get(key, blank)
                averted = (0.0 - change, *(0.0 - ends[::-1])) if key.startswith("total:") else (np.nan, *blank)
                rows.append((arm.name, key, value, *arm.measure_intervals.get(key, blank), change, *ends, *averted))
        groups = (
            ["value", "lower", "upper"],
            *([name, f"{name}_lower", f"{name}_upper"] for name in ("difference", "averted")),
        )
        return pd.DataFrame(rows, columns=["scenario", "measure", *(column for group in groups for column in group)])


def _shared_uncertainty(
    scenario: Scenario, scenarios: Sequence[Scenario], warnings: list[str]
) -> dict[str, Distribution]:
    """An arm takes another's distribution for any input to which both give the same value."""
    shared = dict(scenario.uncertainty)
    for other in scenarios:
        for name, spread in other.uncertainty.items():
            if name not in shared and scenario.values.get(name) == other.values[name]:
                shared[name] = spread
    fixed = {
        name: None
        for other in scenarios
        for name in other.uncertainty
        if name in scenario.inputs and name not in shared
    }
    if fixed:
        warnings.append(f"'{scenario.name}' fixes {listing(fixed)}, which another scenario draws at random.")
    return shared


def _change(value: ArrayLike, baseline: ArrayLike, noise: float) -> Array:
    """A difference below `noise`, a tenth of the solver's relative tolerance, is given as 0."""
    return np.where(np.isclose(value, baseline, rtol=noise, atol=0), 0.0, np.subtract(value, baseline))


def compare(scenarios: Sequence[Scenario], measures: Sequence[Sequence[Measure]], workers: Workers) -> Comparison:
    """`measures` holds, for each scenario, any that were asked for beyond the usual ones."""
    if len(scenarios) < 2:
        raise InputError("a comparison needs two scenarios or more.", "Give the baseline first, then the others.")
    first, warnings = scenarios[0], [warning for scenario in scenarios for warning in scenario.warnings]
    warnings += [
        f"'{other.name}' runs from {other.start:g} to {other.end:g} and the baseline from {first.start:g} to "
        f"{first.end:g}, so their totals are not comparable."
        for other in scenarios
        if (other.start, other.end) != (first.start, first.end)
    ]
    if any(scenario.solver.stochastic for scenario in scenarios):
        warnings.append("A comparison uses each model's equations (its mean field), not stochastic runs.")
    spreads = [_shared_uncertainty(scenario, scenarios, warnings) for scenario in scenarios]
    axes = list(dict.fromkeys(axis for spread in spreads for axis in sampling.dimensions(spread)))
    uniform = sampling.latin_hypercube(axes, first.solver.runs, first.solver.seed) if axes else {}
    common = [name for name in first.model.variables if all(name in other.model.variables for other in scenarios)]
    named = [measure.target for measure in measures[0]]
    drawn = [name for name in dict.fromkeys([*named, *first.model.infected, *common]) if name in common][:_MOST_PANELS]
    arms: list[Arm] = []
    draws: list[dict[str, Array]] = []
    for scenario, spread, asked in zip(scenarios, spreads, measures, strict=True):
        course, reproduction = deterministic_course(Dynamics(scenario)), Invasion(scenario).result
        wanted = list(dict.fromkeys([*every_measure(scenario, reproduction.value is not None), *asked]))
        values = {str(measure): course.measure(measure, reproduction.value) for measure in wanted}
        own, levels, running = [*course.warnings, *reproduction.warnings], dict[str, Array](), dict[str, Array]()
        draws.append({key: np.full(first.solver.runs, value) for key, value in values.items()} if axes else {})
        if spread:
            sample = sampling.draw(scenario, spread, uniform)
            ensemble = evaluate(scenario, list(spread), sample, wanted, workers)
            draws[-1], own = (
                ensemble.measures,
                [*own, *sampling.sampling_doubts(scenario, spread, sample), *ensemble.warnings],
            )
            totals = [measure.target for measure in wanted if measure.kind == "total"][:1]
            levels, _, running = curves(scenario, list(spread), sample, drawn, totals, workers)
        warnings += [f"{scenario.name}: {warning}" for warning in own]
        base, name = arms[0].measures if arms else values, scenario.name
        while any(arm.name == name for arm in arms):
            name += f" ({len(arms) + 1})"
        differences = {key: float(_change(value, base[key], 1e-11)) for key, value in values.items() if key in base}
        ends = {key: sampling.interval(row)[1:] for key, row in draws[-1].items()}
        gaps = {
            key: sampling.interval(_change(row, draws[0][key], 1e-7))[1:]
            for key, row in draws[-1].items()
            if key in base
        }
        arms.append(Arm(name, scenario, course, values, differences, ends, gaps, levels, running))
    infections = Dynamics(first).infection_flows
    repeat = f"total:{infections[0]}" if len(infections) == 1 else ""  # the same number as total:new_infections
    totals = [key for key in arms[0].measures if key.startswith("total:") and key != repeat]
    totals_shown = [key for key in totals if any(arm.differences.get(key) for arm in arms)][:6] or totals[:1]
    usual = ["r0", *totals_shown, *(f"{kind}:{name}" for name in drawn[:2] for kind in ("peak", "final"))]
    headline = [key for key in list(map(str, measures[0])) or usual if key in arms[0].measures]
    return Comparison(arms, drawn, headline, first.solver.runs if axes else 0, tuple(dict.fromkeys(warnings)))
