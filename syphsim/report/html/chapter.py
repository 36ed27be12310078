"""All that a page shows of one result, as plain data. The page keeps a copy, so that pages can be joined."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from syphsim.errors import shorten
from syphsim.io.scenario.sources import written_files
from syphsim.io.scenario.writer import resolved
from syphsim.model.dynamics import Dynamics
from syphsim.model.scenario import Scenario
from syphsim.report.blocks import Block, Heading, Page, Table
from syphsim.report.commands.models import show_structure
from syphsim.report.html.assumptions import show_assumptions
from syphsim.report.html.captions import CAPTIONS
from syphsim.report.html.diagram import diagram
from syphsim.report.report import Report
from syphsim.version import __version__

MOST_ROWS = 500
MOST_BYTES = 2_000_000  # of a table that is attached, so that a page can go by e-mail


@dataclass(frozen=True)
class Chapter:
    """`files` are the figures, tables and scenarios that the `data` names."""

    data: dict[str, Any]
    files: Mapping[str, bytes]


def chapter(report: Report, figures: Mapping[str, tuple[bytes, str]], tables: Mapping[str, bytes | None]) -> Chapter:
    """Each of the `figures` comes with its description. A table that is too large to attach is None."""
    blocks, scenarios = report.blocks(), _scenario_files(report)
    answer = next((index for index, block in enumerate(blocks) if isinstance(block, Heading)), len(blocks))
    data = {
        "title": report.title,
        "answer": _plain(blocks[:answer]),
        "figures": [{"name": name, "caption": CAPTIONS[name], "alt": alt} for name, (_, alt) in figures.items()],
        "details": _plain(blocks[answer:]),
        "tables": list(tables),
        "warnings": list(report.warnings),
        "assumptions": _assumptions(report),
        "models": [_model(scenario) for scenario in _one_of_each_model(report.scenarios)],
        "scenarios": list(scenarios),
        "data_files": [path.name for path in _data_files(report)],
        "command": report.command,
        "version": __version__,
    }
    files = {name: png for name, (png, _) in figures.items()} | {name: csv for name, csv in tables.items() if csv}
    return Chapter(data, files | {name: text.encode() for name, text in scenarios.items()})


def _plain(blocks: Sequence[Block]) -> list[dict[str, Any]]:
    found = []
    for block in blocks:
        fields = {"kind": type(block).__name__.lower(), **vars(block)}
        if isinstance(block, Table):
            fields |= {"rows": block.rows[:MOST_ROWS], "more": max(len(block.rows) - MOST_ROWS, 0)}
        found.append(fields)
    return found


def _assumptions(report: Report) -> list[dict[str, Any]]:
    page = Page()
    if report.scenarios:
        show_assumptions(page, [each if report.is_a_fit else replace(each, fit=None) for each in report.scenarios])
    return _plain(page.blocks)


def _one_of_each_model(scenarios: Sequence[Scenario]) -> list[Scenario]:
    found: list[tuple[object, Scenario]] = []
    for scenario in scenarios:
        model = scenario.model.written or scenario.model
        structure = (model.strata.levels, model.flows, model.moves, model.equations, model.definitions)
        if all(structure != other for other, _ in found):
            found.append((structure, scenario))
    return [scenario for _, scenario in found]


def _model(scenario: Scenario) -> dict[str, Any]:
    dynamics, page, model = Dynamics(scenario, interventions=False), Page(), scenario.model
    show_structure(page, dynamics, most=MOST_ROWS)
    about = {"name": model.name, "description": model.description, "citation": model.citation}
    return about | {"diagram": diagram(dynamics), "blocks": _plain(page.blocks)}


def _scenario_files(report: Report) -> dict[str, str]:
    """A whole scenario has no `fit` section, so a fit has its files as they were written."""
    if "scenario.yaml" in report.texts:
        return {"scenario.yaml": report.texts["scenario.yaml"]}
    found: dict[str, str] = {}
    texts = [
        (f"{each.name}.yaml", resolved(each, "a whole scenario.")) for each in report.scenarios if not report.is_a_fit
    ]
    texts += [*written_files(report.scenarios[0].files), *report.texts.items()] if report.is_a_fit else []
    for name, text in texts:
        name = "".join(letter if letter.isalnum() or letter in "._-" else "-" for letter in shorten(name, 100))
        while name in found:
            name = f"other-{name}"
        found[name] = text
    return found


def _data_files(report: Report) -> list[Path]:
    """They are named and never attached, since they may hold records of people."""
    if report.scenarios and not report.is_a_fit:
        return []
    return [path for path in dict.fromkeys(report.inputs) if path.suffix.lower() not in (".yaml", ".yml")]
