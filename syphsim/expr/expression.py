"""Expressions as data: the text that the user wrote, its postfix code, and its place in a file.

The functions here build expressions, take their code apart, and print code back as text.
"""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cache, cached_property

from syphsim.errors import Place
from syphsim.expr.parser import NAME, NO_NAMES, REFERENCE, TESTS, TIME, ModelNames, Parser, Step

__all__ = ["NAME", "TIME"]

Code = tuple[Step, ...]
SWITCHES = ("compare", "floor", "ceil", "mod")
"""The steps whose result can jump."""
_TYPOGRAPHY = {
    **dict.fromkeys(map(ord, "−–‐‑－"), "-"),
    **dict.fromkeys(map(ord, "×·⋅∙∗•＊"), "*"),
    **dict.fromkeys(map(ord, "÷∕⁄"), "/"),
    **dict.fromkeys(map(ord, "′’"), "'"),
    **dict.fromkeys(map(ord, "\u200b\u2060\ufeff\u00ad"), ""),
    **{ord("≤"): "<=", ord("≥"): ">=", ord("≠"): "!="},
    ord("µ"): "μ",  # keyboards have the micro sign, papers the Greek letter
}
_SUPERSCRIPTS = "⁰¹²³⁴⁵⁶⁷⁸⁹⁻⁺"
_LOWERED = str.maketrans(_SUPERSCRIPTS, "0123456789-+")


@dataclass(frozen=True)
class Expression:
    """A parsed expression. `parser.py` lists the steps of `code`.

    It is `dated` if the text holds a date, which the code has as a time. `format` is the earliest file format that can
    read it.
    """

    text: str
    code: tuple[Step, ...]
    place: Place | None = field(default=None, compare=False)
    dated: bool = False
    format: int = 1
    has_unit: bool = field(default=False, kw_only=True)  # whether the text holds a duration, such as 6 months

    @cached_property
    def names(self) -> tuple[str, ...]:
        """The names that the expression uses, each once, in order of appearance."""
        return tuple(dict.fromkeys(argument for step, argument in self.code if step == "name"))


@dataclass(frozen=True)
class SeriesExpression(Expression):
    """A function of time through `knots`, each a time and a value. It is `stepped`, or else piecewise linear."""

    knots: tuple[tuple[Expression, Expression], ...] = ()
    stepped: bool = False

    @cached_property
    def names(self) -> tuple[str, ...]:
        return tuple(dict.fromkeys([TIME, *(name for knot in self.knots for part in knot for name in part.names)]))


def series(knots: Sequence[tuple[Expression, Expression]], stepped: bool, place: Place | None) -> SeriesExpression:
    """Return the expression that interpolates these knots in time."""
    parts = [part for knot in knots for part in knot]
    code = [("name", TIME), *(step for part in parts for step in part.code)]
    code.append(("steps" if stepped else "lines", len(parts) + 1))
    first_format = max(2, *(part.format for part in parts))
    text = f"a series from {knots[0][0].text} to {knots[-1][0].text}"
    return SeriesExpression(
        text, tuple(code), place, any(part.dated for part in parts), first_format, tuple(knots), stepped
    )


def arguments_of(step: Step) -> int:
    """Return the number of values that a step takes off the stack."""
    kind, argument = step
    if kind in ("number", "name"):
        return 0
    if kind == "compare":
        return len(argument) + 1
    return 1 if kind == "over" else int(argument)


def starts_of(code: Sequence[Step]) -> list[int]:
    """Return, for each step, the position at which the code of its subexpression begins."""
    starts: list[int] = []
    stack: list[int] = []
    for position, step in enumerate(code):
        taken = arguments_of(step)
        start = stack[-taken] if taken else position
        stack[len(stack) - taken :] = [start]
        starts.append(start)
    return starts


def operands(code: Sequence[Step]) -> list[tuple[Step, ...]]:
    """Return the code of each argument of the last step."""
    starts = starts_of(code)
    end = len(code) - 1
    arguments = []
    while end:
        arguments.append(tuple(code[starts[end - 1] : end]))
        end = starts[end - 1]
    return arguments[::-1]


def constant(value: float, place: Place | None = None) -> Expression:
    """Return the expression for a number."""
    return Expression(repr(float(value)).removesuffix(".0"), (("number", float(value)),), place)


def total(parts: Sequence[Expression]) -> Expression:
    """Return the sum of these expressions."""
    if len(parts) == 1:
        return parts[0]
    code = (*(step for part in parts for step in part.code), ("sum", len(parts)))
    return Expression(" + ".join(part.text for part in parts), code, parts[0].place)


def named(name: str, place: Place | None = None) -> Expression:
    """Return the expression for a single name."""
    return Expression(name, (("name", name),), place)


def compose(template: str, **parts: Expression) -> Expression:
    """Combine expressions by a template, as in compose("a*b", a=..., b=...)."""
    return substitute(parse(template, next(iter(parts.values())).place), parts)


def fill_template(template: str, **parts: Code) -> Code:
    """Combine pieces of postfix code by a template, as `compose` does for expressions."""
    code: list[Step] = []
    for step in _template(template):
        if step == ("compare", ("!=",)) and code[-1] == ("number", 0.0) and code[-2][0] in TESTS:
            code.pop()  # a test is 1 or 0 already
        else:
            code += parts[step[1]] if step[0] == "name" else [step]
    return tuple(code)


@cache
def _template(text: str) -> Code:
    return parse(text).code


def substitute(expression: Expression, parts: Mapping[str, Expression]) -> Expression:
    """Return the expression with each name in `parts` replaced by its expression."""
    used = {name: parts[name] for name in expression.names if name in parts}
    if not used:
        return expression
    code: list[Step] = []
    for step, argument in expression.code:
        code += used[argument].code if step == "name" and argument in used else [(step, argument)]

    def replacement(match: re.Match[str]) -> str:
        return f"({used[match[0]].text})" if match[0] in used else match[0]

    text = re.sub(rf"(?<![\w.]){REFERENCE.pattern}", replacement, expression.text)
    sources = [expression, *used.values()]
    dated = any(source.dated for source in sources)
    first_format = max(source.format for source in sources)
    return Expression(text, tuple(code), expression.place, dated, first_format)


def plain(text: str) -> str:
    """Return the text with the typography of a pasted formula replaced by keyboard characters."""
    text = unicodedata.normalize("NFC", text).translate(_TYPOGRAPHY)
    text = re.sub(f"[{_SUPERSCRIPTS}]+", lambda raised: f"^({raised[0].translate(_LOWERED)})", text)
    return " ".join(text.split())


def parse(text: str, place: Place | None = None, names: ModelNames = NO_NAMES) -> Expression:
    """Parse text as an expression. An error cites `place`."""
    text = plain(text)
    parser = Parser(text, place, names)
    return Expression(text, parser.parse(), place, format=parser.format)


_OR, _AND, _NOT, _TEST, _SUM, _PRODUCT, _POWER, _ATOM = range(8)
_Printed = tuple[str, int]
"""The text of a subexpression, and the precedence of its outermost operator."""


def text_of(code: Sequence[Step]) -> str:
    """Print postfix code as text, with no more brackets than it needs."""
    stack: list[_Printed] = []
    for step in code:
        first = len(stack) - arguments_of(step)
        stack[first:] = [_print_step(step, stack[first:])]
    return stack[0][0]


def _bracketed(part: _Printed, precedence: int) -> str:
    return part[0] if part[1] >= precedence else f"({part[0]})"


def _print_step(step: Step, parts: list[_Printed]) -> _Printed:
    kind, argument = step
    match kind:
        case "name":
            return argument, _ATOM
        case "number":
            return repr(argument).removesuffix(".0"), _ATOM if argument >= 0 else _SUM
        case "neg":
            return f"-{_bracketed(parts[0], _PRODUCT)}", _SUM
        case "sum":
            return " + ".join(_bracketed(part, _SUM) for part in parts).replace("+ -", "- "), _SUM
        case "mul":
            return f"{_bracketed(parts[0], _PRODUCT)}*{_bracketed(parts[1], _PRODUCT)}", _PRODUCT
        case "div":
            return f"{_bracketed(parts[0], _PRODUCT)}/{_bracketed(parts[1], _POWER)}", _PRODUCT
        case "pow":
            return f"{_bracketed(parts[0], _ATOM)}^{_bracketed(parts[1], _POWER)}", _POWER
        case "compare":
            rest = (f" {sign} {_bracketed(part, _SUM)}" for sign, part in zip(argument, parts[1:], strict=True))
            return _bracketed(parts[0], _SUM) + "".join(rest), _TEST
        case "prime":
            return f"({parts[0][0]})'", _ATOM
        case "over":
            dimensions = f" over {' '.join(argument)}" if argument else ""
            return f"sum({parts[0][0]}{dimensions})", _ATOM
        case "not":
            return f"not {_bracketed(parts[0], _NOT)}", _NOT
        case "and" | "or":
            precedence = _AND if kind == "and" else _OR
            return f" {kind} ".join(_bracketed(part, precedence) for part in parts), precedence
    return f"{kind}({', '.join(text for text, _ in parts)})", _ATOM
