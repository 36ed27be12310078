"""Which of some strategies is worth its cost: dominance, ICERs, net benefit and the value of information."""

from __future__ import annotations

import itertools
import math
from dataclasses import dataclass

import numpy as np
import pandas as pd

from syphsim.arrays import Array

FRONTIER, DOMINATED, EXTENDED = "frontier", "dominated", "extendedly dominated"
_CURVE = 101


@dataclass(frozen=True)
class StrategyOutcome:
    """One strategy. `icer` is against the next cheaper on the frontier, and `net_benefit` against the first."""

    cost: float
    dalys: float
    status: str
    icer: float | None
    net_benefit: float | None = None
    chance_best: float | None = None


@dataclass(frozen=True)
class CostEffectiveness:
    """`costs` and `dalys` are by strategy and draw, and all else is from their means. `best` is a position.

    `curves` has, for each willingness to pay, the EVPI and then each strategy's chance of being best.
    """

    strategies: list[StrategyOutcome]
    costs: Array
    dalys: Array
    wtp: float | None
    best: int | None
    evpi: float | None
    curves: Array | None


def frontier(costs: Array, dalys: Array) -> list[tuple[str, float | None]]:
    """Each strategy's status and ICER. Of two that are alike, the earlier is kept."""
    status, kept = [DOMINATED] * len(costs), list[int]()

    def ratio(cheaper: int, dearer: int) -> float:
        return float((costs[dearer] - costs[cheaper]) / (dalys[cheaper] - dalys[dearer]))

    for index in np.lexsort((dalys, costs)).tolist():
        if not kept or dalys[index] < dalys[kept[-1]]:
            while len(kept) > 1 and ratio(kept[-1], index) < ratio(kept[-2], kept[-1]):
                status[kept.pop()] = EXTENDED
            kept.append(index)
            status[index] = FRONTIER
    icers = {dearer: ratio(cheaper, dearer) for cheaper, dearer in itertools.pairwise(kept)}
    return [(own, icers.get(index)) for index, own in enumerate(status)]


def _decide(costs: Array, dalys: Array, wtp: float) -> tuple[Array, float, Array]:
    """Expected net benefits against the first, the EVPI, and the chances of being best."""
    benefits = wtp * (dalys[0] - dalys) - (costs - costs[0])
    means, chances = benefits.mean(axis=1), np.bincount(benefits.argmax(axis=0), minlength=len(costs)) / costs.shape[1]
    return means, float((benefits.max(axis=0) - benefits[means.argmax()]).mean()), chances


def appraise(costs: Array, dalys: Array, wtp: float | None) -> CostEffectiveness:
    """One column is no uncertainty."""
    means = costs.mean(axis=1), dalys.mean(axis=1)
    ranked, uncertain = frontier(*means), costs.shape[1] > 1
    benefits, evpi, chances = _decide(costs, dalys, wtp or 0.0)
    strategies = []
    for index, (status, icer) in enumerate(ranked):
        chance = float(chances[index]) if uncertain and wtp is not None else None
        benefit = None if wtp is None else float(benefits[index]) + 0.0
        strategies.append(
            StrategyOutcome(float(means[0][index]), float(means[1][index]), status, icer, benefit, chance)
        )
    curves = None
    if uncertain:
        top = 2 * max([wtp or 0, *(icer or 0 for _, icer in ranked)]) or _typical_ratio(costs, dalys)
        decided = ((at, *_decide(costs, dalys, at)[1:]) for at in np.linspace(0, top, _CURVE))
        curves = np.array([[at, value, *shares] for at, value, shares in decided])
    best = None if wtp is None else int(benefits.argmax())
    return CostEffectiveness(
        strategies, costs, dalys, wtp, best, evpi if uncertain and wtp is not None else None, curves
    )


def _typical_ratio(costs: Array, dalys: Array) -> float:
    ratio = np.abs(costs - costs[0]).mean() / (np.abs(dalys - dalys[0]).mean() or math.inf)
    return float(2 * ratio) or 1.0


def curve_table(appraisal: CostEffectiveness, names: list[str]) -> pd.DataFrame:
    assert appraisal.curves is not None
    rows = [
        (wtp, name, chance, evpi)
        for wtp, evpi, *chances in appraisal.curves.tolist()
        for name, chance in zip(names, chances, strict=True)
    ]
    return pd.DataFrame(rows, columns=["wtp", "scenario", "chance_best", "evpi"])
