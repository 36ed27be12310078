"""Random numbers for kernels: numpy's own distributions for a single run, and a generator in each lane of a block."""

from __future__ import annotations

import ctypes
import functools
import math
from typing import Any

import numpy as np

from syphsim.arrays import Array
from syphsim.expr.jit.ir import INTEGER, POINTER, REAL, Function, Value
from syphsim.expr.jit.lanes import add_product, fill, if_less, load, reinterpreted, store
from syphsim.expr.jit.translate import inlined, intrinsic

_ONE, _ROOT_OF_HALF, _TWO_TO_52 = 0x3FF << 52, 0x3FE6A09E667F3BCD, 0x433 << 52  # as the bits of doubles
_ODD_INVERSES = tuple(2 / power for power in range(19, 0, -2))
_LN2 = math.log(2)


@functools.cache
def _of_numpy(name: str) -> str:
    """Its address. numpy's manual offers these functions to other compiled code, under "Extending via CFFI"."""
    library = ctypes.CDLL(np.random._generator.__file__)
    return f"inttoptr (i64 {ctypes.cast(getattr(library, name), ctypes.c_void_p).value} to ptr)"


def _draw(function: Function, kind: str, name: str, *arguments: str) -> Value:
    return function.get(kind, f"call {function.type_of(kind)} {_of_numpy(name)}({', '.join(arguments)})")


@intrinsic
def uniform(function: Function, random: Value) -> Value:
    return _draw(function, REAL, "random_standard_uniform", function.typed(random))


@intrinsic
def exponential(function: Function, random: Value) -> Value:
    return _draw(function, REAL, "random_standard_exponential", function.typed(random))


@intrinsic
def poisson(function: Function, random: Value, mean: Value) -> Value:
    count = _draw(function, INTEGER, "random_poisson", function.typed(random), function.typed(mean, REAL))
    return function.converted(count, REAL)


@intrinsic
def binomial(function: Function, random: Value, count: Value, chance: Any) -> Value:
    notes = function.variable(INTEGER, 64)  # where numpy keeps its set-up, which a first 0 marks as not yet made
    function.write(0, INTEGER, notes)
    whole = function.get(INTEGER, f"fptosi {function.typed(count, REAL)} to i64")
    arguments = (
        function.typed(random),
        function.typed(chance, REAL),
        function.typed(whole),
        function.typed(Value(POINTER, notes)),
    )
    return function.converted(_draw(function, INTEGER, "random_binomial", *arguments), REAL)


def lane_states(seed: int, runs: Array) -> Array:
    """Four words for each run, from the seed and its number alone, by SplitMix64."""
    key = np.random.SeedSequence(seed).generate_state(1, np.uint64)
    counters = 4 * runs.astype(np.uint64) + np.arange(1, 5, dtype=np.uint64)[:, None]
    words = key + counters * np.uint64(0x9E3779B97F4A7C15)
    for shift, factor in ((30, 0xBF58476D1CE4E5B9), (27, 0x94D049BB133111EB), (31, 1)):
        words = (words ^ (words >> np.uint64(shift))) * np.uint64(factor)
    return words


@inlined
def _next(a: Any, b: Any, c: Any, d: Any) -> Any:
    """One turn of xoshiro256+ (Blackman and Vigna 2021): a number from 1 to 2, and the new state."""
    third, fourth = c ^ a, d ^ b
    return reinterpreted((a + d) >> 12 | _ONE), (a ^ fourth, b ^ third, third ^ b << 17, fourth << 45 | fourth >> 19)


@inlined
def _logarithm(x: Any) -> Any:
    """Of a positive number, as a power of 2 and a factor near 1, for which the series of atanh is quick."""
    shifted = reinterpreted(x) + (_ONE - _ROOT_OF_HALF)
    power = reinterpreted(shifted >> 52 | _TWO_TO_52) - (2.0**52 + 1023)
    factor = reinterpreted((shifted & (1 << 52) - 1) + _ROOT_OF_HALF)
    ratio, series = (factor - 1.0) / (factor + 1.0), fill(0.0)
    square = ratio * ratio
    for coefficient in _ODD_INVERSES:
        series = add_product(coefficient, series, square)
    return add_product(power * _LN2, ratio, series)


@inlined
def wait_and_pick(states: Array, now: Any, until: Any) -> Any:
    """An exponential and a uniform number. Only the lanes that are short of `until` use theirs up."""
    before = load(states, 0), load(states, 1), load(states, 2), load(states, 3)
    first, between = _next(before[0], before[1], before[2], before[3])
    second, after = _next(between[0], between[1], between[2], between[3])
    for word in (0, 1, 2, 3):
        store(states, word, if_less(now, until, after[word], before[word]))
    return -_logarithm(2.0 - first), second - 1.0
