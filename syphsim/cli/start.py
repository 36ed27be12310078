"""The commands to start with: `run`, `init`, `models` and `examples`."""

from __future__ import annotations

from pathlib import Path
from typing import Annotated

import typer

import syphsim
from syphsim.cli import options as o
from syphsim.cli.output import check_output_folder, deliver, open_workers, print_json, publish
from syphsim.cli.registry import Commands
from syphsim.errors import InputError

commands = Commands("Start")


@commands.register(
    "syphsim run scenario.yaml",
    "syphsim run --model testing --set gamma=0.7",
    "syphsim run scenarios/brazil --check",
)
def run(
    files: Annotated[
        list[Path] | None,
        typer.Argument(metavar="[SCENARIO]...", help="Scenario files, or folders of them.", show_default=False),
    ] = None,
    model: o.ModelName = None,
    values: o.Values = None,
    infected: o.Infected = None,
    solver: o.SolverMethod = None,
    by: o.By = None,
    check: Annotated[
        bool, typer.Option("--check", help="Fail if a reference figure with a tolerance is missed.")
    ] = False,
    as_json: o.Json = False,
    out: o.Out = None,
    no_plots: o.NoPlots = False,
    samples: o.Samples = None,
    seed: o.Seed = None,
    workers: o.WorkerCount = None,
    scheduler: o.Scheduler = None,
) -> None:
    """Run scenarios: tables, plots, R0 and equilibria."""
    from syphsim.report.report import report_for
    from syphsim.report.terminal import show_error

    # Every file and folder is checked first, so that a fault in the last does not come after a wait for the others.
    scenarios = [o.load_scenario(file, model, values, infected) for file in _scenario_files(files)]
    scenarios = scenarios or [o.load_scenario(None, model, values, infected)]
    folders = _output_folders(scenarios, out)
    for scenario, folder in zip(scenarios, folders, strict=True):
        check_output_folder(folder, scenario.name, scenario.files, ["scenario.yaml"])
    results = []
    missed: list[str] = []
    for scenario, folder in zip(scenarios, folders, strict=True):
        with open_workers(workers, scheduler) as pool:
            result = syphsim.run(scenario, solver=solver, samples=samples, seed=seed, workers=pool, by=by or ())
        heading = f"=== {scenario.name} ===" if len(scenarios) > 1 else ""
        results.append(publish(report_for(result), as_json, folder, no_plots, heading))
        missed += [f"{item.reference.measure} in {scenario.name}" for item in result.references if item.met is False]
    if as_json:
        warnings = [f"{data['name']}: {warning}" for data in results for warning in data["warnings"]]
        print_json(results[0] if len(results) == 1 else {"scenarios": results, "warnings": warnings})
    if check and missed:
        show_error(f"Check failed: the reference was missed for {', '.join(missed)}.")
        raise typer.Exit(1)


def _scenario_files(files: list[Path] | None) -> list[Path]:
    """Return the files, with each folder replaced by the YAML files in it."""
    found = []
    for file in files or ():
        inside = sorted([*file.glob("*.yaml"), *file.glob("*.yml")]) if file.is_dir() else [file]
        if not inside:
            raise InputError(f"the folder '{file}' holds no .yaml file.", "Give a scenario file, or a folder of them.")
        found += inside
    return found


def _output_folders(scenarios: list[syphsim.Scenario], out: Path | None) -> list[Path]:
    """Return a different folder for each scenario, even where names differ only by case."""
    from syphsim.report.files import default_folder, slug

    if out and len(scenarios) == 1:
        return [out]
    folders: dict[str, Path] = {}
    for scenario in scenarios:
        folder = out / slug(scenario.name) if out else default_folder(scenario.name, scenario.files)
        while str(folder).casefold() in folders:
            folder = folder.with_name(f"{folder.name}-{len(folders) + 1}")
        folders[str(folder).casefold()] = folder
    return list(folders.values())


@commands.register(
    "syphsim init testing > mine.yaml",
    "syphsim init seirs --inline > my-model.yaml",
    "syphsim init programme --country Zambia > zambia.yaml",
)
def init(
    name: Annotated[str, typer.Argument(help="A built-in model, or a model file.", autocompletion=o.model_names)],
    inline: Annotated[bool, typer.Option("--inline", help="Write the model itself out too, to edit.")] = False,
    country: Annotated[
        str | None, typer.Option(metavar="NAME", help="With a country's estimates, ready to fit.")
    ] = None,
    as_json: o.Json = False,
) -> None:
    """Print a commented scenario to start from."""
    from syphsim.io.scenario.writer import country_starter, starter
    from syphsim.report.terminal import show_warning

    scenario = syphsim.load(name)
    if country is not None and inline:
        raise InputError(
            "--country and --inline do not go together.", "Use one, and copy in what you need of the other."
        )
    cautions = list(scenario.cautions)
    if country is None:
        text = starter(scenario, None if inline or len(scenario.files) > 1 else name)
    else:
        text, country_cautions = country_starter(scenario.files[-1], country)
        cautions += country_cautions
    if as_json:
        print_json({"scenario": text, "warnings": cautions})
    else:
        typer.echo(text.encode(), nl=False)  # as UTF-8, whatever the locale of the shell that saves it
    for caution in cautions:
        show_warning(caution)


@commands.register("syphsim models", "syphsim models testing --draw", "syphsim models congenital --draw --net")
def models(
    name: Annotated[
        str | None, typer.Argument(metavar="[NAME]", help="A built-in model, or a file.", autocompletion=o.model_names)
    ] = None,
    draw: Annotated[bool, typer.Option("--draw", help="Draw it as a flow diagram.")] = False,
    net: Annotated[bool, typer.Option("--net", help="Draw it as a Petri net.")] = False,
    infected: o.Infected = None,
    as_json: o.Json = False,
    out: o.Out = None,
) -> None:
    """List the built-in models, or show and draw any one."""
    from syphsim.report.commands import models as reports

    style = "flows" if draw or out else None
    if net:
        style = "net"
    if name:
        deliver(reports.report(syphsim.load(name, infected=infected or ()), style), as_json, out)
    elif style:
        raise InputError("no model was named to draw.", "Name one, as in `syphsim models testing --draw`.")
    else:
        deliver(reports.catalogue([syphsim.load(name) for name in syphsim.models()]), as_json)


@commands.register("syphsim examples", "syphsim run scenarios/brazil")
def examples(
    folder: Annotated[Path, typer.Argument(help="A folder that does not exist yet.")] = Path("scenarios"),
) -> None:
    """Copy the worked examples and their data into a folder."""
    from syphsim.report.files import copy_examples
    from syphsim.report.report import Paragraph
    from syphsim.report.terminal import show

    copy_examples(folder)
    show(Paragraph(f"The examples are in {folder}. Its README.md lists them."))
