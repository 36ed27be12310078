"""The report of `fit --bayes`."""

from __future__ import annotations

import pandas as pd

from syphsim.errors import counted, listing
from syphsim.inference.calibration import Calibration
from syphsim.inference.predictive import IntervalHoldout
from syphsim.inference.summaries import MOVED, SET, UNMOVED, Marginal
from syphsim.io.scenario.writer import resolved
from syphsim.model.parameter_kinds import time_parameters, with_names
from syphsim.report.blocks import MOST_ROWS, Page
from syphsim.report.commands import r0 as reproduction
from syphsim.report.commands.schedule import first_conditions
from syphsim.report.labels import label_of, with_unit
from syphsim.report.report import Report, drawn_by
from syphsim.report.words import against_one, number, percent, span

_VERDICTS = {
    SET: "Well identified by the data: {}.",
    MOVED: "Partly identified, so the prior still matters: {}.",
    UNMOVED: "Not identified, so the posterior is close to the prior: {}.",
}


def report(result: Calibration) -> Report:
    columns = ("median", "lower", "upper", "mean", "sd", "rhat", "ess", "verdict")
    rows = [(name, *(getattr(own, key) for key in columns)) for name, own in result.posterior.items()]
    data = {
        "name": result.scenario.name,
        "method": result.method,
        "converged": result.converged,
        "posterior": result.posterior,
        "modes": result.modes,
        "estimates": result.estimates,
        "r0": result.r0,
        "intervals": {name: (own.lower, own.upper) for name, own in result.posterior.items()},
        "points": int((~result.data.held_out).sum()),
        "mape": result.mape,
        "checks": result.checks,
        "holdout": result.holdout,
        "sampler": {"chains": result.draws["chain"].nunique(), "draws": len(result.draws)}
        | {"runs": result.runs, "failed": result.failed},
    }
    purpose = f"a Bayesian {result.method} fit. The draws are the posterior's, and are paired by position."
    return Report(
        data,
        lambda page: _show(page, result),
        [*[_not_converged(result)] * (not result.converged), *result.warnings],
        folder=f"{result.scenario.name}-fit",
        summary="fit.json",
        title=f"Bayesian fit of {result.scenario.name}",
        scenarios=[result.scenario],
        tables={
            "estimates.csv": pd.DataFrame(rows, columns=["parameter", "estimate", *columns[1:]]),
            "residuals.csv": result.residuals,
            "posterior.csv": result.draws,
        },
        texts={"fitted.yaml": resolved(result.fitted, purpose)},
        figures=drawn_by("bayes", result),
        inputs=(*result.scenario.files, *(source.file for source in result.data.sources)),
    )


def _not_converged(result: Calibration) -> str:
    return f"NOT CONVERGED: {result.shortfall}. Do not rely on it. Narrow the priors, or raise --budget."


def _show(page: Page, result: Calibration) -> None:
    if not result.converged:
        page.lead(_not_converged(result))
    if len(result.modes) > 1:
        page.lead(f"The posterior has {len(result.modes)} separate modes, which are listed below.")
    if result.r0 is not None:
        r0, before = result.posterior["r0"], f" {first_conditions(result.scenario)}".rstrip()
        page.lead(
            f"Posterior R0 = {against_one(float(f'{r0.median:.4g}'))}{before} "
            f"(95% credible interval {span((r0.lower, r0.upper))}). It is above 1 in "
            f"{percent((result.r0_draws > 1).mean())} of draws."
        )
        if conventions := reproduction.conventions(result.reproduction):
            page.say(conventions)
    reproduction.show_inferred(page, result.scenario.model)
    for verdict, sentence in _VERDICTS.items():
        if names := [name for name in result.estimates if result.posterior[name].verdict == verdict]:
            page.say(sentence.format(listing(names, MOST_ROWS)))
    if names := [name for name in result.estimates if result.posterior[name].conflict]:
        page.say(f"The prior conflicts with the data for {listing(names)}.")
    _show_posterior(page, result)
    _show_checks(page, result)
    if result.holdout:
        _show_holdout(page, result.holdout)
    page.note("\nfitted.yaml is a scenario: `run` projects it, and a policy can extend it.")


def _show_posterior(page: Page, result: Calibration) -> None:
    times, when = time_parameters(with_names(result.scenario)), result.scenario.when

    def one(name: str, value: float) -> str:
        return when(value) if name in times else number(value, 4)

    def both(name: str, *ends: float) -> str:
        return " to ".join(map(when, ends)) if name in times else span(ends, 3)

    def row(name: str, own: Marginal) -> list[str]:
        prior = both(name, own.prior["lower"], own.prior["upper"]) if own.prior else ""
        return [name, one(name, own.median), both(name, own.lower, own.upper), prior]

    unknowns = {name: own for name, own in result.posterior.items() if own.prior}
    page.heading(f"{result.scenario.name}: posterior medians and credible intervals ({result.method})")
    rows = [row(*pair) for pair in unknowns.items()]
    meanings = [with_unit(label_of(result.scenario.model, name)) for name in unknowns]
    page.table(["", "median", "95%", "prior, 95%"], rows, most=len(rows), meanings=meanings)
    failed = f", of which {result.failed:,} could not be solved" if result.failed else ""
    page.say(
        f"{'Converged' if result.converged else 'Not converged'}: R-hat is at most "
        f"{max(own.rhat for own in unknowns.values()):.3f} over {result.draws['chain'].nunique()} independent chains, "
        f"with an effective sample size of at least {min(own.ess for own in unknowns.values()):,.0f}, "
        f"from {result.runs:,} model runs{failed}.",
        indent=2,
    )
    if len(result.modes) > 1:
        page.heading("Posterior medians in each mode")
        rows = [[name, *(one(name, mode.medians[name]) for mode in result.modes)] for name in unknowns]
        page.table(["", *(f"{percent(mode.share)} of draws" for mode in result.modes)], rows, most=len(rows))


def _show_checks(page: Page, result: Calibration) -> None:
    page.heading("Prior and posterior predictive checks")
    for check, source, reading in list(zip(result.checks, result.data.sources, result.data.readings, strict=True))[
        :MOST_ROWS
    ]:
        page.say(f"{check.series}: {counted(check.points, 'point')}, {source.method}. {reading}", indent=2)
        page.say(_coverage(check.points, check.within_prior, check.within_posterior), indent=4)


def _coverage(points: int, within_prior: int, within_posterior: int) -> str:
    if within_prior == within_posterior == points:
        subject = "The observation lies" if points == 1 else f"All {points:,} observations lie"
        return f"{subject} within the 95% prior and posterior predictive intervals."
    return (
        f"The 95% prior predictive interval contains {within_prior:,} of {counted(points, 'observation')}, "
        f"and the posterior predictive interval contains {within_posterior:,}."
    )


def _show_holdout(page: Page, score: IntervalHoldout) -> None:
    def row(name: str, mape: float, coverage: float, interval_score: float) -> list[str]:
        return [name, number(mape, 3), number(100 * coverage, 3), number(interval_score, 4)]

    page.heading(f"Validation on the last {counted(score.points, 'point')}, held out from the fit")
    rows = [
        row("model", score.mape, score.coverage, score.interval_score),
        row("last value repeated", score.naive_mape, score.naive_coverage, score.naive_interval_score),
    ]
    page.table(["", "MAPE %", "% within 95%", "interval score"], rows)
    wins = {"error": score.mae < score.naive_mae}
    if score.naive_interval_score >= 0:
        wins["interval score, where lower is better"] = score.interval_score < score.naive_interval_score
    for what, won in wins.items():
        page.say(f"The model {'beats' if won else 'does not beat'} the naive forecast on its {what}.", indent=2)
