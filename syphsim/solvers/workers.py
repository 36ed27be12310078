"""Runs chunks of a job in parallel: on this machine's cores, or on a Dask cluster whose workers have the same code."""

from __future__ import annotations

import functools
import importlib
import logging
import multiprocessing
import os
import pickle
import signal
import threading
import time
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent import futures
from contextlib import contextmanager, nullcontext
from dataclasses import dataclass, replace
from typing import Any

from syphsim.errors import ComputationError, InputError
from syphsim.version import identity

Progress = Callable[[str, int, int], None]
"""Called with what is being done, how much of the whole command is finished, and how much there is."""


_PROGRESS_UNITS = 10_000
_CONNECT_TIMEOUT = 5.0  # seconds to wait for a scheduler, and for its first worker
_NO_WORKER_TIMEOUT = 60.0  # seconds that a cluster may be without workers in mid-job
_PREPARING, _INTERPRETED = threading.Lock(), threading.Lock()


def cores() -> int:
    """Return the number of cores that this process may use."""
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def _init_worker_process() -> None:
    """Make a worker process leave Ctrl-C to its parent, and exit when the parent does."""

    def exit_with_parent() -> None:
        if parent := multiprocessing.parent_process():
            parent.join()
            os._exit(1)

    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=exit_with_parent, daemon=True).start()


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
    span: tuple[float, float] = (0.0, 1.0)  # the part of the whole command that the next job is

    def map(
        self, prepare: Callable[[], Callable[[Any], Any]], chunks: list[Any], label: str, compiled: bool = True
    ) -> Iterator[Any]:
        """Yield the result of a job on each chunk, in order. Each process calls `prepare` once to make the job."""
        recipe = pickle.dumps(prepare)
        self.report(label, 0, len(chunks))
        with self._pool(len(chunks), compiled) as (submit, wait, in_flight):
            submitted = (submit(recipe, chunk, compiled) for chunk in chunks)
            for done, future in enumerate(_in_order(submitted, in_flight)):
                yield wait(future, functools.partial(self.report, label, done, len(chunks)))
                self.report(label, done + 1, len(chunks))

    def report(self, label: str, done: int, total: int) -> None:
        """Pass the progress of a job to the `progress` callback, as a share of the whole command."""
        if self.progress:
            first, last = self.span
            share = first + (last - first) * done / max(total, 1)
            self.progress(label, round(_PROGRESS_UNITS * share), _PROGRESS_UNITS)

    def part(self, first: float, last: float) -> Workers:
        """Return these workers for a stage that goes from one share of their work to another."""
        start, end = self.span
        return replace(self, span=(start + first * (end - start), start + last * (end - start)))

    def split(self, count: int) -> list[Workers]:
        """Return these workers for each of so many equal stages."""
        return [self.part(index / count, (index + 1) / count) for index in range(count)]

    @contextmanager
    def _pool(self, chunks: int, compiled: bool) -> Iterator[tuple[Callable[..., Any], Callable[..., Any], int]]:
        if self.scheduler:
            with connect(self.scheduler) as client:
                in_flight = 16 + 4 * sum(client.nthreads().values())
                submit = functools.partial(client.submit, _version_checked_work(), pure=False)
                yield submit, functools.partial(await_remote, client), in_flight
            return
        count = max(1, min(self.count or cores(), chunks))
        pool: futures.Executor = futures.ThreadPoolExecutor(count if compiled else 1)
        if not compiled and self.processes and count > 1 and chunks >= 32:
            context = multiprocessing.get_context("spawn")
            pool = futures.ProcessPoolExecutor(min(count, cores()), context, _init_worker_process)
        try:
            yield functools.partial(_submit, pool), _await_local, 4 * count
        finally:
            pool.shutdown(wait=False, cancel_futures=True)


@functools.lru_cache(maxsize=4)
def _prepared(recipe: bytes) -> Callable[[Any], Any]:
    return pickle.loads(recipe)()  # made by `Workers.map` from our own objects, never read from a file


def work_on(recipe: bytes, chunk: Any, compiled: bool) -> Any:
    """Do one chunk of a job, in a thread, a process or a cluster's worker.

    Only compiled jobs are safe to share between threads, and the others would gain nothing from it.
    """
    with _PREPARING:
        job = _prepared(recipe)
    with nullcontext() if compiled else _INTERPRETED:
        return job(chunk)


def _submit(pool: futures.Executor, *task: Any) -> futures.Future[Any]:
    """Submit a task. A stop signal waits until any new process has started, or that would print a traceback."""
    if isinstance(pool, futures.ThreadPoolExecutor) or threading.current_thread() is not threading.main_thread():
        return pool.submit(work_on, *task)
    deferred: list[int] = []
    handlers = {
        stop: signal.signal(stop, lambda number, _: deferred.append(number)) for stop in (signal.SIGINT, signal.SIGTERM)
    }
    try:
        return pool.submit(work_on, *task)
    finally:
        for stop, handler in handlers.items():
            signal.signal(stop, handler)
        for number in deferred:
            signal.raise_signal(number)


def _in_order(submitted: Iterable[Any], in_flight: int) -> Iterator[Any]:
    """Yield the futures with only a limited number in flight, so that finished results do not pile up."""
    queue: deque[Any] = deque()
    for future in submitted:
        queue.append(future)
        if len(queue) > in_flight:
            yield queue.popleft()
    yield from queue


def _await_local(future: futures.Future[Any], on_wait: Callable[[], None]) -> Any:
    while not futures.wait([future], timeout=0.2).done:  # an unbounded wait would not hear Ctrl-C on Windows
        on_wait()
    try:
        return future.result()
    except futures.BrokenExecutor:
        raise ComputationError("a worker process died.", "It may have run out of memory. Try --workers 1.") from None


def _version_checked_work() -> Callable[..., Any]:
    """Return a function that is pickled by value, so that it runs on a worker with any version of syphsim, or none.

    It checks the version at every task, since a worker may join in the middle of a job.
    """
    local_version, module = identity(), __name__

    def work(*arguments: Any) -> Any:
        from distributed import get_worker

        try:
            from syphsim import version
        except ImportError:
            raise ImportError(f"the worker at {get_worker().address} has no syphsim") from None
        remote_version = getattr(version, "identity", lambda: version.__version__)()
        if remote_version != local_version:
            raise ImportError(
                f"the worker at {get_worker().address} has syphsim {remote_version}, and this is {local_version}"
            )
        # By name, since a reference to the function would import syphsim as this is unpickled, before the checks.
        return importlib.import_module(module).work_on(*arguments)

    return work


@contextmanager
def _without_dask_logs() -> Iterator[None]:
    """Silence the tracebacks that Dask logs for failures that it also raises, and that are explained here."""
    loggers = [logging.getLogger(name) for name in ("distributed", "distributed.client", "tornado", "asyncio")]
    levels = [logger.level for logger in loggers]
    for logger in loggers:
        logger.setLevel(logging.CRITICAL + 1)
    try:
        yield
    finally:
        for logger, level in zip(loggers, levels, strict=True):
            logger.setLevel(level)


@contextmanager
def connect(address: str) -> Iterator[Any]:
    """Yield a client of the Dask scheduler at this address, once it has a worker."""
    try:
        import distributed
    except ImportError:
        remedy = 'Install the extra, from the project folder: pip install ".[cluster]". Or leave --scheduler out.'
        raise InputError("--scheduler needs Dask, which is not installed.", remedy) from None
    with _without_dask_logs():
        try:
            client = distributed.Client(address, timeout=_CONNECT_TIMEOUT, set_as_default=False)
        except (OSError, ValueError, TypeError) as error:
            remedy = "Start one with `dask scheduler`, and give the address that it prints, as in tcp://127.0.0.1:8786."
            raise InputError(f"no Dask scheduler answers at {address} ({error}).", remedy) from None
        try:
            _require_a_worker(client, address)
            yield client
        except Exception as error:
            if client.status == "running" and not isinstance(error, OSError | futures.CancelledError):
                raise
            cause = f"the scheduler at {address} stopped answering, or lost the job."
            raise ComputationError(cause, "Check that it is up, and run the command again.") from None
        finally:
            client.close()


def _require_a_worker(client: Any, address: str) -> None:
    try:
        client.wait_for_workers(1, timeout=_CONNECT_TIMEOUT)
    except TimeoutError:
        raise InputError(f"the scheduler at {address} has no workers.", f"Run `dask worker {address}`.") from None


def await_remote(client: Any, future: Any, on_wait: Callable[[], None]) -> Any:
    """Return the result of a task on the cluster, and call `on_wait` every few seconds until then."""
    import distributed

    last_had_workers = time.monotonic()
    while time.monotonic() - last_had_workers < _NO_WORKER_TIMEOUT:
        try:
            return future.result(timeout=2)
        except TimeoutError:
            on_wait()
            if client.nthreads():
                last_had_workers = time.monotonic()
        except ImportError as error:
            remedy = "Install the same version on every worker, and restart them."
            raise ComputationError(f"{error}, so their numbers could differ.", remedy) from None
        except distributed.KilledWorker:
            remedy = "They may have run out of memory. Read their logs."
            raise ComputationError("one part of the job killed every worker that ran it.", remedy) from None
    raise ComputationError("the cluster has lost all its workers.", "Start some, and run the command again.")
