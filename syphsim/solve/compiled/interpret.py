"""The compiled interpreters of a tape: across lanes, for one member, and over an interval of time."""

from __future__ import annotations

import math

import numpy as np

from syphsim.algebra.operations import OPERATIONS
from syphsim.arrays import Array
from syphsim.solve.compiled.compiling import helper, inlined
from syphsim.solve.compiled.lanes import (
    WIDTH,
    add_product,
    fill,
    if_less,
    if_zero,
    larger,
    load,
    root,
    size,
    smaller,
    store,
)
from syphsim.solve.compiled.tape import GAIN, PLUS

# This fails as soon as the table has an operation that is not interpreted here.
ADD, SUB, MUL, DIV, NEG, GATE, MIN, MAX, ABS, ABOVE, INVERSE, SQRT = range(12)
POW, EXP, LOG, SIN, COS, TANH, LOG10, FLOOR = range(SQRT + 1, len(OPERATIONS))


@helper
def _rare(op: int, a: float, b: float) -> float:
    if op == EXP:
        return math.exp(a)
    if op == POW:
        return math.pow(a, b)
    if op == LOG:
        return math.log(a)
    if op in (SIN, COS):
        return math.sin(a) if op == SIN else math.cos(a)
    if op == TANH:
        return math.tanh(a)
    if op == LOG10:
        return math.log10(a)
    if op == FLOOR:
        return np.floor(a)
    if op == SQRT:
        return math.sqrt(a)
    if op == GATE:
        return a * b if a != 0 and b != 0 else 0.0
    if op == MIN:
        return b if b < a else a
    if op == MAX:
        return b if a < b else a
    if op == ABOVE:
        return 1.0 if a > b else 0.0
    if op == INVERSE:
        return 1 / a if a != 0 else 0.0
    if op == NEG:
        return -a
    return abs(a) if op == ABS else math.nan


@inlined
def _apply(op: int, a: float, b: float) -> float:
    if op == MUL:
        return a * b
    if op == ADD:
        return a + b
    if op == DIV:
        return a / b if a != 0 else 0.0
    return a - b if op == SUB else _rare(op, a, b)


@inlined
def run_one(code: Array, first: int, last: int, rows: Array) -> None:
    for line in range(np.uint64(first), np.uint64(last)):  # unsigned, so numba adds no check for a negative index
        rows[code[line, 1]] = _apply(code[line, 0], rows[code[line, 2]], rows[code[line, 3]])


@helper
def run_lanes(code: Array, first: int, last: int, rows: Array) -> None:
    total = fill(0.0)
    for line in range(np.uint64(first), np.uint64(last)):
        op, result, left, right = code[line, 0], code[line, 1], code[line, 2], code[line, 3]
        if op >= GAIN:
            if op == GAIN:
                total = add_product(total, load(rows, left), load(rows, right))
            elif op == PLUS:
                total = total + load(rows, right)
            else:
                total = add_product(total, load(rows, left) * -1.0, load(rows, right))
            if result:
                store(rows, result, total)
                total = fill(0.0)
            continue
        a, b = load(rows, left), load(rows, right)
        if op == MUL:
            store(rows, result, a * b)
        elif op == ADD:
            store(rows, result, a + b)
        elif op == SUB:
            store(rows, result, a - b)
        elif op == DIV:
            store(rows, result, if_zero(a, a, a / b))
        elif op == GATE:
            store(rows, result, if_zero(a, a, if_zero(b, b, a * b)))
        elif op == NEG:
            store(rows, result, fill(0.0) - a)
        elif op == INVERSE:
            store(rows, result, if_zero(a, a, 1.0 / a))
        elif op == MIN:
            store(rows, result, smaller(a, b))
        elif op == MAX:
            store(rows, result, larger(a, b))
        elif op == ABOVE:
            store(rows, result, if_less(b, a, 1.0, 0.0))
        elif op == ABS:
            store(rows, result, size(a))
        elif op == SQRT:
            store(rows, result, root(a))
        else:
            for lane in range(WIDTH):
                rows[result, lane] = _rare(op, rows[left, lane], rows[right, lane])


@helper
def run_bounds(code: Array, first: int, last: int, low: Array, high: Array) -> None:
    """Interval arithmetic: whatever the inputs within their bounds, each result is within its own."""
    for line in range(first, last):
        op, result, left, right = code[line, 0], code[line, 1], code[line, 2], code[line, 3]
        a, a_top, b, b_top = low[left], high[left], low[right], high[right]
        least, most = math.inf, -math.inf
        if op in (SIN, COS):
            middle = _rare(op, (a + a_top) / 2, 0.0)
            least, most = max(middle - (a_top - a) / 2, -1.0), min(middle + (a_top - a) / 2, 1.0)
        else:
            # Every other operation is monotone on each side of zero, so its extremes are at the ends or there.
            for x in (a, a_top, min(max(0.0, a), a_top)):
                for y in (b, b_top, min(max(0.0, b), b_top)):
                    value = _apply(op, x, y)
                    if math.isnan(value) or (op == DIV and math.isinf(value)):
                        least, most = -math.inf, math.inf
                    else:
                        least, most = min(least, value), max(most, value)
        low[result], high[result] = least, most
