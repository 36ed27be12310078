"""Real processes that race or are killed."""

import json
import os
import signal
import subprocess
import sys
import textwrap
import time
from pathlib import Path

import pytest

import syphsim
from syphsim.solvers.workers import cores
from tests.support import ROOT, SCENARIOS, SIR, command, write

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="needs POSIX signals and /proc")


def start(*words, **environment):
    return subprocess.Popen(
        [sys.executable, *map(str, words)],
        env=os.environ | {"PYTHONPATH": str(ROOT)} | environment,
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
        text=True,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    )


def wait_until(condition):
    for _ in range(2400):
        if found := condition():
            return found
        time.sleep(0.05)
    raise AssertionError("it never happened")


# Its swap is slowed, or cut short, so that what is rare happens every time.
WRITER = """
import os, sys, time
from pathlib import Path
from syphsim.report.files import write_report
from syphsim.report.report import Report

name, fate, replace, moves = sys.argv[1], sys.argv[2], os.replace, iter(range(10**6))
def slowly(source, target):
    if fate == str(next(moves)):
        os.kill(os.getpid(), 9)
    time.sleep(0.01)
    replace(source, target)
os.replace = slowly
report = Report({"name": name}, print, json_file="summary.json", texts=dict.fromkeys(["a.txt", "b.txt"], name))
print(flush=True)
sys.stdin.readline() if fate == "race" else None
write_report(report, Path("out"), plots=False)
"""


def authors():
    texts = {path.name: path.read_text() for path in Path("out").glob("[!.]*")}
    return {name: json.loads(text)["name"] if name.endswith("json") else text for name, text in texts.items()}


def test_writers_to_one_folder_take_turns():
    script, pipes = write("writer.py", WRITER), {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
    writers = [subprocess.Popen([sys.executable, script, name, "race"], **pipes) for name in "ABC"]
    for writer in writers:
        writer.stdout.readline()
    for writer in writers:
        writer.stdin.close()
    assert [(writer.wait(), writer.stdout.close()) for writer in writers] == [(0, None)] * 3
    assert (len(os.listdir("out")), len(set(authors().values()))) == (3, 1)


def test_the_next_writer_clears_up_after_one_that_was_killed():
    for name in ("a.txt", "b.txt"):
        write(f"out/{name}", "old")
    write("out/summary.json", '{"name": "old"}')
    start(write("writer.py", WRITER), "killed", 4).communicate()
    assert authors() == {"a.txt": "killed"}  # with no summary, so it cannot pass for a result
    syphsim.save(syphsim.congenital_forecast(), "out", plots=False)
    assert not list(Path("out").glob(".*"))
    assert [path.read_text() for path in Path("out").glob("*.txt")] == ["killed"] * 2


@pytest.mark.parametrize(
    ("line", "function"),
    [
        ("run --model sis", "run"),
        ("sweep gamma 0.2:0.7", "sweep"),
        ("sensitivity --model sis", "sensitivity"),
        ("threshold b --model sis", "threshold"),
        (f"fit {SCENARIOS}/china/fit.yaml", "fit"),
        ("compare mine.yaml mine.yaml", "compare"),
        ("congenital evaluate", "congenital_evaluate"),
        ("congenital forecast", "congenital_forecast"),
        ("congenital import --congenital mine.yaml", "congenital_import"),
    ],
    ids=lambda text: text.split()[0],
)
def test_an_unusable_folder_is_refused_before_the_work(line, function, monkeypatch):
    write("mine.yaml", SIR)
    monkeypatch.setattr(syphsim, function, lambda *_, **__: pytest.fail("the work began"), raising=False)
    for out, message in (("mine.yaml/out", "is a file"), ("x" * 300, "too long"), ("/proc/out", "cannot write")):
        assert message in command(*line.split(), "--out", out).stderr


def _workers(parent):
    children = " ".join(path.read_text() for path in Path(f"/proc/{parent}/task").glob("*/children")).split()
    return [child for child in children if "spawn_main" in Path(f"/proc/{child}/cmdline").read_text()]


def _alive(process):
    try:
        return Path(f"/proc/{process}/stat").read_text().rpartition(")")[2].split()[0] != "Z"
    except OSError:
        return False


@pytest.mark.slow
@pytest.mark.skipif(cores() < 2, reason="needs two cores")
@pytest.mark.parametrize(("stop", "status"), [(signal.SIGTERM, 143), (signal.SIGKILL, -9)])
def test_workers_end_with_their_command(stop, status):
    slow = write(
        "slow.yaml", SIR.replace("horizon: 100", "horizon: 10/gamma")
    )  # a varied horizon needs individual runs
    process = start("-m", "syphsim", "sweep", "gamma", "0.1:0.2:100000", "--scenario", slow, "--workers", 2)
    workers = wait_until(lambda: len(found := _workers(process.pid)) == 2 and found)
    process.send_signal(stop)
    message = process.communicate(timeout=60)[1]
    assert wait_until(lambda: not any(map(_alive, workers)))
    assert process.returncode == status
    assert status < 0 or message.strip().endswith("Interrupted. Earlier results are as they were.")


def test_ctrl_c_while_a_fit_compiles():
    process = start("-m", "syphsim", "fit", SCENARIOS / "china/fit.yaml")
    wait_until(lambda: "libllvmlite" in Path(f"/proc/{process.pid}/maps").read_text())
    time.sleep(0.2)
    process.send_signal(signal.SIGINT)
    message = process.communicate(timeout=60)[1]
    assert (process.returncode, "Interrupted" in message, "Traceback" in message) == (130, True, False)
    assert not Path("outputs").exists()


def test_ctrl_c_that_a_library_swallows_still_ends_the_command():
    script = """
        import signal, time
        from syphsim.cli import interrupts
        interrupts.install_handlers()
        try:
            signal.raise_signal(signal.SIGINT)
        except KeyboardInterrupt:
            time.sleep(50)
    """
    process = start("-c", textwrap.dedent(script))
    assert ("Interrupted" in process.communicate()[1], process.returncode) == (True, 130)
