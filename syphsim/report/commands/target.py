"""The report of `threshold --target`, and the table of targets in the summaries of `run` and `compare`."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING

from syphsim.analysis.targets import TargetProgress
from syphsim.model.scenario import Scenario
from syphsim.report.formatting import number, percent
from syphsim.report.labels import in_sentence, label_of
from syphsim.report.report import Report, Summary

if TYPE_CHECKING:
    from syphsim.analysis.target_search import TargetSearch


def report(result: TargetSearch) -> Report:
    """Return the report of a search for the parameter value that meets a target."""
    data = {
        "name": result.scenario.name,
        "parameter": result.parameter,
        "target": result.target.name,
        "from": result.since,
        "current_value": result.present,
        "critical_value": result.value,
        "tried": result.tried,
        "closest": dict(zip(("value", "reaches"), result.closest, strict=True)),
        "chance": result.chance,
    }
    return Report(
        data,
        lambda summary: _summarise(summary, result),
        result.warnings,
        folder=f"{result.scenario.name}-target",
        json_file="target.json",
        inputs=result.scenario.files,
        title=f"Meeting the target '{result.target.name}' in {result.scenario.name}",
        scenarios=[result.scenario],
    )


def _summarise(summary: Summary, result: TargetSearch) -> None:
    when = result.scenario.when
    name = result.parameter
    target = result.target
    since = "" if result.since is None else f" from {when(result.since)}"
    aim = f"the target '{target.name}' by {when(result.by)}"

    def formatted(value: float) -> str:
        return when(value) if result.is_time else number(value, 4)

    if result.value is None:
        summary.lead(f"No value of {name}{since} meets {aim}.")
        best, reached = result.closest
        label = label_of(result.scenario.model, target.measure.text)
        measure = in_sentence(label.text) or target.measure.text
        level = f"{number(reached, 4)} {label.unit}".strip()
        summary.say(
            f"Among values from {formatted(result.tried[0])} to {formatted(result.tried[1])}, "
            f"{formatted(best)} comes closest, with {measure} at {level}. Meeting the target needs other changes too."
        )
    elif result.value == result.present:
        summary.lead(f"The current {name} of {formatted(result.present)} already meets {aim}.")
    else:
        summary.lead(
            f"{name} = {formatted(result.value)}{since} meets {aim}. Its current value is {formatted(result.present)}."
        )
    if result.chance is not None:
        summary.say(
            f"Under the scenario's uncertainty, that value meets the target in {percent(result.chance)} of draws."
        )


def add_targets(summary: Summary, arms: Mapping[str, tuple[Scenario, Sequence[TargetProgress]]]) -> None:
    """Add a table of the progress towards each target, for one scenario or for several by name."""
    entries = [(name, scenario, progress) for name, (scenario, targets) in arms.items() for progress in targets]
    if not entries:
        return
    order = list(dict.fromkeys(progress.name for *_, progress in entries))
    has_probabilities = any(progress.chance is not None for *_, progress in entries)
    rows = []
    for name, scenario, progress in sorted(entries, key=lambda entry: order.index(entry[2].name)):
        row = {"target": progress.name}
        if len(arms) > 1:
            row["scenario"] = name
        sign = "<=" if progress.at_most else ">="
        row["goal"] = f"{sign} {number(progress.bound, 3)} by {scenario.when(progress.by)}"
        row["value"] = number(progress.value, 3)
        if has_probabilities:
            row["P(met)"] = "-" if progress.chance is None else percent(progress.chance)
        row["met"] = _when_met(scenario, progress)
        rows.append(row)
    columns = list(rows[0])
    text_columns = [index for index, column in enumerate(columns) if column in ("target", "scenario", "met")]
    summary.heading("Targets")
    summary.table(columns, [list(row.values()) for row in rows], text_columns, max_rows=len(rows))


def _when_met(scenario: Scenario, progress: TargetProgress) -> str:
    if progress.bound is None:
        return "outside the run"
    if progress.met_at is None:
        return f"not by {scenario.when(scenario.end)}"
    in_years = scenario.calendar.unit == "year" and scenario.on_calendar
    return f"in {int(progress.met_at)}" if in_years else f"at {scenario.when(progress.met_at)}"
