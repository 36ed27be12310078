"""The report of `fit`, and the plot of data against the model that `fit --bayes` shares."""

from __future__ import annotations

import itertools
import math
from collections.abc import Iterator
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from syphsim.errors import counted
from syphsim.inference.mle import FitResult
from syphsim.inference.observations import Observations
from syphsim.io.scenario.writer import resolved
from syphsim.model.fit import DataSource
from syphsim.model.likelihoods import FIT_METHODS, LARGEST_DISPERSION
from syphsim.model.parameter_kinds import time_parameters, with_names
from syphsim.model.scenario import Scenario
from syphsim.report import plotting
from syphsim.report.commands.r0 import add_inferred_infections, r0_convention
from syphsim.report.formatting import format_r0, interval, number
from syphsim.report.labels import label_of, with_unit
from syphsim.report.plotting import BLUE, GREY, ORANGE, PALE_GREY, plot_text
from syphsim.report.report import MAX_ROWS, Plot, Report, Summary
from syphsim.report.schedule import starting_conditions

if TYPE_CHECKING:
    from matplotlib.figure import Figure

FITTED_NOTE = "\nfitted.yaml is a scenario: `run` projects it, and a policy can extend it."
_AXIS_LABELS = {"count": "Count in each period", "cumulative": "Cumulative count", "running-total": "Running total"}
# The columns of the residuals table that are rescaled when counts are plotted as shares or rates.
_AMOUNTS = ("observed", "fitted", "lower", "upper", "predicted_lower", "predicted_upper", "period_observed", "error")
_PRIOR_AMOUNTS = ("prior_lower", "prior_median", "prior_upper")


def report(result: FitResult) -> Report:
    """Return the report of a maximum-likelihood fit."""
    estimates = dict(result.estimates)
    if result.r0 is not None:
        estimates.setdefault("r0", result.r0)
    table = pd.DataFrame(
        [(name, value, *result.intervals[name]) for name, value in estimates.items()],
        columns=["parameter", "estimate", "lower", "upper"],
    )
    data = {
        "name": result.scenario.name,
        "method": result.method,
        "estimates": result.estimates,
        "r0": result.r0,
        "intervals": result.intervals,
        "dispersion": result.dispersion,
        "series": result.series,
        "points": int((~result.data.held_out).sum()),
        "mape": result.mape,
        "aic": result.aic,
        "holdout": result.holdout,
        "starts": {"tried": result.starts, "agreeing": result.agreeing},
    }
    purpose = f"a {result.method} fit. The draws under `uncertainty` are paired by position."
    return Report(
        data,
        lambda summary: _summarise(summary, result),
        result.warnings,
        folder=f"{result.scenario.name}-fit",
        json_file="fit.json",
        title=f"Fit of {result.scenario.name}",
        scenarios=[result.scenario],
        tables={"estimates.csv": table, "residuals.csv": result.residuals, "profiles.csv": result.profiles},
        texts={"fitted.yaml": resolved(result.fitted, purpose)},
        plots=lambda: _plots(result),
        inputs=(*result.scenario.files, *(source.file for source in result.data.sources)),
    )


def _summarise(summary: Summary, result: FitResult) -> None:
    if result.r0 is not None:
        ends = result.intervals["r0"]
        before = f" {starting_conditions(result.scenario)}".rstrip()
        confidence = f" (95% confidence interval {interval(ends, 5)})" if math.isfinite(ends[0]) else ""
        summary.lead(f"Fitted R0 = {format_r0(result.r0)}{before}{confidence}.")
        if convention := r0_convention(result.reproduction):
            summary.say(convention)
    add_inferred_infections(summary, result.scenario.model)
    points = int((~result.data.held_out).sum())
    cumulative = " of the cumulative counts" if any(source.is_summed for source in result.data.sources) else ""
    summary.say(
        f"The mean absolute percentage error (MAPE){cumulative} is {number(round(result.mape, 2), 3)}%, over "
        f"{counted(points, 'point')}."
    )
    _add_estimates(summary, result)
    _add_data_series(summary, result)
    _add_holdout(summary, result)
    summary.note(FITTED_NOTE)


def _add_estimates(summary: Summary, result: FitResult) -> None:
    bounds = result.scenario.fit.bounds if result.scenario.fit else {}
    times = time_parameters(with_names(result.scenario))
    when = result.scenario.when
    rows = []
    for name, value in result.estimates.items():
        ranges = result.intervals[name], bounds[name]
        if name in times:
            rows.append([name, when(value), *(" to ".join(map(when, ends)) for ends in ranges)])
        else:
            rows.append([name, number(value), *(interval(ends) for ends in ranges)])
    meanings = [with_unit(label_of(result.scenario.model, name)) for name in result.estimates]
    summary.heading(f"{result.scenario.name}: estimates by {result.method}")
    summary.table(["", "estimate", "95% interval", "bounds"], rows, max_rows=len(rows), meanings=meanings)
    summary.say(f"AIC {number(result.aic)}. {result.agreeing} of {result.starts} starts reached this fit.", indent=2)


def _add_data_series(summary: Summary, result: FitResult) -> None:
    summary.heading("How the data were read")
    for series in result.series[:MAX_ROWS]:
        summary.say(f"{series.name}: {counted(series.points, 'point')}, {series.method}. {series.read_as}", indent=2)
        if series.dispersion is not None and series.dispersion > LARGEST_DISPERSION / 10:
            summary.say("There is no overdispersion: the counts vary no more than Poisson counts.", indent=4)
        elif series.dispersion is not None:
            summary.say(f"Dispersion k = {number(series.dispersion, 4)}, where variance = mean + mean^2/k.", indent=4)
        if series.sd is not None:
            summary.say(f"{FIT_METHODS[series.method].scale_label} = {number(series.sd, 4)}.", indent=4)


def _add_holdout(summary: Summary, result: FitResult) -> None:
    score = result.holdout
    if not score:
        return
    summary.heading(f"Validation on the last {counted(score.points, 'point')}, held out from the fit")
    rows = [
        ["model", number(score.mape, 3), number(score.mae, 4)],
        ["last value repeated", number(score.naive_mape, 3), number(score.naive_mae, 4)],
    ]
    summary.table(["", "MAPE %", "mean error"], rows)
    verdict = "beats" if score.mae < score.naive_mae else "does not beat"
    summary.say(f"The model {verdict} the naive forecast.", indent=2)


def _plots(result: FitResult) -> Iterator[Plot]:
    yield fit_plot(result.scenario, result.data, result.residuals, result.scenario.name)
    if len(result.profiles):
        yield Plot(
            "profiles.png",
            _profiles(result),
            "The profile of each parameter: how much the best fit worsens when it is fixed away from its estimate. A "
            "flat profile means that the parameter is not identifiable from the data.",
        )
    if len(result.draws) and len(result.estimates) > 1:
        yield Plot(
            "joint.png",
            _joint(result),
            "Bootstrap estimates, two parameters at a time. A slanted cloud means that the two are correlated.",
        )


def fit_plot(scenario: Scenario, data: Observations, residuals: pd.DataFrame, title: str) -> Plot:
    """Draw each data series with the fitted model, beside its residuals."""
    sources = data.sources[:6]
    figure, axes = plotting.panels(
        2 * len(sources), f"{title}: data and fitted model", 2, (4.8, 3.4 if len(sources) < 3 else 2.2)
    )
    for index, (source, fit, errors) in enumerate(zip(sources, axes[::2], axes[1::2], strict=True)):
        rows, label = plotted_rows(scenario, residuals.iloc[data.rows(index)], source)
        _draw_series(rows, fit, errors)
        fit.set(title=plotting.series_title(scenario, source.name, source.observes.text), ylabel=label)
        errors.set(title="Residuals of each period" if source.is_summed else "Residuals", ylabel="Observed - fitted")
        plotting.start_at_zero(fit)
        limit = max(1.1 * np.abs(errors.dataLim.intervaly).max(), 1e-3 * rows["period_observed"].abs().max())
        errors.set_ylim(-limit, limit)
        margin = 0.04 * (np.ptp(rows["time"]) or scenario.horizon)
        for ax in (fit, errors):
            plotting.time_axis(
                ax, scenario, shade=False, span=(rows["time"].min() - margin, rows["time"].max() + margin)
            )
            if len(rows) == 1:
                ax.set_xticks(rows["time"])
    plotting.legend(figure, axes)
    return Plot(
        "fit.png",
        figure,
        "The data and the fitted model, with the residuals. A run of residuals of one sign indicates a poor fit.",
    )


def plotted_rows(scenario: Scenario, rows: pd.DataFrame, source: DataSource) -> tuple[pd.DataFrame, str]:
    """Return a series' rows as they should be plotted, and the axis label.

    Positives become shares of those tested, and counts over uneven periods become rates.
    """
    lengths = rows["end"] - rows["time"]
    rows = rows.assign(error=rows["period_observed"] - rows["period_fitted"])
    rows = rows.assign(time=rows["end"]) if source.kind == "running-total" else rows
    if "out_of" in rows and rows["out_of"].notna().all():
        sizes, label = rows["out_of"], "Share of those tested"
    elif source.kind == "count" and lengths.max() > 1.2 * lengths.min():
        sizes, label = lengths, plot_text(f"Count per {scenario.model.time_unit or 'unit of time'}")
    elif source.kind == "level":
        return rows, plotting.level_axis(scenario, source.observes.text)
    else:
        return rows, _AXIS_LABELS[source.kind]
    return rows.assign(**{name: rows[name] / sizes for name in (*_AMOUNTS, *_PRIOR_AMOUNTS) if name in rows}), label


def _draw_series(rows: pd.DataFrame, fit: Any, errors: Any) -> None:
    times = rows["time"]
    single = times.nunique() == 1
    if rows["predicted_lower"].notna().any():
        ends = rows["predicted_lower"], rows["predicted_upper"]
        style = {"color": PALE_GREY, "label": "95% predictive interval"}
        if single or times.duplicated().any() or "out_of" in rows:
            fit.vlines(times, *ends, linewidth=5, zorder=1, **style)
        else:
            fit.fill_between(times, *ends, linewidth=0, **style)
    if rows["lower"].notna().any():
        band = {"color": BLUE, "alpha": 0.3, "label": "95% interval of the model"}
        if single:
            fit.vlines(times, rows["lower"], rows["upper"], linewidth=14, **band)
        else:
            fit.fill_between(times, rows["lower"], rows["upper"], linewidth=0, **band)
    fit.plot(times, rows["fitted"], color=BLUE, marker="_" if single else None, markersize=22, label="model")
    errors.axhline(0, color=GREY, linewidth=1)
    for held_out, label, colour in ((False, "data", "black"), (True, "held out", ORANGE)):
        part = rows[rows["held_out"] == held_out]
        if len(part):
            fit.plot(part["time"], part["observed"], "o", color=colour, markersize=4, label=label)
            errors.plot(part["time"], part["error"], "o", color=colour, markersize=4)


def _profiles(result: FitResult) -> Figure:
    groups = list(result.profiles.groupby("parameter", sort=False))[:12]
    figure, axes = plotting.panels(len(groups), f"{result.scenario.name}: profiles of the fit", size=(3.9, 2.9))
    for ax, (name, rows) in zip(axes, groups, strict=True):
        ax.plot(rows["value"], rows["excess"], color=BLUE, marker=".")
        ax.axhline(1, color=GREY, linestyle="--", linewidth=1, label="95% limit")
        ax.axvspan(*result.intervals[name], color=BLUE, alpha=0.1, linewidth=0, label="95% confidence interval")
        ax.axvline(result.estimates.get(name, result.r0), color=ORANGE, linewidth=1.2, label="estimate")
        ax.set_xlabel("R0" if name == "r0" else plotting.named_axis(result.scenario, name))
        ax.set(ylabel="Increase in loss (95% limit = 1)", ylim=(-0.05, 1.8))
        ax.locator_params(axis="x", nbins=4)
    plotting.legend(figure, axes)
    return figure


def _joint(result: FitResult) -> Figure:
    """Draw the most strongly correlated pairs of estimates."""
    correlations = result.draws.corr("spearman").abs().fillna(0)
    names = list(result.estimates)
    pairs = sorted(itertools.combinations(names, 2), key=lambda pair: -correlations.loc[pair])[:6]
    figure, axes = plotting.panels(
        len(pairs), f"{result.scenario.name}: joint uncertainty of the estimates", size=(3.9, 2.9)
    )
    for ax, (first, second) in zip(axes, pairs, strict=True):
        ax.plot(result.draws[first], result.draws[second], ".", color=BLUE, alpha=0.4, label="bootstrap draws")
        ax.plot(result.estimates[first], result.estimates[second], "o", color=ORANGE, label="estimate")
        ax.set(
            xlabel=plotting.named_axis(result.scenario, first), ylabel=plotting.named_axis(result.scenario, second, 30)
        )
        ax.locator_params(axis="x", nbins=4)
    plotting.legend(figure, axes)
    return figure
