"""The report of `compare`. Its cost-effectiveness parts are in `syphsim.report.cost_effectiveness`."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import cycle
from typing import TYPE_CHECKING, Any

import numpy as np

from syphsim.analysis.compare import Arm, Comparison
from syphsim.report import plotting
from syphsim.report.commands.r0 import add_inferred_infections
from syphsim.report.commands.target import add_targets
from syphsim.report.cost_effectiveness import add_best_strategy, add_icer_table, economic_plots, economic_tables
from syphsim.report.formatting import format_r0, interval, number, percent
from syphsim.report.labels import counted_noun, in_sentence, measure_in_sentence, measure_label, total_label, with_unit
from syphsim.report.plotting import BLUE, GREY, SCENARIO_COLOURS, plot_text
from syphsim.report.report import MAX_ROWS, Plot, Report, Summary
from syphsim.report.schedule import describe_events, describe_intervention

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_MAX_HARMS = 4
_SOLVER_NOISE = 1e-9  # as a share of a total


def report(result: Comparison) -> Report:
    """Return the report of a comparison of scenarios."""
    names = [arm.name for arm in result.arms]
    appraisal = result.cost_effectiveness
    tables = {"comparison.csv": result.table}
    if appraisal:
        tables |= economic_tables(appraisal, names)
    data = {
        "scenarios": [_arm_data(result, position) for position in range(len(names))],
        "best": names[appraisal.best] if appraisal and appraisal.best is not None else None,
        "evpi": appraisal.evpi if appraisal else None,
        "samples": result.samples,
        "stochastic": result.stochastic,
        "harms": result.harms,
    }
    return Report(
        data,
        lambda summary: _summarise(summary, result),
        result.warnings,
        folder=f"{names[0]}-compare",
        json_file="comparison.json",
        title=f"Comparison with {names[0]}",
        scenarios=[arm.scenario for arm in result.arms],
        tables=tables,
        plots=lambda: _plots(result),
        inputs=[file for arm in result.arms for file in arm.scenario.files],
    )


def _arm_data(result: Comparison, position: int) -> dict[str, Any]:
    arm = result.arms[position]
    appraisal = result.cost_effectiveness
    benefit = {key: arm.probabilities_lower[key] for key in result.harms if key in arm.probabilities_lower}
    intervals = {
        "measures": arm.measure_intervals,
        "differences": arm.difference_intervals,
        "averted": arm.averted_intervals,
    }
    medians = {"measures": arm.measure_medians, "differences": arm.difference_medians, "averted": arm.averted_medians}
    return {
        "name": arm.name,
        "interventions": [describe_intervention(arm.scenario, item) for item in arm.scenario.interventions],
        "events": describe_events(arm.scenario),
        "measures": arm.measures,
        "differences": arm.differences,
        "averted": arm.averted,
        "intervals": intervals if arm.measure_intervals else None,
        "medians": medians if arm.measure_medians else None,
        "standard_errors": arm.standard_errors or None,
        "extinction_probability": arm.extinction,
        "chance_of_benefit": benefit or None,
        "economics": appraisal.strategies[position] if appraisal else None,
        "targets": arm.time_course.targets,
    }


def _summarise(summary: Summary, result: Comparison) -> None:
    names = [arm.name for arm in result.arms]
    if result.cost_effectiveness:
        add_best_strategy(summary, result.cost_effectiveness, names)
    for arm in result.arms[1:]:
        _add_effects(summary, result, arm)
        _add_outlook(summary, result, arm)
    _add_percentage_note(summary, result)
    if result.cost_effectiveness:
        add_icer_table(summary, result.cost_effectiveness, names, result.arms[0].scenario)
    add_targets(summary, {arm.name: (arm.scenario, arm.time_course.targets) for arm in result.arms})
    for arm in result.arms:
        _add_arm(summary, result, arm)
    summary.note(f"\n{_notes(result)}")
    add_inferred_infections(summary, result.arms[0].scenario.model)


def _add_effects(summary: Summary, result: Comparison, arm: Arm) -> None:
    values, changes = result.shown(arm)
    if result.harms:
        first, *rest = _ordered_harms(result, arm)
        summary.lead(f"{arm.name} {_describe_effect(result, arm, first)}.{_direction_caveat(result, arm, first)}")
        if arm.standard_errors and not result.by_medians:
            margin = number(1.96 * arm.standard_errors[first], 2)
            summary.say(f"This is the mean of the runs, with a 95% Monte Carlo error of {margin}.", indent=2)
        changed = [key for key in rest if abs(changes[key]) > _SOLVER_NOISE * abs(values[key])]
        largest = sorted(changed, key=lambda key: -abs(changes[key]))
        for key in largest[: _MAX_HARMS - 1]:
            summary.say(f"It {_describe_effect(result, arm, key)}.{_direction_caveat(result, arm, key)}", indent=2)
    elif result.headline:
        key = result.headline[0]
        what = measure_in_sentence(arm.scenario.model, key)
        summary.lead(f"{arm.name} changes {what} by {number(changes[key], 4)}, to {number(values[key], 4)}.")


def _add_outlook(summary: Summary, result: Comparison, arm: Arm) -> None:
    """Compare R0 at the end, and the probability of extinction, with the baseline's."""
    values, changes = result.shown(arm)
    baseline = result.arms[0]
    if arm.in_force.periodic and baseline.in_force.periodic:
        r0, baseline_r0 = arm.in_force.periodic.r0, baseline.in_force.periodic.r0
        summary.say(
            f"At the end its periodic R0 is {format_r0(r0)}, against {format_r0(baseline_r0)} in the baseline.",
            indent=2,
        )
    elif changes.get("r0_end"):
        r0, baseline_r0 = values["r0_end"], result.shown(baseline)[0]["r0_end"]
        summary.say(
            f"With it in force, R0 is {format_r0(r0)}, against {format_r0(baseline_r0)} in the baseline.", indent=2
        )
    if arm.extinction is not None and baseline.extinction is not None and arm.extinction + baseline.extinction:
        shares = percent(arm.extinction), percent(baseline.extinction)
        summary.say(
            "Infection has died out by the end in {} of its runs, against {} in the baseline.".format(*shares), indent=2
        )


def _ordered_harms(result: Comparison, arm: Arm) -> list[str]:
    """Return the harms. If the model singles out its own, the one with the largest relative change comes first."""
    if not arm.scenario.model.headline:
        return list(result.harms)
    totals = result.shown(result.arms[0])[0]
    changes = result.shown(arm)[1]
    first = max(result.harms, key=lambda key: round(abs(changes[key] / totals[key]), 2) if totals[key] else 0)
    return [first, *(key for key in result.harms if key != first)]


def _describe_effect(result: Comparison, arm: Arm, key: str) -> str:
    """Describe a change, as in "averts 120 new infections (95%: 80 to 150), or 12.0%"."""
    change = result.shown(arm)[1][key]
    total = result.shown(result.arms[0])[0][key]
    sign = 1 if change > 0 else -1
    ends = f" (95%: {interval(sorted(sign * arm.difference_intervals[key]))})" if result.samples else ""
    share = f", or {percent(abs(change / total))}" if total and change else ""
    model = result.arms[0].scenario.model
    size = number(abs(change), 4)
    if noun := counted_noun(model, key):
        return f"{'adds' if change > 0 else 'averts'} {size} {noun}{ends}{share}"
    amount = f"{size} {measure_label(model, key).unit}".strip()
    return f"{'increases' if change > 0 else 'reduces'} {measure_in_sentence(model, key)} by {amount}{ends}{share}"


def _direction_caveat(result: Comparison, arm: Arm, key: str) -> str:
    """Return a sentence if the interval of a difference includes zero.

    Single stochastic runs differ by chance whatever the policy does, so their interval says nothing of its sign.
    """
    if result.stochastic or not result.samples:
        return ""
    lower, upper = arm.difference_intervals[key]
    if not lower < 0 < upper:
        return ""
    return f" The direction is uncertain: the probability of benefit is {percent(arm.probabilities_lower[key])}."


def _add_percentage_note(summary: Summary, result: Comparison) -> None:
    """Say if the baseline's total includes time before any policy began, which makes each percentage smaller."""
    base = result.arms[0].scenario
    interventions = [(arm.scenario, item) for arm in result.arms[1:] for item in arm.scenario.interventions]
    begins = [scenario.window(item)[0] for scenario, item in interventions if item not in base.interventions]
    if result.harms and begins and min(begins) > base.start:
        summary.note(
            f"Percentages are of the baseline's total over the whole run, which starts at {base.when(base.start)}, "
            f"and not just from {base.when(min(begins))}."
        )


def _add_arm(summary: Summary, result: Comparison, arm: Arm) -> None:
    is_baseline = arm is result.arms[0]
    summary.heading(f"{arm.name} (the baseline)" if is_baseline else arm.name)
    for item in arm.scenario.interventions[:6]:
        summary.note(describe_intervention(arm.scenario, item), indent=2)
    for text in describe_events(arm.scenario)[:6]:
        summary.note(text, indent=2)
    values, changes = result.shown(arm)
    columns = {"value": [number(values[key], 4) for key in result.headline]}
    if not is_baseline:
        columns["difference"] = [number(changes[key], 4) for key in result.headline]
    if result.samples:
        bands = arm.measure_intervals if is_baseline else arm.difference_intervals
        columns["95%"] = [interval(bands[key], 3) for key in result.headline]
    rows = list(zip(result.headline, *columns.values(), strict=True))
    labels = [measure_label(arm.scenario.model, key) for key in result.headline if is_baseline]
    summary.table(["measure", *columns], rows, max_rows=4 * MAX_ROWS, meanings=[with_unit(label) for label in labels])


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


def _plots(result: Comparison) -> Iterator[Plot]:
    shared_flows = [
        flow for flow in result.arms[0].averted if all(flow in arm.time_course.periods for arm in result.arms)
    ]
    if result.plotted or shared_flows:
        yield Plot(
            "trajectories.png",
            _trajectories(result, shared_flows[:1]),
            "Trajectories over time, with one curve for each scenario.",
        )
    harms = [key for key in result.harms if key in result.headline]
    totals = [key for key in result.headline if key.startswith("total:")]
    changed = [
        key
        for key in harms or totals
        if any(abs(arm.differences[key]) > 1e-7 * abs(arm.measures[key]) for arm in result.arms)
    ]
    if changed:
        yield Plot(
            "averted.png",
            _averted(result, changed[:4]),
            "Outcomes averted by each scenario over the whole run, compared with the baseline. A negative value is an "
            "increase.",
        )
    if result.cost_effectiveness:
        yield from economic_plots(result.cost_effectiveness, [arm.name for arm in result.arms])


def _trajectories(result: Comparison, cumulative_flows: list[str]) -> Figure:
    baseline = result.arms[0].scenario
    title = "Scenarios compared" + (", with 95% bands" if result.samples else "")
    title += " of single runs" if result.stochastic else ""
    figure, axes = plotting.panels(len(result.plotted) + len(cumulative_flows), title)
    for arm, colour in zip(result.arms, cycle(SCENARIO_COLOURS)):
        smooth = arm.time_course.smooth
        rows = arm.scenario.times
        curves = [(smooth.times, smooth.levels[name], arm.level_bands.get(name)) for name in result.plotted]
        curves += [
            (rows, np.append(0, arm.time_course.periods[flow].cumsum()), arm.cumulative_bands.get(flow))
            for flow in cumulative_flows
        ]
        for ax, (times, curve, band) in zip(axes, curves, strict=True):
            if result.by_medians and band is not None:
                times, curve = rows, band[0]
            ax.plot(times, curve, color=colour, label=plot_text(arm.name, 36, 1))
            if band is not None:
                ax.fill_between(rows, band[1], band[2], color=colour, alpha=0.12, linewidth=0)
    labels = [(plotting.quantity_title(baseline, name), plotting.level_axis(baseline, name)) for name in result.plotted]
    for flow in cumulative_flows:
        label = total_label(baseline.model, flow)
        heading = plot_text(f"Cumulative {in_sentence(label.text) or flow}", 44)
        labels.append((heading, plot_text(label.unit or "Number", 32)))
    span = min(arm.scenario.start for arm in result.arms), max(arm.scenario.end for arm in result.arms)
    for ax, (title, ylabel) in zip(axes, labels, strict=True):
        ax.set(title=title, ylabel=ylabel)
        plotting.start_at_zero(ax)
        plotting.time_axis(ax, baseline, shade=False, span=span)
    plotting.legend(figure, axes)
    return figure


def _averted(result: Comparison, keys: list[str]) -> Figure:
    arms = result.arms[:0:-1]  # without the baseline, and from the bottom up
    model = result.arms[0].scenario.model
    title = f"Averted compared with {result.arms[0].name}" + (", with 95% intervals" if result.samples else "")
    figure, axes = plotting.panels(len(keys), title, size=(5.2, 1.3 + 0.4 * len(arms)))
    for ax, key in zip(axes, keys, strict=True):
        ax.barh(range(len(arms)), [-result.shown(arm)[1][key] for arm in arms], 0.6, color=BLUE)
        for position, arm in enumerate(arms if result.samples else ()):
            ax.plot(-arm.difference_intervals[key], [position] * 2, color="black", linewidth=1.2, marker="|")
        ax.axvline(0, color=GREY, linewidth=0.8)
        ax.set_yticks(range(len(arms)), [plot_text(arm.name, 22) for arm in arms])
        label = measure_label(model, key)
        amount = "Number" if counted_noun(model, key) or not label.unit else "Amount"
        ax.set(title=plot_text(with_unit(label, key), 44), xlabel=f"{amount} averted (negative: added)")
        ax.grid(axis="y", visible=False)
    return figure
