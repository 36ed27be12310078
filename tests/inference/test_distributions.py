"""Each family against scipy's, and how priors are read."""

import numpy as np
import pytest
from pytest import approx
from scipy import stats

import syphsim
from syphsim import InputError
from syphsim.io.scenario.writer import resolved
from syphsim.model.distributions import Truncated
from syphsim.model.uncertainty import Distribution
from tests.support import SIR, scenario, write

FAMILIES = [
    ("uniform", (0.1, 3), stats.uniform(0.1, 2.9)),
    ("loguniform", (0.1, 3), stats.loguniform(0.1, 3)),
    ("normal", (1, 2), stats.norm(1, 2)),
    ("lognormal", (-0.5, 0.7), stats.lognorm(0.7, scale=np.exp(-0.5))),
    ("triangular", (0, 0.5, 2), stats.triang(0.25, 0, 2)),
    ("triangular", (0, 0, 2), stats.triang(0, 0, 2)),
    ("triangular", (0, 2, 2), stats.triang(1, 0, 2)),
    ("beta", (2, 5), stats.beta(2, 5)),
    ("exponential", (5,), stats.expon(scale=0.2)),
    ("gamma", (3, 2), stats.gamma(3, scale=0.5)),
    ("cauchy", (0, 1), stats.cauchy(0, 1)),
    ("central", (1, 0.5, 2), stats.lognorm(np.log(2) / stats.norm.ppf(0.975))),
    ("central", (0.5, 0.3, 0.7), stats.norm(0.5, 0.2 / stats.norm.ppf(0.975))),
]


@pytest.mark.parametrize(("family", "numbers", "peer"), FAMILIES)
def test_a_family_cut_off_at_its_bounds(family, numbers, peer):
    ours, shares = Truncated(Distribution(family, numbers), 0.2, 0.9), np.linspace(0.01, 0.99, 9)
    first, last = peer.cdf([0.2, 0.9])
    x = peer.ppf(first + (last - first) * shares)
    assert (ours.quantile(shares), ours.cdf(x), ours.mass) == (approx(x), approx(shares), approx(last - first))
    assert np.diff(ours.log_density(x)) == approx(np.diff(peer.logpdf(x)))


@pytest.mark.parametrize("numbers", [(0.9, 0.6, 0.97), (3, 2.5, 40), (-1, -5, 0)])
def test_a_central_value_and_range_are_met_exactly(numbers):
    ours = Truncated(Distribution("central", numbers))
    x = ours.quantile([0.5, 0.025, 0.975])
    assert x == approx(numbers)
    assert np.diff(ours.log_density(x)) == approx(np.diff(np.log(ours.cdf(x + 1e-6) - ours.cdf(x - 1e-6))), abs=1e-5)


def test_uncertainty_takes_the_same_families_and_keeps_them():
    loaded = scenario(SIR + "uncertainty: {beta: {central: 0.3, range: [0.2, 0.6]}, gamma: {exponential: 10}}")
    assert syphsim.load(write("again.yaml", resolved(loaded, "a test"))).uncertainty == loaded.uncertainty
    samples = syphsim.sensitivity(loaded, measures=["r0"]).samples
    assert (samples["beta"].median(), samples["gamma"].mean()) == approx((0.3, 0.1), rel=0.01)


def with_priors(priors):
    write("x.csv", "t,I\n1,12\n2,15\n")
    return scenario(
        SIR + f"fit:\n  parameters: {{beta: [0, 1]}}\n  data: [{{file: x.csv, observes: I}}]\n  priors: {priors}"
    )


@pytest.mark.parametrize(
    ("priors", "message"),
    [
        ("{gamma: {normal: [1, 1]}}", "gamma has a prior, but is not fitted"),
        ("{betta: {normal: [1, 1]}}", "beta"),
        ("{beta: {normal: [5, 1]}}", "95% of its weight from 3.04 to 6.96, outside 0 to 1"),
        ("{beta: [2, 3]}", "outside 0 to 1"),
        ("{beta: {lognormal: [0.5, 0.1]}}", "of the logarithm"),
        ("{beta: {central: 0.5, range: [0.6, 0.9]}}", "not one number inside its range"),
        ("{beta: {central: 0.5}}", "range"),
        ("{beta: {gamma: [0, 1]}}", "both above 0"),
        ("{beta: {draws: [0.1, 0.2]}}", "'draws' is not a key"),
        ("{beta: {normal: [0.5, 1], cauchy: [0, 1]}}", "exactly one"),
    ],
)
def test_a_prior_that_cannot_be_meant(priors, message):
    with pytest.raises(InputError, match=r"line 15") as caught:
        with_priors(priors)
    assert message in str(caught.value)


def test_a_prior_that_is_mostly_cut_off_or_not_used():
    assert with_priors("{beta: {normal: [0, 1000]}}").warnings == ()
    loaded = with_priors("{beta: {normal: [1.5, 1]}}")
    assert "cut off 76% of its prior" in loaded.warnings[0]
    assert any("--bayes uses them" in warning for warning in syphsim.fit(loaded, starts=1, samples=0).warnings)
