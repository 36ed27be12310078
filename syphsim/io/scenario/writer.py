"""Writing a scenario as YAML: resolved and self-contained, or as the commented starting point that `init` prints.

For `init --country`, a built-in model has three files beside it. `MODEL.countries.csv` has the estimates that fill the
template `MODEL.country.txt`. `MODEL.country-notes.csv` has each country's ISO code, its other names, and any caution.
"""

from __future__ import annotations

import csv
import difflib
import json
import math
import re
import unicodedata
from dataclasses import replace
from pathlib import Path
from string import Template
from typing import Any

import yaml

from syphsim.errors import InputError, listing, shorten
from syphsim.expr.expression import Expression, constant
from syphsim.expr.parser import stem
from syphsim.io.scenario.inputs import write_value
from syphsim.io.scenario.keys import KeyTable
from syphsim.io.scenario.model_file import write_model
from syphsim.io.scenario.scenario_keys import SCENARIO_KEYS, effective_inputs
from syphsim.io.scenario.sources import LIBRARY
from syphsim.io.text import sanitize
from syphsim.model.scenario import Scenario, ScenarioSpec
from syphsim.model.strata import Strata
from syphsim.version import WRITTEN_BY

_WRITING_ORDER = SCENARIO_KEYS.ordered(
    first=("format", "syphsim_version", "name", "description", "cautions"), last=("targets", "economics", "reported")
)
_EXAMPLE_HORIZON = 10
# Estimates below this run down to 1e-11, which no survey could have measured.
LOWEST_CREDIBLE_PREVALENCE = 1e-4

_Country = dict[str, str]
"""A country's row of estimates and notes."""


def resolved(scenario: Scenario, purpose: str) -> str:
    """Return YAML with everything that a run needs, the model included. `purpose` goes in its opening comment."""
    spec = scenario.spec
    if spec.horizon_expression and not spec.output_step_expression:
        spec = replace(spec, output_step_expression=constant(scenario.output_step))
    return f"{WRITTEN_BY}: {purpose}\n{_dump(_WRITING_ORDER.write(spec, spec.model.strata))}"


def write_sections(spec: ScenarioSpec, *names: str) -> dict[str, Any]:
    """Return some of a scenario's keys as YAML data, without those that are empty."""
    return KeyTable(*SCENARIO_KEYS.pick(*names)).write(spec, spec.model.strata)


def on_one_line(value: Expression, strata: Strata) -> str:
    """Return a value as one line of YAML."""
    data = write_value(value, strata)
    if not isinstance(data, dict):
        return value.text
    return yaml.safe_dump(data, default_flow_style=True, sort_keys=False, allow_unicode=True, width=math.inf).strip()


def _dump(data: Any) -> str:
    dumper = getattr(yaml, "CSafeDumper", yaml.SafeDumper)
    return yaml.dump(data, Dumper=dumper, sort_keys=False, allow_unicode=True, default_flow_style=None, width=110)


def starter(scenario: Scenario, model_name: str | None) -> str:
    """Return a commented scenario to edit. With no `model_name`, the whole model is written out in it."""
    spec = scenario.spec
    if model_name:
        model = f"model: {_dump([model_name]).strip()[1:-1]}"
    else:
        defaults = write_sections(spec, "targets", "economics", "cautions")
        model = _dump({"model": write_model(spec.model) | defaults}).strip()
    lines = [
        f"# {_comment(spec.model.description or spec.model.name)}",
        "# Save this as a file, edit it, and run: syphsim run FILE",
        "",
        model,
        *_input_lines(spec),
        *_span_lines(spec),
        *_example_lines(scenario),
    ]
    return "\n".join(lines) + "\n"


def _comment(text: str) -> str:
    return " ".join(sanitize(text).split())


def _input_lines(spec: ScenarioSpec) -> list[str]:
    model = spec.model
    meanings = {name: parameter.description for name, parameter in model.parameters.items()} | {**model.compartments}
    meanings |= {name: label.text for name, label in model.labels.items() if not meanings.get(name)}
    lines = []
    for section, names in (("parameters", model.parameters), ("initial_conditions", model.compartments)):
        lines += ["", f"{section}:"]
        for name, value in effective_inputs(spec, names).items():
            entry = f"  {name}: {on_one_line(value, model.strata)}"
            meaning = meanings[stem(name)]
            lines.append(f"{entry:<26}  # {_comment(meaning)}" if meaning else entry)
    return lines


def _span_lines(spec: ScenarioSpec) -> list[str]:
    lines = ["", f"start: {spec.start_expression.text}"]
    if spec.end_expression:
        lines.append(f"end: {spec.end_expression.text}")
    else:
        entry = f"horizon: {spec.horizon_expression.text if spec.horizon_expression else _EXAMPLE_HORIZON}"
        unit = f", in {_comment(spec.model.time_unit)}s" if spec.model.time_unit else ""
        lines.append(f"{entry:<26}  # the length of the run{unit}")
    if spec.output_step_expression:
        lines.append(f"output_step: {spec.output_step_expression.text}")
    if spec.burn_in:
        lines.append(f"burn_in: {spec.burn_in.text}")
    return lines


def _example_lines(scenario: Scenario) -> list[str]:
    """Return commented-out examples, which use the first parameter that is a single positive number."""
    length = scenario.horizon if scenario.horizon_expression else _EXAMPLE_HORIZON
    lines = ["", "# Remove the # from any of these to use it.", f"# solver: {{method: rk4, step: {length / 1000:g}}}"]
    for name in scenario.model.spec.parameters:
        if name in scenario.inputs and name not in scenario.series and scenario.values[name] > 0:
            low = 0.8 * scenario.values[name]
            high = min(1.2 * scenario.values[name], scenario.range_of(name)[1])
            return [
                *lines,
                "# interventions:",
                f"#   - {{name: halved, from: {scenario.start + length / 4:g}, scale: {{{name}: 0.5}}}}",
                "# uncertainty:",
                f"#   {name}: [{low:.4g}, {high:.4g}]",
            ]
    return lines


def country_starter(model: Path, country: str) -> tuple[str, list[str]]:
    """Return the text of a starting scenario for one country, and the cautions that it carries."""
    table = model.with_suffix(".countries.csv")
    if model.parent != LIBRARY or not table.exists():
        models = listing(path.name.partition(".")[0] for path in LIBRARY.glob("*.countries.csv"))
        raise InputError("this model has no estimates by country.", f"These have: {models}.")
    notes = {row["country"]: row for row in _read_countries(model.with_suffix(".country-notes.csv"))}
    row = _find_country([estimates | notes[estimates["country"]] for estimates in _read_countries(table)], country)
    slug = _normalized(row["country"].partition("(")[0]).replace(" ", "-")
    text = Template(model.with_suffix(".country.txt").read_text("utf-8")).substitute(row, slug=slug)
    cautions = _country_cautions(row)
    if cautions:
        text += "\ncautions:   # delete each once you have replaced its figure\n"
        text += "".join(f"  - {json.dumps(caution, ensure_ascii=False)}\n" for caution in cautions)
    return text, cautions


def _normalized(name: str) -> str:
    """Return a name in lower case, with no accents or punctuation."""
    letters = unicodedata.normalize("NFKD", name).encode("ascii", "ignore").decode()
    return " ".join(re.findall("[a-z]+", re.sub("['.]", "", letters.lower())))


def _read_countries(table: Path) -> list[_Country]:
    return list(csv.DictReader(table.read_text("utf-8").splitlines()))


def _country_names(row: _Country) -> list[str]:
    """Return a country's whole name, that before any bracket, and its other names."""
    names = [row["country"], row["country"].partition("(")[0], *row["other_names"].split(";")]
    return [_normalized(name) for name in names if name]


def _find_country(rows: list[_Country], country: str) -> _Country:
    """Find a country by a name or its ISO code. Part of a name is not enough: Guinea is in four of them."""
    by_name = {name: row for row in rows for name in _country_names(row)}
    by_code = {row["iso3"].lower(): row for row in rows if row["iso3"]}
    wanted = _normalized(country)
    if row := by_name.get(wanted) or by_code.get(wanted):
        return row
    containing = [name for name in by_name if wanted and wanted in name]
    close = containing or difflib.get_close_matches(wanted, by_name, 5, 0.6)
    likely = dict.fromkeys(by_name[name]["country"] for name in close)
    remedy = f"Did you mean {listing(likely)}?" if likely else "Use its English name, or its three-letter ISO code."
    raise InputError(f"there are no estimates for '{shorten(country)}'.", remedy)


def _country_cautions(row: _Country) -> list[str]:
    """Return cautions about a country's estimates."""
    cautions = [row["caution"]] if row["caution"] else []
    prevalence = float(row["prevalence"])
    if prevalence < LOWEST_CREDIBLE_PREVALENCE:
        cautions.append(
            f"The 2016 estimate of maternal prevalence for {row['country']}, {prevalence:.2g}, is too low to rely on. "
            "Fit to a local figure instead."
        )
    return cautions
