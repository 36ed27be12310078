import math

import numpy as np
import pytest
from pytest import approx

import syphsim
from tests.support import model


def _course(interventions, parameters=None, **more):
    parameters = parameters or {"k": 1}
    scenario = model(
        [" -> X: k"], {"X": 0}, (), parameters, 10, {"now": "k"}, interventions=interventions, output_step=1, **more
    )
    return syphsim.run(scenario)


@pytest.mark.parametrize(
    ("interventions", "values"),
    [
        ([{"from": 2, "until": 4, "set": {"k": 5}}], [1, 1, 5, 5, 1, 1, 1, 1, 1, 1, 1]),
        ([{"from": 2, "until": 6, "ramp": {"k": 5}}], [1, 1, 1, 2, 3, 4, 5, 5, 5, 5, 5]),
        ([{"from": 6, "set": {"k": 2}}, {"from": 3, "set": {"k": 7}}], [1, 1, 1, 7, 7, 7, 2, 2, 2, 2, 2]),
        ([{"from": 1, "scale": {"k": 2}}, {"from": 5, "set": {"k": 3}}], [1, 2, 2, 2, 2, 6, 6, 6, 6, 6, 6]),
        (
            [{"until": 3, "scale": {"k": 2}}, {"from": 2, "until": 4, "scale": {"k": 5}}],
            [2, 2, 10, 5, 1, 1, 1, 1, 1, 1, 1],
        ),
        (
            [{"from": 0, "until": 4, "ramp": {"k": 5}}, {"from": 2, "until": 5, "ramp": {"k": 0}}],
            [1, 2, 3, 2, 1, 0, 0, 0, 0, 0, 0],
        ),
        ([{"from": -2, "until": 2, "ramp": {"k": "5*k"}}], [3, 4, 5, 5, 5, 5, 5, 5, 5, 5, 5]),
    ],
)
def test_the_value_in_force_on_each_row(interventions, values):
    assert _course(interventions).trajectory["now"].tolist() == approx(values)


def test_a_dependent_parameter_follows_an_intervention():
    result = _course([{"from": 5, "scale": {"c": 3}}], {"k": "2*c", "c": 1})
    assert result.final["X"] == approx(2 * 5 + 6 * 5)


@pytest.mark.parametrize("solver", ["auto", "rk4", "radau"])
def test_a_ramp_is_integrated_exactly(solver):
    assert _course([{"from": 2, "until": 6, "ramp": {"k": 5}}], solver=solver).final["X"] == approx(
        2 + 12 + 20, rel=1e-9
    )


def test_times_and_order_follow_their_parameters_in_an_ensemble():
    changes = [{"from": "when", "set": {"k": 2}}, {"from": 5, "set": {"k": 3}}]
    scenario = model([" -> X: k"], {"X": 0}, (), {"k": 1, "when": 1}, interventions=changes)
    whens = np.linspace(-1, 11, 121) + math.pi / 1000
    totals = syphsim.sweep(scenario, {"when": whens}, measures=["final:X"]).measures["final:X"]
    w = np.clip(whens, 0, 10)
    assert totals == approx(np.where(w < 5, w + 2 * (5 - w) + 15, 5 + 3 * (w - 5) + 2 * (10 - w)))
