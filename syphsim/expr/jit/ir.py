"""Writing LLVM's text, an instruction at a time. It is made of our own names and of numbers, never of a user's text."""

from __future__ import annotations

import itertools
import struct
from dataclasses import dataclass, field
from typing import Any

FLAG, INTEGER, REAL, LANES, BITS, POINTER = "flag", "integer", "real", "lanes", "bits", "pointer"
"""The kinds of value. `LANES` has a double for each member of a block, and `BITS` 64 bits for each."""
_WIDENING = (FLAG, INTEGER, REAL, LANES)
_FLOATING = {"+": "fadd", "-": "fsub", "*": "fmul", "/": "fdiv"}
_WHOLE = {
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
_TESTS = {"<": "lt", "<=": "le", ">": "gt", ">=": "ge", "==": "eq", "!=": "ne"}


@dataclass(frozen=True)
class Value:
    """One that is only known when the code runs. Any other is a plain Python number."""

    kind: str
    text: str


def kind_of(value: Any) -> str:
    if isinstance(value, Value):
        return value.kind
    return {bool: FLAG, float: REAL}.get(type(value), INTEGER)


def widest(*values: Any) -> str:
    kinds = set(map(kind_of, values))
    return BITS if BITS in kinds else max(kinds, key=_WIDENING.index)


@dataclass
class Module:
    """Its vectors have `width` lanes."""

    width: int
    functions: list[str] = field(default_factory=list)
    declared: dict[str, str] = field(default_factory=dict)
    helpers: dict[object, tuple[str, str | None]] = field(default_factory=dict)

    def text(self) -> str:
        # Without this attribute, LLVM would split vectors in two on processors that prefer narrow ones.
        attributes = f'attributes #0 = {{ nounwind "min-legal-vector-width"="{64 * self.width}" }}'
        return "\n".join([*self.declared.values(), *self.functions, attributes, "!0 = !{}"])


class Function:
    """Every function has a `%context`, which holds its arguments, and a table to `%work` on."""

    def __init__(self, module: Module) -> None:
        self.module, self._count = module, itertools.count()
        self._opening: list[str] = []
        self._lines: list[str] = []

    def finish(self, name: str, returns: str = "void", parameters: str = "", internal: bool = False) -> None:
        head = f"define {'internal ' * internal}{returns} @{name}(ptr %context, ptr %work{parameters}) #0 {{"
        self.module.functions.append("\n".join([head, *self._opening, *self._lines, "}"]))

    def type_of(self, kind: str) -> str:
        width = self.module.width
        scalars = {FLAG: "i1", INTEGER: "i64", REAL: "double", POINTER: "ptr"}
        return scalars.get(kind) or f"<{width} x {'double' if kind == LANES else 'i64'}>"

    def do(self, instruction: str) -> None:
        self._lines.append(instruction)

    def get(self, kind: str, instruction: str) -> Value:
        value = Value(kind, f"%v{next(self._count)}")
        self._lines.append(f"{value.text} = {instruction}")
        return value

    def variable(self, kind: str, count: int = 1) -> str:
        """Its address. LLVM turns these into registers."""
        name = f"%v{next(self._count)}"
        self._opening.append(f"{name} = alloca {self.type_of(kind)}, i64 {count}")
        return name

    def label(self) -> str:
        return f"b{next(self._count)}"

    def begin(self, label: str) -> None:
        self._lines.append(f"{label}:")

    def jump(self, label: str, then: str | None = None) -> None:
        """What is written next goes under `then`, or else where nothing reaches it."""
        self.do(f"br label %{label}")
        self.begin(then or self.label())

    def branch(self, test: Any, yes: str, no: str) -> None:
        """What is written next goes under `yes`."""
        self.do(f"br {self.typed(test, FLAG)}, label %{yes}, label %{no}")
        self.begin(yes)

    def typed(self, value: Any, kind: str | None = None) -> str:
        kind = kind or kind_of(value)
        return f"{self.type_of(kind)} {self.text(value, kind)}"

    def text(self, value: Any, kind: str) -> str:
        """The value as that kind. A number fills every lane, and is true unless it is 0."""
        if not isinstance(value, Value):
            return self._constant(value, kind)
        if value.kind == kind:
            return value.text
        if kind == FLAG:
            return self.compare("!=", value, 0).text
        if kind in (LANES, BITS):
            one, vector = self.typed(value, REAL if kind == LANES else INTEGER), self.type_of(kind)
            first = self.get(kind, f"insertelement {vector} poison, {one}, i32 0")
            spread = (
                f"shufflevector {vector} {first.text}, {vector} poison, <{self.module.width} x i32> zeroinitializer"
            )
            return self.get(kind, spread).text
        casts = {(FLAG, INTEGER): "zext", (FLAG, REAL): "uitofp", (INTEGER, REAL): "sitofp"}
        if (value.kind, kind) not in casts:
            raise TypeError(f"a kernel uses a value that is {value.kind} where it needs {kind}")
        return self.get(kind, f"{casts[value.kind, kind]} {self.typed(value)} to {self.type_of(kind)}").text

    def _constant(self, number: float, kind: str) -> str:
        if kind in (LANES, BITS):
            return f"splat ({self.typed(number, REAL if kind == LANES else INTEGER)})"
        if kind == REAL:
            return "0x" + struct.pack(">d", number).hex()
        return str(bool(number)).lower() if kind == FLAG else str(int(number))

    def converted(self, value: Any, kind: str) -> Value:
        return Value(kind, self.text(value, kind))

    def arithmetic(self, sign: str, a: Any, b: Any, fused: bool = False) -> Value:
        """If it is `fused`, a product and a sum may be rounded once."""
        kind = widest(a, b, 0.0 if sign == "/" else 0)
        instruction = _FLOATING[sign] + " contract" * fused if kind in (REAL, LANES) else _WHOLE[sign]
        return self.get(kind, f"{instruction} {self.typed(a, kind)}, {self.text(b, kind)}")

    def compare(self, sign: str, a: Any, b: Any) -> Value:
        """As in Python, a NaN is only unequal. For lanes, the result is only fit for `choose`."""
        kind, test = widest(a, b, 0), _TESTS[sign]
        if kind == INTEGER:
            instruction = f"icmp {test if test in ('eq', 'ne') else 's' + test}"
        else:
            instruction = f"fcmp {'u' if test == 'ne' else 'o'}{test}"
        mask = f"<{self.module.width} x i1>" if kind == LANES else FLAG
        return self.get(mask, f"{instruction} {self.typed(a, kind)}, {self.text(b, kind)}")

    def choose(self, test: Value, yes: Any, no: Any) -> Value:
        by_lane = test.kind.startswith("<")
        kind, condition = widest(yes, no), f"{test.kind} {test.text}" if by_lane else self.typed(test, FLAG)
        kind = LANES if by_lane and kind != BITS else kind
        return self.get(kind, f"select {condition}, {self.typed(yes, kind)}, {self.typed(no, kind)}")

    def call(self, name: str, kind: str, *arguments: Any) -> Value:
        """A function of LLVM's or of the C library, whose arguments and result are all of one kind."""
        type_ = self.type_of(kind)
        if name.startswith("llvm."):
            name += ".f64" if kind == REAL else f".v{self.module.width}f64"
        self.module.declared[name] = f"declare {type_} @{name}({', '.join([type_] * len(arguments))})"
        return self.get(kind, f"call {type_} @{name}({', '.join(self.typed(each, kind) for each in arguments)})")

    def read(self, kind: str, address: str, fixed: bool = False) -> Value:
        """What is `fixed` does not change while the code runs, so it need be read only once."""
        return self.get(kind, f"load {self.type_of(kind)}, ptr {address}, align 8{', !invariant.load !0' * fixed}")

    def write(self, value: Any, kind: str, address: str) -> None:
        self.do(f"store {self.typed(value, kind)}, ptr {address}, align 8")

    def address(self, start: str, element: str, index: Any) -> str:
        return self.get(POINTER, f"getelementptr inbounds {element}, ptr {start}, {self.typed(index, INTEGER)}").text

    def slot(self, position: int, kind: str) -> Value:
        """One of the arguments in the context."""
        return self.read(kind, self.address("%context", "i64", position), fixed=True)
