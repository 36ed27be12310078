"""The Python API, which the commands also use. `docs/python.md` describes it.

Each function takes a scenario as `load` does, returns a result, and neither prints nor writes.
An analysis is imported when it is first called, so that a command loads only what it needs.
"""

from __future__ import annotations

import datetime
import os
from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

from syphsim import limits
from syphsim.algebra.expression import plain
from syphsim.errors import InputError, choices
from syphsim.formats.scenario import model_file, scenario_file
from syphsim.formats.scenario.document import document_from
from syphsim.formats.tables.reading import Reading
from syphsim.model.measures import Measure, default_measures, parse_measure
from syphsim.model.scenario import METHODS, Scenario, Solver
from syphsim.solve.workers import Workers

if TYPE_CHECKING:
    from syphsim.analysis.bifurcation.normal_form import NormalForm
    from syphsim.analysis.bifurcation.threshold import ThresholdResult
    from syphsim.analysis.fit.fit import FitResult
    from syphsim.analysis.reproduction.r0 import Reproduction
    from syphsim.analysis.simulation.compare import Comparison
    from syphsim.analysis.simulation.run import RunResult
    from syphsim.analysis.uncertainty.sensitivity import SensitivityResult
    from syphsim.analysis.uncertainty.sweep import SweepResult
    from syphsim.congenital.evaluate import Evaluation
    from syphsim.congenital.forecast import Forecast
    from syphsim.congenital.importing import Imported
    from syphsim.formats.tables.series import Series

File = str | os.PathLike[str]
Source = Scenario | File | Mapping[str, Any]
_EVERY_CORE, _AS_FOUND = Workers(), Reading()


def models() -> list[str]:
    """The names of the built-in models."""
    return model_file.built_in_models()


def load(source: Source, values: Mapping[str, str | float] | None = None) -> Scenario:
    """A scenario from a built-in model's name, a scenario or model file, or a mapping in the file's format.

    `values` replaces parameters or initial conditions, as `--set` does.
    """
    if isinstance(source, Scenario):
        return scenario_file.overridden(source, values) if values else source
    if isinstance(source, Mapping):
        return scenario_file.read_scenario(document_from(source), "scenario", values)
    if isinstance(source, str):
        return scenario_file.model_scenario(source, values)
    return scenario_file.load_scenario(Path(source), values)


def _measures(scenario: Scenario, texts: str | Sequence[str]) -> list[Measure]:
    return list(
        dict.fromkeys(parse_measure(text, scenario.model) for text in ([texts] if isinstance(texts, str) else texts))
    )


def _with_solver(scenario: Scenario, method: str | None, samples: int | None, seed: int | None) -> Scenario:
    solver = scenario.solver
    if method and method.lower() != solver.method:
        if method.lower() not in METHODS:
            raise InputError(f"'{method}' is not a solver method.", choices(method, METHODS, "methods"))
        solver = Solver(method.lower(), runs=solver.runs, seed=solver.seed)
    if samples is not None and not 1 <= samples <= limits.STOCHASTIC_RUNS:
        raise InputError(f"{samples} samples is out of range.", f"Use from 1 to {limits.STOCHASTIC_RUNS:,}.")
    return replace(scenario, solver=replace(solver, runs=samples or solver.runs, seed=_seed(seed, scenario)))


def _seed(seed: int | None, scenario: Scenario | None = None) -> int:
    if seed is not None and not 0 <= seed <= 2**53:
        raise InputError(f"a seed of {seed} is out of range.", "Use a whole number from 0 to 2^53.")
    return seed if seed is not None else scenario.solver.seed if scenario else Solver.seed


def run(
    source: Source,
    *,
    solver: str | None = None,
    samples: int | None = None,
    seed: int | None = None,
    workers: Workers = _EVERY_CORE,
) -> RunResult:
    """Integrate a scenario, and find its R0 and equilibria. `samples` counts stochastic runs or uncertainty draws."""
    from syphsim.analysis.simulation.run import run_scenario

    return run_scenario(_with_solver(load(source), solver, samples, seed), workers)


def _held(scenario: Scenario, at: str | float | datetime.date | None) -> Scenario:
    """The scenario with the values in force at a time: a number, a date, arithmetic, `start` or `end`."""
    if at is None:
        return scenario
    from syphsim.formats.scenario.span import read_time
    from syphsim.model.in_force import in_force

    word = "" if str(at) in scenario.model.parameters else str(at).strip().lower()
    if word in ("start", "end"):
        return in_force(scenario, getattr(scenario, word), ending=word == "end")
    time = read_time(scenario, str(at), "--at")
    held = in_force(scenario, time)
    if scenario.start <= time <= (scenario.end if scenario.horizon_expression else time):
        return held
    end = scenario.when(scenario.end) if scenario.horizon_expression else "any time"
    outside = f"--at {at} is outside the run, which goes from {scenario.when(scenario.start)} to {end}."
    return replace(held, warnings=(*held.warnings, outside))


def r0(source: Source, *, at: str | float | datetime.date | None = None) -> Reproduction:
    """R0 with its matrix, formula and elasticities. Its `value` is None where R0 is not defined.

    It is before any intervention, or else with the values in force `at` a time, a date, `start` or `end`.
    """
    from syphsim.analysis.reproduction.batch import elasticities
    from syphsim.analysis.reproduction.invasion import Invasion
    from syphsim.analysis.reproduction.r0 import invasion_at_end, reproduction, reproduction_at_end

    scenario = _held(load(source), at)
    invasion = Invasion(scenario)
    result = reproduction(invasion)
    result = replace(result, warnings=scenario.warnings + result.warnings)
    if scenario.model.infected and (later := invasion_at_end(invasion)):
        result = replace(result, at_end=reproduction_at_end(result, later))
    if result.value is None:
        return result
    from syphsim.analysis.reproduction.closed_form import r0_formula

    formula = r0_formula(scenario, invasion.state, result.value)
    return replace(result, formula=formula, elasticities=elasticities(scenario, result.value))


def sweep(
    source: Source,
    values: Mapping[str, Sequence[float]],
    *,
    measures: Sequence[str] = (),
    curves: bool = True,
    workers: Workers = _EVERY_CORE,
) -> SweepResult:
    """Measures at each value of one parameter or initial condition, or over the grid of two."""
    from syphsim.analysis.uncertainty.sweep import sweep

    scenario = load(source)
    wanted = _measures(scenario, measures) or default_measures(scenario.model)
    return sweep(scenario, {plain(name): grid for name, grid in values.items()}, wanted, workers, curves)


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
    """PRCC or Sobol indices, over the scenario's `uncertainty` or else within `spread` of each parameter."""
    from syphsim.analysis.uncertainty.sensitivity import sensitivity

    scenario = load(source)
    wanted = _measures(scenario, measures)
    return sensitivity(scenario, method.lower(), samples, spread, wanted, _seed(seed, scenario), workers)


def threshold(source: Source, parameter: str, *, at: str | float | datetime.date | None = None) -> ThresholdResult:
    """Where a parameter brings R0 to 1, and whether that is enough to end transmission. `at` is as for `r0`."""
    from syphsim.analysis.bifurcation.threshold import threshold

    return threshold(_held(load(source), at), plain(parameter))


def normal_form(source: Source, *, order: int = 4, critical: str | None = None) -> NormalForm:
    """The centre manifold and reduced equation at R0 = 1, after moving the parameter `critical` there."""
    from syphsim.analysis.bifurcation.normal_form import normal_form

    return normal_form(load(source), order, critical and plain(critical))


def fit(
    source: Source,
    *,
    holdout: int = 0,
    starts: int = 10,
    samples: int = 400,
    seed: int | None = None,
    workers: Workers = _EVERY_CORE,
    sum: bool = False,
    count: str | None = None,
) -> FitResult:
    """Fit the scenario's `fit` section. `samples` is the number of joint draws that `fitted` keeps.

    `sum` and `count` apply to every series, as those keys do to one.
    """
    from syphsim.analysis.fit.fit import fit

    scenario = load(source)
    if scenario.fit and (given := {key: value for key, value in (("sum", sum), ("count", count)) if value}):
        data = tuple(replace(series, reading={**series.reading, **given}) for series in scenario.fit.data)
        scenario = replace(scenario, fit=replace(scenario.fit, data=data))
    return fit(scenario, holdout, starts, samples, _seed(seed, scenario), workers)


def compare(
    sources: Sequence[Source],
    *,
    measures: Sequence[str] = (),
    samples: int | None = None,
    seed: int | None = None,
    workers: Workers = _EVERY_CORE,
    solver: str | None = None,
) -> Comparison:
    """Scenarios against the first, on shared draws where there is uncertainty. A `solver` replaces each one's."""
    from syphsim.analysis.simulation.compare import compare

    scenarios = [_with_solver(load(source), solver, samples, seed) for source in sources]
    return compare(scenarios, [_measures(scenario, measures) for scenario in scenarios], workers)


def read_series(
    file: File,
    *,
    time: str | None = None,
    value: str | None = None,
    where: Mapping[str, str] | None = None,
    reading: Reading = _AS_FOUND,
    sum: bool = False,
    count: str | None = None,
) -> Series:
    """One time series from a surveillance table, as `fit` would read it. `sum` and `count` are those of `Reading`."""
    from syphsim.formats.tables.entries import read_entries
    from syphsim.formats.tables.series import as_series
    from syphsim.formats.tables.table import read_table

    reading = replace(reading, sum=sum or reading.sum, count=count or reading.count)
    return as_series(read_entries(read_table(Path(file), reading), time, value, where or {}))


def congenital_evaluate(
    file: File | None = None,
    *,
    train: tuple[int, int] | None = None,
    pumlc: Sequence[float] = (),
    runs: int = 100,
    seed: int | None = None,
    workers: Workers = _EVERY_CORE,
    reading: Reading = _AS_FOUND,
    where: Mapping[str, str] | None = None,
) -> Evaluation:
    """The study of Valentim et al., on their Table 1 or on another congenital table."""
    from syphsim.congenital import counts, evaluate

    table = counts.load_counts(Path(file or counts.PAPER_TABLE), reading, where)
    return evaluate.evaluate(table, train, pumlc or evaluate.PUMLCS, runs, _seed(seed), workers)


def congenital_forecast(
    file: File | None = None,
    *,
    years: int | None = None,
    diagnosed: float | None = None,
    treated: float | None = None,
    pumlc: float = 0.8,
    backtest: int = 8,
    seed: int | None = None,
    reading: Reading = _AS_FOUND,
    where: Mapping[str, str] | None = None,
) -> Forecast:
    """Congenital cases in coming years, from Brazil's final records to 2023 or from another congenital table.

    It draws no random numbers, so every `seed` gives the same result.
    """
    from syphsim.congenital import counts, coverage, forecast

    _seed(seed)
    table = counts.load_counts(Path(file or counts.FINAL_RECORDS), reading, where)
    return forecast.forecast(table, years, coverage.Coverage(diagnosed, treated, pumlc), backtest)


def congenital_import(
    congenital: Sequence[File],
    maternal: Sequence[File] = (),
    *,
    year: str = "birth",
    by: str | None = None,
    reading: Reading = _AS_FOUND,
    births: Sequence[File] = (),
    where: Mapping[str, str] | None = None,
) -> Imported:
    """SINAN records to a congenital table. `maternal` may be records or yearly tables, and `births` are tables."""
    from syphsim.congenital.importing import import_records

    files = [[*map(Path, paths)] for paths in (congenital, maternal, births)]
    return import_records(files[0], files[1], files[2], year, by, reading, where or {})


def save(result: object, folder: File, *, plots: bool = True) -> list[Path]:
    """Write a result's files into a folder, as its command would."""
    from syphsim.report.files import write_report
    from syphsim.report.report import report_for

    return write_report(report_for(result), Path(folder), plots)
