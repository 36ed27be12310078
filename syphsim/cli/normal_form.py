"""`syphsim normal-form`."""

from __future__ import annotations

from typing import Annotated

import typer

import syphsim
from syphsim.cli import options as o
from syphsim.cli.output import deliver

EXAMPLES = o.examples(
    "syphsim normal-form --model sis --order 4", "syphsim normal-form --model testing --critical gamma"
)


def command(
    file: o.ScenarioFile = None,
    model: o.ModelName = None,
    values: o.Values = None,
    infected: o.Infected = None,
    order: Annotated[int, typer.Option(metavar="N", help="The highest power of the series.")] = 4,
    critical: Annotated[
        str | None, typer.Option(metavar="P", help="First move this parameter to where R0 = 1.")
    ] = None,
    as_json: o.Json = False,
) -> None:
    """Stability at exactly R0 = 1, by the centre manifold."""
    deliver(syphsim.normal_form(o.scenario(file, model, values, infected), order=order, critical=critical), as_json)
