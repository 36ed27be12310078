"""The reports of `models`."""

from __future__ import annotations

from collections.abc import Mapping, Sequence

from syphsim.algebra.expression import Expression
from syphsim.formats.scenario.writer import model_data
from syphsim.model.dynamics import Dynamics
from syphsim.model.scenario import Scenario
from syphsim.report.blocks import Page
from syphsim.report.report import Report, drawn_by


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


def _show(page: Page, scenario: Scenario) -> None:
    model, infections, most = scenario.model, Dynamics(scenario).infection_flows, 60
    page.lead(f"{model.name}: {model.description}" if model.description else model.name)
    if model.citation:
        page.note(model.citation)
    page.heading("Compartments")
    rows = [
        [name, scenario.inputs[name].text, "yes" * (name in model.infected), about]
        for name, about in model.compartments.items()
    ]
    page.table(["name", "initial", "infected", ""], rows, words=(0, 2, 3), most=most)
    if model.parameters:
        page.heading("Parameters" + (f", with time in {model.time_unit}s" if model.time_unit else ""))
        rows = [
            [name, scenario.inputs[name].text, parameter.description] for name, parameter in model.parameters.items()
        ]
        page.table(["name", "value", ""], rows, words=(0, 2), most=most)
    if model.flows:
        page.heading("Flows (* is a new infection)" if infections else "Flows")
        rows = [
            [f.name + "*" * (f.name in infections), _side(f.sources), _side(f.targets), f.rate.text]
            for f in model.flows
        ]
        page.table(["name", "from", "to", "rate"], rows, words=(0, 1, 2, 3), most=most)
    for title, mark, entries in (
        ("Equations", "'", model.equations),
        ("New infections", "", model.new_infections),
        ("Definitions", "", model.definitions),
    ):
        if entries:
            page.heading(title)
        for name, expression in list(entries.items())[:most]:
            page.say(f"{name}{mark} = {expression.text}", indent=2)


def report(scenario: Scenario, style: str | None) -> Report:
    """With a `style`, the model is drawn too."""
    data = model_data(scenario.model) | {
        "initial_conditions": {n: scenario.values[n] for n in scenario.model.compartments}
    }
    return Report(
        data,
        lambda page: _show(page, scenario),
        folder=f"{scenario.model.name}-model",
        summary="model.json" if style else "",
        figures=drawn_by("diagram", scenario, style),
        inputs=scenario.files,
    )
