import math

import numpy as np
import pytest
from pytest import approx

import syphsim
from syphsim.analysis.equilibria.system import routh_hurwitz
from tests.support import RandomModel, case, model


def found(scenario):
    return syphsim.run(scenario).equilibria.found


def kinds(items):
    return [(item.kind, item.stability) for item in items]


@pytest.mark.parametrize("gamma", [0.2, 0.5, 1.0, 1.0999])
def test_the_endemic_state_of_ho_et_al(gamma):
    psi, beta, d1, d2, d3, b = 0.1, 0.7, 0.3, 0.2, 0.4, 0.8
    s = (d1 + gamma) / beta
    share = (b - d3 * s) / (d1 * d2 + d1 * psi + d2 * gamma)  # their Appendix A
    i, t = share * (d2 + psi), share * gamma
    healthy, endemic = found(syphsim.load("testing", {"gamma": gamma}))
    assert endemic.state == approx({"S": s, "I": i, "T": t, "D": 9.1 - s - i - t}, rel=1e-9)
    jacobian = [[-beta * i - d3, -beta * s, psi], [beta * i, 0, 0], [0, gamma, -psi - d2]]
    _, a1, a2, a3 = np.poly(jacobian)
    assert [condition.value for condition in endemic.routh_hurwitz] == approx([a1, a2, a3, a1 * a2 - a3])
    assert kinds([healthy, endemic]) == [("disease-free", "unstable"), ("endemic", "stable")]


@pytest.mark.parametrize("b", [0.0011, 0.004, 0.3])
def test_the_endemic_state_of_soto_et_al(b):
    gain = b * 0.0005 * 1000 * 1200 - 0.6
    assert found(syphsim.load("sis", {"b": b}))[1].state == approx(
        {"x": gain / (0.0005 * (0.6 + b * 1200)), "y": gain / (b * 1.5)}
    )


def test_at_the_threshold_there_is_one_critical_state_with_a_verdict():
    (only,) = found("sis")
    assert (only.stability, only.verdict) == ("critical", "attracting from the feasible side only")
    assert only.eigenvalues == approx([0, -1.6])
    assert kinds(found(syphsim.load("testing", {"gamma": 1.1}))) == [("disease-free", "critical")]


def test_both_endemic_states_below_the_threshold():
    items = found(case("backward-bifurcation"))
    assert kinds(items) == [("disease-free", "stable"), ("endemic", "unstable"), ("endemic", "stable")]
    assert [item.state["I"] for item in items] == approx([0, 0.0585750180, 0.6271392677], abs=1e-9)


def test_a_conserved_total_is_taken_out():
    healthy, endemic = found(case("closed-sirs"))
    assert (healthy.stability, endemic.stability, len(endemic.eigenvalues)) == ("unstable", "stable", 2)
    assert endemic.state == approx({"S": 2500, "I": 1500, "R": 6000})


@pytest.mark.parametrize(("beta", "stability"), [(0.05, "stable"), (0.1, "critical"), (0.3, "unstable")])
def test_zeros_along_a_continuum_do_not_count(beta, stability):
    (only,) = found(case("closed-sir", beta=beta))
    assert (only.stability, only.eigenvalues) == (stability, approx([beta - 0.1]))


def test_a_total_that_rests_on_births_equalling_deaths():
    flows = [" -> S: mu*N", "S -> I: 500*S*I/N", "I -> R: 50*I", *(f"{name} -> : mu*{name}" for name in "SIR")]
    result = syphsim.run(
        model(flows, {"S": 1e5, "I": 10, "R": 899_990}, ["I"], {"mu": 1 / 70}, 1, {"N": "S + I + R"})
    ).equilibria
    r0 = 500 / (50 + 1 / 70)
    assert result.conserved == approx({"S + I + R": 1e6})
    assert (result.found[1].state["I"], result.found[1].stability) == (approx(1e6 / 70 * (r0 - 1) / 500), "stable")


def test_a_slow_leak_is_no_conserved_total_and_a_slow_mode_is_not_critical():
    flows = ["S -> I: 200*S*I", "I -> S: 100*I", " -> S: 1e-6", "S -> : 1e-6*S", "I -> : 1e-6*I"]
    result = syphsim.run(model(flows, {"S": 3, "I": 1}, ["I"], horizon=0.01)).equilibria
    assert (result.conserved, result.found[1].stability) == ({}, "stable")
    assert result.found[1].state == approx({"S": 0.5, "I": 0.5}, rel=1e-5)


def test_a_counter_that_keeps_growing_has_no_level():
    flows = [" -> S: 10", "S -> : 0.1*S", "S -> I: 0.02*S*I", "I -> D: I"]
    healthy, endemic = found(model(flows, {"S": 100, "I": 1, "D": 0}, ["I"]))
    assert (healthy.state["D"], endemic.stability) == (0, "stable")
    assert endemic.state == approx({"S": 50, "I": 5, "D": math.nan}, nan_ok=True)


def test_no_equilibrium_has_a_negative_count():
    result = syphsim.run(syphsim.load("testing", {"S": 1.5}))
    assert (result.equilibria.found, result.r0) == ([], approx(1.75))


def test_each_strain_has_its_own_state():
    flows = [" -> S: 1", "S -> A: 2*S*A", "S -> B: 4*S*B", *(f"{name} -> : {name}" for name in "SAB")]
    _, weaker, stronger = found(model(flows, {"S": 0.9, "A": 0.1, "B": 0}, ["A", "B"]))
    assert (weaker.state, weaker.stability) == (approx({"S": 0.5, "A": 0.5, "B": 0}), "unstable")
    assert (stronger.state, stronger.stability) == (approx({"S": 0.25, "A": 0, "B": 0.75}), "stable")


def test_imported_infection_leaves_only_an_endemic_state():
    (only,) = found(model(["S -> I: S*(I + 0.5)", "I -> S: I"], {"S": 1, "I": 0}, ["I"]))
    assert (only.kind, only.state["I"]) == ("endemic", approx(0.5))


def test_the_extinct_state_of_a_logistic_population():
    items = found(model([" -> S: S*(1 - S/100)", "S -> I: 0.001*S*I", "I -> : I"], {"S": 5, "I": 1}, ["I"]))
    assert [(item.state["S"], item.stability) for item in items] == [(approx(100), "stable"), (0, "unstable")]


def _typed(equations, new, **parameters):
    body = {"compartments": ["S", "I"], "infected": ["I"], "parameters": parameters, "equations": equations}
    return body | {"new_infections": {"I": new}, "initial_conditions": {"S": 3, "I": 1}, "horizon": 1}


def test_equations_with_their_factors_taken_out():
    equations = {"S": "S*(0.7*(1 - S/11) - b*I)", "I": "I*(b*S - 0.3)"}
    items = found(_typed(equations, "b*S*I", b=0.13))
    assert (items[0].state["S"], items[-1].stability) == (approx(11), "stable")
    assert items[-1].state == approx({"S": 0.3 / 0.13, "I": 0.7 * (1 - 0.3 / 0.13 / 11) / 0.13})
    assert found(_typed({"S": "1 - S", "I": "(b - 0.3)*I - I^2"}, "b*I", b="0.1*3"))[0].stability == "critical"


def test_a_rate_that_is_a_difference_of_constants_does_not_blur_the_eigenvalues():
    (only,) = found(model(["S -> : S + 1 - exp(-I)", "I -> : I"], {"S": 0, "I": 0}, ["I"]))
    assert (only.stability, only.eigenvalues) == ("stable", approx([-1, -1]))


def test_a_centre_is_critical():
    items = found(model([" -> S: S", "S -> I: S*I", "I -> : I"], {"S": 2, "I": 1}, ["I"]))
    assert (items[-1].state, items[-1].stability) == (approx({"S": 1, "I": 1}), "critical")


@pytest.mark.parametrize("seed", range(12))
def test_random_models_have_an_endemic_state_exactly_above_the_threshold(seed):
    random = RandomModel(seed, closed=False)
    items = found(random.scenario)
    assert len(items) == 1 + (random.growth_rate() > 0)
    for item in items:
        state = np.array(list(item.state.values()))
        assert random.slopes(0, state) == approx(0, abs=1e-9 * state.max())
        assert np.sort(item.eigenvalues.real) == approx(
            np.sort(np.linalg.eigvals(random.jacobian(state)).real), abs=1e-6
        )


@pytest.mark.parametrize("order", [1, 2, 3, 4])
def test_routh_hurwitz_holds_exactly_for_stable_matrices(order):
    for matrix in np.random.default_rng(order).normal(size=(200, order, order)) - np.eye(order):
        eigenvalues = np.linalg.eigvals(matrix)
        assert all(condition.holds for condition in routh_hurwitz(eigenvalues)) == (eigenvalues.real.max() < 0)
