"""The one parser: arithmetic text to postfix code. Nothing is executed, and only the steps below survive.

A step is its kind and an argument:

- `number` and `name` give a value. A name may pick strata and carry primes, as in I.adult or N'.
- `compare` has its signs, since a < b <= c is one test.
- `over` adds along its dimensions, or along all if it has none, and `prime` takes the other person's stratum.
- Every other step is an operation or a function, with the number of its arguments.
"""

from __future__ import annotations

import math
import re
from collections.abc import Collection
from dataclasses import dataclass
from typing import Any, NamedTuple

from syphsim import limits
from syphsim.errors import InputError, Place, shorten
from syphsim.expr import operations

TIME = "t"
NAME = re.compile(r"[^\W\d][\w\u0300-\u036f]*")
REFERENCE = re.compile(rf"{NAME.pattern}'?(?:\.{NAME.pattern}'?)*")
Step = tuple[str, Any]

_VARIADIC = -1  # two values or more


class Signature(NamedTuple):
    """How many values a function takes, and the first format that has it. A user's name hides a later function."""

    arguments: int
    format: int


FUNCTIONS = {op.name.lower(): Signature(1, function.format) for op, function in operations.FUNCTIONS.items()}
FUNCTIONS |= {"min": Signature(_VARIADIC, 1), "max": Signature(_VARIADIC, 1), "abs": Signature(1, 1)}
FUNCTIONS |= {name: Signature(1, 2) for name in ("ln", "floor", "ceil", "sum")}
FUNCTIONS |= {"pow": Signature(2, 2), "mod": Signature(2, 2), "if": Signature(3, 2)}
COMPARISONS = ("<", "<=", ">", ">=", "==", "!=")
TESTS = ("compare", "and", "or", "not")
_ARITY_TEXT = {1: "one value", 2: "two values", 3: "a test and two values", _VARIADIC: "two or more values"}

_ALLOWED = (
    "An expression holds arithmetic only: numbers, names, + - * / ^, brackets, comparisons, and, or, not, "
    f"and the functions {', '.join(FUNCTIONS)}."
)
_TOKEN = re.compile(
    rf"\s*(?:(?P<number>(?:[0-9]+(?:_[0-9]{{3}})*\.?[0-9]*|\.[0-9]+)(?:[eE][-+]?[0-9]+)?)"
    rf"|(?P<name>{REFERENCE.pattern})|(?P<symbol>\*\*|[<>=!]=|\)'?|[-+*/^(,<>])|(?P<other>\S))"
)
_CHARACTER_HINTS = {
    "%": "Write a percentage as a fraction: 0.05 for 5%. For a remainder, write mod(a, b).",
    "=": "To test whether two values are equal, write ==. There are also <=, >= and !=.",
    **dict.fromkeys("&|!~", "Join tests with the words and, or, not."),
    **dict.fromkeys("?:", "For a choice, write if(test, a, b)."),
    **dict.fromkeys("[]{}", f"Use round brackets, and I.adult for one stratum. {_ALLOWED}"),
    **dict.fromkeys("Σ∑", "To add over strata, write sum(X over age)."),
}
_FUNCTION_HINTS = {
    **dict.fromkeys(("ifelse", "piecewise", "where", "iif"), "For a choice, write if(test, a, b)."),
    **dict.fromkeys(("heaviside", "step"), "For a step, write a test such as (t >= 5), which is 1 or 0."),
    **dict.fromkeys(("pulse", "delta", "dirac"), "For what happens at one instant, use `events`."),
    "ceiling": "Write ceil(...).",
    **{f"arc{name}": f"Write a{name}(...)." for name in ("sin", "cos", "tan")},
    "power": "Write pow(a, b), or a^b.",
}
_DELAY_HINT = (
    "There are no delays. Pass people through a chain of stages instead: n of them, each left at the rate n/tau, "
    "give a mean delay of tau, and the more stages, the sharper it is."
)


@dataclass(frozen=True)
class ModelNames:
    """The names that the parser needs to interpret X(...): all that a model declares, and those that vary in time."""

    declared: Collection[str] = ()
    time_varying: Collection[str] = ()


NO_NAMES = ModelNames()


def stem(reference: str) -> str:
    """Return the bare name in a reference, without any stratum levels or primes."""
    return re.split("[.']", reference, maxsplit=1)[0]


class Parser:
    """A recursive descent parser. Powers bind tighter than a sign and associate to the right, as on paper.

    `format` is the earliest file format that can read what has been parsed.
    """

    def __init__(self, text: str, place: Place | None, names: ModelNames) -> None:
        self._text, self._place, self._names = text, place, names
        self._code: list[Step] = []
        self._tokens: list[tuple[str, str]] = []
        self._position = self._depth = 0
        self.format = 1
        for match in _TOKEN.finditer(text):
            kind = str(match.lastgroup)
            if kind == "other":
                raise self._error(f"'{match[kind]}' is not arithmetic", _CHARACTER_HINTS.get(match[kind], _ALLOWED))
            self._tokens.append((kind, match[kind]))
            if len(self._tokens) > limits.EXPRESSION_TOKENS:
                raise self._error(f"it has over {limits.EXPRESSION_TOKENS:,} parts", "Split it into definitions.")
        self._tokens += [("end", "")] * 3  # room to look ahead

    def parse(self) -> tuple[Step, ...]:
        """Return the postfix code of the whole text, or raise `InputError`."""
        self._disjunction()
        if self._peek()[0] != "end":
            raise self._unexpected()
        return tuple(self._code)

    def _needs_format(self, version: int) -> None:
        self.format = max(self.format, version)

    def _error(self, cause: str, remedy: str = _ALLOWED) -> InputError:
        return InputError(f"cannot read '{shorten(self._text)}': {cause}.", remedy, self._place)

    def _peek(self, ahead: int = 0) -> tuple[str, str]:
        return self._tokens[self._position + ahead]

    def _take(self, *symbols: str) -> str:
        """Consume and return the next token if it is one of these symbols, or else return an empty string."""
        kind, token = self._tokens[self._position]
        if kind != "symbol" or token not in symbols:
            return ""
        self._position += 1
        return token

    def _take_word(self, word: str) -> bool:
        """Consume the next token if it is this keyword. No name can stand here, so a user's own `and` is safe."""
        kind, token = self._tokens[self._position]
        if kind != "name" or token.lower() != word:
            return False
        self._position += 1
        self._needs_format(2)
        return True

    def _unexpected(self) -> InputError:
        kind, token = self._peek()
        if kind == "end" or token[0] == ")":
            return self._error("its brackets do not match", "Give every ( its ).")
        if token == ",":
            return self._error("a comma is out of place", "In a formula, write decimals with a point: 0.5*S.")
        before_kind, before = self._peek(-1)
        remedy = "Write a product with *, as in 2*beta*S. Only a duration takes a unit, as in 6 months."
        if token.lower() == "over":
            remedy = "`over` goes inside a sum, as in sum(I over age)."
        elif token.lower() == "if" or before.lower() == "if":
            remedy = "For a choice, write if(test, a, b)."
        elif before_kind == "name" and token[0] == ".":
            remedy = "A level is a name, such as age_15, and does not start with a digit. A product needs its *."
        return self._error(f"an operator is missing between '{shorten(before)}' and '{shorten(token)}'", remedy)

    def _coerce_to_test(self) -> None:
        """Turn the last value into 1 or 0. Any value other than 0 is true."""
        if self._code[-1][0] not in TESTS:
            self._code += [("number", 0.0), ("compare", ("!=",))]

    def _disjunction(self) -> None:
        """Parse tests joined by `and` and `or`. One method reads both, to keep the recursion shallow."""
        alternatives = 0
        while True:
            self._comparison()
            while self._take_word("and"):
                self._coerce_to_test()
                self._comparison()
                self._coerce_to_test()
                self._code.append(("and", 2))
            more = self._take_word("or")
            if more or alternatives:
                self._coerce_to_test()
            if alternatives:
                self._code.append(("or", 2))
            if not more:
                return
            alternatives += 1

    def _comparison(self) -> None:
        negations = 0
        while self._opens_a_negation() and self._take_word("not"):
            negations += 1
        self._sum()
        signs = []
        while sign := self._take(*COMPARISONS):
            signs.append(sign)
            self._sum()
        if signs:
            self._code.append(("compare", tuple(signs)))
            self._needs_format(2)
        if negations:
            self._coerce_to_test()
            self._code += [("not", 1)] * negations

    def _opens_a_negation(self) -> bool:
        kind, token = self._peek(1)
        return self._peek()[1] not in self._names.declared and (kind in ("name", "number") or token == "(")

    def _sum(self) -> None:
        self._product()
        terms = 1
        while sign := self._take("+", "-"):
            self._product()
            if sign == "-":
                self._code.append(("neg", 1))
            terms += 1
        if terms > 1:
            self._code.append(("sum", terms))

    def _product(self) -> None:
        self._factor()
        while symbol := self._take("*", "/"):
            self._factor()
            self._code.append(("mul" if symbol == "*" else "div", 2))

    def _factor(self) -> None:
        self._depth += 1
        if self._depth > limits.EXPRESSION_DEPTH:
            raise self._error(f"it nests more than {limits.EXPRESSION_DEPTH} deep", "Split it into definitions.")
        if sign := self._take("+", "-"):
            self._factor()
            if sign == "-":
                self._code.append(("neg", 1))
        else:
            self._atom()
            if self._take("^", "**"):
                self._factor()
                self._code.append(("pow", 2))
        self._depth -= 1

    def _atom(self) -> None:
        if self._take("("):
            self._disjunction()
            self._close()
            return
        kind, token = self._peek()
        if kind not in ("number", "name"):
            where = f"before {token!r}" if token else "at the end"
            raise self._error(f"a number or name is missing {where}")
        self._position += 1
        if kind == "number":
            if math.isinf(float(token)):
                raise self._error("the number is too large", "Numbers go up to about 1e308.")
            self._code.append(("number", float(token)))
        elif self._peek()[1] == "(" and not self._take_time_argument(token):
            self._call(token)
        else:
            self._code.append(("name", token))
            self._needs_format(1 if token == stem(token) else 2)

    def _close(self, *steps: Step) -> None:
        """Consume the closing bracket, emit these steps, and then emit any prime that follows the bracket."""
        bracket = self._take(")", ")'")
        if not bracket:
            raise self._unexpected()
        self._code += steps
        if bracket == ")'":
            self._code.append(("prime", 1))
            self._needs_format(2)

    def _take_time_argument(self, name: str) -> bool:
        """Consume the (t) of S(t), which papers write for S."""
        if stem(name) not in self._names.time_varying or (self._peek(1)[1], self._peek(2)[1]) != (TIME, ")"):
            return False
        self._position += 3
        self._needs_format(2)
        return True

    def _call(self, written: str) -> None:
        function = written.lower()
        if function not in FUNCTIONS or (FUNCTIONS[function].format > 1 and written in self._names.declared):
            raise self._unknown_function(written)
        self._take("(")
        count = 0
        while not count or self._take(","):
            self._disjunction()
            count += 1
            if function == "if" and count == 1:
                self._coerce_to_test()
        step: Step = ("log" if function == "ln" else function, count)
        if function == "sum":
            step = ("over", self._dimensions(count))
        self._close(step)
        arity = FUNCTIONS[function].arguments
        if count != arity and not (arity == _VARIADIC and count > 1):
            remedy = "Commas separate values. Write decimals with a point."
            raise self._error(f"{function} takes {_ARITY_TEXT[arity]}", remedy)
        self._needs_format(FUNCTIONS[function].format)

    def _dimensions(self, count: int) -> tuple[str, ...]:
        if count > 1:
            raise self._error("sum adds one value over strata", "Write a + b to add values, or sum(I over age).")
        if not self._take_word("over"):
            return ()
        dimensions = []
        while self._peek()[0] == "name":
            dimensions.append(self._peek()[1])
            self._position += 1
            self._take(",")
        if not dimensions:
            raise self._error("`over` names no dimension", "Write sum(I over age), or sum(I) to add over all of them.")
        return tuple(dimensions)

    def _unknown_function(self, written: str) -> InputError:
        """Return the error for name(...), with the remedy for what the user most likely meant."""
        name = shorten(written)
        lowered = written.lower()
        is_time_varying = stem(written) in self._names.time_varying
        is_unknown = stem(written) not in self._names.declared and lowered not in _FUNCTION_HINTS
        argument_kind, argument = self._peek(1)
        following = self._peek(2)[1]
        is_time_shifted = argument == TIME and following in ("+", "-")
        if lowered in ("delay", "lag") or (is_time_shifted and (is_time_varying or is_unknown)):
            return self._error(f"{name}(...) is a delay, a value at another time", _DELAY_HINT)
        cause = f"'{name}' is not a function"
        product = f"For a product, write {name}*(...)."
        if lowered in FUNCTIONS:
            return self._error(f"the model's own '{name}' hides that function", f"Rename it. {product}")
        if argument == TIME and following == ")":
            remedy = f"Write {name} alone. A parameter that changes in time is a `series`, or a definition that uses t."
            return self._error(cause, remedy)
        if is_time_varying and argument_kind == "number" and following == ")":
            return self._error(cause, f"For a value at the start, use the parameter that sets it. {product}")
        hint = "" if written in self._names.declared else _FUNCTION_HINTS.get(lowered, "")
        return self._error(cause, hint or f"{product} {_ALLOWED}")
