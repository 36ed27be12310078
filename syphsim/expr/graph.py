"""A model's arithmetic as one shared expression graph, with constants folded and common subexpressions merged.

A node is an integer, and its arguments always have smaller numbers, so sorted order is evaluation order. Nodes are only
ever added.
"""

from __future__ import annotations

import functools
import itertools
import operator
from collections.abc import Callable, Iterable, Mapping, Sequence

import numpy as np

from syphsim import limits
from syphsim.arrays import Array
from syphsim.errors import InputError
from syphsim.expr.expression import Expression, arguments_of
from syphsim.expr.operations import FUNCTIONS, ONE, ZERO, Op, operation

__all__ = ["ONE", "ZERO"]

# What a node can depend on. PHASE is a time inside the current segment between the schedule's edges: it decides what
# is switched on, so that a solver step may end exactly on an edge. MEMORY is what only an event can change.
TIME, PHASE, STATE, VALUE, MEMORY = 1, 2, 4, 8, 16

LONG_SCHEDULE = 32
"""More knots, interventions or events than this are searched. With fewer, it is quicker to evaluate them all."""

Switch = Callable[[Op, int, int], int]
"""Makes the node of an operation whose result jumps. A schedule passes one that records the times of the jumps."""

_SCALAR_OPERATORS: dict[int, Callable[[float, float], float]] = {
    Op.ADD: operator.add,
    Op.SUB: operator.sub,
    Op.MUL: operator.mul,
}


class Graph:
    """The nodes over the inputs time, phase, `states` (compartments), `values` (which vary between runs) and `memory`.

    `nodes` holds each node's operation and two arguments, and `depends` the kinds of input that it depends on.
    """

    def __init__(self, states: int = 0, values: int = 0, memory: int = 0) -> None:
        self.nodes: list[tuple[Op, int, int]] = []
        self.depends: list[int] = []
        self.constants: dict[int, float] = {}
        self._interned: dict[object, int] = {}
        self._columns = np.empty((5, 0), np.int32)
        self._depths = list[int]()
        self.number(0.0)
        self.number(1.0)
        self.time, self.phase = self._input(TIME), self._input(PHASE)
        self.states = [self._input(STATE) for _ in range(states)]
        self.values = [self._input(VALUE) for _ in range(values)]
        self.memory = [self._input(PHASE | MEMORY) for _ in range(memory)]
        self.inputs = [self.time, self.phase, *self.states, *self.values, *self.memory]

    def _append(self, node: tuple[Op, int, int], depends: int) -> int:
        if len(self.nodes) >= limits.GRAPH_NODES:
            raise InputError(
                f"the model and its derivatives need more than {limits.GRAPH_NODES:,} operations.",
                "Use fewer groups, or name the sums that groups share under `definitions`.",
            )
        self.nodes.append(node)
        self.depends.append(depends)
        return len(self.nodes) - 1

    def _input(self, kind: int) -> int:
        return self._append((Op.INPUT, ZERO, ZERO), kind)

    def number(self, value: float) -> int:
        """Return the node of a constant."""
        value = float(value)
        if value not in self._interned:
            node = self._interned[value] = self._append((Op.CONSTANT, ZERO, ZERO), 0)
            self.constants[node] = value
        return self._interned[value]

    def apply(self, op: Op, a: int, b: int | None = None) -> int:
        """Return the node of an operation, simplified if possible. A unary operation stores its argument twice."""
        if b is None:
            b = a
        if a in self.constants and b in self.constants:
            if op in _SCALAR_OPERATORS:
                return self.number(_SCALAR_OPERATORS[op](self.constants[a], self.constants[b]))
            with np.errstate(all="ignore"):
                left, right = np.array([self.constants[a]]), np.array([self.constants[b]])
                return self.number(operation(op).numpy(left, right)[0])
        if operation(op).commutes and a > b:
            a, b = b, a
        simpler = self._simplify(op, a, b)
        if simpler is not None:
            return simpler
        key = (op, a, b)
        if key not in self._interned:
            self._interned[key] = self._append(key, self.depends[a] | self.depends[b])
        return self._interned[key]

    def _simplify(self, op: Op, a: int, b: int) -> int | None:
        """Return a simpler node with the same value, if any. A commutative operation has its 0 or 1 first."""
        is_product = op in (Op.MUL, Op.GATE)
        power = self.constants.get(b) if op is Op.POW else None
        if (a == ZERO and (is_product or op is Op.DIV)) or (op is Op.SUB and a == b):
            return ZERO
        if (is_product and a == ONE) or (op is Op.ADD and a == ZERO):
            return b
        if (op is Op.SUB and b == ZERO) or (op is Op.DIV and b == ONE) or power == 1:
            return a
        if op is Op.SUB and a == ZERO:
            return self.apply(Op.NEG, b)
        if op is Op.NEG and self.nodes[a][0] is Op.NEG:
            return self.nodes[a][1]
        if power == 0:
            return ONE
        return self.mul(a, a) if power == 2 else None

    def add(self, a: int, b: int) -> int:
        """Return the node of a + b."""
        return self.apply(Op.ADD, a, b)

    def sub(self, a: int, b: int) -> int:
        """Return the node of a - b."""
        return self.apply(Op.SUB, a, b)

    def mul(self, a: int, b: int) -> int:
        """Return the node of a*b."""
        return self.apply(Op.MUL, a, b)

    def div(self, a: int, b: int) -> int:
        """Return the node of a/b, where 0/0 is 0."""
        return self.apply(Op.DIV, a, b)

    def gate(self, a: int, b: int) -> int:
        """Return the node of a*b, which is 0 if either factor is 0, even if the other is infinite or NaN."""
        return self.apply(Op.GATE, a, b)

    def choose(self, switch: int, on: int, off: int) -> int:
        """Return the node that equals `on` where the switch is 1, and `off` where it is 0."""
        return self.add(self.gate(switch, on), self.gate(self.sub(ONE, switch), off))

    def total(self, terms: Iterable[int]) -> int:
        """Return the node of a sum, as gains minus losses, each added pairwise so that a long sum stays shallow."""
        gains: list[int] = []
        losses: list[int] = []
        for term in terms:
            if self.nodes[term][0] is Op.NEG:
                losses.append(self.nodes[term][1])
            elif term != ZERO:
                gains.append(term)
        return self.sub(self._pairwise(gains), self._pairwise(losses))

    def _pairwise(self, terms: Sequence[int]) -> int:
        if len(terms) <= 1:
            return terms[0] if terms else ZERO
        half = len(terms) // 2
        return self.add(self._pairwise(terms[:half]), self._pairwise(terms[half:]))

    def build(self, expression: Expression, scope: Mapping[str, int], switch: Switch | None = None) -> int:
        """Add an expression to the graph, with the node of each name taken from `scope`, and return its node."""
        return _ExpressionBuilder(self, switch or self.apply).build(expression, scope)

    def columns(self) -> Array:
        """Return every node as a column: its operation, two arguments, depth and dependencies. A leaf has depth 0."""
        known = self._columns.shape[1]
        if known < len(self.nodes):
            new, depths = self.nodes[known:], self._depths
            for op, a, b in new:
                depths.append(0 if op >= Op.CONSTANT else 1 + max(depths[a], depths[b]))
            triples = np.fromiter(itertools.chain.from_iterable(new), np.int32, 3 * len(new)).reshape(-1, 3)
            rest = np.array([depths[known:], self.depends[known : known + len(new)]], np.int32)
            self._columns = np.hstack([self._columns, np.vstack([triples.T, rest])])
        return self._columns

    def needed(self, outputs: Iterable[int], depending_on: int = 0) -> list[int]:
        """Return every node that the outputs use, in evaluation order.

        Nothing is looked for beneath a node that lacks one of the kinds of input in `depending_on`.
        """
        seen = set(outputs)
        pending = list(seen)
        while pending:
            node = pending.pop()
            if self.depends[node] & depending_on == depending_on:
                for argument in self.nodes[node][1:]:
                    if argument not in seen:
                        seen.add(argument)
                        pending.append(argument)
        return sorted(seen)

    def operations(self, outputs: Iterable[int], depending_on: int = 0) -> list[int]:
        """Return the nodes that the outputs use, other than constants and inputs, in evaluation order."""
        return [node for node in self.needed(outputs, depending_on) if self.nodes[node][0] < Op.CONSTANT]

    def rewritten(self, outputs: Sequence[int], replacements: Mapping[int, int]) -> dict[int, int]:
        """Return a map from each node that the replacements affect to the node that it becomes."""
        new = dict(replacements)
        shared = functools.reduce(operator.and_, (self.depends[node] for node in new), -1)
        for node in self.operations(outputs, depending_on=shared):
            op, a, b = self.nodes[node]
            if (a in new or b in new) and node not in new:
                new[node] = self.apply(op, new.get(a, a), new.get(b, b))
        return new

    def substitute(self, outputs: Sequence[int], replacements: Mapping[int, int]) -> list[int]:
        """Return the outputs with some of the nodes beneath them replaced."""
        new = self.rewritten(outputs, replacements)
        return [new.get(node, node) for node in outputs]

    def emptied(self, outputs: Sequence[int], compartments: Iterable[int]) -> list[int]:
        """Return the outputs with the compartments at these positions set to 0."""
        return self.substitute(outputs, {self.states[index]: ZERO for index in compartments})

    def states_used(self, outputs: Iterable[int]) -> list[int]:
        """Return the positions of the compartments that the outputs depend on."""
        used = set(self.needed(outputs))
        return [index for index, state in enumerate(self.states) if state in used]

    def uses(self, outputs: Iterable[int], kinds: int) -> bool:
        """Return whether any output depends on these kinds of input, such as `TIME | STATE`."""
        return any(self.depends[node] & kinds for node in outputs)


class _ExpressionBuilder:
    """Turns postfix code into nodes. Tests, choices and series all reduce to the graph's few operations."""

    def __init__(self, graph: Graph, switch: Switch) -> None:
        self._graph, self._switch = graph, switch

    def build(self, expression: Expression, scope: Mapping[str, int]) -> int:
        stack: list[int] = []
        for step in expression.code:
            kind, argument = step
            if kind == "number":
                stack.append(self._graph.number(argument))
            elif kind == "name":
                stack.append(scope[argument])
            else:
                first = len(stack) - arguments_of(step)
                values = stack[first:]
                node = self._chain(argument, values) if kind == "compare" else self._apply(kind, values)
                stack[first:] = [node]
        return stack[0]

    def _apply(self, kind: str, values: list[int]) -> int:
        graph, first = self._graph, values[0]
        match kind:
            case "sum":
                return graph.total(values)
            case "mul" | "and":
                return graph.mul(*values)
            case "or":
                return graph.apply(Op.MAX, *values)
            case "not":
                return graph.sub(ONE, first)
            case "if":
                return graph.choose(*values)
            case "floor":
                return self._floor(first)
            case "ceil":
                return graph.apply(Op.NEG, self._floor(graph.apply(Op.NEG, first)))
            case "mod":
                return graph.sub(first, graph.mul(values[1], self._floor(graph.div(*values))))
            case "steps" | "lines":
                return self._series(first, values[1::2], values[2::2], stepped=kind == "steps")
            case "over" | "prime":  # strata are gone by now, so this is a model with none
                return first
        op = Op[kind.upper()]
        if op in FUNCTIONS and FUNCTIONS[op].derivative is None:
            first = self._floor(first)
        if len(values) == 1:
            return graph.apply(op, first)
        return functools.reduce(functools.partial(graph.apply, op), values)

    def _floor(self, value: int) -> int:
        return self._switch(Op.FLOOR, value, value)

    def _chain(self, signs: Sequence[str], values: Sequence[int]) -> int:
        tests = [self._compare(sign, a, b) for sign, (a, b) in zip(signs, itertools.pairwise(values), strict=True)]
        return functools.reduce(self._graph.mul, tests)

    def _compare(self, sign: str, a: int, b: int) -> int:
        if opposite := {">=": "<", "<=": ">", "==": "!="}.get(sign):
            return self._graph.sub(ONE, self._compare(opposite, a, b))
        if sign == "!=":
            return self._graph.add(self._compare(">", a, b), self._compare("<", a, b))
        return self._switch(Op.ABOVE, a, b) if sign == ">" else self._switch(Op.ABOVE, b, a)

    def _series(self, now: int, times: Sequence[int], values: Sequence[int], stepped: bool) -> int:
        """Interpolate a series. The interval is selected first, so a solver evaluates only one line at each step."""
        graph = self._graph
        before = [self._compare("<", now, time) for time in times]

        def select(by_interval: Sequence[int], first: int = 0) -> int:
            """Interval 0 ends at the first time. A long series is halved, and `first` is where this part starts."""
            if len(times) <= LONG_SCHEDULE:
                within = [graph.sub(this, previous) for previous, this in itertools.pairwise([ZERO, *before, ONE])]
                return graph.total(map(graph.gate, within, by_interval))
            if len(set(by_interval)) == 1:
                return by_interval[0]
            half = len(by_interval) // 2
            earlier, later = select(by_interval[:half], first), select(by_interval[half:], first + half)
            return graph.choose(before[first + half - 1], earlier, later)

        level = select([values[0], *values])
        if stepped:
            return level
        rises = [graph.sub(b, a) for a, b in itertools.pairwise(values)]
        lengths = [graph.sub(b, a) for a, b in itertools.pairwise(times)]
        slope = select([ZERO, *map(graph.div, rises, lengths), ZERO])
        return graph.add(level, graph.mul(slope, graph.sub(now, select([times[0], *times]))))
