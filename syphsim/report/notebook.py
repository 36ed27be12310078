"""Showing a result in a notebook: its report, and its figures."""

from __future__ import annotations

import functools
import io
from dataclasses import replace
from typing import Any

from syphsim.report import plotting
from syphsim.report.html.chapter import MAX_ATTACHED_BYTES, make_chapter
from syphsim.report.html.page import render
from syphsim.report.report import report_for
from syphsim.report.serialise import write_csv

_BYTES_PER_CELL = 15


def figures(result: object) -> dict[str, Any]:
    """Return a result's matplotlib figures, by name."""
    with plotting.plot_style():
        found: dict[str, Any] = {plot.file.removesuffix(".png"): plot.figure for plot in report_for(result).plots()}
    for figure in found.values():
        # This lets the figure show itself even if pyplot was never imported.
        figure._repr_png_ = functools.partial(plotting.as_png, figure)
    return found


def as_html(result: object) -> str | None:
    """Return a result's report as an HTML fragment, or None for an R0 that is only part of another result."""
    if getattr(result, "scenario", True) is None:
        return None
    report = report_for(result)
    tables = {}
    for name, table in report.tables.items():
        if table.size < MAX_ATTACHED_BYTES / _BYTES_PER_CELL:
            file = io.StringIO()
            write_csv(table, file)
            tables[name] = file.getvalue().encode()
    titled = replace(report, title=report.title or "syphsim")
    return render([make_chapter(titled, plotting.render_plots(report), tables)], whole=False)
