"""The report of `sensitivity`."""

from __future__ import annotations

import textwrap
from collections.abc import Iterator
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from syphsim.analysis.sensitivity import SensitivityResult
from syphsim.errors import counted, listing
from syphsim.model.model import Model
from syphsim.report import plotting
from syphsim.report.formatting import interval, number, percent
from syphsim.report.labels import label_of, measure_in_sentence, measure_label, with_unit
from syphsim.report.plotting import BLUE, GREY, ORANGE, plot_text
from syphsim.report.report import Plot, Report, Summary

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_MAX_BARS = 15
_MAX_MEASURES = 6
_MAX_POINTS = 1500
_LABEL_WIDTH = 36  # characters on each of the two lines beside a bar


def report(result: SensitivityResult) -> Report:
    """Return the report of a sensitivity analysis."""
    by_measure = result.indices.groupby("measure", sort=False)
    data = {
        "name": result.scenario.name,
        "method": result.method,
        "runs": result.runs,
        "seed": result.seed,
        "ranges": {name: {spread.family: spread.numbers} for name, spread in result.ranges.items()},
        "measures": {
            name: rows.drop(columns="measure").set_index("parameter").to_dict("index") for name, rows in by_measure
        },
        "distribution": result.distribution.set_index("measure").to_dict("index"),
        "p_r0_above_1": result.share_above_one,
        "failed": result.failed,
        "drivers": result.drivers,
        "not_varied": result.held,
    }
    return Report(
        data,
        lambda summary: _summarise(summary, result),
        result.warnings,
        folder=f"{result.scenario.name}-{result.method}",
        json_file="sensitivity.json",
        title=f"Sensitivity analysis of {result.scenario.name}",
        scenarios=[result.scenario],
        tables={"indices.csv": result.indices, "samples.csv": result.samples},
        plots=lambda: _plots(result),
        inputs=result.scenario.files,
    )


def _ranked(result: SensitivityResult, measure: str) -> pd.DataFrame:
    """Return one measure's indices, the largest first."""
    rows = result.indices[result.indices["measure"] == measure].dropna()
    return rows.sort_values("prcc" if result.method == "prcc" else "total", key=abs, ascending=False)


def _summarise(summary: Summary, result: SensitivityResult) -> None:
    model = result.scenario.model
    for measure in result.outputs:
        outcome = measure_in_sentence(model, measure)
        drivers = result.drivers[measure]
        if len(drivers) > 1:
            summary.lead(f"The strongest influences on {outcome} are {drivers[0]} and {drivers[1]}.")
        elif drivers:
            summary.lead(f"The strongest influence on {outcome} is {drivers[0]}.")
        elif len(_ranked(result, measure)):
            summary.lead(f"No input has a statistically significant effect on {outcome}.")
    if result.share_above_one is not None:
        summary.say(f"R0 is above 1 in {percent(result.share_above_one)} of the samples.")
    for row in result.distribution.itertuples():
        summary.heading(f"{row.measure}: median {number(row.median)}, 95% from {interval((row.lower, row.upper))}")
        label = measure_label(model, row.measure)
        if ":" in row.measure and label:
            summary.note(with_unit(label), indent=2)
        _add_indices(summary, result, row.measure)
    _add_ranges(summary, result)
    summary.note(f"\n{result.runs:,} runs, seed {result.seed}; {result.failed:,} failed.")


def _add_indices(summary: Summary, result: SensitivityResult, measure: str) -> None:
    rows = []
    if result.method == "prcc":
        columns = ["parameter", "PRCC", "p"]
        for row in _ranked(result, measure).itertuples():
            rows.append([row.parameter, f"{row.prcc:+.3f}", f"{row.p:.3f}" if row.p >= 0.001 else "<0.001"])
    else:
        columns = ["parameter", "first order", "+/- (95%)", "total", "+/- (95%)"]
        for row in _ranked(result, measure).itertuples():
            values = row.first, row.first_upper - row.first, row.total, row.total_upper - row.total
            rows.append([row.parameter, *(f"{value:.3f}" for value in values)])
    summary.table(columns, rows, max_rows=12)
    if result.idle[measure]:
        names = listing(result.idle[measure])
        summary.say(f"It does not depend on {names}, so any index there is sampling noise.", indent=2)


def _add_ranges(summary: Summary, result: SensitivityResult) -> None:
    source = "the scenario's `uncertainty`" if result.scenario.uncertainty else "a spread about each value"
    summary.heading(f"Ranges used, from {source}")
    rows = []
    for name, spread in result.ranges.items():
        bounded = spread.family in ("uniform", "loguniform", "triangular")
        ends = np.array(spread.numbers) if bounded else result.inputs[name]
        family = counted(len(spread.numbers), "draw") if spread.family == "draws" else spread.family
        rows.append([name, number(result.scenario.values[name]), interval((ends.min(), ends.max())), family])
    meanings = [with_unit(label_of(result.scenario.model, name)) for name in result.ranges]
    summary.table(["input", "value", "range", ""], rows, text_columns=(0, 3), meanings=meanings)
    if result.held:
        held = listing(f"{name} ({reason})" for name, reason in result.held.items())
        summary.say(f"Not varied: {held}. To vary one, give the ranges under `uncertainty`.", indent=2)


def _plots(result: SensitivityResult) -> Iterator[Plot]:
    measures = [measure for measure in result.outputs if len(_ranked(result, measure))][:_MAX_MEASURES]
    if measures:
        yield Plot(
            "tornado.png",
            _tornado(result, measures),
            "Parameters ranked by their influence on each result. A longer bar means a stronger influence.",
        )
        yield Plot(
            "scatter.png",
            _scatter_plots(result, measures),
            "Each result against its most influential parameters, with one point for each sample.",
        )
    yield Plot("distributions.png", _distributions(result), "The distribution of each result over all the samples.")


def _tornado(result: SensitivityResult, measures: list[str]) -> Figure:
    model = result.scenario.model
    title = "partial rank correlations" if result.method == "prcc" else "Sobol indices, with 95% intervals"
    labels = {name: _bar_label(model, name) for name in result.inputs}
    height = 1.2 + 0.36 * min(len(result.inputs), _MAX_BARS)
    columns = min(len(measures), 2)
    figure, axes = plotting.panels(len(measures), f"{result.scenario.name}: {title}", columns, (6.0, height))
    figure.set_figheight(max(figure.get_figheight(), height + 0.7))  # a lone panel must also grow with its bars
    for ax, measure in zip(axes, measures, strict=True):
        rows = _ranked(result, measure)[:_MAX_BARS][::-1]
        if result.method == "prcc":
            _draw_prcc_bars(ax, rows, result.idle[measure])
        else:
            _draw_sobol_bars(ax, rows)
        ax.axvline(0, color=GREY, linewidth=0.8)
        ax.set_yticks(range(len(rows)), [labels[name] for name in rows["parameter"]], fontsize=9)
        ax.set_title(plot_text(measure_label(model, measure).text or measure, 34))
        ax.grid(axis="y", visible=False)
    plotting.legend(figure, axes)
    return figure


def _bar_label(model: Model, name: str) -> str:
    """Return an input's label with its name, by which the tables list it. A label that is too long is left out."""
    label = label_of(model, name).text
    both = f"{label} ({name})"
    fits = len(textwrap.wrap(both, _LABEL_WIDTH)) <= 2
    return plot_text(both if label and fits else name, _LABEL_WIDTH)


def _draw_prcc_bars(ax: Any, rows: pd.DataFrame, irrelevant: list[str]) -> None:
    positions = np.arange(len(rows))
    significant = (rows["p"] < 0.05) & ~rows["parameter"].isin(irrelevant)
    for label, colour, chosen in (
        ("positive correlation", BLUE, significant & (rows["prcc"] > 0)),
        ("negative correlation", ORANGE, significant & (rows["prcc"] < 0)),
        ("not significant", "#BBBBBB", ~significant),
    ):
        if chosen.any():
            ax.barh(positions[chosen], rows["prcc"][chosen], color=colour, label=label)
    ax.set(xlim=(-1, 1), xlabel="PRCC")


def _draw_sobol_bars(ax: Any, rows: pd.DataFrame) -> None:
    positions = np.arange(len(rows))
    for key, label, colour, shift in (("total", "total", ORANGE, 0.2), ("first", "first order", BLUE, -0.2)):
        errors = rows[f"{key}_upper"] - rows[key]
        ax.barh(positions + shift, rows[key], 0.4, xerr=errors, color=colour, label=label, error_kw={"linewidth": 0.9})
    ax.set_xlabel("Share of the variance")


def _scatter_plots(result: SensitivityResult, measures: list[str]) -> Figure:
    columns = min(3, len(result.inputs))
    title = f"{result.scenario.name}: each measure against its most influential inputs"
    figure, axes = plotting.panels(len(measures) * columns, title, columns, (3.6, 2.8))
    pairs = [(measure, name) for measure in measures for name in _ranked(result, measure)["parameter"][:columns]]
    for ax, (measure, name) in zip(axes, pairs, strict=False):
        ax.plot(
            result.inputs[name][:_MAX_POINTS],
            result.outputs[measure][:_MAX_POINTS],
            ".",
            color=BLUE,
            alpha=0.35,
            markersize=3,
        )
        ax.set(
            xlabel=plotting.named_axis(result.scenario, name, 32),
            ylabel=plotting.measure_axis(result.scenario, measure, 26),
        )
        ax.locator_params(axis="x", nbins=4)
    return figure


def _distributions(result: SensitivityResult) -> Figure:
    rows = list(result.distribution.itertuples())[:12]
    figure, axes = plotting.panels(len(rows), f"{result.scenario.name}: each measure over {result.runs:,} runs")
    for ax, row in zip(axes, rows, strict=True):
        plotting.histogram(ax, result.outputs[row.measure])
        if np.isfinite(row.median):
            ax.axvline(row.median, color="black", linewidth=1.2, label="median")
            ax.axvspan(row.lower, row.upper, color=GREY, alpha=0.12, linewidth=0, zorder=0, label="central 95%")
        if row.measure == "r0" and result.share_above_one is not None:
            ax.axvline(1, color=ORANGE, linestyle="--", label="R0 = 1")
            ax.set_title(f"P(R0 > 1) = {result.share_above_one:.3f}")
        ax.set(xlabel=plotting.measure_axis(result.scenario, row.measure, 44), ylabel="Runs")
    plotting.legend(figure, axes)
    return figure
