"""The commands that plan from data: `data`, `fit`, `compare`, and the `congenital` group."""

from __future__ import annotations

from pathlib import Path
from typing import Annotated

import typer

import syphsim
from syphsim.cli import congenital
from syphsim.cli import options as o
from syphsim.cli.output import check_output_folder, deliver, open_workers
from syphsim.cli.registry import Commands

commands = Commands("Plan from data")
commands.add_typer(congenital.commands, name="congenital", rich_help_panel=commands.section)


@commands.register(
    "syphsim data tabnet.csv",
    "syphsim data states.csv --value Cases --where Geography=Texas",
    "syphsim data cases.csv --count month",
)
def data(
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
    series = syphsim.read_series(file, time=time, value=value, where=o.parse_pairs(where, "--where"), reading=reading)
    deliver(report(series), as_json)


@commands.register(
    "syphsim fit scenarios/china/fit.yaml",
    "syphsim fit scenarios/alberta/fit.yaml --holdout 2",
    "syphsim fit scenarios/alberta/priors.yaml --bayes",
)
def fit(
    file: Annotated[Path, typer.Argument(metavar="SCENARIO", help="A scenario with a `fit` section.")],
    values: o.Values = None,
    infected: o.Infected = None,
    holdout: Annotated[
        int, typer.Option(metavar="N", help="Leave out each series' last N points, and score them.")
    ] = 0,
    starts: Annotated[int, typer.Option(metavar="N", help="Starting points for the search.")] = 10,
    samples: Annotated[
        int | None, typer.Option(metavar="N", help="Joint draws for fitted.yaml. Default: 400, or 1000 with --bayes.")
    ] = None,
    bayes: Annotated[bool, typer.Option("--bayes", help="Draw from the posterior, with the fit's priors.")] = False,
    budget: Annotated[
        int | None, typer.Option(metavar="RUNS", help="The most runs that --bayes may make. Default: 2000000.")
    ] = None,
    add: o.Sum = False,
    count: o.Count = None,
    as_json: o.Json = False,
    out: o.Out = None,
    no_plots: o.NoPlots = False,
    seed: o.Seed = None,
    workers: o.WorkerCount = None,
    scheduler: o.Scheduler = None,
) -> None:
    """Fit a model to counts, with 95% intervals."""
    scenario = o.load_scenario(file, None, values, infected)
    inputs = [*scenario.files, *(source.file for source in scenario.fit.data)] if scenario.fit else scenario.files
    writes = ["fitted.yaml", "fit.json", "estimates.csv", "residuals.csv", "posterior.csv" if bayes else "profiles.csv"]
    check_output_folder(out, f"{scenario.name}-fit", inputs, writes)
    with open_workers(workers, scheduler) as pool:
        result = syphsim.fit(
            scenario,
            holdout=holdout,
            starts=starts,
            samples=samples,
            seed=seed,
            workers=pool,
            sum=add,
            count=count,
            bayes=bayes,
            budget=budget,
        )
    deliver(result, as_json, out, no_plots)
    if not getattr(result, "converged", True):
        raise typer.Exit(1)


@commands.register(
    "syphsim compare fitted.yaml more-testing.yaml", "syphsim compare a.yaml b.yaml c.yaml --measure peak:I"
)
def compare(
    baseline: Annotated[Path, typer.Argument(help="The scenario to compare against.")],
    others: Annotated[list[Path], typer.Argument(metavar="OTHER...", help="One or more other scenarios.")],
    values: o.Values = None,
    infected: o.Infected = None,
    measures: o.Measures = None,
    solver: o.SolverMethod = None,
    by: o.By = None,
    wtp: Annotated[
        float | None, typer.Option(metavar="AMOUNT", help="The most to pay for a DALY averted, to pick the best.")
    ] = None,
    as_json: o.Json = False,
    out: o.Out = None,
    no_plots: o.NoPlots = False,
    samples: o.Samples = None,
    seed: o.Seed = None,
    workers: o.WorkerCount = None,
    scheduler: o.Scheduler = None,
) -> None:
    """Put scenarios side by side, with what each averts."""
    scenarios = [o.load_scenario(file, None, values, infected) for file in (baseline, *others)]
    check_output_folder(
        out, f"{scenarios[0].name}-compare", [file for scenario in scenarios for file in scenario.files]
    )
    with open_workers(workers, scheduler) as pool:
        result = syphsim.compare(
            scenarios,
            measures=measures or (),
            samples=samples,
            seed=seed,
            workers=pool,
            solver=solver,
            by=by or (),
            wtp=wtp,
        )
    deliver(result, as_json, out, no_plots)
