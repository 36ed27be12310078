"""Who can move where in a model, and which compartments do not hold people at all."""

from __future__ import annotations

from collections import defaultdict
from functools import cached_property

import numpy as np

from syphsim.expr import inspection
from syphsim.expr.inspection import reach
from syphsim.expr.parser import stem
from syphsim.model.dynamics import Dynamics
from syphsim.model.model import Role
from syphsim.model.structure.counters import SLACK, Counters, subsets
from syphsim.model.structure.processes import Process, find_processes

Links = dict[int, set[int]]


def _reversed(*all_links: Links) -> Links:
    earlier: Links = defaultdict(set)
    for links in all_links:
        for source, targets in links.items():
            for target in targets:
                earlier[target].add(source)
    return earlier


class Pathways:
    """`infections` link compartments where a move needs infection to be present, and `moves` link the rest.

    `meetings` link those whose product fills another, as singles form pairs. With `use_names`, a compartment's name
    or description may break a tie, which `ties.py` warns of.
    """

    def __init__(self, dynamics: Dynamics, use_names: bool = True) -> None:
        self.dynamics = dynamics
        self.infected = set(dynamics.infected)
        self.processes = find_processes(dynamics, use_names)
        self._link(set())
        exposed = set(self.infections).union(*(process.meeting for process in self.processes)) - self.infected
        self.receivers = Counters(dynamics, self.processes, reach(exposed, self.earlier), use_names)
        if self.receivers.found:
            self._link(self.receivers.found)

    def _link(self, counters: set[int]) -> None:
        self.moves: Links = defaultdict(set)
        self.infections: Links = defaultdict(set)
        self.meetings: Links = defaultdict(set)
        self.entries: set[int] = set()  # filled from outside, with no infection about
        self.made: set[int] = set()  # filled because of infection, with nobody taken from anywhere
        for process in self.processes:
            self._add(process, process.gives.keys() - counters)
            counted = process.gives.keys() & counters
            (self.made if process.needs_infection else self.entries).update(counted)
        self.earlier = _reversed(self.moves, self.infections)

    def _add(self, process: Process, targets: set[int]) -> None:
        for source in process.takes:
            infecting = process.needs_infection or bool(self.infected & targets)
            (self.infections if infecting and source not in self.infected else self.moves)[source].update(targets)
        for source in process.meeting:
            self.meetings[source].update(targets)
        if not process.takes and process.needs_infection:
            self.made |= targets
        elif not process.takes and not process.meeting:
            self.entries |= targets

    @cached_property
    def one_for_one(self) -> bool:
        """Whether the flows themselves show that people are moved whole, with none made from nothing."""
        if self.dynamics.model.equations or self.made - self.receivers.found:
            return False
        return all(list(process.takes.values()) in ([], [1.0]) for process in self.processes) and not self.splitting

    @cached_property
    def splitting(self) -> set[int]:
        """Compartments of which one becomes several, as a pair does when it parts."""
        found: set[int] = set()
        for process in self.processes:
            given = sum(amount for index, amount in process.gives.items() if index not in self.receivers.found)
            if given > SLACK * sum(process.takes.values()):
                found |= process.takes.keys()
        return found

    @cached_property
    def reservoirs(self) -> set[int]:
        """Infected compartments that the infected fill without entering, and that lead nowhere: germs in water."""
        dynamics, graph = self.dynamics, self.dynamics.graph
        alone = {index for index in self.infected & self.made if not self.earlier.get(index)}
        # Germs that someone swallows leave with that person, and never alone.
        alone -= {next(iter(process.takes)) for process in self.processes if len(process.takes) == 1 and process.gives}
        alone -= dynamics.declared(*Role)
        declared = self.infected & dynamics.declared(Role.RESERVOIR)
        if not alone:
            return declared
        # What infects people who have a compartment of their own. In x' = b*(M - x)*y - a*x, x is people.
        people = self.infected & set().union(*self.infections.values())
        return declared | (alone & set(graph.states_used(dynamics.derivatives[index] for index in people)))

    def reachable(self) -> list[int]:
        """The compartments that can hold anyone, once any infection is let in. An empty group is not one."""
        dynamics = self.dynamics
        live = set(dynamics.occupied)
        healthy = set(range(dynamics.size)) - self.infected
        live |= self.infected - reach(healthy, self.moves, self.infections, self.meetings)
        while True:
            exposed = (source for source in live if source not in self.infected)
            seeded = live.union(*(self.infections.get(i, set()) | self._met(i) for i in exposed))
            grown = set(inspection.ever_occupied(dynamics.graph, dynamics.derivatives, seeded))
            if grown == live:
                return sorted(live)
            live = grown

    def _met(self, source: int) -> set[int]:
        return self.meetings.get(source, set()) & self.infected

    @cached_property
    def clean(self) -> set[int]:
        """The compartments that people can be in without infection having led them there."""
        led_to = self.infected.union(self.made, *self.infections.values())
        downstream = reach(led_to, self.moves, self.infections, self.meetings)
        clean = self._without_infection((set(range(self.dynamics.size)) - downstream) | self.entries)
        # In a closed SIS model only infection leads to S, and yet S is where the infected came from.
        exposed = {*self.infections, *filter(self._met, list(self.meetings))}
        return self._without_infection(clean | (exposed - reach(clean, self.moves, self.infections)))

    def _without_infection(self, starts: set[int]) -> set[int]:
        """Where people get to from these compartments while nobody is infected."""
        found = reach(starts - self.infected, self.moves)
        meetings = [process for process in self.processes if process.meeting and not process.needs_infection]
        while new := {i for process in meetings if process.meeting <= found for i in process.gives} - found:
            found = reach(found | new, self.moves)
        return found - self.infected

    @cached_property
    def formerly_infected(self) -> set[int]:
        """What is declared to hold people, and is filled by infection from no compartment that the model shows."""
        filled = self.made & self.dynamics.declared(Role.POPULATION) - self.infected - self.clean
        return {index for index in filled if not self.earlier.get(index)}

    def origins(self, index: int) -> list[int]:
        """The nearest clean compartments from which people come to this one."""
        seen, frontier = {index}, {index}
        frontier |= self.infected if index in self.formerly_infected else set()
        while frontier:
            frontier = {source for target in frontier for source in self.earlier.get(target, ())} - seen
            if frontier & self.clean:
                return sorted(frontier & self.clean)
            seen |= frontier
        return []

    @cached_property
    def receiving_nobody(self) -> set[int]:
        """What is filled though nobody enters it: counts of events, reservoirs, and the like of public awareness."""
        unfed = {index for index in self.made | self.entries if not self.earlier.get(index)}
        unfed -= self.infected.union(self.dynamics.declared(Role.POPULATION), *self.meetings.values())
        counts = unfed & (set(self.dynamics.dead_ends) | (self.made - self.clean))
        return self.receivers.found | self.reservoirs | counts

    @cached_property
    def counters(self) -> set[int]:
        """The running counts. They are not people in R0, and start afresh after a burn-in."""
        dynamics = self.dynamics
        inferred = set(dynamics.dead_ends) & (self.receiving_nobody | self._replaced_by_births)
        return (inferred - dynamics.declared(*Role)) | dynamics.declared(Role.COUNTER)

    @cached_property
    def apart(self) -> set[int]:
        """All that is no part of the population."""
        return self.receiving_nobody | (self.counters - self.infected)

    @cached_property
    def _replaced_by_births(self) -> set[int]:
        """Dead ends that births would fill for ever, so that they count those who have left, as of deaths."""
        dynamics = self.dynamics
        born = (self.entries | self.made) - self.receiving_nobody
        born &= reach(dynamics.dead_ends, self.earlier, _reversed(self.meetings))  # not those of a vector, say
        fed = reach(born, self.moves, self.infections, self.meetings)
        dead_ends = fed.intersection(dynamics.dead_ends)
        if not dead_ends:
            return set()
        # Where births only replace the dead, the immune can still be one of a population whose size is fixed.
        states = np.random.default_rng(0).uniform(0.1, 1, (dynamics.size, 3)) * (dynamics.initial_state().max() or 1.0)
        point = states, dynamics.nominal[:, None], dynamics.scenario.start
        change, turnover = dynamics.field(*point), dynamics.gross(*point)[sorted(fed)].sum(axis=0)
        families: dict[str, set[int]] = defaultdict(set)
        for index in sorted(dead_ends):
            families[stem(dynamics.names[index])].add(index)
        groups = list(families.values())
        for chosen in subsets(range(len(groups))):
            people = set[int]().union(*(groups[position] for position in chosen))
            if (np.abs(change[sorted(fed - dead_ends | people)].sum(axis=0)) <= 1e-12 * turnover).all():
                return dead_ends - people
        return dead_ends
