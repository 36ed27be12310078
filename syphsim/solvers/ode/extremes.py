"""Peaks, and the first time that something goes below zero, located on the continuous solution."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

import numpy as np

from syphsim.arrays import Array, pieces
from syphsim.expr.matrices import is_large
from syphsim.expr.program import Program
from syphsim.expr.switches import switches, switching_nodes
from syphsim.solvers.ode.solution import Segment, Solution

TIE = 1e-5  # peaks are equal if they differ by less than this share of the rise from the start
SOLVER_NOISE = 2e-9  # or by less than this share of their size, which is all that a single run can tell
_ZOOMS, _POINTS = 7, 21
_SECTIONS = 8  # into which an interval is cut, to find where a switch turns in it
_MOST_TURNS = 2_000  # that are located in one segment


def _grid(segment: Segment) -> Array:
    steps = segment.steps
    return np.append(steps[:-1, None] + np.diff(steps)[:, None] * np.arange(4) / 4, steps[-1])


def _scan(segment: Segment, program: Program, grid: Array) -> Iterator[tuple[int, Array]]:
    """Values on the grid, a piece at a time. Pieces overlap by two points, so each inner point has neighbours."""
    for piece in pieces(len(grid), max(100, 1_000_000 // (program.size + 20))):
        first = max(piece.start - 2, 0)
        yield first, segment.evaluate(program, grid[first : piece.stop])


def peaks(solution: Solution, nodes: Sequence[int]) -> tuple[Array, Array]:
    """Each node's largest value and its time.

    Of equal peaks the last counts, so a level that is held peaks where that ends. One that never rises above its
    first value peaks at the start. `solvers/kernels/peaks.py` follows the same rule.
    """
    switching = switching_nodes(solution.dynamics.graph, nodes)
    best, when = np.empty((2, len(nodes)))
    for has_switches in (False, True):
        group = [position for position, node in enumerate(nodes) if (node in switching) == has_switches]
        if group:
            best[group], when[group] = _peaks(solution, [nodes[position] for position in group])
    return best, when


def _peaks(solution: Solution, nodes: list[int]) -> tuple[Array, Array]:
    """The candidates are the ends of each segment, both sides of each turn of a switch, and the tops between."""
    graph, large = solution.dynamics.graph, is_large(solution.dynamics.size)
    program, sides = Program(graph, nodes), Program(graph, [side for side, _ in switches(graph, nodes)])
    opening = solution.segments[0]
    initial = opening.evaluate(program, opening.steps[:1])[:, 0]
    candidates = []
    for segment in solution.segments:
        grid = _grid(segment)
        turns = _turns(segment, sides, grid)
        points = np.concatenate([grid[:1], turns, grid[-1:]])
        times = np.append(segment.start + points[:-1], segment.end)
        for first, values in _scan(segment, program, points):
            candidates.append(_highest_and_last(values, times[first : first + values.shape[1]], initial))
        for index in _promising_tops(segment, program, grid, turns, initial):
            top, time = _zoom(segment, program, grid, index, large)
            candidates.append((top[:, None], time[:, None]))
    values, times = (np.hstack(part) for part in zip(*candidates, strict=True))
    values, times = _highest_and_last(values, times, initial)
    best = values[:, 0]
    with np.errstate(invalid="ignore"):
        when = np.where(initial >= best - SOLVER_NOISE * np.abs(best), opening.start, times[:, 1])
    return best, np.where(np.isnan(best), np.nan, when)


def _least_equal(best: Array, initial: Array) -> Array:
    """The lowest value that ties with the best."""
    with np.errstate(invalid="ignore"):
        size = np.abs(best)
        return best - np.maximum(TIE * np.fmin(best - initial, size), SOLVER_NOISE * size)


def _highest_and_last(values: Array, times: Array, initial: Array) -> tuple[Array, Array]:
    """Values and times in two columns: each row's highest, and the last that ties with it."""
    times = np.broadcast_to(times, values.shape)
    ties = values >= _least_equal(values.max(axis=1), initial)[:, None]
    highest = values.argmax(axis=1)
    last = np.where(ties.any(axis=1), np.where(ties, times, -np.inf).argmax(axis=1), highest)
    chosen = np.column_stack([highest, last])
    return np.take_along_axis(values, chosen, axis=1), np.take_along_axis(times, chosen, axis=1)


def _turns(segment: Segment, sides: Program, grid: Array) -> Array:
    """Times just before and just after each turn of a switch, in order."""
    if not sides.size:
        return np.empty(0)
    resolution = _SECTIONS * np.spacing(abs(segment.start) + grid[-1])
    points = grid[None, :]  # each row is an interval, cut into sections
    while True:
        changes = np.zeros(points.size, bool)  # between each point and the next
        for first, values in _scan(segment, sides, points.ravel()):
            changes[first : first + values.shape[1] - 1] = (np.abs(np.diff(values)) > 0).any(axis=0)
        turned = changes.reshape(points.shape)[:, :-1]
        low, high = points[:, :-1][turned], points[:, 1:][turned]
        if len(low) > _MOST_TURNS or (high - low <= resolution).all():
            return np.column_stack([low, high]).ravel()
        points = np.linspace(low, high, _SECTIONS + 1, axis=1)


def _promising_tops(segment: Segment, program: Program, grid: Array, turns: Array, initial: Array) -> list[Array]:
    """For each output, the grid point whose parabola is highest. Then, if any differs, the last top that ties."""
    rows, promise = np.arange(program.size), np.full(program.size, -np.inf)
    highest, last = np.ones((2, program.size), int)
    turns_passed = np.searchsorted(turns[1::2], grid, side="right")
    for first, values in _scan(segment, program, grid):
        piece = slice(first, first + values.shape[1])
        is_smooth = turns_passed[piece][2:] == turns_passed[piece][:-2]
        height = _parabola_tops(grid[piece], values, is_smooth)
        top = height.argmax(axis=1)
        higher = height[rows, top] > promise
        promise[higher], highest[higher] = height[rows, top][higher], first + 1 + top[higher]
        is_top = values[:, 1:-1] >= np.maximum(values[:, :-2], values[:, 2:])
        ties = is_top & (height >= _least_equal(promise, initial)[:, None])
        found = ties.any(axis=1)
        last[found] = piece.stop - 2 - ties[found, ::-1].argmax(axis=1)
    held_to_the_end = values[:, -1] >= _least_equal(promise, initial)  # which is later than any top
    differs = (last > highest + 1) & ~held_to_the_end
    return [highest, np.where(differs, last, highest)] if differs.any() else [highest]


def _zoom(segment: Segment, program: Program, grid: Array, index: Array, large: bool) -> tuple[Array, Array]:
    """Each output's largest value between the neighbours of its own grid point, and the time of that."""
    rows = np.arange(program.size)
    low, high = grid[index - 1], grid[index + 1]
    # Each point costs a whole state, so a large model zooms once, and then takes the top of a parabola.
    zooms, count = (1, 15) if large else (_ZOOMS, _POINTS)
    for _ in range(zooms):
        points, values = _across(segment, program, low, high, count)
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
    return np.where(np.isnan(best), -np.inf, best), segment.start + when


def _across(segment: Segment, program: Program, low: Array, high: Array, count: int) -> tuple[Array, Array]:
    """For each output, evenly spaced times between its own bounds, and its values. Bounds that recur are shared."""
    bounds, owners = np.unique([low, high], axis=1, return_inverse=True)
    points, owners = np.linspace(bounds[0], bounds[1], count, axis=1), owners.ravel()
    values = np.empty((program.size, count))
    for piece in pieces(len(points), 2_000_000 // (count * (program.size + 1))):
        mine = np.flatnonzero((piece.start <= owners) & (owners < piece.stop))
        found = segment.evaluate(program, points[piece].ravel()).reshape(program.size, -1, count)
        values[mine] = found[mine, owners[mine] - piece.start]
    return points[owners], values


def _parabola_tops(times: Array, values: Array, is_smooth: Array) -> Array:
    """For each inner point, the highest value between its neighbours on the parabola through the three.

    A parabola would overshoot a jump, so where it is not smooth the highest of the three must do.
    """
    before, after = np.diff(times)[:-1], np.diff(times)[1:]
    left, middle, right = values[:, :-2], values[:, 1:-1], values[:, 2:]
    with np.errstate(all="ignore"):
        rise, fall = (middle - left) / before, (right - middle) / after
        curve = (fall - rise) / (before + after)
        slope = rise + curve * before
        offset = -slope / (2 * curve)
        turns = is_smooth & (curve < 0) & (offset > -before) & (offset < after)
        top = np.where(turns, middle + slope * offset / 2, np.maximum(np.maximum(left, right), middle))
    return np.where(np.isnan(top), -np.inf, top)


def below_zero(solution: Solution, nodes: Sequence[int]) -> dict[int, float]:
    """For each node (by position) that goes clearly negative, the time at which it first does."""
    program = Program(solution.dynamics.graph, nodes)
    largest, lowest = np.zeros(len(nodes)), np.zeros(len(nodes))
    for segment in solution.segments:
        for _, values in _scan(segment, program, segment.steps):
            largest, lowest = np.fmax(largest, np.abs(values).max(axis=1)), np.fmin(lowest, values.min(axis=1))
    noise = np.maximum(1e-7 * largest, 1e-15 * largest.max(initial=0))
    found = {}
    for position in np.flatnonzero(lowest < -noise).tolist():
        one = Program(solution.dynamics.graph, [nodes[position]])
        for segment in solution.segments:
            points = segment.steps
            if (segment.evaluate(one, points)[0] < -noise[position]).any():
                for level in (-noise[position], *[0.0] * _ZOOMS):
                    under = int((segment.evaluate(one, points)[0] < level).argmax())
                    points = np.linspace(points[max(under - 1, 0)], points[under], _POINTS)
                found[position] = segment.start + float(points[-1])
                break
    return found
