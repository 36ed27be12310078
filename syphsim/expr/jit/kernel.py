"""A kernel's entry point. It is compiled when first called with each shape of arguments, in a fraction of a second."""

from __future__ import annotations

import functools
import threading
from collections.abc import Callable
from typing import Any

import numpy as np

from syphsim.expr.jit import machine
from syphsim.expr.jit.arguments import Routine, laid_out
from syphsim.expr.jit.ir import Function, Module
from syphsim.expr.jit.translate import Call

_ONE_AT_A_TIME = threading.Lock()  # threads would repeat the work, and Python 3.11 cannot parse in two at once


class Kernel:
    def __init__(self, source: Callable[..., None]) -> None:
        self._source = source

    def bound(self, width: int, *arguments: Any) -> Routine:
        """For blocks of so many lanes."""
        slots: list[int] = []
        seen = tuple(laid_out(argument, slots) for argument in arguments)
        with _ONE_AT_A_TIME:
            code = _compiled(self._source, width, seen, machine.processor())
        return Routine(code, np.array(slots, np.int64), arguments)

    def __call__(self, width: int, *arguments: Any) -> None:
        self.bound(width, *arguments)()


@functools.cache
def _compiled(source: Callable[..., None], width: int, arguments: tuple[Any, ...], _: object) -> machine.Compiled:
    function = Function(Module(width))
    Call(function, source).run(list(arguments))
    function.do("ret void")
    function.finish(machine.ENTRY)
    return machine.compiled(function.module.text(), tidy=True)
