"""The report of `threshold`."""

from __future__ import annotations

from syphsim.analysis.bifurcation.threshold import ThresholdResult
from syphsim.errors import listing
from syphsim.report.blocks import Page
from syphsim.report.commands.r0 import conventions, show_inferred
from syphsim.report.commands.schedule import about_moving_events, first_conditions
from syphsim.report.labels import label_of, with_unit
from syphsim.report.report import Report, drawn_by
from syphsim.report.words import against_one, number


def _move(result: ThresholdResult, target: float) -> str:
    today = result.current_value
    if abs(target - today) <= 1e-9 * abs(today):
        return "which is the current value"
    size = f"{abs(target / today - 1):.1%}" if today else number(abs(target))
    return f"a {'rise' if target > today else 'fall'} of {size} from the current {number(today)}"


def _already_safe(page: Page, result: ThresholdResult, limit: float | None, because: str) -> None:
    """The distance to the limit is then room to spare, and must not read as advice."""
    name, today = result.parameter, number(result.current_value)
    page.lead(
        f"The current {name} of {today} is already past the threshold: {because} {result.safe_side} {number(limit, 6)}."
    )


def _show_crossing(page: Page, result: ThresholdResult, critical: float) -> None:
    name, enough, side = result.parameter, result.elimination_value, result.safe_side
    if result.is_safe(enough) and (result.complete or enough != critical):
        _already_safe(page, result, enough, "no endemic state was found")
    if result.is_safe(critical):
        page.lead(f"R0 is already below 1, at {against_one(result.r0)}. R0 = 1 at {name} = {number(critical, 6)}.")
    else:
        page.lead(f"R0 = 1 at {name} = {number(critical, 6)}, {_move(result, critical)}.")
        page.say(f"R0 is below 1 for {name} {side} that value. It is currently {against_one(result.r0)}.")
    immunity = result.reproduction.immunity
    if result.with_immunity is not None and immunity and immunity.value <= (result.r0 or 0):
        where = listing(immunity.compartments)
        page.say(f"With the initial immunity (in {where}), it is 1 at {name} = {number(result.with_immunity, 6)}.")
    if enough != critical:
        _show_what_remains(page, result)
    elif result.complete:
        page.say(
            f"The bifurcation is {result.direction}, and no endemic state was found below R0 = 1, so bringing R0 "
            "below 1 is enough."
        )
    else:
        page.say("Whether endemic states remain below R0 = 1 could not be decided: see the warning.")


def _show_what_remains(page: Page, result: ThresholdResult) -> None:
    name, enough = result.parameter, result.elimination_value
    if result.direction == "backward" or result.stable_below_one:
        kind = "backward" if result.direction == "backward" else "forward, but endemic states remain below it"
        page.lead(f"The bifurcation is {kind}: R0 < 1 is not enough.")
    else:
        page.say("The bifurcation is forward. Endemic states remain below R0 = 1, though none that is stable.")
    if enough is None:
        page.lead(f"An endemic state remains as far as {name} was followed, so {name} alone may not end transmission.")
    elif not result.is_safe(enough):
        aim = "To end transmission" if result.stable_below_one or result.folds else "For none to remain"
        page.lead(f"{aim}, {name} must be {result.safe_side} {number(enough, 6)}, {_move(result, enough)}.")


def _show_coverage(page: Page, result: ThresholdResult, critical: float) -> None:
    name, immunity = result.parameter, result.reproduction.immunity
    if result.is_safe(critical):
        _already_safe(page, result, critical, "the immunity at the start stops an outbreak")
    else:
        page.lead(
            f"The immunity at the start stops an outbreak for {name} {result.safe_side} {number(critical, 6)}, "
            f"{_move(result, critical)}."
        )
    today = against_one(immunity.value if immunity else result.r0)
    page.say(f"With that immunity, R0 is currently {today}. With nobody immune it is {against_one(result.r0)}.")
    if immunity and not immunity.lasts:
        page.lead("That immunity does not last, so it only delays an outbreak.")


def _show_without_crossing(page: Page, result: ThresholdResult) -> None:
    name, enough = result.parameter, result.elimination_value
    page.lead(f"{name} cannot bring R0 to 1 from {against_one(result.r0)}, but it does change the endemic states.")
    if result.is_safe(enough):
        _already_safe(page, result, enough, "none was found")
    elif enough is not None:
        page.lead(
            f"To end transmission, {name} must be {result.safe_side} {number(enough, 6)}, {_move(result, enough)}."
        )


def _show(page: Page, result: ThresholdResult) -> None:
    name, critical, found = result.parameter, result.critical_value, result.reproduction
    if critical is None:
        _show_without_crossing(page, result)
    elif result.by_immunity:
        _show_coverage(page, result, critical)
    else:
        _show_crossing(page, result, critical)
    if label := label_of(result.scenario.model, name):
        page.note(f"{name}: {with_unit(label)}.")
    if found.population:
        page.say(conventions(found))
    if found.at is not None:
        page.say(f"The current values are those in force at {result.scenario.when(found.at)}.")
    elif first_conditions(result.scenario):
        page.say(f"This is {first_conditions(result.scenario)}. Use `--at end` for the values at the end of the run.")
    about_moving_events(page, result.scenario)
    show_inferred(page, result.scenario.model)
    for point in result.hopf:
        page.say(
            f"At {name} = {number(point.value, 6)} the endemic state gains or loses stability to oscillation, with a "
            f"period of {number(point.period, 4)}."
        )
    if result.folds or result.hopf:
        page.heading("Bifurcation points")
        points = [("fold", point) for point in result.folds] + [("oscillation (Hopf)", point) for point in result.hopf]
        page.table(
            ["", name, "R0", "infected"],
            [[kind, number(p.value, 6), number(p.r0), number(p.infected)] for kind, p in points],
        )
    if result.direction:
        page.note(f"\nCastillo-Chavez and Song's coefficients: a = {number(result.a)}, b = {number(result.b)}.")
    if result.direction or critical is None:
        page.note("Branches were found by numerical continuation, so there may be others.")


def report(result: ThresholdResult) -> Report:
    today, critical = result.current_value, result.critical_value
    enough = result.elimination_value if result.complete or result.folds else None
    data = {
        "name": result.scenario.name,
        "parameter": result.parameter,
        "current_value": today,
        "r0": result.r0,
        "critical_value": critical,
        "change": None if critical is None else critical - today,
        "relative_change": critical / today - 1 if today and critical is not None else None,
        "safe_side": result.safe_side,
        "direction": result.direction,
        "coefficients": {"a": result.a, "b": result.b},
        "elimination_value": enough,
        "already_safe": result.is_safe(critical if result.by_immunity else enough),
        "critical_value_with_immunity": result.with_immunity,
        "r0_with_immunity": result.reproduction.immunity and result.reproduction.immunity.value,
        "at": result.reproduction.at,
        "folds": result.folds,
        "hopf": result.hopf,
    }
    return Report(
        data,
        lambda page: _show(page, result),
        result.warnings,
        folder=f"{result.scenario.name}-threshold-{result.parameter}",
        summary="threshold.json",
        title=f"The threshold of {result.parameter} in {result.scenario.name}",
        scenarios=[result.scenario],
        tables={"bifurcation.csv": result.branches},
        figures=drawn_by("threshold", result),
        inputs=result.scenario.files,
    )
