"""Flows, moves between strata, and the moves of events, written out for each stratum."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace

from syphsim import limits
from syphsim.errors import InputError, Place
from syphsim.expr.expression import Expression, constant, total
from syphsim.io.strata.spreading import Spreader
from syphsim.io.strata.value import Value
from syphsim.model.model import Event, Flow, Model, Move, Role, Transfer
from syphsim.model.strata import PRIME, Family, Stratum, dotted


@dataclass(frozen=True)
class _End:
    """A compartment with some of its levels `picked`."""

    name: str
    axes: tuple[str, ...]
    picked: Stratum

    @property
    def open_axes(self) -> list[str]:
        return [axis for axis in self.axes if axis not in self.picked]

    def at(self, stratum: Stratum) -> str:
        return dotted(self.name, {axis: self.picked.get(axis) or stratum[axis] for axis in self.axes})


class FlowExpansion:
    """The compartments must be among the `families` from the start, and all other names by the time of use."""

    def __init__(self, model: Model, spreader: Spreader, families: Mapping[str, Family], warnings: list[str]) -> None:
        self._model, self._strata, self._spreader = model, model.strata, spreader
        self._families, self._warnings = families, warnings
        self._members: dict[str, dict[str, Stratum]] = defaultdict(dict)
        self._count = 0
        for flow in model.flows:
            self._require_room(spreader.size(self._axes(self._ends(flow).values())), flow.rate.place)

    def _require_room(self, more: int, place: Place | None) -> None:
        self._count += more
        if self._count > limits.FLOWS:
            cause = f"with this one the strata make {self._count:,} flows, and the limit is {limits.FLOWS:,}."
            raise InputError(cause, "Use fewer levels.", place)

    def _end(self, text: str, place: Place | None) -> _End:
        name, *levels = text.split(".")
        axes = self._families[name].axes
        return _End(name, axes, self._strata.pick(name, axes, levels, place))

    def _ends(self, flow: Flow) -> dict[str, _End]:
        return {text: self._end(text, weight.place) for text, weight in (*flow.sources.items(), *flow.targets.items())}

    def _axes(self, ends: Iterable[_End]) -> tuple[str, ...]:
        return self._strata.ordered(axis for end in ends for axis in end.open_axes)

    def _member(self, family: str, name: str, stratum: Stratum, place: Place | None) -> str:
        if name in self._members[family] or (name != family and name in self._model.flow_names):
            raise InputError(f"two flows come to be named '{name}'.", "Rename one of them.", place)
        self._members[family][name] = stratum
        return name

    def families(self, with_moves: bool) -> dict[str, Family]:
        moves = {move.name for move in self._model.moves if not with_moves}
        found = {}
        for name, members in self._members.items():
            axes = self._strata.ordered(axis for stratum in members.values() for axis in stratum)
            if axes and name not in moves:
                found[name] = Family(axes, members)
        return found

    def flows(self, infected: Sequence[str]) -> list[Flow]:
        return [flat for flow in self._model.flows for flat in self._flow(flow, set(infected))]

    def _flow(self, flow: Flow, infected: set[str]) -> list[Flow]:
        ends = self._ends(flow)
        axes = self._axes(ends.values())
        rate = Value(self._spreader, flow.rate, hoist=True).within(axes, "the rate", "this flow")
        rate.as_count(axes, f"the rate of {flow.name}", self._warnings, inflows=not flow.sources)
        sides = [
            [
                (ends[text], Value(self._spreader, weight).within(axes, "the weight", "this flow"))
                for text, weight in side.items()
            ]
            for side in (flow.sources, flow.targets)
        ]
        found = []
        for stratum in self._strata.every(axes):
            sources, targets = (_arcs(side, stratum) for side in sides)
            name = self._member(flow.name, dotted(flow.name, stratum), stratum, flow.rate.place)
            flag = flow.new_infection and not infected.isdisjoint(targets)
            found.append(Flow(name, sources, targets, rate.at(stratum), flag, flow.description))
        return found

    def moves(self) -> list[Flow]:
        found = []
        for move in self._model.moves:
            rate = Value(self._spreader, move.rate, hoist=True)
            for name in moved_by(self._model, move):
                found += self._move(move, rate, name)
        return found

    def _move(self, move: Move, rate: Value, compartment: str) -> list[Flow]:
        family, along, place = self._families[compartment], move.along, move.rate.place
        towards = f"{along}{PRIME}"
        rate.within([*family.axes, *[towards] * (towards in rate.axes)], "the rate", f"{compartment}, which it moves,")
        levels = self._strata.of(along) if along else ()
        self._require_room(len(family.members) * (len(levels) - 1 if towards in rate.axes else 1), place)
        one, found = constant(1, place), []
        for source, stratum in family.members.items():
            onward: Sequence[str | None] = [None]
            if along and towards in rate.axes:
                onward = [level for level in levels if level != stratum[along]]
            elif along:
                onward = levels[levels.index(stratum[along]) + 1 :][:1]
            for level in onward:
                full = {**stratum, towards: level} if level and towards in rate.axes else stratum
                per_head = rate.at(full)
                amount = replace(per_head, code=(*per_head.code, ("name", source), ("mul", 2)))
                targets = {dotted(compartment, {**stratum, along: level}): one} if along and level else {}
                name = self._member(move.name, dotted(f"{move.name}.{compartment}", full), full, place)
                found.append(Flow(name, {source: one}, targets, amount, False, move.description))
        return found

    def transfers(self, event: Event) -> tuple[Transfer, ...]:
        found = []
        for move in event.moves:
            source = self._end(move.source, event.place)
            target = self._end(move.target, event.place) if move.target else None
            axes = self._axes(filter(None, (source, target)))
            share = Value(self._spreader, move.share).within(axes, "the share", "this move")
            share.as_count([axis for axis in axes if axis not in source.open_axes], "the share", self._warnings)
            share.warn_of_fixed_amounts(source.open_axes, f"the share of '{event.name}'", self._warnings, is_share=True)
            for stratum in self._strata.every(axes):
                where = {**stratum, **source.picked}
                where = {axis: where[axis] for axis in self._strata.ordered(where)}
                name = dotted(move.total, where) if move.total else ""
                self._members[move.total].update({name: where} if name else {})
                found.append(
                    Transfer(source.at(stratum), target.at(stratum) if target else None, share.at(stratum), name)
                )
        return tuple(found)


def moved_by(model: Model, move: Move) -> list[str]:
    """The compartments, of a model as it is written."""
    having = [
        name for name in model.compartments if model.dimensions[name] and move.along in (None, *model.dimensions[name])
    ]
    if move.only:
        return [name for name in having if name in move.only]
    people = (name for name in having if model.roles.get(name, Role.POPULATION) is Role.POPULATION)
    return [name for name in people if name not in move.excepted]


def _arcs(side: list[tuple[_End, Value]], stratum: Stratum) -> dict[str, Expression]:
    """Two ends that come to one compartment add their weights."""
    weights: dict[str, list[Expression]] = defaultdict(list)
    for end, weight in side:
        weights[end.at(stratum)].append(weight.at(stratum))
    return {name: total(parts) for name, parts in weights.items()}
