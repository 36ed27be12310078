"""Who can move where in a model, and which compartments do not hold people at all."""

from __future__ import annotations

from collections import defaultdict
from functools import cached_property

from syphsim.algebra import calculus
from syphsim.algebra.calculus import reach
from syphsim.model.dynamics import Dynamics
from syphsim.structure.processes import Process, find_processes
from syphsim.structure.tallies import SLACK, Tallies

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

    `meetings` link those whose product fills another, as singles form pairs.
    """

    def __init__(self, dynamics: Dynamics) -> None:
        self.dynamics = dynamics
        self.infected = set(dynamics.infected)
        self.processes = find_processes(dynamics)
        self._link(set())
        exposed = set(self.infections).union(*(process.meeting for process in self.processes)) - self.infected
        self.tallies = Tallies(dynamics, self.processes, reach(exposed, self.earlier))
        if self.tallies.found:
            self._link(self.tallies.found)

    def _link(self, tallies: set[int]) -> None:
        self.moves: Links = defaultdict(set)
        self.infections: Links = defaultdict(set)
        self.meetings: Links = defaultdict(set)
        self.entries: set[int] = set()  # filled from outside, with no infection about
        self.made: set[int] = set()  # filled because of infection, with nobody taken from anywhere
        for process in self.processes:
            self._add(process, process.gives.keys() - tallies)
            counted = process.gives.keys() & tallies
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
        if self.dynamics.model.equations or self.made - self.tallies.found:
            return False
        return all(list(process.takes.values()) in ([], [1.0]) for process in self.processes) and not self.splitting

    @cached_property
    def splitting(self) -> set[int]:
        """Compartments of which one becomes several, as a pair does when it parts."""
        found: set[int] = set()
        for process in self.processes:
            given = sum(amount for index, amount in process.gives.items() if index not in self.tallies.found)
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
        if not alone:
            return set()
        # What infects people who have a compartment of their own. In x' = b*(M - x)*y - a*x, x is people.
        people = self.infected & set().union(*self.infections.values())
        return alone & set(graph.states_used(dynamics.derivatives[index] for index in people))

    def reachable(self) -> list[int]:
        """The compartments that can hold anyone, once any infection is let in. An empty group is not one."""
        dynamics = self.dynamics
        live = set(dynamics.occupied)
        healthy = set(range(dynamics.size)) - self.infected
        live |= self.infected - reach(healthy, self.moves, self.infections, self.meetings)
        while True:
            exposed = (source for source in live if source not in self.infected)
            seeded = live.union(*(self.infections.get(i, set()) | self._met(i) for i in exposed))
            grown = set(calculus.ever_occupied(dynamics.graph, dynamics.derivatives, seeded))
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

    def origins(self, index: int) -> list[int]:
        """The nearest clean compartments from which people come to this one."""
        seen, frontier = {index}, {index}
        while frontier:
            frontier = {source for target in frontier for source in self.earlier.get(target, ())} - seen
            if frontier & self.clean:
                return sorted(frontier & self.clean)
            seen |= frontier
        return []

    @cached_property
    def apart(self) -> set[int]:
        """What is no part of the population: counts of events, reservoirs, and the like of public awareness."""
        unfed = {index for index in self.made | self.entries if not self.earlier.get(index)}
        unfed -= self.infected.union(*self.meetings.values())
        counts = unfed & (set(self.dynamics.counters) | (self.made - self.clean))
        return self.tallies.found | self.reservoirs | counts
