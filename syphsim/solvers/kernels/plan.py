"""What the kernel for differential equations is given, and the rows of its working space."""

from __future__ import annotations

from typing import Any, NamedTuple

from syphsim.arrays import Array
from syphsim.expr.jit.arguments import Routine
from syphsim.expr.jit.lanes import load, store
from syphsim.expr.jit.tape import FIRST_STATE_ROW, TIME_ROW
from syphsim.expr.jit.translate import helper

TSITOURAS, RK4, RODAS = "tsitouras", "rk4", "rodas"
# Rows of `track` for each integrated quantity. Its stages come first.
VALUE, TRIAL, FLOOR, LARGEST, TRACK_ROWS = range(6, 11)
# Rows of `watch` for each peak.
LEVEL, SLOPE, BEST, WHEN, FIRST, TOP, TOP_AT, WATCH_ROWS = range(8)
# Rows of `clock`.
NOW, STEP, TRIES, RETAKEN, ROUGHEST, LOWEST, NOISE, ATOL = range(8)
TINY, STIFF, DUE, CAP, CALM, LAST_ERROR, TURNS, CLOCK_ROWS = range(8, 16)
# The last rows of a block's results.
GAVE_UP, RETURNED, WENT_NEGATIVE, TOO_COARSE, TURNED_TOO_OFTEN, FLAG_ROWS = range(6)
# Columns of `Events.table`. A last row ends the changes of the last event.
LEVEL_ROW, SOUND_ROW, IS_TIMED, FIRST_CHANGE = range(4)
# Each of `Events.changes` is one of these kinds, what it changes, and the row of the number.
SET_COUNT, ADD_TO_TOTAL, SET_MEMORY = range(3)
# Columns of `Events.switches`: the rows of its value, of how far it is from turning, and of how fast that changes.
SIDE, GAP, PACE, SWITCH_ROWS = range(4)


class Events(NamedTuple):
    table: Array
    changes: Array
    switches: Array
    memory: Array  # as it starts. Its rows follow the values
    resolution: float  # to which a trigger is located
    closed: bool


class Sections(NamedTuple):
    """The tape's routines. `watched` gives the peaks and switches, and `rest` the levels and what events do."""

    once: Routine
    at_edges: Routine
    slopes: Routine
    watched: Routine
    rest: Routine


class Plan(NamedTuple):
    """What is the same for every member. Times are counted from `start`."""

    method: str
    code: Sections
    initial: Array  # the tape's rows: of each initial value,
    slopes: Array  # of the slope of each compartment and then of each total,
    levels: Array  # of each level,
    finals: Array  # of each level that is wanted at the last time alone,
    peaks: Array  # and of each peak's value and slope, in pairs
    times: Array
    phases: Array
    first_given: int  # the row at which each member's own numbers start: its values, or its state before those
    values: int
    edges: int
    start: float
    rounding: float
    rtol: float
    atol: float  # 0 for one that follows the member's smallest initial value
    depth: float  # the share of that, down to which a sinking count is followed
    largest_step: float
    tries: float
    worth_implicit: float  # the explicit steps that would cost as much as an implicit run
    events: Any  # `Events`, or None with no event and no switch in a watched level
    system: Any  # for an implicit method, its `System`


class Work(NamedTuple):
    """One block's space. `armed` has each event's last level, and then the rows of each switch."""

    rows: Array
    track: Array
    watch: Array
    armed: Array
    clock: Array
    factors: Array
    unknowns: Array


@helper
def evaluate(plan: Plan, work: Work, now: Any, everything: bool) -> None:
    """The slopes and what is watched, at the state that has been reached."""
    for i in range(len(plan.initial)):
        store(work.rows, FIRST_STATE_ROW + i, load(work.track, i * TRACK_ROWS + VALUE))
    store(work.rows, TIME_ROW, now + plan.start)
    plan.code.at_edges(work.rows)
    plan.code.slopes(work.rows)
    plan.code.watched(work.rows)
    if everything:
        plan.code.rest(work.rows)
