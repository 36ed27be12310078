"""A scenario as a Petri net, in the flat arrays that the stochastic kernels read."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from syphsim.arrays import Array
from syphsim.errors import InputError
from syphsim.expr.graph import ONE, TIME, Graph
from syphsim.expr.jit import machine
from syphsim.expr.jit.machine import Routine
from syphsim.expr.jit.tape import FIRST_STATE_ROW, Instructions, Tape, index_table, with_own_row
from syphsim.model.dynamics import Dynamics
from syphsim.model.events import Jump

# Columns of `PetriNet.spans`: where each flow's input arcs start, and then its net changes. The next row ends them.
NEEDS, CHANGES = range(2)
# Columns of `PetriNet.events`. A last row ends the last event's sets and moves.
LEVEL_ROW, VALID_ROW, IS_TIMED, FIRST_SET, FIRST_MOVE = range(5)
ROUNDING = -1e-9  # a rate this little below zero is zero


class PetriNet(NamedTuple):
    """A model's routines and tables. `rates` and `variables` are rows of the tape. It is `timed` if any uses t."""

    once: Routine
    at_edges: Routine
    main: Routine
    of_events: Routine
    instructions: Instructions  # of `main`, for its bounds
    given_rows: Array  # the rows whose bounds are needed, and which those instructions do not write
    spans: Array
    places: Array  # of arcs: the tape's row, and in `tokens` the number needed or added
    tokens: Array
    rates: Array
    variables: Array
    states: int
    timed: bool
    has_events: bool
    events: Array
    sets: Array  # the row that is set, and that of its new value
    moves: Array  # the rows of the source, the target (or 0) and the share, and the column of its total, from 1 (or 0)
    instant: float
    rounding: float


# Entries of `RunState.status`.
NOW, NEXT_ROW, EVENTS_LEFT, BAD_FLOW, WINDOW = range(5)


class RunState(NamedTuple):
    """The inputs, workspace and results of one run."""

    edges: Array
    times: Array
    status: Array
    rows: Array
    rates: Array
    scratch: Array  # five rows, each as long as the tape, the flows and the moves
    levels: Array  # by time and variable
    firings: Array  # by time, and flow or event's total, since the time before
    peaks: Array  # by variable: the value and its time
    armed: Array  # by event


def whole_arcs(dynamics: Dynamics) -> tuple[list[tuple[int, int]], list[tuple[int, float]]]:
    """Return each flow's span of arcs, and each arc's compartment and tokens.

    Raises `InputError` if the model has equations, or a weight that may not be a whole number.
    """
    graph, model = dynamics.graph, dynamics.model
    if model.equations:
        remedy = "Write it with `flows`, or use a deterministic solver."
        raise InputError("a stochastic run needs flows, and this model has equations.", remedy)
    arcs, spans = list[tuple[int, float]](), []
    for flow in model.flows:
        needs = {dynamics.index[name]: dynamics.build(weight) for name, weight in flow.sources.items()}
        spans.append((len(arcs), len(arcs) + len(needs)))
        for index, node in (*needs.items(), *dynamics.changes[flow.name].items()):
            count = graph.constants.get(node)
            if count is None or count != round(count):
                cause = f"a stochastic run moves whole tokens, and {flow.name} has a weight that may not be whole."
                raise InputError(cause, "Split that flow into one for each outcome, with the shares in their rates.")
            arcs.append((index, count))
    return [*spans, (len(arcs), len(arcs))], arcs


def build_net(dynamics: Dynamics) -> tuple[PetriNet, Tape]:
    """Return the net and its tape, which has one lane unless the runs can be simulated in blocks."""
    graph, scenario, jumps = dynamics.graph, dynamics.scenario, dynamics.jumps
    spans, arcs = whole_arcs(dynamics)
    rates = list(dynamics.rates.values())
    variables = [dynamics.scope[name] for name in dynamics.model.variables]
    outputs = rates + variables + [jump.level for jump in jumps]
    sets = [_assignments(graph, jump) for jump in jumps]
    shares = [_conditional_shares(graph, jump) for jump in jumps]
    of_events = [jump.valid for jump in jumps] + [node for nodes in shares for node in nodes]
    of_events += [new for pairs in sets for _, new in pairs]
    timed = graph.uses(outputs, TIME)
    in_blocks = scenario.solver.method == "ssa" and not timed and not jumps
    width = machine.processor().doubles * (2 if len(rates) <= 100 else 1) if in_blocks else 1
    tape = Tape(graph, width, outputs, [of_events], hot=True)
    places, tokens = np.array(arcs, float).reshape(-1, 2).T
    events, set_rows, moves = _event_tables(dynamics, tape, sets, shares)
    instructions = tape.instructions()
    read = np.append(instructions.lines[:, 1:], tape.rows(outputs))
    net = PetriNet(
        tape.once,
        tape.at_edges,
        tape.main,
        tape.extra(0),
        instructions,
        np.setdiff1d(read, instructions.lines[:, 0]),
        spans=index_table(spans, 2),
        places=(FIRST_STATE_ROW + places).astype(np.uint32),
        tokens=tokens.copy(),
        rates=tape.rows(rates),
        variables=tape.rows(variables),
        states=dynamics.size,
        timed=timed,
        has_events=bool(jumps),
        events=events,
        sets=set_rows,
        moves=moves,
        instant=10.0 * scenario.instant,
        rounding=scenario.rounding,
    )
    return net, tape


def _assignments(graph: Graph, jump: Jump) -> list[tuple[int, int]]:
    """Return each input that the event sets, with the node of its new value."""
    pairs = [(graph.states[index], node) for index, node in jump.counts.items()]
    pairs += [(graph.memory[cell], node) for cell, node in jump.memory.items()]
    return [(target, with_own_row(graph, node)) for target, node in pairs]


def _conditional_shares(graph: Graph, jump: Jump) -> list[int]:
    """Return each move's share of the people whom the event's earlier moves have left in its source."""
    remaining: dict[int, int] = {}
    found = []
    for move in jump.moves:
        found.append(with_own_row(graph, graph.div(move.share, remaining.get(move.source, ONE))))
        remaining[move.source] = graph.sub(remaining.get(move.source, ONE), move.share)
    return found


def _event_tables(
    dynamics: Dynamics, tape: Tape, sets: list[list[tuple[int, int]]], shares: list[list[int]]
) -> tuple[Array, Array, Array]:
    columns = {name: column for column, name in enumerate(dynamics.model.flow_names, 1) if name in dynamics.pulses}
    events = []
    set_rows = list[list[int]]()
    moves = list[list[int]]()
    for jump, pairs, nodes in zip(dynamics.jumps, sets, shares, strict=True):
        events.append([tape.row(jump.level), tape.row(jump.valid), jump.is_timed, len(set_rows), len(moves)])
        set_rows += [tape.rows(pair).tolist() for pair in pairs]
        for move, share in zip(jump.moves, nodes, strict=True):
            target = 0 if move.target is None else FIRST_STATE_ROW + move.target
            moves.append([FIRST_STATE_ROW + move.source, target, tape.row(share), columns.get(move.total, 0)])
    return (
        index_table([*events, [0, 0, 0, len(set_rows), len(moves)]], 5),
        index_table(set_rows, 2),
        index_table(moves, 4),
    )
