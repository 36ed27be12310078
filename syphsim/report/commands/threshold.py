"""The report of `threshold`: the critical value, what it takes to end transmission, and the bifurcation diagram."""

from __future__ import annotations

from collections.abc import Iterator
from typing import TYPE_CHECKING, Any

import numpy as np

from syphsim.analysis.bifurcation.threshold import ThresholdResult
from syphsim.errors import listing
from syphsim.report import plotting
from syphsim.report.commands.r0 import add_inferred_infections, r0_convention
from syphsim.report.formatting import format_r0, number
from syphsim.report.labels import label_of, with_unit
from syphsim.report.plotting import BLUE, GREEN, GREY, ORANGE
from syphsim.report.report import Plot, Report, Summary
from syphsim.report.schedule import add_moving_events_note, starting_conditions

if TYPE_CHECKING:
    from matplotlib.figure import Figure


def report(result: ThresholdResult) -> Report:
    """Return the report of a threshold analysis."""
    current = result.current_value
    critical = result.critical_value
    elimination = result.elimination_value if result.complete or result.folds else None
    data = {
        "name": result.scenario.name,
        "parameter": result.parameter,
        "current_value": current,
        "r0": result.r0,
        "critical_value": critical,
        "change": None if critical is None else critical - current,
        "relative_change": critical / current - 1 if current and critical is not None else None,
        "safe_side": result.safe_side,
        "direction": result.direction,
        "coefficients": {"a": result.a, "b": result.b},
        "elimination_value": elimination,
        "already_safe": result.is_safe(critical if result.by_immunity else elimination),
        "critical_value_with_immunity": result.with_immunity,
        "r0_with_immunity": result.reproduction.immunity and result.reproduction.immunity.value,
        "at": result.reproduction.at,
        "folds": result.folds,
        "hopf": result.hopf,
    }
    return Report(
        data,
        lambda summary: _summarise(summary, result),
        result.warnings,
        folder=f"{result.scenario.name}-threshold-{result.parameter}",
        json_file="threshold.json",
        title=f"The threshold of {result.parameter} in {result.scenario.name}",
        scenarios=[result.scenario],
        tables={"bifurcation.csv": result.branches},
        plots=lambda: _plots(result),
        inputs=result.scenario.files,
    )


def _summarise(summary: Summary, result: ThresholdResult) -> None:
    name = result.parameter
    critical = result.critical_value
    found = result.reproduction
    if critical is None:
        _add_without_crossing(summary, result)
    elif result.by_immunity:
        _add_coverage(summary, result, critical)
    else:
        _add_crossing(summary, result, critical)
    if label := label_of(result.scenario.model, name):
        summary.note(f"{name}: {with_unit(label)}.")
    if found.population:
        summary.say(r0_convention(found))
    if found.at is not None:
        summary.say(f"The current values are those in force at {result.scenario.when(found.at)}.")
    elif conditions := starting_conditions(result.scenario):
        summary.say(f"This is {conditions}. Use `--at end` for the values at the end of the run.")
    add_moving_events_note(summary, result.scenario)
    add_inferred_infections(summary, result.scenario.model)
    for point in result.hopf:
        summary.say(
            f"At {name} = {number(point.value, 6)} the endemic state gains or loses stability to oscillation, with a "
            f"period of {number(point.period, 4)}."
        )
    if result.folds or result.hopf:
        summary.heading("Bifurcation points")
        points = [("fold", point) for point in result.folds] + [("oscillation (Hopf)", point) for point in result.hopf]
        summary.table(
            ["", name, "R0", "infected"],
            [[kind, number(p.value, 6), number(p.r0), number(p.infected)] for kind, p in points],
        )
    if result.direction:
        summary.note(f"\nCastillo-Chavez and Song's coefficients: a = {number(result.a)}, b = {number(result.b)}.")
    if result.direction or critical is None:
        summary.note("Branches were found by numerical continuation, so there may be others.")


def _add_crossing(summary: Summary, result: ThresholdResult, critical: float) -> None:
    name = result.parameter
    elimination = result.elimination_value
    side = result.safe_side
    if result.is_safe(elimination) and (result.complete or elimination != critical):
        _add_already_safe(summary, result, elimination, "no endemic state was found")
    if result.is_safe(critical):
        summary.lead(f"R0 is already below 1, at {format_r0(result.r0)}. R0 = 1 at {name} = {number(critical, 6)}.")
    else:
        summary.lead(f"R0 = 1 at {name} = {number(critical, 6)}, {_describe_change(result, critical)}.")
        summary.say(f"R0 is below 1 for {name} {side} that value. It is currently {format_r0(result.r0)}.")
    immunity = result.reproduction.immunity
    if result.with_immunity is not None and immunity and immunity.value <= (result.r0 or 0):
        where = listing(immunity.compartments)
        summary.say(f"With the initial immunity (in {where}), it is 1 at {name} = {number(result.with_immunity, 6)}.")
    if elimination != critical:
        _add_remaining_states(summary, result)
    elif result.complete:
        summary.say(
            f"The bifurcation is {result.direction}, and no endemic state was found below R0 = 1, so bringing R0 "
            "below 1 is enough."
        )
    else:
        summary.say("Whether endemic states remain below R0 = 1 could not be decided: see the warning.")


def _add_remaining_states(summary: Summary, result: ThresholdResult) -> None:
    name = result.parameter
    elimination = result.elimination_value
    if result.direction == "backward" or result.stable_below_one:
        kind = "backward" if result.direction == "backward" else "forward, but endemic states remain below it"
        summary.lead(f"The bifurcation is {kind}: R0 < 1 is not enough.")
    else:
        summary.say("The bifurcation is forward. Endemic states remain below R0 = 1, though none that is stable.")
    if elimination is None:
        summary.lead(
            f"An endemic state remains as far as {name} was followed, so {name} alone may not end transmission."
        )
    elif not result.is_safe(elimination):
        aim = "To end transmission" if result.stable_below_one or result.folds else "For none to remain"
        summary.lead(f"{aim}, {_describe_requirement(result, elimination)}.")


def _add_coverage(summary: Summary, result: ThresholdResult, critical: float) -> None:
    name = result.parameter
    immunity = result.reproduction.immunity
    if result.is_safe(critical):
        _add_already_safe(summary, result, critical, "the immunity at the start stops an outbreak")
    else:
        summary.lead(
            f"The immunity at the start stops an outbreak for {name} {result.safe_side} {number(critical, 6)}, "
            f"{_describe_change(result, critical)}."
        )
    current = format_r0(immunity.value if immunity else result.r0)
    summary.say(f"With that immunity, R0 is currently {current}. With nobody immune it is {format_r0(result.r0)}.")
    if immunity and not immunity.lasts:
        summary.lead("That immunity does not last, so it only delays an outbreak.")


def _add_without_crossing(summary: Summary, result: ThresholdResult) -> None:
    name = result.parameter
    elimination = result.elimination_value
    summary.lead(f"{name} cannot bring R0 to 1 from {format_r0(result.r0)}, but it does change the endemic states.")
    if result.is_safe(elimination):
        _add_already_safe(summary, result, elimination, "none was found")
    elif elimination is not None:
        summary.lead(f"To end transmission, {_describe_requirement(result, elimination)}.")


def _add_already_safe(summary: Summary, result: ThresholdResult, limit: float | None, because: str) -> None:
    """Say that the threshold is already passed, since the distance to it must not then read as advice."""
    name = result.parameter
    current = number(result.current_value)
    safe_range = f"{result.safe_side} {number(limit, 6)}"
    summary.lead(f"The current {name} of {current} is already past the threshold: {because} {safe_range}.")


def _describe_requirement(result: ThresholdResult, limit: float) -> str:
    return f"{result.parameter} must be {result.safe_side} {number(limit, 6)}, {_describe_change(result, limit)}"


def _describe_change(result: ThresholdResult, target: float) -> str:
    current = result.current_value
    if abs(target - current) <= 1e-9 * abs(current):
        return "which is the current value"
    size = f"{abs(target / current - 1):.1%}" if current else number(abs(target))
    return f"a {'rise' if target > current else 'fall'} of {size} from the current {number(current)}"


def _plots(result: ThresholdResult) -> Iterator[Plot]:
    yield Plot(
        "bifurcation.png",
        _coverage_curve(result) if result.by_immunity else _bifurcation_diagram(result),
        "The bifurcation diagram, which shows whether infection can persist at each value of the parameter.",
    )


def _bifurcation_diagram(result: ThresholdResult) -> Figure:
    name = result.parameter
    kind = "equilibria" if result.critical_value is None else "threshold"
    kind = f"{result.direction} bifurcation" if result.direction else kind
    figure, (ax,) = plotting.panels(1, f"{result.scenario.name}: {kind} in {name}")
    for branch, rows in result.branches.groupby("branch"):
        x, y, stability = (rows[column].to_numpy() for column in ("value", "infected", "stability"))
        for wanted, dashes in (("stable", "-"), ("unstable", "--")):
            matching = stability == wanted
            adjacent = np.append(matching[1:], False) | np.append(False, matching[:-1])
            if matching.any():
                visible = matching | (adjacent & (stability == "critical"))
                label = f"{'endemic' if branch else 'disease-free'}, {wanted}"
                ax.plot(x, np.where(visible, y, np.nan), dashes, color=ORANGE if branch else BLUE, label=label)
    if result.critical_value is not None:
        ax.plot(result.critical_value, 0, "o", color="black", label=f"R0 = 1 at {result.critical_value:.5g}")
    for points, marker, label in ((result.folds, "D", "fold"), (result.hopf, "s", "oscillation (Hopf)")):
        for point in points:
            ax.plot(point.value, point.infected, marker, color=GREEN, label=f"{label} at {point.value:.5g}")
    _mark_current_value(ax, result)
    ax.set_ylabel(
        "Infected, at the initial size" if result.reproduction.population else "Number infected at equilibrium"
    )
    # A branch may soar as a rate nears 0. That must not flatten the part that matters.
    margin = 0.1 * np.ptp(result.window)
    infected = result.branches["infected"]
    is_inner = result.branches["value"] >= min(result.window[0] + margin, result.current_value)
    top = min(infected.max(), 1.5 * infected[is_inner].max()) or 1.0
    ax.set_ylim(-0.04 * top, 1.06 * top)
    plotting.legend(figure, [ax])
    return figure


def _coverage_curve(result: ThresholdResult) -> Figure:
    figure, (ax,) = plotting.panels(1, f"{result.scenario.name}: threshold in {result.parameter}")
    ax.plot(result.branches["value"], result.branches["r0_with_immunity"], color=BLUE)
    ax.axhline(1, color=GREY, linestyle="--", linewidth=1)
    ax.plot(result.critical_value, 1, "o", color="black", label=f"1 at {result.critical_value:.5g}")
    _mark_current_value(ax, result)
    ax.set_ylabel("R0 with the initial immunity")
    plotting.start_at_zero(ax)
    plotting.legend(figure, [ax])
    return figure


def _mark_current_value(ax: Any, result: ThresholdResult) -> None:
    current = result.current_value
    ax.axvline(current, color=GREY, linestyle=":", linewidth=1.2, label=f"current value, {current:.5g}")
    ax.set(xlim=result.window, xlabel=plotting.named_axis(result.scenario, result.parameter, 70))
