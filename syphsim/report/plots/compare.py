"""The plots of a comparison."""

from __future__ import annotations

from itertools import cycle

import numpy as np
from matplotlib.figure import Figure

from syphsim.analysis.compare import Comparison
from syphsim.report.plots import style
from syphsim.report.plots.style import BLUE, COLOURS, GREY, Figures, text


def figures(result: Comparison) -> Figures:
    flows = [key[6:] for key in result.headline if key.startswith("total:")]
    flows = [flow for flow in flows if all(flow in arm.averted for arm in result.arms)]
    running = [flow for flow in result.arms[0].averted if all(flow in arm.course.periods for arm in result.arms)][:1]
    if result.drawn or running:
        yield "trajectories.png", _trajectories(result, running)
    if changed := [
        flow
        for flow in flows
        if any(abs(arm.averted[flow]) > 1e-7 * abs(arm.measures[f"total:{flow}"]) for arm in result.arms)
    ]:
        yield "averted.png", _averted(result, changed[:4])


def _trajectories(result: Comparison, running: list[str]) -> Figure:
    baseline = result.arms[0].scenario
    title = "Scenarios compared" + (", with 95% bands" if result.samples else "")
    figure, axes = style.panels(len(result.drawn) + len(running), title)
    for arm, colour in zip(result.arms, cycle(("black", *COLOURS[:-1]))):
        smooth, rows = arm.course.smooth, arm.scenario.times
        curves = [(smooth.times, smooth.levels[name], arm.level_bands.get(name)) for name in result.drawn]
        curves += [
            (rows, np.append(0, arm.course.periods[flow].cumsum()), arm.cumulative_bands.get(flow)) for flow in running
        ]
        for ax, (times, curve, band) in zip(axes, curves, strict=True):
            ax.plot(times, curve, color=colour, label=text(arm.name, 36, 1))
            if band is not None:
                ax.fill_between(rows, band[1], band[2], color=colour, alpha=0.12, linewidth=0)
    titles = [style.described(baseline, name) for name in result.drawn] + [
        text(f"Cumulative {flow}") for flow in running
    ]
    for ax, title in zip(axes, titles, strict=True):
        ax.set(title=title, ylabel="Number")
        style.from_zero(ax)
        style.time_axis(ax, baseline, shade=False)
        ax.set_xlim(min(arm.scenario.start for arm in result.arms), max(arm.scenario.end for arm in result.arms))
    style.legend(figure, axes)
    return figure


def _averted(result: Comparison, flows: list[str]) -> Figure:
    arms = result.arms[:0:-1]
    title = f"Averted against {result.arms[0].name}" + (", with 95% intervals" if result.samples else "")
    figure, axes = style.panels(len(flows), title, size=(5.2, 1.3 + 0.4 * len(arms)))
    for ax, flow in zip(axes, flows, strict=True):
        ax.barh(range(len(arms)), [arm.averted[flow] for arm in arms], 0.6, color=BLUE)
        for position, arm in enumerate(arms if result.samples else ()):
            ax.plot(arm.averted_intervals[flow], [position] * 2, color="black", linewidth=1.2, marker="|")
        ax.axvline(0, color=GREY, linewidth=0.8)
        ax.set_yticks(range(len(arms)), [text(arm.name, 22) for arm in arms])
        ax.set(title=text(flow), xlabel="Number averted (negative: added)")
        ax.grid(axis="y", visible=False)
    return figure
