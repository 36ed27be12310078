import numpy as np
import pytest
import sympy
from pytest import approx
from scipy.integrate import solve_ivp

import syphsim
from syphsim import ComputationError
from tests.support import RandomModel, case, json_of, model


def test_the_coefficients_of_soto_et_al():
    data = json_of("normal-form", "--model", "sis", "--order", 4)
    assert data["coefficients"] == approx({"2": -5.625e-4, "3": -8.7890625e-9, "4": -5.802154541e-12}, rel=1e-9, abs=0)
    h2 = {"y1^2": -2.34375e-5, "y1^3": -1.6845703125e-8, "y1^4": -1.826620102e-11}
    assert data["quasi_normal_form"]["h2"] == approx(h2, rel=1e-9, abs=0)
    assert (data["leading_power"], data["verdict"]) == (2, "attracting from the feasible side only")
    assert data["change_of_variables"] == {"x": approx([1, 1]), "y": approx([0.6, -1])}


def test_the_decay_is_that_of_a_long_integration():
    def slopes(_, z):
        return [-0.6 * z[0] + 0.001 * (1000 - z[0]) * z[1], -z[1] + 0.0005 * (1200 - z[1]) * z[0]]

    late = 1e7 * solve_ivp(slopes, (0, 1e7), [100, 100], "LSODA", rtol=1e-11, atol=1e-16).y[:, -1]
    decay = syphsim.normal_form("sis").decay
    assert decay == approx({"x": 1777.78, "y": 1066.67}, abs=0.005)
    assert list(decay.values()) == approx(late, rel=1e-4)


def test_theorem_1_as_corrected_in_symbols():
    names = {name: sympy.Symbol(name) for name in ("a", "b", "c", "d", "M", "H", "x1", "x2")}
    a, b, c, d, m, h, x1, x2 = names.values()
    q = a * x1**2 + (a - c) * x1 * x2 - c * x2**2
    theorem = {"x1'": -b * (c + d * m) / (a + c) * q, "x2'": -(a + c) * x2 - b * (a - d * m) / (a + c) * q}
    formulas = syphsim.normal_form("sis").symbols
    for key, expected in theorem.items():
        # The paper's eigenvectors are b*M times ours.
        ours = sympy.sympify(formulas[key], names).subs({x1: b * m * x1, x2: b * m * x2}, simultaneous=True) / (b * m)
        assert sympy.simplify((ours - expected).subs(h, a * c / (b * d * m))) == 0
    leading = sympy.sympify(formulas["leading"], names) * b * m + a * b * (c + d * m) / (a + c)
    assert sympy.simplify(leading.subs(h, a * c / (b * d * m))) == 0


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(4))
def test_the_quasi_normal_form_leaves_a_residual_of_the_next_order(seed):
    a, c, b, d, m = np.random.default_rng(seed).uniform(0.5, 2, 5)
    h, order = a * c / (b * d * m), 3 + seed % 2
    result = syphsim.normal_form(syphsim.load("sis", {"a": a, "b": b, "c": c, "d": d, "M": m, "H": h}), order=order)
    y = y1, y2 = sympy.symbols("y1 y2")
    part = {
        key: sum(value * y1**p * y2**q for (p, q), value in terms.items()) for key, terms in result.quasi_normal.items()
    }
    women, men = z = sympy.Matrix(list(result.change.values())) * sympy.Matrix([y1 + part["h1"], y2 + part["h2"]])
    field = sympy.Matrix([-a * women + b * (m - women) * men, -c * men + d * (h - men) * women])
    for residual in z.jacobian(y) * sympy.Matrix([part["Y1"], -(a + c) * y2 + part["Y2"]]) - field:
        sizes = [(sum(powers), abs(value)) for powers, value in sympy.Poly(residual, *y).terms()]
        assert max((size for degree, size in sizes if degree <= order), default=0) < 1e-11
        assert max(size for degree, size in sizes if degree == order + 1) > 1e-6
    assert all(q for key in ("h1", "Y2") for _, q in result.quasi_normal[key])


@pytest.mark.parametrize("seed", range(8))
def test_the_centre_manifold_of_any_model_leaves_a_residual_of_the_next_order(seed):
    random, order = RandomModel(seed, closed=seed % 2), 3
    result = syphsim.normal_form(random.scenario, order=order, critical="beta")
    path = np.array([[result.state[name], *terms.values()] for name, terms in result.manifold.items()]).T
    flow, polynomial = np.array([0, 0, *result.coefficients.values()]), np.polynomial.polynomial

    def residual(y):
        velocity = polynomial.polyval(y, polynomial.polyder(path)) * polynomial.polyval(y, flow)
        return np.abs(velocity - random.slopes(0, polynomial.polyval(y, path), beta=result.moved["beta"])).max()

    small = 2e-3 * np.abs(path[1]).max() / np.abs(path[2]).max()
    assert np.log2(residual(2 * small) / residual(small)) == approx(order + 1, abs=0.15)


def _one_dimensional(extra):
    return model([" -> x: x", f"x -> : {extra}"], {"x": 0.1}, ["x"])


@pytest.mark.parametrize(
    ("loss", "power", "leading", "verdict"),
    [
        ("x + 2*x^3", 3, -2, "stable"),
        ("sin(x)", 3, 1 / 6, "unstable"),
        ("x - x^2", 2, 1, "unstable"),
        ("x + x^7", 7, -1, "stable"),
        ("x + 0.1*x^2 + 0.2*x^2 - 0.3*x^2 + x^4", 4, -1, "attracting from the feasible side only"),
    ],
)
def test_the_verdict_follows_the_leading_term(loss, power, leading, verdict):
    result = syphsim.normal_form(_one_dimensional(loss))
    assert (result.leading_power, result.coefficients[power], result.verdict) == (power, approx(leading), verdict)
    assert result.decay == ({"x": approx((-(power - 1) * leading) ** (-1 / (power - 1)))} if leading < 0 else {})
    assert bool(result.lyapunov) == (verdict == "stable")


@pytest.mark.parametrize("sign", [1, -1])
def test_an_odd_power_that_comes_from_the_manifold(sign):
    equations = {"x": f"{sign}*k*x*y", "y": "-2*y + x^2"}
    source = {"compartments": ["x", "y"], "infected": ["x", "y"], "parameters": {"k": 3}, "equations": equations}
    result = syphsim.normal_form(source)
    assert (result.leading_power, result.coefficients[3]) == (3, approx(1.5 * sign))
    assert (result.verdict, result.symbols["leading"]) == (("unstable", "k/2") if sign > 0 else ("stable", "-k/2"))


def _two_strains():
    return model(
        [" -> S: 1", "S -> A: S*A", "S -> B: S*B", *(f"{n} -> : {n}" for n in "SAB")],
        {"S": 1, "A": 0, "B": 0},
        ["A", "B"],
    )


@pytest.mark.parametrize(
    ("make", "critical", "message"),
    [
        (lambda: "testing", None, "R0 is 1.75, not 1(?s:.*)--critical"),
        (lambda: "vertical", "alpha1", "continuum"),
        (lambda: case("closed-sir"), "beta", "continuum"),
        (lambda: "testing", "psi", "cannot bring R0 to 1"),
        (_two_strains, None, "not simple"),
        (lambda: _one_dimensional("x + x^1.5"), None, "not smooth"),
        (lambda: _one_dimensional("x + x*abs(x)"), None, "not smooth"),
        (lambda: _one_dimensional("x + x^12"), None, "every term"),
    ],
)
def test_outside_its_scope_it_says_which_condition_fails(make, critical, message):
    with pytest.raises(ComputationError, match=message):
        syphsim.normal_form(make(), critical=critical)
