"""The report of `fit`."""

from __future__ import annotations

import math

import pandas as pd

from syphsim.analysis.fit.fit import FitResult
from syphsim.errors import counted
from syphsim.report.report import Report, drawn_by
from syphsim.report.scenario_yaml import resolved
from syphsim.report.screen import Screen
from syphsim.report.words import against_one, number, span


def _show(screen: Screen, result: FitResult) -> None:
    if result.r0 is not None:
        ends = result.intervals["r0"]
        screen.lead(
            f"Fitted R0 = {against_one(result.r0)}"
            + (f" (95% interval {span(ends, 5)})." if math.isfinite(ends[0]) else ".")
        )
    points = int((~result.data.held_out).sum())
    running = " of the running sums" if any(source.kind == "cumulative" for source in result.data.sources) else ""
    screen.say(
        f"The model is off by {number(round(result.mape, 2), 3)}%{running} on average (MAPE), over "
        f"{counted(points, 'point')}."
    )
    screen.heading(f"{result.scenario.name}: estimates by {result.method}")
    bounds = result.scenario.fit.bounds if result.scenario.fit else {}
    rows = [
        [name, number(value), span(result.intervals[name]), span(bounds[name])]
        for name, value in result.estimates.items()
    ]
    screen.table(["", "estimate", "95% interval", "bounds"], rows, most=len(rows))
    if result.dispersion is not None:
        screen.say(f"Dispersion k = {number(result.dispersion, 4)}, where variance = mean + mean^2/k.", indent=2)
    screen.say(f"AIC {number(result.aic)}. {result.agreeing} of {result.starts} starts reached this fit.", indent=2)
    if score := result.holdout:
        screen.heading(f"On the last {counted(score.points, 'point')}, which the fit did not see")
        rows = [
            ["model", number(score.mape, 3), number(score.mae, 4)],
            ["last value repeated", number(score.naive_mape, 3), number(score.naive_mae, 4)],
        ]
        screen.table(["", "MAPE %", "mean error"], rows)
        screen.say(
            f"The model {'beats' if score.mae < score.naive_mae else 'does not beat'} the naive forecast.", indent=2
        )
    screen.note("\nfitted.yaml is a scenario: `run` projects it, and a policy can extend it.")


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
        "points": int((~result.data.held_out).sum()),
        "mape": result.mape,
        "aic": result.aic,
        "holdout": result.holdout,
        "starts": {"tried": result.starts, "agreeing": result.agreeing},
    }
    purpose = f"a {result.method} fit. The draws under `uncertainty` are paired by position."
    return Report(
        data,
        lambda screen: _show(screen, result),
        result.warnings,
        folder=f"{result.scenario.name}-fit",
        summary="fit.json",
        tables={"estimates.csv": table, "residuals.csv": result.residuals, "profiles.csv": result.profiles},
        texts={"fitted.yaml": resolved(result.fitted, purpose)},
        figures=drawn_by("fit", result),
        inputs=(*result.scenario.files, *(source.file for source in result.data.sources)),
    )
