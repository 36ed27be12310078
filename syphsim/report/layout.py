"""Where a model's boxes and arrows go. Nodes stand in columns by their distance from a source."""

from __future__ import annotations

from collections import Counter
from dataclasses import dataclass, replace

import numpy as np

from syphsim import limits
from syphsim.arrays import Array
from syphsim.errors import InputError, listing
from syphsim.expr.parser import stem
from syphsim.model.dynamics import Dynamics
from syphsim.model.model import Flow, Model
from syphsim.model.structure.pathways import Pathways

Key = tuple[str, str]
"""A kind of node (place or transition) and its name."""


@dataclass(frozen=True)
class Arrow:
    """An end that is None is outside the system."""

    source: Key | None
    target: Key | None
    label: str
    infects: bool


@dataclass(frozen=True)
class Route:
    """An arrow from its `tail` to its `head`. Its `bend` is how far it arches, as a share of its length."""

    arrow: Arrow
    tail: Array
    head: Array
    bend: float

    @property
    def is_inner(self) -> bool:
        return bool(self.arrow.source and self.arrow.target)

    def control(self, segment: Array) -> Array:
        """Of its quadratic curve, where a unit across and a unit up are drawn so long."""
        dx, dy = (self.head - self.tail) * segment
        return (self.tail + self.head) / 2 + self.bend * np.array([dy, -dx]) / segment

    def point(self, share: float | Array, segment: Array) -> Array:
        return (1 - share) ** 2 * self.tail + 2 * share * (1 - share) * self.control(segment) + share**2 * self.head

    def label_spot(self, segment: Array) -> Array:
        if self.is_inner:
            return self.point(0.42 if self.head[1] != self.tail[1] else 0.5, segment)
        return self.head - (0, 0.05) if self.arrow.source else self.tail + (0, 0.05)


@dataclass(frozen=True)
class Sketch:
    spots: dict[Key, tuple[float, float]]
    routes: list[Route]
    caption: str

    def corners(self, segment: Array) -> tuple[Array, Array]:
        """Of a frame that holds every box, and the top of every arch."""
        spots = np.array(list(self.spots.values()))
        tops = [route.point(0.5, segment) + (0, side) for route in self.routes for side in (-0.2, 0.2)]
        points = np.vstack([spots - (0.5, 0.7), spots + (0.5, 0.7), *tops])
        return points.min(axis=0), points.max(axis=0)


def sketch(dynamics: Dynamics, net: bool, most: int = limits.DIAGRAM_NODES) -> Sketch:
    model, arrows = dynamics.model.written or dynamics.model, _arrows(dynamics, net)
    ends = (end for arrow in arrows for end in (arrow.source, arrow.target) if end)
    nodes = list(dict.fromkeys([*(("place", name) for name in model.compartments), *ends]))
    if len(nodes) > most:
        cause = f"a diagram of {len(nodes):,} nodes could not be read. The limit is {most}."
        raise InputError(cause, "Draw a smaller model.")
    spots, routes, drawn = _layout(nodes, arrows), [], Counter[tuple[Key | None, Key | None]]()
    for arrow in arrows:
        routes.append(_route(arrow, spots, drawn[arrow.source, arrow.target]))
        drawn[arrow.source, arrow.target] += 1
    return Sketch(spots, routes, _caption(model))


def _route(arrow: Arrow, spots: dict[Key, tuple[float, float]], repeat: int) -> Route:
    """`repeat` is how many others already join the same two."""
    tail, head = (np.array(spots[end]) if end else np.zeros(2) for end in (arrow.source, arrow.target))
    if arrow.source is None:
        return Route(arrow, head + (-0.1 + 0.3 * repeat, 0.4), head, 0.0)
    if arrow.target is None:
        return Route(arrow, tail, tail + (0.1 - 0.3 * repeat, -0.4 + 0.06 * repeat), 0.0)
    # Longer arrows arch higher, so that they clear shorter ones, and away from the middle row.
    reach, arch = head[0] - tail[0], 0.0
    if reach != 1:
        arch = 0.3 if abs(reach) < 2 else min(0.22, 2.5 / abs(reach))
    above = reach > 0 and tail[1] + head[1] > 0
    return Route(arrow, tail, head, (arch + 0.25 * repeat) * (-1 if above else 1))


def _arrows(dynamics: Dynamics, net: bool) -> list[Arrow]:
    """Those of the model as it was written, with no strata."""
    model = dynamics.model
    places = [("place", stem(name)) for name in dynamics.names]
    if model.equations:
        ways = Pathways(dynamics)
        links = {
            (places[a], places[b], part is ways.infections): None
            for part in (ways.infections, ways.moves)
            for a in part
            for b in sorted(part[a])
        }
        return [Arrow(a, b, "", infects) for a, b, infects in links if a != b]
    arrows, infections = [], {model.flow_family_of.get(name, name) for name in dynamics.infection_flows}
    for flow in map(_without_levels, (model.written or model).flows):
        if model.strata and flow.sources.keys() == flow.targets.keys() and len(flow.sources) == 1 and not net:
            continue  # it is between strata, as the caption says
        infects, bar = flow.name in infections, ("transition", flow.name)
        weighted = any(weight.text != "1" for weight in (*flow.sources.values(), *flow.targets.values()))
        if net or weighted or len(flow.sources) > 1 or len(flow.targets) > 1:
            arrows += [
                Arrow(("place", name), bar, w.text * (w.text != "1"), infects) for name, w in flow.sources.items()
            ]
            arrows += [
                Arrow(bar, ("place", name), w.text * (w.text != "1"), infects) for name, w in flow.targets.items()
            ]
        else:
            source, target = (next((("place", name) for name in side), None) for side in (flow.sources, flow.targets))
            arrows.append(Arrow(source, target, flow.name, infects))
    return arrows if net else _merged(arrows)


def _merged(arrows: list[Arrow]) -> list[Arrow]:
    """Flows between the same two boxes share an arrow. A name that only repeats its ends is left off."""
    labels: dict[Arrow, list[str]] = {}
    for arrow in arrows:
        if arrow.source and arrow.target and arrow.source[0] == arrow.target[0]:
            own = labels.setdefault(replace(arrow, label=""), [])
            own += [] if arrow.label.startswith(f"{arrow.source[1]}_to_{arrow.target[1]}") else [arrow.label]
        else:
            labels[arrow] = [arrow.label]
    return [replace(arrow, label=", ".join(own)) for arrow, own in labels.items()]


def _without_levels(flow: Flow) -> Flow:
    sources, targets = ({stem(name): weight for name, weight in side.items()} for side in (flow.sources, flow.targets))
    return replace(flow, sources=sources, targets=targets)


def _caption(model: Model) -> str:
    """What the arrows of an unexpanded model leave out."""
    sizes = " and ".join(f"{name} ({len(levels)})" for name, levels in model.strata.levels.items())
    between = [f.name for f in map(_without_levels, model.flows) if f.sources.keys() == f.targets.keys()]
    moves = [f"{move.name} ({f'along {move.along}' if move.along else 'out'})" for move in model.moves]
    hidden = [*between, *moves] if model.strata else []
    hidden += dict.fromkeys(f"{event.name} (an event)" for event in model.events)
    return " ".join([f"By {sizes}."] * bool(sizes) + [f"Not drawn: {listing(hidden, 6)}."] * bool(hidden))


def _layout(nodes: list[Key], arrows: list[Arrow]) -> dict[Key, tuple[float, float]]:
    links = [(arrow.source, arrow.target) for arrow in arrows if arrow.source and arrow.target]
    after = {node: [b for a, b in links if a == node] for node in nodes}
    before = {node: [a for a, b in links if b == node] for node in nodes}
    order: list[Key] = []  # depth first, so an arrow back to an earlier node is one that closes a cycle
    seen: set[Key] = set()

    def visit(node: Key) -> None:
        if node not in seen:
            seen.add(node)
            for following in after[node]:
                visit(following)
            order.insert(0, node)

    for node in sorted(nodes, key=lambda node: bool(before[node])):
        visit(node)
    column: dict[Key, int] = {}
    for node in order:
        column[node] = 1 + max((column[earlier] for earlier in before[node] if earlier in column), default=-1)
    for node in reversed(order):  # a late entrant stands beside what it feeds
        if not before[node] and after[node]:
            column[node] = min(column[following] for following in after[node]) - 1
    spots: dict[Key, tuple[float, float]] = {}
    for x in sorted(set(column.values())):
        members = [node for node in nodes if column[node] == x]
        wishes = {
            node: float(np.mean([spots[a][1] for a in before[node] if a in spots] or [-len(nodes) * (x > 0)]))
            for node in members
        }
        members.sort(key=lambda node: -wishes[node])
        spots.update({node: (x, (len(members) - 1) / 2 - row) for row, node in enumerate(members)})
    return spots
