"""The report of `fit --bayes`."""

from __future__ import annotations

import itertools
from collections.abc import Iterator
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from syphsim.arrays import Array
from syphsim.errors import counted, listing
from syphsim.inference.calibration import Calibration
from syphsim.inference.predictive import IntervalHoldout
from syphsim.inference.smc import PARTICLES
from syphsim.inference.summaries import MOVED, SET, UNMOVED, Marginal
from syphsim.io.scenario.writer import resolved
from syphsim.model.parameter_kinds import time_parameters, with_names
from syphsim.model.scenario import Scenario
from syphsim.report import plotting
from syphsim.report.commands.fit import FITTED_NOTE, fit_plot, plotted_rows
from syphsim.report.commands.r0 import add_inferred_infections, r0_convention
from syphsim.report.formatting import format_r0, interval, number, percent
from syphsim.report.labels import label_of, with_unit
from syphsim.report.plotting import BLUE, COLOURS, GREY, PALE_GREY, plot_text
from syphsim.report.report import MAX_ROWS, Plot, Report, Summary
from syphsim.report.schedule import starting_conditions

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_MAX_PANELS = 15
_MAX_PAIRS = 6
_PANEL_SIZE = (3.9, 2.9)
_SHORT_VERDICTS = {SET: "well identified", MOVED: "partly identified", UNMOVED: "not identified"}
_VERDICTS = {
    SET: "Well identified by the data: {}.",
    MOVED: "Partly identified, so the prior still matters: {}.",
    UNMOVED: "Not identified, so the posterior is close to the prior: {}.",
}


def report(result: Calibration) -> Report:
    """Return the report of a Bayesian fit."""
    columns = ("median", "lower", "upper", "mean", "sd", "rhat", "ess", "verdict")
    rows = [(name, *(getattr(marginal, key) for key in columns)) for name, marginal in result.posterior.items()]
    data = {
        "name": result.scenario.name,
        "method": result.method,
        "converged": result.converged,
        "posterior": result.posterior,
        "modes": result.modes,
        "estimates": result.estimates,
        "r0": result.r0,
        "intervals": {name: (marginal.lower, marginal.upper) for name, marginal in result.posterior.items()},
        "points": int((~result.data.held_out).sum()),
        "mape": result.mape,
        "checks": result.checks,
        "holdout": result.holdout,
        "sampler": {
            "chains": result.draws["chain"].nunique(),
            "draws": len(result.draws),
            "runs": result.runs,
            "failed": result.failed,
        },
    }
    purpose = f"a Bayesian {result.method} fit. The draws are the posterior's, and are paired by position."
    return Report(
        data,
        lambda summary: _summarise(summary, result),
        result.warnings if result.converged else [_not_converged(result), *result.warnings],
        folder=f"{result.scenario.name}-fit",
        json_file="fit.json",
        title=f"Bayesian fit of {result.scenario.name}",
        scenarios=[result.scenario],
        tables={
            "estimates.csv": pd.DataFrame(rows, columns=["parameter", "estimate", *columns[1:]]),
            "residuals.csv": result.residuals,
            "posterior.csv": result.draws,
        },
        texts={"fitted.yaml": resolved(result.fitted, purpose)},
        plots=lambda: _plots(result),
        inputs=(*result.scenario.files, *(source.file for source in result.data.sources)),
    )


def _not_converged(result: Calibration) -> str:
    return f"NOT CONVERGED: {result.shortfall}. Do not rely on it. Narrow the priors, or raise --budget."


def _summarise(summary: Summary, result: Calibration) -> None:
    if not result.converged:
        summary.lead(_not_converged(result))
    if len(result.modes) > 1:
        summary.lead(f"The posterior has {len(result.modes)} separate modes, which are listed below.")
    if result.r0 is not None:
        r0 = result.posterior["r0"]
        before = f" {starting_conditions(result.scenario)}".rstrip()
        summary.lead(
            f"Posterior R0 = {format_r0(float(f'{r0.median:.4g}'))}{before} "
            f"(95% credible interval {interval((r0.lower, r0.upper))}). It is above 1 in "
            f"{percent((result.r0_draws > 1).mean())} of draws."
        )
        if convention := r0_convention(result.reproduction):
            summary.say(convention)
    add_inferred_infections(summary, result.scenario.model)
    for verdict, sentence in _VERDICTS.items():
        if names := [name for name in result.estimates if result.posterior[name].verdict == verdict]:
            summary.say(sentence.format(listing(names, MAX_ROWS)))
    if names := [name for name in result.estimates if result.posterior[name].conflict]:
        summary.say(f"The prior conflicts with the data for {listing(names)}.")
    _add_posterior(summary, result)
    _add_checks(summary, result)
    if result.holdout:
        _add_holdout(summary, result.holdout)
    summary.note(FITTED_NOTE)


def _add_posterior(summary: Summary, result: Calibration) -> None:
    times = time_parameters(with_names(result.scenario))
    when = result.scenario.when

    def format_value(name: str, value: float) -> str:
        return when(value) if name in times else number(value, 4)

    def format_range(name: str, *ends: float) -> str:
        return " to ".join(map(when, ends)) if name in times else interval(ends, 3)

    def row(name: str, marginal: Marginal) -> list[str]:
        prior = format_range(name, marginal.prior["lower"], marginal.prior["upper"]) if marginal.prior else ""
        return [name, format_value(name, marginal.median), format_range(name, marginal.lower, marginal.upper), prior]

    unknowns = {name: marginal for name, marginal in result.posterior.items() if marginal.prior}
    summary.heading(f"{result.scenario.name}: posterior medians and credible intervals ({result.method})")
    rows = [row(*pair) for pair in unknowns.items()]
    meanings = [with_unit(label_of(result.scenario.model, name)) for name in unknowns]
    summary.table(["", "median", "95%", "prior, 95%"], rows, max_rows=len(rows), meanings=meanings)
    failed = f", of which {result.failed:,} could not be solved" if result.failed else ""
    rhat = max(marginal.rhat for marginal in unknowns.values())
    ess = min(marginal.ess for marginal in unknowns.values())
    summary.say(
        f"{'Converged' if result.converged else 'Not converged'}: R-hat is at most {rhat:.3f} over "
        f"{result.draws['chain'].nunique()} independent chains, with an effective sample size of at least {ess:,.0f}, "
        f"from {result.runs:,} model runs{failed}.",
        indent=2,
    )
    if len(result.modes) > 1:
        summary.heading("Posterior medians in each mode")
        rows = [[name, *(format_value(name, mode.medians[name]) for mode in result.modes)] for name in unknowns]
        summary.table(["", *(f"{percent(mode.share)} of draws" for mode in result.modes)], rows, max_rows=len(rows))


def _add_checks(summary: Summary, result: Calibration) -> None:
    summary.heading("Prior and posterior predictive checks")
    series = list(zip(result.checks, result.data.sources, result.data.readings, strict=True))
    for check, source, reading in series[:MAX_ROWS]:
        summary.say(f"{check.series}: {counted(check.points, 'point')}, {source.method}. {reading}", indent=2)
        summary.say(_describe_coverage(check.points, check.within_prior, check.within_posterior), indent=4)


def _describe_coverage(points: int, within_prior: int, within_posterior: int) -> str:
    if within_prior == within_posterior == points:
        subject = "The observation lies" if points == 1 else f"All {points:,} observations lie"
        return f"{subject} within the 95% prior and posterior predictive intervals."
    return (
        f"The 95% prior predictive interval contains {within_prior:,} of {counted(points, 'observation')}, "
        f"and the posterior predictive interval contains {within_posterior:,}."
    )


def _add_holdout(summary: Summary, score: IntervalHoldout) -> None:
    def row(name: str, mape: float, coverage: float, interval_score: float) -> list[str]:
        return [name, number(mape, 3), number(100 * coverage, 3), number(interval_score, 4)]

    summary.heading(f"Validation on the last {counted(score.points, 'point')}, held out from the fit")
    rows = [
        row("model", score.mape, score.coverage, score.interval_score),
        row("last value repeated", score.naive_mape, score.naive_coverage, score.naive_interval_score),
    ]
    summary.table(["", "MAPE %", "% within 95%", "interval score"], rows)
    wins = {"error": score.mae < score.naive_mae}
    if score.naive_interval_score >= 0:
        wins["interval score, where lower is better"] = score.interval_score < score.naive_interval_score
    for what, won in wins.items():
        summary.say(f"The model {'beats' if won else 'does not beat'} the naive forecast on its {what}.", indent=2)


def _plots(result: Calibration) -> Iterator[Plot]:
    draws = dict(zip(result.prior_draws, result.draws.iloc[:, 2:].to_numpy().T, strict=True))
    title = result.scenario.name + ("" if result.converged else " (not converged)")
    yield fit_plot(result.scenario, result.data, result.residuals, title)
    yield Plot(
        "prior_predictive.png",
        _prior_predictive(result),
        "The prior predictive check: the data against the predictions of the priors alone.",
    )
    yield Plot(
        "posterior.png",
        _priors_and_posteriors(result, draws, title),
        "The prior and posterior distribution of each parameter. Where the two match, the data do not identify it.",
    )
    if len(draws) > 1:
        yield Plot(
            "pairs.png",
            _pairs(result.scenario, draws, title),
            "Posterior draws, two parameters at a time. A slanted cloud means that the two are correlated.",
        )
    yield Plot(
        "traces.png",
        _traces(result, draws, title),
        "MCMC trace plots. The independent chains should overlap and show no trend.",
    )


def _prior_predictive(result: Calibration) -> Figure:
    scenario = result.scenario
    sources = result.data.sources[:9]
    figure, axes = plotting.panels(len(sources), f"{scenario.name}: prior predictive check")
    for index, (source, ax) in enumerate(zip(sources, axes, strict=True)):
        rows, label = plotted_rows(scenario, result.residuals.iloc[result.data.rows(index)], source)
        times = rows["time"]
        ends = rows["prior_lower"], rows["prior_upper"]
        style = {"color": PALE_GREY, "zorder": 1, "label": "95% prior predictive interval"}
        if len(rows) > 40:
            ax.fill_between(times, *ends, linewidth=0, **style)
        else:
            ax.vlines(times, *ends, linewidth=6, **style)
        ax.plot(times, rows["prior_median"], "_", color=GREY, markersize=8, label="prior predictive median")
        ax.plot(times, rows["observed"], "o", color="black", markersize=4, label="data")
        ax.set(title=plotting.series_title(scenario, source.name, source.observes.text), ylabel=label)
        largest = rows["observed"].max()
        if ends[1].max() > 20 * largest > 0 and ends[0].min() >= 0:
            ax.set_yscale("symlog", linthresh=10 ** np.floor(np.log10(largest) - 1))
            ax.yaxis.set_major_formatter("{x:,.12g}")
            ax.set_ylim(bottom=0)
        margin = 0.04 * (np.ptp(times) or scenario.horizon)
        plotting.time_axis(ax, scenario, shade=False, span=(times.min() - margin, times.max() + margin))
    plotting.legend(figure, axes)
    return figure


def _priors_and_posteriors(result: Calibration, draws: dict[str, Array], title: str) -> Figure:
    names = list(draws)[:_MAX_PANELS]
    times = time_parameters(with_names(result.scenario)) if result.scenario.dated else set()
    figure, axes = plotting.panels(len(names), f"{title}: prior and posterior", size=_PANEL_SIZE)
    for ax, name in zip(axes, names, strict=True):
        on_log_scale = _needs_log_scale(draws[name])
        _draw_marginals(ax, result.prior_draws[name].to_numpy(), draws[name], on_log_scale)
        verdict = _SHORT_VERDICTS[str(result.posterior[name].verdict)]
        ax.set(title=plot_text(f"{name}: {verdict}", 44), ylabel="% of draws")
        ax.set_xlabel(plotting.named_axis(result.scenario, name))
        ax.locator_params(axis="x", nbins=4)
        if on_log_scale:
            plotting.log_axis(ax, "x")
        elif name in times:
            ax.xaxis.set_major_formatter(lambda time, _: result.scenario.when(time))
            ax.locator_params(axis="x", nbins=3, integer=True)
    plotting.legend(figure, axes)
    return figure


def _draw_marginals(ax: Any, prior: Array, posterior: Array, on_log_scale: bool) -> None:
    """Draw histograms of both, with as much of the prior as leaves the posterior room to show its shape."""
    if on_log_scale:
        prior, posterior = (np.log(np.maximum(draws, 1e-300)) for draws in (prior, posterior))
    low, high = np.quantile(posterior, [0.002, 0.998])
    width = (high - low) or 1e-9 * abs(high) or 1.0
    first, last = np.clip(np.quantile(prior, [0.002, 0.998]), low - width, high + width)
    bins = np.linspace(min(first, low), max(last, low + width), 51)
    edges = np.exp(bins) if on_log_scale else bins

    def percentages(draws: Array) -> Array:
        return 100 * np.histogram(draws, bins)[0] / len(draws)

    ax.stairs(percentages(prior), edges, fill=False, color=GREY, linewidth=1.6, label="prior")
    ax.stairs(percentages(posterior), edges, fill=True, color=BLUE, alpha=0.6, label="posterior")


def _pairs(scenario: Scenario, draws: dict[str, Array], title: str) -> Figure:
    """Draw the most strongly correlated pairs of parameters."""
    names = list(draws)
    thinned: Array = np.array([row[:: 1 + len(row) // 1500] for row in draws.values()])
    ranks = thinned.argsort(axis=1).argsort(axis=1)
    with np.errstate(all="ignore"):
        correlations = np.nan_to_num(np.atleast_2d(np.corrcoef(ranks)))
    pairs = sorted(itertools.combinations(range(len(names)), 2), key=lambda pair: -abs(correlations[pair]))[:_MAX_PAIRS]
    figure, axes = plotting.panels(len(pairs), f"{title}: strongest posterior correlations", size=_PANEL_SIZE)
    for ax, (first, second) in zip(axes, pairs, strict=True):
        ax.plot(thinned[first], thinned[second], ".", color=BLUE, alpha=0.3, markersize=3)
        ax.set(
            xlabel=plotting.named_axis(scenario, names[first]), ylabel=plotting.named_axis(scenario, names[second], 30)
        )
        ax.set_title(f"rank correlation {correlations[first, second]:.2f}")
        ax.locator_params(axis="x", nbins=4)
        for axis, index in (("x", first), ("y", second)):
            if _needs_log_scale(thinned[index]):
                plotting.log_axis(ax, axis)
    return figure


def _traces(result: Calibration, draws: dict[str, Array], title: str) -> Figure:
    names = list(draws)[:_MAX_PANELS]
    chains = result.draws["chain"].nunique()
    figure, axes = plotting.panels(
        len(names), f"{title}: MCMC traces (median, 5% and 95% of each chain)", size=_PANEL_SIZE
    )
    for ax, name in zip(axes, names, strict=True):
        for chain, particles in enumerate(draws[name].reshape(chains, PARTICLES, -1)):
            lower, middle, upper = np.quantile(particles, [0.05, 0.5, 0.95], axis=0)
            ax.plot(middle, color=COLOURS[chain], label=f"chain {chain}")
            ax.plot(np.transpose([lower, upper]), color=COLOURS[chain], linewidth=0.8, linestyle="--")
        marginal = result.posterior[name]
        ax.set(title=plot_text(f"{name}: R-hat {marginal.rhat:.3f}", 44), xlabel="Step")
        ax.set_ylabel(plotting.named_axis(result.scenario, name, 30))
        if _needs_log_scale(draws[name]):
            plotting.log_axis(ax, "y")
    plotting.legend(figure, axes)
    return figure


def _needs_log_scale(draws: Array) -> bool:
    """Whether the draws span so many orders of magnitude that a logarithmic axis shows them better."""
    low, high = np.quantile(draws, [0.025, 0.975])
    return bool(draws.min() > 0 and high > 50 * low)
