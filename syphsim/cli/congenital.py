"""The commands of `syphsim congenital`: `evaluate`, `forecast` and `import`."""

from __future__ import annotations

import re
from pathlib import Path
from typing import Annotated, Any

import typer

import syphsim
from syphsim.cli import options as o
from syphsim.cli.output import check_output_folder, deliver, open_workers
from syphsim.cli.registry import Command, Commands
from syphsim.errors import InputError

commands = Commands(no_args_is_help=True, help="From maternal to congenital cases: evaluate, forecast, import.")
_COLUMNS = "year, maternal, congenital_treated, congenital_untreated, congenital_undiagnosed"
_FILE_LISTS = ("--congenital", "--maternal", "--births")
_NoCount = Annotated[str | None, typer.Option(hidden=True)]  # accepted, so that it can be refused with a remedy


@commands.register("syphsim congenital evaluate", "syphsim congenital evaluate counts.csv --train 2010:2017")
def evaluate(
    data: Annotated[Path | None, typer.Argument(help=f"A table of {_COLUMNS}. Default: the paper's Table 1.")] = None,
    train: Annotated[
        str | None, typer.Option(metavar="FIRST:LAST", help="Training years. Default: all but the last two.")
    ] = None,
    pumlc: Annotated[
        list[str] | None,
        typer.Option(metavar="P,P...", help="The chance that an untreated case is passed on. Default: 0.75 to 0.95."),
    ] = None,
    runs: Annotated[int, typer.Option(metavar="N", help="Runs of the net for each pumlc and year.")] = 100,
    as_json: o.Json = False,
    out: o.Out = None,
    no_plots: o.NoPlots = False,
    seed: o.Seed = None,
    workers: o.WorkerCount = None,
    scheduler: o.Scheduler = None,
    encoding: o.Encoding = None,
    sheet: o.Sheet = None,
    decimal: o.Decimal = None,
    dash: o.Dash = None,
    where: o.Where = None,
    add: o.Sum = False,
    count: _NoCount = None,
) -> None:
    """The study of Valentim et al. (2022), on their counts or yours."""
    years = re.fullmatch(r"([0-9]{4})[-:]([0-9]{4})", train) if train else None
    if train and not years:
        raise InputError(f"--train has '{train}'.", "Write the first and last years, as in --train 2010:2018.")
    check_output_folder(out, "congenital-evaluate", [data] if data else [])
    with open_workers(workers, scheduler) as pool:
        result = syphsim.congenital_evaluate(
            data,
            train=(int(years[1]), int(years[2])) if years else None,
            pumlc=[o.parse_number(part, "pumlc") for entry in pumlc or () for part in entry.split(",")],
            runs=runs,
            seed=seed,
            workers=pool,
            reading=syphsim.Reading(decimal, None, encoding, sheet, dash=dash, sum=add, count=count),
            where=o.parse_pairs(where, "--where"),
        )
    deliver(result, as_json, out, no_plots)


@commands.register(
    "syphsim congenital forecast", "syphsim congenital forecast counts.csv --diagnosed 0.95 --treated 0.95"
)
def forecast(
    data: Annotated[Path | None, typer.Argument(help=f"A table of {_COLUMNS}. Default: Brazil, 2007 to 2023.")] = None,
    years: Annotated[
        int | None, typer.Option(metavar="N", help="Years ahead. Default: those with a maternal count, or 3.")
    ] = None,
    diagnosed: Annotated[
        float | None, typer.Option(metavar="X", help="What if this share were diagnosed in prenatal care?")
    ] = None,
    treated: Annotated[
        float | None, typer.Option(metavar="X", help="What if this share of the diagnosed were treated?")
    ] = None,
    pumlc: Annotated[
        float, typer.Option(metavar="P", help="For what-ifs: the chance that an untreated case is passed on.")
    ] = 0.8,
    backtest: Annotated[int, typer.Option(metavar="N", help="Past years to forecast from, as a test.")] = 8,
    as_json: o.Json = False,
    out: o.Out = None,
    no_plots: o.NoPlots = False,
    seed: o.Seed = None,
    encoding: o.Encoding = None,
    sheet: o.Sheet = None,
    decimal: o.Decimal = None,
    dash: o.Dash = None,
    where: o.Where = None,
    add: o.Sum = False,
    count: _NoCount = None,
) -> None:
    """Forecast congenital cases, with 95% intervals and a backtest."""
    reading = syphsim.Reading(decimal, None, encoding, sheet, dash=dash, sum=add, count=count)
    check_output_folder(out, "congenital-forecast", [data] if data else [])
    result = syphsim.congenital_forecast(
        data,
        years=years,
        diagnosed=diagnosed,
        treated=treated,
        pumlc=pumlc,
        backtest=backtest,
        seed=seed,
        reading=reading,
        where=o.parse_pairs(where, "--where"),
    )
    deliver(result, as_json, out, no_plots)


class _ManyFiles(Command):
    """A command whose options such as --congenital each take several files, as a shell's wildcard gives them."""

    def parse_args(self, ctx: Any, args: list[str]) -> list[str]:
        spelt_out = []
        current = ""
        for before, argument in zip(["", *args], args, strict=False):
            if argument.startswith("-"):
                current = argument.partition("=")[0]
            elif current in _FILE_LISTS and before != current:
                spelt_out.append(current)
            spelt_out.append(argument)
        return super().parse_args(ctx, spelt_out)


@commands.register(
    "syphsim congenital import --congenital SIFC*.dbc --maternal SIFG*.dbc --by state", name="import", cls=_ManyFiles
)
def import_records(
    congenital: Annotated[list[Path], typer.Option(metavar="FILE...", help="SIFC records: .dbc, .dbf or CSV.")],
    maternal: Annotated[
        list[Path] | None, typer.Option(metavar="FILE...", help="SIFG records, or yearly TabNet tables.")
    ] = None,
    births: Annotated[list[Path] | None, typer.Option(metavar="FILE...", help="Yearly tables of live births.")] = None,
    year: Annotated[str, typer.Option(metavar="birth|notification", help="The year in which a case counts.")] = "birth",
    by: Annotated[str | None, typer.Option(metavar="state|municipality", help="Count by place of residence.")] = None,
    as_json: o.Json = False,
    out: o.Out = None,
    no_plots: Annotated[bool, typer.Option("--no-plots", hidden=True)] = False,
    encoding: o.Encoding = None,
    sheet: o.Sheet = None,
    dates: o.Dates = None,
    decimal: o.Decimal = None,
    dash: o.Dash = None,
    where: o.Where = None,
    add: o.Sum = False,
    count: o.Count = None,
) -> None:
    """Count SINAN records into a congenital table."""
    reading = syphsim.Reading(decimal, dates, encoding, sheet, dash=dash, sum=add, count=count)
    check_output_folder(out, "congenital-import", congenital)
    result = syphsim.congenital_import(
        congenital,
        maternal or (),
        year=year,
        by=by,
        reading=reading,
        births=births or (),
        where=o.parse_pairs(where, "--where"),
    )
    deliver(result, as_json, out, no_plots=True)
