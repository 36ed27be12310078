"""Simulation-based calibration (Talts et al. 2018). If the truth is drawn from the prior and the data from the truth,
its rank among the posterior's draws is uniform. The data come from scipy and numpy, and not from our engine."""

import tempfile
from pathlib import Path

import numpy as np
from scipy import stats
from scipy.integrate import odeint

import syphsim
from benchmarks.measure import show

SETS = 240
MODEL = {
    "compartments": ["S", "I"],
    "parameters": {"beta": 1, "gamma": 1},
    "flows": [{"name": "infection", "from": "S", "to": "I", "rate": "beta*S*I/1000"}, {"from": "I", "rate": "gamma*I"}],
}


def _ranks(seed: int, file: Path) -> tuple[list[float], bool]:
    random = np.random.default_rng([2024, seed])
    truth = {
        "beta": np.exp(random.normal(0, 0.4)),
        "gamma": random.gamma(4, 1 / 10),
        "I": random.uniform(1, 20),
        "dispersion": random.normal() ** -2,  # the default prior
    }

    def slopes(state, _):
        infections = truth["beta"] * state[0] * state[1] / 1000
        return [-infections, infections - truth["gamma"] * state[1]]

    means = -np.diff(odeint(slopes, [1000, truth["I"]], np.arange(16.0), rtol=1e-10, atol=1e-10)[:, 0])
    counts = random.poisson(random.gamma(truth["dispersion"], means / truth["dispersion"]))
    file.write_text("t,cases\n" + "".join(f"{day},{count}\n" for day, count in enumerate(counts)))
    fit = {
        "method": "negative-binomial",
        "parameters": {"beta": [0, 20], "gamma": [0, 10], "I": [1, 20]},
        "priors": {"beta": {"lognormal": [0, 0.4]}, "gamma": {"gamma": [4, 10]}},
        "data": [{"file": str(file), "observes": "infection"}],
    }
    source = {"model": MODEL, "initial_conditions": {"S": 1000, "I": 5}, "horizon": 15, "fit": fit}
    result = syphsim.fit(source, bayes=True, seed=seed, samples=1, workers=syphsim.Workers(1))
    return [(result.draws[name] < value).mean() for name, value in truth.items()], result.converged


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
        ranks, converged = zip(*(_ranks(seed, Path(folder) / "cases.csv") for seed in range(SETS)), strict=True)
    show("data sets that converged", sum(converged), least=SETS)
    for name, row in zip(("beta", "gamma", "I", "dispersion"), np.transpose(ranks), strict=True):
        detail = f"uniform ranks: p = {stats.kstest(row, 'uniform').pvalue:.2f}"
        show(f"95% intervals of {name} that cover, in 100", 100 * np.mean(np.abs(row - 0.5) < 0.475), 92, 98, detail)
