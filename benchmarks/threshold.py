"""`threshold` against `run`, on each built-in model that has an R0 and on one of 51 compartments."""

from benchmarks.measure import command, show
from benchmarks.models import saved, stratified


def main() -> None:
    with saved(stratified(17)) as large:
        cases = {"acquired": "r1", "vertical": "r1", "testing": "gamma", "seirs": "alpha", "sis": "b", large: "gamma"}
        for model, parameter in cases.items():
            found, run = (
                command(*words, "--model", model, repeats=2) for words in (("threshold", parameter), ("run",))
            )
            show(
                f"threshold against run, {'51 compartments' if model == large else model}",
                found.seconds / run.seconds,
                most=3,
            )
