"""The report of `compare`."""

from __future__ import annotations

from typing import Any

import pandas as pd

from syphsim.analysis.compare import Arm, Comparison
from syphsim.analysis.cost_effectiveness import curve_table
from syphsim.report.blocks import MOST_ROWS, Page
from syphsim.report.commands.planning import lead_with_the_best, show_appraisal, show_targets
from syphsim.report.commands.r0 import show_inferred
from syphsim.report.commands.schedule import events_in_words, intervention_in_words
from syphsim.report.labels import counted_noun, measure_in_sentence, measure_label, with_unit
from syphsim.report.report import Report, drawn_by
from syphsim.report.words import against_one, number, percent, span

_MOST_HARMS = 4
_SOLVER_NOISE = 1e-9  # as a share of a total


def _effect(result: Comparison, arm: Arm, key: str) -> str:
    """Such as: averts 120 new infections (95%: 80 to 150), or 12.0%."""
    change, total = result.shown(arm)[1][key], result.shown(result.arms[0])[0][key]
    sign = 1 if change > 0 else -1
    ends = f" (95%: {span(sorted(sign * arm.difference_intervals[key]))})" if result.samples else ""
    share = f", or {percent(abs(change / total))}" if total and change else ""
    model, size = result.arms[0].scenario.model, number(abs(change), 4)
    if noun := counted_noun(model, key):
        return f"{'adds' if change > 0 else 'averts'} {size} {noun}{ends}{share}"
    amount = f"{size} {measure_label(model, key).unit}".strip()
    return f"{'increases' if change > 0 else 'reduces'} {measure_in_sentence(model, key)} by {amount}{ends}{share}"


def _doubt(result: Comparison, arm: Arm, key: str) -> str:
    """Single stochastic runs differ by chance whatever the policy does, so they say nothing of its sign."""
    if (
        result.stochastic
        or not result.samples
        or not arm.difference_intervals[key][0] < 0 < arm.difference_intervals[key][1]
    ):
        return ""
    return f" The direction is uncertain: the probability of benefit is {percent(arm.probabilities_lower[key])}."


def _in_order(result: Comparison, arm: Arm) -> list[str]:
    """Where a model names its own harms, each policy leads with the one that it changes most, as a share."""
    if not arm.scenario.model.headline:
        return list(result.harms)
    totals, changes = result.shown(result.arms[0])[0], result.shown(arm)[1]
    first = max(result.harms, key=lambda key: round(abs(changes[key] / totals[key]), 2) if totals[key] else 0)
    return [first, *(key for key in result.harms if key != first)]


def _lead(page: Page, result: Comparison, arm: Arm) -> None:
    values, changes = result.shown(arm)
    if result.harms:
        first, *rest = _in_order(result, arm)
        page.lead(f"{arm.name} {_effect(result, arm, first)}.{_doubt(result, arm, first)}")
        if arm.standard_errors and not result.by_medians:
            margin = number(1.96 * arm.standard_errors[first], 2)
            page.say(f"This is the mean of the runs, with a 95% Monte Carlo error of {margin}.", indent=2)
        changed = [key for key in rest if abs(changes[key]) > _SOLVER_NOISE * abs(values[key])]
        largest = sorted(changed, key=lambda key: -abs(changes[key]))
        for key in largest[: _MOST_HARMS - 1]:
            page.say(f"It {_effect(result, arm, key)}.{_doubt(result, arm, key)}", indent=2)
    elif result.headline:
        key = result.headline[0]
        what = measure_in_sentence(arm.scenario.model, key)
        page.lead(f"{arm.name} changes {what} by {number(changes[key], 4)}, to {number(values[key], 4)}.")
    baseline = result.arms[0]
    if arm.in_force.periodic and baseline.in_force.periodic:
        own, other = arm.in_force.periodic.r0, baseline.in_force.periodic.r0
        page.say(
            f"At the end its periodic R0 is {against_one(own)}, against {against_one(other)} in the baseline.", indent=2
        )
    elif changes.get("r0_end"):
        own, other = values["r0_end"], result.shown(baseline)[0]["r0_end"]
        page.say(f"With it in force, R0 is {against_one(own)}, against {against_one(other)} in the baseline.", indent=2)
    if arm.extinction is not None and baseline.extinction is not None and arm.extinction + baseline.extinction:
        shares = percent(arm.extinction), percent(baseline.extinction)
        page.say(
            "Infection has died out by the end in {} of its runs, against {} in the baseline.".format(*shares), indent=2
        )


def _show_arm(page: Page, result: Comparison, arm: Arm) -> None:
    is_baseline = arm is result.arms[0]
    page.heading(f"{arm.name} (the baseline)" if is_baseline else arm.name)
    for item in arm.scenario.interventions[:6]:
        page.note(intervention_in_words(arm.scenario, item), indent=2)
    for text in events_in_words(arm.scenario)[:6]:
        page.note(text, indent=2)
    values, changes = result.shown(arm)
    columns = {"value": [number(values[key], 4) for key in result.headline]}
    if not is_baseline:
        columns["difference"] = [number(changes[key], 4) for key in result.headline]
    if result.samples:
        bands = arm.measure_intervals if is_baseline else arm.difference_intervals
        columns["95%"] = [span(bands[key], 3) for key in result.headline]
    rows = list(zip(result.headline, *columns.values(), strict=True))
    labels = [measure_label(arm.scenario.model, key) for key in result.headline if is_baseline]
    page.table(["measure", *columns], rows, most=4 * MOST_ROWS, meanings=[with_unit(label) for label in labels])


def _notes(result: Comparison) -> str:
    meanings = {
        "r0": "r0 is before any intervention.",
        "r0_end": "r0_end is R0 with the interventions in force at the end.",
    }
    notes = [meanings[key] for key in result.headline if key in meanings]
    middle = "medians" if result.by_medians else "means"
    if result.stochastic:
        notes.append(
            f"Figures are {middle} of {result.samples:,} stochastic runs. Each interval holds 95% of single runs, "
            "or of the differences between runs with the same seed, so it includes random variation."
        )
    elif result.samples:
        figures = "Figures are medians, and intervals" if result.by_medians else "Intervals"
        notes.append(f"{figures} are over {result.samples:,} draws that every scenario shares.")
    return " ".join(notes)


def _about_the_shares(page: Page, result: Comparison) -> None:
    """Years that no policy could change are in the total too, and make each share look smaller."""
    base = result.arms[0].scenario
    own = [(arm.scenario, item) for arm in result.arms[1:] for item in arm.scenario.interventions]
    begins = [scenario.window(item)[0] for scenario, item in own if item not in base.interventions]
    if result.harms and begins and min(begins) > base.start:
        page.note(
            f"Percentages are of the baseline's total over the whole run, which starts at {base.when(base.start)}, "
            f"and not just from {base.when(min(begins))}."
        )


def _show(page: Page, result: Comparison) -> None:
    names = [arm.name for arm in result.arms]
    if result.cost_effectiveness:
        lead_with_the_best(page, result.cost_effectiveness, names)
    for arm in result.arms[1:]:
        _lead(page, result, arm)
    _about_the_shares(page, result)
    if result.cost_effectiveness:
        show_appraisal(page, result.cost_effectiveness, names, result.arms[0].scenario)
    show_targets(page, {arm.name: (arm.scenario, arm.time_course.targets) for arm in result.arms})
    for arm in result.arms:
        _show_arm(page, result, arm)
    page.note(f"\n{_notes(result)}")
    show_inferred(page, result.arms[0].scenario.model)


def _arm(result: Comparison, position: int) -> dict[str, Any]:
    arm, appraisal = result.arms[position], result.cost_effectiveness
    intervals = {
        "measures": arm.measure_intervals,
        "differences": arm.difference_intervals,
        "averted": arm.averted_intervals,
    }
    medians = {"measures": arm.measure_medians, "differences": arm.difference_medians, "averted": arm.averted_medians}
    return {
        "name": arm.name,
        "interventions": [intervention_in_words(arm.scenario, item) for item in arm.scenario.interventions],
        "events": events_in_words(arm.scenario),
        "measures": arm.measures,
        "differences": arm.differences,
        "averted": arm.averted,
        "intervals": intervals if arm.measure_intervals else None,
        "medians": medians if arm.measure_medians else None,
        "standard_errors": arm.standard_errors or None,
        "extinction_probability": arm.extinction,
        "chance_of_benefit": {
            key: arm.probabilities_lower[key] for key in result.harms if key in arm.probabilities_lower
        }
        or None,
        "economics": appraisal.strategies[position] if appraisal else None,
        "targets": arm.time_course.targets,
    }


def report(result: Comparison) -> Report:
    names, appraisal, tables = (
        [arm.name for arm in result.arms],
        result.cost_effectiveness,
        {"comparison.csv": result.table},
    )
    if appraisal:
        rows = [{"scenario": name, **vars(own)} for name, own in zip(names, appraisal.strategies, strict=True)]
        tables["economics.csv"] = pd.DataFrame(rows).astype(
            dict.fromkeys(["icer", "net_benefit", "chance_best"], float)
        )
        tables |= {} if appraisal.curves is None else {"acceptability.csv": curve_table(appraisal, names)}
    return Report(
        {
            "scenarios": [_arm(result, position) for position in range(len(names))],
            "best": names[appraisal.best] if appraisal and appraisal.best is not None else None,
            "evpi": appraisal.evpi if appraisal else None,
            "samples": result.samples,
            "stochastic": result.stochastic,
            "harms": result.harms,
        },
        lambda page: _show(page, result),
        result.warnings,
        folder=f"{result.arms[0].name}-compare",
        summary="comparison.json",
        title=f"Comparison with {names[0]}",
        scenarios=[arm.scenario for arm in result.arms],
        tables=tables,
        figures=drawn_by("compare", result),
        inputs=[file for arm in result.arms for file in arm.scenario.files],
    )
