"""`syphsim r0`."""

from __future__ import annotations

import syphsim
from syphsim.cli import options as o
from syphsim.cli.output import deliver

EXAMPLES = o.examples(
    "syphsim r0 --model vertical",
    "syphsim r0 scenario.yaml --set gamma=1.2 --json",
    "syphsim r0 scenario.yaml --at end",
)


def command(
    file: o.ScenarioFile = None,
    model: o.ModelName = None,
    values: o.Values = None,
    infected: o.Infected = None,
    at: o.At = None,
    as_json: o.Json = False,
) -> None:
    """R0, with its formula, next-generation matrix and elasticities."""
    deliver(syphsim.r0(o.scenario(file, model, values, infected), at=at), as_json)
