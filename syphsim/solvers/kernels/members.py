"""A scenario's tape and plan, and the call of the kernel for any number of members."""

from __future__ import annotations

import itertools
import threading

import numpy as np

from syphsim.arrays import Array
from syphsim.expr import calculus
from syphsim.expr.fusing import fused
from syphsim.expr.graph import ONE, TIME, ZERO
from syphsim.expr.jit import machine
from syphsim.expr.jit.lanes import workspace
from syphsim.expr.jit.tape import FIRST_STATE_ROW, Tape
from syphsim.expr.operations import JUMPING
from syphsim.expr.switches import switches
from syphsim.model.dynamics import Dynamics
from syphsim.model.events import crossings
from syphsim.solvers.kernels import plan as rows
from syphsim.solvers.kernels.elimination import Elimination, plan_elimination
from syphsim.solvers.kernels.jump_tables import copied, table
from syphsim.solvers.kernels.plan import RK4, RODAS, TSITOURAS, Events, Plan, Sections, Work
from syphsim.solvers.kernels.stepping import solve_blocks
from syphsim.solvers.ode.adaptive import FORCED_STEPS
from syphsim.solvers.ode.firing import MOST_TURNS
from syphsim.solvers.ode.rk4 import rk4_step
from syphsim.solvers.request import ENSEMBLE_RTOL, Outcome, Request

_TRIES = 20_000  # a member that needs more steps is left to an individual run
_TRIES_FOR_A_TURN = 200  # ample for locating one, which takes about 60
_RK4_RTOL = 1e-3  # one RK4 step whose third-order error estimate passes this is too coarse
_IMPLICIT_STEPS, _STEP_COST = (
    150,
    4,
)  # about how many an implicit run takes by default, and the explicit ones each costs


def block_width(quantities: int, few: bool) -> int:
    """Several registers' worth hides the wait for each result, until a block no longer fits in the fastest cache."""
    registers = 4 if quantities <= 8 and not few else 2
    return machine.processor().doubles * (registers if quantities <= 24 else 1)


class Members:
    """`from_given` is whether each call brings the states to start from. It is safe to share between threads.

    Each member starts on an explicit method. One that turns out to be stiff starts again on an implicit one.
    A run `to_rest` is implicit from the start, since its steps can then grow without limit.
    """

    def __init__(
        self,
        dynamics: Dynamics,
        request: Request,
        rtol: float | None,
        from_given: bool,
        few: bool,
        to_rest: bool = False,
    ) -> None:
        self._dynamics, self._request, self._from_given = dynamics, request, from_given
        self._few, self._depth = (
            few,
            1e-6 if to_rest else 1e-100,
        )  # on the way to rest, when a count returns is no matter
        graph, solver = dynamics.graph, dynamics.scenario.solver
        self._rtol = _RK4_RTOL if solver.method == "rk4" else rtol or solver.rtol or ENSEMBLE_RTOL
        levels, totals, self._finals, peaks = request.nodes(dynamics)
        slopes = fused(graph, dynamics.derivatives + totals)
        moving = {graph.time, *graph.states}
        self._slopes, self._levels = [copied(graph, node) if node in moving else node for node in slopes], levels
        motion = {graph.time: ONE, **dict(zip(graph.states, self._slopes, strict=False))}
        self._peaks = [
            node
            for pair in zip(peaks, calculus.directional_derivatives(graph, peaks, motion), strict=True)
            for node in pair
        ]
        self._events = _EventNodes(dynamics, totals, peaks, motion)
        self._edges = None if dynamics.schedule.varies else np.unique(dynamics.edges())[:, None]
        self._implicit: list[tuple[Tape, Plan] | None] = []
        self._planning = threading.Lock()
        explicit = RK4 if solver.method == "rk4" else TSITOURAS
        self._first = (self._for_the_stiff() if to_rest else None) or self._planned(explicit, None)

    def __call__(self, values: Array, states: Array | None = None, alike: bool = False) -> Outcome:
        """If they must be `alike`, as for a difference between them, one stiff member makes them all implicit."""
        found = self._solved_with_retry(values, states, alike)
        numbers, (gave_up, returned, negative, coarse, _) = found[: -rows.FLAG_ROWS], found[-rows.FLAG_ROWS :] != 0
        return Outcome(self._request, numbers, gave_up | returned | ~np.isfinite(numbers).all(axis=0), negative, coarse)

    def turns_too_often(self, values: Array, states: Array | None = None) -> Array:
        """Whether each member passes the limit on triggers, given steps enough to reach it."""
        found = self._solved_with_retry(values, states, False, more_tries=_TRIES_FOR_A_TURN * MOST_TURNS)
        return found[rows.TURNED_TOO_OFTEN - rows.FLAG_ROWS] != 0

    def _solved_with_retry(self, values: Array, states: Array | None, alike: bool, more_tries: int = 0) -> Array:
        """Those that the explicit method gives up on are solved again by the implicit one."""
        edges = self._dynamics.edges(values) if self._edges is None else self._edges
        given = np.vstack([*([] if states is None else [states]), values])
        found = self._solved(*self._first, given, edges, more_tries)
        flags = found[-rows.FLAG_ROWS :] != 0
        stiff = flags[rows.GAVE_UP] & ~flags[rows.TURNED_TOO_OFTEN]
        if stiff.any() and self._first[1].method == TSITOURAS and (implicit := self._for_the_stiff()):
            again = np.flatnonzero(stiff | alike)
            found[:, again] = self._solved(
                *implicit, given[:, again], edges if edges.shape[1] == 1 else edges[:, again], more_tries
            )
        return found

    def _for_the_stiff(self) -> tuple[Tape, Plan] | None:
        with self._planning:
            if not self._implicit:
                elimination = plan_elimination(self._dynamics.graph, self._slopes)
                self._implicit.append(self._planned(RODAS, elimination) if elimination else None)
        return self._implicit[0]

    def _planned(self, method: str, elimination: Elimination | None) -> tuple[Tape, Plan]:
        dynamics, request, events = self._dynamics, self._request, self._events
        scenario, graph = dynamics.scenario, dynamics.graph
        initial = graph.states if self._from_given else dynamics.initial
        extras = [
            self._peaks + events.watched,
            self._levels + self._finals + events.rest,
            elimination.nodes if elimination else [],
        ]
        width = machine.processor().doubles if elimination else block_width(len(self._slopes), self._few)
        tape = Tape(graph, width, self._slopes + initial, extras, hot=True)
        times = np.array([scenario.end]) if request.times is None else request.times
        timed = graph.uses([*self._slopes, *self._peaks, *(jump.level for jump in dynamics.jumps)], TIME)
        largest = rk4_step(scenario) if method == RK4 else scenario.horizon / (FORCED_STEPS if timed else 1)
        implicit_steps = max(
            _IMPLICIT_STEPS * (ENSEMBLE_RTOL / self._rtol) ** 0.25 + len(times), scenario.horizon / largest
        )
        return tape, Plan(
            method,
            Sections(tape.once, tape.at_edges, tape.main, tape.extra(0, hot=True), tape.extra(1)),
            initial=tape.rows(initial),
            slopes=tape.rows(self._slopes),
            levels=tape.rows(self._levels),
            finals=tape.rows(self._finals),
            peaks=tape.rows(self._peaks),
            times=np.minimum(times, scenario.end) - scenario.start,
            phases=np.minimum(times + scenario.rounding, scenario.end - scenario.rounding / 2),
            first_given=FIRST_STATE_ROW + (0 if self._from_given else dynamics.size),
            values=len(dynamics.varied) + (dynamics.size if self._from_given else 0),
            edges=0,
            start=float(scenario.start),
            rounding=scenario.rounding,
            rtol=float(self._rtol),
            atol=float(scenario.solver.atol or 0),
            depth=self._depth,
            largest_step=float(largest),
            tries=_TRIES + 50.0 * len(times) + scenario.horizon / largest,
            worth_implicit=float(_STEP_COST * implicit_steps),
            events=events.tables(tape, request.closed) if dynamics.jumps or events.watched else None,
            system=elimination and elimination.system(tape, 2),
        )

    def _solved(self, tape: Tape, plan: Plan, values: Array, edges: Array, more_tries: int) -> Array:
        """The numbers and flags, with a column for each member."""
        plan = plan._replace(edges=len(edges), tries=plan.tries + 50.0 * len(edges) + more_tries)
        count, width = values.shape[1], tape.width
        blocks = -(-count // width)
        given = np.empty((plan.values + plan.edges, blocks * width))
        given[: plan.values, :count], given[plan.values :, :count] = values, edges - plan.start
        given[:, count:] = given[:, count - 1 : count]
        by_block = np.ascontiguousarray(given.reshape(-1, blocks, width).transpose(1, 0, 2)).reshape(-1, width)
        results = np.empty((blocks, self._request.size + rows.FLAG_ROWS, width))
        sizes = (
            len(plan.slopes) * rows.TRACK_ROWS,
            len(plan.peaks) // 2 * rows.WATCH_ROWS,
            len(plan.events.table) + plan.events.switches.size if plan.events else 0,
            rows.CLOCK_ROWS,
            len(plan.system.entries) if plan.system else 0,
            len(plan.system.unknowns) if plan.system else 0,
        )
        work = Work(tape.workspace(), *(workspace(size, width) for size in sizes))
        solve_blocks(width, plan, work, by_block, results.reshape(-1, width))
        return results.transpose(1, 0, 2).reshape(-1, blocks * width)[:, :count]


class _EventNodes:
    """The nodes that events need of a tape: those that are `watched` at every step, and the `rest`."""

    def __init__(self, dynamics: Dynamics, totals: list[int], peaks: list[int], motion: dict[int, int]) -> None:
        graph, self._dynamics = dynamics.graph, dynamics
        self._changes: list[list[tuple[int, int, int]]] = []
        for jump in dynamics.jumps:
            added = enumerate(dynamics.impulses(jump, totals), dynamics.size)
            changes = [(rows.SET_COUNT, index, node) for index, node in jump.after.items()]
            changes += [(rows.ADD_TO_TOTAL, index, node) for index, node in added if node != ZERO]
            changes += [(rows.SET_MEMORY, graph.memory[cell], node) for cell, node in jump.memory.items()]
            self._changes.append([(kind, target, copied(graph, node)) for kind, target, node in changes])
        # A jump in what is only added up, such as a cost, is located too, as no compartment's error would show it.
        of_rates = set(graph.needed(dynamics.derivatives))
        of_totals = [node for node in graph.operations(totals) if graph.nodes[node][0] in JUMPING]
        jumps = switches(graph, [node for node in of_totals if node not in of_rates])
        watched = list(dict.fromkeys([*crossings(graph, dynamics.jumps), *switches(graph, peaks), *jumps]))
        paces = calculus.directional_derivatives(graph, [gap for _, gap in watched], motion)
        self.watched = [node for pair, pace in zip(watched, paces, strict=True) for node in (*pair, pace)]
        self.rest = [node for jump in dynamics.jumps for node in (jump.level, jump.sound)]
        self.rest += [node for changes in self._changes for _, _, node in changes]

    def tables(self, tape: Tape, closed: bool) -> Events:
        dynamics, scenario = self._dynamics, self._dynamics.scenario
        firsts = itertools.accumulate(map(len, self._changes), initial=0)
        events = [(tape.row(jump.level), tape.row(jump.sound), jump.is_timed) for jump in dynamics.jumps]
        changes = [
            (kind, tape.row(target) if kind == rows.SET_MEMORY else target, tape.row(node))
            for own in self._changes
            for kind, target, node in own
        ]
        return Events(
            table([(*event, first) for event, first in zip([*events, (0, 0, False)], firsts, strict=True)], 4),
            table(changes, 3),
            tape.rows(self.watched).reshape(-1, rows.SWITCH_ROWS),
            dynamics.blank_memory,
            max(1e-12 * scenario.horizon, scenario.rounding),
            closed,
        )
