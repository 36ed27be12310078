"""For kernels: a double for each member of a block, all computed together.

LLVM maps them onto whatever vector registers the processor has. Lanes never mix, and nothing is reordered, so a
member's result does not depend on its neighbours or on how many there are.
"""

from __future__ import annotations

from typing import Any

import numpy as np

from syphsim.arrays import Array
from syphsim.expr.jit.arguments import Table
from syphsim.expr.jit.ir import BITS, FLAG, LANES, Function, Value, widest
from syphsim.expr.jit.translate import intrinsic


def workspace(rows: int, width: int) -> Array:
    """Rows that start on a cache line, where vector loads are quickest."""
    raw = np.zeros(rows * width + 8)
    skip = -raw.ctypes.data % 64 // 8
    return raw[skip : skip + rows * width].reshape(rows, width)


@intrinsic
def lane_count(function: Function) -> int:
    return function.module.width


@intrinsic
def load(function: Function, table: Table, row: Any) -> Value:
    return function.read(table.row_kind, table.row_address(function, row))


@intrinsic
def store(function: Function, table: Table, row: Any, value: Any) -> None:
    function.write(value, table.row_kind, table.row_address(function, row))


@intrinsic
def fill(function: Function, number: Any) -> Value:
    return function.converted(number, LANES)


@intrinsic
def root(function: Function, a: Value) -> Value:
    return function.call("llvm.sqrt", a.kind, a)


@intrinsic
def nearest_whole(function: Function, a: Value) -> Value:
    return function.call("llvm.rint", a.kind, a)


@intrinsic
def add_product(function: Function, total: Any, a: Any, b: Any) -> Value:
    return function.call("llvm.fmuladd", widest(total, a, b), a, b, total)


@intrinsic
def if_less(function: Function, a: Any, b: Any, yes: Any, no: Any) -> Value:
    """`yes` in the lanes where a < b, and `no` in the others, those with a NaN included."""
    return function.choose(function.compare("<", function.converted(a, LANES), b), yes, no)


@intrinsic
def if_zero(function: Function, a: Value, yes: Any, no: Any) -> Value:
    return function.choose(function.compare("==", a, 0.0), yes, no)


@intrinsic
def any_less(function: Function, a: Any, b: Any) -> Value:
    mask, whole = function.compare("<", function.converted(a, LANES), b), f"i{function.module.width}"
    bits = function.get(whole, f"bitcast {mask.kind} {mask.text} to {whole}")
    return function.get(FLAG, f"icmp ne {whole} {bits.text}, 0")


@intrinsic
def reinterpreted(function: Function, a: Value) -> Value:
    """The bits of doubles, or the doubles of bits."""
    kind = BITS if a.kind == LANES else LANES
    return function.get(kind, f"bitcast {function.typed(a)} to {function.type_of(kind)}")
