"""A numba type for WIDTH doubles that are computed together, one for each member of an ensemble.

LLVM maps it onto whatever vector registers the processor has. Lanes never mix, and nothing is reordered,
so a member's result does not depend on its neighbours or on the machine's vector size.
"""

from __future__ import annotations

import operator
from collections.abc import Callable
from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic, lower_builtin, models, register_model, type_callable

from syphsim.arrays import Array

WIDTH = 16  # measured: wider blocks push a 50-compartment model out of the fastest cache
_VECTOR = ir.VectorType(ir.DoubleType(), WIDTH)


def workspace(rows: int) -> Array:
    """Rows that start on a cache line, where vector loads are quickest."""
    raw = np.zeros(rows * WIDTH + 8)
    skip = -raw.ctypes.data % 64 // 8
    return raw[skip : skip + rows * WIDTH].reshape(rows, WIDTH)


class _LanesType(types.Type):
    def __init__(self) -> None:
        super().__init__(name="Lanes")


_LANES = _LanesType()


@register_model(_LanesType)
class _LanesModel(models.PrimitiveModel):
    def __init__(self, manager: Any, kind: Any) -> None:
        super().__init__(manager, kind, _VECTOR)


def _vectors(context: Any, builder: Any, signature: Any, arguments: Any) -> list[Any]:
    """The arguments as vectors. A plain number fills every lane."""
    result = []
    for kind, value in zip(signature.args, arguments, strict=True):
        if kind != _LANES:
            number = context.cast(builder, value, kind, types.float64)
            first = builder.insert_element(_VECTOR(ir.Undefined), number, ir.IntType(32)(0))
            value = builder.shuffle_vector(first, first, ir.VectorType(ir.IntType(32), WIDTH)(None))
        result.append(value)
    return result


def _lanewise(emit: Callable[..., Any]) -> Callable[..., Any]:
    return lambda context, builder, signature, arguments: emit(
        builder, *_vectors(context, builder, signature, arguments)
    )


def _define(operation: Any, instruction: str) -> None:
    type_callable(operation)(lambda _: lambda a, b: _LANES if _LANES in (a, b) else None)
    for kinds in ((_LanesType, _LanesType), (_LanesType, types.Number), (types.Number, _LanesType)):
        lower_builtin(operation, *kinds)(_lanewise(lambda builder, a, b: getattr(builder, instruction)(a, b)))


_define(operator.add, "fadd")
_define(operator.sub, "fsub")
_define(operator.mul, "fmul")
_define(operator.truediv, "fdiv")


def _call(builder: Any, name: str, *vectors: Any) -> Any:
    kind = ir.FunctionType(_VECTOR, [_VECTOR] * len(vectors))
    return builder.call(cgutils.get_or_insert_function(builder.module, kind, f"llvm.{name}.v{WIDTH}f64"), vectors)


def _address(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    data = context.make_array(signature.args[0])(context, builder, arguments[0]).data
    row = context.cast(builder, arguments[1], signature.args[1], types.intp)
    return builder.bitcast(builder.gep(data, [builder.mul(row, row.type(WIDTH))]), _VECTOR.as_pointer())


@intrinsic
def load(_: Any, table: Any, row: Any) -> Any:
    """One row of a C-ordered array of doubles that is WIDTH wide. Bounds are not checked."""
    return _LANES(table, row), lambda *call: call[1].load(_address(*call), align=8)


@intrinsic
def store(_: Any, table: Any, row: Any, value: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        builder.store(arguments[2], _address(context, builder, signature, arguments), align=8)

    return types.void(table, row, _LANES), emit


@intrinsic
def fill(_: Any, number: Any) -> Any:
    return _LANES(number), _lanewise(lambda builder, vector: vector)


@intrinsic
def size(_: Any, a: Any) -> Any:
    return _LANES(a), _lanewise(lambda builder, a: _call(builder, "fabs", a))


@intrinsic
def root(_: Any, a: Any) -> Any:
    return _LANES(a), _lanewise(lambda builder, a: _call(builder, "sqrt", a))


@intrinsic
def add_product(_: Any, total: Any, a: Any, b: Any) -> Any:
    return _LANES(total, a, b), _lanewise(lambda builder, total, a, b: _call(builder, "fmuladd", a, b, total))


@intrinsic
def if_less(_: Any, a: Any, b: Any, yes: Any, no: Any) -> Any:
    """`yes` in the lanes where a < b, and `no` in the others, those with a NaN included."""
    emit = _lanewise(lambda builder, a, b, yes, no: builder.select(builder.fcmp_ordered("<", a, b), yes, no))
    return _LANES(a, b, yes, no), emit


@intrinsic
def if_zero(_: Any, a: Any, yes: Any, no: Any) -> Any:
    emit = _lanewise(lambda builder, a, yes, no: builder.select(builder.fcmp_ordered("==", a, _VECTOR(None)), yes, no))
    return _LANES(a, yes, no), emit


@intrinsic
def larger(_: Any, a: Any, b: Any) -> Any:
    return _LANES(a, b), _lanewise(lambda builder, a, b: builder.select(builder.fcmp_ordered("<", a, b), b, a))


@intrinsic
def smaller(_: Any, a: Any, b: Any) -> Any:
    return _LANES(a, b), _lanewise(lambda builder, a, b: builder.select(builder.fcmp_ordered("<", b, a), b, a))


@intrinsic
def any_less(_: Any, a: Any, b: Any) -> Any:
    def emit(builder: Any, a: Any, b: Any) -> Any:
        bits = builder.bitcast(builder.fcmp_ordered("<", a, b), ir.IntType(WIDTH))
        return builder.icmp_unsigned("!=", bits, bits.type(0))

    return types.boolean(a, b), _lanewise(emit)
