"""Telling counters from compartments that hold people.

Where a process has more output than input, some of its targets receive the people and the others only count them.
The model's structure decides where it can. A compartment's name only breaks a tie, and that gets a warning.
"""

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
from syphsim.model.structure.processes import Amounts, Process

ROUNDING_ALLOWANCE = 1 + 1e-9  # the factor by which outputs may exceed inputs, and still equal them
_MAX_SUBSET_ITEMS = 10
_COUNT_WORDS = re.compile(r"(?<![a-z])(a?cum|total|count(?!r|y|ie)|incid|cases|casos|report|notif|tally)")
_DEATH_WORDS = re.compile(r"(?<![a-z])(death|dead|died|deceased|fatal|mort|[oó]bito|muert|still.?b)")
_PEOPLE_WORDS = re.compile(r"(?<![a-z])(recover|recupera|immun|imun|inmun|vaccin|vacina|cured|removed|protect)")


class NameHint(IntEnum):
    """What a compartment's name and description suggest, from least to most like a counter."""

    PEOPLE = -1
    NONE = 0
    INITIAL_C = 1
    COUNT = 2


class RoleTie(NamedTuple):
    """A choice of roles that the model's structure leaves open, and how it was made. Either side may be empty."""

    people: list[int]
    counters: list[int]


class CounterInference:
    """Finds the `counters`: the compartments that receive nobody from any process. A declared `role` always wins.

    People in the `returning` compartments can become susceptible, so those hold people for certain. `ties` lists the
    choices that the structure did not settle.
    """

    def __init__(self, dynamics: Dynamics, processes: list[Process], returning: set[int], use_names: bool) -> None:
        self._dynamics = dynamics
        self._use_names = use_names
        self.ties: list[RoleTie] = []
        self.counters = dynamics.declared(Role.COUNTER, Role.RESERVOIR)
        graph, infected = dynamics.graph, set(dynamics.infected)
        declared_people = dynamics.declared(Role.POPULATION)
        operations = (graph.nodes[node] for node in graph.operations(dynamics.derivatives))
        divisors = [divisor for op, _, divisor in operations if op is Op.DIV]
        self._people = (returning | summed_with(dynamics, returning, divisors) | declared_people) - self.counters
        decided = self.counters | declared_people | infected
        dead_ends = [index for index in dynamics.dead_ends if index not in decided]
        for process in processes:
            if process.needs_infection and not process.inputs:
                self.counters |= process.outputs.keys() & set(dead_ends)
        if dynamics.model.equations:
            self._classify_dead_ends([index for index in dead_ends if index not in self.counters])
        # Infection comes first: a counter of infections is the commonest kind, and may count other things too.
        for process in sorted(processes, key=lambda process: infected.isdisjoint(process.outputs)):
            if process.inputs:
                self._classify_outputs(process)
        self.ties = [tie for tie in self.ties if self.counters.isdisjoint(tie.people)]

    def _classify_dead_ends(self, dead_ends: list[int]) -> None:
        """An equation cannot show whether those who leave I enter X or are only counted there."""
        dynamics = self._dynamics
        definitions = [dynamics.scope[name] for name in dynamics.model.definitions]
        in_a_total = summed_with(dynamics, self._people, definitions) | self._needed_for_stated_size(dead_ends)
        is_complete_without = self._initial_total(self._affecting_infection - self.counters) in self._stated_sizes
        for index in dead_ends:
            if index in in_a_total:
                continue
            hint = self._hint(index)
            if hint is NameHint.COUNT or (hint is NameHint.INITIAL_C and is_complete_without):
                self.counters.add(index)
            elif is_complete_without:
                self.ties.append(RoleTie([index], []))

    def _needed_for_stated_size(self, dead_ends: list[int]) -> set[int]:
        """Return those without which the initial values do not add up to a number that the rates state."""
        occupied = [index for index in dead_ends if self._initial_total([index])]
        groups = [set(group) for group in subsets(occupied) if self._gives_stated_size(group, dead_ends)]
        return set.intersection(*groups) if groups else set()

    def _classify_outputs(self, process: Process) -> None:
        """Share the people that a process removes among its outputs. Those left without any are counters."""
        outputs = {index: amount for index, amount in process.outputs.items() if index not in self.counters}
        available = sum(process.inputs.values()) * ROUNDING_ALLOWANCE
        if sum(outputs.values()) <= available:
            return
        infected = self._dynamics.infected
        undecided: Amounts = {}
        for index in sorted(outputs, key=lambda index: (index not in self._people, index not in infected)):
            affects_infection = index in self._affecting_infection
            if index in self._people or (affects_infection and outputs[index] <= available):
                available -= outputs[index]
            elif affects_infection:
                self.counters.add(index)
            else:
                undecided[index] = outputs[index]
        self.counters |= undecided.keys() - set(self._choose_people(undecided, available))

    def _choose_people(self, amounts: Amounts, available: float) -> tuple[int, ...]:
        """Return the compartments that take up most of those available. No rate of infection tells them apart."""
        totals = {group: sum(amounts[index] for index in group) for group in subsets(list(amounts))}
        largest = max((total for total in totals.values() if total <= available), default=0.0)
        best = [group for group, total in totals.items() if math.isclose(total, largest, rel_tol=1e-9)]
        best = [group for group in best if self._gives_stated_size(group, amounts)] or best
        chosen, *others = sorted(best, key=lambda group: (sum(map(self._hint, group)), group))
        if others:
            rivals = {index for group in others for index in group} - set(chosen)
            self.ties.append(RoleTie(list(chosen), sorted(rivals)))
        return chosen

    @cached_property
    def _affecting_infection(self) -> set[int]:
        """The infected compartments, and all that their rates depend on, however indirectly."""
        dynamics = self._dynamics
        found = set(dynamics.infected)
        while new := set(dynamics.graph.states_used(dynamics.derivatives[index] for index in found)) - found:
            found |= new
        return found

    @cached_property
    def _stated_sizes(self) -> set[float]:
        """Any positive number in the rates may be the N that they are divided by."""
        scenario = self._dynamics.scenario
        literals = {number for formula in scenario.model.formulas for step, number in formula.code if step == "number"}
        return (literals | {scenario.values[name] for name in scenario.model.parameters}) - {0.0}

    def _gives_stated_size(self, people: Iterable[int], undecided: Iterable[int]) -> bool:
        all_others = set(range(self._dynamics.size)) - set(undecided) - self.counters
        for others in (all_others, self._affecting_infection - self.counters):
            total = self._initial_total({*others, *people})
            if any(math.isclose(total, size, rel_tol=1e-9) for size in self._stated_sizes):
                return True
        return False

    def _initial_total(self, indices: Iterable[int]) -> float:
        return sum(self._dynamics.scenario.values[self._dynamics.names[index]] for index in indices)

    def _hint(self, index: int) -> NameHint:
        name = self._dynamics.names[index]
        return name_hint(name, self._dynamics.model.compartments[name]) if self._use_names else NameHint.NONE


def name_hint(name: str, description: str) -> NameHint:
    """Return what a compartment's name suggests. That may only break a tie, and a caller who acts on it must warn."""
    words = _words(name, description)
    suggests_count, suggests_people = _COUNT_WORDS.search(words), _PEOPLE_WORDS.search(words)
    if suggests_count and suggests_people:  # such as "recovered cases"
        return NameHint.NONE
    if suggests_count:
        return NameHint.COUNT
    if suggests_people or re.fullmatch(r"[RV]([^a-z].*|[a-z]?)", stem(name)):
        return NameHint.PEOPLE
    return NameHint.INITIAL_C if name[0] in "Cc" else NameHint.NONE


def is_named_as_count(name: str, description: str) -> bool:
    """Return whether a compartment is named like a cumulative count, or like the dead."""
    return name_hint(name, description) is NameHint.COUNT or bool(_DEATH_WORDS.search(_words(name, description)))


def _words(name: str, description: str) -> str:
    """Return both in lower case, with camelCase split into words."""
    return re.sub(r"(?<=[a-z])(?=[A-Z])", " ", f"{stem(name)} {description}").lower()


def summed_with(dynamics: Dynamics, people: set[int], sums: Iterable[int]) -> set[int]:
    """Return the compartments that any of the `sums` adds to some uninfected `people`, as N = S + I + R does."""
    graph = dynamics.graph
    index_of = {node: index for index, node in enumerate(graph.states)}
    uninfected = people - set(dynamics.infected)
    found: set[int] = set()
    for node in set(sums):
        members = {index_of[term] for term in inspection.terms(graph, node) if term in index_of}
        if members & uninfected:
            found |= members
    return found


def subsets(items: Sequence[int]) -> list[tuple[int, ...]]:
    """Return every subset of the first few items, the smallest first."""
    first = items[:_MAX_SUBSET_ITEMS]
    return [group for size in range(len(first) + 1) for group in itertools.combinations(first, size)]
