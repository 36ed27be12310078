"""The reports of `models`."""

from __future__ import annotations

import itertools
from collections.abc import Mapping, Sequence
from dataclasses import replace

from syphsim.errors import listing, shorten
from syphsim.expr.expression import Code, Expression, fill_template, text_of
from syphsim.expr.parser import stem
from syphsim.io.scenario.writer import model_data, on_one_line, planning_data
from syphsim.model.dynamics import Dynamics
from syphsim.model.model import Model
from syphsim.model.scenario import Scenario
from syphsim.report.blocks import Page
from syphsim.report.commands.r0 import show_inferred
from syphsim.report.commands.schedule import show_events
from syphsim.report.labels import compartment_meaning, flow_label, label_of, parameter_meaning, with_unit
from syphsim.report.report import Report, drawn_by
from syphsim.report.words import span


def catalogue(scenarios: Sequence[Scenario]) -> Report:
    models = [scenario.model for scenario in scenarios]

    def show(page: Page) -> None:
        page.table(["model", "what it describes"], [[model.name, model.description] for model in models], words=(0, 1))
        page.note("\n`syphsim models NAME` shows one, and `syphsim init NAME` prints a scenario for it.")

    return Report(
        {"models": [{"name": m.name, "description": m.description, "citation": m.citation} for m in models]}, show
    )


def _side(arcs: Mapping[str, Expression]) -> str:
    return (
        " + ".join(name if weight.text == "1" else f"{weight.text} {name}" for name, weight in arcs.items())
        or "outside"
    )


def stated(written: Scenario, name: str) -> str:
    """Its value, and any that only some strata have."""
    own = {key: value for key, value in written.inputs.items() if stem(key) == name}
    given = [(key, shorten(on_one_line(value, written.model.strata), 300)) for key, value in own.items()]
    given = [(key, text) for key, text in given if text != "0" or len(given) == 1]
    return "; ".join(text if key == name else f"{key}: {text}" for key, text in given)


def _about(model: Model, name: str) -> str:
    parameter = (model.written or model).parameters[name]
    plausible = f"Range {span(parameter.plausible)}" if parameter.plausible else ""
    what = parameter_meaning(model, name)
    return ". ".join(filter(None, (what.strip(), plausible, f"Source: {parameter.source}" * bool(parameter.source))))


def _show(page: Page, scenario: Scenario) -> None:
    written, most = scenario.written or scenario, 60
    model = written.model
    page.lead(f"{model.name}: {model.description}" if model.description else model.name)
    if model.citation:
        page.note(model.citation)
    page.heading("Compartments")
    rows = [
        [name, stated(written, name), "yes" * (name in map(stem, model.infected)), compartment_meaning(model, name)]
        for name in model.compartments
    ]
    page.table(["name", "initial", "infected", ""], rows, words=(0, 2, 3), most=most)
    if model.parameters:
        page.heading("Parameters" + (f", with time in {model.time_unit}s" if model.time_unit else ""))
        rows = [[name, stated(written, name), _about(scenario.model, name)] for name in model.parameters]
        page.table(["name", "value", ""], rows, words=(0, 1, 2), most=2 * most)
    show_structure(page, Dynamics(scenario), most)
    show_events(page, scenario, {})


def show_structure(page: Page, dynamics: Dynamics, most: int) -> None:
    """The strata, flows and equations, as they were written."""
    flat = dynamics.model
    model = flat.written or flat
    infections = {flat.flow_family_of.get(name, name) for name in dynamics.infection_flows}
    if model.strata:
        page.heading(f"Strata, which make {len(flat.compartments):,} compartments")
        page.table(
            ["dimension", "levels"], [[name, listing(levels)] for name, levels in model.strata.levels.items()], (0, 1)
        )
    if model.flows:
        page.heading("Flows (* is a new infection)" if infections else "Flows")
        rows = [
            [f.name + "*" * (f.name in infections), _side(f.sources), _side(f.targets), f.rate.text]
            for f in model.flows
        ]
        meanings = [with_unit(flow_label(flat, flow.name)) for flow in model.flows]
        page.table(["name", "from", "to", "rate"], rows, words=(0, 1, 2, 3), most=most, meanings=meanings)
    if model.moves:
        page.heading("Moves, at per capita rates")
        rows = [[move.name, move.along or "out", move.rate.text] for move in model.moves]
        meanings = [flow_label(flat, move.name).text for move in model.moves]
        page.table(["name", "along", "rate"], rows, words=(0, 1, 2), meanings=meanings)
    for title, mark, entries in (
        ("Equations", "'", model.equations or _equations_of_flows(model)),
        ("New infections", "", {} if model.infections_inferred else model.new_infections),
        ("Definitions", "", model.definitions),
    ):
        if entries:
            page.heading(title)
        for name, expression in list(entries.items())[:most]:
            page.say(f"{name}{mark} = {shorten(on_one_line(expression, model.strata), 2000)}", indent=2)
            if entries is model.definitions and (label := label_of(flat, name)):
                page.note(with_unit(label), indent=4)
        if len(entries) > most:
            page.note(f"... and {len(entries) - most:,} more.", indent=2)
    show_inferred(page, flat)


def _equations_of_flows(model: Model) -> dict[str, Expression]:
    """With strata, moves and sums over levels come into them too, so the flows say it better."""
    terms: dict[str, list[Code]] = {name: [] for name in model.compartments}
    for flow in model.flows if not model.strata else ():
        for sign, side in (("-", flow.sources), ("", flow.targets)):
            for name, weight in side.items():
                terms[name].append(
                    fill_template(sign + ("a" if weight.text == "1" else "b*a"), a=flow.rate.code, b=weight.code)
                )
    sums = {name: (*itertools.chain(*own), ("sum", len(own))) for name, own in terms.items() if own}
    return {name: Expression(text_of(code), code) for name, code in sums.items()}


def report(scenario: Scenario, style: str | None) -> Report:
    """With a `style`, the model is drawn too."""
    # Labels are for display. In JSON they would turn each compartment and definition from text into a mapping.
    unlabelled = replace(scenario.model.written or scenario.model, labels={}, flow_labels={})
    data = (
        model_data(unlabelled)
        | planning_data(scenario.model)
        | {"initial_conditions": {n: scenario.values[n] for n in scenario.model.compartments}}
    )
    return Report(
        data,
        lambda page: _show(page, scenario),
        scenario.cautions,
        folder=f"{scenario.model.name}-model",
        summary="model.json" if style else "",
        figures=drawn_by("diagram", scenario, style),
        inputs=scenario.files,
        title=f"The model {scenario.model.name}",
    )
