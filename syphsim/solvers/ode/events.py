"""Events in a single run: firing them, locating the zero crossings of triggers, and restarting the solver."""

from __future__ import annotations

import itertools
import math
from collections.abc import Callable

import numpy as np

from syphsim import limits
from syphsim.arrays import Array
from syphsim.errors import ComputationError
from syphsim.expr.program import Program
from syphsim.model.events import AT_ONE_INSTANT, Jump, crossings, for_ever
from syphsim.solvers.ode.rhs import RightHandSide
from syphsim.solvers.ode.solution import FinalInstant, Firing, Segment

Interpolant = Callable[[Array], Array]
"""The live compartments at some times since the start of the current segment."""
MAX_CROSSINGS = 2 * limits.FIRINGS  # a trigger switches on, and then off
_CROSSINGS_PER_ESTIMATE = 100
_SEARCH_POINTS = np.linspace(0, 1, 9)


class EventHandler:
    """Tracks the events of one attempt at a run. The right-hand side holds the memory that they set.

    An event fires when its level rises above the level at which it was armed.
    """

    def __init__(self, rhs: RightHandSide, state: Array, start: float) -> None:
        dynamics, graph = rhs.dynamics, rhs.dynamics.graph
        self._rhs, self._jumps, self._scenario = rhs, dynamics.jumps, dynamics.scenario
        self._levels = Program(graph, [jump.level for jump in self._jumps])
        self._is_triggered = np.array([not jump.is_timed for jump in self._jumps])
        self._effects: dict[int, Program] = {}
        watched = crossings(graph, self._jumps)
        self.has_triggers = bool(watched)
        self._switches = Program(graph, [node for pair in zip(*watched, strict=True) for node in pair])
        self._sides = np.empty(0)
        self._last_fired = np.full(len(self._jumps), -np.inf)
        self._streaks = np.zeros(len(self._jumps), int)
        self._crossings = 0
        self._counting_since = start
        self._initial_state = rhs.full(state).copy()
        self._limit_checked = False
        rhs.memory = dynamics.blank_memory.tolist()
        self._armed = np.empty(0)
        if self._jumps:
            self._armed = self._evaluate(self._levels, state, start, start - self._scenario.rounding)

    def _evaluate(self, program: Program, state: Array, time: float, phase: float) -> Array:
        return program(self._rhs.full(state), 0.0, time, phase, self._rhs.memory)

    def fire(self, state: Array, now: float, phase: float) -> tuple[Array, list[Firing]]:
        """Fire the events that are due, in their listed order, and then any that they set off.

        Returns the new state and the firings.
        """
        fired: list[Firing] = []
        count = -1
        while self._jumps and count < len(fired):
            count = len(fired)
            levels = self._evaluate(self._levels, state, now, phase)
            index = -1
            while (index := self._next_due(levels, index + 1)) >= 0:
                self._armed[index] = levels[index]
                fired.append(Firing(self._jumps[index], now, phase, self._rhs.full(state), np.array(self._rhs.memory)))
                state = self._apply(index, state, now, phase)
                levels = self._evaluate(self._levels, state, now, phase)
                self._rearm(levels)
            self._rearm(levels)
        if self.has_triggers:
            self._sides = np.split(self._evaluate(self._switches, state, now, phase), 2)[0]
        return state, fired

    def _next_due(self, levels: Array, first: int) -> int:
        """Return the position of the next event whose level has risen, from `first` on, or else -1."""
        due = np.flatnonzero(levels[first:] > self._armed[first:])
        return first + int(due[0]) if len(due) else -1

    def _rearm(self, levels: Array) -> None:
        self._armed = np.where(self._is_triggered, np.minimum(self._armed, levels), self._armed)

    def _apply(self, index: int, state: Array, now: float, phase: float) -> Array:
        jump, rhs = self._jumps[index], self._rhs
        at_once = now - self._last_fired[index] <= 10 * self._scenario.instant
        self._last_fired[index] = now
        self._streaks[index] = self._streaks[index] + 1 if at_once else 0
        if self._streaks[index] >= AT_ONE_INSTANT:
            raise for_ever(jump.event, self._scenario.when(now))
        if index not in self._effects:
            nodes = [jump.valid, *jump.after.values(), *jump.memory.values()]
            self._effects[index] = Program(rhs.dynamics.graph, nodes)
        is_valid, *numbers = self._evaluate(self._effects[index], state, now, phase).tolist()
        if not is_valid:
            raise self._impossible_value(jump, state, now, phase)
        full = rhs.full(state).copy()
        memory = np.array(rhs.memory)
        full[list(jump.after)] = numbers[: len(jump.after)]
        memory[list(jump.memory)] = numbers[len(jump.after) :]
        rhs.memory = memory.tolist()
        return full[rhs.live]

    def _impossible_value(self, jump: Jump, state: Array, now: float, phase: float) -> ComputationError:
        nodes = [node for check in jump.checks for node in (check.holds, check.value)]
        holds, values = self._evaluate(Program(self._rhs.dynamics.graph, nodes), state, now, phase).reshape(-1, 2).T
        first = int(np.argmin(holds == 1))
        return ComputationError(
            f"at {self._scenario.when(now)}, '{jump.event.name}' makes {jump.checks[first].what} {values[first]:.6g}, "
            "which is impossible.",
            "A share is from 0 to 1, and a count is not negative. Limit it with min(...) or max(...).",
            jump.event.place,
        )

    def crossing(self, interpolant: Interpolant, first: float, last: float) -> tuple[float, Array] | None:
        """Return the first time in a step at which a trigger's switch has changed side, and the state there."""
        rhs, found = self._rhs, None
        while last - first > 2 * math.ulp(abs(rhs.start) + last):
            points = np.append(first + (last - first) * _SEARCH_POINTS[:-1], last)
            states = interpolant(points)
            both = self._switches(rhs.full(states), 0.0, rhs.start + points, rhs.phase, rhs.memory)
            sides, gaps = np.split(both, 2)
            crossed = np.flatnonzero((np.abs(sides[:, 1:] - self._sides[:, None]) > 0).any(axis=0))
            if len(crossed):
                first, last = points[crossed[0]], points[crossed[0] + 1]
                found = states[:, crossed[0] + 1].copy()
                continue
            near = _nearest_miss(np.abs(gaps)) if found is None else 0
            if not near:
                break
            first, last = points[near - 1], points[near + 1]
        return None if found is None else (float(last), found)

    def count_crossing(self, now: float) -> None:
        """Count a crossing, and refuse a run that has exceeded the limit on triggers or is going to.

        A high rate of crossings raises the suspicion, but may be only a burst. The compiled solver, which is far
        quicker at triggers, decides by making the whole run once.
        """
        self._crossings += 1
        if self._crossings > MAX_CROSSINGS:
            raise _too_many_triggers(f"by {self._scenario.when(now)}, events have passed")
        if self._limit_checked or self._crossings % _CROSSINGS_PER_ESTIMATE:
            return
        rate = _CROSSINGS_PER_ESTIMATE / max(now - self._counting_since, self._scenario.rounding)
        self._counting_since = now
        if self._crossings + rate * (self._scenario.end - now) > MAX_CROSSINGS:
            self._limit_checked = True
            if self._rhs.passes_trigger_limit(self._initial_state):
                raise _too_many_triggers(f"by {self._scenario.when(now)}, events fire so often that they would pass")


def _too_many_triggers(how: str) -> ComputationError:
    return ComputationError(
        f"{how} their limit of {limits.FIRINGS:,} triggers.",
        "A count may be resting on the value that it is tested against. Test it against two values, one to "
        "switch on and one to switch off.",
    )


def _nearest_miss(distances: Array) -> int:
    """Return the inner point around which a distance curves enough to reach 0 between its neighbours, or else 0."""
    left, middle, right = distances[:, :-2], distances[:, 1:-1], distances[:, 2:]
    curvature = left + right - 2 * middle
    lowest = (middle <= left) & (middle <= right)
    lowest[:, 0] |= (left <= middle)[:, 0] & (middle - left < curvature / 2)[:, 0]
    lowest[:, -1] |= (right <= middle)[:, -1] & (middle - right < curvature / 2)[:, -1]
    close = (lowest & (np.minimum(middle, np.minimum(left, right)) < curvature)).any(axis=0)
    return int(close.argmax()) + 1 if close.any() else 0


def solve_segments(
    rhs: RightHandSide,
    events: EventHandler,
    state: Array,
    edges: Array,
    advance: Callable[[Array, float, float], tuple[Segment, Array]],
    fire: Callable[[Array, float, float], tuple[Array, list[Firing]]] | None = None,
) -> list[Segment]:
    """Solve from the first edge to the last, one segment at a time, and fire the events between segments.

    `advance` solves from a state towards an end, and stops short where a trigger crosses.
    """
    fire = fire or events.fire
    rounding = rhs.dynamics.scenario.rounding
    segments = list[Segment]()
    for start, end in itertools.pairwise(edges):
        while True:
            rhs.enter(start, end)
            state, fired = fire(state, start, rhs.phase)
            segment, state = advance(state, start, end)
            segment.phase = rhs.phase
            segment.memory = np.array(rhs.memory)
            segment.fired = fired
            segments.append(segment)
            if end - segment.end <= rounding:
                break
            start = segment.end
            events.count_crossing(start)
    last = segments[-1]
    if rhs.dynamics.jumps:
        state, fired = events.fire(last.states(last.steps[-1:])[rhs.live, 0], edges[-1], edges[-1] + rounding)
        if fired:
            segments.append(FinalInstant(edges[-1], rhs.full(state), last.phase, np.array(rhs.memory), fired))
    return segments
