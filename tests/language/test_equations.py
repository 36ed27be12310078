"""Equations as papers print them."""

import pytest
from pytest import approx

import syphsim
from tests.support import said, write

VALUES = {"beta": 3, "gamma": 1, "sigma": 2, "mu": 0.1, "p": 0.4, "k": 2.1}
SEI = "1 - beta*S*I/10 - mu*S"


def typed(equations, definitions=None):
    names = [key.strip("d'").split("/")[0] for key in equations]
    initial = {name: 10 if name == "S" else 0.01 for name in names}
    body = {"compartments": names, "infected": [name for name in names if name not in "SR"], "parameters": VALUES}
    return {**body, "definitions": definitions, "equations": equations, "initial_conditions": initial, "horizon": 1}


@pytest.mark.parametrize(
    ("equations", "terms", "r0"),
    [
        ({"dS/dt": SEI, "I'": "beta*S(t)*I(t)/10 - (gamma + mu)*I"}, {"I": "beta*S*I/10"}, 3 / 1.1),
        ({"S": SEI, "I": "(beta*S/10 - gamma - mu)*I"}, {"I": "beta*S/10*I"}, 3 / 1.1),
        ({"S": SEI, "I": "-gamma*I + I*(beta*S/10 - mu)"}, {"I": "I*beta*S/10"}, 3 / 1.1),
        ({"I": "beta*(1 - I)*I - gamma*I"}, {"I": "beta*(1 - I)*I"}, 3),
        ({"S": SEI, "E": "beta*S*I/10 - k*E", "I": "sigma*E - gamma*I"}, {"E": "beta*S*I/10"}, 6 / 2.1),
        (
            {"S": SEI, "E": "(1 - p)*beta*S*I/10 + p*I - sigma*E", "I": "p*beta*S*I/10 + sigma*E - (gamma + p)*I"},
            {"E": "(1 - p)*beta*S*I/10", "I": "p*beta*S*I/10"},
            3,
        ),
        (
            {"S": SEI, "I": "beta*S*(I + p*T)/10 - sigma*I/(1 + I)", "T": "sigma*I/(1 + I) - gamma*T"},
            {"I": "beta*S*(I + p*T)/10"},
            1.5 + 1.2,
        ),
        ({"S": SEI, "E": "beta*S*I/10 - k*E*I - sigma*E", "I": "sigma*E + k*E*I - gamma*I"}, {"E": "beta*S*I/10"}, 3),
    ],
)
def test_plain_terms_are_inferred(equations, terms, r0):
    result = syphsim.r0(typed(equations))
    assert (result.inferred, result.value) == (terms, approx(r0))


def test_terms_within_definitions():
    definitions = {"force": "beta*I/(S + I)", "net": "force*S - gamma*I"}
    assert syphsim.r0(typed({"S": "-net", "I": "net"}, definitions)).inferred == {"I": "force*S"}


@pytest.mark.parametrize(
    "equations",
    [
        {"S": SEI, "I": "beta*S*I/10 + p*mu*I - gamma*I"},  # born infected
        {"S": SEI, "E": "beta*S*I/10 + p*I - sigma*E", "I": "sigma*E - gamma*I"},
        {"S": SEI, "I": "beta*S*W/10 - gamma*I", "W": "p*I - sigma*W"},  # shed
        {"I": "(beta - gamma - beta*I)*I"},
        {"S": SEI, "I": "beta*S*I/10 - p*S*I/10 - gamma*I"},
    ],
)
def test_a_term_that_papers_count_either_way_is_left_to_the_author(equations):
    result = syphsim.r0(typed(equations))
    assert result.value is None and "add `new_infections`" in result.reason


def test_whole_lines_are_read_and_what_was_inferred_is_printed():
    text = """
    compartments: [S, I]
    infected: [I]
    equations: |
      dS/dt = −2·S·I + I
      I′ = 2·S·I − I
    initial_conditions: {S: 0.99, I: 0.01}
    horizon: 1
    """
    path = write("a.yaml", text)
    for words in (["run", path, "--no-plots"], ["r0", path], ["models", path]):
        assert "Inferred as new infections: 2*S*I into I." in said(*words)


@pytest.mark.parametrize(
    ("rate", "advice"),
    [
        ("beta*S*I(t - 2)", "chain of stages"),
        ("delay(I, 2)", "chain of stages"),
        ("exp(-k(t - 2))", r"For a product, write k\*"),
        ("S(1 - p)", r"For a product, write S\*"),
        ("beta(t)*S", "`series`"),
        ("floor(1 - p)", "hides that function"),
        ("ifelse(t > 1, 1, 0)", r"if\(test, a, b\)"),
        ("if t > 1", r"if\(test, a, b\)"),
        ("(t > 1) && (t < 2)", "and, or, not"),
        ("I'", "derivative"),
        ("I.adult", "no `strata`"),
        ("sum(S, I)", r"a \+ b"),
    ],
)
def test_advice_on_what_cannot_be_read(rate, advice):
    source = typed({"S": "0", "I": rate})
    with pytest.raises(syphsim.InputError, match=advice):
        syphsim.load(source | {"parameters": VALUES | {"floor": 1}})


def test_a_users_own_names_hide_the_new_ones():
    source = typed({"S": "0", "I": "0"})
    values = {"if": 2, "sum": 3, "not": 5, "and": 7, "over": 11, "x": "if*sum - not + and*over"}
    assert syphsim.load(source | {"parameters": values}).values["x"] == 78
