"""Where a process gives more than it takes, which of its targets receive the people, and which only count them."""

from __future__ import annotations

import itertools
import math
import re
from collections.abc import Iterable, Sequence
from enum import IntEnum
from functools import cached_property
from typing import NamedTuple

from syphsim.expr import inspection
from syphsim.expr.operations import Op
from syphsim.expr.parser import stem
from syphsim.model.dynamics import Dynamics
from syphsim.model.model import Role
from syphsim.model.structure.processes import Process

SLACK = 1 + 1e-9
_MOST_CHOICES = 10
_COUNT_WORDS = re.compile(r"(?<![a-z])(a?cum|total|count(?!r|y|ie)|incid|cases|casos|report|notif|tally)")
_DEATH_WORDS = re.compile(r"(?<![a-z])(death|dead|died|deceased|fatal|mort|[oó]bito|muert|still.?b)")
_PEOPLE_WORDS = re.compile(r"(?<![a-z])(recover|recupera|immun|imun|inmun|vaccin|vacina|cured|removed|protect)")


class Hint(IntEnum):
    """What a compartment's name and description suggest, from least to most like a counter."""

    PEOPLE = -1
    NONE = 0
    INITIAL_C = 1
    COUNT = 2


def _words(name: str, description: str) -> str:
    return re.sub(r"(?<=[a-z])(?=[A-Z])", " ", f"{stem(name)} {description}").lower()


def name_hint(name: str, description: str) -> Hint:
    """It may only break a tie, and whoever acts on it must warn."""
    words = _words(name, description)
    is_count, is_people = _COUNT_WORDS.search(words), _PEOPLE_WORDS.search(words)
    if is_count and is_people:  # such as "recovered cases"
        return Hint.NONE
    if is_count or is_people:
        return Hint.COUNT if is_count else Hint.PEOPLE
    if re.fullmatch(r"[RV]([^a-z].*|[a-z]?)", stem(name)):
        return Hint.PEOPLE
    return Hint.INITIAL_C if name[0] in "Cc" else Hint.NONE


def is_named_as_count(name: str, description: str) -> bool:
    """Whether it is named as a count is, or as the dead are."""
    return name_hint(name, description) is Hint.COUNT or bool(_DEATH_WORDS.search(_words(name, description)))


def subsets(items: Sequence[int]) -> list[tuple[int, ...]]:
    """Every choice among the first few items, the smallest first."""
    some = items[:_MOST_CHOICES]
    return [group for size in range(len(some) + 1) for group in itertools.combinations(some, size)]


def summed_with(dynamics: Dynamics, people: set[int], sums: Iterable[int]) -> set[int]:
    """The compartments that any of these nodes adds to some uninfected people, as N = S + I + R does."""
    graph, found = dynamics.graph, set[int]()
    position = {node: index for index, node in enumerate(graph.states)}
    uninfected = people - set(dynamics.infected)
    for node in set(sums):
        members = {position[term] for term in inspection.terms(graph, node) if term in position}
        if members & uninfected:
            found |= members
    return found


class Tie(NamedTuple):
    """A choice that the model's structure leaves open, and how it was made. Either side may be empty."""

    people: list[int]
    counters: list[int]


class Counters:
    """`found` are the compartments that receive nobody from any process. A declared `role` overrides all else."""

    def __init__(self, dynamics: Dynamics, processes: list[Process], returning: set[int], use_names: bool) -> None:
        """From the `returning` compartments people can become susceptible, so those hold people for certain."""
        graph = dynamics.graph
        self._dynamics, self._use_names = dynamics, use_names
        self.ties: list[Tie] = []
        self.found = dynamics.declared(Role.COUNTER, Role.RESERVOIR)
        operations = (graph.nodes[node] for node in graph.operations(dynamics.derivatives))
        divisors = [divisor for op, _, divisor in operations if op is Op.DIV]
        self._people = returning | summed_with(dynamics, returning, divisors) | dynamics.declared(Role.POPULATION)
        self._people -= self.found
        settled = self.found | dynamics.declared(Role.POPULATION) | set(dynamics.infected)
        dead_ends = [index for index in dynamics.dead_ends if index not in settled]
        for process in processes:
            if process.needs_infection and not process.takes:
                self.found |= process.gives.keys() & set(dead_ends)
        if dynamics.model.equations:
            self._settle_equations([index for index in dead_ends if index not in self.found])
        # Infection is settled first: a count of it is the commonest, and may count other things too.
        for process in sorted(processes, key=lambda process: not process.gives.keys() & set(dynamics.infected)):
            if process.takes:
                self._settle(process)
        self.ties = [tie for tie in self.ties if self.found.isdisjoint(tie.people)]

    def _settle_equations(self, dead_ends: list[int]) -> None:
        """An equation cannot show whether those who leave I enter X or are only counted there."""
        dynamics = self._dynamics
        definitions = [dynamics.scope[name] for name in dynamics.model.definitions]
        in_a_total = summed_with(dynamics, self._people, definitions) | self._needed_for_the_size(dead_ends)
        is_whole_without = self._total(self._influential - self.found) in self._stated_sizes
        for index in (index for index in dead_ends if index not in in_a_total):
            hint = self._hint(index)
            if hint is Hint.COUNT or (hint is Hint.INITIAL_C and is_whole_without):
                self.found.add(index)
            elif is_whole_without:
                self.ties.append(Tie([index], []))

    def _needed_for_the_size(self, dead_ends: list[int]) -> set[int]:
        """Those without which the initial values do not add up to a number that the rates state."""
        occupied = [index for index in dead_ends if self._total([index])]
        whole = [set(group) for group in subsets(occupied) if self._makes_the_stated_size(group, dead_ends)]
        return set.intersection(*whole) if whole else set()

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
        sums = {group: sum(amounts[index] for index in group) for group in subsets(list(amounts))}
        most = max((total for total in sums.values() if total <= budget), default=0.0)
        best = [group for group, total in sums.items() if math.isclose(total, most, rel_tol=1e-9)]
        best = [group for group in best if self._makes_the_stated_size(group, amounts)] or best
        chosen, *others = sorted(best, key=lambda group: (sum(map(self._hint, group)), group))
        if others:
            rivals = {index for group in others for index in group} - set(chosen)
            self.ties.append(Tie(list(chosen), sorted(rivals)))
        return chosen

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
        """Any positive number in the rates may be the N that they are divided by."""
        scenario = self._dynamics.scenario
        written = {number for formula in scenario.model.formulas for step, number in formula.code if step == "number"}
        return (written | {scenario.values[name] for name in scenario.model.parameters}) - {0.0}

    def _makes_the_stated_size(self, people: Iterable[int], undecided: Iterable[int]) -> bool:
        others = set(range(self._dynamics.size)) - set(undecided) - self.found
        totals = (self._total({*rest, *people}) for rest in (others, self._influential - self.found))
        return any(math.isclose(total, size, rel_tol=1e-9) for total in totals for size in self._stated_sizes)

    def _hint(self, index: int) -> Hint:
        name = self._dynamics.names[index]
        return name_hint(name, self._dynamics.model.compartments[name]) if self._use_names else Hint.NONE
