"""Arithmetic as data: what the user wrote, its postfix code, and where it stands."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cache, cached_property

from syphsim.errors import Place
from syphsim.expr.parser import NAME, NO_NAMES, REFERENCE, TESTS, TIME, Names, Parser, Step

__all__ = ["NAME", "TIME"]

Code = tuple[Step, ...]
SWITCHES = ("compare", "floor", "ceil", "mod")
"""The steps whose result can jump."""
_PASTED = {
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
    """Parsed arithmetic. `parser.py` lists the steps of `code`.

    It is `dated` where the text holds a date, which the code has as a time. `format` is the first that can read it.
    """

    text: str
    code: tuple[Step, ...]
    place: Place | None = field(default=None, compare=False)
    dated: bool = False
    format: int = 1
    has_unit: bool = field(default=False, kw_only=True)  # whether the text holds a duration, such as 6 months

    @cached_property
    def names(self) -> tuple[str, ...]:
        return tuple(dict.fromkeys(argument for step, argument in self.code if step == "name"))


@dataclass(frozen=True)
class Series(Expression):
    """A value that passes through `knots`, each a time and a value. It is `stepped`, or else goes in straight lines."""

    knots: tuple[tuple[Expression, Expression], ...] = ()
    stepped: bool = False

    @cached_property
    def names(self) -> tuple[str, ...]:
        return tuple(dict.fromkeys([TIME, *(name for knot in self.knots for part in knot for name in part.names)]))


def series(knots: Sequence[tuple[Expression, Expression]], stepped: bool, place: Place | None) -> Series:
    parts = [part for knot in knots for part in knot]
    code = [("name", TIME), *(step for part in parts for step in part.code)]
    code.append(("steps" if stepped else "lines", len(parts) + 1))
    needs = max(2, *(part.format for part in parts))
    text = f"a series from {knots[0][0].text} to {knots[-1][0].text}"
    return Series(text, tuple(code), place, any(part.dated for part in parts), needs, tuple(knots), stepped)


def arguments_of(step: Step) -> int:
    """How many values a step takes off the stack."""
    kind, argument = step
    if kind in ("number", "name"):
        return 0
    if kind == "compare":
        return len(argument) + 1
    return 1 if kind == "over" else int(argument)


def starts_of(code: Sequence[Step]) -> list[int]:
    """For each step, where the code of the value that it gives begins."""
    starts: list[int] = []
    stack: list[int] = []
    for position, step in enumerate(code):
        taken = arguments_of(step)
        stack[len(stack) - taken :] = [stack[-taken] if taken else position]
        starts.append(stack[-1])
    return starts


def operands(code: Sequence[Step]) -> list[tuple[Step, ...]]:
    """The code of each argument of the last step."""
    starts, end, found = starts_of(code), len(code) - 1, []
    while end:
        found.append(tuple(code[starts[end - 1] : end]))
        end = starts[end - 1]
    return found[::-1]


def constant(value: float, place: Place | None = None) -> Expression:
    return Expression(repr(float(value)).removesuffix(".0"), (("number", float(value)),), place)


def total(parts: Sequence[Expression]) -> Expression:
    if len(parts) == 1:
        return parts[0]
    code = (*(step for part in parts for step in part.code), ("sum", len(parts)))
    return Expression(" + ".join(part.text for part in parts), code, parts[0].place)


def named(name: str, place: Place | None = None) -> Expression:
    return Expression(name, (("name", name),), place)


def compose(template: str, **parts: Expression) -> Expression:
    """Arithmetic over other expressions, such as compose("a*b", a=..., b=...)."""
    return substitute(parse(template, next(iter(parts.values())).place), parts)


def filled(template: str, **parts: Code) -> Code:
    """The same for bare code, which has no text yet."""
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
    """The expression with each of these names written out."""
    used = {name: parts[name] for name in expression.names if name in parts}
    if not used:
        return expression
    code: list[Step] = []
    for step, argument in expression.code:
        code += used[argument].code if step == "name" and argument in used else [(step, argument)]
    text = re.sub(
        rf"(?<![\w.]){REFERENCE.pattern}", lambda m: f"({used[m[0]].text})" if m[0] in used else m[0], expression.text
    )
    whole = [expression, *used.values()]
    dated, needs = any(part.dated for part in whole), max(part.format for part in whole)
    return Expression(text, tuple(code), expression.place, dated, needs)


def plain(text: str) -> str:
    """Text with the typography of a pasted formula turned into what a keyboard gives."""
    text = unicodedata.normalize("NFC", text).translate(_PASTED)
    text = re.sub(f"[{_SUPERSCRIPTS}]+", lambda raised: f"^({raised[0].translate(_LOWERED)})", text)
    return " ".join(text.split())


def parse(text: str, place: Place | None = None, names: Names = NO_NAMES) -> Expression:
    text = plain(text)
    parser = Parser(text, place, names)
    return Expression(text, parser.whole(), place, format=parser.format)
