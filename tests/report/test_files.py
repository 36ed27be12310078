import csv
import errno
import io
import json
import os
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from pytest import approx

import syphsim
from syphsim.report.serialise import write_csv
from tests.support import DATA, SCENARIOS, SIR, command, json_of, write


def contents(folder):
    return {path.name: path.read_bytes() for path in Path(folder).iterdir()}


def test_the_files_of_a_run():
    data = json_of("run", write("sir.yaml", SIR + "output_step: 10"))
    folder = Path("outputs/sir")
    pictures = {"compartments.png", "new_infections.png", "rt.png"}
    assert set(contents(folder)) == pictures | {
        "trajectory.csv",
        "flows.csv",
        "summary.json",
        "scenario.yaml",
        "report.html",
    }
    assert all((folder / name).read_bytes().startswith(b"\x89PNG") for name in pictures)
    assert json.loads((folder / "summary.json").read_text()) == data
    assert list(pd.read_csv(folder / "trajectory.csv")) == ["time", "S", "I", "R", "N", "Rt"]
    flows = pd.read_csv(folder / "flows.csv")
    assert (list(flows), flows["infection"].sum()) == (
        ["start", "end", "infection", "recovery"],
        approx(data["totals"]["infection"]),
    )
    command("run", "sir.yaml", "--no-plots")
    assert not pictures & set(contents(folder))  # they would pass for the new run's


@pytest.mark.parametrize(
    "path",
    [*sorted(DATA.glob("cases/accept/*")), SCENARIOS / "own-model/screening.yaml", SCENARIOS / "brazil/acquired.yaml"],
    ids=lambda path: path.stem,
)
def test_the_resolved_scenario_reruns_to_the_same_numbers(path):
    first = json_of("run", path, "--no-plots", "--out", "first")
    assert json_of("run", "first/scenario.yaml", "--no-plots", "--out", "second") == first
    assert contents("first") == contents("second")
    assert f"syphsim_version: {syphsim.__version__}" in Path("first/scenario.yaml").read_text("utf-8")


def test_no_command_overwrites_its_input_or_a_users_scenario():
    write("scenario.yaml", SIR)
    for words in (["scenario.yaml"], ["--model", "sis"]):
        assert command("run", *words, "--out", ".", "--no-plots").exit_code == 2
        assert contents(".") == {"scenario.yaml": SIR.encode()}
    command("run", "scenario.yaml", "--no-plots")
    before = contents("outputs/scenario")
    assert "scenario-rerun" in command("run", "outputs/scenario/scenario.yaml", "--set", "beta=1", "--no-plots").stdout
    assert contents("outputs/scenario") == before


@pytest.mark.parametrize(
    ("failure", "status", "message"),
    [(OSError(errno.ENOSPC, "No space left on device"), 1, "no space left"), (KeyboardInterrupt(), 130, "Interrupted")],
)
def test_a_full_disk_or_ctrl_c_leaves_earlier_results_whole(monkeypatch, failure, status, message):
    command("run", "--model", "sis", "--out", "out", "--no-plots")
    before = contents("out")

    def fail(*_, **__):
        raise failure

    monkeypatch.setattr("matplotlib.figure.Figure.savefig", fail)
    done = command("run", "--model", "testing", "--out", "out")
    assert (done.exit_code, message in done.stderr, contents("out")) == (status, True, before)


@pytest.mark.parametrize("failing", [0, 2, 5])
def test_a_file_that_cannot_be_replaced_undoes_the_rest(monkeypatch, failing):
    command("run", "--model", "sis", "--out", "out", "--no-plots")
    before, calls, replace = contents("out"), iter(range(99)), os.replace

    def locked(source, target):
        if next(calls) == failing:
            raise PermissionError(errno.EACCES, "Permission denied")
        replace(source, target)

    monkeypatch.setattr(os, "replace", locked)
    done = command("run", "--model", "testing", "--out", "out", "--no-plots")
    assert (done.exit_code, "permission denied" in done.stderr, contents("out")) == (1, True, before)


HOSTILE = r"""
name: "../../[bold]$\\oops{$\e[31m"
model:
  time_unit: $\bad$
  compartments: {time: "$x^$ [/red]", _I: ""}
  infected: [_I]
  parameters: {r0: {value: 2, description: "$\\no$"}}
  definitions: {Rt: time}
  flows:
    - {name: '=HYPERLINK("x")', from: time, to: _I, rate: r0*time*_I}
    - {name: "@a,b;[/]$\\z$", from: _I, to: time, rate: _I}
initial_conditions: {time: 1, _I: 0.1}
horizon: 5
interventions: [{name: "$\\frac$", from: 2, scale: {r0: 0.9}}]
"""


@pytest.mark.parametrize(
    "words",
    [
        "run s.yaml",
        "sweep r0 1:3:3 --scenario s.yaml",
        "threshold r0 --scenario s.yaml",
        "compare s.yaml s.yaml",
        "models s.yaml --draw",
    ],
)
def test_a_users_text_stays_text(words, tmp_path):
    write("s.yaml", HOSTILE)
    done = command(*words.split())
    assert (done.exit_code, "\x1b" in done.stdout) == (0, False)
    assert words.startswith("threshold") or "[bold]" in done.stdout or "[/red]" in done.stdout
    (folder,) = Path("outputs").iterdir()
    assert {path.name for path in tmp_path.iterdir()} == {"s.yaml", "outputs"}
    for path in folder.glob("*.csv"):
        rows = list(csv.reader(path.read_text("utf-8").splitlines()))
        assert {len(row) for row in rows} == {len(set(rows[0]))}
        assert not [cell for row in rows for cell in row if cell[:1] in ("=", "@", "+")]


def test_long_tables_keep_twelve_digits():
    numbers = np.random.default_rng(0).normal(size=(60_000, 2)) * 10.0 ** np.random.default_rng(1).integers(
        -90, 90, (60_000, 2)
    )
    numbers[:5] = [[0, 1], [-1, 1000], [0.1, 999.9999999999999], [9.9999999999949, 9.9999999999951], [1e-5, 1e22]]
    numbers[-1] = [np.nan, 1e-200]
    write_csv(pd.DataFrame(numbers, columns=["a", "b"]), file := io.StringIO())
    np.testing.assert_allclose(np.genfromtxt(file.getvalue().splitlines()[1:], delimiter=","), numbers, rtol=5.1e-12)


def test_the_api_saves_what_the_command_writes():
    syphsim.save(syphsim.run("sis"), "api", plots=False)
    command("run", "--model", "sis", "--out", "cli", "--no-plots")
    assert contents("api") == contents("cli")
