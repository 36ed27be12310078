"""The sampler and its diagnostics, on densities whose answers are known."""

import numpy as np
import pytest
from pytest import approx
from scipy import special, stats

from syphsim import Workers
from syphsim.inference import summaries
from syphsim.inference.convergence import diagnose, interval_error
from syphsim.inference.proposal import Mixture
from syphsim.inference.reparameterization import LOG, fit_reparameterization
from syphsim.inference.smc import Sampler
from syphsim.model.distributions import Truncated
from syphsim.model.uncertainty import Distribution


class Banana:
    """With a prior that is all but flat, x is normal, and y is normal about x^2."""

    bounds = None

    def sample_prior(self, count, rng):
        return rng.normal(0, 300, (count, 2))

    def __call__(self, points):
        x, y = points.T
        return np.column_stack([-(x**2 + y**2) / 180_000, -(x**2 + ((y - x**2) / 0.1) ** 2) / 2])


class TwoPeaks:
    """On one side of x = 0 a wide peak, and on the other one with a 200th of its volume and a quarter of its mass."""

    bounds = None

    def sample_prior(self, count, rng):
        return rng.normal(0, 5, (count, 3))

    def __call__(self, points):
        prior = -(points**2).sum(axis=1) / 50
        wide, narrow = (stats.norm(centre, sd).logpdf(points).sum(axis=1) for centre, sd in ((-2, 0.3), (2, 0.05)))
        return np.column_stack([prior, np.where(points[:, 0] < 0, np.log(0.8) + wide, np.log(0.2) + narrow) - prior])


def test_a_thin_curved_ridge():
    sample = Sampler(Banana, 1, 2_000_000, Workers(1)).sample()
    x, y = sample.points.reshape(-1, 2).T
    assert sample.converged
    assert np.quantile(x, [0.025, 0.5, 0.975]) == approx([-1.96, 0, 1.96], abs=0.1)
    assert (y - x**2).std() == approx(0.1, rel=0.03)


def test_two_modes_are_told_apart_and_have_their_shares():
    sample = Sampler(TwoPeaks, 1, 2_000_000, Workers(1)).sample()
    points = sample.points.reshape(-1, 3).T
    assert sample.converged
    assert [len(mode) / points.shape[1] for mode in summaries.split_modes(points, points)] == approx(
        [0.8, 0.2], abs=0.015
    )


@pytest.mark.parametrize("step_size", [0.3, 0.9, 1.0])
def test_moves_leave_the_mixture_invariant(step_size):
    rng, weights, centres, sds = (
        np.random.default_rng(0),
        np.array([0.3, 0.7]),
        np.array([-1, 2.0]),
        np.array([0.5, 2]),
    )
    components = rng.choice(2, 20_000, p=weights)
    points = (centres[components] + sds[components] * rng.standard_t(4, len(components)))[:, None]
    for _ in range(5):
        points, _ = Mixture(weights, centres[:, None], sds[:, None, None]).propose(
            points, np.full(20_000, step_size), rng
        )
    assert stats.kstest(points[:, 0], lambda x: stats.t(4).cdf((x[:, None] - centres) / sds) @ weights).pvalue > 0.01


def test_effective_sample_size_of_autoregressive_chains():
    rng, rho, steps = np.random.default_rng(0), 0.6, 40
    draws = rng.standard_normal((4, 256, steps))
    for step in range(1, steps):
        draws[..., step] = rho * draws[..., step - 1] + np.sqrt(1 - rho**2) * draws[..., step]
    exact = 1024 / (rho ** np.abs(np.subtract.outer(range(steps), range(steps)))).mean()
    assert (diagnose(draws).ess, diagnose(draws).passes) == (approx(exact, rel=0.1), True)
    one_group, later = np.arange(4)[:, None, None] == 0, np.arange(steps) >= 20
    for faulty in (draws + 0.5 * one_group, draws * (1 + one_group), draws + 0.4 * later, draws[..., [0] * steps]):
        assert not diagnose(faulty).passes


@pytest.mark.parametrize("shape", [stats.norm(), stats.cauchy(), stats.uniform(), stats.lognorm(2), stats.beta(0.5, 1)])
def test_one_mode_is_not_split(shape):
    draws = shape.rvs((1, 4000), random_state=0).repeat(3, axis=1)
    assert len(summaries.split_modes(draws, draws)) == 1


@pytest.mark.parametrize(
    ("prior", "mean", "sd", "verdict", "conflict"),
    [
        (("normal", (5, 1)), 5.05, 0.98, summaries.UNMOVED, ""),
        (("normal", (5, 1)), 5.5, 0.7, summaries.MOVED, ""),
        (("normal", (5, 1)), 6, 0.95, summaries.MOVED, "above"),  # the data alone say 15, give or take 3
        (("normal", (5, 1)), 2, 0.1, summaries.SET, "below"),
        (("normal", (0, 100)), 0.1, 0.01, summaries.SET, ""),  # a half-normal has no lower tail
        (("uniform", (0, 100)), 99, 0.1, summaries.SET, ""),
    ],
)
def test_identifiability_and_prior_conflict(prior, mean, sd, verdict, conflict):
    prior, draws = Truncated(Distribution(*prior), 0, 1000), stats.norm(mean, sd).ppf(np.linspace(0.001, 0.999, 999))
    assert (summaries.identifiability(prior, draws), summaries.prior_conflict(prior, draws)) == (verdict, conflict)


def test_a_reparameterization_straightens_a_product_and_keeps_the_volume():
    rng, bounds = np.random.default_rng(0), np.array([[0.1, 0.3, -1], [1, 3, 9]])
    first, noise = rng.uniform(0.21, 1, 900), rng.standard_normal((2, 900))
    values = np.column_stack([first, 0.6 / first * np.exp(0.003 * noise[0]), 6 * (first - 0.6) ** 2 + 0.01 * noise[1]])
    points = special.logit((values - bounds[0]) / (bounds[1] - bounds[0]))
    reparameterization = fit_reparameterization(points, bounds, np.arange(900) > 600)
    coordinates, log_jacobians = reparameterization.forward(points)
    assert (reparameterization.marginals.kinds[:2].tolist(), len(reparameterization.shears) > 0) == ([LOG, LOG], True)
    assert reparameterization.inverse(coordinates) == approx(points, abs=1e-7)
    forward, some = reparameterization.forward, points[:9]
    nudged = [(forward(some + step)[0] - forward(some - step)[0]) / 2e-5 for step in 1e-5 * np.eye(3)]
    assert np.diff(np.linalg.slogdet(np.stack(nudged, axis=1))[1]) == approx(np.diff(log_jacobians[:9]), abs=1e-4)


@pytest.mark.parametrize("shape", [stats.norm(), stats.lognorm(1.5)])
def test_the_monte_carlo_error_of_an_interval(shape):
    """That of a quantile is sqrt(p(1 - p)/n) over the density there."""
    low, high = shape.ppf([0.025, 0.975])
    exact = np.sqrt(0.025 * 0.975 / 4000) / shape.pdf(high) / (high - low)
    assert interval_error(shape.ppf(np.linspace(0, 1, 100_001)[1:-1]), 4000) == approx(exact, rel=0.02)
