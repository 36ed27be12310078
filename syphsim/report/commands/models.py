"""The reports of `models`: the list of built-in models, and the description of one."""

from __future__ import annotations

import itertools
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace

from syphsim.errors import listing, shorten
from syphsim.expr.expression import Code, Expression, fill_template, text_of
from syphsim.expr.parser import stem
from syphsim.io.scenario.model_file import write_model
from syphsim.io.scenario.writer import on_one_line, write_sections
from syphsim.model.dynamics import Dynamics
from syphsim.model.model import Model, ModelSpec
from syphsim.model.scenario import Scenario, ScenarioSpec
from syphsim.report.commands.r0 import add_inferred_infections
from syphsim.report.diagram import diagram_figure
from syphsim.report.formatting import interval
from syphsim.report.labels import compartment_meaning, flow_label, label_of, parameter_meaning, with_unit
from syphsim.report.report import Plot, Report, Summary
from syphsim.report.schedule import add_events

_MAX_ENTRIES = 60


def catalogue(scenarios: Sequence[Scenario]) -> Report:
    """Return the report that lists these scenarios' models."""
    models = [scenario.model for scenario in scenarios]

    def summarise(summary: Summary) -> None:
        rows = [[model.name, model.description] for model in models]
        summary.table(["model", "what it describes"], rows, text_columns=(0, 1))
        summary.note("\n`syphsim models NAME` shows one, and `syphsim init NAME` prints a scenario for it.")

    entries = [{"name": model.name, "description": model.description, "citation": model.citation} for model in models]
    return Report({"models": entries}, summarise)


def report(scenario: Scenario, style: str | None) -> Report:
    """Return the report of one model. With a `style`, "flows" or "net", it also has a diagram."""
    # Labels are for display. In JSON they would turn each compartment and definition from text into a mapping.
    unlabelled = replace(scenario.model.spec, labels={}, flow_labels={})
    data = (
        write_model(unlabelled)
        | write_sections(scenario.spec, "targets", "economics")
        | {"initial_conditions": {n: scenario.values[n] for n in scenario.model.compartments}}
    )
    return Report(
        data,
        lambda summary: _summarise(summary, scenario),
        scenario.cautions,
        folder=f"{scenario.model.name}-model",
        json_file="model.json" if style else "",
        plots=lambda: _plots(scenario, net=style == "net"),
        inputs=scenario.files,
        title=f"The model {scenario.model.name}",
    )


def _plots(scenario: Scenario, net: bool) -> Iterator[Plot]:
    yield Plot("diagram.png", diagram_figure(scenario, net), "The model's compartments, and the flows between them.")


def _summarise(summary: Summary, scenario: Scenario) -> None:
    written = scenario.spec
    model = written.model
    summary.lead(f"{model.name}: {model.description}" if model.description else model.name)
    if model.citation:
        summary.note(model.citation)
    summary.heading("Compartments")
    infected = set(map(stem, model.infected))
    rows = [
        [
            name,
            written_value(written, name),
            "yes" if name in infected else "",
            compartment_meaning(scenario.model, name),
        ]
        for name in model.compartments
    ]
    summary.table(["name", "initial", "infected", ""], rows, text_columns=(0, 2, 3), max_rows=_MAX_ENTRIES)
    if model.parameters:
        summary.heading("Parameters" + (f", with time in {model.time_unit}s" if model.time_unit else ""))
        rows = [
            [name, written_value(written, name), _describe_parameter(scenario.model, name)] for name in model.parameters
        ]
        summary.table(["name", "value", ""], rows, text_columns=(0, 1, 2), max_rows=2 * _MAX_ENTRIES)
    add_structure(summary, Dynamics(scenario), _MAX_ENTRIES)
    add_events(summary, scenario, {})


def written_value(written: ScenarioSpec, name: str) -> str:
    """Return an input's value as it was written, with any values that only some strata have."""
    inputs = {key: value for key, value in written.inputs.items() if stem(key) == name}
    given = [(key, shorten(on_one_line(value, written.model.strata), 300)) for key, value in inputs.items()]
    given = [(key, text) for key, text in given if text != "0" or len(given) == 1]
    return "; ".join(text if key == name else f"{key}: {text}" for key, text in given)


def _describe_parameter(model: Model, name: str) -> str:
    parameter = model.spec.parameters[name]
    parts = [parameter_meaning(model, name).strip()]
    if parameter.plausible:
        parts.append(f"Range {interval(parameter.plausible)}")
    if parameter.source:
        parts.append(f"Source: {parameter.source}")
    return ". ".join(filter(None, parts))


def add_structure(summary: Summary, dynamics: Dynamics, max_rows: int) -> None:
    """Add the strata, flows and equations as they were written, with at most `max_rows` of each."""
    flat = dynamics.model
    model = flat.spec
    infections = {flat.flow_family_of.get(name, name) for name in dynamics.infection_flows}
    if model.strata:
        summary.heading(f"Strata, which make {len(flat.compartments):,} compartments")
        summary.table(
            ["dimension", "levels"], [[name, listing(levels)] for name, levels in model.strata.levels.items()], (0, 1)
        )
    if model.flows:
        summary.heading("Flows (* is a new infection)" if infections else "Flows")
        rows = []
        for flow in model.flows:
            name = f"{flow.name}*" if flow.name in infections else flow.name
            rows.append([name, _describe_arcs(flow.sources), _describe_arcs(flow.targets), flow.rate.text])
        meanings = [with_unit(flow_label(flat, flow.name)) for flow in model.flows]
        summary.table(
            ["name", "from", "to", "rate"], rows, text_columns=(0, 1, 2, 3), max_rows=max_rows, meanings=meanings
        )
    if model.moves:
        summary.heading("Moves, at per capita rates")
        rows = [[move.name, move.along or "out", move.rate.text] for move in model.moves]
        meanings = [flow_label(flat, move.name).text for move in model.moves]
        summary.table(["name", "along", "rate"], rows, text_columns=(0, 1, 2), meanings=meanings)
    for title, mark, entries in (
        ("Equations", "'", model.equations or _equations_of_flows(model)),
        ("New infections", "", model.new_infections),
        ("Definitions", "", model.definitions),
    ):
        if entries:
            summary.heading(title)
        for name, expression in list(entries.items())[:max_rows]:
            summary.say(f"{name}{mark} = {shorten(on_one_line(expression, model.strata), 2000)}", indent=2)
            if entries is model.definitions and (label := label_of(flat, name)):
                summary.note(with_unit(label), indent=4)
        if len(entries) > max_rows:
            summary.note(f"... and {len(entries) - max_rows:,} more.", indent=2)
    add_inferred_infections(summary, flat)


def _describe_arcs(arcs: Mapping[str, Expression]) -> str:
    terms = [name if weight.text == "1" else f"{weight.text} {name}" for name, weight in arcs.items()]
    return " + ".join(terms) or "outside"


def _equations_of_flows(model: ModelSpec) -> dict[str, Expression]:
    """Return the differential equations that the flows imply. With strata they would be incomplete, so none."""
    if model.strata:
        return {}
    terms: dict[str, list[Code]] = {name: [] for name in model.compartments}
    for flow in model.flows:
        for sign, side in (("-", flow.sources), ("", flow.targets)):
            for name, weight in side.items():
                template = sign + ("a" if weight.text == "1" else "b*a")
                terms[name].append(fill_template(template, a=flow.rate.code, b=weight.code))
    sums = {name: (*itertools.chain(*codes), ("sum", len(codes))) for name, codes in terms.items() if codes}
    return {name: Expression(text_of(code), code) for name, code in sums.items()}
