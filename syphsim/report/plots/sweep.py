"""The plots of a sweep."""

from __future__ import annotations

import matplotlib
import numpy as np
from matplotlib.figure import Figure

from syphsim.analysis.sweep import SweepResult
from syphsim.arrays import Array
from syphsim.report.plots import style
from syphsim.report.plots.style import BLUE, GREY, ORANGE, Figures, text


def figures(result: SweepResult) -> Figures:
    if len(result.axes) == 2:
        yield "heat_map.png", _heat_maps(result)
        return
    yield "measures.png", _measures(result)
    if result.curves:
        yield "trajectories.png", _trajectories(result)


def _scale(grid: Array) -> str:
    """Logarithmic for values that were spaced that way."""
    wide = len(grid) > 2 and grid[0] > 0 and grid[-1] > 50 * grid[0]
    return "log" if wide and np.median(grid) < 0.15 * grid[-1] else "linear"


def _measures(result: SweepResult) -> Figure:
    ((name, grid),) = result.axes.items()
    shown, order = list(result.measures.items())[:12], np.argsort(grid)
    figure, axes = style.panels(len(shown), f"{result.scenario.name}: measures against {name}", size=(3.8, 2.7))
    for ax, (measure, values) in zip(axes, shown, strict=True):
        ax.plot(grid[order], values[order], color=BLUE, marker="o" if len(grid) <= 30 else None, markersize=4)
        ax.set(xlabel=style.named_axis(result.scenario, name), ylabel=style.measure_axis(result.scenario, measure, 28))
        if _scale(grid[order]) == "log":
            ax.set_xscale("log")
        if measure.startswith("r0"):
            ax.axhline(1, color=GREY, linestyle="--", linewidth=1, label="R0 = 1")
        for value in result.critical_values if measure != "r0_end" else ():
            ax.axvline(value, color=ORANGE, linestyle=":", label=text(f"R0 = 1 at {name} = {value:.5g}"))
    style.legend(figure, axes)
    return figure


def _trajectories(result: SweepResult) -> Figure:
    scenario, (name,) = result.scenario, result.axes
    figure, axes = style.panels(len(result.curves), f"{scenario.name}: trajectories at each value of {name}")
    colours = matplotlib.colormaps["viridis"](np.linspace(0, 0.88, len(result.curve_values)))
    for ax, (variable, curves) in zip(axes, result.curves.items(), strict=True):
        for value, curve, colour in zip(result.curve_values, curves.T, colours, strict=True):
            ax.plot(scenario.times, curve, color=colour, linewidth=1.4, label=text(f"{name} = {value:.5g}"))
        ax.set(
            title=style.described(scenario, variable),
            ylabel=style.level_axis(scenario, variable),
        )
        style.from_zero(ax)
        style.time_axis(ax, scenario)
    style.legend(figure, axes)
    return figure


def _heat_maps(result: SweepResult) -> Figure:
    scenario, names, shown = result.scenario, list(result.axes), list(result.measures)[:9]
    (x, across), (y, up) = (np.unique(grid, return_index=True) for grid in result.axes.values())
    shape = tuple(map(len, result.axes.values()))
    layers = result.measures | ({} if result.r0 is None else {"r0": result.r0})
    maps = {measure: values.reshape(shape)[np.ix_(across, up)].T for measure, values in layers.items()}
    figure, axes = style.panels(len(shown), f"{scenario.name}: measures over {' and '.join(names)}", size=(4.6, 3.4))
    r0 = maps.get("r0", np.ones((1, 1)))
    for ax, measure in zip(axes, shown, strict=True):
        figure.colorbar(ax.pcolormesh(x, y, maps[measure], shading="nearest", cmap="viridis"), ax=ax)
        ax.set(
            title=style.measure_axis(scenario, measure, 40),
            xlabel=style.named_axis(scenario, names[0]),
            ylabel=style.named_axis(scenario, names[1], 34),
        )
        ax.set(**{key: "log" for key, grid in (("xscale", x), ("yscale", y)) if _scale(grid) == "log"})
        ax.grid(False)
        if min(r0.shape) > 1 and (r0 < 1).any() and (r0 > 1).any():
            for colour, width in (("white", 3.5), (ORANGE, 1.8)):
                ax.contour(x, y, r0, [1], colors=colour, linewidths=width)
            ax.plot([], [], color=ORANGE, label="R0 = 1")
    style.legend(figure, axes)
    return figure
