"""One step of the Rosenbrock method RODAS (Hairer and Wanner 1996, section VI.4), for a block of stiff members.

It has order 4, with an error estimate of order 3, and needs no iteration: only one sparse LU factorisation a step. The
order of elimination is fixed once for a model, so every lane does the same. A poor pivot shows as a large error, and a
shorter step cures it.

A force of infection couples everyone through a few sums, which would make the Jacobian dense. So each such sum is an
extra unknown, with an equation that defines it, and the system stays sparse.
"""

from __future__ import annotations

import heapq
import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

from syphsim.arrays import Array
from syphsim.expr import autodiff
from syphsim.expr.autodiff import Row
from syphsim.expr.graph import ZERO, Graph
from syphsim.expr.jit.lanes import fill, if_less, load, multiply_add, store
from syphsim.expr.jit.machine import Routine
from syphsim.expr.jit.tape import FIRST_STATE_ROW, TIME_ROW, Tape, index_table
from syphsim.expr.jit.translate import helper, inlined
from syphsim.expr.operations import Op
from syphsim.solvers.kernels.plan import SOLUTION_ROWS, TRIAL, VALUE, SolverPlan, Workspace
from syphsim.solvers.kernels.runge_kutta import update_error_norm

_GAMMA = 0.25
_FIFTH = (1.221224509226641, 6.019134481288629, 12.53708332932087, -0.6878860361058950)
# For each stage: its time, the weight of df/dt, and the weights of earlier stages in its state and its derivative.
# fmt: off
_STAGES = (
    (0.0, 0.25, (), ()),
    (0.386, -0.1043, (1.544,), (-5.6688,)),
    (0.21, 0.1035, (0.9466785280815826, 0.2557011698983284), (-2.430093356833875, -0.2063599157091915)),
    (0.63, -0.0362, (3.314825187068521, 2.896124015972201, 0.9986419139977817),
     (-0.1073529058151375, -9.594562251023355, -20.47028614809616)),
    (1.0, 0.0, _FIFTH, (7.496443313967647, -10.24680431464352, -33.99990352819905, 11.70890893206160)),
    (1.0, 0.0, (*_FIFTH, 1.0),
     (8.083246795921522, -7.981132988064893, -31.52159432874371, 16.31930543123136, -6.058818238834054)),
)
# fmt: on
_RESULT = (*_FIFTH, 1.0, 1.0)
# Columns of `LinearSystem.unknowns`: its first entry, its diagonal entry, whether that is shifted by 1/(gamma*h), and
# the row of its df/dt. A last row ends the entries. Each of `LinearSystem.entries` is a column and its value's row.
FIRST_ENTRY, DIAGONAL, IS_SHIFTED, TIME_DERIVATIVE = range(4)


class LinearSystem(NamedTuple):
    """The matrix with room for its factors, in the order of elimination. `places` has each component's unknown."""

    jacobian: Routine
    unknowns: Array
    entries: Array
    places: Array


@inlined
def _factorise(system: LinearSystem, work: Workspace, shift: Any) -> None:
    """Factorise the shifted Jacobian one row at a time. Each pivot is stored as its inverse."""
    dense_row, factors = work.unknowns, work.factors
    for row in range(len(system.unknowns) - 1):
        first = system.unknowns[row, FIRST_ENTRY]
        diagonal = system.unknowns[row, DIAGONAL]
        last = system.unknowns[row + 1, FIRST_ENTRY]
        for entry in range(first, last):
            store(dense_row, system.entries[entry, 0], load(work.rows, system.entries[entry, 1]))
        store(dense_row, row, load(dense_row, row) - (shift if system.unknowns[row, IS_SHIFTED] else fill(1.0)))
        for entry in range(first, diagonal):
            above = system.entries[entry, 0]
            factor = -(load(dense_row, above) * load(factors, system.unknowns[above, DIAGONAL]))
            store(factors, entry, factor)
            for other in range(system.unknowns[above, DIAGONAL] + 1, system.unknowns[above + 1, FIRST_ENTRY]):
                column = system.entries[other, 0]
                store(dense_row, column, multiply_add(load(dense_row, column), factor, load(factors, other)))
        store(factors, diagonal, 1.0 / load(dense_row, row))
        for entry in range(diagonal + 1, last):
            store(factors, entry, load(dense_row, system.entries[entry, 0]))


@helper
def _solve(system: LinearSystem, work: Workspace) -> None:
    """Solve in place. The matrix is the Jacobian minus the shift, so the right-hand side must be negated."""
    x = work.unknowns
    count = len(system.unknowns) - 1
    for row in range(count):
        total = load(x, row)
        for entry in range(system.unknowns[row, FIRST_ENTRY], system.unknowns[row, DIAGONAL]):
            total = multiply_add(total, load(work.factors, entry), load(x, system.entries[entry, 0]))
        store(x, row, total)
    for row in range(count - 1, -1, -1):
        diagonal = system.unknowns[row, DIAGONAL]
        total = load(x, row)
        for entry in range(system.unknowns[row + 1, FIRST_ENTRY] - 1, diagonal, -1):
            total = multiply_add(total, -load(work.factors, entry), load(x, system.entries[entry, 0]))
        store(x, row, total * load(work.factors, diagonal))


@inlined
def _stage_sum(work: Workspace, i: int, weights: tuple[float, ...], start: Any) -> Any:
    total = start
    for stage, weight in enumerate(weights):
        total = multiply_add(total, load(work.solution, i * SOLUTION_ROWS + stage), weight)
    return total


@inlined
def implicit_step(plan: SolverPlan, work: Workspace, now: Any, h: Any) -> Any:
    """Try a step of size `h`, and return its error norm. The result is left in TRIAL. A lane with h = 0 stays put."""
    system = plan.system
    length = if_less(0.0, h, h, 1e-100)
    inverse = 1.0 / length
    for stage, (time, time_derivative, state_weights, derivative_weights) in enumerate(_STAGES):
        for i in range(len(plan.initial)):
            store(
                work.rows,
                FIRST_STATE_ROW + i,
                _stage_sum(work, i, state_weights, load(work.solution, i * SOLUTION_ROWS + VALUE)),
            )
        store(work.rows, TIME_ROW, now + h * time + plan.start)
        plan.code.derivatives(work.rows)
        if stage == 0:
            system.jacobian(work.rows)
            _factorise(system, work, inverse * (1 / _GAMMA))
        for row in range(len(system.unknowns) - 1):
            store(
                work.unknowns, row, load(work.rows, system.unknowns[row, TIME_DERIVATIVE]) * (length * -time_derivative)
            )
        for i in range(len(plan.derivatives)):
            derivative = multiply_add(
                load(work.rows, plan.derivatives[i]), inverse, _stage_sum(work, i, derivative_weights, fill(0.0))
            )
            store(work.unknowns, system.places[i], load(work.unknowns, system.places[i]) - derivative)
        _solve(system, work)
        for i in range(len(plan.derivatives)):
            store(work.solution, i * SOLUTION_ROWS + stage, load(work.unknowns, system.places[i]))
    worst, tolerance, magnitude = fill(0.0), fill(1.0), fill(0.0)
    for i in range(len(plan.derivatives)):
        base = i * SOLUTION_ROWS
        reached = _stage_sum(work, i, _RESULT, load(work.solution, base + VALUE))
        store(work.solution, base + TRIAL, reached)
        if i < len(plan.initial):
            store(work.rows, FIRST_STATE_ROW + i, reached)
        worst, tolerance, magnitude = update_error_norm(
            plan, work, i, load(work.solution, base + 5), worst, tolerance, magnitude
        )
    return if_less(magnitude, 1e150, worst / tolerance, math.inf)


_MAX_PRODUCTS = 20_000_000  # in one factorisation. Beyond this, single runs are as quick
_MAX_OPERATIONS = 300_000  # in the rates. The Jacobian has several times as many


@dataclass(frozen=True)
class Elimination:
    """The symbolic factorisation of the Jacobian.

    `rows` and `time_derivative` hold its nodes, for the `components` and then for the sums. `order` is the order of the
    pivots, `filled` has each row's columns after fill-in, and `products` is the cost of one factorisation.
    """

    rows: list[Row]
    time_derivative: list[int]
    components: int
    order: list[int]
    filled: list[set[int]]
    products: int

    @property
    def nodes(self) -> list[int]:
        """The nodes that the tape must evaluate for the Jacobian."""
        return [ZERO, *self.time_derivative, *(node for row in self.rows for node in row.values())]

    def system(self, tape: Tape, section: int) -> LinearSystem:
        """Return the kernel's tables, for a tape that has `nodes` as its extra section of this index."""
        place = {unknown: position for position, unknown in enumerate(self.order)}
        unknowns = []
        entries = list[tuple[int, int]]()
        for unknown in self.order:
            columns = sorted(self.filled[unknown], key=place.__getitem__)
            diagonal = len(entries) + columns.index(unknown)
            unknowns.append(
                (len(entries), diagonal, unknown < self.components, tape.row(self.time_derivative[unknown]))
            )
            entries += [(place[column], tape.row(self.rows[unknown].get(column, ZERO))) for column in columns]
        places = index_table([[place[unknown]] for unknown in range(self.components)], 1).ravel()
        unknown_table = index_table([*unknowns, (len(entries), 0, 0, 0)], 4)
        return LinearSystem(tape.extra(section, hot=True), unknown_table, index_table(entries, 2), places)


def plan_elimination(graph: Graph, derivatives: Sequence[int]) -> Elimination | None:
    """Return the symbolic factorisation, or None if it would cost too much.

    `derivatives` are those of the compartments, and then of any totals.
    """
    if len(graph.operations(derivatives)) > _MAX_OPERATIONS:
        return None
    sums = autodiff.SharedSums(graph, derivatives, first=1 + len(derivatives))
    rows = autodiff.gradients(graph, derivatives, [graph.time, *graph.states], sums) + sums.rows
    time_derivative = [_with_separate_row(graph, row.get(0, ZERO)) for row in rows]
    rows = [{column - 1: node for column, node in row.items() if column} for row in rows]
    found = _markowitz([{unknown, *row} for unknown, row in enumerate(rows)])
    return found and Elimination(rows, time_derivative, len(derivatives), *found)


def _with_separate_row(graph: Graph, node: int) -> int:
    """Return a copy of df/dt, which every stage uses at its first value, in a row that the rates do not overwrite."""
    return node if node in graph.constants else graph.apply(Op.MIN, node, graph.number(1e300))


def _markowitz(rows: list[set[int]]) -> tuple[list[int], list[set[int]], int] | None:
    """Order the diagonal pivots by Markowitz's rule: least product of row and column lengths first."""
    columns: list[set[int]] = [set() for _ in rows]
    for unknown, row in enumerate(rows):
        for column in row:
            columns[column].add(unknown)
    filled = [set(row) for row in rows]
    order = dict[int, None]()
    products = 0

    def cost(unknown: int) -> int:
        return (len(rows[unknown]) - 1) * (len(columns[unknown]) - 1)

    heap = [(cost(unknown), unknown) for unknown in range(len(rows))]
    heapq.heapify(heap)
    while heap:
        pivot_cost, pivot = heapq.heappop(heap)
        if pivot in order or pivot_cost != cost(pivot):
            continue
        order[pivot] = None
        products = products + pivot_cost
        if products > _MAX_PRODUCTS:
            return None
        right, below = rows[pivot] - {pivot}, columns[pivot] - {pivot}
        for unknown in below:
            rows[unknown] |= right
            rows[unknown].discard(pivot)
            filled[unknown] |= right
        for unknown in right:
            columns[unknown] |= below
            columns[unknown].discard(pivot)
        for unknown in right | below:
            heapq.heappush(heap, (cost(unknown), unknown))
    return list(order), filled, products
