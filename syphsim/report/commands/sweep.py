"""The report of `sweep`."""

from __future__ import annotations

import numpy as np

from syphsim.analysis.sweep import SweepResult
from syphsim.errors import counted, listing
from syphsim.report.blocks import MOST_ROWS, Page
from syphsim.report.commands.r0 import show_inferred
from syphsim.report.commands.schedule import first_conditions
from syphsim.report.labels import label_of, measure_label, with_unit
from syphsim.report.report import Report, drawn_by
from syphsim.report.words import number, span

_COLUMNS = 5


def report(result: SweepResult) -> Report:
    """The summary, table and plots of a sweep."""
    scenario, names = result.scenario, list(result.axes)

    def show(page: Page) -> None:
        r0 = result.measures.get("r0", np.empty(0))
        if np.isfinite(r0).any():
            before = f" {first_conditions(scenario)}".rstrip()
            page.lead(f"Over this sweep, R0{before} ranges from {span((np.nanmin(r0), np.nanmax(r0)))}.")
        if np.isfinite(at_end := result.measures.get("r0_end", np.empty(0))).any():
            page.lead(f"R0 at the end of the run ranges from {span((np.nanmin(at_end), np.nanmax(at_end)))}.")
        if result.critical_values:
            page.lead(f"R0 = 1 at {names[0]} = {listing(map(number, result.critical_values))}.")
        elif len(names) == 1 and np.isfinite(r0).any() and not np.nanmin(r0) < 1 < np.nanmax(r0):
            page.say(f"R0 does not cross 1 here. `syphsim threshold {names[0]}` searches a wider range.")
        page.heading(f"{scenario.name}: {counted(len(result.table), 'run')} over {' and '.join(names)}")
        shown = result.table.iloc[:, :_COLUMNS]
        rows = [[number(value) for value in row] for row in shown.head(MOST_ROWS).to_numpy()]
        rows += [[]] * (len(shown) - len(rows))  # only counted, never shown
        page.table([name.replace(":", ":\n") for name in shown.columns], rows, words=())
        for name in shown.columns:
            label = measure_label(scenario.model, name) if ":" in name else label_of(scenario.model, name)
            if label:
                page.note(f"{name}: {with_unit(label)}", indent=2)
        if len(result.table.columns) > _COLUMNS:
            page.note(f"Also in sweep.csv: {listing(result.table.columns[_COLUMNS:])}.", indent=2)
        show_inferred(page, scenario.model)

    data = {"name": scenario.name, "parameters": names, "rows": result.table, "critical_values": result.critical_values}
    return Report(
        data | {"failed": result.failed},
        show,
        result.warnings,
        folder=f"{scenario.name}-sweep-{'-'.join(names)}",
        summary="sweep.json",
        title=f"{scenario.name}, over values of {' and '.join(names)}",
        scenarios=[scenario],
        tables={"sweep.csv": result.table},
        figures=drawn_by("sweep", result),
        inputs=scenario.files,
    )
