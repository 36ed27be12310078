"""A finished result is never lost, and an unusable folder is found before the work."""

import errno
import json
import os
import stat
import sys
import tempfile
from pathlib import Path

import pytest
from pytest import approx

import syphsim
from syphsim.report import files
from tests.support import SIR, command, json_of, write

DECAY = """
name: decay
model: {compartments: [X], parameters: {k: 0.5}, flows: [{from: X, rate: k*X}]}
initial_conditions: {X: 128}
horizon: 5
fit: {parameters: {k: [0.1, 2]}, data: [{file: x.csv, observes: X, kind: level}]}
"""
FULL = OSError(errno.ENOSPC, "No space left on device")


@pytest.fixture
def fit(tmp_path, monkeypatch):
    """The words of a quick fit, whose answer is k = ln 2."""
    (tmp_path / "temporary").mkdir()
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path / "temporary"))
    write("x.csv", "t,x\n1,64.01\n2,31.99\n3,16.01\n4,7.99\n5,4\n")
    return "fit", write("decay.yaml", DECAY), "--starts", 1, "--samples", 20, "--workers", 1


def fail(error):
    def failing(*_, **__):
        raise error

    return failing


def fitted_rate(folder):
    return syphsim.load(Path(folder) / "fitted.yaml").values["k"]


def test_a_users_own_file_in_the_default_folder_is_found_before_the_work(fit, monkeypatch):
    for name in ("fit", "run"):
        monkeypatch.setattr(syphsim, name, lambda *_, **__: pytest.fail("the work began"))
    write("outputs/decay-fit/fitted.yaml", SIR)
    write("outputs/second/scenario.yaml", SIR)
    for words in (fit, (*fit, "--bayes"), ("run", write("first.yaml", SIR), write("second.yaml", SIR))):
        done = command(*words)
        assert (done.exit_code, "which syphsim did not write" in done.stderr) == (2, True)


@pytest.mark.parametrize(
    "line",
    [
        "run --model sis --no-plots",
        "sweep a 0.2,0.7 b 1,2 --model sis --no-plots",
        "sensitivity --model sis --measure r0 --samples 20 --no-plots",
        "threshold b --model sis --no-plots",
        "compare mine.yaml mine.yaml --no-plots",
    ],
    ids=lambda line: line.split()[0],
)
def test_the_folder_that_is_checked_is_the_one_that_is_written(line, monkeypatch):
    write("mine.yaml", SIR)
    checked = []
    monkeypatch.setattr(files, "require_folder", checked.append)
    json_of(*line.split())
    assert checked == [*Path("outputs").iterdir()] * 2


def test_a_file_that_appears_during_the_fit(fit, monkeypatch):
    real = syphsim.fit

    def meanwhile(*arguments, **options):
        write("outputs/decay-fit/fitted.yaml", SIR)
        return real(*arguments, **options)

    monkeypatch.setattr(syphsim, "fit", meanwhile)
    done = command(*fit, "--no-plots")
    (kept,) = Path("outputs").glob("decay-fit-kept-*")
    assert (done.exit_code, f"is kept in '{kept}'" in done.stderr, "0.693" in done.stdout) == (2, True, True)
    assert Path("outputs/decay-fit/fitted.yaml").read_text() == SIR
    monkeypatch.setattr(files, "_ABANDONED", -1)
    for out in ("outputs", "outputs/decay-fit"):  # each clears up after earlier commands
        json_of("run", "--model", "sis", "--no-plots", "--out", out)
    assert fitted_rate(kept) == approx(0.693, abs=1e-3)


def test_a_table_that_is_open_in_a_spreadsheet(fit, monkeypatch):
    json_of(*fit, "--no-plots", "--out", "out")
    before, replace = {path.name: path.read_bytes() for path in Path("out").iterdir()}, os.replace

    def unless_open(source, target):
        if Path("out/estimates.csv") in (source, target):
            raise PermissionError(errno.EACCES, "Permission denied")
        replace(source, target)

    monkeypatch.setattr(os, "replace", unless_open)
    done = command(*fit, "--no-plots", "--out", "out", "--json")
    data = json.loads(done.stdout)
    assert (done.exit_code, data["kept"] in data["error"]["remedy"]) == (1, True)
    assert set(os.listdir(data["kept"])) == set(before)
    assert data["result"]["estimates"]["k"] == approx(fitted_rate(data["kept"]))
    assert {path.name: path.read_bytes() for path in Path("out").iterdir()} == before


@pytest.mark.parametrize(
    ("broken", "error", "left_out", "names"),
    [
        ("syphsim.report.plotting.as_png", ValueError("no limits"), "plots and report page", 5),
        ("syphsim.report.files.write_csv", FULL, "tables and plots", 2),
    ],
)
def test_as_much_as_possible_is_kept(fit, monkeypatch, broken, error, left_out, names):
    monkeypatch.setattr(broken, fail(error))
    done = command(*fit)
    (kept,) = Path().rglob("*-kept-*")
    assert (done.exit_code, f"without its {left_out}, is kept in '{kept}'" in done.stderr) == (1, True)
    assert sorted(os.listdir(kept)) == sorted(json.loads((kept / "fit.json").read_text())["files"])
    assert (len(os.listdir(kept)), fitted_rate(kept)) == (names, approx(0.693, abs=1e-3))


def test_a_full_disk_sends_it_to_the_temporary_folder(fit, monkeypatch):
    write_text = Path.write_text
    monkeypatch.setattr(
        Path,
        "write_text",
        lambda path, *rest, **more: (write_text if "temporary" in path.parts else fail(FULL))(path, *rest, **more),
    )
    done = command(*fit, "--no-plots")
    (kept,) = Path().absolute().rglob("*-kept-*")
    assert (kept.parent.name, str(kept) in done.stderr, "no space left" in done.stderr) == ("temporary", True, True)
    assert fitted_rate(kept) == approx(0.693, abs=1e-3)


def test_with_no_room_anywhere_a_fit_is_printed(fit, monkeypatch):
    monkeypatch.setattr(Path, "write_text", fail(FULL))
    done = command(*fit, "--no-plots")
    assert (done.exit_code, "only printed" in done.stderr, list(Path().rglob("*-kept-*"))) == (1, True, [])
    write("copied/fitted.yaml", done.stdout.partition("# fitted.yaml\n")[2].encode())
    assert fitted_rate("copied") == approx(0.693, abs=1e-3)


def test_nothing_is_kept_above_the_current_folder(monkeypatch):
    Path("here").mkdir()
    monkeypatch.chdir("here")
    monkeypatch.setattr(os, "replace", fail(PermissionError(errno.EACCES, "Permission denied")))
    command("run", "--model", "sis", "--no-plots", "--out", Path.cwd())
    assert (os.listdir(".."), [name[:9] for name in os.listdir()]) == (["here"], ["sis-kept-"])


@pytest.mark.skipif(sys.platform == "win32", reason="needs POSIX permissions")
def test_results_are_staged_in_an_ordinary_folder():
    Path("plain").mkdir()
    with files._staging(Path("out")) as stage:
        assert stat.S_IMODE(stage.stat().st_mode) == stat.S_IMODE(Path("plain").stat().st_mode)


def test_a_read_only_folder_is_probed_once(monkeypatch):
    tries = []

    def denied(path, *_, **__):
        tries.append(path)
        raise PermissionError(errno.EACCES, "Permission denied")

    with monkeypatch.context() as patch, pytest.raises(syphsim.SyphsimError, match="permission denied"):
        patch.setattr(os, "open", denied)
        files.require_folder(Path("out"))
    assert len(tries) == 1
