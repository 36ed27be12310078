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
    at: o.At = None,
    as_json: o.Json = False,
) -> None:
    """R0, with its formula, next-generation matrix and elasticities."""
    from syphsim.report.commands.r0 import report

    scenario = o.scenario(file, model, values)
    deliver(report(syphsim.r0(scenario, at=at), scenario), as_json)
