"""Flows, moves between strata, and the moves of events, written out for each stratum."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace

from syphsim import limits
from syphsim.errors import InputError, Place
from syphsim.expr.expression import Expression, constant, total
from syphsim.io.strata.broadcast import Broadcaster, StratifiedValue
from syphsim.model.model import Event, Flow, ModelSpec, Move, Role, Transfer
from syphsim.model.strata import PRIME, Family, Stratum, dotted


@dataclass(frozen=True)
class _FlowEnd:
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
    """Expands a model's flows, moves and transfers, and keeps track of the family of each.

    The compartments must be among the `families` from the start, and all other names by the time that they are used.
    """

    def __init__(self, model: ModelSpec, broadcaster: Broadcaster, families: Mapping[str, Family]) -> None:
        self._model = model
        self._strata = model.strata
        self._broadcaster = broadcaster
        self._families = families
        self._members: dict[str, dict[str, Stratum]] = defaultdict(dict)
        self._count = 0
        for flow in model.flows:
            self._require_room(broadcaster.size(self._axes(self._ends(flow).values())), flow.rate.place)

    def _require_room(self, more: int, place: Place | None) -> None:
        self._count += more
        if self._count > limits.FLOWS:
            cause = f"with this one the strata make {self._count:,} flows, and the limit is {limits.FLOWS:,}."
            raise InputError(cause, "Use fewer levels.", place)

    def _end(self, text: str, place: Place | None) -> _FlowEnd:
        name, *levels = text.split(".")
        axes = self._families[name].axes
        return _FlowEnd(name, axes, self._strata.pick(name, axes, levels, place))

    def _ends(self, flow: Flow) -> dict[str, _FlowEnd]:
        return {text: self._end(text, weight.place) for text, weight in (*flow.sources.items(), *flow.targets.items())}

    def _axes(self, ends: Iterable[_FlowEnd]) -> tuple[str, ...]:
        return self._strata.ordered(axis for end in ends for axis in end.open_axes)

    def _member(self, family: str, name: str, stratum: Stratum, place: Place | None) -> str:
        if name in self._members[family] or (name != family and name in self._model.flow_names):
            raise InputError(f"two flows would both be named '{name}'.", "Rename one of them.", place)
        self._members[family][name] = stratum
        return name

    def families(self, with_moves: bool) -> dict[str, Family]:
        """Return the family of each flow, move and event total that has been expanded and has strata."""
        left_out = set() if with_moves else {move.name for move in self._model.moves}
        found = {}
        for name, members in self._members.items():
            axes = self._strata.ordered(axis for stratum in members.values() for axis in stratum)
            if axes and name not in left_out:
                found[name] = Family(axes, members)
        return found

    def flows(self, infected: Sequence[str]) -> list[Flow]:
        """Return each written flow for each of its strata."""
        carriers = set(infected)
        return [expanded for flow in self._model.flows for expanded in self._flow(flow, carriers)]

    def _flow(self, flow: Flow, infected: set[str]) -> list[Flow]:
        ends = self._ends(flow)
        axes = self._axes(ends.values())
        rate = StratifiedValue(self._broadcaster, flow.rate, hoist=True).within(axes, "the rate", "this flow")
        rate.check_as_count(axes, f"the rate of {flow.name}", inflows=not flow.sources)

        def weighted(arcs: Mapping[str, Expression]) -> list[tuple[_FlowEnd, StratifiedValue]]:
            return [
                (ends[text], StratifiedValue(self._broadcaster, weight).within(axes, "the weight", "this flow"))
                for text, weight in arcs.items()
            ]

        sides = weighted(flow.sources), weighted(flow.targets)
        found = []
        for stratum in self._strata.every(axes):
            sources, targets = (_arcs(side, stratum) for side in sides)
            name = self._member(flow.name, dotted(flow.name, stratum), stratum, flow.rate.place)
            flag = flow.new_infection and not infected.isdisjoint(targets)
            found.append(Flow(name, sources, targets, rate.at(stratum), flag, flow.description))
        return found

    def moves(self) -> list[Flow]:
        """Return the moves as flows, one for each compartment and stratum that they take from."""
        found = []
        for move in self._model.moves:
            rate = StratifiedValue(self._broadcaster, move.rate, hoist=True)
            for name in moved_compartments(self._model, move):
                found += self._move(move, rate, name)
        return found

    def _move(self, move: Move, rate: StratifiedValue, compartment: str) -> list[Flow]:
        """A rate that has the primed dimension goes to every other level. Any other goes to the next level."""
        family = self._families[compartment]
        along, place = move.along, move.rate.place
        destination_axis = f"{along}{PRIME}"
        is_matrix = destination_axis in rate.axes
        axes = [*family.axes, destination_axis] if is_matrix else family.axes
        rate.within(axes, "the rate", f"{compartment}, which it moves,")
        levels = self._strata.of(along) if along else ()
        self._require_room(len(family.members) * (len(levels) - 1 if is_matrix else 1), place)
        one = constant(1, place)
        found = []
        for source, stratum in family.members.items():
            destinations: Sequence[str | None] = [None]
            if along and is_matrix:
                destinations = [level for level in levels if level != stratum[along]]
            elif along:
                position = levels.index(stratum[along])
                destinations = levels[position + 1 : position + 2]
            for level in destinations:
                route = {**stratum, destination_axis: level} if level and is_matrix else stratum
                per_capita = rate.at(route)
                amount = replace(per_capita, code=(*per_capita.code, ("name", source), ("mul", 2)))
                targets = {dotted(compartment, {**stratum, along: level}): one} if along and level else {}
                name = self._member(move.name, dotted(f"{move.name}.{compartment}", route), route, place)
                found.append(Flow(name, {source: one}, targets, amount, False, move.description))
        return found

    def transfers(self, event: Event) -> tuple[Transfer, ...]:
        """Return each of an event's transfers for each of its strata."""
        found = []
        for move in event.moves:
            source = self._end(move.source, event.place)
            target = self._end(move.target, event.place) if move.target else None
            axes = self._axes(filter(None, (source, target)))
            share = StratifiedValue(self._broadcaster, move.share).within(axes, "the share", "this move")
            share.check_as_count([axis for axis in axes if axis not in source.open_axes], "the share")
            share.warn_of_fixed_amounts(source.open_axes, f"the share of '{event.name}'", is_share=True)
            for stratum in self._strata.every(axes):
                name = ""
                if move.total:
                    levels = {**stratum, **source.picked}
                    counted_in = {axis: levels[axis] for axis in self._strata.ordered(levels)}
                    name = dotted(move.total, counted_in)
                    self._members[move.total][name] = counted_in
                destination = target.at(stratum) if target else None
                found.append(Transfer(source.at(stratum), destination, share.at(stratum), name))
        return tuple(found)


def moved_compartments(model: ModelSpec, move: Move) -> list[str]:
    """Return the written names of the compartments that a move takes from."""
    stratified = (name for name in model.compartments if model.dimensions[name])
    eligible = [name for name in stratified if move.along is None or move.along in model.dimensions[name]]
    if move.only:
        return [name for name in eligible if name in move.only]
    people = (name for name in eligible if model.roles.get(name, Role.POPULATION) is Role.POPULATION)
    return [name for name in people if name not in move.excepted]


def _arcs(side: list[tuple[_FlowEnd, StratifiedValue]], stratum: Stratum) -> dict[str, Expression]:
    """Return the arcs of one stratum. Two ends that are the same compartment add their weights."""
    weights: dict[str, list[Expression]] = defaultdict(list)
    for end, weight in side:
        weights[end.at(stratum)].append(weight.at(stratum))
    return {name: total(parts) for name, parts in weights.items()}
