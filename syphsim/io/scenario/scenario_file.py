"""Loading a scenario.

A document is merged over those that it extends, and read into a `ScenarioSpec`. Overrides are applied to that, and it
is stratified and checked. Last come the sections that refer to the stratified model, such as `fit`.
"""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path

from syphsim.errors import InputError, Place, collect_warnings, warn
from syphsim.expr.expression import Expression, constant, plain
from syphsim.expr.parser import stem
from syphsim.io.scenario import values
from syphsim.io.scenario.document import Node, parse_document
from syphsim.io.scenario.inheritance import Lineage, dropped_but_named, inherit, with_additions, with_model_defaults
from syphsim.io.scenario.inputs import ValueReader
from syphsim.io.scenario.lint import lint
from syphsim.io.scenario.model_file import MODEL_KEYS, read_model, read_time_unit
from syphsim.io.scenario.scenario_keys import SCENARIO_KEYS
from syphsim.io.scenario.schedule import SPAN_KEYS, calendar_for, check_dates, pop_span, require_one_end
from syphsim.io.scenario.sources import built_in_models, locate_model, read_document
from syphsim.io.scenario.values import Vocabulary
from syphsim.io.strata.stratify import stratify
from syphsim.model.calendar import Calendar, unit_named
from syphsim.model.measures import headline
from syphsim.model.model import UNKNOWN, ModelSpec
from syphsim.model.scenario import Scenario, ScenarioSpec, with_span
from syphsim.model.structure.incidence import with_inferred_infections
from syphsim.model.validity import check_planning, check_values

Overrides = Mapping[str, str | float]
"""Values as `--set` gives them: of parameters, initial conditions, and the time span."""

_READING_ORDER = SCENARIO_KEYS.ordered(first=("targets", "economics"))  # a reference may be to the cost


def load_scenario(path: Path, overrides: Overrides | None = None, infected: str = "") -> Scenario:
    """Load a scenario file. A model file is a scenario too: that model at its defaults."""
    return read_scenario(read_document(path), path.stem, overrides, (path,), infected)


def model_scenario(name: str, overrides: Overrides | None = None, infected: str = "") -> Scenario:
    """Load a built-in model at its defaults, or else the file of that name."""
    return load_scenario(locate_model(name, Path(name)), overrides, infected)


def read_scenario(
    root: Node, name: str, overrides: Overrides | None = None, files: tuple[Path, ...] = (), infected: str = ""
) -> Scenario:
    """Read a document as a checked scenario, with `name` as its default name. Any `infected` replace the model's."""
    overrides = overrides or {}
    with collect_warnings() as warnings:
        lineage = inherit(root, files)
        model_node, model_name, model_files = _model_document(lineage.fields["model"], name)
        model_fields = model_node.fields(MODEL_KEYS.names)
        time_unit = _agreed_time_unit(model_fields.get("time_unit"), lineage.fields.get("time_unit"))
        start = _override_node("start", overrides["start"]) if "start" in overrides else None
        # The calendar comes first, since the model's own values may be dates.
        calendar = calendar_for(time_unit, start or lineage.fields.get("start") or model_fields.get("start"))
        model, model_tables = _read_extended_model(model_node, model_name, lineage, calendar, infected)
        model = replace(model, time_unit=time_unit)

        fields = with_model_defaults(lineage.fields, model_fields)
        vocabulary = _vocabulary(model, calendar)
        scenario = _build(_read_spec(fields, name, model, vocabulary), overrides, vocabulary)
        scenario = _with_sections(scenario, fields)
        scenario = _with_headline(scenario, model_fields.get("headline"))
        scenario = replace(scenario, files=(*lineage.files, *model_files, *model_tables, *vocabulary.tables))
        if "syphsim_version" in fields:
            _warn_if_outdated(scenario)
        scenario = _finish(scenario, overrides)
    return replace(scenario, warnings=tuple(dict.fromkeys([*scenario.cautions, *warnings])))


def overridden(scenario: Scenario, overrides: Overrides) -> Scenario:
    """Return a loaded scenario with other values, as if they had been given when it was read."""
    if "start" in overrides and "start" not in scenario.inputs and scenario.calendar.origin:
        remedy = "Give it where the file is read, as in load(file, {'start': '2020-01-01'})."
        raise InputError("the dates of a loaded scenario are counted from its start, which cannot then move.", remedy)
    for_old_values = lint(scenario)
    with collect_warnings() as warnings:
        warn(*(warning for warning in scenario.warnings if warning not in for_old_values))
        changed = _build(scenario.spec, overrides, _vocabulary(scenario.spec.model, scenario.calendar))
        model = replace(changed.model, headline=scenario.model.headline)
        # `_finish` drops the uncertainty of each override with a warning, so none may have gone before.
        changed = replace(changed, model=model, held=scenario.held, uncertainty=scenario.uncertainty)
        changed = _finish(changed, overrides)
    return replace(changed, warnings=tuple(warnings))


def _model_document(node: Node, name: str) -> tuple[Node, str, tuple[Path, ...]]:
    """Return the document that a scenario's `model` holds or names, with its default name and any file."""
    if isinstance(node.value, dict):
        return node, name, ()
    path = locate_model(node.text(), node.path(), node.place)
    return read_document(path, node.place), path.stem, (path,)


def _agreed_time_unit(of_model: Node | None, of_scenario: Node | None) -> str:
    units = [read_time_unit(node) for node in (of_model, of_scenario) if node]
    if of_scenario and len({unit_named(unit) or unit for unit in units}) > 1:
        raise of_scenario.fault(
            f"the model's rates are per {units[0]}, and `time_unit` here says {units[1]}.",
            "Leave it out: it states a unit, and converts nothing. Dates and data are brought to the model's unit.",
        )
    return units[0] if units else ""


def _read_extended_model(
    node: Node, name: str, lineage: Lineage, calendar: Calendar, infected: str
) -> tuple[ModelSpec, list[Path]]:
    whole = with_additions(node, lineage)
    if infected:
        whole = replace(whole, value={**whole.entries(), "infected": Node(infected, Place("--infected"), "infected")})
    return read_model(whole, name, calendar, dropped_but_named(node.fields(MODEL_KEYS.names), lineage))


def _vocabulary(model: ModelSpec, calendar: Calendar) -> Vocabulary:
    owner = f"the model '{model.name}'"
    return Vocabulary(model.parameters, model.compartments, model.definitions, calendar, model.strata, owner)


def _read_spec(fields: Mapping[str, Node], name: str, model: ModelSpec, vocabulary: Vocabulary) -> ScenarioSpec:
    require_one_end(fields)
    attributes = {"name": name, **SCENARIO_KEYS.read(fields, vocabulary)}
    stated = attributes.pop("parameters", {}) | attributes.pop("initial_conditions", {})
    span = pop_span(attributes)
    spec = ScenarioSpec(**attributes, model=model, inputs=_default_inputs(model), calendar=vocabulary.calendar)
    spec = with_span(spec, model.span)
    return with_span(spec.with_inputs(stated), span)


def _default_inputs(model: ModelSpec) -> dict[str, Expression]:
    parameters = {name: parameter.value for name, parameter in model.parameters.items() if parameter.value}
    empty = {name: constant(0) for name in model.compartments if name not in model.initial_conditions}
    return {**parameters, **empty, **model.initial_conditions}


def _build(spec: ScenarioSpec, overrides: Overrides, vocabulary: Vocabulary) -> Scenario:
    """Apply the overrides to a specification, stratify it, and check its values."""
    spec, totals = _with_overrides(spec, overrides, vocabulary)
    scenario = stratify(spec)
    if totals:
        warn(*scenario.pooling_warnings(totals))
        scenario = scenario.with_values(totals)
    _require_known_values(scenario)
    check_values(scenario)
    check_dates(scenario)
    return with_inferred_infections(scenario)


def _with_overrides(
    spec: ScenarioSpec, overrides: Overrides, vocabulary: Vocabulary
) -> tuple[ScenarioSpec, dict[str, float]]:
    """Apply the overrides, but for totals over several strata. Those are returned, to be shared out afterwards."""
    model = spec.model
    known = [*model.parameters, *model.compartments]
    nodes = {key: _override_node(key, value) for key, value in overrides.items()}
    span = {key: node for key, node in nodes.items() if key in SPAN_KEYS.names and key not in known}
    stated: dict[str, Expression] = {}
    totals: dict[str, float] = {}
    for key in sorted((key for key in nodes if key not in span), key=lambda key: key.count(".")):
        node = nodes[key]
        name = vocabulary.known_name(key, node, known, values.INPUT)
        is_parameter = stem(name) in model.parameters
        read = ValueReader(vocabulary, vocabulary.fixed if is_parameter else vocabulary.count, series=is_parameter)
        value = read(node)
        is_total = not is_parameter and len(model.dimensions.get(stem(name), ())) > name.count(".")
        is_number = value.code and not value.names
        if is_total and is_number and (total := values.evaluate(value, node.label)):
            totals[name] = total
        else:
            stated[name] = value
    require_one_end(span)
    return with_span(spec.with_inputs(stated), SPAN_KEYS.read(span, vocabulary)), totals


def _override_node(key: str, value: str | float) -> Node:
    """An override is arithmetic, or a mapping such as {each: 10}."""
    place = Place(f"--set {key}={value}")
    text = str(value).strip()
    if text.startswith("{"):
        return replace(parse_document(text, place.file), place=place, key=key)
    return Node(text, place, key)


def _require_known_values(scenario: Scenario) -> None:
    """Only a price may be left `unknown`."""
    unknown = {name for name, value in scenario.inputs.items() if value.text == UNKNOWN.text and not value.names}
    if not unknown:
        return
    formulas = [*scenario.model.formulas, *scenario.inputs.values()]
    formulas += [expression for item in scenario.interventions for expression in item.expressions]
    for name in unknown.intersection(name for formula in formulas for name in formula.names):
        remedy = "Give it a value. Only what `economics` alone uses may be unknown."
        raise InputError(f"{name} is `unknown`, and the model needs it.", remedy, scenario.inputs[name].place)


def _with_sections(scenario: Scenario, fields: Mapping[str, Node]) -> Scenario:
    """Read the keys that need the stratified scenario. Each sees those that were read before it."""
    for key in _READING_ORDER:
        if key.name in fields and key.type.read and key.type.needs_scenario:
            scenario = replace(scenario, **{key.attribute or key.name: key.type.read(fields[key.name], scenario)})
    return scenario


def _with_headline(scenario: Scenario, section: Node | None) -> Scenario:
    """Check the model's `headline`, and give each of its measures the standard spelling."""
    if section is None:
        return scenario
    measures = [scenario.read_measure(item.text(), item.place) for item in section.items()]
    return replace(scenario, model=replace(scenario.model, headline=tuple(map(str, measures))))


def _warn_if_outdated(scenario: Scenario) -> None:
    """A file that syphsim wrote holds its model whole, and so misses the cautions and corrections that came later."""
    name = scenario.model.name
    if name not in built_in_models():
        return
    current = MODEL_KEYS.fields(read_document(locate_model(name, Path(name))))
    cautions = [item.text() for item in current["cautions"].items()] if "cautions" in current else []
    if cautions and set(cautions).isdisjoint(scenario.cautions):
        advice = (
            f"This scenario holds an earlier copy of the built-in model '{name}', without its later corrections. "
            "Run or fit the original scenario again to get them."
        )
        warn(advice, *cautions)


def _finish(scenario: Scenario, overrides: Overrides) -> Scenario:
    """Make the checks that need every section, and drop the uncertainty of whatever an override has fixed."""
    check_planning(scenario)
    scenario = scenario.with_measures([*(item.measure for item in scenario.reference), *headline(scenario.model)])
    fixed = {member for key in overrides for member in scenario.covered(plain(key))}
    uncertainty = dict(scenario.uncertainty)
    for name in scenario.uncertainty:
        if fixed.intersection(scenario.covered(name)):
            del uncertainty[name]
            warn(f"{name} is fixed at {scenario.values[name]:g}, so its uncertainty is left out.")
    for name in scenario.fit.bounds if scenario.fit else ():
        if fixed.intersection(scenario.covered(name)):
            warn(f"{name} is fitted by `fit`, which takes the value given only as its first guess.")
    warn(*lint(scenario))
    return replace(scenario, uncertainty=uncertainty)
