"""Who can move where in a model, and so the role of each compartment: population, counter or reservoir.

`ambiguous_role_warnings` reports a role that only a name decided, where that can change a result.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable
from functools import cached_property

import numpy as np

from syphsim.errors import listing
from syphsim.expr import inspection
from syphsim.expr.inspection import reach
from syphsim.expr.parser import stem
from syphsim.model.dynamics import Dynamics
from syphsim.model.model import Role
from syphsim.model.scenario import Scenario
from syphsim.model.structure.counters import ROUNDING_ALLOWANCE, CounterInference, RoleTie, is_named_as_count, subsets
from syphsim.model.structure.processes import EquationTerms, Process, flow_processes

Links = dict[int, set[int]]
"""A directed graph: the targets of each compartment."""


class Pathways:
    """The transfer diagram of a model, with compartments given by index.

    `infections` link compartments where the transfer needs infection to be present, and `transfers` link the rest.
    `pairings` link those whose product fills another, as singles form pairs. With `use_names`, a compartment's name or
    description may break a tie. `terms` are those of the model's equations, if they have already been read.
    """

    def __init__(self, dynamics: Dynamics, use_names: bool = True, terms: EquationTerms | None = None) -> None:
        self.dynamics = dynamics
        self.infected = set(dynamics.infected)
        if terms is None and dynamics.model.equations:
            terms = EquationTerms(dynamics.scenario)
        self.terms = terms
        self.processes = terms.processes(use_names) if terms else flow_processes(dynamics)
        self._link(counters=set())
        susceptible = set(self.infections).union(*(process.partners for process in self.processes)) - self.infected
        inference = CounterInference(dynamics, self.processes, reach(susceptible, self._sources), use_names)
        self.ties = inference.ties
        self._counting_only = inference.counters
        if self._counting_only:
            self._link(self._counting_only)

    def _link(self, counters: set[int]) -> None:
        """Draw the diagram afresh, with nobody entering the `counters`."""
        self.transfers: Links = defaultdict(set)
        self.infections: Links = defaultdict(set)
        self.pairings: Links = defaultdict(set)
        self._recruited: set[int] = set()  # filled from outside, even without infection
        self._produced: set[int] = set()  # filled because of infection, with nobody taken from anywhere
        for process in self.processes:
            self._add_links(process, process.outputs.keys() - counters)
            filled = self._produced if process.needs_infection else self._recruited
            filled.update(process.outputs.keys() & counters)
        self._sources = _reversed(self.transfers, self.infections)

    def _add_links(self, process: Process, targets: set[int]) -> None:
        involves_infection = process.needs_infection or bool(self.infected & targets)
        for source in process.inputs:
            links = self.infections if involves_infection and source not in self.infected else self.transfers
            links[source].update(targets)
        for source in process.partners:
            self.pairings[source].update(targets)
        if not process.inputs and process.needs_infection:
            self._produced |= targets
        elif not process.inputs and not process.partners:
            self._recruited |= targets

    @cached_property
    def is_one_for_one(self) -> bool:
        """Whether the flows themselves show that people move one at a time, with none produced by infection."""
        if self.dynamics.model.equations or self._produced - self._counting_only:
            return False
        return all(list(process.inputs.values()) in ([], [1.0]) for process in self.processes) and not self.splitting

    @cached_property
    def splitting(self) -> set[int]:
        """The compartments in which one unit becomes several, as a pair does when it separates."""
        found: set[int] = set()
        for process in self.processes:
            output = sum(amount for index, amount in process.outputs.items() if index not in self._counting_only)
            if output > ROUNDING_ALLOWANCE * sum(process.inputs.values()):
                found |= process.inputs.keys()
        return found

    @cached_property
    def reservoirs(self) -> set[int]:
        """The infected compartments that the infected fill without entering, such as pathogens in water."""
        dynamics = self.dynamics
        candidates = {index for index in self.infected & self._produced if not self._sources.get(index)}
        # Pathogens that someone swallows leave with that person, and are never the only input of a transfer.
        for process in self.processes:
            if len(process.inputs) == 1 and process.outputs:
                candidates -= process.inputs.keys()
        candidates -= dynamics.declared(*Role)
        declared = self.infected & dynamics.declared(Role.RESERVOIR)
        if not candidates:
            return declared
        # A reservoir infects people who have a compartment of their own. In x' = b*(M - x)*y - a*x, x is people.
        people = self.infected & set().union(*self.infections.values())
        infecting = dynamics.graph.states_used(dynamics.derivatives[index] for index in people)
        return declared | candidates.intersection(infecting)

    def reachable(self) -> list[int]:
        """Return the compartments that can hold anyone once infection is introduced. An empty group cannot."""
        dynamics = self.dynamics
        uninfected = set(range(dynamics.size)) - self.infected
        occupied = set(dynamics.occupied) | (self.infected - self._downstream(uninfected))
        while True:
            seeded = set(occupied)
            for source in occupied - self.infected:
                seeded |= self.infections.get(source, set()) | self._infected_pairs(source)
            grown = set(inspection.ever_occupied(dynamics.graph, dynamics.derivatives, seeded))
            if grown == occupied:
                return sorted(occupied)
            occupied = grown

    def _downstream(self, starts: set[int]) -> set[int]:
        return reach(starts, self.transfers, self.infections, self.pairings)

    def _infected_pairs(self, source: int) -> set[int]:
        return self.pairings.get(source, set()) & self.infected

    @cached_property
    def never_infected(self) -> set[int]:
        """The compartments that people can be in without ever having been infected."""
        after_infection = self._downstream(self.infected.union(self._produced, *self.infections.values()))
        upstream = set(range(self.dynamics.size)) - after_infection
        found = self._reached_without_infection(upstream | self._recruited)
        # In a closed SIS model only infection leads to S, and yet S is where the infected came from.
        susceptible = {*self.infections, *filter(self._infected_pairs, list(self.pairings))}
        return self._reached_without_infection(found | (susceptible - reach(found, self.transfers, self.infections)))

    def _reached_without_infection(self, starts: set[int]) -> set[int]:
        found = reach(starts - self.infected, self.transfers)
        pairings = [process for process in self.processes if process.partners and not process.needs_infection]
        while True:
            pairs = {index for process in pairings if process.partners <= found for index in process.outputs}
            if pairs <= found:
                return found - self.infected
            found = reach(found | pairs, self.transfers)

    @cached_property
    def formerly_infected(self) -> set[int]:
        """The compartments declared to hold people, which infection fills from no compartment that the model shows."""
        declared = self.dynamics.declared(Role.POPULATION) - self.infected - self.never_infected
        return {index for index in self._produced & declared if not self._sources.get(index)}

    def origins(self, index: int) -> list[int]:
        """Return the nearest never-infected compartments from which people come to this one."""
        seen, frontier = {index}, {index}
        if index in self.formerly_infected:
            frontier |= self.infected
        while frontier:
            frontier = {source for target in frontier for source in self._sources.get(target, ())} - seen
            if frontier & self.never_infected:
                return sorted(frontier & self.never_infected)
            seen |= frontier
        return []

    @cached_property
    def receiving_nobody(self) -> set[int]:
        """The compartments that fill though nobody enters them: counts of events, reservoirs, public awareness."""
        sourceless = {index for index in self._produced | self._recruited if not self._sources.get(index)}
        sourceless -= self.infected.union(self.dynamics.declared(Role.POPULATION), *self.pairings.values())
        counts = sourceless & (set(self.dynamics.dead_ends) | (self._produced - self.never_infected))
        return self._counting_only | self.reservoirs | counts

    @cached_property
    def counters(self) -> set[int]:
        """The cumulative counts. They are not people in R0, and start afresh after a burn-in."""
        dynamics = self.dynamics
        inferred = set(dynamics.dead_ends) & (self.receiving_nobody | self._counting_departures)
        return (inferred - dynamics.declared(*Role)) | dynamics.declared(Role.COUNTER)

    @cached_property
    def non_population(self) -> set[int]:
        """Every compartment that is not part of the population."""
        return self.receiving_nobody | (self.counters - self.infected)

    @cached_property
    def _counting_departures(self) -> set[int]:
        """The dead ends that births would fill for ever. They count those who have left, such as the dead."""
        dynamics = self.dynamics
        born = (self._recruited | self._produced) - self.receiving_nobody
        born &= reach(dynamics.dead_ends, self._sources, _reversed(self.pairings))  # not the births of a vector, say
        fed = self._downstream(born)
        dead_ends = fed.intersection(dynamics.dead_ends)
        if not dead_ends:
            return set()
        # Where births only replace the dead, the immune can still be part of a population whose size is fixed.
        states = np.random.default_rng(0).uniform(0.1, 1, (dynamics.size, 3)) * (dynamics.initial_state().max() or 1.0)
        point = states, dynamics.nominal[:, None], dynamics.scenario.start
        derivatives = dynamics.field(*point)
        turnover = dynamics.gross(*point)[sorted(fed)].sum(axis=0)
        families: dict[str, set[int]] = defaultdict(set)
        for index in sorted(dead_ends):
            families[stem(dynamics.names[index])].add(index)
        groups = list(families.values())
        for chosen in subsets(range(len(groups))):
            people = set[int]().union(*(groups[position] for position in chosen))
            growth = derivatives[sorted((fed - dead_ends) | people)].sum(axis=0)
            if (np.abs(growth) <= 1e-12 * turnover).all():
                return dead_ends - people
        return dead_ends


def _reversed(*all_links: Links) -> Links:
    sources: Links = defaultdict(set)
    for links in all_links:
        for source, targets in links.items():
            for target in targets:
                sources[target].add(source)
    return sources


def ambiguous_role_warnings(scenario: Scenario) -> list[str]:
    """Return a warning for each role that a name or the compartments' order decided, if it can change a result."""
    model = scenario.model
    needs_disease_free_state = bool(model.infected) and model.disease_free is None
    has_several_targets = any(len(flow.targets) > 1 for flow in model.flows)
    named_as_counts = [name for name, about in model.compartments.items() if is_named_as_count(name, about)]
    has_choices = model.equations or has_several_targets or (scenario.burn_in and named_as_counts)
    if not (needs_disease_free_state or scenario.burn_in) or not has_choices:
        return []
    dynamics = Dynamics(scenario, interventions=False)
    pathways = Pathways(dynamics)
    messages = _burn_in_messages(pathways, named_as_counts) if scenario.burn_in else []
    for tie in _all_ties(pathways):
        people, counted = (sum(scenario.values[dynamics.names[index]] for index in side) for side in tie)
        changes_r0 = needs_disease_free_state and people != counted
        changes_burn_in = bool(scenario.burn_in) and not set(dynamics.dead_ends).isdisjoint(tie.counters)
        if changes_r0 or changes_burn_in:
            messages.append(_tie_message(dynamics, tie, changes_r0))
    return list(dict.fromkeys(messages))


def _burn_in_messages(pathways: Pathways, named_as_counts: list[str]) -> list[str]:
    """Where nobody is born, the dead are people as the immune are, and only their name suggests a counter."""
    dynamics = pathways.dynamics
    people = set(dynamics.dead_ends) - pathways.counters - pathways.infected - dynamics.declared(*Role)
    kept = dict.fromkeys(stem(name) for name in named_as_counts if dynamics.index[name] in people)
    return [
        f"{name} holds people, so it keeps those who enter it in the burn-in. To count only those who enter during the "
        "run, give it `role: counter`. `role: population` confirms that it keeps them."
        for name in kept
    ]


def _all_ties(pathways: Pathways) -> list[RoleTie]:
    """Return the recorded ties, and one for each other compartment whose role changes when names are ignored."""
    by_names = pathways.non_population
    by_structure = Pathways(pathways.dynamics, use_names=False, terms=pathways.terms).non_population
    known = {index for tie in pathways.ties for side in tie for index in side}
    counters = [RoleTie([], [index]) for index in sorted(by_names - by_structure - known)]
    people = [RoleTie([index], []) for index in sorted(by_structure - by_names - known)]
    return [*pathways.ties, *counters, *people]


def _tie_message(dynamics: Dynamics, tie: RoleTie, changes_r0: bool) -> str:
    def names(indices: Iterable[int]) -> str:
        return listing(dict.fromkeys(stem(dynamics.names[index]) for index in indices))

    readings = []
    if tie.people:
        readings.append(f"{names(tie.people)} to hold people")
    if tie.counters:
        readings.append(f"{names(tie.counters)} to be a counter")
    result = "R0" if changes_r0 else "the state after the burn-in"
    alternative = ", or give the model its `disease_free` state" if changes_r0 else ""
    return (
        f"The model's structure does not show whether {names([*tie.people, *tie.counters])} holds people or only "
        f"counts them, and that can change {result}. Going by names, syphsim takes {' and '.join(readings)}. "
        f"To settle it, give the compartment `role: population` or `role: counter`{alternative}."
    )
