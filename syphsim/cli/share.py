"""The commands that hand work on to other people and tools: `report`, `export` and `schema`."""

from __future__ import annotations

import json
from pathlib import Path
from typing import Annotated

import typer

import syphsim
from syphsim.cli import options as o
from syphsim.cli.output import deliver
from syphsim.cli.registry import Commands
from syphsim.errors import InputError

commands = Commands("Hand on")


@commands.register('syphsim report fit projection comparison --title "Antenatal testing" --out brief.html')
def report(
    folders: Annotated[list[Path], typer.Argument(metavar="FOLDER...", help="Folders of results, in reading order.")],
    out: Annotated[Path, typer.Option(metavar="FILE", help="The page to write.")] = Path("outputs/brief.html"),
    title: Annotated[str, typer.Option(metavar="TEXT", help="Its heading.")] = "",
    as_json: o.Json = False,
) -> None:
    """Join results into one web page to send."""
    from syphsim.report.files import find_pages, write_file
    from syphsim.report.html.page import join_pages
    from syphsim.report.report import Report

    pages = [page for folder in folders for page in find_pages(folder)]
    write_file(out, join_pages(pages, title), pages)
    data = {"file": str(out), "joined": list(map(str, pages))}
    deliver(Report(data, lambda summary: summary.verbatim(f"Written to {out}")), as_json)


@commands.register(
    "syphsim export scenario.yaml --to sbml --out scenario.xml",
    "syphsim export model.xml --infected E,I --to yaml --out model.yaml",
)
def export(
    file: o.ScenarioFile = None,
    model: o.ModelName = None,
    to: Annotated[str | None, typer.Option(metavar="sbml|yaml", help="Default: by the ending of --out.")] = None,
    out: Annotated[Path | None, typer.Option(metavar="FILE", help="Default: it is printed.")] = None,
    values: o.Values = None,
    infected: o.Infected = None,
    as_json: o.Json = False,
) -> None:
    """Convert a scenario to SBML, or SBML to a scenario."""
    from syphsim.report.commands.export import SUFFIXES, report
    from syphsim.report.files import write_file

    by_ending = next((kind for kind, endings in SUFFIXES.items() if out and out.suffix.lower() in endings), None)
    kind = to.lower() if to else by_ending
    if kind is None or (kind in SUFFIXES and by_ending not in (None, kind)):
        cause = f"--to says {kind}, and the ending of '{out}' says {by_ending}." if kind else "no format was given."
        raise InputError(cause, "Write --to sbml --out FILE.xml, or --to yaml --out FILE.yaml.")
    if file and not model and not file.exists() and str(file) in syphsim.models():
        file, model = None, str(file)
    scenario = o.load_scenario(file, model, values, infected)
    exported = syphsim.export(scenario, kind)
    if out:
        write_file(out, exported.text, scenario.files)
    elif not as_json:
        typer.echo(exported.text.encode(), nl=False)
    deliver(report(exported, kind, out), as_json)


@commands.register("syphsim schema > syphsim.schema.json")
def schema(as_json: o.Json = False) -> None:
    """Print a JSON Schema, so that an editor can check files."""
    print(json.dumps(syphsim.schema(), indent=1))
