"""Where the default for what counts as a new infection may not be what the author of a model meant."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

from syphsim.analysis.reproduction.linearization import Linearization
from syphsim.errors import listing
from syphsim.expr.graph import ZERO
from syphsim.model.measures import NEW_INFECTIONS, Measure
from syphsim.model.scenario import Scenario


def counting_warnings(scenario: Scenario, measures: Sequence[Measure]) -> list[str]:
    """The warnings that bear on these measures."""
    totalled = Measure("total", NEW_INFECTIONS) in measures
    if not scenario.model.flows or not (totalled or any(not measure.needs_run for measure in measures)):
        return []
    linearization = Linearization(scenario)
    return shedding_counted(linearization) + (second_infections(linearization) if totalled else [])


def shedding_counted(linearization: Linearization) -> list[str]:
    """A warning, if a flow into a reservoir is counted only by default."""
    dynamics, reservoirs = linearization.counts, linearization.pathways.reservoirs
    model = dynamics.model
    shedding = [
        flow.name
        for flow in model.flows
        if flow.new_infection is None and flow.name in dynamics.infection_flows
        if reservoirs.intersection(dynamics.ends(flow)[1])
    ]
    if not shedding:
        return []
    flows = tuple(replace(flow, new_infection=False) if flow.name in shedding else flow for flow in model.flows)
    other = Linearization(replace(dynamics.scenario, model=replace(model, flows=flows))).r0
    then = "" if other is None else f", and R0 is then {other:.5g}"
    filled = listing(dynamics.names[index] for index in sorted(reservoirs))
    return [
        f"{listing(shedding)} looks like shedding, as it fills {filled} and takes nobody. "
        "It is counted as a new infection, in R0 and in `new_infections`. "
        f"If it is not one, give it `new_infection: false`{then}. `new_infection: true` keeps it."
    ]


def second_infections(linearization: Linearization) -> list[str]:
    """A warning, if people who are already infected catch something, and by default that is not counted."""
    dynamics, graph = linearization.counts, linearization.counts.graph
    infected, found = set(dynamics.infected), []
    undecided = [flow for flow in dynamics.model.flows if flow.new_infection is None]
    for flow in undecided:
        emptied, filled = (infected.intersection(side) for side in dynamics.ends(flow))
        rate = dynamics.rates[flow.name]
        if not (emptied and filled) or not infected.intersection(graph.states_used([rate])) - emptied:
            continue
        needs_others = graph.emptied([rate], infected - emptied) == [ZERO]
        # Tracing also needs other cases, but leads to treatment, from which nobody is infected.
        if needs_others and filled & {dynamics.infected[source] for source in linearization.generation.sources}:
            found.append(flow.name)
    if not found:
        return []
    return [
        f"`new_infections` leaves out {listing(found)}, in which people who are already infected catch a second "
        "infection. Give each `new_infection: true` to count it, or `false` to leave it out. R0 is the same either way."
    ]


def about_equations(linearization: Linearization) -> list[str]:
    """The same two points for a model of equations. Its author chose the terms, so these are only notes."""
    dynamics, pathways, found = linearization.counts, linearization.pathways, []
    if not dynamics.model.equations:
        return []
    if shed := [index for index in sorted(pathways.reservoirs) if dynamics.new_infections[index] != ZERO]:
        found.append(f"Shedding into {listing(dynamics.names[index] for index in shed)} is counted as new infections.")
    among_infected = dynamics.graph.emptied(dynamics.new_infections, set(range(dynamics.size)) - pathways.infected)
    caught = {
        index
        for process in pathways.processes
        if process.takes and not process.per_head and pathways.infected.issuperset(process.takes)
        if pathways.infected & process.drivers - process.takes.keys()
        for index in process.gives
        if among_infected[index] == ZERO and index in {dynamics.infected[i] for i in linearization.generation.sources}
    }
    if caught:
        names = listing(dynamics.names[index] for index in sorted(caught))
        found.append(f"Second infections, which lead to {names}, are not in `new_infections`.")
    return found
