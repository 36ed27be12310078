"""Peaks, and the first time that something goes below zero, located on the continuous solution."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

import numpy as np

from syphsim.arrays import Array, chunk_slices
from syphsim.expr.discontinuities import switches, switching_nodes
from syphsim.expr.matrices import is_large
from syphsim.expr.program import Program
from syphsim.solvers.ode.solution import Segment, Solution

PEAK_TIE = 1e-5  # peaks are equal if they differ by less than this share of the rise from the start
SOLVER_NOISE = 2e-9  # or by less than this share of their size, which is all that a single run can tell
_REFINEMENTS = 7
_POINTS = 21  # in each refinement
_SECTIONS = 8  # into which an interval is cut, to find where a switch crosses in it
_MAX_CROSSINGS = 2_000  # that are located in one segment


def _grid(segment: Segment) -> Array:
    """Return four points in each of the solver's steps, and the segment's end."""
    steps = segment.steps
    return np.append(steps[:-1, None] + np.diff(steps)[:, None] * np.arange(4) / 4, steps[-1])


def _scan(segment: Segment, program: Program, grid: Array) -> Iterator[tuple[int, Array]]:
    """Yield the values on the grid in chunks, which overlap by two points so that inner points have neighbours."""
    for chunk in chunk_slices(len(grid), max(100, 1_000_000 // (program.size + 20))):
        first = max(chunk.start - 2, 0)
        yield first, segment.evaluate(program, grid[first : chunk.stop])


def peaks(solution: Solution, nodes: Sequence[int]) -> tuple[Array, Array]:
    """Return each node's largest value and its time.

    Of equal peaks the last counts, so a level that is held peaks where the plateau ends. A level that never rises above
    its first value peaks at the start. `solvers/kernels/ode_events.py` follows the same rule.
    """
    switching = switching_nodes(solution.dynamics.graph, nodes)
    best, when = np.empty((2, len(nodes)))
    for has_switches in (False, True):
        group = [position for position, node in enumerate(nodes) if (node in switching) == has_switches]
        if group:
            best[group], when[group] = _peaks(solution, [nodes[position] for position in group])
    return best, when


def _peaks(solution: Solution, nodes: list[int]) -> tuple[Array, Array]:
    """Return the best of the candidates: the ends of each segment, both sides of each switch, and the local maxima."""
    graph = solution.dynamics.graph
    large = is_large(solution.dynamics.size)
    program = Program(graph, nodes)
    sides = Program(graph, [side for side, _ in switches(graph, nodes)])
    first_segment = solution.segments[0]
    initial = first_segment.evaluate(program, first_segment.steps[:1])[:, 0]
    candidates = []
    for segment in solution.segments:
        grid = _grid(segment)
        crossings = _crossings(segment, sides, grid)
        points = np.concatenate([grid[:1], crossings, grid[-1:]])
        times = np.append(segment.start + points[:-1], segment.end)
        for first, values in _scan(segment, program, points):
            candidates.append(_highest_and_last(values, times[first : first + values.shape[1]], initial))
        for index in _candidate_maxima(segment, program, grid, crossings, initial):
            top, time = _refine_maximum(segment, program, grid, index, large)
            candidates.append((top[:, None], time[:, None]))
    values, times = (np.hstack(part) for part in zip(*candidates, strict=True))
    values, times = _highest_and_last(values, times, initial)
    best = values[:, 0]
    with np.errstate(invalid="ignore"):
        when = np.where(initial >= best - SOLVER_NOISE * np.abs(best), first_segment.start, times[:, 1])
    return best, np.where(np.isnan(best), np.nan, when)


def _tie_threshold(best: Array, initial: Array) -> Array:
    """Return the lowest value that ties with the best."""
    with np.errstate(invalid="ignore"):
        size = np.abs(best)
        return best - np.maximum(PEAK_TIE * np.fmin(best - initial, size), SOLVER_NOISE * size)


def _highest_and_last(values: Array, times: Array, initial: Array) -> tuple[Array, Array]:
    """Return values and times in two columns: each row's highest point, and the last that ties with it."""
    times = np.broadcast_to(times, values.shape)
    ties = values >= _tie_threshold(values.max(axis=1), initial)[:, None]
    highest = values.argmax(axis=1)
    last = np.where(ties.any(axis=1), np.where(ties, times, -np.inf).argmax(axis=1), highest)
    chosen = np.column_stack([highest, last])
    return np.take_along_axis(values, chosen, axis=1), np.take_along_axis(times, chosen, axis=1)


def _crossings(segment: Segment, sides: Program, grid: Array) -> Array:
    """Return the times just before and just after each crossing of a switch, in order."""
    if not sides.size:
        return np.empty(0)
    resolution = _SECTIONS * np.spacing(abs(segment.start) + grid[-1])
    points = grid[None, :]  # each row is an interval, cut into sections
    while True:
        changes = np.zeros(points.size, bool)  # between each point and the next
        for first, values in _scan(segment, sides, points.ravel()):
            changes[first : first + values.shape[1] - 1] = (np.abs(np.diff(values)) > 0).any(axis=0)
        crossed = changes.reshape(points.shape)[:, :-1]
        low, high = points[:, :-1][crossed], points[:, 1:][crossed]
        if len(low) > _MAX_CROSSINGS or (high - low <= resolution).all():
            return np.column_stack([low, high]).ravel()
        points = np.linspace(low, high, _SECTIONS + 1, axis=1)


def _candidate_maxima(segment: Segment, program: Program, grid: Array, crossings: Array, initial: Array) -> list[Array]:
    """Return, for each output, the grid point whose parabola is highest, and any later maximum that ties with it."""
    rows = np.arange(program.size)
    best_height = np.full(program.size, -np.inf)
    highest, last = np.ones((2, program.size), int)
    crossings_passed = np.searchsorted(crossings[1::2], grid, side="right")
    for first, values in _scan(segment, program, grid):
        chunk = slice(first, first + values.shape[1])
        is_smooth = crossings_passed[chunk][2:] == crossings_passed[chunk][:-2]
        height = _parabolic_maxima(grid[chunk], values, is_smooth)
        top = height.argmax(axis=1)
        higher = height[rows, top] > best_height
        best_height[higher] = height[rows, top][higher]
        highest[higher] = first + 1 + top[higher]
        is_maximum = values[:, 1:-1] >= np.maximum(values[:, :-2], values[:, 2:])
        ties = is_maximum & (height >= _tie_threshold(best_height, initial)[:, None])
        found = ties.any(axis=1)
        last[found] = chunk.stop - 2 - ties[found, ::-1].argmax(axis=1)
    held_to_the_end = values[:, -1] >= _tie_threshold(best_height, initial)  # which is later than any top
    differs = (last > highest + 1) & ~held_to_the_end
    return [highest, np.where(differs, last, highest)] if differs.any() else [highest]


def _refine_maximum(segment: Segment, program: Program, grid: Array, index: Array, large: bool) -> tuple[Array, Array]:
    """Return each output's largest value between the neighbours of its grid point, and the time of that value."""
    rows = np.arange(program.size)
    low, high = grid[index - 1], grid[index + 1]
    # Each point costs a whole state, so a large model is refined once, and then by a parabola's vertex.
    refinements, count = (1, 15) if large else (_REFINEMENTS, _POINTS)
    for _ in range(refinements):
        points, values = _sample_between(segment, program, low, high, count)
        top = values.argmax(axis=1)
        best, when = values[rows, top], points[rows, top]
        low = points[rows, np.maximum(top - 1, 0)]
        high = points[rows, np.minimum(top + 1, count - 1)]
    if large:
        left, middle, right = (values[rows, np.clip(top, 1, count - 2) + side] for side in (-1, 0, 1))
        with np.errstate(all="ignore"):
            offset = (right - left) / (4 * middle - 2 * left - 2 * right)
        has_vertex = (middle == best) & (np.abs(offset) <= 0.5)
        best[has_vertex] += (offset * (right - left))[has_vertex] / 4
        when[has_vertex] += (offset * (high - low))[has_vertex] / 2
    return np.where(np.isnan(best), -np.inf, best), segment.start + when


def _sample_between(segment: Segment, program: Program, low: Array, high: Array, count: int) -> tuple[Array, Array]:
    """Return evenly spaced times between each output's bounds, and its values there. Equal bounds are shared."""
    bounds, bound_indices = np.unique([low, high], axis=1, return_inverse=True)
    points = np.linspace(bounds[0], bounds[1], count, axis=1)
    bound_indices = bound_indices.ravel()
    values = np.empty((program.size, count))
    for chunk in chunk_slices(len(points), 2_000_000 // (count * (program.size + 1))):
        rows = np.flatnonzero((chunk.start <= bound_indices) & (bound_indices < chunk.stop))
        found = segment.evaluate(program, points[chunk].ravel()).reshape(program.size, -1, count)
        values[rows] = found[rows, bound_indices[rows] - chunk.start]
    return points[bound_indices], values


def _parabolic_maxima(times: Array, values: Array, is_smooth: Array) -> Array:
    """Return, for each inner point, the maximum between its neighbours of the parabola through the three.

    A parabola would overshoot a jump, so where the values are not smooth the highest of the three is used.
    """
    before, after = np.diff(times)[:-1], np.diff(times)[1:]
    left, middle, right = values[:, :-2], values[:, 1:-1], values[:, 2:]
    with np.errstate(all="ignore"):
        rise, fall = (middle - left) / before, (right - middle) / after
        curvature = (fall - rise) / (before + after)
        slope = rise + curvature * before
        offset = -slope / (2 * curvature)
        has_vertex = is_smooth & (curvature < 0) & (offset > -before) & (offset < after)
        top = np.where(has_vertex, middle + slope * offset / 2, np.maximum(np.maximum(left, right), middle))
    return np.where(np.isnan(top), -np.inf, top)


def below_zero(solution: Solution, nodes: Sequence[int]) -> dict[int, float]:
    """Return the time at which each node first goes clearly negative, by its position, for those that do."""
    program = Program(solution.dynamics.graph, nodes)
    largest, lowest = np.zeros(len(nodes)), np.zeros(len(nodes))
    for segment in solution.segments:
        for _, values in _scan(segment, program, segment.steps):
            largest = np.fmax(largest, np.abs(values).max(axis=1))
            lowest = np.fmin(lowest, values.min(axis=1))
    noise = np.maximum(1e-7 * largest, 1e-15 * largest.max(initial=0))
    found = {}
    for position in np.flatnonzero(lowest < -noise).tolist():
        single = Program(solution.dynamics.graph, [nodes[position]])
        for segment in solution.segments:
            points = segment.steps
            if (segment.evaluate(single, points)[0] < -noise[position]).any():
                for level in (-noise[position], *[0.0] * _REFINEMENTS):
                    under = int((segment.evaluate(single, points)[0] < level).argmax())
                    points = np.linspace(points[max(under - 1, 0)], points[under], _POINTS)
                found[position] = segment.start + float(points[-1])
                break
    return found
