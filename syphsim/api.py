"""The Python API, which the commands also use. `docs/python.md` describes it, and `syphsim.__all__` lists its names.

Each function returns a result, and none but `save` prints or writes. An analysis is imported when it is first called,
so that a command loads only what it needs. Examples that name a file run after `syphsim examples scenarios`.
"""

from __future__ import annotations

import contextlib
import datetime
import os
from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

from syphsim import limits
from syphsim.errors import InputError, choices
from syphsim.expr.expression import plain
from syphsim.io.scenario import scenario_file
from syphsim.io.scenario.document import document_from
from syphsim.io.scenario.sources import built_in_models
from syphsim.io.tables.reading import Reading
from syphsim.model.measures import Measure, default_measures, parse_measure
from syphsim.model.scenario import METHODS, Scenario, Solver
from syphsim.model.totals import require_dimensions, with_splits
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
    from syphsim.congenital.evaluate import Evaluation
    from syphsim.congenital.forecast import Forecast
    from syphsim.congenital.importing import Imported
    from syphsim.inference.calibration import Calibration
    from syphsim.inference.mle import FitResult
    from syphsim.io.tables.series import TimeSeries
    from syphsim.report.commands.export import Export

File = str | os.PathLike[str]
Source = Scenario | File | Mapping[str, Any]
_EVERY_CORE = Workers()
_AUTODETECT = Reading()

# Scenarios


def models() -> list[str]:
    """List the names of the built-in models.

    Returns:
        Names that `load` takes.

    Example:
        >>> "testing" in syphsim.models()
        True
    """
    return built_in_models()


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
    workers: Workers = _EVERY_CORE,
    by: Sequence[str] = (),
) -> RunResult:
    """Integrate a scenario, and find its R0 and equilibria.

    Args:
        source: Anything that `load` takes.
        solver: A method such as `rk4` or `ssa`, in place of the scenario's.
        samples: The number of stochastic runs, or of draws of its uncertainty.
        seed: In place of the scenario's.
        workers: The cores or cluster on which to run.
        by: Dimensions along which to split the totals of a model with strata.

    Returns:
        Its `trajectory` and `flows` as tables, with `final`, `peaks`, `totals`, `r0` and `equilibria`.

    Example:
        >>> result = syphsim.run("testing")
        >>> round(result.r0, 2), result.trajectory.columns[0]
        (1.75, 'time')
    """
    from syphsim.analysis.run import run_scenario

    scenario, dimensions = _split_by(_with_solver(load(source), solver, samples, seed), by)
    return run_scenario(scenario, workers, dimensions)


def r0(source: Source, *, at: str | float | datetime.date | None = None) -> Reproduction:
    """Compute R0 by the next-generation matrix (van den Driessche and Watmough 2002).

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
    scenario = _held_at(whole, at)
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
    workers: Workers = _EVERY_CORE,
) -> SweepResult:
    """Compute measures at each value of one parameter or initial condition, or over a grid of two.

    Args:
        source: Anything that `load` takes.
        values: The values to try, by name.
        measures: Such as `r0` or `peak:I`. The default is R0 and the infected.
        curves: Whether to keep trajectories for plots.
        workers: The cores or cluster on which to run.

    Returns:
        A `table` with a row for each run, and the `critical_values` at which R0 is 1.

    Example:
        >>> table = syphsim.sweep("testing", {"gamma": [0.2, 0.7]}, measures=["r0"], curves=False).table
        >>> table["r0"].round(2).tolist()
        [2.8, 1.4]
    """
    from syphsim.analysis.sweep import sweep

    scenario = load(source)
    wanted = _parse_measures(scenario, measures) or default_measures(scenario.model)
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
    workers: Workers = _EVERY_CORE,
) -> SensitivityResult:
    """Find which inputs drive each measure.

    Args:
        source: Anything that `load` takes.
        method: `prcc` on a Latin hypercube, or `sobol`.
        samples: The size of the sample. The default is about 2,000.
        spread: Varies each parameter by this share of its value. The default is the scenario's `uncertainty`, if any.
        measures: Such as `r0` or `peak:I`.
        seed: In place of the scenario's.
        workers: The cores or cluster on which to run.

    Returns:
        The `indices` and `samples` as tables, and the `drivers` of each measure.

    Example:
        >>> len(syphsim.sensitivity("testing", measures=["r0"], samples=200).samples)
        200
    """
    from syphsim.analysis.sensitivity import sensitivity

    scenario = load(source)
    wanted = _parse_measures(scenario, measures)
    return sensitivity(
        scenario.with_measures(wanted), method.lower(), samples, spread, wanted, _checked_seed(seed, scenario), workers
    )


def threshold(
    source: Source, parameter: str, *, at: str | float | datetime.date | None = None, target: str | None = None
) -> ThresholdResult | TargetSearch:
    """Find where a parameter brings R0 to 1, and whether that is enough to end transmission.

    Args:
        source: Anything that `load` takes.
        parameter: The name of the parameter to move.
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
        from syphsim.io.scenario.schedule import read_time

        scenario = load(source)
        since = None
        if at is not None:
            since = scenario.start if at == "start" else read_time(scenario, str(at), "--at")
        return search(scenario, plain(parameter), target, since, _EVERY_CORE)
    from syphsim.analysis.bifurcation.threshold import threshold

    scenario = load(source)
    scenario.require_counts("`threshold`")
    return threshold(_held_at(scenario, at), plain(parameter))


def normal_form(source: Source, *, order: int = 4, critical: str | None = None) -> NormalForm:
    """Determine stability at exactly R0 = 1, from the equation on the centre manifold (Carr 1981).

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
    workers: Workers = _EVERY_CORE,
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
        workers: The cores or cluster on which to run.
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
    given = {key: value for key, value in (("sum", sum), ("count", count)) if value}
    if scenario.fit and given:
        data = tuple(replace(series, reading={**series.reading, **given}) for series in scenario.fit.data)
        scenario = replace(scenario, fit=replace(scenario.fit, data=data))
    if bayes:
        from syphsim.inference.calibration import calibrate

        sizes = 1000 if samples is None else samples, 2_000_000 if budget is None else budget
        return calibrate(scenario, holdout, *sizes, _checked_seed(seed, scenario), workers)
    if budget is not None:
        raise InputError("only a Bayesian fit has a budget.", "Add --bayes, or leave --budget out.")
    return fit(scenario, holdout, starts, 400 if samples is None else samples, _checked_seed(seed, scenario), workers)


def compare(
    sources: Sequence[Source],
    *,
    measures: Sequence[str] = (),
    samples: int | None = None,
    seed: int | None = None,
    workers: Workers = _EVERY_CORE,
    solver: str | None = None,
    by: Sequence[str] = (),
    wtp: float | None = None,
) -> Comparison:
    """Compare scenarios against the first, on shared draws where there is uncertainty.

    Args:
        sources: The baseline, then the others.
        measures: Any that are wanted beyond the usual ones.
        samples: The number of stochastic runs, or of draws.
        seed: In place of the scenario's.
        workers: The cores or cluster on which to run.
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

    split = [_split_by(_with_solver(load(source), solver, samples, seed), by) for source in sources]
    scenarios = _with_absent_totals([scenario for scenario, _ in split], measures)
    wanted = [_parse_measures(scenario, measures) for scenario in scenarios]
    scenarios = [scenario.with_measures(each) for scenario, each in zip(scenarios, wanted, strict=True)]
    return compare(scenarios, wanted, workers, split[0][1] if split else (), wtp)


# Tables of counts, and records


def read_series(
    file: File,
    *,
    time: str | None = None,
    value: str | None = None,
    where: Mapping[str, str] | None = None,
    reading: Reading = _AUTODETECT,
    sum: bool = False,
    count: str | None = None,
) -> TimeSeries:
    """Read one time series from a surveillance table, as `fit` would read it.

    Args:
        file: CSV or a workbook.
        time: The column of times, if it cannot be told.
        value: The column, or row, of values.
        where: Keeps the rows with these values, by column.
        reading: Options that settle what the table leaves ambiguous.
        sum: Adds up the rows that share a time.
        count: Counts a line list by `week`, `month`, `quarter` or `year`.

    Returns:
        The `times` and `values` in order, and the labels of those that are `missing`.

    Example:
        >>> syphsim.read_series("scenarios/china/china-2010-2020.csv").labels[:2]
        ['2010', '2011']
    """
    from syphsim.io.tables.series import load_series

    reading = replace(reading, sum=sum or reading.sum, count=count or reading.count)
    return load_series(Path(file), reading, time, value, where or {})


def congenital_evaluate(
    file: File | None = None,
    *,
    train: tuple[int, int] | None = None,
    pumlc: Sequence[float] = (),
    runs: int = 100,
    seed: int | None = None,
    workers: Workers = _EVERY_CORE,
    reading: Reading = _AUTODETECT,
    where: Mapping[str, str] | None = None,
) -> Evaluation:
    """Repeat the study of Valentim et al. (2022).

    Args:
        file: A congenital table. The default is their Table 1.
        train: The first and last years to learn from. The default leaves the last two to test.
        pumlc: Chances that an untreated case is passed on. The default is their five.
        runs: The number of runs of the Petri net for each test year.
        seed: For those runs.
        workers: The cores or cluster on which to run.
        reading: Options that settle what the table leaves ambiguous.
        where: Keeps the rows with these values, by column.

    Returns:
        The `results` for each pumlc, and a table of all the `arrangements`.

    Example:
        >>> len(syphsim.congenital_evaluate(pumlc=[0.8], runs=10).arrangements)
        64
    """
    from syphsim.congenital import counts, evaluate

    table = counts.load_counts(Path(file or counts.PAPER_TABLE), reading, where)
    return evaluate.evaluate(table, train, pumlc or evaluate.PUMLCS, runs, _checked_seed(seed), workers)


def congenital_forecast(
    file: File | None = None,
    *,
    years: int | None = None,
    diagnosed: float | None = None,
    treated: float | None = None,
    pumlc: float = 0.8,
    backtest: int = 8,
    seed: int | None = None,
    reading: Reading = _AUTODETECT,
    where: Mapping[str, str] | None = None,
) -> Forecast:
    """Forecast congenital cases in coming years.

    Args:
        file: A congenital table. The default is Brazil's final records to 2023.
        years: How many ahead. The default is those that have only a maternal count, or else three.
        diagnosed: A what-if share of mothers diagnosed in prenatal care.
        treated: A what-if share of those who are treated.
        pumlc: The chance that an untreated case is passed on.
        backtest: From how many past years to repeat the forecast.
        seed: Has no effect, as nothing is drawn at random.
        reading: Options that settle what the table leaves ambiguous.
        where: Keeps the rows with these values, by column.

    Returns:
        A `table` with a row for each region and year, and the `backtest`.

    Example:
        >>> syphsim.congenital_forecast(years=2).table["year"].tolist()
        [2024, 2025]
    """
    from syphsim.congenital import counts, forecast

    _checked_seed(seed)
    table = counts.load_counts(Path(file or counts.FINAL_RECORDS), reading, where)
    return forecast.forecast(table, years, forecast.Coverage(diagnosed, treated, pumlc), backtest)


def congenital_import(
    congenital: Sequence[File],
    maternal: Sequence[File] = (),
    *,
    year: str = "birth",
    by: str | None = None,
    reading: Reading = _AUTODETECT,
    births: Sequence[File] = (),
    where: Mapping[str, str] | None = None,
) -> Imported:
    r"""Count SINAN records into a congenital table.

    Args:
        congenital: SIFC files.
        maternal: SIFG files, or yearly TabNet tables.
        year: Whether a case counts in the year of `birth` or of `notification`.
        by: `state` or `municipality` of residence.
        reading: Options that settle what the table leaves ambiguous.
        births: Yearly tables of live births.
        where: Keeps the rows of those tables that have these values.

    Returns:
        The `counts`, the `incomplete_years`, and a `report` that accounts for every record.

    Example:
        >>> from pathlib import Path
        >>> _ = Path("sifc.csv").write_text("DT_NOTIFIC,ANTSIFIL_N,TRA_ESQUEM\n2020-03-01,1,1")
        >>> syphsim.congenital_import(["sifc.csv"]).counts["congenital_treated"].tolist()
        [1]
    """
    from syphsim.congenital.importing import import_records

    files = [[*map(Path, paths)] for paths in (congenital, maternal, births)]
    return import_records(files[0], files[1], files[2], year, by, reading, where or {})


# Files


def save(result: object, folder: File, *, plots: bool = True) -> list[Path]:
    """Write a result's files, as its command would.

    Args:
        result: What another of these functions returned.
        folder: Made if need be. An earlier result of the same kind there is replaced.
        plots: Whether to draw the PNGs, and write `report.html`.

    Returns:
        The paths of the files.

    Example:
        >>> syphsim.save(syphsim.run("testing"), "outputs/mine", plots=False)[0].name
        'trajectory.csv'
    """
    from syphsim.report.files import write_report
    from syphsim.report.report import report_for

    report = report_for(result)
    if not report.json_file:
        raise TypeError(f"a {type(result).__name__} has no files to write")
    return write_report(report, Path(folder), plots)


def brief(folders: Sequence[File], *, title: str = "") -> str:
    """Join saved results into one web page, as `syphsim report` does.

    Args:
        folders: The folders of the results, in reading order.
        title: The page's heading.

    Returns:
        The page's HTML.

    Example:
        >>> _ = syphsim.save(syphsim.run("testing"), "outputs/mine")
        >>> "R0" in syphsim.brief(["outputs/mine"])
        True
    """
    from syphsim.report.files import find_pages
    from syphsim.report.html.page import join_pages

    return join_pages([page for folder in folders for page in find_pages(Path(folder))], title)


def export(source: Source, to: str) -> Export:
    """Convert a scenario to the text of one file.

    Args:
        source: Anything that `load` takes.
        to: `sbml` for other tools, or `yaml` for a whole scenario with its model written out.

    Returns:
        The `text`, `notes` on how to run it, and `warnings` of what it leaves out.

    Example:
        >>> "compartments:" in syphsim.export("testing", "yaml").text
        True
    """
    from syphsim.report.commands.export import export_scenario

    return export_scenario(load(source), to.lower())


def schema() -> dict[str, Any]:
    """Return the JSON Schema of scenario and model files, for editors.

    Returns:
        The schema, as plain data.

    Example:
        >>> "horizon" in syphsim.schema()["properties"]
        True
    """
    from syphsim.io.scenario.schema import schema

    return schema()


# Arguments that several functions share


def _as_list(texts: str | Sequence[str]) -> list[str]:
    return [texts] if isinstance(texts, str) else list(texts)


def _parse_measures(scenario: Scenario, texts: str | Sequence[str]) -> list[Measure]:
    return list(dict.fromkeys(scenario.read_measure(text) for text in _as_list(texts)))


def _with_absent_totals(scenarios: Sequence[Scenario], texts: str | Sequence[str]) -> list[Scenario]:
    """Return the scenarios, with a total of 0 for a flow or event that is measured but that only others have."""
    models = [scenario.model for scenario in scenarios]
    for text in _as_list(texts):
        found: list[Measure | None] = [None] * len(models)
        for position, model in enumerate(models):
            with contextlib.suppress(InputError):
                found[position] = parse_measure(text, model)
        for measure, owner in zip(found, scenarios, strict=True):
            if not measure or measure.kind != "total":
                continue
            if measure.target in owner.with_measures([measure]).model.flow_names:
                models = [
                    model if parsed else replace(model, flow_totals={**model.flow_totals, measure.target: ()})
                    for model, parsed in zip(models, found, strict=True)
                ]
    return [replace(scenario, model=model) for scenario, model in zip(scenarios, models, strict=True)]


def _split_by(scenario: Scenario, by: str | Sequence[str]) -> tuple[Scenario, tuple[str, ...]]:
    """Return the scenario with each total's parts among its results, and the dimensions in the model's order."""
    dimensions = require_dimensions(scenario.model, _as_list(by))
    if dimensions:
        scenario = replace(scenario, model=with_splits(scenario.model, dimensions))
    return scenario, dimensions


def _with_solver(scenario: Scenario, method: str | None, samples: int | None, seed: int | None) -> Scenario:
    """Return the scenario with any method, number of samples and seed in place of its own."""
    solver = scenario.solver
    if method and method.lower() != solver.method:
        if method.lower() not in METHODS:
            raise InputError(f"'{method}' is not a solver method.", choices(method, METHODS, "methods"))
        solver = Solver(method.lower(), runs=solver.runs, seed=solver.seed)
    if samples is not None and not 1 <= samples <= limits.STOCHASTIC_RUNS:
        raise InputError(f"{samples} samples is out of range.", f"Use from 1 to {limits.STOCHASTIC_RUNS:,}.")
    return replace(scenario, solver=replace(solver, runs=samples or solver.runs, seed=_checked_seed(seed, scenario)))


def _checked_seed(seed: int | None, scenario: Scenario | None = None) -> int:
    """Return the seed after checking it, or else the scenario's or the default."""
    if seed is not None and not 0 <= seed <= 2**53:
        raise InputError(f"a seed of {seed} is out of range.", "Use a whole number from 0 to 2^53.")
    default = scenario.solver.seed if scenario else Solver.seed
    return default if seed is None else seed


def _held_at(scenario: Scenario, at: str | float | datetime.date | None) -> Scenario:
    """Return the scenario with the values in force at a time: a number, a date, arithmetic, `start` or `end`."""
    if at is None:
        return scenario
    from syphsim.analysis.reproduction.r0 import scenario_at_time
    from syphsim.io.scenario.schedule import read_time

    word = "" if str(at) in scenario.model.parameters else str(at).strip().lower()
    if word in ("start", "end"):
        return scenario_at_time(scenario, getattr(scenario, word), ending=word == "end")
    time = read_time(scenario, str(at), "--at")
    held = scenario_at_time(scenario, time)
    if scenario.start <= time <= (scenario.end if scenario.horizon_expression else time):
        return held
    end = scenario.when(scenario.end) if scenario.horizon_expression else "any time"
    outside = f"--at {at} is outside the run, which goes from {scenario.when(scenario.start)} to {end}."
    return replace(held, warnings=(*held.warnings, outside))
