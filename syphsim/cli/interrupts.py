"""Ending a command and its workers at once on Ctrl-C or SIGTERM, whatever it was doing."""

from __future__ import annotations

import contextlib
import os
import signal
import sys
import threading
from types import FrameType
from typing import NoReturn

INTERRUPTED = 130
MESSAGE = "\nInterrupted. Earlier results are as they were."
_GRACE = 1.5  # seconds in which to tidy up
_received: list[int] = []


def install_handlers() -> None:
    """Make Ctrl-C and SIGTERM raise KeyboardInterrupt, and end the process if that is swallowed."""
    for number in (signal.SIGINT, signal.SIGTERM):
        if signal.getsignal(number) is not signal.SIG_IGN:  # as it is for a job in the background
            signal.signal(number, _stop)
    # Python's own helper process would complain of the locks that a sudden exit leaves for it to free.
    quiet = "ignore::UserWarning:multiprocessing.resource_tracker"
    os.environ["PYTHONWARNINGS"] = ",".join(filter(None, [os.environ.get("PYTHONWARNINGS"), quiet]))
    default_hook = sys.unraisablehook
    sys.unraisablehook = lambda lost: None if lost.exc_type is KeyboardInterrupt else default_hook(lost)


def was_interrupted() -> bool:
    """Whether a signal to stop has been received."""
    return bool(_received)


def exit_now() -> NoReturn:
    """End the workers and this process. A normal exit would wait for a worker that is inside a compiled kernel."""
    import multiprocessing

    for child in multiprocessing.active_children():
        child.terminate()
    with contextlib.suppress(OSError):
        sys.stderr.flush()
    os._exit(128 + _received[0] if _received else INTERRUPTED)


def _stop(number: int, _: FrameType | None) -> None:
    """Raise KeyboardInterrupt, and start a timer that ends the command if a library swallows it."""
    _received.append(number)
    timer = threading.Timer(_GRACE, _give_up)
    timer.daemon = True
    timer.start()
    raise KeyboardInterrupt


def _give_up() -> None:
    with contextlib.suppress(OSError):
        print(MESSAGE, file=sys.stderr)
    exit_now()
