"""The functions that take a scenario."""

from __future__ import annotations

import datetime
from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING

from syphsim.api.arguments import (
    EVERY_CORE,
    Source,
    held_at,
    measures_from,
    seed_from,
    split_by,
    with_absent_totals,
    with_solver,
)
from syphsim.errors import InputError
from syphsim.expr.expression import plain
from syphsim.io.scenario import model_file, scenario_file
from syphsim.io.scenario.document import document_from
from syphsim.model.measures import default_measures
from syphsim.model.scenario import Scenario
from syphsim.solvers.workers import Workers

if TYPE_CHECKING:
    from syphsim.analysis.bifurcation.normal_form import NormalForm
    from syphsim.analysis.bifurcation.threshold import ThresholdResult
    from syphsim.analysis.compare import Comparison
    from syphsim.analysis.reproduction.r0 import Reproduction
    from syphsim.analysis.run import RunResult
    from syphsim.analysis.sensitivity import SensitivityResult
    from syphsim.analysis.sweep import SweepResult
    from syphsim.analysis.target_search import TargetSearch
    from syphsim.inference.calibration import Calibration
    from syphsim.inference.mle import FitResult


def models() -> list[str]:
    """The names of the built-in models.

    Returns:
        Names that `load` takes.

    Example:
        >>> "testing" in syphsim.models()
        True
    """
    return model_file.built_in_models()


def load(source: Source, values: Mapping[str, str | float] | None = None, *, infected: Sequence[str] = ()) -> Scenario:
    """Read and check a scenario.

    Args:
        source: A built-in model's name, a scenario, model or SBML file, a mapping in that format, or a `Scenario`.
        values: Parameters or initial conditions to replace, as `--set` does.
        infected: The compartments that carry the infection, in place of the model's. SBML does not say.

    Returns:
        A frozen scenario, which every other function takes.

    Example:
        >>> syphsim.load("testing", {"gamma": 0.7}).values["gamma"]
        0.7
    """
    carriers = infected if isinstance(infected, str) else ",".join(infected)
    if isinstance(source, Scenario):
        if carriers:
            raise InputError("a loaded scenario's `infected` cannot change.", "Give them where the file is read.")
        return scenario_file.overridden(source, values) if values else source
    if isinstance(source, Mapping):
        return scenario_file.read_scenario(document_from(source), "scenario", values, infected=carriers)
    if isinstance(source, str):
        return scenario_file.model_scenario(source, values, carriers)
    return scenario_file.load_scenario(Path(source), values, carriers)


def run(
    source: Source,
    *,
    solver: str | None = None,
    samples: int | None = None,
    seed: int | None = None,
    workers: Workers = EVERY_CORE,
    by: Sequence[str] = (),
) -> RunResult:
    """Integrate a scenario, and find its R0 and equilibria.

    Args:
        source: Anything that `load` takes.
        solver: A method such as `rk4` or `ssa`, in place of the scenario's.
        samples: The number of stochastic runs, or of draws of its uncertainty.
        seed: In place of the scenario's.
        workers: Where many runs go.
        by: Dimensions along which to split the totals of a model with strata.

    Returns:
        Its `trajectory` and `flows` as tables, with `final`, `peaks`, `totals`, `r0` and `equilibria`.

    Example:
        >>> result = syphsim.run("testing")
        >>> round(result.r0, 2), result.trajectory.columns[0]
        (1.75, 'time')
    """
    from syphsim.analysis.run import run_scenario

    scenario, dimensions = split_by(with_solver(load(source), solver, samples, seed), by)
    return run_scenario(scenario, workers, dimensions)


def r0(source: Source, *, at: str | float | datetime.date | None = None) -> Reproduction:
    """R0 by the next-generation matrix (van den Driessche and Watmough 2002).

    Args:
        source: Anything that `load` takes.
        at: A time, a date, `start` or `end`, whose values are used. Without it, those before any intervention.

    Returns:
        Its `value`, `matrix`, `formula` and `elasticities`. Where it is not defined, `value` is None, with a `reason`.

    Example:
        >>> round(syphsim.r0("testing").value, 2)
        1.75
    """
    from syphsim.analysis.reproduction.batch import elasticities
    from syphsim.analysis.reproduction.linearization import Linearization
    from syphsim.analysis.reproduction.r0 import linearization_at_end, reproduction, reproduction_at_end

    whole = load(source)
    scenario = held_at(whole, at)
    linearization = Linearization(scenario)
    result = reproduction(linearization)
    result = replace(result, warnings=scenario.warnings + result.warnings, scenario=whole)
    if scenario.model.infected and (later := linearization_at_end(linearization)):
        result = replace(result, at_end=reproduction_at_end(result, later))
    if result.value is None:
        return result
    from syphsim.analysis.reproduction.closed_form import r0_formula

    formula = r0_formula(scenario, linearization.state, result.value)
    return replace(result, formula=formula, elasticities=elasticities(scenario, result.value))


def sweep(
    source: Source,
    values: Mapping[str, Sequence[float]],
    *,
    measures: Sequence[str] = (),
    curves: bool = True,
    workers: Workers = EVERY_CORE,
) -> SweepResult:
    """Measures at each value of one parameter or initial condition, or over the grid of two.

    Args:
        source: Anything that `load` takes.
        values: The values to try, by name.
        measures: Such as `r0` or `peak:I`. The default is R0 and the infected.
        curves: Whether to keep trajectories for plots.
        workers: Where many runs go.

    Returns:
        A `table` with a row for each run, and the `critical_values` at which R0 is 1.

    Example:
        >>> table = syphsim.sweep("testing", {"gamma": [0.2, 0.7]}, measures=["r0"], curves=False).table
        >>> table["r0"].round(2).tolist()
        [2.8, 1.4]
    """
    from syphsim.analysis.sweep import sweep

    scenario = load(source)
    wanted = measures_from(scenario, measures) or default_measures(scenario.model)
    return sweep(
        scenario.with_measures(wanted), {plain(name): grid for name, grid in values.items()}, wanted, workers, curves
    )


def sensitivity(
    source: Source,
    *,
    method: str = "prcc",
    samples: int | None = None,
    spread: float | None = None,
    measures: Sequence[str] = (),
    seed: int | None = None,
    workers: Workers = EVERY_CORE,
) -> SensitivityResult:
    """Which inputs drive each measure.

    Args:
        source: Anything that `load` takes.
        method: `prcc` on a Latin hypercube, or `sobol`.
        samples: The size of the sample. The default is about 2,000.
        spread: Varies each parameter by this share of its value. The default is the scenario's `uncertainty`, if any.
        measures: Such as `r0` or `peak:I`.
        seed: In place of the scenario's.
        workers: Where many runs go.

    Returns:
        The `indices` and `samples` as tables, and the `drivers` of each measure.

    Example:
        >>> len(syphsim.sensitivity("testing", measures=["r0"], samples=200).samples)
        200
    """
    from syphsim.analysis.sensitivity import sensitivity

    scenario = load(source)
    wanted = measures_from(scenario, measures)
    return sensitivity(
        scenario.with_measures(wanted), method.lower(), samples, spread, wanted, seed_from(seed, scenario), workers
    )


def threshold(
    source: Source, parameter: str, *, at: str | float | datetime.date | None = None, target: str | None = None
) -> ThresholdResult | TargetSearch:
    """Where a parameter brings R0 to 1, and whether that is enough to end transmission.

    Args:
        source: Anything that `load` takes.
        parameter: The name of the one to move.
        at: A time, a date, `start` or `end`, whose values are used. Without it, those before any intervention.
        target: The name of one of the scenario's `targets`, to meet instead. `at` is then when the change begins.

    Returns:
        The `critical_value`, the `direction` of the bifurcation, the `elimination_value`, and the `branches`.
        For a target, the `value` that meets it, or None.

    Example:
        >>> round(syphsim.threshold("testing", "gamma").critical_value, 3)
        1.1
    """
    if target is not None:
        from syphsim.analysis.target_search import search
        from syphsim.io.scenario.span import read_time

        scenario = load(source)
        since = scenario.start if at == "start" else None if at is None else read_time(scenario, str(at), "--at")
        return search(scenario, plain(parameter), target, since, EVERY_CORE)
    from syphsim.analysis.bifurcation.threshold import threshold

    scenario = load(source)
    scenario.require_counts("`threshold`")
    return threshold(held_at(scenario, at), plain(parameter))


def normal_form(source: Source, *, order: int = 4, critical: str | None = None) -> NormalForm:
    """Stability at exactly R0 = 1, from the equation on the centre manifold (Carr 1981).

    Args:
        source: Anything that `load` takes.
        order: The highest power that is kept.
        critical: A parameter to move first, so that R0 is 1.

    Returns:
        The `coefficients` of that equation, its `leading_power`, and the `verdict`.

    Example:
        >>> syphsim.normal_form("sis").leading_power
        2
    """
    from syphsim.analysis.bifurcation.normal_form import normal_form

    scenario = load(source)
    scenario.require_counts("`normal-form`")
    return normal_form(scenario, order, critical and plain(critical))


def fit(
    source: Source,
    *,
    holdout: int = 0,
    starts: int = 10,
    samples: int | None = None,
    seed: int | None = None,
    workers: Workers = EVERY_CORE,
    sum: bool = False,
    count: str | None = None,
    bayes: bool = False,
    budget: int | None = None,
) -> FitResult | Calibration:
    """Estimate what the scenario's `fit` section names, with profile intervals or a posterior.

    Args:
        source: Anything that `load` takes.
        holdout: How many of each series' last points to leave out, and score.
        starts: Starting points for the search.
        samples: Joint draws of the estimates, which `fitted` keeps as its uncertainty: 400, or 1,000 with `bayes`.
        seed: In place of the scenario's.
        workers: Where many runs go.
        sum: Adds up the rows that share a time, in every series.
        count: Counts every series as a line list, by this period.
        bayes: Draws from the posterior, with the section's `priors`. It needs no `starts`.
        budget: The most runs of the model that `bayes` may make. Default: 2,000,000.

    Returns:
        The `estimates`, their 95% `intervals`, the `residuals`, and the `fitted` scenario. With `bayes`, it has the
        `posterior` and its `draws` in place of intervals, and says whether it `converged`.

    Example:
        >>> sorted(syphsim.fit("scenarios/china/fit.yaml", starts=2, samples=0).estimates)
        ['beta1', 'beta2']
    """
    from syphsim.inference.mle import fit

    scenario = load(source)
    if scenario.fit and (given := {key: value for key, value in (("sum", sum), ("count", count)) if value}):
        data = tuple(replace(series, reading={**series.reading, **given}) for series in scenario.fit.data)
        scenario = replace(scenario, fit=replace(scenario.fit, data=data))
    if bayes:
        from syphsim.inference.calibration import calibrate

        sizes = 1000 if samples is None else samples, 2_000_000 if budget is None else budget
        return calibrate(scenario, holdout, *sizes, seed_from(seed, scenario), workers)
    if budget is not None:
        raise InputError("only a Bayesian fit has a budget.", "Add --bayes, or leave --budget out.")
    return fit(scenario, holdout, starts, 400 if samples is None else samples, seed_from(seed, scenario), workers)


def compare(
    sources: Sequence[Source],
    *,
    measures: Sequence[str] = (),
    samples: int | None = None,
    seed: int | None = None,
    workers: Workers = EVERY_CORE,
    solver: str | None = None,
    by: Sequence[str] = (),
    wtp: float | None = None,
) -> Comparison:
    """Scenarios against the first, on shared draws where there is uncertainty.

    Args:
        sources: The baseline, then the others.
        measures: Any that are wanted beyond the usual ones.
        samples: The number of stochastic runs, or of draws.
        seed: In place of the scenario's.
        workers: Where many runs go.
        solver: A method in place of each scenario's.
        by: Dimensions along which to split the measures of a model with strata.
        wtp: The most to pay for a DALY averted, by which the `appraisal` picks the best.

    Returns:
        A `table`, and `arms` that each have `measures`, `differences` and what is `averted`.

    Example:
        >>> more_testing = syphsim.load("testing", {"gamma": 0.7})
        >>> syphsim.compare(["testing", more_testing]).arms[1].averted["new_infections"] > 0
        True
    """
    from syphsim.analysis.compare import compare

    split = [split_by(with_solver(load(source), solver, samples, seed), by) for source in sources]
    scenarios = with_absent_totals([scenario for scenario, _ in split], measures)
    wanted = [measures_from(scenario, measures) for scenario in scenarios]
    scenarios = [scenario.with_measures(own) for scenario, own in zip(scenarios, wanted, strict=True)]
    return compare(scenarios, wanted, workers, split[0][1] if split else (), wtp)
