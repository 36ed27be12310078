"""The report of `congenital forecast`."""

from __future__ import annotations

import pandas as pd

from syphsim.congenital.backtest import METHODS
from syphsim.congenital.forecast import TARGET_PER_1000, Forecast
from syphsim.errors import counted
from syphsim.report.report import Report, drawn_by
from syphsim.report.screen import Screen
from syphsim.report.words import number

_LABELS = {"forecast": "this forecast", "carry_forward": "carry-forward", "paper": "paper's cubic"}


def _cases(value: float) -> str:
    return "-" if pd.isna(value) else f"{value:,.0f}" if value >= 100 or value == round(value) else f"{value:.1f}"


def _show(screen: Screen, result: Forecast) -> None:
    table = result.table
    year = table.loc[table["year"] >= table.groupby("year").size().idxmax(), "year"].min()
    first, places = table[table["year"] == year], ["region"] if "region" in table else []
    within = (
        f"over {counted(len(first), 'region')}"
        if len(first) > 1
        else f"(95%: {_cases(first['lower'].iloc[0])} to {_cases(first['upper'].iloc[0])})"
    )
    screen.lead(f"Expect about {_cases(first['expected'].sum())} congenital cases in {year} {within}.")
    if "live_births" in table and first["live_births"].gt(0).all():
        rate = 1000 * first["expected"].sum() / first["live_births"].sum()
        screen.say(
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
        screen.lead(
            f"With {' and '.join(asked)}, about {_cases(abs(averted))} "
            f"{'of them would be averted' if averted >= 0 else 'more would occur'}."
        )
        screen.say(f"That rests on an assumed pumlc of {result.coverage.pumlc:g}. Try others with --pumlc.")
    screen.heading("Forecast")
    extras = {
        key: name
        for key, name in (("rate_per_1000", "per 1,000"), ("what_if", "what-if"), ("averted", "averted"))
        if key in table
    }
    ordered = table.sort_values(["year", "expected"], ascending=[True, False]) if places else table
    rows = [
        [
            *(row[key] for key in places),
            str(row["year"]),
            _cases(row["maternal"]) + "*" * row["maternal_projected"],
            _cases(row["expected"]),
        ]
        + [f"{_cases(row['lower'])} to {_cases(row['upper'])}", *(_cases(row[key]) for key in extras)]
        for row in ordered.to_dict("records")
    ]
    screen.table(
        [*places, "year", "maternal", "expected", "95% interval", *extras.values()],
        rows,
        words=range(len(places)),
        most=15,
    )
    if table["maternal_projected"].any():
        screen.say("* projected. A known maternal count narrows the interval.", "dim", 2)
    _show_backtest(screen, result)


def _show_backtest(screen: Screen, result: Forecast) -> None:
    record = result.backtest
    if not len(record.table):
        screen.say("\nThere are too few years for a backtest.")
        return
    several = len(result.counts.maternal) > 1
    screen.heading("Backtest: one year ahead, from earlier years and that year's maternal count")
    sums = record.table.groupby("year")[["observed", *METHODS]].agg(lambda column: column.sum(skipna=False))
    rows = [[str(year), *map(_cases, row)] for year, row in zip(sums.index, sums.to_numpy(), strict=True)]
    rows.append(
        ["MAPE % by region" if several else "MAPE %", "", *(number(record.mape[method], 3) for method in METHODS)]
    )
    screen.table(["year", "observed", *(_LABELS[method] for method in METHODS)], rows, most=len(rows))
    screen.say(f"The 95% interval held {record.coverage:.0%} of {counted(len(record.table), 'count')}.", indent=2)


def report(result: Forecast) -> Report:
    record = result.backtest
    data = {
        "forecast": result.table,
        "backtest": {"mape": record.mape, "coverage": record.coverage, "rows": record.table},
        "what_if": result.coverage,
        "target_per_1000": TARGET_PER_1000,
    }
    return Report(
        data,
        lambda screen: _show(screen, result),
        result.warnings,
        folder="congenital-forecast",
        summary="forecast.json",
        tables={"forecast.csv": result.table, "backtest.csv": record.table},
        figures=drawn_by("forecast", result),
        inputs=[result.counts.file],
    )
