"""The scenario format's table of keys, with the sections that are too small for a module: inputs, solver, reference.

To add a key, give it a row in `SCENARIO_KEYS` and an attribute of the same name in `ScenarioBase`.
"""

from __future__ import annotations

from collections.abc import Callable, Collection
from dataclasses import replace
from typing import Any

from syphsim import limits
from syphsim.errors import warn
from syphsim.expr.expression import Expression, SeriesExpression, constant
from syphsim.expr.parser import stem
from syphsim.io.scenario import values
from syphsim.io.scenario.document import Node
from syphsim.io.scenario.fit_section import FIT_KEYS, REPORTED_KEYS, read_fit, read_reported, write_reported
from syphsim.io.scenario.inputs import COUNTS, ValueReader, values_by_name
from syphsim.io.scenario.keys import (
    DESCRIPTION_KEY,
    NAME_KEY,
    NUMBER,
    POSITIVE,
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
    restate_entries,
    schema_ref,
    suggesting,
    update_entries,
    whole_number,
    without_empty,
)
from syphsim.io.scenario.model_file import ADD_KEYS, MODEL_KEYS, write_model
from syphsim.io.scenario.planning import ECONOMICS_KEYS, read_economics, read_targets, write_targets
from syphsim.io.scenario.schedule import INTERVENTION_KEYS, SPAN_KEYS, read_interventions
from syphsim.io.scenario.sources import built_in_models
from syphsim.io.scenario.uncertainty import read_uncertainty, write_uncertainty
from syphsim.io.scenario.values import Vocabulary
from syphsim.model.model import ModelSpec
from syphsim.model.scenario import ADAPTIVE_METHODS, METHODS, Reference, Scenario, ScenarioSpec, Solver
from syphsim.model.strata import Strata, covers
from syphsim.version import __version__

# The model and its inputs.


def _write_whole_model(model: ModelSpec, _: Strata) -> dict[str, Any]:
    """Dropped events are written too, and the scenario's `without` drops them again."""
    data = write_model(replace(model, events=(*model.events, *model.dropped_events)))
    # A default such as `S: S_0` is kept, so that a later change to S alone is still warned of.
    followed = {name: value.text for name, value in model.initial_conditions.items() if value.text == f"{name}_0"}
    return data | without_empty({"initial_conditions": followed})


def _read_parameters(section: Node, vocabulary: Vocabulary) -> dict[str, Expression]:
    read = ValueReader(vocabulary, vocabulary.or_unknown, series=True)
    return read.by_name(section, vocabulary.parameters, "parameter")


def effective_inputs(spec: ScenarioSpec, names: Collection[str]) -> dict[str, Expression]:
    """Return the inputs for these names that hold in some stratum, in the order in which they take effect."""
    strata = spec.model.strata
    if not strata:
        return {name: spec.inputs[name] for name in names}
    found: dict[str, Expression] = {}
    for key, value in spec.inputs.items():
        if stem(key) in names:
            hidden = [other for other in found if other.count(".") > key.count(".") and covers(strata, key, other)]
            for other in hidden:
                del found[other]
            found[key] = value
    return found


def _parameters_to_write(spec: ScenarioSpec) -> dict[str, Expression]:
    """With strata or a series, a default may be long, and is not written a second time."""
    model = spec.model
    found = {}
    for key, value in effective_inputs(spec, model.parameters).items():
        is_default = "." not in key and value == model.parameters[key].value
        if not (is_default and (model.strata or isinstance(value, SeriesExpression))):
            found[key] = value
    return found


def _counts_to_write(spec: ScenarioSpec) -> dict[str, Expression]:
    """With strata, a compartment that starts empty in all of them is left out."""
    counts = effective_inputs(spec, spec.model.compartments)
    return {key: value for key, value in counts.items() if not spec.model.strata or "." in key or value != constant(0)}


# The solver.

_SOLVER_KEYS = KeyTable(
    Key("method", choice(METHODS, "solver methods"), "ssa and tau-leap are stochastic"),
    Key(
        "step",
        replace(POSITIVE, read=lambda node, context: values.positive(node, context.calendar)),
        "Of rk4, or the longest of tau-leap",
    ),
    Key("rtol", POSITIVE, "Relative tolerance"),
    Key("atol", POSITIVE, "Absolute tolerance"),
    Key("runs", whole_number(1, limits.STOCHASTIC_RUNS), "Stochastic runs, or draws of the uncertainty"),
    Key("seed", whole_number(0, 2**53), "For the random numbers"),
)


def _solver_fields(node: Node) -> dict[str, Node]:
    return {"method": node} if isinstance(node.value, str) else _SOLVER_KEYS.fields(node)


def _read_solver(node: Node, vocabulary: Vocabulary) -> Solver:
    fields = _solver_fields(node)
    given = _SOLVER_KEYS.read(fields, vocabulary)
    if not 1e-13 <= given.get("rtol", 1e-6) <= 0.1:
        raise fields["rtol"].fault(f"rtol is {given['rtol']:g}.", "It must be from 1e-13 to 0.1.")
    method = given.get("method", Solver.method)
    is_adaptive = method in ADAPTIVE_METHODS
    is_used = {"step": not is_adaptive and method != "ssa", "rtol": is_adaptive, "atol": is_adaptive}
    for key, used in is_used.items():
        if key in given and not used:
            warn(f"The solver's `{key}` has no effect with the method {method}.")
            del given[key]
    return Solver(**given)


def _merge_solver(inherited: Node, own: Node) -> Node:
    """A file that names a method starts afresh, since the inherited settings were for another."""
    if "method" in _solver_fields(own):
        return own
    return replace(own, value={**_solver_fields(inherited), **_solver_fields(own)})


def _solver_to_write(spec: ScenarioSpec) -> dict[str, Any]:
    data = _SOLVER_KEYS.write(spec.solver, spec.model.strata)
    if not spec.solver.stochastic and not spec.uncertainty:
        del data["runs"], data["seed"]
    return data


# Published figures.

_MEASURE = ValueType(
    TEXT.schema, lambda node, scenario: scenario.read_measure(node.text(), node.place), lambda measure, _: str(measure)
)
_REFERENCE_KEYS = KeyTable(
    Key("measure", _MEASURE, "Such as r0, peak:I or total:infection", required=True),
    Key("value", NUMBER, "The published figure", required=True),
    Key("tolerance", POSITIVE, "Relative. With it, run --check can fail"),
    SOURCE_KEY,
)


def _read_references(section: Node, scenario: Scenario) -> tuple[Reference, ...]:
    return tuple(Reference(**_REFERENCE_KEYS.read(_REFERENCE_KEYS.fields(item), scenario)) for item in section.items())


# The file format.


def _earliest_format(spec: ScenarioSpec) -> int:
    """Return the first format that can hold the scenario, so that an earlier syphsim opens what it can."""
    model = spec.model
    if model.roles or model.labels or model.flow_labels or model.dropped_events or spec.costed_events:
        return 3
    expressions = [*spec.expressions, *(model.disease_free or {}).values()]
    expressions += [parameter.value for parameter in model.parameters.values() if parameter.value]
    expressions += [target.measure for target in spec.targets]
    expressions += [series.observes for series in spec.reported]
    if spec.economics:
        expressions += [spec.economics.cost, spec.economics.dalys, spec.economics.discount]
    needed = [SCENARIO_KEYS.format_needed(spec), MODEL_KEYS.format_needed(model)]
    needed += [expression.format for expression in expressions]
    has_parameter_notes = any(each.unit or each.plausible or each.source for each in model.parameters.values())
    families = {distribution.family for distribution in spec.uncertainty.values()}
    if model.signed or has_parameter_notes or families & {"exponential", "gamma", "cauchy", "central"}:
        needed.append(2)
    return max(needed)


def _shared_with_models(name: str, value_type: ValueType | None = None, **options: Any) -> Key:
    """Return the row of a key that models have too. By default it is not read here, but joins the model's own."""
    of_model = MODEL_KEYS[name]
    return Key(name, value_type or ValueType(of_model.type.schema), of_model.help, **options)


def _section(
    schema: Schema, read: Callable[[Node, Scenario], Any], write: Callable[[Any, Strata], Any] | None = None
) -> ValueType:
    """Return the type of a section that is read once the scenario has been stratified."""
    return ValueType(schema, read, write, needs_scenario=True)


SCENARIO_KEYS = KeyTable(
    replace(NAME_KEY, inherited=False),
    replace(DESCRIPTION_KEY, inherited=False),
    Key(
        "model",
        ValueType(mapping_or(schema_ref("model"), suggesting(built_in_models())), write=_write_whole_model),
        "A built-in model, a model or SBML file, or a model written here",
    ),
    Key("extends", ValueType(TEXT.schema), "A scenario file to start from"),
    Key("add", ValueType(list_of(ADD_KEYS.schema)), "New parts for the model", merge=concatenate),
    Key(
        "without",
        ValueType(TEXTS.schema, write=as_list),
        "Inherited interventions or events to drop",
        get=lambda spec: dict.fromkeys(event.name for event in spec.model.dropped_events),
        inherited=False,
    ),
    _shared_with_models("time_unit"),
    Key(
        "parameters",
        values_by_name(_read_parameters),
        "Values in place of the model's",
        get=_parameters_to_write,
        merge=restate_entries,
    ),
    _shared_with_models("initial_conditions", COUNTS, get=_counts_to_write, merge=restate_entries),
    *SPAN_KEYS,
    Key(
        "solver",
        ValueType(mapping_or(_SOLVER_KEYS.schema, _SOLVER_KEYS["method"].type.schema), _read_solver, as_is),
        "The default needs no tuning",
        get=_solver_to_write,
        merge=_merge_solver,
    ),
    Key(
        "interventions",
        ValueType(list_of(INTERVENTION_KEYS.schema), read_interventions, INTERVENTION_KEYS.write_each),
        "Changes to parameters that hold from one time to another",
        merge=concatenate,
    ),
    _shared_with_models("events", merge=concatenate),
    Key(
        "reference",
        _section(list_of(_REFERENCE_KEYS.schema), _read_references, _REFERENCE_KEYS.write_each),
        "Figures to check against",
        inherited=False,
    ),
    Key(
        "uncertainty",
        _section(mapping_of(schema_ref("distribution")), read_uncertainty, write_uncertainty),
        "A distribution for each value that is uncertain",
        merge=update_entries,
    ),
    # A fit needs other files, and so is never written.
    Key(
        "fit", _section(FIT_KEYS.schema, read_fit), "What to estimate, and from which data", merge=FIT_KEYS.merge_fields
    ),
    Key(
        "reported",
        _section(list_of(REPORTED_KEYS.schema), read_reported, write_reported),
        "Series to project as they would be counted",
        format=2,
    ),
    _shared_with_models("cautions", TEXTS, merge=concatenate, format=2),
    _shared_with_models(
        "economics",
        _section(schema_ref("economics"), read_economics, ECONOMICS_KEYS.write),
        merge=update_entries,
        format=2,
    ),
    _shared_with_models("targets", _section(list_of(schema_ref("target")), read_targets, write_targets), format=2),
    _shared_with_models("format", replace(MODEL_KEYS["format"].type, write=as_is), get=_earliest_format),
    Key(
        "syphsim_version",
        ValueType(TEXT.schema, write=as_is),
        "The version that wrote this file",
        get=lambda _: __version__,
    ),
)
