"""Whole commands, against importing the libraries that they rest on."""

import subprocess
import sys

from benchmarks.measure import ROOT, command, python, show
from benchmarks.models import saved, staged, stratified

_PAGE = """
import sys, time, syphsim
from syphsim.report.report import report_for
from syphsim.report.plotting import render_plots
report = report_for(syphsim.run(sys.argv[1]))
images = render_plots(report)
tables = {name: table.to_csv().encode() for name, table in report.tables.items()}
began = time.perf_counter()
from syphsim.report.html.chapter import make_chapter
from syphsim.report.html.page import render
render([make_chapter(report, images, tables)]).encode()
print(time.perf_counter() - began)
"""


def _page_seconds(source: str) -> float:
    """In a new process, so that its imports and the compiling of its template count."""
    return min(float(subprocess.check_output([sys.executable, "-c", _PAGE, source])) for _ in range(3))


def main() -> None:
    peer = python("-c", "import scipy.integrate, pandas, matplotlib.pyplot", repeats=5).seconds
    show("the imports, in seconds", peer)
    show("--help", command("--help").seconds / peer, most=0.4)
    for model in ("vertical", "seirs"):
        show(f"r0 of {model}", command("r0", "--model", model).seconds / peer, most=1.5)
    for scenario in ("scenario.yaml", "scenarios/brazil/vertical.yaml", "scenarios/critical-case/at.yaml"):
        show(f"run of {scenario}", command("run", ROOT / scenario).seconds / peer, most=3)
    show("run of programme", command("run", "--model", "programme").seconds / peer, most=4)
    for source in ("testing", "programme"):
        whole = command("run", "--model", source).seconds
        show(f"report.html, as a share of the run of {source}", _page_seconds(source) / whole, most=0.1)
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
