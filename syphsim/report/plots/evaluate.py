"""The plots of the congenital study."""

from __future__ import annotations

from itertools import cycle

import numpy as np
from matplotlib.figure import Figure

from syphsim.congenital.evaluate import Evaluation
from syphsim.report.plots import style
from syphsim.report.plots.style import COLOURS, GREEN, GREY, ORANGE, Figures

_TITLES = (
    "lambda0: diagnosed in prenatal care",
    "lambda2: treated once diagnosed",
    "lambda6: passed on despite treatment",
)


def figures(result: Evaluation) -> Figures:
    yield "trends.png", _trends(result)
    yield "histograms.png", _histograms(result)


def _trends(result: Evaluation) -> Figure:
    years, (first, last) = result.counts.years, result.training
    figure, axes = style.panels(
        3, "Probabilities from the counts (points), and the best trends (lines)", size=(4.2, 3.6)
    )
    for row, (ax, title) in enumerate(zip(axes, _TITLES, strict=True)):
        for item, colour in zip(result.results, cycle(COLOURS)):
            ax.plot(years, item.observed[row], "o", color=colour, markersize=3.5)
            ax.plot(
                years,
                np.where(years >= first, item.fitted[row], np.nan),
                color=colour,
                linewidth=1.3,
                label=f"pumlc {item.pumlc:g}",
            )
        ax.axvspan(last + 0.5, years[-1] + 0.5, color=GREY, alpha=0.12, linewidth=0, label="test years")
        ax.set(title=title, xlabel="Year", ylabel="Probability", xlim=(years[0] - 0.5, years[-1] + 0.5))
    style.legend(figure, axes)
    return figure


def _histograms(result: Evaluation) -> Figure:
    items, years = result.results[:6], list(result.results[0].years)[:4]
    figure, axes = style.panels(
        len(items) * len(years), "Congenital cases in runs of the Petri net", len(years), (4.2, 2.0)
    )
    for ax, (item, year) in zip(axes, ((item, year) for item in items for year in years), strict=True):
        outcome = item.years[year]
        style.histogram(ax, outcome.runs)
        for end in np.quantile(outcome.runs, [0.025, 0.975]):
            ax.axvline(end, color=GREEN, linestyle="--", linewidth=1.2, label="central 95% of runs")
        ax.axvline(outcome.net_mean, color=ORANGE, label="analytic mean")
        ax.set(
            title=f"{year}, pumlc {item.pumlc:g} (observed: {outcome.observed:,.0f})",
            xlabel="Congenital cases",
            ylabel="Runs",
        )
    style.legend(figure, axes)
    return figure
