"""A model as boxes and arrows, or as a Petri net. Nodes stand in columns by their distance from a source."""

from __future__ import annotations

from collections import Counter
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from matplotlib.figure import Figure

from syphsim import limits
from syphsim.algebra.parser import stem
from syphsim.errors import InputError, listing
from syphsim.model.dynamics import Dynamics
from syphsim.model.model import Flow, Model
from syphsim.model.scenario import Scenario
from syphsim.report.plots.style import BLUE, GREY, ORANGE, Figures, text
from syphsim.structure.pathways import Pathways

Key = tuple[str, str]
"""A kind of node (place or transition) and its name."""


@dataclass(frozen=True)
class _Arrow:
    """An end that is None is outside the system."""

    source: Key | None
    target: Key | None
    label: str
    infects: bool


def _arrows(dynamics: Dynamics, net: bool) -> list[_Arrow]:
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
        return [_Arrow(a, b, "", infects) for a, b, infects in links if a != b]
    arrows, infections = [], {model.flow_family_of.get(name, name) for name in dynamics.infection_flows}
    for flow in map(_without_levels, (model.written or model).flows):
        if model.strata and flow.sources.keys() == flow.targets.keys() and len(flow.sources) == 1 and not net:
            continue  # it is between strata, as the caption says
        infects, bar = flow.name in infections, ("transition", flow.name)
        weighted = any(weight.text != "1" for weight in (*flow.sources.values(), *flow.targets.values()))
        if net or weighted or len(flow.sources) > 1 or len(flow.targets) > 1:
            arrows += [
                _Arrow(("place", name), bar, w.text * (w.text != "1"), infects) for name, w in flow.sources.items()
            ]
            arrows += [
                _Arrow(bar, ("place", name), w.text * (w.text != "1"), infects) for name, w in flow.targets.items()
            ]
        else:
            source, target = (next((("place", name) for name in side), None) for side in (flow.sources, flow.targets))
            arrows.append(_Arrow(source, target, flow.name, infects))
    return arrows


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


def _layout(nodes: list[Key], arrows: list[_Arrow]) -> dict[Key, tuple[float, float]]:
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


def _draw_arrow(
    ax: Any, arrow: _Arrow, spots: dict[Key, tuple[float, float]], boxes: dict[Key, Any], bend: float, repeat: int
) -> None:
    if arrow.source and arrow.target:
        tail, head = np.array(spots[arrow.source]), np.array(spots[arrow.target])
    else:
        node = np.array(spots[arrow.source or arrow.target or ("", "")])
        tail, head = (
            (node, node + np.array([0.1 - 0.3 * repeat, -0.4 + 0.06 * repeat]))
            if arrow.source
            else (node + np.array([-0.1 + 0.3 * repeat, 0.4]), node)
        )
    colour = ORANGE if arrow.infects else GREY
    ends = {"patchA": boxes.get(arrow.source or ("", "")), "patchB": boxes.get(arrow.target or ("", ""))}
    ax.annotate(
        "", head, tail, arrowprops={"arrowstyle": "-|>", "color": colour, "connectionstyle": f"arc3,rad={bend}", **ends}
    )
    if arrow.label:
        stretch = np.diff(ax.transData.transform([(0, 0), (1, 1)]), axis=0)[0]
        dx, dy = (head - tail) * stretch
        share = 0.42 if dy else 0.5
        spot = tail + share * (head - tail) + 2 * share * (1 - share) * bend * np.array([dy, -dx]) / stretch
        if not (arrow.source and arrow.target):
            spot = head - (0, 0.05) if arrow.source else tail + (0, 0.05)
        backing = {"facecolor": "white", "edgecolor": "none", "pad": 1}
        ax.text(
            *spot, text(arrow.label, 26, 1), ha="center", va="center", fontsize=8, color=colour, bbox=backing, zorder=4
        )


def figures(scenario: Scenario, style: str) -> Figures:
    dynamics, model, net = Dynamics(scenario), scenario.model.written or scenario.model, style == "net"
    arrows = _arrows(dynamics, net)
    nodes = list(
        dict.fromkeys(
            [
                *(("place", name) for name in model.compartments),
                *(end for a in arrows for end in (a.source, a.target) if end),
            ]
        )
    )
    if len(nodes) > limits.DIAGRAM_NODES:
        raise InputError(
            f"a diagram of {len(nodes):,} nodes could not be read. The limit is {limits.DIAGRAM_NODES}.",
            "Draw a smaller model.",
        )
    spots = _layout(nodes, arrows)
    (left, bottom), (right, top) = (
        np.min(list(spots.values()), axis=0) - (0.5, 0.8),
        np.max(list(spots.values()), axis=0) + (0.5, 0.8),
    )
    unit = (1.3, 0.95) if net else (2.5, 1.7)
    figure = Figure(figsize=(min(max(unit[0] * (right - left), 6), 60), min(unit[1] * (top - bottom) + 0.6, 60)))
    ax = figure.add_axes((0, 0, 1, 1 - 0.6 / figure.get_figheight()), xlim=(left, right), ylim=(bottom, top))
    ax.set_axis_off()
    key = " (orange: infected, and new infections)" if model.infected else ""
    figure.text(0.01, 1 - 0.3 / figure.get_figheight(), text(model.name + key, 80, 1), fontweight="bold", va="center")
    figure.text(
        0.01,
        0.1 / figure.get_figheight(),
        text(_caption(model), int(12 * figure.get_figwidth())),
        color=GREY,
        fontsize=9,
    )
    boxes = {}
    for (kind, name), spot in spots.items():
        colour = ORANGE if name in map(stem, model.infected) else BLUE
        if kind == "place":
            shape = {
                "boxstyle": "circle,pad=0.45" if net else "round,pad=0.6",
                "facecolor": "white",
                "edgecolor": colour,
                "linewidth": 1.8,
            }
            boxes[kind, name] = ax.text(
                *spot, text(name, 14), ha="center", va="center", fontsize=11, bbox=shape
            ).get_bbox_patch()
        else:
            boxes[kind, name] = ax.text(
                *spot, "\n", fontsize=7, va="center", bbox={"boxstyle": "square,pad=0.35", "color": "black"}
            ).get_bbox_patch()
            ax.annotate(text(name, 24, 1), spot, (0, 14), textcoords="offset points", ha="center", fontsize=8)
    drawn: Counter[tuple[Key | None, Key | None]] = Counter()
    for arrow in arrows:
        repeat = drawn[arrow.source, arrow.target]
        drawn[arrow.source, arrow.target] += 1
        bend = 0.0
        if arrow.source and arrow.target:
            reach = spots[arrow.target][0] - spots[arrow.source][0]
            # Longer arrows arch higher, so that they clear shorter ones, and away from the middle row.
            arch = 0.0
            if reach != 1:
                arch = 0.3 if abs(reach) < 2 else min(0.1 * abs(reach), 1 / abs(reach))
            above = reach > 0 and spots[arrow.source][1] + spots[arrow.target][1] > 0
            bend = (arch + 0.25 * repeat) * (-1 if above else 1)
        _draw_arrow(ax, arrow, spots, boxes, bend, repeat)
    yield "diagram.png", figure
