import codecs
import unicodedata

import pytest
from pytest import approx

import syphsim
from syphsim import InputError
from tests.support import SIR, scenario, write


@pytest.mark.parametrize(
    ("text", "value"),
    [("3e-7", 3e-7), ("010", 10), ("0,5", 0.5), ("0,125", 0.125), ("1.970", 1.97), ("1,234,567", 1234567)]
    + [
        ("1.234.567", 1234567),
        ("1.234,5", 1234.5),
        ("1 000", 1000),
        ("1/14", 1 / 14),
        ("2*beta", 1.4),
        ("1,5e-3", 0.0015),
    ],
)
def test_numbers_as_people_write_them(text, value):
    assert scenario(f"model: testing\nparameters:\n  gamma: {text}\n").values["gamma"] == value


def test_yaml_keywords_are_ordinary_names():
    loaded = scenario("""
        compartments: [NO, on, y]
        parameters: {yes: 2, pi: 3, exp: 1}
        flows: [{from: NO, to: on, rate: min(yes, pi)*NO*exp(0)*exp}]
        initial_conditions: {NO: 1}
        horizon: 1
    """)
    assert syphsim.run(loaded).final == approx({"NO": 0.1353352832, "on": 0.8646647168, "y": 0})


CLEAN = """model:
  compartments: [São, I]
  parameters:
    k: 2*3 - 1
  flows:
    - {from: São, to: I, rate: k*São}
horizon: 2
"""


@pytest.mark.parametrize(
    "data",
    [
        codecs.BOM_UTF8 + CLEAN.encode(),
        CLEAN.encode("utf-16"),
        CLEAN.encode("utf-16-be"),
        CLEAN.encode("cp1252"),
        CLEAN.replace("\n", "\r\n").encode(),
        CLEAN.replace("\n", "\r").encode(),
        CLEAN.replace(" ", "\u00a0").encode(),
        CLEAN.replace("2*3 -", "2×3 −").replace("k*", "k·").encode(),
        CLEAN.replace("*", "×").encode("cp1252"),
        CLEAN.replace("model", "Model").replace("horizon", "HORIZON").replace("from", "From").encode(),
        unicodedata.normalize("NFD", CLEAN).encode(),
    ],
    ids=range(11),
)
def test_files_as_people_save_them_read_as_the_clean_one(data):
    assert syphsim.load(write("saved/scenario.yaml", data)) == scenario(CLEAN)


@pytest.mark.parametrize(
    ("text", "line", "message"),
    [
        ("model: testing\nhorizn: 3", 2, "Did you mean 'horizon'"),
        ("model: testin", 1, "Did you mean 'testing'"),
        ("model: gone.yaml", 1, "does not exist"),
        ("horizon: 3", 1, "`model` is missing"),
        ("model: testing\nhorizon: 0", 2, "above 0"),
        ("model: testing\nHorizon: 1\nhorizon: 2", 3, "given twice"),
        ("model: testing\nparameters: {gamma:0.5}", 2, "with a space"),
        ("model: testing\nparameters:\n\tgamma: 1", 3, "tabs"),
        ("model: testing\nparameters: {gamma: 1\nhorizon: 2", 2, "not valid YAML"),
        ("model: testing\nparameters:\n  gamma:", 3, "is empty"),
        ("model: testing\nparameters: {gamma: -1}", 2, "at least 0"),
        ("model: testing\nparameters: {gamma: 1/0}", 2, "not a finite"),
        ("model: testing\nparameters: {gamma: .nan}", 2, "not arithmetic"),
        ("model: testing\nparameters: {gamma: beta, beta: gamma}", 2, "defined by each other"),
        ("model: testing\nparameters: {gamma: S/10}", 2, "use `definitions`"),
        ("model: testing\ninitial_conditions: {S: 1,000}", 2, "thousands comma"),
        ("model: testing\ninitial_conditions: {S: 1 - 2}", 2, "at least 0"),
        ("model: testing\nsolver: euler", 2, "rk4"),
        ("model: testing\ninterventions:\n- {from: 5, until: 2, set: {gamma: 1}}", 3, "before it starts"),
        ("model: testing\ninterventions:\n- {from: 5, ramp: {gamma: 1}}", 3, "needs `until`"),
        ("model: testing\ninterventions:\n- {from: 5, set: {I: 1}}", 3, "no parameter 'I'"),
        ("model: testing\nreference:\n- {measure: 'peak:X', value: 1}", 3, "no compartment"),
        ("model: testing\nuncertainty: {gamma: [0.9, 0.5]}", 2, "reversed"),
        ("model: testing\nuncertainty: {gamma: [0,1, 0,5]}", 2, "needs 2 numbers"),
        ("model: testing\nuncertainty: {gamma: [-1, 1]}", 2, "impossible"),
        ("model: testing\nformat: 99", 2, "Upgrade"),
        ("model: !!python/object/apply:os.getcwd []", 1, "no meaning"),
        ("model: testing\n---\nmodel: sis", 3, "second document"),
        ("extends: scenario.yaml", 1, "cycle"),
        ("compartments: [S, t]\nflows: []", 1, "is the time"),
        ("compartments: {S: 100}\nflows: [{from: S, rate: 1}]", 1, "initial_conditions"),
        ("compartments: [S]\nparameters: {S: 1}", 2, "declared twice"),
        ("compartments: [S]\nparameters: [k]\nflows: [{from: S, rate: k}]", 2, "has no value"),
        ("compartments: [S, I]\nequations: {S: -S}", 2, "no equation for I"),
        ("compartments: [S]\ndefinitions: {a: b, b: S}\nflows: [{from: S, rate: a}]", 2, "Move it up"),
        ("compartments: [S]\nflows:\n- {name: a, from: S, rate: 1}\n- {name: a, to: S, rate: 1}", 4, "two flows"),
    ],
)
def test_bad_input_gives_file_line_cause_and_remedy(text, line, message):
    with pytest.raises(InputError, match=message) as caught:
        scenario(text)
    assert (caught.value.place.file, caught.value.place.line) == ("scenario.yaml", line)
    assert caught.value.remedy


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("model: seirs\nhorizon: 2030", "looks like an end year"),
        ("model: seirs\ninterventions: [{from: 2, until: 5, scale: {w: 2}}]", "has no effect"),
        ("model: testing\nparameters: {beta: 2*gamma}\ninterventions: [{scale: {gamma: 2}}]", "changes both"),
        ("model: testing\nsolver: {method: lsoda, step: 0.1}", "`step` has no effect"),
        ("model: testing\nuncertainty: {beta: {lognormal: [0.7, 0.1]}}", "logarithm"),
    ],
)
def test_suspicious_input_gets_a_warning(text, message):
    (warning,) = scenario(text).warnings
    assert message in warning


def test_extends_merges_values_adds_interventions_and_keeps_paths_relative():
    write("models/sir.yaml", SIR.replace("model:\n", "").replace("\n  ", "\n"))
    write(
        "base/a.yaml",
        """
        name: base
        model: ../models/sir.yaml
        parameters: {beta: 0.5}
        uncertainty: {beta: [0.4, 0.6], gamma: [0.05, 0.2]}
        interventions: [{from: 1, scale: {beta: 2}}]
    """,
    )
    child = scenario("extends: base/a.yaml\nparameters: {gamma: 0.2}\ninterventions: [{from: 2, scale: {beta: 3}}]")
    assert (child.name, child.values["beta"], child.values["gamma"]) == ("scenario", 0.5, 0.2)
    assert [child.number(item.start) for item in child.interventions] == [1, 2]
    assert list(child.uncertainty) == ["beta"]
    assert "gamma" in child.warnings[0]


def test_anchors_and_merge_keys_work():
    loaded = scenario("compartments: [A, B]\nflows:\n- &f {from: A, rate: 2}\n- {<<: *f, from: B}")
    assert [(list(flow.sources), flow.rate.text) for flow in loaded.model.flows] == [(["A"], "2"), (["B"], "2")]
