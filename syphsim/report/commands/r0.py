"""R0, for `r0` and for the head of a run's summary."""

from __future__ import annotations

import math
from typing import Any

from syphsim.analysis.reproduction.disease_free import AT_A_TIME
from syphsim.analysis.reproduction.immunity import Immunity
from syphsim.analysis.reproduction.linearization import AT_THRESHOLD
from syphsim.analysis.reproduction.r0 import Growth, Reproduction
from syphsim.errors import listing, shorten
from syphsim.expr.expression import TIME
from syphsim.expr.parser import REFERENCE
from syphsim.model.model import Model
from syphsim.model.scenario import Scenario
from syphsim.model.totals import added_up
from syphsim.report.blocks import Page
from syphsim.report.commands.schedule import about_moving_events, first_conditions
from syphsim.report.labels import label_of, with_unit
from syphsim.report.report import Report
from syphsim.report.words import against_one, assignments, number, percent

_MOST_LEVELS = 20


def r0_data(result: Reproduction) -> dict[str, Any]:
    immunity, population, periodic = result.immunity, result.population, result.periodic
    return {
        "r0": result.value,
        "r0_squared": result.squared,
        "r0_undefined_because": result.reason or None,
        "r0_with_immunity": immunity and immunity.value,
        "r0_by_count": population and population.by_count,
        "population_growth_rate": population and population.rate,
        "r0_periodic": periodic and periodic.r0,
        "period": periodic and periodic.period,
        "disease_free": result.disease_free,
        "new_infection_flows": result.counted,
        "r0_notes": result.notes,
        "r0_by_stratum": result.by_stratum or None,
        "inferred_new_infections": result.inferred or None,
    }


def in_force_words(scenario: Scenario, time: float, ending: bool) -> str:
    """The conditions of a figure, such as: with 'screening' in force."""
    phase = time - scenario.instant if ending else time
    windows = [(item, scenario.window(item)) for item in scenario.interventions]
    active = {
        f"'{item.name}'": None for item, (first, last) in windows if first <= phase and (item.ramp or phase < last)
    }
    when = f"on {scenario.when(time)}" if scenario.dated else f"at t = {scenario.when(time)}"
    model = scenario.model
    timed = scenario.series or model.set_by_events or any(TIME in formula.names for formula in model.formulas)
    if not active:
        return f"with the rates as they are {when}"
    return f"with {listing(active, 3)} in force" + (f" {when}" if timed or not ending else "")


def _meaning(value: float, outbreak: str = "a small outbreak") -> str:
    if abs(value - 1) <= AT_THRESHOLD:
        return "exactly at the threshold between dying out and spreading"
    return f"above 1, so {outbreak} grows" if value > 1 else f"below 1, so {outbreak} dies out"


def headline(page: Page, result: Reproduction, conditions: str = "") -> None:
    """R0 and what it means. `conditions` follow the number."""
    conditions = f" {conditions}" if conditions else ""
    if result.periodic:
        value, period = result.periodic.r0, number(result.periodic.period)
        page.lead(f"The periodic R0 = {against_one(value)}{conditions}: {_meaning(value)}.")
        page.say(f"The rates repeat with a period of {period}, and this R0 covers a whole cycle. {AT_A_TIME}")
    elif result.value is None:
        page.lead(f"R0 is not defined{conditions}: {result.reason}")
    elif result.population:
        _for_a_changing_population(page, result.value, result.population, conditions)
    elif result.immunity and _matters(result.immunity, result.value):
        _beside_immunity(page, result.value, result.immunity, conditions)
    else:
        page.lead(f"R0 = {against_one(result.value)}{conditions}: {_meaning(result.value)}.")
    if result.squared is not None and not result.periodic:
        page.say(
            f"Infection alternates between two groups. Over both generations, R0^2 = {against_one(result.squared)}."
        )


def _for_a_changing_population(page: Page, r0: float, population: Growth, conditions: str) -> None:
    meaning = _meaning(r0, "a small infected share")
    page.lead(f"R0 = {against_one(r0)}{conditions}: {meaning}.")
    change = "grows" if population.rate > -1e-12 else "shrinks"
    pace = f" at a rate of {number(abs(population.rate), 4)}" if abs(population.rate) > 1e-12 else " without end"
    count = f"is {against_one(population.by_count)}" if math.isfinite(population.by_count) else "is not finite"
    page.say(
        f"The population {change}{pace}, so by convention R0 is the threshold for the share infected. "
        f"The threshold for the number infected, which Rt follows, {count}."
    )


def _beside_immunity(page: Page, r0: float, immunity: Immunity, conditions: str) -> None:
    page.lead(f"R0 = {against_one(r0)}{conditions}, where nobody is immune.")
    page.lead(
        f"With the initial immunity ({number(immunity.people)} in {listing(immunity.compartments)}), it is "
        f"{against_one(immunity.value)}: {_meaning(immunity.value)}{'' if immunity.lasts else ' at first'}."
    )
    if not immunity.lasts:
        page.say(f"That immunity does not last, and without it R0 is {_meaning(r0)}.")


def conventions(result: Reproduction) -> str:
    """For a summary that gives R0 in passing."""
    if result.population:
        return "The population grows or shrinks, so by convention R0 is the threshold for the share infected."
    if result.immunity and _matters(result.immunity, result.value or 0):
        where, value = listing(result.immunity.compartments), against_one(result.immunity.value)
        return f"This assumes that nobody is immune. With the initial immunity (in {where}), it is {value}."
    return ""


def _matters(immunity: Immunity, r0: float) -> bool:
    """A value above R0 comes of a population that is not yet at its steady size, and says nothing of immunity."""
    return r0 - immunity.value > 0.01 * min(r0, abs(r0 - 1))


def basis(page: Page, result: Reproduction, model: Model) -> None:
    if result.disease_free:
        shares = ", in shares of the initial size" if result.population else ""
        page.say(f"Disease-free state{shares}: {assignments(added_up(model, result.disease_free))}", indent=2)
    if result.notes:
        page.say(" ".join(result.notes), indent=2)
    if result.counted and not model.infections_inferred:
        whole = dict.fromkeys(model.flow_family_of.get(name, name) for name in result.counted)
        page.say(f"Counted as new infections: {listing(whole)}", indent=2)
    show_inferred(page, model, indent=2)


def show_inferred(page: Page, model: Model, indent: int = 0) -> None:
    """With strata, the first of each compartment stands for the rest."""
    if model.infections_inferred:
        firsts = {model.family_of.get(name, name): name for name in reversed(list(model.new_infections))}
        terms = [f"{shorten(model.new_infections[name].text, 200)} into {name}" for name in reversed(firsts.values())]
        rest = ", and likewise in other strata" if len(firsts) < len(model.new_infections) else ""
        text = f"Inferred as new infections: {'; '.join(terms[:8])}{rest}. Set `new_infections` to override this."
        page.say(text, indent=indent)


def _show_strata(page: Page, result: Reproduction, model: Model) -> None:
    levels = {name: part for name, part in result.by_stratum.items() if name in model.strata.dimension_of}
    whole = {name: part for name, part in result.by_stratum.items() if name not in levels}
    largest = sorted(whole or levels, key=lambda name: -result.by_stratum[name].caused)
    page.heading("Transmission by stratum: shares of the infections in a small outbreak")
    shown = [
        *(
            levels
            if len(levels) <= _MOST_LEVELS
            else sorted(levels, key=lambda name: -levels[name].caused)[:_MOST_LEVELS]
        ),
        *largest[: 4 if whole else 0],
    ]
    parts = [(name, result.by_stratum[name]) for name in shown]
    rows = [
        [model.strata.dimension_of.get(name, ""), name, percent(part.caused), percent(part.caught)]
        for name, part in parts
    ]
    page.table(["", "stratum", "transmitted", "acquired"], rows, words=(0, 1))
    page.note("People count in the stratum in which they were infected. --json lists every stratum.", indent=2)


def _lead(page: Page, result: Reproduction, scenario: Scenario) -> None:
    if result.at is not None:
        headline(page, result, in_force_words(scenario, result.at, result.ending))
        return
    headline(page, result, first_conditions(scenario))
    about_moving_events(page, scenario)
    later = result.at_end
    if later and first_conditions(scenario) and (later.periodic or later.value is not None):
        value = against_one(later.periodic.r0 if later.periodic else later.value)
        page.lead(f"It is {value} {in_force_words(scenario, scenario.end, True)}. Use `--at end` for the details.")


def report(result: Reproduction) -> Report:
    """R0 with its formula, next-generation matrix and elasticities."""
    scenario = result.scenario
    if scenario is None:
        raise TypeError("this R0 is part of another result, which reports it")

    def show(page: Page) -> None:
        _lead(page, result, scenario)
        if result.by_stratum:
            _show_strata(page, result, scenario.model)
        if result.formula:
            page.heading("Formula")
            page.say(f"R0 = {result.formula}", indent=2)
            if named := [
                name for name in dict.fromkeys(REFERENCE.findall(result.formula)) if name in scenario.model.compartments
            ]:
                page.say(f"with {listing(named)} at the disease-free state.", indent=2)
        if result.infected:
            page.heading("Assumptions behind R0")
            basis(page, result, scenario.model)
        if result.matrix is not None and len(result.infected) <= (4 if scenario.model.strata else 7):
            page.heading("Next-generation matrix: cases in each row from one case in each column")
            rows = [
                [name, *(number(entry, 4) for entry in row)]
                for name, row in zip(result.infected, result.matrix, strict=True)
            ]
            page.table(["", *result.infected], rows)
        about = (scenario.model.written or scenario.model).parameters
        whole = {name: elasticity for name, elasticity in result.elasticities.items() if name in about}
        moving = sorted(((name, e) for name, e in whole.items() if e), key=lambda item: -abs(item[1]))
        if moving and result.value:
            page.heading("Elasticities: the % change in R0 for a 1% rise in each parameter")
            values = {name: number(value) for name, value in result.parameters.items()}
            rows = [[name, values.get(name, "by stratum"), number(elasticity, 4)] for name, elasticity in moving]
            meanings = [with_unit(label_of(scenario.model, name), about[name].description) for name, _ in moving]
            page.table(["parameter", "value", "elasticity"], rows, meanings=meanings)
            if still := [name for name, elasticity in whole.items() if elasticity == 0]:
                page.say(f"The elasticity is zero for {listing(still)}.", indent=2)

    data = {
        **r0_data(result),
        "formula": result.formula,
        "infected": result.infected,
        "next_generation_matrix": result.matrix,
        "growth_rate": result.growth_rate,
        "elasticities": result.elasticities,
        "at": result.at,
        "parameters": result.parameters,
        "r0_end": (result.at_end or result).value if result.at is None else None,
    }
    return Report(data, show, result.warnings)
