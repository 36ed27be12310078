"""The programme model, against a separate SciPy program, WHO's figures, and what must hold of any such model."""

import csv
import functools
import re

import numpy as np
import pytest
import yaml
from pytest import approx

import syphsim
from syphsim.expr.program import Program
from syphsim.io.scenario.sources import LIBRARY
from syphsim.model.costs import unpriced
from syphsim.model.dynamics import Dynamics
from tests.support import ROOT, SCENARIOS, command, fault, json_of, said, write

LEVERS = {
    "retest": 0.5,
    "extra_care": 0.3,
    "partners_traced": 0.2,
    "condom_use": 0.3,
    "doxy_use": 0.2,
    "mass_coverage": 0.5,
}


@functools.cache
def default():
    return syphsim.load("programme")


@pytest.mark.slow
@pytest.mark.parametrize(
    ("scale", "expected"),
    [
        (1, (1.756405, 0.0251085, 0.0231513, 8.40670, 976.797, 1330.65)),
        (0.75, (1.317304, 0.0110545, 0.0099746, 3.7435, 422.578, 573.308)),
    ],
)
def test_the_equilibrium_with_no_msm(scale, expected):
    result = syphsim.run(syphsim.load("programme", {"msm_share": 0, "partner_scale": scale}))
    names = ("prevalence", "prevalence_women", "incidence_per_1000", "adverse_per_100k", "who_cases_per_100k")
    assert (result.r0, *map(result.final.get, names)) == approx(expected, rel=1e-5)
    assert (result.warnings, np.isfinite(result.trajectory.to_numpy()).all()) == (default().cautions, True)


def test_whos_formula_gives_the_world_total():
    rows = list(csv.DictReader((LIBRARY / "programme.countries.csv").read_text("utf-8").splitlines()))
    table = {key: np.array([float(row[key]) for row in rows]) for key in list(rows[0])[1:-1]}
    dynamics = Dynamics(default(), ["antenatal_visit", "antenatal_tested", "antenatal_treated"])
    states = np.zeros((dynamics.size, len(rows)))
    states[dynamics.index["L.women.low"]], states[dynamics.index["U.women.low"]] = (
        table["prevalence"],
        1 - table["prevalence"],
    )
    care = np.array([table[key] for key in ("visit", "tested", "treated")])
    (rates,) = Program(dynamics.graph, [dynamics.scope["who_cases_per_100k"]])(states, care)
    assert (len(rows), rates @ table["pregnancies"] / 1e5) == (205, approx(666_332, rel=1e-5))


def test_people_are_conserved_and_partnerships_balance_with_every_lever_on():
    dynamics = Dynamics(syphsim.load(default(), LEVERS))
    state = np.random.default_rng(0).uniform(0, 1000, dynamics.size)
    assert dynamics.field(state).sum() == approx((1e6 - state.sum()) / 35)
    formed = default().model.families["formed"].members
    values = Program(dynamics.graph, [dynamics.scope[name] for name in formed])(state)
    pairs = {
        (s["sex"], s["activity"], s["sex'"], s["activity'"]): x for s, x in zip(formed.values(), values, strict=True)
    }
    assert all(x == approx(pairs[(*key[2:], *key[:2])]) for key, x in pairs.items())
    assert {key[::2] for key, x in pairs.items() if x} == {("women", "msw"), ("msw", "women"), ("msm", "msm")}


@pytest.mark.slow
def test_more_antenatal_treatment_never_adds_adverse_births():
    policy = {
        "add": {"parameters": {"plan": 0.5}},
        "interventions": [{"from": 2020, "set": {"antenatal_treated": "plan"}}],
    }
    grid = {"like_with_like": [0.1, 0.7], "partner_scale": [1, 2], "plan": np.linspace(0, 1, 6)}
    for scale in grid.pop("partner_scale"):
        loaded = syphsim.load({"model": "programme", **policy}, {"partner_scale": scale})
        table = syphsim.sweep(loaded, grid, measures=["total:adverse_births"], curves=False).table
        assert (table.groupby("like_with_like")["total:adverse_births"].diff().dropna() < 0).all()


@pytest.mark.parametrize(
    ("lever", "price"),
    [
        ("retest", None),
        ("extra_care", "campaign"),
        ("partners_traced", "tracing"),
        ("condom_use", "condoms"),
        ("doxy_use.msm", "doxy"),
        ("mass_coverage", "mass"),
    ],
)
def test_a_lever_with_no_known_cost_asks_for_one(lever, price):
    loaded = syphsim.load({"model": "programme", "interventions": [{"from": 2027, "set": {lever: 0.2}}]})
    assert (unpriced(loaded), loaded.warnings) == (([f"cost_{price}"] if price else [], []), default().cautions)


def test_every_parameter_is_described():
    for name, parameter in default().model.spec.parameters.items():
        low, high = parameter.plausible
        assert parameter.description and parameter.unit and parameter.source, name
        assert -np.inf < parameter.low <= low < high <= parameter.high < np.inf, name


def test_the_summary_fits_on_one_screen():
    lines = command("run", "--model", "programme", "--no-plots").stdout.splitlines()
    assert (len(lines) <= 36, max(map(len, lines)) <= 80) == (True, True)


@pytest.mark.parametrize(
    ("typed", "name"),
    [
        ("cote d'ivoire", "cote-divoire"),
        ("Bolivia", "bolivia"),
        ("GUINEA", "guinea"),
        ("U.S.A.", "united-states-of-america"),
        ("South Korea", "republic-of-korea"),
        ("Eswatini", "swaziland"),
        ("DRC", "democratic-republic-of-the-congo"),
        ("ZMB", "zambia"),
        ("NER", "niger"),
    ],
)
def test_a_country_by_its_name(typed, name):
    assert f"name: {name}\n" in json_of("init", "programme", "--country", typed)["scenario"]


def test_no_name_or_code_stands_for_two_countries():
    estimates, notes = (
        list(csv.DictReader((LIBRARY / f"programme.{table}.csv").read_text("utf-8").splitlines()))
        for table in ("countries", "country-notes")
    )
    assert [row["country"] for row in estimates] == [row["country"] for row in notes]
    names = [name.lower() for row in notes for name in (row["country"], row["iso3"], *row["other_names"].split(";"))]
    assert [name for name in names if name and names.count(name) > 1] == []
    assert "2*210293/population" in command("init", "programme", "--country", "Tunisia").stdout


@pytest.mark.parametrize(("country", "caution"), [("Australia", "3.6e-06, is too low"), ("Dominica", "900 births")])
def test_an_implausible_estimate_carries_a_caution(country, caution):
    made = json_of("init", "programme", "--country", country)
    assert caution in made["warnings"][-1]
    assert list(syphsim.load(write("place.yaml", made["scenario"])).warnings) == made["warnings"]


def test_a_local_population_leaves_the_births_as_they_are():
    text = command("init", "programme", "--country", "Thailand").stdout
    result = syphsim.run(write("thailand.yaml", re.sub(r"population: \S+", "population: 35e6", text)))
    assert (result.final["births"], result.final["N"]) == approx((714_454, 35e6))


def test_the_congenital_target_is_not_met_while_adverse_births_exceed_it():
    data = json_of("run", fault("who-target-below-adverse-births"), "--no-plots")
    assert data["final"]["who_cases_per_100k"] < 50 < data["final"]["adverse_per_100k"]
    assert (data["targets"][0]["value"], data["targets"][0]["met"]) == (approx(65.9, abs=0.05), False)
    assert any("below adverse_per_100k it is too low" in warning for warning in data["warnings"])


@pytest.mark.parametrize("words", ["init programme", "init programme --country Zambia", "models programme"])
def test_the_caution_on_transmission_comes_before_any_run(words):
    assert "overstates effects on transmission. It imports no infection" in said(*words.split())


def test_a_copy_of_the_model_keeps_its_cautions():
    copy = syphsim.load(write("copy.yaml", command("init", "programme", "--inline").stdout))
    assert copy.warnings == default().cautions != ()


@pytest.mark.parametrize("folder", ["programme", "us"])
def test_a_shipped_fit_holds_the_present_model(folder):
    def equations(scenario):
        model = scenario.model.spec
        definitions = {name: formula.text for name, formula in model.definitions.items()}
        flows = [(flow.name, flow.rate.text) for flow in model.flows]
        return definitions, flows, [target.measure.text for target in scenario.targets]

    fitted = syphsim.load(SCENARIOS / folder / "fitted.yaml")
    assert (equations(fitted), fitted.cautions) == (equations(default()), default().cautions)
    assert (fitted.model.labels, fitted.model.flow_labels) == (default().model.labels, default().model.flow_labels)


def test_a_country_is_ready_to_fit():
    text = command("init", "programme", "--country", "Zambia").stdout
    assert text == (SCENARIOS / "programme/zambia.yaml").read_text("utf-8")
    loaded = syphsim.load(write("zambia.yaml", text))
    assert (loaded.values["population"] * 0.05, loaded.values["antenatal_tested"]) == approx((647_084, 0.502))
    assert (loaded.fit.data[0].points[0][:2], loaded.warnings) == (approx((2016, 0.025304)), default().cautions)
    assert "Did you mean Zambia" in command("init", "programme", "--country", "Zambya").stderr
    assert "These have: programme" in command("init", "testing", "--country", "Zambia").stderr


def test_values_that_are_written_in_the_scenario():
    series = {"observes": "X", "values": {1: 50, 2: 25}}
    model = {"compartments": ["X"], "parameters": {"k": 1}, "flows": [{"from": "X", "rate": "k*X"}]}
    fit = {"parameters": {"k": [0, 3]}, "data": [series]}
    source = {"model": model, "initial_conditions": {"X": 100}, "horizon": 3, "fit": fit}
    assert syphsim.fit(source, starts=2, samples=0).estimates["k"] == approx(np.log(2))
    series |= {"kind": "count"}
    with pytest.raises(syphsim.InputError, match="need a `period`"):
        syphsim.fit(source)


MANUAL = (ROOT / "docs/programme.md").read_text("utf-8")


@pytest.mark.parametrize(("entry", "price"), re.findall(r"`({from: .*})` \| `?(\w*)", MANUAL))
def test_each_lever_of_the_manual_changes_the_model_and_needs_only_its_price(entry, price):
    prices = {price: 1} if price else {}
    loaded = syphsim.load({"model": "programme", "parameters": prices, "interventions": [yaml.safe_load(entry)]})
    dynamics = Dynamics(loaded)
    state = np.random.default_rng(0).uniform(1, 1000, dynamics.size)
    before, during = (dynamics.field(state, 0.0, time, time) for time in (2026, 2027.5))
    assert (unpriced(loaded), loaded.warnings, np.allclose(before, during)) == (([], []), default().cautions, False)


def test_the_manuals_fit_over_time_is_ready_to_fit():
    write("brazil.yaml", command("init", "programme", "--country", "Brazil").stdout)
    loaded = syphsim.load(write("trend.yaml", re.search(r"```yaml\n(.*?)```", MANUAL, re.S)[1]))
    structural = {name for name, parameter in loaded.model.parameters.items() if parameter.structural}
    assert (set(loaded.fit.bounds), loaded.warnings) == (
        {"level", "trend", "notified"} | structural,
        default().cautions,
    )


def test_a_stored_copy_from_before_the_cautions_gets_them():
    stored = yaml.safe_load(syphsim.export("programme", "yaml").text)
    cautions = syphsim.load("programme").cautions
    assert syphsim.load(stored).warnings == cautions
    advice, *rest = syphsim.load(stored | {"cautions": None}).warnings
    assert ("earlier copy of the built-in model" in advice, tuple(rest)) == (True, cautions)
