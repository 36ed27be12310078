"""Where chunks of work run: this machine's cores, or a Dask cluster."""

from __future__ import annotations

import functools
import multiprocessing
import os
import pickle
import signal
import threading
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent import futures
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any

from syphsim.errors import ComputationError
from syphsim.solvers import cluster
from syphsim.solvers.jobs import work_on

Progress = Callable[[str, int, int], None]
"""Called with what is being done, how much of it is finished, and how much there is."""


def cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def _serve_the_parent() -> None:
    """A worker process leaves Ctrl-C to its parent, and ends with it however that ends."""

    def follow() -> None:
        if parent := multiprocessing.parent_process():
            parent.join()
            os._exit(1)

    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=follow, daemon=True).start()


@dataclass(frozen=True)
class Workers:
    """`count` local workers (default: every core), or the Dask cluster at `scheduler`.

    Local workers are threads, since the kernels release the interpreter. With `processes`, work that cannot do so
    gets new interpreters. A script that asks for that needs the usual `if __name__ == "__main__"` guard.
    """

    count: int | None = None
    scheduler: str | None = None
    progress: Progress | None = None
    processes: bool = False

    def map(
        self, prepare: Callable[[], Callable[[Any], Any]], chunks: list[Any], label: str, compiled: bool = True
    ) -> Iterator[Any]:
        """The results, in order, of a job on each chunk. Each process calls `prepare` once to make the job."""
        recipe = pickle.dumps(prepare)
        self.report(label, 0, len(chunks))
        with self._pool(len(chunks), compiled) as (submit, wait, ahead):
            for done, future in enumerate(_in_order((submit(recipe, chunk, compiled) for chunk in chunks), ahead)):
                yield wait(future, functools.partial(self.report, label, done, len(chunks)))
                self.report(label, done + 1, len(chunks))

    def report(self, label: str, done: int, total: int) -> None:
        if self.progress:
            self.progress(label, done, total)

    @contextmanager
    def _pool(self, chunks: int, compiled: bool) -> Iterator[tuple[Callable[..., Any], Callable[..., Any], int]]:
        if self.scheduler:
            with cluster.connected(self.scheduler) as client:
                ahead = 16 + 4 * sum(client.nthreads().values())
                submit = functools.partial(client.submit, cluster.checked_work(), pure=False)
                yield submit, functools.partial(cluster.result_of, client), ahead
            return
        count = max(1, min(self.count or cores(), chunks))
        pool: futures.Executor = futures.ThreadPoolExecutor(count if compiled else 1)
        if not compiled and self.processes and count > 1 and chunks >= 32:
            context = multiprocessing.get_context("spawn")
            pool = futures.ProcessPoolExecutor(min(count, cores()), context, _serve_the_parent)
        try:
            yield functools.partial(_submit, pool), _await_local, 4 * count
        finally:
            pool.shutdown(wait=False, cancel_futures=True)


def _submit(pool: futures.Executor, *task: Any) -> futures.Future[Any]:
    """A request to stop waits until any new process has started, or that one would end with a traceback."""
    if isinstance(pool, futures.ThreadPoolExecutor) or threading.current_thread() is not threading.main_thread():
        return pool.submit(work_on, *task)
    asked: list[int] = []
    usual = {
        stop: signal.signal(stop, lambda number, _: asked.append(number)) for stop in (signal.SIGINT, signal.SIGTERM)
    }
    try:
        return pool.submit(work_on, *task)
    finally:
        for stop, handler in usual.items():
            signal.signal(stop, handler)
        for number in asked:
            signal.raise_signal(number)


def _in_order(submitted: Iterable[Any], ahead: int) -> Iterator[Any]:
    """Keeps only so many chunks in flight, so that finished results do not pile up."""
    queue: deque[Any] = deque()
    for future in submitted:
        queue.append(future)
        if len(queue) > ahead:
            yield queue.popleft()
    yield from queue


def _await_local(future: futures.Future[Any], waiting: Callable[[], None]) -> Any:
    while not futures.wait([future], timeout=0.2).done:  # an unbounded wait would not hear Ctrl-C on Windows
        waiting()
    try:
        return future.result()
    except futures.BrokenExecutor:
        raise ComputationError("a worker process died.", "It may have run out of memory. Try --workers 1.") from None
