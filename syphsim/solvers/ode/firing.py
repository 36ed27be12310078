"""Events in a single run: firing them, finding where a trigger turns, and going from one segment to the next."""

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
from syphsim.solvers.ode.field import Field
from syphsim.solvers.ode.solution import Firing, Instant, Segment

Curve = Callable[[Array], Array]
"""The live compartments at some times of the present segment's clock."""
MOST_TURNS = 2 * limits.FIRINGS  # a trigger turns on, and then off
_TURNS_FOR_A_RATE = 100
_POINTS = np.linspace(0, 1, 9)


class Events:
    """What has fired so far in one attempt at a run. The field holds the memory."""

    def __init__(self, field: Field, state: Array, start: float) -> None:
        dynamics, graph = field.dynamics, field.dynamics.graph
        self._field, self._jumps, self._scenario = field, dynamics.jumps, dynamics.scenario
        self._levels = Program(graph, [jump.level for jump in self._jumps])
        self._effects: dict[int, Program] = {}
        watched = crossings(graph, self._jumps)
        self.has_triggers = bool(watched)
        self._switches = Program(graph, [node for pair in zip(*watched, strict=True) for node in pair])
        self._sides = np.empty(0)
        self._last, self._streaks = np.full(len(self._jumps), -np.inf), np.zeros(len(self._jumps), int)
        self._turns, self._counting_since = 0, start
        self._initial_state, self._rehearsed = field.full(state).copy(), False
        field.memory = dynamics.blank_memory.tolist()
        self._armed = (
            self._at(self._levels, state, start, start - self._scenario.rounding) if self._jumps else np.empty(0)
        )

    def _at(self, program: Program, state: Array, time: float, phase: float) -> Array:
        return program(self._field.full(state), 0.0, time, phase, self._field.memory)

    def fire(self, state: Array, now: float, phase: float) -> tuple[Array, list[Firing]]:
        """All that are due, in the order of the list, and then any that those set off."""
        fired: list[Firing] = []
        count = -1
        while self._jumps and count < len(fired):
            count, levels = len(fired), self._at(self._levels, state, now, phase)
            for index, jump in enumerate(self._jumps):
                if levels[index] > self._armed[index]:
                    self._armed[index] = levels[index]
                    fired.append(Firing(jump, now, phase, self._field.full(state), np.array(self._field.memory)))
                    state = self._apply(index, state, now, phase)
                    levels = self._at(self._levels, state, now, phase)
                    self._rearm(levels)
            self._rearm(levels)
        if self.has_triggers:
            self._sides = np.split(self._at(self._switches, state, now, phase), 2)[0]
        return state, fired

    def _rearm(self, levels: Array) -> None:
        triggered = [not jump.is_timed for jump in self._jumps]
        self._armed = np.where(triggered, np.minimum(self._armed, levels), self._armed)

    def _apply(self, index: int, state: Array, now: float, phase: float) -> Array:
        jump, field = self._jumps[index], self._field
        at_once = now - self._last[index] <= 10 * self._scenario.instant
        self._last[index], self._streaks[index] = now, self._streaks[index] + 1 if at_once else 0
        if self._streaks[index] >= AT_ONE_INSTANT:
            raise for_ever(jump.event, self._scenario.when(now))
        if index not in self._effects:
            self._effects[index] = Program(
                field.dynamics.graph, [jump.sound, *jump.after.values(), *jump.memory.values()]
            )
        sound, *numbers = self._at(self._effects[index], state, now, phase).tolist()
        if not sound:
            raise self._impossible(jump, state, now, phase)
        full, memory = field.full(state).copy(), np.array(field.memory)
        full[list(jump.after)], memory[list(jump.memory)] = numbers[: len(jump.after)], numbers[len(jump.after) :]
        field.memory = memory.tolist()
        return full[field.live]

    def _impossible(self, jump: Jump, state: Array, now: float, phase: float) -> ComputationError:
        nodes = [node for check in jump.checks for node in (check.holds, check.value)]
        holds, values = self._at(Program(self._field.dynamics.graph, nodes), state, now, phase).reshape(-1, 2).T
        first = int(np.argmin(holds == 1))
        return ComputationError(
            f"at {self._scenario.when(now)}, '{jump.event.name}' makes {jump.checks[first].what} {values[first]:.6g}, "
            "which is impossible.",
            "A share is from 0 to 1, and a count is not negative. Limit it with min(...) or max(...).",
            jump.event.place,
        )

    def crossing(self, curve: Curve, first: float, last: float) -> tuple[float, Array] | None:
        """The first time in a step at which a switch of a trigger has turned, and the state there."""
        field, found = self._field, None
        while last - first > 2 * math.ulp(abs(field.start) + last):
            points = np.append(first + (last - first) * _POINTS[:-1], last)
            states = curve(points)
            both = self._switches(field.full(states), 0.0, field.start + points, field.phase, field.memory)
            sides, gaps = np.split(both, 2)
            turned = np.flatnonzero((np.abs(sides[:, 1:] - self._sides[:, None]) > 0).any(axis=0))
            if len(turned):
                first, last, found = points[turned[0]], points[turned[0] + 1], states[:, turned[0] + 1].copy()
            elif found is None and (near := _nearest_miss(np.abs(gaps))):
                first, last = points[near - 1], points[near + 1]
            else:
                break
        return None if found is None else (float(last), found)

    def count_turn(self, now: float) -> None:
        """Refuse a run that has passed the limit on triggers, or that is going to.

        Their rate raises the suspicion, but it cannot tell a burst from what lasts. The compiled solver, which is far
        quicker at triggers, settles it by making the whole run once.
        """
        self._turns += 1
        if self._turns > MOST_TURNS:
            raise _too_many_triggers(f"by {self._scenario.when(now)}, events are past")
        if self._rehearsed or self._turns % _TURNS_FOR_A_RATE:
            return
        rate = _TURNS_FOR_A_RATE / max(now - self._counting_since, self._scenario.rounding)
        self._counting_since = now
        if self._turns + rate * (self._scenario.end - now) > MOST_TURNS:
            self._rehearsed = True
            if self._field.passes_trigger_limit(self._initial_state):
                raise _too_many_triggers(f"by {self._scenario.when(now)}, events fire so often that they would pass")


def _too_many_triggers(how: str) -> ComputationError:
    return ComputationError(
        f"{how} their limit of {limits.FIRINGS:,} triggers.",
        "A count may be resting on the value that it is tested against. Test it against two values, one to "
        "switch on and one to switch off.",
    )


def _nearest_miss(distances: Array) -> int:
    """The inner point about which a distance bends enough to reach 0 between its neighbours, or else 0."""
    left, middle, right = distances[:, :-2], distances[:, 1:-1], distances[:, 2:]
    bend = left + right - 2 * middle
    lowest = (middle <= left) & (middle <= right)
    lowest[:, 0] |= (left <= middle)[:, 0] & (middle - left < bend / 2)[:, 0]
    lowest[:, -1] |= (right <= middle)[:, -1] & (middle - right < bend / 2)[:, -1]
    close = (lowest & (np.minimum(middle, np.minimum(left, right)) < bend)).any(axis=0)
    return int(close.argmax()) + 1 if close.any() else 0


def follow(
    field: Field,
    events: Events,
    state: Array,
    edges: Array,
    advance: Callable[[Array, float, float], tuple[Segment, Array]],
    fire: Callable[[Array, float, float], tuple[Array, list[Firing]]] | None = None,
) -> list[Segment]:
    """`advance` solves from a state towards an end, and stops short where a trigger turns."""
    fire, rounding, segments = fire or events.fire, field.dynamics.scenario.rounding, list[Segment]()
    for start, end in itertools.pairwise(edges):
        while True:
            field.enter(start, end)
            state, fired = fire(state, start, field.phase)
            segment, state = advance(state, start, end)
            segment.phase, segment.memory, segment.fired = field.phase, np.array(field.memory), fired
            segments.append(segment)
            if end - segment.end <= rounding:
                break
            start = segment.end
            events.count_turn(start)
    last = segments[-1]
    if field.dynamics.jumps:
        state, fired = events.fire(last.states(last.steps[-1:])[field.live, 0], edges[-1], edges[-1] + rounding)
        segments += [Instant(edges[-1], field.full(state), last.phase, np.array(field.memory), fired)] if fired else []
    return segments
