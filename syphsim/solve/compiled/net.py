"""A scenario as a Petri net, in the flat arrays that the stochastic kernels read."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from syphsim.algebra.graph import TIME
from syphsim.arrays import Array
from syphsim.errors import InputError
from syphsim.model.dynamics import Dynamics
from syphsim.solve.compiled.tape import Tape

# Columns of `Net.spans`: where each flow's input arcs start, and then its net changes. The next flow's row ends them.
NEEDS, CHANGES = range(2)
ROUNDING = -1e-9  # a rate this little below zero is zero


class Net(NamedTuple):
    """`rates` and `variables` are rows of the tape. `timed` is whether any of them depends on t."""

    code: Array
    marks: Array
    spans: Array
    places: Array  # of arcs: the tape's row, and in `tokens` the number needed or added
    tokens: Array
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
    tape = Tape(graph, rates + variables, compact=False)
    arcs, spans = list[tuple[int, float]](), []
    for flow in model.flows:
        needs = {dynamics.index[name]: dynamics.build(weight) for name, weight in flow.sources.items()}
        spans.append((len(arcs), len(arcs) + len(needs)))
        for index, node in (*needs.items(), *dynamics.changes[flow.name].items()):
            count = graph.constants.get(node)
            if count is None or count != round(count):
                cause = f"a stochastic run moves whole tokens, and {flow.name} has a weight that may not be whole."
                raise InputError(cause, "Split that flow into one for each outcome, with the shares in their rates.")
            arcs.append((tape.row[graph.states[index]], count))
    places, tokens = np.array(arcs).T
    spans.append((len(arcs), len(arcs)))
    arrays = (
        np.array(spans, np.uint32),
        places.astype(np.uint32),
        tokens.copy(),
        tape.rows(rates),
        tape.rows(variables),
    )
    return Net(tape.code, tape.marks, *arrays, dynamics.size, graph.uses(rates + variables, TIME)), tape
