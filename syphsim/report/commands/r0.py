"""The report of `r0`, and the sentences about R0 that other summaries share."""

from __future__ import annotations

import math
from typing import Any

from syphsim.analysis.reproduction.disease_free import AT_TIME_HINT
from syphsim.analysis.reproduction.linearization import THRESHOLD_TOLERANCE
from syphsim.analysis.reproduction.r0 import InitialImmunity, PopulationGrowth, Reproduction
from syphsim.errors import listing, shorten
from syphsim.expr.parser import REFERENCE
from syphsim.model.model import Model
from syphsim.model.scenario import Scenario
from syphsim.model.totals import added_up
from syphsim.report.formatting import assignments, format_r0, number, percent
from syphsim.report.labels import label_of, with_unit
from syphsim.report.report import Report, Summary
from syphsim.report.schedule import add_moving_events_note, conditions_at, starting_conditions

_MAX_LEVELS = 20


def report(result: Reproduction) -> Report:
    """Return the report of R0, with its formula, next-generation matrix and elasticities."""
    scenario = result.scenario
    if scenario is None:
        raise TypeError("this R0 is part of another result, which reports it")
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
    return Report(data, lambda summary: _summarise(summary, result, scenario), result.warnings)


def r0_data(result: Reproduction) -> dict[str, Any]:
    """Return the JSON keys for R0 that `r0` and `run` share."""
    immunity = result.immunity
    population = result.population
    periodic = result.periodic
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


def _summarise(summary: Summary, result: Reproduction, scenario: Scenario) -> None:
    _add_lead(summary, result, scenario)
    if result.by_stratum:
        _add_strata(summary, result, scenario.model)
    if result.formula:
        summary.heading("Formula")
        summary.say(f"R0 = {result.formula}", indent=2)
        names = dict.fromkeys(REFERENCE.findall(result.formula))
        compartments = [name for name in names if name in scenario.model.compartments]
        if compartments:
            summary.say(f"with {listing(compartments)} at the disease-free state.", indent=2)
    if result.infected:
        summary.heading("Assumptions behind R0")
        add_r0_assumptions(summary, result, scenario.model)
    if result.matrix is not None and len(result.infected) <= (4 if scenario.model.strata else 7):
        summary.heading("Next-generation matrix: cases in each row from one case in each column")
        rows = [
            [name, *(number(entry, 4) for entry in row)]
            for name, row in zip(result.infected, result.matrix, strict=True)
        ]
        summary.table(["", *result.infected], rows)
    _add_elasticities(summary, result, scenario)


def _add_lead(summary: Summary, result: Reproduction, scenario: Scenario) -> None:
    if result.at is not None:
        add_r0(summary, result, conditions_at(scenario, result.at, result.ending))
        return
    add_r0(summary, result, starting_conditions(scenario))
    add_moving_events_note(summary, scenario)
    later = result.at_end
    if later and starting_conditions(scenario) and (later.periodic or later.value is not None):
        value = format_r0(later.periodic.r0 if later.periodic else later.value)
        summary.lead(f"It is {value} {conditions_at(scenario, scenario.end, True)}. Use `--at end` for the details.")


def _add_strata(summary: Summary, result: Reproduction, model: Model) -> None:
    """Add the shares of transmission for each level, and for the combinations of levels that transmit most."""

    def by_transmission(names: list[str]) -> list[str]:
        return sorted(names, key=lambda name: -result.by_stratum[name].caused)

    levels = [name for name in result.by_stratum if name in model.strata.dimension_of]
    combinations = [name for name in result.by_stratum if name not in model.strata.dimension_of]
    if len(levels) > _MAX_LEVELS:
        levels = by_transmission(levels)[:_MAX_LEVELS]
    rows = []
    for name in (*levels, *by_transmission(combinations)[:4]):
        part = result.by_stratum[name]
        rows.append([model.strata.dimension_of.get(name, ""), name, percent(part.caused), percent(part.caught)])
    summary.heading("Transmission by stratum: shares of the infections in a small outbreak")
    summary.table(["", "stratum", "transmitted", "acquired"], rows, text_columns=(0, 1))
    summary.note("People count in the stratum in which they were infected. --json lists every stratum.", indent=2)


def _add_elasticities(summary: Summary, result: Reproduction, scenario: Scenario) -> None:
    parameters = scenario.model.spec.parameters
    elasticities = {name: value for name, value in result.elasticities.items() if name in parameters}
    ranked = sorted((name for name in elasticities if elasticities[name]), key=lambda name: -abs(elasticities[name]))
    if not ranked or not result.value:
        return
    summary.heading("Elasticities: the % change in R0 for a 1% rise in each parameter")
    values = {name: number(value) for name, value in result.parameters.items()}
    rows = [[name, values.get(name, "by stratum"), number(elasticities[name], 4)] for name in ranked]
    meanings = [with_unit(label_of(scenario.model, name), parameters[name].description) for name in ranked]
    summary.table(["parameter", "value", "elasticity"], rows, meanings=meanings)
    zero = [name for name in elasticities if elasticities[name] == 0]
    if zero:
        summary.say(f"The elasticity is zero for {listing(zero)}.", indent=2)


# Sentences that other summaries share


def add_r0(summary: Summary, result: Reproduction, conditions: str = "") -> None:
    """State R0 and what it means. The `conditions` follow the number."""
    conditions = f" {conditions}" if conditions else ""
    if result.periodic:
        value = result.periodic.r0
        period = number(result.periodic.period)
        summary.lead(f"The periodic R0 = {format_r0(value)}{conditions}: {_interpretation(value)}.")
        summary.say(f"The rates repeat with a period of {period}, and this R0 covers a whole cycle. {AT_TIME_HINT}")
    elif result.value is None:
        summary.lead(f"R0 is not defined{conditions}: {result.reason}")
    elif result.population:
        _add_r0_with_growth(summary, result.value, result.population, conditions)
    elif result.immunity and _immunity_matters(result.immunity, result.value):
        _add_r0_with_immunity(summary, result.value, result.immunity, conditions)
    else:
        summary.lead(f"R0 = {format_r0(result.value)}{conditions}: {_interpretation(result.value)}.")
    if result.squared is not None and not result.periodic:
        summary.say(
            f"Infection alternates between two groups. Over both generations, R0^2 = {format_r0(result.squared)}."
        )


def _add_r0_with_growth(summary: Summary, r0: float, population: PopulationGrowth, conditions: str) -> None:
    meaning = _interpretation(r0, "a small infected share")
    summary.lead(f"R0 = {format_r0(r0)}{conditions}: {meaning}.")
    change = "grows" if population.rate > -1e-12 else "shrinks"
    rate = f" at a rate of {number(abs(population.rate), 4)}" if abs(population.rate) > 1e-12 else " without end"
    count = f"is {format_r0(population.by_count)}" if math.isfinite(population.by_count) else "is not finite"
    summary.say(
        f"The population {change}{rate}, so by convention R0 is the threshold for the share infected. "
        f"The threshold for the number infected, which Rt follows, {count}."
    )


def _add_r0_with_immunity(summary: Summary, r0: float, immunity: InitialImmunity, conditions: str) -> None:
    summary.lead(f"R0 = {format_r0(r0)}{conditions}, where nobody is immune.")
    summary.lead(
        f"With the initial immunity ({number(immunity.people)} in {listing(immunity.compartments)}), it is "
        f"{format_r0(immunity.value)}: {_interpretation(immunity.value)}{'' if immunity.lasts else ' at first'}."
    )
    if not immunity.lasts:
        summary.say(f"That immunity does not last, and without it R0 is {_interpretation(r0)}.")


def _interpretation(value: float, outbreak: str = "a small outbreak") -> str:
    if abs(value - 1) <= THRESHOLD_TOLERANCE:
        return "exactly at the threshold between dying out and spreading"
    return f"above 1, so {outbreak} grows" if value > 1 else f"below 1, so {outbreak} dies out"


def _immunity_matters(immunity: InitialImmunity, r0: float) -> bool:
    """Whether immunity lowers R0 noticeably. A higher value only reflects a population not yet at its steady size."""
    return r0 - immunity.value > 0.01 * min(r0, abs(r0 - 1))


def r0_convention(result: Reproduction) -> str:
    """Return a sentence on any convention behind R0, for a summary that gives R0 in passing."""
    if result.population:
        return "The population grows or shrinks, so by convention R0 is the threshold for the share infected."
    if result.immunity and _immunity_matters(result.immunity, result.value or 0):
        where = listing(result.immunity.compartments)
        value = format_r0(result.immunity.value)
        return f"This assumes that nobody is immune. With the initial immunity (in {where}), it is {value}."
    return ""


def add_r0_assumptions(summary: Summary, result: Reproduction, model: Model) -> None:
    """State the disease-free state, and what was counted as a new infection."""
    if result.disease_free:
        shares = ", in shares of the initial size" if result.population else ""
        summary.say(f"Disease-free state{shares}: {assignments(added_up(model, result.disease_free))}", indent=2)
    if result.notes:
        summary.say(" ".join(result.notes), indent=2)
    if result.counted and not model.infections_inferred:
        families = dict.fromkeys(model.flow_family_of.get(name, name) for name in result.counted)
        summary.say(f"Counted as new infections: {listing(families)}", indent=2)
    add_inferred_infections(summary, model, indent=2)


def add_inferred_infections(summary: Summary, model: Model, indent: int = 0) -> None:
    """List any terms that were inferred to be new infections. With strata, the first stratum stands for the rest."""
    if model.infections_inferred:
        firsts = {model.family_of.get(name, name): name for name in reversed(list(model.new_infections))}
        terms = [f"{shorten(model.new_infections[name].text, 200)} into {name}" for name in reversed(firsts.values())]
        rest = ", and likewise in other strata" if len(firsts) < len(model.new_infections) else ""
        text = f"Inferred as new infections: {'; '.join(terms[:8])}{rest}. Set `new_infections` to override this."
        summary.say(text, indent=indent)
