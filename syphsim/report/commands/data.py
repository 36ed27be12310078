"""The report of `data`: how a table was read."""

from __future__ import annotations

from syphsim.errors import counted
from syphsim.io.tables.series import TimeSeries
from syphsim.report.report import Report, Summary


def report(series: TimeSeries) -> Report:
    """Return the report of a time series that was read from a table."""
    rows = list(zip(series.times, series.values, series.labels, strict=True))
    data = {
        "series": [{"time": time, "value": value, "label": label} for time, value, label in rows],
        "unit": series.unit,
        "missing": series.missing,
        "read_as": series.description,
    }
    return Report(data, lambda summary: _summarise(summary, series, rows), series.warnings)


def _summarise(summary: Summary, series: TimeSeries, rows: list[tuple[float, float, str]]) -> None:
    step = f" by {series.unit}" if series.unit else ""
    over = f", each summed over {series.description['summed over']}" if "summed over" in series.description else ""
    total = "" if "percentages" in series.description else f" They add up to {series.values.sum():,.12g}."
    summary.lead(f"{counted(len(rows), 'value')}{step}, from {series.labels[0]} to {series.labels[-1]}{over}.{total}")
    summary.heading("How it was read")
    for aspect, reading in series.description.items():
        summary.say(f"{aspect}: {reading}", indent=2)
    summary.heading("Series")
    cells = [[label, f"{time:.8g}", f"{value:.12g}"] for time, value, label in rows]
    summary.table(["label", "time", "value"], cells, max_rows=60)
