"""The functions that turn a result or a scenario into files."""

from __future__ import annotations

from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

from syphsim.api.arguments import File, Source
from syphsim.api.scenarios import load

if TYPE_CHECKING:
    from syphsim.report.exports import Export


def export(source: Source, to: str) -> Export:
    """A scenario as the text of one file.

    Args:
        source: Anything that `load` takes.
        to: `sbml` for other tools, or `yaml` for a whole scenario with its model written out.

    Returns:
        The `text`, `notes` on how to run it, and `warnings` of what it leaves out.

    Example:
        >>> "compartments:" in syphsim.export("testing", "yaml").text
        True
    """
    from syphsim.report.exports import export

    return export(load(source), to.lower())


def save(result: object, folder: File, *, plots: bool = True) -> list[Path]:
    """Write a result's files, as its command would.

    Args:
        result: What another of these functions returned.
        folder: Made if need be. An earlier result of the same kind there is replaced.
        plots: Whether to draw the PNGs, and write `report.html`.

    Returns:
        The paths of the files.

    Example:
        >>> syphsim.save(syphsim.run("testing"), "outputs/mine", plots=False)[0].name
        'trajectory.csv'
    """
    from syphsim.report.files import write_report
    from syphsim.report.report import report_for

    report = report_for(result)
    if not report.summary:
        raise TypeError(f"a {type(result).__name__} has no files to write")
    return write_report(report, Path(folder), plots)


def brief(folders: Sequence[File], *, title: str = "") -> str:
    """One web page that joins results which were saved, as `syphsim report` does.

    Args:
        folders: Those of the results, in reading order.
        title: Its heading.

    Returns:
        The page's HTML.

    Example:
        >>> _ = syphsim.save(syphsim.run("testing"), "outputs/mine")
        >>> "R0" in syphsim.brief(["outputs/mine"])
        True
    """
    from syphsim.report.brief import brief, pages_in

    return brief([page for folder in folders for page in pages_in(Path(folder))], title)


def schema() -> dict[str, Any]:
    """The JSON Schema of scenario and model files, for editors.

    Returns:
        It, as plain data.

    Example:
        >>> "horizon" in syphsim.schema()["properties"]
        True
    """
    from syphsim.io.scenario.schema import schema

    return schema()
