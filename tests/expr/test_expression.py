import math

import numpy as np
import pytest
import sympy
from pytest import approx

from syphsim.errors import InputError
from syphsim.expr import autodiff, taylor
from syphsim.expr.expression import parse
from syphsim.expr.graph import Graph
from syphsim.expr.matrices import MatrixProgram
from syphsim.expr.program import Program
from syphsim.io.scenario.values import evaluate


@pytest.mark.parametrize(
    ("text", "value"),
    [
        ("-2^2", -4),
        ("2^3^2", 512),
        ("2**-1", 0.5),
        ("8/4/2", 1),
        ("1 - 2 - 3", -4),
        ("1 - -2", 3),
        ("0/0", 0),
        ("010", 10),
        ("max(1, 5, 3) + min(2, -1)", 4),
        ("EXP(1)*abs(-2)", 2 * math.e),
        ("3 × 10⁻⁷", 3e-7),
        ("2·3 − 1", 5),
        ("4²\u00a0÷ 2", 8),
        ("1_000", 1000),
        ("(1 < 2 <= 2) + (2 ≥ 3) + (1 != 1) + 2*(1 + 1 == 2)", 3),
        ("(0 or 5) + (2 and 3) + (not 7) + (not 1 > 2 and 0 or 1)", 3),
        ("if(0.5, 3, 1/0) + if(0, log(-1), 4)", 7),
        ("floor(log10(1000)) + ceil(-1.5) + mod(-1, 3) + pow(2, 3) + ln(1)", 12),
        ("tanh(1)", math.tanh(1)),
    ],
)
def test_arithmetic_reads_as_on_paper(text, value):
    assert evaluate(parse(text), "it") == approx(value, rel=1e-15)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("2 S", "operator is missing"),
        ("beta(1 - p)", r"beta\*\(...\)"),
        ("ceiling(2)", r"ceil\("),
        ("if(1, 2)", "a test and two values"),
        ("(1 + 2", "brackets"),
        ("1 +", "missing at the end"),
        ("0,5*S", "decimals with a point"),
        ("exp(0,5)", "takes one value"),
        ("5%", "0.05"),
        ("__import__('os')", "arithmetic only"),
        ("(" * 200 + "1" + ")" * 200, "nests more than"),
        ("9^9^9^9", "not a finite number"),
        ("1e999", "too large"),
    ],
)
def test_anything_else_is_refused_with_a_remedy(text, message):
    with pytest.raises(InputError, match=message):
        evaluate(parse(text), "it")


SMOOTH = ["x*y/(x + y) - x**3", "exp(-x*y)*sqrt(x)", "log(x + y)*sin(x)/cos(y)", "x**y + 2**x", "(x - y)**3 - 1/y**1.5"]


def _built(text):
    graph = Graph(2)
    return graph, graph.build(parse(text), dict(zip("xy", graph.states, strict=True)))


@pytest.mark.parametrize("text", SMOOTH)
def test_values_derivatives_and_series_agree_with_sympy(text):
    (graph, node), (x, y, s), point = _built(text), sympy.symbols("x y s"), np.array([0.7, 1.3])
    formula, at = sympy.sympify(text), {x: 0.7, y: 1.3}
    program = Program(graph, [node])
    assert [program(point)[0], program.at(point, 0, 0)[0]] == approx([float(formula.subs(at))] * 2, rel=1e-13)
    derivatives = MatrixProgram(graph, autodiff.gradients(graph, [node], graph.states), 2)(point)[0]
    assert derivatives == approx([float(formula.diff(name).subs(at)) for name in (x, y)], rel=1e-12)
    along = formula.subs({x: 0.7 + s, y: 1.3 - 2 * s + s**2})
    expected = [float(along.diff(s, k).subs(s, 0)) / math.factorial(k) for k in range(4)]
    assert taylor.expand(graph, [node], np.array([[0.7, 1, 0, 0], [1.3, -2, 1, 0]]), np.empty(0))[0] == approx(expected)


@pytest.mark.parametrize(
    ("text", "derivatives"), [("max(0, x) + abs(y)", [1, 1]), ("min(2*x, 3*x)", [2, 0]), ("x/(x + y)", [0, 0])]
)
def test_derivatives_at_zero_are_those_on_the_feasible_side(text, derivatives):
    graph, node = _built(text)
    assert (
        MatrixProgram(graph, autodiff.gradients(graph, [node], graph.states), 2)(np.zeros(2))[0].tolist() == derivatives
    )
