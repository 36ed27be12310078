import pytest
from pytest import approx

import syphsim
from tests.support import fault, model, said


def test_repeated_draws_do_not_shrink_p_values():
    result = syphsim.sensitivity(fault("prcc-repeated-draws"), measures=["peak:I"])
    assert result.indices["p"][2:].tolist() == approx([0.084, 0.65, 0.77], abs=5e-3)
    assert (result.runs, result.drivers) == (40, {"peak:I": ["gamma", "beta"]})
    assert not any("monotone" in warning for warning in result.warnings)


def test_repeated_draws_beside_a_range_do_not_shrink_p_values():
    more = {"extends": str(fault("prcc-repeated-draws")), "uncertainty": {"I": [5, 15]}}
    result = syphsim.sensitivity(more, measures=["r0"])
    assert (result.runs, result.drivers) == (2000, {"r0": ["gamma", "beta"]})
    assert result.indices["p"][2:5].min() > 0.01


@pytest.mark.parametrize("method", ["prcc", "sobol"])
def test_what_has_no_effect_is_not_named_as_a_driver(method):
    words = "--measure", "r0", "--samples", 256, "--method", method, "--no-plots"
    summary = said("sensitivity", fault("headline-zero-prcc"), *words)
    assert summary.startswith("The strongest influence on R0 is beta.")
    assert "rho 1 0.5 to 1 uniform" in summary


@pytest.mark.parametrize(
    ("name", "held"), [("pi-is-sampled", {"pi": "a constant"}), ("year-varied-25-percent", {"t0": "a time"})]
)
def test_a_time_or_a_constant_is_not_varied(name, held):
    result = syphsim.sensitivity(fault(name), samples=100, measures=["final:I"])
    assert result.held == held and not held.keys() & result.ranges.keys()


def test_times_and_constants_are_told_from_rates_that_resemble_them():
    values = {"t0": 2020, "delay": 2, "length": 3, "mid": 2022, "speed": 2, "period": 1, "days_per_year": 365}
    values |= {"pi": 0.3, "beta": 365, "tau": 6}
    rate = "pi*tau*beta/days_per_year*(2 + cos(6.28*t/period))/(1 + exp(-speed*(t - mid)))"
    change = {"from": "t0 + delay", "until": "t0 + delay + length", "scale": {"beta": 0.5}}
    loaded = model([f" -> X: {rate}"], {"X": 0}, (), values, start=2018, interventions=[change])
    varied = syphsim.sensitivity(loaded, samples=100, measures=["final:X"]).ranges
    assert list(varied) == ["delay", "length", "speed", "pi", "beta", "tau"]
