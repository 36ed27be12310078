import json
import os
import subprocess
import sys
from pathlib import Path

import pandas as pd
import pytest
from pytest import approx

import syphsim
from tests.support import SCENARIOS, SIR, command, json_of, write


def test_r0():
    data = json_of("r0", "--model", "testing", "--set", "gamma=0,7")
    assert (data["r0"], data["disease_free"]["S"], data["elasticities"]["beta"]) == approx((1.4, 2, 1))
    assert (data["formula"], data["next_generation_matrix"]) == ("b*beta/(d3*(d1 + gamma))", [approx([1.4, 0]), [0, 0]])
    assert json_of("r0", "--model", "congenital")["r0"] is None


def test_sweep_uses_testing_and_says_so():
    done = command("sweep", "gamma", "0.2:1.2", "--json", "--out", "out")
    data = json.loads(done.stdout)
    assert "'testing'" in done.stderr and "'testing'" in data["warnings"][0]
    assert [row["gamma"] for row in data["rows"]] == [round(0.2 + step / 10, 1) for step in range(11)]
    assert [row["r0"] for row in data["rows"]] == approx([1.4 / (0.5 + step / 10) for step in range(11)])
    assert data["critical_values"] == approx([1.1])
    assert list(pd.read_csv("out/sweep.csv")) == list(data["rows"][0])
    assert {"measures.png", "trajectories.png"} <= set(data["files"])


def test_sweep_over_a_grid():
    data = json_of("sweep", "gamma", "0.2,0.7", "beta", "0.1:10:3", "--log", "--measure", "R0")
    assert data["rows"] == [
        {"gamma": g, "beta": b, "r0": approx(2 * b / (0.3 + g))} for g in (0.2, 0.7) for b in (0.1, 1, 10)
    ]
    assert "heat_map.png" in data["files"]


def test_check_fails_on_a_missed_reference_only():
    write(
        "s.yaml", "model: testing\nreference:\n- {measure: r0, value: 9}\n- {measure: r0, value: 1.76, tolerance: 0.01}"
    )
    assert command("run", "s.yaml", "--check", "--no-plots").exit_code == 0
    missed = ("run", "s.yaml", "--set", "beta=0.8", "--no-plots")
    assert (command(*missed).exit_code, command(*missed, "--check").exit_code) == (0, 1)


def test_several_scenarios_get_a_folder_each():
    write("a/s.yaml", SIR), write("b/s.yaml", "model: sis")
    data = json_of("run", "a", "b/s.yaml", "--out", "out", "--no-plots")
    assert [item["r0"] for item in data["scenarios"]] == approx([3, 1])
    assert len(list(Path("out").glob("*/summary.json"))) == 2


@pytest.mark.parametrize("name", syphsim.models())
@pytest.mark.parametrize("options", [[], ["--inline"]])
def test_init_prints_the_models_defaults_and_working_suggestions(name, options):
    text, built_in = command("init", name, *options).stdout, syphsim.load(name)
    loaded = syphsim.load(write("s.yaml", text.encode()))
    assert (loaded.values, loaded.end, loaded.model.flows) == (built_in.values, built_in.end, built_in.model.flows)
    head, _, tail = text.partition("to use it.\n")
    edited = syphsim.load(write("s.yaml", (head + "\n" + tail.replace("# ", "")).encode()))
    assert (len(edited.interventions), len(edited.uncertainty), edited.warnings) == (1, 1, built_in.cautions)


@pytest.mark.parametrize("name", syphsim.models())
def test_built_in_models_are_described_and_can_be_drawn(name):
    data = json_of("models", name, "--net" if len(name) % 2 else "--draw")
    assert data["citation"] and all(data["compartments"].values())
    assert all(parameter["description"] for parameter in data["parameters"].values())
    assert "diagram.png" in data["files"]


@pytest.mark.slow
@pytest.mark.parametrize(
    "words",
    [
        "run --model vertical --no-plots",
        f"run {SCENARIOS}/china/fitted.yaml --no-plots --samples 100",
        "r0 --model seirs",
        "sweep gamma 0.2:0.7 --no-plots",
        "sensitivity --model testing --method sobol --samples 64",
        "normal-form --model sis",
        "threshold r1 --model vertical",
        f"fit {SCENARIOS}/alberta/fit.yaml --holdout 2 --samples 20",
        "congenital forecast --treated 0.95 --no-plots",
        "models",
        "models vertical",
    ],
    ids=lambda words: words.split()[0],
)
def test_summaries_fit_80_columns(words):
    done = command(*words.split())
    assert done.exit_code == 0
    assert 0 < max(map(len, done.stdout.splitlines())) <= 80


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ("run", "no scenario"),
        ("run gone.yaml", "does not exist"),
        ("run testing", "--model testing"),
        ("r0 a.yaml --model sis", "both"),
        ("r0 --model sis --set a", "NAME=VALUE"),
        ("r0 --model sis --set a=1 --set a=2", "twice"),
        ("r0 --model sis --set e=1", "no parameter or compartment 'e'"),
        ("r0 --model sis --set x=1,970", "1970 or 1.97"),
        ("sweep gama 0:1", "Did you mean 'gamma'"),
        ("sweep gamma 1:0", "reversed"),
        ("sweep gamma 0:1:1e9", "whole number"),
        ("sweep gamma 0:1 beta", "followed by its values"),
        ("normal-form --model sis --order 99", "order"),
        ("run --model sis --seed -1", "seed"),
    ],
)
def test_bad_options_exit_with_2(words, message):
    done = command(*words.split(), "--json")
    assert (done.exit_code, message in done.stderr) == (2, True)
    assert json.loads(done.stdout)["error"]["cause"] in done.stderr


def test_examples_are_copied_and_nothing_is_overwritten():
    assert command("examples").exit_code == 0
    assert json_of("r0", "scenarios/china/control-together.yaml")["r0"] == approx(1.0559, abs=1e-4)
    assert command("examples").exit_code == 2


def _process(*words, **environment):
    return subprocess.run(
        [sys.executable, *words], env=os.environ | environment, capture_output=True, check=True
    ).stdout


def test_help_and_version_load_no_heavy_library():
    script = "import sys; from syphsim.cli.app import app; app(['--version'], standalone_mode=False)"
    script += "; print('numpy' in sys.modules)"
    assert _process("-c", script).split() == [b"syphsim", syphsim.__version__.encode(), b"False"]
    assert "Examples" in command("sweep", "--help").stdout


def test_shell_completion_offers_models():
    offered = _process(
        "-m", "syphsim", _SYPHSIM_COMPLETE="complete_bash", COMP_WORDS="syphsim r0 --model s", COMP_CWORD="3"
    )
    assert offered.split() == [b"seirs", b"sis"]


def test_an_ascii_terminal_of_30_columns():
    write("greek.yaml", SIR.replace("beta", "β"))
    lines = (
        _process("-m", "syphsim", "r0", "greek.yaml", PYTHONIOENCODING="ascii", COLUMNS="30")
        .decode("ascii")
        .splitlines()
    )
    assert lines[0].startswith("R0 = 3")
    assert "R0 = \\u03b2/gamma" in map(str.strip, lines)
