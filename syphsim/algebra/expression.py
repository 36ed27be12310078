"""The one expression parser: arithmetic text to a postfix program over a short list of operations.

The text is never executed. Only numbers, names and the operations below survive parsing.
"""

from __future__ import annotations

import math
import re
import unicodedata
from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

from syphsim import limits
from syphsim.algebra.operations import FUNCTIONS
from syphsim.errors import InputError, Place, shorten

TIME = "t"
NAME = re.compile(r"[^\W\d][\w\u0300-\u036f]*")

_ALLOWED = f"An expression holds arithmetic only: numbers, names, + - * / ^, brackets, and {', '.join(FUNCTIONS)}."
_TOKEN = re.compile(
    rf"\s*(?:(?P<number>(?:[0-9]+(?:_[0-9]{{3}})*\.?[0-9]*|\.[0-9]+)(?:[eE][-+]?[0-9]+)?)"
    rf"|(?P<name>{NAME.pattern})|(?P<symbol>\*\*|[-+*/^(),])|(?P<other>\S))"
)
_PASTED = {
    **dict.fromkeys(map(ord, "−–‐‑－"), "-"),
    **dict.fromkeys(map(ord, "×·⋅∙∗•＊"), "*"),
    **dict.fromkeys(map(ord, "÷∕⁄"), "/"),
    **dict.fromkeys(map(ord, "\u200b\u2060\ufeff\u00ad"), ""),
    ord("µ"): "μ",  # keyboards have the micro sign, papers the Greek letter
}
_SUPERSCRIPTS = "⁰¹²³⁴⁵⁶⁷⁸⁹⁻⁺"
_LOWERED = str.maketrans(_SUPERSCRIPTS, "0123456789-+")


@dataclass(frozen=True)
class Expression:
    """Parsed arithmetic. Each step of `code` is an operation and its number, name or argument count.

    It is `dated` where the text holds a date, which the code has as a time. `format` is the first that can read it.
    """

    text: str
    code: tuple[tuple[str, Any], ...]
    place: Place | None = field(default=None, compare=False)
    dated: bool = False
    format: int = 1

    @cached_property
    def names(self) -> tuple[str, ...]:
        return tuple(dict.fromkeys(argument for step, argument in self.code if step == "name"))


def constant(value: float, place: Place | None = None) -> Expression:
    return Expression(repr(float(value)).removesuffix(".0"), (("number", float(value)),), place)


def compose(template: str, **parts: Expression) -> Expression:
    """Arithmetic over other expressions, such as compose("a*b", a=..., b=...)."""
    return substitute(parse(template, next(iter(parts.values())).place), parts)


def substitute(expression: Expression, parts: Mapping[str, Expression]) -> Expression:
    """The expression with each of these names written out."""
    used = {name: parts[name] for name in expression.names if name in parts}
    if not used:
        return expression
    code: list[tuple[str, Any]] = []
    for step, argument in expression.code:
        code += used[argument].code if step == "name" and argument in used else [(step, argument)]
    text = re.sub(
        rf"(?<![\w.]){NAME.pattern}", lambda m: f"({used[m[0]].text})" if m[0] in used else m[0], expression.text
    )
    whole = [expression, *used.values()]
    dated, needs = any(part.dated for part in whole), max(part.format for part in whole)
    return Expression(text, tuple(code), expression.place, dated, needs)


def plain(text: str) -> str:
    """Text with the typography of a pasted formula turned into what a keyboard gives."""
    text = unicodedata.normalize("NFC", text).translate(_PASTED)
    text = re.sub(f"[{_SUPERSCRIPTS}]+", lambda raised: f"^({raised[0].translate(_LOWERED)})", text)
    return " ".join(text.split())


def parse(text: str, place: Place | None = None) -> Expression:
    text = plain(text)
    return Expression(text, _Parser(text, place).whole(), place)


class _Parser:
    """Recursive descent. Powers bind tighter than a sign and group from the right, as on paper."""

    def __init__(self, text: str, place: Place | None) -> None:
        self.text, self.place = text, place
        self.code: list[tuple[str, Any]] = []
        self.tokens: list[tuple[str, str]] = []
        self.position = self.depth = 0
        for match in _TOKEN.finditer(text):
            kind = str(match.lastgroup)
            if kind == "other":
                raise self.fault(f"'{match[kind]}' is not arithmetic", _hint(match[kind]))
            self.tokens.append((kind, match[kind]))
            if len(self.tokens) > limits.EXPRESSION_TOKENS:
                raise self.fault(f"it has over {limits.EXPRESSION_TOKENS:,} parts", "Split it into definitions.")
        self.tokens.append(("end", ""))

    def fault(self, cause: str, remedy: str = _ALLOWED) -> InputError:
        return InputError(f"cannot read '{shorten(self.text)}': {cause}.", remedy, self.place)

    def take(self, *symbols: str) -> str:
        kind, token = self.tokens[self.position]
        if kind != "symbol" or token not in symbols:
            return ""
        self.position += 1
        return token

    def whole(self) -> tuple[tuple[str, Any], ...]:
        self.sum()
        if self.tokens[self.position][0] != "end":
            raise self.unexpected()
        return tuple(self.code)

    def unexpected(self) -> InputError:
        kind, token = self.tokens[self.position]
        if kind == "end" or token == ")":
            return self.fault("its brackets do not match", "Give every ( its ).")
        if token == ",":
            return self.fault("a comma is out of place", "In a formula, write decimals with a point: 0.5*S.")
        before = self.tokens[self.position - 1][1]
        return self.fault(
            f"an operator is missing between '{shorten(before)}' and '{shorten(token)}'",
            "Write a product with *, as in 2*beta*S, and leave units out.",
        )

    def sum(self) -> None:
        self.product()
        terms = 1
        while sign := self.take("+", "-"):
            self.product()
            if sign == "-":
                self.code.append(("neg", 1))
            terms += 1
        if terms > 1:
            self.code.append(("sum", terms))

    def product(self) -> None:
        self.factor()
        while symbol := self.take("*", "/"):
            self.factor()
            self.code.append(("mul" if symbol == "*" else "div", 2))

    def factor(self) -> None:
        self.depth += 1
        if self.depth > limits.EXPRESSION_DEPTH:
            raise self.fault(f"it nests more than {limits.EXPRESSION_DEPTH} deep", "Split it into definitions.")
        if sign := self.take("+", "-"):
            self.factor()
            if sign == "-":
                self.code.append(("neg", 1))
        else:
            self.atom()
            if self.take("^", "**"):
                self.factor()
                self.code.append(("pow", 2))
        self.depth -= 1

    def atom(self) -> None:
        if self.take("("):
            self.sum()
            if not self.take(")"):
                raise self.unexpected()
            return
        kind, token = self.tokens[self.position]
        if kind not in ("number", "name"):
            raise self.fault(f"a number or name is missing {f'before {token!r}' if token else 'at the end'}")
        self.position += 1
        if kind == "number":
            if math.isinf(float(token)):
                raise self.fault("the number is too large", "Numbers go up to about 1e308.")
            self.code.append(("number", float(token)))
        elif self.take("("):
            self.call(token)
        else:
            self.code.append(("name", token))

    def call(self, written: str) -> None:
        function = written.lower()
        if function not in FUNCTIONS:
            hint = (
                "The natural logarithm is log(...)." if function == "ln" else f"For a product, write {written}*(...)."
            )
            raise self.fault(f"'{shorten(written)}' is not a function", f"{hint} {_ALLOWED}")
        self.sum()
        count = 1
        while self.take(","):
            self.sum()
            count += 1
        if not self.take(")"):
            raise self.unexpected()
        if (function in ("min", "max")) != (count > 1):
            needs = "two or more values" if count == 1 else "one value"
            raise self.fault(f"{function} takes {needs}", "Commas separate values. Write decimals with a point.")
        self.code.append((function, count))


def _hint(character: str) -> str:
    if character == "%":
        return "Write a percentage as a fraction: 0.05 for 5%."
    return f"Use round brackets. {_ALLOWED}" if character in "[]{}" else _ALLOWED
