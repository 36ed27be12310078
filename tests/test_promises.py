"""What has been released keeps working: its commands, options, keys, columns, functions and files."""

import inspect
import json
from pathlib import Path

import pandas as pd
import pytest
import typer
import yaml
from pytest import approx

import syphsim
from syphsim.cli.app import app
from tests.support import DATA, ROOT, json_of

RELEASED = DATA / "released"
INTERFACES = {file.stem: json.loads(file.read_text()) for file in sorted(RELEASED.glob("interface-*.json"))}
OUTPUTS = [(line, stored) for interface in INTERFACES.values() for line, stored in interface["outputs"].items()]


def options(group, prefix=""):
    found = {}
    for name, command in group.commands.items():
        found[prefix + name] = [flag for parameter in command.params for flag in parameter.opts if flag[0] == "-"]
        found |= options(command, f"{name} ") if hasattr(command, "commands") else {}
    return found


def keys(value, prefix=""):
    if isinstance(value, dict):
        return {path for key, item in value.items() for path in (prefix + key, *keys(item, f"{prefix}{key}."))}
    return {path for item in value for path in keys(item, prefix)} if isinstance(value, list) else set()


def outputs(line):
    """The JSON keys and the CSV columns of a command."""
    data = json_of(*(ROOT / word if "/" in word else word for word in line.split()))
    return sorted(keys(data)), {path.name: list(pd.read_csv(path)) for path in sorted(Path("out").glob("*.csv"))}


@pytest.mark.parametrize("release", INTERFACES)
def test_commands_and_options(release):
    now = options(typer.main.get_command(app))
    assert [
        (name, flag)
        for name, flags in INTERFACES[release]["options"].items()
        for flag in flags
        if flag not in now[name]
    ] == []


@pytest.mark.parametrize("release", INTERFACES)
def test_functions_and_arguments(release):
    for name, arguments in INTERFACES[release]["python"].items():
        assert list(inspect.signature(getattr(syphsim, name)).parameters)[: len(arguments)] == arguments


@pytest.mark.parametrize(("line", "stored"), OUTPUTS, ids=[line.split()[0] for line, _ in OUTPUTS])
def test_json_keys_and_csv_columns(line, stored):
    (keys_then, columns_then), (keys_now, columns_now) = stored, outputs(line)
    assert set(keys_then) <= set(keys_now)
    assert all(set(columns) <= set(columns_now[name]) for name, columns in columns_then.items())


@pytest.mark.parametrize("folder", sorted(RELEASED.glob("format-*")), ids=lambda folder: folder.name)
def test_stored_files_open_and_give_their_stored_results(folder):
    stored, now = (
        json.loads((folder / "summary.json").read_text()),
        json_of("run", folder / "scenario.yaml", "--no-plots", "--samples", 2),
    )
    for key in ("r0", "final", "totals"):
        assert now[key] == (None if stored[key] is None else approx(stored[key], rel=1e-6))
    written = yaml.safe_load((folder / "scenario.yaml").read_text())
    assert syphsim.load(folder / "scenario.yaml").uncertainty.keys() == written["uncertainty"].keys()


def test_a_stored_report_and_a_stored_export_open():
    folder = RELEASED / "format-2-planning"
    assert "meets the target &#39;few&#39;" in syphsim.brief([folder])
    stored = json.loads((folder / "summary.json").read_text())["final"]
    assert syphsim.run(syphsim.load(folder / "model.xml", {"horizon": 2})).final["I_f"] == approx(stored["I.f"])
