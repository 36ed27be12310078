"""The report of `congenital evaluate`."""

from __future__ import annotations

from typing import Any

import pandas as pd

from syphsim.congenital.evaluate import CAVEAT, Best, Evaluation
from syphsim.congenital.rates import NAMES
from syphsim.report.blocks import Page
from syphsim.report.report import Report, drawn_by
from syphsim.report.words import number


def _show(page: Page, result: Evaluation) -> None:
    best = min(result.results, key=lambda item: item.mape)
    page.lead(
        f"The closest match is at pumlc {best.pumlc:g}, with {', '.join(best.arrangement)}: MAPE {best.mape:.2f}%."
    )
    page.lead(CAVEAT)
    page.heading(f"The best of 64 arrangements, trained on {result.training[0]} to {result.training[1]}")
    rows = [
        [f"{item.pumlc:g}", *item.arrangement, f"{item.mape:.4f}", f"{item.median_mape:.1f}"] for item in result.results
    ]
    page.table(["pumlc", *NAMES, "MAPE %", "median MAPE %"], rows, words=(1, 2, 3))
    page.heading("Test years, and runs of the net against its analytic mean")
    rows = [
        [
            f"{item.pumlc:g}",
            str(year),
            f"{y.observed:,.0f}",
            f"{y.predicted:,.0f}",
            number(y.accuracy, 4),
            f"{y.runs.mean():,.0f}",
        ]
        + [number(round(p, 3)) for p in (y.shapiro_p, y.t_p)]
        for item in result.results
        for year, y in item.years.items()
    ]
    page.table(
        ["pumlc", "year", "observed", "predicted", "accuracy %", "mean run", "Shapiro p", "t-test p"], rows, words=()
    )
    page.note("\nAbout one p-value in twenty falls below 0.05 by chance.")


def _result(item: Best) -> dict[str, Any]:
    tests = {
        year: {
            "analytic_mean": y.net_mean,
            "mean": y.runs.mean(),
            "sd": y.runs.std(ddof=1),
            "shapiro_p": y.shapiro_p,
            "t_p": y.t_p,
        }
        for year, y in item.years.items()
    }
    by_year = {
        key: {year: getattr(y, key) for year, y in item.years.items()} for key in ("observed", "predicted", "accuracy")
    }
    return {
        "pumlc": item.pumlc,
        "arrangement": item.arrangement,
        "mape": item.mape,
        "median_mape": item.median_mape,
        **by_year,
        "tests": tests,
    }


def report(result: Evaluation) -> Report:
    results = [_result(item) for item in result.results]
    years = [
        {
            "pumlc": item["pumlc"],
            **dict(zip(NAMES, item["arrangement"], strict=True)),
            "mape": item["mape"],
            "year": year,
        }
        | {key: item[key][year] for key in ("observed", "predicted", "accuracy")}
        | tests
        for item in results
        for year, tests in item["tests"].items()
    ]
    rates = [
        pd.DataFrame(
            {"pumlc": item.pumlc, "year": result.counts.years, "probability": name, "observed": seen, "fitted": trend}
        )
        for item in result.results
        for name, seen, trend in zip(NAMES, item.observed, item.fitted, strict=True)
    ]
    runs = [
        pd.DataFrame({"pumlc": item.pumlc, "year": year, "run": range(1, len(y.runs) + 1), "congenital_cases": y.runs})
        for item in result.results
        for year, y in item.years.items()
    ]
    tables = {"results.csv": pd.DataFrame(years), "arrangements.csv": result.arrangements}
    return Report(
        {"results": results, "training_years": result.training, "caveat": CAVEAT},
        lambda page: _show(page, result),
        result.warnings,
        folder="congenital-evaluate",
        summary="evaluation.json",
        title="The Petri net study of congenital syphilis",
        tables=tables | {"probabilities.csv": pd.concat(rates), "runs.csv": pd.concat(runs)},
        figures=drawn_by("evaluate", result),
        inputs=[result.counts.file],
    )
