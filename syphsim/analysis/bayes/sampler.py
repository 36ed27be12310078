"""Independent groups of walkers, run in rounds until their diagnostics pass or the budget ends.

Each piece of work depends on its group alone, so the draws are the same wherever it is done.
"""

from __future__ import annotations

import functools
import math
import pickle
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from syphsim.analysis.bayes import group as moves
from syphsim.analysis.bayes.diagnostics import MOST_RHAT, Mixing, mixing
from syphsim.analysis.bayes.group import WALKERS, Group, Target
from syphsim.analysis.bayes.scouts import scout
from syphsim.arrays import Array
from syphsim.solve.workers import Workers

GROUPS = 4
_PER_STEP = GROUPS * WALKERS
_CYCLES, _WARM_UP, _FIRST_ROUND, _PIECE = 4, 8, 32, 16  # refits before the first round, and then numbers of steps
_MOST_KEPT, _MOST_STAGES = 40, 300
_APART = 1.1  # an R-hat at which the groups have settled in different places


@dataclass(frozen=True)
class Sample:
    """`points` are by group, walker, step and unknown, and are all of the last round. `mixing` ends with that of the
    log density. `failed_at_last` is the share of that round's proposals that could not be solved.

    If they `disagreed`, the groups were far apart in an earlier round.
    """

    points: Array
    log_densities: Array
    mixing: list[Mixing]
    converged: bool
    runs: int
    failed: int
    failed_at_last: float
    disagreed: bool


class _Work:
    def __init__(self, make_target: Callable[[], Target]) -> None:
        self._target = make_target()

    def __call__(self, task: tuple[Callable[..., Any], Any, tuple[Any, ...]]) -> Any:
        # Arrays that came over a network lie differently in memory, which can change the last digit of a sum.
        action, subject, arguments = pickle.loads(pickle.dumps(task, protocol=4))
        return action(subject, self._target, *arguments)


class Sampler:
    """`make_target` is sent to each worker. `budget` is the most runs of the model, give or take one stage."""

    def __init__(self, make_target: Callable[[], Target], seed: int, budget: int, workers: Workers) -> None:
        self._prepare, self._budget = functools.partial(_Work, make_target), budget
        self._workers, self._quiet = workers, replace(workers, progress=None)
        self._seed, self._peaks = seed, list[Array]()
        self._groups: list[Group] = self._each(moves.start, [(seed, number) for number in range(GROUPS)])

    def _each(self, action: Callable[..., Any], subjects: Sequence[Any], *arguments: Any) -> list[Any]:
        return list(self._quiet.map(self._prepare, [(action, subject, arguments) for subject in subjects], ""))

    @property
    def _counts(self) -> Array:
        """The runs so far, and those that failed."""
        return np.sum([(group.runs, group.failed) for group in self._groups], axis=0)

    @property
    def _steps_left(self) -> int:
        return int(self._budget - self._counts[0]) // _PER_STEP

    def sample(self) -> Sample:
        self._temper()
        self._scout()
        self._groups = self._each(moves.walk, self._groups, 4, 1, True)
        for cycle in range(min(_CYCLES, (self._steps_left - _FIRST_ROUND) // _WARM_UP - 1)):
            self._workers.report("Warming up", cycle, _CYCLES)
            self._adapt(share=False)
        self._peaks = []  # any that matter have walkers by now
        steps, earlier = int(np.clip(self._steps_left - _WARM_UP, 8, _FIRST_ROUND)), list[Mixing]()
        while True:
            self._adapt(share=any(check.groups_differ for check in earlier))
            before = self._counts
            trail, checks = self._round(steps)
            converged = all(check.passes for check in checks) and all(group.heat == 1 for group in self._groups)
            steps = int(steps * np.clip(1.3 / max(min(check.progress for check in checks), 1e-9), 1.5, 3))
            if converged or self._steps_left < _FIRST_ROUND + _WARM_UP:
                disagreed = any(check.rhat > _APART for check in earlier)
                (runs, failed), (own, lost) = self._counts.tolist(), self._counts - before
                return Sample(
                    trail[..., :-2], trail[..., -2:].sum(axis=3), checks, converged, runs, failed, lost / own, disagreed
                )
            earlier += checks
            steps = steps if 2 * steps < self._steps_left else self._steps_left - _WARM_UP

    def _temper(self) -> None:
        for stage in range(_MOST_STAGES):
            heat = min(group.heat for group in self._groups)
            if heat == 1 or (stage and self._steps_left < _PIECE + 2 * _WARM_UP):
                return
            self._workers.report("Tempering", round(100 * max(heat, 0) ** 0.2), 100)
            cool = [index for index, group in enumerate(self._groups) if group.heat < 1]
            for index, group in zip(cool, self._each(moves.temper, [self._groups[i] for i in cool]), strict=True):
                self._groups[index] = group

    def _scout(self) -> None:
        if self._steps_left > 2 * (_FIRST_ROUND + _CYCLES * _WARM_UP):
            self._workers.report("Looking for other modes", 0, 1)
            ((self._peaks, runs),) = self._each(scout, self._groups[:1], self._seed)
            self._groups[0].runs += runs

    def _adapt(self, share: bool) -> None:
        """With each other's draws to go by, groups in different modes can cross, and so find the share of each."""
        pooled = np.concatenate([group.trail for group in self._groups]) if share else None
        self._groups = self._each(moves.refit, self._groups, self._peaks, pooled)
        self._groups = self._each(moves.walk, self._groups, _WARM_UP, 1, True)

    def _round(self, steps: int) -> tuple[Array, list[Mixing]]:
        """A round that is sound, and falls only a little short, is made longer and not begun again."""
        every, trails = math.ceil(steps / _MOST_KEPT), list[Array]()
        wanted = steps // every
        for _ in range(6):
            while (kept := sum(part.shape[2] for part in trails)) < wanted:
                self._workers.report("Sampling", kept, wanted)
                count = min(wanted - kept, max(1, _PIECE // every))
                self._groups = self._each(moves.walk, self._groups, count * every, every)
                trails.append(np.array([group.trail for group in self._groups]).transpose(0, 2, 1, 3))
            trail = np.concatenate(trails, axis=2)[:, :, :: math.ceil(kept / (2 * _MOST_KEPT))]
            checks = [*map(mixing, trail.transpose(3, 0, 1, 2)[:-2]), mixing(trail[..., -2:].sum(axis=3).clip(-1e100))]
            progress = min(check.progress for check in checks)
            if not 0.4 < progress < 1 or any(check.rhat >= MOST_RHAT or check.groups_differ for check in checks):
                break
            wanted = min(math.ceil(1.15 * kept / progress), kept + max(self._steps_left, 0) // every)
        for group, own in zip(self._groups, trail, strict=True):
            group.trail = own.transpose(1, 0, 2)
        return trail, checks
