"""Strata: dimensions and their levels, and the dotted names, such as I.adult.f, that pick some of them."""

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
    """The `levels` of each of a model's dimensions. `labels` has what data tables call some of the levels."""

    levels: Mapping[str, tuple[str, ...]] = field(default_factory=dict)
    labels: Mapping[str, tuple[str, ...]] = field(default_factory=dict)
    place: Place | None = field(default=None, compare=False)

    def __bool__(self) -> bool:
        return bool(self.levels)

    @cached_property
    def axes(self) -> tuple[str, ...]:
        """The dimensions, then their primed forms for the other person. Levels in a name come in this order."""
        return (*self.levels, *(dimension + PRIME for dimension in self.levels))

    @cached_property
    def dimension_of(self) -> dict[str, str]:
        """The dimension that each level belongs to."""
        return {level: dimension for dimension, levels in self.levels.items() for level in levels}

    def of(self, axis: str) -> tuple[str, ...]:
        """Return the levels of a dimension, primed or not."""
        return self.levels[axis.removesuffix(PRIME)]

    def ordered(self, axes: Iterable[str]) -> tuple[str, ...]:
        """Return these axes in the model's order, each once."""
        wanted = set(axes)
        return tuple(axis for axis in self.axes if axis in wanted)

    def every(self, axes: Sequence[str]) -> list[dict[str, str]]:
        """Return every stratum of these axes. The last axis varies fastest."""
        return [dict(zip(axes, levels, strict=True)) for levels in itertools.product(*map(self.of, axes))]

    def require_level(self, level: str, place: Place | None) -> str:
        """Return the dimension of a level, or raise an InputError if there is no such level."""
        if not self:
            raise InputError(f"'{level}' is given as a level, but the model has no `strata`.", "Leave it out.", place)
        if level not in self.dimension_of:
            raise InputError(f"'{level}' is not a level.", choices(level, self.dimension_of, "levels"), place)
        return self.dimension_of[level]

    def pick(self, name: str, axes: Sequence[str], levels: Iterable[str], place: Place | None) -> dict[str, str]:
        """Return the stratum of `name` that these levels pick, in whatever order they are given.

        Of two levels of one dimension, the first is one's own and the second is the other person's.
        """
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
    """Return whether one name includes all the strata of another, as I.f does those of I.adult.f."""
    name, *wide_levels = wide.split(".")
    other, *narrow_levels = narrow.split(".")
    if name != other or len(wide_levels) > len(narrow_levels):
        return False
    wide_stratum = strata.pick(name, strata.axes, wide_levels, None)
    narrow_stratum = strata.pick(name, strata.axes, narrow_levels, None)
    return wide_stratum.items() <= narrow_stratum.items()


def dotted(name: str, stratum: Stratum) -> str:
    """Return a stratum's name, such as I.adult.f. A level is primed only if it could be taken for one's own."""
    parts = [name]
    for axis, level in stratum.items():
        needs_prime = axis[-1] == PRIME and axis[:-1] not in stratum
        parts.append(level + PRIME if needs_prime else level)
    return ".".join(parts)


@dataclass(frozen=True)
class Family:
    """The `members` that one written name expands to, with their strata. Shares and per capita rates have no total."""

    axes: tuple[str, ...]
    members: Mapping[str, Stratum]
    has_total: bool = True

    def within(self, stratum: Stratum) -> list[str]:
        """Return the members that have all these levels."""
        return [name for name, levels in self.members.items() if stratum.items() <= levels.items()]


@dataclass(frozen=True)
class FamilyPart:
    """The members of a family that a name such as I.f covers. `name` has its levels in the model's order."""

    name: str
    family: Family
    members: list[str]


def find_part(
    text: str, families: Mapping[str, Family], strata: Strata, place: Place | None = None
) -> FamilyPart | None:
    """Return what a dotted name covers, or None if it does not start with a family's name."""
    words = text.split(".")  # a flow's own name may hold a dot, so the longest start is tried first
    for count in range(len(words), 0, -1):
        name = ".".join(words[:count])
        if family := families.get(name):
            stratum = strata.pick(name, family.axes, words[count:], place)
            members = family.within(stratum)
            if not members:
                raise InputError(f"{name} has nothing in that stratum.", f"It has {listing(family.members, 6)}.", place)
            return FamilyPart(dotted(name, stratum), family, members)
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
