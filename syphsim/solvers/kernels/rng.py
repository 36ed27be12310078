"""Random numbers for kernels: numpy's own distributions for a single run, and a generator in each lane of a block."""

from __future__ import annotations

import ctypes
import functools
import math
from typing import Any

import numpy as np

from syphsim.arrays import Array
from syphsim.expr.jit.ir import INTEGER, POINTER, REAL, IRBuilder, IRValue
from syphsim.expr.jit.lanes import bitcast, fill, if_less, load, multiply_add, store
from syphsim.expr.jit.translate import inlined, intrinsic

_ONE, _ROOT_OF_HALF, _TWO_TO_52 = 0x3FF << 52, 0x3FE6A09E667F3BCD, 0x433 << 52  # as the bits of doubles
_ODD_INVERSES = tuple(2 / power for power in range(19, 0, -2))
_LN2 = math.log(2)


@functools.cache
def _numpy_function(name: str) -> str:
    """Return the address of one of numpy's samplers, which its manual offers under "Extending via CFFI"."""
    library = ctypes.CDLL(np.random._generator.__file__)
    return f"inttoptr (i64 {ctypes.cast(getattr(library, name), ctypes.c_void_p).value} to ptr)"


def _draw(builder: IRBuilder, kind: str, name: str, *arguments: str) -> IRValue:
    return builder.compute(kind, f"call {builder.type_of(kind)} {_numpy_function(name)}({', '.join(arguments)})")


@intrinsic
def uniform(builder: IRBuilder, random: IRValue) -> IRValue:
    """Draw a number uniformly between 0 and 1."""
    return _draw(builder, REAL, "random_standard_uniform", builder.typed(random))


@intrinsic
def exponential(builder: IRBuilder, random: IRValue) -> IRValue:
    """Draw from the exponential distribution with mean 1."""
    return _draw(builder, REAL, "random_standard_exponential", builder.typed(random))


@intrinsic
def poisson(builder: IRBuilder, random: IRValue, mean: IRValue) -> IRValue:
    """Draw from the Poisson distribution with this mean."""
    count = _draw(builder, INTEGER, "random_poisson", builder.typed(random), builder.typed(mean, REAL))
    return builder.converted(count, REAL)


@intrinsic
def binomial(builder: IRBuilder, random: IRValue, count: IRValue, probability: Any) -> IRValue:
    """Draw the number of successes in `count` trials."""
    setup = builder.variable(INTEGER, 64)  # where numpy keeps its set-up, which a first 0 marks as not yet made
    builder.write(0, INTEGER, setup)
    trials = builder.compute(INTEGER, f"fptosi {builder.typed(count, REAL)} to i64")
    arguments = (
        builder.typed(random),
        builder.typed(probability, REAL),
        builder.typed(trials),
        builder.typed(IRValue(POINTER, setup)),
    )
    return builder.converted(_draw(builder, INTEGER, "random_binomial", *arguments), REAL)


def lane_states(seed: int, runs: Array) -> Array:
    """Return four words of generator state for each run, by SplitMix64 from the seed and the run's number alone."""
    key = np.random.SeedSequence(seed).generate_state(1, np.uint64)
    counters = 4 * runs.astype(np.uint64) + np.arange(1, 5, dtype=np.uint64)[:, None]
    words = key + counters * np.uint64(0x9E3779B97F4A7C15)
    for shift, factor in ((30, 0xBF58476D1CE4E5B9), (27, 0x94D049BB133111EB), (31, 1)):
        words = (words ^ (words >> np.uint64(shift))) * np.uint64(factor)
    return words


@inlined
def _xoshiro_next(a: Any, b: Any, c: Any, d: Any) -> Any:
    """Return a number from 1 to 2 and the next state, by xoshiro256+ (Blackman and Vigna 2021)."""
    third, fourth = c ^ a, d ^ b
    number = bitcast((a + d) >> 12 | _ONE)
    return number, (a ^ fourth, b ^ third, third ^ b << 17, fourth << 45 | fourth >> 19)


@inlined
def _logarithm(x: Any) -> Any:
    """Return the logarithm of a positive number, split as a power of 2 and a factor near 1 for the series of atanh."""
    shifted = bitcast(x) + (_ONE - _ROOT_OF_HALF)
    power = bitcast(shifted >> 52 | _TWO_TO_52) - (2.0**52 + 1023)
    factor = bitcast((shifted & (1 << 52) - 1) + _ROOT_OF_HALF)
    ratio = (factor - 1.0) / (factor + 1.0)
    series = fill(0.0)
    square = ratio * ratio
    for coefficient in _ODD_INVERSES:
        series = multiply_add(coefficient, series, square)
    return multiply_add(power * _LN2, ratio, series)


@inlined
def wait_and_pick(states: Array, now: Any, until: Any) -> Any:
    """Return an exponential and a uniform number. Only the lanes that are short of `until` advance their generators."""
    before = load(states, 0), load(states, 1), load(states, 2), load(states, 3)
    first, between = _xoshiro_next(before[0], before[1], before[2], before[3])
    second, after = _xoshiro_next(between[0], between[1], between[2], between[3])
    for word in (0, 1, 2, 3):
        store(states, word, if_less(now, until, after[word], before[word]))
    return -_logarithm(2.0 - first), second - 1.0
