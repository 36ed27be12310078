"""What a scenario builds on: the scenario that it `extends`, and the model that it may `add` to.

All of this works on documents, before any value is read. The tables of keys say how each key merges.
"""

from __future__ import annotations

import re
from collections.abc import Collection, Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path

from syphsim import limits
from syphsim.errors import choices, listing, shorten, warn
from syphsim.io.scenario.document import Node, keyword_form
from syphsim.io.scenario.model_file import (
    ADD_KEYS,
    DECLARING_KEYS,
    DEFAULT_SECTIONS,
    MODEL_KEYS,
    check_format,
    declarations,
)
from syphsim.io.scenario.scenario_keys import SCENARIO_KEYS
from syphsim.io.scenario.schedule import event_name, intervention_name
from syphsim.io.scenario.sources import read_document

_MAY_NAME_EVENTS = ("economics", "targets", "reported", "fit", "reference", "headline")


@dataclass
class Lineage:
    """A document's fields, merged over those of the scenarios that it extends.

    `without` has each name that is to be dropped, with the names that were inherited at that point. Those that are
    not among them may be the model's events.
    """

    fields: dict[str, Node]
    files: tuple[Path, ...]
    without: list[tuple[Node, list[str]]] = field(default_factory=list)
    dropped_events: list[Node] = field(default_factory=list)


def inherit(root: Node, files: tuple[Path, ...]) -> Lineage:
    """Merge a document over the chain of scenarios that it extends. `files` are those that have led to it."""
    keys = set(map(keyword_form, root.entries()))
    if "compartments" in keys and not keys & {"model", "extends"}:  # a model file is a scenario too
        return Lineage({"model": root}, files)
    fields = SCENARIO_KEYS.fields(root)
    check_format(fields)
    if "extends" not in fields:
        if "model" not in fields:
            raise root.fault("`model` is missing.", "Add a line such as `model: testing`. `syphsim models` lists them.")
        return Lineage(fields, files, without=[(node, []) for node in _items(fields, "without")])
    link = fields["extends"]
    parent = read_document(link.path(), link.place)
    if any(link.path().samefile(file) for file in files) or len(files) > limits.EXTENDS_DEPTH:
        chain = " -> ".join(file.name for file in (*files, link.path()))
        cause = f"`extends` goes round in a cycle, or deeper than {limits.EXTENDS_DEPTH} files: {chain}."
        raise link.fault(cause, "End the chain at a scenario that names a model.")
    lineage = inherit(parent, (*files, link.path()))
    merged = lineage.fields = {key: node for key, node in lineage.fields.items() if SCENARIO_KEYS[key].inherited}
    _apply_without(lineage, fields, keys)
    if "uncertainty" in merged:
        merged["uncertainty"] = _still_uncertain(merged["uncertainty"], fields)
    if "end" in fields or "horizon" in fields:
        merged.pop("end", None)
        merged.pop("horizon", None)
    for key, node in fields.items():
        merged[key] = SCENARIO_KEYS[key].merge(merged[key], node) if key in merged else node
    return lineage


def _items(fields: Mapping[str, Node], key: str) -> list[Node]:
    return fields[key].items() if key in fields else []


def _apply_without(lineage: Lineage, fields: dict[str, Node], keys: Collection[str]) -> None:
    """Drop inherited interventions and events. `keys` are all that the extending file has, empty or not."""
    unwanted = {node.text() for node in _items(fields, "without")}
    inherited: list[str] = []
    for key in ("interventions", "events"):
        items = _items(lineage.fields, key)
        if not items:
            continue
        if key == "events":
            names = list(map(event_name, items))
            lineage.dropped_events += [item for item in items if event_name(item) in unwanted]
        else:
            names = [intervention_name(item, position) for position, item in enumerate(items)]
        kept = [item for name, item in zip(names, items, strict=True) if name not in unwanted]
        lineage.fields[key] = replace(lineage.fields[key], value=kept)
        named = list(dict.fromkeys(filter(None, names)))
        inherited += named
        if key in keys and not _items(fields, key) and not unwanted:
            warn(
                f"An empty `{key}` removes nothing, so what is inherited still applies: {listing(named)}. "
                f"To drop it, write `without: [{listing(named)}]`."
            )
    lineage.without += [(node, inherited) for node in _items(fields, "without")]


def _still_uncertain(inherited: Node, fields: dict[str, Node]) -> Node:
    """A value that the extending file states wins over an inherited distribution, which would ignore it."""
    stated = {name for key in ("parameters", "initial_conditions") if key in fields for name in fields[key].entries()}
    restated = fields["uncertainty"].entries() if "uncertainty" in fields else {}
    dropped = [
        name for name in inherited.entries() if name not in restated and any(_overlap(name, key) for key in stated)
    ]
    if dropped:
        warn(
            f"A value is given for {listing(dropped)}, so its inherited uncertainty is left out. "
            "To change a value and keep its uncertainty, use an intervention with `scale`."
        )
    return replace(inherited, value={name: node for name, node in inherited.entries().items() if name not in dropped})


def _overlap(first: str, second: str) -> bool:
    """Return whether two names are the same, or one is some strata of the other."""
    name, *levels = first.split(".")
    other, *other_levels = second.split(".")
    return name == other and (set(levels) <= set(other_levels) or set(other_levels) <= set(levels))


def with_model_defaults(fields: Mapping[str, Node], model_fields: Mapping[str, Node]) -> dict[str, Node]:
    """Return a scenario's fields, merged over the sections for which its model has defaults."""
    merged = dict(fields)
    for key in DEFAULT_SECTIONS:
        if key in model_fields:
            default = model_fields[key]
            merged[key] = MODEL_KEYS[key].merge(default, fields[key]) if key in fields else default
    return merged


def with_additions(model: Node, lineage: Lineage) -> Node:
    """Return the model's document with each `add` and the scenario's events written into it."""
    fields = model.fields(MODEL_KEYS.names)
    for addition in _items(lineage.fields, "add"):
        for key, node in ADD_KEYS.fields(addition).items():
            if key in DECLARING_KEYS:
                _require_new_names(node, fields)
            fields[key] = ADD_KEYS[key].merge(fields[key], node) if key in fields else node
    events = [*_kept_model_events(_items(fields, "events"), lineage), *_items(lineage.fields, "events")]
    return replace(model, value={**fields, "events": Node(events, model.place, "events")})


def _require_new_names(added: Node, fields: dict[str, Node]) -> None:
    taken = {name for key in DECLARING_KEYS if key in fields for name, _ in declarations(fields[key])}
    for name, node in declarations(added):
        if name in taken:
            remedy = "`add` is for new names. Change a value under the scenario's `parameters` or `initial_conditions`."
            raise node.fault(f"the model already has '{shorten(name)}'.", remedy)


def _kept_model_events(events: list[Node], lineage: Lineage) -> list[Node]:
    """Apply `without` to the model's events, and refuse any name in it that has dropped nothing."""
    names = list(filter(None, map(event_name, events)))
    for node, inherited in lineage.without:
        if not names and not inherited:
            remedy = "It drops what `extends` brings, or a model's named events. Delete this file's own instead."
            raise node.fault("`without` has nothing to drop, as nothing is inherited.", remedy)
        if node.text() not in (*names, *inherited):
            remedy = choices(node.text(), [*inherited, *names], "inherited interventions and events")
            raise node.fault(f"no inherited intervention or event is named '{shorten(node.text())}'.", remedy)
    unwanted = {node.text() for node, _ in lineage.without}
    lineage.dropped_events += [item for item in events if event_name(item) in unwanted]
    return [item for item in events if event_name(item) not in unwanted]


def dropped_but_named(model_fields: Mapping[str, Node], lineage: Lineage) -> list[Node]:
    """Return the events that `without` has dropped, and that a cost, a series or a measure may still name."""
    if not lineage.dropped_events:
        return []
    sections = [fields[key] for fields in (model_fields, lineage.fields) for key in _MAY_NAME_EVENTS if key in fields]
    text = " ".join(text for section in sections for text in _texts(section))
    return [item for item in lineage.dropped_events if re.search(rf"(?<!\w){re.escape(event_name(item))}(?!\w)", text)]


def _texts(node: Node) -> list[str]:
    if isinstance(node.value, dict | list):
        parts = node.value.values() if isinstance(node.value, dict) else node.value
        return [text for part in parts for text in _texts(part)]
    return [node.value] if node.value else []
