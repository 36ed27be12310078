"""R0 for any model, with what it rests on and what a reader should know about it."""

from __future__ import annotations

import contextlib
from dataclasses import dataclass, field, replace

import numpy as np

from syphsim.analysis.reproduction.by_stratum import Part, by_stratum
from syphsim.analysis.reproduction.counting import about_equations, shedding_counted
from syphsim.analysis.reproduction.disease_free import Undefined
from syphsim.analysis.reproduction.immunity import Immunity, with_immunity
from syphsim.analysis.reproduction.linearization import Linearization
from syphsim.analysis.reproduction.next_generation import NextGeneration, alternates
from syphsim.analysis.reproduction.periodic import Periodic, periodic_r0
from syphsim.analysis.reproduction.remembered import as_it_stands
from syphsim.arrays import Array
from syphsim.errors import listing
from syphsim.expr.graph import TIME, ZERO
from syphsim.expr.program import Program
from syphsim.model.in_force import differs
from syphsim.model.scenario import Scenario
from syphsim.reportable import Reportable


@dataclass(frozen=True)
class Growth:
    """Where R0 is that of the infected share: the population's growth `rate`, and R0 for the number infected."""

    rate: float
    by_count: float


@dataclass(frozen=True)
class Reproduction(Reportable, report="r0"):
    """R0 and what it rests on. Where it is not defined, `value` is None and `reason` says why.

    Entry [i, j] of `matrix` is the new infections in `infected[i]` that one person entering `infected[j]` causes.
    `squared` is given where infection alternates between two groups. `growth_rate` is that of a small outbreak.
    `at` is the time whose `parameters` were used, and `at_end` is R0 once the interventions are in force.
    `inferred` has the terms that were taken for new infections, where the model did not list them.
    """

    value: float | None
    infected: tuple[str, ...]
    counted: tuple[str, ...]
    reason: str = ""
    disease_free: dict[str, float] | None = None
    matrix: Array | None = None
    squared: float | None = None
    growth_rate: float | None = None
    formula: str | None = None
    elasticities: dict[str, float] = field(default_factory=dict)
    has_rt: bool = True
    warnings: tuple[str, ...] = ()
    immunity: Immunity | None = None
    population: Growth | None = None
    periodic: Periodic | None = None
    notes: tuple[str, ...] = ()
    parameters: dict[str, float] = field(default_factory=dict)
    at: float | None = None
    ending: bool = False  # whether what stops at that time was still in force
    at_end: Reproduction | None = None
    by_stratum: dict[str, Part] = field(default_factory=dict)
    inferred: dict[str, str] = field(default_factory=dict)
    scenario: Scenario | None = field(default=None, repr=False, compare=False)  # where this is a result of its own


def reproduction(linearization: Linearization) -> Reproduction:
    dynamics, outcome = linearization.dynamics, linearization.outcome
    model, held = dynamics.model, dynamics.scenario.held
    counted = tuple(dynamics.infection_flows) or tuple(term.text for term in model.new_infections.values())
    inferred = {name: term.text for name, term in model.new_infections.items() if model.infections_inferred}
    state = None
    with contextlib.suppress(Undefined):
        state = dict(zip(dynamics.names, linearization.state.tolist(), strict=True)) if model.infected else None
    at = dynamics.scenario.number(held.time) if held else None
    parameters = {name: dynamics.scenario.values[name] for name in model.parameters}
    if isinstance(outcome, Undefined):
        periodic = _periodic(linearization) if state and outcome.rt_holds else None
        undefined = [f"R0 is not defined: {outcome.cause}"] if model.infected and not periodic else []
        return Reproduction(
            None,
            model.infected,
            counted,
            outcome.cause,
            state,
            has_rt=outcome.rt_holds,
            warnings=(*undefined, *shedding_counted(linearization)),
            periodic=periodic,
            inferred=inferred,
            parameters=parameters,
            at=at,
            ending=bool(held and held.ending),
        )
    immunity = with_immunity(linearization)
    return Reproduction(
        outcome.r0,
        model.infected,
        counted,
        disease_free=state,
        matrix=outcome.matrix,
        squared=outcome.r0**2 if alternates(outcome.matrix) else None,
        growth_rate=outcome.growth_rate,
        warnings=(
            *_about_the_state(linearization),
            *_about_immunity(outcome.r0, immunity),
            *_about_counting(linearization),
        ),
        immunity=immunity,
        by_stratum=by_stratum(model, outcome.matrix, outcome.r0),
        inferred=inferred,
        population=_growth(linearization),
        notes=(*_how_it_was_found(linearization), *about_equations(linearization)),
        parameters=parameters,
        at=at,
        ending=bool(held and held.ending),
    )


def linearization_at_end(linearization: Linearization, memory: Array | None = None) -> Linearization | None:
    """With the values in force as the run ends. None where they are those that it began with.

    `memory` is what events had set by then, where a run has already been made.
    """
    scenario = linearization.dynamics.scenario
    if (
        scenario.horizon_expression is None
        or scenario.held
        or not (scenario.is_scheduled or linearization.counts.depends_on_time)
    ):
        return None
    later = as_it_stands(scenario, scenario.end, True, memory)
    return (
        Linearization(later) if differs(linearization.counts, later) or linearization.counts.depends_on_time else None
    )


def reproduction_at_end(first: Reproduction, later: Linearization) -> Reproduction:
    """Rates that repeat go on repeating, so their periodic R0 is given beside that of the last moment."""
    result = reproduction(later)
    if first.periodic is None:
        return result
    return replace(result, periodic=reproduction(Linearization(replace(later.dynamics.scenario, held=None))).periodic)


def _periodic(linearization: Linearization) -> Periodic | None:
    if not linearization.dynamics.graph.uses(linearization.generation.nodes, TIME):
        return None
    return periodic_r0(linearization.dynamics, linearization.generation, np.nan_to_num(linearization.state))


def _growth(linearization: Linearization) -> Growth | None:
    if linearization.shares is None:
        return None
    state = np.nan_to_num(linearization.state)
    (rate,) = Program(linearization.dynamics.graph, [linearization.shares.growth])(state, *linearization.point)
    by_count = linearization.radius(
        state, NextGeneration.without_infection(linearization.counts, linearization.healthy.live)
    )
    return Growth(float(rate), by_count)


def _how_it_was_found(linearization: Linearization) -> list[str]:
    names, guess, found = np.array(linearization.dynamics.names), linearization.guess, []
    if guess is None:
        return []
    if guess.immune:
        found.append(f"Those who start in {listing(names[guess.immune])} were put back as never infected.")
    apart = [index for index in sorted(linearization.pathways.apart) if linearization.dynamics.initial[index] != ZERO]
    if apart:
        found.append(f"Not counted as people: {listing(names[apart])}.")
    return found


def _about_the_state(linearization: Linearization) -> list[str]:
    names, state, guess, found = np.array(linearization.dynamics.names), linearization.state, linearization.guess, []
    if (below := state < linearization.dynamics.floors).any():
        found.append(f"The disease-free state needs a negative {listing(names[below])}. Check the values.")
    if linearization.r0 == 0 and linearization.radius(linearization.healthy.start()) > 0:
        found.append("R0 is 0 only because no susceptibles remain at the disease-free state. Read Rt instead.")
    if guess is None or not linearization.dynamics.graph.states_used(linearization.generation.nodes):
        return found
    otherwise = "`disease_free` in the model can say otherwise."
    if guess.shared:
        found.append(
            f"People in {listing(names[guess.shared])} could have been infected from several compartments, "
            f"and were put back in proportion to their sizes. {otherwise}"
        )
    totals, initial = guess.totals, linearization.dynamics.initial_state()
    gaps = np.abs(totals @ (linearization.healthy.start() - initial)) > 1e-8 * (np.abs(totals) @ initial)
    for weights in totals[gaps & (totals >= 0).all(axis=1)][:1]:
        found.append(
            f"The total of {listing(names[weights != 0])} never changes, but the disease-free state that was found "
            "has another. R0 may be wrong: give that state under `disease_free` in the model."
        )
    return found


def _about_immunity(r0: float, immunity: Immunity | None) -> list[str]:
    if immunity is None or not immunity.lasts or (immunity.value > 1) == (r0 > 1):
        return []
    return [
        f"R0 takes those who start in {listing(immunity.compartments)} to be susceptible. With them left where they "
        f"are it is {immunity.value:.5g}, on the other side of 1. `disease_free` in the model says which is meant."
    ]


def _about_counting(linearization: Linearization) -> list[str]:
    dynamics, pathways = linearization.counts, linearization.pathways
    if not dynamics.model.equations:
        return shedding_counted(linearization)
    generation = (
        NextGeneration.without_infection(dynamics, linearization.healthy.live) if linearization.shares else None
    )
    _, v = (generation or linearization.generation).matrices(np.nan_to_num(linearization.state), *linearization.point)
    # Germs that are shed, and the two people of a pair that parts, are more than were lost and yet no infections.
    people = ~np.isin(dynamics.infected, list(pathways.apart))
    whole = ~np.isin(dynamics.infected, list(pathways.splitting))
    growing = whole & (v[people].sum(axis=0) < -1e-9 * np.abs(v).sum(axis=0))
    if not growing.any():
        return []
    return [
        f"{listing(np.array(dynamics.model.infected)[growing])} adds to the infected by terms that are not in "
        "`new_infections`. If those are infections too, list them: they change the size of R0, but not its side of 1."
    ]
