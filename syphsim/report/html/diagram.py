"""A model's diagram as shapes for SVG, which costs a run far less than another plot would."""

from __future__ import annotations

from typing import Any

import numpy as np

from syphsim.arrays import Array
from syphsim.errors import InputError, listing, shorten
from syphsim.expr.parser import stem
from syphsim.model.dynamics import Dynamics
from syphsim.report.layout import Key, Route, sketch

_MOST_NODES = 60
_STRETCH = np.array([170.0, 120.0])  # pixels to a column and to a row


def diagram(dynamics: Dynamics) -> dict[str, Any] | None:
    """None for one that is too large to read."""
    model = dynamics.model.written or dynamics.model
    if len(model.compartments) > _MOST_NODES or len(model.flows) > 4 * _MOST_NODES:
        return None
    try:
        plan = sketch(dynamics, net=False, most=_MOST_NODES)
    except InputError:
        return None
    (left, bottom), (right, top) = plan.corners(_STRETCH)

    def pixels(spot: Any) -> list[float]:
        return (np.array([spot[0] - left, top - spot[1]]) * _STRETCH).round(1).tolist()

    infected = set(map(stem, model.infected))
    boxes = [
        {"at": pixels(spot), "half": _half(key).tolist(), "label": _label(key), "kind": key[0]}
        | {"infected": key[0] == "place" and key[1] in infected}
        for key, spot in plan.spots.items()
    ]
    arrows = [
        {"curve": [pixels(point) for point in _between_boxes(route)], "label": shorten(route.arrow.label, 26)}
        | {"at": pixels(route.label_spot(_STRETCH)), "infected": route.arrow.infects}
        for route in plan.routes
    ]
    key = "Orange marks the infected, and new infections. " * bool(infected)
    about = f"Boxes for {listing(model.compartments, 30)}, with an arrow for each flow between them."
    size = pixels((right, bottom))
    return {"size": size, "boxes": boxes, "arrows": arrows, "caption": key + plan.caption, "alt": about}


def _label(key: Key) -> str:
    return shorten(key[1], 14 if key[0] == "place" else 24)


def _half(key: Key) -> Array:
    """Half of a node's width and height."""
    return np.array([12 + 4.5 * len(_label(key)), 17] if key[0] == "place" else [4.0, 12.0])


def _between_boxes(route: Route) -> list[Array]:
    """The three points of the part of its curve that is clear of the box at each end."""
    shares = np.linspace(0, 1, 200)[:, None]
    points, clear = route.point(shares, _STRETCH), np.ones(len(shares), bool)
    for key, centre in ((route.arrow.source, route.tail), (route.arrow.target, route.head)):
        if key:
            clear &= (np.abs(points - centre) * _STRETCH > _half(key) + 3).any(axis=1)
    first, last = shares[clear][[0, -1], 0] if clear.any() else (0.0, 1.0)
    start, middle, end = (route.point(share, _STRETCH) for share in (first, (first + last) / 2, last))
    return [start, 2 * middle - (start + end) / 2, end]
