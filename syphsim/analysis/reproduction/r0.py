"""The basic reproduction number as it is reported: its value, the conventions behind it, and its warnings.

`reproduction` turns a `Linearization` into that result. The rest of the module gives R0 with the initial immunity, R0
with the parameters of a later time, and the warnings about what was counted as a new infection.
"""

from __future__ import annotations

import contextlib
from collections.abc import Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from syphsim.analysis.reproduction.disease_free import DiseaseFreeSystem, R0Undefined
from syphsim.analysis.reproduction.linearization import Linearization, NextGenerationResult
from syphsim.analysis.reproduction.next_generation import (
    NextGeneration,
    PeriodicR0,
    StratumShares,
    is_bipartite,
    periodic_r0,
    stratum_shares,
)
from syphsim.arrays import Array
from syphsim.errors import collect_warnings, listing, warn
from syphsim.expr.expression import constant
from syphsim.expr.graph import TIME, ZERO
from syphsim.expr.program import Program
from syphsim.model.dynamics import Dynamics
from syphsim.model.events import remembered
from syphsim.model.in_force import differs, in_force
from syphsim.model.measures import NEW_INFECTIONS, Measure
from syphsim.model.scenario import Scenario, with_span
from syphsim.reportable import Reportable
from syphsim.solvers.ode.integrate import integrate


@dataclass(frozen=True)
class PopulationGrowth:
    """Where R0 is that of the infected share: the population's growth `rate`, and R0 for the number infected."""

    rate: float
    by_count: float


@dataclass(frozen=True)
class InitialImmunity:
    """The reproduction number when the `people` who start in the immune `compartments` are left there.

    Unless the immunity `lasts`, waning or births undo it, and `value` holds only at first.
    """

    value: float
    compartments: tuple[str, ...]
    people: float
    lasts: bool


@dataclass(frozen=True)
class Reproduction(Reportable, report="r0"):
    """R0 and what it rests on. Where it is not defined, `value` is None and `reason` says why.

    Entry [i, j] of `matrix` is the new infections in `infected[i]` that one person entering `infected[j]` causes.
    `squared` is given where infection alternates between two groups. `growth_rate` is that of a small outbreak.
    `at` is the time whose `parameters` were used, and `at_end` is R0 once the interventions are in force.
    `counted` names the flows or terms that are new infections, and `inferred` has those that the model did not list.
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
    immunity: InitialImmunity | None = None
    population: PopulationGrowth | None = None
    periodic: PeriodicR0 | None = None
    notes: tuple[str, ...] = ()
    parameters: dict[str, float] = field(default_factory=dict)
    at: float | None = None
    ending: bool = False  # whether what stops at that time was still in force
    at_end: Reproduction | None = None
    by_stratum: dict[str, StratumShares] = field(default_factory=dict)
    inferred: dict[str, str] = field(default_factory=dict)
    scenario: Scenario | None = field(default=None, repr=False, compare=False)  # where this is a result of its own


def reproduction(linearization: Linearization) -> Reproduction:
    """Return R0 for a linearised scenario, or the reason why it is not defined, with its notes and warnings."""
    dynamics, outcome = linearization.dynamics, linearization.outcome
    scenario, model = dynamics.scenario, dynamics.model
    terms = {name: term.text for name, term in model.new_infections.items()}
    disease_free = None
    if model.infected:
        with contextlib.suppress(R0Undefined):
            disease_free = dict(zip(dynamics.names, linearization.state.tolist(), strict=True))
    result = Reproduction(
        value=linearization.r0,
        infected=model.infected,
        counted=tuple(dynamics.infection_flows or terms.values()),
        reason=linearization.reason,
        disease_free=disease_free,
        parameters={name: scenario.values[name] for name in model.parameters},
        at=scenario.number(scenario.held.time) if scenario.held else None,
        ending=bool(scenario.held and scenario.held.ending),
        inferred=terms if model.infections_inferred else {},
    )
    with collect_warnings() as warnings:
        if isinstance(outcome, R0Undefined):
            result = _complete_undefined(result, linearization, outcome)
        else:
            result = _complete_defined(result, linearization, outcome)
        warn(*_shedding_warnings(linearization))
    return replace(result, warnings=tuple(warnings))


def _complete_undefined(result: Reproduction, linearization: Linearization, error: R0Undefined) -> Reproduction:
    """Rates that depend on t may still have a periodic R0."""
    dynamics, periodic = linearization.dynamics, None
    if result.disease_free and error.has_rt and dynamics.graph.uses(linearization.generation.nodes, TIME):
        periodic = periodic_r0(dynamics, linearization.generation, np.nan_to_num(linearization.state))
    if result.infected and not periodic:
        warn(f"R0 is not defined: {error.cause}")
    return replace(result, has_rt=error.has_rt, periodic=periodic)


def _complete_defined(result: Reproduction, linearization: Linearization, solved: NextGenerationResult) -> Reproduction:
    model, r0 = linearization.dynamics.model, solved.r0
    notes = _disease_free_notes(linearization)
    _check_disease_free_state(linearization)
    immunity = initial_immunity(linearization)
    if immunity and immunity.lasts and (immunity.value > 1) != (r0 > 1):
        warn(
            f"R0 assumes that those who start in {listing(immunity.compartments)} are susceptible. If they stay where "
            f"they are, it is {immunity.value:.5g}, on the other side of 1. Set `disease_free` in the model to say "
            "which is meant."
        )
    if model.equations:
        _check_unlisted_infections(linearization)
        notes += _incidence_notes(linearization)
    return replace(
        result,
        matrix=solved.matrix,
        squared=r0**2 if is_bipartite(solved.matrix) else None,
        growth_rate=solved.growth_rate,
        immunity=immunity,
        by_stratum=stratum_shares(model, solved.matrix, r0),
        population=_population_growth(linearization),
        notes=tuple(notes),
    )


def initial_immunity(linearization: Linearization) -> InitialImmunity | None:
    """Return the reproduction number with the initially immune left in place, or None if nobody starts immune."""
    dynamics, guess = linearization.dynamics, linearization.guess
    if guess is None or not guess.immune or linearization.r0 is None:
        return None
    system = DiseaseFreeSystem(dynamics, guess.start(keep_immune=True))
    start, naive = system.start(), np.nan_to_num(linearization.state)
    try:
        equilibrium = np.nan_to_num(system.state)
    except R0Undefined:
        equilibrium = naive
    core = sorted({*system.core, *linearization.disease_free.core})
    lasts = not np.allclose(equilibrium[core], naive[core], rtol=1e-7, atol=1e-9 * naive[core].max(initial=0))
    generation = NextGeneration.without_infection(dynamics, system.occupied)
    value = linearization.spectral_radius(equilibrium if lasts else start, generation)
    if not np.isfinite(value):
        return None
    names = tuple(dynamics.names[index] for index in guess.immune)
    return InitialImmunity(value, names, float(start[guess.immune].sum()), lasts)


def _population_growth(linearization: Linearization) -> PopulationGrowth | None:
    if linearization.shares is None:
        return None
    state = np.nan_to_num(linearization.state)
    (rate,) = Program(linearization.dynamics.graph, [linearization.shares.growth_rate])(state, *linearization.point)
    return PopulationGrowth(float(rate), linearization.spectral_radius(state, linearization.count_generation))


def linearization_at_end(linearization: Linearization, memory: Array | None = None) -> Linearization | None:
    """Linearise with the values in force as the run ends, or return None if they are those that it began with.

    `memory` is what events had set by then, where a run has already been made.
    """
    scenario, depends_on_time = linearization.dynamics.scenario, linearization.counts.depends_on_time
    if scenario.horizon_expression is None or scenario.held or not (scenario.is_scheduled or depends_on_time):
        return None
    later = scenario_at_time(scenario, scenario.end, ending=True, memory=memory)
    return Linearization(later) if differs(linearization.counts, later) or depends_on_time else None


def reproduction_at_end(first: Reproduction, later: Linearization) -> Reproduction:
    """Return R0 as the run ends. Periodic rates stay periodic, so their R0 is given beside that of the last moment."""
    result = reproduction(later)
    if first.periodic is None:
        return result
    still_periodic = Linearization(replace(later.dynamics.scenario, held=None))
    return replace(result, periodic=reproduction(still_periodic).periodic)


def scenario_at_time(scenario: Scenario, time: float, ending: bool = False, memory: Array | None = None) -> Scenario:
    """Return the scenario held at the values in force at a time, including those that events have set.

    Only a run can tell what events have set. Without that `memory`, the scenario is run up to the time.
    """
    names = remembered(scenario.model)
    if not names or time < scenario.start:
        return in_force(scenario, time, ending)
    if memory is None:
        covering = scenario
        if scenario.horizon_expression is None or time > scenario.end:
            covering = with_span(scenario, {"end": constant(time if time > scenario.start else time + 1)})
        memory = integrate(Dynamics(covering)).memories(np.array([time]))[:, 0]
    set_by_events = {name: constant(value) for name, value in zip(names, memory, strict=False)}
    return in_force(replace(scenario, inputs={**scenario.inputs, **set_by_events}), time, ending)


def _disease_free_notes(linearization: Linearization) -> list[str]:
    """Say how the initial conditions were turned into a disease-free state."""
    dynamics, guess = linearization.dynamics, linearization.guess
    if guess is None:
        return []
    names, notes = np.array(dynamics.names), []
    if guess.immune:
        notes.append(f"Those who start in {listing(names[guess.immune])} were treated as never infected.")
    excluded = [index for index in sorted(linearization.pathways.non_population) if dynamics.initial[index] != ZERO]
    if excluded:
        notes.append(f"Not counted as people: {listing(names[excluded])}.")
    return notes


def _check_disease_free_state(linearization: Linearization) -> None:
    """Warn where the disease-free state may not be the one that the author meant."""
    dynamics, guess = linearization.dynamics, linearization.guess
    names, start = np.array(dynamics.names), linearization.disease_free.start()
    negative = linearization.state < dynamics.floors
    if negative.any():
        warn(f"The disease-free state needs a negative {listing(names[negative])}. Check the values.")
    if linearization.r0 == 0 and linearization.spectral_radius(start) > 0:
        warn("R0 is 0 only because no susceptibles remain at the disease-free state. Use Rt instead.")
    if guess is None or not dynamics.graph.states_used(linearization.generation.nodes):
        return
    if guess.ambiguous:
        warn(
            f"People in {listing(names[guess.ambiguous])} could have been infected from several compartments, so the "
            "disease-free state divides them among those in proportion to size. Set `disease_free` in the model to "
            "override this."
        )
    totals, initial = guess.totals, dynamics.initial_state()
    is_changed = np.abs(totals @ (start - initial)) > 1e-8 * (np.abs(totals) @ initial)
    changed = totals[is_changed & (totals >= 0).all(axis=1)]
    if len(changed):
        warn(
            f"The total of {listing(names[changed[0] != 0])} is conserved, but the disease-free state that was found "
            "has a different total. R0 may be wrong: give that state under `disease_free` in the model."
        )


def _check_unlisted_infections(linearization: Linearization) -> None:
    """Warn where equations add to the infected by terms that are not listed as new infections."""
    dynamics, pathways = linearization.counts, linearization.pathways
    _, v = linearization.count_generation.matrices(np.nan_to_num(linearization.state), *linearization.point)
    # Shed pathogens, and the two people of a pair that separates, are more than was lost and yet are not infections.
    is_people = ~np.isin(dynamics.infected, list(pathways.non_population))
    is_single = ~np.isin(dynamics.infected, list(pathways.splitting))
    multiplying = is_single & (v[is_people].sum(axis=0) < -1e-9 * np.abs(v).sum(axis=0))
    if multiplying.any():
        warn(
            f"{listing(np.array(dynamics.model.infected)[multiplying])} adds to the infected by terms that are not in "
            "`new_infections`. If those are infections too, list them: they change the value of R0, but not whether it "
            "exceeds 1."
        )


def incidence_warnings(scenario: Scenario, measures: Sequence[Measure]) -> list[str]:
    """Return the warnings about what counts as a new infection, where that affects any of these measures."""
    totals_infections = Measure("total", NEW_INFECTIONS) in measures
    uses_r0 = any(not measure.needs_run for measure in measures)
    if not scenario.model.flows or not (totals_infections or uses_r0):
        return []
    linearization = Linearization(scenario)
    return _shedding_warnings(linearization) + (superinfection_warnings(linearization) if totals_infections else [])


def _shedding_warnings(linearization: Linearization) -> list[str]:
    """Return a warning if a flow into a reservoir is counted as a new infection only by default."""
    dynamics, reservoirs = linearization.counts, linearization.pathways.reservoirs
    model = dynamics.model
    by_default = [flow for flow in model.flows if flow.new_infection is None and flow.name in dynamics.infection_flows]
    shedding = [flow.name for flow in by_default if reservoirs.intersection(dynamics.ends(flow)[1])]
    if not shedding:
        return []
    flows = tuple(replace(flow, new_infection=False) if flow.name in shedding else flow for flow in model.flows)
    other_r0 = Linearization(replace(dynamics.scenario, model=replace(model, flows=flows))).r0
    consequence = "" if other_r0 is None else f", and R0 is then {other_r0:.5g}"
    filled = listing(dynamics.names[index] for index in sorted(reservoirs))
    return [
        f"{listing(shedding)} looks like shedding, as it fills {filled} and removes nobody. "
        "It is counted as a new infection, in R0 and in `new_infections`. "
        f"If it is not one, give it `new_infection: false`{consequence}. `new_infection: true` keeps it."
    ]


def superinfection_warnings(linearization: Linearization) -> list[str]:
    """Return a warning if people who are already infected are infected again, and by default that is not counted."""
    dynamics, graph = linearization.counts, linearization.counts.graph
    infected, uncounted = set(dynamics.infected), []
    for flow in dynamics.model.flows:
        if flow.new_infection is not None:
            continue
        emptied, filled = (infected.intersection(side) for side in dynamics.ends(flow))
        rate = dynamics.rates[flow.name]
        if not (emptied and filled) or not infected.intersection(graph.states_used([rate])) - emptied:
            continue
        needs_other_cases = graph.emptied([rate], infected - emptied) == [ZERO]
        # Contact tracing also needs other cases, but leads to treatment, from which nobody is infected.
        if needs_other_cases and filled & _sources(linearization):
            uncounted.append(flow.name)
    if not uncounted:
        return []
    return [
        f"`new_infections` leaves out {listing(uncounted)}, in which people who are already infected catch a second "
        "infection. Give each `new_infection: true` to count it, or `false` to leave it out. R0 is the same either way."
    ]


def _incidence_notes(linearization: Linearization) -> list[str]:
    """Note shedding and superinfection in a model of equations. Its author chose the terms, so neither is a warning."""
    dynamics, pathways = linearization.counts, linearization.pathways
    notes = []
    shed = [dynamics.names[index] for index in sorted(pathways.reservoirs) if dynamics.new_infections[index] != ZERO]
    if shed:
        notes.append(f"Shedding into {listing(shed)} is counted as new infections.")
    uninfected = set(range(dynamics.size)) - pathways.infected
    counted = dynamics.graph.emptied(dynamics.new_infections, uninfected)
    superinfected: set[int] = set()
    for process in pathways.processes:
        takes_infected = process.inputs and not process.per_capita and pathways.infected.issuperset(process.inputs)
        if takes_infected and pathways.infected & (process.factors - process.inputs.keys()):
            superinfected |= {index for index in process.outputs if counted[index] == ZERO} & _sources(linearization)
    if superinfected:
        names = listing(dynamics.names[index] for index in sorted(superinfected))
        notes.append(f"Second infections, which lead to {names}, are not in `new_infections`.")
    return notes


def _sources(linearization: Linearization) -> set[int]:
    """Return the compartments from which infection can still be passed on."""
    return {linearization.counts.infected[position] for position in linearization.generation.sources}
