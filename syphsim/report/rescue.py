"""A finished result that cannot be written to its folder is kept in a new one, which syphsim never removes."""

from __future__ import annotations

import contextlib
import shutil
import tempfile
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

from syphsim.report.files import slug, write_all
from syphsim.report.report import Report
from syphsim.report.staging import make_unique_folder


class Kept(NamedTuple):
    """Where a result was kept, and what had to be left out, such as "plots"."""

    folder: Path
    left_out: str


def keep_aside(report: Report, folder: Path, plots: bool) -> Kept | None:
    """Write as much of a report as possible, as near to `folder` as possible. None if nothing can be written."""
    attempts = [(report, plots, "")]
    if plots:
        attempts.append((report, False, "plots and report page"))
    if report.tables:
        attempts.append((replace(report, tables={}), False, "tables and plots" if plots else "tables"))
    for part, with_plots, left_out in attempts:
        for parent, name in _places(report, folder):
            try:
                return Kept(_write_to_new_folder(part, parent, name, with_plots), left_out)
            except OSError:
                continue
            except Exception:  # such as a plot that cannot be drawn, which another place would not mend
                break
    return None


def _places(report: Report, folder: Path) -> Iterator[tuple[Path, str]]:
    """Folders to try, each with a name: beside the one asked for, here, and the system's temporary folder."""
    with contextlib.suppress(OSError):  # there may be no current folder, or no temporary one
        if not Path.cwd().is_relative_to(folder.resolve()):
            yield folder.parent, slug(folder.name)
        yield Path(), slug(report.folder)
    with contextlib.suppress(OSError):
        yield Path(tempfile.gettempdir()), f"syphsim-{slug(report.folder)}"


def _write_to_new_folder(report: Report, parent: Path, name: str, plots: bool) -> Path:
    folder = make_unique_folder(parent, f"{name}-kept-")
    try:
        write_all(report, folder, plots, destination=folder)
    except BaseException:
        shutil.rmtree(folder, ignore_errors=True)
        raise
    return folder
