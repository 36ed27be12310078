"""Strata, against independent answers and against twins that are written out by hand."""

import itertools
import json

import numpy as np
import pandas as pd
import pytest
import yaml
from pytest import approx
from scipy.integrate import solve_ivp

import syphsim
from syphsim.io.scenario.writer import resolved, starter
from tests.support import DATA, command, json_of, model, said, scenario, write

CASES = DATA / "cases" / "strata"
EXPECTED = json.loads((CASES / "expected.json").read_text())
TWO = """
model:
  strata: {age: [young, old], sex: [f, m]}
  compartments: [S, I]
  infected: [I]
  parameters:
    beta: 2
    gamma: {by: sex, value: {f: 1, m: 1.5}}
    people: {by: [age, sex], value: [[100, 200], [300, 400]]}
  definitions: {N: S + I, prevalence: I/N}
  flows:
    - {name: infection, from: S, to: I, rate: beta*S*sum(I)/sum(N)}
    - {name: cure, from: I, to: S, rate: gamma*I}
initial_conditions: {S: 0.9*people, I: 0.1*people}
horizon: 2
"""


def two(more="", **values):
    return scenario(TWO + more, **values)


@pytest.mark.parametrize("name", EXPECTED)
def test_the_cases_with_independent_answers(name):
    result = syphsim.run(CASES / f"{name}.yaml")
    assert (result.r0, result.warnings) == (approx(EXPECTED[name]["r0"], rel=1e-5), ())
    assert {key: result.final[key] for key in EXPECTED[name]["final"]} == approx(
        EXPECTED[name]["final"], rel=1e-7, abs=1e-9
    )
    if name == "contacts-by-age":  # as the R package finalsize prints them
        shares = [result.final[f"R.{age}"] / result.final[f"N.{age}"] for age in ("child", "adult", "old")]
        assert shares == approx([0.32850, 0.10532, 0.06995], abs=6e-6)


@pytest.mark.parametrize("name", EXPECTED)
def test_a_resolved_scenario_is_whole_and_about_as_short_as_its_source(name):
    loaded = syphsim.load(CASES / f"{name}.yaml")
    text = resolved(loaded, "a test")
    assert len(text) < 1.4 * sum(file.stat().st_size for file in set(loaded.files)) + 200
    assert "format: 2" in text and "file:" not in text
    for again in (text, starter(loaded, None)):
        again = syphsim.load(write("again.yaml", again.encode()))
        assert again.values == loaded.values and again.model.flows == loaded.model.flows


def _random_pair(seed):
    """A model with two dimensions, a contact matrix and moves, and the same as flows between plain compartments."""
    random = np.random.default_rng(seed)
    ages, risks = ([f"{letter}{k}" for k in range(random.integers(2, 4))] for letter in "ar")
    contacts, switching = random.uniform(0, 2, (len(ages),) * 2), random.uniform(0, 0.3, (len(risks),) * 2)
    gamma, ageing = random.uniform(0.5, 2, (len(risks), len(ages))), random.uniform(0.05, 0.2, len(ages))
    births = random.uniform(5, 50, len(risks))
    written = {
        "strata": {"age": ages, "risk": risks},
        "compartments": ["S", "I"],
        "infected": ["I"],
        "parameters": {
            "C": {"by": ["age", "age'"], "value": contacts.tolist()},
            "W": {"by": ["risk", "risk'"], "value": switching.tolist()},
            "gamma": {"by": ["risk", "age"], "value": gamma.tolist()},
            "ageing": {"by": "age", "value": ageing.tolist()},
            "births": {"by": "risk", "value": births.tolist()},
        },
        "definitions": {"force": "sum(C*(1 + (risk == risk'))*(I/(S + I))' over age' risk')"},
        "flows": [
            {"to": "S.a0", "rate": "births"},
            {"from": "S", "to": "I", "rate": "force*S"},
            {"from": "I", "to": "S", "rate": "gamma*I"},
        ],
        "moves": [{"along": "age", "rate": "ageing"}, {"along": "risk", "rate": "W"}, {"rate": 0.1}],
        "initial_conditions": {"S": {"each": 90}, "I": {"each": 2}},
        "horizon": 5,
    }
    cells, flows = list(itertools.product(range(len(ages)), range(len(risks)))), []
    for a, r in cells:
        force = " + ".join(f"{contacts[a, b] * (1 + (r == s))}*I{b}{s}/(S{b}{s} + I{b}{s})" for b, s in cells)
        flows += [f"S{a}{r} -> I{a}{r}: ({force})*S{a}{r}", f"I{a}{r} -> S{a}{r}: {gamma[r, a]}*I{a}{r}"]
        flows += [f" -> S0{r}: {births[r]}"] * (a == 0)
        for x in "SI":
            flows += [f"{x}{a}{r} -> : 0.1*{x}{a}{r}"]
            flows += [f"{x}{a}{r} -> {x}{a + 1}{r}: {ageing[a]}*{x}{a}{r}"] * (a + 1 < len(ages))
            flows += [f"{x}{a}{r} -> {x}{a}{s}: {switching[r, s]}*{x}{a}{r}" for s in range(len(risks)) if s != r]
    initial = {f"{x}{a}{r}": count for x, count in (("S", 90), ("I", 2)) for a, r in cells}
    return written, model(flows, initial, [name for name in initial if name[0] == "I"], horizon=5)


@pytest.mark.parametrize("seed", range(3))
def test_a_random_model_equals_its_twin_written_by_hand(seed):
    ours, twin = map(syphsim.run, _random_pair(seed))
    counts = [ours.final[name] for name in ours.scenario.model.compartments]
    assert [ours.r0, ours.rt[-1], *counts] == approx([twin.r0, twin.rt[-1], *twin.final.values()], rel=1e-8)


@pytest.mark.parametrize("seed", range(3))
def test_identical_strata_change_neither_totals_nor_r0(seed):
    random = np.random.default_rng(seed)
    beta, sigma, gamma = random.uniform(0.5, 3, 3).tolist()

    def split_into(shares):
        return syphsim.run(
            {
                "strata": {"part": [f"p{k}" for k in range(len(shares))]},
                "compartments": ["S", "E", "I"],
                "infected": ["E", "I"],
                "parameters": {"share": {"by": "part", "value": shares}},
                "equations": {
                    "dS/dt": f"10*share - {beta}*S*sum(I)/sum(S + E + I) + {gamma}*I",
                    "dE/dt": f"{beta}*S*sum(I)/sum(S + E + I) - {sigma}*E",
                    "dI/dt": f"{sigma}*E - {gamma}*I",
                },
                "moves": [{"rate": 0.02}, {"along": "part", "rate": "0.3*share'"}],
                "initial_conditions": {"S": "490*share", "I": "10*share"},
                "horizon": 8,
            }
        )

    whole, parts = split_into([1]), split_into(random.dirichlet(np.ones(3)).tolist())
    assert parts.r0 == approx(beta * sigma / (sigma + 0.02) / (gamma + 0.02), rel=1e-9)
    for measure in ("r0", "final:S", "final:E", "peak:I", "total:new_infections"):
        assert parts.measure(measure) == approx(whole.measure(measure), rel=1e-8)


@pytest.mark.parametrize(
    ("formula", "stratum", "value"),
    [
        ("sum(people)", "", 1000),
        ("sum(people over age)", ".m", 600),
        ("people.m.young", "", 200),
        ("sum(people' over age' sex')", "", 1000),
        ("sum((sex != sex')*people.sex' over sex')", ".old.f", 400),
        ("sum((people*gamma')' over age' sex')", ".m", 1500),
        ("sum((age < age')*people' over age')", ".young.m", 400),
        ("if(sex == f and age == old, people, 0)", ".old.f", 300),
        ("people'.young.f + beta.m + gamma.young.m", "", 103.5),
    ],
)
def test_levels_primes_and_sums(formula, stratum, value):
    assert two(f'add: {{parameters: {{x: "{formula}"}}}}').values[f"x{stratum}"] == value


def test_a_users_own_names_hide_levels_and_dimensions():
    loaded = two("add: {parameters: {f: 7, age: 40, x: f*(sex == f) + age}}")
    assert (loaded.values["x.f"], loaded.values["x.m"]) == (47, 40)


def test_a_later_or_narrower_value_holds():
    write("base.yaml", TWO + "parameters: {people.old.m: 7, people.old: 5, gamma.m: 3*gamma.f}")
    assert [syphsim.load("base.yaml").values[name] for name in ("people.old.m", "people.old.f", "gamma.m")] == [7, 5, 3]
    child = scenario("extends: base.yaml\nparameters: {people.m: 9, beta: {f: 1, m: 2}}", **{"gamma.f": 2})
    wanted = {"people.old.m": 9, "people.old.f": 5, "people.young.f": 100, "beta.m": 2, "gamma.m": 6}
    for loaded in (child, syphsim.load(write("again.yaml", resolved(child, "").encode()))):
        assert {name: loaded.values[name] for name in wanted} == wanted


def test_shorter_names_set_every_level_of_a_parameter_and_the_total_of_a_count():
    loaded = two(gamma=3, **{"I.f": 8, "S": "{each: 5}"})
    assert [loaded.values[name] for name in ("gamma.f", "gamma.m", "I.young.f", "I.old.f", "I.old.m", "S")] == approx(
        [3, 3, 2, 6, 40, 20]
    )
    assert "I.f is a total" in loaded.warnings[0]


def _by_scipy(gamma=(1, 1.5), seeded=100, later=(1, 1)):
    """The infected of the model TWO at its end, by age and sex."""
    people = np.array([[100, 200], [300, 400]])
    total = 0.9 * people + seeded * people / 1000

    def slopes(t, flat):
        infected = flat.reshape(2, 2)
        cure = np.multiply(gamma, later if t >= 1 else 1)
        return (2 * (total - infected) * infected.sum() / total.sum() - cure * infected).ravel()

    state = (seeded * people / 1000).ravel()
    for span in ((0, 1 - 1e-14), (1, 2)):
        state = solve_ivp(slopes, span, state, rtol=1e-11, atol=1e-11).y[:, -1]
    return state.reshape(2, 2)


def test_shorter_names_in_sweeps_measures_and_interventions():
    for name, arguments in (
        ("gamma", lambda x: {"gamma": (x, x)}),
        ("gamma.m", lambda x: {"gamma": (1, x)}),
        ("I", lambda x: {"seeded": x}),
    ):
        grid = np.linspace(0.5, 2, 80)  # enough for the compiled engine
        result = syphsim.sweep(two(), {name: grid}, measures=["final:I.f", "final:I.f.old"], curves=False)
        expected = _by_scipy(**arguments(grid[7]))
        assert result.table.iloc[7, 1:].tolist() == approx([expected[:, 0].sum(), expected[1, 0]], rel=1e-5)
        assert len(result.warnings) == (name != "gamma.m")
    result = syphsim.run(two("interventions: [{from: 1, scale: {gamma: 2, gamma.m: 1.5}}]"))
    assert result.measure("final:I.old") == approx(_by_scipy(later=(2, 3))[1].sum(), rel=1e-8)
    assert result.measure("total:new_infections.m") == approx(result.measure("total:infection.m"))
    assert syphsim.threshold(two(), "gamma").critical_value == approx(2)


def test_a_fit_by_stratum_to_totals_and_its_fitted_scenario():
    truth = syphsim.run(two("output_step: 0.25", **{"gamma.m": 2.5}), by=["sex"])
    table = truth.flows.assign(level=(truth.trajectory["I.f"] / truth.trajectory["N.f"])[:-1])
    table[["start", "cure.m", "level"]].set_axis(["time", "cured", "level"], axis=1).to_csv("data.csv", index=False)
    plan = """
fit:
  parameters: {gamma.m: [0.1, 5], beta: [0.1, 5]}
  data:
    - {file: data.csv, value: cured, observes: cure.m}
    - {file: data.csv, value: level, observes: I.f/N.f, kind: level}
"""
    result = syphsim.fit(two(plan, beta=1), starts=2, samples=0)
    assert result.estimates == approx({"gamma.m": 2.5, "beta": 2}, rel=1e-5)
    assert syphsim.load(write("fitted.yaml", resolved(result.fitted, "").encode())).values == result.fitted.values


def test_stochastic_runs_and_bands_have_totals():
    mean_field, runs = syphsim.run(two()), syphsim.run(two(), solver="ssa", samples=200, by=["age"])
    for measure in ("final:I", "final:I.old", "total:cure", "total:new_infections.young"):
        assert runs.measure(measure) == approx(mean_field.measure(measure), rel=0.03)
    bands = syphsim.run(two("uncertainty: {gamma.m: [1, 2]}"), samples=100, by=["sex"]).bands
    assert bands.measures["final:I.m"][1:] == approx([_by_scipy((1, x))[:, 1].sum() for x in (1.975, 1.025)], rel=0.01)


def test_totals_come_first_and_a_long_table_has_the_strata():
    write("two.yaml", TWO)
    data = json_of("run", "two.yaml", "--out", "out", "--no-plots")
    assert data["final"]["I"] == approx(_by_scipy().sum()) and data["final"]["I.old.m"] == approx(_by_scipy()[1, 1])
    assert {"cure", "cure.old.m"} <= data["totals"].keys() and "prevalence" not in data["final"]
    assert list(pd.read_csv("out/trajectory.csv"))[:4] == ["time", "S", "I", "N"]
    long, flows = pd.read_csv("out/trajectory_long.csv"), pd.read_csv("out/flows_long.csv")
    assert list(long) == ["time", "variable", "age", "sex", "value"]
    assert long.query("time == 2 and variable == 'I' and sex == 'f'")["value"].sum() == approx(_by_scipy()[:, 0].sum())
    assert flows.query("flow == 'cure'")["value"].sum() == approx(data["totals"]["cure"])
    assert "I.old " not in said("run", "two.yaml", "--no-plots")
    assert "I.old " in said("run", "two.yaml", "--by", "age")
    write("more.yaml", "extends: two.yaml\ninterventions: [{scale: {gamma: 2}}]")
    text = said("compare", "two.yaml", "more.yaml", "--by", "sex", "--no-plots")
    assert "total:new_infections.m" in text and "gamma x 2," in text
    assert "Did you mean 'age'" in command("run", "two.yaml", "--by", "Age").stderr


def test_r0_by_stratum_gives_the_sources_and_recipients_of_infection():
    result, people, stay = syphsim.r0(two()), np.array([0.4, 0.6]), np.array([1, 1 / 1.5])
    assert result.value == approx(2 * people @ stay)
    assert [result.by_stratum[sex].caught for sex in "fm"] == approx(people)
    assert [result.by_stratum[sex].caused for sex in "fm"] == approx(people * stay / (people @ stay))
    assert [result.elasticities[name] for name in ("gamma", "gamma.f", "people")] == approx([-1, -0.5, 0], abs=1e-7)


def test_a_model_is_shown_and_drawn_as_it_was_written():
    text = said("models", CASES / "ageing.yaml", "--draw")
    assert "S.young" in text and "S.young.f" not in text and "diagram.png" in text


MATRIX = """
strata: {age: [child, adult]}
compartments: [S, I]
infected: [I]
parameters:
  C: {by: [age, age'], file: c.csv%s}
flows:
  - {from: S, to: I, rate: S*sum(C*I'/(S' + I') over age')}
  - {from: I, to: S, rate: I}
initial_conditions: {S: {child: 100, adult: 300}, I.child: 1e-9}
"""


@pytest.mark.parametrize(
    ("table", "options"),
    [
        (",adult,child\nadult,4,1\nchild,3,2\n", ""),
        ('"child" "adult"\n"child" 2 3\n"adult" 1 4\n', ""),
        ("Contacts a day\nage;Child;ADULT;Total\nchild;2,0;3;5\nadult;1;4;5\nTotal;3;7;10\n", ""),
        ("age,0–4,5+\n5+,1,4\n0-4,2,3\n", ", labels: {0-4: child, 5+: adult}"),
        ("age,0,15\n0,2,3\n15,1,4\n", ", labels: {child: 0, adult: 15}"),
        ("age',age,n\nchild,child,2\nadult,child,3\nchild,adult,1\nadult,adult,4\n", ""),
        (
            "met,who,n,sd\nchild,child,2,9\nadult,child,3,9\nchild,adult,1,9\nadult,adult,4,9\n",
            ", columns: {age: who}, value: n",
        ),
        ("at,age,child,adult\nhome,child,2,3\nhome,adult,1,4\nwork,child,0,0\nwork,adult,0,9\n", ", where: {at: home}"),
        ("age',child,adult\nchild,2,1\nadult,3,4\n", ""),
    ],
)
def test_a_table_is_matched_by_its_labels(table, options):
    write("c.csv", table)
    loaded = scenario(MATRIX % options)
    assert [loaded.values[f"C.{a}.{b}"] for a in ("child", "adult") for b in ("child", "adult")] == [2, 3, 1, 4]
    assert loaded.warnings == ()


@pytest.mark.parametrize("table", ["child,5\nadult,7\n", "group,size\n20+,7\nchild,5\n", "child,adult\n5,7\n"])
def test_a_table_of_one_dimension(table):
    write("n.csv", table)
    write("c.csv", ",adult,child\nadult,4,1\nchild,3,2\n")
    text = (MATRIX % "").replace("[child, adult]}", "{child: , adult: 20+}}")
    loaded = scenario(text.replace("{child: 100, adult: 300}", "{by: age, file: n.csv}"))
    assert (loaded.values["S.child"], loaded.values["S.adult"]) == (5, 7)


@pytest.mark.parametrize(
    ("table", "message"),
    [
        ("2,3\n1,4\n", "never by position"),
        ("age,0-4,5+\n0-4,2,3\n5+,1,4\n", "labels: {0-4: child}"),
        ("age,child,adult\nchild,2,3\n", "no value for age = adult"),
        ("age,child,adult\nchild,2,3\nadult,,4\n", "line 3: the cell for age = adult and age' = child is empty"),
        ("age,child,adult\nchild,2,3\nadult,1,4\nold,1,1\n", "line 4: the label 'old' is not a level"),
        ("age,child,adult,old\nchild,2,3,1\nadult,1,4,1\n", "the label 'old' is not a level"),
        ("age,child,adult\nchild,2,3\nadult,1,4\nchild,2,3\n", "on line 2, and another here"),
        ("a,b,n\nchild,child,2\nadult,child,3\nchild,adult,1\nadult,adult,4\n", "could each be age"),
    ],
)
def test_an_ambiguous_table_is_refused(table, message):
    write("c.csv", table)
    with pytest.raises(syphsim.InputError) as error:
        scenario(MATRIX % "")
    assert message in str(error.value)


def test_a_transposed_matrix_gets_a_warning_that_says_how_to_turn_it():
    pd.read_csv(CASES / "contacts.csv", index_col=0, dtype=str).T.rename_axis("group").to_csv("contacts.csv")
    text = (CASES / "contacts-by-age.yaml").read_text()
    (warning,) = scenario(text).warnings
    assert "looks transposed" in warning and "`by: [age', age]`" in warning
    turned = scenario(text.replace("[age, age']", "[age', age]"))
    assert (turned.warnings, turned.values) == ((), syphsim.load(CASES / "contacts-by-age.yaml").values)
    assert scenario(text.replace("contacts.csv}", "contacts.csv, reciprocal: false}")).warnings == ()


@pytest.mark.parametrize(
    ("table", "warns"),
    [("child,2,30\nadult,1,4", True), ("child,0.9,0.1\nadult,0.5,0.5", False), ("child,0,1\nadult,2,0", False)],
)
def test_shares_of_partners_and_chances_by_direction_need_not_be_reciprocal(table, warns):
    write("c.csv", f"age,child,adult\n{table}\n")
    assert bool(scenario(MATRIX % "").warnings) == warns


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        (
            "to: S, rate: gamma*I}",
            "rate: gamma*I}\n    - {to: S.young, rate: 0.1*N}",
            "line 14: the rate is by age, through N",
        ),
        ("beta*S*sum(I)", "beta*S*I'", "line 12: the rate has age' left over"),
        ("sum(I)/", "sum(I')/", "has age', sex' in it, and no `over`"),
        ("sum(I)/", "sum(I over age')/", "the sum is over age', but what it adds is by age, sex"),
        ("sum(I)/", "sum(I over ages)/", "Did you mean 'age'"),
        ("{f: 1, m: 1.5}", "{f: 1}", "line 8: 'gamma' has no value for m, of sex"),
        ("[300, 400]", "[300]", "has 1 value for sex"),
        ("S: 0.9*people", "S: 1000", "line 14: the initial value of S is '1000', which is not by age, sex"),
        ("I: 0.1*people", "I.old: 10", "is not by sex"),
        ("I: 0.1*people", "I: {by: age, value: [1, 2]}", "is not by sex"),
        ("from: I, to: S, rate: gamma*I", "to: S, rate: 5*gamma", "is not by age. It could be for each level"),
        ("gamma*I", "gamma*I.child", "'child' is not a level"),
        ("gamma*I", "gamma*I.old.young", "not by age"),
        ("gamma*I", "age*I", "can only be compared"),
        ("gamma*I", "(age == f)*I", "not one of its levels"),
        ("[f, m]", "[f, old]", "'old' is a level of sex, and a level of age too"),
        ("[young, old]", "[0-14, old]", "age_0_14: 0-14"),
        ("beta: 2", "beta: [1, 2]", "does not say of which dimension"),
        ("horizon: 2", "horizon: gamma", "is by sex"),
        ("horizon: 2", "reference: [{measure: final:prevalence, value: 1}]", "has no total"),
        ("horizon: 2", "uncertainty: {beta.f: [1, 2]}", "beta is not by sex"),
        ("horizon: 2", "uncertainty: {I: [1, 2], I.f: [1, 2]}", "both cover"),
        ("horizon: 2", "fit: {parameters: {beta: [1, 2]}, data: [{file: a.csv, observes: gamma*I}]}", "sum(gamma*I)"),
        (
            "[f, m]",
            str([f"s{k}" for k in range(1300)]),
            "line 3: the strata (2 age x 1300 sex) make 5,200 compartments",
        ),
    ],
)
def test_ambiguous_or_invalid_strata_are_refused(old, new, message):
    text = TWO.replace(old, new)
    if "1300" in message:
        text = text.replace("{by: sex, value: {f: 1, m: 1.5}}", "1").replace("[[100, 200], [300, 400]]", "1")
    with pytest.raises(syphsim.InputError) as error:
        scenario(text)
    assert message in str(error.value) and error.value.place.line and error.value.remedy


def test_a_product_of_strata_is_refused_before_it_is_made():
    body = yaml.safe_load(TWO)["model"] | {
        "parameters": {"beta": 1, "gamma": 1},
        "compartments": {"S": {"by": []}, "I": {"by": []}},
    }
    body["strata"] = {name: [f"{name}{k}" for k in range(200)] for name in "abc"}
    body["definitions"] |= {"x": "(a == a')*(b == b')*(c == c')"}
    with pytest.raises(syphsim.InputError, match="5,000,000 parts"):
        syphsim.load(body)


def test_ambiguous_terms_and_moved_counters_get_a_warning():
    (warning,) = scenario(TWO.replace("S: 0.9*people", "S: 1000 - I")).warnings
    assert "1000 is not by age, sex" in warning
    counter = "add: {compartments: [C], flows: [{to: C, rate: gamma*I}], moves: [{rate: 0.1%s}]}"
    assert "except: [C]" in two(counter % "").warnings[0]
    result = syphsim.run(two(counter % ", except: [C]"))
    assert (result.final["C"], result.scenario.warnings) == (approx(result.totals["cure"]), ())
