"""The scenario format: a document, the ones that it extends, and overrides, to a checked Scenario."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path

from syphsim import limits
from syphsim.errors import InputError, Place, listing
from syphsim.expr.expression import Expression, constant, plain
from syphsim.expr.parser import stem
from syphsim.io.scenario import values
from syphsim.io.scenario.document import Node, parse_document
from syphsim.io.scenario.fit_section import read_fit, read_reported
from syphsim.io.scenario.inheritance import (
    INTERVENTION_KEYS,
    Lineage,
    dropped_and_named,
    inherit,
    intervention_name,
    solver_fields,
    with_additions,
)
from syphsim.io.scenario.inputs import ValueReader, read_entries
from syphsim.io.scenario.lint import lint
from syphsim.io.scenario.model_file import MODEL_KEYS, built_in_models, locate_model, read_model, time_unit
from syphsim.io.scenario.planning import with_planning
from syphsim.io.scenario.sources import read_document
from syphsim.io.scenario.span import calendar_for, check_dates, with_span
from syphsim.io.scenario.uncertainty import read_uncertainty
from syphsim.io.scenario.vocabulary import SPAN_KEYS, Sources, Vocabulary
from syphsim.io.strata.expansion import expand
from syphsim.model.calendar import Calendar, unit_named
from syphsim.model.measures import headline, parse_measure
from syphsim.model.model import UNKNOWN, Model
from syphsim.model.scenario import ADAPTIVE_METHODS, METHODS, Intervention, Reference, Scenario, Solver
from syphsim.model.structure.incidence import with_inferred_infections
from syphsim.model.validity import check_planning, check_values

REFERENCE_KEYS = ("measure", "value", "tolerance", "source")
Overrides = Mapping[str, str | float]


def load_scenario(path: Path, overrides: Overrides | None = None, infected: str = "") -> Scenario:
    """A scenario file. A model file is a scenario too: that model at its defaults."""
    return read_scenario(read_document(path), path.stem, overrides, (path,), infected)


def model_scenario(name: str, overrides: Overrides | None = None, infected: str = "") -> Scenario:
    """A built-in model, or a model file, at its defaults."""
    return load_scenario(locate_model(name, Path(name)), overrides, infected)


def read_scenario(
    root: Node, name: str, overrides: Overrides | None = None, files: tuple[Path, ...] = (), infected: str = ""
) -> Scenario:
    """Any `infected` are in place of the model's."""
    lineage, overrides, sources = inherit(root, files), overrides or {}, Sources()
    fields, warnings = lineage.fields, lineage.warnings
    model, calendar, model_files, of_model = _model(lineage, name, overrides, sources, infected)
    words, owner = Vocabulary.of(model, calendar, sources), f"the model '{model.name}'"
    scenario = Scenario(
        name=fields["name"].text() if "name" in fields else name,
        description=fields["description"].text() if "description" in fields else "",
        model=model,
        inputs=_defaults(model),
        start_expression=constant(0),
        horizon_expression=None,
        solver=_solver(fields.get("solver"), calendar, warnings),
        interventions=_interventions(fields.get("interventions"), words, owner),
        calendar=calendar,
    ).restated(_stated(fields, words, owner))
    scenario = with_span(scenario, {key: getattr(model, key) for key in SPAN_KEYS if getattr(model, key)})
    scenario = _flat(with_span(scenario, words.span(fields)), overrides, words, warnings)
    scenario = with_planning(scenario, fields, of_model, warnings)
    references = fields["reference"].items() if "reference" in fields else []
    scenario = replace(
        scenario,
        reference=tuple(_reference(item, scenario.model, calendar) for item in references),
        uncertainty=read_uncertainty(fields.get("uncertainty"), scenario, warnings),
        fit=read_fit(fields["fit"], scenario, warnings) if "fit" in fields else None,
        files=(*lineage.files, *model_files, *sources.files),
        cautions=tuple(
            item.text() for own in (of_model, fields) if "cautions" in own for item in own["cautions"].items()
        ),
    )
    scenario = replace(scenario, reported=read_reported(fields.get("reported"), scenario))
    warnings += _outdated_copy(scenario, fields)
    return _finished(scenario, overrides, [*scenario.cautions, *sources.warnings, *warnings])


def _outdated_copy(scenario: Scenario, fields: Mapping[str, Node]) -> list[str]:
    """A file that syphsim wrote holds its model whole, and so misses the cautions and corrections that came later."""
    name = scenario.model.name
    if "syphsim_version" not in fields or name not in built_in_models():
        return []
    current = read_document(locate_model(name, Path(name))).fields(MODEL_KEYS)
    cautions = [item.text() for item in current["cautions"].items()] if "cautions" in current else []
    if not cautions or not set(cautions).isdisjoint(scenario.cautions):
        return []
    advice = (
        f"This scenario holds an earlier copy of the built-in model '{name}', without its later corrections. "
        "Run or fit the original scenario again to get them."
    )
    return [advice, *cautions]


def overridden(scenario: Scenario, overrides: Overrides) -> Scenario:
    if "start" in overrides and "start" not in scenario.inputs and scenario.calendar.origin:
        remedy = "Give it where the file is read, as in load(file, {'start': '2020-01-01'})."
        raise InputError("the dates of a loaded scenario are counted from its start, which cannot then move.", remedy)
    outdated = lint(scenario)
    warnings = [warning for warning in scenario.warnings if warning not in outdated]
    flat = _flat(scenario.written or scenario, overrides, Vocabulary.of(scenario.model, scenario.calendar), warnings)
    keys = ("name", "solver", "reference", "uncertainty", "fit", "files", "reported", "cautions")
    kept = {key: getattr(scenario, key) for key in keys}
    plans = {key: getattr(scenario.model, key) for key in ("headline", "economics", "targets")}
    return _finished(replace(flat, model=replace(flat.model, **plans), **kept), overrides, warnings)


def _finished(scenario: Scenario, overrides: Overrides, warnings: list[str]) -> Scenario:
    check_planning(scenario)
    scenario = scenario.with_measures([*(item.measure for item in scenario.reference), *headline(scenario.model)])
    fixed = {member for key in overrides for member in scenario.covered(plain(key))}
    uncertainty = dict(scenario.uncertainty)
    for name in (name for name in scenario.uncertainty if fixed.intersection(scenario.covered(name))):
        del uncertainty[name]
        warnings.append(f"{name} is fixed at {scenario.values[name]:g}, so its uncertainty is left out.")
    for name in scenario.fit.bounds if scenario.fit else ():
        if fixed.intersection(scenario.covered(name)):
            warnings.append(f"{name} is fitted by `fit`, which takes the value given only as its first guess.")
    return replace(scenario, uncertainty=uncertainty, warnings=tuple(dict.fromkeys([*warnings, *lint(scenario)])))


def _model(
    lineage: Lineage, name: str, overrides: Overrides, sources: Sources, infected: str
) -> tuple[Model, Calendar, tuple[Path, ...], dict[str, Node]]:
    """The calendar comes first, since the model's own values may be dates. Last are the model's fields."""
    fields = lineage.fields
    node, files = fields["model"], tuple[Path, ...]()
    if not isinstance(node.value, dict):
        path = locate_model(node.text(), node.path(), node.place)
        node, name, files = read_document(path, node.place), path.stem, (path,)
    own = node.fields(MODEL_KEYS)
    unit = _time_unit(own.get("time_unit"), fields.get("time_unit"))
    start = _override("start", overrides["start"]) if "start" in overrides else None
    calendar = calendar_for(unit, start, fields.get("start") or own.get("start"))
    whole = with_additions(node, lineage)
    if infected:
        whole = replace(whole, value={**whole.entries(), "infected": Node(infected, Place("--infected"), "infected")})
    model = read_model(whole, name, calendar, sources, dropped_and_named(own, lineage))
    return replace(model, time_unit=unit), calendar, files, own


def _time_unit(of_model: Node | None, of_scenario: Node | None) -> str:
    units = [time_unit(node) for node in (of_model, of_scenario) if node]
    if of_scenario and len({unit_named(unit) or unit for unit in units}) > 1:
        raise of_scenario.fault(
            f"the model's rates are per {units[0]}, and `time_unit` here says {units[1]}.",
            "Leave it out: it states a unit, and converts nothing. Dates and data are brought to the model's unit.",
        )
    return units[0] if units else ""


def _defaults(model: Model) -> dict[str, Expression]:
    inputs = {name: parameter.value for name, parameter in model.parameters.items() if parameter.value}
    empty = {name: constant(0) for name in model.compartments if name not in model.initial_conditions}
    return {**inputs, **empty, **model.initial_conditions}


def _stated(fields: dict[str, Node], words: Vocabulary, owner: str) -> dict[str, Expression]:
    parameters = words.named(fields.get("parameters"), words.parameters, "parameter", owner)
    counts = words.named(fields.get("initial_conditions"), words.compartments, "compartment", owner)
    found = read_entries(parameters, ValueReader(words, words.or_unknown, series=True), words.strata)
    return found | read_entries(counts, ValueReader(words, words.count), words.strata)


def _override(key: str, value: str | float) -> Node:
    """Arithmetic, or a mapping such as {each: 10}."""
    place, text = Place(f"--set {key}={value}"), str(value).strip()
    return (
        replace(parse_document(text, place.file), place=place, key=key) if text[:1] == "{" else Node(text, place, key)
    )


def _flat(written: Scenario, overrides: Overrides, words: Vocabulary, warnings: list[str]) -> Scenario:
    """The scenario with its overrides, its strata expanded, and its values checked."""
    model, known = written.model, [*words.parameters, *words.compartments]
    span = {key: _override(key, value) for key, value in overrides.items() if key in SPAN_KEYS and key not in known}
    stated, totals = {}, {}
    for key in sorted(overrides.keys() - span.keys(), key=lambda key: (key.count("."), list(overrides).index(key))):
        node = _override(key, overrides[key])
        name = words.known_name(key, node, known, values.INPUT, f"the model '{model.name}'")
        is_parameter = stem(name) in model.parameters
        value = ValueReader(words, words.fixed if is_parameter else words.count, series=is_parameter)(node)
        several = not is_parameter and len(model.dimensions.get(stem(name), ())) > name.count(".")
        if several and value.code and not value.names and (total := values.evaluate(value, node.label)):
            totals[name] = total
        else:
            stated[name] = value
    written = with_span(written.restated(stated), words.span(span))
    for name, parameter in model.parameters.items():
        if name not in written.inputs and not model.strata:
            raise InputError(
                f"the parameter '{name}' has no value.", "Give it one under `parameters`.", parameter.place
            )
    scenario = (
        expand(written, warnings) if model.strata else replace(written, inputs={n: written.inputs[n] for n in known})
    )
    if totals:
        warnings += scenario.about_covering(totals)
        scenario = scenario.with_values(totals)
    _require_known(scenario)
    check_values(scenario)
    check_dates(scenario)
    return with_inferred_infections(scenario)


def _require_known(scenario: Scenario) -> None:
    """Only a price may be left unknown."""
    model, unknown = scenario.model, [name for name, value in scenario.inputs.items() if value.text == UNKNOWN.text]
    unknown = [name for name in unknown if not scenario.inputs[name].names]
    formulas = [*model.formulas, *scenario.inputs.values(), *(e for i in scenario.interventions for e in i.expressions)]
    for name in set(unknown).intersection(name for formula in formulas for name in formula.names) if unknown else ():
        cause = f"{name} is `unknown`, and the model needs it."
        raise InputError(
            cause, "Give it a value. Only what `economics` alone uses may be unknown.", scenario.inputs[name].place
        )


def _solver(node: Node | None, calendar: Calendar, warnings: list[str]) -> Solver:
    fields = solver_fields(node) if node else {}
    method = fields["method"].keyword(METHODS, "solver methods") if "method" in fields else "auto"
    numbers = {"step": values.positive(fields["step"], calendar)} if "step" in fields else {}
    numbers |= {key: values.positive(fields[key]) for key in ("rtol", "atol") if key in fields}
    if not 1e-13 <= numbers.get("rtol", 1e-6) <= 0.1:
        raise fields["rtol"].fault(f"rtol is {numbers['rtol']:g}.", "It must be from 1e-13 to 0.1.")
    used: tuple[str, ...] = () if method == "ssa" else ("step",)
    if method in ADAPTIVE_METHODS:
        used = ("rtol", "atol")
    warnings += [f"The solver's `{key}` has no effect with the method {method}." for key in numbers if key not in used]
    step, rtol, atol = (numbers.get(key) if key in used else None for key in ("step", "rtol", "atol"))
    runs = values.whole(fields["runs"], 1, limits.STOCHASTIC_RUNS) if "runs" in fields else Solver.runs
    seed = values.whole(fields["seed"], 0, 2**53) if "seed" in fields else Solver.seed
    return Solver(method, step, rtol, atol, runs, seed)


def _interventions(section: Node | None, words: Vocabulary, owner: str) -> tuple[Intervention, ...]:
    found: list[Intervention] = []
    read = ValueReader(words, words.fixed)
    for item in section.items() if section else ():
        if len(found) == limits.INTERVENTIONS:
            raise item.fault(f"there are over {limits.INTERVENTIONS:,} interventions.", "Use `t` in a rate instead.")
        fields = item.fields(INTERVENTION_KEYS)
        fixed, ramp, scale = (
            read_entries(words.named(fields.get(key), words.parameters, "parameter", owner), read, words.strata)
            for key in ("set", "ramp", "scale")
        )
        if not (fixed or ramp or scale):
            raise item.fault("this intervention changes nothing.", "Add `set`, `ramp` or `scale`.")
        if ramp and "until" not in fields:
            raise item.fault("a ramp needs `until`.", "Give the time at which it reaches its target.")
        if both := fixed.keys() & ramp.keys():
            raise item.fault(f"{listing(both)} is both set and ramped.", "Use two interventions, with the `set` first.")
        start, until = (words.time(fields[key]) if key in fields else None for key in ("from", "until"))
        name = intervention_name(item, len(found))
        found.append(Intervention(name, start, until, fixed, ramp, scale, item.place))
    return tuple(found)


def _reference(item: Node, model: Model, calendar: Calendar) -> Reference:
    fields = item.fields(REFERENCE_KEYS, required=["measure", "value"])
    return Reference(
        parse_measure(fields["measure"].text(), model, fields["measure"].place),
        values.number(fields["value"], calendar),
        values.positive(fields["tolerance"]) if "tolerance" in fields else None,
        fields["source"].text() if "source" in fields else "",
    )
