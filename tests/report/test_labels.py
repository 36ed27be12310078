"""Labels and units reach every display, and no number."""

from pathlib import Path

import jsonschema
import pytest
import yaml

import syphsim
from syphsim.model.model import Label
from syphsim.report import terminal
from syphsim.report.labels import counted_noun, flow_label, in_sentence, label_of, measure_label, total_label
from syphsim.report.report import Summary
from tests.support import command, json_of, scenario, write

BY_SEX = """
model:
  time_unit: year
  strata: {sex: [women, men]}
  compartments:
    I: {label: Infected people, unit: people}
  parameters:
    gamma: {women: 1, men: 2, label: Cure rate, unit: per year}
  definitions:
    short: {women: 0.1*I, men: 0*I, label: Stillbirths, unit: per year}
    nested: {value: {women: 1, men: 2}, label: Nested}
    listed: {by: sex, value: [3, 4], unit: kg}
  flows: [{name: cure, from: I, rate: gamma*I, label: Cures, unit: per year}]
  moves: [{name: exit, rate: 0.1, label: Exits}]
add:
  compartments: {C: {label: Counted, by: []}}
  definitions: {extra: {value: 2*sum(I), label: Extra}}
  flows: [{to: C, rate: 1, label: Counts}]
initial_conditions: {I: {each: 100}}
horizon: 1
"""


def decay(definition="k*X", parameter=1, time_unit="year", **flow):
    model = {"compartments": ["X"], "parameters": {"k": parameter}, "definitions": {"d": definition}}
    model |= {"flows": [{"name": "out", "from": "X", "rate": "k*X", **flow}], "time_unit": time_unit}
    return {"model": model, "initial_conditions": {"X": 100}, "horizon": 1}


def resolved(source):
    return yaml.safe_load(syphsim.export(source, "yaml").text)


def test_labels_survive_strata_add_and_the_writer():
    jsonschema.Draft7Validator(syphsim.schema()).validate(yaml.safe_load(BY_SEX))
    first = scenario(BY_SEX)
    for loaded in (first, syphsim.load(resolved(first))):
        model = loaded.model
        assert [label_of(model, name) for name in ("I.men", "gamma.men", "short", "nested.women", "listed.men")] == [
            Label("Infected people, men", "people"),
            Label("Cure rate, men", "per year"),
            Label("Stillbirths", "per year"),
            Label("Nested, women"),
            Label("", "kg"),
        ]
        assert (label_of(model, "C").text, label_of(model, "extra").text) == ("Counted", "Extra")
        assert label_of(model, "I.women/sum(I)") == label_of(model, "I.men*0.5") == Label()
        flows = ("cure.women", "exit.I.men", "outside_to_C", "cure.elsewhere")
        assert [flow_label(model, name).text for name in flows] == ["Cures, women", "Exits, I, men", "Counts", ""]
        assert (loaded.values["gamma.men"], model.definitions["listed.men"].code) == (2, (("number", 4.0),))


def test_a_level_that_is_called_unit_stays_a_level():
    source = decay({"unit": "2*X", "label": "3*X"}, {"value": 1, "unit": "per year"})
    source["model"]["strata"], source["initial_conditions"] = {"ward": ["unit", "label"]}, {"X": {"each": 1}}
    model = syphsim.load(source).model
    assert (model.labels, model.parameters["k"].unit) == ({}, "per year")
    assert {"d.unit", "d.label"} <= model.definitions.keys()


@pytest.mark.parametrize(
    ("source", "expected"),
    [
        (decay(), 1),
        (decay(parameter={"value": 1, "unit": "per year"}), 2),
        (decay(parameter={"value": 1, "label": "Rate"}), 3),
        (decay({"value": "k*X", "unit": "per year"}), 3),
        (decay(label="Exits"), 3),
    ],
)
def test_a_resolved_file_states_the_earliest_format(source, expected):
    assert resolved(source)["format"] == expected


@pytest.mark.parametrize(
    ("definition", "cause"),
    [({"label": "A"}, "has no value"), ({"value": 1, "lable": "A"}, "label"), ({"value": 1, "unit": [1]}, "a list")],
)
def test_a_bad_label_is_refused(definition, cause):
    with pytest.raises(syphsim.InputError, match=cause):
        syphsim.load(decay(definition))


@pytest.mark.parametrize(
    ("unit", "time_unit", "of_a_definition", "of_a_flow"),
    [
        ("per year", "year", "", ""),
        ("doses/yr", "year", "doses", "doses"),
        ("per 1,000 people a year", "year", "per 1,000 people", "per 1,000 people"),
        ("people", "year", "people × years", "people"),
        ("per year", "day", "per year × days", "per year × days"),
        ("per year-end survey", "year", "per year-end survey × years", "per year-end survey"),
        ("mg/dL", "day", "mg/dL × days", "mg/dL"),
        ("people per unit of time", None, "people", "people"),
    ],
)
def test_a_total_is_not_per_year(unit, time_unit, of_a_definition, of_a_flow):
    model = syphsim.load(decay({"value": "X", "unit": unit}, time_unit=time_unit, unit=unit)).model
    assert (total_label(model, "d").unit, total_label(model, "out").unit) == (of_a_definition, of_a_flow)


def test_labels_in_sentences():
    model = syphsim.load(decay({"value": "X", "label": "Spending", "unit": "dollars"}, label="Deaths (per year)")).model
    assert (counted_noun(model, "total:out"), counted_noun(model, "final:d")) == ("deaths", "")
    assert measure_label(model, "peak_time:d") == Label("Time of peak spending", "years")
    unlabelled = syphsim.load(decay()).model
    names = ("adverse_births", "diagnosis", "loss", "death_I", "i_to_cases")
    assert [counted_noun(unlabelled, f"final:{name}") for name in names] == ["adverse births", "", "", "", ""]
    assert [in_sentence(text) for text in ("WHO cases", "DALYs", "R0", "Births")] == [
        "WHO cases",
        "DALYs",
        "R0",
        "births",
    ]


def test_a_label_is_shown_as_text_and_changes_no_result():
    hostile = "<b>$\\frac$ [red]deaths\x1b[2J"
    labelled = decay({"value": "k*X", "label": hostile, "unit": "$ per $"}, label="Cumulative deaths")
    summary = command("run", write("a/x.yaml", yaml.dump(labelled)), "--out", "one").stdout
    assert "[red]deaths" in summary and "\x1b" not in summary
    page = Path("one/report.html").read_text("utf-8")
    assert "&lt;b&gt;$\\frac$" in page and "<b>$" not in page
    assert json_of("run", "a/x.yaml", "--no-plots")["totals"] == syphsim.run(decay()).totals
    figure = syphsim.run(labelled).figures()["compartments"]
    assert figure.axes[1].get_ylabel().endswith(r"(\$ per \$)")


def test_meanings_never_squeeze_a_name_or_number(capsys, monkeypatch):
    monkeypatch.setenv("COLUMNS", "80")
    summary, name = Summary(), "final:a_rather_long_measure_name"
    for interval in ("1 to 2", "1,234,567,890 to 2,234,567,890"):
        summary.table(["measure", "95%"], [[name, interval]], meanings=["Final prevalence among pregnant women " * 3])
    terminal.show(*summary.blocks)
    shown = capsys.readouterr().out
    assert max(map(len, shown.splitlines())) <= 80
    assert (shown.count(name), shown.count("pregnant"), "1,234,567,890 to 2,234,567,890" in shown) == (3, 6, True)


@pytest.mark.parametrize("name", syphsim.models())
def test_every_built_in_quantity_has_a_label_and_a_unit(name):
    model = syphsim.load(name).model
    written = model.spec
    labels = [label_of(model, each) for each in (*written.parameters, *written.variables)]
    labels += [flow_label(model, flow.name) for flow in (*written.flows, *written.moves)]
    assert [label for label in labels if not (label.text and label.unit)] == []


def test_the_json_of_a_model_keeps_its_shape():
    found = json_of("models", "testing")
    assert (found["compartments"]["S"], found["definitions"]) == ("susceptible", {"complication_rate": "d1*I + d2*T"})


@pytest.mark.parametrize(
    ("parameter", "expected"),
    [
        ({"value": 1, "label": "Exit rate"}, "Exit rate (k)"),
        ({"value": 1, "label": "A label that is far too long to stand beside a bar, even on two lines"}, "k"),
        (1, "k"),
    ],
)
def test_a_tornado_bar_has_its_label_if_it_fits(parameter, expected):
    result = syphsim.sensitivity(decay(parameter=parameter), measures=["final:X"], samples=20)
    (ax,) = result.figures()["tornado"].axes
    assert [label.get_text() for label in ax.get_yticklabels()] == [expected]
