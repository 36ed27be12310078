"""A model's flow diagram or Petri net: where its nodes and arrows go, and drawing them as a figure or as SVG shapes."""

from __future__ import annotations

from collections import Counter
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any

import numpy as np

from syphsim import limits
from syphsim.arrays import Array
from syphsim.errors import InputError, listing, shorten
from syphsim.expr.parser import stem
from syphsim.model.dynamics import Dynamics
from syphsim.model.model import Flow, ModelSpec
from syphsim.model.scenario import Scenario
from syphsim.model.structure.pathways import Pathways
from syphsim.report.plotting import BLUE, GREY, ORANGE, plot_text

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_MAX_SVG_NODES = 60
_SVG_SCALE = np.array([170.0, 120.0])  # pixels in a column and in a row

NodeKey = tuple[str, str]
"""A node's kind (place or transition) and its name."""


@dataclass(frozen=True)
class Arrow:
    """An arrow between two nodes. An end that is None is outside the system."""

    source: NodeKey | None
    target: NodeKey | None
    label: str
    infects: bool


@dataclass(frozen=True)
class Route:
    """An arrow's quadratic Bézier curve from `tail` to `head`. `bend` is how far it arches, as a share of its length.

    The `scale` that its methods take is the drawn width of a column and height of a row.
    """

    arrow: Arrow
    tail: Array
    head: Array
    bend: float

    def point(self, share: float | Array, scale: Array) -> Array:
        """Return the point at this share of the way along the curve."""
        dx, dy = (self.head - self.tail) * scale
        control = (self.tail + self.head) / 2 + self.bend * np.array([dy, -dx]) / scale
        return (1 - share) ** 2 * self.tail + 2 * share * (1 - share) * control + share**2 * self.head

    def label_position(self, scale: Array) -> Array:
        """Return where the label goes: near the middle, or at the loose end of an arrow to or from outside."""
        if self.arrow.source and self.arrow.target:
            return self.point(0.42 if self.head[1] != self.tail[1] else 0.5, scale)
        return self.head - (0, 0.05) if self.arrow.source else self.tail + (0, 0.05)


@dataclass(frozen=True)
class DiagramLayout:
    """The column and row of each node, the route of each arrow, and a caption that says what is not drawn."""

    positions: dict[NodeKey, tuple[float, float]]
    routes: list[Route]
    caption: str

    def corners(self, scale: Array) -> tuple[Array, Array]:
        """Return the lower left and upper right corners of a frame that holds every box and arch."""
        centres = np.array(list(self.positions.values()))
        tops = [route.point(0.5, scale) + (0, side) for route in self.routes for side in (-0.2, 0.2)]
        points = np.vstack([centres - (0.5, 0.7), centres + (0.5, 0.7), *tops])
        return points.min(axis=0), points.max(axis=0)


# Layout


def _lay_out(dynamics: Dynamics, net: bool, max_nodes: int = limits.DIAGRAM_NODES) -> DiagramLayout:
    model = dynamics.model.spec
    arrows = _arrows(dynamics, net)
    ends = (end for arrow in arrows for end in (arrow.source, arrow.target) if end)
    nodes = list(dict.fromkeys([*(("place", name) for name in model.compartments), *ends]))
    if len(nodes) > max_nodes:
        cause = f"a diagram of {len(nodes):,} nodes could not be read. The limit is {max_nodes}."
        raise InputError(cause, "Draw a smaller model.")
    positions = _positions(nodes, arrows)
    routes = []
    repeats = Counter[tuple[NodeKey | None, NodeKey | None]]()
    for arrow in arrows:
        routes.append(_route(arrow, positions, repeats[arrow.source, arrow.target]))
        repeats[arrow.source, arrow.target] += 1
    return DiagramLayout(positions, routes, _caption(model))


def _arrows(dynamics: Dynamics, net: bool) -> list[Arrow]:
    """Return the arrows of the model as it was written, without its strata."""
    model = dynamics.model
    if model.equations:
        return _arrows_of_equations(dynamics)
    infections = {model.flow_family_of.get(name, name) for name in dynamics.infection_flows}
    arrows = []
    for flow in map(_without_levels, model.spec.flows):
        if model.strata and flow.sources.keys() == flow.targets.keys() and len(flow.sources) == 1 and not net:
            continue  # it is between strata, as the caption says
        infects = flow.name in infections
        sources = [("place", name) for name in flow.sources]
        targets = [("place", name) for name in flow.targets]
        inputs = ["" if weight.text == "1" else weight.text for weight in flow.sources.values()]
        outputs = ["" if weight.text == "1" else weight.text for weight in flow.targets.values()]
        if net or any(inputs) or any(outputs) or len(sources) > 1 or len(targets) > 1:
            transition = ("transition", flow.name)
            arrows += [Arrow(place, transition, weight, infects) for place, weight in zip(sources, inputs, strict=True)]
            arrows += [
                Arrow(transition, place, weight, infects) for place, weight in zip(targets, outputs, strict=True)
            ]
        else:
            arrows.append(Arrow(sources[0] if sources else None, targets[0] if targets else None, flow.name, infects))
    return arrows if net else _merge_parallel(arrows)


def _arrows_of_equations(dynamics: Dynamics) -> list[Arrow]:
    places = [("place", stem(name)) for name in dynamics.names]
    ways = Pathways(dynamics)
    arrows = []
    for links, infects in ((ways.infections, True), (ways.transfers, False)):
        for source in links:
            arrows += [Arrow(places[source], places[target], "", infects) for target in sorted(links[source])]
    return [arrow for arrow in dict.fromkeys(arrows) if arrow.source != arrow.target]


def _merge_parallel(arrows: list[Arrow]) -> list[Arrow]:
    """Let flows between the same two boxes share an arrow. A name that only repeats its ends is left off."""
    labels: dict[Arrow, list[str]] = {}
    for arrow in arrows:
        if arrow.source and arrow.target and arrow.source[0] == arrow.target[0]:
            shared = labels.setdefault(replace(arrow, label=""), [])
            if not arrow.label.startswith(f"{arrow.source[1]}_to_{arrow.target[1]}"):
                shared.append(arrow.label)
        else:
            labels[arrow] = [arrow.label]
    return [replace(arrow, label=", ".join(names)) for arrow, names in labels.items()]


def _without_levels(flow: Flow) -> Flow:
    sources, targets = ({stem(name): weight for name, weight in side.items()} for side in (flow.sources, flow.targets))
    return replace(flow, sources=sources, targets=targets)


def _positions(nodes: list[NodeKey], arrows: list[Arrow]) -> dict[NodeKey, tuple[float, float]]:
    """Put nodes in columns by their distance from a source, and order each column by its predecessors' rows."""
    links = [(arrow.source, arrow.target) for arrow in arrows if arrow.source and arrow.target]
    after = {node: [target for source, target in links if source == node] for node in nodes}
    before = {node: [source for source, target in links if target == node] for node in nodes}
    order = _topological_order(sorted(nodes, key=lambda node: bool(before[node])), after)
    column: dict[NodeKey, int] = {}
    for node in order:
        column[node] = 1 + max((column[earlier] for earlier in before[node] if earlier in column), default=-1)
    for node in reversed(order):  # a source stands just before the first node that it feeds
        if not before[node] and after[node]:
            column[node] = min(column[following] for following in after[node]) - 1
    positions: dict[NodeKey, tuple[float, float]] = {}
    for x in sorted(set(column.values())):
        members = [node for node in nodes if column[node] == x]
        heights = {}
        for node in members:
            rows = [positions[earlier][1] for earlier in before[node] if earlier in positions]
            heights[node] = float(np.mean(rows or [-len(nodes) if x > 0 else 0]))
        for row, node in enumerate(sorted(members, key=lambda node: -heights[node])):
            positions[node] = (x, (len(members) - 1) / 2 - row)
    return positions


def _topological_order(nodes: list[NodeKey], after: dict[NodeKey, list[NodeKey]]) -> list[NodeKey]:
    """Order the nodes by depth-first search, so that only an arrow that closes a cycle points back."""
    order: list[NodeKey] = []
    seen: set[NodeKey] = set()

    def visit(node: NodeKey) -> None:
        if node not in seen:
            seen.add(node)
            for following in after[node]:
                visit(following)
            order.insert(0, node)

    for node in nodes:
        visit(node)
    return order


def _route(arrow: Arrow, positions: dict[NodeKey, tuple[float, float]], repeat: int) -> Route:
    """Route an arrow, given how many others (`repeat`) already join the same two nodes."""
    tail, head = (np.array(positions[end]) if end else np.zeros(2) for end in (arrow.source, arrow.target))
    if arrow.source is None:
        return Route(arrow, head + (-0.1 + 0.3 * repeat, 0.4), head, 0.0)
    if arrow.target is None:
        return Route(arrow, tail, tail + (0.1 - 0.3 * repeat, -0.4 + 0.06 * repeat), 0.0)
    # Longer arrows arch higher, so that they clear shorter ones, and away from the middle row.
    reach = head[0] - tail[0]
    arch = 0.0
    if reach != 1:
        arch = 0.3 if abs(reach) < 2 else min(0.22, 2.5 / abs(reach))
    above = reach > 0 and tail[1] + head[1] > 0
    return Route(arrow, tail, head, (arch + 0.25 * repeat) * (-1 if above else 1))


def _caption(model: ModelSpec) -> str:
    """Say what the arrows of the model as written leave out."""
    sentences = []
    hidden = []
    if model.strata:
        sizes = " and ".join(f"{name} ({len(levels)})" for name, levels in model.strata.levels.items())
        sentences.append(f"By {sizes}.")
        hidden += [f.name for f in map(_without_levels, model.flows) if f.sources.keys() == f.targets.keys()]
        hidden += [f"{move.name} ({f'along {move.along}' if move.along else 'out'})" for move in model.moves]
    hidden += dict.fromkeys(f"{event.name} (an event)" for event in model.events)
    if hidden:
        sentences.append(f"Not drawn: {listing(hidden, 6)}.")
    return " ".join(sentences)


# As a matplotlib figure


def diagram_figure(scenario: Scenario, net: bool) -> Figure:
    """Draw a scenario's model as a flow diagram, or with `net` as a Petri net."""
    from matplotlib.figure import Figure

    model = scenario.model.spec
    layout = _lay_out(Dynamics(scenario), net)
    inches = np.array((1.3, 0.95) if net else (2.5, 1.7))
    (left, bottom), (right, top) = layout.corners(inches)
    width = min(max(inches[0] * (right - left), 6), 60)
    height = min(inches[1] * (top - bottom) + 0.6, 60)
    figure = Figure(figsize=(width, height))
    ax = figure.add_axes((0, 0, 1, 1 - 0.6 / height), xlim=(left, right), ylim=(bottom, top))
    ax.set_axis_off()
    key = " (orange: infected, and new infections)" if model.infected else ""
    figure.text(0.01, 1 - 0.3 / height, plot_text(model.name + key, 80, 1), fontweight="bold", va="center")
    figure.text(0.01, 0.1 / height, plot_text(layout.caption, int(12 * width)), color=GREY, fontsize=9)
    infected = set(map(stem, model.infected))
    boxes: dict[NodeKey | None, Any] = {}
    for (kind, name), position in layout.positions.items():
        if kind == "place":
            shape = "circle,pad=0.45" if net else "round,pad=0.6"
            colour = ORANGE if name in infected else BLUE
            box = {"boxstyle": shape, "facecolor": "white", "edgecolor": colour, "linewidth": 1.8}
            node = ax.text(*position, plot_text(name, 14), ha="center", va="center", fontsize=11, bbox=box)
        else:
            box = {"boxstyle": "square,pad=0.35", "color": "black"}
            node = ax.text(*position, "\n", fontsize=7, va="center", bbox=box)
            ax.annotate(plot_text(name, 24, 1), position, (0, 14), textcoords="offset points", ha="center", fontsize=8)
        boxes[kind, name] = node.get_bbox_patch()
    for route in layout.routes:
        _draw_arrow(ax, route, boxes)
    return figure


def _draw_arrow(ax: Any, route: Route, boxes: dict[NodeKey | None, Any]) -> None:
    arrow = route.arrow
    colour = ORANGE if arrow.infects else GREY
    style = {"arrowstyle": "-|>", "color": colour, "connectionstyle": f"arc3,rad={route.bend}"}
    ends = {"patchA": boxes.get(arrow.source), "patchB": boxes.get(arrow.target)}
    ax.annotate("", route.head, route.tail, arrowprops=style | ends)
    if arrow.label:
        position = route.label_position(np.diff(ax.transData.transform([(0, 0), (1, 1)]), axis=0)[0])
        backing = {"facecolor": "white", "edgecolor": "none", "pad": 1}
        ax.text(
            *position,
            plot_text(arrow.label, 26, 1),
            ha="center",
            va="center",
            fontsize=8,
            color=colour,
            bbox=backing,
            zorder=4,
        )


# As SVG shapes, which cost a run far less time than another figure would


def diagram_shapes(dynamics: Dynamics) -> dict[str, Any] | None:
    """Return the boxes and arrows for the web page's SVG diagram, or None if it would be too large to read."""
    model = dynamics.model.spec
    if len(model.compartments) > _MAX_SVG_NODES or len(model.flows) > 4 * _MAX_SVG_NODES:
        return None
    try:
        layout = _lay_out(dynamics, net=False, max_nodes=_MAX_SVG_NODES)
    except InputError:
        return None
    (left, bottom), (right, top) = layout.corners(_SVG_SCALE)

    def pixels(position: Any) -> list[float]:
        return (np.array([position[0] - left, top - position[1]]) * _SVG_SCALE).round(1).tolist()

    infected = {("place", stem(name)) for name in model.infected}
    boxes = [
        {
            "at": pixels(position),
            "half": _half_size(key).tolist(),
            "label": _node_label(key),
            "kind": key[0],
            "infected": key in infected,
        }
        for key, position in layout.positions.items()
    ]
    arrows = [
        {
            "curve": [pixels(point) for point in _between_boxes(route)],
            "label": shorten(route.arrow.label, 26),
            "at": pixels(route.label_position(_SVG_SCALE)),
            "infected": route.arrow.infects,
        }
        for route in layout.routes
    ]
    colour_key = "Orange marks the infected, and new infections. " if infected else ""
    alt = f"Boxes for {listing(model.compartments, 30)}, with an arrow for each flow between them."
    size = pixels((right, bottom))
    return {"size": size, "boxes": boxes, "arrows": arrows, "caption": colour_key + layout.caption, "alt": alt}


def _node_label(key: NodeKey) -> str:
    return shorten(key[1], 14 if key[0] == "place" else 24)


def _half_size(key: NodeKey) -> Array:
    """Return half of a node's width and height, in pixels."""
    return np.array([12 + 4.5 * len(_node_label(key)), 17] if key[0] == "place" else [4.0, 12.0])


def _between_boxes(route: Route) -> list[Array]:
    """Return the three Bézier points of the part of a route that is clear of the box at each end."""
    shares = np.linspace(0, 1, 200)[:, None]
    points = route.point(shares, _SVG_SCALE)
    clear = np.ones(len(shares), bool)
    for key, centre in ((route.arrow.source, route.tail), (route.arrow.target, route.head)):
        if key:
            clear &= (np.abs(points - centre) * _SVG_SCALE > _half_size(key) + 3).any(axis=1)
    first, last = shares[clear][[0, -1], 0] if clear.any() else (0.0, 1.0)
    start, middle, end = (route.point(share, _SVG_SCALE) for share in (first, (first + last) / 2, last))
    return [start, 2 * middle - (start + end) / 2, end]
