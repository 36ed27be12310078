"""Scenarios side by side, and what each averts against the first."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field, replace

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from syphsim.analysis.planning.cost_effectiveness import CostEffectiveness
from syphsim.analysis.reproduction.linearization import Linearization
from syphsim.analysis.reproduction.r0 import Reproduction
from syphsim.analysis.simulation.arm import ArmRun, Results
from syphsim.analysis.simulation.comparability import comparability
from syphsim.analysis.simulation.costing import appraisal_of, is_costed
from syphsim.analysis.simulation.harms import harms
from syphsim.analysis.simulation.trajectory import Trajectory
from syphsim.analysis.uncertainty import sampling
from syphsim.arrays import Array
from syphsim.errors import InputError, listing
from syphsim.expr.parser import stem
from syphsim.model.measures import NEW_INFECTIONS, Measure
from syphsim.model.measures import headline as headline_of
from syphsim.model.model import Parameter
from syphsim.model.scenario import Distribution, Scenario
from syphsim.model.totals import leading_flows, leading_infected, leading_variables, split, with_parts
from syphsim.shown import Shown
from syphsim.solvers.workers import Workers

_MOST_PANELS, _MOST_SPLIT_PANELS, _MOST_TOTALS = 5, 11, 6


def _averted(differences: dict[str, float]) -> dict[str, float]:
    return {key[6:]: 0.0 - change for key, change in differences.items() if key.startswith("total:")}


@dataclass(frozen=True)
class Arm:
    """`differences` are this arm less the baseline, and `averted` the baseline's totals less this arm's.

    With uncertainty, the medians and 95% intervals are over draws that every arm shares. With stochastic runs
    they are over the runs, the plain figures are means, and `standard_errors` are those of the mean differences.
    `chances_of_less` has the share of draws in which each measure is below the baseline's.
    """

    name: str
    scenario: Scenario
    course: Trajectory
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
    chances_of_less: dict[str, float] = field(default_factory=dict)

    def is_within_intervals(self, key: str) -> bool:
        if key not in self.difference_intervals:
            return True
        value = self.measures[key]
        own = sampling.within(value, self.measure_intervals[key])
        return own and sampling.within(self.differences[key], self.difference_intervals[key], value)

    @property
    def averted(self) -> dict[str, float]:
        return _averted(self.differences)

    @property
    def averted_medians(self) -> dict[str, float]:
        return _averted(self.difference_medians)

    @property
    def averted_intervals(self) -> dict[str, Array]:
        return {
            key[6:]: 0.0 - ends[::-1] for key, ends in self.difference_intervals.items() if key.startswith("total:")
        }


@dataclass(frozen=True)
class Comparison(Shown):
    """`drawn` are the variables that the plots show, and `headline` the measures that the summary shows.

    `harms` are those that it leads with. It is `by_medians` where a plain figure is outside its own interval.
    """

    arms: list[Arm]
    drawn: list[str]
    headline: list[str]
    samples: int
    warnings: tuple[str, ...]
    harms: list[str]
    stochastic: bool
    by_medians: bool
    appraisal: CostEffectiveness | None = None

    def shown(self, arm: Arm) -> tuple[dict[str, float], dict[str, float]]:
        """The measures and differences to show."""
        return (arm.measure_medians, arm.difference_medians) if self.by_medians else (arm.measures, arm.differences)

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


def _inputs(scenario: Scenario, name: str) -> list[float]:
    """The values that a name covers. A series has none that could be drawn."""
    try:
        return [scenario.values[member] for member in scenario.covered(name) if member not in scenario.series]
    except InputError:  # it names a level that this model lacks
        return []


def _shared_uncertainty(
    scenario: Scenario, scenarios: Sequence[Scenario], warnings: list[str]
) -> dict[str, Distribution]:
    """An arm takes another's distribution for any input to which both give the same value."""
    shared = dict(scenario.uncertainty)
    for other in scenarios:
        for name, spread in other.uncertainty.items():
            if name not in shared and _inputs(scenario, name) == _inputs(other, name):
                shared[name] = spread
    fixed = {
        name: None
        for other in scenarios
        for name in other.uncertainty
        if _inputs(scenario, name) and name not in shared
    }
    if fixed:
        warnings.append(f"'{scenario.name}' fixes {listing(fixed)}, which another scenario draws at random.")
    return shared


def _change(value: ArrayLike, baseline: ArrayLike, noise: float) -> Array:
    """A difference below `noise`, a tenth of the solver's relative tolerance, is given as 0."""
    return np.where(np.isclose(value, baseline, rtol=noise, atol=0), 0.0, np.subtract(value, baseline))


def compare(
    scenarios: Sequence[Scenario],
    measures: Sequence[Sequence[Measure]],
    workers: Workers,
    by: Sequence[str] = (),
    wtp: float | None = None,
) -> Comparison:
    """`measures` holds, for each scenario, any that were asked for beyond the usual ones. Each is split `by` these."""
    if len(scenarios) < 2:
        raise InputError("a comparison needs two scenarios or more.", "Give the baseline first, then the others.")
    warnings = [warning for scenario in scenarios for warning in scenario.warnings]
    warnings += _unlike_spans(scenarios)
    stochastic = _all_stochastic(scenarios, warnings)
    costed = is_costed(scenarios, wtp, warnings)
    scenarios = [_with_structure(scenarios, warnings), *scenarios[1:]]
    paired = [_paired(scenario, scenarios, stochastic, warnings) for scenario in scenarios]
    uniform = _shared_draws(paired)
    samples = scenarios[0].solver.runs if uniform or stochastic else 0
    whole = _drawn(scenarios, [*measures[0], *(m for m in headline_of(scenarios[0].model) if m.kind != "total")])
    drawn = _with_parts(scenarios, whole, by)
    linearizations = [Linearization(scenario) for scenario in paired]
    runs = [ArmRun(each, asked, uniform, drawn, workers) for each, asked in zip(linearizations, measures, strict=True)]
    results = [run.stochastic() if stochastic else run.deterministic() for run in runs]
    arms = _arms(scenarios, results, samples, stochastic)
    warnings += _of_the_arms(arms, results)
    warnings += comparability([arm.name for arm in arms], paired, results)
    harmful, headline = _what_to_show(arms, measures[0], whole, linearizations[0])
    headline = _split(arms, headline, by)
    by_medians = _needs_medians(arms, harmful + headline, stochastic, warnings)
    appraisal = appraisal_of(results, wtp, warnings) if costed else None
    said = tuple(dict.fromkeys(warnings))
    return Comparison(arms, drawn, headline, samples, said, harmful, stochastic, by_medians, appraisal)


def _with_structure(scenarios: Sequence[Scenario], warnings: list[str]) -> Scenario:
    """The baseline, drawing each structural parameter that no scenario has drawn or given a value of its own."""
    baseline, found = scenarios[0], dict[str, Distribution]()
    for name, parameter in (baseline.model.written or baseline.model).parameters.items():
        if parameter.structural and not any(_is_settled(each, name, parameter) for each in scenarios):
            found[name] = Distribution("uniform", parameter.plausible)
    if found:
        warnings.append(
            f"The answer may turn on {listing(found)}, so the intervals draw each from its plausible range, with no "
            "new fit. To keep the draws true to your data, fit them with --bayes."
        )
    return replace(baseline, uncertainty={**baseline.uncertainty, **found})


def _is_settled(scenario: Scenario, name: str, parameter: Parameter) -> bool:
    given = [value for key, value in (scenario.written or scenario).inputs.items() if stem(key) == name]
    return name in map(stem, scenario.uncertainty) or given != [parameter.value]


def _shared_draws(paired: Sequence[Scenario]) -> dict[str, Array]:
    """Uniform numbers for every uncertain input of any arm."""
    axes = list(dict.fromkeys(axis for scenario in paired for axis in sampling.dimensions(scenario.uncertainty)))
    solver = paired[0].solver
    return sampling.latin_hypercube(axes, solver.runs, solver.seed) if axes else {}


def _arms(scenarios: Sequence[Scenario], results: list[Results], samples: int, stochastic: bool) -> list[Arm]:
    named = zip(_distinct_names(scenarios), scenarios, results, strict=True)
    return [_arm(name, scenario, own, results[0], samples, stochastic) for name, scenario, own in named]


def _what_to_show(
    arms: list[Arm], asked: Sequence[Measure], drawn: list[str], baseline: Linearization
) -> tuple[list[str], list[str]]:
    """The harms, and the measures for the summary, among those that every arm has."""
    shared = [key for key in arms[0].measures if all(key in arm.differences for arm in arms)]
    harmful = [key for key in harms(baseline.pathways) if key in shared]
    chosen = [key for key in map(str, asked) if key in shared]
    chosen = chosen or [key for key in baseline.dynamics.model.headline if key in shared]
    return harmful, chosen or _usual(arms, shared, harmful, drawn, baseline)


def _split(arms: list[Arm], keys: list[str], by: Sequence[str]) -> list[str]:
    model, found = arms[0].scenario.model, []
    for key in keys:
        kind, _, name = key.partition(":")
        parts = [f"{kind}:{part}" for part in split(model, name, by, flow=kind == "total")]
        found += [key, *(part for part in parts if all(part in arm.differences for arm in arms))]
    return list(dict.fromkeys(found))


def _needs_medians(arms: list[Arm], shown: list[str], stochastic: bool, warnings: list[str]) -> bool:
    outside = [key for key in dict.fromkeys(shown) if not all(arm.is_within_intervals(key) for arm in arms)]
    if outside:
        plain = "The mean" if stochastic else "At the scenarios' own values, the figure"
        warnings.append(
            f"{plain} for {listing(outside, 3)} is outside its own 95% interval, so the summary shows medians. "
            "The JSON has them under `medians`."
        )
    return bool(outside)


def _unlike_spans(scenarios: Sequence[Scenario]) -> list[str]:
    def span(scenario: Scenario) -> str:
        return f"from {scenario.when(scenario.start)} to {scenario.when(scenario.end)}"

    first = scenarios[0]
    return [
        f"'{other.name}' runs {span(other)} and the baseline {span(first)}, so their totals are not comparable."
        for other in scenarios
        if (other.start, other.end, other.calendar.origin) != (first.start, first.end, first.calendar.origin)
    ]


def _all_stochastic(scenarios: Sequence[Scenario], warnings: list[str]) -> bool:
    kinds = {scenario.solver.stochastic for scenario in scenarios}
    if len(kinds) > 1:
        warnings.append(
            "Only some of the scenarios have a stochastic solver, so all use their equations (the mean field). "
            "`--solver ssa` compares stochastic runs."
        )
    return kinds == {True}


def _paired(scenario: Scenario, scenarios: Sequence[Scenario], stochastic: bool, warnings: list[str]) -> Scenario:
    """With the uncertainty that it shares, and the baseline's seed and number of runs."""
    solver = replace(scenario.solver, runs=scenarios[0].solver.runs, seed=scenarios[0].solver.seed)
    if solver.stochastic and not stochastic:
        solver = replace(solver, method="auto", step=None)
    return replace(scenario, solver=solver, uncertainty=_shared_uncertainty(scenario, scenarios, warnings))


def _drawn(scenarios: Sequence[Scenario], asked: Sequence[Measure]) -> list[str]:
    model = scenarios[0].model
    common = set(model.variables).intersection(*(other.model.variables for other in scenarios))
    preferred = dict.fromkeys(
        [*(measure.target for measure in asked), *leading_infected(model), *leading_variables(model)]
    )
    return [name for name in preferred if name in common][:_MOST_PANELS]


def _with_parts(scenarios: Sequence[Scenario], names: list[str], by: Sequence[str]) -> list[str]:
    """As many of the names as there is room for, each followed by the parts that every scenario has."""
    common = set.intersection(*(set(scenario.model.variables) for scenario in scenarios))
    found: list[str] = []
    for name in names:
        panels = [each for each in with_parts(scenarios[0].model, [name], by) if each in common]
        if not found or len(found) + len(panels) <= _MOST_SPLIT_PANELS:
            found += panels
    return found[:_MOST_SPLIT_PANELS]


def _distinct_names(scenarios: Sequence[Scenario]) -> list[str]:
    names: list[str] = []
    for scenario in scenarios:
        name = scenario.name
        while name in names:
            name += f" ({len(names) + 1})"
        names.append(name)
    return names


def _arm(name: str, scenario: Scenario, own: Results, baseline: Results, samples: int, stochastic: bool) -> Arm:
    def draws(results: Results, key: str) -> Array:
        return results.draws[key] if key in results.draws else np.full(samples, results.measures[key])

    shared = [key for key in own.measures if key in baseline.measures]
    spreads = {key: sampling.interval(draws(own, key)) for key in own.measures if samples}
    changes = {key: _change(draws(own, key), draws(baseline, key), 1e-7) for key in shared if samples}
    gaps = {key: sampling.interval(row) for key, row in changes.items()}
    errors = {key: float(row.std(ddof=1) / samples**0.5) for key, row in changes.items() if stochastic and samples > 1}
    return Arm(
        name=name,
        scenario=scenario,
        course=own.course,
        measures=own.measures,
        differences={key: float(_change(own.measures[key], baseline.measures[key], 1e-11)) for key in shared},
        measure_intervals={key: band[1:] for key, band in spreads.items()},
        difference_intervals={key: band[1:] for key, band in gaps.items()},
        level_bands=own.level_bands,
        cumulative_bands=own.cumulative_bands,
        measure_medians={key: float(band[0]) for key, band in spreads.items()},
        difference_medians={key: float(band[0]) for key, band in gaps.items()},
        standard_errors=errors,
        in_force=own.in_force,
        extinction=own.extinction,
        chances_of_less={
            key: float((row[np.isfinite(row)] < 0).mean()) for key, row in changes.items() if np.isfinite(row).any()
        },
    )


def _of_the_arms(arms: list[Arm], results: list[Results]) -> list[str]:
    """Each arm's warnings under its name, and once only those that all of them have."""
    common = [warning for warning in results[0].warnings if all(warning in other.warnings for other in results)]
    pairs = zip(arms, results, strict=True)
    return common + [
        f"{arm.name}: {warning}" for arm, own in pairs for warning in own.warnings if warning not in common
    ]


def _usual(
    arms: list[Arm], shared: list[str], harmful: list[str], drawn: list[str], baseline: Linearization
) -> list[str]:
    """Harms, then R0, then the infected. Other flows only fill the room that harms leave."""

    def differs(key: str) -> bool:
        return key in shared and any(arm.differences[key] for arm in arms)

    model = baseline.dynamics.model
    infections = list({model.flow_family_of.get(name, name) for name in baseline.dynamics.infection_flows})
    whole = {f"total:{name}" for name in (NEW_INFECTIONS, *leading_flows(model))}
    repeat = f"total:{infections[0]}" if len(infections) == 1 else ""  # the same number as total:new_infections
    totals = [key for key in shared if key in whole and key != repeat]
    leading = list(dict.fromkeys([*harmful[:1], *filter(differs, harmful)]))[:_MOST_TOTALS]
    others = [key for key in totals if key not in harmful and differs(key)][: _MOST_TOTALS - len(leading)]
    in_force = any(arm.measures.get("r0_end") != arm.measures.get("r0") for arm in arms)
    thresholds = ["r0_end"] * in_force + ["r0"] * (differs("r0") or not in_force)
    levels = [f"{kind}:{name}" for name in drawn[:2] for kind in ("peak", "final")]
    usual = [*leading, *thresholds, *levels, *others] if leading else [*(others or totals[:1]), *thresholds, *levels]
    return [key for key in dict.fromkeys(usual) if key in shared]
