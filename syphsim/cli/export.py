"""`syphsim export`."""

from __future__ import annotations

from pathlib import Path
from typing import Annotated

import typer

import syphsim
from syphsim.cli import options as o
from syphsim.cli.output import deliver
from syphsim.errors import InputError

EXAMPLES = o.examples(
    "syphsim export scenario.yaml --to sbml --out scenario.xml",
    "syphsim export model.xml --infected E,I --to yaml --out model.yaml",
)


def command(
    file: o.ScenarioFile = None,
    model: o.ModelName = None,
    to: Annotated[str | None, typer.Option(metavar="sbml|yaml", help="Default: by the ending of --out.")] = None,
    out: Annotated[Path | None, typer.Option(metavar="FILE", help="Default: it is printed.")] = None,
    values: o.Values = None,
    infected: o.Infected = None,
    as_json: o.Json = False,
) -> None:
    """Convert a scenario to SBML, or SBML to a scenario."""
    from syphsim.report.blocks import Page
    from syphsim.report.exports import SUFFIXES
    from syphsim.report.files import write_file
    from syphsim.report.report import Report

    by_ending = next((kind for kind, endings in SUFFIXES.items() if out and out.suffix.lower() in endings), None)
    kind = to.lower() if to else by_ending
    if kind is None or (kind in SUFFIXES and by_ending not in (None, kind)):
        cause = f"--to says {kind}, and the ending of '{out}' says {by_ending}." if kind else "no format was given."
        raise InputError(cause, "Write --to sbml --out FILE.xml, or --to yaml --out FILE.yaml.")
    if file and not model and not file.exists() and str(file) in syphsim.models():
        file, model = None, str(file)
    scenario = o.scenario(file, model, values, infected)
    made = syphsim.export(scenario, kind)
    if out:
        write_file(out, made.text, scenario.files)
    elif not as_json:
        typer.echo(made.text.encode(), nl=False)

    def show(page: Page) -> None:
        if out:
            page.verbatim(f"Written to {out}")
            for note in made.notes:
                page.say(note)

    data = {"format": kind, "notes": made.notes} | ({"file": str(out)} if out else {"text": made.text})
    deliver(Report(data, show, made.warnings), as_json)
