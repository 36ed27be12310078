"""The model format: a document to a checked Model."""

from __future__ import annotations

import math
import re
from collections.abc import Collection, Mapping, Sequence
from dataclasses import replace
from pathlib import Path

from syphsim import limits
from syphsim.errors import InputError, Place, choices, listing, shorten
from syphsim.expr.expression import Expression, plain
from syphsim.expr.parser import stem
from syphsim.io.scenario import values
from syphsim.io.scenario.document import Node, keyword_form
from syphsim.io.scenario.events import event_name, read_events
from syphsim.io.scenario.flows import FLOW_KEYS, MOVE_KEYS, read_flow_labels, read_flows, read_moves
from syphsim.io.scenario.inputs import LABEL_KEYS, VALUE_KEYS, Cell, ValueReader, read_entries, read_label
from syphsim.io.scenario.vocabulary import SPAN_KEYS, Sources, Vocabulary
from syphsim.io.strata.declaration import read_axes, read_strata
from syphsim.model.calendar import DAYS, Calendar
from syphsim.model.measures import NEW_INFECTIONS
from syphsim.model.model import Label, Model, Parameter, Role
from syphsim.model.strata import Strata
from syphsim.version import FORMAT

LIBRARY = Path(__file__).parents[2] / "model" / "library"
MODEL_KEYS = (
    *("name", "description", "citation", "time_unit", "strata", "compartments", "infected", "parameters"),
    *("definitions", "flows", "moves", "equations", "new_infections", "events", "disease_free"),
    *("initial_conditions", *SPAN_KEYS, "headline", "economics", "targets", "cautions", "format"),
)
COMPARTMENT_KEYS = ("description", "by", "signed", "role", *LABEL_KEYS)
PARAMETER_KEYS = ("description", "min", "max", "range", "source", "structural", *LABEL_KEYS, *VALUE_KEYS)
DEFINITION_KEYS = (*LABEL_KEYS, *VALUE_KEYS)
_DERIVATIVE = re.compile(r"[d∂]\(?(.+?)\)?/[d∂]t")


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


def read_model(
    root: Node, default_name: str, calendar: Calendar, sources: Sources, dropped: Sequence[Node] = ()
) -> Model:
    """As it is written, with any strata not yet expanded. The `dropped` events never fire, and their totals are 0."""
    fields = root.fields(MODEL_KEYS, required=["compartments"])
    check_format(fields)
    strata, declared = read_strata(fields.get("strata")), dict[str, Node]()
    compartments = _declare(fields["compartments"], declared)
    if not 0 < len(compartments) <= limits.COMPARTMENTS:
        cause = f"the model has {len(compartments):,} compartments."
        raise fields["compartments"].fault(cause, f"It may have from 1 to {limits.COMPARTMENTS:,}.")
    parameters = _declare(fields.get("parameters"), declared)
    definitions = _declare(fields.get("definitions"), declared)
    words = Vocabulary(parameters, compartments, definitions, calendar, strata, sources)
    listed = values.names(fields["infected"]) if "infected" in fields else []
    infected = tuple(dict.fromkeys(words.known_name(n.text(), n, compartments, "compartment") for n in listed))
    dimensions = {name: _dimensions(node, strata) for name, node in compartments.items()}
    dimensions |= {name: axes for name, node in parameters.items() if (axes := _declared_axes(node, strata))}

    def by_compartment(
        section: Node | None, read: Cell, valid: Collection[str] = compartments
    ) -> dict[str, Expression]:
        kind = "compartment" if valid is compartments else "infected compartment"
        return read_entries(words.named(section, valid, kind), ValueReader(words, read), strata)

    equations = by_compartment(_by_name(fields.get("equations")), words.any)
    _check_dynamics(root, fields, [name for name in compartments if name not in map(stem, equations)])
    flows = read_flows(fields.get("flows"), infected, words)
    moves = read_moves(fields.get("moves"), dimensions, [flow.name for flow in flows], words)
    totals = [NEW_INFECTIONS, *compartments, *definitions, *(f.name for f in flows), *(move.name for move in moves)]
    rates = [*(flow.name for flow in flows), *(move.name for move in moves if not equations)]
    rates += [NEW_INFECTIONS] if infected else []
    events = read_events(fields.get("events"), words, totals, rates)
    restated = {event.name for event in events}
    absent = [item for item in dropped if event_name(item) not in (*restated, *totals, *parameters)]
    dropped_events = read_events(Node(absent, root.place, "events"), words, totals, rates)
    text = {key: fields[key].text() for key in ("description", "citation") if key in fields}
    span = words.span(fields)
    flow_labels = read_flow_labels(fields.get("flows"), flows, FLOW_KEYS)
    flow_labels |= read_flow_labels(fields.get("moves"), moves, MOVE_KEYS)
    return Model(
        name=fields["name"].text() if "name" in fields else default_name,
        compartments={name: _description(node) for name, node in compartments.items()},
        infected=infected,
        parameters={name: _parameter(node, words) for name, node in parameters.items()},
        definitions=_definitions(definitions, words),
        flows=flows,
        equations=equations,
        new_infections=by_compartment(_by_name(fields.get("new_infections")), words.any, list(map(stem, infected))),
        disease_free=by_compartment(fields["disease_free"], words.count) if "disease_free" in fields else None,
        initial_conditions=by_compartment(fields.get("initial_conditions"), words.count),
        start=span.get("start"),
        horizon=span.get("horizon"),
        end=span.get("end"),
        output_step=span.get("output_step"),
        time_unit=time_unit(fields["time_unit"]) if "time_unit" in fields else "",
        description=text.get("description", ""),
        citation=text.get("citation", ""),
        burn_in=span.get("burn_in"),
        events=events,
        dropped_events=dropped_events,
        flow_totals={} if strata else {event.name: () for event in dropped_events},
        strata=strata,
        dimensions=dimensions if strata else {},
        moves=moves,
        signed=frozenset(name for name, node in compartments.items() if _is_signed(node)),
        roles={name: role for name, node in compartments.items() if (role := _role(node))},
        headline=tuple(item.text() for item in fields["headline"].items()) if "headline" in fields else (),
        labels=_labels(compartments, parameters, definitions, words),
        flow_labels=flow_labels,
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


def _compartment_fields(node: Node) -> dict[str, Node]:
    return node.fields(COMPARTMENT_KEYS) if isinstance(node.value, dict) else {}


def _labels(
    compartments: dict[str, Node], parameters: dict[str, Node], definitions: dict[str, Node], words: Vocabulary
) -> dict[str, Label]:
    split_label = ValueReader(words, words.any).split_label
    found = {name: read_label(_compartment_fields(node)) for name, node in compartments.items()}
    found |= {name: Label(split_label(node)[0].text) for name, node in parameters.items()}
    found |= {name: split_label(node)[0] for name, node in definitions.items()}
    return {name: label for name, label in found.items() if label}


def _dimensions(node: Node, strata: Strata) -> tuple[str, ...]:
    """A compartment has all of them, unless it says otherwise."""
    fields = _compartment_fields(node)
    return strata.ordered(read_axes(fields["by"], strata, primed=False)) if "by" in fields else tuple(strata.levels)


def _is_signed(node: Node) -> bool:
    fields = _compartment_fields(node)
    return "signed" in fields and fields["signed"].flag()


def _role(node: Node) -> Role | None:
    fields = _compartment_fields(node)
    return Role(fields["role"].keyword(list(Role), "roles")) if "role" in fields else None


def _description(node: Node) -> str:
    if isinstance(node.value, dict):
        fields = node.fields(COMPARTMENT_KEYS)
        node = fields.get("description") or Node(None, node.place)
    if node.value is not None and values.parse_number(node.text()):
        cause = f"the compartment {node.label} has a number where its description goes."
        raise node.fault(cause, "Put starting values under `initial_conditions`.")
    return "" if node.value is None else node.text()


def _declared_axes(node: Node, strata: Strata) -> tuple[str, ...]:
    """A parameter keeps these, whatever value a scenario gives it."""
    entries = {keyword_form(key): item for key, item in node.entries().items()} if isinstance(node.value, dict) else {}
    if "by" in entries and entries["by"].value is not None:
        return strata.ordered(read_axes(entries["by"], strata))
    levels = [plain(key) for key in node.entries() if key not in PARAMETER_KEYS] if entries else []
    return strata.ordered(strata.dimension_of[level] for level in levels if level in strata.dimension_of)


def _parameter(node: Node, words: Vocabulary) -> Parameter:
    read = ValueReader(words, words.or_unknown, series=True)
    label, node = read.split_label(node)
    if not isinstance(node.value, dict) or read.dimension_named(node):
        return Parameter(None if node.value is None else read(node), place=node.place, unit=label.unit)
    fields = node.fields(PARAMETER_KEYS)
    plausible = (
        tuple(values.number(item, words.calendar) for item in fields["range"].items()) if "range" in fields else ()
    )
    structural = fields["structural"].flag() if "structural" in fields else False
    if (plausible or structural) and not (len(plausible) == 2 and plausible[0] < plausible[1]):
        raise fields.get("range", node).fault(f"{node.label} needs a `range` of two numbers.", "Write [low, high].")
    return Parameter(
        read.from_fields(node, fields),
        fields["description"].text() if "description" in fields else "",
        values.number(fields["min"], words.calendar) if "min" in fields else -math.inf,
        values.number(fields["max"], words.calendar) if "max" in fields else math.inf,
        node.place,
        label.unit,
        plausible,
        fields["source"].text() if "source" in fields else "",
        structural,
    )


def _definitions(nodes: dict[str, Node], words: Vocabulary) -> dict[str, Expression]:
    later = dict.fromkeys(nodes, "A definition may use only those above it. Move it up.")
    earlier = {name: None for name in words.everything if name not in nodes}
    read, found = ValueReader(words, lambda node: words.read(node, earlier, later)), {}
    for name, node in nodes.items():
        _, formula = read.split_label(node)
        has_keywords = isinstance(formula.value, dict) and not read.dimension_named(formula)
        if has_keywords and not formula.fields(DEFINITION_KEYS):
            raise node.fault(f"{node.label} has no value.", "Give its arithmetic under `value`.")
        found[name] = read(formula)
        earlier[name] = None
    return found


def _by_name(section: Node | None) -> Node | None:
    """Equations with the compartment alone as each key, where a paper has dS/dt or S', or whole lines with an =."""
    if section is None:
        return None
    pairs = section.value.items() if isinstance(section.value, dict) else [_equation(line) for line in _lines(section)]
    found: dict[str, Node] = {}
    for key, node in pairs:
        written = plain(key).replace("(t)", "").replace(" ", "")
        name = derivative[1] if (derivative := _DERIVATIVE.fullmatch(written)) else written.removesuffix("'")
        if name in found:
            raise node.fault(f"{name} is given twice, on line {found[name].place.line} and here.", "Keep one of them.")
        found[name] = node
    return replace(section, value=found)


def _lines(section: Node) -> list[Node]:
    if isinstance(section.value, list):
        return section.items()
    return [replace(section, value=line) for line in section.text().splitlines() if line.strip()]


def _equation(line: Node) -> tuple[str, Node]:
    if isinstance(line.value, dict) and len(line.value) == 1:
        return next(iter(line.value.items()))
    key, equals, rate = line.text().partition("=")
    if not equals:
        raise line.fault(f"'{shorten(key)}' is not an equation.", "Write `dS/dt: -beta*S*I` on each indented line.")
    return key, Node(rate, line.place, key.strip())


def _check_dynamics(root: Node, fields: dict[str, Node], without_equation: list[str]) -> None:
    if "flows" in fields and "equations" in fields:
        raise fields["equations"].fault("the model has both `flows` and `equations`.", "Keep one of them.")
    if "equations" in fields and without_equation:
        cause = f"there is no equation for {listing(without_equation)}."
        raise fields["equations"].fault(cause, "Give one for every compartment. Write 0 for one that stays fixed.")
    if not any(fields[key].value for key in ("equations", "flows", "moves", "events") if key in fields):
        raise root.fault(
            "the model has no `flows` or `equations`.", "Add one, such as {from: I, to: R, rate: gamma*I}."
        )
    if "flows" in fields and "new_infections" in fields:
        cause = "`new_infections` goes with `equations`."
        raise fields["new_infections"].fault(cause, "On a flow, write `new_infection: true` or `false`.")
