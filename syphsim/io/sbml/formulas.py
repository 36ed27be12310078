"""MathML to postfix code."""

from __future__ import annotations

import functools
import itertools
import math
from collections.abc import Callable, Iterator, Mapping, Sized
from dataclasses import dataclass, field, replace

from syphsim import limits
from syphsim.expr.expression import TIME, Code, Expression, fill_template
from syphsim.expr.graph import Graph
from syphsim.expr.operations import FUNCTIONS
from syphsim.io.sbml.library import libsbml
from syphsim.io.sbml.opening import Element

NOW: Code = (("name", TIME),)
_NUDGE = 1e-9
_MOST_NESTED = 32  # choices in one chain, which leaves room within the limit on an expression's depth
_AVOGADRO = 6.02214179e23  # the value that SBML fixes
_KINDS = {number: name[4:].lower() for name, number in vars(libsbml).items() if name.startswith("AST_")}
_CONSTANTS = {"constant_e": math.e, "constant_pi": math.pi, "constant_true": 1, "constant_false": 0}
_SIGNS = {"lt": "<", "leq": "<=", "gt": ">", "geq": ">=", "eq": "==", "neq": "!="}
# For any number of arguments: the value of none, and how two are joined.
_JOINED = {
    "times": (1, "a*b"),
    "and": (1, "a and b"),
    "or": (0, "a or b"),
    "xor": (0, "(a != 0) != (b != 0)"),
    "min": (math.nan, "min(a, b)"),
    "max": (math.nan, "max(a, b)"),
}
_OF_ONE = {
    **{function.mathml: f"{op.name.lower()}(a)" for op, function in FUNCTIONS.items()},
    "abs": "abs(a)",
    "floor": "floor(a)",
    "minus": "-a",
    "not": "1 - (a != 0)",
    "ceiling": "ceil(a)",
    "tan": "sin(a)/cos(a)",
    "cot": "cos(a)/sin(a)",
    "sec": "1/cos(a)",
    "csc": "1/sin(a)",
    "sinh": "(exp(a) - exp(-a))/2",
    "cosh": "(exp(a) + exp(-a))/2",
    "coth": "1/tanh(a)",
    "sech": "2/(exp(a) + exp(-a))",
    "csch": "2/(exp(a) - exp(-a))",
    "arcsec": "acos(1/a)",
    "arccsc": "asin(1/a)",
    "arccot": "atan(1/a)",
    "arcsinh": "log(a + sqrt(a^2 + 1))",
    "arccosh": "log(a + sqrt(a^2 - 1))",
    "arctanh": "log((1 + a)/(1 - a))/2",
    "arccoth": "log((a + 1)/(a - 1))/2",
    "arcsech": "log(1/a + sqrt(1/a^2 - 1))",
    "arccsch": "log(1/a + sqrt(1/a^2 + 1))",
}
_OF_TWO = {
    "minus": "a - b",
    "divide": "a/b",
    "power": "a^b",
    "root": "b^(1/a)",
    "log": "log(b)/log(a)",
    "implies": "if(a, b != 0, 1)",
}
_REFUSED = {
    "delay": ("delay() is not supported", "Pass people through a chain of stages instead."),
    "rate_of": ("rateOf is not supported", "Write out the terms of that rate instead."),
}


class Unreadable(Exception):
    """A cause and a remedy, which the caller places."""


def number(value: float) -> Code:
    if not math.isfinite(value):
        raise Unreadable(f"the value {'NaN' if math.isnan(value) else 'infinity'} is not supported", "Give a number.")
    return (("number", float(value)),)


def value_of(code: Code) -> float | None:
    """Where it uses no names."""
    if any(kind == "name" for kind, _ in code):
        return None
    graph = Graph()
    return graph.constants[graph.build(Expression("", code), {})]


def added(terms: list[Code]) -> Code:
    if len(terms) < 2:
        return terms[0] if terms else number(0)
    return (*itertools.chain(*terms), ("sum", len(terms)))


def children(node: Element) -> list[Element]:
    return [node.getChild(index) for index in range(node.getNumChildren())]


def _kind(node: Element) -> str:
    kind = _KINDS.get(node.getType(), "unknown")
    return kind.removeprefix("function_").removeprefix("logical_").removeprefix("relational_")


def _operands(node: Element) -> Iterator[Element]:
    """libsbml nests a long sum or product in pairs, too deeply to follow by recursion."""
    waiting, is_chain = children(node)[::-1], _kind(node) in ("plus", "times")
    while waiting:
        child = waiting.pop()
        if is_chain and child.getType() == node.getType():
            waiting += children(child)[::-1]
        else:
            yield child


@dataclass(frozen=True)
class Translator:
    """`meaning` gives the code of an id. `at_time` gives code as it would be at another time, or None where time alone
    does not move it. `bound` has a function's arguments, or a reaction's own parameters.

    A row at the instant of a switch shows what holds after it. In SBML, `time > 4` is still false at 4, and results
    show that. So each switch that time decides is moved by a nudge, to the side that keeps its value at the instant.
    """

    functions: Mapping[str, Element]
    meaning: Callable[[str], Code]
    time: Code
    at_time: Callable[[Code, Code], Code | None]
    bound: Mapping[str, Code] = field(default_factory=dict)
    calls: list[int] = field(default_factory=lambda: [0])

    def __call__(self, node: Element) -> Code:
        code = self._translated(node)
        self.require_small(code)
        return code

    @staticmethod
    def require_small(code: Sized) -> None:
        if len(code) > limits.EXPRESSION_TOKENS / 2:
            cause = f"a formula has over {limits.EXPRESSION_TOKENS // 2:,} parts, with its functions written out"
            raise Unreadable(cause, "Split it into rules.")

    def _translated(self, node: Element) -> Code:
        kind = _kind(node)
        if node.isNumber():
            return number(node.getValue())
        if kind in _CONSTANTS or kind == "name_avogadro":
            return number(_CONSTANTS.get(kind, _AVOGADRO))
        if kind == "name":
            return self.bound.get(node.getName()) or self.meaning(node.getName())
        if kind == "name_time":
            return self.time
        if kind in _REFUSED:
            raise Unreadable(*_REFUSED[kind])
        parts = [self(child) for child in _operands(node)]
        return self._call(node.getName(), parts) if kind == "function" else self._operation(kind, parts)

    def _operation(self, kind: str, parts: list[Code]) -> Code:
        if kind == "plus":
            return added(parts)
        if kind in _SIGNS and len(parts) > 1:
            tests = [self._compared(_SIGNS[kind], a, b) for a, b in itertools.pairwise(parts)]
            return self._operation("and", tests) if len(tests) > 1 else tests[0]
        if kind in _JOINED:
            empty, template = _JOINED[kind]
            parts = [*parts, number(empty)] if len(parts) < 1 + (kind in ("and", "or", "xor")) else parts
            return functools.reduce(lambda a, b: fill_template(template, a=a, b=b), parts)
        if kind == "piecewise":
            return _piecewise(parts)
        if len(parts) == 2 and (kind, parts[0]) in (("root", number(2)), ("log", number(10))):
            parts = parts[1:]
        if kind in ("floor", "ceiling") and len(parts) == 1 and (sides := self._either_side(parts[0])):
            a, b = (fill_template(_OF_ONE[kind], a=side) for side in sides)
            return fill_template("max(a, b)" if kind == "floor" else "min(a, b)", a=a, b=b)
        if kind in ("quotient", "rem") and len(parts) == 2:
            ratio = self._operation("divide", parts)
            up, down = (self._operation(rounding, [ratio]) for rounding in ("ceiling", "floor"))
            whole = fill_template("if(a < 0, b, c)", a=ratio, b=up, c=down)
            return whole if kind == "quotient" else fill_template("a - b*c", a=parts[0], b=parts[1], c=whole)
        if template := {1: _OF_ONE, 2: _OF_TWO}.get(len(parts), {}).get(kind, ""):
            return fill_template(template, **dict(zip("ab", parts, strict=False)))
        raise Unreadable(f"'{kind}' of {len(parts)} values is not supported", "Write it with other functions.")

    def _either_side(self, code: Code) -> tuple[Code, Code] | None:
        before, after = (self.at_time(code, fill_template(f"a {sign} {_NUDGE}", a=NOW)) for sign in "-+")
        return (before, after) if before and after else None

    def _compared(self, sign: str, a: Code, b: Code) -> Code:
        exact: Code = (*a, *b, ("compare", (sign,)))
        sides = self._either_side(exact)
        if sides is None:
            return exact
        if sign in ("==", "!="):
            first, second, word = (">=", "<=", "and") if sign == "==" else (">", "<", "or")
            return fill_template(f"a {word} b", a=self._compared(first, a, b), b=self._compared(second, a, b))
        if b == NOW:
            a, b, sign = b, a, sign.translate(str.maketrans("<>", "><"))
        if a == NOW and not self._either_side(b):  # the usual case, which stays one test
            return fill_template(
                f"a {sign} b {'+' if sign in ('>', '<=') else '-'} c", a=a, b=b, c=number(_nudge_at(b))
            )
        return fill_template("a or b" if "=" in sign else "a and b", a=sides[0], b=sides[1])

    def _call(self, name: str, parts: list[Code]) -> Code:
        function = self.functions.get(name)
        if function is None or function.getBody() is None or function.getNumArguments() != len(parts):
            raise Unreadable(f"there is no function '{name}' of {len(parts)} values", "Define it, or correct the call.")
        if "sbml.org/annotations/" in function.getAnnotationString():
            raise Unreadable(f"'{name}' stands for a random draw or a derivative", "Replace it with arithmetic.")
        self.calls[0] += 1
        if self.calls[0] > limits.SBML_CALLS:
            raise Unreadable(f"functions are called over {limits.SBML_CALLS:,} times", "Use rules for what is shared.")
        arguments = {function.getArgument(index).getName(): part for index, part in enumerate(parts)}
        return replace(self, bound=arguments)(function.getBody())


def _nudge_at(time: Code) -> float:
    """Beside a plain time, it is large enough to survive rounding and too small to matter, whatever the unit."""
    size = abs(value_of(time) or 0)
    return min(max(_NUDGE, 1e-12 * size), 1e-6 * size) if size else _NUDGE


def _piecewise(parts: list[Code]) -> Code:
    """Values, each before its test, and then perhaps one for otherwise. With none, the rest has no value."""
    otherwise = parts[-1] if len(parts) % 2 else fill_template("sqrt(-1)")
    pieces = list(zip(parts[::2], parts[1::2], strict=False))
    while len(pieces) > _MOST_NESTED:
        pieces = [_as_one_piece(pieces[first : first + _MOST_NESTED]) for first in range(0, len(pieces), _MOST_NESTED)]
    return _chain(pieces, otherwise)


def _as_one_piece(pieces: list[tuple[Code, Code]]) -> tuple[Code, Code]:
    """It holds where any of these does. So a long piecewise becomes a shallow tree of choices."""
    any_holds = functools.reduce(lambda a, b: fill_template("a or b", a=a, b=b), (test for _, test in pieces))
    return _chain(pieces[:-1], pieces[-1][0]), any_holds


def _chain(pieces: list[tuple[Code, Code]], otherwise: Code) -> Code:
    code = otherwise
    for value, test in reversed(pieces):
        code = (*test, *value, *code, ("if", 3))
    return code
