"""Postfix code back to text, with no more brackets than it needs."""

from __future__ import annotations

from collections.abc import Sequence

from syphsim.expr.expression import arguments_of
from syphsim.expr.parser import Step

_OR, _AND, _NOT, _TEST, _SUM, _PRODUCT, _POWER, _ATOM = range(8)
Text = tuple[str, int]
"""Some text, and how tightly it binds."""


def text_of(code: Sequence[Step]) -> str:
    stack: list[Text] = []
    for step in code:
        first = len(stack) - arguments_of(step)
        stack[first:] = [_written(step, stack[first:])]
    return stack[0][0]


def _within(part: Text, least: int) -> str:
    return part[0] if part[1] >= least else f"({part[0]})"


def _written(step: Step, parts: list[Text]) -> Text:
    kind, argument = step
    match kind:
        case "name":
            return argument, _ATOM
        case "number":
            return repr(argument).removesuffix(".0"), _ATOM if argument >= 0 else _SUM
        case "neg":
            return f"-{_within(parts[0], _PRODUCT)}", _SUM
        case "sum":
            return " + ".join(_within(part, _SUM) for part in parts).replace("+ -", "- "), _SUM
        case "mul":
            return f"{_within(parts[0], _PRODUCT)}*{_within(parts[1], _PRODUCT)}", _PRODUCT
        case "div":
            return f"{_within(parts[0], _PRODUCT)}/{_within(parts[1], _POWER)}", _PRODUCT
        case "pow":
            return f"{_within(parts[0], _ATOM)}^{_within(parts[1], _POWER)}", _POWER
        case "compare":
            rest = (f" {sign} {_within(part, _SUM)}" for sign, part in zip(argument, parts[1:], strict=True))
            return _within(parts[0], _SUM) + "".join(rest), _TEST
        case "prime":
            return f"({parts[0][0]})'", _ATOM
        case "over":
            return f"sum({' '.join([parts[0][0], 'over', *argument]) if argument else parts[0][0]})", _ATOM
        case "not":
            return f"not {_within(parts[0], _NOT)}", _NOT
        case "and" | "or":
            binding = _AND if kind == "and" else _OR
            return f" {kind} ".join(_within(part, binding) for part in parts), binding
    return f"{kind}({', '.join(text for text, _ in parts)})", _ATOM
