"""R0, for `r0` and for the head of a run's summary."""

from __future__ import annotations

from typing import Any

from syphsim.analysis.reproduction import AT_THRESHOLD, Reproduction
from syphsim.errors import listing
from syphsim.model.expression import NAME
from syphsim.model.scenario import Scenario
from syphsim.report.report import Report
from syphsim.report.screen import Screen
from syphsim.report.words import against_one, assignments, number


def r0_data(result: Reproduction) -> dict[str, Any]:
    return {
        "r0": result.value,
        "r0_squared": result.squared,
        "r0_undefined_because": result.reason or None,
        "disease_free": result.disease_free,
        "new_infection_flows": result.counted,
    }


def headline(screen: Screen, result: Reproduction, scenario: Scenario) -> None:
    if result.value is None:
        screen.lead(f"R0 is not defined: {result.reason}")
        return
    if abs(result.value - 1) <= AT_THRESHOLD:
        meaning = "exactly at the threshold between dying out and spreading"
    else:
        meaning = "above 1, so a small outbreak grows" if result.value > 1 else "below 1, so a small outbreak dies out"
    screen.lead(
        f"R0 = {against_one(result.value)}{' before any intervention' if scenario.interventions else ''}: {meaning}."
    )
    if result.squared is not None:
        screen.say(
            f"Infection alternates between two groups. Over both generations, R0^2 = {against_one(result.squared)}."
        )


def basis(screen: Screen, result: Reproduction) -> None:
    if result.disease_free:
        screen.say(f"Disease-free state: {assignments(result.disease_free)}", indent=2)
    if result.counted:
        screen.say(f"Counted as new infections: {listing(result.counted)}", indent=2)


def report(result: Reproduction, scenario: Scenario) -> Report:
    def show(screen: Screen) -> None:
        headline(screen, result, scenario)
        if result.formula:
            screen.heading("Formula")
            screen.say(f"R0 = {result.formula}", indent=2)
            if named := [
                name for name in dict.fromkeys(NAME.findall(result.formula)) if name in scenario.model.compartments
            ]:
                screen.say(f"with {listing(named)} at the disease-free state.", indent=2)
        if result.infected:
            screen.heading("What it rests on")
            basis(screen, result)
        if result.matrix is not None and len(result.infected) <= 7:
            screen.heading("Next-generation matrix: cases in each row from one case in each column")
            rows = [
                [name, *(number(entry, 4) for entry in row)]
                for name, row in zip(result.infected, result.matrix, strict=True)
            ]
            screen.table(["", *result.infected], rows)
        moving = sorted(((name, e) for name, e in result.elasticities.items() if e), key=lambda item: -abs(item[1]))
        if moving and result.value:
            screen.heading("Elasticities: the % change in R0 for a 1% rise in each parameter")
            about = scenario.model.parameters
            rows = [[name, number(scenario.values[name]), number(e, 4), about[name].description] for name, e in moving]
            screen.table(["parameter", "value", "elasticity", ""], rows, words=(0, 3))
            if still := [name for name, elasticity in result.elasticities.items() if elasticity == 0]:
                screen.say(f"Zero for {listing(still)}.", indent=2)

    data = {
        **r0_data(result),
        "formula": result.formula,
        "infected": result.infected,
        "next_generation_matrix": result.matrix,
        "growth_rate": result.growth_rate,
        "elasticities": result.elasticities,
    }
    return Report(data, show, result.warnings)
