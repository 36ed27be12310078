import re

import jsonschema
import pytest
import yaml

import syphsim
from syphsim.io.scenario.sources import LIBRARY
from tests.support import DATA, ROOT, SCENARIOS, SIR, command, json_of

VALIDATOR = jsonschema.Draft7Validator(syphsim.schema())
FILES = [ROOT / "scenario.yaml", *SCENARIOS.rglob("*.yaml"), *LIBRARY.glob("*.yaml")]
FILES += [file for file in DATA.rglob("*.yaml") if file.parent.name != "refuse"]


class Loader(yaml.CSafeLoader if yaml.__with_libyaml__ else yaml.SafeLoader):
    """As editors read YAML: a date is text, and so is every key."""


Loader.add_constructor("tag:yaml.org,2002:timestamp", Loader.construct_yaml_str)
Loader.add_constructor(
    "tag:yaml.org,2002:map", lambda own, node: {k.value: own.construct_object(v, True) for k, v in node.value}
)


def complaints(text):
    return [error.message for error in VALIDATOR.iter_errors(yaml.load(text, Loader))]


def test_the_command_prints_a_schema():
    jsonschema.Draft7Validator.check_schema(json_of("schema"))
    assert command("schema").stdout.startswith('{\n "$schema"')


def test_every_shipped_file_and_example_validates():
    pages = "".join(page.read_text("utf-8") for page in ROOT.glob("docs/**/*.md"))
    texts = {file: file.read_text("utf-8") for file in FILES}
    texts |= {body: body for body in re.findall(r"```yaml\n((?:model|extends|name|compartments):.*?)```", pages, re.S)}
    texts |= {name: command("init", name, "--inline").stdout for name in syphsim.models()}
    assert len(texts) > 120
    assert {name: found for name, text in texts.items() if (found := complaints(text))} == {}


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("model: testing\nhorizn: 3", "horizn"),
        ("horizon: 3", "not valid"),
        ("model: testing\nhorizon: [3]", "[3]"),
        ("model: testing\nsolver: euler", "euler"),
        ("model: testing\nsolver: {method: rk4, stp: 1}", "stp"),
        ("model: testing\ninterventions: [{form: 3, set: {beta: 1}}]", "form"),
        ("model: testing\nevents: [{at: 3, move: {from: I, to: T}}]", "share"),
        ("model: testing\nuncertainty: {beta: {gaussian: [1, 2]}}", "gaussian"),
        ("model: testing\nparameters: {beta: {series: {1: 2}, between: steps}}", "steps"),
        ("model: testing\nfit: {parameters: {beta: [0, 1]}, data: [{file: a.csv, observes: I, kind: rate}]}", "rate"),
        (SIR.replace("rate: gamma", "speed: gamma"), "speed"),
        ("compartments: [S]\nflows: [{from: S}]", "rate"),
    ],
)
def test_what_the_reader_refuses_the_schema_points_at(text, expected):
    assert any(expected in message for message in complaints(text))
    with pytest.raises(syphsim.InputError):
        syphsim.load(yaml.load(text, Loader))


def test_a_built_in_model_offers_its_parameters():
    (rule,) = (each for each in VALIDATOR.schema["definitions"]["scenario"]["allOf"] if "testing" in str(each["if"]))
    assert rule["then"]["properties"]["parameters"]["properties"]["gamma"] == {"description": "testing rate"}
