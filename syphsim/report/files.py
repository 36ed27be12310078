"""Writing a report's files safely.

A user's own file is never replaced. Files are written to a staging folder and swapped in together, so that a folder
never holds parts of two results. A finished result that cannot go to its folder is rescued into a new one.
"""

from __future__ import annotations

import contextlib
import json
import os
import re
import secrets
import shutil
import signal
import sys
import tempfile
import threading
import time
from collections.abc import Iterator, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any, NamedTuple

from syphsim.errors import ComputationError, InputError
from syphsim.report.report import Report
from syphsim.report.serialise import to_json, write_csv
from syphsim.version import MARKUP_WRITTEN_BY, WRITTEN_BY, __version__

OUTPUTS = Path("outputs")
_PAGES = ("report.html", "syphsim-report.html")  # the second is used where the first is a user's own
_STAGE_PREFIX = ".writing-"
_BACKUP = "earlier"  # the folder, within a stage, for the files that a swap replaces
_ABANDONED = 24 * 3600  # seconds after which a stage is taken to have no writer, on a system without locks


def write_report(report: Report, folder: Path, plots: bool) -> list[Path]:
    """Write all of a report's files or none, replacing those of the last such report there. Return their paths."""
    require_folder(folder)
    with _explain_os_errors(folder), _staging(folder) as stage:
        names = _write_all(report, stage, plots, destination=folder)
        with _locked(folder):
            _recover_stages(folder)
            require_replaceable([folder / name for name in names], report.inputs)
            earlier = _earlier_files(folder / report.json_file)
            stale = [name for name in earlier if name not in names and not _is_input(folder / name, report.inputs)]
            _swap(stage, names, stale)
    return [folder / name for name in names]


def write_file(path: Path, text: str, inputs: Sequence[Path]) -> None:
    """Write one file, whole or not at all. It may replace only a file that syphsim wrote."""
    require_folder(path.parent)
    with _explain_os_errors(path.parent):
        if _is_input(path, inputs):
            raise InputError(f"this would overwrite its own input, '{path}'.", "Give another --out.")
        if path.exists() and not _is_ours(path):
            raise InputError(f"this would replace '{path}', which syphsim did not write.", "Give another --out.")
        with _staging(path.parent) as stage:
            (stage / path.name).write_text(text, encoding="utf-8", newline="")
            os.replace(stage / path.name, path)


def json_object(report: Report, files: Sequence[str] = ()) -> dict[str, Any]:
    """Return a report's data with its warnings, the version and the names of its files."""
    listed = {"files": list(files)} if report.json_file else {}
    return {**report.data, "warnings": list(report.warnings), "version": __version__, **listed}


def _write_all(report: Report, stage: Path, plots: bool, destination: Path) -> list[str]:
    """Write the files into an empty `stage`, and return their names, which are chosen to suit the `destination`."""
    names = [*report.tables, *report.texts]
    for name, table in report.tables.items():
        with open(stage / name, "w", encoding="utf-8", newline="") as file:
            write_csv(table, file)
    for name, text in report.texts.items():
        (stage / name).write_text(text, encoding="utf-8", newline="")
    if plots:
        names += _write_plots_and_page(report, stage, destination)
    names.append(report.json_file)
    (stage / report.json_file).write_text(to_json(json_object(report, names)), encoding="utf-8", newline="")
    return names


def _write_plots_and_page(report: Report, stage: Path, destination: Path) -> list[str]:
    from syphsim.report.html.chapter import MAX_ATTACHED_BYTES, make_chapter
    from syphsim.report.html.page import render
    from syphsim.report.plotting import render_plots

    images = render_plots(report)
    for image in images:
        (stage / image.file).write_bytes(image.png)
    names = [image.file for image in images]
    if not report.title:
        return names
    paths = [stage / name for name in report.tables]
    tables = {path.name: path.read_bytes() if path.stat().st_size <= MAX_ATTACHED_BYTES else None for path in paths}
    free = (name for name in _PAGES if not (destination / name).exists() or _is_ours(destination / name))
    page = next(free, _PAGES[0])
    (stage / page).write_text(render([make_chapter(report, images, tables)]), encoding="utf-8", newline="")
    return [*names, page]


def copy_examples(folder: Path) -> None:
    """Copy the shipped scenarios into a new or empty folder."""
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


# Where files are, and what may be replaced


def default_folder(name: str, inputs: Sequence[Path]) -> Path:
    """Return the folder under `outputs` for a result of this name. It is never one that holds an input."""
    folder = OUTPUTS / slug(name)
    while any(file.resolve().parent == folder.resolve() for file in inputs):
        folder = folder.with_name(f"{folder.name}-rerun")
    return folder


def slug(name: str) -> str:
    """Turn a name into a single path component that is safe on any system."""
    text = re.sub(r"[^\w]+", "-", name).strip("-")[:60] or "scenario"
    return f"{text}-run" if re.fullmatch(r"con|prn|aux|nul|(com|lpt)\d", text, re.IGNORECASE) else text


def find_pages(path: Path) -> list[Path]:
    """Return the report pages that a path stands for: itself, a folder's page, or else those of its subfolders."""
    if not path.is_dir():
        return [path]
    pages = _page_in(path)
    if not pages:
        subfolders = sorted(filter(Path.is_dir, path.iterdir()))
        pages = [page for subfolder in subfolders for page in _page_in(subfolder)]
    if not pages:
        remedy = "Run the command that wrote it again, without --no-plots. Or name the folder of a result."
        raise InputError(f"the folder '{path}' holds no report.html.", remedy)
    return pages


def _page_in(folder: Path) -> list[Path]:
    return [folder / name for name in reversed(_PAGES) if (folder / name).is_file()][:1]


def require_folder(folder: Path) -> None:
    """Raise an error unless the folder can be made and written in. This leaves nothing behind."""
    with _explain_os_errors(folder):
        nearest = next(path for path in (folder, *folder.absolute().parents) if _exists(path))
        if not nearest.is_dir():
            raise InputError(f"'{nearest}' is a file, and results need a folder.", "Give another --out.")
        _probe(nearest)


def require_replaceable(targets: list[Path], inputs: Sequence[Path]) -> None:
    """Raise an error if writing any of the `targets` would replace an input or a user's own work."""
    for target in targets:
        if _is_input(target, inputs):
            raise InputError(f"the results would overwrite their own input, '{target}'.", "Give another --out.")
        is_users_work = target.suffix in (".yaml", ".html") and target.is_file() and not _is_ours(target)
        if is_users_work or target.is_dir():
            raise InputError(
                f"the results would replace '{target}', which syphsim did not write.", "Give another --out."
            )


def _is_input(path: Path, inputs: Sequence[Path]) -> bool:
    return path.exists() and any(file.exists() and path.samefile(file) for file in inputs)


def _is_ours(path: Path) -> bool:
    """Whether a file opens with syphsim's mark, or is empty and so has nothing to lose."""
    if not path.is_file():
        return False
    with open(path, "rb") as file:
        lines = file.read(200).splitlines()[:2]
    return not lines or lines[0].startswith(WRITTEN_BY.encode()) or lines[-1].startswith(MARKUP_WRITTEN_BY.encode())


def _earlier_files(json_file: Path) -> list[str]:
    """List the tables, plots and page of the last such report here, which could be mistaken for current ones."""
    try:
        listed = json.loads(json_file.read_bytes())["files"]
        pages = [name for name in listed if name in _PAGES and _is_ours(json_file.parent / name)]
        names = [name for name in listed if re.fullmatch(r"\w+\.(csv|png)", name)]
        return [name for name in (*names, *pages) if (json_file.parent / name).is_file()]
    except (OSError, ValueError, KeyError, TypeError):
        return []


def _probe(folder: Path) -> None:
    """Try once to write a byte in a folder. On Windows, `tempfile` would retry a denial two billion times."""
    path = folder / f".probe-{secrets.token_hex(8)}"
    handle = os.open(path, os.O_WRONLY | os.O_CREAT | os.O_EXCL, 0o666)
    try:
        os.write(handle, b"0")  # an empty file fits on a full disk
    finally:
        os.close(handle)
        with contextlib.suppress(OSError):  # a virus scanner may have it open
            path.unlink()


def _exists(path: Path) -> bool:
    """Whether a path exists. Any other failure to look, such as a name that is too long, is raised."""
    try:
        path.lstat()
    except (FileNotFoundError, NotADirectoryError):
        return False
    return True


@contextlib.contextmanager
def _explain_os_errors(folder: Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise ComputationError(
            f"cannot write to '{folder}': {(error.strerror or str(error)).lower()}.",
            "Earlier results are as they were. Free some space, close files that are open, or give another --out.",
        ) from None


# Staging and swapping


@contextlib.contextmanager
def _staging(folder: Path) -> Iterator[Path]:
    """Yield an empty folder within this one, which stays locked while its writer lives."""
    existed = folder.exists()
    folder.mkdir(parents=True, exist_ok=True)
    with contextlib.ExitStack() as stack:
        if not existed:
            stack.callback(_remove_if_empty, folder)
        with _locked(folder):
            _recover_stages(folder)
            stage = _make_unique_folder(folder, _STAGE_PREFIX)
            stack.enter_context(_locked(stage))
            stack.callback(shutil.rmtree, stage, ignore_errors=True)
        yield stage


def _swap(stage: Path, names: Sequence[str], stale: Sequence[str]) -> None:
    """Move the staged files in and the `stale` ones out, undoing everything if one move fails.

    The last name is the JSON file. It goes out first and comes in last, so it never stands beside another result's
    files.
    """
    folder = stage.parent
    backup = stage / _BACKUP
    outgoing = [name for name in (*reversed(names), *stale) if os.path.lexists(folder / name)]
    moves = [(folder / name, backup / name) for name in outgoing] + [(stage / name, folder / name) for name in names]
    with _uninterrupted():
        backup.mkdir()
        for done, (source, target) in enumerate(moves):
            try:
                os.replace(source, target)
            except OSError:
                for back, moved in reversed(moves[:done]):
                    os.replace(moved, back)
                backup.rmdir()
                raise


def _recover_stages(folder: Path) -> None:
    """Remove the stages of killed writers. One that had begun its swap had all its files, so that swap is finished."""
    for stage in folder.glob(f"{_STAGE_PREFIX}{'?' * 8}"):
        with contextlib.suppress(OSError), _locked(stage, wait=False) as held:
            if stage.is_symlink() or not (held or time.time() - stage.stat().st_mtime > _ABANDONED):
                continue
            if (stage / _BACKUP).is_dir():
                for file in filter(Path.is_file, list(stage.iterdir())):
                    os.replace(file, folder / file.name)
            shutil.rmtree(stage)


@contextlib.contextmanager
def _locked(folder: Path, wait: bool = True) -> Iterator[bool]:
    """Lock a folder, and yield whether the system could. A lock ends with its process.

    Without `wait`, a lock that is already taken raises BlockingIOError.
    """
    if sys.platform == "win32":
        yield False
        return
    import fcntl

    handle = os.open(folder, os.O_RDONLY)
    try:
        try:
            fcntl.flock(handle, fcntl.LOCK_EX | (0 if wait else fcntl.LOCK_NB))
            held = True
        except BlockingIOError:
            raise
        except OSError:  # some network drives have no locks
            held = False
        yield held
    finally:
        os.close(handle)


@contextlib.contextmanager
def _uninterrupted() -> Iterator[None]:
    """Ignore Ctrl-C and SIGTERM for the instant of a swap."""
    stops = (signal.SIGINT, signal.SIGTERM) if threading.current_thread() is threading.main_thread() else ()
    handlers = {number: signal.signal(number, signal.SIG_IGN) for number in stops}
    try:
        yield
    finally:
        for number, handler in handlers.items():
            signal.signal(number, handler)


def _make_unique_folder(parent: Path, prefix: str) -> Path:
    """Make a folder with ordinary permissions, named by the prefix and eight random characters.

    On Windows, `tempfile.mkdtemp` makes one that only its owner can open, and files that are moved out stay so.
    """
    folder = parent / f"{prefix}{secrets.token_hex(4)}"
    folder.mkdir()
    return folder


def _remove_if_empty(folder: Path) -> None:
    with contextlib.suppress(OSError):
        folder.rmdir()


# Rescuing a result that could not be written


class Rescued(NamedTuple):
    """Where a result was kept, and what had to be left out, such as "tables"."""

    folder: Path
    left_out: str


def rescue(report: Report, folder: Path, plots: bool) -> Rescued | None:
    """Write as much of a report as possible to a new folder near `folder`. Return None if nothing can be written."""
    attempts = [(report, plots, "")]
    if plots:
        attempts.append((report, False, "plots and report page"))
    if report.tables:
        attempts.append((replace(report, tables={}), False, "tables and plots" if plots else "tables"))
    for part, with_plots, left_out in attempts:
        for parent, name in _rescue_places(report, folder):
            try:
                return Rescued(_write_to_new_folder(part, parent, name, with_plots), left_out)
            except OSError:
                continue
            except Exception:  # such as a plot that cannot be drawn, which another place would not mend
                break
    return None


def _rescue_places(report: Report, folder: Path) -> Iterator[tuple[Path, str]]:
    """Yield parent folders to try, each with a name: beside the one asked for, here, and the temporary folder."""
    with contextlib.suppress(OSError):  # there may be no current folder, or no temporary one
        if not Path.cwd().is_relative_to(folder.resolve()):
            yield folder.parent, slug(folder.name)
        yield Path(), slug(report.folder)
    with contextlib.suppress(OSError):
        yield Path(tempfile.gettempdir()), f"syphsim-{slug(report.folder)}"


def _write_to_new_folder(report: Report, parent: Path, name: str, plots: bool) -> Path:
    folder = _make_unique_folder(parent, f"{name}-kept-")
    try:
        _write_all(report, folder, plots, destination=folder)
    except BaseException:
        shutil.rmtree(folder, ignore_errors=True)
        raise
    return folder
