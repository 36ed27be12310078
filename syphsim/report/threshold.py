"""The report of `threshold`."""

from __future__ import annotations

from syphsim.analysis.threshold import ThresholdResult
from syphsim.report.report import Report, drawn_by
from syphsim.report.screen import Screen
from syphsim.report.words import against_one, number


def _move(result: ThresholdResult, target: float) -> str:
    today = result.current_value
    if abs(target - today) <= 1e-9 * abs(today):
        return "which is today's value"
    size = f"{abs(target / today - 1):.1%}" if today else number(abs(target))
    return f"a {'rise' if target > today else 'fall'} of {size} from today's {number(today)}"


def _show(screen: Screen, result: ThresholdResult) -> None:
    name, critical, enough = result.parameter, result.critical_value, result.elimination_value
    screen.lead(f"R0 = 1 at {name} = {number(critical, 6)}, {_move(result, critical)}.")
    screen.say(f"R0 is below 1 for {name} {result.safe_side} that. Today it is {against_one(result.r0)}.")
    if enough == critical and not result.complete:
        screen.say("Whether endemic states remain below R0 = 1 could not be decided: see the warning.")
    elif enough == critical:
        screen.say(
            f"The bifurcation is {result.direction}, and no endemic state was found below R0 = 1, so bringing R0 "
            "below 1 is enough."
        )
    else:
        kind = "backward" if result.direction == "backward" else "forward, but endemic states remain below it"
        screen.lead(f"The bifurcation is {kind}: R0 < 1 is not enough.")
        if enough is None:
            screen.lead(
                f"An endemic state remains as far as {name} was followed, so {name} alone may not end transmission."
            )
        else:
            screen.lead(
                f"To end transmission, {name} must be {result.safe_side} {number(enough, 6)}, {_move(result, enough)}."
            )
    for point in result.hopf:
        screen.say(
            f"At {name} = {number(point.value, 6)} the endemic state gains or loses stability to oscillation, with a "
            f"period of {number(point.period, 4)}."
        )
    if result.folds or result.hopf:
        screen.heading("Special points")
        points = [("fold", point) for point in result.folds] + [("oscillation (Hopf)", point) for point in result.hopf]
        screen.table(
            ["", name, "R0", "infected"],
            [[kind, number(p.value, 6), number(p.r0), number(p.infected)] for kind, p in points],
        )
    if result.direction:
        screen.note(f"\nCastillo-Chavez and Song's coefficients: a = {number(result.a)}, b = {number(result.b)}.")
        screen.note("Branches are followed numerically, before any intervention. There may be others.")


def report(result: ThresholdResult) -> Report:
    today, critical = result.current_value, result.critical_value
    data = {
        "name": result.scenario.name,
        "parameter": result.parameter,
        "current_value": today,
        "r0": result.r0,
        "critical_value": critical,
        "change": critical - today,
        "relative_change": critical / today - 1 if today else None,
        "safe_side": result.safe_side,
        "direction": result.direction,
        "coefficients": {"a": result.a, "b": result.b},
        "elimination_value": result.elimination_value if result.complete or result.folds else None,
        "folds": result.folds,
        "hopf": result.hopf,
    }
    return Report(
        data,
        lambda screen: _show(screen, result),
        result.warnings,
        folder=f"{result.scenario.name}-threshold-{result.parameter}",
        summary="threshold.json",
        tables={"bifurcation.csv": result.branches},
        figures=drawn_by("threshold", result),
        inputs=result.scenario.files,
    )
