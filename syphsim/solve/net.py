"""A scenario as a Petri net, in the flat arrays that the stochastic kernels read."""

from __future__ import annotations

from collections import defaultdict
from typing import NamedTuple

import numpy as np

from syphsim.arrays import Array
from syphsim.errors import InputError
from syphsim.model.calculus import reach
from syphsim.model.dynamics import Dynamics
from syphsim.model.graph import TIME
from syphsim.solve.tape import Tape

_MOST_UPDATES = 30_000_000  # instructions in all the per-flow lists together

# Columns of `Net.spans`: where each flow's part of a list starts. The next flow's row has its end.
NEEDS, CHANGES, UPDATES, AFFECTS, MOVES = range(5)


class Net(NamedTuple):
    """Each flow has its arcs, and what must be worked out again once it has fired."""

    code: Array
    marks: Array
    spans: Array
    places: Array  # of arcs: the tape's row, and in `tokens` the number needed or added
    tokens: Array
    lists: Array  # of the flows whose rates a firing affects, and of the variables that it moves
    rates: Array
    variables: Array
    states: int
    timed: bool


def build_net(dynamics: Dynamics) -> tuple[Net, Tape]:
    graph, model = dynamics.graph, dynamics.model
    if model.equations:
        remedy = "Write it with `flows`, or use a deterministic solver."
        raise InputError("a stochastic run needs flows, and this model has equations.", remedy)
    rates, variables = list(dynamics.rates.values()), [dynamics.scope[name] for name in model.variables]
    tape = Tape(graph, rates + variables + dynamics.initial, reuse=False)
    line_of = {node: line for line, node in enumerate(tape.order)}
    users: dict[int, set[int]] = defaultdict(set)
    for node in tape.order:
        for argument in graph.nodes[node][1:]:
            users[argument].add(node)
    needs = [
        _whole(dynamics, {dynamics.index[n]: dynamics.build(w) for n, w in f.sources.items()}) for f in model.flows
    ]
    changes = [_whole(dynamics, change) for change in dynamics.changes.values()]
    watchers: dict[int, list[int]] = defaultdict(list)
    for flow, (rate, needed) in enumerate(zip(rates, needs, strict=True)):
        for node in (rate, *(graph.states[index] for index in needed)):
            watchers[node].append(flow)
    code, arcs, lists, spans = [tape.code], list[tuple[int, float]](), list[int](), []
    lines = len(tape.code)
    for needed, change in zip(needs, changes, strict=True):
        touched = reach([graph.states[index] for index in change], users)
        update = sorted(line_of[node] for node in touched if node in line_of)
        affected = sorted({flow for node in touched for flow in watchers.get(node, ())})
        spans.append((len(arcs), len(arcs) + len(needed), lines, len(lists), len(lists) + len(affected)))
        arcs += [(tape.row[graph.states[index]], count) for part in (needed, change) for index, count in part.items()]
        lists += affected + [position for position, node in enumerate(variables) if node in touched]
        code.append(tape.code[update])
        lines += len(update)
        if lines > _MOST_UPDATES:
            raise InputError("this model is too densely coupled for stochastic runs.", "Use fewer groups.")
    spans.append((len(arcs), len(arcs), lines, len(lists), len(lists)))
    return Net(
        np.vstack(code),
        tape.marks,
        np.array(spans, np.uint32),
        np.array([row for row, _ in arcs], np.uint32),
        np.array([count for _, count in arcs], float),
        np.array(lists, np.uint32),
        tape.rows(rates),
        tape.rows(variables),
        dynamics.size,
        graph.uses(rates + variables, TIME),
    ), tape


def _whole(dynamics: Dynamics, weights: dict[int, int]) -> dict[int, float]:
    counts = {index: dynamics.graph.constants.get(node, 0.5) for index, node in weights.items()}
    for index, count in counts.items():
        if count != round(count):
            cause = f"a stochastic run moves whole tokens, and an arc weight of {dynamics.names[index]} is not whole."
            raise InputError(cause, "Split that flow into one for each outcome, with the shares in their rates.")
    return counts
