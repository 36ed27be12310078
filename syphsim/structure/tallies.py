"""Where a process gives more than it takes, which of its targets receive the people, and which only count them."""

from __future__ import annotations

import itertools
import math
import re
from collections.abc import Iterable
from functools import cached_property

from syphsim.algebra import calculus
from syphsim.algebra.operations import Op
from syphsim.model.dynamics import Dynamics
from syphsim.structure.processes import Process

SLACK = 1 + 1e-9
_MOST_CHOICES = 10
_COUNTS = re.compile(r"cum|acum|total|count|incid|cases|casos|report|notif|tally", re.IGNORECASE)


def _summed_with(dynamics: Dynamics, people: set[int]) -> set[int]:
    """The compartments of any N that a rate is divided by."""
    graph, found = dynamics.graph, set[int]()
    position = {node: index for index, node in enumerate(graph.states)}
    divisions = [graph.nodes[node] for node in graph.operations(dynamics.derivatives) if graph.nodes[node][0] is Op.DIV]
    for divisor in {divisor for _, _, divisor in divisions}:
        members = {position[term] for term in calculus.terms(graph, divisor) if term in position}
        if members & people - set(dynamics.infected):
            found |= members
    return found


class Tallies:
    """`found` only count. Each of `doubtful` is a choice that the model left open: the people, then the others."""

    def __init__(self, dynamics: Dynamics, processes: list[Process], returning: set[int]) -> None:
        """From the `returning` compartments people can become susceptible, so those hold people for certain."""
        self._dynamics, self._people = dynamics, returning | _summed_with(dynamics, returning)
        made = {
            index for process in processes if process.needs_infection and not process.takes for index in process.gives
        }
        self.found: set[int] = {
            index for index in dynamics.counters if index in made and index not in dynamics.infected
        }
        if dynamics.model.equations:
            self.found |= {index for index in dynamics.counters if self._is_plainly_a_count(index)}
        self.doubtful: list[tuple[list[int], list[int]]] = []
        # Infection is settled first: a count of it is the commonest, and may count other things too.
        for process in sorted(processes, key=lambda process: not process.gives.keys() & set(dynamics.infected)):
            if process.takes:
                self._settle(process)

    def _settle(self, process: Process) -> None:
        gives = {index: amount for index, amount in process.gives.items() if index not in self.found}
        budget = sum(process.takes.values()) * SLACK
        if sum(gives.values()) <= budget:
            return
        infected, onlookers = self._dynamics.infected, []
        for index in sorted(gives, key=lambda index: (index not in self._people, index not in infected)):
            if index in self._people or (gives[index] <= budget and index in self._influential):
                budget -= gives[index]
            elif index in self._influential:
                self.found.add(index)
            else:
                onlookers.append(index)
        people = self._choose({index: gives[index] for index in onlookers}, budget)
        self.found |= set(onlookers) - set(people)

    def _choose(self, amounts: dict[int, float], budget: float) -> tuple[int, ...]:
        """The compartments that take up most of what is lost. No rate of infection tells them apart."""
        indices = list(amounts)[:_MOST_CHOICES]
        groups = [group for size in range(len(indices) + 1) for group in itertools.combinations(indices, size)]
        sums = {group: sum(amounts[index] for index in group) for group in groups}
        most = max((total for total in sums.values() if total <= budget), default=0.0)
        best = [group for group, total in sums.items() if math.isclose(total, most, rel_tol=1e-9)]
        best = [group for group in best if self._makes_the_stated_size(group, amounts)] or best
        best.sort(key=lambda group: (sum(map(self._sounds_like_a_count, group)), group))
        if len({self._total(group) for group in best}) > 1:
            self.doubtful.append((list(best[0]), [index for index in best[1] if index not in best[0]]))
        return best[0]

    @cached_property
    def _influential(self) -> set[int]:
        """The infected, and all that their rates depend on, however indirectly."""
        dynamics, found = self._dynamics, set(self._dynamics.infected)
        while new := set(dynamics.graph.states_used(dynamics.derivatives[index] for index in found)) - found:
            found |= new
        return found

    def _total(self, indices: Iterable[int]) -> float:
        return sum(self._dynamics.scenario.values[self._dynamics.names[index]] for index in indices)

    @cached_property
    def _stated_sizes(self) -> set[float]:
        """Any number in the rates may be the N that they are divided by."""
        scenario = self._dynamics.scenario
        written = {number for formula in scenario.model.formulas for step, number in formula.code if step == "number"}
        return written | {scenario.values[name] for name in scenario.model.parameters}

    def _makes_the_stated_size(self, people: Iterable[int], undecided: Iterable[int]) -> bool:
        others = set(range(self._dynamics.size)) - set(undecided) - self.found
        totals = (self._total({*rest, *people}) for rest in (others, self._influential - self.found))
        return any(math.isclose(total, size, rel_tol=1e-9) for total in totals for size in self._stated_sizes)

    def _sounds_like_a_count(self, index: int) -> int:
        name = self._dynamics.names[index]
        if _COUNTS.search(f"{name} {self._dynamics.model.compartments[name]}"):
            return 2
        return {"C": 1, "R": -1}.get(name[0].upper(), 0)

    def _is_plainly_a_count(self, index: int) -> bool:
        """An equation cannot show whether those who leave I enter C or are only counted there. Its name can."""
        if index in self._dynamics.infected:
            return False
        sound = self._sounds_like_a_count(index)
        whole_without = self._total(self._influential) in self._stated_sizes
        return sound == 2 or (sound == 1 and whole_without)
