"""`syphsim data`."""

from __future__ import annotations

from pathlib import Path
from typing import Annotated

import typer

import syphsim
from syphsim.cli import options as o
from syphsim.cli.output import deliver

EXAMPLES = o.examples(
    "syphsim data tabnet.csv",
    "syphsim data states.csv --value Cases --where Geography=Texas",
    "syphsim data cases.csv --count month",
)


def command(
    file: Annotated[Path, typer.Argument(help="A CSV, TSV, xlsx, xls, xlsb or ods table.")],
    time: Annotated[str | None, typer.Option(metavar="COLUMN", help="The column of times.")] = None,
    value: Annotated[str | None, typer.Option(metavar="COLUMN", help="The column of values.")] = None,
    where: o.Where = None,
    add: o.Sum = False,
    count: o.Count = None,
    as_json: o.Json = False,
    decimal: o.Decimal = None,
    dates: o.Dates = None,
    encoding: o.Encoding = None,
    sheet: o.Sheet = None,
    year: o.TitleYear = None,
    year_starts: o.YearStarts = None,
    dash: o.Dash = None,
) -> None:
    """Show how a surveillance table is read."""
    from syphsim.report.commands.data import report

    reading = syphsim.Reading(decimal, dates, encoding, sheet, year, year_starts, dash, add, count)
    deliver(
        report(syphsim.read_series(file, time=time, value=value, where=o.pairs(where, "--where"), reading=reading)),
        as_json,
    )
