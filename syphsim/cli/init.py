"""`syphsim init`."""

from __future__ import annotations

from typing import Annotated

import typer

import syphsim
from syphsim.cli import options as o
from syphsim.cli.output import print_json
from syphsim.errors import InputError

EXAMPLES = o.examples(
    "syphsim init testing > mine.yaml",
    "syphsim init seirs --inline > my-model.yaml",
    "syphsim init programme --country Zambia > zambia.yaml",
)


def command(
    name: Annotated[str, typer.Argument(help="A built-in model, or a model file.", autocompletion=o.model_names)],
    inline: Annotated[bool, typer.Option("--inline", help="Write the model itself out too, to edit.")] = False,
    country: Annotated[
        str | None, typer.Option(metavar="NAME", help="With a country's estimates, ready to fit.")
    ] = None,
    as_json: o.Json = False,
) -> None:
    """Print a commented scenario to start from."""
    from syphsim.io.scenario.countries import country_starter
    from syphsim.io.scenario.writer import starter
    from syphsim.report.terminal import warn

    scenario = syphsim.load(name)
    if country is not None and inline:
        raise InputError(
            "--country and --inline do not go together.", "Use one, and copy in what you need of the other."
        )
    cautions = list(scenario.cautions)
    if country is None:
        text = starter(scenario, None if inline or len(scenario.files) > 1 else name)
    else:
        text, about_country = country_starter(scenario.files[-1], country)
        cautions += about_country
    if as_json:
        print_json({"scenario": text, "warnings": cautions})
    else:
        typer.echo(text.encode(), nl=False)  # as UTF-8, whatever the locale of the shell that saves it
    for caution in cautions:
        warn(caution)
