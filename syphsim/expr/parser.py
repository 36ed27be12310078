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

_ANY = -1  # two values or more


class Signature(NamedTuple):
    """How many values a function takes, and the first format that has it. A user's name hides a later function."""

    arguments: int
    format: int


FUNCTIONS = {op.name.lower(): Signature(1, function.format) for op, function in operations.FUNCTIONS.items()}
FUNCTIONS |= {"min": Signature(_ANY, 1), "max": Signature(_ANY, 1), "abs": Signature(1, 1)}
FUNCTIONS |= {name: Signature(1, 2) for name in ("ln", "floor", "ceil", "sum")}
FUNCTIONS |= {"pow": Signature(2, 2), "mod": Signature(2, 2), "if": Signature(3, 2)}
COMPARISONS = ("<", "<=", ">", ">=", "==", "!=")
TESTS = ("compare", "and", "or", "not")
_TAKES = {1: "one value", 2: "two values", 3: "a test and two values", _ANY: "two or more values"}

_ALLOWED = (
    "An expression holds arithmetic only: numbers, names, + - * / ^, brackets, comparisons, and, or, not, "
    f"and the functions {', '.join(FUNCTIONS)}."
)
_TOKEN = re.compile(
    rf"\s*(?:(?P<number>(?:[0-9]+(?:_[0-9]{{3}})*\.?[0-9]*|\.[0-9]+)(?:[eE][-+]?[0-9]+)?)"
    rf"|(?P<name>{REFERENCE.pattern})|(?P<symbol>\*\*|[<>=!]=|\)'?|[-+*/^(,<>])|(?P<other>\S))"
)
_FOR_CHARACTER = {
    "%": "Write a percentage as a fraction: 0.05 for 5%. For a remainder, write mod(a, b).",
    "=": "To test whether two values are equal, write ==. There are also <=, >= and !=.",
    **dict.fromkeys("&|!~", "Join tests with the words and, or, not."),
    **dict.fromkeys("?:", "For a choice, write if(test, a, b)."),
    **dict.fromkeys("[]{}", f"Use round brackets, and I.adult for one stratum. {_ALLOWED}"),
    **dict.fromkeys("Σ∑", "To add over strata, write sum(X over age)."),
}
_FOR_FUNCTION = {
    **dict.fromkeys(("ifelse", "piecewise", "where", "iif"), "For a choice, write if(test, a, b)."),
    **dict.fromkeys(("heaviside", "step"), "For a step, write a test such as (t >= 5), which is 1 or 0."),
    **dict.fromkeys(("pulse", "delta", "dirac"), "For what happens at one instant, use `events`."),
    "ceiling": "Write ceil(...).",
    **{f"arc{name}": f"Write a{name}(...)." for name in ("sin", "cos", "tan")},
    "power": "Write pow(a, b), or a^b.",
}
_DELAY = (
    "There are no delays. Pass people through a chain of stages instead: n of them, each left at the rate n/tau, "
    "give a mean delay of tau, and the more stages, the sharper it is."
)


@dataclass(frozen=True)
class Names:
    """What the parser may know of a model, to read X(...) rightly: all of its `own` names, and those that change."""

    own: Collection[str] = ()
    changing: Collection[str] = ()


NO_NAMES = Names()


def stem(reference: str) -> str:
    """The name itself, without any levels or primes."""
    return re.split("[.']", reference, maxsplit=1)[0]


class Parser:
    """Recursive descent. Powers bind tighter than a sign and group from the right, as on paper.

    `format` is the first file format that can read what has been parsed.
    """

    def __init__(self, text: str, place: Place | None, names: Names) -> None:
        self._text, self._place, self._names = text, place, names
        self._code: list[Step] = []
        self._tokens: list[tuple[str, str]] = []
        self._position = self._depth = 0
        self.format = 1
        for match in _TOKEN.finditer(text):
            kind = str(match.lastgroup)
            if kind == "other":
                raise self._fault(f"'{match[kind]}' is not arithmetic", _FOR_CHARACTER.get(match[kind], _ALLOWED))
            self._tokens.append((kind, match[kind]))
            if len(self._tokens) > limits.EXPRESSION_TOKENS:
                raise self._fault(f"it has over {limits.EXPRESSION_TOKENS:,} parts", "Split it into definitions.")
        self._tokens += [("end", "")] * 3  # room to look ahead

    def whole(self) -> tuple[Step, ...]:
        self._either()
        if self._peek()[0] != "end":
            raise self._unexpected()
        return tuple(self._code)

    def _needs_format(self, version: int) -> None:
        self.format = max(self.format, version)

    def _fault(self, cause: str, remedy: str = _ALLOWED) -> InputError:
        return InputError(f"cannot read '{shorten(self._text)}': {cause}.", remedy, self._place)

    def _peek(self, ahead: int = 0) -> tuple[str, str]:
        return self._tokens[self._position + ahead]

    def _take(self, *symbols: str) -> str:
        kind, token = self._tokens[self._position]
        if kind != "symbol" or token not in symbols:
            return ""
        self._position += 1
        return token

    def _take_word(self, word: str) -> bool:
        """No name can stand where an operator does, so a user's own `and` is no obstacle."""
        kind, token = self._tokens[self._position]
        if kind != "name" or token.lower() != word:
            return False
        self._position += 1
        self._needs_format(2)
        return True

    def _unexpected(self) -> InputError:
        kind, token = self._peek()
        if kind == "end" or token[0] == ")":
            return self._fault("its brackets do not match", "Give every ( its ).")
        if token == ",":
            return self._fault("a comma is out of place", "In a formula, write decimals with a point: 0.5*S.")
        before_kind, before = self._peek(-1)
        remedy = "Write a product with *, as in 2*beta*S. Only a duration takes a unit, as in 6 months."
        if token.lower() == "over":
            remedy = "`over` goes inside a sum, as in sum(I over age)."
        elif token.lower() == "if" or before.lower() == "if":
            remedy = "For a choice, write if(test, a, b)."
        elif before_kind == "name" and token[0] == ".":
            remedy = "A level is a name, such as age_15, and does not start with a digit. A product needs its *."
        return self._fault(f"an operator is missing between '{shorten(before)}' and '{shorten(token)}'", remedy)

    def _as_test(self) -> None:
        """Any value other than 0 is true."""
        if self._code[-1][0] not in TESTS:
            self._code += [("number", 0.0), ("compare", ("!=",))]

    def _either(self) -> None:
        """Tests joined by `and`, and those by `or`. One method reads both, to keep the recursion shallow."""
        alternatives = 0
        while True:
            self._test()
            while self._take_word("and"):
                self._as_test()
                self._test()
                self._as_test()
                self._code.append(("and", 2))
            more = self._take_word("or")
            if more or alternatives:
                self._as_test()
            if alternatives:
                self._code.append(("or", 2))
            if not more:
                return
            alternatives += 1

    def _test(self) -> None:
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
            self._as_test()
            self._code += [("not", 1)] * negations

    def _opens_a_negation(self) -> bool:
        kind, token = self._peek(1)
        return self._peek()[1] not in self._names.own and (kind in ("name", "number") or token == "(")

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
            raise self._fault(f"it nests more than {limits.EXPRESSION_DEPTH} deep", "Split it into definitions.")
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
            self._either()
            self._close()
            return
        kind, token = self._peek()
        if kind not in ("number", "name"):
            raise self._fault(f"a number or name is missing {f'before {token!r}' if token else 'at the end'}")
        self._position += 1
        if kind == "number":
            if math.isinf(float(token)):
                raise self._fault("the number is too large", "Numbers go up to about 1e308.")
            self._code.append(("number", float(token)))
        elif self._peek()[1] == "(" and not self._take_time_argument(token):
            self._call(token)
        else:
            self._code.append(("name", token))
            self._needs_format(1 if token == stem(token) else 2)

    def _close(self, *steps: Step) -> None:
        """The closing bracket, after which these steps are due, and then any prime."""
        bracket = self._take(")", ")'")
        if not bracket:
            raise self._unexpected()
        self._code += steps
        if bracket == ")'":
            self._code.append(("prime", 1))
            self._needs_format(2)

    def _take_time_argument(self, name: str) -> bool:
        """Papers write S(t) for S."""
        if stem(name) not in self._names.changing or (self._peek(1)[1], self._peek(2)[1]) != (TIME, ")"):
            return False
        self._position += 3
        self._needs_format(2)
        return True

    def _call(self, written: str) -> None:
        function = written.lower()
        if function not in FUNCTIONS or (FUNCTIONS[function].format > 1 and written in self._names.own):
            raise self._no_function(written)
        self._take("(")
        count = 0
        while not count or self._take(","):
            self._either()
            count += 1
            if function == "if" and count == 1:
                self._as_test()
        step: Step = ("log" if function == "ln" else function, count)
        if function == "sum":
            step = ("over", self._dimensions(count))
        self._close(step)
        needs = FUNCTIONS[function].arguments
        if count != needs and not (needs == _ANY and count > 1):
            remedy = "Commas separate values. Write decimals with a point."
            raise self._fault(f"{function} takes {_TAKES[needs]}", remedy)
        self._needs_format(FUNCTIONS[function].format)

    def _dimensions(self, count: int) -> tuple[str, ...]:
        if count > 1:
            raise self._fault("sum adds one value over strata", "Write a + b to add values, or sum(I over age).")
        if not self._take_word("over"):
            return ()
        found = []
        while self._peek()[0] == "name":
            found.append(self._peek()[1])
            self._position += 1
            self._take(",")
        if not found:
            raise self._fault("`over` names no dimension", "Write sum(I over age), or sum(I) to add over all of them.")
        return tuple(found)

    def _no_function(self, written: str) -> InputError:
        name, changes = shorten(written), stem(written) in self._names.changing
        of_time, then = self._peek(1)[1] == TIME, self._peek(2)[1]
        unknown = stem(written) not in self._names.own and written.lower() not in _FOR_FUNCTION
        if written.lower() in ("delay", "lag") or (of_time and then in ("+", "-") and (changes or unknown)):
            return self._fault(f"{name}(...) is a delay, a value at another time", _DELAY)
        cause, product = f"'{name}' is not a function", f"For a product, write {name}*(...)."
        if written.lower() in FUNCTIONS:
            return self._fault(f"the model's own '{name}' hides that function", f"Rename it. {product}")
        if of_time and then == ")":
            remedy = f"Write {name} alone. A parameter that changes in time is a `series`, or a definition that uses t."
            return self._fault(cause, remedy)
        if changes and self._peek(1)[0] == "number" and then == ")":
            return self._fault(cause, f"For a value at the start, use the parameter that sets it. {product}")
        advice = "" if written in self._names.own else _FOR_FUNCTION.get(written.lower(), "")
        return self._fault(cause, advice or f"{product} {_ALLOWED}")
