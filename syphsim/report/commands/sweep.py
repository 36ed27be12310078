"""The report of `sweep`."""

from __future__ import annotations

from collections.abc import Iterator
from typing import TYPE_CHECKING

import numpy as np

from syphsim.analysis.sweep import SweepResult
from syphsim.arrays import Array
from syphsim.errors import counted, listing
from syphsim.report import plotting
from syphsim.report.commands.r0 import add_inferred_infections
from syphsim.report.formatting import interval, number
from syphsim.report.labels import label_of, measure_label, with_unit
from syphsim.report.plotting import BLUE, GREY, ORANGE, plot_text
from syphsim.report.report import MAX_ROWS, Plot, Report, Summary
from syphsim.report.schedule import starting_conditions

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_MAX_COLUMNS = 5


def report(result: SweepResult) -> Report:
    """Return the report of a sweep."""
    scenario = result.scenario
    names = list(result.axes)
    data = {
        "name": scenario.name,
        "parameters": names,
        "rows": result.table,
        "critical_values": result.critical_values,
        "failed": result.failed,
    }
    return Report(
        data,
        lambda summary: _summarise(summary, result),
        result.warnings,
        folder=f"{scenario.name}-sweep-{'-'.join(names)}",
        json_file="sweep.json",
        title=f"{scenario.name}, over values of {' and '.join(names)}",
        scenarios=[scenario],
        tables={"sweep.csv": result.table},
        plots=lambda: _plots(result),
        inputs=scenario.files,
    )


def _summarise(summary: Summary, result: SweepResult) -> None:
    scenario = result.scenario
    names = list(result.axes)
    r0 = result.measures.get("r0", np.empty(0))
    r0_end = result.measures.get("r0_end", np.empty(0))
    if np.isfinite(r0).any():
        before = f" {starting_conditions(scenario)}".rstrip()
        summary.lead(f"Over this sweep, R0{before} ranges from {interval((np.nanmin(r0), np.nanmax(r0)))}.")
    if np.isfinite(r0_end).any():
        summary.lead(f"R0 at the end of the run ranges from {interval((np.nanmin(r0_end), np.nanmax(r0_end)))}.")
    if result.critical_values:
        summary.lead(f"R0 = 1 at {names[0]} = {listing(map(number, result.critical_values))}.")
    elif len(names) == 1 and np.isfinite(r0).any() and not np.nanmin(r0) < 1 < np.nanmax(r0):
        summary.say(f"R0 does not cross 1 here. `syphsim threshold {names[0]}` searches a wider range.")

    summary.heading(f"{scenario.name}: {counted(len(result.table), 'run')} over {' and '.join(names)}")
    table = result.table.iloc[:, :_MAX_COLUMNS]
    rows = [[number(value) for value in row] for row in table.head(MAX_ROWS).to_numpy()]
    rows += [[]] * (len(table) - len(rows))  # only counted, never shown
    summary.table([name.replace(":", ":\n") for name in table.columns], rows, text_columns=())
    for name in table.columns:
        label = measure_label(scenario.model, name) if ":" in name else label_of(scenario.model, name)
        if label:
            summary.note(f"{name}: {with_unit(label)}", indent=2)
    if len(result.table.columns) > _MAX_COLUMNS:
        summary.note(f"Also in sweep.csv: {listing(result.table.columns[_MAX_COLUMNS:])}.", indent=2)
    add_inferred_infections(summary, scenario.model)


def _plots(result: SweepResult) -> Iterator[Plot]:
    if len(result.axes) == 2:
        yield Plot(
            "heat_map.png", _heat_maps(result), "Each result, as a colour, over the values of the two parameters."
        )
        return
    yield Plot("measures.png", _measures(result), "Each result against the value of the parameter.")
    if result.curves:
        yield Plot(
            "trajectories.png",
            _trajectories(result),
            "Trajectories over time, with one curve for each parameter value.",
        )


def _measures(result: SweepResult) -> Figure:
    ((name, grid),) = result.axes.items()
    plotted = list(result.measures.items())[:12]
    order = np.argsort(grid)
    figure, axes = plotting.panels(len(plotted), f"{result.scenario.name}: measures against {name}", size=(3.8, 2.7))
    for ax, (measure, values) in zip(axes, plotted, strict=True):
        ax.plot(grid[order], values[order], color=BLUE, marker="o" if len(grid) <= 30 else None, markersize=4)
        ax.set(
            xlabel=plotting.named_axis(result.scenario, name),
            ylabel=plotting.measure_axis(result.scenario, measure, 28),
        )
        if _scale(grid[order]) == "log":
            ax.set_xscale("log")
        if measure.startswith("r0"):
            ax.axhline(1, color=GREY, linestyle="--", linewidth=1, label="R0 = 1")
        for value in result.critical_values if measure != "r0_end" else ():
            ax.axvline(value, color=ORANGE, linestyle=":", label=plot_text(f"R0 = 1 at {name} = {value:.5g}"))
    plotting.legend(figure, axes)
    return figure


def _trajectories(result: SweepResult) -> Figure:
    scenario = result.scenario
    (name,) = result.axes
    figure, axes = plotting.panels(len(result.curves), f"{scenario.name}: trajectories at each value of {name}")
    colours = plotting.viridis(len(result.curve_values), 0.88)
    for ax, (variable, curves) in zip(axes, result.curves.items(), strict=True):
        for value, curve, colour in zip(result.curve_values, curves.T, colours, strict=True):
            ax.plot(scenario.times, curve, color=colour, linewidth=1.4, label=plot_text(f"{name} = {value:.5g}"))
        ax.set(title=plotting.quantity_title(scenario, variable), ylabel=plotting.level_axis(scenario, variable))
        plotting.start_at_zero(ax)
        plotting.time_axis(ax, scenario)
    plotting.legend(figure, axes)
    return figure


def _heat_maps(result: SweepResult) -> Figure:
    scenario = result.scenario
    names = list(result.axes)
    plotted = list(result.measures)[:9]
    (x, x_order), (y, y_order) = (np.unique(grid, return_index=True) for grid in result.axes.values())
    shape = tuple(map(len, result.axes.values()))
    layers = result.measures | ({} if result.r0 is None else {"r0": result.r0})
    maps = {measure: values.reshape(shape)[np.ix_(x_order, y_order)].T for measure, values in layers.items()}
    figure, axes = plotting.panels(
        len(plotted), f"{scenario.name}: measures over {' and '.join(names)}", size=(4.6, 3.4)
    )
    r0 = maps.get("r0", np.ones((1, 1)))
    for ax, measure in zip(axes, plotted, strict=True):
        figure.colorbar(ax.pcolormesh(x, y, maps[measure], shading="nearest", cmap="viridis"), ax=ax)
        ax.set(
            title=plotting.measure_axis(scenario, measure, 40),
            xlabel=plotting.named_axis(scenario, names[0]),
            ylabel=plotting.named_axis(scenario, names[1], 34),
        )
        ax.set(**{key: "log" for key, grid in (("xscale", x), ("yscale", y)) if _scale(grid) == "log"})
        ax.grid(False)
        if min(r0.shape) > 1 and (r0 < 1).any() and (r0 > 1).any():
            for colour, width in (("white", 3.5), (ORANGE, 1.8)):
                ax.contour(x, y, r0, [1], colors=colour, linewidths=width)
            ax.plot([], [], color=ORANGE, label="R0 = 1")
    plotting.legend(figure, axes)
    return figure


def _scale(grid: Array) -> str:
    """Return "log" for values that are spaced by ratio, and otherwise "linear"."""
    wide = len(grid) > 2 and grid[0] > 0 and grid[-1] > 50 * grid[0]
    return "log" if wide and np.median(grid) < 0.15 * grid[-1] else "linear"
