"""The commands that analyse a model: `r0`, `sweep`, `sensitivity`, `threshold` and `normal-form`."""

from __future__ import annotations

from typing import Annotated

import typer

import syphsim
from syphsim import limits
from syphsim.cli import options as o
from syphsim.cli.output import check_output_folder, deliver, open_workers
from syphsim.cli.registry import Commands
from syphsim.errors import InputError

commands = Commands("Understand a model")
_RANGE_FORMS = "Write LO:HI, LO:HI:N for N values, or a list such as 0.2,0.5,0.7."
_DEFAULT_COUNT = 11


@commands.register(
    "syphsim r0 --model vertical",
    "syphsim r0 scenario.yaml --set gamma=1.2 --json",
    "syphsim r0 scenario.yaml --at end",
)
def r0(
    file: o.ScenarioFile = None,
    model: o.ModelName = None,
    values: o.Values = None,
    infected: o.Infected = None,
    at: o.At = None,
    as_json: o.Json = False,
) -> None:
    """R0, with its formula, next-generation matrix and elasticities."""
    deliver(syphsim.r0(o.load_scenario(file, model, values, infected), at=at), as_json)


@commands.register(
    "syphsim sweep gamma 0.2:0.7",
    "syphsim sweep w 0.13,0.33,0.53 --model seirs --measure peak:I",
    "syphsim sweep gamma 0.2:1.5:30 beta 0.2:1:30",
)
def sweep(
    parameter: Annotated[str, typer.Argument(help="A parameter, or a compartment for its initial value.")],
    span: Annotated[str, typer.Argument(metavar="VALUES", help="LO:HI (11 values), LO:HI:N, or a list: 0.2,0.5,0.7.")],
    second: Annotated[str | None, typer.Argument(metavar="[PARAMETER2]", help="A second one, for a grid.")] = None,
    second_span: Annotated[str | None, typer.Argument(metavar="[VALUES2]", help="Its values.")] = None,
    file: o.ScenarioOption = None,
    model: o.ModelName = None,
    values: o.Values = None,
    infected: o.Infected = None,
    measures: o.Measures = None,
    log: Annotated[bool, typer.Option("--log", help="Space a range's values by ratio.")] = False,
    as_json: o.Json = False,
    out: o.Out = None,
    no_plots: o.NoPlots = False,
    workers: o.WorkerCount = None,
    scheduler: o.Scheduler = None,
) -> None:
    """Vary one parameter, or two, and see how the results change."""
    scenario = o.load_scenario(file, model, values, infected, fallback=True)
    axes = {parameter: _sweep_values(span, log, scenario, parameter)}
    if second:
        if second_span is None or second == parameter:
            raise InputError(f"'{second}' must be another parameter, followed by its values.", _RANGE_FORMS)
        axes[second] = _sweep_values(second_span, log, scenario, second)
    check_output_folder(out, f"{scenario.name}-sweep-{'-'.join(axes)}", scenario.files)
    with open_workers(workers, scheduler) as pool:
        result = syphsim.sweep(scenario, axes, measures=measures or (), curves=not no_plots, workers=pool)
    deliver(result, as_json, out, no_plots)


def _sweep_values(text: str, log: bool, scenario: syphsim.Scenario, name: str) -> list[float]:
    """Read a list, LO:HI or LO:HI:N as the values of the input `name`."""
    import numpy as np

    label = f"a value in '{text}'"
    if ":" not in text:
        return [o.parse_number(part, label, scenario, name) for part in text.split(",")]
    low, high, *rest = (o.parse_number(part, label, scenario, name) for part in text.split(":"))
    count = rest[0] if rest else _DEFAULT_COUNT
    if len(rest) > 1 or count != round(count) or not 2 <= count <= limits.SWEEP_RUNS:
        raise InputError(
            f"cannot read the range '{text}'.", f"{_RANGE_FORMS} N is a whole number from 2 to {limits.SWEEP_RUNS:,}."
        )
    if low >= high or (log and low <= 0):
        raise InputError(
            f"the range '{text}' is reversed or impossible.", "LO must be below HI, and with --log above 0."
        )
    grid = np.geomspace(low, high, int(count)) if log else np.linspace(low, high, int(count))
    return [float(f"{value:.14g}") for value in grid]


@commands.register(
    "syphsim sensitivity --model seirs --measure r0 --samples 3000",
    "syphsim sensitivity scenario.yaml --method sobol --measure peak:I",
)
def sensitivity(
    file: o.ScenarioFile = None,
    model: o.ModelName = None,
    values: o.Values = None,
    infected: o.Infected = None,
    method: Annotated[
        str, typer.Option(metavar="prcc|sobol", help="Rank correlations, or shares of variance.")
    ] = "prcc",
    samples: Annotated[
        int | None,
        typer.Option(metavar="N", help="Default: 2000. Sobol runs N*(parameters + 2), with N a power of two."),
    ] = None,
    spread: Annotated[
        float | None, typer.Option(metavar="X", help="With no `uncertainty`, each parameter's range. Default: 0.25.")
    ] = None,
    measures: o.Measures = None,
    as_json: o.Json = False,
    out: o.Out = None,
    no_plots: o.NoPlots = False,
    seed: o.Seed = None,
    workers: o.WorkerCount = None,
    scheduler: o.Scheduler = None,
) -> None:
    """Rank the parameters by their effect: PRCC or Sobol indices."""
    scenario = o.load_scenario(file, model, values, infected)
    check_output_folder(out, f"{scenario.name}-{method}", scenario.files)
    with open_workers(workers, scheduler) as pool:
        result = syphsim.sensitivity(
            scenario, method=method, samples=samples, spread=spread, measures=measures or (), seed=seed, workers=pool
        )
    deliver(result, as_json, out, no_plots)


@commands.register("syphsim threshold gamma --model testing", "syphsim threshold beta --scenario scenario.yaml")
def threshold(
    parameter: Annotated[str, typer.Argument(help="The parameter to move.")],
    file: o.ScenarioOption = None,
    model: o.ModelName = None,
    values: o.Values = None,
    infected: o.Infected = None,
    at: o.At = None,
    target: Annotated[
        str | None, typer.Option(metavar="NAME", help="Meet this target instead, by a change that begins --at a time.")
    ] = None,
    as_json: o.Json = False,
    out: o.Out = None,
    no_plots: o.NoPlots = False,
) -> None:
    """What value ends transmission, or meets a target."""
    scenario = o.load_scenario(file, model, values, infected, fallback=True)
    check_output_folder(
        out, f"{scenario.name}-target" if target else f"{scenario.name}-threshold-{parameter}", scenario.files
    )
    deliver(syphsim.threshold(scenario, parameter, at=at, target=target), as_json, out, no_plots)


@commands.register("syphsim normal-form --model sis --order 4", "syphsim normal-form --model testing --critical gamma")
def normal_form(
    file: o.ScenarioFile = None,
    model: o.ModelName = None,
    values: o.Values = None,
    infected: o.Infected = None,
    order: Annotated[int, typer.Option(metavar="N", help="The highest power of the series.")] = 4,
    critical: Annotated[
        str | None, typer.Option(metavar="P", help="First move this parameter to where R0 = 1.")
    ] = None,
    as_json: o.Json = False,
) -> None:
    """Stability at exactly R0 = 1, by the centre manifold."""
    deliver(
        syphsim.normal_form(o.load_scenario(file, model, values, infected), order=order, critical=critical), as_json
    )
