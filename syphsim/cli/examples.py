"""`syphsim examples`."""

from __future__ import annotations

from pathlib import Path
from typing import Annotated

import typer

from syphsim.cli import options as o

EXAMPLES = o.examples("syphsim examples", "syphsim run scenarios/brazil")


def command(
    folder: Annotated[Path, typer.Argument(help="A folder that does not exist yet.")] = Path("scenarios"),
) -> None:
    """Copy the worked examples and their data into a folder."""
    from syphsim.report.blocks import Paragraph
    from syphsim.report.files import copy_examples
    from syphsim.report.terminal import show

    copy_examples(folder)
    show(Paragraph(f"The examples are in {folder}. Its README.md lists them."))
