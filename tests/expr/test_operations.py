"""Every operation through every evaluator, against sympy."""

import math

import mpmath
import numpy as np
import pytest
import sympy
from pytest import approx

from syphsim.expr import autodiff, symbolic, taylor
from syphsim.expr.expression import parse
from syphsim.expr.graph import Graph
from syphsim.expr.jit.tape import Tape, interval_bounds
from syphsim.expr.jit.translate import Kernel
from syphsim.expr.operations import OPERATIONS, Op
from syphsim.expr.program import Program

x, y, s = sympy.symbols("x y s")
FORMULAS = {
    Op.ADD: x + y,
    Op.SUB: x - y,
    Op.MUL: x * y,
    Op.DIV: x / y,
    Op.NEG: -x,
    Op.GATE: x * y,
    Op.MIN: sympy.Piecewise((x, x < y), (y, True)),
    Op.MAX: sympy.Piecewise((x, x > y), (y, True)),
    Op.ABS: sympy.Piecewise((x, x > 0), (-x, True)),
    Op.ABOVE: sympy.Piecewise((1, x > y), (0, True)),
    Op.INVERSE: 1 / x,
    Op.SQRT: sympy.sqrt(x),
    Op.POW: x**y,
    Op.EXP: sympy.exp(x),
    Op.LOG: sympy.log(x),
    Op.SIN: sympy.sin(x),
    Op.COS: sympy.cos(x),
    Op.TANH: sympy.tanh(x),
    Op.LOG10: sympy.log(x, 10),
    Op.ASIN: sympy.asin(x),
    Op.ACOS: sympy.acos(x),
    Op.ATAN: sympy.atan(x),
    Op.FLOOR: sympy.Piecewise((-1, x < 0), (0, x < 1), (1, x < 2), (2, True)),
}
POINTS = [(0.7, 1.3), (2.5, -0.4), (-0.6, 0.9)]


@Kernel
def _bound(code, low, high):
    interval_bounds(code, low, high)


def built(op):
    graph = Graph(2)
    return graph, graph.apply(op, *graph.states[: len(FORMULAS[op].free_symbols)])


def compiled(graph, node, point, radius=0.0):
    """From a table and written out, for one member and for lanes, and then the bounds over a box about the point."""
    found = []
    for tape in (Tape(graph, 8, [node], hot=True), Tape(graph, 8, [node]), Tape(graph, 1, [node])):
        rows = tape.workspace()
        rows[2:4] = np.array(point)[:, None]
        tape.main(rows)
        found += rows[tape.row(node)].tolist()
    low, high = rows[:, 0].copy(), rows[:, 0].copy()
    low[2:4], high[2:4] = low[2:4] - radius, high[2:4] + radius
    _bound(1, tape.instructions(), low, high)
    return found, (low[tape.row(node)], high[tape.row(node)])


def values(graph, node, point):
    program, folding = Program(graph, [node]), Graph()
    op, *arguments = graph.nodes[node]
    folded = folding.apply(op, *(folding.number(point[graph.states.index(each)]) for each in arguments))
    by_python = program.at(np.array(point), 0, 0)[0]
    return [program(point)[0], by_python, folding.constants[folded], *compiled(graph, node, point)[0]]


def test_every_operation_has_a_row_and_a_formula_here():
    assert set(OPERATIONS) == {*FORMULAS, Op.FACTORIAL} == set(Op) - {Op.CONSTANT, Op.INPUT}


@pytest.mark.parametrize("op", FORMULAS, ids=lambda op: op.name)
def test_every_evaluator_agrees(op):
    graph, node = built(op)
    for a, b in POINTS:
        at = {x: a, y: b}
        if not FORMULAS[op].subs(at).is_real:
            continue
        formula = FORMULAS[op]
        if formula.is_Piecewise:
            formula = next(piece for piece, condition in formula.args if condition.subs(at))
        exact, found = float(formula.subs(at)), values(graph, node, (a, b))
        assert found == approx([exact] * len(found), rel=1e-14)
        low, high = compiled(graph, node, (a, b), radius=0.01)[1]
        assert exact - 0.3 < low <= exact <= high < exact + 0.3
        (written,) = symbolic.to_sympy(graph, [node], dict(zip(graph.states, (x, y), strict=True)), (a, b), ())
        assert written == formula
        (row,) = autodiff.gradients(graph, [node], graph.states)
        derivatives = Program(graph, [row.get(column, 0) for column in (0, 1)])((a, b))
        assert derivatives == approx([float(formula.diff(name).subs(at)) for name in (x, y)], rel=1e-13)
        along = formula.subs({x: a + s, y: b - 2 * s})
        series = taylor.expand(graph, [node], np.array([[a, 1, 0, 0], [b, -2, 0, 0]]), np.empty(0))[0]
        assert series == approx([float(along.diff(s, k).subs(s, 0)) / math.factorial(k) for k in range(4)])


@pytest.mark.parametrize("n", [0, 1, 5, 20])
def test_the_factorial_is_of_a_whole_number(n):
    graph = Graph(2)
    node = graph.apply(Op.FACTORIAL, graph.states[0])
    found = values(graph, node, (n, 0.0))
    assert found == approx([math.factorial(n)] * len(found), rel=1e-14)
    written = graph.build(parse("factorial(x)"), {"x": graph.states[0]})
    assert Program(graph, [written])((n + 0.7, 0)) == approx([math.factorial(n)])
    assert autodiff.gradients(graph, [written], graph.states) == [{}]


@pytest.mark.parametrize("op", [Op.SQRT, Op.EXP, Op.COS, Op.TANH, Op.ASIN])
def test_long_taylor_series(op):
    graph, node = built(op)
    series = taylor.expand(graph, [node], np.array([[0.5, 1, *[0] * 8], [0] * 10]), np.empty(0))[0]
    exact = mpmath.taylor(sympy.lambdify(x, FORMULAS[op], "mpmath"), 0.5, 9)
    assert series == approx([float(coefficient) for coefficient in exact], rel=1e-10)


@pytest.mark.parametrize(
    ("op", "point"),
    [(Op.DIV, (0.0, 0.0)), (Op.GATE, (0.0, math.inf)), (Op.INVERSE, (0.0, 1.0)), (Op.ABOVE, (1.0, 1.0))],
)
def test_the_conventions_at_zero_are_shared(op, point):
    assert set(values(*built(op), point)) == {0}


@pytest.mark.parametrize(
    "evaluate",
    [
        lambda graph, node: Program(graph, [node]),
        lambda graph, node: Tape(graph, 1, [node]),
        lambda graph, node: autodiff.gradients(graph, [node], graph.states),
        lambda graph, node: taylor.expand(graph, [node], np.ones((2, 3)), np.empty(0)),
        lambda graph, node: symbolic.to_sympy(graph, [node], {}, (1, 1), ()),
        lambda graph, node: graph.apply(Op.COS, graph.states[1]),
    ],
)
def test_an_unknown_operation_is_an_error(evaluate, monkeypatch):
    graph, node = built(Op.COS)
    monkeypatch.delitem(OPERATIONS, Op.COS)
    with pytest.raises(NotImplementedError, match="COS"):
        evaluate(graph, node)
