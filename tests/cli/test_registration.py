"""A new command is listed once, and a command loads only the libraries that it needs."""

import importlib
import json
import os
import subprocess
import sys
from dataclasses import dataclass
from pathlib import Path

import pytest
import typer

import syphsim
from syphsim import api
from syphsim.cli import analyse
from syphsim.cli import options as o
from syphsim.cli.app import app
from syphsim.cli.output import deliver
from syphsim.report import commands
from syphsim.reportable import Reportable
from tests.support import ROOT, write

TOY_REPORT = """
from syphsim.report import plotting
from syphsim.report.report import Plot, Report

def report(result):
    return Report(
        {"size": result.size},
        lambda summary: summary.lead(f"It has {result.size} compartments."),
        folder="size",
        json_file="size.json",
        title="The size of a model",
        plots=lambda: _plots(result),
    )

def _plots(result):
    figure, (ax,) = plotting.panels(1, "Size")
    ax.bar(0, result.size)
    yield Plot("size.png", figure, "The number of compartments.")
"""


@dataclass(frozen=True)
class ModelSize(Reportable, report="model_size"):
    size: int


@pytest.fixture
def toy_program(monkeypatch):
    """The program with a toy command, added in the steps that a developer would take and no others."""
    folder = write("reports/model_size.py", TOY_REPORT).parent.absolute()
    monkeypatch.setattr(commands, "__path__", [*commands.__path__, str(folder)])
    importlib.invalidate_caches()

    def api_function(source):
        return ModelSize(len(syphsim.load(source).model.compartments))

    monkeypatch.setattr(api, "model_size", api_function, raising=False)
    monkeypatch.setattr(syphsim, "__all__", [*syphsim.__all__, "model_size"])
    monkeypatch.setattr(analyse.commands, "registered_commands", list(analyse.commands.registered_commands))

    @analyse.commands.register("syphsim model-size --model sis")
    def model_size(file: o.ScenarioFile = None, model: o.ModelName = None, as_json: o.Json = False) -> None:
        """Count the compartments."""
        deliver(syphsim.model_size(o.load_scenario(file, model, None, None)), as_json)

    program = typer.main.get_command(app)
    yield lambda line: program.main(line.split(), "syphsim", standalone_mode=False)
    sys.modules.pop("syphsim.report.commands.model_size", None)


def test_a_new_command_has_help_and_explains_its_errors(toy_program, capsys):
    toy_program("--help")
    section = capsys.readouterr().out.partition("Understand a model")[2].partition("Plan from data")[0]
    assert "model-size Count the compartments." in " ".join(section.split())
    toy_program("model-size --help")
    assert "syphsim model-size --model sis" in capsys.readouterr().out
    assert toy_program("model-size --json") == 2
    assert "no scenario" in json.loads(capsys.readouterr().out)["error"]["cause"]


def test_a_new_command_prints_saves_and_shows_in_a_notebook(toy_program, capsys):
    toy_program("model-size --model testing")
    assert capsys.readouterr().out.startswith("It has 4 compartments.")
    data = json.loads(Path("outputs/size/size.json").read_text())
    assert (data["size"], data["files"]) == (4, ["size.png", "report.html", "size.json"])
    assert "<figcaption>The number of compartments." in Path("outputs/size/report.html").read_text("utf-8")
    result = syphsim.model_size("testing")
    assert (list(result.figures()), "It has 4 compartments." in result._repr_html_()) == (["size"], True)
    assert syphsim.save(result, "saved", plots=False) == [Path("saved/size.json")]


def test_every_result_names_a_report_that_exists_and_no_report_imports_matplotlib():
    script = """
import importlib, pkgutil, sys
from syphsim.report import commands
from syphsim.reportable import Reportable
for module in pkgutil.iter_modules(commands.__path__, f"{commands.__name__}."):
    importlib.import_module(module.name)
results = Reportable.__subclasses__()
assert results and all(callable(sys.modules[result.report_module].report) for result in results)
assert "matplotlib" not in sys.modules
"""
    subprocess.run([sys.executable, "-c", script], cwd=ROOT, check=True)


@pytest.mark.parametrize(
    ("line", "library"),
    [("--help", "numpy"), ("r0 --model sis", "matplotlib"), ("run --model sis --no-plots", "matplotlib")],
)
def test_a_command_does_not_load_what_it_does_not_need(line, library):
    script = f"import sys; from syphsim.cli.app import app; assert not app({line.split()}, standalone_mode=False)"
    script += f"; assert {library!r} not in sys.modules"
    subprocess.run([sys.executable, "-c", script], env=os.environ | {"PYTHONPATH": str(ROOT)}, check=True)
