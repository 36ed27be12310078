"""The plots of `run`, with their captions."""

from __future__ import annotations

import math
import re
from collections.abc import Iterator
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from syphsim.analysis.run import PhasePlane, RunResult
from syphsim.analysis.tables import frame
from syphsim.arrays import Array
from syphsim.errors import listing
from syphsim.model.measures import NEW_INFECTIONS
from syphsim.model.totals import leading_variables, split
from syphsim.report import plotting
from syphsim.report.labels import label_of
from syphsim.report.plotting import BLUE, COLOURS, GREEN, GREY, ORANGE, plot_text
from syphsim.report.report import Plot

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_MAX_PANELS = 12


def plots(result: RunResult) -> Iterator[Plot]:
    """Draw each plot that applies to a run."""
    yield Plot(
        "compartments.png",
        _by_stratum(result) if result.by else _compartments(result),
        "The size of each compartment, or each main result, over time. Bands are 95% intervals over the draws or "
        "runs, and shading marks an intervention.",
    )
    if result.time_course.incidence:
        yield Plot(
            "new_infections.png",
            _new_infections(result),
            "Incidence: new infections in each period, and cumulative infections since the start.",
        )
    if np.isfinite(result.rt).any():
        yield Plot(
            "rt.png",
            _rt(result),
            "The effective reproduction number (Rt) is the mean number of people that one case would infect under the "
            "conditions at that time. Below 1, infection declines.",
        )
    if result.reported is not None:
        yield Plot(
            "reported.png",
            _reported(result, result.reported),
            "Projected surveillance reports. The 95% predictive intervals include observation noise.",
        )
    if result.phase_plane:
        yield Plot(
            "phase_portrait.png",
            _phase_portrait(result, result.phase_plane),
            "The phase plane of the two compartments. Arrows show the direction of change.",
        )
    if result.stochastic:
        yield Plot(
            "final_values.png",
            _final_values(result, result.stochastic.runs),
            "The distribution of final values over the stochastic runs, including any parameter uncertainty.",
        )


def _compartments(result: RunResult) -> Figure:
    scenario = result.scenario
    bands = _bands(result)
    groups = _panel_groups(result, apart=bool(bands))
    title = f"{scenario.name}: {'main results' if scenario.model.headline else 'compartments'}"
    if scenario.model.strata:
        title += ", in total"
    left_out = len(leading_variables(scenario.model)) - sum(map(len, groups))
    if left_out:
        title += f" ({left_out} more are in the table)"
    has_tall_legend = any(2 < len(group) <= len(COLOURS) for group in groups)
    figure, axes = plotting.panels(len(groups), title, size=(4.4, 4.0 if has_tall_legend else 3.1))
    for ax, group in zip(axes, groups, strict=True):
        if len(group) == 1:
            _draw_single(ax, result, group[0], bands)
        else:
            _draw_group(ax, result, group, is_only_panel=len(groups) == 1)
        _label_axes(ax, result, group)
    plotting.legend(figure, axes)
    return figure


def _draw_single(ax: Any, result: RunResult, name: str, bands: dict[str, Array]) -> None:
    smooth = result.time_course.smooth
    label = "scenario's values" if bands else None
    ax.plot(smooth.times, smooth.levels[name], color=BLUE, label="mean" if result.stochastic else label)
    ax.set_title(plotting.quantity_title(result.scenario, name))
    if bands:
        _draw_band(ax, result.scenario.times, bands[name])


def _draw_group(ax: Any, result: RunResult, names: list[str], is_only_panel: bool) -> None:
    """Draw several curves, with a legend above the panel if each can have its own colour."""
    smooth = result.time_course.smooth
    if len(names) > len(COLOURS):
        for name in names:
            ax.plot(smooth.times, smooth.levels[name], color=BLUE, alpha=0.4, linewidth=0.8)
        ax.set_title(plot_text(f"{names[0]} to {names[-1]} ({len(names)} curves)"))
        return
    curves = []
    for name, colour in zip(names, COLOURS, strict=False):
        curves += ax.plot(smooth.times, smooth.levels[name], color=colour)
    labels = [plotting.quantity_title(result.scenario, name) for name in names]
    columns = 2 if is_only_panel or max(map(len, labels)) < 18 else 1
    ax.legend(curves, labels, loc="lower left", bbox_to_anchor=(0, 1), borderaxespad=0.2, ncols=columns)


def _panel_groups(result: RunResult, apart: bool) -> list[list[str]]:
    """Return the variables of each panel.

    Compartments of similar size and the same unit share one, unless `apart`. In a large model, those with a similar
    name do.
    """
    model = result.scenario.model
    written = result.scenario.model.spec
    levels = {name: result.time_course.smooth.levels[name] for name in leading_variables(model)}
    outputs = [[name] for name in levels if name not in written.compartments]
    if model.headline and outputs:
        return outputs[:_MAX_PANELS]
    if len(levels) > _MAX_PANELS:
        families: dict[tuple[str, str], list[str]] = {}
        for name in levels:
            prefix = re.sub(r"_.*|\d+$", "", name) or name
            families.setdefault((prefix, label_of(model, name).unit), []).append(name)
        return list(families.values())[:_MAX_PANELS]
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
    in_model_order = [[name for name in sizes if name in group] for group in groups]
    return in_model_order + outputs


def _bands(result: RunResult) -> dict[str, Array]:
    """Return each variable's median and 95% limits over time, from the stochastic runs or else the draws."""
    if result.stochastic:
        groups = result.stochastic.ensemble.groupby("variable")
        return {name: rows[["q50", "q025", "q975"]].to_numpy().T for name, rows in groups}
    return result.bands.levels if result.bands else {}


def _draw_band(ax: Any, times: Array, band: Array) -> None:
    median, lower, upper = band
    ax.fill_between(times, lower, upper, color=BLUE, alpha=0.2, linewidth=0, label="95% band")
    ax.plot(times, median, color=BLUE, linestyle="--", linewidth=1.1, label="median")


def _label_axes(ax: Any, result: RunResult, names: list[str]) -> None:
    axis_labels = {plotting.level_axis(result.scenario, name) for name in names}
    shared_unit = plot_text(label_of(result.scenario.model, names[0]).unit or "Model units", 32)
    ax.set_ylabel(axis_labels.pop() if len(axis_labels) == 1 else shared_unit)
    plotting.start_at_zero(ax)
    plotting.time_axis(ax, result.scenario)
    _mark_events(ax, result)


def _mark_events(ax: Any, result: RunResult) -> None:
    """Draw a line at each firing, unless they would crowd the panel. Up to three events are told apart."""
    fired = {event: times for event, times in result.time_course.fired.items() if times}
    if sum(map(len, fired.values())) > 40:
        return
    dashes = (":", "--", "-.")
    named = len(fired) <= len(dashes)
    for index, (event, times) in enumerate(fired.items()):
        label = plot_text(event, 30, 1) if named else "events"
        for time in times:
            ax.axvline(time, color=GREY, linestyle=dashes[index if named else 0], linewidth=0.8, label=label)


def _by_stratum(result: RunResult) -> Figure:
    scenario = result.scenario
    bands = _bands(result)
    smooth = result.time_course.smooth
    names = leading_variables(scenario.model)[:_MAX_PANELS]
    title = f"{scenario.name}: compartments by {listing(result.by)}" + (", with 95% bands" if bands else "")
    figure, axes = plotting.panels(len(names), title)
    for ax, name in zip(axes, names, strict=True):
        parts = split(scenario.model, name, result.by)
        for position, (part, colour) in enumerate(zip(parts or [name], _colours(len(parts)) or [GREY], strict=True)):
            label = _level_label(part, position, len(parts)) if parts else "all"
            ax.plot(smooth.times, smooth.levels[part], color=colour, label=label)
            if part in bands:
                ax.fill_between(scenario.times, *bands[part][1:], color=colour, alpha=0.15, linewidth=0)
        ax.set_title(plotting.quantity_title(scenario, name))
        _label_axes(ax, result, [name])
    plotting.legend(figure, axes)
    return figure


def _colours(count: int) -> list[Any]:
    """Return the palette's colours if there are enough, or else ordered shades."""
    return list(COLOURS[:count] if count <= len(COLOURS) else plotting.viridis(count, 0.9))


def _level_label(name: str, position: int, count: int) -> str | None:
    """Return a level's legend entry. Of many levels, only about twelve are named."""
    step = math.ceil(count / 12)
    return plot_text(name.partition(".")[2], 30, 1) if position % step == 0 or position == count - 1 else None


def _new_infections(result: RunResult) -> Figure:
    scenario = result.scenario
    times = scenario.times
    figure, axes = plotting.panels(2, f"{scenario.name}: new infections", size=(4.8, 3.4))
    per_period, cumulative = axes
    parts = split(scenario.model, NEW_INFECTIONS, result.by, flow=True)
    curves = {part: result.time_course.periods[part] for part in parts} or _incidence_curves(result)
    # A last period that is cut short would look like a fall.
    last_is_short = len(times) > 2 and times[-1] - times[-2] < 0.999 * scenario.output_step
    edges = times[:-1] if last_is_short else times
    middles = (edges[1:] + edges[:-1]) / 2
    for position, (colour, (name, counts)) in enumerate(zip(_colours(len(curves)), curves.items(), strict=True)):
        if len(edges) > 60:
            per_period.plot(middles, counts[: len(middles)], color=colour)
        else:
            per_period.stairs(counts[: len(middles)], edges, baseline=None, color=colour, linewidth=1.8)
        label = _level_label(name, position, len(parts)) if parts else plot_text(name) or None
        cumulative.plot(times, np.append(0, counts.cumsum()), color=colour, label=label)
    if result.bands and not parts:
        _draw_band(per_period, middles, result.bands.periods[NEW_INFECTIONS][:, : len(middles)])
        _draw_band(cumulative, times, result.bands.cumulative[NEW_INFECTIONS])
    step = min(scenario.output_step, scenario.horizon)
    unit = scenario.model.time_unit or "time unit"
    per_period.set_title(plot_text(f"Per {unit}" if step == 1 else f"Per {step:.4g} {unit}s"))
    cumulative.set_title("Cumulative")
    for ax in axes:
        ax.set_ylabel("New infections")
        plotting.start_at_zero(ax)
        plotting.time_axis(ax, scenario)
    plotting.legend(figure, axes)
    return figure


def _incidence_curves(result: RunResult) -> dict[str, Array]:
    """Return the new infections into each of a few compartments, or else their total, by legend entry."""
    model = result.scenario.model
    incidence = result.time_course.incidence
    if 2 <= len(incidence) <= 5 and not result.bands and not model.strata:
        return {f"into {name}: {label_of(model, name).text}".removesuffix(": "): row for name, row in incidence.items()}
    return {"scenario's values" if result.bands else "": np.sum(list(incidence.values()), axis=0)}


def _rt(result: RunResult) -> Figure:
    figure, (ax,) = plotting.panels(1, f"{result.scenario.name}: effective reproduction number")
    label = "Rt at the mean counts" if result.stochastic else "Rt"
    ax.plot(*result.rt_curve, color=BLUE, label=label if result.rt_band is None else "scenario's values")
    if result.rt_band is not None:
        _draw_band(ax, result.scenario.times, result.rt_band)
    ax.axhline(1, color=GREY, linestyle="--", linewidth=1, label="threshold, Rt = 1")
    ax.set_ylabel("Rt (cases per case)")
    plotting.start_at_zero(ax)
    plotting.time_axis(ax, result.scenario)
    plotting.legend(figure, [ax])
    return figure


def _reported(result: RunResult, table: pd.DataFrame) -> Figure:
    groups = list(table.groupby("series", sort=False))[:_MAX_PANELS]
    figure, axes = plotting.panels(len(groups), f"{result.scenario.name}: projected reports")
    for ax, (name, rows) in zip(axes, groups, strict=True):
        times = (rows["start"] + rows["end"]) / 2
        is_count = (rows["end"] > rows["start"]).all()
        style = {"color": BLUE, "alpha": 0.25, "label": "95% predictive interval"}
        if len(rows) > 40:
            ax.fill_between(times, rows["lower"], rows["upper"], linewidth=0, **style)
        else:
            ax.vlines(times, rows["lower"], rows["upper"], linewidth=5, **style)
        ax.plot(times, rows["median"], "-" if len(rows) > 40 else "o", color=BLUE, markersize=4, label="median")
        observed = next(series.observes.text for series in result.scenario.reported if series.name == name)
        ax.set_title(plotting.series_title(result.scenario, name, observed))
        ax.set_ylabel("Count in each period" if is_count else plotting.level_axis(result.scenario, observed))
        plotting.start_at_zero(ax)
        plotting.time_axis(ax, result.scenario)
    plotting.legend(figure, axes)
    return figure


def _phase_portrait(result: RunResult, plane: PhasePlane) -> Figure:
    scenario = result.scenario
    x, y = plane.axes
    names = list(scenario.model.compartments)
    before = ", with the vector field at the start" if scenario.is_scheduled else ""
    figure, (ax,) = plotting.panels(1, f"{scenario.name}: phase portrait{before}")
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
    for derivative, name, colour, dashes in zip(plane.derivatives, names, (ORANGE, GREEN), ("--", ":"), strict=True):
        ax.contour(x, y, derivative, [0], colors=colour, linestyles=dashes, linewidths=1.6)
        ax.plot([], [], color=colour, linestyle=dashes, label=plot_text(f"{name}' = 0"))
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
        xlabel=plotting.named_axis(scenario, names[0], 60),
        ylabel=plotting.named_axis(scenario, names[1], 60),
    )
    ax.grid(False)
    plotting.legend(figure, [ax])
    return figure


def _final_values(result: RunResult, runs: pd.DataFrame) -> Figure:
    model = result.scenario.model
    if model.strata and result.stochastic:
        finals = {name: result.stochastic.by_run[f"final:{name}"] for name in model.spec.compartments}
        runs = frame({"run": runs.iloc[:, 0]}, finals)
    varying = [name for name in runs.columns[1:] if runs[name].nunique() > 1]
    names = (varying or list(runs.columns[1:]))[:_MAX_PANELS]
    which = ", where they vary" if 0 < len(varying) < len(runs.columns) - 1 else ""
    figure, axes = plotting.panels(len(names), f"{result.scenario.name}: final values in {len(runs):,} runs{which}")
    for ax, name in zip(axes, names, strict=True):
        plotting.histogram(ax, runs[name].to_numpy(float))
        ax.set(title=plotting.quantity_title(result.scenario, name), ylabel="Runs")
        ax.set_xlabel(f"{plotting.level_axis(result.scenario, name)} at the end")
    return figure
