"""What a kernel is called with: as its code sees it, and as the 64-bit slots that it reads it from.

Arrays, numbers and routines go into slots, so new ones need no new code. Flags, text and plain tuples are built in.
"""

from __future__ import annotations

import struct
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from syphsim.expr.jit.ir import BITS, INTEGER, LANES, POINTER, REAL, Function, Value
from syphsim.expr.jit.machine import Compiled

WORK = object()
"""Stands for the table of lanes that a routine is given each time that it is called."""


@dataclass(frozen=True)
class Routine:
    """Compiled code with its arguments, but for the table to work on. It keeps alive all that its slots point to."""

    code: Compiled | None
    slots: Any = None
    kept: object = None

    def __call__(self, work: Any = None) -> None:
        if self.code:
            self.code.call(
                None if self.slots is None else self.slots.ctypes.data, None if work is None else work.ctypes.data
            )


@dataclass(frozen=True)
class Slot:
    position: int
    kind: str


@dataclass(frozen=True)
class Callee:
    """The slots of a routine's code and of its own slots."""

    position: int

    def call(self, function: Function, table: Table) -> None:
        code, context = (function.slot(self.position + offset, POINTER) for offset in (0, 1))
        present, done = function.label(), function.label()
        function.branch(function.get("flag", f"icmp ne ptr {code.text}, null"), present, done)
        function.do(f"call void {code.text}(ptr {context.text}, ptr {table.start(function)})")
        function.jump(done, done)


@dataclass(frozen=True)
class Table:
    """A C-ordered array. Its slot has its address, and the next ones its shape. Indices are not checked.

    One of 32-bit integers is never written to. A row of a table is a table with some `indices` fixed.
    """

    position: int | None
    element: str
    dimensions: int
    indices: tuple[Any, ...] = ()

    def start(self, function: Function) -> str:
        return "%work" if self.position is None else function.slot(self.position, POINTER).text

    def length(self, function: Function, axis: int | None = None) -> Value:
        if self.position is None:
            raise TypeError("the size of the table to work on is not known")
        return function.slot(self.position + 1 + (len(self.indices) if axis is None else axis), INTEGER)

    def _address(self, function: Function) -> str:
        if any(isinstance(index, int) and index < 0 for index in self.indices):
            raise TypeError("a kernel cannot count from the end of a table")
        offset = self.indices[0]
        for axis, index in enumerate(self.indices[1:], 1):
            stride = function.module.width if self.position is None else self.length(function, axis)
            offset = function.arithmetic("+", function.arithmetic("*", offset, stride), index)
        return function.address(self.start(function), self.element, offset)

    def get(self, function: Function, indices: tuple[Any, ...]) -> Any:
        part = replace(self, indices=self.indices + indices)
        if len(part.indices) < self.dimensions:
            return part
        if self.element == "double":
            return function.read(REAL, part._address(function))
        narrow = function.get(INTEGER, f"load i32, ptr {part._address(function)}, !invariant.load !0")
        return function.get(INTEGER, f"zext i32 {narrow.text} to i64")

    def put(self, function: Function, indices: tuple[Any, ...], value: Any) -> None:
        function.write(value, REAL, replace(self, indices=self.indices + indices)._address(function))

    @property
    def row_kind(self) -> str:
        return LANES if self.element == "double" else BITS

    def row_address(self, function: Function, row: Any) -> str:
        """Of a table that is as wide as a block."""
        return function.address(self.start(function), f"[{function.module.width} x {self.element}]", row)


@dataclass(frozen=True)
class Record:
    """A named tuple."""

    fields: tuple[tuple[str, Any], ...]


_ELEMENTS = {np.dtype(float): "double", np.dtype(np.uint32): "i32", np.dtype(np.uint64): "i64"}


def laid_out(argument: Any, slots: list[int]) -> Any:
    """Puts what is not built in into slots, and gives what the kernel's code sees."""
    position = len(slots)
    if isinstance(argument, np.ndarray):
        if not argument.flags.c_contiguous:
            raise TypeError("a kernel takes C-ordered arrays only")
        slots += [argument.ctypes.data, *argument.shape]
        return Table(position, _ELEMENTS[argument.dtype], argument.ndim)
    if argument is WORK:
        return Table(None, "double", 2)
    if isinstance(argument, Routine):
        slots += [
            argument.code.address if argument.code else 0,
            0 if argument.slots is None else argument.slots.ctypes.data,
        ]
        return Callee(position)
    if isinstance(argument, np.random.Generator):
        slots.append(argument.bit_generator.ctypes.bit_generator.value)
        return Slot(position, POINTER)
    if hasattr(argument, "_fields"):
        return Record(
            tuple((name, laid_out(part, slots)) for name, part in zip(argument._fields, argument, strict=True))
        )
    if argument is None or isinstance(argument, bool | str | tuple):
        return argument
    is_real = isinstance(argument, float)
    slots.append(struct.unpack("q", struct.pack("d", argument))[0] if is_real else int(argument))
    return Slot(position, REAL if is_real else INTEGER)
