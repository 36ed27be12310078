"""What a scenario builds on: the scenario that it `extends`, and what it will `add` to its model."""

from __future__ import annotations

import re
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path

from syphsim import limits
from syphsim.errors import choices, listing, shorten
from syphsim.expr.expression import plain
from syphsim.io.scenario import values
from syphsim.io.scenario.document import Node, keyword_form
from syphsim.io.scenario.events import event_name
from syphsim.io.scenario.fit_section import FIT_KEYS
from syphsim.io.scenario.model_file import MODEL_KEYS, check_format
from syphsim.io.scenario.sources import read_document
from syphsim.io.scenario.vocabulary import SPAN_KEYS

SOLVER_KEYS = ("method", "step", "rtol", "atol", "runs", "seed")
INTERVENTION_KEYS = ("name", "from", "until", "set", "ramp", "scale")
SCENARIO_KEYS = (
    *("name", "description", "model", "extends", "add", "without", "time_unit", "parameters", "initial_conditions"),
    *(*SPAN_KEYS, "solver", "interventions", "events", "reference", "uncertainty", "fit", "reported", "cautions"),
    *("economics", "targets"),
    *("format", "syphsim_version"),
)
_MERGED = ("parameters", "initial_conditions", "uncertainty")
_OWN = ("name", "description", "reference", "without")  # these describe one file, and are not inherited
_NAMING_EVENTS = ("economics", "targets", "reported", "fit", "reference", "headline")
_DECLARED = ("compartments", "parameters", "definitions")
ADD_KEYS = (*_DECLARED, "strata", "infected", "flows", "moves", "equations", "new_infections", "events")


@dataclass
class Lineage:
    """A document's fields, merged over those of the scenarios that it extends.

    `unwanted` are the names under `without` that may be the model's events, each with the others that it could be.
    """

    fields: dict[str, Node]
    files: tuple[Path, ...]
    warnings: list[str] = field(default_factory=list)
    unwanted: list[tuple[Node, list[str]]] = field(default_factory=list)
    dropped_events: list[Node] = field(default_factory=list)


def solver_fields(node: Node) -> dict[str, Node]:
    return {"method": node} if isinstance(node.value, str) else node.fields(SOLVER_KEYS)


def intervention_name(item: Node, position: int) -> str:
    fields = item.fields(INTERVENTION_KEYS)
    return fields["name"].text() if "name" in fields else f"intervention {position + 1}"


def inherit(root: Node, files: tuple[Path, ...]) -> Lineage:
    keys = set(map(keyword_form, root.entries()))
    if "compartments" in keys and not keys & {"model", "extends"}:
        return Lineage({"model": root}, files)
    fields = root.fields(SCENARIO_KEYS)
    check_format(fields)
    if "extends" not in fields:
        if "model" not in fields:
            raise root.fault("`model` is missing.", "Add a line such as `model: testing`. `syphsim models` lists them.")
        return Lineage(fields, files, unwanted=[(node, []) for node in _dropped(fields)])
    link = fields["extends"]
    parent = read_document(link.path(), link.place)
    if any(link.path().samefile(file) for file in files) or len(files) > limits.EXTENDS_DEPTH:
        chain = " -> ".join(file.name for file in (*files, link.path()))
        cause = f"`extends` goes round in a cycle, or deeper than {limits.EXTENDS_DEPTH} files: {chain}."
        raise link.fault(cause, "End the chain at a scenario that names a model.")
    lineage = inherit(parent, (*files, link.path()))
    merged = lineage.fields = {key: node for key, node in lineage.fields.items() if key not in _OWN}
    _drop(lineage, fields, keys)
    if "uncertainty" in merged:
        merged["uncertainty"] = _still_uncertain(merged["uncertainty"], fields, lineage.warnings)
    if "end" in fields or "horizon" in fields:
        merged.pop("end", None)
        merged.pop("horizon", None)
    for key, node in fields.items():
        merged[key] = _merge(key, merged[key], node) if key in merged else node
    return lineage


def _merge(key: str, inherited: Node, own: Node) -> Node:
    if key in ("uncertainty", "economics"):
        return replace(own, value={**inherited.entries(), **own.entries()})
    if key in _MERGED:  # the file's own come last, and so hold where they cover the same strata
        kept = {name: node for name, node in inherited.entries().items() if name not in own.entries()}
        return replace(own, value={**kept, **own.entries()})
    if key in ("interventions", "events", "add", "cautions"):
        return replace(own, value=inherited.items() + own.items())
    if key == "fit":
        return replace(own, value={**inherited.fields(FIT_KEYS), **own.fields(FIT_KEYS)})
    if key == "solver" and "method" not in solver_fields(own):
        return replace(own, value={**solver_fields(inherited), **solver_fields(own)})
    return own


def _dropped(fields: dict[str, Node]) -> list[Node]:
    return fields["without"].items() if "without" in fields else []


def _drop(lineage: Lineage, fields: dict[str, Node], keys: set[str]) -> None:
    """Apply `without`. `keys` are all that the extending file has, empty or not."""
    unwanted, inherited = {node.text() for node in _dropped(fields)}, list[str]()
    for key in (key for key in ("interventions", "events") if key in lineage.fields):
        items = lineage.fields[key].items()
        names = [event_name(item) if key == "events" else intervention_name(item, i) for i, item in enumerate(items)]
        kept = [item for name, item in zip(names, items, strict=True) if name not in unwanted]
        lineage.fields[key] = replace(lineage.fields[key], value=kept)
        lineage.dropped_events += [item for item in items if key == "events" and event_name(item) in unwanted]
        named = list(dict.fromkeys(filter(None, names)))
        inherited += named
        if key in keys and not (key in fields and fields[key].items()) and items and not unwanted:
            lineage.warnings.append(
                f"An empty `{key}` removes nothing, so what is inherited still applies: {listing(named)}. "
                f"To drop it, write `without: [{listing(named)}]`."
            )
    lineage.unwanted += [(node, inherited) for node in _dropped(fields)]


def _still_uncertain(inherited: Node, fields: dict[str, Node], warnings: list[str]) -> Node:
    """A value that the extending file states wins over an inherited distribution, which would ignore it."""
    stated = {name for key in _MERGED[:2] if key in fields for name in fields[key].entries()}
    redrawn = fields["uncertainty"].entries() if "uncertainty" in fields else {}
    dropped = [
        name for name in inherited.entries() if name not in redrawn and any(_overlap(name, key) for key in stated)
    ]
    if dropped:
        warnings.append(
            f"A value is given for {listing(dropped)}, so the inherited uncertainty of that is left out. "
            "To change a value and keep its uncertainty, use an intervention with `scale`."
        )
    return replace(inherited, value={name: node for name, node in inherited.entries().items() if name not in dropped})


def _overlap(first: str, second: str) -> bool:
    """Whether they are one name, or one is some strata of the other."""
    (name, *some), (other, *more) = first.split("."), second.split(".")
    return name == other and (set(some) <= set(more) or set(more) <= set(some))


def with_additions(model: Node, lineage: Lineage) -> Node:
    """The model's document with each `add` and the scenario's events written into it."""
    fields, additions = model.fields(MODEL_KEYS), lineage.fields.get("add")
    for addition in additions.items() if additions else ():
        for key, node in addition.fields(ADD_KEYS).items():
            if key in _DECLARED:
                _require_new(node, fields)
            fields[key] = _extended(key, fields[key], node) if key in fields else node
    events = _wanted_events(fields["events"].items() if "events" in fields else [], lineage)
    events += lineage.fields["events"].items() if "events" in lineage.fields else []
    return replace(model, value={**fields, "events": Node(events, model.place, "events")})


def _wanted_events(events: list[Node], lineage: Lineage) -> list[Node]:
    names = list(filter(None, map(event_name, events)))
    for node, inherited in lineage.unwanted:
        if not names and not inherited:
            remedy = "It drops what `extends` brings, or a model's named events. Delete this file's own instead."
            raise node.fault("`without` has nothing to drop, as nothing is inherited.", remedy)
        if node.text() not in (*names, *inherited):
            remedy = choices(node.text(), [*inherited, *names], "inherited interventions and events")
            raise node.fault(f"no inherited intervention or event is named '{shorten(node.text())}'.", remedy)
    unwanted = {node.text() for node, _ in lineage.unwanted}
    lineage.dropped_events += [item for item in events if event_name(item) in unwanted]
    return [item for item in events if event_name(item) not in unwanted]


def dropped_and_named(of_model: Mapping[str, Node], lineage: Lineage) -> list[Node]:
    """The events that `without` has dropped, and that a cost, a series or a measure may still name."""
    if not lineage.dropped_events:
        return []
    sections = [fields[key] for fields in (of_model, lineage.fields) for key in _NAMING_EVENTS if key in fields]
    text = " ".join(text for section in sections for text in _texts(section))
    return [item for item in lineage.dropped_events if re.search(rf"(?<!\w){re.escape(event_name(item))}(?!\w)", text)]


def _texts(node: Node) -> list[str]:
    if isinstance(node.value, dict | list):
        parts = node.value.values() if isinstance(node.value, dict) else node.value
        return [text for part in parts for text in _texts(part)]
    return [node.value] if node.value else []


def _declarations(section: Node) -> dict[str, Node]:
    found: dict[str, Node] = {}
    for item in values.names(section):
        entries = item.value if isinstance(item.value, dict) else {item.text(): item}
        found |= {plain(name): node for name, node in entries.items()}
    return found


def _require_new(added: Node, fields: dict[str, Node]) -> None:
    taken = {name for key in _DECLARED if key in fields for name in _declarations(fields[key])}
    for name, node in _declarations(added).items():
        if name in taken:
            remedy = "`add` is for new names. Change a value under the scenario's `parameters` or `initial_conditions`."
            raise node.fault(f"the model already has '{shorten(name)}'.", remedy)


def _extended(key: str, present: Node, added: Node) -> Node:
    if key in ("flows", "moves", "events"):
        return replace(present, value=present.items() + added.items())
    if key not in ("strata", "equations", "new_infections"):
        return replace(present, value=values.names(present) + values.names(added))
    for name, node in added.entries().items():
        if name in present.entries():
            remedy = "To change it, edit a copy of the model: `syphsim init MODEL --inline` prints one."
            raise node.fault(f"the model already has '{shorten(name)}' under `{key}`.", remedy)
    return replace(present, value={**present.entries(), **added.entries()})
