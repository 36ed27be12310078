"""The report of `fit`."""

from __future__ import annotations

import math

import pandas as pd

from syphsim.errors import counted
from syphsim.inference.mle import FitResult
from syphsim.io.scenario.writer import resolved
from syphsim.model.likelihoods import FIT_METHODS, LARGEST_DISPERSION
from syphsim.model.parameter_kinds import time_parameters, with_names
from syphsim.report.blocks import MOST_ROWS, Page
from syphsim.report.commands import r0 as reproduction
from syphsim.report.commands.schedule import first_conditions
from syphsim.report.labels import label_of, with_unit
from syphsim.report.report import Report, drawn_by
from syphsim.report.words import against_one, number, span


def _show(page: Page, result: FitResult) -> None:
    if result.r0 is not None:
        ends, before = result.intervals["r0"], f" {first_conditions(result.scenario)}".rstrip()
        page.lead(
            f"Fitted R0 = {against_one(result.r0)}{before}"
            + (f" (95% confidence interval {span(ends, 5)})." if math.isfinite(ends[0]) else ".")
        )
        if conventions := reproduction.conventions(result.reproduction):
            page.say(conventions)
    reproduction.show_inferred(page, result.scenario.model)
    points = int((~result.data.held_out).sum())
    running = " of the cumulative counts" if any(source.is_summed for source in result.data.sources) else ""
    page.say(
        f"The mean absolute percentage error (MAPE){running} is {number(round(result.mape, 2), 3)}%, over "
        f"{counted(points, 'point')}."
    )
    page.heading(f"{result.scenario.name}: estimates by {result.method}")
    bounds = result.scenario.fit.bounds if result.scenario.fit else {}
    times = time_parameters(with_names(result.scenario))
    rows = []
    for name, value in result.estimates.items():
        if name in times:
            when = result.scenario.when
            rows.append(
                [name, when(value), *(" to ".join(map(when, both[name])) for both in (result.intervals, bounds))]
            )
        else:
            rows.append([name, number(value), span(result.intervals[name]), span(bounds[name])])
    meanings = [with_unit(label_of(result.scenario.model, name)) for name in result.estimates]
    page.table(["", "estimate", "95% interval", "bounds"], rows, most=len(rows), meanings=meanings)
    page.say(f"AIC {number(result.aic)}. {result.agreeing} of {result.starts} starts reached this fit.", indent=2)
    page.heading("How the data were read")
    for series in result.series[:MOST_ROWS]:
        page.say(f"{series.name}: {counted(series.points, 'point')}, {series.method}. {series.read_as}", indent=2)
        if series.dispersion is not None and series.dispersion > LARGEST_DISPERSION / 10:
            page.say("There is no overdispersion: the counts vary no more than Poisson counts.", indent=4)
        elif series.dispersion is not None:
            page.say(f"Dispersion k = {number(series.dispersion, 4)}, where variance = mean + mean^2/k.", indent=4)
        if series.sd is not None:
            page.say(f"{FIT_METHODS[series.method].scale_label} = {number(series.sd, 4)}.", indent=4)
    if score := result.holdout:
        page.heading(f"Validation on the last {counted(score.points, 'point')}, held out from the fit")
        rows = [
            ["model", number(score.mape, 3), number(score.mae, 4)],
            ["last value repeated", number(score.naive_mape, 3), number(score.naive_mae, 4)],
        ]
        page.table(["", "MAPE %", "mean error"], rows)
        page.say(
            f"The model {'beats' if score.mae < score.naive_mae else 'does not beat'} the naive forecast.", indent=2
        )
    page.note("\nfitted.yaml is a scenario: `run` projects it, and a policy can extend it.")


def report(result: FitResult) -> Report:
    estimates = result.estimates | ({} if result.r0 is None or "r0" in result.estimates else {"r0": result.r0})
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
        lambda page: _show(page, result),
        result.warnings,
        folder=f"{result.scenario.name}-fit",
        summary="fit.json",
        title=f"Fit of {result.scenario.name}",
        scenarios=[result.scenario],
        tables={"estimates.csv": table, "residuals.csv": result.residuals, "profiles.csv": result.profiles},
        texts={"fitted.yaml": resolved(result.fitted, purpose)},
        figures=drawn_by("fit", result),
        inputs=(*result.scenario.files, *(source.file for source in result.data.sources)),
    )
