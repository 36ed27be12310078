"""The report of `congenital evaluate`."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import cycle, product
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from syphsim.congenital.evaluate import CAVEAT, BestArrangement, Evaluation
from syphsim.congenital.rates import NAMES
from syphsim.report import plotting
from syphsim.report.formatting import number
from syphsim.report.plotting import COLOURS, GREEN, GREY, ORANGE
from syphsim.report.report import Plot, Report, Summary

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_TITLES = (
    "lambda0: diagnosed in prenatal care",
    "lambda2: treated once diagnosed",
    "lambda6: passed on despite treatment",
)
_YEARLY_KEYS = ("observed", "predicted", "accuracy")


def report(result: Evaluation) -> Report:
    """Return the report of the Petri net study of Valentim et al. (2022)."""
    results = [_result_data(item) for item in result.results]
    return Report(
        {"results": results, "training_years": result.training, "caveat": CAVEAT},
        lambda summary: _summarise(summary, result),
        result.warnings,
        folder="congenital-evaluate",
        json_file="evaluation.json",
        title="The Petri net study of congenital syphilis",
        tables=_tables(result, results),
        plots=lambda: _plots(result),
        inputs=[result.counts.file],
    )


def _result_data(item: BestArrangement) -> dict[str, Any]:
    tests = {
        year: {
            "analytic_mean": outcome.net_mean,
            "mean": outcome.runs.mean(),
            "sd": outcome.runs.std(ddof=1),
            "shapiro_p": outcome.shapiro_p,
            "t_p": outcome.t_p,
        }
        for year, outcome in item.years.items()
    }
    by_year = {key: {year: getattr(outcome, key) for year, outcome in item.years.items()} for key in _YEARLY_KEYS}
    return {
        "pumlc": item.pumlc,
        "arrangement": item.arrangement,
        "mape": item.mape,
        "median_mape": item.median_mape,
        **by_year,
        "tests": tests,
    }


def _tables(result: Evaluation, results: list[dict[str, Any]]) -> dict[str, pd.DataFrame]:
    test_years = []
    for data in results:
        arrangement = dict(zip(NAMES, data["arrangement"], strict=True))
        for year, tests in data["tests"].items():
            yearly = {key: data[key][year] for key in _YEARLY_KEYS}
            test_years.append(
                {"pumlc": data["pumlc"], **arrangement, "mape": data["mape"], "year": year} | yearly | tests
            )
    probabilities = []
    runs = []
    for item in result.results:
        for name, observed, fitted in zip(NAMES, item.observed, item.fitted, strict=True):
            columns = {"year": result.counts.years, "probability": name, "observed": observed, "fitted": fitted}
            probabilities.append(pd.DataFrame({"pumlc": item.pumlc, **columns}))
        for year, outcome in item.years.items():
            columns = {"year": year, "run": range(1, len(outcome.runs) + 1), "congenital_cases": outcome.runs}
            runs.append(pd.DataFrame({"pumlc": item.pumlc, **columns}))
    return {
        "results.csv": pd.DataFrame(test_years),
        "arrangements.csv": result.arrangements,
        "probabilities.csv": pd.concat(probabilities),
        "runs.csv": pd.concat(runs),
    }


def _summarise(summary: Summary, result: Evaluation) -> None:
    best = min(result.results, key=lambda item: item.mape)
    summary.lead(
        f"The closest match is at pumlc {best.pumlc:g}, with {', '.join(best.arrangement)}: MAPE {best.mape:.2f}%."
    )
    summary.lead(CAVEAT)
    summary.heading(f"The best of 64 arrangements, trained on {result.training[0]} to {result.training[1]}")
    rows = [
        [f"{item.pumlc:g}", *item.arrangement, f"{item.mape:.4f}", f"{item.median_mape:.1f}"] for item in result.results
    ]
    summary.table(["pumlc", *NAMES, "MAPE %", "median MAPE %"], rows, text_columns=(1, 2, 3))
    summary.heading("Test years, and runs of the net against its analytic mean")
    rows = [
        [
            f"{item.pumlc:g}",
            str(year),
            f"{outcome.observed:,.0f}",
            f"{outcome.predicted:,.0f}",
            number(outcome.accuracy, 4),
            f"{outcome.runs.mean():,.0f}",
        ]
        + [number(round(p, 3)) for p in (outcome.shapiro_p, outcome.t_p)]
        for item in result.results
        for year, outcome in item.years.items()
    ]
    summary.table(
        ["pumlc", "year", "observed", "predicted", "accuracy %", "mean run", "Shapiro p", "t-test p"],
        rows,
        text_columns=(),
    )
    summary.note("\nAbout one p-value in twenty falls below 0.05 by chance.")


def _plots(result: Evaluation) -> Iterator[Plot]:
    yield Plot(
        "trends.png",
        _trends(result),
        "The three probabilities estimated from each year's counts, and the trends fitted to them.",
    )
    yield Plot("histograms.png", _histograms(result), "The distribution of the simulated counts.")


def _trends(result: Evaluation) -> Figure:
    years = result.counts.years
    first, last = result.training
    figure, axes = plotting.panels(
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
    plotting.legend(figure, axes)
    return figure


def _histograms(result: Evaluation) -> Figure:
    items = result.results[:6]
    years = list(result.results[0].years)[:4]
    figure, axes = plotting.panels(
        len(items) * len(years), "Congenital cases in runs of the Petri net", len(years), (4.2, 2.0)
    )
    for ax, (item, year) in zip(axes, product(items, years), strict=True):
        outcome = item.years[year]
        plotting.histogram(ax, outcome.runs)
        for end in np.quantile(outcome.runs, [0.025, 0.975]):
            ax.axvline(end, color=GREEN, linestyle="--", linewidth=1.2, label="central 95% of runs")
        ax.axvline(outcome.net_mean, color=ORANGE, label="analytic mean")
        ax.set(
            title=f"{year}, pumlc {item.pumlc:g} (observed: {outcome.observed:,.0f})",
            xlabel="Congenital cases",
            ylabel="Runs",
        )
    plotting.legend(figure, axes)
    return figure
