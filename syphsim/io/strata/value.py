"""A written value given to the strata of something. Whatever could be read in two ways is refused here."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

from syphsim.errors import InputError, listing, shorten
from syphsim.expr.expression import Code, Expression, SeriesExpression, operands, series, text_of
from syphsim.io.strata.spreading import NOBODY, PEOPLE, Degree, Spread, Spreader
from syphsim.model.strata import PRIME, ByStratum, Stratum

_ZERO = (("number", 0.0),)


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
        elif isinstance(written, SeriesExpression):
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
        return sum(lengths) if isinstance(self.written, SeriesExpression) else max(lengths, default=1)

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
        if isinstance(written, SeriesExpression):
            parts = [part.at(stratum) for part in self._parts]
            return series(list(zip(parts[::2], parts[1::2], strict=True)), written.stepped, written.place)
        if self._spread is None:
            return written
        code = self._spreader.code_at(self._spread, stratum)
        needs = max(2, written.format)
        return Expression(written.text, code, written.place, written.dated, needs, has_unit=written.has_unit)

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
        if written.code == _ZERO:
            return
        if lacking := self._lacking(self.axes, axes):
            raise _each_or_all(f"{what} is '{shorten(written.text)}'", written, lacking)
        for term in operands(written.code) if inflows and written.code and written.code[-1][0] == "sum" else ():
            part = self._part(term)
            lacking = self._lacking(part.axes, axes)
            if lacking and part.degree == NOBODY and term[-1][0] != "neg" and term != _ZERO:
                raise _each_or_all(f"{what} has the inflow '{shorten(text_of(term))}'", written, lacking)
        self.warn_of_fixed_amounts(axes, what, warnings)

    def warn_of_fixed_amounts(
        self, axes: Sequence[str], what: str, warnings: list[str], is_share: bool = False
    ) -> None:
        """Warn of a number of people, such as the 1000 in min(1, 1000/S), that every level gets in full."""
        written = self.written
        if not written.code or isinstance(written, SeriesExpression):
            return
        for term, power in self._amounts(written.code, 1.0 if is_share else 0.0):
            if term != _ZERO and (lacking := self._unshared(term, power, axes)):
                shared = "1000/sum(S)" if is_share else "1000*S/sum(S)"
                warnings.append(
                    f"In {what}, {shorten(text_of(term))} is not by {listing(lacking)}, so every level gets all of it. "
                    f"If that is meant, write {{each: {shorten(written.text)}}}. To share a number among the levels, "
                    f"write it as in {shared}."
                )

    def _unshared(self, term: Code, power: float, axes: Sequence[str]) -> list[str]:
        """The dimensions along which a term, times this power of each stratum's people, is one fixed number."""
        part = self._part(term)
        if part.axes and (part.degree[0] + power, part.degree[1]) == NOBODY:
            # The people cancel, as in 1000*S/N, so only the parameters can tell one level's amount from another's.
            own = [axis for axis in axes if axis in part.axes or not power]
            return self._lacking(self._spreader.parameter_axes(term), own)
        return [] if power else self._lacking(part.axes, axes)

    def _amounts(self, code: Code, power: float) -> list[tuple[Code, float]]:
        """What is added up or chosen among, each with the power of the stratum's people that it is multiplied by."""
        kind, argument = code[-1]
        if kind == "name" and argument in self._spreader.choices:
            return self._amounts(self._spreader.choices[argument], power)
        if kind in ("sum", "min", "max", "if"):
            parts = operands(code)[kind == "if" :]
            return [found for part in parts for found in self._amounts(part, power)]
        if kind == "neg":
            inner = self._part(code[:-1])  # a loss that follows other people is their outflow, and no amount
            return self._amounts(code[:-1], power) if inner.degree[1] == 0 else []
        if kind in ("mul", "div"):
            parts = operands(code)
            for choice, factor in [parts, parts[::-1]] if kind == "mul" else [parts]:
                if self._is_choice(choice) and factor[-1][0] == "name" and self._part(factor).degree == PEOPLE:
                    return self._amounts(choice, power + (1 if kind == "mul" else -1))
        return [(code, power)]

    def _is_choice(self, code: Code) -> bool:
        kind, argument = code[-1]
        return kind in ("min", "max") or (kind == "name" and argument in self._spreader.choices)

    def _part(self, code: Code) -> Spread:
        return self._spreader.spread(replace(self.written, code=code))


def _each_or_all(opening: str, written: Expression, lacking: list[str]) -> InputError:
    text = "..." if isinstance(written, ByStratum) else shorten(written.text)
    return InputError(
        f"{opening}, which is not by {listing(lacking)}. It could be for each level, or for all of them together.",
        f"Write {{each: {text}}}, or give a value by {lacking[0]}, or name one level.",
        written.place,
    )
