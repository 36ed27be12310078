"""The economics of a comparison."""

from __future__ import annotations

import itertools
import math
from collections.abc import Sequence

import numpy as np

from syphsim.analysis.planning.cost_effectiveness import CostEffectiveness, appraise
from syphsim.analysis.simulation.arm import Results
from syphsim.arrays import Array
from syphsim.errors import InputError, listing
from syphsim.model.costs import asking_for, unpriced
from syphsim.model.scenario import Scenario


def is_costed(scenarios: Sequence[Scenario], wtp: float | None, warnings: list[str]) -> bool:
    """Whether all can be appraised. With a willingness to pay, they must."""
    if wtp is not None and not 0 <= wtp < math.inf:
        raise InputError(f"--wtp is {wtp:g}.", "Give the most that you would pay to avert one DALY.")
    if not any(scenario.model.economics for scenario in scenarios) and wtp is None:
        return False
    cause, remedy = _obstacle(scenarios)
    if cause and wtp is not None:
        raise InputError(f"{cause}.", remedy)
    warnings += [f"There is no table of cost-effectiveness, as {cause}. {remedy}"] if cause else []
    return not cause


def _obstacle(scenarios: Sequence[Scenario]) -> tuple[str, str]:
    if bare := [f"'{scenario.name}'" for scenario in scenarios if not scenario.model.economics]:
        return f"{listing(bare)} has no `economics`", "Put it in the baseline, and let the others extend that."
    terms = {
        (each.economics_start, each.number(e.discount), each.end) for each in scenarios if (e := each.model.economics)
    }
    if len(terms) > 1:
        return "the scenarios differ in their `from`, `discount` or end", "Give all of them the same."
    for scenario in scenarios:
        if missing := [name for own in unpriced(scenario) for name in own]:
            return f"the cost of '{scenario.name}' is not known", asking_for(scenario, missing)
    return "", ""


def appraisal_of(results: Sequence[Results], wtp: float | None, warnings: list[str]) -> CostEffectiveness | None:
    rows = [own.draws.get(key, np.array([own.measures[key]])) for key in ("cost", "dalys") for own in results]
    table = np.array(np.broadcast_arrays(*rows))
    table = table[:, np.isfinite(table).all(axis=0)]
    if not table.size:
        warnings.append("There is no table of cost-effectiveness, as a cost or a count of DALYs is not a number.")
        return None
    costs, dalys = table.reshape(2, len(results), -1)
    noise = max(own.noise for own in results)
    for what, totals in (("costs", costs), ("DALYs", dalys)):
        if _merge_ties(totals, noise) > noise / 10:
            warnings.append(
                f"Some scenarios' {what} differ by less than the solver can resolve ({noise:.0e} of the total), and "
                "are taken as equal. To tell them apart, give `solver` a smaller `rtol`, or for rk4 a smaller `step`."
            )
    return appraise(costs, dalys, wtp)


def _merge_ties(totals: Array, noise: float) -> float:
    """Give a scenario the draws of any earlier one within the solver's error. Returns the largest gap that closed."""
    largest = 0.0
    for earlier, later in itertools.combinations(totals, 2):
        gap = float(np.abs(later - earlier).mean() / (np.abs(earlier).mean() or 1.0))
        if gap <= noise and (earlier.any() or not later.any()):
            later[:], largest = earlier, max(largest, gap)
    return largest
