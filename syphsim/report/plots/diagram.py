"""A model as boxes and arrows, or as a Petri net."""

from __future__ import annotations

from typing import Any

import numpy as np
from matplotlib.figure import Figure

from syphsim.expr.parser import stem
from syphsim.model.dynamics import Dynamics
from syphsim.model.scenario import Scenario
from syphsim.report.layout import Key, Route, sketch
from syphsim.report.plots.style import BLUE, GREY, ORANGE, Figures, text


def _draw_arrow(ax: Any, route: Route, boxes: dict[Key | None, Any]) -> None:
    arrow = route.arrow
    colour = ORANGE if arrow.infects else GREY
    look = {"arrowstyle": "-|>", "color": colour, "connectionstyle": f"arc3,rad={route.bend}"}
    ends = {"patchA": boxes.get(arrow.source), "patchB": boxes.get(arrow.target)}
    ax.annotate("", route.head, route.tail, arrowprops=look | ends)
    if arrow.label:
        spot = route.label_spot(np.diff(ax.transData.transform([(0, 0), (1, 1)]), axis=0)[0])
        backing = {"facecolor": "white", "edgecolor": "none", "pad": 1}
        ax.text(
            *spot, text(arrow.label, 26, 1), ha="center", va="center", fontsize=8, color=colour, bbox=backing, zorder=4
        )


def figures(scenario: Scenario, style: str) -> Figures:
    model, net = scenario.model.written or scenario.model, style == "net"
    plan = sketch(Dynamics(scenario), net)
    unit = np.array((1.3, 0.95) if net else (2.5, 1.7))
    (left, bottom), (right, top) = plan.corners(unit)
    figure = Figure(figsize=(min(max(unit[0] * (right - left), 6), 60), min(unit[1] * (top - bottom) + 0.6, 60)))
    ax = figure.add_axes((0, 0, 1, 1 - 0.6 / figure.get_figheight()), xlim=(left, right), ylim=(bottom, top))
    ax.set_axis_off()
    key = " (orange: infected, and new infections)" if model.infected else ""
    figure.text(0.01, 1 - 0.3 / figure.get_figheight(), text(model.name + key, 80, 1), fontweight="bold", va="center")
    figure.text(
        0.01,
        0.1 / figure.get_figheight(),
        text(plan.caption, int(12 * figure.get_figwidth())),
        color=GREY,
        fontsize=9,
    )
    boxes: dict[Key | None, Any] = {}
    for (kind, name), spot in plan.spots.items():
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
    for route in plan.routes:
        _draw_arrow(ax, route, boxes)
    yield "diagram.png", figure
