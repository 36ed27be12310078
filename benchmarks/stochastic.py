"""Exact runs of an SIR of 10,000 people, against rebop, on one core."""

import numpy as np
import rebop

import syphsim
from benchmarks.measure import best_of, show
from syphsim.analysis.simulation.stochastic import simulate

RUNS, PEOPLE, INFECTED, HORIZON, ROWS = 400, 10_000, 10, 250, 25


def main() -> None:
    model = {
        "compartments": ["S", "I", "R"],
        "infected": ["I"],
        "flows": [{"from": "S", "to": "I", "rate": f"0.3/{PEOPLE}*S*I"}, {"from": "I", "to": "R", "rate": "0.1*I"}],
        "initial_conditions": {"S": PEOPLE - INFECTED, "I": INFECTED},
    }
    scenario = syphsim.load(
        {"model": model, "horizon": HORIZON, "output_step": HORIZON / ROWS, "solver": {"method": "ssa", "runs": RUNS}}
    )
    ours = (
        1 / simulate(scenario, syphsim.Workers(1)).events * best_of(lambda: simulate(scenario, syphsim.Workers(1)), 5)
    )

    peer = rebop.Gillespie()
    peer.add_reaction(0.3 / PEOPLE, ["S", "I"], ["I", "I"])
    peer.add_reaction(0.1, ["I"], ["R"])

    def events() -> float:
        runs = [peer.run({"S": PEOPLE - INFECTED, "I": INFECTED}, HORIZON, ROWS, rng=seed) for seed in range(RUNS)]
        return float(np.sum([PEOPLE - INFECTED - run["S"].values[-1] + run["R"].values[-1] for run in runs]))

    theirs = best_of(events) / events()
    show(
        "times rebop's events a second",
        theirs / ours,
        least=3,
        detail=f"{ours * 1e9:.0f} ns against {theirs * 1e9:.0f} ns",
    )
