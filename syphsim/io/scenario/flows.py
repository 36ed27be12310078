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
from syphsim.io.scenario.inputs import LABEL_KEYS, RATE, read_label, write_label, write_values
from syphsim.io.scenario.keys import (
    DESCRIPTION_KEY,
    FLAG,
    NAME_KEY,
    NUMBER,
    TEXTS,
    Key,
    KeyTable,
    ValueType,
    as_is,
    as_list,
    mapping_of,
    mapping_or,
)
from syphsim.io.scenario.values import Vocabulary
from syphsim.model.model import Flow, Label, ModelSpec, Move
from syphsim.model.strata import Strata


def _read_arcs(node: Node, vocabulary: Vocabulary) -> dict[str, Expression]:
    """Read one side of a flow: each compartment with its arc weight."""
    if node.value == "∅":
        return {}
    if isinstance(node.value, dict):
        weights = vocabulary.named(node, vocabulary.compartments, "compartment")
        return {name: vocabulary.fixed(weight) for name, weight in weights.items()}
    listed = [vocabulary.compartment(item) for item in values.names(node)]
    return {name: constant(listed.count(name), node.place) for name in dict.fromkeys(listed)}


def _write_arcs(arcs: Mapping[str, Expression], strata: Strata) -> Any:
    is_one_plain_arc = [weight.text for weight in arcs.values()] == ["1"]
    return next(iter(arcs)) if is_one_plain_arc else write_values(arcs, strata)


def _read_along(node: Node, vocabulary: Vocabulary) -> str:
    dimensions = vocabulary.axes(node, primed=False)
    if len(dimensions) != 1:
        raise node.fault("a move goes along one dimension.", "Write a move for each.")
    return dimensions[0]


_ARCS = ValueType(mapping_or(mapping_of(NUMBER.schema), TEXTS.schema), _read_arcs, _write_arcs)
FLOW_KEYS = KeyTable(
    NAME_KEY,
    Key("from", _ARCS, "The compartments that it empties. None is outside", attribute="sources"),
    Key("to", _ARCS, "The compartments that it fills. None is outside", attribute="targets"),
    Key("rate", RATE, "People per unit of time, such as gamma*I", required=True),
    Key("new_infection", FLAG, "Whether R0 counts it"),
    DESCRIPTION_KEY,
    *LABEL_KEYS,
)
MOVE_KEYS = KeyTable(
    NAME_KEY,
    Key("along", ValueType(TEXTS.schema, _read_along, as_is), "The dimension. With none, people leave"),
    Key("rate", RATE, "Per capita", required=True),
    Key("only", ValueType(TEXTS.schema, write=as_list), "The compartments that move"),
    Key("except", ValueType(TEXTS.schema, write=as_list), "Those that do not", attribute="excepted"),
    DESCRIPTION_KEY,
    *LABEL_KEYS,
)


def read_flows(section: Node | None, infected: Sequence[str], vocabulary: Vocabulary) -> tuple[Flow, ...]:
    """Read the `flows` section. A flow with no name is named after its ends, as in S_to_I."""
    items = section.items() if section else []
    if len(items) > limits.FLOWS:
        raise items[limits.FLOWS].fault(f"the model has over {limits.FLOWS:,} flows.", "Use fewer groups.")
    entries = [FLOW_KEYS.fields(item) for item in items]
    stated_names = _distinct_names([fields["name"] for fields in entries if "name" in fields])
    flows: dict[str, Flow] = {}
    for item, fields in zip(items, entries, strict=True):
        given = {"sources": {}, "targets": {}, **FLOW_KEYS.read(fields, vocabulary)}
        if not given["sources"] and not given["targets"]:
            raise item.fault("this flow has neither `from` nor `to`.", "Give at least one compartment.")
        if given.get("new_infection") and set(map(stem, given["targets"])).isdisjoint(map(stem, infected)):
            raise item.fault("this new infection enters no infected compartment.", "List its `to` under `infected`.")
        if not given.get("name"):
            taken = ChainMap[str, Any](stated_names, flows)
            given["name"] = _unused_name(_name_from_ends(given["sources"], given["targets"]), taken)
        flows[given["name"]] = Flow(**given)
    return tuple(flows.values())


def _distinct_names(nodes: Sequence[Node]) -> dict[str, Node]:
    found: dict[str, Node] = {}
    for node in nodes:
        first = found.setdefault(node.text(), node)
        if first is not node:
            lines = f"line {first.place.line} and line {node.place.line}"
            raise node.fault(f"two flows are named '{node.text()}', on {lines}.", "Rename one of them.")
    return found


def _name_from_ends(sources: Collection[str], targets: Collection[str]) -> str:
    return f"{'_'.join(sources) or 'outside'}_to_{'_'.join(targets) or 'outside'}".replace(".", "_")


def _unused_name(wanted: str, taken: Collection[str]) -> str:
    name, count = wanted, 1
    while name in taken:
        count += 1
        name = f"{wanted}_{count}"
    return name


def read_moves(
    section: Node | None, dimensions: Mapping[str, tuple[str, ...]], flows: Collection[str], vocabulary: Vocabulary
) -> tuple[Move, ...]:
    """Read the `moves` section, given the `dimensions` of each compartment and the names of the `flows`."""
    if section and section.items() and not vocabulary.strata:
        raise section.fault("`moves` go between strata, and the model has no `strata`.", "Write these as `flows`.")
    found: dict[str, Move] = {}
    for item in section.items() if section else ():
        fields = MOVE_KEYS.fields(item)
        given = MOVE_KEYS.read(fields, vocabulary)
        name = given.get("name", "")
        along = given.get("along")
        if name in flows or name in found:
            raise fields["name"].fault(f"two flows or moves are named '{name}'.", "Rename one of them.")
        name = name or _unused_name(f"along_{along}" if along else "leaving", [*flows, *found])
        stratified = (each for each in vocabulary.compartments if dimensions[each])
        eligible = [each for each in stratified if along is None or along in dimensions[each]]
        only, excepted = _only_and_excepted(item, fields, eligible)
        found[name] = Move(name, along, given["rate"], only, given.get("description", ""), excepted)
    return tuple(found.values())


def _only_and_excepted(
    item: Node, fields: dict[str, Node], eligible: list[str]
) -> tuple[tuple[str, ...], tuple[str, ...]]:
    """Return the only compartments that a move takes from, or else those that it leaves alone."""

    def listed(key: str) -> tuple[str, ...]:
        nodes = values.names(fields[key]) if key in fields else []
        return tuple(values.known_name(node.text(), node, eligible, "compartment", "this move") for node in nodes)

    candidates = listed("only") if "only" in fields else eligible
    excepted = listed("except")
    moved = tuple(name for name in candidates if name not in excepted)
    if not moved:
        raise item.fault("this move has no compartment to move.", "Give a compartment its dimension, or delete it.")
    return (moved, ()) if "only" in fields else ((), excepted)


def read_flow_labels(section: Node | None, flows: Sequence[Flow | Move], keys: KeyTable) -> dict[str, Label]:
    """Return, by name, the labels of the flows or moves that were read from a section with these `keys`."""
    labels = [read_label(keys.fields(item)) for item in (section.items() if section else ())]
    return {flow.name: label for flow, label in zip(flows, labels, strict=True) if label}


def write_flows(model: ModelSpec, flows: Sequence[Flow | Move], keys: KeyTable) -> list[dict[str, Any]]:
    """Return a model's flows or moves as YAML data, with their labels."""
    return [keys.write(flow, model.strata) | write_label(model.flow_labels, flow.name) for flow in flows]
