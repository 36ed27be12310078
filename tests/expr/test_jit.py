"""The translator against Python itself, and the lanes' random numbers against their published algorithm."""

import numpy as np
import pytest
from pytest import approx

from syphsim.expr.jit.lanes import fill, store
from syphsim.expr.jit.translate import Kernel
from syphsim.solvers.kernels.rng import lane_states, wait_and_pick


def _mixed(table, out, limit):
    count = 0
    for row in range(len(table) - 1, -1, -1):
        total, column = 0.0, 0
        while column < len(table[row]):
            value, column = table[row, column], column + 1
            if value < -1 or not value < limit:
                continue
            if 0.2 < value <= 0.4 and row // 2 * 2 == row:
                break
            total += abs(value) / 3 if value < 0 else min(value, 0.9, max(total, 0.1))
            count += 1
        for weight in (2.0, -0.5):
            out[row] += weight * total + int(total * 4) + count


def test_a_kernel_does_what_its_python_does():
    table, (expected, found) = np.random.default_rng(0).normal(size=(9, 14)), np.zeros((2, 9))
    _mixed(table, expected, 1.5)
    Kernel(_mixed)(1, table, found, 1.5)
    assert found.tolist() == expected.tolist()


def _last(table):
    table[0] = table[-1]


def _listed(table):
    table[0] = [1.0][0]


@pytest.mark.parametrize("source", [_last, _listed])
def test_what_cannot_be_translated_is_an_error(source):
    with pytest.raises(TypeError, match="a kernel cannot"):
        Kernel(source)(1, np.zeros(2))


@Kernel
def _draw(states, waits, picks):
    for row in range(len(waits)):
        wait, pick = wait_and_pick(states, fill(0.0), 1.0)
        store(waits, row, wait)
        store(picks, row, pick)


def _xoshiro(state):
    while True:
        yield ((state[0] + state[3]) % 2**64 >> 12) / 2**52
        shifted = (state[1] << 17) % 2**64
        for target, source in ((2, 0), (3, 1), (1, 2), (0, 3)):
            state[target] ^= state[source]
        state[2] ^= shifted
        state[3] = (state[3] << 45 | state[3] >> 19) % 2**64


def test_each_lane_draws_its_own_stream():
    states, (waits, picks) = lane_states(7, np.arange(4)), np.zeros((2, 500, 4))
    streams = [_xoshiro(column) for column in states.T.tolist()]
    expected = np.array([[next(stream) for stream in streams] for _ in range(1000)])
    _draw(4, states, waits, picks)
    assert np.array_equal(picks, expected[1::2])
    assert waits == approx(-np.log1p(-expected[::2]), rel=1e-14)
