"""Who can move where in a model, and from that, where the infected came from."""

from __future__ import annotations

from collections import defaultdict

import numpy as np

from syphsim.model import calculus
from syphsim.model.calculus import reach
from syphsim.model.dynamics import Dynamics
from syphsim.model.graph import ONE, ZERO, Op
from syphsim.model.program import MatrixProgram


class Pathways:
    """`infections` link compartments where a move needs infection to be present, and `moves` link the rest."""

    def __init__(self, dynamics: Dynamics) -> None:
        self.dynamics = dynamics
        self.infected = set(dynamics.infected)
        self.moves: dict[int, set[int]] = defaultdict(set)
        self.infections: dict[int, set[int]] = defaultdict(set)
        self.entries: set[int] = set()  # filled from outside, with no infection about
        if dynamics.model.equations:
            self._from_equations()
        else:
            self._from_flows()
        self._earlier: dict[int, set[int]] = defaultdict(set)
        for links in (self.moves, self.infections):
            for source, targets in links.items():
                for target in targets:
                    self._earlier[target].add(source)

    def _from_flows(self) -> None:
        dynamics = self.dynamics
        healthy_rates = dynamics.graph.emptied(list(dynamics.rates.values()), self.infected)
        for flow, healthy in zip(dynamics.model.flows, healthy_rates, strict=True):
            emptied, filled = dynamics.ends(flow)
            if not emptied and healthy != ZERO:
                self.entries.update(filled)
            for source in emptied:
                if source in self.infected or (healthy != ZERO and not self.infected.intersection(filled)):
                    self.moves[source].update(filled)
                elif dynamics.rates[flow.name] != ZERO or self.infected.intersection(filled):
                    self.infections[source].update(filled)

    def _from_equations(self) -> None:
        """Equations name no flows, so read them from the signs of derivatives at a typical state."""
        dynamics, graph = self.dynamics, self.dynamics.graph
        typical = np.random.default_rng(0).uniform(0.5, 1, dynamics.size) * (dynamics.initial_state().mean() or 1.0)
        healthy = typical.copy()
        healthy[dynamics.infected] = 0
        typical[dynamics.infected] *= 1e-4
        rows = calculus.gradients(graph, dynamics.new_infections, graph.states)
        new = MatrixProgram(graph, rows, dynamics.size)
        arguments = (dynamics.nominal, dynamics.scenario.start)
        change = dynamics.jacobian(healthy, *arguments)
        for target, source in zip(*np.nonzero(change - new(healthy, *arguments) > 0), strict=True):
            if source != target:
                self.moves[int(source)].add(int(target))
        drained = np.diag(dynamics.jacobian(typical, *arguments)) < np.diag(change)
        for target, source in zip(*np.nonzero(new(typical, *arguments) > 0), strict=True):
            if source not in self.infected and drained[source]:
                self.infections[int(source)].add(int(target))
        self.entries = set(np.flatnonzero(dynamics.field(0.0, *arguments) > 0).tolist())

    def reachable(self) -> list[int]:
        """The compartments that can hold anyone, once any infection is let in. An empty group is not one."""
        dynamics = self.dynamics
        live = set(dynamics.occupied)
        live |= {index for index in self.infected if not reach([index], self._earlier) - self.infected}
        while True:
            seeded = live | {target for source in live for target in self.infections.get(source, ())}
            grown = set(calculus.ever_occupied(dynamics.graph, dynamics.derivatives, seeded))
            if grown == live:
                return sorted(live)
            live = grown

    def never_infected(self) -> set[int]:
        """The compartments that people can be in without infection having led them there."""
        downstream = reach(self.infected.union(*self.infections.values()), self.moves, self.infections)
        clean = reach((set(range(self.dynamics.size)) - downstream) | self.entries, self.moves) - self.infected
        # In a closed SIS model only infection leads to S, and yet S is where the infected came from.
        returned_to = {source for source in self.infections if not reach([source], self._earlier) & clean}
        return reach(clean | returned_to, self.moves) - self.infected

    def put_back(self) -> tuple[list[int], list[int]]:
        """Initial values with everyone returned to where they were infected from.

        Also gives the compartments whose people had several origins, and were shared by those origins' sizes.
        """
        graph, initial, clean = self.dynamics.graph, self.dynamics.initial, self.never_infected()
        parts = [[node] if index in clean else [] for index, node in enumerate(initial)]
        shared = []
        for index, people in enumerate(initial):
            origins = self._origins(index, clean) if index not in clean and people != ZERO else []
            if len(origins) > 1 and not all(origins[0] in reach([origin], self.moves) for origin in origins):
                shared.append(index)
            sizes = [initial[origin] for origin in origins]
            all_empty = graph.sub(ONE, graph.apply(Op.ABOVE, graph.total(sizes), ZERO))
            weights = [graph.add(size, all_empty) for size in sizes]
            for origin, weight in zip(origins, weights, strict=True):
                share = graph.div(weight, graph.total(weights)) if len(origins) > 1 else ONE
                parts[origin].append(graph.mul(people, share))
        return [graph.total(part) for part in parts], shared

    def _origins(self, index: int, clean: set[int]) -> list[int]:
        seen, frontier = {index}, {index}
        while frontier:
            frontier = {source for target in frontier for source in self._earlier.get(target, ())} - seen
            if frontier & clean:
                return sorted(frontier & clean)
            seen |= frontier
        return []
