"""A scenario as one file for another tool."""

from __future__ import annotations

from dataclasses import dataclass, replace

from syphsim.errors import InputError, choices, listing
from syphsim.expr.expression import constant
from syphsim.io.scenario.writer import resolved
from syphsim.model.dynamics import Dynamics
from syphsim.model.scenario import Scenario

SUFFIXES = {"sbml": (".xml", ".sbml"), "yaml": (".yaml", ".yml")}


@dataclass(frozen=True)
class Export:
    """`notes` say how to use the `text`, and `warnings` what it lacks."""

    text: str
    notes: tuple[str, ...]
    warnings: tuple[str, ...]


def export(scenario: Scenario, to: str) -> Export:
    if to not in SUFFIXES:
        raise InputError(f"'{to[:60]}' is not a format to export to.", choices(to, SUFFIXES, "formats"))
    notes: list[str] = []
    lost: dict[str, object] = {"fit": scenario.fit}
    if to == "yaml":
        text = resolved(scenario, "a whole scenario, with its model.")
    else:
        from syphsim.io.sbml.exporting import how_to_run, to_sbml
        from syphsim.solvers.burn_in import starting_state

        # SBML has no horizon, so a scenario needs none. All its events are then kept.
        whole = (
            scenario
            if scenario.horizon_expression
            else replace(scenario, horizon_expression=constant(_a_run(scenario)))
        )
        text, notes = to_sbml(whole, starting_state(Dynamics(whole))), how_to_run(scenario)
        lost |= {key: getattr(scenario, key) for key in ("uncertainty", "reported")}
        lost |= {key: getattr(scenario.model, key) for key in ("economics", "targets")}
    left_out = [f"`{key}`" for key, section in lost.items() if section]
    warnings = [f"The {to.upper()} file leaves out {listing(left_out)}."] * bool(left_out)
    return Export(text, tuple(notes), (*scenario.warnings, *warnings))


def _a_run(scenario: Scenario) -> float:
    """A length that reaches past every time that an event names."""
    times = [scenario.number(time) for event in scenario.model.events for time in (event.at, event.until) if time]
    return max([scenario.start, *times]) - scenario.start + 1
