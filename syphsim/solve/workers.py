"""Where chunks of work run: this machine's cores, or a Dask cluster. Results do not depend on which."""

from __future__ import annotations

import functools
import multiprocessing
import os
import pickle
import signal
import threading
import time
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent import futures
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any

from syphsim.errors import ComputationError, InputError

Progress = Callable[[str, int, int], None]
"""Called with what is being done, how much of it is finished, and how much there is."""

COMPILING = "Starting (the first use compiles, once)"
_PATIENCE = 5.0  # seconds to wait for a scheduler, and for its first worker
_ABANDONED = 60.0  # seconds that a cluster may be without workers in mid-job
_PREPARING = threading.Lock()


def cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


@functools.lru_cache(maxsize=4)
def _prepared(recipe: bytes) -> Callable[[Any], Any]:
    return pickle.loads(recipe)()  # made by `Workers.map` from our own objects, never read from a file


def _work(recipe: bytes, chunk: Any) -> Any:
    with _PREPARING:
        job = _prepared(recipe)
    return job(chunk)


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
            for done, future in enumerate(_in_order((submit(_work, recipe, chunk) for chunk in chunks), ahead)):
                doing = COMPILING if compiled and not done else label
                yield wait(future, functools.partial(self.report, doing, done, len(chunks)))
                self.report(label, done + 1, len(chunks))

    def report(self, label: str, done: int, total: int) -> None:
        if self.progress:
            self.progress(label, done, total)

    @contextmanager
    def _pool(self, chunks: int, compiled: bool) -> Iterator[tuple[Callable[..., Any], Callable[..., Any], int]]:
        if self.scheduler:
            with _cluster(self.scheduler) as client:
                ahead = 16 + 4 * sum(client.nthreads().values())
                yield functools.partial(client.submit, pure=False), functools.partial(_await_remote, client), ahead
            return
        count = max(1, min(self.count or cores(), chunks))
        pool: futures.Executor = futures.ThreadPoolExecutor(count if compiled else 1)
        if not compiled and self.processes and count > 1 and chunks >= 32:
            context, quiet = multiprocessing.get_context("spawn"), (signal.SIGINT, signal.SIG_IGN)
            pool = futures.ProcessPoolExecutor(min(count, cores()), context, signal.signal, quiet)
        try:
            yield pool.submit, _await_local, 4 * count
        finally:
            pool.shutdown(wait=False, cancel_futures=True)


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


@contextmanager
def _cluster(address: str) -> Iterator[Any]:
    try:
        import distributed
    except ImportError:
        remedy = 'Install the extra, from the project folder: pip install ".[cluster]". Or leave --scheduler out.'
        raise InputError("--scheduler needs Dask, which is not installed.", remedy) from None
    try:
        client = distributed.Client(address, timeout=_PATIENCE, set_as_default=False)
    except (OSError, ValueError, TypeError) as error:
        remedy = "Start one with `dask scheduler`, and give the address that it prints, such as tcp://127.0.0.1:8786."
        raise InputError(f"no Dask scheduler answers at {address} ({error}).", remedy) from None
    try:
        try:
            client.wait_for_workers(1, timeout=_PATIENCE)
        except TimeoutError:
            raise InputError(f"the scheduler at {address} has no workers.", f"Run `dask worker {address}`.") from None
        yield client
    finally:
        client.close()


def _await_remote(client: Any, future: Any, waiting: Callable[[], None]) -> Any:
    import distributed

    staffed = time.monotonic()
    while time.monotonic() - staffed < _ABANDONED:
        try:
            try:
                return future.result(timeout=2)
            except TimeoutError:
                waiting()
                staffed = time.monotonic() if client.nthreads() else staffed
        except (distributed.KilledWorker, futures.CancelledError, OSError, ImportError) as error:
            remedy = "Check that the scheduler is up, and that every worker has this version of syphsim."
            raise ComputationError(f"the cluster could not finish the job ({error}).", remedy) from None
    raise ComputationError("the cluster has lost all its workers.", "Start some, and run the command again.")
