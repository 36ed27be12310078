"""The compiled route for many members: a scenario's tape, run by the lane kernel."""

from __future__ import annotations

import itertools
from collections.abc import Sequence

import numpy as np

from syphsim.algebra import calculus
from syphsim.algebra.graph import ONE, TIME, ZERO
from syphsim.algebra.program import Program
from syphsim.arrays import Array
from syphsim.model.dynamics import Dynamics
from syphsim.model.events import crossings
from syphsim.model.scenario import Scenario
from syphsim.model.validity import margins
from syphsim.solve.burn_in import BurnIn
from syphsim.solve.compiled.jump_tables import copied, table
from syphsim.solve.compiled.lanes import WIDTH, workspace
from syphsim.solve.compiled.rk_plan import (
    ADD_TO_TOTAL,
    CLOCK_ROWS,
    FLAG_ROWS,
    SET_COUNT,
    SET_MEMORY,
    SWITCH_ROWS,
    TRACK_ROWS,
    WATCH_ROWS,
    Plan,
)
from syphsim.solve.compiled.runge_kutta import solve_blocks
from syphsim.solve.compiled.tape import FIRST_STATE_ROW, Tape
from syphsim.solve.request import Outcome, Request
from syphsim.solve.single.adaptive import FORCED_STEPS
from syphsim.solve.single.rk4 import rk4_step

RTOL = 1e-6
_TRIES = 20_000  # a member that needs more steps is stiff, and a careful run is quicker
_LENGTH = "length of the burn-in"  # an input that no user can name
_RK4_RTOL = 1e-3  # one RK4 step whose third-order error estimate passes this is too coarse


def _tableau(stages: list[tuple[float, list[float]]], errors: list[float]) -> Array:
    """Each stage after the first is its time within the step, and its weights on the earlier stages."""
    most_stages, rows = 7, [(0, []), *stages, (0, errors)]
    return np.array([[*weights, *[0] * (most_stages - len(weights)), time] for time, weights in rows])


# fmt: off
_TSITOURAS = _tableau(
    [
        (0.161, [0.161]),
        (0.327, [-0.008480655492356989, 0.335480655492357]),
        (0.9, [2.8971530571054935, -6.359448489975075, 4.3622954328695815]),
        (0.9800255409045097, [5.325864828439257, -11.748883564062828, 7.4955393428898365, -0.09249506636175525]),
        (1, [5.86145544294642, -12.92096931784711, 8.159367898576159, -0.071584973281401, -0.028269050394068383]),
        (1, [0.09646076681806523, 0.01, 0.4798896504144996, 1.379008574103742, -3.290069515436081, 2.324710524099774]),
    ],
    [-0.001780011052225777, -0.0008164344596567469, 0.007880878010261995, -0.1447110071732629, 0.5823571654525552,
     -0.45808210592918697, 1 / 66],
)
# fmt: on
_RK4 = _tableau(
    [(1 / 2, [1 / 2]), (1 / 2, [0, 1 / 2]), (1, [0, 0, 1]), (1, [1 / 6, 1 / 3, 1 / 3, 1 / 6])], [0, 0, 0, 1 / 6, -1 / 6]
)


class Engine:
    """Call it with a column of values for each member. It is safe to share between threads."""

    def __init__(self, scenario: Scenario, names: Sequence[str], request: Request, rtol: float | None = None) -> None:
        dynamics, self._request = Dynamics(scenario, names), request
        self._run = _Members(dynamics, request, rtol, from_given=scenario.burn_in is not None)
        self._margins = Program(dynamics.graph, margins(dynamics))
        self._usable = not dynamics.span_varies
        self._burn_in = BurnIn(scenario, names) if scenario.burn_in else None
        if self._burn_in:
            # Its rates are multiplied by a length of time and it runs for 1, so each member can have its own length.
            before = Dynamics(self._burn_in.scenario.with_values({_LENGTH: 1}), [*names, _LENGTH])
            slopes = [before.graph.mul(before.graph.values[-1], slope) for slope in before.derivatives]
            self._before = _Members(
                before.with_derivatives(slopes), Request(tuple(before.names)), rtol, from_given=True
            )

    def _advance(self, states: Array, values: Array, lengths: Array) -> Array:
        outcome = self._before(np.vstack([values, lengths]), states)
        return np.where(outcome.pending, np.nan, outcome.numbers)

    def __call__(self, values: Array) -> Outcome:
        if not self._usable:
            return Outcome.blank(self._request, values.shape[1])
        outcome = self._run(values, self._burn_in(values, self._advance) if self._burn_in else None)
        if self._margins.size:
            outcome.pending |= ~(self._margins(values=values) >= 0).all(axis=0)
        return outcome


class _Members:
    """One tape and its plan. `from_given` is whether each call brings the states to start from."""

    def __init__(self, dynamics: Dynamics, request: Request, rtol: float | None, from_given: bool) -> None:
        scenario, graph, solver = dynamics.scenario, dynamics.graph, dynamics.scenario.solver
        self._dynamics, self._request = dynamics, request
        levels, totals, peaks = request.nodes(dynamics)
        motion = {graph.time: ONE, **dict(zip(graph.states, dynamics.derivatives, strict=True))}
        watched = [node for pair in zip(peaks, calculus.slopes(graph, peaks, motion), strict=True) for node in pair]
        moving = {graph.time, *graph.states}
        slopes = [copied(graph, node) if node in moving else node for node in dynamics.derivatives + totals]
        initial, events = graph.states if from_given else dynamics.initial, _EventTables(dynamics, totals, motion)
        tape = self._tape = Tape(graph, slopes + initial, watched + levels + events.nodes)
        self._edges = None if dynamics.schedule.varies else np.unique(dynamics.edges())[:, None]
        times = np.array([scenario.end]) if request.times is None else request.times
        adaptive = solver.method != "rk4"
        timed = graph.uses([*slopes, *peaks, *(jump.level for jump in dynamics.jumps)], TIME)
        self._plan = Plan(
            tape.code,
            tape.marks,
            initial=tape.rows(initial),
            slopes=tape.rows(slopes),
            levels=tape.rows(levels),
            peaks=tape.rows(watched),
            tableau=_TSITOURAS if adaptive else _RK4,
            times=np.minimum(times, scenario.end) - scenario.start,
            phases=np.minimum(times + scenario.rounding, scenario.end - scenario.rounding / 2),
            first_given=FIRST_STATE_ROW + (0 if from_given else dynamics.size),
            values=len(dynamics.varied) + (dynamics.size if from_given else 0),
            edges=0,
            start=scenario.start,
            rtol=(rtol or solver.rtol or RTOL) if adaptive else _RK4_RTOL,
            atol=solver.atol or 0.0,
            largest_step=scenario.horizon / (FORCED_STEPS if timed else 1) if adaptive else rk4_step(scenario),
            adaptive=adaptive,
            tries=_TRIES + 50.0 * len(times) + (0 if adaptive else scenario.horizon / rk4_step(scenario)),
            events=events.table(tape),
            changes=events.changes(tape),
            switches=table([tape.rows(switch).tolist() for switch in events.switches], SWITCH_ROWS),
            memory=dynamics.blank_memory,
            resolution=max(1e-12 * scenario.horizon, scenario.rounding),
            rounding=scenario.rounding,
            closed=request.closed,
        )
        armed = len(dynamics.jumps) + 1 + len(events.switches) * SWITCH_ROWS
        self._sizes = [tape.size, len(slopes) * TRACK_ROWS, len(peaks) * WATCH_ROWS, armed, CLOCK_ROWS]

    def __call__(self, values: Array, states: Array | None) -> Outcome:
        count, edges = values.shape[1], self._dynamics.edges(values) if self._edges is None else self._edges
        plan = self._plan._replace(edges=len(edges), tries=self._plan.tries + 50.0 * len(edges))
        blocks = -(-count // WIDTH)
        given = np.empty((plan.values + plan.edges, blocks * WIDTH))
        given[: plan.values, :count] = values if states is None else np.vstack([states, values])
        given[plan.values :, :count] = edges - plan.start
        given[:, count:] = given[:, count - 1 : count]
        results = np.empty((blocks, self._request.size + FLAG_ROWS, WIDTH))
        work = [workspace(rows) for rows in self._sizes]
        work[0][:] = self._tape.numbers[:, None]
        by_block = np.ascontiguousarray(given.reshape(-1, blocks, WIDTH).transpose(1, 0, 2)).reshape(-1, WIDTH)
        solve_blocks(plan, by_block, results.reshape(-1, WIDTH), *work)
        found = results.transpose(1, 0, 2).reshape(-1, blocks * WIDTH)[:, :count]
        numbers, (gave_up, negative, coarse) = found[:-FLAG_ROWS], found[-FLAG_ROWS:] != 0
        return Outcome(self._request, numbers, gave_up | ~np.isfinite(numbers).all(axis=0), negative, coarse)


class _EventTables:
    """The nodes that events need of a tape, and then their rows in it."""

    def __init__(self, dynamics: Dynamics, totals: list[int], motion: dict[int, int]) -> None:
        graph, self._jumps = dynamics.graph, dynamics.jumps
        self._changes: list[list[tuple[int, int, int]]] = []
        for jump in self._jumps:
            added = enumerate(dynamics.impulses(jump, totals), dynamics.size)
            changes = [(SET_COUNT, index, node) for index, node in jump.after.items()]
            changes += [(ADD_TO_TOTAL, index, node) for index, node in added if node != ZERO]
            changes += [(SET_MEMORY, graph.memory[cell], node) for cell, node in jump.memory.items()]
            self._changes.append([(kind, target, copied(graph, node)) for kind, target, node in changes])
        watched = crossings(graph, self._jumps)
        paces = calculus.slopes(graph, [gap for _, gap in watched], motion)
        self.switches = [(*pair, pace) for pair, pace in zip(watched, paces, strict=True)]
        self.nodes = [node for jump in self._jumps for node in (jump.level, jump.sound)]
        self.nodes += [node for changes in self._changes for _, _, node in changes]
        self.nodes += [node for switch in self.switches for node in switch]

    def table(self, tape: Tape) -> Array:
        firsts = list(itertools.accumulate(map(len, self._changes), initial=0))
        rows = [(tape.row[jump.level], tape.row[jump.sound], jump.is_timed) for jump in self._jumps]
        return table([(*row, first) for row, first in zip([*rows, (0, 0, False)], firsts, strict=True)], 4)

    def changes(self, tape: Tape) -> Array:
        flat = [change for changes in self._changes for change in changes]
        return table([(kind, tape.row[to] if kind == SET_MEMORY else to, tape.row[node]) for kind, to, node in flat], 3)
