"""`syphsim fit`."""

from __future__ import annotations

from pathlib import Path
from typing import Annotated

import typer

import syphsim
from syphsim.cli import options as o
from syphsim.cli.output import check_out, deliver, working

EXAMPLES = o.examples(
    "syphsim fit scenarios/china/fit.yaml",
    "syphsim fit scenarios/alberta/fit.yaml --holdout 2",
    "syphsim fit scenarios/alberta/priors.yaml --bayes",
)


def command(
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
    scenario = o.scenario(file, None, values, infected)
    inputs = [*scenario.files, *(source.file for source in scenario.fit.data)] if scenario.fit else scenario.files
    writes = ["fitted.yaml", "fit.json", "estimates.csv", "residuals.csv", "posterior.csv" if bayes else "profiles.csv"]
    check_out(out, f"{scenario.name}-fit", inputs, writes)
    with working(workers, scheduler) as pool:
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
