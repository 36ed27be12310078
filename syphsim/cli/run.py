"""`syphsim run`."""

from __future__ import annotations

from pathlib import Path
from typing import Annotated

import typer

import syphsim
from syphsim.cli import options as o
from syphsim.cli.output import check_out, print_json, publish, working
from syphsim.errors import InputError

EXAMPLES = o.examples(
    "syphsim run scenario.yaml",
    "syphsim run --model testing --set gamma=0.7",
    "syphsim run scenarios/brazil --check",
)


def command(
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
    from syphsim.report.commands.run import report
    from syphsim.report.terminal import complain

    # Every file and folder is checked first, so that a fault in the last does not come after a wait for the others.
    scenarios = [o.scenario(file, model, values, infected) for file in _expanded(files) or [None]]  # type: ignore[list-item]
    folders = _folders(scenarios, out)
    for scenario, folder in zip(scenarios, folders, strict=True):
        check_out(folder, scenario.name, scenario.files, ["scenario.yaml"])
    results, missed = [], list[str]()
    for scenario, folder in zip(scenarios, folders, strict=True):
        with working(workers, scheduler) as pool:
            result = syphsim.run(scenario, solver=solver, samples=samples, seed=seed, workers=pool, by=by or ())
        heading = f"=== {scenario.name} ===" if len(scenarios) > 1 else ""
        results.append(publish(report(result), as_json, folder, no_plots, heading))
        missed += [f"{item.reference.measure} in {scenario.name}" for item in result.references if item.met is False]
    if as_json:
        warnings = [f"{data['name']}: {warning}" for data in results for warning in data["warnings"]]
        print_json(results[0] if len(results) == 1 else {"scenarios": results, "warnings": warnings})
    if check and missed:
        complain(f"Check failed: the reference was missed for {', '.join(missed)}.")
        raise typer.Exit(1)


def _folders(scenarios: list[syphsim.Scenario], out: Path | None) -> list[Path]:
    """A different folder for each scenario, even where names differ only by case."""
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


def _expanded(files: list[Path] | None) -> list[Path]:
    found = []
    for file in files or ():
        inside = sorted([*file.glob("*.yaml"), *file.glob("*.yml")]) if file.is_dir() else [file]
        if not inside:
            raise InputError(f"the folder '{file}' holds no .yaml file.", "Give a scenario file, or a folder of them.")
        found += inside
    return found
