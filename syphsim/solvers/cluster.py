"""A Dask cluster, on which only workers with the very same code may take part."""

from __future__ import annotations

import logging
import time
from collections.abc import Callable, Iterator
from concurrent import futures
from contextlib import contextmanager
from typing import Any

from syphsim.errors import ComputationError, InputError
from syphsim.version import identity

_PATIENCE = 5.0  # seconds to wait for a scheduler, and for its first worker
_ABANDONED = 60.0  # seconds that a cluster may be without workers in mid-job


def checked_work() -> Callable[..., Any]:
    """A function that is sent whole, so that it runs on a worker with any version of syphsim, or none.

    It checks at every task, since a worker may join in the middle of a job.
    """
    ours = identity()

    def work(*arguments: Any) -> Any:
        from distributed import get_worker

        try:
            from syphsim import version
        except ImportError:
            raise ImportError(f"the worker at {get_worker().address} has no syphsim") from None
        theirs = getattr(version, "identity", lambda: version.__version__)()
        if theirs != ours:
            raise ImportError(f"the worker at {get_worker().address} has syphsim {theirs}, and this is {ours}")
        from syphsim.solvers.jobs import work_on

        return work_on(*arguments)

    return work


@contextmanager
def _without_dask_logs() -> Iterator[None]:
    """Dask logs a traceback for each failure that it also raises, and which is then put in plain words."""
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
def connected(address: str) -> Iterator[Any]:
    try:
        import distributed
    except ImportError:
        remedy = 'Install the extra, from the project folder: pip install ".[cluster]". Or leave --scheduler out.'
        raise InputError("--scheduler needs Dask, which is not installed.", remedy) from None
    with _without_dask_logs():
        try:
            client = distributed.Client(address, timeout=_PATIENCE, set_as_default=False)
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
        client.wait_for_workers(1, timeout=_PATIENCE)
    except TimeoutError:
        raise InputError(f"the scheduler at {address} has no workers.", f"Run `dask worker {address}`.") from None


def result_of(client: Any, future: Any, waiting: Callable[[], None]) -> Any:
    import distributed

    staffed = time.monotonic()
    while time.monotonic() - staffed < _ABANDONED:
        try:
            return future.result(timeout=2)
        except TimeoutError:
            waiting()
            staffed = time.monotonic() if client.nthreads() else staffed
        except ImportError as error:
            remedy = "Install the same version on every worker, and restart them."
            raise ComputationError(f"{error}, so their numbers could differ.", remedy) from None
        except distributed.KilledWorker:
            remedy = "They may have run out of memory. Read their logs."
            raise ComputationError("every worker that took one part of the job died.", remedy) from None
    raise ComputationError("the cluster has lost all its workers.", "Start some, and run the command again.")
