"""China's fit: the whole command against a run, and its search against least_squares over odeint."""

import numpy as np
from scipy.integrate import odeint
from scipy.optimize import least_squares

import syphsim
from benchmarks.measure import ROOT, best_of, command, show
from syphsim.arrays import Array
from syphsim.inference.problem import RTOL, set_up

FILE = ROOT / "scenarios" / "china" / "fit.yaml"


def main() -> None:
    show(
        "fit, with intervals and plots, against run",
        command("fit", FILE).seconds / command("run", FILE).seconds,
        most=5,
    )

    scenario = syphsim.load(FILE)
    problem, data, _ = set_up(scenario, 0)
    starts, p, observed = problem.starts(10, problem.trials(10, 1)), scenario.values, data.values.cumsum()

    def slopes(state: Array, _: float, beta1: float, beta2: float) -> list[float]:
        s, e, i, r, _ = state.tolist()
        infection = (p["c1"] * beta1 * e + p["c2"] * beta2 * i) * s
        return [
            p["Lambda"] - infection - p["mu"] * s + p["delta"] * r,
            infection - (p["mu"] + p["alpha"] + p["w"]) * e,
            p["w"] * e - (p["mu"] + p["d"] + p["gamma"]) * i,
            p["gamma"] * i + p["alpha"] * e - (p["mu"] + p["delta"]) * r,
            p["w"] * e,
        ]

    def residuals(point: Array) -> Array:
        betas, first = (
            tuple(problem.transform.values(point[:, None])[:, 0].tolist()),
            [p["S"], p["E"], p["I"], p["R"], 0],
        )
        solved = odeint(slopes, first, np.arange(11.0), args=betas, rtol=RTOL, atol=1e-6)
        return (solved[1:, 4] - observed) / observed[-1]

    def peer() -> float:
        return min(2 * least_squares(residuals, start, bounds=(0, 1), gtol=1e-14).cost for start in starts)

    def search() -> float:
        return problem.search(starts, syphsim.Workers(1))[0].cost

    ours, theirs = best_of(search, 5), best_of(peer, 2)
    detail = f"{ours * 1e3:.0f} ms against {theirs * 1e3:.0f} ms, for costs of {search():.6g} and {peer():.6g}"
    show("search, times least_squares over odeint", theirs / ours, least=20, detail=detail)
