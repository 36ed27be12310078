"""`syphsim sensitivity`."""

from __future__ import annotations

from typing import Annotated

import typer

import syphsim
from syphsim.cli import options as o
from syphsim.cli.output import check_out, deliver, working

EXAMPLES = o.examples(
    "syphsim sensitivity --model seirs --measure r0 --samples 3000",
    "syphsim sensitivity scenario.yaml --method sobol --measure peak:I",
)


def command(
    file: o.ScenarioFile = None,
    model: o.ModelName = None,
    values: o.Values = None,
    infected: o.Infected = None,
    method: Annotated[
        str, typer.Option(metavar="prcc|sobol", help="Rank correlations, or shares of variance.")
    ] = "prcc",
    samples: Annotated[
        int | None,
        typer.Option(metavar="N", help="Default: 2000. Sobol runs N*(parameters + 2), with N a power of two."),
    ] = None,
    spread: Annotated[
        float | None, typer.Option(metavar="X", help="With no `uncertainty`, each parameter's range. Default: 0.25.")
    ] = None,
    measures: o.Measures = None,
    as_json: o.Json = False,
    out: o.Out = None,
    no_plots: o.NoPlots = False,
    seed: o.Seed = None,
    workers: o.WorkerCount = None,
    scheduler: o.Scheduler = None,
) -> None:
    """Rank the parameters by their effect: PRCC or Sobol indices."""
    scenario = o.scenario(file, model, values, infected)
    check_out(out, f"{scenario.name}-{method}", scenario.files)
    with working(workers, scheduler) as pool:
        result = syphsim.sensitivity(
            scenario, method=method, samples=samples, spread=spread, measures=measures or (), seed=seed, workers=pool
        )
    deliver(result, as_json, out, no_plots)
