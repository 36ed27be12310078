"""The report of `congenital forecast`."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

import pandas as pd

from syphsim.congenital.backtest import NAIVE, Score
from syphsim.congenital.forecast import TARGET_PER_1000, Forecast
from syphsim.errors import counted, listing
from syphsim.report.blocks import Page
from syphsim.report.report import Report, drawn_by
from syphsim.report.words import number

_LABELS = {"forecast": "forecast", "last_count": "last count", "carry_forward": "last share"}
_MOST_ROWS = 15


def _cases(value: float) -> str:
    if pd.isna(value):
        return "-"
    return f"{value:,.0f}" if abs(value) >= 100 or value == round(value) else f"{value:.1f}"


def _show(page: Page, result: Forecast) -> None:
    table = result.table
    year = table.loc[table["year"] >= table.groupby("year").size().idxmax(), "year"].min()
    first = table[table["year"] == year]
    within = (
        f"over {counted(len(first), 'region')}"
        if len(first) > 1
        else f"(95%: {_cases(first['lower'].iloc[0])} to {_cases(first['upper'].iloc[0])})"
    )
    page.lead(f"Expect about {_cases(first['expected'].sum())} congenital cases in {year} {within}.")
    if "live_births" in table and first["live_births"].gt(0).all():
        rate = 1000 * first["expected"].sum() / first["live_births"].sum()
        page.say(
            f"That is {rate:.3g} per 1,000 live births, {rate / TARGET_PER_1000:.3g} times the elimination target of "
            f"{TARGET_PER_1000:g}."
        )
    if result.coverage:
        asked = [
            f"{100 * share:.10g}% {name}"
            for name in ("diagnosed", "treated")
            if (share := getattr(result.coverage, name)) is not None
        ]
        averted = first["averted"].sum()
        low, high = sorted(first[["averted_lower", "averted_upper"]].iloc[0] * (1 if averted >= 0 else -1))
        ends = f" (95%: {_cases(low)} to {_cases(high)})" if len(first) == 1 else ""
        page.lead(
            f"With {' and '.join(asked)}, about {_cases(abs(averted))} "
            f"{'of them would be averted' if averted >= 0 else 'more would occur'}{ends}."
        )
        page.say(
            f"This assumes a pumlc of {result.coverage.pumlc:g}, whose uncertainty is not in the intervals. "
            "Vary it with --pumlc."
        )
    _show_table(page, table)
    _show_backtest(page, result)


def _between(row: Mapping[str, Any], prefix: str = "") -> str:
    return f"{_cases(row[f'{prefix}lower'])} to {_cases(row[f'{prefix}upper'])}"


def _show_table(page: Page, table: pd.DataFrame) -> None:
    places = ["region"] if "region" in table else []
    ordered = table.sort_values(["year", "expected"], ascending=[True, False]) if places else table
    if "region_name" in table:
        ordered = ordered.assign(region=ordered["region_name"].fillna(ordered["region"]))
    records = ordered.to_dict("records")
    labels = [[*(row[key] for key in places), str(row["year"])] for row in records]
    rate = ["per 1,000"] if "rate_per_1000" in table else []
    rows = [
        [*label, _cases(row["maternal"]) + "*" * (row["maternal_projected"] and row["maternal"] >= 0)]
        + [_cases(row["expected"]), _between(row), *(_cases(row["rate_per_1000"]) for _ in rate)]
        for label, row in zip(labels, records, strict=True)
    ]
    page.heading("Forecast")
    page.table([*places, "year", "maternal", "expected", "95% interval", *rate], rows, range(len(places)), _MOST_ROWS)
    if (table["maternal_projected"] & table["maternal"].notna()).any():
        page.note("* projected. A known maternal count narrows the interval.", indent=2)
    if "what_if" in table:
        page.heading("At that coverage")
        rows = [
            [
                *label,
                _cases(row["what_if"]),
                _between(row, "what_if_"),
                _cases(row["averted"]),
                _between(row, "averted_"),
            ]
            for label, row in zip(labels, records, strict=True)
        ]
        page.table([*places, "year", "cases", "95%", "averted", "95%"], rows, range(len(places)), _MOST_ROWS)


def _task(score: Score) -> str:
    return f"{counted(score.horizon, 'year')} ahead" + ", maternal count given" * score.maternal_given


def _show_backtest(page: Page, result: Forecast) -> None:
    record = result.backtest
    if not record.scores:
        page.say("\nThere are too few years for a backtest.")
        return
    rows = record.all_rows
    origins = (rows["year"] - rows["horizon"]).agg(["min", "max"]).tolist()
    page.heading("Backtest: the same forecasts, made from each of {} to {}".format(*origins))
    cells = [
        [_task(score), f"{score.counts:,}", *(f"{score.mape[method]:.1f}".replace("nan", "-") for method in _LABELS)]
        + [f"{score.coverage:.0%}", number(score.interval_score, 3)]
        for score in record.scores
    ]
    names = [f"{label}\nMAPE %" for label in _LABELS.values()]
    page.table(["", "counts", *names, "within\nthe 95%", "interval\nscore %"], cells)
    lost = [score for score in record.scores if score.best in NAIVE]
    for score in lost[:3]:
        page.lead(f"Repeating the {_LABELS[str(score.best)]} did better than this forecast {_task(score)}.", indent=2)
    if not lost and any(score.best for score in record.scores):
        page.say("Neither naive forecast did better at any horizon.", indent=2)
    if empty := int((record.table["observed"] == 0).sum()):
        page.say(f"A year with no cases has no percentage error, which leaves {counted(empty, 'count')} out.", indent=2)
    if record.left_out:
        page.say(f"Excluded from MAPE (no cases, or too few earlier years): {listing(record.left_out, 8)}.", indent=2)


def report(result: Forecast) -> Report:
    record = result.backtest
    data = {
        "forecast": result.table,
        "backtest": {
            "mape": record.mape,
            "coverage": record.coverage,
            "rows": record.table,
            "horizons": record.scores,
            "left_out": record.left_out,
        },
        "what_if": result.coverage,
        "target_per_1000": TARGET_PER_1000,
    }
    return Report(
        data,
        lambda page: _show(page, result),
        result.warnings,
        folder="congenital-forecast",
        summary="forecast.json",
        title="Forecast of congenital syphilis",
        tables={"forecast.csv": result.table, "backtest.csv": record.table, "backtest_horizons.csv": record.all_rows},
        figures=drawn_by("forecast", result),
        inputs=[result.counts.file],
    )
