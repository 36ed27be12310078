"""Older scipy keeps LSODA's state in globals, so no two threads may be stepping it at once."""

from __future__ import annotations

import threading
import warnings
from collections.abc import Iterator
from contextlib import contextmanager

_IN_USE = threading.RLock()


@contextmanager
def one_at_a_time() -> Iterator[None]:
    """Its callers explain a failure in the user's terms, so LSODA's own warnings are not shown."""
    with _IN_USE, warnings.catch_warnings():
        warnings.filterwarnings("ignore", "lsoda")
        yield
