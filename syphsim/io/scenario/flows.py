"""The `flows` and `moves` sections of a model."""

from __future__ import annotations

from collections import ChainMap
from collections.abc import Collection, Mapping, Sequence
from typing import Any

from syphsim import limits
from syphsim.expr.expression import Expression, constant
from syphsim.expr.parser import stem
from syphsim.io.scenario import values
from syphsim.io.scenario.document import Node
from syphsim.io.scenario.inputs import LABEL_KEYS, ValueReader, read_label
from syphsim.io.scenario.vocabulary import Vocabulary
from syphsim.io.strata.declaration import read_axes
from syphsim.model.model import Flow, Label, Move

FLOW_KEYS = ("name", "from", "to", "rate", "new_infection", "description", *LABEL_KEYS)
MOVE_KEYS = ("name", "along", "rate", "only", "except", "description", *LABEL_KEYS)


def read_flows(section: Node | None, infected: tuple[str, ...], words: Vocabulary) -> tuple[Flow, ...]:
    """The flows as they are written. One with no name is named after its ends, as in S_to_I."""
    items = section.items() if section else []
    if len(items) > limits.FLOWS:
        raise items[limits.FLOWS].fault(f"the model has over {limits.FLOWS:,} flows.", "Use fewer groups.")
    parsed = [(item, item.fields(FLOW_KEYS, required=["rate"])) for item in items]
    given: dict[str, Node] = {}
    for name_node in (fields["name"] for _, fields in parsed if "name" in fields):
        if given.setdefault(name_node.text(), name_node) is not name_node:
            lines = f"line {given[name_node.text()].place.line} and line {name_node.place.line}"
            raise name_node.fault(f"two flows are named '{name_node.text()}', on {lines}.", "Rename one of them.")
    flows: dict[str, Flow] = {}
    for item, fields in parsed:
        sources, targets = (_arcs(fields.get(side), words) for side in ("from", "to"))
        if not sources and not targets:
            raise item.fault("this flow has neither `from` nor `to`.", "Give at least one compartment.")
        flag = fields["new_infection"].flag() if "new_infection" in fields else None
        if flag and not set(map(stem, targets)) & set(map(stem, infected)):
            raise item.fault("this new infection enters no infected compartment.", "List its `to` under `infected`.")
        name = fields["name"].text() if "name" in fields else ""
        name = name or _numbered(_described(sources, targets), ChainMap[str, Any](given, flows))
        about = fields["description"].text() if "description" in fields else ""
        flows[name] = Flow(name, sources, targets, ValueReader(words, words.any)(fields["rate"]), flag, about)
    return tuple(flows.values())


def read_flow_labels(section: Node | None, read: Sequence[Flow | Move], keys: Collection[str]) -> dict[str, Label]:
    """By name, the labels of the flows or moves that were `read` from a section, whose entries have these `keys`."""
    labels = [read_label(item.fields(keys)) for item in (section.items() if section else ())]
    return {flow.name: label for flow, label in zip(read, labels, strict=True) if label}


def _described(sources: Mapping[str, object], targets: Mapping[str, object]) -> str:
    return f"{'_'.join(sources) or 'outside'}_to_{'_'.join(targets) or 'outside'}".replace(".", "_")


def _numbered(wanted: str, taken: Collection[str]) -> str:
    name, count = wanted, 1
    while name in taken:
        count += 1
        name = f"{wanted}_{count}"
    return name


def _arcs(node: Node | None, words: Vocabulary) -> dict[str, Expression]:
    if node is None or node.value == "∅":
        return {}
    if isinstance(node.value, dict):
        return {
            name: words.fixed(weight) for name, weight in words.named(node, words.compartments, "compartment").items()
        }
    listed = [words.known_name(item.text(), item, words.compartments, "compartment") for item in values.names(node)]
    return {name: constant(listed.count(name), node.place) for name in dict.fromkeys(listed)}


def read_moves(
    section: Node | None, dimensions: Mapping[str, tuple[str, ...]], flows: Collection[str], words: Vocabulary
) -> tuple[Move, ...]:
    """`dimensions` has each compartment's, and `flows` the names that are taken."""
    if section and section.items() and not words.strata:
        raise section.fault("`moves` go between strata, and the model has no `strata`.", "Write these as `flows`.")
    found: dict[str, Move] = {}
    for item in section.items() if section else ():
        fields = item.fields(MOVE_KEYS, required=["rate"])
        along = read_axes(fields["along"], words.strata, primed=False) if "along" in fields else ()
        if "along" in fields and len(along) != 1:
            raise fields["along"].fault("a move goes along one dimension.", "Write a move for each.")
        name = fields["name"].text() if "name" in fields else ""
        if name in flows or name in found:
            raise fields["name"].fault(f"two flows or moves are named '{name}'.", "Rename one of them.")
        name = name or _numbered(f"along_{along[0]}" if along else "leaving", [*flows, *found])
        having = [each for each in words.compartments if dimensions[each] and set(along) <= set(dimensions[each])]
        about = fields["description"].text() if "description" in fields else ""
        rate = ValueReader(words, words.any)(fields["rate"])
        only, excepted = _chosen(item, fields, having)
        found[name] = Move(name, along[0] if along else None, rate, only, about, excepted)
    return tuple(found.values())


def _chosen(item: Node, fields: dict[str, Node], having: list[str]) -> tuple[tuple[str, ...], tuple[str, ...]]:
    """The only compartments that it moves, or else those that it leaves alone."""
    listed = {
        key: [values.known_name(n.text(), n, having, "compartment", "this move") for n in values.names(fields[key])]
        for key in ("only", "except")
        if key in fields
    }
    moved = [name for name in listed.get("only", having) if name not in listed.get("except", ())]
    if not moved:
        raise item.fault("this move has no compartment to move.", "Give a compartment its dimension, or delete it.")
    return (tuple(moved), ()) if "only" in listed else ((), tuple(listed.get("except", ())))
