"""Writes LLVM IR: the instructions of a kernel, and the code that reads its arguments.

The IR is made of our own names and of numbers, never of a user's text. It is written as text because `llvmlite.ir`
takes about seven times as long to build and print it, which would add a sixth to the time that a kernel takes to
compile.

Arrays, numbers and routines are passed in 64-bit slots, so new ones need no new code. Flags, strings and plain tuples
are compile-time constants.
"""

from __future__ import annotations

import itertools
import struct
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from syphsim.expr.jit.machine import Routine

FLAG, INTEGER, REAL, LANES, BITS, POINTER = "flag", "integer", "real", "lanes", "bits", "pointer"
"""The kinds of value. `LANES` has a double for each member of a block, and `BITS` 64 bits for each."""
_WIDENING = (FLAG, INTEGER, REAL, LANES)
_FLOAT_INSTRUCTIONS = {"+": "fadd", "-": "fsub", "*": "fmul", "/": "fdiv"}
_INTEGER_INSTRUCTIONS = {
    "+": "add",
    "-": "sub",
    "*": "mul",
    "//": "sdiv",
    "^": "xor",
    "|": "or",
    "&": "and",
    "<<": "shl",
    ">>": "lshr",
}
_PREDICATES = {"<": "lt", "<=": "le", ">": "gt", ">=": "ge", "==": "eq", "!=": "ne"}


@dataclass(frozen=True)
class IRValue:
    """A value that is only known at run time. A compile-time constant is a plain Python number instead."""

    kind: str
    text: str


def kind_of(value: Any) -> str:
    """Return the kind of a run-time value or of a Python number."""
    if isinstance(value, IRValue):
        return value.kind
    return {bool: FLAG, float: REAL}.get(type(value), INTEGER)


def widest(*values: Any) -> str:
    """Return the kind to which all these values are promoted in one operation."""
    kinds = set(map(kind_of, values))
    return BITS if BITS in kinds else max(kinds, key=_WIDENING.index)


@dataclass
class IRModule:
    """The functions that are compiled together. Its vectors have `width` lanes."""

    width: int
    functions: list[str] = field(default_factory=list)
    declared: dict[str, str] = field(default_factory=dict)
    helpers: dict[object, tuple[str, str | None]] = field(default_factory=dict)

    def text(self) -> str:
        # Without this attribute, LLVM would split vectors in two on processors that prefer narrow ones.
        """Return the IR of the whole module."""
        attributes = f'attributes #0 = {{ nounwind "min-legal-vector-width"="{64 * self.width}" }}'
        return "\n".join([*self.declared.values(), *self.functions, attributes, "!0 = !{}"])


class IRBuilder:
    """Writes one function. Every function takes a `%context`, which holds the slots, and a `%work` array."""

    def __init__(self, module: IRModule) -> None:
        self.module = module
        self._count = itertools.count()
        self._allocations: list[str] = []
        self._lines: list[str] = []

    def finish(self, name: str, returns: str = "void", parameters: str = "", internal: bool = False) -> None:
        """Add the function to its module under this name."""
        head = f"define {'internal ' * internal}{returns} @{name}(ptr %context, ptr %work{parameters}) #0 {{"
        self.module.functions.append("\n".join([head, *self._allocations, *self._lines, "}"]))

    def type_of(self, kind: str) -> str:
        """Return the LLVM type of a kind of value."""
        width = self.module.width
        scalars = {FLAG: "i1", INTEGER: "i64", REAL: "double", POINTER: "ptr"}
        return scalars.get(kind) or f"<{width} x {'double' if kind == LANES else 'i64'}>"

    def emit(self, instruction: str) -> None:
        """Append an instruction that has no result."""
        self._lines.append(instruction)

    def compute(self, kind: str, instruction: str) -> IRValue:
        """Append an instruction, and return its result."""
        value = IRValue(kind, f"%v{next(self._count)}")
        self._lines.append(f"{value.text} = {instruction}")
        return value

    def variable(self, kind: str, count: int = 1) -> str:
        """Allocate a local variable and return its address. LLVM promotes these to registers."""
        name = f"%v{next(self._count)}"
        self._allocations.append(f"{name} = alloca {self.type_of(kind)}, i64 {count}")
        return name

    def label(self) -> str:
        """Return a new label for a basic block."""
        return f"b{next(self._count)}"

    def begin(self, label: str) -> None:
        """Start writing the basic block with this label."""
        self._lines.append(f"{label}:")

    def jump(self, label: str, then: str | None = None) -> None:
        """Jump to `label`, and continue writing in the block `then`, or else in an unreachable one."""
        self.emit(f"br label %{label}")
        self.begin(then or self.label())

    def branch(self, test: Any, yes: str, no: str) -> None:
        """Branch on a test, and continue writing in the block `yes`."""
        self.emit(f"br {self.typed(test, FLAG)}, label %{yes}, label %{no}")
        self.begin(yes)

    def typed(self, value: Any, kind: str | None = None) -> str:
        """Return a value as an operand with its type."""
        kind = kind or kind_of(value)
        return f"{self.type_of(kind)} {self.text(value, kind)}"

    def text(self, value: Any, kind: str) -> str:
        """Return a value as an operand of this kind. A scalar fills every lane, and is true unless it is 0."""
        if not isinstance(value, IRValue):
            return self._constant(value, kind)
        if value.kind == kind:
            return value.text
        if kind == FLAG:
            return self.compare("!=", value, 0).text
        if kind in (LANES, BITS):
            one = self.typed(value, REAL if kind == LANES else INTEGER)
            vector = self.type_of(kind)
            first = self.compute(kind, f"insertelement {vector} poison, {one}, i32 0")
            mask = f"<{self.module.width} x i32> zeroinitializer"
            return self.compute(kind, f"shufflevector {vector} {first.text}, {vector} poison, {mask}").text
        casts = {(FLAG, INTEGER): "zext", (FLAG, REAL): "uitofp", (INTEGER, REAL): "sitofp"}
        if (value.kind, kind) not in casts:
            raise TypeError(f"a kernel uses a value that is {value.kind} where it needs {kind}")
        return self.compute(kind, f"{casts[value.kind, kind]} {self.typed(value)} to {self.type_of(kind)}").text

    def _constant(self, number: float, kind: str) -> str:
        if kind in (LANES, BITS):
            return f"splat ({self.typed(number, REAL if kind == LANES else INTEGER)})"
        if kind == REAL:
            return "0x" + struct.pack(">d", number).hex()
        return str(bool(number)).lower() if kind == FLAG else str(int(number))

    def converted(self, value: Any, kind: str) -> IRValue:
        """Return a value or a constant as a run-time value of this kind."""
        return IRValue(kind, self.text(value, kind))

    def arithmetic(self, operator: str, a: Any, b: Any, fused: bool = False) -> IRValue:
        """Apply a binary operator. If it is `fused`, a product and a sum may be rounded only once."""
        kind = widest(a, b, 0.0 if operator == "/" else 0)
        if kind in (REAL, LANES):
            instruction = _FLOAT_INSTRUCTIONS[operator] + " contract" * fused
        else:
            instruction = _INTEGER_INSTRUCTIONS[operator]
        return self.compute(kind, f"{instruction} {self.typed(a, kind)}, {self.text(b, kind)}")

    def compare(self, operator: str, a: Any, b: Any) -> IRValue:
        """Compare as Python does, so only != holds for a NaN. For lanes, the result is a mask for `select`."""
        kind = widest(a, b, 0)
        test = _PREDICATES[operator]
        if kind == INTEGER:
            instruction = f"icmp {test if test in ('eq', 'ne') else 's' + test}"
        else:
            instruction = f"fcmp {'u' if test == 'ne' else 'o'}{test}"
        mask = f"<{self.module.width} x i1>" if kind == LANES else FLAG
        return self.compute(mask, f"{instruction} {self.typed(a, kind)}, {self.text(b, kind)}")

    def select(self, test: IRValue, yes: Any, no: Any) -> IRValue:
        """Return `yes` where the test holds and `no` elsewhere, without branching."""
        by_lane = test.kind.startswith("<")
        condition = f"{test.kind} {test.text}" if by_lane else self.typed(test, FLAG)
        kind = widest(yes, no)
        if by_lane and kind != BITS:
            kind = LANES
        return self.compute(kind, f"select {condition}, {self.typed(yes, kind)}, {self.typed(no, kind)}")

    def call(self, name: str, kind: str, *arguments: Any) -> IRValue:
        """Call an LLVM intrinsic or a C library function, whose arguments and result are all of one kind."""
        type_ = self.type_of(kind)
        if name.startswith("llvm."):
            name += ".f64" if kind == REAL else f".v{self.module.width}f64"
        self.module.declared[name] = f"declare {type_} @{name}({', '.join([type_] * len(arguments))})"
        return self.compute(kind, f"call {type_} @{name}({', '.join(self.typed(each, kind) for each in arguments)})")

    def read(self, kind: str, address: str, fixed: bool = False) -> IRValue:
        """Load a value. One that is `fixed` does not change while the code runs, so LLVM may load it only once."""
        return self.compute(kind, f"load {self.type_of(kind)}, ptr {address}, align 8{', !invariant.load !0' * fixed}")

    def write(self, value: Any, kind: str, address: str) -> None:
        """Store a value at an address."""
        self.emit(f"store {self.typed(value, kind)}, ptr {address}, align 8")

    def address(self, start: str, element: str, index: Any) -> str:
        """Return the address of an element of an array."""
        return self.compute(
            POINTER, f"getelementptr inbounds {element}, ptr {start}, {self.typed(index, INTEGER)}"
        ).text

    def slot(self, position: int, kind: str) -> IRValue:
        """Load one of the arguments in the context."""
        return self.read(kind, self.address("%context", "i64", position), fixed=True)


WORK = object()
"""Stands for the work array, which is passed to a routine at each call."""


@dataclass(frozen=True)
class ScalarSlot:
    """A number or pointer that a kernel loads from its context."""

    position: int
    kind: str


@dataclass(frozen=True)
class RoutineSlot:
    """A routine that a kernel can call. It takes two slots: the addresses of its code and of its own slots."""

    position: int

    def call(self, builder: IRBuilder, table: KernelArray) -> None:
        """Call the routine on an array, unless it has no code."""
        code, context = (builder.slot(self.position + offset, POINTER) for offset in (0, 1))
        present, done = builder.label(), builder.label()
        builder.branch(builder.compute("flag", f"icmp ne ptr {code.text}, null"), present, done)
        builder.emit(f"call void {code.text}(ptr {context.text}, ptr {table.start(builder)})")
        builder.jump(done, done)


@dataclass(frozen=True)
class KernelArray:
    """A C-ordered array. Its slot holds its address, and the following slots its shape. Indices are not checked.

    An array of 32-bit integers is read-only. A row of an array is an array with some `indices` fixed.
    """

    position: int | None
    element: str
    dimensions: int
    indices: tuple[Any, ...] = ()

    def start(self, builder: IRBuilder) -> str:
        """Return the address of the first element."""
        return "%work" if self.position is None else builder.slot(self.position, POINTER).text

    def length(self, builder: IRBuilder, axis: int | None = None) -> IRValue:
        """Return the length of an axis, by default the first whose index is not fixed."""
        if self.position is None:
            raise TypeError("the size of the work array is not known")
        return builder.slot(self.position + 1 + (len(self.indices) if axis is None else axis), INTEGER)

    def _address(self, builder: IRBuilder) -> str:
        if any(isinstance(index, int) and index < 0 for index in self.indices):
            raise TypeError("a kernel cannot count from the end of an array")
        offset = self.indices[0]
        for axis, index in enumerate(self.indices[1:], 1):
            stride = builder.module.width if self.position is None else self.length(builder, axis)
            offset = builder.arithmetic("+", builder.arithmetic("*", offset, stride), index)
        return builder.address(self.start(builder), self.element, offset)

    def get(self, builder: IRBuilder, indices: tuple[Any, ...]) -> Any:
        """Load an element, or return a row if there are fewer indices than dimensions."""
        part = replace(self, indices=self.indices + indices)
        if len(part.indices) < self.dimensions:
            return part
        if self.element == "double":
            return builder.read(REAL, part._address(builder))
        narrow = builder.compute(INTEGER, f"load i32, ptr {part._address(builder)}, !invariant.load !0")
        return builder.compute(INTEGER, f"zext i32 {narrow.text} to i64")

    def put(self, builder: IRBuilder, indices: tuple[Any, ...], value: Any) -> None:
        """Store an element."""
        builder.write(value, REAL, replace(self, indices=self.indices + indices)._address(builder))

    @property
    def row_kind(self) -> str:
        """The kind of value that a whole row is loaded as."""
        return LANES if self.element == "double" else BITS

    def row_address(self, builder: IRBuilder, row: Any) -> str:
        """Return the address of a row, in an array that has one column for each lane."""
        return builder.address(self.start(builder), f"[{builder.module.width} x {self.element}]", row)


@dataclass(frozen=True)
class KernelRecord:
    """A named tuple, as a kernel sees it."""

    fields: tuple[tuple[str, Any], ...]


_ELEMENTS = {np.dtype(float): "double", np.dtype(np.uint32): "i32", np.dtype(np.uint64): "i64"}


def lay_out(argument: Any, slots: list[int]) -> Any:
    """Append an argument's run-time parts to `slots`, and return what the kernel's code sees in its place."""
    position = len(slots)
    if isinstance(argument, np.ndarray):
        if not argument.flags.c_contiguous:
            raise TypeError("a kernel takes C-ordered arrays only")
        slots += [argument.ctypes.data, *argument.shape]
        return KernelArray(position, _ELEMENTS[argument.dtype], argument.ndim)
    if argument is WORK:
        return KernelArray(None, "double", 2)
    if isinstance(argument, Routine):
        slots.append(argument.code.address if argument.code else 0)
        slots.append(0 if argument.slots is None else argument.slots.ctypes.data)
        return RoutineSlot(position)
    if isinstance(argument, np.random.Generator):
        slots.append(argument.bit_generator.ctypes.bit_generator.value)
        return ScalarSlot(position, POINTER)
    if hasattr(argument, "_fields"):
        fields = [(name, lay_out(part, slots)) for name, part in argument._asdict().items()]
        return KernelRecord(tuple(fields))
    if argument is None or isinstance(argument, bool | str | tuple):
        return argument
    if isinstance(argument, float):
        slots += struct.unpack("q", struct.pack("d", argument))  # its bits, as an integer
        return ScalarSlot(position, REAL)
    slots.append(int(argument))
    return ScalarSlot(position, INTEGER)
