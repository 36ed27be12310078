"""The commands that a planner waits for, with plots, against a bare run of the programme model."""

from benchmarks.measure import ROOT, Cost, command, show

PROGRAMME = ROOT / "scenarios" / "programme"
POLICIES = [PROGRAMME / f"{name}.yaml" for name in ("antenatal", "retest", "screening", "care", "mass")]


def main() -> None:
    bare = command("run", "--model", "programme")

    def against_a_run(what: str, cost: Cost, most: float) -> None:
        show(what, cost.seconds / bare.seconds, most=most, detail=f"{cost.seconds:.1f} s against {bare.seconds:.1f} s")
        show("  its memory, MB", cost.megabytes, most=600)

    fitted = PROGRAMME / "fitted.yaml"
    against_a_run("compare of Zambia's fit and five policies", command("compare", fitted, *POLICIES, "--wtp", 500), 3)
    against_a_run("run of that fit", command("run", fitted), 2)
    against_a_run("fit zambia.yaml --bayes", command("fit", PROGRAMME / "zambia.yaml", "--bayes", repeats=2), 4)
    united_states = command("fit", ROOT / "scenarios" / "us" / "fit.yaml", "--bayes", repeats=1)  # it must converge
    against_a_run("the United States' fit of 18 unknowns", united_states, 40)
