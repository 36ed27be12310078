import pytest
from pytest import approx

import syphsim
from syphsim import InputError
from tests.support import SIR, fault, scenario, write

BASE = f"extends: {fault('same-name-base')}\n"


def averted(baseline, other):
    result = syphsim.compare([baseline, other])
    return result.arms[1].averted["new_infections"], " ".join(result.warnings)


def test_a_restated_intervention_stacks_and_says_so():
    count, warned = averted(fault("same-name-base"), fault("same-name-policy"))
    assert count == approx(12_561, abs=1)
    assert "multiplied by 1.56" in warned and "without: [screening]" in warned
    assert "stated twice" in scenario(BASE + "interventions: [{from: 2, scale: {gamma: 1.3}}]").warnings[0]


@pytest.mark.parametrize("item", ["{name: tracing, from: 2, scale: {gamma: 1.3}}", "{from: 5, scale: {gamma: 1.3}}"])
def test_another_intervention_on_the_same_rate_is_ordinary(item):
    assert scenario(BASE + f"interventions: [{item}]").warnings == ()


def test_without_drops_an_inherited_intervention():
    policy = scenario(BASE + "without: [screening]\ninterventions: [{name: screening, from: 2, scale: {gamma: 1.3}}]")
    assert averted(fault("same-name-base"), policy) == (approx(6092, abs=1), "")
    assert averted(scenario(BASE + "without: screening"), fault("same-name-base")) == (approx(21_225, abs=1), "")


def test_an_empty_list_of_interventions_names_without():
    assert "without: [screening]" in syphsim.load(fault("no-policy")).warnings[0]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (BASE + "without: [screenings]", "Did you mean 'screening'"),
        ("model: sis\nwithout: [screening]", "nothing is inherited"),
        ("model: seirs\nparameters: {rho: 0.5}", "add: "),
        ("model: seirs\ninterventions: [{from: t0, scale: {w: 2}}]", "add: "),
        ("model: seirs\nadd: {parameters: {gamma: 2}}", "already has 'gamma'"),
        ("model: seirs\nadd: {flows: [{name: waning, from: R, rate: R}]}", "two flows are named"),
        ("model: seirs\nadd: {horizon: 3}", "not a key"),
    ],
)
def test_bad_input(text, message):
    with pytest.raises(InputError, match=message):
        scenario(text)


def test_additions_build_on_each_other_and_reach_the_resolved_scenario():
    write("base.yaml", SIR + "add: {parameters: {rho: 0.5}, compartments: [C], flows: [{to: C, rate: rho*gamma*I}]}")
    result = syphsim.run(scenario("extends: base.yaml\nadd: {definitions: {missed: R - C}}\nparameters: {rho: 0.25}"))
    assert (result.final["C"], result.final["missed"]) == approx((result.final["R"] / 4, result.final["R"] * 0.75))
    assert (result.r0, result.warnings) == (approx(3), ())
    syphsim.save(result, "out", plots=False)
    assert syphsim.run("out/scenario.yaml").final == approx(result.final)


def test_a_model_of_equations_takes_additions_too():
    added = "add: {compartments: [M], equations: {M: gamma*I}}"
    final = syphsim.run(scenario(f"model: {fault('counter-becomes-people')}\n{added}")).final
    assert final["M"] == approx(final["R"])
