"""What reaches the terminal: help, tables, the progress bar, and output that cannot be written."""

import io
import itertools
import os
import re
import subprocess
import sys
import tomllib
from collections import Counter
from pathlib import Path

import numpy as np
import pytest
import typer
from packaging.requirements import Requirement
from rich.cells import cell_len

import syphsim
from syphsim.cli.app import app
from syphsim.report import terminal
from syphsim.report.report import TableBlock
from tests.support import ROOT, command


def test_no_help_names_a_python_type():
    commands = typer.main.get_command(app).commands
    lines = ["", *commands, *(f"congenital {name}" for name in commands["congenital"].commands)]
    for line in lines:
        assert re.findall(r"<[a-zA-Z][\w\[\] ]*>", command(*line.split(), "--help").stdout) == [], line


def shown(capsys, columns, rows, words):
    terminal.show(TableBlock(tuple(columns), tuple(map(tuple, rows)), tuple(words), 24))
    return capsys.readouterr().out


def test_a_long_name_leaves_room_for_the_last_column(capsys):
    columns = ["scenario", "cost", "DALYs averted", "cost per DALY averted", "net benefit", "best"]
    row = ["a-long-policy-name-cuts-table", "12,345,678", "1,234", "costs more and averts less", "-1,234,567", "37.5%"]
    text = shown(capsys, columns, [row], (0, 3))
    assert {"best", "37.5%", "-1,234,567", "12,345,678"} <= set(text.split())


@pytest.mark.parametrize("width", [80, 50, 30])
def test_no_table_loses_a_character(width, capsys, monkeypatch):
    monkeypatch.setenv("COLUMNS", str(width))
    random = np.random.default_rng(width)

    def phrase():
        return " ".join("abc梅"[random.integers(4)] * int(random.integers(1, 30)) for _ in range(random.integers(1, 4)))

    for _ in range(40):
        count = random.integers(1, 10)
        words = [index for index in range(count) if index == 0 or random.random() < 0.3]
        numbers = [[str(random.integers(10 ** random.integers(1, 15))) for _ in range(count)] for _ in range(2)]
        rows = [[phrase() if index in words else cell for index, cell in enumerate(row)] for row in numbers]
        columns = [phrase() for _ in range(count)]
        text = shown(capsys, columns, rows, words)
        assert not Counter("".join(itertools.chain(columns, *rows)).replace(" ", "")) - Counter(text)
        assert max(map(cell_len, text.splitlines())) <= width
        assert width < 50 or {cell for row in rows for cell in row if cell.isdigit()} <= set(text.split())


def test_the_progress_bar_never_hides_the_cursor(monkeypatch):
    class Screen(io.StringIO):
        def isatty(self):
            return True

    monkeypatch.setenv("TERM", "xterm")
    monkeypatch.setattr(sys, "stderr", screen := Screen())
    monkeypatch.setattr(terminal.time, "monotonic", itertools.count(0, 2).__next__)
    with terminal.progress_bar() as update:
        update("Running", 1, 2)
    assert ("Running" in screen.getvalue(), "\x1b[?25l" in screen.getvalue()) == (True, False)


def run_into(stdout, line):
    environment = {name: value for name, value in os.environ.items() if name != "PYTHONUNBUFFERED"}
    return subprocess.run(
        [sys.executable, "-m", "syphsim", *line.split()],
        env=environment | {"PYTHONPATH": str(ROOT)},
        stdout=stdout,
        stderr=subprocess.PIPE,
        text=True,
    )


@pytest.mark.slow
@pytest.mark.skipif(not Path("/dev/full").exists(), reason="needs /dev/full")
@pytest.mark.parametrize("line", ["--version", "--help", "init sis", "init sis --json", "models sis", "r0 --json"])
def test_output_to_a_full_disk_gives_one_plain_error(line):
    with open("/dev/full", "w") as full:
        done = run_into(full, line)
    assert done.returncode == (2 if line == "r0 --json" else 1)
    assert (done.stderr[:6], len(done.stderr.splitlines())) == ("Error:", 2)


@pytest.mark.skipif(sys.platform == "win32", reason="a closed pipe is another error there")
@pytest.mark.parametrize("line", ["--version", "init sis --json", "models sis"])
def test_a_closed_pipe_ends_it_quietly(line):
    reader, writer = os.pipe()
    os.close(reader)
    done = run_into(writer, line)
    os.close(writer)
    assert (done.returncode, done.stderr) == (1, "")


@pytest.mark.parametrize(
    ("system", "machine", "capped"),
    [("darwin", "x86_64", True), ("darwin", "arm64", False), ("linux", "x86_64", False)],
)
def test_only_intel_macs_are_held_to_the_last_llvmlite_with_a_wheel_for_them(system, machine, capped):
    listed = map(Requirement, tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]["dependencies"])
    platform = {"sys_platform": system, "platform_machine": machine}
    active = [
        each for each in listed if each.name == "llvmlite" and (not each.marker or each.marker.evaluate(platform))
    ]
    allowed = [all(version in each.specifier for each in active) for version in ("0.45.1", "0.46.0")]
    assert allowed == [True, not capped]


def test_a_log_gets_one_rising_share_with_an_estimate(monkeypatch, capsys):
    monkeypatch.setattr(terminal.time, "monotonic", itertools.count(0, 10).__next__)
    with terminal.progress_bar() as update:
        for done in (1, 50, 25, 80):
            update("Running", done, 100)
    assert capsys.readouterr().err.splitlines() == [
        "Running: 1%",
        "Running: 50%, about 20 s left",
        "Running: 80%, about 10 s left",
    ]


def test_a_comparison_reports_its_progress_as_one_job():
    shares = []
    workers = syphsim.Workers(1, progress=lambda _, done, total: shares.append(done / total))
    arms = [{"model": "testing", "uncertainty": {"beta": [0.5, top]}} for top in (0.8, 0.9, 1)]
    syphsim.compare(arms, samples=70, workers=workers)
    assert (shares == sorted(shares), shares[0], shares[-1]) == (True, 0, 1)
    assert np.diff(shares).max() < 0.15
