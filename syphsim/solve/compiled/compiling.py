"""How kernels are compiled: once for all models, and cached on disk where that is possible."""

from __future__ import annotations

import contextlib
import threading
from collections.abc import Callable
from typing import Any

import numba
from numba.core import event

from syphsim.solve.compiled.cache import Cache, private_folder
from syphsim.solve.workers import COMPILER
from syphsim.version import checksum

# Kernels allocate nothing, so reference counting is off. Division by zero gives an infinity, as in numpy.
_OPTIONS: dict[str, Any] = {"nogil": True, "error_model": "numpy", "_nrt": False}
_ONE_AT_A_TIME = threading.Lock()


def _internal(**options: bool) -> Callable[[Callable[..., Any]], Any]:
    return numba.njit(no_cpython_wrapper=True, no_cfunc_wrapper=True, **(_OPTIONS | options))


helper = _internal()
inlined = _internal(forceinline=True)
allocating = _internal(_nrt=True)


class Kernel:
    """An entry point. A damaged cache is replaced, and with none that can be written it is compiled in memory."""

    def __init__(self, function: Callable[..., Any]) -> None:
        # numba checks only the entry point's own file for changes, so the cache is named for all that it calls.
        function.__qualname__ += f"_{checksum('solve/compiled/*.py', 'algebra/operations.py', 'model/events.py')}"
        self._function = function
        self._compiled: Any = None

    def __call__(self, *arguments: Any) -> Any:
        if self._compiled is None:
            with _ONE_AT_A_TIME:
                self._compiled = self._compiled or self._compile(tuple(map(numba.typeof, arguments)))
        return self._compiled(*arguments)

    def _compile(self, signature: tuple[Any, ...]) -> Any:
        with event.install_listener("numba:compile", _Announcer()):
            for folder in (lambda: numba.config.CACHE_DIR, private_folder):
                # numba raises RuntimeError where it can write nowhere. A true fault is raised again below.
                with contextlib.suppress(OSError, RuntimeError):
                    return self._cached(signature, folder())
            COMPILER.cannot_keep = True
            return numba.njit(signature, no_cfunc_wrapper=True, **_OPTIONS)(self._function)

    def _cached(self, signature: tuple[Any, ...], folder: str) -> Any:
        usual, numba.config.CACHE_DIR = numba.config.CACHE_DIR, folder
        try:
            kernel = numba.njit(cache=True, no_cfunc_wrapper=True, **_OPTIONS)(self._function)
        finally:
            numba.config.CACHE_DIR = usual
        cache = Cache(kernel.stats.cache_path, self._function.__name__, self._function.__qualname__)
        if not cache.is_whole():
            cache.clear()
        kernel.compile(signature)
        kernel.disable_compile()
        cache.seal()
        return kernel


class _Announcer(event.Listener):
    """numba sends these only when it compiles, and not when it loads from the cache."""

    def on_start(self, _: object) -> None:
        COMPILER.depth += 1

    def on_end(self, _: object) -> None:
        COMPILER.depth -= 1
