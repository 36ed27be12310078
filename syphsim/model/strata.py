"""Dimensions and their levels, and the labels that a model keeps once its strata are written out."""

from __future__ import annotations

import itertools
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property

from syphsim.errors import InputError, Place, choices, listing
from syphsim.expr.expression import Expression

PRIME = "'"
Stratum = Mapping[str, str]
"""A level for each of some dimensions. The other person's dimension has a prime, as in age'."""


@dataclass(frozen=True)
class Strata:
    """`labels` has, for some levels, what tables call them."""

    levels: Mapping[str, tuple[str, ...]] = field(default_factory=dict)
    labels: Mapping[str, tuple[str, ...]] = field(default_factory=dict)
    place: Place | None = field(default=None, compare=False)

    def __bool__(self) -> bool:
        return bool(self.levels)

    @cached_property
    def axes(self) -> tuple[str, ...]:
        """One's own dimensions, then the other person's: the order of the levels in a name."""
        return (*self.levels, *(dimension + PRIME for dimension in self.levels))

    @cached_property
    def dimension_of(self) -> dict[str, str]:
        return {level: dimension for dimension, levels in self.levels.items() for level in levels}

    def of(self, axis: str) -> tuple[str, ...]:
        return self.levels[axis.removesuffix(PRIME)]

    def ordered(self, axes: Iterable[str]) -> tuple[str, ...]:
        wanted = set(axes)
        return tuple(axis for axis in self.axes if axis in wanted)

    def every(self, axes: Sequence[str]) -> list[dict[str, str]]:
        return [dict(zip(axes, levels, strict=True)) for levels in itertools.product(*map(self.of, axes))]

    def require_level(self, level: str, place: Place | None) -> str:
        """Its dimension."""
        if not self:
            raise InputError(f"'{level}' is given as a level, but the model has no `strata`.", "Leave it out.", place)
        if level not in self.dimension_of:
            raise InputError(f"'{level}' is not a level.", choices(level, self.dimension_of, "levels"), place)
        return self.dimension_of[level]

    def pick(self, name: str, axes: Sequence[str], levels: Iterable[str], place: Place | None) -> dict[str, str]:
        """The stratum that these levels name, in any order. One's own level comes before the other person's."""
        picked: dict[str, str] = {}
        for written in levels:
            level = written.removesuffix(PRIME)
            dimension = self.require_level(level, place)
            wanted = [dimension + PRIME] if written != level else [dimension, dimension + PRIME]
            axis = next((axis for axis in wanted if axis in axes and axis not in picked), None)
            if axis is None and picked.keys() & set(wanted):
                raise InputError(f"{name} is given two levels of {dimension}.", "Keep one of them.", place)
            if axis is None:
                remedy = f"It is by {listing(axes)}." if axes else "It is the same for everyone."
                remedy += f" To let it differ, give it `by: {dimension}`."
                raise InputError(f"{name} is not by {wanted[0]}, so it has no level '{level}'.", remedy, place)
            picked[axis] = level
        return {axis: picked[axis] for axis in self.ordered(picked)}


def covers(strata: Strata, wide: str, narrow: str) -> bool:
    """Whether one name stands for all that another does, as I.f does for I.adult.f."""
    (first, *some), (second, *more) = wide.split("."), narrow.split(".")
    if first != second or len(some) > len(more):
        return False
    return strata.pick(first, strata.axes, some, None).items() <= strata.pick(second, strata.axes, more, None).items()


def dotted(name: str, stratum: Stratum) -> str:
    """Such as I.adult.f. A prime is kept only where the level could otherwise be taken for one's own."""
    levels = (level + PRIME * (axis[-1] == PRIME and axis[:-1] not in stratum) for axis, level in stratum.items())
    return ".".join([name, *levels])


@dataclass(frozen=True)
class Family:
    """What one name has become: the stratum of each of its `members`. Shares and rates per head have no total."""

    axes: tuple[str, ...]
    members: Mapping[str, Stratum]
    has_total: bool = True

    def within(self, stratum: Stratum) -> list[str]:
        return [name for name, own in self.members.items() if stratum.items() <= own.items()]


@dataclass(frozen=True)
class Part:
    """What a name such as I.f covers. `name` has its levels in their usual order."""

    name: str
    family: Family
    members: list[str]


def find_part(text: str, families: Mapping[str, Family], strata: Strata, place: Place | None = None) -> Part | None:
    """None if it starts with no family's name. That of a flow may itself hold a point."""
    words = text.split(".")
    for count in range(len(words), 0, -1):
        name = ".".join(words[:count])
        if family := families.get(name):
            stratum = strata.pick(name, family.axes, words[count:], place)
            members = family.within(stratum)
            if not members:
                raise InputError(f"{name} has nothing in that stratum.", f"It has {listing(family.members, 6)}.", place)
            return Part(dotted(name, stratum), family, members)
    return None


@dataclass(frozen=True)
class ByStratum(Expression):
    """A value as it was written, with a cell for each stratum of `by`. It has no code until it is expanded.

    With `each`, a count that lacks a dimension is that of each level. A table that is not `reciprocal` is not checked.
    """

    by: tuple[str, ...] = ()
    cells: tuple[Expression, ...] = ()
    each: bool = False
    reciprocal: bool = True

    @cached_property
    def names(self) -> tuple[str, ...]:
        return tuple(dict.fromkeys(name for cell in self.cells for name in cell.names))
