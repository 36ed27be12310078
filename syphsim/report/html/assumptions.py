"""What a result rests on: each value, how sure it is, and where it came from."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from syphsim.errors import listing
from syphsim.expr.parser import stem
from syphsim.model.scenario import EQUILIBRIUM, Distribution, Scenario
from syphsim.report.blocks import Page
from syphsim.report.commands.models import stated
from syphsim.report.commands.schedule import events_in_words, intervention_in_words
from syphsim.report.labels import compartment_meaning, parameter_meaning
from syphsim.report.words import number, span

_COLUMNS = ("name", "value", "meaning", "source")


def show_assumptions(page: Page, scenarios: Sequence[Scenario]) -> None:
    """The first in full, and the rest where they differ from it."""
    first = _rows(scenarios[0])
    for position, scenario in enumerate(scenarios):
        if len(scenarios) > 1:
            page.heading(scenario.name + (f", where it differs from {scenarios[0].name}" if position else ""))
        page.say(_span(scenario))
        for item in scenario.interventions[:50]:
            page.say(intervention_in_words(scenario, item), indent=2)
        for text in events_in_words(scenario)[:50]:
            page.say(text, indent=2)
        if rows := [row for row in _rows(scenario) if row not in first] if position else first:
            page.table(_COLUMNS, rows, words=range(len(_COLUMNS)))


def _span(scenario: Scenario) -> str:
    unit, parts = scenario.model.time_unit, [scenario.description]
    if scenario.horizon_expression:
        parts.append(f"It runs from {scenario.when(scenario.start)} to {scenario.when(scenario.end)}.")
    if unit:
        parts.append(f"Rates are per {unit}.")
    if scenario.burn_in:
        length = "to equilibrium" if scenario.burn_in == EQUILIBRIUM else f"of {scenario.number(scenario.burn_in):g}"
        parts.append(f"The initial values are those before a burn-in {length}.")
    return " ".join(filter(None, parts))


def _spread(spread: Distribution) -> str:
    if spread.family == "draws":
        return f"95% of draws are from {span(np.quantile(spread.numbers, [0.025, 0.975]), 3)}"
    if spread.family == "central":
        return f"median {number(spread.numbers[0])}, with a 95% range of {span(spread.numbers[1:], 3)}"
    return f"{spread.family} [{listing(map(number, spread.numbers))}]"


def _rows(scenario: Scenario) -> list[tuple[str, str, str, str]]:
    written, plan, rows = scenario.written or scenario, scenario.fit, []
    model = written.model
    for name in (*model.parameters, *model.compartments):
        parameter, value = model.parameters.get(name), [stated(written, name)]
        value += [f"Uncertain: {_spread(own)}" for key, own in scenario.uncertainty.items() if stem(key) == name]
        if parameter:
            meaning = parameter_meaning(scenario.model, name)
        else:
            meaning = f"{compartment_meaning(scenario.model, name) or name}, at the start"
        source = _source(written, name)
        if plan and (fitted := [key for key in plan.bounds if stem(key) == name]):
            value = [f"{key if key != name else 'Estimated,'} from {span(plan.bounds[key])}" for key in fitted]
            value += [f"Prior: {_spread(plan.priors[key])}" for key in fitted if key in plan.priors]
            source = "fitted here" if fitted == [name] else f"fitted here, and otherwise {stated(written, name)}"
        rows.append((name, ". ".join(value), meaning, source))
    return rows


def _source(written: Scenario, name: str) -> str:
    """A model's source vouches only for the model's own value."""
    parameter = written.model.parameters.get(name)
    given = {key: value for key, value in written.inputs.items() if stem(key) == name}
    if parameter is None:
        return ""
    return parameter.source or "the model's default" if given == {name: parameter.value} else "set in the scenario"
