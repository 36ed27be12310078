"""Peaks, and the first time that something goes below zero, located on the continuous solution."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

import numpy as np

from syphsim.algebra.matrices import is_large
from syphsim.algebra.program import Program
from syphsim.arrays import Array, pieces
from syphsim.solve.single.solution import Solution, Stretch

_TIE = 2e-9  # values this close are equal as far as the solver can tell
_ZOOMS, _POINTS = 7, 21


def _grid(stretch: Stretch) -> Array:
    steps = stretch.steps
    return np.append(steps[:-1, None] + np.diff(steps)[:, None] * np.arange(4) / 4, steps[-1])


def _scan(stretch: Stretch, program: Program, grid: Array) -> Iterator[tuple[int, Array]]:
    """Values on the grid, a piece at a time. Pieces overlap by two points, so each inner point has neighbours."""
    for piece in pieces(len(grid), max(100, 1_000_000 // (program.size + 20))):
        first = max(piece.start - 2, 0)
        yield first, stretch.evaluate(program, grid[first : piece.stop])


def peaks(solution: Solution, nodes: Sequence[int]) -> tuple[Array, Array]:
    """Each node's largest value and its time.

    A level that is held until an edge or the end, to within the solver's error, peaks there.
    One that is held from the start peaks at the start.
    """
    program = Program(solution.dynamics.graph, nodes)
    best, when = np.full(len(nodes), -np.inf), np.zeros(len(nodes))
    ends = []
    for stretch in solution.stretches:
        values, times = _inner_peaks(stretch, program, is_large(solution.dynamics.size))
        higher = values > best
        best[higher], when[higher] = values[higher], times[higher]
        first, last = stretch.evaluate(program, stretch.steps[[0, -1]]).T
        ends += [(stretch.start, first), (stretch.end, last)]
    best = np.max([best, *(values for _, values in ends)], axis=0)
    with np.errstate(invalid="ignore"):
        for time, values in [*ends[1:], ends[0]]:
            when[values >= best - _TIE * np.abs(best)] = time
    when[np.isnan(best)] = np.nan
    return best, when


def _inner_peaks(stretch: Stretch, program: Program, large: bool) -> tuple[Array, Array]:
    """Zoom in on the grid's local maximum whose parabola is highest."""
    grid, rows = _grid(stretch), np.arange(program.size)
    promise, index = np.full(program.size, -np.inf), np.ones(program.size, int)
    for first, values in _scan(stretch, program, grid):
        height = _parabola_tops(grid[first : first + values.shape[1]], values)
        top = height.argmax(axis=1)
        higher = height[rows, top] > promise
        promise[higher], index[higher] = height[rows, top][higher], first + 1 + top[higher]
    low, high = grid[index - 1], grid[index + 1]
    # Each point costs a whole state, so a large model zooms once, and then takes the top of a parabola.
    zooms, count = (1, 15) if large else (_ZOOMS, _POINTS)
    for _ in range(zooms):
        points, values = _across(stretch, program, low, high, count)
        top = values.argmax(axis=1)
        best, when = values[rows, top], points[rows, top]
        low, high = points[rows, np.maximum(top - 1, 0)], points[rows, np.minimum(top + 1, count - 1)]
    if large:
        left, middle, right = (values[rows, np.clip(top, 1, count - 2) + side] for side in (-1, 0, 1))
        with np.errstate(all="ignore"):
            offset = (right - left) / (4 * middle - 2 * left - 2 * right)
        turns = (middle == best) & (np.abs(offset) <= 0.5)
        best[turns] += (offset * (right - left))[turns] / 4
        when[turns] += (offset * (high - low))[turns] / 2
    return best, stretch.start + when


def _across(stretch: Stretch, program: Program, low: Array, high: Array, count: int) -> tuple[Array, Array]:
    """For each output, evenly spaced times between its own bounds, and its values. Bounds that recur are shared."""
    bounds, owners = np.unique([low, high], axis=1, return_inverse=True)
    points, owners = np.linspace(bounds[0], bounds[1], count, axis=1), owners.ravel()
    values = np.empty((program.size, count))
    for piece in pieces(len(points), 2_000_000 // (count * (program.size + 1))):
        mine = np.flatnonzero((piece.start <= owners) & (owners < piece.stop))
        found = stretch.evaluate(program, points[piece].ravel()).reshape(program.size, -1, count)
        values[mine] = found[mine, owners[mine] - piece.start]
    return points[owners], values


def _parabola_tops(times: Array, values: Array) -> Array:
    """For each inner point, the highest value between its neighbours on the parabola through the three."""
    before, after = np.diff(times)[:-1], np.diff(times)[1:]
    left, middle, right = values[:, :-2], values[:, 1:-1], values[:, 2:]
    with np.errstate(all="ignore"):
        rise, fall = (middle - left) / before, (right - middle) / after
        curve = (fall - rise) / (before + after)
        slope = rise + curve * before
        offset = -slope / (2 * curve)
        turns = (curve < 0) & (offset > -before) & (offset < after)
        top = np.where(turns, middle + slope * offset / 2, np.maximum(np.maximum(left, right), middle))
    return np.where(np.isnan(top), -np.inf, top)


def below_zero(solution: Solution, nodes: Sequence[int]) -> dict[int, float]:
    """For each node (by position) that goes clearly negative, the time at which it first does."""
    program = Program(solution.dynamics.graph, nodes)
    largest, lowest = np.zeros(len(nodes)), np.zeros(len(nodes))
    for stretch in solution.stretches:
        for _, values in _scan(stretch, program, stretch.steps):
            largest, lowest = np.fmax(largest, np.abs(values).max(axis=1)), np.fmin(lowest, values.min(axis=1))
    noise = np.maximum(1e-7 * largest, 1e-15 * largest.max(initial=0))
    found = {}
    for position in np.flatnonzero(lowest < -noise).tolist():
        one = Program(solution.dynamics.graph, [nodes[position]])
        for stretch in solution.stretches:
            points = stretch.steps
            if (stretch.evaluate(one, points)[0] < -noise[position]).any():
                for level in (-noise[position], *[0.0] * _ZOOMS):
                    under = int((stretch.evaluate(one, points)[0] < level).argmax())
                    points = np.linspace(points[max(under - 1, 0)], points[under], _POINTS)
                found[position] = stretch.start + float(points[-1])
                break
    return found
