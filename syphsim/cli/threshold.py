"""`syphsim threshold`."""

from __future__ import annotations

from typing import Annotated

import typer

import syphsim
from syphsim.cli import options as o
from syphsim.cli.output import check_out, deliver

EXAMPLES = o.examples("syphsim threshold gamma --model testing", "syphsim threshold beta --scenario scenario.yaml")


def command(
    parameter: Annotated[str, typer.Argument(help="The parameter to move.")],
    file: o.ScenarioOption = None,
    model: o.ModelName = None,
    values: o.Values = None,
    infected: o.Infected = None,
    at: o.At = None,
    target: Annotated[
        str | None, typer.Option(metavar="NAME", help="Meet this target instead, by a change that begins --at a time.")
    ] = None,
    as_json: o.Json = False,
    out: o.Out = None,
    no_plots: o.NoPlots = False,
) -> None:
    """What value ends transmission, or meets a target."""
    scenario = o.scenario(file, model, values, infected, fallback=True)
    check_out(out, f"{scenario.name}-target" if target else f"{scenario.name}-threshold-{parameter}", scenario.files)
    deliver(syphsim.threshold(scenario, parameter, at=at, target=target), as_json, out, no_plots)
