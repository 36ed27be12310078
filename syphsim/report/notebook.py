"""A result in a notebook: its report, and its figures."""

from __future__ import annotations

import functools
import io
from dataclasses import replace
from typing import Any

from syphsim.report.html.captions import described
from syphsim.report.html.chapter import MOST_BYTES, chapter
from syphsim.report.html.page import render
from syphsim.report.plots.style import as_png, drawing
from syphsim.report.report import report_for
from syphsim.report.serialise import write_csv


def figures(result: object) -> dict[str, Any]:
    with drawing():
        found = {name.removesuffix(".png"): figure for name, figure in report_for(result).figures()}
    for figure in found.values():
        figure._repr_png_ = functools.partial(as_png, figure)  # so that it shows where pyplot was never imported
    return found


def as_html(result: object) -> str | None:
    if getattr(result, "scenario", True) is None:
        return None
    report = report_for(result)
    with drawing():
        drawn = {name: (as_png(figure), described(figure)) for name, figure in report.figures()}
    tables = {}
    for name, table in report.tables.items():
        if table.size < MOST_BYTES / 15:
            write_csv(table, text := io.StringIO())
            tables[name] = text.getvalue().encode()
    return render([chapter(replace(report, title=report.title or "syphsim"), drawn, tables)], whole=False)
