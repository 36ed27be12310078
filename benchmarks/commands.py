"""Whole commands, against importing the libraries that they rest on."""

from benchmarks.measure import ROOT, command, python, show
from benchmarks.models import saved, staged, stratified


def main() -> None:
    peer = python("-c", "import scipy.integrate, pandas, matplotlib.pyplot", repeats=5).seconds
    show("the imports, in seconds", peer)
    show("--help", command("--help").seconds / peer, most=0.4)
    for model in ("vertical", "seirs"):
        show(f"r0 of {model}", command("r0", "--model", model).seconds / peer, most=1.5)
    for scenario in ("scenario.yaml", "scenarios/brazil/vertical.yaml", "scenarios/critical-case/at.yaml"):
        show(f"run of {scenario}", command("run", ROOT / scenario).seconds / peer, most=3)
    for dense in (False, True):
        with saved(stratified(100, dense)) as path:
            cost, kind = command("run", path, repeats=2), "10,000 contact rates" if dense else "pooled contacts"
            show(f"run of 300 compartments, {kind}", cost.seconds / peer, most=15)
            show("  its memory, in MB", cost.megabytes, most=500)
            show("  its r0", command("r0", path, repeats=2).seconds / peer)
    with saved(staged(35)) as path:
        cost = command("run", path, repeats=1)
        show("run of 1,890 compartments", cost.seconds / peer, most=20)
        show("  its memory, in MB", cost.megabytes, most=600)
    first, later = (command("sensitivity", "--model", "testing", "--samples", 20_000, repeats=1) for _ in range(2))
    show("the first large job, against the next", first.seconds / later.seconds, most=2)
