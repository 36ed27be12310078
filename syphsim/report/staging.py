"""Files are made aside and swapped in together, so that a folder never holds parts of two results."""

from __future__ import annotations

import contextlib
import os
import secrets
import shutil
import signal
import sys
import threading
import time
from collections.abc import Iterator, Sequence
from pathlib import Path

_PREFIX, _EARLIER = ".writing-", "earlier"
_ABANDONED = 24 * 3600  # seconds after which a stage has no writer, on a system that has no locks to show it


@contextlib.contextmanager
def _locked(folder: Path, wait: bool = True) -> Iterator[bool]:
    """Gives whether it could be locked, and raises BlockingIOError if it is taken. A lock ends with its process."""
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


def make_unique_folder(parent: Path, prefix: str) -> Path:
    """A new folder, named by the prefix and eight random characters, with the permissions of any other.

    On Windows, `tempfile.mkdtemp` gives one that only its owner can open, and files that are moved out stay so.
    """
    folder = parent / f"{prefix}{secrets.token_hex(4)}"
    folder.mkdir()
    return folder


@contextlib.contextmanager
def staging(folder: Path) -> Iterator[Path]:
    """An empty folder within this one, which is locked for as long as its writer lives."""
    existed = folder.exists()
    folder.mkdir(parents=True, exist_ok=True)
    with contextlib.ExitStack() as stack:
        if not existed:
            stack.callback(_remove_if_empty, folder)
        with _locked(folder):
            _clear_up(folder)
            stage = make_unique_folder(folder, _PREFIX)
            stack.enter_context(_locked(stage))
            stack.callback(shutil.rmtree, stage, ignore_errors=True)
        yield stage


def _remove_if_empty(folder: Path) -> None:
    with contextlib.suppress(OSError):
        folder.rmdir()


def _clear_up(folder: Path) -> None:
    """After writers that were killed. One that had begun its swap had all its files, so that swap is finished."""
    for stage in folder.glob(f"{_PREFIX}{'?' * 8}"):
        with contextlib.suppress(OSError), _locked(stage, wait=False) as held:
            if stage.is_symlink() or not (held or time.time() - stage.stat().st_mtime > _ABANDONED):
                continue
            if (stage / _EARLIER).is_dir():
                for file in filter(Path.is_file, list(stage.iterdir())):
                    os.replace(file, folder / file.name)
            shutil.rmtree(stage)


@contextlib.contextmanager
def taking_turns(folder: Path) -> Iterator[None]:
    with _locked(folder):
        _clear_up(folder)
        yield


def swap(stage: Path, names: Sequence[str], stale: Sequence[str]) -> None:
    """The last name is the summary. It goes out first and comes in last, so it never stands beside another's files."""
    folder, earlier = stage.parent, stage / _EARLIER
    outgoing = [name for name in (*reversed(names), *stale) if os.path.lexists(folder / name)]
    moves = [(folder / name, earlier / name) for name in outgoing] + [(stage / name, folder / name) for name in names]
    with _uninterrupted():
        earlier.mkdir()
        for done, (source, target) in enumerate(moves):
            try:
                os.replace(source, target)
            except OSError:
                for back, moved in reversed(moves[:done]):
                    os.replace(moved, back)
                earlier.rmdir()
                raise


@contextlib.contextmanager
def _uninterrupted() -> Iterator[None]:
    """For the instant of the swap, a request to stop comes too late."""
    stops = (signal.SIGINT, signal.SIGTERM) if threading.current_thread() is threading.main_thread() else ()
    usual = {number: signal.signal(number, signal.SIG_IGN) for number in stops}
    try:
        yield
    finally:
        for number, handler in usual.items():
            signal.signal(number, handler)
