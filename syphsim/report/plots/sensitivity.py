"""The plots of a sensitivity analysis."""

from __future__ import annotations

import numpy as np
from matplotlib.figure import Figure

from syphsim.analysis.sensitivity import SensitivityResult
from syphsim.report.commands.sensitivity import ranked
from syphsim.report.labels import measure_label
from syphsim.report.plots import style
from syphsim.report.plots.style import BLUE, GREY, ORANGE, Figures, text

_MOST_BARS, _MOST_MEASURES, _MOST_POINTS = 15, 6, 1500


def figures(result: SensitivityResult) -> Figures:
    measures = [measure for measure in result.outputs if len(ranked(result, measure))][:_MOST_MEASURES]
    if measures:
        yield "tornado.png", _tornado(result, measures)
        yield "scatter.png", _scatter(result, measures)
    yield "distributions.png", _distributions(result)


def _tornado(result: SensitivityResult, measures: list[str]) -> Figure:
    title = "partial rank correlations" if result.method == "prcc" else "Sobol indices, with 95% intervals"
    height = 1.2 + 0.27 * min(len(result.inputs), _MOST_BARS)
    figure, axes = style.panels(len(measures), f"{result.scenario.name}: {title}", size=(4.4, height))
    for ax, measure in zip(axes, measures, strict=True):
        rows = ranked(result, measure)[:_MOST_BARS][::-1]
        at = np.arange(len(rows))
        if result.method == "prcc":
            kinds = (
                ("positive correlation", BLUE, rows["prcc"] > 0),
                ("negative correlation", ORANGE, rows["prcc"] < 0),
            )
            clear = (rows["p"] < 0.05) & ~rows["parameter"].isin(result.idle[measure])
            bars = [(label, colour, sign & clear) for label, colour, sign in kinds]
            for label, colour, chosen in (*bars, ("not significant", "#BBBBBB", ~clear)):
                if chosen.any():
                    ax.barh(at[chosen], rows["prcc"][chosen], color=colour, label=label)
            ax.set(xlim=(-1, 1), xlabel="PRCC")
        else:
            for key, label, colour, shift in (("total", "total", ORANGE, 0.2), ("first", "first order", BLUE, -0.2)):
                ax.barh(
                    at + shift,
                    rows[key],
                    0.4,
                    xerr=rows[f"{key}_upper"] - rows[key],
                    color=colour,
                    label=label,
                    error_kw={"linewidth": 0.9},
                )
            ax.set_xlabel("Share of the variance")
        ax.axvline(0, color=GREY, linewidth=0.8)
        ax.set_yticks(at, [text(name, 20, 1) for name in rows["parameter"]])
        ax.set_title(text(measure_label(result.scenario.model, measure).text or measure, 34))
        ax.grid(axis="y", visible=False)
    style.legend(figure, axes)
    return figure


def _scatter(result: SensitivityResult, measures: list[str]) -> Figure:
    columns = min(3, len(result.inputs))
    title = f"{result.scenario.name}: each measure against its most influential inputs"
    figure, axes = style.panels(len(measures) * columns, title, columns, (3.6, 2.8))
    pairs = [(measure, name) for measure in measures for name in ranked(result, measure)["parameter"][:columns]]
    for ax, (measure, name) in zip(axes, pairs, strict=False):
        ax.plot(
            result.inputs[name][:_MOST_POINTS],
            result.outputs[measure][:_MOST_POINTS],
            ".",
            color=BLUE,
            alpha=0.35,
            markersize=3,
        )
        ax.set(
            xlabel=style.named_axis(result.scenario, name, 32), ylabel=style.measure_axis(result.scenario, measure, 26)
        )
        ax.locator_params(axis="x", nbins=4)
    return figure


def _distributions(result: SensitivityResult) -> Figure:
    rows = list(result.distribution.itertuples())[:12]
    figure, axes = style.panels(len(rows), f"{result.scenario.name}: each measure over {result.runs:,} runs")
    for ax, row in zip(axes, rows, strict=True):
        style.histogram(ax, result.outputs[row.measure])
        if np.isfinite(row.median):
            ax.axvline(row.median, color="black", linewidth=1.2, label="median")
            ax.axvspan(row.lower, row.upper, color=GREY, alpha=0.12, linewidth=0, zorder=0, label="central 95%")
        if row.measure == "r0" and result.share_above_one is not None:
            ax.axvline(1, color=ORANGE, linestyle="--", label="R0 = 1")
            ax.set_title(f"P(R0 > 1) = {result.share_above_one:.3f}")
        ax.set(xlabel=style.measure_axis(result.scenario, row.measure, 44), ylabel="Runs")
    style.legend(figure, axes)
    return figure
