"""Postfix code to MathML, which keeps tests and numbers apart."""

from __future__ import annotations

import itertools
from collections.abc import Mapping
from typing import NamedTuple

from syphsim.expr.expression import TIME, Code, arguments_of
from syphsim.expr.operations import FUNCTIONS

_TIME = '<csymbol encoding="text" definitionURL="http://www.sbml.org/sbml/symbols/time">time</csymbol>'
_SIGNS = {"<": "lt", "<=": "leq", ">": "gt", ">=": "geq", "==": "eq", "!=": "neq"}
_NAMES = {"sum": "plus", "neg": "minus", "mul": "times", "div": "divide", "pow": "power", "ceil": "ceiling"}
_NAMES |= {op.name.lower(): function.mathml for op, function in FUNCTIONS.items()}


class _Part(NamedTuple):
    """Some MathML. If it `is_time`, it is our t."""

    xml: str
    is_test: bool = False
    is_time: bool = False

    @property
    def number(self) -> str:
        return _either(self.xml, _literal(1), _literal(0)) if self.is_test else self.xml

    @property
    def test(self) -> str:
        return self.xml if self.is_test else _apply("neq", self.xml, _literal(0))


def _literal(value: float) -> str:
    words = {"inf": "<infinity/>", "-inf": "<apply><minus/><infinity/></apply>", "nan": "<notanumber/>"}
    return words.get(repr(float(value)), f"<cn>{float(value)!r}</cn>")


def _apply(operator: str, *arguments: str) -> str:
    return f"<apply><{operator}/>{''.join(arguments)}</apply>"


def _flat(operator: str, arguments: list[str]) -> str:
    """One sum or product, with any that are nested in it written out, since readers limit the depth."""
    opening = f"<apply><{operator}/>"
    merged = (each[len(opening) : -len("</apply>")] if each.startswith(opening) else each for each in arguments)
    return _apply(operator, *merged)


def _either(test: str, then: str, otherwise: str) -> str:
    """A chain of choices is one flat piecewise, in which the first piece that holds counts."""
    rest = otherwise.removeprefix("<piecewise>")
    if rest == otherwise:
        rest = f"<otherwise>{otherwise}</otherwise></piecewise>"
    return f"<piecewise><piece>{then}{test}</piece>{rest}"


def mathml(code: Code, ids: Mapping[str, str], start: float, as_test: bool = False) -> str:
    """Only `ids` reach the XML. SBML's time begins at 0, so our t is that plus the `start`."""
    stack: list[_Part] = []
    for step in code:
        kind, argument = step
        first = len(stack) - arguments_of(step)
        if step == ("name", TIME):
            part = _Part(_apply("plus", _TIME, _literal(start)) if start else _TIME, is_time=True)
        elif kind == "name":
            part = _Part(f"<ci>{ids[argument]}</ci>")
        elif kind == "compare":
            part = _comparison(argument, stack[first:], start)
        elif kind in ("steps", "lines"):
            part = _series(stack[first], stack[first + 1 :: 2], stack[first + 2 :: 2], start, stepped=kind == "steps")
        else:
            part = _Part(_literal(argument)) if kind == "number" else _operation(kind, stack[first:])
        stack[first:] = [part]
    return f'<math xmlns="http://www.w3.org/1998/Math/MathML">{stack[0].test if as_test else stack[0].number}</math>'


def _comparison(signs: tuple[str, ...], sides: list[_Part], start: float) -> _Part:
    pairs = zip(signs, itertools.pairwise(sides), strict=True)
    tests = [_compared(sign, left, right, start) for sign, (left, right) in pairs]
    return _Part(_apply("and", *tests) if len(tests) > 1 else tests[0], True)


def _compared(sign: str, left: _Part, right: _Part, start: float) -> str:
    """SBML's time stands alone on its side, which is how a reader recognises the time of a switch."""
    sides = [left.number, right.number]
    if start and (left.is_time or right.is_time):
        sides = [_TIME if side.is_time else _apply("minus", side.number, _literal(start)) for side in (left, right)]
    return _apply(_SIGNS[sign], *sides)


def _series(now: _Part, times: list[_Part], values: list[_Part], start: float, stepped: bool) -> _Part:
    """A piece for what comes before each knot. The first and last values hold outside them."""
    pieces = [values[0].number]
    for (began, old), (ends, new) in itertools.pairwise(zip(times, values, strict=True)):
        progress = _apply("divide", _apply("minus", now.xml, began.number), _apply("minus", ends.number, began.number))
        change = _apply("times", _apply("minus", new.number, old.number), progress)
        pieces.append(old.number if stepped else _apply("plus", old.number, change))
    tests = [_compared("<", now, time, start) for time in times]
    xml = "".join(f"<piece>{piece}{test}</piece>" for piece, test in zip(pieces, tests, strict=True))
    return _Part(f"<piecewise>{xml}<otherwise>{values[-1].number}</otherwise></piecewise>")


def _operation(kind: str, parts: list[_Part]) -> _Part:
    if kind in ("and", "or", "not"):
        return _Part(_apply(kind, *(part.test for part in parts)), True)
    if kind in ("over", "prime"):  # in a model with no strata
        return parts[0]
    numbers = [part.number for part in parts]
    if kind == "if":
        return _Part(_either(parts[0].test, *numbers[1:]))
    if kind == "mod":  # SBML's rem has the sign of its first value
        whole = _apply("floor", _apply("divide", *numbers))
        return _Part(_apply("minus", numbers[0], _apply("times", numbers[1], whole)))
    if kind in ("sum", "mul"):
        return _Part(_flat(_NAMES[kind], numbers))
    return _Part(_apply(_NAMES.get(kind, kind), *numbers))
