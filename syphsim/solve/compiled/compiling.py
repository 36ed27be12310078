"""How kernels are compiled: once for all models, and cached on disk where that is possible."""

from __future__ import annotations

import threading
import zlib
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numba

# Kernels allocate nothing, so reference counting is off. Division by zero gives an infinity, as in numpy.
_OPTIONS: dict[str, Any] = {"nogil": True, "error_model": "numpy", "_nrt": False}


def _internal(**options: bool) -> Callable[[Callable[..., Any]], Any]:
    return numba.njit(no_cpython_wrapper=True, no_cfunc_wrapper=True, **(_OPTIONS | options))


helper = _internal()
inlined = _internal(forceinline=True)
allocating = _internal(_nrt=True)


def _fingerprint() -> int:
    folder = Path(__file__).parent
    sources = [*sorted(folder.glob("*.py")), *sorted(folder.parents[1].glob("algebra/*.py"))]
    return zlib.crc32(b"".join(source.read_bytes() for source in sources))


class Kernel:
    """An entry point. numba writes its cache by rename, so processes can share it.

    With no writable cache, or a damaged one, the kernel is compiled in memory.
    """

    def __init__(self, function: Callable[..., Any]) -> None:
        # numba checks only the entry point's own file for changes, so the cache is named for all that it calls.
        function.__qualname__ += f"_{_fingerprint():08x}"
        self._function = function
        self._compiled: Any = None
        self._lock = threading.Lock()

    def __call__(self, *arguments: Any) -> Any:
        if self._compiled is None:
            with self._lock:
                self._compiled = self._compiled or self._compile(tuple(map(numba.typeof, arguments)))
        return self._compiled(*arguments)

    def _compile(self, signature: tuple[Any, ...]) -> Any:
        try:
            return numba.njit(signature, cache=True, no_cfunc_wrapper=True, **_OPTIONS)(self._function)
        except Exception:  # unpickling a damaged cache can raise anything; a true fault is raised again below
            return numba.njit(signature, no_cfunc_wrapper=True, **_OPTIONS)(self._function)
