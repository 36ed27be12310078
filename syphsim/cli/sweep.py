"""`syphsim sweep`."""

from __future__ import annotations

from typing import Annotated

import typer

import syphsim
from syphsim import limits
from syphsim.cli import options as o
from syphsim.cli.output import check_out, deliver, working
from syphsim.errors import InputError

EXAMPLES = o.examples(
    "syphsim sweep gamma 0.2:0.7",
    "syphsim sweep w 0.13,0.33,0.53 --model seirs --measure peak:I",
    "syphsim sweep gamma 0.2:1.5:30 beta 0.2:1:30",
)
_FORMS = "Write LO:HI, LO:HI:N for N values, or a list such as 0.2,0.5,0.7."


def command(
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
    scenario = o.scenario(file, model, values, infected, fallback=True)
    axes = {parameter: _values(span, log, scenario, parameter)}
    if second:
        if second_span is None or second == parameter:
            raise InputError(f"'{second}' must be another parameter, followed by its values.", _FORMS)
        axes[second] = _values(second_span, log, scenario, second)
    check_out(out, f"{scenario.name}-sweep-{'-'.join(axes)}", scenario.files)
    with working(workers, scheduler) as pool:
        result = syphsim.sweep(scenario, axes, measures=measures or (), curves=not no_plots, workers=pool)
    deliver(result, as_json, out, no_plots)


def _values(text: str, log: bool, scenario: syphsim.Scenario, name: str) -> list[float]:
    import numpy as np

    label = f"a value in '{text}'"
    if ":" not in text:
        return [o.number(part, label, scenario, name) for part in text.split(",")]
    low, high, count, *rest = *(o.number(part, label, scenario, name) for part in text.split(":")), 11.0
    if len(rest) > 1 or count != round(count) or not 2 <= count <= limits.SWEEP_RUNS:
        raise InputError(
            f"cannot read the range '{text}'.", f"{_FORMS} N is a whole number from 2 to {limits.SWEEP_RUNS:,}."
        )
    if low >= high or (log and low <= 0):
        raise InputError(
            f"the range '{text}' is reversed or impossible.", "LO must be below HI, and with --log above 0."
        )
    return [float(f"{value:.14g}") for value in (np.geomspace if log else np.linspace)(low, high, int(count))]
