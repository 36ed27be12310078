"""Time and memory at ten times the size. Start-up is measured apart and taken off, so in line with the job is 10."""

import functools
import math
import tempfile
from collections.abc import Callable
from pathlib import Path

from benchmarks.forecast import simulated
from benchmarks.measure import Cost, command, show
from benchmarks.models import saved, staged


def _ten_times(what: str, cost_at: Callable[[int], Cost], least: int, usual: int) -> None:
    base, small, large = (cost_at(size) for size in (least, usual, 10 * usual))
    detail = (
        f"{large.seconds:.1f} s and {large.megabytes:.0f} MB, from {small.seconds:.1f} s and {small.megabytes:.0f} MB"
    )
    show(
        f"{what}, {usual:,} to {10 * usual:,}",
        (large.seconds - base.seconds) / (small.seconds - base.seconds),
        detail=detail,
    )


def _scheduled(kind: str, count: int, draws: int) -> dict[str, object]:
    """A scenario with so many series points, events or interventions, whose sizes follow one uncertain factor."""
    sizes = {20 * (index + 0.5) / count: 0.5 + 0.1 * math.sin(index) for index in range(count)}
    scenario: dict[str, object] = {"model": "testing", "horizon": 20, "add": {"parameters": {"factor": 1}}}
    if kind == "series points":
        scenario["parameters"] = {"gamma": {"series": {time: f"{size}*factor" for time, size in sizes.items()}}}
    elif kind == "events":
        scenario["events"] = [
            {"at": time, "move": {"from": "I", "to": "T", "share": f"{size / count}*factor"}}
            for time, size in sizes.items()
        ]
    else:
        scenario["interventions"] = [{"from": time, "set": {"gamma": f"{size}*factor"}} for time, size in sizes.items()]
    if draws:
        scenario |= {"uncertainty": {"factor": [0.8, 1.2]}, "solver": {"runs": draws}}
    return scenario


def main() -> None:
    def run(scenario: dict[str, object]) -> Cost:
        with saved(scenario) as path:
            return command("run", path, "--no-plots", repeats=2)

    def forecast(regions: int) -> Cost:
        with tempfile.TemporaryDirectory() as folder:
            simulated(regions).to_csv(Path(folder) / "regions.csv", index=False)
            return command("congenital", "forecast", Path(folder) / "regions.csv", "--no-plots", repeats=1)

    def stochastic(runs: int) -> Cost:
        return run({"model": "sis", "output_step": 1, "solver": {"method": "ssa", "runs": runs}})

    def scheduled(kind: str, draws: int, count: int) -> Cost:
        return run(_scheduled(kind, count, draws))

    _ten_times("rows", lambda rows: run({"model": "testing", "output_step": 20 / rows}), 10, 50_000)
    _ten_times(
        "RK4 steps",
        lambda steps: run({"model": "testing", "solver": {"method": "rk4", "step": 20 / steps}}),
        200,
        20_000,
    )
    _ten_times("compartments", lambda count: run(staged(count // 54)), 54, 486)
    _ten_times("stochastic runs", stochastic, 10, 5000)
    for kind in ("series points", "events", "interventions"):
        _ten_times(kind, functools.partial(scheduled, kind, 0), 1, 100)
        _ten_times(f"{kind} with 20,000 draws", functools.partial(scheduled, kind, 20_000), 1, 100)
    _ten_times("regions", forecast, 40, 2000)
