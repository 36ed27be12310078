"""MathML to and from postfix code: `MathReader` for an import, and `to_mathml` for an export."""

from __future__ import annotations

import functools
import itertools
import math
from collections.abc import Callable, Iterator, Mapping, Sized
from dataclasses import dataclass, field, replace
from typing import NamedTuple

from syphsim import limits
from syphsim.errors import counted
from syphsim.expr.expression import TIME, Code, Expression, arguments_of, fill_template
from syphsim.expr.graph import Graph
from syphsim.expr.operations import FUNCTIONS
from syphsim.io.sbml.parsing import Element, libsbml

CURRENT_TIME: Code = (("name", TIME),)
_TIME_SHIFT = 1e-9
_MAX_NESTED = 32  # choices in one chain, which leaves room within the limit on an expression's depth
_AVOGADRO = 6.02214179e23  # the value that SBML fixes
_KINDS = {number: name[4:].lower() for name, number in vars(libsbml).items() if name.startswith("AST_")}
_CONSTANTS = {"constant_e": math.e, "constant_pi": math.pi, "constant_true": 1, "constant_false": 0}
_RELATIONS = {"lt": "<", "leq": "<=", "gt": ">", "geq": ">=", "eq": "==", "neq": "!="}
# For any number of arguments: the identity, and how two are joined.
_N_ARY = {
    "times": (1, "a*b"),
    "and": (1, "a and b"),
    "or": (0, "a or b"),
    "xor": (0, "(a != 0) != (b != 0)"),
    "min": (math.nan, "min(a, b)"),
    "max": (math.nan, "max(a, b)"),
}
_UNARY = {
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
_BINARY = {
    "minus": "a - b",
    "divide": "a/b",
    "power": "a^b",
    "root": "b^(1/a)",
    "log": "log(b)/log(a)",
    "implies": "if(a, b != 0, 1)",
}
_UNSUPPORTED = {
    "delay": ("delay() is not supported", "Pass people through a chain of stages instead."),
    "rate_of": ("rateOf is not supported", "Write out the terms of that rate instead."),
}
_TIME_SYMBOL = '<csymbol encoding="text" definitionURL="http://www.sbml.org/sbml/symbols/time">time</csymbol>'
_RELATION_ELEMENTS = {sign: element for element, sign in _RELATIONS.items()}
_OPERATOR_ELEMENTS = {"sum": "plus", "neg": "minus", "mul": "times", "div": "divide", "pow": "power", "ceil": "ceiling"}
_OPERATOR_ELEMENTS |= {op.name.lower(): function.mathml for op, function in FUNCTIONS.items()}


class UnsupportedMath(Exception):
    """A cause and a remedy, to which the caller adds the place."""


def number(value: float) -> Code:
    """Return the code of a finite number."""
    if not math.isfinite(value):
        name = "NaN" if math.isnan(value) else "infinity"
        raise UnsupportedMath(f"the value {name} is not supported", "Give a number.")
    return (("number", float(value)),)


def variable(name: str) -> Code:
    """Return the code of a name."""
    return (("name", name),)


def constant_value(code: Code) -> float | None:
    """Return the value of code that uses no names, and otherwise None."""
    if any(kind == "name" for kind, _ in code):
        return None
    graph = Graph()
    return graph.constants[graph.build(Expression("", code), {})]


def sum_of(terms: list[Code]) -> Code:
    """Return the code of a sum."""
    if len(terms) < 2:
        return terms[0] if terms else number(0)
    return (*itertools.chain(*terms), ("sum", len(terms)))


@dataclass(frozen=True)
class MathReader:
    """Translates libsbml's syntax trees into postfix code.

    `resolve` gives the code of an id. `at_time` gives code as it would be at another time, or None where time alone
    does not change it. `bound` has a function's arguments, or a reaction's local parameters.

    A row of results at the instant of a switch shows what holds after it. In SBML, `time > 4` is still false at 4, and
    results show that. So each switch that time decides is shifted slightly, to the side that keeps its value then.
    """

    functions: Mapping[str, Element]
    resolve: Callable[[str], Code]
    time: Code
    at_time: Callable[[Code, Code], Code | None]
    bound: Mapping[str, Code] = field(default_factory=dict)
    calls: list[int] = field(default_factory=lambda: [0])  # a count that copies of this reader share

    def __call__(self, node: Element) -> Code:
        code = self._translate(node)
        self.require_small(code)
        return code

    @staticmethod
    def require_small(code: Sized) -> None:
        """Refuse a formula that is too long."""
        if len(code) > limits.EXPRESSION_TOKENS / 2:
            cause = f"a formula has over {limits.EXPRESSION_TOKENS // 2:,} parts, with its functions written out"
            raise UnsupportedMath(cause, "Split it into rules.")

    def _translate(self, node: Element) -> Code:
        kind = _kind(node)
        if node.isNumber():
            return number(node.getValue())
        if kind in _CONSTANTS or kind == "name_avogadro":
            return number(_CONSTANTS.get(kind, _AVOGADRO))
        if kind == "name":
            return self.bound.get(node.getName()) or self.resolve(node.getName())
        if kind == "name_time":
            return self.time
        if kind in _UNSUPPORTED:
            raise UnsupportedMath(*_UNSUPPORTED[kind])
        operands = [self(child) for child in _operands(node)]
        return self._call(node.getName(), operands) if kind == "function" else self._operation(kind, operands)

    def _operation(self, kind: str, operands: list[Code]) -> Code:
        if kind == "plus":
            return sum_of(operands)
        if kind in _RELATIONS and len(operands) > 1:
            tests = [self._compare(_RELATIONS[kind], a, b) for a, b in itertools.pairwise(operands)]
            return self._operation("and", tests) if len(tests) > 1 else tests[0]
        if kind in _N_ARY:
            identity, template = _N_ARY[kind]
            min_operands = 2 if kind in ("and", "or", "xor") else 1  # a logical operator must give 0 or 1
            if len(operands) < min_operands:
                operands = [*operands, number(identity)]
            return functools.reduce(lambda a, b: fill_template(template, a=a, b=b), operands)
        if kind == "piecewise":
            return _piecewise(operands)
        if len(operands) == 2 and (kind, operands[0]) in (("root", number(2)), ("log", number(10))):
            operands = operands[1:]
        if kind in ("floor", "ceiling") and len(operands) == 1 and (sides := self._before_and_after(operands[0])):
            before, after = (fill_template(_UNARY[kind], a=side) for side in sides)
            return fill_template("max(a, b)" if kind == "floor" else "min(a, b)", a=before, b=after)
        if kind in ("quotient", "rem") and len(operands) == 2:
            ratio = self._operation("divide", operands)
            up, down = (self._operation(rounding, [ratio]) for rounding in ("ceiling", "floor"))
            quotient = fill_template("if(a < 0, b, c)", a=ratio, b=up, c=down)
            return (
                quotient if kind == "quotient" else fill_template("a - b*c", a=operands[0], b=operands[1], c=quotient)
            )
        if len(operands) == 1 and kind in _UNARY:
            return fill_template(_UNARY[kind], a=operands[0])
        if len(operands) == 2 and kind in _BINARY:
            return fill_template(_BINARY[kind], a=operands[0], b=operands[1])
        cause = f"'{kind}' with {counted(len(operands), 'argument')} is not supported"
        raise UnsupportedMath(cause, "Write it with other functions.")

    def _before_and_after(self, code: Code) -> tuple[Code, Code] | None:
        """Return the code just before and just after the present, if time alone changes it."""
        before, after = (self.at_time(code, fill_template(f"a {sign} {_TIME_SHIFT}", a=CURRENT_TIME)) for sign in "-+")
        return (before, after) if before and after else None

    def _compare(self, sign: str, a: Code, b: Code) -> Code:
        exact: Code = (*a, *b, ("compare", (sign,)))
        sides = self._before_and_after(exact)
        if sides is None:
            return exact
        if sign in ("==", "!="):
            first, second, word = (">=", "<=", "and") if sign == "==" else (">", "<", "or")
            return fill_template(f"a {word} b", a=self._compare(first, a, b), b=self._compare(second, a, b))
        if b == CURRENT_TIME:
            a, b, sign = b, a, sign.translate(str.maketrans("<>", "><"))
        if a == CURRENT_TIME and not self._before_and_after(b):  # the usual case, which stays one test
            direction = "+" if sign in (">", "<=") else "-"
            return fill_template(f"a {sign} b {direction} c", a=a, b=b, c=number(_time_shift(b)))
        return fill_template("a or b" if "=" in sign else "a and b", a=sides[0], b=sides[1])

    def _call(self, name: str, operands: list[Code]) -> Code:
        function = self.functions.get(name)
        if function is None or function.getBody() is None or function.getNumArguments() != len(operands):
            cause = f"there is no function '{name}' with {counted(len(operands), 'argument')}"
            raise UnsupportedMath(cause, "Define it, or correct the call.")
        if "sbml.org/annotations/" in function.getAnnotationString():
            raise UnsupportedMath(f"'{name}' stands for a random draw or a derivative", "Replace it with arithmetic.")
        self.calls[0] += 1
        if self.calls[0] > limits.SBML_CALLS:
            raise UnsupportedMath(
                f"functions are called over {limits.SBML_CALLS:,} times", "Use rules for what is shared."
            )
        arguments = {function.getArgument(index).getName(): part for index, part in enumerate(operands)}
        return replace(self, bound=arguments)(function.getBody())


def _children(node: Element) -> list[Element]:
    return [node.getChild(index) for index in range(node.getNumChildren())]


def _kind(node: Element) -> str:
    kind = _KINDS.get(node.getType(), "unknown")
    return kind.removeprefix("function_").removeprefix("logical_").removeprefix("relational_")


def _operands(node: Element) -> Iterator[Element]:
    """libsbml nests a long sum or product in pairs, too deeply to follow by recursion."""
    is_chain = _kind(node) in ("plus", "times")
    pending = _children(node)[::-1]
    while pending:
        child = pending.pop()
        if is_chain and child.getType() == node.getType():
            pending += _children(child)[::-1]
        else:
            yield child


def _time_shift(time: Code) -> float:
    """Return a shift for a constant time that survives rounding and is too small to matter, whatever the unit."""
    size = abs(constant_value(time) or 0)
    return min(max(_TIME_SHIFT, 1e-12 * size), 1e-6 * size) if size else _TIME_SHIFT


def _piecewise(operands: list[Code]) -> Code:
    """Operands are each value and then its test, and perhaps a last value for otherwise, whose default is NaN."""
    otherwise = operands[-1] if len(operands) % 2 else fill_template("sqrt(-1)")
    pieces = list(zip(operands[::2], operands[1::2], strict=False))
    while len(pieces) > _MAX_NESTED:
        pieces = [_as_one_piece(pieces[first : first + _MAX_NESTED]) for first in range(0, len(pieces), _MAX_NESTED)]
    return _chain(pieces, otherwise)


def _as_one_piece(pieces: list[tuple[Code, Code]]) -> tuple[Code, Code]:
    """Return one piece that holds where any of these does, so that a long piecewise becomes a shallow tree."""
    any_holds = functools.reduce(lambda a, b: fill_template("a or b", a=a, b=b), (test for _, test in pieces))
    return _chain(pieces[:-1], pieces[-1][0]), any_holds


def _chain(pieces: list[tuple[Code, Code]], otherwise: Code) -> Code:
    code = otherwise
    for value, test in reversed(pieces):
        code = (*test, *value, *code, ("if", 3))
    return code


def to_mathml(code: Code, ids: Mapping[str, str], start: float, as_test: bool = False) -> str:
    """Return code as a MathML element, in which only the `ids` of names appear.

    SBML's time begins at 0, so syphsim's t is that plus the `start`.
    """
    stack: list[_MathFragment] = []
    for step in code:
        kind, argument = step
        first = len(stack) - arguments_of(step)
        if step == ("name", TIME):
            fragment = _MathFragment(
                _apply("plus", _TIME_SYMBOL, _literal(start)) if start else _TIME_SYMBOL, is_time=True
            )
        elif kind == "name":
            fragment = _MathFragment(f"<ci>{ids[argument]}</ci>")
        elif kind == "compare":
            fragment = _write_comparison(argument, stack[first:], start)
        elif kind in ("steps", "lines"):
            fragment = _write_series(
                stack[first], stack[first + 1 :: 2], stack[first + 2 :: 2], start, stepped=kind == "steps"
            )
        elif kind == "number":
            fragment = _MathFragment(_literal(argument))
        else:
            fragment = _write_operation(kind, stack[first:])
        stack[first:] = [fragment]
    return f'<math xmlns="http://www.w3.org/1998/Math/MathML">{stack[0].test if as_test else stack[0].number}</math>'


class _MathFragment(NamedTuple):
    """Some MathML, which keeps tests and numbers apart. If it `is_time`, it is syphsim's t."""

    xml: str
    is_test: bool = False
    is_time: bool = False

    @property
    def number(self) -> str:
        return _write_choice(self.xml, _literal(1), _literal(0)) if self.is_test else self.xml

    @property
    def test(self) -> str:
        return self.xml if self.is_test else _apply("neq", self.xml, _literal(0))


def _literal(value: float) -> str:
    words = {"inf": "<infinity/>", "-inf": "<apply><minus/><infinity/></apply>", "nan": "<notanumber/>"}
    return words.get(repr(float(value)), f"<cn>{float(value)!r}</cn>")


def _apply(operator: str, *arguments: str) -> str:
    return f"<apply><{operator}/>{''.join(arguments)}</apply>"


def _write_flattened(operator: str, arguments: list[str]) -> str:
    """Return one sum or product, with any that are nested in it flattened, since readers limit the depth."""
    opening = f"<apply><{operator}/>"
    merged = (each[len(opening) : -len("</apply>")] if each.startswith(opening) else each for each in arguments)
    return _apply(operator, *merged)


def _write_choice(test: str, then: str, otherwise: str) -> str:
    """Return a choice. A chain of them is one flat piecewise, in which the first piece that holds counts."""
    rest = otherwise.removeprefix("<piecewise>")
    if rest == otherwise:
        rest = f"<otherwise>{otherwise}</otherwise></piecewise>"
    return f"<piecewise><piece>{then}{test}</piece>{rest}"


def _write_comparison(signs: tuple[str, ...], sides: list[_MathFragment], start: float) -> _MathFragment:
    pairs = zip(signs, itertools.pairwise(sides), strict=True)
    tests = [_write_relation(sign, left, right, start) for sign, (left, right) in pairs]
    return _MathFragment(_apply("and", *tests) if len(tests) > 1 else tests[0], is_test=True)


def _write_relation(sign: str, left: _MathFragment, right: _MathFragment, start: float) -> str:
    """SBML's time stands alone on its side, which is how a reader recognises the time of a switch."""
    sides = [left.number, right.number]
    if start and (left.is_time or right.is_time):
        sides = [
            _TIME_SYMBOL if side.is_time else _apply("minus", side.number, _literal(start)) for side in (left, right)
        ]
    return _apply(_RELATION_ELEMENTS[sign], *sides)


def _write_series(
    now: _MathFragment, times: list[_MathFragment], values: list[_MathFragment], start: float, stepped: bool
) -> _MathFragment:
    """Return a piece for what comes before each knot. The first and last values hold outside the knots."""
    pieces = [values[0].number]
    for (left, old), (right, new) in itertools.pairwise(zip(times, values, strict=True)):
        progress = _apply("divide", _apply("minus", now.xml, left.number), _apply("minus", right.number, left.number))
        change = _apply("times", _apply("minus", new.number, old.number), progress)
        pieces.append(old.number if stepped else _apply("plus", old.number, change))
    tests = [_write_relation("<", now, time, start) for time in times]
    xml = "".join(f"<piece>{piece}{test}</piece>" for piece, test in zip(pieces, tests, strict=True))
    return _MathFragment(f"<piecewise>{xml}<otherwise>{values[-1].number}</otherwise></piecewise>")


def _write_operation(kind: str, operands: list[_MathFragment]) -> _MathFragment:
    if kind in ("and", "or", "not"):
        return _MathFragment(_apply(kind, *(fragment.test for fragment in operands)), is_test=True)
    if kind in ("over", "prime"):  # in a model with no strata
        return operands[0]
    numbers = [fragment.number for fragment in operands]
    if kind == "if":
        return _MathFragment(_write_choice(operands[0].test, *numbers[1:]))
    if kind == "mod":  # SBML's rem has the sign of its first value
        quotient = _apply("floor", _apply("divide", *numbers))
        return _MathFragment(_apply("minus", numbers[0], _apply("times", numbers[1], quotient)))
    if kind in ("sum", "mul"):
        return _MathFragment(_write_flattened(_OPERATOR_ELEMENTS[kind], numbers))
    return _MathFragment(_apply(_OPERATOR_ELEMENTS.get(kind, kind), *numbers))
