"""Timing, and how a figure is shown beside its target."""

import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

ROOT = Path(__file__).parent.parent


@dataclass(frozen=True)
class Cost:
    seconds: float
    megabytes: float


def best_of(work: Callable[[], object], repeats: int = 3) -> float:
    """The shortest time, which is the one least disturbed by other work on the machine."""
    times = []
    for _ in range(repeats):
        began = time.perf_counter()
        work()
        times.append(time.perf_counter() - began)
    return min(times)


# A small process of its own starts the command, since a child's peak memory starts at its parent's.
_LAUNCHER = """
import resource, subprocess, sys, time
began = time.perf_counter()
subprocess.run(sys.argv[1:], stdout=subprocess.DEVNULL, check=True)
print(time.perf_counter() - began, resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss)
"""


def python(*arguments: object, repeats: int = 3) -> Cost:
    """A whole process, in a scratch folder."""
    costs = []
    environment = {name: value for name, value in os.environ.items() if name != "OPENBLAS_NUM_THREADS"}
    for _ in range(repeats):
        with tempfile.TemporaryDirectory() as folder:
            command = [sys.executable, "-c", _LAUNCHER, sys.executable, *map(str, arguments)]
            done = subprocess.run(command, cwd=folder, env=environment, capture_output=True, text=True)
        if done.returncode:
            sys.exit(done.stderr)
        seconds, peak = map(float, done.stdout.split())
        costs.append(Cost(seconds, peak / (1e6 if sys.platform == "darwin" else 1e3)))
    return min(costs, key=lambda cost: cost.seconds)


def command(*arguments: object, repeats: int = 3) -> Cost:
    return python("-m", "syphsim", *arguments, repeats=repeats)


def show(what: str, value: float, least: float | None = None, most: float | None = None, detail: str = "") -> None:
    target = " and ".join(f"{sign} {limit:g}" for sign, limit in ((">=", least), ("<=", most)) if limit is not None)
    met = (least is None or value >= least) and (most is None or value <= most)
    verdict = f"{'met' if met else 'MISSED'} ({target})" if target else ""
    print(f"  {what:<50}{value:>9.3g}  {verdict}  {detail}".rstrip(), flush=True)
