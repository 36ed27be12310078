"""The model format: its table of keys, and the reading and writing of a `ModelSpec`."""

from __future__ import annotations

import math
import re
from collections.abc import Collection, Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

from syphsim import limits
from syphsim.errors import listing, shorten
from syphsim.expr.expression import NAME, TIME, Expression, SeriesExpression, plain
from syphsim.expr.parser import stem
from syphsim.io.numbers import parse_number
from syphsim.io.scenario import values
from syphsim.io.scenario.document import Node, keyword_form
from syphsim.io.scenario.flows import FLOW_KEYS, MOVE_KEYS, read_flow_labels, read_flows, read_moves, write_flows
from syphsim.io.scenario.inputs import (
    COUNTS,
    LABEL_KEYS,
    VALUE_KEYS,
    ValueReader,
    read_label,
    write_label,
    write_value,
    write_values,
)
from syphsim.io.scenario.keys import (
    DESCRIPTION_KEY,
    FLAG,
    NAME_KEY,
    NUMBER,
    PAIR,
    SOURCE_KEY,
    TEXT,
    TEXTS,
    Key,
    KeyTable,
    Schema,
    ValueType,
    as_is,
    as_list,
    choice,
    concatenate,
    list_of,
    mapping_of,
    mapping_or,
    schema_ref,
    suggesting,
    without_empty,
)
from syphsim.io.scenario.planning import ECONOMICS_KEYS
from syphsim.io.scenario.schedule import EVENT_KEYS, SPAN_KEYS, event_name, pop_span, read_events, require_one_end
from syphsim.io.scenario.values import Vocabulary
from syphsim.model.calendar import DAYS, Calendar
from syphsim.model.model import NEW_INFECTIONS, Label, ModelSpec, Parameter, Role
from syphsim.model.strata import Strata
from syphsim.version import FORMAT

DECLARING_KEYS = ("compartments", "parameters", "definitions")
"""The sections that introduce names."""
_DERIVATIVE = re.compile(r"[d∂]\(?(.+?)\)?/[d∂]t")


def read_model(
    root: Node, default_name: str, calendar: Calendar, dropped: Sequence[Node] = ()
) -> tuple[ModelSpec, list[Path]]:
    """Read a model as it is written, and list the tables that its values came from.

    The `dropped` events never fire, and their totals are 0.
    """
    fields = MODEL_KEYS.fields(root)
    check_format(fields)
    require_one_end(fields)
    strata = _read_strata(fields.get("strata"))
    compartments, parameters, definitions = _declare_names(fields)
    vocabulary = Vocabulary(parameters, compartments, definitions, calendar, strata)
    attributes = {"name": default_name, **MODEL_KEYS.read(fields, vocabulary)}
    span = pop_span(attributes)
    model = ModelSpec(**attributes, strata=strata, span=span)
    _require_dynamics(root, fields, model)

    # What follows depends on other keys, or gathers one property from several sections.
    traits = {name: _compartment_fields(node) for name, node in compartments.items()}
    dimensions = _read_dimensions(traits, parameters, vocabulary)
    flows = read_flows(fields.get("flows"), model.infected, vocabulary)
    moves = read_moves(fields.get("moves"), dimensions, [flow.name for flow in flows], vocabulary)
    flow_labels = read_flow_labels(fields.get("flows"), flows, FLOW_KEYS)
    flow_labels |= read_flow_labels(fields.get("moves"), moves, MOVE_KEYS)
    infected = list(map(stem, model.infected))
    model = replace(
        model,
        dimensions=dimensions if strata else {},
        flows=flows,
        moves=moves,
        new_infections=_read_equations(fields.get("new_infections"), vocabulary, infected, "infected compartment"),
        signed=frozenset(name for name, given in traits.items() if "signed" in given and given["signed"].flag()),
        roles={name: _read_role(given["role"]) for name, given in traits.items() if "role" in given},
        labels=_read_labels(traits, parameters, definitions, vocabulary),
        flow_labels=flow_labels,
    )
    events = fields["events"].items() if "events" in fields else []
    return _with_events(model, events, dropped, vocabulary), vocabulary.tables


def write_model(model: ModelSpec) -> dict[str, Any]:
    """Return a model as YAML data, without the defaults that it has for its scenarios."""
    data = MODEL_KEYS.write(model, model.strata)
    if model.disease_free is not None:  # even an empty one has a meaning
        data["disease_free"] = write_values(model.disease_free, model.strata)
    return data


def check_format(fields: Mapping[str, Node]) -> None:
    """Raise an InputError if a file says that it is in a later format than this version reads."""
    if "format" in fields and values.whole(fields["format"], 1, 10**6) > FORMAT:
        raise fields["format"].fault(f"this file is in a later format than {FORMAT}.", "Upgrade syphsim to open it.")


def read_time_unit(node: Node) -> str:
    """Return a known unit in its usual spelling, and any other as it was written."""
    unit = node.text().lower().removesuffix("s")
    return unit if unit in DAYS else node.text()


def _require_dynamics(root: Node, fields: dict[str, Node], model: ModelSpec) -> None:
    if "flows" in fields and "equations" in fields:
        raise fields["equations"].fault("the model has both `flows` and `equations`.", "Keep one of them.")
    with_equation = set(map(stem, model.equations))
    if "equations" in fields and (missing := [name for name in model.compartments if name not in with_equation]):
        cause = f"there is no equation for {listing(missing)}."
        raise fields["equations"].fault(cause, "Give one for every compartment. Write 0 for one that stays fixed.")
    if not any(fields[key].value for key in ("equations", "flows", "moves", "events") if key in fields):
        remedy = "Add one, such as {from: I, to: R, rate: gamma*I}."
        raise root.fault("the model has no `flows` or `equations`.", remedy)
    if "flows" in fields and "new_infections" in fields:
        cause = "`new_infections` goes with `equations`."
        raise fields["new_infections"].fault(cause, "On a flow, write `new_infection: true` or `false`.")


def _with_events(model: ModelSpec, items: Sequence[Node], dropped: Sequence[Node], vocabulary: Vocabulary) -> ModelSpec:
    flows = [flow.name for flow in model.flows]
    moves = [move.name for move in model.moves]
    totals = [NEW_INFECTIONS, *model.variables, *flows, *moves]
    testable = flows if model.equations else [*flows, *moves]
    if model.infected:
        testable = [*testable, NEW_INFECTIONS]
    events = read_events(items, vocabulary, totals, testable)
    in_use = {*(event.name for event in events), *totals, *model.parameters}
    absent = [item for item in dropped if event_name(item) not in in_use]
    return replace(model, events=events, dropped_events=read_events(absent, vocabulary, totals, testable))


# Strata.


def _read_strata(section: Node | None) -> Strata:
    if section is None:
        return Strata()
    entries = section.entries()
    if len(entries) > limits.DIMENSIONS:
        raise section.fault(f"there are {len(entries)} dimensions.", f"The limit is {limits.DIMENSIONS}.")
    dimensions = [values.new_name(key, node) for key, node in entries.items()]
    levels: dict[str, tuple[str, ...]] = {}
    labels: dict[str, tuple[str, ...]] = {}
    owners: dict[str, str] = {}
    for dimension, node in zip(dimensions, entries.values(), strict=True):
        declared = _read_levels(dimension, node)
        for level, item in declared:
            if level in owners or level in dimensions:
                other = f"a level of {owners[level]}" if level in owners else "a dimension"
                remedy = f"Levels are unique across dimensions. Rename one, as in {dimension}_{level}."
                raise item.fault(f"'{level}' is a level of {dimension}, and {other} too.", remedy)
            owners[level] = dimension
            if item.key == level and item.value is not None and isinstance(node.value, dict):
                labels[level] = tuple(label.text() for label in item.items())
        levels[dimension] = tuple(level for level, _ in declared)
    return Strata(levels, labels, section.place)


def _read_levels(dimension: str, node: Node) -> list[tuple[str, Node]]:
    """Read a dimension's levels from a list of names, or from `level: label` entries."""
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


def _write_strata(strata: Strata, _: Strata) -> dict[str, Any]:
    data: dict[str, Any] = {}
    for dimension, levels in strata.levels.items():
        labels = {level: list(strata.labels.get(level, ())) or None for level in levels}
        data[dimension] = labels if any(labels.values()) else list(levels)
    return data


def _read_dimensions(
    compartments: Mapping[str, dict[str, Node]], parameters: Mapping[str, Node], vocabulary: Vocabulary
) -> dict[str, tuple[str, ...]]:
    """A compartment has every dimension by default. A parameter keeps its own, whatever value a scenario gives it."""
    strata = vocabulary.strata
    found = {}
    for name, fields in compartments.items():
        found[name] = strata.ordered(vocabulary.axes(fields["by"], primed=False) if "by" in fields else strata.levels)
    for name, node in parameters.items():
        entries = node.value if isinstance(node.value, dict) else {}
        by = {keyword_form(key): item for key, item in entries.items()}.get("by")
        if by and by.value is not None:
            axes = strata.ordered(vocabulary.axes(by))
        else:
            levels = [plain(key) for key in entries if key not in _PARAMETER_KEYS.names]
            axes = strata.ordered(strata.dimension_of[level] for level in levels if level in strata.dimension_of)
        if axes:
            found[name] = axes
    return found


# Compartments, parameters and definitions.

_COMPARTMENT_KEYS = KeyTable(
    DESCRIPTION_KEY,
    VALUE_KEYS["by"],
    Key("signed", FLAG, "It is not a count, and may be negative"),
    Key("role", choice(role.value for role in Role), "What it holds. This overrides all inference"),
    *LABEL_KEYS,
)
# Those of a parameter's keys that are not part of its label or its value.
_PARAMETER_TRAITS = KeyTable(
    DESCRIPTION_KEY,
    Key("min", NUMBER, "The least value that makes sense", attribute="low"),
    Key("max", NUMBER, "The greatest value that makes sense", attribute="high"),
    Key(
        "range",
        replace(PAIR, read=lambda node, context: tuple(values.number(end, context.calendar) for end in node.items())),
        "Plausible values, as [low, high]",
        attribute="plausible",
    ),
    SOURCE_KEY,
    Key("structural", FLAG, "Whether a comparison draws it from its range"),
)
_PARAMETER_KEYS = KeyTable(*_PARAMETER_TRAITS, *LABEL_KEYS, *VALUE_KEYS)
_DEFINITION_KEYS = KeyTable(*LABEL_KEYS, *VALUE_KEYS)


def declarations(section: Node) -> list[tuple[str, Node]]:
    """Return each name that a section introduces, from a mapping or a list, with its entry."""
    pairs: list[tuple[str, Node]] = []
    for item in values.names(section):
        if isinstance(item.value, dict):
            pairs += [(plain(name), node) for name, node in item.value.items()]
        else:
            pairs.append((plain(item.text()), Node(None, item.place, item.text())))
    return pairs


def _declare_names(fields: Mapping[str, Node]) -> list[dict[str, Node]]:
    """Return the entries of the compartments, the parameters and the definitions, having checked their names."""
    taken: dict[str, Node] = {}
    sections = []
    for key in DECLARING_KEYS:
        entries = {}
        for text, node in declarations(fields[key]) if key in fields else ():
            name = values.new_name(text, node)
            if name in taken:
                cause = f"'{name}' is declared twice, on line {taken[name].place.line} and on line {node.place.line}."
                raise node.fault(cause, "Compartments, parameters and definitions each need a name of their own.")
            entries[name] = taken[name] = node
        if key == "compartments" and not 0 < len(entries) <= limits.COMPARTMENTS:
            cause = f"the model has {len(entries):,} compartments."
            raise fields[key].fault(cause, f"It may have from 1 to {limits.COMPARTMENTS:,}.")
        sections.append(entries)
    return sections


def _compartment_fields(node: Node) -> dict[str, Node]:
    """An entry that is not a mapping is the description alone."""
    if isinstance(node.value, dict):
        return _COMPARTMENT_KEYS.fields(node)
    return {} if node.value is None else {"description": node}


def _read_compartments(section: Node, _: Vocabulary) -> dict[str, str]:
    found = {}
    for name, node in declarations(section):
        description = _compartment_fields(node).get("description")
        if description and parse_number(description.text()):
            cause = f"the compartment {description.label} has a number where its description goes."
            raise description.fault(cause, "Put starting values under `initial_conditions`.")
        found[name] = description.text() if description else ""
    return found


def _read_role(node: Node) -> Role:
    return Role(node.keyword(list(Role), "roles"))


def _write_compartments(model: ModelSpec) -> Any:
    data: dict[str, Any] = {}
    for name, description in model.compartments.items():
        traits: dict[str, Any] = {"signed": True} if name in model.signed else {}
        if name in model.roles:
            traits["role"] = model.roles[name].value
        if model.strata and model.dimensions[name] != tuple(model.strata.levels):
            traits["by"] = list(model.dimensions[name])
        traits |= write_label(model.labels, name)
        data[name] = traits | without_empty({"description": description}) if traits else description
    return data if any(data.values()) else list(data)


def _read_infected(section: Node, vocabulary: Vocabulary) -> tuple[str, ...]:
    return tuple(dict.fromkeys(map(vocabulary.compartment, values.names(section))))


def _read_parameters(section: Node, vocabulary: Vocabulary) -> dict[str, Parameter]:
    return {name: _read_parameter(node, vocabulary) for name, node in declarations(section)}


def _read_parameter(entry: Node, vocabulary: Vocabulary) -> Parameter:
    read = ValueReader(vocabulary, vocabulary.or_unknown, series=True)
    label, node = read.split_label(entry)
    if not isinstance(node.value, dict) or read.dimension_named(node):
        return Parameter(None if node.value is None else read(node), place=node.place, unit=label.unit)
    fields = _PARAMETER_KEYS.fields(node)
    traits = _PARAMETER_TRAITS.read(fields, vocabulary)
    plausible = traits.get("plausible", ())
    if (plausible or traits.get("structural")) and not (len(plausible) == 2 and plausible[0] < plausible[1]):
        raise fields.get("range", node).fault(f"{node.label} needs a `range` of two numbers.", "Write [low, high].")
    return Parameter(read.from_fields(node, fields), place=node.place, unit=label.unit, **traits)


def _write_parameter(model: ModelSpec, name: str) -> Any:
    parameter = model.parameters[name]
    value = write_value(parameter.value, model.strata) if parameter.value else None
    data = value if isinstance(value, dict) else {"value": value}
    if model.dimensions.get(name) and "by" not in data and not isinstance(parameter.value, SeriesExpression):
        data = {"by": list(model.dimensions[name]), **data}
    data |= {
        "min": parameter.low if math.isfinite(parameter.low) else None,
        "max": parameter.high if math.isfinite(parameter.high) else None,
        "description": parameter.description,
        "unit": parameter.unit,
        "range": list(parameter.plausible),
        **write_label(model.labels, name),
        "source": parameter.source,
        "structural": parameter.structural or None,
    }
    data = without_empty(data)
    return data if data.keys() - {"value"} else data.get("value")


def _read_definitions(section: Node, vocabulary: Vocabulary) -> dict[str, Expression]:
    entries = dict(declarations(section))
    too_late = dict.fromkeys(entries, "A definition may use only those above it. Move it up.")
    available = {name: None for name in vocabulary.everything if name not in entries}
    read = ValueReader(vocabulary, lambda node: vocabulary.read(node, available, too_late))
    found = {}
    for name, node in entries.items():
        _, formula = read.split_label(node)
        has_keywords = isinstance(formula.value, dict) and not read.dimension_named(formula)
        if has_keywords and not _DEFINITION_KEYS.fields(formula):
            raise node.fault(f"{node.label} has no value.", "Give its arithmetic under `value`.")
        found[name] = read(formula)
        available[name] = None
    return found


def _write_definition(model: ModelSpec, name: str) -> Any:
    value = write_value(model.definitions[name], model.strata)
    label = write_label(model.labels, name)
    if not label:
        return value
    return (value if isinstance(value, dict) else {"value": value}) | label


def _read_labels(
    compartments: Mapping[str, dict[str, Node]],
    parameters: Mapping[str, Node],
    definitions: Mapping[str, Node],
    vocabulary: Vocabulary,
) -> dict[str, Label]:
    split_label = ValueReader(vocabulary, vocabulary.any).split_label
    found = {name: read_label(fields) for name, fields in compartments.items()}
    found |= {name: Label(split_label(node)[0].text) for name, node in parameters.items()}
    found |= {name: split_label(node)[0] for name, node in definitions.items()}
    return {name: label for name, label in found.items() if label}


# Equations.


def _read_equations(
    section: Node | None, vocabulary: Vocabulary, valid: Collection[str], kind: str
) -> dict[str, Expression]:
    """Read rates by compartment. A key may be S, dS/dt or S', and a whole line with an = will also do."""
    if section is None:
        return {}
    pairs = section.value.items() if isinstance(section.value, dict) else map(_split_equation, _lines(section))
    found: dict[str, Node] = {}
    for key, node in pairs:
        written = plain(key).replace("(t)", "").replace(" ", "")
        derivative = _DERIVATIVE.fullmatch(written)
        name = derivative[1] if derivative else written.removesuffix("'")
        if name in found:
            raise node.fault(f"{name} is given twice, on line {found[name].place.line} and here.", "Keep one of them.")
        found[name] = node
    return ValueReader(vocabulary, vocabulary.any).by_name(replace(section, value=found), valid, kind)


def _read_derivatives(section: Node, vocabulary: Vocabulary) -> dict[str, Expression]:
    return _read_equations(section, vocabulary, vocabulary.compartments, "compartment")


def _lines(section: Node) -> list[Node]:
    if isinstance(section.value, list):
        return section.items()
    return [replace(section, value=line) for line in section.text().splitlines() if line.strip()]


def _split_equation(line: Node) -> tuple[str, Node]:
    if isinstance(line.value, dict) and len(line.value) == 1:
        return next(iter(line.value.items()))
    key, equals, rate = line.text().partition("=")
    if not equals:
        raise line.fault(f"'{shorten(key)}' is not an equation.", "Write `dS/dt: -beta*S*I` on each indented line.")
    return key, Node(rate, line.place, key.strip())


# The table of keys. Here `merge` says how what a scenario gives, under `add` or the same key, joins the model's own.


def _add_names(present: Node, added: Node) -> Node:
    return replace(present, value=values.names(present) + values.names(added))


def _add_entries(present: Node, added: Node) -> Node:
    for name, node in added.entries().items():
        if name in present.entries():
            remedy = "To change it, edit a copy of the model: `syphsim init MODEL --inline` prints one."
            raise node.fault(f"the model already has '{shorten(name)}' under `{keyword_form(added.key)}`.", remedy)
    return replace(present, value={**present.entries(), **added.entries()})


CELLS_SCHEMA: Schema = {"items": schema_ref("cells"), "additionalProperties": schema_ref("cells")}


def value_schema(keys: KeyTable) -> Schema:
    """Return the schema of a value that may have these keys. A mapping with none of the main ones is by level."""
    has_keywords = {"anyOf": [{"required": [key]} for key in ("value", "by", "each", "series", "file", "description")]}
    return mapping_or({"if": has_keywords, "then": keys.schema, "else": CELLS_SCHEMA}, NUMBER.schema)


def _declarations_schema(entry: Schema) -> Schema:
    return list_of(mapping_or(mapping_of(entry), TEXT.schema))


_EQUATIONS_SCHEMA = list_of(mapping_or(COUNTS.schema, TEXT.schema))

MODEL_KEYS = KeyTable(
    NAME_KEY,
    DESCRIPTION_KEY,
    Key("citation", TEXT, "The paper that it comes from"),
    Key("time_unit", ValueType(suggesting(DAYS), write=as_is), "What the rates are per. It converts nothing"),
    Key(
        "strata",
        ValueType(mapping_of(mapping_or(mapping_of(TEXTS.schema), TEXTS.schema)), write=_write_strata),
        "Each dimension, with its levels",
        merge=_add_entries,
        format=2,
    ),
    Key(
        "compartments",
        ValueType(_declarations_schema(mapping_or(_COMPARTMENT_KEYS.schema, TEXT.schema)), _read_compartments, as_is),
        "The states that people can be in",
        get=_write_compartments,
        required=True,
        merge=_add_names,
    ),
    Key(
        "infected",
        ValueType(TEXTS.schema, _read_infected, as_list),
        "The compartments that carry the infection",
        merge=_add_names,
    ),
    Key(
        "parameters",
        ValueType(_declarations_schema(value_schema(_PARAMETER_KEYS)), _read_parameters, as_is),
        "Each with its default value",
        get=lambda model: {name: _write_parameter(model, name) for name in model.parameters},
        merge=_add_names,
    ),
    Key(
        "definitions",
        ValueType(_declarations_schema(value_schema(_DEFINITION_KEYS)), _read_definitions, as_is),
        "Named arithmetic. Each may use those above it",
        get=lambda model: {name: _write_definition(model, name) for name in model.definitions},
        merge=_add_names,
    ),
    Key(
        "flows",
        ValueType(list_of(FLOW_KEYS.schema), write=as_is),
        "Who moves where, and how fast",
        get=lambda model: write_flows(model, model.flows, FLOW_KEYS),
        merge=concatenate,
    ),
    Key(
        "moves",
        ValueType(list_of(MOVE_KEYS.schema), write=as_is),
        "Between strata, or out of the system",
        get=lambda model: write_flows(model, model.moves, MOVE_KEYS),
        merge=concatenate,
    ),
    Key(
        "equations",
        ValueType(_EQUATIONS_SCHEMA, _read_derivatives, write_values),
        "In place of flows: dS/dt for each compartment",
        merge=_add_entries,
    ),
    Key(
        "new_infections",
        ValueType(_EQUATIONS_SCHEMA, write=write_values),
        "The terms of the equations that R0 counts",
        merge=_add_entries,
    ),
    Key(
        "events",
        ValueType(list_of(schema_ref("event")), write=EVENT_KEYS.write_each),
        "What happens in an instant, at a time or when a test turns true",
        merge=concatenate,
        format=2,
    ),
    Key("disease_free", replace(COUNTS, write=None), "Where the search for the disease-free state starts"),
    # Defaults are written as part of the scenario, and not here.
    Key("initial_conditions", replace(COUNTS, write=None), "How many are in each compartment at the start"),
    *(Key(key.name, replace(key.type, write=None), key.help) for key in SPAN_KEYS),
    Key("headline", TEXTS, "The measures that summaries keep to", format=2),
    Key("economics", ValueType(schema_ref("economics")), "Costs and DALYs", merge=ECONOMICS_KEYS.merge_fields),
    Key("targets", ValueType(list_of(schema_ref("target"))), "Bounds to be met by a time"),
    Key("cautions", ValueType(TEXTS.schema), "Sentences that every command gives as warnings", merge=concatenate),
    Key("format", ValueType({"type": "integer", "minimum": 1, "maximum": FORMAT}), "The version of the file format"),
)
ADD_KEYS = KeyTable(
    *(replace(key, required=False) for key in MODEL_KEYS.pick(*DECLARING_KEYS)),
    *MODEL_KEYS.pick("strata", "infected", "flows", "moves", "equations", "new_infections", "events"),
)
"""What a scenario may `add` to its model."""
DEFAULT_SECTIONS = ("economics", "targets", "cautions")
"""The sections of a scenario for which its model may give defaults. They are read as part of the scenario."""
