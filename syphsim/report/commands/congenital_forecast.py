"""The report of `congenital forecast`."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from syphsim.congenital.backtest import NAIVE, Score
from syphsim.congenital.forecast import TARGET_PER_1000, Forecast
from syphsim.errors import counted, listing
from syphsim.report import plotting
from syphsim.report.formatting import number
from syphsim.report.plotting import BLUE, GREEN, GREY, ORANGE, plot_text
from syphsim.report.report import Plot, Report, Summary

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_METHOD_LABELS = {"forecast": "forecast", "last_count": "last count", "carry_forward": "last share"}
_MAX_TABLE_ROWS = 15
_MAX_REGIONS = 9


def report(result: Forecast) -> Report:
    """Return the report of a forecast of congenital cases."""
    backtest = result.backtest
    data = {
        "forecast": result.table,
        "backtest": {
            "mape": backtest.mape,
            "coverage": backtest.coverage,
            "rows": backtest.table,
            "horizons": backtest.scores,
            "left_out": backtest.left_out,
        },
        "what_if": result.coverage,
        "target_per_1000": TARGET_PER_1000,
    }
    return Report(
        data,
        lambda summary: _summarise(summary, result),
        result.warnings,
        folder="congenital-forecast",
        json_file="forecast.json",
        title="Forecast of congenital syphilis",
        tables={
            "forecast.csv": result.table,
            "backtest.csv": backtest.table,
            "backtest_horizons.csv": backtest.all_rows,
        },
        plots=lambda: _plots(result),
        inputs=[result.counts.file],
    )


def _summarise(summary: Summary, result: Forecast) -> None:
    table = result.table
    year = table.loc[table["year"] >= table.groupby("year").size().idxmax(), "year"].min()
    first = table[table["year"] == year]
    within = (
        f"over {counted(len(first), 'region')}"
        if len(first) > 1
        else f"(95%: {_cases(first['lower'].iloc[0])} to {_cases(first['upper'].iloc[0])})"
    )
    summary.lead(f"Expect about {_cases(first['expected'].sum())} congenital cases in {year} {within}.")
    if "live_births" in table and first["live_births"].gt(0).all():
        rate = 1000 * first["expected"].sum() / first["live_births"].sum()
        summary.say(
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
        summary.lead(
            f"With {' and '.join(asked)}, about {_cases(abs(averted))} "
            f"{'of them would be averted' if averted >= 0 else 'more would occur'}{ends}."
        )
        summary.say(
            f"This assumes a pumlc of {result.coverage.pumlc:g}, whose uncertainty is not in the intervals. "
            "Vary it with --pumlc."
        )
    _add_forecast_tables(summary, table)
    _add_backtest(summary, result)


def _add_forecast_tables(summary: Summary, table: pd.DataFrame) -> None:
    places = ["region"] if "region" in table else []
    has_rate = "rate_per_1000" in table
    ordered = table.sort_values(["year", "expected"], ascending=[True, False]) if places else table
    if "region_name" in table:
        ordered = ordered.assign(region=ordered["region_name"].fillna(ordered["region"]))
    forecast_rows = []
    what_if_rows = []
    for row in ordered.to_dict("records"):
        label = [*(row[key] for key in places), str(row["year"])]
        mark = "*" if row["maternal_projected"] and row["maternal"] >= 0 else ""
        rate = [_cases(row["rate_per_1000"])] if has_rate else []
        forecast_rows.append([*label, _cases(row["maternal"]) + mark, _cases(row["expected"]), _case_range(row), *rate])
        if "what_if" in table:
            remaining = _cases(row["what_if"]), _case_range(row, "what_if_")
            averted = _cases(row["averted"]), _case_range(row, "averted_")
            what_if_rows.append([*label, *remaining, *averted])

    summary.heading("Forecast")
    columns = [*places, "year", "maternal", "expected", "95% interval", *(["per 1,000"] if has_rate else [])]
    summary.table(columns, forecast_rows, range(len(places)), _MAX_TABLE_ROWS)
    if (table["maternal_projected"] & table["maternal"].notna()).any():
        summary.note("* projected. A known maternal count narrows the interval.", indent=2)
    if what_if_rows:
        summary.heading("At that coverage")
        columns = [*places, "year", "cases", "95%", "averted", "95%"]
        summary.table(columns, what_if_rows, range(len(places)), _MAX_TABLE_ROWS)


def _add_backtest(summary: Summary, result: Forecast) -> None:
    backtest = result.backtest
    if not backtest.scores:
        summary.say("\nThere are too few years for a backtest.")
        return
    rows = backtest.all_rows
    origins = (rows["year"] - rows["horizon"]).agg(["min", "max"]).tolist()
    summary.heading("Backtest: the same forecasts, made from each of {} to {}".format(*origins))
    cells = []
    for score in backtest.scores:
        errors = [f"{score.mape[method]:.1f}".replace("nan", "-") for method in _METHOD_LABELS]
        calibration = [f"{score.coverage:.0%}", number(score.interval_score, 3)]
        cells.append([_describe_horizon(score), f"{score.counts:,}", *errors, *calibration])
    names = [f"{label}\nMAPE %" for label in _METHOD_LABELS.values()]
    summary.table(["", "counts", *names, "within\nthe 95%", "interval\nscore %"], cells)
    beaten = [score for score in backtest.scores if score.best in NAIVE]
    for score in beaten[:3]:
        method = _METHOD_LABELS[str(score.best)]
        summary.lead(f"Repeating the {method} did better than this forecast {_describe_horizon(score)}.", indent=2)
    if not beaten and any(score.best for score in backtest.scores):
        summary.say("Neither naive forecast did better at any horizon.", indent=2)
    if empty := int((backtest.table["observed"] == 0).sum()):
        summary.say(
            f"A year with no cases has no percentage error, which leaves {counted(empty, 'count')} out.", indent=2
        )
    if backtest.left_out:
        summary.say(
            f"Excluded from MAPE (no cases, or too few earlier years): {listing(backtest.left_out, 8)}.", indent=2
        )


def _describe_horizon(score: Score) -> str:
    return f"{counted(score.horizon, 'year')} ahead" + (", maternal count given" if score.maternal_given else "")


def _cases(value: float) -> str:
    if pd.isna(value):
        return "-"
    return f"{value:,.0f}" if abs(value) >= 100 or value == round(value) else f"{value:.1f}"


def _case_range(row: Mapping[str, Any], prefix: str = "") -> str:
    return f"{_cases(row[f'{prefix}lower'])} to {_cases(row[f'{prefix}upper'])}"


def _plots(result: Forecast) -> Iterator[Plot]:
    yield Plot(
        "forecast.png",
        _regions(result, "Congenital syphilis cases", as_rate=False),
        "Reported congenital cases, and the forecast with its prediction interval.",
    )
    if "live_births" in result.table:
        yield Plot(
            "rate.png",
            _regions(result, "Congenital syphilis against the elimination target", as_rate=True),
            "Congenital cases per 1,000 live births, against the elimination target.",
        )


def _regions(result: Forecast, title: str, as_rate: bool) -> Figure:
    counts = result.counts
    largest = np.argsort(-np.nansum(counts.congenital, axis=1), kind="stable")[:_MAX_REGIONS]
    if len(counts.maternal) > len(largest):
        title += f", in the {len(largest)} regions with most"
    figure, axes = plotting.panels(len(largest), title)
    for ax, region in zip(axes, largest, strict=True):
        _draw_region(ax, result, region, as_rate)
    plotting.legend(figure, axes)
    return figure


def _draw_region(ax: Any, result: Forecast, region: int, as_rate: bool) -> None:
    counts = result.counts
    rows = result.table
    backtest = result.backtest.table
    if counts.regions:
        code = counts.regions[region]
        rows = rows[rows["region"] == code]
        backtest = backtest[backtest["region"] == code]
        ax.set_title(plot_text(counts.names.get(code, code)))
    factors = pd.Series(1.0, counts.years)
    if as_rate:
        births = np.where(counts.births[region] > 0, counts.births[region], np.nan)
        factors = pd.Series(1000 / births, counts.years).ffill()

    def scaled(table: pd.DataFrame, column: str) -> pd.Series:
        return table[column] * factors[table["year"]].to_numpy()

    observed = counts.congenital[region] * factors
    ax.plot(counts.years, observed, "o-", color="black", markersize=4, linewidth=1.2, label="observed")
    ax.plot(backtest["year"], scaled(backtest, "forecast"), "x", color=GREY, label="backtest")
    years = rows["year"]
    ends = scaled(rows, "lower"), scaled(rows, "upper")
    ax.vlines(years, *ends, color=BLUE, alpha=0.3, linewidth=7, label="95% interval")
    ax.plot(years, scaled(rows, "expected"), "o", color=BLUE, label="forecast")
    if "what_if" in rows:
        ax.vlines(years, scaled(rows, "what_if_lower"), scaled(rows, "what_if_upper"), color=GREEN, alpha=0.5)
        ax.plot(years, scaled(rows, "what_if"), "D", color=GREEN, markersize=5, label="what-if coverage")
    if as_rate:
        ax.axhline(TARGET_PER_1000, color=ORANGE, linestyle="--", linewidth=1.2, label=f"target, {TARGET_PER_1000:g}")
    ax.set(xlabel="Year", ylabel="Cases per 1,000 live births" if as_rate else "Cases")
    ax.locator_params(axis="x", integer=True)
    ax.set_ylim(bottom=0)
