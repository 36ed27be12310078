"""Writing a report's files, without ever replacing a user's own."""

from __future__ import annotations

import contextlib
import json
import os
import re
import secrets
import shutil
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

from syphsim.errors import ComputationError, InputError
from syphsim.report.report import Report
from syphsim.report.serialise import to_json, write_csv
from syphsim.report.staging import staging, swap, taking_turns
from syphsim.version import MARKUP_WRITTEN_BY, WRITTEN_BY, __version__

OUTPUTS = Path("outputs")
PAGES = ("report.html", "syphsim-report.html")  # the second, where the first is a user's own


def slug(name: str) -> str:
    """One harmless path component, on any system."""
    text = re.sub(r"[^\w]+", "-", name).strip("-")[:60] or "scenario"
    return f"{text}-run" if re.fullmatch(r"con|prn|aux|nul|(com|lpt)\d", text, re.IGNORECASE) else text


def default_folder(name: str, inputs: Sequence[Path]) -> Path:
    """The folder under `outputs` for a result of this name. It is never one that holds an input."""
    folder = OUTPUTS / slug(name)
    while any(file.resolve().parent == folder.resolve() for file in inputs):
        folder = folder.with_name(f"{folder.name}-rerun")
    return folder


def full_data(report: Report, files: Sequence[str] = ()) -> dict[str, Any]:
    listed = {"files": list(files)} if report.summary else {}
    return {**report.data, "warnings": list(report.warnings), "version": __version__, **listed}


def write_report(report: Report, folder: Path, plots: bool) -> list[Path]:
    require_folder(folder)
    with _explained(folder), staging(folder) as stage:
        names = write_all(report, stage, plots, destination=folder)
        with taking_turns(folder):
            require_replaceable([folder / name for name in names], report.inputs)
            earlier = _listed_earlier(folder / report.summary)
            stale = [name for name in earlier if name not in names and not _is_input(folder / name, report.inputs)]
            swap(stage, names, stale)
    return [folder / name for name in names]


def write_file(path: Path, text: str, inputs: Sequence[Path]) -> None:
    """One file, whole or not at all. It replaces only one that syphsim wrote."""
    require_folder(path.parent)
    with _explained(path.parent):
        if _is_input(path, inputs):
            raise InputError(f"this would overwrite its own input, '{path}'.", "Give another --out.")
        if path.exists() and not _is_ours(path):
            raise InputError(f"this would replace '{path}', which syphsim did not write.", "Give another --out.")
        with staging(path.parent) as stage:
            (stage / path.name).write_text(text, encoding="utf-8", newline="")
            os.replace(stage / path.name, path)


def _is_ours(path: Path) -> bool:
    """Whether it opens with syphsim's mark. An empty file has nothing to lose."""
    if not path.is_file():
        return False
    with open(path, "rb") as file:
        lines = file.read(200).splitlines()[:2]
    return not lines or lines[0].startswith(WRITTEN_BY.encode()) or lines[-1].startswith(MARKUP_WRITTEN_BY.encode())


def require_folder(folder: Path) -> None:
    """That it can be made and written in. This leaves nothing behind, so it can come before any work."""
    with _explained(folder):
        nearest = next(path for path in (folder, *folder.absolute().parents) if _exists(path))
        if not nearest.is_dir():
            raise InputError(f"'{nearest}' is a file, and results need a folder.", "Give another --out.")
        _probe(nearest)


def _probe(folder: Path) -> None:
    """Write one byte there, once. On Windows, `tempfile` retries a denial two billion times."""
    path = folder / f".probe-{secrets.token_hex(8)}"
    handle = os.open(path, os.O_WRONLY | os.O_CREAT | os.O_EXCL, 0o666)
    try:
        os.write(handle, b"0")  # an empty file fits on a full disk
    finally:
        os.close(handle)
        with contextlib.suppress(OSError):  # a virus scanner may have it open
            path.unlink()


def _exists(path: Path) -> bool:
    """Any other reason why it cannot be looked at, such as a name that is too long, is raised."""
    try:
        path.lstat()
    except (FileNotFoundError, NotADirectoryError):
        return False
    return True


@contextlib.contextmanager
def _explained(folder: Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise ComputationError(
            f"cannot write to '{folder}': {(error.strerror or str(error)).lower()}.",
            "Earlier results are as they were. Free some space, close files that are open, or give another --out.",
        ) from None


def write_all(report: Report, stage: Path, plots: bool, destination: Path) -> list[str]:
    """Write the files into an empty `stage`, and return their names, which suit the folder that they will end in."""
    names = [*report.tables, *report.texts]
    for name, table in report.tables.items():
        with open(stage / name, "w", encoding="utf-8", newline="") as file:
            write_csv(table, file)
    for name, text in report.texts.items():
        (stage / name).write_text(text, encoding="utf-8", newline="")
    if plots:
        names += _write_plots_and_page(report, stage, destination)
    names.append(report.summary)
    (stage / report.summary).write_text(to_json(full_data(report, names)), encoding="utf-8", newline="")
    return names


def _write_plots_and_page(report: Report, stage: Path, destination: Path) -> list[str]:
    from syphsim.report.html.captions import described
    from syphsim.report.html.chapter import MOST_BYTES, chapter
    from syphsim.report.html.page import render
    from syphsim.report.plots.style import as_png, drawing

    with drawing():
        figures = {name: (as_png(figure), described(figure)) for name, figure in report.figures()}
    for name, (png, _) in figures.items():
        (stage / name).write_bytes(png)
    if not report.title:
        return list(figures)
    paths = [stage / name for name in report.tables]
    tables = {path.name: path.read_bytes() if path.stat().st_size <= MOST_BYTES else None for path in paths}
    free = (name for name in PAGES if not (destination / name).exists() or _is_ours(destination / name))
    page = next(free, PAGES[0])
    (stage / page).write_text(render([chapter(report, figures, tables)]), encoding="utf-8", newline="")
    return [*figures, page]


def _is_input(path: Path, inputs: Sequence[Path]) -> bool:
    return path.exists() and any(file.exists() and path.samefile(file) for file in inputs)


def require_replaceable(targets: list[Path], inputs: Sequence[Path]) -> None:
    for target in targets:
        if _is_input(target, inputs):
            raise InputError(f"the results would overwrite their own input, '{target}'.", "Give another --out.")
        own_work = target.suffix in (".yaml", ".html") and target.is_file() and not _is_ours(target)
        if own_work or target.is_dir():
            raise InputError(
                f"the results would replace '{target}', which syphsim did not write.", "Give another --out."
            )


def _listed_earlier(summary: Path) -> list[str]:
    """The tables, plots and page of the last such report here. Left beside new ones, they would pass for current."""
    try:
        listed = json.loads(summary.read_bytes())["files"]
        pages = [name for name in listed if name in PAGES and _is_ours(summary.parent / name)]
        names = [name for name in listed if re.fullmatch(r"\w+\.(csv|png)", name)]
        return [name for name in (*names, *pages) if (summary.parent / name).is_file()]
    except (OSError, ValueError, KeyError, TypeError):
        return []


def copy_examples(folder: Path) -> None:
    package = Path(__file__).parent.parent
    source = package / "scenarios" if (package / "scenarios").is_dir() else package.parent / "scenarios"
    try:
        if folder.exists() and (not folder.is_dir() or any(folder.iterdir())):
            raise InputError(f"'{folder}' already exists.", "Name a new folder, so that nothing is overwritten.")
        shutil.copytree(source, folder, copy_function=shutil.copyfile, dirs_exist_ok=True)
    except OSError as error:
        raise ComputationError(
            f"cannot write to '{folder}': {error.strerror or error}.", "Name another folder."
        ) from None
