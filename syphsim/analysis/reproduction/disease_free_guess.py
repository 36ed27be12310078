"""The initial conditions as they were before infection: each person returned to where they were infected from."""

from __future__ import annotations

import itertools
from functools import cached_property

import numpy as np

from syphsim.arrays import Array, split_space
from syphsim.expr.graph import ONE, ZERO
from syphsim.expr.inspection import reach
from syphsim.expr.operations import Op
from syphsim.model.structure.conservation import conserved
from syphsim.model.structure.pathways import Pathways


class DiseaseFreeGuess:
    """`returned` gives, for each compartment that is put back, what one of its units adds to each clean one.

    Those in `shared` had several origins. Those `weighed` were settled by the conserved totals, as pairs are.
    """

    def __init__(self, pathways: Pathways) -> None:
        self._pathways, self._dynamics = pathways, pathways.dynamics
        self.returned: dict[int, dict[int, int]] = {}
        self.shared: list[int] = []
        self.weighed: list[int] = []
        for index, people in enumerate(self._dynamics.initial):
            if people != ZERO and index not in pathways.clean | pathways.apart and (parts := self._parts(index)):
                self.returned[index] = parts

    @property
    def immune(self) -> list[int]:
        """Those that are put back though they are not infected."""
        return [index for index in self.returned if index not in self._pathways.infected]

    def start(self, keep_immune: bool = False) -> list[int]:
        graph, initial = self._dynamics.graph, self._dynamics.initial
        kept = self._pathways.clean.union(self.immune if keep_immune else ())
        parts = [[node] if index in kept else [] for index, node in enumerate(initial)]
        for index, shares in self.returned.items():
            for origin, share in shares.items() if index not in kept else ():
                parts[origin].append(graph.mul(initial[index], share))
        return [graph.total(part) for part in parts]

    @cached_property
    def totals(self) -> Array:
        """A row of weights for each conserved total of people. None is sought where the flows already keep them."""
        dynamics, pathways = self._dynamics, self._pathways
        if pathways.one_for_one:
            return np.zeros((0, dynamics.size))
        live = pathways.reachable()
        people = [index for index in live if index not in pathways.apart]
        laws = conserved(dynamics, live, people, float(dynamics.initial_state()[people].sum()) or 1.0)
        weights = np.zeros((len(laws.weights), dynamics.size))
        weights[:, people] = laws.weights
        return self._of_whole_people(weights)

    def _of_whole_people(self, weights: Array) -> Array:
        """If one in six cases dies, S + I + 1.2*R is conserved. That is no count of people, so it is left out."""
        pathways = self._pathways
        left = {source for process in pathways.processes for source in process.takes}
        links = [
            (source, target)
            for process in pathways.processes
            for source in process.takes.keys() - pathways.splitting
            for target in process.gives.keys() - pathways.apart
            if process.per_head or (target not in left and not pathways.meetings.get(target))
        ]
        links += itertools.product(pathways.infected - pathways.apart, pathways.formerly_infected)
        gaps = np.array([weights[:, source] - weights[:, target] for source, target in links]).T
        if not gaps.size or np.abs(gaps).max() < 1e-8:
            return weights
        kept = split_space(np.where(np.abs(gaps) < 1e-8, 0.0, gaps))[1].T @ weights
        kept[np.abs(kept) < 1e-10] = 0
        return kept * np.sign(kept.sum(axis=1, keepdims=True))

    def _parts(self, index: int) -> dict[int, int]:
        origins, totals = self._pathways.origins(index), self.totals
        content = totals[:, index]
        as_traced = all(np.allclose(totals[:, origin], content) for origin in origins) if origins else not content.any()
        if not as_traced and (amounts := self._with_same_totals(content, origins)):
            self.weighed.append(index)
            return {origin: self._dynamics.graph.number(amount) for origin, amount in amounts.items()}
        return self._by_size(index, origins)

    def _by_size(self, index: int, origins: list[int]) -> dict[int, int]:
        if len(origins) < 2:
            return dict.fromkeys(origins, ONE)
        graph, moves = self._dynamics.graph, self._pathways.moves
        if not all(origins[0] in reach([origin], moves) for origin in origins):
            self.shared.append(index)
        sizes = [self._dynamics.initial[origin] for origin in origins]
        all_empty = graph.sub(ONE, graph.apply(Op.ABOVE, graph.total(sizes), ZERO))
        weights = [graph.add(size, all_empty) for size in sizes]
        return {
            origin: graph.div(weight, graph.total(weights)) for origin, weight in zip(origins, weights, strict=True)
        }

    def _with_same_totals(self, content: Array, origins: list[int]) -> dict[int, float]:
        """Amounts of clean compartments that add as much to each total as one unit with this content does."""
        from scipy.optimize import nnls

        clean = sorted(self._pathways.clean)
        exposed = [index for index in clean if index in self._pathways.infections]
        for candidates in filter(None, (origins, exposed, clean)):
            amounts, misfit = nnls(self.totals[:, candidates], content)
            if misfit <= 1e-8 * np.abs(content).max():
                return {index: float(amount) for index, amount in zip(candidates, amounts, strict=True) if amount > 0}
        return {}
