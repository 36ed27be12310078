"""What a worker does with a chunk of a job, whether it is a thread, a process or part of a cluster."""

from __future__ import annotations

import functools
import pickle
import threading
from collections.abc import Callable
from contextlib import nullcontext
from typing import Any

_PREPARING, _INTERPRETED = threading.Lock(), threading.Lock()


@functools.lru_cache(maxsize=4)
def _prepared(recipe: bytes) -> Callable[[Any], Any]:
    return pickle.loads(recipe)()  # made by `Workers.map` from our own objects, never read from a file


def work_on(recipe: bytes, chunk: Any, compiled: bool) -> Any:
    """Only compiled jobs are safe to share between threads, and the others would gain nothing from it."""
    with _PREPARING:
        job = _prepared(recipe)
    with nullcontext() if compiled else _INTERPRETED:
        return job(chunk)
