"""A JSON Schema of scenario and model files.

Its keys and keywords are the readers' own tables. Here each gains a shape and a line of help, and one that has none
is an error. Names and arithmetic are beyond a schema, so the readers have the last word.
"""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from typing import Any

from syphsim.io.scenario import events, fit_section, flows, inheritance, inputs, model_file, planning
from syphsim.io.scenario.scenario_file import REFERENCE_KEYS
from syphsim.io.scenario.sources import read_document
from syphsim.io.scenario.uncertainty import FAMILIES
from syphsim.io.tables.series import SHARES
from syphsim.model.calendar import DAYS
from syphsim.model.model import Role
from syphsim.model.scenario import METHODS
from syphsim.version import FORMAT

Shape = dict[str, Any]
Help = Mapping[str, tuple[Shape, str]]


def _ref(name: str) -> Shape:
    return {"$ref": f"#/definitions/{name}"}


def _by_type(mapping: Shape, otherwise: Shape) -> Shape:
    """Unlike anyOf, this lets an editor say what is wrong inside the mapping."""
    return {"if": {"type": "object"}, "then": mapping, "else": otherwise}


def _list(item: Shape) -> Shape:
    """A lone value is a list of one."""
    return {"if": {"type": "array"}, "then": {"items": item}, "else": item}


def _named(value: Shape) -> Shape:
    return {"type": ["object", "null"], "additionalProperties": value}


def _one_of(words: Iterable[str]) -> Shape:
    return {"enum": [*words, None]}


def _suggested(words: Iterable[str]) -> Shape:
    return {"anyOf": [{"enum": list(words)}, _TEXT]}


def _section(keys: Iterable[str], about: Help, required: Iterable[str] = ()) -> Shape:
    entries = {key: {"description": about[key][1], "allOf": [about[key][0]]} for key in keys}
    needs = {"required": list(required)} if required else {}
    return {"type": ["object", "null"], "properties": entries, "additionalProperties": False, **needs}


_TEXT: Shape = {"type": ["string", "number", "boolean", "null"]}  # YAML may take a name such as NO for false
_NUMBER: Shape = {"type": ["number", "string", "null"]}  # text is arithmetic, or a date
_FLAG: Shape = {"enum": [True, False, "true", "false", "yes", "no", "on", "off", None]}
_NAMES, _VALUE, _VALUES = _list(_TEXT), _ref("value"), _named(_ref("value"))
_PAIR: Shape = {"type": "array", "items": _NUMBER, "minItems": 2, "maxItems": 2}
_COMMON: Help = {
    "name": (_TEXT, "For summaries, plots and folders"),
    "description": (_TEXT, "What it is, in words"),
    "label": (_TEXT, "What summaries and plots call it"),
    "unit": (_TEXT, "Such as people, or per year. It converts nothing"),
    "source": (_TEXT, "Where the value comes from"),
    "format": ({"type": "integer", "minimum": 1, "maximum": FORMAT}, "The version of the file format"),
    "time_unit": (_suggested(DAYS), "What the rates are per. It converts nothing"),
    "start": (_NUMBER, "The time or date of the first row"),
    "horizon": (_NUMBER, "The length of the run"),
    "end": (_NUMBER, "The time or date at which the run stops, in place of horizon"),
    "output_step": (_NUMBER, "The spacing of the rows. It changes no result"),
    "burn_in": (_suggested(["equilibrium", "none"]), "A run before the start: a length of time, or equilibrium"),
    "initial_conditions": (_VALUES, "How many are in each compartment at the start"),
    "events": (_list(_ref("event")), "What happens in an instant, at a time or when a test turns true"),
    "economics": (_ref("economics"), "Costs and DALYs"),
    "targets": (_list(_ref("target")), "Bounds to be met by a time"),
    "cautions": (_NAMES, "Sentences that every command gives as warnings"),
}
_TABLE: Help = {
    "file": (_TEXT, "A table, relative to this file"),
    "time": (_TEXT, "The column of times"),
    "value": (_TEXT, "The column of values"),
    "where": (_named(_TEXT), "Keep the rows in which these columns have these values"),
    "labels": (_named(_TEXT), "The level that each of the table's labels stands for"),
    "columns": (_named(_TEXT), "The column that holds each dimension"),
    "time_unit": (_suggested(DAYS), "The unit of times that are plain numbers"),
    "dated": (_one_of(SHARES), "Which part of its period a row's date names"),
    "sum": (_FLAG, "Add up the rows that share a time"),
    "count": (_suggested(["week", "month", "quarter", "year"]), "Count the rows of a line list by this period"),
    "decimal": (_suggested(["point", "comma"]), "The decimal mark"),
    "dates": (_suggested(["dmy", "mdy"]), "The order in 01/02/2024"),
    "encoding": (_TEXT, "Such as cp1252"),
    "sheet": (_TEXT, "The sheet of a workbook"),
    "year": (_TEXT, "For months or weeks that have none"),
    "year_starts": (_TEXT, "The month in which a financial year starts"),
    "dash": (_suggested(["zero", "missing"]), "What a lone - means"),
}
_BY_LEVEL: Shape = {"items": _ref("cells"), "additionalProperties": _ref("cells")}
_INPUT: Help = {
    **_COMMON,
    **_TABLE,
    "value": (_ref("cells"), "Arithmetic, values by level, or with file a column"),
    "by": (_NAMES, "The dimensions by which it differs"),
    "each": (_ref("cells"), "The count in each stratum"),
    "series": (_ref("series"), "Its value at some times, or a table of them"),
    "between": (_one_of(["linear", "step"]), "How a series goes from one time to the next"),
    "reciprocal": (_FLAG, "False turns off the check that contacts balance"),
    "min": (_NUMBER, "The least value that makes sense"),
    "max": (_NUMBER, "The greatest value that makes sense"),
    "range": (_PAIR, "Plausible values, as [low, high]"),
    "structural": (_FLAG, "Whether a comparison draws it from its range"),
    "role": (_one_of(role.value for role in Role), "What it holds. This overrides all inference"),
    "signed": (_FLAG, "It is no count, and may be negative"),
}
_ARCS = _by_type(_named(_NUMBER), _NAMES)
_FLOW: Help = {
    **_COMMON,
    "from": (_ARCS, "The compartments that it empties. None is outside"),
    "to": (_ARCS, "The compartments that it fills. None is outside"),
    "rate": (_VALUE, "People per unit of time, such as gamma*I"),
    "new_infection": (_FLAG, "Whether R0 counts it"),
}
_MOVE: Help = {
    **_COMMON,
    "along": (_NAMES, "The dimension. With none, people leave"),
    "rate": (_VALUE, "Per head"),
    "only": (_NAMES, "The compartments that move"),
    "except": (_NAMES, "Those that do not"),
}
_TRANSFER: Help = {
    "from": (_NAMES, "The compartments that people leave"),
    "to": (_TEXT, "Where they go. None is outside"),
    "share": (_VALUE, "From 0 to 1"),
}
_EVENT: Help = {
    **_COMMON,
    "at": (_list(_NUMBER), "A time, or a list of them"),
    "every": (_NUMBER, "The time between repeats"),
    "until": (_NUMBER, "Repeats come before this time"),
    "when": (_TEXT, "A test, such as I > 500. It fires when that turns true"),
    "move": (_list(_section(events.TRANSFER_KEYS, _TRANSFER, ["from", "share"])), "A share of people to move"),
    "set": (_VALUES, "New values for compartments or parameters"),
}
_INTERVENTION: Help = {
    **_COMMON,
    "from": (_NUMBER, "When it begins"),
    "until": (_NUMBER, "When it ends, or a ramp arrives"),
    "set": (_VALUES, "Replaces these parameters"),
    "ramp": (_VALUES, "Moves them in a straight line to these values"),
    "scale": (_VALUES, "Multiplies them: 0.7 is a cut of 30%"),
}
_SOLVER: Help = {
    "method": (_one_of(METHODS), "ssa and tau-leap are stochastic"),
    "step": (_NUMBER, "Of rk4, or the longest of tau-leap"),
    "rtol": (_NUMBER, "Relative tolerance"),
    "atol": (_NUMBER, "Absolute tolerance"),
    "runs": (_NUMBER, "Stochastic runs, or draws of the uncertainty"),
    "seed": (_NUMBER, "For the random numbers"),
}
_REFERENCE: Help = {
    **_COMMON,
    "measure": (_TEXT, "Such as r0, peak:I or total:infection"),
    "value": (_NUMBER, "The published figure"),
    "tolerance": (_NUMBER, "Relative. With it, run --check can fail"),
}
_SPREAD: Help = {
    **{name: (_list(_NUMBER), f"[{', '.join(meanings)}]") for name, (meanings, *_) in FAMILIES.items()},
    "central": (_NUMBER, "A median, with range"),
    "range": (_PAIR, "Its 95% range"),
    "draws": (_list(_NUMBER), "Values, paired by position with other draws"),
}
_SCALE = _by_type(_section(["draws"], _SPREAD), _NUMBER)
_DATA: Help = {
    **_COMMON,
    **_TABLE,
    "observes": (_TEXT, "What in the model it counts: a flow, a compartment, or arithmetic"),
    "kind": (_one_of(fit_section.KINDS), "A level at a time, a count in a period, or a sum of counts"),
    "period": (_suggested(["between-rows"]), "The length of each period"),
    "replicates": (_FLAG, "Whether rows of one time are separate measurements"),
    "method": (_one_of(fit_section.METHODS), "How the data scatter"),
    "dispersion": (_SCALE, "The negative binomial's k"),
    "sd": (_SCALE, "Of normal or lognormal errors"),
    "values": (_named(_NUMBER), "A few points by time, in place of a file"),
    "out_of": (_TEXT, "How many were tested"),
    "weight": (_NUMBER, "Beside the other series"),
    "from": (_NUMBER, "A time at which one period starts"),
}
_FIT: Help = {
    "method": _DATA["method"],
    "parameters": (_named(_PAIR), "What to estimate, each with its bounds"),
    "priors": (_named(_ref("distribution")), "What was known before the data, for --bayes"),
    "data": (_list(_section(fit_section.SOURCE_KEYS, _DATA, ["observes"])), "The series to fit"),
}
_PLAN: Help = {
    **_COMMON,
    "from": (_NUMBER, "Counted and discounted from this time"),
    "discount": (_NUMBER, "A share each year, such as 0.03"),
    "cost": (_NUMBER, "A rate, such as 3*tests"),
    "dalys": (_NUMBER, "A rate, such as 0.2*I"),
    "measure": (_TEXT, "A level or a rate"),
    "by": (_NUMBER, "When it is judged"),
    "since": (_NUMBER, "The time that a cut is measured from"),
    "at_most": (_NUMBER, "An upper bound"),
    "at_least": (_NUMBER, "A lower bound"),
    "cut": (_NUMBER, "The share by which it must fall"),
}


def _declared(entry: Shape) -> Shape:
    return _list(_by_type(_named(entry), _TEXT))


def _value(keys: Iterable[str]) -> Shape:
    """A mapping with none of the keywords is of levels, whose names are the user's."""
    keyed = {"anyOf": [{"required": [key]} for key in ("value", "by", "each", "series", "file", "description")]}
    return _by_type({"if": keyed, "then": _section(keys, _INPUT), "else": _BY_LEVEL}, _NUMBER)


_MODEL: Help = {
    **_COMMON,
    "citation": (_TEXT, "The paper that it comes from"),
    "strata": (_named(_by_type(_named(_NAMES), _NAMES)), "Each dimension, with its levels"),
    "compartments": (
        _declared(_by_type(_section(model_file.COMPARTMENT_KEYS, _INPUT), _TEXT)),
        "The states that people can be in",
    ),
    "infected": (_NAMES, "The compartments that carry the infection"),
    "parameters": (_declared(_value(model_file.PARAMETER_KEYS)), "Each with its default value"),
    "definitions": (_declared(_value(model_file.DEFINITION_KEYS)), "Named arithmetic. Each may use those above it"),
    "flows": (_list(_section(flows.FLOW_KEYS, _FLOW, ["rate"])), "Who moves where, and how fast"),
    "moves": (_list(_section(flows.MOVE_KEYS, _MOVE, ["rate"])), "Between strata, or out of the system"),
    "equations": (_list(_by_type(_VALUES, _TEXT)), "In place of flows: dS/dt for each compartment"),
    "new_infections": (_list(_by_type(_VALUES, _TEXT)), "The terms of the equations that R0 counts"),
    "disease_free": (_VALUES, "Where the search for the disease-free state starts"),
    "headline": (_NAMES, "The measures that summaries keep to"),
}


def _scenario() -> Help:
    solver = _by_type(_section(inheritance.SOLVER_KEYS, _SOLVER), _SOLVER["method"][0])
    reported = _section(fit_section.REPORTED_KEYS, _DATA, ["observes", "period"])
    return {
        **_COMMON,
        "model": (
            _by_type(_ref("model"), _suggested(model_file.built_in_models())),
            "A built-in model, a model or SBML file, or a model written here",
        ),
        "extends": (_TEXT, "A scenario file to start from"),
        "add": (_list(_section(inheritance.ADD_KEYS, _MODEL)), "New parts for the model"),
        "without": (_NAMES, "Inherited interventions or events to drop"),
        "parameters": (_VALUES, "Values in place of the model's"),
        "solver": (solver, "The default needs no tuning"),
        "interventions": (
            _list(_section(inheritance.INTERVENTION_KEYS, _INTERVENTION)),
            "Changes to parameters that hold from one time to another",
        ),
        "reference": (_list(_section(REFERENCE_KEYS, _REFERENCE, ["measure", "value"])), "Figures to check against"),
        "uncertainty": (_named(_ref("distribution")), "A distribution for each value that is in doubt"),
        "fit": (_section(fit_section.FIT_KEYS, _FIT), "What to estimate, and from which data"),
        "reported": (_list(reported), "Series to project as they would be counted"),
        "syphsim_version": (_TEXT, "The version that wrote this file"),
    }


def _parameters_of(name: str) -> Shape:
    """So that an editor offers a built-in model's own names."""
    declared = read_document(model_file.LIBRARY / f"{name}.yaml").entries()["parameters"].entries()
    about = {
        key: node.entries().get("description") if isinstance(node.value, dict) else None
        for key, node in declared.items()
    }
    offered = {key: {"description": node.text() if node else key} for key, node in about.items()}
    chosen = {"properties": {"model": {"const": name}}, "required": ["model"]}
    return {"if": chosen, "then": {"properties": {"parameters": {"properties": offered}}}}


def schema() -> Shape:
    scenario = _section(inheritance.SCENARIO_KEYS, _scenario())
    scenario["anyOf"] = [{"required": ["model"]}, {"required": ["extends"]}]
    scenario["allOf"] = list(map(_parameters_of, model_file.built_in_models()))
    from_a_table = {"if": {"required": ["file"]}, "then": _section(inputs.SERIES_KEYS, _TABLE), "else": _BY_LEVEL}
    return {
        "$schema": "http://json-schema.org/draft-07/schema#",
        "title": "A syphsim scenario or model",
        "type": "object",
        "properties": {key: {"description": own["description"]} for key, own in scenario["properties"].items()},
        "if": {"required": ["compartments"]},
        "then": _ref("model"),
        "else": _ref("scenario"),
        "definitions": {
            "scenario": scenario,
            "model": _section(model_file.MODEL_KEYS, _MODEL, ["compartments"]),
            "value": _value(inputs.VALUE_KEYS),
            "cells": {"type": ["number", "string", "array", "object", "null"], **_BY_LEVEL},
            "series": {"type": "object", **from_a_table},
            "event": _section(events.EVENT_KEYS, _EVENT),
            "distribution": _by_type(_section(_SPREAD, _SPREAD), _PAIR),
            "economics": _section(planning.ECONOMICS_KEYS, _PLAN),
            "target": _section(planning.TARGET_KEYS, _PLAN, ["measure", "by"]),
        },
    }
