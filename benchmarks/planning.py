"""The commands that a planner waits for, with plots, against a bare run of the programme model."""

import numpy as np

import syphsim
from benchmarks.measure import ROOT, Cost, best_of, command, show

PROGRAMME = ROOT / "scenarios" / "programme"
POLICIES = [PROGRAMME / f"{name}.yaml" for name in ("antenatal", "retest", "screening", "care", "mass")]


def _continuations() -> None:
    """250 sizes of a policy for each of 400 pasts, as a search over packages would need."""
    policy = {"from": 2027, "set": {"screening.high": "size"}}
    scenario = {
        "extends": str(PROGRAMME / "fitted.yaml"),
        "add": {"parameters": {"size": 1}},
        "interventions": [policy],
    }
    axes = {"partner_scale": np.linspace(1, 2, 400), "size": np.linspace(0.1, 2, 250)}
    seconds = best_of(lambda: syphsim.sweep(scenario, axes, measures=["total:adverse_births"], curves=False), 1)
    show("100,000 runs of a policy from 400 pasts, s", seconds)


def main() -> None:
    bare = command("run", "--model", "programme")

    def against_a_run(what: str, cost: Cost, most: float) -> None:
        show(what, cost.seconds / bare.seconds, most=most, detail=f"{cost.seconds:.1f} s against {bare.seconds:.1f} s")
        show("  its memory, MB", cost.megabytes, most=600)

    fitted = PROGRAMME / "fitted.yaml"
    against_a_run("compare of Zambia's fit and five policies", command("compare", fitted, *POLICIES, "--wtp", 500), 3)
    against_a_run("run of that fit", command("run", fitted), 2)
    against_a_run("fit zambia.yaml --bayes", command("fit", PROGRAMME / "zambia.yaml", "--bayes", repeats=2), 4)
    _continuations()
    united_states = command("fit", ROOT / "scenarios" / "us" / "fit.yaml", "--bayes", repeats=1)  # it must converge
    against_a_run("the United States' fit of 18 unknowns", united_states, 40)
