"""`fit --bayes`: its speed against NUTS, its claim of effective draws, two modes, and a staged model.

The peer is numpyro's NUTS over diffrax's Tsit5 at our tolerance, with a dense mass matrix, in double precision. Its
warm-up is counted, as ours is, and neither's compiling.
"""

import functools
import tempfile
import time
from pathlib import Path

import numpy as np
import pandas as pd
import yaml

import syphsim
from benchmarks.measure import ROOT, command, show
from benchmarks.models import STAGED
from syphsim.arrays import Array
from syphsim.errors import collect_warnings
from syphsim.inference.posterior import Posterior, Unknowns
from syphsim.inference.problem import set_up
from syphsim.inference.smc import Sampler

SCHOOL = ROOT / "tests" / "data" / "posteriors" / "boarding_school.yaml"
RUNS = 40


def _ours() -> float:
    scenario = syphsim.load(SCHOOL)
    with collect_warnings():
        problem, data, _ = set_up(scenario, 0)
    target, unknowns = functools.partial(Posterior, scenario, problem.plan, data), Unknowns(problem.plan, data)
    means, claims, seconds = [], [], []
    for seed in range(RUNS + 1):
        began = time.process_time()
        sample = Sampler(target, seed, 2_000_000, syphsim.Workers(1)).sample()
        seconds.append(time.process_time() - began)
        values = unknowns.values(sample.points.reshape(-1, 3))
        means.append(values.mean(axis=1) / [0.0529, 0.0454, 0.0748])  # in the posterior's own sds
        claims.append([check.ess for check in sample.convergence[:3]])
    # Runs differ in length, and it is their variances that average, so the claims need a harmonic mean.
    claimed = 1 / np.mean(1 / np.array(claims), axis=0)
    found = 1 / np.var(means, axis=0, ddof=1)
    detail = f"{claimed.round()} against {found.round()}"
    show(f"ESS claimed, over that in {RUNS + 1} runs' scatter", np.mean(claimed / found), 0.7, 1.4, detail)
    return float(np.median(np.min(claims, axis=1)[1:] / seconds[1:]))


def _nuts() -> float:
    import arviz
    import diffrax
    import jax
    import jax.numpy as jnp
    import numpyro
    from numpyro import distributions

    numpyro.enable_x64()
    counts, days = pd.read_csv(SCHOOL.with_suffix(".csv"))["in_bed"].to_numpy(), jnp.arange(1.0, 15)

    def slopes(_, state, rates):
        infections = rates[0] * state[0] * state[1] / 763
        return jnp.array([-infections, infections - rates[1] * state[1]])

    def model():
        beta = numpyro.sample("beta", distributions.TruncatedNormal(2, 1, low=0))
        gamma = numpyro.sample("gamma", distributions.TruncatedNormal(0.4, 0.5, low=0))
        inverse_k = numpyro.sample("inverse_k", distributions.Exponential(5))
        solved = diffrax.diffeqsolve(
            *(diffrax.ODETerm(slopes), diffrax.Tsit5(), 0.0, 14.0, 0.1, jnp.array([762.0, 1.0]), (beta, gamma)),
            saveat=diffrax.SaveAt(ts=days),
            stepsize_controller=diffrax.PIDController(rtol=1e-6, atol=1e-6),
            adjoint=diffrax.ForwardMode(),
            throw=False,
        )
        numpyro.sample(
            "in_bed", distributions.NegativeBinomial2(solved.ys[:, 1].clip(1e-10), 1 / inverse_k), obs=counts
        )

    @jax.jit
    def chain(key):
        kernel = numpyro.infer.NUTS(model, dense_mass=True, forward_mode_differentiation=True)
        sampler = numpyro.infer.MCMC(kernel, num_warmup=500, num_samples=4000, progress_bar=False)
        sampler.run(key)
        return sampler.get_samples()

    jax.block_until_ready(chain(jax.random.key(0)))
    began = time.process_time()
    chains = [jax.block_until_ready(chain(jax.random.key(seed))) for seed in range(1, 5)]
    seconds = time.process_time() - began
    return min(float(arviz.ess(np.array([draws[name] for draws in chains]))) for name in chains[0]) / seconds


def _two_modes(folder: Path) -> None:
    """Only the square of `a` shows, so the modes at -1 and 1 hold what the prior gives them."""
    (folder / "x.csv").write_text("t,x\n" + "".join(f"{t},{100 * np.exp(-t / 4):.6g}\n" for t in range(1, 9)))
    model = {"compartments": ["X"], "parameters": {"a": 1}, "flows": [{"from": "X", "rate": "a^2/4*X"}]}
    series = {"file": str(folder / "x.csv"), "observes": "X", "sd": 1}
    fit = {"parameters": {"a": [-5, 5]}, "priors": {"a": {"normal": [0.5, 1]}}, "data": [series]}
    source = {"model": model, "initial_conditions": {"X": 100}, "horizon": 8, "fit": fit}
    shares = [syphsim.fit(source, bayes=True, seed=seed).modes[0].share for seed in range(5)]
    detail = f"{min(shares):.3f} to {max(shares):.3f}, for {1 / (1 + np.exp(-1)):.3f}"
    show("the larger of two modes, its share", np.mean(shares), 0.72, 0.742, detail)


def _staged(folder: Path) -> None:
    """Yearly diagnoses by sex and stage for 30 years, with negative-binomial scatter."""
    bounds = {"beta": [0.1, 1], "partner_scale": [0.3, 3], "like_with_like": [0, 1], "turnover": [0.01, 0.5]}
    bounds |= {"background": [0, 1], "seek_secondary": [0, 0.7], "waning": [0.02, 2], "P": [100, 100_000]}
    observed = [f"{flow}.{sex}" for flow in ("P_to_V", "S_to_V", "L_to_R") for sex in ("women", "men")]
    truth = syphsim.load({"model": str(STAGED), "horizon": 30, "output_step": 1})
    flows, random = syphsim.run(truth, by=["sex"]).flows, np.random.default_rng(1)
    counts = {f"s{index}": random.negative_binomial(50, 50 / (50 + flows[name])) for index, name in enumerate(observed)}
    pd.DataFrame({"t": flows["start"], **counts}).to_csv(folder / "counts.csv", index=False)
    data = [
        {"file": "counts.csv", "value": column, "observes": name} for column, name in zip(counts, observed, strict=True)
    ]
    fit = {"method": "negative-binomial", "parameters": bounds, "data": data}
    (folder / "fit.yaml").write_text(yaml.safe_dump({"model": str(STAGED), "horizon": 30, "fit": fit}))
    cost = command("fit", folder / "fit.yaml", "--bayes", "--workers", 2, repeats=1)  # it fails unless it converges
    show("8 unknowns and 6 dispersions of 54 compartments, s", cost.seconds, most=300)


class _Curved:
    """Pairs with x normal and y normal about x^2/2, mixed by a rotation, under a wide normal prior."""

    bounds = None

    def __init__(self, size: int) -> None:
        self.rotation = np.linalg.qr(np.random.default_rng(0).standard_normal((size, size)))[0]

    def sample_prior(self, count: int, rng: np.random.Generator) -> Array:
        return rng.normal(0, 30, (count, len(self.rotation)))

    def __call__(self, points: Array) -> Array:
        x, y = np.split(points @ self.rotation, 2, axis=1)
        prior = -(points**2).sum(axis=1) / 1800
        return np.column_stack([prior, -(x**2 + (y - x**2 / 2) ** 2).sum(axis=1) / 2 - prior])


def _many_unknowns() -> None:
    for size in (10, 20, 30):
        sample = Sampler(functools.partial(_Curved, size), 1, 2_000_000, syphsim.Workers()).sample()
        x = (sample.points.reshape(-1, size) @ _Curved(size).rotation)[:, : size // 2]
        detail = f"{'converged' if sample.converged else 'NOT converged'}, sd {x.std():.3f} for 1"
        show(f"millions of runs for {size} unknowns on curved ridges", sample.runs / 1e6, most=1.9, detail=detail)


def main() -> None:
    _many_unknowns()
    ours, theirs = _ours(), _nuts()
    show("effective draws a CPU second, times NUTS", ours / theirs, least=20, detail=f"{ours:.0f} against {theirs:.0f}")
    whole, run = command("fit", SCHOOL, "--bayes", repeats=2), command("run", SCHOOL, repeats=2)
    show("the whole command, against run", whole.seconds / run.seconds, most=3)
    with tempfile.TemporaryDirectory() as folder:
        _two_modes(Path(folder))
        _staged(Path(folder))
