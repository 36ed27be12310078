"""Exact runs of an SIR of 10,000 people, against rebop, on one core.

rebop's compiled object is called directly, since its wrapper spends most of a small run on building an xarray.
"""

import numpy as np
import rebop

import syphsim
from benchmarks.measure import best_of, show
from syphsim.analysis.stochastic import stochastic_runs
from syphsim.model.dynamics import Dynamics

RUNS, PEOPLE, INFECTED, HORIZON, ROWS = 2000, 10_000, 10, 250, 25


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
    dynamics, one = Dynamics(scenario), syphsim.Workers(1)
    ours = best_of(lambda: stochastic_runs(dynamics, one), 5) / stochastic_runs(dynamics, one).events

    peer = rebop.Gillespie()
    peer.add_reaction(0.3 / PEOPLE, ["S", "I"], ["I", "I"])
    peer.add_reaction(0.1, ["I"], ["R"])

    peer.gillespie.set_init({"S": PEOPLE - INFECTED, "I": INFECTED})

    def events() -> float:
        runs = [peer.gillespie.run(HORIZON, ROWS, params={}, seed=seed)[1] for seed in range(RUNS)]
        return float(np.sum([PEOPLE - INFECTED - run["S"][-1] + run["R"][-1] for run in runs]))

    theirs = best_of(events) / events()
    show(
        "times rebop's events a second",
        theirs / ours,
        least=2,
        detail=f"{ours * 1e9:.0f} ns against {theirs * 1e9:.0f} ns",
    )
