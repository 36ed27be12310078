import math

import numpy as np
import pytest
from pytest import approx

import syphsim
from syphsim.analysis.reproduction.batch import BatchR0
from syphsim.analysis.reproduction.linearization import Linearization
from syphsim.io.scenario.values import arithmetic
from tests.support import RandomModel, case, model

BRAZIL = "sqrt(alpha1*alpha2*S_m*S_f/((r1 + beta1{0})*(r2 + beta2{0})))"
PAPERS = {
    "acquired": BRAZIL.format(" + mu"),
    "vertical": BRAZIL.format(""),
    "testing": "b*beta/(d3*(d1 + gamma))",
    "seirs": "c1*beta1*Lambda/mu/(mu + alpha + w) + c2*beta2*Lambda/mu*w/((mu + alpha + w)*(mu + d + gamma))",
    "sis": "sqrt(b*d*M*H/(a*c))",
}


def _value(text, scenario):
    return scenario.number(arithmetic(text, "it", None))


def _assert_formula_holds(scenario, result):
    assert _value(result.formula, scenario.with_values(result.disease_free)) == approx(result.value, rel=1e-9)


@pytest.mark.parametrize("name", PAPERS)
def test_the_papers_closed_forms_hold_at_random_values(name):
    base, random = syphsim.load(name), np.random.default_rng(1)
    formula = syphsim.r0(base).formula
    names = [key for key in base.model.parameters if base.values[key]]
    values = np.array([[base.values[key]] for key in names]) * random.uniform(0.5, 1.5, (len(names), 6))
    for column, together in zip(values.T, BatchR0(base, names).vectorized(values), strict=True):
        scenario = base.with_values(dict(zip(names, column, strict=True)))
        expected = _value(PAPERS[name], scenario)
        assert [Linearization(scenario).r0, together, _value(formula, scenario)] == approx([expected] * 3, rel=1e-11)


def test_matrix_square_and_elasticities():
    result = syphsim.r0("acquired")
    men, women = 1.0115e-6 * 5e4 / (1 / 14 + 0.002857), 6.885e-7 * 5e4 / (1 / 14 + 0.004286)
    assert result.matrix == approx(np.array([[0, men, 0], [women, 0, 0], [0, 0, 0]]))  # the paper's equation 28
    assert result.squared == approx(men * women)
    testing = syphsim.r0("testing")
    assert testing.squared is None
    assert testing.elasticities == approx(
        {"beta": 1, "b": 1, "d3": -1, "gamma": -0.625, "d1": -0.375, "psi": 0, "d2": 0}
    )


def _deaths(names):
    return [f"{name} -> : mu*{name}" for name in names]


# Flows, initial conditions, infected, parameters, and R0 worked out by hand.
FAMILIES = {
    "SEIR with births that equal deaths": (
        [" -> S: mu*(S + E + I + R)", "S -> E: b*S*I/(S + E + I + R)", "E -> I: s*E", "I -> R: g*I", *_deaths("SEIR")],
        {"S": 6e5, "E": 0, "I": 10, "R": 4e5},
        "EI",
        {"b": 400, "s": 45, "g": 52, "mu": 0.02},
        "b*s/((s + mu)*(g + mu))",
    ),
    "treatment model of van den Driessche and Watmough": (
        [
            " -> S: L",
            "S -> E: b*S*I/(S + E + I + T)",
            "T -> E: c*T*I/(S + E + I + T)",
            "E -> I: v*E",
            "E -> T: r*E",
            "I -> E: p*q*I",
            "I -> T: (1 - p)*q*I",
            *_deaths("SEIT"),
        ],
        {"S": 900, "E": 5, "I": 5, "T": 50},
        "EI",
        {"L": 20, "b": 13, "c": 5, "v": 0.3, "r": 1, "p": 0.2, "q": 2, "mu": 0.02},
        "b*v/((mu + v + r)*(mu + q) - v*p*q)",
    ),
    "hosts and vectors": (
        ["S -> I: a*S*V", "I -> S: g*I", " -> M: L", "M -> V: b*M*I", *_deaths("MV")],
        {"S": 99, "I": 1, "M": 10, "V": 0},
        "IV",
        {"a": 0.001, "b": 0.002, "g": 0.1, "L": 50, "mu": 0.1},
        "sqrt(a*100*b*L/mu/(g*mu))",
    ),
    "logistic population": (
        [" -> S: r*S*(1 - (S + I)/K)", "S -> I: b*S*I", "I -> : g*I", *_deaths("S")],
        {"S": 10, "I": 1},
        "I",
        {"r": 1, "K": 1000, "b": 0.002, "g": 0.5, "mu": 0.2},
        "b*K*(1 - mu/r)/g",
    ),
    "vaccination at birth, with a count of deaths": (
        [
            " -> S: (1 - p)*L",
            " -> V: p*L",
            "V -> S: w*V",
            "S -> I: b*S*I/(S + V + I)",
            "I -> D: g*I",
            "S -> D: mu*S",
            *_deaths("VI"),
        ],
        {"S": 100, "V": 0, "I": 1, "D": 0},
        "I",
        {"p": 0.6, "L": 10, "w": 0.05, "b": 4, "g": 1, "mu": 0.02},
        "b*(1 - p*mu/(mu + w))/(g + mu)",
    ),
    "vertical transmission": (
        [" -> S: mu*(S + (1 - q)*I)", " -> I: mu*q*I", "S -> I: b*S*I", "I -> S: g*I", *_deaths("SI")],
        {"S": 0.9, "I": 0.1},
        "I",
        {"q": 0.4, "b": 0.8, "g": 0.3, "mu": 0.1},
        "(b + mu*q)/(g + mu)",
    ),
    "reinfection of the recovered, with no births": (
        ["S -> I: b*S*I", "I -> R: g*I", "R -> I: 0.3*b*R*I"],
        {"S": 500, "I": 100, "R": 400},
        "I",
        {"b": 0.002, "g": 1},
        "b*1000/g",
    ),
    "an infected stage that nobody leaves": (
        ["S -> I: b*S*I/(1 + I^2)", "I -> S: g*I/(1 + 3*I)", "I -> C: k*I"],
        {"S": 99, "I": 1, "C": 0},
        "IC",
        {"b": 0.02, "g": 1, "k": 0.1},
        "b*100/(g + k)",
    ),
    "saturating incidence and limited treatment": (
        ["S -> I: S*(1 - exp(-b*I))", "I -> S: min(g*I, 5) + max(0, 0.1*I)"],
        {"S": 990, "I": 10},
        "I",
        {"b": 0.003, "g": 1},
        "b*1000/(g + 0.1)",
    ),
    "two strains, one absent at first": (
        [" -> S: mu", "S -> A: a*S*A", "S -> B: b*S*B", *_deaths("SAB")],
        {"S": 0.9, "A": 0.1, "B": 0},
        "AB",
        {"a": 2, "b": 3, "mu": 1},
        "max(a, b)/mu",
    ),
    "susceptibles who settle in two places": (
        ["U -> S: p*U", "U -> V: q*U", "S -> I: b*S*I", "I -> : g*I"],
        {"U": 100, "S": 0, "V": 0, "I": 1},
        "I",
        {"p": 1, "q": 3, "b": 0.1, "g": 1},
        "b*(100*p/(p + q) + 1)/g",
    ),
    "risk groups with proportionate mixing": (
        [f"{s} -> {i}: b*{c}*{s}*(h*I + l*J)/(h*(S + I) + l*(U + J))" for s, i, c in ("SIh", "UJl")]
        + ["I -> S: g*I", "J -> U: g*J"],
        {"S": 190, "I": 10, "U": 800, "J": 0},
        "IJ",
        {"b": 0.3, "h": 20, "l": 1, "g": 2},
        "b/g*(200*h^2 + 800*l^2)/(200*h + 800*l)",
    ),
}


@pytest.mark.parametrize("name", FAMILIES)
def test_published_kinds_of_model(name):
    flows, initial, infected, parameters, formula = FAMILIES[name]
    scenario = model(flows, initial, list(infected), parameters)
    result = syphsim.r0(scenario)
    assert (result.value, result.warnings) == (approx(_value(formula, scenario), rel=1e-9), ())
    _assert_formula_holds(scenario, result)
    for key, elasticity in result.elasticities.items():
        up, down = (
            _value(formula, scenario.with_values({key: parameters[key] * math.exp(step)})) for step in (1e-5, -1e-5)
        )
        assert elasticity == approx(math.log(up / down) / 2e-5, abs=1e-6), key
    values = np.array([[value] for value in parameters.values()]) * np.random.default_rng(0).uniform(
        0.8, 1.2, (len(parameters), 8)
    )
    expected = [
        _value(formula, scenario.with_values(dict(zip(parameters, column, strict=True)))) for column in values.T
    ]
    assert BatchR0(scenario, list(parameters))(values) == approx(expected, rel=1e-9)


@pytest.mark.slow
@pytest.mark.parametrize("name", FAMILIES)
def test_the_same_models_typed_as_equations(name):
    flows, initial, infected, parameters, formula = FAMILIES[name]
    equations, new = dict.fromkeys(initial, "0"), {}
    for flow in model(flows, initial, list(infected), parameters).model.flows:
        equations |= {key: f"{equations[key]} - ({flow.rate.text})" for key in flow.sources}
        equations |= {key: f"{equations[key]} + ({flow.rate.text})" for key in flow.targets}
        if not set(flow.sources) & set(infected):
            new |= {key: f"{new.get(key, 0)} + {flow.rate.text}" for key in flow.targets if key in infected}
    body = {"compartments": list(initial), "infected": list(infected), "parameters": parameters, "equations": equations}
    scenario = syphsim.load(body | {"new_infections": new, "initial_conditions": initial, "horizon": 10})
    result, by_flows = syphsim.run(scenario), syphsim.run(model(flows, initial, list(infected), parameters))
    assert result.r0 == approx(_value(formula, scenario), rel=1e-9)
    assert result.rt == approx(by_flows.rt, rel=1e-6)
    for ours, theirs in zip(result.equilibria.found, by_flows.equilibria.found, strict=True):
        assert (ours.state, ours.stability) == (approx(theirs.state, nan_ok=True), theirs.stability)
        if ours.kind == "endemic":
            at_rest = {key: np.nan_to_num(value) for key, value in ours.state.items()}
            assert name.startswith("two strains") or syphsim.run(scenario.with_values(at_rest)).rt[0] == approx(1)


@pytest.mark.parametrize(
    ("flows", "reason"),
    [
        (["S -> I: 0.01*S*I*(1 + cos(t))", "I -> S: I"], "depends on t"),
        (["S -> I: 0.01*S*I + 0.001*S", "I -> S: I"], "imported"),
        (["S -> I: 0.01*S*I"], "never stop"),
        (["S -> I: 0.01*S*I", "I -> R: I", "R -> I: 0.1*R"], "people in R"),
        (["S -> I: S*sqrt(I)", "I -> S: I"], "no finite derivative"),
        (["S -> I: S*sqrt(I)*sqrt(I)", "I -> S: I"], "not smooth"),
        (["S -> I: S*I/100", "I -> S: I", " -> S: 0.01*S"], "does not settle"),
        (["S -> I: S*I/100", "I -> S: I", " -> S: 1"], "does not settle"),
        (["S -> I: 3*S*I/(S + I)", "I -> S: I + I^2", "S -> : 0.01*S"], "dies out"),
        (["S -> I: -0.01*S*I", "I -> S: I"], "negative rate"),
        (["I -> S: I"], "no flow or term counts"),
    ],
)
def test_where_r0_is_not_defined_there_is_a_reason_and_no_number(flows, reason):
    result = syphsim.r0(model(flows, {"S": 99, "I": 1, "R": 0}, ["I"]))
    assert (result.value, result.formula, result.matrix) == (None, None, None)
    assert reason in result.reason


def test_a_source_that_nobody_enters_or_leaves():
    assert "never stop" in syphsim.r0(model(["S -> I: S*R"], {"S": 1, "I": 0, "R": 0}, ["I", "R"])).reason


def test_a_flag_overrides_what_counts_as_a_new_infection():
    flows = [
        {"from": "S", "to": "I", "rate": "0.02*S*I"},
        {"from": "I", "to": "S", "rate": "2*I"},
        {"to": "W", "rate": "3*I", "new_infection": False},
        {"from": "W", "rate": "W"},
        {"from": "S", "to": "I", "rate": "0.01*S*W"},
    ]
    source = {"compartments": list("SIW"), "infected": list("IW"), "flows": flows, "initial_conditions": {"S": 100}}
    assert syphsim.r0(source).value == approx(1 + 1.5)


def test_r0_of_zero_with_no_susceptibles_gets_a_warning():
    result = syphsim.r0(syphsim.load("testing", {"b": 0}))
    assert (result.value, "no susceptibles" in result.warnings[0]) == (0, True)


def test_no_elasticity_is_given_where_r0_is_not_differentiable():
    flows, initial, infected, parameters, _ = FAMILIES["two strains, one absent at first"]
    elasticities = syphsim.r0(model(flows, initial, list(infected), parameters | {"a": 3})).elasticities
    assert elasticities == approx({"a": math.nan, "b": math.nan, "mu": -1}, nan_ok=True)


@pytest.mark.parametrize("seed", range(25))
def test_r0_agrees_with_the_jacobian_on_random_models(seed):
    random = RandomModel(seed, closed=seed % 2)
    r0 = Linearization(random.scenario).r0
    assert (r0 > 1) == (random.growth_rate() > 0)
    assert random.growth_rate(beta=1 / r0) == approx(0, abs=1e-10)


def test_r0_of_many_groups_agrees_with_their_eigenvalues():
    weights = np.random.default_rng(2).uniform(0, 1, (8, 8))
    flows = [
        f"S{g} -> I{g}: S{g}*({' + '.join(f'{w}*I{h}' for h, w in enumerate(row))})" for g, row in enumerate(weights)
    ]
    initial = {f"{kind}{g}": 1 - (kind == "I") for kind in "SI" for g in range(8)}
    result = syphsim.r0(model(flows + [f"I{g} -> S{g}: I{g}" for g in range(8)], initial, [f"I{g}" for g in range(8)]))
    assert result.value == approx(np.abs(np.linalg.eigvals(weights)).max(), rel=1e-12)


def test_rt_is_r0_times_the_susceptible_share():
    rows = syphsim.run(case("closed-sir")).trajectory
    assert rows["Rt"].to_numpy() == approx(3 * rows["S"] / rows["N"], rel=1e-12)


def test_rt_uses_the_parameters_in_force():
    rows = syphsim.run(case("overlapping-interventions")).trajectory.set_index("time").loc[[5, 10, 20, 30]]
    assert rows["Rt"].to_numpy() == approx(4 * rows["S"] / 5000 * [1, 0.7, 0.21, 0.3])


@pytest.mark.parametrize(("name", "values"), [("testing", {}), ("seirs", {}), ("sis", {"b": 0.002})])
def test_rt_is_one_at_an_endemic_equilibrium(name, values):
    scenario = syphsim.load(name, values)
    assert syphsim.run(scenario.with_values(syphsim.run(scenario).equilibria.found[-1].state)).rt == approx(1)
