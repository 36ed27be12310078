"""One step of RODAS (Hairer and Wanner 1996, section VI.4), for a block of stiff members.

It is of order 4, with an error estimate of order 3, and needs no iteration: only one sparse factorisation a step. That
has no pivoting, so every lane does the same. A poor pivot shows as an error, and a shorter step cures it.
"""

from __future__ import annotations

import math
from typing import Any, NamedTuple

from syphsim.arrays import Array
from syphsim.expr.jit.arguments import Routine
from syphsim.expr.jit.lanes import add_product, fill, if_less, load, store
from syphsim.expr.jit.tape import FIRST_STATE_ROW, TIME_ROW
from syphsim.expr.jit.translate import helper, inlined
from syphsim.solvers.kernels.plan import TRACK_ROWS, TRIAL, VALUE, Plan, Work
from syphsim.solvers.kernels.runge_kutta import the_worse

_GAMMA = 0.25
_FIFTH = (1.221224509226641, 6.019134481288629, 12.53708332932087, -0.6878860361058950)
# For each stage: its time, the weight of the slope in t, and the weights of earlier stages in its state and its slope.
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
# Columns of `System.unknowns`: where its entries start, and its diagonal, whether that gets 1/(gamma*h), and the row of
# its slope in t. A last row ends the entries. Each of `System.entries` is a column, and the row of its value.
FIRST_ENTRY, DIAGONAL, IS_SHIFTED, BY_TIME = range(4)


class System(NamedTuple):
    """The matrix with room for its factors, in the order of elimination. `places` has each quantity's unknown."""

    jacobian: Routine
    unknowns: Array
    entries: Array
    places: Array


@inlined
def _factorise(system: System, work: Work, shift: Any) -> None:
    """A row at a time, spread out in `unknowns`. Each diagonal is kept as its inverse."""
    spread, factors = work.unknowns, work.factors
    for row in range(len(system.unknowns) - 1):
        first, diagonal, last = (
            system.unknowns[row, FIRST_ENTRY],
            system.unknowns[row, DIAGONAL],
            system.unknowns[row + 1, FIRST_ENTRY],
        )
        for entry in range(first, last):
            store(spread, system.entries[entry, 0], load(work.rows, system.entries[entry, 1]))
        store(spread, row, load(spread, row) - (shift if system.unknowns[row, IS_SHIFTED] else fill(1.0)))
        for entry in range(first, diagonal):
            above = system.entries[entry, 0]
            factor = -(load(spread, above) * load(factors, system.unknowns[above, DIAGONAL]))
            store(factors, entry, factor)
            for other in range(system.unknowns[above, DIAGONAL] + 1, system.unknowns[above + 1, FIRST_ENTRY]):
                column = system.entries[other, 0]
                store(spread, column, add_product(load(spread, column), factor, load(factors, other)))
        store(factors, diagonal, 1.0 / load(spread, row))
        for entry in range(diagonal + 1, last):
            store(factors, entry, load(spread, system.entries[entry, 0]))


@helper
def _solve(system: System, work: Work) -> None:
    """In place. The matrix is the Jacobian less the shift, so the right-hand side must have the opposite sign."""
    x, count = work.unknowns, len(system.unknowns) - 1
    for row in range(count):
        total = load(x, row)
        for entry in range(system.unknowns[row, FIRST_ENTRY], system.unknowns[row, DIAGONAL]):
            total = add_product(total, load(work.factors, entry), load(x, system.entries[entry, 0]))
        store(x, row, total)
    for row in range(count - 1, -1, -1):
        diagonal, total = system.unknowns[row, DIAGONAL], load(x, row)
        for entry in range(system.unknowns[row + 1, FIRST_ENTRY] - 1, diagonal, -1):
            total = add_product(total, -load(work.factors, entry), load(x, system.entries[entry, 0]))
        store(x, row, total * load(work.factors, diagonal))


@inlined
def _weighed(work: Work, i: int, weights: tuple[float, ...], start: Any) -> Any:
    total = start
    for stage, weight in enumerate(weights):
        total = add_product(total, load(work.track, i * TRACK_ROWS + stage), weight)
    return total


@inlined
def implicit_step(plan: Plan, work: Work, now: Any, h: Any) -> Any:
    """Leaves the result in TRIAL, and gives the worst error over its tolerance. A lane with no step to take stays."""
    system, length = plan.system, if_less(0.0, h, h, 1e-100)
    inverse = 1.0 / length
    for stage, (time, by_time, to_state, to_slope) in enumerate(_STAGES):
        for i in range(len(plan.initial)):
            store(work.rows, FIRST_STATE_ROW + i, _weighed(work, i, to_state, load(work.track, i * TRACK_ROWS + VALUE)))
        store(work.rows, TIME_ROW, now + h * time + plan.start)
        plan.code.slopes(work.rows)
        if stage == 0:
            system.jacobian(work.rows)
            _factorise(system, work, inverse * (1 / _GAMMA))
        for row in range(len(system.unknowns) - 1):
            store(work.unknowns, row, load(work.rows, system.unknowns[row, BY_TIME]) * (length * -by_time))
        for i in range(len(plan.slopes)):
            slope = add_product(load(work.rows, plan.slopes[i]), inverse, _weighed(work, i, to_slope, fill(0.0)))
            store(work.unknowns, system.places[i], load(work.unknowns, system.places[i]) - slope)
        _solve(system, work)
        for i in range(len(plan.slopes)):
            store(work.track, i * TRACK_ROWS + stage, load(work.unknowns, system.places[i]))
    worst, allowed, poison = fill(0.0), fill(1.0), fill(0.0)
    for i in range(len(plan.slopes)):
        base = i * TRACK_ROWS
        reached = _weighed(work, i, _RESULT, load(work.track, base + VALUE))
        store(work.track, base + TRIAL, reached)
        if i < len(plan.initial):
            store(work.rows, FIRST_STATE_ROW + i, reached)
        worst, allowed, poison = the_worse(plan, work, i, load(work.track, base + 5), worst, allowed, poison)
    return if_less(poison, 1e150, worst / allowed, math.inf)
