"""The `strata` section, and the `by` that names some of its dimensions."""

from __future__ import annotations

import re

from syphsim import limits
from syphsim.errors import choices, shorten
from syphsim.expr.expression import NAME, TIME, plain
from syphsim.io.scenario import values
from syphsim.io.scenario.document import Node
from syphsim.model.strata import PRIME, Strata


def read_strata(section: Node | None) -> Strata:
    levels: dict[str, tuple[str, ...]] = {}
    labels: dict[str, tuple[str, ...]] = {}
    owners: dict[str, str] = {}
    entries = section.entries() if section else {}
    if section and len(entries) > limits.DIMENSIONS:
        raise section.fault(f"there are {len(entries)} dimensions.", f"The limit is {limits.DIMENSIONS}.")
    dimensions = [values.new_name(key, node) for key, node in entries.items()]
    for dimension, node in zip(dimensions, entries.values(), strict=True):
        own = _levels(dimension, node)
        for level, item in own:
            if level in owners or level in dimensions:
                other = f"a level of {owners[level]}" if level in owners else "a dimension"
                remedy = f"Levels are unique across dimensions. Rename one, as in {dimension}_{level}."
                raise item.fault(f"'{level}' is a level of {dimension}, and {other} too.", remedy)
            owners[level] = dimension
            if item.key == level and item.value is not None and isinstance(node.value, dict):
                labels[level] = tuple(label.text() for label in item.items())
        levels[dimension] = tuple(level for level, _ in own)
    return Strata(levels, labels, section.place if section else None)


def _levels(dimension: str, node: Node) -> list[tuple[str, Node]]:
    """From a list of names, or from `level: label` entries."""
    items = node.value.items() if isinstance(node.value, dict) else [(item.text(), item) for item in values.names(node)]
    found = []
    for text, item in items:
        level = plain(text)
        if not NAME.fullmatch(level) or level == TIME:
            name = f"{dimension}_{re.sub(r'[^0-9A-Za-z]+', '_', level).strip('_')}"
            remedy = f"A level is a name, and may have the label that tables use: {dimension}: {{{name}: {level}}}."
            raise item.fault(f"'{shorten(text)}' cannot be a level.", remedy)
        found.append((level, item))
    if not found:
        raise node.fault(f"the dimension {dimension} has no levels.", f"List them, as in {dimension}: [low, high].")
    return found


def read_axes(node: Node, strata: Strata, primed: bool = True) -> tuple[str, ...]:
    """In the order in which they are written."""
    found: list[str] = []
    valid = strata.axes if primed else tuple(strata.levels)
    for item in values.names(node):
        for axis in plain(item.text()).split():
            if not strata:
                raise item.fault(f"`{node.key}` names {shorten(axis)}, but the model has no `strata`.", "Add them.")
            if axis not in valid:
                raise item.fault(f"'{shorten(axis)}' is not a dimension here.", choices(axis, valid, "dimensions"))
            if axis in found:
                raise item.fault(f"{axis} is named twice.", f"For the other person's, write {axis}{PRIME}.")
            found.append(axis)
    return tuple(found)
