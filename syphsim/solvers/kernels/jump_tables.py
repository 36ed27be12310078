"""What the kernels' tables of events have in common."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from syphsim.arrays import Array
from syphsim.expr.graph import Graph
from syphsim.expr.operations import Op


def copied(graph: Graph, node: int) -> int:
    """A kernel overwrites the inputs' rows while it reads others, so a result that is an input needs its own."""
    return graph.apply(Op.MAX, node, node) if graph.nodes[node][0] is Op.INPUT else node


def table(rows: Sequence[Sequence[int]], columns: int) -> Array:
    return np.array(rows, np.uint32).reshape(-1, columns)
