"""The graph's operations as instructions, and the two ways to run many: from a table, or written out one by one."""

from __future__ import annotations

import math
from collections.abc import Collection, Mapping, Sequence
from typing import Any, NamedTuple

from syphsim.arrays import Array
from syphsim.expr.graph import Graph
from syphsim.expr.jit import machine
from syphsim.expr.jit.arguments import WORK, Routine, laid_out
from syphsim.expr.jit.ir import LANES, REAL, Function, Module, Value
from syphsim.expr.jit.kernel import Kernel
from syphsim.expr.jit.lanes import load, store
from syphsim.expr.jit.translate import helper, inlined, intrinsic
from syphsim.expr.operations import FUNCTIONS, OPERATIONS, Op, unknown

_EVERY = tuple(map(int, OPERATIONS))
_PLAIN = {Op.ADD: "+", Op.SUB: "-", Op.MUL: "*"}
_COMPILED = {Op.ABS: "llvm.fabs", Op.FLOOR: "llvm.floor", Op.POW: "pow"}
_COMPILED |= {op: function.compiled for op, function in FUNCTIONS.items()}
_SIN, _COS, _DIV = int(Op.SIN), int(Op.COS), int(Op.DIV)


def operate(function: Function, op: int, a: Value, b: Value, fused: bool = False) -> Value:
    """On lanes or on single numbers."""

    def unless_zero(test: Value, result: Value) -> Value:
        return function.choose(function.compare("==", test, 0.0), 0.0, result)

    match op:
        case Op.ADD | Op.SUB | Op.MUL:
            return function.arithmetic(_PLAIN[Op(op)], a, b, fused)
        case Op.DIV:
            return unless_zero(a, function.arithmetic("/", a, b))
        case Op.INVERSE:
            return unless_zero(a, function.arithmetic("/", 1.0, a))
        case Op.GATE:
            return unless_zero(a, unless_zero(b, function.arithmetic("*", a, b)))
        case Op.NEG:
            return function.get(a.kind, f"fneg {function.typed(a)}")
        case Op.ABOVE:
            return function.choose(function.compare(">", a, b), 1.0, 0.0)
        case Op.MIN | Op.MAX:  # a NaN is passed on, as numpy does
            picked = function.choose(function.compare("<" if op == Op.MIN else ">", a, b), a, b)
            return function.choose(function.compare("!=", a, a), a, picked)
    if op not in _COMPILED:
        raise unknown(op, "compiler")
    name = _COMPILED[Op(op)]
    if op in FUNCTIONS and (shift := FUNCTIONS[Op(op)].shift):
        a = function.arithmetic("+", a, shift)
    if name.startswith("llvm."):
        return function.call(name, a.kind, a)
    return _by_lane(function, name, [a, b] if op == Op.POW else [a])


def _by_lane(function: Function, name: str, arguments: list[Value]) -> Value:
    """Through a function of our own that calls the C library's for each lane, to keep the code short."""
    if arguments[0].kind == REAL:
        return function.call(name, REAL, *arguments)
    module, vector = function.module, function.type_of(LANES)
    if name not in module.helpers:
        inner, result = Function(module), "poison"
        for lane in range(module.width):
            numbers = [inner.get(REAL, f"extractelement {vector} %a{k}, i32 {lane}") for k in range(len(arguments))]
            found = inner.call(name, REAL, *numbers)
            result = inner.get(LANES, f"insertelement {vector} {result}, double {found.text}, i32 {lane}").text
        inner.do(f"ret {vector} {result}")
        inner.finish(
            f"{name}.lanes", vector, "".join(f", {vector} %a{k}" for k in range(len(arguments))), internal=True
        )
        module.helpers[name] = name, LANES
    given = "".join(f", {function.typed(argument)}" for argument in arguments)
    return function.get(LANES, f"call {vector} @{name}.lanes(ptr null, ptr null{given})")


applied = intrinsic(operate)


class Instructions(NamedTuple):
    """Each of `lines` has the rows of a result and of its two arguments. Each of `runs` is an operation, and the first
    and last of some lines that all have it, so that the processor need not look at each line's own."""

    runs: Array
    lines: Array


@Kernel
def from_table(code: Instructions, rows: Array) -> None:
    for run in range(len(code.runs)):
        for op in _EVERY:
            if code.runs[run, 0] == op:
                for line in range(code.runs[run, 1], code.runs[run, 2]):
                    a, b = load(rows, code.lines[line, 1]), load(rows, code.lines[line, 2])
                    store(rows, code.lines[line, 0], applied(op, a, b))


def written_out(
    graph: Graph, nodes: Sequence[int], row: Mapping[int, int], kept: Collection[int], width: int
) -> Routine:
    """Values stay in registers, and only those that are `kept` go to their rows. It takes longer to compile."""
    function, rows = Function(Module(width)), laid_out(WORK, [])
    known: dict[int, Value] = {}

    def value_of(node: int) -> Value:
        if node in graph.constants:
            return function.converted(graph.constants[node], LANES)
        return known.get(node) or function.read(LANES, rows.row_address(function, row[node]))

    for node in nodes:
        op, a, b = graph.nodes[node]
        known[node] = operate(function, op, value_of(a), value_of(b), fused=True)
        if node in kept:
            function.write(known[node], LANES, rows.row_address(function, row[node]))
    function.do("ret void")
    function.finish(machine.ENTRY)
    return Routine(machine.compiled(function.module.text(), tidy=False))


@helper
def _any_operation(wanted: int, a: float, b: float) -> Any:
    for op in _EVERY:
        if wanted == op:
            return applied(op, a, b)
    return math.nan


@inlined
def _within(low: float, high: float, corner: int) -> float:
    return low if corner == 0 else (high if corner == 1 else min(max(0.0, low), high))


@helper
def bound_all(code: Instructions, low: Array, high: Array) -> None:
    """Interval arithmetic: whatever the inputs within their bounds, each result is within its own."""
    for run in range(len(code.runs)):
        op = code.runs[run, 0]
        for line in range(code.runs[run, 1], code.runs[run, 2]):
            left, right = code.lines[line, 1], code.lines[line, 2]
            least, most = math.inf, -math.inf
            if op == _SIN or op == _COS:  # noqa: SIM109
                middle, half = _any_operation(op, (low[left] + high[left]) / 2, 0.0), (high[left] - low[left]) / 2
                least, most = max(middle - half, -1.0), min(middle + half, 1.0)
            else:
                # Every other operation is monotone on each side of zero, so its extremes are at the ends or there.
                for i in range(3 if low[left] < high[left] else 1):
                    for j in range(3 if low[right] < high[right] else 1):
                        value = _any_operation(
                            op, _within(low[left], high[left], i), _within(low[right], high[right], j)
                        )
                        if value != value or (op == _DIV and abs(value) == math.inf):
                            least, most = -math.inf, math.inf
                        else:
                            least, most = min(least, value), max(most, value)
            low[code.lines[line, 0]], high[code.lines[line, 0]] = least, most
