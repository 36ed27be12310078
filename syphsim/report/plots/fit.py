"""The plots of a fit."""

from __future__ import annotations

from typing import Any

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from syphsim.inference.mle import FitResult
from syphsim.inference.observations import Observations
from syphsim.model.scenario import DataSource, Scenario
from syphsim.report.plots import style
from syphsim.report.plots.style import BLUE, GREY, ORANGE, Figures, text

_KINDS = {
    "count": "Count in each period",
    "cumulative": "Cumulative count",
    "running-total": "Running total",
}
_AMOUNTS = ("observed", "fitted", "lower", "upper", "predicted_lower", "predicted_upper", "period_observed", "error")
_PRIOR = ("prior_lower", "prior_median", "prior_upper")
_PALE = "#D9D9D9"


def figures(result: FitResult) -> Figures:
    yield "fit.png", data_and_model(result.scenario, result.data, result.residuals, result.scenario.name)
    if len(result.profiles):
        yield "profiles.png", _profiles(result)
    if len(result.draws) and len(result.estimates) > 1:
        yield "joint.png", _joint(result)


def as_drawn(scenario: Scenario, rows: pd.DataFrame, source: DataSource) -> tuple[pd.DataFrame, str]:
    """The rows in the form that is fair to the eye, and its name: positives as shares, and uneven counts as rates."""
    lengths = rows["end"] - rows["time"]
    rows = rows.assign(error=rows["period_observed"] - rows["period_fitted"])
    rows = rows.assign(time=rows["end"]) if source.kind == "running-total" else rows
    if "out_of" in rows and rows["out_of"].notna().all():
        sizes, label = rows["out_of"], "Share of those tested"
    elif source.kind == "count" and lengths.max() > 1.2 * lengths.min():
        sizes, label = lengths, text(f"Count per {scenario.model.time_unit or 'unit of time'}")
    elif source.kind == "level":
        return rows, style.level_axis(scenario, source.observes.text)
    else:
        return rows, _KINDS[source.kind]
    return rows.assign(**{name: rows[name] / sizes for name in (*_AMOUNTS, *_PRIOR) if name in rows}), label


def _series(rows: pd.DataFrame, fit: Any, errors: Any) -> None:
    times, single = rows["time"], rows["time"].nunique() == 1
    if rows["predicted_lower"].notna().any():
        ends, look = (
            (rows["predicted_lower"], rows["predicted_upper"]),
            {"color": _PALE, "label": "95% predictive interval"},
        )
        if single or times.duplicated().any() or "out_of" in rows:
            fit.vlines(times, *ends, linewidth=5, zorder=1, **look)
        else:
            fit.fill_between(times, *ends, linewidth=0, **look)
    if rows["lower"].notna().any():
        band = {"color": BLUE, "alpha": 0.3, "label": "95% interval of the model"}
        if single:
            fit.vlines(times, rows["lower"], rows["upper"], linewidth=14, **band)
        else:
            fit.fill_between(times, rows["lower"], rows["upper"], linewidth=0, **band)
    fit.plot(times, rows["fitted"], color=BLUE, marker="_" if single else None, markersize=22, label="model")
    errors.axhline(0, color=GREY, linewidth=1)
    for held, label, colour in ((False, "data", "black"), (True, "held out", ORANGE)):
        if len(part := rows[rows["held_out"] == held]):
            fit.plot(part["time"], part["observed"], "o", color=colour, markersize=4, label=label)
            errors.plot(part["time"], part["error"], "o", color=colour, markersize=4)


def data_and_model(scenario: Scenario, data: Observations, residuals: pd.DataFrame, title: str) -> Figure:
    """Each data series with the fitted model, beside its residuals."""
    sources = data.sources[:6]
    figure, axes = style.panels(
        2 * len(sources), f"{title}: data and fitted model", 2, (4.8, 3.4 if len(sources) < 3 else 2.2)
    )
    for index, (source, fit, errors) in enumerate(zip(sources, axes[::2], axes[1::2], strict=True)):
        rows, label = as_drawn(scenario, residuals.iloc[data.rows(index)], source)
        _series(rows, fit, errors)
        fit.set(title=style.series_title(scenario, source.name, source.observes.text), ylabel=label)
        errors.set(title="Residuals" + " of each period" * source.is_summed, ylabel="Observed - fitted")
        style.from_zero(fit)
        reach = max(1.1 * np.abs(errors.dataLim.intervaly).max(), 1e-3 * rows["period_observed"].abs().max())
        errors.set_ylim(-reach, reach)
        margin = 0.04 * (np.ptp(rows["time"]) or scenario.horizon)
        for ax in (fit, errors):
            style.time_axis(ax, scenario, shade=False, span=(rows["time"].min() - margin, rows["time"].max() + margin))
            if len(rows) == 1:
                ax.set_xticks(rows["time"])
    style.legend(figure, axes)
    return figure


def _profiles(result: FitResult) -> Figure:
    groups = list(result.profiles.groupby("parameter", sort=False))[:12]
    figure, axes = style.panels(len(groups), f"{result.scenario.name}: profiles of the fit", size=(3.9, 2.9))
    for ax, (name, rows) in zip(axes, groups, strict=True):
        ax.plot(rows["value"], rows["excess"], color=BLUE, marker=".")
        ax.axhline(1, color=GREY, linestyle="--", linewidth=1, label="95% limit")
        ax.axvspan(*result.intervals[name], color=BLUE, alpha=0.1, linewidth=0, label="95% confidence interval")
        ax.axvline(result.estimates.get(name, result.r0), color=ORANGE, linewidth=1.2, label="estimate")
        ax.set_xlabel("R0" if name == "r0" else style.named_axis(result.scenario, name))
        ax.set(ylabel="Increase in loss (95% limit = 1)", ylim=(-0.05, 1.8))
        ax.locator_params(axis="x", nbins=4)
    style.legend(figure, axes)
    return figure


def _joint(result: FitResult) -> Figure:
    """The most strongly correlated pairs of estimates."""
    ties = result.draws.corr("spearman").abs().fillna(0)
    names = list(result.estimates)
    pairs = sorted(((a, b) for i, a in enumerate(names) for b in names[i + 1 :]), key=lambda pair: -ties.loc[pair])[:6]
    figure, axes = style.panels(
        len(pairs), f"{result.scenario.name}: joint uncertainty of the estimates", size=(3.9, 2.9)
    )
    for ax, (first, second) in zip(axes, pairs, strict=True):
        ax.plot(result.draws[first], result.draws[second], ".", color=BLUE, alpha=0.4, label="bootstrap draws")
        ax.plot(result.estimates[first], result.estimates[second], "o", color=ORANGE, label="estimate")
        ax.set(xlabel=style.named_axis(result.scenario, first), ylabel=style.named_axis(result.scenario, second, 30))
        ax.locator_params(axis="x", nbins=4)
    style.legend(figure, axes)
    return figure
