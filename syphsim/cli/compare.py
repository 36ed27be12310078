"""`syphsim compare`."""

from __future__ import annotations

from pathlib import Path
from typing import Annotated

import typer

import syphsim
from syphsim.cli import options as o
from syphsim.cli.output import check_out, deliver, working

EXAMPLES = o.examples(
    "syphsim compare fitted.yaml more-testing.yaml", "syphsim compare a.yaml b.yaml c.yaml --measure peak:I"
)


def command(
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
    scenarios = [o.scenario(file, None, values, infected) for file in (baseline, *others)]
    check_out(out, f"{scenarios[0].name}-compare", [file for scenario in scenarios for file in scenario.files])
    with working(workers, scheduler) as pool:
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
