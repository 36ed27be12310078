"""Targets and economics in a summary, and the report of `threshold --target`."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING

from syphsim.analysis.cost_effectiveness import CostEffectiveness
from syphsim.analysis.targets import TargetProgress
from syphsim.model.scenario import Scenario
from syphsim.report.blocks import Page
from syphsim.report.labels import in_sentence, label_of
from syphsim.report.report import Report
from syphsim.report.words import number, percent

if TYPE_CHECKING:
    from syphsim.analysis.target_search import TargetSearch


def _met(scenario: Scenario, progress: TargetProgress) -> str:
    if progress.bound is None:
        return "outside the run"
    if progress.met_at is None:
        return f"not by {scenario.when(scenario.end)}"
    in_years = scenario.calendar.unit == "year" and scenario.on_calendar
    return f"in {int(progress.met_at)}" if in_years else f"at {scenario.when(progress.met_at)}"


def show_targets(page: Page, arms: Mapping[str, tuple[Scenario, Sequence[TargetProgress]]]) -> None:
    """Each target, for one scenario or for several by name."""
    found = [(name, scenario, own) for name, (scenario, progress) in arms.items() for own in progress]
    order, chances = (
        list(dict.fromkeys(own.name for *_, own in found)),
        any(own.chance is not None for *_, own in found),
    )
    rows = []
    for name, scenario, own in sorted(found, key=lambda each: order.index(each[2].name)):
        aim = f"{'<=' if own.at_most else '>='} {number(own.bound, 3)} by {scenario.when(own.by)}"
        chance = ["-" if own.chance is None else percent(own.chance)] * chances
        rows.append([own.name, *[name] * (len(arms) > 1), aim, number(own.value, 3), *chance, _met(scenario, own)])
    if rows:
        columns = ["target", *["scenario"] * (len(arms) > 1), "goal", "value", *["P(met)"] * chances, "met"]
        page.heading("Targets")
        page.table(columns, rows, words=(*range(1 + (len(arms) > 1)), len(columns) - 1), most=len(rows))


def economic_terms(scenario: Scenario) -> str:
    terms = scenario.model.economics
    assert terms
    rate = 100 * scenario.number(terms.discount)
    span = f"from {scenario.when(scenario.economics_start)} to {scenario.when(scenario.end)}"
    unit = "" if scenario.calendar.unit else ", with time taken to be in years"
    return f"{span}, discounted at {rate:.3g}% a year{unit}"


def lead_with_the_best(page: Page, appraisal: CostEffectiveness, names: Sequence[str]) -> None:
    """Name the scenario with the highest net benefit, if a willingness to pay was given."""
    if appraisal.best is None:
        return
    own = appraisal.strategies[appraisal.best]
    chance = "" if own.chance_best is None else f", and is best in {percent(own.chance_best)} of draws"
    page.lead(
        f"At a willingness to pay of {number(appraisal.wtp)} per DALY averted, {names[appraisal.best]} is the most "
        f"cost-effective{chance}."
    )


def show_appraisal(page: Page, appraisal: CostEffectiveness, names: Sequence[str], baseline: Scenario) -> None:
    """The incremental cost-effectiveness table, in order of cost."""
    first, decided = appraisal.strategies[0], appraisal.wtp is not None
    rows = []
    for name, own in sorted(zip(names, appraisal.strategies, strict=True), key=lambda pair: pair[1].cost):
        verdict = (
            number(own.icer, 3) if own.icer is not None else "cheapest" if own.status == "frontier" else own.status
        )
        chance = [] if own.chance_best is None else [percent(own.chance_best)]
        changes = number(own.cost - first.cost, 4), number(first.dalys - own.dalys, 4)
        rows.append([name, *changes, verdict, *[number(own.net_benefit, 4)] * decided, *chance])
    columns = ["scenario", "extra cost", "DALYs averted", "ICER", *["net benefit"] * decided]
    page.heading(f"Cost-effectiveness, {economic_terms(baseline)}")
    page.table([*columns, *["P(best)"] * (first.chance_best is not None)], rows, words=(0, 3), most=len(rows))
    notes = [f"The baseline costs {number(first.cost, 4)}, with {number(first.dalys, 4)} DALYs."]
    notes.append(
        "The incremental cost-effectiveness ratio (ICER) is the extra cost per DALY averted, compared with the next "
        "cheaper scenario that is not dominated."
    )
    notes += ["Figures are means over the draws."] * (appraisal.curves is not None)
    if appraisal.evpi is not None:
        notes.append(f"Expected value of perfect information (EVPI): {number(appraisal.evpi, 4)}.")
    page.note(" ".join([*notes, *["Give --wtp to find the most cost-effective scenario."] * (not decided)]), indent=2)


def _show_search(page: Page, result: TargetSearch) -> None:
    when, name, target = result.scenario.when, result.parameter, result.target
    since = "" if result.since is None else f" from {when(result.since)}"
    aim = f"the target '{target.name}' by {when(result.by)}"

    def shown(value: float) -> str:
        return when(value) if result.is_time else number(value, 4)

    if result.value is None:
        page.lead(f"No value of {name}{since} meets {aim}.")
        best, reached = result.closest
        label = label_of(result.scenario.model, target.measure.text)
        measure, level = in_sentence(label.text) or target.measure.text, f"{number(reached, 4)} {label.unit}".strip()
        page.say(
            f"Among values from {shown(result.tried[0])} to {shown(result.tried[1])}, {shown(best)} comes closest, "
            f"with {measure} at {level}. Meeting the target needs other changes too."
        )
    elif result.value == result.present:
        page.lead(f"The current {name} of {shown(result.present)} already meets {aim}.")
    else:
        page.lead(f"{name} = {shown(result.value)}{since} meets {aim}. Its current value is {shown(result.present)}.")
    if result.chance is not None:
        page.say(f"Under the scenario's uncertainty, that value meets the target in {percent(result.chance)} of draws.")


def report(result: TargetSearch) -> Report:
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
    folder = f"{result.scenario.name}-target"
    return Report(
        data,
        lambda page: _show_search(page, result),
        result.warnings,
        folder,
        "target.json",
        inputs=result.scenario.files,
        title=f"Meeting the target '{result.target.name}' in {result.scenario.name}",
        scenarios=[result.scenario],
    )
