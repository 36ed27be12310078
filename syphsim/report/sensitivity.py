"""The report of `sensitivity`."""

from __future__ import annotations

import pandas as pd

from syphsim.analysis.sensitivity import SensitivityResult
from syphsim.report.report import Report, drawn_by
from syphsim.report.screen import Screen
from syphsim.report.words import number, span


def ranked(result: SensitivityResult, measure: str) -> pd.DataFrame:
    """One measure's indices, the largest first."""
    rows = result.indices[result.indices["measure"] == measure].dropna()
    return rows.sort_values("prcc" if result.method == "prcc" else "total", key=abs, ascending=False)


def _show(screen: Screen, result: SensitivityResult) -> None:
    for measure in result.outputs:
        if len(rows := ranked(result, measure)):
            screen.lead(f"{measure} depends most on {' and '.join(rows['parameter'][:2])}.")
    if result.share_above_one is not None:
        screen.say(f"R0 is above 1 in {result.share_above_one:.1%} of the samples.")
    for spread in result.distribution.itertuples():
        screen.heading(
            f"{spread.measure}: median {number(spread.median)}, 95% from {span((spread.lower, spread.upper))}"
        )
        rows = list(ranked(result, spread.measure).itertuples())
        if result.method == "prcc":
            cells = [
                [row.parameter, f"{row.prcc:+.3f}", f"{row.p:.3f}" if row.p >= 0.001 else "<0.001"] for row in rows
            ]
            screen.table(["parameter", "PRCC", "p"], cells, most=12)
            continue
        cells = [
            [
                row.parameter,
                f"{row.first:.3f}",
                f"{row.first_upper - row.first:.3f}",
                f"{row.total:.3f}",
                f"{row.total_upper - row.total:.3f}",
            ]
            for row in rows
        ]
        screen.table(["parameter", "first order", "+/- (95%)", "total", "+/- (95%)"], cells, most=12)
    ranges = "the scenario's uncertainty" if result.scenario.uncertainty else "a range about each non-zero parameter"
    screen.note(f"\n{result.runs:,} runs over {ranges}, seed {result.seed}; {result.failed:,} failed.")


def report(result: SensitivityResult) -> Report:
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
    }
    return Report(
        data,
        lambda screen: _show(screen, result),
        result.warnings,
        folder=f"{result.scenario.name}-{result.method}",
        summary="sensitivity.json",
        tables={"indices.csv": result.indices, "samples.csv": result.samples},
        figures=drawn_by("sensitivity", result),
        inputs=result.scenario.files,
    )
