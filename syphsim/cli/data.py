"""`syphsim data`."""

from __future__ import annotations

from pathlib import Path
from typing import Annotated

import typer

import syphsim
from syphsim.cli import options as o
from syphsim.cli.output import deliver

EXAMPLES = o.examples("syphsim data tabnet.csv", "syphsim data states.csv --value Cases --where Geography=Texas")


def command(
    file: Annotated[Path, typer.Argument(help="A CSV, TSV or xlsx table.")],
    time: Annotated[str | None, typer.Option(metavar="COLUMN", help="The column of times.")] = None,
    value: Annotated[str | None, typer.Option(metavar="COLUMN", help="The column of values.")] = None,
    where: Annotated[
        list[str] | None, typer.Option(metavar="COLUMN=VALUE", help="Keep only these rows. Repeatable.")
    ] = None,
    as_json: o.Json = False,
    decimal: o.Decimal = None,
    dates: o.Dates = None,
    encoding: o.Encoding = None,
    sheet: o.Sheet = None,
    year: o.TitleYear = None,
    year_starts: o.YearStarts = None,
) -> None:
    """Show how a surveillance table is read."""
    from syphsim.report.series import report

    reading = syphsim.Reading(decimal, dates, encoding, sheet, year, year_starts)
    deliver(
        report(syphsim.read_series(file, time=time, value=value, where=o.pairs(where, "--where"), reading=reading)),
        as_json,
    )
