"""Events as graph nodes.

Each has a `level`, and fires when that rises. For a timed event it counts the times that have come, and for a triggered
one it is the test. So every solver needs one rule only.
"""

from __future__ import annotations

import functools
import math
from collections import defaultdict
from dataclasses import dataclass, field
from typing import NamedTuple, Protocol

import numpy as np

from syphsim import limits
from syphsim.arrays import Array
from syphsim.errors import ComputationError
from syphsim.expr.expression import Expression
from syphsim.expr.graph import ONE, STATE, TIME, ZERO, Graph
from syphsim.expr.operations import Op
from syphsim.model.calendar import Recurrence, repeated
from syphsim.model.model import Event, Model
from syphsim.model.scenario import Scenario
from syphsim.model.schedule import Schedule

AT_ONE_INSTANT = 100  # an event that fires so often with no time between would never stop
_SLACK = 1e-9  # by which a share may pass its bounds in rounding


def memory_names(parameter: str) -> tuple[str, str]:
    """Return the names of the value that an event gave a parameter, and of when. No user's name can be either."""
    return f"the set {parameter}", f"the time of {parameter}"


def remembered(model: Model) -> list[str]:
    """Return the names of all that events set in parameters, in the order of the graph's memory."""
    return [name for parameter in model.set_by_events for name in memory_names(parameter)]


def for_ever(event: Event, when: str) -> ComputationError:
    """Return the error for an event that keeps firing at one instant."""
    return ComputationError(
        f"'{event.name}' would fire for ever at {when}: its test turns true again as soon as it has fired.",
        "Make the event leave its test clearly false, or keep it true, and check the events that it sets off.",
        event.place,
    )


def firing_times(scenario: Scenario, event: Event) -> Array:
    """Return when a timed event fires in the run, up to one time more than a schedule can hold."""
    graph = Graph()
    at, *rest = (graph.number(scenario.number(time)) for time in event.times)
    start, end = scenario.start - scenario.rounding, scenario.end + scenario.rounding
    if event.every is None:
        return np.array([time for time in [graph.constants[at]] if start <= time <= end])
    recurrence = Recurrence(graph, scenario.date_calendar, at, rest[0])
    first = max(0.0, graph.constants[recurrence.latest(graph.number(start))] + 1)
    last = graph.constants[recurrence.latest(graph.number(end))]
    if event.until:
        last = min(last, graph.constants[recurrence.last_before(rest[1])])
    repeats = first + np.arange(np.nan_to_num(np.clip(last - first + 1, 0, limits.EDGES + 3)))
    return repeated(scenario.date_calendar, graph.constants[at], graph.constants[rest[0]], repeats)


class System(Protocol):
    """What an event needs of the `Dynamics` that it is being built into."""

    scenario: Scenario
    model: Model
    graph: Graph
    schedule: Schedule
    names: list[str]
    index: dict[str, int]
    memory: list[str]
    base: dict[str, int]
    scope: dict[str, int]
    unscaled: dict[str, int]
    pulses: dict[str, int]

    def build(self, expression: Expression) -> int:
        """Return the node of an expression."""

    def observed(self, expression: Expression) -> int:
        """Return the node of an expression that may also name flows."""


class Moved(NamedTuple):
    """Positions of two compartments, the node of the share that moves, and the name of its total."""

    source: int
    target: int | None
    share: int
    total: str


class Check(NamedTuple):
    """The node that is 1 where a value is possible, that of the value, and what it is in words."""

    holds: int
    value: int
    what: str


@dataclass
class Jump:
    """What an event does, in terms of the state just before it.

    `counts` and `memory` have the new value at each position that it sets. `after` has the compartments that it moves
    too, as the equations would, and `pulses` how many were moved, by the input that stands for each total.
    """

    event: Event
    level: int
    counts: dict[int, int] = field(default_factory=dict)
    memory: dict[int, int] = field(default_factory=dict)
    moves: list[Moved] = field(default_factory=list)
    after: dict[int, int] = field(default_factory=dict)
    pulses: dict[int, int] = field(default_factory=dict)
    checks: list[Check] = field(default_factory=list)
    valid: int = ONE
    only_time: int | None = None
    """The node of its time, if it fires just once."""

    @property
    def is_timed(self) -> bool:
        """Whether it fires at set times, and not on a trigger."""
        return self.event.when is None


def build_jump(system: System, event: Event) -> Jump:
    """Return an event as nodes of the system's graph, and add its times to the schedule."""
    graph = system.graph
    jump = Jump(event, system.observed(event.when) if event.when else _times_reached(system, event))
    if event.at and not event.every:
        jump.only_time = graph.build(event.at, system.base)
    for name, expression in event.set.items():
        (_set_count if name in system.index else _set_parameter)(system, jump, name, expression)
    for move in event.moves:
        target = None if move.target is None else system.index[move.target]
        jump.moves.append(Moved(system.index[move.source], target, system.build(move.share), move.total))
    _move(system, jump)
    if event.name in system.scenario.costed_events:
        jump.pulses[system.pulses[event.name]] = ONE
    jump.valid = functools.reduce(graph.mul, (check.holds for check in jump.checks), ONE)
    return jump


def _times_reached(system: System, event: Event) -> int:
    graph, schedule = system.graph, system.schedule
    first, *rest = (graph.build(time, system.base) for time in event.times)
    if event.every is None:
        schedule.edges.append(first)
        return schedule.reached(first)
    recurrence = Recurrence(graph, system.scenario.date_calendar, first, rest[0])
    last = recurrence.last_before(rest[1]) if event.until else graph.number(math.inf)
    schedule.repeat(recurrence, ZERO, last)
    latest = graph.apply(Op.MIN, recurrence.latest(graph.phase), last)
    return graph.apply(Op.MAX, graph.add(latest, ONE), ZERO)


def _between(graph: Graph, value: int, low: int, high: int) -> int:
    """1 where it is finite and within the bounds."""
    outside = graph.add(graph.apply(Op.ABOVE, low, value), graph.apply(Op.ABOVE, value, high))
    finite = graph.apply(Op.ABOVE, graph.number(math.inf), graph.apply(Op.ABS, value))
    return graph.mul(graph.sub(ONE, outside), finite)


def _set_count(system: System, jump: Jump, name: str, expression: Expression) -> None:
    graph, value = system.graph, system.build(expression)
    own = graph.apply(Op.ABS, graph.states[system.index[name]])
    signed = system.model.may_be_negative(name)
    least = graph.number(-math.inf) if signed else graph.mul(graph.number(-_SLACK), graph.add(own, ONE))
    jump.checks.append(Check(_between(graph, value, least, graph.number(math.inf)), value, name))
    jump.counts[system.index[name]] = value if signed else graph.apply(Op.MAX, value, ZERO)


def _set_parameter(system: System, jump: Jump, name: str, expression: Expression) -> None:
    """Its own name means its value before any scale, which goes on multiplying afterwards."""
    graph, scope = system.graph, {**system.scope, name: system.unscaled[name]}
    value = graph.build(expression, scope, system.schedule.switch)
    jump.checks.append(Check(_between(graph, value, *map(graph.number, system.scenario.range_of(name))), value, name))
    now = graph.add(graph.time, graph.number(system.scenario.rounding))  # after an intervention of the same time
    jump.memory |= zip(map(system.memory.index, memory_names(name)), (value, now), strict=True)


def _move(system: System, jump: Jump) -> None:
    graph, least, most = system.graph, system.graph.number(-_SLACK), system.graph.number(1 + _SLACK)
    shares: dict[int, list[int]] = defaultdict(list)
    arrivals: dict[int, list[int]] = defaultdict(list)
    for move in jump.moves:
        what = f"the share of {system.names[move.source]} that moves"
        jump.checks.append(Check(_between(graph, move.share, least, most), move.share, what))
        amount = graph.mul(move.share, graph.states[move.source])
        shares[move.source].append(move.share)
        if move.target is not None:
            arrivals[move.target].append(amount)
        if move.total:
            pulse = system.pulses[move.total]
            jump.pulses[pulse] = graph.add(jump.pulses.get(pulse, ZERO), amount)
    jump.after = dict(jump.counts)
    for source, parts in shares.items():
        leaving = graph.total(parts)
        if len(parts) > 1:
            what = f"the share of {system.names[source]} that its moves take together"
            jump.checks.append(Check(_between(graph, leaving, least, most), leaving, what))
        jump.after[source] = graph.mul(graph.apply(Op.MAX, graph.sub(ONE, leaving), ZERO), graph.states[source])
    for target, amounts in arrivals.items():
        jump.after[target] = graph.total([jump.after.get(target, graph.states[target]), *amounts])


def crossings(graph: Graph, jumps: list[Jump]) -> list[tuple[int, int]]:
    """Return what a solver must watch for the triggers: each switch in them, and its distance from turning."""
    found = []
    for node in graph.operations(jump.level for jump in jumps):
        op, a, b = graph.nodes[node]
        if op is Op.ABOVE and graph.depends[node] & (STATE | TIME):
            found.append((node, graph.sub(a, b)))
        elif op is Op.FLOOR and graph.depends[node] & (STATE | TIME):
            found.append((node, ONE))
    return found
