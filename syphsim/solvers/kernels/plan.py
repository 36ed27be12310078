"""The data of the compiled ODE solver: its plan, which all members share, and the layout of its workspace."""

from __future__ import annotations

from typing import Any, NamedTuple

from syphsim.arrays import Array
from syphsim.expr.jit.lanes import load, store
from syphsim.expr.jit.machine import Routine
from syphsim.expr.jit.tape import FIRST_STATE_ROW, TIME_ROW
from syphsim.expr.jit.translate import helper

TSITOURAS, RK4, RODAS = "tsitouras", "rk4", "rodas"

# Rows of `Workspace.solution`, for each compartment and each total. Rows 0 to 5 hold its Runge-Kutta stages.
VALUE = 6
TRIAL = 7  # the value at the end of the step that is being tried
ABS_TOL = 8
LARGEST = 9  # the largest value so far, which scales the error of RK4
SOLUTION_ROWS = 10

# Rows of `Workspace.peaks`, for each level whose peak is wanted.
LEVEL, DERIVATIVE = 0, 1  # at the start of the step
BEST, BEST_TIME = 2, 3
INITIAL = 4
STEP_MAX, STEP_MAX_AT = 5, 6  # the maximum within the step, and the fraction of the step at which it lies
PEAK_ROWS = 7

# Rows of `Workspace.control`.
NOW = 0  # infinite in a lane that has given up
STEP_SIZE = 1
STEP_COUNT = 2  # including rejected steps
RETAKING = 3  # non-zero if the step is being taken again, to end on a peak
MAX_ERROR = 4  # the largest error norm of any RK4 step
MIN_VALUE = 5  # the lowest value of any compartment
NEGATIVE_LIMIT = 6  # how far below zero the solver's error alone can take a compartment
INITIAL_ATOL = 7
UNDERFLOW = 8  # the size below which a count is no longer followed
STIFFNESS = 9  # a running score of the steps that stability has limited
DUE = 10  # non-zero if events may fire
STEP_CAP = 11  # a limit on the step size while a crossing is located by bisection
SINCE_BISECTION = 12  # the steps accepted since then
LAST_ERROR = 13  # the error norm of the previous step
CROSSINGS = 14
CONTROL_ROWS = 15

# The flags in the last rows of a block's results.
GAVE_UP, UNDERFLOWED, WENT_NEGATIVE, TOO_COARSE, TOO_MANY_CROSSINGS, FLAG_ROWS = range(6)
# Columns of `EventTables.table`. A last row ends the changes of the last event. An event that fires just once has
# the level 1 and its time for the earliest. For any other, the earliest is minus infinity.
LEVEL_ROW, VALID_ROW, EARLIEST_ROW, FIRST_CHANGE = range(4)
# Each of `EventTables.changes` is one of these kinds, what it changes, and the row of the number.
SET_COUNT, ADD_TO_TOTAL, SET_MEMORY = range(3)
# Columns of `EventTables.switches`: the rows of its value, of its distance from a crossing, and of that gap's rate.
SIDE, GAP, GAP_RATE, SWITCH_ROWS = range(4)


class EventTables(NamedTuple):
    """The events and switches of a scenario, as rows of the tape."""

    table: Array
    triggers: Array  # the positions of the events that are not timed
    changes: Array
    effects: Routine  # evaluates one event's changes, where the events are too many to be part of `rest`
    choice_row: int  # the row of the tape that tells it which
    switches: Array
    memory: Array  # the initial memory, whose rows follow the values
    resolution: float  # to which a trigger is located
    closed: bool  # whether the last period includes the events at its end


class Sections(NamedTuple):
    """The tape's routines. `watched` evaluates peaks and switches, and `rest` levels and the effects of events."""

    once: Routine
    at_edges: Routine
    derivatives: Routine
    watched: Routine
    rest: Routine
    finals: Routine


class SolverPlan(NamedTuple):
    """The settings and tables that are the same for every member. Times are counted from `start`."""

    method: str
    code: Sections
    initial: Array  # the tape's rows: of each initial value,
    derivatives: Array  # of the derivative of each compartment and then of each total,
    levels: Array  # of each level,
    finals: Array  # of each level that is wanted at the last time alone,
    peaks: Array  # and of each peak's value and derivative, in pairs
    times: Array
    phases: Array
    first_given: int  # the row at which each member's own numbers start: its values, or its state before those
    values: int
    edges: int
    start: float
    rounding: float
    rtol: float
    atol: float  # 0 for one that follows the member's smallest initial value
    depth: float  # the fraction of the absolute tolerance down to which a falling count is followed
    max_step: float
    max_steps: float
    implicit_cost: float  # the explicit steps that would cost as much as an implicit run
    events: Any  # `EventTables`, or None with no event and no switch in a watched level
    system: Any  # for an implicit method, its `LinearSystem`


class Workspace(NamedTuple):
    """The arrays of one block, with a column for each lane.

    `rows` is the tape. `armed` has each event's last level, and then the rows of each switch. `factors` and `unknowns`
    are the implicit method's LU factors and its solution vector.

    `queue` is a binary tree, in which row k has the lesser of rows 2k and 2k + 1. Its second half has the earliest time
    at which each event can next fire.
    """

    rows: Array
    solution: Array
    peaks: Array
    armed: Array
    queue: Array
    control: Array
    factors: Array
    unknowns: Array


@helper
def evaluate(plan: SolverPlan, work: Workspace, now: Any, everything: bool) -> None:
    """Evaluate the derivatives and the watched nodes at the current state, and with `everything` the rest too."""
    for i in range(len(plan.initial)):
        store(work.rows, FIRST_STATE_ROW + i, load(work.solution, i * SOLUTION_ROWS + VALUE))
    store(work.rows, TIME_ROW, now + plan.start)
    plan.code.at_edges(work.rows)
    plan.code.derivatives(work.rows)
    plan.code.watched(work.rows)
    if everything:
        plan.code.rest(work.rows)
