"""One written expression as an expression for each stratum.

A value is an array of postfix code, with an axis for each dimension and each primed one. It has length 1 along those
that it lacks. So arithmetic is broadcasting, a prime is a transposition, and a level is a slice.
"""

from __future__ import annotations

import functools
import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace

import numpy as np

from syphsim import limits
from syphsim.arrays import Array
from syphsim.errors import InputError, Place, choices, listing, shorten
from syphsim.expr.expression import TIME, Expression, arguments_of, named, starts_of, text_of, total
from syphsim.expr.parser import Step, stem
from syphsim.model.strata import PRIME, Family, Strata, Stratum, dotted
from syphsim.model.totals import no_total

Code = tuple[Step, ...]
Degree = tuple[float, float]
"""The power to which a value goes with the people of its own stratum, and with those of others."""
PEOPLE: Degree = (1.0, 0.0)
NOBODY: Degree = (0.0, 0.0)
_AS_LARGEST = ("sum", "neg", "min", "max", "abs", "if", "floor", "ceil")


@dataclass(frozen=True)
class Spread:
    """`length` is that of the longest code. A dimension or a level, which can only be compared, is a `label`."""

    cells: Array
    axes: frozenset[str] = frozenset()
    length: int = 1
    degree: Degree = NOBODY
    label: str = ""


def is_count(axes: Iterable[str], degree: Degree) -> bool:
    """Whether it makes sense to add a value up over strata, as it does not for a share or a rate per head."""
    return degree[0] > 0 and sum(degree) > 0 and not any(axis[-1] == PRIME for axis in axes)


class Spreader:
    """Knows each name's family. Sums that several strata share are `hoisted` into definitions of their own."""

    def __init__(self, strata: Strata) -> None:
        self.strata = strata
        self.hoisted: dict[str, Expression] = {}
        self.choices: dict[str, Code] = {}
        """The definitions by stratum that are a min or a max, in which a fixed amount may hide."""
        self._symbols: dict[str, Spread] = {TIME: self._single((("name", TIME),))}
        self._families: dict[str, Family] = {}
        self._parameters: set[str] = set()
        self._position = {level: levels.index(level) for levels in strata.levels.values() for level in levels}
        self._hoisted_names: set[str] = set()
        self._written = 0
        self._place: Place | None = None

    def declare(self, name: str, family: Family, degree: Degree, parameter: bool = False) -> None:
        if len(family.members) == self.size(family.axes) and all(
            len(s) == len(family.axes) for s in family.members.values()
        ):
            codes: list[Code] = [(("name", member),) for member in family.members]
        else:
            parts = (family.within(stratum) for stratum in self.strata.every(family.axes))
            codes = [total(list(map(named, some))).code if some else (("number", 0.0),) for some in parts]
        self._symbols[name] = replace(self.from_codes(family.axes, codes), degree=degree)
        self._families[name] = family
        self._parameters.update([name] if parameter else [])

    def size(self, axes: Iterable[str]) -> int:
        return math.prod(len(self.strata.of(axis)) for axis in axes)

    def require_room(self, axes: Iterable[str], length: int, place: Place | None, keep: bool = False) -> None:
        """Before so much code is made. What is kept counts against all that comes later."""
        parts = self.size(axes) * max(length, 10)
        if self._written + parts > limits.EXPANDED_PARTS:
            raise InputError(
                f"written out for each of {self.size(axes):,} strata, this takes the model past "
                f"{limits.EXPANDED_PARTS:,} parts, which is the limit.",
                "Use fewer levels, or take the sums one dimension at a time.",
                place,
            )
        self._written += parts * keep

    def from_codes(self, axes: Sequence[str], codes: Sequence[Code]) -> Spread:
        """The codes are in the order of the strata of these axes."""
        cells = np.fromiter(codes, object, len(codes)).reshape([len(self.strata.of(axis)) for axis in axes])
        every = self.strata.axes
        cells = cells.transpose([axes.index(axis) for axis in every if axis in axes])
        shape = [len(self.strata.of(axis)) if axis in axes else 1 for axis in every]
        return Spread(cells.reshape(shape), frozenset(axes), max(map(len, codes)))

    def _single(self, code: Code) -> Spread:
        return self.from_codes((), [code])

    def code_at(self, spread: Spread, stratum: Stratum) -> Code:
        index = (self._position[stratum[axis]] if axis in spread.axes else 0 for axis in self.strata.axes)
        return spread.cells[tuple(index)]

    def spread(self, expression: Expression, hoist: bool = False, totals: bool = False) -> Spread:
        """With `totals`, a name that is inside no sum stands for its total over all the strata that it leaves open."""
        self._place, code = expression.place, expression.code
        starts = starts_of(code)
        summed = {at for end, step in enumerate(code) if step[0] == "over" for at in range(starts[end], end)}
        stack: list[Spread] = []
        for position, step in enumerate(code):
            first = len(stack) - arguments_of(step)
            if step[0] == "name":
                found = self._compared_level(code, position, stack) or self._reference(step[1])
                found = self._total(step[1], found) if totals and position not in summed else found
            else:
                found = self._step(step, stack[first:])
            if step[0] == "over" and hoist and position < len(code) - 1:
                found = self._hoist(text_of(code[starts[position] : position + 1]), found)
            stack[first:] = [found]
        return self._no_labels(stack)[0]

    def _fault(self, cause: str, remedy: str) -> InputError:
        return InputError(cause, remedy, self._place)

    def _step(self, step: Step, values: list[Spread]) -> Spread:
        kind, argument = step
        if kind == "number":
            return self._single((step,))
        if kind == "compare" and any(value.label for value in values):
            return self._between_levels(argument, values)
        self._no_labels(values)
        if kind == "prime":
            return self._primed(values[0], self.strata.levels)
        if kind == "over":
            return self._summed(values[0], self._sum_axes(values[0], argument))
        axes = frozenset[str]().union(*(value.axes for value in values))
        length = sum(value.length for value in values) + 1
        self.require_room(axes, length, self._place)
        cells = functools.reduce(np.add, (value.cells for value in values)) + self._single((step,)).cells
        return Spread(cells, axes, length, _degree(kind, values))

    def _no_labels(self, values: list[Spread]) -> list[Spread]:
        for value in (value for value in values if value.label):
            levels = self.strata.of(value.label)
            raise self._fault(
                f"{value.label} and its levels are no numbers, and can only be compared.",
                f"Write a test such as ({value.label} == {levels[0]}), or give a parameter a value by {value.label}.",
            )
        return values

    def _compared_level(self, code: Code, position: int, stack: list[Spread]) -> Spread | None:
        """In sex == f, the f is a level even where a parameter has that name."""
        name, following = code[position][1], code[position + 1 : position + 2]
        if following and following[0][0] == "compare" and stack and stack[-1].label:
            return self._label(name) if self.strata.dimension_of.get(name) == stack[-1].label else None
        return None

    def _label(self, name: str) -> Spread:
        if name in self.strata.levels:
            codes: list[Code] = [(("number", float(index)),) for index in range(len(self.strata.of(name)))]
            return replace(self.from_codes([name], codes), label=name)
        position = self._single((("number", float(self._position[name])),))
        return replace(position, label=self.strata.dimension_of[name])

    def _between_levels(self, signs: tuple[str, ...], values: list[Spread]) -> Spread:
        dimension = next(value.label for value in values if value.label)
        if any(value.label != dimension for value in values):
            remedy = (
                f"Compare it with {dimension}{PRIME}, or with one of its levels: {listing(self.strata.of(dimension))}."
            )
            raise self._fault(f"{dimension} is compared with something that is no level of it.", remedy)
        axes = self.strata.ordered(axis for value in values for axis in value.axes)
        codes: list[Code] = []
        for stratum in self.strata.every(axes):
            numbers = [self.code_at(value, stratum)[0][1] for value in values]
            holds = all(_holds(sign, a, b) for sign, a, b in zip(signs, numbers, numbers[1:], strict=False))
            codes.append((("number", float(holds)),))
        return self.from_codes(axes, codes)

    def _reference(self, text: str) -> Spread:
        name = stem(text)
        if name not in self._symbols and name not in self.strata.levels and name not in self._position:
            raise self._fault(f"'{name}' cannot be used here.", "It is worked out after this value.")
        found = self._symbols.get(name) or self._label(name)
        first, *suffixes = text.split(".")
        if first != name:
            found = self._primed(found, self.strata.levels)
        for suffix in suffixes:
            found = self._suffix(name, found, suffix.removesuffix(PRIME), suffix.endswith(PRIME))
        return found

    def _suffix(self, name: str, value: Spread, word: str, prime: bool) -> Spread:
        if word in self.strata.levels and prime:
            return self._primed(value, [word])
        if word in self.strata.levels:
            levels = self.strata.of(word)
            remedy = (
                f"Write {name} alone, {name}.{levels[0]} for one level, or {name}.{word}{PRIME} for the other person's."
            )
            raise self._fault(f"{word} is a dimension, and a level was expected after '{name}.'", remedy)
        dimension = self.strata.require_level(word, self._place)
        both = {dimension, dimension + PRIME}
        if prime and not both <= value.axes:
            return self._primed(self._suffix(name, value, word, False), self.strata.levels)
        if name in self._parameters and not both & value.axes:
            return value  # it is the same in every level
        stratum = self.strata.pick(name, self.strata.ordered(value.axes), [word + PRIME * prime], self._place)
        ((axis, level),) = stratum.items()
        cells = value.cells.take([self._position[level]], self.strata.axes.index(axis))
        return _narrowed(replace(value, cells=cells), [axis])

    def _primed(self, value: Spread, dimensions: Iterable[str]) -> Spread:
        swaps = {a: b for name in dimensions for a, b in ((name, name + PRIME), (name + PRIME, name))}
        every = self.strata.axes
        cells = value.cells.transpose([every.index(swaps.get(axis, axis)) for axis in every])
        degree = value.degree[::-1] if value.axes & swaps.keys() else value.degree
        return replace(value, cells=cells, axes=frozenset(swaps.get(axis, axis) for axis in value.axes), degree=degree)

    def _sum_axes(self, value: Spread, over: tuple[str, ...]) -> tuple[str, ...]:
        has = self.strata.ordered(value.axes)
        if not over and (primed := [axis for axis in has if axis[-1] == PRIME]):
            remedy = f"Say what it adds over, as in sum(... over {' '.join(primed)})."
            raise self._fault(f"this sum has {listing(primed)} in it, and no `over`.", remedy)
        for axis in over:
            if axis not in self.strata.axes:
                raise self._fault(
                    f"'{shorten(axis)}' is not a dimension.", choices(axis, self.strata.axes, "dimensions")
                )
            if over.count(axis) > 1:
                raise self._fault(f"the sum is over {axis} twice.", f"For the other person's, write {axis}{PRIME}.")
            if axis not in has and len(self.strata.of(axis)) > 1:
                raise self._fault(
                    f"the sum is over {axis}, but what it adds is {f'by {listing(has)}' if has else 'a single value'}.",
                    f"For the other person's stratum, prime the values, as in I{PRIME}. Otherwise leave {axis} out.",
                )
        return over or has

    def _summed(self, value: Spread, axes: Sequence[str]) -> Spread:
        count = self.size(axis for axis in axes if axis in value.axes)
        self.require_room(value.axes, value.length, self._place)
        cells = value.cells.sum(axis=tuple(map(self.strata.axes.index, axes)), keepdims=True) if axes else value.cells
        cells = cells + self._single((("sum", count),)).cells if count > 1 else cells
        return _narrowed(replace(value, cells=cells, length=count * value.length + 1), axes)

    def _total(self, text: str, value: Spread) -> Spread:
        name, axes = stem(text), self.strata.ordered(value.axes)
        if not axes or value.label:
            return value
        if name in self._parameters:
            remedy = f"Multiply before adding up, as in sum({name}*I), or name one stratum."
            raise self._fault(f"{name} is by {listing(axes)}, and here one number is needed.", remedy)
        if not self._families[name].has_total or not is_count(axes, value.degree):
            raise no_total(name, axes, next(iter(self._families[name].members)), self._place)
        return self._summed(value, axes)

    def _hoist(self, text: str, value: Spread) -> Spread:
        axes = self.strata.ordered(value.axes)
        strata = self.strata.every(axes)
        names = [dotted(text, stratum) for stratum in strata]
        if text not in self._hoisted_names:
            self._hoisted_names.add(text)
            self.require_room(axes, value.length, self._place, keep=True)
            for name, stratum in zip(names, strata, strict=True):
                self.hoisted[name] = Expression(text, self.code_at(value, stratum), self._place)
        return replace(self.from_codes(axes, [(("name", name),) for name in names]), degree=value.degree)

    def parameter_axes(self, code: Code) -> frozenset[str]:
        """The dimensions that some code has through anything but counts of people."""
        references = (self._reference(argument) for step, argument in code if step == "name")
        return frozenset[str]().union(*(value.axes for value in references if value.degree == NOBODY))

    def origin(self, expression: Expression, axis: str) -> str:
        """The first name in an expression that brings this dimension, if one does."""
        known = (name for name in expression.names if stem(name) in self._symbols)
        return next((name for name in known if axis in self._reference(name).axes), "")


def _narrowed(value: Spread, gone: Iterable[str]) -> Spread:
    """With no strata left, it has no people of its own."""
    axes = value.axes.difference(gone)
    return replace(value, axes=axes, degree=value.degree if axes else (0.0, sum(value.degree)))


def _holds(sign: str, a: float, b: float) -> bool:
    return {"<": a < b, "<=": a <= b, ">": a > b, ">=": a >= b, "==": a == b, "!=": a != b}[sign]


def _degree(kind: str, values: list[Spread]) -> Degree:
    degrees = [np.array(value.degree) for value in values]
    found = np.zeros(2)
    if kind in _AS_LARGEST:
        found = np.array(max((value.degree for value in values), key=lambda degree: (sum(degree), degree)))
    elif kind in ("mul", "div"):
        found = degrees[0] + degrees[1] * (1 if kind == "mul" else -1)
    elif kind == "sqrt":
        found = degrees[0] / 2
    elif kind == "pow":
        step, power = values[1].cells.flat[0][-1]
        found = degrees[0] * (power if step == "number" else 1)
    return float(found[0]), float(found[1])
