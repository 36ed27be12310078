"""The report of `sensitivity`."""

from __future__ import annotations

import numpy as np
import pandas as pd

from syphsim.analysis.sensitivity import SensitivityResult
from syphsim.errors import counted, listing
from syphsim.report.blocks import Page
from syphsim.report.labels import label_of, measure_in_sentence, measure_label, with_unit
from syphsim.report.report import Report, drawn_by
from syphsim.report.words import number, percent, span


def ranked(result: SensitivityResult, measure: str) -> pd.DataFrame:
    """One measure's indices, the largest first."""
    rows = result.indices[result.indices["measure"] == measure].dropna()
    return rows.sort_values("prcc" if result.method == "prcc" else "total", key=abs, ascending=False)


def _show(page: Page, result: SensitivityResult) -> None:
    model = result.scenario.model
    for measure in result.outputs:
        what, drivers = measure_in_sentence(model, measure), result.drivers[measure]
        if len(drivers) > 1:
            page.lead(f"The strongest influences on {what} are {drivers[0]} and {drivers[1]}.")
        elif drivers:
            page.lead(f"The strongest influence on {what} is {drivers[0]}.")
        elif len(ranked(result, measure)):
            page.lead(f"No input has a statistically significant effect on {what}.")
    if result.share_above_one is not None:
        page.say(f"R0 is above 1 in {percent(result.share_above_one)} of the samples.")
    for spread in result.distribution.itertuples():
        page.heading(f"{spread.measure}: median {number(spread.median)}, 95% from {span((spread.lower, spread.upper))}")
        if ":" in spread.measure and (label := measure_label(model, spread.measure)):
            page.note(with_unit(label), indent=2)
        rows = list(ranked(result, spread.measure).itertuples())
        if result.method == "prcc":
            cells = [
                [row.parameter, f"{row.prcc:+.3f}", f"{row.p:.3f}" if row.p >= 0.001 else "<0.001"] for row in rows
            ]
            page.table(["parameter", "PRCC", "p"], cells, most=12)
            _show_idle(page, result.idle[spread.measure])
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
        page.table(["parameter", "first order", "+/- (95%)", "total", "+/- (95%)"], cells, most=12)
        _show_idle(page, result.idle[spread.measure])
    _show_ranges(page, result)
    page.note(f"\n{result.runs:,} runs, seed {result.seed}; {result.failed:,} failed.")


def _show_idle(page: Page, names: list[str]) -> None:
    if names:
        page.say(f"It does not depend on {listing(names)}, so any index there is sampling noise.", indent=2)


def _show_ranges(page: Page, result: SensitivityResult) -> None:
    source = "the scenario's `uncertainty`" if result.scenario.uncertainty else "a spread about each value"
    page.heading(f"Ranges used, from {source}")
    rows = []
    for name, spread in result.ranges.items():
        bounded = spread.family in ("uniform", "loguniform", "triangular")
        ends = np.array(spread.numbers) if bounded else result.inputs[name]
        family = counted(len(spread.numbers), "draw") if spread.family == "draws" else spread.family
        rows.append([name, number(result.scenario.values[name]), span((ends.min(), ends.max())), family])
    meanings = [with_unit(label_of(result.scenario.model, name)) for name in result.ranges]
    page.table(["input", "value", "range", ""], rows, words=(0, 3), meanings=meanings)
    if result.held:
        held = listing(f"{name} ({reason})" for name, reason in result.held.items())
        page.say(f"Not varied: {held}. To vary one, give the ranges under `uncertainty`.", indent=2)


def report(result: SensitivityResult) -> Report:
    """The summary, tables and plots of a sensitivity analysis."""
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
        "drivers": result.drivers,
        "not_varied": result.held,
    }
    return Report(
        data,
        lambda page: _show(page, result),
        result.warnings,
        folder=f"{result.scenario.name}-{result.method}",
        summary="sensitivity.json",
        title=f"Sensitivity analysis of {result.scenario.name}",
        scenarios=[result.scenario],
        tables={"indices.csv": result.indices, "samples.csv": result.samples},
        figures=drawn_by("sensitivity", result),
        inputs=result.scenario.files,
    )
