"""The options that commands share, and the functions that read them."""

from __future__ import annotations

from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

import syphsim
from syphsim.errors import InputError

if TYPE_CHECKING:
    from syphsim.model.scenario import Scenario

_MANY = "Many runs"
_TABLE = "Reading the table"
DEFAULT_MODEL = "testing"


def model_names(incomplete: str) -> list[str]:
    """Return the built-in models whose names start so, for shell completion."""
    return [name for name in syphsim.models() if name.startswith(incomplete)]


ScenarioFile = Annotated[Path | None, typer.Argument(metavar="[SCENARIO]", help="A scenario file.", show_default=False)]
ScenarioOption = Annotated[Path | None, typer.Option("--scenario", metavar="FILE", help="A scenario file.")]
ModelName = Annotated[
    str | None,
    typer.Option("--model", metavar="NAME|FILE", help="A model at its defaults.", autocompletion=model_names),
]
Values = Annotated[
    list[str] | None, typer.Option("--set", metavar="NAME=VALUE", help="A parameter or initial condition. Repeatable.")
]
Infected = Annotated[
    str | None, typer.Option(metavar="A,B", help="The infected compartments, which an SBML file does not list.")
]
Json = Annotated[bool, typer.Option("--json", help="Print one JSON object and nothing else.")]
Out = Annotated[Path | None, typer.Option("--out", metavar="DIR", help="Where files go. Default: under outputs/.")]
NoPlots = Annotated[bool, typer.Option("--no-plots", help="Draw nothing.")]
Measures = Annotated[
    list[str] | None,
    typer.Option("--measure", metavar="M", help="r0, r0_end, final:X, peak:X, peak_time:X or total:FLOW. Repeatable."),
]
SolverMethod = Annotated[
    str | None, typer.Option(metavar="METHOD", help="In place of the scenario's: lsoda, rk4, ssa...")
]
At = Annotated[
    str | None, typer.Option(metavar="TIME", help="Use the values in force then: a time, a date, start or end.")
]
By = Annotated[
    list[str] | None, typer.Option(metavar="DIMENSION", help="Split the totals of a model with strata. Repeatable.")
]
Seed = Annotated[
    int | None, typer.Option(metavar="N", help="For the random numbers. Default: 1.", rich_help_panel=_MANY)
]
Samples = Annotated[
    int | None,
    typer.Option(
        "--samples",
        "--runs",
        metavar="N",
        help="Draws of the uncertainty, or stochastic runs. Default: 1000.",
        rich_help_panel=_MANY,
    ),
]
WorkerCount = Annotated[
    int | None,
    typer.Option("--workers", metavar="N", min=1, max=1024, help="Default: every core.", rich_help_panel=_MANY),
]
Scheduler = Annotated[str | None, typer.Option(metavar="ADDRESS", help="Run on a Dask cluster.", rich_help_panel=_MANY)]
Decimal = Annotated[str | None, typer.Option(metavar="point|comma", help="The decimal mark.", rich_help_panel=_TABLE)]
Dates = Annotated[str | None, typer.Option(metavar="dmy|mdy", help="The order in 01/02/2024.", rich_help_panel=_TABLE)]
Encoding = Annotated[
    str | None, typer.Option(metavar="NAME", help="Such as cp1252 or gb18030.", rich_help_panel=_TABLE)
]
Sheet = Annotated[str | None, typer.Option(metavar="NAME", help="The sheet of a workbook.", rich_help_panel=_TABLE)]
YearStarts = Annotated[
    str | None, typer.Option(metavar="MONTH", help="Of a financial year. Default: april.", rich_help_panel=_TABLE)
]
Dash = Annotated[
    str | None, typer.Option(metavar="zero|missing", help="What a lone - means. Default: zero.", rich_help_panel=_TABLE)
]
Where = Annotated[
    list[str] | None,
    typer.Option(
        metavar="COLUMN=VALUE", help="Keep these rows. A|B keeps both, != drops. Repeatable.", rich_help_panel=_TABLE
    ),
]
Sum = Annotated[bool, typer.Option("--sum", help="Add up the rows that share a time.", rich_help_panel=_TABLE)]
Count = Annotated[
    str | None,
    typer.Option(metavar="PERIOD", help="Count a line list by week, month, quarter or year.", rich_help_panel=_TABLE),
]
TitleYear = Annotated[
    str | None,
    typer.Option("--year", metavar="YYYY", help="For months or weeks that have none.", rich_help_panel=_TABLE),
]


def load_scenario(
    file: Path | None, model: str | None, values: list[str] | None, infected: str | None, fallback: bool = False
) -> Scenario:
    """Load the scenario that the options name. With `fallback`, naming none gives the default model and a warning."""
    if file and model:
        raise InputError("both a scenario file and --model were given.", "Give one. A scenario names its own model.")
    if not (file or model or fallback):
        raise InputError(
            "no scenario was given.", "Give a scenario file, or --model NAME. `syphsim models` lists them."
        )
    if file and not file.exists() and str(file) in syphsim.models():
        raise InputError(f"there is no file '{file}'.", f"For the built-in model, use --model {file}.")
    loaded = syphsim.load(file or model or DEFAULT_MODEL, parse_pairs(values, "--set"), infected=infected or ())
    if file or model:
        return loaded
    notice = f"No model was named, so this uses the built-in '{DEFAULT_MODEL}'. See --model and --scenario."
    return replace(loaded, warnings=(notice, *loaded.warnings))


def parse_pairs(entries: list[str] | None, option: str) -> dict[str, str]:
    """Read the NAME=VALUE entries of a repeatable option, such as --set or --where."""
    pairs: dict[str, str] = {}
    is_filter = option == "--where"
    for entry in entries or ():
        name, equals, value = (part.strip() for part in entry.partition("="))
        if not (name and equals and (value or is_filter)):  # a filter may pick the empty cells
            raise InputError(f"{option} has '{entry}'.", f"Write {option} NAME=VALUE, with quotes around any spaces.")
        if name in pairs and is_filter and name.endswith("!"):  # each != drops more rows
            value = f"{pairs[name]}|{value}"
        elif name in pairs:
            raise InputError(f"{option} gives '{name}' twice.", "Keep one of them.")
        pairs[name] = value
    return pairs


def parse_number(text: str, label: str, scenario: Scenario | None = None, name: str = "") -> float:
    """Read a number or arithmetic. With a scenario, it may be a date if the input `name` is a time."""
    from syphsim.io.scenario import dates, values
    from syphsim.model.parameter_kinds import time_parameters, with_names

    is_time = bool(scenario and dates.date_like(text) and name in time_parameters(with_names(scenario)))
    calendar = scenario.calendar if scenario else None
    return values.evaluate(values.with_dates(text, label, None, calendar, is_time), label)
