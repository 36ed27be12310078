"""Writing a report's files. They are made aside and swapped in together, so a failure leaves earlier results whole."""

from __future__ import annotations

import contextlib
import json
import os
import re
import shutil
import signal
import tempfile
import threading
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

from syphsim.errors import ComputationError, InputError
from syphsim.report.report import Report
from syphsim.report.serialise import to_json, write_csv
from syphsim.version import WRITTEN_BY, __version__

OUTPUTS = Path("outputs")


def slug(name: str) -> str:
    """One harmless path component, on any system."""
    text = re.sub(r"[^\w]+", "-", name).strip("-")[:60] or "scenario"
    return f"{text}-run" if re.fullmatch(r"con|prn|aux|nul|(com|lpt)\d", text, re.IGNORECASE) else text


def default_folder(report: Report) -> Path:
    folder = OUTPUTS / slug(report.folder)
    while any(file.resolve().parent == folder.resolve() for file in report.inputs):
        folder = folder.with_name(f"{folder.name}-rerun")
    return folder


def full_data(report: Report, files: Sequence[str] = ()) -> dict[str, Any]:
    listed = {"files": list(files)} if report.summary else {}
    return {**report.data, "warnings": list(report.warnings), "version": __version__, **listed}


def write_report(report: Report, folder: Path, plots: bool) -> list[Path]:
    try:
        with _staging(folder) as stage:
            names = _write_all(report, stage, plots)
            _require_replaceable([folder / name for name in names], report.inputs)
            stale = [name for name in _listed_earlier(folder / report.summary) if name not in names]
            _swap(stage, folder, names, [name for name in stale if not _is_input(folder / name, report.inputs)])
    except OSError as error:
        raise ComputationError(
            f"cannot write to '{folder}': {(error.strerror or str(error)).lower()}.",
            "Earlier results are as they were. Free some space, close files that are open, or give another --out.",
        ) from None
    return [folder / name for name in names]


@contextlib.contextmanager
def _staging(folder: Path) -> Iterator[Path]:
    if folder.exists() and not folder.is_dir():
        raise InputError(f"'{folder}' is a file, and results need a folder.", "Give another --out.")
    existed = folder.exists()
    folder.mkdir(parents=True, exist_ok=True)
    stage = Path(tempfile.mkdtemp(prefix=".writing-", dir=folder))
    try:
        yield stage
    finally:
        shutil.rmtree(stage, ignore_errors=True)
        if not existed and not any(folder.iterdir()):
            folder.rmdir()


def _write_all(report: Report, stage: Path, plots: bool) -> list[str]:
    names = [*report.tables, *report.texts]
    for name, table in report.tables.items():
        with open(stage / name, "w", encoding="utf-8", newline="") as file:
            write_csv(table, file)
    for name, text in report.texts.items():
        (stage / name).write_text(text, encoding="utf-8", newline="")
    if plots:
        from syphsim.report.plots.style import drawing

        with drawing():
            for name, figure in report.figures():
                figure.savefig(stage / name, pil_kwargs={"compress_level": 3})
                names.append(name)
    names.append(report.summary)
    (stage / report.summary).write_text(to_json(full_data(report, names)), encoding="utf-8", newline="")
    return names


def _is_input(path: Path, inputs: Sequence[Path]) -> bool:
    return path.exists() and any(file.exists() and path.samefile(file) for file in inputs)


def _require_replaceable(targets: list[Path], inputs: Sequence[Path]) -> None:
    for target in targets:
        if _is_input(target, inputs):
            raise InputError(f"the results would overwrite their own input, '{target}'.", "Give another --out.")
        own_work = (
            target.suffix == ".yaml" and target.is_file() and not target.read_bytes().startswith(WRITTEN_BY.encode())
        )
        if own_work or target.is_dir():
            raise InputError(
                f"the results would replace '{target}', which syphsim did not write.", "Give another --out."
            )


def _listed_earlier(summary: Path) -> list[str]:
    """The tables and plots of the last such report here. Left beside new ones, they would pass for current."""
    try:
        listed = json.loads(summary.read_bytes())["files"]
        return [name for name in listed if re.fullmatch(r"\w+\.(csv|png)", name) and (summary.parent / name).is_file()]
    except (OSError, ValueError, KeyError, TypeError):
        return []


def _swap(stage: Path, folder: Path, names: list[str], stale: list[str]) -> None:
    (stage / "earlier").mkdir()
    moves = [(folder / name, stage / "earlier" / name) for name in names + stale if os.path.lexists(folder / name)]
    moves += [(stage / name, folder / name) for name in names]
    with _uninterrupted():
        for done, (source, target) in enumerate(moves):
            try:
                os.replace(source, target)
            except OSError:
                for back, moved in reversed(moves[:done]):
                    os.replace(moved, back)
                raise


@contextlib.contextmanager
def _uninterrupted() -> Iterator[None]:
    """For the instant of the swap, Ctrl-C comes too late."""
    if threading.current_thread() is not threading.main_thread():
        yield
        return
    usual = signal.signal(signal.SIGINT, signal.SIG_IGN)
    try:
        yield
    finally:
        signal.signal(signal.SIGINT, usual)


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
