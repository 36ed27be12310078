"""The JSON Schema of scenario and model files, put together from their tables of keys.

Names and arithmetic are beyond a schema, so the readers have the last word.
"""

from __future__ import annotations

from syphsim.io.scenario.inputs import SERIES_KEYS, VALUE_KEYS
from syphsim.io.scenario.keys import PAIR, Schema, mapping_or, schema_ref
from syphsim.io.scenario.model_file import CELLS_SCHEMA, MODEL_KEYS, value_schema
from syphsim.io.scenario.planning import ECONOMICS_KEYS, TARGET_KEYS
from syphsim.io.scenario.scenario_keys import SCENARIO_KEYS
from syphsim.io.scenario.schedule import EVENT_KEYS
from syphsim.io.scenario.sources import LIBRARY, built_in_models, read_document
from syphsim.io.scenario.uncertainty import DISTRIBUTION_KEYS


def schema() -> Schema:
    """Return the JSON Schema (draft 7) that editors can check a scenario or model file against."""
    scenario = SCENARIO_KEYS.schema
    scenario["anyOf"] = [{"required": ["model"]}, {"required": ["extends"]}]
    scenario["allOf"] = list(map(_parameters_of, built_in_models()))
    return {
        "$schema": "http://json-schema.org/draft-07/schema#",
        "title": "A syphsim scenario or model",
        "type": "object",
        "properties": {key.name: {"description": key.help} for key in SCENARIO_KEYS},
        "if": {"required": ["compartments"]},
        "then": schema_ref("model"),
        "else": schema_ref("scenario"),
        "definitions": {
            "scenario": scenario,
            "model": MODEL_KEYS.schema,
            "value": value_schema(VALUE_KEYS),
            "cells": {"type": ["number", "string", "array", "object", "null"], **CELLS_SCHEMA},
            "series": {
                "type": "object",
                "if": {"required": ["file"]},
                "then": SERIES_KEYS.schema,
                "else": CELLS_SCHEMA,
            },
            "event": EVENT_KEYS.schema,
            "distribution": mapping_or(DISTRIBUTION_KEYS.schema, PAIR.schema),
            "economics": ECONOMICS_KEYS.schema,
            "target": TARGET_KEYS.schema,
        },
    }


def _parameters_of(name: str) -> Schema:
    """Return the rule by which an editor offers a built-in model's own parameters."""
    declared = read_document(LIBRARY / f"{name}.yaml").entries()["parameters"].entries()
    offered = {}
    for parameter, node in declared.items():
        description = node.entries().get("description") if isinstance(node.value, dict) else None
        offered[parameter] = {"description": description.text() if description else parameter}
    is_chosen = {"properties": {"model": {"const": name}}, "required": ["model"]}
    return {"if": is_chosen, "then": {"properties": {"parameters": {"properties": offered}}}}
