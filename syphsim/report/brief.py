"""Several results on one page."""

from __future__ import annotations

from collections.abc import Sequence
from pathlib import Path

from syphsim.errors import InputError
from syphsim.report.files import PAGES
from syphsim.report.html.page import read_chapters, render


def pages_in(path: Path) -> list[Path]:
    """A page itself, a folder's own, or else those of the folders in it."""
    if not path.is_dir():
        return [path]
    found = _own_page(path) or [
        page for inner in sorted(filter(Path.is_dir, path.iterdir())) for page in _own_page(inner)
    ]
    if not found:
        remedy = "Run the command that wrote it again, without --no-plots. Or name the folder of a result."
        raise InputError(f"the folder '{path}' holds no report.html.", remedy)
    return found


def _own_page(folder: Path) -> list[Path]:
    return [folder / name for name in reversed(PAGES) if (folder / name).is_file()][:1]


def brief(pages: Sequence[Path], title: str) -> str:
    if not pages:
        raise InputError("no result was given.", "Name the folder of at least one.")
    return render([chapter for page in dict.fromkeys(pages) for chapter in read_chapters(page)], title)
