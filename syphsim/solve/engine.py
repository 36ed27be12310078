"""The compiled route for many members: a scenario's tape, run by the lane kernel."""

from __future__ import annotations

import math
from collections.abc import Sequence

import numpy as np

from syphsim.algebra import calculus
from syphsim.algebra.graph import ONE, TIME, VALUE
from syphsim.algebra.operations import Op
from syphsim.algebra.program import Program
from syphsim.arrays import Array
from syphsim.model.dynamics import Dynamics
from syphsim.model.scenario import Scenario
from syphsim.model.validity import margins
from syphsim.solve.compiled import runge_kutta as kernel
from syphsim.solve.compiled.lanes import WIDTH, workspace
from syphsim.solve.compiled.tape import Tape
from syphsim.solve.request import Outcome, Request
from syphsim.solve.single.adaptive import FORCED_STEPS
from syphsim.solve.single.rk4 import rk4_step

RTOL = 1e-6
_TRIES = 20_000  # a member that needs more steps is stiff, and a careful run is quicker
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
        dynamics = self._dynamics = Dynamics(scenario, names)
        graph, solver, self._request = dynamics.graph, scenario.solver, request
        levels, totals, peaks = request.nodes(dynamics)
        motion = {graph.time: ONE, **dict(zip(graph.states, dynamics.derivatives, strict=True))}
        watched = [node for pair in zip(peaks, calculus.slopes(graph, peaks, motion), strict=True) for node in pair]
        # The kernel overwrites the inputs' rows while it reads slopes, so a slope that is an input needs a copy.
        moving = {graph.time, *graph.states}
        slopes = [graph.apply(Op.MAX, node, node) if node in moving else node for node in dynamics.derivatives + totals]
        tape = self._tape = Tape(graph, slopes + dynamics.initial, watched + levels)
        self._margins = Program(graph, margins(dynamics))
        self._usable = not dynamics.span_varies
        self._edges = None if graph.uses(dynamics.schedule.edges, VALUE) else np.unique(dynamics.edges())[:, None]
        edges = len(dynamics.edges() if self._edges is None else self._edges)
        times = np.array([scenario.end]) if request.times is None else request.times
        rounding = 4 * np.spacing(np.maximum(np.abs(times), scenario.horizon))
        adaptive = solver.method != "rk4"
        largest = scenario.horizon / (FORCED_STEPS if graph.uses(slopes + peaks, TIME) else 1)
        self._plan = kernel.Plan(
            tape.code,
            tape.marks,
            initial=tape.rows(dynamics.initial),
            slopes=tape.rows(slopes),
            levels=tape.rows(levels),
            peaks=tape.rows(watched),
            tableau=_TSITOURAS if adaptive else _RK4,
            times=np.minimum(times, scenario.end) - scenario.start,
            phases=np.minimum(times + rounding, scenario.end - rounding),
            values=len(names),
            edges=edges,
            start=scenario.start,
            rtol=(rtol or solver.rtol or RTOL) if adaptive else _RK4_RTOL,
            atol=solver.atol or 0.0,
            largest_step=largest if adaptive else rk4_step(scenario),
            adaptive=adaptive,
            tries=_TRIES + 50.0 * (edges + len(times)) if adaptive else math.inf,
        )
        self._sizes = [tape.size, len(slopes) * kernel.TRACK_ROWS, len(peaks) * kernel.WATCH_ROWS, kernel.CLOCK_ROWS]

    def __call__(self, values: Array) -> Outcome:
        count, plan = values.shape[1], self._plan
        if not self._usable:
            return Outcome.blank(self._request, count)
        blocks = -(-count // WIDTH)
        given = np.empty((plan.values + plan.edges, blocks * WIDTH))
        given[: plan.values, :count] = values
        given[plan.values :, :count] = (
            self._dynamics.edges(values) if self._edges is None else self._edges
        ) - plan.start
        given[:, count:] = given[:, count - 1 : count]
        results = np.empty((blocks, self._request.size + kernel.FLAG_ROWS, WIDTH))
        work = [workspace(rows) for rows in self._sizes]
        work[0][:] = self._tape.numbers[:, None]
        by_block = np.ascontiguousarray(given.reshape(-1, blocks, WIDTH).transpose(1, 0, 2)).reshape(-1, WIDTH)
        kernel.solve_blocks(plan, by_block, results.reshape(-1, WIDTH), *work)
        table = results.transpose(1, 0, 2).reshape(-1, blocks * WIDTH)[:, :count]
        numbers, (gave_up, negative, coarse) = table[: -kernel.FLAG_ROWS], table[-kernel.FLAG_ROWS :] != 0
        pending = gave_up | ~np.isfinite(numbers).all(axis=0)
        if self._margins.size:
            pending |= ~(self._margins(values=values) >= 0).all(axis=0)
        return Outcome(self._request, numbers, pending, negative, coarse)
