"""How often the 95% intervals hold the truth, over data sets simulated with solve_ivp."""

import tempfile
from pathlib import Path

import numpy as np
from scipy.integrate import solve_ivp

import syphsim
from benchmarks.measure import show

DATA_SETS, WEEKS = 300, 20
TRUTH = {"beta": 1.2, "gamma": 0.5, "r0": 2.4}
MODEL = {
    "compartments": ["S", "I", "R"],
    "infected": ["I"],
    "parameters": {"beta": 2, "gamma": 1},
    "flows": [
        {"name": "infection", "from": "S", "to": "I", "rate": "beta*S*I/10000"},
        {"name": "recovery", "from": "I", "to": "R", "rate": "gamma*I"},
    ],
    "initial_conditions": {"S": 9980, "I": 20},
    "horizon": WEEKS,
}


def main() -> None:
    beta, gamma = TRUTH["beta"], TRUTH["gamma"]
    solved = solve_ivp(
        lambda _, y: [-beta * y[0] * y[1] / 1e4, beta * y[0] * y[1] / 1e4 - gamma * y[1]],
        (0, WEEKS),
        [9980, 20],
        t_eval=np.arange(WEEKS + 1),
        rtol=1e-10,
    )
    mean, random = -np.diff(solved.y[0]), np.random.default_rng(1)
    cases = {
        "Poisson": ("poisson", "count", lambda: random.poisson(mean)),
        "negative binomial": ("negative-binomial", "count", lambda: random.negative_binomial(10, 10 / (10 + mean))),
        "least squares, even noise": ("least-squares", "count", lambda: random.normal(mean, 30)),
        "least squares, Poisson noise": ("least-squares", "count", lambda: random.poisson(mean)),
        "least squares, running sums": ("least-squares", "cumulative", lambda: random.poisson(mean)),
    }
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "counts.csv"
        for label, (method, kind, draw) in cases.items():
            data = [{"file": str(path), "observes": "infection", "kind": kind}]
            plan = {"method": method, "parameters": {"beta": [0.1, 5], "gamma": [0.05, 3]}, "data": data}
            scenario, held = syphsim.load({"model": MODEL, "fit": plan}), dict.fromkeys(TRUTH, 0)
            for _ in range(DATA_SETS):
                path.write_text("time,cases\n" + "".join(f"{week},{count}\n" for week, count in enumerate(draw())))
                intervals = syphsim.fit(scenario, starts=4, samples=0).intervals
                held = {
                    name: held[name] + (intervals[name][0] <= value <= intervals[name][1])
                    for name, value in TRUTH.items()
                }
            for name, count in held.items():
                show(f"{label}: {name}, in 100", 100 * count / DATA_SETS, least=90, most=99)
