"""Older scipy keeps LSODA's state in globals, so no two threads may be stepping it at once."""

from __future__ import annotations

import threading
from collections.abc import Iterator
from contextlib import contextmanager

_IN_USE = threading.RLock()


@contextmanager
def one_at_a_time() -> Iterator[None]:
    with _IN_USE:
        yield
