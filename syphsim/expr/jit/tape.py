"""Compiles graph nodes to routines that work on a tape, an array with a row for each node and a lane for each member.

A section of the tape is either unrolled into straight-line code, which runs faster, or interpreted from a table of
instructions, which needs no compiling for the model.
"""

from __future__ import annotations

import itertools
import math
from collections import Counter, defaultdict
from collections.abc import Collection, Iterable, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from syphsim.arrays import Array
from syphsim.expr.graph import ONE, PHASE, STATE, TIME, ZERO, Graph
from syphsim.expr.jit import machine
from syphsim.expr.jit.ir import LANES, REAL, WORK, IRBuilder, IRModule, IRValue, lay_out
from syphsim.expr.jit.lanes import any_less, if_zero, load, store, workspace
from syphsim.expr.jit.machine import Routine
from syphsim.expr.jit.translate import Kernel, helper, inlined, intrinsic
from syphsim.expr.lazy import schedule_results, steps_of
from syphsim.expr.operations import FUNCTIONS, OPERATIONS, Op, operation, unknown

TIME_ROW, PHASE_ROW, FIRST_STATE_ROW = 0, 1, 2
_VARYING = TIME | STATE
_MAX_UNROLLED = 3_000  # operations. LLVM takes about a second for so many
_ALL_OPERATIONS = tuple(map(int, OPERATIONS))
_OPERATORS = {Op.ADD: "+", Op.SUB: "-", Op.MUL: "*"}
_LIBRARY_NAMES = {Op.ABS: "llvm.fabs", Op.FLOOR: "llvm.floor", Op.POW: "pow"}
_LIBRARY_NAMES |= {op: row.compiled for op, row in FUNCTIONS.items()}
_SIN, _COS, _DIV, _GATE, _KNOWN = map(int, (Op.SIN, Op.COS, Op.DIV, Op.GATE, Op.INPUT))
_SUMS = (Op.ADD, Op.SUB, Op.NEG)
_CHAIN_LENGTH = 6  # terms that are added one after another, so that each is one fused multiply-add
# The numbers that follow a tape's rows: the group to evaluate, a count of the calls so far, and then for each row the
# call that last evaluated it and the row that is waiting for it.
CHOSEN_GROUP, _CALLS, _LAST_CALL, _WAITING = range(4)


class Tape:
    """The layout of some nodes in rows, with the graph's inputs first, and a routine for each section.

    `once` evaluates what is fixed for a member, `at_edges` what is fixed between two edges of the schedule, and `main`
    the rest of the `outputs`. Each of the `extras` has a routine too, which needs `main` to have run. A section is
    unrolled only if it is `hot` and small enough.

    `of_group` evaluates one of the `groups` lazily, and needs only `once` to have run. The group's number is read from
    the column `CHOSEN_GROUP` of the row `size`.
    """

    def __init__(
        self,
        graph: Graph,
        width: int,
        outputs: Sequence[int],
        extras: Sequence[Sequence[int]] = (),
        hot: bool = False,
        groups: Sequence[Sequence[int]] = (),
    ) -> None:
        self.width, self._graph, self._hot = width, graph, hot
        self._ops, self._lefts, self._rights, self._depths, depends = graph.columns()
        sections = [np.array(graph.needed(section), int) for section in (outputs, *extras)]
        in_sections = np.unique(np.concatenate(sections))
        needed = np.union1d(in_sections, np.array(graph.needed(itertools.chain(*groups)), int))
        constants = needed[self._ops[needed] == Op.CONSTANT]
        operations = needed[self._ops[needed] < Op.CONSTANT]
        for op in np.unique(self._ops[operations]):
            operation(Op(op))  # a kernel cannot raise, so an unknown one is refused here
        wanted = np.array([node for section in (outputs, *extras) for node in section], int)
        order = np.concatenate([graph.inputs, constants, self._sorted_by_run(operations)])
        self._row = np.zeros(len(self._ops), np.uint32)
        self._row[order] = np.arange(len(order))
        self.size = len(order)
        self._constant_rows = self._row[constants]
        self._constants = np.array([graph.constants[node] for node in constants.tolist()])
        fixed_nodes = operations[depends[operations] & _VARYING == 0]
        varying = operations[depends[operations] & _VARYING != 0]
        self._main = np.intersect1d(varying, sections[0])
        self._extras = [np.setdiff1d(np.intersect1d(varying, section), self._main) for section in sections[1:]]
        read_by_extras = [side[nodes] for nodes in self._extras for side in (self._lefts, self._rights)]
        kept = np.concatenate([wanted, *read_by_extras])
        self._wanted = wanted
        self.once = self._routine(fixed_nodes[depends[fixed_nodes] & PHASE == 0])
        scheduled = np.intersect1d(fixed_nodes[depends[fixed_nodes] & PHASE != 0], in_sections)
        results = schedule_results(graph, np.intersect1d(operations, in_sections).tolist(), wanted.tolist())
        self.at_edges = self._lazy_routine([results]) if results else self._routine(scheduled)
        self.of_group = self._lazy_routine(groups) if groups else Routine(None)
        self._spare_rows = math.ceil(2 * (self.size + 1) / width) if results or groups else 1
        self.main = self._routine(self._main, kept if hot else None)

    def extra(self, index: int, hot: bool = False) -> Routine:
        """Return the routine for one of the `extras`."""
        return self._routine(self._extras[index], self._wanted if hot and self._hot else None)

    def rows(self, nodes: Iterable[int]) -> Array:
        """Return the row of each node."""
        return self._row[np.array(list(nodes), int)]

    def row(self, node: int) -> int:
        """Return the row of a node."""
        return int(self._row[node])

    def workspace(self) -> Array:
        """Return a new array for the routines to work on, with the constants in their rows."""
        rows = workspace(self.size + self._spare_rows, self.width)
        rows[self._constant_rows] = self._constants[:, None]
        return rows

    def _sorted_by_run(self, nodes: Array) -> Array:
        """Sort nodes into an order of evaluation in which equal operations are adjacent."""
        return nodes[np.lexsort((nodes, self._ops[nodes], self._depths[nodes]))]

    def instructions(self, nodes: Array | None = None) -> Instructions:
        """Return the table of instructions for these nodes, or by default for `main`."""
        nodes = self._sorted_by_run(self._main if nodes is None else nodes)
        firsts = np.flatnonzero(np.diff(self._ops[nodes], prepend=-1))
        runs = np.column_stack([self._ops[nodes[firsts]], firsts, np.append(firsts, len(nodes))[1:]])
        lines = np.column_stack([self._row[nodes], self._row[self._lefts[nodes]], self._row[self._rights[nodes]]])
        return Instructions(np.ascontiguousarray(runs, np.uint32), np.ascontiguousarray(lines))

    def _lazy_routine(self, groups: Sequence[Sequence[int]]) -> Routine:
        graph = self._graph
        roots = list(itertools.chain(*groups))
        changing = [node for node in graph.operations(roots) if graph.depends[node] & (_VARYING | PHASE)]
        steps = steps_of(graph, changing)
        table = np.array(list(steps.values()), int).reshape(-1, 3)
        lines = np.full((self.size, 3), _KNOWN, np.uint32)
        lines[self.rows(steps)] = np.column_stack([table[:, 0], self._row[table[:, 1:]]])
        firsts = np.array(list(itertools.accumulate(map(len, groups), initial=0)), np.uint32)
        return _interpret_lazily.bound(self.width, _LazyInstructions(lines, self.rows(roots), firsts), WORK)

    def _routine(self, nodes: Array, kept: Array | None = None) -> Routine:
        if not len(nodes):
            return Routine(None)
        if kept is None or len(nodes) > _MAX_UNROLLED:
            return _interpret.bound(self.width, self.instructions(nodes), WORK)
        used = np.concatenate([nodes, self._lefts[nodes], self._rights[nodes]])
        row = dict(zip(used.tolist(), self._row[used].tolist(), strict=True))
        return _unrolled(self._graph, nodes.tolist(), row, set(kept.tolist()), self.width)


def with_own_row(graph: Graph, node: int) -> int:
    """Return the node, or a copy of it if it is an input, since a kernel overwrites inputs while it reads results."""
    return graph.apply(Op.MAX, node, node) if graph.nodes[node][0] is Op.INPUT else node


def index_table(rows: Sequence[Sequence[int]], columns: int) -> Array:
    """Return rows of integers as the array that a kernel reads indices from."""
    return np.array(rows, np.uint32).reshape(-1, columns)


def _emit_operation(builder: IRBuilder, op: int, a: IRValue, b: IRValue, fused: bool = False) -> IRValue:
    """Write the instructions for one operation of the graph, on lanes or on single numbers."""

    def unless_zero(test: IRValue, result: IRValue) -> IRValue:
        return builder.select(builder.compare("==", test, 0.0), 0.0, result)

    match op:
        case Op.ADD | Op.SUB | Op.MUL:
            return builder.arithmetic(_OPERATORS[Op(op)], a, b, fused)
        case Op.DIV:
            return unless_zero(a, builder.arithmetic("/", a, b))
        case Op.INVERSE:
            return unless_zero(a, builder.arithmetic("/", 1.0, a))
        case Op.GATE:
            return unless_zero(a, unless_zero(b, builder.arithmetic("*", a, b)))
        case Op.NEG:
            return builder.compute(a.kind, f"fneg {builder.typed(a)}")
        case Op.ABOVE:
            return builder.select(builder.compare(">", a, b), 1.0, 0.0)
        case Op.MIN | Op.MAX:  # a NaN is passed on, as numpy does
            picked = builder.select(builder.compare("<" if op == Op.MIN else ">", a, b), a, b)
            return builder.select(builder.compare("!=", a, a), a, picked)
    if op not in _LIBRARY_NAMES:
        raise unknown(op, "compiler")
    name = _LIBRARY_NAMES[Op(op)]
    if op in FUNCTIONS and FUNCTIONS[Op(op)].shift:
        a = builder.arithmetic("+", a, FUNCTIONS[Op(op)].shift)
    if name.startswith("llvm."):
        return builder.call(name, a.kind, a)
    return _call_by_lane(builder, name, [a, b] if op == Op.POW else [a])


def _call_by_lane(builder: IRBuilder, name: str, arguments: list[IRValue]) -> IRValue:
    """Call a C library function on each lane, through a wrapper that keeps the code short."""
    if arguments[0].kind == REAL:
        return builder.call(name, REAL, *arguments)
    module = builder.module
    vector = builder.type_of(LANES)
    if name not in module.helpers:
        inner, result = IRBuilder(module), "poison"
        for lane in range(module.width):
            numbers = [inner.compute(REAL, f"extractelement {vector} %a{k}, i32 {lane}") for k in range(len(arguments))]
            found = inner.call(name, REAL, *numbers)
            result = inner.compute(LANES, f"insertelement {vector} {result}, double {found.text}, i32 {lane}").text
        inner.emit(f"ret {vector} {result}")
        parameters = "".join(f", {vector} %a{k}" for k in range(len(arguments)))
        inner.finish(f"{name}.lanes", vector, parameters, internal=True)
        module.helpers[name] = name, LANES
    given = "".join(f", {builder.typed(argument)}" for argument in arguments)
    return builder.compute(LANES, f"call {vector} @{name}.lanes(ptr null, ptr null{given})")


_apply_operation = intrinsic(_emit_operation)


class Instructions(NamedTuple):
    """A section of a tape as tables. Each of `lines` has the rows of a result and of its two arguments.

    Each of `runs` is an operation and the range of lines that share it, so the processor need not dispatch on each
    line.
    """

    runs: Array
    lines: Array


@Kernel
def _interpret(code: Instructions, rows: Array) -> None:
    for run in range(len(code.runs)):
        for op in _ALL_OPERATIONS:
            if code.runs[run, 0] == op:
                for line in range(code.runs[run, 1], code.runs[run, 2]):
                    a, b = load(rows, code.lines[line, 1]), load(rows, code.lines[line, 2])
                    store(rows, code.lines[line, 0], _apply_operation(op, a, b))


class _LazyInstructions(NamedTuple):
    """Each row's operation and arguments, the rows to evaluate, and where each group of those starts."""

    lines: Array
    roots: Array
    firsts: Array


@inlined
def _is_stale(code: _LazyInstructions, rows: Array, row: int, call: float) -> bool:
    return code.lines[row, 0] != _KNOWN and rows[len(code.lines), 2 * row + _LAST_CALL] != call


@Kernel
def _interpret_lazily(code: _LazyInstructions, rows: Array) -> None:
    """Evaluate a group depth first. The second argument of a gate is skipped if the first is 0 in every lane."""
    spare = len(code.lines)
    call = rows[spare, _CALLS] + 1
    rows[spare, _CALLS] = call
    group = min(int(rows[spare, CHOSEN_GROUP]), len(code.firsts) - 2)  # a lone group needs no choosing
    for position in range(code.firsts[group], code.firsts[group + 1]):
        root = code.roots[position]
        row = root
        while _is_stale(code, rows, root, call):
            op, first, second = code.lines[row, 0], code.lines[row, 1], code.lines[row, 2]
            missing = first
            if not _is_stale(code, rows, first, call):
                missing = second
                if op == _GATE and not any_less(0.0, if_zero(load(rows, first), 0.0, 1.0)):
                    missing = first
            if _is_stale(code, rows, missing, call):
                rows[spare, 2 * missing + _WAITING] = row
                row = missing
                continue
            for known_op in _ALL_OPERATIONS:
                if op == known_op:
                    store(rows, row, _apply_operation(known_op, load(rows, first), load(rows, second)))
            rows[spare, 2 * row + _LAST_CALL] = call
            row = int(rows[spare, 2 * row + _WAITING])


def _unrolled(graph: Graph, nodes: Sequence[int], row: Mapping[int, int], kept: Collection[int], width: int) -> Routine:
    """Compile nodes to straight-line code. Values stay in registers, and only those that are `kept` are stored."""
    builder = IRBuilder(IRModule(width))
    rows = lay_out(WORK, [])
    known: dict[int, IRValue] = {}

    def value_of(node: int) -> IRValue:
        if node in graph.constants:
            return builder.converted(graph.constants[node], LANES)
        return known.get(node) or builder.read(LANES, rows.row_address(builder, row[node]))

    for node in nodes:
        op, a, b = graph.nodes[node]
        known[node] = _emit_operation(builder, op, value_of(a), value_of(b), fused=True)
        if node in kept:
            builder.write(known[node], LANES, rows.row_address(builder, row[node]))
    builder.emit("ret void")
    builder.finish(machine.ENTRY)
    return Routine(machine.compiled(builder.module.text(), optimise=False))


@helper
def _any_operation(wanted: int, a: float, b: float) -> Any:
    for op in _ALL_OPERATIONS:
        if wanted == op:
            return _apply_operation(op, a, b)
    return math.nan


@inlined
def _corner(low: float, high: float, corner: int) -> float:
    """Return one of the three points of an interval at which an extreme can lie: an end, or the nearest to 0."""
    return low if corner == 0 else (high if corner == 1 else min(max(0.0, low), high))


@helper
def interval_bounds(code: Instructions, low: Array, high: Array) -> None:
    """Bound each row by interval arithmetic, given the bounds of the inputs in `low` and `high`."""
    for run in range(len(code.runs)):
        op = code.runs[run, 0]
        for line in range(code.runs[run, 1], code.runs[run, 2]):
            left, right = code.lines[line, 1], code.lines[line, 2]
            lower, upper = math.inf, -math.inf
            if op == _SIN or op == _COS:  # noqa: SIM109
                middle = _any_operation(op, (low[left] + high[left]) / 2, 0.0)
                half = (high[left] - low[left]) / 2
                lower = max(middle - half, -1.0)
                upper = min(middle + half, 1.0)
            else:
                # Every other operation is monotone on each side of zero, so its extremes are at the ends or there.
                for i in range(3 if low[left] < high[left] else 1):
                    for j in range(3 if low[right] < high[right] else 1):
                        value = _any_operation(
                            op, _corner(low[left], high[left], i), _corner(low[right], high[right], j)
                        )
                        if value != value or (op == _DIV and abs(value) == math.inf):
                            lower, upper = -math.inf, math.inf
                        else:
                            lower = min(lower, value)
                            upper = max(upper, value)
            low[code.lines[line, 0]], high[code.lines[line, 0]] = lower, upper


def collect_terms(graph: Graph, roots: Sequence[int]) -> list[int]:
    """Rewrite sums of products so that a solver's inner loop has as little to do as possible.

    Constant factors are multiplied out, and terms with the same varying factor are merged. The resulting coefficients
    are fixed, so they are evaluated before the run. The values are the same up to rounding.
    """
    nodes = [node for node in graph.operations(roots) if graph.depends[node] & _VARYING]
    uses = Counter(roots)
    for node in nodes:
        op, a, b = graph.nodes[node]
        uses.update([a] if op is Op.NEG else [a, b])
    expansions: dict[int, dict[int, int]] = {}
    wanted = set(roots)
    for node in reversed(nodes):
        if node in wanted:
            op, a, b = graph.nodes[node]
            if op in _SUMS or (op is Op.MUL and _has_fixed_factor(graph, a, b)):
                expansions[node] = _coefficients(graph, node, uses)
            wanted.update(expansions.get(node, (a, b)))
    new: dict[int, int] = {}
    for node in (node for node in nodes if node in wanted):
        op, a, b = graph.nodes[node]
        if node in expansions:
            new[node] = _chained_sum(
                graph, [(new.get(term, term), factor) for term, factor in expansions[node].items()]
            )
        else:
            new[node] = graph.apply(op, new.get(a, a), new.get(b, b))
    return [new.get(root, root) for root in roots]


def _has_fixed_factor(graph: Graph, a: int, b: int) -> bool:
    return not (graph.depends[a] & _VARYING and graph.depends[b] & _VARYING)


def _coefficients(graph: Graph, root: int, uses: Counter[int]) -> dict[int, int]:
    """Return the coefficient of each varying factor, and of 1. A sum that is also used elsewhere is not expanded."""
    found: dict[int, list[int]] = defaultdict(list)
    pending = [(root, ONE)]
    while pending:
        node, factor = pending.pop()
        op, a, b = graph.nodes[node]
        is_expanded = node == root or uses[node] == 1
        if not graph.depends[node] & _VARYING:
            found[ONE].append(graph.mul(factor, node))
        elif op in _SUMS and is_expanded:
            opposite = graph.apply(Op.NEG, factor)
            if op is Op.NEG:
                pending.append((a, opposite))
            else:
                pending.append((b, factor if op is Op.ADD else opposite))
                pending.append((a, factor))
        elif op is Op.MUL and _has_fixed_factor(graph, a, b):
            varying, fixed = (a, b) if graph.depends[a] & _VARYING else (b, a)
            if is_expanded:
                pending.append((varying, graph.mul(factor, fixed)))
            else:
                found[varying].append(graph.mul(factor, fixed))
        else:
            found[node].append(factor)
    return {term: graph.total(factors) for term, factors in found.items()}


def _chained_sum(graph: Graph, terms: list[tuple[int, int]]) -> int:
    minus, chains = graph.number(-1), []
    terms = sorted(terms, key=lambda pair: (pair[1] != ONE and pair[0] != ONE, pair[1] == minus))
    for first in range(0, len(terms), _CHAIN_LENGTH):
        total = ZERO
        for term, factor in terms[first : first + _CHAIN_LENGTH]:
            total = graph.sub(total, term) if factor == minus else graph.add(total, graph.mul(factor, term))
        chains.append(total)
    return graph.total(chains)
