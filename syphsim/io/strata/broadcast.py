"""Broadcasting: one written expression becomes an expression for each stratum.

A `CodeArray` holds postfix code, with an axis for each dimension and each primed one, and length 1 along those that it
lacks. So arithmetic is numpy broadcasting, a prime is a transposition, and a level is a slice. A `StratifiedValue`
wraps any form of value, and refuses one that could be read in two ways.
"""

from __future__ import annotations

import functools
import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace

import numpy as np

from syphsim import limits
from syphsim.arrays import Array
from syphsim.errors import InputError, Place, choices, listing, shorten, warn
from syphsim.expr.expression import (
    TIME,
    Code,
    Expression,
    SeriesExpression,
    arguments_of,
    named,
    operands,
    series,
    starts_of,
    text_of,
    total,
)
from syphsim.expr.parser import Step, stem
from syphsim.model.strata import PRIME, ByStratum, Family, Strata, Stratum, dotted
from syphsim.model.totals import no_total

Degree = tuple[float, float]
"""A value's degree of homogeneity in the counts of its own stratum, and in those of other strata."""
COUNT_DEGREE: Degree = (1.0, 0.0)
CONSTANT_DEGREE: Degree = (0.0, 0.0)
_ZERO = (("number", 0.0),)
_KEEP_LARGEST_DEGREE = ("sum", "neg", "min", "max", "abs", "if", "floor", "ceil")


@dataclass(frozen=True)
class CodeArray:
    """Postfix code for each stratum of the `axes`. `length` is that of the longest code.

    For a dimension or a level, which can only be compared, `label` names the dimension.
    """

    cells: Array
    axes: frozenset[str] = frozenset()
    length: int = 1
    degree: Degree = CONSTANT_DEGREE
    label: str = ""


def is_count(axes: Iterable[str], degree: Degree) -> bool:
    """Return whether a value can be added up over strata, which a share or a per capita rate cannot."""
    return degree[0] > 0 and sum(degree) > 0 and not any(axis[-1] == PRIME for axis in axes)


class Broadcaster:
    """Expands expressions over the declared names. Sums that strata share are `hoisted` into definitions."""

    def __init__(self, strata: Strata) -> None:
        self.strata = strata
        self.hoisted: dict[str, Expression] = {}
        self.min_max_definitions: dict[str, Code] = {}
        """The definitions by stratum that are a min or a max, in which a fixed amount may hide."""
        self._symbols: dict[str, CodeArray] = {TIME: self._single((("name", TIME),))}
        self._families: dict[str, Family] = {}
        self._parameters: set[str] = set()
        self._position = {level: levels.index(level) for levels in strata.levels.values() for level in levels}
        self._hoisted_names: set[str] = set()
        self._kept_parts = 0
        self._place: Place | None = None

    def declare(self, name: str, family: Family, degree: Degree, parameter: bool = False) -> None:
        """Let expressions use a name, which stands for the members of its family."""
        has_every_axis = all(len(stratum) == len(family.axes) for stratum in family.members.values())
        if has_every_axis and len(family.members) == self.size(family.axes):
            codes: list[Code] = [(("name", member),) for member in family.members]
        else:
            groups = (family.within(stratum) for stratum in self.strata.every(family.axes))
            codes = [total(list(map(named, members))).code if members else _ZERO for members in groups]
        self._symbols[name] = replace(self.from_codes(family.axes, codes), degree=degree)
        self._families[name] = family
        if parameter:
            self._parameters.add(name)

    def size(self, axes: Iterable[str]) -> int:
        """Return the number of strata that these axes make."""
        return math.prod(len(self.strata.of(axis)) for axis in axes)

    def require_room(self, axes: Iterable[str], length: int, place: Place | None, keep: bool = False) -> None:
        """Raise an InputError if code of this length for each stratum is over the limit. What is kept adds up."""
        parts = self.size(axes) * max(length, 10)
        if self._kept_parts + parts > limits.EXPANDED_PARTS:
            raise InputError(
                f"written out for each of {self.size(axes):,} strata, this takes the model past "
                f"{limits.EXPANDED_PARTS:,} parts, which is the limit.",
                "Use fewer levels, or take the sums one dimension at a time.",
                place,
            )
        if keep:
            self._kept_parts += parts

    def from_codes(self, axes: Sequence[str], codes: Sequence[Code]) -> CodeArray:
        """Return the array of these codes, which are in the order of the strata of these axes."""
        cells = np.fromiter(codes, object, len(codes)).reshape([len(self.strata.of(axis)) for axis in axes])
        every = self.strata.axes
        cells = cells.transpose([axes.index(axis) for axis in every if axis in axes])
        shape = [len(self.strata.of(axis)) if axis in axes else 1 for axis in every]
        return CodeArray(cells.reshape(shape), frozenset(axes), max(map(len, codes)))

    def _single(self, code: Code) -> CodeArray:
        return self.from_codes((), [code])

    def code_at(self, array: CodeArray, stratum: Stratum) -> Code:
        """Return an array's code for one stratum."""
        index = (self._position[stratum[axis]] if axis in array.axes else 0 for axis in self.strata.axes)
        return array.cells[tuple(index)]

    def broadcast(self, expression: Expression, hoist: bool = False, totals: bool = False) -> CodeArray:
        """Return an expression's code for each stratum.

        With `hoist`, inner sums become definitions. With `totals`, a name outside any sum stands for its total over
        all the strata that it leaves open.
        """
        self._place = expression.place
        code = expression.code
        starts = starts_of(code)
        summed = {at for end, step in enumerate(code) if step[0] == "over" for at in range(starts[end], end)}
        stack: list[CodeArray] = []
        for position, step in enumerate(code):
            first = len(stack) - arguments_of(step)
            if step[0] == "name":
                found = self._compared_level(code, position, stack) or self._reference(step[1])
                if totals and position not in summed:
                    found = self._total(step[1], found)
            else:
                found = self._step(step, stack[first:])
            if step[0] == "over" and hoist and position < len(code) - 1:
                found = self._hoist(text_of(code[starts[position] : position + 1]), found)
            stack[first:] = [found]
        self._require_numbers(stack)
        return stack[0]

    def _fault(self, cause: str, remedy: str) -> InputError:
        return InputError(cause, remedy, self._place)

    def _step(self, step: Step, values: list[CodeArray]) -> CodeArray:
        kind, argument = step
        if kind == "number":
            return self._single((step,))
        if kind == "compare" and any(value.label for value in values):
            return self._between_levels(argument, values)
        self._require_numbers(values)
        if kind == "prime":
            return self._primed(values[0], self.strata.levels)
        if kind == "over":
            return self._summed(values[0], self._sum_axes(values[0], argument))
        axes = frozenset[str]().union(*(value.axes for value in values))
        length = sum(value.length for value in values) + 1
        self.require_room(axes, length, self._place)
        cells = functools.reduce(np.add, (value.cells for value in values)) + self._single((step,)).cells
        return CodeArray(cells, axes, length, _degree(kind, values))

    def _require_numbers(self, values: list[CodeArray]) -> None:
        for value in (value for value in values if value.label):
            levels = self.strata.of(value.label)
            raise self._fault(
                f"{value.label} and its levels are not numbers, and can only be compared.",
                f"Write a test such as ({value.label} == {levels[0]}), or give a parameter a value by {value.label}.",
            )

    def _compared_level(self, code: Code, position: int, stack: list[CodeArray]) -> CodeArray | None:
        """In sex == f, the f is a level even where a parameter has that name."""
        name, following = code[position][1], code[position + 1 : position + 2]
        if following and following[0][0] == "compare" and stack and stack[-1].label:
            return self._label(name) if self.strata.dimension_of.get(name) == stack[-1].label else None
        return None

    def _label(self, name: str) -> CodeArray:
        if name in self.strata.levels:
            codes: list[Code] = [(("number", float(index)),) for index in range(len(self.strata.of(name)))]
            return replace(self.from_codes([name], codes), label=name)
        position = self._single((("number", float(self._position[name])),))
        return replace(position, label=self.strata.dimension_of[name])

    def _between_levels(self, signs: tuple[str, ...], values: list[CodeArray]) -> CodeArray:
        dimension = next(value.label for value in values if value.label)
        if any(value.label != dimension for value in values):
            remedy = (
                f"Compare it with {dimension}{PRIME}, or with one of its levels: {listing(self.strata.of(dimension))}."
            )
            raise self._fault(f"{dimension} is compared with something that is not one of its levels.", remedy)
        axes = self.strata.ordered(axis for value in values for axis in value.axes)
        codes: list[Code] = []
        for stratum in self.strata.every(axes):
            numbers = [self.code_at(value, stratum)[0][1] for value in values]
            holds = all(_holds(sign, a, b) for sign, a, b in zip(signs, numbers, numbers[1:], strict=False))
            codes.append((("number", float(holds)),))
        return self.from_codes(axes, codes)

    def _reference(self, text: str) -> CodeArray:
        name = stem(text)
        if name not in self._symbols and name not in self.strata.levels and name not in self._position:
            raise self._fault(f"'{name}' cannot be used here.", "It is computed after this value.")
        found = self._symbols.get(name) or self._label(name)
        first, *suffixes = text.split(".")
        if first != name:
            found = self._primed(found, self.strata.levels)
        for suffix in suffixes:
            found = self._suffix(name, found, suffix.removesuffix(PRIME), suffix.endswith(PRIME))
        return found

    def _suffix(self, name: str, value: CodeArray, word: str, prime: bool) -> CodeArray:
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

    def _primed(self, value: CodeArray, dimensions: Iterable[str]) -> CodeArray:
        swaps = {a: b for name in dimensions for a, b in ((name, name + PRIME), (name + PRIME, name))}
        every = self.strata.axes
        cells = value.cells.transpose([every.index(swaps.get(axis, axis)) for axis in every])
        degree = value.degree[::-1] if value.axes & swaps.keys() else value.degree
        return replace(value, cells=cells, axes=frozenset(swaps.get(axis, axis) for axis in value.axes), degree=degree)

    def _sum_axes(self, value: CodeArray, over: tuple[str, ...]) -> tuple[str, ...]:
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

    def _summed(self, value: CodeArray, axes: Sequence[str]) -> CodeArray:
        count = self.size(axis for axis in axes if axis in value.axes)
        self.require_room(value.axes, value.length, self._place)
        cells = value.cells.sum(axis=tuple(map(self.strata.axes.index, axes)), keepdims=True) if axes else value.cells
        cells = cells + self._single((("sum", count),)).cells if count > 1 else cells
        return _narrowed(replace(value, cells=cells, length=count * value.length + 1), axes)

    def _total(self, text: str, value: CodeArray) -> CodeArray:
        name, axes = stem(text), self.strata.ordered(value.axes)
        if not axes or value.label:
            return value
        if name in self._parameters:
            remedy = f"Multiply before adding up, as in sum({name}*I), or name one stratum."
            raise self._fault(f"{name} is by {listing(axes)}, and here one number is needed.", remedy)
        if not self._families[name].has_total or not is_count(axes, value.degree):
            raise no_total(name, axes, next(iter(self._families[name].members)), self._place)
        return self._summed(value, axes)

    def _hoist(self, text: str, value: CodeArray) -> CodeArray:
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
        """Return the dimensions that some code has through anything but counts of people."""
        references = (self._reference(argument) for step, argument in code if step == "name")
        return frozenset[str]().union(*(value.axes for value in references if value.degree == CONSTANT_DEGREE))

    def origin(self, expression: Expression, axis: str) -> str:
        """Return the first name in an expression that has this dimension, or an empty string."""
        known = (name for name in expression.names if stem(name) in self._symbols)
        return next((name for name in known if axis in self._reference(name).axes), "")


def _narrowed(value: CodeArray, gone: Iterable[str]) -> CodeArray:
    """Remove some axes. With none left, the value has no stratum of its own, so all its degree is in others."""
    axes = value.axes.difference(gone)
    return replace(value, axes=axes, degree=value.degree if axes else (0.0, sum(value.degree)))


def _holds(sign: str, a: float, b: float) -> bool:
    return {"<": a < b, "<=": a <= b, ">": a > b, ">=": a >= b, "==": a == b, "!=": a != b}[sign]


def _degree(kind: str, values: list[CodeArray]) -> Degree:
    degrees = [np.array(value.degree) for value in values]
    found = np.zeros(2)
    if kind in _KEEP_LARGEST_DEGREE:
        found = np.array(max((value.degree for value in values), key=lambda degree: (sum(degree), degree)))
    elif kind in ("mul", "div"):
        found = degrees[0] + degrees[1] * (1 if kind == "mul" else -1)
    elif kind == "sqrt":
        found = degrees[0] / 2
    elif kind == "pow":
        step, power = values[1].cells.flat[0][-1]
        found = degrees[0] * (power if step == "number" else 1)
    return float(found[0]), float(found[1])


class StratifiedValue:
    """A written value (arithmetic, a `ByStratum` or a series), ready to give its expression for any stratum."""

    def __init__(
        self, broadcaster: Broadcaster, written: Expression, hoist: bool = False, totals: bool = False
    ) -> None:
        self._broadcaster = broadcaster
        self.written = written
        self._array: CodeArray | None = None
        self._parts: list[StratifiedValue] = []
        self.axes: frozenset[str] = frozenset()
        if isinstance(written, ByStratum):
            distinct = {id(cell): cell for cell in written.cells}  # one cell may serve many strata
            by_identity = {key: StratifiedValue(broadcaster, cell, hoist, totals) for key, cell in distinct.items()}
            self._parts = [by_identity[id(cell)] for cell in written.cells]
            self.axes = frozenset(written.by)
        elif isinstance(written, SeriesExpression):
            self._parts = [StratifiedValue(broadcaster, part) for knot in written.knots for part in knot]
        elif written.names or len(written.code) > 1:
            self._array = broadcaster.broadcast(written, hoist, totals)
            self.axes = self._array.axes
        self.axes = self.axes.union(*{part.axes for part in self._parts})

    @property
    def length(self) -> int:
        """The length of its longest code."""
        lengths = [part.length for part in self._parts]
        if self._array:
            return self._array.length
        return sum(lengths) if isinstance(self.written, SeriesExpression) else max(lengths, default=1)

    @property
    def degree(self) -> Degree:
        """Its degree of homogeneity in the counts."""
        return (
            self._array.degree if self._array else max((part.degree for part in self._parts), default=CONSTANT_DEGREE)
        )

    def at(self, stratum: Stratum) -> Expression:
        """Return its expression for one stratum."""
        written, strata = self.written, self._broadcaster.strata
        if isinstance(written, ByStratum):
            position = 0
            for axis in written.by:
                position = position * len(strata.of(axis)) + strata.of(axis).index(stratum[axis])
            return self._parts[position].at(stratum)
        if isinstance(written, SeriesExpression):
            parts = [part.at(stratum) for part in self._parts]
            return series(list(zip(parts[::2], parts[1::2], strict=True)), written.stepped, written.place)
        if self._array is None:
            return written
        code = self._broadcaster.code_at(self._array, stratum)
        file_format = max(2, written.format)
        return Expression(written.text, code, written.place, written.dated, file_format, has_unit=written.has_unit)

    def within(self, axes: Sequence[str], what: str, owner: str) -> StratifiedValue:
        """Return this value, or raise an InputError if it has any other dimension than these.

        `what` and `owner` word the error, as "the rate" and "this flow" do.
        """
        strata, written = self._broadcaster.strata, self.written
        for axis in strata.ordered(self.axes.difference(axes)):
            origin = self._broadcaster.origin(written, axis)
            through = f", through {origin}" if origin else ""
            if axis[-1] == PRIME:
                cause = f"{what} has {axis} left over{through}: the other person's stratum."
                raise InputError(cause, f"Add over it, as in sum(... over {axis}).", written.place)
            example = f"{origin or 'X'}.{strata.of(axis)[-1]}"
            raise InputError(
                f"{what} is by {axis}{through}, and {owner} is not.",
                f"Add it up with sum(... over {axis}), or pick one level, as in {example}.",
                written.place,
            )
        self._broadcaster.require_room(axes, self.length, written.place, keep=True)
        return self

    def _lacking(self, has: frozenset[str], axes: Sequence[str]) -> list[str]:
        return [axis for axis in axes if axis not in has and len(self._broadcaster.strata.of(axis)) > 1]

    def check_as_count(self, axes: Sequence[str], what: str, inflows: bool = False) -> None:
        """Refuse a number of people that could be each level's or all of theirs, and warn of a term that could.

        With `inflows`, a term that depends on no count is refused too.
        """
        written = self.written
        if isinstance(written, ByStratum) and written.each:
            return
        if written.code == _ZERO:
            return
        if lacking := self._lacking(self.axes, axes):
            raise _ambiguous_count(f"{what} is '{shorten(written.text)}'", written, lacking)
        is_sum = bool(written.code) and written.code[-1][0] == "sum"
        for term in operands(written.code) if inflows and is_sum else ():
            part = self._part(term)
            lacking = self._lacking(part.axes, axes)
            if lacking and part.degree == CONSTANT_DEGREE and term[-1][0] != "neg" and term != _ZERO:
                raise _ambiguous_count(f"{what} has the inflow '{shorten(text_of(term))}'", written, lacking)
        self.warn_of_fixed_amounts(axes, what)

    def warn_of_fixed_amounts(self, axes: Sequence[str], what: str, is_share: bool = False) -> None:
        """Warn of a number of people, such as the 1000 in min(1, 1000/S), that every level gets in full."""
        written = self.written
        if not written.code or isinstance(written, SeriesExpression):
            return
        for term, power in self._amounts(written.code, 1.0 if is_share else 0.0):
            if term != _ZERO and (lacking := self._unshared(term, power, axes)):
                shared = "1000/sum(S)" if is_share else "1000*S/sum(S)"
                warn(
                    f"In {what}, {shorten(text_of(term))} is not by {listing(lacking)}, so every level gets all of it. "
                    f"If that is meant, write {{each: {shorten(written.text)}}}. To share a number among the levels, "
                    f"write it as in {shared}."
                )

    def _unshared(self, term: Code, power: float, axes: Sequence[str]) -> list[str]:
        """The dimensions along which a term, times this power of each stratum's people, is one fixed number."""
        part = self._part(term)
        if part.axes and (part.degree[0] + power, part.degree[1]) == CONSTANT_DEGREE:
            # The people cancel, as in 1000*S/N, so only the parameters can tell one level's amount from another's.
            relevant = [axis for axis in axes if axis in part.axes or not power]
            return self._lacking(self._broadcaster.parameter_axes(term), relevant)
        return [] if power else self._lacking(part.axes, axes)

    def _amounts(self, code: Code, power: float) -> list[tuple[Code, float]]:
        """What is added up or chosen among, each with the power of the stratum's people that it is multiplied by."""
        kind, argument = code[-1]
        if kind == "name" and argument in self._broadcaster.min_max_definitions:
            return self._amounts(self._broadcaster.min_max_definitions[argument], power)
        if kind in ("sum", "min", "max", "if"):
            parts = operands(code)[1:] if kind == "if" else operands(code)
            return [found for part in parts for found in self._amounts(part, power)]
        if kind == "neg":
            inner = self._part(code[:-1])  # a loss that follows other people is their outflow, not a fixed amount
            return self._amounts(code[:-1], power) if inner.degree[1] == 0 else []
        if kind in ("mul", "div"):
            parts = operands(code)
            for choice, factor in [parts, parts[::-1]] if kind == "mul" else [parts]:
                if (
                    self._is_min_or_max(choice)
                    and factor[-1][0] == "name"
                    and self._part(factor).degree == COUNT_DEGREE
                ):
                    return self._amounts(choice, power + (1 if kind == "mul" else -1))
        return [(code, power)]

    def _is_min_or_max(self, code: Code) -> bool:
        kind, argument = code[-1]
        return kind in ("min", "max") or (kind == "name" and argument in self._broadcaster.min_max_definitions)

    def _part(self, code: Code) -> CodeArray:
        return self._broadcaster.broadcast(replace(self.written, code=code))


def _ambiguous_count(opening: str, written: Expression, lacking: list[str]) -> InputError:
    text = "..." if isinstance(written, ByStratum) else shorten(written.text)
    return InputError(
        f"{opening}, which is not by {listing(lacking)}. It could be for each level, or for all of them together.",
        f"Write {{each: {text}}}, or give a value by {lacking[0]}, or name one level.",
        written.place,
    )
