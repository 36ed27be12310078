"""More workers, and more samples."""

import numpy as np

import syphsim
from benchmarks.measure import best_of, command, show
from benchmarks.models import stratified
from syphsim.analysis.evaluate import evaluate
from syphsim.model.measures import default_measures
from syphsim.model.scenario import Scenario


def _speed_up(scenario: Scenario, members: int) -> float:
    names, measures = list(scenario.model.parameters), default_measures(scenario.model, 4)
    nominal = np.array([[scenario.values[name]] for name in names])
    values = nominal * np.random.default_rng(1).uniform(0.75, 1.25, (len(names), members))
    one, two = (best_of(lambda n=n: evaluate(scenario, names, values, measures, syphsim.Workers(n))) for n in (1, 2))
    return one / two


def main() -> None:
    show("two workers against one, testing", _speed_up(syphsim.load("testing"), 500_000), least=1.7)
    show("two workers against one, 51 compartments", _speed_up(syphsim.load(stratified(17)), 30_000), least=1.7)
    base, quarter, whole = (
        command("sensitivity", "--model", "testing", "--samples", count, repeats=2)
        for count in (1000, 250_000, 1_000_000)
    )
    show("a million samples, memory in MB", whole.megabytes, most=1000, detail=f"{whole.seconds:.1f} s")
    growth = (whole.seconds - base.seconds) / (quarter.seconds - base.seconds)
    show("  its time against a quarter as many", growth, most=5)
