"""A written value given to the strata of something. Whatever could be read in two ways is refused here."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

from syphsim.algebra.expression import Expression, Series, operands, series
from syphsim.algebra.printing import text_of
from syphsim.errors import InputError, listing, shorten
from syphsim.formats.strata.spreading import NOBODY, Degree, Spread, Spreader
from syphsim.model.strata import PRIME, ByStratum, Stratum


class Value:
    """Any form of value, ready to give its arithmetic for a stratum."""

    def __init__(self, spreader: Spreader, written: Expression, hoist: bool = False, totals: bool = False) -> None:
        self._spreader, self.written = spreader, written
        self._spread: Spread | None = None
        self._parts: list[Value] = []
        self.axes: frozenset[str] = frozenset()
        if isinstance(written, ByStratum):
            made: dict[int, Value] = {}  # one cell may serve many strata
            for cell in (cell for cell in written.cells if id(cell) not in made):
                made[id(cell)] = Value(spreader, cell, hoist, totals)
            self._parts, self.axes = [made[id(cell)] for cell in written.cells], frozenset(written.by)
        elif isinstance(written, Series):
            self._parts = [Value(spreader, part) for knot in written.knots for part in knot]
        elif written.names or len(written.code) > 1:
            self._spread = spreader.spread(written, hoist, totals)
            self.axes = self._spread.axes
        self.axes = self.axes.union(*{part.axes for part in self._parts})

    @property
    def length(self) -> int:
        lengths = [part.length for part in self._parts]
        if self._spread:
            return self._spread.length
        return sum(lengths) if isinstance(self.written, Series) else max(lengths, default=1)

    @property
    def degree(self) -> Degree:
        return self._spread.degree if self._spread else max((part.degree for part in self._parts), default=NOBODY)

    def at(self, stratum: Stratum) -> Expression:
        written, strata = self.written, self._spreader.strata
        if isinstance(written, ByStratum):
            position = 0
            for axis in written.by:
                position = position * len(strata.of(axis)) + strata.of(axis).index(stratum[axis])
            return self._parts[position].at(stratum)
        if isinstance(written, Series):
            parts = [part.at(stratum) for part in self._parts]
            return series(list(zip(parts[::2], parts[1::2], strict=True)), written.stepped, written.place)
        if self._spread is None:
            return written
        return Expression(written.text, self._spreader.code_at(self._spread, stratum), written.place, written.dated, 2)

    def within(self, axes: Sequence[str], what: str, owner: str) -> Value:
        """Itself, if it has no dimension but these. `what` and `owner` are as in: the rate, this flow."""
        strata, written = self._spreader.strata, self.written
        for axis in strata.ordered(self.axes.difference(axes)):
            origin = self._spreader.origin(written, axis)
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
        self._spreader.require_room(axes, self.length, written.place, keep=True)
        return self

    def _lacking(self, has: frozenset[str], axes: Sequence[str]) -> list[str]:
        return [axis for axis in axes if axis not in has and len(self._spreader.strata.of(axis)) > 1]

    def as_count(self, axes: Sequence[str], what: str, warnings: list[str], inflows: bool = False) -> None:
        """Refuse a number of people that could be each level's or all of theirs, and doubt a term that could.

        With `inflows`, a term that nobody's number has a part in is refused too.
        """
        written = self.written
        if isinstance(written, ByStratum) and written.each:
            return
        if written.code == (("number", 0.0),):
            return
        if lacking := self._lacking(self.axes, axes):
            raise _each_or_all(f"{what} is '{shorten(written.text)}'", written, lacking)
        for term in operands(written.code) if written.code and written.code[-1][0] == "sum" else ():
            part = self._spreader.spread(replace(written, code=term))
            lacking = self._lacking(part.axes, axes)
            if not lacking or term[-1][0] == "neg" or term == (("number", 0.0),):
                continue
            if inflows and part.degree == NOBODY:
                raise _each_or_all(f"{what} has the inflow '{shorten(text_of(term))}'", written, lacking)
            warnings.append(
                f"In {what}, {shorten(text_of(term))} is not by {listing(lacking)}, so every level gets all of it. "
                f"If that is meant, write {{each: {shorten(written.text)}}}."
            )


def _each_or_all(opening: str, written: Expression, lacking: list[str]) -> InputError:
    text = "..." if isinstance(written, ByStratum) else shorten(written.text)
    return InputError(
        f"{opening}, which is not by {listing(lacking)}. It could be for each level, or for all of them together.",
        f"Write {{each: {text}}}, or give a value by {lacking[0]}, or name one level.",
        written.place,
    )
