"""Arguments that several functions take, checked and applied."""

from __future__ import annotations

import contextlib
import datetime
import os
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

from syphsim import limits
from syphsim.errors import InputError, choices
from syphsim.io.tables.reading import Reading
from syphsim.model.measures import Measure, parse_measure
from syphsim.model.scenario import METHODS, Scenario, Solver
from syphsim.model.totals import require_dimensions, with_splits
from syphsim.solvers.workers import Workers

File = str | os.PathLike[str]
Source = Scenario | File | Mapping[str, Any]
EVERY_CORE, AS_FOUND = Workers(), Reading()


def measures_from(scenario: Scenario, texts: str | Sequence[str]) -> list[Measure]:
    return list(
        dict.fromkeys(parse_measure(text, scenario.model) for text in ([texts] if isinstance(texts, str) else texts))
    )


def with_absent_totals(scenarios: Sequence[Scenario], texts: str | Sequence[str]) -> list[Scenario]:
    """The total of a flow or an event that only some scenarios have is 0 in the others."""
    models = [scenario.model for scenario in scenarios]
    for text in [texts] if isinstance(texts, str) else texts:
        found: list[Measure | None] = [None] * len(models)
        for position, model in enumerate(models):
            with contextlib.suppress(InputError):
                found[position] = parse_measure(text, model)
        for measure, owner in zip(found, scenarios, strict=True):
            if (
                measure
                and measure.kind == "total"
                and measure.target in owner.with_measures([measure]).model.flow_names
            ):
                models = [
                    model if own else replace(model, flow_totals={**model.flow_totals, measure.target: ()})
                    for model, own in zip(models, found, strict=True)
                ]
    return [replace(scenario, model=model) for scenario, model in zip(scenarios, models, strict=True)]


def split_by(scenario: Scenario, by: str | Sequence[str]) -> tuple[Scenario, tuple[str, ...]]:
    """The scenario with each total's parts among its results, and the dimensions in the model's order."""
    dimensions = require_dimensions(scenario.model, [by] if isinstance(by, str) else by)
    return replace(scenario, model=with_splits(scenario.model, dimensions)) if dimensions else scenario, dimensions


def with_solver(scenario: Scenario, method: str | None, samples: int | None, seed: int | None) -> Scenario:
    solver = scenario.solver
    if method and method.lower() != solver.method:
        if method.lower() not in METHODS:
            raise InputError(f"'{method}' is not a solver method.", choices(method, METHODS, "methods"))
        solver = Solver(method.lower(), runs=solver.runs, seed=solver.seed)
    if samples is not None and not 1 <= samples <= limits.STOCHASTIC_RUNS:
        raise InputError(f"{samples} samples is out of range.", f"Use from 1 to {limits.STOCHASTIC_RUNS:,}.")
    return replace(scenario, solver=replace(solver, runs=samples or solver.runs, seed=seed_from(seed, scenario)))


def seed_from(seed: int | None, scenario: Scenario | None = None) -> int:
    if seed is not None and not 0 <= seed <= 2**53:
        raise InputError(f"a seed of {seed} is out of range.", "Use a whole number from 0 to 2^53.")
    usual = scenario.solver.seed if scenario else Solver.seed
    return usual if seed is None else seed


def held_at(scenario: Scenario, at: str | float | datetime.date | None) -> Scenario:
    """The scenario with the values in force at a time: a number, a date, arithmetic, `start` or `end`."""
    if at is None:
        return scenario
    from syphsim.analysis.reproduction.remembered import as_it_stands
    from syphsim.io.scenario.span import read_time

    word = "" if str(at) in scenario.model.parameters else str(at).strip().lower()
    if word in ("start", "end"):
        return as_it_stands(scenario, getattr(scenario, word), ending=word == "end")
    time = read_time(scenario, str(at), "--at")
    held = as_it_stands(scenario, time)
    if scenario.start <= time <= (scenario.end if scenario.horizon_expression else time):
        return held
    end = scenario.when(scenario.end) if scenario.horizon_expression else "any time"
    outside = f"--at {at} is outside the run, which goes from {scenario.when(scenario.start)} to {end}."
    return replace(held, warnings=(*held.warnings, outside))
