"""The plots of a congenital forecast."""

from __future__ import annotations

from typing import Any

import numpy as np
import pandas as pd

from syphsim.congenital.forecast import TARGET_PER_1000, Forecast
from syphsim.report.plots import style
from syphsim.report.plots.style import BLUE, GREEN, GREY, ORANGE, Figures, text

_MOST_REGIONS = 9


def figures(result: Forecast) -> Figures:
    counts = result.counts
    largest = np.argsort(-np.nansum(counts.congenital, axis=1), kind="stable")[:_MOST_REGIONS]
    which = f", in the {len(largest)} regions with most" if len(counts.maternal) > len(largest) else ""
    kinds = [("forecast.png", "Congenital syphilis cases", False)]
    kinds += (
        [("rate.png", "Congenital syphilis against the elimination target", True)]
        if "live_births" in result.table
        else []
    )
    for name, title, as_rate in kinds:
        figure, axes = style.panels(len(largest), title + which)
        for ax, region in zip(axes, largest, strict=True):
            _region(ax, result, region, as_rate)
        style.legend(figure, axes)
        yield name, figure


def _region(ax: Any, result: Forecast, region: int, as_rate: bool) -> None:
    counts = result.counts
    rows, record = (
        table[table["region"] == counts.regions[region]] if counts.regions else table
        for table in (result.table, result.backtest.table)
    )
    per = pd.Series(
        1000 / np.where(counts.births[region] > 0, counts.births[region], np.nan) if as_rate else 1.0, counts.years
    ).ffill()
    ax.plot(
        counts.years,
        counts.congenital[region] * per,
        "o-",
        color="black",
        markersize=4,
        linewidth=1.2,
        label="observed",
    )
    ax.plot(record["year"], record["forecast"] * per[record["year"]].to_numpy(), "x", color=GREY, label="backtest")
    scale = per[rows["year"]].to_numpy()
    ax.vlines(
        rows["year"],
        rows["lower"] * scale,
        rows["upper"] * scale,
        color=BLUE,
        alpha=0.3,
        linewidth=7,
        label="95% interval",
    )
    ax.plot(rows["year"], rows["expected"] * scale, "o", color=BLUE, label="forecast")
    if "what_if" in rows:
        ax.vlines(rows["year"], rows["what_if_lower"] * scale, rows["what_if_upper"] * scale, color=GREEN, alpha=0.5)
        ax.plot(rows["year"], rows["what_if"] * scale, "D", color=GREEN, markersize=5, label="what-if coverage")
    if as_rate:
        ax.axhline(TARGET_PER_1000, color=ORANGE, linestyle="--", linewidth=1.2, label=f"target, {TARGET_PER_1000:g}")
    ax.set(
        xlabel="Year",
        ylabel="Cases per 1,000 live births" if as_rate else "Cases",
        title=text(counts.names.get(counts.regions[region], counts.regions[region]) if counts.regions else ""),
    )
    ax.locator_params(axis="x", integer=True)
    ax.set_ylim(bottom=0)
