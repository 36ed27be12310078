"""The plots of a comparison."""

from __future__ import annotations

from itertools import cycle

import numpy as np
from matplotlib.figure import Figure

from syphsim.analysis.compare import Comparison
from syphsim.report.labels import counted_noun, in_sentence, measure_label, total_label, with_unit
from syphsim.report.plots import economics, style
from syphsim.report.plots.style import BLUE, COLOURS, GREY, Figures, text


def figures(result: Comparison) -> Figures:
    running = [flow for flow in result.arms[0].averted if all(flow in arm.time_course.periods for arm in result.arms)][
        :1
    ]
    if result.plotted or running:
        yield "trajectories.png", _trajectories(result, running)
    totals = [key for key in result.headline if key.startswith("total:")]
    changed = [
        key
        for key in [key for key in result.harms if key in result.headline] or totals
        if any(abs(arm.differences[key]) > 1e-7 * abs(arm.measures[key]) for arm in result.arms)
    ]
    if changed:
        yield "averted.png", _averted(result, changed[:4])
    if result.cost_effectiveness:
        yield from economics.figures(result.cost_effectiveness, [arm.name for arm in result.arms])


def _trajectories(result: Comparison, running: list[str]) -> Figure:
    baseline = result.arms[0].scenario
    title = "Scenarios compared" + (", with 95% bands" if result.samples else "")
    title += " of single runs" if result.stochastic else ""
    figure, axes = style.panels(len(result.plotted) + len(running), title)
    for arm, colour in zip(result.arms, cycle(("black", *COLOURS[:-1]))):
        smooth, rows = arm.time_course.smooth, arm.scenario.times
        curves = [(smooth.times, smooth.levels[name], arm.level_bands.get(name)) for name in result.plotted]
        curves += [
            (rows, np.append(0, arm.time_course.periods[flow].cumsum()), arm.cumulative_bands.get(flow))
            for flow in running
        ]
        for ax, (times, curve, band) in zip(axes, curves, strict=True):
            if result.by_medians and band is not None:
                times, curve = rows, band[0]
            ax.plot(times, curve, color=colour, label=text(arm.name, 36, 1))
            if band is not None:
                ax.fill_between(rows, band[1], band[2], color=colour, alpha=0.12, linewidth=0)
    captions = [(style.described(baseline, name), style.level_axis(baseline, name)) for name in result.plotted]
    for flow in running:
        label = total_label(baseline.model, flow)
        captions.append((text(f"Cumulative {in_sentence(label.text) or flow}", 44), text(label.unit or "Number", 32)))
    span = min(arm.scenario.start for arm in result.arms), max(arm.scenario.end for arm in result.arms)
    for ax, (title, ylabel) in zip(axes, captions, strict=True):
        ax.set(title=title, ylabel=ylabel)
        style.from_zero(ax)
        style.time_axis(ax, baseline, shade=False, span=span)
    style.legend(figure, axes)
    return figure


def _averted(result: Comparison, keys: list[str]) -> Figure:
    arms, model = result.arms[:0:-1], result.arms[0].scenario.model
    title = f"Averted compared with {result.arms[0].name}" + (", with 95% intervals" if result.samples else "")
    figure, axes = style.panels(len(keys), title, size=(5.2, 1.3 + 0.4 * len(arms)))
    for ax, key in zip(axes, keys, strict=True):
        ax.barh(range(len(arms)), [-result.shown(arm)[1][key] for arm in arms], 0.6, color=BLUE)
        for position, arm in enumerate(arms if result.samples else ()):
            ax.plot(-arm.difference_intervals[key], [position] * 2, color="black", linewidth=1.2, marker="|")
        ax.axvline(0, color=GREY, linewidth=0.8)
        ax.set_yticks(range(len(arms)), [text(arm.name, 22) for arm in arms])
        label = measure_label(model, key)
        amount = "Number" if counted_noun(model, key) or not label.unit else "Amount"
        ax.set(title=text(with_unit(label, key), 44), xlabel=f"{amount} averted (negative: added)")
        ax.grid(axis="y", visible=False)
    return figure
