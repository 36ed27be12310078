"""The file that `export` makes of a scenario for another tool, and the report of it."""

from __future__ import annotations

from dataclasses import dataclass, replace
from pathlib import Path

from syphsim.errors import InputError, choices, listing
from syphsim.expr.expression import constant
from syphsim.io.scenario.writer import resolved
from syphsim.model.dynamics import Dynamics
from syphsim.model.scenario import Scenario
from syphsim.report.report import Report, Summary

SUFFIXES = {"sbml": (".xml", ".sbml"), "yaml": (".yaml", ".yml")}


@dataclass(frozen=True)
class Export:
    """An exported scenario. The `notes` say how to use the `text`, and the `warnings` what it leaves out."""

    text: str
    notes: tuple[str, ...]
    warnings: tuple[str, ...]


def export_scenario(scenario: Scenario, to: str) -> Export:
    """Return a scenario as the text of one "sbml" or "yaml" file."""
    if to not in SUFFIXES:
        raise InputError(f"'{to[:60]}' is not a format to export to.", choices(to, SUFFIXES, "formats"))
    notes: list[str] = []
    lost: dict[str, object] = {"fit": scenario.fit}
    if to == "yaml":
        text = resolved(scenario, "a whole scenario, with its model.")
    else:
        from syphsim.io.sbml.exporting import simulation_notes, to_sbml
        from syphsim.solvers.burn_in import starting_state

        # SBML has no horizon, so a scenario needs none. All its events are then kept.
        whole = scenario
        if not scenario.horizon_expression:
            whole = replace(scenario, horizon_expression=constant(_horizon_past_all_events(scenario)))
        text = to_sbml(whole, starting_state(Dynamics(whole)))
        notes = simulation_notes(scenario)
        lost |= {key: getattr(scenario, key) for key in ("uncertainty", "reported")}
        lost |= {key: getattr(scenario, key) for key in ("economics", "targets")}
    left_out = [f"`{key}`" for key, section in lost.items() if section]
    losses = [f"The {to.upper()} file leaves out {listing(left_out)}."] if left_out else []
    return Export(text, tuple(notes), (*scenario.warnings, *losses))


def _horizon_past_all_events(scenario: Scenario) -> float:
    """Return a horizon that reaches past every time that an event names."""
    times = [scenario.number(time) for event in scenario.model.events for time in (event.at, event.until) if time]
    return max([scenario.start, *times]) - scenario.start + 1


def report(export: Export, to: str, file: Path | None) -> Report:
    """Return the report of an export in the format `to`, which was written to `file` or else printed."""

    def summarise(summary: Summary) -> None:
        if file:
            summary.verbatim(f"Written to {file}")
            for note in export.notes:
                summary.say(note)

    content = {"file": str(file)} if file else {"text": export.text}
    return Report({"format": to, "notes": export.notes, **content}, summarise, export.warnings)
