"""`syphsim report`."""

from __future__ import annotations

from pathlib import Path
from typing import Annotated

import typer

from syphsim.cli import options as o
from syphsim.cli.output import deliver

EXAMPLES = o.examples('syphsim report fit projection comparison --title "Antenatal testing" --out brief.html')


def command(
    folders: Annotated[list[Path], typer.Argument(metavar="FOLDER...", help="Folders of results, in reading order.")],
    out: Annotated[Path, typer.Option(metavar="FILE", help="The page to write.")] = Path("outputs/brief.html"),
    title: Annotated[str, typer.Option(metavar="TEXT", help="Its heading.")] = "",
    as_json: o.Json = False,
) -> None:
    """Join results into one web page to send."""
    from syphsim.report.brief import brief, pages_in
    from syphsim.report.files import write_file
    from syphsim.report.report import Report

    pages = [page for folder in folders for page in pages_in(folder)]
    write_file(out, brief(pages, title), pages)
    data = {"file": str(out), "joined": list(map(str, pages))}
    deliver(Report(data, lambda page: page.verbatim(f"Written to {out}")), as_json)
