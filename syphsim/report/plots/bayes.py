"""The plots of a Bayesian fit."""

from __future__ import annotations

import itertools
from typing import Any

import numpy as np
from matplotlib.figure import Figure
from matplotlib.ticker import LogLocator, NullLocator, StrMethodFormatter

from syphsim.arrays import Array
from syphsim.inference.calibration import Calibration
from syphsim.inference.smc import PARTICLES
from syphsim.inference.summaries import MOVED, SET, UNMOVED
from syphsim.model.parameter_kinds import time_parameters, with_names
from syphsim.model.scenario import Scenario
from syphsim.report.plots import style
from syphsim.report.plots.fit import as_drawn, data_and_model
from syphsim.report.plots.style import BLUE, COLOURS, GREY, Figures, text

_MOST_PANELS, _MOST_PAIRS, _SIZE = 15, 6, (3.9, 2.9)
_VERDICTS = {SET: "well identified", MOVED: "partly identified", UNMOVED: "not identified"}


def figures(result: Calibration) -> Figures:
    draws = dict(zip(result.prior_draws, result.draws.iloc[:, 2:].to_numpy().T, strict=True))
    title = result.scenario.name + ("" if result.converged else " (not converged)")
    yield "fit.png", data_and_model(result.scenario, result.data, result.residuals, title)
    yield "prior_predictive.png", _prior_predictive(result)
    yield "posterior.png", _priors_and_posteriors(result, draws, title)
    if len(draws) > 1:
        yield "pairs.png", _pairs(result.scenario, draws, title)
    yield "traces.png", _traces(result, draws, title)


def _is_wide(draws: Array) -> bool:
    """Whether it is better seen on a logarithmic axis."""
    low, high = np.quantile(draws, [0.025, 0.975])
    return bool(draws.min() > 0 and high > 50 * low)


def _logarithmic(ax: Any, axis: str) -> None:
    getattr(ax, f"set_{axis}scale")("log")
    marks = getattr(ax, f"{axis}axis")
    marks.set(major_locator=LogLocator(numticks=5), minor_locator=NullLocator())
    marks.set_major_formatter(StrMethodFormatter("{x:g}"))


def _prior_predictive(result: Calibration) -> Figure:
    sources, scenario = result.data.sources[:9], result.scenario
    figure, axes = style.panels(len(sources), f"{scenario.name}: prior predictive check")
    for index, (source, ax) in enumerate(zip(sources, axes, strict=True)):
        rows, label = as_drawn(scenario, result.residuals.iloc[result.data.rows(index)], source)
        ends, times = (rows["prior_lower"], rows["prior_upper"]), rows["time"]
        look = {"color": "#D9D9D9", "zorder": 1, "label": "95% prior predictive interval"}
        if len(rows) > 40:
            ax.fill_between(times, *ends, linewidth=0, **look)
        else:
            ax.vlines(times, *ends, linewidth=6, **look)
        ax.plot(times, rows["prior_median"], "_", color=GREY, markersize=8, label="prior predictive median")
        ax.plot(times, rows["observed"], "o", color="black", markersize=4, label="data")
        ax.set(title=style.series_title(scenario, source.name, source.observes.text), ylabel=label)
        largest = rows["observed"].max()
        if ends[1].max() > 20 * largest > 0 and ends[0].min() >= 0:
            ax.set_yscale("symlog", linthresh=10 ** np.floor(np.log10(largest) - 1))
            ax.yaxis.set_major_formatter(StrMethodFormatter("{x:,.12g}"))
            ax.set_ylim(bottom=0)
        margin = 0.04 * (np.ptp(times) or scenario.horizon)
        style.time_axis(ax, scenario, shade=False, span=(times.min() - margin, times.max() + margin))
    style.legend(figure, axes)
    return figure


def _priors_and_posteriors(result: Calibration, draws: dict[str, Array], title: str) -> Figure:
    names = list(draws)[:_MOST_PANELS]
    times = time_parameters(with_names(result.scenario)) if result.scenario.dated else set()
    figure, axes = style.panels(len(names), f"{title}: prior and posterior", size=_SIZE)
    for ax, name in zip(axes, names, strict=True):
        prior, wide = result.prior_draws[name].to_numpy(), _is_wide(draws[name])
        before, after = (np.log(np.maximum(each, 1e-300)) if wide else each for each in (prior, draws[name]))
        low, high = np.quantile(after, [0.002, 0.998])
        reach = (high - low) or 1e-9 * abs(high) or 1.0
        # As much of the prior as leaves the posterior room to show its shape.
        first, last = np.clip(np.quantile(before, [0.002, 0.998]), low - reach, high + reach)
        edges = np.linspace(min(first, low), max(last, low + reach), 51)
        looks = {"color": GREY, "linewidth": 1.6, "label": "prior"}, {"color": BLUE, "alpha": 0.6, "label": "posterior"}
        for values, look in zip((before, after), looks, strict=True):
            shares = 100 * np.histogram(values, edges)[0] / len(values)
            ax.stairs(shares, np.exp(edges) if wide else edges, fill=values is after, **look)
        verdict = _VERDICTS[str(result.posterior[name].verdict)]
        ax.set(title=text(f"{name}: {verdict}", 44), ylabel="% of draws")
        ax.set_xlabel(style.named_axis(result.scenario, name))
        ax.locator_params(axis="x", nbins=4)
        if wide:
            _logarithmic(ax, "x")
        elif name in times:
            ax.xaxis.set_major_formatter(lambda time, _: result.scenario.when(time))
            ax.locator_params(axis="x", nbins=3, integer=True)
    style.legend(figure, axes)
    return figure


def _pairs(scenario: Scenario, draws: dict[str, Array], title: str) -> Figure:
    """The most strongly correlated pairs of parameters."""
    names = list(draws)
    some: Array = np.array([row[:: 1 + len(row) // 1500] for row in draws.values()])
    with np.errstate(all="ignore"):
        ties = np.nan_to_num(np.atleast_2d(np.corrcoef(some.argsort(axis=1).argsort(axis=1))))
    pairs = sorted(itertools.combinations(range(len(names)), 2), key=lambda pair: -abs(ties[pair]))[:_MOST_PAIRS]
    figure, axes = style.panels(len(pairs), f"{title}: strongest posterior correlations", size=(3.9, 2.9))
    for ax, (first, second) in zip(axes, pairs, strict=True):
        ax.plot(some[first], some[second], ".", color=BLUE, alpha=0.3, markersize=3)
        ax.set(xlabel=style.named_axis(scenario, names[first]), ylabel=style.named_axis(scenario, names[second], 30))
        ax.set_title(f"rank correlation {ties[first, second]:.2f}")
        ax.locator_params(axis="x", nbins=4)
        for axis in (axis for axis, index in (("x", first), ("y", second)) if _is_wide(some[index])):
            _logarithmic(ax, axis)
    return figure


def _traces(result: Calibration, draws: dict[str, Array], title: str) -> Figure:
    names, groups = list(draws)[:_MOST_PANELS], result.draws["chain"].nunique()
    figure, axes = style.panels(len(names), f"{title}: MCMC traces (median, 5% and 95% of each chain)", size=_SIZE)
    for ax, name in zip(axes, names, strict=True):
        for number, walks in enumerate(draws[name].reshape(groups, PARTICLES, -1)):
            lower, middle, upper = np.quantile(walks, [0.05, 0.5, 0.95], axis=0)
            ax.plot(middle, color=COLOURS[number], label=f"chain {number}")
            ax.plot(np.transpose([lower, upper]), color=COLOURS[number], linewidth=0.8, linestyle="--")
        own = result.posterior[name]
        ax.set(title=text(f"{name}: R-hat {own.rhat:.3f}", 44), xlabel="Step")
        ax.set_ylabel(style.named_axis(result.scenario, name, 30))
        if _is_wide(draws[name]):
            _logarithmic(ax, "y")
    style.legend(figure, axes)
    return figure
