"""The report of `data`: how a table was read."""

from __future__ import annotations

from syphsim.errors import counted
from syphsim.io.tables.series import Series
from syphsim.report.blocks import Page
from syphsim.report.report import Report


def report(series: Series) -> Report:
    rows = list(zip(series.times, series.values, series.labels, strict=True))

    def show(page: Page) -> None:
        step = f" by {series.unit}" if series.unit else ""
        over = f", each summed over {series.description['summed over']}" if "summed over" in series.description else ""
        total = "" if "percentages" in series.description else f" They add up to {series.values.sum():,.12g}."
        page.lead(f"{counted(len(rows), 'value')}{step}, from {rows[0][2]} to {rows[-1][2]}{over}.{total}")
        page.heading("How it was read")
        for what, how in series.description.items():
            page.say(f"{what}: {how}", indent=2)
        page.heading("Series")
        page.table(
            ["label", "time", "value"],
            [[label, f"{time:.8g}", f"{value:.12g}"] for time, value, label in rows],
            most=60,
        )

    data = {
        "series": [{"time": time, "value": value, "label": label} for time, value, label in rows],
        "unit": series.unit,
        "missing": series.missing,
        "read_as": series.description,
    }
    return Report(data, show, series.warnings)
