"""Compiles a system for the ODE kernel, and calls that for any number of members."""

from __future__ import annotations

import itertools
import math
import threading
from functools import cached_property
from typing import NamedTuple

import numpy as np

from syphsim.arrays import Array
from syphsim.expr import autodiff
from syphsim.expr.discontinuities import switches
from syphsim.expr.expression import TIME as TIME_NAME
from syphsim.expr.expression import SeriesExpression
from syphsim.expr.graph import LONG_SCHEDULE, ONE, STATE, TIME, ZERO
from syphsim.expr.jit import machine
from syphsim.expr.jit.lanes import workspace
from syphsim.expr.jit.tape import FIRST_STATE_ROW, Tape, collect_terms, index_table, with_own_row
from syphsim.expr.operations import FUNCTIONS, JUMPING, Op
from syphsim.model.costs import discounted
from syphsim.model.dynamics import Dynamics
from syphsim.model.events import crossings
from syphsim.solvers.kernels import plan as rows
from syphsim.solvers.kernels.plan import RK4, RODAS, TSITOURAS, EventTables, Sections, SolverPlan, Workspace
from syphsim.solvers.kernels.rosenbrock import Elimination, plan_elimination
from syphsim.solvers.kernels.stepping import solve_blocks
from syphsim.solvers.ode.adaptive import FORCED_STEPS
from syphsim.solvers.ode.events import MAX_CROSSINGS
from syphsim.solvers.ode.rk4 import rk4_step
from syphsim.solvers.request import ENSEMBLE_RTOL, Outcome, Request

_MAX_STEPS = 20_000  # a member that needs more is left to an individual run
_STEPS_PER_STOP = 50.0  # allowed on top of those, for each output time and each edge
_STEPS_PER_CROSSING = 200  # ample for locating one, which takes about 60
_RK4_RTOL = 1e-3  # one RK4 step whose third-order error estimate passes this is too coarse
_IMPLICIT_STEPS = 150  # about how many an implicit run takes, at the default tolerance
_IMPLICIT_STEP_COST = 4  # in explicit steps
_CURVED = {*FUNCTIONS, Op.POW, Op.ABS, Op.MIN, Op.MAX}


class _Compiled(NamedTuple):
    tape: Tape
    plan: SolverPlan


def block_width(quantities: int, few: bool) -> int:
    """Return the lanes in a block. Several registers' worth hides latency, until it overflows the fastest cache."""
    registers = 1
    if quantities <= 24:
        registers = 4 if quantities <= 8 and not few else 2
    return machine.processor().doubles * registers


class BlockSolver:
    """Solves any number of members of a system, in blocks. It is safe to share between threads.

    Each member starts on an explicit method, and one that turns out to be stiff starts again on an implicit one. A run
    `to_rest` is implicit from the start, since its steps can then grow without limit. `from_given` is whether each call
    brings the states to start from, and `few` whether it brings only a handful of members.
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
        graph, solver = dynamics.graph, dynamics.scenario.solver
        self._dynamics, self._request = dynamics, request
        self._from_given, self._few = from_given, few
        self._depth = 1e-6 if to_rest else 1e-100  # on the way to rest, it is no matter when a tiny count returns
        self._rtol = _RK4_RTOL if solver.method == "rk4" else rtol or solver.rtol or ENSEMBLE_RTOL

        self._levels, totals, self._finals, peaks = request.nodes(dynamics)
        moving = {graph.time, *graph.states}
        derivatives = collect_terms(graph, dynamics.derivatives + totals)
        self._derivatives = [with_own_row(graph, node) if node in moving else node for node in derivatives]
        velocity = {graph.time: ONE, **dict(zip(graph.states, self._derivatives, strict=False))}
        peak_derivatives = autodiff.directional_derivatives(graph, peaks, velocity)
        self._peaks = [node for pair in zip(peaks, peak_derivatives, strict=True) for node in pair]
        self._events = _EventNodes(dynamics, totals, peaks, velocity)
        self._shared_edges = None if dynamics.schedule.varies else np.unique(dynamics.edges())[:, None]

        self._compiling = threading.Lock()
        implicit = self._implicit if to_rest else None
        self._first = implicit or self._compile(RK4 if solver.method == "rk4" else TSITOURAS, None)

    def __call__(self, values: Array, states: Array | None = None, alike: bool = False) -> Outcome:
        """Solve the members. If they must be `alike`, as for a difference, one stiff member makes them all implicit."""
        results = self._solve_with_retry(values, states, alike)
        numbers, flags = results[: -rows.FLAG_ROWS], results[-rows.FLAG_ROWS :] != 0
        pending = flags[rows.GAVE_UP] | flags[rows.UNDERFLOWED] | ~np.isfinite(numbers).all(axis=0)
        return Outcome(self._request, numbers, pending, flags[rows.WENT_NEGATIVE], flags[rows.TOO_COARSE])

    def crosses_too_often(self, values: Array, states: Array | None = None) -> Array:
        """Return whether each member passes the limit on triggers, given steps enough to reach it."""
        results = self._solve_with_retry(values, states, False, more_steps=_STEPS_PER_CROSSING * MAX_CROSSINGS)
        return results[-rows.FLAG_ROWS :][rows.TOO_MANY_CROSSINGS] != 0

    def _solve_with_retry(self, values: Array, states: Array | None, alike: bool, more_steps: int = 0) -> Array:
        """Those that the explicit method gives up on are solved again by the implicit one."""
        edges = self._dynamics.edges(values) if self._shared_edges is None else self._shared_edges
        given = values if states is None else np.vstack([states, values])
        results = self._solve(self._first, given, edges, more_steps)
        flags = results[-rows.FLAG_ROWS :] != 0
        stiff = flags[rows.GAVE_UP] & ~flags[rows.TOO_MANY_CROSSINGS]
        if stiff.any() and self._first.plan.method == TSITOURAS:
            with self._compiling:
                implicit = self._implicit
            if implicit:
                again = np.flatnonzero(stiff | alike)
                their_edges = edges if edges.shape[1] == 1 else edges[:, again]
                results[:, again] = self._solve(implicit, given[:, again], their_edges, more_steps)
        return results

    @cached_property
    def _implicit(self) -> _Compiled | None:
        """None where the factorisation would cost too much."""
        elimination = plan_elimination(self._dynamics.graph, self._derivatives)
        return self._compile(RODAS, elimination) if elimination else None

    @property
    def _may_pulse(self) -> bool:
        """Whether a long step could pass over a pulse.

        Ramps, series and discounting use t too, but are straight or smooth between edges. They can make a pulse only
        through a function, a power, a corner or a divisor, as in a bell curve or a tent about some coverage.
        """
        dynamics, request = self._dynamics, self._request
        scenario, graph = dynamics.scenario, dynamics.graph
        if dynamics.has_periodic_trigger:
            return True
        triggers = [jump.level for jump in dynamics.jumps]
        if not graph.uses([*self._derivatives, *self._peaks, *triggers], TIME):
            return False
        formulas = [formula for formula in scenario.expressions if not isinstance(formula, SeriesExpression)]
        observed = {item for item in (*request.levels, *request.totals, *request.finals) if not isinstance(item, str)}
        if scenario.economics:
            formulas += [scenario.economics.cost, scenario.economics.dalys]
            observed -= set(discounted(scenario))
        if any(TIME_NAME in formula.names for formula in (*formulas, *observed)):
            return True
        rates = [*dynamics.derivatives, *dynamics.rates.values(), *self._peaks, *triggers]
        for node in graph.operations(rates):
            op, _, divisor = graph.nodes[node]
            if op in _CURVED and graph.depends[node] & TIME:
                return True
            if op is Op.DIV and graph.depends[divisor] & (TIME | STATE) == TIME:
                return True
        return False

    def _compile(self, method: str, elimination: Elimination | None) -> _Compiled:
        dynamics, request, events = self._dynamics, self._request, self._events
        scenario, graph = dynamics.scenario, dynamics.graph
        initial = graph.states if self._from_given else dynamics.initial
        watched = self._peaks + events.watched
        rest = self._levels + events.rest
        jacobian = elimination.nodes if elimination else []
        width = machine.processor().doubles if elimination else block_width(len(self._derivatives), self._few)
        outputs = self._derivatives + initial
        tape = Tape(graph, width, outputs, [watched, rest, jacobian, self._finals], hot=True, groups=events.effects)

        times = np.array([scenario.end]) if request.times is None else request.times
        max_step = rk4_step(scenario) if method == RK4 else scenario.horizon / (FORCED_STEPS if self._may_pulse else 1)
        fewest_steps = scenario.horizon / max_step
        implicit_steps = max(_IMPLICIT_STEPS * (ENSEMBLE_RTOL / self._rtol) ** 0.25 + len(times), fewest_steps)
        plan = SolverPlan(
            method,
            Sections(tape.once, tape.at_edges, tape.main, tape.extra(0, hot=True), tape.extra(1), tape.extra(3)),
            initial=tape.rows(initial),
            derivatives=tape.rows(self._derivatives),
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
            max_step=float(max_step),
            max_steps=_MAX_STEPS + _STEPS_PER_STOP * len(times) + fewest_steps,
            implicit_cost=float(_IMPLICIT_STEP_COST * implicit_steps),
            events=events.tables(tape, request.closed) if dynamics.jumps or events.watched else None,
            system=elimination and elimination.system(tape, 2),
        )
        return _Compiled(tape, plan)

    def _solve(self, compiled: _Compiled, values: Array, edges: Array, more_steps: int) -> Array:
        """The numbers and flags, with a column for each member."""
        tape, plan = compiled
        plan = plan._replace(edges=len(edges), max_steps=plan.max_steps + _STEPS_PER_STOP * len(edges) + more_steps)
        count, width = values.shape[1], tape.width
        blocks = math.ceil(count / width)
        given = np.empty((plan.values + plan.edges, blocks * width))
        given[: plan.values, :count] = values
        given[plan.values :, :count] = edges - plan.start
        given[:, count:] = given[:, count - 1 : count]  # spare lanes repeat the last member
        by_block = np.ascontiguousarray(given.reshape(-1, blocks, width).transpose(1, 0, 2)).reshape(-1, width)
        results = np.empty((blocks, self._request.size + rows.FLAG_ROWS, width))
        work = Workspace(
            rows=tape.workspace(),
            solution=workspace(len(plan.derivatives) * rows.SOLUTION_ROWS, width),
            peaks=workspace(len(plan.peaks) // 2 * rows.PEAK_ROWS, width),
            armed=workspace(len(plan.events.table) + plan.events.switches.size if plan.events else 0, width),
            queue=workspace(2 << max(len(self._dynamics.jumps) - 1, 0).bit_length(), width),
            control=workspace(rows.CONTROL_ROWS, width),
            factors=workspace(len(plan.system.entries) if plan.system else 0, width),
            unknowns=workspace(len(plan.system.unknowns) if plan.system else 0, width),
        )
        solve_blocks(width, plan, work, by_block, results.reshape(-1, width))
        return results.transpose(1, 0, 2).reshape(-1, blocks * width)[:, :count]


class _EventNodes:
    """The nodes that events need of a tape: those that are `watched` at every step, and the `rest`.

    With many events, the `effects` of each are kept out of the rest, and evaluated only when it fires.
    """

    def __init__(self, dynamics: Dynamics, totals: list[int], peaks: list[int], velocity: dict[int, int]) -> None:
        graph, self._dynamics = dynamics.graph, dynamics
        self._changes: list[list[tuple[int, int, int]]] = []
        for jump in dynamics.jumps:
            added = enumerate(dynamics.impulses(jump, totals), dynamics.size)
            changes = [(rows.SET_COUNT, index, node) for index, node in jump.after.items()]
            changes += [(rows.ADD_TO_TOTAL, index, node) for index, node in added if node != ZERO]
            changes += [(rows.SET_MEMORY, graph.memory[cell], node) for cell, node in jump.memory.items()]
            self._changes.append([(kind, target, with_own_row(graph, node)) for kind, target, node in changes])
        # A jump in what is only added up, such as a cost, is located too, as no compartment's error would show it.
        of_rates = set(graph.needed(dynamics.derivatives))
        of_totals = [node for node in graph.operations(totals) if graph.nodes[node][0] in JUMPING]
        jumps = switches(graph, [node for node in of_totals if node not in of_rates])
        watched = list(dict.fromkeys([*crossings(graph, dynamics.jumps), *switches(graph, peaks), *jumps]))
        gap_rates = autodiff.directional_derivatives(graph, [gap for _, gap in watched], velocity)
        self.watched = [node for pair, rate in zip(watched, gap_rates, strict=True) for node in (*pair, rate)]
        self._timing = [
            (jump.level, graph.number(-math.inf)) if jump.only_time is None else (ONE, jump.only_time)
            for jump in dynamics.jumps
        ]
        self.rest = [node for pair in self._timing for node in pair]
        self.effects = [
            [jump.valid, *(node for _, _, node in changes)]
            for jump, changes in zip(dynamics.jumps, self._changes, strict=True)
        ]
        if len(self.effects) <= LONG_SCHEDULE:
            self.rest += itertools.chain(*self.effects)
            self.effects = []

    def tables(self, tape: Tape, closed: bool) -> EventTables:
        dynamics, scenario = self._dynamics, self._dynamics.scenario
        firsts = itertools.accumulate(map(len, self._changes), initial=0)
        events = [
            (tape.row(level), tape.row(jump.valid), tape.row(earliest))
            for jump, (level, earliest) in zip(dynamics.jumps, self._timing, strict=True)
        ]
        changes = [
            (kind, tape.row(target) if kind == rows.SET_MEMORY else target, tape.row(node))
            for own in self._changes
            for kind, target, node in own
        ]
        return EventTables(
            index_table([(*event, first) for event, first in zip([*events, (0, 0, 0)], firsts, strict=True)], 4),
            np.flatnonzero([not jump.is_timed for jump in dynamics.jumps]).astype(np.uint32),
            index_table(changes, 3),
            tape.of_group,
            tape.size,
            tape.rows(self.watched).reshape(-1, rows.SWITCH_ROWS),
            dynamics.blank_memory,
            max(1e-12 * scenario.horizon, scenario.rounding),
            closed,
        )
