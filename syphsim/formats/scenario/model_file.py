"""The model format: a document to a checked Model."""

from __future__ import annotations

import math
from collections import ChainMap
from collections.abc import Mapping
from pathlib import Path

from syphsim import limits
from syphsim.algebra.expression import Expression, constant
from syphsim.errors import InputError, Place, choices, listing
from syphsim.formats.scenario import values
from syphsim.formats.scenario.document import Node
from syphsim.formats.scenario.vocabulary import SPAN_KEYS, Vocabulary
from syphsim.model.calendar import DAYS, Calendar
from syphsim.model.model import Flow, Model, Parameter
from syphsim.version import FORMAT

LIBRARY = Path(__file__).parents[2] / "model" / "library"
MODEL_KEYS = (
    *("name", "description", "citation", "time_unit", "compartments", "infected", "parameters", "definitions"),
    *("flows", "equations", "new_infections", "disease_free", "initial_conditions", *SPAN_KEYS, "format"),
)


def built_in_models() -> list[str]:
    return sorted(path.stem for path in LIBRARY.glob("*.yaml"))


def locate_model(name: str, path: Path, cited: Place | None = None) -> Path:
    """A built-in model's file, or else `path`."""
    if name.lower() in built_in_models():
        return LIBRARY / f"{name.lower()}.yaml"
    if "." not in name and "/" not in name and (len(name) > 200 or not path.is_file()):
        remedy = choices(name, built_in_models(), "built-in models") + " For your own, give the path of its file."
        raise InputError(f"there is no model '{name[:60]}'.", remedy, cited)
    return path


def check_format(fields: Mapping[str, Node]) -> None:
    if "format" in fields and values.whole(fields["format"], 1, 10**6) > FORMAT:
        raise fields["format"].fault(f"this file is in a later format than {FORMAT}.", "Upgrade syphsim to open it.")


def time_unit(node: Node) -> str:
    """A known unit in its usual spelling, and any other as it was written."""
    unit = node.text().lower().removesuffix("s")
    return unit if unit in DAYS else node.text()


def read_model(root: Node, default_name: str, calendar: Calendar) -> Model:
    fields = root.fields(MODEL_KEYS, required=["compartments"])
    check_format(fields)
    declared: dict[str, Node] = {}
    compartments = _declare(fields["compartments"], declared)
    if not 0 < len(compartments) <= limits.COMPARTMENTS:
        cause = f"the model has {len(compartments):,} compartments."
        raise fields["compartments"].fault(cause, f"It may have from 1 to {limits.COMPARTMENTS:,}.")
    parameters = _declare(fields.get("parameters"), declared)
    definitions = _declare(fields.get("definitions"), declared)
    words = Vocabulary(list(parameters), list(compartments), list(definitions), calendar)
    listed = values.names(fields["infected"]) if "infected" in fields else []
    infected = tuple(dict.fromkeys(values.known_name(n.text(), n, compartments, "compartment") for n in listed))

    def by_compartment(key: str, valid: Mapping[str, object] = compartments) -> dict[str, Expression]:
        kind = "compartment" if valid is compartments else "infected compartment"
        read = words.count if key in ("initial_conditions", "disease_free") else words.any
        return {name: read(node) for name, node in values.named(fields.get(key), valid, kind).items()}

    equations = by_compartment("equations")
    _check_dynamics(root, fields, [name for name in compartments if name not in equations])
    text = {key: fields[key].text() for key in ("description", "citation") if key in fields}
    span = words.span(fields)
    return Model(
        name=fields["name"].text() if "name" in fields else default_name,
        compartments={name: _description(node) for name, node in compartments.items()},
        infected=infected,
        parameters={name: _parameter(node, words) for name, node in parameters.items()},
        definitions=_definitions(definitions, words),
        flows=_flows(fields.get("flows"), compartments, infected, words),
        equations=equations,
        new_infections=by_compartment("new_infections", dict.fromkeys(infected)),
        disease_free=by_compartment("disease_free") if "disease_free" in fields else None,
        initial_conditions=by_compartment("initial_conditions"),
        start=span.get("start"),
        horizon=span.get("horizon"),
        end=span.get("end"),
        output_step=span.get("output_step"),
        time_unit=time_unit(fields["time_unit"]) if "time_unit" in fields else "",
        **text,
    )


def _declare(section: Node | None, declared: dict[str, Node]) -> dict[str, Node]:
    """The names that a section introduces, from a mapping or a list."""
    pairs: list[tuple[str, Node]] = []
    for item in values.names(section) if section else ():
        if isinstance(item.value, dict):
            pairs += item.value.items()
        else:
            pairs.append((item.text(), Node(None, item.place, item.text())))
    found = {}
    for text, node in pairs:
        name = values.new_name(text, node)
        if name in declared:
            cause = f"'{name}' is declared twice, on line {declared[name].place.line} and on line {node.place.line}."
            raise node.fault(cause, "Compartments, parameters and definitions each need a name of their own.")
        found[name] = declared[name] = node
    return found


def _description(node: Node) -> str:
    if isinstance(node.value, dict):
        node = node.fields(["description"], required=["description"])["description"]
    if node.value is not None and values.readings(node.text()):
        cause = f"the compartment {node.label} has a number where its description goes."
        raise node.fault(cause, "Put starting values under `initial_conditions`.")
    return "" if node.value is None else node.text()


def _parameter(node: Node, words: Vocabulary) -> Parameter:
    if not isinstance(node.value, dict):
        return Parameter(None if node.value is None else words.fixed(node), place=node.place)
    fields = node.fields(["value", "description", "min", "max"])
    return Parameter(
        words.fixed(fields["value"]) if "value" in fields else None,
        fields["description"].text() if "description" in fields else "",
        values.number(fields["min"], words.calendar) if "min" in fields else -math.inf,
        values.number(fields["max"], words.calendar) if "max" in fields else math.inf,
        node.place,
    )


def _definitions(nodes: dict[str, Node], words: Vocabulary) -> dict[str, Expression]:
    later = dict.fromkeys(nodes, "A definition may use only those above it. Move it up.")
    earlier = {name: None for name in words.everything if name not in nodes}
    found = {}
    for name, node in nodes.items():
        found[name] = values.expression(node, earlier, later, words.calendar)
        earlier[name] = None
    return found


def _check_dynamics(root: Node, fields: dict[str, Node], without_equation: list[str]) -> None:
    if "flows" in fields and "equations" in fields:
        raise fields["equations"].fault("the model has both `flows` and `equations`.", "Keep one of them.")
    if "equations" in fields and without_equation:
        cause = f"there is no equation for {listing(without_equation)}."
        raise fields["equations"].fault(cause, "Give one for every compartment. Write 0 for one that stays fixed.")
    if "equations" not in fields and not ("flows" in fields and fields["flows"].value):
        raise root.fault(
            "the model has no `flows` or `equations`.", "Add one, such as {from: I, to: R, rate: gamma*I}."
        )
    if "flows" in fields and "new_infections" in fields:
        cause = "`new_infections` goes with `equations`."
        raise fields["new_infections"].fault(cause, "On a flow, write `new_infection: true` or `false`.")


def _flows(
    section: Node | None, compartments: Mapping[str, Node], infected: tuple[str, ...], words: Vocabulary
) -> tuple[Flow, ...]:
    items = section.items() if section else []
    if len(items) > limits.FLOWS:
        raise items[limits.FLOWS].fault(f"the model has over {limits.FLOWS:,} flows.", "Use fewer groups.")
    keys = ["name", "from", "to", "rate", "new_infection", "description"]
    parsed = [(item, item.fields(keys, required=["rate"])) for item in items]
    given: dict[str, Node] = {}
    for name_node in (fields["name"] for _, fields in parsed if "name" in fields):
        if given.setdefault(name_node.text(), name_node) is not name_node:
            lines = f"line {given[name_node.text()].place.line} and line {name_node.place.line}"
            raise name_node.fault(f"two flows are named '{name_node.text()}', on {lines}.", "Rename one of them.")
    flows: dict[str, Flow] = {}
    for item, fields in parsed:
        sources, targets = (_arcs(fields.get(side), compartments, words) for side in ("from", "to"))
        if not sources and not targets:
            raise item.fault("this flow has neither `from` nor `to`.", "Give at least one compartment.")
        flag = fields["new_infection"].flag() if "new_infection" in fields else None
        if flag and not any(target in infected for target in targets):
            raise item.fault("this new infection enters no infected compartment.", "List its `to` under `infected`.")
        name = fields["name"].text() if "name" in fields else ""
        name = name or _free_name(sources, targets, ChainMap(given, flows))  # type: ignore[arg-type]
        about = fields["description"].text() if "description" in fields else ""
        flows[name] = Flow(name, sources, targets, words.any(fields["rate"]), flag, about)
    return tuple(flows.values())


def _free_name(sources: Mapping[str, object], targets: Mapping[str, object], taken: Mapping[str, object]) -> str:
    stem = f"{'_'.join(sources) or 'outside'}_to_{'_'.join(targets) or 'outside'}"
    name, count = stem, 1
    while name in taken:
        count += 1
        name = f"{stem}_{count}"
    return name


def _arcs(node: Node | None, compartments: Mapping[str, Node], words: Vocabulary) -> dict[str, Expression]:
    if node is None or node.value == "∅":
        return {}
    if isinstance(node.value, dict):
        return {name: words.fixed(weight) for name, weight in values.named(node, compartments, "compartment").items()}
    listed = [values.known_name(item.text(), item, compartments, "compartment") for item in values.names(node)]
    return {name: constant(listed.count(name), node.place) for name in dict.fromkeys(listed)}
