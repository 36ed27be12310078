"""What the Runge-Kutta kernel is given, and the rows of its working space."""

from __future__ import annotations

from typing import Any, NamedTuple

from syphsim.arrays import Array
from syphsim.solve.compiled.compiling import inlined
from syphsim.solve.compiled.interpret import run_lanes
from syphsim.solve.compiled.lanes import load, store
from syphsim.solve.compiled.tape import AT_EDGES, END, FIRST_STATE_ROW, TIME_ROW

# Rows of `track` for each integrated quantity. Its stage slopes come first.
VALUE, TRIAL, FLOOR, LARGEST, TRACK_ROWS = range(6, 11)
# Rows of `watch` for each peak.
LEVEL, SLOPE, BEST, WHEN, FIRST, TOP, TOP_AT, WATCH_ROWS = range(8)
# Rows of `clock`.
NOW, STEP, TRIES, RETAKEN, ROUGHEST, LOWEST, NOISE, ATOL, DUE, CAP, CALM, CLOCK_ROWS = range(12)
# The last rows of a block's results.
GAVE_UP, WENT_NEGATIVE, TOO_COARSE, FLAG_ROWS = range(4)
# Columns of `Plan.events`. A last row ends the changes of the last event.
LEVEL_ROW, SOUND_ROW, IS_TIMED, FIRST_CHANGE = range(4)
# Each of `Plan.changes` is one of these kinds, what it changes, and the row of the number.
SET_COUNT, ADD_TO_TOTAL, SET_MEMORY = range(3)
# Columns of `Plan.switches`: the rows of its value, of how far it is from turning, and of how fast that changes.
SIDE, GAP, PACE, SWITCH_ROWS = range(4)


class Plan(NamedTuple):
    """What is the same for every member. Times are counted from `start`."""

    code: Array
    marks: Array
    initial: Array  # the tape's rows: of each initial value,
    slopes: Array  # of the slope of each compartment and then of each total,
    levels: Array  # of each level,
    peaks: Array  # and of each peak's value and slope, in pairs
    tableau: Array  # a row for each stage: its weights, then its time. The last row has the error weights
    times: Array
    phases: Array
    first_given: int  # the row at which each member's own numbers start: its values, or its state before those
    values: int
    edges: int
    start: float
    rtol: float
    atol: float  # 0 for one that follows the member's smallest initial value
    largest_step: float
    adaptive: bool
    tries: float
    events: Array
    changes: Array
    switches: Array
    memory: Array  # as it starts. Its rows follow the values
    resolution: float  # to which a trigger is located
    rounding: float
    closed: bool


@inlined
def evaluate(plan: Plan, rows: Array, track: Array, now: Any) -> None:
    for i in range(len(plan.initial)):
        store(rows, FIRST_STATE_ROW + i, load(track, i * TRACK_ROWS + VALUE))
    store(rows, TIME_ROW, now + plan.start)
    run_lanes(plan.code, plan.marks[AT_EDGES], plan.marks[END], rows)
