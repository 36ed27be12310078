import json
import os
import shutil
import subprocess
import sys
from dataclasses import fields, replace
from pathlib import Path

import pytest
import yaml

import syphsim
from syphsim.expr.expression import constant
from syphsim.io.scenario.writer import resolved
from syphsim.model.model import Model, ModelSpec
from syphsim.model.scenario import Scenario, ScenarioSpec, Solver, with_span
from tests.support import ROOT, scenario, write

FLAT = """
model:
  compartments: [S, I]
  infected: [I]
  parameters: {beta: 2, gamma: 1}
  flows:
    - {name: infection, from: S, to: I, rate: beta*S*I/(S + I)}
    - {name: cure, from: I, to: S, rate: gamma*I}
initial_conditions: {S: {each: 90}, I: {each: 10}}
horizon: 2
interventions: [{name: halved, from: 1, scale: {beta: 0.5}}]
"""
STRATIFIED = FLAT.replace("gamma: 1}", "gamma: {young: 1, old: 3}}")
STRATIFIED += "add: {strata: {age: [young, old]}, moves: [{name: ageing, along: age, rate: 0.1}]}\n"
FLAT = FLAT.replace("{each: 90}", "90").replace("{each: 10}", "10")


def reloaded(loaded):
    return syphsim.load(yaml.safe_load(resolved(loaded, "a test")))


def test_the_specification_is_as_written_and_the_scenario_is_expanded():
    loaded = scenario(STRATIFIED)
    assert (type(loaded.spec), type(loaded.spec.model), loaded.spec.model) == (
        ScenarioSpec,
        ModelSpec,
        loaded.model.spec,
    )
    assert list(loaded.model.spec.compartments) == ["S", "I"]
    assert list(loaded.model.compartments) == ["S.young", "S.old", "I.young", "I.old"]
    assert [move.name for move in loaded.model.spec.moves] == ["ageing"]
    assert "ageing.S.young" in [flow.name for flow in loaded.model.flows]
    assert (loaded.spec.inputs["gamma"].by, loaded.values["gamma.old"]) == (("age",), 3)


def test_neither_form_has_the_fields_of_the_other():
    def names(kind):
        return {item.name for item in fields(kind)}

    assert {"moves", "dimensions"} <= names(ModelSpec) - names(Model)
    assert {"families", "flow_totals"} <= names(Model) - names(ModelSpec)
    assert {"economics", "targets"} <= names(Scenario) - names(Model) - names(ModelSpec)


@pytest.mark.parametrize(("text", "parameter"), [(FLAT, "gamma"), (STRATIFIED, "gamma.old")])
def test_whatever_is_replaced_in_a_scenario_is_written_out(text, parameter):
    loaded = scenario(text)
    changed = replace(
        with_span(loaded, {"end": constant(7)}),
        name="changed",
        solver=Solver("rk45"),
        inputs={**loaded.inputs, parameter: constant(5)},
        interventions=(replace(loaded.interventions[0], start=constant(4)),),
        model=replace(loaded.model, time_unit="year"),
    )
    for again in (reloaded(changed), syphsim.load(changed, {"beta": 2})):
        assert (again.name, again.solver.method, again.model.time_unit, again.end) == ("changed", "rk45", "year", 7)
        assert again.values == {**loaded.values, parameter: 5}
        assert again.window(again.interventions[0])[0] == 4


def test_a_model_gives_defaults_for_economics_and_targets():
    defaults = "  economics: {cost: 2*cure, dalys: I, discount: 0}\n  targets: [{measure: I, at_most: 1, by: 2}]\n"
    loaded = scenario(FLAT.replace("model:\n", "model:\n" + defaults) + "economics: {cost: 5*cure}")
    assert (loaded.economics.cost.text, loaded.economics.dalys.text) == ("5*cure", "I")
    assert [target.bound for target in loaded.targets] == [1]


USE_THE_NEW_KEY = """
import json, syphsim, yaml
child = syphsim.load("child.yaml")
print(json.dumps({
    "read": syphsim.load("parent.yaml").funders,
    "merged": child.funders,
    "overridden": syphsim.load(child, {"beta": 1}).funders,
    "written": yaml.safe_load(syphsim.export(child, "yaml").text)["funders"],
    "help": syphsim.schema()["definitions"]["scenario"]["properties"]["funders"]["description"],
}))
"""


def test_a_new_scenario_key_needs_one_row_and_one_attribute():
    def add_line(file, after, line):
        path = Path("copy/syphsim", file)
        before, found, rest = path.read_text("utf-8").partition(after)
        assert found
        path.write_text(f"{before}{after}    {line}\n{rest}", "utf-8")

    shutil.copytree(ROOT / "syphsim", "copy/syphsim")
    row = 'Key("funders", TEXTS, "Who paid for the work", merge=concatenate),'
    add_line("io/scenario/scenario_keys.py", "\nSCENARIO_KEYS = KeyTable(\n", row)
    add_line("model/scenario.py", "    solver: Solver = Solver()\n", "funders: tuple[str, ...] = ()")
    write("parent.yaml", STRATIFIED + "funders: [a]")
    write("child.yaml", "extends: parent.yaml\nfunders: b")
    environment = {**os.environ, "PYTHONPATH": str(Path("copy").resolve())}
    output = subprocess.run([sys.executable, "-c", USE_THE_NEW_KEY], env=environment, capture_output=True, check=True)
    assert json.loads(output.stdout) == {
        "read": ["a"],
        "merged": ["a", "b"],
        "overridden": ["a", "b"],
        "written": ["a", "b"],
        "help": "Who paid for the work",
    }
