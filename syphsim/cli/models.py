"""`syphsim models`."""

from __future__ import annotations

from typing import Annotated

import typer

import syphsim
from syphsim.cli import options as o
from syphsim.cli.output import deliver
from syphsim.errors import InputError

EXAMPLES = o.examples("syphsim models", "syphsim models testing --draw", "syphsim models congenital --draw --net")


def command(
    name: Annotated[
        str | None, typer.Argument(metavar="[NAME]", help="A built-in model, or a file.", autocompletion=o.model_names)
    ] = None,
    draw: Annotated[bool, typer.Option("--draw", help="Draw it as a flow diagram.")] = False,
    net: Annotated[bool, typer.Option("--net", help="Draw it as a Petri net.")] = False,
    infected: o.Infected = None,
    as_json: o.Json = False,
    out: o.Out = None,
) -> None:
    """List the built-in models, or show and draw any one."""
    from syphsim.report.commands import models

    style = "flows" if draw or out else None
    if net:
        style = "net"
    if name:
        deliver(models.report(syphsim.load(name, infected=infected or ()), style), as_json, out)
    elif style:
        raise InputError("no model was named to draw.", "Name one, as in `syphsim models testing --draw`.")
    else:
        deliver(models.catalogue([syphsim.load(name) for name in syphsim.models()]), as_json)
