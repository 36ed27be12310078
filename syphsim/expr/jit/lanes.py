"""SIMD operations for kernels. A block of members is computed together, with one lane, a double, for each member.

LLVM maps the lanes onto whatever vector registers the processor has. Lanes never mix, and nothing is reordered, so a
member's result does not depend on its neighbours or on how many there are.
"""

from __future__ import annotations

from typing import Any

import numpy as np

from syphsim.arrays import Array
from syphsim.expr.jit.ir import BITS, FLAG, LANES, IRBuilder, IRValue, KernelArray, widest
from syphsim.expr.jit.translate import intrinsic


def workspace(rows: int, width: int) -> Array:
    """Return an array of zeros that starts on a cache line, where vector loads are quickest."""
    raw = np.zeros(rows * width + 8)
    skip = -raw.ctypes.data % 64 // 8
    return raw[skip : skip + rows * width].reshape(rows, width)


@intrinsic
def lane_count(builder: IRBuilder) -> int:
    """Return the number of lanes in a block."""
    return builder.module.width


@intrinsic
def load(builder: IRBuilder, table: KernelArray, row: Any) -> IRValue:
    """Return one row of an array as lanes."""
    return builder.read(table.row_kind, table.row_address(builder, row))


@intrinsic
def store(builder: IRBuilder, table: KernelArray, row: Any, value: Any) -> None:
    """Write lanes, or a number for every lane, to one row of an array."""
    builder.write(value, table.row_kind, table.row_address(builder, row))


@intrinsic
def fill(builder: IRBuilder, number: Any) -> IRValue:
    """Return a number in every lane."""
    return builder.converted(number, LANES)


@intrinsic
def sqrt(builder: IRBuilder, a: IRValue) -> IRValue:
    """Return the square root."""
    return builder.call("llvm.sqrt", a.kind, a)


@intrinsic
def round_nearest(builder: IRBuilder, a: IRValue) -> IRValue:
    """Round to the nearest integer, with ties to even."""
    return builder.call("llvm.rint", a.kind, a)


@intrinsic
def multiply_add(builder: IRBuilder, total: Any, a: Any, b: Any) -> IRValue:
    """Return total + a*b, fused if the processor can."""
    return builder.call("llvm.fmuladd", widest(total, a, b), a, b, total)


@intrinsic
def if_less(builder: IRBuilder, a: Any, b: Any, yes: Any, no: Any) -> IRValue:
    """Return `yes` in the lanes where a < b, and `no` in the others, including those with a NaN."""
    return builder.select(builder.compare("<", builder.converted(a, LANES), b), yes, no)


@intrinsic
def if_zero(builder: IRBuilder, a: IRValue, yes: Any, no: Any) -> IRValue:
    """Return `yes` in the lanes where a is 0, and `no` in the others."""
    return builder.select(builder.compare("==", a, 0.0), yes, no)


@intrinsic
def any_less(builder: IRBuilder, a: Any, b: Any) -> IRValue:
    """Return whether a < b in any lane."""
    mask = builder.compare("<", builder.converted(a, LANES), b)
    integer_type = f"i{builder.module.width}"
    bits = builder.compute(integer_type, f"bitcast {mask.kind} {mask.text} to {integer_type}")
    return builder.compute(FLAG, f"icmp ne {integer_type} {bits.text}, 0")


@intrinsic
def bitcast(builder: IRBuilder, a: IRValue) -> IRValue:
    """Reinterpret doubles as 64-bit integers, or the reverse."""
    kind = BITS if a.kind == LANES else LANES
    return builder.compute(kind, f"bitcast {builder.typed(a)} to {builder.type_of(kind)}")
