"""A chapter: all that a web page shows of one result, including its assumptions, model and scenario files.

A chapter is plain data. The page stores a copy so that pages can be joined later, and so its keys must not change.
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np

from syphsim.errors import listing, shorten
from syphsim.expr.parser import stem
from syphsim.io.scenario.sources import written_files
from syphsim.io.scenario.writer import resolved
from syphsim.model.dynamics import Dynamics
from syphsim.model.scenario import EQUILIBRIUM, Scenario, ScenarioSpec
from syphsim.model.uncertainty import Distribution
from syphsim.report.commands.models import add_structure, written_value
from syphsim.report.diagram import diagram_shapes
from syphsim.report.formatting import interval, number
from syphsim.report.labels import compartment_meaning, parameter_meaning
from syphsim.report.plotting import RenderedPlot
from syphsim.report.report import Block, Heading, Report, Summary, TableBlock
from syphsim.report.schedule import describe_events, describe_intervention
from syphsim.version import __version__

_MAX_PAGE_ROWS = 500
MAX_ATTACHED_BYTES = 2_000_000  # for each table, so that a page can be sent by e-mail
_ASSUMPTION_COLUMNS = ("name", "value", "meaning", "source")


@dataclass(frozen=True)
class Chapter:
    """One result's part of a page. `files` has the content of the figures, tables and scenarios that `data` names."""

    data: dict[str, Any]
    files: Mapping[str, bytes]


def make_chapter(report: Report, images: Sequence[RenderedPlot], tables: Mapping[str, bytes | None]) -> Chapter:
    """Return a report's chapter. `tables` has the content of each CSV file, or None if it is too large to attach."""
    blocks = report.blocks()
    scenarios = _scenario_files(report)
    first_heading = next((index for index, block in enumerate(blocks) if isinstance(block, Heading)), len(blocks))
    data = {
        "title": report.title,
        "answer": _blocks_data(blocks[:first_heading]),
        "figures": [{"name": image.file, "caption": image.caption, "alt": image.alt_text} for image in images],
        "details": _blocks_data(blocks[first_heading:]),
        "tables": list(tables),
        "warnings": list(report.warnings),
        "assumptions": _blocks_data(_assumptions(report)),
        "models": [_model_data(scenario) for scenario in _one_of_each_model(report.scenarios)],
        "scenarios": list(scenarios),
        "data_files": [path.name for path in _data_files(report)],
        "command": report.command,
        "version": __version__,
    }
    files = {image.file: image.png for image in images}
    files |= {name: content for name, content in tables.items() if content}
    files |= {name: text.encode() for name, text in scenarios.items()}
    return Chapter(data, files)


def _blocks_data(blocks: Sequence[Block]) -> list[dict[str, Any]]:
    return [
        _table_data(block) if isinstance(block, TableBlock) else {"kind": type(block).__name__.lower(), **vars(block)}
        for block in blocks
    ]


def _table_data(table: TableBlock) -> dict[str, Any]:
    return {
        "kind": "table",
        "columns": table.columns,
        "rows": table.rows[:_MAX_PAGE_ROWS],
        "words": table.text_columns,
        "most": table.max_rows,
        "more": max(len(table.rows) - _MAX_PAGE_ROWS, 0),
    }


# Assumptions


def _assumptions(report: Report) -> list[Block]:
    """Describe the first scenario in full, and the others where they differ from it."""
    scenarios = [each if report.is_fit else replace(each, fit=None) for each in report.scenarios]
    summary = Summary()
    first_rows: list[tuple[str, str, str, str]] = []
    for position, scenario in enumerate(scenarios):
        if len(scenarios) > 1:
            summary.heading(scenario.name + (f", where it differs from {scenarios[0].name}" if position else ""))
        summary.say(_describe_run(scenario))
        for item in scenario.interventions[:50]:
            summary.say(describe_intervention(scenario, item), indent=2)
        for text in describe_events(scenario)[:50]:
            summary.say(text, indent=2)
        rows = [row for row in _assumption_rows(scenario) if row not in first_rows]
        if rows:
            summary.table(_ASSUMPTION_COLUMNS, rows, text_columns=range(len(_ASSUMPTION_COLUMNS)))
        if position == 0:
            first_rows = rows
    return summary.blocks


def _describe_run(scenario: Scenario) -> str:
    unit = scenario.model.time_unit
    parts = [scenario.description]
    if scenario.horizon_expression:
        parts.append(f"It runs from {scenario.when(scenario.start)} to {scenario.when(scenario.end)}.")
    if unit:
        parts.append(f"Rates are per {unit}.")
    if scenario.burn_in:
        length = "to equilibrium" if scenario.burn_in == EQUILIBRIUM else f"of {scenario.number(scenario.burn_in):g}"
        parts.append(f"The initial values are those before a burn-in {length}.")
    return " ".join(filter(None, parts))


def _assumption_rows(scenario: Scenario) -> list[tuple[str, str, str, str]]:
    """Return the name, value, meaning and source of each parameter and initial condition."""
    written = scenario.spec
    model = written.model
    plan = scenario.fit
    rows = []
    for name in (*model.parameters, *model.compartments):
        if name in model.parameters:
            meaning = parameter_meaning(scenario.model, name)
        else:
            meaning = f"{compartment_meaning(scenario.model, name) or name}, at the start"
        fitted = [key for key in plan.bounds if stem(key) == name] if plan else []
        if plan and fitted:
            value = [f"{key if key != name else 'Estimated,'} from {interval(plan.bounds[key])}" for key in fitted]
            value += [f"Prior: {_describe_distribution(plan.priors[key])}" for key in fitted if key in plan.priors]
            source = "fitted here" if fitted == [name] else f"fitted here, and otherwise {written_value(written, name)}"
        else:
            distributions = [spread for key, spread in scenario.uncertainty.items() if stem(key) == name]
            value = [
                written_value(written, name),
                *(f"Uncertain: {_describe_distribution(each)}" for each in distributions),
            ]
            source = _source(written, name)
        rows.append((name, ". ".join(value), meaning, source))
    return rows


def _describe_distribution(spread: Distribution) -> str:
    if spread.family == "draws":
        return f"95% of draws are from {interval(np.quantile(spread.numbers, [0.025, 0.975]), 3)}"
    if spread.family == "central":
        return f"median {number(spread.numbers[0])}, with a 95% range of {interval(spread.numbers[1:], 3)}"
    return f"{spread.family} [{listing(map(number, spread.numbers))}]"


def _source(written: ScenarioSpec, name: str) -> str:
    """Say where a value came from. A model's citation applies only to the model's own value."""
    parameter = written.model.parameters.get(name)
    if parameter is None:
        return ""
    given = {key: value for key, value in written.inputs.items() if stem(key) == name}
    if given != {name: parameter.value}:
        return "set in the scenario"
    return parameter.source or "the model's default"


# Models, and the files that reproduce the result


def _one_of_each_model(scenarios: Sequence[Scenario]) -> list[Scenario]:
    found: list[tuple[object, Scenario]] = []
    for scenario in scenarios:
        model = scenario.model.spec
        structure = (model.strata.levels, model.flows, model.moves, model.equations, model.definitions)
        if all(structure != other for other, _ in found):
            found.append((structure, scenario))
    return [scenario for _, scenario in found]


def _model_data(scenario: Scenario) -> dict[str, Any]:
    model = scenario.model
    dynamics = Dynamics(scenario, interventions=False)
    summary = Summary()
    add_structure(summary, dynamics, max_rows=_MAX_PAGE_ROWS)
    return {
        "name": model.name,
        "description": model.description,
        "citation": model.citation,
        "diagram": diagram_shapes(dynamics),
        "blocks": _blocks_data(summary.blocks),
    }


def _scenario_files(report: Report) -> dict[str, str]:
    """Return the scenario files to attach. A resolved scenario has no `fit` section, so a fit has its originals."""
    if "scenario.yaml" in report.texts:
        return {"scenario.yaml": report.texts["scenario.yaml"]}
    if report.is_fit:
        texts = [*written_files(report.scenarios[0].files), *report.texts.items()]
    else:
        texts = [(f"{each.name}.yaml", resolved(each, "a whole scenario.")) for each in report.scenarios]
    files: dict[str, str] = {}
    for name, text in texts:
        name = "".join(letter if letter.isalnum() or letter in "._-" else "-" for letter in shorten(name, 100))
        while name in files:
            name = f"other-{name}"
        files[name] = text
    return files


def _data_files(report: Report) -> list[Path]:
    """Return the data files, which the page names and never attaches, since they may hold records of people."""
    if report.scenarios and not report.is_fit:
        return []
    return [path for path in dict.fromkeys(report.inputs) if path.suffix.lower() not in (".yaml", ".yml")]
