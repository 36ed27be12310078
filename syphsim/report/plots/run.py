"""The plots of a run."""

from __future__ import annotations

import re
from itertools import cycle
from typing import Any

import numpy as np
import pandas as pd
from matplotlib import colormaps
from matplotlib.figure import Figure

from syphsim.analysis.run import PhasePlane, RunResult
from syphsim.analysis.tables import frame
from syphsim.arrays import Array
from syphsim.errors import listing
from syphsim.model.measures import NEW_INFECTIONS
from syphsim.model.totals import leading_variables, split
from syphsim.report.labels import label_of
from syphsim.report.plots import style
from syphsim.report.plots.style import BLUE, COLOURS, GREEN, GREY, ORANGE, Figures, text

_MOST_PANELS = 12


def figures(result: RunResult) -> Figures:
    yield "compartments.png", _by_stratum(result) if result.by else _compartments(result)
    if result.time_course.incidence:
        yield "new_infections.png", _new_infections(result)
    if np.isfinite(result.rt).any():
        yield "rt.png", _rt(result)
    if result.reported is not None:
        yield "reported.png", _reported(result, result.reported)
    if result.phase_plane:
        yield "phase_portrait.png", _phase_portrait(result, result.phase_plane)
    if result.stochastic:
        yield "final_values.png", _final_values(result, result.stochastic.runs)


def _bands(result: RunResult) -> dict[str, Array]:
    if result.stochastic:
        groups = result.stochastic.ensemble.groupby("variable")
        return {name: rows[["q50", "q025", "q975"]].to_numpy().T for name, rows in groups}
    return result.bands.levels if result.bands else {}


def _groups(result: RunResult, apart: bool) -> list[list[str]]:
    """Compartments of like size and one unit share a panel. In a large model, those with a like name do."""
    model, written = result.scenario.model, result.scenario.model.written or result.scenario.model
    levels = {name: result.time_course.smooth.levels[name] for name in leading_variables(model)}
    if named := [[name] for name in levels if model.headline and name not in written.compartments]:
        return named[:_MOST_PANELS]
    if len(levels) > _MOST_PANELS:
        families: dict[tuple[str, str], list[str]] = {}
        for name in levels:
            prefix = re.sub(r"_.*|\d+$", "", name) or name
            families.setdefault((prefix, label_of(model, name).unit), []).append(name)
        return list(families.values())[:_MOST_PANELS]
    if apart:
        return [[name] for name in levels]
    sizes = {name: np.abs(levels[name]).max() for name in written.compartments}
    groups: list[list[str]] = []
    for name in sorted(sizes, key=sizes.__getitem__, reverse=True):
        same_unit = bool(groups) and label_of(model, name).unit == label_of(model, groups[-1][0]).unit
        if same_unit and len(groups[-1]) < 4 and 5 * sizes[name] >= sizes[groups[-1][0]]:
            groups[-1].append(name)
        else:
            groups.append([name])
    return [[name for name in sizes if name in group] for group in groups] + [
        [name] for name in levels if name not in sizes
    ]


def _band(ax: Any, times: Array, band: Array, colour: str) -> None:
    ax.fill_between(times, band[1], band[2], color=colour, alpha=0.2, linewidth=0, label="95% band")
    ax.plot(times, band[0], color=colour, linestyle="--", linewidth=1.1, label="median")


def _compartments(result: RunResult) -> Figure:
    scenario, bands, times = result.scenario, _bands(result), result.scenario.times
    groups, smooth = _groups(result, apart=bool(bands)), result.time_course.smooth
    size = (4.4, 4.0 if any(2 < len(group) <= len(COLOURS) for group in groups) else 3.1)  # room for a legend above
    left_out = len(leading_variables(scenario.model)) - sum(map(len, groups))
    figure, axes = style.panels(
        len(groups),
        f"{scenario.name}: {'main results' if scenario.model.headline else 'compartments'}"
        + ", in total" * bool(scenario.model.strata)
        + (f" ({left_out} more are in the table)" if left_out else ""),
        size=size,
    )
    line = "scenario's values" if bands else None
    if result.stochastic:
        line = "mean"
    for ax, group in zip(axes, groups, strict=True):
        few = len(group) <= len(COLOURS)
        curves = []
        for index, name in enumerate(group):
            look = {"color": COLOURS[index]} if few else {"color": BLUE, "alpha": 0.4, "linewidth": 0.8}
            curves += ax.plot(smooth.times, smooth.levels[name], label=line if len(group) == 1 else None, **look)
        if len(group) > 1 and few:
            labels = [style.described(scenario, name) for name in group]
            ax.legend(
                curves,
                labels,
                loc="lower left",
                bbox_to_anchor=(0, 1),
                borderaxespad=0.2,
                ncols=2 if len(groups) == 1 or max(map(len, labels)) < 18 else 1,
            )
        else:
            ax.set_title(
                style.described(scenario, group[0]) if few else text(f"{group[0]} to {group[-1]} ({len(group)} curves)")
            )
        if len(group) == 1 and bands:
            _band(ax, times, bands[group[0]], BLUE)
        _finish(ax, result, group)
    style.legend(figure, axes)
    return figure


def _finish(ax: Any, result: RunResult, names: list[str]) -> None:
    axis_labels = {style.level_axis(result.scenario, name) for name in names}
    shared_unit = text(label_of(result.scenario.model, names[0]).unit or "Model units", 32)
    ax.set_ylabel(axis_labels.pop() if len(axis_labels) == 1 else shared_unit)
    style.from_zero(ax)
    style.time_axis(ax, result.scenario)
    fired = {event: times for event, times in result.time_course.fired.items() if times}
    for (event, times), dashes in (
        zip(fired.items(), cycle((":", "--", "-."))) if sum(map(len, fired.values())) <= 40 else ()
    ):
        label = text(event, 30, 1) if len(fired) <= 3 else "events"
        for time in times:
            ax.axvline(time, color=GREY, linestyle=dashes if len(fired) <= 3 else ":", linewidth=0.8, label=label)


def _looks(count: int) -> list[Any]:
    """The palette while it lasts, and then shades in the order of the levels."""
    return list(COLOURS[:count]) if count <= len(COLOURS) else list(colormaps["viridis"](np.linspace(0, 0.9, count)))


def _level_label(name: str, position: int, count: int) -> str | None:
    """Of many levels, only some are named."""
    return text(name.partition(".")[2], 30, 1) if position % -(-count // 12) == 0 or position == count - 1 else None


def _by_stratum(result: RunResult) -> Figure:
    scenario, bands, smooth = result.scenario, _bands(result), result.time_course.smooth
    names = leading_variables(scenario.model)[:_MOST_PANELS]
    title = f"{scenario.name}: compartments by {listing(result.by)}{', with 95% bands' * bool(bands)}"
    figure, axes = style.panels(len(names), title)
    for ax, name in zip(axes, names, strict=True):
        parts = split(scenario.model, name, result.by)
        for position, (part, colour) in enumerate(zip(parts or [name], _looks(len(parts)) or [GREY], strict=True)):
            label = _level_label(part, position, len(parts)) if parts else "all"
            ax.plot(smooth.times, smooth.levels[part], color=colour, label=label)
            if part in bands:
                ax.fill_between(scenario.times, *bands[part][1:], color=colour, alpha=0.15, linewidth=0)
        ax.set_title(style.described(scenario, name))
        _finish(ax, result, [name])
    style.legend(figure, axes)
    return figure


def _new_infections(result: RunResult) -> Figure:
    scenario, times, incidence = result.scenario, result.scenario.times, result.time_course.incidence
    figure, axes = style.panels(2, f"{scenario.name}: new infections", size=(4.8, 3.4))
    curves = {
        f"into {name}: {label_of(scenario.model, name).text}".removesuffix(": "): row for name, row in incidence.items()
    }
    parts = split(scenario.model, NEW_INFECTIONS, result.by, flow=True)
    if len(curves) not in range(2, 6) or result.bands or scenario.model.strata:
        curves = {"scenario's values" if result.bands else "": np.sum(list(incidence.values()), axis=0)}
    if parts:
        curves = {part: result.time_course.periods[part] for part in parts}
    # A last period that is cut short would look like a fall.
    whole = len(times) - int(len(times) > 2 and times[-1] - times[-2] < 0.999 * scenario.output_step)
    edges = times[:whole]
    for position, (colour, (name, row)) in enumerate(zip(_looks(len(curves)), curves.items(), strict=True)):
        label = _level_label(name, position, len(parts)) if parts else text(name) or None
        if len(edges) > 60:
            axes[0].plot((edges[1:] + edges[:-1]) / 2, row[: whole - 1], color=colour)
        else:
            axes[0].stairs(row[: whole - 1], edges, baseline=None, color=colour, linewidth=1.8)
        axes[1].plot(times, np.append(0, row.cumsum()), color=colour, label=label)
    if result.bands and not parts:
        _band(axes[0], (edges[1:] + edges[:-1]) / 2, result.bands.periods[NEW_INFECTIONS][:, : whole - 1], BLUE)
        _band(axes[1], times, result.bands.cumulative[NEW_INFECTIONS], BLUE)
    step, unit = min(scenario.output_step, scenario.horizon), scenario.model.time_unit or "time unit"
    for ax, title in zip(axes, (f"Per {unit}" if step == 1 else f"Per {step:.4g} {unit}s", "Cumulative"), strict=True):
        ax.set(title=text(title), ylabel="New infections")
        style.from_zero(ax)
        style.time_axis(ax, scenario)
    style.legend(figure, axes)
    return figure


def _rt(result: RunResult) -> Figure:
    figure, (ax,) = style.panels(1, f"{result.scenario.name}: effective reproduction number")
    label = "Rt at the mean counts" if result.stochastic else "Rt"
    ax.plot(*result.rt_curve, color=BLUE, label=label if result.rt_band is None else "scenario's values")
    if result.rt_band is not None:
        _band(ax, result.scenario.times, result.rt_band, BLUE)
    ax.axhline(1, color=GREY, linestyle="--", linewidth=1, label="threshold, Rt = 1")
    ax.set_ylabel("Rt (cases per case)")
    style.from_zero(ax)
    style.time_axis(ax, result.scenario)
    style.legend(figure, [ax])
    return figure


def _reported(result: RunResult, table: pd.DataFrame) -> Figure:
    groups = list(table.groupby("series", sort=False))[:_MOST_PANELS]
    figure, axes = style.panels(len(groups), f"{result.scenario.name}: projected reports")
    for ax, (name, rows) in zip(axes, groups, strict=True):
        times, is_count = (rows["start"] + rows["end"]) / 2, (rows["end"] > rows["start"]).all()
        look = {"color": BLUE, "alpha": 0.25, "label": "95% predictive interval"}
        if len(rows) > 40:
            ax.fill_between(times, rows["lower"], rows["upper"], linewidth=0, **look)
        else:
            ax.vlines(times, rows["lower"], rows["upper"], linewidth=5, **look)
        ax.plot(times, rows["median"], "-" if len(rows) > 40 else "o", color=BLUE, markersize=4, label="median")
        observed = next(series.observes.text for series in result.scenario.reported if series.name == name)
        ax.set_title(style.series_title(result.scenario, name, observed))
        ax.set_ylabel("Count in each period" if is_count else style.level_axis(result.scenario, observed))
        style.from_zero(ax)
        style.time_axis(ax, result.scenario)
    style.legend(figure, axes)
    return figure


def _phase_portrait(result: RunResult, plane: PhasePlane) -> Figure:
    scenario, (x, y), names = result.scenario, plane.axes, list(result.scenario.model.compartments)
    before = ", with the vector field at the start" if scenario.is_scheduled else ""
    figure, (ax,) = style.panels(1, f"{scenario.name}: phase portrait{before}")
    figure.set_size_inches(6.6, 6)
    sparse = slice(4, None, 7)
    dx, dy = plane.derivatives[0, sparse, sparse] / np.ptp(x), plane.derivatives[1, sparse, sparse] / np.ptp(y)
    speed = np.where(np.hypot(dx, dy) > 0, np.hypot(dx, dy), np.nan) * 30
    ax.quiver(
        x[sparse],
        y[sparse],
        dx / speed * np.ptp(x),
        dy / speed * np.ptp(y),
        color="#BBBBBB",
        angles="xy",
        scale_units="xy",
        scale=1,
        pivot="mid",
    )
    for slope, name, colour, dashes in zip(plane.derivatives, names, (ORANGE, GREEN), ("--", ":"), strict=True):
        ax.contour(x, y, slope, [0], colors=colour, linestyles=dashes, linewidths=1.6)
        ax.plot([], [], color=colour, linestyle=dashes, label=text(f"{name}' = 0"))
    path = [result.time_course.smooth.levels[name] for name in names]
    ax.plot(*path, color=BLUE, label="this run")
    ax.plot(path[0][0], path[1][0], "s", color=BLUE, label="initial state", clip_on=False)
    for item in plane.equilibria:
        fill = {"stable": "black", "unstable": "white", "critical": "#AAAAAA"}[item.stability]
        ax.plot(
            *item.state.values(),
            "o",
            color="black",
            markerfacecolor=fill,
            markersize=8,
            clip_on=False,
            zorder=5,
            label=f"{item.stability} equilibrium",
        )
    ax.set(
        xlim=x[[0, -1]],
        ylim=y[[0, -1]],
        xlabel=style.named_axis(scenario, names[0], 60),
        ylabel=style.named_axis(scenario, names[1], 60),
    )
    ax.grid(False)
    style.legend(figure, [ax])
    return figure


def _final_values(result: RunResult, runs: pd.DataFrame) -> Figure:
    model = result.scenario.model
    if model.written and result.stochastic:
        finals = {name: result.stochastic.by_run[f"final:{name}"] for name in model.written.compartments}
        runs = frame({"run": runs.iloc[:, 0]}, finals)
    varying = [name for name in runs.columns[1:] if runs[name].nunique() > 1]
    names = (varying or list(runs.columns[1:]))[:_MOST_PANELS]
    which = ", where they vary" if 0 < len(varying) < len(runs.columns) - 1 else ""
    figure, axes = style.panels(len(names), f"{result.scenario.name}: final values in {len(runs):,} runs{which}")
    for ax, name in zip(axes, names, strict=True):
        style.histogram(ax, runs[name].to_numpy(float))
        ax.set(title=style.described(result.scenario, name), ylabel="Runs")
        ax.set_xlabel(f"{style.level_axis(result.scenario, name)} at the end")
    return figure
