"""Cost-effectiveness analysis: dominance, ICERs, net monetary benefit, acceptability curves and the EVPI."""

from __future__ import annotations

import itertools
import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from syphsim.analysis.simulate import ArmResults, Simulation
from syphsim.arrays import Array
from syphsim.errors import InputError, listing, warn
from syphsim.model.costs import ask_for_prices
from syphsim.model.economics import economics_start

FRONTIER, DOMINATED, EXTENDED = "frontier", "dominated", "extendedly dominated"
_CURVE_POINTS = 101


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
    """Return each strategy's status and ICER. Of two that are alike, the earlier is kept."""
    status, kept = [DOMINATED] * len(costs), list[int]()

    def icer(cheaper: int, dearer: int) -> float:
        return float((costs[dearer] - costs[cheaper]) / (dalys[cheaper] - dalys[dearer]))

    for index in np.lexsort((dalys, costs)).tolist():
        if not kept or dalys[index] < dalys[kept[-1]]:
            while len(kept) > 1 and icer(kept[-1], index) < icer(kept[-2], kept[-1]):
                status[kept.pop()] = EXTENDED
            kept.append(index)
            status[index] = FRONTIER
    icers = {dearer: icer(cheaper, dearer) for cheaper, dearer in itertools.pairwise(kept)}
    return [(own, icers.get(index)) for index, own in enumerate(status)]


def _decide(costs: Array, dalys: Array, wtp: float) -> tuple[Array, float, Array]:
    """The expected net benefits against the first strategy, the EVPI, and the probabilities of being best."""
    benefits = wtp * (dalys[0] - dalys) - (costs - costs[0])
    expected = benefits.mean(axis=1)
    regret = benefits.max(axis=0) - benefits[expected.argmax()]
    probabilities = np.bincount(benefits.argmax(axis=0), minlength=len(costs)) / costs.shape[1]
    return expected, float(regret.mean()), probabilities


def analyse(costs: Array, dalys: Array, wtp: float | None) -> CostEffectiveness:
    """Analyse costs and DALYs, which are by strategy and draw. With no uncertainty there is one column."""
    mean_costs, mean_dalys = costs.mean(axis=1), dalys.mean(axis=1)
    ranked = frontier(mean_costs, mean_dalys)
    benefits, evpi, probabilities = _decide(costs, dalys, wtp or 0.0)
    is_uncertain = costs.shape[1] > 1
    has_probabilities = is_uncertain and wtp is not None
    strategies = [
        StrategyOutcome(
            cost=float(mean_costs[index]),
            dalys=float(mean_dalys[index]),
            status=status,
            icer=icer,
            net_benefit=None if wtp is None else float(benefits[index]) + 0.0,
            chance_best=float(probabilities[index]) if has_probabilities else None,
        )
        for index, (status, icer) in enumerate(ranked)
    ]
    largest_ratio = max([wtp or 0, *(icer or 0 for _, icer in ranked)])
    return CostEffectiveness(
        strategies,
        costs,
        dalys,
        wtp,
        best=None if wtp is None else int(benefits.argmax()),
        evpi=evpi if has_probabilities else None,
        curves=_acceptability_curves(costs, dalys, largest_ratio) if is_uncertain else None,
    )


def _acceptability_curves(costs: Array, dalys: Array, largest_ratio: float) -> Array:
    """From a willingness to pay of 0 to twice the largest that matters, or else twice a typical ratio."""
    typical = np.abs(costs - costs[0]).mean() / (np.abs(dalys - dalys[0]).mean() or math.inf)
    rows = []
    for wtp in np.linspace(0, 2 * (largest_ratio or float(typical)) or 1.0, _CURVE_POINTS):
        _, evpi, probabilities = _decide(costs, dalys, wtp)
        rows.append([wtp, evpi, *probabilities])
    return np.array(rows)


def curve_table(analysis: CostEffectiveness, names: list[str]) -> pd.DataFrame:
    """Return the acceptability curves and the EVPI, with a row for each willingness to pay and strategy."""
    assert analysis.curves is not None
    rows = [
        (wtp, name, probability, evpi)
        for wtp, evpi, *probabilities in analysis.curves.tolist()
        for name, probability in zip(names, probabilities, strict=True)
    ]
    return pd.DataFrame(rows, columns=["wtp", "scenario", "chance_best", "evpi"])


def can_be_costed(simulations: Sequence[Simulation], wtp: float | None) -> bool:
    """Return whether the scenarios have costs that can be compared. With a willingness to pay, they must."""
    if wtp is not None and not 0 <= wtp < math.inf:
        raise InputError(f"--wtp is {wtp:g}.", "Give the most that you would pay to avert one DALY.")
    if wtp is None and not any(simulation.scenario.economics for simulation in simulations):
        return False
    cause, remedy = _obstacle(simulations)
    if cause and wtp is not None:
        raise InputError(f"{cause}.", remedy)
    if cause:
        warn(f"There is no table of cost-effectiveness, as {cause}. {remedy}")
    return not cause


def _obstacle(simulations: Sequence[Simulation]) -> tuple[str, str]:
    scenarios = [simulation.scenario for simulation in simulations]
    if uncosted := [f"'{scenario.name}'" for scenario in scenarios if not scenario.economics]:
        return f"{listing(uncosted)} has no `economics`", "Put it in the baseline, and let the others extend that."
    terms = set()
    for scenario in scenarios:
        assert scenario.economics
        terms.add((economics_start(scenario), scenario.number(scenario.economics.discount), scenario.end))
    if len(terms) > 1:
        return "the scenarios differ in their `from`, `discount` or end", "Give all of them the same."
    for scenario, simulation in zip(scenarios, simulations, strict=True):
        if missing := [name for names in simulation.unpriced for name in names]:
            return f"the cost of '{scenario.name}' is not known", ask_for_prices(scenario, missing)
    return "", ""


def analyse_scenarios(results: Sequence[ArmResults], wtp: float | None) -> CostEffectiveness | None:
    """Analyse the arms of a comparison, on the draws in which every cost and count of DALYs is a number."""
    rows = [arm.draws.get(key, np.array([arm.measures[key]])) for key in ("cost", "dalys") for arm in results]
    table = np.array(np.broadcast_arrays(*rows))
    table = table[:, np.isfinite(table).all(axis=0)]
    if not table.size:
        warn("There is no table of cost-effectiveness, as a cost or a count of DALYs is not a number.")
        return None
    costs, dalys = table.reshape(2, len(results), -1)
    resolution = max(arm.resolution for arm in results)
    for what, totals in (("costs", costs), ("DALYs", dalys)):
        if _merge_ties(totals, resolution) > resolution / 10:
            warn(
                f"Some scenarios' {what} differ by less than the solver can resolve ({resolution:.0e} of the total), "
                "and are taken as equal. To tell them apart, give `solver` a smaller `rtol`, or for rk4 a smaller "
                "`step`."
            )
    return analyse(costs, dalys, wtp)


def _merge_ties(totals: Array, resolution: float) -> float:
    """Give a scenario the draws of any earlier one within the solver's error. Return the largest gap that closed."""
    largest = 0.0
    for earlier, later in itertools.combinations(totals, 2):
        gap = float(np.abs(later - earlier).mean() / (np.abs(earlier).mean() or 1.0))
        if gap <= resolution and (earlier.any() or not later.any()):
            later[:] = earlier
            largest = max(largest, gap)
    return largest
