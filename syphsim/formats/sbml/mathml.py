"""Postfix code to MathML, which keeps tests and numbers apart."""

from __future__ import annotations

from collections.abc import Mapping
from typing import NamedTuple

from syphsim.algebra.expression import TIME, Code, arguments_of

_TIME = '<csymbol encoding="text" definitionURL="http://www.sbml.org/sbml/symbols/time">time</csymbol>'
_SIGNS = {"<": "lt", "<=": "leq", ">": "gt", ">=": "geq", "==": "eq", "!=": "neq"}
_NAMES = {"sum": "plus", "neg": "minus", "mul": "times", "div": "divide", "pow": "power", "sqrt": "root"}
_NAMES |= {"log": "ln", "log10": "log", "ceil": "ceiling"}


class _Part(NamedTuple):
    xml: str
    is_test: bool = False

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


def _either(test: str, then: str, otherwise: str) -> str:
    return f"<piecewise><piece>{then}{test}</piece><otherwise>{otherwise}</otherwise></piecewise>"


def mathml(code: Code, ids: Mapping[str, str], start: float, as_test: bool = False) -> str:
    """Only `ids` reach the XML. SBML's time begins at 0, so our t is that plus the `start`."""
    stack: list[_Part] = []
    for step in code:
        kind, argument = step
        first = len(stack) - arguments_of(step)
        if step == ("name", TIME):
            part = _Part(_apply("plus", _TIME, _literal(start)) if start else _TIME)
        elif kind == "name":
            part = _Part(f"<ci>{ids[argument]}</ci>")
        elif kind == "compare":
            part = _comparison(argument, [each.number for each in stack[first:]])
        else:
            part = _Part(_literal(argument)) if kind == "number" else _operation(kind, stack[first:])
        stack[first:] = [part]
    return f'<math xmlns="http://www.w3.org/1998/Math/MathML">{stack[0].test if as_test else stack[0].number}</math>'


def _comparison(signs: tuple[str, ...], sides: list[str]) -> _Part:
    tests = [_apply(_SIGNS[sign], *sides[index : index + 2]) for index, sign in enumerate(signs)]
    return _Part(_apply("and", *tests) if len(tests) > 1 else tests[0], True)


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
    return _Part(_apply(_NAMES.get(kind, kind), *numbers))
